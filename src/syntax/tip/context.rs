//! What is known while a function's body is read, and why reading may have to start again.

use std::collections::BTreeMap;

use super::declare::SortScope;
use super::without_sort;
use crate::syntax::error::{Fault, Span};
use crate::syntax::sexp::Sexp;
use crate::syntax::tree::Expr;

/// One case of a function, whose body is still to be read.
#[derive(Clone)]
pub struct PendingCase<'a> {
    pub patterns: Vec<Expr>,
    /// What the file's names stand for, over the variables of the patterns.
    pub names: Vec<(&'a str, Expr)>,
    pub sorts: SortScope<'a>,
    pub conditions: Vec<&'a Sexp<'a>>,
    pub body: CaseBody<'a>,
}

#[derive(Clone)]
pub enum CaseBody<'a> {
    Term(&'a Sexp<'a>),
    /// The first pattern is matched against these cases.
    Match(&'a Sexp<'a>),
    Truth(bool, Span),
}

pub struct TermScope<'a, 'b> {
    /// The function or goal that helpers are named after.
    pub owner: &'b str,
    /// The innermost binding comes last.
    pub names: Vec<(&'a str, Expr)>,
    pub sorts: &'b SortScope<'a>,
    /// Whether the variables are those of patterns that may be refined.
    pub may_split: bool,
}

pub enum Interruption<'a> {
    Fault(Fault),
    /// The term depends on the constructor of `var`. The file has `names` for the fields of some.
    Split {
        var: Expr,
        constructor: &'a str,
        names: BTreeMap<&'a str, Vec<&'a str>>,
    },
}

impl From<Fault> for Interruption<'_> {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl<'a> TermScope<'a, '_> {
    pub fn get(&self, name: &str) -> Option<&Expr> {
        self.names.iter().rfind(|(own, _)| *own == name).map(|(_, term)| term)
    }

    /// Stops if the patterns can say how `term` is built.
    pub fn ask(
        &self,
        term: &Expr,
        constructor: &'a str,
        names: impl FnOnce() -> BTreeMap<&'a str, Vec<&'a str>>,
    ) -> Result<(), Interruption<'a>> {
        match without_sort(term) {
            var if self.may_split && var.bare_name().is_some() => {
                Err(Interruption::Split { var: var.clone(), constructor, names: names() })
            }
            _ => Ok(()),
        }
    }
}
