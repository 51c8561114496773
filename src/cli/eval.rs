//! `rewind eval`.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Duration;

use super::{Exit, Failure, ProblemFile, print, warn};
use crate::command::{DEFAULT_TIME_LIMIT, parse_seconds};
use crate::prover::Runner;
use crate::session::unfinished;
use crate::smt::Smt;
use crate::syntax;
use crate::system::System;
use crate::system::eval::{Evaluator, Trace, Unfinished};
use crate::term::Term;

const LONGEST_TRACE: usize = 10_000;

#[derive(clap::Args)]
pub struct Args {
    /// A problem, in any format that rewind reads
    file: PathBuf,
    /// A term without variables
    #[arg(allow_hyphen_values = true)]
    term: String,
    /// Print every step before the normal form
    #[arg(long)]
    trace: bool,
    /// Wall-clock seconds [default: 30]
    #[arg(long, value_name = "S", value_parser = parse_seconds)]
    timeout: Option<Duration>,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let limit = args.timeout.unwrap_or(DEFAULT_TIME_LIMIT);
    Runner::default().run(limit, |smt| evaluate(args, smt)).unwrap_or_else(|halt| {
        warn(&format!("there is no result: {halt}\n"));
        Ok(Exit::Maybe)
    })
}

fn evaluate(args: Args, smt: &Smt) -> Result<Exit, Failure> {
    let problem = ProblemFile { file: args.file, goal: None }.read(smt)?;
    let system = &problem.written;
    let term = syntax::read_term(&args.term, system, &BTreeSet::new(), None)?;
    let larger = system.extended_for([&term])?;
    let system = larger.as_ref().unwrap_or(system);
    if let Some(var) = term.vars().first() {
        return Err(Failure::new(format!("only ground terms evaluate, but {var} is a variable")));
    }
    if let Some(feature) = &problem.unsupported {
        warn(&format!("warning: evaluation does not take {feature} into account\n"));
    }
    let mut evaluator = Evaluator::new(system, smt.deadline()).without_guesses();
    if args.trace {
        print(&steps(&term, &evaluator.trace(&term, LONGEST_TRACE), system))?;
    }
    match evaluator.evaluate(&term, u64::MAX) {
        Ok(result) => print(&format!("{result}\n"))?,
        Err(Unfinished::Stuck(normal_form)) => {
            print(&format!("{normal_form}\n"))?;
            warn("warning: this normal form is stuck; it is not a constructor term\n");
        }
        Err(cause) => {
            warn(&format!("{} {}\n", term.brief(), unfinished(&cause)));
            return Ok(Exit::Maybe);
        }
    }
    Ok(Exit::Yes)
}

fn steps(start: &Term, trace: &Trace, system: &System) -> String {
    let mut text = format!("   {start}\n");
    for step in &trace.steps {
        let number = |rule| system.rules().iter().position(|known| known == rule);
        let by = match &step.rule {
            Some(rule) => match (&rule.name, number(rule)) {
                (Some(name), _) => format!("rule {name}"),
                (None, number) => format!("rule {}", number.unwrap_or(0) + 1),
            },
            None => "calculation".into(),
        };
        text += &format!("-> {}    ({by})\n", step.term);
    }
    if !matches!(trace.result, Ok(_) | Err(Unfinished::Stuck(_))) {
        text += "   (the rest is too long to show)\n";
    }
    text
}
