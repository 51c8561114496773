//! What is known on a path through the code, and the checks and signs that this settles.
//!
//! The reasoning is by intervals, with one inequality of the path at a time. It needs no solver.

use std::cell::RefCell;
use std::rc::Rc;

use dashu_base::RemEuclid;
use rustc_hash::FxHashMap;

use super::range::Interval;
use crate::c::terms;
use crate::c::types::Integer;
use crate::term::{Head, Int, Op, Sort, Term, Value, Var};
use crate::theory::Polynomial;

pub struct Premise {
    pub condition: Term,
    /// Polynomials that it shows to be at least 0.
    naturals: Vec<Polynomial>,
}

#[derive(Clone)]
pub struct Knowledge {
    /// For a variable that holds an array, the range of its cells.
    ranges: Rc<FxHashMap<Var, Interval>>,
    longest_array: Option<Int>,
    pub guard: Vec<Rc<Premise>>,
    atoms: RefCell<FxHashMap<Term, Interval>>,
}

impl Knowledge {
    pub fn new(ranges: FxHashMap<Var, Interval>, longest_array: Option<Int>) -> Self {
        Self {
            ranges: Rc::new(ranges),
            longest_array,
            guard: Vec::new(),
            atoms: RefCell::default(),
        }
    }

    pub fn with_guard(&self, guard: Vec<Rc<Premise>>) -> Self {
        let (ranges, longest_array) = (self.ranges.clone(), self.longest_array.clone());
        Self { ranges, longest_array, guard, atoms: RefCell::default() }
    }

    pub fn conditions(&self) -> impl Iterator<Item = Term> {
        self.guard.iter().map(|fact| fact.condition.clone())
    }

    pub fn assume(&mut self, condition: Term) {
        if condition.as_bool() != Some(true) {
            let naturals = condition.conjuncts().iter().flat_map(|c| self.naturals(c)).collect();
            self.guard.push(Rc::new(Premise { condition, naturals }));
            self.atoms.take();
        }
    }

    fn naturals(&self, clause: &Term) -> Vec<Polynomial> {
        match as_comparison(clause) {
            Some((Op::Eq, gap)) => vec![gap.clone(), -gap],
            Some((Op::Ne, gap)) => {
                let natural =
                    [gap.clone(), -gap].into_iter().filter(|gap| self.bounds(gap).is_at_least(0));
                natural.map(|gap| gap - Polynomial::constant(1)).collect()
            }
            _ => {
                let slack = terms::slack(clause);
                let weaker = slack.as_ref().and_then(|slack| self.without_quotient(slack));
                slack.into_iter().chain(weaker).collect()
            }
        }
    }

    /// A sum that is no smaller, so that `i < n / 2` also shows `i < n`.
    fn without_quotient(&self, sum: &Polynomial) -> Option<Polynomial> {
        sum.monomials().find_map(|(monomial, coefficient)| {
            let [quotient] = monomial.factors() else { return None };
            let [dividend, divisor] = quotient.operands(&Op::Div)? else { return None };
            let grows = *coefficient > Int::ZERO
                && *divisor.as_int()? > Int::ZERO
                && self.range(dividend).is_at_least(0);
            grows.then(|| {
                sum.clone() + Polynomial::difference(dividend, quotient).scaled(coefficient)
            })
        })
    }

    pub fn range(&self, term: &Term) -> Interval {
        self.bounds(&Polynomial::of(term))
    }

    fn bounds(&self, sum: &Polynomial) -> Interval {
        let mut range = self.by_atoms(sum);
        for natural in self.guard.iter().flat_map(|fact| &fact.naturals) {
            if natural.atoms().any(|atom| sum.atoms().any(|own| own == atom)) {
                let low = self.by_atoms(&(sum.clone() - natural.clone())).low;
                let high = self.by_atoms(&(sum.clone() + natural.clone())).high;
                range = range.meet(&Interval { low, high });
            }
        }
        range
    }

    fn by_atoms(&self, sum: &Polynomial) -> Interval {
        let ranges = sum.monomials().map(|(monomial, coefficient)| {
            let factors = monomial.factors().iter();
            factors.fold(Interval::exactly(coefficient.clone()), |product, atom| {
                product.times(&self.atom(atom))
            })
        });
        ranges.fold(Interval::exactly(Int::ZERO), |total, range| total.plus(&range))
    }

    fn atom(&self, atom: &Term) -> Interval {
        if let Some(known) = self.atoms.borrow().get(atom) {
            return known.clone();
        }
        // A fact about this atom may be tried while its own operands are bounded.
        self.atoms.borrow_mut().insert(atom.clone(), Interval::default());
        let (mut range, alone) = (self.by_operator(atom), Polynomial::atom(atom.clone()));
        for natural in self.guard.iter().flat_map(|fact| &fact.naturals) {
            if natural.atoms().eq([atom]) {
                let low = (alone.clone() - natural.clone()).as_constant();
                range = range
                    .meet(&Interval { low, high: (alone.clone() + natural.clone()).as_constant() });
            }
        }
        self.atoms.borrow_mut().insert(atom.clone(), range.clone());
        range
    }

    /// The range of an integer, or of the cells of an array.
    fn by_operator(&self, term: &Term) -> Interval {
        let (op, args) = match term.head() {
            Head::Var(var) => return self.ranges.get(var).cloned().unwrap_or_default(),
            Head::Value(Value::Array(array)) => {
                let cells = array
                    .cells
                    .iter()
                    .map(|cell| cell.as_int().cloned().map(Interval::exactly).unwrap_or_default());
                return cells.fold(Interval::exactly(Int::ZERO), |all, cell| all.hull(&cell));
            }
            Head::Op(op) => (op, term.args()),
            _ => return Interval::default(),
        };
        let of = |term: &Term| {
            if *term.sort() == Sort::Int { self.range(term) } else { self.by_operator(term) }
        };
        match (op, args) {
            (Op::Size, _) => Interval { high: self.longest_array.clone(), ..Interval::NATURAL },
            (Op::Abs, [a]) => Interval { high: of(a).magnitude(), ..Interval::NATURAL },
            (Op::Exp, [base, _]) if of(base).is_at_least(0) => Interval::NATURAL,
            (Op::Ite, [_, a, b]) | (Op::Store, [a, _, b]) => of(a).hull(&of(b)),
            (Op::Select, [array, _]) => of(array),
            (Op::Allocate, [_, cell]) => of(cell).hull(&Interval::exactly(Int::ZERO)),
            (Op::Mod, [dividend, divisor]) => {
                let high = of(divisor).magnitude().map(|most| most.max(Int::ONE) - 1);
                let own = Some(of(dividend)).filter(|range| range.is_at_least(0));
                Interval { high, ..Interval::NATURAL }
                    .meet(&Interval { low: None, ..own.unwrap_or_default() })
            }
            (Op::Div, [a, b]) => match (of(a), b.as_int()) {
                (range, Some(divisor)) if *divisor > Int::ZERO => range.divided(divisor),
                (range, _) if range.is_at_least(0) && of(b).is_at_least(0) => {
                    Interval { high: range.high, ..Interval::NATURAL }
                }
                _ => Interval::default(),
            },
            (Op::Signed | Op::Unsigned, [bits]) => match bits.sort() {
                Sort::Bits(bits) => {
                    Interval::of_type(Integer { bits: *bits, signed: *op == Op::Signed })
                }
                _ => Interval::default(),
            },
            _ => Interval::default(),
        }
    }

    /// An operator on operands, or a simpler term that equals it on this path.
    pub fn apply(&self, op: &Op, args: Vec<Term>) -> Term {
        let term = terms::apply(op.clone(), args);
        if *term.sort() == Sort::Bool {
            return self.decided(&term);
        }
        let shorter = match (term.operator(), term.args()) {
            _ if *term.sort() != Sort::Int => super::bits::pushed_inwards(&term),
            (Some(Op::Abs), [a]) => self.range(a).is_at_least(0).then(|| a.clone()),
            (Some(Op::Div), [a, b]) => {
                b.as_int().and_then(|divisor| exact_quotient(&Polynomial::of(a), divisor))
            }
            (Some(Op::Mod), [a, b]) => {
                b.as_int().filter(|m| **m > Int::ZERO).and_then(|m| self.remainder(a, m))
            }
            (Some(Op::Select), [array, index]) => self.cell_of_new_array(array, index),
            (Some(Op::Sub), _) => super::bits::as_signed(&term),
            _ => None,
        };
        shorter.unwrap_or(term)
    }

    fn cell_of_new_array(&self, array: &Term, index: &Term) -> Option<Term> {
        let [length, cell] = array.operands(&Op::Allocate)? else { return None };
        self.decided(&terms::is_index(index, length)).as_bool()?.then(|| cell.clone())
    }

    /// The difference without its remainders, if that is 0 exactly when `gap` is.
    fn unwrapped(&self, gap: &Polynomial) -> Option<Polynomial> {
        let modulus = gap.atoms().find_map(|atom| atom.operands(&Op::Mod)?[1].as_int())?;
        let is_small =
            |sum: &Polynomial| self.bounds(sum).magnitude().is_some_and(|m| m < *modulus);
        is_small(gap).then(|| congruent(&gap.to_term(), modulus)).filter(is_small)
    }

    fn remainder(&self, dividend: &Term, modulus: &Int) -> Option<Term> {
        let is_reduced = |range: Interval| range.is_at_least(0) && range.is_at_most(modulus - 1);
        if is_reduced(self.range(dividend)) {
            return Some(dividend.clone());
        }
        let sum = congruent(dividend, modulus);
        let constant = sum.constant_part();
        if exact_quotient(&(sum.clone() - Polynomial::constant(constant.clone())), modulus)
            .is_some()
        {
            return Some(Term::int(constant.rem_euclid(modulus)));
        }
        let shorter = Some(sum.to_term()).filter(|shorter| shorter.size() < dividend.size());
        if is_reduced(self.bounds(&sum)) && shorter.is_some() {
            return shorter;
        }
        let on_bits = super::bits::remainder(dividend, modulus);
        on_bits.or(shorter.map(|shorter| terms::modulo(&shorter, &Term::int(modulus.clone()))))
    }

    fn decided(&self, condition: &Term) -> Term {
        if condition.is_ground() {
            return condition.clone();
        }
        let opposite = terms::not(condition);
        for fact in &self.guard {
            let states = |claim: &Term| {
                fact.condition == *claim || fact.condition.conjuncts().contains(claim)
            };
            if states(condition) || states(&opposite) {
                return Term::bool(states(condition));
            }
        }
        if let Some(op @ (Op::And | Op::Or)) = condition.operator() {
            return terms::apply(
                op.clone(),
                condition.args().iter().map(|part| self.decided(part)).collect(),
            );
        }
        let Some((op, gap)) = as_comparison(condition) else { return condition.clone() };
        if let Some(plain) = matches!(op, Op::Eq | Op::Ne).then(|| self.unwrapped(&gap)).flatten() {
            let (left, right) = plain.sides();
            return self.decided(&terms::binary(op.clone(), &left.to_term(), &right.to_term()));
        }
        let range = self.bounds(&gap);
        let signs = [
            (-1, !range.is_at_least(0)),
            (0, !range.is_at_least(1) && !range.is_at_most(-1)),
            (1, !range.is_at_most(0)),
        ];
        let possible = signs.into_iter().filter(|(_, is_possible)| *is_possible);
        let mut outcomes =
            possible.map(|(sign, _)| terms::binary(op.clone(), &Term::int(sign), &Term::int(0)));
        outcomes
            .next()
            .filter(|first| outcomes.all(|other| other == *first))
            .unwrap_or_else(|| condition.clone())
    }
}

/// The operator that compares the difference of two integers with 0.
fn as_comparison(term: &Term) -> Option<(&Op, Polynomial)> {
    match (term.operator()?, term.args()) {
        (op @ (Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge), [a, b])
            if *a.sort() == Sort::Int =>
        {
            Some((op, Polynomial::difference(a, b)))
        }
        _ => None,
    }
}

fn exact_quotient(sum: &Polynomial, divisor: &Int) -> Option<Term> {
    let parts = sum.monomials().map(|(monomial, coefficient)| {
        (!divisor.is_zero() && (coefficient % divisor).is_zero())
            .then(|| (monomial.clone(), coefficient / divisor))
    });
    Some(parts.collect::<Option<Polynomial>>()?.to_term())
}

/// `term` without the remainders that make no difference modulo `modulus`.
fn congruent(term: &Term, modulus: &Int) -> Polynomial {
    Polynomial::over(term, &mut |atom| match atom.operands(&Op::Mod) {
        Some([inner, divisor])
            if divisor
                .as_int()
                .is_some_and(|d| !d.is_zero() && d.rem_euclid(modulus).is_zero()) =>
        {
            congruent(inner, modulus)
        }
        _ => Polynomial::atom(atom.clone()),
    })
}
