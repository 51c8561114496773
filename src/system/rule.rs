//! Rules and equations.

use std::collections::BTreeSet;
use std::fmt;

use crate::term::{Name, Notation, Place, Position, Side, Substitution, Term, Var, match_into};

/// `left → right [guard]`. The guard is a theory term, and both sides have one sort.
#[derive(Clone, Debug)]
pub struct Rule {
    pub left: Term,
    pub right: Term,
    pub guard: Term,
    /// Neither the name nor the source takes part in comparisons.
    pub name: Option<Name>,
    pub source: Option<SourceLine>,
}

/// The line of a program that a rule was translated from.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct SourceLine {
    pub file: Name,
    pub line: usize,
}

/// `left ≈ right [constraint]`. Both sides have one sort.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Equation {
    pub left: Term,
    pub right: Term,
    pub constraint: Term,
}

/// A [`Place`] in a side of an equation.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    equation: &'a Equation,
    pub side: Side,
    pub place: Place<'a>,
}

impl<'a> Site<'a> {
    pub fn term(self) -> &'a Term {
        self.place.part
    }

    /// The equation with `new`, which has the sort of the term, at this site.
    pub fn filled(self, new: Term) -> Equation {
        let changed = self.place.filled(new);
        match self.side {
            Side::Left => Equation { left: changed, ..self.equation.clone() },
            Side::Right => Equation { right: changed, ..self.equation.clone() },
        }
    }
}

impl Rule {
    pub fn new(left: Term, right: Term, guard: Term) -> Self {
        Self { left, right, guard, name: None, source: None }
    }

    pub fn to_equation(&self) -> Equation {
        Equation::new(self.left.clone(), self.right.clone(), self.guard.clone())
    }

    pub fn vars(&self) -> BTreeSet<Var> {
        self.to_equation().vars()
    }

    /// The variables that do not occur on the left.
    pub fn fresh_vars(&self) -> BTreeSet<Var> {
        &self.vars() - &self.left.vars()
    }

    /// The variables that only values may instantiate: those of the guard, and the fresh ones.
    pub fn logical_vars(&self) -> BTreeSet<Var> {
        &self.guard.vars() | &self.fresh_vars()
    }

    /// The instance whose left side is `call`.
    pub fn instance_at(&self, call: &Term) -> Option<Self> {
        let mut matcher = Substitution::new();
        match_into(&self.left, call, &mut matcher).then(|| self.substitute(&matcher))
    }

    pub fn substitute(&self, substitution: &Substitution) -> Self {
        let Equation { left, right, constraint } = self.to_equation().substitute(substitution);
        Self {
            left,
            right,
            guard: constraint,
            name: self.name.clone(),
            source: self.source.clone(),
        }
    }

    /// Whether the rules differ at most in the names of their variables.
    pub fn is_variant_of(&self, other: &Rule) -> bool {
        self.to_equation().is_variant_of(&other.to_equation())
    }
}

impl PartialEq for Rule {
    fn eq(&self, other: &Self) -> bool {
        self.left == other.left && self.right == other.right && self.guard == other.guard
    }
}

impl Eq for Rule {}

impl Equation {
    pub fn new(left: Term, right: Term, constraint: Term) -> Self {
        Self { left, right, constraint }
    }

    pub fn parts(&self) -> [&Term; 3] {
        [&self.left, &self.right, &self.constraint]
    }

    pub fn side(&self, side: Side) -> &Term {
        match side {
            Side::Left => &self.left,
            Side::Right => &self.right,
        }
    }

    pub fn at(&self, position: &Position) -> Option<&Term> {
        self.side(position.side).at(&position.path)
    }

    pub fn site<'a>(&'a self, position: &'a Position) -> Option<Site<'a>> {
        let place = self.side(position.side).place(&position.path)?;
        Some(Site { equation: self, side: position.side, place })
    }

    /// Every subterm of both sides with its position, leftmost innermost first.
    pub fn places(&self) -> impl Iterator<Item = (Position, &Term)> {
        Side::BOTH.into_iter().flat_map(|side| {
            let places = self.side(side).places().into_iter();
            places.map(move |(path, term)| (Position { side, path }, term))
        })
    }

    /// The equation with `clause` added to its constraint.
    pub fn constrained(&self, clause: Term) -> Self {
        Self { constraint: Term::and([self.constraint.clone(), clause]), ..self.clone() }
    }

    pub fn map(&self, mut change: impl FnMut(&Term) -> Term) -> Self {
        Self::new(change(&self.left), change(&self.right), change(&self.constraint))
    }

    pub fn substitute(&self, substitution: &Substitution) -> Self {
        self.map(|term| term.substitute(substitution))
    }

    pub fn vars(&self) -> BTreeSet<Var> {
        let mut found = BTreeSet::new();
        self.parts().into_iter().for_each(|part| part.collect_vars(&mut found));
        found
    }

    /// The statement that the constraint implies equal sides.
    pub fn to_formula(&self) -> Term {
        self.constraint.implies(&self.left.equals(&self.right))
    }

    /// The rule that rewrites side `from` to the other side.
    pub fn oriented(&self, from: Side) -> Rule {
        Rule::new(self.side(from).clone(), self.side(from.other()).clone(), self.constraint.clone())
    }

    /// Whether the equations differ at most in the names of their variables.
    pub fn is_variant_of(&self, other: &Equation) -> bool {
        let mut renaming = Substitution::new();
        let mut parts = self.parts().into_iter().zip(other.parts());
        parts.all(|(mine, theirs)| match_into(mine, theirs, &mut renaming))
            && renaming.values().filter_map(Term::as_var).collect::<BTreeSet<_>>().len()
                == renaming.len()
    }

    fn write(&self, arrow: &str, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&Notation::Ascii.statement(self.parts(), arrow))
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_equation().write("->", out)
    }
}

impl fmt::Display for Equation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write("-><-", out)
    }
}

impl fmt::Debug for Equation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
