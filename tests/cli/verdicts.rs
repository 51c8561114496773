//! Inputs that tempt a wrong, vacuous or misleading verdict.

use serde_json::Value;

use crate::support::{Folder, Run, rewind, rewind_with_input};

fn fault(name: &str) -> String {
    format!("tests/problems/faults/{name}")
}

fn prove(name: &str) -> Run {
    rewind(&["prove", &fault(name), "--timeout", "200"])
}

fn script(problem: &str, script: &str) -> Run {
    rewind(&["check", &fault(problem), "--script", &fault(script)])
}

#[test]
fn no_variable_stands_for_a_bound_index() {
    assert_eq!(prove("capture-choice.ctrs").first_line(), "NO");
    assert_eq!(prove("capture-loop.ctrs").first_line(), "YES");
    for (problem, steps) in [
        ("capture-generalize.ctrs", "capture-generalize.script"),
        ("one-is-two.ctrs", "any-goal.script"),
    ] {
        let run = script(problem, steps);
        assert!(run.status == 2 && run.stderr.contains(":2: `generalize"), "{run:?}");
    }
}

#[test]
fn no_name_in_a_file_is_an_internal_one() {
    let run = script("internal-name.ctrs", "internal-name.script");
    assert!(run.status == 2 && run.stderr.contains(":1: `summarize"), "{run:?}");
    let run =
        rewind(&["check", &fault("forged-nul.json"), "--exercise", &fault("forged-nul.ctrs")]);
    assert!(run.status == 2 && run.stderr.contains("is refused"), "{run:?}");
}

#[test]
fn an_expansion_inside_a_conjunction_proves_nothing_false() {
    assert_eq!(script("expand-flatten.ctrs", "expand-flatten.script").status, 2);
}

#[test]
fn sides_that_are_only_convertible_get_no_yes_once_a_test_tells_them_apart() {
    let run = script("convertible-wording.ctrs", "convertible-wording.script");
    assert!(run.first_line() == "MAYBE" && run.stdout.contains("only convertible"), "{run:?}");
    let steps = std::fs::read_to_string(fault("convertible-wording.script")).unwrap();
    let run = rewind_with_input(&["repl", &fault("convertible-wording.ctrs")], &steps);
    assert!(run.last_line() == "MAYBE" && !run.stdout.contains("PROVED"), "{run:?}");
}

#[test]
fn a_partial_yes_for_rules_with_choices_does_not_call_the_sides_convertible() {
    let folder = Folder::new();
    let problem = folder
        .file("coin.ctrs", "RULES f(x) -> 0; f(x) -> f(x) [x > 0]; QUERY equivalence f(n) ≈ f(n)");
    let run = rewind_with_input(&["repl", &problem], "partial\ndelete\n");
    assert!(run.stdout.contains("take the same step from the same call"), "{run:?}");
    assert!(run.last_line() == "YES" && !run.stdout.contains("convertible"), "{run:?}");
}

#[test]
fn an_unused_assertion_forbids_a_no_and_hides_no_empty_claim() {
    let folder = Folder::new();
    let file = |goal: &str| {
        let single = "(declare-sort S 0) (assert (forall ((x S) (y S)) (= x y)))";
        let never = "(define-fun never ((x S)) Bool false)";
        folder
            .file("single.smt2", format!("{single} {never} (prove (forall ((x S) (y S)) {goal}))"))
    };
    let run = rewind(&["prove", &file("(= x y)")]);
    assert!(run.first_line() == "MAYBE" && run.stdout.contains("may contradict"), "{run:?}");
    let disproof = "disprove with x := S@1, y := S@2 refuting 1 with x := S@1, y := S@2\n";
    let run = rewind_with_input(&["repl", &file("(= x y)")], disproof);
    assert!(run.last_line() == "MAYBE" && run.stdout.contains("problem's assertions"), "{run:?}");
    let run = rewind(&["prove", &file("(=> (never x) (= x y))")]);
    assert!(run.first_line() == "YES" && run.stdout.contains("may say nothing"), "{run:?}");
}

#[test]
fn a_slip_in_a_sort_is_named_and_makes_no_goal_true() {
    let run = prove("sort-typo-int.ctrs");
    assert!(run.first_line() == "NO" && run.stderr.contains("did you mean `Int`"), "{run:?}");
}

#[test]
fn a_goal_without_inputs_says_so() {
    let folder = Folder::new();
    let file = folder
        .file("void.ctrs", "RULES f(x) -> x ; QUERY equivalence f(x) -><- 0 [x > 1 /\\ x < 2]");
    assert!(rewind(&["prove", &file]).stdout.contains("no input satisfies its constraint"));
}

#[test]
fn peano_numbers_and_large_rationals_are_drawn_and_read() {
    assert_eq!(prove("peano-at-most.ctrs").first_line(), "YES");
    let run = prove("z3-large-rational.ctrs");
    assert!(run.first_line() == "NO" && run.stdout.contains("100000000000000000000001"), "{run:?}");
}

#[test]
fn check_prints_the_goal() {
    let run = rewind(&["check", "sessions/factorial-generalize.json"]);
    assert!(run.stdout.contains("Goal: factrec(n) -><- factiter(n) [n >= 1]\n"), "{run:?}");
    let run = rewind(&["check", "sessions/factorial-generalize.json", "--json"]);
    assert_eq!(run.json()[0]["goals"][0], "factrec(n) -><- factiter(n) [n >= 1]");
}

#[test]
fn an_exercise_compares_more_than_rules_and_goals() {
    let folder = Folder::new();
    let rules = "RULES flip(yes) -> no ; flip(no) -> yes ; QUERY equivalence flip(flip(b)) -><- b";
    let (own, saved) = (
        folder.file("own.ctrs", format!("SIGNATURE yes : B ; no : B ; {rules}")),
        folder.path("own.json"),
    );
    assert_eq!(rewind(&["prove", &own, "--save", &saved]).status, 0);
    assert_eq!(rewind(&["check", &saved, "--exercise", &own]).status, 0);
    let set =
        folder.file("set.ctrs", format!("SIGNATURE yes : B ; no : B ; perhaps : B ; {rules}"));
    let run = rewind(&["check", &saved, "--exercise", &set]);
    assert!(run.status == 2 && run.stderr.contains("signature"), "{run:?}");
}

#[test]
fn a_session_of_format_2_is_still_read() {
    let run = rewind(&["check", "tests/cli/format-2.json"]);
    assert_eq!((run.first_line(), run.status), ("YES", 0), "{run:?}");
}

#[test]
fn a_large_term_is_saved_once() {
    let folder = Folder::new();
    let cells = (0..3_000).map(|cell| cell.to_string()).collect::<Vec<String>>().join(", ");
    let text = format!(
        "RULES f(a, i) -> g(a, i + 1) ; g(a, i) -> a[i] ; QUERY equivalence f([{cells}], i) -><- g([{cells}], i + 1)"
    );
    let (file, saved) = (folder.file("large.ctrs", &text), folder.path("large.json"));
    let steps = (0..20).map(|bound| {
        format!("alter f([{cells}], i) -><- g([{cells}], i + 1) [i = i + {bound} - {bound}]\n")
    });
    let run = rewind_with_input(
        &["repl", &file],
        &format!("{}auto\nsave {saved}\n", steps.collect::<String>()),
    );
    assert_eq!(run.last_line(), "YES");
    let written = std::fs::read_to_string(&saved).unwrap();
    let session: Value = serde_json::from_str(&written).unwrap();
    assert!(
        session["steps"].as_array().unwrap().len() > 20 && written.len() < 2 * text.len(),
        "{}",
        written.len()
    );
    assert_eq!(rewind(&["check", &saved]).first_line(), "YES");
}

#[test]
fn a_rule_that_starts_like_a_heading_is_not_lost() {
    let folder = Folder::new();
    for heading in ["CHAIN", "THEORY"] {
        let text =
            format!("RULES f(x) -> 0 ; {heading}(x) -> {heading}(x + 1) ;\nQUERY termination");
        let run = rewind(&["prove", &folder.file("a.ctrs", text)]);
        assert!(run.status == 2 && run.stderr.contains(heading), "{run:?}");
    }
}

#[test]
fn only_an_unbroken_run_of_inequations_compares_all_pairs() {
    let folder = Folder::new();
    let file = folder.file("a.ctrs", "RULES f(x) -> x + 1 ;");
    let truth = |term: &str| rewind(&["eval", &file, term]).last_line().to_owned();
    assert_eq!(
        [truth("1 != 2 = 2 != 1"), truth("1 != 2 != 1"), truth("0 = 0 != 2 != 0")],
        ["true", "false", "false"]
    );
}

#[test]
fn check_repeats_no_claim_of_a_file_as_its_own() {
    let folder = Folder::new();
    let (file, saved) = (
        folder.file("a.ctrs", "RULES f(x) -> x ; QUERY equivalence f(x) + 1 -><- x + 1"),
        folder.path("a.json"),
    );
    rewind_with_input(&["repl", &file], &format!("save {saved}\n"));
    let mut session: Value =
        serde_json::from_str(&std::fs::read_to_string(&saved).unwrap()).unwrap();
    let inputs = serde_json::json!({"goal": 1, "values": {"x": "3"}, "left": "1", "right": "2"});
    session["search"] = serde_json::json!({"origin": 0, "reason": "", "inputs": inputs, "branches": [], "most_promising": null});
    session["notes"] = serde_json::json!(["so\nYES"]);
    let edited = folder.file("b.json", session.to_string());
    assert_eq!(rewind(&["check", &edited, "--json"]).json()[0]["counterexample"], Value::Null);
    assert!(rewind(&["check", &edited]).stdout.lines().all(|line| line != "YES"));
}
