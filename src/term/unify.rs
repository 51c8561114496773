//! Matching and unification, syntactic or modulo equalities that are left to a solver.

use super::{Substitution, Term};

/// Extends `found` so that `pattern` becomes `subject`. After a failure `found` is unspecified.
/// Under a quantifier, a variable matches only what does not mention the index.
pub fn match_into(pattern: &Term, subject: &Term, found: &mut Substitution) -> bool {
    match pattern.as_var() {
        Some(var) => found.try_bind(var, subject) == Some(subject),
        None => {
            same_root(pattern, subject)
                && pairs(pattern, subject).all(|(p, s)| match_into(p, s, found))
        }
    }
}

/// As [`match_into`], but what cannot be matched by its form goes to `deferred`: a repeated
/// variable, or a part of the pattern of theory sort, with the part of the subject that it must
/// equal. The pattern halves are not yet instantiated.
pub fn match_modulo(
    pattern: &Term,
    subject: &Term,
    found: &mut Substitution,
    deferred: &mut Vec<(Term, Term)>,
) -> bool {
    if pattern.sort() != subject.sort() || !subject.is_closed() {
        return false;
    }
    match pattern.as_var() {
        Some(var) if found.try_bind(var, subject) == Some(subject) => return true,
        Some(_) => {}
        None if pattern.is_theory() => {}
        None => {
            return same_root(pattern, subject)
                && pattern.children().len() == pattern.args().len()
                && pairs(pattern, subject).all(|(p, s)| match_modulo(p, s, found, deferred));
        }
    }
    deferred.push((pattern.clone(), subject.clone()));
    true
}

/// A most general unifier. Of two variables, the one in `left` is replaced.
pub fn unify(left: &Term, right: &Term) -> Option<Substitution> {
    unify_modulo(left, right, &|_, _| false).map(|(unifier, _)| unifier)
}

/// As [`unify`], but a pair of differing subterms for which `defer` holds is left as an equality.
/// The equalities are returned with the unifier applied.
pub fn unify_modulo(
    left: &Term,
    right: &Term,
    defer: &dyn Fn(&Term, &Term) -> bool,
) -> Option<(Substitution, Vec<Term>)> {
    let mut unifier = Substitution::new();
    let mut equalities = Vec::new();
    let mut pending = vec![(left.clone(), right.clone())];
    while let Some((a, b)) = pending.pop() {
        let (a, b) = (a.substitute(&unifier), b.substitute(&unifier));
        if a == b {
            continue;
        }
        if a.sort() != b.sort() {
            return None;
        }
        if defer(&a, &b) {
            equalities.push(b.equals(&a));
            continue;
        }
        let (var, image) = match (a.as_var(), b.as_var()) {
            (Some(var), _) => (var, &b),
            (_, Some(var)) => (var, &a),
            _ if same_root(&a, &b) && a.children().len() == a.args().len() => {
                pending.extend(pairs(&a, &b).rev().map(|(x, y)| (x.clone(), y.clone())));
                continue;
            }
            _ => return None,
        };
        if image.mentions(var) {
            return None;
        }
        unifier.eliminate(var.clone(), image.clone());
    }
    let equalities = equalities.iter().map(|equality| equality.substitute(&unifier)).collect();
    Some((unifier, equalities))
}

/// The equalities between theory terms under which `a` and `b` are the same. If they differ in more
/// than values, the subterms at which they part.
pub fn value_equalities<'a>(a: &'a Term, b: &'a Term) -> Result<Vec<Term>, [&'a Term; 2]> {
    equalities_where(a, b, |a, b| a.is_theory() && b.is_theory())
}

/// As [`value_equalities`], with an equality for the outermost differing parts that are `compared`.
pub fn equalities_where<'a>(
    a: &'a Term,
    b: &'a Term,
    is_compared: impl Fn(&Term, &Term) -> bool,
) -> Result<Vec<Term>, [&'a Term; 2]> {
    let (mut equalities, mut pending) = (Vec::new(), vec![(a, b)]);
    while let Some((a, b)) = pending.pop() {
        if a == b {
            continue;
        }
        if a.sort() == b.sort() && is_compared(a, b) {
            equalities.push(a.equals(b));
        } else if same_root(a, b) && a.children().len() == a.args().len() {
            pending.extend(pairs(a, b).rev());
        } else {
            return Err([a, b]);
        }
    }
    Ok(equalities)
}

/// Whether `a` and `b` have different symbols or values at a place with only symbols above it.
pub fn clash(a: &Term, b: &Term) -> bool {
    let is_fixed = |term: &Term| term.symbol().is_some() || term.as_value().is_some();
    is_fixed(a) && is_fixed(b) && (a.head() != b.head() || pairs(a, b).any(|(a, b)| clash(a, b)))
}

fn same_root(a: &Term, b: &Term) -> bool {
    a.head() == b.head() && a.args().len() == b.args().len()
}

fn pairs<'a>(a: &'a Term, b: &'a Term) -> impl DoubleEndedIterator<Item = (&'a Term, &'a Term)> {
    a.args().iter().zip(b.args())
}
