//! The `.trs` format of plain rewriting: `(VAR x y)`, `(SIG …)`, `(RULES …)`. An `.itrs` file
//! has the same sections, with integers, truth values and guards.

use std::collections::BTreeSet;

use super::error::{Fault, Parsed, Span};
use super::infix::{Dialect, Lexer, Parser, TokenKind};
use super::tree::{Declaration, Draft, Form, Statement, Word, applied_variable};
use crate::term::{Name, Sort};

const SECTIONS: [&str; 7] =
    ["VAR", "SIG", "RULES", "COMMENT", "STRATEGY", "THEORY", "CONDITIONTYPE"];

pub(super) fn is_start(text: &str) -> bool {
    let inside = text.strip_prefix('(').map(str::trim_start);
    inside.is_some_and(|inside| SECTIONS.iter().any(|section| inside.starts_with(section)))
}

pub(super) fn parse(text: &str, dialect: Dialect) -> Parsed<Draft> {
    let mut parser = Parser::new(Lexer::new(text, dialect))?;
    let mut draft = Draft { has_one_sort: true, ..Draft::default() };
    let mut variables = BTreeSet::new();
    while !parser.at_end() {
        parser.expect("(")?;
        let (section, span) = (parser.spelling(), parser.token.span.clone());
        if !SECTIONS[..3].contains(&section) {
            skip(&mut parser, &mut draft, section, &span)?;
            continue;
        }
        parser.advance()?;
        while !parser.take(")")? {
            match section {
                "VAR" => drop(variables.insert(parser.word("a variable or `)`")?.text)),
                "SIG" => draft.declarations.push(declaration(&mut parser)?),
                _ => draft.rules.push(rule(&mut parser)?),
            }
        }
    }
    for node in draft.rules.iter().flat_map(Statement::nodes) {
        if let Form::Call(word) = &node.form
            && variables.contains(&word.text)
        {
            return Err(applied_variable(&word.text, &node.span));
        }
    }
    if draft.declarations.is_empty() {
        draft.declarations = used_symbols(&draft.rules, &variables);
        if dialect == Dialect::Itrs {
            draft.declarations.iter_mut().for_each(|declaration| declaration.sorts = None);
        }
    }
    Ok(draft)
}

/// The declaration of a symbol in a system with a single sort.
pub(super) fn unsorted(word: Word, arity: usize, span: &Span) -> Parsed<Declaration> {
    const MOST_ARGUMENTS: usize = 10_000;
    if arity > MOST_ARGUMENTS {
        return Err(Fault::new(span, format!("a symbol may have {MOST_ARGUMENTS} arguments")));
    }
    let sort = Sort::user("Term");
    Ok(Declaration {
        word,
        sorts: Some((vec![sort.clone(); arity], sort)),
        role: None,
        span: span.clone(),
    })
}

/// Passes over a section by counting brackets, since a comment may hold anything.
fn skip(parser: &mut Parser<'_>, draft: &mut Draft, section: &str, span: &Span) -> Parsed<()> {
    match section {
        "COMMENT" => {}
        "STRATEGY" | "THEORY" | "CONDITIONTYPE" => {
            draft.unsupported = Some(format!("a {section} section"));
        }
        _ => return Err(parser.expected("`VAR`, `SIG` or `RULES`").suggest(section, SECTIONS)),
    }
    let mut depth = 1;
    let end = parser.lexer.text[span.end..].bytes().position(|byte| {
        depth += i64::from(byte == b'(') - i64::from(byte == b')');
        depth == 0
    });
    let end = end.ok_or_else(|| Fault::new(span, "this section is never closed"))?;
    parser.resume(span.end + end + 1)
}

/// `(f 2)` or `(f A B -> C)`.
fn declaration(parser: &mut Parser<'_>) -> Parsed<Declaration> {
    parser.expect("(")?;
    let span = parser.token.span.clone();
    let word = parser.word("a symbol")?;
    if let (Ok(arity), TokenKind::Sign(")")) = (parser.spelling().parse(), parser.second()) {
        parser.advance()?;
        parser.advance()?;
        return unsorted(word, arity, &span);
    }
    let mut params = Vec::new();
    while !parser.take("->")? {
        params.push(Sort::user(&parser.word("a sort or `->`")?.text));
    }
    let result = Sort::user(&parser.word("a sort")?.text);
    parser.expect(")")?;
    Ok(Declaration { word, sorts: Some((params, result)), role: None, span })
}

fn rule(parser: &mut Parser<'_>) -> Parsed<Statement> {
    let left = parser.term()?;
    let arrow = parser.token.span.clone();
    parser.expect("->")?;
    if parser.spelling() == "=" && parser.token.span.start == arrow.end {
        return Err(Fault::new(&arrow, "rewind does not read relative rules"));
    }
    let right = parser.term()?;
    if parser.spelling() == "|" {
        return Err(Fault::new(&parser.token.span, "rewind does not read conditional rules"));
    }
    let guards = if parser.take(":|:")? { vec![parser.term()?] } else { Vec::new() };
    Statement::new(left, right, guards)
}

fn used_symbols(rules: &[Statement], variables: &BTreeSet<Name>) -> Vec<Declaration> {
    let mut seen = BTreeSet::new();
    let uses = rules.iter().flat_map(Statement::nodes).filter_map(|node| match &node.form {
        Form::Name(word) | Form::Call(word)
            if word.quoted && !variables.contains(&word.text) && seen.insert(&word.text) =>
        {
            unsorted(word.clone(), node.args.len(), &node.span).ok()
        }
        _ => None,
    });
    uses.collect()
}
