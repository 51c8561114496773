//! All that is known about a problem when the work on it ends.

use crate::session::{Session, Statement, Verdict};
use crate::smt::statistics;
use crate::system::{Counterexample, Equation};

#[derive(Clone, Debug)]
pub struct Conclusion {
    pub name: String,
    pub verdict: Verdict,
    pub reason: String,
    /// Whether the time limit ended the search.
    pub is_out_of_time: bool,
    /// Also with a MAYBE, if the rules are not proved confluent.
    pub counterexample: Option<Counterexample>,
    pub lemmas: Vec<Equation>,
    /// How many tested inputs gave equal results.
    pub agreeing_tests: usize,
    /// The assumptions behind the verdict.
    pub notes: Vec<String>,
    /// For a MAYBE without a proof of termination, what `--partial` would do.
    pub with_partial: Option<Prospect>,
    /// The proof or the attempt, if one was started.
    pub session: Option<Session>,
    /// What was asked, if that is a property of the rules.
    pub question: Option<Statement>,
    pub seconds: f64,
    pub queries: Queries,
}

/// What a short search in the partial meaning came to.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Prospect {
    Proved,
    Open,
}

impl Prospect {
    /// To follow the reason why termination is not proved.
    pub fn advice(self) -> &'static str {
        match self {
            Self::Proved => {
                "only termination is missing: --partial proves that the results agree wherever both sides end"
            }
            Self::Open => "--partial asks only whether the results agree wherever both sides end",
        }
    }
}

/// What the solvers were asked. With several jobs this includes the problems that ran alongside.
#[derive(Clone, Copy, Default, Debug)]
pub struct Queries {
    pub claims: u64,
    pub z3_calls: u64,
}

impl Queries {
    pub fn since(earlier: Self) -> Self {
        Self {
            claims: statistics::CLAIMS.get() - earlier.claims,
            z3_calls: statistics::Z3_CALLS.get() - earlier.z3_calls,
        }
    }

    pub fn so_far() -> Self {
        Self::since(Self::default())
    }
}

impl Conclusion {
    pub fn new(verdict: Verdict, reason: String) -> Self {
        Self {
            name: String::new(),
            verdict,
            reason,
            is_out_of_time: false,
            counterexample: None,
            lemmas: Vec::new(),
            agreeing_tests: 0,
            notes: Vec::new(),
            with_partial: None,
            session: None,
            question: None,
            seconds: 0.0,
            queries: Queries::default(),
        }
    }

    /// Whether this is a YES that says nothing of inputs on which a side does not end.
    pub fn is_partial(&self) -> bool {
        let is_partial = |session: &Session| session.state().is_partial();
        self.verdict == Verdict::Yes && self.session.as_ref().is_some_and(is_partial)
    }

    pub fn of_session(session: Session) -> Self {
        let verdict = session.verdict();
        Self {
            counterexample: session.counterexample().filter(|_| verdict != Verdict::Yes),
            notes: session.statement().notes.clone(),
            session: Some(session.clone()),
            ..Self::new(verdict, session.reason())
        }
    }
}
