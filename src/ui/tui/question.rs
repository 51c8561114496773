//! Asking for a goal when the file has none.

use std::sync::Arc;

use ratatui::layout::Rect;

use super::editor::{Completions, Editor};
use super::input::{ENTER, ESC, Input, Key, TAB};
use super::list;
use super::open::{OpenRequest, Provenance};
use super::paint::theme::FAINT;
use super::paint::{Canvas, KeyHint, Rich, take_bottom};
use crate::session::Statement;
use crate::system::Problem;

const LABEL: &str = " Goal: ";

pub struct GoalPrompt {
    statement: Statement,
    problem: Arc<Problem>,
    pub origin: Provenance,
    editor: Editor,
    /// The rule in the middle of the list.
    rule: usize,
}

impl GoalPrompt {
    pub const KEYS: &[KeyHint] = &[(ENTER, "start"), (TAB, "complete a symbol"), (ESC, "back")];

    pub fn new(statement: Statement, problem: Arc<Problem>, origin: Provenance) -> Self {
        Self { statement, problem, origin, editor: Editor::default(), rule: 0 }
    }

    /// Returns what to open once a goal is given.
    pub fn input(&mut self, input: &Input) -> Option<OpenRequest> {
        match input {
            Input::Key(ENTER) if !self.editor.line().trim().is_empty() => {
                let goal = Some(self.editor.line().to_owned());
                let statement = Statement { goal, ..self.statement.clone() };
                return Some(OpenRequest::Statement(
                    Box::new(statement),
                    Box::new(self.origin.clone()),
                ));
            }
            Input::Key(key) => self.key(*key),
            Input::Paste(text) => self.editor.paste(text),
            Input::Click(_) => {}
        }
        None
    }

    fn key(&mut self, key: Key) {
        let system = &self.problem.written;
        let symbols = |line: &str, caret: usize| {
            let start = line[..caret].trim_end_matches(|c| !" ,([".contains(c)).len();
            let names = system.symbols().map(|symbol| symbol.name().to_owned());
            Completions {
                start,
                words: names.filter(|name| name.starts_with(&line[start..caret])).collect(),
            }
        };
        match list::moved_while_typing(key, self.rule, system.listed_rules().len()) {
            Some(rule) => self.rule = rule,
            None => self.editor.key(key, &[], symbols),
        }
    }

    pub fn draw(&self, canvas: &mut Canvas, mut area: Rect) {
        let line = take_bottom(&mut area, self.editor.height(canvas, LABEL));
        let mut page = canvas.page(area);
        if !self.editor.list_completions(&mut page) {
            page.prose("Type an equation to prove, such as `f(x) -><- g(x) [x >= 0]`.");
        }
        let advice = take_bottom(&mut area, page.height() + 1);
        let rules = self.problem.written.listed_rules();
        canvas.list_panel(
            area,
            ("Rules", Rich::default()),
            (self.rule, rules.len()),
            |page, index| {
                let style = if index == self.rule { Default::default() } else { FAINT };
                page.line(
                    Rich::new(format!("R{} ", index + 1), style)
                        .then(page.look.rule(&rules[index])),
                );
            },
        );
        canvas.panel(advice, "This file has no goal", Rich::default(), page);
        self.editor.draw(canvas, line, LABEL);
    }
}
