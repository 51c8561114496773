//! Expressions over the arguments of a call, in a form that can be saved.

use serde::{Deserialize, Serialize};

use crate::system::System;
use crate::term::{Int, Name, Op, Sort, Symbol, Term, Value};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Measure {
    /// An integer in decimal.
    Number(String),
    /// Counted from 0.
    Argument(usize),
    /// An argument of this constructor, counted from 0; a fixed value on other constructors.
    Field(Name, usize, Box<Measure>),
    /// How many constructors a term of a user sort has.
    Constructors(Box<Measure>),
    /// How often this constructor occurs in a term, outside the functions that it holds.
    Count(Name, Box<Measure>),
    /// 1 for true and 0 for false.
    Truth(Box<Measure>),
    Apply(Operation, Vec<Measure>),
}

/// The operators of measures. Saved sessions name these, so they do not follow changes to [`Op`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Operation {
    Add,
    Sub,
    Neg,
    Mul,
    Div,
    Mod,
    Abs,
    Size,
    Select,
    Floor,
    ToReal,
    Signed,
    Unsigned,
}

pub const OPERATIONS: [(Operation, Op); 13] = [
    (Operation::Add, Op::Add),
    (Operation::Sub, Op::Sub),
    (Operation::Neg, Op::Neg),
    (Operation::Mul, Op::Mul),
    (Operation::Div, Op::Div),
    (Operation::Mod, Op::Mod),
    (Operation::Abs, Op::Abs),
    (Operation::Size, Op::Size),
    (Operation::Select, Op::Select),
    (Operation::Floor, Op::Floor),
    (Operation::ToReal, Op::ToReal),
    (Operation::Signed, Op::Signed),
    (Operation::Unsigned, Op::Unsigned),
];

impl Measure {
    /// The measure of `call`, whose arguments are data. `None` if the sorts do not fit.
    pub fn of(&self, call: &Term, system: &System) -> Option<Term> {
        self.term(call, &|part, data| match part {
            Self::Field(name, index, _) => field(system.symbol(name)?, *index, data, system),
            Self::Count(name, _) => count(system.symbol(name)?, data, system),
            _ => Some(constructors(data)),
        })
    }

    /// The measure of `call`, with `inspect` for a field or a count of some data.
    pub fn term(
        &self,
        call: &Term,
        inspect: &dyn Fn(&Self, &Term) -> Option<Term>,
    ) -> Option<Term> {
        match self {
            Self::Number(digits) => digits.parse::<Int>().ok().map(Term::int),
            Self::Argument(index) => call.args().get(*index).cloned(),
            Self::Field(_, _, data) | Self::Constructors(data) | Self::Count(_, data) => {
                inspect(self, &data.term(call, inspect)?)
            }
            Self::Truth(test) => {
                Term::try_op(Op::Ite, vec![test.term(call, inspect)?, Term::int(1), Term::int(0)])
            }
            Self::Apply(operation, operands) => {
                let (_, op) = OPERATIONS.iter().find(|(known, _)| known == operation)?;
                let operands = operands.iter().map(|operand| operand.term(call, inspect));
                Term::try_op(op.clone(), operands.collect::<Option<_>>()?)
            }
        }
    }
}

fn field(constructor: &Symbol, index: usize, whole: &Term, system: &System) -> Option<Term> {
    let sort = constructor.params().get(index)?;
    let rank = system.constructors_of(whole.sort()).iter().position(|c| c == constructor)?;
    match whole.as_var() {
        _ if whole.sort().is_theory() => None,
        Some(var) => {
            let built = var.derived("constructor", rank, &var.sort);
            Some(Term::var(built.derived("field", index, sort)))
        }
        None if whole.symbol() == Some(constructor) => Some(whole.args()[index].clone()),
        None => Value::default_of(sort).map(Term::value),
    }
}

fn constructors(data: &Term) -> Term {
    if data.sort().is_theory() {
        return Term::int(0);
    }
    let count = data.as_var().map(|var| Term::var(var.derived("constructors", 0, &Sort::Int)));
    let below = count.map(|count| Term::op(Op::Abs, vec![count]));
    let below = below.into_iter().chain(data.args().iter().map(constructors));
    below.fold(Term::int(1), |sum, part| Term::binary(Op::Add, &sum, &part))
}

fn count(constructor: &Symbol, data: &Term, system: &System) -> Option<Term> {
    let sort = constructor.result();
    let rank = system.constructors_of(sort).iter().position(|c| c == constructor)?;
    let (mut known, mut unknown, mut pending) = (0, Vec::new(), vec![data]);
    while let Some(part) = pending.pop() {
        match part.as_var() {
            _ if part.sort().is_theory() || system.is_abstract(part.sort()) => {}
            Some(var) if system.sorts_within(&var.sort).contains(sort) => {
                let count = var.derived("constructor", rank, sort).derived("count", 0, &Sort::Int);
                unknown.push(Term::op(Op::Abs, vec![Term::var(count)]));
            }
            _ => {
                known += usize::from(part.symbol() == Some(constructor));
                pending.extend(part.args());
            }
        }
    }
    let sum = unknown.iter().fold(Term::int(known), |sum, part| Term::binary(Op::Add, &sum, part));
    (!sort.is_theory()).then_some(sum)
}
