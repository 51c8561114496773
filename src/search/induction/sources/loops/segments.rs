//! Quantified clauses about the part of an array that a loop has seen, or has not yet touched.

use std::cmp::Reverse;

use itertools::Itertools;

use super::survey::{ClauseKinds, Survey, has_select};
use crate::search::budget::loops::RANGES_FOR_A_BODY;
use crate::search::guess::{Sample, Span};
use crate::search::tactics::shifted;
use crate::term::{Op, Sort, Substitution, Term, Value, Var};
use crate::theory::{self, Polynomial};

/// Sets of indices are bit masks, so only this many cells are looked at.
const CELLS: i64 = 63;

/// An end of a range, with its value in each sample.
struct End {
    term: Term,
    values: Vec<i64>,
    moves: bool,
}

pub fn guess(survey: &Survey, vocabulary: ClauseKinds) -> Vec<Term> {
    let index = Var::internal("segment", 0, &Sort::Int);
    let themes = |op: Op| {
        let own = survey.node.themes.iter().filter(|theme| theme.operator() == Some(&op));
        own.map(|theme| theme.body_at(&Term::from(&index))).collect_vec()
    };
    let bodies =
        bodies(survey, &index).into_iter().chain(themes(Op::Forall)).unique().collect_vec();
    if bodies.is_empty() {
        return Vec::new();
    }
    let ends = ends(survey);
    let mut found = Vec::new();
    for body in bodies {
        // Two arrays also agree below their first cells, so such a range may start at a negative length.
        let is_agreement = body.operands(&Op::Eq).is_some_and(|sides| {
            sides.iter().all(|side| {
                side.operands(&Op::Select).is_some_and(|read| read[1].as_var() == Some(&index))
            })
        });
        let floor = if is_agreement && vocabulary >= ClauseKinds::Compound { 0 } else { i64::MIN };
        let masks: Vec<u64> =
            survey.table.samples.iter().map(|sample| cells_where(&body, &index, sample)).collect();
        let covered = |(low, high): (&End, &End)| {
            let rows = low.values.iter().zip(&high.values).zip(&masks);
            let spans = rows.map(|((low, high), mask)| match *low.max(&floor) <= *high {
                true => Some(range(*low.max(&floor), *high)?).filter(|span| span & !mask == 0),
                false => Some(0),
            });
            let spans: Vec<u64> = spans.collect::<Option<_>>()?;
            let is_varied = spans.iter().map(|span| span.count_ones()).unique().count() > 2;
            is_varied
                .then(|| (Term::forall(&index, low.term.clone(), high.term.clone(), &body), spans))
        };
        let ranges = ends.iter().cartesian_product(&ends).filter_map(covered);
        let mut so_far = vec![0; masks.len()];
        let widest = ranges.sorted_by_key(|(_, spans)| {
            Reverse(spans.iter().map(|span| span.count_ones()).sum::<u32>())
        });
        let adds_cells = |(_, spans): &(Term, Vec<u64>)| {
            let news = spans.iter().zip(&so_far).filter(|(span, old)| **span & !**old != 0).count();
            if news > 2 {
                so_far.iter_mut().zip(spans).for_each(|(old, span)| *old |= span);
            }
            news > 2
        };
        found.extend(widest.filter(adds_cells).take(RANGES_FOR_A_BODY).map(|(clause, _)| clause));
        if vocabulary == ClauseKinds::Cases {
            found.extend(somewhere(&body, &index, &masks, &ends));
        }
    }
    for body in origins(survey, &index).into_iter().chain(themes(Op::Exists)).unique() {
        let masks = survey.table.samples.iter().map(|row| cells_where(&body, &index, row));
        found.extend(somewhere(&body, &index, &masks.collect_vec(), &ends));
    }
    found
}

/// The narrowest moving range in which `body` always holds somewhere, if it does not hold everywhere.
fn somewhere(body: &Term, index: &Var, masks: &[u64], ends: &[End]) -> Option<Term> {
    let width = |(low, high): (&End, &End)| {
        let rows = low.values.iter().zip(&high.values).zip(masks);
        let spans = rows.map(|((low, high), mask)| {
            let span = range(*low, *high).filter(|span| span & mask != 0)?;
            Some((span.count_ones(), span & !mask != 0))
        });
        let (widths, misses): (Vec<u32>, Vec<bool>) = spans.collect::<Option<_>>()?;
        let is_telling = widths.iter().unique().count() > 2 && misses.contains(&true);
        is_telling.then(|| {
            (
                widths.iter().sum::<u32>(),
                Term::exists(index, low.term.clone(), high.term.clone(), body),
            )
        })
    };
    let moving = ends.iter().cartesian_product(ends).filter(|(low, high)| low.moves || high.moves);
    moving.filter_map(width).min().map(|(_, clause)| clause)
}

/// That cell `index` is the value of a variable which rounds copy cells to, as for a maximum.
fn origins(survey: &Survey, index: &Var) -> Vec<Term> {
    let rounds = survey.rules.iter().filter(|rule| rule.left.symbol() == rule.right.symbol());
    let updates = rounds.flat_map(|rule| rule.left.args().iter().zip(rule.right.args()));
    let origin = |(old, new): (&Term, &Term)| {
        let values = new.operands(&Op::Ite).map_or(std::slice::from_ref(new), |args| &args[1..]);
        let read = values.iter().find_map(|value| value.operands(&Op::Select))?;
        let is_sometimes_kept =
            survey.choices().iter().any(|test| has_select(test) && test.contains(old));
        is_sometimes_kept.then(|| Term::binary(Op::Select, &read[0], &index.into()).equals(old))
    };
    updates.filter_map(origin).unique().collect()
}

fn range(low: i64, high: i64) -> Option<u64> {
    (0 <= low && low <= high && high < CELLS).then(|| (u64::MAX >> (63 - high)) & (u64::MAX << low))
}

/// The indices at which `body` holds and reads only cells that exist.
fn cells_where(body: &Term, index: &Var, sample: &Sample) -> u64 {
    let reads = body.subterms().filter_map(|part| part.operands(&Op::Select));
    let inside = reads.flat_map(|read| {
        [
            Term::binary(Op::Ge, &read[1], &Term::int(0)),
            Term::binary(Op::Lt, &read[1], &Term::op(Op::Size, vec![read[0].clone()])),
        ]
    });
    let condition = Term::and(inside.chain([body.clone()])).substitute(sample.terms());
    let longest = sample
        .terms()
        .values()
        .filter_map(|term| term.as_value()?.as_array())
        .map(|array| array.cells.len())
        .max();
    let holds = |k: &usize| {
        theory::evaluate(&condition, &[(index.clone(), Value::int(*k))].into())
            .is_ok_and(|v| v.as_bool() == Some(true))
    };
    (0..longest.unwrap_or(0).min(CELLS as usize)).filter(holds).fold(0, |mask, k| mask | 1 << k)
}

fn ends(survey: &Survey) -> Vec<End> {
    let numbers = survey.numbers.iter().map(|column| column.term.clone());
    let steady: Vec<Term> = numbers.clone().filter(|term| !survey.changes(term)).collect();
    let mirrored = steady
        .iter()
        .cartesian_product(survey.counters())
        .map(|(end, counter)| Term::binary(Op::Sub, end, &counter));
    let terms = [Term::int(0), Term::int(1)]
        .into_iter()
        .chain(numbers.chain(mirrored).flat_map(|t| [0, -1, 1].map(|offset| shifted(&t, offset))));
    let end = |term: Term| {
        let values = survey
            .table
            .column(&term)?
            .values
            .iter()
            .map(|value| i64::try_from(value).ok())
            .collect::<Option<_>>()?;
        Some(End { moves: survey.changes(&term), term, values })
    };
    terms.filter_map(end).unique_by(|end| end.values.clone()).collect()
}

/// Statements about cell `index`: what the loops test and store, and that two arrays agree.
fn bodies(survey: &Survey, index: &Var) -> Vec<Term> {
    let arrays: Vec<Term> =
        survey.vars.iter().filter(|var| var.sort.element().is_some()).map(Term::from).collect();
    let cell = |array: &Term| Term::binary(Op::Select, array, &index.into());
    let pairs = arrays.iter().array_combinations().filter(|[a, b]| a.sort() == b.sort());
    let mut bodies: Vec<Term> = pairs.map(|[a, b]| cell(b).equals(&cell(a))).collect();
    let mut statements: Vec<Term> = survey
        .choices()
        .into_iter()
        .filter(has_select)
        .flat_map(|test| [test.negated(), test])
        .collect();
    for store in survey
        .rules
        .iter()
        .flat_map(|rule| rule.right.subterms())
        .filter_map(|part| part.operands(&Op::Store))
    {
        let Some(array) = store[0].subterms().find(|part| part.as_var().is_some()) else {
            continue;
        };
        let Some(written) = Term::try_op(Op::Select, vec![array.clone(), store[1].clone()])
            .filter(|w| w.sort() == store[2].sort())
        else {
            continue;
        };
        // What was stored came from cells that may have been overwritten since.
        let originals = arrays.iter().filter(|other| other.sort() == array.sort()).take(3);
        statements.extend(
            originals
                .chain([array])
                .map(|original| written.equals(&store[2].replace_all(array, original))),
        );
    }
    for (statement, counter) in statements.iter().unique().cartesian_product(survey.counters()) {
        let mut reads = statement.subterms().filter_map(|part| part.operands(&Op::Select));
        if statement.is_theory() && reads.any(|read| read[1].contains(&counter)) {
            bodies.extend(at_round(survey, statement, &counter, index));
        }
    }
    let representative = |var: &Var| {
        let is_same = |other: &&Var| {
            survey.table.samples.iter().all(|sample| sample.terms()[*other] == sample.terms()[var])
        };
        Some((var.clone(), Term::from(survey.vars.iter().find(is_same)?)))
    };
    let representatives: Substitution =
        survey.node.vars.iter().filter_map(representative).collect();
    bodies
        .iter()
        .map(|body| body.substitute(&representatives))
        .filter(|body| !matches!(body.args(), [left, right] if left == right))
        .unique()
        .collect()
}

/// `statement` for the round in which `counter` was `index`, with the other counters moved along.
fn at_round(survey: &Survey, statement: &Term, counter: &Term, index: &Var) -> Option<Term> {
    let mut round = Substitution::from([(counter.as_var()?.clone(), Term::from(index))]);
    let mut span = Span::new(survey.table.samples.len());
    span.extend(survey.numbers.iter().filter(|column| !survey.changes(&column.term)));
    span.insert(&survey.table.column(counter)?);
    for other in
        survey.counters().iter().filter(|other| *other != counter && statement.contains(other))
    {
        let moved = match span
            .express(&survey.table.column(other)?.values)
            .filter(|dependence| dependence.scale.is_one())
        {
            Some(dependence) => dependence.sum().replace_all(counter, &index.into()),
            None => Term::binary(Op::Add, &index.into(), &Term::binary(Op::Sub, other, counter)),
        };
        round.insert(other.as_var()?.clone(), moved);
    }
    // The ranges are of cells, so a loop that reads `a[i - 1]` must speak of `a[k]` too.
    let reads = statement.subterms().filter_map(|part| part.operands(&Op::Select));
    let offset =
        reads.map(|read| Polynomial::difference(counter, &read[1]).as_constant()).all_equal_value();
    let body = statement.substitute(&round);
    Some(match offset.ok().flatten().and_then(|offset| i64::try_from(offset).ok()) {
        None | Some(0) => body,
        Some(by) => {
            let moved = body.substitute(&[(index.clone(), shifted(&index.into(), by))].into());
            moved.map_args(theory::simplify)
        }
    })
}
