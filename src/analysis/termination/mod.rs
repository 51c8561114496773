//! Termination by dependency pairs.

use serde::{Deserialize, Serialize};

use super::summaries::Summaries;
use crate::smt::Smt;
use crate::system::{Rule, System};

/// A termination argument that can be checked without search.
#[derive(Clone, Default, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct Certificate {}

/// Why termination is not proved. `Display` names the rules at fault.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Failure {}

/// Searches for a proof that `system` and `hypotheses` together terminate, trying the arguments of
/// `earlier` first.
pub fn find(
    system: &System,
    hypotheses: &[Rule],
    summaries: &Summaries,
    earlier: Option<&Certificate>,
    smt: &Smt,
) -> Result<Certificate, Failure> {
    todo!()
}

pub fn check(
    system: &System,
    hypotheses: &[Rule],
    summaries: &Summaries,
    certificate: &Certificate,
    smt: &Smt,
) -> Result<(), Failure> {
    todo!()
}
