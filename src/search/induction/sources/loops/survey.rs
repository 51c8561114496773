//! What the guessers of a node's invariant share.

use itertools::Itertools;

use super::junction::Junction;
use super::runs::Simulator;
use crate::search::guess::{self, Column, Span, Table};
use crate::system::Rule;
use crate::term::{Op, Sort, Term, Var};

/// How much is guessed. Needless clauses slow the solver down, so the cheap kinds are tried first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum ClauseKinds {
    /// Equal variables, linear equalities, bounds on what steers the loops, and variables that equal a call.
    Linear,
    /// Also other bounds, array cells and segments, congruences, and calls within linear equalities.
    Structural,
    /// Also sums and products of calls, sums of neighbouring cells, and what earlier loops have found out.
    Compound,
    /// Also polynomials, powers and quotients, but few bounds.
    Polynomial,
    /// The compound clauses, also separately for each value of a flag or parity of a counter.
    Cases,
}

pub struct Survey<'a, 's> {
    pub node: &'a Junction,
    pub table: Table<'a>,
    pub runner: &'a Simulator<'s>,
    pub rules: Vec<Rule>,
    /// One of each set of variables that are equal in all samples.
    pub vars: Vec<Var>,
    /// The integers among `vars`, and the sizes of the arrays.
    pub numbers: Vec<Column>,
    /// Those of `numbers` that are no linear function of earlier ones.
    pub free: Vec<Column>,
}

impl<'a, 's> Survey<'a, 's> {
    /// The survey, with the equalities that it takes for granted.
    pub fn new(
        node: &'a Junction,
        table: Table<'a>,
        runner: &'a Simulator<'s>,
    ) -> (Self, Vec<Term>) {
        let values = |var: &Var| table.samples.iter().map(|row| &row.terms()[var]).collect_vec();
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
        let numbers = table.columns(&guess::numbers(vars.iter().map(Term::from)));
        let (linear, free) = guess::linear(&numbers);
        equalities.extend(linear);
        (Self { node, table, runner, rules: node.rules(runner), vars, numbers, free }, equalities)
    }

    pub fn span(&self) -> Span {
        let mut span = Span::new(self.table.samples.len());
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

    /// Whether `term` speaks of the goal's inputs only.
    pub fn is_fixed(&self, term: &Term) -> bool {
        term.vars().is_subset(&self.node.inputs)
    }

    /// Those whose cells are integers.
    pub fn arrays(&self) -> impl Iterator<Item = Term> + Clone {
        self.vars.iter().filter(|var| var.sort.element() == Some(&Sort::Int)).map(Term::from)
    }

    /// How far each counter is from each integer input.
    pub fn distances(&self) -> Vec<Term> {
        let inputs = self.node.inputs.iter().filter(|var| var.sort == Sort::Int);
        let pairs = inputs.cartesian_product(self.counters());
        pairs.map(|(input, counter)| Term::binary(Op::Sub, &input.into(), &counter)).collect()
    }

    /// The comparisons in the guards of the loops.
    pub fn comparisons(&self) -> Vec<Term> {
        let is_comparison = |term: &&Term| {
            matches!(term.operator(), Some(Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge))
        };
        let places = self.rules.iter().flat_map(|rule| rule.guard.places());
        places.map(|(_, term)| term).filter(is_comparison).unique().cloned().collect()
    }

    /// Those too, and the tests by which the rounds choose a new value.
    pub fn choices(&self) -> Vec<Term> {
        let parts = self.rules.iter().flat_map(|rule| rule.right.subterms());
        let tests = parts.filter_map(|part| Some(&part.operands(&Op::Ite)?[0]));
        let tests = tests.filter(|test| test.is_closed() && test.args().len() == 2).cloned();
        self.comparisons().into_iter().chain(tests).unique().collect()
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
}

pub fn has_select(term: &Term) -> bool {
    term.subterms().any(|part| part.operator() == Some(&Op::Select))
}
