//! Looking for an input with some property, by running the C code itself.
//!
//! Inputs that a person might type come first. Then those that reached new code are varied.

mod texts;
mod values;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use crate::c::{Explainer, Manner, Mileage, Run, Trial};
use crate::smt::Smt;
use crate::term::Substitution;
use texts::Typist;
pub use values::LIMITS;
use values::Landmarks;

/// For most runs. An input that asks for a billion rounds must not take the time of all others.
const STEPS_OF_A_RUN: u64 = 12_000;
/// One run in so many, and each on a long text, may take this many times as long.
const PATIENCE: usize = 24;
const LONG_TEXT: usize = 60;
/// These first rounds are the same for every submission to one exercise, so like faults show alike.
const PLAIN_ROUNDS: usize = 150;
/// After an input that will do, a better one is looked for in so many further rounds.
const ROUNDS_FOR_A_BETTER_ONE: usize = 300;
const STEPS_FOR_SHRINKING: u64 = 20_000_000;
const MOST_EARLIER_CALLS: usize = 3;

#[derive(Clone, Copy)]
pub struct Stamina {
    pub rounds: usize,
    pub steps: u64,
}

impl Stamina {
    /// Small beside the time of a proof.
    pub const SHORT: Self = Self { rounds: 400, steps: 600_000 };
    /// About a quarter of a second.
    pub const LONG: Self = Self { rounds: 8_000, steps: 8_000_000 };
}

/// How good an example a run is, if it is one. Less is better, and none beats 0.
pub type Rank = usize;

pub struct Tester<'a> {
    explainer: &'a Explainer,
    samples: &'a [Substitution],
    /// Tried before anything else, the last one first.
    pub hints: Vec<Trial>,
    landmarks: Landmarks,
    typist: Typist,
    rng: Rng,
    meter: Mileage,
    corpus: Vec<Trial>,
    /// Each block with the order of magnitude of its visits.
    covered: FxHashSet<(usize, u32)>,
    tried: FxHashSet<Trial>,
    /// How many runs ended, and were no example.
    pub agreeing: usize,
}

impl<'a> Tester<'a> {
    /// `samples` are values for the parameters that the precondition allows.
    pub fn new(explainer: &'a Explainer, samples: &'a [Substitution], smt: &Smt) -> Self {
        let landmarks = Landmarks::new(explainer.landmarks());
        Self {
            typist: Typist::new(&explainer.scanned_sorts(), &landmarks),
            explainer,
            samples,
            hints: Vec::new(),
            landmarks,
            rng: Rng::with_seed(1),
            meter: Mileage::new(smt.deadline()),
            corpus: Vec::new(),
            covered: FxHashSet::default(),
            tried: FxHashSet::default(),
            agreeing: 0,
        }
    }

    /// The best run that `rank` takes for an example, with its input made small.
    pub fn find(
        &mut self,
        effort: Stamina,
        mut rank: impl FnMut(&Run) -> Option<Rank>,
    ) -> Option<Run> {
        let mut rank =
            |run: &Run| Some(2 * rank(run)? + usize::from(!texts::can_be_typed(&run.trial.text)));
        let (mut best, mut rounds) = (None::<(Rank, Run)>, effort.rounds);
        let limit = self.meter.steps + effort.steps;
        for round in 0.. {
            if round >= rounds || self.meter.steps > limit || self.meter.spend(1).is_none() {
                break;
            }
            let is_hinted = !self.hints.is_empty();
            let trial = self.hints.pop().unwrap_or_else(|| self.next(round));
            let is_patient =
                is_hinted || round % PATIENCE == PATIENCE - 1 || trial.text.len() > LONG_TEXT;
            let steps = STEPS_OF_A_RUN * if is_patient { PATIENCE as u64 } else { 1 };
            let Some(run) =
                self.tried.insert(trial.clone()).then(|| self.run(&trial, steps)).flatten()
            else {
                continue;
            };
            match rank(&run) {
                Some(0) => return Some(self.shrunk(run, 0, rank)),
                Some(own) if best.as_ref().is_none_or(|(other, _)| own < *other) => {
                    (best, rounds) =
                        (Some((own, run)), rounds.min(round + ROUNDS_FOR_A_BETTER_ONE));
                }
                Some(_) => {}
                None => self.agreeing += usize::from(run.first_returns()),
            }
        }
        best.map(|(own, run)| self.shrunk(run, own, rank))
    }

    fn run(&mut self, trial: &Trial, steps: u64) -> Option<Run> {
        self.meter.visits.fill(0);
        let run = self.explainer.run(trial, Manner::within(steps), &mut self.meter)?;
        let visited = self.meter.visits.iter().enumerate().filter(|(_, count)| **count > 0);
        let news = visited.filter(|(block, count)| self.covered.insert((*block, count.ilog2())));
        if news.count() > 0 {
            self.corpus.push(trial.clone());
        }
        Some(run)
    }

    fn next(&mut self, round: usize) -> Trial {
        let is_fresh = round
            < PLAIN_ROUNDS.min(if self.explainer.reads_input() {
                usize::MAX
            } else {
                self.samples.len()
            })
            || self.rng.u8(0..4) == 0;
        match self.rng.choice(&self.corpus).filter(|_| !is_fresh).cloned() {
            Some(known) => self.varied(known),
            None if round >= PLAIN_ROUNDS && self.rng.bool() => {
                let fresh = self.fresh(round);
                self.varied(fresh)
            }
            None => self.fresh(round),
        }
    }

    /// The first rounds give what a person might try.
    pub fn fresh(&mut self, round: usize) -> Trial {
        let sample = |index: usize| self.samples.get(index % self.samples.len().max(1)).cloned();
        let mut trial = Trial { inputs: sample(round).unwrap_or_default(), ..Trial::default() };
        if self.explainer.traits().has_statics {
            let count = round % (MOST_EARLIER_CALLS + 1);
            trial.earlier =
                (0..count).map(|_| sample(self.rng.usize(..)).unwrap_or_default()).collect();
        }
        if self.explainer.traits().has_pure {
            trial.oracle.seed = round as u64;
            let is_bold = round >= PLAIN_ROUNDS;
            trial.oracle.favourite = is_bold.then(|| self.landmarks.integer(0, &mut self.rng));
        }
        if self.explainer.reads_input() {
            trial.text = match round < PLAIN_ROUNDS {
                true => self.typist.plain(round),
                false => self.typist.fresh(&mut self.rng),
            };
        }
        trial
    }

    fn varied(&mut self, mut trial: Trial) -> Trial {
        let parameters: Vec<_> = self.explainer.parameters().collect();
        for _ in 0..self.rng.usize(1..=3) {
            let is_text =
                self.explainer.reads_input() && (parameters.is_empty() || self.rng.bool());
            if is_text {
                self.typist.vary(&mut trial.text, &mut self.rng);
            } else if self.explainer.traits().has_statics && self.rng.u8(0..4) == 0 {
                // A counter shows its limit only after many calls.
                let count = self.landmarks.size(&mut self.rng);
                trial.earlier = vec![trial.inputs.clone(); count];
            } else if let Some(var) = self.rng.choice(&parameters) {
                self.landmarks.vary(&mut trial.inputs, var, &mut self.rng);
            }
        }
        trial
    }

    /// A run that ranks no worse, on an input as short as can be found.
    fn shrunk(
        &mut self,
        mut run: Run,
        own: Rank,
        mut rank: impl FnMut(&Run) -> Option<Rank>,
    ) -> Run {
        let (limit, steps) =
            (self.meter.steps + STEPS_FOR_SHRINKING, STEPS_OF_A_RUN * PATIENCE as u64);
        let (mut start, mut has_shrunk) = (0, false);
        loop {
            let trial = run.trial.clone();
            let shorter = texts::shorter(&trial.text).map(|text| Trial { text, ..trial.clone() });
            let simpler =
                values::simpler(&trial.inputs).map(|inputs| Trial { inputs, ..trial.clone() });
            let fewer = (0..trial.earlier.len()).map(|index| {
                let mut earlier = trial.earlier.clone();
                earlier.remove(index);
                Trial { earlier, ..trial.clone() }
            });
            // Going on where the last success was saves trying all that failed before it again.
            let found = fewer.chain(shorter).chain(simpler).enumerate().skip(start).find_map(
                |(index, trial)| {
                    (self.meter.steps < limit).then_some(())?;
                    let smaller =
                        self.explainer.run(&trial, Manner::within(steps), &mut self.meter)?;
                    (smaller.trial != run.trial && rank(&smaller)? <= own)
                        .then_some((index, smaller))
                },
            );
            match found {
                Some((index, smaller)) => (start, has_shrunk, run) = (index, true, smaller),
                None if std::mem::take(&mut has_shrunk) => start = 0,
                None => return run,
            }
        }
    }
}
