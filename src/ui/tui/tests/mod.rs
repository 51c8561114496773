//! The screens, driven by keys as a person would.

mod benchmark;
mod driver;
mod proving;
mod robustness;
mod screens;
mod teaching;
