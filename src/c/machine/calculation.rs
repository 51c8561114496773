//! The values of expressions.

use std::hash::BuildHasher;
use std::sync::Arc;

use dashu_base::BitTest;

use super::Process;
use super::code::{Calculation, Register};
use crate::c::floating::{self, Precision};
use crate::term::{Int, Op, Real, Sort, Substitution, Symbol, Term, Value};
use crate::theory;

/// What an operation on reals costs beside one on integers.
const STEPS_FOR_A_REAL: u64 = 12;
const CELLS_FOR_A_STEP: usize = 4;
/// Jitter moves a result by up to this many units in its last place.
const WIDEST_JITTER: i32 = 16;
/// No run prints or allocates more cells.
const LONGEST_ARRAY: usize = 1 << 20;

/// What the pure functions give.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Oracle {
    /// By the names of the functions.
    pub tables: Substitution,
    /// Decides the other results, which are small numbers.
    pub seed: u64,
    /// Takes the place of half of those.
    pub favourite: Option<i64>,
}

impl Oracle {
    fn answer(&self, call: &(Symbol, Vec<Value>)) -> Value {
        let table = self.tables.iter().find(|(var, _)| *var.name == *call.0.name());
        let listed = table.and_then(|(_, table)| {
            call.1.iter().try_fold(table, |table, key| table.look_up(&Term::value(key.clone())))
        });
        listed.and_then(Term::as_value).cloned().unwrap_or_else(|| {
            let mut dice =
                fastrand::Rng::with_seed(rustc_hash::FxBuildHasher.hash_one((self.seed, call)));
            let spread = 1 << (self.seed % 8);
            let small = dice.i64(-spread / 2..=spread);
            let number = self.favourite.filter(|_| dice.bool()).unwrap_or(small);
            if *call.0.result() == Sort::Real {
                Value::real(number.into())
            } else {
                Value::int(number)
            }
        })
    }
}

fn cost(value: &Value) -> u64 {
    let words = |bits: usize| (bits / 64) as u64;
    match value {
        Value::Int(number) => words(number.bit_len()).pow(2) / 8,
        Value::Real(number) => STEPS_FOR_A_REAL + words(number.denominator().bit_len()).pow(2),
        Value::Array(array) => (array.cells.len() / CELLS_FOR_A_STEP) as u64,
        _ => 0,
    }
}

impl Process<'_> {
    /// An array is changed in place.
    pub(super) fn assign(&mut self, register: Register, value: &Calculation) -> Option<()> {
        let is_own =
            |array: &Calculation| matches!(array, Calculation::Slot(own) if *own == register);
        match value {
            Calculation::Apply(Op::Ite, parts) => {
                let chosen = if self.test(&parts[0])? { &parts[1] } else { &parts[2] };
                return self.assign(register, chosen);
            }
            Calculation::Apply(Op::Store, parts) if is_own(&parts[0]) => {
                let (index, cell) = (self.value(&parts[1])?, self.value(&parts[2])?);
                let index = usize::try_from(index.as_int()?).ok();
                let cells = self.cells(register)?;
                index
                    .and_then(|index| cells.get_mut(index))
                    .into_iter()
                    .for_each(|old| *old = cell.clone());
            }
            Calculation::Apply(Op::Push, parts) if is_own(&parts[0]) => {
                let cell = self.value(&parts[1])?;
                self.cells(register).filter(|cells| cells.len() < LONGEST_ARRAY)?.push(cell);
            }
            _ => self.values[register] = self.value(value)?,
        }
        Some(())
    }

    fn cells(&mut self, register: Register) -> Option<&mut Vec<Value>> {
        let Value::Array(array) = &mut self.values[register] else { return None };
        if Arc::strong_count(array) > 1 {
            self.steps += (array.cells.len() / CELLS_FOR_A_STEP) as u64;
        }
        Some(&mut Arc::make_mut(array).cells)
    }

    pub(super) fn test(&mut self, condition: &Calculation) -> Option<bool> {
        self.value(condition)?.as_bool()
    }

    /// `None` for a value that is too large, infinite or NaN.
    fn value(&mut self, expression: &Calculation) -> Option<Value> {
        let result = match expression {
            Calculation::Slot(register) => return Some(self.values[*register].clone()),
            Calculation::Constant(value) => return Some(value.clone()),
            Calculation::Apply(op, parts) => match (op, &parts[..]) {
                (Op::Ite, [test, yes, no]) => {
                    let chosen = if self.test(test)? { yes } else { no };
                    return self.value(chosen);
                }
                (Op::And | Op::Or, _) => {
                    let decisive = *op == Op::Or;
                    for part in parts {
                        if self.test(part)? == decisive {
                            return Some(Value::Bool(decisive));
                        }
                    }
                    Value::Bool(!decisive)
                }
                (_, [a]) => theory::apply(op, &[self.value(a)?]).ok()?,
                (_, [a, b]) => theory::apply(op, &[self.value(a)?, self.value(b)?]).ok()?,
                _ => theory::apply(op, &self.values_of(parts)?).ok()?,
            },
            Calculation::Round(format, exact) => match self.value(exact)? {
                Value::Real(exact) => Value::real(self.rounded(*format, &exact)?),
                _ => return None,
            },
            Calculation::Call(symbol, parts) => {
                let arguments = self.values_of(parts)?;
                self.call(symbol, arguments)?
            }
        };
        self.steps += cost(&result);
        Some(result)
    }

    fn values_of(&mut self, parts: &[Calculation]) -> Option<Vec<Value>> {
        parts.iter().map(|part| self.value(part)).collect()
    }

    fn rounded(&mut self, format: Precision, exact: &Real) -> Option<Real> {
        let nearest = format.nearest(exact)?;
        if nearest == *exact { Some(nearest) } else { self.jittered(format, nearest) }
    }

    fn jittered(&mut self, format: Precision, number: Real) -> Option<Real> {
        let Some(dice) = &mut self.jitter else { return Some(number) };
        let error = Real::from(dice.i32(-WIDEST_JITTER..=WIDEST_JITTER))
            / Real::from(Int::ONE << format.bits());
        format.nearest(&(&number + &number * error))
    }

    fn call(&mut self, symbol: &Symbol, arguments: Vec<Value>) -> Option<Value> {
        if floating::symbol(symbol.name()).as_ref() != Some(symbol) {
            let call = (symbol.clone(), arguments);
            let answer = self.oracle.answer(&call);
            return Some(self.asked.entry(call).or_insert(answer).clone());
        }
        let reals = arguments
            .iter()
            .filter_map(|value| if let Value::Real(real) = value { Some(&**real) } else { None });
        let result = floating::value(symbol.name(), &reals.collect::<Vec<_>>())?;
        let is_exact = result.is_int();
        Some(Value::real(if is_exact { result } else { self.jittered(Precision::Double, result)? }))
    }
}
