use super::*;
use crate::kernel::checks::Evidence;
use crate::kernel::{Groundwork, Subsystem};

fn start_with(
    rules: &str,
    goal: &str,
    change: impl FnOnce(&mut Groundwork),
) -> Result<ProofState, Refusal> {
    let proof = start(rules, goal);
    let mut groundwork = proof.state.groundwork().clone();
    change(&mut groundwork);
    ProofState::start(proof.state.problem().clone(), groundwork, &proof.smt)
}

#[test]
fn the_kernel_searches_for_nothing_that_the_groundwork_lacks() {
    let holds = |change: fn(&mut Groundwork)| {
        start_with(SUM, "sum(n) -><- loop(n, 0)", change)
            .unwrap()
            .properties()
            .holds(Property::Termination)
    };
    assert!(holds(|_| ()));
    assert!(!holds(|groundwork| *groundwork = Groundwork::default()));
}

#[test]
fn only_a_rule_that_never_applies_can_be_left_out() {
    let rules = "SIGNATURE ok : R ; error : R ; f : Int => R ;
        RULES f(x) -> ok ; f(x) -> error [x > x] ; f(x) -> error [x > 7] ;";
    let without = |dead: &[usize]| {
        let part =
            Subsystem { dead_rules: dead.iter().copied().collect(), evidence: Evidence::default() };
        start_with(rules, "f(n) -><- ok", |groundwork| groundwork.part = Some(part))
    };
    assert_eq!(without(&[1]).unwrap().system().rules().len(), 2);
    assert!(matches!(
        without(&[1, 2]),
        Err(Refusal::Refuted { condition: Condition::NeverApplies, .. })
    ));
}

const ELEMENTS: &str =
    "SIGNATURE nil : List ; cons : Elem * List => List ; cat : List * List => List ;
    RULES cat(nil, ys) -> ys ; cat(cons(x, xs), ys) -> cons(x, cat(xs, ys)) ;";

#[test]
fn a_sort_without_constructors_stands_for_any_set() {
    let mut proof = start(ELEMENTS, "cat(xs, nil) -><- xs");
    assert!(
        Property::RESTRICTIONS.iter().all(|property| proof.state.properties().holds(*property))
    );
    assert_eq!(proof.take(expand("l")).goals().len(), 2);
    let proof = start(ELEMENTS, "cons(x, nil) -><- cons(y, nil)");
    let on = Var::new("x", Sort::user("Elem"));
    refused!(proof, Step::CaseVariable { goal: 0, on }, Refusal::CannotSplit(_));
}

#[test]
fn a_constructor_that_can_build_nothing_makes_no_goal_true() {
    let rules = "SIGNATURE again : Void => Void ; none : Option ; some : Void => Option ;
        keep : Option => Option ; RULES keep(none) -> none ; keep(some(v)) -> some(v) ;";
    let proof = start(rules, "keep(o) -><- none");
    assert!(!proof.state.properties().holds(Property::InhabitedSorts));
}

#[test]
fn generalization_captures_no_bound_index() {
    let proof = start(SUM, "(forall k in [0, 1]. k = k) -><- false");
    let to = proof.equation("(forall k in [0, 1]. k = y) -><- false");
    let with = Substitution::new();
    refused!(
        proof,
        Step::Generalize { goal: 0, to: to.clone(), with },
        Refusal::Refuted { .. } | Refusal::Undecided { .. }
    );
    refused!(
        proof,
        Step::Alter { goal: 0, to },
        Refusal::Refuted { .. } | Refusal::Undecided { .. }
    );
}

#[test]
fn expansion_replaces_the_call_even_if_its_unifier_renumbers_a_conjunction() {
    let rules = "SIGNATURE c : Bool => Box ; f : Box * Bool * Box * Bool => Bool ;
        RULES f(c(z), x, c(x), z) -> true ; f(c(z), x, c(w), v) -> false [not (x = w /\\ z = v)] ;";
    let mut proof = start(rules, "(b /\\ f(u, b, u, p /\\ q)) -><- b");
    proof.take(expand("l.2"));
    assert!(
        proof.state.goals().iter().all(|goal| !proof.state.system().has_call(&goal.equation.left))
    );
}

#[test]
fn no_name_meets_a_variable_of_the_kernel() {
    let mut proof = start("RULES double(x) -> x + x ;", "double(`#1@x` + 1) -><- 0");
    refused!(proof.take(expand("l")), DELETE, Refusal::Refuted { .. });
    let equations = vec![Equation::new(internal(), Term::int(0), Term::bool(true))];
    refused!(proof, Step::Postulate { equations }, Refusal::CannotBeWritten(_));
}

#[test]
fn measure_takes_a_certificate_for_rules_that_had_none() {
    let measure = |certificate| Step::Measure { ranks: Vec::new(), certificate };
    let mut proof = start(SUM, "sum(n) -><- sum(n)");
    let certificate = proof.state.certificate().unwrap();
    refused!(proof, measure(certificate.clone()), Refusal::AlreadyHolds(_));
    refused!(
        start(ENDLESS, "down(n) -><- 0"),
        measure(certificate.clone()),
        Refusal::MayNotTerminate(_)
    );
    let problem = proof.state.problem().clone();
    proof.state = ProofState::start(problem, Default::default(), &proof.smt).unwrap();
    refused!(proof, measure(Default::default()), Refusal::MayNotTerminate(_));
    assert_eq!(proof.take(measure(certificate)).take(DELETE).state.status(), Status::Proved);
}

#[test]
fn pruning_keeps_all_that_an_unspecified_field_may_be() {
    let rules = "SIGNATURE a : S ; b : S ; box : S => Box ; empty : Box ;
        RULES is_a(a) -> true ; is_a(b) -> false ; up(x) -> up(x + 1) ;
        make(x) -> box(a) [x > 0] ; make(x) -> empty [x <= 0] ;";
    let proof = start(rules, "is_a(box.1(make(n))) -><- true");
    assert!(proof.state.groundwork().part.is_some());
    let deduction = proof.deduce(&["is_a(box.1(make(n)))"], &[]);
    refused!(proof, deduction, Refusal::Undecided { .. });
}

#[test]
fn restriction_does_not_hide_a_choice_that_was_made_before_it() {
    let rules = format!("{ENDLESS} pick(x) -> down(x) ; pick(x) -> 1 [x = 7] ;");
    let restricted = |goal: &str, before: &str| {
        let mut proof = start(&rules, goal);
        proof.run(before).run("summarize down(n) requires n >= 0 gives r").then(Proof::restrict);
        proof.state.has_unique_results()
    };
    assert!(!restricted("pick(n) -><- 0 [n >= 0]", "simplify l by pick(x) -> down(x)"));
    assert!(restricted("pick(n) -><- 0 [n > 7]", ""));
}

#[test]
fn extension_adds_no_conversions_to_confluent_rules() {
    let rules = "DATA Unit = unit; RULES f(x) -> g(x); f(x) -> 0; g(x) -> 0;
        pick(x, y) -> x; pick(x, y) -> y;";
    let mut proof = start(rules, "f(n) = 1");
    let mut problem = Problem::clone(proof.state.problem());
    let kept = problem.system.reached_from(problem.system.instances_named("f"));
    (problem.system, problem.written) = (kept.into(), problem.system.clone());
    let whole = crate::search::groundwork::start(problem.clone().into(), &proof.smt).unwrap();
    // The part claims less than is known of the whole, so that no confluence is there to be lost.
    let whole = whole.groundwork().whole.clone();
    let evidence = Evidence { joins: None, ..whole.clone() };
    let part = Some(Subsystem { evidence, ..Subsystem::default() });
    proof.state =
        ProofState::start(problem.into(), Groundwork { whole, part }, &proof.smt).unwrap();
    assert!(proof.state.is_confluent() && !proof.state.properties().holds(Property::Confluence));
    let pick = vec![proof.term("pick(0, 1)").symbol().unwrap().clone()];
    proof.then(|proof| {
        crate::search::groundwork::extension(&proof.state, pick, &proof.smt).unwrap()
    });
    let choice = proof.run("lemma pick(0, 1) = 0").step("simplify l by pick(x:Int, y) -> x");
    refused!(proof, choice, Refusal::NoInductionFits);
}
