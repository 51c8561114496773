//! ∀-introduction (§6.1.5): clauses about neighbouring cells of arrays become one about a range.

use itertools::Itertools;

use super::algebra::{distance, shifted};
use crate::term::{Op, Sort, Term, Var};
use crate::theory;

/// Clauses that say one thing about each index from `low` to `high`.
pub struct CellRange {
    /// About [`index`].
    body: Term,
    pub low: Term,
    pub high: Term,
    /// Where these clauses stand among those given.
    pub members: Vec<usize>,
}

impl CellRange {
    pub fn to_clause(&self) -> Term {
        Term::forall(&index(), self.low.clone(), self.high.clone(), &self.body)
    }
}

fn index() -> Var {
    Var::internal("range", 0, &Sort::Int)
}

/// The longest ranges that `clauses` make up, over the indices that `moves` accepts. Each clause
/// about such an index is in one range, perhaps alone.
pub fn ranges(clauses: &[Term], moves: &dyn Fn(&Term) -> bool) -> Vec<CellRange> {
    let singles = clauses.iter().enumerate().filter_map(|(i, clause)| range_of(i, clause, moves));
    let mut ranges: Vec<CellRange> = singles.collect();
    let follows = |a: &CellRange, b: &CellRange| {
        let starts_in_time = distance(&b.low, &a.high).is_some_and(|gap| gap == 1);
        a.body == b.body && (starts_in_time || a.low == b.low && a.high == b.high)
    };
    while let Some((first, second)) = (0..ranges.len())
        .cartesian_product(0..ranges.len())
        .find(|(a, b)| a != b && follows(&ranges[*a], &ranges[*b]))
    {
        let (high, members) = (ranges[second].high.clone(), ranges[second].members.clone());
        ranges[first].high = high;
        ranges[first].members.extend(members);
        ranges.remove(second);
    }
    ranges
}

fn range_of(member: usize, clause: &Term, moves: &dyn Fn(&Term) -> bool) -> Option<CellRange> {
    let (members, index) = (vec![member], Term::var(index()));
    if let Some([low, high, _]) = clause.operands(&Op::Forall) {
        let (low, high, body) = (low.clone(), high.clone(), clause.body_at(&index));
        return moves(&high).then(|| CellRange {
            body: theory::simplify(&body),
            low,
            high,
            members,
        });
    }
    let places = clause.places();
    let mut indices = places.iter().filter_map(|(_, term)| Some(&term.operands(&Op::Select)?[1]));
    let at = indices.find(|at| moves(at))?;
    let body = clause.rewrite(&mut |term| {
        if !at.is_ground() {
            return Some(shifted(&index, distance(term, at)?));
        }
        // A number is taken for the index only where it is used as one.
        let [array, other] = term.operands(&Op::Select)? else { return None };
        let offset = distance(other, at)?;
        Some(Term::binary(Op::Select, array, &shifted(&index, offset)))
    });
    Some(CellRange { body: theory::simplify(&body), low: at.clone(), high: at.clone(), members })
}
