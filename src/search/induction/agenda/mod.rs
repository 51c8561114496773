//! Induction over data. The goal and its conjectures share the work: each is tried with the lemmas so
//! far, and again when a new lemma fits a case at which it was stuck.

mod induct;
mod synonyms;
mod task;
#[cfg(test)]
mod tests;

use std::hash::BuildHasher;

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Record;
use super::cases::Case;
use super::graph::{Language, Law, Laws, Nesting, Residue};
use super::pool::{Conjecture, Inspiration, canonical};
use super::recursion::{Recursion, is_inductive};
use super::script::{Proved, Script, facts_used, support};
use super::sources::data::explore::Exploration;
use super::sources::data::measures::{Measures, Vocabulary};
use super::sources::data::{Lab, Numbering};
use super::stuck::{Approach, StuckCase};
use crate::kernel::{Line, ProofState};
use crate::search::budget::data::{
    CONJECTURES_PASSED_ON, DEEPEST_CONJECTURE, EVIDENT, EXPLORATION_SHARE, GENERALIZING,
    LAST_RESORT, MOST_TASKS, REACHES, RESIDUES_READ, WORK_BEFORE_EXPLORING,
};
use crate::search::groundwork;
use crate::search::tactics::relevant_theorems;
use crate::smt::{Smt, Work};
use crate::system::Equation;
use crate::term::Term;
use induct::Try;
use task::{Task, Turn};

/// How much the agenda can do for a goal.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Subject {
    /// Nothing.
    Numbers,
    /// There are lists or the like, but none among the inputs, or the rules are such that a graph may be
    /// wrong to apply the first that fits. Its lemmas are still worth a try.
    Mixed,
    Data,
}

impl Subject {
    pub fn of(state: &ProofState, goal: &Equation) -> Self {
        let system = state.system();
        let parts = || goal.parts().into_iter().flat_map(Term::subterms);
        let is_input =
            |var: &Term| var.as_var().is_some() && !system.constructors_of(var.sort()).is_empty();
        if !system.is_constructor_system() || !system.has_pure_theories() || goal.vars().is_empty()
        {
            Self::Numbers
        } else if graphs_are_faithful(state) && parts().any(is_input) {
            Self::Data
        } else if parts().any(|part| is_inductive(system, part.sort())) {
            Self::Mixed
        } else {
            Self::Numbers
        }
    }
}

/// Whether the kernel can be expected to accept what a graph has proved.
fn graphs_are_faithful(state: &ProofState) -> bool {
    !state.is_partial() && state.properties().is_deterministic()
}

#[derive(Clone, Copy)]
pub struct Brief<'a> {
    pub goal: &'a Equation,
    /// The goal in its derivation, if the proof may go on from there.
    pub own: Option<&'a Case>,
    /// The functions that the proof may define.
    pub vocabulary: Vocabulary,
    /// The work on laws among small terms before the goal is tried.
    pub exploring: Work,
}

/// A proof of the goal, sought until the deadline.
pub fn prove(state: &ProofState, brief: Brief, record: &mut Record, smt: &Smt) -> Option<Script> {
    let Brief { goal, own, vocabulary, exploring } = brief;
    let plain = Recursion::of(state.system(), goal);
    let measures = Measures::of(&plain, goal, vocabulary, smt)?;
    let mut line = Line::new(state);
    let mut definitions = measures.rules.clone();
    definitions
        .retain(|rule| rule.left.symbol().is_some_and(|root| !state.system().declares(root)));
    if !definitions.is_empty() {
        line.apply(groundwork::definition(state, definitions.clone(), smt).ok()?, smt).ok()?;
    }
    let larger = (!definitions.is_empty()).then(|| Recursion::of(line.state().system(), goal));
    let mut agenda =
        Agenda::new(line.state(), larger.as_ref().unwrap_or(&plain), goal, &measures, smt);
    relevant_theorems(state, goal)
        .into_iter()
        .filter(|theorem| theorem.holds_of_evaluation)
        .flat_map(|theorem| theorem.forms())
        .chain(record.pool.lemmas())
        .for_each(|known| agenda.learn(known));
    agenda.proved = record.pool.proved.clone();
    agenda.own = own.filter(|_| definitions.is_empty());
    let script = agenda.run(exploring).map(|script| script.defining(&definitions));
    if definitions.is_empty() {
        agenda.report(script.as_ref(), record);
        return script;
    }
    Some(synonyms::in_own_words(script?, state, goal, smt))
}

struct Agenda<'a> {
    base: &'a ProofState,
    own: Option<&'a Case>,
    measures: &'a Measures<'a>,
    smt: &'a Smt,
    language: Language<'a>,
    lab: Lab<'a>,
    lemmas: Laws,
    /// Each with its steps, after the lemmas that those use.
    proved: Vec<Proved>,
    /// The goal comes first.
    tasks: Vec<Task>,
    /// The canonical forms of all claims so far.
    known: FxHashSet<Equation>,
    /// Laws that fit no stuck case yet.
    parked: Vec<(Conjecture, Vec<Vec<Nesting>>)>,
    /// What the stuck cases have, each with the least depth of such a case.
    sight: FxHashMap<Nesting, u32>,
    /// Hashes of the literals that have been generalized. A collision would only lose a guess.
    read: FxHashSet<u64>,
    /// Those of the goal's latest try.
    stuck: Vec<Case>,
}

impl<'a> Agenda<'a> {
    fn new(
        base: &'a ProofState,
        recursion: &'a Recursion<'a>,
        goal: &Equation,
        measures: &'a Measures<'a>,
        smt: &'a Smt,
    ) -> Self {
        let (lemmas, proved, parked, sight, read, stuck) = Default::default();
        Self {
            language: Language::new(recursion).with_sizes(&measures.numbers),
            lab: Lab::new(recursion, goal, smt),
            tasks: vec![Task::goal(goal)],
            known: [canonical(goal)].into_iter().collect(),
            own: None,
            base,
            measures,
            smt,
            lemmas,
            proved,
            parked,
            sight,
            read,
            stuck,
        }
    }

    fn spent(&self) -> Work {
        self.smt.deadline().spent()
    }

    fn run(&mut self, head_start: Work) -> Option<Script> {
        let (recursion, goal) = (self.language.recursion, self.tasks[0].claim.clone());
        if !self.measures.rules.is_empty() {
            let laws = self.measures.laws(recursion, &goal, &mut self.lab);
            Inspiration::Measure.of(laws).for_each(|law| self.add(law, 0));
        }
        // The goal and the laws of the measures come first.
        let start = self.spent() + WORK_BEFORE_EXPLORING * self.tasks.len().min(3) as Work;
        let (mut exploration, mut explored) = (None, Some(0));
        while !self.smt.must_stop() {
            let (next, before) = (self.next_task(), self.spent());
            let is_due = |explored: &Work| {
                next.is_none()
                    || *explored < head_start
                    || start + explored * EXPLORATION_SHARE < before
            };
            if let Some(so_far) = explored.filter(is_due) {
                let new =
                    || Exploration::new(recursion, &goal, |symbol| !self.measures.has(symbol));
                let laws = exploration.get_or_insert_with(new).advance(&mut self.lab);
                explored = laws.as_ref().map(|_| so_far + self.spent() - before);
                Inspiration::Exploration
                    .of(laws.into_iter().flatten())
                    .for_each(|law| self.park(law));
            } else {
                match next? {
                    (index, Turn::Generalize) => self.generalize(index),
                    (index, Turn::Try(level)) => {
                        if let Some(script) = self.try_task(index, level) {
                            return Some(script);
                        }
                    }
                }
            }
            if self.lab.tidy() == Numbering::Lost {
                // Its classes are told apart by the old numbers.
                (exploration, explored) = (None, None);
            }
        }
        None
    }

    fn next_task(&self) -> Option<(usize, Turn)> {
        self.smt.spend(self.tasks.len() as Work / 64);
        let turns =
            self.tasks.iter().enumerate().filter_map(|(index, task)| Some((task.turn()?, index)));
        turns.min_by_key(|((due, _), _)| *due).map(|((_, turn), index)| (index, turn))
    }

    fn add(&mut self, conjecture: Conjecture, depth: u32) {
        let form = canonical(&conjecture.equation);
        // A person's hypothesis is proved anew only if their induction does not get there.
        let hypothesis = self.own.and_then(Case::hypothesis);
        let is_assumed = hypothesis.is_some_and(|own| canonical(&own.equation) == form);
        if self.tasks.len() < MOST_TASKS && self.known.insert(form) {
            self.tasks.push(Task::of(conjecture, if is_assumed { LAST_RESORT } else { depth }));
        }
    }

    fn park(&mut self, law: Conjecture) {
        let nestings = Law::lemma(&mut self.language, &law.equation).map(|law| law.nestings());
        self.consider(law, nestings.unwrap_or_default());
    }

    /// Makes `law` a task if the stuck cases have one of `triggers`.
    fn consider(&mut self, law: Conjecture, triggers: Vec<Vec<Nesting>>) {
        let depth = |trigger: &Vec<Nesting>| {
            trigger
                .iter()
                .try_fold(0, |deepest, nesting| Some(deepest.max(*self.sight.get(nesting)?)))
        };
        match triggers.iter().filter_map(depth).min() {
            Some(depth) => self.add(law, depth + 1),
            None => self.parked.push((law, triggers)),
        }
    }

    fn learn(&mut self, lemma: &Equation) {
        let Some(law) = Law::lemma(&mut self.language, lemma) else { return };
        let triggers = law.nestings();
        self.measures
            .explained_by(lemma)
            .into_iter()
            .for_each(|symbol| self.language.hide_rules(symbol));
        self.smt.spend(self.tasks.len() as Work / 16);
        self.tasks.iter_mut().for_each(|task| task.notice(&triggers));
        self.known.insert(canonical(lemma));
        self.lemmas.add(law);
    }

    /// Gives the proof of the goal, once there is one.
    fn try_task(&mut self, index: usize, level: usize) -> Option<Script> {
        let (claim, reach, before) =
            (self.tasks[index].claim.clone(), REACHES[level], self.spent());
        let (language, lemmas, smt) = (&mut self.language, &self.lemmas, self.smt);
        let mut attempt =
            Try { language, lemmas, reach, smt, residues: Vec::new(), stuck: Vec::new() };
        let own = self.own.filter(|_| index == 0);
        if let Some(steps) = own.and_then(|own| smt.within(reach.work, || attempt.go_on(own))) {
            return Some(Script::of(&self.proved, steps, true));
        }
        let steps = smt.within(reach.work, || attempt.prove(self.base, &claim));
        let (Try { residues, stuck, .. }, work) = (attempt, smt.deadline().spent() - before);
        let task = &mut self.tasks[index];
        let is_explored = task.source == Some(Inspiration::Exploration);
        match steps {
            Some(steps) if index == 0 => return Some(Script::of(&self.proved, steps, false)),
            // What follows at once from earlier lemmas would only slow the matching down.
            Some(steps)
                if steps.len() == 1 && (is_explored || work < EVIDENT && task.depth > 0) =>
            {
                task.discard()
            }
            Some(steps) => {
                task.close();
                self.learn(&claim);
                self.proved.push((claim, steps));
            }
            None if is_explored && task.is_untried() && !self.lab.confirms(&claim) => {
                task.discard()
            }
            None => {
                self.note_failure(index, &residues);
                let work = self.spent() - before;
                self.tasks[index].fail(level, work);
                if index == 0 {
                    self.stuck = stuck;
                }
            }
        }
        None
    }

    /// Notes what the task at `index` is stuck on, and wakes the laws that fit that.
    fn note_failure(&mut self, index: usize, residues: &[Residue]) {
        let (task, mut has_grown) = (&mut self.tasks[index], false);
        for nesting in residues.iter().flat_map(Residue::nestings) {
            if task.sight.insert(nesting)
                && self.sight.get(&nesting).is_none_or(|old| *old > task.depth)
            {
                self.sight.insert(nesting, task.depth);
                has_grown = true;
            }
        }
        self.smt.spend(residues.iter().map(|residue| residue.size() as Work).sum());
        let read =
            residues.iter().take(if task.depth < DEEPEST_CONJECTURE { RESIDUES_READ } else { 0 });
        let left = read.map(|residue| residue.literals(&self.language));
        task.leftovers = left
            .filter(|literals| !literals.is_empty())
            .filter(|literals| !self.read.contains(&FxBuildHasher.hash_one(literals)))
            .unique()
            .collect();
        if has_grown {
            self.smt.spend(self.parked.len() as Work / 8);
            let parked = std::mem::take(&mut self.parked).into_iter();
            parked.for_each(|(law, triggers)| self.consider(law, triggers));
        }
    }

    /// Adds the conjectures that would close one of the stuck cases of the task at `index`.
    fn generalize(&mut self, index: usize) {
        let (before, task) = (self.spent(), &mut self.tasks[index]);
        let (literals, depth) = (task.leftovers.remove(0), task.depth);
        let found = self.smt.within(GENERALIZING, || {
            let wider = (index == 0 && task.generalizing == 0)
                .then(|| self.lab.widened(&task.claim))
                .flatten();
            let is_new = self.read.insert(FxBuildHasher.hash_one(&literals));
            wider
                .into_iter()
                .chain(self.lab.refutations(if is_new { &literals } else { &[] }))
                .collect_vec()
        });
        task.generalizing += 1 + self.smt.deadline().spent() - before;
        Inspiration::Generalization.of(found).for_each(|found| self.add(found, depth + 1));
    }

    /// Passes on the conjectures that `proof` uses, and those that are nearest to the goal.
    fn report(self, proof: Option<&Script>, record: &mut Record) {
        let used = proof.iter().flat_map(|proof| facts_used(&proof.steps)).collect_vec();
        let near =
            self.tasks.iter().filter(|task| used.contains(&&task.claim) || task.is_promising());
        let near = near.sorted_by_key(|task| (!used.contains(&&task.claim), task.weight));
        let near = near.filter_map(Task::conjecture).take(CONJECTURES_PASSED_ON).collect_vec();
        if graphs_are_faithful(self.base) {
            let wanted = near.iter().map(|own| &own.equation).chain(record.pool.lemmas());
            record.pool.proved = support(&self.proved, wanted);
        }
        record.pool.offer(near);
        for case in &self.stuck {
            let Some(measure) = case.hypothesis().and_then(|own| own.measure.first()) else {
                continue;
            };
            record.note(StuckCase {
                approach: Approach::Induction(measure.clone()),
                way: case.way(),
                case: case.goal().equation.map(|part| self.language.recursion.plain_form(part)),
                facts: Vec::new(),
                countermodel: None,
                wanted: Vec::new(),
            });
        }
    }
}
