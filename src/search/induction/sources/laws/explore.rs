//! Laws about the ways in which a goal combines functions, found among small terms by testing.

use itertools::Itertools;

use super::Guesser;
use super::bank::{Bank, SmallTerm, ValueId};
use crate::search::budget::lemmas::{
    LAWS_PER_PATTERN, MOST_PATTERNS, MOST_VARIABLES, TESTS_PER_CONDITION,
};
use crate::search::induction::matching::Views;
use crate::smt::Validity;
use crate::system::Equation;
use crate::system::eval::Evaluator;
use crate::term::{FreshNames, Op, Sort, Substitution, Term, Var};

/// A condition must hold on so many of the bank's inputs.
const FEWEST_ROWS: usize = 6;

impl Guesser<'_> {
    /// Laws whose left sides are one of `calls`, or one around something that an argument may equal.
    pub(super) fn laws(&mut self, calls: Vec<Term>, views: &Views) -> Vec<Equation> {
        let mut nestings: Vec<(Term, Option<usize>)> = Vec::new();
        for call in &calls {
            for (index, arg) in call.args().iter().enumerate() {
                let inner = views.of(arg).into_iter().filter(|view| self.nests(call, index, view));
                nestings.extend(inner.map(|view| (call.with_arg(index, view), Some(index))));
            }
        }
        let has_data =
            |call: &&Term| call.args().iter().any(|a| self.recursion.is_inductive(a.sort()));
        let lone = calls.iter().filter(|call| self.recursion.is_head_call(call)).filter(has_data);
        nestings.extend(lone.map(|call| (call.clone(), None)));
        let patterns =
            nestings.iter().map(|(call, at)| [false, true].map(|s| self.pattern(call, *at, s)));
        let mut found = Vec::new();
        for [linear, shared] in patterns.unique().take(MOST_PATTERNS).collect_vec() {
            let laws = self.laws_for(&linear);
            let is_explained = laws.iter().any(|law| law.constraint.as_bool().is_some());
            found.extend(laws);
            if !is_explained && shared != linear {
                found.extend(self.laws_for(&shared));
            }
        }
        found.extend(self.premises(&found, &calls));
        found.into_iter().unique().sorted_by_key(|law| law.left.size() + law.right.size()).collect()
    }

    /// Laws that tell when the results of `calls` pass the tests that `laws` have as conditions.
    fn premises(&mut self, laws: &[Equation], calls: &[Term]) -> Vec<Equation> {
        let clauses = laws.iter().flat_map(|law| law.constraint.conjuncts());
        let tests = clauses.filter(|clause| self.system.is_call(clause));
        let mut patterns = Vec::new();
        for (test, call) in tests.cartesian_product(calls) {
            let fitting = test.args().iter().positions(|arg| arg.sort() == call.sort());
            let fitting = fitting.filter(|index| self.nests(test, *index, call));
            let around =
                |index| self.pattern(&test.with_arg(index, call.clone()), Some(index), false);
            patterns.extend(fitting.map(around));
        }
        patterns
            .iter()
            .unique()
            .take(MOST_PATTERNS)
            .flat_map(|pattern| self.laws_for(pattern))
            .collect()
    }

    /// Whether the rules for `call` leave anything to learn about `inner` as this argument.
    fn nests(&self, call: &Term, index: usize, inner: &Term) -> bool {
        let is_data = self.recursion.is_inductive(inner.sort());
        if self.recursion.is_head_call(inner) {
            return is_data || inner.sort().is_theory() && self.recursion.is_head_call(call);
        }
        if self.system.is_call(inner) {
            return is_data && self.recursion.plain_form(inner) == *inner;
        }
        is_data
            && inner.symbol().is_some()
            && self.recursion.is_head_call(call)
            && !self.steers(call, index)
    }

    /// The root of `call` and of the argument `at` over variables, which stand for equal terms once
    /// and leave constant data in place if they are `shared`.
    fn pattern(&self, call: &Term, at: Option<usize>, shared: bool) -> Term {
        let mut names = FreshNames::default();
        let mut seen: Vec<(Term, Term)> = Vec::new();
        let mut variable = |parent: &Term, index: usize| {
            let term = &parent.args()[index];
            if shared && term.is_ground() && !term.is_theory() {
                return term.clone();
            }
            if let Some((_, var)) = seen.iter().find(|(old, _)| shared && old == term) {
                return var.clone();
            }
            let like = self.parameter(parent, index).filter(|_| self.system.is_call(parent));
            let name = if term.sort().is_theory() { "x" } else { "ys" };
            let like = like.unwrap_or_else(|| Var::new(name, term.sort().clone()));
            seen.push((term.clone(), Term::var(self.system.fresh_var(&mut names, &like))));
            seen[seen.len() - 1].1.clone()
        };
        let args = call.args().iter().enumerate().map(|(index, arg)| match at == Some(index) {
            true => {
                arg.with_args((0..arg.args().len()).map(|inner| variable(arg, inner)).collect())
            }
            false => variable(call, index),
        });
        call.with_args(args.collect())
    }

    fn laws_for(&mut self, pattern: &Term) -> Vec<Equation> {
        if let Some(known) = self.explored.get(pattern) {
            return known.clone();
        }
        let vars = pattern.vars().into_iter().sorted_by_key(|var| var.sort.clone()).collect_vec();
        if vars.len() > MOST_VARIABLES || self.smt.must_stop() {
            return Vec::new();
        }
        let sorts = vars.iter().map(|var| var.sort.clone()).collect_vec();
        let mut bank = self.banks.remove(&sorts).unwrap_or_else(|| self.new_bank(&sorts));
        let rename = |from: &[Var], to: &[Var]| -> Substitution {
            from.iter().cloned().zip(to.iter().map(Term::from)).collect()
        };
        let left = pattern.substitute(&rename(&vars, &bank.vars));
        let laws = self.search_bank(&mut bank, &left).unwrap_or_default();
        let laws = laws.iter().map(|law| law.substitute(&rename(&bank.vars, &vars))).collect_vec();
        self.banks.insert(sorts, bank);
        self.explored.insert(pattern.clone(), laws.clone());
        laws
    }

    /// How deeply calls are nested. A law is the more useful the more it lowers this.
    fn depth(&self, term: &Term) -> usize {
        let inner = term.args().iter().map(|arg| self.depth(arg)).max().unwrap_or(0);
        inner + usize::from(self.system.is_call(term))
    }

    fn search_bank(&mut self, bank: &mut Bank, left: &Term) -> Option<Vec<Equation>> {
        let values = bank.values_of(left, &mut self.evaluator)?;
        let law = |right: &Term| Equation::new(left.clone(), right.clone(), Term::bool(true));
        let own_depth = self.depth(left);
        let is_news = |right: &Term| {
            let restates_a_lone_call =
                own_depth == 1 && right.head() == left.head() && right.size() > left.size();
            right.sort() == left.sort()
                && !right.contains(left)
                && self.depth(right) <= 2
                && !restates_a_lone_call
        };
        let kept = bank.entries.iter().chain(&bank.synonyms).filter(|entry| entry.values == values);
        let mut equal = kept.map(|entry| entry.term.clone()).filter(is_news).collect_vec();
        let is_nested = left.args().iter().any(|arg| arg.as_var().is_none());
        let flattens =
            |equal: &[Term]| equal.iter().any(|right| self.depth(right) < own_depth.max(2));
        if !flattens(&equal) {
            let mut evaluator = Evaluator::new(self.system, self.smt.deadline());
            equal.extend(
                bank.search(left.sort(), &values, &mut evaluator).into_iter().filter(is_news),
            );
        }
        let is_settled = flattens(&equal);
        equal.sort_by_key(|right| (self.depth(right), right.size()));
        let wanted = if is_settled && is_nested { 1 } else { LAWS_PER_PATTERN };
        let laws = equal.iter().map(law).take(2 * wanted).filter(|law| self.is_plausible(law));
        let mut laws = laws.take(wanted).collect_vec();
        let is_open = laws.is_empty() || !is_settled && left.sort().is_theory();
        if is_open && is_nested {
            laws.extend(self.conditional_laws(bank, left, &values));
            laws.extend(self.inequalities(bank, left, &values));
        }
        Some(laws)
    }

    fn conditional_laws(
        &mut self,
        bank: &mut Bank,
        left: &Term,
        values: &[ValueId],
    ) -> Vec<Equation> {
        let mut laws: Vec<Equation> = Vec::new();
        for condition in conditions(bank) {
            let truths = bank.values_of(&condition, &mut self.evaluator).unwrap_or_default();
            let rows =
                truths.iter().positions(|id| bank.value(*id).as_bool() == Some(true)).collect_vec();
            let agrees = |entry: &&SmallTerm| {
                entry.term.sort() == left.sort()
                    && entry.term.size() <= left.size() + 1
                    && self.depth(&entry.term) < self.depth(left).max(2)
                    && !entry.term.contains(left)
                    && rows.iter().all(|row| entry.values[*row] == values[*row])
            };
            let rights = bank.entries.iter().filter(agrees).filter(|_| rows.len() >= FEWEST_ROWS);
            let rights = rights.take(TESTS_PER_CONDITION).collect_vec();
            let mut candidates = rights
                .into_iter()
                .map(|entry| Equation::new(left.clone(), entry.term.clone(), condition.clone()));
            let law = candidates.find(|law| self.is_plausible(law));
            let is_weaker = |new: &Equation| {
                let implies = |old: &Equation| {
                    let claim = self.system.claim(&new.constraint, &old.constraint);
                    self.smt.decide(&claim) == Validity::Valid
                };
                laws.iter().any(|old| old.right == new.right && implies(old))
            };
            laws.extend(law.filter(|law| !is_weaker(law)));
        }
        laws.truncate(2 * LAWS_PER_PATTERN);
        laws
    }

    /// Bounds on an integer by a single call.
    fn inequalities(&mut self, bank: &Bank, left: &Term, values: &[ValueId]) -> Vec<Equation> {
        let calls = bank.entries.iter().filter(|e| e.symbols == 1 && e.term.head() == left.head());
        let mut laws = Vec::new();
        for (entry, op) in
            calls.filter(|_| *left.sort() == Sort::Int).cartesian_product([Op::Le, Op::Ge])
        {
            let pairs =
                values.iter().zip(&entry.values).map(|(a, b)| (bank.value(*a), bank.value(*b)));
            if pairs.into_iter().all(|(a, b)| if op == Op::Le { a <= b } else { a >= b }) {
                let bound = Term::binary(op, left, &entry.term);
                laws.push(Equation::new(bound, Term::bool(true), Term::bool(true)));
            }
        }
        laws.into_iter().take(LAWS_PER_PATTERN).filter(|law| self.is_plausible(law)).collect()
    }
}

/// Comparisons of the bank's integers and the problem's own tests on its variables, weakest first.
fn conditions(bank: &Bank) -> Vec<Term> {
    let numbers =
        bank.vars.iter().filter(|var| var.sort == Sort::Int).map(Term::from).collect_vec();
    let mut found = Vec::new();
    for [a, b] in numbers.iter().array_combinations() {
        found.extend([Op::Ne, Op::Le, Op::Ge, Op::Lt, Op::Gt].map(|op| Term::binary(op, a, b)));
    }
    let natural = numbers.iter().map(|number| Term::binary(Op::Ge, number, &Term::int(0)));
    found.extend(natural.clone().chain([Term::and(natural)]).filter(|c| !c.is_ground()).unique());
    let is_test = |entry: &&SmallTerm| {
        entry.symbols == 1
            && entry.term.symbol().is_some()
            && *entry.term.sort() == Sort::Bool
            && entry.term.args().iter().all(|arg| arg.as_var().is_some())
    };
    found.extend(
        bank.entries.iter().filter(is_test).flat_map(|e| [e.term.clone(), e.term.negated()]),
    );
    found
}
