//! The lemmas that the strategy suggests for a goal.

use super::browser::{Catalogue, browse};
use super::{Reaction, View};
use crate::system::Equation;
use crate::system::Tested;
use crate::ui::tui::advice::judgement;
use crate::ui::tui::input::{ENTER, Key, letter};
use crate::ui::tui::keys::Topic;
use crate::ui::tui::paint::{Density, KeyHint, Marks, Page, Rich};
use crate::ui::tui::workers::Awaited;

struct Lemmas(Awaited<Vec<(Equation, Tested)>>);

pub fn lemmas(found: Awaited<Vec<(Equation, Tested)>>) -> Box<dyn View> {
    browse(Lemmas(found), 0)
}

impl Lemmas {
    fn list(&self) -> &[(Equation, Tested)] {
        self.0.ready().map_or(&[], Vec::as_slice)
    }
}

impl Catalogue for Lemmas {
    const TOPIC: Topic = Topic::Lemmas;
    const TITLE: &'static str = "Suggested lemmas";
    const KEYS: &'static [KeyHint] =
        &[(ENTER, ":lemma"), (letter('p'), ":postulate"), (letter('e'), "edit first")];

    fn count(&self) -> usize {
        self.list().len()
    }

    fn row(&self, index: usize, page: &Page) -> Rich {
        page.look.equation(&self.list()[index].0, &Marks::default())
    }

    fn details(&self, index: usize, page: &mut Page) -> String {
        let (lemma, tested) = &self.list()[index];
        page.equation(Rich::default(), lemma, &Marks::default(), Density::Roomy);
        page.wrapped(judgement(Some(tested), page.look), 2);
        "Lemma".to_owned()
    }

    fn key(&mut self, key: Key, index: usize) -> Reaction {
        if Self::KEYS.iter().all(|(own, _)| *own != key) {
            return Reaction::Ignored;
        }
        match self.0.ready().map(|list| list.get(index)) {
            None => Reaction::Later,
            Some(None) => Reaction::Close,
            Some(Some((lemma, _))) if key == ENTER => Reaction::Run(format!("lemma {lemma}")),
            Some(Some((lemma, _))) if key == letter('p') => {
                Reaction::Run(format!("postulate {lemma}"))
            }
            Some(Some((lemma, _))) => Reaction::Type(format!("lemma {lemma}")),
        }
    }

    fn poll(&mut self, _: usize) {
        self.0.poll();
    }

    fn emptiness(&self) -> &'static str {
        if self.0.ready().is_some() {
            "No lemma was found for this goal."
        } else {
            "Looking for lemmas…"
        }
    }
}
