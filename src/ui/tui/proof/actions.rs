//! What keys and clicks do on the proof screen.

use std::path::Path;

use crossterm::event::KeyCode;

use super::ProofScreen;
use super::prompt::Prompt;
use super::reload::ReloadCause;
use crate::kernel::Status;
use crate::ui::tui::flow::Flow;
use crate::ui::tui::input::{ENTER, ESC, Input, Key, control, key_name, letter, plain, typed};
use crate::ui::tui::keys::{Action, Topic, action_of};
use crate::ui::tui::notice::Notice;
use crate::ui::tui::open::OpenRequest;
use crate::ui::tui::paint::{Clickable, Part};
use crate::ui::tui::views::{self, Reaction, View};
use crate::ui::tui::{advice, cursor, panels};

const BACKSPACE: Key = plain(KeyCode::Backspace);
const END_OF_INPUT: Key = control('d');

impl ProofScreen {
    pub fn input(&mut self, input: &Input) -> Flow {
        if self.awaits_step() {
            return Flow::Later;
        }
        if self.prompt.is_some() {
            return self.type_in(input);
        }
        self.notice = Notice::default();
        match self.route(input) {
            // Auto may take long, and the keys after this one should not have to wait for it.
            Flow::Later if self.running.is_some() => {
                self.decline("That has to wait until auto has finished.")
            }
            flow => flow,
        }
    }

    fn route(&mut self, input: &Input) -> Flow {
        self.entered = None;
        if let Some(view) = &mut self.view {
            let reaction = view.input(input);
            return self.react(reaction, input);
        }
        match input {
            Input::Key(key) => self.key(*key),
            Input::Paste(_) => self
                .decline("Pasted text is not taken as keys. Open the command line with `:` first."),
            Input::Click(target) => self.click(target),
        }
    }

    fn type_in(&mut self, input: &Input) -> Flow {
        let Some(prompt) = &mut self.prompt else {
            return Flow::Done;
        };
        let line = prompt.line().trim().to_owned();
        match input {
            Input::Key(ENTER) if !line.is_empty() => {
                self.notice = Notice::default();
                // The rest of a paste must not be typed into a line that has come back.
                self.entered = prompt.later.is_empty().then(|| line.clone());
                let prompt = self.prompt.take();
                let flow = self.run(&line);
                if matches!(flow, Flow::Later) {
                    self.prompt = prompt;
                } else {
                    let later = prompt.into_iter().flat_map(|prompt| prompt.later);
                    self.pasted = later.flat_map(typed).collect();
                    self.recall.add(line);
                }
                return flow;
            }
            Input::Key(ENTER | ESC) => self.prompt = None,
            Input::Key(BACKSPACE | END_OF_INPUT) if prompt.line().is_empty() => self.prompt = None,
            _ => {
                prompt.edit(input, self.recall.lines(), &self.session, &self.services.workers.tests)
            }
        }
        Flow::Done
    }

    fn react(&mut self, reaction: Reaction, input: &Input) -> Flow {
        let flow = match reaction {
            Reaction::Stay => return Flow::Done,
            Reaction::Later => return Flow::Later,
            Reaction::Close => Flow::Done,
            Reaction::Run(line) => self.run(&line),
            Reaction::RunThen(line, inputs) => {
                let flow = self.run(&line);
                self.pasted.extend(inputs.into_iter().filter(|_| matches!(flow, Flow::Done)));
                flow
            }
            Reaction::Type(line) => self.open_prompt(line),
            Reaction::Take { from, label, steps } => self.take(from, label, steps),
            Reaction::Move(index) => self.take_move(index),
            Reaction::Act(action) => return self.act_instead_of_view(action),
            Reaction::Ignored => return self.pass_through_view(input),
        };
        if !matches!(flow, Flow::Later) {
            self.view = None;
        }
        flow
    }

    /// The keys that work in every view.
    fn pass_through_view(&mut self, input: &Input) -> Flow {
        let Input::Key(key) = input else {
            return Flow::Done;
        };
        let topic = self.view.as_ref().and_then(|view| view.topic());
        match action_of(*key) {
            Some(Action::Show(wanted)) if Some(wanted) == topic => self.view = None,
            Some(Action::Show(Topic::Diagnosis)) if topic == Some(Topic::Search) => {
                self.view = None
            }
            Some(
                action @ (Action::Show(_)
                | Action::Quit
                | Action::Save
                | Action::Home
                | Action::Reload
                | Action::Type("")),
            )
            | Some(action @ Action::Run("undo" | "redo" | "auto")) => {
                return self.act_instead_of_view(action);
            }
            None if *key == ESC => self.view = None,
            _ => {}
        }
        Flow::Done
    }

    fn act_instead_of_view(&mut self, action: Action) -> Flow {
        let view = self.view.take();
        let flow = self.act(action);
        if matches!(flow, Flow::Later) {
            self.view = view;
        }
        flow
    }

    fn key(&mut self, key: Key) -> Flow {
        if let Some(action) = action_of(key) {
            return self.act(action);
        }
        if let Some(index) = ('1'..='9').position(|digit| key == letter(digit)) {
            return self.take_move(index);
        }
        if key != ESC {
            self.notice =
                Notice::plain(format!("{} does nothing here; `?` lists the keys.", key_name(key)));
        } else if self.running.take().is_some() {
            self.notice = Notice::plain("Cancelled.");
        } else {
            self.place = None;
            self.follow_session();
        }
        Flow::Done
    }

    fn click(&mut self, target: &Clickable) -> Flow {
        match target {
            Clickable::Node(node) => self.run(&format!("visit {node}")),
            Clickable::Goal(goal) | Clickable::Part(goal, Part::Clause(_)) => self.select(*goal),
            Clickable::Part(goal, Part::Subterm(position)) => {
                self.select(*goal);
                let exists = self.goal().is_some_and(|goal| goal.equation.at(position).is_some());
                if exists { self.point_at(position.clone()) } else { Flow::Done }
            }
            Clickable::Key(_) | Clickable::Item(_) => Flow::Done,
        }
    }

    fn select(&mut self, goal: usize) -> Flow {
        self.session.select(goal);
        self.follow_session();
        Flow::Done
    }

    fn act(&mut self, action: Action) -> Flow {
        let (state, goal) = (self.session.state(), self.goal());
        match action {
            Action::Run(command) => self.run(&command.replace("POS", &self.cursor.to_string())),
            Action::Simplify if self.is_pointing => self.act(Action::Run("simplify POS")),
            Action::Simplify => self.run("simplify"),
            Action::Hint => self.hint(),
            Action::Type(template) => {
                let line = match (template.rsplit_once(' '), goal) {
                    (Some((word, "GOAL")), Some(goal)) => format!("{word} {}", goal.equation),
                    (Some((word, "CONSTRAINT")), Some(goal)) => {
                        format!("{word} {}", goal.equation.constraint)
                    }
                    (Some((word, _)), _) => format!("{word} "),
                    (None, _) => String::new(),
                };
                self.open_prompt(line)
            }
            Action::Save => self.open_prompt(self.save_line()),
            Action::Cursor(motion) => match goal {
                Some(goal) => {
                    self.point_at(cursor::moved(state, &goal.equation, &self.cursor, motion))
                }
                None => Flow::Done,
            },
            Action::Goal(direction) => {
                self.select(direction.step(self.session.selected(), state.goals().len()))
            }
            Action::Show(topic) => self.show(topic),
            Action::Home => Flow::Home,
            Action::Quit => Flow::Quit,
            _ if self.running.is_some() => Flow::Later,
            Action::Proceed => self.proceed(),
            Action::Reload => self.reload(ReloadCause::Key),
            Action::Resume => match self.resumable.clone() {
                Some(recent) => Flow::Open(OpenRequest::Recent(recent)),
                None => self.decline(
                    "There is no earlier session on this file; `o` lists all recent ones.",
                ),
            },
        }
    }

    /// An exercise's hints come one after the other, and then start again.
    fn hint(&mut self) -> Flow {
        let count = self.session.brief().map_or(0, |(_, brief)| brief.hints.len());
        if count == 0 {
            return self.run("hint");
        }
        let part = self.session.brief().and_then(|(name, _)| name.cloned());
        let given = if self.last_hint.0 == part { self.last_hint.1 % count } else { 0 };
        self.last_hint = (part, given + 1);
        self.run(&format!("hint {}", given + 1))
    }

    fn decline(&mut self, reason: &str) -> Flow {
        self.notice = Notice::plain(reason);
        Flow::Done
    }

    fn open_prompt(&mut self, line: String) -> Flow {
        self.prompt = Some(Prompt::new(line, &self.session, &self.services.workers.tests));
        Flow::Done
    }

    /// The last `save` of this session, or one to a file named after the problem.
    fn save_line(&self) -> String {
        self.last_save.clone().unwrap_or_else(|| match &self.origin.file {
            Some(file) if self.origin.is_saved_session() => {
                format!("save {}", file.display())
            }
            _ => {
                let stem =
                    Path::new(&self.origin.title).file_stem().unwrap_or_default().to_string_lossy();
                let stem = stem.replace(|c: char| !c.is_alphanumeric() && c != '_', "-");
                let name = |number| {
                    if number == 1 {
                        format!("{stem}.json")
                    } else {
                        format!("{stem}-{number}.json")
                    }
                };
                format!(
                    "save {}",
                    (1..100).map(name).find(|name| !Path::new(name).exists()).unwrap_or_default()
                )
            }
        })
    }

    fn proceed(&mut self) -> Flow {
        match (self.session.state().status(), &self.course) {
            (Status::Open, _) => self.take_move(0),
            (_, Some(course)) => course
                .next_lesson()
                .map_or(Flow::Home, |next| Flow::Open(OpenRequest::Lesson(next))),
            (Status::Disproved(_), None) => self.show(Topic::Counterexample),
            (_, None) => self.decline("The proof is finished. `v` shows it, and `w` saves it."),
        }
    }

    fn take_move(&mut self, index: usize) -> Flow {
        if !self.gives_advice() {
            return self.decline("Here the moves are yours to find; `H` gives a hint.");
        }
        let is_known = !self.moves.is_pending() || index == 0 && !self.moves.list.is_empty();
        if !is_known || self.running.is_some() {
            return Flow::Later;
        }
        let Some(found) = self.moves.list.get(index) else {
            return self.decline("There is no such move.");
        };
        let label = panels::move_label(found).to_owned();
        self.take(self.session.current(), label, found.line.steps().cloned().collect())
    }

    fn show(&mut self, topic: Topic) -> Flow {
        let is_about_goal = matches!(topic, Topic::Moves | Topic::Generalize | Topic::Lemmas);
        let is_settled =
            self.running.is_none() && !(topic == Topic::Moves && self.moves.is_pending());
        if (is_about_goal
            || matches!(topic, Topic::Diagnosis | Topic::Search | Topic::Counterexample))
            && !is_settled
        {
            return Flow::Later;
        }
        if is_about_goal && !self.is_open() {
            return self.decline("The proof is finished; `u` goes back.");
        }
        if matches!(topic, Topic::Moves | Topic::Lemmas) && !self.gives_advice() {
            return self.decline("Here the moves are yours to find; `H` gives a hint.");
        }
        match self.view_of(topic) {
            Ok(view) => self.view = Some(view),
            Err(reason) => return self.decline(reason),
        }
        Flow::Done
    }

    fn view_of(&self, topic: Topic) -> Result<Box<dyn View>, &'static str> {
        let (session, workers) = (&self.session, &self.services.workers);
        Ok(match topic {
            Topic::Help => views::help(),
            Topic::Moves => views::moves(session, self.moves.list.clone()),
            Topic::Generalize => {
                let suggest = || advice::generalizations(&workers.advice, session);
                let suggestions = self.gives_advice().then(suggest).unwrap_or_default();
                views::generalize(session, &self.cursor, suggestions, &workers.tests)
            }
            // A failure that the person has moved on from says nothing about the goal in hand.
            Topic::Diagnosis
                if session.recent_search().is_none() || !self.is_open() || !self.gives_advice() =>
            {
                return self.view_of(Topic::Search);
            }
            Topic::Lemmas | Topic::Diagnosis => {
                views::diagnosis(topic, session, || advice::diagnosis(&workers.advice, session))
            }
            Topic::History => views::history(session),
            Topic::ByGoals => views::by_goals(session),
            Topic::Rules => views::rules(session, self.first_rule_at_cursor()),
            Topic::Search => {
                views::search(session, workers).ok_or("No search has failed yet; `a` runs auto.")?
            }
            Topic::Counterexample => {
                let tested = self.goal().and_then(|goal| self.tests.of(&goal.equation));
                views::counterexample(session, tested, workers)
                    .ok_or("No counterexample is known; `x` looks for one.")?
            }
        })
    }

    /// The index of the first rule for the symbol under the cursor.
    pub(super) fn first_rule_at_cursor(&self) -> Option<usize> {
        let root = self.goal()?.equation.at(&self.cursor)?.symbol()?;
        self.session
            .state()
            .system()
            .listed_rules()
            .iter()
            .position(|rule| rule.left.symbol().is_some_and(|own| own.stem() == root.stem()))
    }
}
