//! Unknown functions, polymorphism, conditions and partial functions.

use super::*;
use crate::kernel::checks::Evidence;
use crate::kernel::checks::total::Incompletable;
use crate::search::groundwork::{extension, totalization};

const GENERIC: &str = "DATA List(a) = nil | cons(a, List(a)); UNKNOWN op : Int => Int;
    RULES len(nil) -> 0; len(cons(x, xs)) -> 1 + len(xs);
    map(f, nil) -> nil; map(f, cons(x, xs)) -> cons(f(x), map(f, xs));
    same(x) -> x; add(x, y) -> x + y;";
const HEAD: &str = "head(cons(x, xs)) -> x;";

fn disprove(proof: &Proof, inputs: &[(&str, &str)]) -> Step {
    let values = proof.values(inputs);
    Step::Disprove { goal: 0, original: Some((0, values.clone())), values }
}

#[test]
fn an_unknown_function_has_no_cases_and_is_no_constructor() {
    for goal in ["op(x) = op(y)", "f(x:Int) + 0 = f(y)"] {
        let proof = start(GENERIC, goal);
        let call = if goal.starts_with('f') { "l.1" } else { "l" };
        refused!(proof, expand(call), Refusal::UnknownFunction(_));
        refused!(proof, Step::Constructor { goal: 0 }, Refusal::NoCommonConstructor);
    }
    let proof = start(GENERIC, "map(f, xs) = map(add(1), xs)");
    let on = proof.term("f").as_var().unwrap().clone();
    refused!(proof, Step::CaseVariable { goal: 0, on }, Refusal::CannotSplit(_));
}

#[test]
fn nothing_is_deduced_from_a_guess() {
    for goal in ["op(0) = 0", "op(0) != 0", "f(0) = add(1, 0)"] {
        let proof = start(GENERIC, goal);
        let call = if goal.starts_with('f') { "f(0)" } else { "op(0)" };
        assert!(proof.outcome(&proof.deduce(&[call], &[])).is_err(), "{goal}");
    }
    let mut proof = start(GENERIC, "(add)(x, y) = x + y");
    proof.then(|proof| proof.deduce(&["(add)(x, y)", "add(x, y)"], &[]));
    assert_eq!(proof.state.status(), Status::Proved);
}

#[test]
fn disprove_needs_a_table_for_each_function() {
    let proof = start(GENERIC, "op(x) = f(x)");
    let (x, f, op) = (("x", "1"), ("f", "{1 -> 2, _ -> 0}"), ("op", "{5 -> 5, _ -> 0}"));
    refused!(proof, disprove(&proof, &[x, f]), Refusal::NoResult { .. });
    refused!(proof, disprove(&proof, &[("x", "0"), f, op]), Refusal::SameResult(_));
    refused!(
        proof,
        disprove(&proof, &[x, f, ("op", "{5 -> 5, _ -> add(1, 1)}")]),
        Refusal::BadInput(_)
    );
    let state = proof.outcome(&disprove(&proof, &[x, f, op])).unwrap();
    assert!(matches!(state.status(), Status::Disproved(found) if found.inputs.len() == 3));
}

#[test]
fn disprove_compares_no_functions_and_respects_assumptions() {
    let mut proof = start(GENERIC, "len(cons(add(0), nil)) = 1");
    proof.then(|proof| proof.lemma("cons(add(0), nil) ≈ nil"));
    let step = Step::Disprove { goal: 0, values: Substitution::new(), original: None };
    refused!(proof, step, Refusal::ComparesFunctions(_));

    let text =
        "(declare-fun f (Int) Int) (assert (forall ((x Int)) (> (f x) 0))) (prove (> (f 1) 0))";
    let smt = Smt::new(Deadline::never());
    let state = crate::search::groundwork::start(fixtures::problem(text), &smt).unwrap();
    let proof = Proof { state, smt };
    refused!(proof, disprove(&proof, &[("f", "{5 -> 5, _ -> 0}")]), Refusal::RestsOnAssumptions);
    let deduction = proof.deduce(&[], &[("f(x) > 0", &[("x", "1")])]);
    assert_eq!(proof.outcome(&deduction).unwrap().status(), Status::Proved);
}

#[test]
fn an_unknown_result_is_no_smaller_than_anything() {
    for rules in ["f(s(x)) -> f(any(x));", "f(s(x)) -> f(g(x)); g(x) -> any(x);"] {
        let rules =
            format!("DATA Nat = z | s(Nat); UNKNOWN any : Nat => Nat; RULES f(z) -> z; {rules}");
        assert!(!start(&rules, "f(x) = z").state.properties().holds(Property::Termination));
    }
    let compares = "DATA Nat = z | s(Nat); RULES f(true, x) -> f(x = x, x); f(false, x) -> z;";
    assert!(!start(compares, "f(b, x) = z").state.properties().holds(Property::Termination));
}

#[test]
fn a_goal_is_a_theorem_once_only_untouched_goals_are_left() {
    let mut proof =
        start(GENERIC, "same(x) = x; len(xs) = len(xs); len(cons(true, nil)) = same(1)");
    proof.take(Step::Expand { goal: 1, at: at("l"), hypothesis: Hypothesis::Omit });
    proof.take(expand("l")).take(DELETE);
    assert!(proof.state.theorems().is_empty());
    proof.then(|proof| proof.deduce(&["len(nil:List(a))"], &[]));
    proof.then(|proof| proof.deduce(&["len(cons(x, xs))"], &[]));
    let forms = |index: usize| {
        proof.state.theorems()[index].forms().map(|form| form.left.sort().to_string())
    };
    assert_eq!(forms(0).collect::<Vec<_>>(), ["a", "Int"]);
    assert_eq!((proof.state.theorems().len(), proof.goals().len()), (2, 1));
}

#[test]
fn a_theorem_about_one_sort_says_nothing_about_another() {
    let mut proof = start(GENERIC, "same(x:Bool) = x; same(y + 0) = y");
    proof.take(expand("l")).take(DELETE);
    assert!(proof.state.theorems()[0].instances.is_empty());
}

#[test]
fn the_constraint_settles_a_call_or_an_ite() {
    let proof = start(GENERIC, "ite(len(xs) = 0, xs, ys) = xs [len(xs) = 0]");
    let calculate = |position, result| Step::Calculate {
        goal: 0,
        at: at(position),
        result: proof.term(result),
    };
    for (position, result) in [("l", "xs"), ("l.1", "true"), ("l.1.1", "0")] {
        assert!(!proof.outcome(&calculate(position, result)).unwrap().fits_termination());
    }
    refused!(proof, calculate("l", "ys"), Refusal::Undecided { .. } | Refusal::Refuted { .. });
    refused!(proof, calculate("l.1.1", "len(xs) + 0"), Refusal::NotAValue(_));
}

#[test]
fn extension_adds_instances_and_loses_no_property() {
    let mut proof = start(&format!("{GENERIC} {HEAD}"), "len(cons(0, xs)) > 0");
    let symbol = |proof: &Proof, text| vec![proof.term(text).symbol().unwrap().clone()];
    let step =
        |proof: &Proof, text| extension(&proof.state, symbol(proof, text), &proof.smt).unwrap();
    refused!(proof, proof.lemma("len(cons(true, nil)) = 1"), Refusal::UnknownSymbol(_));
    refused!(
        proof,
        step(&proof, "head(xs)"),
        Refusal::Unproved { property: Property::QuasiReductivity, .. }
    );
    let unproved = Step::Extend {
        symbols: symbol(&proof, "len(cons(true, nil))"),
        evidence: Evidence::default(),
    };
    refused!(proof, unproved, Refusal::Unproved { property: Property::Termination, .. });
    let forged = vec![Symbol::new("forged", Vec::new(), Sort::Int)];
    refused!(
        proof,
        Step::Extend { symbols: forged, evidence: Evidence::default() },
        Refusal::UnknownSymbol(_)
    );
    let extend = step(&proof, "len(cons(true, nil))");
    proof.take(extend.clone()).then(|proof| proof.lemma("len(cons(true, nil)) = 1"));
    refused!(proof, extend, Refusal::NothingToAdd);
}

#[test]
fn extension_keeps_oriented_hypotheses_terminating() {
    let mut proof = start(GENERIC, "len(map(add(1), xs)) = len(xs)");
    proof.then(|proof| proof.induce("l.1"));
    let symbols = vec![proof.term("len(cons(true, nil))").symbol().unwrap().clone()];
    let step = extension(&proof.state, symbols, &proof.smt).unwrap();
    assert!(proof.outcome(&step).unwrap().fits_termination());
    std::sync::Arc::make_mut(proof.state.derivation.certificate.as_mut().unwrap()).cycles.clear();
    let endless = proof.rule("same(x:Int) -> same(x + 1)");
    proof.state.derivation.oriented.push(endless);
    refused!(proof, step, Refusal::MayNotTerminate(_));
}

#[test]
fn totalization_asks_that_no_missing_case_is_reached() {
    let mut proof = start(&format!("{GENERIC} {HEAD}"), "head(xs) - head(xs) = 0 [len(xs) > 0]");
    refused!(proof, expand("l.1"), Refusal::Unproved { property: Property::QuasiReductivity, .. });
    let unproved = Step::Totalize { evidence: Evidence::default() };
    refused!(proof, unproved, Refusal::Unproved { property: Property::Termination, .. });
    proof.then(|proof| totalization(&proof.state, &proof.smt).unwrap());
    assert_eq!(proof.goals()[1], "head_is_defined(xs) -><- true [len(xs) > 0]");
    refused!(proof, unproved, Refusal::AlreadyHolds(_));
    assert_eq!(proof.take(expand("l.1")).goals().len(), 3);
}

#[test]
fn totalization_has_side_conditions() {
    let step = Step::Totalize { evidence: Evidence::default() };
    let passed = start(&format!("{GENERIC} {HEAD}"), "len(map(head, xs)) = len(xs)");
    refused!(passed, step, Refusal::StaysPartial(Incompletable::Passed(_)));
    let chosen = start("RULES half(x) -> y [x = y + y];", "half(x) = x");
    refused!(chosen, step, Refusal::StaysPartial(Incompletable::NoCondition(_)));
    refused!(start(UNDEFINED, "sign(x) = 0"), step, Refusal::NotFunctional);
    let mut late = start(PARTIAL, "half(x) = x");
    late.then(|proof| proof.lemma("0 = 0"));
    refused!(late, step, Refusal::TooLateToRestrict);
}

#[test]
fn without_confluence_totalization_leaves_only_evaluation() {
    let mut proof = start("RULES f(x) -> 0 [x > 0]; f(x) -> 1 [x > 1];", "f(x) >= 0 [x > 0]");
    proof.then(|proof| totalization(&proof.state, &proof.smt).unwrap());
    assert!(!proof.state.fits_termination());
    assert!(!proof.outcome(&proof.lemma("f(2) = 0")).unwrap().fits_termination());
}

#[test]
fn no_summary_says_that_every_function_is_a_named_one() {
    let rules = "DATA Box = box(Int => Int);
        RULES inc(x) -> x + 1; pack(f) -> box(f); drop(b, x) -> x; up(x) -> up(x + 1);";
    let mut proof = start(rules, "drop(pack(inc), n) = n");
    refused!(proof, proof.step("summarize pack(f) gives box(inc)"), Refusal::BadSummaries(_));
    proof.run("summarize pack(f) gives box(g)");
}
