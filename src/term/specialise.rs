//! Putting sorts in the place of sort variables.

use rustc_hash::FxHashMap;

use super::{Head, Op, Shape, Sort, SortMap, Symbol, Term, Var};

pub struct Specialiser {
    sorts: SortMap,
    /// Abbreviations hold one another, so making each anew would take exponential time.
    symbols: FxHashMap<Symbol, Symbol>,
}

impl Specialiser {
    pub fn new(sorts: SortMap) -> Self {
        Self { sorts, symbols: FxHashMap::default() }
    }

    /// Turns `general` into its instance with `sort_args`.
    pub fn towards(general: &Symbol, sort_args: &[Sort]) -> Self {
        Self::new(general.sort_args().iter().cloned().zip(sort_args.iter().cloned()).collect())
    }

    pub fn symbol(&mut self, symbol: &Symbol) -> Symbol {
        if symbol.sort_args().is_empty() {
            return symbol.clone();
        }
        if let Some(known) = self.symbols.get(symbol) {
            return known.clone();
        }
        let shape = match symbol.shape() {
            Shape::Partial(function) => Shape::Partial(self.symbol(function)),
            Shape::Abbreviation(term) => Shape::Abbreviation(self.term(term)),
            other => other.clone(),
        };
        let all = |sorts: &[Sort]| sorts.iter().map(|sort| sort.substitute(&self.sorts)).collect();
        let (args, params) = (all(symbol.sort_args()), all(symbol.params()));
        let result = symbol.result().substitute(&self.sorts);
        let instance = Symbol::instance(symbol.stem(), args, params, result, shape);
        self.symbols.insert(symbol.clone(), instance.clone());
        instance
    }

    /// Variables of one name stay apart only if their sorts do.
    pub fn term(&mut self, term: &Term) -> Term {
        if term.is_theory() || self.sorts.is_empty() {
            return term.clone();
        }
        let sort = term.sort().substitute(&self.sorts);
        let head = match term.head() {
            Head::Var(var) => Head::Var(Var::with_sort(var, sort.clone())),
            Head::Symbol(symbol) => Head::Symbol(self.symbol(symbol)),
            Head::Op(Op::Field(of, index)) => Head::Op(Op::Field(self.symbol(of), *index)),
            other => other.clone(),
        };
        Term::new(head, term.args().iter().map(|arg| self.term(arg)).collect(), sort)
    }
}

impl Term {
    /// An equal term that is shown with the full names of its symbols, and so reads back as itself.
    pub fn spelt_out(&self) -> Term {
        let is_shortened = |symbol: &Symbol| match symbol.shape() {
            Shape::Plain => !symbol.sort_args().is_empty(),
            Shape::Partial(_) | Shape::Application | Shape::Abbreviation(_) => true,
            Shape::Element | Shape::Entry | Shape::Otherwise => false,
        };
        let head = match self.head() {
            _ if self.is_theory() => return self.clone(),
            Head::Symbol(symbol) if is_shortened(symbol) => Head::Symbol(symbol.spelt_out()),
            Head::Op(Op::Field(of, index)) => Head::Op(Op::Field(of.spelt_out(), *index)),
            other => other.clone(),
        };
        Term::new(head, self.args().iter().map(Term::spelt_out).collect(), self.sort().clone())
    }
}
