//! The screens, driven by keys as a person would.

mod benchmark;
pub mod driver;
mod proving;
mod robustness;
mod saving;
mod screens;
mod teaching;
