//! `rewind convert`.

use super::{Exit, Failure, ProblemFile, print, warn};
use crate::smt::{Deadline, Smt};
use crate::syntax;
use crate::system::Query;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: ProblemFile,
    /// The format to write to standard output
    #[arg(long, value_name = "FORMAT")]
    to: TargetFormat,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum TargetFormat {
    Ctrs,
    Ari,
    /// SMT-LIB, as the TIP benchmarks extend it
    Tip,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let statement = args.input.statement()?;
    let smt = &Smt::new(Deadline::never());
    let reading = syntax::read(&statement.source, statement.goal.as_deref(), smt)?;
    let problem = &reading.problem;
    if let Some(feature) = &problem.unsupported {
        return Err(Failure::new(format!("the converted file would lose {feature}")));
    }
    let loses_assumptions =
        args.to != TargetFormat::Tip && !problem.written.assumptions().is_empty();
    if loses_assumptions || problem.listing.has_unheeded_assertions {
        return Err(Failure::new(
            "the converted file would lose the assertions about unknown functions or sorts",
        ));
    }
    let text = match args.to {
        TargetFormat::Tip => syntax::write_tip(problem, smt)?,
        TargetFormat::Ctrs => syntax::write_problem(problem),
        TargetFormat::Ari => syntax::write_ari(&problem.written, &problem.runs)?,
    };
    let is_ari = args.to == TargetFormat::Ari;
    let has_labels =
        problem.written.rules().iter().any(|rule| rule.name.is_some() || rule.source.is_some());
    let omissions = [
        (is_ari && problem.query != Query::Missing, "ARI has no queries, so the query is left out"),
        (
            args.to == TargetFormat::Tip
                && matches!(problem.query, Query::Termination | Query::Confluence),
            "TIP has no questions about rules, so the query is left out",
        ),
        (
            args.to != TargetFormat::Ctrs && has_labels,
            "this format has no labels on rules, so these are left out",
        ),
        (
            !is_ari && problem.runs.entrypoint.is_some(),
            "this format has no entry point, so that is left out",
        ),
        (
            !is_ari && !problem.runs.relative.is_empty(),
            "this format has no relative rules, so these become ordinary ones",
        ),
        (reading.exercise.is_some(), "the EXERCISE section is left out"),
    ];
    let omissions = omissions.into_iter().filter_map(|(applies, text)| applies.then_some(text));
    for warning in reading.warnings.iter().map(String::as_str).chain(omissions) {
        warn(&format!("warning: {warning}\n"));
    }
    print(&text)?;
    Ok(Exit::Yes)
}
