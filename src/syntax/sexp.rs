//! S-expressions.

use crate::syntax::error::{Fault, Parsed, Span, require_visible};
use crate::syntax::tree::{MAX_DEPTH, Word, too_deep};

pub struct Sexp<'a> {
    pub shape: SexpForm<'a>,
    pub span: Span,
}

pub enum SexpForm<'a> {
    Atom(&'a str),
    /// `|like this|`, which is never built in.
    Quoted(&'a str),
    Text(&'a str),
    List(Vec<Sexp<'a>>),
}

impl<'a> Sexp<'a> {
    pub fn atom(&self) -> Option<&'a str> {
        match self.shape {
            SexpForm::Atom(text) => Some(text),
            _ => None,
        }
    }

    pub fn name(&self) -> Parsed<&'a str> {
        match self.shape {
            SexpForm::Atom(text) | SexpForm::Quoted(text) => Ok(text),
            _ => Err(self.expected("a name")),
        }
    }

    pub fn word(&self) -> Parsed<Word> {
        Ok(Word { text: self.name()?.into(), quoted: true })
    }

    /// The items of a list; anything else has none.
    pub fn items(&self) -> &[Sexp<'a>] {
        match &self.shape {
            SexpForm::List(items) => items,
            _ => &[],
        }
    }

    /// The rest of a list that starts with `head`.
    pub fn after(&self, head: &str) -> Option<&[Sexp<'a>]> {
        self.items()
            .split_first()
            .filter(|(first, _)| first.atom() == Some(head))
            .map(|(_, rest)| rest)
    }

    /// The names and values of `((x a) (y b))`.
    pub fn pairs(&self) -> Parsed<Vec<(&'a str, &Sexp<'a>)>> {
        let SexpForm::List(items) = &self.shape else {
            return Err(self.expected("a list such as `((x Int))`"));
        };
        let pairs = items.iter().map(|item| match item.items() {
            [name, value] => Ok((name.name()?, value)),
            _ => Err(item.expected("a pair such as `(x Int)`")),
        });
        pairs.collect()
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        let mut pending = vec![self];
        let parts =
            std::iter::from_fn(move || pending.pop().inspect(|part| pending.extend(part.items())));
        parts.filter_map(|part| match part.shape {
            SexpForm::Atom(text) | SexpForm::Quoted(text) => Some(text),
            _ => None,
        })
    }

    pub fn expected(&self, wanted: &str) -> Fault {
        Fault::new(&self.span, format!("expected {wanted}"))
    }
}

pub fn parse(text: &str) -> Parsed<Vec<Sexp<'_>>> {
    let is_blank = |c: char| c.is_whitespace() || c == '\u{feff}';
    let (mut items, mut open) = (Vec::new(), Vec::<(usize, Vec<Sexp<'_>>)>::new());
    let mut rest = text.trim_start_matches(is_blank);
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let fault = |message| Fault::new(&(start..start + 1), message);
        let mut length = 1;
        match first {
            ';' => length = rest.find('\n').unwrap_or(rest.len()),
            '(' if open.len() >= MAX_DEPTH => return Err(too_deep(&(start..start + 1))),
            '(' => open.push((start, std::mem::take(&mut items))),
            ')' => {
                let (from, outer) = open.pop().ok_or_else(|| fault("this `)` closes nothing"))?;
                let shape = SexpForm::List(std::mem::replace(&mut items, outer));
                items.push(Sexp { shape, span: from..start + 1 });
            }
            '|' | '"' => {
                length = 2 + rest[1..]
                    .find(first)
                    .ok_or_else(|| fault("this quotation is never closed"))?;
                let inside = &rest[1..length - 1];
                let shape =
                    if first == '|' { SexpForm::Quoted(inside) } else { SexpForm::Text(inside) };
                items.push(Sexp { shape, span: start..start + length });
            }
            _ => {
                length = rest
                    .find(|c| is_blank(c) || matches!(c, '(' | ')' | ';'))
                    .unwrap_or(rest.len());
                require_visible(&rest[..length], start)?;
                items.push(Sexp {
                    shape: SexpForm::Atom(&rest[..length]),
                    span: start..start + length,
                });
            }
        }
        rest = rest[length..].trim_start_matches(is_blank);
    }
    match open.first() {
        Some((start, _)) => Err(Fault::new(&(*start..start + 1), "this `(` is never closed")),
        None => Ok(items),
    }
}
