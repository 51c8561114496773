//! Parsing with tree-sitter.
//!
//! The grammar does not know which names are types, and reads `(a[i]) * b` as a cast. So it is
//! given a skeleton of the tokens in which that choice is already made: the name of a type is
//! spelt `int`, and an expression in its place starts with `0,`. The nodes get their text back.

use std::cell::RefCell;

use super::lexer::{NameRole, Token, TokenKind};
use crate::c::error::{Error, Line, Result};
use crate::term::Name;

pub const DEEPEST: usize = 2000;

/// A node of the tree-sitter-c grammar, whose kinds and field names it keeps.
#[derive(Debug)]
pub struct Syntax {
    kind: Name,
    role: Option<Name>,
    is_named: bool,
    children: Vec<Syntax>,
    /// The first token.
    pub text: Name,
    pub line: Line,
}

impl Syntax {
    pub fn kind(&self) -> &str {
        &self.kind
    }

    /// All children, keywords and punctuation included.
    pub fn children(&self) -> &[Syntax] {
        &self.children
    }

    /// The children other than keywords and punctuation.
    pub fn parts(&self) -> impl Iterator<Item = &Syntax> {
        self.children.iter().filter(|child| child.is_named)
    }

    pub fn plays(&self, role: &str) -> bool {
        self.role.as_deref() == Some(role)
    }

    pub fn fields<'a>(&'a self, role: &'static str) -> impl Iterator<Item = &'a Syntax> {
        self.children.iter().filter(move |child| child.plays(role))
    }

    pub fn field(&self, role: &'static str) -> Option<&Syntax> {
        self.fields(role).next()
    }

    pub fn required(&self, role: &'static str) -> Result<&Syntax> {
        self.field(role).ok_or_else(|| self.unsupported())
    }

    pub fn only_part(&self) -> Result<&Syntax> {
        self.parts().next().ok_or_else(|| self.unsupported())
    }

    pub fn operator(&self) -> &str {
        self.field("operator").map_or("", |operator| &operator.text)
    }

    pub fn has_word(&self, word: &str) -> bool {
        self.children.iter().any(|child| &*child.text == word)
    }

    pub fn unbracketed(&self) -> &Syntax {
        match self.parts().next() {
            Some(inner) if self.kind() == "parenthesized_expression" => inner.unbracketed(),
            _ => self,
        }
    }

    pub fn unsupported(&self) -> Error {
        let construct = match self.kind() {
            "compound_statement" => "a statement used as an expression".into(),
            "function_definition" => "a nested function".into(),
            kind => format!("this {}", kind.replace('_', " ")),
        };
        Error::unsupported(self.line, construct)
    }

    /// The grammar reads `a && b = c`, which is no C, as `a && (b = c)`.
    fn loose_assignment(&self) -> Option<&Syntax> {
        let binds_tighter = matches!(
            self.kind().strip_suffix("_expression")?,
            "binary" | "unary" | "pointer" | "update" | "cast" | "sizeof" | "conditional"
        );
        self.children.last().filter(|last| binds_tighter && last.kind() == "assignment_expression")
    }

    /// The grammar reads `-x++` as `(-x)++`.
    fn with_postfix_inside(mut self) -> Self {
        let is_misread = self.kind() == "update_expression"
            && matches!(self.children[0].kind(), "unary_expression");
        if !is_misread {
            return self;
        }
        let mut prefix = self.children.remove(0);
        self.children.splice(..0, prefix.children.pop());
        std::mem::swap(&mut self.role, &mut prefix.role);
        prefix.children.push(self.with_postfix_inside());
        prefix
    }
}

/// One declaration or function definition.
pub fn item(tokens: &[Token]) -> Result<Syntax> {
    if let Some(junk) = tokens.iter().find(|token| token.kind == TokenKind::Junk) {
        return Err(junk.unexpected());
    }
    let skeleton = Skeleton::of(tokens);
    thread_local!(static PARSER: RefCell<tree_sitter::Parser> = RefCell::default());
    let tree = PARSER.with_borrow_mut(|parser| {
        parser.set_language(&tree_sitter_c::LANGUAGE.into()).ok()?;
        parser.parse(&skeleton.text, None)
    });
    let tree = tree.ok_or_else(|| skeleton.error_at(0))?;
    let root = tree.root_node();
    if root.has_error() {
        return Err(skeleton.first_error(root));
    }
    match root.named_child(0) {
        Some(only) if root.named_child_count() == 1 => skeleton.convert(only, None, 0),
        _ => Err(skeleton.error_at(root.named_child(1).map_or(0, |next| next.start_byte()))),
    }
}

pub fn expression(tokens: &[Token]) -> Result<Syntax> {
    let line = tokens.first().map_or(0, |token| token.line);
    let around = |text| super::lexer::tokens(text).into_iter().map(|t| Token { line, ..t });
    let all: Vec<Token> = around("int x =").chain(tokens.to_vec()).chain(around(";")).collect();
    let mut declaration = item(&all)?;
    let is_single = declaration.children.len() == 3;
    let value = declaration.children.swap_remove(1).children.pop().filter(|_| is_single);
    value.ok_or_else(|| Error::at(line, "expected one expression"))
}

#[derive(Default)]
struct Skeleton<'a> {
    text: String,
    /// Where each word starts, and its token unless it was inserted.
    words: Vec<(usize, Option<&'a Token>)>,
}

impl<'a> Skeleton<'a> {
    fn of(tokens: &'a [Token]) -> Self {
        let mut skeleton = Self::default();
        for token in tokens {
            let word = match token.kind {
                TokenKind::Number => "0",
                TokenKind::Character => "'c'",
                TokenKind::String => "\"\"",
                TokenKind::Junk | TokenKind::Pragma | TokenKind::Fault => "@",
                _ if token.is("#") || token.is("##") => "@",
                _ if token.is("_Bool") || token.role == NameRole::Type => "int",
                _ if token.is_identifier() => "x",
                _ => &token.text,
            };
            if token.role == NameRole::Leading {
                skeleton.push("0", None);
                skeleton.push(",", None);
            }
            skeleton.push(word, Some(token));
        }
        skeleton
    }

    fn push(&mut self, word: &str, token: Option<&'a Token>) {
        self.words.push((self.text.len(), token));
        self.text += word;
        self.text.push(' ');
    }

    fn words_from(&self, byte: usize) -> &[(usize, Option<&'a Token>)] {
        &self.words[self.words.partition_point(|(start, _)| *start <= byte).saturating_sub(1)..]
    }

    fn token_at(&self, byte: usize) -> Option<&'a Token> {
        self.words_from(byte).iter().find_map(|(_, token)| *token)
    }

    fn error_at(&self, byte: usize) -> Error {
        match self.token_at(byte) {
            Some(token) => token.unexpected(),
            None => Error::at(0, "syntax error"),
        }
    }

    fn first_error(&self, mut node: tree_sitter::Node) -> Error {
        while let Some(child) = node.children(&mut node.walk()).find(|child| child.has_error()) {
            node = child;
        }
        let error = self.error_at(node.start_byte());
        if node.is_missing() && !node.is_named() {
            return Error::at(error.line, format!("syntax error: expected `{}`", node.kind()));
        }
        error
    }

    fn convert(&self, node: tree_sitter::Node, role: Option<&str>, depth: usize) -> Result<Syntax> {
        let token = self.token_at(node.start_byte()).ok_or_else(|| self.error_at(0))?;
        if depth > DEEPEST {
            return Err(Error::at(token.line, "this code is nested too deeply"));
        }
        let is_inserted =
            |node: tree_sitter::Node| self.words_from(node.start_byte())[0].1.is_none();
        if let Some(real) = node.child_by_field_name("right").filter(|_| is_inserted(node)) {
            return self.convert(real, role, depth + 1);
        }
        let mut children = Vec::new();
        let mut cursor = node.walk();
        let mut more = cursor.goto_first_child();
        while more {
            if cursor.node().child_count() > 0 || !is_inserted(cursor.node()) {
                children.push(self.convert(cursor.node(), cursor.field_name(), depth + 1)?);
            }
            more = cursor.goto_next_sibling();
        }
        let converted = Syntax {
            kind: node.kind().into(),
            role: role.map(Name::from),
            is_named: node.is_named(),
            children,
            text: token.text.clone(),
            line: token.line,
        };
        if node.kind().ends_with("identifier") && !token.is_identifier() {
            return Err(token.unexpected());
        }
        if let Some(assignment) = converted.loose_assignment() {
            let message =
                format!("what stands before `{}` cannot be assigned to", assignment.operator());
            return Err(Error::at(assignment.line, message));
        }
        Ok(converted.with_postfix_inside())
    }
}
