//! C to constrained rewriting. Verdicts about C trust this translation.
//!
//! `reader` parses, `lower` makes control-flow graphs, `memory` replaces memory by variables,
//! `flow` merges the code between loop heads into transitions, and `rules` writes those as rules.

mod error;
mod flow;
mod inquiry;
mod lower;
mod memory;
mod printing;
mod program;
mod reader;
mod report;
mod rules;
mod terms;
#[cfg(test)]
mod tests;
mod types;

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::syntax::Source;
use crate::system::{Equation, Problem, Query, System};
use crate::term::{Name, Substitution, Term, Var};
pub use error::Error;
use error::Result;
use flow::Flow;
pub use inquiry::{Inquiry, Record};
pub use lower::Probe;
use lower::{Lowered, Role};
use memory::{Interface, Results};
pub use program::Fault;
pub use reader::{Preprocessing, read_program};
pub use report::{Call, Explainer, Run};
use rules::{Errors, Root, Site, Writer, tidy};

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Integers {
    /// The widths of 64-bit Linux, but signed arithmetic is exact
    #[default]
    Exact,
    /// Mathematical integers, which casts do not change
    Unbounded,
    /// The widths of 64-bit Linux; signed overflow is an error
    Checked,
    /// The widths of 64-bit Linux; all arithmetic wraps
    Wrap,
}

/// How closely the rules and the goal follow the settings.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Reading {
    /// A simpler goal that implies the literal one. Its counterexamples mean nothing.
    General,
    Literal,
    /// Signed arithmetic wraps, which makes no difference to a run without overflow.
    Wrapping,
}

#[derive(Clone, Default, PartialEq, Eq, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub integers: Integers,
    /// Whether pointer parameters may overlap.
    pub aliasing: bool,
    /// A C expression over the first function's parameters and its file's globals.
    pub precondition: Option<String>,
    /// The constant results of functions whose bodies are missing or not to be used.
    pub stubs: BTreeMap<String, i64>,
    pub preprocessing: Preprocessing,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub source: Source,
    pub name: String,
}

#[derive(Clone, Debug)]
pub enum Question {
    Equivalence(Function, Function),
    Safety(Function),
    /// No goal: only the rules.
    Rules(Function),
}

impl Question {
    pub fn functions(&self) -> Vec<&Function> {
        match self {
            Self::Equivalence(left, right) => vec![left, right],
            Self::Safety(only) | Self::Rules(only) => vec![only],
        }
    }
}

pub struct Translation {
    pub problem: Problem,
    /// What a verdict rests on, as phrases.
    pub assumptions: Vec<String>,
    pub warnings: Vec<String>,
    /// The user's headers that were read.
    pub headers: Vec<Source>,
    /// The term that runs each function.
    pub starts: Vec<Term>,
    /// That the inputs are allowed.
    pub constraint: Term,
    /// With located errors, that the first function returns.
    pub returns: Option<Term>,
    pub first_can_fail: bool,
    pub has_reals: bool,
    pub has_output: bool,
    pub has_division: bool,
    /// A function that would read input, but has a stub.
    pub skipped_input: Option<Name>,
    interface: Interface,
    /// From the interface's variables to those of the goal.
    renaming: Substitution,
    /// For each slot that the results leave out, its value.
    omitted: Vec<Option<Term>>,
    sites: Vec<Site>,
}

impl Translation {
    /// The lines that every verdict on it ends with.
    pub fn notes(&self) -> Vec<String> {
        let warnings = self.warnings.iter().map(|warning| format!("Warning: {warning}."));
        warnings.chain([format!("Assumed: {}.", self.assumptions.join("; "))]).collect()
    }
}

/// The literal translation.
pub fn translate(question: &Question, settings: &Settings) -> Result<Translation> {
    build(question, settings, Reading::Literal, Errors::Alike, Probe::None)
}

fn build(
    question: &Question,
    asked: &Settings,
    reading: Reading,
    errors: Errors,
    probe: Probe,
) -> Result<Translation> {
    let integers = if reading == Reading::Wrapping { Integers::Wrap } else { asked.integers };
    let settings = &Settings { integers, ..asked.clone() };
    let functions: Vec<_> =
        question.functions().iter().map(|f| (&f.source, f.name.as_str())).collect();
    let mut lowered = lower::lower(&functions, settings, probe, &[])?;
    let leaders = memory::leaders(&lowered);
    if settings.aliasing || leaders.iter().enumerate().any(|(index, leader)| index != *leader) {
        lowered = lower::lower(&functions, settings, probe, &leaders)?;
    }
    let is_safety = matches!(question, Question::Safety(_));
    let results = if is_safety { Results::Ignored } else { Results::Compared };
    let interface = memory::eliminate(&mut lowered, settings.integers, reading, results)?;
    if settings.integers == Integers::Exact {
        lowered.program.variables.longest_array = Some(types::Integer::INT.highest());
    }
    let (inputs, parameters) = input_variables(&interface);

    let mut flow = Flow::new(&lowered.program)?;
    let too_hard = || {
        Error::unsupported(0, "a precondition that loops, recurses or leaves the subset")
            .in_file("--pre")
    };
    let precondition =
        lowered.precondition.map(|root| flow.condition(root, &inputs).ok_or_else(too_hard));
    let constraint =
        terms::and(precondition.transpose()?.into_iter().chain([interface.constraint.clone()]));
    lowered.sides.iter().for_each(|side| flow.explore(side.procedure, &inputs, &constraint));

    let omitted = omitted_results(&lowered, &interface, &flow);
    let roots = lowered.sides.iter().map(|side| {
        let results = flow.outputs(side.procedure).iter().zip(&omitted);
        Root {
            procedure: side.procedure,
            results: results
                .filter(|(_, fixed)| fixed.is_none())
                .map(|(var, _)| var.clone())
                .collect(),
        }
    });
    let roots: Vec<Root> = roots.collect();
    let mut writer = Writer::write(&lowered.program, &flow, &roots, &inputs, &parameters, errors)?;
    let mut starts: Vec<Term> = roots.iter().map(|root| writer.start(root.procedure)).collect();
    let first = roots[0].procedure;
    let returns = (is_safety || errors == Errors::Located).then(|| writer.safety(first));
    if reading == Reading::General && integers == Integers::Exact {
        let kept = interface.slots.iter().zip(&omitted).filter(|(_, fixed)| fixed.is_none());
        let widths =
            kept.map(|(slot, _)| Some(slot.integer().filter(|_| !interface.has_mixed_types)?.bits));
        let result = writer.value_of(first);
        rules::relax(&mut writer.rules, &result, widths);
    }
    if let ([left, right], Errors::Alike) = (&mut starts[..], errors)
        && rules::drop_twin(&mut writer.rules, left, right)
    {
        *right = left.clone();
    }
    let sides = match &starts[..] {
        [left, right] => Some((left.clone(), right.clone())),
        _ => returns.clone().filter(|_| is_safety).map(|returns| (returns, Term::bool(true))),
    };
    let renaming = writer.renaming(&inputs);
    let readable = |term: &Term| tidy(&term.substitute(&renaming));
    let constraint = readable(&constraint);
    let goal = sides
        .map(|(left, right)| Equation::new(readable(&left), readable(&right), constraint.clone()));
    let system = System::new(writer.constructors().collect::<Vec<_>>(), writer.rules);
    let problem =
        Problem::new(system, goal.map_or(Query::Missing, |goal| Query::Equivalence(vec![goal])));
    Ok(Translation {
        problem,
        assumptions: report::assumptions(&lowered, &interface, asked),
        starts: starts.iter().map(readable).collect(),
        returns: returns.as_ref().map(readable),
        first_can_fail: flow.checks(&flow.cuts_from(first)).next().is_some(),
        has_reals: lowered.has_reals,
        has_output: lowered.has_output,
        has_division: lowered.has_division,
        skipped_input: lowered.skipped_input.clone(),
        warnings: lowered.warnings.clone(),
        headers: lowered.headers.clone(),
        constraint,
        interface,
        renaming,
        omitted,
        sites: writer.sites,
    })
}

/// All input variables, and those among them that hold parameters.
fn input_variables(interface: &Interface) -> (Vec<Var>, Vec<Var>) {
    let mut seen = BTreeSet::new();
    let (mut all, mut parameters) = (Vec::new(), Vec::new());
    for given in &interface.inputs {
        all.extend(given.variables().filter(|var| seen.insert(*var)).cloned());
        if !matches!(given.input.role, Role::CommonGlobal | Role::OwnGlobal) {
            parameters.clone_from(&all);
        }
    }
    all.extend(interface.addresses.iter().cloned());
    (all, parameters)
}

/// Bookkeeping that is the same constant whenever any side returns need not be compared.
fn omitted_results(lowered: &Lowered, interface: &Interface, flow: &Flow) -> Vec<Option<Term>> {
    let fixed = interface.slots.iter().enumerate().map(|(index, slot)| {
        let mut values = lowered.sides.iter().filter_map(|side| {
            Some(flow.exits.get(&side.procedure)?.constant(&flow.outputs(side.procedure)[index]))
        });
        let first = values.next().flatten().filter(|_| slot.is_bookkeeping())?;
        values.all(|other| other == Some(first)).then(|| crate::theory::calculate(first))
    });
    fixed.collect()
}
