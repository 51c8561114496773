//! The ARI format of the termination and confluence competitions.

mod bounds;
mod terms;
mod write;

use rustc_hash::{FxHashMap, FxHashSet};

pub use write::write_ari;

use super::error::{Fault, Parsed};
use super::sexp::{Sexp, SexpForm};
use super::smtlib::width;
use super::tree::{Declaration, Draft, Statement, higher_order};
use super::trs;
use crate::term::Sort;
use terms::{Polarity, Terms};

/// What the directives other than the rules say.
#[derive(Default)]
struct Preamble<'a> {
    has_theory: bool,
    /// In the theory of reals, `1` is a real.
    has_only_reals: bool,
    sorts: FxHashSet<&'a str>,
    /// Each symbol, and whether it is meant only between bars.
    symbols: FxHashMap<&'a str, bool>,
    /// The parameters and body of each `define-fun`.
    macros: FxHashMap<&'a str, (&'a Sexp<'a>, &'a Sexp<'a>)>,
}

pub(super) fn parse(directives: &[Sexp<'_>]) -> Parsed<Draft> {
    const DIRECTIVES: [&str; 7] =
        ["format", "theory", "sort", "fun", "define-fun", "entrypoint", "rule"];
    let (mut header, mut draft, mut rules) = (Preamble::default(), Draft::default(), Vec::new());
    if !directives.iter().any(|directive| directive.after("format").is_some()) {
        let span = directives.first().map_or(0..0, |first| first.span.clone());
        return Err(Fault::new(&span, "expected `(format LCTRS)`"));
    }
    let mut theories = Vec::new();
    for directive in directives {
        let Some((head, rest)) = directive.items().split_first() else {
            return Err(directive.expected("a directive such as `(fun …)` or `(rule …)`"));
        };
        match (head.name()?, rest) {
            ("format", [format, attributes @ ..]) => header.format(format, attributes)?,
            ("theory", [_, ..]) => theories.extend(rest),
            ("sort", [name, ..]) => header.sorts.extend(name.atom()),
            ("fun", [name, sorts @ ..]) => {
                draft.declarations.push(header.declaration(name, sorts)?)
            }
            ("define-fun", [name, params, _, body]) => {
                header.macros.insert(name.name()?, (params, body));
            }
            ("entrypoint", [name]) => {
                if draft.entrypoint.replace((name.name()?.into(), name.span.clone())).is_some() {
                    return Err(Fault::new(&directive.span, "a file has only one entry point"));
                }
            }
            ("rule", [_, _, ..]) => rules.push(directive),
            ("meta-info", _) => {}
            (name, _) if DIRECTIVES.contains(&name) => {
                return Err(Fault::new(
                    &directive.span,
                    format!("this `{name}` has too few or too many parts"),
                ));
            }
            // To ignore a misspelt rule would be to answer for another system.
            (name, _) if super::error::closest(name, DIRECTIVES).is_some() => {
                return Err(Fault::new(&head.span, format!("unknown directive `{name}`"))
                    .suggest(name, DIRECTIVES));
            }
            (name, _) => draft
                .warnings
                .push(Fault::new(&head.span, format!("the directive `{name}` is ignored"))),
        }
    }
    header.theories(&theories, &mut draft.warnings);
    let mut terms = Terms::new(&header);
    for directive in rules {
        let rule = rule(directive, &mut terms, &mut draft)?;
        draft.rules.push(rule);
    }
    Ok(draft)
}

fn rule<'a>(
    directive: &'a Sexp<'a>,
    terms: &mut Terms<'a>,
    draft: &mut Draft,
) -> Parsed<Statement> {
    let parts = directive.items();
    terms.start(directive);
    let left = terms.read(&parts[1], Polarity::Mixed)?;
    let right = terms.read(&parts[2], Polarity::Mixed)?;
    let mut guards = Vec::new();
    for attribute in parts[3..].chunks(2) {
        match (attribute[0].atom(), attribute) {
            (Some(":guard"), [_, guard]) => guards.push(terms.read(guard, Polarity::Positive)?),
            (Some(":var" | ":vars"), [_, list]) => terms.declare(list)?,
            (Some(":cost"), [_, cost]) => match cost.atom().and_then(|n| n.parse::<u64>().ok()) {
                Some(0) => drop(draft.relative.insert(draft.rules.len())),
                _ => draft.warnings.push(Fault::new(&cost.span, "costs other than 0 are ignored")),
            },
            (key, _) => {
                let fault =
                    attribute[0].expected("`:guard` and a constraint, or `:var` and a list");
                return Err(fault.suggest(key.unwrap_or_default(), [":guard", ":var"]));
            }
        }
    }
    Ok(Statement { variables: terms.finish(), ..Statement::new(left, right, guards)? })
}

impl<'a> Preamble<'a> {
    fn format(&mut self, format: &Sexp<'_>, attributes: &[Sexp<'_>]) -> Parsed<()> {
        match format.name()? {
            "LCTRS" => self.has_theory = true,
            "TRS" | "MSTRS" => {}
            "LCSTRS" | "STRS" | "HRS" | "higher-order" => return Err(higher_order(&format.span)),
            _ => return Err(format.expected("the format `LCTRS`, `MSTRS` or `TRS`")),
        }
        match attributes.iter().find(|key| key.atom() == Some(":number")) {
            Some(key) => Err(Fault::new(&key.span, "rewind reads one system from a file")),
            None => Ok(()),
        }
    }

    fn theories(&mut self, listed: &[&Sexp<'_>], warnings: &mut Vec<Fault>) {
        const KNOWN: [&str; 5] = ["Core", "Ints", "Reals", "Reals_Ints", "FixedSizeBitVectors"];
        let has = |name| listed.iter().any(|theory| theory.atom() == Some(name));
        self.has_only_reals = has("Reals") && !has("Ints") && !has("Reals_Ints");
        for theory in listed {
            let name = theory.atom().unwrap_or_default();
            if !KNOWN.contains(&name) {
                let warning = Fault::new(&theory.span, "rewind does not have this theory");
                warnings.push(warning.suggest(name, KNOWN));
            }
        }
    }

    /// `(fun f (-> A B))`, `(fun c A)`, `(fun f 1)` or `(fun f 1 :sort (A B))`.
    fn declaration(&mut self, name: &Sexp<'a>, rest: &[Sexp<'_>]) -> Parsed<Declaration> {
        self.symbols.insert(name.name()?, name.atom().is_none());
        let listed = match rest {
            [only] => match only.atom().and_then(|digits| digits.parse().ok()) {
                Some(arity) => return trs::unsorted(name.word()?, arity, &name.span),
                None => only.after("->").unwrap_or(rest),
            },
            [.., key, sorts] if key.atom() == Some(":sort") => match sorts.items() {
                [] => std::slice::from_ref(sorts),
                listed => sorts.after("->").unwrap_or(listed),
            },
            _ => &[],
        };
        let mut params: Vec<Sort> =
            listed.iter().map(|sort| self.sort(sort)).collect::<Parsed<_>>()?;
        let result = params
            .pop()
            .ok_or_else(|| name.expected("sorts after this name, as in `(-> Int Int)`"))?;
        Ok(Declaration {
            word: name.word()?,
            sorts: Some((params, result)),
            role: None,
            span: name.span.clone(),
        })
    }

    fn sort(&self, sort: &Sexp<'_>) -> Parsed<Sort> {
        match (&sort.shape, sort.after("_")) {
            (SexpForm::Atom("Int"), _) if self.has_theory => Ok(Sort::Int),
            (SexpForm::Atom("Bool"), _) if self.has_theory => Ok(Sort::Bool),
            (SexpForm::Atom("Real"), _) if self.has_theory && !self.sorts.contains("Real") => {
                Ok(Sort::Real)
            }
            (SexpForm::Atom("String"), _) if self.has_theory && !self.sorts.contains("String") => {
                Ok(Sort::String)
            }
            (SexpForm::Atom(name) | SexpForm::Quoted(name), _) => Ok(Sort::user(name)),
            (_, Some([name, bits])) if name.atom() == Some("BitVec") => width(bits).map(Sort::Bits),
            _ if sort.after("->").is_some() => Err(higher_order(&sort.span)),
            _ => Err(sort.expected("a sort: `Int`, `Bool`, `Real`, `(_ BitVec n)` or a name")),
        }
    }
}
