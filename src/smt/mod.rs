//! Deciding constraints. The only user of the `z3` crate.

mod backend;
mod choice;
mod deadline;
mod encode;
mod expr;
mod laws;
pub mod statistics;

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::time::Duration;

pub use deadline::Deadline;

use rustc_hash::FxHashMap;

use self::backend::{Backend, Query};
use self::encode::Laws;
use crate::term::{Symbol, Term, Valuation, Value, Var};
use crate::theory::evaluate;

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

/// What a procedure makes of a formula.
enum Answer {
    Unsat,
    /// Values that seem to satisfy it, perhaps not for all variables.
    Model(Valuation),
    Unknown,
}

/// One thread's solver, with its cache.
pub struct Smt {
    deadline: RefCell<Deadline>,
    patience: Cell<Duration>,
    cache: RefCell<FxHashMap<Claim, Validity>>,
    backend: RefCell<Backend>,
}

impl Smt {
    pub fn new(deadline: Deadline) -> Self {
        Self {
            deadline: RefCell::new(deadline),
            patience: Cell::new(Duration::from_secs(2)),
            cache: RefCell::default(),
            backend: RefCell::default(),
        }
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
        statistics::CLAIMS.count();
        if let Some(known) = self.cache.borrow().get(claim) {
            return known.clone();
        }
        let original = claim;
        let claim = &choice::eliminate(claim);
        if choice::may_be_irrational(claim) {
            return Validity::Unknown(None);
        }
        let query = Query {
            formula: claim.given.clone(),
            chosen: claim.chosen.clone(),
            unmet: claim.shown.clone(),
            constructors: claim
                .constructors
                .iter()
                .filter(|c| !c.result().is_theory())
                .cloned()
                .collect(),
            laws: Laws::All,
        };
        statistics::Z3_CALLS.count();
        let validity =
            match self.backend.borrow_mut().check(query, &self.deadline(), self.patience.get()) {
                Answer::Unsat => Validity::Valid,
                Answer::Unknown => return Validity::Unknown(None),
                Answer::Model(mut model) => {
                    let mut vars = original.shown.vars();
                    vars.retain(|var| !original.chosen.contains(var));
                    for var in vars {
                        if let Some(default) = Value::default_of(&var.sort) {
                            model.entry(var).or_insert(default);
                        }
                    }
                    let is = |term, truth| evaluate(term, &model) == Ok(Value::Bool(truth));
                    if is(&claim.given, true) && is(&claim.shown, false) {
                        Validity::Refuted(model)
                    } else {
                        Validity::Unknown(Some(model))
                    }
                }
            };
        self.cache.borrow_mut().insert(original.clone(), validity.clone());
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
