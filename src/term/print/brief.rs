//! Terms and messages in shortened form. Printing a term so takes no longer however large it is.

use std::borrow::Cow;

use dashu_base::{BitTest, Sign};

use super::Notation;
use crate::term::{Term, Value};

/// After how many bytes a term is cut, and each value in it.
#[derive(Clone, Copy)]
pub(super) struct Room {
    pub term: usize,
    pub value: usize,
}

/// Five rows, so that a message may hold a few terms.
const IN_A_MESSAGE: Room = Room { term: 400, value: 160 };
/// Nearly a screen, for what people copy from.
const IN_A_LISTING: Room = Room { term: 1500, value: 1500 };
/// Several screens, since the cursor scrolls through a term. It does not enter values.
pub(super) const IN_A_PANEL: Room = Room { term: 12_000, value: 240 };

/// A message gets at most this many rows of so many columns.
const ROWS: usize = 20;
const COLUMNS: usize = 80;

impl Term {
    /// As `to_string`, but with `...` for what does not fit in a few rows.
    pub fn brief(&self) -> String {
        Notation::Ascii.term_within(self, Some(IN_A_MESSAGE))
    }

    /// As `to_string`, but with `...` for what does not fit on a screen.
    pub fn listed(&self) -> String {
        Notation::Ascii.term_within(self, Some(IN_A_LISTING))
    }
}

impl Notation {
    /// As [`statement`](Self::statement), with each of the three parts [listed](Term::listed).
    pub fn listed_statement(self, parts: [&Term; 3], arrow: &str) -> String {
        self.statement_within(parts, arrow, Some(IN_A_LISTING))
    }

    pub(super) fn ellipsis(self) -> &'static str {
        self.pick("...", "…")
    }

    /// `value` in about `room` bytes, with its size if it is cut.
    pub(super) fn value_within(self, value: &Value, room: usize) -> String {
        // Decimal digits take time in more than the number's length, so none are worked out.
        let long_number = |bits: usize, sign: bool| {
            let (digits, sign) = (bits * 30_103 / 100_000, if sign { "negative " } else { "" });
            (digits > room.max(IN_A_MESSAGE.value))
                .then(|| format!("(a {sign}number of about {digits} digits)"))
        };
        let dots = self.ellipsis();
        let cut = match value {
            Value::Int(number) => long_number(number.bit_len(), is_negative(value)),
            Value::Real(number) => {
                let bits = number.numerator().bit_len() + number.denominator().bit_len();
                long_number(bits, is_negative(value))
            }
            Value::String(text) if text.len() > room.max(IN_A_MESSAGE.value) => {
                let start = &text[..text.floor_char_boundary(room)];
                Some(format!("{}{dots}", Self::quoted(start, '"')))
            }
            Value::Array(array) if !array.cells.is_empty() => {
                let mut text = String::new();
                for cell in &array.cells {
                    text.push(if text.is_empty() { '[' } else { ',' });
                    if text.len() > room {
                        text.push_str(&format!("{dots} of {}", array.cells.len()));
                        break;
                    }
                    text.push_str(&self.value_within(cell, room - text.len()));
                }
                Some(text + "]")
            }
            _ => None,
        };
        cut.unwrap_or_else(|| self.value(value))
    }

    /// `message` if it fits on a screen, and otherwise its start and its end, where the cause
    /// usually is. Long lines lose their middle first.
    pub fn shortened(message: &str) -> Cow<'_, str> {
        let rows = |line: &str| line.chars().take(ROWS * COLUMNS + 1).count().div_ceil(COLUMNS);
        let mut heights = message.lines().scan(0, |sum, line| {
            *sum += rows(line).max(1);
            Some(*sum)
        });
        if heights.all(|height| height <= ROWS) {
            return message.into();
        }
        let count = message.lines().count();
        let room = (ROWS / count).max(1) * COLUMNS;
        let cut = |line| without_middle(line, room);
        let mut lines: Vec<Cow<str>> = message.lines().take(ROWS).map(cut).collect();
        if count > ROWS {
            lines.truncate(ROWS - 2);
            lines.push(format!("[... {} more lines ...]", count - ROWS + 1).into());
            lines.extend(message.lines().next_back().map(cut));
        }
        (lines.join("\n") + if message.ends_with('\n') { "\n" } else { "" }).into()
    }
}

/// At most `room` characters of `line`.
fn without_middle(line: &str, room: usize) -> Cow<'_, str> {
    const GAP: &str = " [...] ";
    if line.chars().nth(room).is_none() {
        return line.into();
    }
    let (start, end) = (room * 2 / 3 - GAP.len(), room / 3);
    let start = &line[..line.floor_char_boundary(start)];
    format!("{start}{GAP}{}", &line[line.ceil_char_boundary(line.len() - end)..]).into()
}

pub(super) fn is_negative(value: &Value) -> bool {
    match value {
        Value::Int(number) => number.sign() == Sign::Negative,
        Value::Real(number) => number.sign() == Sign::Negative,
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::{Int, Op, Sort, Var};

    #[test]
    fn a_term_of_any_size_is_brief() {
        let x = Term::var(Var::new("x", Sort::Int));
        let double = |term: Term, _| Term::op(Op::Sub, vec![term.clone(), term]);
        assert_eq!((0..2).fold(x.clone(), double).brief(), "x - x - (x - x)");
        for depth in [60, 1000] {
            let text = (0..depth).fold(x.clone(), double).brief();
            assert!(text.len() < 4 * IN_A_MESSAGE.term && text.contains("..."), "{text}");
            assert_eq!(text.matches('(').count(), text.matches(')').count());
        }
    }

    #[test]
    fn a_large_value_gives_its_size() {
        let row = Value::array(Sort::Int, vec![Value::int(1); 10_000]);
        let table = Value::array(row.sort(), vec![row; 10_000]);
        let text = Term::value(table).brief();
        assert!(text.starts_with("[[1,1,") && text.ends_with("1,... of 10000],... of 10000]"));
        let power = Term::value(Value::Int(Int::from(10).pow(5000)));
        assert_eq!(power.brief(), "(a number of about 5000 digits)");
    }

    #[test]
    fn a_message_keeps_its_ends_and_fits_on_a_screen() {
        assert_eq!(Notation::shortened("short\n"), "short\n");
        for filling in ["é", "line\n", &format!("{}\n", "x".repeat(200))] {
            let message = format!("first {} last", filling.repeat(5000));
            let short = Notation::shortened(&message);
            assert!(short.starts_with("first ") && short.ends_with(" last"), "{short}");
            let rows = short.lines().map(|line| line.chars().count().div_ceil(COLUMNS));
            assert!(rows.sum::<usize>() <= ROWS, "{short}");
        }
    }
}
