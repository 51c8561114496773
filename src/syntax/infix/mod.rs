//! The parser for terms with infix operators, shared by `.ctrs`, Cora's formats and commands.

mod lexer;
mod sorts;
mod terms;

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

pub use lexer::{Dialect, Lexer, Token, TokenKind};
pub use terms::{Fixity, bits, number};

use super::error::{Fault, Parsed, Span};
use super::tree::{Expr, Hash, Statement, Word};
use crate::term::{Name, Notation, Op, Sort};

pub struct Parser<'a> {
    pub lexer: Lexer<'a>,
    /// The next token.
    pub token: Token,
    /// Where the last token that was taken ends.
    pub end: usize,
    /// The user's own infix symbols.
    pub infixes: FxHashMap<Name, Fixity>,
    /// The names of sorts so far, which tell `x:List` from a goal that is called `x`.
    pub sort_names: FxHashSet<Name>,
    /// The operators that were passed as functions, under their names as symbols.
    pub passed_operators: BTreeMap<Name, (Op, Span)>,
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
        let (infixes, sort_names, passed_operators, connective, hashes) = Default::default();
        let (end, depth, nesting) = (0, 0, 0);
        Ok(Self {
            lexer,
            token,
            end,
            infixes,
            sort_names,
            passed_operators,
            depth,
            nesting,
            connective,
            hashes,
        })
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
    pub fn second(&self) -> TokenKind {
        self.lexer.token(self.token.span.end).map_or(TokenKind::Other, |token| token.kind)
    }

    /// The next token as it is written.
    pub fn spelling(&self) -> &'a str {
        &self.lexer.text[self.token.span.clone()]
    }

    pub fn at(&self, sign: &str) -> bool {
        matches!(self.token.kind, TokenKind::Sign(next) if next == sign)
    }

    pub fn at_end(&self) -> bool {
        self.token.kind == TokenKind::End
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
            TokenKind::End => {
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
            TokenKind::Name(text) => Word { text: text.clone(), quoted: false },
            TokenKind::Quoted(text) => Word { text: text.clone(), quoted: true },
            _ => return Err(self.expected(wanted)),
        };
        self.advance()?;
        Ok(word)
    }

    pub fn text(&mut self, wanted: &str) -> Parsed<Name> {
        let TokenKind::Text(text) = self.token.kind.clone() else {
            return Err(self.expected(wanted));
        };
        self.advance()?;
        Ok(text)
    }

    /// Whether a bracket opens right after the last token.
    fn is_adjoined(&self) -> bool {
        self.at("(") && self.token.span.start == self.end
    }

    /// `left -> right`, with any number of constraints in square brackets.
    pub fn rule(&mut self) -> Parsed<Statement> {
        let left = self.term()?;
        if !self.take("->")? {
            return Err(self.expected("`->`"));
        }
        self.hashes.clear();
        let right = self.term()?;
        self.constrained(|guards| Statement::new(left, right, guards))
    }

    /// `left ≈ right` or a formula, perhaps after a name and before constraints.
    pub fn goal(&mut self) -> Parsed<Statement> {
        let name = self.goal_name()?;
        self.hashes.clear();
        let left = self.term()?;
        let goal = if self.take("-><-")? {
            self.hashes.clear();
            let right = self.term()?;
            self.constrained(|guards| Statement::new(left, right, guards))
        } else if self.at("->") {
            return Err(self.expected("`=`, `≈` or `-><-`"));
        } else {
            self.constrained(|guards| Statement::claiming(left, guards))
        };
        Ok(Statement { name, ..goal? })
    }

    fn goal_name(&mut self) -> Parsed<Option<Name>> {
        let (TokenKind::Name(name) | TokenKind::Quoted(name), TokenKind::Sign(":")) =
            (self.token.kind.clone(), self.second())
        else {
            return Ok(None);
        };
        let colon = self.lexer.token(self.token.span.end)?;
        let is_sort = |word: &str| {
            let is_inferred = word.trim_end_matches(|c: char| c.is_ascii_digit()) == "Data";
            self.sort_names.contains(word) || Sort::built_in(word).is_some() || is_inferred
        };
        let next = self.lexer.token(colon.span.end)?;
        // A constructor or a variable may have the name of a sort.
        let is_spaced = next.span.start > colon.span.end;
        let is_call = self.lexer.text[next.span.end..].starts_with('(');
        if let TokenKind::Name(word) | TokenKind::Quoted(word) = &next.kind
            && is_sort(word)
            && !(is_spaced && (is_call || Notation::is_letter(word)))
        {
            return Ok(None);
        }
        self.resume(colon.span.end).map(|()| Some(name))
    }

    fn constrained(
        &mut self,
        make: impl FnOnce(Vec<Expr>) -> Parsed<Statement>,
    ) -> Parsed<Statement> {
        let mut guards = Vec::new();
        if self.take("<--")? && !self.at("[") {
            return Err(self.expected("a constraint in `[ ]`"));
        }
        while self.take("[")? {
            guards.push(self.enclosed("]")?);
            if self.at(",") && self.second() == TokenKind::Sign("[") {
                self.advance()?;
            }
        }
        let hashes = std::mem::take(&mut self.hashes);
        Ok(Statement { hashes, ..make(guards)? })
    }
}
