use super::*;
use crate::kernel::{Hypothesis, Status};
use crate::syntax::fixtures::{equation, problem};
use crate::term::{Position, Side};
use std::time::Duration;

const APPEND: &str = "
    append(nil, ys) -> ys ;
    append(cons(x, xs), ys) -> cons(x, append(xs, ys)) ;";
const REVERSE: &str = "
    reverse(nil) -> nil ;
    reverse(cons(x, xs)) -> append(reverse(xs), cons(x, nil)) ;";
const LENGTH: &str = "length(nil) -> 0 ; length(cons(x, xs)) -> 1 + length(xs) ;";
const SORT: &str = "
    insert(x, nil) -> cons(x, nil) ;
    insert(x, cons(y, ys)) -> cons(x, cons(y, ys)) [x <= y] ;
    insert(x, cons(y, ys)) -> cons(y, insert(x, ys)) [x > y] ;
    sort(nil) -> nil ;
    sort(cons(x, xs)) -> insert(x, sort(xs)) ;
    sorted(nil) -> true ;
    sorted(cons(x, xs)) -> ascends(x, xs) ;
    ascends(x, nil) -> true ;
    ascends(x, cons(y, ys)) -> x <= y /\\ ascends(y, ys) ;";
const TREES: &str = "
    mirror(leaf) -> leaf ;
    mirror(node(l, x, r)) -> node(mirror(r), x, mirror(l)) ;
    flatten(leaf) -> nil ;
    flatten(node(l, x, r)) -> append(flatten(l), cons(x, flatten(r))) ;
    nodes(leaf) -> 0 ;
    nodes(node(l, x, r)) -> 1 + nodes(l) + nodes(r) ;";
const SUM: &str = "sum(n) -> 0 [n <= 0] ; sum(n) -> n + sum(n - 1) [n > 0] ;";
/// As a translation from C has it.
const WRAPPED_SUM: &str = "
    sum(n) -> return(0) [n <= 0] ;
    sum(n) -> add(n, sum(n - 1)) [n > 0] ;
    add(n, return(r)) -> return(n + r) ;
    add(n, error) -> error ;";

fn start(rules: &[&str], goal: &str) -> (Line, Smt) {
    let smt = Smt::new(Deadline::after(Duration::from_secs(120)));
    let problem = problem(&format!("RULES {} QUERY equivalence {goal}", rules.join("\n")));
    (Line::new(&crate::search::groundwork::start(problem, &smt).unwrap()), smt)
}

fn prove(line: &mut Line, goal: usize, smt: &Smt) -> bool {
    let is_data = Subject::of(line.state(), &line.state().goals()[goal].equation) == Subject::Data;
    let stage = if is_data { Stage::Data(Vocabulary::Own) } else { Stage::WithLemmas };
    let slice = smt.deadline().after_work(if is_data { budget::DATA } else { 60 * budget::DATA });
    match attempt(line.state(), goal, stage, &slice, &mut Record::default(), smt) {
        Some(Finding::Proof { line: proof, .. }) => line.append(*proof),
        _ => return false,
    }
    true
}

#[track_caller]
fn assert_suggests(rules: &[&str], goal: &str, law: &str) {
    let (line, smt) = start(rules, goal);
    let law = equation(line.state().system(), law);
    let advice = advise(line.state(), 0, Vec::new(), &mut Record::default(), &smt);
    let is_law = |own: &&Suggestion| canonical(&own.equation) == canonical(&law);
    let found = advice.lemmas.iter().take(2).find(is_law).unwrap_or_else(|| panic!("{advice:?}"));
    assert_eq!((found.effect, found.standing()), (Effect::ClosesGoal, Standing::Proved));
}

/// The lemmas of the proof that is found.
#[track_caller]
fn lemmas(rules: &[&str], goal: &str) -> Vec<String> {
    let (mut line, smt) = start(rules, goal);
    assert!(prove(&mut line, 0, &smt), "no proof of {goal}");
    assert_eq!(line.state().status(), Status::Proved);
    line.state().theorems().iter().map(|theorem| theorem.equation.to_string()).collect()
}

#[test]
fn plain_induction_needs_no_lemma() {
    let pairs = "pairs(n) -> n [0 <= n /\\ n <= 1] ; pairs(n) -> 0 [n < 0] ;
        pairs(n) -> 2 * n - 1 + pairs(n - 2) [n > 1] ;";
    let take_drop = "
        take(n, nil) -> nil ; take(n, cons(x, xs)) -> nil [n <= 0] ;
        take(n, cons(x, xs)) -> cons(x, take(n - 1, xs)) [n > 0] ;
        drop(n, nil) -> nil ; drop(n, cons(x, xs)) -> cons(x, xs) [n <= 0] ;
        drop(n, cons(x, xs)) -> drop(n - 1, xs) [n > 0] ;";
    let parity = "even(n) -> true [n <= 0] ; even(n) -> odd(n - 1) [n > 0] ;
        odd(n) -> false [n <= 0] ; odd(n) -> even(n - 1) [n > 0] ;";
    for (rules, goal) in [
        (&[SUM, pairs][..], "sum(n) -><- pairs(n)"),
        (&[parity], "even(n) -><- n mod 2 = 0 [n >= 0]"),
        (&[APPEND, take_drop], "append(take(n, xs), drop(n, xs)) -><- xs"),
        (&[APPEND, TREES], "mirror(mirror(t)) -><- t"),
    ] {
        assert_eq!(lemmas(rules, goal), [""; 0], "{goal}");
    }
}

#[test]
fn reaches_a_second_call_behind_a_continuation() {
    let rules = "
        twice(n) -> return(1) [n <= 0] ; twice(n) -> first(n, twice(n - 1)) [n > 0] ;
        first(n, return(a)) -> second(a, twice(n - 1)) ; first(n, error) -> error ;
        second(a, return(b)) -> return(a + b) ; second(a, error) -> error ;
        once(n) -> return(1) [n <= 0] ; once(n) -> double(once(n - 1)) [n > 0] ;
        double(return(a)) -> return(2 * a) ; double(error) -> error ;";
    assert_eq!(lemmas(&[rules], "twice(n) -><- once(n)"), [""; 0]);
}

#[test]
fn fits_a_law_for_an_accumulator_under_a_wrapper() {
    let tail = "tail(n, s) -> return(s) [n <= 0] ; tail(n, s) -> tail(n - 1, s + n) [n > 0] ;";
    let found = lemmas(&[WRAPPED_SUM, tail], "sum(n) -><- tail(n, 0)");
    assert!(found.iter().any(|lemma| lemma.starts_with("tail(n, s)")), "{found:?}");
}

#[test]
fn finds_a_bound_on_results() {
    let rules = "
        member(v, nil) -> false ; member(v, cons(x, xs)) -> v = x \\/ member(v, xs) ;
        count(v, nil) -> 0 ; count(v, cons(x, xs)) -> ite(v = x, 1, 0) + count(v, xs) ;";
    let found = lemmas(&[rules], "member(v, xs) -><- count(v, xs) > 0");
    assert!(found.iter().any(|lemma| lemma.ends_with("> 0 -><- true")), "{found:?}");
}

#[test]
fn peels_the_far_end_of_a_recursion() {
    let rules = "
        front(a, i, n) -> 0 [i >= n] ; front(a, i, n) -> a[i] + front(a, i + 1, n) [i < n] ;
        back(a, n) -> 0 [n <= 0] ; back(a, n) -> a[n - 1] + back(a, n - 1) [n > 0] ;";
    let found = lemmas(&[rules], "front(a, 0, n) -><- back(a, n)");
    assert!(found.iter().any(|lemma| lemma.contains("front(a, i, n - 1)")), "{found:?}");
}

#[test]
fn relates_halving_to_counting_down() {
    let rules = "
        triple(n) -> 0 [n <= 0] ; triple(n) -> 3 + triple(n - 1) [n > 0] ;
        halving(n) -> 0 [n <= 0] ; halving(n) -> 2 * halving(n div 2) + 3 * (n mod 2) [n > 0] ;";
    assert!(!lemmas(&[rules], "triple(n) -><- halving(n)").is_empty());
}

#[test]
fn generalizes_a_start_index_to_show_safety() {
    let rules = "
        scan(a, i) -> error [i < 0 \\/ i >= size(a)] ;
        scan(a, i) -> return(0) [0 <= i /\\ i < size(a) /\\ a[i] = 0] ;
        scan(a, i) -> next(scan(a, i + 1)) [0 <= i /\\ i < size(a) /\\ a[i] # 0] ;
        next(return(r)) -> return(r + 1) ; next(error) -> error ;
        safe(return(r)) -> true ; safe(error) -> false ;";
    let goal = "safe(scan(a, 0)) -><- true [0 <= n /\\ n < size(a) /\\ a[n] = 0]";
    assert!(lemmas(&[rules], goal).iter().any(|lemma| lemma.contains("scan(a, i)")));
}

#[test]
fn explores_laws_of_lists_and_trees() {
    assert!(!lemmas(&[APPEND, REVERSE], "reverse(reverse(xs)) -><- xs").is_empty());
    let law = "length(append(xs, ys)) -><- length(xs) + length(ys)";
    assert_suggests(&[APPEND, LENGTH, TREES], "length(flatten(t)) -><- nodes(t)", law);
}

#[test]
fn finds_conditional_laws() {
    let found = lemmas(&[SORT], "sorted(sort(xs)) -><- true");
    let keeps_order = |lemma: &String| lemma.contains("insert(") && lemma.ends_with(']');
    assert!(found.iter().any(keeps_order), "{found:?}");
}

#[test]
fn a_false_goal_changes_nothing() {
    let (mut line, smt) = start(&[SUM], "sum(n) -><- n [n >= 0]");
    assert!(!prove(&mut line, 0, &smt));
    assert!(line.is_empty());
}

#[test]
fn closes_only_the_chosen_goal() {
    let goals = "length(xs) -><- 0 ; length(append(xs, nil)) -><- length(xs)";
    let (mut line, smt) = start(&[APPEND, LENGTH], goals);
    assert!(prove(&mut line, 1, &smt));
    let open: Vec<String> = line.state().goals().iter().map(|g| g.equation.to_string()).collect();
    assert_eq!(open, ["length(xs) -><- 0"]);
}

#[test]
fn chooses_the_instances_for_a_deduction_by_hand() {
    let (mut line, smt) = start(&[APPEND], "append(xs, nil) -><- xs");
    assert!(deduction(line.state(), 0, &smt).is_err());
    let at = Position::root(Side::Left);
    line.apply(Step::Induct { goal: 0, on: vec![at.clone()] }, &smt).unwrap();
    assert!(deduction(line.state(), 0, &smt).is_err());
    line.apply(Step::Expand { goal: 0, at, hypothesis: Hypothesis::Omit }, &smt).unwrap();
    for goal in [1, 0] {
        line.apply(deduction(line.state(), goal, &smt).unwrap(), &smt).unwrap();
    }
    assert_eq!(line.state().status(), Status::Proved);
}

#[test]
fn suggests_the_law_for_an_accumulator() {
    let onto = "onto(nil, acc) -> acc ; onto(cons(x, xs), acc) -> onto(xs, cons(x, acc)) ;";
    let law = "onto(xs, acc) -><- append(reverse(xs), acc)";
    assert_suggests(&[APPEND, REVERSE, onto], "reverse(xs) -><- onto(xs, nil)", law);
}

#[test]
fn a_failure_names_its_stuck_case_and_leads_there() {
    let (line, smt) = start(&[APPEND, REVERSE], "reverse(reverse(xs)) -><- xs");
    let mut record = Record::default();
    assert!(
        attempt(line.state(), 0, Stage::WithoutLemmas, &smt.deadline(), &mut record, &smt)
            .is_none()
    );
    let stuck = &record.stuck()[0];
    assert!(
        stuck.to_string().starts_with("induction on reverse(xs) gets stuck at reverse(append("),
        "{stuck}"
    );
    assert!(!stuck.facts.is_empty() && stuck.countermodel.is_some(), "{stuck:?}");
    let there = Line::replay(line.state(), stuck.way.clone(), &smt).unwrap();
    assert!(there.state().goals().iter().any(|goal| goal.equation == stuck.case));
}

#[test]
fn a_conjecture_that_would_close_a_case_is_reported_and_suggested_first() {
    // No test finds the one number on which `keep` is not the identity.
    let rules = "keep(x) -> x [x * x * x # 1881676371789154860897069] ; keep(x) -> 0 [x * x * x = 1881676371789154860897069] ;
        join(nil, ys) -> ys ; join(cons(x, xs), ys) -> cons(keep(x), join(xs, ys)) ;
        twice(nil) -> nil ; twice(cons(x, xs)) -> cons(x, join(twice(xs), nil)) ;";
    let (line, smt) = start(&[rules], "twice(xs) -><- xs");
    let mut record = Record::default();
    assert!(
        attempt(line.state(), 0, Stage::WithLemmas, &smt.deadline(), &mut record, &smt).is_none()
    );
    let wanted = &record.stuck()[0].wanted[0].equation;
    assert!(wanted.to_string().contains("join("), "{wanted}");
    let advice = advise(line.state(), 0, Vec::new(), &mut Record::default(), &smt);
    assert!(advice.lemmas[0].equation.to_string().contains("join("));
}
