//! What the runs show about the loops: how they nest, and which go together at what rate.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::nest::Station;
use super::runs::{Simulator, Trajectory};
use crate::search::budget::loops::{LONGEST_LEAD, STEEPEST_RATE};
use crate::term::{Side, Term};

/// The loops of one side.
pub type Loops = BTreeMap<Station, ObservedLoop>;
/// Left loops with the right loops that they go with.
pub type Partners = BTreeMap<[Station; 2], Rate>;

#[derive(Clone, Default, PartialEq, Eq, Debug)]
pub struct ObservedLoop {
    /// The loops that end before this one in some run.
    pub earlier: BTreeSet<Station>,
    /// Those of them that run within its rounds.
    pub inner: BTreeSet<Station>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Rate {
    pub rounds: [usize; 2],
    /// Rounds that the left side takes first, or the right side if negative.
    pub lead: isize,
}

impl Rate {
    pub const LOCKSTEP: Self = Self { rounds: [1, 1], lead: 0 };
}

pub fn loops(runs: &[Trajectory], side: usize, runner: &Simulator) -> Loops {
    let mut loops = Loops::new();
    let orders = runs.iter().map(|run| {
        let stations = run.states[side].iter().map(|(station, _)| *station);
        stations.filter(|station| !runner.is_done(*station)).dedup().collect::<Vec<Station>>()
    });
    for stations in orders.unique() {
        let first = |station: &Station| stations.iter().position(|other| other == station);
        let last = |station: &Station| stations.iter().rposition(|other| other == station);
        let met: Vec<(Station, _, _)> = stations
            .iter()
            .unique()
            .map(|station| (*station, first(station), last(station)))
            .collect();
        for (station, start, end) in &met {
            let found = loops.entry(*station).or_default();
            found.inner.extend(
                met.iter()
                    .filter(|(_, first, _)| start < first && first < end)
                    .map(|(other, ..)| other),
            );
            found
                .earlier
                .extend(met.iter().filter(|(_, _, last)| last < end).map(|(other, ..)| other));
        }
    }
    // A run that leaves from an inner loop passes that last.
    let nests: Vec<(Station, BTreeSet<Station>)> =
        loops.iter().map(|(station, found)| (*station, found.inner.clone())).collect();
    for (outer, inner) in &nests {
        for station in inner {
            loops.entry(*station).or_default().earlier.remove(outer);
        }
    }
    for found in loops.values_mut() {
        found.earlier.extend(&found.inner);
    }
    loops
}

/// The loops paired off from the last to end.
pub fn in_order(loops: &[Loops; 2]) -> Partners {
    let [left, right] = loops
        .each_ref()
        .map(|loops| loops.keys().sorted_by_key(|station| Reverse(loops[*station].earlier.len())));
    left.zip(right).map(|(a, b)| ([*a, *b], Rate::LOCKSTEP)).collect()
}

/// The only inner loop of the `nested` side with the only loop of the other.
pub fn flattened(loops: &[Loops; 2], nested: Side) -> Option<Partners> {
    let (own, other) = (&loops[nested as usize], &loops[nested.other() as usize]);
    let inner = own.values().flat_map(|found| &found.inner).unique();
    let innermost = inner.filter(|station| own[*station].inner.is_empty()).exactly_one().ok()?;
    let mut pair = [*other.keys().exactly_one().ok()?; 2];
    pair[nested as usize] = *innermost;
    Some([(pair, Rate::LOCKSTEP)].into())
}

/// Every loop with every other: both sides always move.
pub fn all_pairs(loops: &[Loops; 2]) -> Partners {
    loops[0]
        .keys()
        .cartesian_product(loops[1].keys())
        .map(|(a, b)| ([*a, *b], Rate::LOCKSTEP))
        .collect()
}

/// Pairs up loops whose numbers of rounds are in a fixed proportion in most runs.
pub fn fitted(runs: &[Trajectory], loops: &[Loops; 2], runner: &Simulator) -> Partners {
    let is_whole = |run: &&Trajectory| {
        run.states.iter().all(|s| s.last().is_some_and(|(station, _)| runner.is_done(*station)))
    };
    let runs: Vec<&Trajectory> = runs.iter().filter(is_whole).collect();
    let mut fits = Vec::new();
    for (a, b) in loops[0].keys().cartesian_product(loops[1].keys()) {
        let pair = [*a, *b];
        let stays = |run: &&Trajectory| {
            let [left, right] =
                [0, 1].map(|side| stays(&run.states[side], pair[side], &loops[side][&pair[side]]));
            match left.len() == right.len() {
                true => left.into_iter().zip(right).map(<[usize; 2]>::from).collect(),
                false => vec![[left.iter().sum(), right.iter().sum()]],
            }
        };
        let is_telling =
            |visits: &[usize; 2]| !visits.contains(&0) && visits.iter().any(|count| *count > 2);
        if let Some((score, mut rate)) =
            best_rate(&runs.iter().flat_map(stays).filter(is_telling).collect::<Vec<_>>())
        {
            let [left, right] = [0, 1].map(|side| &loops[side][&pair[side]]);
            if !left.inner.is_empty() || !right.inner.is_empty() {
                rate.lead = 0;
            }
            let distance = (loops[0].len() - left.earlier.len())
                .abs_diff(loops[1].len() - right.earlier.len());
            fits.push(((Reverse(score), distance, pair), rate));
        }
    }
    let mut chosen = Partners::new();
    for ((_, _, pair), rate) in fits.into_iter().sorted_by_key(|(rank, _)| *rank) {
        let is_before = |side: usize, a: &[Station; 2], b: &[Station; 2]| {
            loops[side][&b[side]].earlier.contains(&a[side])
        };
        let is_ordered = |side: usize, old: &[Station; 2]| {
            is_before(side, old, &pair) || is_before(side, &pair, old)
        };
        // A loop has two partners only if those are alternatives, and pairs keep their order.
        let conflicts = |old: &[Station; 2]| {
            (0..2).any(|side| {
                old[side] == pair[side] && is_ordered(1 - side, old)
                    || is_before(side, old, &pair) && is_before(1 - side, &pair, old)
            })
        };
        if !chosen.keys().any(conflicts) {
            chosen.insert(pair, rate);
        }
    }
    chosen
}

/// How often a side passes the head of a loop, for each time that it enters it.
fn stays(states: &[(Station, Term)], head: Station, nest: &ObservedLoop) -> Vec<usize> {
    let stays = states.split(|(station, _)| *station != head && !nest.inner.contains(station));
    stays
        .map(|stay| stay.iter().filter(|(station, _)| *station == head).count())
        .filter(|count| *count > 0)
        .collect()
}

/// The rate that explains the most `visits`, with the tenths of them that it explains.
fn best_rate(visits: &[[usize; 2]]) -> Option<(usize, Rate)> {
    let surpluses =
        visits.iter().map(|[a, b]| a.cast_signed() - b.cast_signed()).counts().into_iter();
    let surpluses = surpluses.filter(|(lead, _)| lead.abs() <= LONGEST_LEAD);
    let (lead, count) = surpluses
        .max_by_key(|(lead, count)| (*count, Reverse(lead.abs()), *lead))
        .unwrap_or((0, 0));
    let mut best = (count, Rate { lead, ..Rate::LOCKSTEP });
    for fast in [0, 1].into_iter().filter(|fast| visits.iter().any(|visit| visit[1 - fast] > 2)) {
        let misfit = |stride: &usize| {
            let gaps = visits
                .iter()
                .map(|v| (v[fast] - 1).cast_signed() - (stride * (v[1 - fast] - 1)).cast_signed());
            (
                gaps.clone().minmax().into_option().map(|(low, high)| high - low),
                gaps.map(isize::abs).sum::<isize>(),
            )
        };
        let stride = (1..=STEEPEST_RATE).min_by_key(misfit)?;
        let is_explained = |v: &&[usize; 2]| {
            v[fast] > v[1 - fast] && ((v[fast] - 1) / stride).abs_diff(v[1 - fast] - 1) <= 1
        };
        let count = visits.iter().filter(is_explained).count();
        if stride > 1 && count > best.0 {
            best = (
                count,
                Rate { rounds: if fast == 0 { [stride, 1] } else { [1, stride] }, lead: 0 },
            );
        }
    }
    (best.0 >= 2 && best.0 * 3 >= visits.len()).then(|| (best.0 * 10 / visits.len(), best.1))
}
