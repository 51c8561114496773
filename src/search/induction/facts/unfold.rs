//! Which calls are worth unfolding, and what they may become.

use itertools::Itertools;

use super::{Age, Gathering, normal};
use crate::search::budget::lemmas::MOST_SHAPES;
use crate::search::induction::matching::Match;
use crate::system::Rule;
use crate::term::{Op, Substitution, Term};
use crate::theory::simplify;

/// What it costs to unfold a head on data of unknown shape.
const BLIND_UNFOLDING: usize = 3;

impl Gathering<'_> {
    pub(super) fn unfold_all(&mut self) {
        let mut index = 0;
        while let Some(call) = self.calls.get(index).filter(|_| !self.is_full()).cloned() {
            self.unfold(&call);
            index += 1;
        }
    }

    fn unfold(&mut self, call: &Term) {
        let rules = call.symbol().into_iter().flat_map(|s| self.recursion.system.rules_for(s));
        let age = self.ages[call];
        let mut reducts = Vec::new();
        for rule in rules {
            for (matcher, cost) in self.applications(rule, call) {
                let guard = simplify(&rule.guard.substitute(&matcher)).as_bool();
                let is_structural = rule.left.args().iter().any(|arg| arg.symbol().is_some());
                let is_free = self.recursion.is_helper_call(call)
                    || is_structural
                    || guard.is_some() && call.is_ground();
                let unfoldings = match cost {
                    0 => age.unfoldings + usize::from(!is_free),
                    _ => cost + age.unfoldings.saturating_sub(1),
                };
                if guard != Some(false) && unfoldings <= self.reach.unfoldings {
                    let is_closed = rule.right.vars().iter().all(|var| matcher.contains_key(var));
                    let reduct = is_closed.then(|| normal(&rule.right.substitute(&matcher)));
                    reducts.push((reduct, Age { unfoldings, ..age }));
                }
            }
        }
        if !reducts.is_empty() && !self.facts.unfold.contains(call) {
            self.facts.unfold.push(call.clone());
        }
        for (reduct, age) in reducts.into_iter().filter_map(|(reduct, age)| Some((reduct?, age))) {
            self.add(&reduct, age);
            self.has_grown |= self.views.add(call, &reduct);
        }
    }

    /// The ways in which `rule` may apply to `call`, each with what it costs to pursue.
    fn applications(&self, rule: &Rule, call: &Term) -> Vec<(Substitution, usize)> {
        let is_helper = self.recursion.is_helper_call(call);
        let mut found = self.shapes(rule.left.args(), call.args(), is_helper, Default::default());
        for (matcher, _) in &mut found {
            let mut defined = Match { with: std::mem::take(matcher), loose: Vec::new() };
            defined.define(&rule.to_equation());
            *matcher = defined.with;
        }
        found
    }

    fn shapes(
        &self,
        patterns: &[Term],
        terms: &[Term],
        is_helper: bool,
        start: (Substitution, usize),
    ) -> Vec<(Substitution, usize)> {
        let mut found = vec![start];
        for (pattern, term) in patterns.iter().zip(terms) {
            if let Some(var) = pattern.as_var() {
                found.iter_mut().for_each(|(with, _)| with.insert(var.clone(), term.clone()));
            } else if let Some(constructor) = pattern.symbol() {
                let is_built = |term: &Term| term.symbol().is_some() && !self.is_call(term);
                let mut built: Vec<Term> =
                    self.views.of(term).into_iter().filter(is_built).collect();
                let wraps_values = constructor.params().iter().all(|sort| sort.is_theory());
                let mut cost = 0;
                if !is_built(term) && (built.is_empty() || is_helper && wraps_values) {
                    let field = |i| Term::op(Op::Field(constructor.clone(), i), vec![term.clone()]);
                    built = vec![pattern.with_args((0..pattern.args().len()).map(field).collect())];
                    cost = if is_helper { 0 } else { BLIND_UNFOLDING };
                }
                built.retain(|view| view.symbol() == Some(constructor));
                let pairs = found.iter().cartesian_product(&built);
                let deeper = pairs.flat_map(|((with, paid), view)| {
                    let start = (with.clone(), cost.max(*paid));
                    self.shapes(pattern.args(), view.args(), is_helper, start)
                });
                found = deeper.take(MOST_SHAPES).collect();
            } else if term.as_value().is_some() && term != pattern {
                return Vec::new();
            }
        }
        found
    }
}
