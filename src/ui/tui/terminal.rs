//! Taking over the terminal, and giving it back on every exit.

use std::io::{self, IsTerminal};
use std::panic;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::thread;

use crossterm::event::{
    DisableBracketedPaste, DisableFocusChange, DisableMouseCapture, EnableBracketedPaste,
    EnableFocusChange,
};
use crossterm::style::Print;
use crossterm::terminal::{EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute, terminal};

/// Clicks and the wheel only: reports of every movement would wake the program for nothing.
const REPORT_CLICKS: &str = "\x1b[?1000h\x1b[?1006h";

static IS_TAKEN: AtomicBool = AtomicBool::new(false);
static LAST_PANIC: Mutex<Option<String>> = Mutex::new(None);

/// The terminal is ours for as long as this lives.
pub struct Guard(());

impl Guard {
    pub fn take() -> io::Result<Self> {
        if !io::stdin().is_terminal() || !io::stdout().is_terminal() {
            return Err(io::Error::other(
                "the full-screen interface needs a terminal; on a pipe, use `rewind repl FILE` or \
                 `rewind prove FILE`",
            ));
        }
        install_panic_hook();
        let guard = Self(());
        enter()?;
        Ok(guard)
    }

    /// Stops the process as Ctrl-Z does in a shell, and returns when it is continued.
    pub fn suspend(&self) -> io::Result<()> {
        leave();
        signal_hook::low_level::raise(signal_hook::consts::SIGTSTP)?;
        enter()
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        leave();
    }
}

/// What the latest panic off the drawing thread said.
pub fn last_panic() -> Option<String> {
    LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner).take()
}

fn enter() -> io::Result<()> {
    terminal::enable_raw_mode()?;
    IS_TAKEN.store(true, Ordering::SeqCst);
    let clicks = Print(REPORT_CLICKS);
    execute!(io::stdout(), EnterAlternateScreen, EnableBracketedPaste, EnableFocusChange, clicks)
}

fn leave() {
    if IS_TAKEN.swap(false, Ordering::SeqCst) {
        // These fail only if the terminal is gone, and then there is nothing to restore.
        let _ = execute!(
            io::stdout(),
            DisableMouseCapture,
            DisableFocusChange,
            DisableBracketedPaste,
            LeaveAlternateScreen,
            cursor::Show
        );
        let _ = terminal::disable_raw_mode();
    }
}

/// A panic of the drawing thread restores the terminal before it prints. Any other costs one job,
/// and is reported on the screen.
fn install_panic_hook() {
    let (drawing_thread, print) = (thread::current().id(), panic::take_hook());
    panic::set_hook(Box::new(move |info| {
        if thread::current().id() == drawing_thread {
            leave();
        }
        if IS_TAKEN.load(Ordering::SeqCst) {
            let mut last = LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner);
            last.get_or_insert_with(|| info.to_string());
        } else {
            print(info);
        }
    }));
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use portable_pty::{CommandBuilder, PtySize, native_pty_system};

    use super::*;

    /// The test runs itself again on a pseudo-terminal, where it panics.
    #[test]
    fn a_panic_restores_the_terminal_and_can_be_read() {
        const IS_CHILD: &str = "REWIND_TEST_PANICS";
        if std::env::var_os(IS_CHILD).is_some() {
            let _guard = Guard::take().unwrap();
            panic!("on purpose");
        }
        let pair = native_pty_system().openpty(PtySize::default()).unwrap();
        let mut command = CommandBuilder::new(std::env::current_exe().unwrap());
        command.args(["a_panic_restores_the_terminal_and_can_be_read", "--nocapture"]);
        command.env(IS_CHILD, "1");
        command.env("RUST_BACKTRACE", "0");
        let mut child = pair.slave.spawn_command(command).unwrap();
        drop(pair.slave);
        let mut output = Vec::new();
        pair.master.try_clone_reader().unwrap().read_to_end(&mut output).unwrap();
        assert!(!child.wait().unwrap().success());
        let mut parser = vt100::Parser::default();
        parser.process(&output);
        assert!(String::from_utf8_lossy(&output).contains(REPORT_CLICKS));
        assert!(!parser.screen().alternate_screen());
        assert!(parser.screen().contents().contains("on purpose"));
    }
}
