//! The inputs of a run, and how they relate to the variables of the goal and of the code.

use super::{Explainer, values};
use crate::c::floating::Precision;
use crate::c::lower::{InputRole, Purpose};
use crate::c::machine::Oracle;
use crate::c::memory::Given;
use crate::c::types::Type;
use crate::term::{Substitution, Term, Valuation, Value, Var};

/// All that the functions are given.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Trial {
    /// By the names that the goal has. Those that are missing are zero.
    pub inputs: Substitution,
    pub text: Vec<u8>,
    /// The inputs of the calls that come before.
    pub earlier: Vec<Substitution>,
    pub oracle: Oracle,
}

impl Explainer {
    /// What the values of the goal's variables stand for.
    pub fn trial(&self, inputs: &Substitution) -> Trial {
        let value =
            |var: &Var| inputs.get(self.interface.names[var].as_var()?)?.as_value().cloned();
        let text = self.interface.streams.input.as_ref().map(|stdin| stdin.text(value));
        let given =
            self.parameters().filter_map(|var| Some((var.clone(), inputs.get(var)?.clone())));
        let mut tables = inputs.clone();
        tables.retain(|var, _| self.lowered.unknowns.contains_key(&*var.name));
        let (text, oracle) = (text.unwrap_or_default(), Oracle { tables, ..Oracle::default() });
        Trial { inputs: given.collect(), text, oracle, earlier: Vec::new() }
    }

    pub(super) fn valuation(&self, inputs: &Substitution, text: &[u8]) -> Option<Valuation> {
        let value = |(var, name): (&Var, &Term)| {
            let given = inputs.get(name.as_var()?).and_then(Term::as_value).cloned();
            let zeros =
                || match (self.lowered.program.variables.lengths.get(var), var.sort.element()) {
                    (Some(length), Some(cell)) => {
                        Some(Value::array(cell.clone(), vec![Value::default_of(cell)?; *length]))
                    }
                    _ => Value::default_of(&var.sort),
                };
            Some((var.clone(), given.or_else(zeros)?))
        };
        let mut all: Valuation = self.interface.names.iter().map(value).collect::<Option<_>>()?;
        if let Some(stdin) = &self.interface.streams.input {
            all.extend(stdin.typed(text)?.into_iter().map(|(var, value)| (var.clone(), value)));
        }
        Some(all)
    }

    /// The values of the goal's variables.
    #[cfg(test)]
    pub(in crate::c) fn goal_inputs(&self, trial: &Trial) -> Option<Substitution> {
        let given = self.valuation(&trial.inputs, &trial.text)?.into_iter();
        given
            .map(|(var, value)| {
                Some((self.interface.names[&var].as_var()?.clone(), Term::value(value)))
            })
            .collect()
    }

    /// `trial`, with zeros added to the parameters' arrays up to this many cells.
    pub fn padded(&self, trial: &Trial, cells: usize) -> Trial {
        let mut padded = trial.clone();
        let arrays =
            self.interface.inputs.iter().filter(|given| given.input.role == InputRole::Array);
        for var in
            arrays.flat_map(Given::variables).filter_map(|var| self.interface.names[var].as_var())
        {
            let Some(element) = var.sort.element() else { continue };
            let given = trial.inputs.get(var).and_then(|input| input.as_value()?.as_array());
            let mut longer = given.map_or(Vec::new(), |array| array.cells.clone());
            longer.extend(
                Value::default_of(element)
                    .into_iter()
                    .cycle()
                    .take(cells.saturating_sub(longer.len())),
            );
            padded.inputs.insert(var.clone(), Term::value(Value::array(element.clone(), longer)));
        }
        padded
    }

    /// Where results are rounded, each real is replaced by the nearest value of its floating type.
    pub(super) fn representable(&self, inputs: &Substitution) -> Substitution {
        fn rounded(value: &Value, format: Precision) -> Value {
            match value {
                Value::Real(real) => format.nearest(real).map_or(value.clone(), Value::real),
                Value::Array(array) => Value::array(
                    array.element.clone(),
                    array.cells.iter().map(|cell| rounded(cell, format)).collect(),
                ),
                other => other.clone(),
            }
        }
        let mut all = inputs.clone();
        for given in self.interface.inputs.iter().filter(|_| self.purpose == Purpose::RoundedRun) {
            let layout = values::innermost(&given.input.ty).layout();
            let has_floats = layout.iter().any(|cell| matches!(cell, Type::Real(4)));
            let format = if has_floats { Precision::Float } else { Precision::Double };
            for var in given.variables().filter_map(|var| self.interface.names[var].as_var()) {
                let value =
                    all.get(var).and_then(Term::as_value).map(|value| rounded(value, format));
                all.extend(value.map(|value| (var.clone(), Term::value(value))));
            }
        }
        all
    }
}
