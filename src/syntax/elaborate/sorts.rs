//! Sorts that are still being inferred, in a union-find structure.

use crate::term::Sort;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Slot(usize);

#[derive(Clone)]
enum Content {
    Unknown,
    /// `Int`, `Real` or a bit-vector.
    Number,
    /// Any sort but an array.
    Known(Sort),
    Array(Slot),
    Link(Slot),
}

#[derive(Default)]
pub struct Sorts(Vec<Content>);

/// Arrays nested deeper than this are taken to contain themselves.
const DEEPEST: usize = 32;

impl Sorts {
    fn add(&mut self, content: Content) -> Slot {
        self.0.push(content);
        Slot(self.0.len() - 1)
    }

    pub fn unknown(&mut self) -> Slot {
        self.add(Content::Unknown)
    }

    pub fn number(&mut self) -> Slot {
        self.add(Content::Number)
    }

    pub fn array(&mut self, element: Slot) -> Slot {
        self.add(Content::Array(element))
    }

    pub fn known(&mut self, sort: &Sort) -> Slot {
        let content = match sort.element() {
            Some(element) => Content::Array(self.known(element)),
            None => Content::Known(sort.clone()),
        };
        self.add(content)
    }

    fn root(&mut self, mut slot: Slot) -> Slot {
        while let Content::Link(parent) = self.0[slot.0] {
            if let Content::Link(grandparent) = self.0[parent.0] {
                self.0[slot.0] = Content::Link(grandparent);
            }
            slot = parent;
        }
        slot
    }

    /// Makes two sorts equal, if they can be.
    pub fn unify(&mut self, a: Slot, b: Slot) -> bool {
        use Content::{Array, Known, Number, Unknown};
        let (a, b) = (self.root(a), self.root(b));
        let is_number = |sort: &Sort| matches!(sort, Sort::Int | Sort::Real | Sort::Bits(_));
        let (from, to) = match (self.0[a.0].clone(), self.0[b.0].clone()) {
            _ if a == b => return true,
            (Unknown, _) => (a, b),
            (_, Unknown) | (Number, Number) => (b, a),
            (Number, Known(sort)) if is_number(&sort) => (a, b),
            (Known(sort), Number) if is_number(&sort) => (b, a),
            (Known(x), Known(y)) => return x == y,
            (Array(x), Array(y)) => return self.unify(x, y),
            _ => return false,
        };
        let fits = self.is_clear_of(to, from);
        if fits {
            self.0[from.0] = Content::Link(to);
        }
        fits
    }

    fn is_clear_of(&mut self, mut sort: Slot, part: Slot) -> bool {
        for _ in 0..=DEEPEST {
            sort = self.root(sort);
            match self.0[sort.0] {
                Content::Array(element) => sort = element,
                _ => return sort != part,
            }
        }
        false
    }

    pub fn is_unknown(&mut self, slot: Slot) -> bool {
        let root = self.root(slot);
        matches!(self.0[root.0], Content::Unknown)
    }

    /// The sort, with `Int` for whatever is still open.
    pub fn resolve(&mut self, slot: Slot) -> Sort {
        let root = self.root(slot);
        match self.0[root.0].clone() {
            Content::Known(sort) => sort,
            Content::Array(element) => Sort::array(self.resolve(element)),
            _ => Sort::Int,
        }
    }

    pub fn describe(&mut self, slot: Slot) -> String {
        let root = self.root(slot);
        match self.0[root.0].clone() {
            Content::Array(element) if self.is_unknown(element) => "an array".into(),
            Content::Unknown => "the sort of its own cells".into(),
            Content::Number => "a number".into(),
            _ => format!("sort {}", self.resolve(slot)),
        }
    }
}
