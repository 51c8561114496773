//! Making a counterexample as small as it can be.

use dashu_base::{Abs, BitTest, Signed};

use super::Difference;
use super::sampler::Sampler;
use crate::term::{Bits, Int, Real, Substitution, Term, Value, Var};

const MOST_TRIES: usize = 1_500;

/// `rerun` gives the results on inputs that still show the fault.
pub(super) fn shrink(
    found: &mut Difference,
    sampler: &mut Sampler<'_>,
    mut rerun: impl FnMut(&Substitution) -> Option<Difference>,
) {
    let vars: Vec<Var> = found.inputs.keys().cloned().collect();
    let mut tries = 0;
    let mut attempt = |found: &mut Difference, inputs: Option<Substitution>| {
        tries += 1;
        let inputs = inputs.filter(|new| tries <= MOST_TRIES && bulk(new) < bulk(&found.inputs));
        inputs.and_then(|inputs| rerun(&inputs)).map(|smaller| *found = smaller).is_some()
    };
    for _ in 0..MOST_TRIES / 10 {
        let mut has_shrunk = false;
        for var in &vars {
            let simplest = sampler.simplest(&var.sort);
            has_shrunk |= simplest.into_iter().chain(smaller(&found.inputs[var])).any(|input| {
                let mut inputs = found.inputs.clone();
                inputs.insert(var.clone(), input);
                attempt(found, sampler.repaired(inputs, vec![var.clone()], 0))
            });
        }
        // Inputs that are tied to each other shrink only together.
        let together = found.inputs.iter().map(|(var, input)| (var.clone(), one_less(input)));
        let together = sampler.repaired(together.collect(), Vec::new(), 0);
        if !(attempt(found, together) || has_shrunk) {
            return;
        }
    }
}

/// Fewer parts count for more than smaller numbers.
fn bulk(inputs: &Substitution) -> (usize, Int) {
    fn add(value: &Value, total: &mut (usize, Int)) {
        match value {
            Value::Bool(truth) => total.1 += u8::from(*truth),
            Value::Int(number) => total.1 += number.abs() * 2 + u8::from(number.is_negative()),
            Value::Real(number) => total.1 += number.numerator().abs() + number.denominator(),
            Value::String(text) => total.0 += text.len(),
            Value::Bits(bits) => total.1 += bits.unsigned(),
            Value::Array(array) => {
                total.0 += array.cells.len();
                array.cells.iter().for_each(|cell| add(cell, total));
            }
        }
    }
    let mut total = (inputs.values().map(Term::size).sum(), Int::ZERO);
    let values = inputs.values().flat_map(Term::subterms).filter_map(Term::as_value);
    values.for_each(|value| add(value, &mut total));
    total
}

fn one_less(input: &Term) -> Term {
    match input.as_value() {
        Some(Value::Int(number)) => Term::int(number - number.signum()),
        Some(Value::Array(array)) if !array.cells.is_empty() => {
            Term::value(Value::array(array.element.clone(), array.cells[1..].to_vec()))
        }
        _ => input.clone(),
    }
}

/// Terms like `term` but smaller, the boldest first.
fn smaller(term: &Term) -> Vec<Term> {
    if let Some(value) = term.as_value() {
        return smaller_values(value).into_iter().map(Term::value).collect();
    }
    let mut found: Vec<Term> =
        term.args().iter().filter(|arg| arg.sort() == term.sort()).cloned().collect();
    for (index, arg) in term.args().iter().enumerate() {
        found.extend(smaller(arg).into_iter().take(64).map(|new| term.with_arg(index, new)));
    }
    found
}

fn smaller_values(value: &Value) -> Vec<Value> {
    match value {
        Value::Bool(_) | Value::String(_) => Value::default_of(&value.sort()).into_iter().collect(),
        Value::Int(number) => smaller_integers(number).into_iter().map(Value::Int).collect(),
        Value::Real(number) => {
            let whole = number.trunc();
            let wholes = smaller_integers(&whole).into_iter().chain([whole]);
            wholes.map(|whole| Value::real(Real::from(whole))).collect()
        }
        Value::Bits(bits) => {
            let lower = smaller_integers(&bits.unsigned().into()).into_iter();
            let lower = lower.filter_map(|number| u64::try_from(number).ok());
            lower.map(|number| Value::Bits(Bits::new(bits.width(), number))).collect()
        }
        Value::Array(array) => {
            let cells = &array.cells;
            let mut found = Vec::new();
            let mut run = cells.len() / 2;
            while run > 0 {
                let starts = (0..=cells.len() - run).step_by(run).take(8);
                found.extend(starts.map(|at| [&cells[..at], &cells[at + run..]].concat()));
                run /= 2;
            }
            // Strings keep their ends when every cell but the zeros becomes the same.
            let zero = Value::default_of(&array.element);
            let flattened = |new: &Value| {
                cells
                    .iter()
                    .map(|cell| if Some(cell) == zero.as_ref() { cell } else { new }.clone())
                    .collect()
            };
            found.extend(cells.first().map(flattened));
            found.extend(zero.iter().map(|zero| vec![zero.clone(); cells.len()]));
            for (index, cell) in cells.iter().enumerate().take(16) {
                let replaced = |new| [&cells[..index], &[new], &cells[index + 1..]].concat();
                found.extend(smaller_values(cell).into_iter().take(8).map(replaced));
            }
            found.into_iter().map(|cells| Value::array(array.element.clone(), cells)).collect()
        }
    }
}

/// Ever closer to `number`, so that repeated use finds a threshold by bisection.
fn smaller_integers(number: &Int) -> Vec<Int> {
    let size = number.abs();
    let tiny = [0, 1, 2, -1].map(Int::from).into_iter().filter(|tiny| tiny.abs() < size);
    let closer = (1..size.bit_len()).map(|shift| number - (&size >> shift) * number.signum());
    tiny.chain(number.is_negative().then(|| size.clone())).chain(closer).collect()
}
