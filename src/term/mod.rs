//! Sorts, symbols, terms, positions, matching and unification.

mod binder;
mod build;
mod fresh;
mod function;
mod notation;
mod op;
mod position;
mod print;
mod sort;
mod specialise;
mod substitution;
mod symbol;
#[cfg(test)]
mod tests;
mod unify;
mod value;
mod variable;

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

pub use fresh::FreshNames;
pub use notation::Notation;
pub use op::Op;
pub use position::{Path, Place, Position, Side};
pub use print::print;
pub use sort::{Name, Sort, SortKind, SortMap};
pub use specialise::Specialiser;
pub use substitution::Substitution;
pub use symbol::{Shape, Symbol};
pub use unify::{
    clash, equalities_where, match_into, match_modulo, unify, unify_modulo, value_equalities,
};
pub use value::{Array, Bits, Int, Real, Valuation, Value};
pub use variable::Var;

/// An immutable, shared term. Equality and order are structural.
#[derive(Clone)]
pub struct Term(Arc<Application>);

struct Application {
    head: Head,
    args: Vec<Term>,
    sort: Sort,
    hash: u64,
    size: u32,
    /// How many quantifiers must enclose the term for all its indices to be bound.
    binders_needed: u32,
    ground: bool,
    theory: bool,
}

/// What stands at the root of a term.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Head {
    Value(Value),
    Var(Var),
    /// The integer bound by an enclosing quantifier, counted from the innermost one.
    Bound(u32),
    Op(Op),
    /// A constructor or a defined symbol; the system says which.
    Symbol(Symbol),
}

impl Term {
    fn new(head: Head, args: Vec<Term>, sort: Sort) -> Self {
        let mut hasher = rustc_hash::FxHasher::default();
        head.hash(&mut hasher);
        args.hash(&mut hasher);
        let theory_head = match &head {
            Head::Symbol(_) | Head::Op(Op::Field(..)) => false,
            _ => sort.is_theory(),
        };
        let needed_by = |(index, arg): (usize, &Term)| {
            let is_body = index == 2 && matches!(&head, Head::Op(op) if op.is_quantifier());
            arg.0.binders_needed.saturating_sub(u32::from(is_body))
        };
        let binders_needed = match head {
            Head::Bound(depth) => depth + 1,
            _ => args.iter().enumerate().map(needed_by).max().unwrap_or(0),
        };
        Self(Arc::new(Application {
            binders_needed,
            hash: hasher.finish(),
            size: args.iter().fold(1, |sum, arg| sum.saturating_add(arg.0.size)),
            ground: !matches!(head, Head::Var(_)) && args.iter().all(Term::is_ground),
            theory: theory_head && args.iter().all(Term::is_theory),
            head,
            args,
            sort,
        }))
    }

    pub fn head(&self) -> &Head {
        &self.0.head
    }

    pub fn args(&self) -> &[Term] {
        &self.0.args
    }

    pub fn sort(&self) -> &Sort {
        &self.0.sort
    }

    /// The number of nodes in the term as a tree, saturating.
    pub fn size(&self) -> usize {
        self.0.size as usize
    }

    pub fn is_ground(&self) -> bool {
        self.0.ground
    }

    /// False for a part of a quantifier's body that mentions the quantifier's index. Such a part
    /// means nothing anywhere else.
    pub fn is_closed(&self) -> bool {
        self.0.binders_needed == 0
    }

    /// Whether the term is made of values, built-in operators and variables of theory sorts only.
    pub fn is_theory(&self) -> bool {
        self.0.theory
    }

    pub fn as_var(&self) -> Option<&Var> {
        match self.head() {
            Head::Var(var) => Some(var),
            _ => None,
        }
    }

    pub fn as_value(&self) -> Option<&Value> {
        match self.head() {
            Head::Value(value) => Some(value),
            _ => None,
        }
    }

    pub fn as_int(&self) -> Option<&Int> {
        self.as_value()?.as_int()
    }

    pub fn as_bool(&self) -> Option<bool> {
        self.as_value()?.as_bool()
    }

    pub fn symbol(&self) -> Option<&Symbol> {
        match self.head() {
            Head::Symbol(symbol) => Some(symbol),
            _ => None,
        }
    }

    pub fn operator(&self) -> Option<&Op> {
        match self.head() {
            Head::Op(op) => Some(op),
            _ => None,
        }
    }

    /// The arguments, if the root is `op`.
    pub fn operands(&self, op: &Op) -> Option<&[Term]> {
        (self.operator() == Some(op)).then(|| self.args())
    }

    /// Whether the root is `=` or `≠` on a sort without values.
    pub fn compares_data(&self) -> bool {
        matches!(self.operator(), Some(Op::Eq | Op::Ne)) && !self.args()[0].sort().is_theory()
    }

    /// The term and all its subterms in pre-order, the bodies of quantifiers included.
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            pending.extend(term.args().iter().rev());
            Some(term)
        })
    }

    pub fn symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.subterms().filter_map(Term::symbol)
    }

    pub fn vars(&self) -> BTreeSet<Var> {
        let mut found = BTreeSet::new();
        self.collect_vars(&mut found);
        found
    }

    pub fn collect_vars(&self, found: &mut BTreeSet<Var>) {
        match self.head() {
            Head::Var(var) if !found.contains(var) => drop(found.insert(var.clone())),
            _ if self.is_ground() => {}
            _ => self.args().iter().for_each(|arg| arg.collect_vars(found)),
        }
    }

    pub fn mentions(&self, var: &Var) -> bool {
        !self.is_ground()
            && (self.as_var() == Some(var) || self.args().iter().any(|arg| arg.mentions(var)))
    }

    pub fn contains(&self, part: &Term) -> bool {
        self == part || self.size() > part.size() && self.args().iter().any(|a| a.contains(part))
    }

    /// The clauses of a conjunction; `true` has none.
    pub fn conjuncts(&self) -> &[Term] {
        match self.head() {
            Head::Op(Op::And) => self.args(),
            Head::Value(Value::Bool(true)) => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// The same root over new arguments of the same sorts.
    pub fn with_args(&self, args: Vec<Term>) -> Term {
        match self.head() {
            _ if args == self.args() => self.clone(),
            Head::Op(op @ (Op::And | Op::Or)) => Term::op(op.clone(), args),
            head => Term::new(head.clone(), args, self.sort().clone()),
        }
    }

    /// The same root with `new` for one argument, which has the same sort.
    pub fn with_arg(&self, index: usize, new: Term) -> Term {
        let mut args = self.args().to_vec();
        args[index] = new;
        self.with_args(args)
    }

    pub fn map_args(&self, change: impl FnMut(&Term) -> Term) -> Term {
        self.with_args(self.args().iter().map(change).collect())
    }

    /// Replaces the outermost subterms for which `change` has a replacement.
    pub fn rewrite(&self, change: &mut impl FnMut(&Term) -> Option<Term>) -> Term {
        change(self).unwrap_or_else(|| self.map_args(|arg| arg.rewrite(change)))
    }

    pub fn replace_all(&self, old: &Term, new: &Term) -> Term {
        // Two terms that mention bound indices may look alike and mean different things.
        let is_meaningful = old.is_closed() && new.is_closed();
        self.rewrite(&mut |term| (is_meaningful && term == old).then(|| new.clone()))
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || self.0.hash == other.0.hash
                && self.head() == other.head()
                && self.args() == other.args()
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Ord for Term {
    fn cmp(&self, other: &Self) -> Ordering {
        if Arc::ptr_eq(&self.0, &other.0) {
            return Ordering::Equal;
        }
        (self.head(), self.args()).cmp(&(other.head(), other.args()))
    }
}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
