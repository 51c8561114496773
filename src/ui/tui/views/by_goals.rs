//! The proof by goals: where each came from, and what closed it.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::browser::{Catalogue, browse};
use super::{Reaction, View};
use crate::kernel::{GoalId, Hypothesis, ProofState, Status, Step};
use crate::session::notation::{facts_used, theorem_label};
use crate::session::{NodeId, Session};
use crate::system::Equation;
use crate::ui::tui::input::{DOWN, ENTER, Key, letter};
use crate::ui::tui::keys::Topic;
use crate::ui::tui::paint::theme::{BAD, FAINT, GOOD, KEY, PLAIN};
use crate::ui::tui::paint::{Density, KeyHint, Marks, Page, Rich};
use crate::ui::tui::panels;

const MOST_STEPS_LISTED: usize = 100;

/// A goal, followed through the steps that rewrite it until it is closed, split or generalized.
struct Thread {
    equation: Equation,
    parent: Option<usize>,
    /// The step that made the goal.
    born: NodeId,
    steps: Vec<NodeId>,
    fate: Fate,
    /// What the goal became, and the hypotheses and theorems used on it.
    remarks: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    /// It is this goal of the current state.
    Open(usize),
    /// Its derivation waits for a lemma, or was given up.
    Suspended,
    Closed,
    Refuted,
    /// Its children take its place.
    Replaced,
}

struct ByGoals {
    session: Session,
    threads: Vec<Thread>,
    /// Each thread after its parent, with its depth.
    rows: Vec<(usize, usize)>,
    /// Whether the thread and all below it are closed.
    is_done: Vec<bool>,
}

pub fn by_goals(session: &Session) -> Box<dyn View> {
    let threads = threads(session);
    let mut is_done: Vec<bool> =
        threads.iter().map(|t| matches!(t.fate, Fate::Closed | Fate::Replaced)).collect();
    for (index, thread) in threads.iter().enumerate().rev() {
        thread.parent.into_iter().for_each(|parent| is_done[parent] &= is_done[index]);
    }
    let children = (0..threads.len()).into_group_map_by(|index| threads[*index].parent);
    let below = |parent, depth| {
        children.get(&parent).into_iter().flatten().rev().map(move |child| (*child, depth))
    };
    let (mut rows, mut pending) = (Vec::new(), below(None, 0).collect_vec());
    while let Some((thread, depth)) = pending.pop() {
        rows.push((thread, depth));
        pending.extend(below(Some(thread), depth + 1));
    }
    let selected =
        rows.iter().position(|(thread, _)| threads[*thread].fate == Fate::Open(session.selected()));
    browse(ByGoals { session: session.clone(), threads, rows, is_done }, selected.unwrap_or(0))
}

fn threads(session: &Session) -> Vec<Thread> {
    let mut threads: Vec<Thread> = Vec::new();
    let mut owners: BTreeMap<GoalId, usize> = BTreeMap::new();
    for id in session.path() {
        let node = session.node(id);
        let new =
            node.state.goals().iter().filter(|goal| !owners.contains_key(&goal.id)).collect_vec();
        let taken = node.parent.map(|parent| &session.node(parent).state).zip(node.step.as_ref());
        let mut parent = None;
        if let Some((before, step)) = taken
            && let Some(goal) = step.goal()
        {
            let owner = owners[&before.goals()[goal].id];
            let thread = &mut threads[owner];
            thread.steps.push(id);
            thread.remarks.extend(remarks(step, before, &node.state));
            thread.fate = match new.as_slice() {
                [] if matches!(step, Step::Disprove { .. }) => Fate::Refuted,
                [] => Fate::Closed,
                [only]
                    if !matches!(
                        step,
                        Step::Expand { .. } | Step::Generalize { .. } | Step::Abstract { .. }
                    ) =>
                {
                    owners.insert(only.id, owner);
                    continue;
                }
                _ => Fate::Replaced,
            };
            parent = Some(owner);
        }
        for goal in new {
            owners.insert(goal.id, threads.len());
            let (equation, fate) = (goal.equation.clone(), Fate::Suspended);
            threads.push(Thread {
                equation,
                parent,
                born: id,
                steps: Vec::new(),
                fate,
                remarks: Vec::new(),
            });
        }
    }
    settle(&mut threads, &owners, session);
    threads
}

/// Gives a fate to the goals that no step has ended.
fn settle(threads: &mut [Thread], owners: &BTreeMap<GoalId, usize>, session: &Session) {
    let state = session.state();
    for thread in threads.iter_mut().filter(|thread| thread.fate == Fate::Suspended) {
        let last = &session.node(*thread.steps.last().unwrap_or(&thread.born)).state;
        let is_it = |equation: &Equation| match thread.steps.last() {
            Some(step) => session
                .node(*step)
                .step
                .as_ref()
                .and_then(Step::goal)
                .is_some_and(|goal| last.goals()[goal].equation == *equation),
            None => thread.equation == *equation,
        };
        if let Some(index) = state.theorems().iter().position(|theorem| is_it(&theorem.equation)) {
            thread.fate = Fate::Closed;
            thread.remarks.push(format!("is {}", theorem_label(state, index)));
        }
    }
    for (index, goal) in state.goals().iter().enumerate() {
        let thread = &mut threads[owners[&goal.id]];
        if thread.fate != Fate::Refuted {
            thread.fate = Fate::Open(index);
        }
    }
}

fn remarks(step: &Step, before: &ProofState, after: &ProofState) -> Vec<String> {
    match step {
        Step::Expand { hypothesis: Hypothesis::Add(_), .. }
        | Step::Induct { .. }
        | Step::InductOnData { .. } => after
            .hypotheses()
            .last()
            .map(|new| format!("gives {}", new.label))
            .into_iter()
            .collect(),
        Step::Generalize { .. } => vec!["generalized".to_owned()],
        _ => facts_used(before, step).iter().map(|label| format!("uses {label}")).collect(),
    }
}

impl ByGoals {
    fn summary(&self, thread: &Thread) -> String {
        let fate = match thread.fate {
            Fate::Open(index) if self.session.state().status() == Status::Open => {
                format!("goal {}", index + 1)
            }
            Fate::Open(_) | Fate::Suspended => "set aside".to_owned(),
            Fate::Closed => "closed".to_owned(),
            Fate::Refuted => "refuted".to_owned(),
            Fate::Replaced => String::new(),
        };
        [&fate]
            .into_iter()
            .chain(&thread.remarks)
            .filter(|text| !text.is_empty())
            .unique()
            .join(", ")
    }
}

impl Catalogue for ByGoals {
    const TOPIC: Topic = Topic::ByGoals;
    const TITLE: &'static str = "The proof by goals";
    const KEYS: &'static [KeyHint] =
        &[(DOWN, "choose"), (ENTER, "go to the goal"), (letter('t'), "history tree")];

    fn count(&self) -> usize {
        self.rows.len()
    }

    fn row(&self, index: usize, page: &Page) -> Rich {
        let (index, depth) = self.rows[index];
        let thread = &self.threads[index];
        let mark = match thread.fate {
            _ if self.is_done[index] => Rich::new("✓ ", GOOD),
            Fate::Refuted => Rich::new("✗ ", BAD),
            Fate::Open(_) => Rich::new("▸ ", KEY),
            _ => Rich::new("· ", FAINT),
        };
        let goal = page.look.equation(&thread.equation, &Marks::default());
        Rich::spaces(2 * depth.min(10))
            .then(mark)
            .then(goal)
            .beside(Rich::new(self.summary(thread), FAINT), page)
    }

    fn details(&self, index: usize, page: &mut Page) -> String {
        let thread = &self.threads[self.rows[index].0];
        page.equation(Rich::default(), &thread.equation, &Marks::default(), Density::Packed);
        let source = match thread.born {
            0 => Rich::plain("the problem"),
            step => panels::step(&self.session, step, page.look),
        };
        page.line(Rich::new("from  ", FAINT).then(source));
        for (number, step) in thread.steps.iter().enumerate().take(MOST_STEPS_LISTED) {
            page.line(
                Rich::new(if number == 0 { "then  " } else { "      " }, FAINT).then(panels::step(
                    &self.session,
                    *step,
                    page.look,
                )),
            );
        }
        if let Some(more @ 1..) = thread.steps.len().checked_sub(MOST_STEPS_LISTED) {
            page.text(&format!("      and {more} more, which the history tree lists"), FAINT);
        }
        page.text(&self.summary(thread), PLAIN);
        "Goal".to_owned()
    }

    fn key(&mut self, key: Key, index: usize) -> Reaction {
        let thread = &self.threads[self.rows[index].0];
        let before_first_step =
            thread.steps.first().and_then(|step| self.session.node(*step).parent);
        match (key, thread.fate) {
            (ENTER, Fate::Open(goal)) => Reaction::Run(format!("goal {}", goal + 1)),
            (ENTER, _) => {
                Reaction::Run(format!("visit {}", before_first_step.unwrap_or(thread.born)))
            }
            _ => Reaction::Ignored,
        }
    }
}
