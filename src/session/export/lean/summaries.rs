//! The summaries that steps rest on, as claims about results.

use itertools::Itertools;

use super::super::outline::Transition;
use super::instance::variables;
use super::printer::Printer;
use crate::kernel::Step;
use crate::kernel::checks::summaries::{ResultCase, Summary};
use crate::smt::Smt;
use crate::term::{FreshNames, Substitution, Term, match_into};

/// Each set of summaries without which one of the `steps` would be refused.
pub fn needed<'a>(steps: impl Iterator<Item = Transition<'a>>, smt: &Smt) -> Vec<&'a [Summary]> {
    let mut found = Vec::new();
    for Transition { before, step, .. } in steps {
        let all = before.summaries().all();
        let does_without = || {
            let bare = before.apply(&Step::Summarize { summaries: Vec::new() }, smt);
            bare.is_ok_and(|bare| bare.apply(step, smt).is_ok())
        };
        let is_new = !all.is_empty() && !found.contains(&all);
        match step {
            Step::Abstract { .. } if is_new => found.push(all),
            Step::Deduce { .. } if is_new && !does_without() => found.push(all),
            _ => {}
        }
    }
    found
}

/// What one of the `summaries` says of `call`, if any does.
pub fn claim(summaries: &[Summary], call: &Term, printer: &Printer) -> Option<String> {
    let summary = summaries.iter().find(|summary| summary.call.symbol() == call.symbol())?;
    let mut arguments = Substitution::new();
    match_into(&summary.call, call, &mut arguments);
    let result = |ResultCase { pattern, holds }: &ResultCase| {
        let mut with = arguments.clone();
        if let Some(var) = pattern.as_var() {
            with.insert(var.clone(), call.clone());
            return printer.premise(&holds.substitute(&with));
        }
        with.extend(FreshNames::avoiding(&call.vars()).renaming(&pattern.vars()));
        result_case(call, &pattern.substitute(&with), holds.substitute(&with), printer)
    };
    let results = summary.results.iter().map(result).join(" ∨ ");
    let results = if results.is_empty() { "False" } else { &results };
    Some(format!("{} → {results}", printer.premise(&summary.requires.substitute(&arguments))))
}

/// That `call` gives an instance of `pattern` of which `holds` is true.
pub fn result_case(call: &Term, pattern: &Term, holds: Term, printer: &Printer) -> String {
    let claim = printer.claim(&Term::and([call.equals(pattern), holds]));
    match printer.binders(&variables([pattern])) {
        binders if binders.is_empty() => format!("({claim})"),
        binders => format!("(∃{binders}, {claim})"),
    }
}
