//! The full-screen interface on a pseudo-terminal.

use std::io::{Read, Write};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::support::{BIN, Folder, ROOT, rewind};

/// Only a test that is about to fail waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Terminal {
    child: Box<dyn Child + Send + Sync>,
    master: Box<dyn MasterPty + Send>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    parser: vt100::Parser,
}

fn factorial() -> String {
    format!("{ROOT}/problems/factorial.ctrs")
}

fn command(folder: &Folder, program: &str, args: &[&str]) -> CommandBuilder {
    let mut command = CommandBuilder::new(program);
    command.args(args);
    command.cwd(folder.root());
    command.env("XDG_STATE_HOME", folder.root());
    command.env("TERM", "xterm");
    command
}

/// The exit status, once the child has one.
fn exit_of(child: &mut dyn Child) -> portable_pty::ExitStatus {
    let start = Instant::now();
    loop {
        if let Some(status) = child.try_wait().unwrap() {
            return status;
        }
        if start.elapsed() > PATIENCE {
            child.kill().unwrap();
            panic!("the program did not end");
        }
        std::thread::sleep(Duration::from_millis(5));
    }
}

impl Terminal {
    pub fn start(folder: &Folder, args: &[&str]) -> Self {
        Self::of(command(folder, BIN, args))
    }

    fn of(command: CommandBuilder) -> Self {
        let pair = native_pty_system().openpty(PtySize::default()).unwrap();
        let child = pair.slave.spawn_command(command).unwrap();
        let (sender, output) = mpsc::channel();
        let mut reader = pair.master.try_clone_reader().unwrap();
        std::thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = reader.read(&mut bytes) {
                let _ = sender.send(bytes[..count].to_vec());
            }
        });
        let keyboard = pair.master.take_writer().unwrap();
        Self { child, master: pair.master, keyboard, output, parser: vt100::Parser::default() }
    }

    pub fn keys(&mut self, keys: &str) -> &mut Self {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    #[track_caller]
    fn until(&mut self, holds: impl Fn(&vt100::Screen) -> bool) -> &mut Self {
        let start = Instant::now();
        while !holds(self.parser.screen()) {
            match self.output.recv_timeout(PATIENCE.saturating_sub(start.elapsed())) {
                Ok(bytes) => self.parser.process(&bytes),
                Err(_) => panic!("the screen stays at:\n{}", self.parser.screen().contents()),
            }
        }
        self
    }

    #[track_caller]
    pub fn shows(&mut self, text: &str) -> &mut Self {
        self.until(|screen| screen.contents().contains(text))
    }

    /// Waits until a line editor asks for a line.
    #[track_caller]
    pub fn prompts(&mut self, prompt: &str) -> &mut Self {
        self.until(|screen| {
            screen.bracketed_paste() && screen.contents().trim_end().ends_with(prompt)
        })
    }

    /// Waits for the end, and checks that the terminal is as it was found.
    #[track_caller]
    pub fn ends(&mut self) -> portable_pty::ExitStatus {
        self.until(|screen| !screen.alternate_screen() && !screen.hide_cursor());
        let status = exit_of(self.child.as_mut());
        let screen = self.parser.screen();
        assert!(!screen.bracketed_paste());
        assert_eq!(screen.mouse_protocol_mode(), vt100::MouseProtocolMode::None);
        let modes = self.master.get_termios().map(|modes| modes.local_flags.bits());
        assert!(modes.is_none_or(|modes| modes & libc::ICANON != 0));
        status
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            let _ = self.child.kill();
        }
    }
}

#[test]
fn steps_undo_auto_save_and_reopen() {
    let folder = Folder::new();
    let mut tui = Terminal::start(&folder, &[&factorial()]);
    tui.shows("factrec(n) ≈ factiter(n)").shows(" COMPLETE");
    tui.keys(":simplify r\r").shows("▸ 1 factrec(n) ≈ iter(n, 1, 1)");
    tui.keys("e").shows("2 goals  COMPLETE").keys("u").shows("1 goal  COMPLETE");
    tui.keys("w\r").shows("Saved to factorial.json").keys("q");
    assert!(tui.ends().success());

    let mut tui = Terminal::start(&folder, &["factorial.json"]);
    tui.shows("▸ 1 factrec(n) ≈ iter(n, 1, 1)").keys("U").shows("2 goals  COMPLETE");
    tui.keys("a").shows("PROVED").keys(":save done.json\rq");
    assert!(tui.ends().success());
    assert_eq!(rewind(&["check", &folder.path("done.json")]).status, 0);
}

#[test]
fn a_whole_session_may_be_typed_before_the_first_screen() {
    let folder = Folder::new();
    let mut tui = Terminal::start(&folder, &[&factorial()]);
    tui.keys("?\x1b:simplify r\r:expand l\r:goal 2\r:undo\r:redo\r:auto\r:save all.json\r:quit\r");
    assert!(exit_of(tui.child.as_mut()).success());
    assert_eq!(rewind(&["check", &folder.path("all.json")]).status, 0);
}

#[test]
fn an_edited_problem_is_reloaded_without_a_key() {
    let folder = Folder::new();
    let problem = |goal: &str| format!("RULES f(x) -> x + 1 ; QUERY equivalence f(n) -><- {goal}");
    let mut tui = Terminal::start(&folder, &[&folder.file("p.ctrs", problem("n + 2"))]);
    tui.shows("Goals E").keys(":simplify l\r").shows("▸ 1 n + 1 ≈ n + 2");
    folder.file("p.ctrs", problem("1 + n"));
    tui.shows("▸ 1 n + 1 ≈ 1 + n").keys("c").shows("PROVED");
}

#[test]
fn the_mouse_pasting_and_a_tiny_window_work() {
    let folder = Folder::new();
    let mut tui = Terminal::start(&folder, &["--ascii", &factorial()]);
    tui.shows("factrec(n) -><- factiter(n)").keys("\x1b[<0;24;3M\x1b[<0;24;3m").shows("cursor r:");
    tui.keys("\x1b[200~qqq\x1b[201~").shows("Pasted text is not taken as keys");
    for (rows, cols) in [(1, 1), (24, 80)] {
        tui.master.resize(PtySize { rows, cols, ..PtySize::default() }).unwrap();
    }
    tui.keys("s\x0c").shows("> 1 factrec(n) -><- iter(n, 1, 1)").keys("\x03");
    assert!(tui.ends().success());
}

#[test]
fn a_signal_restores_the_terminal_and_the_work_is_offered_again() {
    let folder = Folder::new();
    let mut tui = Terminal::start(&folder, &[&factorial()]);
    tui.shows("Goals E").keys("e").shows("2 goals  COMPLETE");
    tui.child.clone_killer().kill().unwrap();
    assert!(tui.ends().signal().is_some());

    let mut tui = Terminal::start(&folder, &[]);
    tui.shows("interrupted").keys("\r").shows("2 goals  COMPLETE").keys("q");
    assert!(tui.ends().success());
}

#[test]
fn the_program_ends_with_its_terminal_even_if_no_signal_comes() {
    let (folder, pair) = (Folder::new(), native_pty_system().openpty(PtySize::default()).unwrap());
    let mut command = command(&folder, BIN, &[]);
    command.set_controlling_tty(false);
    let mut child = pair.slave.spawn_command(command).unwrap();
    let (mut reader, mut parser) =
        (pair.master.try_clone_reader().unwrap(), vt100::Parser::default());
    drop(pair);
    while !parser.screen().contents().contains("Tutorial") {
        let mut bytes = [0; 4096];
        let count = reader.read(&mut bytes).unwrap();
        assert!(count > 0, "{}", parser.screen().contents());
        parser.process(&bytes[..count]);
    }
    drop(reader);
    assert!(!exit_of(child.as_mut()).success());
}

#[test]
fn bad_input_and_a_missing_terminal_are_errors() {
    let folder = Folder::new();
    let mut tui = Terminal::start(&folder, &[&folder.file("bad.ctrs", "RULES f( ;")]);
    assert_eq!(tui.shows("bad.ctrs:1").ends().exit_code(), 2);
    let piped = rewind(&[&factorial()]);
    assert_eq!(piped.status, 2);
    assert!(piped.stderr.contains("rewind repl"), "{piped:?}");
}

/// The interface below a parent that waits for it, as `make` does, in a shell with job control.
#[test]
fn suspending_gives_the_terminal_back_to_the_shell() {
    let folder = Folder::new();
    let inner = folder.file("inner", format!("echo $$ >pid; exec '{BIN}' '{}'", factorial()));
    let outer = folder.file("outer", format!("sh '{inner}'; echo ended"));
    let is_restored =
        |screen: &vt100::Screen| !screen.alternate_screen() && !screen.bracketed_paste();
    for (script, is_by_key) in [(outer, true), (inner, false)] {
        let job = format!("set -m; sh '{script}'; echo halted; read line; fg");
        let mut shell = Terminal::of(command(&folder, "bash", &["-c", &job]));
        shell.shows("Goals E");
        if is_by_key {
            shell.keys("\x1a");
        } else {
            let pid = std::fs::read_to_string(folder.path("pid")).unwrap().trim().parse().unwrap();
            // SAFETY: `kill` takes no pointer.
            assert_eq!(unsafe { libc::kill(pid, libc::SIGTSTP) }, 0);
        }
        shell.shows("halted").until(is_restored).keys("\r").shows("Goals E");
        shell.keys("e").shows("2 goals").keys("q");
        assert!(shell.ends().success());
    }
}

/// Types `keys` at 80×24, and checks the saved proof. Only lemmas are typed as text.
fn proves_by_hand(problem: &str, keys: &str) {
    let folder = Folder::new();
    let mut tui = Terminal::start(&folder, &[&format!("{ROOT}/{problem}")]);
    tui.shows("1 goal").keys(keys).shows("PROVED").keys(":save done.json\rq");
    assert!(tui.ends().success());
    assert_eq!(rewind(&["check", &folder.path("done.json")]).status, 0);
    assert!(!std::fs::read_to_string(folder.path("done.json")).unwrap().contains("\"auto\""));
}

#[test]
fn plus_commutes_by_hand() {
    let keys = "Lplus(x, z) -><- x\reccLplus(x, s(y)) -><- s(plus(x, y))\reccecc";
    proves_by_hand("tests/problems/commutes.ctrs", keys);
}

#[test]
fn reversing_twice_by_hand() {
    let keys = "ecLreverse(append(xs, cons(x, nil))) -><- cons(x, reverse(xs))\reccc";
    proves_by_hand("problems/reverse-twice.ctrs", keys);
}

#[test]
fn insertion_sort_sorts_by_hand() {
    let keys = "ecLsorted(ins(x, xs)) -><- true [sorted(xs)]\recccc";
    proves_by_hand("tests/problems/isort-sorted.ctrs", keys);
}

#[test]
fn the_compiler_by_hand() {
    let keys = "Lrun(cat(p, q), st) -><- run(q, run(p, st))\reccLrun(comp(e), st) -><- on(ev(e), st)\recccc";
    proves_by_hand("tests/problems/compiler.ctrs", keys);
}

#[test]
fn an_invariant_in_c_fails_on_a_path_with_values_or_gives_the_proof() {
    let (folder, file) = (Folder::new(), format!("{ROOT}/problems/c/int-11-peasant-multiply.c"));
    let (left, right) = (format!("{file}:left"), format!("{file}:right"));
    let mut tui = Terminal::start(&folder, &["equiv", &left, &right, "--pre", "b >= 0", "--tui"]);
    tui.shows("1 goal").keys("I7: product == a * i + 1\r").shows("fails on entry");
    tui.keys("I7: product == i\r").shows("fails after a round").shows("then at line 7: a =");
    let file = format!("{ROOT}/problems/c/int-05-savings.c");
    let (left, right) = (format!("{file}:left"), format!("{file}:right"));
    let mut tui = Terminal::start(&folder, &["equiv", &left, &right, "--tui"]);
    tui.shows("1 goal").keys("Ibalance == balance && left.months - m + 1 == right.months\r");
    tui.shows("PROVED");
}
