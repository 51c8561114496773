use std::sync::Arc;

use super::*;
use crate::kernel::checks::Property;
use crate::kernel::checks::tests::system;
use crate::smt::Deadline;
use crate::syntax::fixtures::equation;
use crate::system::{Problem, Query};

fn start(rules: &str, goal: &str, smt: &Smt) -> ProofState {
    let system = system(rules);
    let query = Query::Equivalence(vec![equation(&system, goal)]);
    let problem =
        Problem { written: system.clone(), system, ..Problem::new(Default::default(), query) };
    crate::search::groundwork::start(Arc::new(problem), smt).expect("the problem has a goal")
}

/// The calling conditions of a restriction that the kernel accepts.
fn calling_conditions(rules: &str, goal: &str) -> Option<Vec<String>> {
    let smt = Smt::new(Deadline::never());
    let mut state = start(rules, goal, &smt);
    assert!(!Property::RESTRICTIONS.iter().all(|p| state.properties().holds(*p)), "{rules}");
    for step in restriction(&state, &smt)? {
        state = state.apply(&step, &smt).expect("the kernel accepts the step");
    }
    Some(state.summaries().all().iter().map(|summary| summary.requires.to_string()).collect())
}

#[test]
fn keeps_only_the_calling_conditions_that_are_needed() {
    let counting =
        "f(n) -> g(n, 0, 0) ; g(n, i, s) -> g(n, i + 1, s + i) [i # n] ; g(n, i, s) -> s [i = n] ;";
    assert_eq!(calling_conditions(counting, "f(n) -><- 0 [n >= 0]").unwrap(), ["i <= n"]);
    assert_eq!(calling_conditions(counting, "f(n) -><- 0 [n >= -1]"), None);
}

#[test]
fn restricts_loops_that_end_only_from_the_goal() {
    for (rules, goal) in [
        ("f(x) -> f(x - 2) [x # 0] ; f(0) -> done ;", "f(2 * n) -><- done [n >= 0]"),
        ("f(i, n) -> f(2 * i, n) [i < n] ; f(i, n) -> i [i >= n] ;", "f(1, n) -><- n"),
        (
            "f(a, b) -> f(a - b, b) [a > b] ; f(a, b) -> f(a, b - a) [a < b] ; f(a, b) -> a [a = b] ;",
            "f(a, b) -><- f(b, a) [a > 0 /\\ b > 0]",
        ),
        (
            "f(i, j) -> f(i + 1, j - 1) [i # j] ; f(i, j) -> i [i = j] ;",
            "f(0, 2 * n) -><- n [n >= 0]",
        ),
        (
            "f(a, i) -> f(a, i + 1) [a[i] # 7] ; f(a, i) -> i [a[i] = 7] ;",
            "f(a, 0) -><- n [0 <= n /\\ a[n] = 7]",
        ),
        (
            "f(n) -> g(n - 1, f(n - 1)) [n > 0] ; f(0) -> ret(1) ; g(n, ret(r)) -> ret(r + n) [r > 0] ;",
            "f(n) -><- ret(1) [n >= 0]",
        ),
        ("f(x) -> 1 [x > 0] ; g(x) -> f(x * x + 1) ;", "g(x) -><- 1"),
    ] {
        assert!(calling_conditions(rules, goal).is_some(), "{rules}");
    }
}

#[test]
fn finds_no_restriction_if_one_caller_misses_the_exit() {
    let rules = "f(x) -> f(x - 2) [x # 0] ; f(0) -> done ;";
    assert_eq!(calling_conditions(rules, "f(2 * n) -><- f(3 * n) [n >= 0]"), None);
}

#[test]
fn finds_closed_forms_and_results_that_are_never_errors() {
    let rules = "f(n) -> ret(0) [n <= 0] ; f(n) -> w(n, f(n - 1)) [n > 0] ;
        w(n, ret(r)) -> ret(n + r) [r >= 0] ; w(n, ret(r)) -> error [r < 0] ; w(n, error) -> error ;";
    let smt = Smt::new(Deadline::never());
    let state = start(rules, "f(n) -><- ret(n)", &smt);
    let Some(Step::Summarize { summaries }) = results(&state, &smt) else {
        panic!("no result conditions are found");
    };
    let [case] = summaries[0].results.as_slice() else {
        panic!("error is not ruled out: {summaries:?}");
    };
    let expected = equation(state.system(), "f(n) -><- ret(r) [n < 0 \\/ 2 * r = n * n + n]");
    assert!(smt.implies(&case.holds, &expected.constraint), "{}", case.holds);
}

#[test]
fn result_conditions_settle_nested_recursion() {
    let terminates = |step: u32| {
        let rules = format!("f(x) -> x - 10 [x > 100] ; f(x) -> f(f(x + {step})) [x <= 100] ;");
        termination(&system(&rules), &Smt::new(Deadline::never())).is_ok()
    };
    assert!(terminates(11));
    assert!(!terminates(10));
}
