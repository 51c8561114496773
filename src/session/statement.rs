//! The texts that a session is about.

use std::sync::Arc;

use super::Error;
use crate::c::{Inquiry, Record};
use crate::smt::Smt;
use crate::syntax::{self, Source};
use crate::system::Problem;

#[derive(Clone, Debug)]
pub struct Statement {
    pub source: Source,
    /// The goal that takes the place of the source's own.
    pub goal: Option<String>,
    /// The programs that `source` was translated from.
    pub attachments: Vec<Source>,
    /// The assumptions behind that translation, which every verdict states.
    pub notes: Vec<String>,
    /// How that translation was made.
    pub record: Option<Box<Record>>,
}

/// C code that has been seen to translate to a session's rules.
#[derive(Debug)]
pub struct TranslatedCode {
    pub inquiry: Inquiry,
    /// Why a proof would say nothing about it, if so.
    pub vacuity: Option<String>,
}

impl Statement {
    pub fn new(source: Source, goal: Option<String>) -> Self {
        // Without a folder only the library is looked at, which cannot fail.
        let source = source.clone().with_included(None).unwrap_or(source);
        Self { source, goal, attachments: Vec::new(), notes: Vec::new(), record: None }
    }

    pub fn read(&self, smt: &Smt) -> Result<Arc<Problem>, Error> {
        let problem = syntax::read_problem(&self.source, self.goal.as_deref(), smt);
        problem.map(Arc::new).map_err(|error| Error::Syntax(error.to_string()))
    }
}
