//! SMT-LIB 2.6, and its dialect in TIP (Tons of Inductive Problems).

mod assertions;
mod by_cases;
mod context;
mod declare;
mod define;
mod implication;
mod scope;
mod terms;
mod write;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

pub use write::write_tip;

use super::error::{Fault, Parsed, Span};
use super::sexp::Sexp;
use super::tree::{Draft, Expr, Form, Language, Laziness, Phrase, Word};
use crate::term::{Name, Sort, Value};
use declare::{FileSymbol, SortName};

/// Commands that say nothing about the problem.
const INERT: [&str; 13] = [
    "set-logic",
    "set-info",
    "set-option",
    "check-sat",
    "exit",
    "echo",
    "get-model",
    "get-value",
    "get-info",
    "get-option",
    "get-proof",
    "get-unsat-core",
    "get-assignment",
];
const MEANINGFUL: [&str; 14] = [
    "declare-sort",
    "define-sort",
    "declare-datatype",
    "declare-datatypes",
    "declare-fun",
    "declare-const",
    "define-fun",
    "define-const",
    "define-fun-rec",
    "define-funs-rec",
    "assert",
    "assert-not",
    "prove",
    "lemma",
];

/// ARI has `define-fun` too.
pub(super) fn is_start(commands: &[Sexp<'_>]) -> bool {
    let heads = || commands.iter().filter_map(|command| command.items().first()?.atom());
    heads().all(|head| head != "format")
        && heads().any(|head| MEANINGFUL.contains(&head) || INERT.contains(&head))
}

struct TipReader<'a> {
    text: &'a str,
    sorts: FxHashMap<&'a str, SortName>,
    entities: FxHashMap<&'a str, FileSymbol<'a>>,
    /// In the order of the file.
    order: Vec<&'a str>,
    /// The names of the functions that were made up, and of the file's own.
    taken: FxHashSet<Name>,
    /// The functions that were made up, by what they compute.
    helpers: FxHashMap<String, Name>,
    draft: Draft,
}

pub(super) fn parse<'a>(commands: &'a [Sexp<'a>], text: &'a str) -> Parsed<Draft> {
    let (language, laziness) = (Language::Generic, Laziness::Calls);
    let draft = Draft {
        language,
        laziness,
        needs_only_goals: true,
        states_sorts: true,
        ..Draft::default()
    };
    let (sorts, entities, order, taken, helpers) = Default::default();
    let mut reader = TipReader { text, sorts, entities, order, taken, helpers, draft };
    let (mut claims, mut assertions, mut is_checked) = (Vec::new(), Vec::new(), false);
    for command in commands {
        let Some((head, rest)) = command.items().split_first() else {
            return Err(command.expected("a command such as `(define-fun …)` or `(prove …)`"));
        };
        match (head.name()?, without_attributes(rest)) {
            ("exit", _) => break,
            (name, _) if INERT.contains(&name) => is_checked |= name == "check-sat",
            ("assert" | "assert-not" | "prove", _) if is_checked => {
                return Err(unmodelled(&head.span, "assertions after `check-sat`"));
            }
            ("prove" | "assert-not", [claim]) => claims.push(claim),
            ("assert", [formula]) => assertions.push(formula),
            ("lemma", [_]) => {
                reader.draft.warnings.push(Fault::new(&head.span, "this lemma is not used"))
            }
            (name, parts) if MEANINGFUL.contains(&name) => reader.declare(name, parts, command)?,
            (name, _) => {
                return Err(unmodelled(&head.span, &format!("the command `{name}`"))
                    .suggest(name, MEANINGFUL));
            }
        }
    }
    let has_open_sorts = commands.iter().any(|command| command.after("declare-sort").is_some());
    reader.conclude(claims, assertions, has_open_sorts)?;
    Ok(reader.draft)
}

/// TIP puts attributes such as `:source f` before a command's own parts.
fn without_attributes<'a>(mut parts: &'a [Sexp<'a>]) -> &'a [Sexp<'a>] {
    let is_key = |part: &Sexp<'_>| part.atom().is_some_and(|text| text.starts_with(':'));
    while let [key, rest @ ..] = parts
        && is_key(key)
    {
        let has_value = rest.len() > 1 && !is_key(&rest[0]) && rest[0].items().is_empty();
        parts = &rest[usize::from(has_value)..];
    }
    parts
}

fn unmodelled(span: &Span, what: &str) -> Fault {
    Fault::new(span, format!("rewind does not read {what}"))
}

/// In what this reader makes, exactly the symbols are quoted.
fn call(name: &str, args: Vec<Expr>, span: &Span) -> Parsed<Expr> {
    Phrase::branch(Form::Call(Word { text: name.into(), quoted: true }), args, span.clone())
}

fn variable(name: &str, span: &Span) -> Expr {
    Phrase::leaf(Form::Name(Word { text: name.into(), quoted: false }), span.clone())
}

fn sorted(term: Expr, sort: Sort) -> Parsed<Expr> {
    let span = term.span.clone();
    Phrase::branch(Form::Sorted(sort), vec![term], span)
}

fn without_sort(term: &Expr) -> &Expr {
    if let Form::Sorted(_) = term.form { without_sort(&term.args[0]) } else { term }
}

fn truth(truth: bool, span: &Span) -> Expr {
    Phrase::leaf(Form::Value(Value::Bool(truth)), span.clone())
}

/// In the order in which they occur.
fn variables_in(terms: &[Expr]) -> Vec<Expr> {
    let nodes =
        terms.iter().flat_map(|term| term.nodes()).filter(|node| node.bare_name().is_some());
    let distinct = nodes.unique_by(|node| node.bare_name());
    distinct.map(|node| Phrase::leaf(node.form.clone(), node.span.clone())).collect()
}
