//! Rules for a function's body. Each `match` on an argument becomes patterns, as a person would write it.

use std::collections::BTreeMap;
use std::fmt::Write;

use itertools::Itertools;

use super::context::{CaseBody, Interruption, PendingCase, TermScope};
use super::declare::{EntityKind, FileSymbol};
use super::{TipReader, call, truth, variable, variables_in, without_sort};
use crate::syntax::error::{Parsed, Span};
use crate::syntax::tree::{Declaration, Expr, Form, Phrase, Statement, Word};
use crate::system::Role;
use crate::term::{Name, Op, Sort};

/// Beyond this many rules, a function leaves further cases to helpers.
const MOST_RULES: usize = 200;

/// The patterns, the conditions and the result of a rule.
type RuleParts = (Vec<Expr>, Vec<Expr>, Expr);

impl<'a> TipReader<'a> {
    /// A name like `like` that no symbol has and `is_used` does not claim.
    pub(super) fn fresh(&self, like: &str, is_used: impl Fn(&str) -> bool) -> Name {
        let stem = like.trim_end_matches(|c: char| c.is_ascii_digit());
        let names = [like.to_owned()].into_iter().chain((2..).map(|n: usize| format!("{stem}{n}")));
        let is_symbol = |name: &str| self.taken.contains(name) || ["true", "false"].contains(&name);
        let mut free = names.filter(|name| !is_symbol(name) && !is_used(name));
        free.next().unwrap_or_default().into()
    }

    /// A variable for each of `likes` that is not in `beside`.
    pub(super) fn variables_like(&self, likes: &[&str], beside: &[Expr], span: &Span) -> Vec<Expr> {
        let mut used: Vec<Name> =
            variables_in(beside).iter().filter_map(|var| var.bare_name().cloned()).collect();
        let mut fresh = |like: &&str| {
            used.push(self.fresh(like, |name| used.iter().any(|own| &**own == name)));
            variable(&used[used.len() - 1], span)
        };
        likes.iter().map(&mut fresh).collect()
    }

    pub(super) fn define_function(&mut self, name: &'a str) -> Parsed<()> {
        let entity = self.entities[name].clone();
        let EntityKind::Defined { params, body, .. } = &entity.kind else { return Ok(()) };
        self.draft.declarations.push(entity.declaration(name, Role::Defined));
        let patterns = self.variables_like(params, &[], &entity.span);
        let names = params.iter().copied().zip(patterns.clone()).collect();
        let clause = PendingCase {
            patterns,
            names,
            sorts: entity.variables.clone(),
            conditions: Vec::new(),
            body: CaseBody::Term(body),
        };
        self.define(name, clause, &entity.span)
    }

    pub(super) fn define(
        &mut self,
        name: &str,
        clause: PendingCase<'a>,
        span: &Span,
    ) -> Parsed<()> {
        let cases = self.cases(name, clause)?;
        self.add_rules(name, cases, span)
    }

    fn add_rules(&mut self, name: &str, cases: Vec<RuleParts>, span: &Span) -> Parsed<()> {
        for (patterns, conditions, right) in cases {
            self.draft.rules.push(Statement::new(call(name, patterns, span)?, right, conditions)?);
        }
        Ok(())
    }

    /// Reading starts again, for each constructor, whenever the body asks what a variable is.
    fn cases(&mut self, owner: &str, clause: PendingCase<'a>) -> Parsed<Vec<RuleParts>> {
        let (mut pending, mut cases) = (vec![clause], Vec::new());
        while let Some(clause) = pending.pop() {
            let may_split = pending.len() + cases.len() < MOST_RULES;
            let mut context =
                TermScope { owner, names: clause.names.clone(), sorts: &clause.sorts, may_split };
            match self.case(&clause, &mut context) {
                Ok(case) => cases.push(case),
                Err(Interruption::Fault(fault)) => return Err(fault),
                Err(Interruption::Split { var, constructor, names }) => {
                    for shape in
                        self.shapes(constructor, &names, &clause.patterns, &var.span)?.iter().rev()
                    {
                        let refine = |term: &Expr| replaced(term, &var, shape);
                        let patterns = clause.patterns.iter().map(refine).try_collect()?;
                        let names =
                            clause.names.iter().map(|(name, term)| Ok((*name, refine(term)?)));
                        pending.push(PendingCase {
                            patterns,
                            names: names.collect::<Parsed<_>>()?,
                            ..clause.clone()
                        });
                    }
                }
            }
        }
        Ok(cases)
    }

    fn case(
        &mut self,
        clause: &PendingCase<'a>,
        context: &mut TermScope<'a, '_>,
    ) -> Result<RuleParts, Interruption<'a>> {
        let conditions =
            clause.conditions.iter().map(|test| self.term(test, context)).try_collect()?;
        let right = match &clause.body {
            CaseBody::Term(body) => self.term(body, context)?,
            CaseBody::Match(cases) => self.matching(&clause.patterns[0], cases, context)?,
            CaseBody::Truth(value, span) => truth(*value, span),
        };
        Ok((clause.patterns.clone(), conditions, right))
    }

    /// Each constructor of the sort of `constructor` on new variables, which get the `names` if it has some.
    fn shapes(
        &self,
        constructor: &str,
        names: &BTreeMap<&str, Vec<&str>>,
        beside: &[Expr],
        span: &Span,
    ) -> Parsed<Vec<Expr>> {
        let siblings = self.constructor(constructor).map_or(&[][..], |(_, siblings)| siblings);
        let shape = |sibling: &&str| {
            let count = self.entities[sibling].params.len();
            let likes = names.get(sibling).filter(|likes| likes.len() == count).cloned();
            call(
                sibling,
                self.variables_like(&likes.unwrap_or(vec!["v"; count]), beside, span),
                span,
            )
        };
        siblings.iter().map(shape).collect()
    }

    /// The names of its fields, and of the constructors of its sort.
    pub(super) fn constructor(&self, name: &str) -> Option<(&[&'a str], &[&'a str])> {
        match &self.entities.get(name)?.kind {
            EntityKind::Constructor { fields, siblings } => Some((fields, siblings)),
            _ => None,
        }
    }

    /// A function for `clause`, named after `owner`. Two that compute alike are one, so that lemmas
    /// about one fit the other.
    pub(super) fn helper(
        &mut self,
        owner: &str,
        purpose: &str,
        clause: PendingCase<'a>,
        span: &Span,
    ) -> Parsed<Name> {
        let cases = self.cases(owner, clause)?;
        self.helper_of(&format!("{owner}_{purpose}"), cases, span)
    }

    fn helper_of(&mut self, like: &str, cases: Vec<RuleParts>, span: &Span) -> Parsed<Name> {
        let key = cases.iter().map(fingerprint).join(";");
        if let Some(known) = self.helpers.get(&key) {
            return Ok(known.clone());
        }
        let name = self.new_symbol(like);
        self.helpers.insert(key, name.clone());
        self.add_rules(&name, cases, span).map(|()| name)
    }

    /// The name occurs nowhere in the file, so no variable has it either.
    fn new_symbol(&mut self, like: &str) -> Name {
        let name =
            self.fresh(like, |name| self.entities.contains_key(name) || self.text.contains(name));
        self.taken.insert(name.clone());
        name
    }

    /// The function that tells whether `constructor` built its argument.
    pub(super) fn tester(&mut self, constructor: &str, span: &Span) -> Parsed<Name> {
        let shapes = self.shapes(constructor, &BTreeMap::new(), &[], span)?.into_iter();
        let case = |shape: Expr| {
            let is_it = shape.word().is_some_and(|root| &*root.text == constructor);
            (vec![shape], Vec::new(), truth(is_it, span))
        };
        self.helper_of(&format!("is_{constructor}"), shapes.map(case).collect(), span)
    }

    /// SMT-LIB leaves open what a selector gives for another constructor.
    pub(super) fn define_selector(&mut self, name: &'a str) -> Parsed<()> {
        let entity = self.entities[name].clone();
        let EntityKind::Selector { constructor, index } = entity.kind else { return Ok(()) };
        self.draft.declarations.push(entity.declaration(name, Role::Defined));
        let (span, mut open, mut cases) = (&entity.span, None, Vec::new());
        for shape in self.shapes(constructor, &BTreeMap::new(), &[], span)? {
            let right = match shape.word().is_some_and(|root| &*root.text == constructor) {
                true => shape.args[index].clone(),
                false => call(
                    open.get_or_insert_with(|| self.unspecified(name, &entity)),
                    vec![shape.clone()],
                    span,
                )?,
            };
            cases.push((vec![shape], Vec::new(), right));
        }
        self.add_rules(name, cases, span)
    }

    fn unspecified(&mut self, name: &str, sorts: &FileSymbol<'_>) -> Name {
        let open = self.new_symbol(&format!("unspecified_{name}"));
        self.draft.declarations.push(sorts.declaration(&open, Role::Unknown));
        open
    }

    /// `div`, `mod` or `/` as a function, since SMT-LIB leaves its result for a zero divisor open.
    pub(super) fn division(&mut self, operator: &str, span: &Span) -> Parsed<Name> {
        if let Some(known) = self.helpers.get(operator) {
            return Ok(known.clone());
        }
        let (like, op, sort) = match operator {
            "div" => ("quotient", Op::Div, Sort::Int),
            "mod" => ("remainder", Op::Mod, Sort::Int),
            _ => ("ratio", Op::Div, Sort::Real),
        };
        let (name, open) = (self.new_symbol(like), self.new_symbol(&format!("{like}_by_zero")));
        for (text, arity, role) in [(&name, 2, Role::Defined), (&open, 1, Role::Unknown)] {
            let (word, sorts) = (
                Word { text: text.clone(), quoted: true },
                Some((vec![sort.clone(); arity], sort.clone())),
            );
            self.draft.declarations.push(Declaration {
                word,
                sorts,
                role: Some(role),
                span: span.clone(),
            });
        }
        let args = self.variables_like(&["x", "y"], &[], span);
        let is_zero = Phrase::op(
            Op::Eq,
            vec![args[1].clone(), Phrase::leaf(Form::Numeral("0".into()), span.clone())],
            span,
        )?;
        let branches =
            [call(&open, vec![args[0].clone()], span)?, Phrase::op(op, args.clone(), span)?];
        let right = Phrase::op(Op::Ite, [&[is_zero][..], &branches].concat(), span)?;
        self.helpers.insert(operator.into(), name.clone());
        self.add_rules(&name, vec![(args, Vec::new(), right)], span).map(|()| name)
    }
}

fn replaced(term: &Expr, var: &Expr, image: &Expr) -> Parsed<Expr> {
    if term.args.is_empty() {
        let is_it = term.bare_name().is_some() && term.bare_name() == without_sort(var).bare_name();
        return Ok(if is_it { image } else { term }.clone());
    }
    let args = term.args.iter().map(|arg| replaced(arg, var, image)).try_collect()?;
    Phrase::branch(term.form.clone(), args, term.span.clone())
}

/// A text that two cases share if they differ only in the names of their variables.
fn fingerprint((patterns, conditions, right): &RuleParts) -> String {
    let (mut text, mut seen) = (format!("{} {}", patterns.len(), conditions.len()), Vec::new());
    for node in patterns.iter().chain(conditions).chain([right]).flat_map(|term| term.nodes()) {
        let _ = match node.bare_name() {
            Some(name) => {
                seen.extend((!seen.contains(&name)).then_some(name));
                write!(text, " {:?}", seen.iter().position(|own| *own == name))
            }
            None => write!(text, " {:?}/{}", node.form, node.args.len()),
        };
    }
    text
}
