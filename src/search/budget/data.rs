//! Limits on induction over data: its graphs, its agenda and its sources of conjectures.

use crate::smt::Work;

/// How hard one claim is tried.
#[derive(Clone, Copy)]
pub struct Reach {
    /// Of one graph.
    pub nodes: usize,
    /// Steps in a row that do not simplify.
    pub age: u8,
    /// Splits within one graph: in a row, in all, and on the results of calls in a row.
    pub depth: u32,
    pub branches: usize,
    pub data_splits: u32,
    pub splits_for_recursion: bool,
    /// Cases on variables, one inside another.
    pub cases: usize,
    /// Inductions to try.
    pub schemes: usize,
    /// For the whole try.
    pub work: Work,
}

/// Most lemmas that can be proved at all fall to the first, and a failure costs what it is allowed.
pub const REACHES: [Reach; 3] = [
    Reach {
        nodes: 400,
        age: 2,
        depth: 10,
        branches: 60,
        data_splits: 3,
        splits_for_recursion: false,
        cases: 2,
        schemes: 3,
        work: 40_000,
    },
    Reach {
        nodes: 900,
        age: 3,
        depth: 16,
        branches: 300,
        data_splits: 5,
        splits_for_recursion: true,
        cases: 3,
        schemes: 6,
        work: 250_000,
    },
    Reach {
        nodes: 2_500,
        age: 4,
        depth: 24,
        branches: 1_500,
        data_splits: 6,
        splits_for_recursion: true,
        cases: 5,
        schemes: 8,
        work: 1_500_000,
    },
];

// Graphs.

/// One graph gets this part of the work of a try, since a case on a variable may close what it cannot.
pub const GRAPHS_IN_A_TRY: Work = 6;
/// Visiting so many takes about a microsecond.
pub const NODES_PER_WORK: Work = 16;
/// Sums and products in all their orders would give thousands.
pub const MATCHES_AT_A_NODE: usize = 12;
/// Pairs of arguments that are compared by their measures. They grow with the square of the calls.
pub const COMPARED_ARGUMENTS: usize = 24;
/// The sums of a case are refuted at once or not at all.
pub const ARITHMETIC_SEARCH: usize = 8_000;
/// Larger sums get a name, since each use copies them.
pub const LARGEST_INLINED_NUMBER: usize = 150;

// What is left of a case.

/// Equal terms that are looked at for one class, and pairs of them for two classes that differ.
pub const MOST_FORMS: usize = 8;
pub const PAIRS_OF_FORMS: usize = 3;
/// Conjectures are sought among all sets of three of them.
pub const MOST_LITERALS: usize = 24;
/// Up to so many, sets of four are tried as well.
pub const FEW_LITERALS: usize = 14;
pub const LARGEST_LITERAL: usize = 60;
/// For one choice of the terms that become variables.
pub const CLAUSES_PER_ABSTRACTION: usize = 3;
pub const MOST_ABSTRACTIONS: usize = 5;
/// The ways to part the occurrences of a variable double with each.
pub const MOST_OCCURRENCES_PARTED: usize = 6;

// Testing.

/// Rows for a first look, for choosing among literals, and for a conjecture. A false one costs only a
/// failed proof.
pub const TEST_ROWS: [usize; 4] = [4, 16, 64, 320];
/// For one function on small data.
pub const STEPS_OF_A_CALL: u64 = 1_500;
/// Larger data counts as no result.
pub const LARGEST_DATUM: u32 = 200;
/// Results, and terms with their values, that are remembered. These bound the memory.
pub const MOST_REMEMBERED: usize = 1_800_000;
pub const MOST_COLUMNS: usize = 200_000;

// Exploration.

/// Rows on which terms are compared, as long as another term agrees so far.
pub const TELLING_ROWS: [usize; 4] = [2, 8, 24, 96];
/// Symbols in one side of a law.
pub const LARGEST_EXPLORED: usize = 4;
pub const MOST_EXPLORED: usize = 300_000;
/// Terms between two looks at the agenda.
pub const EXPLORED_AT_ONCE: usize = 400;
/// The terms grow with the fourth power of this. The functions nearest to the goal come first.
pub const EXPLORED_FUNCTIONS: usize = 18;

// The agenda.

/// A conjecture counts as if it had cost this much before its first try.
pub const ENTRY_FEE: Work = 1_000;
/// Generalizing a stuck case takes as long as dozens of tries.
pub const GENERALIZING_FEE: Work = 6_000;
/// A claim that takes less work than this is little more than an instance of a lemma.
pub const EVIDENT: Work = 40;
/// Conjectures for conjectures, in a row.
pub const DEEPEST_CONJECTURE: u32 = 6;
/// The depth for a conjecture that should wait for all others.
pub const LAST_RESORT: u32 = 4 * DEEPEST_CONJECTURE;
/// For a person, who would rather read a law than a generalized case. It reaches three symbols a side.
pub const EXPLORING_FOR_ADVICE: Work = 80_000;
/// Exploration gets one part in so many of the work.
pub const EXPLORATION_SHARE: Work = 4;
/// To the methods for numbers and to a person, both of whom more would swamp.
pub const CONJECTURES_PASSED_ON: usize = 14;
/// Each pick looks at them all.
pub const MOST_TASKS: usize = 6_000;
/// Most goals that need a lemma need one that their stuck case shows, and are proved by then.
pub const WORK_BEFORE_EXPLORING: Work = 2_000;
/// For one stuck case.
pub const GENERALIZING: Work = 15_000;
pub const RESIDUES_READ: usize = 6;

// Measures.

/// Products of three numbers occur, and more would need more rows.
pub const FITTED_DEGREE: usize = 3;
pub const FITTED_ROWS: usize = 96;
/// Of 64. A condition that fewer meet explains anything.
pub const FEWEST_ROWS_OF_A_CONDITION: u32 = 4;
