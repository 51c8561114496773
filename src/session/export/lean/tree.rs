//! A finished proof as a tree of goals, and the facts that its steps cite.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use itertools::Itertools;

use super::super::outline::Transition;
use super::instance::Bindings;
use crate::kernel::{Goal, GoalId, InductionHypothesis, ProofState, Step};
use crate::session::Session;
use crate::session::notation::theorem_label;
use crate::system::Equation;
use crate::term::{Name, Side, Term};

/// A goal of the problem, a lemma or a hypothesis.
pub struct Citable<'a> {
    pub goal: &'a Goal,
    pub label: Name,
    /// Not empty if it is an induction hypothesis.
    pub measure: &'a [Term],
}

#[derive(Default)]
pub struct GoalTree<'a> {
    steps: BTreeMap<GoalId, Transition<'a>>,
    pub facts: BTreeMap<GoalId, Citable<'a>>,
    /// The goals of the problem.
    pub goals: Vec<GoalId>,
    /// In the order of the last state's theorems.
    pub theorems: Vec<GoalId>,
    hypotheses: Vec<(&'a Arc<InductionHypothesis>, GoalId)>,
}

impl<'a> GoalTree<'a> {
    pub fn of(session: &'a Session) -> Self {
        let (mut tree, start) = (Self::default(), &session.node(0).state);
        let mut claims: Vec<&Goal> = start.goals().iter().map(AsRef::as_ref).collect();
        for (index, goal) in claims.iter().enumerate() {
            let number = if claims.len() == 1 { String::new() } else { (index + 1).to_string() };
            let name = session.problem().listing.names.get(index).cloned().flatten();
            tree.add(goal, name.unwrap_or_else(|| format!("goal{number}").into()));
            tree.goals.push(goal.id);
        }
        for (parent, node) in session.path().into_iter().map(|id| session.node(id)).tuple_windows()
        {
            let (before, after, Some(step)) = (&parent.state, &node.state, &node.step) else {
                continue;
            };
            let transition = Transition { before, step, after };
            tree.steps.extend(transition.goal().map(|goal| (goal.id, transition)));
            if let Step::Lemma { .. } = step {
                claims.extend(after.goals().iter().map(AsRef::as_ref));
            }
            let is_new = transition.stays() && after.hypotheses().len() > before.hypotheses().len();
            if let Some((goal, hypothesis)) =
                transition.goal().zip(after.hypotheses().last()).filter(|_| is_new)
            {
                tree.add(goal, hypothesis.label.as_str().into()).measure = &hypothesis.measure;
                tree.hypotheses.push((hypothesis, goal.id));
            }
            for (index, theorem) in
                after.theorems().iter().enumerate().skip(before.theorems().len())
            {
                let place = claims.iter().rposition(|claim| claim.equation == theorem.equation);
                let goal = claims.remove(place.expect("a theorem was a claim"));
                let is_goal = tree.goals.contains(&goal.id);
                let (label, fact) = (theorem_label(after, index), tree.add(goal, "".into()));
                fact.label = if is_goal { fact.label.clone() } else { label.into() };
                tree.theorems.push(goal.id);
            }
        }
        tree
    }

    fn add(&mut self, goal: &'a Goal, label: Name) -> &mut Citable<'a> {
        self.facts.entry(goal.id).or_insert(Citable { goal, label, measure: &[] })
    }

    pub fn transitions(&self) -> impl Iterator<Item = Transition<'a>> {
        self.steps.values().copied()
    }

    /// The step on `goal` and the goals that it made. A goal without one was the claim of a lemma.
    pub fn step(&self, goal: &Goal) -> Option<(Transition<'a>, Vec<&'a Goal>)> {
        let step = *self.steps.get(&goal.id)?;
        let made = step.after.goals().iter().filter(|own| own.parent == Some(goal.id));
        Some((step, made.map(AsRef::as_ref).collect()))
    }

    /// The first theorem that says `equation`, which cannot rest on any step that uses one.
    pub fn theorem(&self, equation: &Equation) -> Option<(GoalId, Bindings)> {
        self.theorems.iter().find_map(|id| self.either_way(*id, equation))
    }

    fn either_way(&self, id: GoalId, equation: &Equation) -> Option<(GoalId, Bindings)> {
        let forms =
            Side::BOTH.map(|side| self.facts[&id].goal.equation.oriented(side).to_equation());
        Some((id, forms.iter().find_map(|form| Bindings::between(form, equation))?))
    }

    /// The theorem or hypothesis that `state` takes `equation` for, in the variables of that equation.
    pub fn cited(
        &self,
        state: &ProofState,
        goal: &Goal,
        equation: &Equation,
    ) -> Option<(GoalId, Bindings)> {
        let id = |hypothesis: &Arc<InductionHypothesis>| {
            self.hypotheses.iter().find(|(own, _)| Arc::ptr_eq(own, hypothesis)).map(|(_, id)| *id)
        };
        let oriented = state.hypotheses().iter().find_map(|hypothesis| {
            let renaming =
                Bindings::between(&hypothesis.oriented.as_ref()?.to_equation(), equation)?;
            match id(hypothesis) {
                Some(id) => Some((id, renaming)),
                None => self.theorem(
                    &hypothesis.equation.substitute(&renaming.terms.into_iter().collect()),
                ),
            }
        });
        let known = &self.theorems[..state.theorems().len()];
        let own_first = goal
            .inductions()
            .rev()
            .map(|index| &state.hypotheses()[index])
            .chain(state.hypotheses());
        let mut others = known.iter().copied().chain(own_first.filter_map(id));
        oriented.or_else(|| others.find_map(|id| self.either_way(id, equation)))
    }

    /// The facts that the proof of `root` cites.
    pub fn used_by(&self, root: &'a Goal) -> BTreeSet<GoalId> {
        let (mut used, mut pending) = (BTreeSet::new(), vec![root]);
        while let Some(goal) = pending.pop() {
            let Some((Transition { before, step, .. }, made)) = self.step(goal) else {
                used.extend(self.theorem(&goal.equation).map(|(id, _)| id));
                continue;
            };
            let equations = match step {
                Step::Simplify { rule, .. } if !before.system().has_rule(rule) => {
                    vec![rule.to_equation()]
                }
                Step::Deduce { using, .. } => {
                    using.iter().map(|own| own.equation.clone()).collect()
                }
                _ => Vec::new(),
            };
            used.extend(equations.iter().filter_map(|own| Some(self.cited(before, goal, own)?.0)));
            pending.extend(made);
        }
        used
    }
}
