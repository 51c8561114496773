//! A step as the explicit command that reads back as that step.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::property_name;
use crate::kernel::checks::summaries::Summary;
use crate::kernel::{Hypothesis, Instance, ProofState, Step};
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

/// Given the state `before` the step, the number of a sole goal is left out.
pub fn write(step: &Step, before: Option<&ProofState>) -> String {
    let is_sole_goal = before.is_some_and(|state| state.goals().len() == 1);
    let number = step.goal().filter(|index| *index > 0 || !is_sole_goal);
    let prefix = number.map(|index| format!("{}:", index + 1));
    let words = [prefix.unwrap_or_default(), command_word(step).into(), arguments(step)];
    words.iter().filter(|word| !word.is_empty()).join(" ")
}

fn arguments(step: &Step) -> String {
    match step {
        Step::Simplify { at, rule, with, .. } => {
            format!("{at} by {rule}{}", bindings(with, Some(&rule.vars())))
        }
        Step::Calculate { at, result, .. } => format!("{at} to {result}"),
        Step::Expand { at, hypothesis: Hypothesis::Add(_), .. } => format!("{at} with hypothesis"),
        Step::Expand { at, .. } => format!("{at} without hypothesis"),
        Step::Postulate { equations } | Step::Lemma { equations } => equations.iter().join("; "),
        Step::Generalize { to, with, .. } => format!("{to}{}", bindings(with, Some(&to.vars()))),
        Step::Disprove { values, original, .. } => {
            let refuted = match original {
                Some((index, inputs)) => format!("{}{}", index + 1, bindings(inputs, None)),
                None => "nothing".into(),
            };
            format!("{} refuting {refuted}", bindings(values, None)).trim_start().into()
        }
        Step::CaseConstraint { on, .. } if on.as_var().is_some() => format!("[{on}]"),
        Step::CaseConstraint { on, .. } => on.to_string(),
        Step::CaseVariable { on, .. } => Term::from(on).to_string(),
        Step::Alter { to, .. } => to.to_string(),
        Step::Assume { property } => property_name(*property).into(),
        Step::Summarize { summaries } if summaries.is_empty() => "nothing".into(),
        Step::Summarize { summaries } => summaries.iter().map(summary).join("; "),
        Step::Abstract { at, .. } => at.to_string(),
        Step::Adopt { rule, .. } => rule.to_string(),
        Step::Induct { on, .. } => on.iter().join(" "),
        Step::Name { at, name, .. } => format!("{at} as {}", Term::from(name)),
        Step::Deduce { unfold, using, .. } => deduction(unfold, using),
        Step::Delete { .. }
        | Step::EqDelete { .. }
        | Step::Constructor { .. }
        | Step::Completeness
        | Step::Restrict { .. } => String::new(),
    }
}

/// Bindings of variables other than the `relevant` ones have no effect, and are left out.
fn bindings(with: &Substitution, relevant: Option<&BTreeSet<Var>>) -> String {
    let list = with
        .iter()
        .filter(|(var, _)| relevant.is_none_or(|relevant| relevant.contains(var)))
        .map(|(var, image)| format!("{} := {image}", Term::from(var)))
        .join(", ");
    if list.is_empty() { list } else { format!(" with {list}") }
}

fn deduction(unfold: &[Term], using: &[Instance]) -> String {
    let calls = unfold.iter().join(", ");
    let instance = |Instance { equation, with }: &Instance| {
        format!("{equation}{}", bindings(with, Some(&equation.vars())))
    };
    let instances = using.iter().map(instance).join("; ");
    match (unfold.is_empty(), using.is_empty()) {
        (true, true) => "directly".into(),
        (true, false) => format!("using {instances}"),
        (false, true) => format!("unfolding {calls}"),
        (false, false) => format!("unfolding {calls} using {instances}"),
    }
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
