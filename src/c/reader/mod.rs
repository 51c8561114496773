//! A C file as declarations and functions. Each is parsed on its own, and a function only when it
//! is used, so a fault in one does not spoil the others.

mod annotations;
mod encoding;
mod items;
pub mod lexer;
pub mod literal;
pub mod preprocess;
mod scopes;
mod tree;

use std::cell::{OnceCell, RefCell};

use itertools::Itertools;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::error::{Error, Line, Result};
use crate::syntax::Source;
use crate::term::Name;
use annotations::{Plain, without_annotations};
pub use encoding::read_program;
use items::FunctionText;
use lexer::{Token, TokenKind};
pub use preprocess::Preprocessing;
use preprocess::{Expander, Preprocessed, TextKind, preprocess};
use scopes::{Findings, Scopes};
pub use tree::Syntax;

pub struct Unit {
    pub file: Name,
    /// The headers that were read, for [`Preprocessing::headers`].
    pub headers: Vec<Source>,
    pub declarations: Vec<Declaration>,
    pub has_volatile: bool,
    functions: FxHashMap<Name, LazyFunction>,
    scopes: Scopes,
    unclosed_brace: Option<Line>,
    /// The error for the first invisible character, which may have split the name of a function.
    invisible: Option<Error>,
    expander: RefCell<Expander>,
}

pub struct Declaration {
    pub tree: Result<Syntax>,
    /// The names it mentions, any of which it may have meant to declare.
    pub names: Vec<Name>,
    /// Those that it surely declares.
    pub declared: Vec<Name>,
}

struct LazyFunction {
    tokens: Vec<Token>,
    parameters: Vec<Name>,
    unprototyped: FxHashSet<Name>,
    tree: OnceCell<Result<Syntax>>,
    is_recursive: bool,
}

/// A declaration, or the definition of a function.
struct Item {
    function: Option<Token>,
    found: Findings,
}

impl LazyFunction {
    fn tree(&self, file: &str) -> Result<&Syntax> {
        let tree = self.tree.get_or_init(|| tree::item(&self.tokens));
        tree.as_ref().map_err(|error| error.clone().in_file(file))
    }
}

/// An expression that uses no macro and no type.
pub fn bare_expression(text: &str) -> Result<Syntax> {
    tree::expression(&lexer::tokens(text))
}

impl Unit {
    /// `library` supplies the standard type names.
    pub fn read(source: &Source, library: Option<&Unit>, options: &Preprocessing) -> Result<Self> {
        let in_file = |error: Error| error.in_file(&source.name);
        let Preprocessed { tokens, headers, expander } = preprocess(source, options)?;
        let mut unit = Self {
            file: source.name.as_str().into(),
            headers,
            declarations: Vec::new(),
            has_volatile: tokens.iter().any(|t| t.is_one_of("volatile __volatile __volatile__")),
            functions: FxHashMap::default(),
            scopes: Scopes::inside(library.map(|library| &library.scopes)),
            unclosed_brace: None,
            invisible: tokens.iter().find(|token| token.is_invisible()).map(Token::unexpected),
            expander: RefCell::new(expander),
        };
        let mut items =
            without_annotations(&tokens).and_then(|plain| unit.items(plain)).map_err(in_file)?;
        items.iter_mut().for_each(|item| unit.refuse_early_uses(&mut item.found));
        spread_faults(&mut items);
        items.into_iter().for_each(|item| unit.add(item));
        unit.find_recursion();
        Ok(unit)
    }

    pub fn function(&self, name: &str) -> Option<Result<&Syntax>> {
        Some(self.functions.get(name)?.tree(&self.file))
    }

    pub fn functions_mentioning(&self, name: &str) -> impl Iterator<Item = Result<&Syntax>> {
        let mentions = move |function: &&LazyFunction| function.tokens.iter().any(|t| t.is(name));
        self.functions.values().filter(mentions).map(|function| function.tree(&self.file))
    }

    pub fn is_recursive(&self, name: &str) -> bool {
        self.functions.get(name).is_some_and(|function| function.is_recursive)
    }

    pub fn lacks_prototype(&self, caller: &str, callee: &str) -> bool {
        self.functions.get(caller).is_some_and(|function| function.unprototyped.contains(callee))
    }

    pub fn has_unclosed_brace(&self) -> bool {
        self.unclosed_brace.is_some()
    }

    pub fn missing_function(&self, name: &str) -> Error {
        let mut names: Vec<&str> = self.functions.keys().map(|name| &**name).collect();
        names.sort_unstable();
        let error = match (self.unclosed_brace, &names[..names.len().min(12)]) {
            (Some(line), _) => Error::at(line, "this `{` is never closed"),
            _ if let Some(error) = &self.invisible => error.clone(),
            (_, []) => Error::at(0, format!("no function `{name}`: the file defines none")),
            (_, some) => {
                Error::at(0, format!("no function `{name}`; there is {}", some.join(", ")))
            }
        };
        error.in_file(&self.file)
    }

    /// An expression that may use this file's macros and types, and the parameters of `function`.
    pub fn expression(&self, text: &str, function: &str) -> Result<Syntax> {
        let expanded = self.expander.borrow_mut().expand(lexer::tokens(text), TextKind::Code)?;
        let Plain { tokens, faults } = without_annotations(&expanded)?;
        let parameters = self.functions.get(function).map_or(&[][..], |own| &own.parameters);
        let found = self.scopes.expression(&tokens, parameters);
        match faults.into_iter().map(|(_, fault)| fault).chain(found.fault).next() {
            Some(fault) => Err(fault),
            None => tree::expression(&found.tokens),
        }
    }

    fn items(&mut self, Plain { tokens, faults }: Plain) -> Result<Vec<Item>> {
        let (ranges, unclosed_brace) = items::split(&tokens);
        self.unclosed_brace = unclosed_brace;
        let mut faults = faults.into_iter().peekable();
        let item = |range: std::ops::Range<usize>| {
            let own = faults.peeking_take_while(|(at, _)| *at < range.end).collect_vec();
            let definition = items::definition(&tokens[range.clone()]);
            let mut found =
                self.scopes.item(definition.as_ref().map_or(&tokens[range], |d| d.tokens));
            if let Some(FunctionText { name, implied_int: Some(at), .. }) = definition {
                found.tokens.insert(at, Token::new(TokenKind::Word, "int", name.line));
            }
            let function = definition.map(|definition| definition.name.clone());
            found.fault = own.into_iter().next().map(|(_, fault)| fault).or(found.fault);
            found.clash.take().map_or(Ok(Item { function, found }), Err)
        };
        ranges.into_iter().map(item).collect()
    }

    /// Only a function may be used before it is declared.
    fn refuse_early_uses(&self, found: &mut Findings) {
        let mut unknown = found.unknown.iter();
        if let Some((name, line)) =
            unknown.find(|(name, _)| self.scopes.has_other_than_function(name))
        {
            let error = Error::at(*line, format!("`{name}` is used before it is declared"));
            found.fault.get_or_insert(error);
        }
    }

    fn add(&mut self, Item { function, found }: Item) {
        let Findings { tokens, parameters, declared, unprototyped, fault, .. } = found;
        let Some(Token { text: name, line, .. }) = function else {
            let names =
                tokens.iter().filter(|t| t.is_identifier()).map(|t| t.text.clone()).collect();
            let tree = fault.map_or_else(|| tree::item(&tokens), Err);
            self.declarations.push(Declaration { tree, names, declared });
            return;
        };
        let twice = || Error::at(line, format!("`{name}` is defined twice"));
        let fault = fault.or_else(|| self.functions.contains_key(&name).then(twice));
        let tree = fault.map_or_else(OnceCell::new, |fault| OnceCell::from(Err(fault)));
        self.functions.insert(
            name,
            LazyFunction { tokens, parameters, unprototyped, tree, is_recursive: false },
        );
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

/// Refuses all that mentions a name from a refused declaration. A function's own fault stays with
/// it, since `--stub` may replace its body.
fn spread_faults(items: &mut [Item]) {
    let mut mentions = FxHashMap::<Name, Vec<usize>>::default();
    for (index, Item { found, .. }) in items.iter().enumerate() {
        for name in found.used.iter().chain(&found.declared) {
            mentions.entry(name.clone()).or_default().push(index);
        }
    }
    let mut refused = items.iter().positions(|item| item.found.fault.is_some()).collect_vec();
    while let Some(index) = refused.pop() {
        let Item { function, found } = &items[index];
        let is_own = |name: &&Name| function.as_ref().is_some_and(|own| own.is(name));
        let names = found.declared.iter().filter(|name| !is_own(name));
        let others = names.filter_map(|name| mentions.remove(name)).concat();
        let fault = found.fault.clone();
        for other in others {
            if items[other].found.fault.is_none() {
                items[other].found.fault.clone_from(&fault);
                refused.push(other);
            }
        }
    }
}
