//! Which side takes the next round, so that the two runs stay related.

use std::collections::BTreeMap;
use std::rc::Rc;

use itertools::Itertools;

use super::nest::Station;
use super::rates::{self, Loops, Partners, Rate};
use super::runs::{Simulator, Trajectory};
use crate::search::budget::loops::{
    LIKELY_ALIGNMENTS, LONGEST_INNER_UNROLLING, LONGEST_LEFTOVER, LONGEST_UNROLLING,
};
use crate::term::{Side, Term};

/// Where both sides stand; `None` for a side that is not run.
pub type Heads = [Option<Station>; 2];

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Alignment {
    partners: Partners,
    /// The side that moves when neither has a reason to wait.
    first: Side,
    /// Whether invariants start only after a loop's first round.
    pub peels: bool,
    /// Whether the loops are taken to have constant bounds, so that none needs an invariant.
    pub unrolls: bool,
    /// Whether a round waits until the inner loops of its partner's round have ended.
    waits: bool,
    /// The side whose inner loop goes with the other side's only loop, over all rounds of the outer one.
    nested: Option<Side>,
    loops: Rc<[Loops; 2]>,
    /// How often a path may pass a pair before that needs an invariant; 0 if it has one.
    passes: BTreeMap<Heads, usize>,
}

/// How far a path has come in following an alignment.
#[derive(Clone, Default)]
pub struct Pace {
    pair: Option<Heads>,
    pending: Vec<Side>,
    /// Whether the pending rounds are dropped once a side leaves its loop.
    is_conditional: bool,
    seen: Vec<Heads>,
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
    pub fn leaving(pair: Heads, alignment: &Alignment, runner: &Simulator) -> Self {
        let mut pace = Self { pair: Some(pair), ..Self::default() };
        pace.set_out(pair, alignment, runner);
        pace
    }

    pub fn next(&mut self, pair: Heads, alignment: &Alignment, runner: &Simulator) -> Next {
        let is_running =
            |side: Side| pair[side as usize].is_some_and(|station| !runner.is_done(station));
        let has_entered = self.pair != Some(pair);
        if has_entered && (self.is_conditional || alignment.owed(pair).is_some()) {
            self.pending.clear();
        }
        if let Some(side) = self.pending.pop() {
            return Next::Round(side);
        }
        if !Side::BOTH.into_iter().any(is_running) {
            return Next::Finish;
        }
        let owed = self.pair.replace(pair).and_then(|previous| alignment.owed(previous));
        if let Some(rate) = alignment.rate(pair).filter(|_| has_entered) {
            self.is_conditional = true;
            self.pending = match owed {
                Some((side, awaited)) if awaited == pair => vec![side; rate.rounds[side as usize]],
                _ => vec![
                    if rate.lead > 0 { Side::Left } else { Side::Right };
                    rate.lead.unsigned_abs()
                ],
            };
            if let Some(side) = self.pending.pop() {
                return Next::Round(side);
            }
        }
        let passed = self.seen.iter().filter(|seen| **seen == pair).count();
        match alignment.passes.get(&pair).copied().unwrap_or(if alignment.unrolls {
            2 * LONGEST_LEFTOVER
        } else {
            2
        }) {
            0 if passed >= usize::from(alignment.peels) => return Next::Arrive,
            allowed if passed >= allowed.max(1) => return Next::Overrun,
            _ => {}
        }
        self.set_out(pair, alignment, runner);
        self.next(pair, alignment, runner)
    }

    fn set_out(&mut self, pair: Heads, alignment: &Alignment, runner: &Simulator) {
        self.seen.push(pair);
        let Some(Rate { rounds: [left, right], .. }) = alignment.rate(pair) else {
            self.pending = vec![alignment.mover(pair, runner)];
            return;
        };
        if let Some(nested) = alignment.nested {
            (self.is_conditional, self.pending) = (true, vec![nested.other(), nested]);
            return;
        }
        // The side with the long stride goes first: if it leaves its loop, the other has nothing to match.
        self.is_conditional = left != right;
        self.pending = [vec![Side::Right; right], vec![Side::Left; left]].concat();
        if left > right || left == right && alignment.opener(pair) == Some(Side::Right) {
            self.pending.reverse();
        }
    }
}

impl Alignment {
    /// The alignments worth trying for these runs, likeliest first.
    pub fn candidates(runs: &[Trajectory], runner: &Simulator) -> Vec<Self> {
        let loops = Rc::new([0, 1].map(|side| rates::loops(runs, side, runner)));
        let fitted = rates::fitted(runs, &loops, runner);
        let base = Self {
            partners: Partners::new(),
            first: Side::Left,
            peels: false,
            unrolls: false,
            waits: true,
            nested: None,
            loops,
            passes: BTreeMap::new(),
        };
        let has_inner_loops =
            base.loops.iter().flat_map(Loops::values).any(|nest| !nest.inner.is_empty());
        let with_lead = |lead: isize| {
            fitted.iter().map(|(pair, rate)| (*pair, Rate { lead, ..*rate })).collect()
        };
        // Few samples tell a long stride from its neighbours.
        let with_stride = |change: isize| {
            let changed = |rounds: usize| {
                if rounds > 2 { rounds.saturating_add_signed(change) } else { rounds }
            };
            fitted
                .iter()
                .map(|(pair, rate)| (*pair, Rate { rounds: rate.rounds.map(changed), ..*rate }))
                .collect()
        };
        let joint = [
            fitted.clone(),
            with_lead(0),
            with_stride(1),
            with_stride(-1),
            rates::in_order(&base.loops),
        ]
        .into_iter()
        .filter(|partners| !partners.is_empty());
        let joint: Vec<Self> = joint.map(|partners| Self { partners, ..base.clone() }).collect();
        let mut choices = joint.clone();
        choices.extend(joint.first().map(|best| Self { peels: true, ..best.clone() }));
        // A loop that runs alone needs a bound on its counter, which may hold only once it has begun.
        choices.extend([true, false].map(|peels| Self { peels, ..base.clone() }));
        choices.extend(Side::BOTH.into_iter().filter_map(|side| {
            let partners = rates::flattened(&base.loops, side)?;
            Some(Self { partners, nested: Some(side), ..base.clone() })
        }));
        if let Some(best) = joint.first() {
            choices.push(match has_inner_loops {
                true => Self { waits: false, ..best.clone() },
                false => Self { partners: rates::all_pairs(&base.loops), ..base.clone() },
            });
            choices.extend(joint.iter().map(|other| Self { peels: true, ..other.clone() }));
            choices.extend([true, false].map(|peels| Self {
                first: Side::Right,
                peels,
                ..base.clone()
            }));
            choices.extend([1, -1].map(|lead| Self { partners: with_lead(lead), ..base.clone() }));
        }
        let (mut found, mut unrolled) = (Vec::new(), None);
        for (index, choice) in choices.iter().enumerate() {
            if choices[..index].contains(choice) {
                continue;
            }
            let mut alignment = choice.clone();
            let (visits, longest) = alignment.visits(runs, runner);
            let is_leftover =
                |most: usize| most <= 1 || most <= LONGEST_LEFTOVER && longest >= 3 * most;
            alignment.passes = visits
                .iter()
                .map(|(pair, most)| (*pair, if is_leftover(*most) { most + 1 } else { 0 }))
                .collect();
            if index == 0 && longest < LONGEST_UNROLLING {
                let passes =
                    visits.keys().map(|pair| (*pair, longest + LONGEST_LEFTOVER)).collect();
                let place = if has_fixed_length(runs, longest) { 0 } else { 2 };
                unrolled = Some((
                    place,
                    Self { passes, peels: false, unrolls: true, ..alignment.clone() },
                ));
            }
            found.push(alignment);
        }
        if let Some((place, unrolled)) = unrolled {
            found.insert(place.min(found.len()), unrolled);
        }
        let best = found.iter().find(|alignment| has_inner_loops && !alignment.unrolls);
        if let Some(partly) = best.and_then(|best| best.with_inner_loops_unrolled(runs, runner)) {
            found.insert(LIKELY_ALIGNMENTS.min(found.len()), partly);
        }
        found
    }

    /// This alignment without invariants for the inner loops that never take many rounds, if there are any.
    fn with_inner_loops_unrolled(&self, runs: &[Trajectory], runner: &Simulator) -> Option<Self> {
        let is_inner = |pair: &Heads| {
            let mut sides = self.loops.iter().zip(pair);
            sides.any(|(loops, at)| {
                loops.values().any(|own| at.is_some_and(|at| own.inner.contains(&at)))
            })
        };
        let arrivals = runs.iter().map(|run| self.arrivals(run, runner));
        let stays =
            arrivals.flat_map(|all| all.into_iter().map(|(pair, _)| pair).dedup_with_count());
        let mut longest = BTreeMap::new();
        for (count, pair) in stays.filter(|(_, pair)| is_inner(pair)) {
            longest.insert(pair, count.max(longest.get(&pair).copied().unwrap_or(0)));
        }
        let mut unrolled = self.clone();
        let short = longest.into_iter().filter(|(_, most)| *most <= LONGEST_INNER_UNROLLING);
        unrolled.passes.extend(short.map(|(pair, most)| (pair, most + 1)));
        (unrolled != *self).then_some(unrolled)
    }

    /// Whether one side runs after the other.
    pub fn is_sequential(&self) -> bool {
        self.partners.is_empty()
    }

    /// Whether one side runs after the other, each loop from its second round on, or one loop counts the
    /// rounds of two.
    pub fn suits_polynomials(&self) -> bool {
        self.partners.is_empty() && self.peels && self.first == Side::Left || self.nested.is_some()
    }

    pub fn give_invariant(&mut self, pair: Heads) {
        self.passes.insert(pair, 0);
    }

    /// The states at which `run` arrives at an invariant.
    pub fn arrivals<'r>(
        &self,
        run: &'r Trajectory,
        runner: &Simulator,
    ) -> Vec<(Heads, [Option<&'r Term>; 2])> {
        let (mut found, mut pace, mut at) = (Vec::new(), Pace::default(), [0, 0]);
        loop {
            let states = [0, 1].map(|side| run.states[side].get(at[side]));
            if (0..2).any(|side| {
                states[side].is_none() && (at[side] > 0 || !self.loops[side].is_empty())
            }) {
                return found;
            }
            let pair = states.map(|state| state.map(|(station, _)| *station));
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
    fn visits(&self, runs: &[Trajectory], runner: &Simulator) -> (BTreeMap<Heads, usize>, usize) {
        let stations = |side: usize| {
            let met =
                runs.iter().flat_map(|run| &run.states[side]).map(|(station, _)| Some(*station));
            met.chain([None]).unique().collect::<Vec<Option<Station>>>()
        };
        let all = stations(0).into_iter().cartesian_product(stations(1)).map(|(a, b)| ([a, b], 0));
        let everywhere = Self { passes: all.collect(), peels: false, ..self.clone() };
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

    fn rate(&self, pair: Heads) -> Option<Rate> {
        self.partners.get(&[pair[0]?, pair[1]?]).copied()
    }

    /// The side that opens a joint round from `pair`, if one has an inner loop that runs alone.
    fn opener(&self, pair: Heads) -> Option<Side> {
        let has_lone_loop = |side: &Side| {
            let nest =
                pair[*side as usize].and_then(|station| self.loops[*side as usize].get(&station));
            nest.is_some_and(|nest| {
                nest.inner
                    .iter()
                    .any(|inner| self.partners.keys().all(|p| p[*side as usize] != *inner))
            })
        };
        Side::BOTH.into_iter().find(has_lone_loop).filter(|_| self.waits)
    }

    /// If one side of `pair` is in such an inner loop: the other side, which owes a round, and the pair
    /// at which that is due.
    fn owed(&self, pair: Heads) -> Option<(Side, Heads)> {
        self.partners.keys().find_map(|outer| {
            let outer_pair = outer.map(Some);
            let opener = self.opener(outer_pair)?;
            let (side, station) = (opener as usize, pair[opener as usize]?);
            let is_inside = self.loops[side][&outer[side]].inner.contains(&station)
                && pair[1 - side] == outer_pair[1 - side];
            (is_inside && self.partners.keys().all(|p| p[side] != station))
                .then_some((opener.other(), outer_pair))
        })
    }

    /// The side that moves alone from `pair`: one without a partner to wait for, or the one behind.
    fn mover(&self, pair: Heads, runner: &Simulator) -> Side {
        let running = |side: Side| pair[side as usize].filter(|station| !runner.is_done(*station));
        let (Some(left), Some(right)) = (running(Side::Left), running(Side::Right)) else {
            return if running(Side::Left).is_some() { Side::Left } else { Side::Right };
        };
        let awaited_by_right = self.partners.keys().find(|[_, b]| *b == right).map(|[a, _]| a);
        match (self.partners.keys().any(|[a, _]| *a == left), awaited_by_right) {
            (false, None) => self.first,
            (false, Some(_)) => Side::Left,
            (true, None) => Side::Right,
            (true, Some(awaited)) if self.loops[0][awaited].earlier.contains(&left) => Side::Left,
            (true, Some(_)) => Side::Right,
        }
    }
}

/// Whether the longest run is reached so often that the loops seem to have constant bounds.
fn has_fixed_length(runs: &[Trajectory], longest: usize) -> bool {
    let longest_runs =
        runs.iter().filter(|run| run.states.iter().any(|states| states.len() == longest));
    longest_runs.count() * 3 > runs.len()
}
