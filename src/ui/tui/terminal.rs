//! Taking over the terminal, and giving it back on every exit.

use std::io::{self, IsTerminal};
use std::panic;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use crossterm::event::{EnableBracketedPaste, EnableFocusChange};
use crossterm::style::Print;
use crossterm::terminal::EnterAlternateScreen;
use crossterm::{execute, terminal};
use libc::SIGTSTP;

use super::input::Suspension;
use crate::prover::note_panic;
use crate::ui::crash::restore_terminal_on_crash;

/// Clicks and the wheel only: reports of every movement would wake the program for nothing.
const REPORT_CLICKS: &str = "\x1b[?1000h\x1b[?1006h";
/// Ends the reports of clicks, focus and pasting, leaves the alternate screen, and shows the cursor
/// in the plain style. It is one text so that a signal handler can write it.
const LEAVE: &str = "\x1b[?1006l\x1b[?1000l\x1b[?1004l\x1b[?2004l\x1b[?1049l\x1b[0m\x1b[?25h";

static IS_TAKEN: AtomicBool = AtomicBool::new(false);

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
        restore_terminal_on_crash(LEAVE);
        let guard = Self(());
        enter()?;
        Ok(guard)
    }

    /// Stops the process as Ctrl-Z does in a shell, and returns when it is continued.
    pub fn suspend(&self, reach: Suspension) -> io::Result<()> {
        // If `make` was stopped by the same signal, the shell may have the terminal already.
        with_disposition(libc::SIGTTOU, libc::SIG_IGN, leave);
        if reach == Suspension::WholeJob {
            // SAFETY: `kill` takes no pointer. 0 names this process group.
            with_disposition(SIGTSTP, libc::SIG_IGN, || unsafe { libc::kill(0, SIGTSTP) });
        }
        // Unlike `kill`, `raise` does not return before the process has stopped.
        with_disposition(SIGTSTP, libc::SIG_DFL, || signal_hook::low_level::raise(SIGTSTP))?;
        enter()
    }
}

/// Does `work` while `signal` is ignored, or has its default effect.
fn with_disposition<T>(
    signal: i32,
    disposition: libc::sighandler_t,
    work: impl FnOnce() -> T,
) -> T {
    // SAFETY: an all-zero `sigaction` is valid.
    let [mut new, mut old]: [libc::sigaction; 2] = unsafe { std::mem::zeroed() };
    new.sa_sigaction = disposition;
    // SAFETY: both pointers are to live values, and `disposition` names no function.
    unsafe { libc::sigaction(signal, &raw const new, &raw mut old) };
    let result = work();
    // SAFETY: this puts back what was there.
    unsafe { libc::sigaction(signal, &raw const old, std::ptr::null_mut()) };
    result
}

impl Drop for Guard {
    fn drop(&mut self) {
        leave();
    }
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
        let _ = execute!(io::stdout(), Print(LEAVE));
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
            note_panic(info.to_string());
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

    /// The test runs itself again on a pseudo-terminal, where it ends by `crash`.
    fn screen_after(test: &str, crash: impl FnOnce()) -> String {
        const IS_CHILD: &str = "REWIND_TEST_CRASHES";
        if std::env::var_os(IS_CHILD).is_some() {
            let _guard = Guard::take().unwrap();
            crash();
        }
        let (pair, folder) = (
            native_pty_system().openpty(PtySize::default()).unwrap(),
            tempfile::tempdir().unwrap(),
        );
        let mut command = CommandBuilder::new(std::env::current_exe().unwrap());
        command.args([test, "--nocapture"]);
        command.cwd(folder.path());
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
        let modes = pair.master.get_termios().map(|modes| modes.local_flags.bits());
        assert!(modes.is_none_or(|modes| modes & libc::ICANON != 0));
        parser.screen().contents()
    }

    #[test]
    fn a_panic_restores_the_terminal_and_can_be_read() {
        let screen = screen_after("a_panic_restores_the_terminal", || panic!("on purpose"));
        assert!(screen.contains("on purpose"), "{screen}");
    }

    #[test]
    fn a_lack_of_memory_restores_the_terminal() {
        let crash = || std::alloc::handle_alloc_error(std::alloc::Layout::new::<u8>());
        assert!(screen_after("a_lack_of_memory_restores_the_terminal", crash).contains("crashed"));
    }

    #[test]
    fn a_stack_overflow_restores_the_terminal() {
        fn descend(depth: u64) -> u64 {
            let frame = std::hint::black_box([depth; 64]);
            if depth == u64::MAX { 0 } else { descend(depth + 1) ^ std::hint::black_box(frame)[1] }
        }
        let crash = || drop(thread::spawn(|| descend(0)).join());
        assert!(screen_after("a_stack_overflow_restores_the_terminal", crash).contains("crashed"));
    }
}
