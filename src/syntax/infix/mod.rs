//! The parser for terms with infix operators, shared by `.ctrs`, Cora's formats and commands.

mod lexer;
mod terms;

use rustc_hash::FxHashMap;

pub use lexer::{Dialect, Kind, Lexer, Token};
pub use terms::{Fixity, bits, number};

use super::error::{Fault, Parsed, Span};
use super::tree::{Hash, Statement, Word};
use crate::term::{Name, Sort};

pub struct Parser<'a> {
    pub lexer: Lexer<'a>,
    /// The next token.
    pub token: Token,
    /// Where the last token that was taken ends.
    pub end: usize,
    /// The user's own infix symbols.
    pub infixes: FxHashMap<Name, Fixity>,
    depth: usize,
    /// How many brackets are open.
    nesting: usize,
    /// The last Boolean connective within the innermost brackets.
    connective: Option<Token>,
    hashes: Vec<Hash>,
}

impl<'a> Parser<'a> {
    pub fn new(lexer: Lexer<'a>) -> Parsed<Self> {
        let token = lexer.token(0)?;
        let (infixes, connective, hashes) = Default::default();
        Ok(Self { lexer, token, end: 0, infixes, depth: 0, nesting: 0, connective, hashes })
    }

    /// Goes on from byte `end`.
    pub fn resume(&mut self, end: usize) -> Parsed<()> {
        self.token = self.lexer.token(end)?;
        self.end = end;
        Ok(())
    }

    pub fn advance(&mut self) -> Parsed<Span> {
        let span = self.token.span.clone();
        self.resume(span.end)?;
        Ok(span)
    }

    /// The token after the next one.
    pub fn second(&self) -> Kind {
        self.lexer.token(self.token.span.end).map_or(Kind::Other, |token| token.kind)
    }

    /// The next token as it is written.
    pub fn spelling(&self) -> &'a str {
        &self.lexer.text[self.token.span.clone()]
    }

    pub fn at(&self, sign: &str) -> bool {
        matches!(self.token.kind, Kind::Sign(next) if next == sign)
    }

    pub fn at_end(&self) -> bool {
        self.token.kind == Kind::End
    }

    pub fn take(&mut self, sign: &str) -> Parsed<bool> {
        Ok(self.at(sign) && self.advance().map(|_| true)?)
    }

    pub fn expect(&mut self, sign: &str) -> Parsed<()> {
        if self.take(sign)? { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    /// Takes a keyword, in any case. It may contain hyphens.
    pub fn take_keyword(&mut self, keyword: &str) -> Parsed<bool> {
        Ok(self.at_keyword(keyword)
            && self.resume(self.token.span.start + keyword.len()).map(|()| true)?)
    }

    pub fn at_keyword(&self, keyword: &str) -> bool {
        let rest = &self.lexer.text[self.token.span.start..];
        rest.split_at_checked(keyword.len()).is_some_and(|(start, after)| {
            start.eq_ignore_ascii_case(keyword)
                && !after.starts_with(|c: char| c.is_alphanumeric() || matches!(c, '_' | '\''))
        })
    }

    pub fn expected(&self, wanted: &str) -> Fault {
        match self.token.kind {
            Kind::End => {
                Fault::new(&(self.end..self.end), format!("expected {wanted}, found the end"))
            }
            _ => {
                let found: String = self.spelling().chars().take(40).collect();
                Fault::new(&self.token.span, format!("expected {wanted}, found `{found}`"))
            }
        }
    }

    pub fn word(&mut self, wanted: &str) -> Parsed<Word> {
        let word = match &self.token.kind {
            Kind::Name(text) => Word { text: text.clone(), quoted: false },
            Kind::Quoted(text) => Word { text: text.clone(), quoted: true },
            _ => return Err(self.expected(wanted)),
        };
        self.advance()?;
        Ok(word)
    }

    pub fn text(&mut self, wanted: &str) -> Parsed<Name> {
        let Kind::Text(text) = self.token.kind.clone() else {
            return Err(self.expected(wanted));
        };
        self.advance()?;
        Ok(text)
    }

    pub fn sort(&mut self) -> Parsed<Sort> {
        let word = self.word("a sort")?;
        Ok(Sort::built_in(&word.text).filter(|_| !word.quoted).unwrap_or(Sort::User(word.text)))
    }

    /// `left arrow right`, with any number of constraints in square brackets.
    pub fn statement(&mut self, arrow: &str) -> Parsed<Statement> {
        let left = self.term()?;
        if !self.take(arrow)? {
            let wanted = if arrow == "->" { "`->`" } else { "`≈` or `-><-`" };
            return Err(self.expected(wanted));
        }
        self.hashes.clear();
        let right = self.term()?;
        let mut guards = Vec::new();
        if self.take("<--")? && !self.at("[") {
            return Err(self.expected("a constraint in `[ ]`"));
        }
        while self.take("[")? {
            guards.push(self.enclosed("]")?);
            if self.at(",") && self.second() == Kind::Sign("[") {
                self.advance()?;
            }
        }
        let hashes = std::mem::take(&mut self.hashes);
        Ok(Statement { hashes, ..Statement::new(left, right, guards)? })
    }
}
