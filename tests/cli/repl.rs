//! `rewind repl`, on a pipe and on a terminal.

mod saving;

use crate::support::{Folder, ROOT, rewind, rewind_with_input};
use crate::tui::Terminal;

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

#[test]
fn the_time_limit_holds_while_the_problem_is_read() {
    let folder = Folder::new();
    let distinct = (0..3000).map(|n| format!("x{n}")).collect::<Vec<_>>().join(" # ");
    let text = format!("RULES f(x) -> x ; QUERY equivalence f(x0) -><- x0 [{distinct}]");
    let run =
        rewind_with_input(&["repl", &folder.file("p.ctrs", text), "--timeout", "0.01"], "auto");
    assert!(run.status == 3 && run.stdout.contains("the time limit passed"), "{}", run.stdout);
}

#[test]
fn no_answer_is_longer_than_a_screen() {
    let commands = format!("eval allocate(50000, 1)\n{}\n", "x".repeat(50_000));
    let run = rewind_with_input(&["repl", FACTORIAL], &commands);
    assert!(run.stdout.contains("[1,1,1,") && run.stdout.contains("refused: "), "{run:?}");
    assert!(run.stdout.lines().all(|line| line.len() <= 80 * 24), "{run:?}");
}

#[test]
fn pasted_lines_are_separate_commands() {
    let folder = Folder::new();
    let mut repl = Terminal::start(&folder, &["repl", &format!("{ROOT}/{FACTORIAL}")]);
    repl.prompts("rewind>").keys("\x1b[200~simplify r\rexpand l\r\x1b[201~\r");
    repl.shows("Step 1: simplify r").shows("Step 2: expand l");
}

#[test]
fn the_line_editor_completes_recalls_and_autosaves() {
    let folder = Folder::new();
    let problem =
        folder.file("p.ctrs", "RULES f(x) -> g(x) ; g(x) -> x ; QUERY equivalence f(x) -><- x");
    let mut repl = Terminal::start(&folder, &["repl", &problem]);
    let dialogue = [
        ("simp\t l\r", "Step 1: simplify l"),
        ("\x1b[A\r", "Step 2: simplify l"),
        ("half a line\x03", "half a line\nrewind>"),
        ("delete\r", "PROVED"),
        ("\x04", "YES"),
    ];
    for (keys, answer) in dialogue {
        repl.prompts("rewind>").keys(keys).shows(answer);
    }
    assert!(repl.ends().success());
    let kept = std::fs::read_dir(folder.path("rewind")).unwrap().map(|entry| entry.unwrap().path());
    let kept = kept.map(|path| path.display().to_string()).find(|path| path.ends_with(".json"));
    assert_eq!(rewind(&["check", &kept.expect("the session is autosaved")]).first_line(), "YES");
    assert!(
        std::fs::read_to_string(folder.path("rewind/repl-history")).unwrap().contains("delete")
    );
}
