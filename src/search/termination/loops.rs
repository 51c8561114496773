//! Guessing a cycle of rules that can be repeated for ever, and the condition under which it can.

use std::collections::VecDeque;

use itertools::Itertools;

use super::invariants::shadow;
use crate::kernel::checks::termination::bounds::Bounds;
use crate::kernel::checks::termination::graph::Component;
use crate::kernel::checks::termination::loops::{self, Loop, Run, Witness};
use crate::kernel::checks::termination::pairs::Setting;
use crate::search::budget::termination::{
    LOOP_ROUNDS, MOST_CYCLES, MOST_EXTENSIONS, MOST_RUNS, MOST_STRENGTHENINGS,
};
use crate::smt::Satisfiability;
use crate::system::Runs;
use crate::term::{Op, Sort, Substitution, Term};
use crate::theory::Polynomial;

/// A loop through the rules of `component`, from any term.
pub(super) fn find(setting: &Setting, runs: &Runs, component: &Component) -> Option<Loop> {
    let rules = component.pairs.iter().flat_map(|pair| &pair.rules).copied().sorted().dedup();
    let by_root = rules.into_group_map_by(|index| setting.rules[*index].left.head());
    let first = component.pairs.iter().map(|pair| pair.rules[0]).unique();
    let first = first.flat_map(|index| Run::at(&setting.rules[index].left).then(setting, index));
    let mut pending: VecDeque<(Run, usize)> = first.map(|run| (run, 0)).collect();
    let mut cycles_left = MOST_CYCLES[usize::from(setting.has_hypotheses())];
    for _ in 0..MOST_RUNS {
        let (run, mut rounds) =
            pending.pop_front().filter(|_| cycles_left > 0 && !setting.smt.must_stop())?;
        if run.start().head() == run.end().head() {
            (cycles_left, rounds) = (cycles_left - 1, rounds + 1);
            let found = conditions(setting, &run).find_map(|condition| {
                loops::check(setting, runs, &Witness { stem: None, cycle: run.clone(), condition })
            });
            if found.is_some() {
                return found;
            }
        }
        let next = by_root.get(run.end().head()).filter(|_| rounds < LOOP_ROUNDS);
        let next = next.into_iter().flatten().flat_map(|index| run.then(setting, *index));
        let next = next.filter(|run| by_root.contains_key(run.end().head()));
        pending.extend(next.map(|run| (run, rounds)));
    }
    None
}

/// Conditions under which `cycle` can be repeated for ever, the weaker ones first.
pub(super) fn conditions<'a>(
    setting: &'a Setting,
    cycle: &Run,
) -> impl Iterator<Item = Term> + use<'a> {
    cycle.round().into_iter().flat_map(move |(again, guard)| {
        let starts = strengthenings(&guard, &again).into_iter();
        let tries = starts.enumerate().flat_map(|(index, start)| {
            let is_worth_more = index == 0 && !setting.has_hypotheses();
            [0, 2].into_iter().take(1 + usize::from(is_worth_more)).map(move |n| (start.clone(), n))
        });
        let sets = tries.filter_map(move |(start, unrolled)| {
            let set = closed(setting, &Term::and([guard.clone(), start]), &again, unrolled)?;
            loops::is_recurrent(setting, &set, &again).then_some(set)
        });
        sets.unique()
    })
}

/// `start` with further bounds, until each round meets those of the next. The first `unrolled` times a
/// bound that may break is demanded of the next round, and after that, that its amount does not fall.
fn closed(setting: &Setting, start: &Term, again: &Substitution, unrolled: usize) -> Option<Term> {
    let mut set = Bounds::of(start)?;
    for extension in 0..MOST_EXTENSIONS {
        let formula = set.to_term();
        let needed = shadow(set.clone(), |var| again.contains_key(var))?;
        let mut is_closed = true;
        for amount in needed.amounts() {
            let (before, after) = (amount.to_term(), amount.to_term().substitute(again));
            let stays = || Term::binary(Op::Ge, &after, &Term::int(0));
            if after != before && !setting.smt.implies(&formula, &stays()) {
                // Other amounts grow with each round, and the solver's work far more.
                if amount.degree() > 1 || amount.atoms().any(|atom| atom.as_var().is_none()) {
                    return None;
                }
                let is_reset = after.vars().is_disjoint(&before.vars());
                let least =
                    if is_reset || extension < unrolled { Polynomial::default() } else { amount };
                set.add(Polynomial::of(&after) - least)?;
                is_closed = false;
            }
        }
        if is_closed {
            return matches!(setting.smt.satisfy(&formula), Satisfiability::Sat(_))
                .then_some(formula);
        }
    }
    None
}

/// What may keep a run going: nothing, a side of an inequation, a standstill, a direction.
fn strengthenings(guard: &Term, again: &Substitution) -> Vec<Term> {
    let mut found = vec![Term::bool(true)];
    let unequal = guard.subterms().filter_map(|part| part.operands(&Op::Ne));
    for sides in unequal.filter(|sides| *sides[0].sort() == Sort::Int) {
        found.extend([Op::Lt, Op::Gt].map(|op| Term::op(op, sides.to_vec())));
    }
    let steps = again.iter().filter(|(var, image)| image.is_theory() && guard.mentions(var));
    let steps: Vec<(Term, &Term)> = steps.map(|(var, image)| (var.into(), image)).collect();
    found.push(Term::and(steps.iter().map(|(var, image)| var.equals(image))));
    // Closing the bounds finds the directions that linear guards need.
    if Bounds::of(guard).is_some_and(|bounds| bounds.linear_vars() != guard.vars()) {
        let moving = steps.iter().filter(|(var, new)| *var.sort() == Sort::Int && var != *new);
        for (var, image) in moving {
            found.extend([Op::Le, Op::Ge].map(|op| Term::binary(op, var, image)));
        }
    }
    found.into_iter().filter(Term::is_closed).unique().take(MOST_STRENGTHENINGS).collect()
}
