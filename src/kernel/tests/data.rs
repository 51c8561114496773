//! Induction on data, and the laws of data types.

use super::*;

const RULES: &str = "DATA List = nil | cons(Int, List); Coin = heads | tails;
    RULES len(nil) -> 0; len(cons(x, xs)) -> 1 + len(xs);
    app(nil, ys) -> ys; app(cons(x, xs), ys) -> cons(x, app(xs, ys));
    flip(heads) -> tails; flip(tails) -> heads;";

#[test]
fn a_hypothesis_serves_the_parts_of_its_data() {
    let mut proof = start(RULES, "len(app(xs, ys)) = len(xs) + len(ys)");
    proof.run("induct xs\ncase xs");
    assert_eq!(proof.state.goals()[0].smaller_terms(0), [proof.term("cons(x, xs')")]);
    proof.run(
        "deduce unfolding app(cons(x, xs'), ys), len(cons(x, xs')), len(cons(x, app(xs', ys))) using H1 with xs := xs'
        deduce unfolding app(nil, ys), len(nil)",
    );
    assert_eq!(proof.state.status(), Status::Proved);
}

#[test]
fn the_variables_are_distinct_data_of_the_goal() {
    let proof = start(RULES, "len(xs) = n [len(ys) > 0]");
    refused!(proof, Step::InductOnData { goal: 0, on: Vec::new() }, Refusal::BadVariables);
    refused!(proof, proof.step("induct xs, xs"), Refusal::BadVariables);
    refused!(proof, proof.step("induct n"), Refusal::NotData(_));
    refused!(proof, proof.step("induct zs"), Refusal::NotInGoal(_));
    assert!(proof.outcome(&proof.step("induct xs, ys")).is_ok());
    let endless = start(&format!("{RULES} spin(xs) -> 1 + spin(xs);"), "spin(app(xs, nil)) = 0");
    refused!(endless, endless.step("induct xs"), Refusal::Unproved { .. });
}

#[test]
fn an_instance_needs_separate_parts_and_a_proper_one() {
    let mut proof = start(RULES, "len(xs) + len(ys) >= 0");
    proof.run("induct xs, ys");
    refused!(proof, proof.step("deduce using H1"), Refusal::NotAPart(_));
    proof.run("case xs");
    let using = |with: &str| {
        proof.step(&format!("deduce unfolding len(cons(x, xs')) using H1 with {with}"))
    };
    for larger in [
        "xs := cons(x, xs')",
        "xs := ys, ys := cons(x, xs')",
        "xs := xs', ys := cons(x, xs')",
        "xs := xs', ys := xs'",
        "xs := xs', ys := app(ys, nil)",
    ] {
        refused!(proof, using(larger), Refusal::NotAPart(_));
    }
    for smaller in ["xs := xs'", "xs := ys, ys := xs'"] {
        assert!(proof.outcome(&using(smaller)).is_ok(), "{smaller}");
    }
}

#[test]
fn expansion_instantiates_the_data_and_generalization_forgets_it() {
    let mut proof = start(RULES, "len(xs) >= 0");
    proof.run("induct xs\nexpand l.1 without hypothesis\ndeduce directly");
    let var = proof.state.goals()[0].smaller_terms(0)[0].args()[1].clone();
    let using = proof.step(&format!("deduce using H1 with xs := {var}"));
    assert!(proof.outcome(&using).is_ok());
    proof.run(&format!("generalize 1 + len({var}) >= 0"));
    refused!(proof, using, Refusal::NotAPart(_));
}

#[test]
fn measures_by_data_and_by_calls_share_no_circle() {
    let mut proof = start(RULES, "len(xs) >= 0; len(ys) > -1");
    proof.run("1: induct xs\n2: induct l.1\n2: expand l.1 without hypothesis\n2: deduce directly");
    let part = proof.state.goals()[1].smaller_terms(1)[0].args()[1].args()[0].clone();
    proof.run(&format!("2: deduce using H1 with xs := {part}\ncase xs"));
    let using =
        |fact: &str| proof.step(&format!("deduce unfolding len(cons(x, xs')) using {fact}"));
    refused!(proof, using("H2 with ys := xs'"), Refusal::NotSmaller(_));
    assert!(proof.outcome(&using("H1 with xs := xs'")).is_ok());
}

#[test]
fn deduce_knows_that_a_constructor_builds_every_value() {
    for (goal, step) in [
        ("c = tails [c # heads]", "deduce directly"),
        ("xs = cons(cons.1(xs), cons.2(xs)) [xs # nil]", "deduce directly"),
        ("flip(c) # c", "deduce unfolding flip(c)"),
        ("xs # cons(1, cons(2, xs))", "deduce directly"),
    ] {
        assert_eq!(start(RULES, goal).run(step).state.status(), Status::Proved, "{goal}");
    }
    let proof = start(RULES, "xs = cons(cons.1(xs), cons.2(xs))");
    refused!(proof, proof.step("deduce directly"), Refusal::Undecided { .. });
}
