//! The partial meaning.

use super::*;

const RULES: &str = "RULES down(x) -> 0 [x = 0]; down(x) -> down(x - 1) [x # 0];
    up(x) -> 1 + up(x); first(x, y) -> x;
    f(x) -> up(x) [x < 0]; f(x) -> x [x >= 0];
    sum(x) -> 0 [x <= 0]; sum(x) -> x + sum(x - 1) [x > 0];";

/// The further goal keeps all functions among the rules.
fn partial(goal: &str) -> Proof {
    let mut proof = start(RULES, &format!("{goal}; first(down(k), f(k)) = sum(k)"));
    proof.run("partial");
    proof
}

fn is_not_shown(proof: &Proof, command: &str) -> bool {
    let outcome = proof.outcome(&proof.step(command));
    matches!(outcome, Err(Refusal::Undecided { .. } | Refusal::Refuted { .. }))
}

#[test]
fn an_induction_shows_the_result_of_every_call_that_ends() {
    let mut proof = start(ENDLESS, "down(n) = 0");
    refused!(proof, induct(&["l"]), Refusal::Unproved { .. });
    proof.run("partial\nlemma\ninduct l\nexpand l without hypothesis\ndeduce directly");
    proof.run("deduce using H1 with n := n - 1");
    assert_eq!(proof.state.status(), Status::Proved);
    assert!(proof.state.is_partial() && proof.state.theorems()[0].is_partial);
}

#[test]
fn it_is_the_first_step_and_needs_all_but_termination() {
    let step = Step::Partial { certificate: Default::default() };
    refused!(start(SUM, "sum(n) = n"), step, Refusal::AlreadyHolds(_));
    let stuck = start("RULES f(x) -> f(x + 1) [x > 0];", "f(n) = 0");
    refused!(stuck, step, Refusal::Unproved { property: Property::QuasiReductivity, .. });
    for first in ["partial", "case n > 0", "lemma", "assume termination"] {
        refused!(start(ENDLESS, "down(n) = 0").run(first), step, Refusal::TooLateForPartial);
    }
}

#[test]
fn a_function_ends_only_by_a_valid_certificate() {
    let proof = start(RULES, "down(n) = sum(n)");
    let Step::Partial { mut certificate } = proof.step("partial") else { unreachable!() };
    certificate.cycles[0].symbols = ["down".into()].into();
    refused!(proof, Step::Partial { certificate }, Refusal::MayNotTerminate(_));
    let mut proof = partial("n = n");
    proof.run("lemma sum(1) = 1\ndeduce unfolding sum(1)");
    assert!(!proof.state.theorems()[0].is_partial);
}

#[test]
fn the_unfolding_of_a_call_that_may_not_end_proves_nothing() {
    assert!(is_not_shown(&partial("n = 0"), "deduce unfolding up(n)"));
    assert!(is_not_shown(&partial("f(n) = 0"), "deduce unfolding f(n), up(n)"));
    assert!(is_not_shown(&partial("n = 0"), "deduce unfolding first(n, up(n)), up(n)"));
    partial("f(n) = n").run("deduce unfolding f(n), up(n)");
}

#[test]
fn a_theorem_or_a_summary_serves_only_calls_that_end() {
    let mut proof = partial("n = 0");
    proof.run("lemma 0 = 1 + 0 * up(m)\ndeduce unfolding up(m)");
    assert!(is_not_shown(&proof, "deduce using T1 with m := n"));
    refused!(proof, proof.step("simplify r by T1 with m := n"), Refusal::MayNotEnd(_));
    let mut proof = partial("n = 0");
    proof.run("summarize up(x) gives r [r # r]");
    assert!(is_not_shown(&proof, "deduce unfolding up(n)"));
}

#[test]
fn no_step_brings_in_a_call_that_may_not_end() {
    let proof = partial("down(n) = n");
    for command in [
        "case up(n) > 0",
        "generalize down(n) = n [up(n) = up(n)]",
        "alter [down(n + 1) = down(n + 1)]",
    ] {
        refused!(proof, proof.step(command), Refusal::MayNotEnd(_));
    }
    for command in ["case down(n) > 0", "case sum(n) > 0"] {
        assert!(proof.outcome(&proof.step(command)).is_ok(), "{command}");
    }
}

#[test]
fn no_call_comes_out_of_a_quantifier() {
    let proof = partial("(forall k in [1, 0]. up(n) = up(n)) -><- true");
    let result = proof.state.goals()[0].equation.left.args()[2].clone();
    refused!(proof, Step::Calculate { goal: 0, at: at("l"), result }, Refusal::NotAValue(_));
}

#[test]
fn the_rules_stay_and_nothing_rests_on_their_termination() {
    let proof = partial("down(n) = 0");
    let certificate = termination::Certificate::default();
    for step in [
        proof.step("define g(x) -> x"),
        assume(Property::Termination),
        Step::Restrict { evidence: Default::default() },
        Step::Extend { symbols: Vec::new(), evidence: Default::default() },
        Step::Measure { ranks: Vec::new(), certificate: certificate.clone() },
        Step::Expand { goal: 0, at: at("l"), hypothesis: Hypothesis::Add(Some(certificate)) },
    ] {
        refused!(proof, step, Refusal::NotWhenPartial);
    }
}
