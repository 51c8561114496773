//! Which screen is up, and the order in which inputs reach it.

use std::collections::VecDeque;
use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

use ratatui::Frame;
use ratatui::layout::{Position, Rect};

use super::flow::{Flow, Services};
use super::home::Home;
use super::input::{ENTER, ESC, Event, Input, Key, control, key_name, letter};
use super::keys::{Action, action_of};
use super::notice::{self, Notice};
use super::open::{OpenRequest, Opened};
use super::paint::theme::FAINT;
use super::paint::{Canvas, Clickable, Rich, take_bottom, take_top};
use super::picker::Picker;
use super::proof::ProofScreen;
use super::question::GoalPrompt;
use crate::prover::Pending;
use crate::ui::counted;

const INTERRUPT: Key = control('c');

#[derive(Debug, PartialEq, Eq)]
pub enum Departure {
    Quit,
    Signal(i32),
    /// What the command line named could not be opened.
    Failure(String),
}

enum Screen {
    /// The file that the command line named is being opened.
    Starting,
    Home(Home),
    Picker(Box<Picker>),
    Question(Box<GoalPrompt>),
    Proof,
}

pub struct App {
    services: Services,
    screen: Screen,
    /// It stays open behind the start screen until another takes its place.
    proof: Option<Box<ProofScreen>>,
    opening: Option<Pending<Result<Opened, String>>>,
    waiting: VecDeque<Input>,
    /// Whether there was a pause since the last input.
    has_paused: bool,
    /// What a click on each cell of the last frame means.
    targets: Vec<(Position, Rc<Clickable>)>,
    notice: Notice,
    /// A question, and what is done if the next key says yes.
    asked: Option<(String, Flow)>,
    pub exit: Option<Departure>,
}

impl App {
    pub fn new(services: Services, request: Option<OpenRequest>) -> Self {
        let mut app = Self {
            services,
            screen: Screen::Starting,
            proof: None,
            opening: None,
            waiting: VecDeque::new(),
            has_paused: false,
            targets: Vec::new(),
            notice: Notice::default(),
            asked: None,
            exit: None,
        };
        app.follow(request.map_or(Flow::Home, Flow::Open));
        app
    }

    /// Whether something runs whose progress is on the screen.
    pub fn is_busy(&self) -> bool {
        self.opening.is_some() || self.proof.as_ref().is_some_and(|proof| proof.is_busy())
    }

    /// Ends the open proof in the ordinary way. Returns what to tell the person about it.
    pub fn close(&mut self) -> Option<String> {
        self.proof.take()?.close()
    }

    pub fn handle(&mut self, event: Event) {
        match event {
            Event::Input(input) => self.accept(input),
            Event::Click(at) => match self.targets.iter().find(|(cell, _)| *cell == at) {
                Some((_, target)) if let Clickable::Key(key) = **target => {
                    self.accept(Input::Key(key))
                }
                Some((_, target)) => self.accept(Input::Click(Clickable::clone(target))),
                None => {}
            },
            Event::Signal(signal) => self.exit = Some(Departure::Signal(signal)),
            Event::Pause => {
                self.has_paused = true;
                self.proof.iter_mut().for_each(|proof| proof.note_pause());
            }
            Event::Refresh | Event::Repaint | Event::Suspend(_) | Event::JobDone => {}
        }
        self.collect_results();
        while self.exit.is_none()
            && let Some(input) = self.waiting.pop_front()
        {
            match self.dispatch(&input) {
                Flow::Later => return self.waiting.push_front(input),
                flow => self.follow(flow),
            }
            if let Some(proof) = &mut self.proof {
                // The rest of a paste would dismiss a question unread.
                let pasted = proof.pasted.drain(..).filter(|_| self.asked.is_none());
                pasted.rev().for_each(|input| self.waiting.push_front(input));
                proof.follow_file();
            }
        }
    }

    /// Esc and Ctrl-C overtake the inputs that wait, to cancel what those wait for.
    fn accept(&mut self, input: Input) {
        let proof = self.proof.as_deref();
        let is_blocked = self.opening.is_some()
            || !self.waiting.is_empty()
            || proof.is_some_and(ProofScreen::awaits_step);
        match input {
            _ if self.asked.is_some() => self.waiting.push_back(input),
            Input::Key(ESC) if is_blocked && !self.is_escape_for_later() => self.cancel(),
            Input::Key(INTERRUPT) if is_blocked || self.is_busy() => self.cancel(),
            Input::Key(INTERRUPT) if proof.is_some_and(ProofScreen::is_typing) => {
                self.waiting.push_back(Input::Key(ESC))
            }
            Input::Key(INTERRUPT) => self.follow(Flow::Quit),
            _ => self.waiting.push_back(input),
        }
        self.has_paused = false;
    }

    /// Whether an Esc belongs to the keys typed ahead: it came in one burst with them, or they will
    /// open a view or the command line for it to close.
    fn is_escape_for_later(&self) -> bool {
        let opens = |input: &Input| matches!(input, Input::Key(key) if matches!(action_of(*key), Some(Action::Type(_) | Action::Show(_) | Action::Save)));
        let ends = |input: &&Input| matches!(input, Input::Key(ESC | ENTER));
        let is_waiting_for_step =
            self.opening.is_some() || self.proof.as_deref().is_some_and(ProofScreen::awaits_step);
        let is_in_burst = !self.has_paused && !self.waiting.is_empty();
        let has_opener = self.waiting.iter().rev().take_while(|input| !ends(input)).any(opens);
        is_waiting_for_step && (is_in_burst || has_opener)
    }

    fn cancel(&mut self) {
        let notice = Notice::plain(match std::mem::take(&mut self.waiting).len() {
            0 => "Cancelled.".to_owned(),
            count => format!("Cancelled, with {} typed ahead.", counted(count, "key")),
        });
        self.opening = None;
        if let Screen::Starting = self.screen {
            self.follow(Flow::Home);
        }
        if let Some(proof) = &mut self.proof {
            proof.cancel();
        }
        self.tell(notice);
    }

    fn tell(&mut self, notice: Notice) {
        match (&self.screen, &mut self.proof) {
            (Screen::Proof, Some(proof)) => proof.notice = notice,
            _ => self.notice = notice,
        }
    }

    fn collect_results(&mut self) {
        if let Some(proof) = &mut self.proof {
            proof.poll();
        }
        let Some(result) = self.opening.as_ref().and_then(Pending::finished) else {
            return;
        };
        self.opening = None;
        match result.flatten() {
            Ok(Opened::Proof { session, origin, course }) => {
                self.close();
                self.proof = Some(Box::new(ProofScreen::new(
                    session,
                    origin,
                    course,
                    self.services.clone(),
                )));
                self.screen = Screen::Proof;
            }
            Ok(Opened::WithoutGoal { statement, problem, origin }) => {
                self.screen =
                    Screen::Question(Box::new(GoalPrompt::new(statement, problem, origin)));
            }
            Err(error) if matches!(self.screen, Screen::Starting) => {
                self.exit = Some(Departure::Failure(error));
            }
            Err(error) => self.tell(Notice::failure(error)),
        }
    }

    fn dispatch(&mut self, input: &Input) -> Flow {
        if self.opening.is_some() {
            return Flow::Later;
        }
        if let Some((_, flow)) = self.asked.take()
            && self.answer(flow, input)
        {
            return Flow::Done;
        }
        self.notice = Notice::default();
        if let Input::Key(key) = input
            && key.has_alt()
            && !self.is_editing()
        {
            self.tell(Notice::plain(format!("{} does nothing here.", key_name(*key))));
            return Flow::Done;
        }
        let is_escape = *input == Input::Key(ESC);
        match (&mut self.screen, &mut self.proof) {
            (Screen::Proof, Some(proof)) => proof.input(input),
            (Screen::Starting | Screen::Proof, _) => Flow::Done,
            (Screen::Home(_), Some(_)) if is_escape => {
                self.screen = Screen::Proof;
                Flow::Done
            }
            (Screen::Home(home), _) => home.input(input),
            _ if is_escape => Flow::Home,
            (Screen::Question(question), _) => question.input(input).map_or(Flow::Done, Flow::Open),
            (Screen::Picker(picker), _) => picker
                .input(input)
                .map_or(Flow::Done, |path| Flow::Open(OpenRequest::File { path, goal: None })),
        }
    }

    fn is_editing(&self) -> bool {
        match self.screen {
            Screen::Picker(_) | Screen::Question(_) => true,
            Screen::Proof => self.proof.as_deref().is_some_and(ProofScreen::is_typing),
            Screen::Starting | Screen::Home(_) => false,
        }
    }

    /// Whether `input` was an answer. Any other input is a no, and keeps its usual meaning.
    fn answer(&mut self, flow: Flow, input: &Input) -> bool {
        let Input::Key(key) = *input else {
            return false;
        };
        let insists = key == INTERRUPT && matches!(flow, Flow::Quit);
        if insists || [letter('y'), letter('Y')].contains(&key) {
            self.carry_out(flow);
            return true;
        }
        if let Flow::Replace { .. } = flow {
            self.tell(Notice::plain("Not saved."));
        }
        [letter('n'), letter('N'), ESC, ENTER, INTERRUPT].contains(&key)
    }

    /// Asks first if work would be lost.
    fn follow(&mut self, flow: Flow) {
        let mut unkept = |deed: &str| {
            let cause = self.proof.as_mut()?.why_unkept()?;
            Some(format!("Your steps are not saved, and cannot be kept in {cause}. {deed} anyway?"))
        };
        let question = match &flow {
            Flow::Quit => unkept("Quit"),
            Flow::Open(_) => unkept("Open another proof"),
            Flow::Replace { question, .. } => Some(question.clone()),
            _ => None,
        };
        match question {
            Some(question) => self.asked = Some((question, flow)),
            None => self.carry_out(flow),
        }
    }

    fn carry_out(&mut self, flow: Flow) {
        match flow {
            Flow::Replace { line, .. } => {
                self.proof.iter_mut().for_each(|proof| proof.replace(&line))
            }
            Flow::Done | Flow::Later => {}
            Flow::Quit => self.exit = Some(Departure::Quit),
            Flow::Home => self.screen = Screen::Home(Home::new(&self.services.store)),
            Flow::Pick => self.screen = Screen::Picker(Box::new(Picker::new(Path::new(".")))),
            Flow::Open(request) => {
                let worker = &self.services.workers.steps;
                self.opening = Some(worker.run(Duration::MAX, |smt| request.fulfil(smt)));
            }
        }
    }

    pub fn draw(&mut self, frame: &mut Frame) {
        let mut canvas = Canvas::new(frame.buffer_mut(), self.services.look);
        let mut area = canvas.area();
        if let Some((question, _)) = &self.asked {
            let mut page = canvas.page(area);
            Notice::caution(question).write(&mut page);
            let [yes, no] = [(letter('y'), "yes  "), (letter('n'), "no")].map(Rich::hint);
            page.line(Rich::spaces(2).then(yes).then(no));
            notice::draw_below(&mut canvas, &mut area, page);
        }
        match (&self.screen, &mut self.proof) {
            (Screen::Proof, Some(proof)) => proof.draw(&mut canvas, area),
            _ => self.draw_other(&mut canvas, area),
        }
        self.targets = canvas.targets;
        if let Some(caret) = canvas.caret {
            frame.set_cursor_position(caret);
        }
    }

    fn draw_other(&self, canvas: &mut Canvas, mut area: Rect) {
        let (top, bottom) = (take_top(&mut area, 1), take_bottom(&mut area, 1));
        let mut message = canvas.page(area);
        match &self.opening {
            Some(job) => message.line(notice::progress("reading and checking", job.elapsed())),
            None => self.notice.write(&mut message),
        }
        notice::draw_below(canvas, &mut area, message);
        let mut title = "proofs by rewriting induction";
        let keys = match &self.screen {
            Screen::Starting | Screen::Proof => &[],
            Screen::Home(home) => {
                home.draw(canvas, area);
                Home::KEYS
            }
            Screen::Picker(picker) => {
                picker.draw(canvas, area);
                Picker::KEYS
            }
            Screen::Question(question) => {
                title = &question.origin.title;
                question.draw(canvas, area);
                GoalPrompt::KEYS
            }
        };
        let corner = match (&self.screen, &self.proof) {
            (Screen::Home(_), Some(_)) => Rich::hint((ESC, "back to the proof")),
            _ => Rich::new(env!("CARGO_PKG_VERSION"), FAINT),
        };
        canvas.title_bar(top, title, corner);
        canvas.key_bar(bottom, keys);
    }
}
