//! `rewind repl`, on a pipe and on a terminal.

use std::io::{Read, Write};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use portable_pty::{CommandBuilder, PtySize, native_pty_system};

use crate::support::{BIN, Folder, ROOT, rewind, rewind_with_input};

const FACTORIAL: &str = "problems/factorial.ctrs";

#[test]
fn a_pipe_goes_on_after_a_refusal_and_ends_with_the_verdict() {
    let run = rewind_with_input(&["repl", FACTORIAL], "delete\nexpnad l\nauto\n");
    assert_eq!((run.last_line(), run.status), ("YES", 0));
    assert!(run.stdout.contains("must be unsatisfiable, but it allows n = "), "{run:?}");
    assert!(run.stdout.contains("did you mean `expand`?"), "{run:?}");
}

#[test]
fn the_verdict_is_that_of_the_last_state() {
    let verdict =
        |file, commands| rewind_with_input(&["repl", file], commands).last_line().to_owned();
    assert_eq!(verdict(FACTORIAL, ""), "MAYBE");
    assert_eq!(verdict(FACTORIAL, "auto\r\nundo\r\n"), "MAYBE");
    assert_eq!(verdict(FACTORIAL, "auto\nundo\nredo\nquit\nundo"), "YES");
    assert_eq!(verdict("problems/factorial-wrong.ctrs", "disprove"), "NO");
}

#[test]
fn a_proof_on_an_assumption_is_a_maybe() {
    let run = rewind_with_input(&["repl", FACTORIAL], "assume termination\nauto\n");
    assert_eq!((run.last_line(), run.status), ("MAYBE", 3));
    assert!(run.stdout.contains("this assumes termination"), "{run:?}");
}

#[test]
fn a_saved_session_resumes_with_its_undone_steps() {
    let folder = Folder::new();
    let saved = folder.path("half done.json");
    rewind_with_input(&["repl", FACTORIAL], &format!("simplify r\nauto\nundo\nsave {saved}\n"));
    assert_eq!(rewind_with_input(&["repl", &saved], "").last_line(), "MAYBE");
    assert_eq!(rewind_with_input(&["repl", &saved], "redo").last_line(), "YES");
}

#[test]
fn saving_does_not_overwrite_the_problem() {
    let (folder, text) = (Folder::new(), "RULES f(x) -> x ; QUERY equivalence f(x) -><- x");
    let file = folder.file("p.ctrs", text);
    let run = rewind_with_input(&["repl", &file], &format!("save {file}"));
    assert!(run.stdout.contains("refused: cannot save"), "{run:?}");
    assert_eq!(std::fs::read_to_string(file).unwrap(), text);
}

#[test]
fn a_file_without_a_goal_asks_for_one() {
    let folder = Folder::new();
    let file = folder.file("p.ctrs", "RULES f(x) -> x + x ; g(x) -> 2 * x ;");
    assert_eq!(
        rewind_with_input(&["repl", &file], "f(x\nf(x) -><- g(x)\nauto\n").last_line(),
        "YES"
    );
    let run = rewind_with_input(&["repl", &file], "");
    assert!(run.status == 2 && run.stderr.contains("--goal"), "{run:?}");
}

#[test]
fn an_exercise_gives_its_hints_and_refuses_auto() {
    let run = rewind_with_input(&["repl", "problems/exercise-append.ctrs"], "hint 2\nauto\n");
    assert!(run.stdout.contains("Expand the call of append"), "{run:?}");
    assert!(run.stdout.contains("does not allow `auto`"), "{run:?}");
    assert_eq!(run.last_line(), "MAYBE");
}

/// Reads the terminal until it has shown `text`.
fn await_text(output: &Receiver<Vec<u8>>, seen: &mut String, text: &str) {
    while !seen.contains(text) {
        let more = output.recv_timeout(Duration::from_secs(60));
        *seen += &String::from_utf8_lossy(&more.unwrap_or_else(|_| panic!("no {text} in {seen}")));
    }
    *seen = seen.split_once(text).unwrap().1.to_owned();
}

#[test]
fn the_line_editor_completes_recalls_and_autosaves() {
    let folder = Folder::new();
    let problem =
        folder.file("p.ctrs", "RULES f(x) -> g(x) ; g(x) -> x ; QUERY equivalence f(x) -><- x");
    let terminal = native_pty_system().openpty(PtySize::default()).unwrap();
    let mut command = CommandBuilder::new(BIN);
    command.args(["repl", &problem]);
    command.cwd(ROOT);
    command.env("XDG_STATE_HOME", folder.root());
    command.env("TERM", "xterm");
    let mut child = terminal.slave.spawn_command(command).unwrap();
    let (mut screen, (sender, output)) =
        (terminal.master.try_clone_reader().unwrap(), mpsc::channel());
    std::thread::spawn(move || {
        let mut bytes = [0; 4096];
        while let Ok(count @ 1..) = screen.read(&mut bytes) {
            let _ = sender.send(bytes[..count].to_vec());
        }
    });
    let (mut keyboard, mut seen) = (terminal.master.take_writer().unwrap(), String::new());
    let dialogue = [
        ("simp\t l\r", "Step 1: simplify l"),
        ("\x1b[A\r", "Step 2: simplify l"),
        ("half a line\x03", "\n"),
        ("delete\r", "PROVED"),
        ("\x04", "YES"),
    ];
    for (keys, answer) in dialogue {
        await_text(&output, &mut seen, "rewind> ");
        keyboard.write_all(keys.as_bytes()).unwrap();
        await_text(&output, &mut seen, answer);
    }
    assert!(child.wait().unwrap().success());
    let kept = std::fs::read_dir(folder.path("rewind")).unwrap().map(|entry| entry.unwrap().path());
    let kept = kept.map(|path| path.display().to_string()).find(|path| path.ends_with(".json"));
    assert_eq!(rewind(&["check", &kept.expect("the session is autosaved")]).first_line(), "YES");
    assert!(
        std::fs::read_to_string(folder.path("rewind/repl-history")).unwrap().contains("delete")
    );
}
