//! Induction on evaluation. Sources put tested conjectures into one pool, and the engine proves a
//! conjecture once a stuck case is known to need it.

mod advice;
mod agenda;
mod cases;
mod engine;
mod facts;
mod graph;
mod matching;
mod pool;
mod recursion;
mod script;
mod sources;
mod stuck;
#[cfg(test)]
mod tests;

use itertools::Itertools;

pub use advice::{Advice, Obstacle, Standing, Suggestion};
pub use agenda::Subject;
pub use sources::data::measures::Vocabulary;
pub use sources::loops::{
    Breach, BreachValues, Invariant, Objection, prove_with as prove_by_invariants,
};
pub use stuck::{Shortfall, StuckCase};

use super::finding::Finding;
use super::refute::{self, Effort};
use super::{budget, summaries};
use crate::kernel::{Line, ProofState, Step};
use crate::search::budget::lemmas::MOST_STUCK_CASES;
use crate::smt::{Deadline, Smt, Validity};
use crate::system::Equation;
use crate::term::Term;
use advice::Effect;
use agenda::Brief;
use cases::Case;
use engine::Unfolding::{Ample, Sparing};
use engine::{Engine, Limits, Round};
use facts::Facts;
use pool::{Inspiration, Pool, canonical};
use recursion::Recursion;
use script::{Script, facts_used};
use sources::loops::{self, Breadth};

const HASTY: Limits = Limits {
    questions: budget::lemmas::HASTY_QUESTIONS,
    undecided: 1,
    patience: budget::HASTY_CASE_PATIENCE,
};
const PATIENT: Limits = Limits {
    questions: budget::lemmas::QUESTIONS,
    undecided: budget::lemmas::UNDECIDED_QUESTIONS,
    patience: budget::CASE_PATIENCE,
};

const WITHOUT_LEMMAS: &[Round] = &[(0, Sparing)];
const WITH_OFFERS: &[Round] = &[(1, Sparing), (2, Sparing)];
const EARLY_ROUNDS: &[Round] = &[(0, Sparing), (1, Sparing), (0, Ample), (2, Sparing)];
const LATE_ROUNDS: &[Round] = &[(3, Sparing), (2, Ample), (5, Sparing)];

/// Which sources are asked.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Stage {
    /// The functions of two versions of a long program, taken in pairs.
    Twins,
    /// The likeliest alignments of the loops, with the cheapest kinds of invariant.
    LikelyInvariants,
    AllInvariants,
    /// Those about data, which may speak of new functions.
    Data(Vocabulary),
    /// None: induction on the goal as it stands.
    WithoutLemmas,
    /// Those that look at the goal and its stuck cases, for lemmas and lemmas for those.
    WithLemmas,
    /// The same, after what failed invariants and diverging goals have put into the pool.
    Offered,
}

/// What the stages so far have learnt about one goal.
#[derive(Clone, Default, Debug)]
pub struct Record {
    pool: Pool,
    /// Those that say which lemma is missing come first.
    stuck: Vec<StuckCase>,
}

impl Record {
    pub fn stuck(&self) -> &[StuckCase] {
        &self.stuck
    }

    pub fn learn_from_divergence(&mut self, state: &ProofState, goals: &[Equation], smt: &Smt) {
        self.pool.offer(Inspiration::Divergence.of(sources::divergence::lemma(state, goals, smt)));
    }

    /// Adds what another lane found. Its proofs stay behind, since they rest on its own lemmas.
    pub fn merge(&mut self, other: Self) {
        self.pool.offer(other.pool.conjectures().iter().cloned());
        other.stuck.into_iter().for_each(|stuck| self.note(stuck));
    }

    fn note(&mut self, stuck: StuckCase) {
        match self.stuck.iter_mut().find(|old| old.way == stuck.way && old.case == stuck.case) {
            Some(old) if stuck.wanted.is_empty() && !old.wanted.is_empty() => {}
            Some(old) => *old = stuck,
            None => self.stuck.push(stuck),
        }
        self.stuck.sort_by_key(|stuck| stuck.wanted.is_empty());
        self.stuck.truncate(MOST_STUCK_CASES);
    }
}

/// Tries to settle the goal at `index`. The search ends at `slice`; a proof is still checked after it.
pub fn attempt(
    state: &ProofState,
    index: usize,
    stage: Stage,
    slice: &Deadline,
    record: &mut Record,
    smt: &Smt,
) -> Option<Finding> {
    let goal = &state.goals().get(index)?.equation;
    let line = Line::new(state);
    let summarized = || {
        let step = smt.within(budget::RESULT_SUMMARIES, || summaries::results(state, smt))?;
        Line::replay(state, vec![step], smt).ok()
    };
    let offered =
        record.pool.conjectures().iter().filter(|_| stage == Stage::Offered).cloned().collect_vec();
    let by_induction = |state: &ProofState, law: &Equation| {
        let (recursion, mut apart) = (Recursion::of(state.system(), law), Record::default());
        Engine::new(state, &recursion, PATIENT, &mut apart, smt).prove(law, None, EARLY_ROUNDS)
    };
    match stage {
        Stage::Twins => {
            let script = smt.until(slice.clone(), || sources::twins::prove(state, goal, smt))?;
            return script.replay(&line, index, smt).ok().map(Finding::proof);
        }
        Stage::Data(vocabulary) => {
            let prove = |own: Option<&Case>| {
                let brief = Brief { goal, own, vocabulary, exploring: 0 };
                smt.until(slice.clone(), || agenda::prove(state, brief, record, smt))
            };
            return checked(&line, index, prove, smt).map(Finding::proof);
        }
        Stage::LikelyInvariants => {
            return loops::prove(&line, index, Breadth::Likely, &by_induction, slice, record, smt);
        }
        Stage::AllInvariants => {
            let line =
                loops::calls_functions(state, goal).then(summarized).flatten().unwrap_or(line);
            return loops::prove(
                &line,
                index,
                Breadth::Everything,
                &by_induction,
                slice,
                record,
                smt,
            );
        }
        Stage::Offered if offered.is_empty() => return None,
        _ if !state.system().is_constructor_system() || !state.system().has_pure_theories() => {
            return None;
        }
        _ => {}
    }
    let recursion = Recursion::of(state.system(), goal);
    let limits = if stage == Stage::WithoutLemmas { HASTY } else { PATIENT };
    let mut engine = Engine::new(state, &recursion, limits, record, smt).preferring(offered);
    let run = |engine: &mut Engine, line: &Line, rounds: &[Round]| {
        let prove =
            |own: Option<&Case>| smt.until(slice.clone(), || engine.prove(goal, own, rounds));
        checked(line, index, prove, smt)
    };
    let with_summaries = || {
        let (line, mut apart) = (summarized()?, Record::default());
        run(
            &mut Engine::new(line.state(), &recursion, PATIENT, &mut apart, smt),
            &line,
            WITHOUT_LEMMAS,
        )
    };
    let proof = match stage {
        Stage::WithoutLemmas => run(&mut engine, &line, WITHOUT_LEMMAS),
        Stage::Offered => run(&mut engine, &line, WITH_OFFERS),
        _ => run(&mut engine, &line, EARLY_ROUNDS)
            .or_else(with_summaries)
            .or_else(|| run(&mut engine, &line, LATE_ROUNDS))
            .or_else(|| {
                let has_doubts = engine.reconsider(budget::LAST_CASE_PATIENCE);
                if has_doubts { run(&mut engine, &line, EARLY_ROUNDS) } else { None }
            }),
    };
    proof.map(Finding::proof)
}

/// `line` with the proof that `prove` finds of the goal at `index`, if need be without its hypotheses.
fn checked(
    line: &Line,
    index: usize,
    mut prove: impl FnMut(Option<&Case>) -> Option<Script>,
    smt: &Smt,
) -> Option<Line> {
    let script = prove(with_hypotheses(line.state(), index, smt).as_ref())?;
    let replayed = script.replay(line, index, smt).ok();
    // The search does not see a circle among the hypotheses, but the kernel does.
    replayed.or_else(|| script.is_sequel.then(|| prove(None)?.replay(line, index, smt).ok())?)
}

/// The goal at `index`, if its derivation has hypotheses that a deduction can use.
fn with_hypotheses(state: &ProofState, index: usize, smt: &Smt) -> Option<Case> {
    let has_hypotheses = state.hypotheses().iter().any(|known| !known.is_adopted());
    Case::at(state, index).filter(|_| has_hypotheses && state.fits_evaluation(smt))
}

/// A Deduce step that closes the goal, with its unfoldings and instances chosen, or else the facts that
/// fell short.
pub fn deduction(state: &ProofState, goal: usize, smt: &Smt) -> Result<Step, Box<Shortfall>> {
    let case = Case::at(state, goal).ok_or_else(Box::default)?;
    let (recursion, mut record) =
        (Recursion::of(state.system(), &case.goal().equation), Record::default());
    let mut engine = Engine::new(state, &recursion, PATIENT, &mut record, smt);
    let facts = engine.deduce(&case).ok_or_else(|| engine.shortfall(goal))?;
    let (step, is_accepted) = (facts.into_step(goal), |step: &Step| state.apply(step, smt).is_ok());
    let step = if is_accepted(&step) { step } else { with_fewest_facts(state, step, smt) };
    if is_accepted(&step) {
        Ok(step)
    } else {
        Err(Box::new(Shortfall { refused: Some(step), ..Shortfall::default() }))
    }
}

/// `claim` with the functions in its constraint written out, if rules without guards remove them all.
pub fn with_plain_constraint(state: &ProofState, claim: &Equation) -> Equation {
    let plain = || Recursion::of(state.system(), claim).plain_form(&claim.constraint);
    let constraint = (!claim.constraint.is_theory()).then(plain).filter(Term::is_theory);
    Equation { constraint: constraint.unwrap_or_else(|| claim.constraint.clone()), ..claim.clone() }
}

/// The Deduce `step` without the facts that it can do without. The kernel may accept only that.
pub fn with_fewest_facts(state: &ProofState, step: Step, smt: &Smt) -> Step {
    let Step::Deduce { goal, unfold, using } = step else { return step };
    let (mut facts, equation) = (Facts { unfold, using }, &state.goals()[goal].equation);
    let suffice = |fewer: &Facts| smt.decide(&fewer.claim(state, equation)) == Validity::Valid;
    let is_accepted = |facts: &Facts| state.apply(&facts.clone().into_step(goal), smt).is_ok();
    let all = facts.clone();
    let trim = || {
        for index in (0..facts.len()).rev().take_while(|_| !smt.must_stop()) {
            let fewer = facts.without(index);
            if suffice(&fewer) {
                facts = fewer;
            }
        }
    };
    smt.within(budget::RETELLING_A_CASE, || smt.with_patience(budget::TRIMMING_PATIENCE, trim));
    // An unfolding may be needed only to show that an instance is smaller.
    let unfolded = Facts { unfold: all.unfold.clone(), using: facts.using.clone() };
    [facts, unfolded].into_iter().find(is_accepted).unwrap_or(all).into_step(goal)
}

/// Where induction on the goal gets stuck, and the lemmas that would help. The `invariants` prove each
/// other and the goal.
pub fn advise(
    state: &ProofState,
    goal: usize,
    invariants: Vec<Equation>,
    record: &mut Record,
    smt: &Smt,
) -> Advice {
    let Some(case) = Case::at(state, goal) else { return Advice::default() };
    let recursion = Recursion::of(state.system(), &case.goal().equation);
    let claim = &case.goal().equation;
    let vocabularies = [Vocabulary::Own, Vocabulary::Sizes, Vocabulary::Order].into_iter();
    let own = with_hypotheses(state, goal, smt);
    let prove = |vocabulary| {
        let exploring = budget::data::EXPLORING_FOR_ADVICE;
        let brief = Brief { goal: claim, own: own.as_ref(), vocabulary, exploring };
        smt.within(budget::DATA, || agenda::prove(state, brief, record, smt))
    };
    let proof =
        vocabularies.filter(|_| Subject::of(state, claim) != Subject::Numbers).find_map(prove);
    let is_accepted = |proof: &Script| proof.replay(&Line::new(state), goal, smt).is_ok();
    let proof = proof.filter(is_accepted);
    let sufficient = proof.and_then(|proof| lemmas_used(state, &proof, &record.pool, smt));
    // With these lemmas no case would be stuck, but the person has not seen them.
    let proved = std::mem::take(&mut record.pool.proved);
    let mut advice = Engine::new(state, &recursion, PATIENT, record, smt).advise(&case, invariants);
    for lemma in &mut advice.lemmas {
        lemma.is_proved |= proved.iter().any(|(known, _)| *known == lemma.equation);
    }
    let all = sufficient.into_iter().flatten().chain(advice.lemmas);
    advice.lemmas = all.unique_by(|lemma| canonical(&lemma.equation)).collect();
    advice
}

/// The lemmas from which `proof` draws its goal.
fn lemmas_used(
    state: &ProofState,
    proof: &Script,
    pool: &Pool,
    smt: &Smt,
) -> Option<Vec<Suggestion>> {
    let larger = (!proof.definitions.is_empty()).then(|| state.system_with(&proof.definitions));
    let larger = larger.transpose().ok()?;
    let system = larger.as_ref().unwrap_or(state.system());
    let used = facts_used(&proof.steps).unique();
    let used = used.filter(|used| proof.lemmas.iter().any(|own| own.0 == **used)).collect_vec();
    let suggestion = |lemma: &&Equation| Suggestion {
        equation: (*lemma).clone(),
        definitions: proof.definitions.clone(),
        source: pool.find(lemma).map_or(Inspiration::Measure, |found| found.source),
        effect: if used.len() == 1 { Effect::ClosesGoal } else { Effect::ClosesWithOthers },
        is_proved: true,
        tested: refute::test(system, lemma, Effort::Quick, smt),
    };
    Some(used.iter().map(suggestion).collect())
}
