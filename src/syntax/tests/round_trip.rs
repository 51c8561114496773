use std::collections::BTreeSet;

use itertools::Itertools;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::generate::Generator;
use crate::syntax::{fixtures, read_term, write_ari, write_problem};
use crate::system::{Problem, Query, System};
use crate::term::{Notation, Term};
use crate::theory::calculate;

/// Calculates inside quantifiers too.
fn folded(term: &Term) -> Term {
    calculate(&term.map_args(folded))
}

proptest! {
    // `PROPTEST_CASES` asks for a longer run.
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_term_reads_back(seed: u64) {
        let mut generator = Generator::rich(seed);
        let system = System::new(generator.symbols.clone(), Vec::new());
        let sort = generator.sort();
        let term = generator.term(&sort, 3, true);
        let read = read_term(&term.to_string(), &system, &BTreeSet::new(), Some(&sort));
        prop_assert_eq!(read.map_err(|error| error.to_string()), Ok(term.clone()));
        prop_assert!(!Notation::Unicode.term(&term).contains(char::is_control));
    }

    #[test]
    fn an_equation_reads_back(seed: u64) {
        let mut generator = Generator::rich(seed);
        let system = System::new(generator.symbols.clone(), Vec::new());
        let equation = generator.equation();
        prop_assert_eq!(fixtures::equation(&system, &equation.to_string()), equation);
    }

    #[test]
    fn a_problem_reads_back_from_ctrs(seed: u64) {
        let mut generator = Generator::rich(seed);
        let goals = vec![generator.equation(), generator.equation()];
        let problem = Problem::new(generator.system(), Query::Equivalence(goals));
        let read = fixtures::problem(&write_problem(&problem));
        prop_assert!(read.written.symbols().eq(problem.written.symbols()));
        prop_assert_eq!(read.written.rules(), problem.written.rules());
        prop_assert_eq!(&read.query, &problem.query);
    }

    /// ARI writes `-1` as `(- 1)`, so the rules are compared after calculation.
    #[test]
    fn a_system_reads_back_from_ari(seed: u64) {
        let system = Generator::for_ari(seed).system();
        let read = fixtures::problem(&write_ari(&system, &Default::default()).unwrap());
        let rules = |system: &System| {
            system.rules().iter().map(|rule| rule.to_equation().map(folded)).collect_vec()
        };
        prop_assert!(read.written.symbols().eq(system.symbols()));
        prop_assert_eq!(rules(&read.written), rules(&system));
    }
}
