//! The labels of rules, hypotheses and theorems, which every view and export shares.

use crate::kernel::{AddedBy, InductionHypothesis, ProofState, Step, Theorem};
use crate::system::{Equation, Rule, System};
use crate::term::{Notation, Shape, Side, Symbol};

/// The labels of all rules that say what `f(x)` and `ite` do.
const APPLICATION: &str = "application";
const CONDITIONAL: &str = "ite";

/// The name of the goal that the theorem at `index` was, or else `T` and its number.
pub fn theorem_label(state: &ProofState, index: usize) -> String {
    let name =
        state.theorems().get(index).and_then(|known| state.problem().name_of(&known.equation));
    name.map_or_else(|| format!("T{}", index + 1), |name| Notation::Ascii.symbol(name).into())
}

/// A theorem has its number even if it has a name.
pub(super) fn theorem<'a>(state: &'a ProofState, name: &str) -> Option<&'a Theorem> {
    let all = state.theorems();
    let named = (0..all.len()).find(|index| theorem_label(state, *index) == name);
    let numbered = || numbered(name).filter(|(kind, _)| *kind == 'T').map(|(_, index)| index);
    all.get(named.or_else(numbered)?).map(AsRef::as_ref)
}

/// The rules of R that have this name or number.
pub(super) fn rules<'a>(system: &'a System, name: &str) -> Vec<&'a Rule> {
    let has_label = |rule: &&Rule| match rule.left.symbol().map(Symbol::shape) {
        Some(Shape::Application) => name == APPLICATION,
        Some(Shape::Abbreviation(_)) => name == CONDITIONAL,
        _ => rule.name.as_deref() == Some(name),
    };
    let named: Vec<&Rule> = system.rules().iter().filter(has_label).collect();
    match numbered(name).filter(|(kind, _)| *kind == 'R' && named.is_empty()) {
        Some((_, index)) => system
            .listed_rules()
            .get(index)
            .into_iter()
            .flat_map(|rule| system.instances_of(rule))
            .collect(),
        None => named,
    }
}

/// `R3`, `H1`, `T2` or `T2 reversed`.
pub fn label(state: &ProofState, rule: &Rule) -> Option<String> {
    let (system, forms) =
        (state.system(), state.system().instances_of(rule).collect::<Vec<&Rule>>());
    let in_system = system
        .listed_rules()
        .iter()
        .position(|known| forms.iter().any(|form| known.is_variant_of(form)));
    let unlisted = || {
        let root = rule.left.symbol().filter(|_| system.has_rule(rule))?;
        Some(if root.is_application() { APPLICATION } else { CONDITIONAL }.to_owned())
    };
    let forwards = state.hypotheses().iter().find(|known| known.rule().is_variant_of(rule));
    let theorem = |side| {
        let mut theorems = state.theorems().iter();
        let gives_rule = |form: &Equation| form.oriented(side).is_variant_of(rule);
        Some(theorem_label(state, theorems.position(|known| known.forms().any(gives_rule))?))
    };
    let hypothesis = |is_reversed: bool| {
        state.hypotheses().iter().find(|known| {
            let side = if is_reversed { known.side.other() } else { known.side };
            known.equation.oriented(side).is_variant_of(rule)
        })
    };
    (in_system.map(|index| format!("R{}", index + 1)))
        .or_else(unlisted)
        .or_else(|| Some(forwards?.label.clone()))
        .or_else(|| theorem(Side::Left))
        .or_else(|| Some(format!("{} reversed", theorem(Side::Right)?)))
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
        Step::Simplify { rule, .. } | Step::Adopt { rule, .. } => {
            fact_label(state, &rule.to_equation()).into_iter().collect()
        }
        Step::Deduce { using, .. } => {
            using.iter().filter_map(|used| fact_label(state, &used.equation)).collect()
        }
        _ => Vec::new(),
    };
    let is_rule = |label: &String| {
        theorem(state, label).is_none() && !rules(state.system(), label).is_empty()
    };
    labels.into_iter().filter(|label| !is_rule(label)).collect()
}

/// A lemma's letter may be left out. `B2` is the second hypothesis that `induct` made.
pub(super) fn hypothesis<'a>(state: &'a ProofState, name: &str) -> Option<&'a InductionHypothesis> {
    let mut all = state.hypotheses().iter().map(AsRef::as_ref);
    match numbered(name) {
        Some(('H', index)) => all.nth(index),
        Some(('B', index)) => all
            .filter(|known| matches!(known.added_by, AddedBy::Induct | AddedBy::InductOnData))
            .nth(index),
        _ => all.find(|known| known.label.eq_ignore_ascii_case(name)),
    }
}

/// `H2` as `('H', 1)`.
pub(super) fn numbered(name: &str) -> Option<(char, usize)> {
    let mut letters = name.chars();
    let kind = letters.next()?.to_ascii_uppercase();
    Some((kind, letters.as_str().parse::<usize>().ok()?.checked_sub(1)?))
}
