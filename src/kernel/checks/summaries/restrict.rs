//! The restricted system R′.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::{Rejection, Summaries};
use crate::kernel::checks::coverage::{Coverage, cases};
use crate::kernel::checks::narrow::general_call;
use crate::smt::Smt;
use crate::system::{Equation, Inhabitants, Rule, System};
use crate::term::{Symbol, Term};
use crate::theory::simplify;

/// The `used` rules, limited to their calling conditions, and a rule to a fixed constructor term for
/// every call that they leave out.
pub(super) fn restricted(
    system: &System,
    summaries: &Summaries,
    used: &BTreeSet<Equation>,
    goals: &[Equation],
    smt: &Smt,
) -> Result<System, Rejection> {
    let terms = used.iter().chain(goals).flat_map(Equation::parts);
    let terms = terms.chain(summaries.all().iter().map(|summary| &summary.call));
    let mentioned: BTreeSet<&Symbol> = terms.flat_map(Term::symbols).collect();
    let inhabitants = Inhabitants::of(system);
    let coverage = Coverage { system, inhabitants: &inhabitants, smt };
    let mut rules = Vec::new();
    let roots = system.rules().iter().filter_map(|rule| rule.left.symbol());
    for symbol in roots.unique().filter(|root| mentioned.contains(root)) {
        let summary = summaries.of(symbol);
        let requires = |call: &Term| summary.map_or(Term::bool(true), |s| s.requires_of(call));
        let kept: Vec<&Rule> =
            system.rules_for(symbol).filter(|rule| used.contains(&rule.to_equation())).collect();
        let limited = |rule: &&Rule| Rule {
            guard: Term::and([rule.guard.clone(), requires(&rule.left)]),
            ..Rule::clone(rule)
        };
        let call = general_call(system, symbol);
        let no_default = || Rejection::NoDefault(call.clone());
        let result = inhabitants.example(symbol.result());
        let result = result
            .filter(|result| result.symbols().all(|s| system.declares(s)))
            .ok_or_else(no_default)?;
        let default = |call, guard: &Term| Rule::new(call, result.clone(), simplify(guard));
        rules.extend(kept.iter().map(limited));
        if summary.is_some() {
            // The kept rules cover every call that meets the condition.
            let is_outside = requires(&call).negated();
            rules.extend((is_outside.as_bool() != Some(false)).then(|| default(call, &is_outside)));
        } else {
            let cases = cases(system, kept.into_iter());
            for gap in coverage.gaps(&call, &Term::bool(true), &cases, usize::MAX) {
                rules.push(default(gap.term, &gap.condition.ok_or_else(no_default)?));
            }
        }
    }
    let is_kept = |symbol: &&Symbol| system.is_constructor(symbol) || mentioned.contains(symbol);
    Ok(system.over(system.symbols().filter(is_kept), rules))
}
