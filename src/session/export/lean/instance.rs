//! Working out which instance of a fact a step has used.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::smt::{Satisfiability, Smt};
use crate::system::Equation;
use crate::term::{Head, Op, Sort, SortMap, Substitution, Term, Var};
use crate::theory::{Polynomial, simplify};

/// Each pair of factors is a question to the solver.
const MOST_FACTORS: usize = 8;

/// What a polymorphic fact's sort variables and variables stand for.
#[derive(Clone, Default)]
pub struct Bindings {
    pub sorts: SortMap,
    pub terms: BTreeMap<Var, Term>,
}

impl Bindings {
    /// The renaming that turns `general` into `own`, if they differ only in names and sorts.
    pub fn between(general: &Equation, own: &Equation) -> Option<Self> {
        let mut found = Self::default();
        let fits = general.parts().into_iter().zip(own.parts()).all(|(a, b)| found.align(a, b));
        let is_renaming = found.terms.values().all(|image| image.as_var().is_some());
        (fits && is_renaming && found.terms.values().all_unique()).then_some(found)
    }

    /// Matches, whatever the sorts. Goes on after a mismatch, as where a value meets a calculation.
    pub fn align(&mut self, pattern: &Term, term: &Term) -> bool {
        let mut fits = pattern.sort().match_into(term.sort(), &mut self.sorts);
        match (pattern.head(), term.head()) {
            (Head::Var(var), _) => {
                return fits
                    && self.terms.entry(var.clone()).or_insert_with(|| term.clone()) == term;
            }
            (Head::Symbol(a), Head::Symbol(b)) if a.stem() == b.stem() => {
                let sorts = a.sort_args().iter().zip(b.sort_args());
                sorts.for_each(|(a, b)| fits &= a.match_into(b, &mut self.sorts));
            }
            (Head::Op(Op::Field(a, i)), Head::Op(Op::Field(b, j)))
                if (a.stem(), i) == (b.stem(), j) => {}
            (a, b) if a == b && pattern.args().len() == term.args().len() => {}
            _ => return false,
        }
        pattern.args().iter().zip(term.args()).fold(fits, |fits, (a, b)| self.align(a, b) && fits)
    }

    pub fn then(mut self, later: &Substitution) -> Self {
        self.terms.values_mut().for_each(|image| *image = image.substitute(later));
        self
    }
}

/// In the order in which they occur.
pub fn variables<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Vec<Var> {
    terms.into_iter().flat_map(Term::subterms).filter_map(Term::as_var).unique().cloned().collect()
}

/// `condition` without its clauses of the form `t = t`.
pub fn without_identities(condition: &Term) -> Term {
    let says_something =
        |clause: &&Term| clause.operands(&Op::Eq).is_none_or(|sides| sides[0] != sides[1]);
    Term::and(condition.conjuncts().iter().filter(says_something).cloned())
}

/// Extends `known` by the variables that equalities in `condition` give in terms of the known ones.
pub fn defined_by(condition: &Term, known: &mut Substitution) {
    let solution = |clause: &Term, known: &Substitution| {
        let mut candidates =
            clause.definitions().map(|(var, term)| (var.clone(), term.clone())).collect_vec();
        if let Some([a, b]) = clause.operands(&Op::Eq).filter(|sides| *sides[0].sort() == Sort::Int)
        {
            let zero = Polynomial::difference(a, b);
            candidates.extend(zero.solutions().map(|(var, term)| (var.clone(), term)));
        }
        let is_new = |(var, term): &(Var, Term)| {
            !known.contains_key(var) && term.vars().iter().all(|own| known.contains_key(own))
        };
        candidates.into_iter().find(is_new)
    };
    while let Some((var, term)) =
        condition.conjuncts().iter().find_map(|clause| solution(clause, known))
    {
        let image = term.substitute(known);
        known.insert(var, image);
    }
}

/// Whether `term` is a product or a power that is not linear.
pub fn is_product(term: &Term) -> bool {
    let operands = term.operands(&Op::Mul).or(term.operands(&Op::Exp));
    operands.is_some_and(|own| {
        !own[1].is_ground() && (!own[0].is_ground() || term.operator() == Some(&Op::Exp))
    })
}

/// Equalities `x = y + c` and `x = c` that `constraint` implies for the factors of products among `parts`.
pub fn equal_factors<'a>(
    parts: impl Iterator<Item = &'a Term>,
    constraint: &Term,
    smt: &Smt,
) -> Vec<Term> {
    let mut factors = variables(parts.filter(|part| is_product(part)));
    let is_linear = |clause: &&Term| clause.is_theory() && !clause.subterms().any(is_product);
    let known = Term::and(constraint.conjuncts().iter().filter(is_linear).cloned());
    factors.retain(|var| var.sort == Sort::Int && known.mentions(var));
    factors.truncate(MOST_FACTORS);
    let Some(Satisfiability::Sat(model)) = (!factors.is_empty()).then(|| smt.satisfy(&known))
    else {
        return Vec::new();
    };
    let equality = |(index, var): (usize, &Var)| {
        let value = model.get(var)?.as_int()?;
        let shifted = |other: &Var| {
            let gap = Term::int(value - model.get(other)?.as_int()?);
            Some(simplify(&Term::binary(Op::Add, &other.into(), &gap)))
        };
        let images = [Term::int(value.clone())]
            .into_iter()
            .chain(factors[..index].iter().filter_map(shifted));
        images.map(|image| Term::from(var).equals(&image)).find(|claim| smt.implies(&known, claim))
    };
    factors.iter().enumerate().filter_map(equality).collect()
}
