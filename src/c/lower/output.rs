//! `printf` and its kin. They read and write memory even where what they print is ignored.

use super::expression::Wanted;
use super::{Lowering, Rvalue};
use crate::c::Output;
use crate::c::error::Result;
use crate::c::program::{Fault, Plane};
use crate::c::streams::format::{Conversion, Count, FormatPiece, pieces};
use crate::c::streams::is_floating;
use crate::c::terms::{self, add, ite, subtract, unary};
use crate::c::types::{Integer, Type};
use crate::term::{Int, Op, Real, Term, Value, Var};

pub const FUNCTIONS: [&str; 10] = [
    "printf", "fprintf", "sprintf", "snprintf", "puts", "fputs", "putchar", "putc", "fputc",
    "perror",
];

/// So many places still fit an `unsigned long`, with digits before the point.
const MOST_PLACES: usize = 15;

/// Where the text of the call at hand goes.
#[derive(Clone, Default)]
pub enum Sink {
    #[default]
    Nowhere,
    Stdout,
    /// `room` is negative if it has no limit. `count` is the length so far.
    Buffer {
        to: Rvalue,
        room: Term,
        count: Var,
    },
}

pub fn is_text(value: &Rvalue) -> bool {
    matches!(&value.ty, Type::Pointer(to) if to.is_character())
}

pub fn long(number: Term) -> Rvalue {
    Rvalue::integer(number, Integer::LONG)
}

fn byte_of(code: &Term) -> Term {
    terms::modulo(code, &Term::int(256))
}

impl Lowering<'_> {
    pub(super) fn print(
        &mut self,
        name: &str,
        stream: &str,
        arguments: &[Rvalue],
        usage: Wanted,
    ) -> Result<Rvalue> {
        self.text_calls += 1;
        match (name, arguments) {
            ("sprintf", [to, rest @ ..]) => return self.print_to(name, to, Term::int(-1), rest),
            ("snprintf", [to, room, rest @ ..]) => {
                let room = self.scalar(room, &Type::Integer(Integer::SIZE))?;
                return self.print_to(name, to, room, rest);
            }
            _ => {}
        }
        let is_seen = stream == "stdout" && name != "perror";
        self.out.traits.has_output |= is_seen;
        self.sink = match (is_seen, self.output) {
            (true, Output::Exact | Output::Numbers) => Sink::Stdout,
            _ => Sink::Nowhere,
        };
        if !is_seen && self.output != Output::Ignore {
            self.assume("standard error is ignored".into());
        } else if self.output == Output::Ignore {
            self.assume("output is ignored".into());
        }
        self.write_out(name, arguments)?;
        Ok(match (name, usage) {
            (_, Wanted::Effect) | ("perror", _) => Rvalue::VOID,
            ("putchar" | "putc" | "fputc", _) => {
                Rvalue::integer(byte_of(&self.scalar(&arguments[0], &Type::INT)?), Integer::INT)
            }
            ("fputs", _) => Rvalue::integer(Term::int(1), Integer::INT),
            _ => self.print_to(name, &long(Term::int(0)), Term::int(0), arguments)?,
        })
    }

    /// Gives the length of the whole text.
    fn print_to(&mut self, name: &str, to: &Rvalue, room: Term, rest: &[Rvalue]) -> Result<Rvalue> {
        let count = self.temporary("printed", Plane::Number, &Type::INT);
        self.set(&count, Term::int(0));
        self.sink = Sink::Buffer { to: to.clone(), room: room.clone(), count: count.clone() };
        self.write_out(name, rest)?;
        self.call_library("__terminate", vec![to.clone(), long(room), long((&count).into())])?;
        Ok(Rvalue::integer(Term::var(count), Integer::INT))
    }

    fn write_out(&mut self, name: &str, arguments: &[Rvalue]) -> Result<()> {
        match (name, arguments) {
            (_, [format, rest @ ..]) if name.ends_with("printf") => match self.sink {
                Sink::Nowhere if self.literal(format).is_none() => {
                    self.unknown_format(name, format, rest)
                }
                _ => self.for_each_text(
                    0,
                    format,
                    |this, text| this.formatted(name, text, rest),
                    |this| this.variable_format(name, format, rest),
                ),
            },
            ("perror", [text]) if !is_text(text) => Ok(()),
            ("puts" | "fputs" | "perror", [text]) => {
                self.put_string(0, text, None, None)?;
                self.put_text(if name == "puts" { b"\n" } else { b"" })
            }
            ("putchar" | "putc" | "fputc", [code]) => self.put_code(code),
            _ => Err(self.error(format!("these are no arguments for `{name}`"))),
        }
    }

    pub(super) fn put_code(&mut self, code: &Rvalue) -> Result<()> {
        let byte = byte_of(&self.scalar(code, &Type::INT)?);
        match self.sink.clone() {
            Sink::Nowhere => {}
            Sink::Stdout => self.log_byte(&byte),
            Sink::Buffer { to, room, count } => {
                let operands = vec![to, long(room), long((&count).into()), code.clone()];
                self.call_library("__append", operands)?;
                let next = add(&(&count).into(), &Term::int(1));
                self.set(&count, next);
            }
        }
        Ok(())
    }

    fn put_text(&mut self, text: &[u8]) -> Result<()> {
        if let Sink::Stdout = self.sink {
            self.log_text(text);
            return Ok(());
        }
        text.iter().try_for_each(|byte| self.put_code(&long(Term::int(byte.cast_signed()))))
    }

    /// Runs `work`, which prints `length` bytes, in a field. A negative `width` pads on the right.
    fn in_field(
        &mut self,
        width: Option<&Term>,
        length: &Term,
        work: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let pad = |this: &mut Self, width: Option<Term>| {
            let Some(count) = width.map(|width| subtract(&width, length)) else { return Ok(()) };
            match count.as_int().and_then(|count| i8::try_from(count).ok()) {
                Some(count) => this.put_text(&vec![b' '; usize::try_from(count).unwrap_or(0)]),
                None => this
                    .call_library("__repeat", vec![long(Term::int(b' ')), long(count)])
                    .map(drop),
            }
        };
        let width = width.filter(|_| !matches!(self.sink, Sink::Nowhere));
        let may_be_positive = |width: &Term| width.as_int().is_none_or(|n| *n > Int::ZERO);
        pad(self, width.cloned().filter(may_be_positive))?;
        work(self)?;
        pad(self, width.map(|width| unary(Op::Neg, width)).filter(may_be_positive))
    }

    /// Prints the string in the argument at `index`, or only the `most` characters at its start.
    fn put_string(
        &mut self,
        index: usize,
        text: &Rvalue,
        most: Option<Term>,
        width: Option<Term>,
    ) -> Result<()> {
        let operands = vec![text.clone(), long(most.clone().unwrap_or(Term::int(-1)))];
        if let Sink::Nowhere = self.sink {
            let is_literal = self.literal(text).is_some();
            return if is_literal {
                Ok(())
            } else {
                self.call_library("__read", operands).map(drop)
            };
        }
        if let Sink::Buffer { to, .. } = &self.sink
            && let Some(((to, _), (from, _))) = to.as_pointer().zip(text.as_pointer())
        {
            let fault = Fault::Unmodelled("a string is printed into its own array");
            self.check(terms::not(&to.shares_block_with(&from)), fault);
        }
        let by_loop = |this: &mut Self| {
            let length = match width {
                Some(_) => this.call_library("__span", operands.clone())?.parts.remove(0),
                None => Term::int(0),
            };
            let print = |this: &mut Self| this.call_library("__print", operands.clone()).map(drop);
            this.in_field(width.as_ref(), &length, print)
        };
        let Some(most) = most.map_or(Some(usize::MAX), |most| terms::count(&most)) else {
            return by_loop(self);
        };
        let at_once = |this: &mut Self, text: &[u8]| {
            let shown = &text[..text.len().min(most)];
            this.in_field(width.as_ref(), &Term::int(shown.len()), |this| this.put_text(shown))
        };
        self.for_each_text(index, text, at_once, by_loop)
    }

    fn formatted(&mut self, name: &str, format: &[u8], arguments: &[Rvalue]) -> Result<()> {
        let pieces =
            pieces(format).map_err(|bad| self.unsupported(format!("`{bad}` in a format")))?;
        let too_few = self.error(format!("`{name}` gets fewer arguments than its format needs"));
        let mut arguments = (1..).zip(arguments);
        let mut next = || arguments.next().ok_or_else(|| too_few.clone());
        let (mut printed, mut pending) = (Some(0), Vec::new());
        for piece in pieces {
            let (conversion, bits) = match piece {
                FormatPiece::Text(text) => {
                    printed = printed.map(|count| count + text.len());
                    pending.extend(text);
                    continue;
                }
                FormatPiece::Conversion(conversion, bits) => (conversion, bits),
            };
            let mut counts = Vec::new();
            for count in [conversion.width, conversion.precision] {
                counts.push(match count {
                    Some(Count::Argument) => Some(self.operand(b'd', 32, next()?.1)?),
                    Some(Count::Given(count)) => Some(Term::int(count)),
                    None => None,
                });
            }
            let ((index, argument), counts) = (next()?, [counts[0].take(), counts[1].take()]);
            if conversion.letter == b'n' {
                self.store_count(printed, bits, argument)?;
                continue;
            }
            printed = None;
            let number = self.operand(conversion.letter, bits, argument)?;
            if let Some(whole) = number.as_int()
                && conversion.clone().canonical() == Conversion::DECIMAL
            {
                pending.extend(whole.to_string().bytes());
                continue;
            }
            self.put_text(&std::mem::take(&mut pending))?;
            self.put_converted(conversion.canonical(), counts, (index, argument), &number)?;
        }
        self.put_text(&pending)
    }

    /// The number that a conversion takes from `argument`, or 0 if it takes a pointer.
    fn operand(&mut self, letter: u8, bits: u32, argument: &Rvalue) -> Result<Term> {
        let (is_seen, is_real) = (!matches!(self.sink, Sink::Nowhere), is_floating(letter));
        match (&argument.ty, letter) {
            (Type::Real(bytes), _) if is_real && (*bytes > 8) == (bits > 64) => {
                return Ok(argument.parts[0].clone());
            }
            (Type::Pointer(_), b's') => return Ok(Term::int(0)),
            // These travel in one kind of register, so only the text is wrong.
            (Type::Pointer(_) | Type::Integer(_), _) if !is_seen && !is_real && letter != b's' => {
                return Ok(Term::int(0));
            }
            (Type::Pointer(_), b'p') => return Err(self.unsupported("printing a pointer")),
            (Type::Integer(own), b'd' | b'i' | b'u' | b'o' | b'x' | b'X' | b'c') => {
                let ty = Integer { bits: bits.min(64), signed: b"dic".contains(&letter) };
                if own.promoted().bits < ty.bits {
                    let fault = Fault::Unmodelled("a negative `int` is printed as a `long`");
                    self.check(terms::is_natural(&argument.parts[0]), fault);
                    self.assume("an `int` that is printed as a `long` keeps its value".into());
                }
                return self.scalar(argument, &Type::Integer(ty));
            }
            _ => {}
        }
        Err(self
            .error(format!("`%{}` does not fit its argument, a `{}`", letter as char, argument.ty)))
    }

    fn store_count(&mut self, printed: Option<usize>, bits: u32, pointer: &Rvalue) -> Result<()> {
        let count = printed.ok_or_else(|| self.unsupported("`%n` after another conversion"))?;
        let place = self.dereference(pointer)?;
        if !matches!(place.ty, Type::Integer(ty) if ty.bits == bits) {
            return Err(self.unsupported(format!("this `%n` for a `{}`", place.ty)));
        }
        let count = self.convert(Rvalue::integer(Term::int(count), Integer::INT), &place.ty)?;
        self.write(&place, &count)
    }

    fn put_converted(
        &mut self,
        format: Conversion,
        [width, precision]: [Option<Term>; 2],
        (index, argument): (usize, &Rvalue),
        number: &Term,
    ) -> Result<()> {
        let counts = [(format.width, &width), (format.precision, &precision)].into_iter();
        let stars = counts.filter(|(count, _)| *count == Some(Count::Argument));
        let stars: Vec<Term> = stars.filter_map(|(_, value)| value.clone()).collect();
        let leftwards = |width: Term| unary(Op::Neg, &unary(Op::Abs, &width));
        let width = if format.has(b'-') { width.map(leftwards) } else { width };
        match (format.letter, &self.sink) {
            (b's', _) => self.put_string(index, argument, precision, width),
            (_, Sink::Nowhere) => Ok(()),
            (b'c', _) => {
                self.in_field(width.as_ref(), &Term::int(1), |this| this.put_code(argument))
            }
            (_, Sink::Stdout) if format.is_modelled() => {
                self.log_conversion(format, &stars, number)
            }
            _ => self.put_digits(&format, width, precision, number),
        }
    }

    /// A number goes into memory digit by digit.
    fn put_digits(
        &mut self,
        format: &Conversion,
        width: Option<Term>,
        precision: Option<Term>,
        number: &Term,
    ) -> Result<()> {
        let letter = format.letter;
        let places = precision.as_ref().map_or(Some(6), terms::count).filter(|n| *n <= MOST_PLACES);
        let (number, int) = (&self.named(number.clone()), |number: u8| Term::int(number));
        let magnitude = unary(Op::Abs, number);
        let (magnitude, least, places) = match (letter, places) {
            _ if format.has(b'#') => return Err(self.unsupported("`#` in this conversion")),
            (b'd' | b'o' | b'x' | b'X', _) if format.precision != Some(Count::Argument) => {
                (magnitude, precision.clone().unwrap_or(int(1)), 0)
            }
            (b'f' | b'F', Some(places)) => {
                let scale = Term::value(Value::real(Real::from(Int::from(10).pow(places))));
                let scaled =
                    Rvalue { ty: Type::Real(16), parts: vec![terms::multiply(&magnitude, &scale)] };
                let whole =
                    unary(Op::Floor, &self.call_library("__nearest", vec![scaled])?.parts[0]);
                let fault = Fault::Unmodelled("a huge number is printed into memory");
                self.check(Integer::SIZE.holds(&whole), fault);
                (whole, Term::int(places + 1), places)
            }
            _ => return Err(self.unsupported(format!("`%{}` in this call", letter as char))),
        };
        let radix = [(b'o', 8), (b'x', 16), (b'X', 16)].into_iter().find(|(own, _)| *own == letter);
        let positive = [b'+', b' '].into_iter().find(|flag| format.has(*flag)).unwrap_or(0);
        let has_zeros = format.has(b'0') && (precision.is_none() || format.is_real());
        let layout = [
            int(radix.map_or(10, |(_, radix)| radix)),
            int(if letter == b'X' { b'A' } else { b'a' }),
            ite(&terms::is_natural(number), &int(positive), &int(b'-')),
            least,
            Term::int(places),
            width.unwrap_or(int(0)),
            int(if has_zeros { b'0' } else { b' ' }),
        ];
        let operands =
            [Rvalue::integer(magnitude, Integer::SIZE)].into_iter().chain(layout.map(long));
        self.call_library("__print_number", operands.collect()).map(drop)
    }

    /// As in `printf(line)`, which prints the line unless that has a `%`.
    fn variable_format(&mut self, name: &str, format: &Rvalue, arguments: &[Rvalue]) -> Result<()> {
        if arguments.is_empty() {
            return self.call_library("__print_format", vec![format.clone()]).map(drop);
        }
        let construct = format!("`{name}` with a format that is no literal");
        self.check(Term::bool(false), Fault::Unsupported(construct));
        Ok(())
    }

    /// Where nothing sees the text, the types of the arguments say what is read.
    fn unknown_format(&mut self, name: &str, format: &Rvalue, arguments: &[Rvalue]) -> Result<()> {
        self.assume("a format that is no literal fits its arguments".into());
        self.put_string(0, format, None, None)?;
        for argument in arguments.iter().filter(|given| matches!(given.ty, Type::Pointer(_))) {
            if !is_text(argument) {
                let construct = format!("`{name}` of a pointer, with a format that is no literal,");
                return Err(self.unsupported(construct));
            }
            self.put_string(0, argument, None, None)?;
        }
        Ok(())
    }
}
