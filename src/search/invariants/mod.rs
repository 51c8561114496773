//! Proofs about loops, from invariants of both sides run together.
//!
//! Sample runs show how the loops of the two sides go together, and suggest an invariant wherever the
//! pair of them comes round again. The invariants are weakened until every path keeps them. Each then
//! becomes a claim, and the claims prove each other by induction on the steps that remain.

mod alignment;
mod calls;
mod candidates;
mod hints;
mod infer;
mod node;
mod rates;
mod runs;
mod segments;
mod shape;
#[cfg(test)]
mod tests;
mod walk;

use std::collections::BTreeSet;

use super::budget;
use crate::kernel::Line;
use crate::kernel::{ProofState, Refusal, Step};
use crate::session::{Ending, SearchNode};
use crate::smt::{Deadline, Smt};
use crate::system::Equation;
use crate::term::{Side, Substitution};
use alignment::Alignment;
use candidates::Vocabulary;
use infer::{Inference, Proof, Stop};
use runs::{Runner, Sample};
use shape::Program;

const LIKELY_ALIGNMENTS: usize = 3;
/// Failed attempts that are kept for the search tree.
const FAILURES_KEPT: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Reach {
    /// The likeliest alignments, with the cheapest kinds of invariant.
    Likely,
    Everything,
}

pub enum Outcome {
    Proved(Box<Line>),
    /// The sides give different results on these inputs.
    Differs(Substitution),
    /// What was tried; empty if the goal has no loop.
    Open(Vec<SearchNode>),
}

/// Tries to close the goal at `index`. The search ends at `slice`; a proof is still checked after it.
pub fn prove(
    state: &ProofState,
    index: usize,
    reach: Reach,
    slice: &Deadline,
    smt: &Smt,
) -> Outcome {
    let goal = &state.goals()[index].equation;
    let runner = Runner::new(Program::new(state, &[&goal.left, &goal.right]), smt);
    let is_run = Side::BOTH.map(|side| runner.program.has_loop(goal.side(side)));
    let mut failures: Vec<SearchNode> = Vec::new();
    if is_run == [false, false] {
        return Outcome::Open(failures);
    }
    let runs = runner.runs(goal, is_run, if reach == Reach::Likely { 24 } else { 80 }, smt);

    let alignments = Alignment::candidates(&runs, &runner);
    for (alignment, vocabulary) in schedule(alignments, reach) {
        let mut inference = Inference {
            state,
            goal,
            is_run,
            runner: &runner,
            runs: &runs,
            alignment,
            vocabulary,
            smt,
            nodes: Vec::new(),
            reached: Vec::new(),
            hinted: BTreeSet::new(),
            changes: 0,
            closed: BTreeSet::new(),
            is_settled: false,
        };
        let allowed = if reach == Reach::Likely {
            budget::LIKELY_INVARIANT_PLAN
        } else {
            budget::INVARIANT_PLAN
        };
        let outcome = smt.until(slice.after_work(allowed), || {
            smt.with_patience(budget::INVARIANT_PATIENCE, || inference.prove())
        });
        // The first guesses are few, and easy problems should not wait for their trimming.
        let tries = if reach == Reach::Likely && vocabulary == Vocabulary::Linear { 8 } else { 80 };
        let soon = smt.deadline().after_work(budget::TRIMMING);
        let outcome = outcome.map(|proof| inference.trimmed(tries, &soon).unwrap_or(proof));
        let reason = match outcome {
            Ok(proof) => match replay(state, index, &proof, smt) {
                Ok(line) => return Outcome::Proved(Box::new(line)),
                Err(_) => "the kernel did not confirm the invariants found".to_string(),
            },
            Err(Stop::Unequal(_, Some(inputs))) if differs(goal, &inputs, &runner) => {
                return Outcome::Differs(inputs);
            }
            Err(Stop::Unequal(end, _)) => {
                format!("the invariants found do not show {} -><- {}", end.left, end.right)
            }
            Err(_) => "no invariants were found that every path keeps".to_string(),
        };
        if slice.has_passed() {
            break;
        }
        let equations = inference.claims();
        let steps = vec![Step::Postulate { equations: equations.clone() }];
        if !equations.is_empty()
            && failures.len() < FAILURES_KEPT
            && failures.iter().all(|old| old.steps != steps)
        {
            let ending = Some(Ending { reason, divergence: Vec::new() });
            failures.push(SearchNode {
                parent: None,
                label: format!("loop invariants, guess {}", failures.len() + 1),
                steps,
                ending,
            });
        }
    }
    Outcome::Open(failures)
}

/// Pairs of an alignment and a vocabulary, the cheap and likely ones first.
fn schedule(alignments: Vec<Alignment>, reach: Reach) -> Vec<(Alignment, Vocabulary)> {
    use Vocabulary::{Cases, Linear, Polynomial, Structural};
    let mut plans = Vec::new();
    for (rank, alignment) in alignments.into_iter().enumerate() {
        let vocabularies = [Linear, Structural, Polynomial, Cases].into_iter().enumerate();
        for (cost, vocabulary) in vocabularies.take(if alignment.unrolls { 1 } else { usize::MAX })
        {
            let rank =
                if vocabulary == Polynomial && alignment.suits_closed_forms() { 0 } else { rank };
            let is_likely = rank < LIKELY_ALIGNMENTS && vocabulary <= Structural;
            // The second stage repeats the likely plans only late: they failed once, on fewer samples.
            match reach {
                Reach::Likely if !is_likely => {}
                Reach::Everything if is_likely => {
                    plans.push((rank + 2 * cost + 6, alignment.clone(), vocabulary))
                }
                _ => plans.push((rank + 2 * cost, alignment.clone(), vocabulary)),
            }
        }
    }
    plans.sort_by_key(|(cost, ..)| *cost);
    plans.into_iter().map(|(_, alignment, vocabulary)| (alignment, vocabulary)).collect()
}

fn differs(goal: &Equation, inputs: &Substitution, runner: &Runner) -> bool {
    let sample = Sample::new(inputs.clone());
    runner.truth(&goal.constraint, &sample) == Some(true)
        && runner.truth(&goal.left.equals(&goal.right), &sample) == Some(false)
}

/// Takes the steps of `proof` in the kernel, in a lemma unless the goal is alone in a fresh derivation.
fn replay(state: &ProofState, index: usize, proof: &Proof, smt: &Smt) -> Result<Line, Refusal> {
    let run = |opening: Option<Step>| {
        let mut line = Line::new(state);
        let equations: Vec<Equation> =
            proof.claims.iter().map(|(claim, _)| claim.clone()).collect();
        let postulate = (!equations.is_empty()).then_some(Step::Postulate { equations });
        let inductions = proof
            .claims
            .iter()
            .enumerate()
            .map(|(goal, (_, on))| Step::Induct { goal, on: on.clone() });
        let steps =
            opening.into_iter().chain(postulate).chain(inductions).chain(proof.steps.concat());
        steps.into_iter().try_for_each(|step| line.apply(step, smt))?;
        Ok(line)
    };
    let in_lemma =
        || run(Some(Step::Lemma { equations: vec![state.goals()[index].equation.clone()] }));
    match state.goals() {
        [only] if !only.is_in_induction() => run(None).or_else(|refusal| {
            if refusal == Refusal::MixedReadings { in_lemma() } else { Err(refusal) }
        }),
        _ => in_lemma(),
    }
}

/// Whether the goal has both a loop and a recursive function, whose summary may then be of use.
pub fn calls_functions(state: &ProofState, index: usize) -> bool {
    let Equation { left, right, .. } = &state.goals()[index].equation;
    let program = Program::new(state, &[left, right]);
    (program.has_loop(left) || program.has_loop(right))
        && !program.functions(&[left, right]).is_empty()
}
