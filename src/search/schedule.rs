//! Which method works on a goal when.

use super::diagnosis::Attempts;
use super::finding::Finding;
use super::induction::{self, Advice, Stage, Subject, Vocabulary};
use super::race::race;
use super::refute::{self, Effort};
use super::{Plan, Progress, Scope, budget, paper, tactics};
use crate::kernel::{Line, ProofState, Step};
use crate::smt::{Smt, Work};
use crate::system::Equation;
use crate::term::Term;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum Attack {
    /// Deletion, after EQ-deletion if that is needed.
    Closing,
    /// Rewriting with the lemmas and hypotheses that the state has.
    Chain,
    /// For goals whose calls are ground.
    Evaluation,
    Testing,
    /// The search for a counterexample that builds its inputs as far as they are needed.
    Narrowing,
    Induction(Stage),
    /// With this many nodes to visit.
    Paper(usize),
}

const fn data(vocabulary: Vocabulary) -> Attack {
    Attack::Induction(Stage::Data(vocabulary))
}

/// Methods in turn, each with the work that it may take.
type Lane = &'static [(Attack, Work)];

/// For a state that has lemmas or hypotheses.
const WITH_FACTS: Lane = &[(Attack::Chain, budget::CLOSING)];
/// For a derivation whose hypotheses are oriented, as the paper's strategy needs them.
const SEQUEL: Lane = &[(Attack::Paper(budget::SHORT_PAPER_NODES), budget::SHORT_PAPER)];
const OPENING: Lane = &[
    (Attack::Closing, budget::CLOSING),
    (Attack::Evaluation, budget::EVALUATION),
    (Attack::Induction(Stage::Twins), budget::TWINS),
    (Attack::Induction(Stage::LikelyInvariants), budget::LIKELY_INVARIANTS),
    (Attack::Induction(Stage::WithoutLemmas), budget::INDUCTION_WITHOUT_LEMMAS),
    (Attack::Paper(budget::SHORT_PAPER_NODES), budget::SHORT_PAPER),
];
const FIRST_LANE: Lane = &[
    (Attack::Induction(Stage::AllInvariants), Work::MAX),
    (Attack::Paper(budget::LONG_PAPER_NODES), Work::MAX),
    (Attack::Induction(Stage::Offered), Work::MAX),
];
const SECOND_LANE: Lane = &[
    (Attack::Testing, budget::SHORT_TESTING),
    (Attack::Induction(Stage::WithLemmas), budget::FIRST_LEMMAS),
    (Attack::Testing, budget::THOROUGH_TESTING),
    (Attack::Induction(Stage::WithLemmas), Work::MAX),
];
/// For goals about data, in the place of the three above.
const DATA_OPENING: Lane = &[(data(Vocabulary::Own), budget::SHORT_DATA)];
const FIRST_DATA_LANE: Lane = &[
    (data(Vocabulary::Own), budget::DATA),
    (Attack::Testing, budget::SHORT_TESTING),
    (Attack::Induction(Stage::WithoutLemmas), budget::BESIDE_DATA),
    (Attack::Induction(Stage::LikelyInvariants), budget::BESIDE_DATA),
    (Attack::Paper(budget::SHORT_PAPER_NODES), budget::BESIDE_DATA),
    (Attack::Induction(Stage::WithLemmas), 3 * budget::BESIDE_DATA),
    (Attack::Induction(Stage::AllInvariants), budget::BESIDE_DATA),
    (Attack::Testing, budget::THOROUGH_TESTING / 2),
    (Attack::Narrowing, budget::LONG_NARROWING),
    (data(Vocabulary::Own), Work::MAX),
];
const SECOND_DATA_LANE: Lane = &[
    (data(Vocabulary::Sizes), budget::DATA / 4),
    (data(Vocabulary::Order), 3 * budget::DATA),
    (data(Vocabulary::Sizes), 4 * budget::DATA),
    (data(Vocabulary::Own), 4 * budget::DATA),
    (data(Vocabulary::Sizes), Work::MAX),
];
/// Before the opening and before the second lane for numbers, if the goal has data too.
const MIXED_OPENING: Lane = &[(data(Vocabulary::Own), budget::DATA / 8)];
const MIXED_PRELUDE: Lane = &[
    (data(Vocabulary::Own), budget::DATA),
    (Attack::Induction(Stage::Offered), budget::DATA),
    (data(Vocabulary::Sizes), budget::DATA),
];
const PAPER_LANE: Lane = &[(Attack::Paper(usize::MAX), Work::MAX)];

/// For a person who asks for lemmas.
const ADVICE: Lane = &[
    (Attack::Induction(Stage::LikelyInvariants), budget::SUGGESTION),
    (Attack::Induction(Stage::AllInvariants), budget::SUGGESTION),
];

struct Siege<'a> {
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
) -> Result<Finding, Box<Attempts>> {
    let (target, mut attempts) = (Siege { state, goal, progress }, Box::default());
    let sequel = if state.oriented_hypotheses().is_empty() { &[] } else { SEQUEL };
    let has_facts = !state.hypotheses().is_empty() || !state.theorems().is_empty();
    let with_facts = if has_facts { WITH_FACTS } else { &[] };
    let subject = Subject::of(state, target.equation());
    let (opening, first_lane, second_lane, head_start) = match subject {
        Subject::Data => (DATA_OPENING, FIRST_DATA_LANE, SECOND_DATA_LANE, budget::DATA_HEAD_START),
        _ => (OPENING, FIRST_LANE, SECOND_LANE, budget::HEAD_START),
    };
    let preceded = |lane: Lane, prelude: Lane| {
        [if subject == Subject::Mixed { prelude } else { &[] }, lane].concat()
    };
    let (opening, second_lane) =
        (&preceded(opening, MIXED_OPENING), &preceded(second_lane, MIXED_PRELUDE));
    let first = if plan == Plan::Paper {
        PAPER_LANE.to_vec()
    } else {
        [with_facts, sequel, opening].concat()
    };
    if let Some(finding) = target.run(&first, &mut attempts, smt) {
        return Ok(finding);
    }
    if plan == Plan::Paper {
        return Err(attempts);
    }
    let run = |lane: &[(Attack, Work)], smt: &Smt| {
        let mut attempts = attempts.clone();
        target.run(lane, &mut attempts, smt).ok_or(attempts)
    };
    race([&|smt| run(first_lane, smt), &|smt| run(second_lane, smt)], head_start, smt).map_err(
        |[mut first, second]| {
            first.induction.merge(second.induction);
            first
        },
    )
}

impl Siege<'_> {
    fn equation(&self) -> &Equation {
        &self.state.goals()[self.goal].equation
    }

    fn run(&self, lane: &[(Attack, Work)], attempts: &mut Attempts, smt: &Smt) -> Option<Finding> {
        let mut methods = lane.iter().take_while(|_| !smt.must_stop());
        methods.find_map(|(method, work)| self.apply(*method, *work, attempts, smt))
    }

    fn apply(
        &self,
        method: Attack,
        work: Work,
        attempts: &mut Attempts,
        smt: &Smt,
    ) -> Option<Finding> {
        let announce = |activity: &str| {
            (self.progress)(Progress {
                activity: activity.into(),
                goal: Some(self.equation().clone()),
            })
        };
        let (slice, mut line) = (smt.deadline().after_work(work), Line::new(self.state));
        match method {
            Attack::Closing => {
                smt.until(slice, || tactics::close(&mut line, self.goal, smt)).ok()?;
                Some(Finding::proof(line))
            }
            Attack::Chain => Some(Finding::proof(
                smt.until(slice, || tactics::chain(&line, self.goal, smt))?.closed,
            )),
            Attack::Evaluation => {
                let places = self.equation().places().map(|(_, term)| term);
                let unfold: Vec<Term> =
                    places.filter(|term| self.state.system().is_call(term)).cloned().collect();
                let is_ground = unfold.iter().all(Term::is_ground) && !unfold.is_empty();
                let step = Step::Deduce { goal: self.goal, unfold, using: Vec::new() };
                let is_closed = is_ground && smt.until(slice, || line.apply(step, smt)).is_ok();
                is_closed.then(|| Finding::Proof { line: Box::new(line), covers_all_choices: true })
            }
            Attack::Testing => {
                announce("testing thoroughly");
                let test =
                    || refute::test(self.state.system(), self.equation(), Effort::Thorough, smt);
                Some(Finding::Inputs(smt.until(slice, test).difference?.inputs))
            }
            Attack::Narrowing => {
                announce("looking for a counterexample");
                let search = || refute::search(self.state.system(), self.equation(), smt);
                Some(Finding::Inputs(smt.until(slice, search)?.inputs))
            }
            Attack::Induction(stage) => {
                announce(match stage {
                    Stage::LikelyInvariants | Stage::AllInvariants => "looking for loop invariants",
                    Stage::Twins => "matching the two sides",
                    Stage::WithoutLemmas => "trying induction",

                    Stage::Data(_) | Stage::WithLemmas | Stage::Offered => "looking for lemmas",
                });
                induction::attempt(
                    self.state,
                    self.goal,
                    stage,
                    &slice,
                    &mut attempts.induction,
                    smt,
                )
            }
            Attack::Paper(nodes) => {
                let search =
                    || paper::search(self.state, Scope::Goal(self.goal), nodes, smt, self.progress);
                let paper::StrategyRun { steps, impasse } = smt.until(slice, search);
                let Some(impasse) = impasse else {
                    line.apply_all(steps, smt).ok()?;
                    return Some(Finding::proof(line));
                };
                attempts.induction.learn_from_divergence(self.state, &impasse.divergence(), smt);
                attempts.note_impasse(impasse);
                None
            }
        }
    }
}

/// Where induction on a goal gets stuck, and the lemmas that would help.
pub fn advice(state: &ProofState, goal: usize, smt: &Smt) -> Advice {
    if goal >= state.goals().len() {
        return Advice::default();
    }
    let (target, mut attempts) = (Siege { state, goal, progress: &|_| () }, Attempts::default());
    let mut invariants = Vec::new();
    if let Some(Finding::Proof { line, .. }) = target.run(ADVICE, &mut attempts, smt) {
        for step in line.steps() {
            if let Step::Postulate { equations } = step {
                invariants.extend(equations.iter().cloned());
            }
        }
    }
    target.apply(Attack::Paper(budget::SHORT_PAPER_NODES), budget::SHORT_PAPER, &mut attempts, smt);
    induction::advise(state, goal, invariants, &mut attempts.induction, smt)
}
