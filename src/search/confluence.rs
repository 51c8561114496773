//! Finding joins for critical pairs, and instances on which a pair diverges.

use super::{budget, termination};
use crate::kernel::checks::confluence::{
    Conflict, Confluence, Join, Joins, Overlap, Overlaps, Redex, Reducts, Variables,
};
use crate::kernel::checks::summaries::Summaries;
use crate::kernel::checks::{Evidence, Property};
use crate::smt::{Satisfiability, Smt};
use crate::system::System;
use crate::term::{Term, value_equalities};

/// Whether `system` is confluent, as the checker sees it. Termination is looked into only if needed.
pub fn decide(system: &System, smt: &Smt) -> Result<Confluence, Conflict> {
    let (evidence, conflict) = evidence(system, None, smt);
    conflict.map_or_else(|| evidence.confluence(system, smt), Err)
}

/// Adds what confluence needs to the evidence that is `known` about termination. If the search fails,
/// it also gives the conflict that it met.
pub fn evidence(
    system: &System,
    known: Option<Evidence>,
    smt: &Smt,
) -> (Evidence, Option<Conflict>) {
    let overlaps = Overlaps::of(system, smt);
    let is_searched = known.is_some();
    let mut evidence = known.unwrap_or_default();
    let mut conflict = divergence(system, overlaps.found(), smt);
    if conflict.is_none() {
        let terminates = || {
            if !is_searched {
                let find = || termination::find(system, &[], &Summaries::default(), None, smt);
                evidence.termination = smt.within(budget::TERMINATION, find).ok();
            }
            evidence.termination.is_some()
        };
        // The checker says whether it needs termination and joins by asking for them.
        let is_open = overlaps.confluence(system, None, terminates, || true, smt).is_err();
        if is_open && evidence.termination.is_some() {
            match smt.with_patience(budget::JOIN_PATIENCE, || joins(system, overlaps.found(), smt))
            {
                Ok(joins) => evidence.joins = Some(joins),
                Err(open) => conflict = Some(open.open()),
            }
        }
    }
    evidence
        .remarks
        .extend(conflict.as_ref().map(|conflict| (Property::Confluence, conflict.to_string())));
    (evidence, conflict)
}

fn divergence(system: &System, overlaps: &[Overlap], smt: &Smt) -> Option<Conflict> {
    overlaps.iter().take(budget::OVERLAPS_TESTED).find_map(|overlap| {
        let [left, right] = &overlap.reducts;
        let differ =
            value_equalities(left, right).map(|equalities| Term::and(equalities).negated());
        match smt.satisfy(&Term::and([overlap.constraint.clone()].into_iter().chain(differ))) {
            Satisfiability::Sat(values) => overlap.divergence(system, &values, smt),
            _ => None,
        }
    })
}

/// A join for each of `overlaps`, or else one that has none.
fn joins<'a>(system: &System, overlaps: &'a [Overlap], smt: &Smt) -> Result<Joins, &'a Overlap> {
    let all = |variables| {
        let join = |overlap| {
            let mut joiner =
                Joiner { system, smt, rounds: budget::JOIN_ROUNDS, splits: budget::JOIN_SPLITS };
            joiner.join(Reducts::of(system, overlap, variables)).ok_or(overlap)
        };
        Ok(Joins { variables, pairs: overlaps.iter().map(join).collect::<Result<_, _>>()? })
    };
    all(Variables::Any).or_else(|_: &Overlap| all(Variables::Evaluated))
}

/// With what is left for one critical pair.
struct Joiner<'a> {
    system: &'a System,
    smt: &'a Smt,
    rounds: usize,
    splits: usize,
}

impl Joiner<'_> {
    /// Rewrites both sides in step, and splits on a guard when neither can go on.
    fn join(&mut self, mut reducts: Reducts) -> Option<Join> {
        let mut steps = Vec::new();
        while !reducts.agree(self.smt) {
            self.rounds = self.rounds.checked_sub(1).filter(|_| !self.smt.must_stop())?;
            if reducts.sides.iter().any(|side| side.size() > budget::LARGEST_JOINED_TERM) {
                return None;
            }
            let before = steps.len();
            for side in 0..2 {
                let step = |redex| Some((reducts.after(&redex, self.smt)?, redex));
                if let Some((next, redex)) = self.redexes(&reducts, side).into_iter().find_map(step)
                {
                    reducts = next;
                    steps.push(redex);
                }
            }
            if steps.len() == before {
                return Some(Join { steps, cases: Some(self.split(&reducts)?) });
            }
        }
        Some(Join { steps, cases: None })
    }

    fn split(&mut self, reducts: &Reducts) -> Option<(Redex, Box<[Join; 2]>)> {
        self.splits = self.splits.checked_sub(1)?;
        let is_possible =
            |[taken, _]: &[Reducts; 2]| !self.smt.implies(&taken.constraint, &Term::bool(false));
        let (redex, [taken, others]) =
            (0..2).flat_map(|side| self.redexes(reducts, side)).find_map(|redex| {
                reducts.cases(&redex).filter(is_possible).map(|cases| (redex, cases))
            })?;
        Some((redex, Box::new([self.join(taken)?, self.join(others)?])))
    }

    /// Each rule at each call of one side, leftmost innermost first.
    fn redexes(&self, reducts: &Reducts, side: usize) -> Vec<Redex> {
        let places = reducts.sides[side].places().into_iter();
        let redexes = places.flat_map(|(path, call)| {
            let count = call.symbol().map_or(0, |root| self.system.rules_for(root).count());
            (0..count).map(move |rule| Redex { side, path: path.clone(), rule })
        });
        redexes.collect()
    }
}
