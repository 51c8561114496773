//! Running both sides on sample inputs, and evaluating terms on the states they pass.

use std::cell::RefCell;

use super::nest::{Focus, LoopNest, Station, Stations};
use crate::search::budget::loops::{LONGEST_RUN, MOST_CELLS, ROUNDS_FOR_A_LOOP, STEPS_FOR_A_CALL};
use crate::search::guess::{Gauge, Sample};
use crate::search::refute;
use crate::smt::{Deadline, Smt, Work};
use crate::system::Equation;
use crate::system::eval::Evaluator;
use crate::term::{Side, Substitution, Term, Value};
use crate::theory;

/// Runs shorter than this say little about a loop.
const TELLING_RUN: usize = 6;

/// One input, and for each side the loop heads that it passes and then its result.
pub struct Trajectory {
    pub inputs: Substitution,
    pub states: [Vec<(Station, Term)>; 2],
}

pub struct Simulator<'a> {
    pub program: LoopNest<'a>,
    pub stations: RefCell<Stations>,
    evaluator: RefCell<Evaluator<'a>>,
    deadline: Deadline,
}

impl Gauge for Simulator<'_> {
    fn evaluate(&self, ground: &Term) -> Option<Term> {
        self.evaluator.borrow_mut().evaluate(ground, STEPS_FOR_A_CALL).ok()
    }
}

impl<'a> Simulator<'a> {
    pub fn new(program: LoopNest<'a>, smt: &Smt) -> Self {
        let evaluator = RefCell::new(Evaluator::new(program.system, smt.deadline()));
        Self { program, stations: RefCell::default(), evaluator, deadline: smt.deadline() }
    }

    /// Charges for guessing that evaluates nothing.
    pub fn spend(&self, work: usize) {
        self.deadline.spend(work as Work);
    }

    pub fn station(&self, side: &Term) -> Station {
        self.stations.borrow_mut().of(&self.program, side)
    }

    pub fn is_done(&self, station: Station) -> bool {
        self.stations.borrow().is_done(station)
    }

    /// About `count` runs of the sides that `is_run` picks, on larger inputs if small ones end too soon.
    pub fn runs(
        &self,
        goal: &Equation,
        is_run: [bool; 2],
        count: usize,
        smt: &Smt,
    ) -> Vec<Trajectory> {
        let mut runs: Vec<Trajectory> = Vec::new();
        let has_arrays = goal.vars().iter().any(|var| var.sort.element().is_some());
        let scales = [11, 36, 1 << 12, 1 << 28, 1 << 45, 1 << 61].into_iter().take(if has_arrays {
            2
        } else {
            usize::MAX
        });
        for (scale, count) in scales.zip([count].into_iter().chain(std::iter::repeat(count / 3))) {
            let mut inputs = refute::inputs(self.program.system, goal, count, scale, smt);
            inputs.extend(self.regular_arrays(goal, &inputs[..inputs.len() / 2]));
            runs.extend(inputs.into_iter().take_while(|_| !smt.must_stop()).map(|inputs| {
                let states = Side::BOTH.map(|side| match is_run[side as usize] {
                    true => self.trace(theory::calculate(&goal.side(side).substitute(&inputs))),
                    false => Vec::new(),
                });
                Trajectory { inputs, states }
            }));
            let is_telling = |side: usize| {
                let lengths = runs.iter().map(|run| run.states[side].len());
                !is_run[side] || lengths.filter(|length| *length >= TELLING_RUN).count() >= 3
            };
            let is_cut_off = |run: &Trajectory| {
                run.states.iter().any(|states| states.len() == self.longest_run())
            };
            if is_telling(0) && is_telling(1) || runs.iter().any(is_cut_off) {
                break;
            }
        }
        runs
    }

    /// Variants of `inputs` with equal, mirrored or sorted arrays, on which searches go on for longer.
    fn regular_arrays(&self, goal: &Equation, inputs: &[Substitution]) -> Vec<Substitution> {
        let variant = |(number, inputs): (usize, &Substitution)| {
            let longest = inputs
                .values()
                .filter_map(|t| t.as_value()?.as_array())
                .max_by_key(|a| a.cells.len())?;
            let changed = inputs.map_images(|_, term| {
                let Some(array) = term
                    .as_value()
                    .and_then(Value::as_array)
                    .filter(|a| a.element == longest.element)
                else {
                    return term.clone();
                };
                let mut cells = array.cells.clone();
                // The last cell often ends a string.
                let inner = cells.len().saturating_sub(1);
                match number % 4 {
                    0 | 1 => cells[..inner].clone_from_slice(&longest.cells[..inner]),
                    2 => (0..inner / 2)
                        .for_each(|index| cells[inner - 1 - index] = cells[index].clone()),
                    _ => cells[..inner].sort(),
                }
                Term::value(Value::array(array.element.clone(), cells))
            });
            let is_allowed =
                self.truth(&goal.constraint, &Sample::new(changed.clone())) == Some(true);
            (is_allowed && changed != *inputs).then_some(changed)
        };
        inputs.iter().enumerate().filter_map(variant).collect()
    }

    fn longest_run(&self) -> usize {
        LONGEST_RUN.max(ROUNDS_FOR_A_LOOP * self.program.head_count())
    }

    fn trace(&self, mut side: Term) -> Vec<(Station, Term)> {
        let (mut states, mut cells) = (Vec::new(), 0);
        while states.len() < self.longest_run() && cells < MOST_CELLS {
            let focus = self.program.focus(&side);
            if !matches!(focus, Focus::Call(_)) {
                let arrays = side.subterms().filter_map(|part| part.as_value()?.as_array());
                cells += arrays.map(|array| array.cells.len()).sum::<usize>();
                states.push((self.station(&side), side.clone()));
            }
            let (Focus::Loop(path) | Focus::Call(path)) = focus else { break };
            let next = side.place(&path).and_then(|call| Some(call.filled(self.step(call.part)?)));
            let Some(next) = next else { break };
            side = next;
        }
        states
    }

    fn step(&self, call: &Term) -> Option<Term> {
        let nothing = Sample::new(Substitution::new());
        let evaluated = |arg: &Term| {
            if arg.as_value().is_some() { Some(arg.clone()) } else { self.result(arg, &nothing) }
        };
        let call = call.with_args(call.args().iter().map(evaluated).collect::<Option<_>>()?);
        self.evaluator.borrow_mut().step(&call)
    }
}
