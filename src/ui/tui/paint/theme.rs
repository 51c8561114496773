//! Colours and characters.
//!
//! The styles use the terminal's own foreground and background and four of its colours that read on
//! both light and dark. None carries a meaning by colour alone.

use std::borrow::Cow;

use ratatui::style::{Color, Modifier, Style};

use crate::term::Notation;
use crate::ui::printable;

pub const PLAIN: Style = Style::new();
pub const FAINT: Style = PLAIN.add_modifier(Modifier::DIM);
pub const STRONG: Style = PLAIN.add_modifier(Modifier::BOLD);
pub const HEADING: Style = STRONG.fg(Color::Cyan);
pub const KEY: Style = STRONG.fg(Color::Magenta);
pub const SIGN: Style = PLAIN.fg(Color::Cyan);
pub const GOOD: Style = STRONG.fg(Color::Green);
pub const BAD: Style = STRONG.fg(Color::Red);
pub const CAUTION: Style = STRONG.fg(Color::Magenta);
pub const CHANGED: Style = PLAIN.fg(Color::Green).add_modifier(Modifier::UNDERLINED);
pub const DROPPED: Style = FAINT.add_modifier(Modifier::CROSSED_OUT);
pub const CURSOR: Style = PLAIN.add_modifier(Modifier::REVERSED);

/// What the terminal can show.
#[derive(Clone, Copy, Debug)]
pub struct Look {
    pub notation: Notation,
    pub has_colour: bool,
}

impl Look {
    /// What stands for `symbol` on the screen, if it cannot stand for itself.
    pub(super) fn substitute(self, symbol: char) -> Option<String> {
        match symbol {
            ' '..='~' => None,
            '\t' | '\n' => Some(" ".to_owned()),
            _ if let Cow::Owned(spelt) = printable(symbol.encode_utf8(&mut [0; 4])) => Some(spelt),
            _ if self.notation == Notation::Unicode => None,
            '₀'..='₉' => Some((u32::from(symbol) - u32::from('₀')).to_string()),
            _ => Some(
                in_ascii(symbol)
                    .map_or_else(|| format!("\\u{:04x}", u32::from(symbol)), Into::into),
            ),
        }
    }
}

fn in_ascii(symbol: char) -> Option<&'static str> {
    Some(match symbol {
        '─' | '·' | '–' | '—' | '−' => "-",
        '│' | '├' => "|",
        '└' => "`",
        '▸' | '›' => ">",
        '●' | '•' | '×' => "*",
        '✓' => "+",
        '✗' => "x",
        '…' => "...",
        '←' => "<-",
        '→' => "->",
        '↑' => "^",
        '↓' => "v",
        '⇒' => "=>",
        '≈' => "-><-",
        '∼' => "~",
        '∧' => "/\\",
        '∨' => "\\/",
        '¬' => "not ",
        '≤' => "<=",
        '≥' => ">=",
        '≠' => "#",
        '∪' => "+",
        '∀' => "forall ",
        '∃' => "exists ",
        '′' | '‘' | '’' => "'",
        '“' | '”' => "\"",
        '§' => "section ",
        'φ' => "phi",
        'ψ' => "psi",
        'γ' => "gamma",
        _ => return None,
    })
}
