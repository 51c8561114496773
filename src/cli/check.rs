//! `rewind check`.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::prove::{Answer, Effort};
use super::{Exit, Failure, Input, print, read_source};
use crate::command::{self, DEFAULT_TIME_LIMIT, parse_seconds, show};
use crate::kernel::Status;
use crate::session::{self, Session};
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
    /// Wall-clock seconds for each command of the script [default: 30]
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
    let mut session = Session::open_any(source, args.input.goal, &smt)?;
    if let Some(script) = &args.script {
        run_script(&mut session, script, args.timeout.unwrap_or(DEFAULT_TIME_LIMIT), &smt)?;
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
    let (seconds, effort) = (start.elapsed().as_secs_f64(), Effort::so_far());
    let answer = Answer { name, seconds, effort, ..Answer::of_session(session) };
    print(&if args.json { format!("{}\n", answer.json()) } else { answer.text() + &details })?;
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
