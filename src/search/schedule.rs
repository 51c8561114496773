//! Which method works on a goal when.

use itertools::Itertools;

use super::diagnosis::Attempts;
use super::direct::{self, Depth};
use super::invariants::{self, Outcome, Reach};
use super::race::race;
use super::refute::{self, Effort};
use super::{Plan, Progress, Scope, budget, divergence, paper, summaries, tactics};
use crate::kernel::{Line, ProofState, Step};
use crate::smt::{Smt, Work};
use crate::system::Equation;
use crate::term::{Substitution, Term};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum Method {
    /// Deletion, after EQ-deletion if that is needed.
    Closing,
    /// For goals whose calls are ground.
    Evaluation,
    Testing,
    Invariants(Reach),
    Direct(Depth),
    /// With this many nodes to visit.
    Paper(usize),
}

/// Methods in turn, each with the work that it may take.
type Lane = &'static [(Method, Work)];

/// For a derivation that has hypotheses, which only the paper's strategy can use.
const SEQUEL: Lane = &[(Method::Paper(budget::SHORT_PAPER_NODES), budget::SHORT_PAPER)];
const OPENING: Lane = &[
    (Method::Closing, budget::CLOSING),
    (Method::Evaluation, budget::EVALUATION),
    (Method::Invariants(Reach::Likely), budget::LIKELY_INVARIANTS),
    (Method::Direct(Depth::Shallow), budget::INDUCTION_WITHOUT_LEMMAS),
    (Method::Paper(budget::SHORT_PAPER_NODES), budget::SHORT_PAPER),
];
const FIRST_LANE: Lane = &[
    (Method::Invariants(Reach::Everything), Work::MAX),
    (Method::Paper(budget::LONG_PAPER_NODES), Work::MAX),
];
const SECOND_LANE: Lane =
    &[(Method::Testing, budget::THOROUGH_TESTING), (Method::Direct(Depth::Deep), Work::MAX)];
const PAPER_LANE: Lane = &[(Method::Paper(usize::MAX), Work::MAX)];

pub(super) enum Finding {
    /// Steps that close the goal, or that end in Disprove.
    Proof {
        line: Box<Line>,
        covers_all_choices: bool,
    },
    /// The sides differ on these inputs.
    Inputs(Substitution),
    Nothing(Box<Attempts>),
}

struct Target<'a> {
    state: &'a ProofState,
    goal: usize,
    progress: &'a (dyn Fn(Progress) + Sync),
}

/// Cheap methods run first on this thread; the costly ones then run in two lanes at once.
pub(super) fn attack(
    state: &ProofState,
    goal: usize,
    plan: Plan,
    smt: &Smt,
    progress: &(dyn Fn(Progress) + Sync),
) -> Finding {
    let target = Target { state, goal, progress };
    match plan {
        Plan::Paper => target.run(PAPER_LANE, smt),
        Plan::Default => {
            let sequel = if state.hypotheses().is_empty() { &[] } else { SEQUEL };
            target
                .run(sequel, smt)
                .or_else(|| target.run(OPENING, smt))
                .or_else(|| target.race(smt))
        }
    }
}

impl Finding {
    fn nothing() -> Self {
        Self::Nothing(Box::default())
    }

    fn or_else(self, next: impl FnOnce() -> Self) -> Self {
        let Self::Nothing(mut attempts) = self else {
            return self;
        };
        match next() {
            Self::Nothing(later) => {
                attempts.merge(*later);
                Self::Nothing(attempts)
            }
            found => found,
        }
    }
}

impl Target<'_> {
    fn equation(&self) -> &Equation {
        &self.state.goals()[self.goal].equation
    }

    fn race(&self, smt: &Smt) -> Finding {
        let run = |lane: Lane, smt: &Smt| match self.run(lane, smt) {
            nothing @ Finding::Nothing(_) => Err(nothing),
            found => Ok(found),
        };
        race([&|smt| run(FIRST_LANE, smt), &|smt| run(SECOND_LANE, smt)], smt)
            .unwrap_or_else(|[first, second]| first.or_else(|| second))
    }

    fn run(&self, lane: Lane, smt: &Smt) -> Finding {
        lane.iter().fold(Finding::nothing(), |finding, (method, work)| {
            finding.or_else(|| match smt.out_of_time() {
                true => Finding::nothing(),
                false => self.apply(*method, *work, smt),
            })
        })
    }

    fn apply(&self, method: Method, work: Work, smt: &Smt) -> Finding {
        let announce = |activity: &str| {
            (self.progress)(Progress {
                activity: activity.into(),
                goal: Some(self.equation().clone()),
            })
        };
        let slice = smt.deadline().after_work(work);
        let mut line = Box::new(Line::new(self.state));
        match method {
            Method::Closing => match smt.until(slice, || tactics::close(&mut line, self.goal, smt))
            {
                Ok(()) => Finding::Proof { line, covers_all_choices: false },
                Err(_) => Finding::nothing(),
            },
            Method::Evaluation => {
                let places = self.equation().places().map(|(_, term)| term);
                let unfold: Vec<Term> =
                    places.filter(|term| self.state.system().is_call(term)).cloned().collect();
                let is_ground = unfold.iter().all(Term::is_ground) && !unfold.is_empty();
                let step = Step::Deduce { goal: self.goal, unfold, using: Vec::new() };
                match is_ground && smt.until(slice, || line.apply(step, smt)).is_ok() {
                    true => Finding::Proof { line, covers_all_choices: true },
                    false => Finding::nothing(),
                }
            }
            Method::Testing => {
                announce("testing thoroughly");
                let test =
                    || refute::test(self.state.system(), self.equation(), Effort::Thorough, smt);
                let tested = smt.until(slice, test);
                tested
                    .difference
                    .map_or_else(Finding::nothing, |difference| Finding::Inputs(difference.inputs))
            }
            Method::Invariants(reach) => {
                announce("looking for loop invariants");
                if reach == Reach::Everything && invariants::calls_functions(self.state, self.goal)
                {
                    smt.within(budget::RESULT_SUMMARIES, || {
                        summaries::results(self.state, smt).map(|step| line.apply(step, smt))
                    });
                }
                match invariants::prove(line.state(), self.goal, reach, &slice, smt) {
                    Outcome::Proved(proof) => {
                        line.append(*proof);
                        Finding::Proof { line, covers_all_choices: true }
                    }
                    Outcome::Differs(inputs) => Finding::Inputs(inputs),
                    Outcome::Open(guesses) => {
                        Finding::Nothing(Box::new(Attempts { guesses, paper: None }))
                    }
                }
            }
            Method::Direct(depth) => {
                announce(if depth == Depth::Shallow {
                    "trying induction"
                } else {
                    "looking for lemmas"
                });
                match smt.until(slice, || direct::prove(&mut line, self.goal, depth, smt)) {
                    true => Finding::Proof { line, covers_all_choices: false },
                    false => Finding::nothing(),
                }
            }
            Method::Paper(nodes) => {
                let search =
                    || paper::search(self.state, Scope::Goal(self.goal), nodes, smt, self.progress);
                let paper::Exploration { steps, impasse } = smt.until(slice, search);
                let is_closed = match &impasse {
                    None => line.apply_all(steps, smt).is_ok(),
                    Some(impasse) => {
                        nodes == budget::LONG_PAPER_NODES
                            && divergence::prove(&mut line, self.goal, &impasse.divergence(), smt)
                    }
                };
                match is_closed {
                    true => Finding::Proof { line, covers_all_choices: false },
                    false => Finding::Nothing(Box::new(Attempts {
                        paper: impasse,
                        ..Attempts::default()
                    })),
                }
            }
        }
    }
}

/// Lemmas that may help with a goal: proved loop invariants, and conjectures that passed their tests.
pub fn suggestions(state: &ProofState, goal: usize, smt: &Smt) -> Vec<Equation> {
    let soon = || smt.deadline().after_work(budget::SUGGESTION);
    let mut found = Vec::new();
    if goal < state.goals().len() {
        let attempt = |reach| match invariants::prove(state, goal, reach, &soon(), smt) {
            Outcome::Proved(proof) => Some(proof),
            _ => None,
        };
        if let Some(proof) = [Reach::Likely, Reach::Everything].into_iter().find_map(attempt) {
            let postulated = proof.steps().filter_map(|step| match step {
                Step::Postulate { equations } => Some(equations),
                _ => None,
            });
            found.extend(postulated.flatten().cloned());
        }
        found.extend(smt.until(soon(), || direct::conjectures(state, goal, smt)));
        found.extend(smt.until(soon(), || {
            let explored =
                paper::search(state, Scope::Goal(goal), budget::SHORT_PAPER_NODES, smt, &|_| ());
            divergence::lemma(state, &explored.impasse?.divergence(), smt)
        }));
    }
    found.into_iter().unique().collect()
}
