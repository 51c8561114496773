//! Which method works on a goal when.

use std::sync::OnceLock;
use std::time::Duration;

use itertools::Itertools;

use super::auto::Prover;
use super::direct::{self, Depth};
use super::invariants::{self, Outcome, Reach};
use super::refute::{self, Effort};
use super::{Attempt, Plan, Progress, Scope, SearchTree, divergence, paper, summaries, tactics};
use crate::kernel::{ProofState, Step};
use crate::smt::{Deadline, Smt};
use crate::system::Equation;
use crate::term::{Substitution, Term};

/// Deep terms need a deep stack; only the part that is used takes memory.
const STACK_BYTES: usize = 512 << 20;
/// How long the first lane may go on once the second has a proof. The first lane's proof is preferred,
/// so that the result does not depend on which is faster.
const GRACE: Duration = Duration::from_millis(500);
/// Nodes for the paper's strategy. A divergence in the long search is generalized into a lemma.
const SHORT_SEARCH: usize = 150;
const LONG_SEARCH: usize = 3_000;
/// How long one method may look for a lemma to suggest.
const SUGGESTION_TIME: Duration = Duration::from_secs(2);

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

/// Methods in turn, each with the part of the remaining time that it may take: 3 is a third.
type Lane = &'static [(Method, u32)];

/// For a derivation that has hypotheses, which only the paper's strategy can use.
const SEQUEL: Lane = &[(Method::Paper(SHORT_SEARCH), 8)];
const OPENING: Lane = &[
    (Method::Closing, 10),
    (Method::Evaluation, 2),
    (Method::Invariants(Reach::Likely), 6),
    (Method::Direct(Depth::Shallow), 8),
    (Method::Paper(SHORT_SEARCH), 10),
];
const FIRST_LANE: Lane =
    &[(Method::Invariants(Reach::Everything), 1), (Method::Paper(LONG_SEARCH), 2)];
const SECOND_LANE: Lane = &[(Method::Testing, 3), (Method::Direct(Depth::Deep), 1)];
const PAPER_LANE: Lane = &[(Method::Paper(usize::MAX), 1)];

pub(super) enum Finding {
    /// Steps that close the goal, or that end in Disprove.
    Proof {
        attempt: Box<Attempt>,
        covers_all_choices: bool,
    },
    /// The sides differ on these inputs.
    Inputs(Substitution),
    Nothing {
        reason: String,
        search: SearchTree,
    },
}

struct Task<'a> {
    state: &'a ProofState,
    goal: usize,
    progress: &'a (dyn Fn(Progress) + Sync),
}

/// A deadline after one of `parts` equal parts of the remaining time.
pub(super) fn share(smt: &Smt, parts: u32) -> Deadline {
    let deadline = smt.deadline();
    deadline.within(deadline.remaining() / parts)
}

/// Cheap methods run first on this thread; the costly ones then run in two lanes at once.
pub(super) fn attack(prover: &Prover, goal: usize) -> Finding {
    let (task, smt) =
        (Task { state: &prover.attempt.state, goal, progress: prover.progress }, prover.smt);
    let finding = match prover.plan {
        Plan::Paper => task.run(PAPER_LANE, smt),
        Plan::Default => {
            let sequel = if task.state.hypotheses().is_empty() { &[] } else { SEQUEL };
            task.run(sequel, smt).or_else(|| task.run(OPENING, smt)).or_else(|| task.race(smt))
        }
    };
    match finding {
        Finding::Nothing { reason, search }
            if smt.out_of_time() && !reason.contains("time limit") =>
        {
            let stop = if smt.deadline().is_cancelled() {
                "the search was stopped"
            } else {
                "the time limit was reached"
            };
            let so_far = if reason.is_empty() { reason } else { format!("; so far, {reason}") };
            Finding::Nothing { reason: format!("{stop} on {}{so_far}", task.equation()), search }
        }
        finding => finding,
    }
}

impl Finding {
    fn nothing() -> Self {
        Self::Nothing { reason: String::new(), search: SearchTree::default() }
    }

    /// This finding, or else the next. Of two failures the later tells more, and both are kept to browse.
    fn or_else(self, next: impl FnOnce() -> Self) -> Self {
        let Self::Nothing { reason: earlier_reason, search: earlier } = self else {
            return self;
        };
        match next() {
            Self::Nothing { reason, search } => {
                let (mut search, other) = if search.most_promising.is_some() {
                    (search, earlier)
                } else {
                    (earlier, search)
                };
                let is_new_guess = |node: &super::SearchNode| {
                    matches!(node.steps[..], [Step::Postulate { .. }])
                        && node.parent.is_none()
                        && search.nodes.iter().all(|old| old.steps != node.steps)
                };
                let guesses: Vec<_> = other.nodes.into_iter().filter(is_new_guess).collect();
                search.nodes.extend(guesses);
                Self::Nothing {
                    reason: if reason.is_empty() { earlier_reason } else { reason },
                    search,
                }
            }
            found => found,
        }
    }
}

impl Task<'_> {
    fn equation(&self) -> &Equation {
        &self.state.goals()[self.goal].equation
    }

    fn race(&self, smt: &Smt) -> Finding {
        let deadlines = [share(smt, 1), share(smt, 1)];
        let first_is_done = OnceLock::new();
        std::thread::scope(|scope| {
            let second =
                std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || {
                    let finding = self.run(SECOND_LANE, &Smt::new(deadlines[1].clone()));
                    if !matches!(finding, Finding::Nothing { .. }) {
                        if matches!(finding, Finding::Proof { .. }) && first_is_done.get().is_none()
                        {
                            std::thread::park_timeout(GRACE.min(deadlines[0].remaining() / 2));
                        }
                        deadlines[0].cancel();
                    }
                    finding
                });
            let first = smt.until(deadlines[0].clone(), || self.run(FIRST_LANE, smt));
            first_is_done.get_or_init(|| ());
            if !matches!(first, Finding::Nothing { .. }) {
                deadlines[1].cancel();
            }
            let second = second.ok().and_then(|second| {
                second.thread().unpark();
                second.join().ok()
            });
            first.or_else(|| second.unwrap_or_else(Finding::nothing))
        })
    }

    fn run(&self, lane: Lane, smt: &Smt) -> Finding {
        lane.iter().fold(Finding::nothing(), |finding, (method, parts)| {
            finding.or_else(|| match smt.out_of_time() {
                true => Finding::nothing(),
                false => self.apply(*method, share(smt, *parts), smt),
            })
        })
    }

    fn apply(&self, method: Method, slice: Deadline, smt: &Smt) -> Finding {
        let announce = |activity: &str| {
            (self.progress)(Progress {
                activity: activity.into(),
                goal: Some(self.equation().clone()),
            })
        };
        let mut attempt = Box::new(Attempt::new(self.state));
        match method {
            Method::Closing => {
                match smt.until(slice, || tactics::close(&mut attempt, self.goal, smt)) {
                    Ok(()) => Finding::Proof { attempt, covers_all_choices: false },
                    Err(_) => Finding::nothing(),
                }
            }
            Method::Evaluation => {
                let places = self.equation().places().map(|(_, term)| term);
                let unfold: Vec<Term> =
                    places.filter(|term| self.state.system().is_call(term)).cloned().collect();
                let is_ground = unfold.iter().all(Term::is_ground) && !unfold.is_empty();
                let step = Step::Deduce { goal: self.goal, unfold, using: Vec::new() };
                match is_ground && smt.until(slice, || attempt.apply(step, smt)).is_ok() {
                    true => Finding::Proof { attempt, covers_all_choices: true },
                    false => Finding::nothing(),
                }
            }
            Method::Testing => {
                announce("testing thoroughly");
                let tested = smt.until(slice, || {
                    refute::test(self.state.system(), self.equation(), Effort::Thorough, smt)
                });
                tested
                    .difference
                    .map_or_else(Finding::nothing, |difference| Finding::Inputs(difference.inputs))
            }
            Method::Invariants(reach) => {
                announce("looking for loop invariants");
                if reach == Reach::Everything && invariants::calls_functions(self.state, self.goal)
                {
                    smt.until(share(smt, 6), || {
                        summaries::results(self.state, smt).map(|step| attempt.apply(step, smt))
                    });
                }
                match invariants::prove(&attempt.state, self.goal, reach, &slice, smt) {
                    Outcome::Proved(proof) => {
                        attempt.append(*proof);
                        Finding::Proof { attempt, covers_all_choices: true }
                    }
                    Outcome::Differs(inputs) => Finding::Inputs(inputs),
                    Outcome::Open(nodes) => {
                        let reason = nodes
                            .first()
                            .and_then(|node| node.ending.clone())
                            .map(|ending| ending.reason);
                        Finding::Nothing {
                            reason: reason.unwrap_or_default(),
                            search: SearchTree { nodes, most_promising: None },
                        }
                    }
                }
            }
            Method::Direct(depth) => {
                announce(if depth == Depth::Shallow {
                    "trying induction"
                } else {
                    "looking for lemmas"
                });
                match smt.until(slice, || direct::prove(&mut attempt, self.goal, depth, smt)) {
                    true => Finding::Proof { attempt, covers_all_choices: false },
                    false => Finding::nothing(),
                }
            }
            Method::Paper(budget) => {
                let report = smt.until(slice, || {
                    paper::search(self.state, Scope::Goal(self.goal), budget, smt, self.progress)
                });
                match report.failure {
                    None if report
                        .steps
                        .into_iter()
                        .all(|step| attempt.apply(step, smt).is_ok()) =>
                    {
                        Finding::Proof { attempt, covers_all_choices: false }
                    }
                    Some(_)
                        if budget == LONG_SEARCH
                            && divergence::prove(
                                &mut attempt,
                                self.goal,
                                &report.divergence,
                                smt,
                            ) =>
                    {
                        Finding::Proof { attempt, covers_all_choices: false }
                    }
                    failure => Finding::Nothing {
                        reason: failure.unwrap_or_default(),
                        search: report.search,
                    },
                }
            }
        }
    }
}

/// Lemmas that may help with a goal: proved loop invariants, and conjectures that passed their tests.
pub fn suggestions(state: &ProofState, goal: usize, smt: &Smt) -> Vec<Equation> {
    let soon = || smt.deadline().within(SUGGESTION_TIME);
    let mut found = Vec::new();
    if goal < state.goals().len() {
        let attempt = |reach| match invariants::prove(state, goal, reach, &soon(), smt) {
            Outcome::Proved(proof) => Some(proof),
            _ => None,
        };
        if let Some(proof) = [Reach::Likely, Reach::Everything].into_iter().find_map(attempt) {
            let postulated = proof.steps.into_iter().filter_map(|step| match step {
                Step::Postulate { equations } => Some(equations),
                _ => None,
            });
            found.extend(postulated.flatten());
        }
        found.extend(smt.until(soon(), || direct::conjectures(state, goal, smt)));
        found.extend(smt.until(soon(), || {
            let report = paper::search(state, Scope::Goal(goal), SHORT_SEARCH, smt, &|_| ());
            divergence::lemma(state, &report.divergence, smt)
        }));
    }
    found.into_iter().unique().collect()
}
