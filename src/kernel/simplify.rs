//! Simplification (§4.2.1).

use std::collections::BTreeSet;
use std::sync::Arc;

use super::goal::{logical, require_same_sort, require_valid};
use super::hypothesis::Use;
use super::{AddedBy, Condition, Goal, Narrowing, ProofState, Refusal, Theorem};
use crate::smt::{Claim, Smt, Validity};
use crate::system::{Equation, Rule, Site};
use crate::term::{Op, Position, Side, Substitution, Term, Var, match_modulo};

#[derive(PartialEq, Eq)]
enum RuleKind {
    System,
    /// The hypotheses that the rule may be, each with its measure in the rule's variables.
    Hypothesis {
        candidates: Vec<(usize, Vec<Term>)>,
        is_oriented: bool,
    },
    Theorem {
        holds_of_evaluation: bool,
        is_oriented: bool,
    },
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
        let kind = self.kind_of(rule)?;
        let (mut matcher, mut deferred) = (Substitution::new(), Vec::new());
        // A calculation on the left of a rule of R is a pattern that no calculated term matches.
        if !match_modulo(&rule.left, redex, &mut matcher, &mut deferred)
            || kind == RuleKind::System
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

        let is_of_the_paper = match kind {
            RuleKind::System => true,
            RuleKind::Hypothesis { is_oriented, .. } | RuleKind::Theorem { is_oriented, .. } => {
                is_oriented
            }
        };
        let guarded: Vec<Var> =
            rule.guard.vars().into_iter().filter(|v| v.sort.is_theory()).collect();
        let guard = rule.guard.substitute(&matcher);
        let (mut conditions, mut premises) = (Vec::new(), Vec::new());
        let has_calls = !rule.guard.is_theory() || guarded.iter().any(|v| !matcher[v].is_theory());
        let keeps_to_the_paper = is_of_the_paper
            && self.derivation.by_termination
            && goal.equation.constraint.is_theory();
        if has_calls && !keeps_to_the_paper {
            // Evaluation gives every call a value.
            self.rest_on_evaluation()?;
            let is_open = |clause: &Term| {
                kind != RuleKind::System
                    && !clause.is_theory()
                    && !chosen.iter().any(|var| clause.mentions(var))
                    && smt.decide(&self.system().claim(&goal.equation.constraint, clause))
                        != Validity::Valid
            };
            (premises, conditions) = guard.conjuncts().iter().cloned().partition(is_open);
        } else {
            guarded.iter().try_for_each(|var| self.require_value(&matcher[var], &widened))?;
            conditions.push(guard);
        }
        unmatched.iter().try_for_each(|var| self.require_value(&matcher[var], &widened))?;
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
        if kind != RuleKind::System {
            self.require_ending([&reduct, &rule.guard.substitute(&matcher)], &goal.equation)?;
        }
        let on_chosen =
            shown.conjuncts().iter().filter(|c| chosen.iter().any(|var| c.mentions(var)));
        let equation = site.filled(reduct.clone()).constrained(are_values);
        let mut next = goal.with(equation.constrained(Term::and(on_chosen.cloned())));
        match kind {
            RuleKind::System if !self.follows_evaluation(&goal, at, rule, smt) => {
                self.derivation.rest_on_termination()?
            }
            RuleKind::System if self.copies_a_call(rule, &matcher) => {}
            RuleKind::System => next.descend(redex, &reduct),
            RuleKind::Hypothesis { candidates, is_oriented } => {
                if !is_oriented {
                    self.rest_on_evaluation()?;
                }
                // That the calls around the reduct end is known only if this very use is right. So
                // it is judged on the old sides, with the constraint on the chosen variables.
                let constraint = next.equation.constraint.clone();
                let goal = goal.with(Equation { constraint, ..goal.equation.clone() });
                let used = Use { candidates, with: matcher, goal, unfold: Vec::new() };
                self.derivation
                    .unchecked
                    .extend(self.derivation.by_evaluation.then(|| Arc::new(used)));
            }
            RuleKind::Theorem { holds_of_evaluation, is_oriented } => {
                self.require_restrictions()?;
                if !holds_of_evaluation {
                    self.derivation.rest_on_termination()?;
                }
                // A theorem may make the goal larger in the order of R ∪ H.
                if !is_oriented && !self.oriented_hypotheses().is_empty() {
                    self.rest_on_evaluation().map_err(|_| Refusal::NoInductionFits)?;
                }
                self.admit(&next.equation)?;
            }
        }
        if !premises.is_empty() {
            self.derivation.clear_flag();
        }
        let premises =
            premises.iter().map(|clause| goal.strengthened(as_goal(clause, &goal.equation)));
        self.replace_goal(index, premises.chain([next]));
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
        if !calculation.is_theory() {
            let next = self.with_equal(&goal, site, result, smt)?;
            self.replace_goal(index, [next]);
            return Ok(());
        }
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

    /// Simplification by the constraint: under evaluation, it makes the subterm equal to `result`, which is
    /// a value or one of its own arguments. So the step drops calls and adds none. The body of a
    /// quantifier is no such argument, since it need not be evaluated at all.
    fn with_equal(
        &mut self,
        goal: &Goal,
        site: Site,
        result: &Term,
        smt: &Smt,
    ) -> Result<Goal, Refusal> {
        let term = site.term();
        if result.as_value().is_none()
            && !(term.operator().is_some() && term.children().contains(result))
        {
            return Err(Refusal::NotAValue(term.clone()));
        }
        self.rest_on_evaluation()?;
        let claim = self.system().claim(&goal.equation.constraint, &term.equals(result));
        require_valid(Condition::Calculation, &claim, smt)?;
        let mut next = goal.with(site.filled(result.clone()));
        next.rephrase(term, result);
        Ok(next)
    }

    fn kind_of(&self, rule: &Rule) -> Result<RuleKind, Refusal> {
        if self.system().has_rule(rule) {
            return Ok(RuleKind::System);
        }
        let (variant, all) = (rule.to_equation(), self.hypotheses().iter().enumerate());
        for (index, hypothesis) in all.clone() {
            let form = hypothesis.oriented.as_ref().map(Rule::to_equation);
            let Some(measure) = form.and_then(|form| hypothesis.measure_in(&form, &variant)) else {
                continue;
            };
            return Ok(match hypothesis.added_by {
                AddedBy::Adopt { holds_of_evaluation } => {
                    RuleKind::Theorem { holds_of_evaluation, is_oriented: true }
                }
                _ => RuleKind::Hypothesis { candidates: vec![(index, measure)], is_oriented: true },
            });
        }
        let unknown = match self.theorem_for(rule) {
            Ok(&Theorem { holds_of_evaluation, .. }) => {
                return Ok(RuleKind::Theorem { holds_of_evaluation, is_oriented: false });
            }
            Err(unknown) => unknown,
        };
        let mut candidates = Vec::new();
        for (index, hypothesis) in all.filter(|(_, hypothesis)| !hypothesis.is_adopted()) {
            let forms = Side::BOTH.map(|side| hypothesis.equation.oriented(side).to_equation());
            let measures = forms.iter().filter_map(|form| hypothesis.measure_in(form, &variant));
            candidates.extend(measures.map(|measure| (index, measure)));
        }
        if candidates.is_empty() {
            Err(unknown)
        } else {
            Ok(RuleKind::Hypothesis { candidates, is_oriented: false })
        }
    }

    /// Whether evaluation must take this step too, because it has no other choice.
    fn follows_evaluation(&self, goal: &Goal, at: &Position, rule: &Rule, smt: &Smt) -> bool {
        let is_ruled_out = |case: &Narrowing| {
            let claim = self.system().claim(&case.goal.equation.constraint, &Term::bool(false));
            case.rule.is_variant_of(rule)
                || require_valid(Condition::Unsatisfiable, &claim, smt).is_ok()
        };
        self.properties().is_deterministic()
            || self.derivation.by_evaluation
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

/// The claim that `clause` holds wherever the constraint of `goal` does.
fn as_goal(clause: &Term, goal: &Equation) -> Equation {
    let (left, right) = match (clause.operator(), clause.args()) {
        (Some(Op::Eq), [left, right]) => (left.clone(), right.clone()),
        (Some(Op::Not), [denied]) => (denied.clone(), Term::bool(false)),
        _ => (clause.clone(), Term::bool(true)),
    };
    Equation::new(left, right, goal.constraint.clone())
}
