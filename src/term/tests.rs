use super::*;
use crate::syntax::fixtures::{problem, term};

fn read(text: &str) -> Term {
    term(&problem("SIGNATURE f : Bool => Bool ; RULES").system, text)
}

fn matcher(pattern: &str, subject: &str) -> Option<Substitution> {
    let mut found = Substitution::new();
    match_into(&read(pattern), &read(subject), &mut found).then_some(found)
}

#[test]
fn a_variable_under_a_quantifier_matches_only_what_is_free_of_the_index() {
    let pattern = "forall k in [0, 1]. k = y";
    assert_eq!(matcher(pattern, "forall k in [0, 1]. k = k"), None);
    assert_eq!(matcher(pattern, "forall k in [0, 1]. k = k + 1"), None);
    let found = matcher(pattern, "forall k in [0, 1]. k = n + 1").unwrap();
    assert_eq!(found.values().collect::<Vec<_>>(), [&read("n + 1")]);
    let nested = "forall k in [0, 1]. (b \\/ k = 0)";
    assert!(
        matcher(nested, "forall k in [0, 1]. ((exists j in [0, 1]. j = 1) \\/ k = 0)").is_some()
    );
    assert_eq!(
        matcher(nested, "forall k in [0, 1]. ((exists j in [0, 1]. j = k) \\/ k = 0)"),
        None
    );
}

#[test]
#[should_panic(expected = "cannot stand for")]
fn no_substitution_holds_a_loose_index() {
    let index = read("forall k in [0, 1]. k = 0").args()[2].args()[0].clone();
    Substitution::new().insert(Var::new("y", Sort::Int), index);
}

#[test]
fn an_internal_variable_equals_none_that_can_be_written() {
    let x = Var::new("x", Sort::Int);
    let all = [
        x.derived("step", 1, &Sort::Int),
        x.derived("step", 2, &Sort::Int),
        x.derived("rule", 1, &Sort::Int),
        x.derived("step", 1, &Sort::Int).derived("step", 1, &Sort::Int),
        Var::internal("step", 1, &Sort::Int),
    ];
    assert_eq!(all.iter().collect::<BTreeSet<_>>().len(), all.len());
    for var in &all {
        assert_ne!(*var, Var::new(&var.name, Sort::Int));
        assert_ne!(*var, Var::new(&var.to_string(), Sort::Int));
        assert!(!FreshNames::default().fresh(var).is_internal());
    }
}

#[test]
fn a_place_is_filled_in_the_term_that_it_was_found_in() {
    let whole = read("b /\\ f(c) /\\ d");
    assert_eq!(whole.place(&[1]).unwrap().filled(read("p /\\ q")), read("b /\\ p /\\ q /\\ d"));
    let inner = whole.place(&[1, 0]).unwrap();
    let call = inner.enclosing().last().unwrap();
    assert_eq!(inner.within(call).filled(Term::bool(true)), read("f(true)"));
    assert!(whole.place(&[3]).is_none());
}
