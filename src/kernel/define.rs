//! Define: functions that the problem does not have, for lemmas to speak of.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::checks::{Evidence, Property};
use super::goal::{require_same_sort, require_well_formed};
use super::{Flaw, ProofState, Refusal};
use crate::smt::Smt;
use crate::system::{Equation, Rule, System};
use crate::term::{Name, Shape, Sort, Symbol, Term};

impl ProofState {
    /// R with `rules`, whose roots are new functions.
    pub fn system_with(&self, rules: &[Rule]) -> Result<System, Refusal> {
        self.require_total()?;
        if rules.is_empty() {
            return Err(Refusal::NothingToAdd);
        }
        let flawed = |rule: &Rule, flaw| Refusal::BadDefinition(Box::new(rule.clone()), flaw);
        let roots =
            rules.iter().map(|rule| rule.left.symbol().ok_or(flawed(rule, Flaw::NoPattern)));
        let roots: Vec<&Symbol> = roots.try_collect()?;
        let mut taken = self.variable_names(rules);
        for root in roots.into_iter().unique() {
            if !is_plain_word(root)
                || self.is_symbol(root.name())
                || !taken.insert(root.name().into())
            {
                return Err(Refusal::BadName(root.clone()));
            }
        }
        let system = self.system().with_auxiliary(rules).map_err(Refusal::Unspecialisable)?;
        let is_pattern = |part: &Term| {
            part.operator().is_none()
                && part
                    .symbol()
                    .is_none_or(|own| system.constructors_of(own.result()).contains(own))
        };
        for rule in rules {
            require_same_sort(&rule.left, &rule.right)?;
            for part in [&rule.left, &rule.right, &rule.guard] {
                require_well_formed(&system, part)?;
            }
            if !rule.left.subterms().skip(1).all(is_pattern) {
                return Err(flawed(rule, Flaw::NoPattern));
            }
            if !rule.guard.is_theory() || *rule.guard.sort() != Sort::Bool {
                return Err(flawed(rule, Flaw::CallInGuard));
            }
            if !rule.fresh_vars().is_empty() {
                return Err(flawed(rule, Flaw::FreshVariable));
            }
        }
        Ok(system)
    }

    /// Define: R gains total functions. No old term is evaluated by their rules, so what is then proved
    /// of the results of old terms holds without them.
    pub(super) fn define(
        &mut self,
        rules: &[Rule],
        evidence: &Evidence,
        smt: &Smt,
    ) -> Result<(), Refusal> {
        self.require_functional()?;
        self.enlarge(self.system_with(rules)?, evidence, smt)?;
        // Without confluence, a conversion could lead from one old result to another through a new call.
        self.setting.needs_evaluation |= !self.properties().holds(Property::Confluence);
        Ok(())
    }

    /// A saved proof could not tell a symbol from a variable of one of these names.
    fn variable_names(&self, new: &[Rule]) -> BTreeSet<Name> {
        let system = self.system();
        let general = system.generics().into_iter().flat_map(|generics| generics.rules());
        let mut vars: BTreeSet<_> =
            system.rules().iter().chain(general).chain(new).flat_map(Rule::vars).collect();
        vars.extend(self.problem.goals().iter().flat_map(Equation::vars));
        vars.extend(self.theorems.iter().flat_map(|theorem| theorem.equation.vars()));
        for derivation in self.suspended.iter().map(AsRef::as_ref).chain([&self.derivation]) {
            vars.extend(derivation.claims.iter().flat_map(Equation::vars));
            vars.extend(derivation.goals.iter().flat_map(|goal| goal.vars()));
            vars.extend(derivation.hypotheses.iter().flat_map(|known| known.rule().vars()));
        }
        vars.into_iter().map(|var| var.name).collect()
    }
}

/// No instance, helper or field of another symbol has such a name.
fn is_plain_word(symbol: &Symbol) -> bool {
    let name = symbol.name();
    matches!(symbol.shape(), Shape::Plain)
        && name.starts_with(char::is_alphabetic)
        && name.chars().all(|letter| letter.is_alphanumeric() || "_'".contains(letter))
        && name.parse::<bool>().is_err()
}
