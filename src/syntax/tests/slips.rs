use super::{reading, refuses, rules};
use crate::smt::{Deadline, Smt};
use crate::syntax::{Source, read};
use crate::system::Query;

const POSITIVE: &str = "RULES pos(n) -> n > 0 ;";

#[test]
fn a_hash_comment_is_not_an_inequation() {
    let goal = |rest: &str| format!("{POSITIVE} QUERY equivalence pos(n) -><- {rest}");
    let comment = "a comment starts with `//`";
    refuses(&[
        (&goal("true\n# done"), comment),
        (&goal("n > 0 # done"), comment),
        (&goal("n > 0 # true"), comment),
        (&goal("n > 0\n# pos(n)"), comment),
        (&goal("n > 0 # this is known"), comment),
        ("RULES f(x) -> x > 0 # positive\n;", comment),
        ("RULES f(x) -> 1 [x > 0 # positive\n];", comment),
        ("# factorial\nRULES f(x) -> x;", comment),
        ("RULES f(x) -> x; # identity", comment),
    ]);
    let (source, smt) = (Source::new("f", POSITIVE), Smt::new(Deadline::never()));
    assert!(read(&source, Some("pos(n) -><- true # done"), &smt).is_err());
    assert!(read(&source, Some("pos(n) -><- n # 0"), &smt).is_ok());
    for meant in ["a # b", "a\n  # b ", "a # true", "a # c [c]", "a != c"] {
        assert_eq!(rules(&format!("RULES f(a, b) -> {meant};")).len(), 1);
    }
}

#[test]
fn an_applied_variable_is_no_symbol() {
    let map = "map(f, nil) -> nil; map(f, cons(x, xs)) -> cons(f(x), map(f, xs));";
    let applied = "the variable `f` is applied";
    for text in
        [format!("RULES {map} f(x) -> x + 1;"), format!("SIGNATURE map, nil, cons; RULES {map}")]
    {
        let system = crate::syntax::fixtures::problem(&text).written.clone();
        assert!(system.rules()[1].right.symbols().any(|symbol| symbol.is_application()), "{text}");
    }
    refuses(&[
        ("SIGNATURE g : Fun * Int => Int; f : Int => Int; RULES g(f, x) -> f(x);", applied),
        ("(VAR f x) (RULES f(x) -> x)", applied),
        ("app :: A -> A -> A\napp(f, x) -> f(x)", applied),
        ("(format TRS) (fun app 2) (rule (app f x) (f x))", applied),
    ]);
    assert_eq!(rules("RULES sum(n) -> n; g(sum, n) -> sum + sum(n);").len(), 2);
    assert_eq!(rules("RULES twice(s(s)) -> s(s(twice(s))); twice(z()) -> z;").len(), 2);
}

#[test]
fn a_sort_without_constructors_is_compared_with_the_others() {
    let warnings = |sorts: &str| {
        let text = format!("SIGNATURE nil : List; cons : {sorts} => List;");
        reading("f", &text).unwrap().warnings.concat()
    };
    for (sorts, meant) in [("int * List", "Int"), ("Int * Lst", "List"), ("Boolean", "Bool")] {
        assert!(warnings(sorts).contains(&format!("did you mean `{meant}`?")), "{sorts}");
    }
    assert_eq!(warnings("Element * List"), "");
}

#[test]
fn an_invisible_character_is_named() {
    refuses(&[
        ("RULES dou\u{200b}ble(x) -> x;", "U+200B zero width space in column 10"),
        ("RULES f(x) -> x\u{ad};", "U+00AD soft hyphen"),
        ("SIGNATURE nil\u{200d} : List;", "U+200D zero width joiner"),
        ("f :: Int -> Int\nf(x) -> x\u{2060}", "U+2060 word joiner"),
        ("(format LCTRS) (fun f (-> Int Int)) (rule (f x) x\u{200b})", "U+200B zero width space"),
    ]);
}

#[test]
fn ctrls_other_queries_leave_the_rules_readable() {
    let smt = Smt::new(Deadline::never());
    for query in [
        "normal form pos(2)",
        "reduce constrained pos(x) [x > 0]",
        "simplification [pos]",
        "do-simplify [pos] and innermost-termination",
        "complexity",
    ] {
        let source = Source::new("f", format!("{POSITIVE} QUERY {query}"));
        let own = read(&source, None, &smt).unwrap();
        assert_eq!(own.problem.query, Query::Missing);
        assert!(own.warnings[0].contains("does not answer this query"));
        assert!(read(&source, Some("pos(1) -><- true"), &smt).unwrap().warnings.is_empty());
    }
    refuses(&[(&format!("{POSITIVE} QUERY prove pos(1) -><- true"), "expected `equivalence`")]);
}
