//! A small, incomplete refuter for guards: it tries each case of each compared quantity, and
//! treats different quantities as unrelated.

use rustc_hash::FxHashMap;

use crate::term::{Int, Op, Sort, Term, Value};
use crate::theory::{Polynomial, apply};

/// The most cases that one question may try.
const BUDGET: usize = 2000;

#[derive(Clone)]
enum Formula {
    Constant(bool),
    /// `quantity op bound`, for the quantity with this number.
    Compare(usize, Op, Int),
    Not(Box<Formula>),
    All(Vec<Formula>),
}

#[derive(Default)]
pub(super) struct Cases {
    quantities: FxHashMap<Term, usize>,
    atoms: FxHashMap<Term, Formula>,
}

impl Cases {
    /// True only if the clauses cannot all hold.
    pub fn contradict<'a>(&mut self, clauses: impl IntoIterator<Item = &'a Term>) -> bool {
        let all = Formula::All(clauses.into_iter().map(|clause| self.formula(clause)).collect());
        all.is_refuted(&mut Vec::new(), &mut { BUDGET })
    }

    fn formula(&mut self, term: &Term) -> Formula {
        let not = |formula| Formula::Not(Box::new(formula));
        match (term.operator(), term.args()) {
            (Some(Op::Not), [a]) => not(self.formula(a)),
            (Some(Op::And), args) => Formula::All(args.iter().map(|a| self.formula(a)).collect()),
            (Some(Op::Or), args) => {
                not(Formula::All(args.iter().map(|a| not(self.formula(a))).collect()))
            }
            (Some(Op::Implies), [a, b]) => {
                not(Formula::All(vec![self.formula(a), not(self.formula(b))]))
            }
            _ => self.atoms.get(term).cloned().unwrap_or_else(|| {
                let atom = self.atom(term);
                self.atoms.insert(term.clone(), atom.clone());
                atom
            }),
        }
    }

    fn atom(&mut self, term: &Term) -> Formula {
        use Op::{Eq, Ge, Gt, Le, Lt, Ne};
        match (term.as_bool(), term.operator(), term.args()) {
            (Some(truth), ..) => Formula::Constant(truth),
            (_, Some(op @ (Eq | Ne | Lt | Le | Gt | Ge)), [a, b]) if *a.sort() == Sort::Int => {
                self.comparison(op, a, b)
            }
            (_, Some(Ne | Gt | Ge), _) => Formula::Not(Box::new(self.atom(&term.negated()))),
            _ => Formula::Compare(self.quantity(term.clone()), Gt, Int::ZERO),
        }
    }

    /// Both `a < b` and `b + 1 > a` become bounds on the same one of `a - b` and `b - a`.
    fn comparison(&mut self, op: &Op, a: &Term, b: &Term) -> Formula {
        let difference = Polynomial::difference(a, b);
        let offset = difference.constant_part();
        let quantity = difference - Polynomial::constant(offset.clone());
        let Some(is_positive) = quantity.monomials().next().map(|(_, factor)| *factor > Int::ZERO)
        else {
            return Formula::Constant(holds(op, &offset, &Int::ZERO));
        };
        if is_positive {
            return Formula::Compare(self.quantity(quantity.to_term()), op.clone(), -offset);
        }
        let mirrored = match op {
            Op::Lt => Op::Gt,
            Op::Le => Op::Ge,
            Op::Gt => Op::Lt,
            Op::Ge => Op::Le,
            _ => op.clone(),
        };
        Formula::Compare(self.quantity((-quantity).to_term()), mirrored, offset)
    }

    fn quantity(&mut self, term: Term) -> usize {
        let next = self.quantities.len();
        *self.quantities.entry(term).or_insert(next)
    }
}

fn holds(op: &Op, value: &Int, bound: &Int) -> bool {
    apply(op, &[Value::Int(value.clone()), Value::Int(bound.clone())]) == Ok(Value::Bool(true))
}

impl Formula {
    fn is_refuted(&self, chosen: &mut Vec<(usize, Int)>, budget: &mut usize) -> bool {
        let quantity = match self.truth(chosen) {
            Ok(truth) => return !truth,
            Err(_) if *budget == 0 => return false,
            Err(open) => open,
        };
        *budget -= 1;
        let mut values = Vec::new();
        self.collect_cases(quantity, &mut values);
        values.sort();
        values.dedup();
        values.into_iter().all(|value| {
            chosen.push((quantity, value));
            let is_refuted = self.is_refuted(chosen, budget);
            chosen.pop();
            is_refuted
        })
    }

    /// The truth value, or a quantity that it still depends on.
    fn truth(&self, chosen: &[(usize, Int)]) -> Result<bool, usize> {
        match self {
            Self::Constant(truth) => Ok(*truth),
            Self::Compare(quantity, op, bound) => {
                let (_, value) =
                    chosen.iter().find(|(known, _)| known == quantity).ok_or(*quantity)?;
                Ok(holds(op, value, bound))
            }
            Self::Not(inner) => inner.truth(chosen).map(|truth| !truth),
            Self::All(parts) => {
                let mut result = Ok(true);
                for part in parts {
                    match part.truth(chosen) {
                        Ok(false) => return Ok(false),
                        truth => result = result.and(truth),
                    }
                }
                result
            }
        }
    }

    /// A value from each interval that the bounds on `quantity` mark out.
    fn collect_cases(&self, quantity: usize, values: &mut Vec<Int>) {
        match self {
            Self::Compare(own, op, bound) if *own == quantity => {
                values.push(bound.clone());
                values.extend((!matches!(op, Op::Le | Op::Gt)).then(|| bound - Int::ONE));
                values.extend((!matches!(op, Op::Lt | Op::Ge)).then(|| bound + Int::ONE));
            }
            Self::Not(inner) => inner.collect_cases(quantity, values),
            Self::All(parts) => parts.iter().for_each(|part| part.collect_cases(quantity, values)),
            _ => {}
        }
    }
}
