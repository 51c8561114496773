//! The problem that a subcommand works on.

use std::path::PathBuf;

use super::{Failure, warn};
use crate::session::{self, Statement};
use crate::smt::Smt;
use crate::syntax::{self, Source};
use crate::system::Problem;
use crate::term::Notation;

#[derive(clap::Args, Clone, Debug)]
pub struct ProblemFile {
    /// A problem, in any format that rewind reads
    pub file: PathBuf,
    /// The equation to prove, in place of the file's own
    #[arg(long, value_name = "EQUATION", allow_hyphen_values = true)]
    pub goal: Option<String>,
}

impl ProblemFile {
    /// The problem in the file, which may also be a saved session.
    pub fn statement(&self) -> Result<Statement, Failure> {
        let source = Source::read(&self.file)?;
        let mut statement = match session::is_saved_session(&source) {
            true => Statement::of_saved(&source)?,
            false => Statement::new(source, None),
        };
        statement.goal = self.goal.clone().or(statement.goal);
        Ok(statement)
    }

    pub fn read(&self, smt: &Smt) -> Result<Problem, Failure> {
        read_problem(&self.statement()?, smt)
    }
}

/// Also prints the reader's warnings.
pub fn read_problem(statement: &Statement, smt: &Smt) -> Result<Problem, Failure> {
    let reading = syntax::read(&statement.source, statement.goal.as_deref(), smt)?;
    reading.warnings.iter().for_each(|warning| {
        warn(&format!("warning: {}\n", Notation::shortened(&warning.to_string())))
    });
    Ok(reading.problem)
}
