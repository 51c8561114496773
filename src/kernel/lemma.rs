//! Lemma and Adopt.

use std::sync::Arc;

use itertools::Itertools;

use super::derivation::Derivation;
use super::{AddedBy, ProofState, Refusal};
use crate::kernel::checks::Property;
use crate::kernel::checks::termination::Certificate;
use crate::smt::Smt;
use crate::system::{Equation, Rule};
use crate::term::Side;

/// An equation proved by a derivation of its own.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Theorem {
    pub equation: Equation,
    /// Whether the sides evaluate to one result. Otherwise they are only convertible.
    pub holds_of_evaluation: bool,
    /// Whether it speaks only of the instances on which its calls end, as some may not.
    pub is_partial: bool,
    /// The same at other sorts for its sort variables, wherever R has all its symbols there.
    pub instances: Vec<Equation>,
}

impl Theorem {
    /// The equation and its instances.
    pub fn forms(&self) -> impl Iterator<Item = &Equation> {
        [&self.equation].into_iter().chain(&self.instances)
    }
}

impl ProofState {
    /// Lemma: suspend this derivation and start one for `equations`, without any hypothesis.
    pub(super) fn lemma(&mut self, equations: &[Equation]) -> Result<(), Refusal> {
        let is_confluent = self.properties().holds(Property::Confluence);
        self.lemmas_opened += 1;
        let inner = Derivation::new(equations.into(), &letters(self.lemmas_opened), is_confluent);
        self.suspended.push(Arc::new(std::mem::replace(&mut self.derivation, inner)));
        self.add_goals(equations)
    }

    /// Turns the claims of finished lemmas into theorems, and closes the goals that are those claims.
    pub(super) fn conclude_lemmas(&mut self) {
        while self.goals().is_empty()
            && let Some(outer) = self.suspended.pop()
        {
            let inner = std::mem::replace(&mut self.derivation, Arc::unwrap_or_clone(outer));
            let holds_of_evaluation = self.proves_of_evaluation(&inner);
            for equation in inner.claims.iter() {
                self.add_theorem(equation, holds_of_evaluation);
            }
            let new = self.theorems[self.theorems.len() - inner.claims.len()..].to_vec();
            let is_proved =
                |equation: &Equation| new.iter().any(|theorem| theorem.forms().contains(equation));
            if self.goals().iter().any(|goal| is_proved(&goal.equation))
                && (holds_of_evaluation || self.derivation.rest_on_termination().is_ok())
            {
                self.derivation.goals.retain(|goal| !is_proved(&goal.equation));
            }
        }
    }

    /// Once only untouched goals are left, the steps so far are a whole derivation of the other claims.
    /// Those become theorems, and the next goal starts afresh.
    pub(super) fn conclude_goals(&mut self) {
        let are_untouched = || self.goals().iter().all(|goal| goal.parent.is_none());
        if !self.problem.listing.are_lemmas
            || !self.is_open()
            || self.lemma_depth() > 0
            || !are_untouched()
        {
            return;
        }
        let (proved, open): (Vec<Equation>, Vec<Equation>) = (self.claims().iter().cloned())
            .partition(|claim| self.goals().iter().all(|goal| goal.equation != *claim));
        if proved.is_empty() || self.goals().iter().any(|goal| !open.contains(&goal.equation)) {
            return;
        }
        let holds_of_evaluation = self.proves_of_evaluation(&self.derivation);
        for claim in proved {
            if self.theorems.iter().all(|known| known.equation != claim) {
                self.add_theorem(&claim, holds_of_evaluation);
            }
        }
        let goals = std::mem::take(&mut self.derivation.goals);
        self.derivation = Derivation::new(open.into(), "", self.is_confluent());
        self.derivation.goals = goals;
    }

    fn proves_of_evaluation(&self, finished: &Derivation) -> bool {
        finished.by_evaluation && finished.unchecked.is_empty()
            || self.properties().holds(Property::Confluence)
    }

    pub(super) fn add_theorem(&mut self, equation: &Equation, holds_of_evaluation: bool) {
        let is_partial = self.ends(equation.parts()).as_bool() != Some(true);
        let (equation, instances) = (equation.clone(), Vec::new());
        let theorem = Theorem { equation, holds_of_evaluation, is_partial, instances };
        self.theorems.push(Arc::new(self.with_instances(theorem)));
    }

    /// Adopt: a theorem joins H if R ∪ H still terminates.
    pub(super) fn adopt(
        &mut self,
        rule: &Rule,
        certificate: Option<&Certificate>,
        smt: &Smt,
    ) -> Result<(), Refusal> {
        let holds_of_evaluation = self.theorem_for(rule)?.holds_of_evaluation;
        self.require_restrictions()?;
        let oriented = Some(self.orient(rule, certificate, smt)?);
        let added_by = AddedBy::Adopt { holds_of_evaluation };
        self.record((&rule.to_equation(), Side::Left), oriented, Vec::new(), added_by);
        Ok(())
    }

    /// The theorem of which `rule` is one direction.
    pub(super) fn theorem_for(&self, rule: &Rule) -> Result<&Theorem, Refusal> {
        let gives_rule = |theorem: &&Arc<Theorem>| {
            let sides =
                || theorem.forms().flat_map(|form| Side::BOTH.map(|side| form.oriented(side)));
            sides().any(|own| own.is_variant_of(rule))
        };
        let found = self
            .theorems
            .iter()
            .filter(gives_rule)
            .max_by_key(|theorem| theorem.holds_of_evaluation);
        found.map(Arc::as_ref).ok_or_else(|| Refusal::UnknownRule(rule.clone()))
    }
}

/// `a` for 1, `z` for 26, and then `aa`.
fn letters(number: u32) -> String {
    let Some(index) = number.checked_sub(1) else {
        return String::new();
    };
    format!("{}{}", letters(index / 26), char::from(b'a' + (index % 26) as u8))
}
