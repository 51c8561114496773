//! Following every path from a claim to the next invariants and to the results, as kernel steps.

use super::alignment::{Heads, Next};
use super::infer::{Interruption, InvariantSearch, Walk};
use super::nest::Focus;
use super::survey::ClauseKinds;
use crate::kernel::{Narrowing, Step};
use crate::search::budget::loops::{LARGEST_WALKED_GOAL, LONGEST_WALK};
use crate::search::guess::Gauge;
use crate::search::induction::sources::unfolding::{is_contradictory, unfolded};
use crate::system::Equation;
use crate::term::{Op, Position, Side, Term};

impl InvariantSearch<'_, '_> {
    /// Appends the steps that close the goal of `walk`, which is the first in E.
    pub(super) fn follow(
        &mut self,
        mut walk: Walk,
        steps: &mut Vec<Step>,
    ) -> Result<(), Interruption> {
        let size =
            walk.equation.parts().iter().fold(0, |sum, part| part.size().saturating_add(sum));
        if self.smt.must_stop() || steps.len() > LONGEST_WALK || size > LARGEST_WALKED_GOAL {
            return Err(Interruption::TooManyPaths);
        }
        let focus = Side::BOTH.map(|side| match self.is_run[side as usize] {
            true => self.runner.program.focus(walk.equation.side(side)),
            false => Focus::Done,
        });
        for side in Side::BOTH {
            if let Focus::Call(path) = &focus[side as usize] {
                return self.unfold(walk, Position { side, path: path.clone() }, steps);
            }
        }
        let pair: Heads = Side::BOTH.map(|side| {
            self.is_run[side as usize].then(|| self.runner.station(walk.equation.side(side)))
        });
        match walk.pace.next(pair, &self.alignment, self.runner) {
            Next::Round(side) => match &focus[side as usize] {
                Focus::Loop(path) => {
                    self.unfold(walk, Position { side, path: path.clone() }, steps)
                }
                _ => self.follow(walk, steps),
            },
            Next::Overrun => Err(Interruption::NeedsInvariant(pair)),
            Next::Arrive => self.arrive(&walk, pair).map(|step| steps.push(step)),
            Next::Finish => self.finish(&walk).map(|step| steps.push(step)),
        }
    }

    fn unfold(
        &mut self,
        mut walk: Walk,
        at: Position,
        steps: &mut Vec<Step>,
    ) -> Result<(), Interruption> {
        let cases = unfolded(self.state, &mut walk.equation, at, steps);
        let (known, is_only_case) = (walk.equation.constraint.conjuncts().len(), cases.len() == 1);
        for Narrowing { goal, unifier, rule } in cases {
            let mut next = Walk { equation: goal.equation, ..walk.clone() };
            next.lines.extend(rule.source.iter().filter(|_| !self.given.is_empty()).cloned());
            next.inputs = next.inputs.map_images(|_, input| input.substitute(&unifier));
            let clauses = next.equation.constraint.conjuncts();
            let is_narrowed = unifier
                .keys()
                .any(|var| walk.equation.parts().iter().any(|part| part.mentions(var)));
            next.witnesses.retain(|sample| {
                !is_narrowed
                    && clauses
                        .iter()
                        .skip(known)
                        .all(|clause| self.runner.truth(clause, sample) == Some(true))
            });
            match (next.witnesses.is_empty() && !is_only_case)
                .then(|| self.refutation(&next.equation, known))
                .flatten()
            {
                Some(step) => steps.push(step),
                None => self.follow_case(next, known, steps)?,
            }
        }
        Ok(())
    }

    /// Beside products, the solver can use `n mod 2 = 1` but not `n mod 2 ≠ 0`, so a new clause of that
    /// form after the first `known` ones is restated.
    fn follow_case(
        &mut self,
        mut walk: Walk,
        known: usize,
        steps: &mut Vec<Step>,
    ) -> Result<(), Interruption> {
        let oddness = |clause: &Term| {
            let [remainder, zero] = clause.operands(&Op::Ne)? else { return None };
            let is_parity = remainder.operands(&Op::Mod)?[1] == Term::int(2);
            (is_parity && *zero == Term::int(0) && remainder.is_theory())
                .then(|| remainder.equals(&Term::int(1)))
        };
        let odd = walk.equation.constraint.conjuncts().iter().skip(known).find_map(oddness);
        let Some(on) = odd.filter(|_| self.vocabulary == ClauseKinds::Polynomial) else {
            return self.follow(walk, steps);
        };
        walk.equation = walk.equation.constrained(on.clone());
        steps.push(Step::CaseConstraint { goal: 0, on });
        self.follow(walk, steps)?;
        steps.push(Step::Delete { goal: 0 });
        Ok(())
    }

    /// The step that drops `case` because its constraint cannot hold, if the solver sees that.
    fn refutation(&self, case: &Equation, known: usize) -> Option<Step> {
        if is_contradictory(case, known) {
            return Some(Step::Delete { goal: 0 });
        }
        let unfold = self.deduce(&case.constraint, &Term::bool(false), 1..=1).ok()?;
        Some(if unfold.is_empty() {
            Step::Delete { goal: 0 }
        } else {
            Step::Deduce { goal: 0, unfold, using: Vec::new() }
        })
    }
}
