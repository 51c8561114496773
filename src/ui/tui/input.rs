//! What the person does, and the threads that wait for it.

use std::io;
use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::thread;

use crossterm::event::{self, KeyCode, KeyEventKind, KeyModifiers, MouseButton, MouseEventKind};
use ratatui::layout::Position;
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
use signal_hook::iterator::Signals;

use crate::prover::Waker;
use crate::term;

pub enum Event {
    Input(Input),
    Click(Position),
    /// The window changed its size or came to the front, or the problem was edited.
    Refresh,
    /// Nothing came in for a moment while something ran, so the person can see its progress.
    Pause,
    Repaint,
    Suspend(Suspension),
    JobDone,
    Signal(i32),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Suspension {
    ThisProcess,
    /// Also `make` or a script that started this process, or the shell would go on waiting for it.
    WholeJob,
}

/// What a click means.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Clickable {
    Key(Key),
    /// A row of the list that has the keyboard.
    Item(usize),
    Goal(usize),
    Part(usize, Part),
    /// A node of the history.
    Node(usize),
}

/// Something in an equation to point at.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Part {
    Subterm(term::Position),
    /// An index into the conjuncts of the constraint.
    Clause(usize),
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Input {
    Key(Key),
    Paste(String),
    Click(Clickable),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Key {
    pub code: KeyCode,
    pub modifiers: KeyModifiers,
}

impl Key {
    const fn new(code: KeyCode, modifiers: KeyModifiers) -> Self {
        Self { code, modifiers }
    }

    pub fn has_alt(self) -> bool {
        self.modifiers.contains(KeyModifiers::ALT)
    }
}

pub const fn plain(code: KeyCode) -> Key {
    Key::new(code, KeyModifiers::NONE)
}

pub const fn letter(letter: char) -> Key {
    plain(KeyCode::Char(letter))
}

pub const fn control(letter: char) -> Key {
    Key::new(KeyCode::Char(letter), KeyModifiers::CONTROL)
}

pub const fn alt(code: KeyCode) -> Key {
    Key::new(code, KeyModifiers::ALT)
}

pub const ENTER: Key = plain(KeyCode::Enter);
pub const ESC: Key = plain(KeyCode::Esc);
pub const UP: Key = plain(KeyCode::Up);
pub const DOWN: Key = plain(KeyCode::Down);
pub const LEFT: Key = plain(KeyCode::Left);
pub const RIGHT: Key = plain(KeyCode::Right);
pub const TAB: Key = plain(KeyCode::Tab);

/// The inputs that run a command.
pub fn typed(line: String) -> Vec<Input> {
    vec![Input::Key(letter(':')), Input::Paste(line), Input::Key(ENTER)]
}

/// The key as the screen names it.
pub fn key_name(key: Key) -> String {
    let name = match key.code {
        KeyCode::Char(' ') => "Space".to_owned(),
        KeyCode::Char(letter) => letter.to_string(),
        KeyCode::Left => "←".to_owned(),
        KeyCode::Right => "→".to_owned(),
        KeyCode::Up => "↑".to_owned(),
        KeyCode::Down => "↓".to_owned(),
        KeyCode::BackTab => "Shift-Tab".to_owned(),
        KeyCode::Enter => "Enter".to_owned(),
        other => other.to_string(),
    };
    let name = if key.has_alt() { format!("Alt-{name}") } else { name };
    if key.modifiers.contains(KeyModifiers::CONTROL) { format!("Ctrl-{name}") } else { name }
}

pub fn waker(events: &Sender<Event>) -> Waker {
    let events = events.clone();
    Arc::new(move || drop(events.send(Event::JobDone)))
}

/// Starts the threads that turn the terminal and signals into events. All of them block when idle.
pub fn listen(events: &Sender<Event>) -> io::Result<()> {
    let mut signals = Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP])?;
    let sender = events.clone();
    spawn("signals", move || {
        let event = |signal| match signal {
            SIGTSTP => Event::Suspend(Suspension::ThisProcess),
            _ => Event::Signal(signal),
        };
        signals.forever().for_each(|signal| drop(sender.send(event(signal))));
    })?;
    let sender = events.clone();
    spawn("hang-up", move || {
        if terminal_hangs_up() {
            let _ = sender.send(Event::Signal(SIGHUP));
        }
    })?;
    let sender = events.clone();
    spawn("input", move || {
        while let Ok(event) = event::read() {
            translate(event).into_iter().for_each(|event| drop(sender.send(event)));
        }
        let _ = sender.send(Event::Signal(SIGHUP));
    })
}

fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    thread::Builder::new().name(name.to_owned()).spawn(work).map(drop)
}

/// Blocks until the terminal is gone. No SIGHUP comes if it is not the controlling terminal, and
/// crossterm would then read end-of-file for ever.
fn terminal_hangs_up() -> bool {
    let mut watched = libc::pollfd { fd: libc::STDIN_FILENO, events: 0, revents: 0 };
    // SAFETY: the pointer is to exactly one `pollfd`, which outlives the call.
    while unsafe { libc::poll(&raw mut watched, 1, -1) } < 0 {
        if io::Error::last_os_error().kind() != io::ErrorKind::Interrupted {
            return false;
        }
    }
    watched.revents & (libc::POLLHUP | libc::POLLERR) != 0
}

fn translate(event: event::Event) -> Vec<Event> {
    const SUSPEND: Key = control('z');
    const REPAINT: Key = control('l');
    let press = |key| match key {
        SUSPEND => Event::Suspend(Suspension::WholeJob),
        REPAINT => Event::Repaint,
        key => Event::Input(Input::Key(key)),
    };
    match event {
        event::Event::Key(key) if key.kind != KeyEventKind::Release => {
            keys(Key::new(key.code, key.modifiers)).into_iter().map(press).collect()
        }
        event::Event::Paste(text) => vec![Event::Input(Input::Paste(text))],
        event::Event::Mouse(mouse) => match mouse.kind {
            MouseEventKind::Down(MouseButton::Left) => {
                vec![Event::Click(Position::new(mouse.column, mouse.row))]
            }
            MouseEventKind::ScrollUp => vec![press(UP)],
            MouseEventKind::ScrollDown => vec![press(DOWN)],
            _ => Vec::new(),
        },
        event::Event::Resize(..) | event::Event::FocusGained => vec![Event::Refresh],
        _ => Vec::new(),
    }
}

/// One spelling for each key. A terminal sends the same for Alt with a key as for Esc just before
/// it. Only `:` is taken for the latter: it runs nothing, and no editor has a use for Alt-:.
fn keys(key: Key) -> Vec<Key> {
    match key.code {
        KeyCode::Char('j') if key.modifiers == KeyModifiers::CONTROL => vec![ENTER],
        KeyCode::Char('g') if key.modifiers == KeyModifiers::CONTROL => vec![ESC],
        KeyCode::Char(':') if key.has_alt() => vec![ESC, letter(':')],
        KeyCode::Char(_) | KeyCode::BackTab => {
            vec![Key::new(key.code, key.modifiers - KeyModifiers::SHIFT)]
        }
        _ => vec![key],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_alt_key_is_never_esc_and_a_command() {
        for key in [KeyCode::Char('d'), KeyCode::Char('q'), KeyCode::Enter].map(alt) {
            assert_eq!(keys(key), [key]);
        }
        assert_eq!(keys(alt(KeyCode::Char(':'))), [ESC, letter(':')]);
    }

    #[test]
    fn a_capital_is_the_same_key_with_or_without_shift() {
        assert_eq!(keys(Key::new(KeyCode::Char('S'), KeyModifiers::SHIFT)), [letter('S')]);
    }
}
