//! Values for all terms, suggested by the solution of a branch's bounds. Nothing rests on them: they
//! only show where to look next.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::branch::Branch;
use crate::smt::laws;
use crate::term::{Bits, Head, Int, Op, Sort, Term, Valuation, Value};
use crate::theory::{Monomial, Polynomial, apply};

/// The most cells in an array, and in the range of a quantifier.
const MOST_CELLS: usize = 2048;
const MOST_WORK: usize = 50_000;

/// A value is a term: a built-in value, a constructor on values, or a term of a user sort that
/// stands for a result unlike all others. It is missing where it would be too large.
pub struct Model<'a> {
    branch: &'a Branch,
    /// The terms that the branch's ranges and rewrites speak of, innermost first.
    pub terms: Vec<&'a Term>,
    is_listed: FxHashSet<&'a Term>,
    values: FxHashMap<Term, Option<Term>>,
    /// The results of uninterpreted functions on values.
    table: FxHashMap<Term, Option<Term>>,
    work: usize,
}

impl<'a> Model<'a> {
    pub fn new(branch: &'a Branch) -> Self {
        let (terms, is_listed, values, table) = Default::default();
        let mut model = Self { branch, terms, is_listed, values, table, work: 0 };
        branch.atoms().for_each(|atom| model.list(atom));
        for term in model.terms.clone().into_iter().filter(|term| !term.is_theory()) {
            model.meaning(term);
        }
        model
    }

    fn list(&mut self, term: &'a Term) {
        self.work += 1;
        if term.as_value().is_none() && self.is_listed.insert(term) {
            term.children().iter().for_each(|child| self.list(child));
            self.terms.push(term);
        }
    }

    pub fn work(&self) -> usize {
        self.work / 2
    }

    /// The values of the variables; any value will do for those that are missing.
    pub fn valuation(mut self) -> Valuation {
        let branch = self.branch;
        let clauses = branch.clauses.iter().map(|(clause, _)| clause);
        let rewrites = branch.rewrites.iter().flat_map(|(from, (to, _))| [from, to]);
        let mut vars = std::collections::BTreeSet::new();
        self.terms
            .iter()
            .copied()
            .chain(clauses)
            .chain(rewrites)
            .for_each(|t| t.collect_vars(&mut vars));
        let value =
            |var| self.value(&Term::from(&var))?.as_value().map(|value| (var, value.clone()));
        vars.into_iter().filter_map(value).collect()
    }

    pub fn holds(&mut self, formula: &Term) -> bool {
        self.value(formula).is_some_and(|value| value.as_bool() == Some(true))
    }

    pub fn number(&mut self, term: &Term) -> Option<Int> {
        self.value(term)?.as_int().cloned()
    }

    pub fn polynomial(&mut self, polynomial: &Polynomial) -> Option<Int> {
        polynomial.monomials().try_fold(Int::ZERO, |sum, (monomial, coefficient)| {
            let mut factors = monomial.factors().iter();
            Some(
                sum + factors
                    .try_fold(coefficient.clone(), |all, atom| Some(all * self.number(atom)?))?,
            )
        })
    }

    /// The value that the branch gives `term`, and where it gives none, its [meaning](Self::meaning).
    pub fn value(&mut self, term: &Term) -> Option<Term> {
        if term.as_value().is_some() {
            return Some(term.clone());
        }
        if let Some(known) = self.values.get(term) {
            return known.clone();
        }
        self.work += 1;
        // An array can be needed for the index of one of its own cells.
        self.values.insert(term.clone(), None);
        let is_listed = self.is_listed.contains(term);
        let solved = || self.branch.simplex.value(&Monomial::new(vec![term.clone()]));
        let value = if self.work > MOST_WORK {
            None
        } else if let Some((to, _)) = self.branch.rewrites.get(term) {
            self.value(to)
        } else if let Some(number) = is_listed.then(solved).flatten() {
            Some(Term::int(number.floor()))
        } else if term.as_var().is_some() || is_listed && self.branch.is_opaque(term) {
            self.invent(term)
        } else {
            self.meaning(term)
        };
        self.values.insert(term.clone(), value.clone());
        value
    }

    /// The value that follows from the root of `term` and the values of its arguments.
    pub fn meaning(&mut self, term: &Term) -> Option<Term> {
        match (term.head(), term.args()) {
            (Head::Var(_), _) => return self.value(term),
            (Head::Op(op @ (Op::And | Op::Or)), parts) => {
                let decisive = Term::bool(*op == Op::Or);
                let deciding = parts
                    .iter()
                    .map(|part| self.value(part))
                    .find(|v| v != &Some(decisive.negated()));
                return deciding.unwrap_or(Some(decisive.negated()));
            }
            (Head::Op(op @ (Op::Forall | Op::Exists)), _) => {
                let is_universal = *op == Op::Forall;
                return Some(Term::bool(
                    self.exception(term, is_universal)?.is_none() == is_universal,
                ));
            }
            _ => {}
        }
        let args: Vec<Term> =
            term.args().iter().map(|arg| self.value(arg)).collect::<Option<_>>()?;
        match (term.head(), args.as_slice()) {
            (Head::Op(op @ (Op::Eq | Op::Ne)), [a, b]) => {
                Some(Term::bool((a == b) == (*op == Op::Eq)))
            }
            (Head::Op(Op::Field(constructor, index)), [built])
                if built.symbol() == Some(constructor) =>
            {
                Some(built.args()[*index].clone())
            }
            _ if self.branch.is_constructed(term) => Some(term.with_args(args)),
            (Head::Op(Op::Field(..)) | Head::Symbol(_), _) => {
                let call = term.with_args(args);
                if !self.table.contains_key(&call) {
                    let result = if self.is_listed.contains(term) {
                        self.value(term)
                    } else {
                        self.invent(&call)
                    };
                    self.table.insert(call.clone(), result);
                }
                self.table[&call].clone()
            }
            (Head::Op(Op::Allocate), [size, _]) if *size.as_int()? > Int::from(MOST_CELLS) => None,
            _ => {
                let values: Option<Vec<Value>> =
                    args.iter().map(|arg| arg.as_value().cloned()).collect();
                apply(term.operator()?, &values?).ok().map(Term::value)
            }
        }
    }

    /// The first index at which the body of a quantifier is not `expected`, if there is one.
    pub fn exception(&mut self, quantified: &Term, expected: bool) -> Option<Option<Int>> {
        let (low, high) =
            (self.number(&quantified.args()[0])?, self.number(&quantified.args()[1])?);
        for index in (0..MOST_CELLS).map(|offset| &low + offset) {
            if index > high {
                return Some(None);
            }
            if self.value(&quantified.body_at(&Term::int(index.clone())))?.as_bool()? != expected {
                return Some(Some(index));
            }
        }
        None
    }

    /// A value for an opaque term that no bound or rewrite speaks of directly.
    fn invent(&mut self, term: &Term) -> Option<Term> {
        Some(match term.sort() {
            Sort::User(_) => term.clone(),
            Sort::String => Term::value(Value::String(term.to_string().into())),
            Sort::Array(element) => Term::value(self.invent_array(term, element)?),
            Sort::Bits(width) => {
                let number = self.listed_number(&Term::op(Op::Unsigned, vec![term.clone()]));
                Term::value(Value::Bits(Bits::new(
                    *width,
                    number.and_then(|n| n.try_into().ok()).unwrap_or(0),
                )))
            }
            sort => laws::default_of(sort)?,
        })
    }

    fn listed_number(&mut self, term: &Term) -> Option<Int> {
        self.is_listed.contains(term).then(|| self.number(term))?
    }

    /// A cell that is never read copies a neighbour, which suits most facts about segments.
    fn invent_array(&mut self, array: &Term, element: &Sort) -> Option<Value> {
        let is_read =
            |term: &&Term| term.operands(&Op::Select).is_some_and(|args| args[0] == *array);
        let mut known = BTreeMap::new();
        for read in self.terms.iter().copied().filter(is_read).collect::<Vec<&Term>>() {
            if let Ok(index) = usize::try_from(self.number(&read.args()[1])?) {
                known.entry(index).or_insert(self.value(read)?.as_value()?.clone());
            }
        }
        let size = match self.listed_number(&laws::size(array)) {
            Some(size) => usize::try_from(size.max(Int::ZERO)).ok()?,
            None => known.keys().next_back().map_or(0, |last| last.saturating_add(1)),
        };
        let default = Value::default_of(element).filter(|_| size <= MOST_CELLS)?;
        self.work += size / 8;
        let nearest = |index| known.range(..=index).next_back().or(known.range(..size).next());
        let cells =
            (0..size).map(|index| nearest(index).map_or(&default, |(_, cell)| cell).clone());
        Some(Value::array(element.clone(), cells.collect()))
    }
}
