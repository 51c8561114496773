//! The line editor, with history and completion.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use ratatui::layout::{Position, Rect};
use tui_input::Input;
use tui_input::backend::crossterm::EventHandler;

use super::cursor::Direction;
use super::input::Key;
use super::paint::theme::{CURSOR, FAINT, KEY, PLAIN};
use super::paint::{Canvas, Page, Rich};

/// What may stand from byte `start` of a line up to the caret.
pub struct Completions {
    pub start: usize,
    pub words: Vec<String>,
}

#[derive(Default)]
pub struct Editor {
    input: Input,
    /// The line of the history on show, and what was typed before going there.
    recalled: Option<(usize, String)>,
    /// The completions that Tab goes through, and the one on the line.
    offered: Option<(Completions, Option<usize>)>,
}

impl Editor {
    pub fn new(line: impl Into<String>) -> Self {
        Self { input: Input::new(line.into()), ..Self::default() }
    }

    pub fn line(&self) -> &str {
        self.input.value()
    }

    /// The byte of the line at which the next character goes.
    fn caret(&self) -> usize {
        let mut offsets = self.line().char_indices().map(|(offset, _)| offset);
        offsets.nth(self.input.cursor()).unwrap_or(self.line().len())
    }

    /// Inserts `text` as one line.
    pub fn paste(&mut self, text: &str) {
        self.offered = None;
        let text = text.trim_end_matches(['\r', '\n']).replace("\r\n", " ");
        self.replace(self.caret(), &text.replace(char::is_control, " "));
    }

    pub fn key(
        &mut self,
        key: Key,
        history: &[String],
        complete: impl FnOnce(&str, usize) -> Completions,
    ) {
        match key.code {
            KeyCode::Tab => return self.complete(Direction::Forward, complete),
            KeyCode::BackTab => return self.complete(Direction::Back, complete),
            KeyCode::Up => self.recall(Direction::Back, history),
            KeyCode::Down => self.recall(Direction::Forward, history),
            _ => {
                // tui-input expects Alt under its other name.
                let is_alt = key.modifiers == KeyModifiers::ALT;
                let modifiers = if is_alt { KeyModifiers::META } else { key.modifiers };
                self.input.handle_event(&Event::Key(KeyEvent::new(key.code, modifiers)));
                self.recalled = None;
            }
        }
        self.offered = None;
    }

    /// Puts `text` in the place of what stands between byte `start` and the caret.
    fn replace(&mut self, start: usize, text: &str) {
        let before = format!("{}{text}", &self.line()[..start]);
        let line = format!("{before}{}", &self.line()[self.caret()..]);
        self.input = Input::new(line).with_cursor(before.chars().count());
    }

    /// Goes to the neighbouring earlier line that starts with what was typed.
    fn recall(&mut self, direction: Direction, history: &[String]) {
        let (at, typed) = self.recalled.take().unwrap_or((history.len(), self.line().to_owned()));
        let fits = |index: &usize| history[*index].starts_with(&typed);
        let found = match direction {
            Direction::Back => (0..at).rev().find(fits).or((at < history.len()).then_some(at)),
            Direction::Forward => (at + 1..history.len()).find(fits),
        };
        self.input = Input::new(found.map_or(&typed, |index| &history[index]).clone());
        self.recalled = found.map(|index| (index, typed));
    }

    /// Fills in what all completions share, and goes through them when asked again.
    fn complete(
        &mut self,
        direction: Direction,
        complete: impl FnOnce(&str, usize) -> Completions,
    ) {
        if let Some((offered, chosen)) = self.offered.take() {
            let next = chosen.map_or(0, |index| direction.step(index, offered.words.len()));
            self.replace(offered.start, &offered.words[next]);
            self.offered = Some((offered, Some(next)));
            return;
        }
        let offered = complete(self.line(), self.caret());
        let Some(first) = offered.words.first() else {
            return;
        };
        let is_shared =
            |end: &usize| offered.words.iter().all(|word| word.starts_with(&first[..*end]));
        let ends = first.char_indices().map(|(offset, _)| offset).chain([first.len()]);
        let shared = &first[..ends.take_while(is_shared).last().unwrap_or(0)];
        if offered.start + shared.len() >= self.caret() {
            self.replace(offered.start, shared);
        }
        self.offered = (offered.words.len() > 1).then_some((offered, None));
    }

    /// Lists the completions on offer; returns whether there are any.
    pub fn list_completions(&self, page: &mut Page) -> bool {
        let Some((offered, chosen)) = &self.offered else {
            return false;
        };
        let words = offered.words.iter().enumerate().map(|(index, word)| {
            Rich::new(word.trim_end(), if Some(index) == *chosen { CURSOR } else { FAINT })
                .with("  ", PLAIN)
        });
        page.wrapped(words.fold(Rich::default(), Rich::then), 0);
        true
    }

    /// The rows that the line takes after `label`.
    pub fn height(&self, canvas: &Canvas, label: &str) -> usize {
        self.rows(canvas, label).0.len()
    }

    /// Draws the rows around the caret.
    pub fn draw(&self, canvas: &mut Canvas, area: Rect, label: &str) {
        let (rows, (column, row)) = self.rows(canvas, label);
        let top = (row + 1).saturating_sub(area.height.into());
        for (area, line) in area.rows().zip(rows.into_iter().skip(top)) {
            canvas.row(area, line);
        }
        if !area.is_empty() {
            canvas.caret = Some(Position::new(area.x + column as u16, area.y + (row - top) as u16));
        }
    }

    /// The line cut into rows as wide as the screen, and the caret's column and row.
    fn rows(&self, canvas: &Canvas, label: &str) -> (Vec<Rich>, (usize, usize)) {
        let width = usize::from(canvas.area().width).max(1);
        let (before, after) = self.line().split_at(self.caret());
        let before = Rich::new(label, KEY).with(before, PLAIN).shown(canvas.look);
        let lead = before.clone().with(" ", PLAIN).cut(width);
        let caret = (lead.last().map_or(0, |row| row.width().saturating_sub(1)), lead.len() - 1);
        (before.with(after, PLAIN).with(" ", PLAIN).shown(canvas.look).cut(width), caret)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ui::tui::input::{TAB, plain};

    fn commands(line: &str, _: usize) -> Completions {
        let words = ["constructor", "completeness", "delete"].into_iter();
        Completions {
            start: 0,
            words: words.filter(|w| w.starts_with(line)).map(Into::into).collect(),
        }
    }

    #[test]
    fn tab_fills_in_the_shared_part_and_then_goes_round() {
        let mut editor = Editor::new("c");
        for expected in ["co", "constructor", "completeness", "constructor"] {
            editor.key(TAB, &[], commands);
            assert_eq!(editor.line(), expected);
        }
    }

    #[test]
    fn history_is_searched_by_what_was_typed() {
        let history = ["expand l", "delete", "expand r"].map(String::from);
        let mut editor = Editor::new("ex");
        let (up, down) = (KeyCode::Up, KeyCode::Down);
        let walk = [
            (up, "expand r"),
            (up, "expand l"),
            (up, "expand l"),
            (down, "expand r"),
            (down, "ex"),
        ];
        for (code, expected) in walk {
            editor.key(plain(code), &history, commands);
            assert_eq!(editor.line(), expected);
        }
    }

    #[test]
    fn pasted_lines_become_one() {
        let mut editor = Editor::new("é ");
        editor.paste("a\r\nb\x1bc\n");
        assert_eq!(editor.line(), "é a b c");
    }
}
