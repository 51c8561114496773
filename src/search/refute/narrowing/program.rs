//! Rules in a form that is quick to match and to copy into a heap.

use rustc_hash::FxHashMap;

use crate::system::System;
use crate::term::{Head, Op, Symbol, Term, Value, Var};

/// An index into [`CompiledRules::symbols`].
pub(super) type SymbolId = u32;

/// What stands at the root of a template or of a thunk.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Label {
    Int(i64),
    Bool(bool),
    Constructor(SymbolId),
    Call(SymbolId),
    /// An index into [`CompiledRules::operators`].
    Operator(u32),
    /// A variable of a rule, or an input that is not chosen yet.
    Variable(u32),
    /// The same as the only argument.
    Link,
    /// What this search has no values for.
    Unsupported,
}

pub(super) struct Template {
    pub label: Label,
    pub args: Vec<Template>,
}

/// A rule whose variables are numbered in the order of its patterns.
pub(super) struct CompiledRule {
    pub patterns: Vec<Template>,
    pub guard: Option<Template>,
    pub right: Template,
}

#[derive(Default)]
pub(super) struct CompiledRules {
    pub symbols: Vec<Symbol>,
    pub operators: Vec<Op>,
    /// For each symbol that has been compiled.
    pub cases: Vec<Vec<CompiledRule>>,
    ids: FxHashMap<Symbol, SymbolId>,
}

/// The operators that comparing data is broken down into.
pub(super) const AND: Label = Label::Operator(0);
pub(super) const EQUALS: Label = Label::Operator(1);

impl CompiledRules {
    /// `goal` over `inputs`, and the rules that it leads to.
    pub fn of(system: &System, goal: &Term, inputs: &[Var]) -> (Self, Template) {
        let mut program = Self { operators: vec![Op::And, Op::Eq], ..Self::default() };
        let goal = program.expression(goal, inputs, system);
        while let Some(symbol) = program.symbols.get(program.cases.len()).cloned() {
            let cases = system.rules_for(&symbol).map(|rule| {
                let vars: Vec<Var> =
                    rule.left.subterms().filter_map(Term::as_var).cloned().collect();
                let patterns =
                    rule.left.args().iter().map(|arg| program.template(arg, &vars, system));
                let patterns = patterns.collect();
                let is_guarded = !rule.guard.conjuncts().is_empty();
                let guard = is_guarded.then(|| program.expression(&rule.guard, &vars, system));
                CompiledRule {
                    patterns,
                    guard,
                    right: program.expression(&rule.right, &vars, system),
                }
            });
            let cases = cases.collect();
            program.cases.push(cases);
        }
        (program, goal)
    }

    pub fn id(&mut self, symbol: &Symbol) -> SymbolId {
        *self.ids.entry(symbol.clone()).or_insert_with(|| {
            self.symbols.push(symbol.clone());
            self.symbols.len() as SymbolId - 1
        })
    }

    fn expression(&mut self, term: &Term, vars: &[Var], system: &System) -> Template {
        self.template(&with_connectives(&term.without_abbreviations()), vars, system)
    }

    fn template(&mut self, term: &Term, vars: &[Var], system: &System) -> Template {
        let label = match term.head() {
            Head::Value(value) => Label::of(value),
            Head::Var(var) => vars
                .iter()
                .position(|own| own == var)
                .map_or(Label::Unsupported, |i| Label::Variable(i as u32)),
            Head::Symbol(symbol) if system.is_constructor(symbol) => {
                Label::Constructor(self.id(symbol))
            }
            Head::Symbol(symbol) => Label::Call(self.id(symbol)),
            Head::Op(op) if !op.is_quantifier() => {
                let known = self.operators.iter().position(|own| own == op);
                self.operators.extend(known.is_none().then(|| op.clone()));
                Label::Operator(known.unwrap_or(self.operators.len() - 1) as u32)
            }
            Head::Op(_) | Head::Bound(_) => Label::Unsupported,
        };
        Template {
            label,
            args: term.args().iter().map(|arg| self.template(arg, vars, system)).collect(),
        }
    }
}

impl Label {
    pub fn of(value: &Value) -> Self {
        match value {
            Value::Bool(truth) => Self::Bool(*truth),
            Value::Int(number) => i64::try_from(number).map_or(Self::Unsupported, Self::Int),
            _ => Self::Unsupported,
        }
    }

    pub fn value(self) -> Option<Value> {
        match self {
            Self::Bool(truth) => Some(Value::Bool(truth)),
            Self::Int(number) => Some(Value::int(number)),
            _ => None,
        }
    }
}

/// `term` with conjunctions and disjunctions wherever they will do, since either operand can decide those.
fn with_connectives(term: &Term) -> Term {
    let term = term.map_args(with_connectives);
    let not = |test: &Term| Term::op(Op::Not, vec![test.clone()]);
    match (term.operator(), term.args()) {
        (Some(Op::Ne), [a, b]) => not(&a.equals(b)),
        (Some(Op::Implies), [a, b]) => Term::binary(Op::Or, &not(a), b),
        (Some(Op::Ite), [test, a, b]) => match (a.as_bool(), b.as_bool()) {
            (Some(true), _) => Term::binary(Op::Or, test, b),
            (Some(false), _) => Term::binary(Op::And, &not(test), b),
            (_, Some(true)) => Term::binary(Op::Or, &not(test), a),
            (_, Some(false)) => Term::binary(Op::And, test, a),
            _ => term,
        },
        _ => term,
    }
}
