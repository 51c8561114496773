//! What follows the name in a `#define`.

use crate::c::reader::lexer::{Token, TokenKind, closing, tokens};
use crate::term::Name;

type Result<T> = std::result::Result<T, &'static str>;

pub struct Macro {
    /// Their number, unless the macro is used without brackets.
    pub parameters: Option<usize>,
    pub is_variadic: bool,
    pub body: Vec<BodyPart>,
}

pub struct BodyPart {
    pub operand: Operand,
    /// After `#`.
    pub is_quoted: bool,
    /// Before `##`.
    pub joins_next: bool,
    pub follows_space: bool,
}

pub enum Operand {
    Token(Token),
    Argument(usize),
    /// `__VA_OPT__(…)`
    Optional(Vec<BodyPart>),
}

#[derive(Clone, Copy)]
struct Parameters<'a> {
    names: Option<&'a [Name]>,
    allows_optional: bool,
}

impl Macro {
    pub fn read(text: &[Token]) -> Result<Self> {
        if !text.first().is_some_and(|first| first.is("(") && !first.follows_space) {
            let body = parts(text, Parameters { names: None, allows_optional: false })?;
            return Ok(Self { parameters: None, is_variadic: false, body });
        }
        let end = closing(text, 0).ok_or("its parameter list is never closed")?;
        let (names, is_variadic) = (names(&text[1..end])?, text[end - 1].is("..."));
        let parameters = Parameters { names: Some(&names), allows_optional: is_variadic };
        let body = parts(&text[end + 1..], parameters)?;
        Ok(Self { parameters: Some(names.len()), is_variadic, body })
    }

    pub fn built_in(text: &str) -> Self {
        Self::read(&tokens(text)).expect("built-in macros are well formed")
    }
}

fn names(list: &[Token]) -> Result<Vec<Name>> {
    let mut names: Vec<Name> = Vec::new();
    let mut entries = list.split(|token| token.is(",")).filter(|_| !list.is_empty()).peekable();
    while let Some(entry) = entries.next() {
        let is_rest = |dots: &Token| dots.is("...");
        let name = match (entry, entries.peek()) {
            ([dots], None) if is_rest(dots) => "__VA_ARGS__".into(),
            ([name, dots], None) if name.kind == TokenKind::Word && is_rest(dots) => {
                name.text.clone()
            }
            ([name], _) if name.kind == TokenKind::Word => name.text.clone(),
            _ => return Err("its parameters are not a list of names"),
        };
        if names.contains(&name) {
            return Err("two of its parameters have the same name");
        }
        names.push(name);
    }
    Ok(names)
}

fn parts(mut rest: &[Token], parameters: Parameters) -> Result<Vec<BodyPart>> {
    let mut parts: Vec<BodyPart> = Vec::new();
    while let Some(first) = rest.split_off_first() {
        if first.is("##") {
            let left = parts.last_mut().filter(|_| !rest.is_empty());
            left.ok_or("`##` needs something on both sides")?.joins_next = true;
            continue;
        }
        let is_quoted = first.is("#") && parameters.names.is_some();
        let token = if is_quoted { rest.split_off_first().unwrap_or(first) } else { first };
        let index = parameters.names.and_then(|names| names.iter().position(|n| token.is(n)));
        let operand = match index {
            Some(index) => Operand::Argument(index),
            None if token.is("__VA_OPT__") => {
                let end =
                    closing(rest, 0).filter(|_| parameters.allows_optional && rest[0].is("("));
                let end = end.ok_or("`__VA_OPT__` is out of place")?;
                let inside = &rest[1..end];
                rest = &rest[end + 1..];
                Operand::Optional(self::parts(
                    inside,
                    Parameters { allows_optional: false, ..parameters },
                )?)
            }
            None if is_quoted => return Err("`#` is not followed by a parameter"),
            None => Operand::Token(token.clone()),
        };
        parts.push(BodyPart {
            operand,
            is_quoted,
            joins_next: false,
            follows_space: first.follows_space,
        });
    }
    Ok(parts)
}
