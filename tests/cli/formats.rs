//! Other tools' formats, and `rewind convert`.

use crate::support::{Folder, rewind};

const GOAL: &str = "double(n) ≈ 2 * n [n >= 0]";

const CORA: &str = "double :: Int -> Int
double(n) → 0 | n ≤ 0
double(n) → 2 + double(n - 1) | n > 0";

const ARI: &str = "(format LCTRS :smtlib 2.6)
(theory Ints)
(fun double (-> Int Int))
(rule (double n) 0 :guard (<= n 0))
(rule (double n) (+ 2 (double (- n 1))) :guard (> n 0))
";

#[test]
fn a_goal_is_proved_in_any_format_whatever_the_extension() {
    let folder = Folder::new();
    for (name, text) in [("a.lctrs", CORA), ("b.ctrs", CORA), ("c.ari", ARI), ("d.txt", ARI)] {
        let proved = rewind(&["prove", &folder.file(name, text), "--goal", GOAL]);
        assert_eq!(proved.first_line(), "YES", "{proved:?}");
    }
}

#[test]
fn converting_goes_round_and_says_what_it_leaves_out() {
    let folder = Folder::new();
    let ctrs = rewind(&["convert", &folder.file("a.lctrs", CORA), "--to", "ctrs", "--goal", GOAL]);
    assert!(ctrs.stdout.contains("QUERY equivalence double(n) -><- 2 * n [n >= 0]"), "{ctrs:?}");
    let ari = rewind(&["convert", &folder.file("a.ctrs", ctrs.stdout), "--to", "ari"]);
    assert_eq!((ari.status, ari.stdout.as_str()), (0, ARI));
    assert!(ari.stderr.contains("the query is left out"));
}

#[test]
fn converting_refuses_what_the_target_cannot_express() {
    let refused = rewind(&["convert", "problems/strlen.ctrs", "--to", "ari"]);
    assert_eq!((refused.status, refused.stdout.as_str()), (2, ""));
    assert!(refused.stderr.contains("cannot express arrays"));
}

#[test]
fn converting_keeps_no_goal_without_the_assertion_that_forbids_its_disproof() {
    let text = "(declare-sort S 0) (assert (forall ((x S) (y S)) (= x y)))
        (prove (forall ((a S) (b S)) (= a b)))";
    let refused = rewind(&["convert", &Folder::new().file("a.smt2", text), "--to", "tip"]);
    assert_eq!((refused.status, refused.stdout.as_str()), (2, ""));
    assert!(refused.stderr.contains("would lose the assertions"), "{refused:?}");
}

#[test]
fn converting_declares_a_sort_that_only_an_assumption_has() {
    let text = "(declare-sort U 0) (declare-fun f (Int) Int)
        (assert (forall ((x U) (y U)) (or (= x y) (> (f 0) 0)))) (prove (> (f 0) 0))";
    let folder = Folder::new();
    let written = rewind(&["convert", &folder.file("a.smt2", text), "--to", "tip"]).stdout;
    let again = rewind(&["convert", &folder.file("b.smt2", &written), "--to", "tip"]);
    assert!(written.contains("(declare-sort U 0)") && again.status == 0, "{again:?}");
}
