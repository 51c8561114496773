//! The built-in search for the use of heuristics, which ask what a conclusion rests on. No verdict
//! depends on these answers.

use std::collections::BTreeSet;

use super::{Allowance, Branch, Halt, Reasons, explore};
use crate::smt::Smt;
use crate::term::Term;

/// Facts share these bits of [`Reasons`], and leave the others to case splits.
const BITS_FOR_FACTS: usize = 48;

/// Facts that can hold together, as far as a glance shows.
pub struct Assumptions(Branch);

/// The facts that a conclusion rests on, and perhaps some more.
#[derive(Clone, Copy)]
pub struct Core(Reasons);

impl Core {
    pub fn has(self, fact: usize) -> bool {
        self.0 >> (fact % BITS_FOR_FACTS) & 1 == 1
    }

    fn of(stop: Halt) -> Option<Self> {
        match stop {
            Halt::Contradiction(reasons) => Some(Self(reasons)),
            Halt::GaveUp => None,
        }
    }
}

impl Assumptions {
    /// Fails with the facts that contradict each other, or with nothing if they are too much work.
    pub fn new<'t>(facts: impl Iterator<Item = &'t Term>, smt: &Smt) -> Result<Self, Option<Core>> {
        let (mut branch, mut budget) =
            (Branch::new(&BTreeSet::new()), Allowance::new(smt.deadline()));
        let numbered = facts.enumerate();
        let facts = numbered.map(|(index, fact)| (fact.clone(), 1 << (index % BITS_FOR_FACTS)));
        branch.assume(facts.collect(), &mut budget).map_err(Core::of)?;
        branch.solve_bounds(&mut budget).map_err(Core::of)?;
        Ok(Self(branch))
    }

    pub fn normal_form(&self, term: &Term) -> (Term, Core) {
        let (normal, used) = self.0.normalise(term);
        (normal, Core(used))
    }

    pub fn contradiction(&self, work: usize, smt: &Smt) -> Option<Core> {
        let mut budget = Allowance { work, ..Allowance::new(smt.deadline()) };
        Core::of(explore(&self.0, &Term::bool(true), BITS_FOR_FACTS as u32, &mut budget).err()?)
    }
}
