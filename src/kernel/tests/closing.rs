use super::*;

fn disprove(proof: &Proof, values: &[(&str, &str)], original: &[(&str, &str)]) -> Step {
    let original = (!original.is_empty()).then(|| (0, proof.values(original)));
    Step::Disprove { goal: 0, values: proof.values(values), original }
}

#[test]
fn deletion_needs_equal_sides_or_an_unsatisfiable_constraint() {
    let mut proof =
        start(SUM, "sum(n) -><- sum(n) ; sum(n) -><- 1 [n < 0 /\\ n > 0] ; sum(n) -><- 1 [n < 0]");
    proof.take(DELETE).take(DELETE);
    refused!(proof, DELETE, Refusal::Refuted { condition: Condition::Unsatisfiable, .. });
}

#[test]
fn eq_deletion_excludes_the_case_of_equal_values() {
    let mut proof = start(SUM, "loop(a, 1) + sum(b) -><- loop(b, 1) + sum(a + 0)");
    proof.take(EQ_DELETE);
    assert_eq!(proof.state.goals()[0].equation.constraint, proof.term("not(a = b /\\ b = a + 0)"));
    refused!(start(SUM, "box(sum(n)) -><- box(n)"), EQ_DELETE, Refusal::NoCommonContext(..));
    refused!(start(SUM, "sum(n) -><- sum(n)"), EQ_DELETE, Refusal::SidesAreEqual);
    refused!(start(UNDEFINED, "x - x -><- 0"), EQ_DELETE, Refusal::NotAValue(_));
    refused!(start(UNDEFINED, "0 -><- x - x"), EQ_DELETE, Refusal::NotAValue(_));
}

#[test]
fn constructor_takes_apart_one_constructor_only() {
    let step = Step::Constructor { goal: 0 };
    assert_eq!(
        start(LISTS, "cons(x, xs) -><- cons(len(xs), nil) [x > 0]").take(step.clone()).goals(),
        ["x -><- len(xs) [x > 0]", "xs -><- nil [x > 0]"]
    );
    for goal in ["sum(a) -><- sum(b)", "sum(a) + sum(b) -><- sum(b) + sum(a)", "box(a) -><- empty"]
    {
        refused!(start(SUM, goal), step, Refusal::NoCommonConstructor);
    }
}

#[test]
fn disprove_gives_a_counterexample_to_the_problems_own_goal() {
    let mut proof = start(SUM, "sum(n) -><- n [n >= 0]");
    proof.take(expand("l")).take(EQ_DELETE).take(DELETE);
    let without_inputs =
        proof.state.apply(&disprove(&proof, &[("n", "2")], &[]), &proof.smt).unwrap();
    assert_eq!(without_inputs.status(), Status::DisprovedIf(Vec::new()));
    refused!(proof, disprove(&proof, &[("n", "2")], &[("n", "1")]), Refusal::SameResult(_));
    refused!(proof, disprove(&proof, &[("n", "1")], &[("n", "2")]), Refusal::SameResult(_));
    let Status::Disproved(found) =
        proof.then(|p| disprove(p, &[("n", "2")], &[("n", "3")])).state.status()
    else {
        panic!("sum(3) is not 3");
    };
    assert_eq!((found.left, found.right), (Term::int(6), Term::int(3)));
}

#[test]
fn disprove_needs_real_inputs_and_real_results() {
    let proof = start(SUM, "sum(n) -><- n [n >= 0]");
    refused!(proof, disprove(&proof, &[], &[]), Refusal::BadInput(_));
    refused!(proof, disprove(&proof, &[("n", "sum(2)")], &[]), Refusal::BadInput(_));
    refused!(proof, disprove(&proof, &[("n", "m")], &[]), Refusal::BadInput(_));
    refused!(proof, disprove(&proof, &[("n", "-1")], &[("n", "-1")]), Refusal::ConstraintNotMet(_));
    let values = proof.values(&[("n", "2")]);
    refused!(
        proof,
        Step::Disprove { goal: 0, original: Some((1, values.clone())), values: values.clone() },
        Refusal::NoSuchGoal { .. }
    );
    let proof = start(UNDEFINED, "sign(x) -><- 1 [x = x]");
    refused!(proof, disprove(&proof, &[("x", "undefined")], &[]), Refusal::BadInput(_));
    let proof = start(PARTIAL, "half(n) -><- 0");
    refused!(proof, disprove(&proof, &[("n", "1")], &[("n", "1")]), Refusal::NoResult { .. });
}

#[test]
fn disprove_needs_the_flag_and_so_confluence() {
    let mut proof = start(SUM, "sum(n) -><- sum(n)");
    proof.then(|p| p.postulate("sum(n) -><- n"));
    refused!(proof, disprove(&proof, &[("n", "2")], &[]), Refusal::Incomplete);
    let mut proof = start(COIN, "toss(n) -><- 0");
    let step = disprove(&proof, &[("n", "-1")], &[("n", "-1")]);
    refused!(proof, step, Refusal::Incomplete);
    assert_eq!(
        proof.take(assume(Property::Confluence)).take(step).state.status(),
        Status::DisprovedIf(vec![Property::Confluence])
    );
}

#[test]
fn rules_that_the_goal_does_not_reach_still_count_for_the_flag() {
    let rules = "SIGNATURE heads : Coin ; tails : Coin ; toss : Coin ; front : Int => Coin ;
        RULES front(x) -> heads ; toss -> heads ; toss -> tails ;";
    assert_eq!(start(rules, "front(x) -><- tails").state.flag(), Flag::Incomplete);
}

#[test]
fn postulate_clears_the_flag_and_completeness_restores_it() {
    let mut proof = start(SUM, "sum(n) -><- n");
    refused!(proof, Step::Completeness, Refusal::AlreadyComplete);
    assert_eq!(proof.then(|p| p.postulate("sum(m) -><- sum(m)")).state.flag(), Flag::Incomplete);
    refused!(proof, Step::Completeness, Refusal::NewGoal(_));
    assert_eq!(proof.take(DELETE).take(Step::Completeness).state.flag(), Flag::Complete);
    refused!(
        start(COIN, "toss(n) -><- 0"),
        Step::Completeness,
        Refusal::Unproved { property: Property::Confluence, .. }
    );
}

#[test]
fn postulate_takes_well_formed_equations_over_the_system() {
    let proof = start(PRUNED, "double(n) -><- 2 * n");
    let postulate = |left: Term, constraint: Term| Step::Postulate {
        equations: vec![Equation::new(left, Term::int(0), constraint)],
    };
    refused!(proof, Step::Postulate { equations: Vec::new() }, Refusal::NothingToProve);
    refused!(proof, postulate(Term::bool(true), Term::bool(true)), Refusal::SortsDiffer(..));
    refused!(proof, postulate(Term::int(0), Term::int(1)), Refusal::NotAConstraint(_));
    refused!(proof, proof.postulate("half(n) -><- 0"), Refusal::UnknownSymbol(_));
}

#[test]
fn eq_deletion_needs_one_context_around_the_values() {
    for goal in [
        "box(n) -><- box(sum(n))",
        "sum(a) + 1 -><- sum(b) * 1",
        "(a = sum(n)) -><- (true = (sum(n) > 0))",
        "(sum(a) > 0 /\\ b > 0) -><- (sum(a) > 0 /\\ b > 1 /\\ c > 0)",
        "(forall k in [0, n]. sum(k) > 0) -><- (forall k in [0, n]. sum(k + 1) > 0)",
    ] {
        let mut proof = start(SUM, "sum(n) -><- n");
        refused!(proof.then(|p| p.postulate(goal)), EQ_DELETE, Refusal::NoCommonContext(..));
    }
}

#[test]
fn disprove_evaluates_the_goal_in_hand_whatever_refutes_the_problem() {
    let mut proof = start(SUM, "sum(n) -><- n");
    refused!(proof, disprove(&proof, &[("n", "1")], &[("n", "2")]), Refusal::SameResult(_));
    proof.then(|p| p.lemma("sum(n) -><- n"));
    refused!(proof, disprove(&proof, &[("n", "1")], &[("n", "1")]), Refusal::SameResult(_));
    let proof = start(SUM, "sum(n) -><- sum(n) ; sum(n) -><- n");
    let values = proof.values(&[("n", "2")]);
    let step = Step::Disprove { goal: 0, original: Some((1, values.clone())), values };
    refused!(proof, step, Refusal::SameResult(_));
}

#[test]
fn an_input_is_a_constructor_term_of_the_system_and_fits_its_variable() {
    let with = |var: Var, input: Term| Step::Disprove {
        goal: 0,
        values: [(var, input)].into(),
        original: None,
    };
    let proof = start(SUM, "sum(n) -><- n");
    let stranger = Term::app(&Symbol::new("stranger", Vec::new(), Sort::Int), Vec::new());
    for input in [proof.term("sum(2)"), stranger] {
        refused!(proof, with(int("n"), input), Refusal::BadInput(_));
    }
    let proof = start(UNDEFINED, "sign(x) -><- undefined [x = x]");
    refused!(proof, with(int("x"), proof.term("undefined")), Refusal::BadInput(_));
}

#[test]
fn a_sort_that_pruning_left_without_constructors_is_any_set() {
    let mut proof = start(&PRUNED.replace("RULES", "nil : List ; RULES"), "double(n) -><- 2 * n");
    proof.then(|p| p.postulate("(xs:List) -><- ys"));
    let split = Step::CaseVariable { goal: 0, on: Var::new("xs", Sort::user("List")) };
    refused!(proof, split, Refusal::CannotSplit(_));
}
