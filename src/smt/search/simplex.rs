//! Bounds on linear forms over the rationals, by the simplex method of Dutertre and de Moura.
//! Each monomial counts as a variable of its own.

use std::rc::Rc;

use itertools::{EitherOrBoth, Itertools};
use rustc_hash::FxHashMap;

use super::range::{Interval, Limit};
use super::{Allowance, Halt, Reasons};
use crate::term::{Int, Real};
use crate::theory::{Monomial, Polynomial};

/// Columns with their coefficients, in order.
type Sum = Vec<(usize, Real)>;

#[derive(Clone, Default)]
struct TableauColumn {
    value: Real,
    low: Option<(Real, Reasons)>,
    high: Option<(Real, Reasons)>,
    /// For a basic column, the sum of other columns, none of them basic, that it equals.
    row: Option<Rc<Sum>>,
}

impl TableauColumn {
    /// The bound that stops the value from going further up, or down.
    fn limit(&self, upwards: bool) -> Option<&(Real, Reasons)> {
        if upwards { self.high.as_ref() } else { self.low.as_ref() }
    }

    /// The bound that the value is beyond, and whether that is the lower one.
    fn broken(&self) -> Option<(&(Real, Reasons), bool)> {
        let low = self.low.as_ref().filter(|(low, _)| self.value < *low).map(|low| (low, true));
        low.or(self.high.as_ref().filter(|(high, _)| self.value > *high).map(|high| (high, false)))
    }
}

#[derive(Clone, Default)]
pub struct Simplex {
    columns: Vec<TableauColumn>,
    monomials: FxHashMap<Monomial, usize>,
    forms: FxHashMap<Rc<Polynomial>, usize>,
}

fn add_multiple(sum: &[(usize, Real)], factor: &Real, other: &[(usize, Real)]) -> Sum {
    let pairs = sum.iter().merge_join_by(other, |a, b| a.0.cmp(&b.0));
    let merged = pairs.map(|pair| match pair {
        EitherOrBoth::Left(entry) => entry.clone(),
        EitherOrBoth::Right((column, b)) => (*column, factor * b),
        EitherOrBoth::Both((column, a), (_, b)) => (*column, a + factor * b),
    });
    merged.filter(|(_, coefficient)| !coefficient.is_zero()).collect()
}

fn coefficient(sum: &Sum, column: usize) -> Option<&Real> {
    sum.binary_search_by_key(&column, |entry| entry.0).ok().map(|index| &sum[index].1)
}

impl Simplex {
    pub fn value(&self, monomial: &Monomial) -> Option<&Real> {
        self.monomials.get(monomial).map(|column| &self.columns[*column].value)
    }

    /// `form` is primitive, and `range` is not empty.
    pub fn restrict(&mut self, form: &Rc<Polynomial>, range: &Interval) {
        let index = self.forms.get(form).copied().unwrap_or_else(|| self.add_form(form));
        let rational = |bound: &Limit| (Real::from(bound.0.clone()), bound.1);
        let column = &mut self.columns[index];
        (column.low, column.high) =
            (range.low.as_ref().map(rational), range.high.as_ref().map(rational));
        if let (None, Some(((bound, _), _))) = (&column.row, column.broken()) {
            let change = bound - &column.value;
            self.shift(index, &change);
        }
    }

    fn add_form(&mut self, form: &Rc<Polynomial>) -> usize {
        let mut parts: Vec<(usize, &Int)> = Vec::new();
        for (monomial, coefficient) in form.monomials() {
            let column = self.monomials.entry(monomial.clone()).or_insert_with(|| {
                self.columns.push(TableauColumn::default());
                self.columns.len() - 1
            });
            parts.push((*column, coefficient));
        }
        let index = if let [(only, _)] = parts[..] {
            only
        } else {
            let (mut row, mut value) = (Sum::new(), Real::ZERO);
            for (index, coefficient) in parts {
                let (column, factor) = (&self.columns[index], Real::from(coefficient.clone()));
                let itself = [(index, Real::ONE)];
                row = add_multiple(
                    &row,
                    &factor,
                    column.row.as_ref().map_or(&itself, |row| &row[..]),
                );
                value += factor * &column.value;
            }
            self.columns.push(TableauColumn {
                value,
                row: Some(Rc::new(row)),
                ..TableauColumn::default()
            });
            self.columns.len() - 1
        };
        self.forms.insert(form.clone(), index);
        index
    }

    /// Changes the value of a column that is not basic.
    fn shift(&mut self, index: usize, change: &Real) {
        self.columns[index].value += change;
        for column in &mut self.columns {
            if let Some(factor) = column.row.as_ref().and_then(|row| coefficient(row, index)) {
                column.value += factor * change;
            }
        }
    }

    /// Finds values within all bounds. Taking the first column each time rules out cycles.
    pub fn solve(&mut self, budget: &mut Allowance) -> Result<(), Halt> {
        loop {
            let broken =
                self.columns.iter().enumerate().find_map(|(index, column)| {
                    Some((index, column.row.clone()?, column.broken()?))
                });
            let Some((basic, row, ((target, because), raise))) = broken else {
                return Ok(());
            };
            let mut reasons = *because;
            let movable = row.iter().find(|(index, factor)| {
                let column = &self.columns[*index];
                let limit = column.limit((*factor > Real::ZERO) == raise);
                let reached = limit.filter(|(limit, _)| *limit == column.value);
                reasons |= reached.map_or(0, |(_, because)| *because);
                reached.is_none()
            });
            let (entering, factor) = movable.ok_or(Halt::Contradiction(reasons))?;
            self.shift(*entering, &((target - &self.columns[basic].value) / factor));
            budget.spend(self.pivot(basic, &row, *entering, factor))?;
        }
    }

    /// Solves `basic = row` for `entering`, whose coefficient is `factor`. Returns the work done.
    fn pivot(&mut self, basic: usize, row: &Sum, entering: usize, factor: &Real) -> usize {
        // This sum is 0, and its coefficient for `entering` is -1.
        let zero = add_multiple(row, &Real::ONE, &[(basic, Real::NEG_ONE)]);
        let zero = add_multiple(&[], &(Real::NEG_ONE / factor), &zero);
        self.columns[basic].row = None;
        self.columns[entering].row = Some(Rc::new(vec![(entering, Real::ONE)]));
        let mut work = 0;
        for row in self.columns.iter_mut().filter_map(|column| column.row.as_mut()) {
            if let Some(factor) = coefficient(row, entering) {
                *row = Rc::new(add_multiple(row, factor, &zero));
                work += row.len();
            }
        }
        1 + work / 2
    }
}
