//! The screen during one redraw.

use std::rc::Rc;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;

use super::theme::{CURSOR, FAINT, HEADING, KEY, PLAIN, STRONG};
use super::{Clickable, Look, Page, Rich};
use crate::term::Notation;
use crate::ui::tui::input::{Key, key_name};

pub type KeyHint = (Key, &'static str);

pub struct Canvas<'a> {
    pub look: Look,
    buffer: &'a mut Buffer,
    pub targets: Vec<(Position, Rc<Clickable>)>,
    /// Where the terminal's own cursor belongs.
    pub caret: Option<Position>,
}

/// Cuts up to `rows` rows off the top of `area`.
pub fn take_top(area: &mut Rect, rows: usize) -> Rect {
    let height = rows.min(area.height.into()) as u16;
    let top = Rect { height, ..*area };
    *area = Rect { y: area.y + height, height: area.height - height, ..*area };
    top
}

pub fn take_bottom(area: &mut Rect, rows: usize) -> Rect {
    let top = take_top(area, usize::from(area.height).saturating_sub(rows));
    std::mem::replace(area, top)
}

pub fn take_right(area: &mut Rect, columns: u16) -> Rect {
    let width = columns.min(area.width);
    area.width -= width;
    Rect { x: area.right(), width, ..*area }
}

impl<'a> Canvas<'a> {
    pub fn new(buffer: &'a mut Buffer, look: Look) -> Self {
        Self { look, buffer, targets: Vec::new(), caret: None }
    }

    pub fn area(&self) -> Rect {
        self.buffer.area
    }

    /// An empty page for a panel in `area`, which leaves a column free on either side.
    pub fn page(&self, area: Rect) -> Page {
        Page::new(self.look, usize::from(area.width).saturating_sub(2).max(1))
    }

    /// Draws `line` in the first row of `area`.
    pub fn row(&mut self, area: Rect, line: Rich) {
        let area = area.intersection(self.buffer.area);
        if area.is_empty() {
            return;
        }
        let (mut at, mut previous) = (area.as_position(), None);
        for glyph in line.clipped(area.width.into(), self.look).0 {
            let width = glyph.width() as u16;
            if width == 0 {
                if let Some(cell) = previous.and_then(|at: Position| self.buffer.cell_mut(at)) {
                    cell.set_symbol(&format!("{}{}", cell.symbol(), glyph.symbol));
                }
                continue;
            }
            let fg = glyph.style.fg.filter(|_| self.look.has_colour);
            self.buffer[at].set_char(glyph.symbol).set_style(Style { fg, ..glyph.style });
            self.targets.extend(glyph.target.map(|target| (at, target)));
            previous = Some(at);
            at.x += width;
        }
    }

    /// Draws `left` and `right` at the two ends of a row. The right one gives way last.
    pub fn ends(&mut self, area: Rect, left: Rich, fill: &str, right: Rich) {
        let width = usize::from(area.width);
        let right = right.clipped(width, self.look);
        let left = left.clipped(width - right.width(), self.look);
        let gap = fill.repeat(width - left.width() - right.width());
        self.row(area, left.with(gap, FAINT).then(right));
    }

    /// Draws the bar at the top of the screen.
    pub fn title_bar(&mut self, area: Rect, title: &str, status: Rich) {
        let name = Rich::new(" rewind ", HEADING.patch(CURSOR)).with(format!(" {title} "), STRONG);
        self.ends(area, name, " ", status.with(" ", PLAIN));
    }

    /// Draws the rows of `page` from `top` on.
    pub fn rows(&mut self, area: Rect, page: Page, top: usize) {
        let margin = u16::from(area.width > 2);
        for (row, line) in area.rows().zip(page.rows.into_iter().skip(top)) {
            self.row(Rect { x: row.x + margin, width: row.width - margin, ..row }, line);
        }
    }

    /// Draws a titled rule, and under it as much of `page` as fits around its focus.
    pub fn panel(&mut self, area: Rect, title: &str, note: Rich, page: Page) {
        let top = page.top(usize::from(area.height).saturating_sub(1));
        self.scrolled_panel(area, title, note, page, top);
    }

    /// Draws a panel from row `top` of `page`, or as near as it can; returns the row it took.
    pub fn scrolled_panel(
        &mut self,
        area: Rect,
        title: &str,
        note: Rich,
        page: Page,
        top: usize,
    ) -> usize {
        let body = Rect { y: area.y + 1, height: area.height.saturating_sub(1), ..area };
        let hidden = page.height().saturating_sub(body.height.into());
        let top = top.min(hidden);
        self.rule(area, title, note, [top, hidden - top]);
        self.rows(body, page, top);
        top
    }

    /// Draws a panel of `count` rows around row `middle`. Only those in view are asked of `add_row`.
    pub fn list_panel(
        &mut self,
        mut area: Rect,
        (title, note): (&str, Rich),
        (middle, count): (usize, usize),
        mut add_row: impl FnMut(&mut Page, usize),
    ) {
        let heading = take_top(&mut area, 1);
        let height = usize::from(area.height);
        let top =
            middle.saturating_sub(height.saturating_sub(1) / 2).min(count.saturating_sub(height));
        let mut page = self.page(area);
        let mut next = top;
        while next < count && page.height() < height {
            add_row(&mut page, next);
            next += 1;
        }
        self.rule(heading, title, note, [top, count - next]);
        self.rows(area, page, 0);
    }

    /// Draws a panel's title, with how many rows are hidden above and below.
    fn rule(&mut self, area: Rect, title: &str, note: Rich, hidden: [usize; 2]) {
        let mut title = Rich::new("─ ", FAINT).with(title, HEADING).with(" ", PLAIN);
        let arrows =
            if self.look.notation == Notation::Ascii { ['^', 'v'] } else { ['↑', '↓'] };
        for (arrow, count) in arrows.into_iter().zip(hidden) {
            if count > 0 {
                title = title.with(format!("{arrow}{count} "), FAINT);
            }
        }
        let has_room = title.width() + note.width() + 4 <= area.width.into();
        let note = match note.width() {
            1.. if has_room => Rich::plain(" ").then(note).with(" ─", FAINT),
            _ => Rich::default(),
        };
        self.ends(area, title, "─", note);
    }

    /// Draws as many of the keys as fit. The last one is always among them.
    pub fn key_bar(&mut self, area: Rect, hints: &[KeyHint]) {
        let mut items = hints.iter().map(|hint| Rich::hint(*hint).shown(self.look));
        let last = items.next_back().unwrap_or_default().with(" ", PLAIN);
        let mut bar = Rich::default();
        for item in items {
            if bar.width() + item.width() + last.width() + 3 <= area.width.into() {
                bar = bar.with(" ", PLAIN).then(item).with(" ", PLAIN);
            }
        }
        self.ends(area, bar, " ", last);
    }
}

impl Rich {
    /// A key with what it does. A click presses it.
    pub fn hint((key, meaning): KeyHint) -> Self {
        Self::new(key_name(key), KEY)
            .with(" ", PLAIN)
            .with(meaning, PLAIN)
            .aimed(Clickable::Key(key))
    }
}
