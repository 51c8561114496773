//! Induction over data. The goal and its conjectures share the work: each is tried with the lemmas so
//! far, and again when a new lemma fits a case at which it was stuck.

mod induct;
mod task;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Record;
use super::graph::{Language, Law, Laws, Nesting, Residue};
use super::pool::{Conjecture, Inspiration, canonical};
use super::recursion::Recursion;
use super::script::Script;
use super::sources::data::Lab;
use super::sources::data::explore::Exploration;
use super::sources::data::measures::Measures;
use super::stuck::{Approach, StuckCase};
use crate::kernel::{Line, ProofState, Step};
use crate::search::budget::data::{
    DEEPEST_CONJECTURE, EXPLORATION_SHARE, GENERALIZING, MOST_TASKS, REACHES, RESIDUES_READ,
    WORK_BEFORE_EXPLORING,
};
use crate::search::groundwork;
use crate::smt::{Smt, Work};
use crate::system::Equation;
use crate::term::Term;
use induct::Try;
use task::Task;

/// Whether the goal has data, and the rules are such that a graph may apply the first that fits.
pub fn suits(state: &ProofState, goal: &Equation) -> bool {
    let system = state.system();
    let is_data =
        |var: &Term| var.as_var().is_some() && !system.constructors_of(var.sort()).is_empty();
    state.properties().is_deterministic()
        && system.has_pure_theories()
        && goal.parts().into_iter().flat_map(Term::subterms).any(is_data)
}

/// A proof of `goal`, sought until the deadline. It may define measures if `with_measures`.
pub fn prove(
    state: &ProofState,
    goal: &Equation,
    with_measures: bool,
    record: &mut Record,
    smt: &Smt,
) -> Option<Script> {
    let mut measures = Measures::default();
    let mut line = Line::new(state);
    if with_measures {
        measures = Measures::of(&Recursion::of(state.system(), goal), goal, smt);
        let rules = Some(measures.rules.clone()).filter(|rules| !rules.is_empty())?;
        line.apply(groundwork::definition(state, rules, smt).ok()?, smt).ok()?;
    }
    let recursion = Recursion::of(line.state().system(), goal);
    let mut agenda = Agenda::new(line.state(), &recursion, goal, &measures, smt);
    let theorems = state.theorems().iter().filter(|theorem| theorem.holds_of_evaluation);
    theorems
        .flat_map(|theorem| theorem.forms())
        .chain(record.pool.lemmas())
        .for_each(|known| agenda.learn(known));
    agenda.proved = record.pool.proved.clone();
    let steps = agenda.run();
    let script =
        steps.map(|steps| Script::of(&agenda.proved, steps, false).defining(&measures.rules));
    agenda.report(record);
    script
}

struct Agenda<'a> {
    base: &'a ProofState,
    measures: &'a Measures,
    smt: &'a Smt,
    language: Language<'a>,
    lab: Lab<'a>,
    lemmas: Laws,
    /// Each with its steps, after the lemmas that those use.
    proved: Vec<(Equation, Vec<Step>)>,
    /// The goal comes first.
    tasks: Vec<Task>,
    /// The canonical forms of all claims so far.
    known: FxHashSet<Equation>,
    /// Laws that fit no stuck case yet.
    parked: Vec<(Conjecture, Vec<Vec<Nesting>>)>,
    /// What the stuck cases have, each with the least depth of such a case.
    sight: FxHashMap<Nesting, u32>,
    /// The literals that have been generalized.
    read: FxHashSet<Vec<Term>>,
    stuck: Vec<StuckCase>,
}

impl<'a> Agenda<'a> {
    fn new(
        base: &'a ProofState,
        recursion: &'a Recursion<'a>,
        goal: &Equation,
        measures: &'a Measures,
        smt: &'a Smt,
    ) -> Self {
        let (lemmas, proved, parked, sight, read, stuck) = Default::default();
        Self {
            language: Language::new(recursion).with_sizes(&measures.numbers),
            lab: Lab::new(recursion, goal, smt),
            tasks: vec![Task::goal(goal)],
            known: [canonical(goal)].into_iter().collect(),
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

    fn run(&mut self) -> Option<Vec<Step>> {
        let (recursion, goal, start) =
            (self.language.recursion, self.tasks[0].claim.clone(), self.spent());
        if !self.measures.rules.is_empty() {
            let laws = self.measures.laws(recursion, &goal, &mut self.lab);
            Inspiration::Measure.of(laws).for_each(|law| self.add(law, 0));
        }
        let (mut exploration, mut explored) = (None, Some(0));
        while !self.smt.must_stop() {
            let (next, before) = (self.next_task(), self.spent());
            let is_due = |explored: &Work| {
                next.is_none()
                    || explored * EXPLORATION_SHARE + WORK_BEFORE_EXPLORING < before - start
            };
            if let Some(so_far) = explored.filter(is_due) {
                let new =
                    || Exploration::new(recursion, &goal, |symbol| !self.measures.has(symbol));
                let laws = exploration.get_or_insert_with(new).advance(&mut self.lab);
                explored = laws.as_ref().map(|_| so_far + self.spent() - before);
                Inspiration::Exploration
                    .of(laws.into_iter().flatten())
                    .for_each(|law| self.park(law));
            } else if let Some(steps) = self.work_on(next?) {
                return Some(steps);
            }
            self.lab.tidy();
        }
        None
    }

    /// The task and the reach whose turn it is.
    fn next_task(&self) -> Option<(usize, usize)> {
        self.smt.spend(self.tasks.len() as Work / 64);
        let turns =
            self.tasks.iter().enumerate().filter_map(|(index, task)| Some((task.turn()?, index)));
        turns.min().map(|((_, reach), index)| (index, reach))
    }

    fn add(&mut self, conjecture: Conjecture, depth: u32) {
        if self.tasks.len() < MOST_TASKS && self.known.insert(canonical(&conjecture.equation)) {
            self.tasks.push(Task::of(conjecture, depth));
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
        self.smt.spend(self.tasks.len() as Work / 16);
        self.tasks.iter_mut().for_each(|task| task.notice(&triggers));
        self.known.insert(canonical(lemma));
        self.lemmas.add(law);
    }

    /// Gives the steps for the goal, once that is proved.
    fn work_on(&mut self, (index, level): (usize, usize)) -> Option<Vec<Step>> {
        let (claim, reach, before) =
            (self.tasks[index].claim.clone(), REACHES[level], self.spent());
        let (language, lemmas, smt) = (&mut self.language, &self.lemmas, self.smt);
        let mut attempt =
            Try { language, lemmas, reach, smt, residues: Vec::new(), stuck: Vec::new() };
        let steps = smt.within(reach.work, || attempt.prove(self.base, &claim));
        let Try { residues, stuck, .. } = attempt;
        let task = &mut self.tasks[index];
        let (is_explored, is_new) =
            (task.source == Some(Inspiration::Exploration), task.is_untried());
        if std::env::var_os("TRACE").is_some() {
            eprintln!(
                "[{}] {:>5} {}#{index} d{} r{level} {:?} {}us: {claim}",
                !self.measures.rules.is_empty(),
                before / 1000,
                if steps.is_some() { "OK  " } else { "fail " },
                task.depth,
                task.source,
                smt.deadline().spent() - before
            );
        }
        match steps {
            Some(steps) if index == 0 => return Some(steps),
            // A law that follows from earlier ones would only slow the matching down.
            Some(steps) if is_explored && steps.len() == 1 => task.close(),
            Some(steps) => {
                task.close();
                self.learn(&claim);
                self.proved.push((claim, steps));
            }
            None if is_explored && is_new && !self.lab.confirms(&claim) => task.close(),
            None => {
                let wanted = smt.within(GENERALIZING, || self.learn_from(index, is_new, &residues));
                let spent = self.spent() - before;
                self.tasks[index].fail(level, spent);
                for case in stuck.iter().filter(|_| index == 0) {
                    let measure = case.hypothesis().and_then(|own| own.measure.first());
                    self.stuck.extend(measure.map(|measure| StuckCase {
                        approach: Approach::Induction(measure.clone()),
                        way: case.way(),
                        case: case.goal().equation.clone(),
                        facts: Vec::new(),
                        countermodel: None,
                        wanted:
                            wanted.iter().take(usize::from(stuck.len() == 1)).cloned().collect(),
                    }));
                }
            }
        }
        None
    }

    /// Notes what the task at `index` is stuck on, and adds the conjectures that would help.
    fn learn_from(&mut self, index: usize, is_new: bool, residues: &[Residue]) -> Vec<Conjecture> {
        let (task, mut has_grown) = (&mut self.tasks[index], false);
        let (claim, depth) = (task.claim.clone(), task.depth);
        for nesting in residues.iter().flat_map(Residue::nestings) {
            if task.sight.insert(nesting) && self.sight.get(&nesting).is_none_or(|old| *old > depth)
            {
                self.sight.insert(nesting, depth);
                has_grown = true;
            }
        }
        self.smt.spend(residues.iter().map(|residue| residue.size() as Work / 2).sum());
        if has_grown {
            self.smt.spend(self.parked.len() as Work / 8);
            std::mem::take(&mut self.parked)
                .into_iter()
                .for_each(|(law, triggers)| self.consider(law, triggers));
        }
        let mut found = Vec::new();
        if is_new && depth == 0 {
            found.extend(self.lab.widened(&claim));
        }
        for residue in residues.iter().take(RESIDUES_READ).filter(|_| depth < DEEPEST_CONJECTURE) {
            let literals = residue.literals(&self.language);
            if std::env::var("TRACE").is_ok_and(|level| level == "2") {
                eprintln!("      left ({}): {}", residue.size(), literals.iter().join("  ;  "));
            }
            if !self.smt.must_stop() && self.read.insert(literals.clone()) {
                found.extend(self.lab.refutations(&literals));
            }
        }
        let found = Inspiration::Generalization.of(found).collect_vec();
        found.iter().for_each(|conjecture| self.add(conjecture.clone(), depth + 1));
        found
    }

    /// Passes on what can be said without the measures.
    fn report(self, record: &mut Record) {
        if !self.measures.rules.is_empty() {
            return;
        }
        let wanted = self.tasks.iter().filter(|task| task.depth == 1 && !task.is_untried());
        record.pool.offer(wanted.filter_map(Task::conjecture));
        record.pool.proved = self.proved;
        self.stuck.into_iter().for_each(|stuck| record.note(stuck));
    }
}
