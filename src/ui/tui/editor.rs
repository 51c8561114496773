//! The line editor, with history and completion.

use std::ops::Range;

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use ratatui::layout::{Position, Rect};

use tui_input::backend::crossterm::EventHandler;
use tui_input::{Input, InputRequest};

use super::cursor::Direction;
use super::input::{DOWN, Key, TAB, UP, alt, plain};
use super::paint::theme::{BAD, CURSOR, FAINT, KEY, PLAIN};
use super::paint::{Canvas, Page, Rich};

const BACK_TAB: Key = plain(KeyCode::BackTab);
/// Only so many bytes on either side of the caret are laid out.
const REACH: usize = 4000;

/// The key that `key` is another name for.
fn editing_key(key: Key) -> Key {
    match (key.modifiers, key.code) {
        (KeyModifiers::CONTROL, KeyCode::Char('p' | 'r')) => UP,
        (KeyModifiers::CONTROL, KeyCode::Char('n')) => DOWN,
        (KeyModifiers::CONTROL, KeyCode::Char('d')) => plain(KeyCode::Delete),
        (KeyModifiers::ALT, KeyCode::Left) => alt(KeyCode::Char('b')),
        (KeyModifiers::ALT, KeyCode::Right) => alt(KeyCode::Char('f')),
        _ => key,
    }
}

/// What may stand from byte `start` of a line up to the caret.
pub struct Completions {
    pub start: usize,
    pub words: Vec<String>,
}

#[derive(Default)]
pub struct Editor {
    input: Input,
    killed: String,
    /// How many bytes after the caret are marked as a mistake.
    marked: usize,
    /// The line of the history on show, and what was typed before going there.
    recalled: Option<(usize, String)>,
    /// The completions that Tab goes through, and the one on the line.
    offered: Option<(Completions, Option<usize>)>,
}

impl Editor {
    pub fn new(line: impl Into<String>) -> Self {
        Self { input: Input::new(line.into()), ..Self::default() }
    }

    /// With the caret on the bytes at `place`, which are marked until the next key.
    pub fn marking(line: &str, place: Range<usize>) -> Self {
        let input = Input::new(line.into()).with_cursor(line[..place.start].chars().count());
        Self { input, marked: place.len(), ..Self::default() }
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
        (self.offered, self.marked) = (None, 0);
        let text = text.trim_end_matches(['\r', '\n']).replace("\r\n", " ");
        self.replace(self.caret(), &text.replace(char::is_control, " "));
    }

    pub fn key(
        &mut self,
        key: Key,
        history: &[String],
        complete: impl FnOnce(&str, usize) -> Completions,
    ) {
        self.marked = 0;
        match editing_key(key) {
            TAB => return self.complete(Direction::Forward, complete),
            BACK_TAB => return self.complete(Direction::Back, complete),
            UP => self.recall(Direction::Back, history),
            DOWN => self.recall(Direction::Forward, history),
            key => {
                self.edit(key);
                self.recalled = None;
            }
        }
        self.offered = None;
    }

    /// tui-input has the simple keys. Its words, Ctrl-u and Alt-d are not readline's.
    fn edit(&mut self, key: Key) {
        use KeyCode::{Backspace, Char};
        let (before, after) = self.line().split_at(self.caret());
        let is_gap = |letter: char| !letter.is_alphanumeric();
        let word_start =
            before.trim_end_matches(is_gap).trim_end_matches(char::is_alphanumeric).len();
        let after_word = after.trim_start_matches(is_gap).trim_start_matches(char::is_alphanumeric);
        let word_end = self.line().len() - after_word.len();
        match (key.modifiers, key.code) {
            (KeyModifiers::ALT, Char('b')) => self.move_to(word_start),
            (KeyModifiers::ALT, Char('f')) => self.move_to(word_end),
            (KeyModifiers::ALT, Backspace) => self.kill_to(word_start),
            (KeyModifiers::ALT, Char('d')) => self.kill_to(word_end),
            (KeyModifiers::CONTROL, Char('u')) => self.kill_to(0),
            (KeyModifiers::CONTROL, Char('k')) => self.kill_to(self.line().len()),
            (KeyModifiers::CONTROL, Char('w')) => {
                self.kill_to(before.trim_end().trim_end_matches(|c: char| !c.is_whitespace()).len())
            }
            (KeyModifiers::CONTROL, Char('y')) => self.replace(self.caret(), &self.killed.clone()),
            (KeyModifiers::CONTROL, Char('t')) => self.transpose(),
            _ => drop(self.input.handle_event(&Event::Key(KeyEvent::new(key.code, key.modifiers)))),
        }
    }

    fn move_to(&mut self, byte: usize) {
        self.input.handle(InputRequest::SetCursor(self.line()[..byte].chars().count()));
    }

    /// Cuts out what stands between the caret and `byte`, and keeps it for Ctrl-y.
    fn kill_to(&mut self, byte: usize) {
        let (start, end) = (byte.min(self.caret()), byte.max(self.caret()));
        if start < end {
            self.killed = self.line()[start..end].to_owned();
            self.move_to(end);
            self.replace(start, "");
        }
    }

    /// Swaps the characters around the caret, or the last two.
    fn transpose(&mut self) {
        if self.caret() > 0 {
            self.input.handle(InputRequest::GoToNextChar);
            let swapped: String = self.line()[..self.caret()].chars().rev().take(2).collect();
            self.replace(self.caret() - swapped.len(), &swapped);
        }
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
        let before = &before[before.floor_char_boundary(before.len().saturating_sub(REACH))..];
        let after = &after[..after.floor_char_boundary(REACH)];
        let (marked, after) = after.split_at(after.floor_char_boundary(self.marked));
        let before = Rich::new(label, KEY).with(before, PLAIN).shown(canvas.look);
        let lead = before.clone().with(" ", PLAIN).cut(width);
        let caret = (lead.last().map_or(0, |row| row.width().saturating_sub(1)), lead.len() - 1);
        (
            before
                .with(marked, BAD.underlined())
                .with(after, PLAIN)
                .with(" ", PLAIN)
                .shown(canvas.look)
                .cut(width),
            caret,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ui::tui::input::control;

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
    fn the_readline_keys_edit() {
        let (history, meta) = (["déduce".to_owned()], |letter| alt(KeyCode::Char(letter)));
        let mut editor = Editor::new("lemma f(é) = gg(y)");
        let walk = [
            (vec![meta('b'), meta('b'), meta('d')], "lemma f(é) = (y)"),
            (vec![control('d')], "lemma f(é) = y)"),
            (vec![control('y')], "lemma f(é) = ggy)"),
            (vec![control('t')], "lemma f(é) = gyg)"),
            (vec![control('w')], "lemma f(é) = )"),
            (vec![alt(KeyCode::Backspace)], "lemma f()"),
            (vec![meta('x'), control('a'), meta('f'), control('u')], " f()"),
            (vec![control('k'), control('p')], "déduce"),
            (vec![control('n')], ""),
        ];
        for (keys, expected) in walk {
            keys.into_iter().for_each(|key| editor.key(key, &history, commands));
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
