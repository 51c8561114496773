//! The rules are fit to read and to prove with.

use std::collections::BTreeSet;

use super::{ample_time, examples, function, on_large_stack, pair, with};
use crate::c::Integers::{Checked, Unbounded, Wrap};
use crate::c::tests::translate;
use crate::c::{Question, Settings};
use crate::kernel::checks::summaries::Summaries;
use crate::kernel::checks::{Evidence, Properties, Property};
use crate::smt::Smt;
use crate::syntax::{Source, read_problem, write_problem};

fn rules(code: &str) -> Vec<String> {
    let translation = translate(&Question::Rules(function(code, "f")), &Settings::default());
    translation.unwrap().problem.system.rules().iter().map(ToString::to_string).collect()
}

#[test]
fn a_loop_is_one_symbol_over_its_live_variables() {
    let code = "int f(int *a, int n) { int unused = 3, sum = 0; for (int i = 0; i < n; i++) { int x = a[i]; sum += x; } return sum; }";
    assert_eq!(
        rules(code),
        [
            "f(a, n) -> f_loop(a, n, 0, 0)",
            "f_loop(a, n, sum, i) -> error [i < n /\\ i >= size(a)]",
            "f_loop(a, n, sum, i) -> return(sum) [i >= n]",
            "f_loop(a, n, sum, i) -> f_loop(a, n, sum + a[i], i + 1) [i < n /\\ i < size(a)]",
        ]
    );
}

#[test]
fn a_tail_call_needs_no_continuation_and_a_known_sign_no_case() {
    let code = "int f(int n, int k) { return n > 0 ? f(n / 2, k + 1) : k; }";
    assert_eq!(
        rules(code),
        ["f(n, k) -> f(n div 2, k + 1) [n > 0]", "f(n, k) -> return(k) [n <= 0]"]
    );
}

#[test]
fn a_flag_that_ends_a_loop_is_like_a_break() {
    let flagged = "int f(int n) { int i = 0, found = 0; while (i < n && !found) if (i * i == n) found = 1; else i++; return found; }";
    let plain = "int f(int n) { for (int i = 0; i < n; i++) if (i * i == n) return 1; return 0; }";
    assert_eq!(BTreeSet::from_iter(rules(flagged)), BTreeSet::from_iter(rules(plain)));
}

#[test]
fn an_array_that_is_filled_in_order_needs_no_marks() {
    let code = "int f(int n) { int a[50]; a[0] = 1; for (int i = 1; i < n; i++) a[i] = a[i - 1] + i; return a[0]; }";
    assert!(rules(code).iter().all(|rule| !rule.contains("a_")), "{:#?}", rules(code));
}

#[test]
fn long_programs_give_rules_in_proportion() {
    let lines = [
        "if (x > y) x -= y; else y += 2 * x;",
        "x = x * x + y / 3;",
        "if (x) while (y > 9) y--;",
        "if (a[x] == y) return y;",
    ];
    on_large_stack(move || {
        for line in lines {
            let size = |count| {
                rules(&format!(
                    "int f(int x, int y, int *a) {{ {} return x; }}",
                    line.repeat(count)
                ))
                .concat()
                .len()
            };
            let (short, long) = (size(50), size(200));
            assert!(long < 6 * short, "{line}: {short} and {long} bytes");
        }
    });
}

#[test]
fn the_examples_read_back_in_every_mode() {
    let odd_names = "int left(int size, int error, double div, char **or) { return size + error + div + **or; }
                     int right(int abs, int mod, double x, char **forall) { char b[99]; return b[abs & mod]; }";
    let smt = Smt::new(ample_time());
    for code in examples().iter().map(String::as_str).chain([odd_names]) {
        for settings in [with(Unbounded), with(Checked), Settings { aliasing: true, ..with(Wrap) }]
        {
            let problem = translate(&pair(code), &settings).unwrap().problem;
            let text = write_problem(&problem);
            let read = read_problem(&Source::new("a.ctrs", &text), None, &smt);
            let read = read.unwrap_or_else(|error| panic!("{error}\n{text}"));
            assert_eq!(read.system.rules(), problem.system.rules(), "{text}");
            assert_eq!(read.goals(), problem.goals(), "{text}");
        }
    }
}

#[test]
fn exactly_one_rule_applies_to_each_call() {
    let smt = Smt::new(ample_time());
    for code in examples() {
        let system = translate(&pair(&code), &Settings::default()).unwrap().problem.system;
        let properties =
            Properties::check(&system, &Summaries::default(), Evidence::default(), &smt);
        assert!(
            properties.is_deterministic() && properties.holds(Property::QuasiReductivity),
            "{code}"
        );
    }
}
