//! A reply that is too long for a notice.

use itertools::Itertools;
use ratatui::layout::Rect;

use super::{Reaction, View};
use crate::term::Notation;
use crate::ui::tui::input::{DOWN, ENTER, Input};
use crate::ui::tui::keys::Topic;
use crate::ui::tui::list;
use crate::ui::tui::paint::{Canvas, KeyHint, Rich};

/// Laying out a longer text for every key would be slow, so its lines are cut instead.
const MOST_WRAPPED: usize = 500;

pub struct TextView {
    title: String,
    text: String,
    top: usize,
}

impl TextView {
    pub fn new(title: String, text: String) -> Self {
        let text = text.lines().map(Notation::shortened).join("\n");
        Self { title, text, top: 0 }
    }
}

impl View for TextView {
    fn topic(&self) -> Option<Topic> {
        None
    }

    fn keys(&self) -> Vec<KeyHint> {
        vec![(DOWN, "scroll")]
    }

    fn input(&mut self, input: &Input) -> Reaction {
        match input {
            Input::Key(ENTER) => Reaction::Close,
            Input::Key(key) if let Some(top) = list::moved(*key, self.top, usize::MAX) => {
                self.top = top;
                Reaction::Stay
            }
            _ => Reaction::Ignored,
        }
    }

    fn draw(&mut self, canvas: &mut Canvas, area: Rect) {
        let lines: Vec<&str> = self.text.lines().collect();
        if lines.len() > MOST_WRAPPED {
            let height = usize::from(area.height).saturating_sub(1);
            self.top = self.top.min(lines.len().saturating_sub(height));
            let window = (self.top + height.saturating_sub(1) / 2, lines.len());
            return canvas.list_panel(
                area,
                (&self.title, Rich::default()),
                window,
                |page, index| {
                    page.line(Rich::plain(lines[index]));
                },
            );
        }
        let mut page = canvas.page(area);
        page.prose(&self.text);
        self.top = canvas.scrolled_panel(area, &self.title, Rich::default(), page, self.top);
    }
}
