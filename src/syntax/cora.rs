//! Cora's first-order formats, `.lctrs` and `.mstrs`.

use super::error::Parsed;
use super::infix::{Dialect, Kind, Lexer, Parser};
use super::tree::{Declaration, Draft, Statement, higher_order};
use crate::term::{Name, Sort};

/// Reads the text in the first of the dialects that fits, or gives the error that came later.
pub(super) fn parse(text: &str, [likely, other]: [Dialect; 2]) -> Parsed<Draft> {
    parse_in(text, likely)
        .or_else(|fault| parse_in(text, other).map_err(|second| fault.or_later(second)))
}

fn parse_in(text: &str, dialect: Dialect) -> Parsed<Draft> {
    let mut parser = Parser::new(Lexer::new(text, dialect))?;
    let mut draft = Draft::default();
    loop {
        // Privacy limits which terms other modules may start from; rewind considers all terms.
        let is_marked = matches!(parser.spelling(), "public" | "private")
            && matches!(parser.second(), Kind::Quoted(_));
        if is_marked {
            parser.advance()?;
        }
        if is_marked || parser.second() == Kind::Sign("::") {
            draft.declarations.push(declaration(&mut parser)?);
        } else {
            draft.rules.push(rule(&mut parser)?);
        }
        if parser.at_end() {
            return Ok(draft);
        }
    }
}

fn declaration(parser: &mut Parser<'_>) -> Parsed<Declaration> {
    if !matches!(parser.token.kind, Kind::Quoted(_)) {
        return Err(parser.expected("a name that is not built in"));
    }
    let span = parser.token.span.clone();
    let word = parser.word("a symbol")?;
    parser.expect("::")?;
    Ok(Declaration { word, sorts: Some(sorts(parser)?), span })
}

/// `a -> b -> c`, or `a -> (b -> c)`.
fn sorts(parser: &mut Parser<'_>) -> Parsed<(Vec<Sort>, Sort)> {
    let (mut params, mut open) = (Vec::new(), Vec::new());
    loop {
        while parser.at("(") {
            open.push((parser.advance()?.start, params.len()));
        }
        let sort = sort(parser)?;
        let mut function = None;
        while let Some((start, before)) = open.pop_if(|_| parser.at(")")) {
            let end = parser.advance()?.end;
            function = function.or((before < params.len()).then_some(start..end));
        }
        match (parser.take("->")?, function) {
            (true, Some(argument)) => return Err(higher_order(&argument)),
            (true, None) => params.push(sort),
            (false, _) if open.is_empty() => return Ok((params, sort)),
            (false, _) => return Err(parser.expected("`)`")),
        }
    }
}

fn sort(parser: &mut Parser<'_>) -> Parsed<Sort> {
    if parser.spelling().starts_with('$') {
        return Err(parser.expected("a sort").help("rewind has no polymorphic sorts"));
    }
    let name = parser.word("a sort")?.text;
    let is_theory =
        parser.lexer.dialect == Dialect::Cora && matches!(&*name, "Int" | "Bool" | "String");
    Ok(Sort::built_in(&name).filter(|_| is_theory).unwrap_or(Sort::User(name)))
}

/// `{ x :: Int } left -> right | guard`, where the braces and the guard are optional.
fn rule(parser: &mut Parser<'_>) -> Parsed<Statement> {
    let variables = if parser.take("{")? { variables(parser)? } else { Vec::new() };
    let left = parser.term()?;
    if !parser.take("->")? {
        return Err(parser.expected(if left.args.is_empty() { "`::` or `->`" } else { "`->`" }));
    }
    let right = parser.term()?;
    let guards = if parser.take("|")? { vec![parser.term()?] } else { Vec::new() };
    Ok(Statement { variables, ..Statement::new(left, right, guards)? })
}

fn variables(parser: &mut Parser<'_>) -> Parsed<Vec<(Name, Sort)>> {
    let mut variables = Vec::new();
    while !parser.take("}")? {
        let Declaration { word, sorts, span } = declaration(parser)?;
        match sorts {
            Some((params, sort)) if params.is_empty() => variables.push((word.text, sort)),
            _ => return Err(higher_order(&span)),
        }
        parser.take(",")?;
    }
    Ok(variables)
}
