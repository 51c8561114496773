//! A claim on the agenda, and when it is its turn.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::search::budget::data::{ENTRY_FEE, GENERALIZING_FEE, REACHES};
use crate::search::induction::graph::Nesting;
use crate::search::induction::pool::{Conjecture, Inspiration};
use crate::smt::Work;
use crate::system::Equation;
use crate::term::Term;

#[derive(Clone, Copy)]
pub enum Turn {
    /// With the reach at this index.
    Try(usize),
    Generalize,
}

pub struct Task {
    pub claim: Equation,
    /// The goal has none.
    pub source: Option<Inspiration>,
    /// How many stuck cases lie between the goal and this claim.
    pub depth: u32,
    /// What its stuck cases have.
    pub sight: FxHashSet<Nesting>,
    /// The literals of those that are still to be generalized, and the work on that so far.
    pub leftovers: Vec<Vec<Term>>,
    pub generalizing: Work,
    /// Its share of the work is the inverse of this.
    pub weight: Work,
    /// For each reach the work so far, and whether a try could end otherwise than the last.
    tries: [(Work, bool); REACHES.len()],
    is_closed: bool,
    /// It is false, or says nothing new.
    is_discarded: bool,
}

impl Task {
    pub fn goal(claim: &Equation) -> Self {
        let (claim, sight, tries) =
            (claim.clone(), FxHashSet::default(), [(0, true); REACHES.len()]);
        Self {
            claim,
            source: None,
            depth: 0,
            sight,
            leftovers: Vec::new(),
            generalizing: 0,
            weight: 8,
            tries,
            is_closed: false,
            is_discarded: false,
        }
    }

    /// Small claims near the goal get the most work.
    pub fn of(Conjecture { equation, source }: Conjecture, depth: u32) -> Self {
        let parts = equation.parts().into_iter().flat_map(Term::subterms);
        let symbols = parts.filter(|part| !part.args().is_empty()).count() as Work;
        // A law that repeats a variable is mostly an instance of a better one.
        let repeats = |side: &Term| side.subterms().filter_map(Term::as_var).duplicates().count();
        let repeats = repeats(&equation.left).min(repeats(&equation.right)) as Work;
        let weight = match source {
            Inspiration::Measure => 7,
            Inspiration::Exploration => {
                (2 + symbols * symbols) * (1 + 2 * repeats) * Work::from(1 + depth) / 2
            }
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

    /// When its next turn is due.
    pub fn turn(&self) -> Option<(Work, Turn)> {
        let open =
            self.tries.iter().enumerate().filter(|(_, (_, is_open))| *is_open && !self.is_closed);
        let due = |(level, (spent, _)): (usize, &(Work, bool))| {
            let below: Work = self.tries[..level].iter().map(|(spent, _)| *spent).sum();
            (((ENTRY_FEE << (4 * level)) + spent + below) * self.weight, Turn::Try(level))
        };
        let generalizing = ((GENERALIZING_FEE + self.generalizing) * self.weight, Turn::Generalize);
        let generalizing = (!self.leftovers.is_empty()).then_some(generalizing);
        open.map(due).chain(generalizing).min_by_key(|(due, _)| *due)
    }

    pub fn fail(&mut self, level: usize, work: Work) {
        self.tries[level].0 += work.max(1);
        self.tries[..=level].iter_mut().for_each(|(_, is_open)| *is_open = false);
    }

    pub fn close(&mut self) {
        (self.is_closed, self.sight, self.leftovers) = (true, FxHashSet::default(), Vec::new());
    }

    pub fn discard(&mut self) {
        self.close();
        self.is_discarded = true;
    }

    /// Whether it has been tried, and speaks of a case at which the goal is stuck.
    pub fn is_promising(&self) -> bool {
        self.depth <= 1 && !self.is_discarded && (self.is_closed || !self.is_untried())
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
