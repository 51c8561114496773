//! Fresh names for renaming apart.

use std::collections::BTreeSet;

use super::{Name, Substitution, Term, Var};

/// Hands out names that are not yet taken, derived from the user's own: `i`, `i'`, `i2`, `i3`.
///
/// Saved proofs mention these names, so the scheme is part of the session format.
#[derive(Clone, Default)]
pub struct FreshNames {
    taken: BTreeSet<Name>,
}

impl FreshNames {
    pub fn avoiding<'a>(vars: impl IntoIterator<Item = &'a Var>) -> Self {
        Self { taken: vars.into_iter().map(|var| var.name.clone()).collect() }
    }

    pub fn reserve(&mut self, name: &str) {
        self.taken.insert(name.into());
    }

    /// `like` itself if its name is free, otherwise a relative of the same sort.
    pub fn fresh(&mut self, like: &Var) -> Var {
        self.fresh_unless(like, |_| false)
    }

    /// As [`fresh`](Self::fresh), also passing over the names that `reserved` claims.
    pub fn fresh_unless(&mut self, like: &Var, reserved: impl Fn(&str) -> bool) -> Var {
        let stem = like.name.trim_end_matches(|c: char| c == '\'' || c.is_ascii_digit());
        let stem = if stem.is_empty() { "v" } else { stem };
        let first: Name = if like.name.is_empty() { stem.into() } else { like.name.clone() };
        let mut name = first.clone();
        let mut attempt = 0;
        while self.taken.contains(&name) || reserved(&name) {
            attempt += 1;
            name = match attempt {
                1 => format!("{}'", first.trim_end_matches('\'')).into(),
                _ => format!("{stem}{attempt}").into(),
            };
        }
        self.taken.insert(name.clone());
        Var::new(&name, like.sort.clone())
    }

    pub fn renaming<'a>(&mut self, vars: impl IntoIterator<Item = &'a Var>) -> Substitution {
        vars.into_iter().map(|var| (var.clone(), Term::var(self.fresh(var)))).collect()
    }
}
