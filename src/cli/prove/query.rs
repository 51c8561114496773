//! `QUERY termination` and `QUERY confluence`.

use std::fmt::Display;

use super::Answer;
use crate::kernel::Step;
use crate::kernel::checks::confluence::{Conflict, Confluence};
use crate::kernel::checks::termination::Failure;
use crate::search::summaries;
use crate::session::{Verdict, notation};
use crate::smt::Smt;
use crate::syntax;
use crate::system::{Problem, Query, System};

#[derive(clap::ValueEnum, Clone, Copy)]
pub enum Property {
    /// Every run ends; with an ARI entrypoint, every run from there
    Termination,
    /// Any two runs from one term can be joined
    Confluence,
}

impl Property {
    /// What takes the place of a goal, also in a saved file.
    pub fn text(self) -> &'static str {
        match self {
            Self::Termination => syntax::TERMINATION,
            Self::Confluence => syntax::CONFLUENCE,
        }
    }
}

/// Whether a system has a property, and why.
pub struct Finding {
    pub verdict: Verdict,
    pub evidence: Vec<String>,
}

impl Finding {
    pub fn new(verdict: Verdict, reason: impl Display) -> Self {
        Self { verdict, evidence: vec![reason.to_string()] }
    }
}

pub fn answer(problem: &Problem, smt: &Smt) -> Answer {
    if let Some(feature) = &problem.unsupported {
        let reason = format!("the analyses cannot take {feature} into account");
        return Answer::new(Verdict::Maybe, reason);
    }
    let analysis = if problem.query == Query::Termination { termination } else { confluence };
    let Finding { verdict, evidence } = analysis(&problem.written, smt);
    Answer::new(verdict, evidence.join("\n"))
}

pub fn termination(system: &System, smt: &Smt) -> Finding {
    match summaries::termination(system, smt) {
        Ok((certificate, used)) => {
            let summaries = used.all().to_vec();
            let step = (!summaries.is_empty()).then_some(Step::Summarize { summaries });
            let conditions = step.map(|step| notation::write(&step, None));
            let evidence = conditions.into_iter().chain(certificate.describe(system)).collect();
            Finding { verdict: Verdict::Yes, evidence }
        }
        Err(failure @ Failure::Loop { .. }) => Finding::new(Verdict::No, failure),
        Err(failure) => Finding::new(Verdict::Maybe, failure),
    }
}

pub fn confluence(system: &System, smt: &Smt) -> Finding {
    match crate::kernel::checks::confluence(system, smt) {
        Ok(reason @ Confluence::GroundJoinable) => Finding::new(
            Verdict::Maybe,
            format!(
                "{reason}; that is enough for counterexamples, but leaves terms with variables open"
            ),
        ),
        Ok(reason) => Finding::new(Verdict::Yes, reason),
        Err(conflict @ Conflict::Diverges { .. }) => Finding::new(Verdict::No, conflict),
        Err(conflict) => Finding::new(Verdict::Maybe, conflict),
    }
}
