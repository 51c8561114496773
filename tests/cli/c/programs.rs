//! Whole programs, what is compared of them, and grading a class.

use std::fs;

use super::{expect, verify};
use crate::support::{Folder, Run, rewind};

fn program(body: &str) -> String {
    format!(
        "#include <stdio.h>\n#include <stdlib.h>\n#include <assert.h>\nint main(void) {{\n{body}\n}}\n"
    )
}

fn compare(first: &str, second: &str, flags: &[&str]) -> Run {
    let folder = Folder::new();
    let (a, b) = (folder.file("a.c", program(first)), folder.file("b.c", program(second)));
    rewind(&[&["equiv", &format!("{a}:main"), &b, "--timeout", "120"], flags].concat())
}

const DOUBLE: &str = r#"int n = 0; scanf("%d", &n); printf("%d\n", 2 * n);"#;

#[test]
fn output_is_compared_as_bytes() {
    let in_parts = r#"int n = 0; scanf(" %d", &n); printf("%i", n + n); putchar('\n');"#;
    expect(&compare(DOUBLE, in_parts, &[]), "YES", &[]);
    let worded = r#"int n = 0; scanf("%d", &n); printf("Twice: %d.\n", n + n);"#;
    expect(&compare(DOUBLE, worded, &[]), "NO", &["input: \"", "prints \"Twice: "]);
    expect(&compare(DOUBLE, worded, &["--output", "numbers"]), "YES", &[]);
    expect(&compare(DOUBLE, worded, &["--output", "ignore"]), "YES", &[]);
}

#[test]
fn the_failing_input_is_short_and_in_the_json() {
    let copy = "int c; while ((c = getchar()) != EOF) putchar(c);";
    let lossy = "int c; while ((c = getchar()) != EOF) if (c != '#') putchar(c);";
    let run = compare(copy, lossy, &["--json"]);
    let failing = &serde_json::from_str::<serde_json::Value>(&run.stdout).unwrap()["failing"];
    assert_eq!(failing["input"], "#\n");
    assert_eq!(failing["outputs"], serde_json::json!(["#\n", "\n"]));
}

#[test]
fn separators_may_come_before_or_after() {
    let before = r#"int n = 0; scanf("%d", &n);
        for (int i = 0; i < n; i++) { if (i) putchar(' '); printf("%d", i); }"#;
    let after = r#"int n = 0, i = 0; scanf("%d", &n);
        for (; i < n - 1; i++) printf("%d ", i);
        if (n > 0) printf("%d", i);"#;
    expect(&compare(before, after, &[]), "YES", &[]);
}

#[test]
fn the_exit_status_counts() {
    let exits = "if (getchar() == 'q') exit(3);";
    expect(&compare(exits, "return getchar() == 'q' ? 259 : 0;", &[]), "YES", &[]);
    expect(&compare(exits, "getchar();", &[]), "NO", &["\"q", "returns 3"]);
}

#[test]
fn refinement_leaves_out_where_the_reference_fails() {
    let promised = format!("{DOUBLE} assert(n > 0);");
    expect(&compare(&promised, DOUBLE, &[]), "NO", &["--refines"]);
    expect(&compare(&promised, DOUBLE, &["--refines"]), "YES", &[]);
    expect(&compare(DOUBLE, &promised, &["--refines"]), "NO", &["failed assertion"]);
    let in_a_loop = "#include <assert.h>
        int f(int *a, int n) { int s = 0; while (n-- > 0) { assert(a[n] >= 0); s += a[n]; } return s; }
        int g(int *a, int n) { int s = 0; while (n-- > 0) if (a[n] > 0) s += a[n]; return s; }";
    expect(&verify(in_a_loop, &["f", "g"], &["--refines"]), "YES", &[]);
    expect(&compare("abort();", DOUBLE, &["--refines"]), "MAYBE", &["No input"]);
}

#[test]
fn functions_that_only_print_are_not_silently_equal() {
    let code = r#"#include <stdio.h>
        void f(int n) { printf("%d", n); } void g(int n) { printf("%d", -n); }
        void h(int m) { printf("%i", m); }
        void rarely(int n) { printf("%d", n * 7 == 86419753 ? 0 : n); }"#;
    expect(&verify(code, &["f", "rarely"], &[]), "MAYBE", &["--output exact"]);
    expect(&verify(code, &["f", "rarely"], &["--output", "exact"]), "NO", &[]);
    expect(&verify(code, &["f", "rarely"], &["--output", "ignore"]), "YES", &[]);
    expect(&verify(code, &["f", "h"], &[]), "YES", &[]);
}

#[test]
fn only_the_chosen_results_count() {
    let code = "int f(char *s, int n) { s[1] = 0; return n; }
        int g(char *s, int n) { s[1] = s[2] = 0; return n > 0 ? 1 : n; }";
    let only = |items| verify(code, &["f", "g"], &["--pre", "size(s) > 2", "--compare", items]);
    expect(&only("sign(result),string(s)"), "YES", &[]);
    expect(&only("result"), "NO", &[]);
    expect(&only("s"), "NO", &[]);
    assert!(only("t").stderr.contains("`t`: that is not"));
}

#[test]
fn spare_room_in_a_new_string_does_not_count() {
    let code = "#include <stdlib.h>
        char *f(char c) { char *s = malloc(2); s[0] = c; s[1] = 0; return s; }
        char *g(char c) { char *s = malloc(1); s[0] = c; s = realloc(s, 9); s[1] = 0; return s; }";
    expect(&verify(code, &["f", "g"], &[]), "YES", &[]);
}

#[test]
fn static_locals_link_the_calls() {
    let code = "int f(void) { static int n; return ++n; }
        int g(void) { static int count = 0; count += 1; return count; }
        int h(void) { static int n; return n < 2 ? ++n : n; }";
    expect(&verify(code, &["f", "g"], &[]), "YES", &[]);
    expect(&verify(code, &["f", "h"], &[]), "NO", &["returns 3", "returns 2"]);
}

#[test]
fn feedback_names_mistakes_and_replaces_only_feedback() {
    let folder = Folder::new();
    let reference = folder.file("reference.c", "int f(int n) { return n + 1; }") + ":f";
    let files = [
        ("ada.c", "int f(int n) { return n; }"),
        ("ben.c", "int f(int m) {\n return m * 1; }"),
        ("cleo.c", "\nint f(int n, int m) { return n + 1; }"),
    ];
    let ([a, b, c], texts) =
        (files.map(|(name, code)| folder.file(name, code)), folder.path("texts"));
    let grade = || rewind(&["grade", &reference, &a, &b, &c, "--feedback", &texts]);
    assert!(grade().stdout.contains("2 submissions fail alike"));
    let text = |name: &str| fs::read_to_string(format!("{texts}/{name}.txt")).unwrap();
    assert!(text("ben").contains("Look at line 2:"), "{}", text("ben"));
    assert!(text("cleo").contains("has a mistake") && text("cleo").contains("line 2"));
    fs::write(format!("{texts}/ada.txt"), "my own notes").unwrap();
    assert!(grade().stderr.contains("would overwrite"));
    assert_eq!(text("ada"), "my own notes");
}

fn compare_files(first: &str, second: &str) -> Run {
    let folder = Folder::new();
    rewind(&["equiv", &(folder.file("a.c", first) + ":main"), &folder.file("b.c", second)])
}

#[test]
fn a_void_main_has_a_status_too() {
    let ending = |call| format!("void main(void) {{ {call}; }}");
    expect(&compare_files(&ending("exit(0)"), &ending("exit(3)")), "NO", &["3"]);
    expect(&compare_files(&ending("exit(0)"), &ending("")), "YES", &["ends with status 0"]);
}

#[test]
fn main_gets_a_command_line_that_a_shell_could_give() {
    let main = |body| format!("int main(int argc, char **argv) {{ {body} }}");
    let guarded = main("if (argc != 2) return 1; return argv[1][0];");
    expect(&verify(&guarded, &["main"], &[]), "YES", &["that many strings"]);
    let other = main("if (argc == 1 || argc > 2) return 1; return argv[1][0];");
    expect(&compare_files(&guarded, &other), "YES", &[]);
    expect(&verify(&main("return argv[2][0];"), &["main"], &[]), "NO", &["main(1, argv)"]);
    expect(&verify(&main("return !argv[argc];"), &["main"], &[]), "MAYBE", &["last argument"]);
}

#[test]
fn all_that_is_listed_is_compared() {
    let code = r#"int a(int x) { printf("a"); return 1; } int b(int x) { printf("b"); return 2; }
        char *in_place(char *s) { s[0] = 'a'; s[1] = 0; return s; }
        char *other(char *s) { s[0] = 'b'; s[1] = 0; return s; }
        char *shifted(char *s) { s[1] = 0; return "ba" + 1; }"#;
    expect(&verify(code, &["a", "b"], &["--compare", "output"]), "NO", &["prints \"b\""]);
    let text = ["--compare", "string(result)"];
    expect(&verify(code, &["in_place", "other"], &text), "NO", &["\"b\""]);
    expect(&verify(code, &["in_place", "shifted"], &text), "YES", &[]);
    for flags in
        [&["--compare", "result,sign(result)"][..], &["--compare=output", "--output=ignore"]]
    {
        let run = verify(code, &["a", "b"], flags);
        assert!(run.status == 2 && run.stderr.contains("--compare"), "{run:?}");
    }
}

#[test]
fn printed_reals_are_exact_only_by_assumption() {
    let [single, double] = ["0.1f", "0.1"].map(|number| format!("printf(\"%.20f\", {number});"));
    let said = ["exact reals", "without a sign", "with real rounding the answer is NO"];
    expect(&compare(&single, &double, &[]), "YES", &said);
}

#[test]
fn a_copy_is_not_told_from_its_string_by_its_text() {
    let code =
        "char *copy(char *s) { return strdup(s); } char *own(char *s) { strlen(s); return s; }";
    let run = verify(code, &["copy", "own"], &["--compare", "string(result)"]);
    assert!(run.first_line() != "NO" && !run.stdout.contains("Internal error"), "{run:?}");
}

#[test]
fn an_argument_of_main_ends_at_its_first_zero() {
    let main =
        |code| format!("int main(int c, char **v) {{ return !v[0][0] && v[0][1] == {code}; }}");
    expect(&compare_files(&main(65), &main(66)), "YES", &[]);
    let code = "int main(int c, char **v) { return v[0][0]; }";
    expect(&verify(code, &["main"], &["--post", "result != 0 || size(v[0]) == 1"]), "YES", &[]);
    expect(&verify(code, &["main"], &["--post", "size(v[0]) < 3"]), "NO", &[]);
}

#[test]
fn pointers_out_of_bounds_are_not_the_same_string() {
    let code = "char *one(char *a) { return a - 1; } char *two(char *a) { return a - 2; }";
    let flags = ["--compare", "string(result)", "--pre", "size(a) > 1"];
    expect(&verify(code, &["one", "two"], &flags), "NO", &[]);
    let code = "char *made(int c) { char *p = calloc(2, 1); p[0] = c; return p; }
        char *before_a(void) { return made('a') - 1; } char *before_b(void) { return made('b') - 1; }
        char *after_a(void) { return made('a') + 2; } char *after_b(void) { return made('b') + 2; }
        char *past(void) { char *p = calloc(1, 1); return p + 1; } char *empty(void) { return calloc(1, 1); }";
    for pair in [["before_a", "before_b"], ["after_a", "after_b"], ["past", "empty"]] {
        expect(&verify(code, &pair, &[]), "NO", &[]);
        expect(&verify(code, &pair, &flags[..2]), "NO", &[]);
    }
}

#[test]
fn a_difference_is_never_shown_on_memory_of_a_negative_size() {
    let code = "int careful(int n) { int *p = malloc(n * sizeof(int)); if (!p) return -1; return p[0] = 0; }
        int grown(int n) { int *p = calloc(1, sizeof(int)), *q = realloc(p, n * sizeof(int)); return q ? q[0] : p[0]; }
        int careless(int n) { int *p = malloc(n * sizeof(int)); return p[0] = 0; }";
    let check = |function, pre| verify(code, &[function], &["--pre", pre]);
    for function in ["careful", "grown"] {
        expect(&check(function, "n != 0 && n < 9"), "MAYBE", &["negative sizes"]);
        expect(&check(function, "n > 0 && n < 9"), "YES", &[]);
    }
    let code = "int got(int n) { return malloc(n) != NULL; } int one(int n) { return 1; }";
    let run = verify(code, &["got", "one"], &[]);
    expect(&run, "YES", &["an allocation that must fail"]);
    assert!(!run.stdout.contains("--ints checked"), "{run:?}");
    expect(&check("careless", "n != 0 && n < 9"), "NO", &["null pointer"]);
}

#[test]
fn a_yes_names_what_the_machine_could_do_otherwise() {
    let code = "char *heap(void) { return calloc(2, 1); } char *kept(void) { static char p[2]; return p; }
        int *slot(void) { static int c; return &c; } int get(void) { return *slot(); }
        int rest(int x, int y) { return y ? x % y : 0; }
        void narrow(unsigned char n) { printf(\"%ld\", n); } void wide(unsigned char n) { printf(\"%d\", n); }";
    expect(&verify(code, &["heap", "kept"], &[]), "YES", &["new, static or a literal"]);
    expect(&verify(code, &["get"], &["--post", "!result"]), "YES", &["only these calls"]);
    expect(&verify(code, &["rest"], &["--ints", "wrap"]), "YES", &["x86 stops"]);
    expect(&verify(code, &["narrow", "wide"], &["--output", "exact"]), "YES", &["as a `long`"]);
    let run = verify("int f(void) { _Bool b; return scanf(\"%hhd\", &b); }", &["f"], &[]);
    assert!(run.status == 2 && run.stderr.contains("the format asks for"), "{run:?}");
}

#[test]
fn the_same_text_at_another_offset_gets_a_hint() {
    let code = r#"const char *table(int d) { static const char t[2][4] = {"Mon", "Tue"}; return t[d != 0]; }
        const char *branch(int d) { return d ? "Tue" : "Mon"; }"#;
    expect(&verify(code, &["table", "branch"], &[]), "NO", &["--compare 'string(result)'"]);
    expect(&verify(code, &["table", "branch"], &["--compare", "string(result)"]), "YES", &[]);
}
