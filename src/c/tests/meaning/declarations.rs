//! Enumerations, initialisers, lengths and globals.

use crate::c::Integers::Exact;
use crate::c::tests::expect;

#[test]
fn an_enumeration_is_as_wide_as_its_values() {
    expect(
        Exact,
        &[
            ("enum { A = 1 << 31 }; int f() { return A < 0; }", "returns 1"),
            ("int f() { return 1 << 40; }", "shift out of range"),
        ],
    );
    expect(
        Exact,
        &[
            (
                "enum e { A = 1, B = 0x100000000, C }; long f() { enum e x = C; return x; }",
                "returns 4294967297",
            ),
            (
                "enum e { A, B = 0x100000000 }; int f() { return sizeof A * 10 + sizeof B; }",
                "returns 48",
            ),
            (
                "enum e { A = -1, B = 0x80000000 }; int f() { return sizeof(enum e) * 10 + (B > -1); }",
                "returns 81",
            ),
            ("enum { A = 0x80000000 }; int f() { return A > -1; }", "returns 0"),
            ("enum { A = 2147483647, B }; int f() { return B; }", "the value of `B` overflows"),
        ],
    );
}

#[test]
fn a_later_designator_replaces_what_it_covers() {
    expect(
        Exact,
        &[
            (
                "int f() { int a[2][2] = {[0] = {[1] = 2}, [0] = {3}}; return a[0][0] * 10 + a[0][1]; }",
                "returns 30",
            ),
            ("int f() { char a[1][4] = {\"abc\", [0] = \"x\"}; return a[0][2]; }", "returns 0"),
            (
                "struct p { int x, y; }; int f() { struct p a[1] = {{1, 2}, [0] = {.y = 5}}; return a->x + a->y; }",
                "returns 5",
            ),
            ("int f() { int a[2] = {1, 2, [0] = 7}; return a[0] + a[1]; }", "returns 9"),
            (
                "int f(int i) { int a[1] = {i++, [0] = 7}; return i; }",
                "with side effects, is not supported",
            ),
        ],
    );
}

#[test]
fn variable_lengths_are_evaluated_and_positive() {
    expect(
        Exact,
        &[
            ("int f() { int n = 3, i = 0, a[2][n]; return sizeof a[i++], i; }", "returns 1"),
            ("int f() { int i = 0, a[2][3]; return sizeof a[i++], i; }", "returns 0"),
            ("int f(int n) {\n int a[n]; return 0; }", "a.c:2: array of variable length below 1"),
            ("int f(int n, int m[n][n]) { return 1; }", "returns 1"),
            ("int f() { int a[-1]; return 0; }", "an array cannot have -1 elements"),
        ],
    );
}

#[test]
fn what_no_compiler_accepts_is_refused() {
    expect(
        Exact,
        &[
            (
                "void f(int n) { switch (n) { case 'a':;\n case 97:; } }",
                "a.c:2: this `switch` has `case 97` twice",
            ),
            ("void f(int n) { switch (n) { default:; default:; } }", "has `default` twice"),
            (
                "_Static_assert(sizeof(long) == 4, \"\"); void f() {}",
                "a.c:1: this static assertion fails",
            ),
            ("int f() { _Static_assert(sizeof(long) == 8, \"\"); return 1; }", "returns 1"),
        ],
    );
}

/// An input is zero in these tests, so 7 shows that the table kept its initial value.
#[test]
fn a_static_table_keeps_its_values_unless_the_file_may_write_it() {
    let reading = [
        "int g(int i) { return t[i] + *t + *(t + 1) + sizeof t; }",
        "int h(int *p) { return *p++; } int g() { return h(t) + h(&t[1]); }",
        "int g() { int s = 0; for (int *p = t; p < t + 2; p++) s += *p; return s; }",
        "void g(int *out) { memcpy(out, t, sizeof t); }",
    ];
    let writing = [
        "void g() { t[1]++; }",
        "void g() { *(t + 1) = 2; }",
        "void h(int *p) { *p = 1; } void g() { h(t); }",
        "void g() { int *p = t, *q; q = p; *q = 1; }",
        "int *g() { return t; }",
        "int *alias = t;",
        "void g() { int *p; p = ({ t; }); *p = 1; }",
        "void g() { memset(t, 0, 4); }",
        "void g() { unknown(t); }",
        "void g() { t[0] = = 1; }",
    ];
    for (others, expected) in [(&reading[..], "returns 7"), (&writing[..], "returns 0")] {
        for other in others {
            let code = format!(
                "static int t[1] = {{7}}; {other} int f() {{ return sizeof t ? t[0] : 1; }}"
            );
            let outcome = crate::c::tests::outcome(&code, &Default::default());
            assert_eq!(outcome, expected, "{other}");
        }
    }
}

#[test]
fn a_pointer_field_does_not_freeze_its_struct() {
    let declared = "struct o { int level; char *name; } o = {1, \"a\"};";
    expect(
        Exact,
        &[
            (&format!("{declared} int f() {{ return o.level; }}"), "returns 0"),
            (&format!("{declared} void f() {{ o.level = 2; }}"), "returns with o = {2, NULL}"),
            (&format!("{declared} int f(struct o copy) {{ return copy.level + 3; }}"), "returns 3"),
            (
                &format!("{declared} int f() {{ return *o.name; }}"),
                "that may change, is not supported",
            ),
            (
                &format!("{declared} void f() {{ o.name = 0; }}"),
                "changing a pointer inside an input is not supported",
            ),
            (&format!("static {declared} int f() {{ return *o.name; }}"), "returns 97"),
        ],
    );
}

#[test]
fn statics_and_literals_exist_once() {
    expect(
        Exact,
        &[
            (
                "char *g() { return \"x\"; } int f() { return g() == g() && g() == \"x\"; }",
                "returns 1",
            ),
            ("int f() { return \"a\" == \"a\\0b\"; }", "returns 0"),
            (
                "int *g() { static int k = 1; return &k; } int f() { return g() == g(); }",
                "returns 1",
            ),
            ("int f(int x) { static int y = x; return y; }", "needs a constant initial value"),
            ("int f(int x) { static int y = sizeof x; return y; }", "returns 4"),
        ],
    );
}

#[test]
fn no_part_of_a_declaration_is_dropped() {
    expect(
        Exact,
        &[
            (
                "typedef union { char b[12]; } uint; int f() { return sizeof(uint); }",
                "a union is not supported",
            ),
            (
                "int f(int n, int a[n++]) { return n; }",
                "in the length of a parameter is not supported",
            ),
            ("int f() { int unused; (void)unused; return 1; }", "returns 1"),
            (
                "int f(int x) { return g(x); } int g(double d) { return d; }",
                "gets `int` where it expects `double`",
            ),
            (
                "int g(); int f(int x) { return g(x - 1); } int g(long n) { return n < 0; }",
                "expects `long`",
            ),
            (
                "int g(long); int f(int x) { return g(x - 1); } int g(long n) { return n < 0; }",
                "returns 1",
            ),
            (
                "int f(char c) { return g(c, 2); } int g(int a, long b) { return a + b; }",
                "returns 2",
            ),
        ],
    );
}

#[test]
fn a_stub_has_the_declared_type() {
    let stubs = [("g".into(), -1), ("sqrt".into(), 3)].into();
    let settings = crate::c::Settings { stubs, ..Default::default() };
    for code in [
        "unsigned g(void); int f() { return g() > 0; }",
        "int f() { double g(void); return g() / 2 < 0; }",
        "unsigned char g(void) { return 0; } int f() { return g() == 255; }",
        "int f() { return sqrt(9) / 2 > 1; }",
    ] {
        assert_eq!(crate::c::tests::outcome(code, &settings), "returns 1", "{code}");
    }
}

#[test]
fn constants_wrap_as_in_the_compiler() {
    expect(
        Exact,
        &[
            ("long f() { return (1 << 31) - 1; }", "returns 2147483647"),
            ("long f() { return 100000 * 100000; }", "returns 1410065408"),
        ],
    );
}
