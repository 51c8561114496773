//! Cutting a file into declarations and functions, whatever else stands in it.

use std::ops::Range;

use super::lexer::{Token, TokenKind, closing};
use crate::c::error::Line;

/// Also gives the line of a brace that is never closed.
pub fn split(tokens: &[Token]) -> (Vec<Range<usize>>, Option<Line>) {
    let mut items: Vec<Range<usize>> = Vec::new();
    let (mut start, mut at, mut unclosed_brace) = (0, 0, None);
    while let Some(token) = tokens.get(at) {
        let mut ends = token.is(";") || token.is("}");
        if token.is("{") {
            let is_header = |item: &Range<usize>| header(&tokens[item.clone()]).is_some();
            let old_style = (at == start).then(|| items.iter().rposition(is_header)).flatten();
            if let Some(header) = old_style.filter(|i| tokens[items[*i].end - 1].is(";")) {
                start = items[header].start;
                items.truncate(header);
            }
            ends = at == start || tokens[at - 1].is_one_of(") ] ;");
            at = closing(tokens, at).unwrap_or_else(|| {
                unclosed_brace = Some(token.line);
                tokens.len() - 1
            });
        }
        at += 1;
        if ends || at == tokens.len() {
            items.push(start..at);
            start = at;
        }
    }
    (items, unclosed_brace)
}

pub struct FunctionText<'a> {
    pub name: &'a Token,
    pub tokens: &'a [Token],
    /// Where the `int` belongs that an old-style definition leaves out.
    pub implied_int: Option<usize>,
}

/// The function that `item` defines, if any.
pub fn definition(item: &[Token]) -> Option<FunctionText<'_>> {
    let (start, name) = header(item).filter(|_| item.last().is_some_and(|last| last.is("}")))?;
    // In `EXPORT(long) f()`, the type is in a macro that is not known.
    let follows_macro = item[..start].last().is_some_and(|last| last.is(")"));
    let has_type = !item[start..name].iter().all(|word| word.is_one_of("static extern"));
    let implied_int = (!follows_macro && !has_type).then_some(name - start);
    Some(FunctionText { name: &item[name], tokens: &item[start..], implied_int })
}

/// Where the header of the function in `item` starts, after any lines of junk, and where its name is.
fn header(item: &[Token]) -> Option<(usize, usize)> {
    let (mut start, mut found, mut at, mut has_keyword) = (0, None, 0, false);
    while at < item.len() && !item[at].is("{") && !item[at].is(";") {
        has_keyword |= item[at].kind == TokenKind::Word && !item[at].is_identifier();
        let ends_line = item.get(at + 1).is_some_and(|next| next.starts_line);
        // In `int (*row(int i))[3]`, the name is inside the brackets.
        let opens_pointer = item.get(at + 1).is_some_and(|next| next.is("*"));
        if item[at].kind == TokenKind::Junk && ends_line && !has_keyword {
            start = at + 1;
        } else if item[at].is("(") && !opens_pointer {
            let end = closing(item, at)?;
            if end == at + 2 && item.get(end + 1).is_some_and(|next| next.is("(")) {
                return Some((start, at + 1));
            }
            let before = item[start..at].iter().rposition(|token| token.kind != TokenKind::Junk);
            if let Some(name) = before.filter(|name| item[start + name].is_identifier()) {
                found = Some((start, start + name));
                start = end + 1;
            }
            at = end;
        }
        at += 1;
    }
    found
}
