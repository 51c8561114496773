//! What a proof or a counterexample about the rules says of the compiled programs.

use crate::c::Call;

pub enum Judgement {
    Holds(Vec<Remark>),
    /// The call is missing if it ran too long to be described.
    Differs(Option<Call>),
    /// The answer about the rules is no verdict on the programs.
    Doubtful {
        reason: String,
        call: Option<Call>,
    },
}

pub(super) fn doubtful(reason: impl Into<String>, call: Option<Call>) -> Judgement {
    Judgement::Doubtful { reason: reason.into(), call }
}

/// What a test showed beside a YES.
pub struct Remark {
    pub topic: Caveat,
    pub text: String,
    pub call: Call,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Caveat {
    Failures,
    Allocation,
    Overflow,
    Rounding,
    Output,
    Endless,
    Unfinished,
}
