//! `rewind check`.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::prove::{Answer, Effort, query};
use super::{Exit, Failure, Input, print, read_source};
use crate::command::{self, DEFAULT_TIME_LIMIT, parse_seconds, show};
use crate::kernel::Status;
use crate::prover;
use crate::session::{self, Session, Statement, Verdict};
use crate::smt::{Deadline, Smt};
use crate::syntax;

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

pub fn run(args: Args) -> Result<Exit, Failure> {
    let (start, smt) = (Instant::now(), Smt::new(Deadline::never()));
    let source = read_source(&args.input.file)?;
    let name = source.name.clone();
    if args.script.is_none() && !session::is_saved_session(&source) {
        return Err(Failure::new(format!(
            "{name} is not a saved session; a problem needs --script"
        )));
    }
    let limit = args.timeout.unwrap_or(DEFAULT_TIME_LIMIT);
    let deadline = match session::is_saved_session(&source) {
        true => args.timeout.map_or_else(Deadline::never, Deadline::after),
        false => Deadline::after(limit),
    };
    let opened =
        smt.until(deadline.clone(), || prover::open(source.clone(), args.input.goal, &smt));
    if deadline.has_passed() {
        let answer =
            Answer::new(Verdict::Maybe, "the time limit passed before the check ended".into());
        return report(Answer { name, ..answer }, "", start, args.json);
    }
    if matches!(opened, Err(session::Error::AboutRules { .. }))
        && args.script.is_none()
        && args.exercise.is_none()
    {
        let problem = Statement::of_saved(&source)?.read(&smt)?;
        let answer = smt.until(Deadline::after(limit), || query::answer(&problem, &smt));
        return report(Answer { name, ..answer }, "", start, args.json);
    }
    let mut session = opened?;
    if let Some(script) = &args.script {
        run_script(&mut session, script, limit, &smt)?;
    }
    if let Some(exercise) = &args.exercise {
        let unfit = |breach| format!("{name} does not keep to {}: {breach}", exercise.display());
        let reading = syntax::read(&read_source(exercise)?, None, &smt)?;
        command::keeps_to(&session, &reading).map_err(unfit)?;
    }
    let mut details = format!("Steps checked: {}\n", session.nodes().len() - 1);
    if session.state().status() == Status::Open {
        details += &(show::goals(&session) + "\n");
    }
    report(Answer { name, ..Answer::of_session(session) }, &details, start, args.json)
}

fn report(answer: Answer, details: &str, start: Instant, json: bool) -> Result<Exit, Failure> {
    let answer =
        Answer { seconds: start.elapsed().as_secs_f64(), effort: Effort::so_far(), ..answer };
    print(&if json { format!("{}\n", answer.json()) } else { answer.text() + details })?;
    Ok(answer.exit())
}

fn run_script(
    session: &mut Session,
    path: &Path,
    limit: Duration,
    smt: &Smt,
) -> Result<(), Failure> {
    let script = read_source(path)?;
    for (number, line) in (1..).zip(script.text.lines()) {
        let reply = command::parse(line).and_then(|command| {
            let deadline = Deadline::after(command.time_limit(limit));
            smt.until(deadline, || command::execute(session, command, smt, &|_| ()))
        });
        let refused =
            |error| format!("{}:{number}: `{}` is refused: {error}", script.name, line.trim());
        if reply.map_err(refused)?.quit {
            break;
        }
    }
    Ok(())
}
