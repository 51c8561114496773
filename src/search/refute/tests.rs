use itertools::Itertools;

use super::*;
use crate::smt::Deadline;
use crate::syntax::fixtures;
use crate::syntax::fixtures::problem;
use crate::system::eval::Evaluator;

const LISTS: &str = "SIGNATURE nil : List ; cons : Int * List => List ;";
const SCAN: &str = "RULES
    scan(a, i) -> scan(a, i + 1) [a[i] # 0 /\\ i < 40] ;
    scan(a, i) -> i [a[i] = 0 \\/ i >= 40] ;";
const STRING: &str = "0 <= n /\\ n < size(a) /\\ nonzero(a, 0, n - 1) /\\ a[n] = 0";

fn tested(rules: &str, goal: &str, effort: Effort) -> Tested {
    let problem = problem(&format!("{rules} QUERY equivalence {goal}"));
    test(&problem.system, &problem.goals()[0], effort, &Smt::new(Deadline::never()))
}

fn text(inputs: &Substitution) -> String {
    inputs.iter().map(|(var, input)| format!("{var} = {input}")).join(", ")
}

#[track_caller]
fn witness(rules: &str, goal: &str, effort: Effort) -> String {
    text(&tested(rules, goal, effort).difference.expect("the sides differ").inputs)
}

#[test]
fn a_true_equation_agrees_on_many_inputs() {
    let rules = "RULES sum(n) -> 0 [n <= 0] ; sum(n) -> n + sum(n - 1) [n > 0] ;";
    let tested = tested(rules, "2 * sum(n) -><- n * (n + 1) [n >= 0]", Effort::Quick);
    assert!(tested.agreeing >= 10);
    assert_eq!(tested, Tested { agreeing: tested.agreeing, ..Tested::default() });
}

#[test]
fn shrinks_to_the_threshold() {
    let rules = "RULES cap(x) -> x [x * x < 1000000] ; cap(x) -> 0 [x * x >= 1000000] ;";
    assert_eq!(witness(rules, "cap(x) -><- x", Effort::Quick), "x = 1000");
}

#[test]
fn tries_the_constants_of_an_exponential_program() {
    let rules = "RULES
        fib(n) -> n [n <= 1] ; fib(n) -> fib(n - 1) + fib(n - 2) [n > 1] ;
        safe(n) -> fib(n) [n < 60] ; safe(n) -> 0 [n >= 60] ;";
    assert_eq!(witness(rules, "safe(n) -><- fib(n)", Effort::Quick), "n = 60");
}

#[test]
fn builds_a_long_string() {
    let found = tested(SCAN, &format!("scan(a, 0) -><- n [{STRING}]"), Effort::Quick);
    assert_eq!(found.difference.map(|d| (d.left, d.right)), Some((Term::int(40), Term::int(41))));
}

#[test]
fn solves_for_a_rare_path() {
    let rules = "RULES
        mix(x, y) -> check(7 * x + y, x - y) ;
        check(a, b) -> 1 [a = 90001 /\\ b = 7] ; check(a, b) -> 0 [a # 90001 \\/ b # 7] ;";
    assert_eq!(witness(rules, "mix(x, y) -><- 0", Effort::Thorough), "x = 11251, y = 11244");
}

#[test]
fn solves_a_constraint_that_repair_cannot() {
    let goal = "id(x) -><- 0 [x mod 89 = 7 /\\ x mod 97 = 50]";
    let found = tested("RULES id(x) -> x + 0 ;", goal, Effort::Thorough).difference.unwrap();
    let number = i64::try_from(found.left.as_int().unwrap()).unwrap();
    assert_eq!([number.rem_euclid(89), number.rem_euclid(97)], [7, 50]);
}

#[test]
fn covers_every_sort() {
    let lists = format!(
        "{LISTS} RULES last(nil) -> 0 ; last(cons(x, nil)) -> x ;
        last(cons(x, cons(y, ys))) -> last(cons(y, ys)) ;"
    );
    let found = witness(&lists, "last(cons(1, xs)) -><- 1", Effort::Quick);
    assert_eq!(found, "xs = cons(0, nil)");
    let bits = "RULES next(x) -> x + 1u8 ;";
    assert_eq!(witness(bits, "next(x) = 0u8 -><- false", Effort::Thorough), "x = 255u8");
    let reals = "RULES whole(x) -> floor(x + 0.0) ;";
    assert!(tested(reals, "2 * whole(x) -><- whole(x + x)", Effort::Quick).difference.is_some());
    let nested = "SIGNATURE at : IntArrayArray * Int * Int => Int ; RULES at(m, i, j) -> m[i][j] ;";
    assert!(tested(nested, "at(m, 0, 1) -><- at(m, 1, 0)", Effort::Quick).difference.is_some());
}

#[test]
fn reports_a_difference_that_needs_another_choice() {
    for rules in
        ["RULES f(x) -> x + noise ;", "RULES f(x) -> x [x >= 0] ; f(x) -> x [x <= 0] ; f(0) -> 1 ;"]
    {
        let tested = tested(rules, "f(x) -><- x", Effort::Thorough);
        assert!(tested.difference.is_some() && tested.needs_choice, "{rules}");
    }
}

#[test]
fn reports_stuck_and_endless_runs_without_a_difference() {
    let stuck = tested("RULES f(x) -> 1 [x # 33] ;", "f(x) -><- 1", Effort::Quick);
    assert_eq!(stuck.difference, None);
    assert_eq!(stuck.stuck.unwrap().left.to_string(), "f(33)");
    let rules = "RULES f(x) -> f(x - 1) [x # 0] ; f(0) -> 0 ;";
    let endless = tested(rules, "f(x) -><- 0", Effort::Thorough);
    assert_eq!(endless.difference, None);
    assert_eq!(text(&endless.endless.unwrap()), "x = -1");
}

#[test]
fn inputs_are_varied_and_satisfy_the_constraint() {
    let constraints = [
        STRING,
        "size(a) = n * n /\\ n >= 1",
        "n = size(a) /\\ n > 2 /\\ (forall k in [1, n - 1]. a[k - 1] < a[k])",
        "m = n + 1 /\\ k = 2 * m /\\ k > 8 /\\ scan(a, 0) >= 0",
    ];
    for constraint in constraints {
        let problem = problem(&format!("{SCAN} QUERY equivalence scan(a, 0) -><- n"));
        let goal = format!("scan(a, 0) -><- n [{constraint}]");
        let goal = crate::syntax::fixtures::equation(&problem.system, &goal);
        let found = inputs(&problem.system, &goal, 30, 8, &Smt::new(Deadline::never()));
        assert_eq!(found.iter().unique().count(), 30, "{constraint}");
        let mut evaluator = Evaluator::new(&problem.system, Deadline::never());
        for inputs in &found {
            let truth = evaluator.evaluate_with(&goal.constraint, inputs, 1_000);
            assert_eq!(truth, Ok(Term::bool(true)), "{}", text(inputs));
        }
    }
}

#[test]
fn a_sort_without_terms_has_no_inputs() {
    let rules = "SIGNATURE more : Stream => Stream ; RULES f(more(s)) -> 0 ;";
    assert_eq!(tested(rules, "f(s) -><- 1", Effort::Quick), Tested::default());
}

#[test]
fn the_kernel_accepts_a_disproof_of_a_later_goal() {
    let problem = problem(
        "RULES f(n) -> 0 [n <= 0] ; f(n) -> 2 + f(n - 1) [n > 0] ; QUERY equivalence f(n) -><- 2 * n",
    );
    let smt = Smt::new(Deadline::never());
    let at = crate::term::Position::root(crate::term::Side::Left);
    let expand = Step::Expand { goal: 0, at, hypothesis: crate::kernel::Hypothesis::Omit };
    let state =
        crate::search::groundwork::start(problem, &smt).unwrap().apply(&expand, &smt).unwrap();
    assert_eq!(disproof(&state, 1, &smt), None);
    let state = state.apply(&disproof(&state, 0, &smt).unwrap(), &smt).unwrap();
    let crate::kernel::Status::Disproved(found) = state.status() else { panic!("not disproved") };
    assert_eq!(text(&found.inputs), "n = -1");
}

#[test]
fn data_stays_small_however_large_the_numbers_may_be() {
    let text = "SIGNATURE z : Nat ; s : Nat => Nat ; leaf : Tree ; node : Pair => Tree ;
        pair : Tree * Tree => Pair ; f : Nat * Tree * IntArray => Int ;
        RULES f(n, t, a) -> 0 ; QUERY equivalence f(n, t, a) -><- 0";
    let (problem, smt) = (fixtures::problem(text), Smt::new(Deadline::never()));
    let drawn = inputs(&problem.system, &problem.goals()[0], 12, 1 << 45, &smt);
    assert_eq!(drawn.len(), 12);
    assert!(drawn.iter().flat_map(|inputs| inputs.values()).all(|input| input.size() < 3_000));
}
