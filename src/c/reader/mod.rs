//! A C file as declarations and functions. Each is parsed on its own, and a function only when it
//! is used, so a fault in one does not spoil the others.

mod headers;
mod lexer;
pub mod literal;
mod macros;
mod preprocess;
mod tree;

use std::cell::{OnceCell, RefCell};
use std::ops::Range;

use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::error::{Error, Line, Result};
use crate::syntax::Source;
use crate::term::Name;
pub use headers::Preprocessing;
use lexer::{Kind, Token, closing};
use preprocess::Preprocessor;
pub use tree::Node;
use tree::TypeNames;

/// Words that change nothing about what a function computes.
const IGNORED: [&str; 9] = [
    "register",
    "auto",
    "volatile",
    "inline",
    "__inline",
    "__inline__",
    "__extension__",
    "_Noreturn",
    "__cdecl",
];

pub struct Unit {
    pub file: Name,
    /// The headers that were read, for [`Preprocessing::headers`].
    pub headers: Vec<Source>,
    pub declarations: Vec<Declaration>,
    functions: FxHashMap<Name, Function>,
    types: TypeNames,
    unclosed_brace: Option<Line>,
    preprocessor: RefCell<Preprocessor>,
}

pub struct Declaration {
    pub tree: Result<Node>,
    /// The names it mentions, any of which it may have meant to declare.
    pub names: Vec<Name>,
}

struct Function {
    tokens: Vec<Token>,
    tree: OnceCell<Result<Node>>,
    is_recursive: bool,
}

impl Unit {
    /// `library` supplies the standard type names.
    pub fn read(source: &Source, library: Option<&Unit>, options: &Preprocessing) -> Result<Self> {
        let mut preprocessor = Preprocessor::new();
        let mut headers = headers::Headers::new(options, source);
        let tokens =
            preprocessor.run(source, &mut headers).map_err(|error| error.in_file(&source.name))?;
        let mut types = library.map(|library| library.types.clone()).unwrap_or_default();
        types.extend(type_names(&tokens));
        let tokens = without_annotations(&tokens, &types);
        let mut unit = Self {
            file: source.name.as_str().into(),
            headers: headers.found,
            declarations: Vec::new(),
            functions: FxHashMap::default(),
            types,
            unclosed_brace: None,
            preprocessor: RefCell::new(preprocessor),
        };
        for item in unit.split(&tokens) {
            unit.add(&tokens[item]);
        }
        unit.find_recursion();
        Ok(unit)
    }

    pub fn function(&self, name: &str) -> Option<Result<&Node>> {
        let function = self.functions.get(name)?;
        let tree = function.tree.get_or_init(|| tree::item(&function.tokens, &self.types));
        Some(tree.as_ref().map_err(|error| error.clone().in_file(&self.file)))
    }

    pub fn is_recursive(&self, name: &str) -> bool {
        self.functions.get(name).is_some_and(|function| function.is_recursive)
    }

    pub fn has_unclosed_brace(&self) -> bool {
        self.unclosed_brace.is_some()
    }

    pub fn missing_function(&self, name: &str) -> Error {
        let mut names: Vec<&str> = self.functions.keys().map(|name| &**name).collect();
        names.sort_unstable();
        let error = match (self.unclosed_brace, &names[..names.len().min(12)]) {
            (Some(line), _) => Error::at(line, "this `{` is never closed"),
            (_, []) => Error::at(0, format!("no function `{name}`: the file defines none")),
            (_, some) => {
                Error::at(0, format!("no function `{name}`; there is {}", some.join(", ")))
            }
        };
        error.in_file(&self.file)
    }

    /// An expression that may use this file's macros and types.
    pub fn expression(&self, text: &str) -> Result<Node> {
        let expanded = self.preprocessor.borrow_mut().macros.expand(lexer::tokens(text))?;
        tree::expression(&expanded, &self.types)
    }

    fn split(&mut self, tokens: &[Token]) -> Vec<Range<usize>> {
        let mut items: Vec<Range<usize>> = Vec::new();
        let (mut start, mut at) = (0, 0);
        while let Some(token) = tokens.get(at) {
            let mut ends = token.is(";") || token.is("}");
            if token.is("{") {
                let old_style = items.iter().rposition(|item| {
                    at == start && declared_function(&tokens[item.clone()]).is_some()
                });
                if let Some(header) = old_style.filter(|i| tokens[items[*i].end - 1].is(";")) {
                    start = items[header].start;
                    items.truncate(header);
                }
                ends = at == start || tokens[at - 1].is(")") || tokens[at - 1].is(";");
                at = closing(tokens, at).unwrap_or_else(|| {
                    self.unclosed_brace = Some(token.line);
                    tokens.len() - 1
                });
            }
            at += 1;
            if ends || at == tokens.len() {
                items.push(start..at);
                start = at;
            }
        }
        items
    }

    fn add(&mut self, item: &[Token]) {
        let is_definition = item.last().is_some_and(|last| last.is("}"));
        let Some((start, name)) = declared_function(item).filter(|_| is_definition) else {
            let names = item.iter().filter(|t| t.is_identifier()).map(|t| t.text.clone()).collect();
            self.declarations.push(Declaration { tree: tree::item(item, &self.types), names });
            return;
        };
        let line = item[name].line;
        let mut tokens = item[start..].to_vec();
        if item[start..name].iter().all(|word| word.is("static") || word.is("extern")) {
            tokens.insert(name - start, Token::new(Kind::Word, "int", line));
        }
        let name = item[name].text.clone();
        let tree = match self.functions.contains_key(&name) {
            true => OnceCell::from(Err(Error::at(line, format!("`{name}` is defined twice")))),
            false => OnceCell::new(),
        };
        self.functions.insert(name, Function { tokens, tree, is_recursive: false });
    }

    fn find_recursion(&mut self) {
        let mut calls = DiGraphMap::<&str, ()>::new();
        for (name, function) in &self.functions {
            let body = function.tokens.windows(2).skip_while(|pair| !pair[0].is("{"));
            let called = body.filter(|pair| pair[1].is("(")).map(|pair| &pair[0]);
            for callee in called.filter(|token| self.functions.contains_key(&token.text)) {
                calls.add_edge(name, &callee.text, ());
            }
        }
        let cycles = petgraph::algo::kosaraju_scc(&calls).into_iter();
        let cycles = cycles.filter(|all| all.len() > 1 || calls.contains_edge(all[0], all[0]));
        let recursive: FxHashSet<Name> = cycles.flatten().map(Name::from).collect();
        for (name, function) in &mut self.functions {
            function.is_recursive = recursive.contains(name);
        }
    }
}

/// Where the header of the function in `item` starts, after any junk, and where its name is.
fn declared_function(item: &[Token]) -> Option<(usize, usize)> {
    let (mut start, mut found, mut at) = (0, None, 0);
    while at < item.len() && !item[at].is("{") && !item[at].is(";") {
        if item[at].kind == Kind::Junk {
            start = at + 1;
        } else if item[at].is("(") {
            let end = closing(item, at)?;
            if end == at + 2 && item.get(end + 1).is_some_and(|next| next.is("(")) {
                return Some((start, at + 1));
            }
            if at > start && item[at - 1].is_identifier() {
                found = Some((start, at - 1));
                start = end + 1;
            }
            at = end;
        }
        at += 1;
    }
    found
}

/// The names that `typedef`s declare, in any scope.
fn type_names(tokens: &[Token]) -> Vec<Name> {
    let mut found = Vec::new();
    let (mut in_typedef, mut at) = (false, 0);
    while let [token, next, ..] = tokens.get(at..).unwrap_or_default() {
        in_typedef = token.is("typedef") || in_typedef && !token.is(";");
        if in_typedef && token.is("{") {
            at = closing(tokens, at).unwrap_or(tokens.len());
        } else if in_typedef && token.is_identifier() && [";", ",", "["].contains(&&*next.text) {
            found.push(token.text.clone());
        }
        at += 1;
    }
    found
}

fn without_annotations(tokens: &[Token], types: &TypeNames) -> Vec<Token> {
    let mut kept: Vec<Token> = Vec::new();
    let mut at = 0;
    while let Some(token) = tokens.get(at) {
        at += 1;
        if token.is("__attribute__") {
            at = closing(tokens, at).map_or(at, |end| end + 1);
        } else if token.is("__restrict") || token.is("__restrict__") {
            kept.push(Token::new(Kind::Word, "restrict", token.line));
        } else if !IGNORED.contains(&&*token.text) {
            kept.push(token.clone());
        } else if let [name, after, ..] = &tokens[at..] {
            // `register i;` declares an `int`.
            let starts = kept.last().is_some_and(|last| [";", "{", "}"].contains(&&*last.text));
            let is_variable = name.is_identifier() && !types.contains(&name.text);
            if starts && is_variable && [";", ",", "="].contains(&&*after.text) {
                kept.push(Token::new(Kind::Word, "int", token.line));
            }
        }
    }
    kept
}
