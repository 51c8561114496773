//! Substitutions.

use std::collections::{BTreeMap, btree_map};
use std::fmt;
use std::ops::Deref;

use super::{Term, Var};

/// Each variable is sent to a closed term of its own sort, so applying a substitution captures
/// nothing. As with [`Term::op`], any other binding is a bug in the caller, except in [`try_bind`].
///
/// [`try_bind`]: Self::try_bind
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Substitution(BTreeMap<Var, Term>);

fn can_stand_for(var: &Var, image: &Term) -> bool {
    var.sort == *image.sort() && image.is_closed()
}

impl Substitution {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn insert(&mut self, var: Var, image: Term) {
        assert!(can_stand_for(&var, &image), "{var} cannot stand for {image}");
        self.0.insert(var, image);
    }

    /// What `var` is sent to: its earlier image, or else `image`. `None` if it cannot stand for `image`.
    pub fn try_bind(&mut self, var: &Var, image: &Term) -> Option<&Term> {
        can_stand_for(var, image)
            .then(|| &*self.0.entry(var.clone()).or_insert_with(|| image.clone()))
    }

    /// Sends `var` to `image`, in the images so far too.
    pub fn eliminate(&mut self, var: Var, image: Term) {
        self.compose(&Self::from([(var, image)]));
    }

    /// Makes this the substitution that applies itself and then `later`.
    pub fn compose(&mut self, later: &Self) {
        self.0.values_mut().for_each(|image| *image = image.substitute(later));
        for (var, image) in later {
            self.try_bind(var, image);
        }
    }

    pub fn map_images(&self, mut change: impl FnMut(&Var, &Term) -> Term) -> Self {
        self.iter().map(|(var, image)| (var.clone(), change(var, image))).collect()
    }

    pub fn remove(&mut self, var: &Var) -> Option<Term> {
        self.0.remove(var)
    }

    pub fn retain(&mut self, mut is_kept: impl FnMut(&Var, &Term) -> bool) {
        self.0.retain(|var, image| is_kept(var, image));
    }
}

impl Deref for Substitution {
    type Target = BTreeMap<Var, Term>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl Extend<(Var, Term)> for Substitution {
    fn extend<T: IntoIterator<Item = (Var, Term)>>(&mut self, bindings: T) {
        bindings.into_iter().for_each(|(var, image)| self.insert(var, image));
    }
}

impl FromIterator<(Var, Term)> for Substitution {
    fn from_iter<T: IntoIterator<Item = (Var, Term)>>(bindings: T) -> Self {
        let mut substitution = Self::new();
        substitution.extend(bindings);
        substitution
    }
}

impl<const N: usize> From<[(Var, Term); N]> for Substitution {
    fn from(bindings: [(Var, Term); N]) -> Self {
        bindings.into_iter().collect()
    }
}

impl IntoIterator for Substitution {
    type Item = (Var, Term);
    type IntoIter = btree_map::IntoIter<Var, Term>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a> IntoIterator for &'a Substitution {
    type Item = (&'a Var, &'a Term);
    type IntoIter = btree_map::Iter<'a, Var, Term>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

impl fmt::Debug for Substitution {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl Term {
    pub fn substitute(&self, substitution: &Substitution) -> Term {
        if self.is_ground() || substitution.is_empty() {
            return self.clone();
        }
        match self.as_var() {
            Some(var) => substitution.get(var).unwrap_or(self).clone(),
            None => self.map_args(|arg| arg.substitute(substitution)),
        }
    }
}
