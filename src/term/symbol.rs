//! Function symbols that are not built in.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use itertools::Itertools;

use super::{Name, Notation, Sort, Term, Var};

/// Symbols are equal if their names and sorts are.
#[derive(Clone)]
pub struct Symbol(Arc<SymbolData>);

struct SymbolData {
    name: Name,
    params: Vec<Sort>,
    result: Sort,
    stem: Name,
    sort_args: Vec<Sort>,
    shape: Shape,
}

/// What a symbol is in the text that the user reads and writes.
#[derive(Clone)]
pub enum Shape {
    Plain,
    /// This function, given its first arguments only.
    Partial(Symbol),
    /// `f(x)`, for a term `f` of a function sort.
    Application,
    /// A helper that reads as this term over its [placeholders](Symbol::placeholder).
    Abbreviation(Term),
    /// A member of an abstract sort. No system declares one, nor the parts of a table.
    Element,
    /// A table that sends the first argument to the second, and is the third elsewhere.
    Entry,
    /// A table that sends everything to the argument.
    Otherwise,
}

impl Symbol {
    pub fn new(name: &str, params: Vec<Sort>, result: Sort) -> Self {
        Self::instance(name, Vec::new(), params, result, Shape::Plain)
    }

    /// The polymorphic symbol `stem`, with `sort_args` for its sort variables.
    pub fn instance(
        stem: &str,
        sort_args: Vec<Sort>,
        params: Vec<Sort>,
        result: Sort,
        shape: Shape,
    ) -> Self {
        let stem: Name = stem.into();
        let name = match sort_args.as_slice() {
            [] => stem.clone(),
            args => format!("{stem}<{}>", args.iter().map(|s| Notation::Ascii.sort(s)).join(", "))
                .into(),
        };
        Self(Arc::new(SymbolData { name, params, result, stem, sort_args, shape }))
    }

    /// The constructor for this function with `count` arguments, which must be fewer than it takes.
    pub fn partial(&self, count: usize) -> Self {
        let (given, rest) = self.params().split_at(count);
        let (stem, sort) =
            (format!("{}/{count}", self.stem()), Sort::function(rest, self.result()));
        let shape = Shape::Partial(self.clone());
        Self::instance(&stem, self.sort_args().into(), given.into(), sort, shape)
    }

    pub fn application(from: &Sort, to: &Sort) -> Self {
        let params = vec![Sort::function(std::slice::from_ref(from), to), from.clone()];
        Self::instance("@", vec![from.clone(), to.clone()], params, to.clone(), Shape::Application)
    }

    /// What stands for an argument in an [abbreviation](Shape::Abbreviation).
    pub fn placeholder(index: usize, sort: &Sort) -> Var {
        Var::internal("argument", index, sort)
    }

    /// An equal symbol that is shown under its full name.
    pub fn spelt_out(&self) -> Self {
        Self::new(self.name(), self.params().into(), self.result().clone())
    }

    /// No other symbol of its system has this name. It includes the sort arguments.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The name that all instances share.
    pub fn stem(&self) -> &str {
        &self.0.stem
    }

    /// The name that the user gave.
    pub fn written(&self) -> &str {
        self.as_partial().unwrap_or(self).stem()
    }

    pub fn params(&self) -> &[Sort] {
        &self.0.params
    }

    pub fn result(&self) -> &Sort {
        &self.0.result
    }

    /// The sorts of the arguments, and then of the result.
    pub fn sorts(&self) -> impl Iterator<Item = &Sort> {
        self.params().iter().chain([self.result()])
    }

    /// Its sort as a function, or that of its result if it takes no arguments.
    pub fn curried_sort(&self) -> Sort {
        Sort::function(self.params(), self.result())
    }

    pub fn sort_args(&self) -> &[Sort] {
        &self.0.sort_args
    }

    pub fn shape(&self) -> &Shape {
        &self.0.shape
    }

    pub fn as_partial(&self) -> Option<&Symbol> {
        match self.shape() {
            Shape::Partial(function) => Some(function),
            _ => None,
        }
    }

    pub fn is_application(&self) -> bool {
        matches!(self.shape(), Shape::Application)
    }

    fn identity(&self) -> (&str, &[Sort], &Sort) {
        (self.name(), self.params(), self.result())
    }
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.identity() == other.identity()
    }
}

impl Eq for Symbol {}

impl Ord for Symbol {
    fn cmp(&self, other: &Self) -> Ordering {
        if Arc::ptr_eq(&self.0, &other.0) {
            return Ordering::Equal;
        }
        self.identity().cmp(&other.identity())
    }
}

impl PartialOrd for Symbol {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.written())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}
