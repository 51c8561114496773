//! Runs searches for sessions: for the library, the commands and the interfaces alike.

mod complete;
mod open;
mod reapply;

pub use complete::complete;
pub use open::{load, open, start, start_on};
pub use reapply::reapply;
