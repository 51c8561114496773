//! A line of styled characters that know what a click on them means.

use std::rc::Rc;

use ratatui::style::Style;
use unicode_width::UnicodeWidthChar;

use super::theme::{FAINT, KEY, PLAIN};
use super::{Clickable, Look};

/// How much of a row is left empty to keep one more level of a term together.
const COLUMNS_PER_LEVEL: usize = 16;
/// A longer text is cut, so that no redraw depends on its length. A large screen holds this many.
const MOST_GLYPHS: usize = 16_000;

#[derive(Clone, Debug)]
pub struct Glyph {
    pub symbol: char,
    pub style: Style,
    pub target: Option<Rc<Clickable>>,
    /// How many subterms the character lies in. It is 0 in prose.
    pub depth: usize,
}

#[derive(Clone, Default, Debug)]
pub struct Rich(pub(super) Vec<Glyph>);

impl Glyph {
    pub(super) fn width(&self) -> usize {
        self.symbol.width().unwrap_or(0)
    }
}

impl Rich {
    pub fn new(text: impl AsRef<str>, style: Style) -> Self {
        let mut symbols = text.as_ref().chars();
        let glyph = |symbol| Glyph { symbol, style, target: None, depth: 0 };
        let mut glyphs: Vec<Glyph> = symbols.by_ref().take(MOST_GLYPHS).map(glyph).collect();
        glyphs.extend(symbols.next().map(|_| glyph('…')));
        Self(glyphs)
    }

    pub fn plain(text: impl AsRef<str>) -> Self {
        Self::new(text, PLAIN)
    }

    /// A sentence, with what stands between backquotes picked out.
    pub fn prose(text: &str) -> Self {
        if text.matches('`').count() % 2 == 1 {
            return Self::plain(text);
        }
        let parts = text.split('`').zip([PLAIN, KEY].into_iter().cycle());
        parts.fold(Self::default(), |rich, (part, style)| rich.with(part, style))
    }

    pub fn spaces(count: usize) -> Self {
        Self::plain(" ".repeat(count))
    }

    pub fn with(self, text: impl AsRef<str>, style: Style) -> Self {
        self.then(Self::new(text, style))
    }

    pub fn then(mut self, rest: Self) -> Self {
        self.0.extend(rest.0);
        self
    }

    pub fn styled(mut self, style: Style) -> Self {
        self.0.iter_mut().for_each(|glyph| glyph.style = glyph.style.patch(style));
        self
    }

    pub fn styled_if(self, condition: bool, style: Style) -> Self {
        if condition { self.styled(style) } else { self }
    }

    /// Gives `target` to the characters that have none.
    pub fn aimed(mut self, target: Clickable) -> Self {
        let target = Rc::new(target);
        for glyph in &mut self.0 {
            glyph.target.get_or_insert_with(|| target.clone());
        }
        self
    }

    pub fn width(&self) -> usize {
        self.0.iter().map(Glyph::width).sum()
    }

    pub fn text(&self) -> String {
        self.0.iter().map(|glyph| glyph.symbol).collect()
    }

    pub fn padded(self, width: usize) -> Self {
        let missing = width.saturating_sub(self.width());
        self.then(Self::spaces(missing))
    }

    /// The line with only such characters as may reach the terminal.
    pub fn shown(self, look: Look) -> Self {
        let mut shown = Vec::with_capacity(self.0.len());
        for glyph in self.0 {
            match look.substitute(glyph.symbol) {
                Some(text) => {
                    shown.extend(text.chars().map(|symbol| Glyph { symbol, ..glyph.clone() }));
                }
                None => shown.push(glyph),
            }
        }
        Self(shown)
    }

    /// The line as it is shown, cut with an ellipsis if it is wider than `width`.
    pub fn clipped(self, width: usize, look: Look) -> Self {
        let mut line = self.shown(look);
        if line.width() <= width {
            return line;
        }
        let ellipsis = Self::new("…", FAINT).shown(look);
        let ellipsis = if ellipsis.width() < width { ellipsis } else { Self::default() };
        line.0.truncate(fitting(&line.0, width - ellipsis.width()));
        line.then(ellipsis)
    }

    /// Breaks wherever a row of `width` columns is full.
    pub fn cut(self, width: usize) -> Vec<Self> {
        let (mut rows, mut rest) = (Vec::new(), self.0.as_slice());
        while !rest.is_empty() {
            let (row, later) = rest.split_at(fitting(rest, width).max(1));
            rows.push(Self(row.to_vec()));
            rest = later;
        }
        rows
    }

    /// Breaks at spaces, preferring those near the root of a term. Later rows are indented.
    pub(super) fn wrapped(self, width: usize, indent: usize) -> Vec<Self> {
        let indent = indent.min(width / 2);
        let (mut rows, mut rest) = (Vec::new(), self.0.as_slice());
        loop {
            let margin = if rows.is_empty() { 0 } else { indent };
            let room = fitting(rest, width - margin).max(1);
            let end = if room >= rest.len() { rest.len() } else { best_break(rest, room) };
            rows.push(Self::spaces(margin).then(Self(rest[..end].to_vec())));
            let blanks = rest[end..].iter().take_while(|glyph| glyph.symbol == ' ').count();
            rest = &rest[end + blanks..];
            if rest.is_empty() {
                return rows;
            }
        }
    }
}

/// How many of `glyphs` fit in `width` columns.
fn fitting(glyphs: &[Glyph], width: usize) -> usize {
    let mut used = 0;
    let fits = |glyph: &&Glyph| {
        used += glyph.width();
        used <= width
    };
    glyphs.iter().take_while(fits).count()
}

/// The latest space, unless an earlier one lies between larger parts of a term.
fn best_break(glyphs: &[Glyph], room: usize) -> usize {
    let candidates = glyphs.iter().enumerate().take(room + 1).skip(room / 3 + 1);
    let spaces = candidates.filter(|(_, glyph)| glyph.symbol == ' ');
    let best = spaces.min_by_key(|(index, glyph)| room - index + COLUMNS_PER_LEVEL * glyph.depth);
    best.map_or(room, |(index, _)| index)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::Notation;

    const UNICODE: Look = Look { notation: Notation::Unicode, has_colour: true };
    const ASCII: Look = Look { notation: Notation::Ascii, has_colour: true };

    #[test]
    fn control_characters_are_spelt_out() {
        let shown = Rich::plain("a\x1b[2J\u{9b}\u{202e}b").shown(UNICODE);
        assert_eq!(shown.text(), "a\\u001b[2J\\u009b\\u202eb");
    }

    #[test]
    fn ascii_has_a_spelling_for_everything() {
        assert_eq!(Rich::plain("z₂ ≤ i′ é").shown(ASCII).text(), "z2 <= i' \\u00e9");
    }

    #[test]
    fn wide_characters_are_clipped_by_their_width() {
        assert_eq!(Rich::plain("階乗階乗").clipped(6, UNICODE).text(), "階乗…");
        assert_eq!(Rich::plain("階乗").clipped(1, UNICODE).text(), "");
    }
}
