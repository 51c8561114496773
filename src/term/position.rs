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

impl Term {
    /// The arguments that positions reach: those of anything but a quantifier.
    pub fn children(&self) -> &[Term] {
        if self.operator().is_some_and(Op::is_quantifier) { &[] } else { self.args() }
    }

    pub fn at(&self, path: &[usize]) -> Option<&Term> {
        path.iter().try_fold(self, |term, index| term.children().get(*index))
    }

    /// Puts `new` at `path`, which must lead to a subterm of the same sort.
    pub fn replace_at(&self, path: &[usize], new: Term) -> Term {
        let Some((&index, rest)) = path.split_first() else {
            return new;
        };
        let mut args = self.args().to_vec();
        args[index] = args[index].replace_at(rest, new);
        self.with_args(args)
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
