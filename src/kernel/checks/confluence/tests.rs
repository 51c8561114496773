use super::*;
use crate::kernel::checks::tests::system;
use crate::search::confluence::{decide, evidence};
use crate::smt::Deadline;

fn analysed(rules: &str) -> Result<Confluence, Conflict> {
    decide(&system(rules), &Smt::new(Deadline::never()))
}

fn is_deterministic(rules: &str) -> bool {
    let system = system(rules);
    Overlaps::of(&system, &Smt::new(Deadline::never())).is_deterministic(&system)
}

#[test]
fn overlaps_that_agree_need_no_termination() {
    for rules in [
        "f(x) -> f(x + 1) [x >= 0] ; f(x) -> f(1 - x) [x <= 0] ;",
        "f(x) -> f(y) [y = x + 1] ;",
        "f(x) -> 0 [y * y = x] ;",
        "f(1) -> f(1) ; f(x) -> f(x) [x > 0] ;",
    ] {
        assert_eq!(analysed(rules), Ok(Confluence::Orthogonal), "{rules}");
        assert!(is_deterministic(rules), "{rules}");
    }
}

#[test]
fn other_overlaps_are_joined() {
    for rules in [
        "f(x) -> g(x) [x >= 0] ; f(x) -> 0 [x <= 0] ; g(x) -> 2 * x ;",
        "f(x) -> g(x + 1, y) ; g(x, y) -> x [y = y] ;",
        "f(x) -> g(x) [x > -9] ; f(x) -> abs(x) [x < 9] ; g(x) -> x [x > 0] ; g(x) -> -x [x <= 0] ;",
    ] {
        let reason = analysed(rules);
        assert!(matches!(reason, Ok(Confluence::Joinable | Confluence::GroundJoinable)), "{rules}");
        assert!(!is_deterministic(rules), "{rules}");
    }
}

#[test]
fn an_unevaluated_argument_keeps_calculations_apart() {
    let rules = "f(x, y) -> y + x [x >= 0] ; f(x, y) -> y [x <= 0] ;";
    assert_eq!(analysed(rules), Ok(Confluence::GroundJoinable));
    assert!(analysed(&format!("{rules} g(1) -> 1 ;")).is_err());
}

#[test]
fn a_divergence_names_its_peak() {
    for (rules, expected) in [
        ("f(x) -> 1 [x >= 4] ; f(x) -> 2 [x <= 4] ;", "f(4)"),
        ("f(0) -> f(1) ; f(0) -> f(2) ;", "f(0)"),
        ("f(0) -> y [0 <= y /\\ y <= 1] ;", "f(0)"),
        ("f(g(1)) -> 0 ; g(x) -> x + 1 ; f(2) -> 5 ;", "f(g(1))"),
        ("f(x + 1) -> 0 [x = 2] ; f(3) -> 5 ;", "f(2 + 1)"),
    ] {
        let Err(Conflict::Diverges { peak, results: [left, right], .. }) = analysed(rules) else {
            panic!("no divergence is found in {rules}");
        };
        assert_eq!(peak.to_string(), expected);
        assert_ne!(left, right);
    }
}

#[test]
fn an_overlap_in_a_long_case_distinction_is_found() {
    let case = |n: usize| format!("f(x) -> {n} [x = {}] ;", if n == 29 { 3 } else { n });
    assert!(analysed(&(0..29).map(case).collect::<String>()).is_ok());
    assert!(matches!(
        analysed(&(0..30).map(case).collect::<String>()),
        Err(Conflict::Diverges { .. })
    ));
}

#[test]
fn without_termination_neither_repeated_variables_nor_joinable_pairs_will_do() {
    let huet = "f(x, x) -> 0 ; f(x, s(x)) -> 1 ; c(0) -> s(c(0)) ;";
    assert!(matches!(analysed(huet), Err(Conflict::NeedsTermination(_))));
    let kleene = "a(0) -> b(0) ; b(0) -> a(0) ; a(0) -> 1 ; b(0) -> 2 ;";
    assert!(analysed(kleene).is_err());
}

#[test]
fn a_join_is_checked_step_by_step() {
    let smt = Smt::new(Deadline::never());
    let rules = "f(x) -> g(x) [x > -9] ; f(x) -> abs(x) [x < 9] ; g(x) -> x [x > 0] ; g(x) -> -x [x <= 0] ;";
    let (found, _) = evidence(&system(rules), None, &smt);
    assert!(found.confluence(&system(rules), &smt).is_ok());
    assert!(found.confluence(&system(&rules.replace("-> -x", "-> x")), &smt).is_err());
    let changed = |change: fn(&mut Join)| {
        let mut forged = found.clone();
        change(&mut forged.joins.as_mut().unwrap().pairs[0]);
        forged.confluence(&system(rules), &smt)
    };
    assert!(changed(|join| join.cases = None).is_err());
    assert!(changed(|join| join.cases.as_mut().unwrap().1.reverse()).is_err());
    assert!(changed(|join| join.steps.push(join.cases.take().unwrap().0)).is_err());
    assert!(changed(|join| join.cases.as_mut().unwrap().0.side = 7).is_err());
    let without_termination =
        crate::kernel::checks::Evidence { termination: None, ..found.clone() };
    assert!(without_termination.confluence(&system(rules), &smt).is_err());
}
