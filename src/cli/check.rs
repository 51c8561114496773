//! `rewind check`.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::c::verdict::{CodeClaim, CodeVerdict};
use super::output::csv_line;
use super::prove::json_of_failure;
use super::{Exit, Failure, print};
use crate::command::{self, DEFAULT_TIME_LIMIT, parse_seconds, show};
use crate::kernel::Status;
use crate::prover::programs::{self, Judgement};
use crate::prover::{self, Conclusion, Halt, Queries, Runner, lean, query};
use crate::session::{self, Session, Statement, Verdict};
use crate::syntax::{self, Reading, Source};
use crate::system::{Problem, Query};
use crate::term::Notation;

const COLUMNS: [&str; 4] = ["file", "verdict", "solved", "detail"];
const TIME_FOR_LEAN: Duration = Duration::from_secs(120);

#[derive(clap::Args)]
pub struct Args {
    /// Saved sessions, folders of them, or a problem for --script
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The equation to prove, in place of the file's own
    #[arg(long, value_name = "EQUATION", allow_hyphen_values = true)]
    goal: Option<String>,
    /// Run these commands, one a line, on the problem or after the session's own steps
    #[arg(long, value_name = "S")]
    script: Option<PathBuf>,
    /// Also check that the session solves this exercise, with the commands that it allows
    #[arg(long, value_name = "FILE")]
    exercise: Option<PathBuf>,
    /// Wall-clock seconds for the replay [default: no limit, or 30 in a table], and for each command of a script [default: 30]
    #[arg(long, value_name = "S", value_parser = parse_seconds)]
    timeout: Option<Duration>,
    /// Also have the `lean` on the path check the verdict, within --timeout [default: 120]
    #[arg(long)]
    lean: bool,
    /// Print one line of JSON for each file
    #[arg(long)]
    json: bool,
    /// Print a table as CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
}

/// A conclusion, with what it is about.
struct Checked {
    conclusion: Conclusion,
    goals: Vec<String>,
    /// For confirmed C code, what the conclusion is worth, and what was asked.
    judged: Option<(Judgement, CodeClaim)>,
    /// The numbers or names of the goals that are proved.
    solved: Vec<String>,
    /// The lines that follow the goals.
    details: String,
}

/// The flags, with the exercise that they name.
struct Checker {
    args: Args,
    exercise: Option<(PathBuf, Reading)>,
}

/// What is printed for one file.
struct Printable {
    verdict: Verdict,
    text: String,
    json: serde_json::Value,
}

pub fn run(mut args: Args) -> Result<Exit, Failure> {
    let exercise = args
        .exercise
        .take()
        .map(|path| read_exercise(&path).map(|read| (path, read)))
        .transpose()?;
    if let [file] = &args.files.clone()[..]
        && !file.is_dir()
        && !args.csv
    {
        let is_json = args.json;
        let Printable { verdict, text, json } = Checker { args, exercise }.report(file)?;
        print(&if is_json { format!("{json}\n") } else { text })?;
        return Ok(verdict.into());
    }
    // One hand-in must not hold up the others.
    args.timeout.get_or_insert(DEFAULT_TIME_LIMIT);
    let files = hand_ins(&args.files)?;
    Checker { args, exercise }.table(&files)
}

fn read_exercise(path: &Path) -> Result<Reading, Failure> {
    let source = Source::read(path)?;
    Ok(Runner::default().run(Duration::MAX, move |smt| syntax::read(&source, None, smt))??)
}

/// The files, with the `.json` files in and below each folder in its place.
fn hand_ins(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Failure> {
    let mut found = Vec::new();
    let mut pending = paths.iter().rev().map(|path| (path.clone(), true)).collect_vec();
    while let Some((path, is_named)) = pending.pop() {
        // A link may lead in a circle.
        if path.is_dir() && (is_named || !path.is_symlink()) {
            let entries =
                path.read_dir().map_err(|error| format!("{}: {error}", path.display()))?;
            pending.extend(entries.flatten().map(|entry| (entry.path(), false)).sorted().rev());
        } else if is_named
            || path.is_file()
                && path.extension().is_some_and(|end| end.eq_ignore_ascii_case("json"))
        {
            found.push(path);
        }
    }
    if found.is_empty() { Err(Failure::new("there is no .json file to check")) } else { Ok(found) }
}

impl Checker {
    fn table(&self, files: &[PathBuf]) -> Result<Exit, Failure> {
        let args = &self.args;
        let names =
            files.iter().map(|file| file.display().to_string().replace('\n', " ")).collect_vec();
        let width =
            names.iter().map(|name| name.width()).chain([COLUMNS[0].len()]).max().unwrap_or(0);
        let line = |cells @ [file, verdict, solved, detail]: [&str; 4]| match args.csv {
            true => csv_line(&cells),
            false => {
                let padding = " ".repeat(width - file.width());
                format!(
                    "{file}{padding}  {verdict:<7}  {solved:>8}  {}\n",
                    Notation::shortened(detail)
                )
            }
        };
        if !args.json {
            print(&line(COLUMNS))?;
        }
        let mut exit = Exit::Yes;
        for (file, name) in files.iter().zip(&names) {
            let (own, json) = match self.report(file) {
                Ok(report) => (report.verdict.into(), report.json),
                Err(failure) => (Exit::BadInput, json_of_failure(name, &failure)),
            };
            exit = exit.max(own);
            let field =
                |name: &str| json[name].as_str().unwrap_or_default().split_whitespace().join(" ");
            let count = |name: &str| json[name].as_array().map(Vec::len);
            // A spreadsheet would read `3/10` as a date.
            let solved =
                count("solved").zip(count("goals")).map(|(some, all)| format!("{some} of {all}"));
            print(&match args.json {
                true => format!("{json}\n"),
                false => {
                    line([name, &field("verdict"), &solved.unwrap_or_default(), &field("reason")])
                }
            })?;
        }
        Ok(exit)
    }

    fn report(&self, file: &Path) -> Result<Printable, Failure> {
        let (start, earlier, source) = (Instant::now(), Queries::so_far(), Source::read(file)?);
        let name = source.name.clone();
        let Checked { conclusion, goals, judged, solved, details } = self.check(source)?;
        let (seconds, queries) = (start.elapsed().as_secs_f64(), Queries::since(earlier));
        let conclusion = Conclusion { name, seconds, queries, ..conclusion };
        let (verdict, text, mut json) = match judged {
            Some((judgement, subject)) => {
                let on_c = CodeVerdict::new(conclusion, subject, Some(judgement));
                (on_c.answer.verdict, on_c.text(), on_c.json())
            }
            None => (conclusion.verdict, conclusion.text(), conclusion.json()),
        };
        let lines =
            goals.iter().map(|goal| format!("Goal: {}\n", Notation::shortened(goal))).join("");
        (json["goals"], json["solved"]) = (goals.into(), solved.into());
        Ok(Printable { verdict, text: text + &lines + &details, json })
    }

    fn check(&self, source: Source) -> Result<Checked, Failure> {
        let args = &self.args;
        let (name, is_saved) = (source.name.clone(), session::is_saved_session(&source));
        if args.script.is_none() && !is_saved {
            return Err(Failure::new(format!(
                "{name} is not a saved session; a problem needs --script"
            )));
        }
        let (mut runner, limit) = (Runner::default(), args.timeout.unwrap_or(DEFAULT_TIME_LIMIT));
        let (own, goal) = (source.clone(), args.goal.clone());
        let opening = if is_saved { args.timeout.unwrap_or(Duration::MAX) } else { limit };
        let opened = runner.run(opening, move |smt| {
            let opened = prover::open(own, goal, smt);
            // A step that is refused for lack of time says nothing about the file.
            if smt.deadline().has_passed() { Err(Halt::TimeLimit) } else { Ok(opened) }
        });
        let mut session = match opened.flatten() {
            Err(halt) => return Ok(Checked::halted(&halt)),
            Ok(Err(session::Error::AboutRules { .. })) if args.lean => {
                let reason = "the export to Lean does not cover termination or confluence";
                return Ok(Checked::new(Conclusion::new(Verdict::Maybe, reason.to_owned())));
            }
            Ok(Err(session::Error::AboutRules { .. }))
                if args.script.is_none() && self.exercise.is_none() =>
            {
                let decided = runner.run(limit, move |smt| {
                    let problem = Statement::of_saved(&source)?.read(smt)?;
                    Ok(Checked {
                        goals: goals(&problem),
                        ..Checked::new(query::answer(&problem, smt))
                    })
                });
                return decided.unwrap_or_else(|halt| Ok(Checked::halted(&halt)));
            }
            Ok(opened) => opened?,
        };
        if let Some(script) = &args.script {
            run_script(&mut session, script, limit, &mut runner)?;
        }
        if let Some((path, exercise)) = &self.exercise {
            let unfit = |breach| format!("{name} does not keep to {}: {breach}", path.display());
            command::keeps_to(&session, exercise).map_err(unfit)?;
        }
        let mut checked = Checked::of_session(&session);
        let inquiry = session.program().map(|program| program.inquiry.clone());
        if args.lean && checked.conclusion.verdict != Verdict::Maybe {
            match runner
                .run(args.timeout.unwrap_or(TIME_FOR_LEAN), move |smt| lean::check(&session, smt))
            {
                Ok(Ok(version)) => checked
                    .conclusion
                    .notes
                    .push(format!("The verdict is checked by Lean {version}.")),
                Ok(Err(why)) => return Ok(checked.doubted(&why)),
                Err(halt) => return Ok(Checked::halted(&halt)),
            }
        }
        let Some(inquiry) = inquiry else { return Ok(checked) };
        let functions = inquiry.question.functions();
        let functions =
            functions.iter().map(|f| format!("{}:{}", f.source.name, f.name)).join(" and ");
        checked.details.insert_str(0, &format!("Translated from: {functions}\n"));
        let (answer, subject) =
            (checked.conclusion.clone(), CodeClaim::of(&inquiry.question, &inquiry.settings));
        Ok(match runner.run(opening, move |smt| programs::judge(&answer, &inquiry, smt)) {
            Ok(judgement) => Checked { judged: judgement.map(|own| (own, subject)), ..checked },
            Err(halt) => Checked::halted(&halt),
        })
    }
}

impl Checked {
    fn new(conclusion: Conclusion) -> Self {
        let (goals, judged, solved, details) = Default::default();
        Self { conclusion, goals, judged, solved, details }
    }

    fn halted(halt: &Halt) -> Self {
        Self::new(Conclusion::new(Verdict::Maybe, format!("{halt} before the check ended")))
    }

    fn of_session(session: &Session) -> Self {
        let mut details = format!("Steps checked: {}\n", session.nodes().len() - 1);
        if session.state().status() == Status::Open {
            details += &(show::goals(session) + "\n");
        }
        let (goals, solved) = (goals(session.problem()), session.solved());
        Self { goals, solved, details, ..Self::new(Conclusion::of_session(session.clone())) }
    }

    fn doubted(mut self, why: &lean::Unchecked) -> Self {
        if let lean::Unchecked::Refused { details } = why {
            self.details += details;
        }
        let reason = format!("the kernel says {}, but {why}", self.conclusion.verdict);
        Self { conclusion: Conclusion::new(Verdict::Maybe, reason), ..self }
    }
}

fn goals(problem: &Problem) -> Vec<String> {
    match &problem.query {
        Query::Missing => Vec::new(),
        Query::Equivalence(goals) => goals.iter().map(ToString::to_string).collect(),
        Query::Termination => vec!["termination".into()],
        Query::Confluence => vec!["confluence".into()],
    }
}

fn run_script(
    session: &mut Session,
    path: &Path,
    limit: Duration,
    runner: &mut Runner,
) -> Result<(), Failure> {
    let script = Source::read(path)?;
    for (number, line) in (1..).zip(script.text.lines()) {
        let reply = command::parse(line)
            .and_then(|command| command::execute_within(session, command, limit, runner));
        let refused =
            |error| format!("{}:{number}: `{}` is refused: {error}", script.name, line.trim());
        if reply.map_err(refused)?.quit {
            break;
        }
    }
    Ok(())
}
