//! A number as a sum of two calls or products: what the rounds so far have gathered, and what is left.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::records::{field, is_record};
use super::survey::Survey;
use crate::search::budget::loops::{
    MOST_ALIKE_SUMMANDS, MOST_SUMMANDS, MOST_TOTALS, ROWS_FOR_SUMS, SUMS_FOR_A_VARIABLE,
};
use crate::search::guess::{Column, Span, Table};
use crate::term::{Op, Term};

/// With fewer samples beyond its coefficients, a sum is mostly an accident.
const SPARE_ROWS: usize = 6;
/// Room for an offset in one argument.
const LONGER_BY: usize = 2;

/// Clauses for the variables and waiting sides that the `known` ones do not follow through the rounds.
pub fn guess(survey: &Survey, calls: &[Term], known: &[Term]) -> Vec<Term> {
    let samples = survey.table.samples.iter().copied().unique_by(|row| row.terms()).collect_vec();
    let stride = samples.len().div_ceil(ROWS_FOR_SUMS).max(1);
    let rows = Table::new(samples.into_iter().step_by(stride), survey.runner);
    let variables = survey.free.iter().filter_map(|own| rows.column(&own.term)).collect_vec();
    let targets = targets(survey, &rows, &variables, known);
    let room = rows.samples.len().checked_sub(variables.len() + 2 + SPARE_ROWS);
    let Some(room) = room.filter(|_| !targets.is_empty()) else {
        return Vec::new();
    };
    let (plain, products) = summands(survey, &rows, calls, &variables, &targets);
    // What an earlier loop has left is as good as a variable.
    let totals = plain.iter().filter(|own| survey.is_fixed(&own.term));
    let totals = totals.take(room.min(MOST_TOTALS)).collect_vec();
    let all = plain.iter().chain(&products).collect_vec();
    let moving = all.iter().copied().filter(|own| !survey.is_fixed(&own.term)).collect_vec();
    let mut found = Vec::new();
    for target in &targets {
        let mut span = Span::new(rows.samples.len());
        span.extend(variables.iter().filter(|other| other.term != target.term));
        let mut with_totals = span.clone();
        with_totals.extend(totals.iter().copied());
        survey.runner.spend(all.len() * rows.samples.len() / 4);
        let is_waiting = survey.is_fixed(&target.term);
        let own = if is_waiting {
            Vec::new()
        } else {
            sums(&mut with_totals, target, &all, &survey.table)
        };
        // A result that is known already must still be traced through the other side's rounds.
        if is_waiting || own.iter().any(|sum| survey.is_fixed(&sum.args()[1])) {
            found.extend(sums(&mut span, target, &moving, &survey.table));
        }
        found.extend(own);
    }
    let shape = |part: &Term| match part.operator()? {
        Op::Field(constructor, _) => {
            Some(part.args()[0].equals(&Term::app(constructor, vec![part.clone()])))
        }
        _ => None,
    };
    let shapes = found.iter().flat_map(Term::subterms).filter_map(shape).unique().collect_vec();
    [shapes, found].concat()
}

/// The accumulators, and the results of the sides that are not run.
fn targets(survey: &Survey, rows: &Table, variables: &[Column], known: &[Term]) -> Vec<Column> {
    let is_traced = |term: &Term| {
        known.iter().filter_map(|clause| clause.operands(&Op::Eq)).any(|sides| {
            let is_holder =
                |side: &Term| side == term || is_record(side) && side.args().contains(term);
            (0..2).any(|own| is_holder(&sides[own]) && !survey.is_fixed(&sides[1 - own]))
        })
    };
    let is_accumulator = |term: &Term| {
        let is_tested = survey.rules.iter().any(|rule| rule.guard.contains(term));
        term.as_var().is_some() && !survey.is_fixed(term) && !is_tested
    };
    let accumulators =
        variables.iter().filter(|own| is_accumulator(&own.term) && !is_traced(&own.term));
    let waiting = survey.node.waiting_sides().filter(|side| !side.is_theory() && !is_traced(side));
    accumulators.cloned().chain(waiting.filter_map(|side| number(rows, side))).collect()
}

/// The result of `call`, or the only field of that.
fn number(rows: &Table, call: &Term) -> Option<Column> {
    if call.sort().is_theory() {
        return rows.column(call);
    }
    let first = rows.results(call)?.into_iter().next().filter(is_record)?;
    rows.column(&field(first.symbol().filter(|_| first.args().len() == 1)?, 0, call))
}

/// The results of `calls`, and their products with variables, cells and results that no round changes.
fn summands(
    survey: &Survey,
    rows: &Table,
    calls: &[Term],
    variables: &[Column],
    targets: &[Column],
) -> (Vec<Column>, Vec<Column>) {
    let mut span = Span::new(rows.samples.len());
    span.extend(
        variables.iter().filter(|own| targets.iter().all(|target| target.term != own.term)),
    );
    let results =
        calls.iter().sorted_by_key(|call| call.size()).filter_map(|call| number(rows, call));
    let results = results.filter(|own| span.direction(&own.values).is_some());
    let plain = results.unique_by(|own| own.values.clone()).take(MOST_SUMMANDS).collect_vec();
    let numbers = variables.iter().filter(|own| !survey.is_fixed(&own.term));
    let cells = survey.arrays().cartesian_product(numbers);
    let cells = cells.map(|(array, index)| Term::binary(Op::Select, &array, &index.term));
    let cells = rows.columns(&cells.collect_vec());
    let fixed = plain.iter().filter(|own| survey.is_fixed(&own.term)).take(MOST_TOTALS);
    let factors = variables.iter().chain(&cells).chain(fixed);
    let products = plain.iter().cartesian_product(factors).map(|(call, factor)| factor.times(call));
    let products = products.collect();
    (plain, products)
}

/// Equations for `target` with one of `summands`, or else with two. Once `target` is in the span, one such
/// summand depends on that, and two are multiples of each other.
fn sums(span: &mut Span, target: &Column, summands: &[&Column], table: &Table) -> Vec<Term> {
    let rank = span.rank();
    if !span.insert(target) {
        let dependence = span.express(&target.values);
        return dependence.iter().map(|own| own.equation(&target.term)).collect();
    }
    let mut alike: BTreeMap<Option<Vec<u64>>, Vec<&Column>> = BTreeMap::new();
    for summand in summands {
        alike.entry(span.direction(&summand.values)).or_default().push(summand);
    }
    span.truncate(rank);
    let mut equation = |subject: &Column, parts: &[&Column]| {
        parts.iter().all(|part| !part.term.contains(&target.term)).then_some(())?;
        span.extend(parts.iter().copied());
        let dependence = span.express(&subject.values);
        span.truncate(rank);
        Some(dependence.filter(|own| own.scale.is_one())?.equation(&subject.term))
    };
    let singles = alike.remove(&None).into_iter().flatten();
    let mut found = shortest(singles.filter_map(|only| equation(target, &[only])), table);
    let classes = alike.into_values().map(|class| class.into_iter().take(MOST_ALIKE_SUMMANDS));
    let pairs: Vec<[&Column; 2]> = classes.flat_map(|class| class.array_combinations()).collect();
    if found.is_empty() {
        found = shortest(pairs.iter().filter_map(|pair| equation(target, pair)), table);
    }
    // A product that is under way is a factor of the whole.
    if found.is_empty() && target.term.as_var().is_some() {
        let is_multiple = |own: &Column| {
            own.term.operands(&Op::Mul).is_some_and(|factors| factors[0] == target.term)
        };
        let multiples = pairs.iter().filter(|pair| is_multiple(pair[1]));
        found = shortest(multiples.filter_map(|pair| equation(pair[1], &pair[..1])), table);
    }
    found
}

/// A few of the `sums` that hold in all of `table`. A much longer one is mostly the shortest, unfolded.
fn shortest(sums: impl Iterator<Item = Term>, table: &Table) -> Vec<Term> {
    let confirmed = sums.sorted_by_key(Term::size).filter(|sum| table.holds(sum));
    let mut found = confirmed.take(SUMS_FOR_A_VARIABLE).collect_vec();
    let least = found.first().map_or(0, Term::size);
    found.retain(|sum| sum.size() <= least + LONGER_BY);
    found
}
