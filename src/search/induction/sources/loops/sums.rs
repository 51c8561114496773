//! An accumulator as a sum of two calls: what the outer loop has gathered, and what the inner one has left.

use itertools::Itertools;

use super::calls::{field, is_record};
use super::survey::Survey;
use crate::search::budget::loops::{
    MOST_SUMMANDS, MOST_TOTALS, ROWS_FOR_SUMS, SUMS_FOR_A_VARIABLE,
};
use crate::search::guess::{Column, Span, Table};
use crate::term::{Op, Term};

/// With fewer samples beyond its coefficients, a sum is mostly an accident.
const SPARE_ROWS: usize = 6;

/// Clauses for the variables that the `known` ones say nothing of.
pub fn guess(survey: &Survey, calls: &[Term], known: &[Term]) -> Vec<Term> {
    let counters = survey.counters();
    let is_open = |own: &&Column| {
        let is_tested = survey.rules.iter().any(|rule| rule.guard.contains(&own.term));
        let is_held = |clause: &Term| {
            let sides = clause.operands(&Op::Eq).unwrap_or_default();
            sides.contains(&own.term)
                || sides.iter().any(|s| is_record(s) && s.args().contains(&own.term))
        };
        own.term.as_var().is_some_and(|var| !survey.node.inputs.contains(var))
            && !is_tested
            && !counters.contains(&own.term)
            && !known.iter().any(is_held)
    };
    let open = survey.free.iter().filter(is_open).map(|own| &own.term).collect_vec();
    if open.is_empty() {
        return Vec::new();
    }
    let samples = survey.table.samples.iter().copied().unique_by(|row| row.terms()).collect_vec();
    let stride = samples.len().div_ceil(ROWS_FOR_SUMS).max(1);
    let rows = Table::new(samples.into_iter().step_by(stride), survey.runner);
    let variables = survey.free.iter().filter_map(|own| rows.column(&own.term)).collect_vec();
    if rows.samples.len() < variables.len() + 2 + SPARE_ROWS {
        return Vec::new();
    }
    let summands = summands(survey, &rows, calls, &variables);
    // What an earlier loop has left is as good as a variable.
    let is_total = |own: &&Column| {
        let call = own.term.subterms().find(|part| survey.runner.program.system.is_call(part));
        let is_input =
            |arg: &Term| arg.as_var().is_some_and(|var| survey.node.inputs.contains(var));
        own.term.operator() != Some(&Op::Mul)
            && call.is_some_and(|call| call.args().iter().all(is_input))
    };
    let room = rows.samples.len() - variables.len() - 2 - SPARE_ROWS;
    let totals = summands.iter().filter(is_total).take(room.min(MOST_TOTALS)).collect_vec();
    let mut found = Vec::new();
    for target in variables.iter().filter(|own| open.contains(&&own.term)) {
        let mut span = Span::new(rows.samples.len());
        span.extend(variables.iter().filter(|other| other.term != target.term));
        span.extend(totals.iter().copied());
        survey.runner.spend(summands.len().pow(2));
        found.extend(sums(&mut span, target, &summands));
    }
    let fields =
        found.iter().flat_map(Term::subterms).filter_map(|part| match part.operator()? {
            Op::Field(constructor, _) => {
                let call = &part.args()[0];
                Some(call.equals(&Term::app(constructor, vec![part.clone()])))
            }
            _ => None,
        });
    let shapes = fields.unique().collect_vec();
    if std::env::var_os("KS").is_some() {
        eprintln!(
            "SUMS {:?} rows {} of {:?} => {found:?}",
            survey.node.sides,
            rows.samples.len(),
            summands.iter().map(|c| &c.term).collect_vec()
        );
    } // DEBUG
    [shapes, found].concat()
}

/// The results of `calls`, and the multiples of those that no round changes.
fn summands(survey: &Survey, rows: &Table, calls: &[Term], variables: &[Column]) -> Vec<Column> {
    let number = |call: &Term| {
        let result = rows.results(call).filter(|_| !call.sort().is_theory());
        match result.as_ref().and_then(|all| all.first()).filter(|first| is_record(first)) {
            Some(first) if first.args().len() == 1 => rows.column(&field(first.symbol()?, 0, call)),
            _ => call.sort().is_theory().then(|| rows.column(call))?,
        }
    };
    let mut span = Span::new(rows.samples.len());
    span.extend(variables);
    let plain = calls.iter().filter_map(number).filter(|own| span.express(&own.values).is_none());
    let plain = plain.unique_by(|own| own.values.clone());
    let plain = plain.sorted_by_key(|own| own.term.size()).take(MOST_SUMMANDS).collect_vec();
    let is_fixed = |own: &&Column| own.term.vars().is_subset(&survey.node.inputs);
    let multiples = plain.iter().filter(is_fixed).cartesian_product(variables);
    let multiples = multiples.map(|(call, factor)| factor.times(call)).take(MOST_SUMMANDS);
    plain.iter().cloned().chain(multiples).collect()
}

/// Equations for `target` with one of `summands`, or else with two.
fn sums(span: &mut Span, target: &Column, summands: &[Column]) -> Vec<Term> {
    let with_one = |span: &mut Span, summands: &[Column]| {
        let rank = span.rank();
        let equation = |summand: &Column| {
            let dependence = span.insert(summand).then(|| span.express(&target.values)).flatten();
            span.truncate(rank);
            Some(dependence.filter(|own| own.scale.is_one())?.equation(&target.term))
        };
        summands.iter().filter_map(equation).collect_vec()
    };
    if let Some(dependence) = span.express(&target.values) {
        return vec![dependence.equation(&target.term)];
    }
    let (mut found, rank) = (with_one(span, summands), span.rank());
    if found.is_empty() {
        for (index, first) in summands.iter().enumerate() {
            span.insert(first);
            found.extend(with_one(span, &summands[index + 1..]));
            span.truncate(rank);
        }
    }
    found.sort_by_key(Term::size);
    found.truncate(SUMS_FOR_A_VARIABLE);
    found
}
