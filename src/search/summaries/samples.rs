//! Calls that evaluation makes, with their results.

use std::collections::{BTreeMap, BTreeSet};

use crate::search::budget::summaries::{CALLS_FROM_A_RUN, INPUTS, MOST_CALLS, STEPS};
use crate::search::refute;
use crate::smt::Smt;
use crate::system::eval::Evaluator;
use crate::system::{Equation, System};
use crate::term::{Symbol, Term};

const SCALE: usize = 12;

/// For each symbol, ground calls and their results, where evaluation ended.
pub(super) struct Samples(BTreeMap<Symbol, BTreeMap<Term, Option<Term>>>);

impl Samples {
    /// The calls of `heads` on the way from instances of the sides of `starts`.
    pub fn of(system: &System, heads: &BTreeSet<Symbol>, starts: &[Equation], smt: &Smt) -> Self {
        let mut found: BTreeMap<Symbol, BTreeMap<Term, Option<Term>>> = BTreeMap::new();
        let mut evaluator = Evaluator::new(system, smt.deadline());
        for start in starts.iter().filter(|_| !heads.is_empty()) {
            let sides = BTreeSet::from([&start.left, &start.right]);
            let inputs = refute::inputs(system, start, INPUTS, SCALE, smt);
            for (inputs, side) in itertools::iproduct!(&inputs, &sides) {
                for (symbol, calls) in calls_from(&side.substitute(inputs), heads, &mut evaluator) {
                    let known = found.entry(symbol).or_default();
                    let room = MOST_CALLS.saturating_sub(known.len());
                    for call in calls.into_iter().take(room) {
                        known.entry(call).or_insert_with_key(|c| evaluator.evaluate(c, STEPS).ok());
                    }
                }
            }
        }
        Self(found)
    }

    pub fn calls(&self, symbol: &Symbol) -> impl Iterator<Item = (&Term, Option<&Term>)> + use<'_> {
        self.0.get(symbol).into_iter().flatten().map(|(call, result)| (call, result.as_ref()))
    }
}

fn calls_from(
    term: &Term,
    heads: &BTreeSet<Symbol>,
    evaluator: &mut Evaluator,
) -> BTreeMap<Symbol, Vec<Term>> {
    let mut seen: BTreeMap<Symbol, Vec<Term>> = BTreeMap::new();
    // The calls of a run that does not end are calls all the same.
    let _ = evaluator.observe(term, STEPS, &mut |rule, call| {
        if let Some(symbol) = rule.left.symbol().filter(|symbol| heads.contains(symbol)) {
            let calls = seen.entry(symbol.clone()).or_default();
            if calls.len() == CALLS_FROM_A_RUN {
                calls.remove(CALLS_FROM_A_RUN / 2);
            }
            calls.push(call());
        }
    });
    seen
}
