//! Which side takes the next round, so that the two runs stay related.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::runs::{Run, Runner};
use super::shape::Shape;
use crate::term::{Side, Term};

/// The most rounds of one loop that are matched with a single round of the other.
const STEEPEST_RATE: usize = 8;
/// A pair that no run meets more often than this may be the leftover of a longer loop.
const LONGEST_LEFTOVER: usize = 5;
/// Loops that never take more rounds than this, whatever the input, may be unrolled.
const LONGEST_UNROLLING: usize = 100;

/// Where both sides stand; `None` for a side that is not run.
pub type Pair = [Option<Shape>; 2];

/// How a left and a right loop go together.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
struct Rate {
    rounds: [usize; 2],
    /// Rounds that the left side takes first, or the right side if negative.
    lead: isize,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Alignment {
    partners: BTreeMap<[Shape; 2], Rate>,
    /// The side that moves when neither has a reason to wait.
    first: Side,
    /// Whether invariants start only after a loop's first round.
    pub peels: bool,
    /// Later-ending loops have larger numbers.
    endings: [BTreeMap<Shape, usize>; 2],
    /// How often a path may pass a pair before that needs an invariant; 0 if it has one.
    passes: BTreeMap<Pair, usize>,
}

/// How far a path has come in following an alignment.
#[derive(Clone, Default)]
pub struct Pace {
    pair: Option<Pair>,
    pending: Vec<Side>,
    /// Whether the pending rounds are dropped once a side leaves its loop.
    is_conditional: bool,
    seen: Vec<Pair>,
}

pub enum Next {
    Round(Side),
    /// The invariant of this pair takes over.
    Arrive,
    /// The path has passed this pair more often than any run did.
    Overrun,
    Finish,
}

impl Pace {
    /// Setting out from the invariant of `pair`.
    pub fn leaving(pair: Pair, alignment: &Alignment, runner: &Runner) -> Self {
        let mut pace = Self { pair: Some(pair), ..Self::default() };
        pace.set_out(pair, alignment, runner);
        pace
    }

    pub fn next(&mut self, pair: Pair, alignment: &Alignment, runner: &Runner) -> Next {
        let is_running =
            |side: Side| pair[side as usize].is_some_and(|shape| !runner.is_done(shape));
        let has_entered = self.pair != Some(pair);
        if has_entered && self.is_conditional {
            self.pending.clear();
        }
        if let Some(side) = self.pending.pop() {
            return Next::Round(side);
        }
        if !Side::BOTH.into_iter().any(is_running) {
            return Next::Finish;
        }
        self.pair = Some(pair);
        let lead = alignment.rate(pair).filter(|_| has_entered).map_or(0, |rate| rate.lead);
        if lead != 0 {
            self.pending =
                vec![if lead > 0 { Side::Left } else { Side::Right }; lead.unsigned_abs()];
            self.is_conditional = true;
            return self.next(pair, alignment, runner);
        }
        let passed = self.seen.iter().filter(|seen| **seen == pair).count();
        match alignment.passes.get(&pair).copied().unwrap_or(2) {
            0 if passed >= usize::from(alignment.peels) => return Next::Arrive,
            allowed if passed >= allowed.max(1) => return Next::Overrun,
            _ => {}
        }
        self.set_out(pair, alignment, runner);
        self.next(pair, alignment, runner)
    }

    fn set_out(&mut self, pair: Pair, alignment: &Alignment, runner: &Runner) {
        self.seen.push(pair);
        let Some(Rate { rounds: [left, right], .. }) = alignment.rate(pair) else {
            self.pending = vec![alignment.mover(pair, runner)];
            return;
        };
        // The side with the long stride goes first: if it leaves its loop, the other has nothing to match.
        self.is_conditional = left != right;
        self.pending = [vec![Side::Right; right], vec![Side::Left; left]].concat();
        if left > right {
            self.pending.reverse();
        }
    }
}

impl Alignment {
    /// The alignments worth trying for these runs, likeliest first.
    pub fn candidates(runs: &[Run], runner: &Runner) -> Vec<Self> {
        let endings = Side::BOTH.map(|side| endings(runs, side, runner));
        let fitted = partners(runs, &endings, runner);
        let changed = |change: &dyn Fn(Rate) -> Rate| {
            fitted.iter().map(|(pair, rate)| (*pair, change(*rate))).collect()
        };
        let mut choices: Vec<(BTreeMap<[Shape; 2], Rate>, Side)> = vec![
            (changed(&|rate| Rate { lead: 0, ..rate }), Side::Left),
            (fitted.clone(), Side::Left),
            (BTreeMap::new(), Side::Left),
        ];
        if endings.iter().all(|loops| !loops.is_empty()) {
            let in_order = endings
                .each_ref()
                .map(|loops| loops.keys().copied().sorted_by_key(|shape| Reverse(loops[shape])));
            let [left, right] = in_order;
            let lockstep = left.zip(right).map(|(a, b)| ([a, b], Rate { rounds: [1, 1], lead: 0 }));
            choices.insert(usize::from(!fitted.is_empty()) * 2, (lockstep.collect(), Side::Left));
            choices.push((BTreeMap::new(), Side::Right));
            choices
                .extend([1, -1].map(|lead| (changed(&|rate| Rate { lead, ..rate }), Side::Left)));
        }
        let mut found = Vec::new();
        for (partners, first) in choices {
            let mut alignment = Self {
                partners,
                first,
                peels: false,
                endings: endings.clone(),
                passes: BTreeMap::new(),
            };
            let (visits, longest) = alignment.visits(runs, runner);
            let is_leftover =
                |most: usize| most <= 1 || most <= LONGEST_LEFTOVER && longest >= 3 * most;
            alignment.passes = visits
                .iter()
                .map(|(pair, most)| (*pair, if is_leftover(*most) { most + 1 } else { 0 }))
                .collect();
            if found.is_empty() && has_fixed_length(runs, longest) {
                let passes = visits.keys().map(|pair| (*pair, LONGEST_UNROLLING)).collect();
                found.push(Self { passes, ..alignment.clone() });
            }
            // A loop that runs alone needs a bound on its counter, which may hold only once it has begun.
            let is_alone = alignment.partners.is_empty();
            for alignment in [is_alone, !is_alone].map(|peels| Self { peels, ..alignment.clone() })
            {
                if !found.contains(&alignment) {
                    found.push(alignment);
                }
            }
        }
        found
    }

    pub fn is_unrolling(&self) -> bool {
        self.passes.values().any(|passes| *passes == LONGEST_UNROLLING)
    }

    pub fn give_invariant(&mut self, pair: Pair) {
        self.passes.insert(pair, 0);
    }

    /// The states at which `run` arrives at an invariant.
    pub fn arrivals<'r>(
        &self,
        run: &'r Run,
        runner: &Runner,
    ) -> Vec<(Pair, [Option<&'r Term>; 2])> {
        let (mut found, mut pace, mut at) = (Vec::new(), Pace::default(), [0, 0]);
        loop {
            let states = [0, 1].map(|side| run.states[side].get(at[side]));
            if (0..2).any(|side| {
                states[side].is_none() && (at[side] > 0 || !self.endings[side].is_empty())
            }) {
                return found;
            }
            let pair = states.map(|state| state.map(|(shape, _)| *shape));
            match pace.next(pair, self, runner) {
                Next::Round(side) => at[side as usize] += 1,
                Next::Finish => return found,
                Next::Arrive | Next::Overrun => {
                    found.push((pair, states.map(|state| state.map(|(_, term)| term))));
                    pace = Pace::leaving(pair, self, runner);
                }
            }
        }
    }

    /// The most visits that one run pays each pair, and the most rounds that one side takes.
    fn visits(&self, runs: &[Run], runner: &Runner) -> (BTreeMap<Pair, usize>, usize) {
        let shapes = |side: usize| {
            let met = runs.iter().flat_map(|run| &run.states[side]).map(|(shape, _)| Some(*shape));
            met.chain([None]).unique().collect::<Vec<Option<Shape>>>()
        };
        let all = shapes(0).into_iter().cartesian_product(shapes(1)).map(|(a, b)| ([a, b], 0));
        let everywhere = Self { passes: all.collect(), ..self.clone() };
        let mut most = BTreeMap::new();
        for run in runs {
            for (pair, count) in
                everywhere.arrivals(run, runner).into_iter().map(|(pair, _)| pair).counts()
            {
                most.entry(pair)
                    .and_modify(|most: &mut usize| *most = count.max(*most))
                    .or_insert(count);
            }
        }
        (most, runs.iter().flat_map(|run| &run.states).map(Vec::len).max().unwrap_or(0))
    }

    fn rate(&self, pair: Pair) -> Option<Rate> {
        self.partners.get(&[pair[0]?, pair[1]?]).copied()
    }

    /// The side that moves alone from `pair`: one without a partner to wait for, or the one behind.
    fn mover(&self, pair: Pair, runner: &Runner) -> Side {
        let running = |side: Side| pair[side as usize].filter(|shape| !runner.is_done(*shape));
        let (Some(left), Some(right)) = (running(Side::Left), running(Side::Right)) else {
            return if running(Side::Left).is_some() { Side::Left } else { Side::Right };
        };
        let awaited_by_right = self.partners.keys().find(|[_, b]| *b == right).map(|[a, _]| a);
        match (self.partners.keys().any(|[a, _]| *a == left), awaited_by_right) {
            (false, None) => self.first,
            (false, Some(_)) => Side::Left,
            (true, None) => Side::Right,
            (true, Some(awaited)) if self.endings[0].get(&left) < self.endings[0].get(awaited) => {
                Side::Left
            }
            (true, Some(_)) => Side::Right,
        }
    }
}

/// Whether the longest run is reached so often that the loops seem to have constant bounds.
fn has_fixed_length(runs: &[Run], longest: usize) -> bool {
    let longest_runs =
        runs.iter().filter(|run| run.states.iter().any(|states| states.len() == longest));
    longest < LONGEST_UNROLLING && longest_runs.count() * 3 > runs.len()
}

/// The loops of one side, numbered by how many others end before them in some run.
fn endings(runs: &[Run], side: Side, runner: &Runner) -> BTreeMap<Shape, usize> {
    let mut earlier: BTreeMap<Shape, BTreeSet<Shape>> = BTreeMap::new();
    for states in runs.iter().map(|run| &run.states[side as usize]) {
        let is_whole = states.last().is_some_and(|(shape, _)| runner.is_done(*shape));
        let loops =
            states.iter().rev().map(|(shape, _)| *shape).filter(|shape| !runner.is_done(*shape));
        let last_first: Vec<Shape> = loops.unique().collect();
        for (index, shape) in last_first.iter().enumerate() {
            earlier
                .entry(*shape)
                .or_default()
                .extend(last_first[index + 1..].iter().filter(|_| is_whole));
        }
    }
    earlier.into_iter().map(|(shape, earlier)| (shape, earlier.len())).collect()
}

/// Pairs up loops whose numbers of rounds are in a fixed proportion in most runs.
fn partners(
    runs: &[Run],
    loops: &[BTreeMap<Shape, usize>; 2],
    runner: &Runner,
) -> BTreeMap<[Shape; 2], Rate> {
    let is_whole = |run: &&Run| {
        run.states.iter().all(|s| s.last().is_some_and(|(shape, _)| runner.is_done(*shape)))
    };
    let counts: Vec<[std::collections::HashMap<Shape, usize>; 2]> = runs
        .iter()
        .filter(is_whole)
        .map(|run| run.states.each_ref().map(|s| s.iter().map(|(shape, _)| *shape).counts()))
        .collect();
    let mut fits = Vec::new();
    for (a, b) in loops[0].keys().cartesian_product(loops[1].keys()) {
        let visits =
            counts.iter().filter_map(|[left, right]| Some([*left.get(a)?, *right.get(b)?]));
        let visits: Vec<[usize; 2]> =
            visits.filter(|visits| visits.iter().any(|count| *count > 2)).collect();
        if let Some((score, rate)) = best_rate(&visits) {
            let distance = (loops[0].len() - loops[0][a]).abs_diff(loops[1].len() - loops[1][b]);
            fits.push((Reverse(score), distance, [*a, *b], rate));
        }
    }
    let mut chosen: BTreeMap<[Shape; 2], Rate> = BTreeMap::new();
    for (_, _, pair, rate) in
        fits.into_iter().sorted_by_key(|(score, distance, pair, _)| (*score, *distance, *pair))
    {
        // One loop may go with two of the other side only if those are exclusive alternatives.
        let meet = |side: usize, other: Shape| {
            counts.iter().any(|c| c[side].contains_key(&other) && c[side].contains_key(&pair[side]))
        };
        if !chosen
            .keys()
            .any(|old| (0..2).any(|side| old[side] == pair[side] && meet(1 - side, old[1 - side])))
        {
            chosen.insert(pair, rate);
        }
    }
    chosen
}

/// The rate that explains the most `visits`, with the tenths of them that it explains.
fn best_rate(visits: &[[usize; 2]]) -> Option<(usize, Rate)> {
    let surpluses = visits.iter().map(|[a, b]| a.cast_signed() - b.cast_signed()).counts();
    let (lead, count) = surpluses
        .into_iter()
        .filter(|(lead, _)| lead.abs() <= 3)
        .max_by_key(|(lead, count)| (*count, Reverse(lead.abs()), *lead))
        .unwrap_or((0, 0));
    let mut best = (count, Rate { rounds: [1, 1], lead });
    for (stride, fast) in (2..=STEEPEST_RATE).cartesian_product([0, 1]) {
        let is_explained = |visit: &&[usize; 2]| {
            visit[fast] > visit[1 - fast]
                && (visit[fast] - 1).div_euclid(stride).abs_diff(visit[1 - fast] - 1) <= 1
        };
        let error = |stride: usize| {
            visits.iter().map(|v| (v[fast] - 1).abs_diff(stride * (v[1 - fast] - 1))).sum::<usize>()
        };
        let spread = |stride: usize| {
            visits
                .iter()
                .map(|v| v[fast].cast_signed() - (stride * v[1 - fast]).cast_signed())
                .minmax()
                .into_option()
                .map(|(low, high)| (high - low, error(stride)))
        };
        let count = visits.iter().filter(is_explained).count();
        let is_tightest = (1..=STEEPEST_RATE).all(|other| spread(stride) <= spread(other));
        if count > best.0 && is_tightest && visits.iter().any(|visit| visit[1 - fast] > 2) {
            best = (
                count,
                Rate { rounds: if fast == 0 { [stride, 1] } else { [1, stride] }, lead: 0 },
            );
        }
    }
    (best.0 >= 2 && best.0 * 3 >= visits.len()).then(|| (best.0 * 10 / visits.len(), best.1))
}
