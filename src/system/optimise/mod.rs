//! The optimiser of App. A.1.

use std::collections::BTreeSet;

use super::System;
use crate::smt::Smt;
use crate::term::Symbol;

pub fn optimise(system: &System, _keep: &BTreeSet<Symbol>, _smt: &Smt) -> System {
    System::new(system.symbols().cloned(), system.rules().to_vec())
}
