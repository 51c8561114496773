//! A way through the code between two cuts, and how ways that meet are merged.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::facts::{Knowledge, Premise};
use crate::c::error::Line;
use crate::c::terms;
use crate::term::{Head, Op, Substitution, Term, Var};

/// Up to this many ways stay rules of their own; more are merged with `ite`.
const MOST_PATHS: usize = 4;

#[derive(Clone)]
pub struct Way {
    pub facts: Knowledge,
    /// In terms of the variables at the cut where the path starts. A missing one is zero.
    pub values: FxHashMap<Var, Term>,
    pub line: Line,
    /// The transition for the checks made since the last branch.
    pub failure: Option<usize>,
}

impl Way {
    pub fn value(&self, var: &Var) -> Term {
        self.values.get(var).cloned().unwrap_or_else(|| terms::zero(&var.sort))
    }

    pub fn values_of<'v>(&self, vars: impl IntoIterator<Item = &'v Var>) -> Substitution {
        vars.into_iter().map(|var| (var.clone(), self.value(var))).collect()
    }

    pub fn evaluate(&self, term: &Term) -> Term {
        match (term.head(), term.args()) {
            (Head::Var(var), _) => self.value(var),
            (Head::Op(Op::Ite), [test, yes, no]) => {
                let test = self.evaluate(test);
                match test.as_bool() {
                    Some(truth) => self.evaluate(if truth { yes } else { no }),
                    None => self
                        .facts
                        .apply(&Op::Ite, vec![test, self.evaluate(yes), self.evaluate(no)]),
                }
            }
            (Head::Op(op), args) => {
                self.facts.apply(op, args.iter().map(|arg| self.evaluate(arg)).collect())
            }
            (Head::Symbol(symbol), args) => {
                terms::call(symbol, args.iter().map(|arg| self.evaluate(arg)).collect())
            }
            _ => term.clone(),
        }
    }

    pub fn assign(&mut self, var: &Var, value: &Term) {
        self.values.insert(var.clone(), self.evaluate(value));
    }

    /// Takes a branch. That may show that an earlier result did not wrap, as in `while (n--)`.
    pub fn take(&mut self, condition: Term) {
        fn revised(term: &Term, facts: &Knowledge) -> Term {
            match term.operator().filter(|_| !term.is_ground()) {
                Some(op) => {
                    facts.apply(op, term.args().iter().map(|arg| revised(arg, facts)).collect())
                }
                None => term.clone(),
            }
        }
        let wraps = |part: &Term| {
            part.operands(&Op::Mod).is_some_and(|both| terms::exponent(&both[1]) >= Some(8))
        };
        let tested = condition.vars();
        self.facts.assume(condition);
        for value in self.values.values_mut() {
            if value.subterms().any(|part| wraps(part) && !part.vars().is_disjoint(&tested)) {
                *value = revised(value, &self.facts);
            }
        }
    }

    pub fn keep_only(&mut self, live: &BTreeSet<Var>) {
        self.values.retain(|var, _| live.contains(var));
    }

    fn common_prefix(&self, other: &Self) -> usize {
        self.facts
            .guard
            .iter()
            .zip(&other.facts.guard)
            .take_while(|(a, b)| a.condition == b.condition)
            .count()
    }

    /// The paths exclude each other.
    fn merged(self, other: Self, live: &BTreeSet<Var>) -> Self {
        let occurs_in = |fact: &Rc<Premise>, path: &Self| {
            path.facts.guard.iter().any(|f| f.condition == fact.condition)
        };
        let own = |path: &Self, other: &Self| -> Vec<Term> {
            path.facts
                .guard
                .iter()
                .filter(|f| !occurs_in(f, other))
                .map(|f| f.condition.clone())
                .collect()
        };
        let all = |conditions: &[Term]| terms::and(conditions.iter().cloned());
        let (mine, theirs) = (own(&self, &other), own(&other, &self));
        let (test, either) = match (&mine[..], &theirs[..]) {
            ([a, rest @ ..], [b]) if terms::not(a) == *b => {
                (a.clone(), terms::or([b.clone(), all(rest)]))
            }
            ([a], [b, rest @ ..]) if terms::not(a) == *b => {
                (a.clone(), terms::or([a.clone(), all(rest)]))
            }
            ([a, ..], [b, ..]) if terms::not(a) == *b => {
                (a.clone(), terms::or([all(&mine), all(&theirs)]))
            }
            _ => (all(&mine), terms::or([all(&mine), all(&theirs)])),
        };
        // What a condition shows depends on those before it, so only a shared start is kept as it is.
        let (start, rest) = self.facts.guard.split_at(self.common_prefix(&other));
        let mut facts = self.facts.with_guard(start.to_vec());
        rest.iter()
            .filter(|fact| occurs_in(fact, &other))
            .for_each(|fact| facts.assume(fact.condition.clone()));
        facts.assume(either);
        let values = live
            .iter()
            .map(|var| (var.clone(), terms::ite(&test, &self.value(var), &other.value(var))));
        Self { facts, values: values.collect(), line: self.line.min(other.line), failure: None }
    }
}

/// Merges the paths that give all `live` variables the same values, and all if there are many.
pub fn join(paths: Vec<Way>, live: &BTreeSet<Var>) -> Vec<Way> {
    if paths.len() == 1 {
        return paths;
    }
    let mut groups = grouped(paths, live, Some);
    if groups.len() > MOST_PATHS {
        // Flags stay apart if they can, since they decide what happens next.
        let flag = |value: Term| terms::count(&value).is_some_and(|n| n <= 1).then_some(value);
        groups = grouped(groups.concat(), live, flag);
    }
    if groups.len() > MOST_PATHS {
        groups = vec![groups.concat()];
    }
    groups.into_iter().map(|group| merge_all(group, live)).collect()
}

/// The paths, grouped by an `aspect` of the values of the `live` variables.
fn grouped(
    paths: Vec<Way>,
    live: &BTreeSet<Var>,
    aspect: impl Fn(Term) -> Option<Term>,
) -> Vec<Vec<Way>> {
    let mut groups: Vec<Vec<Way>> = Vec::new();
    for path in paths {
        let is_alike = |other: &Way| {
            live.iter().all(|var| aspect(other.value(var)) == aspect(path.value(var)))
        };
        match groups.iter_mut().find(|group| is_alike(&group[0])) {
            Some(group) => group.push(path),
            None => groups.push(vec![path]),
        }
    }
    groups
}

/// Undoes the latest branches first, so that the conditions cancel.
fn merge_all(mut paths: Vec<Way>, live: &BTreeSet<Var>) -> Way {
    loop {
        let pairs = (0..paths.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        let Some((a, b)) = pairs.max_by_key(|(a, b)| paths[*a].common_prefix(&paths[*b])) else {
            return paths.remove(0);
        };
        let (second, first) = (paths.remove(b), paths.remove(a));
        paths.insert(a, first.merged(second, live));
    }
}
