use super::*;
use crate::kernel::Status;
use crate::smt::Deadline;
use crate::syntax::fixtures::problem;

const APPEND: &str = "
    append(nil, ys) -> ys ;
    append(cons(x, xs), ys) -> cons(x, append(xs, ys)) ;";
const REVERSE: &str = "
    reverse(nil) -> nil ;
    reverse(cons(x, xs)) -> append(reverse(xs), cons(x, nil)) ;";
const UNARY: &str = "
    add(z, n) -> n ; add(s(m), n) -> s(add(m, n)) ;
    at_most(z, n) -> true ; at_most(s(m), z) -> false ; at_most(s(m), s(n)) -> at_most(m, n) ;";
const MERGE_SORT: &str = "
    merge(nil, ys) -> ys ;
    merge(cons(x, xs), nil) -> cons(x, xs) ;
    merge(cons(x, xs), cons(y, ys)) -> cons(x, merge(xs, cons(y, ys))) [x <= y] ;
    merge(cons(x, xs), cons(y, ys)) -> cons(y, merge(cons(x, xs), ys)) [x > y] ;
    all_merged(none) -> nil ;
    all_merged(more(xs, rest)) -> merge(xs, all_merged(rest)) ;
    singles(nil) -> none ;
    singles(cons(x, xs)) -> more(cons(x, nil), singles(xs)) ;";
const INSERTION_SORT: &str = "
    insert(x, nil) -> cons(x, nil) ;
    insert(x, cons(y, ys)) -> cons(x, cons(y, ys)) [x <= y] ;
    insert(x, cons(y, ys)) -> cons(y, insert(x, ys)) [x > y] ;
    sort(nil) -> nil ;
    sort(cons(x, xs)) -> insert(x, sort(xs)) ;";
const SEARCH_TREE: &str = "
    put(y, tip) -> fork(tip, y, tip) ;
    put(y, fork(l, x, r)) -> fork(put(y, l), x, r) [y < x] ;
    put(y, fork(l, x, r)) -> fork(l, x, put(y, r)) [y >= x] ;
    grow(nil) -> tip ;
    grow(cons(x, xs)) -> put(x, grow(xs)) ;
    labels(tip) -> nil ;
    labels(fork(l, x, r)) -> append(labels(l), cons(x, labels(r))) ;";

/// The proof, which the kernel has accepted.
fn proof(vocabulary: Vocabulary, rules: &[&str], goal: &str) -> Option<Script> {
    let smt = Smt::new(Deadline::never());
    let problem = problem(&format!("RULES {} QUERY equivalence {goal}", rules.join("\n")));
    let state = groundwork::start(problem, &smt).unwrap();
    let brief = Brief { goal: &state.goals()[0].equation, own: None, vocabulary, exploring: 0 };
    let search = || prove(&state, brief, &mut Record::default(), &smt);
    let script =
        smt.within(if vocabulary == Vocabulary::Order { 1_500_000 } else { 300_000 }, search)?;
    assert_eq!(
        script.replay(&Line::new(&state), 0, &smt).unwrap().state().status(),
        Status::Proved
    );
    Some(script)
}

fn lemmas(rules: &[&str], goal: &str) -> Vec<String> {
    proof(Vocabulary::Own, rules, goal)
        .unwrap()
        .lemmas
        .iter()
        .map(|own| own.0.to_string())
        .collect()
}

fn defined(script: Option<Script>) -> Vec<String> {
    let rules = script.unwrap().definitions;
    rules.iter().map(|rule| rule.left.symbol().unwrap().to_string()).unique().collect()
}

#[test]
fn takes_cases_on_other_variables_inside_an_induction() {
    assert_eq!(
        lemmas(&[UNARY], "at_most(k, n) -><- true [at_most(k, m) /\\ at_most(m, n)]"),
        [""; 0]
    );
    assert_eq!(lemmas(&[UNARY], "m -><- n [at_most(m, n) /\\ at_most(n, m)]"), [""; 0]);
}

#[test]
fn finds_laws_of_lists_and_keeps_only_those_that_it_needs() {
    let found = lemmas(&[APPEND, REVERSE], "reverse(reverse(xs)) -><- xs");
    assert!(
        (1..=3).contains(&found.len()) && found.last().unwrap().contains("reverse(append("),
        "{found:?}"
    );
}

#[test]
fn keeps_the_occurrences_of_a_variable_apart() {
    let halves = "half(z) -> z ; half(s(z)) -> z ; half(s(s(n))) -> s(half(n)) ;";
    assert!(!lemmas(&[UNARY, halves], "half(add(n, n)) -><- n").is_empty());
}

#[test]
fn finds_conditional_lemmas_over_the_problems_own_tests() {
    let sorting = "
        place(m, nil) -> cons(m, nil) ;
        place(m, cons(n, ns)) -> ite(at_most(m, n), cons(m, cons(n, ns)), cons(n, place(m, ns))) ;
        arrange(nil) -> nil ; arrange(cons(n, ns)) -> place(n, arrange(ns)) ;
        rises(nil) -> true ; rises(cons(n, nil)) -> true ;
        rises(cons(m, cons(n, ns))) -> at_most(m, n) /\\ rises(cons(n, ns)) ;";
    let found = lemmas(&[UNARY, sorting], "rises(arrange(ns)) -><- true");
    assert!(found.iter().any(|lemma| lemma.contains("place(") && lemma.contains("[")), "{found:?}");
    let is_totality = |lemma: &String| lemma.matches("at_most(").count() == 2;
    assert!(found.iter().any(is_totality), "{found:?}");
}

#[test]
fn puts_a_variable_for_an_accumulator() {
    let onto = "onto(nil, ys) -> ys ; onto(cons(x, xs), ys) -> onto(xs, cons(x, ys)) ;";
    let found = lemmas(&[APPEND, REVERSE, onto], "onto(xs, nil) -><- reverse(xs)");
    assert!(
        found.iter().any(|lemma| lemma.contains("onto(") && !lemma.contains("nil")),
        "{found:?}"
    );
}

#[test]
fn reads_numerals_as_numbers() {
    let binary = "
        next(end) -> odd(end) ; next(odd(b)) -> even(b) ; next(even(b)) -> odd(next(b)) ;
        sum(end, c) -> c ; sum(odd(b), c) -> next(sum(b, sum(b, c))) ;
        sum(even(b), c) -> next(next(sum(b, sum(b, c)))) ;";
    assert_eq!(defined(proof(Vocabulary::Sizes, &[binary], "sum(a, b) -><- sum(b, a)")).len(), 1);
    let product = "times(z, n) -> z ; times(s(m), n) -> add(n, times(m, n)) ;";
    let goal = "times(add(k, m), times(n, k)) -><- times(k, add(times(n, m), times(k, n)))";
    assert!(defined(proof(Vocabulary::Sizes, &[UNARY, product], goal))[0].starts_with("value_"));
}

#[test]
fn counts_elements_through_other_containers() {
    let tally = "tally(x, nil) -> 0 ; tally(x, cons(y, ys)) -> ite(x = y, 1, 0) + tally(x, ys) ;";
    let goal = "tally(x, all_merged(singles(xs))) -><- tally(x, xs)";
    assert!(
        defined(proof(Vocabulary::Sizes, &[MERGE_SORT, tally], goal))
            .iter()
            .all(|name| name.starts_with("count_"))
    );
}

#[test]
fn two_ways_to_sort_agree_since_order_and_contents_determine_a_list() {
    let goal = "labels(grow(xs)) -><- sort(xs)";
    let names = defined(proof(Vocabulary::Order, &[APPEND, SEARCH_TREE, INSERTION_SORT], goal));
    assert!(names.iter().any(|name| name.starts_with("difference_")), "{names:?}");
}

#[test]
fn a_function_that_drops_repetitions_keeps_which_elements_are_there() {
    let rules =
        SEARCH_TREE.replace("[y >= x]", "[y > x] ; put(y, fork(l, x, r)) -> fork(l, x, r) [y = x]");
    let test = "ascends(nil) -> true ; ascends(cons(x, nil)) -> true ;
        ascends(cons(x, cons(y, ys))) -> x <= y /\\ ascends(cons(y, ys)) ;";
    let goal = "ascends(labels(grow(xs))) -><- true";
    assert!(proof(Vocabulary::Order, &[APPEND, &rules, test], goal).is_some());
}

#[test]
fn a_false_goal_has_no_proof_in_any_vocabulary() {
    for vocabulary in [Vocabulary::Own, Vocabulary::Sizes] {
        assert!(
            proof(
                vocabulary,
                &[APPEND, REVERSE],
                "reverse(append(xs, ys)) -><- append(reverse(xs), reverse(ys))"
            )
            .is_none()
        );
    }
}

#[test]
fn a_measure_that_the_problem_has_keeps_its_name() {
    let halves = "
        len(nil) -> 0 ; len(cons(x, xs)) -> len(xs) + 1 ;
        deal(nil, ys) -> ys ; deal(cons(x, xs), ys) -> cons(x, deal(xs, reverse(ys))) ;";
    let goal = "len(deal(xs, xs)) -><- 2 * len(xs)";
    let script = proof(Vocabulary::Sizes, &[APPEND, REVERSE, halves], goal).unwrap();
    assert!(!script.lemmas.is_empty());
    assert_eq!(defined(Some(script)), [""; 0]);
}
