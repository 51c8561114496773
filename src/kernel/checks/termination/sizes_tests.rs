//! Bounds on results: what the search finds, and what the checker refuses.

use std::sync::Arc;

use super::measure::{Measure, Operation};
use super::sizes::{Bound, Sizes};
use super::*;
use crate::search::termination::find;
use crate::smt::Deadline;
use crate::syntax::fixtures;

const DATA: &str =
    "DATA List = nil | cons(Int, List) ; Nat = zero | s(Nat) ; Two = two(List, List) ;
    Tree = leaf | node(Tree, Int, Tree) ; Forest = none | tree(Tree, Forest) ;";
const SLICES: &str = "len(nil) -> 0 ; len(cons(x, xs)) -> 1 + len(xs) ;
    app(nil, ys) -> ys ; app(cons(x, xs), ys) -> cons(x, app(xs, ys)) ;
    take(n, nil) -> nil ; take(n, cons(x, xs)) -> ite(n <= 0, nil, cons(x, take(n - 1, xs))) ;
    drop(n, nil) -> nil ; drop(n, cons(x, xs)) -> ite(n <= 0, cons(x, xs), drop(n - 1, xs)) ;";
const PEANO: &str = "lt(x, zero) -> false ; lt(zero, s(y)) -> true ; lt(s(x), s(y)) -> lt(x, y) ;
    minus(zero, y) -> zero ; minus(s(x), zero) -> s(x) ; minus(s(x), s(y)) -> minus(x, y) ;";
const FILTER: &str = "filter(p, nil) -> nil ;
    filter(p, cons(x, xs)) -> ite(p(x), cons(x, filter(p, xs)), filter(p, xs)) ;";
/// It ends if `g` does not lengthen its argument.
const CALLER: &str = "f(nil) -> nil ; f(cons(x, xs)) -> f(g(xs)) ;";
const COPY: &str = "g(nil) -> nil ; g(cons(x, xs)) -> cons(x, g(xs)) ;";

fn system(rules: &[&str]) -> Arc<System> {
    fixtures::problem(&format!("{DATA} RULES {}", rules.join(" "))).written.clone()
}

fn prove(rules: &[&str]) -> Result<Vec<String>, Failure> {
    let (system, smt, none) = (system(rules), Smt::new(Deadline::never()), Summaries::default());
    let found = find(&system, &[], &none, None, &smt)?;
    let saved = serde_json::from_str(&serde_json::to_string(&found).unwrap()).unwrap();
    assert_eq!(check(&system, &[], &none, &saved, &Smt::new(Deadline::never())), Ok(()));
    Ok(found.describe(&system))
}

#[test]
fn finds_the_bounds_that_ranks_need() {
    for rules in [
        &[SLICES, "f(nil) -> nil ; f(cons(x, nil)) -> nil ; f(cons(x, cons(y, ys))) -> halves(cons(x, cons(y, ys))) ;
           halves(xs) -> app(f(take(len(xs) div 2, xs)), f(drop(len(xs) div 2, xs))) ;"][..],
        &[FILTER, "above(x, y) -> y > x ; f(nil) -> nil ; f(cons(x, xs)) -> f(filter(above(x), xs)) ;"],
        &[FILTER, "apart(r, x, y) -> not(r(x, y)) /\\ x + y > 0 ; nub(r, nil) -> nil ;
           nub(r, cons(x, xs)) -> cons(x, nub(r, filter(apart(r, x), xs))) ;"],
        &[PEANO, "rem(x, zero) -> x ; rem(x, s(y)) -> ite(lt(x, s(y)), x, rem(minus(x, s(y)), s(y))) ;"],
        &["deal(nil) -> two(nil, nil) ; deal(cons(x, xs)) -> put(x, deal(xs)) ;
           put(x, two(as, bs)) -> two(cons(x, bs), as) ; both(two(as, bs)) -> f(as) + f(bs) ;
           f(nil) -> 0 ; f(cons(x, nil)) -> x ; f(cons(x, cons(y, ys))) -> both(deal(cons(x, cons(y, ys)))) ;"],
        &["meld(leaf, t) -> t ; meld(node(a, x, b), t) -> node(meld(t, b), x, a) ;
           sum(leaf) -> 0 ; sum(node(a, x, b)) -> x + sum(meld(a, b)) ;"],
        &["rev(nil) -> nil ; rev(cons(x, xs)) -> snoc(rev(rev(rev(xs))), x) ;
           snoc(nil, y) -> cons(y, nil) ; snoc(cons(x, xs), y) -> cons(x, snoc(xs, y)) ;"],
        &["walk(none) -> 0 ; walk(tree(leaf, ts)) -> walk(ts) ;
           walk(tree(node(leaf, x, c), ts)) -> x + walk(tree(c, ts)) ;
           walk(tree(node(node(a, y, b), x, c), ts)) -> walk(tree(node(a, y, b), tree(node(leaf, x, c), ts))) ;"],
        &["outer(n) -> n [n < 8] ; outer(n) -> inner(n, 0) [n >= 8] ;
           inner(n, t) -> outer(t) [n <= 0] ; inner(n, t) -> inner(n div 8, t + n mod 8) [n > 0] ;"],
    ] {
        assert_eq!(prove(rules).err().map(|failure| failure.to_string()), None, "{rules:?}");
    }
}

#[test]
fn near_misses_are_not_proved() {
    for rules in [
        &[
            SLICES,
            "f(nil) -> nil ; f(cons(x, xs)) -> f(drop(len(cons(x, xs)) div 2, cons(x, xs))) ;",
        ][..],
        &[
            FILTER,
            "above(x, y) -> y >= x ; f(nil) -> nil ; f(cons(x, xs)) -> f(filter(above(x), cons(x, xs))) ;",
        ],
        &[PEANO, "rem(x, y) -> ite(lt(x, y), x, rem(minus(x, y), y)) ;"],
        &[
            CALLER,
            "g(nil) -> nil ; g(cons(x, xs)) -> ite(x = 70001, cons(x, cons(x, xs)), g(xs)) ;",
        ],
        &[
            "outer(n) -> n [n < 7] ; outer(n) -> inner(n, 0) [n >= 7] ;
           inner(n, t) -> outer(t) [n <= 0] ; inner(n, t) -> inner(n div 8, t + n mod 8) [n > 0] ;",
        ],
        &["again(r, x, y) -> r(x, y) /\\ x > y ; start(x, y) -> again(start, x, y) ;"],
        &["again(r, x, y) -> r(x, y) /\\ x > y ; knot(x) -> again(knot, x) ;"],
    ] {
        assert!(prove(rules).is_err(), "{rules:?}");
    }
}

#[test]
fn only_the_bounds_that_are_needed_are_shown() {
    let lines = prove(&[
        "f(nil) -> nil ; f(cons(x, nil)) -> nil ; f(cons(x, cons(y, ys))) -> f(g(cons(x, cons(y, ys)))) ;
         g(nil) -> nil ; g(cons(x, nil)) -> cons(x, nil) ; g(cons(x, cons(y, ys))) -> cons(x + y, g(ys)) ;",
    ]);
    let bound = "  if g(x) gives r, then count_cons(x) + 1 >= 2 * count_cons(r)";
    assert!(lines.as_ref().unwrap().iter().any(|line| line == bound), "{lines:?}");
}

fn length(place: usize) -> Measure {
    Measure::Count("cons".into(), Box::new(Measure::Argument(place)))
}

fn no_longer() -> Vec<Bound> {
    vec![vec![Measure::Apply(Operation::Sub, vec![length(0), length(1)])]]
}

/// Whether the checker lets the length fall along the cycles through `f`, given these `bounds`.
fn accepts(rules: &[&str], bounds: &[(&str, Vec<Bound>)], is_innermost: bool) -> bool {
    let (system, smt, none) = (system(rules), Smt::new(Deadline::never()), Summaries::default());
    let Ok(setting) = Setting::new(&system, &[], is_innermost.then_some(&none), &smt) else {
        return false;
    };
    let all = graph::components(setting.pairs().unwrap());
    let component = all.iter().find(|part| part.symbols().contains("f")).unwrap();
    let method = Method::Ranking([("f".into(), length(0))].into());
    let then = vec![CycleProof { symbols: ["f".into()].into(), method, then: Vec::new() }];
    let sizes = Sizes(bounds.iter().map(|(name, own)| (Name::from(*name), own.clone())).collect());
    CycleProof { symbols: component.symbols(), method: Method::Sizes(sizes), then }
        .covers(&setting, component)
}

fn accepts_no_longer(rules: &[&str]) -> bool {
    accepts(rules, &[("f", Vec::new()), ("g", no_longer())], true)
}

#[test]
fn a_bound_must_hold_rule_by_rule() {
    assert!(accepts_no_longer(&[CALLER, COPY]));
    for g in [
        "g(nil) -> cons(0, nil) ; g(cons(x, xs)) -> g(xs) ;",
        "g(nil) -> nil ; g(cons(x, xs)) -> cons(x, cons(x, g(xs))) ;",
        "g(nil) -> nil ; g(cons(x, xs)) -> ite(x = 70001, cons(x, cons(x, xs)), g(xs)) ;",
        "g(nil) -> nil ; g(cons(x, xs)) -> h(xs) ; h(xs) -> cons(0, cons(0, xs)) ;",
    ] {
        assert!(!accepts_no_longer(&[CALLER, g]), "{g}");
    }
}

#[test]
fn a_bound_must_be_known_and_well_sorted() {
    let with = |bounds| accepts(&[CALLER, COPY], &[("f", Vec::new()), ("g", bounds)], true);
    let no_count = Measure::Count("f".into(), Box::new(Measure::Argument(0)));
    assert!(!with(Vec::new()));
    for odd in [vec![], vec![Measure::Argument(0)], vec![length(2)], vec![no_count]] {
        assert!(!with([no_longer(), vec![odd]].concat()));
    }
    let on = |name| [("f", Vec::new()), ("g", no_longer()), (name, Vec::new())];
    assert!(!accepts(&[CALLER, COPY], &on("cons"), true));
    assert!(!accepts(&[CALLER, COPY], &on("stranger"), true));
    assert!(!accepts(&[CALLER, COPY], &[("f", Vec::new())], true));
}

#[test]
fn a_call_cannot_use_its_own_bound_to_end() {
    // `false` holds of every result of a function that has none.
    assert!(!accepts(&["f(xs) -> cons(0, f(cons(0, xs))) ;"], &[("f", vec![vec![]])], true));
    assert!(!accepts(&["f(xs) -> f(f(cons(0, xs))) ;"], &[("f", vec![vec![]])], true));
}

#[test]
fn every_cycle_must_pass_a_listed_symbol() {
    // `f` never calls `h` on 0, so evaluation from `f` does not meet the endless rule.
    let rules =
        |last| ["f(nil) -> nil ; f(cons(x, xs)) -> h(1, xs) ; h(n, xs) -> f(xs) [n # 0] ;", last];
    assert!(accepts(&rules("h(0, xs) -> nil ;"), &[("f", Vec::new())], true));
    assert!(!accepts(&rules("h(0, xs) -> h(0, xs) ;"), &[("f", Vec::new())], true));
    assert!(!accepts(&[CALLER, COPY], &[("g", no_longer())], true));
}

#[test]
fn nothing_is_known_of_a_function_argument() {
    let through = "f(nil) -> nil ; f(cons(x, xs)) -> call(f, cons(x, xs)) ; call(p, xs) -> p(xs) ;";
    assert!(!accepts(&[through], &[("f", Vec::new())], true));
    let result = "g(xs) -> call(grow, xs) ; call(p, xs) -> p(xs) ; grow(xs) -> cons(0, xs) ;";
    assert!(!accepts_no_longer(&[CALLER, result]));
}

#[test]
fn bounds_need_innermost_evaluation_of_complete_deterministic_rules() {
    assert!(!accepts(&[CALLER, COPY], &[("f", Vec::new()), ("g", no_longer())], false));
    assert!(!accepts_no_longer(&[CALLER, COPY, "g(xs) -> nil ;"]));
    // A stuck call of `g` is no list that a bound could speak of.
    assert!(!accepts_no_longer(&[CALLER, "g(cons(x, xs)) -> xs ;"]));
}

#[test]
fn an_argument_names_a_polymorphic_function_once_and_as_it_was_written() {
    let problem = crate::syntax::fixtures::problem(
        "DATA List(a) = nil | cons(a, List(a));
        RULES len(nil) -> 0; len(cons(x, xs)) -> 1 + len(xs);
        QUERY equivalence len(cons(1, xs)) = len(cons(true, bs))",
    );
    let smt = crate::smt::Smt::new(crate::smt::Deadline::never());
    let state = crate::search::groundwork::start(problem, &smt).unwrap();
    let lines = state.certificate().unwrap().describe(state.system());
    assert_eq!(lines, ["argument 1 of len shrinks to a part of itself"]);
}
