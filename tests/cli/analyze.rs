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
