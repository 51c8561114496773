//! Limits on the paper's strategy, the tactics and the moves.

/// Nine digits choose among all the moves.
pub const MOST_OF_A_KIND: usize = 4;
/// The report keeps the first nodes, as the later rounds repeat them at greater length.
pub const MOST_NODES_REPORTED: usize = 400;
/// Beyond this, failed branches are forgotten, so that a long search needs little memory.
pub const MOST_NODES_KEPT: usize = 10_000;
/// A larger calculation is simplified or named, so that long runs of a loop stay small.
pub const LARGEST_CALCULATION: usize = 60;
/// Expansions in a row in the first round, which is enough for most published proofs.
pub const FIRST_LIMIT: usize = 3;
/// Simplification steps that count as one node of the budget.
pub const STEPS_PER_NODE: usize = 25;
/// Only a ground call takes more, and evaluation deals with those.
pub const MOST_STEPS_IN_A_ROW: usize = 1_000;
/// Each step looks at the whole goal.
pub const LARGEST_GOAL: usize = 5_000;
/// How far one call of a loop may be ahead of another.
pub const MOST_ITERATIONS: usize = 4;
/// Definitions may be circular, so matching follows only so many of them.
pub const MOST_DEFINITIONS_FOLLOWED: usize = 6;
/// Steps and symbols at which full simplification stops, so that it also ends if R does not.
pub const MOST_SIMPLIFICATIONS: usize = 400;
pub const LARGEST_SIMPLIFIED_GOAL: usize = 2_000;
/// A straight run does larger calculations at once, so that its goals stay small.
pub const LARGEST_STRAIGHT_CALCULATION: usize = 24;

// Chains of equalities, for which a person is usually waiting.

/// Goals that the lemmas are tried on. Commutativity and associativity alone give many more.
pub const CHAIN_GOALS: usize = 60;
/// Uses of lemmas and hypotheses in one chain. A textbook step case has two to four.
pub const LONGEST_CHAIN: usize = 8;
/// The condition of a lemma may need a lemma with a condition, and that one a hypothesis.
pub const NESTED_CONDITIONS: usize = 2;
/// Lemmas that lead downhill for longer feed each other.
pub const USES_IN_A_ROW: usize = 24;
/// Each split repeats the search in every case.
pub const SPLITS_TRIED: usize = 3;
pub const NESTED_CASES: usize = 3;
