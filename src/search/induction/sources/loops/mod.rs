//! Proofs about loops, from invariants of both sides run together.
//!
//! Sample runs show how the loops of the two sides go together, and suggest an invariant wherever the
//! pair of them comes round again. The invariants are weakened until every path keeps them. Each then
//! becomes a claim, and the claims prove each other by induction on the steps that remain.

mod alignment;
mod calls;
mod candidates;
mod exits;
mod folds;
mod given;
mod hints;
mod infer;
mod junction;
mod nest;
mod powers;
mod rates;
mod records;
mod remainders;
mod runs;
mod segments;
mod sums;
mod survey;
#[cfg(test)]
mod tests;
mod walk;

use itertools::Itertools;

use super::is_plausible;
use crate::kernel::{Line, ProofState, Step};
use crate::search::budget;
use crate::search::finding::Finding;
use crate::search::guess::{Gauge, Sample};
use crate::search::induction::Record;
use crate::search::induction::pool::Inspiration;
use crate::search::induction::script::Script;
use crate::search::induction::stuck::{Approach, StuckCase};
use crate::smt::{Deadline, Smt};
use crate::system::Equation;
use crate::term::{Side, Substitution};
use alignment::Alignment;
pub use given::{Breach, BreachValues, Invariant, Objection};
use infer::{Interruption, InvariantSearch, Trial};
use nest::LoopNest;
use runs::Simulator;
use survey::ClauseKinds;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Breadth {
    Likely,
    Everything,
}

/// Proves an equation between recursive functions.
pub type LemmaProver<'a> = &'a dyn Fn(&ProofState, &Equation) -> Option<Script>;

/// Invariants that prove each other come with their proof. Others go into the pool, where the engine
/// may still prove them with lemmas.
pub fn prove(
    line: &Line,
    index: usize,
    breadth: Breadth,
    by_induction: LemmaProver,
    slice: &Deadline,
    record: &mut Record,
    smt: &Smt,
) -> Option<Finding> {
    let (state, is_likely) = (line.state(), breadth == Breadth::Likely);
    let count = if is_likely { budget::loops::LIKELY_RUNS } else { budget::loops::RUNS };
    let trial = Trial::of(state, index, count, smt)?;
    let mut plans = schedule(Alignment::candidates(&trial.runs, &trial.runner), breadth);
    if is_likely {
        return follow(line, index, &trial, (plans, breadth), slice, record, smt);
    }
    let later = plans.split_off(budget::loops::PLANS_BEFORE_FOLDS.min(plans.len()));
    let mut plain = |plans| follow(line, index, &trial, (plans, breadth), slice, record, smt);
    let against = |side| against_a_function(line, index, side, slice, smt);
    let mut sides = Side::BOTH.into_iter().filter(|_| trial.is_run == [true; 2]);
    plain(plans)
        .or_else(|| with_folds(line, index, by_induction, slice, smt))
        .or_else(|| sides.find_map(against))
        .or_else(|| plain(later))
}

/// A proof that runs `side` alone, and shows that its rounds keep what the other side's loop would give.
fn against_a_function(
    line: &Line,
    index: usize,
    side: Side,
    slice: &Deadline,
    smt: &Smt,
) -> Option<Finding> {
    let trial = Trial::running(&[side], line.state(), index, budget::loops::LIKELY_RUNS, smt)?;
    let alignments = Alignment::candidates(&trial.runs, &trial.runner).into_iter();
    let plain = alignments.filter(|own| !own.unrolls && !own.peels).take(1);
    let plans = plain.map(|alignment| (alignment, ClauseKinds::Compound)).collect();
    follow(line, index, &trial, (plans, Breadth::Likely), slice, &mut Record::default(), smt)
}

/// A proof whose invariants speak of new functions. Failed ones mean nothing without those.
fn with_folds(
    line: &Line,
    index: usize,
    by_induction: LemmaProver,
    slice: &Deadline,
    smt: &Smt,
) -> Option<Finding> {
    let goal = &line.state().goals()[index].equation;
    let line = smt.until(slice.after_work(budget::FOLDS), || folds::defined(line, goal, smt))?;
    let mut trial = Trial::of(line.state(), index, budget::loops::RUNS, smt)?;
    let alignments = Alignment::candidates(&trial.runs, &trial.runner).into_iter();
    let (alone, joint): (Vec<_>, Vec<_>) =
        alignments.filter(|own| !own.unrolls).partition(Alignment::is_sequential);
    let likely = joint.into_iter().take(1).chain(alone).take(budget::loops::ALIGNMENTS_WITH_FOLDS);
    let plans = likely.map(|alignment| (alignment, ClauseKinds::Compound)).collect_vec();
    let run = |trial: &Trial, record: &mut Record| {
        follow(&line, index, trial, (plans.clone(), Breadth::Likely), slice, record, smt)
    };
    let mut record = Record::default();
    if let Some(finding) = run(&trial, &mut record) {
        return Some(finding);
    }
    // If both results are known as calls, only a law between those is missing.
    let mut ends =
        record.stuck().iter().filter_map(|stuck| exits::about_inputs(&stuck.case, &goal.vars()));
    let is_law = |end: &Equation| {
        !end.parts().into_iter().any(|part| trial.runner.program.has_loop(part))
            && is_plausible(line.state().system(), end, smt)
    };
    let law = ends.find(is_law)?;
    let proof =
        smt.until(slice.after_work(budget::LAW_OF_FOLDS), || by_induction(line.state(), &law))?;
    trial.lemmas = [proof.lemmas, vec![(law, proof.steps)]].concat();
    run(&trial, &mut record)
}

fn follow(
    line: &Line,
    index: usize,
    trial: &Trial,
    (plans, breadth): (Vec<(Alignment, ClauseKinds)>, Breadth),
    slice: &Deadline,
    record: &mut Record,
    smt: &Smt,
) -> Option<Finding> {
    let (Trial { state, goal, runner, .. }, is_likely) = (trial, breadth == Breadth::Likely);
    for (alignment, vocabulary) in plans.into_iter().take_while(|_| !slice.has_passed()) {
        let mut inference = InvariantSearch::new(trial, (alignment, vocabulary), smt);
        let allowed =
            if is_likely { budget::LIKELY_INVARIANT_PLAN } else { budget::INVARIANT_PLAN };
        let outcome = smt.until(slice.after_work(allowed), || {
            smt.with_patience(budget::INVARIANT_PATIENCE, || inference.prove())
        });
        let tries = if is_likely && vocabulary == ClauseKinds::Linear {
            budget::loops::LIKELY_TRIMS
        } else {
            budget::loops::TRIMS
        };
        let soon = smt.deadline().after_work(budget::TRIMMING);
        let (case, countermodel) = match outcome
            .map(|script| inference.trimmed(tries, &soon).unwrap_or(script))
        {
            Ok(script) => match script.replay(line, index, smt) {
                Ok(line) => {
                    return Some(Finding::Proof { line: Box::new(line), covers_all_choices: true });
                }
                Err(_) => (Equation::clone(goal), None),
            },
            Err(Interruption::Unequal(_, Some(inputs))) if differs(goal, &inputs, runner) => {
                return Some(Finding::Inputs(inputs));
            }
            Err(Interruption::Unequal(end, inputs)) => {
                (end, inputs.map(|inputs| Sample::new(inputs).into_values()))
            }
            Err(_) => (Equation::clone(goal), None),
        };
        if slice.has_passed() {
            break;
        }
        let facts = inference.claims();
        if !is_likely {
            let is_worth_it = |claim: &&Equation| {
                record.pool.find(claim).is_none() && is_plausible(state.system(), claim, smt)
            };
            let tested: Vec<Equation> = facts.iter().filter(is_worth_it).cloned().collect();
            record.pool.offer(Inspiration::Loops.of(tested));
        }
        if !facts.is_empty() {
            let way = line
                .steps()
                .cloned()
                .chain([Step::Postulate { equations: facts.clone() }])
                .collect();
            record.note(StuckCase {
                approach: Approach::Invariants,
                way,
                case,
                facts,
                countermodel,
                wanted: Vec::new(),
            });
        }
    }
    None
}

/// A proof of the goal at `index` from the `given` invariants and the simple ones that are guessed anyway.
pub fn prove_with(
    line: &Line,
    index: usize,
    given: &[Invariant],
    smt: &Smt,
) -> Result<Line, Objection> {
    let trial =
        Trial::of(line.state(), index, budget::loops::RUNS, smt).ok_or(Objection::NeverMet)?;
    let mut objection = Objection::NeverMet;
    let alignments = Alignment::candidates(&trial.runs, &trial.runner)
        .into_iter()
        .filter(|alignment| !alignment.unrolls);
    let plans = alignments.flat_map(|alignment| {
        [ClauseKinds::Linear, ClauseKinds::Structural].map(|words| (alignment.clone(), words))
    });
    for plan in plans.take_while(|_| !smt.must_stop()) {
        let mut search = InvariantSearch { given, ..InvariantSearch::new(&trial, plan, smt) };
        let run = |search: &mut InvariantSearch| {
            smt.within(budget::PROPOSED_INVARIANT_PLAN, || {
                smt.with_patience(budget::PROPOSED_INVARIANT_PATIENCE, || search.prove())
            })
        };
        let mut outcome = run(&mut search);
        if matches!(outcome, Err(Interruption::Unequal(..))) {
            search.skips_results = true;
            if let broken @ Err(Interruption::Broken(_)) = run(&mut search) {
                outcome = broken;
            }
        }
        let is_met = |invariant: &Invariant| {
            search.nodes.iter().any(|node| !invariant.at(&node.sides).is_empty())
        };
        let found = match outcome {
            _ if !given.iter().all(is_met) => Objection::NeverMet,
            Ok(script) => match script.replay(line, index, smt) {
                Ok(line) => return Ok(line),
                Err(_) => Objection::Undecided,
            },
            Err(Interruption::Broken(breach)) => Objection::Broken(breach),
            Err(Interruption::Unequal(end, _)) => Objection::TooWeak(Box::new(end)),
            Err(_) => Objection::Undecided,
        };
        if found.rank() < objection.rank() {
            objection = found;
        }
    }
    Err(objection)
}

/// Pairs of an alignment and a vocabulary, the cheap and likely ones first.
fn schedule(alignments: Vec<Alignment>, breadth: Breadth) -> Vec<(Alignment, ClauseKinds)> {
    use ClauseKinds::{Cases, Compound, Linear, Polynomial, Structural};
    let second = if breadth == Breadth::Likely { Structural } else { Compound };
    let mut plans = Vec::new();
    for (rank, alignment) in alignments.into_iter().enumerate() {
        let vocabularies = [Linear, second, Polynomial, Cases].into_iter().enumerate();
        for (cost, vocabulary) in vocabularies.take(if alignment.unrolls { 1 } else { usize::MAX })
        {
            let rank = match vocabulary {
                Polynomial if alignment.suits_polynomials() => 0,
                Polynomial => rank + 1,
                _ => rank,
            };
            let is_likely = rank < budget::loops::LIKELY_ALIGNMENTS && vocabulary <= second;
            let turn = rank + budget::loops::ALIGNMENTS_FOR_A_VOCABULARY * cost;
            let turn = match (breadth, is_likely) {
                (Breadth::Likely, false) => continue,
                (Breadth::Everything, true) if (rank, vocabulary) != (0, Compound) => {
                    turn + budget::loops::DELAY_OF_A_REPEAT
                }
                _ => turn,
            };
            plans.push((turn, alignment.clone(), vocabulary));
        }
    }
    plans.sort_by_key(|(cost, ..)| *cost);
    plans.into_iter().map(|(_, alignment, vocabulary)| (alignment, vocabulary)).collect()
}

fn differs(goal: &Equation, inputs: &Substitution, runner: &Simulator) -> bool {
    let sample = Sample::new(inputs.clone());
    runner.truth(&goal.constraint, &sample) == Some(true)
        && runner.truth(&goal.left.equals(&goal.right), &sample) == Some(false)
}

/// Whether the goal has both a loop and a recursive function, whose summary may then be of use.
pub fn calls_functions(state: &ProofState, Equation { left, right, .. }: &Equation) -> bool {
    let program = LoopNest::new(state, &[left, right]);
    (program.has_loop(left) || program.has_loop(right))
        && !program.functions(&[left, right]).is_empty()
}
