//! What the names of a scope stand for, and when two declarations of one name clash.

use rustc_hash::FxHashMap;

use crate::term::Name;

pub type Entities = FxHashMap<Name, Entity>;

#[derive(Clone)]
pub struct Entity {
    pub sort: Linkage,
    pub shape: Silhouette,
    /// With a body or an initialiser.
    pub is_defined: bool,
    /// For a function, that the types of its parameters are known to its callers.
    pub has_prototype: bool,
    /// For a function, the types that a prototype gives its parameters.
    pub parameters: Option<Vec<Silhouette>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Linkage {
    Type,
    /// A function, a global or an `extern` variable, which may be declared again.
    Linked,
    /// A parameter of an old-style definition, whose type may still follow.
    Announced,
    /// A local, a parameter, an enumerator or a tag.
    Unique,
}

/// A type, without its lengths and parameters.
#[derive(Clone, Default)]
pub struct Silhouette {
    /// From the name outwards: `*` for a pointer, `[` for an array, `(` for a function.
    pub layers: String,
    pub base: Base,
    /// The levels that are `const`, counted from the base, which is 0.
    pub constant: Vec<usize>,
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

impl Silhouette {
    /// Whether no type can have both shapes.
    fn differs_from(&self, other: &Silhouette) -> bool {
        match [&self.base, &other.base] {
            [Base::Unknown, _] | [_, Base::Unknown] => false,
            [Base::Named(a), Base::Named(b)] | [Base::Enumeration(a), Base::Enumeration(b)]
                if a != b =>
            {
                true
            }
            _ => self.layers != other.layers,
        }
    }

    /// The type of a parameter that is declared with this shape.
    pub fn decayed(mut self) -> Self {
        match self.layers.chars().next() {
            Some('[') => self.layers.replace_range(..1, "*"),
            Some('(') => self.layers.insert(0, '*'),
            _ => {}
        }
        self
    }

    /// Whether what lies `level` layers below the name is `const`.
    pub fn is_constant(&self, level: usize) -> bool {
        self.layers.len().checked_sub(level).is_some_and(|level| self.constant.contains(&level))
    }
}

impl Entity {
    pub fn of(sort: Linkage) -> Self {
        let shape = Silhouette::default();
        Self { sort, shape, is_defined: false, has_prototype: false, parameters: None }
    }

    /// What is wrong with declaring `self` in the scope of `earlier`, if anything.
    pub fn clash(&self, earlier: &Entity) -> Option<&'static str> {
        let lists = self.parameters.as_ref().zip(earlier.parameters.as_ref());
        let lists_differ = lists.is_some_and(|(mine, theirs)| {
            mine.len() != theirs.len() || mine.iter().zip(theirs).any(|(a, b)| a.differs_from(b))
        });
        match (earlier.sort, self.sort) {
            (Linkage::Announced, Linkage::Unique) => None,
            // What looks like a declaration may be a macro from a header that was not read.
            (Linkage::Linked, _) if earlier.shape.base == Base::Unknown => None,
            (_, Linkage::Linked) if self.shape.base == Base::Unknown => None,
            (Linkage::Linked, Linkage::Linked) if earlier.is_defined && self.is_defined => {
                Some("is defined twice")
            }
            (Linkage::Linked, Linkage::Linked) | (Linkage::Type, Linkage::Type) => {
                let differs = lists_differ || self.shape.differs_from(&earlier.shape);
                differs.then_some("is declared twice, with different types")
            }
            _ => Some("is declared twice"),
        }
    }
}

impl Base {
    /// Whether these keywords spell a type, in any order.
    pub fn is_spelt_by(words: &[&str]) -> bool {
        let count = |wanted: &[&str]| words.iter().filter(|word| wanted.contains(word)).count();
        let (signs, shorts, longs) =
            (count(&["signed", "unsigned"]), count(&["short"]), count(&["long"]));
        let fits = match (count(&["void", "_Bool", "float"]), count(&["char"]), count(&["double"]))
        {
            (0, 0, 0) => count(&["int"]) <= 1 && matches!((shorts, longs), (0, 0..=2) | (1, 0)),
            (0, 1, 0) => words.len() == 1 + signs,
            (0, 0, 1) => longs <= 1 && words.len() == 1 + longs,
            _ => words.len() == 1,
        };
        fits && signs <= 1
    }

    /// The type that keywords such as `long unsigned` spell.
    pub fn of_keywords(words: &[&str]) -> Self {
        let kinds = ["void", "_Bool", "float", "double", "char", "short", "long"];
        let kind = kinds.into_iter().find(|kind| words.contains(kind)).unwrap_or("int");
        let sign = if words.contains(&"unsigned") { "unsigned " } else { "" };
        Self::Named(format!("{sign}{kind}").into())
    }
}
