//! Finding the stuck cases of a goal, and ranking conjectures by the cases that they would close.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::{Engine, Support};
use crate::search::budget::{self, lemmas::MEASURES};
use crate::search::induction::advice::{Advice, Effect, Obstacle, Standing, Suggestion};
use crate::search::induction::cases::Case;
use crate::search::induction::facts::{Depth, Gathering};
use crate::search::induction::pool::{Inspiration, canonical};
use crate::search::refute::{self, Effort};
use crate::search::tactics::downhill_side;
use crate::system::Equation;
use crate::term::{Symbol, Term};

/// The cases that one way to go about the goal leaves open.
type OpenCases = Vec<Case>;

impl Engine<'_> {
    pub fn advise(&mut self, own: &Case, invariants: Vec<Equation>) -> Advice {
        let smt = self.smt;
        let attempts = smt.within(budget::SUGGESTION, || self.attempts(own));
        self.record.pool.offer(Inspiration::Loops.of(invariants.clone()));
        let candidates = smt.within(2 * budget::SUGGESTION, || self.candidates(own, &attempts));
        let rate = || attempts.iter().map(|cases| self.effects(cases, &candidates)).collect_vec();
        let effects = smt.within(2 * budget::SUGGESTION, rate);
        let of_invariants =
            if invariants.len() == 1 { Effect::ClosesGoal } else { Effect::ClosesWithOthers };
        let best = |(index, lemma): (usize, &Equation)| {
            let all = effects.iter().map(|effects| effects[index]);
            let effect = all.chain(invariants.contains(lemma).then_some(of_invariants)).min();
            (effect.unwrap_or(Effect::Unknown), lemma.clone())
        };
        let ranked = candidates
            .iter()
            .enumerate()
            .map(best)
            .filter(|(effect, lemma)| {
                *effect != Effect::Unknown || size(lemma) <= budget::LARGEST_SUGGESTION / 2
            })
            .sorted_by_key(|(effect, lemma)| (*effect, size(lemma)));
        let mut lemmas = ranked
            .take(budget::SUGGESTED_LEMMAS)
            .filter_map(|(effect, lemma)| self.judged(lemma, effect))
            .collect_vec();
        lemmas
            .iter_mut()
            .for_each(|lemma| lemma.is_proved |= invariants == [lemma.equation.clone()]);
        lemmas.sort_by_key(|lemma| {
            (
                lemma.standing() == Standing::False,
                !(lemma.is_proved && lemma.effect <= Effect::ClosesWithOthers),
                lemma.effect,
                lemma.standing(),
            )
        });
        // The goal without an induction says least about what is wrong.
        let promise = |(cases, effects): &(&OpenCases, &Vec<Effect>)| {
            (
                !cases.iter().all(|case| case.goal().is_in_induction()),
                effects.iter().min().map(|best| *best > Effect::ClosesWithOthers),
                cases.len(),
            )
        };
        let shown = attempts
            .iter()
            .zip(&effects)
            .min_by_key(promise)
            .into_iter()
            .flat_map(|(cases, _)| cases);
        let obstacles =
            shown.map(|case| self.obstacle(case)).sorted_by_key(|found| size(&found.case));
        Advice { obstacles: obstacles.collect(), lemmas }
    }

    /// The goal as it stands, and an induction on each of its calls unless it is a case of one already.
    fn attempts(&mut self, own: &Case) -> Vec<OpenCases> {
        let plain = self.stuck(own.clone());
        if own.goal().is_in_induction() {
            return vec![plain];
        }
        let mut attempts = vec![plain.clone()];
        for index in 0..MEASURES {
            let induct =
                |case: &Case| case.induct(case.measures(self.recursion).get(index)?, self.smt);
            let splits =
                plain.iter().map(induct).collect::<Option<Vec<_>>>().filter(|all| !all.is_empty());
            let cases = splits.map(|splits| splits.into_iter().flat_map(|split| split.cases));
            attempts
                .extend(cases.map(|cases| cases.flat_map(|case| self.stuck(case)).collect_vec()));
        }
        attempts
    }

    /// What is left of `case` once its helpers are unfolded and what follows is closed.
    fn stuck(&mut self, case: Case) -> OpenCases {
        self.cases_seen += 1;
        if self.is_trivial(&case) {
            return Vec::new();
        }
        let helper = match case.goal().is_in_induction() {
            true => case.continuation(self.recursion),
            false => case.wrapper(self.recursion),
        };
        match helper.filter(|_| !self.is_spent()).and_then(|at| case.expand(&at, self.smt)) {
            Some(split) => split.cases.into_iter().flat_map(|case| self.stuck(case)).collect(),
            None => self.deduce_within(&case, 2).is_none().then_some(case).into_iter().collect(),
        }
    }

    /// The pool's conjectures that are news, with what the sources make of these cases.
    fn candidates(&mut self, own: &Case, attempts: &[OpenCases]) -> Vec<Equation> {
        let goal = &own.goal().equation;
        let claims =
            [goal].into_iter().chain(own.hypothesis().map(|own| &own.equation)).collect_vec();
        for claim in &claims {
            let found = [
                self.guesser.about(claim).to_vec(),
                self.guesser.loosenings(claim),
                self.guesser.mirrored_rules(claim),
            ];
            self.record.pool.offer(found.concat());
        }
        for case in attempts.iter().flatten() {
            let found = self.guesser.for_case(case);
            self.record.pool.offer(found);
            let laws = self
                .record
                .pool
                .conjectures()
                .iter()
                .filter(|law| law.source == Inspiration::Exploration);
            let laws = self
                .base
                .theorems()
                .iter()
                .flat_map(|known| known.forms())
                .chain(laws.map(|law| &law.equation));
            let laws = laws
                .filter_map(|law| Some(law.oriented(downhill_side(self.base, law)?)))
                .collect_vec();
            let found = self.guesser.remainders(case, &laws);
            self.record.pool.offer(found);
        }
        let plain =
            |equation: &Equation| canonical(&equation.map(|part| self.recursion.plain_form(part)));
        let rules = self.base.system().rules().iter().map(|rule| canonical(&rule.to_equation()));
        let theorems = self.base.theorems().iter().flat_map(|known| known.forms());
        let old = theorems.map(plain).chain(rules).collect_vec();
        // With a weaker constraint, the goal or a stuck case is seldom any easier.
        let sides = |equation: &Equation| {
            plain(&Equation { constraint: Term::bool(true), ..equation.clone() })
        };
        let stuck = attempts.iter().flatten().map(|case| &case.goal().equation);
        let own_sides = stuck.chain(claims.iter().copied()).map(sides).collect_vec();
        let is_new = |lemma: &&Equation| {
            size(lemma) <= size(goal) + budget::LARGEST_SUGGESTION
                && !old.contains(&plain(lemma))
                && !old.contains(&canonical(lemma))
                && (!own_sides.contains(&sides(lemma))
                    || self
                        .record
                        .pool
                        .find(lemma)
                        .is_some_and(|found| found.source == Inspiration::Loops))
        };
        let all = self.record.pool.conjectures().iter().map(|found| &found.equation);
        let mut new = all.filter(is_new).unique_by(|lemma| plain(lemma)).cloned().collect_vec();
        new.retain(|lemma| !self.is_no_step_forward(lemma, claims[claims.len() - 1]));
        new
    }

    /// Whether a look at the rules shows `lemma`, as it does for a rule read backwards, or `lemma` is only
    /// `claim` in disguise.
    fn is_no_step_forward(&mut self, lemma: &Equation, claim: &Equation) -> bool {
        let Some(case) = Case::opening(self.base, lemma, self.smt) else { return true };
        let functions = |equation: &Equation| {
            let plain = equation.map(|part| self.recursion.plain_form(part));
            let calls = plain.places().filter(|(_, term)| self.recursion.is_head_call(term));
            calls.filter_map(|(_, call)| call.symbol().cloned()).collect::<BTreeSet<Symbol>>()
        };
        let is_alike = functions(lemma).is_superset(&functions(claim));
        let assumed = if is_alike { vec![claim] } else { Vec::new() };
        let facts = Gathering::new(
            self.recursion,
            &case,
            &assumed,
            Depth::STAGES[usize::from(is_alike)],
            self.smt,
        )
        .facts;
        self.follows(&case, &facts) == Support::Follows
    }

    /// What each of `candidates` does for `cases`.
    fn effects(&mut self, cases: &[Case], candidates: &[Equation]) -> Vec<Effect> {
        let mut closed = vec![0; candidates.len()];
        let (mut needed, mut is_complete) = (vec![false; candidates.len()], true);
        for case in cases {
            let alone = candidates
                .iter()
                .positions(|lemma| self.assuming(case, &[lemma]).is_some())
                .collect_vec();
            alone.iter().for_each(|index| closed[*index] += 1);
            // A case that only its own restatement closes may still fall to several simpler lemmas.
            let others = candidates.iter().enumerate().filter(|(index, _)| !alone.contains(index));
            let others =
                others.map(|(_, lemma)| lemma).sorted_by_key(|lemma| size(lemma)).collect_vec();
            let together = self.assuming(case, &others).map(|facts| facts.using);
            is_complete &= together.is_some() || !alone.is_empty();
            for (index, lemma) in candidates.iter().enumerate() {
                needed[index] |= alone.contains(&index)
                    || together.iter().flatten().any(|used| used.equation == *lemma);
            }
        }
        let effect = |(closed, is_needed): (usize, bool)| match is_needed {
            true if closed == cases.len() => Effect::ClosesGoal,
            true if is_complete => Effect::ClosesWithOthers,
            true => Effect::ClosesCase,
            false => Effect::Unknown,
        };
        closed.into_iter().zip(needed).map(effect).collect()
    }

    /// `lemma` after a harder test than the pool's, and a short try at proving it.
    fn judged(&mut self, equation: Equation, effect: Effect) -> Option<Suggestion> {
        let (source, smt) = (self.record.pool.find(&equation)?.source, self.smt);
        // The hard cases of the goal must not count against its lemmas.
        self.reconsider(self.limits.patience);
        let is_proved = smt.within(budget::SUGGESTED_PROOF, || self.add_lemma(&equation, 1));
        let effort = if is_proved { Effort::Quick } else { Effort::Thorough };
        let tested = smt.within(budget::SUGGESTED_PROOF, || {
            refute::test(self.base.system(), &equation, effort, smt)
        });
        Some(Suggestion { equation, definitions: Vec::new(), source, effect, is_proved, tested })
    }

    fn obstacle(&self, case: &Case) -> Obstacle {
        let plain = |equation: &Equation| equation.map(|part| self.recursion.plain_form(part));
        let equation = plain(&case.goal().equation);
        let facts = Gathering::new(self.recursion, case, &[], Depth::STAGES[0], self.smt).facts;
        let known = facts.instances().map(|instance| plain(&instance)).collect_vec();
        let system = self.base.system();
        let calls = equation
            .places()
            .map(|(_, term)| term)
            .filter(|term| system.is_call(term))
            .collect_vec();
        let sides =
            known.iter().flat_map(|instance| [&instance.left, &instance.right]).collect_vec();
        // The calls that the case shares with a side of the hypothesis which it does not have in full.
        let unmatched = sides.iter().filter(|side| system.is_call(side) && !calls.contains(side));
        let smaller = case
            .smaller_calls()
            .into_iter()
            .map(|call| self.recursion.plain_form(call))
            .collect_vec();
        let mut shared = calls
            .iter()
            .filter(|call| unmatched.clone().any(|side| side.contains(call)))
            .collect_vec();
        if known.is_empty() {
            shared.extend(calls.iter().filter(|call| smaller.contains(call)));
        }
        let is_known = |call: &Term| sides.iter().any(|side| side.contains(call));
        let around = calls
            .iter()
            .filter(|call| shared.iter().any(|part| call.contains(part)) && !is_known(call));
        let alike = calls.iter().filter(|call| {
            !is_known(call) && unmatched.clone().any(|side| side.head() == call.head())
        });
        let blocker = around
            .min_by_key(|call| call.size())
            .or(alike.min_by_key(|call| call.size()))
            .map(|call| (*call).clone());
        let measure = case.hypothesis().and_then(|own| own.measure.first().cloned());
        Obstacle { measure, case: equation, known, blocker }
    }
}

fn size(equation: &Equation) -> usize {
    equation.parts().iter().map(|part| part.size()).sum()
}
