//! Data types, function arguments, conditions, named goals and included files.

use itertools::Itertools;

use super::{reading, refuses};
use crate::smt::{Deadline, Smt};
use crate::syntax::{Source, fixtures, read, write_problem};
use crate::system::Problem;

const LISTS: &str = "DATA List(a) = nil | cons(a, List(a));
    RULES map(f, nil) -> nil; map(f, cons(x, xs)) -> cons(f(x), map(f, xs));";

fn listed(text: &str) -> Vec<String> {
    fixtures::problem(text).written.listed_rules().iter().map(ToString::to_string).collect()
}

fn goals(problem: &Problem) -> Vec<String> {
    problem.goals().iter().map(ToString::to_string).collect()
}

#[test]
fn each_instance_is_shown_under_the_written_name() {
    let problem = fixtures::problem(&format!("{LISTS} QUERY equivalence map(map(f), xss) = xss"));
    let names = problem.system.instances_named("map").map(|symbol| symbol.name()).collect_vec();
    assert_eq!(names, ["map<List(a), List(a)>", "map<a, a>"]);
    assert_eq!(goals(&problem), ["map(map(f), xss) -><- xss"]);
    assert_eq!(problem.system.listed_rules().len(), 2);
}

#[test]
fn a_definition_or_a_goal_between_functions_gets_arguments() {
    let text = format!(
        "{LISTS} add(x, y) -> x + y; bump -> map(add(1)); QUERY equivalence bump = map(add(2))"
    );
    assert_eq!(listed(&text).last().unwrap(), "bump(x) -> map(add(1), x)");
    assert_eq!(goals(&fixtures::problem(&text)), ["bump(x) -><- map(add(2), x)"]);
}

#[test]
fn a_goal_is_an_equation_or_a_formula() {
    let problem = fixtures::problem(
        "RULES p(x) -> x > 0; QUERY equivalence one: p(x) [x > 1]; not p(0); x:Int ≈ x; p(x) = p(x) \\/ true",
    );
    let expected =
        ["p(x) -><- true [x > 1]", "p(0) -><- false", "x -><- x", "p(x) = p(x) \\/ true -><- true"];
    assert_eq!(goals(&problem), expected);
    assert_eq!(problem.listing.names, [Some("one".into()), None, None, None]);
}

#[test]
fn ite_evaluates_only_its_branch_where_that_matters() {
    let down = "RULES f(x) -> ite(x <= 0, 0, f(x - 1));";
    assert_eq!(listed(down), ["f(x) -> 0 [x <= 0]", "f(x) -> f(x - 1) [x > 0]"]);
    for kept in [format!("{down} QUERY termination"), format!("THEORY strict_ite; {down}")] {
        assert_eq!(listed(&kept), ["f(x) -> ite(x <= 0, 0, f(x - 1))"]);
    }
    let structural = "f(cons(x, xs)) -> ite(x > 0, 1, f(xs))";
    assert_eq!(listed(&format!("RULES f(nil) -> 0; {structural};"))[1], structural);
    let stops = "DATA Unit = unit; RULES f(x) -> x <= 0 \\/ f(x - 1);";
    assert_eq!(listed(stops), ["f(x) -> true [x <= 0]", "f(x) -> f(x - 1) [x > 0]"]);
}

#[test]
fn guards_with_calls_become_one_rule_if_they_exclude_each_other() {
    let rules = |guards: [&str; 2]| {
        let [a, b] = guards;
        listed(&format!("RULES g(x) -> x * x; f(x) -> 1 [{a}]; f(x) -> 2 [{b}];"))[1..].join("; ")
    };
    assert_eq!(rules(["g(x) > 1", "1 >= g(x)"]), "f(x) -> ite(g(x) > 1, 1, 2)");
    assert_eq!(
        rules(["g(x) > 1", "g(x) < 2"]),
        "f(x) -> f_if(g(x), x); f_if(r, x) -> 1 [r > 1]; f_if(r, x) -> 2 [r < 2]"
    );
    let overlapping =
        "DATA N = z | s(N); RULES p(x) -> x = z; f(x) -> z [p(x)]; f(s(y)) -> y [not p(s(y))];";
    assert!(listed(overlapping).contains(&"f(s(y)) -> ite(p(s(y)), z, y)".into()));
}

#[test]
fn the_new_headings_are_still_names() {
    assert_eq!(
        listed("RULES data(include) -> unknown(); data(DATA) -> unknown;"),
        ["data(include) -> unknown", "data(DATA) -> unknown"]
    );
}

#[test]
fn mistakes_in_theories_are_named() {
    let with_lists = |rest: &str| format!("{LISTS} {rest}");
    let doubling = (0..16).map(|i| format!("f{}(x) -> f{i}(l(x)) + f{i}(r(x));", i + 1)).join(" ");
    refuses(&[
        ("DATA T = c(a);", "`a` is no parameter"),
        ("DATA T(a, a) = c;", "must be distinct names"),
        ("DATA T = c; T = d;", "`T` is declared again"),
        ("DATA Int = c;", "is built in"),
        ("DATA T(a) = c(T);", "takes 1 parameter, not 0"),
        ("DATA T = c(Lst(Int));", "no DATA section declares"),
        ("DATA T = c(Int); RULES c(0) -> c(1);", "is a constructor, so it has no rules"),
        ("DATA T = c; SIGNATURE d : T;", "is no constructor of T"),
        ("UNKNOWN u : Int => Int; RULES u(x) -> x;", "is unknown, so it has no rules"),
        ("UNKNOWN u : Int; RULES f(u) -> 0;", "cannot match on the unknown symbol"),
        (
            &with_lists("f(x) -> cons(1, cons(true, x));"),
            "expected sort List(Int), found sort List(Bool)",
        ),
        (&with_lists("f(x) -> cons(1) + x;"), "`cons` takes 2 arguments, not 1"),
        (&with_lists("f(x) -> mapp(x);"), "did you mean `map`?"),
        (&with_lists("QUERY equivalence mapp(f, xs) = xs"), "did you mean `map`?"),
        (&with_lists("f(x) -> f(cons(x, nil));"), "polymorphic recursion"),
        (
            &with_lists("SIGNATURE f : a => Int; RULES f(x) -> f(cons(x, nil));"),
            "polymorphic recursion",
        ),
        (&with_lists("SIGNATURE f : a => a; RULES f(x) -> x + 1;"), "found sort a"),
        ("DATA P(a) = p(a, a); N(a) = e | n(N(P(a)));", "polymorphic recursion"),
        (
            &format!("DATA L(a) = l(a); R(a) = r(a); RULES f0(x) -> 0; {doubling}"),
            "limit of 20000 instances",
        ),
        (
            &with_lists("eq(x, y) -> x = y; QUERY equivalence eq(map(f), map(f))"),
            "functions cannot be compared",
        ),
        (&with_lists("QUERY equivalence cons(map(f), nil) = nil"), "functions cannot be compared"),
        (&with_lists("g(map(f)) -> 0;"), "cannot match on a function"),
        (&with_lists("QUERY equivalence a: xs = nil; a: ys = nil"), "already called `a`"),
        ("INCLUDE \"list.ctrs\";", "did you mean `lists.ctrs`?"),
    ]);
}

fn with_files(main: &str, files: &[(&str, &str)]) -> Result<Problem, String> {
    let included = files.iter().map(|(name, text)| Source::new(*name, *text)).collect();
    let source =
        Source { included, ..Source::new("course/main.ctrs", main) }.with_included(None).unwrap();
    let reading = read(&source, None, &Smt::new(Deadline::never()));
    reading.map(|reading| reading.problem).map_err(|error| error.summary())
}

#[test]
fn a_file_is_included_once_and_its_goals_come_first() {
    let files = [
        ("a.ctrs", "INCLUDE \"sub/b.ctrs\"; RULES g(z) -> f(z); QUERY equivalence ga: g(0) = 0"),
        ("sub/b.ctrs", "RULES f(z) -> z; QUERY equivalence fb: f(0) = 0"),
    ];
    let main = "INCLUDE \"a.ctrs\", \"./sub/b.ctrs\"; DATA N = z; QUERY equivalence g(z) = z";
    let problem = with_files(main, &files).unwrap();
    assert_eq!(goals(&problem), ["f(0) -><- 0", "g(0) -><- 0", "g(z) -><- z"]);
    assert_eq!(problem.listing.included, 2);
    // The constructor `z` came later than the variable `z`.
    assert!(problem.written.rules().iter().all(|rule| !rule.left.is_ground()));
}

#[test]
fn an_error_names_the_included_file() {
    let error = |files: &[(&str, &str)]| {
        with_files("INCLUDE \"a.ctrs\"; RULES f(x) -> 1;", files).unwrap_err()
    };
    assert!(
        error(&[("a.ctrs", "RULES\n g(x) -> x +;")])
            .starts_with("course/a.ctrs:2:13: expected a term")
    );
    assert!(error(&[]).contains("there is no file `a.ctrs`"));
    assert!(
        error(&[("a.ctrs", "RULES f(x) -> 0;")]).contains("already defined in an included file")
    );
    let circle = error(&[("a.ctrs", "INCLUDE \"b.ctrs\";"), ("b.ctrs", "INCLUDE \"a.ctrs\";")]);
    assert!(
        circle.contains("course/a.ctrs includes course/b.ctrs includes course/a.ctrs"),
        "{circle}"
    );
}

#[test]
fn a_theory_reads_back() {
    let main = "INCLUDE \"trees.ctrs\"; UNKNOWN le : a * a => Bool; DATA Box = box(Int -> Int);
        RULES put(x, nil) -> cons(x, nil); open(box(f)) -> f;
        put(x, cons(y, ys)) -> cons(x, ys) [le(x, y)]; put(x, cons(y, ys)) -> ys [not le(x, y)];
        QUERY equivalence p: (test:(Int -> Bool))(open(b, 1)) [length(put(x, xs)) > 0]";
    let text = write_problem(&with_files(main, &[]).unwrap());
    assert_eq!(write_problem(&reading("again", &text).unwrap().problem), text);
}

#[test]
fn coras_higher_order_systems_are_read() {
    let text = "fold :: (Int -> Int -> Int) -> Int -> list -> Int\nnil :: list\ncons :: Int -> list -> list
        sum :: list -> Int\nfold(F, z, nil) -> z\nfold(F, z, cons(x, l)) -> F(x)(fold(F, z, l))
        sum -> fold([+], 0)";
    assert_eq!(
        listed(text)[1..3],
        ["fold(F, z, cons(x, l)) -> F(x, fold(F, z, l))", "sum(x) -> fold(`[+]`, 0, x)"]
    );
}
