//! The start screen, the tutorial, exercises and help.

use std::collections::BTreeSet;

use super::driver::{Driver, FACTORIAL};
use crate::command::{COMMANDS, manual};
use crate::ui::tui::app::Departure;
use crate::ui::tui::input::{Event, Input};
use crate::ui::tui::keys::BINDINGS;
use crate::ui::tui::tutorial::LESSONS;

#[test]
fn the_whole_tutorial_is_played_from_its_hints() {
    let mut tui = Driver::home();
    let mut used = BTreeSet::new();
    tui.keys("t");
    for number in 1..=LESSONS.len() {
        tui.shows(&format!("Lesson {number} of"));
        while !tui.screen().contains("PROVED") {
            let screen = tui.keys("H").shows("Hint 1").keys("H").shows("Hint 2").keys("H").screen();
            let screen = screen.split_whitespace().collect::<Vec<_>>().join(" ");
            let exact =
                screen.split_once("Type :").and_then(|(_, rest)| rest.split_once(" and press"));
            let (command, _) = exact.unwrap_or_else(|| panic!("no step is given:\n{screen}"));
            used.extend(command.split(' ').next().map(str::to_owned));
            tui.command(command).shows(" step");
        }
        tui.keys("⏎");
    }
    tui.shows("Built-in problems");
    let nine =
        "simplify expand delete eq-delete constructor postulate generalize disprove completeness";
    assert!(nine.split(' ').all(|rule| used.contains(rule)), "{used:?}");
}

#[test]
fn the_keys_that_the_lessons_name_solve_them() {
    let solutions = [
        "sd",
        "s=d",
        "escsc",
        "edsd",
        "Cscd",
        "x",
        "g⇥v⏎ecsc",
        "pappend(xs,nil) -><- xs⏎edsdfsd",
        "ba < b⏎cc",
        "ecc",
        "Llength(append(xs,ys)) -><- length(xs) + length(ys)⏎eccecc",
    ];
    let mut tui = Driver::home();
    tui.keys("t");
    for (index, keys) in solutions.into_iter().enumerate() {
        tui.shows(&format!("Lesson {} of", index + 1));
        for key in keys.chars() {
            tui.keys(&key.to_string());
            if !keys.contains('⏎') {
                let tui_is_done = tui.screen().contains("PROVED");
                tui.keys("H").shows(if tui_is_done { "The lesson is done" } else { "Hint 1" });
            }
        }
        tui.shows("PROVED").keys("⏎");
    }
}

#[test]
fn hints_survive_a_detour() {
    let mut tui = Driver::home();
    tui.keys("t").command("case a > 0").keys("H").shows("simplify and close");
    tui.keys("uH").shows("Hint 1");
    // In lesson 3, the second case may be begun first.
    tui.keys("sd⏎s=d⏎e↓sHHH").shows("Type :close and press");
}

#[test]
fn an_exercise_shows_its_text_and_hints_and_withholds_auto() {
    let exercise = r#"RULES f(x) -> x ;
        EXERCISE text "Show it." ; hint "Look." ; hint "Simplify." ; allow simplify delete ;
        QUERY equivalence f(n) -><- n"#;
    let mut tui = Driver::on_file(exercise);
    tui.shows("Show it.").shows("Allowed: simplify, delete").lacks("Moves");
    tui.shows("s simplify").lacks("e expand");
    tui.keys("H").shows("Look.").keys("H").shows("Simplify.");
    tui.keys("a")
        .shows("does not allow")
        .keys("⏎")
        .shows("yours to find")
        .keys("sd")
        .shows("PROVED");
}

#[test]
fn every_rule_has_a_key_and_no_key_has_two_meanings() {
    let words = BINDINGS.iter().filter_map(|binding| binding.action.command()?.split(' ').next());
    let bound: Vec<&str> = words.map(|word| manual(word).unwrap().name).collect();
    let is_taken_when_needed = |name| ["extend", "totalize"].contains(&name);
    for rule in COMMANDS.iter().filter(|entry| entry.is_rule() && !is_taken_when_needed(entry.name))
    {
        assert!(bound.contains(&rule.name), "{} has no key", rule.name);
    }
    let keys: Vec<_> = BINDINGS.iter().flat_map(|binding| binding.keys).collect();
    assert!(keys.iter().enumerate().all(|(index, key)| !keys[..index].contains(key)));
}

#[test]
fn help_has_side_conditions_and_past_steps_have_reasons() {
    let mut tui = Driver::on_file(FACTORIAL);
    tui.keys("?").click("Expansion at the cursor").shows("Side conditions").keys("⏎");
    tui.shows("2 goals").keys("y").shows("The rules that may apply to factrec(n)");
    assert_eq!(tui.keys("q").app.exit, Some(Departure::Quit));
}

#[test]
fn the_start_screen_opens_built_in_problems_and_files() {
    let mut tui = Driver::home();
    tui.keys("⇥⏎").shows("factrec(n) ≈ factiter(n)");
    std::fs::write(tui.file(), "RULES f(x) -> x ; QUERY equivalence f(k) -><- k").unwrap();
    let folder = tui.folder.path().display().to_string();
    tui.keys("oo").app.handle(Event::Input(Input::Paste(folder)));
    tui.keys("⏎")
        .shows("problem.ctrs")
        .keys("nothing⏎")
        .shows("✗")
        .keys("⌫⌫⌫⌫⌫⌫⌫prob⏎")
        .shows("f(k) ≈ k");
}
