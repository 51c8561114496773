//! Sorts that are still being inferred, in a union-find structure.

use std::collections::BTreeMap;

use crate::term::{Name, Sort, SortKind};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Slot(usize);

#[derive(Clone)]
enum Content {
    Unknown,
    /// `Int`, `Real` or a bit-vector.
    Number,
    /// A sort without parts.
    Known(Sort),
    Array(Slot),
    Compound(Name, SortKind, Vec<Slot>),
    Link(Slot),
}

#[derive(Clone, Default)]
pub struct Sorts(Vec<Content>);

/// Sorts with more parts than this are taken to contain themselves. Sharing lets a short text
/// have sorts of exponential size.
const MOST_PARTS: usize = 500;
const DEEPEST_ARRAY: usize = 32;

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

    pub fn function(&mut self, params: &[Slot], result: Slot) -> Slot {
        params.iter().rfold(result, |result, param| {
            self.add(Content::Compound("->".into(), SortKind::Function, vec![*param, result]))
        })
    }

    /// The sort itself: its variables equal nothing else.
    pub fn known(&mut self, sort: &Sort) -> Slot {
        self.build(sort, None)
    }

    /// The sort with an open sort for each of its variables, as recorded in `open`.
    pub fn instance(&mut self, sort: &Sort, open: &mut BTreeMap<Sort, Slot>) -> Slot {
        self.build(sort, Some(open))
    }

    fn build(&mut self, sort: &Sort, mut open: Option<&mut BTreeMap<Sort, Slot>>) -> Slot {
        if let Some(open) = open.as_mut().filter(|_| sort.is_variable()) {
            return *open.entry(sort.clone()).or_insert_with(|| self.unknown());
        }
        let content = match (sort.element(), sort.as_user()) {
            (Some(element), _) => Content::Array(self.known(element)),
            (_, Some(own)) if !own.args.is_empty() => {
                let args = own.args.iter().map(|arg| self.build(arg, open.as_deref_mut()));
                Content::Compound(own.name.clone(), own.kind, args.collect())
            }
            _ => Content::Known(sort.clone()),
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
        use Content::{Array, Compound, Known, Number, Unknown};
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
            (Compound(f, kind, xs), Compound(g, other, ys)) => {
                let fits = (f, kind, xs.len()) == (g, other, ys.len())
                    && xs.into_iter().zip(ys).all(|(x, y)| self.unify(x, y));
                if !fits {
                    return false;
                }
                (a, b)
            }
            _ => return false,
        };
        let fits = self.is_clear_of(to, from);
        if fits {
            self.0[from.0] = Content::Link(to);
        }
        fits
    }

    fn is_clear_of(&mut self, sort: Slot, part: Slot) -> bool {
        if !matches!(self.0[sort.0], Content::Array(_) | Content::Compound(..)) {
            return true;
        }
        let parts = self.parts(sort);
        let arrays = parts.iter().filter(|slot| matches!(self.0[slot.0], Content::Array(_)));
        arrays.count() <= DEEPEST_ARRAY && parts.len() <= MOST_PARTS && !parts.contains(&part)
    }

    /// The sort and its parts in pre-order, as far as one beyond the limit.
    fn parts(&mut self, sort: Slot) -> Vec<Slot> {
        let (mut found, mut pending) = (Vec::new(), vec![sort]);
        while let Some(slot) = pending.pop().filter(|_| found.len() <= MOST_PARTS) {
            let root = self.root(slot);
            found.push(root);
            match &self.0[root.0] {
                Content::Array(element) => pending.push(*element),
                Content::Compound(.., args) => pending.extend(args.iter().rev()),
                _ => {}
            }
        }
        found
    }

    /// Whether one of the sorts is open and a proper part of the other.
    pub fn would_contain_itself(&mut self, a: Slot, b: Slot) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        match (self.0[a.0].clone(), self.0[b.0].clone()) {
            (Content::Compound(.., xs), Content::Compound(.., ys)) => {
                a != b && xs.into_iter().zip(ys).any(|(x, y)| self.would_contain_itself(x, y))
            }
            (Content::Unknown, Content::Compound(..)) => !self.is_clear_of(b, a),
            (Content::Compound(..), Content::Unknown) => !self.is_clear_of(a, b),
            _ => false,
        }
    }

    /// Gives each open part of `slots` a sort from `fresh`. Numbers and the cells of arrays become `Int`.
    pub fn close(
        &mut self,
        slots: impl IntoIterator<Item = Slot>,
        mut fresh: impl FnMut() -> Sort,
    ) {
        let parts: Vec<Slot> = slots.into_iter().flat_map(|slot| self.parts(slot)).collect();
        for part in &parts {
            match self.0[part.0] {
                Content::Number => self.0[part.0] = Content::Known(Sort::Int),
                Content::Array(element) => {
                    let cells = self.root(element);
                    if self.is_unknown(cells) {
                        self.0[cells.0] = Content::Known(Sort::Int);
                    }
                }
                _ => {}
            }
        }
        for part in parts {
            if matches!(self.0[part.0], Content::Unknown) {
                self.0[part.0] = Content::Known(fresh());
            }
        }
    }

    pub fn has_open_part(&mut self, slot: Slot) -> bool {
        self.parts(slot).iter().any(|part| matches!(self.0[part.0], Content::Unknown))
    }

    /// Whether a part may still be any sort at all.
    pub fn has_unknown_part(&mut self, slot: Slot) -> bool {
        self.parts(slot).into_iter().any(|part| self.is_unknown(part))
    }

    pub fn may_be_function(&mut self, slot: Slot) -> bool {
        let root = self.root(slot);
        matches!(self.0[root.0], Content::Unknown | Content::Compound(_, SortKind::Function, _))
    }

    pub fn is_unknown(&mut self, slot: Slot) -> bool {
        let root = self.root(slot);
        matches!(self.0[root.0], Content::Unknown)
    }

    /// The sort, with `Int` for whatever is still open.
    pub fn resolve(&mut self, slot: Slot) -> Sort {
        self.resolve_with(slot, &Sort::Int, &mut { MOST_PARTS })
    }

    fn resolve_with(&mut self, slot: Slot, open: &Sort, parts_left: &mut usize) -> Sort {
        let root = self.root(slot);
        *parts_left = parts_left.saturating_sub(1);
        match self.0[root.0].clone() {
            Content::Known(sort) => sort,
            Content::Array(element) => Sort::array(self.resolve(element)),
            Content::Compound(name, kind, args) if *parts_left > 0 => {
                let args = args.into_iter().map(|arg| self.resolve_with(arg, open, parts_left));
                Sort::compound(&name, kind, args.collect())
            }
            Content::Number => Sort::Int,
            _ => open.clone(),
        }
    }

    pub fn describe(&mut self, slot: Slot) -> String {
        let root = self.root(slot);
        match self.0[root.0].clone() {
            Content::Array(element) if self.is_unknown(element) => "an array".into(),
            Content::Unknown => "the sort of its own cells".into(),
            Content::Number => "a number".into(),
            _ => format!("sort {}", self.resolve_with(root, &Sort::user("_"), &mut 40)),
        }
    }
}
