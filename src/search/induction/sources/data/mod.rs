//! Conjectures about functions on data.

pub mod explore;
pub mod generalize;
mod lab;
pub mod measures;
mod values;

pub use lab::Lab;
pub use values::Numbering;
