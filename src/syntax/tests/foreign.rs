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
    assert_eq!(read.entrypoint.as_deref(), Some("f"));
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
        assert!(write_ari(&problem.written, None).unwrap_err().to_string().contains(what));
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
        ("map :: (Int -> Int) -> list -> list", "higher-order"),
        ("f :: Int -> Int\nf(x) -> f(λy.y)", "higher-order"),
        ("f :: Int -> Int\nf(x) -> x | x +", "2:16: expected a term"),
        ("(VAR x) (RULES f(x) ->= x)", "relative rules"),
        ("(VAR x) (RULES f(x) -> x | x == x)", "conditional rules"),
    ]);
}
