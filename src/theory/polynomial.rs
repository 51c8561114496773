//! Polynomials with integer coefficients. Any integer term that is not a number, sum, difference
//! or product is an atom.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ops::{Add, Mul, Neg, Sub};

use dashu_base::{Abs, BitTest, Gcd};

use crate::term::Var;
use crate::term::{Head, Int, Op, Term, Value};

/// A product with more monomials, a higher degree or longer coefficients is left as an atom.
const MOST_MONOMIALS: usize = 1024;
const HIGHEST_DEGREE: usize = 32;
const MOST_BITS: usize = 1 << 16;

/// A product of atoms; the empty one is 1. Higher degrees come first, and multiplication keeps the
/// order.
#[derive(Clone, PartialEq, Eq, Hash, Debug, Default)]
pub struct Monomial(Vec<Term>);

impl Monomial {
    pub fn new(mut factors: Vec<Term>) -> Self {
        factors.sort();
        Self(factors)
    }

    /// The atoms in order, each as often as its power.
    pub fn factors(&self) -> &[Term] {
        &self.0
    }

    pub fn degree(&self) -> usize {
        self.0.len()
    }

    pub fn divided_by(&self, divisor: &Monomial) -> Option<Monomial> {
        let mut rest = self.0.clone();
        for factor in &divisor.0 {
            rest.remove(rest.iter().position(|other| other == factor)?);
        }
        Some(Self(rest))
    }

    pub fn to_term(&self) -> Term {
        product(self.0.iter().cloned())
    }
}

impl Ord for Monomial {
    fn cmp(&self, other: &Self) -> Ordering {
        other.degree().cmp(&self.degree()).then_with(|| self.0.cmp(&other.0))
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

fn product(factors: impl Iterator<Item = Term>) -> Term {
    factors.reduce(|a, b| Term::op(Op::Mul, vec![a, b])).unwrap_or_else(|| Term::int(1))
}

/// A sum of monomials, none with the coefficient 0. The default is 0.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Default)]
pub struct Polynomial(BTreeMap<Monomial, Int>);

impl Polynomial {
    pub fn constant(number: impl Into<Int>) -> Self {
        Self::from_iter([(Monomial::default(), number.into())])
    }

    pub fn atom(term: Term) -> Self {
        Self::from_iter([(Monomial(vec![term]), Int::ONE)])
    }

    /// An integer term, multiplied out.
    pub fn of(term: &Term) -> Self {
        Self::over(term, &mut |atom| Self::atom(atom.clone()))
    }

    /// The left side minus the right.
    pub fn difference(left: &Term, right: &Term) -> Self {
        Self::of(left) - Self::of(right)
    }

    /// As [`of`](Self::of), with `expand` saying what each atom stands for.
    pub fn over(term: &Term, expand: &mut impl FnMut(&Term) -> Self) -> Self {
        match (term.head(), term.args()) {
            (Head::Value(Value::Int(number)), _) => Self::constant(number.clone()),
            (Head::Op(Op::Neg), [a]) => -Self::over(a, expand),
            (Head::Op(Op::Add), [a, b]) => Self::over(a, expand) + Self::over(b, expand),
            (Head::Op(Op::Sub), [a, b]) => Self::over(a, expand) - Self::over(b, expand),
            (Head::Op(Op::Mul), [a, b]) => {
                let (a, b) = (Self::over(a, expand), Self::over(b, expand));
                if a.0.len() * b.0.len() <= MOST_MONOMIALS
                    && a.degree() + b.degree() <= HIGHEST_DEGREE
                    && a.bits() + b.bits() <= MOST_BITS
                {
                    &a * &b
                } else {
                    Self::atom(Term::op(Op::Mul, vec![a.to_term(), b.to_term()]))
                }
            }
            _ => expand(term),
        }
    }

    fn bits(&self) -> usize {
        self.0.values().map(Int::bit_len).max().unwrap_or(0)
    }

    /// The monomials with their coefficients, from the highest degree down to the constant.
    pub fn monomials(&self) -> impl Iterator<Item = (&Monomial, &Int)> + Clone {
        self.0.iter()
    }

    /// The factors of all monomials, with repetitions.
    pub fn atoms(&self) -> impl Iterator<Item = &Term> {
        self.0.keys().flat_map(Monomial::factors)
    }

    pub fn coefficient(&self, monomial: &Monomial) -> Int {
        self.0.get(monomial).cloned().unwrap_or_default()
    }

    /// The term that `var` equals where this polynomial is 0, if that needs no division.
    pub fn solved_for(&self, var: &Var) -> Option<Term> {
        let factor = self.coefficient(&Monomial::new(vec![var.into()]));
        let rest = (Self::atom(var.into()) - self.scaled(&factor)).to_term();
        (!rest.mentions(var)).then_some(rest)
    }

    /// Each variable that this can be [solved for](Self::solved_for), with its term.
    pub fn solutions(&self) -> impl Iterator<Item = (&Var, Term)> {
        self.monomials().filter_map(|(monomial, _)| {
            let [atom] = monomial.factors() else { return None };
            Some((atom.as_var()?, self.solved_for(atom.as_var()?)?))
        })
    }

    pub fn constant_part(&self) -> Int {
        self.coefficient(&Monomial::default())
    }

    pub fn as_constant(&self) -> Option<Int> {
        (self.degree() == 0).then(|| self.constant_part())
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn degree(&self) -> usize {
        self.0.keys().next().map_or(0, Monomial::degree)
    }

    pub fn scaled(&self, factor: &Int) -> Self {
        self.monomials().map(|(monomial, c)| (monomial.clone(), c * factor)).collect()
    }

    /// `(factor, form, constant)` such that this is `factor * form + constant`, where `form` has no
    /// constant, no common divisor and a positive first coefficient. `None` for a constant.
    pub fn primitive(mut self) -> Option<(Int, Self, Int)> {
        let constant = self.0.remove(&Monomial::default()).unwrap_or_default();
        let sign = self.0.values().next()?.signum();
        let factor = sign * self.0.values().fold(Int::ZERO, |gcd, c| (&gcd).gcd(c).into());
        self.0.values_mut().for_each(|c| *c /= &factor);
        Some((factor, self, constant))
    }

    /// `(plus, minus)`, both with positive coefficients, such that this is `plus - minus`.
    pub fn sides(&self) -> (Self, Self) {
        let (plus, minus) = self.0.clone().into_iter().partition(|(_, c)| *c > Int::ZERO);
        (Self(plus), -Self(minus))
    }

    /// The polynomial as people write it, with the positive monomials first and the constant last.
    pub fn to_term(&self) -> Term {
        let has_plus = self.monomials().any(|(m, c)| m.degree() > 0 && *c > Int::ZERO);
        let mut parts: Vec<_> = self.monomials().collect();
        parts.sort_by_key(|(m, c)| (has_plus && m.degree() == 0, **c < Int::ZERO));
        let times = |monomial: &Monomial, c: Int| {
            let number = (!c.is_one()).then(|| Term::int(c));
            product(number.into_iter().chain(monomial.0.iter().cloned()))
        };
        let mut parts = parts.into_iter();
        let first = match parts.next() {
            None => return Term::int(0),
            Some((m, c)) if m.degree() > 0 && *c == Int::NEG_ONE => {
                Term::op(Op::Neg, vec![m.to_term()])
            }
            Some((m, c)) => times(m, c.clone()),
        };
        parts.fold(first, |sum, (m, c)| {
            Term::op(if *c < Int::ZERO { Op::Sub } else { Op::Add }, vec![sum, times(m, c.abs())])
        })
    }
}

impl Extend<(Monomial, Int)> for Polynomial {
    fn extend<T: IntoIterator<Item = (Monomial, Int)>>(&mut self, parts: T) {
        for (monomial, coefficient) in parts.into_iter().filter(|(_, c)| !c.is_zero()) {
            match self.0.entry(monomial) {
                Entry::Vacant(slot) => drop(slot.insert(coefficient)),
                Entry::Occupied(mut slot) => {
                    *slot.get_mut() += coefficient;
                    if slot.get().is_zero() {
                        slot.remove();
                    }
                }
            }
        }
    }
}

impl FromIterator<(Monomial, Int)> for Polynomial {
    fn from_iter<T: IntoIterator<Item = (Monomial, Int)>>(parts: T) -> Self {
        let mut sum = Self::default();
        sum.extend(parts);
        sum
    }
}

impl Add for Polynomial {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self.extend(other.0);
        self
    }
}

impl Neg for Polynomial {
    type Output = Self;

    fn neg(mut self) -> Self {
        self.0.values_mut().for_each(|c| *c = -std::mem::take(c));
        self
    }
}

impl Sub for Polynomial {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    fn mul(self, other: Self) -> Polynomial {
        let pairs = itertools::iproduct!(self.monomials(), other.monomials());
        pairs.map(|((a, c), (b, d))| (Monomial::new([&a.0[..], &b.0].concat()), c * d)).collect()
    }
}
