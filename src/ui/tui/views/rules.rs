//! The rules with their source lines, the hypotheses, and what is known about the system.

use super::browser::{Catalogue, browse};
use super::{Reaction, View};
use crate::kernel::checks::Property;
use crate::session::Session;
use crate::session::notation::{property_name, theorem_label};
use crate::system::SourceLine;
use crate::ui::tui::input::{DOWN, ENTER, Key};
use crate::ui::tui::keys::Topic;
use crate::ui::tui::paint::theme::{CAUTION, FAINT, GOOD, KEY, PLAIN, STRONG};
use crate::ui::tui::paint::{KeyHint, Page, Rich};
use crate::ui::tui::panels;

const LINES_AROUND: usize = 3;

/// Row 0 is about the system as a whole. Then come R, and H with the theorems.
struct Rules(Session);

pub fn rules(session: &Session, selected: Option<usize>) -> Box<dyn View> {
    browse(Rules(session.clone()), selected.map_or(0, |rule| rule + 1))
}

impl Rules {
    fn write_properties(&self, page: &mut Page) {
        let state = self.0.state();
        for property in Property::RESTRICTIONS.into_iter().chain([Property::Confluence]) {
            let name = property_name(property);
            let row = match state.properties().obstacle(property) {
                _ if state.assumptions().contains(&property) => {
                    Rich::new("! ", CAUTION).with(format!("{name} is assumed"), PLAIN)
                }
                Some(obstacle) => Rich::new("! ", CAUTION)
                    .with(format!("{name} is not proved: {obstacle}"), PLAIN),
                None => Rich::new("✓ ", GOOD).with(name, PLAIN),
            };
            page.wrapped(row, 2);
        }
        self.0.statement().notes.iter().for_each(|note| page.text(note, FAINT));
    }

    fn write_source(&self, source: &SourceLine, page: &mut Page) {
        page.line(Rich::new(format!("{}:{}", source.file, source.line), FAINT));
        let lines = (1_usize..).zip(panels::program(&self.0, source));
        for (number, text) in
            lines.filter(|(number, _)| number.abs_diff(source.line) <= LINES_AROUND)
        {
            let (marker, style) =
                if number == source.line { ("▸", STRONG) } else { (" ", PLAIN) };
            let text = text.replace('\t', "    ");
            page.line(
                Rich::new(marker, KEY).with(format!("{number:>4}  "), FAINT).with(text, style),
            );
        }
    }
}

impl Catalogue for Rules {
    const TOPIC: Topic = Topic::Rules;
    const TITLE: &'static str = "Rules R and hypotheses H";
    const KEYS: &'static [KeyHint] = &[(DOWN, "choose"), (ENTER, "simplify by it")];

    fn count(&self) -> usize {
        let state = self.0.state();
        let known = state.hypotheses().len() + state.theorems().len();
        1 + state.system().listed_rules().len() + known
    }

    fn row(&self, index: usize, page: &Page) -> Rich {
        let (state, Some(index)) = (self.0.state(), index.checked_sub(1)) else {
            return Rich::plain("Properties of R");
        };
        let rules = state.system().listed_rules();
        match rules.get(index) {
            Some(rule) => {
                Rich::new(panels::rule_label(index, rule), FAINT).then(page.look.rule(rule))
            }
            None => panels::hypotheses(state, page.look).swap_remove(index - rules.len()),
        }
    }

    fn details(&self, index: usize, page: &mut Page) -> String {
        if index == 0 {
            self.write_properties(page);
            return "Properties of R".to_owned();
        }
        page.wrapped(self.row(index, page), 4);
        if let Some(source) = self
            .0
            .state()
            .system()
            .listed_rules()
            .get(index - 1)
            .and_then(|rule| rule.source.as_ref())
        {
            self.write_source(source, page);
        }
        "In full".to_owned()
    }

    fn key(&mut self, key: Key, index: usize) -> Reaction {
        let state = self.0.state();
        let mut labels = (1..=state.system().listed_rules().len())
            .map(|number| format!("R{number}"))
            .chain(state.hypotheses().iter().map(|known| known.label.clone()))
            .chain((0..state.theorems().len()).map(|index| theorem_label(state, index)));
        match index.checked_sub(1).filter(|_| key == ENTER).and_then(|index| labels.nth(index)) {
            Some(label) => Reaction::Run(format!("simplify by {label}")),
            None => Reaction::Ignored,
        }
    }
}
