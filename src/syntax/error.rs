//! Errors that show the line and mark the place.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::invisible;

pub(super) const COMMENTS: &str =
    "`#` means \"differs from\", as `!=` does; a comment starts with `//`";

/// Bytes of the text being read.
pub(super) type Span = Range<usize>;

pub(super) type Parsed<T> = Result<T, Fault>;

/// An error or a warning whose place is known only as bytes.
#[derive(Debug)]
pub(super) struct Fault {
    span: Span,
    message: String,
    help: Option<String>,
    /// Whether the cause is that the text was read as first-order.
    pub needs_functions: bool,
}

impl Fault {
    pub fn new(span: &Span, message: impl Into<String>) -> Self {
        Self { span: span.clone(), message: message.into(), help: None, needs_functions: false }
    }

    pub fn of_functions(self) -> Self {
        Self { needs_functions: true, ..self }
    }

    pub fn start(&self) -> usize {
        self.span.start
    }

    /// The same fault in the part of the text that starts at `start`.
    pub fn counted_from(self, start: usize) -> Self {
        Self { span: self.span.start - start..self.span.end.saturating_sub(start), ..self }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Suggests the candidate closest to a misspelt name, in place of any other help.
    pub fn suggest<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        match closest(name, known) {
            Some(meant) => self.help(format!("did you mean `{meant}`?")),
            None => self,
        }
    }

    pub fn or_later(self, other: Self) -> Self {
        if other.span.start > self.span.start { other } else { self }
    }

    /// Adds what may have caused an error although the user does not see it as part of the problem.
    pub fn with_likely_cause(self, text: &str) -> Self {
        let start = text.floor_char_boundary(self.span.start.min(text.trim_end().len()));
        let line_start = |at: usize| text[..at].rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |newline| start + newline);
        // A parser may notice only at the next token that a name was cut in two.
        let from = line_start(text[..start].trim_end().len());
        let unseen = text[from..line_end].char_indices();
        let unseen = unseen.filter_map(|(at, c)| Some((from + at, invisible::describe(c)?)));
        if let Some((at, what)) = unseen.min_by_key(|(at, _)| at.abs_diff(start)) {
            let line = text[..at].matches('\n').count() + 1;
            let column = text[line_start(at)..at].chars().count() + 1;
            if self.message.contains(&what) {
                return self;
            }
            let cause =
                format!("line {line} has the invisible character {what} in column {column}");
            let other = self.help.as_ref().map(|help| format!("; {help}")).unwrap_or_default();
            return self.help(cause + &other);
        }
        let line = &text[line_start(start)..text.ceil_char_boundary(start + 1)];
        let is_comment = line.split_once('#').is_some_and(|(before, _)| {
            before.matches(['(', '[']).count() <= before.matches([')', ']']).count()
                && !before.ends_with(char::is_alphanumeric)
        });
        if is_comment && self.help.is_none() { self.help(COMMENTS) } else { self }
    }

    pub fn locate(self, file: Option<&str>, text: &str) -> SyntaxError {
        // An error at the end of the text belongs to the last line that has anything on it.
        let start = text.floor_char_boundary(self.span.start.min(text.trim_end().len()));
        let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |newline| start + newline);
        let end = text.floor_char_boundary(self.span.end.clamp(start, line_end).min(start + 100));
        let shown_start = text.floor_char_boundary(start.saturating_sub(100).max(line_start));
        let shown_end = text.floor_char_boundary(line_end.min(end + 60));
        let before = printable(&text[shown_start..start]);
        let marked = printable(&text[start..end]);
        let place = Excerpt {
            line: text[..line_start].matches('\n').count() + 1,
            column: text[line_start..start].chars().count() + 1,
            marked: before.len()..before.len() + marked.len(),
            excerpt: before + &marked + &printable(&text[end..shown_end]),
        };
        SyntaxError {
            file: file.map(printable),
            message: printable(&self.message),
            help: self.help.as_deref().map(printable),
            place: Some(Box::new(place)),
        }
    }
}

pub(super) fn closest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let (lower, tolerance) = (name.to_lowercase(), (name.len() / 3).clamp(1, 3));
    let similar = |other: &&str| {
        *other != name && other.len().abs_diff(name.len()) <= tolerance && name.len() < 100
    };
    let distances = known.into_iter().filter(similar).map(|other| {
        (
            strsim::osa_distance(&lower, &other.to_lowercase()),
            other.len().abs_diff(name.len()),
            other,
        )
    });
    let (distance, _, meant) = distances.min()?;
    (distance <= tolerance && distance < name.len().max(meant.len())).then_some(meant)
}

fn printable(text: &str) -> String {
    let shown = |c: char| match c {
        '\t' => ' ',
        _ if c.is_control() || invisible::describe(c).is_some() => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    text.chars().take(1000).map(shown).collect()
}

/// Why a text cannot be read. `Display` gives several lines, starting with `error:`.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct SyntaxError {
    file: Option<String>,
    message: String,
    help: Option<String>,
    place: Option<Box<Excerpt>>,
}

#[derive(Clone, PartialEq, Eq, Debug)]
struct Excerpt {
    line: usize,
    column: usize,
    excerpt: String,
    marked: Span,
}

impl SyntaxError {
    pub(super) fn in_file(name: &str, message: String) -> Self {
        Self {
            file: None,
            message: printable(&format!("{name} {message}")),
            help: None,
            place: None,
        }
    }

    /// The text around the fault, and the bytes of it that are marked.
    pub fn excerpt(&self) -> Option<(&str, Range<usize>)> {
        self.place.as_ref().map(|place| (place.excerpt.as_str(), place.marked.clone()))
    }

    /// The same on one line, for a status bar or JSON.
    pub fn summary(&self) -> String {
        let place = match (&self.file, &self.place) {
            (Some(file), Some(place)) => format!("{file}:{}:{}: ", place.line, place.column),
            (None, Some(place)) => format!("column {}: ", place.column),
            (_, None) => String::new(),
        };
        let help = self.help.as_ref().map(|help| format!("; {help}")).unwrap_or_default();
        format!("{place}{}{help}", self.message)
    }
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let snippet = self.place.as_ref().map(|place| {
            Snippet::source(&place.excerpt)
                .line_start(place.line)
                .path(self.file.as_deref())
                .annotation(AnnotationKind::Primary.span(place.marked.clone()))
        });
        let help = self.help.iter().map(|help| Level::HELP.message(help));
        let report = Level::ERROR.primary_title(&self.message).elements(snippet).elements(help);
        out.write_str(&Renderer::plain().render(&[report]))
    }
}

impl std::error::Error for SyntaxError {}

/// Refuses a name, written at byte `start`, that would differ unseen from its look-alike.
pub(super) fn require_visible(name: &str, start: usize) -> Parsed<()> {
    match name.char_indices().find_map(|(at, c)| Some((start + at, c, invisible::describe(c)?))) {
        Some((at, c, what)) => {
            let message = format!("this is the invisible character {what}");
            Err(Fault::new(&(at..at + c.len_utf8()), message).help("delete it"))
        }
        None => Ok(()),
    }
}
