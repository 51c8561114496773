//! The command line, which tests an equation while it is being typed.

use ratatui::layout::Rect;

use crate::command::{self, Typo};
use crate::prover::Worker;
use crate::search::budget;
use crate::search::refute::{self, Effort};
use crate::session::Session;
use crate::session::notation::{first_word, split_goal, system_of};
use crate::syntax::read_equation;
use crate::system::Tested;
use crate::ui::counted;
use crate::ui::tui::advice::judgement;
use crate::ui::tui::editor::{Completions, Editor};
use crate::ui::tui::input::Input;
use crate::ui::tui::notice::Notice;
use crate::ui::tui::paint::theme::{FAINT, PLAIN};
use crate::ui::tui::paint::{Canvas, Page, Rich, take_bottom};
use crate::ui::tui::workers::Awaited;

const LABEL: &str = ":";
const TAKE_EQUATIONS: [&str; 3] = ["postulate", "lemma", "generalize"];

pub struct Prompt {
    editor: Editor,
    /// The commands that were pasted after the one on the line.
    pub later: Vec<String>,
    /// What was wrong with the line when it was entered.
    objection: Option<String>,
    /// `None` while the line holds no whole equation.
    tested: Awaited<Option<Tested>>,
}

impl Prompt {
    pub fn new(line: String, session: &Session, worker: &Worker) -> Self {
        let mut prompt = Self {
            editor: Editor::new(line),
            later: Vec::new(),
            objection: None,
            tested: Awaited::default(),
        };
        prompt.test(session, worker);
        prompt
    }

    pub fn correcting(line: &str, typo: Typo) -> Self {
        let (editor, objection) = (Editor::marking(line, typo.place), Some(typo.message));
        Self { editor, later: Vec::new(), objection, tested: Awaited::default() }
    }

    pub fn line(&self) -> &str {
        self.editor.line()
    }

    pub fn edit(&mut self, input: &Input, history: &[String], session: &Session, worker: &Worker) {
        let before = self.line().to_owned();
        match input {
            Input::Key(key) => self.editor.key(*key, history, |line, caret| {
                let (start, words) = command::complete(session, &line[..caret]);
                Completions { start, words }
            }),
            Input::Paste(text) => self.paste(text),
            Input::Click(_) => {}
        }
        if self.line() != before {
            self.objection = None;
            self.test(session, worker);
        }
    }

    /// Several lines are one long command, unless a later one starts a command of its own.
    fn paste(&mut self, text: &str) {
        let lines: Vec<&str> =
            text.split(['\r', '\n']).filter(|line| !line.trim().is_empty()).collect();
        let starts_command = |line: &str| match command::parse(line) {
            Ok(_) => true,
            Err(_) => command::manual(command_of(line).0).is_ok(),
        };
        match lines.as_slice() {
            [first, later @ ..] if later.iter().any(|line| starts_command(line)) => {
                self.editor.paste(first);
                self.later.extend(later.iter().map(|line| (*line).to_owned()));
            }
            _ => self.editor.paste(text),
        }
    }

    fn test(&mut self, session: &Session, worker: &Worker) {
        let (word, text) = command_of(self.line());
        if !TAKE_EQUATIONS.contains(&word) {
            self.tested = Awaited::default();
            return;
        }
        let (text, state) = (text.to_owned(), session.state().clone());
        let scope =
            state.goals().get(session.selected()).map(|goal| goal.vars()).unwrap_or_default();
        self.tested = Awaited::Pending(worker.run_within(budget::BACKGROUND_TEST, move |smt| {
            let equation = read_equation(&text, system_of(&state), &scope).ok()?;
            Some(refute::test(system_of(&state), &equation, Effort::Quick, smt))
        }));
    }

    pub fn poll(&mut self) {
        self.tested.poll();
    }

    /// Draws the line at the bottom of `area`, and takes that part off it.
    pub fn draw(&self, canvas: &mut Canvas, area: &mut Rect) {
        let rows = self.editor.height(canvas, LABEL).min(usize::from(area.height).div_ceil(3));
        self.editor.draw(canvas, take_bottom(area, rows), LABEL);
    }

    /// Writes the completions, what testing found, or how the command is used.
    pub fn assist(&self, page: &mut Page) {
        if !self.later.is_empty() {
            let later = counted(self.later.len(), "more pasted line");
            page.prose(&format!("`Enter` runs this and {later}; `Esc` drops them."));
        }
        if let Some(objection) = &self.objection {
            return Notice::failure(objection).write(page);
        }
        if self.editor.list_completions(page) {
            return;
        }
        match (self.tested.ready(), command::manual(command_of(self.line()).0).ok()) {
            (Some(Some(tested)), _) => page.wrapped(judgement(Some(tested), page.look), 2),
            (_, Some(manual)) => page
                .line(Rich::new(manual.usage, PLAIN).with(format!("  {}", manual.summary), FAINT)),
            (_, None) => {
                page.line(Rich::prose("`Tab` completes, `↑` recalls, `Enter` runs, `Esc` cancels"))
            }
        }
    }
}

/// The command's word, and what follows it.
fn command_of(line: &str) -> (&str, &str) {
    first_word(split_goal(line.trim()).map_or("", |(_, command)| command))
}
