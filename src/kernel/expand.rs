//! Expansion (§4.2.2) and Case.

use super::goal::logical;
use super::{AddedBy, Goal, Hypothesis, ProofState, Refusal};
use crate::kernel::checks::Property;
use crate::kernel::checks::narrow::{TheoryVariables, narrow, renamed_apart};
use crate::smt::Smt;
use crate::system::{Rule, Site};
use crate::term::{FreshNames, Position, Sort, Substitution, Term, Var};

/// The instances of a goal in which one rule applies to one call, after that step.
pub struct Narrowing<'a> {
    pub rule: &'a Rule,
    pub goal: Goal,
    /// What became of the variables.
    pub unifier: Substitution,
}

impl ProofState {
    /// Replaces the goal by one for each rule that may apply to the basic call at `at`. By
    /// quasi-reductivity these cover all its instances. The goal may join H, with that call as its measure.
    pub(super) fn expand(
        &mut self,
        index: usize,
        at: &Position,
        hypothesis: &Hypothesis,
        smt: &Smt,
    ) -> Result<(), Refusal> {
        let mut goal = Goal::clone(self.goal(index)?);
        let call = goal.site(at)?.term().clone();
        self.require_basic(&call, &goal)?;
        if self.system().is_open_call(&call) {
            return Err(Refusal::UnknownFunction(call));
        }
        self.require(Property::QuasiReductivity)?;
        if let Hypothesis::Add(certificate) = hypothesis {
            let rule = goal.equation.oriented(at.side);
            let is_assumed =
                self.assumed.contains(&Property::Termination) && self.as_hypothesis(&rule).is_ok();
            let oriented = if certificate.is_some() || is_assumed {
                Some(self.orient(&rule, certificate.as_ref(), smt)?)
            } else {
                self.require_evaluation()?;
                None
            };
            let descent =
                self.record((&goal.equation, at.side), oriented, vec![call], AddedBy::Expansion);
            goal.descents.extend(self.derivation.by_evaluation.then_some(descent));
        }
        let cases =
            self.narrowings(&goal, at).into_iter().map(|case| case.goal).collect::<Vec<Goal>>();
        self.replace_goal(index, cases);
        Ok(())
    }

    /// The cases of Expansion at `at` in their order in E: fewest calls first, and otherwise
    /// independent of the order of the rules.
    pub fn narrowings(&self, goal: &Goal, at: &Position) -> Vec<Narrowing<'_>> {
        let system = self.system();
        let Ok(site) = goal.site(at) else {
            return Vec::new();
        };
        let rules = site.term().symbol().into_iter().flat_map(|root| system.rules_for(root));
        let mut cases: Vec<Narrowing> =
            rules.filter_map(|rule| self.narrow(goal, site, rule)).collect();
        cases.sort_by_cached_key(|case| {
            let calls = case.rule.right.subterms().filter(|term| system.is_call(term));
            (calls.count(), case.goal.equation.clone())
        });
        cases
    }

    /// `None` if `original` applies to no instance of the basic call at `site`.
    fn narrow<'a>(&self, goal: &Goal, site: Site, original: &'a Rule) -> Option<Narrowing<'a>> {
        let (call, system) = (site.term(), self.system());
        if !system.has_patterns(&original.left) {
            return None;
        }
        // The rule's variables get lasting names only if they survive unification.
        let hidden = renamed_apart(original.vars(), 0);
        let rule = original.substitute(&hidden);
        let (mut unifier, equalities) = narrow(&rule.left, call, TheoryVariables::Instantiated)?;
        let logical_vars = &rule.logical_vars() | &goal.equation.constraint.vars();
        let stays_logical =
            |var: &Var| !var.sort.is_theory() || unifier.get(var).is_none_or(Term::is_theory);
        if !logical_vars.iter().all(stays_logical)
            || rule.fresh_vars().iter().any(|v| !v.sort.is_theory())
        {
            return None;
        }
        let replaced =
            goal.vars().into_iter().filter(|var| !unifier.contains_key(var)).collect::<Vec<Var>>();
        let mut names = FreshNames::avoiding(&replaced);
        let surviving =
            hidden.values().filter_map(Term::as_var).filter(|var| !unifier.contains_key(var));
        let renaming: Substitution =
            surviving.map(|var| (var.clone(), Term::var(self.fresh(&mut names, var)))).collect();
        unifier.compose(&renaming);

        let guard = Term::and([rule.guard.clone(), logical(system, &rule.fresh_vars())])
            .substitute(&unifier);
        let equalities = Term::and(equalities).substitute(&renaming);
        let reduct = rule.right.substitute(&unifier);
        let mut goal = goal.with(site.filled(rule.right.clone())).substitute(&unifier);
        goal.equation = goal.equation.constrained(Term::and([equalities, guard]));
        goal.descend(&call.substitute(&unifier), &reduct);
        Some(Narrowing { rule: original, goal, unifier })
    }

    /// A variable like `like` whose name is neither in `names` nor that of a symbol.
    pub fn fresh(&self, names: &mut FreshNames, like: &Var) -> Var {
        names.fresh_unless(like, |name| self.is_symbol(name))
    }

    /// Case on a constraint over logical variables: it holds, or it does not.
    pub(super) fn case_on_constraint(&mut self, index: usize, on: &Term) -> Result<(), Refusal> {
        let goal = self.goal(index)?.clone();
        if *on.sort() != Sort::Bool {
            return Err(Refusal::NotAConstraint(on.clone()));
        }
        self.require_well_formed(on)?;
        if let Some(var) = on.vars().difference(&goal.vars()).next() {
            return Err(Refusal::NotInGoal(var.clone()));
        }
        let cases =
            [on.clone(), on.negated()].map(|clause| goal.with(goal.equation.constrained(clause)));
        if on.is_theory() {
            self.require_value(on, &goal)?;
        } else {
            self.require_ending([on], &goal.equation)?;
            self.admit(&cases[0].equation)?;
        }
        self.replace_goal(index, cases);
        Ok(())
    }

    /// Case on a variable whose sort is Bool or has no values: one goal for each constructor.
    pub(super) fn case_on_variable(&mut self, index: usize, on: &Var) -> Result<(), Refusal> {
        let goal = self.goal(index)?.clone();
        if !goal.equation.vars().contains(on) {
            return Err(Refusal::NotInGoal(on.clone()));
        }
        let mut shapes = match on.sort {
            Sort::Bool => vec![Term::bool(true), Term::bool(false)],
            Sort::User(_) if !self.system().is_abstract(&on.sort) => Vec::new(),
            _ => return Err(Refusal::CannotSplit(on.clone())),
        };
        if self.require_value(&on.into(), &goal).is_err() {
            for constructor in self.system().constructors_of(&on.sort) {
                let mut names = goal.names();
                let field = |sort: &Sort| {
                    let name = if *sort == on.sort { &on.name } else { "x" };
                    Term::var(self.fresh(&mut names, &Var::new(name, sort.clone())))
                };
                shapes
                    .push(Term::app(constructor, constructor.params().iter().map(field).collect()));
            }
        }
        let cases = shapes.into_iter().map(|shape| goal.substitute(&[(on.clone(), shape)].into()));
        self.replace_goal(index, cases);
        Ok(())
    }
}
