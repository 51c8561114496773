//! Refusals in words.

use std::fmt;

use itertools::Itertools;

use crate::kernel::checks::{Property, total};
use crate::kernel::{Condition, Flaw, Refusal};
use crate::system::eval::Unfinished;
use crate::term::{Term, Var};

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Explanation {
    /// The side condition that failed, with a witness if there is one.
    pub what: String,
    /// What to try instead.
    pub advice: Option<String>,
}

impl fmt::Display for Explanation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.what)?;
        self.advice.iter().try_for_each(|advice| write!(out, "\n{advice}"))
    }
}

/// `x = 1, y = 2`.
pub fn assignments<'a, T: fmt::Display + 'a>(
    values: impl IntoIterator<Item = (&'a Var, &'a T)>,
) -> String {
    values.into_iter().map(|(var, value)| format!("{var} = {value}")).join(", ")
}

/// The word that `assume` takes.
pub fn property_name(property: Property) -> &'static str {
    match property {
        Property::Termination => "termination",
        Property::QuasiReductivity => "quasi-reductivity",
        Property::InhabitedSorts => "inhabited-sorts",
        Property::Confluence => "confluence",
    }
}

pub fn explain(refusal: &Refusal) -> Explanation {
    Explanation { what: what(refusal), advice: advice(refusal) }
}

fn what(refusal: &Refusal) -> String {
    use Refusal::*;
    match refusal {
        Unsupported(feature) => format!("proofs cannot take {feature} into account"),
        NothingToProve => "there is no equation to prove".into(),
        Finished => "the proof is finished".into(),
        NoSuchGoal { goal, count } => match count {
            1 => format!("there is no goal {}, only goal 1", goal + 1),
            _ => format!("there is no goal {}; there are {count}", goal + 1),
        },
        NoSuchPosition(at) => format!("the goal has no subterm at {at}"),
        UnknownSymbol(symbol) => format!("{symbol} is not part of the system that this proof uses"),
        CannotBeWritten(term) => format!("{term} has a variable that no file or command can name"),
        SortsDiffer(a, b) => format!("{a} has sort {}, but {b} has sort {}", a.sort(), b.sort()),
        Refuted { condition, formula, witness } => {
            let (requirement, values) = (requirement(*condition), assignments(witness));
            match (formula.as_bool(), witness.is_empty()) {
                (Some(_), true) => format!("{requirement}, which is not so"),
                (Some(_), false) => format!("{requirement}, but it allows {values}"),
                (None, true) => format!("{requirement}, but {formula} is false"),
                (None, false) => format!("{requirement}, but {formula} is false for {values}"),
            }
        }
        Undecided { condition, formula } => match formula.as_bool() {
            Some(_) => format!("{}, which the solver could not show", requirement(*condition)),
            None => format!("{}, but the solver could not show {formula}", requirement(*condition)),
        },
        Unproved { property, obstacle } => {
            format!("there is no proof of {property}: {obstacle}")
        }
        NotAValue(term) => format!("{term} may stand for something other than a value"),
        NotFresh(var) => format!("the name {var} is taken"),
        UnknownRule(rule) => format!("{rule} is not a rule, a hypothesis or a theorem"),
        NoMatch { pattern, subject } => format!("{subject} is not an instance of {pattern}"),
        Uninstantiated(var) => format!("the step does not say what {var} stands for"),
        NotACall(term) => format!("{term} does not start with a defined symbol"),
        NotBasic { call, argument } => {
            format!("{call} is not basic: {argument} is not a constructor term")
        }
        FreshWithoutValues(var) => {
            format!("the hypothesis would bring in {var}, whose sort {} has no values", var.sort)
        }
        IrreducibleLeft(term) => format!("a hypothesis needs a call on its left; {term} has none"),
        MissingCertificate => "the step has no argument that R and H still terminate".into(),
        MayNotTerminate(failure) => {
            format!("with this hypothesis, termination is not proved: {failure}")
        }
        NoCommonContext(a, b) => {
            format!("the sides may differ only in values, but they part at {a} and {b}")
        }
        SidesAreEqual => "the sides are already the same term".into(),
        NoCommonConstructor => "the sides do not start with the same constructor".into(),
        NotAConstraint(term) => format!("{term} is not a constraint: its sort is {}", term.sort()),
        NotInGoal(var) => format!("{var} is not a variable of the goal"),
        CannotSplit(var) => format!("{var} has sort {}, whose values cannot be listed", var.sort),
        Incomplete => "Disprove needs the flag COMPLETE".into(),
        UnknownFunction(call) => format!(
            "{} calls a function that may be any, so it has no cases; `case` can split on its result",
            call.brief()
        ),
        RestsOnAssumptions => "no table is known to satisfy the problem's assertions".into(),
        ComparesFunctions(sort) => {
            format!("results of sort {sort} hold functions, which cannot be compared")
        }
        BadInput(var) => format!("{var} needs a ground constructor term of sort {}", var.sort),
        ConstraintNotMet(constraint) => format!("these values do not satisfy {constraint}"),
        NoResult { term, cause } => format!("{term} {}", unfinished(cause)),
        SameResult(result) => format!("both sides give {result} on these values"),
        AlreadyComplete => "the flag is already COMPLETE".into(),
        NewGoal(goal) => format!("{goal} was not a goal when the flag was last COMPLETE"),
        AlreadyHolds(property) => {
            format!("there is no need: {property} is proved or assumed already")
        }
        BadSummaries(failure) => format!("the summaries do not hold: {failure}"),
        StaysPartial(total::Incompletable::NoCondition(call)) => {
            format!("no rule can be written for the cases of {} that are left out", call.brief())
        }
        StaysPartial(total::Incompletable::Passed(function)) => {
            format!("{function} may reach a missing case, and is passed as an argument")
        }
        StaysPartial(total::Incompletable::TooManyInstances) => {
            "the total rules have too many instances".into()
        }
        TooLateForPartial => "`partial` must be the first step".into(),
        NotWhenPartial => {
            "after `partial`, the rules cannot change and no step can rest on their termination"
                .into()
        }
        MayNotEnd(call) => {
            format!("{} may not end, and the goal would then say nothing", call.brief())
        }
        NothingToAdd => "the rules already have these functions".into(),
        BadName(symbol) => {
            format!("{symbol} cannot name a new function: that takes a word that is not in use")
        }
        BadDefinition(rule, flaw) => match flaw {
            Flaw::NoPattern => {
                format!("the left side of {rule} is no call on constructor patterns")
            }
            Flaw::CallInGuard => format!("the guard of {rule} has a call or compares data"),
            Flaw::FreshVariable => format!("{rule} has a variable that its left side lacks"),
        },
        Unspecialisable(why) => why.to_string(),
        TooLateToRestrict => {
            "Restriction applies once, before any hypothesis, lemma or induction".into()
        }
        NotPlain(equation) => {
            format!("{equation} has a call in its constraint, a field, or = on a user sort")
        }
        NoInductionFits => "this step needs one of the two kinds of induction, on rewriting or on \
            evaluation, and earlier steps have ruled that one out"
            .into(),
        NotFunctional => "reasoning about evaluation needs rules with constructor patterns, \
            and no constructors of built-in sorts"
            .into(),
        BadMeasure => "Induct needs at least one call, and none inside another".into(),
        BadVariables => "Induct needs at least one variable, and none twice".into(),
        NotData(var) => format!("{var} has sort {}, which has no constructors", var.sort),
        NotAPart(data) => format!(
            "a hypothesis holds only of smaller cases, and {} is not known to be less than the data of the induction",
            data.iter().map(Term::brief).join(" with ")
        ),
        UnknownFact(equation) => format!("{equation} is not a theorem or a hypothesis"),
        NotSmaller(call) => format!(
            "a hypothesis holds only of smaller cases, and {call} is not known to take fewer steps than the call that was expanded"
        ),
    }
}

/// What happened to a term that gave no result, to follow that term in a sentence.
pub fn unfinished(cause: &Unfinished) -> String {
    match cause {
        Unfinished::Stuck(term) => format!("gets stuck at {term}"),
        Unfinished::OutOfSteps => "gives no result within the limit on steps".into(),
        Unfinished::OutOfTime => "gives no result within the time limit".into(),
        Unfinished::TooLarge => "grows too large to evaluate".into(),
    }
}

fn requirement(condition: Condition) -> &'static str {
    match condition {
        Condition::Guard => "the constraint must imply the rule's guard",
        Condition::Calculation => "the calculation must equal its replacement",
        Condition::Unsatisfiable => "the sides differ, so the constraint must be unsatisfiable",
        Condition::CoversGoal => "the new equation must cover every instance of the goal",
        Condition::CoveredByGoal => "the new equation must have no more instances than the goal",
        Condition::Precondition => "the call must meet its calling condition",
        Condition::NeverApplies => "a rule that is left out must have a guard that cannot hold",
        Condition::Consequence => {
            "the constraint and the facts must imply that the sides are equal"
        }
    }
}

fn advice(refusal: &Refusal) -> Option<String> {
    use Refusal::*;
    let text = match refusal {
        Refuted { condition, .. } | Undecided { condition, .. } => match condition {
            Condition::Guard => "Use `expand` or `case` to split the goal on the guard.",
            Condition::Unsatisfiable => "Simplify further, or try `eq-delete` first.",
            Condition::CoversGoal => "Weaken the new constraint, or `postulate` the equation.",
            Condition::CoveredByGoal => "Use `generalize` to move to a stronger claim.",
            Condition::Precondition => "Split the goal with `case`, or weaken the summary.",
            Condition::Consequence => "Unfold more calls, or use more instances.",
            Condition::NeverApplies => return None,
            Condition::Calculation => "Leave out `to ...` to have the result calculated.",
        },
        Unproved { property: Property::Termination, .. } => {
            "`measure f(x, y) = y - x` proposes a number that falls. `partial` asks only for equal results wherever both sides end. `assume termination` goes on, but then the verdict is MAYBE."
        }
        Unproved { property, .. } => {
            let name = property_name(*property);
            return Some(format!("`assume {name}` goes on, but then the verdict is MAYBE."));
        }
        Uninstantiated(var) => return Some(format!("Add `with {var} := TERM`.")),
        Finished => "Use `undo` to go back.",
        NoSuchPosition(_) => "Positions are l, r, l.2.1 and so on; arguments count from 1.",
        UnknownSymbol(_) => "The goals do not reach it, so it was pruned.",
        UnknownRule(_) => "`show rules` lists them.",
        NotACall(_) => "Choose the position of a call.",
        NotBasic { .. } => "Simplify or expand that argument first.",
        MayNotTerminate(_) | MissingCertificate | FreshWithoutValues(_) => {
            "Expand the other side, or add `without hypothesis`."
        }
        NoCommonContext(..) | NoCommonConstructor => "Simplify or expand the calls first.",
        SidesAreEqual => "Use `delete`.",
        CannotSplit(_) => "Split on a constraint, as in `case x > 0`.",
        Incomplete => "Use `completeness` once the lemmas are proved, or undo the generalization.",
        NewGoal(_) => "Prove that goal first.",
        NoInductionFits => "Use `lemma` to prove this goal on its own.",
        NotAPart(_) => "Split the variable with `case`, and use the hypothesis on its parts.",
        TooLateForPartial => "`undo all` goes back to the start.",
        MayNotEnd(_) => "Use `deduce`, which works out from the rules which calls end.",
        NotData(_) => "Give the position of a call, as in `induct l`.",
        BadDefinition(_, Flaw::CallInGuard) => {
            "Pass the test to a second function that matches on it."
        }
        NotSmaller(_) => "Use it on a call that the expansion led to.",
        _ => return None,
    };
    Some(text.into())
}
