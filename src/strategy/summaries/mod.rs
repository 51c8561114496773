//! Finding calling conditions and result conditions.

use crate::kernel::{ProofState, Step};
use crate::smt::Smt;

pub fn restriction(_: &ProofState, _: &Smt) -> Option<Vec<Step>> {
    None
}

pub fn results(_: &ProofState, _: &Smt) -> Option<Step> {
    None
}
