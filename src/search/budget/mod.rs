//! How much each part of the search may do. No budget is a time: with the same problem and the same Z3,
//! the search does the same on any machine, until the user's time limit ends it.

pub mod data;
pub mod lemmas;
pub mod loops;
pub mod narrowing;
pub mod rewriting;
pub mod summaries;
pub mod termination;

use crate::smt::Work;

/// About what the name says, on a current desktop computer.
const MILLISECOND: Work = 1_000;
const SECOND: Work = 1_000 * MILLISECOND;

// Before the proof starts.

/// Counterexamples and Restriction need their share most where this search fails.
pub const TERMINATION: Work = 3 * SECOND;
/// For one cycle. Bounds that are found at all are found in a tenth of this.
pub const SIZE_BOUNDS: Work = 600 * MILLISECOND;
/// Fewer bounds are easier to read and quicker to check.
pub const SIZE_TRIMMING: Work = 60 * MILLISECOND;
/// In the partial meaning, for each recursive function. It only helps to know that one ends.
pub const ENDING_FUNCTION: Work = 300 * MILLISECOND;
/// For finding out whether termination is all that a MAYBE lacks.
pub const PARTIAL_TRIAL: Work = 1_500 * MILLISECOND;
/// Most candidate ranks are wrong, and none is worth a long wait.
pub const RANK_PATIENCE: Work = 400 * MILLISECOND;
/// Up to this size, it is cheap to find out whether rules that the goals do not reach can stay.
pub const MOST_RULES_KEPT_WHOLE: usize = 200;
/// Most proofs can do without confluence, so joining must not hold them up.
pub const JOIN_PATIENCE: Work = 100 * MILLISECOND;
/// For one critical pair: those that people write join in a few steps, or not at all.
pub const JOIN_ROUNDS: usize = 100;
pub const JOIN_SPLITS: usize = 3;
pub const LARGEST_JOINED_TERM: usize = 2_000;
/// Rules that diverge at all do so on one of their first critical pairs.
pub const OVERLAPS_TESTED: usize = 20;
/// A person waits for the goals of included files. One that takes longer is left to them.
pub const INCLUDED_GOAL: Work = 3 * SECOND;
/// Without Restriction there is no proof, so it may take as long as a method.
pub const RESTRICTION: Work = 5 * SECOND;

// Before the methods.

/// Up to so many steps or symbols, unfolding in a deduction is quick and gives a shorter proof.
pub const SHORT_RUN: usize = 200;
/// Steps or symbols. Each step records its position, so the saved proof can grow with their square.
pub const LONGEST_STRAIGHT_RUN: usize = 50_000;
pub const STRAIGHT_RUN: Work = 20 * SECOND;

// The opening, in which each method has a short try. Most goals fall here.

/// Deletion is one claim, and the later methods ask it again.
pub const CLOSING: Work = SECOND;
/// A ground goal has no other method.
pub const EVALUATION: Work = 4 * SECOND;
pub const LIKELY_INVARIANTS: Work = 1_500 * MILLISECOND;
pub const INDUCTION_WITHOUT_LEMMAS: Work = SECOND;
/// One induction without lemmas. The lanes start afresh, so they would repeat any more.
pub const SHORT_DATA: Work = 3 * MILLISECOND / 2;
pub const SHORT_PAPER: Work = 800 * MILLISECOND;
/// Nodes for the paper's strategy: its published proofs take fewer than the first number.
pub const SHORT_PAPER_NODES: usize = 150;
pub const LONG_PAPER_NODES: usize = 3_000;

// The two lanes.

/// The first lane's proofs are easier to read, so it wins unless it needs this much more work.
pub const HEAD_START: Work = 500 * MILLISECOND;
/// For goals about data, whose proofs are short in either lane.
pub const DATA_HEAD_START: Work = 6 * MILLISECOND;
/// Most goals about data that fall to one vocabulary do so within this.
pub const DATA: Work = 400 * MILLISECOND;
/// The methods for numbers, where the goal has data too. They help few such goals, and soon if at all.
pub const BESIDE_DATA: Work = 150 * MILLISECOND;
/// Most false goals and most lemmas are found within these, and neither should wait for the other.
pub const SHORT_TESTING: Work = 400 * MILLISECOND;
pub const FIRST_LEMMAS: Work = 2 * SECOND;
/// Its work grows so fast with the size of inputs that more finds little more.
pub const LONG_NARROWING: Work = 3_500 * MILLISECOND;
/// A false goal seldom survives longer.
pub const THOROUGH_TESTING: Work = 2_500 * MILLISECOND;
/// The part of a thorough test that covers all small inputs.
pub const SHORT_NARROWING: Work = 250 * MILLISECOND;
/// Where no proof can start, a counterexample is the only answer left.
pub const LAST_NARROWING: Work = 2 * SECOND;
/// Summaries help few goals, and come before the methods that help more.
pub const RESULT_SUMMARIES: Work = 1_500 * MILLISECOND;
/// It gives up at the first two functions that do not match, so only success takes long.
pub const TWINS: Work = 4 * SECOND;
/// One alignment and vocabulary must leave time for the others.
pub const LIKELY_INVARIANT_PLAN: Work = 750 * MILLISECOND;
pub const INVARIANT_PLAN: Work = 3 * SECOND;
/// Defining functions for the loops, which must be shown to terminate.
pub const FOLDS: Work = 500 * MILLISECOND;
/// A law between such functions. The remaining invariants wait for it.
pub const LAW_OF_FOLDS: Work = 1_500 * MILLISECOND;
/// A person who proposes an invariant waits for that alone.
pub const PROPOSED_INVARIANT_PLAN: Work = 10 * SECOND;
/// Shorter claims are a courtesy to the reader, for which no proof should wait long.
pub const TRIMMING: Work = 300 * MILLISECOND;

// For one query to Z3.

/// A guessed clause that takes longer is dropped: the proof would be slow to check anyway.
pub const INVARIANT_PATIENCE: Work = 400 * MILLISECOND;
/// Z3 proves a guess about products and calls soon or never, and loses count as the numbers grow.
pub const NON_LINEAR_PATIENCE: Work = 120 * MILLISECOND;
/// A proposed clause cannot be dropped.
pub const PROPOSED_INVARIANT_PATIENCE: Work = 3 * SECOND;
pub const SUMMARY_PATIENCE: Work = 300 * MILLISECOND;
/// A clause stays if the solver takes longer than this without it.
pub const TRIMMING_PATIENCE: Work = 40 * MILLISECOND;
/// A case of an induction, in the opening, in its lane, and once nothing else is left to try.
pub const HASTY_CASE_PATIENCE: Work = 80 * MILLISECOND;
pub const CASE_PATIENCE: Work = 250 * MILLISECOND;
pub const LAST_CASE_PATIENCE: Work = 1_500 * MILLISECOND;
/// Inputs for a constraint that repair cannot meet, in a quick test and in a thorough one.
pub const FIRST_INPUT_PATIENCE: Work = 250 * MILLISECOND;
pub const LAST_INPUT_PATIENCE: Work = SECOND;
/// There are many paths, and any one of them is unlikely to hold the counterexample.
pub const PATH_PATIENCE: Work = 150 * MILLISECOND;

// Retelling a proof for people. It is a courtesy, so the proof stays as it is where this takes long.

pub const RETELLING: Work = 3 * SECOND;
/// One deduction as cases and chains, and again for doing without some of its facts.
pub const RETELLING_A_CASE: Work = 300 * MILLISECOND;

// While a person waits.

/// A list that comes late is worse than one that lacks a hard move.
pub const MOVE_PATIENCE: Work = 500 * MILLISECOND;
/// For each source of suggested lemmas.
pub const SUGGESTION: Work = 2 * SECOND;
/// The termination argument for a lemma that might help. Those that are found at all are found at once.
pub const ADOPTION: Work = 100 * MILLISECOND;
/// For each suggested lemma, the try at proving it.
pub const SUGGESTED_PROOF: Work = 400 * MILLISECOND;
/// Symbols in a lemma that a person will still read, beyond those of the goal.
pub const LARGEST_SUGGESTION: usize = 40;
/// More do not fit on a screen, and each is tested and tried.
pub const SUGGESTED_LEMMAS: usize = 9;
/// Moves, generalizations or lemmas for one goal. Later advice waits behind it.
pub const ADVICE: Work = 10 * SECOND;
/// Each open goal and each typed equation gets one, so none may hold up the rest.
pub const BACKGROUND_TEST: Work = 3 * SECOND;
/// The two evaluations of a counterexample, which a test has finished before.
pub const TRACES: Work = 10 * SECOND;
/// The way to a point of a failed search: no more than the search itself has taken.
pub const BROWSED_REPLAY: Work = 20 * SECOND;
