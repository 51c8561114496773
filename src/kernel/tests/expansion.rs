use super::*;

#[test]
fn gives_a_goal_for_each_rule() {
    assert_eq!(
        start(SUM, "sum(n) -><- n").take(expand("l")).goals(),
        ["0 -><- n [n <= 0]", "n + sum(n - 1) -><- n [n > 0]"]
    );
    assert_eq!(
        start(LISTS, "x -><- len(ys)").take(expand("r")).goals(),
        ["x -><- 0", "x -><- 1 + len(xs)"]
    );
}

#[test]
fn keeps_the_case_of_a_value_pattern() {
    let rules = "SIGNATURE f : Int => Int ; RULES f(3) -> 1 ; f(y) -> 0 [y # 3] ;";
    assert_eq!(
        start(rules, "f(x) -><- x [x > 0]").take(expand("l")).goals(),
        ["0 -><- x [x > 0 /\\ x # 3]", "1 -><- 3 [3 > 0]"]
    );
    assert_eq!(
        start(rules, "f(x + x) -><- 0").take(expand("l")).goals(),
        ["0 -><- 0 [x + x # 3]", "1 -><- 0 [x + x = 3]"]
    );
}

#[test]
fn logical_variables_are_not_unified_with_constructors() {
    let cases = |goal: &str| {
        start(UNDEFINED, goal)
            .take(assume(Property::QuasiReductivity))
            .take(expand("l"))
            .goals()
            .len()
    };
    assert_eq!(
        (
            cases("sign(x) -><- 0"),
            cases("sign(x) -><- undefined [x = x]"),
            cases("sign(undefined) -><- y")
        ),
        (3, 2, 1)
    );
}

#[test]
fn fresh_variables_are_renamed_apart() {
    let mut proof = start(
        "SIGNATURE next : Int => Int ; RULES next(x) -> y [y = x + 1] ;",
        "next(x) -><- y [y > x]",
    );
    assert_eq!(proof.take(expand("l")).goals(), ["y' -><- y [y > x /\\ y' = x + 1]"]);
}

#[test]
fn needs_a_basic_call_in_a_quasi_reductive_system() {
    let proof = start(SUM, "sum(sum(n)) -><- n + 1");
    refused!(proof, expand("l"), Refusal::NotBasic { .. });
    refused!(proof, expand("r"), Refusal::NotACall(_));
    refused!(
        start(PARTIAL, "half(n) -><- 0"),
        expand("l"),
        Refusal::Unproved { property: Property::QuasiReductivity, .. }
    );
    refused!(
        start(UNDEFINED, "sign(x + 1) -><- 0").take(assume(Property::QuasiReductivity)),
        expand("l"),
        Refusal::NotBasic { .. }
    );
}

#[test]
fn a_hypothesis_rewrites_later_goals() {
    let mut proof = start(SUM, "sum(n + 0) -><- (n * (n + 1)) div 2 [n >= 0]");
    proof.then(|p| p.induce("l")).take(EQ_DELETE).take(DELETE);
    let hypothesis = "sum(v) -> n * (n + 1) div 2 [n >= 0 /\\ v = n + 0]";
    assert_eq!(proof.state.oriented_hypotheses(), [proof.rule(hypothesis)]);
    proof.then(|p| p.simplify("l.2", hypothesis, &[("n", "n - 1")])).take(EQ_DELETE).take(DELETE);
    assert_eq!(proof.state.status(), Status::Proved);
}

#[test]
fn an_oriented_hypothesis_needs_a_proof_of_termination() {
    let unchecked = || Step::Expand { goal: 0, at: at("l"), hypothesis: Hypothesis::Add(None) };
    let mut proof = start(SUM, "loop(x, y) -><- loop(y, x)");
    refused!(proof, proof.induce("l"), Refusal::MayNotTerminate(_));
    assert_eq!(proof.outcome(&unchecked()).unwrap().oriented_hypotheses(), []);
    assert_eq!(
        proof
            .take(assume(Property::Termination))
            .take(unchecked())
            .state
            .oriented_hypotheses()
            .len(),
        1
    );
    refused!(
        start(ENDLESS, "down(n) -><- 0"),
        unchecked(),
        Refusal::Unproved { property: Property::Termination, .. }
    );
}

#[test]
fn a_hypothesis_rooted_in_a_constructor_or_an_operator_may_not_loop() {
    let rules = "SIGNATURE box : Int => Box ; level : Int => Int ; flip : Box => Box ; mirror : Int => Box ; turn : Int => Int ;
        RULES level(x) -> 1 ; flip(box(y)) -> box(2 - y) ; mirror(x) -> flip(box(level(x))) ; turn(x) -> 4 - (level(x) + 1) ;";
    for goal in ["box(level(x)) -><- mirror(x)", "level(x) + 1 -><- turn(x)"] {
        let proof = start(rules, goal);
        refused!(proof, proof.induce("l.1"), Refusal::MayNotTerminate(_));
    }
}

#[test]
fn a_hypothesis_brings_in_only_values() {
    let proof = start(LISTS, "len(nil) -><- len(ys)");
    refused!(proof, proof.induce("l"), Refusal::FreshWithoutValues(_));
    let mut proof = start(UNDEFINED, "sign(y) + (x + 1) -><- 0");
    proof.take(assume(Property::QuasiReductivity));
    refused!(proof, proof.induce("l.1"), Refusal::NotAValue(_));
}

#[test]
fn case_splits_on_a_constraint_over_logical_variables() {
    let case = |p: &Proof, on: &str| Step::CaseConstraint { goal: 0, on: p.term(on) };
    let mut proof = start(SUM, "sum(n) -><- n");
    refused!(proof, case(&proof, "n + 1"), Refusal::NotAConstraint(_));
    refused!(proof, case(&proof, "m > 0"), Refusal::NotInGoal(_));
    assert_eq!(
        proof.then(|p| case(p, "n > 1")).goals(),
        ["sum(n) -><- n [n > 1]", "sum(n) -><- n [n <= 1]"]
    );
    let proof = start(UNDEFINED, "sign(x) -><- 0");
    refused!(proof, case(&proof, "x > 0"), Refusal::NotAValue(_));
    refused!(proof, case(&proof, "sign(x) > 0"), Refusal::Unproved { .. });
}

#[test]
fn case_splits_a_variable_on_its_constructors() {
    let case = |name: &str, sort: Sort| Step::CaseVariable { goal: 0, on: Var::new(name, sort) };
    let mut proof = start(LISTS, "len(ys) -><- x");
    refused!(proof, case("x", Sort::Int), Refusal::CannotSplit(_));
    refused!(proof, case("zs", Sort::user("List")), Refusal::NotInGoal(_));
    assert_eq!(
        proof.take(case("ys", Sort::user("List"))).goals(),
        ["len(cons(x', ys')) -><- x", "len(nil) -><- x"]
    );
    let cases = |goal: &str| {
        start("SIGNATURE unsure : Bool ; id : Bool => Bool ; RULES id(b) -> b ;", goal)
            .take(case("b", Sort::Bool))
            .goals()
            .len()
    };
    assert_eq!((cases("id(b) -><- b"), cases("id(b) -><- unsure [b = b]")), (3, 2));
}

#[test]
fn keeps_the_case_in_which_a_variable_equals_a_calculation_on_itself() {
    let rules = "SIGNATURE box : Int => Box ; f : Box * Int * Box * Int => Int ;
        RULES f(box(h), y, box(y), h) -> 1 ; f(box(h), y, box(z), k) -> 0 [y # z \\/ h # k] ;";
    let goals = start(rules, "f(b, x, b, x * x) -><- 0").take(expand("l")).goals();
    assert_eq!(goals.iter().filter(|goal| goal.starts_with("1 -><- 0")).count(), 1, "{goals:?}");
}

#[test]
fn no_name_in_a_goal_is_captured_by_a_rule() {
    let mut proof = start("SIGNATURE f : Int => Int ; RULES f(x) -> x ;", "f(0) -><- ` x`");
    refused!(proof.take(expand("l")), DELETE, Refusal::Refuted { .. });
}

#[test]
fn leaves_out_the_rules_that_no_constructor_term_matches() {
    for rule in ["f(x + 1) -> 1", "f(g(x)) -> 1"] {
        let rules = format!(
            "SIGNATURE f : Int => Int ; g : Int => Int ; RULES {rule} ; f(x) -> 0 ; g(x) -> 0 ; NON-STANDARD"
        );
        assert_eq!(start(&rules, "f(n) -><- g(0)").take(expand("l")).goals(), ["0 -><- g(0)"]);
    }
}

#[test]
fn leaves_out_a_rule_whose_fresh_variable_has_no_values() {
    let proof = start(LISTS, "len(nil) -><- 1");
    let (system, query) = (&proof.state.problem().system, proof.state.problem().query.clone());
    let rules = [system.rules(), &[proof.rule("len(nil) -> len(ys)")]].concat();
    let problem = Problem::new(System::new(system.symbols().cloned(), rules), query);
    let state = crate::search::groundwork::start(problem.into(), &proof.smt).unwrap();
    assert_eq!(Proof { state, ..proof }.take(expand("l")).goals(), ["0 -><- 1"]);
}

#[test]
fn a_fresh_variable_stays_logical() {
    let mut proof = start(&format!("{UNDEFINED} roll(x) -> y ;"), "roll(n) -><- undefined");
    proof.take(assume(Property::QuasiReductivity)).take(expand("l"));
    assert_eq!(proof.goals(), ["y -><- undefined [y = y]"]);
}
