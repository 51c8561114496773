//! Limits on the induction engine and its sources of conjectures.

/// Equally close instances of one fact; further ones only swamp the solver.
pub const MOST_COMPLETIONS: usize = 3;
/// Choices of smaller terms for the measure of one hypothesis; they multiply with its parts.
pub const MOST_DESCENTS: usize = 64;
/// Facts stop growing after a few rounds, unless a lemma feeds itself.
pub const GATHERING_ROUNDS: usize = 10;
/// With more, the solver gives up more often than it succeeds.
pub const FACTS_PER_UNFOLDING: usize = 50;
/// Larger calls come from lemmas that feed each other.
pub const LARGEST_CALL: usize = 80;
/// The ways in which one rule may fit one call multiply with its arguments.
pub const MOST_SHAPES: usize = 5;
/// Terms that one term may equal; matching tries them all at each level.
pub const MOST_VIEWS: usize = 10;
/// Below so many levels of a pattern, terms are taken as they are.
pub const VIEWED_LEVELS: usize = 3;
/// For one pattern and one call. The first are the closest.
pub const MOST_MATCHES: usize = 8;
/// More would bury the cause that a person looks for.
pub const MOST_STUCK_CASES: usize = 8;
/// Steps or symbols. A term that needs more is no basis for a readable lemma.
pub const MOST_PLAIN_STEPS: usize = 200;
/// A few diverging goals together must give enough rows to fit a law.
pub const INPUTS_FOR_A_GOAL: usize = 16;
/// More than the coefficients of a polynomial of degree four in three variables.
pub const FITTED_SAMPLES: usize = 90;
/// Enough to show which arguments change and what bounds them.
pub const FAMILY_RUNS: usize = 36;
/// Later calls of one run repeat what the first ones show.
pub const CALLS_PER_RUN: usize = 10;
/// Only linear laws and bounds are fitted to these.
pub const QUOTIENT_SAMPLES: usize = 40;
/// A dropped condition may matter for few inputs, which a quick test misses.
pub const CONFIRMING_TESTS: usize = 150;
/// Calls are described in pairs.
pub const MOST_CALLS_DESCRIBED: usize = 4;
/// Nobody would read a larger lemma, and the solver seldom proves one.
pub const LARGEST_CONJECTURE: usize = 160;
/// For one term on one input. Inputs are small, so a longer run is an outlier.
pub const STEPS_OF_A_TERM: u64 = 2_000;

// For one goal and all its lemmas.

/// Claims for the solver. A goal that needs no lemma needs few.
pub const HASTY_QUESTIONS: usize = 30;
pub const QUESTIONS: usize = 4_000;
/// Each of these has taken all its patience, and the next is seldom easier.
pub const UNDECIDED_QUESTIONS: usize = 40;
/// Cases that cost no claim still cost steps.
pub const CASES: usize = 20_000;
/// Only rules that do not terminate lead further.
pub const NESTED_SPLITS: usize = 60;
/// The calls are sorted by promise, and each multiplies the work.
pub const MEASURES: usize = 4;
/// Enough for a hypothesis that fits every second or third call.
pub const EXTRA_EXPANSIONS: usize = 2;
/// With more theorems than this, a case is first tried without any.
pub const FEW_THEOREMS: usize = 8;
/// How often a case picks other conjectures after one could not be proved.
pub const PICKS: usize = 6;
/// Conjectures tried one by one where all of them together swamp the solver.
pub const LONE_CONJECTURES: usize = 10;
