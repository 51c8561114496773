//! Matching patterns against calls, up to equalities that may hold.
//!
//! A match is only a guess at a useful instance; the solver decides what follows from it.

use rustc_hash::FxHashMap;

use crate::search::budget::lemmas::{MOST_MATCHES, MOST_VIEWS, VIEWED_LEVELS};
use crate::system::Equation;
use crate::term::{Int, Op, Sort, Substitution, Term};
use crate::theory::{Polynomial, simplify};

/// For some terms, others that they equal in at least one case.
#[derive(Default)]
pub(super) struct Views(FxHashMap<Term, Vec<Term>>);

#[derive(Clone, Default)]
pub(super) struct Match {
    pub with: Substitution,
    /// Parts of the pattern, each with a term that it must equal but does not resemble.
    pub loose: Vec<(Term, Term)>,
}

impl Views {
    /// Whether the view is new.
    pub fn add(&mut self, term: &Term, view: &Term) -> bool {
        let views = self.0.entry(term.clone()).or_default();
        let is_new = term != view && !views.contains(view);
        views.extend(is_new.then(|| view.clone()));
        is_new
    }

    /// `term` itself, and then what it leads to.
    pub fn of(&self, term: &Term) -> Vec<Term> {
        let mut found = vec![term.clone()];
        let mut index = 0;
        while let Some(term) = found.get(index).filter(|_| found.len() < MOST_VIEWS).cloned() {
            for view in self.0.get(&term).into_iter().flatten() {
                if !found.contains(view) {
                    found.push(view.clone());
                }
            }
            index += 1;
        }
        found
    }

    /// The ways to extend `start` so that `pattern` becomes `call`, whose root it must have.
    pub fn matches(&self, pattern: &Term, call: &Term, start: &Match) -> Vec<Match> {
        self.matches_within(pattern, call, start, VIEWED_LEVELS)
    }

    fn matches_within(
        &self,
        pattern: &Term,
        call: &Term,
        start: &Match,
        levels: usize,
    ) -> Vec<Match> {
        if pattern.head() != call.head() || pattern.args().len() != call.args().len() {
            return Vec::new();
        }
        pattern.args().iter().zip(call.args()).fold(vec![start.clone()], |found, (part, arg)| {
            let extended = found.iter().flat_map(|so_far| self.part(part, arg, so_far, levels));
            extended.take(MOST_MATCHES).collect()
        })
    }

    fn part(&self, pattern: &Term, term: &Term, start: &Match, levels: usize) -> Vec<Match> {
        let mut found = start.clone();
        match pattern.as_var().map(|var| (var, start.with.get(var))) {
            Some((var, None)) => found.with.insert(var.clone(), term.clone()),
            Some((_, Some(earlier))) if !term.sort().is_theory() => {
                let views = self.of(term);
                if !self.of(earlier).iter().any(|view| views.contains(view)) {
                    return Vec::new();
                }
            }
            None if pattern.symbol().is_some() => {
                let views = if levels > 0 { self.of(term) } else { vec![term.clone()] };
                let below =
                    |view| self.matches_within(pattern, view, start, levels.saturating_sub(1));
                return views.iter().flat_map(below).collect();
            }
            _ => found.loose.push((pattern.clone(), term.clone())),
        }
        vec![found]
    }
}

impl Match {
    /// Solves for the variables of loose parts, and drops the parts that then agree. `None` if one
    /// cannot agree.
    pub fn settled(mut self) -> Option<Self> {
        for (pattern, term) in std::mem::take(&mut self.loose) {
            let mut by_form = self.with.clone();
            if crate::term::match_into(&pattern, &term, &mut by_form) {
                self.with = by_form;
                continue;
            }
            self.solve(&pattern, &term);
            let instance = pattern.substitute(&self.with);
            let is_bound = pattern.vars().iter().all(|var| self.with.contains_key(var));
            match simplify(&instance.equals(&term)).as_bool().filter(|_| is_bound) {
                Some(true) => {}
                Some(false) => return None,
                None => self.loose.push((pattern, term)),
            }
        }
        Some(self)
    }

    /// Binds the only open variable of `pattern`, if that is linear in it.
    fn solve(&mut self, pattern: &Term, term: &Term) -> Option<()> {
        let mut open = pattern.vars().into_iter().filter(|var| !self.with.contains_key(var));
        let var = open.next().filter(|var| var.sort == Sort::Int && *term.sort() == Sort::Int)?;
        if open.next().is_some() {
            return None;
        }
        let at = |point: i32| {
            let with = self.with.clone().into_iter().chain([(var.clone(), Term::int(point))]);
            pattern.substitute(&with.collect())
        };
        let slope =
            Polynomial::difference(&at(1), &at(0)).as_constant().filter(|s| *s != Int::ZERO)?;
        let rest = Polynomial::difference(term, &at(0)).to_term();
        let solution = if slope == Int::NEG_ONE {
            Term::op(Op::Neg, vec![rest])
        } else {
            Term::binary(Op::Div, &rest, &Term::int(slope))
        };
        self.with.insert(var, simplify(&solution));
        Some(())
    }

    /// Binds the open variables that the constraint of `equation` defines.
    pub fn define(&mut self, equation: &Equation) {
        for sides in equation.constraint.conjuncts().iter().filter_map(|c| c.operands(&Op::Eq)) {
            for (name, term) in [(&sides[0], &sides[1]), (&sides[1], &sides[0])] {
                if !self.binds(term) || self.binds(name) {
                    continue;
                }
                let value = term.substitute(&self.with);
                match name.as_var() {
                    Some(var) => self.with.insert(var.clone(), value),
                    None => drop(self.solve(name, &value)),
                }
            }
        }
    }

    pub fn binds(&self, pattern: &Term) -> bool {
        pattern.subterms().filter_map(Term::as_var).all(|var| self.with.contains_key(var))
    }
}
