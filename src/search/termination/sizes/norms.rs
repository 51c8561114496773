//! The numbers by which arguments and results are measured.

use itertools::Itertools;

use crate::kernel::checks::termination::measure::{Measure, Operation};
use crate::system::System;
use crate::term::{Sort, Symbol};

/// How far fields are followed into records.
const DEEPEST_FIELD: usize = 2;

/// Whether a datum counts only its own constructors, or also those of its elements.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Counting {
    Spine,
    Elements,
}

/// The norms of the arguments of `symbol`.
pub(super) fn of_arguments(symbol: &Symbol, reach: Counting, system: &System) -> Vec<Measure> {
    let params = symbol.params().iter().enumerate();
    params.flat_map(|(index, sort)| of(Measure::Argument(index), sort, reach, system)).collect()
}

/// The norms of what stands at `place`.
pub(super) fn of(place: Measure, sort: &Sort, reach: Counting, system: &System) -> Vec<Measure> {
    below(place, sort, reach, DEEPEST_FIELD, system)
}

fn below(
    place: Measure,
    sort: &Sort,
    reach: Counting,
    depth: usize,
    system: &System,
) -> Vec<Measure> {
    let count =
        |constructor: &Symbol| Measure::Count(constructor.name().into(), Box::new(place.clone()));
    match (sort, system.constructors_of(sort)) {
        (Sort::Int, _) => vec![place],
        (Sort::Bool, _) => vec![Measure::Truth(Box::new(place))],
        (Sort::Array(_), _) => vec![Measure::Apply(Operation::Size, vec![place])],
        (_, [record]) if depth > 0 && !is_recursive(record, system) => {
            let field = |(index, sort)| {
                let field = Measure::Field(record.name().into(), index, Box::new(place.clone()));
                below(field, sort, reach, depth - 1, system)
            };
            record.params().iter().enumerate().flat_map(field).collect()
        }
        (_, own) => {
            let is_spine = own.iter().any(|constructor| is_recursive(constructor, system));
            let is_counted = |part: &&Sort| {
                reach == Counting::Elements || !is_spine || system.sorts_within(part).contains(sort)
            };
            let sorts = system.sorts_within(sort).into_iter().filter(is_counted);
            let sorts = sorts.sorted_by_key(|part| *part != sort);
            let all = sorts.flat_map(|part| system.constructors_of(part));
            // Of an optional value, the constructor tells whether it is there.
            let is_telling = |c: &&Symbol| {
                is_recursive(c, system) || !is_spine && c.result() == sort && !c.params().is_empty()
            };
            all.filter(is_telling).map(count).collect()
        }
    }
}

fn is_recursive(constructor: &Symbol, system: &System) -> bool {
    constructor.params().iter().any(|sort| system.sorts_within(sort).contains(constructor.result()))
}

/// `constant` plus each norm times its factor.
pub(super) fn sum<'a>(
    parts: impl IntoIterator<Item = (i64, &'a Measure)>,
    constant: i64,
) -> Measure {
    let number = |number: i64| Measure::Number(number.to_string());
    let parts = parts.into_iter().filter(|(factor, _)| *factor != 0);
    let multiples = parts.map(|(factor, norm)| match factor {
        1 => norm.clone(),
        _ => Measure::Apply(Operation::Mul, vec![number(factor), norm.clone()]),
    });
    let all = multiples.chain((constant != 0).then(|| number(constant)));
    all.reduce(|a, b| Measure::Apply(Operation::Add, vec![a, b])).unwrap_or_else(|| number(0))
}
