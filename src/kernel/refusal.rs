//! Why a step was not taken. `session` puts these into words.

use crate::kernel::checks::{Property, summaries, termination, total};
use crate::system::eval::Unfinished;
use crate::system::{Equation, Rule, Unspecialisable};
use crate::term::{Position, Sort, Symbol, Term, Valuation, Var};

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Refusal {
    /// The problem uses this feature, which proofs cannot take into account.
    Unsupported(String),
    /// The problem or the step gives no equation.
    NothingToProve,
    Finished,
    NoSuchGoal {
        goal: usize,
        count: usize,
    },
    NoSuchPosition(Position),
    /// The symbol is not in R; pruning may have removed it.
    UnknownSymbol(Symbol),
    /// The term has an internal variable, or an index outside its quantifier.
    CannotBeWritten(Term),
    /// The sorts of these terms should be equal.
    SortsDiffer(Term, Term),
    /// The formula is false for these values, which satisfy the goal's constraint.
    Refuted {
        condition: Condition,
        formula: Term,
        witness: Valuation,
    },
    /// The solver gave up, which is neither a yes nor a no.
    Undecided {
        condition: Condition,
        formula: Term,
    },
    /// The property is neither proved nor assumed; the text is the analysis's reason.
    Unproved {
        property: Property,
        obstacle: String,
    },
    /// The term may stand for something other than a value.
    NotAValue(Term),
    NotFresh(Var),

    /// The rule is in neither R nor H, and is no theorem.
    UnknownRule(Rule),
    NoMatch {
        pattern: Term,
        subject: Term,
    },
    /// The step does not say what this fresh variable of the rule stands for.
    Uninstantiated(Var),

    NotACall(Term),
    /// The function may be any, so no rules give its cases.
    UnknownFunction(Term),
    /// The argument of a call is not a constructor term, up to calculation.
    NotBasic {
        call: Term,
        argument: Term,
    },
    /// A hypothesis would bring in this variable, whose sort has no values.
    FreshWithoutValues(Var),
    /// A hypothesis must have a call on its left.
    IrreducibleLeft(Term),
    MissingCertificate,
    MayNotTerminate(termination::Failure),

    /// The sides have no common context with values in its holes: they part at these terms.
    NoCommonContext(Term, Term),
    SidesAreEqual,
    /// The sides do not start with the same constructor.
    NoCommonConstructor,
    NotAConstraint(Term),
    NotInGoal(Var),
    /// The variable's sort has too many values to list, or stands for any set.
    CannotSplit(Var),

    /// Disprove needs the flag COMPLETE.
    Incomplete,
    /// Disprove has no ground constructor term for this variable, or no value if it is logical.
    BadInput(Var),
    /// No inputs are known to satisfy what the problem asserts of its unknown symbols and sorts.
    RestsOnAssumptions,
    /// Results of this sort hold functions, which may be equal although they look different.
    ComparesFunctions(Sort),
    ConstraintNotMet(Term),
    NoResult {
        term: Term,
        cause: Unfinished,
    },
    /// Both sides give this result.
    SameResult(Term),
    AlreadyComplete,
    /// This goal was not there when the flag was last COMPLETE.
    NewGoal(Equation),
    AlreadyHolds(Property),

    BadSummaries(summaries::Rejection),
    /// Restriction or Totalization comes before hypotheses, lemmas and statements about evaluation, and only once.
    TooLateToRestrict,
    StaysPartial(total::Incompletable),
    /// Partial is the first step, if it is taken at all.
    TooLateForPartial,
    /// The step changes R or rests on its termination.
    NotWhenPartial,
    /// In the partial meaning, the step would bring in this call, which the goal lacks.
    MayNotEnd(Term),
    /// R already has the symbols of this Extension.
    NothingToAdd,
    Unspecialisable(Unspecialisable),
    /// A new function cannot have this name, which is in use or is no plain word.
    BadName(Symbol),
    BadDefinition(Box<Rule>, Flaw),

    /// The equation speaks about evaluation (calls in the constraint, fields, `ite` on user sorts).
    NotPlain(Equation),
    /// The step fits only the induction that an earlier step of the derivation does not fit.
    NoInductionFits,
    /// Statements about evaluation need a constructor system whose theory sorts have only values.
    NotFunctional,
    /// Induct needs at least one call, and none of them inside another.
    BadMeasure,
    /// Induction on data needs at least one variable, and none twice.
    BadVariables,
    /// The variable's sort has no constructors.
    NotData(Var),
    /// This data of a hypothesis's instance is not known to have fewer constructors.
    NotAPart(Vec<Term>),
    /// The equation is neither a theorem that holds of evaluation nor a hypothesis.
    UnknownFact(Equation),
    /// This call of a hypothesis's instance is not known to take fewer steps.
    NotSmaller(Term),
}

/// The side condition that a formula stands for.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Condition {
    /// Simplification: the constraint implies the rule's guard.
    Guard,
    /// Simplification: a calculation equals its replacement.
    Calculation,
    /// Deletion: the sides differ, so the constraint must be unsatisfiable.
    Unsatisfiable,
    /// Generalization and Alter: every instance of the goal is one of the new equation.
    CoversGoal,
    /// Alter: every instance of the new equation is one of the goal.
    CoveredByGoal,
    /// Abstract: the call meets its calling condition.
    Precondition,
    /// Pruning: the guard of a rule that is left out cannot hold.
    NeverApplies,
    /// Deduce: the facts imply the goal.
    Consequence,
}

/// Why a rule cannot be part of a definition.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Flaw {
    /// The left side is not a symbol applied to constructors, values and variables.
    NoPattern,
    /// The guard is no constraint of the theories.
    CallInGuard,
    FreshVariable,
}
