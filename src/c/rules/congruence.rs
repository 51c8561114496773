//! Leaving out the wrap-around of numbers whose high bits nothing looks at.
//!
//! Each argument gets the number of low bits that matter. A run of the relaxed rules takes the same
//! steps as the real one, with arguments that agree in those bits. So if two relaxed results are
//! equal, the real ones are equal in all bits that their type has.

use rustc_hash::FxHashMap;

use super::tidy;
use crate::c::terms::exponent;
use crate::system::Rule;
use crate::term::{Head, Op, Sort, Symbol, Term, Var};

const ALL_BITS: u32 = u32::MAX;

/// For an array, the bits of its cells.
#[derive(Default)]
struct BitDemand {
    of_argument: FxHashMap<(Symbol, usize), u32>,
    /// In the rule at hand.
    of_variable: FxHashMap<Var, u32>,
    has_grown: bool,
}

/// `widths` are those of the arguments of `result`, where these are integers of one type.
pub fn relax(rules: &mut [Rule], result: &Symbol, widths: impl Iterator<Item = Option<u32>>) {
    let of_argument =
        widths.enumerate().map(|(index, bits)| ((result.clone(), index), bits.unwrap_or(ALL_BITS)));
    let mut demand =
        BitDemand { of_argument: of_argument.collect(), has_grown: true, ..BitDemand::default() };
    while std::mem::take(&mut demand.has_grown) {
        for rule in rules.iter().rev() {
            demand.of_variable.clear();
            demand.relaxed(&rule.right, ALL_BITS);
            demand.relaxed(&rule.guard, ALL_BITS);
            demand.receive(&rule.left);
        }
    }
    for rule in rules {
        for term in [&mut rule.right, &mut rule.guard] {
            let relaxed = demand.relaxed(term, ALL_BITS);
            if relaxed != *term {
                *term = tidy(&relaxed);
            }
        }
    }
}

impl BitDemand {
    fn receive(&mut self, pattern: &Term) {
        let Some(symbol) = pattern.symbol() else { return };
        for (index, argument) in pattern.args().iter().enumerate() {
            self.receive(argument);
            let wanted =
                argument.as_var().and_then(|var| self.of_variable.get(var)).copied().unwrap_or(0);
            let known = self.of_argument.entry((symbol.clone(), index)).or_default();
            self.has_grown |= wanted > *known;
            *known = wanted.max(*known);
        }
    }

    /// A term that agrees with `term` in its lowest `bits`.
    fn relaxed(&mut self, term: &Term, bits: u32) -> Term {
        let modulus = term.operands(&Op::Mod).and_then(|operands| exponent(&operands[1]));
        if let Some(var) = term.as_var() {
            let known = self.of_variable.entry(var.clone()).or_default();
            *known = bits.max(*known);
        } else if modulus.is_some_and(|kept| kept >= bits) {
            return self.relaxed(&term.args()[0], bits);
        }
        let args = term.args().iter().enumerate().map(|(index, argument)| {
            let needed = match (term.head(), index) {
                (Head::Symbol(symbol), _)
                    if symbol.result().is_theory() && argument.sort().is_theory() =>
                {
                    ALL_BITS
                }
                (Head::Symbol(symbol), _) => {
                    self.of_argument.get(&(symbol.clone(), index)).copied().unwrap_or(0)
                }
                (Head::Op(Op::Add | Op::Sub | Op::Mul | Op::Neg), _)
                    if *term.sort() == Sort::Int =>
                {
                    bits
                }
                (Head::Op(Op::Ite), 1 | 2)
                | (Head::Op(Op::Select), 0)
                | (Head::Op(Op::Store), 0 | 2)
                | (Head::Op(Op::Allocate), 1)
                | (Head::Op(Op::Push), _) => bits,
                (Head::Op(Op::Size), _) => 0,
                (Head::Op(Op::ToBits(width)), _) => *width,
                (Head::Op(Op::Mod), 0) => modulus.unwrap_or(ALL_BITS),
                _ => ALL_BITS,
            };
            self.relaxed(argument, needed)
        });
        term.with_args(args.collect())
    }
}
