//! What programs compute, and which errors they have.

mod declarations;
mod library;
mod pointers;
mod verdicts;

use super::expect;
use crate::c::Integers::{Checked, Exact, Unbounded, Wrap};

#[test]
fn expressions_follow_c() {
    expect(
        Unbounded,
        &[
            ("int f() { return -7 / 2 * 100 + -7 % 2 * 10 + 7 % -2; }", "returns -309"),
            ("int f() { int a[] = {3}, b = 2; return (a[0]) * (b) + (b) - 1; }", "returns 7"),
            (
                "typedef int T; int f() { int b = 2; return (T)-b + sizeof(T) * b + sizeof(int) - 1; }",
                "returns 9",
            ),
            (
                "int f() { int x = 2, y = -x++; int z = !x--; return y * 100 + z * 10 + x; }",
                "returns -198",
            ),
            (
                "int f() { int x = 0; return (x && 1 / x) + (!x || 1 / x) + (x ? 1 / x : 5); }",
                "returns 6",
            ),
            (
                "int f() { int a = 12, b = -6; return (a & b) * 10000 + (a | b) * 100 + (a ^ b); }",
                "returns 79790",
            ),
            (
                "int f(int z) { z -= 7; return (z >> 1) * 100 + (z & 6) + (z | 2) + ~z + (1 << (z + 10)); }",
                "returns -391",
            ),
            ("int f() { return (char)300 + (unsigned)-1 + (_Bool)7; }", "returns 300"),
            (
                "int f() { return '\\n' + '\\x41' + '\\0' + 010 + 0x10 + sizeof \"a\" \"b\"; }",
                "returns 102",
            ),
            ("enum e { A, B = 5, C }; int f() { enum e x = C; return x; }", "returns 6"),
            ("double f() { return 1 / 2 * 3.0 + 1.5e1 / 4 + (int)-2.5; }", "returns 7.0 / 4"),
        ],
    );
}

#[test]
fn statements_follow_c() {
    expect(
        Unbounded,
        &[
            (
                "int f() { int s = 0; for (int i = 0; i < 9; i++) { switch (i) { case 1: continue; default: s++; case 3: s += 10; break; case 5: return s; } } }",
                "returns 43",
            ),
            (
                "int f() { int i = 0; do { if (++i < 3) continue; break; } while (1); return i; }",
                "returns 3",
            ),
            (
                "int f() { int i = 0; goto in; while (i < 5) { i += 2; in: i++; } return i; }",
                "returns 7",
            ),
            (
                "int f() { switch (2) { case 1:; int a[2]; case 2: a[1] = 4; return a[1]; } }",
                "returns 4",
            ),
            (
                "int f(int x, int c) { x--; if (c) { if (x < 0) return 1; if (x == 0) return 1; } else if (x == 0) return 1; return x > 0; }",
                "returns 0",
            ),
            ("int f() { int x = 1; { int x = 2; x++; } return x; }", "returns 1"),
            ("int g(int n) { if (n) return 1; } int f() { g(0); return 2; }", "returns 2"),
            (
                "int g; void h(int n) { if (n) { h(n - 1); g += n; } } void f() { h(4); }",
                "returns with g = 10",
            ),
        ],
    );
}

#[test]
fn memory_follows_c() {
    expect(
        Unbounded,
        &[
            (
                "int f() { int m[2][3] = {{1, 2}, 4, 5, 6}; int (*r)[3] = m + 1; return m[0][2] + (*r)[1] * 10 + (r - m); }",
                "returns 51",
            ),
            (
                "int f() { int a[] = {[2] = 7, 8}; return sizeof a / sizeof *a * 10 + a[3] + a[0]; }",
                "returns 48",
            ),
            (
                "const char *names[] = {\"ab\", \"c\"}; int f(int i) { return strlen(names[i]) + names[i + 1][0]; }",
                "returns 101",
            ),
            (
                "struct p { int x; double y; int *z; }; int f() { int k = 3; struct p a = {1, 2.5, &k}, b; b = a; ++*b.z; return b.x + b.y * 2 + k; }",
                "returns 10",
            ),
            (
                "typedef struct { int x, y; } P; P g(int v) { P p; p.y = v; return p; } int f() { return g(4).y; }",
                "returns 4",
            ),
            (
                "struct p { char c; long v[2]; }; int f() { struct p a[2] = {0}; a[1].v[1] = 5; return a[1].v[1] + sizeof a; }",
                "returns 53",
            ),
            (
                "int f(int c) { int a = 1, b = 2, *p = &a; for (int i = 0; i < 3; i++) { *p += 10; p = p == &a ? &b : &a; } return a * 100 + b; }",
                "returns 2112",
            ),
            (
                "void g(int n, int *out) { int t = 1; if (n) g(n - 1, &t); *out = t + n; } int f() { int r; g(3, &r); return r; }",
                "returns 7",
            ),
            (
                "struct n { int v; struct n *next; }; int f() { struct n *h = NULL; int s = 0; for (int i = 1; i < 4; i++) { struct n *c = malloc(sizeof *c); c->v = i; c->next = h; h = c; } while (h) { struct n *t = h->next; s = s * 10 + h->v; free(h); h = t; } return s; }",
                "returns 321",
            ),
            (
                "int g(int n, int m[n][n]) { return m[1][0]; } int f() { int n = 2; int m[n][n]; m[1][0] = 6; return g(n, m); }",
                "returns 6",
            ),
            (
                "int f() { int a[3] = {1, 2, 3}, b[3]; memcpy(b, a, sizeof a); memset(a, 0, sizeof a); memmove(b + 1, b, 8); return a[1] + b[2]; }",
                "returns 2",
            ),
            (
                "char *f() { char *s = calloc(4, 1); strcpy(s, \"a\"); strcat(s, \"b\"); s[0] = toupper(*s); return strchr(s, 'b'); }",
                "returns (char[4]){\"Ab\"} + 1",
            ),
            ("char *f(char *s) { return s + 2; }", "returns s + 2"),
            ("char *f() { return strstr(\"abc\", \"x\"); }", "returns NULL"),
            (
                "int f() { return atoi(\" -12x\") + (strcmp(\"a\", \"b\") < 0) + isalnum('_') + strspn(\"aab\", \"a\"); }",
                "returns -9",
            ),
            ("int strlen(char *s) { return 42; } int f() { return strlen(\"\"); }", "returns 42"),
        ],
    );
}

#[test]
fn each_error_has_its_kind_and_line() {
    expect(
        Unbounded,
        &[
            ("int f(int *a) {\n int *p = a + 5;\n return *p; }", "a.c:3: access out of bounds"),
            ("int f() { int m[2][2] = {0}; return m[0][2]; }", "access out of bounds"),
            ("int f(char *s) {\n\n return strlen(s); }", "a.c:3: access out of bounds"),
            ("void f(int z) { 1 % z; }", "division by zero"),
            ("void f(int z) { printf(\"%d\", 1 / z); }", "division by zero"),
            (
                "int f(int z) { int x; if (z) x = 1; return x; }",
                "read of the uninitialised variable `x`",
            ),
            (
                "int f() { for (int i = 0;; i++) { int x; if (i) return x; x = 1; } }",
                "variable `x`",
            ),
            (
                "int f() { int *p = malloc(8); p[0] = 1; return p[1]; }",
                "read of uninitialised memory",
            ),
            (
                "int f(int z) { int a[4]; a[z + 1] = 1; a[z] = 1; a[z + 3] = a[0] + a[1]; return a[z + 2]; }",
                "read of uninitialised memory",
            ),
            (
                "int f(int z) { int a[4]; a[z + 1] = 1; a[z] = 1; a[z + 3] = a[0] + a[1]; return a[z + 3]; }",
                "returns 2",
            ),
            (
                "int f() { for (int i = 0;; i++) switch (i) { int y; case 0: y = 1; break; case 1: return y; } }",
                "variable `y`",
            ),
            (
                "int f() { for (int i = 0;; i++) { if (i) goto use; int y = 1; continue; use: return y; } }",
                "variable `y`",
            ),
            ("void f(int z) { assert(z); }", "failed assertion"),
            ("int f(int z) { if (z) return 1;\n}", "a.c:2: missing return value of `f`"),
            (
                "int f(int z) { int x = 1, *p = z ? &x : NULL; return *p; }",
                "access through a null pointer",
            ),
            ("int f() { int *p = calloc(1, 4), *q = p; free(p); return *q; }", "use after free"),
            (
                "void f() { int *p = malloc(4); free(NULL); free(p); free(p); }",
                "double or invalid free",
            ),
            ("void f() { int a[1]; free(a); }", "double or invalid free"),
            (
                "int *g() { int x = 1; return &x; } int f() { return *g(); }",
                "whose scope has ended",
            ),
            ("char *f() { char s[2] = \"\"; return s; }", "whose scope has ended"),
            ("void f() { char *s = \"a\"; *s = 0; }", "write to a string literal"),
            (
                "void g(int n) { if (n < 3) g(n + 1); assert(n != 2); } void f() { g(0); }",
                "failed assertion",
            ),
        ],
    );
}

#[test]
fn bounded_integers_convert_and_overflow() {
    for integers in [Exact, Checked, Wrap] {
        expect(
            integers,
            &[
                (
                    "int f() { return (-1 < 0u) * 1000 + (-1L < 0u) * 100 + (char)200; }",
                    "returns 44",
                ),
                (
                    "unsigned f(unsigned z) { return (z - 1) / 2 + (~z >> 31); }",
                    "returns 2147483648",
                ),
                (
                    "int f() { char c = 127; c++; unsigned char *p = (unsigned char *)&c; return c * 1000 + *p; }",
                    "returns -127872",
                ),
                ("int f(int z) { return (z + 1) << (z + 32); }", "shift out of range"),
            ],
        );
    }
    let overflows =
        ["INT_MAX + (z + 1)", "INT_MIN / (z - 1)", "abs(INT_MIN + z)", "(z + 1) << (z + 31)"];
    for expression in overflows {
        let code = format!("int f(int z) {{ return {expression}; }}");
        expect(Checked, &[(&code, "signed overflow")]);
        expect(Wrap, &[(&code, "returns -2147483648")]);
        expect(Exact, &[(&code, "returns 2147483648")]);
    }
}

#[test]
fn unsequenced_side_effects_are_refused() {
    let refused = "in an order that C leaves open";
    expect(
        Unbounded,
        &[
            ("int f(int i) { i = i++; return i; }", refused),
            ("void f(int *a, int i) { a[i] = i++; }", refused),
            ("int f(int i) { int *p = &i; return (*p)++ + i; }", refused),
            ("void f(int *a, int x) { a[0] = x = a[0]++; }", refused),
            ("void f(int *a) { a[0] = a[1] = a[0]++; }", refused),
            ("void f(int a, int b) { a ^= b ^= a ^= b; }", refused),
            ("int g; int h() { return g++; } int f() { return h() - g; }", refused),
            (
                "int g; int h(int n) { return n ? h(n - 1) : g++; } int f() { return h(1) - h(2); }",
                refused,
            ),
            ("int h(int a, int b) { return a; } int f(int i) { return h(i++, i); }", refused),
            ("int g; int h() { return ++g; } void f() { g = h() + 1; }", "returns with g = 2"),
            (
                "int f(int i) { int a[2], j = 1; a[i] = a[j] = 3; return a[i++] + a[j--]; }",
                "returns 6",
            ),
        ],
    );
}

#[test]
fn other_constructs_are_named_with_their_line() {
    expect(
        Unbounded,
        &[
            ("int f() {\n union { int a; } u; }", "a.c:2: a union is not supported"),
            (
                "struct s {\n int a : 1; };\nint f() { struct s x; }",
                "a.c:2: a bit-field is not supported",
            ),
            (
                "int f(int *p) {\n return (long)p; }",
                "a.c:2: making a number of a pointer is not supported",
            ),
            (
                "int f(int *p) {\n return *(char *)p; }",
                "a.c:2: using `p` as `char` instead of `int` is not supported",
            ),
            (
                "int f(int n) {\n return scanf(\"%n\", &n); }",
                "a.c:2: `%n` in a format is not supported",
            ),
            (
                "int f(int n) {\n return scanf(\"%ld\", &n); }",
                "a.c:2: the format asks for `long *`, but gets `int *`",
            ),
            (
                "int f() {\n return !fopen(\"a\", \"r\"); }",
                "a.c:2: `fopen`, a function for files, is not supported",
            ),
            (
                "void f(double *a, int n) {\n memset(a, 0, n); }",
                "a.c:2: `memset` on part of a `double` is not supported",
            ),
            (
                "int f(char *a) { char b[1]; return a - b; }",
                "into different arrays is not supported",
            ),
            ("int f(int a, ...) { return a; }", "a function with `...` is not supported"),
            (
                "int g() { return 1; } int f() { int (*p)() = g; return p(); }",
                "the function `g` is not supported",
            ),
            (
                "struct n { struct n *next; }; int f(struct n *l) { return !l->next; }",
                "inside a global that may change, is not supported",
            ),
            ("int f() {\n goto out; }", "a.c:2: there is no label `out`"),
            ("int f() { return\n y; }", "a.c:2: `y` is not declared"),
        ],
    );
}
