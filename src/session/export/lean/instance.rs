//! Working out which instance of a fact a step has used.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::system::Equation;
use crate::term::{Head, Op, Sort, SortMap, Substitution, Term, Var};
use crate::theory::Polynomial;

/// What a polymorphic fact's sort variables and variables stand for.
#[derive(Clone, Default)]
pub struct Instance {
    pub sorts: SortMap,
    pub terms: BTreeMap<Var, Term>,
}

impl Instance {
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
