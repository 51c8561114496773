//! Sorts.

use std::collections::BTreeMap;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use itertools::Itertools;

pub type Name = Arc<str>;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Sort {
    Bool,
    Int,
    Real,
    /// Strings can only be compared for equality.
    String,
    /// Bit-vectors of this width, from 1 to [`Bits::MAX_WIDTH`](super::Bits::MAX_WIDTH).
    Bits(u32),
    /// Finite arrays of a theory sort.
    Array(Arc<Sort>),
    User(Arc<UserSort>),
}

/// A sort without values. To the kernel `List(Int)` is as opaque as any other name.
#[derive(PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct UserSort {
    pub name: Name,
    pub kind: SortKind,
    pub args: Vec<Sort>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum SortKind {
    Named,
    /// A definition or a theorem about it holds for every sort in its place.
    Variable,
    /// From its first argument to its second.
    Function,
}

/// Sorts for sort variables.
pub type SortMap = BTreeMap<Sort, Sort>;

impl Hash for UserSort {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

impl Sort {
    pub fn array(element: Sort) -> Self {
        Self::Array(Arc::new(element))
    }

    pub fn user(name: &str) -> Self {
        Self::applied(name, Vec::new())
    }

    pub fn applied(name: &str, args: Vec<Sort>) -> Self {
        Self::compound(name, SortKind::Named, args)
    }

    pub fn variable(name: &str) -> Self {
        Self::compound(name, SortKind::Variable, Vec::new())
    }

    pub fn compound(name: &str, kind: SortKind, args: Vec<Sort>) -> Self {
        Self::User(Arc::new(UserSort { name: name.into(), kind, args }))
    }

    /// The sort of a function that takes `params` one at a time.
    pub fn function(params: &[Sort], result: &Sort) -> Self {
        params.iter().rfold(result.clone(), |result, param| {
            Self::compound("->", SortKind::Function, vec![param.clone(), result])
        })
    }

    pub fn as_user(&self) -> Option<&UserSort> {
        match self {
            Self::User(sort) => Some(sort),
            _ => None,
        }
    }

    pub fn is_variable(&self) -> bool {
        self.as_user().is_some_and(|sort| sort.kind == SortKind::Variable)
    }

    /// The sorts of the argument and of the result.
    pub fn as_function(&self) -> Option<(&Sort, &Sort)> {
        let sort = self.as_user().filter(|sort| sort.kind == SortKind::Function)?;
        Some((&sort.args[0], &sort.args[1]))
    }

    pub fn args(&self) -> &[Sort] {
        self.as_user().map_or(&[], |sort| &sort.args)
    }

    /// This sort and its arguments at any depth, in pre-order.
    pub fn parts(&self) -> impl Iterator<Item = &Sort> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            pending.pop().inspect(|sort| pending.extend(sort.args().iter().rev()))
        })
    }

    pub fn variables(&self) -> impl Iterator<Item = &Sort> {
        self.parts().filter(|part| part.is_variable())
    }

    /// Replaces the outermost parts that `map` has a sort for.
    pub fn substitute(&self, map: &SortMap) -> Self {
        match (map.get(self), self.as_user()) {
            (Some(image), _) => image.clone(),
            (None, Some(UserSort { name, kind, args })) if !args.is_empty() => {
                Self::compound(name, *kind, args.iter().map(|arg| arg.substitute(map)).collect())
            }
            _ => self.clone(),
        }
    }

    /// Extends `map` so that it turns this sort into `instance`, if it can.
    pub fn match_into(&self, instance: &Sort, map: &mut SortMap) -> bool {
        match (self.as_user(), instance.as_user()) {
            _ if self.is_variable() => {
                map.entry(self.clone()).or_insert_with(|| instance.clone()) == instance
            }
            (Some(own), Some(other)) => {
                (&own.name, own.kind, own.args.len()) == (&other.name, other.kind, other.args.len())
                    && own.args.iter().zip(&other.args).all(|(a, b)| a.match_into(b, map))
            }
            _ => self == instance,
        }
    }

    /// The sort as text, with `spell` for the names that the user chose.
    pub fn written(&self, spell: &impl Fn(&str) -> String) -> String {
        let Some(sort) = self.as_user() else {
            return self.to_string();
        };
        match (self.as_function(), sort.args.as_slice()) {
            (Some((from, to)), _) if from.as_function().is_some() => {
                format!("({}) -> {}", from.written(spell), to.written(spell))
            }
            (Some((from, to)), _) => format!("{} -> {}", from.written(spell), to.written(spell)),
            (None, []) => spell(&sort.name),
            (None, args) => {
                let args = args.iter().map(|arg| arg.written(spell)).join(", ");
                format!("{}({args})", spell(&sort.name))
            }
        }
    }

    pub fn is_theory(&self) -> bool {
        !matches!(self, Self::User(_))
    }

    pub fn element(&self) -> Option<&Sort> {
        match self {
            Self::Array(element) => Some(element),
            _ => None,
        }
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool => out.write_str("Bool"),
            Self::Int => out.write_str("Int"),
            Self::Real => out.write_str("Real"),
            Self::String => out.write_str("String"),
            Self::Bits(width) => write!(out, "Bits{width}"),
            Self::Array(element) => write!(out, "{element}Array"),
            Self::User(_) => out.write_str(&self.written(&str::to_owned)),
        }
    }
}
