use super::*;
use crate::kernel::checks::summaries::{ResultCase, Summary};

fn with_helpers(goal: &str) -> Proof {
    let helpers = "next(x) -> x + 1 ; test(b) -> ite(b, 1, 0) ; first(x, y) -> x + x ;";
    start(&format!("{SUM} {helpers}"), goal)
}

#[test]
fn facts_are_known_and_well_formed() {
    let theorem = "double(k) -><- k + k";
    let mut proof = start(PRUNED, "double(n) -><- 7");
    refused!(proof, proof.deduce(&["double(half(n))"], &[]), Refusal::UnknownSymbol(_));
    proof.then(|p| p.lemma(theorem)).then(|p| p.deduce(&["double(k)"], &[]));
    refused!(proof, proof.deduce(&[], &[("double(n) -><- 7", &[])]), Refusal::UnknownFact(_));
    refused!(
        proof,
        proof.deduce(&[], &[(theorem, &[("k", "half(n)")])]),
        Refusal::UnknownSymbol(_)
    );
    let with = [(int("k"), internal())].into();
    let using = vec![Instance { equation: proof.equation(theorem), with }];
    refused!(
        proof,
        Step::Deduce { goal: 0, unfold: Vec::new(), using },
        Refusal::CannotBeWritten(_)
    );
}

#[test]
fn a_theorem_closes_no_goal_that_only_resembles_it() {
    for (theorem, goal) in [
        ("sum(n) -><- 0 [n <= 0]", "next(n) -><- 0 [n <= 0]"),
        ("box(sum(n)) -><- box(0) [n <= 0]", "n -><- 0 [n <= 0]"),
        ("(0 = sum(n)) -><- true [n <= 0]", "(true = (sum(n) > 0)) -><- true [n <= 0]"),
        (
            "(sum(n) = 0 /\\ n < 1) -><- true [n <= 0]",
            "(sum(n) = 0 /\\ n < 1 /\\ m > 0) -><- true [n <= 0]",
        ),
    ] {
        let mut proof = with_helpers(goal);
        proof.then(|p| p.lemma(theorem)).then(|p| p.deduce(&["sum(n)"], &[]));
        refused!(
            proof,
            proof.deduce(&[], &[(theorem, &[])]),
            Refusal::Undecided { .. } | Refusal::Refuted { .. }
        );
    }
}

#[test]
fn a_sort_without_constructors_makes_no_lemma_true() {
    let rules =
        "SIGNATURE f : Int => Int ; never : Int => Void ; RULES f(x) -> x ; never(x) -> never(x) ;";
    let vacuous = "0 -><- 1 [(z:Void) = z]";
    let mut proof = start(rules, "f(n) -><- n + 1");
    proof.then(|p| p.lemma(vacuous));
    let split = Step::CaseVariable { goal: 0, on: Var::new("z", Sort::user("Void")) };
    refused!(proof, split, Refusal::CannotSplit(_));
    refused!(proof, proof.deduce(&[], &[]), Refusal::Refuted { .. } | Refusal::Undecided { .. });
}

#[test]
fn a_field_of_another_constructor_has_no_known_value() {
    let mut proof = start(SUM, "sum(n) -><- n");
    proof.then(|p| p.postulate("sum(box.1(empty)) -><- 0"));
    refused!(
        proof,
        proof.deduce(&["sum(box.1(empty))"], &[]),
        Refusal::Undecided { .. } | Refusal::Refuted { .. }
    );
}

#[test]
fn summaries_give_no_fact_about_a_bound_variable() {
    let mut proof = start(SUM, "sum(n) -><- n");
    let results = vec![ResultCase { pattern: Term::var(int("r")), holds: proof.term("r >= 0") }];
    let summary = Summary { call: proof.term("sum(x)"), requires: Term::bool(true), results };
    proof.take(Step::Summarize { summaries: vec![summary] });
    let term = proof.term("forall k in [0, n]. sum(k) <= sum(n)");
    let claim = proof.state.deduction(&Term::bool(true), &[], &term);
    assert_eq!(claim.given, proof.term("sum(n) >= 0"));
}

#[test]
fn a_call_of_another_function_is_not_the_measured_call() {
    let claim = "outer(n) -><- 7";
    let mut proof = start(&format!("{SUM} outer(x) -> sum(x) ;"), claim);
    proof.take(induct(&["l"])).take(expand("l"));
    refused!(proof, proof.deduce(&["outer(n)"], &[(claim, &[])]), Refusal::NotSmaller(_));
}

#[test]
fn a_call_on_other_operands_is_not_the_measured_call() {
    for (spent, left_over) in [
        ("test(0 = sum(n))", "test(true = (sum(n) > 0))"),
        ("test(sum(n) > 0 /\\ n > 0 /\\ sum(m) > 0)", "test(sum(n) > 0 /\\ n > 0)"),
    ] {
        let claim = format!("{spent} -><- {left_over}");
        let mut proof = with_helpers(&claim);
        proof.take(induct(&["l", "r"])).then(|p| p.simplify("l", "test(b) -> ite(b, 1, 0)", &[]));
        let outcome = proof.outcome(&proof.deduce(&[], &[(&claim, &[])]));
        assert_eq!(outcome.err(), Some(Refusal::NotSmaller(proof.term(spent))));
    }
}

#[test]
fn naming_a_call_outside_the_measure_does_not_make_it_smaller() {
    let mut proof = with_helpers("next(n) -><- sum(n)");
    proof.take(induct(&["l"])).take(Step::Name { goal: 0, at: at("r"), name: int("r") });
    assert_eq!(proof.state.goals()[0].smaller_terms(0), [proof.term("next(n)")]);
}

#[test]
fn a_variable_that_only_the_measure_has_is_not_fresh() {
    let mut proof = with_helpers("first(sum(n), m) -><- 0");
    proof.take(induct(&["l"])).then(|p| p.simplify("l", "first(x, y) -> x + x", &[]));
    refused!(proof, Step::Name { goal: 0, at: at("l.1"), name: int("m") }, Refusal::NotFresh(_));
}
