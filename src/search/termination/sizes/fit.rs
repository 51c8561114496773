//! Bounds on a function's result that fit sample calls.

use std::collections::BTreeSet;

use itertools::{Itertools, iproduct};

use super::norms::{self, Counting};
use crate::kernel::checks::general_call;
use crate::kernel::checks::termination::measure::Measure;
use crate::kernel::checks::termination::sizes::{Bound, with_result};
use crate::search::budget::termination::{
    LARGEST_DIVISOR, LARGEST_OFFSET, MOST_BOUNDS, MOST_NORMS, SAMPLE_SCALE, SAMPLE_STEPS,
    SIZE_SAMPLES,
};
use crate::search::refute;
use crate::smt::{Smt, Work};
use crate::system::eval::Evaluator;
use crate::system::{Equation, System};
use crate::term::{Symbol, Term};
use crate::theory::calculate;

/// The norms of a call's arguments, and then those of its result.
type Measured = Vec<i64>;

/// A factor for each norm and a constant. It holds of a sample if the sum is at least 0.
#[derive(Clone, PartialEq, Eq)]
struct Form {
    factors: Vec<i64>,
    constant: i64,
}

/// One of the forms holds.
type Disjunction = Vec<Form>;

struct Norms {
    norms: Vec<Measure>,
    /// How many of the norms are those of arguments.
    arguments: usize,
}

/// Guesses about `symbol`. Some of its `calls` may have a constant argument, which gets its own bounds.
pub(super) fn bounds(
    system: &System,
    symbol: &Symbol,
    calls: &[&Term],
    reach: Counting,
    smt: &Smt,
) -> Vec<Bound> {
    let mut norms = norms::of_arguments(symbol, reach, system);
    // Data is likelier to bound data than a number is.
    norms.sort_by_key(|norm| !matches!(norm, Measure::Count(..)));
    norms.truncate(MOST_NORMS);
    let (arguments, result) = (norms.len(), Measure::Argument(symbol.params().len()));
    norms.extend(norms::of(result, symbol.result(), reach, system).into_iter().take(MOST_NORMS));
    let (table, general) = (Norms { norms, arguments }, general_call(system, symbol));
    let mut samples = table.samples(&general, system, smt);
    let mut fixed = Vec::new();
    for (place, constant) in constant_arguments(calls) {
        let own = table.samples(&general.with_arg(place, constant.clone()), system, smt);
        let is_own = |norm: &usize| {
            norms::of(Measure::Argument(place), constant.sort(), reach, system)
                .contains(&table.norms[*norm])
        };
        fixed.extend(
            (0..arguments).filter(is_own).filter_map(|norm| Some((norm, own.first()?[norm]))),
        );
        samples.extend(own);
    }
    let all = samples.iter().collect_vec();
    let mut clauses = table.fit(&all, &[], None, smt);
    let general = clauses.clone();
    for (escape, norm) in table.premises(&all, fixed) {
        let within = all.iter().copied().filter(|sample| !holds(&escape, sample)).collect_vec();
        let own = table.fit(&within, &general, Some(norm), smt).into_iter();
        clauses.extend(own.map(|clause| [escape.clone(), clause].concat()));
    }
    let measure =
        |form: &Form| norms::sum(form.factors.iter().copied().zip(&table.norms), form.constant);
    clauses.iter().map(|clause| clause.iter().map(measure).collect()).collect()
}

/// With their parts, to which recursion may lead.
fn constant_arguments<'a>(calls: &[&'a Term]) -> BTreeSet<(usize, &'a Term)> {
    let args = calls.iter().flat_map(|call| call.args().iter().enumerate());
    let constants =
        args.filter(|(_, arg)| arg.is_ground() && arg.size() <= 1 + LARGEST_DIVISOR as usize);
    let parts = |(place, arg): (usize, &'a Term)| {
        arg.subterms().filter(|part| part.sort() == arg.sort()).map(move |part| (place, part))
    };
    constants.flat_map(parts).collect()
}

impl Form {
    fn at(&self, sample: &Measured) -> i64 {
        self.constant + self.factors.iter().zip(sample).map(|(a, b)| a * b).sum::<i64>()
    }

    fn weight(&self) -> i64 {
        self.factors.iter().map(|factor| 2 * factor.abs()).sum::<i64>() + self.constant.abs()
    }
}

fn holds(clause: &[Form], sample: &Measured) -> bool {
    clause.iter().any(|form| form.at(sample) >= 0)
}

impl Norms {
    fn samples(&self, call: &Term, system: &System, smt: &Smt) -> BTreeSet<Measured> {
        let any = Equation::new(call.clone(), call.clone(), Term::bool(true));
        let mut evaluator = Evaluator::new(system, smt.deadline());
        let inputs = refute::inputs(system, &any, SIZE_SAMPLES, SAMPLE_SCALE, smt);
        let sample = |inputs| {
            let result = evaluator.evaluate_with(call, inputs, SAMPLE_STEPS).ok()?;
            let ended = with_result(&call.substitute(inputs), &result);
            let value =
                |norm: &Measure| i32::try_from(calculate(&norm.of(&ended, system)?).as_int()?).ok();
            self.norms.iter().map(|norm| value(norm).map(i64::from)).collect()
        };
        inputs.iter().filter_map(sample).collect()
    }

    fn form(&self, norm: usize, factor: i64, constant: i64) -> Form {
        let mut factors = vec![0; self.norms.len()];
        factors[norm] = factor;
        Form { factors, constant }
    }

    /// Conditions under which more may hold, each as its negation and with the norm that it is about.
    fn premises(
        &self,
        samples: &[&Measured],
        fixed: Vec<(usize, i64)>,
    ) -> Vec<(Disjunction, usize)> {
        let mut premises = Vec::new();
        for (index, norm) in self.norms.iter().enumerate() {
            let is_flag = samples.iter().all(|sample| (0..=1).contains(&sample[index]));
            if is_flag {
                premises.extend(
                    [self.form(index, 1, -1), self.form(index, -1, 0)]
                        .map(|form| (vec![form], index)),
                );
            } else if index < self.arguments && matches!(norm, Measure::Argument(_)) {
                premises.push((vec![self.form(index, -1, -1)], index));
            }
        }
        let differs = |(norm, value): (usize, i64)| {
            (vec![self.form(norm, 1, -value - 1), self.form(norm, -1, value - 1)], norm)
        };
        premises.extend(fixed.into_iter().unique().map(differs));
        premises.retain(|(escape, _)| samples.iter().any(|sample| holds(escape, sample)));
        premises
    }

    /// Clauses that hold of all `samples`, and say more about some than the `known` ones do. The samples
    /// may have been chosen by the norm `premise`.
    fn fit(
        &self,
        samples: &[&Measured],
        known: &[Disjunction],
        premise: Option<usize>,
        smt: &Smt,
    ) -> Vec<Disjunction> {
        let is_outcome = premise.is_some_and(|norm| norm >= self.arguments);
        let varies = |norm: &usize| !samples.iter().map(|sample| sample[*norm]).all_equal();
        let (mut found, arguments) = (Vec::new(), (0..self.arguments).filter(varies).collect_vec());
        // The outcome of a test also tells how its arguments compare.
        let compared = arguments.iter().copied().filter(|_| is_outcome);
        let is_measured = |norm: &usize| {
            Some(*norm) != premise && !matches!(self.norms[*norm], Measure::Truth(_))
        };
        for (norm, sign) in
            iproduct!(compared.chain(self.arguments..self.norms.len()).filter(is_measured), [-1, 1])
        {
            let others = arguments.iter().copied().filter(|other| *other < norm).collect_vec();
            let candidates = self.candidates(samples, norm, sign, &others);
            smt.spend((samples.len() * 3usize.pow(others.len() as u32)) as Work / 8);
            let mut known = known.to_vec();
            known.extend(
                matches!(self.norms[norm], Measure::Count(..)).then(|| vec![self.form(norm, 1, 0)]),
            );
            found.extend(tightest(candidates, &known, samples, norm, sign));
        }
        found.extend(self.shares(samples, &arguments).filter(|clause| !known.contains(clause)));
        found
    }

    /// That the parts of a result together are no larger than one argument, or no smaller.
    fn shares(
        &self,
        samples: &[&Measured],
        arguments: &[usize],
    ) -> impl Iterator<Item = Disjunction> {
        let parts = (self.arguments..self.norms.len()).array_combinations();
        let forms = iproduct!(parts, arguments, [-1, 1]).map(|([a, b], whole, sign)| {
            let mut form = self.form(*whole, -sign, 0);
            (form.factors[a], form.factors[b]) = (sign, sign);
            form
        });
        forms.filter_map(|form| {
            let (least, most) =
                samples.iter().map(|sample| form.at(sample)).minmax().into_option()?;
            (least == most && least.abs() <= LARGEST_OFFSET)
                .then(|| vec![Form { constant: -least, ..form }])
        })
    }

    /// Lower bounds on `norm` that hold of all samples, or upper ones for a negative `sign`.
    fn candidates(
        &self,
        samples: &[&Measured],
        norm: usize,
        sign: i64,
        others: &[usize],
    ) -> Vec<Disjunction> {
        let form = |divisor: i64, factors: &[i64]| {
            let mut form = self.form(norm, sign * divisor, 0);
            others
                .iter()
                .zip(factors)
                .for_each(|(other, factor)| form.factors[*other] = -sign * factor);
            form
        };
        let sums = others.iter().map(|_| [0, 1, -1]).multi_cartesian_product().collect_vec();
        let multiples =
            (0..others.len()).cartesian_product(2..=LARGEST_DIVISOR).map(|(place, factor)| {
                (0..others.len()).map(|index| if index == place { factor } else { 0 }).collect_vec()
            });
        let all = sums.iter().cloned().chain(multiples).collect_vec();
        let fitted = iproduct!(1..=LARGEST_DIVISOR, &all).filter_map(|(divisor, factors)| {
            let form = form(divisor, factors);
            let is_reduced = divisor == 1 || factors.iter().any(|factor| factor % divisor != 0);
            let constant = -samples.iter().map(|sample| form.at(sample)).min()?;
            (is_reduced && constant.abs() <= LARGEST_OFFSET)
                .then(|| vec![Form { constant, ..form }])
        });
        let is_short =
            |factors: &&Vec<i64>| factors.iter().filter(|factor| **factor != 0).count() <= 2;
        let partial = sums.iter().filter(is_short).map(|factors| form(1, factors));
        let partial =
            partial.filter(|form| samples.iter().any(|sample| form.at(sample) < 0)).collect_vec();
        let either = partial.into_iter().combinations(2);
        fitted
            .chain(either.filter(|clause| samples.iter().all(|sample| holds(clause, sample))))
            .collect()
    }
}

/// A few of the `candidates`, each of which is the first to be exact on some sample: it would fail if
/// `norm` were one further against `sign`.
fn tightest(
    mut candidates: Vec<Disjunction>,
    known: &[Disjunction],
    samples: &[&Measured],
    norm: usize,
    sign: i64,
) -> Vec<Disjunction> {
    let beyond = |sample: &&Measured| {
        let mut moved = Measured::clone(sample);
        moved[norm] -= sign;
        moved
    };
    let mut loose = samples.iter().map(beyond).collect_vec();
    loose.retain(|moved| known.iter().all(|clause| holds(clause, moved)));
    candidates.sort_by_key(|clause| clause.iter().map(Form::weight).sum::<i64>());
    let mut chosen = Vec::new();
    // A disjunction is dearer to use, so it only adds to the plain bounds.
    for length in [1, 2] {
        for _ in 0..MOST_BOUNDS {
            let gain =
                |clause: &Disjunction| loose.iter().filter(|moved| !holds(clause, moved)).count();
            // Among the many odd candidates, some fit a sample or two by chance.
            let worth = |clause: &&Disjunction| {
                8 * gain(clause) as i64 - clause.iter().map(Form::weight).sum::<i64>().pow(2) / 4
            };
            let own = candidates.iter().filter(|clause| clause.len() == length);
            let Some(best) = own.rev().max_by_key(worth).filter(|best| worth(best) > 0) else {
                break;
            };
            loose.retain(|moved| holds(best, moved));
            chosen.push(best.clone());
        }
    }
    chosen
}
