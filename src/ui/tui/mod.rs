//! The full-screen interface.
//!
//! One loop draws, and waits on a channel that the terminal, signals and worker threads feed.
//! [`app`] routes each input to a screen: [`home`], [`picker`], [`question`] or [`proof`], which opens
//! the [`views`]. Keys become lines of the command language, and nothing that may ask the solver runs
//! on the drawing thread.

mod advice;
mod app;
mod cursor;
mod editor;
mod flow;
mod home;
mod input;
mod keys;
mod list;
mod notice;
mod open;
mod paint;
mod panels;
mod picker;
mod proof;
mod question;
mod recall;
mod terminal;
#[cfg(test)]
mod tests;
mod tutorial;
mod views;
mod watch;
mod workers;

use std::io::{self, BufWriter, Write};
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;

use crate::session::Session;
use crate::term::Notation;
use crate::ui::autosave::Store;

use app::{App, Departure};
use flow::Services;
use input::Event;
use open::OpenRequest;
use paint::{Look, Rich};
use terminal::Guard;
use workers::Workers;

/// How often progress is redrawn while something runs.
const TICK: Duration = Duration::from_millis(100);

pub enum Start {
    Home,
    /// A problem or a saved session.
    File {
        path: PathBuf,
        goal: Option<String>,
    },
    Session(Box<Session>),
}

#[derive(Clone, Copy, Default)]
pub struct Preferences {
    pub ascii: bool,
}

/// Runs until the person quits. Fails if there is no terminal or if `start` cannot be opened.
pub fn run(start: Start, options: Preferences) -> io::Result<()> {
    let look = Look {
        notation: if options.ascii { Notation::Ascii } else { Notation::Unicode },
        has_colour: std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()),
    };
    let (sender, events) = mpsc::channel();
    let workers = Workers::start(input::waker(&sender))?;
    let services = Services { workers, store: Store::standard(), look, events: sender.clone() };
    let request = match start {
        Start::Home => None,
        Start::File { path, goal } => Some(OpenRequest::File { path, goal }),
        Start::Session(session) => Some(OpenRequest::Session(session)),
    };
    let mut app = App::new(services, request);
    let guard = Guard::take()?;
    input::listen(&sender)?;
    let exit = interact(&mut app, &events, &guard);
    drop(guard);
    match exit? {
        Departure::Failure(message) => Err(io::Error::other(message)),
        Departure::Signal(signal) => {
            drop(app);
            signal_hook::low_level::emulate_default_handler(signal)
        }
        Departure::Quit => app.close().iter().try_for_each(|farewell| {
            writeln!(io::stdout(), "{}", Rich::plain(farewell).shown(look).text())
        }),
    }
}

fn interact(app: &mut App, events: &Receiver<Event>, guard: &Guard) -> io::Result<Departure> {
    let backend = CrosstermBackend::new(BufWriter::with_capacity(1 << 16, io::stdout()));
    // The guard shows the cursor again. The terminal's own `drop` would panic after a hang-up.
    let mut terminal = ManuallyDrop::new(Terminal::new(backend)?);
    loop {
        terminal.draw(|frame| app.draw(frame))?;
        let first = if app.is_busy() { events.recv_timeout(TICK).ok() } else { events.recv().ok() };
        for event in std::iter::once(first.unwrap_or(Event::Pause)).chain(events.try_iter()) {
            match event {
                Event::Suspend(reach) => {
                    guard.suspend(reach).and_then(|()| repaint(&mut terminal))?
                }
                Event::Repaint => repaint(&mut terminal)?,
                event => app.handle(event),
            }
            if let Some(exit) = app.exit.take() {
                return Ok(exit);
            }
        }
    }
}

/// Forgets what is on the screen. Unlike `Terminal::clear`, this asks the terminal nothing.
fn repaint(terminal: &mut Terminal<CrosstermBackend<impl Write>>) -> io::Result<()> {
    let area = terminal.size()?.into();
    terminal.resize(area)
}
