//! A formula as its variables, its premises and its conclusion.

use super::context::TermScope;
use super::declare::SortScope;
use super::{TipReader, variable};
use crate::syntax::error::Parsed;
use crate::syntax::sexp::Sexp;
use crate::syntax::tree::{Phrase, Statement};
use crate::term::{Name, Op, Sort};

/// A formula taken apart: for all `variables`, the `premises` imply that `conclusion` is `truth`.
#[derive(Clone)]
pub struct Implication<'a> {
    pub sorts: SortScope<'a>,
    /// In the order of their scopes.
    pub steps: Vec<Binder<'a>>,
    pub conclusion: &'a Sexp<'a>,
    pub truth: bool,
    pub name: Option<&'a str>,
}

#[derive(Clone)]
pub enum Binder<'a> {
    Variable(&'a str, Sort),
    Let(&'a Sexp<'a>),
    Premise(&'a Sexp<'a>),
}

pub fn is_quantified(formula: &Sexp<'_>) -> bool {
    formula.names().any(|name| matches!(name, "forall" | "exists" | "par"))
}

impl<'a> TipReader<'a> {
    /// Takes apart the claim that `formula` is `truth`.
    pub(super) fn implication(
        &self,
        formula: &'a Sexp<'a>,
        truth: bool,
    ) -> Parsed<Implication<'a>> {
        let mut claim = Implication {
            sorts: Vec::new(),
            steps: Vec::new(),
            conclusion: formula,
            truth,
            name: None,
        };
        while let Some((head, rest)) = claim.conclusion.items().split_first() {
            claim.conclusion = match (head.atom(), rest, claim.truth) {
                (Some("par"), [names, body], true) if claim.sorts.is_empty() => {
                    claim.sorts = self.variables(names)?;
                    body
                }
                (Some("!"), [body, attributes @ ..], _) => {
                    let mut named =
                        attributes.windows(2).filter(|pair| pair[0].atom() == Some(":named"));
                    claim.name = claim.name.or(named.next().and_then(|pair| pair[1].name().ok()));
                    body
                }
                (Some("forall"), [variables, body], true)
                | (Some("exists"), [variables, body], false) => {
                    for (name, sort) in variables.pairs()? {
                        claim.steps.push(Binder::Variable(name, self.sort(sort, &claim.sorts)?));
                    }
                    body
                }
                (Some("let"), [bindings, body], _) => {
                    claim.steps.push(Binder::Let(bindings));
                    body
                }
                (Some("=>"), [premises @ .., last], true)
                | (Some("and"), [premises @ .., last], false) => {
                    claim.steps.extend(premises.iter().map(Binder::Premise));
                    last
                }
                (Some("not"), [body], _) => {
                    claim.truth = !claim.truth;
                    body
                }
                _ => break,
            };
        }
        Ok(claim)
    }

    pub(super) fn statement(&mut self, claim: Implication<'a>) -> Parsed<Statement> {
        let owner = claim.name.unwrap_or("goal");
        let mut context =
            TermScope { owner, names: Vec::new(), sorts: &claim.sorts, may_split: false };
        let (mut variables, mut guards, span) =
            (Vec::<(Name, Sort)>::new(), Vec::new(), &claim.conclusion.span);
        for step in &claim.steps {
            match step {
                Binder::Variable(name, sort) => {
                    let own = self
                        .fresh(name, |name| variables.iter().any(|(other, _)| &**other == name));
                    context.names.push((name, variable(&own, span)));
                    variables.push((own, sort.clone()));
                }
                Binder::Let(bindings) => {
                    let values = bindings
                        .pairs()?
                        .into_iter()
                        .map(|(name, value)| Ok((name, self.closed_term(value, &mut context)?)));
                    let values = values.collect::<Parsed<Vec<_>>>()?;
                    context.names.extend(values);
                }
                Binder::Premise(premise) => guards.push(self.closed_term(premise, &mut context)?),
            }
        }
        let mut formula = self.closed_term(claim.conclusion, &mut context)?;
        if !claim.truth {
            formula = Phrase::op(Op::Not, vec![formula], span)?;
        }
        Ok(Statement {
            variables,
            name: claim.name.map(Name::from),
            ..Statement::claiming(formula, guards)?
        })
    }
}
