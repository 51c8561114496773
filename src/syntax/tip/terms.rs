//! Terms. `let` is written out, and whatever can be decided from the constructors at hand is.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::context::{CaseBody, Interruption, PendingCase, TermScope};
use super::declare::EntityKind;
use super::scope::free_names;
use super::{TipReader, call, sorted, truth, unmodelled, variables_in, without_sort};
use crate::syntax::error::{Fault, Parsed, Span};
use crate::syntax::sexp::{Sexp, SexpForm};
use crate::syntax::smtlib;
use crate::syntax::tree::{Expr, Form, Phrase};
use crate::term::{Op, Sort, SortMap, Value};

type ReadTerm<'a> = Result<Expr, Interruption<'a>>;

fn as_truth(term: &Expr) -> Option<bool> {
    if let Form::Value(Value::Bool(truth)) = term.form { Some(truth) } else { None }
}

impl<'a> TipReader<'a> {
    /// For a place where no pattern can be refined.
    pub(super) fn closed_term(
        &mut self,
        sexp: &'a Sexp<'a>,
        context: &mut TermScope<'a, '_>,
    ) -> Parsed<Expr> {
        self.term(sexp, context).map_err(|stop| match stop {
            Interruption::Fault(fault) => fault,
            Interruption::Split { .. } => unmodelled(&sexp.span, "this case distinction"),
        })
    }

    pub(super) fn term(
        &mut self,
        sexp: &'a Sexp<'a>,
        context: &mut TermScope<'a, '_>,
    ) -> ReadTerm<'a> {
        let span = &sexp.span;
        let (head, rest) = match &sexp.shape {
            SexpForm::Text(_) => return Err(unmodelled(span, "strings").into()),
            SexpForm::List(items) => items.split_first().ok_or_else(|| sexp.expected("a term"))?,
            _ => return self.application(sexp, &[], span, context),
        };
        match (head.atom(), rest) {
            (Some("_"), [name, _])
                if name.atom().is_some_and(|name| {
                    name.starts_with("bv") && !self.entities.contains_key(name)
                }) =>
            {
                Ok(smtlib::indexed_literal(sexp)?)
            }
            (Some("_" | "as"), _) => self.application(sexp, &[], span, context),
            (Some("!"), [inner, ..]) => self.term(inner, context),
            (Some("let"), [bindings, body]) => {
                let bindings = bindings.pairs()?.into_iter();
                let bindings = bindings.map(|(name, value)| Ok((name, self.term(value, context)?)));
                let bindings = bindings.collect::<Result<_, Interruption>>()?;
                self.within(bindings, body, context)
            }
            (Some("match"), [subject, cases]) => {
                let subject = self.term(subject, context)?;
                self.matching(&subject, cases, context)
            }
            (Some("lambda"), [_, _]) => Ok(self.lambda(sexp, context)?),
            (Some(word @ ("forall" | "exists")), _) => {
                let fault = unmodelled(&head.span, &format!("`{word}` in this place"));
                Err(fault.help("a goal may only say that something holds for all values").into())
            }
            (Some("ite"), [test, then, otherwise]) => {
                let test = self.term(test, context)?;
                match as_truth(&test) {
                    Some(truth) => self.term(if truth { then } else { otherwise }, context),
                    None => Ok(Phrase::op(
                        Op::Ite,
                        vec![test, self.term(then, context)?, self.term(otherwise, context)?],
                        span,
                    )?),
                }
            }
            (Some(word @ ("and" | "or")), _) => {
                let mut clauses = Vec::new();
                for clause in rest {
                    match self.term(clause, context)? {
                        decisive if as_truth(&decisive) == Some(word == "or") => {
                            return Ok(decisive);
                        }
                        clause => clauses.extend(as_truth(&clause).is_none().then_some(clause)),
                    }
                }
                Ok(Phrase::junction(if word == "or" { Op::Or } else { Op::And }, clauses, span)?)
            }
            (Some(word @ ("let" | "match" | "lambda" | "ite" | "!" | "par")), _) => {
                Err(Fault::new(
                    span,
                    format!("this `{word}` is out of place, or has too few or too many parts"),
                )
                .into())
            }
            _ => self.application(head, rest, span, context),
        }
    }

    fn within(
        &mut self,
        bindings: Vec<(&'a str, Expr)>,
        body: &'a Sexp<'a>,
        context: &mut TermScope<'a, '_>,
    ) -> ReadTerm<'a> {
        let outer = context.names.len();
        context.names.extend(bindings);
        let term = self.term(body, context);
        context.names.truncate(outer);
        term
    }

    fn application(
        &mut self,
        head: &'a Sexp<'a>,
        rest: &'a [Sexp<'a>],
        span: &Span,
        context: &mut TermScope<'a, '_>,
    ) -> ReadTerm<'a> {
        if let Some([inner, sort]) = head.after("as") {
            let term = match rest.is_empty() && inner.name().is_err() {
                true => self.term(inner, context)?,
                false => self.application(inner, rest, span, context)?,
            };
            return Ok(sorted(term, self.sort(sort, context.sorts)?)?);
        }
        let args: Vec<Expr> = rest.iter().map(|arg| self.term(arg, context)).try_collect()?;
        if let Some(indices) = head.after("_") {
            return self.indexed(indices, args, span, context);
        }
        let name = head.name()?;
        let tested = name.strip_prefix("is-").filter(|name| self.constructor(name).is_some());
        match (context.get(name), name, args.as_slice()) {
            (Some(term), _, []) => Ok(term.clone()),
            (Some(term), ..) => {
                Ok(Phrase::branch(Form::Apply, [vec![term.clone()], args].concat(), span.clone())?)
            }
            _ if self.entities.contains_key(name) => self.call(name, args, span, context),
            (_, "@", [_, _, ..]) => Ok(Phrase::branch(Form::Apply, args, span.clone())?),
            (_, _, [subject]) if let Some(constructor) = tested => {
                self.test(constructor, subject, span, context)
            }
            (_, _, [])
                if let Some(literal) = head.atom().and_then(|text| smtlib::literal(text, span)) =>
            {
                Ok(Phrase::leaf(literal?, span.clone()))
            }
            _ => self.operation(head, args, span, context),
        }
    }

    fn call(
        &mut self,
        name: &'a str,
        args: Vec<Expr>,
        span: &Span,
        context: &TermScope<'a, '_>,
    ) -> ReadTerm<'a> {
        if let (EntityKind::Selector { constructor, index }, [whole]) =
            (&self.entities[name].kind, args.as_slice())
        {
            context.ask(whole, constructor, BTreeMap::new)?;
            if let Some((_, fields)) = self.built(whole).filter(|(own, _)| own == constructor) {
                return Ok(fields[*index].clone());
            }
        }
        if matches!(self.entities[name].kind, EntityKind::Selector { .. })
            && self.helpers.insert(format!("selector {name}"), name.into()).is_none()
        {
            self.define_selector(name)?;
        }
        Ok(call(name, args, span)?)
    }

    /// `(_ is nil)`, `(_ nil Int)` and the operators with indices.
    fn indexed(
        &mut self,
        indices: &'a [Sexp<'a>],
        args: Vec<Expr>,
        span: &Span,
        context: &TermScope<'a, '_>,
    ) -> ReadTerm<'a> {
        let (name, sorts) =
            indices.split_first().ok_or_else(|| Fault::new(span, "expected a name after `_`"))?;
        if let ("is", [constructor], [subject]) = (name.name()?, sorts, args.as_slice())
            && self.constructor(constructor.name()?).is_some()
        {
            return self.test(constructor.name()?, subject, span, context);
        }
        let Some(entity) = self.entities.get(name.name()?).cloned() else {
            return Ok(smtlib::indexed(indices, args, span)?);
        };
        if sorts.len() != entity.variables.len() || args.len() != entity.params.len() {
            return Err(Fault::new(
                span,
                format!("`{}` has too few or too many sorts or arguments", name.name()?),
            )
            .into());
        }
        let stated = || entity.params.iter().chain([&entity.result]).flat_map(Sort::variables);
        if !entity.variables.iter().all(|(_, variable)| stated().contains(variable)) {
            return Err(unmodelled(span, "a sort parameter that no argument or result has").into());
        }
        let images = entity.variables.iter().zip(sorts);
        let images = images
            .map(|((_, variable), sort)| Ok((variable.clone(), self.sort(sort, context.sorts)?)));
        let map = images.collect::<Parsed<SortMap>>()?;
        let args = args
            .into_iter()
            .zip(&entity.params)
            .map(|(arg, sort)| sorted(arg, sort.substitute(&map)));
        let term = self.call(name.name()?, args.try_collect()?, span, context)?;
        Ok(sorted(term, entity.result.substitute(&map))?)
    }

    fn operation(
        &mut self,
        head: &'a Sexp<'a>,
        args: Vec<Expr>,
        span: &Span,
        context: &TermScope<'a, '_>,
    ) -> ReadTerm<'a> {
        let name = head.name()?;
        let is_nonzero = |divisor: &Expr| match &divisor.form {
            Form::Numeral(digits) => &**digits != "0",
            Form::Value(value) => Some(value) != Value::default_of(&value.sort()).as_ref(),
            _ => false,
        };
        match (name, args.as_slice()) {
            ("not", [only]) if let Some(value) = as_truth(only) => return Ok(truth(!value, span)),
            ("div" | "mod" | "/", [first, divisors @ ..]) if !divisors.iter().all(is_nonzero) => {
                let function = self.division(name, span)?;
                return Ok(divisors
                    .iter()
                    .try_fold(first.clone(), |a, b| call(&function, vec![a, b.clone()], span))?);
            }
            // A comparison with a constant is how some files ask for a constructor.
            ("=", [a, b]) => {
                for (subject, constant) in [(a, b), (b, a)] {
                    let Some((constructor, [])) = self.built(constant) else { continue };
                    context.ask(subject, constructor, BTreeMap::new)?;
                    if let Some((own, _)) = self.built(subject) {
                        self.require_siblings([own, constructor], span)?;
                        return Ok(truth(own == constructor, span));
                    }
                }
            }
            _ => {}
        }
        let known = smtlib::apply(name, &args, false, span)
            .filter(|_| !["^", "**"].contains(&name) && !args.is_empty());
        let known_names =
            self.entities.keys().copied().chain(context.names.iter().map(|(name, _)| *name));
        let unknown = || {
            Fault::new(
                &head.span,
                format!("`{name}` is not declared, and is no operator that rewind reads"),
            )
        };
        Ok(known.ok_or_else(|| unknown().suggest(name, known_names))??)
    }

    /// The constructor at the root of `term`, with its arguments.
    fn built<'t>(&self, term: &'t Expr) -> Option<(&'a str, &'t [Expr])> {
        let term = without_sort(term);
        let Form::Call(word) = &term.form else { return None };
        let (name, entity) = self.entities.get_key_value(&*word.text)?;
        let is_built = matches!(entity.kind, EntityKind::Constructor { .. })
            && entity.params.len() == term.args.len();
        is_built.then_some((name, &term.args))
    }

    /// Sorts are checked only later, on what is left once the constructors have decided.
    fn require_siblings(
        &self,
        constructors: impl IntoIterator<Item = &'a str>,
        span: &Span,
    ) -> Parsed<()> {
        let family = |name: &str| self.constructor(name).map(|(_, siblings)| siblings);
        match constructors.into_iter().tuple_windows().find(|(a, b)| family(a) != family(b)) {
            Some((a, b)) => Err(Fault::new(
                span,
                format!("`{a}` and `{b}` are constructors of different sorts"),
            )),
            None => Ok(()),
        }
    }

    fn test(
        &mut self,
        constructor: &'a str,
        subject: &Expr,
        span: &Span,
        context: &TermScope<'a, '_>,
    ) -> ReadTerm<'a> {
        context.ask(subject, constructor, BTreeMap::new)?;
        match self.built(subject) {
            Some((own, _)) => {
                self.require_siblings([own, constructor], span)?;
                Ok(truth(own == constructor, span))
            }
            None => Ok(call(&self.tester(constructor, span)?, vec![subject.clone()], span)?),
        }
    }

    pub(super) fn matching(
        &mut self,
        subject: &Expr,
        cases: &'a Sexp<'a>,
        context: &mut TermScope<'a, '_>,
    ) -> ReadTerm<'a> {
        let all: Vec<_> = cases.items().iter().map(|case| self.pattern(case)).try_collect()?;
        let first = all.first().ok_or_else(|| cases.expected("a list of cases"))?;
        let built = self.built(subject);
        let named = all.iter().filter_map(|(own, ..)| *own);
        self.require_siblings(built.map(|(own, _)| own).into_iter().chain(named), &cases.span)?;
        if let (Some(constructor), None) = (first.0, built) {
            context.ask(subject, constructor, || {
                all.iter().filter_map(|(own, names, _)| Some(((*own)?, names.clone()))).collect()
            })?;
            let (names, variables) = captured(cases, true, context);
            let result = self.variables_like(&["r"], &variables, &cases.span);
            let (patterns, sorts) = ([result, variables.clone()].concat(), context.sorts.clone());
            let clause = PendingCase {
                patterns,
                names,
                sorts,
                conditions: Vec::new(),
                body: CaseBody::Match(cases),
            };
            let helper = self.helper(context.owner, "case", clause, &cases.span)?;
            return Ok(call(&helper, [vec![subject.clone()], variables].concat(), &cases.span)?);
        }
        let (root, fields) = built.unzip();
        let fitting = all.iter().find(|(own, ..)| own.is_none() || *own == root);
        let missing = || {
            Fault::new(
                &cases.span,
                format!("this `match` has no case for `{}`", root.unwrap_or_default()),
            )
        };
        let (own, names, body) = fitting.ok_or_else(missing)?;
        let values = own.and(fields).unwrap_or(std::slice::from_ref(subject));
        self.within(names.iter().copied().zip(values.iter().cloned()).collect(), body, context)
    }

    /// The constructor of a case unless it takes all, the names that it binds, and its body.
    fn pattern(&self, case: &'a Sexp<'a>) -> Parsed<(Option<&'a str>, Vec<&'a str>, &'a Sexp<'a>)> {
        let [pattern, body] = case.items() else {
            return Err(case.expected("a pattern and a term"));
        };
        let (head, fields) = pattern.items().split_first().unwrap_or((pattern, &[]));
        match (head.name()?, self.constructor(head.name()?)) {
            (name, Some((own, _))) if own.len() == fields.len() => {
                Ok((Some(name), fields.iter().map(Sexp::name).try_collect()?, body))
            }
            (name, None) if pattern.items().is_empty() => Ok((None, vec![name], body)),
            _ => Err(pattern.expected("a constructor with a variable for each of its fields")),
        }
    }

    /// A partial application of a helper, or of the function that the body only passes its arguments to.
    fn lambda(&mut self, whole: &'a Sexp<'a>, context: &TermScope<'a, '_>) -> Parsed<Expr> {
        let (mut params, mut body) = (Vec::new(), whole);
        while let Some([own, inner]) = body.after("lambda") {
            params.extend(own.pairs()?);
            body = inner;
        }
        let (likes, span) = (params.iter().map(|(name, _)| *name).collect_vec(), &whole.span);
        if let Some((head, args)) = body.items().split_first()
            && args.iter().map(|arg| arg.name().ok()).eq(likes.iter().copied().map(Some))
            && let Some(name) =
                head.name().ok().filter(|name| context.get(name).is_none() && !likes.contains(name))
            && self
                .entities
                .get(name)
                .is_some_and(|entity| !matches!(entity.kind, EntityKind::Selector { .. }))
            && likes.iter().all_unique()
        {
            return call(name, Vec::new(), span);
        }
        let (mut names, variables) = captured(whole, false, context);
        let mut patterns = variables.clone();
        for (var, (name, sort)) in
            self.variables_like(&likes, &variables, span).into_iter().zip(params)
        {
            names.push((name, var.clone()));
            // Any other sort is inferred, so that one helper can serve at several.
            patterns.push(match self.sort(sort, context.sorts)? {
                number @ (Sort::Real | Sort::Bits(_)) => sorted(var, number)?,
                _ => var,
            });
        }
        let clause = PendingCase {
            patterns,
            names,
            sorts: context.sorts.clone(),
            conditions: Vec::new(),
            body: CaseBody::Term(body),
        };
        call(&self.helper(context.owner, "lambda", clause, span)?, variables, span)
    }
}

/// The bindings that `sexp` uses, and the variables in them.
fn captured<'a>(
    sexp: &'a Sexp<'a>,
    are_cases: bool,
    context: &TermScope<'a, '_>,
) -> (Vec<(&'a str, Expr)>, Vec<Expr>) {
    let free = free_names(sexp, are_cases);
    let names = free
        .into_iter()
        .unique()
        .filter_map(|name| Some((name, context.get(name)?.clone())))
        .collect_vec();
    let variables = variables_in(&names.iter().map(|(_, term)| term.clone()).collect_vec());
    (names, variables)
}
