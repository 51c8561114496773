//! Each view at 80×24. Steps, moves and suggestions are written out, so no heuristic has a say.

use std::sync::mpsc;

use insta::assert_snapshot;
use itertools::Itertools;
use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::Rect;

use super::driver::{Driver, FACTORIAL, LOOK, rows, session};
use crate::kernel::{Hypothesis, Step};
use crate::prover;
use crate::search::moves::Move;
use crate::session::{Ending, FailedSearch, SearchNode, SearchTree, Session, Statement};
use crate::smt::{Deadline, Smt};
use crate::syntax::{Source, fixtures};
use crate::term::{Position, Side};
use crate::ui::autosave::Store;
use crate::ui::tui::flow::Services;
use crate::ui::tui::input::waker;
use crate::ui::tui::open::Provenance;
use crate::ui::tui::paint::Canvas;
use crate::ui::tui::proof::ProofScreen;
use crate::ui::tui::views::{self, View};
use crate::ui::tui::workers::{Awaited, Workers};

const TO_THE_STUCK_GOAL: [&str; 9] = [
    "simplify r by R1",
    "expand l with hypothesis",
    "simplify r by R2",
    "simplify r by R3",
    "close",
    "simplify l.2 by H1",
    "simplify r by R2",
    "calculate r.2 to 1",
    "calculate r.3 to 2",
];
const GENERAL: &str = "mul(n, iter(n - 1, z, i)) -><- iter(n, z * i, i + 1) [n > 1 /\\ i <= n]";

fn stuck() -> Session {
    session(FACTORIAL, &TO_THE_STUCK_GOAL)
}

fn moves() -> Vec<Move> {
    let by_command = |label: &str, command: &str| {
        let after = session(FACTORIAL, &[&TO_THE_STUCK_GOAL[..], &[command]].concat());
        let last = after.node(after.current());
        let before = &after.node(last.parent.unwrap()).state;
        let line =
            crate::kernel::Line::replay(before, last.step.clone(), &Smt::new(Deadline::never()));
        Move { label: label.to_owned(), line: line.unwrap() }
    };
    vec![
        by_command("generalize", &format!("generalize {GENERAL}")),
        by_command("expand iter at r without hypothesis", "expand r without hypothesis"),
        by_command("case n > 2", "case n > 2"),
    ]
}

pub fn failed_search() -> FailedSearch {
    let expand =
        |side| Step::Expand { goal: 0, at: Position::root(side), hypothesis: Hypothesis::Omit };
    let node = |parent, label: &str, steps, ending| SearchNode {
        parent,
        label: label.to_owned(),
        steps,
        ending,
    };
    let ending = |reason: &str, goals: &[&str]| {
        Some(Ending {
            reason: reason.to_owned(),
            divergence: goals.iter().map(ToString::to_string).collect(),
        })
    };
    let growing = [
        "mul(n, iter(n - 1, z, i)) -><- iter(n, z, i)",
        "mul(n, iter(n - 1, z * i, i + 1)) -><- iter(n, z * i, i + 1)",
    ];
    let nodes = vec![
        node(None, "expand l", vec![expand(Side::Left)], ending("the goals diverge", &growing)),
        node(None, "expand r", vec![expand(Side::Right)], None),
        node(
            Some(1),
            "expand r again",
            vec![expand(Side::Right)],
            ending("too many expansions", &[]),
        ),
    ];
    let tree = SearchTree { nodes, most_promising: Some(0) };
    FailedSearch {
        origin: 0,
        reason: "every branch was given up".to_owned(),
        counterexample: None,
        tree,
    }
}

/// The proof screen before any background work is taken in.
fn still(view: impl FnOnce(&Session, &Workers) -> Option<Box<dyn View>>) -> String {
    let (folder, session) = (tempfile::tempdir().unwrap(), stuck());
    let sender = mpsc::channel().0;
    let workers = Workers::start(waker(&sender)).unwrap();
    let view = view(&session, &workers);
    let services = Services {
        workers,
        store: Store::in_folder(folder.path().into()),
        look: LOOK,
        events: sender,
    };
    let mut proof = ProofScreen::new(session, Provenance::titled("factorial.ctrs"), None, services);
    (proof.view, proof.moves.list) = (view, moves());
    let mut buffer = Buffer::filled(Rect::new(0, 0, 80, 24), Cell::EMPTY);
    let mut canvas = Canvas::new(&mut buffer, LOOK);
    let area = canvas.area();
    proof.draw(&mut canvas, area);
    rows(&buffer)
}

fn after(session: Session, keys: &str) -> String {
    Driver::on_session(session, LOOK).keys(keys).screen()
}

#[test]
fn proof() {
    assert_snapshot!(still(|_, _| None));
}

#[test]
fn all_moves() {
    assert_snapshot!(still(|session, _| Some(views::moves(session, moves()))));
}

#[test]
fn generalizing() {
    assert_snapshot!(still(|session, workers| {
        let suggestions =
            Awaited::Ready(vec![fixtures::equation(session.state().system(), GENERAL)]);
        Some(views::generalize(session, &Position::root(Side::Left), suggestions, &workers.tests))
    }));
}

#[test]
fn suggested_lemmas() {
    let mut tui = Driver::on_file(include_str!("../../../../problems/reverse-twice.ctrs"));
    assert_snapshot!(tui.keys("P").screen());
}

#[test]
fn history_tree() {
    assert_snapshot!(after(
        session(FACTORIAL, &["expand l", "simplify r by R1", "undo all", "simplify r by R1"]),
        "t"
    ));
}

#[test]
fn proof_by_goals() {
    assert_snapshot!(after(stuck(), "v"));
}

#[test]
fn help() {
    assert_snapshot!(after(stuck(), "?"));
}

#[test]
fn search_tree() {
    let mut session = session(FACTORIAL, &[]);
    session.record_search(failed_search());
    assert_snapshot!("diagnosis", after(session.clone(), "W"));
    assert_snapshot!(after(session, "Wt"));
}

#[test]
fn disproof_and_counterexample() {
    let problem = FACTORIAL.replace("factrec(n) -><-", "factrec(n - 1) -><-");
    let disproved = session(&problem, &["disprove with n := 3 refuting 1 with n := 3"]);
    assert_snapshot!("disproof", after(disproved.clone(), ""));
    assert_snapshot!("counterexample", after(disproved, "X"));
}

#[test]
fn rules_with_their_source() {
    let rules = "RULES next(x) -> return(x + 1) @ \"next.c\":2 ; QUERY equivalence next(n) -><- return(1 + n)";
    let mut statement = Statement::new(Source::new("next.c", rules), None);
    statement.attachments.push(Source::new("next.c", "int next(int x) {\n\treturn x + 1;\n}\n"));
    let session = prover::start(statement, &Smt::new(Deadline::never())).unwrap();
    assert!(after(session.clone(), "").contains("next.c:2  return x + 1;"));
    assert_snapshot!(after(session, "r"));
}

#[test]
fn start_screen_and_lesson() {
    let mut tui = Driver::home();
    assert_snapshot!("start", tui.screen().replace(env!("CARGO_PKG_VERSION"), "X.Y.Z"));
    assert_snapshot!("lesson", tui.keys("tH").screen());
}

#[test]
fn question_and_picker() {
    let mut tui = Driver::on_file("RULES double(x) -> x + x ;");
    assert_snapshot!("question", tui.screen().replace(env!("CARGO_PKG_VERSION"), "X.Y.Z"));
    let folder = tui.folder.path().display().to_string();
    let screen = tui
        .keys("⎋o")
        .paste(&folder)
        .keys("⏎")
        .screen()
        .replace(env!("CARGO_PKG_VERSION"), "X.Y.Z");
    let without_path =
        |row| if str::starts_with(row, "─ Open /") { "─ Open FOLDER" } else { row };
    assert_snapshot!("picker", screen.lines().map(without_path).join("\n"));
}

#[test]
fn a_preview_that_is_too_wide_keeps_the_new_clauses() {
    let session = stuck();
    let old = &session.state().goals()[0].equation;
    let new = fixtures::equation(
        session.state().system(),
        "factrec(n) -><- factiter(n) [n >= 1 /\\ n > 7]",
    );
    assert_eq!(LOOK.change(old, &new, 80).text(), "factrec(n) ≈ factiter(n)  [n ≥ 1 ∧ n > 7]");
    assert_eq!(LOOK.change(old, &new, 38).text(), "factrec(n) ≈ factiter(n)  [… ∧ n > 7]");
}

#[test]
fn a_long_constraint_has_a_clause_a_line() {
    let clauses =
        (1..=4).map(|index| format!("number + {index} * another >= {index}00")).join(" /\\ ");
    let problem = format!("RULES f(x) -> x ; QUERY equivalence f(number) -><- number [{clauses}]");
    let screen = after(session(&problem, &[]), "");
    assert!(
        screen.contains("[number + 1 * another ≥ 100\n     ∧ number + 2 * another ≥ 200\n"),
        "{screen}"
    );
}
