//! Guessing a node's invariant from its samples.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::junction::Junction;
use super::runs::{Runner, Sample};
use super::{calls, segments};
use crate::search::guess::{self, Column, Span};
use crate::search::tactics::shifted;
use crate::system::Rule;
use crate::term::{Int, Op, Sort, Term, Var};

const HIGHEST_DEGREE: usize = 4;
/// Quotients by larger numbers are tried with fewer offsets.
const SMALL_MODULUS: u32 = 12;
/// Fewer samples than this support no guess about one case.
const FEWEST_IN_A_CASE: usize = 5;

/// How much is guessed. Needless clauses slow the solver down, so the cheap kinds are tried first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Vocabulary {
    /// Equal variables, linear equalities, bounds on what steers the loops, and variables that equal a call.
    Linear,
    /// Also other bounds, array cells and segments, congruences, and calls within linear equalities.
    Structural,
    /// Also polynomials and quotients.
    Polynomial,
    /// The structural clauses, also separately for each value of a flag or parity of a counter.
    Cases,
}

/// A node's samples, and what the guessers share.
pub struct Table<'a, 's> {
    pub node: &'a Junction,
    pub samples: &'a [Sample],
    pub runner: &'a Runner<'s>,
    pub rules: Vec<Rule>,
    /// One of each set of variables that are equal in all samples.
    pub vars: Vec<Var>,
    /// The integers among `vars`, and the sizes of the arrays.
    pub numbers: Vec<Column>,
    /// Those of `numbers` that are no linear function of earlier ones.
    pub free: Vec<Column>,
}

pub fn guess(node: &Junction, vocabulary: Vocabulary, runner: &Runner) -> Vec<Term> {
    let (table, mut clauses) = Table::new(node, &node.samples, runner);
    clauses.extend(table.clauses(vocabulary));
    if vocabulary == Vocabulary::Cases {
        for case in table.cases() {
            let samples: Vec<Sample> = node
                .samples
                .iter()
                .filter(|s| runner.truth(&case, s) == Some(true))
                .cloned()
                .collect();
            if samples.len() >= FEWEST_IN_A_CASE {
                let (part, mut local) = Table::new(node, &samples, runner);
                local.extend(part.clauses(vocabulary));
                local.extend(
                    part.conditions().into_iter().filter(|clause| runner.holds(clause, &samples)),
                );
                local.retain(|clause| *clause != case && !runner.holds(clause, &node.samples));
                clauses.extend(local.iter().map(|clause| case.implies(clause)));
            }
        }
    }
    clauses
}

impl<'a, 's> Table<'a, 's> {
    /// The table, with the equalities that it takes for granted.
    fn new(node: &'a Junction, samples: &'a [Sample], runner: &'a Runner<'s>) -> (Self, Vec<Term>) {
        let values =
            |var: &Var| samples.iter().map(|sample| &sample.terms()[var]).collect::<Vec<&Term>>();
        let (mut vars, mut equalities) = (Vec::<Var>::new(), Vec::new());
        for var in &node.vars {
            match vars.iter().find(|earlier| values(earlier) == values(var)) {
                Some(earlier) => equalities.push(Term::from(var).equals(&earlier.into())),
                None => vars.push(var.clone()),
            }
        }
        for var in vars.iter().filter(|var| var.sort != Sort::Int && !node.inputs.contains(var)) {
            if let Ok(only) = values(var).into_iter().all_equal_value() {
                equalities.push(Term::from(var).equals(only));
            }
        }
        let measured = vars.iter().filter_map(|var| match var.sort {
            Sort::Int => Some(Term::from(var)),
            Sort::Array(_) => Some(Term::op(Op::Size, vec![var.into()])),
            _ => None,
        });
        let numbers: Vec<Column> =
            measured.filter_map(|term| runner.column(&term, samples)).collect();
        let (linear, free) = guess::linear(&numbers);
        equalities.extend(linear);
        (Self { node, samples, runner, rules: node.rules(runner), vars, numbers, free }, equalities)
    }

    fn clauses(&self, vocabulary: Vocabulary) -> Vec<Term> {
        let mut clauses = self.bounds(vocabulary);
        clauses.extend(calls::guess(self, vocabulary));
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

    pub fn column(&self, term: &Term) -> Option<Column> {
        self.runner.column(term, self.samples)
    }

    pub fn span(&self) -> Span {
        let mut span = Span::new(self.samples.len());
        span.extend(&self.free);
        span
    }

    /// Whether a round of a loop at this node can change `term`.
    pub fn changes(&self, term: &Term) -> bool {
        let changes_in = |rule: &Rule| {
            let pairs = rule.left.args().iter().zip(rule.right.args());
            rule.left.symbol() == rule.right.symbol()
                && pairs.into_iter().any(|(old, new)| old != new && term.contains(old))
        };
        term.operator() != Some(&Op::Size) && self.rules.iter().any(changes_in)
    }

    /// The comparisons in the guards of the loops.
    pub fn comparisons(&self) -> Vec<Term> {
        let is_comparison = |term: &&Term| {
            matches!(term.operator(), Some(Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge))
        };
        let places = self.rules.iter().flat_map(|rule| rule.guard.places());
        places.map(|(_, term)| term).filter(is_comparison).unique().cloned().collect()
    }

    /// The variables that each round moves by a constant.
    pub fn counters(&self) -> Vec<Term> {
        let steps = self
            .rules
            .iter()
            .flat_map(|rule| rule.left.args().iter().cartesian_product(rule.right.args()));
        let is_step = |(old, new): &(&Term, &Term)| {
            matches!(new.operator(), Some(Op::Add | Op::Sub))
                && new.vars().len() == 1
                && new.contains(old)
                && !new.subterms().any(|t| t.operator() == Some(&Op::Mul))
        };
        steps
            .filter(|(old, _)| *old.sort() == Sort::Int)
            .filter(is_step)
            .map(|(old, _)| old.clone())
            .unique()
            .collect()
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
                gap.and_then(|gap| self.column(&gap))
                    .iter()
                    .flat_map(|gap| guess::range(gap, &BTreeSet::new())),
            );
        }
        if vocabulary >= Vocabulary::Structural {
            // Counters that move together keep their distance, which may be bounded by a third number.
            let counters = counters.iter().filter_map(|counter| self.column(counter));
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
            let inside = self
                .samples
                .iter()
                .filter(|sample| self.runner.truth(&is_inside, sample) == Some(true));
            let cell = self
                .column(&Term::binary(Op::Select, &array.into(), &index))
                .filter(|_| inside.count() * 2 > self.samples.len());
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
            let mut span = Span::new(self.samples.len());
            span.extend(others());
            for (modulus, other) in moduli.iter().cartesian_product(others()) {
                let offsets =
                    if *modulus <= SMALL_MODULUS { -1..i64::from(*modulus) - 1 } else { -1..1 };
                let quotient = |offset| {
                    Term::binary(Op::Div, &shifted(&other.term, offset), &Term::int(*modulus))
                };
                span.extend(
                    &offsets
                        .filter_map(|offset| self.column(&quotient(offset)))
                        .collect::<Vec<Column>>(),
                );
            }
            let dependence =
                span.express(&column.values).filter(|_| span.rank() * 2 < self.samples.len());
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
                self.samples.iter().map(|sample| &sample.terms()[var]).collect();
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

pub fn has_select(term: &Term) -> bool {
    term.subterms().any(|part| part.operator() == Some(&Op::Select))
}
