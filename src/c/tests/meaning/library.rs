//! The standard library, and how results are shown.

use crate::c::Integers::Exact;
use crate::c::Question;
use crate::c::tests::{expect, function, translate};

#[test]
fn copies_must_not_overlap() {
    let with = |call: &str| format!("int f() {{ char s[9] = \"abc\"; {call}; return s[0]; }}");
    for name in [
        "memcpy(s, s + 1, 2)",
        "strcpy(s, s + 1)",
        "stpcpy(s, s + 1)",
        "strncpy(s, s + 1, 2)",
        "strncat(s, s, 1)",
    ] {
        let function = name.split('(').next().unwrap();
        expect(Exact, &[(&with(name), &format!("destination of `{function}` overlap"))]);
    }
    expect(
        Exact,
        &[
            (&with("memcpy(s, s + 2, 2)"), "returns 99"),
            (&with("memcpy(s, s, 0)"), "returns 97"),
            (&with("memmove(s, s + 1, 2)"), "returns 98"),
            (&with("strcpy(s + 4, s)"), "returns 97"),
        ],
    );
}

#[test]
fn unset_cells_may_be_copied_but_not_read() {
    let copy = "char a[4], b[4] = {0}; strcpy(a, \"h\"); memcpy(b, a, 4);";
    expect(
        Exact,
        &[
            (&format!("int f() {{ {copy} return b[0]; }}"), "returns 104"),
            (&format!("int f() {{ {copy} return b[2]; }}"), "read of uninitialised memory"),
            (
                "struct p { int x, y; } g; void f() { struct p a; a.x = 1; g = a; }",
                "returns with g = {1, unset}",
            ),
        ],
    );
}

#[test]
fn raw_memory_is_made_of_bytes() {
    expect(
        Exact,
        &[
            ("int f() { int a[2]; memset(a, 0xff, sizeof a); return a[1]; }", "returns -1"),
            (
                "int f() { int a[2]; memset(a, 0x3f, sizeof a); return a[1] == 0x3f3f3f3f; }",
                "returns 1",
            ),
            (
                "long f() { unsigned short a[2]; memset(a, -2, sizeof a); return a[1]; }",
                "returns 65278",
            ),
            (
                "int f() { int a[2] = {-1, -1}; memset(a, 0, 5); return a[0] + a[1]; }",
                "returns -256",
            ),
            (
                "int f() { int a[1] = {0}, b[1] = {0x10203}; memcpy(a, b, 2); return *a; }",
                "returns 515",
            ),
            (
                "int f() { int a[] = {1, 256}, b[] = {1, 1}; return memcmp(a, b, 8) * 10 + memcmp(a, b, 4); }",
                "returns -10",
            ),
            (
                "int f() { int a[] = {256}, b[] = {0}; return memcmp(a, b, 1) * 10 + memcmp(a, b, 2); }",
                "returns 1",
            ),
            (
                "int f() { return strcmp(\"z\", \"\\xc3\") < 0 && strncmp(\"\\xc3\", \"z\", 1) > 0 && memcmp(\"z\", \"\\xc3\", 1) < 0; }",
                "returns 1",
            ),
            (
                "struct p { int n; char s[2]; }; int f() { struct p a = {1, \"\\xc3\"}; return *(unsigned char *)a.s; }",
                "returns 195",
            ),
        ],
    );
}

#[test]
fn printing_reads_and_writes() {
    let misplaced = "with these streams, or without one, is not supported";
    expect(
        Exact,
        &[
            ("void f() { fprintf(\"a\"); }", misplaced),
            ("void f() { printf(stdout, \"a\"); }", misplaced),
            ("int f() { fflush(NULL); fflush(stdout); putc('a', stderr); return 1; }", "returns 1"),
            ("void f() { char c; printf(\"%n\", &c); }", "this `%n` for a `char` is not supported"),
        ],
    );
    expect(
        Exact,
        &[
            ("void f() { char s[1] = {'a'}; puts(s); }", "access out of bounds"),
            ("void f() { char s[2]; printf(\"%d %5s\", 1, s); }", "read of uninitialised memory"),
            (
                "int f() { char s[1] = {'a'}; printf(\"%.1s%.*s%p\", s, 1, s, s); return 1; }",
                "returns 1",
            ),
            ("void f() { char *s = calloc(1, 1); free(s); fputs(s, stderr); }", "use after free"),
            ("int f() { int n; printf(\"a%%c%n\", &n); return n; }", "returns 3"),
            (
                "void f(int n) { printf(\"%d%n\", 1, &n); }",
                "`%n` after another conversion is not supported",
            ),
            ("void f() { printf(\"%d %d\", 1); }", "fewer arguments than its format needs"),
        ],
    );
}

#[test]
fn a_long_array_is_filled_during_translation() {
    let keeps_loop = |count| {
        let code = format!(
            "int d[300]; int f() {{ for (int i = 0; i < {count}; i++) d[i] = 1; return d[299]; }}"
        );
        let translation = translate(&Question::Rules(function(&code, "f")), &Default::default());
        translation.unwrap().problem.system.symbol("f_loop").is_some()
    };
    assert!(!keeps_loop(300) && keeps_loop(299));
    expect(
        Exact,
        &[
            (
                "int f() { int d[9000]; for (int i = 0; i < 9000; i++) d[i] = 2 * i; return d[77]; }",
                "returns 154",
            ),
            (
                "int f(int x) { int d[30][30]; for (int i = 0; i < 30; i++) for (int j = 0; j < 30; j++) d[i][j] = x + 4; return d[9][9]; }",
                "returns 4",
            ),
            (
                "int f() { int d[300]; for (int i = 0; i < 299; i++) d[i] = 1; return d[299]; }",
                "read of uninitialised memory",
            ),
            (
                "void f() { int d[300]; for (int i = 0; i <= 300; i++) d[i] = 1; }",
                "access out of bounds",
            ),
        ],
    );
}

#[test]
fn results_are_shown_as_c() {
    let named = r#"struct p { char s[3]; int n; }; struct p f() { return (struct p){"a", 2}; }"#;
    expect(Exact, &[(named, r#"returns {"a", 2}"#)]);
    expect(
        Exact,
        &[
            ("char *f() { return strdup(\"a\\n\\\"\\1\"); }", r#"returns (char[]){"a\n\"\001"}"#),
            ("void f(int *p) { free(p); }", "returns with p freed"),
            ("int *f() { int *p = malloc(8); *p = 1; return p; }", "returns (int[]){1, unset}"),
            ("int *f() { int *p = calloc(99, 4); p[98] = 1; return p; }", "0, 0, ...}"),
        ],
    );
}

#[test]
fn memcmp_needs_all_its_bytes() {
    let compare = |count| {
        format!("int f() {{ char a[2] = {{1}}, b[8] = {{2}}; return memcmp(a, b, {count}); }}")
    };
    expect(Exact, &[(&compare(2), "returns -1"), (&compare(3), "access out of bounds")]);
}

#[test]
fn only_characters_can_be_classified() {
    let test = |code| format!("int f(int z) {{ return isalpha(z + {code}); }}");
    let outside = "on a number that is no character";
    expect(Exact, &[(&test(-128), "returns 0"), (&test(255), "returns 0")]);
    expect(Exact, &[(&test(-129), outside), (&test(256), outside)]);
}
