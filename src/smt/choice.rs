//! Removing the variables that a claim may choose.

use super::{Claim, laws};
use crate::term::{Op, Sort, Substitution, Term, Var, match_into};
use crate::theory::{Monomial, Polynomial};

/// An equivalent claim with fewer chosen variables: those that an equality defines are replaced, and
/// clauses that can be met whatever the others say are dropped.
pub fn eliminate(claim: &Claim) -> Claim {
    let mut claim = claim.clone();
    loop {
        claim.chosen.retain(|var| claim.shown.mentions(var));
        let clauses = claim.shown.conjuncts();
        let mut pairs = itertools::iproduct!(&claim.chosen, clauses);
        if let Some((var, used, to)) = pairs.find_map(|(v, c)| Some((v, c, defined_by(v, c)?))) {
            let rest = Term::and(clauses.iter().filter(|clause| *clause != used).cloned());
            claim.shown = rest.substitute(&Substitution::from([(var.clone(), to)]));
        } else if let Some(rest) = claim.chosen.iter().find_map(|var| project(var, clauses)) {
            claim.shown = rest;
        } else {
            return claim;
        }
    }
}

/// `(sign, rest)` such that `left - right` is `sign * (var - rest)`, with a sign of 1 or -1.
fn isolate(var: &Var, left: &Term, right: &Term) -> Option<(i8, Term)> {
    if *left.sort() != Sort::Int || var.sort != Sort::Int {
        return None;
    }
    let difference = Polynomial::difference(left, right);
    let sign = difference.coefficient(&Monomial::new(vec![var.into()]));
    Some((i8::try_from(sign).ok()?, difference.solved_for(var)?))
}

fn defined_by(var: &Var, clause: &Term) -> Option<Term> {
    let is_var = |term: &Term| term.as_var() == Some(var);
    match (clause.operator(), clause.args()) {
        _ if !clause.mentions(var) => None,
        (None, _) if is_var(clause) => Some(Term::bool(true)),
        (Some(Op::Not), [a]) if is_var(a) => Some(Term::bool(false)),
        (Some(Op::Eq), [a, b]) => match clause.definitions().find(|(name, _)| *name == var) {
            Some((_, term)) => Some(term.clone()),
            None => isolate(var, a, b).map(|(_, rest)| rest),
        },
        _ => None,
    }
}

/// The clauses without `var`, if it has two truth values to try, or is an integer with only bounds.
fn project(var: &Var, clauses: &[Term]) -> Option<Term> {
    const MOST_PAIRS: usize = 64;
    const LARGEST_COPY: usize = 2000;
    let (about, mut rest): (Vec<Term>, Vec<Term>) =
        clauses.iter().cloned().partition(|clause| clause.mentions(var));
    if var.sort == Sort::Bool {
        let about = Some(Term::and(about)).filter(|about| about.size() <= LARGEST_COPY)?;
        let case = |truth| about.replace_all(&var.into(), &Term::bool(truth));
        rest.push(Term::or([case(true), case(false)]));
        return Some(Term::and(rest));
    }
    let (mut lows, mut highs) = (Vec::new(), Vec::new());
    for clause in &about {
        let (smaller, larger) = match (clause.operator()?, clause.args()) {
            (_, [a, _]) if *a.sort() != Sort::Int => return None,
            (Op::Le, [a, b]) | (Op::Ge, [b, a]) => (a.clone(), b),
            (Op::Lt, [a, b]) | (Op::Gt, [b, a]) => (laws::plus(a, 1), b),
            _ => return None,
        };
        let (sign, bound) = isolate(var, &smaller, larger)?;
        if sign > 0 { &mut highs } else { &mut lows }.push(bound);
    }
    (lows.len() * highs.len() <= MOST_PAIRS).then(|| {
        rest.extend(
            itertools::iproduct!(&lows, &highs).map(|(low, high)| laws::at_most(low, high)),
        );
        Term::and(rest)
    })
}

/// Terms to try for the chosen variables: those that make clauses of `shown` the same as given ones.
pub fn likely(claim: &Claim) -> Substitution {
    let fixed = claim.shown.vars().into_iter().filter(|var| !claim.chosen.contains(var));
    let mut found: Substitution = fixed.map(|var| (var.clone(), Term::var(var))).collect();
    for (wanted, known) in itertools::iproduct!(claim.shown.conjuncts(), claim.given.conjuncts()) {
        let mut extended = found.clone();
        if match_into(wanted, known, &mut extended) {
            found = extended;
        }
    }
    for var in &claim.chosen {
        if let Some(default) = laws::default_of(&var.sort) {
            found.try_bind(var, &default);
        }
    }
    found
}

/// Whether Z3 could choose an irrational number, which is no value of ours.
pub fn may_be_irrational(claim: &Claim) -> bool {
    let is_chosen = |term: &Term| claim.chosen.iter().any(|var| term.mentions(var));
    let is_curved = |term: &Term| match (term.operator(), term.args()) {
        (Some(Op::Mul), [a, b]) => is_chosen(a) && is_chosen(b),
        (Some(Op::Div), [_, b]) => is_chosen(b),
        _ => false,
    };
    claim.chosen.iter().any(|var| var.sort == Sort::Real)
        && claim.shown.subterms().any(|part| *part.sort() == Sort::Real && is_curved(part))
}
