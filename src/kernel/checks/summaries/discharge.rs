//! Proving the obligations that symbolic evaluation leaves.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{Demand, Obligation, Rejection, Summary, obligations};
use crate::kernel::checks::coverage::{Coverage, Gap, GuardedPattern, cases};
use crate::kernel::checks::narrow::general_call;
use crate::smt::Smt;
use crate::system::{Equation, Inhabitants, Rule, System};
use crate::term::{Sort, Symbol, Term};
use crate::theory::calculate;

/// Proves the obligations of `proved` and `goals`, and returns the rules that they may use.
pub(super) fn discharge(
    system: &System,
    assumed: &[Summary],
    proved: &[Summary],
    goals: &[Equation],
    smt: &Smt,
) -> Result<BTreeSet<Equation>, Rejection> {
    let (obligations, used) = obligations(system, assumed, proved, goals, smt)?;
    let inhabitants = Inhabitants::of(system);
    let coverage = Coverage { system, inhabitants: &inhabitants, smt };
    let mut is_complete = FxHashMap::default();
    for Obligation { given, call, demand, rule, .. } in obligations {
        let symbol = call.symbol().ok_or(Rejection::NotFunctional)?;
        let summary = assumed.iter().filter(|summary| summary.call.symbol() == Some(symbol));
        let gap = match &demand {
            Demand::Requires => {
                let cases =
                    summary.map(|s| GuardedPattern { pattern: &s.call, guard: &s.requires });
                coverage.first_gap(&call, &given, &cases.collect::<Vec<GuardedPattern>>())
            }
            Demand::HasRule => {
                let cases = cases(system, system.rules_for(symbol));
                let is_complete = is_complete.entry(symbol.clone()).or_insert_with(|| {
                    let call = general_call(system, symbol);
                    coverage.first_gap(&call, &Term::bool(true), &cases).is_none()
                });
                if *is_complete { None } else { coverage.first_gap(&call, &given, &cases) }
            }
            Demand::Gives(result) => gap_in_results(&coverage, summary, [&call, result], &given),
        };
        if let Some(Gap { term, values, .. }) = gap {
            if smt.must_stop() {
                return Err(Rejection::OutOfTime);
            }
            let instance = values.as_ref().map(|values| inhabitants.instance(&term, values));
            let (example, is_refuted) = (calculate(&instance.unwrap_or(term)), values.is_some());
            let rule = rule.cloned().map(Box::new);
            return Err(Rejection::Unmet { demand, example, is_refuted, rule });
        }
    }
    Ok(used.into_iter().map(Rule::to_equation).collect())
}

/// Instances of a call whose result no case of its summary allows.
fn gap_in_results<'a>(
    coverage: &Coverage,
    summaries: impl Iterator<Item = &'a Summary>,
    [call, result]: [&Term; 2],
    given: &Term,
) -> Option<Gap> {
    // With the call as part of each pattern, the conditions may speak of its arguments.
    let pair = Symbol::new("", vec![call.sort().clone(); 2], Sort::Bool);
    let both = |call: &Term, result: &Term| Term::app(&pair, vec![call.clone(), result.clone()]);
    let allowed = summaries.flat_map(|summary| {
        summary.results.iter().map(|case| (both(&summary.call, &case.pattern), &case.holds))
    });
    let allowed: Vec<(Term, &Term)> = allowed.collect();
    let cases: Vec<GuardedPattern> =
        allowed.iter().map(|(pattern, guard)| GuardedPattern { pattern, guard }).collect();
    let gap = coverage.first_gap(&both(call, result), given, &cases)?;
    Some(Gap { term: gap.term.args()[0].clone(), ..gap })
}
