//! A system with further functions: instances of its definitions, or those that a proof defines.

use super::generic::require_comparable;
use super::{Role, Rule, System, Unspecialisable};
use crate::term::{Sort, Symbol, Term};

impl System {
    /// This system with `symbols` and all that they lead to, as far as it has their definitions.
    pub fn extended<'a>(
        &'a self,
        symbols: impl IntoIterator<Item = &'a Symbol>,
        sorts: impl IntoIterator<Item = &'a Sort>,
    ) -> Result<Option<Self>, Unspecialisable> {
        let Some(generics) = self.generics() else { return Ok(None) };
        let mut larger = generics.specialised(self.symbols().chain(symbols), sorts)?;
        if !self.auxiliary.is_empty() {
            larger = larger.with_auxiliary(&self.auxiliary)?;
        }
        let has_grown = larger.symbols.len() > self.symbols.len();
        Ok(has_grown.then(|| Self { assumptions: self.assumptions.clone(), ..larger }))
    }

    /// This system with the instances that `terms` need, if it lacks any.
    pub fn extended_for<'a>(
        &'a self,
        terms: impl IntoIterator<Item = &'a Term>,
    ) -> Result<Option<Self>, Unspecialisable> {
        let parts: Vec<&Term> = terms.into_iter().flat_map(Term::subterms).collect();
        self.extended(
            parts.iter().filter_map(|part| part.symbol()),
            parts.iter().map(|part| part.sort()),
        )
    }

    /// This system with `rules`, whose roots are new. They are listed after the old ones.
    pub fn with_auxiliary(&self, rules: &[Rule]) -> Result<Self, Unspecialisable> {
        let roots = rules.iter().filter_map(|rule| rule.left.symbol());
        if let Some(taken) = roots.clone().find(|root| self.has_name(root.name())) {
            return Err(Unspecialisable::Clash(taken.clone()));
        }
        let larger = self.declaring(roots.map(|root| (Role::Defined, root.clone())), rules);
        rules.iter().try_for_each(|rule| require_comparable(rule, &larger))?;
        Ok(larger)
    }

    /// This system with further symbols, whose names must be free, and auxiliary `rules` for them.
    pub fn declaring(&self, new: impl Iterator<Item = (Role, Symbol)>, rules: &[Rule]) -> Self {
        let old = self.symbols().map(|symbol| (self.role(symbol), symbol.clone()));
        let (listed, others) = self.rules.split_at(self.listed);
        Self {
            generics: self.generics.clone(),
            assumptions: self.assumptions.clone(),
            auxiliary: [&self.auxiliary, rules].concat().into(),
            ..Self::with_roles(old.chain(new), [listed, rules, others].concat())
        }
    }

    pub fn auxiliary_rules(&self) -> &[Rule] {
        &self.auxiliary
    }

    pub fn is_auxiliary(&self, symbol: &Symbol) -> bool {
        self.auxiliary.iter().any(|rule| rule.left.symbol() == Some(symbol))
    }
}
