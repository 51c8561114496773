//! Proving by hand, and with auto.

use std::fs;

use ratatui::style::Modifier;

use super::driver::{Driver, FACTORIAL, LOOK, session};

const COUNTING: &str = "
RULES
  count(x, a) -> a [x <= 0] ;
  count(x, a) -> count(x - 1, a + 2) [x > 0] ;
QUERY equivalence count(n, 0) -><- 2 * n [n >= 0]";

const FACTORIAL_BY_KEYS: &str = "SeScSg1⏎eScSd";

#[test]
fn factorial_takes_at_most_25_keys_without_auto() {
    assert!(FACTORIAL_BY_KEYS.chars().count() <= 25);
    Driver::on_file(FACTORIAL)
        .keys(FACTORIAL_BY_KEYS)
        .shows("PROVED: the goal is an inductive theorem");
}

#[test]
fn keys_typed_ahead_are_applied_in_order() {
    let mut tui = Driver::on_file(FACTORIAL);
    let slow_solver = tui.stall();
    tui.press(FACTORIAL_BY_KEYS).shows("factrec(n) ≈ factiter(n)").lacks("PROVED");
    drop(slow_solver);
    tui.settle().shows("PROVED");
}

#[test]
fn the_best_move_each_time_proves_factorial() {
    Driver::on_file(FACTORIAL).keys(&"⏎".repeat(12)).shows("PROVED");
}

#[test]
fn a_refusal_has_a_witness_and_changes_nothing() {
    let mut tui = Driver::on_file(FACTORIAL);
    tui.keys("d").shows(":delete  ✗").shows("n = ").shows("▸ 1 factrec(n) ≈ factiter(n)");
    tui.keys("u").shows("nothing to undo");
}

#[test]
fn the_cursor_follows_the_structure() {
    let mut tui = Driver::on_session(session(FACTORIAL, &["expand l"]), LOOK);
    let walk = [
        ("↓", "factrec(n - 1)"),
        ("]", "n - 1"),
        ("[[", "mul(n, factrec(n - 1))"),
        ("→", "n"),
        (">", "factrec(n - 1)"),
        ("⇥", "factiter(n)"),
        ("←", "1"),
    ];
    for (keys, subterm) in walk {
        assert_eq!(tui.keys(keys).marked(Modifier::REVERSED), subterm, "after {keys}");
    }
}

#[test]
fn a_click_points_presses_keys_and_visits_steps() {
    let mut tui = Driver::on_file(FACTORIAL);
    assert_eq!(tui.click("factiter(n)").marked(Modifier::REVERSED), "factiter(n)");
    tui.click("s simplify").shows(":simplify r").shows("▸ 1 factrec(n) ≈ iter(n, 1, 1)");
    tui.click("0 start").shows("▸ 1 factrec(n) ≈ factiter(n)");
}

#[test]
fn the_last_change_is_marked() {
    let mut tui = Driver::on_session(session(FACTORIAL, &["simplify r"]), LOOK);
    let _no_previews = tui.stall();
    assert_eq!(tui.press("⎋").marked(Modifier::UNDERLINED), "iter(n, 1, 1)");
}

#[test]
fn a_generalization_made_by_pointing_is_tested_as_it_changes() {
    let mut tui = Driver::on_file(FACTORIAL);
    tui.keys("g⇥ ")
        .shows("✓ the sides agree")
        .keys("⏎")
        .shows("INCOMPLETE")
        .lacks("▸ 1 factrec(n) ≈ factiter(n)  [");
    let mut tui = Driver::on_file(COUNTING);
    tui.keys("g⇥ ").shows("count(n, a) ≈ 2 * n").shows("✗ false for");
    tui.keys("⇥⇥⇥⇥ ").shows("✓ the sides agree");
    tui.keys("uue").shows(":generalize count(n, 0) -><- 2 * n [n >= 0]");
}

#[test]
fn a_lemma_is_tested_while_it_is_typed_and_as_a_goal() {
    let mut tui = Driver::on_file(COUNTING);
    tui.keys("p").paste("count(x, a) -><- a + 2 * x").shows("✗ false for");
    tui.keys("⏎").shows("INCOMPLETE").shows("✗ false for").keys("X").shows("Counterexample");
    tui.keys("u:↑").paste(" [x >= 0]").shows("✓ the sides agree");
}

#[test]
fn commands_and_positions_are_completed() {
    Driver::on_file(FACTORIAL).keys(":exp⇥ r⇥⏎").shows(":expand r").shows("iter(n, 1, 1)  [n ≥ 1]");
}

#[test]
fn undo_and_another_step_keep_both_branches() {
    let mut tui = Driver::on_file(FACTORIAL);
    tui.keys("eu⇥st").shows("├─ 1 expand l with hypothesis").shows("●  2 simplify r by R1");
    tui.keys("↑⏎").shows("2 goals").shows("H1 factrec(n) → factiter(n)");
}

#[test]
fn auto_on_one_goal_leaves_the_other() {
    let problem = COUNTING.replace("count(n, 0) -><- 2 * n [n >= 0]", "count(0, b) -><- b");
    let mut tui =
        Driver::on_session(session(&problem, &["postulate count(1, c) -><- c + 2"]), LOOK);
    tui.keys("A").shows("▸ 1 count(0, b) ≈ b").lacks("PROVED");
}

#[test]
fn a_failed_attempt_is_finished_by_a_lemma_and_auto() {
    let failed = session(COUNTING, &["auto paper 0.5"]);
    let mut tui = Driver::on_file(&failed.to_json());
    tui.shows("MAYBE  auto gave up")
        .keys("W")
        .shows("Stuck in the induction on count(n, 0)")
        .keys("t")
        .shows("What auto tried")
        .keys("⏎")
        .shows("▸ 1 ")
        .lacks("✗");
    tui.command("lemma count(x, a) -><- a + 2 * x [x >= 0]").shows("Goals E of a lemma");
    tui.keys("a").shows("PROVED").shows("count(x, a) ≈ a + 2 * x  [x ≥ 0]  ✓");
}

#[test]
fn a_proof_on_an_assumption_is_not_called_proved() {
    let mut tui = Driver::on_file("RULES f(x) -> x + 0 ; QUERY equivalence f(n) -><- n");
    tui.command("assume termination").shows("assumes termination");
    tui.keys("sc").shows("MAYBE: no goal is left").lacks("PROVED");
}

#[test]
fn an_edited_problem_is_replayed_up_to_the_step_that_fails() {
    let mut tui = Driver::on_file(FACTORIAL);
    tui.keys("⇥ss").shows("▸ 1 factrec(n) ≈ iter(n, 1 * 1, 1 + 1)");
    tui.edit(&FACTORIAL.replace("[n >= 1]", "[n >= 0]")).shows("replayed 1 step; step 2");
    tui.shows("▸ 1 factrec(n) ≈ iter(n, 1, 1)  [n ≥ 0]").lacks("file changed");
    tui.edit(FACTORIAL).shows("replayed 2 steps").shows("▸ 1 factrec(n) ≈ iter(n, 1 * 1, 1 + 1)");
    tui.edit("RULES f( ;").shows("✗ error").shows("file changed").shows("▸ 1 factrec(n)");
    tui.edit(FACTORIAL).lacks("✗ error").lacks("file changed");
}

#[test]
fn a_reload_waits_for_the_command_line_and_spares_a_resumed_session() {
    let mut tui = Driver::on_file(FACTORIAL);
    tui.keys("e:exp").edit(&FACTORIAL.replace("[n >= 1]", "[n >= 7]"));
    tui.shows("file changed").shows(":exp").lacks("n ≥ 7").keys("⎋").shows("n ≥ 7");
    tui.app.close();
    fs::write(tui.file(), FACTORIAL).unwrap();
    let mut next = tui.twin();
    next.keys("Z").shows("n ≥ 7").keys("R").shows("replayed 1 step").lacks("n ≥ 7");
}

#[test]
fn what_the_reader_guessed_is_shown() {
    let problem = "RULES f(x) -> error [x < 0]; QUERY equivalence f(n) -><- f(n + 0)";
    let mut tui = Driver::on_file(problem);
    tui.shows("warning:").shows("constants").keys("→").lacks("warning:");
    tui.edit(&problem.replace("error", "oops")).shows("Reloaded").shows("warning:");
}

#[test]
fn typed_lines_are_recalled_next_time_but_not_saved_over() {
    let mut tui = Driver::on_file(FACTORIAL);
    let save = format!("save {}", tui.folder.path().join("first.json").display());
    tui.command("case n > 5").command(&save).keys("w").shows("first.json");
    tui.twin().keys(":ca↑").shows(":case n > 5").keys("⎋w").shows(":save problem.json");
}

#[test]
fn a_file_without_a_goal_asks_for_one() {
    let mut tui = Driver::on_file("RULES double(x) -> x + x ;");
    tui.shows("This file has no goal").keys("dou⇥(n) -><-⏎").shows("✗ error");
    tui.keys(" 2 * n⏎sc").shows("PROVED");
}

#[test]
fn one_key_adopts_a_lemma_from_the_diagnosis_and_an_old_failure_goes() {
    let failed = session(COUNTING, &["auto paper 0.5"]);
    let mut tui = Driver::on_file(&failed.to_json());
    tui.keys("W").shows("blocks count(n - 1, 2)").shows("1 proved count(n, a) ≈");
    tui.keys("⏎").shows("PROVED").lacks("COMPLETE");
    let moved_on = session(COUNTING, &["auto paper 0.5", "expand l"]);
    Driver::on_file(&moved_on.to_json()).lacks("gave up").keys("W").lacks("Stuck in");
}

#[test]
fn a_mistyped_command_stays_on_the_line_with_its_place_marked() {
    let mut tui = Driver::on_file(FACTORIAL);
    tui.command("lemma factrek(n) -><- factiter(n)").shows("did you mean factrec");
    assert!(tui.marked(ratatui::style::Modifier::UNDERLINED).ends_with(")factrek"));
    tui.keys("→→→→→→→⌫c⏎").shows("Goals E of a lemma");
    tui.command("expnad l").shows(":expnad l").shows("did you mean expand").keys("⎋");
    tui.command("delete").shows("must be unsatisfiable").keys("e").shows("2 goals");
}

#[test]
fn messages_use_the_notation_of_the_goals() {
    let mut tui = Driver::on_file(FACTORIAL);
    tui.command("postulate factrec(x2) -><- return(1) [x2 <= 1]")
        .shows("1 step: postulate factrec(x₂) ≈ ret");
    tui.shows("x₂ : Int").shows("a false goal would not refute the claim");
}

#[test]
fn a_measure_is_asked_for_where_termination_is_the_obstacle() {
    let mut tui = Driver::on_file(crate::command::tests::SEESAW);
    tui.keys("P").shows("No proof of termination").keys("⏎").shows(":measure walk(x, y) =");
    tui.keys("x⏎").shows("termination is not proved");
    tui.command("measure walk(x, y) = x * y").keys("a").shows("PROVED");
}

const COLLATZ: &str = "
RULES
  steps(n) -> 0 [n <= 1] ;
  steps(n) -> 1 + steps(ite(n mod 2 = 0, n div 2, 3 * n + 1)) [n > 1] ;
QUERY equivalence natural: steps(n) >= 0";

#[test]
fn a_goal_that_lacks_termination_leads_to_the_partial_meaning() {
    let mut tui = Driver::on_file(COLLATZ);
    tui.shows("1 natural: steps(n)").keys("Ea").shows("the ways to go on");
    tui.command("suggest").shows("Termination is not proved").keys("⎋");
    tui.keys("Wp").shows("1 goal, partial");
}

#[test]
fn a_step_that_was_not_asked_for_is_explained() {
    let problem = "RULES
        last(cons(x, nil)) -> x ; last(cons(x, cons(y, ys))) -> last(cons(y, ys)) ;
        snoc(nil, y) -> cons(y, nil) ; snoc(cons(x, xs), y) -> cons(x, snoc(xs, y)) ;
        QUERY equivalence last(snoc(xs, y)) -><- y";
    Driver::on_file(problem).keys("e").shows("Missing cases now give unknown results");
}

#[test]
fn a_lemma_about_new_functions_is_taken_with_them() {
    let problem = "DATA Nat = z | s(Nat) ; RULES
        add(z, y) -> y ; add(s(x), y) -> s(add(x, y)) ;
        mul(z, y) -> z ; mul(s(x), y) -> add(y, mul(x, y)) ;
        QUERY equivalence
        mul(add(x, y), add(x, y)) = add(mul(x, x), add(mul(y, y), mul(s(s(z)), mul(y, x))))";
    let mut tui = Driver::on_file(problem);
    tui.keys("P");
    while !tui.screen().contains("It speaks of new functions") {
        let before = tui.screen();
        assert_ne!(tui.keys("↓").screen(), before, "no lemma has a new function");
    }
    tui.keys("L").shows("Goals E of a lemma").shows("1 define");
}
