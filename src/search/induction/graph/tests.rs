use super::*;
use crate::kernel::{Line, Step};
use crate::search::budget::data::REACHES;
use crate::search::groundwork;
use crate::search::induction::recursion::Recursion;
use crate::smt::Deadline;
use crate::syntax::fixtures::{equation, problem};

const RULES: &str = "
    append(nil, ys) -> ys ;
    append(cons(x, xs), ys) -> cons(x, append(xs, ys)) ;
    length(nil) -> 0 ;
    length(cons(x, xs)) -> 1 + length(xs) ;
    insert(x, nil) -> cons(x, nil) ;
    insert(x, cons(y, ys)) -> cons(x, cons(y, ys)) [x <= y] ;
    insert(x, cons(y, ys)) -> cons(y, insert(x, ys)) [x > y] ;
    tail(nil) -> nil ;
    tail(cons(x, xs)) -> xs ;";

/// The lemmas that the graph used, or the literals that it was left with.
fn outcome(goal: &str, lemmas: &[&str]) -> Result<Vec<String>, Vec<String>> {
    let smt = Smt::new(Deadline::never());
    let problem = problem(&format!("RULES {RULES} QUERY equivalence {goal}"));
    let state = groundwork::start(problem, &smt).unwrap();
    let goal = &state.goals()[0].equation;
    let recursion = Recursion::of(state.system(), goal);
    let (mut language, mut laws) = (Language::new(&recursion), Laws::default());
    for lemma in lemmas {
        laws.add(Law::lemma(&mut language, &equation(state.system(), lemma)).unwrap());
    }
    let closed = close(&mut language, goal, [&laws, &Laws::default()], REACHES[0], &smt);
    let facts = closed.map_err(|left| {
        left[0].literals(&language).iter().map(ToString::to_string).collect_vec()
    })?;
    // The kernel must come to the same result from just these facts.
    let mut assumed = goal.clone();
    assumed.constraint =
        Term::and(facts.instances().map(|own| own.to_formula()).chain([assumed.constraint]));
    let deduce = Step::Deduce { goal: 0, unfold: facts.unfold.clone(), using: Vec::new() };
    Line::replay(&state, [Step::Lemma { equations: vec![assumed] }, deduce], &smt).unwrap();
    Ok(facts.using.iter().map(|used| used.equation.to_string()).unique().collect())
}

#[test]
fn names_only_the_lemmas_that_it_needs() {
    let (unit, lengths) =
        ("append(xs, nil) -><- xs", "length(append(xs, ys)) -><- length(xs) + length(ys)");
    let goal = "length(append(xs, cons(x, ys))) -><- length(cons(x, append(ys, xs)))";
    assert_eq!(outcome(goal, &[unit, lengths]).unwrap(), [lengths]);
}

#[test]
fn splits_on_guards_and_knows_the_order_of_numbers() {
    let goal = "insert(x, cons(y, nil)) -><- insert(y, cons(x, nil))";
    assert_eq!(outcome(goal, &[]), Ok(Vec::new()));
}

#[test]
fn uses_a_conditional_lemma_only_where_its_condition_holds() {
    let lemma = "append(xs, ys) -><- ys [length(xs) = 0]";
    assert_eq!(
        outcome("append(xs, xs) -><- xs [length(xs) < 1 /\\ length(xs) >= 0]", &[lemma]).unwrap(),
        [lemma]
    );
    assert!(outcome("append(xs, xs) -><- xs [length(xs) < 2]", &[lemma]).is_err());
}

#[test]
fn splits_a_result_that_a_helper_takes_apart() {
    let goal = "length(tail(append(xs, ys))) <= length(append(xs, ys)) -><- true";
    assert_eq!(outcome(goal, &[]), Ok(Vec::new()));
}

#[test]
fn no_value_contains_itself() {
    assert_eq!(outcome("xs -><- nil [xs = cons(x, cons(y, xs))]", &[]), Ok(Vec::new()));
}

#[test]
fn what_is_left_is_in_normal_form() {
    let left = outcome("append(cons(x, xs), nil) -><- cons(x, xs)", &[]).unwrap_err();
    assert!(
        matches!(&left[..], [only] if only.contains("append(xs, nil)") && !only.contains("cons")),
        "{left:?}"
    );
}
