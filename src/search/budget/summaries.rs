//! Limits on the search for summaries.

/// For one condition. Each may cost a claim in every round of weakening.
pub const MOST_CLAUSES: usize = 150;
/// Each case repeats all the guessing.
pub const MOST_CASES: usize = 8;
/// How many summarised symbols a condition of the goal is carried past.
pub const CARRYING_ROUNDS: usize = 3;
/// Paths from one summarised symbol to the next.
pub const MOST_PATHS: usize = 24;
/// Attempts to do without some conditions, once a restriction is found.
pub const MOST_TRIMS: usize = 40;
/// Each run gives several calls.
pub const INPUTS: usize = 40;
/// Calls that may not end are sampled too, so runs are short.
pub const STEPS: u64 = 1_500;
/// The calls of one symbol that are kept from one run: half from its start, and half from its end.
pub const CALLS_FROM_A_RUN: usize = 8;
/// For one symbol: enough to fit a polynomial of degree four.
pub const MOST_CALLS: usize = 200;
