use super::*;
use crate::kernel::checks::summaries::{ResultCase, Summary};

fn generalize(proof: &Proof, to: &str) -> Step {
    Step::Generalize { goal: 0, to: proof.equation(to), with: Substitution::new() }
}

fn alter(proof: &Proof, to: &str) -> Step {
    Step::Alter { goal: 0, to: proof.equation(to) }
}

/// The summary of `call` for which the result `r` satisfies `holds`.
fn summarize(proof: &Proof, call: &str, requires: &str, holds: &str) -> Step {
    let results = vec![ResultCase { pattern: Term::var(int("r")), holds: proof.term(holds) }];
    Step::Summarize {
        summaries: vec![Summary {
            call: proof.term(call),
            requires: proof.term(requires),
            results,
        }],
    }
}

#[test]
fn generalization_covers_every_instance_and_clears_the_flag() {
    let mut proof = start(SUM, "loop(n, 0) -><- 0 + sum(n) [n > 5]");
    refused!(proof, generalize(&proof, "sum(n) -><- s"), Refusal::NoMatch { .. });
    refused!(
        proof,
        generalize(&proof, "loop(i, s) -><- s + sum(i) [i > 6]"),
        Refusal::Refuted { condition: Condition::CoversGoal, .. }
    );
    refused!(proof, generalize(&proof, "loop(i, i) -><- s + sum(i)"), Refusal::Refuted { .. });
    proof.then(|p| generalize(p, "loop(i, s) -><- s + sum(k + 1) [i = k + 1 /\\ k > j /\\ j > 0]"));
    assert_eq!((proof.goals().len(), proof.state.flag()), (1, Flag::Incomplete));
}

#[test]
fn generalization_over_calls_needs_equal_calls_and_the_restrictions() {
    let mut proof = start(SUM, "sum(x) + 1 -><- 1 + sum(y) [x <= y /\\ y <= x + 1]");
    refused!(
        proof,
        generalize(&proof, "r + 1 -><- 1 + r"),
        Refusal::Undecided { .. } | Refusal::Refuted { .. }
    );
    refused!(
        proof,
        generalize(&proof, "r + 1 -><- 1 + q [r >= 0]"),
        Refusal::Undecided { .. } | Refusal::Refuted { .. }
    );
    proof = start(SUM, "box(sum(x)) -><- box(sum(y)) [x = y]");
    assert_eq!(
        proof.then(|p| generalize(p, "box(r) -><- box(r)")).take(DELETE).state.status(),
        Status::Proved
    );
    let proof = start(ENDLESS, "down(n) - down(n) -><- 0");
    refused!(
        proof,
        generalize(&proof, "r - r -><- 0"),
        Refusal::Unproved { property: Property::Termination, .. }
    );
}

#[test]
fn generalization_hints_speak_of_the_goal() {
    let proof = start(SUM, "sum(n) -><- 0 [n < 0]");
    let with = |with: Substitution| Step::Generalize {
        goal: 0,
        to: proof.equation("sum(n) -><- 0 [n < k /\\ k <= 1]"),
        with,
    };
    assert!(proof.state.apply(&with(proof.values(&[("k", "n + 1")])), &proof.smt).is_ok());
    refused!(proof, with(proof.values(&[("k", "m")])), Refusal::NotInGoal(_));
    refused!(proof, with([(int("k"), internal())].into()), Refusal::CannotBeWritten(_));
    let proof = start(LISTS, "len(xs) -><- n");
    refused!(
        proof,
        generalize(&proof, "len(xs) -><- n [len(ys) >= 0]"),
        Refusal::Uninstantiated(_)
    );
}

#[test]
fn alter_keeps_the_instances_and_the_flag() {
    let mut proof = start(SUM, "sum(n) -><- m [n > k /\\ k > 0 /\\ m = 3]");
    refused!(
        proof,
        alter(&proof, "sum(n) -><- m [n > 2 /\\ m = 3]"),
        Refusal::Refuted { condition: Condition::CoversGoal, .. }
    );
    refused!(
        proof,
        alter(&proof, "sum(n) -><- m [n > 1]"),
        Refusal::Refuted { condition: Condition::CoveredByGoal, .. }
    );
    proof.then(|p| alter(p, "sum(n) -><- 3 [n >= 2]"));
    assert_eq!(
        (proof.goals(), proof.state.flag()),
        (vec!["sum(n) -><- 3 [n >= 2]".to_string()], Flag::Complete)
    );
}

#[test]
fn a_variable_that_may_be_no_value_neither_becomes_logical_nor_stops_being_so() {
    let proof = start(UNDEFINED, "sign(x) -><- 0");
    refused!(proof, generalize(&proof, "sign(x) -><- 0 [x = x]"), Refusal::NotAValue(_));
    let proof = start(UNDEFINED, "sign(x) -><- sign(undefined) [x = x]");
    refused!(proof, alter(&proof, "sign(x) -><- sign(undefined)"), Refusal::NotAValue(_));
}

#[test]
fn abstract_replaces_a_call_by_what_its_summary_allows() {
    let step = |position: &str| Step::Abstract { goal: 0, at: at(position) };
    let mut proof = start(SUM, "abs(sum(n)) -><- sum(n) [n >= 1] ; sum(sum(n)) -><- sum(n)");
    refused!(proof, summarize(&proof, "sum(x)", "true", "r > 0"), Refusal::BadSummaries(_));
    proof.then(|p| summarize(p, "sum(x)", "x >= 0", "r >= x")).take(step("r"));
    assert_eq!(
        proof.state.goals()[0].equation,
        proof.equation("abs(r) -><- r [n >= 1 /\\ r >= n]")
    );
    assert_eq!(proof.take(EQ_DELETE).take(DELETE).state.flag(), Flag::Incomplete);
    refused!(proof, step("l"), Refusal::NotBasic { .. });
    refused!(proof, step("r"), Refusal::Refuted { condition: Condition::Precondition, .. });
    refused!(start(ENDLESS, "down(n) -><- 0"), step("l"), Refusal::Unproved { .. });
}

#[test]
fn restriction_makes_a_loop_terminate_from_the_goal() {
    let mut proof = start(ENDLESS, "down(n) -><- 0 [n >= 0]");
    refused!(proof, summarize(&proof, "down(x)", "x >= 1", "true"), Refusal::BadSummaries(_));
    proof.then(|p| summarize(p, "down(x)", "true", "true"));
    refused!(proof, proof.restrict(), Refusal::Unproved { property: Property::Termination, .. });
    proof.then(|p| summarize(p, "down(x)", "x >= 0", "r = 0")).then(Proof::restrict);
    refused!(proof, proof.restrict(), Refusal::TooLateToRestrict);
    assert_eq!(proof.then(|p| p.deduce(&[], &[])).state.status(), Status::Proved);
}

#[test]
fn restriction_needs_the_goals_calls_to_be_covered_confluence_and_a_fresh_start() {
    let mut proof = start(ENDLESS, "down(n) -><- 0 [n >= -1]");
    proof.then(|p| summarize(p, "down(x)", "x >= 0", "true"));
    refused!(proof, proof.restrict(), Refusal::BadSummaries(_));
    let proof = start(COIN, "toss(n) -><- 0");
    refused!(proof, proof.restrict(), Refusal::Unproved { property: Property::Confluence, .. });
    let openings: [fn(&Proof) -> Step; 3] = [
        |p| p.induce("l"),
        |p| p.lemma("0 -><- 0"),
        |_| Step::Induct { goal: 0, on: vec![at("l")] },
    ];
    for opening in openings {
        refused!(
            start(SUM, "sum(n) -><- n").then(opening),
            proof.restrict(),
            Refusal::TooLateToRestrict
        );
    }
    refused!(
        start(SUM, "sum(n) -><- n").then(|p| p.lemma("0 -><- 0")).take(DELETE),
        proof.restrict(),
        Refusal::TooLateToRestrict
    );
}

#[test]
fn a_restated_goal_is_checked_like_any_new_equation() {
    let proof = start(ENDLESS, "down(n) -><- 0");
    let to = "down(n) -><- 0 [down(n) = down(n)]";
    refused!(proof, generalize(&proof, to), Refusal::Unproved { .. });
    refused!(proof, alter(&proof, to), Refusal::Unproved { .. });
}
