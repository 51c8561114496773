//! Guards as bounds on integer forms. Generated systems state every argument of a call by an equality,
//! and their steps stay small only if those are solved.

use std::collections::{BTreeMap, BTreeSet};

use dashu_base::{Abs, DivEuclid};
use itertools::Itertools;

use crate::term::{Int, Op, Sort, Substitution, Term, Var};
use crate::theory::{Monomial, Polynomial, simplify};

/// Larger definitions stay equalities, since a run of steps can double their size at each step.
const LARGEST_DEFINITION: usize = 100;

/// A conjunction.
#[derive(Clone, Default, PartialEq, Debug)]
pub struct Bounds {
    /// The least value of each form. A form has no constant and no common divisor.
    pub lows: BTreeMap<Polynomial, Int>,
    pub others: Vec<Term>,
}

impl Bounds {
    /// `None`, here and below, if the conjunction is seen to be false.
    pub fn of(guard: &Term) -> Option<Self> {
        let mut bounds = Self::default();
        for clause in guard.conjuncts() {
            let gap = match clause.args() {
                [a, b] if *a.sort() == Sort::Int => Polynomial::difference(a, b),
                _ => Polynomial::default(),
            };
            let one = Polynomial::constant(1);
            match clause.operator().filter(|_| clause.args()[0].sort() == &Sort::Int) {
                Some(Op::Ge) => bounds.add(gap)?,
                Some(Op::Gt) => bounds.add(gap - one)?,
                Some(Op::Le) => bounds.add(-gap)?,
                Some(Op::Lt) => bounds.add(-gap - one)?,
                Some(Op::Eq) => bounds.add(gap.clone()).and_then(|()| bounds.add(-gap))?,
                _ => match simplify(clause) {
                    simple if simple.as_bool() == Some(false) => return None,
                    simple => bounds.others.extend_from_slice(simple.conjuncts()),
                },
            }
        }
        Some(bounds)
    }

    /// Adds that `amount` is at least 0.
    pub fn add(&mut self, amount: Polynomial) -> Option<()> {
        if let Some(constant) = amount.as_constant() {
            return (constant >= Int::ZERO).then_some(());
        }
        let (factor, form, constant) = amount.primitive()?;
        let form = if factor < Int::ZERO { -form } else { form };
        let low = -constant.div_euclid(factor.abs());
        if self.lows.get(&-form.clone()).is_some_and(|opposite| &low + opposite > Int::ZERO) {
            return None;
        }
        let known = self.lows.entry(form).or_insert_with(|| low.clone());
        *known = low.max(known.clone());
        Some(())
    }

    /// The polynomials that are at least 0.
    pub fn amounts(&self) -> impl Iterator<Item = Polynomial> {
        self.lows.iter().map(|(form, low)| form.clone() - Polynomial::constant(low.clone()))
    }

    pub fn to_term(&self) -> Term {
        let bounds = self.lows.iter().filter_map(|(form, low)| {
            let op = match self.is_fixed(form) {
                true if !leads_with_plus(form) => return None,
                true => Op::Eq,
                false => Op::Ge,
            };
            Some(Term::binary(op, &form.to_term(), &Term::int(low.clone())))
        });
        Term::and(bounds.chain(self.others.iter().cloned()))
    }

    pub fn is_fixed(&self, form: &Polynomial) -> bool {
        let ends = self.lows.get(form).zip(self.lows.get(&-form.clone()));
        ends.is_some_and(|(low, opposite)| (low + opposite).is_zero())
    }

    /// The variables that occur only as summands of forms.
    pub fn linear_vars(&self) -> BTreeSet<Var> {
        let (mut linear, mut tangled) = (BTreeSet::new(), BTreeSet::new());
        self.others.iter().for_each(|clause| clause.collect_vars(&mut tangled));
        for (monomial, _) in self.lows.keys().flat_map(Polynomial::monomials) {
            match monomial.factors() {
                [atom] if atom.as_var().is_some() => atom.collect_vars(&mut linear),
                atoms => atoms.iter().for_each(|atom| atom.collect_vars(&mut tangled)),
            }
        }
        &linear - &tangled
    }

    /// The amounts that bound `var` from below and from above, each with the size of its factor.
    pub fn limits(&self, var: &Var) -> [Vec<(Polynomial, Int)>; 2] {
        let (monomial, mut limits) = (Monomial::new(vec![var.into()]), [Vec::new(), Vec::new()]);
        for (form, low) in &self.lows {
            let factor = form.coefficient(&monomial);
            if !factor.is_zero() {
                let amount = form.clone() - Polynomial::constant(low.clone());
                limits[usize::from(factor < Int::ZERO)].push((amount, factor.abs()));
            }
        }
        limits
    }

    /// Replaces the bounds on `var` by what they imply for the rest, as Fourier and Motzkin do.
    pub fn project(&mut self, var: &Var) -> Option<()> {
        let ([below, above], monomial) = (self.limits(var), Monomial::new(vec![var.into()]));
        self.lows.retain(|form, _| form.coefficient(&monomial).is_zero());
        itertools::iproduct!(&below, &above)
            .try_for_each(|((low, a), (high, b))| self.add(low.scaled(b) + high.scaled(a)))
    }

    /// Whether projecting `var` adds no bounds and loses nothing: if one side has only factors of 1, an
    /// integer lies between the limits wherever a fraction does.
    fn is_worth_projecting(&self, var: &Var) -> bool {
        let limits = self.limits(var);
        let [below, above] = limits.each_ref().map(Vec::len);
        below * above <= below + above
            && limits.iter().any(|side| side.iter().all(|(_, factor)| factor.is_one()))
    }

    /// What equalities say about variables outside `kept`. No image has a variable that is replaced.
    fn definitions(&self, kept: &BTreeSet<Var>) -> Substitution {
        let (mut solved, mut used) = (Substitution::new(), BTreeSet::new());
        let fixed =
            self.lows.iter().filter(|(form, _)| leads_with_plus(form) && self.is_fixed(form));
        for (form, value) in fixed {
            let zero = form.clone() - Polynomial::constant(value.clone());
            let solution = zero.solutions().find(|(var, image)| {
                let is_free =
                    !kept.contains(var) && !used.contains(*var) && !solved.contains_key(var);
                is_free
                    && image.size() <= LARGEST_DEFINITION
                    && image.vars().iter().all(|other| !solved.contains_key(other))
            });
            if let Some((var, image)) = solution {
                image.collect_vars(&mut used);
                solved.insert(var.clone(), image);
            }
        }
        solved
    }
}

fn leads_with_plus(form: &Polynomial) -> bool {
    form.monomials().next().is_some_and(|(_, factor)| *factor > Int::ZERO)
}

/// The same steps from `from` to `to`, with fewer variables besides those of `from`.
pub fn solved(from: &Term, to: &Term, guard: &Term) -> Option<(Term, Bounds)> {
    let (mut kept, mut to, mut bounds) = (from.vars(), to.clone(), Bounds::of(guard)?);
    loop {
        let definitions = bounds.definitions(&kept);
        if definitions.is_empty() {
            break;
        }
        to = to.substitute(&definitions);
        bounds = Bounds::of(&bounds.to_term().substitute(&definitions))?;
    }
    to.collect_vars(&mut kept);
    for var in &bounds.linear_vars() - &kept {
        if bounds.is_worth_projecting(&var) {
            bounds.project(&var)?;
        }
    }
    // A calculation on a call must stay: the call may be stuck, or give several results.
    let to = to.rewrite(&mut |part| part.is_theory().then(|| simplify(part)));
    Some((to, bounds))
}

/// As [`solved`], with the variables numbered in the order in which they occur.
pub fn tidied(from: &Term, to: &Term, guard: &Term) -> Option<[Term; 3]> {
    let (to, bounds) = solved(from, to, guard)?;
    let parts = [from.clone(), to, bounds.to_term()];
    let vars = parts.iter().flat_map(Term::subterms).filter_map(Term::as_var).unique();
    let numbered = vars
        .enumerate()
        .map(|(number, var)| (var.clone(), Term::var(Var::internal("v", number, &var.sort))));
    let renaming: Substitution = numbered.collect();
    Some(parts.map(|part| part.substitute(&renaming)))
}
