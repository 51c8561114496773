//! `scanf`, `getchar` and their kin.

use super::output::long;
use super::{Lowering, Rvalue};
use crate::c::Integers;
use crate::c::error::Result;
use crate::c::program::{BlockId, Fault, Plane, Terminator};
use crate::c::streams::scan::{Directive, ScanItem, directives};
use crate::c::streams::{LONE_SIGN, NO_NUMBER, Numeral, NumeralTable, Stdin, Stream};
use crate::c::terms::{self, add, binary, indicator, ite, select, size, subtract};
use crate::c::types::{Integer, Type};
use crate::term::{Op, Sort, Term, Var};

pub const FUNCTIONS: [&str; 9] =
    ["scanf", "fscanf", "getchar", "getc", "fgetc", "gets", "fgets", "ungetc", "feof"];

/// How far one call of `scanf` has come.
struct Scanning {
    result: Var,
    end: BlockId,
    assigned: usize,
}

fn less(a: &Term, b: &Term) -> Term {
    binary(Op::Lt, a, b)
}

impl Lowering<'_> {
    fn stdin(&mut self) -> Stdin {
        self.use_stream(Stream::Input);
        let (variables, holds_numbers) =
            (&mut self.out.program.variables, self.outline.reads_only_numbers);
        let made = self.out.streams.input.get_or_insert_with(|| {
            let cells = variables.declared("input", Sort::array(Sort::Int));
            variables.ranges.extend((!holds_numbers).then(|| (cells.clone(), Integer::BYTE)));
            let [at, pushed, ended] = ["input_at", "input_pushed", "input_ended"]
                .map(|label| variables.shared(label, Sort::Int));
            Stdin { cells, holds_numbers, at, pushed, ended, tables: Default::default() }
        });
        made.clone()
    }

    /// The functions through which the library reads bytes.
    pub(super) fn input_primitive(&mut self, name: &str, arguments: &[Rvalue]) -> Option<Rvalue> {
        if let ("__is_wanted", [byte]) = (name, arguments) {
            return Some(Rvalue::truth(&is_among(&byte.parts[0], &self.scanset)));
        }
        ["__has_byte", "__byte", "__advance", "__unget", "__ended"].contains(&name).then_some(())?;
        self.out.sightings.reads_bytes = true;
        let stdin = self.stdin();
        let [cells, at, pushed, ended] =
            [&stdin.cells, &stdin.at, &stdin.pushed, &stdin.ended].map(Term::from);
        let (is_pushed, one) = (terms::is_nonzero(&pushed), Term::int(1));
        match name {
            "__has_byte" => {
                let has_byte = terms::or([is_pushed, less(&at, &size(&cells))]);
                self.set(&stdin.ended, ite(&has_byte, &ended, &one));
                return Some(Rvalue::truth(&has_byte));
            }
            "__byte" => {
                let byte = ite(&is_pushed, &subtract(&pushed, &one), &select(&cells, &at));
                return Some(Rvalue::integer(byte, Integer::BYTE));
            }
            "__ended" => return Some(Rvalue::integer(ended, Integer::INT)),
            "__advance" => {
                self.set(&stdin.at, ite(&is_pushed, &at, &add(&at, &one)));
                self.set(&stdin.pushed, Term::int(0));
            }
            _ => {
                let (byte, before) = (&arguments.first()?.parts[0], subtract(&at, &one));
                let fault = Fault::Unmodelled("`ungetc` pushes back a second character");
                self.check(terms::not(&is_pushed), fault);
                let is_last_read = terms::and([
                    terms::is_index(&before, &size(&cells)),
                    terms::equal(&select(&cells, &before), byte),
                ]);
                self.set(&stdin.pushed, ite(&is_last_read, &Term::int(0), &add(byte, &one)));
                self.set(&stdin.at, ite(&is_last_read, &before, &at));
                self.set(&stdin.ended, Term::int(0));
            }
        }
        Some(Rvalue::VOID)
    }

    pub(super) fn read_input(&mut self, name: &str, arguments: &[Rvalue]) -> Result<Rvalue> {
        let (format, rest) = match (name, arguments) {
            ("scanf" | "fscanf", [format, rest @ ..]) => (format, rest),
            ("scanf" | "fscanf", []) => return Err(self.error(format!("`{name}` has no format"))),
            ("getc" | "fgetc", _) => return self.call_library("getchar", arguments.to_vec()),
            _ => return self.call_library(name, arguments.to_vec()),
        };
        self.text_calls += 1;
        let result = self.temporary("scanned", Plane::Number, &Type::INT);
        let refusal = Fault::Unsupported(format!("`{name}` with a format that is no literal"));
        self.for_each_text(
            0,
            format,
            |this, text| this.scan(name, text, rest, result.clone()),
            |this| {
                this.check(Term::bool(false), refusal);
                Ok(())
            },
        )?;
        Ok(Rvalue::integer(Term::var(result), Integer::INT))
    }

    fn scan(&mut self, name: &str, format: &[u8], targets: &[Rvalue], result: Var) -> Result<()> {
        let directives =
            directives(format).map_err(|bad| self.unsupported(format!("`{bad}` in a format")))?;
        let (mut scanning, mut targets) =
            (Scanning { result, end: self.new_block(), assigned: 0 }, targets.iter());
        for directive in directives {
            match directive {
                // No later number depends on it, so it does not call for bytes.
                Directive::Blanks if self.outline.reads_only_numbers => {}
                Directive::Blanks => {
                    let reads_bytes = self.out.sightings.reads_bytes;
                    self.call_library("__skip_blanks", Vec::new())?;
                    self.out.sightings.reads_bytes = reads_bytes;
                }
                Directive::Byte(byte) => {
                    self.scan_by_library("__match", vec![long(Term::int(byte))], &scanning)?;
                }
                Directive::Conversion(conversion) => {
                    let too_few = format!("`{name}` gets fewer arguments than its format needs");
                    let target = conversion.is_assigned.then(|| targets.next());
                    let target =
                        target.map(|t| t.ok_or_else(|| self.error(too_few))).transpose()?;
                    self.scan_conversion(&conversion, target, &scanning)?;
                    scanning.assigned += usize::from(target.is_some());
                }
            }
        }
        self.set(&scanning.result, Term::int(scanning.assigned));
        self.continue_at(scanning.end);
        Ok(())
    }

    /// Ends the call unless `goes_on`, after `leave`. The result is `EOF` if nothing was assigned and
    /// the input `has_ended`.
    fn require(
        &mut self,
        goes_on: Term,
        has_ended: &Term,
        scanning: &Scanning,
        leave: impl FnOnce(&mut Self),
    ) {
        let (fails, next) = (self.new_block(), self.new_block());
        self.fork(terms::not(&goes_on), fails, next);
        let is_eof = terms::and([Term::bool(scanning.assigned == 0), has_ended.clone()]);
        self.set(&scanning.result, ite(&is_eof, &Term::int(-1), &Term::int(scanning.assigned)));
        leave(self);
        self.finish(Terminator::Goto(scanning.end), next);
    }

    /// `function` gives 1, or 0 for a mismatch, or -1 at the end of the input.
    fn scan_by_library(
        &mut self,
        function: &str,
        arguments: Vec<Rvalue>,
        scanning: &Scanning,
    ) -> Result<()> {
        let (status, zero) =
            (self.call_library(function, arguments)?.parts.remove(0), Term::int(0));
        self.require(less(&zero, &status), &less(&status, &zero), scanning, |_| {});
        Ok(())
    }

    fn scan_conversion(
        &mut self,
        conversion: &ScanItem,
        target: Option<&Rvalue>,
        scanning: &Scanning,
    ) -> Result<()> {
        let ScanItem { letter, bits, width, .. } = *conversion;
        let numeral = conversion.numeral();
        let wanted = match (numeral, bits) {
            (Some(Numeral::Real { .. }), 64 | 128) => Type::Real(bits as usize / 8),
            (Some(Numeral::Real { .. }), _) => Type::Real(4),
            (None, _) => Type::CHAR,
            _ => Type::Integer(Integer { bits: bits.min(64), signed: b"di".contains(&letter) }),
        };
        let fits = |given: &&Rvalue| match &given.ty {
            Type::Pointer(to) if matches!(to.base(), Type::Integer(Integer::BOOL)) => false,
            Type::Pointer(to) => to.base().is_same_width(&wanted),
            _ => false,
        };
        if let Some(misfit) = target.filter(|given| !fits(given)) {
            let (wanted, given) = (wanted.pointer(), &misfit.ty);
            return Err(self.error(format!("the format asks for `{wanted}`, but gets `{given}`")));
        }
        let target = target.and_then(Rvalue::as_pointer);
        let number = match numeral {
            Some(numeral) => self.scan_number(numeral, scanning),
            None => {
                let to = target.map(|(at, _)| Rvalue::pointer(at, Type::CHAR));
                let function = match (letter, width) {
                    (b'c', None) => "__one_byte",
                    (b'c', _) => "__bytes",
                    _ => "__word",
                };
                let most = width.map_or(Term::int(-1), Term::int);
                let keeps = Rvalue::truth(&Term::bool(to.is_some()));
                self.scanset.clone_from(&conversion.set);
                let arguments = vec![to.unwrap_or(long(Term::int(0))), keeps, long(most)];
                return self.scan_by_library(function, arguments, scanning);
            }
        };
        let Some((at, pointee)) = target else { return Ok(()) };
        let place = self.dereference(&Rvalue::pointer(at, pointee.base().clone()))?;
        let value = match wanted {
            Type::Integer(ty) => {
                self.check(ty.holds(&number), Fault::Misfit);
                // Only a lenient run goes on after that.
                let wraps =
                    !self.purpose.is_proof() && self.settings.integers != Integers::Unbounded;
                Rvalue::integer(if wraps { ty.wrapped(&number) } else { number }, ty)
            }
            real => {
                self.assume("the input has no infinity, NaN or hexadecimal real".into());
                self.rounded(number, real)
            }
        };
        let value = self.convert(value, &place.ty)?;
        self.write(&place, &value)
    }

    fn scan_number(&mut self, numeral: Numeral, scanning: &Scanning) -> Term {
        let sightings = &mut self.out.sightings;
        (sightings.reads_numbers, sightings.reads_bytes) =
            (true, sightings.reads_bytes || numeral != Numeral::DECIMAL);
        let stdin = self.stdin();
        let (cells, at) = (Term::from(&stdin.cells), Term::from(&stdin.at));
        let has_more = less(&at, &size(&cells));
        let (found, length) = if stdin.holds_numbers {
            let found = select(&cells, &at);
            let is_number = terms::and([has_more.clone(), less(&found, &Term::int(NO_NUMBER))]);
            let used = indicator(&terms::at_most(&Term::int(LONE_SIGN), &found));
            self.require(is_number, &terms::not(&has_more), scanning, |this| {
                this.set(&stdin.at, add(&at, &used));
            });
            (found, Term::int(1))
        } else {
            let fault = Fault::Unmodelled("a number starts with what `ungetc` pushed back");
            self.check(terms::is_zero(&(&stdin.pushed).into()), fault);
            let NumeralTable { values, lengths } = self.table(numeral);
            let (found, length) =
                (select(&Term::var(values), &at), select(&Term::var(lengths), &at));
            let is_number = terms::and([has_more, less(&Term::int(0), &length)]);
            self.require(is_number, &terms::is_zero(&found), scanning, |this| {
                this.move_on(&stdin, &terms::unary(Op::Abs, &length));
            });
            (found, length)
        };
        let plane = if *found.sort() == Sort::Real { Plane::Real } else { Plane::Number };
        let number = self.temporary("number", plane, &Type::Void);
        self.set(&number, found);
        self.move_on(&stdin, &length);
        Term::var(number)
    }

    /// `scanf` also looks at the byte after a numeral, and so may meet the end.
    fn move_on(&mut self, stdin: &Stdin, length: &Term) {
        let [cells, at, ended] = [&stdin.cells, &stdin.at, &stdin.ended].map(Term::from);
        self.set(&stdin.at, add(&at, length));
        self.set(&stdin.ended, ite(&less(&at, &size(&cells)), &ended, &Term::int(1)));
    }

    fn table(&mut self, numeral: Numeral) -> NumeralTable {
        let variables = &mut self.out.program.variables;
        let stdin = self.out.streams.input.as_mut().expect("the input is made before its tables");
        let (word, sort) = match numeral {
            Numeral::Integer { .. } => ("number", Sort::Int),
            Numeral::Real { .. } => ("real", Sort::Real),
        };
        let table = stdin.tables.entry(numeral).or_insert_with(|| NumeralTable {
            values: variables.declared(&format!("{word}_at"), Sort::array(sort)),
            lengths: variables.declared(&format!("{word}_length"), Sort::array(Sort::Int)),
        });
        table.clone()
    }
}

/// In terms of the runs of bytes that are missing from `set`, if it has most.
fn is_among(byte: &Term, set: &[u8]) -> Term {
    if set.len() > 128 {
        let others: Vec<u8> = (0..=u8::MAX).filter(|other| !set.contains(other)).collect();
        return terms::not(&is_among(byte, &others));
    }
    terms::or(set.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => terms::and([
            terms::at_most(&Term::int(*first), byte),
            terms::at_most(byte, &Term::int(*last)),
        ]),
        _ => terms::equal(byte, &Term::int(run[0])),
    }))
}
