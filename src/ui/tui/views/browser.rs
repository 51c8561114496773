//! A list with the details of its selected row below it. Most views are one.

use ratatui::layout::Rect;

use super::{Reaction, View};
use crate::ui::tui::input::{ENTER, ESC, Input, Key, TAB};
use crate::ui::tui::keys::Topic;
use crate::ui::tui::list;
use crate::ui::tui::paint::{Canvas, Clickable, KeyHint, Page, Rich, take_bottom};

pub trait Catalogue: 'static {
    const TOPIC: Topic;
    const TITLE: &'static str;
    const KEYS: &'static [KeyHint];

    fn count(&self) -> usize;

    /// The row at `index`, for a page like `page`.
    fn row(&self, index: usize, page: &Page) -> Rich;

    /// Writes the details of the row at `index`, and returns their title.
    fn details(&self, index: usize, page: &mut Page) -> String;

    fn key(&mut self, key: Key, index: usize) -> Reaction;

    /// Takes in finished work, and starts what the row at `index` needs.
    fn poll(&mut self, _index: usize) {}

    /// What stands in the place of an empty list.
    fn emptiness(&self) -> &'static str {
        "Nothing."
    }
}

pub struct Browser<C> {
    catalogue: C,
    selected: usize,
    /// The first row of the details, while they have the whole screen.
    reading: Option<usize>,
}

pub fn browse(mut catalogue: impl Catalogue, selected: usize) -> Box<dyn View> {
    catalogue.poll(selected);
    Box::new(Browser { catalogue, selected, reading: None })
}

impl<C: Catalogue> Browser<C> {
    fn key(&mut self, key: Key) -> Reaction {
        match (key, &mut self.reading) {
            (TAB | ESC, Some(_)) => self.reading = None,
            (TAB, None) => self.reading = Some(0),
            (_, Some(top)) if let Some(row) = list::moved(key, *top, usize::MAX) => *top = row,
            _ if let Some(row) = list::moved(key, self.selected, self.catalogue.count()) => {
                self.select(row)
            }
            _ => return self.catalogue.key(key, self.selected),
        }
        Reaction::Stay
    }

    fn select(&mut self, row: usize) {
        self.selected = row;
        self.poll();
    }
}

impl<C: Catalogue> View for Browser<C> {
    fn topic(&self) -> Option<Topic> {
        Some(C::TOPIC)
    }

    fn keys(&self) -> Vec<KeyHint> {
        [C::KEYS, &[(TAB, if self.reading.is_some() { "list" } else { "details in full" })]]
            .concat()
    }

    fn input(&mut self, input: &Input) -> Reaction {
        match input {
            Input::Key(key) => return self.key(*key),
            Input::Click(Clickable::Item(row)) if *row == self.selected => return self.key(ENTER),
            Input::Click(Clickable::Item(row)) if *row < self.catalogue.count() => {
                self.select(*row)
            }
            _ => {}
        }
        Reaction::Stay
    }

    fn poll(&mut self) {
        self.catalogue.poll(self.selected);
    }

    fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        let (count, mut page) = (self.catalogue.count(), canvas.page(area));
        if count == 0 {
            page.prose(self.catalogue.emptiness());
            return canvas.panel(area, C::TITLE, Rich::default(), page);
        }
        let title = self.catalogue.details(self.selected, &mut page);
        if let Some(top) = &mut self.reading {
            *top = canvas.scrolled_panel(area, &title, Rich::default(), page, *top);
            return;
        }
        let height = usize::from(area.height);
        let details = take_bottom(&mut area, height.saturating_sub(count + 1).max(height / 2));
        canvas.list_panel(
            area,
            (C::TITLE, Rich::default()),
            (self.selected, count),
            |page, index| {
                page.item(index, index == self.selected, self.catalogue.row(index, page));
            },
        );
        canvas.panel(details, &title, Rich::default(), page);
    }
}
