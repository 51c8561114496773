//! The arguments that make a cycle of pairs smaller.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::graph::{Component, components};
use super::measure::Measure;
use super::pairs::{Change, Pair, Setting};
use super::path_order::PathOrder;
use super::sizes::Sizes;
use crate::term::{Name, Op, Sort, Term};

/// An integer measure for each symbol of a component.
pub type Ranks = BTreeMap<Name, Measure>;

#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    /// One argument of each symbol, counted from 0, leads to itself or to a part of itself.
    Subterm(BTreeMap<Name, usize>),
    /// The rank never grows, so it cannot both fall and be at least 0 endlessly often.
    Ranking(Ranks),
    /// The rank never grows, so in the end it stays the same or stays negative.
    Phases(Ranks),
    PathOrder(PathOrder),
    /// Each `ite` takes one branch or the other.
    Branches,
    /// Some pairs cannot follow others.
    Split,
    /// Every cycle passes through one of these symbols.
    Join(BTreeSet<Name>),
    /// A step into a loop is followed by another.
    Peel,
    /// Innermost evaluation is followed from call to call, with bounds on the results on the way.
    Sizes(Sizes),
}

impl Method {
    /// Components one of which has an endless run if `component` does, or `None` if the method does
    /// not apply.
    pub fn apply(&self, setting: &Setting, component: &Component) -> Option<Vec<Component>> {
        let pairs = &component.pairs;
        let changes = match self {
            Self::Branches => return Some(components(component.branches(setting.smt))),
            Self::Split => return component.split(setting),
            Self::Join(heads) => return component.joined(heads, setting.smt).map(components),
            Self::Peel => return component.peeled().map(components),
            Self::Sizes(sizes) => return sizes.pairs(setting, component).map(components),
            Self::Ranking(ranks) => return rank(ranks, setting, pairs).map(|r| r.without_phases()),
            Self::Phases(ranks) => return rank(ranks, setting, pairs).map(|r| r.with_phases()),
            Self::PathOrder(order) => order.changes(setting, pairs)?,
            Self::Subterm(places) => {
                pairs.iter().map(|pair| subterm(places, pair)).collect::<Option<_>>()?
            }
        };
        Some(those_that_may_stay(pairs, &changes))
    }
}

fn those_that_may_stay(pairs: &[Pair], changes: &[Change]) -> Vec<Component> {
    let staying = pairs.iter().zip(changes).filter(|(_, change)| **change == Change::MayStay);
    components(staying.map(|(pair, _)| pair.clone()).collect())
}

fn subterm(places: &BTreeMap<Name, usize>, pair: &Pair) -> Option<Change> {
    let [from, to] = pair.written.as_ref()?;
    let before = from.args().get(*places.get(pair.source().name())?)?;
    let after = to.args().get(*places.get(pair.target().name())?)?;
    before.contains(after).then(|| if before == after { Change::MayStay } else { Change::Falls })
}

/// Pairs none of which increases a rank.
struct Ranked<'a> {
    pairs: &'a [Pair],
    changes: Vec<Change>,
    /// For each pair, the condition that its rank is negative, unless it never is.
    negative: Vec<Option<Term>>,
}

fn rank<'a>(ranks: &Ranks, setting: &Setting, pairs: &'a [Pair]) -> Option<Ranked<'a>> {
    let smt = setting.smt;
    let rank_of = |call: &Term| {
        let rank = ranks.get(call.symbol()?.name())?.of(call, setting.system)?;
        (*rank.sort() == Sort::Int && rank.is_theory()).then_some(rank)
    };
    let (mut changes, mut starts) = (Vec::new(), Vec::new());
    for pair in pairs {
        let (before, after) = (rank_of(&pair.from)?, rank_of(&pair.to)?);
        let holds = |op| smt.implies(&pair.guard, &Term::binary(op, &before, &after));
        if smt.must_stop() || before != after && !holds(Op::Ge) {
            return None;
        }
        changes.push(if before != after && holds(Op::Gt) {
            Change::Falls
        } else {
            Change::MayStay
        });
        starts.push(before);
    }
    if !changes.contains(&Change::Falls) {
        return None;
    }
    let negative = pairs.iter().zip(starts).map(|(pair, rank)| {
        let is_bounded = Term::binary(Op::Ge, &rank, &Term::int(0));
        (!smt.implies(&pair.guard, &is_bounded)).then(|| is_bounded.negated())
    });
    Some(Ranked { pairs, changes, negative: negative.collect() })
}

impl Ranked<'_> {
    fn without_phases(&self) -> Vec<Component> {
        let pairs = self.pairs.iter().zip(&self.negative);
        let unbounded = pairs.filter(|(_, negative)| negative.is_some());
        let mut left = components(unbounded.map(|(pair, _)| pair.clone()).collect());
        let staying = those_that_may_stay(self.pairs, &self.changes);
        let kinds = || self.changes.iter().zip(&self.negative);
        // One set of pairs is enough if it contains the other.
        if kinds().all(|(change, negative)| *change == Change::MayStay || negative.is_none()) {
            return staying;
        }
        if kinds().any(|(change, negative)| *change == Change::MayStay && negative.is_none()) {
            left.extend(staying);
        }
        left
    }

    fn with_phases(&self) -> Vec<Component> {
        let pairs = self.pairs.iter().zip(&self.negative);
        let late = pairs.filter_map(|(pair, negative)| Some(pair.constrained(negative.clone()?)));
        let mut left = components(late.collect());
        left.extend(those_that_may_stay(self.pairs, &self.changes));
        left
    }
}
