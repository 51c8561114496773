//! What a save may replace, whichever subcommand makes it.

use std::fs;

use crate::support::{Folder, rewind, rewind_with_input};
use crate::tui::Terminal;

const PROBLEM: &str = "RULES f(x) -> x ; QUERY equivalence f(x) -><- x";

#[test]
fn a_forgotten_argument_of_save_costs_no_file_and_no_search() {
    let folder = Folder::new();
    let program = "int f(int x) { return x; }";
    let [a1, a2] = ["a1.ctrs", "a2.ctrs"].map(|name| folder.file(name, PROBLEM));
    let [model, s1, s2] = ["ref.c", "s1.c", "s2.c"].map(|name| folder.file(name, program));
    let model = format!("{model}:f");
    for args in [&["prove", "--save", &a1, &a2][..], &["grade", &model, "--save", &s1, &s2]] {
        let run = rewind(args);
        assert!(run.status == 2 && run.stderr.contains("is not a session"), "{run:?}");
        assert!(!run.stdout.contains("YES"), "{run:?}");
    }
    assert_eq!(fs::read_to_string(a1).unwrap(), PROBLEM);
    assert_eq!(fs::read_to_string(s1).unwrap(), program);
}

#[test]
fn a_save_into_a_folder_spares_other_json() {
    let folder = Folder::new();
    let [a, b] = ["a.ctrs", "b.ctrs"].map(|name| folder.file(name, PROBLEM));
    let data = r#"{"format": "marks", "version": 1}"#;
    let marks = folder.file("b.json", data);
    assert_eq!(rewind(&["prove", &a, &b, "--save", &folder.path("")]).status, 2);
    assert_eq!(fs::read_to_string(marks).unwrap(), data);
}

#[test]
fn the_save_command_replaces_only_empty_files_and_sessions() {
    let folder = Folder::new();
    let problem = folder.file("p.ctrs", PROBLEM);
    let (notes, empty) = (folder.file("notes.txt", "mine"), folder.file("empty", ""));
    let commands = format!("save {notes}\nsave {empty}\nauto\nsave {empty}\n");
    let run = rewind_with_input(&["repl", &problem], &commands);
    assert_eq!(run.stdout.matches("refused: cannot save").count(), 1, "{run:?}");
    assert_eq!(fs::read_to_string(notes).unwrap(), "mine");
    assert_eq!(rewind(&["check", &empty]).first_line(), "YES");
}

#[test]
fn a_terminal_asks_before_replacing_a_session_or_quitting_without_autosave() {
    let folder = Folder::new();
    folder.file("rewind", "in the way of the state folder");
    let other = folder.path("other.json");
    rewind(&["prove", "problems/factorial.ctrs", "--save", &other]);
    let old = fs::read(&other).unwrap();
    let mut repl = Terminal::start(&folder, &["repl", &folder.file("p.ctrs", PROBLEM)]);
    repl.prompts("rewind>").keys("auto\r").shows("warning: no autosave");
    repl.prompts("rewind>").keys("quit\r").shows("Your steps are not saved");
    repl.prompts("[y/N]").keys("n\r").prompts("rewind>").keys("save other.json\r");
    repl.shows("another problem").prompts("[y/N]").keys("\r").shows("Not saved");
    assert_eq!(fs::read(&other).unwrap(), old);
    repl.prompts("rewind>").keys("save other.json\r").prompts("[y/N]").keys("y\r").shows("Saved");
    repl.prompts("rewind>").keys("quit\r").shows("YES");
    assert!(repl.ends().success());
}
