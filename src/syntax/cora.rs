//! Cora's formats: `.lctrs` and `.mstrs`, and `.lcstrs` and `.strs` with their function arguments.

use super::error::{Fault, Parsed, Span};
use super::infix::{Dialect, Lexer, Parser, TokenKind};
use super::tree::{Declaration, Draft, Form, Language, Phrase, Statement, Word};
use crate::term::{Name, Op, Sort};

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
            && matches!(parser.second(), TokenKind::Quoted(_));
        if is_marked {
            parser.advance()?;
        }
        if is_marked || parser.second() == TokenKind::Sign("::") {
            draft.declarations.push(declaration(&mut parser)?);
        } else {
            draft.rules.push(rule(&mut parser)?);
        }
        if parser.at_end() {
            break;
        }
    }
    for (name, (op, span)) in std::mem::take(&mut parser.passed_operators) {
        define_operator(name, op, &span, &mut draft)?;
    }
    let variables = draft.rules.iter().flat_map(|rule| &rule.variables).map(|(_, sort)| sort);
    let mut sorts = draft.declarations.iter().flat_map(Declaration::all_sorts).chain(variables);
    let passes_functions = sorts.any(|sort| sort.as_function().is_some());
    drop(sorts);
    if passes_functions || draft.rules.iter().any(|rule| lacks_arguments(rule, &draft)) {
        // Without theories, brackets are read as part of a name.
        let has_brackets =
            |node: &&Phrase| node.word().is_some_and(|word| word.text.find(['[', '⟨']) > Some(0));
        if let Some(node) = draft.rules.iter().flat_map(Statement::nodes).find(has_brackets) {
            return Err(Fault::new(&node.span, "rewind does not read meta-variables"));
        }
        (draft.language, draft.reserves_names) = (Language::Generic, true);
    }
    Ok(draft)
}

/// Whether the rule is between functions, as `double -> add(2)` is.
fn lacks_arguments(rule: &Statement, draft: &Draft) -> bool {
    let mut own = draft
        .declarations
        .iter()
        .filter(|d| rule.left.word().is_some_and(|f| f.text == d.word.text));
    own.any(|declaration| declaration.all_sorts().count() > rule.left.args.len() + 1)
}

/// An operator that is passed as a function becomes a symbol with one rule.
fn define_operator(name: Name, op: Op, span: &Span, draft: &mut Draft) -> Parsed<()> {
    let names = if matches!(op, Op::Neg | Op::Not) { &["x_1"][..] } else { &["x_1", "x_2"] };
    let var = |name: &&str| {
        Phrase::leaf(Form::Name(Word { text: (*name).into(), quoted: true }), span.clone())
    };
    let args: Vec<_> = names.iter().map(var).collect();
    let word = Word { text: name, quoted: true };
    let left = Phrase::branch(Form::Call(word.clone()), args.clone(), span.clone())?;
    draft.rules.push(Statement::new(left, Phrase::op(op, args, span)?, Vec::new())?);
    draft.declarations.push(Declaration { word, sorts: None, role: None, span: span.clone() });
    Ok(())
}

fn declaration(parser: &mut Parser<'_>) -> Parsed<Declaration> {
    if !matches!(parser.token.kind, TokenKind::Quoted(_)) {
        return Err(parser.expected("a name that is not built in"));
    }
    let span = parser.token.span.clone();
    let word = parser.word("a symbol")?;
    parser.expect("::")?;
    Ok(Declaration { word, sorts: Some(sorts(parser, 0)?), role: None, span })
}

/// `a -> (b -> c) -> d`. Brackets around the last part change nothing.
fn sorts(parser: &mut Parser<'_>, depth: usize) -> Parsed<(Vec<Sort>, Sort)> {
    const DEEPEST: usize = 100;
    let mut params = Vec::new();
    loop {
        if depth > DEEPEST || depth > 0 && params.len() > DEEPEST {
            return Err(Fault::new(&parser.token.span, "this sort is too large"));
        }
        let (inner, last) = if parser.take("(")? {
            let inner = sorts(parser, depth + 1)?;
            parser.expect(")").map(|()| inner)?
        } else {
            (Vec::new(), sort(parser)?)
        };
        if !parser.take("->")? {
            params.extend(inner);
            return Ok((params, last));
        }
        params.push(Sort::function(&inner, &last));
    }
}

fn sort(parser: &mut Parser<'_>) -> Parsed<Sort> {
    if parser.spelling().starts_with('$') {
        let fault = Fault::new(&parser.token.span, "rewind does not read Cora's sort variables");
        return Err(fault.help("a .ctrs file can declare `DATA List(a)`"));
    }
    if matches!(parser.spelling(), "⦇" | "⟨" | "|") {
        return Err(Fault::new(&parser.token.span, "rewind does not read product sorts"));
    }
    let name = parser.word("a sort")?.text;
    let is_theory =
        parser.lexer.dialect == Dialect::Cora && matches!(&*name, "Int" | "Bool" | "String");
    Ok(Sort::built_in(&name).filter(|_| is_theory).unwrap_or(Sort::user(&name)))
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
        if matches!(
            parser.lexer.token(parser.lexer.token(parser.token.span.end)?.span.end)?.kind,
            TokenKind::Sign("[")
        ) {
            return Err(Fault::new(&parser.token.span, "rewind does not read meta-variables"));
        }
        let Declaration { word, sorts, .. } = declaration(parser)?;
        variables
            .extend(sorts.map(|(params, result)| (word.text, Sort::function(&params, &result))));
        parser.take(",")?;
    }
    Ok(variables)
}
