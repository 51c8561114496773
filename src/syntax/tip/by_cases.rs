//! Assertions that together define an uninterpreted function by cases.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::TipReader;
use super::context::{CaseBody, PendingCase};
use super::declare::EntityKind;
use super::implication::{Binder, Implication, is_quantified};
use super::scope::free_names;
use crate::syntax::error::Parsed;
use crate::syntax::sexp::Sexp;
use crate::syntax::tree::{Expr, Phrase};

/// An assertion that says what `function` gives on `patterns`.
pub struct DefiningAssertion<'a> {
    pub assertion: &'a Sexp<'a>,
    pub function: &'a str,
    pub clause: PendingCase<'a>,
}

impl<'a> TipReader<'a> {
    /// The assertions that define functions by cases, and the other quantified ones.
    pub(super) fn definitions(
        &self,
        quantified: &[&'a Sexp<'a>],
        ground: &[&'a Sexp<'a>],
    ) -> Parsed<(Vec<DefiningAssertion<'a>>, Vec<&'a Sexp<'a>>)> {
        let mut by_function: BTreeMap<&str, Vec<DefiningAssertion>> = BTreeMap::new();
        for assertion in
            quantified.iter().chain(ground).sorted_by_key(|assertion| assertion.span.start)
        {
            let Some(new) = self.definition(assertion, self.implication(assertion, true)?) else {
                continue;
            };
            let earlier = by_function.entry(new.function).or_default();
            let is_apart = |old: &DefiningAssertion| {
                let are_conditional =
                    !old.clause.conditions.is_empty() && !new.clause.conditions.is_empty();
                are_conditional
                    || old
                        .clause
                        .patterns
                        .iter()
                        .zip(&new.clause.patterns)
                        .any(|(a, b)| clash(a, b))
            };
            if earlier.iter().all(is_apart) {
                earlier.push(new);
            }
        }
        let is_whole = |own: &Vec<DefiningAssertion>| {
            let is_general = own.iter().any(|definition| is_quantified(definition.assertion));
            let has_other_cases = own.len() > 1 || own[0].clause.conditions.is_empty();
            is_general
                && has_other_cases
                && self.cover(own.iter().map(|d| d.clause.patterns.clone()).collect())
        };
        let found = by_function
            .into_values()
            .filter(is_whole)
            .flatten()
            .sorted_by_key(|d| d.assertion.span.start)
            .collect_vec();
        let others = quantified
            .iter()
            .copied()
            .filter(|a| found.iter().all(|own| !std::ptr::eq(own.assertion, *a)));
        let others = others.collect();
        Ok((found, others))
    }

    fn definition(
        &self,
        assertion: &'a Sexp<'a>,
        claim: Implication<'a>,
    ) -> Option<DefiningAssertion<'a>> {
        let (left, body) = match (claim.conclusion.after("="), claim.truth) {
            (Some([left, right]), true) => (left, CaseBody::Term(right)),
            _ => (claim.conclusion, CaseBody::Truth(claim.truth, claim.conclusion.span.clone())),
        };
        let (mut bound, mut conditions) = (Vec::new(), Vec::new());
        for step in &claim.steps {
            match step {
                // A later variable could hide a name that a premise uses.
                Binder::Variable(name, _) if conditions.is_empty() && !bound.contains(name) => {
                    bound.push(*name)
                }
                Binder::Premise(premise) => conditions.push(*premise),
                _ => return None,
            }
        }
        let (head, args) = left.items().split_first()?;
        let (function, entity) = self.entities.get_key_value(head.name().ok()?)?;
        let mut names = Vec::new();
        let patterns: Vec<Expr> = args
            .iter()
            .map(|arg| self.pattern_of(arg, &bound, &mut names))
            .collect::<Option<_>>()?;
        let calls_itself =
            free_names(assertion, false).iter().filter(|name| *name == function).count() > 1;
        let has_cases = !conditions.is_empty()
            || patterns.iter().any(|pattern| pattern.bare_name().is_none())
            || assertion.names().any(|name| matches!(name, "ite" | "match"));
        let is_tested = conditions
            .iter()
            .any(|premise| free_names(premise, false).contains(function) || is_quantified(premise));
        let is_definition = matches!(entity.kind, EntityKind::Uninterpreted)
            && entity.variables.is_empty()
            && claim.sorts.is_empty()
            && patterns.len() == entity.params.len()
            && names.len() == bound.len()
            && !bound.contains(function)
            && !is_quantified(claim.conclusion)
            && !is_tested
            && (has_cases || !calls_itself);
        let clause = PendingCase { patterns, names, sorts: Vec::new(), conditions, body };
        is_definition.then_some(DefiningAssertion { assertion, function, clause })
    }

    /// Constructors and literals over distinct `bound` variables, which are added to `names`.
    fn pattern_of(
        &self,
        sexp: &'a Sexp<'a>,
        bound: &[&'a str],
        names: &mut Vec<(&'a str, Expr)>,
    ) -> Option<Expr> {
        let (head, args) = sexp.items().split_first().unwrap_or((sexp, &[]));
        let name = head.name().ok()?;
        if bound.contains(&name) {
            let earlier = names.iter().map(|(_, var)| var.clone()).collect_vec();
            let var = self.variables_like(&[name], &earlier, &sexp.span).pop()?;
            let is_new = args.is_empty() && names.iter().all(|(own, _)| *own != name);
            names.push((name, var.clone()));
            return is_new.then_some(var);
        }
        if let Some(literal) =
            sexp.atom().and_then(|text| crate::syntax::smtlib::literal(text, &sexp.span))
        {
            return Some(Phrase::leaf(literal.ok()?, sexp.span.clone()));
        }
        self.constructor(name).filter(|(fields, _)| fields.len() == args.len())?;
        let args =
            args.iter().map(|arg| self.pattern_of(arg, bound, names)).collect::<Option<_>>()?;
        super::call(name, args, &sexp.span).ok()
    }

    /// Whether the rows have a case for all constructors. Values and conditions are left to the kernel.
    fn cover(&self, rows: Vec<Vec<Expr>>) -> bool {
        let is_open = |row: &Vec<Expr>| row.iter().all(|pattern| pattern.bare_name().is_some());
        if rows.is_empty() || rows.iter().any(is_open) {
            return !rows.is_empty();
        }
        let built = rows
            .iter()
            .find_map(|row| self.constructor(&row[0].word().filter(|root| root.quoted)?.text));
        let Some((_, siblings)) = built else {
            return self.cover(rows.iter().map(|row| row[1..].to_vec()).collect());
        };
        siblings.iter().all(|constructor| {
            let count = self.entities[constructor].params.len();
            let specialised = rows.iter().filter_map(|row| match row[0].word() {
                Some(root) if root.quoted => {
                    (&*root.text == *constructor).then(|| [&row[0].args, &row[1..]].concat())
                }
                _ => Some([&vec![row[0].clone(); count], &row[1..]].concat()),
            });
            self.cover(specialised.collect())
        })
    }
}

fn clash(a: &Expr, b: &Expr) -> bool {
    let are_fixed = a.bare_name().is_none() && b.bare_name().is_none();
    are_fixed
        && (format!("{:?}", a.form) != format!("{:?}", b.form)
            || a.args.iter().zip(&b.args).any(|(a, b)| clash(a, b)))
}
