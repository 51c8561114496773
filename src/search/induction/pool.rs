//! The conjectures about one goal, from all sources, and those of them that have been proved.

use std::fmt;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::script::Proved;
use crate::system::Equation;
use crate::term::{Term, Var};

/// What thought of a conjecture.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Inspiration {
    Loops,
    Divergence,
    Generalization,
    Description,
    Exploration,
    Measure,
}

/// An equation that has passed its tests.
#[derive(Clone, Debug)]
pub struct Conjecture {
    pub equation: Equation,
    pub source: Inspiration,
}

#[derive(Clone, Default, Debug)]
pub struct Pool {
    /// In the order of their arrival.
    conjectures: Vec<Conjecture>,
    /// By canonical form.
    indices: FxHashMap<Equation, usize>,
    /// Each with its steps, after the lemmas that those use.
    pub(super) proved: Vec<Proved>,
}

impl Inspiration {
    pub fn of(
        self,
        equations: impl IntoIterator<Item = Equation>,
    ) -> impl Iterator<Item = Conjecture> {
        equations.into_iter().map(move |equation| Conjecture { equation, source: self })
    }
}

impl Pool {
    /// Takes in those of `offered` that are new, and gives back all their equations, each once.
    pub fn offer(&mut self, offered: impl IntoIterator<Item = Conjecture>) -> Vec<Equation> {
        let keyed =
            offered.into_iter().map(|conjecture| (canonical(&conjecture.equation), conjecture));
        let admit = |(key, conjecture): (Equation, Conjecture)| {
            self.indices.entry(key).or_insert_with(|| {
                self.conjectures.push(conjecture.clone());
                self.conjectures.len() - 1
            });
            conjecture.equation
        };
        keyed.unique_by(|(key, _)| key.clone()).map(admit).collect()
    }

    pub fn conjectures(&self) -> &[Conjecture] {
        &self.conjectures
    }

    /// The conjecture that is `equation` but for its variables' names and the order of its sides.
    pub fn find(&self, equation: &Equation) -> Option<&Conjecture> {
        self.indices.get(&canonical(equation)).map(|index| &self.conjectures[*index])
    }

    pub fn lemmas(&self) -> impl DoubleEndedIterator<Item = &Equation> {
        self.proved.iter().map(|(lemma, _)| lemma)
    }
}

impl fmt::Display for Inspiration {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Loops => "a loop invariant",
            Self::Divergence => "what the diverging goals have in common",
            Self::Generalization => "a generalization",
            Self::Description => "a law fitted to results",
            Self::Exploration => "a law among small terms",
            Self::Measure => "what a function does to a measure",
        })
    }
}

/// The same for equations that differ only in their variables' names and the order of their sides.
pub fn canonical(equation: &Equation) -> Equation {
    let renamed = |left: &Term, right: &Term| {
        let parts = [left, right, &equation.constraint];
        let vars = parts.into_iter().flat_map(Term::subterms).filter_map(Term::as_var).unique();
        let name = |(index, var): (usize, &Var)| {
            (var.clone(), Term::var(Var::internal("canonical", index, &var.sort)))
        };
        let renaming = vars.enumerate().map(name).collect();
        Equation::new(left.clone(), right.clone(), equation.constraint.clone())
            .substitute(&renaming)
    };
    renamed(&equation.left, &equation.right).min(renamed(&equation.right, &equation.left))
}
