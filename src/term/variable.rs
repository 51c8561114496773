//! Variables, and fresh names for renaming apart.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use super::{Name, Sort, Substitution, Term};

/// A variable that can be written, or an *internal* one, which equals none of those whatever its name.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var {
    pub name: Name,
    pub sort: Sort,
    origin: Option<Arc<Origin>>,
}

/// What tells internal variables apart.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Origin {
    /// A literal of rewind's own source, so no input can supply it.
    purpose: &'static str,
    number: usize,
    base: Option<Var>,
}

impl Var {
    pub fn new(name: &str, sort: Sort) -> Self {
        Self { name: name.into(), sort, origin: None }
    }

    /// It equals only the internal variable of the same purpose, number and sort.
    pub fn internal(purpose: &'static str, number: usize, sort: &Sort) -> Self {
        let origin = Some(Arc::new(Origin { purpose, number, base: None }));
        Self { name: "".into(), sort: sort.clone(), origin }
    }

    /// An internal variable of its own for this one, this purpose and this number.
    pub fn derived(&self, purpose: &'static str, number: usize, sort: &Sort) -> Self {
        let origin = Some(Arc::new(Origin { purpose, number, base: Some(self.clone()) }));
        Self { name: self.name.clone(), sort: sort.clone(), origin }
    }

    pub fn with_sort(&self, sort: Sort) -> Self {
        Self { sort, ..self.clone() }
    }

    pub fn is_internal(&self) -> bool {
        self.origin.is_some()
    }
}

impl fmt::Display for Var {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.origin {
            Some(origin) if self.name.is_empty() => {
                write!(out, "{}{}", origin.purpose, origin.number)
            }
            _ => out.write_str(&self.name),
        }
    }
}

impl fmt::Debug for Var {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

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
        Var { name, sort: like.sort.clone(), origin: None }
    }

    pub fn renaming<'a>(&mut self, vars: impl IntoIterator<Item = &'a Var>) -> Substitution {
        vars.into_iter().map(|var| (var.clone(), Term::var(self.fresh(var)))).collect()
    }
}
