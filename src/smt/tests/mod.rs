mod agreement;
mod claims;
mod random;

use super::backend::{Backend, Z3Query};
use super::encode::LawSet;
use super::search::{self, Allowance, Branch, Halt};
use super::{Claim, Deadline, Solution, Work};
use crate::term::Term;

/// The formula that is satisfiable if a claim without chosen variables is false.
fn denial(claim: &Claim) -> Term {
    Term::and([claim.given.clone(), claim.shown.negated()])
}

fn search_alone(claim: &Claim) -> Solution {
    let mut budget = Allowance::new(Deadline::never());
    match Branch::new(&claim.free_constructors()).and(&claim.given, &mut budget) {
        Ok(branch) => search::satisfy(&branch, &claim.shown.negated(), &mut budget),
        Err(Halt::Contradiction(_)) => Solution::Unsat,
        Err(Halt::GaveUp) => Solution::Unknown,
    }
}

fn z3_alone(backend: &mut Backend, formula: Term, claim: &Claim, patience: Work) -> Solution {
    let (chosen, unmet, constructors) = (Vec::new(), Term::bool(false), claim.free_constructors());
    let query = Z3Query { formula, chosen, unmet, constructors, laws: LawSet::All };
    backend.check(query, &Deadline::never(), patience)
}
