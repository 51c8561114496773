//! Cutting the guessed invariants down until every path keeps them and ends in equal results.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use itertools::Itertools;

use super::alignment::{Alignment, Heads, Pace};
use super::given::{Breach, BreachValues, Invariant};
use super::junction::{FEW_SAMPLES, Junction};
use super::nest::LoopNest;
use super::runs::{Simulator, Trajectory};
use super::survey::ClauseKinds;
use super::{candidates, exits, hints};
use crate::kernel::{Instance, ProofState, Step};
use crate::search::budget;
use crate::search::budget::loops::{
    CHANGES_FOR_A_NODE, MOST_CHANGES, MOST_NODES, ROUNDS_OF_A_RESTING_LOOP, SCOUTING_PASSES,
};
use crate::search::guess::{Dropped, Gauge, Sample, Table, weaken};
use crate::search::induction::script::{Proved, Script};
use crate::smt::{Claim, Deadline, Smt, Validity};
use crate::system::{Equation, SourceLine};
use crate::term::{Op, Side, Substitution, Term, Valuation, Value, Var};

/// A goal with loops, and runs of it.
pub struct Trial<'s> {
    pub state: &'s ProofState,
    pub goal: &'s Equation,
    pub is_run: [bool; 2],
    pub runner: Simulator<'s>,
    pub runs: Vec<Trajectory>,
    /// The last is about the results for the goal's inputs, and rests on the others.
    pub lemmas: Vec<Proved>,
}

impl<'s> Trial<'s> {
    pub fn of(state: &'s ProofState, index: usize, runs: usize, smt: &Smt) -> Option<Self> {
        Self::running(&Side::BOTH, state, index, runs, smt)
    }

    /// Loops on another side are only spoken of, like recursive functions.
    pub fn running(
        sides: &[Side],
        state: &'s ProofState,
        index: usize,
        runs: usize,
        smt: &Smt,
    ) -> Option<Self> {
        let goal = &state.goals()[index].equation;
        let runner = Simulator::new(LoopNest::new(state, &[&goal.left, &goal.right]), smt);
        let is_run = Side::BOTH
            .map(|side| sides.contains(&side) && runner.program.has_loop(goal.side(side)));
        let runs = (is_run != [false, false]).then(|| runner.runs(goal, is_run, runs, smt))?;
        Some(Self { state, goal, is_run, runner, runs, lemmas: Vec::new() })
    }
}

pub struct InvariantSearch<'a, 's> {
    pub state: &'a ProofState,
    pub goal: &'a Equation,
    pub is_run: [bool; 2],
    pub runner: &'a Simulator<'s>,
    pub runs: &'a [Trajectory],
    pub lemmas: &'a [Proved],
    pub alignment: Alignment,
    pub vocabulary: ClauseKinds,
    pub smt: &'a Smt,
    pub nodes: Vec<Junction>,
    /// The nodes that the current pass has reached, in order.
    pub reached: Vec<usize>,
    /// The origins and targets of the paths that have given their hints.
    pub hinted: BTreeSet<(Option<usize>, usize)>,
    pub changes: usize,
    /// The nodes whose paths were all closed since their invariants last changed.
    pub closed: BTreeSet<usize>,
    /// Whether the invariants are only checked, not changed.
    pub is_settled: bool,
    /// Whether paths only hand on their hints, and nothing is checked.
    pub is_scouting: bool,
    /// What a person has proposed, which is never dropped.
    pub given: &'a [Invariant],
    /// Whether the results are left uncompared, to find out if the invariants are kept at all.
    pub skips_results: bool,
}

/// One path, so far.
#[derive(Clone)]
pub struct Walk<'s> {
    /// The node that it set out from, or `None` for the goal itself.
    pub origin: Option<usize>,
    pub equation: Equation,
    /// What became of the goal's variables.
    pub inputs: Substitution,
    pub pace: Pace,
    /// Samples of the origin that take this path, which shows that it is possible.
    pub witnesses: Vec<&'s Sample>,
    /// Where the rules that it has taken come from, if an invariant was given.
    pub lines: Vec<SourceLine>,
}

pub enum Interruption {
    /// An invariant changed, so the paths must be followed again.
    Changed,
    NeedsInvariant(Heads),
    TooManyPaths,
    Broken(Box<Breach>),
    /// The invariants do not show that the results of this path are equal. The solver may have
    /// suggested inputs.
    Unequal(Equation, Option<Substitution>),
}

impl<'a, 's> InvariantSearch<'a, 's> {
    pub fn new(
        trial: &'a Trial<'s>,
        (alignment, vocabulary): (Alignment, ClauseKinds),
        smt: &'a Smt,
    ) -> Self {
        Self {
            state: trial.state,
            goal: trial.goal,
            is_run: trial.is_run,
            runner: &trial.runner,
            runs: &trial.runs,
            lemmas: &trial.lemmas,
            alignment,
            vocabulary,
            smt,
            nodes: Vec::new(),
            reached: Vec::new(),
            hinted: BTreeSet::new(),
            changes: 0,
            closed: BTreeSet::new(),
            is_settled: false,
            is_scouting: false,
            given: &[],
            skips_results: false,
        }
    }

    /// The proposed clauses that are about the node at `index`, each with its text.
    pub fn given_at(&self, index: usize) -> Vec<(String, Term)> {
        self.given.iter().flat_map(|invariant| invariant.at(&self.nodes[index].sides)).collect()
    }

    pub fn prove(&mut self) -> Result<Script, Interruption> {
        self.sample_nodes();
        let most_changes = MOST_CHANGES.max(CHANGES_FOR_A_NODE * self.nodes.len());
        loop {
            match self.settle().and_then(|()| self.pass()) {
                Err(Interruption::Changed) if self.changes < most_changes => self.changes += 1,
                Err(Interruption::NeedsInvariant(pair))
                    if self.changes < most_changes && !self.alignment.unrolls =>
                {
                    self.changes += most_changes / 6;
                    self.alignment.give_invariant(pair);
                    self.sample_nodes();
                }
                outcome => return outcome,
            }
        }
    }

    /// The claims as they stand, for showing why an attempt failed.
    pub fn claims(&self) -> Vec<Equation> {
        self.reached.iter().map(|index| self.nodes[*index].claim()).collect()
    }

    fn sample_nodes(&mut self) {
        self.nodes.clear();
        self.hinted.clear();
        self.reached.clear();
        self.closed.clear();
        let per_run = if self.vocabulary == ClauseKinds::Linear { 3 } else { 5 };
        for (number, run) in self.runs.iter().enumerate() {
            let arrivals = self.alignment.arrivals(run, self.runner);
            let inputs = Sample::new(run.inputs.clone());
            for pair in arrivals.iter().map(|(pair, _)| *pair).collect::<BTreeSet<Heads>>() {
                let visits: Vec<_> = arrivals.iter().filter(|(other, _)| *other == pair).collect();
                // The first and last visits show the bounds; the others vary from run to run.
                let inner =
                    (2..per_run).map(|k| (number * 7 + k * visits.len() / per_run) % visits.len());
                let index = self.node_at(pair);
                for visit in inner.chain([0, visits.len() - 1]).collect::<BTreeSet<usize>>() {
                    let node = &mut self.nodes[index];
                    node.samples.extend(node.sample(
                        &node.filling(visits[visit].1),
                        &inputs,
                        self.runner,
                    ));
                }
            }
        }
        (0..self.nodes.len()).for_each(|index| self.guess(index));
        if self.vocabulary >= ClauseKinds::Compound {
            self.scout();
        }
    }

    /// Carries what each loop finds out to those after it. That must come before any weakening, since the
    /// state of a failed check would refute the very clause that rules it out.
    fn scout(&mut self) {
        self.is_scouting = true;
        for _ in 0..SCOUTING_PASSES {
            let themes: Vec<usize> = self.nodes.iter().map(|node| node.themes.len()).collect();
            // What stops this pass will stop the real one too.
            let _ = self.pass();
            self.hinted.clear();
            for (index, before) in themes.into_iter().enumerate() {
                if self.nodes[index].themes.len() > before {
                    self.guess(index);
                }
            }
        }
        self.reached.clear();
        self.closed.clear();
        self.is_scouting = false;
    }

    fn node_at(&mut self, pair: Heads) -> usize {
        self.nodes.iter().position(|node| node.pair == pair).unwrap_or_else(|| {
            self.nodes.push(Junction::new(pair, self.goal, self.state, self.runner));
            self.nodes.len() - 1
        })
    }

    fn guess(&mut self, index: usize) {
        let given = self.given_at(index).into_iter().map(|(_, clause)| clause);
        let node = &mut self.nodes[index];
        if !node.samples.is_empty() {
            let mut clauses = candidates::guess(node, self.vocabulary, self.runner);
            let table = Table::new(&node.samples, self.runner);
            clauses.extend(node.hints.iter().filter(|hint| table.holds(hint)).cloned());
            clauses.retain(|clause| !node.rejected.contains(clause));
            node.clauses = Term::and(given.chain(clauses)).conjuncts().to_vec();
        }
    }

    /// Follows only the paths that a change may have affected. A whole pass then confirms the result.
    fn settle(&mut self) -> Result<(), Interruption> {
        while let Some(index) =
            self.reached.iter().copied().find(|index| !self.closed.contains(index))
        {
            self.close(Some(index))?;
        }
        Ok(())
    }

    fn pass(&mut self) -> Result<Script, Interruption> {
        self.reached.clear();
        let last = self.close(None)?;
        let (mut equations, mut inductions, mut steps) = (Vec::new(), Vec::new(), Vec::new());
        while let Some(&index) = self.reached.get(equations.len()) {
            steps.extend(self.close(Some(index))?);
            inductions.push(Step::Induct {
                goal: equations.len(),
                on: self.nodes[index].measure(self.runner),
            });
            equations.push(self.nodes[index].claim());
        }
        let postulate = (!equations.is_empty()).then_some(Step::Postulate { equations });
        let steps = postulate.into_iter().chain(inductions).chain(steps).chain(last).collect();
        Ok(Script {
            definitions: Vec::new(),
            lemmas: self.lemmas.to_vec(),
            steps,
            is_sequel: false,
        })
    }

    /// The steps that close the claim of a node, or the goal.
    fn close(&mut self, origin: Option<usize>) -> Result<Vec<Step>, Interruption> {
        let (equation, pace, samples) = match origin.map(|index| &self.nodes[index]) {
            Some(node) => (
                node.claim(),
                Pace::leaving(node.pair, &self.alignment, self.runner),
                node.samples.clone(),
            ),
            None => (
                self.goal.clone(),
                Pace::default(),
                self.runs.iter().map(|run| Sample::new(run.inputs.clone())).collect(),
            ),
        };
        let inputs =
            self.goal.vars().into_iter().map(|var| (var.clone(), Term::var(var))).collect();
        let mut steps = Vec::new();
        self.follow(
            Walk {
                origin,
                equation,
                inputs,
                pace,
                witnesses: samples.iter().collect(),
                lines: Vec::new(),
            },
            &mut steps,
        )?;
        self.closed.extend(origin);
        Ok(steps)
    }

    /// Closes a path by the claim of the node that it arrives at, or weakens that claim.
    pub(super) fn arrive(&mut self, walk: &Walk, pair: Heads) -> Result<Step, Interruption> {
        let index = self.node_at(pair);
        if !self.reached.contains(&index) {
            if self.is_settled
                || self.nodes.iter().filter(|node| node.samples.len() < FEW_SAMPLES).count()
                    > MOST_NODES + self.nodes.len() / 2
            {
                return Err(Interruption::TooManyPaths);
            }
            self.reached.push(index);
        }
        let Equation { left, right, constraint } = &walk.equation;
        let mut with = self.nodes[index].filling([Some(left), Some(right)]);
        with.extend(walk.inputs.clone());
        let is_new_path = !self.is_settled && self.hinted.insert((walk.origin, index));
        let has_grown = is_new_path && self.take_hints(walk, index, &with);
        if self.is_scouting {
            return Ok(Step::Delete { goal: 0 });
        } else if has_grown && walk.origin.is_some() {
            return Err(Interruption::Changed);
        }
        let shown = self.nodes[index].invariant(&with);
        let depth = self.depth(if walk.origin == Some(index) { 1 } else { 2 });
        let model = match self.check_guess(constraint, &shown, 1..=depth) {
            Ok(unfold) => {
                let equation = self.nodes[index].claim();
                let vars = equation.vars();
                with.retain(|var, image| vars.contains(var) && image.as_var() != Some(var));
                return Ok(Step::Deduce {
                    goal: 0,
                    unfold,
                    using: vec![Instance { equation, with }],
                });
            }
            Err(model) => model,
        };
        if let Some(breach) = (!self.is_settled).then(|| self.breach(walk, index, &with)).flatten()
        {
            return Err(Interruption::Broken(Box::new(breach)));
        }
        let has_changed = !self.is_settled && self.weaken(index, &with, constraint, model, depth);
        self.closed.remove(&index);
        Err(if has_changed { Interruption::Changed } else { Interruption::TooManyPaths })
    }

    /// Offers the node at `index` what `walk` knows on arriving there. Returns whether it took any.
    fn take_hints(&mut self, walk: &Walk, index: usize, with: &Substitution) -> bool {
        let node = &mut self.nodes[index];
        let is_round = walk.origin == Some(index);
        let own = if is_round { node.claim().constraint.conjuncts().len() } else { 0 };
        let mut known = walk.equation.constraint.conjuncts().get(own..).unwrap_or(&[]).to_vec();
        if self.is_scouting {
            let finals = exits::final_counters(&known, &node.inputs);
            let ended = known.iter().map(|clause| clause.substitute(&finals)).collect_vec();
            known = known.into_iter().chain(ended).unique().collect();
            let themes = hints::themes(node, with, &known);
            node.themes = node.themes.iter().cloned().chain(themes).unique().collect();
        }
        let hints = hints::on_arrival(node, with, &known);
        node.consider(hints, self.runner)
    }

    /// How many rounds of a function to unfold.
    fn depth(&self, usual: usize) -> usize {
        let is_resting_loop = |side: Side| {
            !self.is_run[side as usize] && self.runner.program.has_loop(self.goal.side(side))
        };
        if Side::BOTH.into_iter().any(is_resting_loop) { ROUNDS_OF_A_RESTING_LOOP } else { usual }
    }

    /// The first proposed clause that `walk` does not show on arriving at the node at `index`.
    fn breach(&self, walk: &Walk, index: usize, with: &Substitution) -> Option<Breach> {
        let constraint = &walk.equation.constraint;
        let (clause, shown, model) =
            self.given_at(index).into_iter().find_map(|(text, clause)| {
                let shown = clause.substitute(with);
                self.deduce(constraint, &shown, 1..=2).err().map(|model| (text, shown, model))
            })?;
        let start = walk.origin.map(|origin| self.nodes[origin].claim());
        let vars = start
            .iter()
            .chain([&walk.equation])
            .flat_map(Equation::vars)
            .chain(with.values().flat_map(Term::vars));
        let sample = model.map(|model| Sample::new(completed(&model, vars)));
        let witness = sample
            .filter(|sample| self.runner.truth(&constraint.implies(&shown), sample) == Some(false))
            .map(|sample| {
                let value =
                    |term: &Term| self.runner.result(term, &sample).unwrap_or_else(|| term.clone());
                let loops = |equation: &Equation| {
                    let calls =
                        equation.places().filter(|(_, term)| self.runner.program.is_head(term));
                    calls.map(|(_, call)| call.map_args(value)).collect()
                };
                let (before, after) =
                    (start.as_ref().map(loops).unwrap_or_default(), loops(&walk.equation));
                BreachValues {
                    inputs: walk.inputs.map_images(|_, input| value(input)),
                    before,
                    after,
                }
            });
        let is_on_entry = start.is_none() && !self.alignment.peels;
        Some(Breach { clause, is_on_entry, lines: walk.lines.clone(), witness })
    }

    /// The calls to unfold so that `shown` follows, or else the solver's idea of why it does not.
    pub(super) fn deduce(
        &self,
        given: &Term,
        shown: &Term,
        depths: RangeInclusive<usize>,
    ) -> Result<Vec<Term>, Option<Valuation>> {
        let (mut model, mut tried) = (None, None);
        for depth in depths {
            let unfold = self.runner.program.calls_within(&[shown, given], depth).0;
            if tried.replace(unfold.len()) != Some(unfold.len()) {
                match self.smt.decide(&self.claim(given, &unfold, shown)) {
                    Validity::Valid => return Ok(unfold),
                    Validity::Refuted(found) | Validity::Unknown(Some(found)) => {
                        model = Some(found)
                    }
                    Validity::Unknown(None) => {}
                }
            }
        }
        Err(model)
    }

    /// As [`deduce`](Self::deduce), for clauses that can be done without.
    fn check_guess(
        &self,
        given: &Term,
        shown: &Term,
        depths: RangeInclusive<usize>,
    ) -> Result<Vec<Term>, Option<Valuation>> {
        let parts = || given.subterms().chain(shown.subterms());
        let is_product = |part: &Term| {
            part.operands(&Op::Mul).is_some_and(|factors| !factors.iter().any(Term::is_ground))
        };
        let is_erratic = parts().any(|part| part.operator() == Some(&Op::Exp))
            || parts().any(is_product) && parts().any(|part| self.state.system().is_call(part));
        let is_guess = self.given.is_empty() && !self.is_settled;
        let deduce = || self.deduce(given, shown, depths);
        match is_guess && is_erratic {
            true => self.smt.with_patience(budget::NON_LINEAR_PATIENCE, deduce),
            false => deduce(),
        }
    }

    /// A side that is not run is in every claim, so its calls end like those of the constraint.
    fn claim(&self, given: &Term, unfold: &[Term], shown: &Term) -> Claim {
        if !self.state.is_partial() {
            return self.state.deduction(given, unfold, shown);
        }
        let resting = Side::BOTH.into_iter().filter(|side| !self.is_run[*side as usize]);
        let ends = self.state.ends(resting.map(|side| self.goal.side(side)).chain([given]));
        let shown = Term::and([shown.clone(), self.state.ends([shown])]);
        self.state.deduction(&Term::and([given.clone(), ends]), unfold, &shown)
    }

    /// Drops the clauses of a node that a path does not keep, and says whether there were any. The state
    /// that `model` arrives in joins the samples, if it really refutes a clause.
    fn weaken(
        &mut self,
        index: usize,
        with: &Substitution,
        constraint: &Term,
        model: Option<Valuation>,
        depth: usize,
    ) -> bool {
        let vars = with.values().chain([constraint]).flat_map(Term::vars);
        let before = model.map(|model| Sample::new(completed(&model, vars)));
        let before = before.filter(|before| self.runner.truth(constraint, before) == Some(true));
        let after = before.and_then(|before| self.nodes[index].sample(with, &before, self.runner));
        let mut clauses = self.nodes[index].clauses.clone();
        let dropped = weaken(
            &mut clauses,
            |clause| !Table::new(&after, self.runner).allows(clause),
            |clause| self.check_guess(constraint, &clause.substitute(with), depth..=depth).is_ok(),
        );
        let node = &mut self.nodes[index];
        node.clauses = clauses;
        match dropped {
            Dropped::Unproved(unproved) if unproved.is_empty() => return false,
            Dropped::Unproved(unproved) => node.rejected.extend(unproved),
            Dropped::Refuted(broken) => {
                node.samples.extend(after);
                let was_fitted =
                    |c: &Term| c.operator() == Some(&Op::Eq) && !node.hints.contains(c);
                if node.samples.len() < FEW_SAMPLES || broken.iter().any(was_fitted) {
                    self.guess(index);
                }
            }
        }
        true
    }

    /// Closes a path on which both sides have their results.
    pub(super) fn finish(&mut self, walk: &Walk) -> Result<Step, Interruption> {
        let Equation { left, right, .. } = &walk.equation;
        if left == right || self.skips_results || self.is_scouting {
            return Ok(Step::Delete { goal: 0 });
        }
        let shown = left.equals(right);
        let instance = |(equation, _): &Proved| {
            let (mut with, vars) = (walk.inputs.clone(), equation.vars());
            with.retain(|var, image| vars.contains(var) && image.as_var() != Some(var));
            Instance { equation: equation.clone(), with }
        };
        let using = self.lemmas.last().map(instance).into_iter().collect_vec();
        let facts =
            using.iter().map(|own| self.state.statement(&own.equation.substitute(&own.with)));
        let given = Term::and([self.state.premises(&walk.equation)].into_iter().chain(facts));
        let condition = (self.vocabulary >= ClauseKinds::Compound).then_some(&self.goal.constraint);
        let model = match self.deduce(&given, &shown, 1..=2) {
            Ok(unfold) => return Ok(Step::Deduce { goal: 0, unfold, using }),
            Err(model) => model,
        };
        if let Some(node) =
            walk.origin.filter(|_| !self.is_settled).map(|index| &mut self.nodes[index])
            && node.consider(hints::from_exit(node, &shown, condition), self.runner)
        {
            // The new clauses must first be shown on the ways in.
            self.reached.clear();
            self.closed.clear();
            return Err(Interruption::Changed);
        }
        let inputs = model.map(|model| completed(&model, walk.inputs.keys().cloned()));
        Err(Interruption::Unequal(walk.equation.clone(), inputs))
    }

    /// The proof again, without the clauses that it can do without; people read these claims.
    pub fn trimmed(&mut self, mut tries: usize, deadline: &Deadline) -> Option<Script> {
        self.is_settled = true;
        let reached = self.reached.clone();
        for index in reached.iter().rev().copied() {
            self.nodes[index].drop_implied_bounds(self.smt);
            let node = &self.nodes[index];
            let optional: Vec<Term> = node
                .clauses
                .iter()
                .filter(|clause| node.as_merger(clause).is_none())
                .cloned()
                .collect();
            // Groups that are likely to be needless as a whole come first, from the end of the list.
            let kind = |clause: &Term| match clause.operator() {
                _ if node.hints.contains(clause) => 2,
                Some(Op::Le | Op::Ge) if clause.vars().len() > 2 => 3,
                Some(Op::Le | Op::Ge) => 1,
                _ => 0,
            };
            let of_kind = |wanted| {
                optional
                    .iter()
                    .filter(|clause| kind(clause) == wanted)
                    .cloned()
                    .collect::<Vec<Term>>()
            };
            let mut pending: Vec<Vec<Term>> =
                (0..4).map(of_kind).filter(|group| !group.is_empty()).collect();
            while let Some(group) = pending.pop().filter(|_| tries > 0 && !deadline.has_passed()) {
                let all = self.nodes[index].clauses.clone();
                self.nodes[index].clauses.retain(|clause| !group.contains(clause));
                tries -= 1;
                let smt = self.smt;
                if smt
                    .until(deadline.clone(), || {
                        smt.with_patience(budget::TRIMMING_PATIENCE, || self.close(Some(index)))
                    })
                    .is_err()
                {
                    self.nodes[index].clauses = all;
                    if group.len() > 1 {
                        pending.extend(group.chunks(group.len().div_ceil(2)).map(<[Term]>::to_vec));
                    }
                }
            }
        }
        self.is_settled = false;
        self.pass().ok()
    }
}

/// The values of `vars` in `model`, which leaves out those that do not matter.
fn completed(model: &Valuation, vars: impl Iterator<Item = Var>) -> Substitution {
    let value = |var: &Var| model.get(var).cloned().or_else(|| Value::default_of(&var.sort));
    vars.filter_map(|var| Some((var.clone(), Term::value(value(&var)?)))).collect()
}
