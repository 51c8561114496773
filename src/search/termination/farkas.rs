//! Linear ranks by linear programming. By Farkas' lemma, a linear amount is at least 0 under linear
//! bounds if it is a sum of multiples of theirs.

use std::collections::BTreeMap;

use dashu_base::Gcd;
use itertools::Itertools;

use super::invariants::tested_places;
use super::ranks::measure;
use crate::kernel::checks::termination::bounds::Bounds;
use crate::kernel::checks::termination::graph::Component;
use crate::kernel::checks::termination::method::Ranks;
use crate::kernel::checks::termination::pairs::Pair;
use crate::kernel::checks::termination::reach::general;
use crate::smt::{Satisfiability, Smt};
use crate::term::{Int, Op, Real, Sort, Symbol, Term, Valuation, Value, Var};
use crate::theory::{Monomial, Polynomial};

/// A rank that no pair increases, and that one pair lowers while it is at least 0.
pub(super) fn ranks(component: &Component, smt: &Smt) -> Option<Ranks> {
    let mut program = LinearProgram::default();
    let rank = program.template(component);
    let (mut demands, mut progress) = (Vec::new(), Vec::new());
    for pair in &component.pairs {
        let Some(premises) = premises(pair) else { continue };
        let (fall, before) = (program.unknown(), rank.of(&pair.from, 1));
        let drop =
            [before.clone(), rank.of(&pair.to, -1), vec![(fall.clone(), Polynomial::constant(-1))]];
        demands.extend([at_least(&fall, 0), program.follows(&drop.concat(), &premises)]);
        progress.push(Term::and([at_least(&fall, 1), program.follows(&before, &premises)]));
    }
    match smt.satisfy(&Term::and(demands.into_iter().chain([Term::or(progress)]))) {
        Satisfiability::Sat(values) => rank.solved(&values),
        _ => None,
    }
}

/// The first of `count` nested ranks: it falls at every step, each later one rises by less than the one
/// before it is, and the last is at least 0. Once the first is negative, the rest are such ranks.
pub(super) fn first_phase(component: &Component, count: usize, smt: &Smt) -> Option<Ranks> {
    let mut program = LinearProgram::default();
    let ranks = (0..count).map(|_| program.template(component)).collect_vec();
    let mut demands = Vec::new();
    for pair in &component.pairs {
        let Some(premises) = premises(pair) else { continue };
        let mut slack = Vec::new();
        for rank in &ranks {
            let before = rank.of(&pair.from, 1);
            let drop = [
                slack,
                before.clone(),
                rank.of(&pair.to, -1),
                vec![(real(1), Polynomial::constant(-1))],
            ];
            demands.push(program.follows(&drop.concat(), &premises));
            slack = before;
        }
        demands.push(program.follows(&slack, &premises));
    }
    match smt.satisfy(&Term::and(demands)) {
        Satisfiability::Sat(values) => ranks.first()?.solved(&values),
        _ => None,
    }
}

fn premises(pair: &Pair) -> Option<Vec<Polynomial>> {
    Some(Bounds::of(&pair.guard)?.amounts().collect())
}

/// A sum of polynomials, each times an unknown.
type Amount = Vec<(Term, Polynomial)>;

/// For each symbol, the unknown factor of each argument, and an unknown constant.
struct LinearRanks<'a>(BTreeMap<&'a Symbol, Vec<(Option<usize>, Term)>>);

#[derive(Default)]
struct LinearProgram {
    unknowns: usize,
}

impl LinearProgram {
    fn unknown(&mut self) -> Term {
        self.unknowns += 1;
        Term::var(Var::internal("factor", self.unknowns, &Sort::Real))
    }

    fn template<'a>(&mut self, component: &'a Component) -> LinearRanks<'a> {
        let symbols = tested_places(&component.pairs).into_iter().map(|(symbol, places)| {
            let places = places.into_iter().map(Some).chain([None]);
            (symbol, places.map(|place| (place, self.unknown())).collect())
        });
        LinearRanks(symbols.collect())
    }

    /// A condition on the unknowns under which `amount` is at least 0 wherever `premises` are.
    fn follows(&mut self, amount: &[(Term, Polynomial)], premises: &[Polynomial]) -> Term {
        let multiples =
            premises.iter().map(|premise| (self.unknown(), -premise.clone())).collect_vec();
        let mut rests: BTreeMap<&Monomial, BTreeMap<&Term, Int>> = BTreeMap::new();
        for (unknown, polynomial) in amount.iter().chain(&multiples) {
            for (monomial, factor) in polynomial.monomials() {
                *rests.entry(monomial).or_default().entry(unknown).or_default() += factor;
            }
        }
        let rests = rests.into_iter().filter_map(|(monomial, summands)| {
            let summands = summands.into_iter().filter(|(_, factor)| !factor.is_zero());
            let summands =
                summands.map(|(unknown, factor)| Term::binary(Op::Mul, &real(factor), unknown));
            let sum = summands.reduce(|sum, next| Term::binary(Op::Add, &sum, &next))?;
            Some(if monomial.degree() == 0 { at_least(&sum, 0) } else { sum.equals(&real(0)) })
        });
        Term::and(multiples.iter().map(|(factor, _)| at_least(factor, 0)).chain(rests))
    }
}

impl LinearRanks<'_> {
    fn of(&self, call: &Term, sign: i8) -> Amount {
        let summands = call.symbol().and_then(|symbol| self.0.get(symbol)).into_iter().flatten();
        summands
            .map(|(place, unknown)| (unknown.clone(), quantity(call, *place).scaled(&sign.into())))
            .collect()
    }

    /// The ranks with these values, multiplied by their common denominator.
    fn solved(&self, values: &Valuation) -> Option<Ranks> {
        let value = |unknown: &Term| match unknown.as_var().and_then(|var| values.get(var)) {
            Some(Value::Real(value)) => Real::clone(value),
            _ => Real::ZERO,
        };
        let denominators =
            self.0.values().flatten().map(|(_, unknown)| value(unknown).into_parts().1);
        let scale = Real::from(denominators.reduce(|a, b| &a * &b / (&a).gcd(&b))?);
        let rank = |(symbol, summands): (&&Symbol, &Vec<(Option<usize>, Term)>)| {
            let call = general(symbol);
            let summands = summands.iter().map(|(place, unknown)| {
                quantity(&call, *place).scaled((value(unknown) * &scale).numerator())
            });
            let sum = summands.fold(Polynomial::default(), |sum, next| sum + next);
            Some((symbol.name().into(), measure(&sum.to_term(), &call)?))
        };
        self.0.iter().map(rank).collect()
    }
}

fn quantity(call: &Term, place: Option<usize>) -> Polynomial {
    place.map_or_else(|| Polynomial::constant(1), |place| Polynomial::of(&call.args()[place]))
}

fn real(number: impl Into<Int>) -> Term {
    Term::value(Value::real(Real::from(number.into())))
}

fn at_least(term: &Term, low: i8) -> Term {
    Term::binary(Op::Ge, term, &real(low))
}
