use super::*;

const RECURSE: &str = "sum(x) -> x + sum(x - 1) [x > 0]";
const DRAW: &str =
    "SIGNATURE draw : Int => Int ; RULES draw(x) -> y [0 <= y /\\ y < x] ; draw(x) -> 0 [x <= 0] ;";
const DRAW_RULE: &str = "draw(x) -> y [0 <= y /\\ y < x]";

#[test]
fn rewrites_when_the_constraint_implies_the_guard() {
    let mut proof = start(SUM, "0 -><- sum(n + 1) [n >= 0]");
    proof.then(|p| p.simplify("r", RECURSE, &[]));
    assert_eq!(proof.goals(), ["0 -><- n + 1 + sum(n + 1 - 1) [n >= 0]"]);
}

#[test]
fn needs_a_known_rule_that_matches_and_whose_guard_follows() {
    let proof = start(SUM, "sum(n) -><- loop(n, 0) [n >= 0]");
    refused!(proof, proof.simplify("l", "sum(x) -> 0", &[]), Refusal::UnknownRule(_));
    refused!(proof, proof.simplify("r", RECURSE, &[]), Refusal::NoMatch { .. });
    let Err(Refusal::Refuted { condition, witness, .. }) =
        proof.state.apply(&proof.simplify("l", RECURSE, &[]), &proof.smt)
    else {
        panic!("the guard fails for n = 0");
    };
    assert_eq!((condition, witness[&int("n")].to_string().as_str()), (Condition::Guard, "0"));
}

#[test]
fn an_undecided_guard_supports_no_step() {
    let mut proof = start(
        SUM,
        "sum(x * x * x + y * y * y - z * z * z) -><- 0 [x > 0 /\\ y > 0 /\\ z > 0 /\\ x * x * x + y * y * y >= z * z * z]",
    );
    proof.smt = Smt::new(Deadline::after(std::time::Duration::from_millis(200)));
    refused!(proof, proof.simplify("l", RECURSE, &[]), Refusal::Undecided { .. });
}

#[test]
fn guard_variables_stand_for_values() {
    let proof = start(SUM, "sum(sum(n) * sum(n) + 1) -><- 0");
    refused!(proof, proof.simplify("l", RECURSE, &[]), Refusal::NotAValue(_));
    let proof = start(UNDEFINED, "sign(x * x + 1) -><- 1");
    refused!(proof, proof.simplify("l", "sign(x) -> 1 [x > 0]", &[]), Refusal::NotAValue(_));
}

#[test]
fn values_and_repeated_variables_match_up_to_the_constraint() {
    let rules = "SIGNATURE same : Int * Int => Int ; one : Int => Int ; RULES same(x, x) -> 1 ; one(1) -> 1 ;";
    let mut proof = start(rules, "same(a, b) -><- one(a - b + 1) [a = b]");
    proof
        .then(|p| p.simplify("l", "same(x, x) -> 1", &[]))
        .then(|p| p.simplify("r", "one(1) -> 1", &[]));
    assert_eq!(proof.goals(), ["1 -><- 1 [a = b]"]);
    let proof = start(rules, "same(a, b) -><- same(one(a), one(b)) + one(one(1)) [a <= b]");
    refused!(proof, proof.simplify("l", "same(x, x) -> 1", &[]), Refusal::Refuted { .. });
    refused!(proof, proof.simplify("r.1", "same(x, x) -> 1", &[]), Refusal::NotAValue(_));
    refused!(proof, proof.simplify("r.2", "one(1) -> 1", &[]), Refusal::NotAValue(_));
}

#[test]
fn a_calculation_on_the_left_of_a_rule_matches_nothing() {
    let proof = start(
        "SIGNATURE f : Int => Int ; RULES f(x + 1) -> x ; f(x) -> 0 ; NON-STANDARD",
        "f(n + 1) -><- n",
    );
    refused!(proof, proof.simplify("l", "f(x + 1) -> x", &[("x", "n")]), Refusal::NoMatch { .. });
}

#[test]
fn fresh_variables_take_chosen_values_or_become_logical() {
    let mut proof = start(DRAW, "draw(n) -><- draw(n) [n > 3]");
    proof
        .then(|p| p.simplify("l", DRAW_RULE, &[("y", "n - 1")]))
        .then(|p| p.simplify("r", DRAW_RULE, &[("y", "z")]));
    assert_eq!(proof.goals(), ["n - 1 -><- z [n > 3 /\\ 0 <= z /\\ z < n]"]);
}

#[test]
fn fresh_variables_need_values_that_exist() {
    let proof = start(DRAW, "draw(n) -><- 0 [n >= 0]");
    refused!(proof, proof.simplify("l", DRAW_RULE, &[]), Refusal::Uninstantiated(_));
    refused!(
        proof,
        proof.simplify("l", DRAW_RULE, &[("y", "z")]),
        Refusal::Refuted { .. } | Refusal::Undecided { .. }
    );
    refused!(proof, proof.simplify("l", DRAW_RULE, &[("y", "draw(n)")]), Refusal::NotAValue(_));
    let with = |image: Term| Step::Simplify {
        goal: 0,
        at: at("l"),
        rule: proof.rule(DRAW_RULE),
        with: [(int("y"), image)].into(),
    };
    refused!(proof, with(internal()), Refusal::CannotBeWritten(_));
    refused!(proof, with(Term::var(int("draw"))), Refusal::NotFresh(_));
}

#[test]
fn calculates_to_a_value_an_equal_term_or_a_defined_variable() {
    let calculate = |p: &Proof, position: &str, result: &str| Step::Calculate {
        goal: 0,
        at: at(position),
        result: p.term(result),
    };
    let mut proof = start(SUM, "loop(1 + 1, n + n) -><- sum(n + 1)");
    refused!(
        proof,
        calculate(&proof, "l.1", "3"),
        Refusal::Refuted { condition: Condition::Calculation, .. }
    );
    refused!(proof, calculate(&proof, "l.1", "true"), Refusal::SortsDiffer(..));
    refused!(proof, calculate(&proof, "l.1", "2 + m - m"), Refusal::NotInGoal(_));
    refused!(proof, calculate(&proof, "l.1", "2 + 0 * sum(n)"), Refusal::NotAValue(_));
    refused!(proof, calculate(&proof, "r", "m"), Refusal::NotAValue(_));
    refused!(
        proof,
        Step::Calculate { goal: 0, at: at("r.1"), result: Term::var(int("sum")) },
        Refusal::NotFresh(_)
    );
    proof
        .then(|p| calculate(p, "l.1", "2"))
        .then(|p| calculate(p, "l.2", "2 * n"))
        .then(|p| calculate(p, "r.1", "m"));
    assert_eq!(proof.goals(), ["loop(2, 2 * n) -><- sum(m) [m = n + 1]"]);
    let proof = start(UNDEFINED, "x - x -><- 0");
    refused!(proof, calculate(&proof, "l", "0"), Refusal::NotAValue(_));
}

#[test]
fn a_repeated_variable_compares_values_only() {
    let rules = "SIGNATURE same : Int * Int => Int ; RULES same(x, x) -> 1 ;";
    let proof = start(rules, "same(same(a, a), b) -><- 1");
    refused!(proof, proof.simplify("l", "same(x, x) -> 1", &[]), Refusal::NotAValue(_));
}

#[test]
fn a_calculation_becomes_a_variable_of_the_goal_only_if_they_are_equal() {
    let step =
        |name: &str| Step::Calculate { goal: 0, at: at("l.1"), result: Term::var(int(name)) };
    let mut proof = start(SUM, "sum(n + 1) -><- m [k = 1 + n]");
    refused!(proof, step("m"), Refusal::Refuted { condition: Condition::Calculation, .. });
    assert_eq!(proof.take(step("k")).goals(), ["sum(k) -><- m [k = 1 + n]"]);
}
