//! When the result of a function passes a test: what its arguments must be like.

use itertools::Itertools;

use super::{Measures, fact, is_none, law};
use crate::search::budget::data::FEWEST_ROWS_OF_A_CONDITION;
use crate::search::induction::sources::data::Lab;
use crate::system::Equation;
use crate::term::{Op, Term};

impl Measures<'_> {
    fn tests_on(&self, term: &Term) -> impl Iterator<Item = Term> {
        self.predicates.iter().filter_map(|test| Term::try_app(test, vec![term.clone()]))
    }

    /// That a test of the problem is one of ours, which the other laws are about.
    pub(super) fn synonyms(&self, lab: &mut Lab) -> Vec<Equation> {
        let own = self.predicates.iter().filter(|test| !self.has(test));
        let calls = own.map(|test| Term::app(test, vec![Lab::variable(&test.params()[0], 0)]));
        let mut synonym = |call: Term| {
            let ours = self.tests_on(&call.args()[0]).filter(|ours| *ours != call);
            ours.map(|ours| law(&call, &ours)).find(|law| lab.confirms(law))
        };
        calls.filter_map(&mut synonym).collect()
    }

    /// For each test on the result of `call` but those in `passed_over`, conditions under which it holds.
    pub(super) fn preserving(
        &self,
        call: &Term,
        passed_over: &[Term],
        lab: &mut Lab,
    ) -> Vec<Equation> {
        let is_used = |test: &Term| passed_over.iter().all(|other| other.head() != test.head());
        let vars = call.subterms().filter(|part| part.as_var().is_some()).unique().collect_vec();
        let pairs = vars.iter().cartesian_product(&vars).filter(|(a, b)| a.sort() != b.sort());
        let bounds = pairs
            .cartesian_product([Op::Lt, Op::Gt])
            .filter_map(|((element, whole), relation)| self.count(&relation, element, whole));
        let atoms = vars.iter().flat_map(|var| self.tests_on(var)).filter(is_used);
        let atoms = atoms.chain(bounds.map(|count| is_none(&count))).collect_vec();
        let mut found = Vec::new();
        for target in self.tests_on(call).filter(is_used) {
            let holds = lab.truths(&target);
            let rows = atoms.iter().map(|atom| (atom, lab.truths(atom))).collect_vec();
            // Conditions that contradict each other but for tiny data would explain anything.
            let sets = (0..=4).flat_map(|count| rows.iter().combinations(count)).filter(|set| {
                let common = set.iter().fold(u64::MAX, |common, (_, rows)| common & rows);
                let is_about = |var: &Term| {
                    set.iter().filter(|(atom, _)| atom.args() == [var.clone()]).count()
                };
                common & !holds == 0
                    && common.count_ones() >= FEWEST_ROWS_OF_A_CONDITION
                    && vars.iter().all(|var| is_about(var) <= 1)
            });
            let mut laws = sets
                .take(6)
                .map(|set| fact(&target, set.iter().map(|(atom, _)| Term::clone(atom))));
            let Some(sufficient) = laws.find(|law| lab.confirms(law)) else { continue };
            let exact = law(&target, &sufficient.constraint);
            found.push(if lab.confirms(&exact) { exact } else { sufficient });
        }
        found
    }
}
