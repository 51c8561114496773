//! When the result of a function passes a test: what its arguments must be like.

use itertools::Itertools;

use super::{Measures, fact, is_none, law};
use crate::search::budget::data::FEWEST_ROWS_OF_A_CONDITION;
use crate::search::induction::sources::data::Lab;
use crate::system::Equation;
use crate::term::{Op, Symbol, Term};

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

    /// Ours among the tests that one of `calls` always passes, or that the problem has as `synonyms`.
    pub(super) fn established(
        &self,
        calls: &[Term],
        synonyms: &[Equation],
        lab: &mut Lab,
    ) -> Vec<Symbol> {
        let tests = calls.iter().flat_map(|call| self.tests_on(call));
        let passed = tests.filter(|test| lab.confirms(&fact(test, [])));
        let all = passed.chain(synonyms.iter().map(|law| law.right.clone()));
        let is_replaced =
            |test: &Symbol| synonyms.iter().any(|law| law.left.symbol() == Some(test));
        let own = self.predicates.iter().filter(|test| !self.has(test)).cloned();
        all.filter_map(|test| test.symbol().cloned())
            .chain(own)
            .filter(|test| !is_replaced(test))
            .unique()
            .collect()
    }

    /// For each of `tests` on the result of `call`, conditions under which it holds.
    pub(super) fn preserving(&self, call: &Term, tests: &[Symbol], lab: &mut Lab) -> Vec<Equation> {
        let is_used = |test: &Term| test.symbol().is_some_and(|own| tests.contains(own));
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
                common & !holds == 0
                    && common.count_ones() >= FEWEST_ROWS_OF_A_CONDITION
                    && set.iter().map(|(atom, _)| atom.vars()).all_unique()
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
