//! `rewind prove` and `rewind eval`.

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use serde_json::json;

use crate::support::{BIN, Folder, ROOT, rewind, run};

const TRUE: &str = "problems/factorial.ctrs";
const FALSE: &str = "problems/factorial-wrong.ctrs";
const ENDLESS: &str = "RULES f(x) -> f(x + 1) ; g(x) -> 0 ; QUERY equivalence f(x) -><- g(x)";

#[test]
fn the_shipped_problems_are_answered_and_their_proofs_replay() {
    let folder = Folder::new();
    for entry in fs::read_dir(format!("{ROOT}/problems")).unwrap() {
        let problem = entry.unwrap().path().display().to_string();
        if problem.ends_with(".ctrs") {
            let expected = if problem.ends_with("-wrong.ctrs") { ("NO", 1) } else { ("YES", 0) };
            let saved = folder.path("proof.json");
            let found = rewind(&["prove", &problem, "--timeout", "200", "--save", &saved]);
            assert_eq!((found.first_line(), found.status), expected, "{problem}: {found:?}");
            let checked = rewind(&["check", &saved]);
            assert_eq!((checked.first_line(), checked.status), expected, "{problem}: {checked:?}");
        }
    }
}

#[test]
fn the_strategy_of_the_paper_proves_factorial() {
    assert_eq!(rewind(&["prove", TRUE, "--strategy", "paper"]).first_line(), "YES");
}

#[test]
fn a_counterexample_has_every_variable_as_text() {
    let folder = Folder::new();
    let problem = folder.file(
        "p.ctrs",
        "SIGNATURE nil : list ; cons : Int * list => list ; f : list * IntArray => Int ;
         RULES f(nil, a) -> 0 ; f(cons(x, xs), a) -> 1 ;",
    );
    let goal = "f(xs, a) -><- 0 [size(a) = 2 /\\ a[0] = 1 /\\ a[1] = 0 /\\ n = 3]";
    let found = rewind(&["prove", &problem, "--goal", goal, "--json"]);
    let line = &found.json()[0];
    assert_eq!((found.status, &line["verdict"], &line["file"]), (1, &json!("NO"), &json!(problem)));
    assert_eq!(line["counterexample"], json!({"xs": "cons(0,nil)", "a": "[1,0]", "n": "3"}));
    assert_eq!(line["results"], json!({"left": "1", "right": "0"}));
    assert!(line["seconds"].is_number() && line["reason"].is_string());
}

#[test]
fn different_results_without_confluence_are_a_maybe_with_the_inputs() {
    let folder = Folder::new();
    let rules =
        "RULES f(x) -> 1 [x >= 0] ; f(x) -> 0 [x <= 0] ; g(x) -> 1 [x > 0] ; g(x) -> 0 [x <= 0] ;";
    let problem = folder.file("p.ctrs", format!("{rules} QUERY equivalence f(x) -><- g(x)"));
    let saved = folder.path("attempt.json");
    let found = rewind(&["prove", &problem, "--json", "--save", &saved]);
    let line = &found.json()[0];
    assert_eq!((found.status, &line["counterexample"]), (3, &json!({"x": "0"})), "{found:?}");
    assert!(line["reason"].as_str().unwrap().contains("confluent"), "{found:?}");
    assert_eq!(rewind(&["check", &saved, "--json"]).json()[0]["counterexample"], json!({"x": "0"}));
}

#[test]
fn an_overlap_that_the_goal_does_not_reach_is_named() {
    let text = "RULES f(x) -> x ; coin(x) -> 0 ; coin(x) -> 1 ; QUERY equivalence f(x) -><- 0";
    let found = rewind(&["prove", &Folder::new().file("p.ctrs", text)]);
    assert!(found.status == 3 && found.stdout.contains("coin(x) -> 1"), "{found:?}");
}

#[test]
fn a_misspelt_subcommand_gets_a_suggestion() {
    let found = rewind(&["prov", TRUE]);
    assert!(found.status == 2 && found.stderr.contains("did you mean `prove`?"), "{found:?}");
}

#[test]
fn several_files_are_answered_in_order_and_the_worst_status_wins() {
    let folder = Folder::new();
    let (endless, broken) =
        (folder.file("endless.ctrs", ENDLESS), folder.file("broken.ctrs", "RULES f("));
    let status = |files: &[&str]| rewind(&[&["prove", "--timeout", "5"], files].concat()).status;
    assert_eq!(
        [status(&[TRUE, TRUE]), status(&[TRUE, &endless]), status(&[&endless, FALSE])],
        [0, 3, 1]
    );

    let found = rewind(&["prove", "--json", "--jobs", "2", FALSE, &broken, "missing.ctrs", TRUE]);
    let verdicts: Vec<_> = found.json().iter().map(|line| line["verdict"].clone()).collect();
    assert_eq!((found.status, json!(verdicts)), (2, json!(["NO", "ERROR", "ERROR", "YES"])));
    assert!(found.stderr.contains("broken.ctrs:1") && found.stderr.contains("missing.ctrs"));
    assert!(rewind(&["prove", TRUE, FALSE]).last_line().ends_with("1 YES, 1 NO"));
}

#[test]
fn the_time_limit_holds_even_while_a_thread_is_stuck() {
    let folder = Folder::new();
    let silent = folder.path("never-written.ctrs");
    assert!(Command::new("mkfifo").arg(&silent).status().unwrap().success());
    let found = rewind(&["prove", &silent, "--timeout", "0.1"]);
    assert_eq!((found.first_line(), found.status), ("MAYBE", 3));
    assert!(found.stdout.contains("time limit"), "{found:?}");
}

#[test]
fn a_failed_attempt_is_saved_with_its_reason() {
    let folder = Folder::new();
    let (problem, saved) = (folder.file("p.ctrs", ENDLESS), folder.path("attempt.json"));
    assert_eq!(rewind(&["prove", &problem, "--timeout", "5", "--save", &saved]).status, 3);
    let reopened = crate::support::rewind_with_input(&["repl", &saved], "show search\n");
    assert!(reopened.stdout.contains("auto gave up"), "{reopened:?}");
}

#[test]
fn several_proofs_are_saved_in_a_folder() {
    let folder = Folder::new();
    assert_eq!(rewind(&["prove", TRUE, TRUE, "--save", &folder.path("out")]).status, 0);
    for name in ["out/factorial.json", "out/factorial-2.json"] {
        assert_eq!(rewind(&["check", &folder.path(name)]).status, 0);
    }
}

#[test]
fn a_save_that_fails_is_an_error_after_the_verdict() {
    let folder = Folder::new();
    let found = rewind(&["prove", TRUE, "--save", &folder.path("missing/proof.json")]);
    assert_eq!((found.first_line(), found.status), ("YES", 2));
    assert!(found.stderr.contains("the folder does not exist"), "{found:?}");

    let problem = folder.file("p.ctrs", ENDLESS);
    assert_eq!(rewind(&["prove", &problem, "--save", &problem]).status, 2);
    assert_eq!(fs::read_to_string(&problem).unwrap(), ENDLESS);
}

#[test]
fn a_write_that_is_cut_short_leaves_the_previous_save_whole() {
    let folder = Folder::new();
    let saved = folder.path("proof.json");
    rewind(&["prove", TRUE, "--save", &saved]);
    let previous = fs::read_to_string(&saved).unwrap();
    let limited = format!("trap '' XFSZ; ulimit -f 1; exec {BIN} prove {TRUE} --save {saved}");
    let found = run(Command::new("sh").args(["-c", &limited]).current_dir(ROOT), "");
    assert_eq!(found.status, 2, "{found:?}");
    assert_eq!(fs::read_to_string(&saved).unwrap(), previous);
    assert_eq!(fs::read_dir(folder.root()).unwrap().count(), 1);
}

#[test]
fn ctrl_c_ends_the_run_and_leaves_the_previous_save_whole() {
    let folder = Folder::new();
    let (slow, saved) = (folder.path("slow.ctrs"), folder.path("proof.json"));
    rewind(&["prove", TRUE, "--save", &saved]);
    let previous = fs::read_to_string(&saved).unwrap();
    assert!(Command::new("mkfifo").arg(&slow).status().unwrap().success());
    let mut child = Command::new(BIN).args(["prove", &slow, "--save", &saved]).spawn().unwrap();
    // This returns once the prover has opened the other end.
    let _writer = fs::File::options().write(true).open(&slow).unwrap();
    run(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]), "");
    assert_eq!(child.wait().unwrap().signal(), Some(2));
    assert_eq!(fs::read_to_string(&saved).unwrap(), previous);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = Command::new(BIN);
    let command = command.args(["prove", TRUE]).current_dir(ROOT).stdout(writer);
    let output = command.stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(141), 0));
}

#[test]
fn control_characters_in_a_name_stay_text() {
    let found = rewind(&["prove", "no\u{1b}[2Jfile.ctrs"]);
    assert_eq!(found.status, 2);
    assert!(!found.stderr.contains('\u{1b}'), "{found:?}");
}

#[test]
fn termination_and_confluence_can_be_asked() {
    let folder = Folder::new();
    for query in ["termination", "confluence"] {
        let problem =
            folder.file("p.ctrs", format!("RULES f(x) -> f(x - 1) [x > 0] ; QUERY {query}"));
        let saved = folder.path("answer.json");
        assert_eq!(rewind(&["prove", &problem, "--save", &saved]).first_line(), "YES", "{query}");
        assert_eq!(rewind(&["check", &saved]).status, 0, "{query}");
        fs::write(
            &saved,
            fs::read_to_string(&saved).unwrap().replace("RULES", "RULES f(1) -> g(f(2)) ;"),
        )
        .unwrap();
        assert_ne!(rewind(&["check", &saved]).first_line(), "YES", "{query}");
    }
}

#[test]
fn eval_prints_the_normal_form_last() {
    assert_eq!(rewind(&["eval", TRUE, "factrec(20)"]).stdout, "return(2432902008176640000)\n");
    let traced = rewind(&["eval", TRUE, "factrec(2)", "--trace"]);
    assert!(traced.stdout.contains("mul(2, factrec(1))"), "{traced:?}");
    assert_eq!(traced.last_line(), "return(2)");
}

#[test]
fn eval_refuses_variables_and_gives_up_on_endless_terms() {
    assert_eq!(rewind(&["eval", TRUE, "factrec(n)"]).status, 2);
    let folder = Folder::new();
    let found = rewind(&["eval", &folder.file("p.ctrs", ENDLESS), "f(0)", "--timeout", "0.2"]);
    assert_eq!((found.status, found.stdout.as_str()), (3, ""));
}
