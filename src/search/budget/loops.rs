//! Limits on the search for loop invariants.

/// A pair that no run meets more often than this may be the leftover of a longer loop.
pub const LONGEST_LEFTOVER: usize = 5;
/// Loops that never take more rounds than this, whatever the input, may be unrolled.
pub const LONGEST_UNROLLING: usize = 100;
/// The same for an inner loop, whose paths multiply within each round of the outer one.
pub const LONGEST_INNER_UNROLLING: usize = 6;
/// Variants of the calls in the rules, each of which is evaluated on the samples.
pub const MOST_CALLS: usize = 400;
/// Calls are costly to evaluate, so laws are first looked for in this many samples.
pub const TRIAL_ROWS: usize = 24;
/// Longer clauses describe one path, not the loop.
pub const LONGEST_HINT: usize = 60;
/// Changes to the invariants before an attempt is given up.
pub const MOST_CHANGES: usize = 150;
/// A program with many loops needs as many more.
pub const CHANGES_FOR_A_NODE: usize = 20;
/// With more nodes than this that the runs hardly visit, the alignment is wrong.
pub const MOST_NODES: usize = 24;
/// Loops are seldom unrolled more than eight times.
pub const STEEPEST_RATE: usize = 8;
/// Peeling takes off a round or two.
pub const LONGEST_LEAD: isize = 3;
/// Loop heads passed by one side before its run is cut off.
pub const LONGEST_RUN: usize = 300;
/// Each state of a run may hold its own copy of an array.
pub const MOST_CELLS: usize = 60_000;
/// In a program with many loops, as many for each.
pub const ROUNDS_FOR_A_LOOP: usize = 10;
/// Rule applications for a call that is evaluated as a whole.
pub const STEPS_FOR_A_CALL: u64 = 3_000;
/// Each quantified clause slows every later claim.
pub const RANGES_FOR_A_BODY: usize = 2;
/// Wrappers in front of a loop are few; more means recursion.
pub const MOST_UNFOLDINGS: usize = 40;
/// Steps for one claim; more means that the paths multiply.
pub const LONGEST_WALK: usize = 4_000;
/// Unrolling a loop that copies a variable doubles the goal in every round.
pub const LARGEST_WALKED_GOAL: usize = 50_000;

/// Runs of both sides: linear laws show on few, and polynomials need more.
pub const LIKELY_RUNS: usize = 24;
pub const RUNS: usize = 80;
/// The alignments are ranked, and the right one is nearly always among the first.
pub const LIKELY_ALIGNMENTS: usize = 3;
/// A richer vocabulary costs about as much as two more alignments.
pub const ALIGNMENTS_FOR_A_VOCABULARY: usize = 2;
/// A plan that failed in the opening, on fewer samples, waits for this many others.
pub const DELAY_OF_A_REPEAT: usize = 6;
/// Tries to do without some clauses. The first guesses are few, and easy goals should not wait.
pub const LIKELY_TRIMS: usize = 8;
pub const TRIMS: usize = 80;

/// More follow from these, and each is a hard clause for the solver.
pub const CONGRUENCES_FOR_A_MODULUS: usize = 3;
/// Calls that may stand in a sum, alone or with a factor, and the samples that it is fitted to.
pub const MOST_SUMMANDS: usize = 160;
pub const ROWS_FOR_SUMS: usize = 48;
/// Of summands that could complete each other. Many say the same as an earlier one.
pub const MOST_ALIKE_SUMMANDS: usize = 8;
/// A power that the runs have computed is far smaller.
pub const BITS_OF_A_POWER: usize = 4_000;
/// The second hands on what was guessed from the hints of the first.
pub const SCOUTING_PASSES: usize = 2;
/// Calls on the inputs that may stand in every such sum. Each uses up a sample.
pub const MOST_TOTALS: usize = 4;
/// They say the same on the samples, but perhaps only one is kept by every path.
pub const SUMS_FOR_A_VARIABLE: usize = 3;
/// New functions for the accumulators of loops. Each has the rules analysed again.
pub const MOST_FOLDS: usize = 6;
pub const DEEPEST_NEST: usize = 3;
/// Most invariants that need no new function are found by these, and are easier to read.
pub const PLANS_BEFORE_FOLDS: usize = 5;
pub const ALIGNMENTS_WITH_FOLDS: usize = 4;
/// A loop that only serves as a function may take this many rounds to match one of the other side.
pub const ROUNDS_OF_A_RESTING_LOOP: usize = 3;
