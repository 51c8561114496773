//! A run in words.

use itertools::Itertools;

use super::values::{self, Length};
use super::{Behaviour, Ending, Explainer, Run};
use crate::c::program::Fault;
use crate::system::SourceLine;
use crate::term::{Substitution, Term, Value, Var};

/// What the functions do on one input.
#[derive(Clone)]
pub struct Call {
    /// C declarations and statements that set up arrays, globals and static locals.
    setup: Vec<String>,
    /// The same, with long arrays cut short.
    pub brief_setup: Vec<String>,
    /// The arguments, separated by commas.
    arguments: String,
    /// The inputs other than the text, by the names that the goal has.
    pub values: Substitution,
    /// Standard input, if the code reads any.
    pub input: Option<Vec<u8>>,
    /// For each function, as in "returns 3".
    pub outcomes: Vec<String>,
    /// For each function, all its output, if that is compared.
    pub printed: Vec<Option<Vec<u8>>>,
    /// The line and the column at which the last function's output first differs.
    pub difference: Option<(usize, usize)>,
    /// Where the last function goes wrong, if one line can be blamed.
    pub place: Option<SourceLine>,
    /// What the last function does, without the names and lines that are its own.
    pub symptom: String,
    pub first_fails: bool,
    /// Whether the results are strings that start at different places in their arrays.
    pub starts_differ: bool,
    labels: Vec<String>,
    name: String,
    is_program: bool,
}

impl Call {
    pub fn lines(&self) -> Vec<String> {
        let call = |label: &String| match label.strip_suffix(": main").filter(|_| self.is_bare()) {
            Some(file) => file.into(),
            None => format!("{label}({})", self.arguments),
        };
        let calls: Vec<String> = self.labels.iter().map(call).collect();
        let width = calls.iter().map(|call| call.chars().count()).max().unwrap_or(0);
        let calls = calls
            .iter()
            .zip(&self.outcomes)
            .map(|(call, outcome)| format!("{call:width$}  {outcome}"));
        let input = self.typed(Length::Whole).map(|text| format!("input: {text}"));
        let difference = self.difference.map(|(line, column)| {
            let source = self
                .place
                .iter()
                .map(|at| format!(", printed at {}:{}", at.file, at.line))
                .join("");
            format!("first difference: line {line}, column {column} of the output{source}")
        });
        let all = self.brief_setup.iter().cloned().chain(input).chain(calls).chain(difference);
        all.map(|line| format!("  {line}")).collect()
    }

    /// Whether it is a program that is given nothing but its input.
    pub fn is_bare(&self) -> bool {
        self.is_program && self.arguments.is_empty()
    }

    fn typed(&self, length: Length) -> Option<String> {
        self.input.as_ref().map(|text| values::string(text, length))
    }

    /// The whole setup and the first function's call.
    pub fn code(&self) -> String {
        self.after(&self.setup)
    }

    pub fn brief_code(&self) -> String {
        self.after(&self.brief_setup)
    }

    /// All that the functions are given, on one line.
    pub fn occasion(&self) -> String {
        let input = self.typed(Length::Around(0)).map(|text| format!("input {text}"));
        let code = (!self.is_bare() || input.is_none()).then(|| self.brief_code());
        code.into_iter().chain(input).join(" with ")
    }

    fn after(&self, setup: &[String]) -> String {
        let setup: String = setup.iter().map(|line| format!("{line} ")).collect();
        format!("{setup}{}({})", self.name, self.arguments)
    }
}

impl Explainer {
    pub fn call(&self, run: &Run) -> Option<Call> {
        let (setup, arguments) = self.setup(run, Length::Whole)?;
        let (brief_setup, _) = self.setup(run, Length::Around(0))?;
        let (first, last) = (run.outcomes.first()?, run.outcomes.last()?);
        let printed = run.outcomes.iter().map(|outcome| self.printed(outcome)).collect_vec();
        let both_return = run.endings().all(|ending| matches!(ending, Ending::Returned(_)));
        let starts = self.first_difference(first, last).filter(|_| both_return);
        let outcomes =
            run.outcomes.iter().zip(&printed).enumerate().map(|(side, (own, printed))| {
                let focus = Length::Around(starts.map_or(0, |starts| starts[side]));
                let text = printed.as_ref().map(|printed| (&printed.bytes[..], focus));
                self.describe(own, if side == 0 { last } else { first }, text)
            });
        let outcomes: Vec<String> = outcomes.collect::<Option<_>>()?;
        let wrong =
            printed.last()?.as_ref().zip(starts).map(|(printed, [_, start])| (printed, start));
        let line = match (wrong, &last.ending) {
            (Some((printed, start)), _) => printed.lines.get(start).copied(),
            (None, Ending::Returned(_)) => self.blamed_return(first, last),
            _ => Some(last.at.line),
        };
        let symptom = match &last.ending {
            Ending::Failed(Fault::Uninitialised(_)) => {
                format!("fails: {}", Fault::Uninitialised("".into()))
            }
            Ending::Failed(fault) => format!("fails: {fault}"),
            Ending::Endless => "never ends".into(),
            Ending::Returned(_) | Ending::Unfinished => outcomes.last()?.clone(),
        };
        let value = |var: &Var| {
            let given = run.trial.inputs.get(var).cloned();
            Some((var.clone(), given.or_else(|| Value::default_of(&var.sort).map(Term::value))?))
        };
        Some(Call {
            values: self.parameters().filter_map(value).collect(),
            setup,
            brief_setup,
            arguments,
            input: self.reads_input().then(|| run.trial.text.clone()),
            outcomes,
            difference: wrong.map(|(printed, start)| position(&printed.bytes[..start])),
            place: line.filter(|line| *line > 0).map(|line| SourceLine { line, ..last.at.clone() }),
            printed: printed.into_iter().map(|printed| Some(printed?.bytes)).collect(),
            symptom,
            first_fails: matches!(first.ending, Ending::Failed(_)),
            starts_differ: self
                .string_start(first)
                .zip(self.string_start(last))
                .is_some_and(|(a, b)| a != b),
            labels: self.labels.clone(),
            name: self.name.clone(),
            is_program: self.traits().is_program,
        })
    }

    /// The line of the last function's `return`, if the results themselves differ.
    fn blamed_return(&self, first: &Behaviour, last: &Behaviour) -> Option<usize> {
        let (Ending::Returned(a), Ending::Returned(b)) = (&first.ending, &last.ending) else {
            return None;
        };
        let mut slots = self.interface.slots.iter().zip(a.iter().zip(b));
        slots.any(|(slot, (a, b))| slot.is_returned() && a != b).then_some(last.at.line)
    }

    fn setup(&self, run: &Run, length: Length) -> Option<(Vec<String>, String)> {
        let shown = |value: &Value| Term::value(value.clone()).value_text();
        let answers = run.asked.iter().map(|((function, arguments), result)| {
            format!(
                "/* {function}({}) is {} */",
                arguments.iter().map(shown).join(", "),
                shown(result)
            )
        });
        let mut lines = answers.collect_vec();
        for inputs in &run.trial.earlier {
            let (setup, arguments) = self.interface.describe_inputs(inputs, length)?;
            let call = format!("{}({arguments});", self.name);
            lines.push(if setup.is_empty() {
                call
            } else {
                format!("{{ {} {call} }}", setup.join(" "))
            });
        }
        let (own, arguments) = self.interface.describe_inputs(&run.trial.inputs, length)?;
        Some(([lines, own].concat(), arguments))
    }

    fn describe(
        &self,
        own: &Behaviour,
        other: &Behaviour,
        text: Option<(&[u8], Length)>,
    ) -> Option<String> {
        let SourceLine { file, line } = &own.at;
        let shown = |(text, focus): (&[u8], Length)| values::string(text, focus);
        Some(match &own.ending {
            Ending::Failed(fault) if own.is_in_specification => {
                format!("returns, but the postcondition has an error: {fault}")
            }
            Ending::Failed(fault) => format!("fails at {file}:{line}: {fault}"),
            Ending::Endless => format!("never ends, at {file}:{line}"),
            Ending::Unfinished => format!("keeps running, at {file}:{line}"),
            Ending::Returned(values) => {
                let others = if let Ending::Returned(others) = &other.ending {
                    Some(&others[..])
                } else {
                    None
                };
                let prints = text.map(|text| match text.0 {
                    [] => "prints nothing".into(),
                    _ => format!("prints {}", shown(text)),
                });
                let result = match (self.traits().is_program, &values[..]) {
                    (true, [status @ Value::Int(code), ..]) if prints.is_some() => {
                        let is_notable =
                            !code.is_zero() || others.is_some_and(|all| all[0] != *status);
                        is_notable.then(|| format!("exits with status {code}"))
                    }
                    _ => Some(self.interface.describe_results(values, others)?),
                };
                let result = result.filter(|result| result != "returns" || prints.is_none());
                prints.into_iter().chain(result).join(" and ")
            }
        })
    }
}

/// The line and the column that follow `text`.
fn position(text: &[u8]) -> (usize, usize) {
    let lines = text.split(|byte| *byte == b'\n').collect_vec();
    (lines.len(), lines.last().map_or(0, |last| String::from_utf8_lossy(last).chars().count()) + 1)
}
