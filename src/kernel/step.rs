//! The steps that people, the strategy and saved files hand to the kernel.

use crate::kernel::checks::summaries::Summary;
use crate::kernel::checks::termination::Certificate;
use crate::kernel::checks::{Evidence, Property};
use crate::system::{Equation, Rule};
use crate::term::{Position, Substitution, Symbol, Term, Var};

/// A `goal` is an index into the state's goals, counted from 0. The goals that a step makes of it
/// take its place; other new goals come first.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Step {
    /// Rewrite with a rule of R or H, or a theorem. `with` instantiates the fresh variables of `rule`.
    /// Conditions with calls that the constraint does not imply become goals, before the rewritten one.
    Simplify {
        goal: usize,
        at: Position,
        rule: Rule,
        with: Substitution,
    },
    /// Replace a calculation by an equal one, a value, or a new variable that the constraint defines.
    Calculate {
        goal: usize,
        at: Position,
        result: Term,
    },
    Expand {
        goal: usize,
        at: Position,
        hypothesis: Hypothesis,
    },
    Delete {
        goal: usize,
    },
    EqDelete {
        goal: usize,
    },
    Constructor {
        goal: usize,
    },
    Postulate {
        equations: Vec<Equation>,
    },
    /// `with` may say what variables of `to` stand for, where matching the sides does not.
    Generalize {
        goal: usize,
        to: Equation,
        with: Substitution,
    },
    /// `values` refute the goal; `original` is the index of a goal of the problem, with inputs that
    /// refute that.
    Disprove {
        goal: usize,
        values: Substitution,
        original: Option<(usize, Substitution)>,
    },
    Completeness,
    CaseConstraint {
        goal: usize,
        on: Term,
    },
    CaseVariable {
        goal: usize,
        on: Var,
    },
    Alter {
        goal: usize,
        to: Equation,
    },
    Assume {
        property: Property,
    },
    /// Replace the known summaries.
    Summarize {
        summaries: Vec<Summary>,
    },
    /// `evidence` is about the restricted system.
    Restrict {
        evidence: Evidence,
    },
    /// Show that R terminates after all. Only `certificate` is checked; it was found from `ranks`, which
    /// are calls, each with a number that falls.
    Measure {
        ranks: Vec<(Term, Term)>,
        certificate: Certificate,
    },
    /// Ask only that the sides agree wherever both end. `certificate` is about those functions that
    /// always do.
    Partial {
        certificate: Certificate,
    },
    /// `evidence` is about the system in which all functions are total.
    Totalize {
        evidence: Evidence,
    },
    /// Add instances of the problem's definitions to R. `evidence` is about the larger system.
    Extend {
        symbols: Vec<Symbol>,
        evidence: Evidence,
    },
    /// Add new functions, the roots of `rules`, to R. `evidence` is about the larger system.
    Define {
        rules: Vec<Rule>,
        evidence: Evidence,
    },
    Abstract {
        goal: usize,
        at: Position,
    },
    /// Prove `equations` in a derivation of their own. Goals equal to one of them are then closed.
    Lemma {
        equations: Vec<Equation>,
    },
    /// Add a theorem to H, in the direction of `rule`.
    Adopt {
        rule: Rule,
        certificate: Option<Certificate>,
    },
    /// Assume the goal wherever the calls at `on` take fewer steps to evaluate.
    Induct {
        goal: usize,
        on: Vec<Position>,
    },
    /// Assume the goal wherever the data in the variables `on` has fewer constructors in all.
    InductOnData {
        goal: usize,
        on: Vec<Var>,
    },
    /// Replace a call by a new variable that the constraint defines.
    Name {
        goal: usize,
        at: Position,
        name: Var,
    },
    /// Close a goal that follows from the rules for the calls in `unfold`, from instances of theorems
    /// and hypotheses, and from the summaries.
    Deduce {
        goal: usize,
        unfold: Vec<Term>,
        using: Vec<Instance>,
    },
}

/// Whether Expansion adds its goal to H.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Hypothesis {
    Omit,
    /// It is oriented if there is a certificate for the new R ∪ H, or if termination is assumed.
    Add(Option<Certificate>),
}

/// A theorem or hypothesis, with terms for its variables; the others stand for themselves.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Instance {
    pub equation: Equation,
    pub with: Substitution,
}

/// For a shared and for a mutable step.
macro_rules! goal_of {
    ($step:expr) => {
        match $step {
            Step::Simplify { goal, .. }
            | Step::Calculate { goal, .. }
            | Step::Expand { goal, .. }
            | Step::Delete { goal }
            | Step::EqDelete { goal }
            | Step::Constructor { goal }
            | Step::Generalize { goal, .. }
            | Step::Disprove { goal, .. }
            | Step::CaseConstraint { goal, .. }
            | Step::CaseVariable { goal, .. }
            | Step::Alter { goal, .. }
            | Step::Abstract { goal, .. }
            | Step::Induct { goal, .. }
            | Step::InductOnData { goal, .. }
            | Step::Name { goal, .. }
            | Step::Deduce { goal, .. } => Some(goal),
            Step::Postulate { .. }
            | Step::Completeness
            | Step::Assume { .. }
            | Step::Summarize { .. }
            | Step::Restrict { .. }
            | Step::Measure { .. }
            | Step::Partial { .. }
            | Step::Totalize { .. }
            | Step::Extend { .. }
            | Step::Define { .. }
            | Step::Lemma { .. }
            | Step::Adopt { .. } => None,
        }
    };
}

impl Step {
    /// The goal that the step works on, if it has one.
    pub fn goal(&self) -> Option<usize> {
        goal_of!(self).copied()
    }

    /// The step for the goal that stands so many places later.
    pub fn shifted(mut self, places: usize) -> Self {
        goal_of!(&mut self).into_iter().for_each(|goal| *goal += places);
        self
    }
}
