use super::*;
use crate::kernel::Status;
use crate::search::paper::examples::*;
use crate::term::Side;

/// The labels of the first moves, taken until the proof ends.
fn follow(rules: &str, goal: &str) -> (Vec<String>, Status) {
    let smt = smt();
    let (mut state, mut labels) = (start(rules, goal, &smt), Vec::new());
    while state.status() == Status::Open && labels.len() < 25 {
        let Some(first) = moves(&state, 0, None, &smt).into_iter().next() else { break };
        state = replay(&state, &first.line.steps().cloned().collect::<Vec<_>>(), &smt);
        assert_eq!(state.goals().len(), first.line.state().goals().len());
        labels.push(first.label);
    }
    (labels, state.status())
}

#[test]
fn the_first_moves_prove_factorial_in_ten() {
    let (labels, status) = follow(FACTORIAL, "factrec(n) -><- factiter(n) [n >= 1]");
    assert!(status == Status::Proved && labels.len() <= 10, "{labels:#?}");
}

#[test]
fn the_first_moves_prove_the_other_examples() {
    for (rules, goal) in [
        (FACTORIAL, "factiter(n) -><- factrec(n)"),
        (SUM, "up(n) -><- sum(n)"),
        (FIBONACCI, "fibrec(n) -><- fibiter(n)"),
        (ARRAY_SUM, ARRAY_SUM_GOAL),
        (STRLEN, STRLEN_GOAL),
        (STRCPY, STRCPY_GOAL),
        (TWO_RECURSIONS, "f(x) -><- g(x)"),
    ] {
        let (labels, status) = follow(rules, goal);
        assert_eq!(status, Status::Proved, "{goal}: {labels:#?}");
    }
}

#[test]
fn a_false_goal_is_disproved_first() {
    let (labels, status) = follow(FACTORIAL, "factiter(x) -><- factrec(x - 1)");
    assert_eq!(labels, ["disprove"]);
    assert!(matches!(status, Status::Disproved(_)));
}

#[test]
fn the_moves_at_the_cursor_follow_the_first() {
    let smt = smt();
    let state = start(FACTORIAL, "factrec(n) -><- iter(n, 1, 1)", &smt);
    let listed = moves(&state, 0, Some(&Position::root(Side::Right)), &smt);
    let labels = listed.iter().map(|found| found.label.as_str()).collect_vec();
    assert_eq!(labels[0], "expand factrec at l with hypothesis");
    assert!(labels[1].starts_with("expand iter at r"), "{labels:?}");
    assert!(labels.contains(&"case n <= 1"), "{labels:?}");
}

const LAST: &str = "last(cons(x, nil)) -> x ; last(cons(x, cons(y, ys))) -> last(cons(y, ys)) ;";
const SNOC: &str = "snoc(nil, y) -> cons(y, nil) ; snoc(cons(x, xs), y) -> cons(x, snoc(xs, y)) ;
    len(nil) -> 0 ; len(cons(x, xs)) -> 1 + len(xs) ;";

#[test]
fn missing_cases_are_filled_in_first() {
    let (labels, status) = follow(&format!("{LAST}{SNOC}"), "last(snoc(xs, y)) -><- y");
    assert!(labels[0].starts_with("totalize") && status == Status::Proved, "{labels:#?}");
}

#[test]
fn an_induction_on_data_is_offered_and_continued() {
    let smt = smt();
    let state = start(SNOC, "len(snoc(xs, y + 0)) -><- len(xs) + 1", &smt);
    let offered =
        moves(&state, 0, None, &smt).into_iter().find(|found| found.label == "induct on xs");
    let line = offered.expect("xs is data").line;
    assert_eq!((line.state().goals().len(), line.state().hypotheses().len()), (2, 1));
    let begun = replay(&state, &line.steps().take(1).cloned().collect_vec(), &smt);
    assert_eq!(moves(&begun, 0, None, &smt)[0].label, "case xs");
}
