//! Giving the terminal back when the process dies without unwinding, as it does when it runs out
//! of memory or stack, or when the solver crashes.

use std::mem::MaybeUninit;
use std::sync::OnceLock;

use libc::{SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSEGV, SIGXCPU, SIGXFSZ, c_int};

const FATAL: [c_int; 7] = [SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSEGV, SIGXCPU, SIGXFSZ];

/// It takes the place of the runtime's own message, which goes with the alternate screen.
const FAREWELL: &str = "\nerror: rewind crashed, perhaps for lack of memory. \
                        The start screen of `rewind` lists the steps that were autosaved.\n";

/// The terminal's modes as they were found, and the text that undoes the interface's settings.
static RESTORATION: OnceLock<(libc::termios, &'static str)> = OnceLock::new();

/// Holds for the rest of the process. Call it before the terminal's modes are changed.
pub fn restore_terminal_on_crash(undo: &'static str) {
    let mut modes = MaybeUninit::uninit();
    // SAFETY: `tcgetattr` has filled `modes` if it returns 0. An all-zero `sigaction` is valid, and
    // the handler only makes calls that are allowed in one.
    unsafe {
        if libc::tcgetattr(libc::STDIN_FILENO, modes.as_mut_ptr()) != 0 {
            return;
        }
        let _ = RESTORATION.set((modes.assume_init(), undo));
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = restore_and_die as *const () as libc::sighandler_t;
        // After an overflow, only the thread's signal stack has room.
        action.sa_flags = libc::SA_ONSTACK | libc::SA_RESETHAND;
        for signal in FATAL {
            let mut old: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &raw mut old);
            if old.sa_sigaction != libc::SIG_IGN {
                libc::sigaction(signal, &raw const action, std::ptr::null_mut());
            }
        }
    }
}

extern "C" fn restore_and_die(signal: c_int) {
    // SAFETY: these calls are allowed in a signal handler, and the pointers are to statics.
    unsafe {
        if let Some((modes, undo)) = RESTORATION.get() {
            libc::write(libc::STDOUT_FILENO, undo.as_ptr().cast(), undo.len());
            libc::tcsetattr(libc::STDIN_FILENO, libc::TCSANOW, modes);
            libc::write(libc::STDERR_FILENO, FAREWELL.as_ptr().cast(), FAREWELL.len());
        }
        libc::raise(signal);
    }
}
