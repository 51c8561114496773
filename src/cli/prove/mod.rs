//! `rewind prove`, and what the subcommands for C share with it.

mod answer;
mod bar;
mod pool;
mod save;

use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use itertools::Itertools;

pub use answer::json_of_failure;
pub use pool::solve_all;

use super::input::read_problem;
use super::{Exit, Failure, ProblemFile, print};
use crate::command::{DEFAULT_TIME_LIMIT, parse_seconds};
use crate::search::{Endless, Options, Plan};
use crate::smt::Smt;
use crate::{prover, syntax};

#[derive(clap::Args)]
pub struct Args {
    /// Problems, in any format that rewind reads
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The equation to prove, in place of each file's own
    #[arg(long, value_name = "EQUATION", allow_hyphen_values = true)]
    goal: Option<String>,
    /// The property of the rules to decide, in place of each file's own query
    #[arg(long, value_name = "PROPERTY", conflicts_with_all = ["goal", "partial"])]
    query: Option<RuleProperty>,
    #[command(flatten)]
    partial: Partial,
    #[command(flatten)]
    flags: Flags,
}

#[derive(clap::Args, Clone, Copy)]
pub struct Partial {
    /// If termination is not proved, show only that the results agree wherever both sides end
    #[arg(long)]
    pub partial: bool,
}

impl Partial {
    pub fn added_to(self, flags: Flags) -> Flags {
        Flags { endless: if self.partial { Endless::Tolerate } else { Endless::Advise }, ..flags }
    }
}

#[derive(clap::ValueEnum, Clone, Copy)]
pub enum RuleProperty {
    /// Every run ends; with an ARI entrypoint, every run from there
    Termination,
    /// Any two runs from one term can be joined
    Confluence,
}

impl RuleProperty {
    /// What takes the place of a goal, also in a saved file.
    pub fn text(self) -> &'static str {
        match self {
            Self::Termination => syntax::TERMINATION,
            Self::Confluence => syntax::CONFLUENCE,
        }
    }
}

#[derive(clap::Args, Clone, Debug)]
pub struct Flags {
    /// Wall-clock seconds for one problem, analysis included [default: 30]
    #[arg(long, value_name = "S", value_parser = parse_seconds)]
    pub timeout: Option<Duration>,
    /// Print one line of JSON for each problem
    #[arg(long)]
    pub json: bool,
    /// Save the proof or the failed attempt; for several problems, F is a folder
    #[arg(long, value_name = "F")]
    pub save: Option<PathBuf>,
    /// How many problems to work on at once [default: 1; for `grade`, one for each core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    pub jobs: Option<u16>,
    /// Which methods to use
    #[arg(long, value_enum, default_value_t = Strategy::Default)]
    pub strategy: Strategy,
    #[arg(skip)]
    pub endless: Endless,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
pub enum Strategy {
    /// Every method
    Default,
    /// Only the strategy of Fuhs, Kop and Nishida
    Paper,
}

impl Flags {
    pub fn time_limit(&self) -> Duration {
        self.timeout.unwrap_or(DEFAULT_TIME_LIMIT)
    }

    fn options(&self) -> Options {
        let plan = match self.strategy {
            Strategy::Default => Plan::Default,
            Strategy::Paper => Plan::Paper,
        };
        Options { plan, endless: self.endless, is_shown: self.save.is_some(), ..Options::default() }
    }
}

pub type Prepared = prover::Prepared<Failure>;
pub type ProofJob = prover::Assignment<Failure>;

pub fn run(args: Args) -> Result<Exit, Failure> {
    let goal = args.query.map(|property| property.text().to_owned()).or(args.goal);
    let task = |file: PathBuf| {
        let (name, input) = (file.display().to_string(), ProblemFile { file, goal: goal.clone() });
        let prepare = move |smt: &Smt| {
            let statement = input.statement()?;
            let problem = Arc::new(read_problem(&statement, smt)?);
            Ok((statement, problem))
        };
        ProofJob::plain(name, Box::new(prepare))
    };
    run_tasks(args.files.iter().cloned().map(task).collect(), &args.partial.added_to(args.flags))
}

/// Solves the tasks and prints their answers: in full for one, a line each for several.
fn run_tasks(tasks: Vec<ProofJob>, flags: &Flags) -> Result<Exit, Failure> {
    let names: Vec<String> = tasks.iter().map(|task| task.name.clone()).collect();
    let (start, mut exits) = (Instant::now(), Vec::new());
    let is_single = names.len() == 1;
    let saving = solve_all(tasks, flags, |index, answer| {
        let name = &names[index];
        exits.push(match &answer {
            Ok(answer) => answer.verdict.into(),
            Err(_) => Exit::BadInput,
        });
        match answer {
            Ok(answer) => {
                print(&match (flags.json, is_single) {
                    (true, _) => format!("{}\n", answer.json()),
                    (false, true) => answer.text(),
                    (false, false) => answer.line(),
                })?;
            }
            Err(failure) => {
                if flags.json {
                    print(&format!("{}\n", json_of_failure(name, &failure)))?;
                } else if !is_single {
                    print(&format!("ERROR  {name}\n"))?;
                }
                failure.report();
            }
        }
        Ok(())
    })?;
    if !is_single && !flags.json {
        print(&summary(&exits, "problems", start.elapsed()))?;
    } else if !is_single && std::io::stderr().is_terminal() {
        super::warn(&summary(&exits, "problems", start.elapsed()));
    }
    Ok(exits.into_iter().fold(saving, Exit::max))
}

pub fn summary(exits: &[Exit], noun: &str, time: Duration) -> String {
    let kinds =
        [(Exit::Yes, "YES"), (Exit::No, "NO"), (Exit::Maybe, "MAYBE"), (Exit::BadInput, "ERROR")];
    let counts =
        kinds.map(|(kind, name)| (exits.iter().filter(|exit| **exit == kind).count(), name));
    let counts =
        counts.iter().filter(|(count, _)| *count > 0).map(|(n, name)| format!("{n} {name}"));
    format!("{} {noun} in {:.2} s: {}\n", exits.len(), time.as_secs_f64(), { counts }.join(", "))
}
