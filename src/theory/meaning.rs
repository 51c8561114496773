//! The meaning of each operator on values.

use dashu_base::{Abs, BitTest, DivEuclid, RemEuclid};

use crate::term::{Array, Bits, Head, Int, Op, Real, Term, Valuation, Value};

/// The most bits in a product or power, and the most cells in an array or a quantifier's range.
const LARGEST: usize = 1 << 20;

const BITS_PER_CELL: usize = 256;

/// Why a term has no value.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Undefined {
    /// A number, array or range is too large to work out.
    TooLarge,
    /// The term has an unassigned variable or a symbol that is not built in.
    Open,
}

/// The value of a theory term.
pub fn evaluate(term: &Term, valuation: &Valuation) -> Result<Value, Undefined> {
    Environment { valuation, bound: Vec::new(), range_left: LARGEST }.value(term)
}

/// Replaces each ground theory subterm by its value, unless that is too large.
pub fn calculate(term: &Term) -> Term {
    match term.operator() {
        Some(_) if term.is_ground() && term.is_theory() => {
            evaluate(term, &Valuation::new()).map_or_else(|_| term.clone(), Term::value)
        }
        _ => term.map_args(calculate),
    }
}

struct Environment<'a> {
    valuation: &'a Valuation,
    bound: Vec<Int>,
    range_left: usize,
}

impl Environment<'_> {
    fn value(&mut self, term: &Term) -> Result<Value, Undefined> {
        match (term.head(), term.args()) {
            (Head::Value(value), _) => Ok(value.clone()),
            (Head::Var(var), _) => self.valuation.get(var).cloned().ok_or(Undefined::Open),
            (Head::Bound(depth), _) => {
                let index = self.bound.iter().rev().nth(*depth as usize);
                index.cloned().map(Value::Int).ok_or(Undefined::Open)
            }
            (Head::Symbol(_), _) => Err(Undefined::Open),
            (Head::Op(op @ (Op::And | Op::Or)), clauses) => {
                let decisive = Value::Bool(*op == Op::Or);
                for clause in clauses {
                    if self.value(clause)? == decisive {
                        return Ok(decisive);
                    }
                }
                Ok(Value::Bool(*op == Op::And))
            }
            (Head::Op(op), [low, high, body]) if op.is_quantifier() => {
                self.quantified(*op == Op::Exists, low, high, body).map(Value::Bool)
            }
            (Head::Op(op), [a]) => apply(op, &[self.value(a)?]),
            (Head::Op(op), [a, b]) => apply(op, &[self.value(a)?, self.value(b)?]),
            (Head::Op(op), args) => {
                apply(op, &args.iter().map(|arg| self.value(arg)).collect::<Result<Vec<_>, _>>()?)
            }
        }
    }

    fn quantified(
        &mut self,
        seek: bool,
        low: &Term,
        high: &Term,
        body: &Term,
    ) -> Result<bool, Undefined> {
        let (Value::Int(mut index), Value::Int(high)) = (self.value(low)?, self.value(high)?)
        else {
            return Err(Undefined::Open);
        };
        while index <= high {
            self.range_left = self.range_left.checked_sub(1).ok_or(Undefined::TooLarge)?;
            self.bound.push(index.clone());
            let truth = self.value(body);
            self.bound.pop();
            if truth? == Value::Bool(seek) {
                return Ok(seek);
            }
            index += 1;
        }
        Ok(!seek)
    }
}

/// One operator, other than a quantifier, on values of the sorts it accepts.
pub fn apply(op: &Op, operands: &[Value]) -> Result<Value, Undefined> {
    use Value::Bool;
    Ok(match (op, operands) {
        (Op::Eq, [a, b]) => Bool(a == b),
        (Op::Ne | Op::Xor, [a, b]) => Bool(a != b),
        (Op::Lt, [a, b]) => Bool(a < b),
        (Op::Le | Op::Implies, [a, b]) => Bool(a <= b),
        (Op::Gt, [a, b]) => Bool(a > b),
        (Op::Ge, [a, b]) => Bool(a >= b),
        (Op::Not, [Bool(a)]) => Bool(!a),
        (Op::And, _) => Bool(!operands.contains(&Bool(false))),
        (Op::Or, _) => Bool(operands.contains(&Bool(true))),
        (Op::Ite, [Bool(test), a, b]) => if *test { a } else { b }.clone(),
        (Op::Allocate, [Value::Int(size), cell]) => {
            let size = usize::try_from(size.max(&Int::ZERO)).map_err(|_| Undefined::TooLarge)?;
            within_limit(size.saturating_mul(volume(cell)))?;
            Value::array(cell.sort(), vec![cell.clone(); size])
        }
        (_, [Value::Int(a), rest @ ..]) => return on_integers(op, a, rest),
        (_, [Value::Real(a), rest @ ..]) => return on_reals(op, a, rest),
        (_, [Value::Array(array), rest @ ..]) => return on_arrays(op, array, rest),
        (_, [Value::Bits(a), rest @ ..]) => return on_bits(op, *a, rest),
        _ => return Err(Undefined::Open),
    })
}

fn within_limit(size: usize) -> Result<usize, Undefined> {
    if size <= LARGEST { Ok(size) } else { Err(Undefined::TooLarge) }
}

/// The cells of a value at every depth, with a large number or a long string counted as several.
fn volume(value: &Value) -> usize {
    match value {
        Value::Array(array) => array.cells.iter().map(volume).sum::<usize>().max(1),
        Value::Int(number) => 1 + number.bit_len() / BITS_PER_CELL,
        Value::String(text) => 1 + 8 * text.len() / BITS_PER_CELL,
        _ => 1,
    }
}

fn on_integers(op: &Op, a: &Int, rest: &[Value]) -> Result<Value, Undefined> {
    Ok(Value::Int(match (op, rest) {
        (Op::Neg, []) => -a,
        (Op::Abs, []) => a.abs(),
        (Op::ToReal, []) => return Ok(Value::real(Real::from(a.clone()))),
        (Op::ToBits(width), []) => {
            let low = u64::try_from(a & Int::from(u64::MAX)).map_err(|_| Undefined::Open)?;
            return Ok(Value::Bits(Bits::new(*width, low)));
        }
        (Op::Add, [Value::Int(b)]) => a + b,
        (Op::Sub, [Value::Int(b)]) => a - b,
        (Op::Mul, [Value::Int(b)]) => within_limit(a.bit_len() + b.bit_len()).map(|_| a * b)?,
        (Op::Div | Op::Mod, [Value::Int(b)]) if b.is_zero() => Int::ZERO,
        (Op::Div, [Value::Int(b)]) => a.div_euclid(b),
        (Op::Mod, [Value::Int(b)]) => a.rem_euclid(b).into(),
        (Op::Exp, [Value::Int(b)]) if *b < Int::ZERO => Int::ZERO,
        (Op::Exp, [Value::Int(b)]) => {
            let exponent = usize::try_from(b).map_err(|_| Undefined::TooLarge)?;
            within_limit(exponent.saturating_mul(a.bit_len())).map(|_| a.pow(exponent))?
        }
        _ => return Err(Undefined::Open),
    }))
}

fn on_reals(op: &Op, a: &Real, rest: &[Value]) -> Result<Value, Undefined> {
    within_limit(a.numerator().bit_len() + a.denominator().bit_len())?;
    Ok(Value::real(match (op, rest) {
        (Op::Neg, []) => -a.clone(),
        (Op::Abs, []) => a.clone().abs(),
        (Op::Floor, []) => return Ok(Value::Int(a.floor())),
        (Op::Add, [Value::Real(b)]) => a + &**b,
        (Op::Sub, [Value::Real(b)]) => a - &**b,
        (Op::Mul, [Value::Real(b)]) => a * &**b,
        (Op::Div, [Value::Real(b)]) if b.is_zero() => Real::ZERO,
        (Op::Div, [Value::Real(b)]) => a / &**b,
        _ => return Err(Undefined::Open),
    }))
}

fn on_arrays(op: &Op, array: &Array, rest: &[Value]) -> Result<Value, Undefined> {
    if let (Op::Store | Op::Push, [.., cell]) = (op, rest)
        && volume(cell) > 1
    {
        within_limit(array.cells.iter().map(volume).sum::<usize>().max(volume(cell)))?;
    }
    let size = array.cells.len();
    let inside = |index: &Int| usize::try_from(index).ok().filter(|index| *index < size);
    let outside = || Value::default_of(&array.element).ok_or(Undefined::Open);
    let with_cells = |cells| Value::array(array.element.clone(), cells);
    Ok(match (op, rest) {
        (Op::Size, []) => Value::int(size),
        (Op::Select, [Value::Int(index)]) => match inside(index) {
            Some(index) => array.cells[index].clone(),
            None => outside()?,
        },
        (Op::Store, [Value::Int(index), cell]) => {
            let mut cells = array.cells.clone();
            if let Some(index) = inside(index) {
                cells[index] = cell.clone();
            }
            with_cells(cells)
        }
        (Op::Push, [cell]) => {
            within_limit(size)?;
            with_cells(array.cells.iter().chain([cell]).cloned().collect())
        }
        (Op::Nonzero, [Value::Int(low), Value::Int(high)]) => Value::Bool(
            low > high
                || inside(low).zip(inside(high)).is_some_and(|(low, high)| {
                    !array.cells[low..=high].contains(&Value::Int(Int::ZERO))
                }),
        ),
        (Op::Correspond, [Value::Array(other), Value::Int(low), Value::Int(high)]) => {
            let default = outside()?;
            let mut range = (0..size.max(other.cells.len()))
                .filter(|index| (low..=high).contains(&&Int::from(*index)));
            Value::Bool(range.all(|index| {
                array.cells.get(index).unwrap_or(&default)
                    == other.cells.get(index).unwrap_or(&default)
            }))
        }
        _ => return Err(Undefined::Open),
    })
}

/// As in SMT-LIB, except that a zero divisor gives 0, as it does for integers.
fn on_bits(op: &Op, a: Bits, rest: &[Value]) -> Result<Value, Undefined> {
    let bits = |bits: u64| Value::Bits(Bits::new(a.width(), bits));
    let (x, signed_x) = (a.unsigned(), a.signed());
    let (y, signed_y) = match rest {
        [Value::Bits(b)] => (b.unsigned(), b.signed()),
        _ => (0, 0),
    };
    let shift = u32::try_from(y).unwrap_or(u32::MAX);
    Ok(match op {
        Op::Unsigned => Value::int(x),
        Op::Signed => Value::int(signed_x),
        Op::Neg => bits(x.wrapping_neg()),
        Op::BitNot => bits(!x),
        Op::Add => bits(x.wrapping_add(y)),
        Op::Sub => bits(x.wrapping_sub(y)),
        Op::Mul => bits(x.wrapping_mul(y)),
        Op::BitAnd => bits(x & y),
        Op::BitOr => bits(x | y),
        Op::BitXor => bits(x ^ y),
        Op::ShiftLeft => bits(x.unbounded_shl(shift)),
        Op::ShiftRight => bits(x.unbounded_shr(shift)),
        Op::ShiftRightSigned => bits(signed_x.unbounded_shr(shift).cast_unsigned()),
        Op::UnsignedDiv | Op::UnsignedRem | Op::SignedDiv | Op::SignedRem if y == 0 => bits(0),
        Op::UnsignedDiv => bits(x / y),
        Op::UnsignedRem => bits(x % y),
        Op::SignedDiv => bits(signed_x.wrapping_div(signed_y).cast_unsigned()),
        Op::SignedRem => bits(signed_x.wrapping_rem(signed_y).cast_unsigned()),
        Op::UnsignedLt => Value::Bool(x < y),
        Op::UnsignedLe => Value::Bool(x <= y),
        Op::SignedLt => Value::Bool(signed_x < signed_y),
        Op::SignedLe => Value::Bool(signed_x <= signed_y),
        _ => return Err(Undefined::Open),
    })
}
