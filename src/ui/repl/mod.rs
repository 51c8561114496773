//! The command language on a line editor, or on a pipe.

mod editor;

use std::io::{self, BufRead, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use rustyline::error::ReadlineError;
use signal_hook::consts::SIGINT;
use signal_hook::iterator::Signals;

use super::printable;
use super::tui::autosave::{About, Store, file_name};
use crate::command::{self, Command, show};
use crate::session::{self, Session, Verdict};
use crate::smt::{Deadline, Smt};
use crate::syntax::Source;
use editor::Editor;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Session(#[from] session::Error),
    #[error("cannot read commands: {0}")]
    Input(#[from] ReadlineError),
    #[error("cannot write the output: {0}")]
    Output(io::Error),
}

struct Repl {
    /// Absent on a pipe.
    editor: Option<Editor>,
    smt: Smt,
    limit: Duration,
    /// That of the work in hand, which Ctrl-C cancels.
    deadline: Arc<Mutex<Deadline>>,
}

/// Takes commands until `quit` or the end of the input, and gives the verdict of the last state.
pub fn run(source: Source, goal: Option<String>, limit: Duration) -> Result<Verdict, Error> {
    let is_typed = io::stdin().is_terminal() && io::stdout().is_terminal();
    let editor = is_typed.then(Editor::new).transpose()?;
    let mut repl =
        Repl { editor, smt: Smt::new(Deadline::never()), limit, deadline: Arc::default() };
    let origin = PathBuf::from(&source.name);
    let mut session = repl.open(source, goal)?;
    say(session.exercise().map_or("", |exercise| &exercise.text))?;
    say(&show::goals(&session))?;
    if !is_typed {
        repl.converse(&mut session, |_| Ok(()))?;
        return Ok(session.verdict());
    }
    say("Type `help` for the commands. Tab completes, and Ctrl-C cancels a search.")?;
    repl.cancel_on_interrupt().map_err(ReadlineError::from)?;
    let mut autosave = Store::standard().keep(None);
    repl.converse(&mut session, |session| {
        autosave
            .record(session, About::of(session, file_name(&origin), origin.canonicalize().ok()));
        say(&autosave
            .failure()
            .map(|cause| format!("warning: no autosave: {cause}"))
            .unwrap_or_default())
    })?;
    if let Some(path) = autosave.close() {
        say(&format!("The session is kept in {}.", path.display()))?;
    }
    Ok(session.verdict())
}

fn say(text: &str) -> Result<(), Error> {
    if text.is_empty() {
        return Ok(());
    }
    writeln!(io::stdout(), "{}", printable(text.trim_end())).map_err(Error::Output)
}

impl Repl {
    /// Tells `moved` of each change of state.
    fn converse(
        &mut self,
        session: &mut Session,
        moved: impl Fn(&Session) -> Result<(), Error>,
    ) -> Result<(), Error> {
        while let Some(line) = self.read_line("rewind> ", Some(session))? {
            let place = (session.current(), session.selected());
            match self.execute(session, &line) {
                Ok(reply) if reply.quit => break,
                Ok(reply) => say(&reply.text)?,
                Err(error) => say(&format!("refused: {error}"))?,
            }
            if place != (session.current(), session.selected()) {
                moved(session)?;
                say(&show::goals(session))?;
            }
        }
        Ok(())
    }

    /// Asks for a goal if the problem has none.
    fn open(&mut self, source: Source, goal: Option<String>) -> Result<Session, Error> {
        let missing = match self.try_to_open(&source, goal) {
            Err(missing @ session::Error::NoGoal { .. }) => missing,
            opened => return Ok(opened?),
        };
        say(&format!("{} has no goal. Type one, as in f(x) -><- g(x) [x > 0].", source.name))?;
        while let Some(line) = self.read_line("goal> ", None)? {
            match command::parse(&line) {
                Ok(Command::Nothing) => continue,
                Ok(Command::Quit) => break,
                _ => {}
            }
            match self.try_to_open(&source, Some(line)) {
                Ok(session) => return Ok(session),
                Err(error) => say(&error.to_string())?,
            }
        }
        Err(missing.into())
    }

    /// The analysis of a problem has the time of one command; a replay takes as long as it needs.
    fn try_to_open(
        &self,
        source: &Source,
        goal: Option<String>,
    ) -> Result<Session, session::Error> {
        let is_saved = session::is_saved_session(source);
        let deadline = if is_saved { Deadline::never() } else { Deadline::after(self.limit) };
        self.smt.until(deadline, || Session::open_any(source.clone(), goal, &self.smt))
    }

    fn read_line(
        &mut self,
        prompt: &str,
        session: Option<&Session>,
    ) -> Result<Option<String>, Error> {
        if let Some(editor) = &mut self.editor {
            return Ok(editor.read_line(prompt, session)?);
        }
        let mut bytes = Vec::new();
        io::stdin().lock().read_until(b'\n', &mut bytes).map_err(ReadlineError::from)?;
        let line = String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').trim().to_owned();
        if !line.is_empty() {
            say(&format!("{prompt}{line}"))?;
        }
        Ok((!bytes.is_empty()).then_some(line))
    }

    fn execute(&self, session: &mut Session, line: &str) -> Result<command::Reply, command::Error> {
        let command = command::parse(line)?;
        let deadline = Deadline::after(command.time_limit(self.limit));
        *self.deadline.lock().unwrap_or_else(PoisonError::into_inner) = deadline.clone();
        self.smt.until(deadline, || command::execute(session, command, &self.smt, &|_| ()))
    }

    fn cancel_on_interrupt(&self) -> io::Result<()> {
        let (mut signals, deadline) = (Signals::new([SIGINT])?, self.deadline.clone());
        std::thread::Builder::new().spawn(move || {
            for _ in signals.forever() {
                deadline.lock().unwrap_or_else(PoisonError::into_inner).cancel();
            }
        })?;
        Ok(())
    }
}
