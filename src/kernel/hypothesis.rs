//! H: how a goal or a theorem joins it, and when its uses are no circular argument.

use std::sync::Arc;

use itertools::Itertools;

use super::goal::{Descent, is_plain, is_value};
use super::{Goal, ProofState, Refusal};
use crate::kernel::checks::Property;
use crate::kernel::checks::termination::{self, Certificate};
use crate::smt::Smt;
use crate::system::{Equation, Rule};
use crate::term::{FreshNames, Side, Substitution, Term, Var, match_into};

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct InductionHypothesis {
    /// `H1`, `H2` and so on, with a letter of its own in each lemma.
    pub label: String,
    pub equation: Equation,
    /// The side that it rewrites, unless it is reversed.
    pub side: Side,
    /// The rule that terminates together with R and the other such rules, if there is one.
    pub oriented: Option<Rule>,
    /// The calls whose steps of evaluation are added up, or the variables whose constructors are.
    pub measure: Vec<Term>,
    pub added_by: AddedBy,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum AddedBy {
    Expansion,
    Induct,
    InductOnData,
    Adopt { holds_of_evaluation: bool },
}

/// An instance of a hypothesis that a step has used.
#[derive(Debug)]
pub(super) struct Use {
    /// The hypotheses that say the same, each with its measure in the variables of `with`.
    pub candidates: Vec<(usize, Vec<Term>)>,
    pub with: Substitution,
    pub goal: Goal,
    pub unfold: Vec<Term>,
}

/// A case of the hypothesis `from` was proved with an instance of the hypothesis `on`.
#[derive(Clone, PartialEq, Eq, Debug)]
pub(super) struct Reliance {
    from: usize,
    on: usize,
    /// Why that instance is not known to be smaller.
    not_smaller: Option<Refusal>,
}

impl InductionHypothesis {
    /// The hypothesis as it rewrites.
    pub fn rule(&self) -> Rule {
        self.oriented.clone().unwrap_or_else(|| self.equation.oriented(self.side))
    }

    pub fn is_adopted(&self) -> bool {
        matches!(self.added_by, AddedBy::Adopt { .. })
    }

    /// Whether its measure counts constructors, not steps.
    pub fn is_by_data(&self) -> bool {
        self.added_by == AddedBy::InductOnData
    }

    /// The measure in the variables of `variant`, if that is `form` but for their names.
    pub(super) fn measure_in(&self, form: &Equation, variant: &Equation) -> Option<Vec<Term>> {
        let mut renaming = Substitution::new();
        let mut parts = form.parts().into_iter().zip(variant.parts());
        let is_variant = form.is_variant_of(variant)
            && parts.all(|(own, given)| match_into(own, given, &mut renaming));
        is_variant.then(|| self.measure.iter().map(|call| call.substitute(&renaming)).collect())
    }
}

impl ProofState {
    /// `rule` as it would be oriented in H: each calculation on its left is a variable that the guard
    /// defines.
    pub fn as_hypothesis(&self, rule: &Rule) -> Result<Rule, Refusal> {
        // No termination argument takes account of the steps that compare data.
        if !is_plain(&rule.to_equation()) || rule.left.subterms().any(Term::compares_data) {
            return Err(Refusal::NotPlain(rule.to_equation()));
        }
        if !self.system().has_call(&rule.left) {
            return Err(Refusal::IrreducibleLeft(rule.left.clone()));
        }
        if let Some(var) = rule.fresh_vars().into_iter().find(|var| !var.sort.is_theory()) {
            return Err(Refusal::FreshWithoutValues(var));
        }
        let mut names = FreshNames::avoiding(&rule.vars());
        let mut definitions = Vec::new();
        let left = rule.left.rewrite(&mut |term| {
            (term.operator().is_some() && term.is_theory()).then(|| {
                let name = Term::var(self.fresh(&mut names, &Var::new("v", term.sort().clone())));
                definitions.push(name.equals(term));
                name
            })
        });
        if let Some(bad) =
            definitions.iter().find(|d| !is_value(self.system(), &d.args()[1], &rule.guard))
        {
            return Err(Refusal::NotAValue(bad.args()[1].clone()));
        }
        let guard = Term::and([rule.guard.clone()].into_iter().chain(definitions));
        Ok(Rule::new(left, rule.right.clone(), guard))
    }

    /// `rule` as it stands in H, once R ∪ H is shown or assumed to terminate with it.
    pub(super) fn orient(
        &mut self,
        rule: &Rule,
        certificate: Option<&Certificate>,
        smt: &Smt,
    ) -> Result<Rule, Refusal> {
        self.require_total()?;
        let rule = self.as_hypothesis(rule)?;
        self.derivation.oriented.push(rule.clone());
        if !self.assumed.contains(&Property::Termination) {
            self.require(Property::Termination)?;
            let certificate = certificate.ok_or(Refusal::MissingCertificate)?;
            let (system, rules) = (self.system(), self.oriented_hypotheses());
            termination::check(system, rules, self.summaries(), certificate, smt)
                .map_err(Refusal::MayNotTerminate)?;
            self.derivation.certificate = Some(Arc::new(certificate.clone()));
        }
        if !self.setting.is_functional {
            self.derivation.rest_on_termination()?;
        }
        Ok(rule)
    }

    /// Adds to H, and gives the start of the descent that the goal's cases then carry.
    pub(super) fn record(
        &mut self,
        (equation, side): (&Equation, Side),
        oriented: Option<Rule>,
        measure: Vec<Term>,
        added_by: AddedBy,
    ) -> Descent {
        let hypothesis = self.hypotheses().len();
        let label = format!("H{}{}", hypothesis + 1, self.derivation.letter);
        let (equation, terms) = (equation.clone(), measure.clone());
        let recorded = InductionHypothesis { label, equation, side, oriented, measure, added_by };
        self.derivation.hypotheses.push(Arc::new(recorded));
        Descent { hypothesis, terms, is_strict: false, holds_names: added_by != AddedBy::Expansion }
    }

    /// Checks the uses of hypotheses, once the derivation rests on evaluation alone. Most never do.
    /// The first `earlier` are not of this step.
    pub(super) fn check_uses(&mut self, earlier: usize, smt: &Smt) -> Result<(), Refusal> {
        if self.derivation.by_termination {
            return Ok(());
        }
        for (index, used) in std::mem::take(&mut self.derivation.unchecked).iter().enumerate() {
            let mut outcome = Err(Refusal::NoInductionFits);
            for (on, measure) in &used.candidates {
                outcome = outcome.or_else(|_| self.relying(used, *on, measure, smt));
            }
            let blame = |refusal| if index < earlier { Refusal::NoInductionFits } else { refusal };
            self.derivation.reliances = outcome.map_err(blame)?.into();
        }
        Ok(())
    }

    /// Whether a step that needs induction on evaluation would be in time.
    pub fn fits_evaluation(&self, smt: &Smt) -> bool {
        let mut trial = self.clone();
        trial.rest_on_evaluation().and_then(|()| trial.check_uses(0, smt)).is_ok()
    }

    /// The reliances with those of one more use, if every circle among them is of smaller instances.
    fn relying(
        &self,
        used: &Use,
        on: usize,
        measure: &[Term],
        smt: &Smt,
    ) -> Result<Vec<Reliance>, Refusal> {
        let mut all = self.derivation.reliances.to_vec();
        for descent in &used.goal.descents {
            let is_by_data = |index: usize| self.hypotheses()[index].is_by_data();
            let instance = || measure.iter().map(|part| part.substitute(&used.with)).collect_vec();
            let not_smaller = match (is_by_data(on), is_by_data(descent.hypothesis)) {
                (true, true) if self.are_smaller_parts(&instance(), &descent.terms) => None,
                (true, _) => Some(Refusal::NotAPart(instance())),
                (false, true) => Some(Refusal::NotSmaller(instance().swap_remove(0))),
                (false, false) => {
                    self.not_smaller(descent, measure, used, smt).map(Refusal::NotSmaller)
                }
            };
            let reliance = Reliance { from: descent.hypothesis, on, not_smaller };
            all.extend((!all.contains(&reliance)).then_some(reliance));
        }
        let doubtful = all.iter().rev().filter_map(|r| Some((r, r.not_smaller.as_ref()?)));
        match doubtful.into_iter().find(|(r, _)| relied_on(&all, r.on).contains(&r.from)) {
            Some((_, refusal)) => Err(refusal.clone()),
            None => Ok(all),
        }
    }

    /// Whether the hypothesis at `index` is proved without the inductions that `goal` is a case of, so
    /// far. Any instance of it may then be used.
    pub fn is_independent(&self, index: usize, goal: &Goal) -> bool {
        let below = relied_on(&self.derivation.reliances, index);
        goal.inductions().all(|own| !below.contains(&own))
    }
}

/// `start`, and every hypothesis that its proof rests on.
fn relied_on(reliances: &[Reliance], start: usize) -> Vec<usize> {
    let (mut found, mut next) = (vec![start], 0);
    while let Some(&from) = found.get(next) {
        let new = reliances.iter().filter(|r| r.from == from && !found.contains(&r.on));
        found.extend(new.map(|reliance| reliance.on).unique().collect_vec());
        next += 1;
    }
    found
}
