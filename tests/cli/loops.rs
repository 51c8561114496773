//! The problems of `tests/problems/loops` that need the C reader, or more than invariants.

use crate::support::{ROOT, rewind};

/// Asserts the verdict that `expected.tsv` gives for `file`.
#[track_caller]
fn answers(file: &str) {
    let table = include_str!("../problems/loops/expected.tsv");
    let mut rows = table.lines().map(|line| line.split('\t').collect::<Vec<_>>());
    let row = rows.find(|row| row[0] == file).unwrap();
    let path = format!("{ROOT}/tests/problems/loops/{file}");
    let (left, right) = (format!("{path}:left"), format!("{path}:right"));
    let question = match (file.ends_with(".c"), row[1]) {
        (false, _) => vec!["prove", &path],
        (true, "") => vec!["equiv", &left, &right],
        (true, pre) => vec!["equiv", &left, &right, "--pre", pre],
    };
    let run = rewind(&[question, vec!["--timeout", "300"]].concat());
    assert_eq!(run.first_line(), if row[2] == "holds" { "YES" } else { "NO" }, "{run:?}");
}

macro_rules! answers {
    ($($name:ident: $file:literal,)*) => {$(
        #[test]
        fn $name() {
            answers($file);
        }
    )*};
}

answers! {
    a_factor_is_taken_out_of_an_inner_sum: "inner-all-products.c",
    one_new_function_calls_another: "mixed-horner.c",
    a_law_between_a_new_function_and_a_recursion: "mixed-fast-power.c",
    a_cell_that_one_side_has_found_is_traced_through_the_other: "two-maxima.c",
    a_search_that_may_find_nothing: "two-last-occurrences.c",
    what_one_pass_has_stored_holds_of_a_shrinking_range: "mixed-clear-then-add.c",
    a_sliding_window: "mixed-windows.c",
    a_closed_form_for_one_row_of_a_recursion: "mixed-ackermann-row.ctrs",
    a_wrong_bisection_is_refuted: "two-roots-wrong.c",
    a_wrong_remainder_is_refuted: "remainder-digit-root-wrong.c",
    a_wrong_single_pass_is_refuted: "inner-best-prefix-wrong.c",
}

#[test]
fn a_loop_is_named_by_its_own_line() {
    let file = format!("{ROOT}/tests/problems/loops/two-roots-wrong.c:left");
    let run = rewind(&["translate", &file]);
    let entry = run.stdout.lines().find(|line| line.contains("left(n) -> left_loop"));
    assert!(entry.is_some_and(|rule| rule.ends_with(":5 ;")), "{run:?}");
}
