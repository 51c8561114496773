//! The tutorial: lessons on real proof states, with hints that follow the person's own steps.

mod lessons;

pub use lessons::LESSONS;

use super::notice::Notice;
use super::paint::Page;
use super::paint::theme::GOOD;
use crate::command;
use crate::kernel::{ProofState, Status};
use crate::session::{NodeId, Session, Statement};
use crate::smt::Smt;
use crate::syntax::Source;
use crate::system::Equation;

pub struct Lesson {
    pub title: &'static str,
    problem: &'static str,
    text: &'static str,
    /// Whether the moves are ranked and lemmas suggested. Most lessons are about finding them.
    has_advice: bool,
    /// One way through.
    stages: &'static [Waypoint],
    /// What is said once the proof is finished.
    moral: &'static str,
}

/// Three hints for one step, from the vaguest to the command itself.
struct Waypoint {
    nudge: &'static str,
    pointer: &'static str,
    command: &'static str,
}

/// A lesson under way.
pub struct Course {
    lesson: usize,
    /// The state before each stage.
    waypoints: Vec<ProofState>,
    /// Where the last hint was asked for, and how many were given there.
    asked: (NodeId, usize),
}

impl Lesson {
    pub fn statement(&self) -> Statement {
        Statement::new(Source::new("lesson.ctrs", self.problem), None)
    }
}

impl Course {
    /// The lesson that `session` is about, if it is about one.
    pub fn of(session: &Session, smt: &Smt) -> Option<Self> {
        let Statement { source, goal, .. } = session.statement();
        let lesson =
            LESSONS.iter().position(|lesson| lesson.problem == source.text && goal.is_none())?;
        let mut model = session.clone();
        model.visit(0);
        model.select(0);
        let mut waypoints = vec![model.state().clone()];
        for stage in LESSONS[lesson].stages.split_last()?.1 {
            command::execute(&mut model, command::parse(stage.command).ok()?, smt).ok()?;
            waypoints.push(model.state().clone());
        }
        Some(Self { lesson, waypoints, asked: (0, 0) })
    }

    pub fn next_lesson(&self) -> Option<usize> {
        Some(self.lesson + 1).filter(|next| *next < LESSONS.len())
    }

    pub fn shows_moves(&self) -> bool {
        LESSONS[self.lesson].has_advice
    }

    /// Writes the lesson's text, and returns its title.
    pub fn write(&self, session: &Session, page: &mut Page) -> String {
        let lesson = &LESSONS[self.lesson];
        if session.state().status() == Status::Open {
            page.prose(lesson.text);
        } else {
            page.prose(lesson.moral);
            page.prose(match self.next_lesson() {
                Some(_) => "`Enter` starts the next lesson.",
                None => "That was the last lesson. `Enter` leads to the built-in problems.",
            });
        }
        format!("Lesson {} of {}: {}", self.lesson + 1, LESSONS.len(), lesson.title)
    }

    /// The next hint for the current state. Asking again at the same state says more. `None` if the lesson
    /// knows none of the goals.
    pub fn hint(&mut self, session: &Session) -> Option<Notice> {
        let state = session.state();
        if state.status() != Status::Open {
            return Some(Notice::plain("The lesson is done; `Enter` goes on."));
        }
        let on_the_way = self.waypoints.iter().rposition(|waypoint| are_alike(waypoint, state));
        let (index, goal) =
            on_the_way.map(|index| (index, 0)).or_else(|| self.after_a_detour(state))?;
        let given = if self.asked.0 == session.current() { self.asked.1 } else { 0 };
        self.asked = (session.current(), given + 1);
        let stage = &LESSONS[self.lesson].stages[index];
        let prefix =
            if session.selected() == goal { String::new() } else { format!("{}: ", goal + 1) };
        let text = match given {
            0 => format!("{} `H` says more.", stage.nudge),
            1 => format!("{} `H` gives the step.", stage.pointer),
            _ => format!("Type `:{prefix}{}` and press Enter.", stage.command),
        };
        let text = text.replace("oal 1", &format!("oal {}", goal + 1));
        Some(Notice::led(&format!("Hint {}  ", given.min(2) + 1), GOOD, text))
    }

    /// A stage that works on one of the goals of `state`, with no more facts than that has, and the goal.
    fn after_a_detour(&self, state: &ProofState) -> Option<(usize, usize)> {
        let has_facts = |waypoint: &ProofState| {
            let is_known = |needed: &Equation| {
                state.hypotheses().iter().any(|own| own.equation.is_variant_of(needed))
            };
            waypoint.hypotheses().iter().all(|needed| is_known(&needed.equation))
                && waypoint.theorems().len() <= state.theorems().len()
                && waypoint.flag() == state.flag()
        };
        let mut stages =
            self.waypoints.iter().enumerate().rev().filter(|(_, waypoint)| has_facts(waypoint));
        stages.find_map(|(index, waypoint)| {
            let wanted = &waypoint.goals().first()?.equation;
            Some((
                index,
                state.goals().iter().position(|goal| goal.equation.is_variant_of(wanted))?,
            ))
        })
    }
}

/// Whether the same steps go on from both states.
fn are_alike(a: &ProofState, b: &ProofState) -> bool {
    a.flag() == b.flag()
        && (a.theorems().len(), a.lemma_depth()) == (b.theorems().len(), b.lemma_depth())
        && a.goals().len() == b.goals().len()
        && a.hypotheses().len() <= b.hypotheses().len()
        && a.goals().iter().zip(b.goals()).all(|(a, b)| a.equation.is_variant_of(&b.equation))
}
