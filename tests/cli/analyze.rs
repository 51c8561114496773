use crate::support::{Folder, Run, rewind};

const COUNTDOWN: &str = "SIGNATURE f ; RULES f(n) -> f(n - 1) [n # 0] ; f(0) -> 0 ;";
const OVERLAP: &str = "SIGNATURE f ; RULES f(n) -> 1 [n >= 4] ; f(n) -> 2 [n <= 4 /\\ n # 2] ;";

fn run(subcommand: &str, text: &str) -> Run {
    let folder = Folder::new();
    rewind(&[subcommand, &folder.file("problem.ctrs", text)])
}

#[track_caller]
fn assert_shows(run: &Run, texts: &[&str]) {
    for text in texts {
        assert!(run.stdout.contains(text), "{text:?} is missing from {run:?}");
    }
}

#[test]
fn shows_a_rank_in_the_names_of_the_rules() {
    let run = run(
        "analyze",
        "SIGNATURE f ; RULES f(i, n) -> f(i + 1, n) [i < n] ; f(i, n) -> i [i >= n] ;",
    );
    assert_eq!(run.status, 0);
    assert_shows(&run, &["termination: YES\n  rank f(i, n) = n - i", "confluence: YES"]);
}

#[test]
fn shows_witnesses_and_still_succeeds() {
    let run = run("analyze", OVERLAP);
    assert_eq!(run.status, 0);
    assert_shows(
        &run,
        &[
            "quasi-reductivity: NO\n  no rule applies to f(2)",
            "confluence: NO",
            "both apply to f(4)",
        ],
    );
}

#[test]
fn shows_the_calling_condition_that_the_goal_provides() {
    let run = run("analyze", &format!("{COUNTDOWN} QUERY equivalence f(n) -><- 0 [n > 5]"));
    assert_shows(&run, &["termination: NO", "from the goal", "f(n) requires n >= 0"]);
}

#[test]
fn a_file_that_cannot_be_read_is_bad_input() {
    assert_eq!(run("analyze", "RULES f(").status, 2);
}

#[test]
fn prove_answers_queries_about_the_rules() {
    for (rules, query, verdict, status) in [
        (COUNTDOWN, "termination", "NO", 1),
        (COUNTDOWN, "confluence", "YES", 0),
        (OVERLAP, "termination", "YES", 0),
        (OVERLAP, "confluence", "NO", 1),
    ] {
        let run = run("prove", &format!("{rules} QUERY {query}"));
        assert_eq!((run.first_line(), run.status), (verdict, status), "{run:?}");
    }
}

/// `f` counts down for ever from a negative number, which `start` passes on if `n` is below -5.
fn with_entry_point(guard: &str) -> String {
    format!(
        "(format LCTRS) (theory Ints) (fun start (-> Int Int)) (fun f (-> Int Int)) (entrypoint start)
        (rule (start n) (f (+ n 5)) :guard {guard}) (rule (f n) (f (- n 1)) :guard (distinct n 0))"
    )
}

#[test]
fn an_entry_point_limits_termination_to_its_runs() {
    let ending = run("analyze", &with_entry_point("(>= n -5)"));
    assert_shows(&ending, &["termination: YES", "entry point start", "every call f(n) has n >= 0"]);
    let endless = run("analyze", &with_entry_point("(= n -6)"));
    assert_shows(&endless, &["termination: NO", "start(-6) leads to f(-"]);
}

#[test]
fn relative_rules_alone_give_no_no() {
    let rules = "(format TRS) (fun a 0) (fun b 0) (rule a b) (rule b b :cost 0)";
    assert_shows(&run("analyze", rules), &["termination: MAYBE", "relative rules"]);
    assert_shows(&run("analyze", &format!("{rules} (rule b a :cost 0)")), &["termination: NO"]);
}

#[test]
fn a_query_replaces_the_files_own_and_is_saved_with_it() {
    let folder = Folder::new();
    let goal = folder.file("a.ctrs", format!("{OVERLAP} QUERY equivalence f(5) -><- 1"));
    let endless = folder.file("b.ari", with_entry_point("true"));
    assert_eq!(rewind(&["prove", &goal, "--query", "confluence"]).first_line(), "NO");
    let saved = folder.path("saved");
    let both =
        rewind(&["prove", &goal, &endless, "--query", "termination", "--json", "--save", &saved]);
    let verdicts: Vec<_> = both.json().iter().map(|line| line["verdict"].clone()).collect();
    assert_eq!(verdicts, ["YES", "NO"]);
    for (name, verdict) in [("a", "YES"), ("b", "NO")] {
        assert_eq!(rewind(&["check", &format!("{saved}/{name}.json")]).first_line(), verdict);
    }
    assert_eq!(rewind(&["prove", &goal, "--query", "confluence", "--goal", "1 ≈ 1"]).status, 2);
}
