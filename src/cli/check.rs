//! `rewind check`.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use itertools::Itertools;

use super::c::verdict::Subject;
use super::{Exit, Failure, Input, print, read_source};
use crate::command::{self, DEFAULT_TIME_LIMIT, parse_seconds, show};
use crate::kernel::Status;
use crate::prover::programs::{self, Judgement};
use crate::prover::{self, Conclusion, Halt, Queries, Runner, query};
use crate::session::{self, Session, Statement, Verdict};
use crate::syntax::{self, Source};
use crate::system::{Problem, Query};
use crate::term::Notation;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// Run these commands, one a line, on the problem or after the session's own steps
    #[arg(long, value_name = "S")]
    script: Option<PathBuf>,
    /// Also check that the session solves this exercise, with the commands that it allows
    #[arg(long, value_name = "FILE")]
    exercise: Option<PathBuf>,
    /// Wall-clock seconds for the replay [default: no limit], and for each command of a script [default: 30]
    #[arg(long, value_name = "S", value_parser = parse_seconds)]
    timeout: Option<Duration>,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
}

/// A conclusion, with what it is about.
struct Checked {
    conclusion: Conclusion,
    goals: Vec<String>,
    /// For confirmed C code, what the conclusion is worth, and what was asked.
    judged: Option<(Judgement, Subject)>,
    /// The lines that follow the goals.
    details: String,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let (start, source) = (Instant::now(), read_source(&args.input.file)?);
    let name = source.name.clone();
    let Checked { conclusion, goals, judged, details } = check(source, &args)?;
    let (seconds, queries) = (start.elapsed().as_secs_f64(), Queries::so_far());
    let conclusion = Conclusion { name, seconds, queries, ..conclusion };
    let (verdict, text, mut line) = match judged {
        Some((judgement, subject)) => {
            let on_c = super::c::verdict::Verdict::new(conclusion, subject, Some(judgement));
            (on_c.answer.verdict, on_c.text(), on_c.json())
        }
        None => (conclusion.verdict, conclusion.text(), conclusion.json()),
    };
    if args.json {
        line["goals"] = goals.into();
        print(&format!("{line}\n"))?;
    } else {
        let goals =
            goals.iter().map(|goal| format!("Goal: {}\n", Notation::shortened(goal))).join("");
        print(&(text + &goals + &details))?;
    }
    Ok(verdict.into())
}

fn check(source: Source, args: &Args) -> Result<Checked, Failure> {
    let (name, is_saved) = (source.name.clone(), session::is_saved_session(&source));
    if args.script.is_none() && !is_saved {
        return Err(Failure::new(format!(
            "{name} is not a saved session; a problem needs --script"
        )));
    }
    let (mut runner, limit) = (Runner::default(), args.timeout.unwrap_or(DEFAULT_TIME_LIMIT));
    let (own, goal) = (source.clone(), args.input.goal.clone());
    let opening = if is_saved { args.timeout.unwrap_or(Duration::MAX) } else { limit };
    let opened = runner.run(opening, move |smt| {
        let opened = prover::open(own, goal, smt);
        // A step that is refused for lack of time says nothing about the file.
        if smt.deadline().has_passed() { Err(Halt::TimeLimit) } else { Ok(opened) }
    });
    let mut session = match opened.flatten() {
        Err(halt) => return Ok(Checked::halted(&halt)),
        Ok(Err(session::Error::AboutRules { .. }))
            if args.script.is_none() && args.exercise.is_none() =>
        {
            let decided = runner.run(limit, move |smt| {
                let problem = Statement::of_saved(&source)?.read(smt)?;
                let (conclusion, goals) = (query::answer(&problem, smt), goals(&problem));
                Ok(Checked { conclusion, goals, judged: None, details: String::new() })
            });
            return decided.unwrap_or_else(|halt| Ok(Checked::halted(&halt)));
        }
        Ok(opened) => opened?,
    };
    if let Some(script) = &args.script {
        run_script(&mut session, script, limit, &mut runner)?;
    }
    if let Some(exercise) = &args.exercise {
        let unfit = |breach| format!("{name} does not keep to {}: {breach}", exercise.display());
        let source = read_source(exercise)?;
        let reading = runner.run(Duration::MAX, move |smt| syntax::read(&source, None, smt))??;
        command::keeps_to(&session, &reading).map_err(unfit)?;
    }
    let mut details = format!("Steps checked: {}\n", session.nodes().len() - 1);
    if session.state().status() == Status::Open {
        details += &(show::goals(&session) + "\n");
    }
    let (goals, inquiry) =
        (goals(session.problem()), session.program().map(|program| program.inquiry.clone()));
    let conclusion = Conclusion::of_session(session);
    let Some(inquiry) = inquiry else {
        return Ok(Checked { conclusion, goals, judged: None, details });
    };
    let functions = inquiry
        .question
        .functions()
        .iter()
        .map(|f| format!("{}:{}", f.source.name, f.name))
        .join(" and ");
    let (answer, subject) = (conclusion.clone(), Subject::of(&inquiry.question, &inquiry.settings));
    Ok(match runner.run(opening, move |smt| programs::judge(&answer, &inquiry, smt)) {
        Ok(judgement) => Checked {
            conclusion,
            goals,
            judged: judgement.map(|judgement| (judgement, subject)),
            details: format!("Translated from: {functions}\n{details}"),
        },
        Err(halt) => Checked::halted(&halt),
    })
}

impl Checked {
    fn halted(halt: &Halt) -> Self {
        let conclusion = Conclusion::new(Verdict::Maybe, format!("{halt} before the check ended"));
        Self { conclusion, goals: Vec::new(), judged: None, details: String::new() }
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
    let script = read_source(path)?;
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
