//! A step as the explicit command that reads back as that step.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::property_name;
use super::scope::declaring;
use crate::analysis::summaries::Summary;
use crate::kernel::{Hypothesis, Instance, ProofState, Step};
use crate::system::{Equation, Rule};
use crate::term::{Substitution, Term, Var};

pub fn command_word(step: &Step) -> &'static str {
    match step {
        Step::Simplify { .. } => "simplify",
        Step::Calculate { .. } => "calculate",
        Step::Expand { .. } => "expand",
        Step::Delete { .. } => "delete",
        Step::EqDelete { .. } => "eq-delete",
        Step::Constructor { .. } => "constructor",
        Step::Postulate { .. } => "postulate",
        Step::Generalize { .. } => "generalize",
        Step::Disprove { .. } => "disprove",
        Step::Completeness => "completeness",
        Step::CaseConstraint { .. } | Step::CaseVariable { .. } => "case",
        Step::Alter { .. } => "alter",
        Step::Assume { .. } => "assume",
        Step::Summarize { .. } => "summarize",
        Step::Restrict { .. } => "restrict",
        Step::Abstract { .. } => "abstract",
        Step::Lemma { .. } => "lemma",
        Step::Adopt { .. } => "adopt",
        Step::Induct { .. } => "induct",
        Step::Name { .. } => "name",
        Step::Deduce { .. } => "deduce",
    }
}

/// With the state `before` the step, the command leaves out what that state makes clear.
pub fn write(step: &Step, before: Option<&ProofState>) -> String {
    let goal = before.zip(step.goal()).and_then(|(state, index)| state.goals().get(index));
    let writer = Writer { known: goal.map(|goal| goal.vars()) };
    let is_only_goal = before.is_some_and(|state| state.goals().len() == 1);
    let number = step.goal().filter(|index| *index > 0 || !is_only_goal);
    let prefix = number.map(|index| format!("{}:", index + 1));
    let words = [prefix.unwrap_or_default(), command_word(step).into(), writer.arguments(step)];
    words.iter().filter(|word| !word.is_empty()).join(" ")
}

struct Writer {
    /// The variables of the step's goal.
    known: Option<BTreeSet<Var>>,
}

impl Writer {
    fn arguments(&self, step: &Step) -> String {
        match step {
            Step::Simplify { at, rule, with, .. } => {
                format!("{at} by {}{}", closed_rule(rule), self.with(with, Some(&rule.vars())))
            }
            Step::Calculate { at, result, .. } => format!("{at} to {}", self.image(result)),
            Step::Expand { at, hypothesis: Hypothesis::Add(_), .. } => format!("{at} with hypothesis"),
            Step::Expand { at, .. } => format!("{at} without hypothesis"),
            Step::Postulate { equations } | Step::Lemma { equations } => {
                equations.iter().map(closed_equation).join("; ")
            }
            Step::Generalize { to, with, .. } => {
                self.equation(to) + &self.with(with, Some(&to.vars()))
            }
            Step::Disprove { values, original, .. } => {
                let refuted = match original {
                    Some((index, inputs)) => format!("{}{}", index + 1, self.with(inputs, None)),
                    None => "nothing".into(),
                };
                format!("{} refuting {refuted}", self.with(values, None)).trim_start().into()
            }
            Step::CaseConstraint { on, .. } if on.as_var().is_some() => format!("[{on}]"),
            Step::CaseConstraint { on, .. } => on.to_string(),
            Step::CaseVariable { on, .. } => Term::from(on).to_string(),
            Step::Alter { to, .. } => self.equation(to),
            Step::Assume { property } => property_name(*property).into(),
            Step::Summarize { summaries } if summaries.is_empty() => "nothing".into(),
            Step::Summarize { summaries } => summaries.iter().map(summary).join("; "),
            Step::Abstract { at, .. } => at.to_string(),
            Step::Adopt { rule, .. } => closed_rule(rule),
            Step::Induct { on, .. } => on.iter().join(" "),
            Step::Name { at, name, .. } => format!("{at} as {}", Term::from(name)),
            Step::Deduce { unfold, using, .. } => self.deduction(unfold, using),
            Step::Delete { .. }
            | Step::EqDelete { .. }
            | Step::Constructor { .. }
            | Step::Completeness
            | Step::Restrict { .. } => String::new(),
        }
    }

    fn equation(&self, equation: &Equation) -> String {
        declaring(equation, &equation.parts(), self.known.as_ref())
    }

    fn term(&self, term: &Term) -> String {
        declaring(term, &[term], self.known.as_ref())
    }

    /// A term whose sort the reader knows.
    fn image(&self, term: &Term) -> String {
        let is_clear = |var: &Var, known: &BTreeSet<Var>| {
            known.iter().all(|other| other.name != var.name)
        };
        match (term.as_var(), &self.known) {
            (Some(var), Some(known)) if is_clear(var, known) => term.to_string(),
            _ => self.term(term),
        }
    }

    /// Bindings of variables other than the `relevant` ones have no effect, and are left out.
    fn with(&self, bindings: &Substitution, relevant: Option<&BTreeSet<Var>>) -> String {
        let list = bindings
            .iter()
            .filter(|(var, _)| relevant.is_none_or(|relevant| relevant.contains(var)))
            .map(|(var, image)| format!("{} := {}", Term::from(var), self.image(image)))
            .join(", ");
        if list.is_empty() { list } else { format!(" with {list}") }
    }

    fn deduction(&self, unfold: &[Term], using: &[Instance]) -> String {
        let calls = unfold.iter().map(|call| self.term(call)).join(", ");
        let instance = |Instance { equation, with }: &Instance| {
            closed_equation(equation) + &self.with(with, Some(&equation.vars()))
        };
        let instances = using.iter().map(instance).join("; ");
        match (unfold.is_empty(), using.is_empty()) {
            (true, true) => "directly".into(),
            (true, false) => format!("using {instances}"),
            (false, true) => format!("unfolding {calls}"),
            (false, false) => format!("unfolding {calls} using {instances}"),
        }
    }
}

fn closed_equation(equation: &Equation) -> String {
    declaring(equation, &equation.parts(), Some(&BTreeSet::new()))
}

fn closed_rule(rule: &Rule) -> String {
    declaring(rule, &[&rule.left, &rule.right, &rule.guard], Some(&BTreeSet::new()))
}

fn summary(summary: &Summary) -> String {
    let mut text = summary.call.to_string();
    if summary.requires.as_bool() != Some(true) {
        text += &format!(" requires {}", summary.requires);
    }
    for case in &summary.results {
        text += &format!(" gives {}", case.pattern);
        if case.holds.as_bool() != Some(true) {
            text += &format!(" [{}]", case.holds);
        }
    }
    text
}
