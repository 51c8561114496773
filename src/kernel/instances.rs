//! Polymorphism: Extension, and the instances of theorems at other sorts.

use std::sync::Arc;

use itertools::Itertools;

use super::checks::{Evidence, Properties, Property, termination};
use super::{ProofState, Refusal, Theorem};
use crate::smt::Smt;
use crate::system::{Equation, System};
use crate::term::{SortMap, Specialiser, Symbol, Term};

/// Beyond these, the instances of one theorem would crowd out all other facts.
const MOST_INSTANCES: usize = 32;
const MOST_TRIES: usize = 10_000;

impl ProofState {
    /// R with `symbols`, which are instances of the problem's definitions, and all that they lead to.
    pub fn extended_system(&self, symbols: &[Symbol]) -> Result<System, Refusal> {
        self.require_total()?;
        let old = self.system();
        let unknown = || symbols.iter().find(|symbol| !old.declares(symbol)).cloned();
        let refusal = || unknown().map_or(Refusal::NothingToAdd, Refusal::UnknownSymbol);
        let larger = old.extended(symbols, []).map_err(Refusal::Unspecialisable)?;
        larger.filter(|_| !self.is_restricted()).ok_or_else(refusal)
    }

    /// Extension: R gains definitions. The old symbols keep their rules and the old sorts their
    /// constructors, so all that was proved still holds if no property of R is lost.
    pub(super) fn extend(
        &mut self,
        symbols: &[Symbol],
        evidence: &Evidence,
        smt: &Smt,
    ) -> Result<(), Refusal> {
        self.enlarge(self.extended_system(symbols)?, evidence, smt)?;
        // The problem's rules give one result, and a conversion through the new ones might not keep it.
        self.setting.needs_evaluation |=
            self.is_confluent() && !self.properties().holds(Property::Confluence);
        let theorems = self
            .theorems
            .iter()
            .map(|theorem| Arc::new(self.with_instances(Theorem::clone(theorem))));
        self.theorems = theorems.collect();
        Ok(())
    }

    /// Goes on in `system`, which has further functions, if it has every property that R has.
    pub(super) fn enlarge(
        &mut self,
        system: System,
        evidence: &Evidence,
        smt: &Smt,
    ) -> Result<(), Refusal> {
        let system = Arc::new(system);
        let properties =
            Arc::new(Properties::check(&system, self.summaries(), evidence.clone(), smt));
        let earlier = std::mem::replace(&mut self.setting.properties, properties);
        self.require_proved(Property::ALL.into_iter().filter(|p| earlier.holds(*p)))?;
        if self.setting.is_functional && !super::setting::is_functional(&system) {
            return Err(Refusal::NotFunctional);
        }
        let derivations =
            self.suspended.iter_mut().map(Arc::make_mut).chain([&mut self.derivation]);
        for derivation in derivations {
            let Some(certificate) = derivation.certificate.as_mut().map(Arc::make_mut) else {
                continue;
            };
            certificate
                .cycles
                .extend(evidence.termination.iter().flat_map(|new| new.cycles.clone()));
            termination::check(
                &system,
                &derivation.oriented,
                &self.setting.summaries,
                certificate,
                smt,
            )
            .map_err(Refusal::MayNotTerminate)?;
        }
        self.setting.system = system;
        Ok(())
    }

    /// A sort variable stands for any set, so also for the terms of any sort.
    pub(super) fn with_instances(&self, theorem: Theorem) -> Theorem {
        let (system, equation) = (self.system(), &theorem.equation);
        let parts = || equation.parts().into_iter().flat_map(Term::subterms);
        let compares_functions =
            |part: &Term| part.compares_data() && system.holds_functions(part.args()[0].sort());
        let is_about_results =
            theorem.holds_of_evaluation && self.properties().holds(Property::Confluence);
        if system.generics().is_none()
            || !is_about_results
            || self.is_restricted()
            || self.is_partial()
            || !system.assumptions().is_empty()
            || parts().any(compares_functions)
            // These have no instances, and may call functions at any sort.
            || parts().filter_map(Term::symbol).any(|symbol| system.is_auxiliary(symbol))
        {
            return theorem;
        }
        let is_general = |symbol: &&Symbol| {
            symbol.sort_args().iter().any(|sort| sort.variables().next().is_some())
        };
        let symbols = parts().filter_map(Term::symbol).filter(is_general).unique().collect_vec();
        let mut maps = Vec::new();
        instantiations(system, &symbols, SortMap::new(), &mut maps, &mut { MOST_TRIES });
        let instances = maps.into_iter().map(|map| {
            let mut specialiser = Specialiser::new(map);
            equation.map(|part| specialiser.term(part))
        });
        // Two variables of one name must not become one.
        let is_new = |instance: &Equation| {
            instance != equation && instance.vars().len() == equation.vars().len()
        };
        let is_in_system = |instance: &Equation| {
            instance.parts().into_iter().all(|part| self.require_well_formed(part).is_ok())
        };
        let instances = instances.filter(is_new).filter(is_in_system).collect();
        Theorem { instances, ..theorem }
    }
}

/// The extensions of `map` under which `system` has all of `symbols`.
fn instantiations(
    system: &System,
    symbols: &[&Symbol],
    map: SortMap,
    found: &mut Vec<SortMap>,
    tries_left: &mut usize,
) {
    let Some((general, rest)) = symbols.split_first() else {
        return found.push(map);
    };
    for instance in system.instances_named(general.stem()) {
        let (mut longer, mut pairs) =
            (map.clone(), general.sort_args().iter().zip(instance.sort_args()));
        *tries_left = tries_left.saturating_sub(1);
        if found.len() < MOST_INSTANCES
            && *tries_left > 0
            && pairs.all(|(a, b)| a.match_into(b, &mut longer))
        {
            instantiations(system, rest, longer, found, tries_left);
        }
    }
}
