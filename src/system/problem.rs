//! A system with the question asked about it.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Equation, System};
use crate::term::{Name, Substitution, Symbol, Term};

#[derive(Clone, Debug)]
pub struct Problem {
    /// The rules as the user wrote them. Counterexamples are confirmed on these.
    pub written: Arc<System>,
    /// The rules that proofs use: `written`, optimised if the query asks for that.
    pub system: Arc<System>,
    pub query: Query,
    /// A feature that was read but that no verdict can take into account.
    pub unsupported: Option<String>,
    pub runs: Runs,
    pub listing: Listing,
}

/// What a file says about its goals besides their equations.
#[derive(Clone, Default, PartialEq, Eq, Debug)]
pub struct Listing {
    /// For each goal.
    pub names: Vec<Option<Name>>,
    /// How many of the first goals come from included files.
    pub included: usize,
    /// Whether a goal becomes a theorem as soon as it is proved.
    pub are_lemmas: bool,
    /// The file's assertions that are taken to be true, as it has them.
    pub granted: Vec<String>,
    /// Whether a counterexample might contradict assertions that are not used. There is then no NO.
    pub has_unheeded_assertions: bool,
    /// Whether the rules overlap otherwise than the written ones.
    pub blurs_overlaps: bool,
    /// The functions that the written guards call.
    pub in_guards: BTreeSet<Name>,
}

impl Listing {
    /// The feature for which that is so. It spoils questions of confluence.
    pub const BLURRED_OVERLAPS: &str = "overlapping rules beside guards with calls";
}

/// The runs that a question of termination is about. Proofs of equations need all runs to end.
#[derive(Clone, Default, PartialEq, Eq, Debug)]
pub struct Runs {
    /// If there is one, runs start at this symbol applied to ground constructor terms.
    pub entrypoint: Option<Symbol>,
    /// The rules that a run may use endlessly often, as indices into the written rules.
    pub relative: BTreeSet<usize>,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Query {
    /// The file asks nothing.
    Missing,
    Equivalence(Vec<Equation>),
    Termination,
    Confluence,
}

impl Problem {
    pub fn new(system: System, query: Query) -> Self {
        let system = Arc::new(system);
        let (unsupported, runs, listing) = Default::default();
        Self { written: system.clone(), system, query, unsupported, runs, listing }
    }

    pub fn name_of(&self, goal: &Equation) -> Option<&Name> {
        let named = self.goals().iter().zip(&self.listing.names);
        named.filter(|(own, _)| *own == goal).find_map(|(_, name)| name.as_ref())
    }

    pub fn goals(&self) -> &[Equation] {
        match &self.query {
            Query::Equivalence(goals) => goals,
            _ => &[],
        }
    }
}

/// Inputs with the normal forms that the sides have on them.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Difference {
    pub inputs: Substitution,
    pub left: Term,
    pub right: Term,
}

impl Difference {
    /// This as a counterexample to the problem's goal at `goal`.
    pub fn against(&self, goal: usize) -> Counterexample {
        let Self { inputs, left, right } = self.clone();
        Counterexample { goal, inputs, left, right }
    }
}

/// What running both sides of an equation showed.
#[derive(Clone, Default, PartialEq, Eq, Debug)]
pub struct Tested {
    /// Small inputs on which the sides give different constructor terms.
    pub difference: Option<Difference>,
    /// Whether `difference` needs other rules or fresh values than the first that fit.
    pub needs_choice: bool,
    /// How many inputs gave equal results.
    pub agreeing: usize,
    /// Inputs on which a side gets stuck. The normal forms are equal only if no others were seen.
    pub stuck: Option<Difference>,
    /// Very small inputs on which a side used up its steps, which suggests that it runs for ever.
    pub endless: Option<Substitution>,
    /// Whether the deadline ended the tests early.
    pub was_cut_short: bool,
    /// Whether the constraint is known to allow no input at all.
    pub is_void: bool,
}

/// Inputs on which the sides of one of a problem's goals give different constructor terms.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Counterexample {
    /// An index into [`Problem::goals`].
    pub goal: usize,
    /// A ground constructor term for every variable of the goal and its constraint, and a table for
    /// each [unknown symbol](System::unknowns) that matters.
    pub inputs: Substitution,
    pub left: Term,
    pub right: Term,
}
