//! All ranked moves, each with the goals it would give in full.

use super::browser::{Catalogue, browse};
use super::{Reaction, View};
use crate::search::moves::Move;
use crate::session::Session;
use crate::ui::counted;
use crate::ui::tui::input::{DOWN, ENTER, Key, letter};
use crate::ui::tui::keys::Topic;
use crate::ui::tui::paint::theme::{FAINT, GOOD, KEY, PLAIN};
use crate::ui::tui::paint::{Density, KeyHint, Marks, Page, Rich};
use crate::ui::tui::panels;

struct MoveList {
    session: Session,
    list: Vec<Move>,
}

pub fn moves(session: &Session, list: Vec<Move>) -> Box<dyn View> {
    browse(MoveList { session: session.clone(), list }, 0)
}

impl Catalogue for MoveList {
    const TOPIC: Topic = Topic::Moves;
    const TITLE: &'static str = "Moves, best first";
    const KEYS: &'static [KeyHint] = &[(DOWN, "choose"), (ENTER, "take it")];

    fn count(&self) -> usize {
        self.list.len()
    }

    fn row(&self, index: usize, page: &Page) -> Rich {
        let found = &self.list[index];
        let steps = Rich::new(counted(found.line.steps().len(), "step"), FAINT);
        Rich::new(format!("{} ", index + 1), KEY)
            .with(panels::retold(&self.session, &found.label, page.look), PLAIN)
            .beside(steps, page)
    }

    fn details(&self, index: usize, page: &mut Page) -> String {
        let (state, found) = (self.session.state(), &self.list[index]);
        let old = &state.goals()[self.session.selected()].equation;
        page.equation(Rich::spaces(2), old, &Marks::default(), Density::Packed);
        let new_goals = panels::new_goals(state, found);
        if new_goals.is_empty() {
            page.line(Rich::new("⇒ ", GOOD).then(panels::effect(state, found)));
        }
        for new in new_goals {
            page.equation(Rich::new("⇒ ", GOOD), new, &Marks::changes(old, new), Density::Roomy);
        }
        for new in
            found.line.state().hypotheses().iter().filter(|new| !state.hypotheses().contains(new))
        {
            page.wrapped(Rich::new("H gains ", FAINT).then(panels::hypothesis(new, page.look)), 4);
        }
        if found.line.state().flag() != state.flag() {
            page.line(Rich::new("The flag becomes ", FAINT).then(panels::flag(found.line.state())));
        }
        "Preview".to_owned()
    }

    fn key(&mut self, key: Key, index: usize) -> Reaction {
        let chosen =
            ('1'..='9').position(|digit| key == letter(digit)).or((key == ENTER).then_some(index));
        chosen.map_or(Reaction::Ignored, Reaction::Move)
    }

    fn emptiness(&self) -> &'static str {
        "No move is known for this goal."
    }
}
