//! The history as a tree, with why each step was allowed.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use itertools::Itertools;

use super::browser::{Catalogue, browse};
use super::outline::{Row, outline};
use super::{Reaction, View};
use crate::command;
use crate::kernel::Status;
use crate::session::{NodeId, Session};
use crate::term::Notation;
use crate::ui::tui::input::{DOWN, ENTER, Key, letter};
use crate::ui::tui::keys::Topic;
use crate::ui::tui::paint::theme::{FAINT, KEY, PLAIN};
use crate::ui::tui::paint::{KeyHint, Page, Rich};
use crate::ui::tui::panels;

struct HistoryView {
    session: Session,
    rows: Vec<Row>,
    path: BTreeSet<NodeId>,
    /// For each row. A reason spells out its terms, which is too slow for every redraw.
    reasons: Vec<OnceCell<String>>,
}

pub fn history(session: &Session) -> Box<dyn View> {
    let rows = outline(0, |node| session.children(node));
    let current = rows.iter().position(|row| row.node == session.current()).unwrap_or(0);
    let reasons = vec![OnceCell::new(); rows.len()];
    browse(
        HistoryView {
            session: session.clone(),
            rows,
            reasons,
            path: session.path().into_iter().collect(),
        },
        current,
    )
}

impl Catalogue for HistoryView {
    const TOPIC: Topic = Topic::History;
    const TITLE: &'static str = "History tree";
    const KEYS: &'static [KeyHint] =
        &[(DOWN, "choose"), (ENTER, "visit"), (letter('v'), "by goals")];

    fn count(&self) -> usize {
        self.rows.len()
    }

    fn row(&self, index: usize, page: &Page) -> Rich {
        let node = self.rows[index].node;
        let state = &self.session.node(node).state;
        let marker = Rich::new(if node == self.session.current() { "● " } else { "  " }, KEY);
        let step = panels::step(&self.session, node, page.look)
            .styled_if(!self.path.contains(&node), FAINT);
        let standing =
            panels::standing(&self.session, state).styled_if(state.status() == Status::Open, FAINT);
        marker.then(self.rows[index].margin()).then(step).beside(standing, page)
    }

    fn details(&self, index: usize, page: &mut Page) -> String {
        let node = self.rows[index].node;
        let state = &self.session.node(node).state;
        panels::goals(page, &self.session, state, |goal| {
            panels::changes(&self.session, node, goal)
        });
        if node == 0 {
            return "At the start".to_owned();
        }
        page.heading("Why it was allowed");
        let look = page.look;
        let reason = || {
            let reason =
                command::why(&self.session, node).lines().map(Notation::shortened).join("\n");
            panels::retold(&self.session, &reason, look)
        };
        page.text(self.reasons[index].get_or_init(reason), PLAIN);
        format!("After step {node}")
    }

    fn key(&mut self, key: Key, index: usize) -> Reaction {
        match key {
            ENTER => Reaction::Run(format!("visit {}", self.rows[index].node)),
            _ => Reaction::Ignored,
        }
    }
}
