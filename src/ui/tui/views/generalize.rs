//! Generalizing by pointing.

use crossterm::event::KeyCode;
use ratatui::layout::Rect;

use super::sketch::{Occurrences, Sketch};
use super::{Reaction, View};
use crate::kernel::ProofState;
use crate::prover::Worker;
use crate::session::Session;
use crate::system::{Equation, Tested};
use crate::term::{Position, Side};
use crate::ui::tui::advice::{judgement, test};
use crate::ui::tui::cursor::Direction;
use crate::ui::tui::input::{ENTER, Input, Key, RIGHT, letter};
use crate::ui::tui::keys::Topic;
use crate::ui::tui::list;
use crate::ui::tui::paint::theme::{CURSOR, DROPPED, FAINT, KEY};
use crate::ui::tui::paint::{Canvas, Clickable, Density, KeyHint, Marks, Part, Rich, take_bottom};
use crate::ui::tui::workers::Awaited;

struct Generalize {
    state: ProofState,
    goal: Equation,
    suggestions: Awaited<Vec<Equation>>,
    /// What the sketch started from: the goal, which is 0, or a suggestion.
    source: usize,
    sketch: Sketch,
    earlier: Vec<Sketch>,
    cursor: Part,
    tested: Awaited<Tested>,
    tester: Worker,
}

pub fn generalize(
    session: &Session,
    cursor: &Position,
    suggestions: Awaited<Vec<Equation>>,
    tester: &Worker,
) -> Box<dyn View> {
    let state = session.state().clone();
    let goal = state.goals()[session.selected()].equation.clone();
    Box::new(Generalize {
        suggestions,
        tested: test(tester, &state, &goal),
        sketch: Sketch::of(&goal),
        state,
        goal,
        source: 0,
        earlier: Vec::new(),
        cursor: Part::Subterm(cursor.clone()),
        tester: tester.clone(),
    })
}

impl Generalize {
    fn key(&mut self, key: Key) -> Reaction {
        let line = || format!("generalize {}", self.sketch.equation());
        match key.code {
            KeyCode::Enter if self.sketch.equation() == self.goal => return Reaction::Close,
            KeyCode::Enter => return Reaction::Run(line()),
            KeyCode::Char('e') => return Reaction::Type(line()),
            KeyCode::Char('p') => {
                return Reaction::Run(format!("postulate {}", self.sketch.equation()));
            }
            KeyCode::Right | KeyCode::Char('l') => self.walk(Direction::Forward, |_, _| true),
            KeyCode::Left | KeyCode::Char('h') => self.walk(Direction::Back, |_, _| true),
            KeyCode::Tab => self.walk(Direction::Forward, is_likely),
            KeyCode::BackTab => self.walk(Direction::Back, is_likely),
            KeyCode::Char(' ') => self.change(Occurrences::One),
            KeyCode::Char('v') => self.change(Occurrences::All),
            KeyCode::Char('u') | KeyCode::Backspace => {
                if let Some(sketch) = self.earlier.pop() {
                    self.replace_sketch(sketch);
                }
            }
            KeyCode::Char(digit) if let Some(source) = digit.to_digit(10) => {
                return self.start_from(source as usize);
            }
            _ => {
                let count = self.suggestions.ready().map_or(usize::MAX, |found| found.len() + 1);
                return list::moved(key, self.source, count)
                    .map_or(Reaction::Ignored, |source| self.start_from(source));
            }
        }
        Reaction::Stay
    }

    fn walk(&mut self, direction: Direction, is_stop: fn(&Equation, &Part) -> bool) {
        let parts = self.sketch.parts();
        let here = parts.iter().position(|part| *part == self.cursor).unwrap_or(0);
        let ahead =
            std::iter::successors(Some(here), |index| Some(direction.step(*index, parts.len())));
        let next = ahead
            .skip(1)
            .take(parts.len())
            .find(|index| is_stop(&self.sketch.shown, &parts[*index]));
        self.cursor = parts[next.unwrap_or(here)].clone();
    }

    fn change(&mut self, occurrences: Occurrences) {
        let mut sketch = self.sketch.clone();
        sketch.change(&self.cursor, occurrences, &self.state);
        self.earlier.push(self.sketch.clone());
        self.replace_sketch(sketch);
    }

    fn start_from(&mut self, source: usize) -> Reaction {
        let Some(suggestions) = self.suggestions.ready() else {
            return Reaction::Later;
        };
        let equation = [&self.goal].into_iter().chain(suggestions).nth(source);
        if let Some(sketch) = equation.filter(|_| source != self.source).map(Sketch::of) {
            self.source = source;
            self.earlier.push(self.sketch.clone());
            self.replace_sketch(sketch);
        }
        Reaction::Stay
    }

    fn replace_sketch(&mut self, sketch: Sketch) {
        self.tested = test(&self.tester, &self.state, &sketch.equation());
        if !sketch.parts().contains(&self.cursor) {
            self.cursor = Part::Subterm(Position::root(Side::Left));
        }
        self.sketch = sketch;
    }
}

/// Values, calculations and clauses are what is usually generalized.
fn is_likely(equation: &Equation, part: &Part) -> bool {
    match part {
        Part::Subterm(at) => {
            equation.at(at).is_some_and(|term| term.is_theory() && term.as_var().is_none())
        }
        Part::Clause(_) => true,
    }
}

impl View for Generalize {
    fn topic(&self) -> Option<Topic> {
        Some(Topic::Generalize)
    }

    fn keys(&self) -> Vec<KeyHint> {
        let change: &[KeyHint] = match self.cursor {
            Part::Subterm(_) => &[(letter(' '), "variable"), (letter('v'), "everywhere")],
            Part::Clause(_) => &[(letter(' '), "drop or keep")],
        };
        let rest = [
            (ENTER, "apply"),
            (letter('e'), "edit"),
            (letter('u'), "undo"),
            (letter('p'), "postulate"),
        ];
        [&[(RIGHT, "point")], change, &rest].concat()
    }

    fn input(&mut self, input: &Input) -> Reaction {
        match input {
            Input::Key(key) => return self.key(*key),
            Input::Click(Clickable::Item(source)) => return self.start_from(*source),
            Input::Click(Clickable::Part(_, part)) if self.sketch.parts().contains(part) => {
                let was_there = std::mem::replace(&mut self.cursor, part.clone()) == *part;
                if was_there || matches!(part, Part::Clause(_)) {
                    self.change(Occurrences::One);
                }
            }
            _ => {}
        }
        Reaction::Stay
    }

    fn poll(&mut self) {
        self.suggestions.poll();
        self.tested.poll();
    }

    fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        let suggestions = self.suggestions.ready().map_or(&[][..], Vec::as_slice);
        let mut sources = canvas.page(area);
        for (index, equation) in [&self.goal].into_iter().chain(suggestions).enumerate() {
            let row = canvas.look.equation(equation, &Marks::changes(&self.goal, equation));
            let marker = if index == self.source { "▸" } else { " " };
            sources.line(
                Rich::new(format!("{marker} {index} "), KEY)
                    .then(row)
                    .aimed(Clickable::Item(index)),
            );
            if index == self.source {
                sources.focus_from(index);
            }
        }
        if self.suggestions.ready().is_none() {
            sources.text("    looking for suggestions…", FAINT);
        }
        let rows = usize::from(area.height) * 2 / 5;
        let title = "Start from the goal or a suggestion";
        canvas.panel(take_bottom(&mut area, rows), title, Rich::prose("`↓` or a digit"), sources);

        let mut marks = Marks { goal: Some(0), ..Marks::changes(&self.goal, &self.sketch.shown) };
        let clauses = self.sketch.shown.constraint.conjuncts().iter().enumerate();
        let dropped = clauses.filter(|(_, clause)| self.sketch.dropped.contains(clause));
        for (index, _) in dropped {
            marks.styles.retain(|(part, _)| *part != Part::Clause(index));
            marks.styles.push((Part::Clause(index), DROPPED));
        }
        marks.styles.push((self.cursor.clone(), CURSOR));
        let mut page = canvas.page(area);
        page.equation(Rich::default(), &self.sketch.shown, &marks, Density::Roomy);
        page.focus_from(0);
        page.follow_cursor();
        if !self.sketch.dropped.is_empty() {
            page.heading("Without the dropped clauses");
            page.equation(
                Rich::default(),
                &self.sketch.equation(),
                &Marks::default(),
                Density::Packed,
            );
        }
        let mut verdict = canvas.page(area);
        verdict.wrapped(judgement(self.tested.ready(), canvas.look), 2);
        canvas.rows(take_bottom(&mut area, verdict.height().min(3)), verdict, 0);
        canvas.panel(area, "Generalize to", Rich::prose("`Tab` next value or clause"), page);
    }
}
