//! The rules and the goal for a question.

use super::assumptions::assumptions;
use super::error::Result;
use super::flow::CutGraph;
use super::lower::{Lowered, Purpose};
use super::memory::Interface;
use super::plain::plain_code;
use super::rules::{self, Root, RuleNames, RuleWriter, Unmodelled, tidy};
use super::types::Integer;
use super::{Integers, Question, Reading, Settings, terms};
use crate::syntax::Source;
use crate::system::{Equation, Problem, Query, Role, System};
use crate::term::{Term, Var};

pub struct Translation {
    pub problem: Problem,
    /// What a verdict rests on, as phrases.
    pub assumptions: Vec<String>,
    pub warnings: Vec<String>,
    /// The user's headers that were read.
    pub headers: Vec<Source>,
    /// The term that runs each function.
    pub starts: Vec<Term>,
    pub first_can_fail: bool,
    /// Whether the functions give anything to compare, other than failing or not.
    pub has_results: bool,
    /// Whether the goal leaves out some inputs only because the first function is run and fails.
    pub runs_the_first: bool,
    #[cfg(test)]
    pub(super) interface: Interface,
    /// For each slot that the results leave out, its value.
    #[cfg(test)]
    pub(super) omitted: Vec<Option<Term>>,
}

impl Translation {
    pub(super) fn new(question: &Question, asked: &Settings, reading: Reading) -> Result<Self> {
        let asked = &asked.for_question(question);
        let integers = if reading == Reading::Wrapping { Integers::Wrap } else { asked.integers };
        let settings = &Settings { integers, ..asked.clone() };
        let (mut lowered, interface) = plain_code(question, settings, Purpose::Proof(reading))?;
        if integers == Integers::Exact {
            lowered.program.variables.longest_array = Some(Integer::INT.highest());
        }
        let (inputs, parameters) = interface.variables();
        let mut flow = CutGraph::new(&lowered.program)?;
        let (formula, tested) =
            explore(&mut flow, &lowered, &inputs, &interface.constraint, settings);

        let omitted = omitted_results(&lowered, &interface, &flow);
        let sides = lowered.sides.iter().map(|side| {
            let results = flow.outputs(side.procedure).iter().zip(&omitted);
            let compared = results.filter(|(_, fixed)| fixed.is_none());
            Root {
                procedure: side.procedure,
                results: compared.map(|(var, _)| var.clone()).collect(),
            }
        });
        let precondition =
            tested.precondition.map(|procedure| Root { procedure, results: [].into() });
        let roots: Vec<Root> = sides.chain(precondition).collect();
        let unknowns = lowered.unknowns.keys().map(ToString::to_string);
        let names =
            interface.names.values().filter_map(Term::as_var).map(|var| var.name.to_string());
        let mut writer = RuleWriter::write(
            &lowered.program,
            &flow,
            &roots,
            &inputs,
            &parameters,
            RuleNames::avoiding(names, unknowns),
        )?;
        let mut starts: Vec<Term> =
            lowered.sides.iter().map(|side| writer.start(side.procedure)).collect();
        let first = roots[0].procedure;
        let is_safe = matches!(question, Question::Safety(_))
            .then(|| writer.success(first, "is_safe", Unmodelled::Fails));
        let tests = [
            ("holds", tested.precondition),
            ("succeeds", tested.success.then_some(first).filter(|_| reading != Reading::General)),
        ];
        let tests = tests.map(|(name, root)| Some(writer.success(root?, name, Unmodelled::Passes)));
        if reading == Reading::General && integers == Integers::Exact {
            let kept = interface.slots.iter().zip(&omitted).filter(|(_, fixed)| fixed.is_none());
            let widths = kept
                .map(|(slot, _)| Some(slot.integer().filter(|_| !interface.has_mixed_types)?.bits));
            let result = writer.value_of(first);
            rules::relax(&mut writer.rules, &result, widths);
        }
        if let [left, right] = &mut starts[..]
            && rules::drop_twin(&mut writer.rules, left, right)
        {
            *right = left.clone();
        }
        writer.take_calls_out_of_guards();
        let readable = |term: &Term| tidy(&term.substitute(&interface.names));
        let constraint =
            readable(&terms::and([formula].into_iter().chain(tests.into_iter().flatten())));
        let sides = match &starts[..] {
            [left, right] => Some((left.clone(), right.clone())),
            _ => is_safe.map(|is_safe| (is_safe, Term::bool(true))),
        };
        let goal =
            sides.map(|(left, right)| Equation::new(readable(&left), readable(&right), constraint));
        let system = system(writer, &lowered);
        Ok(Self {
            problem: Problem::new(
                system,
                goal.map_or(Query::Missing, |goal| Query::Equivalence(vec![goal])),
            ),
            assumptions: assumptions(&lowered, &interface, asked),
            starts: starts.iter().map(readable).collect(),
            first_can_fail: flow.checks(&flow.cuts_from(first)).next().is_some(),
            has_results: !roots[0].results.is_empty(),
            runs_the_first: tested.success,
            warnings: lowered.warnings.clone(),
            headers: lowered.headers.clone(),
            #[cfg(test)]
            interface,
            #[cfg(test)]
            omitted,
        })
    }

    /// Whether both functions have the same rules.
    pub fn is_trivial(&self) -> bool {
        self.starts.first() == self.starts.get(1)
    }

    /// The lines that every verdict on it ends with.
    pub fn notes(&self) -> Vec<String> {
        let warnings = self.warnings.iter().map(|warning| format!("Warning: {warning}."));
        warnings.chain([format!("Assumed: {}.", self.assumptions.join("; "))]).collect()
    }
}

fn system(writer: RuleWriter, lowered: &Lowered) -> System {
    let known = System::new(writer.constructors().collect::<Vec<_>>(), writer.rules);
    let others = known.symbols().filter(|symbol| !lowered.unknowns.contains_key(symbol.name()));
    let others = others.map(|symbol| (known.role(symbol), symbol.clone()));
    let unknowns = lowered.unknowns.values().map(|symbol| (Role::Unknown, symbol.clone()));
    System::with_roles(others.chain(unknowns), known.rules().to_vec())
}

/// What the goal's condition must run, because no formula says it.
struct MustRun {
    precondition: Option<usize>,
    /// That the first function has no error.
    success: bool,
}

/// Finds all transitions, and the condition on the inputs. `typed` says that they fit their types.
fn explore(
    flow: &mut CutGraph,
    lowered: &Lowered,
    inputs: &[Var],
    typed: &Term,
    settings: &Settings,
) -> (Term, MustRun) {
    let stated = lowered.precondition.and_then(|root| flow.condition(root, inputs));
    let precondition = lowered.precondition.filter(|_| stated.is_none());
    let (mut formula, mut success) = (terms::and(stated.into_iter().chain([typed.clone()])), false);
    for (index, side) in lowered.sides.iter().enumerate() {
        if index > 0 {
            flow.cut_like(lowered.sides[0].procedure, side.procedure);
        }
        match side.postcondition {
            Some((start, _)) => flow.explore_with_ending(side.procedure, inputs, &formula, start),
            None => flow.explore(side.procedure, inputs, &formula),
        }
        if settings.refines && index == 0 {
            let (early, is_all) = flow.early_success(side.procedure);
            (formula, success) = (terms::and([formula, early]), !is_all);
        }
    }
    (formula, MustRun { precondition, success })
}

/// Bookkeeping that is the same constant whenever any side returns need not be compared.
fn omitted_results(lowered: &Lowered, interface: &Interface, flow: &CutGraph) -> Vec<Option<Term>> {
    let fixed = interface.slots.iter().enumerate().map(|(index, slot)| {
        let mut values = lowered.sides.iter().filter_map(|side| {
            Some(flow.exits.get(&side.procedure)?.constant(&flow.outputs(side.procedure)[index]))
        });
        let first = values.next().flatten().filter(|_| slot.is_bookkeeping())?;
        values.all(|other| other == Some(first)).then(|| crate::theory::calculate(first))
    });
    fixed.collect()
}
