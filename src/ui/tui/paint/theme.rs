//! Colours and characters.
//!
//! The styles use the terminal's own foreground and background, and five colours of middle brightness
//! from the fixed part of its palette. The usual cyan and green are too pale on white, and bold makes
//! them paler. No style carries a meaning by colour alone.

use std::borrow::Cow;

use ratatui::style::{Color, Modifier, Style};

use crate::term::Notation;
use crate::ui::printable;

const BLUE: Color = Color::Indexed(31);
const PURPLE: Color = Color::Indexed(133);
const GREEN: Color = Color::Indexed(28);
const RED: Color = Color::Indexed(196);
const ORANGE: Color = Color::Indexed(130);

pub const PLAIN: Style = Style::new();
pub const FAINT: Style = PLAIN.add_modifier(Modifier::DIM);
pub const STRONG: Style = PLAIN.add_modifier(Modifier::BOLD);
pub const HEADING: Style = STRONG.fg(BLUE);
pub const KEY: Style = STRONG.fg(PURPLE);
pub const SIGN: Style = PLAIN.fg(BLUE);
pub const GOOD: Style = STRONG.fg(GREEN);
pub const BAD: Style = STRONG.fg(RED);
pub const CAUTION: Style = STRONG.fg(ORANGE);
pub const CHANGED: Style = PLAIN.fg(GREEN).add_modifier(Modifier::UNDERLINED);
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
        // A lone `v` would name another key.
        '↑' => "Up",
        '↓' => "Down",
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

#[cfg(test)]
mod tests {
    use super::*;

    /// The relative luminance that WCAG defines.
    fn luminance(channels: [u8; 3]) -> f64 {
        let [red, green, blue] = channels.map(|channel| match f64::from(channel) / 255.0 {
            dark @ ..=0.04045 => dark / 12.92,
            light => ((light + 0.055) / 1.055).powf(2.4),
        });
        0.2126 * red + 0.7152 * green + 0.0722 * blue
    }

    #[test]
    fn every_colour_reads_on_white_and_on_dark_grey() {
        for style in [HEADING, KEY, SIGN, GOOD, BAD, CAUTION, CHANGED] {
            let Some(Color::Indexed(index @ 16..232)) = style.fg else {
                panic!("{style:?} depends on the terminal's theme");
            };
            let level =
                |place: u8| [0, 95, 135, 175, 215, 255][usize::from((index - 16) / place % 6)];
            let own = luminance([36, 6, 1].map(level)) + 0.05;
            for background in [255, 30].map(|grey| luminance([grey; 3]) + 0.05) {
                assert!(own.max(background) / own.min(background) >= 3.5, "{style:?}");
            }
        }
    }
}
