//! The limits that an exercise puts on a proof.

use std::collections::BTreeSet;
use std::mem::discriminant;

use itertools::Itertools;

use super::{Error, manual};
use crate::kernel::{ProofState, Step};
use crate::session::Session;
use crate::session::notation::{command_word, facts_used, theorem_label};
use crate::syntax::{Exercise, Reading};
use crate::system::{Equation, Problem, Rule, System};
use crate::term::Symbol;

/// Whether the session's exercise, if it is one, allows the command `word`.
pub fn is_allowed(session: &Session, word: &str) -> bool {
    session.exercise().is_none_or(|exercise| allows(exercise, word))
}

/// Only commands that take or reveal steps can be forbidden.
fn allows(exercise: &Exercise, word: &str) -> bool {
    let Some(allowed) = &exercise.allowed else {
        // It would change the question.
        return word != "partial";
    };
    let is_listed =
        |word: &str| allowed.iter().any(|own| manual(own).is_ok_and(|own| own.name == word));
    match word {
        "close" => is_listed(word) || is_listed("delete") || is_listed("deduce"),
        "calculate" => is_listed(word) || is_listed("simplify"),
        "hint" => is_listed(word) || is_listed("auto") || gives_hints(exercise),
        "suggest" | "invariant" => is_listed(word) || is_listed("auto"),
        "auto" => is_listed(word),
        _ => is_listed(word) || manual(word).is_ok_and(|entry| !entry.is_rule()),
    }
}

pub(super) fn require_allowed(session: &Session, word: &str) -> Result<(), Error> {
    session.exercise().map_or(Ok(()), |exercise| require_word(exercise, word))
}

fn require_word(exercise: &Exercise, word: &str) -> Result<(), Error> {
    let allowed = || match &exercise.allowed {
        Some(words) => words.join(", "),
        None => "every other command".into(),
    };
    if allows(exercise, word) {
        Ok(())
    } else {
        Err(Error::Forbidden { word: word.into(), allowed: allowed() })
    }
}

/// A command may take steps of other kinds, but only harmless ones: a file must not hide a lemma.
pub(super) fn require_step(exercise: &Exercise, via: &str, step: &Step) -> Result<(), Error> {
    let names_close = exercise.allowed.iter().flatten().any(|word| word == "close");
    require_word(exercise, via)?;
    match (via, command_word(step)) {
        ("auto" | "invariant", _) | ("close", "completeness") | ("restrict", "summarize") => Ok(()),
        ("simplify", "alter" | "constructor") | (_, "extend" | "totalize") => Ok(()),
        (_, "eq-delete" | "delete") if names_close => Ok(()),
        (_, word) => require_word(exercise, word),
    }
}

fn gives_hints(exercise: &Exercise) -> bool {
    let mut briefs = exercise.parts.iter().map(|(_, own)| own).chain([&exercise.brief]);
    briefs.any(|own| !own.hints.is_empty())
}

pub(super) fn has_hints(session: &Session) -> bool {
    session.exercise().is_some_and(gives_hints)
}

pub(super) fn hint(session: &Session, index: usize) -> Result<String, Error> {
    let hints = session.brief().map_or(&[][..], |(_, brief)| &brief.hints);
    let missing = || match hints.len() {
        0 => Error::Usage("the exercise has no hint for this goal".into()),
        last => Error::Usage(format!("the last hint is number {last}")),
    };
    let mut text = hints.get(index).ok_or_else(missing)?.clone();
    if index + 1 < hints.len() {
        text += &format!("\n`hint {}` says more.", index + 2);
    }
    Ok(text)
}

/// Checks a handed-in session against the teacher's own file. Branches that were undone do not count.
pub fn keeps_to(session: &Session, assignment: &Reading) -> Result<(), String> {
    require_same(session.problem(), &assignment.problem)?;
    let allows_partial = assignment.exercise.as_ref().is_some_and(|own| allows(own, "partial"));
    if session.state().is_partial() && !allows_partial {
        return Err("it uses `partial`, and so leaves out that the sides end".into());
    }
    let Some(exercise) = &assignment.exercise else {
        return Ok(());
    };
    let path = session.path();
    let opening =
        path[1..].iter().take_while(|id| &*session.node(**id).via == Session::VIA_INCLUDE).count();
    let helpers = lemmas_for_included(&session.node(path[opening]).state)?;
    for (&before, &id) in path[opening..].iter().tuple_windows() {
        let node = session.node(id);
        let Some(step) = &node.step else { continue };
        let used = facts_used(&session.node(before).state, step);
        if let Some(label) = used.into_iter().find(|label| helpers.contains(label)) {
            return Err(format!("step {id} uses {label}, which is no goal of an included file"));
        }
        if let Err(Error::Forbidden { word, .. }) = require_step(exercise, &node.via, step) {
            return Err(format!("step {id} was taken by `{word}`, which is not allowed"));
        }
    }
    Ok(())
}

/// The labels of the lemmas that were proved on the way to `opened`, where only included goals may be done.
fn lemmas_for_included(opened: &ProofState) -> Result<Vec<String>, String> {
    let (included, own) = opened.problem().goals().split_at(opened.problem().listing.included);
    let is_untouched = |claim: &Equation| {
        opened.goals().iter().any(|goal| goal.parent.is_none() && goal.equation == *claim)
    };
    if !own.iter().all(is_untouched) || opened.lemma_depth() > 0 || !opened.hypotheses().is_empty()
    {
        return Err("the steps for the included files go beyond their goals".into());
    }
    let others = opened.theorems().iter().positions(|known| !included.contains(&known.equation));
    Ok(others.map(|index| theorem_label(opened, index)).collect())
}

fn require_same(handed_in: &Problem, set: &Problem) -> Result<(), String> {
    // Every field is named, so that a new one cannot be left out.
    let Problem { written, system, query, unsupported, runs, listing } = handed_in;
    require_same_system(written, &set.written)?;
    require_same_system(system, &set.system)?;
    if let Some(feature) = set.unsupported.as_ref().filter(|_| *unsupported != set.unsupported) {
        return Err(format!("it leaves out {feature}"));
    }
    if listing.granted != set.listing.granted
        || listing.has_unheeded_assertions != set.listing.has_unheeded_assertions
        || written.assumptions() != set.written.assumptions()
    {
        return Err("it makes other assumptions".into());
    }
    let (theirs, ours) = (handed_in.goals(), set.goals());
    if discriminant(query) != discriminant(&set.query) || *runs != set.runs {
        return Err("it answers another question".into());
    }
    if theirs.len() != ours.len() || !theirs.iter().zip(ours).all(|(a, b)| a.is_variant_of(b)) {
        let (theirs, ours) = (theirs.iter().join("; "), ours.iter().join("; "));
        return Err(format!("its goal is {theirs}, not {ours}"));
    }
    Ok(())
}

fn require_same_system(theirs: &System, ours: &System) -> Result<(), String> {
    let is_among = |rules: &[Rule], rule: &Rule| rules.iter().any(|own| own.is_variant_of(rule));
    if let Some(rule) = theirs.rules().iter().find(|rule| !is_among(ours.rules(), rule)) {
        return Err(format!("it has the extra rule {rule}"));
    }
    if let Some(rule) = ours.rules().iter().find(|rule| !is_among(theirs.rules(), rule)) {
        return Err(format!("it lacks the rule {rule}"));
    }
    let signature = |system: &System| -> BTreeSet<_> {
        let entry = |symbol: &Symbol| (symbol.clone(), system.role(symbol));
        system.symbols().map(entry).collect()
    };
    if signature(theirs) != signature(ours) {
        return Err("its signature is different".into());
    }
    Ok(())
}
