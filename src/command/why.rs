//! Why a past step was allowed, in terms of the goal that it worked on.

use itertools::Itertools;

use super::manual::{bullets, manual};
use crate::kernel::checks::Property;
use crate::kernel::{Hypothesis, ProofState, Step};
use crate::session::notation::{command_word, facts_used, label};
use crate::session::{NodeId, Session, assignments, deduction};
use crate::system::{Equation, Rule};
use crate::term::{Substitution, Term, match_modulo};

pub fn why(session: &Session, id: NodeId) -> String {
    let node = session.node(id);
    let (Some(step), Some(parent)) = (&node.step, node.parent) else {
        return "This is the start: the goals are the problem's own, and H is empty.".into();
    };
    let (before, after) = (&session.node(parent).state, &node.state);
    let goal = step.goal().map(|index| &before.goals()[index]);
    let mut lines = vec![format!("Step {id}: {}", session.command(id))];
    lines.extend(goal.map(|goal| format!("The goal was {}", goal.equation)));
    lines.extend(goal.and_then(|goal| particulars(step, &goal.equation, before, after)));
    if let Ok(entry) = manual(command_word(step)) {
        let conditions = entry.conditions.iter().enumerate();
        let checked = conditions
            .filter(|(index, _)| was_checked(step, *index, before))
            .map(|(_, text)| *text)
            .collect_vec();
        lines.extend(
            (!checked.is_empty()).then(|| format!("The kernel checked:\n{}", bullets(&checked))),
        );
    }
    let facts = deduction::facts(before, step).iter().map(ToString::to_string).collect_vec();
    lines.extend((!facts.is_empty()).then(|| format!("The facts were:\n{}", bullets(&facts))));
    let gained = after.hypotheses().last().filter(|_| {
        after.lemma_depth() == before.lemma_depth()
            && after.hypotheses().len() > before.hypotheses().len()
    });
    if let Some(known) = gained {
        lines.push(format!("H gained {}: {}", known.label, known.rule()));
        if known.oriented.is_none() {
            let measure = known.measure.iter().join(" and ");
            let less =
                if known.is_by_data() { "has fewer constructors" } else { "takes fewer steps" };
            lines.push(format!("It may be used either way, where {measure} {less}."));
        } else if after.assumptions().contains(&Property::Termination) {
            lines.push("That R and H still terminate is only assumed.".into());
        } else if let Some(certificate) = after.certificate() {
            let argument = bullets(&certificate.describe(after.system()));
            lines.push(format!("R and H terminate:\n{argument}"));
        }
    }
    lines.join("\n")
}

/// Whether the side condition at `index` of the manual's entry had any part in `step`.
fn was_checked(step: &Step, index: usize, before: &ProofState) -> bool {
    let is_assumed = |property| before.assumptions().contains(&property);
    let uses_hypothesis = || facts_used(before, step).iter().any(|label| label.starts_with('H'));
    match (step, index) {
        (Step::Simplify { rule, .. }, 1) => !rule.logical_vars().is_empty(),
        (Step::Simplify { rule, .. }, 2) => rule.guard.as_bool() != Some(true),
        (Step::Simplify { .. }, 3) => uses_hypothesis(),
        (Step::Expand { .. }, 1) => !is_assumed(Property::QuasiReductivity),
        (Step::Expand { hypothesis, .. }, 2) => {
            *hypothesis != Hypothesis::Omit && !is_assumed(Property::Termination)
        }
        (Step::Induct { .. }, 2) | (Step::InductOnData { .. }, 0) => false,
        (
            Step::Adopt { .. }
            | Step::Induct { .. }
            | Step::InductOnData { .. }
            | Step::Name { .. },
            1,
        ) => !is_assumed(Property::Termination),
        (Step::Abstract { goal, at }, 1) => {
            let root = before.goals()[*goal].equation.at(at).and_then(Term::symbol);
            root.is_some_and(|root| before.summaries().of(root).is_some())
        }
        (Step::Deduce { using, .. }, 0) => !using.is_empty(),
        _ => true,
    }
}

fn particulars(
    step: &Step,
    goal: &Equation,
    before: &ProofState,
    after: &ProofState,
) -> Option<String> {
    let constraint = &goal.constraint;
    Some(match step {
        Step::Simplify { at, rule, with, .. } => {
            let (redex, mut matcher) = (goal.at(at)?, Substitution::new());
            match_modulo(&rule.left, redex, &mut matcher, &mut Vec::new());
            matcher.extend(with.clone());
            let mut text = format!("{redex} matches the left side of {}", origin(rule, before));
            if !matcher.is_empty() {
                text += &format!(" with {}", assignments(&matcher));
            }
            match rule.guard.substitute(&matcher) {
                guard if guard == Term::bool(true) => text + ".",
                guard if after.goals().len() > before.goals().len() => {
                    format!("{text}. What is not known of {guard} became a goal.")
                }
                guard => format!("{text}, and {constraint} implies {guard}."),
            }
        }
        Step::Calculate { at, result, .. } => format!("{} became {result}.", goal.at(at)?),
        Step::Expand { goal: index, at, .. } => {
            let cases = before.narrowings(&before.goals()[*index], at);
            let rules = cases.iter().map(|case| case.rule.to_string()).collect_vec();
            format!("The rules that may apply to {} are:\n{}", goal.at(at)?, bullets(&rules))
        }
        Step::Delete { .. } if goal.left == goal.right => "Its sides are the same term.".into(),
        Step::Delete { .. } => format!("No values satisfy {constraint}."),
        Step::Constructor { .. } => format!("{} is a constructor.", goal.left.symbol()?),
        Step::EqDelete { goal: index } => {
            let added = after.goals().get(*index)?.equation.constraint.conjuncts().last()?;
            format!("The sides are equal unless {added}.")
        }
        Step::Disprove { values, .. } => format!("Its sides differ for {}.", assignments(values)),
        _ => return None,
    })
}

fn origin(rule: &Rule, state: &ProofState) -> String {
    match label(state, rule) {
        Some(label) if label.starts_with('R') => format!("rule {label}"),
        Some(label) if label.starts_with('H') => format!("hypothesis {label}"),
        label => format!("theorem {}", label.unwrap_or_default()),
    }
}
