//! Turns what a person or a search wants into complete steps.

mod algebra;
mod chain;
mod closing;
mod generalize;
mod instantiate;
mod orient;
mod ranges;
mod relevance;
mod simplify;
mod split;
mod straight;
#[cfg(test)]
mod tests;
mod tidy;

pub use algebra::{is_same, shifted, slack, without_stores};
pub use chain::{chain, downhill_side, simplify_helpfully, uses};
pub use closing::{close, equate};
pub use generalize::{
    Generalization, abstraction, generalizations, has_initial_values, mark_initial_value,
    with_values_inline, without_inline_values, without_named_values,
};
pub use orient::{adoption, expansion, hypothesis};
pub use relevance::relevant_theorems;
pub use simplify::{Redex, calculation, new_name, rewrites, simplification, simplify_fully};
pub use split::{by_cases, open_guard};
pub use straight::run_straight;
pub use tidy::tidying;

pub use crate::session::notation::Want;
