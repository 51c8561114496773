//! Operators and conversions, under each meaning of the integers.

use super::{Lowering, Rvalue};
use crate::c::Integers;
use crate::c::error::Result;
use crate::c::program::{Fault, Memory, Plane, Pointer};
use crate::c::terms::{self, add, binary, divide, modulo, multiply, subtract, unary};
use crate::c::types::{Integer, Type};
use crate::term::{Bits, Int, Op, Sort, Term};

const LONGEST_CONSTANT_SHIFT: usize = 4096;

fn comparison(operator: &str) -> Option<Op> {
    Some(match operator {
        "==" => Op::Eq,
        "!=" => Op::Ne,
        "<" => Op::Lt,
        "<=" => Op::Le,
        ">" => Op::Gt,
        ">=" => Op::Ge,
        _ => return None,
    })
}

fn ring_operator(operator: &str) -> Option<Op> {
    [("+", Op::Add), ("-", Op::Sub), ("*", Op::Mul)]
        .into_iter()
        .find(|(s, _)| *s == operator)
        .map(|(_, op)| op)
}

/// The condition that `term` is the truth value of, if it is one.
fn as_test(term: &Term) -> Option<Term> {
    let test = terms::is_nonzero(term);
    (terms::indicator(&test) == *term).then_some(test)
}

fn on_bits(op: Op, a: &Term, b: &Term, ty: Integer) -> Term {
    let bits = |term| unary(Op::ToBits(ty.bits), term);
    unary(if ty.signed { Op::Signed } else { Op::Unsigned }, &binary(op, &bits(a), &bits(b)))
}

impl Lowering<'_> {
    pub(super) fn is_unbounded(&self) -> bool {
        self.settings.integers == Integers::Unbounded
    }

    fn is_checked(&self, ty: Integer) -> bool {
        self.settings.integers == Integers::Checked && ty.signed
    }

    /// Whether arithmetic in `ty` is that of mathematics.
    fn is_exact(&self, ty: Integer) -> bool {
        self.is_unbounded() || self.settings.integers == Integers::Exact && ty.signed
    }

    /// The result of arithmetic in `ty` whose exact value is `exact`.
    pub(super) fn fitted(&mut self, exact: Term, ty: Integer) -> Rvalue {
        if self.is_checked(ty) {
            self.check(ty.holds(&exact), Fault::Overflow);
        }
        // GCC wraps what it calculates itself, as in `1 << 31` and `(1 << 31) - 1`.
        let is_folded = self.settings.integers == Integers::Exact && exact.is_ground();
        let wraps = is_folded || !self.is_exact(ty) && !self.is_checked(ty);
        Rvalue::integer(if wraps { ty.wrapped(&exact) } else { exact }, ty)
    }

    /// A variable for a term that is about to be repeated, so that terms cannot grow exponentially.
    pub(super) fn named(&mut self, term: Term) -> Term {
        if term.size() < 12 {
            return term;
        }
        let plane = if *term.sort() == Sort::Real { Plane::Real } else { Plane::Number };
        let var = self.temporary("value", plane, &Type::Void);
        self.set(&var, term);
        self.pause();
        Term::var(var)
    }

    pub(super) fn convert(&mut self, value: Rvalue, to: &Type) -> Result<Rvalue> {
        self.out.traits.has_reals |=
            matches!(value.ty, Type::Real(_)) || matches!(to, Type::Real(_));
        let scalar = |term| Ok(Rvalue { ty: to.clone(), parts: vec![term] });
        match (&value.ty, to) {
            (_, Type::Void) => Ok(Rvalue::VOID),
            (Type::Void, _) => Err(self.error("this has no value")),
            (_, Type::Integer(Integer::BOOL)) => scalar(terms::indicator(&self.truth(&value)?)),
            (Type::Integer(from), Type::Integer(ty))
                if !self.is_unbounded() && !ty.includes(*from) =>
            {
                scalar(ty.wrapped(&value.parts[0]))
            }
            (Type::Real(from), Type::Real(bytes)) if bytes < from => {
                Ok(self.rounded(value.parts[0].clone(), to.clone()))
            }
            (Type::Integer(_), Type::Integer(_)) | (Type::Real(_), Type::Real(_)) => {
                scalar(value.parts[0].clone())
            }
            (Type::Integer(_), Type::Real(_)) => {
                Ok(self.rounded(unary(Op::ToReal, &value.parts[0]), to.clone()))
            }
            (Type::Real(_), Type::Integer(ty)) => {
                let real = self.named(value.parts[0].clone());
                let whole = terms::symmetric(&real, |real| unary(Op::Floor, real));
                if self.settings.integers == Integers::Checked {
                    self.check(ty.holds(&whole), Fault::Overflow);
                }
                // A real that does not fit is an overflow, for unsigned types too.
                let wraps = self.settings.integers == Integers::Wrap;
                scalar(if wraps { ty.wrapped(&whole) } else { whole })
            }
            (_, Type::Pointer(pointee)) => {
                let (at, from) = value
                    .as_pointer()
                    .ok_or_else(|| self.unsupported("making a pointer of a number"))?;
                if !matches!(**pointee, Type::Void)
                    && !from.has_cells_like(pointee, Type::is_same_width)
                {
                    self.memory(Memory::View(at.clone(), pointee.base().clone()));
                }
                // A pointer to a first member may become one to the whole again.
                let is_widened = matches!(**pointee, Type::Struct(_) | Type::Array(..))
                    && from.bytes() != pointee.bytes();
                Ok(Rvalue::pointer(
                    if is_widened { at.unconfined() } else { at },
                    Type::clone(pointee),
                ))
            }
            (Type::Pointer(_), _) => Err(self.unsupported("making a number of a pointer")),
            (Type::Struct(_), Type::Struct(_))
                if to.has_cells_like(&value.ty, Type::is_same_width) =>
            {
                Ok(Rvalue { ty: to.clone(), parts: value.parts })
            }
            _ => Err(self.error("the types do not match")),
        }
    }

    pub(super) fn unary(&mut self, operator: &str, operand: Rvalue) -> Result<Rvalue> {
        match (operator, &operand.ty, operand.parts.first()) {
            ("!", ..) => Ok(Rvalue::truth(&terms::not(&self.truth(&operand)?))),
            ("+", Type::Integer(ty), Some(a)) => Ok(Rvalue::integer(a.clone(), ty.promoted())),
            ("-", Type::Integer(ty), Some(a)) => Ok(self.fitted(unary(Op::Neg, a), ty.promoted())),
            ("~", Type::Integer(ty), Some(a)) => {
                let ty = ty.promoted();
                let ones = if ty.signed || self.is_unbounded() { -Int::ONE } else { ty.highest() };
                Ok(Rvalue::integer(subtract(&Term::int(ones), a), ty))
            }
            ("+", Type::Real(_), _) => Ok(operand),
            ("-", Type::Real(_), Some(a)) => {
                Ok(Rvalue { parts: vec![unary(Op::Neg, a)], ..operand })
            }
            _ => Err(self.error(format!("`{operator}` does not apply to this type"))),
        }
    }

    pub(super) fn binary(&mut self, operator: &str, left: Rvalue, right: Rvalue) -> Result<Rvalue> {
        let ty = match (&left.ty, &right.ty) {
            (Type::Integer(a), Type::Integer(_)) if matches!(operator, "<<" | ">>") => {
                let (value, count) = (left.parts[0].clone(), right.parts[0].clone());
                return Ok(self.shift(operator, value, count, a.promoted()));
            }
            (Type::Integer(a), Type::Integer(b)) => Type::Integer(a.common(*b)),
            (Type::Real(a), Type::Real(b)) => Type::Real(*a.max(b)),
            (Type::Integer(_), real @ Type::Real(_)) | (real @ Type::Real(_), Type::Integer(_)) => {
                real.clone()
            }
            (Type::Integer(_), Type::Pointer(_)) if operator == "+" => {
                return self.binary("+", right, left);
            }
            _ => return self.on_pointers(operator, &left, &right),
        };
        let a = self.convert(left, &ty)?.parts.remove(0);
        let b = self.convert(right, &ty)?.parts.remove(0);
        if let Some(op) = comparison(operator) {
            return Ok(Rvalue::truth(&binary(op, &a, &b)));
        }
        if matches!(operator, "/" | "%") {
            self.check(terms::is_nonzero(&b), Fault::DivisionByZero);
        }
        match (ring_operator(operator), operator, &ty) {
            (Some(op), _, Type::Integer(ty)) => Ok(self.fitted(binary(op, &a, &b), *ty)),
            (_, "/" | "%", Type::Integer(ty)) => Ok(self.division(operator, a, b, *ty)),
            (_, _, Type::Integer(ty)) => self.bitwise(operator, a, b, *ty),
            (Some(op), ..) => Ok(self.rounded(binary(op, &a, &b), ty)),
            (_, "/", _) => Ok(self.rounded(divide(&a, &b), ty)),
            _ => Err(self.error(format!("`{operator}` needs integers"))),
        }
    }

    fn division(&mut self, operator: &str, a: Term, b: Term, ty: Integer) -> Rvalue {
        let (a, b) = (self.named(a), self.named(b));
        let overflows = terms::and([
            terms::equal(&b, &Term::int(-1)),
            terms::equal(&a, &Term::int(ty.lowest())),
        ]);
        if self.is_checked(ty) {
            self.check(terms::not(&overflows), Fault::Overflow);
        }
        let result =
            terms::symmetric(&a, |a| if operator == "/" { divide(a, &b) } else { modulo(a, &b) });
        let is_wrapping = self.settings.integers == Integers::Wrap;
        if is_wrapping && ty.signed && overflows.as_bool() != Some(false) {
            self.assume(
                "dividing the least integer by -1 wraps too, although x86 stops there".into(),
            );
        }
        let wraps = is_wrapping && operator == "/";
        Rvalue::integer(if wraps { terms::ite(&overflows, &a, &result) } else { result }, ty)
    }

    fn shift(&mut self, operator: &str, value: Term, count: Term, ty: Integer) -> Rvalue {
        let (value, count) = (self.named(value), self.named(count));
        let is_left = operator == "<<";
        // As in `1 << n`, a count that is too large is then an overflow like any other.
        let only_overflows = is_left
            && self.is_exact(ty)
            && !count.is_ground()
            && value.as_int().is_some_and(|n| !n.is_zero());
        let in_range = match self.is_unbounded() || only_overflows {
            true => terms::is_natural(&count),
            false => terms::is_index(&count, &Term::int(ty.bits)),
        };
        self.check(in_range, Fault::Shift);
        if is_left && self.is_checked(ty) {
            self.check(terms::is_natural(&value), Fault::Shift);
        }
        let factor = match terms::count(&count).filter(|count| *count <= LONGEST_CONSTANT_SHIFT) {
            Some(count) => Term::int(Int::ONE << count),
            None if self.is_exact(ty) || ty.bits > Bits::MAX_WIDTH => {
                Term::binary(Op::Exp, &Term::int(2), &count)
            }
            None => {
                let right = if ty.signed { Op::ShiftRightSigned } else { Op::ShiftRight };
                if is_left && self.is_checked(ty) {
                    let most = on_bits(right.clone(), &Term::int(ty.highest()), &count, ty);
                    self.check(terms::at_most(&value, &most), Fault::Overflow);
                }
                let op = if is_left { Op::ShiftLeft } else { right };
                return Rvalue::integer(on_bits(op, &value, &count, ty), ty);
            }
        };
        match is_left {
            true => self.fitted(multiply(&value, &factor), ty),
            false => Rvalue::integer(divide(&value, &factor), ty),
        }
    }

    fn bitwise(&mut self, operator: &str, a: Term, b: Term, ty: Integer) -> Result<Rvalue> {
        let (logical, op, function, shared) = match operator {
            "&" => (Op::And, Op::BitAnd, "__and", None),
            "|" => (Op::Or, Op::BitOr, "__or", Some(1)),
            _ => (Op::Xor, Op::BitXor, "__xor", Some(2)),
        };
        if let (Some(a), Some(b)) = (as_test(&a), as_test(&b)) {
            return Ok(Rvalue::integer(terms::indicator(&binary(logical, &a, &b)), ty));
        }
        let has_test = as_test(&a).or(as_test(&b)).is_some();
        let is_unlimited = self.is_unbounded() || ty.bits > Bits::MAX_WIDTH;
        let (a, b) = if a.as_int().is_some() { (b, a) } else { (a, b) };
        let a = self.named(a);
        let masked = b.as_int().map(|mask| terms::masked(&a, mask));
        let result = match (masked.filter(|m| is_unlimited || m.size() <= 2 * a.size() + 8), shared)
        {
            (Some(both), None) => both,
            (Some(both), Some(times)) => {
                subtract(&add(&a, &b), &multiply(&Term::int(times), &both))
            }
            (None, _) if self.is_unbounded() => {
                let operands = vec![Rvalue::integer(a, ty), Rvalue::integer(b, ty)];
                self.call_library(function, operands)?.parts.remove(0)
            }
            _ if is_unlimited => return Err(self.unsupported("a bitwise operator on 128 bits")),
            // As in `found |= x == y`, where ranges usually show that both are truth values.
            (None, _) if has_test => {
                let b = self.named(b);
                let are_truths = terms::and([&a, &b].map(|side| Integer::BOOL.holds(side)));
                let truth = binary(logical, &terms::is_nonzero(&a), &terms::is_nonzero(&b));
                terms::ite(&are_truths, &terms::indicator(&truth), &on_bits(op, &a, &b, ty))
            }
            (None, _) => on_bits(op, &a, &b, ty),
        };
        Ok(Rvalue::integer(result, ty))
    }

    /// The cells between neighbouring elements. As in GNU C, `void *` counts in bytes.
    pub(super) fn stride(&mut self, at: &Pointer, pointee: &Type) -> Result<Term> {
        if matches!(pointee, Type::Void) {
            self.memory(Memory::View(at.clone(), Type::CHAR));
            return Ok(Term::int(1));
        }
        self.cells(pointee)
    }

    fn on_pointers(&mut self, operator: &str, left: &Rvalue, right: &Rvalue) -> Result<Rvalue> {
        let misfit = self.error(format!("`{operator}` does not apply to these types"));
        let Some((first, pointee)) = left.as_pointer() else { return Err(misfit) };
        if let (Some(op @ (Op::Add | Op::Sub)), Type::Integer(_)) =
            (ring_operator(operator), &right.ty)
        {
            let cells = multiply(&right.parts[0], &self.stride(&first, &pointee)?);
            let offset = binary(op, &first.offset, &cells);
            return Ok(Rvalue::pointer(Pointer { offset, ..first }, pointee));
        }
        let Some((second, _)) = right.as_pointer() else { return Err(misfit) };
        // In a precondition, `a != b` says that the arrays are distinct.
        let is_about_identity = self.is_in_clause() && matches!(operator, "==" | "!=");
        if !self.frame.is_library && !is_about_identity {
            self.out.program.compared.push((self.block, first.clone(), second.clone()));
        }
        let together = first.shares_block_with(&second);
        let by_offset = |op| binary(op, &first.offset, &second.offset);
        Ok(match comparison(operator) {
            Some(op @ (Op::Eq | Op::Ne)) => {
                let is_null = |at: &Pointer| terms::is_zero(&at.target).as_bool() == Some(true);
                let same = match is_null(&first) || is_null(&second) {
                    true => terms::equal(&first.target, &second.target),
                    false => terms::and([together, by_offset(Op::Eq)]),
                };
                Rvalue::truth(&if op == Op::Eq { same } else { terms::not(&same) })
            }
            Some(op) => {
                let (within, into) = (
                    by_offset(op.clone()),
                    self.out.program.variables.temporary("below", Sort::Bool),
                );
                let below = Term::from(&into);
                let apart = if matches!(op, Op::Lt | Op::Le) { below } else { below.negated() };
                self.memory(Memory::Below { into, first, second });
                Rvalue::truth(&terms::ite(&together, &within, &apart))
            }
            None if operator == "-" => {
                let distance = divide(&by_offset(Op::Sub), &self.stride(&first, &pointee)?);
                self.memory(Memory::Subtract(first, second));
                Rvalue::integer(distance, Integer::LONG)
            }
            None => return Err(misfit),
        })
    }
}
