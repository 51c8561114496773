//! What the names of a scope stand for, and when two declarations of one name clash.

use rustc_hash::FxHashMap;

use crate::term::Name;

pub type Scope = FxHashMap<Name, Entity>;

#[derive(Clone)]
pub struct Entity {
    pub sort: Sort,
    pub shape: Shape,
    /// With a body or an initialiser.
    pub is_defined: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Type,
    /// A function, a global or an `extern` variable, which may be declared again.
    Linked,
    /// A parameter of an old-style definition, whose type may still follow.
    Announced,
    /// A local, a parameter, an enumerator or a tag.
    Unique,
}

/// A type, without its qualifiers, lengths and parameters.
#[derive(Clone, Default)]
pub struct Shape {
    /// From the name outwards: `*` for a pointer, `[` for an array, `(` for a function.
    pub layers: String,
    pub base: Base,
}

#[derive(Clone, Default, PartialEq, Eq)]
pub enum Base {
    /// Left out, or from a header that was not read.
    #[default]
    Unknown,
    /// It is compatible with some integer type.
    Enumeration(Name),
    Named(Name),
}

impl Entity {
    pub fn of(sort: Sort) -> Self {
        Self { sort, shape: Shape::default(), is_defined: false }
    }

    /// What is wrong with declaring `self` in the scope of `earlier`, if anything.
    pub fn clash(&self, earlier: &Entity) -> Option<&'static str> {
        let bases = [&earlier.shape.base, &self.shape.base];
        let is_sure = !bases.contains(&&Base::Unknown);
        let bases_differ = matches!(bases, [Base::Named(a), Base::Named(b)] | [Base::Enumeration(a), Base::Enumeration(b)] if a != b);
        match (earlier.sort, self.sort) {
            (Sort::Announced, Sort::Unique) => None,
            // What looks like a declaration may be a macro from a header that was not read.
            (Sort::Linked, _) if earlier.shape.base == Base::Unknown => None,
            (_, Sort::Linked) if self.shape.base == Base::Unknown => None,
            (Sort::Linked, Sort::Linked) if earlier.is_defined && self.is_defined => {
                Some("is defined twice")
            }
            (Sort::Linked, Sort::Linked) | (Sort::Type, Sort::Type) => {
                let differs = bases_differ || is_sure && earlier.shape.layers != self.shape.layers;
                differs.then_some("is declared twice, with different types")
            }
            _ => Some("is declared twice"),
        }
    }
}

impl Base {
    /// The type that keywords such as `long unsigned` spell.
    pub fn of_keywords(words: &[&str]) -> Self {
        let kinds = ["void", "_Bool", "float", "double", "char", "short", "long"];
        let kind = kinds.into_iter().find(|kind| words.contains(kind)).unwrap_or("int");
        let sign = if words.contains(&"unsigned") { "unsigned " } else { "" };
        Self::Named(format!("{sign}{kind}").into())
    }
}
