use super::measure::Measure;
use super::*;
use crate::kernel::checks::tests::system;
use crate::search::termination::find;
use crate::smt::Deadline;
use crate::syntax::fixtures::rule;
use crate::system::eval::{Evaluator, Unfinished};

const LISTS: &str = "app(nil, ys) -> ys ; app(cons(x, xs), ys) -> cons(x, app(xs, ys)) ;
    len(nil) -> 0 ; len(cons(x, xs)) -> 1 + len(xs) ;
    insert(x, nil) -> cons(x, nil) ;
    insert(x, cons(y, ys)) -> cons(x, cons(y, ys)) [x <= y] ;
    insert(x, cons(y, ys)) -> cons(y, insert(x, ys)) [x > y] ;";
const SUM: &str = "sum(n) -> 0 [n <= 0] ; sum(n) -> n + sum(n - 1) [n > 0] ;
    loop(n, i, s) -> loop(n, i + 1, s + i) [i <= n] ; loop(n, i, s) -> s [i > n] ;";

/// Searches, and checks what is found after a round trip through JSON and with the rules reversed.
fn prove(rules: &str, hypotheses: &[&str]) -> Result<Certificate, Failure> {
    let (system, smt, none) = (system(rules), Smt::new(Deadline::never()), Summaries::default());
    let hypotheses: Vec<Rule> = hypotheses.iter().map(|text| rule(&system, text)).collect();
    let earlier = find(&system, &[], &none, None, &smt)?;
    let found = find(&system, &hypotheses, &none, Some(&earlier), &smt)?;
    let saved = serde_json::from_str(&serde_json::to_string(&found).unwrap()).unwrap();
    let reversed = system.rules().iter().rev().cloned().collect();
    let reversed = System::new(system.symbols().cloned(), reversed);
    assert_eq!(check(&reversed, &hypotheses, &none, &saved, &smt), Ok(()), "{rules}");
    Ok(found)
}

#[track_caller]
fn assert_all_terminate(systems: &[&str]) {
    let failures = systems.iter().filter_map(|rules| Some((rules, prove(rules, &[]).err()?)));
    let failures: Vec<String> = failures.map(|(rules, why)| format!("{rules}: {why}")).collect();
    assert_eq!(failures, Vec::<String>::new());
}

#[test]
fn ranks_loops_over_numbers() {
    assert_all_terminate(&[
        "f(n) -> f(n div 2) [n > 0] ;",
        "f(n) -> g(n) [n > 0] ; g(n) -> f(n div 10) ;",
        "f(a, b) -> f(b, a mod b) [b # 0] ;",
        "f(n, d) -> f(n, d + 1) [d * d <= n] ;",
        "f(n, d) -> f(n, d + 1) [d * d <= n /\\ n mod d # 0] ;
         f(n, d) -> f(n div d, d) [d * d <= n /\\ d > 1 /\\ n mod d = 0] ;",
        "f(n) -> g(n - 1) [n > 0] ; f(n) -> g(n + 1) [n < 0] ; g(n) -> f(n) ;",
        "f(a, b) -> f(a - b, b) [a > b /\\ b > 0] ; f(a, b) -> f(a, b - a) [b > a /\\ a > 0] ;",
        "f(lo, hi) -> f((lo + hi) div 2 + 1, hi) [lo <= hi] ;
         f(lo, hi) -> f(lo, (lo + hi) div 2 - 1) [lo <= hi] ;",
        "f(x, y) -> f(y, x) [y > x] ;",
        "f(i, m, n) -> f(i + 1, n, n) [i <= m] ;",
        "f(n) -> f(n + 1) [n mod 8 # 0] ;",
        "f(x, y) -> f(y - 1, x) [x > 0 /\\ y > 0] ;",
        "f(x, y) -> f(x - 2, y + 1) [x > 0 /\\ y > 0] ; f(x, y) -> f(x + 1, y - 2) [x > 0 /\\ y > 0] ;",
        "f(x, y) -> f(x + y, y - 1) [x > 0] ;",
        "f(x) -> f(y) [0 <= y /\\ y < x] ;",
        "f(b, x) -> f(false, x + 1) [b] ;",
        "f(x) -> f(x - 1.5) [x > 0.0] ;",
        "f(x) -> f(x + 1u8) [x # 255u8] ;",
    ]);
}

#[test]
fn ranks_nested_loops_and_arrays() {
    assert_all_terminate(&[
        "f(n, i) -> g(n, i, i + 1) [i < n] ;
         g(n, i, j) -> g(n, i, j + 1) [j < n] ; g(n, i, j) -> f(n, i + 1) [j >= n] ;",
        "f(m, n) -> f(m - 1, 1) [m > 0 /\\ n <= 0] ; f(m, n) -> f(m - 1, f(m, n - 1)) [m > 0 /\\ n > 0] ;",
        "f(a, i) -> f(store(a, i, 1), i + 1) [a[i] # 0] ;",
        "f(a, i, j) -> f(a, i + 1, j) [i < j /\\ a[i] = 0] ; f(a, i, j) -> f(a, i, j - 1) [i < j] ;",
        "f(a, b, i, j) -> f(a, b, i + 1, j) [i < size(a)] ; f(a, b, i, j) -> f(a, b, i, j + 1) [j < size(b)] ;",
        "f(pair(i, n)) -> f(pair(i + 1, n)) [i < n] ;",
    ]);
}

#[test]
fn splits_loops_at_conditional_arguments() {
    assert_all_terminate(&[
        "f(n, go) -> f(ite(n < 10, n, n div 10), ite(n < 10, 0, go)) [go # 0] ;",
        "f(i, n, stop) -> f(i + 1, n, ite(i >= n, 1, stop)) [stop = 0] ;",
        "f(a, i, hit) -> f(a, ite(a[i] = 7, i, i + 1), ite(a[i] = 7, 1, hit)) [i < size(a) /\\ hit = 0] ;",
    ]);
    assert!(
        prove("f(n, go) -> f(ite(n < 10, n, n div 10), ite(n < 9, 0, go)) [go # 0] ;", &[])
            .is_err()
    );
}

#[test]
fn orders_data_structures() {
    assert_all_terminate(&[
        LISTS,
        "ack(s(m), zero) -> ack(m, s(zero)) ; ack(s(m), s(n)) -> ack(m, ack(s(m), n)) ;",
        "mix(cons(x, xs), ys) -> cons(x, mix(ys, xs)) ; mix(nil, ys) -> ys ;",
        "flat(node(node(a, b), c)) -> flat(node(a, node(b, c))) ; flat(node(nil, c)) -> flat(c) ;",
        "drop(p, nil) -> nil ; drop(p, cons(x, xs)) -> drop(p, xs) [x = p] ;
         drop(p, cons(x, xs)) -> cons(x, drop(p, xs)) [x # p] ;
         nub(nil) -> nil ; nub(cons(x, xs)) -> cons(x, nub(drop(x, xs))) ;",
    ]);
}

#[test]
fn reports_a_loop_with_a_term_that_really_runs_on() {
    for rules in [
        "f(n) -> f(n - 1) [n # 0] ;",
        "f(n) -> f(n div 2) [n # 0] ;",
        "f(i, n) -> g(i, n) [i < n] ; g(i, n) -> f(i + 1, n + 1) ;",
        "f(i, n) -> f(2 * i, n) [i < n] ;",
        "f(x, y) -> f(y, x) [x >= y] ;",
        "f(cons(x, xs)) -> f(cons(x, cons(x, xs))) ; f(nil) -> nil ;",
    ] {
        let Err(Failure::Loop(found)) = prove(rules, &[]) else {
            panic!("no loop is found in {rules}");
        };
        let run = Evaluator::new(&system(rules), Deadline::never()).evaluate(found.start(), 500);
        assert_eq!(run, Err(Unfinished::OutOfSteps), "{rules}");
    }
}

#[test]
fn does_not_take_copies_of_an_unevaluated_term_to_be_equal() {
    let rules = "coin(x) -> 0 ; coin(x) -> 1 ; f(y) -> g(y, y, y) ; g(a, b, y) -> f(y) [a < b] ;";
    assert!(matches!(prove(rules, &[]), Err(Failure::Cycle(_))));
}

#[test]
fn gives_neither_answer_for_an_open_problem() {
    let rules = "f(n) -> f(n div 2) [n > 1 /\\ n mod 2 = 0] ; f(n) -> f(3 * n + 1) [n > 1 /\\ n mod 2 = 1] ;";
    assert!(matches!(prove(rules, &[]), Err(Failure::Cycle(rules)) if rules.len() == 2));
}

#[test]
fn accepts_hypotheses_that_keep_termination() {
    for (rules, hypothesis) in [
        (SUM, "loop(n, i, s) -> n + loop(m, i, s) [m = n - 1 /\\ i <= n]"),
        (SUM, "sum(n) -> loop(n, 1, 0)"),
        (LISTS, "app(app(xs, ys), zs) -> app(xs, app(ys, zs))"),
        (LISTS, "len(insert(x, xs)) -> len(cons(x, xs))"),
    ] {
        assert!(prove(rules, &[hypothesis]).is_ok(), "{hypothesis}");
    }
}

#[test]
fn refuses_hypotheses_that_loop() {
    let boxes = "level(x) -> 1 ; flip(box(y)) -> box(2 - y) ; mirror(x) -> flip(box(level(x))) ;";
    let sums = "level(x) -> 1 ; mirror(x) -> 4 - (level(x) + 1) ; inc(x) -> x + 1 ;";
    for (rules, hypotheses) in [
        (LISTS, &["app(xs, ys) -> app(ys, xs)"][..]),
        (LISTS, &["len(cons(x, xs)) -> len(insert(x, xs))"]),
        (LISTS, &["cons(x, app(xs, ys)) -> app(cons(x, xs), ys)"]),
        (SUM, &["sum(n) -> loop(n, 1, 0)", "loop(n, 1, 0) -> sum(n)"]),
        (SUM, &["sum(n) -> sum(n + 1) - n - 1 [n >= 0]"]),
        (boxes, &["box(level(x)) -> mirror(x)"]),
        (sums, &["level(x) + 1 -> mirror(x)"]),
        (sums, &["level(x) + 1 -> inc(level(x))"]),
    ] {
        assert!(prove(rules, hypotheses).is_err(), "{hypotheses:?}");
    }
}

#[test]
fn checks_a_certificate_against_the_rules_in_hand() {
    let (smt, none) = (Smt::new(Deadline::never()), Summaries::default());
    let accepts = |rules: &str, certificate: &Certificate| {
        check(&system(rules), &[], &none, certificate, &smt).is_ok()
    };
    let found = prove("f(n) -> f(n - 1) [n > 0] ;", &[]).unwrap();
    assert!(accepts("f(m) -> f(m - 2) [m > 5] ;", &found));
    for near_miss in [
        "f(n) -> f(n - 1) [n # 0] ;",
        "f(n) -> f(n div 2) [n >= 0] ;",
        "f(n) -> f(n - 1) [n > 0] ; f(n) -> f(n + 1) [n < 0] ; f(n) -> f(1) [n = 0] ;",
        "f(n) -> f(n - 1) [n > 0] ; g(n) -> g(n) [n > 0] ;",
        "f(b) -> f(b) [b] ;",
    ] {
        assert!(!accepts(near_miss, &found), "{near_miss}");
    }
    let forged = |method| Certificate {
        innermost: false,
        cycles: vec![CycleProof { symbols: ["f".into()].into(), method, then: Vec::new() }],
    };
    for method in [
        Method::Split,
        Method::Branches,
        Method::Join(BTreeSet::new()),
        Method::Subterm([("f".into(), 0)].into()),
        Method::Subterm([("f".into(), 7)].into()),
        Method::Phases([("f".into(), Measure::Argument(0))].into()),
        Method::Ranking([("f".into(), Measure::Number("many".into()))].into()),
        Method::PathOrder(path_order::PathOrder::default()),
    ] {
        assert!(!accepts("f(n) -> f(n - 1) ;", &forged(method.clone())), "{method:?}");
    }
}

#[test]
fn innermost_arguments_need_deterministic_rules_and_no_hypothesis() {
    let (smt, none) = (Smt::new(Deadline::never()), Summaries::default());
    let innermost = Certificate { innermost: true, cycles: Vec::new() };
    let (plain, choosing) = (system("f(x) -> x + 1 ;"), system("f(x) -> x + 1 ; f(x) -> 0 ;"));
    assert_eq!(check(&plain, &[], &none, &innermost, &smt), Ok(()));
    assert_eq!(check(&choosing, &[], &none, &innermost, &smt), Err(Failure::NotInnermost));
    let hypothesis = [rule(&plain, "f(0) -> 1")];
    assert_eq!(check(&plain, &hypothesis, &none, &innermost, &smt), Err(Failure::NotInnermost));
}
