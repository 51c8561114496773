use std::time::Duration;

use super::*;
use crate::kernel::Status;
use crate::syntax::fixtures;

fn outcome(text: &str) -> Result<Finding, Record> {
    let smt = Smt::new(Deadline::after(Duration::from_secs(300)));
    let state = crate::search::groundwork::start(fixtures::problem(text), &smt).unwrap();
    let mut record = Record::default();
    prove(
        &Line::new(&state),
        0,
        Breadth::Everything,
        &|_, _| None,
        &smt.deadline(),
        &mut record,
        &smt,
    )
    .ok_or(record)
}

/// A test for each of these problems, which invariants alone must prove.
macro_rules! proves {
    ($($name:ident: $file:literal,)*) => {$(
        #[test]
        fn $name() {
            let Ok(Finding::Proof { line: proof, .. }) = outcome(include_str!(concat!("../../../../../tests/problems/loops/", $file, ".ctrs"))) else {
                panic!("no proof");
            };
            assert_eq!(proof.state().status(), Status::Proved);
        }
    )*};
}

proves! {
    variables_that_equal_calls: "up-pell",
    a_loop_that_starts_from_a_parameter: "up-from-parameter",
    cells_that_equal_calls: "up-table",
    a_call_on_an_array: "up-horner",
    a_product_with_a_call: "down-factorial",
    a_linear_relation: "rate-strength",
    an_unrolled_loop_and_its_leftover: "rate-unroll-three",
    a_loop_split_in_two: "rate-split",
    a_loop_that_goes_on_alone: "rate-flag",
    a_cubic_relation: "rate-squares",
    an_inner_loop_that_runs_alone: "nest-power",
    three_nested_loops: "nest-three-deep",
    a_closed_form_with_a_quotient: "closed-multiples",
    a_closed_form_by_parity: "closed-alternating",
    a_closed_form_with_a_call: "closed-geometric",
    a_quadratic_law: "closed-peasant",
    segments_of_an_array: "array-reverse",
    a_bound_on_the_cells_seen: "array-upper-bound",
    loops_in_opposite_directions: "array-copy-both-ways",
    a_variable_that_equals_a_cell: "array-index-of-maximum",
    safety_by_bounds: "array-binary-search-safe",
    a_new_function_for_an_inner_loop: "inner-factorials",
    a_new_function_for_what_is_left: "inner-hoisted",
    new_functions_for_loops_in_another_order: "inner-swapped-passes",
    a_sum_of_two_calls: "inner-digit-sums",
    a_sum_of_a_call_and_a_product: "mixed-reversed-digits",
    a_congruence: "remainder-nines",
    a_remainder_by_an_input: "remainder-clock",
    a_remainder_of_another_variable: "remainder-power",
    a_property_that_determines_the_result: "two-roots",
    the_same_from_either_end: "two-roots-either-end",
    powers: "two-powers",
    a_quotient_by_a_growing_divisor: "two-logarithms",
    two_loops_against_one: "mixed-flattened",
    interchanged_loops: "mixed-triangle-interchange",
    a_quadratic_law_between_two_loops: "two-products",
}

#[test]
fn a_claim_may_hold_only_from_some_round_on() {
    let doubling =
        "RULES loop(n, i, p) -> loop(n, i + 1, 2 * p) [i < n] ; loop(n, i, p) -> p [i >= n] ;
        QUERY equivalence loop(n, 0, 1) >= 10 * n -><- true [n >= 6]";
    assert!(matches!(outcome(doubling), Ok(Finding::Proof { .. })));
}

#[test]
fn a_law_that_holds_in_every_sample_is_not_taken_on_trust() {
    let wraps = "RULES loop(n, i, c) -> loop(n, i + 1, (c + 1) mod 100000) [i < n] ; loop(n, i, c) -> c [i >= n] ;
        QUERY equivalence loop(n, 0, 0) -><- n [n >= 0]";
    assert!(!matches!(outcome(wraps), Ok(Finding::Proof { .. })));
}

#[test]
fn a_goal_without_loops_is_left_alone() {
    let recursive = "RULES f(n) -> 0 [n <= 0] ; f(n) -> 1 + f(n - 1) [n > 0] ; QUERY equivalence f(n) -><- n [n >= 0]";
    assert!(matches!(outcome(recursive), Err(record) if record.stuck().is_empty()));
}
