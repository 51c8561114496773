//! Symbols, terms and rules in the numbered form that graphs work on.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::search::induction::recursion::Recursion;
use crate::system::Rule;
use crate::term::{Head, Op, Sort, Symbol, Term, Value, Var};

pub type HeadId = u32;
pub type SortId = u32;

/// A rule or law with more variables is not used.
pub const MOST_SLOTS: usize = 16;
pub const BOOL: SortId = 0;
pub const INT: SortId = 1;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    Variable,
    /// A constructor or a value: it differs from all others, and is injective.
    Free,
    /// A defined or unknown symbol, or a partial application.
    Function,
    Operator,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Pattern {
    Slot(usize),
    Node(HeadId, Vec<Pattern>),
}

pub struct Letter {
    pub head: Head,
    pub sort: SortId,
    pub kind: Kind,
    /// Also true of a partial application.
    pub builds_data: bool,
    definition: Option<Rc<[Clause]>>,
}

/// A rule, with the values on its left moved to its guard.
pub struct Clause {
    pub args: Vec<Pattern>,
    pub guard: Option<Pattern>,
    pub right: Pattern,
    /// Whether its recursion could go on without taking data apart.
    pub is_costly: bool,
}

pub struct Language<'a> {
    pub recursion: &'a Recursion<'a>,
    /// Functions that give the sizes of data, for the sorts that have one.
    pub sizes: Vec<(SortId, HeadId)>,
    letters: Vec<Letter>,
    /// An operator has a letter for each sort of its last operand.
    ids: FxHashMap<(Head, Option<SortId>), HeadId>,
    sorts: Vec<Sort>,
}

impl<'a> Language<'a> {
    pub fn new(recursion: &'a Recursion<'a>) -> Self {
        let sorts = vec![Sort::Bool, Sort::Int];
        Self { recursion, sizes: Vec::new(), letters: Vec::new(), ids: FxHashMap::default(), sorts }
    }

    pub fn with_sizes(mut self, sizes: &[Symbol]) -> Self {
        self.sizes =
            sizes.iter().map(|own| (self.sort_id(&own.params()[0]), self.symbol(own))).collect();
        self
    }

    pub fn letter(&self, head: HeadId) -> &Letter {
        &self.letters[head as usize]
    }

    pub fn sort(&self, sort: SortId) -> &Sort {
        &self.sorts[sort as usize]
    }

    fn sort_id(&mut self, sort: &Sort) -> SortId {
        let known = self.sorts.iter().position(|own| own == sort);
        known.unwrap_or_else(|| {
            self.sorts.push(sort.clone());
            self.sorts.len() - 1
        }) as SortId
    }

    fn intern(&mut self, head: Head, operand: Option<SortId>, sort: &Sort) -> HeadId {
        let key = (head, operand);
        if let Some(known) = self.ids.get(&key) {
            return *known;
        }
        let is_free = |symbol| self.recursion.system.is_constructor(symbol);
        let kind = match &key.0 {
            Head::Var(_) | Head::Bound(_) => Kind::Variable,
            Head::Value(_) => Kind::Free,
            Head::Symbol(symbol) if is_free(symbol) && symbol.as_partial().is_none() => Kind::Free,
            Head::Symbol(_) => Kind::Function,
            Head::Op(_) => Kind::Operator,
        };
        let builds_data = kind == Kind::Free || matches!(&key.0, Head::Symbol(own) if is_free(own));
        let sort = self.sort_id(sort);
        self.letters.push(Letter {
            head: key.0.clone(),
            sort,
            kind,
            builds_data,
            definition: None,
        });
        self.ids.insert(key, self.letters.len() as HeadId - 1);
        self.letters.len() as HeadId - 1
    }

    pub fn value(&mut self, value: Value) -> HeadId {
        let sort = value.sort();
        self.intern(Head::Value(value), None, &sort)
    }

    pub fn symbol(&mut self, symbol: &Symbol) -> HeadId {
        self.intern(Head::Symbol(symbol.clone()), None, symbol.result())
    }

    /// An operator that gives a truth value.
    pub fn test(&mut self, op: Op, operands: SortId) -> HeadId {
        self.intern(Head::Op(op), Some(operands), &Sort::Bool)
    }

    pub fn root(&mut self, term: &Term) -> HeadId {
        let operand = term.operator().and(term.args().last()).map(|arg| self.sort_id(arg.sort()));
        self.intern(term.head().clone(), operand, term.sort())
    }

    /// `term` with the patterns in `slots` for those variables. The others stand for themselves. `None`
    /// if it has a quantifier.
    pub fn pattern(&mut self, term: &Term, slots: &[(Var, Pattern)]) -> Option<Pattern> {
        if let Some((_, slot)) = slots.iter().find(|(var, _)| term.as_var() == Some(var)) {
            return Some(slot.clone());
        }
        let not = |term: Term| Term::op(Op::Not, vec![term]);
        let plainer = match (term.operator(), term.args()) {
            (Some(Op::Forall | Op::Exists), _) => return None,
            (Some(Op::Ne | Op::Xor), [a, b]) => not(a.equals(b)),
            (Some(Op::Ge), [a, b]) => Term::binary(Op::Le, b, a),
            (Some(Op::Gt), [a, b]) | (Some(Op::Lt), [b, a]) => not(Term::binary(Op::Le, a, b)),
            (Some(Op::Implies), [a, b]) => Term::binary(Op::Or, &a.negated(), b),
            (_, args) => {
                let args = args.iter().map(|arg| self.pattern(arg, slots));
                let args = args.collect::<Option<_>>()?;
                return Some(Pattern::Node(self.root(term), args));
            }
        };
        self.pattern(&plainer, slots)
    }

    pub fn term(&self, head: HeadId, args: Vec<Term>) -> Term {
        match &self.letter(head).head {
            Head::Symbol(symbol) => Term::app(symbol, args),
            Head::Op(Op::Not) => args[0].negated(),
            Head::Op(op) => Term::op(op.clone(), args),
            Head::Value(value) => Term::value(value.clone()),
            Head::Var(var) => var.into(),
            Head::Bound(_) => unreachable!("no pattern has a quantifier"),
        }
    }

    pub fn definition(&mut self, head: HeadId) -> Rc<[Clause]> {
        if let Some(known) = &self.letter(head).definition {
            return known.clone();
        }
        let rules = match &self.letter(head).head {
            Head::Symbol(symbol) => self.recursion.system.rules_for(symbol).collect_vec(),
            _ => Vec::new(),
        };
        let clauses: Rc<[Clause]> = rules.into_iter().filter_map(|r| self.clause(r)).collect();
        self.letters[head as usize].definition = Some(clauses.clone());
        clauses
    }

    pub fn hide_rules(&mut self, symbol: &Symbol) {
        let head = self.symbol(symbol);
        self.letters[head as usize].definition = Some(Rc::default());
    }

    fn clause(&mut self, rule: &Rule) -> Option<Clause> {
        let mut tests = vec![rule.guard.clone()];
        let left = rule.left.rewrite(&mut |part| {
            part.as_value()?;
            let name = Term::var(Var::internal("value", tests.len(), part.sort()));
            tests.push(name.equals(part));
            Some(name)
        });
        let slots = left.vars().into_iter().enumerate();
        let slots = slots.map(|(index, var)| (var, Pattern::Slot(index))).collect_vec();
        if slots.len() > MOST_SLOTS || !rule.fresh_vars().is_empty() {
            return None;
        }
        let guard = Term::and(tests);
        let guard = match guard.conjuncts() {
            [] => None,
            _ => Some(self.pattern(&guard, &slots)?),
        };
        Some(Clause {
            args: left.args().iter().map(|a| self.pattern(a, &slots)).collect::<Option<_>>()?,
            right: self.pattern(&rule.right, &slots)?,
            is_costly: !self.recursion.descends(rule),
            guard,
        })
    }
}
