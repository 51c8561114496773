//! Constrained critical pairs.

use std::collections::{BTreeMap, BTreeSet};

use crate::smt::Smt;
use crate::system::{Rule, System};
use crate::term::{FreshNames, Head, Substitution, Term, Var, clash, unify};

/// Under `constraint`, whose variables are values, the `rules` rewrite `peak` to the `reducts`.
pub struct Overlap {
    pub rules: [Rule; 2],
    pub peak: Term,
    pub reducts: [Term; 2],
    pub constraint: Term,
}

/// Hands `visit` the critical pairs for as long as it returns true, and says whether that was all of
/// them. Pairs whose guards exclude each other may be left out.
pub(super) fn for_each(system: &System, smt: &Smt, mut visit: impl FnMut(Overlap) -> bool) -> bool {
    let calculations = calculation_rules(system);
    let mut by_root: BTreeMap<&Head, Vec<&Rule>> = BTreeMap::new();
    for rule in system.rules().iter().chain(&calculations) {
        by_root.entry(rule.left.head()).or_default().push(rule);
    }
    let mut meet = |outer: &Rule, path: &[usize], inner: &Rule| {
        !smt.must_stop() && Overlap::of(outer, path, inner).is_none_or(&mut visit)
    };
    for rule in system.rules() {
        let has_choice = rule.fresh_vars().iter().any(|var| rule.right.mentions(var));
        if has_choice && !meet(rule, &[], rule) {
            return false;
        }
        for (path, part) in rule.left.places().into_iter().filter(|(path, _)| !path.is_empty()) {
            if !by_root.get(part.head()).into_iter().flatten().all(|r| meet(rule, &path, r)) {
                return false;
            }
        }
    }
    by_root.values().all(|rules| at_root(rules, smt, &mut meet))
}

/// Meets each two of `rules`. Long case distinctions are halved, so that one question to the solver
/// can set all pairs across the halves aside.
fn at_root(
    rules: &[&Rule],
    smt: &Smt,
    meet: &mut impl FnMut(&Rule, &[usize], &Rule) -> bool,
) -> bool {
    const FEW_RULES: usize = 4;
    if rules.len() < 2 {
        return true;
    }
    let (first, second) = rules.split_at(rules.len() / 2);
    let exclude_each_other = || {
        let domain = |rules: &[&Rule]| Term::or(rules.iter().map(|rule| domain(rule)));
        smt.implies(&Term::and([domain(first), domain(second)]), &Term::bool(false))
    };
    let mut across = first.iter().flat_map(|a| second.iter().map(move |b| (a, b)));
    at_root(first, smt, meet)
        && at_root(second, smt, meet)
        && (first.len() > FEW_RULES && exclude_each_other()
            || across.all(|(a, b)| clash(&a.left, &b.left) || meet(a, &[], b)))
}

/// A condition on the arguments, named by their places, that holds wherever `rule` applies.
fn domain(rule: &Rule) -> Term {
    let args = rule.left.args().iter().enumerate().filter(|(_, arg)| arg.is_theory());
    let (mut renaming, mut clauses) = (Substitution::new(), Vec::new());
    for (index, arg) in args {
        let place = Term::var(Var::internal("argument", index, arg.sort()));
        match arg.head() {
            Head::Var(var) => renaming.insert(var.clone(), place),
            Head::Value(_) => clauses.push(place.equals(arg)),
            _ => {}
        }
    }
    let is_on_arguments = |clause: &&Term| clause.vars().iter().all(|v| renaming.contains_key(v));
    let guard = rule.guard.conjuncts().iter().filter(is_on_arguments);
    Term::and(guard.map(|clause| clause.substitute(&renaming)).chain(clauses))
}

/// The calculation steps of the operators that occur in left sides, as rules.
fn calculation_rules(system: &System) -> Vec<Rule> {
    let parts = system.rules().iter().flat_map(|rule| rule.left.subterms());
    let general = |term: &Term| {
        let mut names = FreshNames::default();
        term.map_args(|arg| Term::var(names.fresh(&Var::new("x", arg.sort().clone()))))
    };
    let calculations: BTreeSet<Term> =
        parts.filter(|part| part.operator().is_some()).map(general).collect();
    let rule = |left: Term| {
        let result = Term::var(Var::new("y", left.sort().clone()));
        Rule::new(left.clone(), result.clone(), result.equals(&left))
    };
    calculations.into_iter().filter(Term::is_theory).map(rule).collect()
}

impl Overlap {
    fn of(outer: &Rule, path: &[usize], inner: &Rule) -> Option<Self> {
        let renamed =
            inner.substitute(&FreshNames::avoiding(&outer.vars()).renaming(&inner.vars()));
        let unifier = unify(&renamed.left, outer.left.at(path)?)?;
        let logical = &outer.logical_vars() | &renamed.logical_vars();
        let can_be_value = |term: &Term| term.as_var().is_some() || term.as_value().is_some();
        if !logical.iter().filter_map(|var| unifier.get(var)).all(can_be_value) {
            return None;
        }
        let unguarded =
            [outer, &renamed].into_iter().flat_map(|r| &r.fresh_vars() - &r.guard.vars());
        let are_values = unguarded.map(Term::var).map(|var| var.equals(&var));
        let guards = [outer.guard.clone(), renamed.guard.clone()];
        let reducts = [outer.right.clone(), outer.left.place(path)?.filled(renamed.right.clone())];
        Some(Self {
            rules: [outer.clone(), inner.clone()],
            peak: outer.left.substitute(&unifier),
            reducts: reducts.map(|reduct| reduct.substitute(&unifier)),
            constraint: Term::and(guards.into_iter().chain(are_values)).substitute(&unifier),
        })
    }
}
