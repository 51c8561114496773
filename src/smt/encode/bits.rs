//! Bit-vectors, and the integers around them.
//!
//! Solvers are poor at conversions between the two. So in a formula with bit-vectors, integers that
//! are known to lie in a range are encoded as bit-vectors wide enough never to overflow.

use dashu_base::{BitTest, RemEuclid};
use rustc_hash::FxHashMap;

use super::Encoder;
use crate::smt::expr::{NodeId, NodeRoot, ScriptSort};
use crate::smt::laws;
use crate::term::{Bits, Int, Op, Sort, Term};
use crate::theory::simplify;

/// Integers that need more bits stay integers.
const WIDEST: u32 = 160;

#[derive(Default)]
pub struct Narrow {
    /// Without bit-vectors, integers are best left as they are.
    is_wanted: bool,
    /// The bit-vector that holds a bounded integer atom in two's complement, and its width.
    atoms: FxHashMap<Term, (NodeId, u32)>,
    widths: FxHashMap<Term, Option<u32>>,
    low_bits: FxHashMap<(Term, u32), NodeId>,
}

fn width_of(term: &Term) -> Option<u32> {
    match term.sort() {
        Sort::Bits(width) => Some(*width),
        _ => None,
    }
}

/// Enough bits for `number` in two's complement.
fn signed_width(number: &Int) -> u32 {
    let magnitude = if *number < Int::ZERO { !number } else { number.clone() };
    u32::try_from(magnitude.bit_len() + 1).unwrap_or(u32::MAX)
}

fn logarithm(term: &Term) -> Option<u32> {
    let number = term.as_int()?;
    let exponent = u32::try_from(number.trailing_zeros()?).ok()?;
    (*number == laws::power_of_two(exponent)).then_some(exponent)
}

impl Encoder<'_> {
    /// Finds the integer atoms that clauses of `formula` bound on both sides.
    pub(super) fn narrow_variables(&mut self, formula: &Term, other: &Term) {
        self.narrow.is_wanted =
            formula.subterms().chain(other.subterms()).any(|part| width_of(part).is_some());
        if !self.narrow.is_wanted {
            return;
        }
        let clauses = simplify(formula);
        let orders = clauses.conjuncts().iter().filter_map(|c| match (c.operator()?, c.args()) {
            (Op::Le | Op::Lt, [a, b]) => Some((a, b, u8::from(c.operator() == Some(&Op::Lt)))),
            (Op::Ge | Op::Gt, [b, a]) => Some((a, b, u8::from(c.operator() == Some(&Op::Gt)))),
            _ => None,
        });
        let orders: Vec<(&Term, &Term, u8)> = orders.collect();
        let (mut lows, mut highs) =
            (FxHashMap::<&Term, Int>::default(), FxHashMap::<&Term, Int>::default());
        // Three rounds carry bounds along chains such as `0 <= i <= j <= n <= 100`.
        for &(a, b, gap) in orders.iter().cycle().take(3 * orders.len()) {
            if let Some(low) = a.as_int().or(lows.get(a)).map(|low| low + gap) {
                lows.entry(b).and_modify(|old| *old = low.clone().max(old.clone())).or_insert(low);
            }
            if let Some(high) = b.as_int().or(highs.get(b)).map(|high| high - gap) {
                highs
                    .entry(a)
                    .and_modify(|old| *old = high.clone().min(old.clone()))
                    .or_insert(high);
            }
        }
        for atom in orders.iter().flat_map(|(a, b, _)| [*a, *b]).filter(|a| a.as_var().is_some()) {
            let range = lows.get(atom).zip(highs.get(atom));
            let width = range.map(|(low, high)| signed_width(low).max(signed_width(high)));
            if let Some(width) = width.filter(|w| *w <= WIDEST && !self.encoded.contains_key(atom))
            {
                let root = self.script.declare(
                    &atom.to_string(),
                    Vec::new(),
                    ScriptSort::Bits(width),
                    false,
                );
                let bits = self.script.node(root, &[]);
                let number = self.signed(bits, width);
                self.narrow.atoms.insert(atom.clone(), (bits, width));
                self.encoded.insert(atom.clone(), number);
            }
        }
    }

    /// The encoding of `term`, if its root takes or makes bit-vectors or compares narrow integers.
    pub(super) fn on_bits(&mut self, op: &Op, term: &Term) -> Option<NodeId> {
        let first = &term.args()[0];
        if let Op::ToBits(width) = op {
            return Some(self.low_bits(first, *width));
        }
        let Some(width) = width_of(first) else {
            return self.narrow_comparison(op, term.args());
        };
        let name = match op {
            Op::Signed => {
                let bits = self.encode(first);
                return Some(self.signed(bits, width));
            }
            Op::UnsignedDiv => return Some(self.division("bvudiv", term)),
            Op::UnsignedRem => return Some(self.division("bvurem", term)),
            Op::SignedDiv => return Some(self.division("bvsdiv", term)),
            Op::SignedRem => return Some(self.division("bvsrem", term)),
            Op::Unsigned => "bv2nat",
            Op::BitNot => "bvnot",
            Op::BitAnd => "bvand",
            Op::BitOr => "bvor",
            Op::BitXor => "bvxor",
            Op::ShiftLeft => "bvshl",
            Op::ShiftRight => "bvlshr",
            Op::ShiftRightSigned => "bvashr",
            Op::UnsignedLt => "bvult",
            Op::UnsignedLe => "bvule",
            Op::SignedLt => "bvslt",
            Op::SignedLe => "bvsle",
            _ => ring_operator(op)?,
        };
        let args = self.operands(term);
        Some(self.script.call(name, &args))
    }

    fn signed(&mut self, bits: NodeId, width: u32) -> NodeId {
        let half = laws::power_of_two(width - 1);
        let sign = self.constant(&half, width);
        let shifted = self.script.call("bvxor", &[bits, sign]);
        let parts = [self.script.call("bv2nat", &[shifted]), self.script.int(half)];
        self.script.call("-", &parts)
    }

    fn constant(&mut self, number: &Int, width: u32) -> NodeId {
        let low = number.rem_euclid(laws::power_of_two(width.min(Bits::MAX_WIDTH)));
        let low = Bits::new(width.min(Bits::MAX_WIDTH), u64::try_from(low).unwrap_or_default());
        let low = self.script.node(NodeRoot::Bits(low), &[]);
        if width <= Bits::MAX_WIDTH {
            return low;
        }
        let high = self.constant(&(number >> Bits::MAX_WIDTH as usize), width - Bits::MAX_WIDTH);
        self.script.call("concat", &[high, low])
    }

    pub(super) fn is_narrow(&mut self, term: &Term) -> bool {
        self.narrow.is_wanted && *term.sort() == Sort::Int && self.width(term).is_some()
    }

    /// Functions take integers, so their arguments must be equal as such when their bits are.
    pub(super) fn note_same_bits(&mut self, a: &Term, b: &Term) {
        let numbers = [self.encode(a), self.encode(b)];
        let sides = [self.script.call("=", &numbers), self.encode(&a.equals(b))];
        let law = self.script.call("=", &sides);
        self.script.assertions.push(law);
    }

    fn narrow_comparison(&mut self, op: &Op, args: &[Term]) -> Option<NodeId> {
        let (name, a, b) = match (op, args) {
            _ if !self.narrow.is_wanted || *args[0].sort() != Sort::Int => return None,
            (Op::Eq, [a, b]) => ("=", a, b),
            (Op::Lt, [a, b]) | (Op::Gt, [b, a]) => ("bvslt", a, b),
            (Op::Le, [a, b]) | (Op::Ge, [b, a]) => ("bvsle", a, b),
            _ => return None,
        };
        let width = self.width(a)?.max(self.width(b)?);
        let sides = [self.low_bits(a, width), self.low_bits(b, width)];
        Some(self.script.call(name, &sides))
    }

    /// Enough bits for every value of an integer term in two's complement.
    fn width(&mut self, term: &Term) -> Option<u32> {
        if let Some(known) = self.narrow.widths.get(term) {
            return *known;
        }
        let width = self.find_width(term).filter(|width| *width <= WIDEST);
        self.narrow.widths.insert(term.clone(), width);
        width
    }

    fn find_width(&mut self, term: &Term) -> Option<u32> {
        Some(match (term.operator(), term.args()) {
            (Some(Op::Signed), [bits]) => width_of(bits)?,
            (Some(Op::Unsigned), [bits]) => width_of(bits)? + 1,
            (Some(Op::Neg | Op::Abs), [a]) => self.width(a)? + 1,
            (Some(Op::Add | Op::Sub), [a, b]) => self.width(a)?.max(self.width(b)?) + 1,
            (Some(Op::Mul), [a, b]) => self.width(a)? + self.width(b)?,
            (Some(Op::Ite), [_, a, b]) => self.width(a)?.max(self.width(b)?),
            (Some(Op::Div), [a, b]) => self.width(b).and(self.width(a))? + 1,
            (Some(Op::Mod), [a, b]) => match logarithm(b) {
                Some(exponent) => exponent + 1,
                None => self.width(a).and(self.width(b))?,
            },
            _ => match term.as_int() {
                Some(number) => signed_width(number),
                None => self.narrow.atoms.get(term)?.1,
            },
        })
    }

    /// An integer term modulo two to the `width`.
    fn low_bits(&mut self, term: &Term, width: u32) -> NodeId {
        if let Some(known) = self.narrow.low_bits.get(&(term.clone(), width)) {
            return *known;
        }
        let bits = self.computed_bits(term, width).unwrap_or_else(|| {
            let number = self.encode(term);
            self.script.node(NodeRoot::IntToBits(width), &[number])
        });
        self.narrow.low_bits.insert((term.clone(), width), bits);
        bits
    }

    fn computed_bits(&mut self, term: &Term, width: u32) -> Option<NodeId> {
        if let Some(number) = term.as_int() {
            return Some(self.constant(number, width));
        }
        let (bits, from, extend): (_, _, fn(u32) -> NodeRoot) = match (term.operator(), term.args())
        {
            (Some(Op::Signed), [bits]) => {
                (self.encode(bits), width_of(bits)?, NodeRoot::SignExtend)
            }
            (Some(Op::Unsigned), [bits]) => {
                (self.encode(bits), width_of(bits)?, NodeRoot::ZeroExtend)
            }
            (Some(Op::Abs), _) => return Some(self.low_bits(&laws::unfold(term)?, width)),
            (Some(Op::Ite), [test, a, b]) => {
                let args = [self.encode(test), self.low_bits(a, width), self.low_bits(b, width)];
                return Some(self.script.call("ite", &args));
            }
            (Some(Op::Mod), [a, b]) if logarithm(b).is_some_and(|exponent| exponent > 0) => {
                let kept = logarithm(b)?.min(width);
                (self.low_bits(a, kept), kept, NodeRoot::ZeroExtend)
            }
            (Some(op @ (Op::Div | Op::Mod)), [a, b]) => {
                let wide = self.width(a)?.max(self.width(b)?) + 1;
                (self.euclidean(op, a, b, wide), wide, NodeRoot::SignExtend)
            }
            (Some(op), args) => {
                let name = ring_operator(op)?;
                let args: Vec<NodeId> = args.iter().map(|arg| self.low_bits(arg, width)).collect();
                return Some(self.script.call(name, &args));
            }
            (None, _) => {
                self.narrow.atoms.get(term).map(|&(b, w)| (b, w, NodeRoot::SignExtend as _))?
            }
        };
        Some(match width.cmp(&from) {
            std::cmp::Ordering::Less => self.script.node(NodeRoot::Truncate(width), &[bits]),
            std::cmp::Ordering::Equal => bits,
            std::cmp::Ordering::Greater => self.script.node(extend(width - from), &[bits]),
        })
    }

    /// `a div b` or `a mod b`, where `width` has a bit to spare for both operands.
    fn euclidean(&mut self, op: &Op, a: &Term, b: &Term, width: u32) -> NodeId {
        let dividend = self.low_bits(a, width);
        if let Some(exponent) = logarithm(b).filter(|_| *op == Op::Div) {
            let shift = self.constant(&exponent.into(), width);
            return self.script.call("bvashr", &[dividend, shift]);
        }
        let magnitude = self.low_bits(&Term::op(Op::Abs, vec![b.clone()]), width);
        let (divisor, zero) = (self.low_bits(b, width), self.constant(&Int::ZERO, width));
        let mut result = self.script.call("bvsmod", &[dividend, magnitude]);
        if *op == Op::Div {
            let multiple = self.script.call("bvsub", &[dividend, result]);
            result = self.script.call("bvsdiv", &[multiple, divisor]);
        }
        let by_zero = self.script.call("=", &[divisor, zero]);
        self.script.call("ite", &[by_zero, zero, result])
    }
}

fn ring_operator(op: &Op) -> Option<&'static str> {
    Some(match op {
        Op::Add => "bvadd",
        Op::Sub => "bvsub",
        Op::Neg => "bvneg",
        Op::Mul => "bvmul",
        _ => return None,
    })
}
