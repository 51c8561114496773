//! `rewind repl`.

use std::time::Duration;

use super::{Exit, Failure, ProblemFile, print};
use crate::command::parse_seconds;
use crate::syntax::Source;
use crate::ui::repl::{self, Error};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: ProblemFile,
    /// Wall-clock seconds for opening the file, and for each command [default: 30]
    #[arg(long, value_name = "S", value_parser = parse_seconds)]
    timeout: Option<Duration>,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let source = Source::read(&args.input.file)?;
    let verdict =
        repl::run(source, args.input.goal, args.timeout).map_err(|error| match error {
            Error::Output(error) => Failure::of_output(error),
            _ => Failure::new(error),
        })?;
    print(&format!("{verdict}\n"))?;
    Ok(verdict.into())
}
