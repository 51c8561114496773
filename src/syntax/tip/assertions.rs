//! The goals, and what becomes of the other assertions.
//!
//! One that describes an uninterpreted symbol is granted: as a condition of the goal if it has no
//! quantifier, as a rule if such assertions define the symbol by cases, and otherwise as an assumption.
//! Any other could only be a lemma, and is not used.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::by_cases::DefiningAssertion;
use super::declare::{EntityKind, FileSymbol};
use super::implication::{Binder, Implication, is_quantified};
use super::scope::free_names;
use super::{TipReader, unmodelled};
use crate::syntax::error::{Fault, Parsed};
use crate::syntax::sexp::Sexp;
use crate::syntax::tree::{Question, Statement};
use crate::system::Role;
use crate::term::Name;

fn without_name<'a>(formula: &'a Sexp<'a>) -> &'a Sexp<'a> {
    formula.after("!").and_then(<[Sexp]>::first).map_or(formula, without_name)
}

impl<'a> TipReader<'a> {
    pub(super) fn conclude(
        &mut self,
        claims: Vec<&'a Sexp<'a>>,
        mut assertions: Vec<&'a Sexp<'a>>,
        has_open_sorts: bool,
    ) -> Parsed<()> {
        let is_named =
            |name: &&&str| !matches!(self.entities[**name].kind, EntityKind::Selector { .. });
        self.taken.extend(self.order.iter().filter(is_named).map(|name| Name::from(*name)));
        let mut goals: Vec<Implication> =
            claims.iter().map(|claim| self.implication(claim, true)).try_collect()?;
        if goals.is_empty()
            && let Some(index) = negated_goal(&assertions)?
        {
            goals.push(self.implication(assertions.remove(index), false)?);
        }
        let (granted, ignored): (Vec<&Sexp>, Vec<&Sexp>) = assertions
            .into_iter()
            .partition(|assertion| !self.uninterpreted_in(assertion).is_empty());
        let (quantified, conditions): (Vec<&Sexp>, Vec<&Sexp>) =
            granted.into_iter().partition(|a| is_quantified(a));
        let (definitions, others) = self.definitions(&quantified, &conditions)?;
        let defined: BTreeSet<&str> =
            definitions.iter().map(|definition| definition.function).collect();
        let is_left = |assertion: &&Sexp| {
            definitions.iter().all(|own| !std::ptr::eq(own.assertion, *assertion))
        };
        let conditions = conditions.into_iter().filter(is_left).collect_vec();
        let (assumed, lemmas): (Vec<&Sexp>, Vec<&Sexp>) = others
            .into_iter()
            .partition(|assertion| !self.uninterpreted_in(assertion).is_subset(&defined));
        if let Some(first) =
            ignored.iter().chain(&lemmas).min_by_key(|assertion| assertion.span.start)
        {
            let message = match ignored.len() + lemmas.len() {
                1 => {
                    "this assertion is not used: it could only be a lemma, and nothing is an axiom"
                        .into()
                }
                count => format!(
                    "{count} assertions are not used: they could only be lemmas, and nothing is an axiom"
                ),
            };
            let mut warning = Fault::new(&first.span, message);
            let mut unused = ignored.iter().chain(&lemmas);
            if has_open_sorts || unused.any(|lemma| self.depends_on_choices(lemma, &definitions)) {
                self.draft.has_unheeded_assertions = true;
                warning = warning.help("a counterexample might contradict it, so none is given");
            }
            self.draft.warnings.push(warning);
        }
        let used = definitions
            .iter()
            .map(|own| own.assertion)
            .chain(assumed.iter().chain(&conditions).copied());
        let text =
            |assertion: &Sexp| self.text[assertion.span.clone()].split_whitespace().join(" ");
        self.draft.granted =
            used.sorted_by_key(|assertion| assertion.span.start).map(text).collect();

        self.draft.asserted = defined.iter().map(|name| Name::from(*name)).collect();
        let general = quantified.iter().copied().chain(definitions.iter().map(|own| own.assertion));
        let constants = self.only_in_goals(&general.collect_vec(), &defined);
        for name in self.order.clone() {
            let role = if defined.contains(name) { Role::Defined } else { Role::Unknown };
            if matches!(self.entities[name].kind, EntityKind::Uninterpreted)
                && !constants.contains(&name)
            {
                self.draft.declarations.push(self.entities[name].declaration(name, role));
            }
            self.define_function(name)?;
        }
        for DefiningAssertion { assertion, function, clause } in definitions {
            self.define(function, clause, &assertion.span)?;
        }
        self.taken.retain(|name| !constants.contains(&&**name));
        let outer =
            constants.iter().map(|name| Binder::Variable(name, self.entities[name].result.clone()));
        let outer = outer.chain(conditions.into_iter().map(Binder::Premise)).collect_vec();
        let goals = goals.into_iter().map(|goal| {
            self.statement(Implication { steps: [outer.clone(), goal.steps].concat(), ..goal })
        });
        let goals: Vec<Statement> = goals.try_collect()?;
        self.draft.question =
            if goals.is_empty() { Question::Missing } else { Question::Equivalence(goals) };
        for assertion in assumed {
            let assumption = self.statement(self.implication(assertion, true)?)?;
            self.draft.assumptions.push(assumption);
        }
        Ok(())
    }

    /// Those that `formula` mentions, perhaps through functions without recursion.
    fn uninterpreted_in(&self, formula: &'a Sexp<'a>) -> BTreeSet<&'a str> {
        let (mut seen, mut pending) = (BTreeSet::new(), free_names(formula, false));
        while let Some(name) = pending.pop() {
            if let Some(EntityKind::Defined { params, body, is_recursive: false }) =
                self.entities.get(name).map(|entity| &entity.kind)
                && !seen.contains(name)
            {
                pending.extend(
                    free_names(body, false).into_iter().filter(|inner| !params.contains(inner)),
                );
            }
            seen.insert(name);
        }
        seen.retain(|name| {
            self.entities
                .get(name)
                .is_some_and(|entity| matches!(entity.kind, EntityKind::Uninterpreted))
        });
        seen
    }

    /// Whether `formula` reaches anything that the file leaves open, through any definitions.
    fn depends_on_choices(
        &self,
        formula: &'a Sexp<'a>,
        definitions: &[DefiningAssertion<'a>],
    ) -> bool {
        let (mut seen, mut pending) = (BTreeSet::new(), free_names(formula, false));
        while let Some(name) = pending.pop() {
            let own = definitions.iter().filter(|own| own.function == name).collect_vec();
            match self.entities.get(name).map(|entity| &entity.kind) {
                _ if !seen.insert(name) => {}
                Some(EntityKind::Defined { body, .. }) => pending.extend(free_names(body, false)),
                Some(EntityKind::Uninterpreted) if !own.is_empty() => {
                    pending.extend(own.iter().flat_map(|own| free_names(own.assertion, false)))
                }
                Some(EntityKind::Uninterpreted | EntityKind::Selector { .. }) => return true,
                None if ["div", "mod", "/"].contains(&name) => return true,
                _ => {}
            }
        }
        false
    }

    /// Such a constant is a variable of the goals, on which there can be an induction.
    fn only_in_goals(&self, general: &[&'a Sexp<'a>], defined: &BTreeSet<&str>) -> Vec<&'a str> {
        let in_body = |entity: &FileSymbol<'a>| match &entity.kind {
            EntityKind::Defined { params, body, .. } => {
                free_names(body, false).into_iter().filter(|name| !params.contains(name)).collect()
            }
            _ => Vec::new(),
        };
        let is_constant = |name: &&str| {
            let entity = &self.entities[name];
            matches!(entity.kind, EntityKind::Uninterpreted)
                && entity.params.is_empty()
                && entity.variables.is_empty()
        };
        let mut constants = self.order.iter().copied().filter(is_constant).collect_vec();
        if !constants.is_empty() {
            let elsewhere = self
                .entities
                .values()
                .flat_map(in_body)
                .chain(general.iter().flat_map(|a| free_names(a, false)));
            let elsewhere: BTreeSet<&str> = elsewhere.collect();
            constants.retain(|name| !elsewhere.contains(name) && !defined.contains(name));
        }
        constants
    }
}

/// Which assertion denies the goal. Without a quantified one, it is the last.
fn negated_goal(assertions: &[&Sexp<'_>]) -> Parsed<Option<usize>> {
    let denies_universal = |assertion: &&Sexp| {
        let denied =
            without_name(assertion).after("not").and_then(<[Sexp]>::first).map(without_name);
        without_name(assertion).after("exists").is_some()
            || denied.is_some_and(|inner| is_quantified(inner) && inner.after("exists").is_none())
    };
    match assertions.iter().positions(denies_universal).collect_vec().as_slice() {
        [] => {
            Ok(assertions.last().filter(|last| !is_quantified(last)).map(|_| assertions.len() - 1))
        }
        [only] => Ok(Some(*only)),
        [_, second, ..] => {
            Err(unmodelled(&assertions[*second].span, "a second negated universal assertion"))
        }
    }
}
