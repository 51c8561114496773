//! Define.

use super::*;
use crate::kernel::Flaw;
use crate::search::groundwork::{extension, totalization};

const GENERIC: &str = "DATA List(a) = nil | cons(a, List(a)); UNKNOWN any : List(a) => Int;
    RULES len(nil) -> 0; len(cons(x, xs)) -> 1 + len(xs);
    map(f, nil) -> nil; map(f, cons(x, xs)) -> cons(f(x), map(f, xs));";
const COUNT: &str =
    "define count(y, nil) -> 0; count(y, cons(x, xs)) -> ite(x = y, 1, 0) + count(y, xs)";

#[test]
fn new_functions_may_call_each_other_and_serve_lemmas() {
    let mut proof = start(LISTS, "len(xs) >= 0");
    proof.run(
        "define even(nil) -> true; even(cons(x, xs)) -> odd(xs); odd(nil) -> false; odd(cons(x, xs)) -> even(xs)
        lemma even(cons(y, nil)) = false
        deduce unfolding even(cons(y, nil)), odd(nil)",
    );
    assert_eq!(proof.state.theorems().len(), 1);
    assert_eq!(proof.state.system().listed_rules().len(), 6);
}

#[test]
fn a_new_function_has_a_new_name() {
    let mut proof = start(LISTS, "len(ys) >= 0");
    let define = |proof: &Proof, name: &str, sort: Sort| {
        let (old, root) = (proof.term("len(ys)"), Symbol::new(name, vec![sort.clone()], Sort::Int));
        let left = Term::app(&root, vec![Term::var(Var::new("v", sort))]);
        let rules = vec![Rule::new(left, Term::int(old.size()), Term::bool(true))];
        Step::Define { rules, evidence: proof.state.properties().evidence().clone() }
    };
    let list = proof.term("ys").sort().clone();
    for name in ["len", "cons", "ys", "xs", "v", "len<a>", "cons.1", "true"] {
        refused!(proof, define(&proof, name, list.clone()), Refusal::BadName(_));
    }
    proof.then(|proof| define(proof, "ys'", list.clone()));
    refused!(proof, define(&proof, "ys'", Sort::Int), Refusal::BadName(_));
    let name = Var::new("ys'", Sort::Int);
    refused!(proof, Step::Name { goal: 0, at: at("l.1"), name }, Refusal::NotFresh(_));
    assert_eq!(proof.run("case ys").goals()[0], "len(cons(x, ys2)) >= 0 -><- true");
}

#[test]
fn its_rules_are_those_of_a_total_function() {
    let proof = start(LISTS, "len(ys) >= 0");
    let define = |rules: &str| proof.step(&format!("define {rules}"));
    refused!(proof, define("f(len(xs)) -> 0"), Refusal::BadDefinition(_, Flaw::NoPattern));
    refused!(proof, define("f(n + 1) -> 0"), Refusal::BadDefinition(_, Flaw::NoPattern));
    refused!(
        proof,
        define("f(xs) -> 0 [len(xs) > 0]"),
        Refusal::BadDefinition(_, Flaw::CallInGuard)
    );
    refused!(proof, define("f(n) -> n + k"), Refusal::BadDefinition(_, Flaw::FreshVariable));
    refused!(proof, define("len(cons(0, xs)) -> 7"), Refusal::BadName(_));
    for (rules, lost) in [
        ("f(n) -> 1 + f(n)", Property::Termination),
        ("f(nil) -> 0", Property::QuasiReductivity),
        ("f(n) -> 0 [n <= 0]; f(n) -> 1 [n >= 0]", Property::Confluence),
    ] {
        let outcome = proof.outcome(&define(rules));
        assert!(matches!(outcome, Err(Refusal::Unproved { property, .. }) if property == lost));
    }
    let functions = start(GENERIC, "len(map(f, xs)) = len(xs)");
    let comparing = functions.step("define same : (a -> b) => Bool; same(g) -> g = g");
    refused!(functions, comparing, Refusal::Unspecialisable(_));
}

#[test]
fn without_confluence_it_leaves_only_evaluation() {
    assert!(start(SUM, "sum(n) = n").run("define f(n) -> n").state.fits_termination());
    let mut proof = start(COIN, "toss(n) = 0");
    assert!(!proof.run("define f(n) -> n").state.fits_termination());
    assert!(!proof.run("lemma f(0) = 0").state.fits_termination());
}

#[test]
fn a_theorem_about_a_new_function_has_no_other_sorts() {
    let mut proof = start(GENERIC, "len(map(f, xs)) + any(xs) + any(map(f, xs)) = 0");
    proof.run(
        "define one : Int; one -> any(nil:List(a))
        lemma one = any(nil:List(a))
        deduce unfolding one
        lemma any(ys:List(a)) + 0 = any(ys)
        deduce directly",
    );
    let instances = proof.state.theorems().iter().map(|theorem| theorem.instances.len());
    assert_eq!(instances.collect::<Vec<usize>>(), [0, 1]);
}

#[test]
fn it_follows_totalization_and_restriction_and_outlasts_extension() {
    let mut proof = start(&format!("{GENERIC} head(cons(x, xs)) -> x;"), "head(xs) = y");
    refused!(
        proof,
        proof.step(COUNT),
        Refusal::Unproved { property: Property::QuasiReductivity, .. }
    );
    proof.then(|proof| totalization(&proof.state, &proof.smt).unwrap()).run(COUNT);
    let symbols = vec![proof.term("len(cons(true, nil))").symbol().unwrap().clone()];
    proof.then(|proof| extension(&proof.state, symbols, &proof.smt).unwrap());
    proof.run("lemma count(z, nil) = 0\ndeduce unfolding count(z, nil)");

    let mut proof = start(ENDLESS, "down(n) = 0 [n >= 0]");
    proof.run("summarize down(x) requires x >= 0 gives r").then(Proof::restrict);
    proof.run("define f(n) -> down(n)");
    assert!(proof.state.properties().holds(Property::Termination));
}
