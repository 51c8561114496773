//! The steps of a history, sorted into the derivations that they belong to.

use itertools::Itertools;

use crate::kernel::{Goal, ProofState, Step};
use crate::session::notation::theorem_label;
use crate::session::{Session, is_one_move};
use crate::term::{Position, Term};

#[derive(Clone, Copy)]
pub struct Transition<'a> {
    pub before: &'a ProofState,
    pub step: &'a Step,
    pub after: &'a ProofState,
}

pub enum Event<'a> {
    /// Steps that a paper would give as one.
    Move(Vec<Transition<'a>>),
    /// A goal was the theorem with this label.
    Settled(&'a Goal, String),
}

pub struct Part<'a> {
    /// Its first and its latest state.
    pub start: &'a ProofState,
    pub end: &'a ProofState,
    pub events: Vec<Event<'a>>,
    /// For a lemma that was proved, the index of its first theorem.
    pub theorem: Option<usize>,
    pub is_open: bool,
    /// The goals of the problem that it made theorems of, while others were still open.
    pub concluded: Vec<&'a Goal>,
}

impl<'a> Transition<'a> {
    pub fn goal(&self) -> Option<&'a Goal> {
        self.step.goal().map(|index| &*self.before.goals()[index])
    }

    pub fn at(&self, position: &Position) -> Option<&'a Term> {
        self.goal()?.equation.at(position)
    }

    pub fn stays(&self) -> bool {
        self.before.lemma_depth() == self.after.lemma_depth()
    }
}

impl<'a> Part<'a> {
    fn new(start: &'a ProofState) -> Self {
        let (events, concluded) = Default::default();
        Self { start, end: start, events, theorem: None, is_open: true, concluded }
    }

    fn add(&mut self, next: Transition<'a>) {
        let joins = |last: &Transition| {
            is_one_move(last.step, next.step)
                && last.before.goals().len() == last.after.goals().len()
        };
        match self.events.last_mut() {
            Some(Event::Move(run)) if run.last().is_some_and(joins) => run.push(next),
            _ => self.events.push(Event::Move(vec![next])),
        }
        self.end = if next.stays() { next.after } else { next.before };
    }
}

/// The lemmas and the goals that became theorems, each after those that it uses, and the main derivation.
pub fn parts(session: &Session) -> (Vec<Part<'_>>, Part<'_>) {
    let (mut lemmas, mut waiting) = (Vec::new(), Vec::new());
    let mut current = Part::new(&session.node(0).state);
    for (parent, node) in session.path().into_iter().map(|id| session.node(id)).tuple_windows() {
        let (before, after, Some(step)) = (&parent.state, &node.state, &node.step) else {
            continue;
        };
        if let Step::Lemma { .. } = step {
            waiting.push(std::mem::replace(&mut current, Part::new(after)));
            continue;
        }
        current.add(Transition { before, step, after });
        let mut next_theorem = before.theorems().len();
        while waiting.len() > after.lemma_depth()
            && let Some(outer) = waiting.pop()
        {
            let inner = std::mem::replace(&mut current, outer);
            let theorem = Some(next_theorem).filter(|index| *index < after.theorems().len());
            let is_closed = |goal: &Goal| {
                waiting.len() > after.lemma_depth()
                    || after.goals().iter().all(|left| left.id != goal.id)
            };
            for goal in current.end.goals().iter().filter(|goal| is_closed(goal)) {
                let claim = inner.start.claims().iter().position(|claim| *claim == goal.equation);
                current.events.extend(claim.zip(theorem).map(|(claim, first)| {
                    Event::Settled(goal, theorem_label(after, first + claim))
                }));
            }
            if waiting.len() == after.lemma_depth() {
                current.end = after;
            }
            next_theorem += inner.start.claims().len();
            lemmas.push(Part { theorem, is_open: false, ..inner });
        }
        if waiting.is_empty() && after.claims().len() < current.start.claims().len() {
            let done = std::mem::replace(&mut current, Part::new(after));
            let goals = done.start.goals().iter().map(AsRef::as_ref);
            let concluded = goals.filter(|goal| !after.claims().contains(&goal.equation)).collect();
            lemmas.push(Part { concluded, is_open: false, end: before, ..done });
        }
    }
    while let Some(outer) = waiting.pop() {
        lemmas.push(std::mem::replace(&mut current, outer));
    }
    current.is_open = current.end.is_open();
    (lemmas, current)
}
