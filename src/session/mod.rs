//! The history tree, saving, replay and export.

pub mod export;
