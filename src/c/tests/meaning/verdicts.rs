//! Readings, records and notes.

use crate::c::tests::{ample_time, function, pair};
use crate::c::{Inquiry, Question, Reading, Record, Settings};
use crate::prover::programs::{Caveat, Judge, Judgement};
use crate::smt::Smt;
use crate::syntax::{Source, write_problem};

fn general_rules(code: &str) -> String {
    let inquiry = Inquiry::literal(pair(code), Settings::default()).read_as(Reading::General);
    write_problem(&inquiry.translate().unwrap().problem)
}

#[test]
fn wrap_around_is_left_out_only_where_nothing_sees_it() {
    let wraps = |left: &str, right_type: &str| {
        let code = format!(
            "unsigned left(unsigned a, unsigned b) {{ {left} }} {right_type} right(unsigned a, unsigned b) {{ return 0; }}"
        );
        general_rules(&code).contains(" mod ")
    };
    let power = "unsigned p = 1; while (b--) p *= a;";
    assert!(!wraps(&format!("{power} return p + 1;"), "unsigned"));
    for seen in
        ["return p / 2;", "return p > 9;", "return (unsigned char)p;", "if (p) return 1; return a;"]
    {
        assert!(wraps(&format!("{power} {seen}"), "unsigned"), "{seen}");
    }
    for other in ["int", "unsigned long"] {
        assert!(wraps(&format!("{power} return p;"), other), "{other}");
    }
}

#[test]
fn only_functions_with_the_same_rules_share_them() {
    let shares = |body: &str| {
        let left = "int left(int a, int b) { while (a > 0) a--, b += 2; return b; }";
        !general_rules(&format!("{left} int right(int x, int y) {{ {body} }}")).contains("right")
    };
    assert!(shares("for (; x > 0; x = x - 1) y += 2; return y;"));
    for other in [
        "while (x > 0) x--, y += 3; return y;",
        "while (y > 0) y--, x += 2; return x;",
        "while (x > 0) x--, y += 2; return x;",
    ] {
        assert!(!shares(other), "{other}");
    }
}

#[test]
fn a_record_translates_again_without_the_disk() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("k.h"), "#define K 3\n").unwrap();
    let mut only = function("#include \"k.h\"\nint f(int n) { return K / n; }", "f");
    only.source.name = folder.path().join("a.c").display().to_string();
    let settings = Settings { precondition: Some("n > K - 4".into()), ..Settings::default() };
    let inquiry = Inquiry::literal(Question::Safety(only), settings).read_as(Reading::General);
    let translation = inquiry.translate().unwrap();
    let (sources, saved) =
        (inquiry.sources(&translation), serde_json::to_string(&inquiry.record()).unwrap());
    let record: Record = serde_json::from_str(&saved).unwrap();
    let again = |sources: &[Source]| {
        record.inquiry(sources)?.translate().map(|new| write_problem(&new.problem))
    };
    std::fs::write(folder.path().join("k.h"), "#define K 4\n").unwrap();
    assert_eq!(again(&sources).unwrap(), write_problem(&translation.problem));
    assert!(again(&sources[..1]).is_err() && again(&sources[1..]).is_err());
}

#[test]
fn notes_try_the_limits_of_the_types() {
    for (left, right, topic) in [
        ("float x = a; return x;", "return a;", Caveat::Rounding),
        ("return b ? a / b : 0;", "return b == -1 ? -(long)a : b ? a / b : 0;", Caveat::Overflow),
    ] {
        let code =
            format!("long left(int a, int b) {{ {left} }} long right(int a, int b) {{ {right} }}");
        let inquiry = Inquiry::literal(pair(&code), Settings::default());
        let Judgement::Holds(remarks) =
            Judge::new(&inquiry, &Smt::new(ample_time())).unwrap().proof()
        else {
            panic!("{code}")
        };
        assert!(remarks.iter().any(|remark| remark.topic == topic), "{code}");
    }
}

#[test]
fn different_initial_values_are_named() {
    let is_named = |left: &str, right: &str| {
        let [left, right] =
            [left, right].map(|n| function(&format!("int n{n}; int f() {{ return n; }}"), "f"));
        let inquiry = Inquiry::literal(Question::Equivalence(left, right), Settings::default());
        inquiry.translate().unwrap().notes().concat().contains("initial values differ")
    };
    assert!(is_named(" = 10", " = 20") && is_named("", " = 1"));
    assert!(!is_named("", " = 0") && !is_named(" = 2", " = 1 + 1"));
}
