use super::*;

const NAT: &str = "SIGNATURE z : Nat ; s : Nat => Nat ;
    RULES plus(z, y) -> y ; plus(s(x), y) -> s(plus(x, y)) ;
    zero(z) -> z ; zero(s(x)) -> zero(x) ; even(z) -> true ; even(s(x)) -> not even(x) ;";
const SWAP: &str = "plus(x, y) -> plus(y, x)";

/// Expansion with a hypothesis that is not oriented.
fn assuming(goal: usize, position: &str) -> Step {
    Step::Expand { goal, at: at(position), hypothesis: Hypothesis::Add(None) }
}

impl Proof {
    fn rewrite(&self, goal: usize, position: &str, rule: &str) -> Step {
        Step::Simplify { goal, at: at(position), rule: self.rule(rule), with: Substitution::new() }
    }

    fn with_zero_lemma(&mut self) -> &mut Self {
        self.then(|p| p.lemma("zero(x) -><- z")).take(assuming(0, "l")).take(DELETE);
        self.then(|p| p.rewrite(0, "l", "zero(x) -> z")).take(DELETE)
    }
}

#[test]
fn a_goal_that_cannot_be_oriented_rewrites_its_smaller_cases() {
    let mut proof = start(NAT, "plus(x, y) -><- plus(y, x)");
    proof.take(assuming(0, "l"));
    assert_eq!(proof.goals()[1], "s(plus(x, y)) -><- plus(y, s(x))");
    refused!(proof, proof.rewrite(0, "r", SWAP), Refusal::NotSmaller(_));
    refused!(proof, proof.rewrite(1, "r", SWAP), Refusal::NotSmaller(_));
    proof.then(|p| p.rewrite(1, "l.1", SWAP));
    assert_eq!(proof.goals()[1], "s(plus(y, x)) -><- plus(y, s(x))");
}

#[test]
fn a_hypothesis_that_is_not_oriented_needs_evaluation() {
    refused!(start(ENDLESS, "down(n) -><- 0"), assuming(0, "l"), Refusal::Unproved { .. });
    let mut proof = start(UNDEFINED, "sign(n) -><- sign(n)");
    refused!(
        proof.take(assume(Property::QuasiReductivity)),
        assuming(0, "l"),
        Refusal::NotFunctional
    );
    let mut proof = start(COIN, "toss(n) -><- toss(m) [n >= 0]");
    proof.then(|p| p.rewrite(0, "l", "toss(x) -> 0 [x >= 0]"));
    refused!(proof, assuming(0, "r"), Refusal::NoInductionFits);
}

#[test]
fn an_oriented_hypothesis_mixes_with_theorems_where_it_is_smaller() {
    let mut proof = start(NAT, "plus(x, zero(y)) -><- x");
    proof.with_zero_lemma().then(|p| p.lemma("plus(x, z) -><- x"));
    proof.then(|p| p.induce("l"));
    assert_eq!(proof.state.hypotheses()[0].label, "H1b");
    proof.then(|p| p.rewrite(1, "l.1", "plus(x, z) -> x"));
    assert!(proof.state.fits_termination());
    proof.then(|p| p.lemma("plus(z, y) -><- y")).then(|p| p.deduce(&["plus(z, y)"], &[]));
    assert!(!proof.then(|p| p.rewrite(1, "r", "y -> plus(z, y)")).state.fits_termination());
}

#[test]
fn a_use_that_only_termination_allows_rules_out_evaluation() {
    let mut proof = start(NAT, "zero(x) -><- z ; even(zero(x)) -><- true");
    proof.then(|p| p.lemma("even(z) -><- true")).then(|p| p.deduce(&["even(z)"], &[]));
    proof.then(|p| p.induce("l")).take(DELETE).take(expand("l")).take(DELETE);
    proof.then(|p| Step::Generalize {
        goal: 0,
        to: p.equation("zero(y) -><- z"),
        with: Substitution::new(),
    });
    proof.then(|p| p.rewrite(0, "l", "zero(x) -> z")).take(DELETE);
    refused!(proof, proof.rewrite(0, "r", "true -> even(z)"), Refusal::NoInductionFits);
    refused!(proof, proof.postulate("x -><- x [even(x)]"), Refusal::NoInductionFits);
}

#[test]
fn hypotheses_rest_on_each_other_in_a_circle_only_by_smaller_instances() {
    let mut proof = start(NAT, "zero(x) -><- s(z) ; plus(z, zero(y)) -><- s(z)");
    proof.take(induct(&["l"])).take(Step::Induct { goal: 1, on: vec![at("l.2")] });
    let by = |p: &Proof, goal, call: &str, fact: &str, with: &str| Step::Deduce {
        goal,
        unfold: vec![p.equation(&format!("{call} -><- z")).left],
        using: vec![Instance {
            equation: p.equation(fact),
            with: [(
                p.equation(fact).vars().pop_first().unwrap(),
                p.equation(&format!("{} -><- z", with)).left,
            )]
            .into(),
        }],
    };
    proof.then(|p| by(p, 1, "plus(z, zero(y))", "zero(x) -><- s(z)", "y"));
    refused!(
        proof,
        by(&proof, 0, "plus(z, zero(x))", "plus(z, zero(y)) -><- s(z)", "x"),
        Refusal::NotSmaller(_)
    );
}

#[test]
fn a_variable_that_the_goal_loses_is_not_mistaken_for_a_new_one() {
    let mut proof = start(NAT, "plus(zero(x), plus(y, y)) -><- s(z)");
    proof.with_zero_lemma();
    proof.take(assuming(0, "l.1")).then(|p| p.rewrite(1, "l.1", "zero(x) -> z"));
    assert_eq!(proof.state.goals()[1].smaller_terms(0), []);
}

#[test]
fn an_inner_induction_does_not_make_the_outer_hypothesis_smaller() {
    let claim = "plus(zero(x), zero(y)) -><- s(z)";
    let mut proof = start(NAT, claim);
    proof.take(induct(&["l.1"])).take(expand("l.2"));
    let rule = claim.replace("-><-", "->");
    refused!(proof, proof.rewrite(1, "l", &rule), Refusal::NotSmaller(_));
    // As a case of an induction on the second call, the same instance is smaller.
    proof = start(NAT, claim);
    proof.take(induct(&["l.1"])).take(assuming(0, "l.2")).then(|p| p.rewrite(1, "l", &rule));
    assert_eq!(proof.goals()[1], "s(z) -><- s(z)");
}

#[test]
fn a_condition_with_calls_becomes_a_goal() {
    let lemma = "even(s(x)) -><- false [even(x)]";
    let mut proof = start(NAT, "even(s(plus(y, y))) -><- false");
    proof.then(|p| p.lemma(lemma)).then(|p| p.deduce(&["even(s(x))"], &[]));
    proof.then(|p| p.rewrite(0, "l", "even(s(x)) -> false [even(x)]"));
    assert_eq!(proof.goals(), ["even(plus(y, y)) -><- true", "false -><- false"]);
    assert_eq!(proof.state.flag(), Flag::Incomplete);
    proof.then(|p| p.lemma("even(s(y)) -><- even(z) [even(y)]"));
    proof.then(|p| p.rewrite(0, "l", "even(s(x)) -> false [even(x)]"));
    assert_eq!(proof.goals(), ["false -><- even(z) [even(y)]"]);
}

#[test]
fn a_guard_of_r_may_speak_of_calls_only_under_evaluation_and_only_if_it_follows() {
    let mut proof = start(SUM, "sum(sum(n)) -><- 0");
    let stop = |p: &Proof| p.rewrite(0, "l", "sum(x) -> 0 [x <= 0]");
    refused!(proof, stop(&proof), Refusal::NotAValue(_));
    proof
        .then(|p| Step::CaseConstraint { goal: 0, on: p.term("sum(n) <= 0") })
        .then(stop)
        .take(DELETE);
    refused!(proof, stop(&proof), Refusal::Undecided { .. } | Refusal::Refuted { .. });
}
