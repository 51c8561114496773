//! Instances of hypotheses and lemmas that speak of the calls in sight.

use itertools::Itertools;

use super::{Age, Gathering, LARGEST_CALL, normal};
use crate::kernel::Instance;
use crate::search::budget::lemmas::MOST_COMPLETIONS;
use crate::search::induction::matching::Match;
use crate::search::induction::recursion::outermost;
use crate::system::Equation;
use crate::term::{Substitution, Term};

impl Gathering<'_> {
    /// The extensions of `start` under which `equation` brings in the fewest new calls.
    pub(super) fn closest(&self, equation: &Equation, start: Match) -> Vec<Match> {
        let completions = self.completions(equation, start);
        if completions.len() == 1 {
            return completions;
        }
        let strangers = |found: &Match| {
            let instance = equation.substitute(&found.with).map(normal);
            let is_stranger = |call: &&Term| {
                self.is_call(call) && self.ages.get(*call).is_none_or(|age| age.is_assumed)
            };
            instance.places().map(|(_, term)| term).filter(is_stranger).count()
        };
        let costs = completions.iter().map(strangers).collect_vec();
        let least = costs.iter().min().copied();
        let closest = completions.into_iter().zip(costs).filter(|(_, cost)| Some(*cost) == least);
        closest.map(|(found, _)| found).take(MOST_COMPLETIONS).collect()
    }

    /// Extensions of `start` that make other calls of `equation` known calls.
    fn completions(&self, equation: &Equation, mut start: Match) -> Vec<Match> {
        start.define(equation);
        let calls = equation.parts().into_iter().flat_map(Term::places).map(|(_, term)| term);
        let open = calls.filter(|term| self.is_call(term) && !start.binds(term)).unique();
        let mut found = Vec::new();
        for pattern in open.sorted_by_key(|term| std::cmp::Reverse(term.size())).take(3) {
            let calls = self.calls.iter().filter(|call| !self.ages[*call].is_assumed);
            let matches = calls.flat_map(|call| self.views.matches(pattern, call, &start));
            let matches =
                matches.filter_map(Match::settled).filter(|m| m.with.len() > start.with.len());
            for closest in matches.min_set_by_key(|m| m.loose.len()).into_iter().take(6) {
                found.extend(self.completions(equation, closest).into_iter().take(4));
            }
        }
        found.sort_by_key(|found| found.loose.len());
        found.insert(0, start);
        found.into_iter().unique_by(|found| found.with.clone()).collect()
    }

    /// Adds the instances of `lemma` that speak of the first `known` calls.
    pub(super) fn apply_lemma(&mut self, lemma: &Equation, known: usize) {
        let goal_vars = self.case.goal().vars();
        let vars = lemma.vars();
        for trigger in self.triggers(lemma) {
            for index in 0..known {
                let call = self.calls[index].clone();
                if call.head() != trigger.head()
                    || self.ages[&call].instances >= self.reach.instances
                {
                    continue;
                }
                let age = Age { instances: self.ages[&call].instances + 1, ..self.ages[&call] };
                let matches = self.views.matches(trigger, &call, &Match::default());
                for start in matches.into_iter().filter_map(Match::settled) {
                    for Match { with, loose } in self.closest(lemma, start) {
                        let is_bound = |var| with.contains_key(var) || goal_vars.contains(var);
                        let is_close = loose.len() <= usize::from(self.reach.instances > 1);
                        if is_close && vars.iter().all(is_bound) && !self.is_full() {
                            let instance = normal(&trigger.substitute(&with));
                            if loose.is_empty() {
                                self.equate(&call, &instance);
                            }
                            self.instantiate(lemma, with, age);
                        }
                    }
                }
            }
        }
    }

    /// The calls by which instances of `lemma` are found: those with all its variables, if any has.
    fn triggers<'l>(&self, lemma: &'l Equation) -> Vec<&'l Term> {
        let sides = [&lemma.left, &lemma.right];
        let outer = |wanted: &dyn Fn(&Term) -> bool| -> Vec<&'l Term> {
            sides.iter().flat_map(|side| outermost(side, &wanted)).unique().collect()
        };
        let mut triggers = outer(&|term| self.recursion.is_head_call(term));
        if triggers.is_empty() {
            triggers = outer(&|term| self.is_call(term));
        }
        let count = (&lemma.left.vars() | &lemma.right.vars()).len();
        if triggers.iter().any(|trigger| trigger.vars().len() == count) {
            triggers.retain(|trigger| trigger.vars().len() == count);
        }
        triggers
    }

    pub(super) fn instantiate(&mut self, equation: &Equation, mut with: Substitution, age: Age) {
        let instance = equation.substitute(&with).map(normal);
        let is_useless = instance.left == instance.right
            || instance.constraint.as_bool() == Some(false)
            || instance.parts().iter().any(|part| part.size() > 4 * LARGEST_CALL);
        if is_useless || self.is_full() || !self.instantiated.insert(instance.clone()) {
            return;
        }
        instance.parts().into_iter().for_each(|part| self.add(part, age));
        self.equate(&instance.left, &instance.right);
        with.retain(|var, term| term.as_var() != Some(var));
        self.facts.using.push(Instance { equation: equation.clone(), with });
        self.has_grown = true;
    }
}
