//! Preconditions, postconditions and unknown functions.

use itertools::Itertools;

use super::{ask, expect, verify};
use crate::support::{Folder, rewind};

const SPECS: &str = "problems/c/specs.c";

#[test]
fn the_tester_finds_inputs_for_a_precondition() {
    let sorted = ["--pre", "4 < n && n <= size(a) && is_sorted(a, n)", "--post", "result == a[0]"];
    expect(&ask("safe", SPECS, &["last"], &sorted), "NO", &["the postcondition is false"]);
    let code =
        "#include <string.h>\nint f(char *s) { return s[0] == s[3]; } int g(char *s) { return 1; }";
    expect(&verify(code, &["f", "g"], &["--pre", "strlen(s) == 4"]), "NO", &[]);
}

#[test]
fn a_postcondition_sees_old_values() {
    let code = "void f(int *a, int n) { a[0] += n; n = 0; }";
    let given = |post| verify(code, &["f"], &["--pre", "size(a) > 0", "--post", post]);
    expect(&given("a[0] == old(a[0]) + old(n)"), "YES", &[]);
    expect(&given("a[0] == old(a[0])"), "NO", &[]);
    expect(&given("a[1] == old(a[1])"), "NO", &[]);
}

#[test]
fn math_is_unknown_to_proofs_and_real_in_failures() {
    let code = "#include <math.h>
        double f(double x) { if (sin(x) > 0.5) return 1; return exp(x); }
        double g(double x) { double s = sin(x); return s <= 0.5 ? fabs(exp(x)) : 1; }
        double h(double x) { return cos(x) > 0.5 ? 1 : exp(x); }
        double one(double x) { return 1; }
        double squares(double x) { return sin(x) * sin(x) + cos(x) * cos(x); }
        double same(double x) { return x; }
        double rebuilt(double x) { int e; double m = frexp(x, &e); return ldexp(m, e + 1); }";
    expect(&verify(code, &["f", "g"], &[]), "YES", &[]);
    let json = verify(code, &["f", "h"], &["--json"]).stdout;
    let answer: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert!(answer["verdict"] == "NO" && answer["counterexample"]["x"].is_string(), "{json}");
    expect(&verify(code, &["one", "squares"], &[]), "MAYBE", &[]);
    expect(&verify(code, &["same", "rebuilt"], &[]), "NO", &[]);
}

#[test]
fn a_pure_function_may_give_any_number() {
    let code = "int h(int); int f(int x) { return h(x) == 123456; } int g(int x) { return 0; }";
    expect(&verify(code, &["f", "g"], &["--pure", "h"]), "NO", &["is 123456"]);
}

#[test]
fn a_proof_with_an_unknown_function_replays() {
    let folder = Folder::new();
    let code = "int h(int);
        int f(int n) { int s = 0; for (int i = 0; i < n; i++) if (h(i) > 0) s += h(i); return s; }
        int g(int n) { int s = 0; for (int i = 1; i <= n; i++) s += h(i - 1) < 0 ? 0 : h(i - 1); return s; }";
    let saved = folder.path("proof.json");
    expect(&verify(code, &["f", "g"], &["--pure", "h", "--save", &saved]), "YES", &["`h`"]);
    let replay = rewind(&["check", &saved]);
    assert!(replay.status == 0 && !replay.stdout.contains("not confirmed"), "{replay:?}");
}

#[test]
fn a_long_function_with_one_changed_line_is_matched() {
    let version = |name: &str, changed: &str| {
        let line = |k| match k {
            7 => changed.to_owned(),
            3 | 12 => format!("for (int i = 0; i < n; i++) a = a * b + sin(c + i + {k});"),
            _ => format!("if (a * b > {k}) {{ a = sin(a) + c; b = b * b - 1; }} else c *= exp(b);"),
        };
        let body = (0..16).map(line).join("\n");
        format!(
            "double {name}(double a, double b, double c, int n) {{\n{body}\nreturn a + b + c; }}\n"
        )
    };
    let code = version("f", "c = c + a + a + b - b;") + &version("g", "c += 2 * a;");
    expect(&verify(&format!("#include <math.h>\n{code}"), &["f", "g"], &[]), "YES", &[]);
}

#[test]
fn old_covers_calls_freed_arrays_and_the_globals_of_a_program() {
    let code = "int first(int *a, int n) { return n <= 0 ? a[0] : first(a, n - 1); }
        void flip(int *a) { a[0] = !a[0]; }
        int take(int *a) { int x = a[0]; free(a); return x; }
        int g = 1;
        int main(void) { g = 2; return 0; }";
    let given = |name, post| verify(code, &[name], &["--pre", "size(a) > 0", "--post", post]);
    expect(&given("flip", "first(a, 0) == old(first(a, 0))"), "NO", &["postcondition is false"]);
    expect(&given("flip", "old(old(a[0]) + a[0]) == 2 * old(a[0])"), "YES", &[]);
    expect(&given("take", "result == old(a[0])"), "YES", &[]);
    expect(&verify(code, &["main"], &["--post", "g == old(g)"]), "NO", &[]);
    expect(&verify(code, &["main"], &["--post", "old(g) == 1 && g == 2"]), "YES", &[]);
}

#[test]
fn exit_does_not_silently_escape_a_postcondition() {
    let code = "int quit(int result) { exit(1); } int main(void) { quit(0); }";
    expect(&verify(code, &["main"], &["--post", "result == 0"]), "NO", &[]);
    expect(&verify(code, &["main"], &["--post", "result == 1"]), "YES", &[]);
    let said = ["need not hold after `exit`", "not the parameter"];
    expect(&verify(code, &["quit"], &["--post", "result == 5"]), "YES", &said);
}

#[test]
fn old_refuses_what_it_cannot_see_as_it_was() {
    let code = "int next(void) { return getchar(); }
        int skip(int n) { return n > 0 ? skip(n - 1) : next(); }
        int *boxed(int n) { int *p = malloc(sizeof(int)); *p = n; return p; }
        void clear(int *result) { *result = 0; }";
    for (function, post, said) in [
        ("next", "old(getchar()) == -1", "standard input inside `old`"),
        ("next", "result == old(next())", "standard input inside `old`"),
        ("next", "result == old(skip(1))", "standard input inside `old`"),
        ("boxed", "old(*result) == n", "`old` cannot use it"),
    ] {
        let run = verify(code, &[function], &["--post", post]);
        assert!(run.status == 2 && run.stderr.contains(said), "{run:?}");
    }
    expect(&verify(code, &["skip"], &["--post", "n == old(n)"]), "YES", &[]);
    let flags = ["--pre", "size(result) > 0", "--post", "old(*result) == 0"];
    expect(&verify(code, &["clear"], &flags), "NO", &["postcondition is false"]);
}

#[test]
fn a_precondition_cannot_look_at_a_static_local_that_changes() {
    let code = "int next(int peek) { static int c; return peek ? c : ++c; }
        int *slot(void) { static int c; return &c; } int bump(void) { return ++*slot(); }
        int square(int i) { static int table[] = {0, 1, 4}; return table[i]; }";
    for (function, pre) in [("next", "!peek && next(1) < 1"), ("bump", "*slot() < 1")] {
        let run = verify(code, &[function], &["--pre", pre, "--post", "result <= 1"]);
        assert!(run.status == 2 && run.stderr.contains("static local `c`"), "{run:?}");
    }
    expect(&verify(code, &["square"], &["--pre", "square(i) > 1", "--post", "i == 2"]), "YES", &[]);
}
