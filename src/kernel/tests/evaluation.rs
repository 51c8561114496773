use super::*;

const ACCUMULATE: &str = "loop(i, s) -><- s + sum(i)";
const NEXT: &[(&str, &str)] = &[("i", "i - 1"), ("s", "s + i")];

/// The step case of `ACCUMULATE`, measured by the calls at `on`.
fn step_case(on: &[&str]) -> Proof {
    let mut proof = start(SUM, ACCUMULATE);
    proof.take(induct(on)).take(expand("l")).then(|p| p.deduce(&["sum(i)"], &[]));
    proof
}

#[test]
fn proves_an_accumulator_lemma() {
    let mut proof = step_case(&["l"]);
    refused!(
        proof,
        proof.deduce(&["sum(i)"], &[]),
        Refusal::Undecided { condition: Condition::Consequence, .. } | Refusal::Refuted { .. }
    );
    refused!(
        proof,
        proof.deduce(&[], &[(ACCUMULATE, NEXT)]),
        Refusal::Undecided { .. } | Refusal::Refuted { .. }
    );
    assert_eq!(
        proof.then(|p| p.deduce(&["sum(i)"], &[(ACCUMULATE, NEXT)])).state.status(),
        Status::Proved
    );
}

#[test]
fn a_hypothesis_does_not_prove_itself() {
    let claim = "sum(n) -><- 7";
    let mut proof = start(SUM, claim);
    proof.take(induct(&["l"]));
    refused!(proof, proof.deduce(&[], &[(claim, &[])]), Refusal::NotSmaller(_));
    refused!(proof, proof.deduce(&[], &[("sum(n) -><- 8", &[])]), Refusal::UnknownFact(_));
    proof.take(expand("l"));
    refused!(proof, proof.deduce(&["sum(n)"], &[(claim, &[])]), Refusal::NotSmaller(_));
}

#[test]
fn a_hypothesis_is_used_only_where_its_constraint_holds() {
    let claim = "loop(i, s) -><- 0 [s = 0]";
    let mut proof = start(SUM, claim);
    proof.take(induct(&["l"])).take(expand("l")).then(|p| p.deduce(&[], &[]));
    refused!(
        proof,
        proof.deduce(&[], &[(claim, NEXT)]),
        Refusal::Undecided { .. } | Refusal::Refuted { .. }
    );
}

#[test]
fn an_instance_is_smaller_only_if_every_measured_call_is() {
    let mut proof = step_case(&["l", "r.2"]);
    refused!(proof, proof.deduce(&["sum(i)"], &[(ACCUMULATE, NEXT)]), Refusal::NotSmaller(_));
    proof.then(|p| p.simplify("r.2", "sum(x) -> x + sum(x - 1) [x > 0]", &[]));
    refused!(
        proof,
        proof.deduce(&[], &[(ACCUMULATE, &[("i", "i - 1"), ("s", "s")])]),
        Refusal::NotSmaller(_)
    );
    proof.then(|p| Step::Calculate { goal: 0, at: at("l.2"), result: p.term("t") });
    assert_eq!(proof.then(|p| p.deduce(&[], &[(ACCUMULATE, NEXT)])).state.status(), Status::Proved);
}

#[test]
fn one_call_cannot_pay_for_two() {
    let claim = "sum(a) + sum(b) -><- 1";
    let mut proof = start(SUM, claim);
    proof.take(induct(&["l.1", "l.2"])).take(expand("l.1"));
    refused!(proof, proof.deduce(&[], &[(claim, &[("a", "b")])]), Refusal::NotSmaller(_));
}

#[test]
fn a_step_that_copies_a_call_or_leaves_the_measure_alone_is_no_descent() {
    let claim = "twice(sum(n)) -><- twice(0)";
    let mut proof = start(&format!("{SUM} twice(x) -> x + x ;"), claim);
    proof.take(induct(&["l"]));
    for side in ["l", "r"] {
        proof.then(|p| p.simplify(side, "twice(x) -> x + x", &[]));
        assert_eq!(proof.state.goals()[0].smaller_terms(0), [proof.term("twice(sum(n))")]);
        refused!(proof, proof.deduce(&[], &[(claim, &[])]), Refusal::NotSmaller(_));
    }
}

#[test]
fn a_restated_goal_has_nothing_smaller() {
    let mut proof = step_case(&["l"]);
    proof.then(|p| Step::Generalize {
        goal: 0,
        to: p.state.goals()[0].equation.clone(),
        with: Substitution::new(),
    });
    refused!(proof, proof.deduce(&["sum(i)"], &[(ACCUMULATE, NEXT)]), Refusal::NotSmaller(_));
}

#[test]
fn a_goal_outside_the_induction_uses_hypotheses_freely() {
    let mut proof = start(SUM, "loop(n, 0) -><- sum(n)");
    proof.then(|p| p.postulate(ACCUMULATE)).take(induct(&["l"]));
    let using = vec![Instance {
        equation: proof.equation(ACCUMULATE),
        with: proof.values(&[("i", "n"), ("s", "0")]),
    }];
    assert_eq!(
        proof.take(Step::Deduce { goal: 1, unfold: Vec::new(), using }).goals(),
        [ACCUMULATE]
    );
}

#[test]
fn a_measure_is_one_or_more_separate_calls() {
    let proof = start(SUM, "sum(sum(n)) -><- n");
    refused!(proof, induct(&[]), Refusal::BadMeasure);
    refused!(proof, induct(&["l", "l.1"]), Refusal::BadMeasure);
    refused!(proof, induct(&["l.1", "l"]), Refusal::BadMeasure);
    refused!(proof, induct(&["r"]), Refusal::NotACall(_));
}

#[test]
fn name_defines_a_new_variable_as_a_call() {
    let name = |position: &str, name: Var| Step::Name { goal: 0, at: at(position), name };
    let mut proof = start(SUM, "sum(sum(n)) -><- sum(n) + n");
    refused!(proof, name("l.1", int("n")), Refusal::NotFresh(_));
    refused!(proof, name("l.1", Var::new("b", Sort::Bool)), Refusal::SortsDiffer(..));
    refused!(proof, name("r", int("r")), Refusal::NotACall(_));
    assert_eq!(proof.take(name("l.1", int("r"))).goals(), ["sum(r) -><- r + n [r = sum(n)]"]);
    assert!(!proof.state.fits_termination());
}

#[test]
fn an_unfolding_allows_every_rule_and_every_fresh_value() {
    let proof = start(COIN, "toss(0) -><- 0");
    refused!(
        proof,
        proof.deduce(&["toss(0)"], &[]),
        Refusal::Undecided { .. } | Refusal::Refuted { .. }
    );
    refused!(proof, proof.deduce(&["1 + 1"], &[]), Refusal::NotACall(_));
    let proof = start("SIGNATURE roll : Int => Int ; RULES roll(x) -> y ;", "roll(x) -><- y");
    refused!(
        proof,
        proof.deduce(&["roll(x)"], &[]),
        Refusal::Undecided { .. } | Refusal::Refuted { .. }
    );
    let mut proof = start(LISTS, "len(cons(x, ys)) -><- 1 + len(ys) ; len(ys) -><- 0");
    proof.then(|p| p.deduce(&["len(cons(x, ys))"], &[]));
    refused!(
        proof,
        proof.deduce(&["len(ys)"], &[]),
        Refusal::Undecided { .. } | Refusal::Refuted { .. }
    );
}

#[test]
fn a_ground_call_unfolds_to_its_result() {
    let mut proof = start(SUM, "sum(100) -><- 5050 ; sum(100) -><- 5051");
    proof.then(|p| p.deduce(&["sum(100)"], &[]));
    refused!(
        proof,
        proof.deduce(&["sum(100)"], &[]),
        Refusal::Undecided { .. } | Refusal::Refuted { .. }
    );
}

#[test]
fn evaluation_needs_total_functions() {
    let overlapping = "SIGNATURE f : Int => Int ; g : Int => Int ; RULES f(x) -> 0 ; g(x) -> 0 ; f(g(x)) -> 0 ; NON-STANDARD";
    for step in [
        induct(&["l"]),
        Step::Name { goal: 0, at: at("l"), name: int("r") },
        Step::Deduce { goal: 0, unfold: Vec::new(), using: Vec::new() },
    ] {
        refused!(
            start(ENDLESS, "down(n) -><- down(n)"),
            step,
            Refusal::Unproved { property: Property::Termination, .. }
        );
        refused!(
            start(PARTIAL, "half(n) -><- half(n)"),
            step,
            Refusal::Unproved { property: Property::QuasiReductivity, .. }
        );
        refused!(
            start(overlapping, "f(n) -><- f(n)").take(assume(Property::Termination)),
            step,
            Refusal::NotFunctional
        );
        refused!(
            start(UNDEFINED, "sign(n) -><- sign(n)").take(assume(Property::QuasiReductivity)),
            step,
            Refusal::NotFunctional
        );
    }
}

#[test]
fn evaluation_does_not_choose_among_rules() {
    let heads = |p: &Proof| p.simplify("l", "toss(x) -> 0 [x >= 0]", &[]);
    assert_eq!(
        start(COIN, "toss(n) -><- 0 [n > 0]").evaluating().then(heads).goals(),
        ["0 -><- 0 [n > 0]"]
    );
    let mut proof = start(COIN, "toss(n) -><- 0 [n >= 0]");
    refused!(proof.evaluating(), heads(&start(COIN, "0 -><- toss(0)")), Refusal::NoInductionFits);
    let mut proof = start("SIGNATURE roll : Int => Int ; RULES roll(x) -> y ;", "roll(n) -><- 0");
    proof.evaluating();
    refused!(proof, proof.simplify("l", "roll(x) -> y", &[("y", "0")]), Refusal::NoInductionFits);
}

#[test]
fn an_unevaluated_argument_may_yet_fit_another_rule() {
    let rules = "SIGNATURE pick : Int => Int ; RULES pick(x) -> 0 ; pick(0) -> 1 ;";
    let mut proof = start(rules, "pick(pick(n)) -><- 0");
    proof.evaluating();
    refused!(proof, proof.simplify("l", "pick(x) -> 0", &[]), Refusal::NoInductionFits);
}
