//! Candidate ranks, read off the guards and carried round the cycles.

use std::collections::{BTreeSet, VecDeque};

use itertools::Itertools;

use crate::kernel::checks::termination::graph::Component;
use crate::kernel::checks::termination::measure::{Measure, OPERATIONS, Operation};
use crate::kernel::checks::termination::method::Ranks;
use crate::kernel::checks::termination::pairs::{Pair, Setting};
use crate::search::budget::termination::{LARGEST_RANK, MOST_CANDIDATES};
use crate::term::{Int, Op, Sort, Substitution, Symbol, Term};
use crate::theory::{Monomial, Polynomial, calculate, simplify};

/// Ranks that a guard may bound, likeliest first.
pub(super) fn candidates<'a>(
    setting: &'a Setting,
    component: &'a Component,
) -> impl Iterator<Item = Ranks> {
    let sources: [fn(&Pair) -> Vec<Term>; 2] = [from_guard, from_arguments];
    let guessed = sources.into_iter().flat_map(|source| {
        component.pairs.iter().flat_map(move |pair| {
            let measures = source(pair).into_iter().filter_map(|rank| measure(&rank, &pair.from));
            measures.map(|measure| (pair.source(), measure))
        })
    });
    let structural = component.pairs.iter().take(1).flat_map(|pair| {
        let sizes = sizes(pair.source());
        let total = sizes.iter().cloned().reduce(|a, b| Measure::Apply(Operation::Add, vec![a, b]));
        sizes.into_iter().chain(total).map(|measure| (pair.source(), measure))
    });
    spread_all(setting, component, structural.chain(guessed))
}

/// Ranks that may fall without a bound: what the guard of the next round would bound, or a number or its
/// negation with a margin.
pub(super) fn phases<'a>(
    setting: &'a Setting,
    component: &'a Component,
) -> impl Iterator<Item = Ranks> {
    let guessed = component.pairs.iter().take(1).flat_map(|pair| {
        let numbers = pair.from.vars().into_iter().filter(|var| var.sort == Sort::Int);
        let numbers = numbers.map(|var| Polynomial::atom(Term::var(var)));
        let ranks = numbers.flat_map(|number| [number.clone(), -number]);
        let ranks = ranks.map(|rank| (rank + margin(component)).to_term());
        let twice = (pair.source() == pair.target()).then(|| pair.then(pair)).flatten();
        let this_round = from_guard(pair);
        let next_round =
            twice.iter().flat_map(from_guard).filter(|rank| !this_round.contains(rank));
        let ranks = next_round.chain(ranks);
        ranks.filter_map(|rank| Some((pair.source(), measure(&rank, &pair.from)?))).collect_vec()
    });
    spread_all(setting, component, guessed)
}

/// A number well beyond the constants of the component.
pub(super) fn margin(component: &Component) -> Polynomial {
    let terms = component.pairs.iter().flat_map(|pair| [&pair.from, &pair.to, &pair.guard]);
    let numbers = terms.flat_map(Term::subterms).filter_map(Term::as_int);
    let largest = numbers.map(dashu_base::Abs::abs).max().unwrap_or(Int::ZERO);
    Polynomial::constant((largest + 1) * 8)
}

fn spread_all<'a>(
    setting: &'a Setting,
    component: &'a Component,
    guessed: impl Iterator<Item = (&'a Symbol, Measure)>,
) -> impl Iterator<Item = Ranks> {
    let mut seen = BTreeSet::new();
    let guessed = guessed.filter(move |guess| seen.insert(guess.clone())).take(MOST_CANDIDATES);
    let ranks = guessed.flat_map(move |(symbol, measure)| {
        let ways = [Propagation::Backward, Propagation::Forward].into_iter();
        ways.filter_map(move |way| spread(setting, component, symbol, measure.clone(), way)).dedup()
    });
    let mut seen = BTreeSet::new();
    ranks.filter(move |ranks| seen.insert(ranks.clone()))
}

#[derive(Clone, Copy)]
enum Propagation {
    /// A caller gets the rank of the call that it makes.
    Backward,
    /// A callee gets its caller's rank over the arguments that they share.
    Forward,
}

fn spread(
    setting: &Setting,
    component: &Component,
    start: &Symbol,
    rank: Measure,
    direction: Propagation,
) -> Option<Ranks> {
    let ends = component.pairs.iter().map(|pair| match direction {
        Propagation::Backward => (pair.target(), (&pair.to, pair.source(), &pair.from)),
        Propagation::Forward => (pair.source(), (&pair.from, pair.target(), &pair.to)),
    });
    let steps = ends.into_group_map();
    let mut ranks = Ranks::from([(start.name().into(), rank)]);
    let mut pending = VecDeque::from([start]);
    while let Some(symbol) = pending.pop_front() {
        for (known, next, call) in steps.get(symbol)? {
            if !ranks.contains_key(next.name())
                && let Some(rank) = carried(&ranks[symbol.name()], known, call, setting)
            {
                ranks.insert(next.name().into(), rank);
                pending.push_back(next);
            }
        }
    }
    (ranks.len() == steps.len()).then_some(ranks)
}

/// The rank of `known` as a measure of `call`, which has variables in common with it.
fn carried(rank: &Measure, known: &Term, call: &Term, setting: &Setting) -> Option<Measure> {
    match rank {
        Measure::Constructors(data) => {
            let vars = data.of(known, setting.system)?.vars();
            let shares = |arg: &Term| !arg.sort().is_theory() && !arg.vars().is_disjoint(&vars);
            let place = call.args().iter().position(shares)?;
            Some(Measure::Constructors(Box::new(Measure::Argument(place))))
        }
        _ => measure(&simplify(&rank.of(known, setting.system)?), call),
    }
}

/// `term` as a measure of `call`. A variable that the call has only in a sum is read as that sum.
pub(super) fn measure(term: &Term, call: &Term) -> Option<Measure> {
    if let Some(number) = term.as_int() {
        return Some(Measure::Number(number.to_string()));
    }
    if let Some(found) = place_of(call, &|part| part == term) {
        return Some(found);
    }
    let is_shifted = |part: &Term| {
        *part.sort() == Sort::Int && Polynomial::difference(part, term).as_constant().is_some()
    };
    match (term.operator(), term.args()) {
        _ if term.size() > LARGEST_RANK => None,
        (None, _) if *term.sort() == Sort::Int => place_of(call, &is_shifted),
        (Some(Op::Ite), [test, one, zero]) if (one, zero) == (&Term::int(1), &Term::int(0)) => {
            Some(Measure::Truth(Box::new(measure(test, call)?)))
        }
        (op, operands) => {
            let (operation, _) = OPERATIONS.iter().find(|(_, known)| Some(known) == op)?;
            let operands = operands.iter().map(|operand| measure(operand, call));
            Some(Measure::Apply(*operation, operands.collect::<Option<_>>()?))
        }
    }
}

/// The first argument of `call`, or field of one, that is `wanted`.
fn place_of(call: &Term, wanted: &dyn Fn(&Term) -> bool) -> Option<Measure> {
    places(call).into_iter().find(|(_, part)| wanted(part)).map(|(place, _)| place)
}

/// The arguments of `call`, and then the fields of those that show their constructor.
pub(super) fn places(call: &Term) -> Vec<(Measure, &Term)> {
    const MOST_PLACES: usize = 200;
    let arguments = call.args().iter().enumerate();
    let mut places: Vec<_> = arguments.map(|(i, arg)| (Measure::Argument(i), arg)).collect();
    let mut next = 0;
    while let Some((whole, data)) = places.get(next).filter(|_| next < MOST_PLACES).cloned() {
        if let Some(constructor) = data.symbol() {
            let field = |i| Measure::Field(constructor.name().into(), i, Box::new(whole.clone()));
            places.extend(data.args().iter().enumerate().map(|(i, arg)| (field(i), arg)));
        }
        next += 1;
    }
    places
}

pub(super) fn sizes(symbol: &Symbol) -> Vec<Measure> {
    let structured = symbol.params().iter().positions(|sort| !sort.is_theory());
    structured.map(|place| Measure::Constructors(Box::new(Measure::Argument(place)))).collect()
}

/// The gaps between the sides of the guard's comparisons, and between indices and array bounds.
fn from_guard(pair: &Pair) -> Vec<Term> {
    let guard = pair.guard.substitute(&definitions(pair));
    let mut ranks = Vec::new();
    gaps(&guard, &mut ranks);
    for read in guard.subterms().filter_map(|part| part.operands(&Op::Select)) {
        let size = Term::op(Op::Size, vec![read[0].clone()]);
        ranks.extend([Term::binary(Op::Sub, &size, &read[1]), read[1].clone()]);
    }
    let ranks: Vec<Polynomial> = ranks.iter().map(Polynomial::of).collect();
    let flattened = ranks.iter().filter(|rank| rank.degree() > 1).map(without_powers);
    ranks.iter().cloned().chain(flattened).map(|rank| rank.to_term()).collect()
}

fn gaps(formula: &Term, found: &mut Vec<Term>) {
    let abs = |term: &Term| Term::op(Op::Abs, vec![simplify(term)]);
    match (formula.operator(), formula.args()) {
        (Some(Op::And | Op::Or), clauses) => clauses.iter().for_each(|part| gaps(part, found)),
        (Some(Op::Not), [inner]) => match inner.operator() {
            Some(Op::And | Op::Or) => inner.args().iter().for_each(|c| gaps(&c.negated(), found)),
            _ if inner.negated() != *formula => gaps(&inner.negated(), found),
            Some(Op::UnsignedLt | Op::UnsignedLe | Op::SignedLt | Op::SignedLe) => {
                gaps(&inner.with_args(inner.args().iter().rev().cloned().collect()), found);
            }
            _ => {}
        },
        (Some(op @ (Op::Gt | Op::Ge)), [a, b]) => found.extend(gap(op, a, b)),
        (Some(op @ Op::Ne), [a, b]) => {
            let both = gap(op, a, b).into_iter().chain(gap(op, b, a));
            found.extend(gap(op, a, b).iter().map(abs).chain(both));
            // A counter that waits for a remainder gets there from either side.
            for (remainder, wanted) in [(a, b), (b, a)] {
                if let Some([counter, modulus]) = remainder.operands(&Op::Mod) {
                    let ways = gap(op, wanted, counter).into_iter().chain(gap(op, counter, wanted));
                    found.extend(ways.map(|way| Term::binary(Op::Mod, &way, modulus)));
                }
            }
        }
        (Some(Op::Eq), _) => {}
        (Some(op), [a, b]) => found.extend(gap(op, b, a)),
        _ => {}
    }
}

/// `high - low` as an integer.
fn gap(op: &Op, high: &Term, low: &Term) -> Option<Term> {
    let number = |term: &Term| match (term.sort(), op) {
        (Sort::Int, _) => Some(term.clone()),
        (Sort::Real, _) => Term::try_op(Op::Floor, vec![term.clone()]),
        (_, Op::SignedLt | Op::SignedLe) => Term::try_op(Op::Signed, vec![term.clone()]),
        _ => Term::try_op(Op::Unsigned, vec![term.clone()]),
    };
    let number = |term| number(term).map(|number| calculate(&number));
    Some(Term::binary(Op::Sub, &number(high)?, &number(low)?))
}

/// An integer is at most its square, so `n - d * d` bounds `n - d` too.
fn without_powers(rank: &Polynomial) -> Polynomial {
    let flat =
        |monomial: &Monomial| Monomial::new(monomial.factors().iter().dedup().cloned().collect());
    rank.monomials().map(|(monomial, factor)| (flat(monomial), factor.clone())).collect()
}

/// What the guard's equalities say about the variables that the left side does not have.
fn definitions(pair: &Pair) -> Substitution {
    let mut solved = Substitution::new();
    for sides in pair.guard.conjuncts().iter().filter_map(|clause| clause.operands(&Op::Eq)) {
        if *sides[0].sort() != Sort::Int {
            continue;
        }
        let zero =
            Polynomial::difference(&sides[0].substitute(&solved), &sides[1].substitute(&solved));
        let solution = zero
            .solutions()
            .find(|(var, image)| !pair.from.mentions(var) && image.size() <= LARGEST_RANK);
        if let Some((var, image)) = solution {
            solved.eliminate(var.clone(), image);
        }
    }
    solved
}

/// Quantities that cannot be negative whatever the guard says, for the arguments that change.
fn from_arguments(pair: &Pair) -> Vec<Term> {
    let is_kept = |(index, arg): &(usize, &Term)| {
        pair.source() == pair.target() && pair.to.args()[*index] == **arg
    };
    let changed = pair.from.args().iter().enumerate().filter(|arg| !is_kept(arg));
    let vars = changed.flat_map(|(_, arg)| arg.vars()).map(Term::var);
    let ranks = vars.flat_map(|var| {
        let apply = |op| Term::op(op, vec![var.clone()]);
        match var.sort() {
            Sort::Int => vec![apply(Op::Abs)],
            Sort::Array(_) => vec![apply(Op::Size)],
            Sort::Bits(_) => vec![apply(Op::Unsigned)],
            Sort::Bool => {
                let truth = Term::op(Op::Ite, vec![var.clone(), Term::int(1), Term::int(0)]);
                vec![Term::binary(Op::Sub, &Term::int(1), &truth), truth]
            }
            _ => Vec::new(),
        }
    });
    ranks.collect()
}

/// The distances of the integer arguments from 0.
pub(super) fn magnitudes(symbol: &Symbol) -> Vec<Measure> {
    let numbers = symbol.params().iter().positions(|sort| *sort == Sort::Int);
    numbers.map(|place| Measure::Apply(Operation::Abs, vec![Measure::Argument(place)])).collect()
}
