//! What the built-in operators mean, and normal forms of constraints.

mod meaning;
mod polynomial;
mod simplify;

pub use meaning::{Undefined, apply, calculate, evaluate};
pub use polynomial::{Monomial, Polynomial};
pub use simplify::simplify;
