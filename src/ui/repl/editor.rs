//! The line editor, with completion and a history that outlasts the process.

use std::path::PathBuf;

use rustyline::completion::{Completer, FilenameCompleter};
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::DefaultHistory;
use rustyline::validate::Validator;
use rustyline::{CompletionType, Config, Context, Helper};

use crate::command;
use crate::session::Session;

pub struct LineReader {
    inner: rustyline::Editor<SessionCompleter, DefaultHistory>,
    history_file: Option<PathBuf>,
    /// What the next line starts with, before and after the caret.
    initial: (String, String),
}

struct SessionCompleter(Option<Session>);

impl LineReader {
    pub fn new() -> rustyline::Result<Self> {
        let config = Config::builder().completion_type(CompletionType::List);
        let mut inner = rustyline::Editor::with_config(config.max_history_size(1000)?.build())?;
        let history_file = crate::ui::state_folder().map(|folder| folder.join("repl-history"));
        // The editor works just as well without its old history.
        let _ = history_file.as_ref().map(|file| inner.load_history(file));
        Ok(Self { inner, history_file, initial: Default::default() })
    }

    /// Starts the next line as `line`, with the caret at the byte `place`.
    pub fn bring_back(&mut self, line: &str, place: usize) {
        self.initial = (line[..place].into(), line[place..].into());
    }

    /// `None` at the end of the input. Ctrl-C gives an empty line, and a paste may give several.
    pub fn read_line(
        &mut self,
        prompt: &str,
        session: Option<&Session>,
    ) -> rustyline::Result<Option<String>> {
        self.inner.set_helper(Some(SessionCompleter(session.cloned())));
        let (before, after) = std::mem::take(&mut self.initial);
        let line = self.inner.readline_with_initial(prompt, (&before, &after));
        self.inner.set_helper(None);
        for typed in line.iter().flat_map(|text| text.lines()) {
            self.inner.add_history_entry(typed)?;
        }
        if let Some(file) = &self.history_file {
            let _ = file.parent().map(crate::ui::create_state_folder);
            let _ = self.inner.append_history(file);
        }
        match line {
            Err(ReadlineError::Eof) => Ok(None),
            Err(ReadlineError::Interrupted) => Ok(Some(String::new())),
            line => line.map(Some),
        }
    }

    /// `None` at the end of the input.
    pub fn confirm(&mut self) -> rustyline::Result<Option<bool>> {
        match self.inner.readline("[y/N] ") {
            Err(ReadlineError::Eof) => Ok(None),
            Err(ReadlineError::Interrupted) => Ok(Some(false)),
            line => Ok(Some(matches!(line?.trim().to_lowercase().as_str(), "y" | "yes"))),
        }
    }
}

impl Completer for SessionCompleter {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        if line[..cursor].trim_start().starts_with("save ") {
            let (start, paths) = FilenameCompleter::new().complete_path(line, cursor)?;
            return Ok((start, paths.into_iter().map(|path| path.replacement).collect()));
        }
        let complete = |session| command::complete(session, &line[..cursor]);
        Ok(self.0.as_ref().map_or((cursor, Vec::new()), complete))
    }
}

impl Hinter for SessionCompleter {
    type Hint = String;
}

impl Highlighter for SessionCompleter {}
impl Validator for SessionCompleter {}
impl Helper for SessionCompleter {}
