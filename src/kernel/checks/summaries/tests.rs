use super::*;
use crate::kernel::checks::tests::system;
use crate::smt::Deadline;
use crate::syntax::fixtures::equation;

const SUM: &str = "sum(n) -> ret(0) [n = 0] ; sum(n) -> w(n, sum(n - 1)) [n # 0] ;
    w(n, ret(r)) -> ret(n + r) ; fail(n) -> w(n, error) ;";

/// `call -><- pattern [requires /\ holds]`, with the first clause as the calling condition.
fn summary(system: &System, text: &str) -> Summary {
    let Equation { left, right, constraint } = equation(system, text);
    let (requires, holds) = constraint.conjuncts().split_first().expect("there is a constraint");
    let results = vec![ResultCase { pattern: right, holds: Term::and(holds.to_vec()) }];
    Summary { call: left, requires: requires.clone(), results }
}

fn checked(rules: &str, summaries: &[&str]) -> Result<Summaries, Rejection> {
    let system = system(rules);
    let summaries: Vec<Summary> = summaries.iter().map(|text| summary(&system, text)).collect();
    Summaries::check(&system, &summaries, &Smt::new(Deadline::never()))
}

fn restricted(rules: &str, summaries: &[&str], goal: &str) -> Result<Vec<String>, Rejection> {
    let system = system(rules);
    let (goals, smt) = ([equation(&system, goal)], Smt::new(Deadline::never()));
    let restricted = checked(rules, summaries)?.restrict(&system, &goals, &smt)?;
    Ok(restricted.rules().iter().map(Rule::to_string).collect())
}

#[test]
fn accepts_conditions_that_hold_rule_by_rule() {
    assert!(checked(SUM, &["sum(n) -><- ret(r) [n >= 0 /\\ r >= n]"]).is_ok());
    assert!(checked(SUM, &["sum(n) -><- ret(r) [n >= 0 /\\ 2 * r = n * n + n]"]).is_ok());
}

#[test]
fn names_the_demand_that_fails() {
    let demand = |text| match checked(SUM, &[text]) {
        Err(Rejection::Unmet { demand, is_refuted: true, .. }) => demand,
        other => panic!("{text}: {other:?}"),
    };
    assert_eq!(demand("sum(n) -><- ret(r) [n >= 1]"), Demand::Requires);
    assert!(matches!(demand("sum(n) -><- ret(r) [n >= 0 /\\ r <= n]"), Demand::Gives(_)));
    assert!(matches!(demand("sum(n) -><- ret(r) [n >= 0 /\\ r > 0]"), Demand::Gives(_)));
    assert_eq!(demand("sum(n) -><- r [n >= 0]"), Demand::HasRule);
    assert_eq!(demand("fail(n) -><- r [n >= 0]"), Demand::HasRule);
}

#[test]
fn every_rule_and_every_fresh_value_counts() {
    assert!(
        checked("f(x) -> 1 ; f(x) -> 0 [x = 5] ;", &["f(x) -><- r [x > 0 /\\ r = 1]"]).is_err()
    );
    assert!(checked("f(x) -> y [y >= x] ;", &["f(x) -><- r [x > 0 /\\ r = x]"]).is_err());
    assert!(checked("f(x) -> y [y >= x] ;", &["f(x) -><- r [x > 0 /\\ r > 0]"]).is_ok());
}

#[test]
fn refuses_malformed_summaries() {
    for texts in [
        &["sum(0) -><- r [0 = 0]"][..],
        &["ret(n) -><- r [n > 0]"],
        &["sum(n) -><- ret(n) [n >= 0]"],
        &["sum(n) -><- ret(r + 1) [n >= 0]"],
        &["sum(n) -><- fail(r) [n >= 0]"],
        &["sum(n) -><- ret(r) [r >= 0]"],
        &["sum(n) -><- ret(r) [n >= 0 /\\ r = k]"],
        &["sum(n) -><- ret(r) [n >= 0]", "sum(n) -><- ret(r) [n >= 0]"],
    ] {
        assert!(matches!(checked(SUM, texts), Err(Rejection::Malformed { .. })), "{texts:?}");
    }
    let impure = checked("f(x) -> x + error ;", &[]);
    assert_eq!(impure.err(), Some(Rejection::NotFunctional));
}

#[test]
fn a_cycle_needs_a_summary() {
    assert!(matches!(restricted(SUM, &[], "sum(n) -><- ret(0)"), Err(Rejection::Unsummarised(_))));
}

#[test]
fn restriction_limits_rules_and_completes_them() {
    let summaries = ["sum(n) -><- ret(r) [n >= 0]"];
    assert_eq!(
        restricted(SUM, &summaries, "sum(n) -><- ret(n) [n > 3]").unwrap(),
        [
            "sum(n) -> ret(0) [n = 0 /\\ n >= 0]",
            "sum(n) -> w(n, sum(n - 1)) [n # 0 /\\ n >= 0]",
            "sum(n) -> error [n < 0]",
            "w(n, ret(r)) -> ret(n + r)",
            "w(n, error) -> error",
        ]
    );
    for goal in ["ret(0) -><- sum(n) [n < 3]", "w(n, r) -><- sum(n) [n > 0]"] {
        assert!(
            matches!(restricted(SUM, &summaries, goal), Err(Rejection::Unmet { .. })),
            "{goal}"
        );
    }
}
