//! `QUERY termination` and `QUERY confluence`.

use std::fmt::Display;

use super::Conclusion;
use crate::kernel::checks::confluence::{Conflict, Confluence};
use crate::kernel::checks::termination::{Failure, reach};
use crate::kernel::{Step, checks};
use crate::search::summaries;
use crate::search::termination::{entry, strict_loop};
use crate::session::{Verdict, notation};
use crate::smt::Smt;
use crate::system::{Problem, Query, Runs, System};
use crate::term::{Symbol, Term};

/// Whether a system has a property, and why.
pub struct Established {
    pub verdict: Verdict,
    pub evidence: Vec<String>,
}

impl Established {
    pub fn new(verdict: Verdict, reason: impl Display) -> Self {
        Self { verdict, evidence: vec![reason.to_string()] }
    }
}

pub fn answer(problem: &Problem, smt: &Smt) -> Conclusion {
    if let Some(feature) = &problem.unsupported {
        let reason = format!("the analyses cannot take {feature} into account");
        return Conclusion::new(Verdict::Maybe, reason);
    }
    let Established { verdict, evidence } = match problem.query {
        Query::Termination => termination(&problem.written, &problem.runs, smt),
        _ => confluence(&problem.written, smt),
    };
    Conclusion::new(verdict, evidence.join("\n"))
}

pub fn termination(system: &System, runs: &Runs, smt: &Smt) -> Established {
    let outcome = match &runs.entrypoint {
        None => of_all_terms(system, runs, smt),
        Some(entry) => of_entry_point(system, runs, entry, smt),
    };
    match outcome {
        Ok(evidence) => Established { verdict: Verdict::Yes, evidence },
        Err(failure @ Failure::Loop(_)) => Established::new(Verdict::No, failure),
        Err(failure) if runs.relative.is_empty() => Established::new(Verdict::Maybe, failure),
        Err(failure) => Established::new(
            Verdict::Maybe,
            format!("{failure}; a YES needs the relative rules to terminate too"),
        ),
    }
}

fn of_all_terms(system: &System, runs: &Runs, smt: &Smt) -> Result<Vec<String>, Failure> {
    let (certificate, used) =
        summaries::termination(system, smt).map_err(|failure| match failure {
            // That search knows nothing of entry points and relative rules.
            Failure::Loop(found) if *runs != Runs::default() => {
                match strict_loop(system, runs, smt) {
                    Some(found) => Failure::Loop(Box::new(found)),
                    None => Failure::Cycle(found.rules().to_vec()),
                }
            }
            failure => failure,
        })?;
    checks::termination::check(system, &[], &used, &certificate, smt)?;
    let summaries = used.all().to_vec();
    let step = (!summaries.is_empty()).then_some(Step::Summarize { summaries });
    let conditions = step.map(|step| notation::write(&step, None));
    Ok(conditions.into_iter().chain(certificate.describe(system)).collect())
}

fn of_entry_point(
    system: &System,
    runs: &Runs,
    start: &Symbol,
    smt: &Smt,
) -> Result<Vec<String>, Failure> {
    // Nested calls and data need the methods that look at the rules as they are written.
    let is_flat = |call: &Term| call.args().iter().all(Term::is_theory);
    if !system.rules().iter().all(|rule| is_flat(&rule.left) && is_flat(&rule.right))
        && let Ok(evidence) = of_all_terms(system, runs, smt)
    {
        return Ok(evidence);
    }
    let certificate = entry::find(system, runs, start, smt)?;
    reach::check(system, start, &certificate, smt)?;
    let scope = format!("every run from the entry point {start} ends:");
    Ok([scope].into_iter().chain(certificate.describe(system)).collect())
}

pub fn confluence(system: &System, smt: &Smt) -> Established {
    match crate::search::confluence::decide(system, smt) {
        Ok(reason @ Confluence::GroundJoinable) => Established::new(
            Verdict::Maybe,
            format!(
                "{reason}; that is enough for counterexamples, but leaves terms with variables open"
            ),
        ),
        Ok(reason) => Established::new(Verdict::Yes, reason),
        Err(conflict @ Conflict::Diverges { .. }) => Established::new(Verdict::No, conflict),
        Err(conflict) => Established::new(Verdict::Maybe, conflict),
    }
}
