//! `equiv`, `safe`, `grade` and `translate`.

mod judged;
mod programs;
mod specified;

use crate::support::{Folder, Run, rewind};

const SUM: &str = "problems/c/sum.c";
const PITFALLS: &str = "problems/c/pitfalls.c";

/// Runs `subcommand` on functions of one file.
fn ask(subcommand: &str, file: &str, functions: &[&str], flags: &[&str]) -> Run {
    let targets: Vec<String> = functions.iter().map(|name| format!("{file}:{name}")).collect();
    let patience = if subcommand == "translate" { &[][..] } else { &["--timeout", "120"] };
    let words = [subcommand].into_iter().chain(targets.iter().map(String::as_str));
    rewind(&words.chain(flags.iter().chain(patience).copied()).collect::<Vec<_>>())
}

/// `equiv` for two functions of `code`, and `safe` for one.
fn verify(code: &str, functions: &[&str], flags: &[&str]) -> Run {
    let subcommand = if functions.len() == 1 { "safe" } else { "equiv" };
    ask(subcommand, &Folder::new().file("a.c", code), functions, flags)
}

#[track_caller]
fn expect(run: &Run, verdict: &str, phrases: &[&str]) {
    let status = if verdict == "MAYBE" { 3 } else { i32::from(verdict == "NO") };
    assert_eq!((run.first_line(), run.status), (verdict, status), "{run:?}");
    assert!(run.stdout.contains("Assumed: integers"), "{run:?}");
    for phrase in phrases {
        assert!(run.stdout.contains(phrase), "no {phrase:?} in {run:?}");
    }
}

#[test]
fn the_four_sums_get_their_verdicts() {
    let with_first = |other| ask("equiv", SUM, &["sum1", other], &[]);
    expect(&with_first("sum4"), "YES", &["distinct arrays"]);
    expect(
        &with_first("sum2"),
        "NO",
        &["sum1(arr, ", "returns 0", "uninitialised variable `total`"],
    );
    expect(&with_first("sum3"), "NO", &["int arr[", "sum3(arr, "]);
    let in_range = ask("equiv", SUM, &["sum1", "sum3"], &["--pre", "n > 0 && n <= size(arr)"]);
    expect(&in_range, "NO", &["with arr = {"]);
}

#[test]
fn string_functions_are_safe_only_with_room_and_a_terminator() {
    let code = "int strlen(char *s) { for (int i = 0;; i++) if (!s[i]) return i; }
        void strcpy(char *to, char *s) { int i = 0; for (; s[i]; i++) to[i] = s[i]; to[i] = 0; }";
    let terminated = ["--pre", "size(s) > 0 && s[size(s) - 1] == 0"];
    expect(&verify(code, &["strlen"], &terminated), "YES", &["o error can occur"]);
    expect(&verify(code, &["strlen"], &[]), "NO", &["a.c:1: access out of bounds"]);
    expect(&verify(code, &["strcpy"], &terminated), "NO", &["a.c:2: access out of bounds"]);
}

#[test]
fn translations_read_back_and_evaluate() {
    let folder = Folder::new();
    let file = folder.file(
        "a.c",
        "int best;
        int up(int x) { if (x <= best) return 0; best = x; return 1; }
        int fact(int x) { int z = 1; for (int i = 1; i <= x; i++) z *= i; return z; }
        int ncr(int x, int y) { return fact(x) / (fact(y) * fact(x - y)); }
        double halfsum(double limit) {
            double sum = 0;
            for (int d = 2; d < 100; d *= 2) if ((sum += 1.0 / d) > limit) return sum;
        }",
    );
    let cases = [
        ("up", "up(5, 3)", "return(1, 5)"),
        ("ncr", "ncr(5, 2)", "return(10)"),
        ("halfsum", "halfsum(0.8)", "return(0.875)"),
        ("halfsum", "halfsum(1.0)", "error"),
    ];
    for (name, call, result) in cases {
        let rules = folder.file("a.ctrs", ask("translate", &file, &[name], &[]).stdout);
        assert_eq!(rewind(&["eval", &rules, call]).stdout.trim(), result);
    }
}

#[test]
fn a_saved_proof_has_the_source_and_replays() {
    let folder = Folder::new();
    let saved = folder.path("proof.json");
    expect(&ask("equiv", SUM, &["sum1", "sum4"], &["--save", &saved]), "YES", &[]);
    assert!(std::fs::read_to_string(&saved).unwrap().contains("Four answers to one exercise"));
    assert_eq!(rewind(&["check", &saved]).status, 0);
    let program = folder.file("a.c", "void f() {}");
    assert!(ask("safe", &program, &["f"], &["--save", &program]).stderr.contains("overwrite"));
}

#[test]
fn the_midpoint_overflows() {
    let under = |ints| {
        ask(
            "equiv",
            PITFALLS,
            &["middle", "careful_middle"],
            &["--pre", "0 <= a && a <= b", "--ints", ints],
        )
    };
    expect(&under("unbounded"), "YES", &["with --ints checked the answer is NO"]);
    expect(&under("checked"), "NO", &["pitfalls.c:3: signed overflow"]);
    expect(&under("wrap"), "NO", &["returns -"]);
    expect(
        &ask("safe", PITFALLS, &["factorial"], &["--ints", "checked"]),
        "NO",
        &["factorial(13)"],
    );
}

#[test]
fn loops_and_bit_tricks_are_proved_for_bounded_integers() {
    let code = "int count(int n) { int c = 0; for (int i = 0; i < n; i++) c += 3; return c; }
        int formula(int n) { return n < 0 ? 0 : 3 * n; }
        int clear(int x) { return x & (x - 1); }
        int subtract(int x) { return x - (x & -x); }";
    expect(&verify(code, &["count", "formula"], &["--ints", "checked"]), "YES", &[]);
    expect(&verify(code, &["count", "formula"], &["--ints", "wrap"]), "YES", &[]);
    expect(&verify(code, &["clear", "subtract"], &["--ints", "wrap"]), "YES", &[]);
}

#[test]
fn doubles_are_reals() {
    let code = "double times(double x) { return x * 0.5; }
        double over(double x) { return x / 2; }
        double nothing(double x) { return 1 / 2 * x; }";
    expect(&verify(code, &["times", "over"], &[]), "YES", &["rounding is ignored"]);
    expect(&verify(code, &["times", "nothing"], &[]), "NO", &["returns 0.0"]);
}

#[test]
fn swapping_by_adding_fails_on_overlap() {
    let swaps = |flags| ask("equiv", PITFALLS, &["swap", "swap_by_adding"], flags);
    expect(&swaps(&[]), "YES", &[]);
    expect(&swaps(&["--aliasing"]), "NO", &["swap(memory0, memory0)", "may overlap"]);
}

#[test]
fn an_allocation_is_safe_for_even_sizes() {
    let code = "int *create(int k) {
        int *a = malloc(k * sizeof(int)), *b = a + 1;
        for (int i = 0; i < k; i += 2) b[i] = 42;
        return a; }";
    expect(&verify(code, &["create"], &["--pre", "k >= 0"]), "NO", &["create(1)", "a.c:3"]);
    expect(&verify(code, &["create"], &["--pre", "k >= 0 && k % 2 == 0"]), "YES", &[]);
}

#[test]
fn files_share_their_common_globals_and_stubs() {
    let folder = Folder::new();
    let first =
        folder.file("a.c", "int calls, own; int f(int x) { own = 1; calls++; return x * one(); }");
    let second =
        folder.file("b.c", "int calls; int f(int y) { calls += one() + zero(); return y; }");
    let with_stubs = |stubs| rewind(&["equiv", &format!("{first}:f"), &second, "--stub", stubs]);
    expect(&with_stubs("one=1,zero=0"), "YES", &["`one` returns 1"]);
    expect(&with_stubs("one=1,zero=1"), "NO", &["calls = ", "b.c: f("]);
    let missing = with_stubs("one=1");
    assert!(missing.status == 2 && missing.stderr.contains("b.c:1: `zero` has no body"));
}

#[test]
fn the_order_of_distinct_arrays_is_an_input() {
    let code = "char g[1];
        int below(char *a) { return a < g; }
        int above(char *a) { return !(g <= a); }
        int always(char *a) { return 1; }";
    expect(&verify(code, &["below", "above"], &[]), "YES", &[]);
    expect(&verify(code, &["below", "always"], &[]), "NO", &["in memory: g, then a"]);
}

#[test]
fn a_precondition_that_nothing_satisfies_gives_no_yes() {
    let with = |condition| verify("int f(int n) { return 1 / n; }", &["f"], &["--pre", condition]);
    expect(&with("n * 2 == 1"), "MAYBE", &["No input satisfies the precondition"]);
    expect(&with("n * 2 == 4"), "YES", &[]);
}

#[test]
fn bad_input_is_explained() {
    let message = |functions: &[&str], flags: &[&str]| {
        let run = verify(
            "int f(int n) { return n; } void g(int n) {} int h() { return 0; }",
            functions,
            flags,
        );
        assert_eq!(run.status, 2, "{run:?}");
        run.stderr
    };
    assert!(message(&["f", "g"], &[]).contains("it returns `void` instead of `int`"));
    assert!(message(&["f", "h"], &[]).contains("0 parameters instead of 1"));
    assert!(message(&["k"], &[]).contains("no function `k`; there is f, g, h"));
    assert!(message(&["f"], &["--pre", "m > 0"]).contains("--pre: `m` is not declared"));
    assert!(message(&["f"], &["--pre", "n >"]).contains("--pre: syntax error"));
    let run = rewind(&["safe", "missing.c:f", "--json"]);
    assert_eq!((run.status, &run.json()[0]["verdict"]), (2, &"ERROR".into()));
}

#[test]
fn every_submission_gets_its_row_in_order() {
    let folder = Folder::new();
    let reference = folder.file("reference.c", "int twice(int n) { return 2 * n; }") + ":twice";
    let submissions = [
        ("right.c", "int twice(int k) { return k + k; }", "YES"),
        ("wrong.c", "int twice(int k) { return k * k; }", "NO"),
        ("broken.c", "int twice(int k) { return k + ; }", "ERROR"),
        ("other.c", "int thrice(int k) { return 3 * k; }", "ERROR"),
        ("endless.c", "int twice(int k) { while (k > 9) k++; return 2 * k; }", "MAYBE"),
    ];
    let files = submissions.map(|(name, code, _)| folder.file(name, code));
    let mut args = vec!["grade", &reference, "--timeout", "5", "--json"];
    args.extend(files.iter().map(String::as_str));
    let run = rewind(&args);
    let rows = run.json();
    assert_eq!((run.status, rows.len()), (2, files.len()));
    for ((row, file), (_, _, verdict)) in rows.iter().zip(&files).zip(submissions) {
        assert_eq!((&row["file"], &row["verdict"]), (&file.as_str().into(), &verdict.into()));
    }
    assert!(rows[1]["failing"]["call"].as_str().unwrap().starts_with("twice("));
    assert!(rows[4]["agreeing_tests"].as_u64().unwrap() > 0);
}

#[test]
fn csv_cells_are_never_formulas() {
    let run = rewind(&[
        "grade",
        &format!("{SUM}:sum1"),
        "=1+1,.c",
        "problems/c/class/too-far.c",
        "--csv",
    ]);
    let lines: Vec<&str> = run.stdout.lines().collect();
    assert_eq!(lines[0], "file,verdict,seconds,detail");
    assert!(lines[1].starts_with("\"'=1+1,.c\",ERROR,,"), "{run:?}");
    assert!(lines[2].starts_with("problems/c/class/too-far.c,NO,"), "{run:?}");
}

#[test]
fn the_examples_that_differ_are_refuted() {
    let table =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/problems/c/expected.tsv"))
            .unwrap();
    for row in table
        .lines()
        .map(|line| line.split('\t').collect::<Vec<_>>())
        .filter(|row| row[2] == "differs")
    {
        let run =
            ask("equiv", &format!("problems/c/{}", row[0]), &["left", "right"], &["--pre", row[1]]);
        expect(&run, "NO", &["left(", "right("]);
    }
}
