//! Terms, with `let`, `define-fun` and quantifiers written out.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Preamble, bounds};
use crate::syntax::error::{Fault, Parsed};
use crate::syntax::sexp::{Sexp, SexpForm};
use crate::syntax::smtlib;
use crate::syntax::tree::{Expr, Form, MAX_DEPTH, Phrase, Word, too_deep};
use crate::term::{Name, Op, Sort, Value};

/// The most parts that `define-fun` may produce: each use of another can double them.
const MOST_STEPS: usize = 1_000_000;

/// Whether making a part of a guard true can only help the guard, only hurt it, or do either.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Polarity {
    Positive,
    Negative,
    Mixed,
}

impl Polarity {
    fn of_operand(self, operator: &str, is_last: bool) -> Self {
        match (operator, self) {
            ("and" | "or", _) => self,
            ("=>", _) if is_last => self,
            ("not" | "=>", Self::Positive) => Self::Negative,
            ("not" | "=>", Self::Negative) => Self::Positive,
            _ => Self::Mixed,
        }
    }
}

pub struct Terms<'a> {
    header: &'a Preamble<'a>,
    /// What bound names stand for, the innermost meaning last.
    bindings: FxHashMap<&'a str, Vec<Expr>>,
    rule: Option<&'a Sexp<'a>>,
    /// The rule's names, gathered when a quantifier first needs a new one.
    taken: FxHashSet<Name>,
    variables: Vec<(Name, Sort)>,
    depth: usize,
    steps: usize,
    is_expanding: bool,
}

impl<'a> Terms<'a> {
    pub(super) fn new(header: &'a Preamble<'a>) -> Self {
        let (bindings, taken, variables) = Default::default();
        Self {
            header,
            bindings,
            rule: None,
            taken,
            variables,
            depth: 0,
            steps: 0,
            is_expanding: false,
        }
    }

    pub fn start(&mut self, rule: &'a Sexp<'a>) {
        (self.rule, self.taken) = (Some(rule), FxHashSet::default());
    }

    pub fn declare(&mut self, list: &Sexp<'_>) -> Parsed<()> {
        for (name, sort) in list.pairs()? {
            self.variables.push((name.into(), self.header.sort(sort)?));
        }
        Ok(())
    }

    /// The variables of the rule whose sorts were given.
    pub fn finish(&mut self) -> Vec<(Name, Sort)> {
        std::mem::take(&mut self.variables)
    }

    pub fn read(&mut self, sexp: &'a Sexp<'a>, polarity: Polarity) -> Parsed<Expr> {
        self.depth += 1;
        self.steps += usize::from(self.is_expanding);
        if self.depth > MAX_DEPTH {
            return Err(too_deep(&sexp.span));
        }
        if self.steps > MOST_STEPS {
            return Err(Fault::new(
                &sexp.span,
                "the rules are too large once `define-fun` is written out",
            ));
        }
        let term = match (&sexp.shape, sexp.items()) {
            (SexpForm::Text(text), _) => {
                Ok(Phrase::leaf(Form::Value(Value::String((*text).into())), sexp.span.clone()))
            }
            (SexpForm::List(_), [head, args @ ..]) => self.application(sexp, head, args, polarity),
            (SexpForm::List(_), []) => Err(sexp.expected("a term")),
            _ => self.name(sexp),
        };
        self.depth -= 1;
        term
    }

    fn is_built_in(&self, head: &Sexp<'_>) -> bool {
        let is_free = |name| self.header.symbols.get(name) != Some(&false);
        self.header.has_theory && head.atom().is_some_and(is_free)
    }

    fn name(&mut self, sexp: &'a Sexp<'a>) -> Parsed<Expr> {
        let name = sexp.name()?;
        if let Some(meaning) = self.bindings.get(name).and_then(|meanings| meanings.last()) {
            return Ok(meaning.clone());
        }
        if let Some(definition) = self.header.macros.get(name) {
            return self.expand(sexp, *definition, Vec::new(), Polarity::Mixed);
        }
        match self.is_built_in(sexp).then(|| smtlib::literal(name, &sexp.span)).flatten() {
            Some(literal) => self.number(Phrase::leaf(literal?, sexp.span.clone())),
            None => Ok(Phrase::leaf(Form::Name(sexp.word()?), sexp.span.clone())),
        }
    }

    fn number(&self, term: Expr) -> Parsed<Expr> {
        let is_real = self.header.has_only_reals && matches!(term.form, Form::Numeral(_));
        if is_real { smtlib::real(term) } else { Ok(term) }
    }

    fn application(
        &mut self,
        whole: &'a Sexp<'a>,
        head: &'a Sexp<'a>,
        args: &'a [Sexp<'a>],
        polarity: Polarity,
    ) -> Parsed<Expr> {
        let operator = head.atom().filter(|_| self.is_built_in(head));
        match (operator, args) {
            (Some("let"), [pairs, body]) => {
                let meanings = (pairs.pairs()?.into_iter())
                    .map(|(name, value)| Ok((name, self.read(value, Polarity::Mixed)?)));
                let meanings = meanings.collect::<Parsed<_>>()?;
                return self.within(meanings, body, polarity);
            }
            (Some("forall"), [pairs, body]) => {
                return self.quantifier(Op::Forall, pairs, body, polarity);
            }
            (Some("exists"), [pairs, body]) => {
                return self.quantifier(Op::Exists, pairs, body, polarity);
            }
            (Some("_"), _) => return smtlib::indexed_literal(whole),
            _ => {}
        }
        let mut operands = Vec::with_capacity(args.len());
        for (index, arg) in args.iter().enumerate() {
            operands.push(self.read(
                arg,
                polarity.of_operand(operator.unwrap_or_default(), index + 1 == args.len()),
            )?);
        }
        if let Some(indices) = head.after("_") {
            return smtlib::indexed(indices, operands, &whole.span);
        }
        if let Some(definition) = self.header.macros.get(head.name()?) {
            return self.expand(whole, *definition, operands, polarity);
        }
        let built_in = operator.and_then(|name| {
            smtlib::apply(name, &operands, self.header.has_only_reals, &whole.span)
        });
        match built_in {
            Some(term) => term,
            None => {
                Phrase::branch(Form::Call(head.word()?), operands, head.span.start..whole.span.end)
            }
        }
    }

    fn expand(
        &mut self,
        call: &Sexp<'_>,
        (params, body): (&'a Sexp<'a>, &'a Sexp<'a>),
        args: Vec<Expr>,
        polarity: Polarity,
    ) -> Parsed<Expr> {
        let params = params.pairs()?;
        if params.len() != args.len() {
            return Err(call.expected(&format!("{} arguments", params.len())));
        }
        let mut meanings = Vec::new();
        for ((name, sort), arg) in params.into_iter().zip(args) {
            // The parameter may be all that gives a variable its sort.
            let sorted = Form::Sorted(self.header.sort(sort)?);
            meanings.push(match arg.bare_name() {
                Some(_) => (name, Phrase::branch(sorted, vec![arg.clone()], arg.span.clone())?),
                None => (name, arg),
            });
        }
        let outer =
            (std::mem::take(&mut self.bindings), std::mem::replace(&mut self.is_expanding, true));
        let term = self.within(meanings, body, polarity);
        (self.bindings, self.is_expanding) = outer;
        term
    }

    fn within(
        &mut self,
        meanings: Vec<(&'a str, Expr)>,
        body: &'a Sexp<'a>,
        polarity: Polarity,
    ) -> Parsed<Expr> {
        for (name, meaning) in &meanings {
            self.bindings.entry(name).or_default().push(meaning.clone());
        }
        let term = self.read(body, polarity);
        for (name, _) in meanings {
            self.bindings.entry(name).or_default().pop();
        }
        term
    }

    /// Variables that the rule may choose become its fresh variables; all others need bounds.
    fn quantifier(
        &mut self,
        op: Op,
        list: &'a Sexp<'a>,
        body: &'a Sexp<'a>,
        polarity: Polarity,
    ) -> Parsed<Expr> {
        let pairs = list.pairs()?;
        let is_choice = matches!(
            (&op, polarity),
            (Op::Exists, Polarity::Positive) | (Op::Forall, Polarity::Negative)
        );
        let mut names = Vec::new();
        for (name, sort) in &pairs {
            names.push((*name, self.fresh(name), self.header.sort(sort)?));
        }
        let variable = |text: &Name| {
            Phrase::leaf(Form::Name(Word { text: text.clone(), quoted: true }), list.span.clone())
        };
        let meanings: Vec<_> = names.iter().map(|(name, new, _)| (*name, variable(new))).collect();
        let span = list.span.start..body.span.end;
        let are_integers = names.iter().all(|(.., sort)| *sort == Sort::Int);
        let is_ranged =
            matches!(names.as_slice(), [(name, ..)] if starts_with_range(&op, name, body));
        if are_integers && (!is_choice || is_ranged) {
            let bound: Vec<Name> = names.iter().map(|(_, new, _)| new.clone()).collect();
            let body = self.within(Vec::clone(&meanings), body, Polarity::Mixed)?;
            if let Some(quantified) = bounds::quantified(&op, &bound, &body, &span)? {
                return Ok(quantified);
            }
        }
        if !is_choice {
            return Err(Fault::new(&list.span, "a quantifier in this place needs bounds").help(
                "write `(forall ((k Int)) (=> (<= low k high) …))`, or `exists` with `and`",
            ));
        }
        self.variables.extend(names.into_iter().map(|(_, new, sort)| (new, sort)));
        self.within(meanings, body, polarity)
    }

    /// A name for a bound variable that nothing else in the rule has.
    fn fresh(&mut self, like: &str) -> Name {
        if let Some(rule) = self.rule.take() {
            self.taken = free_names(rule);
        }
        let is_free =
            |name: &Name| !self.taken.contains(name) && !self.header.symbols.contains_key(&**name);
        let numbered = (self.taken.len()..).map(|number| format!("{like}_{number}").into());
        let name: Name =
            std::iter::once(like.into()).chain(numbered).find(is_free).unwrap_or_default();
        self.taken.insert(name.clone());
        name
    }
}

/// The names that occur in `rule` outside every quantifier that binds them.
fn free_names(rule: &Sexp<'_>) -> FxHashSet<Name> {
    fn visit<'a>(
        sexp: &Sexp<'a>,
        bound: &mut FxHashMap<&'a str, usize>,
        free: &mut FxHashSet<Name>,
    ) {
        match (sexp.after("exists").or(sexp.after("forall")), &sexp.shape) {
            (Some([list, body]), _) => {
                let pairs = list.pairs().unwrap_or_default();
                pairs.iter().for_each(|(name, _)| *bound.entry(name).or_default() += 1);
                visit(body, bound, free);
                pairs.iter().for_each(|(name, _)| *bound.entry(name).or_default() -= 1);
            }
            (_, SexpForm::Atom(name) | SexpForm::Quoted(name))
                if bound.get(name).is_none_or(|n| *n == 0) =>
            {
                free.insert((*name).into());
            }
            _ => sexp.items().iter().for_each(|item| visit(item, bound, free)),
        }
    }
    let mut free = FxHashSet::default();
    visit(rule, &mut FxHashMap::default(), &mut free);
    free
}

/// Whether `body` is `(=> (<= low k high) rest)`, or the same with `and` under `exists`.
fn starts_with_range(op: &Op, name: &str, body: &Sexp<'_>) -> bool {
    let Some([range, _]) = body.after(if *op == Op::Forall { "=>" } else { "and" }) else {
        return false;
    };
    let is_it = |sexp: &Sexp<'_>| sexp.name().is_ok_and(|own| own == name);
    matches!(range.after("<="), Some([low, k, high])
        if is_it(k) && low.names().chain(high.names()).all(|own| own != name))
}
