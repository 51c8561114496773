//! `--partial`, and code that does not end.

use serde_json::Value;

use crate::support::{Folder, Run, rewind, rewind_with_input};

const MEANING: &str = "wherever both sides end; that they end is not proved";
const COUNTING: &str = "RULES add(i, j) -> j [i = 0]; add(i, j) -> add(i - 1, j + 1) [i # 0];
    up(x) -> 1 + up(x);";
const CODE: &str = "
    int steps(int n) { int k = 0; for (; n > 1; k++) n = n % 2 ? 3 * n + 1 : n / 2; return k; }
    int again(int n) { return n <= 1 ? 0 : 1 + again(n % 2 ? 3 * n + 1 : n / 2); }
    int total(int n) { int s = 0; for (int i = 1; i <= n; i++) s += i; return s; }
    int stuck(int n) { int s = 0, i = 1; while (i <= n) s += i; return s; }
    int late(int n) { int s = 0, i = 0; while (i < 1) if (++s % 501 == 500) i++; return n; }
    int same(int n) { return n; }
    int never(int n) { for (;;) n = n / 2; return n; }";

fn prove(folder: &Folder, goal: &str, flags: &[&str]) -> Run {
    let file = folder.file("p.ctrs", format!("{COUNTING} QUERY equivalence {goal}"));
    rewind(&[&["prove", &file, "--timeout", "200"], flags].concat())
}

fn equiv(folder: &Folder, [a, b]: [&str; 2], flags: &[&str]) -> Run {
    let file = folder.file("p.c", CODE);
    let targets = [a, b].map(|name| format!("{file}:{name}"));
    rewind(&[&["equiv", &targets[0], &targets[1], "--timeout", "200"], flags].concat())
}

fn json(run: &Run) -> Value {
    serde_json::from_str(&run.stdout).unwrap()
}

#[test]
fn a_partial_yes_says_so_wherever_it_is_shown() {
    let folder = Folder::new();
    let session = folder.path("proof.json");
    let run = prove(&folder, "add(i, j) = i + j", &["--partial", "--save", &session]);
    assert!(run.first_line() == "YES" && run.stdout.contains(MEANING), "{run:?}");
    assert_eq!(json(&rewind(&["check", &session, "--json"]))["partial"], true);
    for command in
        [&["check", &session, "--csv"][..], &["export", &session, "--format", "markdown"]]
    {
        assert!(rewind(command).stdout.contains(MEANING), "{command:?}");
    }
    assert!(rewind_with_input(&["repl", &session], "show").stdout.contains(MEANING));
    assert_eq!(rewind(&["export", &session, "--format", "lean"]).status, 2);
    let marked = rewind(&["check", &session, "--exercise", &folder.path("p.ctrs")]);
    assert!(marked.status == 2 && marked.stderr.contains("`partial`"), "{marked:?}");
}

#[test]
fn the_flag_weakens_nothing_that_is_proved_to_end() {
    let answer =
        json(&prove(&Folder::new(), "add(i, j) = i + j [i >= 0]", &["--partial", "--json"]));
    assert!(answer["verdict"] == "YES" && answer["partial"] == false, "{answer}");
}

#[test]
fn a_maybe_that_lacks_only_termination_names_the_flag() {
    let folder = Folder::new();
    for run in [prove(&folder, "add(i, j) = i + j", &[]), equiv(&folder, ["steps", "again"], &[])] {
        let names_it = run.stdout.contains("only termination is missing: --partial");
        assert!(run.first_line() == "MAYBE" && names_it, "{run:?}");
    }
}

#[test]
fn a_claim_about_calls_that_never_end_says_that_it_is_empty() {
    let folder = Folder::new();
    let run = prove(&folder, "up(x) = 0", &["--partial"]);
    assert!(run.first_line() == "YES" && run.stdout.contains("may say nothing"), "{run:?}");
    assert_eq!(equiv(&folder, ["total", "never"], &["--partial"]).first_line(), "MAYBE");
}

#[test]
fn an_assertion_does_not_hide_that_a_claim_may_be_empty() {
    let text = "(declare-fun u (Int) Int) (assert (forall ((x Int)) (>= (u x) 0)))
        (define-fun-rec up ((x Int)) Int (up (+ x 1)))
        (prove (forall ((x Int)) (= (up (u x)) (+ 1 (up (u x))))))";
    let run = rewind(&["prove", &Folder::new().file("a.smt2", text), "--partial"]);
    assert!(run.first_line() == "YES" && run.stdout.contains("may say nothing"), "{run:?}");
}

#[test]
fn a_condition_that_may_not_end_is_pointed_out() {
    let folder = Folder::new();
    for (goal, is_said) in
        [("add(i, j) = i + j [add(i, 0) > 0]", true), ("add(i, j) = i + j", false)]
    {
        let run = prove(&folder, goal, &["--partial"]);
        assert_eq!(run.first_line(), "YES", "{run:?}");
        assert_eq!(run.stdout.contains("the condition does not end"), is_said, "{run:?}");
    }
}

#[test]
fn a_loop_that_repeats_for_ever_is_a_difference_unless_the_meaning_is_partial() {
    let folder = Folder::new();
    for flags in [&[][..], &["--ints", "wrap"]] {
        let run = equiv(&folder, ["total", "stuck"], flags);
        assert!(run.first_line() == "NO" && run.stdout.contains("never ends"), "{run:?}");
    }
    assert_ne!(equiv(&folder, ["same", "late"], &[]).first_line(), "NO");
    let answer = json(&equiv(&folder, ["total", "stuck"], &["--partial", "--json"]));
    assert!(answer["partial"] == true && answer["never_ending"].is_object(), "{answer}");
}

#[test]
fn grading_tells_the_student_that_the_end_is_not_proved() {
    let folder = Folder::new();
    let (reference, notes) = (folder.file("ref.c", CODE) + ":steps", folder.path("notes"));
    let submission = folder.file("own.c", CODE) + ":again";
    let flags = ["--partial", "--timeout", "200", "--feedback", &notes];
    let run = rewind(&[&["grade", &reference, &submission][..], &flags].concat());
    assert!(run.status == 0 && run.stdout.contains(MEANING), "{run:?}");
    let note = std::fs::read_dir(&notes).unwrap().next().unwrap().unwrap().path();
    assert!(std::fs::read_to_string(note).unwrap().contains("That it ends is not proved"));
}

#[test]
fn a_use_of_a_hypothesis_is_not_smaller_by_what_it_would_show() {
    let text = "RULES g(x) -> 0 [x = 0]; g(x) -> g(x) [x # 0];
        f(n) -> 0 [n <= 0]; f(n) -> f(n - 1) [n > 0];
        t(n) -> 0 [n <= 0]; t(n) -> 1 + g(g(f(n))) [n > 0]; QUERY equivalence f(n) = t(n)";
    let script = "partial
        summarize g(x) gives r [x = 0 /\\ r = 0]; f(n) gives r; t(n) gives r [n > 0 => r = 1]
        induct l\ncase n > 0\ncase t(n) = 1\nsimplify l\nsimplify r\nsimplify r.2.1.1 by H1\n";
    let run = rewind_with_input(&["repl", &Folder::new().file("a.ctrs", text)], script);
    assert!(run.stdout.contains("f(n) is not known to take fewer steps"), "{run:?}");
}

#[test]
fn a_call_in_a_branch_that_is_evaluated_but_not_taken_is_pointed_out() {
    let folder = Folder::new();
    for (rule, goal) in [
        ("", "ite(x > 5, 1, down(0 - x)) = 0"),
        ("f(x) -> x > 5 \\/ down(0 - x) = 1;", "f(x) = false"),
    ] {
        let text = format!(
            "RULES down(x) -> 0 [x = 0]; down(x) -> down(x - 1) [x # 0]; {rule} QUERY equivalence {goal}"
        );
        let run = rewind(&["prove", &folder.file("a.ctrs", text), "--partial"]);
        assert!(run.first_line() == "YES" && run.stdout.contains("is not needed"), "{run:?}");
    }
    assert!(!prove(&folder, "add(i, j) = i + j", &["--partial"]).stdout.contains("is not needed"));
}

#[test]
fn a_guard_that_may_not_end_hides_no_other_rule_in_silence() {
    let folder = Folder::new();
    let with_last = |guard: &str| {
        let text = format!(
            "RULES down(n) -> 0 [n = 0]; down(n) -> down(n - 1) [n # 0]; id(n) -> n;
            f(n) -> 0 [down(n) = 0 /\\ {guard} >= 0]; f(n) -> 2 [down(n) # 0 /\\ {guard} >= 0];
            f(n) -> 1 [{guard} < 0]; QUERY equivalence f(n) = 0"
        );
        rewind(&["prove", &folder.file("a.ctrs", text), "--partial"])
    };
    assert_eq!(with_last("n").first_line(), "NO");
    let run = with_last("id(n)");
    assert!(run.first_line() == "YES" && run.stdout.contains("down in a guard"), "{run:?}");
}
