//! Guessing a node's invariant from its samples.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::junction::Junction;
use super::runs::Simulator;
use super::survey::{ClauseKinds, Survey, has_select};
use super::{calls, remainders, segments};
use crate::search::guess::{self, Column, Span, Table};
use crate::search::tactics::shifted;
use crate::term::{Int, Op, Term, Var};

const HIGHEST_DEGREE: usize = 4;
/// Quotients by larger numbers are tried with fewer offsets.
const SMALL_MODULUS: u32 = 12;
/// The most cells by which one array is taken to be ahead of another.
const LONGEST_LEAD: i64 = 4;
/// The most cells on one side of a counter that a number is taken to be a sum of.
const WIDEST_WINDOW: i64 = 5;
/// With more remainders, each has too few samples.
const LONGEST_PERIOD: u32 = 5;
/// Fewer samples than this support no guess about one case.
const FEWEST_IN_A_CASE: usize = 5;

pub fn guess(node: &Junction, vocabulary: ClauseKinds, runner: &Simulator) -> Vec<Term> {
    let (whole, mut clauses) = Survey::new(node, Table::new(&node.samples, runner), runner);
    clauses.extend(whole.clauses(vocabulary));
    if vocabulary == ClauseKinds::Cases {
        for case in whole.cases() {
            let table = whole.table.restricted(&case);
            if table.samples.len() >= FEWEST_IN_A_CASE {
                let (part, mut local) = Survey::new(node, table, runner);
                local.extend(part.clauses(vocabulary));
                local.extend(part.conditions().into_iter().filter(|c| part.table.holds(c)));
                local.retain(|clause| *clause != case && !whole.table.holds(clause));
                clauses.extend(local.iter().map(|clause| case.implies(clause)));
            }
        }
    }
    clauses
}

impl Survey<'_, '_> {
    fn clauses(&self, vocabulary: ClauseKinds) -> Vec<Term> {
        let degree = if vocabulary == ClauseKinds::Polynomial { HIGHEST_DEGREE } else { 1 };
        let polynomials = guess::polynomial(&self.free, degree);
        let mut clauses = self.bounds(vocabulary, &polynomials);
        let laws = calls::guess(self, vocabulary);
        if vocabulary >= ClauseKinds::Compound {
            clauses.retain(|bound| !self.is_about_a_product(bound, &laws));
        }
        clauses.extend(laws);
        clauses.extend(self.extensions());
        clauses.extend(remainders::guess(self, vocabulary));
        if vocabulary >= ClauseKinds::Structural {
            clauses.extend(guess::congruences(&self.free));
            clauses.extend(self.cells());
            clauses.extend(segments::guess(self, vocabulary));
        }
        if vocabulary >= ClauseKinds::Compound {
            clauses.extend(self.windows());
            clauses.extend(self.bounds_once_begun());
            clauses.extend(self.shared_bounds());
        }
        if vocabulary == ClauseKinds::Polynomial {
            // The remainder of a number that grows fast is a hard claim, and follows from its law.
            let counters = self.counters();
            clauses.retain(|clause| {
                let is_tame = |var: Term| self.is_fixed(&var) || counters.contains(&var);
                let remainder =
                    clause.operands(&Op::Eq).and_then(|sides| sides[0].operands(&Op::Mod));
                remainder.is_none_or(|args| args[0].vars().into_iter().map(Term::var).all(is_tame))
            });
            clauses.extend(polynomials);
            clauses.extend(remainders::moving_quotients(self));
            clauses.extend(self.quotients());
        }
        clauses
    }

    /// Beside `polynomials`, each needless bound is a non-linear claim that the solver may be slow to settle.
    fn bounds(&self, vocabulary: ClauseKinds, polynomials: &[Term]) -> Vec<Term> {
        let constants =
            self.runner.program.system.rules().iter().flat_map(|rule| rule.guard.subterms());
        let landmarks: BTreeSet<Int> = constants.filter_map(Term::as_int).cloned().collect();
        let counters = self.counters();
        let steers = |column: &&Column| {
            let is_tested = self.rules.iter().any(|rule| rule.guard.contains(&column.term));
            is_tested || counters.contains(&column.term) || !self.changes(&column.term)
        };
        let is_fitted = |column: &&Column| {
            polynomials.iter().any(|law| law.args()[0].vars() == column.term.vars())
        };
        let (related, others): (Vec<&Column>, Vec<&Column>) =
            self.numbers.iter().partition(|column| match vocabulary {
                ClauseKinds::Linear => steers(column),
                ClauseKinds::Polynomial => steers(column) && !is_fitted(column),
                _ => true,
            });
        let mut bounds =
            guess::octagon(&related.iter().copied().cloned().collect_vec(), &landmarks);
        if vocabulary == ClauseKinds::Polynomial {
            let unfitted = others.iter().filter(|column| !is_fitted(column));
            bounds.extend(unfitted.flat_map(|column| guess::range(column, &BTreeSet::new())));
        }
        for comparison in self.comparisons().iter().filter(|c| {
            c.args().iter().any(|side| side.operator().is_some_and(|op| *op != Op::Size))
        }) {
            let gap = Term::try_op(Op::Sub, comparison.args().to_vec())
                .filter(|gap| !has_select(gap) && gap.vars().len() > 1);
            bounds.extend(
                gap.and_then(|gap| self.table.column(&gap))
                    .iter()
                    .flat_map(|gap| guess::range(gap, &BTreeSet::new())),
            );
        }
        if vocabulary >= ClauseKinds::Structural {
            // Counters that move together keep their distance, which may be bounded by a third number.
            let counters = counters.iter().filter_map(|counter| self.table.column(counter));
            for [a, b] in counters
                .unique_by(|counter| counter.values.clone())
                .collect::<Vec<Column>>()
                .iter()
                .array_combinations()
            {
                let steady = related.iter().filter(|column| {
                    !self.changes(&column.term)
                        && column.values != a.values
                        && column.values != b.values
                });
                for (op, other) in [Op::Add, Op::Sub].into_iter().cartesian_product(steady) {
                    let gaps = [(a, b), (b, a)]
                        .map(|(a, b)| a.combined(op.clone(), b).combined(Op::Sub, other));
                    bounds.extend(
                        gaps.iter()
                            .take(if op == Op::Add { 1 } else { 2 })
                            .flat_map(|gap| guess::range(gap, &BTreeSet::new())),
                    );
                }
            }
        }
        bounds
    }

    /// Whether `bound` compares a number that the rounds multiply, and that one of `laws` describes, with
    /// another. Such a bound is as hard to show as it is seldom needed.
    fn is_about_a_product(&self, bound: &Term, laws: &[Term]) -> bool {
        let vars = bound.vars();
        let is_product = |var: &Var| {
            let mut parts = self.rules.iter().flat_map(|rule| rule.right.subterms());
            !self.node.inputs.contains(var)
                && !self.rules.iter().any(|rule| rule.guard.mentions(var))
                && laws.iter().any(|law| law.args()[0].mentions(var))
                && parts.any(|part| part.operator() == Some(&Op::Mul) && part.mentions(var))
        };
        vars.len() > 1 && vars.iter().any(is_product)
    }

    /// That two numbers are never both at their least, as when one is moved into the other.
    fn shared_bounds(&self) -> Vec<Term> {
        let least = |column: &Column| column.values.iter().min().cloned().unwrap_or_default();
        let is_drained = |own: &&Column| self.changes(&own.term) && least(own).is_zero();
        let pairs = self.free.iter().filter(is_drained).array_combinations();
        let sums = pairs.map(|[a, b]| a.combined(Op::Add, b)).filter(|sum| least(sum) > Int::ZERO);
        sums.map(|sum| Term::binary(Op::Gt, &sum.term, &Term::int(0))).collect()
    }

    /// That a counter is still at its start, or passed the loop's test in the last round.
    fn bounds_once_begun(&self) -> Vec<Term> {
        let mut found = Vec::new();
        for counter in self.table.columns(&self.counters()) {
            let is_up = |bound: &Term| bound.operator() == Some(&Op::Ge);
            for start in guess::range(&counter, &BTreeSet::new()) {
                let last = shifted(&counter.term, if is_up(&start) { -1 } else { 1 });
                let tests = self.comparisons().into_iter().filter(|test| !has_select(test));
                let passed = tests.map(|test| test.replace_all(&counter.term, &last));
                let has_not_begun = counter.term.equals(&start.args()[1]);
                let clauses = passed
                    .filter(|passed| !self.table.holds(passed))
                    .map(|passed| Term::or([has_not_begun.clone(), passed]));
                found.extend(clauses.filter(|clause| self.table.holds(clause)));
            }
        }
        found
    }

    /// Arrays that are another one with a few more cells, as when one side has printed a little more.
    fn extensions(&self) -> Vec<Term> {
        let arrays = self.arrays().filter(|array| !self.is_fixed(array));
        let size = |array: &Term| Term::op(Op::Size, vec![array.clone()]);
        let extension = |pair: Vec<Term>| {
            let (short, long) = (&pair[0], &pair[1]);
            let gaps = self.table.column(&Term::binary(Op::Sub, &size(long), &size(short)))?;
            let gap = i64::try_from(gaps.values.iter().all_equal_value().ok()?).ok()?;
            (1..=LONGEST_LEAD).contains(&gap).then_some(())?;
            let mut span = Span::new(self.table.samples.len());
            span.extend(self.numbers.iter().filter(|column| column.term.as_var().is_some()));
            let extended = (0..gap).try_fold(short.clone(), |start, offset| {
                let cell = Term::binary(Op::Select, long, &shifted(&size(short), offset));
                let value = span.express(&self.table.column(&cell)?.values)?;
                value.scale.is_one().then(|| Term::binary(Op::Push, &start, &value.sum()))
            })?;
            Some(long.equals(&extended)).filter(|clause| self.table.holds(clause))
        };
        arrays.permutations(2).filter_map(extension).collect()
    }

    /// Numbers that equal a cell, and cells at a variable index that are constant.
    fn cells(&self) -> Vec<Term> {
        let indices = self
            .numbers
            .iter()
            .flat_map(|column| [0, -1, -2].map(|offset| shifted(&column.term, offset)));
        let span = self.span();
        let mut found = Vec::new();
        for (array, index) in
            self.arrays().cartesian_product(indices.chain([Term::int(0)]).collect::<Vec<Term>>())
        {
            let is_inside = Term::and([
                Term::binary(Op::Ge, &index, &Term::int(0)),
                Term::binary(Op::Lt, &index, &Term::op(Op::Size, vec![array.clone()])),
            ]);
            let inside = self.table.restricted(&is_inside).samples;
            let cell = self
                .table
                .column(&Term::binary(Op::Select, &array, &index))
                .filter(|_| inside.len() * 2 > self.table.samples.len());
            found.extend(
                cell.and_then(|cell| Some(span.express(&cell.values)?.equation(&cell.term))),
            );
        }
        found
    }

    /// Numbers that are linear in several cells around a counter.
    fn windows(&self) -> Vec<Term> {
        let mut found = Vec::new();
        for (array, counter) in self.arrays().cartesian_product(self.counters()) {
            let cell = |offset| Term::binary(Op::Select, &array, &shifted(&counter, offset));
            let mut span = Span::new(self.table.samples.len());
            span.extend(
                &self.table.columns(&(-WIDEST_WINDOW..WIDEST_WINDOW).map(cell).collect_vec()),
            );
            let numbers = self.free.iter().filter(|_| span.rank() * 2 < self.table.samples.len());
            found.extend(numbers.filter_map(|own| {
                let sum = span.express(&own.values).filter(|sum| sum.parts.len() > 1)?;
                Some(sum.equation(&own.term))
            }));
        }
        found
    }

    /// Numbers that are linear in the others and in their quotients by the moduli of the rules.
    fn quotients(&self) -> Vec<Term> {
        let rules = self.runner.program.system.rules().iter();
        let divisions = rules.flat_map(|rule| rule.guard.subterms().chain(rule.right.subterms()));
        let divisions = divisions.filter(|term| matches!(term.operator(), Some(Op::Div | Op::Mod)));
        let moduli = divisions
            .filter_map(|term| u32::try_from(term.args()[1].as_int()?).ok())
            .filter(|m| *m > 1);
        let moduli: BTreeSet<u32> = moduli.collect();
        let mut found = Vec::new();
        for (target, column) in
            self.free.iter().enumerate().filter(|(_, column)| self.changes(&column.term))
        {
            let others = || {
                self.free
                    .iter()
                    .enumerate()
                    .filter(|(index, _)| *index != target)
                    .map(|(_, other)| other)
            };
            let mut span = Span::new(self.table.samples.len());
            span.extend(others());
            for (modulus, other) in moduli.iter().cartesian_product(others()) {
                let offsets =
                    if *modulus <= SMALL_MODULUS { -1..i64::from(*modulus) - 1 } else { -1..1 };
                let quotient = |offset| {
                    Term::binary(Op::Div, &shifted(&other.term, offset), &Term::int(*modulus))
                };
                span.extend(
                    &offsets
                        .filter_map(|offset| self.table.column(&quotient(offset)))
                        .collect::<Vec<Column>>(),
                );
            }
            let dependence =
                span.express(&column.values).filter(|_| span.rank() * 2 < self.table.samples.len());
            found.extend(dependence.map(|dependence| dependence.equation(&column.term)));
        }
        found
    }

    /// Conditions that split the samples: the values of a flag, whether a search has found anything, and
    /// the remainders of a counter.
    fn cases(&self) -> Vec<Term> {
        let mut cases = Vec::new();
        for var in self
            .vars
            .iter()
            .filter(|var| !self.node.inputs.contains(var) && var.sort.element().is_none())
        {
            let values: BTreeSet<&Term> =
                self.table.samples.iter().map(|sample| &sample.terms()[var]).collect();
            if (2..=3).contains(&values.len()) {
                cases.extend(values.into_iter().map(|value| Term::from(var).equals(value)));
            }
        }
        let counters = self.counters();
        for index in self.numbers.iter().filter(|column| !counters.contains(&column.term)) {
            if index.values.iter().min() == Some(&Int::NEG_ONE) && index.distinct_values() > 3 {
                cases.push(Term::binary(Op::Ge, &index.term, &Term::int(0)));
            }
        }
        let has_parities = self.runner.program.system.rules().iter().any(|rule| {
            let mut parts = rule.guard.subterms().chain(rule.right.subterms());
            parts.any(|part| {
                part.operator() == Some(&Op::Neg)
                    || part.operands(&Op::Sub).is_some_and(|o| o[0] == Term::int(0))
                    || part.operands(&Op::Mod).is_some_and(|o| o[1] == Term::int(2))
            })
        });
        let remainders = self.node.sides.iter().flat_map(Term::subterms);
        let periods =
            remainders.filter_map(|part| u32::try_from(part.operands(&Op::Mod)?[1].as_int()?).ok());
        let periods = periods.filter(|period| (3..=LONGEST_PERIOD).contains(period));
        for (period, counter) in
            periods.chain(has_parities.then_some(2)).unique().cartesian_product(counters.first())
        {
            let remainder = Term::binary(Op::Mod, counter, &Term::int(period));
            cases.extend((0..period).map(|left| remainder.equals(&Term::int(left))));
        }
        cases
    }

    /// The tests of the loops and their negations, for this round and the last.
    fn conditions(&self) -> Vec<Term> {
        let tests = self.comparisons().into_iter().flat_map(|test| [test.negated(), test]);
        let counters = self.counters();
        let earlier = |test: &Term| {
            let back = |offset: i64| {
                test.rewrite(&mut |part| counters.contains(part).then(|| shifted(part, offset)))
            };
            [test.clone(), back(-1), back(1)]
        };
        tests.flat_map(|test| earlier(&test)).unique().collect()
    }
}
