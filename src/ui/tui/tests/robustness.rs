//! Slow solvers, small windows, odd text, and sessions that end badly.

use ratatui::style::Color;

use super::driver::{Driver, FACTORIAL, LOOK, session, with_large_value};
use crate::prover;
use crate::session::Statement;
use crate::smt::{Deadline, Smt};
use crate::syntax::Source;
use crate::term::Notation;
use crate::ui::tui::app::Departure;
use crate::ui::tui::paint::Look;

const FALSE_CLAIM: &str = include_str!("../../../../problems/factorial-wrong.ctrs");

/// Keys that lead from the proof screen through every view and screen.
const TOUR: [&str; 16] =
    ["", "d", ":exp", "⎋?", "⇥", "⎋m", "⎋g⇥ ", "⎋t", "v", "r", "W", "X", "⎋o", "o", "⎋t", "HH"];

fn on_tour(look: Look, mut check: impl FnMut(&mut Driver)) {
    let mut proof = session(FALSE_CLAIM, &["simplify l", "expand r"]);
    proof.record_search(super::screens::failed_search());
    let mut tui = Driver::on_session(proof, look);
    TOUR.into_iter().for_each(|keys| check(tui.keys(keys)));
}

#[test]
fn every_screen_survives_every_size() {
    on_tour(LOOK, |tui| {
        for width in [1, 2, 3, 4, 7, 20, 140] {
            for height in [1, 2, 3, 5, 9, 40] {
                assert_eq!(tui.resize(width, height).draw().len(), usize::from(width * height));
            }
        }
        tui.resize(80, 24).shows("rewind");
    });
}

#[test]
fn ascii_and_no_color_hold_on_every_screen() {
    on_tour(Look { notation: Notation::Ascii, has_colour: false }, |tui| {
        assert!(tui.draw().iter().all(|cell| cell.fg == Color::Reset && cell.bg == Color::Reset));
        assert!(tui.lacks("\\u").screen().is_ascii());
    });
}

#[test]
fn control_characters_in_a_problem_stay_text() {
    let problem = "RULES f(x) -> x @ \"f.c\":1 ; QUERY equivalence f(n) -><- n";
    let mut statement = Statement::new(Source::new("name\x1b]0;title\x07", problem), None);
    statement.attachments.push(Source::new("f.c", "line\x1b[2J"));
    let session = prover::start(statement, &Smt::new(Deadline::never())).unwrap();
    let mut tui = Driver::on_session(session, LOOK);
    let screen = tui.shows("name\\u001b]0;title\\u0007").shows("line\\u001b[2J").screen();
    assert!(!screen.contains('\x1b'));
}

#[test]
fn pasted_text_is_never_taken_as_keys() {
    let mut tui = Driver::on_file(FACTORIAL);
    tui.paste("eq")
        .shows("1 goal")
        .keys(":")
        .paste("expand\nl\n")
        .shows(":expand l")
        .shows("1 goal");
    assert_eq!(tui.app.exit, None);
}

#[test]
fn esc_overtakes_a_slow_step_and_the_keys_behind_it() {
    let mut tui = Driver::on_file(FACTORIAL);
    let slow_solver = tui.stall();
    tui.press("ess").pause().press("⎋").shows("Cancelled, with 2 keys typed ahead");
    drop(slow_solver);
    tui.settle().shows("▸ 1 factrec(n) ≈ factiter(n)").keys("U").shows("nothing to redo");
}

#[test]
fn esc_keeps_its_turn_if_it_closes_what_was_typed_ahead() {
    let mut tui = Driver::on_file(FACTORIAL);
    let slow_solver = tui.stall();
    tui.press("e:oops⎋↓");
    drop(slow_solver);
    tui.settle().shows("▸ 2 ").lacks("oops");
}

#[test]
fn the_screen_stays_alive_during_auto_and_undo_is_safe() {
    let mut tui = Driver::on_file(FACTORIAL);
    tui.keys("e");
    let slow_solver = tui.stall();
    tui.press("a↓").shows("Esc cancels").shows("▸ 2 ").press("s").shows("has to wait");
    tui.press("t").shows("History tree").press("u").shows("auto is cancelled");
    drop(slow_solver);
    tui.settle().shows("2 goals").keys("u").shows("▸ 1 factrec(n) ≈ factiter(n)");
    assert_eq!(tui.press("␃").app.exit, Some(Departure::Quit));
}

#[test]
fn undo_stops_a_long_auto_and_takes_back_the_step_before_it() {
    let mut tui = Driver::on_file(FACTORIAL);
    tui.keys("e");
    let slow_solver = tui.stall();
    tui.press("a").pause().press("u").shows("auto is cancelled");
    drop(slow_solver);
    tui.settle().shows("▸ 1 factrec(n) ≈ factiter(n)").keys("U").shows("2 goals");
}

#[test]
fn esc_in_a_burst_of_keys_cancels_only_what_came_just_before_it() {
    let mut tui = Driver::on_file(FACTORIAL);
    let slow_solver = tui.stall();
    tui.press(":expand l⏎:help⏎⎋:auto⏎⎋:goal 2⏎");
    drop(slow_solver);
    tui.settle().shows("2 goals").shows("▸ 2 ");
}

#[test]
fn an_interrupted_session_is_offered_again_but_not_while_it_runs() {
    let mut first = Driver::on_file(FACTORIAL);
    first.keys("e");
    let mut second = first.twin();
    second.lacks("resumes").keys("⇥s");
    let mut third = second.twin();
    assert!(second.app.close().is_some_and(|farewell| farewell.contains("start screen")));
    drop(first);
    third.keys("o").shows("interrupted  1 step, 2 goals open").shows("1 step, 1 goal open");
    third.keys("⏎").shows("H1 factrec(n) → factiter(n)");
    third.twin().shows("resumes").keys("Z").shows("▸ 1 factrec(n) ≈ iter(n, 1, 1)");
}

#[test]
fn pasted_commands_run_in_turn() {
    let mut tui = Driver::on_file(FACTORIAL);
    tui.keys(":").paste("simplify r\r\nexpand l\r\n").shows("this and 1 more pasted line");
    tui.keys("⏎").shows("2 goals").keys("u").shows("▸ 1 factrec(n) ≈ iter(n, 1, 1)");
}

#[test]
fn an_alt_key_edits_the_command_line_and_does_nothing_elsewhere() {
    let mut tui = Driver::on_file(FACTORIAL);
    tui.keys(":expand left").alt('b').alt('d').keys("r").shows(":expand r");
    tui.keys("⎋g").alt('e').shows("Alt-e does nothing").shows("Generalize to");
    assert_eq!(tui.alt('q').app.exit, None);
}

#[test]
fn no_verdict_outlasts_an_edit() {
    let problem = |right: &str| format!("RULES f(x) -> x ; QUERY equivalence f(n) -><- {right}");
    let mut tui = Driver::on_file(&problem("n"));
    tui.keys("av").shows("PROVED").edit(&problem("n + 1")).lacks("PROVED");
    let mut tui = Driver::on_file(&problem("n"));
    tui.keys("a:").edit(&problem("n + 1")).lacks("PROVED").shows("file changed");
    assert!(tui.press("⎋").app.is_busy(), "the reload starts without another event");
    let mut tui = Driver::on_file(&problem("n"));
    tui.keys("a").edit(&problem("(")).lacks("PROVED").shows("as it was before");
}

#[test]
fn a_very_large_value_is_cut() {
    let mut tui = Driver::on_session(with_large_value(5000), LOOK);
    tui.shows("… of 5000]").shows("≈ n");
}
