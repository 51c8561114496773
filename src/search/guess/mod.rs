//! Guessing relations from sampled values. A guess holds of the samples; nothing more is known.

mod span;
mod table;

use std::collections::BTreeSet;

use dashu_base::{Gcd, RemEuclid, UnsignedAbs};
use itertools::Itertools;

use span::Dependence;
pub use span::{Column, Span};
pub use table::{Gauge, NoRules, Sample, Table, numbers};

use crate::term::{Int, Op, Term};
use crate::theory::Polynomial;

/// A non-linear law is believed only with this many more samples than it has coefficients.
const SPARE_ROWS: usize = 10;
const MOST_MONOMIALS: usize = 220;
/// Any function of a few small numbers is a polynomial, but a long one with large denominators.
const LONGEST_POLYNOMIAL: usize = 16;
const LARGEST_SCALE: u32 = 120;
/// A bound further from zero than this is taken for an accident of sampling, unless it is a landmark.
const NEAR_ZERO: u32 = 4;

/// What [`weaken`] took out of a guess.
pub enum Dropped {
    Refuted(Vec<Term>),
    /// No clause was refuted, so each was tried alone.
    Unproved(Vec<Term>),
}

/// One round towards clauses that keep each other true, after they failed a check together. The
/// check's model rules out several at once; if it rules out none, those go that do not follow.
pub fn weaken(
    clauses: &mut Vec<Term>,
    is_refuted: impl Fn(&Term) -> bool,
    follows: impl Fn(&Term) -> bool,
) -> Dropped {
    match clauses.extract_if(.., |clause| is_refuted(clause)).collect_vec() {
        none if none.is_empty() => {
            Dropped::Unproved(clauses.extract_if(.., |clause| !follows(clause)).collect())
        }
        refuted => Dropped::Refuted(refuted),
    }
}

/// Each column that is a linear function of earlier ones as an equality, and the other columns.
pub fn linear(columns: &[Column]) -> (Vec<Term>, Vec<Column>) {
    let mut span = Span::new(columns.first().map_or(0, |column| column.values.len()));
    let (mut equalities, mut free) = (Vec::new(), Vec::new());
    for column in columns {
        match span.express(&column.values) {
            Some(dependence) => equalities.push(dependence.equation(&column.term)),
            None if span.insert(column) => free.push(column.clone()),
            None => {}
        }
    }
    (equalities, free)
}

/// Non-linear equalities between linearly independent columns: each column as a polynomial in
/// smaller ones, and then quadratic laws between those that have no such form.
pub fn polynomial(columns: &[Column], degree: usize) -> Vec<Term> {
    let magnitude = |column: &&Column| column.values.iter().map(UnsignedAbs::unsigned_abs).max();
    let (mut found, mut base) = (Vec::new(), Vec::<&Column>::new());
    if degree < 2 {
        return found;
    }
    for column in columns.iter().sorted_by_cached_key(magnitude) {
        let is_simple = |fit: &Dependence| {
            fit.parts.len() <= LONGEST_POLYNOMIAL && fit.scale <= Int::from(LARGEST_SCALE)
        };
        match monomials(&base, degree).0.express(&column.values).filter(is_simple) {
            Some(dependence) => found.push(dependence.equation(&column.term)),
            None => base.push(column),
        }
    }
    found.extend(monomials(&base, 2).1);
    found
}

/// The span of as many monomials as the samples can support, and the laws met on the way.
fn monomials(base: &[&Column], degree: usize) -> (Span, Vec<Term>) {
    let rows = base.first().map_or(0, |column| column.values.len());
    let (mut span, mut laws) = (Span::new(rows), Vec::new());
    let mut layer: Vec<(usize, Column)> = base.iter().copied().cloned().enumerate().collect();
    for _ in 0..degree {
        if span.rank() + layer.len() > MOST_MONOMIALS.min(rows.saturating_sub(SPARE_ROWS)) {
            break;
        }
        layer.retain(|(_, monomial)| {
            let is_new = span.insert(monomial);
            if !is_new && let Some(dependence) = span.express(&monomial.values) {
                laws.push(dependence.equation(&monomial.term));
            }
            is_new
        });
        let raise = |(last, monomial): &(usize, Column)| {
            (*last..base.len()).map(|next| (next, monomial.times(base[next]))).collect::<Vec<_>>()
        };
        layer = layer.iter().flat_map(raise).collect();
    }
    (span, laws)
}

/// Bounds on single columns and on differences of two, where they lie near zero or a landmark.
pub fn octagon(columns: &[Column], landmarks: &BTreeSet<Int>) -> Vec<Term> {
    let columns: Vec<&Column> = columns.iter().unique_by(|column| &column.values).collect();
    let mut found = Vec::new();
    for (index, a) in columns.iter().enumerate() {
        let is_evident =
            |bound: &Term| a.term.operator() == Some(&Op::Size) && bound.args()[1] == Term::int(0);
        found.extend(range(a, landmarks).into_iter().filter(|bound| !is_evident(bound)));
        for b in
            columns[..index].iter().filter(|b| a.distinct_values() > 1 && b.distinct_values() > 1)
        {
            let difference = a.combined(Op::Sub, b);
            for (op, limit) in limits(&difference.values, &BTreeSet::new()) {
                let shifted = match limit.cmp(&Int::ZERO) {
                    std::cmp::Ordering::Equal => b.term.clone(),
                    std::cmp::Ordering::Less => Term::binary(Op::Sub, &b.term, &Term::int(-limit)),
                    std::cmp::Ordering::Greater => {
                        Term::binary(Op::Add, &b.term, &Term::int(limit))
                    }
                };
                found.push(Term::binary(op, &a.term, &shifted));
            }
        }
    }
    found
}

/// The bounds on one column that lie near zero or a landmark.
pub fn range(column: &Column, landmarks: &BTreeSet<Int>) -> Vec<Term> {
    let limits = limits(&column.values, landmarks).into_iter();
    let bound = |(op, limit): (Op, Int)| {
        let limit = Term::int(limit);
        if column.term.operator() != Some(&Op::Sub) {
            return Term::binary(op, &column.term, &limit);
        }
        let (left, right) = Polynomial::difference(&column.term, &limit).sides();
        Term::binary(op, &left.to_term(), &right.to_term())
    };
    limits.map(bound).collect()
}

fn limits(values: &[Int], landmarks: &BTreeSet<Int>) -> Vec<(Op, Int)> {
    let Some((least, most)) =
        values.iter().minmax().into_option().filter(|(least, most)| least != most)
    else {
        return Vec::new();
    };
    let is_plausible = |limit: &Int| {
        // An extreme that is met only once or twice is more likely the edge of the sample than a law.
        let is_common =
            values.iter().filter(|value| *value == limit).count() * 8 > values.len().min(24);
        limit.unsigned_abs() <= (if is_common { NEAR_ZERO } else { 1 }).into()
            || landmarks.range(limit - 1..=limit + 1).next().is_some()
    };
    let limits = [(Op::Ge, least), (Op::Le, most)].into_iter();
    limits.filter(|(_, limit)| is_plausible(limit)).map(|(op, limit)| (op, limit.clone())).collect()
}

/// Remainders that a column, or the difference of two, always leaves.
pub fn congruences(columns: &[Column]) -> Vec<Term> {
    let remainder = |column: &Column| {
        let first = column.values.first().filter(|_| column.distinct_values() > 3)?;
        let steps = column.values.iter().map(|value| value - first).filter(|step| !step.is_zero());
        let modulus =
            steps.reduce(|a, b| a.gcd(b).into()).filter(|m| m.unsigned_abs() > 1_u8.into())?;
        let left = Term::binary(Op::Mod, &column.term, &Term::int(modulus.clone()));
        Some(left.equals(&Term::int(first.rem_euclid(&modulus))))
    };
    let (mut found, mut irregular) = (Vec::new(), Vec::<&Column>::new());
    for column in columns {
        match remainder(column) {
            Some(law) => found.push(law),
            None => {
                found.extend(
                    irregular
                        .iter()
                        .filter_map(|other| remainder(&column.combined(Op::Sub, other))),
                );
                irregular.push(column);
            }
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::{Sort, Var};

    fn sampled(names: &[&str], row: impl Fn(i64, i64) -> Vec<i64>) -> Vec<Column> {
        let rows: Vec<Vec<i64>> =
            (0..12).flat_map(|n| (0..=n).map(move |i| (n, i))).map(|(n, i)| row(n, i)).collect();
        let column = |(index, name): (usize, &&str)| Column {
            term: Term::var(Var::new(name, Sort::Int)),
            values: rows.iter().map(|row| Int::from(row[index])).collect(),
        };
        names.iter().enumerate().map(column).collect()
    }

    fn texts(terms: Vec<Term>) -> Vec<String> {
        terms.iter().map(Term::to_string).collect()
    }

    #[test]
    fn finds_linear_and_polynomial_equalities() {
        let columns = sampled(&["n", "i", "j", "s"], |n, i| vec![n, i, n - i, i * (i + 1) / 2]);
        let (equalities, free) = linear(&columns);
        assert_eq!(texts(equalities), ["j = n - i"]);
        assert_eq!(texts(polynomial(&free, 3)), ["2 * s = i + i * i"]);
    }

    #[test]
    fn columns_that_differ_by_a_factor_and_known_ones_have_one_direction() {
        let row = |n: i64, i: i64| vec![n, i * i, 3 * i * i - n + 1, i, 2 * n];
        let columns = sampled(&["n", "a", "b", "i", "m"], row);
        let mut span = Span::new(columns[0].values.len());
        span.insert(&columns[0]);
        let [a, b, i, m] = [1, 2, 3, 4].map(|index| span.direction(&columns[index].values));
        assert!(a.is_some() && a == b && a != i && m.is_none());
    }

    #[test]
    fn finds_no_law_in_an_exponential() {
        let columns = sampled(&["n", "i", "p"], |n, i| vec![n, i, 3_i64.pow(i as u32)]);
        assert_eq!(texts(polynomial(&columns, 4)), Vec::<String>::new());
    }

    #[test]
    fn keeps_bounds_near_zero_and_congruences() {
        let columns = sampled(&["n", "i"], |n, i| vec![2 * n, 2 * i + 1]);
        let found = texts([octagon(&columns, &BTreeSet::new()), congruences(&columns)].concat());
        assert_eq!(found, ["n >= 0", "i >= 1", "i <= n + 1", "n mod 2 = 0", "i mod 2 = 1"]);
    }
}
