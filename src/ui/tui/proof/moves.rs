//! The panel of ranked moves.

use crate::kernel::Step;
use crate::prover::{Pending, Worker};
use crate::search::budget;
use crate::search::moves::{Move, moves};
use crate::session::Session;
use crate::system::Equation;
use crate::term::Position;
use crate::ui::counted;
use crate::ui::tui::input::letter;
use crate::ui::tui::paint::theme::{FAINT, GOOD, KEY, PLAIN, STRONG};
use crate::ui::tui::paint::{Clickable, Page, Rich};
use crate::ui::tui::panels;

/// The ranked moves for one goal.
#[derive(Default)]
pub struct Moves {
    pub list: Vec<Move>,
    job: Option<Pending<Vec<Move>>>,
}

impl Moves {
    /// Starts to rank the moves again. The old list stays until the new one is there.
    pub fn refresh(&mut self, worker: &Worker, session: &Session, cursor: Option<Position>) {
        let (state, goal) = (session.state().clone(), session.selected());
        self.job = Some(
            worker.run_within(budget::ADVICE, move |smt| moves(&state, goal, cursor.as_ref(), smt)),
        );
    }

    pub fn poll(&mut self) {
        if let Some(result) = self.job.as_ref().and_then(Pending::finished) {
            *self = Self { list: result.unwrap_or_default(), job: None };
        }
    }

    pub fn is_pending(&self) -> bool {
        self.job.is_some()
    }

    /// Whether a move starts by rewriting at `position`.
    pub fn rewrites_at(&self, position: &Position) -> bool {
        let mut first_steps = self.list.iter().filter_map(|found| found.line.steps().next());
        first_steps.any(|step| matches!(step, Step::Simplify { at, .. } if at == position))
    }

    /// The best moves have their new goals under them, as far as `rows` allows. The others preview
    /// theirs on their own row.
    pub fn write(&self, session: &Session, page: &mut Page, rows: usize) {
        let (state, look) = (session.state(), page.look);
        let Some(old) = state.goals().get(session.selected()) else {
            return;
        };
        let preview = |row: Rich, new: &Equation, width: usize| {
            let row = row.with("  ⇒ ", GOOD);
            let room = width.saturating_sub(row.width());
            row.then(look.change(&old.equation, new, room))
        };
        let mut spare = rows.saturating_sub(self.list.len().min(3));
        for (found, digit) in self.list.iter().zip('1'..='9') {
            let (start, width, new_goals) =
                (page.height(), page.width, panels::new_goals(state, found));
            let label = Rich::plain(panels::retold(session, panels::move_label(found), look))
                .styled_if(start == 0, STRONG);
            let mut row = Rich::new(format!("{digit} "), KEY).then(label);
            if new_goals.is_empty() {
                page.line(row.with("  ", PLAIN).then(panels::effect(state, found)));
            } else if new_goals.len() <= spare {
                spare -= new_goals.len();
                page.line(row);
                new_goals
                    .into_iter()
                    .for_each(|new| page.line(preview(Rich::default(), new, width)));
            } else {
                spare = 0;
                if new_goals.len() > 1 {
                    row = row.with(format!("  {}", counted(new_goals.len(), "goal")), FAINT);
                }
                page.line(new_goals.into_iter().fold(row, |row, new| preview(row, new, width)));
            }
            page.restyle_from(start, |row| row.aimed(Clickable::Key(letter(digit))));
        }
        if self.list.is_empty() {
            let stuck =
                "No move is known. `g` generalizes, `p` postulates a lemma, `P` suggests one.";
            page.prose(if self.is_pending() { "…" } else { stuck });
        }
    }
}
