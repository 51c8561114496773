//! Where conjectures come from.

pub mod data;
pub mod divergence;
pub mod laws;
pub mod loops;
pub mod twins;
mod unfolding;

use crate::search::refute::{self, Effort};
use crate::smt::Smt;
use crate::system::{Equation, System};

/// An equation whose constraint hardly any input meets is of no use, even if it is true.
const FEWEST_AGREEING_TESTS: usize = 4;

/// The test that every conjecture passes before it enters the pool.
fn is_plausible(system: &System, equation: &Equation, smt: &Smt) -> bool {
    let tested = refute::test(system, equation, Effort::Quick, smt);
    tested.difference.is_none() && tested.agreeing >= FEWEST_AGREEING_TESTS
}
