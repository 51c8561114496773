//! Z3, on a thread of its own.
//!
//! A query is limited by Z3's own count of its work, so its answer does not depend on the load.
//!
//! Z3 does not always stop when told to, and an interrupt can spoil its next answer. So a query
//! that outlasts the deadline is never waited for: its thread is interrupted and left to end, and the
//! next query starts a new one. So is a query that takes far more processor time than its count allows,
//! as when Z3 works on ever larger numbers, which it counts like small ones.

mod translate;
mod watchdog;

use std::collections::BTreeSet;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use z3::{Context, Params, SatResult, Solver, StatisticsValue, Tactic};

use self::translate::Z3Script;
use self::watchdog::Watchdog;
use super::encode::{Encoder, LawSet};
use super::{Deadline, Solution, Work, statistics};
use crate::term::{Op, Sort, Symbol, Term, Var};

const STACK_BYTES: usize = 256 << 20;
const FIRST_TRY: Work = 200_000;
/// Units of Z3's `rlimit` in one of ours.
const RESOURCES_PER_WORK: Work = 2;
/// What it costs to set up a query, which Z3 does not count.
const WORK_OF_A_QUERY: Work = 1_000;
const POLL: Duration = Duration::from_millis(5);

/// Can `formula` hold, while `unmet` holds for no values of `chosen`?
#[derive(Clone)]
pub struct Z3Query {
    pub formula: Term,
    pub chosen: Vec<Var>,
    pub unmet: Term,
    pub constructors: BTreeSet<Symbol>,
    pub laws: LawSet,
}

impl Z3Query {
    pub fn encoder(&self) -> Encoder<'_> {
        Encoder::new(&self.formula, (&self.chosen, &self.unmet), &self.constructors, self.laws)
    }
}

#[derive(Default)]
pub struct Backend {
    worker: Option<Z3Thread>,
}

struct Z3Thread {
    tries: Sender<Z3Try>,
    /// Each with the work that it took.
    answers: Receiver<(Solution, Work)>,
    thread: JoinHandle<()>,
    /// Dropping this interrupts Z3.
    _leash: Sender<()>,
}

struct Z3Try {
    query: Z3Query,
    seed: u32,
    /// Z3's older solver for arithmetic has other strengths, and keeps to its limit.
    is_by_older_solver: bool,
    limit: Work,
}

impl Backend {
    /// On non-linear input Z3 answers at once or never, depending on its seed and on what it was asked
    /// before. Such queries get several short tries, so that a saved proof replays in a new process.
    pub fn check(&mut self, query: Z3Query, deadline: &Deadline, patience: Work) -> Solution {
        // Z3 4.8 now and then crashes if its limit stops it while it eliminates a quantifier.
        let patience = if query.chosen.is_empty() { patience } else { patience.max(FIRST_TRY) };
        let is_erratic = is_non_linear(&query.formula);
        let mut slice = if is_erratic { FIRST_TRY.min(patience.div_ceil(2)) } else { patience };
        let (mut left, mut seed) = (patience, 0);
        while left > 0 && !deadline.has_passed() {
            let (limit, is_by_older_solver) = (slice.min(left), is_erratic && seed % 2 == 0);
            let attempt = Z3Try { query: query.clone(), seed, is_by_older_solver, limit };
            let (answer, work) =
                self.attempt(attempt, deadline).unwrap_or((Solution::Unknown, limit));
            deadline.spend(WORK_OF_A_QUERY + work.min(limit));
            let is_undecided = matches!(answer, Solution::Unknown);
            if !is_undecided || work < limit && !is_by_older_solver {
                return answer;
            }
            (left, slice, seed) = (left - limit, slice.saturating_add(slice / 4), seed + 1);
        }
        Solution::Unknown
    }

    /// `None` if the query was abandoned.
    fn attempt(&mut self, attempt: Z3Try, deadline: &Deadline) -> Option<(Solution, Work)> {
        let (worker, limit) = (self.worker.take().or_else(Z3Thread::start)?, attempt.limit);
        statistics::Z3_CALLS.count();
        let watchdog = Watchdog::over(&worker.thread, limit);
        worker.tries.send(attempt).ok()?;
        let (answer, work) = worker.wait(|| deadline.has_passed() || watchdog.is_due())?;
        // A slower machine might have abandoned this query, and the next must meet the same Z3 there.
        let is_spent = work >= limit && matches!(answer, Solution::Unknown);
        self.worker = (!is_spent).then_some(worker);
        Some((answer, work))
    }
}

fn is_non_linear(formula: &Term) -> bool {
    formula.subterms().any(|part| match (part.operator(), part.args()) {
        (Some(Op::Mul), [a, b]) => *part.sort() == Sort::Int && !a.is_ground() && !b.is_ground(),
        (Some(Op::Div | Op::Mod), [_, divisor]) => {
            *part.sort() == Sort::Int && !divisor.is_ground()
        }
        _ => false,
    })
}

impl Z3Thread {
    fn start() -> Option<Self> {
        let ((tries, inbox), (outbox, answers), (_leash, held)) = (channel(), channel(), channel());
        let builder = thread::Builder::new().name("z3".into()).stack_size(STACK_BYTES);
        let thread = builder.spawn(move || serve(&inbox, &outbox, held)).ok()?;
        Some(Self { tries, answers, thread, _leash })
    }

    fn wait(&self, is_over: impl Fn() -> bool) -> Option<(Solution, Work)> {
        loop {
            match self.answers.recv_timeout(POLL) {
                Err(RecvTimeoutError::Timeout) if !is_over() => {}
                outcome => return outcome.ok(),
            }
        }
    }
}

fn serve(tries: &Receiver<Z3Try>, answers: &Sender<(Solution, Work)>, leash: Receiver<()>) {
    let context = Context::thread_local();
    let handle = context.handle();
    thread::scope(|scope| {
        let (_serving, served) = channel::<()>();
        scope.spawn(move || {
            let _ = leash.recv();
            while served.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                handle.interrupt();
            }
        });
        let mut counted: u32 = 0;
        for attempt in tries {
            let solver = solver(&attempt);
            let answer = solve(&attempt.query, &solver);
            let before = std::mem::replace(&mut counted, resources_used(&solver));
            let work = Work::from(counted.wrapping_sub(before)) / RESOURCES_PER_WORK;
            if answers.send((answer, work)).is_err() {
                return;
            }
        }
    });
}

/// The count of the thread's context, for all queries so far.
fn resources_used(solver: &Solver) -> u32 {
    match solver.get_statistics().value("rlimit count") {
        Some(StatisticsValue::UInt(count)) => count,
        Some(StatisticsValue::Double(count)) => count as u64 as u32,
        None => 0,
    }
}

fn solver(Z3Try { query, seed, is_by_older_solver, limit }: &Z3Try) -> Solver {
    // A solver made of tactics is ten times cheaper to start than the general one.
    let mut tactic = Tactic::new("simplify").and_then(&Tactic::new("solve-eqs"));
    if !query.chosen.is_empty() {
        tactic = tactic.and_then(&Tactic::new("qe-light")).and_then(&Tactic::new("qe"));
    }
    let solver = tactic.and_then(&Tactic::new("smt")).solver();
    let mut params = Params::new();
    params.set_bool("ctrl_c", false);
    params.set_u32("random_seed", *seed);
    params
        .set_u32("rlimit", limit.saturating_mul(RESOURCES_PER_WORK).try_into().unwrap_or(u32::MAX));
    if *is_by_older_solver {
        params.set_u32("arith.solver", 2);
    }
    solver.set_params(&params);
    solver
}

fn solve(query: &Z3Query, solver: &Solver) -> Solution {
    let mut translation = Z3Script::new(query.encoder());
    let Some(assertions) = translation.assertions() else {
        return Solution::Unknown;
    };
    assertions.iter().for_each(|assertion| solver.assert(assertion));
    let model = match solver.check() {
        SatResult::Unsat => return Solution::Unsat,
        SatResult::Sat => solver.get_model(),
        SatResult::Unknown => None,
    };
    let mut vars = query.unmet.vars();
    vars.retain(|var| !query.chosen.contains(var));
    query.formula.collect_vars(&mut vars);
    model.map_or(Solution::Unknown, |model| Solution::Model(translation.valuation(&model, vars)))
}
