//! Limits on the search for counterexamples by narrowing.

/// Of an input's size or depth. The holes of a longer list would not fit in a set.
pub const LARGEST_BOUND: usize = 128;
/// Larger numbers are left to random tests and the solver.
pub const LARGEST_NUMBER: i64 = 128;
/// Of an abstract sort, whose members can only be compared.
pub const ELEMENTS: usize = 6;
/// After one choice, for each unit of the bound. A run that takes more is taken to be endless.
pub const STEPS_FOR_A_CHOICE: u64 = 250;
/// Before another search has its turn, and the deadline is looked at.
pub const STEPS_IN_A_TURN: u64 = 10_000;
pub const STEPS_PER_WORK: u64 = 16;
/// For a part of the goal without inputs, which is evaluated once.
pub const GROUND_STEPS: u64 = 50_000;
/// Lazy evaluation may end where innermost evaluation does not.
pub const STEPS_FOR_A_PROPOSAL: u64 = 50_000;
