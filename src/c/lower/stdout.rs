//! Adding bytes and numbers to the array that stands for standard output.

use super::Lowering;
use crate::c::Output;
use crate::c::error::Result;
use crate::c::streams::format::Conversion;
use crate::c::streams::output::{DECIMAL, Joint, SCALE, STAR};
use crate::c::streams::{Stdout, Stream};
use crate::c::terms::{self, add, ite, multiply, subtract};
use crate::term::{Int, Op, Sort, Term, Value, Var};

/// Each place of a wider field would be one more case.
const WIDEST_SPELT_PADDING: usize = 6;
/// No C type has more digits.
const LONGEST_NUMERAL: usize = 20;

fn cell(number: &Term, code: &Term) -> Term {
    add(&multiply(&Term::int(SCALE), number), code)
}

fn joint(joint: Joint) -> Term {
    Term::int(joint as usize)
}

/// The number that `%d` prints as the start of `text`, and how many bytes that takes.
fn leading_numeral(text: &[u8]) -> Option<(Int, usize)> {
    let sign = usize::from(matches!(text, [b'-', b'1'..=b'9', ..]));
    let digits = text[sign..].iter().take(LONGEST_NUMERAL).take_while(|b| b.is_ascii_digit());
    let length = if text.starts_with(b"0") { 1 } else { sign + digits.count() };
    Some((std::str::from_utf8(&text[..length]).ok()?.parse().ok()?, length))
}

impl Lowering<'_> {
    fn stdout(&mut self) -> &mut Stdout {
        let variables = &mut self.out.program.variables;
        self.out.streams.output.get_or_insert_with(|| Stdout {
            log: variables.shared("output", Sort::array(Sort::Int)),
            reals: variables.shared("output_reals", Sort::array(Sort::Real)),
            joint: variables.shared("output_joint", Sort::Int),
            formats: vec![Conversion::DECIMAL],
        })
    }

    /// Runs compare the text itself, whichever part of it counts.
    fn keeps_only_numbers(&self) -> bool {
        self.output == Output::Numbers && self.purpose.is_proof()
    }

    fn push_if(&mut self, test: &Term, array: Var, cell: &Term) {
        let old = Term::from(&array);
        self.use_stream(Stream::Output);
        self.set(&array, ite(test, &terms::binary(Op::Push, &old, cell), &old));
    }

    fn log(&mut self, cell: &Term) {
        let log = self.stdout().log.clone();
        self.push_if(&Term::bool(true), log, cell);
    }

    fn log_number_if(&mut self, test: &Term, number: &Term, code: &Term) {
        let Stdout { log, joint: last, .. } = self.stdout().clone();
        if !self.keeps_only_numbers() {
            return self.push_if(test, log, &cell(number, code));
        }
        let old = Term::from(&last);
        let joined = add(&multiply(&Term::int(Joint::COUNT), number), &old);
        self.push_if(test, log, &cell(&joined, code));
        self.set(&last, ite(test, &joint(Joint::Number), &old));
    }

    /// `byte` is from 0 to 255. Beside conversions, a digit is the number that it shows.
    pub(super) fn log_byte(&mut self, byte: &Term) {
        let byte = &self.named(byte.clone());
        let digit = subtract(byte, &Term::int(b'0'));
        let is_digit = terms::and([
            terms::at_most(&Term::int(b'0'), byte),
            terms::at_most(byte, &Term::int(b'9')),
        ]);
        if !self.keeps_only_numbers() {
            let is_number = terms::and([Term::bool(self.outline.prints_numerals), is_digit]);
            return self.log(&ite(&is_number, &cell(&digit, &Term::int(DECIMAL)), byte));
        }
        self.log_number_if(&is_digit, &digit, &Term::int(DECIMAL));
        let last = self.stdout().joint.clone();
        let (old, is) = (Term::from(&last), |wanted: u8| terms::equal(byte, &Term::int(wanted)));
        let is_point = terms::and([is(b'.'), terms::equal(&old, &joint(Joint::Number))]);
        let other = ite(&is_point, &joint(Joint::Point), &joint(Joint::Apart));
        let other = ite(&is(b'-'), &joint(Joint::Minus), &other);
        self.set(&last, ite(&is_digit, &old, &other));
    }

    pub(super) fn log_text(&mut self, mut text: &[u8]) {
        let has_numerals = self.outline.prints_numerals || self.keeps_only_numbers();
        while let Some(first) = text.first() {
            let numeral = leading_numeral(text).filter(|_| has_numerals);
            match &numeral {
                Some((number, _)) => {
                    let number = Term::int(number.clone());
                    self.log_number_if(&Term::bool(true), &number, &Term::int(DECIMAL));
                }
                None => self.log_byte(&Term::int(*first)),
            }
            text = &text[numeral.map_or(1, |(_, length)| length)..];
            self.pause();
        }
    }

    /// A format that the other side does not use is spelt out if it can be, so that the two may meet.
    pub(super) fn log_conversion(
        &mut self,
        format: Conversion,
        stars: &[Term],
        number: &Term,
    ) -> Result<()> {
        let constant = match number.as_value().filter(|_| stars.is_empty()) {
            Some(Value::Int(whole)) => format.text(&[], &whole.clone().into()),
            Some(Value::Real(real)) => format.text(&[], real),
            _ => None,
        };
        let is_lone = self.outline.lone_formats.contains(&format);
        let sightings = &mut self.out.sightings;
        sightings.prints_numerals |= format.letter == b'd' && constant.is_none();
        sightings.formats.insert((format.clone(), self.file.root));
        if let Some(text) = constant.filter(|_| is_lone) {
            self.log_text(&text);
            return Ok(());
        }
        let (always, number) = (Term::bool(true), &self.named(number.clone()));
        let mut code = self.code_of(&format)?;
        stars.iter().for_each(|star| self.log(&cell(star, &Term::int(STAR))));
        if format.is_real() {
            let reals = self.stdout().reals.clone();
            self.push_if(&always, reals, number);
            self.log_number_if(&always, &Term::int(0), &code);
            return Ok(());
        }
        match format.padding() {
            Some(_) if self.keeps_only_numbers() => {
                let is_apart = terms::is_zero(&Term::from(&self.stdout().joint));
                code = ite(&is_apart, &Term::int(DECIMAL), &code);
            }
            Some((width, filler)) if is_lone && width <= WIDEST_SPELT_PADDING => {
                self.log_padding(number, width, filler);
                code = ite(&terms::is_natural(number), &Term::int(DECIMAL), &code);
            }
            _ => {}
        }
        self.log_number_if(&always, number, &code);
        Ok(())
    }

    fn log_padding(&mut self, number: &Term, width: usize, filler: u8) {
        for digits in 1..width {
            let (short, long) = (self.new_block(), self.new_block());
            let is_short = terms::is_index(number, &Term::int(Int::from(10).pow(digits)));
            self.fork(is_short, short, long);
            self.log_text(&[filler]);
            self.continue_at(long);
        }
    }

    fn code_of(&mut self, format: &Conversion) -> Result<Term> {
        let formats = &mut self.stdout().formats;
        let index = formats.iter().position(|known| known == format).unwrap_or_else(|| {
            formats.push(format.clone());
            formats.len() - 1
        });
        let code = Some(DECIMAL + index).filter(|code| *code < SCALE);
        code.map(Term::int).ok_or_else(|| self.unsupported("printing in so many formats"))
    }
}
