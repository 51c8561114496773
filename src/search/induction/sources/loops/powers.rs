//! Powers that a loop may be building, as candidates for its sums.

use dashu_base::BitTest;
use itertools::Itertools;

use super::survey::Survey;
use crate::search::budget::loops::BITS_OF_A_POWER;
use crate::search::guess::Column;
use crate::search::tactics::shifted;
use crate::term::{Int, Op, Term};

/// None unless some loop multiplies one of its variables.
pub fn candidates(survey: &Survey) -> Vec<Term> {
    let rules = survey.runner.program.system.rules().iter();
    let rounds = rules.filter(|rule| rule.left.symbol() == rule.right.symbol());
    let updates = rounds.flat_map(|rule| rule.left.args().iter().zip(rule.right.args()));
    let factors = updates.flat_map(|(old, new)| {
        let products = new.subterms().filter_map(|part| part.operands(&Op::Mul));
        products.filter_map(move |factors| {
            Some(&factors[1 - factors.iter().position(|own| own == old)?])
        })
    });
    let (constants, unknowns): (Vec<&Term>, Vec<&Term>) =
        factors.unique().partition(|factor| factor.is_ground());
    let mut bases =
        constants.into_iter().filter_map(|base| survey.table.column(base)).collect_vec();
    bases.extend(survey.free.iter().filter(|_| !unknowns.is_empty()).cloned());
    let near = survey.free.iter().flat_map(|own| [0, -1, 1].map(|by| shifted(&own.term, by)));
    let exponents = survey.table.columns(&near.chain(survey.distances()).collect_vec());
    let is_small = |(base, exponent): &(&Column, &Column)| {
        base.values
            .iter()
            .zip(&exponent.values)
            .all(|(base, exponent)| exponent * base.bit_len().max(1) <= Int::from(BITS_OF_A_POWER))
    };
    let pairs = bases.iter().cartesian_product(&exponents).filter(is_small);
    pairs.map(|(base, exponent)| Term::binary(Op::Exp, &base.term, &exponent.term)).collect()
}
