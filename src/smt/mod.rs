//! Deciding constraints. The only user of the `z3` crate.

mod deadline;

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::time::Duration;

pub use deadline::Deadline;

use crate::term::{Symbol, Term, Valuation, Var};

/// For all values of the other variables, `given` implies that values of `chosen` satisfy `shown`.
///
/// Symbols in `constructors` build distinct results, and equal ones only from equal arguments.
/// Nothing is known about any other symbol except that it is a function.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Claim {
    pub given: Term,
    pub chosen: Vec<Var>,
    pub shown: Term,
    pub constructors: BTreeSet<Symbol>,
}

impl Claim {
    pub fn new(given: &Term, shown: &Term) -> Self {
        let (given, shown) = (given.clone(), shown.clone());
        Self { given, chosen: Vec::new(), shown, constructors: BTreeSet::new() }
    }
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Validity {
    Valid,
    /// False for these values of all its variables, as confirmed by evaluation.
    Refuted(Valuation),
    /// Neither. The solver may have a guess at refuting values, which supports nothing.
    Unknown(Option<Valuation>),
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Satisfiability {
    /// True for these values of all its variables, as confirmed by evaluation.
    Sat(Valuation),
    Unsat,
    Unknown,
}

/// One thread's solver, with its cache.
pub struct Smt {
    deadline: RefCell<Deadline>,
    patience: Cell<Duration>,
}

impl Smt {
    pub fn new(deadline: Deadline) -> Self {
        Self { deadline: RefCell::new(deadline), patience: Cell::new(Duration::from_secs(2)) }
    }

    pub fn deadline(&self) -> Deadline {
        self.deadline.borrow().clone()
    }

    pub fn out_of_time(&self) -> bool {
        self.deadline.borrow().has_passed()
    }

    /// Runs `work` under another deadline.
    pub fn until<T>(&self, deadline: Deadline, work: impl FnOnce() -> T) -> T {
        let outer = self.deadline.replace(deadline);
        let result = work();
        self.deadline.replace(outer);
        result
    }

    /// Runs `work` with at most `limit` for each query.
    pub fn with_patience<T>(&self, limit: Duration, work: impl FnOnce() -> T) -> T {
        let outer = self.patience.replace(limit);
        let result = work();
        self.patience.set(outer);
        result
    }

    pub fn decide(&self, claim: &Claim) -> Validity {
        todo!("{claim:?}")
    }

    pub fn implies(&self, given: &Term, shown: &Term) -> bool {
        self.decide(&Claim::new(given, shown)) == Validity::Valid
    }

    pub fn satisfy(&self, formula: &Term) -> Satisfiability {
        match self.decide(&Claim::new(formula, &Term::bool(false))) {
            Validity::Valid => Satisfiability::Unsat,
            Validity::Refuted(model) => Satisfiability::Sat(model),
            Validity::Unknown(_) => Satisfiability::Unknown,
        }
    }
}
