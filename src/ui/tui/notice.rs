//! The message above the key bar.

use std::time::Duration;

use ratatui::layout::Rect;
use ratatui::style::Style;

use super::input::ESC;
use super::paint::theme::{BAD, CAUTION, FAINT, KEY, PLAIN};
use super::paint::{Canvas, Page, Rich, take_bottom};
use crate::term::Notation;

/// No screen has room for more.
const MOST_WARNINGS: usize = 100;

#[derive(Clone, Default)]
pub struct Notice {
    /// What leads the first line: the command that a key stood for, or a sign of trouble.
    lead: Rich,
    text: String,
    warnings: Vec<String>,
    is_one_line: bool,
    remark: Option<&'static str>,
}

impl Notice {
    pub fn plain(text: impl Into<String>) -> Self {
        Self::led("", PLAIN, text)
    }

    pub fn failure(text: impl Into<String>) -> Self {
        Self::led("✗ ", BAD, text)
    }

    pub fn caution(text: impl Into<String>) -> Self {
        Self::led("! ", CAUTION, text)
    }

    pub fn led(lead: &str, style: Style, text: impl Into<String>) -> Self {
        Self {
            lead: Rich::new(lead, style),
            text: Notation::shortened(&text.into()).into_owned(),
            ..Self::default()
        }
    }

    /// The notice as the answer to `command`.
    pub fn after(self, command: &str) -> Self {
        const LONGEST: usize = 36;
        let ellipsis = if command.chars().count() > LONGEST { "…" } else { "" };
        let command: String = command.chars().take(LONGEST).collect();
        Self { lead: Rich::new(format!("{command}{ellipsis}  "), KEY).then(self.lead), ..self }
    }

    /// Removes the notice if it is the answer to `command`.
    pub fn withdraw_answer_to(&mut self, command: &str) {
        if self.lead.text().starts_with(&format!("{command}  ")) {
            *self = Self::default();
        }
    }

    /// Adds what the reader of a file ignored or guessed.
    pub fn with_warnings(self, warnings: &[String]) -> Self {
        Self {
            warnings: warnings
                .iter()
                .take(MOST_WARNINGS)
                .map(|text| Notation::shortened(text).into())
                .collect(),
            ..self
        }
    }

    pub fn with_remark(self, remark: Option<&'static str>) -> Self {
        Self { remark, ..self }
    }

    pub fn on_one_line(self) -> Self {
        Self { is_one_line: true, ..self }
    }

    pub fn write(&self, page: &mut Page) {
        self.write_text(page);
        page.text(self.remark.unwrap_or_default(), FAINT);
        for warning in &self.warnings {
            page.wrapped(Rich::new("warning: ", CAUTION).then(Rich::prose(warning)), 2);
        }
    }

    fn write_text(&self, page: &mut Page) {
        if self.lead.width() + self.text.len() == 0 {
            return;
        }
        let (first, rest) = self.text.split_once('\n').unwrap_or((&self.text, ""));
        let first = self.lead.clone().then(Rich::prose(first));
        if self.is_one_line {
            return page.line(first);
        }
        page.wrapped(first, 2);
        page.prose(rest);
    }
}

/// Draws `page` at the bottom of `area`, and leaves at least a third of it to the rest.
pub fn draw_below(canvas: &mut Canvas, area: &mut Rect, page: Page) {
    let rows = page.height().max(1).min(usize::from(area.height) * 2 / 3);
    canvas.rows(take_bottom(area, rows), page, 0);
}

/// What is running, with the time it has taken so far.
pub fn progress(activity: &str, elapsed: Duration) -> Rich {
    let spinner = ["|", "/", "-", "\\"][(elapsed.as_millis() / 100 % 4) as usize];
    Rich::new(format!("{spinner} "), KEY)
        .then(Rich::hint((ESC, "cancels")))
        .with(format!("  {:.1} s  ", elapsed.as_secs_f64()), FAINT)
        .with(activity, PLAIN)
}
