//! The facts of one case, kept in normal form.

use std::collections::{BTreeSet, VecDeque};
use std::rc::Rc;

use dashu_base::{Abs, DivEuclid};
use rustc_hash::{FxHashMap, FxHashSet};

use super::range::{Interval, Limit};
use super::simplex::Simplex;
use super::{Allowance, Fact, Halt, Reasons};
use crate::smt::laws;
use crate::term::{Head, Int, Op, Sort, Symbol, Term, Var};
use crate::theory::{Monomial, Polynomial};

/// `polynomial` is 0, and is used to get rid of the multiples of `lead`.
#[derive(Clone)]
pub struct Reducer {
    pub lead: Monomial,
    pub polynomial: Polynomial,
    pub because: Reasons,
}

#[derive(Clone, Default)]
pub struct Branch {
    constructors: Rc<BTreeSet<Symbol>>,
    /// Solved equalities, and atoms that are `true` or `false`. No key occurs in a range or in
    /// another entry, except in what a variable stands for.
    pub(super) rewrites: FxHashMap<Term, Fact>,
    pub(super) ranges: FxHashMap<Rc<Polynomial>, Interval>,
    /// The equalities among the ranges.
    pub(super) equations: Vec<Rc<Reducer>>,
    /// Disjunctions, as they were when they were assumed.
    pub(super) clauses: Vec<Fact>,
    /// Laws and splits that are not to be used again.
    pub(super) tried: FxHashSet<Term>,
    pub(super) simplex: Simplex,
    /// The forms whose ranges the simplex has yet to be told.
    changed: Vec<Rc<Polynomial>>,
    pending: VecDeque<Fact>,
    names_used: usize,
}

impl Branch {
    pub fn new(constructors: &BTreeSet<Symbol>) -> Self {
        Self { constructors: Rc::new(constructors.clone()), ..Self::default() }
    }

    /// This branch with one more fact, which rests on no split.
    pub fn and(&self, formula: &Term, budget: &mut Allowance) -> Result<Self, Halt> {
        let mut branch = self.clone();
        branch.assume(vec![(formula.clone(), 0)], budget)?;
        branch.solve_bounds(budget)?;
        Ok(branch)
    }

    /// A formula that is satisfiable exactly if what was assumed is, with the same values.
    pub fn formula(&self) -> Term {
        let ranges = self.ranges.iter().flat_map(|(form, range)| range.facts(form));
        let rewrites = self.rewrites.iter().map(|(from, (to, _))| stated(from, to));
        let clauses = self.clauses.iter().map(|(clause, _)| self.normalise(clause).0);
        Term::and(ranges.map(|(fact, _)| fact).chain(rewrites).chain(clauses))
    }

    pub(super) fn is_constructed(&self, term: &Term) -> bool {
        term.symbol().is_some_and(|symbol| self.constructors.contains(symbol))
    }

    /// Whether `part` stands in `whole` below constructors only, and so has fewer of them.
    pub(super) fn encloses(&self, whole: &Term, part: &Term) -> bool {
        whole.size() > part.size()
            && self.is_constructed(whole)
            && whole.args().iter().any(|field| field == part || self.encloses(field, part))
    }

    /// Whether the value of `term` does not follow from its root and the values of its operands,
    /// or is part of an array's value.
    pub(super) fn is_opaque(&self, term: &Term) -> bool {
        match term.head() {
            Head::Var(_) | Head::Op(Op::Field(..) | Op::Select | Op::Size) => true,
            Head::Symbol(_) => !self.is_constructed(term),
            _ => false,
        }
    }

    pub(super) fn solve_bounds(&mut self, budget: &mut Allowance) -> Result<(), Halt> {
        for form in std::mem::take(&mut self.changed) {
            self.simplex.restrict(&form, &self.ranges[&form]);
        }
        self.simplex.solve(budget)
    }

    pub(super) fn assume(&mut self, facts: Vec<Fact>, budget: &mut Allowance) -> Result<(), Halt> {
        facts.into_iter().for_each(|(fact, because)| self.queue(&fact, because));
        self.settle(budget)?;
        // The new facts may bear on the test of an `ite` in an older one.
        let is_stale = |part: &Term| {
            let test = part.operands(&Op::Ite).map(|args| &args[0]);
            test.is_some_and(|test| self.normalise(test).0 != *test)
        };
        let mut stale = Vec::new();
        let mut parts: Vec<&Term> = self.atoms().collect();
        while let Some(part) = parts.pop() {
            if is_stale(part) {
                stale.push(part.clone());
            } else {
                parts.extend(part.children());
            }
        }
        stale.iter().for_each(|ite| self.reconsider(ite));
        self.settle(budget)
    }

    /// The terms in ranges and rewrites, except for what variables stand for.
    pub(super) fn atoms(&self) -> impl Iterator<Item = &Term> {
        let rewrites = self.rewrites.iter().filter(|(from, _)| from.as_var().is_none());
        let in_ranges = self.ranges.keys().flat_map(|form| form.atoms());
        in_ranges.chain(rewrites.flat_map(|(from, (to, _))| [from, to]))
    }

    /// Equalities go first, since they change the others.
    fn queue(&mut self, formula: &Term, because: Reasons) {
        let (equalities, others): (Vec<&Term>, _) =
            formula.conjuncts().iter().partition(|clause| clause.operator() == Some(&Op::Eq));
        equalities
            .into_iter()
            .rev()
            .for_each(|fact| self.pending.push_front((fact.clone(), because)));
        self.pending.extend(others.into_iter().map(|fact| (fact.clone(), because)));
    }

    fn settle(&mut self, budget: &mut Allowance) -> Result<(), Halt> {
        while let Some((fact, because)) = self.pending.pop_front() {
            let (normal, used) = self.normalise(&fact);
            budget.spend(fact.size().max(normal.size()))?;
            self.record(&normal, because | used)?;
        }
        Ok(())
    }

    fn record(&mut self, fact: &Term, because: Reasons) -> Result<(), Halt> {
        match (fact.operator(), fact.args()) {
            _ if fact.as_bool() == Some(false) => return Err(Halt::Contradiction(because)),
            _ if fact.conjuncts().len() != 1 => self.queue(fact, because),
            (Some(Op::Or), _) => self.clauses.push((fact.clone(), because)),
            (Some(op @ (Op::Le | Op::Ge | Op::Ne | Op::Eq)), [form, limit])
                if *form.sort() == Sort::Int =>
            {
                let limit = limit.as_int().ok_or(Halt::GaveUp)?;
                return self.bound(op, Polynomial::of(form), (limit.clone(), because));
            }
            (Some(Op::Eq), [a, b]) => self.equate(a, b, because),
            (Some(Op::Not), [atom]) => match (atom.operator(), atom.args()) {
                (Some(Op::Forall), _) => {
                    let witness = self.fresh(&Sort::Int);
                    self.queue(&laws::instance(atom, &witness).negated(), because);
                }
                (Some(Op::Eq), [a, b]) if a.sort().element().is_some() => {
                    self.queue(&laws::same_cells(a, b).negated(), because);
                }
                _ => self.rewrite(atom, Term::bool(false), because),
            },
            _ => self.rewrite(fact, Term::bool(true), because),
        }
        Ok(())
    }

    fn fresh(&mut self, sort: &Sort) -> Term {
        self.names_used += 1;
        Term::var(Var::internal("some", self.names_used, sort))
    }

    fn bound(&mut self, op: &Op, form: Polynomial, bound: Limit) -> Result<(), Halt> {
        let form = Rc::new(form);
        if *op == Op::Eq && self.solve(&form, &bound) {
            return Ok(());
        }
        let range = self.ranges.entry(form.clone()).or_default();
        if matches!(op, Op::Ge | Op::Eq) && range.low.as_ref().is_none_or(|low| low.0 < bound.0) {
            range.low = Some(bound.clone());
        }
        if matches!(op, Op::Le | Op::Eq) && range.high.as_ref().is_none_or(|high| high.0 > bound.0)
        {
            range.high = Some(bound.clone());
        }
        if *op == Op::Ne {
            range.excluded.push(bound.clone());
        }
        for (end, step) in [(&mut range.low, 1), (&mut range.high, -1)] {
            while let Some(end) = end
                && let Some(hole) = range.excluded.iter().position(|hole| hole.0 == end.0)
            {
                *end = (&end.0 + step, end.1 | range.excluded.swap_remove(hole).1);
            }
        }
        self.changed.push(form.clone());
        match (range.low.clone(), range.high.clone()) {
            (Some(low), Some(high)) if low.0 > high.0 => Err(Halt::Contradiction(low.1 | high.1)),
            (Some(low), Some(high)) if low.0 == high.0 => {
                let value = (low.0, low.1 | high.1);
                if *op == Op::Eq || !self.solve(&form, &value) {
                    self.keep_equation(&form, value);
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn keep_equation(&mut self, form: &Polynomial, (value, because): Limit) {
        let alone =
            linear_atoms(form).find(|(atom, _)| form.atoms().filter(|a| a == atom).count() == 1);
        let alone = alone.map(|(atom, _)| Monomial::new(vec![atom.clone()]));
        if let Some(lead) = alone.or_else(|| form.monomials().next().map(|(m, _)| m.clone())) {
            let polynomial = form.clone() - Polynomial::constant(value);
            self.equations.push(Rc::new(Reducer { lead, polynomial, because }));
        }
    }

    /// Turns `form = value` into a rewrite, if it can.
    fn solve(&mut self, form: &Polynomial, (value, because): &Limit) -> bool {
        let zero = form.clone() - Polynomial::constant(value.clone());
        let is_free = |atom: &Term| form.atoms().filter(|other| other.contains(atom)).count() == 1;
        let rest = |atom: &Term, sign: &Int| {
            (Polynomial::atom(atom.clone()) - zero.scaled(sign)).to_term()
        };
        let units = || linear_atoms(form).filter(|(_, c)| c.abs().is_one());
        let free = units().filter(|(atom, _)| is_free(atom));
        if let Some((atom, sign)) =
            free.max_by_key(|(atom, _)| (atom.as_var().is_some(), atom.size()))
        {
            self.rewrite(atom, rest(atom, sign), *because);
            return true;
        }
        if form.degree() > 1 {
            return false;
        }
        // `x = 2 * (x div 2)` becomes `x = 2 * q` and `q = x div 2`.
        for (atom, sign) in units() {
            let around: Vec<&Term> =
                form.atoms().filter(|a| *a != atom && a.contains(atom)).collect();
            if around.iter().all(|a| a.operands(&Op::Div).is_some_and(|args| args[1].is_ground())) {
                self.rewrite_naming(atom, &rest(atom, sign), &around, *because);
                return true;
            }
        }
        // A step of Euclid's algorithm on the coefficients: `3x + 5y = 1` with `x = t - y`.
        let least = linear_atoms(form).min_by_key(|(_, c)| c.abs());
        let Some((atom, divisor)) = least.filter(|(atom, _)| is_free(atom)) else {
            return false;
        };
        let quotient: Polynomial =
            zero.monomials().map(|(m, c)| (m.clone(), c.div_euclid(divisor))).collect();
        let name = Polynomial::atom(self.fresh(&Sort::Int));
        self.rewrite(atom, (name - quotient + Polynomial::atom(atom.clone())).to_term(), *because);
        self.queue(&zero.to_term().equals(&Term::int(0)), *because);
        true
    }

    /// An equality between terms that are neither integers nor truth values.
    fn equate(&mut self, a: &Term, b: &Term, because: Reasons) {
        let (small, large) = if a.size() <= b.size() { (a, b) } else { (b, a) };
        let free = [(small, large), (large, small)].into_iter();
        let free = free.filter(|(from, to)| self.is_opaque(from) && !to.contains(from));
        let is_field =
            |arg: &Term| matches!(arg.operator(), Some(Op::Field(..))) && arg.args()[0] == *small;
        if let Some((from, to)) = free.max_by_key(|(from, _)| from.as_var().is_some()) {
            self.rewrite(from, to.clone(), because);
        } else if self.is_opaque(small)
            && self.is_constructed(large)
            && large.args().iter().all(|arg| is_field(arg) || !arg.contains(small))
        {
            let fields: Vec<&Term> = large.args().iter().filter(|arg| is_field(arg)).collect();
            self.rewrite_naming(small, large, &fields, because);
        } else if a.sort().element().is_some() {
            let (cells, used) = self.normalise(&laws::same_cells(a, b));
            self.queue(&cells, because | used);
            self.rewrite(large, small.clone(), because);
        } else {
            self.rewrite(&a.equals(b), Term::bool(true), because);
        }
    }

    /// As [`rewrite`](Self::rewrite), with new names for the `parts` of `to` that contain `from`.
    fn rewrite_naming(&mut self, from: &Term, to: &Term, parts: &[&Term], because: Reasons) {
        let names: FxHashMap<&Term, Term> =
            parts.iter().map(|p| (*p, self.fresh(p.sort()))).collect();
        self.rewrite(from, to.rewrite(&mut |part| names.get(part).cloned()), because);
        names.iter().for_each(|(part, name)| self.queue(&name.equals(part), because));
    }

    /// `to` is in normal form and does not contain `from`.
    fn rewrite(&mut self, from: &Term, to: Term, because: Reasons) {
        self.reconsider(from);
        self.rewrites.insert(from.clone(), (to, because));
    }

    /// Queues again the facts that mention `part`.
    fn reconsider(&mut self, part: &Term) {
        let mentions = |form: &Polynomial| form.atoms().any(|atom| atom.contains(part));
        let ranges = self.ranges.extract_if(|form, _| mentions(form));
        let mut facts: Vec<Fact> = ranges.flat_map(|(form, range)| range.facts(&form)).collect();
        if !facts.is_empty() {
            self.equations.retain(|equation| !mentions(&equation.polynomial));
            self.simplex = Simplex::default();
            self.changed = self.ranges.keys().cloned().collect();
        }
        let rewrites = self.rewrites.extract_if(|from, (to, _)| {
            from.as_var().is_none() && (from.contains(part) || to.contains(part))
        });
        facts.extend(rewrites.map(|(from, (to, because))| (stated(&from, &to), because)));
        facts.iter().for_each(|(fact, because)| self.queue(fact, *because));
    }
}

fn stated(from: &Term, to: &Term) -> Term {
    match to.as_bool() {
        Some(true) => from.clone(),
        Some(false) => from.negated(),
        None => from.equals(to),
    }
}

/// The atoms that are a monomial by themselves, with their coefficients.
fn linear_atoms(form: &Polynomial) -> impl Iterator<Item = (&Term, &Int)> {
    form.monomials().filter(|(m, _)| m.degree() == 1).map(|(m, c)| (&m.factors()[0], c))
}
