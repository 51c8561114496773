//! What the cases did. A test in which the kernel refuses everything shows nothing, and must fail.

use std::collections::BTreeMap;

use crate::kernel::{Status, Step};

/// The match makes a new kind of step a compile error until it is listed.
macro_rules! kinds_of_step {
    ($($kind:ident)*) => {
        const KINDS: &[&str] = &[$(stringify!($kind)),*];

        fn kind_of(step: &Step) -> &'static str {
            match step {
                $(Step::$kind { .. } => stringify!($kind),)*
            }
        }
    };
}

kinds_of_step! {
    Simplify Calculate Expand Delete EqDelete Constructor Postulate Generalize Disprove Completeness
    CaseConstraint CaseVariable Alter Assume Summarize Restrict Abstract Lemma Adopt Induct Name Deduce
    Measure Totalize Extend Define InductOnData Partial
}

#[derive(Default, Debug)]
pub struct Tally(BTreeMap<&'static str, usize>);

impl Tally {
    pub fn count(&mut self, event: &'static str) {
        *self.0.entry(event).or_default() += 1;
    }

    pub fn count_step(&mut self, step: &Step) {
        self.count("steps");
        self.count(kind_of(step));
    }

    pub fn count_status(&mut self, status: &Status) {
        self.count(match status {
            Status::Proved => "YES",
            Status::Disproved(_) => "NO",
            _ => "MAYBE",
        });
    }

    pub fn require(&self, least: &[(&str, usize)]) {
        for (event, least) in least {
            let count = self.0.get(event).copied().unwrap_or(0);
            assert!(count >= *least, "{event}: {count}, but the test needs {least}");
        }
    }

    pub fn require_each_kind_of_step(&self, least: usize, but: &[&str]) {
        KINDS
            .iter()
            .filter(|kind| !but.contains(kind))
            .for_each(|kind| self.require(&[(kind, least)]));
    }
}
