//! The labels of rules, hypotheses and theorems, which every view and export shares.

use crate::kernel::{AddedBy, InductionHypothesis, ProofState, Step};
use crate::system::{Equation, Rule};
use crate::term::Side;

/// `R3`, `H1`, `T2` or `T2 reversed`.
pub fn label(state: &ProofState, rule: &Rule) -> Option<String> {
    let in_system = state.system().rules().iter().position(|known| known.is_variant_of(rule));
    let forwards = state.hypotheses().iter().find(|known| known.rule().is_variant_of(rule));
    let theorem = |side| {
        let mut theorems = state.theorems().iter();
        theorems.position(|known| known.equation.oriented(side).is_variant_of(rule))
    };
    let hypothesis = |is_reversed: bool| {
        state.hypotheses().iter().find(|known| {
            let side = if is_reversed { known.side.other() } else { known.side };
            known.equation.oriented(side).is_variant_of(rule)
        })
    };
    (in_system.map(|index| format!("R{}", index + 1)))
        .or_else(|| Some(forwards?.label.clone()))
        .or_else(|| Some(format!("T{}", theorem(Side::Left)? + 1)))
        .or_else(|| Some(format!("T{} reversed", theorem(Side::Right)? + 1)))
        .or_else(|| Some(hypothesis(false)?.label.clone()))
        .or_else(|| Some(format!("{} reversed", hypothesis(true)?.label)))
}

/// The label of a theorem or hypothesis that is used in no direction.
pub fn fact_label(state: &ProofState, fact: &Equation) -> Option<String> {
    let label = label(state, &fact.oriented(Side::Left))?;
    Some(label.trim_end_matches(" reversed").into())
}

/// The labels of the hypotheses and theorems that `step` uses in `state`.
pub fn facts_used(state: &ProofState, step: &Step) -> Vec<String> {
    let labels: Vec<String> = match step {
        Step::Simplify { rule, .. } => fact_label(state, &rule.to_equation()).into_iter().collect(),
        Step::Deduce { using, .. } => {
            using.iter().filter_map(|used| fact_label(state, &used.equation)).collect()
        }
        _ => Vec::new(),
    };
    labels.into_iter().filter(|label| !label.starts_with('R')).collect()
}

/// A lemma's letter may be left out. `B2` is the second hypothesis that Induct made.
pub(super) fn hypothesis<'a>(state: &'a ProofState, name: &str) -> Option<&'a InductionHypothesis> {
    let mut all = state.hypotheses().iter().map(AsRef::as_ref);
    match numbered(name) {
        Some(('H', index)) => all.nth(index),
        Some(('B', index)) => all.filter(|known| known.added_by == AddedBy::Induct).nth(index),
        _ => all.find(|known| known.label.eq_ignore_ascii_case(name)),
    }
}

/// `H2` as `('H', 1)`.
pub(super) fn numbered(name: &str) -> Option<(char, usize)> {
    let mut letters = name.chars();
    let kind = letters.next()?.to_ascii_uppercase();
    Some((kind, letters.as_str().parse::<usize>().ok()?.checked_sub(1)?))
}
