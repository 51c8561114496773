//! Why a goal is stuck, on one screen: its smallest open cases, and the lemmas that would close them.

use ratatui::layout::Rect;

use super::{Reaction, View};
use crate::command::is_allowed;
use crate::command::show::{STUCK_CASES_SHOWN, unproved};
use crate::kernel::checks::{Property, general_call};
use crate::search::induction::{Advice, Obstacle, Standing, Suggestion};
use crate::session::{Session, notation};
use crate::term::Term;
use crate::ui::counted;
use crate::ui::tui::advice::judgement;
use crate::ui::tui::input::{DOWN, ENTER, Input, Key, letter, typed};
use crate::ui::tui::keys::{Action, Topic};
use crate::ui::tui::paint::theme::{BAD, CAUTION, FAINT, GOOD, PLAIN};
use crate::ui::tui::paint::{
    Canvas, Clickable, Density, KeyHint, Marks, Page, Part, Rich, take_bottom, take_top,
};
use crate::ui::tui::workers::Awaited;
use crate::ui::tui::{list, panels};

const TREE: Key = letter('t');
const PARTIAL: Key = letter('p');
/// The list of lemmas keeps so many rows, if it has them, however long the cases are.
const FEWEST_LISTED: usize = 5;

struct DiagnosisView {
    topic: Topic,
    session: Session,
    advice: Awaited<Advice>,
    selected: usize,
}

/// `advice` is not asked if a property of the rules is the obstacle.
pub fn diagnosis(
    topic: Topic,
    session: &Session,
    advice: impl FnOnce() -> Awaited<Advice>,
) -> Box<dyn View> {
    let advice = if unproved(session.state()).is_some() { Awaited::default() } else { advice() };
    Box::new(DiagnosisView { topic, session: session.clone(), advice, selected: 0 })
}

impl DiagnosisView {
    fn lemmas(&self) -> &[Suggestion] {
        self.advice.ready().map_or(&[], |advice| &advice.lemmas)
    }

    fn offers_partial(&self) -> bool {
        unproved(self.session.state()) == Some(Property::Termination)
            && is_allowed(&self.session, "partial")
    }

    fn has_tree(&self) -> bool {
        self.topic == Topic::Diagnosis && self.session.search().is_some()
    }

    /// A `measure` command for the first recursive function that the obstacle names.
    fn measure_line(&self) -> Option<String> {
        let (state, system) = (self.session.state(), self.session.state().system());
        let obstacle = state
            .properties()
            .obstacle(unproved(state).filter(|p| *p == Property::Termination)?)?;
        let recursive = system.symbols().filter(|symbol| system.call_graph().is_recursive(symbol));
        let named =
            recursive.filter_map(|symbol| Some((obstacle.find(&format!(" {symbol}("))?, symbol)));
        Some(match named.min() {
            Some((_, symbol)) => format!("measure {} = ", general_call(system, symbol)),
            None => "measure ".into(),
        })
    }

    fn write_obstacles(&self, page: &mut Page) -> String {
        let state = self.session.state();
        if let Some(property) = unproved(state) {
            let obstacle = state.properties().obstacle(property).unwrap_or_default();
            page.text(&panels::retold(&self.session, &obstacle, page.look), PLAIN);
            page.blank();
            if property == Property::Termination {
                page.prose("`Enter` lets you give a measure: a number that falls on each round of the cycle and is at least 0. The kernel checks it.");
            }
            if self.offers_partial() {
                page.prose("`p` starts again with `:partial`, which asks only for equal results wherever both sides end.");
            }
            page.prose("`:restrict` looks for conditions under which the calls of the goal end well, and `:assume` goes on without a verdict.");
            return format!("No proof of {property}");
        }
        let Some(advice) = self.advice.ready() else {
            page.text("Looking for the cases that are stuck…", FAINT);
            return "Stuck".into();
        };
        if advice.obstacles.is_empty() {
            page.prose("No case of an induction on this goal is stuck. `a` runs auto.");
        }
        advice
            .obstacles
            .iter()
            .take(STUCK_CASES_SHOWN)
            .for_each(|found| write_obstacle(found, page));
        if let Some(more @ 1..) = advice.obstacles.len().checked_sub(STUCK_CASES_SHOWN) {
            page.text(&format!("and {}", counted(more, "larger case")), FAINT);
        }
        match advice.obstacles.first().and_then(|first| first.measure.as_ref()) {
            Some(call) => format!("Stuck in the induction on {}", page.look.term(call).text()),
            None => "Stuck".into(),
        }
    }

    fn choose(&self, key: Key) -> Reaction {
        if let Some(line) = self.measure_line().filter(|_| key == ENTER) {
            return Reaction::Type(line);
        }
        let Some(advice) = self.advice.ready() else { return Reaction::Later };
        let Some(lemma) = advice.lemmas.get(self.selected) else { return Reaction::Close };
        let word = if key == letter('p') { "postulate" } else { "lemma" };
        let line = format!("{word} {}", lemma.equation);
        let then = Vec::from_iter((key == ENTER).then_some(Input::Key(letter('a'))));
        match (lemma.preparation().map(|step| notation::write(&step, None)), key == letter('e')) {
            (None, true) => Reaction::Type(line),
            (None, false) => Reaction::RunThen(line, then),
            (Some(first), true) => {
                Reaction::RunThen(first, vec![Input::Key(letter(':')), Input::Paste(line)])
            }
            (Some(first), false) => Reaction::RunThen(first, [typed(line), then].concat()),
        }
    }
}

fn write_obstacle(Obstacle { case, known, blocker, .. }: &Obstacle, page: &mut Page) {
    let blocking = case.places().filter(|(_, term)| Some(*term) == blocker.as_ref());
    let marks = Marks {
        styles: blocking.map(|(at, _)| (Part::Subterm(at), CAUTION)).collect(),
        goal: None,
    };
    page.equation(Rich::new("case    ", FAINT), case, &marks, Density::Packed);
    for fact in known {
        page.equation(Rich::new(" known  ", FAINT), fact, &Marks::default(), Density::Packed);
    }
    let remark = |call: &Term| {
        Rich::new(" blocks ", FAINT)
            .then(page.look.term(call).styled(CAUTION))
            .with("  keeps the hypothesis from matching", FAINT)
    };
    match blocker.as_ref().map(remark) {
        Some(remark) => page.wrapped(remark, 8),
        None if known.is_empty() => page.text("        no hypothesis fits here", FAINT),
        None => page.text("        the hypothesis matches, but is not enough", FAINT),
    }
}

impl View for DiagnosisView {
    fn topic(&self) -> Option<Topic> {
        Some(self.topic)
    }

    fn keys(&self) -> Vec<KeyHint> {
        let own: &[KeyHint] = match unproved(self.session.state()) {
            Some(_) if self.offers_partial() => &[(ENTER, "give a measure"), (PARTIAL, "partial")],
            Some(Property::Termination) => &[(ENTER, "give a measure")],
            Some(_) => &[],
            None => &[
                (ENTER, "adopt, then auto"),
                (letter('L'), "by hand"),
                (letter('e'), "edit"),
                (DOWN, "choose"),
            ],
        };
        own.iter().copied().chain(self.has_tree().then_some((TREE, "search tree"))).collect()
    }

    fn input(&mut self, input: &Input) -> Reaction {
        match input {
            Input::Key(TREE) if self.has_tree() => {
                return Reaction::Act(Action::Show(Topic::Search));
            }
            Input::Key(PARTIAL) if self.offers_partial() => {
                return Reaction::RunThen("visit 0".into(), typed("partial".into()));
            }
            Input::Key(key) if [ENTER, letter('L'), letter('p'), letter('e')].contains(key) => {
                return self.choose(*key);
            }
            Input::Key(key) => match list::moved(*key, self.selected, self.lemmas().len()) {
                Some(row) => self.selected = row,
                None => return Reaction::Ignored,
            },
            Input::Click(Clickable::Item(row)) if *row < self.lemmas().len() => {
                self.selected = *row
            }
            _ => {}
        }
        Reaction::Stay
    }

    fn poll(&mut self) {
        self.advice.poll();
    }

    fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        let (mut stuck, mut details, lemmas) =
            (canvas.page(area), canvas.page(area), self.lemmas());
        let title = self.write_obstacles(&mut stuck);
        let Some(chosen) = lemmas.get(self.selected) else {
            if self.advice.ready().is_some_and(|advice| !advice.obstacles.is_empty()) {
                stuck.blank();
                stuck.prose("No lemma was found. `:lemma` states one of your own.");
            }
            return canvas.panel(area, &title, Rich::default(), stuck);
        };
        details.equation(Rich::default(), &chosen.equation, &Marks::default(), Density::Packed);
        details.wrapped(judgement(Some(&chosen.tested), details.look), 2);
        if !chosen.definitions.is_empty() {
            details.prose("It speaks of new functions. Taking it defines them first.");
        }
        let bottom = take_bottom(&mut area, (details.height() + 1).min(5));
        canvas.panel(
            bottom,
            &format!("Lemma {}: {}", self.selected + 1, chosen.source),
            Rich::default(),
            details,
        );
        let room = usize::from(area.height).saturating_sub(lemmas.len().min(FEWEST_LISTED) + 1);
        canvas.panel(
            take_top(&mut area, room.min(stuck.height() + 1)),
            &title,
            Rich::default(),
            stuck,
        );
        let window = (self.selected, lemmas.len());
        canvas.list_panel(area, ("Suggested lemmas", Rich::default()), window, |page, index| {
            let (lemma, standing) = (&lemmas[index], lemmas[index].standing());
            let style = match standing {
                Standing::Proved => GOOD,
                Standing::Open => CAUTION,
                Standing::False => BAD,
            };
            let row =
                Rich::new(format!("{} ", index + 1), FAINT).with(format!("{standing:<7}"), style);
            let row = row.then(page.look.equation(&lemma.equation, &Marks::default()));
            page.item(
                index,
                index == self.selected,
                row.beside(Rich::new(lemma.effect.to_string(), FAINT), page),
            );
        });
    }
}
