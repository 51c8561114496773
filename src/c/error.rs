//! Why a C program was not translated.

use std::fmt;

use crate::term::Name;

/// A line of a source file, counted from 1; 0 stands for no line in particular.
pub type Line = usize;

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Error {
    /// Empty until a caller that knows the file fills it in.
    pub file: Name,
    pub line: Line,
    pub message: String,
    /// Whether the code may be right, and only goes beyond what is translated.
    pub is_limit: bool,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub fn at(line: Line, message: impl Into<String>) -> Self {
        Self { file: "".into(), line, message: message.into(), is_limit: false }
    }

    pub fn unsupported(line: Line, construct: impl fmt::Display) -> Self {
        Self::at(line, format!("{construct} is not supported")).into_limit()
    }

    pub fn into_limit(self) -> Self {
        Self { is_limit: true, ..self }
    }

    pub fn in_file(self, file: &str) -> Self {
        if self.file.is_empty() { Self { file: file.into(), ..self } } else { self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            0 => write!(out, "{}: {}", self.file, self.message),
            line => write!(out, "{}:{line}: {}", self.file, self.message),
        }
    }
}

impl std::error::Error for Error {}
