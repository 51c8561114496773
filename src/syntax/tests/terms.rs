use std::collections::BTreeSet;

use crate::syntax::{fixtures, read_equation, read_term};
use crate::term::{Notation, Sort, Var, print};

const LISTS: &str = "SIGNATURE nil : List; cons : Int * List => List; size : List => Int;
    exp : Int * Int => Int; 0 : Nat; is-empty : List => Bool;";

fn shown(text: &str) -> String {
    fixtures::term(&fixtures::problem("RULES").written, text).to_string()
}

#[test]
fn spellings_and_priorities() {
    for (text, expected) in [
        ("x+1*y-2", "x + 1 * y - 2"),
        ("x - (y - 1)", "x - (y - 1)"),
        ("x -1", "x - 1"),
        ("x − −1", "x - -1"),
        ("-(1) + -x", "-(1) + -x"),
        ("-2^x^2", "-(2 ^ x ^ 2)"),
        ("exp(-2, x) + abs(abs(x))", "(-2) ^ x + | |x| |"),
        ("0 <= i < n", "0 <= i /\\ i < n"),
        ("x # y # z", "x # y /\\ x # z /\\ y # z"),
        ("x >! y", "x > y /\\ x >= 0"),
        ("a => b => c", "a => b => c"),
        ("a \\/ b /\\ c", "a \\/ (b /\\ c)"),
        ("x > 0 <=> b", "(x > 0) = b"),
        ("¬x ≤ 1 ∧ y ≠ 2 ∨ !b", "(not(x <= 1) /\\ y # 2) \\/ not(b)"),
        ("not(a) = b", "not(a) = b"),
        ("x / 2 % 3 == 0 && y != 0x1f", "x div 2 mod 3 = 0 /\\ y # 31"),
        ("select({1:-2:3}, i) + a[i][j]", "[1,-2,3][i] + (a:IntArrayArray)[i][j]"),
        ("[1, x]", "push([1], x)"),
        ("{true:false}", "[true,false]"),
        ("x / 2 + 1/3 + 0.25", "x / 2.0 + 1.0/3 + 0.25"),
        ("bvand(x, -1) + 2u8", "bvand(x, 255u8) + 2u8"),
        ("∀i∈{0,...,n}(a[i] ≠ 0)", "forall k in [0, n]. a[k] # 0"),
        (
            "exists k in [0..k]. forall k in [k, 3]: k > 0",
            "exists j in [0, k]. forall i in [j, 3]. i > 0",
        ),
        ("i′ + z₂ + `a b`", "i' + z2 + `a b`"),
    ] {
        assert_eq!(shown(text), expected, "{text}");
    }
}

#[test]
fn the_screen_has_primes_subscripts_and_a_span_for_each_position() {
    let system = &fixtures::problem(LISTS).written;
    let term =
        fixtures::term(system, "not(a[i'] >= z2 * (n_1 + 1)) /\\ (forall k in [0, n]. a[k] # n)");
    let printed = print(&term, Notation::Unicode);
    assert_eq!(printed.text, "¬(a[i′] ≥ z₂ * (n_1 + 1)) ∧ (∀k∈[0,n]. a[k] ≠ n)");
    let paths = printed.spans.iter().map(|(path, _)| path.clone());
    assert!(paths.eq(term.places().into_iter().map(|(path, _)| path)));
    let (_, span) = printed.spans.iter().find(|(path, _)| *path == [0, 0, 1, 1]).unwrap();
    assert_eq!(&printed.text[span.clone()], "(n_1 + 1)");
}

#[test]
fn values_are_compact() {
    let system = &fixtures::problem(LISTS).written;
    for text in ["cons(-1,cons(2,nil))", "[1,2]", "[]", "\"a\\u{1b}\"", "-0.5"] {
        assert_eq!(fixtures::term(system, text).value_text(), text);
    }
    assert_eq!(fixtures::term(system, "1.0/3").value_text(), "1/3");
}

#[test]
fn a_symbol_with_a_built_in_name_is_meant_where_it_fits() {
    let system = &fixtures::problem(LISTS).written;
    for (text, expected) in [
        ("size(xs) + exp(x, 2)", "`size`(xs) + `exp`(x, 2)"),
        ("size([1]) + x ^ 2", "size([1]) + x ^ 2"),
        ("`size`(xs) + size(a)", "`size`(xs) + size(a)"),
        ("x + 0", "x + 0"),
        ("0", "`0`"),
        ("is-empty(nil) /\\ cons.1(xs) > 1", "`is-empty`(nil) /\\ cons.1(xs) > 1"),
    ] {
        assert_eq!(fixtures::term(system, text).to_string(), expected);
    }
}

#[test]
fn the_scope_gives_sorts_that_are_open() {
    let system = &fixtures::problem(LISTS).written;
    let scope = BTreeSet::from([Var::new("x", Sort::Real), Var::new("nil", Sort::Int)]);
    assert_eq!(*read_term("x + 1", system, &scope, None).unwrap().sort(), Sort::Real);
    assert_eq!(*read_term("nil", system, &scope, None).unwrap().sort(), Sort::Int);
    assert!(read_term("x", system, &scope, Some(&Sort::Int)).is_err());
    assert_eq!(*read_equation("x ≈ y", system, &scope).unwrap().right.sort(), Sort::Real);
    assert_eq!(*read_equation("x ≈ size(l)", system, &scope).unwrap().left.sort(), Sort::Int);
}

#[test]
fn typed_equations_may_have_calls_in_their_constraints() {
    let system = &fixtures::problem(LISTS).written;
    assert!(!fixtures::equation(system, "n ≈ 1 [size(xs) = n]").constraint.is_theory());
    let error = read_equation("size ≈ 1", system, &BTreeSet::new()).unwrap_err();
    assert_eq!(error.summary(), "column 1: `size` needs its arguments");
}
