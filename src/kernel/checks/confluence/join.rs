//! Whether the sides of a critical pair have a common reduct.

use super::overlap::Overlap;
use crate::smt::{Claim, Smt, Validity};
use crate::system::{Rule, System};
use crate::term::{FreshNames, Substitution, Term, Value, match_modulo};

/// Rewrite steps and case distinctions for one critical pair.
const MOST_STEPS: usize = 100;
const MOST_SPLITS: usize = 3;
const LARGEST_TERM: usize = 2_000;

/// What the variables of theory sorts stand for, where no constraint makes them values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Variables {
    Any,
    Evaluated,
}

impl Variables {
    fn is_value(self, term: &Term, constraint: &Term) -> bool {
        term.is_theory()
            && (self == Self::Evaluated || term.vars().iter().all(|v| constraint.mentions(v)))
    }
}

/// The condition for two terms to be equal, if they differ only in calculations.
pub(super) fn equalities([left, right]: &[Term; 2]) -> Option<Term> {
    if left == right {
        return Some(Term::bool(true));
    }
    if left.is_theory() && right.is_theory() && left.sort() == right.sort() {
        return Some(left.equals(right));
    }
    if left.head() != right.head()
        || left.args().len() != right.args().len()
        || left.children().is_empty()
    {
        return None;
    }
    let parts = left.args().iter().zip(right.args());
    parts
        .map(|(a, b)| equalities(&[a.clone(), b.clone()]))
        .collect::<Option<Vec<_>>>()
        .map(Term::and)
}

/// Whether all instances of `sides` that satisfy `constraint` are equal up to calculation.
pub(super) fn agree(sides: &[Term; 2], constraint: &Term, variables: Variables, smt: &Smt) -> bool {
    let shown = equalities(sides).filter(|equal| variables.is_value(equal, constraint));
    let shown = shown.unwrap_or(Term::bool(false));
    let clauses = constraint.conjuncts();
    shown.conjuncts().is_empty()
        || clauses.len() < 50 && clauses.iter().any(|clause| clauses.contains(&clause.negated()))
        || smt.implies(constraint, &shown)
}

/// Rewrites both sides in step, and splits on a guard when neither can go on.
pub(super) fn joinable(
    system: &System,
    overlap: &Overlap,
    variables: Variables,
    smt: &Smt,
) -> bool {
    let mut vars = overlap.peak.vars();
    overlap.constraint.collect_vars(&mut vars);
    let mut rewriter = Rewriter { system, variables, smt, names: FreshNames::avoiding(&vars) };
    let mut pending = vec![(overlap.reducts.clone(), overlap.constraint.clone())];
    let mut splits = 0..MOST_SPLITS;
    for _ in 0..MOST_STEPS {
        let Some((sides, mut constraint)) = pending.pop() else {
            return true;
        };
        if smt.out_of_time() || sides.iter().any(|side| side.size() > LARGEST_TERM) {
            return false;
        }
        if agree(&sides, &constraint, variables, smt) {
            continue;
        }
        let mut undecided = None;
        let next = sides.each_ref().map(|side| {
            rewriter.step(side, &mut constraint, &mut undecided).unwrap_or_else(|| side.clone())
        });
        match undecided {
            _ if next != sides => pending.push((next, constraint)),
            Some(guard) if splits.next().is_some() => pending.extend(
                [guard.negated(), guard]
                    .map(|g| (sides.clone(), Term::and([constraint.clone(), g]))),
            ),
            _ => return false,
        }
    }
    false
}

struct Rewriter<'a> {
    system: &'a System,
    variables: Variables,
    smt: &'a Smt,
    names: FreshNames,
}

impl Rewriter<'_> {
    /// A step that all instances can take. Otherwise `undecided` may get a guard that some satisfy.
    fn step(
        &mut self,
        term: &Term,
        constraint: &mut Term,
        undecided: &mut Option<Term>,
    ) -> Option<Term> {
        let system = self.system;
        for (path, redex) in term.places() {
            for rule in redex.symbol().into_iter().flat_map(|root| system.rules_for(root)) {
                let Some((reduct, claim)) = self.instance(rule, redex, constraint) else {
                    continue;
                };
                if self.smt.decide(&claim) == Validity::Valid {
                    *constraint = Term::and([claim.given, claim.shown]);
                    return Some(term.place(&path)?.filled(reduct));
                }
                if undecided.is_none()
                    && claim.chosen.is_empty()
                    && !self.smt.implies(constraint, &claim.shown.negated())
                {
                    *undecided = Some(claim.shown);
                }
            }
        }
        None
    }

    /// What `rule` makes of `redex`, and the claim that it applies.
    fn instance(&mut self, rule: &Rule, redex: &Term, constraint: &Term) -> Option<(Term, Claim)> {
        let (mut matcher, mut deferred) = (Substitution::new(), Vec::new());
        if !match_modulo(&rule.left, redex, &mut matcher, &mut deferred)
            || deferred.iter().any(|(part, _)| part.operator().is_some())
        {
            return None;
        }
        let compared = deferred.iter().map(|(part, arg)| part.substitute(&matcher).equals(arg));
        let compared = Term::and(compared);
        let guarded = rule.guard.vars();
        let is_value = |term: &Term| self.variables.is_value(term, constraint);
        if !is_value(&compared) || !guarded.iter().filter_map(|var| matcher.get(var)).all(is_value)
        {
            return None;
        }
        let mut chosen = Vec::new();
        for var in rule.fresh_vars() {
            let image = if guarded.contains(&var) {
                chosen.push(self.names.fresh(&var));
                Term::from(chosen.last()?)
            } else {
                Term::value(Value::default_of(&var.sort)?)
            };
            matcher.insert(var, image);
        }
        let shown = Term::and([compared, rule.guard.substitute(&matcher)]);
        Some((rule.right.substitute(&matcher), Claim { chosen, ..Claim::new(constraint, &shown) }))
    }
}
