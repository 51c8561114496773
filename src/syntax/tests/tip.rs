//! SMT-LIB and TIP.

use super::{reading, refuses};
use crate::smt::{Deadline, Smt};
use crate::syntax::{fixtures, write_tip};
use crate::system::{Problem, Role};

const DATA: &str = "(declare-datatype Nat ((Z) (S (pred Nat))))
    (declare-datatype Seq (par (t) ((none) (more (first t) (rest (Seq t))))))";

fn problem(text: &str) -> std::sync::Arc<Problem> {
    fixtures::problem(&format!("{DATA} {text}"))
}

fn rules(text: &str) -> Vec<String> {
    problem(text).written.listed_rules().iter().map(ToString::to_string).collect()
}

fn goal(text: &str) -> String {
    problem(text).goals()[0].to_string()
}

#[test]
fn matches_and_testers_become_patterns() {
    let expected = ["half(Z) -> Z", "half(S(Z)) -> Z", "half(S(S(v2))) -> S(half(v2))"];
    let by_testers = "(define-fun-rec half ((n Nat)) Nat
        (ite (or ((_ is Z) n) (= (pred n) Z)) Z (S (half (pred (pred n))))))";
    assert_eq!(rules(by_testers), expected);
    let by_match = "(define-fun-rec half ((n Nat)) Nat
        (match n (((S m) (match m (((S v2) (S (half v2))) (_ Z)))) (other other))))";
    assert_eq!(rules(by_match), expected);
}

#[test]
fn a_match_on_a_call_and_a_lambda_get_helpers() {
    let text = "(define-fun up ((n Nat)) Nat (S n))
        (define-fun at (par (t) (((f (=> t t)) (x t)) t)) (@ f x))
        (define-fun g ((n Nat) (k Nat)) Nat
          (let ((n (up n))) (match n ((Z (at (lambda ((x Nat)) k) n)) ((S m) (at (lambda ((x Nat)) (up x)) m))))))";
    let expected = [
        "g_lambda(k, x) -> k",
        "g_case(Z, k, n) -> at(g_lambda(k), up(n))",
        "g_case(S(m), k, n) -> at(up, m)",
    ];
    assert_eq!(rules(text)[2..5], expected);
}

#[test]
fn equal_lambdas_are_one_function() {
    let text = "(define-fun at ((f (=> Nat Nat))) Nat (@ f Z))
        (prove (= (at (lambda ((x Nat)) (S (S x)))) (at (lambda ((y Nat)) (S (S y))))))";
    assert_eq!(goal(text), "at(goal_lambda) -><- at(goal_lambda)");
}

#[test]
fn what_is_left_open_is_unknown() {
    for (claim, open) in
        [("(= (pred Z) Z)", "unspecified_pred"), ("(= (div 1 0) 0)", "quotient_by_zero")]
    {
        let system = problem(&format!("(prove {claim})")).written.clone();
        assert_eq!(system.role(system.symbol(open).unwrap()), Role::Unknown);
    }
    assert_eq!(goal("(prove (forall ((x Int)) (= (mod x 2) 0)))"), "x mod 2 -><- 0");
}

#[test]
fn a_negated_assertion_is_the_goal() {
    for text in [
        "(assert (not (forall ((x Int)) (=> (> x 1) (= x 2))))) (check-sat)",
        "(assert (exists ((x Int)) (and (> x 1) (not (= x 2)))))",
        "(declare-const x Int) (assert (> x 1)) (assert (not (= x 2)))",
    ] {
        assert_eq!(goal(text), "x -><- 2 [x > 1]");
    }
}

#[test]
fn an_assertion_is_granted_only_if_it_describes_an_uninterpreted_symbol() {
    let lemma = "(define-fun f ((x Int)) Int x) (assert (forall ((x Int)) (= (f x) 0))) (prove (= (f 1) 0))";
    let read = reading("f", lemma).unwrap();
    assert!(
        read.problem.listing.granted.is_empty() && read.problem.written.assumptions().is_empty()
    );
    assert!(read.warnings[0].contains("nothing is an axiom"));

    let commutes = "(forall ((x Int) (y Int)) (= (op x y) (op y x)))";
    let assumed = problem(&format!("(declare-fun op (Int Int) Int) (assert {commutes})"));
    assert_eq!(
        (assumed.written.assumptions().len(), &assumed.listing.granted[..]),
        (1, &[commutes.to_owned()][..])
    );

    let defined = "(declare-fun dbl (Nat) Nat) (assert (= (dbl Z) Z))
        (assert (forall ((n Nat)) (= (dbl (S n)) (S (S (dbl n))))))
        (assert (forall ((n Nat)) (= (dbl n) n)))";
    assert_eq!(rules(defined), ["dbl(Z) -> Z", "dbl(S(n)) -> S(S(dbl(n)))"]);
    assert_eq!(problem(defined).listing.granted.len(), 2);
    let incomplete = "(declare-fun dbl (Nat) Nat) (assert (forall ((n Nat)) (= (dbl (S n)) n)))";
    assert_eq!(problem(incomplete).written.assumptions().len(), 1);
}

#[test]
fn mutual_and_older_declarations_are_read() {
    let mutual = "(declare-datatypes ((Rose 1) (Wood 1))
          ((par (t) ((rose (label t) (kids (Wood t))))) (par (t) ((bare) (grow (one (Rose t)) (others (Wood t)))))))
        (define-funs-rec ((par (t) (count ((r (Rose t))) Int)) (all (par (t) (((w (Wood t))) Int))))
          ((+ 1 (all (kids r))) (ite (is-bare w) 0 (+ (count (one w)) (all (others w))))))";
    assert_eq!(rules(mutual).len(), 3);
    let older = "(declare-datatypes (T) ((Stack empty (push (top T) (pop Stack)))))
        (assert-not (forall ((s (Stack Int))) (= s (as empty (Stack Int)))))";
    assert_eq!(goal(older), "s -><- empty");
}

#[test]
fn other_constructs_are_refused_by_name() {
    refuses(&[
        ("(declare-const a (Array Int Int))", "the sort `Array`"),
        ("(declare-sort Set 1)", "uninterpreted sorts with parameters"),
        ("(prove (forall ((x Int)) (exists ((y Int)) (< x y))))", "`exists` in this place"),
        ("(prove (= \"a\" \"b\"))", "strings"),
        ("(prove true) (push 1)", "the command `push`"),
        ("(check-sat) (assert false)", "after `check-sat`"),
        ("(prove (= (f 1) 1))", "`f` is not declared"),
        ("(declare-const c Int) (declare-const c Bool)", "no overloading"),
        (
            "(assert (not (forall ((x Int)) (> x 0)))) (assert (exists ((x Int)) (> x 0)))",
            "a second negated",
        ),
        (
            "(declare-datatype B ((a) (b))) (define-fun f ((x B)) Int (match x ((a 0))))",
            "no case for `b`",
        ),
        ("(define-fun f ((x Int)) Bool (+ x 1))", "expected sort Bool"),
    ]);
}

#[test]
fn what_is_written_reads_back() {
    let smt = Smt::new(Deadline::never());
    let text = "DATA List(a) = nil | cons(a, List(a)); UNKNOWN cost : Item => Int;
        RULES map(f, nil) -> nil; map(f, cons(x, xs)) -> cons(f(x), map(f, xs));
        head(cons(x, xs)) -> x; and(x, y) -> x - y [x > y]; and(x, y) -> cost(head(nil)) [x <= y];
        QUERY equivalence first: map(and(1), xs) = nil [head(xs) > 0]";
    let written = write_tip(&fixtures::problem(text), &smt).unwrap();
    assert!(
        written.contains("(declare-fun unspecified_head") && written.contains("(define-fun |and'|")
    );
    let again = fixtures::problem(&written);
    assert_eq!(again.goals()[0].to_string(), "map(first_lambda, xs) -><- nil [head(xs) > 0]");
    assert_eq!(again.listing.names, [Some("first".into())]);
    for (rules, objection) in
        [("f(x) -> 0; f(x) -> 1;", "the choice"), ("f(x) -> x + y;", "defines no function")]
    {
        let refusal = write_tip(&fixtures::problem(&format!("RULES {rules}")), &smt).unwrap_err();
        assert!(refusal.to_string().contains(objection));
    }
}

#[test]
fn nothing_that_constructors_decide_hides_a_sort() {
    let cases = [
        ("(prove ((_ is none) (rest (rest (more 1 none)))))", "not determined"),
        ("(declare-fun u (par (t) (() Int))) (prove (= (_ u Int) (_ u Bool)))", "sort parameter"),
        ("(prove (not (= Z (as none (Seq Int)))))", "different sorts"),
        ("(define-fun f ((n Nat)) Int (match n ((Z 0) (none 1) ((S m) 2))))", "different sorts"),
        (
            "(declare-const |none<Int>| (Seq Int)) (define-fun k () (Seq Int) |none<Int>|)
             (prove (= k (as none (Seq Int))))",
            "the name that rewind gives",
        ),
    ];
    cases.iter().for_each(|(text, phrase)| refuses(&[(&format!("{DATA} {text}"), phrase)]));
}

#[test]
fn a_constructor_in_a_pattern_binds_nothing() {
    let text = "(define-fun same ((n Nat)) Nat n)
        (define-fun f ((Z Nat) (n Nat)) Nat (match (same n) ((Z Z) ((S m) m))))";
    assert!(rules(text).contains(&"f_case(Z, Z2) -> Z2".into()), "{:?}", rules(text));
}

#[test]
fn a_constant_of_a_defining_assertion_is_a_symbol() {
    let text = "(declare-const c Int) (declare-fun f (Nat) Int) (assert (= (f Z) c))
        (assert (forall ((n Nat)) (= (f (S n)) (f n)))) (prove (forall ((n Nat)) (= (f n) c)))";
    assert_eq!(rules(text), ["f(Z) -> c", "f(S(n)) -> f(n)"]);
}
