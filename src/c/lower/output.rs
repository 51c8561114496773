//! `printf` and its kin. What they print is ignored, except by tests, but they do read and write.

use super::expression::Use;
use super::{Lowering, Probe, Value};
use crate::c::error::Result;
use crate::c::printing::{Conversion, Count, Entry, Piece, pieces};
use crate::c::program::Instruction;
use crate::c::terms;
use crate::c::types::{Integer, Type};
use crate::term::{Op, Sort, Term};

/// Where the stream stands among the arguments of a function that takes one.
pub fn stream_position(function: &str) -> Option<usize> {
    match function {
        "fprintf" | "fflush" => Some(0),
        "fputs" | "putc" | "fputc" => Some(1),
        _ => None,
    }
}

pub const FUNCTIONS: [&str; 9] =
    ["printf", "fprintf", "puts", "fputs", "putchar", "putc", "fputc", "fflush", "perror"];

fn is_text(value: &Value) -> bool {
    matches!(&value.ty, Type::Pointer(to) if matches!(**to, Type::Integer(Integer { bits: 8, .. })))
}

impl Lowering<'_> {
    pub(super) fn print(
        &mut self,
        name: &str,
        stream: &str,
        arguments: &[Value],
        usage: Use,
    ) -> Result<Value> {
        if usage == Use::Value {
            return Err(self.unsupported(format!("using the result of `{name}`")));
        }
        self.assume("output is ignored".into());
        self.out.has_output = true;
        let ending = match (name, arguments) {
            ("fflush", _) => return Ok(Value::VOID),
            ("printf" | "fprintf", [format, rest @ ..]) => {
                self.formatted(name, format, rest)?;
                Entry::Format
            }
            ("perror", [text]) if !is_text(text) => Entry::Discard,
            ("puts" | "fputs" | "perror", [text]) => {
                self.string(text, None)?;
                if name == "puts" { Entry::Line } else { Entry::Text }
            }
            ("putchar" | "putc" | "fputc", [code]) => {
                let code = self.scalar(code, &Type::INT)?;
                self.log(Entry::Character, &code);
                self.log(Entry::EndOfString, &Term::int(0));
                Entry::Text
            }
            _ => return Err(self.error(format!("these are no arguments for `{name}`"))),
        };
        let is_seen = stream == "stdout" && name != "perror";
        self.log(if is_seen { ending } else { Entry::Discard }, &Term::int(0));
        Ok(Value::VOID)
    }

    pub(super) fn log(&mut self, entry: Entry, payload: &Term) {
        let Some(log) = self.out.output.clone() else { return };
        let mut longer = Term::from(&log);
        for number in [&Term::int(entry as usize), payload] {
            let is_real = *number.sort() == Sort::Real;
            let real = if is_real { number.clone() } else { terms::unary(Op::ToReal, number) };
            longer = terms::binary(Op::Push, &longer, &real);
        }
        self.emit(Instruction::Assign(log, longer));
    }

    pub(super) fn literal(&self, text: &Value) -> Option<&[u8]> {
        let (at, _) = text.as_pointer()?;
        self.file.literals.get(&terms::count(&at.target)?)?.get(terms::count(&at.offset)?..)
    }

    /// Reads a string, or only the `most` characters at its start.
    fn string(&mut self, text: &Value, most: Option<Term>) -> Result<()> {
        if self.probe == Probe::Output || self.literal(text).is_none() {
            let most = Value::integer(most.unwrap_or(Term::int(-1)), Integer::LONG);
            let function = if self.probe == Probe::Output { "__print" } else { "__read" };
            self.call_library(function, vec![text.clone(), most])?;
        }
        self.log(Entry::EndOfString, &Term::int(0));
        Ok(())
    }

    fn log_number(&mut self, value: &Value) {
        self.log(Entry::Number, value.parts.first().unwrap_or(&Term::int(0)));
    }

    fn formatted(&mut self, name: &str, format: &Value, arguments: &[Value]) -> Result<()> {
        self.string(format, None)?;
        let Some(text) = self.literal(format) else { return self.unknown_format(name, arguments) };
        let pieces =
            pieces(text).map_err(|bad| self.unsupported(format!("`{bad}` in a format")))?;
        let (mut arguments, mut printed) = (arguments.iter(), Some(0));
        let too_few = self.error(format!("`{name}` gets fewer arguments than its format needs"));
        for piece in pieces {
            let Conversion { width, precision, bits, letter, .. } = match piece {
                Piece::Text(text) => {
                    printed = printed.map(|count| count + text.len());
                    continue;
                }
                Piece::Conversion(conversion) => conversion,
            };
            let mut next = || arguments.next().ok_or_else(|| too_few.clone());
            let mut count = |count: Option<Count>| match count {
                Some(Count::Argument) => {
                    let value = next()?;
                    self.log_number(value);
                    self.scalar(value, &Type::INT).map(Some)
                }
                Some(Count::Given(count)) => Ok(Some(Term::int(count))),
                None => Ok(None),
            };
            let (_, most) = (count(width)?, count(precision)?);
            match (letter, next()?) {
                (b's', text) => self.string(text, most)?,
                (b'n', pointer) => {
                    let count =
                        printed.ok_or_else(|| self.unsupported("`%n` after another conversion"))?;
                    let place = self.dereference(pointer)?;
                    if !matches!(place.ty, Type::Integer(ty) if ty.bits == bits) {
                        return Err(self.unsupported(format!("this `%n` for a `{}`", place.ty)));
                    }
                    let count =
                        self.convert(Value::integer(Term::int(count), Integer::INT), &place.ty)?;
                    self.write(&place, &count)?;
                    continue;
                }
                (_, value) => self.log_number(value),
            }
            printed = None;
        }
        Ok(())
    }

    /// As in `printf(i ? ", %d" : "%d", x)`. The types of the arguments say what is read.
    fn unknown_format(&mut self, name: &str, arguments: &[Value]) -> Result<()> {
        self.assume("a format that is no literal fits its arguments".into());
        for argument in arguments {
            match argument.ty {
                _ if is_text(argument) => self.string(argument, None)?,
                Type::Pointer(_) => {
                    return Err(self.unsupported(format!(
                        "`{name}` of a pointer, with a format that is no literal,"
                    )));
                }
                _ => self.log_number(argument),
            }
        }
        Ok(())
    }
}
