//! `rewind grade`: many submissions against one reference.

use std::num::NonZero;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::attempt;
use super::feedback::Feedback;
use super::groups::Groups;
use super::options::{ComparisonFlags, MeaningFlags, Target};
use super::verdict::{CodeClaim, CodeVerdict};
use crate::c::{self, Call, Inquiry, Question, Settings};
use crate::cli::output::csv_line;
use crate::cli::prove::{Flags, Partial, json_of_failure, solve_all, summary};
use crate::cli::{Exit, Failure, print, warn};
use crate::prover::programs::{Judge, Stamina};
use crate::session::{self, Verdict};
use crate::smt::{Deadline, Smt};

const COLUMNS: [&str; 4] = ["file", "verdict", "seconds", "detail"];

#[derive(clap::Args)]
pub struct Args {
    /// The reference solution
    #[arg(value_name = "REF.c:f")]
    reference: Target,
    /// The submissions; write FILE:g for one whose function has another name
    #[arg(value_name = "FILE", required = true)]
    submissions: Vec<Target>,
    #[command(flatten)]
    meaning: MeaningFlags,
    #[command(flatten)]
    comparison: ComparisonFlags,
    #[command(flatten)]
    partial: Partial,
    /// Write a short text for each student into this folder
    #[arg(long, value_name = "DIR")]
    feedback: Option<PathBuf>,
    /// Print comma-separated values
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    #[command(flatten)]
    flags: Flags,
}

fn cores() -> u16 {
    std::thread::available_parallelism().map_or(1, NonZero::get).min(256) as u16
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let jobs = Some(args.flags.jobs.unwrap_or_else(cores));
    let args = Args { flags: Flags { jobs, ..args.partial.added_to(args.flags) }, ..args };
    let mut settings = args.comparison.added_to(args.meaning.settings());
    settings.is_partial = args.partial.partial;
    let (reference, start) = (Arc::new(args.reference.read(None)?), Instant::now());
    let files = args.submissions.iter().chain([&args.reference]);
    settings.preprocessing.off_limits = files.map(|target| target.path().to_owned()).collect();
    // A fault in the reference or the precondition is reported once, not in every row.
    let alone =
        Question::Equivalence(c::Function::clone(&reference), c::Function::clone(&reference));
    let (subject, alone) =
        (CodeClaim::of(&alone, &settings), Inquiry::literal(alone, settings.clone()));
    let own = alone.translate()?;
    let failure =
        failure_of(&reference, &settings, &Smt::new(Deadline::after(args.flags.time_limit())));
    let paths = args.submissions.iter().map(Target::path).collect_vec();
    let feedback =
        args.feedback.as_deref().map(|folder| Feedback::new(folder, &paths, args.reference.path()));
    let (feedback, mut groups) = (feedback.transpose()?, Groups::default());
    let warnings = own.warnings.iter().map(|warning| format!("Warning: {warning}."));
    let opening =
        warnings.chain(failure.iter().flat_map(can_fail)).map(|line| line + "\n").join("");
    let is_table = !args.flags.json && !args.csv;
    if is_table {
        print(&opening)?
    } else {
        warn(&opening)
    }
    let names: Vec<String> = args.submissions.iter().map(Target::to_string).collect();
    let task = |(submission, name): (Target, &String)| {
        let reference = reference.clone();
        let question = move || {
            let function = submission.read(Some(&reference.name))?;
            Ok(Question::Equivalence(c::Function::clone(&reference), function))
        };
        attempt::task(name, question, settings.clone(), &args.flags)
    };
    let (tasks, pending): (Vec<_>, Vec<_>) =
        args.submissions.iter().cloned().zip(&names).map(task).unzip();
    let shared = own.assumptions;
    let width = names.iter().map(|name| name.width()).chain([COLUMNS[0].len()]).max().unwrap_or(0);
    let line = |row: [&str; 4]| {
        if args.csv {
            csv_line(&[row[0], row[1], row[2], &one_line(row[3])])
        } else {
            table_line(row, width)
        }
    };
    if !args.flags.json {
        print(&line(COLUMNS))?;
    }
    let (mut exits, mut writing) = (Vec::new(), Exit::Yes);
    let saving = solve_all(tasks, &args.flags, |index, answer| {
        let name = &names[index];
        let verdict = answer.map(|answer| pending[index].verdict(answer, subject));
        let refusal = verdict.is_err().then(|| pending[index].refusal()).flatten();
        let group = groups.add(name, verdict.as_ref().ok(), refusal.as_ref());
        if let Some(Err(failure)) =
            feedback.as_ref().map(|own| own.write(index, &verdict, refusal.as_ref()))
        {
            writing = failure.report();
        }
        let grouped = |mut line: serde_json::Value| {
            line["group"] = group.into();
            format!("{line}\n")
        };
        exits
            .push(verdict.as_ref().map_or(Exit::BadInput, |verdict| verdict.answer.verdict.into()));
        print(&match (&verdict, args.flags.json) {
            (Ok(verdict), true) => grouped(verdict.json()),
            (Err(failure), true) => grouped(json_of_failure(name, failure)),
            (Ok(verdict), false) => {
                let (word, seconds) =
                    (verdict.answer.verdict.to_string(), format!("{:.2}", verdict.answer.seconds));
                line([name, &word, &seconds, &detail(verdict, &shared)])
            }
            (Err(failure), false) => {
                line([name, "ERROR", "", failure.message.trim_start_matches("error: ")])
            }
        })
    })?;
    if is_table {
        let totals = summary(&exits, "submissions", start.elapsed());
        print(&format!("{totals}{}Assumed: {}.\n", groups.text(), shared.join("; ")))?;
    }
    Ok(exits.into_iter().fold(saving.max(writing), Exit::max))
}

/// An input that counts and on which the reference fails, if a short test finds one.
fn failure_of(reference: &c::Function, settings: &Settings, smt: &Smt) -> Option<Call> {
    let own = Settings { compared: Vec::new(), ..settings.clone() };
    let safety =
        (!settings.refines).then(|| Inquiry::literal(Question::Safety(reference.clone()), own))?;
    Judge::new(&safety, smt).ok()?.test(Stamina::SHORT, Vec::new()).ok()
}

fn can_fail(call: &Call) -> Vec<String> {
    let warning = "Warning: the reference can fail, and a submission must then fail too; --refines or --pre excludes such inputs.";
    [warning.into()].into_iter().chain(call.lines()).collect()
}

fn story(call: &Call) -> String {
    format!("{}: the reference {}", call.occasion(), call.outcomes.join(", but this "))
}

/// `shared` are the assumptions that stand below the table.
fn detail(CodeVerdict { answer, call, remarks }: &CodeVerdict, shared: &[String]) -> String {
    match (call, answer.verdict) {
        (Some(call), Verdict::No) => story(call),
        (None, Verdict::No) => {
            answer.counterexample.iter().map(|found| session::assignments(&found.inputs)).join("")
        }
        (_, Verdict::Maybe) if answer.agreeing_tests == 0 => answer.reason.clone(),
        (_, Verdict::Maybe) => {
            format!("{} tested inputs agreed; {}", answer.agreeing_tests, answer.reason)
        }
        (_, Verdict::Yes) => {
            let remarks =
                remarks.iter().map(|remark| format!("{}: {}", remark.text, story(&remark.call)));
            let lists = answer
                .notes
                .iter()
                .filter_map(|note| note.strip_prefix("Assumed: ")?.strip_suffix('.'));
            let own = lists
                .flat_map(|list| list.split("; "))
                .filter(|phrase| shared.iter().all(|known| !known.contains(phrase)));
            let meaning = answer.is_partial().then(|| session::Session::PARTIALLY.to_owned());
            let own = own.map(|phrase| format!("assumed: {phrase}"));
            meaning.into_iter().chain(remarks).chain(own).join("; ")
        }
    }
}

/// The blanks inside a line may be those of a program's output.
fn one_line(text: &str) -> String {
    text.lines().map(str::trim).join(" ")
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
