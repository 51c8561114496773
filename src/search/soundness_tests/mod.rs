//! Seeded property tests: no step loses a false instance, and no verdict contradicts evaluation.
//!
//! `REWIND_SOUNDNESS_ROUNDS=50 cargo test soundness` runs fifty times as many cases, and
//! `REWIND_SOUNDNESS_SEED` sets the first seed.

mod audit;
mod generate;
mod instances;
mod oracle;
mod steps;
mod tally;
mod theories;

use fastrand::Rng;
use itertools::Itertools;

use super::paper::examples as paper;
use super::{Options, Plan, Scope, auto, groundwork, refute};
use crate::kernel::{Line, ProofState, Status};
use crate::smt::{Deadline, Smt, Work};
use crate::syntax::fixtures;
use tally::Tally;

const WORK_FOR_GROUNDWORK: Work = 100_000;
const WORK_FOR_A_MOVE: Work = 3_000;
const WORK_FOR_AN_ENDING: Work = 5_000;
const WORK_FOR_A_SEARCH: Work = 40_000;
/// For one query to Z3, which the budgets above do not cut short.
const PATIENCE: Work = 3_000;
const NODES: usize = 25;
const LARGEST_GOAL: usize = 400;
const STACK_BYTES: usize = 256 << 20;

/// One seed's problem, and the steps taken on it.
struct Case<'a> {
    seed: u64,
    rng: Rng,
    smt: &'a Smt,
    tally: &'a mut Tally,
}

/// Runs `run` on `quick` seeds, or on a multiple of that. With `--nocapture` it prints the tally.
fn for_seeds(quick: u64, run: impl Fn(&mut Case) + Sync) -> Tally {
    let setting = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let rounds = setting("REWIND_SOUNDNESS_ROUNDS").unwrap_or(1);
    let first_seed = setting("REWIND_SOUNDNESS_SEED").unwrap_or(0);
    let all = || {
        let mut tally = Tally::default();
        for seed in (0..quick * rounds).map(|index| first_seed + index) {
            // A solver of its own lets a seed fail alone as it did among the others.
            let smt = &Smt::new(Deadline::never());
            let mut case = Case { seed, rng: Rng::with_seed(seed), smt, tally: &mut tally };
            smt.with_patience(PATIENCE, || run(&mut case));
        }
        println!("{tally:?}");
        tally
    };
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
    std::thread::scope(|scope| thread.spawn_scoped(scope, all).unwrap().join().unwrap())
}

impl Case<'_> {
    fn start(&self, text: &str) -> Option<ProofState> {
        let problem = fixtures::problem(text);
        self.smt.within(WORK_FOR_GROUNDWORK, || groundwork::start(problem, self.smt)).ok()
    }

    fn judge(&mut self, text: &str, take_steps: fn(&mut Self, &mut Line)) -> Option<Line> {
        Some(self.judge_from(&self.start(text)?, text, take_steps))
    }

    /// Lets `take_steps` work on the problem in `text`, and judges each step and the last state.
    fn judge_from(
        &mut self,
        start: &ProofState,
        text: &str,
        take_steps: fn(&mut Self, &mut Line),
    ) -> Line {
        let (mut line, smt) = (Line::new(start), self.smt);
        take_steps(self, &mut line);
        self.tally.count_status(&line.state().status());
        let audited = audit::audit(start, &line, &mut self.rng, self.tally);
        if let Err(why) = audited.and_then(|()| oracle::judge(line.state(), smt)) {
            let steps = line.steps().map(|step| format!("{step:?}")).join("\n");
            panic!("seed {}: {why}\n{text}\n{steps}", self.seed);
        }
        line
    }

    fn open(&mut self, line: &mut Line) {
        steps::take_opening(line, &mut self.rng, self.smt);
    }

    /// Takes random steps and, at times, lets the paper's strategy go on from there.
    fn walk(&mut self, line: &mut Line) {
        let smt = self.smt;
        for _ in 0..self.rng.usize(2..30) {
            if is_workable(line.state()) {
                smt.within(WORK_FOR_A_MOVE, || steps::take_random(line, &mut self.rng, smt));
            }
        }
        if is_workable(line.state()) && oracle::is_decisive(line.state()) && self.rng.u8(..4) == 0 {
            let search =
                || super::paper::search(line.state(), Scope::AllGoals, NODES, smt, &|_| {});
            let found = smt.within(WORK_FOR_AN_ENDING, search).steps;
            let _ = found.into_iter().try_for_each(|step| line.apply(step, smt));
        }
    }

    fn induce(&mut self, line: &mut Line) {
        for _ in 0..30 {
            if is_workable(line.state()) {
                let step = || steps::take_inductive(line, &mut self.rng, self.smt);
                self.smt.within(WORK_FOR_A_MOVE, step);
            }
        }
        let state = line.state();
        let is_mixed = !state.fits_termination() && !state.oriented_hypotheses().is_empty();
        let is_nested = !state.fits_termination() && state.hypotheses().len() > 1;
        for (holds, event) in [(is_mixed, "decided late"), (is_nested, "several hypotheses")] {
            holds.then(|| self.tally.count(event));
        }
    }

    fn induce_on_data(&mut self, line: &mut Line) {
        for _ in 0..30 {
            if is_workable(line.state()) {
                let step = || steps::take_structural(line, &mut self.rng, self.smt);
                self.smt.within(WORK_FOR_A_MOVE, step);
            }
        }
    }

    fn go_partial(&mut self, line: &mut Line) {
        let smt = self.smt;
        let _ = groundwork::partial(line.state(), smt).and_then(|step| line.apply(step, smt));
        let moves = [steps::take_reckless, steps::take_inductive, steps::take_random];
        for round in 0..15 {
            if is_workable(line.state()) {
                smt.within(WORK_FOR_A_MOVE, || moves[round % 3](line, &mut self.rng, smt));
            }
        }
    }

    fn prove(&mut self, line: &mut Line) {
        let (state, smt) = (line.state(), self.smt);
        let plan = if self.rng.u8(..3) == 0 { Plan::Paper } else { Plan::Default };
        let search = || {
            let tested = refute::test_problem(state.problem(), smt);
            auto(state, &tested, Options { plan, ..Options::default() }, smt, &|_| {})
        };
        line.append(smt.within(WORK_FOR_A_SEARCH, search).line);
    }
}

fn is_workable(state: &ProofState) -> bool {
    let mut parts = state.goals().iter().flat_map(|goal| goal.equation.parts());
    state.is_open() && parts.all(|part| part.size() <= LARGEST_GOAL)
}

#[test]
fn random_steps_on_random_systems_agree_with_evaluation() {
    let tally = for_seeds(250, |case| {
        let text = generate::problem(&mut case.rng);
        case.judge(&text, Case::walk);
    });
    // These systems are total, have one sort of each kind, and are shown to terminate from the start.
    tally.require_each_kind_of_step(
        5,
        &["Totalize", "Extend", "Measure", "InductOnData", "Partial"],
    );
    tally.require(&[("YES", 15), ("NO", 3), ("false instances followed", 1_000)]);
}

/// Few of a long walk's steps meet the goal that was made to tempt the kernel, so these get many tries.
#[test]
fn first_steps_under_quantifiers_and_connectives_agree_with_evaluation() {
    let tally = for_seeds(140, |case| {
        let family = if case.seed % 2 == 0 { generate::quantifiers } else { generate::booleans };
        let text = family(&mut case.rng);
        let Some(start) = case.start(&text) else { return };
        for _ in 0..4 {
            case.judge_from(&start, &text, Case::open);
        }
    });
    tally.require(&[("Expand", 80), ("Generalize", 50), ("false instances followed", 500)]);
}

#[test]
fn hypotheses_used_wherever_they_match_prove_nothing_false() {
    let tally = for_seeds(120, |case| {
        let text = generate::inductions(&mut case.rng);
        case.judge(&text, Case::induce);
    });
    tally.require(&[
        ("YES", 5),
        ("decided late", 5),
        ("several hypotheses", 20),
        ("false instances followed", 300),
    ]);
}

#[test]
fn auto_on_random_systems_agrees_with_evaluation() {
    let tally = for_seeds(20, |case| {
        let text = generate::problem(&mut case.rng);
        case.judge(&text, Case::prove);
    });
    tally.require(&[("YES", 3), ("NO", 3)]);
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
    let tally = for_seeds(14, |case| {
        let (rules, goal) = originals[case.seed as usize % originals.len()];
        let text = format!("RULES {rules}\nQUERY equivalence {goal}");
        let mutant = generate::mutant(&text, &mut case.rng);
        case.judge(&mutant, if case.seed % 3 == 2 { Case::walk } else { Case::prove });
    });
    tally.require(&[("NO", 2), ("steps", 20)]);
}

#[test]
fn random_steps_on_the_traps_give_no_wrong_verdict() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/traps");
    let table = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    let traps: Vec<Vec<&str>> =
        table.lines().skip(1).map(|row| row.split('\t').collect()).collect();
    let tally = for_seeds(traps.len() as u64, |case| {
        let seed = case.seed;
        let trap = &traps[seed as usize % traps.len()];
        let text = std::fs::read_to_string(folder.join(trap[0])).unwrap();
        let Some(line) = case.judge(&text, Case::walk) else { return };
        let is_wrong = match line.state().status() {
            // Without confluence, sides that may differ can still be convertible.
            Status::Proved => trap[1] == "differs" && line.state().is_confluent(),
            Status::Disproved(_) => trap[1] == "holds",
            _ => false,
        };
        assert!(!is_wrong, "{}, seed {seed}: {:#?}", trap[0], line.steps().collect::<Vec<_>>());
    });
    tally.require(&[("steps", 100)]);
}

#[test]
fn steps_and_auto_on_theories_agree_with_evaluation() {
    let tally = for_seeds(120, |case| {
        let text = theories::problem(&mut case.rng);
        case.judge(&text, if case.seed % 3 == 0 { Case::prove } else { Case::walk });
    });
    tally.require(&[
        ("Totalize", 5),
        ("Extend", 5),
        ("Expand", 30),
        ("Deduce", 10),
        ("Calculate", 3),
    ]);
    tally.require(&[("YES", 10), ("NO", 10), ("false instances followed", 200)]);
}

#[test]
fn inductions_on_data_prove_nothing_false() {
    let tally = for_seeds(100, |case| {
        let text = theories::problem(&mut case.rng);
        case.judge(&text, Case::induce_on_data);
    });
    tally.require(&[("InductOnData", 50), ("CaseVariable", 50), ("Deduce", 30)]);
    tally.require(&[("false instances followed", 200)]);
}

#[test]
fn the_partial_meaning_loses_no_instance_that_ends() {
    let tally = for_seeds(30, |case| {
        let text = generate::endless(&mut case.rng);
        case.judge(&text, Case::go_partial);
    });
    tally.require(&[("Partial", 25), ("Deduce", 15), ("false instances followed", 30)]);
}
