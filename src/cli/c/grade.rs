//! `rewind grade`: many submissions against one reference.

use std::num::NonZero;
use std::time::Instant;

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::options::{Meaning, Target};
use super::verdict::Verdict;
use crate::c::{self, Question};
use crate::cli::prove::{Flags, Task, json_of_failure, solve_all, summary};
use crate::cli::{Exit, Failure, print};
use crate::session;
use crate::smt::Smt;

const COLUMNS: [&str; 4] = ["file", "verdict", "seconds", "detail"];

#[derive(clap::Args)]
#[command(mut_arg("jobs", |jobs| jobs.default_value(cores())))]
pub struct Args {
    /// The reference solution
    #[arg(value_name = "REF.c:f")]
    reference: Target,
    /// The submissions; write FILE:g for one whose function has another name
    #[arg(value_name = "FILE", required = true)]
    submissions: Vec<Target>,
    #[command(flatten)]
    meaning: Meaning,
    /// Print comma-separated values
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    #[command(flatten)]
    flags: Flags,
}

fn cores() -> &'static str {
    std::thread::available_parallelism().map_or(1, NonZero::get).min(256).to_string().leak()
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let (settings, reference, start) =
        (args.meaning.settings(), args.reference.read(None)?, Instant::now());
    // A fault in the reference or the precondition is reported once, not in every row.
    let assumptions = c::translate(&Question::Rules(reference.clone()), &settings)?.assumptions;
    let question = {
        let reference = std::sync::Arc::new(reference);
        move |submission: &Target| {
            Ok::<_, Failure>(Question::Equivalence(
                (*reference).clone(),
                submission.read(Some(&reference.name))?,
            ))
        }
    };
    let names: Vec<String> = args.submissions.iter().map(Target::to_string).collect();
    let tasks = args.submissions.iter().cloned().zip(&names).map(|(submission, name)| {
        let (question, settings) = (question.clone(), settings.clone());
        Task {
            review: Box::new(|_, _| None),
            name: name.clone(),
            prepare: Box::new(move |_: &Smt| super::prepare(&question(&submission)?, &settings)),
        }
    });
    let width = names.iter().map(|name| name.width()).chain([COLUMNS[0].len()]).max().unwrap_or(0);
    let line = |row: [&str; 4]| if args.csv { csv_line(row) } else { table_line(row, width) };
    if !args.flags.json {
        print(&line(COLUMNS))?;
    }
    let mut exits = Vec::new();
    solve_all(tasks.collect(), &args.flags, |index, answer| {
        let name = &names[index];
        let verdict = answer.and_then(|answer| {
            Ok(Verdict::new(answer, &question(&args.submissions[index])?, &settings))
        });
        exits.push(verdict.as_ref().map_or(Exit::BadInput, |verdict| verdict.answer.exit()));
        if let Some(failure) =
            verdict.as_ref().ok().and_then(|verdict| verdict.answer.unsaved.as_ref())
        {
            failure.report();
        }
        print(&match (&verdict, args.flags.json) {
            (Ok(verdict), true) => format!("{}\n", verdict.json()),
            (Err(failure), true) => format!("{}\n", json_of_failure(name, failure)),
            (Ok(verdict), false) => {
                let (word, seconds) =
                    (verdict.answer.verdict.to_string(), format!("{:.2}", verdict.answer.seconds));
                line([name, &word, &seconds, &detail(verdict)])
            }
            (Err(failure), false) => {
                line([name, "ERROR", "", failure.message.trim_start_matches("error: ")])
            }
        })
    })?;
    if !args.flags.json && !args.csv {
        let totals = summary(&exits, start.elapsed()).replacen("problems", "submissions", 1);
        print(&format!("{totals}Assumed: {}.\n", assumptions.join("; ")))?;
    }
    Ok(exits.into_iter().max().unwrap_or(Exit::Yes))
}

fn detail(Verdict { answer, failing, .. }: &Verdict) -> String {
    match (failing, answer.verdict) {
        (Some(failing), _) => {
            format!("{}: the reference {}", failing.code(), failing.outcomes.join(", but this "))
        }
        (None, session::Verdict::Maybe) => {
            format!("{} tested inputs agreed; {}", answer.agreeing_tests, answer.reason)
        }
        (None, session::Verdict::No) => {
            answer.counterexample.iter().map(|found| session::assignments(&found.inputs)).join("")
        }
        (None, session::Verdict::Yes) => String::new(),
    }
}

fn one_line(text: &str) -> String {
    text.split_whitespace().join(" ")
}

fn table_line([file, verdict, seconds, detail]: [&str; 4], width: usize) -> String {
    let padding = " ".repeat(width.saturating_sub(file.width()));
    let line = format!(
        "{}{padding}  {verdict:<7}  {seconds:>7}  {}",
        file.replace('\n', " "),
        one_line(detail)
    );
    line.trim_end().to_owned() + "\n"
}

fn csv_line([file, verdict, seconds, detail]: [&str; 4]) -> String {
    // A spreadsheet would run a cell that starts like a formula.
    let as_text = |cell: &str| match cell.trim_start().starts_with(['=', '+', '-', '@']) {
        true => format!("'{cell}"),
        false => cell.to_owned(),
    };
    let mut bytes = Vec::new();
    let written = csv::Writer::from_writer(&mut bytes)
        .write_record([file, verdict, seconds, &one_line(detail)].map(as_text));
    written.expect("writing to memory succeeds");
    String::from_utf8_lossy(&bytes).into_owned()
}
