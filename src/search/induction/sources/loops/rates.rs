//! What the runs show about the loops: how they nest, and which go together at what rate.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::runs::{Simulator, Trajectory};
use super::shape::Shape;
use crate::search::budget::loops::{LONGEST_LEAD, STEEPEST_RATE};
use crate::term::Term;

/// The loops of one side.
pub type Loops = BTreeMap<Shape, ObservedLoop>;
/// Left loops with the right loops that they go with.
pub type Partners = BTreeMap<[Shape; 2], Rate>;

#[derive(Clone, Default, PartialEq, Eq, Debug)]
pub struct ObservedLoop {
    /// The loops that end before this one in some run.
    pub earlier: BTreeSet<Shape>,
    /// Those of them that run within its rounds.
    pub inner: BTreeSet<Shape>,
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
        let shapes = run.states[side].iter().map(|(shape, _)| *shape);
        shapes.filter(|shape| !runner.is_done(*shape)).dedup().collect::<Vec<Shape>>()
    });
    for shapes in orders.unique() {
        let first = |shape: &Shape| shapes.iter().position(|other| other == shape);
        let last = |shape: &Shape| shapes.iter().rposition(|other| other == shape);
        let met: Vec<(Shape, _, _)> =
            shapes.iter().unique().map(|shape| (*shape, first(shape), last(shape))).collect();
        for (shape, start, end) in &met {
            let found = loops.entry(*shape).or_default();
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
    let nests: Vec<(Shape, BTreeSet<Shape>)> =
        loops.iter().map(|(shape, found)| (*shape, found.inner.clone())).collect();
    for (outer, inner) in &nests {
        for shape in inner {
            loops.entry(*shape).or_default().earlier.remove(outer);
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
        .map(|loops| loops.keys().sorted_by_key(|shape| Reverse(loops[*shape].earlier.len())));
    left.zip(right).map(|(a, b)| ([*a, *b], Rate::LOCKSTEP)).collect()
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
        run.states.iter().all(|s| s.last().is_some_and(|(shape, _)| runner.is_done(*shape)))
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
        let is_before = |side: usize, a: &[Shape; 2], b: &[Shape; 2]| {
            loops[side][&b[side]].earlier.contains(&a[side])
        };
        let is_ordered = |side: usize, old: &[Shape; 2]| {
            is_before(side, old, &pair) || is_before(side, &pair, old)
        };
        // A loop has two partners only if those are alternatives, and pairs keep their order.
        let conflicts = |old: &[Shape; 2]| {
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
fn stays(states: &[(Shape, Term)], head: Shape, nest: &ObservedLoop) -> Vec<usize> {
    let stays = states.split(|(shape, _)| *shape != head && !nest.inner.contains(shape));
    stays
        .map(|stay| stay.iter().filter(|(shape, _)| *shape == head).count())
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
