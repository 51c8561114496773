use super::*;

const BASE: &str = "sum(n) -><- 0 [n <= 0]";
const BASE_RULE: &str = "sum(x) -> 0 [x <= 0]";
const STOP: &str = "loop(n, 0) -><- sum(n) [n <= 0]";

fn with_theorem(goal: &str) -> Proof {
    let mut proof = start(SUM, goal);
    proof.then(|p| p.lemma(STOP)).then(|p| p.deduce(&["loop(n, 0)", "sum(n)"], &[]));
    proof
}

#[test]
fn a_lemma_starts_without_hypotheses_and_closes_the_goals_that_it_proves() {
    let mut proof = start(SUM, &format!("loop(n, 0) -><- sum(n) ; {BASE}"));
    proof.then(|p| p.induce("l")).then(|p| p.lemma(BASE));
    assert_eq!(
        (proof.state.lemma_depth(), proof.state.hypotheses().len(), proof.goals().len()),
        (1, 0, 1)
    );
    refused!(proof, proof.simplify("l", "loop(n, 0) -> sum(n)", &[]), Refusal::UnknownRule(_));
    proof.then(|p| p.simplify("l", BASE_RULE, &[])).take(DELETE);
    assert_eq!(
        (proof.state.lemma_depth(), proof.state.hypotheses().len(), proof.goals().len()),
        (0, 1, 2)
    );
}

#[test]
fn an_open_lemma_is_no_theorem_and_disprove_gives_up_only_the_lemma() {
    let mut proof = start(SUM, "sum(n) -><- sum(n)");
    proof.then(|p| p.lemma("sum(n) -><- n"));
    refused!(proof, proof.simplify("l", "sum(n) -> n", &[]), Refusal::UnknownRule(_));
    proof.then(|p| Step::Disprove { goal: 0, values: p.values(&[("n", "2")]), original: None });
    assert_eq!(
        (proof.state.status(), proof.state.theorems().len(), proof.goals().len()),
        (Status::Open, 0, 1)
    );
}

#[test]
fn a_theorem_rewrites_in_both_directions() {
    let mut proof = with_theorem("sum(-1) -><- loop(-2, 0) + sum(m)");
    proof.then(|p| p.simplify("l", "sum(n) -> loop(n, 0) [n <= 0]", &[]));
    proof.then(|p| p.simplify("r.1", "loop(n, 0) -> sum(n) [n <= 0]", &[]));
    assert_eq!(proof.goals(), ["loop(-1, 0) -><- sum(-2) + sum(m)"]);
}

#[test]
fn a_theorem_about_constructor_terms_covers_calls_only_under_the_restrictions() {
    let mut proof = start(ENDLESS, "down(n) - down(n) -><- 0");
    proof.then(|p| p.lemma("x - x -><- 0")).take(EQ_DELETE).take(DELETE);
    refused!(proof, proof.simplify("r", "0 -> x - x", &[("x", "n")]), Refusal::Unproved { .. });
    refused!(
        proof,
        Step::Adopt { rule: proof.rule("x - x -> 0"), certificate: None },
        Refusal::Unproved { .. }
    );
}

#[test]
fn adopt_takes_a_theorem_that_reduces_a_call_and_terminates() {
    let adopt = |p: &Proof, rule: &str| Step::Adopt {
        rule: p.rule(rule),
        certificate: p.certificate(&p.rule(rule)),
    };
    let mut proof = with_theorem("sum(n) -><- loop(n, 0)");
    refused!(proof, adopt(&proof, "loop(n, 0) -> sum(n)"), Refusal::UnknownRule(_));
    assert_eq!(
        proof.then(|p| adopt(p, "loop(n, 0) -> sum(n) [n <= 0]")).state.hypotheses().len(),
        1
    );
    refused!(proof, adopt(&proof, "sum(n) -> loop(n, 0) [n <= 0]"), Refusal::MayNotTerminate(_));
    proof.then(|p| p.lemma("sum(n) -><- 0 [n < 0]")).then(|p| p.deduce(&["sum(n)"], &[]));
    refused!(proof, adopt(&proof, "0 -> sum(n) [n < 0]"), Refusal::IrreducibleLeft(_));
    proof.then(|p| p.lemma("sum(n) -><- 0 [sum(n) = 0]")).then(|p| p.deduce(&[], &[]));
    refused!(proof, adopt(&proof, "sum(n) -> 0 [sum(n) = 0]"), Refusal::NotPlain(_));
}

#[test]
fn without_confluence_a_theorem_by_conversion_says_nothing_about_evaluation() {
    let claim = "toss(n) -><- 0 [n >= 0]";
    let mut proof = start(COIN, claim);
    proof.take(induct(&["l"])).evaluating().then(|p| p.lemma(claim));
    proof.then(|p| p.simplify("l", "toss(x) -> 0 [x >= 0]", &[])).take(DELETE);
    assert_eq!((proof.state.theorems().len(), proof.goals().len()), (1, 1));
    refused!(
        proof,
        proof.deduce(&[], &[("toss(m) -><- 0 [m >= 0]", &[("m", "n")])]),
        Refusal::NotSmaller(_)
    );
    refused!(proof, proof.simplify("l", "toss(n) -> 0 [n >= 0]", &[]), Refusal::NoInductionFits);
}

#[test]
fn a_theorem_commits_the_derivation_that_it_rewrites_to_its_reading() {
    let mut proof = start(COIN, "toss(0) -><- 0 * n");
    proof.evaluating().then(|p| p.lemma("toss(0) -><- 0"));
    proof.then(|p| p.simplify("l", "toss(x) -> 0 [x >= 0]", &[])).take(DELETE);
    refused!(proof, proof.simplify("l", "toss(0) -> 0", &[]), Refusal::NoInductionFits);
    let mut proof = start(SUM, "sum(n) -><- n");
    proof.then(|p| p.lemma("box.1(box(n)) -><- n")).then(|p| p.deduce(&[], &[]));
    proof.then(|p| p.simplify("r", "n -> box.1(box(n))", &[]));
    assert!(!proof.state.fits_termination());
}

#[test]
fn a_theorem_brings_no_field_into_a_derivation_by_conversion() {
    let mut proof =
        start(&COIN.replace("RULES", "box : Int => Box ; RULES"), "box(toss(0)) -><- box(n)");
    proof.then(|p| p.simplify("l.1", "toss(x) -> 0 [x >= 0]", &[]));
    proof.then(|p| p.lemma("box.1(box(n)) -><- n")).then(|p| p.deduce(&[], &[]));
    refused!(proof, proof.simplify("r.1", "n -> box.1(box(n))", &[]), Refusal::NoInductionFits);
}
