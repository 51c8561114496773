//! A Deduce step as equalities, each with its case and its reason.

use std::fmt;

use super::notation::{fact_label, label};
use crate::kernel::{ProofState, Step};
use crate::system::{Equation, Rule};
use crate::term::{FreshNames, Substitution, Term, match_into};
use crate::theory::simplify;

/// The constraint of `equality` is the case in which it holds.
pub struct Reasoned {
    pub equality: Equation,
    /// The label of a rule, a lemma or a hypothesis.
    pub reason: String,
}

impl fmt::Display for Reasoned {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}, by {}", self.equality, self.reason)
    }
}

/// The cases of each unfolded call, and then the instances. Other steps have none.
pub fn facts(state: &ProofState, step: &Step) -> Vec<Reasoned> {
    let Step::Deduce { unfold, using, .. } = step else { return Vec::new() };
    let mut facts = Vec::new();
    for call in unfold {
        for rule in state.system().rules().iter().filter(|rule| rule.left.head() == call.head()) {
            let reason = label(state, rule).unwrap_or_default();
            facts.extend(case(state, call, rule).map(|equality| Reasoned { equality, reason }));
        }
    }
    facts.extend(using.iter().map(|used| Reasoned {
        equality: used.equation.substitute(&used.with).map(simplify),
        reason: fact_label(state, &used.equation).unwrap_or_default(),
    }));
    facts
}

/// What `rule` says about `call`, unless it cannot apply. An argument that does not show its shape
/// gets a condition on that.
fn case(state: &ProofState, call: &Term, rule: &Rule) -> Option<Equation> {
    let mut names = FreshNames::avoiding(&call.vars());
    let rule = rule.substitute(&names.renaming(&rule.vars()));
    let (mut with, mut conditions) = (Substitution::new(), vec![rule.guard.clone()]);
    let mut pending: Vec<(&Term, &Term)> = rule.left.args().iter().zip(call.args()).rev().collect();
    while let Some((pattern, term)) = pending.pop() {
        let is_built = term.symbol().is_some() && !state.system().is_call(term);
        match pattern.symbol() {
            Some(root) if is_built && term.symbol() != Some(root) => return None,
            Some(_) if is_built => pending.extend(pattern.args().iter().zip(term.args()).rev()),
            None if pattern.as_var().is_some() && match_into(pattern, term, &mut with) => {}
            _ => conditions.push(term.equals(pattern)),
        }
    }
    let case = Equation::new(call.clone(), rule.right.clone(), Term::and(conditions));
    Some(case.substitute(&with).map(simplify))
        .filter(|case| case.constraint.as_bool() != Some(false))
}
