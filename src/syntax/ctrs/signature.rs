//! The `SIGNATURE` section.

use super::{ends_section, missing_separator};
use crate::syntax::error::{Parsed, require_visible};
use crate::syntax::infix::{Fixity, Parser, TokenKind};
use crate::syntax::tree::{Declaration, Draft, Form, Statement, Word};
use crate::term::{Op, Sort, Value};

pub(super) fn parse(parser: &mut Parser<'_>, draft: &mut Draft) -> Parsed<()> {
    while !ends_section(parser) {
        if parser.take(";")? || parser.take(",")? {
            continue;
        }
        let start = parser.token.span.start;
        let sign = parser.token.kind.clone();
        let word = name(parser)?;
        let span = start..parser.end;
        let mut infix = fixity(parser)?;
        let sorts =
            if parser.take(":")? || parser.take("::")? { Some(parser.signature()?) } else { None };
        infix = infix.or(fixity(parser)?);
        if !parser.at(";") && !parser.at(",") && !ends_section(parser) {
            return Err(missing_separator(parser, "declaration"));
        }
        let is_operator = matches!(sign, TokenKind::Sign(sign) if Op::with_sign(sign).is_some() || sign == "<=>" || sign == ">!")
            && parser.lexer.token(start)?.span == span;
        let has_user_sort = sorts
            .iter()
            .flat_map(|(params, result)| params.iter().chain([result]))
            .any(|sort| !sort.is_theory());
        // `!INTEGER` and `!ARRAY!Int` switch on Ctrl's literals, which are always there.
        if !word.quoted && word.text.starts_with('!') || is_operator && !has_user_sort {
            continue;
        }
        let usual = || {
            Some(Fixity { priority: Op::with_sign(&word.text)?.priority()?, to_the_right: false })
        };
        if let Some(fixity) = infix.or_else(|| usual().filter(|_| is_operator)) {
            parser.infixes.insert(word.text.clone(), fixity);
        }
        if !word.quoted {
            parser.lexer.learn(&word.text);
        }
        draft.declarations.push(Declaration { word, sorts, role: None, span });
    }
    Ok(())
}

/// Here a name is any run of characters, as in Ctrl.
fn name(parser: &mut Parser<'_>) -> Parsed<Word> {
    let start = parser.token.span.start;
    let run = parser.lexer.word_at(start);
    let text = run.split(':').next().filter(|text| !text.is_empty()).unwrap_or(run);
    let is_one_name =
        matches!(parser.token.kind, TokenKind::Name(_)) && text.len() <= parser.spelling().len();
    if is_one_name || text.is_empty() || matches!(parser.token.kind, TokenKind::Quoted(_)) {
        return parser.word("a symbol");
    }
    require_visible(text, start)?;
    parser.resume(start + text.len())?;
    Ok(Word { text: text.into(), quoted: false })
}

/// `(l-infix 100)`, `(r-infix 100)` or `(infix 100)`, with or without the brackets.
fn fixity(parser: &mut Parser<'_>) -> Parsed<Option<Fixity>> {
    let bracketed = parser.take("(")?;
    let to_the_right = parser.take_keyword("r-infix")?;
    if !(to_the_right || parser.take_keyword("l-infix")? || parser.take_keyword("infix")?) {
        let help = "declare a function as `f : Int * Int => Int`";
        return if bracketed { Err(parser.expected("`infix`").help(help)) } else { Ok(None) };
    }
    let priority = parser.spelling().parse::<u16>().map_err(|_| parser.expected("a priority"))?;
    parser.advance()?;
    if bracketed {
        parser.expect(")")?;
    }
    Ok(Some(Fixity { priority: priority.into(), to_the_right }))
}

/// Ctrl has no built-in `String`, so its files may declare a sort of that name. A file does so if it
/// gives the sort a constructor and has no string literal.
pub(super) fn claim_sorts(draft: &mut Draft) {
    let has_literal = draft.statements().flat_map(Statement::nodes).any(|node| {
        matches!(node.form, Form::Value(Value::String(_)) | Form::Sorted(Sort::String))
    });
    let Draft { declarations, rules, .. } = draft;
    let is_constructor = |declaration: &Declaration| {
        let defines = |rule: &Statement| {
            rule.left.word().is_some_and(|root| root.text == declaration.word.text)
        };
        matches!(declaration.sorts, Some((_, Sort::String)))
            && !declaration.word.quoted
            && declaration.role.is_none()
            && !rules.iter().any(defines)
    };
    if declarations.iter().any(is_constructor) && !has_literal {
        let sorts = declarations.iter_mut().flat_map(|declaration| &mut declaration.sorts);
        let sorts = sorts.flat_map(|(params, result)| params.iter_mut().chain([result]));
        sorts.filter(|sort| **sort == Sort::String).for_each(|sort| *sort = Sort::user("String"));
    }
}
