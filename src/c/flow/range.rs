//! Intervals of integers.

use dashu_base::{Abs, DivEuclid};

use crate::c::types::Integer;
use crate::term::Int;

/// A missing bound is infinite.
#[derive(Clone, Default, PartialEq, Eq, Debug)]
pub struct Interval {
    pub low: Option<Int>,
    pub high: Option<Int>,
}

fn both(a: &Option<Int>, b: &Option<Int>, combine: impl Fn(&Int, &Int) -> Int) -> Option<Int> {
    Some(combine(a.as_ref()?, b.as_ref()?))
}

impl Interval {
    pub const NATURAL: Self = Self { low: Some(Int::ZERO), high: None };

    pub fn exactly(value: Int) -> Self {
        Self { low: Some(value.clone()), high: Some(value) }
    }

    pub fn of_type(ty: Integer) -> Self {
        Self { low: Some(ty.lowest()), high: Some(ty.highest()) }
    }

    pub fn is_at_least(&self, bound: impl Into<Int>) -> bool {
        self.low.as_ref().is_some_and(|low| *low >= bound.into())
    }

    pub fn is_at_most(&self, bound: impl Into<Int>) -> bool {
        self.high.as_ref().is_some_and(|high| *high <= bound.into())
    }

    /// The largest absolute value.
    pub fn magnitude(&self) -> Option<Int> {
        both(&self.low, &self.high, |low, high| low.abs().max(high.abs()))
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self {
            low: both(&self.low, &other.low, |a, b| a + b),
            high: both(&self.high, &other.high, |a, b| a + b),
        }
    }

    pub fn scaled(&self, factor: &Int) -> Self {
        let [low, high] =
            [&self.low, &self.high].map(|bound| bound.as_ref().map(|bound| bound * factor));
        match factor.cmp(&Int::ZERO) {
            std::cmp::Ordering::Less => Self { low: high, high: low },
            std::cmp::Ordering::Equal => Self::exactly(Int::ZERO),
            std::cmp::Ordering::Greater => Self { low, high },
        }
    }

    pub fn times(&self, other: &Self) -> Self {
        match (self, other) {
            (Self { low: Some(low), high: Some(high) }, any)
            | (any, Self { low: Some(low), high: Some(high) }) => {
                any.scaled(low).hull(&any.scaled(high))
            }
            _ if self.is_at_least(0) && other.is_at_least(0) => {
                Self { low: both(&self.low, &other.low, |a, b| a * b), high: None }
            }
            _ => Self::default(),
        }
    }

    /// Rounded down; `divisor` is positive.
    pub fn divided(&self, divisor: &Int) -> Self {
        let [low, high] = [&self.low, &self.high]
            .map(|bound| bound.as_ref().map(|bound| bound.div_euclid(divisor)));
        Self { low, high }
    }

    pub fn hull(&self, other: &Self) -> Self {
        Self {
            low: both(&self.low, &other.low, |a, b| a.min(b).clone()),
            high: both(&self.high, &other.high, |a, b| a.max(b).clone()),
        }
    }

    pub fn meet(&self, other: &Self) -> Self {
        let high = self.high.iter().chain(&other.high).min().cloned();
        Self { low: self.low.clone().max(other.low.clone()), high }
    }

    /// The hull, with a bound that moves pushed to 1, 0, -1 or infinity so that it soon stops.
    /// An index stops at the largest `int`, which shows that it does not wrap.
    pub fn widened(&self, other: &Self) -> Self {
        let hull = self.hull(other);
        let low = [1, 0, -1].into_iter().find(|stop| hull.is_at_least(*stop)).map(Int::from);
        let high =
            [-1, 0, 1, i32::MAX].into_iter().find(|stop| hull.is_at_most(*stop)).map(Int::from);
        Self {
            low: if hull.low == self.low { hull.low } else { low },
            high: if hull.high == self.high { hull.high } else { high },
        }
    }
}
