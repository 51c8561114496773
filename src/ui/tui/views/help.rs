//! Every key with the command it stands for, and every rule with its side conditions.

use itertools::Itertools;

use super::browser::{Catalogue, browse};
use super::{Reaction, View};
use crate::command::{COMMANDS, Manual, manual};
use crate::ui::tui::input::{DOWN, ENTER, Key, key_name};
use crate::ui::tui::keys::{Action, BINDINGS, KeyBinding, Topic};
use crate::ui::tui::paint::theme::{FAINT, KEY, STRONG};
use crate::ui::tui::paint::{KeyHint, Page, Rich};

const GENERAL: &str = "\
A proof turns the goals E into none. A key works on the goal marked ▸, at the highlighted subterm; \
underlining shows what the last step changed. Move down this list to read about each rule.

`Esc` cancels what is running and closes a view. A click picks a goal, a subterm, a move or a step.";

/// The keys, and then the commands that have none.
struct Help {
    keyless: Vec<&'static Manual>,
}

pub fn help() -> Box<dyn View> {
    let has_key =
        |manual: &&Manual| BINDINGS.iter().filter_map(manual_of).any(|own| own.name == manual.name);
    browse(Help { keyless: COMMANDS.iter().filter(|manual| !has_key(manual)).collect() }, 0)
}

fn manual_of(binding: &KeyBinding) -> Option<&'static Manual> {
    manual(binding.action.command()?.split(' ').next()?).ok()
}

impl Help {
    fn manual(&self, index: usize) -> Option<&'static Manual> {
        BINDINGS.get(index).map_or_else(|| Some(self.keyless[index - BINDINGS.len()]), manual_of)
    }
}

impl Catalogue for Help {
    const TOPIC: Topic = Topic::Help;
    const TITLE: &'static str = "Help: keys and commands";
    const KEYS: &'static [KeyHint] = &[(DOWN, "choose"), (ENTER, "do it")];

    fn count(&self) -> usize {
        BINDINGS.len() + self.keyless.len()
    }

    fn row(&self, index: usize, page: &Page) -> Rich {
        let (keys, meaning, command) = match (BINDINGS.get(index), self.manual(index)) {
            (Some(binding), _) => (
                binding.keys.iter().map(|key| key_name(*key)).join(" "),
                binding.meaning,
                binding.action.command(),
            ),
            (None, manual) => {
                (String::new(), manual.map_or("", |m| m.summary), manual.map(|m| m.name))
            }
        };
        let meaning = Rich::plain(meaning)
            .clipped(if command.is_some() { 40 } else { page.width }, page.look);
        let row = Rich::new(keys, KEY).shown(page.look).padded(10).then(meaning).padded(51);
        row.with(command.map_or(String::new(), |command| format!(":{command}")), FAINT)
    }

    fn details(&self, index: usize, page: &mut Page) -> String {
        let Some(manual) = self.manual(index) else {
            page.prose(GENERAL);
            return "The screen".to_owned();
        };
        page.wrapped(Rich::new(manual.usage, STRONG), 2);
        page.prose(&format!("{}. {}", manual.summary, manual.details));
        if manual.is_rule() {
            page.text("Side conditions", STRONG);
        }
        manual.conditions.iter().for_each(|condition| page.prose(&format!("- {condition}")));
        format!(":{}", manual.name)
    }

    fn key(&mut self, key: Key, index: usize) -> Reaction {
        match (key, BINDINGS.get(index)) {
            (ENTER, Some(binding)) if binding.action == Action::Proceed => Reaction::Close,
            (ENTER, Some(binding)) => Reaction::Act(binding.action),
            (ENTER, None) => {
                Reaction::Type(format!("{} ", self.keyless[index - BINDINGS.len()].name))
            }
            _ => Reaction::Ignored,
        }
    }
}
