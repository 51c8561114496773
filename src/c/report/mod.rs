//! Running the functions, and saying in the words of C what they did.

mod assumptions;
mod inputs;
mod outcome;
mod values;

use super::lower::{Probe, Role, nearest};
use super::memory::{Given, SlotKind};
use super::program::Fault;
use super::rules::{Errors, Site};
use super::types::Type;
use super::{Error, Question, Reading, Settings, Translation, build, printing, terms};
use crate::smt::Deadline;
use crate::system::eval::Evaluator;
use crate::term::{Substitution, Term, Value};
pub use assumptions::assumptions;
use values::Length;

/// A translation whose errors say where they happen.
pub struct Explainer {
    pub translation: Translation,
    /// Each function's name, with its file if the other has the same name.
    labels: Vec<String>,
    name: String,
}

pub struct Runner<'e> {
    translation: &'e Translation,
    evaluator: Evaluator<'e>,
}

pub struct Run {
    inputs: Substitution,
    results: Vec<Term>,
}

/// What the functions do on one input.
pub struct Call {
    /// C declarations and statements that set up arrays and globals.
    pub setup: Vec<String>,
    /// The same, with long arrays cut short.
    brief_setup: Vec<String>,
    /// The arguments, separated by commas.
    pub arguments: String,
    /// For each function, as in "returns 3".
    pub outcomes: Vec<String>,
    labels: Vec<String>,
    name: String,
}

impl Call {
    pub fn lines(&self) -> Vec<String> {
        let calls: Vec<String> =
            self.labels.iter().map(|name| format!("{name}({})", self.arguments)).collect();
        let width = calls.iter().map(|call| call.chars().count()).max().unwrap_or(0);
        let calls = calls
            .iter()
            .zip(&self.outcomes)
            .map(|(call, outcome)| format!("{call:width$}  {outcome}"));
        self.brief_setup.iter().cloned().chain(calls).map(|line| format!("  {line}")).collect()
    }

    /// The whole setup and the first function's call.
    pub fn code(&self) -> String {
        self.after(&self.setup)
    }

    pub fn brief_code(&self) -> String {
        self.after(&self.brief_setup)
    }

    fn after(&self, setup: &[String]) -> String {
        let setup: String = setup.iter().map(|line| format!("{line} ")).collect();
        format!("{setup}{}({})", self.name, self.arguments)
    }
}

impl Runner<'_> {
    /// `None` unless the inputs are allowed and all functions end within their steps.
    pub fn all(&mut self, inputs: &Substitution, steps: u64) -> Option<Run> {
        let inputs = self.allowed(inputs, steps)?;
        self.run(&self.translation.starts, inputs, steps)
    }

    pub fn first(&mut self, inputs: &Substitution, steps: u64) -> Option<Run> {
        let inputs = self.allowed(inputs, steps)?;
        self.run(&self.translation.starts[..1], inputs, steps)
    }

    fn allowed(&mut self, inputs: &Substitution, steps: u64) -> Option<Substitution> {
        let inputs = self.translation.completed(inputs);
        let holds =
            self.evaluator.evaluate_with(&self.translation.constraint, &inputs, steps).ok()?;
        holds.as_bool()?.then_some(inputs)
    }

    fn run(&mut self, starts: &[Term], inputs: Substitution, steps: u64) -> Option<Run> {
        let results =
            starts.iter().map(|start| self.evaluator.evaluate_with(start, &inputs, steps).ok());
        Some(Run { results: results.collect::<Option<_>>()?, inputs })
    }
}

impl Explainer {
    pub fn probing(question: &Question, settings: &Settings, probe: Probe) -> Result<Self, Error> {
        let translation = build(question, settings, Reading::Literal, Errors::Located, probe)?;
        let functions = question.functions();
        let are_namesakes = matches!(&functions[..], [a, b] if a.name == b.name);
        let label = |f: &&super::Function| {
            if are_namesakes { format!("{}: {}", f.source.name, f.name) } else { f.name.clone() }
        };
        Ok(Self {
            translation,
            labels: functions.iter().map(label).collect(),
            name: functions[0].name.clone(),
        })
    }

    #[cfg(test)]
    pub fn new(question: &Question, settings: &Settings) -> Result<Self, Error> {
        Self::probing(question, settings, Probe::None)
    }

    /// Runs the functions on any inputs, allowed or not.
    #[cfg(test)]
    pub fn explain(&self, inputs: &Substitution, deadline: Deadline) -> Option<Call> {
        let inputs = self.translation.completed(inputs);
        self.call(&self.runner(deadline).run(&self.translation.starts, inputs, 50_000_000)?)
    }

    pub fn runner(&self, deadline: Deadline) -> Runner<'_> {
        Runner {
            translation: &self.translation,
            evaluator: Evaluator::new(&self.translation.problem.system, deadline),
        }
    }

    pub fn faults<'e>(&'e self, run: &'e Run) -> impl Iterator<Item = &'e Fault> {
        run.results.iter().filter_map(|result| Some(&self.translation.site(result)?.fault))
    }

    /// Whether the run refutes the question: its only function fails, or its two do different things.
    pub fn differs(&self, run: &Run) -> bool {
        let translation = &self.translation;
        match (&run.results[..], self.faults(run).count()) {
            ([left, right], 0) => match translation.log(left).zip(translation.log(right)) {
                Some((a, b)) => {
                    printing::printed(a).zip(printing::printed(b)).is_some_and(|(a, b)| a != b)
                }
                None => left != right,
            },
            (_, failures) => failures == 1,
        }
    }

    pub fn call(&self, run: &Run) -> Option<Call> {
        let (setup, arguments) = self.translation.describe_inputs(&run.inputs, Length::Whole)?;
        let (brief_setup, _) = self.translation.describe_inputs(&run.inputs, Length::Around(0))?;
        let outcomes = self.translation.outcomes(&run.results)?;
        Some(Call {
            setup,
            brief_setup,
            arguments,
            outcomes,
            labels: self.labels.clone(),
            name: self.name.clone(),
        })
    }

    /// The inputs of `run`, with zeros added to the parameters' arrays up to this many cells.
    pub fn padded(&self, run: &Run, cells: usize) -> Substitution {
        let mut all = run.inputs.clone();
        let arrays = self
            .translation
            .interface
            .inputs
            .iter()
            .filter(|given| given.input.role == Role::Array);
        for var in arrays
            .flat_map(Given::variables)
            .filter_map(|var| self.translation.renaming[var].as_var())
        {
            let Some(array) = all[var].as_value().and_then(Value::as_array) else { continue };
            let zeros = Value::default_of(&array.element).into_iter().cycle();
            let longer =
                array.cells.iter().cloned().chain(zeros).take(cells.max(array.cells.len()));
            all.insert(
                var.clone(),
                Term::value(Value::array(array.element.clone(), longer.collect())),
            );
        }
        all
    }

    /// `inputs`, with each real replaced by the nearest value of its floating type.
    pub fn representable(&self, inputs: &Substitution) -> Substitution {
        fn rounded(value: &Value, bytes: usize) -> Value {
            match value {
                Value::Real(real) => Value::real(nearest(real, bytes)),
                Value::Array(array) => Value::array(
                    array.element.clone(),
                    array.cells.iter().map(|cell| rounded(cell, bytes)).collect(),
                ),
                other => other.clone(),
            }
        }
        let mut all = self.translation.completed(inputs);
        for given in &self.translation.interface.inputs {
            let has_floats = values::innermost(&given.input.ty)
                .layout()
                .iter()
                .any(|cell| matches!(cell, Type::Real(4)));
            for var in given.variables().filter_map(|var| self.translation.renaming[var].as_var()) {
                if let Some(value) = all[var].as_value() {
                    all.insert(
                        var.clone(),
                        Term::value(rounded(value, if has_floats { 4 } else { 8 })),
                    );
                }
            }
        }
        all
    }
}

impl Translation {
    /// Inputs that the goal does not mention are zero.
    fn completed(&self, inputs: &Substitution) -> Substitution {
        let mut inputs = inputs.clone();
        for var in self.renaming.values().filter_map(Term::as_var) {
            inputs.try_bind(var, &terms::zero(&var.sort));
        }
        inputs
    }

    fn site(&self, result: &Term) -> Option<&Site> {
        result.symbol()?.name().starts_with("error").then_some(())?;
        self.sites.get(terms::count(result.args().first()?)?)
    }

    fn log<'r>(&self, result: &'r Term) -> Option<&'r [Value]> {
        self.interface.slots.last().filter(|slot| slot.kind == SlotKind::Output)?;
        Some(&result.args().last()?.as_value()?.as_array()?.cells)
    }
}
