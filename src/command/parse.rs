//! Telling which command a line is. Its terms are read later, in the state that it works on.

use std::path::PathBuf;
use std::time::Duration;

use super::show::Section;
use super::{AutoExtent, Command, Error, Extent, Manual, Task, manual};
use crate::search::Plan;
use crate::session::notation::{first_word, split_goal};

pub fn parse(line: &str) -> Result<Command, Error> {
    let line = line.trim().trim_start_matches(':');
    if line.is_empty() || line.starts_with('#') || line.starts_with("//") {
        return Ok(Command::Nothing);
    }
    let (goal, text) = split_goal(line)?;
    let (word, rest) = first_word(text);
    let entry = manual(word)?;
    let work = |task| Some(Command::Work { goal, task });
    let command = match (entry.name, rest) {
        ("simplify", "all") => work(Task::SimplifyAll),
        ("close", "") => work(Task::Close),
        ("auto", _) => auto(rest, goal.is_some()).and_then(work),
        ("suggest", "") => work(Task::Suggest),
        ("invariant", _) => work(Task::Invariant(rest.into())),
        ("hint", "") => work(Task::Hint(0)),
        ("hint", _) => index(rest).map(Task::Hint).and_then(work),
        ("eval", _) if !rest.is_empty() => work(Task::Evaluate(rest.into())),
        (word, _) if entry.is_rule() => work(Task::Rule { word, text: format!("{word} {rest}") }),
        _ if goal.is_some() => None,
        (word, _) => immediate(word, rest),
    };
    command.ok_or_else(|| misuse(entry))
}

fn misuse(entry: &Manual) -> Error {
    Error::Usage(format!("usage: {}", entry.usage))
}

fn immediate(word: &str, rest: &str) -> Option<Command> {
    Some(match (word, rest) {
        ("goal", _) => Command::Goal(index(rest)?),
        ("undo", _) => Command::Undo(extent(rest)?),
        ("redo", _) => Command::Redo(extent(rest)?),
        ("visit", _) => Command::Visit(rest.parse().ok()?),
        ("save", _) if !rest.is_empty() => Command::Save(path(rest)),
        ("show", "") => Command::Show(Section::Goals),
        ("show", _) => Command::Show(Section::ALL.iter().find(|(name, _)| *name == rest)?.1),
        ("why", "") => Command::Why(None),
        ("why", _) => Command::Why(Some(rest.parse().ok()?)),
        ("help", "") => Command::Help(None),
        ("help", _) => Command::Help(Some(rest.into())),
        ("quit", "") => Command::Quit,
        _ => return None,
    })
}

fn index(text: &str) -> Option<usize> {
    text.parse::<usize>().ok()?.checked_sub(1)
}

fn extent(text: &str) -> Option<Extent> {
    Some(match text {
        "" => Extent::Commands(1),
        "all" => Extent::Commands(usize::MAX),
        "step" => Extent::OneStep,
        _ => Extent::Commands(index(text)? + 1),
    })
}

/// The rest of the line, without enclosing quotes and with `~/` for the home folder.
fn path(text: &str) -> PathBuf {
    let unquoted =
        ['"', '\''].iter().find_map(|quote| text.strip_prefix(*quote)?.strip_suffix(*quote));
    let text = unquoted.unwrap_or(text);
    let at_home = text.strip_prefix("~/").and_then(|rest| Some(dirs::home_dir()?.join(rest)));
    at_home.unwrap_or_else(|| text.into())
}

fn auto(text: &str, names_a_goal: bool) -> Option<Task> {
    let mut reach = if names_a_goal { AutoExtent::OneGoal } else { AutoExtent::AllGoals };
    let (mut plan, mut limit) = (Plan::Default, None);
    for word in text.split([' ', '\t', '=']).filter(|word| !word.is_empty()) {
        match word {
            "goal" => reach = AutoExtent::OneGoal,
            "step" => reach = AutoExtent::OneMove,
            "paper" => plan = Plan::Paper,
            "default" | "--strategy" | "--timeout" => {}
            _ => limit = Some(parse_seconds(word).ok()?),
        }
    }
    Some(Task::Auto { reach, plan, limit })
}

/// A time limit, which may have a fraction.
pub fn parse_seconds(text: &str) -> Result<Duration, String> {
    const LONGEST: f64 = 1e9;
    let seconds = text.parse::<f64>().ok().filter(|seconds| *seconds > 0.0);
    let limit = seconds.map(|seconds| Duration::from_secs_f64(seconds.min(LONGEST)));
    limit.ok_or_else(|| "expected a positive number of seconds".into())
}
