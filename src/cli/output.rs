//! What a subcommand hands back: text, and an exit status.

use std::fmt::Display;
use std::io::{self, Write};

use crate::session::Verdict;
use crate::term::Notation;
use crate::ui::printable;

/// Among several, the greatest is the exit status.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Exit {
    /// Also success, where there is no verdict.
    Yes,
    Maybe,
    No,
    BadInput,
    /// Nobody reads the output any more.
    ClosedPipe,
}

impl Exit {
    pub fn status(self) -> u8 {
        match self {
            Self::Yes => 0,
            Self::No => 1,
            Self::BadInput => 2,
            Self::Maybe => 3,
            // What a shell reports for a process that SIGPIPE ended.
            Self::ClosedPipe => 141,
        }
    }
}

impl From<Verdict> for Exit {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Yes => Self::Yes,
            Verdict::No => Self::No,
            Verdict::Maybe => Self::Maybe,
        }
    }
}

/// Why a subcommand could not do its job. It has no `Display`, so that `?` can make it of any error.
#[derive(Clone, Debug)]
pub struct Failure {
    pub message: String,
    exit: Exit,
}

impl Failure {
    pub fn new(message: impl Display) -> Self {
        Self { message: message.to_string(), exit: Exit::BadInput }
    }

    /// The failure to write to standard output.
    pub fn of_output(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self { exit: Exit::ClosedPipe, ..Self::new(error) },
            _ => Self::new(format!("cannot write the output: {error}")),
        }
    }

    pub fn report(&self) -> Exit {
        if self.exit != Exit::ClosedPipe {
            let message = Notation::shortened(self.message.trim_end());
            let prefix = if message.starts_with("error") { "" } else { "error: " };
            warn(&format!("{prefix}{message}\n"));
        }
        self.exit
    }
}

impl<E: Display> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::new(error)
    }
}

/// Writes `text` to standard output as it is, but for control characters.
pub fn print(text: &str) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    out.write_all(printable(text).as_bytes()).and_then(|()| out.flush()).map_err(Failure::of_output)
}

/// As [`print`], to standard error. If that fails there is nobody to tell.
pub fn warn(text: &str) {
    let _ = io::stderr().write_all(printable(text).as_bytes());
}

pub fn csv_line(cells: &[&str]) -> String {
    // A spreadsheet would run a cell that starts like a formula.
    let as_text = |cell: &&str| match cell.trim_start().starts_with(['=', '+', '-', '@']) {
        true => format!("'{cell}"),
        false => (*cell).to_owned(),
    };
    let mut bytes = Vec::new();
    let written = csv::Writer::from_writer(&mut bytes).write_record(cells.iter().map(as_text));
    written.expect("writing to memory succeeds");
    String::from_utf8_lossy(&bytes).into_owned()
}
