//! Guessing a node's invariant from its samples.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::junction::Junction;
use super::runs::Simulator;
use super::survey::{Survey, Vocabulary, has_select};
use super::{calls, remainders, segments};
use crate::search::guess::{self, Column, Span, Table};
use crate::search::tactics::shifted;
use crate::term::{Int, Op, Sort, Term, Var};

const HIGHEST_DEGREE: usize = 4;
/// Quotients by larger numbers are tried with fewer offsets.
const SMALL_MODULUS: u32 = 12;
/// The most cells by which one array is taken to be ahead of another.
const LONGEST_LEAD: i64 = 4;
/// Fewer samples than this support no guess about one case.
const FEWEST_IN_A_CASE: usize = 5;

pub fn guess(node: &Junction, vocabulary: Vocabulary, runner: &Simulator) -> Vec<Term> {
    let (whole, mut clauses) = Survey::new(node, Table::new(&node.samples, runner), runner);
    clauses.extend(whole.clauses(vocabulary));
    if vocabulary == Vocabulary::Cases {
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
    fn clauses(&self, vocabulary: Vocabulary) -> Vec<Term> {
        let mut clauses = self.bounds(vocabulary);
        clauses.extend(calls::guess(self, vocabulary));
        clauses.extend(self.extensions());
        clauses.extend(remainders::guess(self, vocabulary));
        if vocabulary >= Vocabulary::Structural {
            clauses.extend(guess::congruences(&self.free));
            clauses.extend(self.cells());
            clauses.extend(segments::guess(self, vocabulary));
        }
        if vocabulary == Vocabulary::Polynomial {
            clauses.extend(guess::polynomial(&self.free, HIGHEST_DEGREE));
            clauses.extend(self.quotients());
        }
        clauses
    }

    fn bounds(&self, vocabulary: Vocabulary) -> Vec<Term> {
        let constants =
            self.runner.program.system.rules().iter().flat_map(|rule| rule.guard.subterms());
        let landmarks: BTreeSet<Int> = constants.filter_map(Term::as_int).cloned().collect();
        let counters = self.counters();
        let steers = |column: &&Column| {
            let is_tested = self.rules.iter().any(|rule| rule.guard.contains(&column.term));
            is_tested || counters.contains(&column.term) || !self.changes(&column.term)
        };
        let bounded =
            self.numbers.iter().filter(|column| vocabulary > Vocabulary::Linear || steers(column));
        let mut bounds = guess::octagon(&bounded.cloned().collect::<Vec<Column>>(), &landmarks);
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
        if vocabulary >= Vocabulary::Structural {
            // Counters that move together keep their distance, which may be bounded by a third number.
            let counters = counters.iter().filter_map(|counter| self.table.column(counter));
            for [a, b] in counters
                .unique_by(|counter| counter.values.clone())
                .collect::<Vec<Column>>()
                .iter()
                .array_combinations()
            {
                let steady = self.numbers.iter().filter(|column| {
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

    /// Arrays that are another one with a few more cells, as when one side has printed a little more.
    fn extensions(&self) -> Vec<Term> {
        let is_list = |var: &&Var| var.sort.element() == Some(&Sort::Int);
        let arrays = self.vars.iter().filter(is_list).filter(|var| !self.node.inputs.contains(var));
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
        arrays.map(Term::from).permutations(2).filter_map(extension).collect()
    }

    /// Numbers that equal a cell, and cells at a variable index that are constant.
    fn cells(&self) -> Vec<Term> {
        let arrays = self.vars.iter().filter(|var| var.sort.element() == Some(&Sort::Int));
        let indices = self
            .numbers
            .iter()
            .flat_map(|column| [0, -1, -2].map(|offset| shifted(&column.term, offset)));
        let span = self.span();
        let mut found = Vec::new();
        for (array, index) in
            arrays.cartesian_product(indices.chain([Term::int(0)]).collect::<Vec<Term>>())
        {
            let is_inside = Term::and([
                Term::binary(Op::Ge, &index, &Term::int(0)),
                Term::binary(Op::Lt, &index, &Term::op(Op::Size, vec![array.into()])),
            ]);
            let inside = self.table.restricted(&is_inside).samples;
            let cell = self
                .table
                .column(&Term::binary(Op::Select, &array.into(), &index))
                .filter(|_| inside.len() * 2 > self.table.samples.len());
            found.extend(
                cell.and_then(|cell| Some(span.express(&cell.values)?.equation(&cell.term))),
            );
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

    /// Conditions that split the samples: the values of a flag, and the parities of a counter.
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
        let has_parities = self.runner.program.system.rules().iter().any(|rule| {
            let mut parts = rule.guard.subterms().chain(rule.right.subterms());
            parts.any(|part| {
                part.operator() == Some(&Op::Neg)
                    || part.operands(&Op::Sub).is_some_and(|o| o[0] == Term::int(0))
                    || part.operands(&Op::Mod).is_some_and(|o| o[1] == Term::int(2))
            })
        });
        for counter in self.counters().iter().take(usize::from(has_parities)) {
            cases.extend([0, 1].map(|parity| {
                Term::binary(Op::Mod, counter, &Term::int(2)).equals(&Term::int(parity))
            }));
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
