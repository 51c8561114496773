//! How far a pointer reaches, and for how long.

use crate::c::Integers::Exact;
use crate::c::tests::expect;

#[test]
fn a_pointer_keeps_to_its_row_or_field() {
    let (rows, outside) = ("int m[2][2] = {1, 2, 3, 4};", "access out of bounds");
    let fields = "struct p { char name[2]; char next[2]; int x, y; } s = {0};";
    let body = |setup: &str, code: &str| format!("int f() {{ {setup} {code} }}");
    expect(
        Exact,
        &[
            (&body(rows, "int *p = m[0]; return p[2];"), outside),
            (&body(rows, "int *p = &m[1][0]; return p[-1];"), outside),
            (&body(rows, "int *p[] = {m[0], m[1]}; return p[0][2];"), outside),
            (&body(rows, "int *p = &m[0][2]; return p[-1];"), "returns 2"),
            (&body(rows, "return ((int *)m)[3];"), "returns 4"),
            (&body(rows, "memset(&m[0][0], 0, sizeof m); return m[1][1];"), "returns 0"),
            (&body(fields, "return (&s.x)[1];"), outside),
            (&body(fields, "strcpy(s.name, \"ab\"); return 0;"), outside),
            (&body(fields, "memset(s.name, 1, 3); return 0;"), outside),
            (&body(fields, "strcpy(s.next, \"a\"); return strlen(s.next);"), "returns 1"),
            (
                "struct a { int x; }; struct b { struct a first; int y; }; int f() { struct b s = {{1}, 2}; return ((struct b *)&s.first)->y; }",
                "returns 2",
            ),
        ],
    );
}

#[test]
fn a_local_ends_however_its_block_is_left() {
    let ended = "whose scope has ended";
    expect(
        Exact,
        &[
            ("int f() { int *p; { int x = 1; p = &x; goto out; } out: return *p; }", ended),
            ("int f() { int *p; { int x = 1; p = &x; goto in; in: return *p; } }", "returns 1"),
            ("int f() { int *p = 0; for (;;) { int x = 1; if (p) return *p; p = &x; } }", ended),
            (
                "int f() { int *p, s = 0; for (int i = 0; i < 3; i++) { int x = i; p = &x; s += *p; } return s; }",
                "returns 3",
            ),
            (
                "int f() { int *p = 0; again: { int x = 1; if (p) return *p; p = &x; goto again; } }",
                ended,
            ),
            (
                "int f() { int *p = 0; { int x; in: x = 5; if (p) return p = &x, *p; p = &x; } goto in; }",
                "returns 5",
            ),
        ],
    );
}

#[test]
fn a_chain_of_assignments_writes_each_element_once() {
    expect(
        Exact,
        &[
            (
                "void f(int i, int j) { int a[2]; a[i] = a[j] = 0; }",
                "two writes to one element in an open order",
            ),
            (
                "void f(int i) { int a[3]; a[i] = a[1] = a[0] = 0; }",
                "two writes to one element in an open order",
            ),
            ("int f(int i) { int a[1], b[1]; a[i] = b[i] = 2; return *a; }", "returns 2"),
        ],
    );
}
