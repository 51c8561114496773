//! Completing the word before the cursor.

use itertools::Itertools;

use super::show::Section;
use super::{COMMANDS, is_allowed};
use crate::session::Session;
use crate::session::notation::{
    PROPERTIES, first_word, property_name, split_goal, system_of, theorem_label,
};
use crate::term::{Sort, Term};

/// The byte at which the last word of `line` starts, and what could stand there.
pub fn complete(session: &Session, line: &str) -> (usize, Vec<String>) {
    let is_in_word = |letter: char| letter.is_alphanumeric() || "_'.-".contains(letter);
    let start = line.trim_end_matches(is_in_word).len();
    let Ok((goal, before)) = split_goal(&line[..start]) else {
        return (start, Vec::new());
    };
    let all = candidates(session, goal.unwrap_or(session.selected()), before);
    (start, all.into_iter().filter(|word| word.starts_with(&line[start..])).unique().collect())
}

fn candidates(session: &Session, goal: usize, before: &str) -> Vec<String> {
    let state = session.state();
    let goal = state.goals().get(goal);
    let words = |words: &[&str]| words.iter().map(|word| (*word).to_owned()).collect_vec();
    let positions = |wanted: &dyn Fn(&Term) -> bool| {
        let places = goal.into_iter().flat_map(|goal| goal.equation.places());
        places.filter(|(_, term)| wanted(term)).map(|(at, _)| at.to_string()).sorted().collect_vec()
    };
    let calls = || positions(&|term| state.system().is_call(term));
    let calculations = || positions(&|term| term.operator().is_some());
    let numbers =
        |letter: &str, count: usize| (1..=count).map(|n| format!("{letter}{n}")).collect_vec();
    let theorems =
        || (0..state.theorems().len()).map(|index| theorem_label(state, index)).collect_vec();
    let (command, rest) = first_word(before);
    match (command, rest.split_whitespace().last()) {
        ("" | "help", None) => {
            let names = COMMANDS.iter().map(|entry| entry.name);
            words(&names.filter(|name| is_allowed(session, name)).collect_vec())
        }
        ("simplify", None) => [calls(), calculations(), words(&["all", "by"])].concat(),
        ("simplify", Some("by")) => {
            let rules = state.system().listed_rules();
            let names = rules.iter().filter_map(|rule| Some(rule.name.as_ref()?.to_string()));
            let hypotheses = state.hypotheses().iter().map(|known| known.label.clone()).collect();
            [names.collect(), hypotheses, theorems(), numbers("R", rules.len())].concat()
        }
        ("simplify", Some(last)) if last == rest => words(&["by", "with"]),
        ("expand" | "abstract" | "name", None) => calls(),
        ("induct", _) => {
            let vars = goal.into_iter().flat_map(|goal| goal.vars());
            let data = vars.filter(|var| matches!(var.sort, Sort::User(_)));
            calls().into_iter().chain(data.map(|var| var.to_string())).collect()
        }
        ("expand", Some("with" | "without")) => words(&["hypothesis"]),
        ("expand", _) => words(&["with", "without"]),
        ("calculate", None) => calculations(),
        ("adopt", None) => theorems(),
        ("assume", None) => words(&PROPERTIES.map(property_name)),
        ("auto", _) => words(&["goal", "step", "paper"]),
        ("undo" | "redo", None) => words(&["all", "step"]),
        ("show", None) => words(&Section::ALL.map(|(name, _)| name)),
        ("goal", None) => numbers("", state.goals().len()),
        ("deduce", None) => words(&["directly", "unfolding", "using"]),
        ("save" | "visit" | "why" | "hint" | "help" | "goal" | "show" | "assume", _) => Vec::new(),
        _ => {
            let vars = goal.into_iter().flat_map(|goal| goal.vars()).map(|var| var.to_string());
            vars.chain(system_of(state).symbols().map(ToString::to_string)).collect()
        }
    }
}
