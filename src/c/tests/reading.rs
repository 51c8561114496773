//! The preprocessor, untidy files, and input that is no C at all.

use super::{examples, expect, on_large_stack, outcome, pair, with};
use crate::c::Integers::{Checked, Unbounded, Wrap};
use crate::c::{Settings, translate};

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
