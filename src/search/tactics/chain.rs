//! Bringing the sides of a goal together by rules, lemmas and hypotheses, each in the direction that helps.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::closing::finish;
use super::instantiate::instances;
use super::orient::adoption;
use super::relevance::relevant_theorems;
use super::simplify::{evaluate_fully, simplify_fully};
use crate::kernel::{Flag, Line, ProofState, Refusal, Step};
use crate::search::budget;
use crate::search::budget::rewriting::{
    CHAIN_GOALS, LONGEST_CHAIN, NESTED_CONDITIONS, USES_IN_A_ROW,
};
use crate::smt::Smt;
use crate::system::{Equation, Rule};
use crate::term::{Side, Substitution, Term};

/// A way to close a goal.
pub struct Chain {
    /// Up to where only arithmetic is left.
    pub rewritten: Line,
    pub closed: Line,
}

/// A lemma or hypothesis, read in one direction.
struct DirectedFact {
    rule: Rule,
    /// Whether this direction leads somewhere even if the goal does not close.
    is_downhill: bool,
}

struct Rewriter<'a> {
    facts: Vec<DirectedFact>,
    goal: usize,
    smt: &'a Smt,
    /// Goals that may still be looked at.
    room: usize,
    /// Whether lemmas are always adopted, so that the paper's induction stays.
    adopts: bool,
    adoptions: FxHashMap<Equation, Option<Step>>,
}

/// Steps that close `goal` by rewriting alone, from the state that `line` ends in.
pub fn chain(line: &Line, goal: usize, smt: &Smt) -> Option<Chain> {
    let before = line.state();
    // A hypothesis that only termination allows needs the lemmas in H beside it.
    let may_adopt = before.fits_termination()
        && !before.oriented_hypotheses().is_empty()
        && !before.theorems().is_empty();
    let search = || {
        let mut ways = [false, true].into_iter().take(1 + usize::from(may_adopt));
        ways.find_map(|adopts| {
            Rewriter { adopts, ..Rewriter::new(before, goal, smt) }.close(line, NESTED_CONDITIONS)
        })
    };
    let mut found = smt.with_patience(budget::CASE_PATIENCE, search)?;
    // Conditions and abstracted calls clear the flag, but they have gone with the goal.
    if before.flag() == Flag::Complete && found.closed.state().lemma_depth() == before.lemma_depth()
    {
        let _ = found.closed.apply(Step::Completeness, smt);
    }
    Some(found)
}

/// Simplifies as far as is of use: until the goal can be closed, or else downhill.
pub fn simplify_helpfully(line: &mut Line, goal: usize, smt: &Smt) {
    let start = line.clone();
    simplify_fully(line, goal, smt);
    let mut rewriter = Rewriter::new(line.state(), goal, smt);
    if rewriter.facts.is_empty() {
        return;
    }
    match chain(line, goal, smt).or_else(|| chain(&start, goal, smt)) {
        Some(found) => *line = found.rewritten,
        None => *line = rewriter.downhill(line).unwrap_or_else(|| line.clone()),
    }
}

/// Each single use of a lemma or hypothesis on `goal`, those that lead downhill first.
pub fn uses(state: &ProofState, goal: usize, smt: &Smt) -> Vec<Line> {
    let (mut rewriter, line) = (Rewriter::new(state, goal, smt), Line::new(state));
    (0..rewriter.facts.len()).flat_map(|fact| rewriter.uses(&line, fact)).collect()
}

/// The side from which a lemma is best read: the one that is a call, and otherwise as it is written.
/// One that only permutes has none.
pub fn downhill_side(state: &ProofState, lemma: &Equation) -> Option<Side> {
    let permutes = lemma.oriented(Side::Left).is_variant_of(&lemma.oriented(Side::Right));
    let is_start = |side: &Side| {
        state.system().is_call(lemma.side(*side))
            && !lemma.side(side.other()).contains(lemma.side(*side))
    };
    Side::BOTH.into_iter().find(is_start).filter(|_| !permutes)
}

impl<'a> Rewriter<'a> {
    fn new(state: &ProofState, goal: usize, smt: &'a Smt) -> Self {
        let mut facts = Vec::new();
        for known in state.hypotheses().iter().rev() {
            facts.push(DirectedFact { rule: known.rule(), is_downhill: true });
            facts.push(DirectedFact {
                rule: known.equation.oriented(known.side.other()),
                is_downhill: false,
            });
        }
        let own = state.goals().get(goal).map(|own| relevant_theorems(state, &own.equation));
        for lemma in own.into_iter().flatten().rev().flat_map(|theorem| theorem.forms()) {
            let best = downhill_side(state, lemma);
            facts.extend(Side::BOTH.map(|side| DirectedFact {
                rule: lemma.oriented(side),
                is_downhill: best == Some(side),
            }));
        }
        facts.retain(|fact| state.system().has_call(&fact.rule.left));
        facts.sort_by_key(|fact| !fact.is_downhill);
        Self { facts, goal, smt, room: CHAIN_GOALS, adopts: false, adoptions: FxHashMap::default() }
    }

    fn equation<'l>(&self, line: &'l Line) -> &'l Equation {
        &line.state().goals()[self.goal].equation
    }

    fn evaluated(&self, line: &Line) -> Line {
        let mut line = line.clone();
        evaluate_fully(&mut line, self.goal, self.smt);
        line
    }

    /// Small goals are looked at first, and those that took few uses.
    fn close(&mut self, start: &Line, conditions: usize) -> Option<Chain> {
        let mut seen = FxHashSet::default();
        let mut open: Vec<(usize, usize, Line)> = Vec::new();
        let mut arrivals = vec![(0, start.clone())];
        loop {
            for (uses, line) in arrivals.drain(..) {
                // A lemma may speak of a call that the rules would take apart.
                let evaluated = self.evaluated(&line);
                for line in [evaluated].into_iter().chain((uses == 0).then_some(line)) {
                    let equation = self.equation(&line);
                    if !seen.insert(equation.clone()) {
                        continue;
                    }
                    if let Some(closed) = finish(&line, self.goal, self.smt) {
                        return Some(Chain { rewritten: line, closed });
                    }
                    let size = equation.left.size().saturating_add(equation.right.size());
                    open.extend((uses < LONGEST_CHAIN).then_some((
                        size.saturating_add(2 * uses),
                        uses,
                        line,
                    )));
                }
            }
            let (_, uses, line) = open.remove(open.iter().position_min_by_key(|(cost, ..)| *cost)?);
            self.room = self.room.checked_sub(1).filter(|_| !self.smt.must_stop())?;
            for fact in 0..self.facts.len() {
                arrivals.extend(
                    self.discharged_uses(&line, fact, conditions)
                        .into_iter()
                        .map(|next| (uses + 1, next)),
                );
            }
        }
    }

    /// `None` if that goes on and on.
    fn downhill(&mut self, start: &Line) -> Option<Line> {
        let (mut line, mut seen) = (start.clone(), FxHashSet::default());
        let count = self.facts.iter().filter(|fact| fact.is_downhill).count();
        while seen.insert(self.equation(&line).clone()) && seen.len() <= USES_IN_A_ROW {
            let mut uses =
                (0..count).flat_map(|fact| self.discharged_uses(&line, fact, NESTED_CONDITIONS));
            let Some(next) = uses.next() else {
                return Some(line);
            };
            line = self.evaluated(&next);
        }
        None
    }

    /// The uses of a fact whose conditions close too.
    fn discharged_uses(&mut self, line: &Line, fact: usize, conditions: usize) -> Vec<Line> {
        let count = line.state().goals().len();
        let uses = self.uses(line, fact);
        let discharge = |mut next: Line| {
            while next.state().goals().len() > count {
                next = self.close(&next, conditions.checked_sub(1)?)?.closed;
            }
            Some(next)
        };
        uses.into_iter().filter_map(discharge).collect()
    }

    fn uses(&mut self, line: &Line, fact: usize) -> Vec<Line> {
        let (state, rule, goal) = (line.state(), self.facts[fact].rule.clone(), self.goal);
        let is_alike = |term: &Term| term.head() == rule.left.head();
        let mut found = Vec::new();
        for (at, _) in self.equation(line).places().filter(|(_, term)| is_alike(term)) {
            let take = |line: &Line, rule: &Rule| {
                let all = instances(state, &state.goals()[goal], &at, rule, &Substitution::new());
                let mut outcome = Err(None);
                for with in all {
                    let (mut next, step) = (
                        line.clone(),
                        Step::Simplify { goal, at: at.clone(), rule: rule.clone(), with },
                    );
                    outcome = outcome
                        .or_else(|_| next.apply(step, self.smt).map(|()| next).map_err(Some));
                }
                outcome
            };
            let kept = |next: Line| match self.adopts && !next.state().fits_termination() {
                true => Err(Some(Refusal::NoInductionFits)),
                false => Ok(next),
            };
            found.extend(match take(line, &rule).and_then(kept) {
                Err(Some(Refusal::NoInductionFits)) => {
                    let adopt = || {
                        self.smt.within(budget::ADOPTION, || adoption(state, &rule, self.smt).ok())
                    };
                    let step =
                        self.adoptions.entry(rule.to_equation()).or_insert_with(adopt).clone();
                    let mut adopted = line.clone();
                    step.and_then(|step| adopted.apply(step, self.smt).ok()).and_then(|()| {
                        take(&adopted, adopted.state().oriented_hypotheses().last()?).ok()
                    })
                }
                outcome => outcome.ok(),
            });
        }
        found
    }
}
