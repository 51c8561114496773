//! One try at one claim: the inductions that suit it, with cases on variables inside them.

use itertools::Itertools;

use crate::kernel::{ProofState, Step};
use crate::search::budget::data::Reach;
use crate::search::induction::cases::{Case, Split};
use crate::search::induction::graph::{self, Language, Law, Laws, Residue};
use crate::search::induction::recursion::Recursion;
use crate::smt::Smt;
use crate::system::Equation;
use crate::term::{Position, Substitution, Term, Var, match_into};

/// Only helpers that lead to one another for ever go further.
const NESTED_EXPANSIONS: usize = 12;

enum Scheme {
    Data(Vec<Var>),
    /// On the steps of this call.
    Steps(Position),
}

pub struct Try<'t, 'a> {
    pub language: &'t mut Language<'a>,
    pub lemmas: &'t Laws,
    pub reach: Reach,
    pub smt: &'t Smt,
    /// What was left of the cases that did not close.
    pub residues: Vec<Residue>,
    /// For each induction, the case at which it failed, before any further split.
    pub stuck: Vec<Case>,
}

impl<'a> Try<'_, 'a> {
    fn recursion(&self) -> &'a Recursion<'a> {
        self.language.recursion
    }

    pub fn prove(&mut self, base: &ProofState, claim: &Equation) -> Option<Vec<Step>> {
        let laws = [self.lemmas, &Laws::default()];
        let residues = match graph::close(self.language, claim, laws, self.reach, self.smt) {
            Ok(facts) => return Some(vec![facts.into_step(0)]),
            Err(residues) => residues,
        };
        let case = Case::opening(base, claim, self.smt)?;
        let schemes = self.schemes(&case, &residues);
        self.residues.extend(residues);
        schemes.into_iter().take(self.reach.schemes).find_map(|scheme| {
            let split = match scheme {
                _ if self.smt.must_stop() => None,
                Scheme::Data(vars) => case.induct_on_data(vars, self.smt),
                Scheme::Steps(at) => case.induct(&at, self.smt),
            };
            self.close_all(split?, self.reach.cases, NESTED_EXPANSIONS)
        })
    }

    /// Closes a case of an induction that is under way.
    pub fn go_on(&mut self, case: &Case) -> Option<Vec<Step>> {
        self.close(case, self.reach.cases, NESTED_EXPANSIONS)
    }

    /// A function that does not simply take one argument apart knows best how its input falls.
    fn schemes(&self, case: &Case, residues: &[Residue]) -> Vec<Scheme> {
        let (recursion, claim) = (self.recursion(), &case.goal().equation);
        let is_general = |call: &Term| {
            let is_open = |arg: &Term| {
                arg.as_var().is_some() || arg.sort().as_function().is_some() || arg.is_ground()
            };
            case.is_basic(call) && call.args().iter().all(is_open) && !call.is_ground()
        };
        let calls =
            claim.places().filter(|(_, call)| recursion.is_head_call(call) && is_general(call));
        let (plain, intricate): (Vec<_>, Vec<_>) =
            calls.unique_by(|(_, call)| *call).partition(|(_, call)| recursion.is_structural(call));
        let blocking = residues.iter().flat_map(|residue| residue.blocking(self.language));
        let vars = blocking.map(|blocking| blocking.var).unique().collect_vec();
        let single = vars.iter().map(|var| Scheme::Data(vec![var.clone()]));
        let inductive = vars.iter().filter(|var| recursion.is_inductive(&var.sort)).cloned();
        let pairs = inductive.array_combinations().filter(|[a, b]| a.sort == b.sort);
        let on_steps = |(at, _): (Position, &Term)| Scheme::Steps(at);
        let first = intricate.into_iter().map(on_steps).interleave(single);
        let last = plain.into_iter().filter(|(_, call)| call.args().len() > 1).map(on_steps);
        first
            .chain(pairs.map(|pair| Scheme::Data(pair.into())).take(1))
            .chain(last.take(1))
            .collect()
    }

    /// The last cases have the most calls and are the likeliest to fail, so they go first.
    fn close_all(&mut self, split: Split, cases: usize, expansions: usize) -> Option<Vec<Step>> {
        let proofs = split.cases.iter().rev().map(|case| self.close(case, cases, expansions));
        let proofs: Vec<Vec<Step>> = proofs.collect::<Option<_>>()?;
        Some(split.steps.into_iter().chain(proofs.into_iter().rev().flatten()).collect())
    }

    fn close(&mut self, case: &Case, cases: usize, expansions: usize) -> Option<Vec<Step>> {
        let goal = &case.goal().equation;
        if goal.left == goal.right {
            return Some(vec![Step::Delete { goal: 0 }]);
        }
        if let Some(at) = case.continuation(self.recursion()) {
            return self.close_all(case.expand(&at, self.smt)?, cases, expansions.checked_sub(1)?);
        }
        let hypotheses = self.hypotheses(case);
        let residues = match graph::close(
            self.language,
            goal,
            [self.lemmas, &hypotheses],
            self.reach,
            self.smt,
        ) {
            Ok(facts) => return Some(vec![facts.into_step(0)]),
            Err(residues) => residues,
        };
        let is_first = cases == self.reach.cases;
        let vars =
            self.worth_splitting(case, &residues).into_iter().take(if is_first { 2 } else { 1 });
        let before = self.residues.len();
        let split = |var: Var| {
            self.close_all(case.split(var, self.smt)?, cases.checked_sub(1)?, expansions)
        };
        let steps = vars.into_iter().find_map(split);
        // The cases further down say the same in more words.
        self.residues.truncate(if steps.is_some() { before } else { before + 1 });
        if steps.is_none() {
            self.residues.splice(before..before, residues);
            self.stuck.extend(is_first.then(|| case.clone()));
        }
        steps
    }

    /// Splitting what the induction has just uncovered seldom helps, unless a rule waits for it.
    fn worth_splitting(&self, case: &Case, residues: &[Residue]) -> Vec<Var> {
        let goal = case.goal();
        let measured = goal.inductions().flat_map(|index| goal.smaller_terms(index)).collect_vec();
        let is_uncovered = |var: &Var| {
            self.recursion().is_inductive(&var.sort)
                && measured.iter().any(|term| term.mentions(var))
        };
        let blocking = residues.iter().rev().flat_map(|residue| residue.blocking(self.language));
        let blocking = blocking.filter(|own| {
            own.is_urgent || !is_uncovered(&own.var) || self.reach.splits_for_recursion
        });
        let blocking = blocking.sorted_by_key(|own| (!own.is_urgent, is_uncovered(&own.var)));
        let vars = goal.equation.vars();
        blocking.map(|own| own.var).filter(|var| vars.contains(var)).unique().collect()
    }

    fn hypotheses(&mut self, case: &Case) -> Laws {
        let (mut laws, goal) = (Laws::default(), case.goal());
        for index in goal.inductions() {
            let claim = &case.state.hypotheses()[index].equation;
            let mut own = Substitution::new();
            let mut parts = claim.parts().into_iter().zip(goal.equation.parts());
            if !parts.all(|(general, part)| match_into(general, part, &mut own)) {
                own = Substitution::new();
            }
            for fixed in case.descents(index, self.smt) {
                let law = Law::hypothesis(self.language, claim, fixed.with, &own);
                law.into_iter().for_each(|law| laws.add(law));
            }
        }
        laws
    }
}
