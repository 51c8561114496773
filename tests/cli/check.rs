//! `rewind check`: sessions, scripts and exercises.

use std::fs;

use serde_json::Value;

use crate::support::{Folder, ROOT, Run, rewind, rewind_with_input};

/// Each manual proof with its problem.
const PROOFS: [(&str, &str); 10] = [
    ("factorial-postulate", "factorial"),
    ("factorial-generalize", "factorial"),
    ("factorial-wrong", "factorial-wrong"),
    ("strlen", "strlen"),
    ("array-sum", "array-sum"),
    ("strcpy", "strcpy"),
    ("fibonacci", "fibonacci"),
    ("base-cases", "base-cases"),
    ("map-fusion", "map-fusion"),
    ("fold-up-down", "fold-up-down"),
];
const EXERCISE: &str = "problems/exercise-append.ctrs";
const SOLUTION: &str = "expand l.1\ndelete\nsimplify all\ndelete\n";

fn text(path: &str) -> String {
    fs::read_to_string(format!("{ROOT}/{path}")).unwrap()
}

fn assert_verdict(run: &Run, proof: &str) {
    let expected = if proof.ends_with("-wrong") { ("NO", 1) } else { ("YES", 0) };
    assert_eq!((run.first_line(), run.status), expected, "{proof}: {run:?}");
}

#[test]
fn every_shipped_session_replays() {
    assert_eq!(fs::read_dir(format!("{ROOT}/sessions")).unwrap().count(), PROOFS.len());
    for (proof, problem) in PROOFS {
        let (session, problem) =
            (format!("sessions/{proof}.json"), format!("problems/{problem}.ctrs"));
        assert_verdict(&rewind(&["check", &session, "--exercise", &problem]), proof);
    }
}

#[test]
fn every_shipped_script_works_with_the_rules_in_any_order() {
    let folder = Folder::new();
    for (proof, problem) in PROOFS {
        let original = text(&format!("problems/{problem}.ctrs"));
        let (head, rest) = original.split_once("RULES").unwrap();
        let (rules, query) = rest.split_once("QUERY").unwrap();
        let reversed: Vec<&str> = rules.lines().rev().collect();
        let reordered = format!("{head}RULES\n{}\nQUERY{query}", reversed.join("\n"));
        for version in [&original, &reordered] {
            let (file, script) = (folder.file("p.ctrs", version), format!("proofs/{proof}.txt"));
            assert_verdict(&rewind(&["check", &file, "--script", &script]), proof);
        }
    }
}

#[test]
fn a_session_of_format_1_is_still_read() {
    let run = rewind(&["check", "tests/cli/format-1.json"]);
    assert_eq!((run.first_line(), run.status), ("YES", 0), "{run:?}");
}

#[test]
fn a_script_stops_at_its_first_refused_line() {
    let folder = Folder::new();
    let script = folder.file("s.txt", "# a comment\n\nsimplify r\ndelete\nauto\n");
    let run = rewind(&["check", "problems/factorial.ctrs", "--script", &script]);
    assert_eq!((run.status, run.stdout.as_str()), (2, ""));
    assert!(run.stderr.contains("s.txt:4: `delete` is refused"), "{run:?}");
}

#[test]
fn an_unfinished_script_is_a_maybe() {
    let folder = Folder::new();
    let run =
        rewind(&["check", "problems/factorial.ctrs", "--script", &folder.file("s", "simplify r")]);
    assert_eq!((run.first_line(), run.status), ("MAYBE", 3));
}

fn check_edited(edit: impl FnOnce(&mut Value)) -> Run {
    let mut session = serde_json::from_str(&text("sessions/factorial-generalize.json")).unwrap();
    edit(&mut session);
    rewind(&["check", &Folder::new().file("s.json", session.to_string())])
}

#[test]
fn an_edited_session_is_refused_at_the_step() {
    let run = check_edited(|session| session["steps"][2]["command"] = "delete".into());
    assert_eq!(run.status, 2);
    assert!(run.stderr.contains("step 3, `delete`, is refused"), "{run:?}");

    let wrong = text("problems/factorial.ctrs").replace("return(x * y)", "return(x + y)");
    assert_eq!(check_edited(|session| session["problem"]["text"] = wrong.into()).status, 2);
}

#[test]
fn a_hypothesis_with_an_empty_certificate_is_refused() {
    let run = check_edited(|session| {
        for step in session["steps"].as_array_mut().unwrap() {
            if let Some(certificate) = step.get_mut("certificate") {
                certificate["cycles"] = serde_json::json!([]);
            }
        }
    });
    assert!(run.status == 2 && run.stderr.contains("termination"), "{run:?}");
}

#[test]
fn a_cut_session_is_refused_at_the_place() {
    let whole = text("sessions/factorial-generalize.json");
    let run = rewind(&["check", &Folder::new().file("s.json", &whole[..whole.len() / 2])]);
    assert!(run.status == 2 && run.stderr.contains(" at line "), "{run:?}");
    let run = check_edited(|session| drop(session["steps"].as_array_mut().unwrap().pop()));
    assert!(run.status == 2 && run.stderr.contains("is missing"), "{run:?}");
}

#[test]
fn a_newer_format_says_so() {
    let run = check_edited(|session| {
        session["version"] = 99.into();
        session["steps"] = "something else".into();
    });
    assert!(run.status == 2 && run.stderr.contains("use a newer rewind"), "{run:?}");
}

fn hand_in(problem: &str, commands: &str) -> Run {
    let folder = Folder::new();
    let (problem, saved) = (folder.file("copy.ctrs", problem), folder.path("handed-in.json"));
    rewind_with_input(&["repl", &problem], &format!("{commands}\nsave {saved}\n"));
    rewind(&["check", &saved, "--exercise", EXERCISE])
}

#[test]
fn the_sheet_is_solved_by_its_solutions_and_marked_goal_by_goal() {
    const SHEET: &str = "problems/sheet-induction.ctrs";
    let (folder, solutions) = (Folder::new(), text("problems/sheet-induction.solutions"));
    let (whole, begun) = (folder.path("whole.json"), folder.path("begun.json"));
    let script = solutions.replace("# mirror_mirror", &format!("hint\nsave {begun}\n#"));
    let run = rewind_with_input(&["repl", SHEET], &format!("{script}\nsave {whole}\n"));
    assert!(
        run.stdout.contains("once for each subtree") && !run.stdout.contains("refused"),
        "{run:?}"
    );
    let run = rewind(&["check", &whole, &begun, "--exercise", SHEET, "--csv"]);
    assert!(run.stdout.contains("whole.json,YES,10 of 10"), "{run:?}");
    assert!(run.stdout.contains("begun.json,MAYBE,3 of 10"), "{run:?}");
    let fragment = rewind(&["export", &whole, "--format", "latex-fragment"]).stdout;
    assert!(fragment.contains("\\rwheading{Rules}") && !fragment.contains("\\documentclass"));
    let page = rewind(&["export", &whole, "--format", "markdown"]).stdout;
    let place =
        |name: &str| page.find(&format!("Proof of {name}")).unwrap_or_else(|| panic!("{page}"));
    assert!(place("append") < place("reverse") && place("reverse") < place("sort"));
}

#[test]
fn an_exercise_accepts_a_solution_by_its_commands() {
    let run = hand_in(&text(EXERCISE), SOLUTION);
    assert_eq!((run.first_line(), run.status), ("YES", 0), "{run:?}");
}

#[test]
fn an_exercise_notices_a_changed_problem_or_a_forbidden_auto() {
    let edits = [
        ("-><- length(xs)", "-><- length(append(xs, nil))", "delete", "its goal is"),
        ("1 + length(xs)", "length(xs)", SOLUTION, "extra rule"),
        ("allow simplify", "allow auto simplify", "auto", "step 1 was taken by `auto`"),
    ];
    for (old, new, commands, complaint) in edits {
        let run = hand_in(&text(EXERCISE).replace(old, new), commands);
        assert!(run.status == 2 && run.stderr.contains(complaint), "{run:?}");
    }
}

#[test]
fn a_folder_of_hand_ins_gives_a_row_for_each() {
    let folder = Folder::new();
    let done = text("sessions/base-cases.json");
    std::fs::create_dir_all(folder.path("in/late")).unwrap();
    for (name, content) in
        [("in/=a.json", &done[..]), ("in/late/b.json", &done[..90]), ("in/notes.txt", "")]
    {
        std::fs::write(folder.path(name), content).unwrap();
    }
    let run = rewind(&["check", &folder.path("in"), "sessions/factorial-wrong.json", "--csv"]);
    let rows: Vec<&str> = run.stdout.lines().collect();
    assert_eq!((run.status, rows.len(), rows[0]), (2, 4, "file,verdict,solved,detail"), "{run:?}");
    assert!(
        rows[1].contains(",YES,1 of 1,")
            && rows[2].contains(",ERROR,,")
            && rows[3].contains(",NO,0 of 1,")
    );
    let run = rewind(&[
        "check",
        &folder.path("in"),
        "--json",
        "--exercise",
        "problems/exercise-append.ctrs",
    ]);
    assert_eq!(run.stdout.matches(r#""verdict":"ERROR""#).count(), 2, "{run:?}");
}

#[test]
fn a_saved_variable_whose_sort_nothing_shows_keeps_it() {
    let folder = Folder::new();
    let rules = "DATA L(a) = nil | cons(a, L(a)); RULES
        len(nil) -> 0; len(cons(x, xs)) -> 1 + len(xs); head(d, nil) -> d; head(d, cons(x, xs)) -> x;";
    for (goal, variable) in [("len(xs)", "(r:Int)"), ("head(d, xs)", "(r:a)")] {
        let problem = folder.file("p.ctrs", format!("{rules} QUERY equivalence {goal} = {goal}"));
        let session = folder.path("proof.json");
        let script = format!("generalize {variable} -><- r\ndelete\nsave {session}\n");
        rewind_with_input(&["repl", &problem], &script);
        let run = rewind(&["check", &session]);
        assert_eq!(run.first_line(), "YES", "{run:?}");
        fs::remove_file(session).unwrap();
    }
}
