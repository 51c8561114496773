//! A claim on the agenda, and when it is its turn.

use rustc_hash::FxHashSet;

use crate::search::budget::data::{ENTRY_FEE, REACHES};
use crate::search::induction::graph::Nesting;
use crate::search::induction::pool::{Conjecture, Inspiration};
use crate::smt::Work;
use crate::system::Equation;
use crate::term::Term;

pub struct Task {
    pub claim: Equation,
    /// The goal has none.
    pub source: Option<Inspiration>,
    /// How many stuck cases lie between the goal and this claim.
    pub depth: u32,
    /// What its stuck cases have.
    pub sight: FxHashSet<Nesting>,
    /// Its share of the work is the inverse of this.
    weight: Work,
    /// For each reach the work so far, and whether a try could end otherwise than the last.
    tries: [(Work, bool); REACHES.len()],
    is_closed: bool,
}

impl Task {
    pub fn goal(claim: &Equation) -> Self {
        let (claim, sight, tries) =
            (claim.clone(), FxHashSet::default(), [(0, true); REACHES.len()]);
        Self { claim, source: None, depth: 0, sight, weight: 8, tries, is_closed: false }
    }

    /// Small claims near the goal get the most work.
    pub fn of(Conjecture { equation, source }: Conjecture, depth: u32) -> Self {
        let parts = equation.parts().into_iter().flat_map(Term::subterms);
        let symbols = parts.filter(|part| !part.args().is_empty()).count() as Work;
        let weight = match source {
            Inspiration::Measure => 7,
            Inspiration::Exploration => (2 + symbols * symbols) * Work::from(1 + depth) / 2,
            _ => (4 + symbols * symbols / 2) * Work::from(1 + depth) / 2,
        };
        Self { source: Some(source), depth, weight, ..Self::goal(&equation) }
    }

    pub fn conjecture(&self) -> Option<Conjecture> {
        Some(Conjecture { equation: self.claim.clone(), source: self.source? })
    }

    pub fn is_untried(&self) -> bool {
        self.tries.iter().all(|(spent, _)| *spent == 0)
    }

    /// When its next try is due, and with which reach.
    pub fn turn(&self) -> Option<(Work, usize)> {
        let open =
            self.tries.iter().enumerate().filter(|(_, (_, is_open))| *is_open && !self.is_closed);
        let due = |(level, (spent, _)): (usize, &(Work, bool))| {
            let below: Work = self.tries[..level].iter().map(|(spent, _)| *spent).sum();
            (((ENTRY_FEE << (3 * level)) + spent + below) * self.weight, level)
        };
        open.map(due).min()
    }

    pub fn fail(&mut self, level: usize, work: Work) {
        self.tries[level].0 += work.max(1);
        self.tries[..=level].iter_mut().for_each(|(_, is_open)| *is_open = false);
    }

    pub fn close(&mut self) {
        (self.is_closed, self.sight) = (true, FxHashSet::default());
    }

    /// Learns of a lemma with these triggers.
    pub fn notice(&mut self, triggers: &[Vec<Nesting>]) {
        let fits =
            |trigger: &Vec<Nesting>| trigger.iter().all(|nesting| self.sight.contains(nesting));
        if triggers.is_empty() || triggers.iter().any(fits) {
            self.tries.iter_mut().for_each(|(_, is_open)| *is_open = true);
        }
    }
}
