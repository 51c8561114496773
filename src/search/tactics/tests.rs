use super::*;
use crate::kernel::Condition;
use crate::kernel::{Hypothesis, Line, ProofState, Refusal, Step};
use crate::search::paper::examples::*;
use crate::smt::Smt;
use crate::syntax::fixtures;
use crate::term::Position;
use crate::term::{Side, Substitution};

fn left(path: &[usize]) -> Position {
    Position { side: Side::Left, path: path.to_vec() }
}

fn simplified(state: &ProofState, at: Option<&Position>, smt: &Smt) -> Result<ProofState, Refusal> {
    state.apply(&simplification(state, 0, at, None, &Substitution::new(), smt)?, smt)
}

fn suggestions(rules: &str, goal: &str) -> Vec<String> {
    let smt = smt();
    generalizations(&start(rules, goal, &smt), 0, &smt).iter().map(ToString::to_string).collect()
}

#[test]
fn simplifies_leftmost_innermost_and_names_calculations_last() {
    let smt = smt();
    let mut state = start(FACTORIAL, "factiter(n) -><- factrec(n - 1) [n = 1]", &smt);
    let mut seen = Vec::new();
    for _ in 0..5 {
        state = simplified(&state, None, &smt).unwrap();
        seen.push(sides(&state));
    }
    assert_eq!(seen[0], "iter(n, 1, 1) = factrec(n - 1)");
    assert_eq!(seen[1], "iter(n, 1 * 1, 1 + 1) = factrec(n - 1)");
    assert_eq!(seen[4], "return(1) = factrec(n - 1)");
}

#[test]
fn names_a_calculation_by_the_constraint_or_anew() {
    let smt = smt();
    for (constraint, name) in [("m = n - 1", "m"), ("true", "n'")] {
        let state =
            start(FACTORIAL, &format!("factrec(n - 1) -><- factrec(n) [{constraint}]"), &smt);
        let named = simplified(&state, Some(&left(&[0])), &smt).unwrap();
        assert_eq!(sides(&named), format!("factrec({name}) = factrec(n)"));
    }
}

#[test]
fn refuses_with_the_guard_that_fails() {
    let smt = smt();
    let state = start(FACTORIAL, "factrec(n) -><- return(n)", &smt);
    let refusal = simplified(&state, None, &smt).unwrap_err();
    assert!(matches!(refusal, Refusal::Refuted { condition: Condition::Guard, .. }));
    let constructor = simplified(&state, Some(&Position::root(Side::Right)), &smt);
    assert!(matches!(constructor, Err(Refusal::NotACall(_))));
    let outside = simplified(&state, Some(&left(&[3])), &smt);
    assert!(matches!(outside, Err(Refusal::NoSuchPosition(_))));
}

#[test]
fn instantiates_a_hypothesis_from_the_definitions_in_its_guard() {
    let smt = smt();
    let inline = "iter(n, z * i, i + 1) -><- mul(n, iter(n - 1, z, i)) [i <= n /\\ n > 1]";
    let named = "iter(n, y, j) -><- mul(n, iter(m, z, i))
        [i <= n /\\ n > 1 /\\ m = n - 1 /\\ y = z * i /\\ j = i + 1]";
    for goal in [inline, named] {
        let mut line = Line::new(&start(FACTORIAL, goal, &smt));
        let at = Position { side: Side::Right, path: vec![1] };
        let step = expansion(line.state(), 0, &at, Want::Hypothesis, &smt).unwrap();
        line.apply(step, &smt).unwrap();
        for _ in 0..2 {
            simplify_fully(&mut line, 0, &smt);
            close(&mut line, 0, &smt).unwrap();
        }
        assert!(line.state().goals().is_empty());
    }
}

#[test]
fn simplify_fully_ends_on_a_system_that_does_not() {
    let smt = smt();
    for rules in ["f(x) -> f(x + 1); g(x) -> 0;", "f(x) -> f(x * x) + f(x); g(x) -> 0;"] {
        let mut line = Line::new(&start(rules, "f(x) -><- g(x)", &smt));
        simplify_fully(&mut line, 0, &smt);
        assert!((1..=400).contains(&line.steps().len()));
    }
}

#[test]
fn close_changes_nothing_when_it_fails() {
    let smt = smt();
    let mut line = Line::new(&start(FACTORIAL, "return(n) -><- return(1) [n >= 1]", &smt));
    assert!(matches!(close(&mut line, 0, &smt), Err(Refusal::Refuted { .. })));
    assert!(line.is_empty());
}

#[test]
fn expansion_does_not_orient_a_hypothesis_that_would_loop() {
    let smt = smt();
    let state = start(FACTORIAL, "iter(n, z, i) -><- iter(n, i, z)", &smt);
    let expand = |want| expansion(&state, 0, &left(&[]), want, &smt);
    let unoriented = Step::Expand { goal: 0, at: left(&[]), hypothesis: Hypothesis::Add(None) };
    assert_eq!(expand(Want::IfPossible), Ok(unoriented));
}

#[test]
fn tidying_drops_clauses_and_introduces_ranges() {
    let smt = smt();
    let cells = "select(x, 0) # 0 /\\ select(x, 1) # 0 /\\ select(x, 2) # 0";
    let goal = format!("scan(x, 3) -><- return(n) [n > 0 /\\ n > 2 /\\ k = n + 1 /\\ {cells}]");
    let state = start(STRLEN, &goal, &smt);
    let tidy = state.apply(&tidying(&state, 0, &smt).unwrap().unwrap(), &smt).unwrap();
    let [bound, range] = tidy.goals()[0].equation.constraint.conjuncts() else {
        panic!("{tidy:?}")
    };
    assert_eq!(bound.to_string(), "n > 2");
    assert_eq!(range.args()[..2], [0, 2].map(crate::term::Term::int));
    assert_eq!(tidying(&tidy, 0, &smt), Ok(None));
}

#[test]
fn relates_inline_values_by_running_the_loop() {
    let found = suggestions(FACTORIAL, "mul(n, iter(n - 1, 1, 2)) -><- iter(n, 2, 3) [n > 1]");
    assert_eq!(found, [r"mul(n, iter(n - 1, z, i)) -><- iter(n, z * i, i + 1) [n > 1 /\ i <= n]"]);
}

#[test]
fn abstracts_only_calls_that_the_constraint_makes_equal() {
    let goal = |constraint| format!("u(x, g(y)) -><- v(x, g(z)) [{constraint}]");
    let state = start(TWO_RECURSIONS, &goal("y = z"), &smt());
    let expected = fixtures::equation(state.system(), "u(x, r) -><- v(x, r)");
    assert_eq!(suggestions(TWO_RECURSIONS, &goal("y = z")), [expected.to_string()]);
    assert!(suggestions(TWO_RECURSIONS, &goal("y <= z")).is_empty());
}
