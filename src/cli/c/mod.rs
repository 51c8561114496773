//! The subcommands for C: `equiv`, `safe`, `translate` and `grade`.

mod attempt;
mod feedback;
pub mod grade;
mod groups;
mod options;
pub mod verdict;

use super::prove::{Flags, Partial, Prepared, json_of_failure, solve_all};
use super::{Exit, Failure, print};
use crate::c::{Inquiry, Question, Settings};
use crate::prover::{self, programs};
use crate::session::is_same_file;
use crate::smt::{Deadline, Smt};
use crate::ui::tui;
use options::{ComparisonFlags, MeaningFlags, Target};
use verdict::CodeClaim;

#[derive(clap::Args)]
pub struct EquivArgs {
    /// The first function
    #[arg(value_name = "A.c:f")]
    left: Target,
    /// The second function; without `:g`, it has the name of the first
    #[arg(value_name = "B.c:g")]
    right: Target,
    #[command(flatten)]
    comparison: ComparisonFlags,
    #[command(flatten)]
    partial: Partial,
    #[command(flatten)]
    common: Common,
}

#[derive(clap::Args)]
pub struct SafeArgs {
    /// The function
    #[arg(value_name = "A.c:f")]
    function: Target,
    /// What must hold afterwards: as for --pre, and with `result` and old(e)
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    post: Option<String>,
    #[command(flatten)]
    common: Common,
}

#[derive(clap::Args)]
pub struct TranslateArgs {
    /// The function
    #[arg(value_name = "A.c:f")]
    function: Target,
    /// A second function; the output then asks whether the two are equivalent
    #[arg(value_name = "B.c:g")]
    other: Option<Target>,
    #[command(flatten)]
    comparison: ComparisonFlags,
    #[command(flatten)]
    meaning: MeaningFlags,
}

#[derive(clap::Args)]
struct Common {
    #[command(flatten)]
    meaning: MeaningFlags,
    /// Open the goal in the terminal interface instead of searching
    #[arg(long, conflicts_with_all = ["json", "save"])]
    tui: bool,
    /// With --tui, draw with ASCII characters only
    #[arg(long, requires = "tui")]
    ascii: bool,
    #[command(flatten)]
    flags: Flags,
}

pub fn equiv(args: EquivArgs) -> Result<Exit, Failure> {
    let name = format!("{} {}", args.left, args.right);
    let settings = args.comparison.added_to(args.common.meaning.settings());
    let settings = Settings { is_partial: args.partial.partial, ..settings };
    let common = Common { flags: args.partial.added_to(args.common.flags), ..args.common };
    ask(&name, args.left.compared_with(&args.right), &settings, &common)
}

pub fn safe(args: SafeArgs) -> Result<Exit, Failure> {
    let postcondition = args.post.filter(|text| !text.trim().is_empty());
    let settings = Settings { postcondition, ..args.common.meaning.settings() };
    let question = args.function.read(None).map(Question::Safety);
    ask(&args.function.to_string(), question, &settings, &args.common)
}

pub fn translate(args: TranslateArgs) -> Result<Exit, Failure> {
    let question = match &args.other {
        Some(other) => args.function.compared_with(other)?,
        None => Question::Rules(args.function.read(None)?),
    };
    let (statement, _) = prepare(&question, &args.comparison.added_to(args.meaning.settings()))?;
    let notes = statement.notes.join("\n").replace("*/", "* /").replace("/*", "/ *");
    print(&format!("/* {notes} */\n{}", statement.source.text))?;
    Ok(Exit::Yes)
}

fn ask(
    name: &str,
    question: Result<Question, Failure>,
    settings: &Settings,
    common: &Common,
) -> Result<Exit, Failure> {
    let flags = &common.flags;
    if common.tui {
        let (statement, problem) = prepare(&question?, settings)?;
        let smt = Smt::new(Deadline::after(flags.time_limit()));
        let mut session = programs::confirm(prover::start_on(statement, problem, &smt)?, &smt);
        if settings.is_partial {
            session = prover::in_partial_meaning(session, &smt);
        }
        tui::run(tui::Start::Session(Box::new(session)), tui::Preferences { ascii: common.ascii })?;
        return Ok(Exit::Yes);
    }
    let exit = question.and_then(|question| decide(name, &question, settings, flags));
    if let (Err(failure), true) = (&exit, flags.json) {
        print(&format!("{}\n", json_of_failure(name, failure)))?;
    }
    exit
}

fn decide(
    name: &str,
    question: &Question,
    settings: &Settings,
    flags: &Flags,
) -> Result<Exit, Failure> {
    let is_saved_to =
        |file: &&str| flags.save.as_ref().is_some_and(|path| is_same_file(path, file.as_ref()));
    if let Some(input) = question.functions().iter().map(|f| &*f.source.name).find(is_saved_to) {
        return Err(Failure::new(format!("--save would overwrite the program {input}")));
    }
    let mut exit = Exit::Maybe;
    let own = question.clone();
    let (task, pending) = attempt::task(name, move || Ok(own), settings.clone(), flags);
    let saving = solve_all(vec![task], flags, |_, answer| {
        let verdict = pending.verdict(answer?, CodeClaim::of(question, settings));
        print(&if flags.json { format!("{}\n", verdict.json()) } else { verdict.text() })?;
        exit = verdict.answer.verdict.into();
        Ok(())
    })?;
    Ok(exit.max(saving))
}

/// The literal translation, whose goal means just what was asked.
fn prepare(question: &Question, settings: &Settings) -> Prepared {
    let inquiry = Inquiry::literal(question.clone(), settings.clone());
    Ok(programs::stated(&inquiry, inquiry.translate()?))
}
