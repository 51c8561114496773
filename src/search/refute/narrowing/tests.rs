use itertools::Itertools;

use crate::search::refute::search;
use crate::smt::{Deadline, Smt, Work};
use crate::syntax::fixtures::problem;

const WORK: Work = 300_000;
const LISTS: &str = "DATA List(a) = nil | cons(a, List(a)) ; RULES
    len(nil) -> 0 ; len(cons(x, xs)) -> 1 + len(xs) ;
    app(nil, ys) -> ys ; app(cons(x, xs), ys) -> cons(x, app(xs, ys)) ;
    has(x, nil) -> false ; has(x, cons(y, ys)) -> x = y \\/ has(x, ys) ;
    distinct(nil) -> true ; distinct(cons(x, xs)) -> ite(has(x, xs), false, distinct(xs)) ;";

/// The inputs that are found, and whether there was work left.
fn searched(rules: &str, goal: &str) -> (Option<String>, bool) {
    let problem = problem(&format!("{rules} QUERY equivalence {goal}"));
    let smt = Smt::new(Deadline::never().after_work(WORK));
    let found = search(&problem.system, &problem.goals()[0], &smt);
    (found.map(|found| found.inputs.values().join(", ")), !smt.must_stop())
}

#[test]
fn solves_an_equation_between_data() {
    let rules = "DATA Tree = leaf | fork(Tree, Tree) ; Token = open | close | dot ; Text = end | more(Token, Text) ;
        RULES show(leaf, s) -> more(dot, s) ; show(fork(a, b), s) -> more(open, show(a, show(b, more(close, s)))) ;
        flat(leaf, s) -> more(dot, s) ; flat(fork(a, b), s) -> flat(a, flat(b, s)) ;";
    assert!(searched(rules, "t -><- u [flat(t, end) = flat(u, end)]").0.is_some());
    assert_eq!(searched(rules, "t -><- u [show(t, end) = show(u, end)]"), (None, false));
}

#[test]
fn builds_a_long_input_that_meets_many_conditions() {
    let rules = format!(
        "{LISTS} hops(nil) -> true ; hops(cons(x, nil)) -> x = 0 ;
        hops(cons(x, cons(y, ys))) -> 0 <= x /\\ x < 13 /\\ (x = (y + 5) mod 13 \\/ x = 3 * y) /\\ hops(cons(y, ys)) ;"
    );
    let (found, _) = searched(&rules, "len(xs) = 13 /\\ hops(xs) /\\ distinct(xs) -><- false");
    assert_eq!(found.map(|list| list.matches("cons").count()), Some(13));
}

#[test]
fn tells_elements_apart() {
    let (found, _) = searched(LISTS, "len(xs) < 5 -><- true [distinct(xs)]");
    assert_eq!(found.map(|list| list.matches('@').count()), Some(5));
}

#[test]
fn passes_over_inputs_on_which_evaluation_does_not_end() {
    let rules = format!(
        "{LISTS} copies(n, x) -> nil [n = 0] ; copies(n, x) -> cons(x, copies(n - 1, x)) [n # 0] ;
        starts(nil) -> false ; starts(cons(x, xs)) -> true ;"
    );
    let (found, _) = searched(&rules, "len(copies(len(xs) - 4, 0)) < 2 -><- true");
    assert_eq!(found.map(|list| list.matches("cons").count()), Some(6));
    // Lazy evaluation ends on these, but that is not what the rules mean.
    assert_eq!(searched(&rules, "starts(copies(-1 - len(xs), 0)) -><- false").0, None);
}

#[test]
fn stops_when_all_inputs_are_covered() {
    let rules = "DATA Light = red | amber | green ;
        RULES next(red) -> green ; next(green) -> amber ; next(amber) -> red ;";
    assert_eq!(searched(rules, "next(next(next(x))) -><- x"), (None, true));
    assert_eq!(searched(rules, "next(next(x)) -><- y [next(y) = x]"), (None, true));
    assert_eq!(searched(rules, "next(x) = red -><- false").0.as_deref(), Some("amber"));
}
