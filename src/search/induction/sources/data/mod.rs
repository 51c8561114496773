//! Conjectures about functions on data.

pub mod explore;
pub mod generalize;
mod lab;
pub mod measures;

pub use lab::Lab;
