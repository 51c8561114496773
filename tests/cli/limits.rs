//! Problems that are large but simple, and work that would never end.

use crate::support::{Folder, Run, rewind};

fn prove(text: String) -> Run {
    let folder = Folder::new();
    let saved = folder.path("proof.json");
    let run =
        rewind(&["prove", &folder.file("large.ctrs", text), "--timeout", "300", "--save", &saved]);
    assert_eq!(rewind(&["check", &saved]).first_line(), run.first_line());
    run
}

#[test]
fn a_long_chain_of_rules_comes_to_an_end() {
    let rules: String = (0..1_200).map(|n| format!("f{n}(x) -> f{}(x + 1) ;\n", n + 1)).collect();
    let run = prove(format!("RULES {rules} f1200(x) -> x ; QUERY equivalence f0(x) -><- x + 1200"));
    assert_eq!(run.first_line(), "YES", "{run:?}");
}

#[test]
fn a_long_list_before_a_variable_is_walked_through() {
    let list = (0..250).fold("xs".to_owned(), |rest, cell| format!("cons({cell}, {rest})"));
    let rules = "len(nil) -> 0 ; len(cons(x, xs)) -> 1 + len(xs) ;";
    let run = prove(format!("RULES {rules} QUERY equivalence len({list}) -><- 250 + len(xs)"));
    assert_eq!(run.first_line(), "YES", "{run:?}");
}

#[test]
fn a_message_about_a_huge_goal_fits_on_a_screen() {
    let vars = (0..2_000).map(|n| format!("x{n}")).collect::<Vec<String>>().join(", ");
    let folder = Folder::new();
    let file = folder.file(
        "wide.ctrs",
        format!("RULES f({vars}) -> 0 [x0 > 0] ; QUERY equivalence f({vars}) -><- 0"),
    );
    let run = rewind(&["prove", &file, "--timeout", "3"]);
    assert!(run.first_line() == "MAYBE" && run.stdout.len() < 24 * 80, "{}", run.stdout.len());
}

#[test]
fn an_array_of_arrays_counts_all_its_cells() {
    let folder = Folder::new();
    let file = folder.file("a.ctrs", "RULES f(x) -> x + 1 ;");
    let run = rewind(&["eval", &file, "allocate(10000, allocate(10000, 1))"]);
    assert!(run.status == 3 && run.stderr.contains("too large"), "{run:?}");
    assert_eq!(
        rewind(&["eval", &file, "size(allocate(100, allocate(100, 1)))"]).last_line(),
        "100"
    );
}
