use super::examples::*;
use super::{DeadEnd, StrategyRun, search};
use crate::kernel::{Flag, ProofState, Status, Step};
use crate::search::Scope;
use crate::smt::{Deadline, Smt};
use crate::syntax::fixtures;

const FACTORIAL_GOAL: &str = "factrec(n) -><- factiter(n) [n >= 1]";
/// The loop counts down, so no generalization of initial values fits the recursion.
const COUNTDOWN: &str = "
    sum(x) -> return(0) [x <= 0];
    sum(x) -> add(x, sum(x - 1)) [x > 0];
    add(x, return(y)) -> return(x + y);
    twice(x) -> loop(x, 0);
    loop(x, s) -> loop(x - 1, s + 2 * x) [x > 0];
    loop(x, s) -> return(s div 2) [x <= 0];";

fn run(state: &ProofState, scope: Scope, budget: usize) -> (StrategyRun, ProofState) {
    let smt = smt();
    let report = search(state, scope, budget, &smt, &|_| {});
    let end = replay(state, &report.steps, &smt);
    (report, end)
}

#[track_caller]
fn proves(rules: &str, goal: &str) -> StrategyRun {
    let (report, end) = run(&start(rules, goal, &smt()), Scope::AllGoals, 300);
    assert_eq!(end.status(), Status::Proved, "{:?}", report.impasse);
    report
}

fn generalization(report: &StrategyRun) -> &crate::system::Equation {
    let mut found = report.steps.iter().filter_map(|step| match step {
        Step::Generalize { to, .. } => Some(to),
        _ => None,
    });
    found.next().unwrap()
}

#[test]
fn proves_the_examples_of_the_paper() {
    proves(FACTORIAL, FACTORIAL_GOAL);
    proves(FACTORIAL, "factiter(n) -><- factrec(n)");
    proves(SUM, "up(n) -><- sum(n)");
    proves(FIBONACCI, "fibrec(n) -><- fibiter(n)");
    proves(ARRAY_SUM, ARRAY_SUM_GOAL);
}

#[test]
fn collects_clauses_about_cells_into_ranges() {
    for (rules, goal) in [(STRLEN, STRLEN_GOAL), (STRCPY, STRCPY_GOAL)] {
        let report = proves(rules, goal);
        let mut clauses = generalization(&report).constraint.conjuncts().iter();
        assert!(clauses.any(|clause| clause.operator().is_some_and(|op| op.is_quantifier())));
    }
}

#[test]
fn abstracts_equal_recursive_calls() {
    let report = proves(TWO_RECURSIONS, "f(x) -><- g(x)");
    let mut symbols = generalization(&report).left.symbols();
    assert!(symbols.all(|symbol| !["f", "g"].contains(&symbol.name())));
}

#[test]
fn finds_the_same_proof_every_time() {
    assert_eq!(proves(SUM, "up(n) -><- sum(n)").steps, proves(SUM, "up(n) -><- sum(n)").steps);
}

#[test]
fn disproves_a_false_goal() {
    let state = start(FACTORIAL, "factiter(x) -><- factrec(x - 1)", &smt());
    assert!(matches!(run(&state, Scope::AllGoals, 300).1.status(), Status::Disproved(_)));
}

#[test]
fn restores_the_flag_to_disprove_a_later_goal() {
    let goals = format!("{FACTORIAL_GOAL}; factrec(n) -><- return(n) [n >= 1]");
    let (report, end) = run(&start(FACTORIAL, &goals, &smt()), Scope::AllGoals, 300);
    assert!(report.steps.contains(&Step::Completeness));
    assert!(matches!(end.status(), Status::Disproved(found) if found.goal == 1));
}

#[test]
fn works_on_one_goal_and_leaves_the_others() {
    let goals = format!("factrec(n) -><- return(n); {FACTORIAL_GOAL}");
    let state = start(FACTORIAL, &goals, &smt());
    let (report, end) = run(&state, Scope::Goal(1), 300);
    assert_eq!(
        (report.impasse.is_none(), end.goals().len(), end.flag()),
        (true, 1, Flag::Complete)
    );
    assert_eq!(end.goals()[0].id, state.goals()[0].id);
}

#[test]
fn goes_on_from_every_state_of_its_own_proof() {
    let smt = smt();
    let mut state = start(FACTORIAL, FACTORIAL_GOAL, &smt);
    for step in proves(FACTORIAL, FACTORIAL_GOAL).steps {
        let (report, end) = run(&state, Scope::AllGoals, 300);
        assert_eq!(end.status(), Status::Proved, "before {step:?}: {:?}", report.impasse);
        state = state.apply(&step, &smt).unwrap();
    }
}

#[test]
fn uses_a_lemma_that_a_person_states() {
    let smt = smt();
    let rules = "
        sum(x) -> 0 [x <= 0];
        sum(x) -> x + sum(x - 1) [x > 0];
        loop(x, s) -> loop(x - 1, s + 2) [x > 0];
        loop(x, s) -> s [x <= 0];";
    let state = start(rules, "loop(n, 0) -><- 2 * n [n >= 0]", &smt);
    assert!(run(&state, Scope::AllGoals, 100).0.impasse.is_some());
    let equations = vec![fixtures::equation(state.system(), "loop(n, s) -><- s + 2 * n [n >= 0]")];
    for step in [Step::Lemma { equations: equations.clone() }, Step::Postulate { equations }] {
        let (report, end) = run(&state.apply(&step, &smt).unwrap(), Scope::AllGoals, 100);
        assert_eq!(end.status(), Status::Proved, "{:?}", report.impasse);
    }
}

#[test]
fn reports_a_divergence_in_a_tree_that_replays() {
    let smt = smt();
    let state = start(COUNTDOWN, "twice(n) -><- sum(n)", &smt);
    let (report, _) = run(&state, Scope::AllGoals, 150);
    let impasse = report.impasse.unwrap();
    assert!(impasse.divergence().len() >= 3);
    let mut states: Vec<ProofState> = Vec::new();
    for node in &impasse.tree.nodes {
        states.push(replay(node.parent.map_or(&state, |p| &states[p]), &node.steps, &smt));
    }
    assert_eq!(states[impasse.tree.most_promising.unwrap()].flag(), Flag::Complete);
    let mut endings = impasse.tree.nodes.iter().filter_map(|node| node.ending.as_ref());
    assert!(endings.any(|ending| ending.divergence.len() >= 3));
}

#[test]
fn names_the_values_that_refute_a_postulate() {
    let smt = smt();
    let state = start(FACTORIAL, FACTORIAL_GOAL, &smt);
    let equations = vec![fixtures::equation(state.system(), "mul(x, return(x)) -><- return(x)")];
    let state = state.apply(&Step::Postulate { equations }, &smt).unwrap();
    let (report, end) = run(&state, Scope::AllGoals, 100);
    assert_eq!(end.status(), Status::Open);
    let dead_ends = report.impasse.unwrap().dead_ends;
    assert!(
        matches!(&dead_ends[..], [found @ DeadEnd::False { .. }] if found.to_string().contains("differ for x = "))
    );
}

#[test]
fn names_the_goal_in_hand_when_the_time_is_up() {
    let state = start(FACTORIAL, FACTORIAL_GOAL, &smt());
    let late = Smt::new(Deadline::after(std::time::Duration::ZERO));
    let impasse = search(&state, Scope::AllGoals, 100, &late, &|_| {}).impasse.unwrap();
    assert_eq!(impasse.in_hand.unwrap().left.to_string(), "factrec(n)");
}
