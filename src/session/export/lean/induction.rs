//! The frame of an induction on `steps`, which proves several claims together. Each is about all instances
//! whose measure is below `steps`.

use itertools::Itertools;

use super::printer::Printer;
use crate::term::{Sort, Var};

/// The theorem up to where each claim is a goal, with all of them as the hypothesis `ih`.
pub fn opening(name: &str, sort_binders: &str, claims: &[String]) -> String {
    let goals = match claims.len() {
        1 => String::new(),
        count => format!("\n    refine ⟨{}⟩", vec!["?_"; count].join(", ")),
    };
    format!(
        "theorem {name}{sort_binders} (steps : _root_.Nat) :\n    {} := by\n  induction steps with\n  \
         | zero => and_intros <;> intros <;> omega\n  | succ steps ih =>{goals}",
        claims.join(" ∧\n    "),
    )
}

/// What picks the claim at `place` from `count` of them.
pub fn projection(place: usize, count: usize) -> String {
    ".2".repeat(place) + if place + 1 < count { ".1" } else { "" }
}

/// A proof of one claim for `vars`, whatever their measure. Of `all` sort variables it has only its `own`.
pub fn instance(
    printer: &Printer,
    name: &str,
    [all, own]: [&[Sort]; 2],
    (place, count): (usize, usize),
    vars: &[Var],
) -> String {
    let image = |sort: &Sort| {
        printer.sort_argument(sort, if own.contains(sort) { sort } else { &Sort::Int })
    };
    let theorem = [name.to_owned()].into_iter().chain(all.iter().map(image)).join(" ");
    format!(
        "({theorem} _){}{} (_root_.Nat.lt_succ_self _)",
        projection(place, count),
        printer.words(vars)
    )
}
