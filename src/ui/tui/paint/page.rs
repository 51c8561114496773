//! Rows of one width, to be shown in a panel.

use std::ops::Range;

use ratatui::style::Style;

use super::theme::{CURSOR, HEADING};
use super::{Clickable, Look, Rich};

pub struct Page {
    pub look: Look,
    pub width: usize,
    pub(super) rows: Vec<Rich>,
    /// The rows to keep in view.
    focus: Range<usize>,
    cursor_row: usize,
}

impl Page {
    pub fn new(look: Look, width: usize) -> Self {
        Self { look, width, rows: Vec::new(), focus: 0..0, cursor_row: 0 }
    }

    pub fn height(&self) -> usize {
        self.rows.len()
    }

    /// One row, cut if it is too long.
    pub fn line(&mut self, line: Rich) {
        self.rows.push(line.clipped(self.width, self.look));
    }

    /// Row `index` of a list, which a click selects.
    pub fn item(&mut self, index: usize, is_selected: bool, line: Rich) {
        let line = line.clipped(self.width, self.look).padded(self.width);
        self.line(line.styled_if(is_selected, CURSOR).aimed(Clickable::Item(index)));
        if is_selected {
            self.focus_from(self.height() - 1);
        }
    }

    pub fn append(&mut self, other: Self) {
        self.rows.extend(other.rows);
    }

    pub fn blank(&mut self) {
        self.rows.push(Rich::default());
    }

    pub fn heading(&mut self, text: &str) {
        if !self.rows.is_empty() {
            self.blank();
        }
        self.line(Rich::new(text, HEADING));
    }

    pub fn wrapped(&mut self, line: Rich, indent: usize) {
        self.rows.extend(line.shown(self.look).wrapped(self.width, indent));
    }

    /// Lines of text, each wrapped under its own indentation.
    pub fn text(&mut self, text: &str, style: Style) {
        for line in text.lines() {
            self.wrapped(Rich::new(line, style), indentation(line));
        }
    }

    /// Like [`text`](Self::text), with what stands between backquotes picked out.
    pub fn prose(&mut self, text: &str) {
        for line in text.lines() {
            self.wrapped(Rich::prose(line), indentation(line));
        }
    }

    /// Keeps the rows from `start` to the present end in view.
    pub fn focus_from(&mut self, start: usize) {
        self.focus = start..self.height();
    }

    /// Makes sure that the row with the cursor is in view, if the focus is too high for its panel.
    pub fn follow_cursor(&mut self) {
        let has_cursor = |row: &usize| {
            let mut glyphs = self.rows[*row].0.iter();
            glyphs.any(|glyph| glyph.style.add_modifier.contains(CURSOR.add_modifier))
        };
        self.cursor_row = self.focus.clone().find(has_cursor).unwrap_or(0);
    }

    /// Changes each row from `start` on.
    pub fn restyle_from(&mut self, start: usize, change: impl Fn(Rich) -> Rich) {
        self.rows[start..].iter_mut().for_each(|row| *row = change(std::mem::take(row)));
    }

    /// The first row to show in a panel of `height` rows, so that the focus is in its middle.
    pub(super) fn top(&self, height: usize) -> usize {
        let margin = height.saturating_sub(self.focus.len()) / 2;
        let top = self.focus.start.saturating_sub(margin);
        top.max((self.cursor_row + 1).saturating_sub(height))
            .min(self.height().saturating_sub(height))
    }
}

impl Rich {
    /// The line with `remark` at the right edge of `page`. The remark gets at most half of it.
    pub fn beside(self, remark: Self, page: &Page) -> Self {
        let remark = Self::spaces(2).then(remark).clipped(page.width / 2, page.look);
        let room = page.width - remark.width();
        self.clipped(room, page.look).padded(room).then(remark)
    }
}

fn indentation(line: &str) -> usize {
    let text = line.trim_start_matches(' ');
    line.len() - text.len() + if text.starts_with("- ") { 2 } else { 0 }
}
