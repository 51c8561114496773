//! A case of an induction that did not close.

use std::fmt;

use itertools::Itertools;

use super::pool::Conjecture;
use crate::kernel::Step;
use crate::system::Equation;
use crate::term::{Term, Valuation};

#[derive(Clone, Debug)]
pub enum Approach {
    /// On the steps of this call.
    Induction(Term),
    Invariants,
}

#[derive(Clone, Debug)]
pub struct StuckCase {
    pub approach: Approach,
    /// From the state that the search was given to one where a person can take over.
    pub way: Vec<Step>,
    pub case: Equation,
    /// The instances of hypotheses and lemmas that were tried.
    pub facts: Vec<Equation>,
    /// Values for which the facts hold and the case fails, if its calls may give anything else.
    pub countermodel: Option<Valuation>,
    /// The conjectures from which the case follows, and that were not proved.
    pub wanted: Vec<Conjecture>,
}

/// Why a goal was not deduced. All is missing if the solver gave up at once.
#[derive(Default, Debug)]
pub struct Shortfall {
    /// A Deduce step with the most facts that were tried.
    pub tried: Option<Step>,
    /// One whose facts are enough, but which the kernel does not take.
    pub refused: Option<Step>,
    pub countermodel: Option<Valuation>,
}

impl StuckCase {
    /// What was tried, and where that fell short.
    pub fn account(&self) -> String {
        let vars = self.case.vars();
        let values = self.countermodel.iter().flatten().filter(|(var, _)| vars.contains(var));
        let values = values
            .map(|(var, value)| format!("{var} = {}", Term::value(value.clone()).brief()))
            .join(", ");
        let facts = match self.facts.as_slice() {
            [] => "no hypothesis or lemma fits it".into(),
            facts => format!("the facts tried were {}", facts.iter().join("; ")),
        };
        match values.is_empty() {
            true => format!("{self}; {facts}"),
            false => format!("{self}; {facts}; it stays open for {values}"),
        }
    }
}

impl fmt::Display for Approach {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Induction(call) => write!(out, "induction on {}", call.brief()),
            Self::Invariants => out.write_str("loop invariants"),
        }
    }
}

impl fmt::Display for StuckCase {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.approach {
            Approach::Induction(_) => write!(out, "{} gets stuck at {}", self.approach, self.case)?,
            Approach::Invariants => write!(
                out,
                "the invariants found do not show {} -><- {}",
                self.case.left, self.case.right
            )?,
        }
        let named = |Conjecture { equation, source }: &Conjecture| format!("{equation} ({source})");
        match self.wanted.as_slice() {
            [] => Ok(()),
            wanted => write!(
                out,
                ", which follows from the tested but unproved {}",
                wanted.iter().map(named).join(" and ")
            ),
        }
    }
}
