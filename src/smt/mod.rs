//! Deciding constraints. The only user of the `z3` crate.

mod backend;
mod choice;
mod deadline;
mod decide;
mod encode;
mod expr;
mod instances;
mod laws;
mod search;
pub mod statistics;
#[cfg(test)]
mod tests;

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

pub use deadline::{Deadline, Work};
pub use search::{Assumptions, Core};

use rustc_hash::FxHashMap;

use self::backend::Z3Query;
use self::decide::{Deliberation, Recollection};
use self::encode::LawSet;
use crate::term::{Symbol, Term, Valuation, Var};

/// The cache starts afresh when its claims have this many nodes in all.
const CACHE_CAPACITY: usize = 4_000_000;

/// For one query to Z3. What it has not decided by then, it seldom decides at all.
const USUAL_PATIENCE: Work = 2_000_000;
/// What a claim costs even if its answer is known.
const WORK_OF_A_CLAIM: Work = 5;

/// For all values of the other variables, `given` implies that values of `chosen` satisfy `shown`.
///
/// Symbols in `constructors` build distinct results, and equal ones only from equal arguments. No
/// result contains itself. Nothing is known about any other symbol except that it is a function.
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

    /// Declarations and an assertion in SMT-LIB 2 that are unsatisfiable only if the claim is valid.
    pub fn to_smtlib(&self) -> String {
        let Self { given, chosen, shown, .. } = choice::eliminate(self);
        let constructors = self.free_constructors();
        let query =
            Z3Query { formula: given, chosen, unmet: shown, constructors, laws: LawSet::All };
        query.encoder().script.to_string()
    }

    /// A built-in sort may have too few values for its constructors to be distinct.
    fn free_constructors(&self) -> BTreeSet<Symbol> {
        self.constructors.iter().filter(|symbol| !symbol.result().is_theory()).cloned().collect()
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

/// What a procedure makes of a formula.
enum Solution {
    Unsat,
    /// Values that seem to satisfy it, perhaps not for all variables.
    Model(Valuation),
    Unknown,
}

/// One thread's solver, with its cache.
pub struct Smt {
    deadline: RefCell<Deadline>,
    patience: Cell<Work>,
    /// Answers, with the patience that each was given.
    cache: RefCell<FxHashMap<Claim, (Validity, Work)>>,
    cached_nodes: Cell<usize>,
    memory: RefCell<Recollection>,
    /// The valid claims so far, while they are being recorded.
    record: RefCell<Option<Vec<Claim>>>,
}

impl Smt {
    pub fn new(deadline: Deadline) -> Self {
        Self {
            deadline: RefCell::new(deadline),
            patience: Cell::new(USUAL_PATIENCE),
            cache: RefCell::default(),
            cached_nodes: Cell::new(0),
            memory: RefCell::default(),
            record: RefCell::default(),
        }
    }

    pub fn deadline(&self) -> Deadline {
        self.deadline.borrow().clone()
    }

    /// Whether the work allowed is spent, the user's time is up, or the job was cancelled.
    pub fn must_stop(&self) -> bool {
        self.deadline.borrow().has_passed()
    }

    /// Runs `work` under another deadline.
    pub fn until<T>(&self, deadline: Deadline, work: impl FnOnce() -> T) -> T {
        let outer = self.deadline.replace(deadline);
        let result = work();
        self.deadline.replace(outer);
        result
    }

    /// Runs `work` until it has spent `budget`, at most.
    pub fn within<T>(&self, budget: Work, work: impl FnOnce() -> T) -> T {
        self.until(self.deadline().after_work(budget), work)
    }

    pub fn spend(&self, work: Work) {
        self.deadline.borrow().spend(work);
    }

    /// Runs `work` with at most `limit` for each query.
    pub fn with_patience<T>(&self, limit: Work, work: impl FnOnce() -> T) -> T {
        let outer = self.patience.replace(limit);
        let result = work();
        self.patience.set(outer);
        result
    }

    /// Runs `work`, and also returns every claim that was found valid meanwhile.
    pub fn recording<T>(&self, work: impl FnOnce() -> T) -> (T, Vec<Claim>) {
        let outer = self.record.replace(Some(Vec::new()));
        let result = work();
        (result, self.record.replace(outer).unwrap_or_default())
    }

    pub fn decide(&self, claim: &Claim) -> Validity {
        statistics::CLAIMS.count();
        self.spend(WORK_OF_A_CLAIM);
        let validity = self.recall(claim).unwrap_or_else(|| self.work_out(claim));
        if let (Validity::Valid, Some(record)) = (&validity, &mut *self.record.borrow_mut()) {
            record.push(claim.clone());
        }
        validity
    }

    fn recall(&self, claim: &Claim) -> Option<Validity> {
        let (validity, patience) = self.cache.borrow().get(claim)?.clone();
        let may_improve = validity == Validity::Unknown(None) && patience < self.patience.get();
        (!may_improve).then_some(validity)
    }

    fn work_out(&self, claim: &Claim) -> Validity {
        let (deadline, patience) = (self.deadline.borrow(), self.patience.get());
        let validity =
            Deliberation::make(claim, &mut self.memory.borrow_mut(), &deadline, patience);
        if !deadline.has_passed() {
            self.cached_nodes.update(|nodes| nodes + claim.given.size() + claim.shown.size());
            if self.cached_nodes.get() > CACHE_CAPACITY {
                self.cached_nodes.set(0);
                self.cache.take();
            }
            self.cache.borrow_mut().insert(claim.clone(), (validity.clone(), patience));
        }
        validity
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
