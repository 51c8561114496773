//! What the built-in operators mean, and normal forms of constraints.

mod meaning;

pub use meaning::{Undefined, apply, calculate, evaluate};
