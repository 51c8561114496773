//! Follows declarations through their scopes, which the grammar does not do. That tells the parser
//! which names are types, and finds names that are declared twice.
//!
//! The walk takes any tokens and skips what it cannot follow. Syntax errors are for the parser.

mod declarations;
mod names;

use rustc_hash::FxHashSet;

use super::lexer::{NameRole, Token, TokenKind, closing, tokens};
use super::preprocess::granted_constant;
use super::tree::DEEPEST;
use crate::c::error::{Error, Line};
use crate::term::Name;
use declarations::Surrounding;
use names::{Entities, Entity, Linkage};

/// The standard library's scope, the file's, and those that are open in a function.
#[derive(Clone)]
pub struct Scopes(Vec<Entities>);

const FILE_LEVEL: usize = 2;

const ASSIGNMENTS: &str = "= += -= *= /= %= &= |= ^= <<= >>=";

/// What the walk has found in one declaration or function.
#[derive(Default)]
pub struct Findings {
    /// With their roles, and with standard constants in the place of their names.
    pub tokens: Vec<Token>,
    /// The names that it declares for the whole file. A tag is written `struct NAME`.
    pub declared: Vec<Name>,
    /// The names that it takes from outside.
    pub used: FxHashSet<Name>,
    /// Those of them that nothing before it declares, each with the line of its first use.
    pub unknown: Vec<(Name, Line)>,
    /// The functions that it calls where their parameters have no known types.
    pub unprototyped: FxHashSet<Name>,
    pub parameters: Vec<Name>,
    pub fault: Option<Error>,
    /// A name that is declared twice outside any function.
    pub clash: Option<Error>,
}

impl Scopes {
    pub fn inside(library: Option<&Scopes>) -> Self {
        let outer = library.map(|library| library.0[FILE_LEVEL - 1].clone());
        Self(vec![outer.unwrap_or_default(), Entities::default()])
    }

    pub fn item(&mut self, item: &[Token]) -> Findings {
        self.walk(item, |walker| walker.declaration(Surrounding::File))
    }

    /// Whether the file declares `name` as anything but a function.
    pub fn has_other_than_function(&self, name: &str) -> bool {
        self.0[FILE_LEVEL - 1].get(name).is_some_and(|entity| !entity.shape.layers.starts_with('('))
    }

    /// An expression in a function that has these parameters.
    pub fn expression(&self, text: &[Token], parameters: &[Name]) -> Findings {
        let mut scopes = self.clone();
        scopes
            .0
            .push(parameters.iter().map(|p| (p.clone(), Entity::of(Linkage::Unique))).collect());
        scopes.walk(text, |walker| walker.expression(""))
    }

    fn walk(&mut self, text: &[Token], start: impl FnOnce(&mut Walker)) -> Findings {
        let found = Findings::default();
        let mut walker = Walker { rest: text, scopes: &mut self.0, depth: 0, literals: 0, found };
        start(&mut walker);
        walker.found.tokens.extend_from_slice(walker.rest);
        walker.found
    }
}

struct Walker<'a> {
    rest: &'a [Token],
    scopes: &'a mut Vec<Entities>,
    depth: usize,
    /// How many compound literals have been seen.
    literals: usize,
    found: Findings,
}

impl<'a> Walker<'a> {
    fn sees(&self, words: &str) -> bool {
        self.sees_at(0, words)
    }

    fn sees_at(&self, ahead: usize, words: &str) -> bool {
        self.rest.get(ahead).is_some_and(|token| token.is_one_of(words))
    }

    fn identifier(&self, ahead: usize) -> Option<&'a Token> {
        self.rest.get(ahead).filter(|token| token.is_identifier())
    }

    fn pass_as(&mut self, role: NameRole) {
        let next = self.rest.split_off_first();
        self.found.tokens.extend(next.map(|token| Token { role, ..token.clone() }));
    }

    fn pass(&mut self) {
        self.pass_as(NameRole::Plain);
    }

    fn insert(&mut self, at: usize, text: &str) {
        let neighbour = self.found.tokens.get(at).or(self.found.tokens.last());
        let token =
            Token::new(TokenKind::Punctuation, text, neighbour.map_or(0, |token| token.line));
        self.found.tokens.insert(at, token);
    }

    fn refuse(&mut self, error: Error) {
        self.found.fault.get_or_insert(error);
    }

    fn eat(&mut self, words: &str) -> bool {
        self.sees(words).then(|| self.pass()).is_some()
    }

    fn lookup(&self, name: &str) -> Option<&Entity> {
        self.scopes.iter().rev().find_map(|scope| scope.get(name))
    }

    fn note_use(&mut self, name: &Name) {
        if !self.scopes[FILE_LEVEL..].iter().any(|scope| scope.contains_key(name)) {
            self.found.used.insert(name.clone());
        }
    }

    fn scoped(&mut self, scope: Entities, work: impl FnOnce(&mut Self)) -> Entities {
        self.scopes.push(scope);
        work(self);
        self.scopes.pop().unwrap_or_default()
    }

    /// Gives up on the rest of the item, rather than run out of stack.
    fn nested<T: Default>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        if self.depth >= DEEPEST {
            let line = std::mem::take(&mut self.rest).first().map_or(0, |token| token.line);
            self.refuse(Error::at(line, "this code is nested too deeply"));
            return T::default();
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// Repeats `work` up to and including `end`, and passes over what it makes nothing of.
    fn until(&mut self, end: &str, mut work: impl FnMut(&mut Self)) {
        while !self.rest.is_empty() && !self.eat(end) {
            let before = self.rest.len();
            work(self);
            if self.rest.len() == before && !self.sees(end) {
                self.pass();
            }
        }
    }

    fn block(&mut self, scope: Entities) {
        self.pass();
        self.scoped(scope, |this| this.until("}", Self::statement));
    }

    fn statement(&mut self) {
        self.labels();
        self.nested(|this| match this.rest.first().map_or("", |first| &first.text) {
            "{" => this.block(Entities::default()),
            "if" | "while" | "switch" | "for" => {
                drop(this.scoped(Entities::default(), Self::control))
            }
            // The `while` that ends a `do` reads like a loop with an empty body.
            "do" => {
                this.pass();
                this.branch();
                this.statement();
            }
            "goto" => this.until(";", |_| {}),
            _ => this.simple_statement(),
        });
    }

    /// The statement under an `if`, a loop or a `switch` is a block of its own. It gets braces
    /// where that shows: the grammar gives a `case` all that follows it, and literals end there.
    fn branch(&mut self) {
        let (start, literals) = (self.found.tokens.len(), self.literals);
        let (is_block, has_label) = (self.sees("{"), self.sees_label());
        self.statement();
        if has_label || !is_block && self.literals > literals {
            self.insert(start, "{");
            self.insert(self.found.tokens.len(), "}");
        }
    }

    fn sees_label(&self) -> bool {
        self.sees("case")
            || self.sees_at(1, ":") && (self.sees("default") || self.identifier(0).is_some())
    }

    fn labels(&mut self) {
        while self.sees_label() {
            if self.eat("case") {
                self.expression(": ...");
            } else {
                self.pass();
            }
            if self.sees("...") {
                self.refuse(Error::unsupported(self.rest[0].line, "a range of cases"));
            }
            if self.eat(":") && self.sees("}") {
                self.insert(self.found.tokens.len(), ";");
            }
        }
    }

    fn control(&mut self) {
        let (is_if, is_for) = (self.sees("if"), self.sees("for"));
        self.pass();
        if self.eat("(") {
            if is_for {
                self.simple_statement();
                self.expression("");
                self.eat(";");
            }
            self.leading_name();
            self.expression("");
            self.eat(")");
        }
        self.branch();
        if is_if && self.eat("else") {
            self.branch();
        }
    }

    fn simple_statement(&mut self) {
        if self.starts_declaration() {
            return self.declaration(Surrounding::Block);
        }
        self.leading_name();
        self.expression("");
        self.eat(";");
    }

    /// Stops at one of `ends` outside brackets, at a `;`, or at a bracket that it did not open.
    fn expression(&mut self, ends: &str) {
        let (mut depth, mut questions) = (0, 0);
        while let Some(token) = self.rest.first() {
            match &*token.text {
                ":" if questions > 0 => questions -= 1,
                _ if depth == 0 && questions == 0 && token.is_one_of(ends) => return,
                ";" => return,
                ")" | "]" | "}" if depth == 0 => return,
                ")" | "]" | "}" => depth -= 1,
                "?" => questions += 1,
                "[" | "{" => depth += 1,
                "(" => {
                    depth += 1;
                    self.open_bracket();
                    continue;
                }
                "." | "->" if self.identifier(1).is_some() => self.pass(),
                _ if token.is_identifier() => {
                    self.name(NameRole::Plain);
                    continue;
                }
                _ => {}
            }
            self.pass();
        }
    }

    fn open_bracket(&mut self) {
        let is_call = self.found.tokens.last().is_some_and(Token::is_identifier);
        self.pass();
        if self.sees("{") {
            self.statement();
        } else if self.starts_type() || !is_call && self.is_cast_to_unknown_type() {
            self.nested(Self::type_name);
            self.literals += usize::from(self.sees(")") && self.sees_at(1, "{"));
        } else if !is_call {
            self.leading_name();
        }
    }

    /// A name that starts an expression where the grammar would also take a type.
    fn leading_name(&mut self) {
        if self.identifier(0).is_some() {
            self.name(NameRole::Leading);
        }
    }

    fn name(&mut self, role: NameRole) {
        let Some(name) = self.identifier(0) else { return };
        if self.lookup(&name.text).is_none() && !self.found.used.contains(&name.text) {
            self.found.unknown.push((name.text.clone(), name.line));
        }
        self.note_use(&name.text);
        if self.sees_at(1, "(") && self.lookup(&name.text).is_none_or(|own| !own.has_prototype) {
            self.found.unprototyped.insert(name.text.clone());
        }
        let level = self.changed_level(role);
        let shape = self.lookup(&name.text).map(|entity| &entity.shape);
        if let Some(level) = level.filter(|level| shape.is_some_and(|s| s.is_constant(*level))) {
            let what = if level == 0 { "" } else { "an element of " };
            let message = format!("{what}`{}` is `const`, and cannot be changed", name.text);
            self.refuse(Error::at(name.line, message));
        }
        match granted_constant(&name.text).filter(|_| self.lookup(&name.text).is_none()) {
            Some(value) => {
                self.rest = &self.rest[1..];
                let value = tokens(value).into_iter();
                self.found.tokens.extend(value.map(|token| Token { line: name.line, ..token }));
            }
            None => self.pass_as(role),
        }
    }

    /// If the next name is plainly written to, the number of `*` and `[]` that come between.
    fn changed_level(&self, role: NameRole) -> Option<usize> {
        let (mut after, mut subscripts) = (1, 0);
        while self.sees_at(after, "[") {
            (after, subscripts) = (closing(self.rest, after)? + 1, subscripts + 1);
        }
        if self.sees_at(after, "++ --") {
            return Some(subscripts);
        }
        let before = || self.found.tokens.iter().rev();
        let stars = before().take_while(|token| token.is("*")).count();
        let starts_operand = before().nth(stars).is_some_and(|t| t.is_one_of("; { } ( , ="));
        let is_plain = role == NameRole::Leading || starts_operand;
        (is_plain && self.sees_at(after, ASSIGNMENTS)).then_some(stars + subscripts)
    }
}
