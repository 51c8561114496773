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
