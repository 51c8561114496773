//! Polymorphic and higher-order theories, from the file to a saved proof.

use crate::support::{Folder, rewind, rewind_with_input};

const LISTS: &str = "INCLUDE \"lists.ctrs\";";

/// The output of `prove`, after checking that the saved session gives the same verdict.
fn proved(name: &str, text: &str) -> String {
    let folder = Folder::new();
    let (file, saved) = (folder.file(name, text), folder.path("proof.json"));
    let run = rewind(&["prove", &file, "--timeout", "120", "--save", &saved]);
    std::fs::remove_file(&file).unwrap();
    assert_eq!(rewind(&["check", &saved]).first_line(), run.first_line(), "{run:?}");
    run.stdout
}

#[test]
fn the_lemmas_of_the_library_are_proved() {
    let all = "INCLUDE \"numbers\", \"lists\", \"trees\";";
    assert!(proved("all.ctrs", &format!("{all} QUERY equivalence true")).starts_with("YES"));
}

#[test]
fn included_lemmas_are_no_question() {
    let folder = Folder::new();
    for rest in ["", "QUERY prove reverse(xs) = xs"] {
        let run = rewind(&["prove", &folder.file("none.ctrs", format!("{LISTS} {rest}"))]);
        assert_eq!(run.status, 2, "{run:?}");
    }
}

#[test]
fn a_condition_that_no_test_meets_is_pointed_out() {
    let output =
        proved("void.ctrs", &format!("{LISTS} QUERY equivalence xs = nil [length(xs) < 0]"));
    assert!(output.contains("so that may say nothing"), "{output}");
}

#[test]
fn restriction_covers_claims_that_were_already_rewritten() {
    let folder = Folder::new();
    let rules = "RULES f(x) -> 1 [x < 0]; f(x) -> 2 [x >= 0];";
    let file =
        folder.file("f.ctrs", format!("{rules} QUERY equivalence one: f(x) = 1 [x < 0]; x = x"));
    let script = "1: simplify l\nsummarize f(x) requires x >= 0 gives r\nrestrict\n";
    let run = rewind(&["check", &file, "--script", &folder.file("s.txt", script)]);
    assert!(run.stderr.contains("`restrict` is refused"), "{run:?}");
}

#[test]
fn a_goal_is_not_solved_while_it_may_reach_a_missing_case() {
    let folder = Folder::new();
    let rules = "DATA L(a) = nil | cons(a, L(a)); RULES hd(cons(x, xs)) -> x;";
    let file = folder.file("hd.ctrs", format!("{rules} QUERY equivalence hd(xs) - hd(xs) = 0"));
    let script = folder.file("s.txt", "totalize\n1: deduce directly\n");
    let run = rewind(&["check", &file, "--script", &script, "--json"]);
    assert_eq!(run.json()[0]["solved"], serde_json::json!([]), "{run:?}");
    let lazy = format!("{rules} fst(x, y) -> x; QUERY equivalence fst(0, hd(xs)) = 0");
    let run = rewind(&["prove", &folder.file("fst.ctrs", lazy)]);
    assert!(run.stdout.contains("A missing case is reached"), "{run:?}");
}

#[test]
fn no_counterexample_contradicts_an_assertion() {
    let folder = Folder::new();
    let functions =
        "(declare-fun f (Int) Bool) (declare-fun p (Int) Bool) (declare-fun q (Int) Bool)";
    for text in [
        "(declare-sort U 0) (assert (forall ((x U) (y U)) (= x y))) (prove (forall ((a U) (b U)) (= a b)))",
        "(declare-datatype N ((z) (s (pred N)))) (assert (= (pred z) z)) (prove (= (pred z) z))",
        "(assert (forall ((x Int)) (= (f x) (p x)))) (assert (forall ((x Int)) (f x))) (prove (p 0))",
        "(assert (forall ((x Int)) (=> (p x) (f x)))) (assert (forall ((x Int)) (=> (q x) (not (f x)))))
         (prove (not (and (p 0) (q 0))))",
    ] {
        let file = folder.file("a.smt2", format!("{functions} {text}"));
        let run = rewind(&["prove", &file, "--timeout", "2"]);
        assert!(["YES", "MAYBE"].contains(&run.first_line()), "{text}: {run:?}");
    }
}

#[test]
fn verdicts_on_theories() {
    let head = "RULES head(cons(x, xs)) -> x;";
    for (rules, goal, verdict) in [
        ("", "length(reverse(cons(true, xs))) = length(xs) + 1", "YES"),
        ("", "length(filter(p, xs)) <= length(xs)", "YES"),
        ("RULES positive(x) -> x > 0;", "not member(0, filter(positive, xs))", "YES"),
        ("", "foldl(f, e, xs) = foldr(f, e, xs)", "NO"),
        ("UNKNOWN cost : Int => Int;", "cost(x) >= 0", "NO"),
        (head, "head(append(cons(x, xs), ys)) = x", "YES"),
        (head, "head(xs) - head(xs) = 0 [length(xs) > 0]", "YES"),
        (head, "head(xs) - head(xs) = 0", "MAYBE"),
    ] {
        let output = proved("theory.ctrs", &format!("{LISTS} {rules} QUERY equivalence {goal}"));
        assert!(output.starts_with(verdict), "{goal}: {output}");
    }
}

#[test]
fn a_counterexample_has_tables_and_elements() {
    let output = proved("maps.ctrs", &format!("{LISTS} QUERY equivalence map(f, xs) = xs"));
    assert!(
        output.contains("Inputs: f = {_ -> a@1}, xs = cons(a@2, nil)\n  map(f, cons(a@2, nil))"),
        "{output}"
    );
}

#[test]
fn a_verdict_on_smtlib_holds_for_every_choice_and_lists_what_is_granted() {
    let open = "(declare-datatype N ((z) (s (p N)))) (prove (= (p z) z))";
    assert!(proved("open.smt2", open).contains("unspecified_p = {_ -> s(z)}"));
    let law = "(forall ((x Int) (y Int)) (= (op x y) (op y x)))";
    let text =
        format!("(declare-fun op (Int Int) Int) (assert {law}) (prove (= (op 1 2) (op 2 1)))");
    let output = proved("law.smt2", &text);
    assert!(output.starts_with("YES") && output.contains(law), "{output}");
    let folder = Folder::new();
    let unprovable = folder.file("law.smt2", text.replace("(op 2 1)", "0"));
    assert_eq!(rewind(&["prove", &unprovable, "--strategy", "paper"]).first_line(), "MAYBE");
}

#[test]
fn commands_cite_goals_by_name_and_bring_in_the_instances_that_they_need() {
    let folder = Folder::new();
    let goal = "QUERY equivalence reverse(reverse(append(cons(1, xs), nil))) = cons(1, xs)";
    let (file, saved) =
        (folder.file("own.ctrs", format!("{LISTS} {goal}")), folder.path("own.json"));
    let script = format!(
        "eval length(cons(true, nil))\nlemma length(cons(true, bs)) > 0\nauto goal\n\
         simplify by reverse_reverse\nsimplify by append_nil\ndelete\nsave {saved}\n"
    );
    let run = rewind_with_input(&["repl", &file], &script);
    assert!(run.last_line() == "YES" && !run.stdout.contains("<Int>"), "{run:?}");
    let exported = rewind(&["export", &saved, "--format", "script"]).stdout;
    let replayed = rewind(&["check", &file, "--script", &folder.file("own.txt", &exported)]);
    assert_eq!(replayed.first_line(), "YES", "{exported}{replayed:?}");
}

#[test]
fn expand_works_beside_a_partial_function() {
    let text = "RULES half(x) -> x div 2 [x mod 2 = 0]; QUERY equivalence half(x + x) = x";
    let folder = Folder::new();
    let run = rewind_with_input(&["repl", &folder.file("half.ctrs", text)], "expand l\nauto\n");
    assert!(run.last_line() == "YES" && run.stdout.contains("half_is_defined"), "{run:?}");
}

#[test]
fn a_session_of_format_1_keeps_its_strict_ite() {
    let session = r#"{"format": "rewind-session", "version": 1, "evidence": {"termination": null},
        "problem": {"name": "p", "text": "RULES f(x) -> ite(x > 0, f(x - 1), 0); QUERY equivalence f(1) -><- 0"},
        "steps": [{"parent": 0, "via": "simplify", "command": "simplify l by f(x) -> ite(x > 0, f(x - 1), 0)"}],
        "current": 1, "selected": 1}"#;
    let folder = Folder::new();
    let run = rewind(&["check", &folder.file("old.json", session)]);
    assert!(run.stdout.contains("Steps checked: 1"), "{run:?}");
}

#[test]
fn laws_of_lists_are_found_without_a_list_among_the_inputs_and_with_overlapping_rules() {
    let rules = "DATA List = nil | cons(Int, List); RULES
        join(nil, ys) -> ys; join(cons(x, xs), ys) -> cons(x, join(xs, ys));
        flip(nil) -> nil; flip(cons(x, xs)) -> join(flip(xs), cons(x, nil));";
    let counting = "down(n) -> nil [n <= 0]; down(n) -> cons(n, down(n - 1)) [n > 0];
        up(n) -> nil [n <= 0]; up(n) -> join(up(n - 1), cons(n, nil)) [n > 0];";
    for (more, goal) in
        [(counting, "flip(up(n)) = down(n)"), ("join(xs, nil) -> xs;", "flip(flip(xs)) = xs")]
    {
        let output = proved("lists.ctrs", &format!("{rules} {more} QUERY equivalence {goal}"));
        assert!(output.starts_with("YES"), "{goal}: {output}");
    }
}

#[test]
fn a_call_in_a_guard_is_made_even_if_its_result_changes_nothing() {
    let folder = Folder::new();
    for (call, said) in [("up(x)", "ermination is not proved"), ("positive(x)", "positive")] {
        let text = format!(
            "RULES up(x) -> up(x + 1); positive(x) -> x [x > 0];
            f(x) -> 0 [{call} > 0]; f(x) -> 0 [{call} <= 0]; QUERY equivalence f(x) = 0"
        );
        let run = rewind(&["prove", &folder.file("guard.ctrs", text)]);
        assert!(run.first_line() == "MAYBE" && run.stdout.contains(said), "{run:?}");
    }
}

#[test]
fn a_guard_with_a_call_keeps_its_chosen_variables_and_its_earlier_calls() {
    let folder = Folder::new();
    let text = "RULES pos(x) -> x > 0; next(x) -> y [y = x + 1 /\\ pos(x)];";
    let file = folder.file("chosen.ctrs", text);
    assert_eq!(rewind(&["eval", &file, "next(5)"]).first_line(), "6");
    assert!(rewind(&["analyze", &file]).stdout.contains("confluence: MAYBE"));
    let text = "RULES f(x) -> true [x > 0 \\/ f(x) \\/ x <= 0]; QUERY termination";
    assert_eq!(rewind(&["prove", &folder.file("loop.ctrs", text)]).first_line(), "NO");
}

#[test]
fn data_that_lets_a_function_take_itself_is_refused() {
    let folder = Folder::new();
    for (data, is_refused) in [
        ("DATA D = d(D => Int);", true),
        ("DATA Test(a) = test(a => Int); DATA D = e | d(Test(D));", true),
        ("DATA D = e | d(Int => D);", false),
    ] {
        let text = format!("{data} RULES one(d(f)) -> 1; QUERY termination");
        let run = rewind(&["prove", &folder.file("a.ctrs", text)]);
        assert_eq!(run.stderr.contains("applied to itself"), is_refused, "{run:?}");
    }
}

#[test]
fn questions_about_guards_with_calls_are_about_the_written_rules() {
    let folder = Folder::new();
    let file = |rules: &str| folder.file("a.ctrs", format!("DATA N = z | s(N); RULES {rules}"));
    let split = file(
        "p(x) -> x > 0; h(z) -> z; h(s(x)) -> s(x); k(1) -> z;
        f(z, y) -> z [p(y)]; f(z, y) -> z [not p(y)];
        f(s(x), y) -> s(x); f(s(s(x)), y) -> s(s(x)); f(s(x), y) -> s(h(x)); QUERY confluence",
    );
    assert_eq!(rewind(&["prove", &split]).first_line(), "MAYBE");
    let only_constant = "DATA U = u; DATA B = b(U); RULES p(x) -> x > 0; k(1) -> u;
        f(u, y) -> b(u) [p(y)]; f(u, y) -> b(u) [not p(y)]; f(x, y) -> b(x); f(x, y) -> b(u);
        QUERY confluence";
    assert_eq!(rewind(&["prove", &folder.file("b.ctrs", only_constant)]).first_line(), "MAYBE");
    for rules in [
        "f(x) -> 1 [x <= 0 \\/ f(x - 1) > 0];",
        "f(x) -> 1 [ite(x > 0, f(x - 1), 1) > 0];",
        "stuck(0) -> true; f(x) -> 1; f(x) -> 1 [stuck(x)];",
    ] {
        let path = file(&format!("{rules} QUERY termination"));
        assert_eq!(rewind(&["prove", &path]).first_line(), "YES", "{rules}");
        assert_eq!(rewind(&["eval", &path, "f(2)"]).first_line(), "1", "{rules}");
    }
}
