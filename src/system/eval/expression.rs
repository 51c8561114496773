//! The values of terms without calls.

use super::compile::Expression;
use super::datum::{Datum, RootId};
use super::{Evaluator, Unfinished};
use crate::term::{Op, Value};
use crate::theory::{Undefined, apply};

/// This much weight in a new number or array counts as one step.
const WEIGHT_PER_STEP: usize = 16;

impl Evaluator<'_> {
    /// The slots of `expression` start at `base`.
    pub(super) fn value(
        &mut self,
        expression: &Expression,
        base: usize,
    ) -> Result<Datum, Unfinished> {
        match expression {
            Expression::Slot(slot) => Ok(self.slots[base + slot].clone()),
            Expression::Constant(datum) => Ok(datum.clone()),
            Expression::Bound(depth) => {
                Ok(Datum::Value(Value::Int(self.bound[self.bound.len() - 1 - depth].clone())))
            }
            Expression::Construct(root, args) => {
                Datum::constructed(*root, self.values(args, base)?)
            }
            Expression::Calculate(op, root, args) => match args.as_slice() {
                [low, high, body] if op.is_quantifier() => {
                    let range = [self.value(low, base)?, self.value(high, base)?];
                    let truth = self.quantify(op, range, |this| this.value(body, base))?;
                    let quantified = &self.program.roots[*root].example;
                    truth.ok_or_else(|| Unfinished::Stuck(quantified.clone()))
                }
                [a] => match self.value(a, base)? {
                    Datum::Value(a) => self.calculation(op, *root, &[a]),
                    a => self.operation(op, *root, vec![a]),
                },
                [a, b] => match (self.value(a, base)?, self.value(b, base)?) {
                    (Datum::Value(a), Datum::Value(b)) => self.calculation(op, *root, &[a, b]),
                    (a, b) => self.operation(op, *root, vec![a, b]),
                },
                _ => {
                    let operands = self.values(args, base)?;
                    self.operation(op, *root, operands)
                }
            },
        }
    }

    fn values(&mut self, args: &[Expression], base: usize) -> Result<Vec<Datum>, Unfinished> {
        args.iter().map(|arg| self.value(arg, base)).collect()
    }

    /// Whether a guard is true. Its variables stand for values, so clauses can be passed over.
    pub(super) fn holds(&mut self, guard: &Expression, base: usize) -> Result<bool, Unfinished> {
        if let Expression::Calculate(op @ (Op::And | Op::Or), _, clauses) = guard {
            let decisive = *op == Op::Or;
            for clause in clauses {
                if self.holds(clause, base)? == decisive {
                    return Ok(decisive);
                }
            }
            return Ok(!decisive);
        }
        Ok(matches!(self.value(guard, base)?, Datum::Value(Value::Bool(true))))
    }

    /// `None` if a bound or an instance of the body is not a value.
    pub(super) fn quantify(
        &mut self,
        op: &Op,
        range: [Datum; 2],
        mut body: impl FnMut(&mut Self) -> Result<Datum, Unfinished>,
    ) -> Result<Option<Datum>, Unfinished> {
        let [Datum::Value(Value::Int(mut index)), Datum::Value(Value::Int(high))] = range else {
            return Ok(None);
        };
        let decisive = *op == Op::Exists;
        while index <= high {
            self.charge(1)?;
            self.bound.push(index.clone());
            let truth = body(self)?;
            self.bound.pop();
            match truth.as_value().and_then(Value::as_bool) {
                Some(truth) if truth == decisive => return Ok(Some(Datum::bool(decisive))),
                Some(_) => index += 1,
                None => return Ok(None),
            }
        }
        Ok(Some(Datum::bool(!decisive)))
    }

    fn calculation(
        &mut self,
        op: &Op,
        root: RootId,
        operands: &[Value],
    ) -> Result<Datum, Unfinished> {
        let result = match apply(op, operands) {
            Ok(value @ Value::Bool(_)) => return Ok(Datum::Value(value)),
            Ok(value) => Datum::Value(value),
            Err(Undefined::TooLarge) => return Err(Unfinished::TooLarge),
            Err(Undefined::Open) => {
                return Datum::stuck(root, operands.iter().cloned().map(Datum::Value).collect());
            }
        };
        let steps = (result.weight() / WEIGHT_PER_STEP) as u64;
        if steps > 0 {
            self.charge(if matches!(op, Op::Mul | Op::Exp) { steps * steps } else { steps })?;
        }
        Ok(result)
    }

    /// An operator on any normal forms.
    pub(super) fn operation(
        &mut self,
        op: &Op,
        root: RootId,
        operands: Vec<Datum>,
    ) -> Result<Datum, Unfinished> {
        let values = operands.iter().map(|operand| operand.as_value().cloned());
        if let Some(values) = values.collect::<Option<Vec<Value>>>() {
            return self.calculation(op, root, &values);
        }
        let example = &self.program.roots[root].example;
        let result = match (op, operands.as_slice()) {
            _ if operands.iter().any(Datum::is_stuck) => None,
            (Op::Eq | Op::Ne, [a, b]) if self.program.roots[root].compares_data => {
                Some(Datum::bool((a == b) == (*op == Op::Eq)))
            }
            (Op::Ite, [Datum::Value(Value::Bool(test)), a, b]) if !example.sort().is_theory() => {
                Some(if *test { a } else { b }.clone())
            }
            (Op::Field(constructor, index), [whole @ Datum::Compound(node)]) => {
                if self.program.roots[node.root].example.symbol() == Some(constructor) {
                    Some(node.args[*index].clone())
                } else if example.sort() == constructor.result() {
                    Some(whole.clone())
                } else {
                    Value::default_of(example.sort()).map(Datum::Value)
                }
            }
            _ => None,
        };
        result.map_or_else(|| Datum::stuck(root, operands), Ok)
    }
}
