//! A verdict on C is one on the compiled programs, and says what it leaves out.

use super::{expect, verify};
use crate::support::{Folder, Run, rewind};

/// Compares two bodies under one header, such as `int f(int n)`.
fn bodies(header: &str, left: &str, right: &str, flags: &[&str]) -> Run {
    let define = |name: &str, body: &str| {
        format!("{} {{ {body} }}\n", header.replacen("f(", &format!("{name}("), 1))
    };
    let headers = "#include <limits.h>\n#include <stdio.h>\n#include <string.h>\nstruct pair { int a; char c; int b[2]; };\n";
    verify(
        &format!("{headers}{}{}", define("left", left), define("right", right)),
        &["left", "right"],
        flags,
    )
}

#[test]
fn inputs_and_unsigned_arithmetic_keep_to_their_types() {
    let positive = |flags| bodies("int f(unsigned n)", "return n > 0;", "return n != 0;", flags);
    expect(&positive(&[]), "YES", &[]);
    expect(&positive(&["--ints", "unbounded"]), "NO", &["left(-1)"]);
    expect(
        &bodies("int f(int *a)", "return *a >= -2147483648L + *a % 1;", "return *a, 1;", &[]),
        "YES",
        &[],
    );
    let down = |range: &str| format!("int s = 0; for (size_t {range}; return s;");
    let (good, bad) =
        (down("i = n; i-- > 0;) s += a[i]"), down("i = n - 1; i >= 0; i--) s += a[i]"));
    let sums = |other: &str| {
        bodies(
            "int f(int *a, size_t n)",
            &down("i = n; i > 0; i--) s += a[i - 1]"),
            other,
            &["--pre", "n == size(a)"],
        )
    };
    expect(&sums(&good), "YES", &[]);
    expect(&sums(&bad), "NO", &["out of bounds"]);
    let iterative = "unsigned r = 1; for (; n; n--) r *= n; return r;";
    expect(
        &bodies("unsigned f(unsigned n)", iterative, "return n ? n * right(n - 1) : 1;", &[]),
        "YES",
        &[],
    );
}

#[test]
fn a_no_does_not_rest_on_exact_overflow() {
    let with = |left, right| bodies("int f(int a, int b)", left, right, &[]);
    expect(
        &with("return a * b / 2;", "return (int)((long)a * b) / 2;"),
        "YES",
        &["with --ints checked the answer is NO"],
    );
    let saturating = "long s = (long)a + b; return s > INT_MAX ? INT_MAX : s;";
    expect(&with("return a + b;", saturating), "NO", &["signed overflow"]);
    expect(
        &with("return (a + 1) / 2;", "return (a + 1) / 2 + (a == INT_MAX);"),
        "MAYBE",
        &["only after a signed overflow"],
    );
}

#[test]
fn failing_alike_is_no_yes() {
    let reading = |result| format!("int n = 0; scanf(\"%d\", &n); return {result};");
    let unread = bodies("int f(void)", &reading("n"), &reading("2 * n"), &["--stub", "scanf=1"]);
    expect(&unread, "MAYBE", &["`scanf` reads nothing"]);
    let always = bodies("int f(char *p)", "return p[-1];", "return !p[-1];", &[]);
    expect(&always, "MAYBE", &["on which `left` returns", "a.c:5: access out of bounds"]);
    let mostly = bodies("int f(int n)", "return 1 / (n == 77);", "return 1 % (n == 77) + 1;", &[]);
    expect(&mostly, "YES", &["tested inputs", "division by zero"]);
    let roomy = bodies("int f(int *a)", "return a[900] * 2;", "return a[900] + a[900];", &[]);
    expect(&roomy, "YES", &[]);
    assert!(!roomy.stdout.contains("tested inputs"), "{roomy:?}");
}

#[test]
fn identical_functions_must_still_end() {
    let endless = "while (n != 0) n -= 2; return n;";
    let run = bodies("int f(int n)", endless, endless, &[]);
    expect(&run, "MAYBE", &["that the code always ends", "a.c:5"]);
    assert!(!run.stdout.contains("left_loop"), "{run:?}");
}

#[test]
fn compared_pointers_share_an_array() {
    let (header, sum) =
        ("int f(int *begin, int *end)", "int s = 0; while (begin < end) s += *begin++; return s;");
    let indexed = |from| {
        format!("int s = 0; for (int i = {from}; i < end - begin; i++) s += begin[i]; return s;")
    };
    expect(
        &bodies(header, sum, &indexed(0), &[]),
        "YES",
        &["`begin` and `end` point into one array"],
    );
    expect(&bodies(header, sum, &indexed(1), &[]), "NO", &["left(memory, memory + 1)"]);
    let in_turn = "int *p = begin; if (p < begin + 1) *p = 1; p = end; if (p < end + 1) *p = 2; return *begin;";
    expect(
        &bodies(header, in_turn, "*begin = 1; *end = 2; return 1;", &[]),
        "YES",
        &["distinct arrays"],
    );
}

#[test]
fn aliasing_reaches_fields_but_not_restrict() {
    let with = |header| {
        bodies(
            header,
            "p->b[1] = 0; *out = 1; return p->b[1];",
            "p->b[1] = 0; *out = 1; return 0;",
            &["--aliasing"],
        )
    };
    expect(&with("int f(struct pair *p, int *out)"), "NO", &["memory0[0].b + 1)"]);
    expect(&with("int f(struct pair *p, int *restrict out)"), "YES", &["except `out`"]);
    expect(&with("int f(struct pair *p, short *out)"), "YES", &[]);
    let rows = bodies("int f(int **a, int *b)", "return 0;", "return 0;", &["--aliasing"]);
    assert!(rows.status == 2 && rows.stderr.contains("the rows of `a`"), "{rows:?}");
}

#[test]
fn a_yes_shows_what_it_ignores() {
    let printing = |other| bodies("void f(int n)", r#"printf("%d\n", n);"#, other, &[]);
    expect(&printing(r#"printf("%d", n);"#), "YES", &[r#"prints "0\n""#, r#"prints "0""#]);
    assert!(!printing(r#"printf("%i", n); puts("");"#).stdout.contains("Note"));
    expect(
        &bodies("double f(double x)", "return x / 10;", "return x * 0.1;", &[]),
        "YES",
        &["with real rounding the answer is NO"],
    );
    assert!(
        !bodies("double f(double x)", "return x / 2;", "return x * 0.5;", &[])
            .stdout
            .contains("Note")
    );
    expect(
        &bodies("int f(void)", "return 434;", "return 4.35 * 100;", &[]),
        "MAYBE",
        &["exact reals"],
    );
    expect(&bodies("int f(int *p)", "return p ? *p : 0;", "return *p;", &[]), "YES", &["is NULL"]);
}

#[test]
fn strings_and_long_arrays_are_readable() {
    let strings = bodies("void f(char *s)", "strcpy(s, \"one\");", "strcpy(s, \"two\");", &[]);
    expect(&strings, "NO", &[r#"with s = "one""#]);
    let long = bodies("void f(int *a)", "a[70] = 1; a[99] = 5;", "a[70] = 2; a[99] = 5;", &[]);
    expect(&long, "NO", &["int a[100] = {0};", "{..., [67] = 0, 0, 0, 2, "]);
    let swapped =
        bodies("void f(char **v)", "char *t = v[0]; v[0] = v[1]; v[1] = t;", "v[1];", &[]);
    expect(&swapped, "NO", &["with v = {v1, v0}"]);
}

#[test]
fn slips_in_a_precondition_get_a_warning() {
    let with =
        |condition| verify("int f(int *a, int n) { return n; }", &["f"], &["--pre", condition]);
    expect(&with("0 <= n <= 10"), "YES", &["Warning: in --pre, `a <= b <= c`"]);
    expect(&with("n = 3"), "YES", &["`=` is an assignment"]);
    expect(&with("n < sizeof(a) / sizeof(a[0])"), "YES", &["`sizeof` of a pointer"]);
    assert!(!with("0 <= n && (n < 3) == (n < size(a))").stdout.contains("Warning"));
}

#[test]
fn a_saved_session_is_judged_like_its_program() {
    let folder = Folder::new();
    let saved = folder.path("proof.json");
    let checked = |left, right| {
        bodies("int f(int a, int *p)", left, right, &["--save", &saved]);
        rewind(&["check", &saved])
    };
    expect(&checked("return p[-1];", "return !p[-1];"), "MAYBE", &["on which `left` returns"]);
    expect(&checked("return a;", "return a + 1;"), "NO", &["returns 1"]);
    expect(&checked("return a + a;", "return 2 * a;"), "YES", &["a.c:right"]);
    let text = std::fs::read_to_string(&saved).unwrap();
    let reworded =
        rewind(&["check", &folder.file("notes.json", text.replace("Assumed: ", "Proved: "))]);
    assert!(
        reworded.stdout.contains("\nAssumed: ") && !reworded.stdout.contains("Proved: "),
        "{reworded:?}"
    );
    let edited = rewind(&[
        "check",
        &folder.file("edited.json", text.replace("return 2 * a;", "return 3 * a;")),
    ]);
    expect(&edited, "YES", &["the rules are not their translation", "Unconfirmed: Assumed"]);
    assert!(!edited.stdout.contains("equivalent"), "{edited:?}");
}

#[test]
fn grade_checks_the_reference_and_shows_notes() {
    let folder = Folder::new();
    let reference =
        folder.file("reference.c", "int f(int a, int b) { return (a + a) / b; }") + ":f";
    let wide = folder.file("wide.c", "int f(int a, int b) { return 2L * a / b; }");
    let copy = folder.file("copy.c", "#include \"reference.c\"\n");
    let run = rewind(&["grade", &reference, &wide, &copy, "--timeout", "120"]);
    let row = |name: &str| run.stdout.lines().find(|line| line.starts_with(name)).unwrap();
    assert!(
        run.stdout.starts_with("Warning: the reference can fail")
            && run.stdout.contains("division by zero"),
        "{run:?}"
    );
    assert!(row(&wide).contains("YES") && row(&wide).contains("signed overflow"), "{run:?}");
    assert!(row(&copy).contains("ERROR"), "{run:?}");
}

#[test]
fn a_no_does_not_rest_on_reals_that_would_be_infinite() {
    let run = bodies("int f(void)", "return 1e308 * 10 > 1e308 * 5;", "return 0;", &[]);
    expect(&run, "MAYBE", &["real rounding"]);
}

#[test]
fn a_function_that_never_ends_is_not_said_to_fail() {
    let run = bodies("int f(int n)", "while (n > 0); return 0;", "return 0;", &[]);
    expect(&run, "NO", &["never ends"]);
    assert!(!run.stdout.contains("fails"), "{run:?}");
}

#[test]
fn a_partial_yes_shows_a_loop_that_runs_away() {
    let [up, down] = ["++", "--"]
        .map(|step| format!("int s = 0; for (int i = 0; i < n; i{step}) s += 2; return s;"));
    let run = bodies("int f(int n)", &up, &down, &["--partial"]);
    expect(&run, "YES", &["only one of the two was seen to end", "keeps running, at"]);
}
