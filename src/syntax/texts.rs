//! A problem's files as one text, and the file that a place in it lies in.

use std::collections::BTreeSet;

use super::error::{Fault, Parsed, Span, SyntaxError};

/// Each file comes after those that it includes.
pub(super) struct Texts {
    pub all: String,
    pub files: Vec<(String, Span)>,
    /// The places of the names that were included.
    pub followed: BTreeSet<usize>,
}

impl Texts {
    pub fn spans(&self) -> impl Iterator<Item = &Span> {
        self.files.iter().map(|(_, span)| span)
    }

    /// The search for names stops at text that is no token, and no name may be passed over.
    pub fn require_included(&self, name: &Span) -> Parsed<()> {
        match self.followed.contains(&name.start) {
            true => Ok(()),
            false => Err(Fault::new(name, "this file was not included").help("move it to the top")),
        }
    }

    /// `explain` may add to the fault what it sees in the text of its file.
    pub fn locate(&self, fault: Fault, explain: fn(Fault, &str) -> Fault) -> SyntaxError {
        let last = self.files.iter().rposition(|(_, span)| span.start <= fault.start());
        let (name, span) = &self.files[last.unwrap_or(0)];
        let text = &self.all[span.clone()];
        explain(fault.counted_from(span.start), text).locate(Some(name), text)
    }
}
