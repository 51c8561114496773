//! Z3, on a thread of its own.
//!
//! Z3 does not always stop when told to, and an interrupt can spoil its next answer. So a query
//! that runs out of time is never waited for: its thread is interrupted and left to end, and the
//! next query starts a new one.

mod translate;

use std::collections::BTreeSet;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread;
use std::time::Duration;

use z3::{Context, Params, SatResult, Tactic};

use self::translate::Translation;
use super::encode::{Encoder, Laws};
use super::{Answer, Deadline, statistics};
use crate::term::{Op, Sort, Symbol, Term, Var};

const STACK_BYTES: usize = 256 << 20;
const FIRST_TRY: Duration = Duration::from_millis(200);
const POLL: Duration = Duration::from_millis(5);

/// Can `formula` hold, while `unmet` holds for no values of `chosen`?
#[derive(Clone)]
pub struct Query {
    pub formula: Term,
    pub chosen: Vec<Var>,
    pub unmet: Term,
    pub constructors: BTreeSet<Symbol>,
    pub laws: Laws,
}

impl Query {
    pub fn encoder(&self) -> Encoder<'_> {
        Encoder::new(&self.formula, (&self.chosen, &self.unmet), &self.constructors, self.laws)
    }
}

#[derive(Default)]
pub struct Backend {
    worker: Option<Worker>,
}

struct Worker {
    /// Each with the seed to try it with.
    queries: Sender<(Query, u32)>,
    answers: Receiver<Answer>,
    /// Dropping this interrupts Z3.
    _leash: Sender<()>,
}

impl Backend {
    /// On non-linear input Z3 answers at once or never, depending on its seed and on what it was asked
    /// before. Such queries get several short tries, so that a saved proof replays in a new process.
    pub fn check(&mut self, query: Query, deadline: &Deadline, patience: Duration) -> Answer {
        let mut slice = if is_non_linear(&query.formula) { FIRST_TRY } else { patience };
        let (mut left, mut seed) = (patience, 0);
        while !left.is_zero() && !deadline.has_passed() {
            if let Some(answer) = self.attempt((query.clone(), seed), deadline, slice.min(left)) {
                return answer;
            }
            left = left.saturating_sub(slice);
            (slice, seed) = (slice.saturating_add(slice / 4), seed + 1);
        }
        Answer::Unknown
    }

    /// `None` if the time ran out.
    fn attempt(
        &mut self,
        query: (Query, u32),
        deadline: &Deadline,
        patience: Duration,
    ) -> Option<Answer> {
        let worker = self.worker.take().or_else(|| Worker::start(deadline))?;
        statistics::Z3_CALLS.count();
        worker.queries.send(query).ok()?;
        let answer = worker.wait(&deadline.within(patience))?;
        self.worker = Some(worker);
        Some(answer)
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

impl Worker {
    /// Returns once Z3 is ready, so that starting it uses up no query's patience.
    fn start(deadline: &Deadline) -> Option<Self> {
        let ((queries, inbox), (outbox, answers), (_leash, held)) =
            (channel(), channel(), channel());
        let builder = thread::Builder::new().name("z3".into()).stack_size(STACK_BYTES);
        builder.spawn(move || serve(&inbox, &outbox, held)).ok()?;
        let worker = Self { queries, answers, _leash };
        worker.wait(deadline).map(|_| worker)
    }

    fn wait(&self, deadline: &Deadline) -> Option<Answer> {
        loop {
            match self.answers.recv_timeout(POLL) {
                Err(RecvTimeoutError::Timeout) if !deadline.has_passed() => {}
                outcome => return outcome.ok(),
            }
        }
    }
}

fn serve(queries: &Receiver<(Query, u32)>, answers: &Sender<Answer>, leash: Receiver<()>) {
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
        let mut answer = Answer::Unknown;
        while let Some((query, seed)) = answers.send(answer).ok().and_then(|()| queries.recv().ok())
        {
            answer = solve(&query, seed);
        }
    });
}

fn solve(query: &Query, seed: u32) -> Answer {
    let mut translation = Translation::new(query.encoder());
    let Some(assertions) = translation.assertions() else {
        return Answer::Unknown;
    };
    // A solver made of tactics is ten times cheaper to start than the general one.
    let mut tactic = Tactic::new("simplify").and_then(&Tactic::new("solve-eqs"));
    if !query.chosen.is_empty() {
        tactic = tactic.and_then(&Tactic::new("qe-light")).and_then(&Tactic::new("qe"));
    }
    let solver = tactic.and_then(&Tactic::new("smt")).solver();
    let mut params = Params::new();
    params.set_bool("ctrl_c", false);
    params.set_u32("random_seed", seed);
    if seed % 2 == 1 {
        // The older arithmetic solver has other strengths.
        params.set_u32("arith.solver", 2);
    }
    solver.set_params(&params);
    assertions.iter().for_each(|assertion| solver.assert(assertion));
    let model = match solver.check() {
        SatResult::Unsat => return Answer::Unsat,
        SatResult::Sat => solver.get_model(),
        SatResult::Unknown => None,
    };
    let mut vars = query.unmet.vars();
    vars.retain(|var| !query.chosen.contains(var));
    query.formula.collect_vars(&mut vars);
    model.map_or(Answer::Unknown, |model| Answer::Model(translation.valuation(&model, vars)))
}
