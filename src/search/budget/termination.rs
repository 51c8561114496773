//! Limits on the search for termination arguments and endless runs.

/// The work on finding an endless run: for each path before ranks are tried, and in all after that.
pub const FIRST_LOOK: usize = 12;
pub const LAST_LOOK: usize = 50_000;
/// How often the bounds of a symbol give way exactly. After that they fall to a sign or are dropped.
pub const EXACT_CHANGES: usize = 3;
/// A projection that would make more bounds drops them.
pub const MOST_COMBINATIONS: usize = 24;
/// Bounds with more summands are seldom of use, and slow the solver down.
pub const MOST_SUMMANDS: usize = 3;
/// A cycle is looked for among this many of the last paths, and may come back this often.
pub const LONGEST_CYCLE: usize = 40;
/// Each round of a cycle adds its guards to the claim again.
pub const LASSO_ROUNDS: usize = 3;
/// Runs that reach more intricate calls are not followed.
pub const LARGEST_GUARD: usize = 600;
/// The endless cycles through one symbol that each new call is compared with.
pub const MOST_TRAPS: usize = 12;
/// Symbolic runs in all. A loop that people write by mistake shows in the first few.
pub const MOST_RUNS: usize = 2_000;
/// Cycles to test for the rules alone, and with hypotheses, which are tried far more often.
pub const MOST_CYCLES: [usize; 2] = [16, 3];
/// A condition that needs more clauses is chasing a bound that moves.
pub const MOST_STRENGTHENINGS: usize = 12;
/// How often a run may come back to its first symbol. Longer runs have hard constraints.
pub const LOOP_ROUNDS: usize = 2;
/// How often a condition is extended by what the next round needs.
pub const MOST_EXTENSIONS: usize = 5;
/// Saved proofs are nested JSON, which readers limit in depth.
pub const DEEPEST_PROOF: usize = 40;
/// Splitting by guards asks the solver about each two pairs that meet.
pub const MOST_PAIRS_SPLIT: usize = 60;
/// Branching multiplies the pairs.
pub const MOST_PAIRS_BRANCHED: usize = 16;
/// So does joining them into paths.
pub const MOST_JOINED_PATHS: usize = 16;
/// Loops that people write seldom have more.
pub const MOST_PHASES: usize = 2;
/// Each rank costs a claim for every pair.
pub const MOST_CANDIDATES: usize = 60;
/// Larger guards make ranks that the solver is slow to compare.
pub const LARGEST_RANK: usize = 40;
/// Unknowns and pairs of one linear program. Beyond them Z3 seldom answers in time.
pub const MOST_UNKNOWNS: usize = 80;
pub const MOST_PAIRS: usize = 40;
/// Rounds of fitting for the rules alone, and with hypotheses, which are tried far more often.
pub const SYNTHESIS_ROUNDS: [usize; 2] = [40, 12];
/// Sample calls of a function whose result is to be bounded, their size, and the steps of each.
pub const SIZE_SAMPLES: usize = 80;
pub const SAMPLE_SCALE: usize = 10;
pub const SAMPLE_STEPS: u64 = 400;
/// The arguments that one bound is chosen from: each more triples the candidates.
pub const MOST_NORMS: usize = 4;
/// Upper bounds on one norm of a result, and as many lower ones.
pub const MOST_BOUNDS: usize = 3;
/// A bound with a larger constant is an accident of the samples.
pub const LARGEST_OFFSET: i64 = 3;
/// Halves and thirds are common, and other fractions are not.
pub const LARGEST_DIVISOR: i64 = 3;
