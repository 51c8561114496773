//! How long the person waits. Run with `cargo test --release --lib tui_benchmark -- --ignored --nocapture`.

use std::time::{Duration, Instant};

use itertools::Itertools;

use super::driver::{Driver, FACTORIAL, LOOK, session, with_large_value};
use crate::command;
use crate::search::moves::moves;
use crate::session::Session;
use crate::smt::{Deadline, Smt};

const ROUNDS: usize = 101;

fn report(what: &str, mut work: impl FnMut() -> Duration) {
    let mut times: Vec<Duration> = (0..ROUNDS).map(|_| work()).collect();
    times.sort();
    let [median, worst] =
        [times[ROUNDS / 2], times[ROUNDS - 1]].map(|time| time.as_secs_f64() * 1e3);
    println!("{what:<56} median {median:7.3} ms   worst {worst:7.3} ms");
}

fn timed(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

#[test]
#[ignore = "a benchmark"]
fn tui_benchmark() {
    let steps = ["alter n > 0", "alter n >= 1"].repeat(500);
    let mut tui = Driver::on_session(session(FACTORIAL, &steps), LOOK);
    for (keys, view) in [("", "proof"), ("t", "history tree"), ("v", "proof by goals")] {
        tui.keys(keys).shows("alter");
        report(&format!("redraw after 1,000 steps: {view}"), || {
            timed(|| assert!(!tui.draw().is_empty()))
        });
    }
    tui.keys("⎋");
    report("a cursor key and its redraw while the solver is busy", || {
        let _slow_solver = tui.stall();
        timed(|| assert!(!tui.press("→").draw().is_empty()))
    });
    for cells in [1000, 50_000] {
        let mut tui = Driver::on_session(with_large_value(cells), LOOK);
        for (keys, view) in [("", "proof"), ("m", "moves"), ("t", "history tree")] {
            tui.keys(keys);
            report(&format!("redraw with {cells} cells in a goal: {view}"), || {
                timed(|| assert!(!tui.draw().is_empty()))
            });
        }
    }
    report("an expansion, from the key to the new goals on screen", || {
        let mut tui = Driver::on_file(FACTORIAL);
        timed(|| {
            tui.press("e").finish_step().shows("2 goals");
        })
    });
    let theory = with_lemmas(50);
    report("a step and its ranked moves among 50 lemmas", || {
        let (mut session, smt) = (theory.clone(), Smt::new(Deadline::never()));
        timed(|| {
            command::execute(&mut session, command::parse("expand l.1.1").unwrap(), &smt).unwrap();
            assert!(!moves(session.state(), 0, None, &smt).is_empty());
        })
    });
}

/// A goal about functions that have a proved lemma each.
fn with_lemmas(count: usize) -> Session {
    let function =
        |k| format!("add{k}(nil) -> nil ; add{k}(cons(x, xs)) -> cons(x + {k}, add{k}(xs)) ;");
    let functions = (0..count).map(function).join(" ");
    let lemmas = (0..count).map(|k| format!("keeps{k}: len(add{k}(xs)) -><- len(xs) ;")).join(" ");
    let problem = format!(
        "DATA List = nil | cons(Int, List) ;
        RULES len(nil) -> 0 ; len(cons(x, xs)) -> 1 + len(xs) ; {functions}
        QUERY equivalence {lemmas} len(add1(add2(xs))) -><- len(add3(xs))"
    );
    let session = session(&problem, &vec!["auto goal"; count]);
    assert_eq!(session.state().theorems().len(), count);
    session
}
