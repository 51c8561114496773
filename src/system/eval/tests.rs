use std::collections::BTreeSet;
use std::time::Duration;

use super::*;
use crate::syntax::fixtures::{problem, term};

const FIB: &str = "RULES
    fib(n) -> n [n <= 1] ;
    fib(n) -> fib(n - 1) + fib(n - 2) [n > 1] ;";
const LISTS: &str = "SIGNATURE nil : List ; cons : Int * List => List ;
    RULES
    upto(n) -> nil [n <= 0] ;
    upto(n) -> cons(n, upto(n - 1)) [n > 0] ;
    sum(nil) -> 0 ;
    sum(cons(x, xs)) -> x + sum(xs) ;
    head(cons(x, xs)) -> x ;
    first(x, y) -> x + 0 * x ;
    same(xs, xs) -> sum(xs) ;";

fn outcome(rules: &str, text: &str, steps: u64) -> Result<String, Unfinished> {
    let system = &problem(rules).system;
    let result = Evaluator::new(system, Deadline::never()).evaluate(&term(system, text), steps);
    result.map(|term| term.to_string())
}

#[track_caller]
fn result(rules: &str, text: &str) -> String {
    match outcome(rules, text, 1_000_000) {
        Ok(result) => result,
        Err(Unfinished::Stuck(term)) => format!("stuck at {term}"),
        Err(other) => format!("{other:?}"),
    }
}

#[test]
fn reuses_the_results_of_recursive_calls() {
    assert_eq!(outcome(FIB, "fib(100)", 200).unwrap(), "354224848179261915075");
}

#[test]
fn recurses_deeper_than_the_native_stack() {
    let rules = "RULES sum(n) -> 0 [n <= 0] ; sum(n) -> n + sum(n - 1) [n > 0] ;";
    assert_eq!(result(rules, "sum(100000)"), "5000050000");
}

#[test]
fn matches_constructors_and_repeated_variables() {
    assert_eq!(result(LISTS, "upto(2)"), "cons(2, cons(1, nil))");
    assert_eq!(result(LISTS, "same(upto(3), upto(3))"), "6");
    assert_eq!(result(LISTS, "same(upto(1), nil)"), "stuck at same(cons(1, nil), nil)");
}

#[test]
fn a_stuck_argument_matters_only_if_it_is_kept() {
    assert_eq!(result(LISTS, "1 + head(nil)"), "stuck at 1 + head(nil)");
    assert_eq!(result(LISTS, "first(4, head(nil))"), "4");
    assert_eq!(result(LISTS, "upto(head(nil))"), "stuck at upto(head(nil))");
}

#[test]
fn evaluates_statements_about_results() {
    assert_eq!(result(LISTS, "upto(1) = cons(1, nil)"), "true");
    assert_eq!(result(LISTS, "cons.2(upto(2))"), "cons(1, nil)");
    assert_eq!(result(LISTS, "forall k in [1, 5]. head(upto(k)) = k"), "true");
    assert_eq!(result(LISTS, "exists k in [0, 5]. forall j in [k, k]. sum(upto(j)) = 7"), "false");
}

#[test]
fn finds_values_for_fresh_variables() {
    let rules = "RULES
        next(x) -> z [z = 2 * y /\\ y = x + 1] ;
        above(x) -> y [y > x] ;
        third(x) -> y [3 * y = x] ;
        any(x) -> x + y ;";
    assert_eq!(result(rules, "next(4)"), "10");
    assert_eq!(result(rules, "above(70)"), "71");
    assert_eq!(result(rules, "third(3000)"), "1000");
    assert_eq!(result(rules, "third(3001)"), "stuck at third(3001)");
    assert_eq!(result(rules, "any(5)"), "5");
}

#[test]
fn only_values_calculate_and_satisfy_guards() {
    let rules = "SIGNATURE unknown : Int ; zero : Int ;
        RULES sign(x) -> 1 [x = x] ; zero + y -> y ;";
    assert_eq!(result(rules, "sign(unknown)"), "stuck at sign(unknown)");
    assert_eq!(result(rules, "unknown = unknown"), "stuck at unknown = unknown");
    assert_eq!(result(rules, "false /\\ unknown > 0"), "stuck at false /\\ unknown > 0");
    assert_eq!(result(rules, "(zero + 2) + 3"), "5");
    assert_eq!(result(rules, "zero + unknown"), "unknown");
}

#[test]
fn other_choices_give_the_other_results() {
    let system = &problem("RULES f(x) -> 7 [x >= 0] ; f(x) -> y [x <= y /\\ y <= 1] ;").system;
    let mut evaluator = Evaluator::choosing(system, Deadline::never(), 1);
    let call = term(system, "f(0)");
    let results: BTreeSet<String> =
        (0..60).map(|_| evaluator.evaluate(&call, 100).unwrap().to_string()).collect();
    assert_eq!(results, ["0", "1", "7"].map(String::from).into());
    assert!(evaluator.met_choice());
}

#[test]
fn stops_at_each_limit() {
    let rules = "RULES spin(x) -> spin(x + 1) ; grow(x) -> grow(x * x) ;";
    assert_eq!(outcome(rules, "spin(0)", 1_000), Err(Unfinished::OutOfSteps));
    assert_eq!(outcome(rules, "grow(2)", u64::MAX), Err(Unfinished::TooLarge));
    let system = &problem(rules).system;
    let mut evaluator = Evaluator::new(system, Deadline::after(Duration::from_millis(5)));
    assert_eq!(evaluator.evaluate(&term(system, "spin(0)"), u64::MAX), Err(Unfinished::OutOfTime));
}

#[test]
fn an_observer_sees_every_call() {
    let system = &problem(FIB).system;
    let mut calls = Vec::new();
    let result = Evaluator::new(system, Deadline::never()).observe(
        &term(system, "fib(3)"),
        100,
        &mut |_, call| calls.push(call().to_string()),
    );
    assert_eq!(result, Ok(Term::int(2)));
    assert_eq!(calls, ["fib(3)", "fib(2)", "fib(1)", "fib(0)", "fib(1)"]);
}

#[test]
fn a_trace_shows_each_term_and_can_be_cut_short() {
    let system = &problem(FIB).system;
    let mut evaluator = Evaluator::new(system, Deadline::never());
    let trace = evaluator.trace(&term(system, "fib(1 + 1)"), 10);
    let terms: Vec<String> = trace.steps.iter().map(|step| step.term.to_string()).collect();
    assert_eq!(terms, ["fib(2)", "fib(1) + fib(0)", "1 + fib(0)", "1"]);
    assert_eq!(trace.steps[0].rule, None);
    assert_eq!(trace.steps[1].rule.as_ref(), Some(&system.rules()[1]));
    assert_eq!(trace.result, Ok(Term::int(1)));
    let cut = evaluator.trace(&term(system, "fib(20)"), 5);
    assert_eq!((cut.steps.len(), cut.result), (5, Err(Unfinished::OutOfSteps)));
}
