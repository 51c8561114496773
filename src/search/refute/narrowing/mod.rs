//! Counterexamples by narrowing: a part of an input is chosen only when lazy evaluation asks for it, so
//! one run covers all inputs that differ elsewhere.
//!
//! Nothing here has to be exact: whatever it proposes is then run like any other input.

mod choices;
mod heap;
mod program;
#[cfg(test)]
mod tests;

use super::runner::Runner;
use crate::search::budget::narrowing::{
    GROUND_STEPS, LARGEST_BOUND, STEPS_FOR_A_CHOICE, STEPS_FOR_A_PROPOSAL, STEPS_IN_A_TURN,
    STEPS_PER_WORK,
};
use crate::smt::Smt;
use crate::system::eval::Evaluator;
use crate::system::{Equation, System};
use crate::term::{Substitution, Term, Var};
use choices::{Choice, Choices, SortId};
use heap::{Heap, Holes, Mark, ThunkId, Unevaluated};
use program::{CompiledRules, Label, Template};

/// What is limited in one round of a search. The limit grows from round to round.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Limit {
    /// All inputs together: every small input is covered.
    Size,
    /// Each branch and each number alone, so a failure can be blamed on few choices.
    Depth,
    /// As `Depth`, for long inputs over a few numbers that are not negative.
    DepthWithFewNumbers,
}

/// Searches until `runner` has a difference, the deadline passes, or all inputs are covered.
pub(super) fn explore(system: &System, equation: &Equation, runner: &mut Runner<'_>, smt: &Smt) {
    let vars: Vec<Var> = equation.vars().into_iter().collect();
    if runner.is_done()
        || vars.len() > Holes::CAPACITY
        || vars.iter().all(|var| var.sort.is_theory())
    {
        return;
    }
    let mut evaluator = Evaluator::new(system, smt.deadline());
    let differs =
        Term::and([equation.constraint.clone(), equation.left.equals(&equation.right).negated()]);
    let differs = differs.rewrite(&mut |part| {
        let is_fixed = part.is_ground() && part.is_closed();
        is_fixed.then(|| evaluator.evaluate(part, GROUND_STEPS).unwrap_or_else(|_| part.clone()))
    });
    let (mut program, goal) = CompiledRules::of(system, &differs, &vars);
    let Some(choices) = Choices::of(&vars, system, &mut program) else {
        return;
    };
    let has_numbers = choices.domains.iter().any(|domain| domain.simplest.as_int().is_some());
    let limits = [Limit::Size, Limit::Depth]
        .into_iter()
        .chain(has_numbers.then_some(Limit::DepthWithFewNumbers));
    let mut searches: Vec<InputSearch> =
        limits.map(|limit| InputSearch::new(&program, &choices, &goal, limit)).collect();
    while let Some(search) =
        searches.iter_mut().filter(|s| s.bound <= LARGEST_BOUND).min_by_key(|s| s.effort())
    {
        let before = search.heap.steps;
        let outcome = search.advance();
        smt.spend((search.heap.steps - before) / STEPS_PER_WORK);
        match outcome {
            Advance::Proposes(inputs) => {
                let (inputs, before): (Substitution, _) =
                    (vars.iter().cloned().zip(inputs).collect(), smt.deadline().spent());
                if evaluator.evaluate_with(&equation.constraint, &inputs, STEPS_FOR_A_PROPOSAL)
                    == Ok(Term::bool(true))
                {
                    runner.try_one(inputs, STEPS_FOR_A_PROPOSAL);
                }
                search.wasted += (smt.deadline().spent() - before) * STEPS_PER_WORK;
            }
            Advance::CoveredAll => return,
            Advance::GoesOn => {}
        }
        if runner.is_done() {
            return;
        }
    }
}

enum Advance {
    Proposes(Vec<Term>),
    CoveredAll,
    GoesOn,
}

#[derive(Clone, Copy)]
struct Hole {
    thunk: ThunkId,
    sort: SortId,
    /// The constructors above it in the same list or tree.
    depth: usize,
    /// The hole whose filling made this one, if it is no input.
    parent: Holes,
}

/// A hole that has been filled, and what is needed to fill it otherwise.
struct Filling {
    hole: usize,
    next_choice: usize,
    mark: Mark,
    holes: usize,
    size: usize,
    /// The other holes on which the failures of its choices rest.
    blamed: Holes,
}

/// A depth-first search that goes back to the latest hole that a failure rests on.
struct InputSearch<'a> {
    program: &'a CompiledRules,
    choices: &'a Choices,
    heap: Heap<'a>,
    goal: ThunkId,
    start: Mark,
    holes: Vec<Hole>,
    fillings: Vec<Filling>,
    size: usize,
    limit: Limit,
    bound: usize,
    /// Whether this round has left out any input.
    has_skipped: bool,
    /// The cost of proposals that were no counterexamples, in steps.
    wasted: u64,
}

impl<'a> InputSearch<'a> {
    fn new(
        program: &'a CompiledRules,
        choices: &'a Choices,
        goal: &Template,
        limit: Limit,
    ) -> Self {
        let mut heap = Heap::new(program);
        let input = |(index, sort): (usize, &SortId)| Hole {
            thunk: heap.hole(index),
            sort: *sort,
            depth: 0,
            parent: Holes::default(),
        };
        let holes: Vec<Hole> = choices.inputs.iter().enumerate().map(input).collect();
        let goal = heap.instance(goal, &holes.iter().map(|hole| hole.thunk).collect::<Vec<_>>());
        let (start, fillings) = (heap.mark(), Vec::new());
        Self {
            program,
            choices,
            heap,
            goal,
            start,
            holes,
            fillings,
            size: 0,
            limit,
            bound: 1,
            has_skipped: false,
            wasted: 0,
        }
    }

    fn effort(&self) -> u64 {
        self.heap.steps + self.wasted
    }

    /// Takes one turn.
    fn advance(&mut self) -> Advance {
        let end = self.heap.steps + STEPS_IN_A_TURN;
        while self.heap.steps < end && self.bound <= LARGEST_BOUND {
            let mut proposal = None;
            let blamed = match self
                .heap
                .evaluate(self.goal, STEPS_FOR_A_CHOICE * (4 + self.bound as u64))
            {
                Ok((Label::Bool(false), reasons)) => reasons,
                Err(Unevaluated::Waits(wait)) => {
                    let (hole, holes, size) =
                        (usize::from(wait.first), self.holes.len(), self.size);
                    let (mark, blamed) = (self.heap.mark(), self.holes[hole].parent);
                    self.fillings.push(Filling { hole, next_choice: 0, mark, holes, size, blamed });
                    Holes::only(hole)
                }
                outcome => {
                    let inputs = &self.holes[..self.choices.inputs.len()];
                    proposal = outcome
                        .is_ok()
                        .then(|| inputs.iter().map(|hole| self.term(hole.thunk)).collect());
                    self.has_skipped = true;
                    self.heap.filled
                }
            };
            if !self.choose_again(blamed) {
                if !std::mem::take(&mut self.has_skipped) {
                    return Advance::CoveredAll;
                }
                self.heap.undo(self.start);
                self.holes.truncate(self.choices.inputs.len());
                (self.size, self.bound) = (0, self.bound + 1 + self.bound / 16);
            }
            if let Some(inputs) = proposal {
                return Advance::Proposes(inputs);
            }
        }
        Advance::GoesOn
    }

    /// Makes the next choice for the latest of the `blamed` holes that has one. False if the round is over.
    fn choose_again(&mut self, mut blamed: Holes) -> bool {
        while let Some(mut filling) = self.fillings.pop() {
            let own = Holes::only(filling.hole);
            if !blamed.meets(own) {
                continue;
            }
            self.heap.steps += 2;
            self.heap.undo(filling.mark);
            self.holes.truncate(filling.holes);
            self.size = filling.size;
            filling.blamed |= blamed.without(own);
            let hole = self.holes[filling.hole];
            while let Some(choice) =
                self.choices.domains[hole.sort].choices.get(filling.next_choice)
            {
                filling.next_choice += 1;
                if self.allows(choice, hole) {
                    self.fill(filling.hole, choice);
                    self.fillings.push(filling);
                    return true;
                }
                self.has_skipped = true;
                if self.limit == Limit::Size {
                    filling.blamed = self.heap.filled;
                }
                if choice.size > self.bound && !choice.is_recursive {
                    break;
                }
            }
            blamed = filling.blamed;
        }
        false
    }

    fn allows(&self, choice: &Choice, hole: Hole) -> bool {
        let is_within = match (self.limit, choice.label) {
            (Limit::Size, _) => self.size + choice.size <= self.bound,
            _ if choice.is_recursive => hole.depth < self.bound,
            (Limit::DepthWithFewNumbers, Label::Int(n)) => {
                n >= 0 && choice.size <= 1 + self.bound / 3
            }
            _ => choice.size <= self.bound,
        };
        is_within && self.holes.len() + choice.fields.len() <= Holes::CAPACITY
    }

    fn fill(&mut self, index: usize, choice: &Choice) {
        let (hole, mut fields) = (self.holes[index], Vec::new());
        for (sort, recurs) in &choice.fields {
            let depth = if *recurs { hole.depth + 1 } else { 0 };
            let thunk = self.heap.hole(self.holes.len());
            self.holes.push(Hole { thunk, sort: *sort, depth, parent: Holes::only(index) });
            fields.push(thunk);
        }
        self.size += choice.size;
        self.heap.fill(hole.thunk, index, choice.label, &fields);
    }

    /// The input at `thunk`, with the simplest terms in its holes.
    fn term(&self, thunk: ThunkId) -> Term {
        match self.heap.label(thunk) {
            Label::Constructor(symbol) => {
                let fields = self.heap.args(thunk).iter().map(|field| self.term(*field));
                Term::app(&self.program.symbols[symbol as usize], fields.collect())
            }
            Label::Variable(hole) => {
                self.choices.domains[self.holes[hole as usize].sort].simplest.clone()
            }
            label => {
                Term::value(label.value().expect("a hole is filled with a value or a constructor"))
            }
        }
    }
}
