//! The value of the condition of an `#if`, in which all numbers have 64 bits.

use rustc_hash::FxHashMap;

use crate::c::error::{Error, Line, Result};
use crate::c::reader::lexer::{NameRole, Token, TokenKind};
use crate::c::reader::literal::{self, Number};
use crate::c::reader::tree::{self, Syntax};
use crate::term::Name;

#[derive(Clone, Copy, Default)]
struct Intmax {
    bits: u64,
    is_unsigned: bool,
}

impl Intmax {
    fn truth(holds: bool) -> Self {
        Self { bits: holds.into(), is_unsigned: false }
    }

    fn number(self) -> i128 {
        if self.is_unsigned { self.bits.into() } else { self.bits.cast_signed().into() }
    }

    fn with(self, number: i128) -> Self {
        Self { bits: number as u64, ..self }
    }
}

/// A condition whose names have been replaced by numbers, as far as those are known.
#[derive(Default)]
pub struct IfCondition {
    tokens: Vec<Token>,
    /// Why the value of each stand-in is not known. That matters only if it is evaluated.
    unknown: FxHashMap<Name, Error>,
}

impl IfCondition {
    pub fn push(&mut self, token: Token) {
        self.tokens.push(token);
    }

    pub fn push_truth(&mut self, truth: Result<bool>, line: Line) {
        match truth {
            Ok(holds) => {
                self.push(Token::new(TokenKind::Number, if holds { "1" } else { "0" }, line))
            }
            Err(error) => {
                let stand_in =
                    Token::new(TokenKind::Word, &format!("u{}", self.unknown.len()), line);
                self.unknown.insert(stand_in.text.clone(), error);
                let [open, close] =
                    ["(", ")"].map(|text| Token::new(TokenKind::Punctuation, text, line));
                self.tokens.extend([open, Token { role: NameRole::Leading, ..stand_in }, close]);
            }
        }
    }

    pub fn holds(&self, line: Line) -> Result<bool> {
        if self.tokens.is_empty() {
            return Err(Error::at(line, "the condition is missing"));
        }
        let tree = tree::expression(&self.tokens)?;
        Ok(self.value(&tree, true)?.bits != 0)
    }

    /// An operand that is not evaluated still gives its type.
    fn value(&self, node: &Syntax, is_evaluated: bool) -> Result<Intmax> {
        let invalid = || Error::at(node.line, "this condition cannot be evaluated");
        let part = |role, is_needed: bool| {
            self.value(node.field(role).ok_or_else(invalid)?, is_evaluated && is_needed)
        };
        Ok(match (node.kind(), node.operator()) {
            ("identifier", _) if is_evaluated => {
                return Err(self.unknown.get(&node.text).cloned().unwrap_or_else(invalid));
            }
            ("identifier", _) => Intmax::default(),
            ("number_literal", _) => integer(&node.text).ok_or_else(invalid)?,
            ("char_literal", _) => {
                Intmax::default().with(literal::character(&node.text).ok_or_else(invalid)?.into())
            }
            ("parenthesized_expression", _) => self.value(node.only_part()?, is_evaluated)?,
            ("comma_expression", _) => part("left", true).and(part("right", true))?,
            ("conditional_expression", _) => {
                let holds = part("condition", true)?.bits != 0;
                let (yes, no) = (part("consequence", holds)?, part("alternative", !holds)?);
                let is_unsigned = yes.is_unsigned || no.is_unsigned;
                Intmax { is_unsigned, ..if holds { yes } else { no } }
            }
            ("unary_expression", operator) => {
                let operand = part("argument", true)?;
                match operator {
                    "!" => Intmax::truth(operand.bits == 0),
                    "-" => operand.with(-operand.number()),
                    "~" => operand.with(!operand.number()),
                    _ => operand,
                }
            }
            ("binary_expression", operator @ ("&&" | "||")) => {
                let left = part("left", true)?.bits != 0;
                let is_settled = left == (operator == "||");
                let right = part("right", !is_settled)?.bits != 0;
                Intmax::truth(if is_settled { left } else { right })
            }
            ("binary_expression", operator) => {
                let (left, right) = (part("left", true)?, part("right", true)?);
                match binary(operator, left, right) {
                    Some(value) => value,
                    None if is_evaluated => {
                        return Err(Error::at(node.line, "this condition divides by zero"));
                    }
                    None => left,
                }
            }
            _ => return Err(invalid()),
        })
    }
}

fn integer(text: &str) -> Option<Intmax> {
    let Number::Integer(value, _) = literal::number(text)? else { return None };
    let bits = u64::try_from(value).ok()?;
    Some(Intmax { bits, is_unsigned: text.contains(['u', 'U']) || bits.cast_signed() < 0 })
}

/// Nothing, for a division by zero.
fn binary(operator: &str, left: Intmax, right: Intmax) -> Option<Intmax> {
    if let "<<" | ">>" = operator {
        // gcc shifts the other way by a negative count.
        let (count, is_left) = (right.number().abs().min(64), operator == "<<");
        let goes_left = is_left == (right.number() >= 0);
        return Some(left.with(if goes_left {
            left.number() << count
        } else {
            left.number() >> count
        }));
    }
    let is_unsigned = left.is_unsigned || right.is_unsigned;
    let [a, b] = [left, right].map(|value| Intmax { is_unsigned, ..value }.number());
    let number = |number| Intmax { bits: 0, is_unsigned }.with(number);
    Some(match operator {
        "<" => Intmax::truth(a < b),
        "<=" => Intmax::truth(a <= b),
        ">" => Intmax::truth(a > b),
        ">=" => Intmax::truth(a >= b),
        "==" => Intmax::truth(a == b),
        "!=" => Intmax::truth(a != b),
        "+" => number(a + b),
        "-" => number(a - b),
        "*" => number(a.wrapping_mul(b)),
        "/" => number(a.checked_div(b)?),
        "%" => number(a.checked_rem(b)?),
        "&" => number(a & b),
        "|" => number(a | b),
        _ => number(a ^ b),
    })
}
