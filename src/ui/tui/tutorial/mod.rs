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

pub struct Lesson {
    pub title: &'static str,
    problem: &'static str,
    text: &'static str,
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

    /// Only the last lesson does, since the others are about finding the moves.
    pub fn shows_moves(&self) -> bool {
        self.next_lesson().is_none()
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

    /// The next hint for the current state. Asking again at the same state says more.
    pub fn hint(&mut self, session: &Session) -> Notice {
        let state = session.state();
        if state.status() != Status::Open {
            return Notice::plain("The lesson is done; `Enter` goes on.");
        }
        let Some(index) = self.waypoints.iter().rposition(|waypoint| are_alike(waypoint, state))
        else {
            return Notice::plain(
                "You have found a way of your own. Go on, or press `u` until the hints know the goals again.",
            );
        };
        let given = if self.asked.0 == session.current() { self.asked.1 } else { 0 };
        self.asked = (session.current(), given + 1);
        let stage = &LESSONS[self.lesson].stages[index];
        let on_first_goal = if session.selected() == 0 { "" } else { "1: " };
        let text = match given {
            0 => format!("{} `H` says more.", stage.nudge),
            1 => format!("{} `H` gives the step.", stage.pointer),
            _ => format!("Type `:{on_first_goal}{}` and press Enter.", stage.command),
        };
        Notice::led(&format!("Hint {}  ", given.min(2) + 1), GOOD, text)
    }
}

/// Whether the same steps go on from both states.
fn are_alike(a: &ProofState, b: &ProofState) -> bool {
    a.flag() == b.flag()
        && a.goals().len() == b.goals().len()
        && a.hypotheses().len() <= b.hypotheses().len()
        && a.goals().iter().zip(b.goals()).all(|(a, b)| a.equation.is_variant_of(&b.equation))
}
