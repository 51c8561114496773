//! Standard input as the inputs of the rules.
//!
//! Programs that read nothing but decimal integers get those in an array. Others get the bytes, and
//! for each kind of numeral a table of what `scanf` finds at each position. A proof holds for any
//! tables, so also for the true ones.

use std::collections::BTreeMap;

use super::Numeral;
use super::numerals::Scanned;
use crate::term::{Int, Real, Sort, Value, Var};

/// In an array of numbers, text that is none and stays unread. No C type holds as much.
pub const NO_NUMBER: i128 = 10_i128.pow(20);
/// This or more is a sign without digits, which is used up.
pub const LONE_SIGN: i128 = NO_NUMBER + 1;

#[derive(Clone)]
pub struct Stdin {
    pub cells: Var,
    pub holds_numbers: bool,
    pub at: Var,
    /// One more than the byte that `ungetc` has put before `at`, or 0.
    pub pushed: Var,
    /// What `feof` says.
    pub ended: Var,
    pub tables: BTreeMap<Numeral, NumeralTable>,
}

#[derive(Clone)]
pub struct NumeralTable {
    /// Where there is no number, 0 if only blanks are left.
    pub values: Var,
    /// The bytes that are used up; negated where there is no number.
    pub lengths: Var,
}

fn integers(cells: impl IntoIterator<Item = Int>) -> Value {
    Value::array(Sort::Int, cells.into_iter().map(Value::Int).collect())
}

impl Stdin {
    pub fn variables(&self) -> impl Iterator<Item = &Var> {
        let tables = self.tables.values().flat_map(|table| [&table.values, &table.lengths]);
        [&self.cells].into_iter().chain(tables)
    }

    /// The values of the variables when `text` is typed, unless it has a numeral that is not modelled.
    pub fn typed(&self, text: &[u8]) -> Option<Vec<(&Var, Value)>> {
        if self.holds_numbers {
            return Some(vec![(&self.cells, integers(numbers(text)?))]);
        }
        let mut all = vec![(&self.cells, integers(text.iter().map(|byte| Int::from(*byte))))];
        for (numeral, NumeralTable { values, lengths }) in &self.tables {
            let sort = values.sort.element()?;
            let entry = |at: usize| {
                let (number, length) = match numeral.scan(&text[at..])? {
                    (Scanned::Number(number), length) => (number, Int::from(length)),
                    (Scanned::Mismatch, length) => (Real::ONE, -Int::from(length)),
                    (Scanned::End, length) => (Real::ZERO, -Int::from(length)),
                };
                let is_real = *sort == Sort::Real;
                Some((
                    if is_real { Value::real(number) } else { Value::Int(number.floor()) },
                    length,
                ))
            };
            let (found, used): (Vec<Value>, Vec<Int>) =
                (0..text.len()).map(entry).collect::<Option<_>>()?;
            all.extend([(values, Value::array(sort.clone(), found)), (lengths, integers(used))]);
        }
        Some(all)
    }

    /// A text for these values. With tables it is a guess, since no text need have such tables.
    pub fn text(&self, value: impl Fn(&Var) -> Option<Value>) -> Vec<u8> {
        let cells = |var: &Var| Some(value(var)?.as_array()?.cells.clone());
        let own = cells(&self.cells).unwrap_or_default();
        let own: Vec<&Int> = own.iter().filter_map(Value::as_int).collect();
        if self.holds_numbers {
            let word = |cell: &&Int| match (*cell).cmp(&NO_NUMBER.into()) {
                std::cmp::Ordering::Less => cell.to_string(),
                std::cmp::Ordering::Equal => "x".into(),
                std::cmp::Ordering::Greater => "-".into(),
            };
            return format!("{}\n", itertools::join(own.iter().map(word), " ")).into();
        }
        let tables = self.tables.values();
        let tables: Vec<_> =
            tables.filter_map(|t| cells(&t.values).zip(cells(&t.lengths))).collect();
        let (mut text, mut at) = (Vec::new(), 0);
        while let Some(byte) = own.get(at) {
            let numeral = tables.iter().find_map(|(values, lengths)| {
                let length = usize::try_from(lengths.get(at)?.as_int()?).ok().filter(|n| *n > 0)?;
                Some(match values.get(at) {
                    Some(Value::Real(number)) => (format!(" {}", number.to_f64().value()), length),
                    Some(Value::Int(number)) => (format!(" {number}"), length),
                    _ => (" 0".into(), length),
                })
            });
            let plain = || (vec![u8::try_from(*byte).unwrap_or(b'?')], 1);
            let (bytes, length) =
                numeral.map_or_else(plain, |(word, length)| (word.into(), length));
            text.extend(bytes);
            at = at.saturating_add(length);
        }
        text
    }
}

/// What one `%d` after another finds.
fn numbers(mut text: &[u8]) -> Option<Vec<Int>> {
    let mut found = Vec::new();
    loop {
        let (scanned, length) = Numeral::DECIMAL.scan(text)?;
        match scanned {
            Scanned::Number(number) => found.push(number.floor().min((NO_NUMBER - 1).into())),
            Scanned::Mismatch if matches!(text[..length], [.., b'+' | b'-']) => {
                found.push(LONE_SIGN.into());
            }
            Scanned::Mismatch => return Some([found, vec![NO_NUMBER.into()]].concat()),
            Scanned::End => return Some(found),
        }
        text = &text[length..];
    }
}
