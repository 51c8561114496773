//! What the person does, and the threads that wait for it.

use std::io;
use std::sync::mpsc::Sender;
use std::thread;

use crossterm::event::{self, KeyCode, KeyEventKind, KeyModifiers, MouseButton, MouseEventKind};
use ratatui::layout::Position;
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use signal_hook::iterator::Signals;

use super::app::Event;
use super::paint::Target;

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Input {
    Key(Key),
    Paste(String),
    Click(Target),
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

pub const ENTER: Key = plain(KeyCode::Enter);
pub const ESC: Key = plain(KeyCode::Esc);
pub const UP: Key = plain(KeyCode::Up);
pub const DOWN: Key = plain(KeyCode::Down);
pub const LEFT: Key = plain(KeyCode::Left);
pub const RIGHT: Key = plain(KeyCode::Right);
pub const TAB: Key = plain(KeyCode::Tab);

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
    if key.modifiers.contains(KeyModifiers::CONTROL) { format!("Ctrl-{name}") } else { name }
}

/// Starts the threads that turn the terminal and signals into events. All of them block when idle.
pub fn listen(events: &Sender<Event>) -> io::Result<()> {
    let mut signals = Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM])?;
    let sender = events.clone();
    spawn("signals", move || {
        signals.forever().for_each(|signal| drop(sender.send(Event::Signal(signal))));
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
        SUSPEND => Event::Suspend,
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

/// One spelling for each key. Esc and a key typed just after it arrive as that key with Alt.
fn keys(key: Key) -> Vec<Key> {
    let is_alt = key.modifiers.contains(KeyModifiers::ALT);
    match key.code {
        KeyCode::Char('j') if key.modifiers == KeyModifiers::CONTROL => vec![ENTER],
        KeyCode::Char(typed) if is_alt && !matches!(typed, 'b' | 'f') => vec![ESC, letter(typed)],
        KeyCode::Enter | KeyCode::Tab if is_alt => vec![ESC, plain(key.code)],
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
    fn a_key_just_after_esc_is_not_lost() {
        assert_eq!(keys(Key::new(KeyCode::Char('q'), KeyModifiers::ALT)), [ESC, letter('q')]);
    }

    #[test]
    fn a_capital_is_the_same_key_with_or_without_shift() {
        assert_eq!(keys(Key::new(KeyCode::Char('S'), KeyModifiers::SHIFT)), [letter('S')]);
    }
}
