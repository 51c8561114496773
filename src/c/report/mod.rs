//! Running the functions, and saying in the words of C what they did.

mod call;
mod comparison;
mod inputs;
mod outcome;
mod trial;
mod values;

use std::collections::{BTreeMap, BTreeSet};

use super::error::{Line, Result};
use super::lower::{Lowered, Purpose, Traits};
use super::machine::{Finish, Machine, Manner, Mileage, Oracle, Process};
use super::memory::{Given, Interface};
use super::plain::plain_code;
use super::program::{BlockId, Fault, ProcedureId};
use super::{Question, Settings};
use crate::system::SourceLine;
use crate::term::{Op, Sort, Symbol, Term, Valuation, Value, Var};
pub use call::Call;
pub use trial::Trial;

/// The functions of a question, ready to be run.
pub struct Explainer {
    lowered: Lowered,
    interface: Interface,
    machine: Machine,
    settings: Settings,
    purpose: Purpose,
    /// Each function's name, with its file if the other has the same name.
    labels: Vec<String>,
    name: String,
}

#[derive(Clone)]
pub enum Ending {
    /// With a value for each slot.
    Returned(Vec<Value>),
    Failed(Fault),
    Endless,
    /// Only where [`Manner::shows_unfinished`].
    Unfinished,
}

/// What one function did.
#[derive(Clone)]
struct Behaviour {
    ending: Ending,
    at: SourceLine,
    is_in_specification: bool,
    /// The log and the reals of the output, if that is compared.
    written: Option<[Value; 2]>,
    log_lines: Vec<Line>,
}

#[derive(Clone)]
pub struct Run {
    pub trial: Trial,
    outcomes: Vec<Behaviour>,
    /// What the pure functions were asked.
    asked: BTreeMap<(Symbol, Vec<Value>), Value>,
}

impl Run {
    pub fn endings(&self) -> impl Iterator<Item = &Ending> {
        self.outcomes.iter().map(|outcome| &outcome.ending)
    }

    pub fn faults(&self) -> impl Iterator<Item = &Fault> {
        self.endings().filter_map(|ending| {
            if let Ending::Failed(fault) = ending { Some(fault) } else { None }
        })
    }

    pub fn first_returns(&self) -> bool {
        matches!(self.endings().next(), Some(Ending::Returned(_)))
    }
}

impl Explainer {
    pub fn new(question: &Question, settings: &Settings, purpose: Purpose) -> Result<Self> {
        let settings = settings.for_question(question);
        let (mut lowered, interface) = plain_code(question, &settings, purpose)?;
        let program = &mut lowered.program;
        for side in &lowered.sides {
            program.procedures[side.procedure]
                .results
                .extend(program.variables.outlasting.iter().cloned());
        }
        let written = interface.streams.output.iter().flat_map(|out| [&out.log, &out.reals]);
        let machine = Machine::new(program, written)?;
        let functions = question.functions();
        let are_namesakes = matches!(&functions[..], [a, b] if a.name == b.name);
        let label = |f: &&super::Function| match are_namesakes {
            true => format!("{}: {}", f.source.name, f.name),
            false => f.name.clone(),
        };
        let (labels, name) = (functions.iter().map(label).collect(), functions[0].name.clone());
        Ok(Self { lowered, interface, machine, settings, purpose, labels, name })
    }

    /// Lets a loop count as endless although a number that has no say in it would overflow in the end.
    pub fn outlast_overflow(&mut self) {
        self.machine.outlasts_overflow = true;
    }

    pub fn traits(&self) -> &Traits {
        &self.lowered.traits
    }

    pub fn compares_output(&self) -> bool {
        self.interface.streams.output.is_some()
    }

    pub fn reads_input(&self) -> bool {
        self.interface.streams.input.is_some()
    }

    /// The sorts of the numbers that `scanf` is asked for.
    pub fn scanned_sorts(&self) -> BTreeSet<Sort> {
        let Some(stdin) = &self.interface.streams.input else { return BTreeSet::new() };
        let tables = stdin.tables.values().filter_map(|table| table.values.sort.element().cloned());
        tables.chain(stdin.holds_numbers.then_some(Sort::Int)).collect()
    }

    /// Whether every value of the goal's variables stands for some text.
    pub fn has_exact_input(&self) -> bool {
        self.interface.streams.input.iter().all(|stdin| stdin.tables.is_empty())
    }

    /// The inputs other than the text, by the names that the goal has.
    pub fn parameters(&self) -> impl Iterator<Item = &Var> {
        let all = self
            .interface
            .inputs
            .iter()
            .flat_map(Given::variables)
            .chain(&self.interface.addresses);
        all.filter_map(|var| self.interface.names[var].as_var())
    }

    /// The numbers in the code, other than those that it prints.
    pub fn landmarks(&self) -> BTreeSet<Value> {
        let program = &self.lowered.program;
        let terms =
            program.reachable_blocks().into_iter().flat_map(|id| program.blocks[id].terms());
        let is_number = |value: &&Value| matches!(value, Value::Int(_) | Value::Real(_));
        let is_output =
            |term: &&Term| term.subterms().any(|part| part.operator() == Some(&Op::Push));
        let parts = terms.filter(|term| !is_output(term)).flat_map(Term::subterms);
        parts.filter_map(Term::as_value).filter(is_number).cloned().collect()
    }

    /// `None` unless the inputs are allowed and each function is seen to end or to go round for ever.
    /// Where only the inputs count on which the first returns, the second is run only on those.
    pub fn run(&self, trial: &Trial, manner: Manner, meter: &mut Mileage) -> Option<Run> {
        self.run_sides(trial, usize::MAX, manner, meter)
    }

    pub fn run_first(&self, trial: &Trial, manner: Manner, meter: &mut Mileage) -> Option<Run> {
        self.run_sides(trial, 1, manner, meter)
    }

    fn run_sides(
        &self,
        trial: &Trial,
        count: usize,
        manner: Manner,
        meter: &mut Mileage,
    ) -> Option<Run> {
        let earlier = trial.earlier.iter().map(|inputs| self.representable(inputs)).collect();
        let trial = Trial { inputs: self.representable(&trial.inputs), earlier, ..trial.clone() };
        let calls = trial
            .earlier
            .iter()
            .chain([&trial.inputs])
            .map(|inputs| self.valuation(inputs, &trial.text));
        let calls: Vec<Valuation> = calls.collect::<Option<_>>()?;
        let mut run = Run { trial: trial.clone(), outcomes: Vec::new(), asked: BTreeMap::new() };
        for given in &calls {
            meter.spend(4 * (given.len() * (trial.text.len() + 4)) as u64)?;
            let is_typed = crate::theory::evaluate(&self.interface.constraint, given).ok()?;
            is_typed.as_bool()?.then_some(())?;
            if let Some(root) = self.lowered.precondition {
                let mut process = self.process(given, Manner::within(manner.steps), &trial.oracle);
                matches!(process.run(self.entry(root), meter)?, Finish::Returned).then_some(())?;
                run.asked.append(&mut process.asked);
            }
        }
        for side in self.lowered.sides.iter().take(count) {
            let (mut process, stop) =
                self.call_in_turn(side.procedure, &calls, manner, &trial.oracle, meter)?;
            run.asked.append(&mut process.asked);
            run.outcomes.push(self.outcome(side.procedure, process, stop)?);
            if self.settings.refines && !run.first_returns() {
                break;
            }
        }
        Some(run)
    }

    fn entry(&self, root: ProcedureId) -> BlockId {
        self.lowered.program.procedures[root].entry
    }

    fn process<'p>(&'p self, given: &Valuation, manner: Manner, oracle: &'p Oracle) -> Process<'p> {
        let mut process = self.machine.start(manner, oracle);
        given.iter().for_each(|(var, value)| process.set(var, value.clone()));
        if let Some((var, garbage)) =
            self.lowered.program.variables.garbage.as_ref().zip(manner.garbage)
        {
            process.set(var, Value::int(garbage));
        }
        process
    }

    /// The last call. Those before it must return, and leave their static locals to the next.
    fn call_in_turn<'p>(
        &'p self,
        root: ProcedureId,
        calls: &[Valuation],
        manner: Manner,
        oracle: &'p Oracle,
        meter: &mut Mileage,
    ) -> Option<(Process<'p>, Finish)> {
        let mut last: Option<(Process, Finish)> = None;
        for given in calls {
            let mut process = self.process(given, manner, oracle);
            if let Some((mut earlier, stop)) = last {
                let has_exited =
                    self.lowered.exit.iter().any(|var| earlier.get(var) != Some(Value::int(0)));
                (matches!(stop, Finish::Returned) && !has_exited).then_some(())?;
                for var in &self.lowered.program.variables.outlasting {
                    process.set(var, earlier.get(var)?);
                }
                self.lowered.is_later_call.iter().for_each(|flag| process.set(flag, Value::int(1)));
                process.asked.append(&mut earlier.asked);
            }
            let stop = process.run(self.entry(root), meter)?;
            last = Some((process, stop));
        }
        last
    }

    fn outcome(&self, root: ProcedureId, process: Process, stop: Finish) -> Option<Behaviour> {
        let program = &self.lowered.program;
        let results = program.procedures[root].results.iter().take(self.interface.slots.len());
        let ending = match stop {
            Finish::Returned => {
                Ending::Returned(results.map(|var| process.get(var)).collect::<Option<_>>()?)
            }
            Finish::Failed(fault) => Ending::Failed(fault),
            Finish::Endless => Ending::Endless,
            Finish::Unfinished => Ending::Unfinished,
        };
        let block = &program.blocks[process.block];
        let line = if let Ending::Endless | Ending::Unfinished = ending {
            block.line
        } else {
            process.line
        };
        let stdout = self.interface.streams.output.as_ref();
        Some(Behaviour {
            ending,
            at: SourceLine { file: program.file_of(process.block).clone(), line },
            is_in_specification: block.is_specification,
            written: stdout
                .and_then(|out| Some([process.get(&out.log)?, process.get(&out.reals)?])),
            log_lines: process.log_lines,
        })
    }
}
