//! Places in terms and equations.

use std::fmt;

use super::{Op, Term};

/// Argument indices from the root, counted from 0. Paths do not enter quantifiers.
pub type Path = Vec<usize>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Left, Side::Right];

    pub fn other(self) -> Self {
        match self {
            Self::Left => Self::Right,
            Self::Right => Self::Left,
        }
    }
}

/// A place in an equation, shown as `l`, `r` or `l.2.1` with arguments counted from 1.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Position {
    pub side: Side,
    pub path: Path,
}

impl Position {
    pub fn root(side: Side) -> Self {
        Self { side, path: Path::new() }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(if self.side == Side::Left { "l" } else { "r" })?;
        self.path.iter().try_for_each(|index| write!(out, ".{}", index + 1))
    }
}

/// A subterm in the term that it was found in.
///
/// Substituting into a conjunction renumbers its clauses, so a path is good for one term only. A
/// subterm is therefore replaced through its place, which cannot be carried over to another term.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    whole: &'a Term,
    path: &'a [usize],
    pub part: &'a Term,
}

impl<'a> Place<'a> {
    /// The whole term with `new`, which has the sort of the part, in this place.
    pub fn filled(self, new: Term) -> Term {
        let around: Vec<&Term> = self.enclosing().map(|outer| outer.part).collect();
        around
            .into_iter()
            .zip(self.path)
            .rev()
            .fold(new, |arg, (outer, index)| outer.with_arg(*index, arg))
    }

    /// The places around this one, outermost first.
    pub fn enclosing(self) -> impl Iterator<Item = Place<'a>> {
        self.path.iter().enumerate().scan(self.whole, move |next, (depth, index)| {
            let part = std::mem::replace(next, &next.args()[*index]);
            Some(Self { path: &self.path[..depth], part, ..self })
        })
    }

    /// This place as one in the part of `outer`, which encloses it.
    pub fn within(self, outer: Self) -> Self {
        Self { whole: outer.part, path: &self.path[outer.path.len()..], ..self }
    }
}

impl Term {
    /// The arguments that positions reach: those of anything but a quantifier.
    pub fn children(&self) -> &[Term] {
        if self.operator().is_some_and(Op::is_quantifier) { &[] } else { self.args() }
    }

    pub fn at(&self, path: &[usize]) -> Option<&Term> {
        path.iter().try_fold(self, |term, index| term.children().get(*index))
    }

    pub fn place<'a>(&'a self, path: &'a [usize]) -> Option<Place<'a>> {
        Some(Place { whole: self, path, part: self.at(path)? })
    }

    /// Every subterm with its path, leftmost innermost first.
    pub fn places(&self) -> Vec<(Path, &Term)> {
        fn visit<'a>(term: &'a Term, path: &mut Path, found: &mut Vec<(Path, &'a Term)>) {
            for (index, child) in term.children().iter().enumerate() {
                path.push(index);
                visit(child, path, found);
                path.pop();
            }
            found.push((path.clone(), term));
        }
        let mut found = Vec::new();
        visit(self, &mut Path::new(), &mut found);
        found
    }
}
