use super::{reading, refuses, rules};
use crate::syntax::{fixtures, write_ari};
use crate::term::{Valuation, Value};
use crate::theory::evaluate;

fn ari(rule: &str) -> String {
    format!("; a comment\n(format LCTRS :smtlib 2.6) (theory Ints) (fun f (-> Int Int)) {rule}")
}

#[test]
fn ari_rules() {
    for (text, expected) in [
        ("(rule (f -1) (f (- 2)))", "f(-1) -> f(-2)"),
        ("(rule (f a^0) (- a^0 1 |x y|))", "f(`a^0`) -> `a^0` - 1 - `x y`"),
        (
            "(rule (f x) x :guard (and (< 0 x 9) (distinct x 1 y)))",
            "f(x) -> x [0 < x /\\ x < 9 /\\ x # 1 /\\ x # y /\\ 1 # y]",
        ),
        (
            "(rule (f x) x :guard (= b c) :var ((b Bool) (c Bool)))",
            "f(x) -> x [(b:Bool) = (c:Bool)]",
        ),
        ("(rule (f x) (let ((x (* x 2)) (y x)) (+ x y)))", "f(x) -> x * 2 + x"),
        (
            "(define-fun sq ((y Int)) Int (* y y)) (rule (f y) (sq (+ y 1)))",
            "f(y) -> (y + 1) * (y + 1)",
        ),
        (
            "(rule (f x) y :guard (exists ((z Int) (y Int)) (= x z y)))",
            "f(x) -> y [x = z /\\ z = y_7]",
        ),
        (
            "(rule (f x) x :guard (forall ((i Int)) (=> (and (<= 2 i) (<= i x)) (> i 0))))",
            "f(x) -> x [forall k in [2, x]. k > 0]",
        ),
        ("(fun abs (-> Int Int)) (rule (abs x) x)", "`abs`(x) -> x"),
    ] {
        assert_eq!(rules(&ari(text)), [expected]);
    }
    let reals = "(format LCTRS) (theory Reals) (fun c Bool) (rule c (< (/ 1 3) x) :guard (> y z))";
    assert_eq!(rules(reals), ["c -> 1.0/3 < x [(y:Real) > (z:Real)]"]);
    assert_eq!(rules("(format TRS) (fun + 2) (fun 0 0) (rule (+ x 0) x)"), ["`+`(x, `0`) -> x"]);
}

#[test]
fn bit_vectors_keep_smt_libs_meaning() {
    for claim in [
        "(= (bvudiv #x07 #x00) #xff)",
        "(= (bvurem #x07 #x00) (_ bv7 8))",
        "(= (bvsdiv #xf9 #x00) #x01)",
        "(= (bvsdiv #xf9 #x02) #xfd)",
        "(= ((_ extract 7 4) #xa5) #b1010)",
        "(and (bvugt #x80 #x01) (bvsge #x01 #x80))",
    ] {
        let problem = fixtures::problem(&format!("(format LCTRS) (fun c Bool) (rule c {claim})"));
        let right = &problem.written.rules()[0].right;
        assert_eq!(evaluate(right, &Valuation::new()), Ok(Value::Bool(true)), "{claim}");
    }
}

#[test]
fn an_extra_directive_gets_a_warning() {
    let read = reading("f", &ari("(entrypoint f) (meta-info (origin \"a (b\")) (reachable (f 0))"))
        .unwrap();
    assert_eq!(read.problem.runs.entrypoint.unwrap().name(), "f");
    assert_eq!(read.warnings, ["f:2:107: the directive `reachable` is ignored"]);
}

#[test]
fn ari_mistakes() {
    refuses(&[
        (&ari("(rule (f x) x"), "never closed"),
        (&ari("(ruel (f x) x)"), "did you mean `rule`?"),
        (&ari("(rule (f x) x :gaurd true)"), "did you mean `:guard`?"),
        (&ari("(rule (f x) (g x))"), "unknown symbol `g`"),
        (&ari("(rule (f x) x :guard (not (exists ((y Int)) (= x y))))"), "needs bounds"),
        (&ari("(fun map (-> (-> Int Int) Int))"), "higher-order"),
        ("(format LCSTRS)", "higher-order"),
        ("(format CTRS oriented)", "expected the format"),
    ]);
}

#[test]
fn what_ari_cannot_express_is_named() {
    for (text, what) in [
        ("size(a)", "arrays"),
        ("ite(s = \"a\", 1, 0)", "strings"),
        ("2 ^ x", "`exp`"),
        ("`a|b` + 1", "the name"),
    ] {
        let problem = fixtures::problem(&format!("RULES f(x) -> {text};"));
        assert!(write_ari(&problem.written, &problem.runs).unwrap_err().to_string().contains(what));
    }
}

#[test]
fn coras_formats() {
    let constrained = "/* a /* nested */ comment */ private div# :: Int → (Int -> Res)
        public size :: String -> Res
        div#(x, y) → div#(x / y -1, [+](x % 2, -y)) | not b ∧ x ≥ 0 \\/ x !=_Int y
        { s :: String } size(s) -> size(\"no\") | s = t <=> true";
    let expected = [
        "`div#`(x, y) -> `div#`(x div y - 1, x mod 2 + -y) [(not(b) /\\ x >= 0) \\/ x # y]",
        "`size`(s) -> `size`(\"no\") [(s = t) = true]",
    ];
    assert_eq!(rules(constrained), expected);
    let sorted = "0 :: nat\ntrue :: Bool\n<= :: nat -> nat -> Bool\n<=(0, n) -> true";
    assert_eq!(rules(sorted), ["`<=`(`0`, n) -> `true`"]);
    let unsorted = "(VAR x y) (RULES -(x,0) -> x -(s(x),s(y))->-(x,y)) (COMMENT it's \"(so))";
    assert_eq!(rules(unsorted), ["`-`(x, `0`) -> x", "`-`(s(x), s(y)) -> `-`(x, y)"]);
    assert_eq!(rules("(SIG (f A A -> B) (c -> B)) (RULES f(x,x) -> c)"), ["f(x, x) -> c"]);
    assert_eq!(rules("(SIG (f 1) (c 0)) (RULES f(x) -> c)"), ["f(x) -> c"]);
    refuses(&[
        ("f :: Bool -> Bool\nf(a) -> a /\\ a =_Bool a", "have the same priority"),
        ("f :: Bool -> Bool\nf(a) -> a ⊻ a <=> a", "have the same priority"),
        ("f :: Int -> Int\nf(x) -> f(λy.y)", "λ-abstractions"),
        ("f :: (Int -> Int) -> Int\nf(F) -> F[0]", "meta-variables"),
        ("f :: ⦇ Int, Int ⦈ -> Int", "product sorts"),
        ("f :: $a -> $a", "sort variables"),
        ("g :: Int -> Int\nf :: (Int -> Int) -> Int\nf(g) -> 0", "cannot match on a function"),
        ("f :: Int -> Int\nf(x) -> x | x +", "2:16: expected a term"),
        ("(VAR x) (RULES f(x) ->= x)", "relative rules"),
        ("(VAR x) (RULES f(x) -> x | x == x)", "conditional rules"),
    ]);
}

#[test]
fn coras_boolean_operators_bind_loosely_and_group_to_the_right() {
    for (right, expected) in [
        ("x = 0 =_Bool y = 0", "(x = 0) = (y = 0)"),
        ("x < 0 !=_Bool y < 0", "(x < 0) # (y < 0)"),
        ("a <=> b ⇔ x > 0", "a = (b = (x > 0))"),
        ("a !=_Bool b⊻a", "a # (b # a)"),
        ("(a ∧ b) ⊻ [⊻](a, b)", "(a /\\ b) # (a # b)"),
    ] {
        let text = format!("f :: Int -> Int -> Bool -> Bool -> Bool\nf(x, y, a, b) -> {right}");
        let same = format!("RULES f(x + 0, y + 0, a:Bool, b:Bool) -> {expected};");
        let right_side = |text| fixtures::problem(text).written.rules()[0].right.clone();
        assert_eq!(right_side(&text), right_side(&same), "{right}");
    }
}

#[test]
fn integer_rewriting() {
    let text = "# a comment\n(VAR x y b)\n(RULES
        f(x, y) -> g(x >@z 0@z && !(y = 1), x % 2) :|: x >= y || x != 3 # another
        g(TRUE, x) -> nil
        g(FALSE, x) -> div(-x, nil))";
    let expected = [
        "f(x, y) -> g(x > 0 /\\ not(y = 1), x mod 2) [x >= y \\/ x # 3]",
        "g(true, x) -> nil",
        "g(false, x) -> `div`(-x, nil)",
    ];
    assert_eq!(rules(text), expected);
    let unguarded = reading("a.itrs", "(VAR x) (RULES f(x) -> f(x - 1) g(a) -> b)").unwrap();
    let g = unguarded.problem.written.symbol("g").unwrap().clone();
    assert_eq!(g.params(), [g.result().clone()]);
}

#[test]
fn ari_quantifiers_take_their_bounds_from_any_comparisons() {
    for (guard, expected) in [
        ("(forall ((k Int)) (=> (and (<= 2 k) (< k x)) (> k 0)))", "forall k in [2, x - 1]. k > 0"),
        (
            "(forall ((k Int)) (=> (and (>= x k) (distinct k 3) (> k 0)) false))",
            "forall k in [0 + 1, x]. k # 3 => false",
        ),
        (
            "(forall ((k Int)) (or (< k 0) (> k x) (= k 1)))",
            "forall k in [0, x]. k < 0 \\/ k > x \\/ k = 1",
        ),
        (
            "(not (exists ((k Int)) (and (<= 0 k) (= (* k k) x) (<= k x))))",
            "not(exists k in [0, x]. k * k = x)",
        ),
        (
            "(forall ((i Int) (j Int)) (=> (<= 0 i j x) (> (+ i j) 1)))",
            "forall i in [0, x]. forall j in [i, x]. i + j > 1",
        ),
    ] {
        let read = rules(&ari(&format!("(rule (f x) x :guard {guard})")));
        assert_eq!(read, rules(&format!("RULES f(x) -> x [{expected}];")));
    }
}

#[test]
fn all_of_aris_theories_count() {
    let read = |theories: &str, guard: &str| {
        rules(&format!("(format LCTRS) {theories} (fun c Bool) (rule c true :guard {guard})"))
    };
    assert_eq!(read("(theory Reals) (theory Core)", "(< 0 y)"), ["c -> true [0.0 < y]"]);
    assert_eq!(read("(theory Ints) (theory Reals)", "(< 0 y)"), ["c -> true [0 < y]"]);
    assert_eq!(read("(theory Reals_Ints)", "(is_int y)"), ["c -> true [real(floor(y)) = y]"]);
    let positive = "(theory Reals_Ints) (define-fun pos ((x Real)) Bool (< 0 x))";
    assert_eq!(read(positive, "(pos y)"), ["c -> true [0.0 < y]"]);
}

#[test]
fn cost_zero_marks_a_relative_rule() {
    let problem = fixtures::problem(&ari("(rule (f 1) 0 :cost 1) (rule (f 2) 0 :cost 0)"));
    assert_eq!(problem.runs.relative, [1].into());
    let written = write_ari(&problem.written, &problem.runs).unwrap();
    assert!(written.ends_with("(rule (f 1) 0)\n(rule (f 2) 0 :cost 0)\n"), "{written}");
}
