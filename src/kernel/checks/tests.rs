use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use super::*;
use crate::smt::Deadline;
use crate::syntax::fixtures::{equation, problem};

/// The system of `rules`, whose symbols are the names before brackets and a few usual constants.
pub fn system(rules: &str) -> Arc<System> {
    let names = rules.split('(').rev().skip(1);
    let names = names.filter_map(|text| text.rsplit(|c: char| !c.is_alphanumeric()).next());
    let names = names.filter(|name| !["", "size", "store", "abs", "ite", "not"].contains(name));
    let constants = ["nil", "done", "zero", "error"].into_iter().filter(|c| rules.contains(c));
    let signature = names.chain(constants).collect::<BTreeSet<_>>().into_iter().join(", ");
    problem(&format!("SIGNATURE {signature} ; RULES {rules}")).written.clone()
}

fn gap(rules: &str) -> Option<String> {
    let found = quasi_reductivity(&system(rules), &Smt::new(Deadline::never()));
    found.err().map(|gap| gap.to_string())
}

#[test]
fn patterns_and_guards_cover_calls_together() {
    for rules in [
        "f(x) -> 0 [x < 1] ; f(1) -> 1 ; f(x) -> 2 [x >= 2] ;",
        "f(true) -> 0 ; f(false) -> 1 ;",
        "f(x, x) -> 0 ; f(x, y) -> 1 [x - y # 0] ;",
        "f(x) -> y [y > x] ;",
        "f(nil) -> 0 ; f(cons(x, xs)) -> 1 [x > 0] ; f(cons(x, nil)) -> 2 ; f(cons(x, cons(y, ys))) -> 3 ;",
    ] {
        assert_eq!(gap(rules), None, "{rules}");
    }
}

#[test]
fn a_missing_case_comes_with_an_example() {
    for (rules, example) in [
        ("f(x) -> 0 [x < 7] ; f(x) -> 1 [x > 7] ;", "f(7)"),
        (
            "f(nil) -> 0 ; f(cons(1, cons(x, xs))) -> x ; f(cons(x, xs)) -> 0 [x # 1] ;",
            "f(cons(1, nil))",
        ),
        ("f(x, true) -> x + 1 ; f(x, b) -> 0 [x # 3] ;", "f(3, false)"),
    ] {
        assert_eq!(gap(rules), Some(format!("no rule applies to {example}")));
    }
}

#[test]
fn rules_that_may_not_apply_cover_nothing() {
    for rules in [
        "f(x) -> y [2 * y = x] ;",
        "f(x + 1) -> x ;",
        "g(x) -> x + 1 ; f(g(x)) -> x ;",
        "f(xs, xs) -> 0 ; g(x) -> f(nil, cons(x + 1, nil)) ;",
        "f(x) -> x + 1 [x > 0] ; f(x) -> error [x <= 0] ;",
    ] {
        assert!(gap(rules).is_some(), "{rules}");
    }
}

#[test]
fn a_sort_needs_a_finite_term() {
    assert_eq!(empty_sort(&system("f(cons(x, xs)) -> x + f(xs) ; f(nil) -> 0 ;")), None);
    assert!(empty_sort(&system("f(cons(x, xs)) -> x + f(xs) ;")).is_some());
}

fn pruned(rules: &str, goal: &str) -> Option<String> {
    let whole = system(rules);
    let is_dead = |index: usize| whole.rules()[index].guard.to_string() == "x > x";
    let part = prune(&whole, &[equation(&whole, goal)], is_dead)?;
    let name = |symbol| format!("{symbol}/{}", part.rules_for(symbol).count());
    Some(part.symbols().map(name).join(" "))
}

#[test]
fn pruning_keeps_what_the_goal_and_its_instances_reach() {
    let rules = "f(x) -> w(ret(x + 1)) ; w(ret(y)) -> y ; w(error) -> g(0) ; g(x) -> g(x + 1) ;";
    assert_eq!(pruned(rules, "f(x) -><- x + 1").unwrap(), "f/1 ret/0 w/1");
    assert_eq!(pruned(rules, "w(r) -><- f(0)"), None);
    let dead = "f(x) -> ret(x) ; f(x) -> error [x > x] ;";
    assert_eq!(pruned(dead, "f(x) -><- ret(x)").unwrap(), "f/1 ret/0");
}

#[test]
fn pruning_keeps_other_constructors_of_a_theory_sort_unless_the_variable_is_logical() {
    let rules = "f(x) -> x - x ; g(x) -> f(error) ;";
    assert_eq!(pruned(rules, "f(x) -><- 0").unwrap(), "error/0 f/1");
    assert_eq!(pruned(rules, "f(x) -><- 0 [x > 0]").unwrap(), "f/1");
}

#[test]
fn pruning_never_makes_a_constructor_of_a_function() {
    let rules = "w(error) -> 0 ; f(x) -> w(ret(x + 1)) ; g(x) -> x + 1 ;";
    assert_eq!(pruned(rules, "f(x) -><- 0").unwrap(), "error/0 f/1 ret/0 w/1");
}

#[test]
fn evidence_is_checked_and_not_searched_for() {
    let (smt, none) = (Smt::new(Deadline::never()), Summaries::default());
    let terminates = |rules, termination| {
        let evidence = Evidence { termination, ..Evidence::default() };
        Properties::check(&system(rules), &none, evidence, &smt).holds(Property::Termination)
    };
    let (down, up) = ("f(n) -> f(n - 1) [n > 0] ;", "f(n) -> f(n + 1) [n < 0] ;");
    let found = crate::search::termination::find(&system(down), &[], &none, None, &smt).ok();
    assert!(terminates(down, found.clone()));
    assert!(!terminates(down, None));
    assert!(!terminates(up, found));
}
