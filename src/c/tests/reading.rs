//! The preprocessor, untidy files, and input that is no C at all.

use super::{examples, expect, on_large_stack, outcome, pair, with};
use crate::c::Integers::{Checked, Unbounded, Wrap};
use crate::c::Settings;
use crate::c::tests::translate;

#[test]
fn macros_and_conditionals_are_expanded() {
    expect(
        Unbounded,
        &[
            ("#define SQ(x) x * x\nint f() { return SQ(1 + 2); }", "returns 5"),
            (
                "#define N (1)\n#define M(a, b) ((a) > (b) ? (a) : (b))\nint f() { return M(M(N, 4), (2, 3)); }",
                "returns 4",
            ),
            ("int f() { int x = 1;\n#define x (x + 1)\nreturn x;\n#undef x\n}", "returns 2"),
            (
                "#define J(a, b) a ## b\n#define S(a) #a\nint f() { return J(1, 2) + J(, 3) + sizeof S(a + b); }",
                "returns 21",
            ),
            (
                "#define G(a, ...) g(a, ##__VA_ARGS__)\nint g(int a, int b, int c) { return c; } int f() { return G(1, 2, 3); }",
                "returns 3",
            ),
            (
                "#define A 2\n#if defined(B) || A < 2\nbad\n#elif !defined C && -1 > 0u\nint f() { return 1; }\n#else\n#if 1 / 0\n#endif\n#endif",
                "returns 1",
            ),
            ("#define NDEBUG\n#include <assert.h>\nvoid f() { assert(0); }", "returns"),
            (
                "#define D(a) \\\n (1 / a)\n/*\n*/ int f(int z) {\n return D(\nz); }",
                "a.c:5: division by zero",
            ),
            ("#if 1\nint f() { return 1; }", "a.c:1: this conditional has no `#endif`"),
        ],
    );
}

#[test]
fn a_condition_sees_only_the_headers_that_are_included() {
    let choice = |before: &str, test: &str| {
        format!("{before}\nint f() {{\n#if {test}\nreturn 1;\n#else\nreturn 0;\n#endif\n}}")
    };
    let unknown = "a.c:3: it is not known whether <curses.h> defines `ERR`; \
                   say so with `-D ERR=VALUE` or `-U ERR`";
    expect(
        Wrap,
        &[
            (&choice("", "defined INT_MAX || defined bool || true"), "returns 0"),
            (&choice("#include <limits.h>", "INT_MAX > 32767 && __linux__"), "returns 1"),
            (&choice("#include \"stdbool.h\"", "defined bool && true"), "returns 1"),
            (&choice("#include <unistd.h>", "defined STDIN_FILENO && !VERBOSE"), "returns 1"),
            (&choice("#include <sys/param.h>", "defined MAX"), "returns 1"),
            (&choice("#include <stdio.h>", "stdin"), "`stdin` in a condition is not supported"),
            (&choice("", "__has_builtin(x)"), "`__has_builtin` in a condition is not supported"),
            (&choice("#include <curses.h>", "defined ERR"), unknown),
            (&choice("#include <curses.h>", "defined _WIN32 && ERR"), "returns 0"),
            (&choice("", "__has_include(<stdio.h>) && !__has_include(\"no.h\")"), "returns 1"),
            (&choice("", "__has_include(<curses.h>)"), "not known whether <curses.h> exists"),
            (&choice("#define _GNU_SOURCE\n#include <math.h>", "defined M_PIl"), "returns 1"),
            (&choice("#define _POSIX_SOURCE\n#include <math.h>", "defined M_PI"), "`-U M_PI`"),
            ("int f() { return UINT8_MAX + (NULL == 0) + DBL_DIG; }", "returns 271"),
            ("enum { EOF = 4 }; int f(int INT_MAX) { return EOF + INT_MAX; }", "returns 4"),
            (
                "#include <inttypes.h>\nint f() { return sizeof INT64_C(1) + sizeof PRIu64; }",
                "returns 11",
            ),
            ("#include <stdint.h>\nint f() { return sizeof(int_fast16_t); }", "returns 8"),
        ],
    );
}

#[test]
fn faulty_directives_are_errors() {
    expect(
        Wrap,
        &[
            (
                "\n#include \"no.h\"",
                "a.c:2: the header \"no.h\" is missing; `-I DIR` adds a folder to look in",
            ),
            ("#inlcude <stdio.h>", "a.c:1: the directive `#inlcude` is not supported"),
            ("#if 0\n#else\n#else\n#endif", "a.c:3: `#else` comes after `#else`"),
            ("#if 1 / 0\n#endif", "a.c:1: this condition divides by zero"),
            ("#define F(a, a) a", "two of its parameters have the same name"),
            ("#define F(a) #b", "`#` is not followed by a parameter"),
            ("#error too old", "a.c:1: an `#error` directive is reached: too old"),
            (
                "#define F(a) a\nint f() { return F(1, 2); }",
                "a.c:2: the macro `F` takes 1 arguments, but gets 2",
            ),
            ("#define F(a) a\nint g() { return F(1, 2); } int f() { return 1; }", "returns 1"),
            (
                "#define J(a, b) a ## b\nint f() { return J(1, +)1; }",
                "`##` makes `1+`, which is not one token",
            ),
            ("#line 70\nint f(int z) { return __LINE__ / z; }", "a.c:2: division by zero"),
        ],
    );
}

#[test]
fn annotations_are_harmless_or_refused() {
    let packed = "a.c:1: the attribute `packed` is not supported";
    let pragma = "a.c:1: a struct under `#pragma pack` is not supported";
    let size = "struct s { char c; int i; };\nint f() { return sizeof(struct s); }";
    expect(
        Wrap,
        &[
            (
                "struct s { char c; int i; } __attribute__((packed));\nint f() { return sizeof(struct s); }",
                packed,
            ),
            (
                "typedef struct s S; struct __attribute__((unused, __packed__)) s { int i; };\nint f() { S *p = 0; return sizeof *p; }",
                packed,
            ),
            ("enum [[gnu::packed]] e { A };\nint f() { return sizeof(enum e); }", packed),
            ("struct t { int i; } __attribute__((packed)); int f() { return 1; }", "returns 1"),
            (&format!("#pragma pack(1)\n{size}"), pragma),
            (&format!("_Pragma(\"pack(push, 2)\")\n{size}"), pragma),
            (
                &format!(
                    "#pragma pack(push, 1)\nstruct t {{ int i; }};\n#pragma pack(pop)\n{size}"
                ),
                "returns 8",
            ),
            (
                &format!("#pragma pack(1)\n#pragma pack()\n#pragma GCC optimize(\"O3\")\n{size}"),
                "returns 8",
            ),
            (
                &format!("#pragma GCC optimize(\"pack-struct\")\n{size}"),
                "(\"pack-struct\")` is not supported",
            ),
            (
                "int f() { int a __attribute__((cleanup(g))); return 1; }",
                "`cleanup` is not supported",
            ),
            (
                "typedef int T __attribute__((mode(QI))); int f() { T a = 300; return a; }",
                "`mode` is not supported",
            ),
            (
                "int f(void) __attribute__((optimize(\"wrapv\"))); int f() { return 1; }",
                "`optimize` is not supported",
            ),
            (
                "__attribute__((constructor)) void g() {} int f() { return 1; }",
                "`constructor` is not supported",
            ),
            (
                "struct s { _Alignas(16) int i; }; int f() { return sizeof(struct s); }",
                "`_Alignas` on a type or a field is not supported",
            ),
            (
                "int f() { int a[2] __attribute__((aligned(16))); [[maybe_unused]] int b; return sizeof a; }",
                "returns 8",
            ),
            (
                "typedef enum { A } E __attribute__((aligned(16))); int f() { E e = A; return e; }",
                "`aligned` on a type or a field is not supported",
            ),
            ("typeof(1L) f() { return 1L << 40; }", "`typeof` is not supported"),
            (
                "int f() { __asm__ volatile (\"nop\"); return 1; }",
                "inline assembly is not supported",
            ),
            ("int f() { return L'a'; }", "the literal L'a' is not supported"),
            ("int f() { return -9223372036854775808 < 0; }", "returns 1"),
        ],
    );
}

#[test]
fn type_names_obey_scope() {
    expect(
        Wrap,
        &[
            ("int f(int uint) { int cell = 2; return (uint) + 1 + (cell) * 3; }", "returns 7"),
            (
                "typedef int (*order)(int a, int b); int f(int a, int b) { return (a + b) - 2; }",
                "returns -2",
            ),
            ("int f(int a) { int b = 2; a * b++; return b; }", "returns 3"),
            (
                "typedef int T; int f() { T m[2][3] = {{0}, {4}}; T (*p)[3] = m; T (q) = 1; return p[1][0] + q; }",
                "returns 5",
            ),
            (
                "typedef char T; int f() { int n = 0; { long T = 1; n = sizeof(T) + (T) - 1; } return n + (T) 257; }",
                "returns 9",
            ),
            (
                "typedef char T; int f() { for (int T = 0; (T) < 1; T++) ; T a = 1; return sizeof(T) * a; }",
                "returns 1",
            ),
            ("typedef char T; int f() { enum { T = 3 }; return (T) - 1; }", "returns 2"),
            (
                "typedef char T; struct s { T T; }; int f() { struct s v = {.T = 2}; T: return (T) v.T; }",
                "returns 2",
            ),
            (
                "int g() { typedef char n; return 0; } int f(int n) { return (n) - 1; }",
                "returns -1",
            ),
            ("int f() { DIR *in; return 1; }", "`DIR` is not a known type"),
        ],
    );
}

#[test]
fn nothing_is_declared_twice() {
    expect(
        Wrap,
        &[
            ("int f() { int r;\nint r; return 0; }", "a.c:2: `r` is declared twice"),
            ("int f(int a, int a) { return 0; }", "`a` is declared twice"),
            ("int f(int a) { int a = 1; return 0; }", "`a` is declared twice"),
            ("int f(a) int a; int a; { return 0; }", "`a` is declared twice"),
            ("int f() { enum { A, B }; int A; return 0; }", "`A` is declared twice"),
            ("enum { A }; enum { A }; int f() { return 0; }", "`A` is declared twice"),
            ("struct s { int a, a; }; int f() { return 0; }", "the field `a` is declared twice"),
            (
                "struct s { int a; }; struct s { int a; }; int f() { return 0; }",
                "`struct s` is declared twice",
            ),
            ("int g = 1; int g; int g = 2; int f() { return 0; }", "`g` is defined twice"),
            ("int g; long g; int f() { return 0; }", "`g` is declared twice, with different types"),
            ("typedef int T; typedef int *T; int f() { return 0; }", "with different types"),
            (
                "typedef struct { int a; } T; typedef struct { int a; } T; int f() { return 0; }",
                "with different types",
            ),
            ("int f; int f() { return 0; }", "with different types"),
            ("int f() { return 0; }\nint f() { return 0; }", "a.c:2: `f` is defined twice"),
            ("int f() { a: a: return 0; }", "this label is defined twice"),
            (
                "typedef int T; typedef signed T; T g; extern int g; int g = 1; int f(void); int h(int a), h(int a);\n\
                 int f() { extern int g; extern int g; for (int i = 0; ; ) { int i = 2; return i; } }",
                "returns 2",
            ),
            ("TEST(a) { } TEST(b) { } int g() { int r, r; } int f() { return 1; }", "returns 1"),
        ],
    );
}

#[test]
fn an_invisible_character_is_named() {
    let named = "a.c:1: syntax error at an invisible character, U+200B zero width space";
    let places = [
        "int f() { return 1@; }",
        "int f@() { return 1; }",
        "int @f() { return 1; }",
        "unsigned @\nint f() { return 1; }",
        "int f()@{ return 1; }",
        "int f@g() { return 1; }",
        "@#define A\nint g; int f() { return 1; }",
        "#ifdef A@\n#endif",
        "int g@ = 1; int f() { return g; }",
    ];
    for code in places {
        expect(Wrap, &[(&code.replace('@', "\u{200b}"), named)]);
    }
}

#[test]
fn code_that_is_not_reached_does_not_matter() {
    expect(
        Unbounded,
        &[
            (
                "\u{feff}#include <conio.h>\r\n// caf\u{e9}\r\nint f() {\r\n return 1; }\r\n",
                "returns 1",
            ),
            (
                "int main() { FILE *in; scanf(\"%d\", &; it's @ broken }\nint f() { return 1; }",
                "returns 1",
            ),
            (
                "union u { int a; } v; foo_t w; weak_alias(a, b)\nint f() { return 1; } hidden_def(f)",
                "returns 1",
            ),
            (
                "g(a, s) register char *s; int a; { register i = a; return i + *s; } f() { return g(1, \"a\"); }",
                "returns 98",
            ),
            (
                "static inline __attribute__((pure)) size_t (f)(char *restrict s) { bool b = true; return b; }",
                "returns 1",
            ),
            ("FILE *open_it(size_t n); size_t f() { return pow(2, 3); }", "returns 8"),
            ("typedef enum { false, true } bool; bool f(void) { return true; }", "returns 1"),
            (
                "extern const int k; const int k = 3; int a[k]; int f() { return k + sizeof a; }",
                "returns 15",
            ),
            ("int f() {\n int x = 1\n return x; }", "a.c:2: syntax error: expected `;`"),
            ("int g() { return 1; }", "a.c: no function `f`; there is g"),
            ("int g() {\n if (1) {\n}\nint f() { return 1; }", "a.c:1: this `{` is never closed"),
        ],
    );
}

#[test]
fn a_stub_stands_for_a_missing_body() {
    let settings = Settings { stubs: [("mark".into(), 7)].into(), ..Settings::default() };
    let code = "extern int mark(int); int f(int i) { int m = mark(i++); return m + i; }";
    assert_eq!(outcome(code, &settings), "returns 8");
}

#[test]
fn absurd_input_is_refused() {
    on_large_stack(|| {
        let nested = |open: &str, close: &str| open.repeat(3000) + "1" + &close.repeat(3000);
        let doubling: String =
            (0..40).map(|n| format!("#define M{n} M{0} M{0}\n", n + 1)).collect();
        expect(
            Unbounded,
            &[
                (&format!("int f() {{ return {}; }}", nested("(", ")")), "nested too deeply"),
                (&format!("int f() {{ {} }}", nested("{", ";}")), "nested too deeply"),
                (&format!("int f() {{ int {}p; }}", "*".repeat(100)), "nested too deeply"),
                (
                    &format!("#define I(x) x\nint f() {{ return {}; }}", nested("I(", ")")),
                    "is too large",
                ),
                (
                    &format!(
                        "#define C(a) a##a\n#define D(a) C(a)\n{}x{}",
                        "D(".repeat(40),
                        ")".repeat(40)
                    ),
                    "is too large",
                ),
                (&format!("{doubling}int f() {{ M0 }}"), "is too large"),
            ],
        );
        let deep =
            format!("int f(int x) {{ return {}x{}; }}", "(1 + ".repeat(300), " / 2)".repeat(300));
        assert_eq!(outcome(&deep, &with(Unbounded)), "returns 1");
    });
}

#[test]
fn damaged_programs_never_cause_a_panic() {
    const JUNK: [&str; 30] = [
        "(", ")", "{", "}", "[", "]", ";", ",", "*", "&", "0", "1.5", "\"s\"", "'", "\n#", "void",
        "struct", "sizeof", "=", "++", "->", "?", "static", "const", "double", "case", "left",
        "[]", "NULL", "-1",
    ];
    on_large_stack(|| {
        let (mut random, examples, mut accepted) = (fastrand::Rng::with_seed(6), examples(), 0);
        for round in 0..super::rounds(200) {
            let example = &examples[round % examples.len()];
            let mut words: Vec<&str> =
                example.split_inclusive(|c: char| !c.is_alphanumeric()).collect();
            for _ in 0..random.usize(1..3) {
                let (at, other) = (random.usize(..words.len()), words[random.usize(..words.len())]);
                match random.u8(..4) {
                    0 => drop(words.remove(at)),
                    1 => words[at] = other,
                    2 => words[at] = JUNK[random.usize(..JUNK.len())],
                    _ => words.insert(at, JUNK[random.usize(..JUNK.len())]),
                }
            }
            let (code, integers) = (words.concat(), [Unbounded, Checked, Wrap][round % 3]);
            let settings = Settings { aliasing: random.bool(), ..with(integers) };
            let result = std::panic::catch_unwind(|| translate(&pair(&code), &settings).is_ok());
            accepted += usize::from(result.unwrap_or_else(|_| panic!("{settings:?}\n{code}")));
        }
        assert!(accepted > 10, "only {accepted} mutants got past the parser");
    });
}

#[test]
fn a_branch_without_braces_is_one_statement() {
    let switch = |body: &str| format!("int f(int x) {{ int r = 0; switch (x) {body} return r; }}");
    expect(
        Wrap,
        &[
            (&switch("{ case 0: if (x) case 1: r = 1; r += 2; }"), "returns 2"),
            (&switch("{ case 0: for (; r < 2; r++) default: ; r *= 5; }"), "returns 10"),
            (&switch("{ case 0: do case 1: r++; while (r < 3); r *= 2; }"), "returns 6"),
            (&switch("case 1: r = 1; r += 4;"), "returns 4"),
            (&switch("{ case 0: r = 3; goto end; end: }"), "returns 3"),
            (&switch("{ case 0 ... 3: r = 3; }"), "a range of cases is not supported"),
            ("int f() { int *p; if (1) p = (int[]){1}; return *p; }", "whose scope has ended"),
            ("int f() { int *p; p = (int[]){1}; if (p) return *p; }", "returns 1"),
        ],
    );
}

#[test]
fn a_declaration_may_be_spelt_in_any_order() {
    expect(
        Wrap,
        &[
            ("long f() { int static unsigned a = -1; return a; }", "returns 4294967295"),
            (
                "short typedef const int T; int f() { return sizeof(T) + sizeof(long const double); }",
                "returns 18",
            ),
            (
                "int (*row(int (*m)[2]))[2] { return m + 1; }\nint f() { int m[2][2] = {1, 2, 3}; return **row(m); }",
                "returns 3",
            ),
        ],
    );
}

#[test]
fn what_gcc_rejects_is_an_error() {
    let body = |code: &str| format!("int f(const int *p, const int n, int x) {{ {code}; }}");
    let unassignable = "what stands before `=` cannot be assigned to";
    expect(
        Wrap,
        &[
            (&body("if (x == 1 && x = 2) x++"), unassignable),
            (&body("(int)x = 1"), unassignable),
            (&body("x ? x : x = 0"), unassignable),
            (&body("int return = 1"), "syntax error at `return`"),
            (&body("short long y"), "`short long` is not a type"),
            (&body("unsigned double y"), "`unsigned double` is not a type"),
            (&body("static extern int y"), "syntax error at `extern`"),
            (&body("extern int y = 1"), "the `extern` local `y` has an initial value"),
            (&body("while (n--) x++"), "`n` is `const`, and cannot be changed"),
            (&body("if (0) p[x] += 1"), "an element of `p` is `const`, and cannot be changed"),
            (&body("*p = 1"), "an element of `p` is `const`, and cannot be changed"),
            (&body("int *const q = &x; q = 0"), "`q` is `const`, and cannot be changed"),
            (
                &body("int *const q = &x; *q = 1; q[0]++; *(int *)q += 1; p = q; p++; return x"),
                "returns 3",
            ),
            ("typedef int *P; int f(int x) { const P p = &x; *p = 2; return x; }", "returns 2"),
            ("int f(static int x) { return x; }", "the parameter `x` has a storage class"),
            ("int f() { return K; }\nenum { K };", "a.c:1: `K` is used before it is declared"),
            ("int f() { T t = 0; return t; } typedef int T;", "`T` is used before it is declared"),
            ("int f() { extern int k; return k + g(); } int k; int g() { return 1; }", "returns 1"),
        ],
    );
}

#[test]
fn repeated_declarations_agree_on_their_parameters() {
    let (clash, call) = ("`g` is declared twice, with different types", "int f() { return 1; }");
    for (first, second, expected) in [
        ("int", "long x", clash),
        ("int, int", "int x", clash),
        ("int *", "int x", clash),
        ("void", "int x", clash),
        ("int", "", clash),
        ("", "int x", "returns 1"),
        ("void", "", "returns 1"),
        ("const int, int[], int (*)[2]", "int x, int *p, int m[][2]", "returns 1"),
        ("size_t, int (int)", "unsigned long n, int (*h)(int)", "returns 1"),
    ] {
        let code = format!("int g({first}); int g({second}) {{ return 1; }} {call}");
        expect(Unbounded, &[(&code, expected)]);
    }
}

#[test]
fn a_global_has_one_length() {
    let code = |first| format!("extern int t[{first}]; int t[4]; int f() {{ return sizeof t; }}");
    expect(Unbounded, &[(&code("3"), "with different lengths"), (&code(""), "returns 16")]);
}
