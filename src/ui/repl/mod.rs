//! The command language on a line editor, or on a pipe.

mod editor;

use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;
use rustyline::error::ReadlineError;
use signal_hook::consts::SIGINT;
use signal_hook::iterator::Signals;

use super::autosave::{About, Autosave, Store};
use super::crash::restore_terminal_on_crash;
use super::overwrite::OwnFiles;
use super::{file_name, modified, printable};
use crate::command::{self, Command, DEFAULT_TIME_LIMIT, Reply, show};
use crate::prover;
use crate::prover::{Halt, Runner};
use crate::session::{self, Session, Verdict};
use crate::syntax::Source;
use crate::term::Notation;
use editor::LineReader;

/// The line editor has the terminal mark pasted text.
const END_PASTE_MARKS: &str = "\x1b[?2004l";

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Session(#[from] session::Error),
    #[error("{0} while the problem was read and analysed")]
    Unopened(Halt),
    #[error("cannot read commands: {0}")]
    Input(#[from] ReadlineError),
    #[error("cannot write the output: {0}")]
    Output(io::Error),
}

struct Repl {
    /// Both are absent on a pipe.
    editor: Option<LineReader>,
    autosave: Option<Autosave>,
    /// The lines of a paste that have not had their turn.
    pasted: VecDeque<String>,
    runner: Runner,
    limit: Option<Duration>,
    origin: PathBuf,
    own_files: OwnFiles,
    /// Whether the session has changed since it was last saved by name.
    is_unsaved: bool,
}

/// Takes commands until `quit` or the end of the input, and gives the verdict of the last state.
pub fn run(
    source: Source,
    goal: Option<String>,
    limit: Option<Duration>,
) -> Result<Verdict, Error> {
    let is_typed = io::stdin().is_terminal() && io::stdout().is_terminal();
    if is_typed {
        restore_terminal_on_crash(END_PASTE_MARKS);
    }
    let mut repl = Repl {
        editor: is_typed.then(LineReader::new).transpose()?,
        autosave: is_typed.then(|| Store::standard().keep(None, Arc::new(|| ()))),
        pasted: VecDeque::new(),
        runner: Runner::default(),
        limit,
        origin: PathBuf::from(&source.name),
        own_files: OwnFiles::default(),
        is_unsaved: false,
    };
    repl.own_files.note(&repl.origin, modified(&repl.origin));
    let mut session = match repl.open(source, goal) {
        Err(late @ Error::Unopened(Halt::TimeLimit | Halt::Cancelled)) => {
            return say(&format!("No proof was started: {late}.")).map(|()| Verdict::Maybe);
        }
        opened => opened?,
    };
    if let Some(exercise) = session.exercise() {
        say(&exercise.brief.text)?;
        exercise.parts.iter().try_for_each(|(name, own)| say(&format!("{name}: {}", own.text)))?;
    }
    say(&show::goals(&session))?;
    if is_typed {
        say("Type `help` for the commands. Tab completes, and Ctrl-C cancels a search.")?;
        on_interrupt(repl.runner.canceller()).map_err(ReadlineError::from)?;
    }
    repl.converse(&mut session)?;
    while !repl.may_quit(&session)? {
        repl.converse(&mut session)?;
    }
    if let Some(path) = repl.autosave.as_mut().and_then(Autosave::close) {
        say(&format!("The session is kept in {}.", path.display()))?;
    }
    Ok(session.verdict())
}

fn on_interrupt(react: impl Fn() + Send + 'static) -> std::io::Result<()> {
    let mut signals = Signals::new([SIGINT])?;
    std::thread::Builder::new().spawn(move || signals.forever().for_each(|_| react())).map(drop)
}

fn say(text: &str) -> Result<(), Error> {
    if text.is_empty() {
        return Ok(());
    }
    writeln!(io::stdout(), "{}", printable(text.trim_end())).map_err(Error::Output)
}

impl Repl {
    /// Returns at `quit` or at the end of the input.
    fn converse(&mut self, session: &mut Session) -> Result<(), Error> {
        while let Some(line) = self.read_line("rewind> ", Some(session))? {
            let (node, goal) = (session.current(), session.selected());
            let command = command::parse(&line);
            if let Ok(Command::Save(path)) = &command
                && self.editor.is_some()
                && let Some(question) = self.own_files.question(session, path)
                && self.ask(&question)? != Some(true)
            {
                say("Not saved.")?;
                continue;
            }
            match command.and_then(|command| self.execute(session, command)) {
                Ok(reply) if reply.quit => break,
                Ok(reply) => say(&reply.text)?,
                Err(error) => {
                    say(&Notation::shortened(&format!("refused: {error}")))?;
                    if let (Some(editor), Some(typo)) = (&mut self.editor, error.typo(&line))
                        && self.pasted.is_empty()
                    {
                        editor.bring_back(&line, typo.place.start);
                    }
                }
            }
            if self.runner.take_interrupt() {
                self.pasted.clear();
            }
            if (node, goal) != (session.current(), session.selected()) {
                self.is_unsaved |= node != session.current();
                say(show::side_effect(session, node).unwrap_or_default())?;
                say(&show::goals(session))?;
                if let Some(cause) = self.keep(session) {
                    say(&format!("warning: no autosave in {cause}"))?;
                }
            }
        }
        Ok(())
    }

    /// Autosaves. Gives the cause if that fails.
    fn keep(&mut self, session: &Session) -> Option<String> {
        let (autosave, origin) = (self.autosave.as_mut()?, &self.origin);
        autosave.record(session, About::of(session, file_name(origin), origin.canonicalize().ok()));
        autosave.flush().map(str::to_owned)
    }

    fn may_quit(&mut self, session: &Session) -> Result<bool, Error> {
        let Some(cause) = self.is_unsaved.then(|| self.keep(session)).flatten() else {
            return Ok(true);
        };
        let question =
            format!("Your steps are not saved, and cannot be kept in {cause}. Quit anyway?");
        Ok(self.ask(&question)? != Some(false))
    }

    /// `None` if nobody is there to answer. After a no, the rest of a paste is dropped.
    fn ask(&mut self, question: &str) -> Result<Option<bool>, Error> {
        say(question)?;
        let answer = self.editor.as_mut().map(LineReader::confirm).transpose()?.flatten();
        if answer != Some(true) {
            self.pasted.clear();
        }
        Ok(answer)
    }

    /// Asks for a goal if the problem has none.
    fn open(&mut self, source: Source, goal: Option<String>) -> Result<Session, Error> {
        let missing = match self.try_to_open(&source, goal) {
            Err(missing @ Error::Session(session::Error::NoGoal { .. })) => missing,
            opened => return opened,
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
                Err(error) => say(&Notation::shortened(&error.to_string()))?,
            }
        }
        Err(missing)
    }

    /// Opening has the time of one command. Unless a limit was given, a replay has all it needs.
    fn try_to_open(&mut self, source: &Source, goal: Option<String>) -> Result<Session, Error> {
        let usual =
            if session::is_saved_session(source) { Duration::MAX } else { DEFAULT_TIME_LIMIT };
        let source = source.clone();
        let opened = self.runner.run(self.limit.unwrap_or(usual), move |smt| {
            match prover::open(source, goal, smt) {
                // A step that is refused for lack of time says nothing about the file.
                Err(_) if smt.must_stop() => Err(Error::Unopened(Halt::TimeLimit)),
                opened => Ok(opened?),
            }
        });
        opened.map_err(Error::Unopened)?
    }

    fn read_line(
        &mut self,
        prompt: &str,
        session: Option<&Session>,
    ) -> Result<Option<String>, Error> {
        let line = match (self.pasted.pop_front(), &mut self.editor) {
            (Some(line), _) => line,
            (None, Some(editor)) => match editor.read_line(prompt, session)? {
                Some(text) if text.trim().contains('\n') => {
                    self.pasted = text.lines().map(str::to_owned).collect();
                    return self.read_line(prompt, session);
                }
                typed => return Ok(typed),
            },
            (None, None) => {
                let mut bytes = Vec::new();
                if io::stdin().lock().read_until(b'\n', &mut bytes).map_err(ReadlineError::from)?
                    == 0
                {
                    return Ok(None);
                }
                String::from_utf8_lossy(&bytes).into_owned()
            }
        };
        let line = line.trim_start_matches('\u{feff}').trim();
        if !line.is_empty() {
            say(&Notation::shortened(&format!("{prompt}{line}")))?;
        }
        Ok(Some(line.to_owned()))
    }

    fn execute(
        &mut self,
        session: &mut Session,
        command: Command,
    ) -> Result<Reply, command::Error> {
        let limit = self.limit.unwrap_or(DEFAULT_TIME_LIMIT);
        let reply = command::execute_within(session, command.clone(), limit, &mut self.runner)?;
        if let Command::Save(path) = command {
            self.own_files.note(&path, modified(&path));
            self.is_unsaved = false;
        }
        // Listings such as `show rules` are as long as they need to be, but none of their lines is.
        Ok(Reply { text: reply.text.lines().map(Notation::shortened).join("\n"), ..reply })
    }
}
