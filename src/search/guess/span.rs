//! Linear dependence between columns of samples.
//!
//! Elimination runs modulo a prime, so its cost does not grow with the numbers. A dependence is
//! reported only if it has small coefficients and holds exactly.

use dashu_base::{Gcd, RemEuclid, Signed, UnsignedAbs};

use crate::term::{Int, Op, Term};

const PRIME: u64 = (1 << 61) - 1;
/// Larger coefficients are far more often a coincidence than a law.
const LARGEST_COEFFICIENT: i128 = 1 << 24;

/// With fewer samples beyond the columns, anything fits.
const SPARE_SAMPLES: usize = 6;
/// Longer sums are more likely a coincidence than a law.
const MOST_SUMMANDS: usize = 9;

/// An integer term with its value in each sample.
#[derive(Clone, Debug)]
pub struct Column {
    pub term: Term,
    pub values: Vec<Int>,
}

/// Independent columns.
#[derive(Clone)]
pub struct Span {
    columns: Vec<Column>,
    reduced: Vec<Reduced>,
}

#[derive(Clone)]
struct Reduced {
    pivot: usize,
    values: Vec<u64>,
    /// The multiples of the columns that add up to `values`.
    recipe: Vec<u64>,
}

/// `scale` times a column is the sum of `parts`.
pub struct Dependence {
    pub scale: Int,
    pub parts: Vec<(Int, Term)>,
}

impl Column {
    pub fn times(&self, other: &Column) -> Column {
        let values = self.values.iter().zip(&other.values).map(|(a, b)| a * b).collect();
        Column { term: Term::binary(Op::Mul, &self.term, &other.term), values }
    }

    pub fn combined(&self, op: Op, other: &Column) -> Column {
        let pairs = self.values.iter().zip(&other.values);
        let values = pairs.map(|(a, b)| if op == Op::Add { a + b } else { a - b }).collect();
        Column { term: Term::binary(op, &self.term, &other.term), values }
    }

    pub fn distinct_values(&self) -> usize {
        self.values.iter().collect::<rustc_hash::FxHashSet<&Int>>().len()
    }
}

impl Span {
    /// The span of the constant column.
    pub fn new(rows: usize) -> Self {
        let mut span = Self { columns: Vec::new(), reduced: Vec::new() };
        span.insert(&Column { term: Term::int(1), values: vec![Int::ONE; rows] });
        span
    }

    /// `target` as a polynomial of the lowest degree in `vars` that is linear in `given`.
    pub fn polynomial(
        target: &[Int],
        given: &[Column],
        vars: &[Column],
        degree: usize,
    ) -> Option<Dependence> {
        let mut span = Self::new(target.len());
        let mut layer: Vec<(usize, Column)> = given.iter().map(|own| (0, own.clone())).collect();
        layer.extend(vars.iter().cloned().enumerate());
        for round in 1..=degree {
            layer.retain(|(_, monomial)| span.insert(monomial));
            if span.rank() + SPARE_SAMPLES > target.len() {
                return None;
            }
            if let Some(fit) = span.express(target) {
                return (fit.parts.len() <= MOST_SUMMANDS).then_some(fit);
            }
            let raised = layer.iter().filter(|_| round < degree).flat_map(|(first, monomial)| {
                (*first..vars.len()).map(move |next| (next, vars[next].times(monomial)))
            });
            layer = raised.collect();
        }
        None
    }

    pub fn rank(&self) -> usize {
        self.columns.len()
    }

    /// Adds `column` and returns true, unless it depends on those already there.
    pub fn insert(&mut self, column: &Column) -> bool {
        let (mut values, mut recipe) = self.reduce(&column.values);
        let Some(pivot) = values.iter().position(|value| *value != 0) else {
            return false;
        };
        recipe.push(1);
        let scale = inverse(values[pivot]);
        values.iter_mut().chain(&mut recipe).for_each(|value| *value = multiply(*value, scale));
        self.columns.push(column.clone());
        self.reduced.push(Reduced { pivot, values, recipe });
        true
    }

    pub fn extend<'a>(&mut self, columns: impl IntoIterator<Item = &'a Column>) {
        for column in columns {
            self.insert(column);
        }
    }

    /// Forgets all but the first `rank` columns.
    pub fn truncate(&mut self, rank: usize) {
        self.columns.truncate(rank);
        self.reduced.truncate(rank);
    }

    /// The same for columns that are multiples of each other but for those here. `None` for one that
    /// depends on these.
    pub fn direction(&self, column: &[Int]) -> Option<Vec<u64>> {
        let (rest, _) = self.reduce(column);
        let scale = inverse(*rest.iter().find(|value| **value != 0)?);
        Some(rest.into_iter().map(|value| multiply(value, scale)).collect())
    }

    pub fn express(&self, target: &[Int]) -> Option<Dependence> {
        let (rest, recipe) = self.reduce(target);
        if rest.iter().any(|value| *value != 0) {
            return None;
        }
        let fractions: Vec<(i128, i128)> =
            recipe.iter().map(|value| fraction(PRIME - value)).collect::<Option<_>>()?;
        let scale = fractions.iter().fold(Int::ONE, |scale, (_, denominator)| {
            let denominator = Int::from(*denominator);
            &scale * &denominator / (&scale).gcd(&denominator)
        });
        let factors = fractions.iter().map(|(top, bottom)| &scale * top / bottom);
        let parts: Vec<(Int, &Column)> =
            factors.zip(&self.columns).filter(|(c, _)| !c.is_zero()).collect();
        let is_exact = target.iter().enumerate().all(|(row, value)| {
            parts.iter().map(|(factor, column)| factor * &column.values[row]).sum::<Int>()
                == &scale * value
        });
        let parts =
            parts.into_iter().map(|(factor, column)| (factor, column.term.clone())).collect();
        is_exact.then_some(Dependence { scale, parts })
    }

    fn reduce(&self, column: &[Int]) -> (Vec<u64>, Vec<u64>) {
        let mut values: Vec<u64> = column.iter().map(residue).collect();
        let mut recipe = vec![0; self.columns.len()];
        for reduced in &self.reduced {
            let factor = values[reduced.pivot];
            if factor != 0 {
                subtract_multiple(&mut values, factor, &reduced.values);
                subtract_multiple(&mut recipe, factor, &reduced.recipe);
            }
        }
        (values, recipe)
    }
}

impl Dependence {
    /// The sum of the parts, with subtractions and the constant last.
    pub fn sum(&self) -> Term {
        let mut parts: Vec<&(Int, Term)> = self.parts.iter().collect();
        parts.sort_by_key(|(factor, term)| (term.as_int().is_some(), factor.is_negative()));
        let scaled = |factor: Int, term: &Term| match term.as_int() {
            Some(_) => Term::int(factor),
            None if factor.is_one() => term.clone(),
            None => Term::binary(Op::Mul, &Term::int(factor), term),
        };
        let Some(((factor, term), rest)) = parts.split_first().map(|(first, rest)| (*first, rest))
        else {
            return Term::int(0);
        };
        rest.iter().fold(scaled(factor.clone(), term), |sum, (factor, term)| {
            let op = if factor.is_negative() { Op::Sub } else { Op::Add };
            Term::binary(op, &sum, &scaled(factor.unsigned_abs().into(), term))
        })
    }

    pub fn equation(&self, target: &Term) -> Term {
        let scaled = Self { scale: Int::ONE, parts: vec![(self.scale.clone(), target.clone())] };
        scaled.sum().equals(&self.sum())
    }
}

fn residue(number: &Int) -> u64 {
    match i64::try_from(number) {
        Ok(small) => small.rem_euclid(PRIME.cast_signed()).cast_unsigned(),
        Err(_) => u64::try_from(number.rem_euclid(Int::from(PRIME))).unwrap_or(0),
    }
}

fn multiply(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    let folded = (product as u64 & PRIME) + (product >> 61) as u64;
    if folded >= PRIME { folded - PRIME } else { folded }
}

fn subtract_multiple(values: &mut [u64], factor: u64, other: &[u64]) {
    for (value, other) in values.iter_mut().zip(other) {
        let sum = *value + PRIME - multiply(factor, *other);
        *value = if sum >= PRIME { sum - PRIME } else { sum };
    }
}

fn inverse(value: u64) -> u64 {
    let exponent = PRIME - 2;
    (0..61).rev().fold(1, |power, bit| {
        let square = multiply(power, power);
        if exponent >> bit & 1 == 1 { multiply(square, value) } else { square }
    })
}

/// The small fraction with this residue, by the extended Euclidean algorithm.
fn fraction(residue: u64) -> Option<(i128, i128)> {
    let (mut previous, mut current) =
        ((i128::from(PRIME), 0), (i128::from(residue % PRIME), 1_i128));
    while current.0 > LARGEST_COEFFICIENT << 10 {
        let quotient = previous.0 / current.0;
        (previous, current) =
            (current, (previous.0 - quotient * current.0, previous.1 - quotient * current.1));
    }
    (current.1.abs() <= LARGEST_COEFFICIENT)
        .then(|| (current.0 * current.1.signum(), current.1.abs()))
}
