//! What a failed search tried, and taking over from any of it.

use std::collections::BTreeSet;

use super::browser::{Catalogue, browse};
use super::outline::{Row, outline};
use super::{Reaction, View};
use crate::kernel::{Line, ProofState, Step};
use crate::prover::Worker;
use crate::search::budget;
use crate::session::notation::system_of;
use crate::session::{FailedSearch, SearchNode, Session, explain};
use crate::syntax::read_equation;
use crate::system::Equation;
use crate::ui::tui::input::{DOWN, ENTER, Key};
use crate::ui::tui::keys::Topic;
use crate::ui::tui::paint::theme::{BAD, CAUTION, FAINT, GOOD, PLAIN};
use crate::ui::tui::paint::{KeyHint, LARGEST_SHOWN, Marks, Page, Rich, aligned};
use crate::ui::tui::panels;
use crate::ui::tui::workers::{Awaited, Workers};

/// A state, or why the way to it was refused. `None` after a crash.
type Replayed = Option<Result<ProofState, String>>;

/// In the outline, 0 is the state that the search was given and its nodes count from 1.
struct AttemptsView {
    session: Session,
    search: FailedSearch,
    start: ProofState,
    rows: Vec<Row>,
    worker: Worker,
    /// The selected row, with its state.
    replayed: Option<(usize, Awaited<Replayed>)>,
}

pub fn search(session: &Session, workers: &Workers) -> Option<Box<dyn View>> {
    let search = session.search()?.clone();
    let mut children = vec![Vec::new(); search.tree.nodes.len() + 1];
    for (index, node) in search.tree.nodes.iter().enumerate() {
        children[node.parent.map_or(0, |parent| parent + 1)].push(index + 1);
    }
    let rows = outline(0, |node| &children[node]);
    let best = rows.iter().position(|row| row.node.checked_sub(1) == search.tree.most_promising);
    let start = session.node(search.origin).state.clone();
    let view = AttemptsView {
        session: session.clone(),
        search,
        start,
        rows,
        worker: workers.advice.clone(),
        replayed: None,
    };
    Some(browse(view, best.unwrap_or(0)))
}

impl AttemptsView {
    fn node(&self, row: usize) -> Option<&SearchNode> {
        self.search.tree.nodes.get(self.rows[row].node.checked_sub(1)?)
    }

    fn is_most_promising(&self, row: usize) -> bool {
        self.search.tree.most_promising.is_some_and(|best| best + 1 == self.rows[row].node)
    }

    /// A search keeps its diverging goals as text, which may be too long to read for each redraw.
    fn goals(&self, texts: &[String]) -> Option<Vec<Equation>> {
        let read = |text: &String| {
            let text = Some(text).filter(|text| text.len() <= LARGEST_SHOWN)?;
            read_equation(text, system_of(&self.start), &BTreeSet::new()).ok()
        };
        texts.iter().map(read).collect()
    }

    fn steps_to(&self, row: usize) -> Vec<Step> {
        let nodes = &self.search.tree.nodes;
        let way: Vec<&SearchNode> =
            std::iter::successors(self.node(row), |node| nodes.get(node.parent?)).collect();
        way.into_iter().rev().flat_map(|node| node.steps.iter().cloned()).collect()
    }
}

impl Catalogue for AttemptsView {
    const TOPIC: Topic = Topic::Search;
    const TITLE: &'static str = "What auto tried";
    const KEYS: &'static [KeyHint] = &[(DOWN, "choose"), (ENTER, "take over from here")];

    fn count(&self) -> usize {
        self.rows.len()
    }

    fn row(&self, index: usize, page: &Page) -> Rich {
        let Some(node) = self.node(index) else {
            return Rich::plain("start").beside(
                Rich::new(panels::retold(&self.session, &self.search.reason, page.look), FAINT),
                page,
            );
        };
        let remark = match &node.ending {
            _ if self.is_most_promising(index) => Rich::new("● most promising", GOOD),
            Some(ending) => Rich::new("✗ ", BAD)
                .with(panels::retold(&self.session, &ending.reason, page.look), FAINT),
            None => Rich::default(),
        };
        self.rows[index]
            .margin()
            .with(panels::retold(&self.session, &node.label, page.look), PLAIN)
            .beside(remark, page)
    }

    fn details(&self, index: usize, page: &mut Page) -> String {
        let node = self.node(index);
        let ending = node.and_then(|node| node.ending.as_ref());
        if let Some(reason) =
            ending.map(|ending| &ending.reason).or(node.is_none().then_some(&self.search.reason))
        {
            page.wrapped(
                Rich::new("Given up: ", CAUTION)
                    .with(panels::retold(&self.session, reason, page.look), PLAIN),
                2,
            );
        }
        if let Some(ending) = ending.filter(|ending| !ending.divergence.is_empty()) {
            match self.goals(&ending.divergence) {
                Some(goals) => aligned(page, &goals),
                None => ending.divergence.iter().for_each(|goal| page.line(Rich::plain(goal))),
            }
            page.heading("Goals here");
        }
        match self.replayed.as_ref().and_then(|(_, state)| state.ready()?.as_ref()) {
            Some(Ok(state)) => {
                panels::goals(page, &self.session, state, |_| Marks::default());
                panels::hypotheses(state, page.look)
                    .into_iter()
                    .for_each(|row| page.wrapped(row, 4));
            }
            Some(Err(refusal)) => page.text(refusal, BAD),
            None => page.text("replaying…", FAINT),
        }
        node.and_then(|node| node.label.split(": ").next()).unwrap_or("start").to_owned()
    }

    fn key(&mut self, key: Key, index: usize) -> Reaction {
        let (from, steps) = (self.search.origin, || self.steps_to(index));
        match key {
            ENTER if steps().is_empty() => Reaction::Run(format!("visit {from}")),
            ENTER => Reaction::Take { from, label: "take over".to_owned(), steps: steps() },
            _ => Reaction::Ignored,
        }
    }

    fn poll(&mut self, index: usize) {
        match &mut self.replayed {
            Some((row, state)) if *row == index => state.poll(),
            _ => {
                let (start, steps) = (self.start.clone(), self.steps_to(index));
                let job = self.worker.run_within(budget::BROWSED_REPLAY, move |smt| {
                    let line =
                        Line::replay(&start, steps, smt).map_err(|refusal| explain(&refusal).what);
                    Some(line.map(|line| line.state().clone()))
                });
                self.replayed = Some((index, Awaited::Pending(job)));
            }
        }
    }
}
