//! Normal forms as the evaluator holds them.

use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;

use dashu_base::BitTest;

use super::Unfinished;
use crate::term::Value;

/// Terms are compared, printed and dropped by recursion, so their depth needs a limit.
const DEEPEST: u32 = 50_000;
const MOST_NODES: u32 = 1 << 21;

/// A symbol, or an operator on operands of certain sorts.
pub(super) type RootId = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Datum {
    Value(Value),
    Compound(Rc<Compound>),
}

/// A constructor with its arguments, or a call or calculation to which nothing applies.
#[derive(PartialEq, Eq)]
pub(super) struct Compound {
    hash: u64,
    pub root: RootId,
    is_stuck: bool,
    depth: u32,
    size: u32,
    pub args: Vec<Datum>,
}

impl Hash for Compound {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

impl Datum {
    pub fn bool(truth: bool) -> Self {
        Self::Value(Value::Bool(truth))
    }

    pub fn constructed(root: RootId, args: Vec<Datum>) -> Result<Self, Unfinished> {
        Self::node(root, args.iter().any(Datum::is_stuck), args)
    }

    pub fn stuck(root: RootId, args: Vec<Datum>) -> Result<Self, Unfinished> {
        Self::node(root, true, args)
    }

    fn node(root: RootId, is_stuck: bool, args: Vec<Datum>) -> Result<Self, Unfinished> {
        let nodes = || args.iter().filter_map(Datum::as_node);
        let depth = 1 + nodes().map(|node| node.depth).max().unwrap_or(0);
        let size = nodes().fold(1, |sum: u32, node| sum.saturating_add(node.size));
        if depth > DEEPEST || size > MOST_NODES {
            return Err(Unfinished::TooLarge);
        }
        let mut hasher = rustc_hash::FxHasher::default();
        root.hash(&mut hasher);
        // Hashing an array would make every constructor around it cost as much as a copy.
        let is_array = |arg: &&Datum| matches!(arg, Datum::Value(Value::Array(_)));
        args.iter().filter(|arg| !is_array(arg)).for_each(|arg| arg.hash(&mut hasher));
        Ok(Self::Compound(Rc::new(Compound {
            hash: hasher.finish(),
            root,
            is_stuck,
            depth,
            size,
            args,
        })))
    }

    pub fn as_value(&self) -> Option<&Value> {
        match self {
            Self::Value(value) => Some(value),
            Self::Compound(_) => None,
        }
    }

    pub fn as_node(&self) -> Option<&Compound> {
        match self {
            Self::Value(_) => None,
            Self::Compound(node) => Some(node),
        }
    }

    pub fn is_stuck(&self) -> bool {
        self.as_node().is_some_and(|node| node.is_stuck)
    }

    /// Roughly the machine words that the datum holds outside itself and its subterms.
    pub fn weight(&self) -> usize {
        match self {
            Self::Value(value) => weight(value),
            Self::Compound(node) => node.args.iter().filter_map(Datum::as_value).map(weight).sum(),
        }
    }

    /// The weight that dropping this datum would free.
    pub fn own_weight(&self) -> usize {
        match self {
            Self::Value(Value::Array(array)) if Arc::strong_count(array) > 1 => 0,
            Self::Compound(node) if Rc::strong_count(node) > 1 => 0,
            _ => self.weight(),
        }
    }
}

fn weight(value: &Value) -> usize {
    match value {
        Value::Int(number) => number.bit_len() / 64,
        Value::Real(number) => (number.numerator().bit_len() + number.denominator().bit_len()) / 8,
        Value::Array(array) => array.cells.len() * 4,
        Value::Bool(_) | Value::String(_) | Value::Bits(_) => 0,
    }
}
