//! Checking that the sides of a critical pair have a common reduct.

use serde::{Deserialize, Serialize};

use super::overlap::Overlap;
use crate::smt::{Claim, Smt, Validity};
use crate::system::{Rule, System};
use crate::term::{FreshNames, Path, Substitution, Term, Value, match_modulo, value_equalities};

/// Steps that all instances of a pair can take. After them its sides agree, or there are `cases`.
#[derive(Clone, Default, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct Join {
    pub steps: Vec<Redex>,
    /// For the instances in which this step can be taken, and for the others.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cases: Option<(Redex, Box<[Join; 2]>)>,
}

#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct Redex {
    /// 0 or 1.
    pub side: usize,
    pub path: Path,
    /// An index among the rules of the symbol there.
    pub rule: usize,
}

/// What the variables of theory sorts stand for, where no constraint makes them values.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Variables {
    #[default]
    Any,
    Evaluated,
}

impl Variables {
    fn is_value(self, term: &Term, constraint: &Term) -> bool {
        term.is_theory()
            && (self == Self::Evaluated || term.vars().iter().all(|v| constraint.mentions(v)))
    }
}

/// Whether all instances of `sides` that satisfy `constraint` are equal up to calculation.
pub(super) fn agree(sides: &[Term; 2], constraint: &Term, variables: Variables, smt: &Smt) -> bool {
    let shown = value_equalities(&sides[0], &sides[1]).ok().map(Term::and);
    let shown = shown.filter(|equal| variables.is_value(equal, constraint));
    let shown = shown.unwrap_or(Term::bool(false));
    let clauses = constraint.conjuncts();
    shown.conjuncts().is_empty()
        || clauses.len() < 50 && clauses.iter().any(|clause| clauses.contains(&clause.negated()))
        || smt.implies(constraint, &shown)
}

/// What some instances of a critical pair have been rewritten to.
#[derive(Clone)]
pub struct Reducts<'a> {
    system: &'a System,
    variables: Variables,
    names: FreshNames,
    pub sides: [Term; 2],
    pub constraint: Term,
}

impl<'a> Reducts<'a> {
    pub fn of(system: &'a System, overlap: &Overlap, variables: Variables) -> Self {
        let names = FreshNames::avoiding(overlap.peak.vars().union(&overlap.constraint.vars()));
        let (sides, constraint) = (overlap.reducts.clone(), overlap.constraint.clone());
        Self { system, variables, names, sides, constraint }
    }

    pub fn agree(&self, smt: &Smt) -> bool {
        agree(&self.sides, &self.constraint, self.variables, smt)
    }

    pub fn are_joined_by(&self, join: &Join, smt: &Smt) -> bool {
        let mut steps = join.steps.iter();
        let Some(last) = steps.try_fold(self.clone(), |reducts, redex| reducts.after(redex, smt))
        else {
            return false;
        };
        match &join.cases {
            None => last.agree(smt),
            Some((redex, joins)) => last.cases(redex).is_some_and(|cases| {
                cases.iter().zip(joins.iter()).all(|(case, join)| case.are_joined_by(join, smt))
            }),
        }
    }

    /// `None` unless all instances can take the step.
    pub fn after(&self, redex: &Redex, smt: &Smt) -> Option<Self> {
        let mut next = self.clone();
        let (side, claim) = next.step(redex)?;
        (smt.decide(&claim) == Validity::Valid).then(|| {
            (next.sides[redex.side], next.constraint) =
                (side, Term::and([claim.given, claim.shown]));
            next
        })
    }

    /// The instances that can take the step, and the others.
    pub fn cases(&self, redex: &Redex) -> Option<[Self; 2]> {
        let (_, claim) = self.clone().step(redex).filter(|(_, claim)| claim.chosen.is_empty())?;
        let case =
            |clause| Self { constraint: Term::and([claim.given.clone(), clause]), ..self.clone() };
        Some([claim.shown.clone(), claim.shown.negated()].map(case))
    }

    /// What the step makes of its side, and the claim that it can be taken.
    fn step(&mut self, redex: &Redex) -> Option<(Term, Claim)> {
        let (side, constraint) = (self.sides.get(redex.side)?.clone(), self.constraint.clone());
        let place = side.place(&redex.path)?;
        let rule = self.system.rules_for(place.part.symbol()?).nth(redex.rule)?;
        let (reduct, claim) = self.instance(rule, place.part, &constraint)?;
        Some((place.filled(reduct), claim))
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
