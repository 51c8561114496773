use itertools::Itertools;

use crate::smt::Deadline;
use crate::syntax::fixtures;
use crate::system::System;
use crate::system::eval::{Evaluator, Unfinished};

/// The rules after `do-simplify [f]`, sorted.
fn optimised(text: &str) -> Vec<String> {
    let problem = fixtures::problem(&format!("{text} QUERY do-simplify [f]"));
    problem.system.rules().iter().map(ToString::to_string).sorted().collect()
}

#[track_caller]
fn stays(text: &str) {
    let problem = fixtures::problem(&format!("{text} QUERY do-simplify [f]"));
    assert_eq!(problem.system.rules(), problem.written.rules());
}

const LOOP: [&str; 9] = [
    "f(n) -> a(n, rnd + 0)",
    "a(n, z) -> b(n, 1, 1)",
    "b(n, z, i) -> c(n, z, i) [i <= n]",
    "b(n, z, i) -> done(n, z) [not(i <= n)]",
    "c(n, z, i) -> d(n, z * i, i) [i mod 2 = 0]",
    "c(n, z, i) -> d(n, z, i) [i mod 2 # 0]",
    "d(n, z, i) -> e(n, z, i + 1)",
    "e(n, z, i) -> b(n, z, i + 1)",
    "done(n, z) -> return(z)",
];

#[test]
fn a_loop_becomes_one_recursive_symbol_in_any_order_of_rules() {
    let expected = [
        "b(n, z, i) -> b(n, z * i, i + 2) [i <= n /\\ i mod 2 = 0]",
        "b(n, z, i) -> b(n, z, i + 2) [i <= n /\\ i mod 2 # 0]",
        "b(n, z, i) -> return(z) [i > n]",
        "f(n) -> b(n, 1, 1)",
    ];
    let (mut rules, mut random) = (LOOP, fastrand::Rng::with_seed(1));
    for _ in 0..20 {
        assert_eq!(optimised(&format!("RULES {};", rules.join(";"))), expected);
        random.shuffle(&mut rules);
    }
}

#[test]
fn a_helper_and_its_continuation_are_chained_away() {
    let rules = "RULES f(x) -> then(max(x, 3)); then(ok(y)) -> ok(y + 1); then(error) -> error;
        max(a, b) -> ok(a) [a >= b]; max(a, b) -> ok(b) [a < b];";
    assert_eq!(optimised(rules), ["f(x) -> ok(4) [x < 3]", "f(x) -> ok(x + 1) [x >= 3]"]);
}

#[test]
fn guards_lose_repeated_and_impossible_parts_and_equal_rules_merge() {
    let rules = "RULES f(x) -> 0 [x > 0 /\\ x >= 0 /\\ 1 < 2 /\\ (x < 0 \\/ x > 5)];
        f(y) -> 0 [y < 0]; f(x) -> 1 [x < 0 /\\ x > 0];";
    assert_eq!(optimised(rules), ["f(x) -> 0 [x < 0 \\/ x > 5]"]);
}

#[test]
fn an_argument_stays_if_it_is_ever_read() {
    stays(
        "RULES f(n, x) -> g(n, 0, 0, x); g(n, a, b, c) -> g(n - 1, b, c, 0) [n > 0];
        g(n, a, b, c) -> a [n <= 0];",
    );
    stays("RULES f(n, k) -> g(n, k); g(n, k) -> g(n - 1, k) [n > k]; g(n, k) -> 0 [n <= k];");
}

#[test]
fn an_argument_with_a_call_stays() {
    stays("RULES f(x) -> g(spin(x)); g(y) -> 0; spin(x) -> spin(x + 1) + x;");
}

#[test]
fn calls_are_not_cancelled() {
    stays("RULES f(x) -> f(x - 1) - f(x - 1) [x > 0];");
}

#[test]
fn unsuitable_systems_are_left_alone() {
    stays("RULES f(a, b) -> same(a, b); same(x, x) -> true;");
    stays("SIGNATURE f : Int => Int; missing : Int; RULES f(x) -> 0 [x > 0]; f(x) -> 0 [x <= 0];");
    stays("RULES f(x) -> g(x); g(x) -> 0; f(g(x)) -> 1;");
}

#[test]
fn conflicts_and_stuck_terms_are_not_hidden() {
    stays("RULES f(x) -> g(x) [x > 0]; g(x) -> 0 [x < 0]; g(x) -> 1;");
    stays("RULES f(x) -> g(x); f(x) -> 1 [x <= 0]; g(x) -> 0 [x > 0];");
    stays("RULES f(x) -> g(x) [x > 0]; g(x) -> 0 [x > 0]; g(x) -> y [x <= 0];");
    stays("RULES f(x) -> x; unused(x) -> 0; unused(x) -> 1;");
}

#[test]
fn a_symbol_whose_guards_are_all_false_stays_defined() {
    assert_eq!(optimised("RULES f(x) -> 0 [x < x];"), ["f(x) -> 0 [false]"]);
}

#[test]
fn repeated_squaring_does_not_explode() {
    let steps = (0..60).map(|i| format!("u{i}(x) -> u{}(x * x + 1);", i + 1)).join(" ");
    let problem = fixtures::problem(&format!("RULES {steps} u60(x) -> x; QUERY do-simplify [u0]"));
    assert!(problem.system.rules().iter().all(|rule| rule.right.size() <= 1200));
}

#[test]
fn a_chained_rule_points_at_the_line_that_decides_it() {
    let text = r#"RULES f(x) -> g(x) @ "a.c":1; g(x) -> 0 [x > 0] @ "a.c":2;
        g(x) -> 1 [x <= 0] @ "a.c":3; QUERY do-simplify [f]"#;
    let problem = fixtures::problem(text);
    let lines = problem.system.rules().iter().flat_map(|rule| &rule.source).map(|at| at.line);
    assert_eq!(lines.collect_vec(), [2, 3]);
}

/// A flow graph over three variables, with branches that are mostly but not always exhaustive.
fn random_program(random: &mut fastrand::Rng) -> String {
    let values = ["x", "y", "z", "x", "y", "z", "x - 1", "y + z", "0", "2 * x", "z mod 3"];
    let splits: [&[&str]; 6] = [
        &["true"],
        &["true"],
        &["x > y", "y + 1 > x"],
        &["x < 0", "x = 0", "x >= 1"],
        &["0 <= z < y", "z < 0 \\/ z >= y"],
        &["2 * z > 1", "z < 0 /\\ z # x"],
    ];
    let mut rules = vec!["f(x, y) -> u0(x, y, 1)".to_string()];
    for from in 0..7 {
        for guard in splits[random.usize(..splits.len())] {
            let [a, b, c] = [(); 3].map(|()| values[random.usize(..values.len())]);
            let right = match if random.u8(..8) == 0 {
                random.usize(..7)
            } else {
                from + random.usize(1..3)
            } {
                7.. => format!("return({a})"),
                to => format!("u{to}({a}, {b}, {c})"),
            };
            rules.push(format!("u{from}(x, y, z) -> {right} [{guard}]"));
        }
    }
    format!("RULES {}; stop -> return(0); QUERY do-simplify [f]", rules.join(";\n"))
}

#[test]
fn random_programs_keep_their_results() {
    let (mut random, mut finished) = (fastrand::Rng::with_seed(3), 0);
    for _ in 0..150 {
        let text = random_program(&mut random);
        let problem = fixtures::problem(&text);
        for (x, y) in (-2..3).cartesian_product(-1..3) {
            let call = fixtures::term(&problem.written, &format!("f({x}, {y})"));
            let run = |system: &System, steps| match Evaluator::new(system, Deadline::never())
                .evaluate(&call, steps)
            {
                Ok(result) => Some(result.to_string()),
                Err(Unfinished::Stuck(_)) => Some("stuck".into()),
                Err(_) => None,
            };
            match run(&problem.written, 60) {
                None => assert_eq!(run(&problem.system, 4), None, "{call}\n{text}"),
                written => {
                    assert_eq!(run(&problem.system, 200), written, "{call}\n{text}");
                    finished += 1;
                }
            }
        }
    }
    assert!(finished > 2000, "{finished}");
}
