//! Normal forms under the facts of a branch.
//!
//! Integer terms are multiplied out. Formulas are built by `∧` and `∨` from atoms, negated atoms and
//! comparisons of a primitive polynomial with a number; `∃` is a negated `∀`.

use dashu_base::{Abs, DivEuclid, DivRemEuclid};
use rustc_hash::FxHashMap;

use super::branch::Branch;
use super::range::Limit;
use super::{Fact, Reasons};
use crate::smt::laws;
use crate::term::{Head, Int, Op, Sort, Term, Value, Var};
use crate::theory::{Monomial, Polynomial, apply};

/// Smaller terms are quicker to normalise again than to remember.
const WORTH_REMEMBERING: usize = 6;
/// Reduction by equations need not end, since each picks its own lead.
const MOST_REDUCTIONS: usize = 64;
const LARGEST_REMAINDER: usize = 512;

impl Branch {
    /// A term that is equal on this branch, for the reasons returned.
    pub(super) fn normalise(&self, term: &Term) -> Fact {
        let mut normaliser =
            Normaliser { branch: self, used: 0, done: FxHashMap::default(), depth: 0 };
        (normaliser.term(term), normaliser.used)
    }
}

struct Normaliser<'a> {
    branch: &'a Branch,
    used: Reasons,
    /// The normal forms of terms, or with `false` of their negations.
    done: FxHashMap<(Term, bool), Term>,
    /// The number of enclosing quantifiers.
    depth: usize,
}

/// How a polynomial compares with 0.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Relation {
    AtMost,
    Equal,
    Unequal,
}

impl Normaliser<'_> {
    fn term(&mut self, term: &Term) -> Term {
        self.signed(term, true)
    }

    fn signed(&mut self, term: &Term, positive: bool) -> Term {
        let key = (term.size() >= WORTH_REMEMBERING).then(|| (term.clone(), positive));
        if let Some(known) = key.as_ref().and_then(|key| self.done.get(key)) {
            return known.clone();
        }
        let normal = match (term.sort(), term.operator()) {
            (Sort::Bool, _) => self.formula(term, positive),
            (Sort::Int, Some(Op::Add | Op::Sub | Op::Neg | Op::Mul)) => {
                self.polynomial(term).to_term()
            }
            _ => self.atom(term, true),
        };
        if let Some(key) = key {
            self.done.insert((normal.clone(), true), normal.clone());
            self.done.insert(key, normal.clone());
        }
        normal
    }

    fn polynomial(&mut self, term: &Term) -> Polynomial {
        Polynomial::over(term, &mut |atom| Polynomial::of(&self.term(atom)))
    }

    fn atom(&mut self, term: &Term, positive: bool) -> Term {
        if let (Some(Op::Ite), [test, a, b]) = (term.operator(), term.args()) {
            let test = self.term(test);
            if let Some(truth) = test.as_bool() {
                return self.term(if truth { a } else { b });
            }
            let (a, b) = (self.term(a), self.term(b));
            return if a == b { a } else { self.rewritten(laws::ite(test, &a, &b), true) };
        }
        let term =
            if term.args().is_empty() { term.clone() } else { term.map_args(|a| self.term(a)) };
        match reduce(&term) {
            Some(reduct) => self.signed(&reduct, positive),
            None => self.rewritten(term, positive),
        }
    }

    /// `atom` has normal arguments.
    fn rewritten(&mut self, atom: Term, positive: bool) -> Term {
        match self.branch.rewrites.get(&atom) {
            Some((to, because)) => {
                self.used |= because;
                if atom.as_var().is_some() || !positive {
                    self.signed(to, positive)
                } else {
                    to.clone()
                }
            }
            None if positive => atom,
            None => Term::op(Op::Not, vec![atom]),
        }
    }

    fn formula(&mut self, term: &Term, positive: bool) -> Term {
        let either = |test: &Term, then: &Term, otherwise: Term| {
            Term::or([
                Term::and([test.clone(), then.clone()]),
                Term::and([test.negated(), otherwise]),
            ])
        };
        let signed = |term: &Term| if positive { term.clone() } else { term.negated() };
        let Head::Op(op) = term.head() else {
            return term
                .as_bool()
                .map_or_else(|| self.atom(term, positive), |t| Term::bool(t == positive));
        };
        match (op, term.args()) {
            (Op::Not, [a]) => self.signed(a, !positive),
            (Op::And | Op::Or, parts) => {
                self.junction(parts, positive, (*op == Op::Or) == positive)
            }
            (Op::Implies, [a, b]) => self.junction(&[a.negated(), b.clone()], positive, positive),
            (Op::Ite, [test, a, b]) => self.term(&either(test, &signed(a), signed(b))),
            (Op::Ne | Op::Xor, [a, b]) => self.formula(&a.equals(b), !positive),
            (Op::Eq, [a, b]) => match a.sort() {
                Sort::Bool => self.term(&either(a, &signed(b), signed(b).negated())),
                Sort::Int => {
                    let difference = self.polynomial(a) - self.polynomial(b);
                    self.comparison(
                        if positive { Relation::Equal } else { Relation::Unequal },
                        difference,
                    )
                }
                _ => self.equality(a, b, positive),
            },
            (Op::Le, [a, b]) | (Op::Ge, [b, a]) => self.order(a, b, positive),
            (Op::Gt, [a, b]) | (Op::Lt, [b, a]) => self.order(a, b, !positive),
            (Op::Forall | Op::Exists, _) => self.quantifier(term, *op == Op::Forall, positive),
            _ => self.atom(term, positive),
        }
    }

    /// A disjunction if `decisive` is true, and otherwise a conjunction.
    fn junction(&mut self, parts: &[Term], positive: bool, decisive: bool) -> Term {
        let mut kept = Vec::new();
        for part in parts {
            let part = self.signed(part, positive);
            if part.as_bool() == Some(decisive) {
                return part;
            }
            kept.push(part);
        }
        if decisive { Term::or(kept) } else { Term::and(kept) }
    }

    fn order(&mut self, a: &Term, b: &Term, positive: bool) -> Term {
        if *a.sort() != Sort::Int {
            return self.atom(&laws::at_most(a, b), positive);
        }
        let excess = self.polynomial(a) - self.polynomial(b);
        self.comparison(
            Relation::AtMost,
            if positive { excess } else { Polynomial::constant(1) - excess },
        )
    }

    fn equality(&mut self, a: &Term, b: &Term, positive: bool) -> Term {
        let (a, b) = (self.term(a), self.term(b));
        if a == b {
            return Term::bool(positive);
        }
        if let Some(([a, x], [b, y])) = laws::last_cells(&a, &b) {
            return self.junction(&[x.equals(&y), a.equals(&b)], positive, !positive);
        }
        if self.branch.encloses(&a, &b) || self.branch.encloses(&b, &a) {
            return Term::bool(!positive);
        }
        if !(self.branch.is_constructed(&a) && self.branch.is_constructed(&b)) {
            return self.atom(&if a < b { a.equals(&b) } else { b.equals(&a) }, positive);
        }
        if a.symbol() != b.symbol() {
            return Term::bool(!positive);
        }
        let fields: Vec<Term> = a.args().iter().zip(b.args()).map(|(a, b)| a.equals(b)).collect();
        self.junction(&fields, positive, !positive)
    }

    fn quantifier(&mut self, term: &Term, is_universal: bool, positive: bool) -> Term {
        let (low, high) = (self.term(&term.args()[0]), self.term(&term.args()[1]));
        if self.order(&low, &high, true).as_bool() == Some(false) {
            return Term::bool(is_universal == positive);
        }
        if low == high {
            return self.signed(&term.body_at(&low), positive);
        }
        let index = Var::internal("index", self.depth, &Sort::Int);
        self.depth += 1;
        let body = self.signed(&term.body_at(&Term::from(&index)), is_universal);
        self.depth -= 1;
        match body.as_bool() {
            Some(true) => Term::bool(is_universal == positive),
            _ => self.rewritten(Term::forall(&index, low, high, &body), is_universal == positive),
        }
    }

    fn comparison(&mut self, relation: Relation, polynomial: Polynomial) -> Term {
        let polynomial = self.remainder(&polynomial).unwrap_or(polynomial);
        let constant = polynomial.constant_part();
        let Some((factor, form, _)) = polynomial.primitive() else {
            return Term::bool(match relation {
                Relation::AtMost => constant <= Int::ZERO,
                _ => constant.is_zero() == (relation == Relation::Equal),
            });
        };
        let (quotient, left_over) = (-constant).div_rem_euclid(&factor);
        // A Euclidean quotient is rounded down for a positive divisor, and up for a negative one.
        let op = match relation {
            Relation::AtMost if factor > Int::ZERO => Op::Le,
            Relation::AtMost => Op::Ge,
            _ if !left_over.is_zero() => return Term::bool(relation == Relation::Unequal),
            Relation::Equal => Op::Eq,
            Relation::Unequal => Op::Ne,
        };
        if let Some((truth, because)) = self.look_up(&op, &form, &quotient) {
            self.used |= because;
            return Term::bool(truth);
        }
        Term::op(op, vec![form.to_term(), Term::int(quotient)])
    }

    /// The truth of `form op number`, if the ranges show it.
    fn look_up(&self, op: &Op, form: &Polynomial, number: &Int) -> Option<(bool, Reasons)> {
        let range = self.branch.ranges.get(form)?;
        let test = |bound: &Option<Limit>, holds: fn(&Int, &Int) -> bool| {
            bound.as_ref().filter(|bound| holds(&bound.0, number)).map(|bound| bound.1)
        };
        let (above, below) = (test(&range.low, Int::gt), test(&range.high, Int::lt));
        let (at_least, at_most) = (test(&range.low, Int::ge), test(&range.high, Int::le));
        let hole = || range.excluded.iter().find(|hole| hole.0 == *number).map(|hole| hole.1);
        let equal = at_least.zip(at_most).map(|(low, high)| low | high);
        let (yes, no) = match op {
            Op::Le => (at_most, above),
            Op::Ge => (at_least, below),
            Op::Eq => (equal, above.or(below).or_else(hole)),
            _ => (above.or(below).or_else(hole), equal),
        };
        yes.map(|because| (true, because)).or(no.map(|because| (false, because)))
    }

    /// A polynomial of lower degree that the equations make a positive multiple of `polynomial`.
    fn remainder(&mut self, polynomial: &Polynomial) -> Option<Polynomial> {
        let (mut rest, mut used) = (None, 0);
        for _ in 0..MOST_REDUCTIONS {
            let current: &Polynomial = rest.as_ref().unwrap_or(polynomial);
            let found = self.branch.equations.iter().find_map(|e| {
                current.monomials().find_map(|(m, c)| Some((e, m.divided_by(&e.lead)?, c)))
            });
            let Some((equation, cofactor, coefficient)) = found else { break };
            let lead = equation.polynomial.coefficient(&equation.lead);
            let multiplier = Polynomial::from_iter([(cofactor, coefficient * lead.signum())]);
            let next = current.scaled(&lead.abs()) - &multiplier * &equation.polynomial;
            if next.monomials().count() > LARGEST_REMAINDER {
                return None;
            }
            (rest, used) = (Some(next), used | equation.because);
        }
        let rest = rest.filter(|rest| rest.degree() < polynomial.degree())?;
        self.used |= used;
        Some(rest)
    }
}

/// An equal term that is nearer to normal form, given one with normal arguments.
fn reduce(term: &Term) -> Option<Term> {
    let op = term.operator()?;
    let values: Option<Vec<Value>> =
        term.args().iter().map(|arg| arg.as_value().cloned()).collect();
    if let Some(Ok(value)) = values.filter(|_| *op != Op::Allocate).map(|values| apply(op, &values))
    {
        return Some(Term::value(value));
    }
    match (op, term.args()) {
        (Op::Field(constructor, index), [built]) if built.symbol() == Some(constructor) => {
            Some(built.args()[*index].clone())
        }
        (Op::Div | Op::Mod, [a, b]) if b.as_int().is_some() => by_number(op, a, b),
        (Op::Mod, [a, b]) => without_multiples(a, b).map(|rest| term.with_arg(0, rest)),
        (Op::ToBits(width), [a]) => {
            let (multiples, rest) = split_multiples(a, &laws::power_of_two(*width));
            (!multiples.is_zero()).then(|| term.with_args(vec![rest.to_term()]))
        }
        _ => laws::unfold(term).or_else(|| laws::as_integers(term)),
    }
}

/// `term` without the summands that have `divisor` as a factor and with the dividend for each factor
/// that is a remainder by it, if that changes anything. Its remainder stays, also for a divisor of 0.
fn without_multiples(term: &Term, divisor: &Term) -> Option<Term> {
    let whole = Polynomial::over(term, &mut |atom| match atom.operands(&Op::Mod) {
        Some([dividend, own]) if own == divisor => Polynomial::of(dividend),
        _ => Polynomial::atom(atom.clone()),
    });
    let others = whole.monomials().filter(|(monomial, _)| !monomial.factors().contains(divisor));
    let rest: Polynomial =
        others.map(|(monomial, factor)| (monomial.clone(), factor.clone())).collect();
    (rest != Polynomial::of(term)).then(|| rest.to_term())
}

/// `(multiples, rest)` such that `term` is `divisor * multiples + rest`, with little left in `rest`.
fn split_multiples(term: &Term, divisor: &Int) -> (Polynomial, Polynomial) {
    let whole = Polynomial::of(term);
    let quotient =
        |m: &Monomial, c: &Int| if m.degree() == 0 { c.div_euclid(divisor) } else { c / divisor };
    let multiples: Polynomial =
        whole.monomials().map(|(m, c)| (m.clone(), quotient(m, c))).collect();
    let rest = whole - multiples.scaled(divisor);
    (multiples, rest)
}

/// Leaves only quotients by a number above 1, with the multiples of that number taken out.
fn by_number(op: &Op, dividend: &Term, divisor: &Term) -> Option<Term> {
    let number = divisor.as_int()?;
    let quotient = |dividend: &Term, by: Int| Term::binary(Op::Div, dividend, &Term::int(by));
    Some(if number.is_zero() {
        divisor.clone()
    } else if *op == Op::Mod {
        let multiple = Term::binary(Op::Mul, divisor, &quotient(dividend, number.clone()));
        Term::binary(Op::Sub, dividend, &multiple)
    } else if *number < Int::ZERO {
        Term::op(Op::Neg, vec![quotient(dividend, -number)])
    } else {
        let (multiples, rest) = split_multiples(dividend, number);
        if multiples.is_zero() {
            return None;
        }
        Term::binary(Op::Add, &multiples.to_term(), &quotient(&rest.to_term(), number.clone()))
    })
}
