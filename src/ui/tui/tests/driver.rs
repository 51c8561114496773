//! The whole interface on a screen in memory.

use std::fs;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use crossterm::event::KeyCode;
use itertools::Itertools;
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::Position;
use ratatui::style::Modifier;
use tempfile::TempDir;

use crate::command;
use crate::prover;
use crate::prover::Pending;
use crate::session::{Session, Statement};
use crate::smt::{Deadline, Smt};
use crate::syntax::Source;
use crate::term::Notation;
use crate::ui::autosave::Store;
use crate::ui::tui::app::App;
use crate::ui::tui::flow::Services;
use crate::ui::tui::input::{
    DOWN, ENTER, ESC, Input, Key, LEFT, RIGHT, TAB, UP, alt, control, letter, plain,
};
use crate::ui::tui::input::{Event, waker};
use crate::ui::tui::open::OpenRequest;
use crate::ui::tui::paint::Look;
use crate::ui::tui::workers::Workers;

pub const FACTORIAL: &str = include_str!("../../../../problems/factorial.ctrs");
pub const LOOK: Look = Look { notation: Notation::Unicode, has_colour: true };

/// Only a test that is about to fail waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Driver {
    pub app: App,
    pub terminal: Terminal<TestBackend>,
    workers: Workers,
    events: Receiver<Event>,
    /// Holds the test's files, and the state folder.
    pub folder: Rc<TempDir>,
}

/// A session on `problem` after `commands`.
pub fn session(problem: &str, commands: &[&str]) -> Session {
    let smt = Smt::new(Deadline::never());
    let statement = Statement::new(Source::new("problem.ctrs", problem), None);
    let mut session = prover::start(statement, &smt).unwrap();
    for line in commands {
        let done = command::execute(&mut session, command::parse(line).unwrap(), &smt);
        done.unwrap_or_else(|error| panic!("{line}: {error}"));
    }
    session
}

/// A goal that holds an array of so many `cells`.
pub fn with_large_value(cells: usize) -> Session {
    let problem =
        format!("RULES f(a, n) -> n ; QUERY equivalence f(allocate({cells}, 7), n) -><- n");
    session(&problem, &["simplify l.1"])
}

pub fn rows(buffer: &Buffer) -> String {
    let row =
        |cells: &[Cell]| cells.iter().map(Cell::symbol).collect::<String>().trim_end().to_owned();
    buffer.content.chunks(buffer.area.width.into()).map(row).join("\n")
}

/// `⏎` is Enter, `⎋` Esc, `⇥` Tab, `⌫` Backspace and `␃` Ctrl-C.
fn key(symbol: char) -> Key {
    match symbol {
        '⏎' => ENTER,
        '⎋' => ESC,
        '⇥' => TAB,
        '⌫' => plain(KeyCode::Backspace),
        '␃' => control('c'),
        '↑' => UP,
        '↓' => DOWN,
        '←' => LEFT,
        '→' => RIGHT,
        _ => letter(symbol),
    }
}

impl Driver {
    pub fn new(folder: Rc<TempDir>, look: Look, request: Option<OpenRequest>) -> Self {
        let (sender, events) = mpsc::channel();
        let workers = Workers::start(waker(&sender)).unwrap();
        let store = Store::in_folder(folder.path().join("state"));
        let app =
            App::new(Services { workers: workers.clone(), store, look, events: sender }, request);
        let terminal = Terminal::new(TestBackend::new(80, 24)).unwrap();
        let mut driver = Self { app, terminal, workers, events, folder };
        driver.settle();
        driver
    }

    pub fn home() -> Self {
        Self::new(Rc::new(TempDir::new().unwrap()), LOOK, None)
    }

    pub fn on_session(session: Session, look: Look) -> Self {
        Self::new(
            Rc::new(TempDir::new().unwrap()),
            look,
            Some(OpenRequest::Session(Box::new(session))),
        )
    }

    pub fn on_file(text: &str) -> Self {
        let folder = Rc::new(TempDir::new().unwrap());
        let path = folder.path().join("problem.ctrs");
        fs::write(&path, text).unwrap();
        Self::new(folder, LOOK, Some(OpenRequest::File { path, goal: None }))
    }

    pub fn file(&self) -> PathBuf {
        self.folder.path().join("problem.ctrs")
    }

    /// Another instance on the same file and state folder.
    pub fn twin(&self) -> Self {
        Self::new(
            self.folder.clone(),
            LOOK,
            Some(OpenRequest::File { path: self.file(), goal: None }),
        )
    }

    /// Types `keys` all at once, and waits for nothing.
    pub fn press(&mut self, keys: &str) -> &mut Self {
        keys.chars().for_each(|symbol| self.app.handle(Event::Input(Input::Key(key(symbol)))));
        self
    }

    pub fn alt(&mut self, letter: char) -> &mut Self {
        self.app.handle(Event::Input(Input::Key(alt(KeyCode::Char(letter)))));
        self
    }

    /// Lets a moment pass without input.
    pub fn pause(&mut self) -> &mut Self {
        self.app.handle(Event::Pause);
        self
    }

    /// Writes the problem's file, and waits until the edit is noticed.
    pub fn edit(&mut self, text: &str) -> &mut Self {
        fs::write(self.file(), text).unwrap();
        let next = || self.events.recv_timeout(PATIENCE).expect("the edit is noticed");
        while !matches!(next(), Event::Refresh) {}
        self.app.handle(Event::Refresh);
        self.settle()
    }

    /// Types `keys` one by one, letting the work of each finish.
    pub fn keys(&mut self, keys: &str) -> &mut Self {
        for symbol in keys.chars() {
            self.press(&symbol.to_string()).settle();
        }
        self
    }

    pub fn paste(&mut self, text: &str) -> &mut Self {
        self.app.handle(Event::Input(Input::Paste(text.to_owned())));
        self.settle()
    }

    pub fn command(&mut self, line: &str) -> &mut Self {
        self.press(":").paste(line).keys("⏎")
    }

    /// Clicks on the first character of `text`.
    pub fn click(&mut self, text: &str) -> &mut Self {
        let screen = self.screen();
        let found = screen
            .lines()
            .enumerate()
            .find_map(|(y, row)| Some((row[..row.find(text)?].chars().count(), y)));
        let (x, y) = found.unwrap_or_else(|| panic!("{text} is not on the screen:\n{screen}"));
        self.app.handle(Event::Click(Position::new(x as u16, y as u16)));
        self.settle()
    }

    /// Occupies the threads for steps and advice until the jobs are dropped, as a slow solver would.
    pub fn stall(&self) -> [Pending<()>; 2] {
        [&self.workers.steps, &self.workers.advice].map(|worker| {
            worker.run(PATIENCE, |smt| {
                while !smt.must_stop() {
                    std::thread::sleep(Duration::from_millis(1));
                }
            })
        })
    }

    /// Waits for the step that is being worked out, but not for advice.
    pub fn finish_step(&mut self) -> &mut Self {
        while self.app.is_busy() {
            let event = self.events.recv_timeout(PATIENCE).expect("the step is finished");
            self.app.handle(event);
        }
        self
    }

    /// Waits for steps, for the keys typed behind them, and for the advice on where they lead.
    pub fn settle(&mut self) -> &mut Self {
        let mut quiet_rounds = 0;
        // Results that one round takes in may start work that only the next one waits for.
        while quiet_rounds < 2 {
            self.finish_step();
            let Workers { steps, advice, tests } = &self.workers;
            for worker in [steps, advice, tests] {
                let (sender, reached) = mpsc::channel();
                let _marker = worker.run(PATIENCE, move |_| sender.send(()));
                reached.recv_timeout(PATIENCE).expect("the worker finishes");
            }
            self.app.handle(Event::JobDone);
            quiet_rounds = if self.app.is_busy() { 0 } else { quiet_rounds + 1 };
        }
        self
    }

    pub fn draw(&mut self) -> &[Cell] {
        self.terminal.draw(|frame| self.app.draw(frame)).unwrap();
        &self.terminal.backend().buffer().content
    }

    pub fn resize(&mut self, width: u16, height: u16) -> &mut Self {
        self.terminal.backend_mut().resize(width, height);
        self
    }

    pub fn screen(&mut self) -> String {
        self.draw();
        rows(self.terminal.backend().buffer())
    }

    /// The text below the title bar that has `modifier`.
    pub fn marked(&mut self, modifier: Modifier) -> String {
        let cells = self.draw().iter().skip(80);
        cells.filter(|cell| cell.modifier.contains(modifier)).map(Cell::symbol).collect()
    }

    #[track_caller]
    pub fn shows(&mut self, text: &str) -> &mut Self {
        let screen = self.screen();
        assert!(screen.contains(text), "{text} is not on the screen:\n{screen}");
        self
    }

    #[track_caller]
    pub fn lacks(&mut self, text: &str) -> &mut Self {
        let screen = self.screen();
        assert!(!screen.contains(text), "{text} is on the screen:\n{screen}");
        self
    }
}
