//! The bounds on one integer form.

use super::{Fact, Reasons};
use crate::term::{Int, Op, Term};
use crate::theory::Polynomial;

pub type Limit = (Int, Reasons);

/// What is known of the value of a primitive polynomial.
#[derive(Clone, Default)]
pub struct Interval {
    pub low: Option<Limit>,
    pub high: Option<Limit>,
    pub excluded: Vec<Limit>,
}

impl Interval {
    pub fn facts(&self, form: &Polynomial) -> Vec<Fact> {
        let form = form.to_term();
        let fact =
            |op, (n, because): &Limit| (Term::binary(op, &form, &Term::int(n.clone())), *because);
        let bounds = match (&self.low, &self.high) {
            (Some(low), Some(high)) if low.0 == high.0 => {
                return vec![fact(Op::Eq, &(low.0.clone(), low.1 | high.1))];
            }
            (low, high) => {
                low.iter().map(|b| fact(Op::Ge, b)).chain(high.iter().map(|b| fact(Op::Le, b)))
            }
        };
        bounds.chain(self.excluded.iter().map(|bound| fact(Op::Ne, bound))).collect()
    }

    pub fn admits(&self, value: &Int) -> bool {
        self.low.as_ref().is_none_or(|low| low.0 <= *value)
            && self.high.as_ref().is_none_or(|high| *value <= high.0)
            && self.excluded.iter().all(|hole| hole.0 != *value)
    }
}
