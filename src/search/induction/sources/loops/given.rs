//! Invariants that a person proposes, and why they fail.

use crate::system::{Equation, SourceLine};
use crate::term::{Substitution, Term, match_into};

/// Clauses about one loop, or about one of each side.
pub struct Invariant {
    /// A call of each loop on variables, which are not the goal's.
    pub loops: Vec<Term>,
    /// Over those variables and the goal's, each with its text.
    pub clauses: Vec<(String, Term)>,
}

/// A path on which a proposed clause is not shown.
#[derive(Clone, Debug)]
pub struct Breach {
    pub clause: String,
    pub is_on_entry: bool,
    /// The lines of the rules on the path.
    pub lines: Vec<SourceLine>,
    pub witness: Option<BreachValues>,
}

/// Values for which a clause is false at the end of a path.
#[derive(Clone, Debug)]
pub struct BreachValues {
    pub inputs: Substitution,
    /// The calls of the loops at its start and at its end.
    pub before: Vec<Term>,
    pub after: Vec<Term>,
}

/// Why proposed invariants gave no proof, the most telling first.
#[derive(Debug)]
pub enum Objection {
    Broken(Box<Breach>),
    /// They do not show the results of this path equal.
    TooWeak(Box<Equation>),
    Undecided,
    /// No run has these loops meet.
    NeverMet,
}

impl Invariant {
    /// The clauses for the loops as they stand in `sides`, if they all do. A pair has one in each.
    pub fn at(&self, sides: &[Term; 2]) -> Vec<(String, Term)> {
        let mut with = Substitution::new();
        let mut all = self.loops.iter().enumerate();
        let are_there = all.all(|(index, pattern)| {
            let sides = if self.loops.len() == 1 { &sides[..] } else { &sides[index..=index] };
            let mut calls = sides.iter().flat_map(Term::subterms);
            calls
                .find(|call| call.head() == pattern.head())
                .is_some_and(|call| match_into(pattern, call, &mut with))
        });
        let clauses = self.clauses.iter().filter(|_| are_there);
        clauses.map(|(text, clause)| (text.clone(), clause.substitute(&with))).collect()
    }
}

impl Objection {
    pub fn rank(&self) -> usize {
        match self {
            Self::Broken(_) => 0,
            Self::TooWeak(_) => 1,
            Self::Undecided => 2,
            Self::NeverMet => 3,
        }
    }
}
