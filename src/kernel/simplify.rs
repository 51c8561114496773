//! Simplification (§4.2.1).

use std::collections::BTreeSet;

use super::derivation::Interpretation;
use super::goal::{logical, require_same_sort, require_valid};
use super::{Condition, Goal, Narrowing, ProofState, Refusal};
use crate::smt::{Claim, Smt};
use crate::system::Rule;
use crate::term::{Position, Substitution, Term, Var, match_modulo};

#[derive(Clone, Copy, PartialEq, Eq)]
enum RuleKind {
    System,
    Hypothesis,
    Theorem { holds_of_evaluation: bool },
}

impl ProofState {
    /// Rewrites at `at` if the rule matches up to calculation, its logical variables stand for values,
    /// and the constraint implies its guard for some values of the new variables in `with`.
    pub(super) fn simplify(
        &mut self,
        index: usize,
        at: &Position,
        rule: &Rule,
        with: &Substitution,
        smt: &Smt,
    ) -> Result<(), Refusal> {
        let goal = self.goal(index)?.clone();
        let site = goal.site(at)?;
        let redex = site.term();
        let origin = self.origin_of(rule)?;
        let (mut matcher, mut deferred) = (Substitution::new(), Vec::new());
        // A calculation on the left of a rule of R is a pattern that no calculated term matches.
        if !match_modulo(&rule.left, redex, &mut matcher, &mut deferred)
            || origin == RuleKind::System
                && deferred.iter().any(|(part, _)| part.operator().is_some())
        {
            return Err(Refusal::NoMatch { pattern: rule.left.clone(), subject: redex.clone() });
        }
        self.require_well_formed_images(with)?;
        let unmatched: Vec<Var> =
            rule.vars().into_iter().filter(|v| !matcher.contains_key(v)).collect();
        for var in &unmatched {
            let image = with.get(var).ok_or_else(|| Refusal::Uninstantiated(var.clone()))?;
            matcher.insert(var.clone(), image.clone());
        }
        let mentioned: BTreeSet<Var> = unmatched.iter().flat_map(|v| matcher[v].vars()).collect();
        let chosen = &mentioned - &goal.vars();
        chosen.iter().try_for_each(|var| self.require_fresh(var, &goal))?;
        let are_values = logical(self.system(), &chosen);
        let widened = goal.with(goal.equation.constrained(are_values.clone()));

        let mut conditions = vec![rule.guard.substitute(&matcher)];
        let guarded = rule.guard.vars().into_iter().filter(|var| var.sort.is_theory());
        for var in guarded.chain(unmatched) {
            self.require_value(&matcher[&var], &widened)?;
        }
        for (part, subject) in deferred {
            let part = part.substitute(&matcher);
            self.require_value(&part, &widened)?;
            self.require_value(&subject, &widened)?;
            conditions.push(part.equals(&subject));
        }
        let shown = Term::and(conditions);
        let claim = self.system().claim(&goal.equation.constraint, &shown);
        let claim = Claim { chosen: chosen.iter().cloned().collect(), ..claim };
        require_valid(Condition::Guard, &claim, smt)?;

        let reduct = rule.right.substitute(&matcher);
        let on_chosen =
            shown.conjuncts().iter().filter(|c| chosen.iter().any(|var| c.mentions(var)));
        let equation = site.filled(reduct.clone()).constrained(are_values);
        let mut next = goal.with(equation.constrained(Term::and(on_chosen.cloned())));
        match origin {
            RuleKind::System if self.follows_evaluation(&goal, at, rule, smt) => {
                if !self.copies_a_call(rule, &matcher) {
                    next.descend(redex, &reduct);
                }
            }
            RuleKind::Theorem { holds_of_evaluation: true } => self.admit(&next.equation)?,
            _ => self.derivation.read_as(Interpretation::Conversion)?,
        }
        self.replace_goal(index, [next]);
        Ok(())
    }

    /// Simplification by a calculation: `result` equals the subterm under the constraint, or is a new
    /// variable, which the constraint then defines.
    pub(super) fn calculate(
        &mut self,
        index: usize,
        at: &Position,
        result: &Term,
        smt: &Smt,
    ) -> Result<(), Refusal> {
        let goal = self.goal(index)?.clone();
        let site = goal.site(at)?;
        let calculation = site.term();
        self.require_well_formed(result)?;
        require_same_sort(calculation, result)?;
        self.require_value(calculation, &goal)?;
        let equality = result.equals(calculation);
        let mut equation = site.filled(result.clone());
        let known = goal.vars();
        if let Some(var) = result.as_var().filter(|var| !known.contains(var)) {
            self.require_fresh(var, &goal)?;
            equation = equation.constrained(equality);
        } else {
            if let Some(var) = result.vars().difference(&known).next() {
                return Err(Refusal::NotInGoal(var.clone()));
            }
            self.require_value(result, &goal)?;
            let claim = self.system().claim(&goal.equation.constraint, &equality);
            require_valid(Condition::Calculation, &claim, smt)?;
        }
        let mut next = goal.with(equation);
        let name = result.as_var().filter(|var| calculation.is_ground() && !known.contains(var));
        next.named_values.extend(name.cloned());
        if let Some(call) =
            site.place.enclosing().filter(|outer| self.system().is_call(outer.part)).last()
        {
            next.rephrase(call.part, &site.place.within(call).filled(result.clone()));
        }
        self.replace_goal(index, [next]);
        Ok(())
    }

    fn origin_of(&self, rule: &Rule) -> Result<RuleKind, Refusal> {
        let system = self.system();
        let is_same = |known: &Rule| known.is_variant_of(rule);
        let is_in_system = match rule.left.symbol() {
            Some(root) => system.rules_for(root).any(is_same),
            None => system.rules().iter().any(is_same),
        };
        if is_in_system {
            return Ok(RuleKind::System);
        }
        if self.hypotheses().iter().any(is_same) {
            return Ok(RuleKind::Hypothesis);
        }
        let theorem = self.theorem_for(rule)?;
        if !self.hypotheses().is_empty() {
            return Err(Refusal::TheoremAfterHypothesis);
        }
        self.require_restrictions()?;
        Ok(RuleKind::Theorem { holds_of_evaluation: theorem.holds_of_evaluation })
    }

    /// Whether evaluation must take this step too, because it has no other choice.
    fn follows_evaluation(&self, goal: &Goal, at: &Position, rule: &Rule, smt: &Smt) -> bool {
        let is_ruled_out = |case: &Narrowing| {
            let claim = self.system().claim(&case.goal.equation.constraint, &Term::bool(false));
            case.rule.is_variant_of(rule)
                || require_valid(Condition::Unsatisfiable, &claim, smt).is_ok()
        };
        self.properties().is_deterministic()
            || self.derivation.reading != Interpretation::Conversion
                && rule.fresh_vars().is_empty()
                && goal.site(at).is_ok_and(|site| self.require_basic(site.term(), goal).is_ok())
                && self.narrowings(goal, at).iter().all(is_ruled_out)
    }

    fn copies_a_call(&self, rule: &Rule, matcher: &Substitution) -> bool {
        let uses =
            |var: &Var| rule.right.subterms().filter(|term| term.as_var() == Some(var)).count();
        matcher.iter().any(|(var, image)| self.system().has_call(image) && uses(var) > 1)
    }
}
