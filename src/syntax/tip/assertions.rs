//! The goals, and what becomes of the other assertions.
//!
//! One that describes an uninterpreted symbol is granted: as a condition of the goal if it has no
//! quantifier, as a rule if such assertions define the symbol by cases, and otherwise as an assumption.
//! Any other could only be a lemma, and is not used.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::context::{CaseBody, PendingCase, TermScope};
use super::declare::{EntityKind, SortScope};
use super::scope::free_names;
use super::{TipReader, unmodelled, variable};
use crate::syntax::error::{Fault, Parsed};
use crate::syntax::sexp::Sexp;
use crate::syntax::tree::{Expr, Phrase, Question, Statement};
use crate::system::Role;
use crate::term::{Name, Op, Sort};

/// A formula taken apart: for all `variables`, the `premises` imply that `conclusion` is `truth`.
#[derive(Clone)]
struct Implication<'a> {
    sorts: SortScope<'a>,
    /// In the order of their scopes.
    steps: Vec<Binder<'a>>,
    conclusion: &'a Sexp<'a>,
    truth: bool,
    name: Option<&'a str>,
}

#[derive(Clone)]
enum Binder<'a> {
    Variable(&'a str, Sort),
    Let(&'a Sexp<'a>),
    Premise(&'a Sexp<'a>),
}

/// An assertion that says what `function` gives on `patterns`.
struct DefiningAssertion<'a> {
    assertion: &'a Sexp<'a>,
    function: &'a str,
    clause: PendingCase<'a>,
}

fn is_quantified(formula: &Sexp<'_>) -> bool {
    formula.names().any(|name| matches!(name, "forall" | "exists" | "par"))
}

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
        let in_body = |entity: &'_ super::declare::FileSymbol<'a>| match &entity.kind {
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

    /// Takes apart the claim that `formula` is `truth`.
    fn implication(&self, formula: &'a Sexp<'a>, truth: bool) -> Parsed<Implication<'a>> {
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

    fn statement(&mut self, claim: Implication<'a>) -> Parsed<Statement> {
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

    /// The assertions that define functions by cases, and the other quantified ones.
    fn definitions(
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
