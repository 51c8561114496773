//! Numbers worth trying, and the parameters that are made of them.

use std::collections::BTreeSet;

use dashu_base::{Abs, Signed};
use fastrand::Rng;

use crate::term::{Int, Real, Substitution, Term, Value, Var};

/// Where the integer types end, and the least integers that a `float` and a `double` cannot hold.
pub const LIMITS: [i64; 6] =
    [i32::MAX as i64, i32::MIN as i64, i64::MAX, i64::MIN, (1 << 24) + 1, (1 << 53) + 1];
/// No text or sequence of calls is made longer on the strength of a constant.
const LARGEST_SIZE: usize = 1_100;

/// The numbers in the code, at which its behaviour may change.
#[derive(Clone)]
pub struct Landmarks {
    pub integers: Vec<i64>,
    reals: Vec<Real>,
}

impl Landmarks {
    pub fn new(found: BTreeSet<Value>) -> Self {
        let integers =
            found.iter().filter_map(|value| i64::try_from(value.as_int()?).ok()).collect();
        let reals = found.iter().filter_map(|value| {
            if let Value::Real(real) = value { Some(Real::clone(real)) } else { None }
        });
        Self { integers, reals: reals.collect() }
    }

    /// A length at or beside one of the constants.
    pub fn size(&self, rng: &mut Rng) -> usize {
        let sizes = self.integers.iter().filter_map(|mark| usize::try_from(*mark).ok());
        let sizes: Vec<usize> = sizes.filter(|size| (4..=LARGEST_SIZE).contains(size)).collect();
        rng.choice(sizes).unwrap_or(4) + rng.usize(0..4) - 2
    }

    pub fn integer(&self, old: i64, rng: &mut Rng) -> i64 {
        match rng.u8(0..12) {
            0..=2 => rng.choice(&self.integers).unwrap_or(&0).saturating_add(rng.i64(-1..=1)),
            3 | 4 => old.saturating_add(rng.i64(-2..=2)),
            5 => old.saturating_neg(),
            6 => old.saturating_mul(*rng.choice(&self.integers).unwrap_or(&2)),
            7 => {
                let digits = rng.u32(1..10);
                rng.i64(0..10_i64.pow(digits))
            }
            8 => LIMITS[rng.usize(..LIMITS.len())],
            _ => rng.i64(-2..=12),
        }
    }

    fn real(&self, old: &Real, rng: &mut Rng) -> Real {
        let fraction = |rng: &mut Rng, digits: u32| {
            Real::from(rng.i64(1..=10_i64.pow(digits))) / Real::from(10_i64.pow(digits))
        };
        let mark = rng.choice(&self.reals).cloned().unwrap_or(Real::ONE);
        match rng.u8(0..10) {
            0 => mark,
            1 => mark * (fraction(rng, 1) * Real::from(2)),
            2 => -old.clone(),
            3 => old + fraction(rng, 1),
            4 | 5 => fraction(rng, 2),
            6 => fraction(rng, 1) / Real::from(10_i64.pow(rng.u32(1..12))),
            7 => fraction(rng, 2) * Real::from(10_i64.pow(rng.u32(1..4))),
            _ => self.integer(i64::try_from(old.floor()).unwrap_or(0), rng).into(),
        }
    }

    pub fn vary(&self, inputs: &mut Substitution, var: &Var, rng: &mut Rng) {
        let old = inputs.get(var).and_then(Term::as_value).cloned();
        let twins = inputs.values().filter(|other| *other.sort() == var.sort).cloned();
        let twin = rng.choice(twins.collect::<Vec<_>>()).filter(|_| rng.u8(0..10) == 0);
        let new = old
            .or_else(|| Value::default_of(&var.sort))
            .map(|old| Term::value(self.varied(&old, rng)));
        inputs.extend(twin.or(new).map(|new| (var.clone(), new)));
    }

    fn varied(&self, old: &Value, rng: &mut Rng) -> Value {
        match old {
            Value::Int(number) => Value::int(self.integer(i64::try_from(number).unwrap_or(0), rng)),
            Value::Real(number) => Value::real(self.real(number, rng)),
            Value::Array(array) => {
                let mut cells = array.cells.clone();
                let index = rng.usize(..cells.len().max(1));
                match cells.get(index).cloned().or_else(|| Value::default_of(&array.element)) {
                    Some(cell) if cells.is_empty() || rng.u8(0..4) == 0 => {
                        cells.insert(index, cell)
                    }
                    Some(cell) => cells[index] = self.varied(&cell, rng),
                    None => {}
                }
                Value::array(array.element.clone(), cells)
            }
            other => other.clone(),
        }
    }
}

/// Inputs that differ from these in one simpler value.
pub fn simpler(inputs: &Substitution) -> impl Iterator<Item = Substitution> {
    inputs.iter().flat_map(move |(var, input)| {
        input.as_value().into_iter().flat_map(simpler_values).map(move |value| {
            let mut changed = inputs.clone();
            changed.insert(var.clone(), Term::value(value));
            changed
        })
    })
}

pub fn smaller_integers(number: &Int) -> Vec<Int> {
    let nearer = [10, 2].map(|divisor| number / Int::from(divisor));
    let steps = std::iter::successors(Some(number / Int::from(4)), |step| {
        (!step.is_zero()).then(|| step / Int::from(2))
    });
    let all = [Int::ZERO, Int::ONE, Int::from(2), -Int::ONE].into_iter().chain(nearer);
    let all = all.chain(steps.map(|step| number - step)).chain([number - number.signum()]);
    let smaller = all.filter(|other| other.abs() < number.abs());
    number.is_negative().then(|| -number).into_iter().chain(smaller).collect()
}

fn simpler_values(value: &Value) -> Vec<Value> {
    match value {
        Value::Int(number) => smaller_integers(number).into_iter().map(Value::Int).collect(),
        Value::Real(number) => {
            let whole = number.trunc();
            let wholes =
                smaller_integers(&whole).into_iter().chain((!number.is_int()).then_some(whole));
            wholes.map(|whole| Value::real(whole.into())).collect()
        }
        Value::Array(array) => {
            let (cells, count) = (&array.cells, array.cells.len());
            let halves = [&cells[..count / 2], &cells[count.div_ceil(2)..]].map(<[Value]>::to_vec);
            let changed = (0..count.min(16)).flat_map(|index| {
                let others = simpler_values(&cells[index]).into_iter().take(4).map(|new| vec![new]);
                [Vec::new()]
                    .into_iter()
                    .chain(others)
                    .map(move |new| [&cells[..index], &new, &cells[index + 1..]].concat())
            });
            let all = halves.into_iter().filter(|_| count > 1).chain(changed);
            all.map(|cells| Value::array(array.element.clone(), cells)).collect()
        }
        _ => Vec::new(),
    }
}
