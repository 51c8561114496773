//! The `.trs` format of plain rewriting: `(VAR x y)`, `(SIG …)`, `(RULES …)`.

use std::collections::BTreeSet;

use super::error::{Fault, Parsed, Span};
use super::infix::{Dialect, Kind, Lexer, Parser};
use super::tree::{Declaration, Draft, Form, Statement, Word};
use crate::term::{Name, Sort};

const SECTIONS: [&str; 7] =
    ["VAR", "SIG", "RULES", "COMMENT", "STRATEGY", "THEORY", "CONDITIONTYPE"];

pub(super) fn is_start(text: &str) -> bool {
    let inside = text.strip_prefix('(').map(str::trim_start);
    inside.is_some_and(|inside| SECTIONS.iter().any(|section| inside.starts_with(section)))
}

pub(super) fn parse(text: &str) -> Parsed<Draft> {
    let mut parser = Parser::new(Lexer::new(text, Dialect::Plain))?;
    let mut draft = Draft::default();
    let mut variables = None::<BTreeSet<Name>>;
    while !parser.at_end() {
        parser.expect("(")?;
        let (section, span) = (parser.spelling(), parser.token.span.clone());
        if !SECTIONS[..3].contains(&section) {
            skip(&mut parser, &mut draft, section, &span)?;
            continue;
        }
        parser.advance()?;
        if section == "VAR" {
            variables.get_or_insert_default();
        }
        while !parser.take(")")? {
            match section {
                "VAR" => drop(
                    variables
                        .get_or_insert_default()
                        .insert(parser.word("a variable or `)`")?.text),
                ),
                "SIG" => draft.declarations.push(declaration(&mut parser)?),
                _ => draft.rules.push(rule(&mut parser)?),
            }
        }
    }
    if draft.declarations.is_empty() {
        draft.declarations = used_symbols(&draft.rules, &variables.unwrap_or_default());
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
    Ok(Declaration { word, sorts: Some((vec![sort.clone(); arity], sort)), span: span.clone() })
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
    if let (Ok(arity), Kind::Sign(")")) = (parser.spelling().parse(), parser.second()) {
        parser.advance()?;
        parser.advance()?;
        return unsorted(word, arity, &span);
    }
    let mut params = Vec::new();
    while !parser.take("->")? {
        params.push(Sort::User(parser.word("a sort or `->`")?.text));
    }
    let result = Sort::User(parser.word("a sort")?.text);
    parser.expect(")")?;
    Ok(Declaration { word, sorts: Some((params, result)), span })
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
    Statement::new(left, right, Vec::new())
}

fn used_symbols(rules: &[Statement], variables: &BTreeSet<Name>) -> Vec<Declaration> {
    let mut seen = BTreeSet::new();
    let uses = rules.iter().flat_map(Statement::nodes).filter_map(|node| match &node.form {
        Form::Name(word) | Form::Call(word)
            if !variables.contains(&word.text) && seen.insert(&word.text) =>
        {
            unsorted(word.clone(), node.args.len(), &node.span).ok()
        }
        _ => None,
    });
    uses.collect()
}
