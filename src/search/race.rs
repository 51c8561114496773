//! Two searches at once, with a winner that does not depend on which thread is faster.

use std::panic::resume_unwind;
use std::thread;

use crate::smt::{Deadline, Smt, Work};

/// Terms are recursive, and so is most work on them. Only the pages in use take memory, but
/// all count against a limit set by `ulimit`.
pub const STACK_BYTES: usize = if cfg!(debug_assertions) { 512 << 20 } else { 256 << 20 };

/// What a lane found, or else what it has to say about its failure.
type Contestant<'a, T, E> = &'a (dyn Fn(&Smt) -> Result<T, E> + Sync);

/// The find of the lane that needs less work for it, where the first has a head start.
///
/// Each lane has a solver of its own. Once one succeeds, the other goes on only as long as it could
/// still win, and whatever it finds later is ignored.
pub fn race<T: Send, E: Send>(
    lanes: [Contestant<T, E>; 2],
    head_start: Work,
    smt: &Smt,
) -> Result<T, [E; 2]> {
    let deadlines: [Deadline; 2] = [0, 1].map(|_| smt.deadline().forked());
    let handicaps: [Work; 2] = [0, head_start];
    let score = |lane: usize| deadlines[lane].spent() + handicaps[lane];
    let run = |lane: usize| {
        let found = lanes[lane](&Smt::new(deadlines[lane].clone()));
        let rival = 1 - lane;
        found.inspect(|_| deadlines[rival].cap((score(lane) + 1).saturating_sub(handicaps[rival])))
    };
    let (first, second) = thread::scope(|scope| {
        let second = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || run(1));
        let first = run(0);
        (first, second.map_or_else(|_| Ok(run(1)), thread::ScopedJoinHandle::join))
    });
    let (first, second) = match (first, second) {
        // A bug in one lane must not cost the other its find.
        (Ok(found), Err(_)) => return Ok(found),
        (first, second) => (first, second.unwrap_or_else(|panic| resume_unwind(panic))),
    };
    let winner = match (&first, &second) {
        (Ok(_), Ok(_)) => usize::from(score(1) < score(0)),
        _ => usize::from(first.is_err()),
    };
    smt.spend(deadlines[winner].spent());
    match (first, second) {
        (Err(first), Err(second)) => Err([first, second]),
        (Ok(found), Err(_)) | (Err(_), Ok(found)) => Ok(found),
        (Ok(first), Ok(second)) => Ok(if winner == 0 { first } else { second }),
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn the_lane_with_less_work_wins_whichever_ends_first() {
        let start = 500;
        for (costs, winner) in [([start + 10, 10], 0), ([start + 11, 10], 1), ([5, 0], 0)] {
            for late in 0..2 {
                let barrier = Barrier::new(2);
                let lane = |index: usize, smt: &Smt| {
                    smt.spend(costs[index]);
                    if index == late {
                        barrier.wait();
                        (0..1_000).for_each(|_| thread::yield_now());
                    } else {
                        barrier.wait();
                    }
                    if smt.must_stop() { Err(()) } else { Ok(index) }
                };
                let smt = Smt::new(Deadline::never());
                assert_eq!(
                    race([&|smt| lane(0, smt), &|smt| lane(1, smt)], start, &smt),
                    Ok(winner)
                );
            }
        }
    }

    #[test]
    fn a_lane_that_cannot_win_any_more_is_stopped() {
        let endless = |smt: &Smt| {
            while !smt.must_stop() {
                smt.spend(1_000);
            }
            Err(())
        };
        let smt = Smt::new(Deadline::never());
        assert_eq!(race([&endless, &|_| Ok(1)], 500, &smt), Ok(1));
        assert_eq!(race([&|_| Ok(0), &endless], 500, &smt), Ok(0));
    }
}
