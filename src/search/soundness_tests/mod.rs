//! Seeded property tests: no verdict contradicts evaluation.
//!
//! `REWIND_SOUNDNESS_ROUNDS=50 cargo test soundness` runs fifty times as many cases, and
//! `REWIND_SOUNDNESS_SEED` sets the first seed.

mod generate;
mod oracle;
mod steps;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;

use super::paper::examples as paper;
use super::{Options, Plan, Scope, auto};
use crate::kernel::Line;
use crate::kernel::{Status, Step};
use crate::smt::{Deadline, Smt};
use crate::syntax::{Source, read_problem};
use crate::system::Problem;

/// A case that runs out of time has no verdict, so load cannot make a test fail.
const TIME_FOR_AUTO: Duration = Duration::from_millis(400);
const TIME_FOR_CASE: Duration = Duration::from_secs(2);
const NODES: usize = 25;
const STACK_BYTES: usize = 256 << 20;

/// Runs `case` on `quick` seeds, or on a multiple of that. With `--nocapture` it prints how the cases
/// ended and which steps the kernel took.
fn for_seeds(quick: u64, case: impl Fn(u64, &mut Rng, &Smt) -> Option<Line> + Sync) {
    let setting = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let rounds = setting("REWIND_SOUNDNESS_ROUNDS").unwrap_or(1);
    let first_seed = setting("REWIND_SOUNDNESS_SEED").unwrap_or(0);
    let all = || {
        let smt = Smt::new(Deadline::never());
        let mut seen = BTreeMap::<String, usize>::new();
        let mut count = |debug: String| {
            *seen.entry(debug.chars().take_while(|c| c.is_alphabetic()).collect()).or_default() +=
                1;
        };
        for seed in (0..quick * rounds).map(|index| first_seed + index) {
            let run = || case(seed, &mut Rng::with_seed(seed), &smt);
            let ended =
                smt.until(Deadline::after(TIME_FOR_CASE), || smt.with_patience(400_000, run));
            if let Some(line) = ended {
                count(format!("{:?}", line.state().status()));
                line.steps().for_each(|step| count(format!("{step:?}")));
            }
        }
        println!("{seen:?}");
        assert!(!seen.is_empty());
    };
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
    std::thread::scope(|scope| thread.spawn_scoped(scope, all).unwrap().join().unwrap());
}

fn read(text: &str, smt: &Smt) -> Arc<Problem> {
    let source = Source { name: "case".into(), text: text.into() };
    Arc::new(read_problem(&source, None, smt).unwrap_or_else(|error| panic!("{error}\n{text}")))
}

fn finish_by_auto(line: &mut Line, plan: Plan, smt: &Smt) {
    if line.state().status() == Status::Open {
        let options = Options { plan, ..Options::default() };
        let search = || {
            auto(
                line.state(),
                &super::refute::test_problem(line.state().problem(), smt),
                options,
                smt,
                &|_| {},
            )
        };
        let report = smt.until(smt.deadline().within(TIME_FOR_AUTO), search);
        line.append(report.line);
    }
}

/// Stops at a refusal, which the time limit can cause.
fn take_all(line: &mut Line, steps: Vec<Step>, smt: &Smt) {
    let _ = steps.into_iter().try_for_each(|step| line.apply(step, smt));
}

/// Takes random steps on the problem in `text` and, at times, lets the prover go on from there.
fn walk(text: &str, rng: &mut Rng, smt: &Smt) -> Option<Line> {
    let mut line = Line::new(&crate::search::groundwork::start(read(text, smt), smt).ok()?);
    for _ in 0..rng.usize(2..30) {
        if line.state().status() == Status::Open && !smt.out_of_time() {
            let before = line.state().clone();
            steps::take_random(&mut line, rng, smt);
            oracle::judge_closed_goal(&before, &line, text, smt);
        }
    }
    match rng.u8(..8) {
        0 => finish_by_auto(&mut line, Plan::Default, smt),
        1 | 2 => {}
        _ => {
            let report = super::paper::search(line.state(), Scope::AllGoals, NODES, smt, &|_| {});
            take_all(&mut line, report.steps, smt);
        }
    }
    oracle::judge(&line, text, smt);
    Some(line)
}

#[test]
fn random_steps_on_random_systems_agree_with_evaluation() {
    for_seeds(40, |_, rng, smt| walk(&generate::problem(rng), rng, smt));
}

#[test]
fn auto_on_random_systems_agrees_with_evaluation() {
    for_seeds(12, |_, rng, smt| prove_and_judge(&generate::problem(rng), rng, smt));
}

#[test]
fn verdicts_on_mutants_agree_with_evaluation() {
    let originals = [
        (paper::FACTORIAL, "factrec(n) -><- factiter(n) [n >= 1]"),
        (paper::SUM, "up(n) -><- sum(n)"),
        (paper::FIBONACCI, "fibrec(n) -><- fibiter(n)"),
        (paper::TWO_RECURSIONS, "f(x) -><- g(x)"),
        (paper::STRLEN, paper::STRLEN_GOAL),
        (paper::STRCPY, paper::STRCPY_GOAL),
        (paper::ARRAY_SUM, paper::ARRAY_SUM_GOAL),
    ];
    for_seeds(14, |seed, rng, smt| {
        let (rules, goal) = originals[seed as usize % originals.len()];
        let mutant = generate::mutant(&format!("RULES {rules}\nQUERY equivalence {goal}"), rng);
        if seed % 3 == 2 { walk(&mutant, rng, smt) } else { prove_and_judge(&mutant, rng, smt) }
    });
}

fn prove_and_judge(text: &str, rng: &mut Rng, smt: &Smt) -> Option<Line> {
    let mut line = Line::new(&crate::search::groundwork::start(read(text, smt), smt).ok()?);
    finish_by_auto(&mut line, if rng.u8(..3) == 0 { Plan::Paper } else { Plan::Default }, smt);
    oracle::judge(&line, text, smt);
    Some(line)
}

#[test]
fn random_steps_on_the_traps_give_no_wrong_verdict() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/traps");
    let table = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    let traps: Vec<Vec<&str>> =
        table.lines().skip(1).map(|row| row.split('\t').collect()).collect();
    for_seeds(traps.len() as u64, |seed, rng, smt| {
        let trap = &traps[seed as usize % traps.len()];
        let text = std::fs::read_to_string(folder.join(trap[0])).unwrap();
        let line = walk(&text, rng, smt)?;
        let is_wrong = match line.state().status() {
            // Without confluence, sides that may differ can still be convertible.
            Status::Proved => trap[1] == "differs" && line.state().is_confluent(),
            Status::Disproved(_) => trap[1] == "holds",
            _ => false,
        };
        assert!(!is_wrong, "{}, seed {seed}: {:#?}", trap[0], line.steps().collect::<Vec<_>>());
        Some(line)
    });
}
