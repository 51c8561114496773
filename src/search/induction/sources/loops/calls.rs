//! Clauses that relate a loop's variables to calls of recursive functions.

use itertools::Itertools;

use super::records::{field, is_record};
use super::survey::{ClauseKinds, Survey};
use super::{powers, sums};
use crate::search::budget::loops::{MOST_CALLS, TRIAL_ROWS};
use crate::search::guess::{Column, Gauge, Span, Table};
use crate::search::tactics::shifted;
use crate::term::{Op, Sort, Symbol, Term};

pub fn guess(survey: &Survey, vocabulary: ClauseKinds) -> Vec<Term> {
    let mut calls = variants(survey, vocabulary);
    let mut holders: Vec<Term> = survey.vars.iter().map(Term::from).collect();
    if vocabulary >= ClauseKinds::Structural {
        holders.extend(latest_cells(survey));
    }
    let mut found: Vec<Term> =
        calls.iter().filter_map(|call| as_held(survey, &holders, call)).collect();
    if vocabulary >= ClauseKinds::Structural && !calls.is_empty() {
        let targets: Vec<&Term> = survey.node.waiting_sides().collect();
        let stride = survey.table.samples.len().div_ceil(TRIAL_ROWS + survey.free.len()).max(1);
        let rows = Table::new(survey.table.samples.iter().copied().step_by(stride), survey.runner);
        let laws = calls
            .iter()
            .filter(|call| {
                survey.changes(call) && !found.iter().any(|clause| clause.contains(call))
            })
            .filter_map(|call| law(survey, &rows, call, &targets));
        found.extend(laws.take(3).flatten().collect::<Vec<Term>>());
    }
    if vocabulary == ClauseKinds::Polynomial {
        calls.extend(powers::candidates(survey));
    }
    if vocabulary >= ClauseKinds::Compound && !calls.is_empty() {
        found.extend(sums::guess(survey, &calls, &found));
    }
    found.retain(|clause| survey.table.holds(clause));
    found
}

/// The recursive calls that the goal makes, with one or two arguments taken from the loops instead.
fn variants(survey: &Survey, vocabulary: ClauseKinds) -> Vec<Term> {
    let (node, program) = (survey.node, &survey.runner.program);
    let waiting: Vec<&Term> = node.waiting_sides().collect();
    let mut bases = program.calls_within(&waiting, 0).1;
    bases.retain(|call| !call.args().iter().any(|arg| program.system.has_call(arg)));
    let of_sort = |sort: &Sort| {
        survey.vars.iter().filter(|var| var.sort == *sort).map(Term::from).collect::<Vec<Term>>()
    };
    // A function that was made for a loop has that loop's names for its parameters.
    for call in program.folds() {
        let namesake = |param: &Term| {
            let own = node.vars.iter().find(|var| param.as_var() == Some(var)).map(Term::from);
            own.or_else(|| of_sort(param.sort()).into_iter().next())
        };
        bases.extend(
            call.args()
                .iter()
                .map(namesake)
                .collect::<Option<_>>()
                .map(|args| call.with_args(args)),
        );
    }
    for function in program.functions(&[&node.sides[0], &node.sides[1]]) {
        let model = bases
            .iter()
            .find(|base| base.symbol().is_some_and(|s| s.params() == function.params()));
        let args = model.map(|base| base.args().to_vec());
        let args = args.or_else(|| {
            function.params().iter().map(|sort| of_sort(sort).into_iter().next()).collect()
        });
        bases.extend(args.map(|args| Term::app(&function, args)));
    }
    // The variables of a loop that has not begun would only give trivial calls.
    let is_constant = |var: &Term| {
        survey.numbers.iter().any(|own| own.term == *var && own.distinct_values() == 1)
    };
    let of_sort = |sort: &Sort| {
        let all = of_sort(sort).into_iter();
        all.filter(|var| vocabulary < ClauseKinds::Compound || !is_constant(var)).collect_vec()
    };
    let mut calls = Vec::new();
    for base in bases.iter().unique() {
        let choices = |index: usize, offsets: &[i64]| match base.args()[index].sort() {
            Sort::Int => of_sort(&Sort::Int)
                .iter()
                .cartesian_product(offsets)
                .map(|(v, offset)| shifted(v, *offset))
                .collect(),
            sort => of_sort(sort),
        };
        let indices = 0..base.args().len();
        for index in indices.clone() {
            calls.extend(
                choices(index, &[0, -1, 1, -2]).into_iter().map(|arg| base.with_arg(index, arg)),
            );
            if *base.args()[index].sort() == Sort::Int {
                let rests = survey
                    .counters()
                    .into_iter()
                    .filter(|counter| *counter != base.args()[index])
                    .map(|counter| Term::binary(Op::Sub, &base.args()[index], &counter));
                calls.extend(rests.flat_map(|rest| {
                    [0, 1].map(|offset| base.with_arg(index, shifted(&rest, offset)))
                }));
            }
        }
        for [first, second] in indices.array_combinations() {
            let pairs = choices(first, &[0]).into_iter().cartesian_product(choices(second, &[0]));
            calls.extend(pairs.map(|(a, b)| base.with_arg(first, a).with_arg(second, b)));
        }
    }
    for base in bases.iter().unique().filter(|_| vocabulary >= ClauseKinds::Compound) {
        let places = base.args().iter().positions(|arg| *arg.sort() == Sort::Int).collect_vec();
        for (at, distance) in places.iter().cartesian_product(survey.distances()) {
            calls.push(base.with_arg(*at, distance));
        }
        // An inner loop may count up to the outer one's counter.
        for at in places.into_iter().permutations(2).filter(|_| program.has_several_loops()) {
            for (a, b) in of_sort(&Sort::Int).into_iter().cartesian_product(survey.counters()) {
                calls.push(base.with_arg(at[0], a).with_arg(at[1], shifted(&b, -1)));
            }
        }
    }
    calls.into_iter().unique().take(MOST_CALLS).collect()
}

/// The cells next to a counter, in the arrays that the loops write: a table of earlier results.
fn latest_cells(survey: &Survey) -> Vec<Term> {
    let arrays = survey.vars.iter().filter(|var| var.sort.element().is_some()).map(Term::from);
    let written = arrays.filter(|array| survey.changes(array));
    let indices = survey
        .counters()
        .into_iter()
        .flat_map(|counter| [0, -1, -2].map(|offset| shifted(&counter, offset)));
    written
        .cartesian_product(indices.collect::<Vec<Term>>())
        .map(|(array, index)| Term::binary(Op::Select, &array, &index))
        .collect()
}

/// `call = v`, or `call = c(v, …)`, where `v` is one of `holders` and no input.
fn as_held(survey: &Survey, holders: &[Term], call: &Term) -> Option<Term> {
    let is_moving_argument = |own: &Term| call.args().contains(own) && !survey.is_fixed(own);
    let mut matches: Option<Vec<Vec<Term>>> = None;
    let mut results = Vec::new();
    for sample in survey
        .table
        .samples
        .iter()
        .rev()
        .step_by(survey.table.samples.len().div_ceil(TRIAL_ROWS).max(1))
    {
        let result = survey.runner.result(call, sample)?;
        let parts = if is_record(&result) { result.args() } else { std::slice::from_ref(&result) };
        // A call that gives back its own argument has mostly done nothing.
        let others = || holders.iter().filter(|own| !is_moving_argument(own)).cloned().collect();
        let all = || vec![others(); parts.len()];
        let candidates = matches.get_or_insert_with(all);
        for (vars, part) in candidates.iter_mut().zip(parts) {
            vars.retain(|holder| match holder.as_var() {
                Some(var) => sample.terms()[var] == *part,
                None => sample.value(holder).is_some_and(|value| part.as_value() == Some(&value)),
            });
        }
        let is_hole = |var: &Term| var.as_var().is_none_or(|var| !survey.node.inputs.contains(var));
        if !candidates.iter().flatten().any(is_hole) {
            return None;
        }
        results.push(result);
    }
    let (first, matches) = (results.first().filter(|_| !results.iter().all_equal())?, matches?);
    let Some(constructor) = first.symbol().filter(|_| is_record(first)) else {
        return Some(matches[0][0].equals(call));
    };
    let fields = matches
        .iter()
        .enumerate()
        .map(|(i, vars)| vars.first().cloned().unwrap_or_else(|| field(constructor, i, call)));
    Some(call.equals(&Term::app(constructor, fields.collect())))
}

/// The result of `call` as a linear function of the variables, or that of a waiting side as one of the
/// variables and a multiple of the call's result.
fn law(survey: &Survey, rows: &Table, call: &Term, targets: &[&Term]) -> Option<Vec<Term>> {
    let runner = survey.runner;
    if let Some(target) =
        targets.iter().find(|t| t.sort() == call.sort() && rows.holds(&t.equals(call)))
    {
        return Some(vec![target.equals(call)]);
    }
    let results = rows.results(call)?;
    let record = results.iter().find(|result| is_record(result)).and_then(Term::symbol);
    let (rows, failing): (Vec<_>, Vec<_>) = rows
        .samples
        .iter()
        .zip(&results)
        .partition(|(_, r)| record.is_none() || r.symbol() == record);
    let rows = Table::new(rows.into_iter().map(|(row, _)| *row), runner);
    let fields = |of: &Term, constructor: Option<&Symbol>| match constructor {
        Some(c) => (0..c.params().len()).map(|index| field(c, index, of)).collect(),
        None => vec![of.clone()],
    };
    let built = |constructor: Option<&Symbol>, fields: Vec<Term>| {
        constructor.map_or(fields[0].clone(), |c| Term::app(c, fields))
    };
    let parts = fields(call, record);
    let numbers: Vec<Column> = parts
        .iter()
        .filter_map(|part| rows.column(part))
        .filter(|c| c.distinct_values() > 2)
        .collect();
    let variables: Vec<Column> =
        survey.free.iter().filter_map(|column| rows.column(&column.term)).collect();
    let mut span = Span::new(rows.samples.len());
    span.extend(&variables);
    if numbers.is_empty() || rows.samples.len() < span.rank() + 5 {
        return None;
    }
    let succeeds = call.equals(&built(record, parts.clone()));
    let shape = record.filter(|_| failing.is_empty()).map(|_| succeeds.clone());
    if let Some((number, dependence)) =
        numbers.iter().find_map(|n| Some((n, span.express(&n.values)?)))
    {
        return Some(shape.into_iter().chain([dependence.equation(&number.term)]).collect());
    }
    let mut as_sum = |part: &Term| {
        let mut equal = parts.iter().cloned().chain(survey.vars.iter().map(Term::from));
        if let Some(same) =
            equal.find(|other| other.sort() == part.sort() && rows.holds(&part.equals(other)))
        {
            return Some(same);
        }
        let (target, rank) = (rows.column(part)?, span.rank());
        let multiples = numbers.iter().flat_map(|number| {
            [number.clone()].into_iter().chain(variables.iter().map(|v| v.times(number)))
        });
        multiples.into_iter().find_map(|multiple| {
            span.insert(&multiple);
            let dependence =
                span.express(&target.values).filter(|dependence| dependence.scale.is_one());
            span.truncate(rank);
            Some(dependence?.sum())
        })
    };
    let target = targets.first()?;
    let constructor = runner
        .result(target, rows.samples.first()?)
        .filter(is_record)
        .and_then(|result| result.symbol().cloned());
    let sums = fields(target, constructor.as_ref())
        .iter()
        .map(&mut as_sum)
        .collect::<Option<Vec<Term>>>()?;
    let equation = Some(target.equals(&built(constructor.as_ref(), sums)))
        .filter(|equation| equation.contains(call))?;
    Some(match failing.first() {
        None => shape.into_iter().chain([equation]).collect(),
        Some((row, failure)) => {
            let fails = call.equals(failure);
            vec![
                fails.negated().implies(&equation),
                fails.implies(&target.equals(&runner.result(target, row)?)),
            ]
        }
    })
}
