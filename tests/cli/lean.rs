//! Lean accepts what `export --format lean` writes, and only if it is true.

use std::process::Command;

use crate::support::{Folder, ROOT, Run, rewind, rewind_with_input, run};

const THEORY: &str = "DATA Tree(a) = tip | fork(Tree(a), a, Tree(a)); RULES
    total(tip) -> 0; total(fork(l, x, r)) -> total(l) + x + total(r);
    digits(n) -> 1 [n < 10]; digits(n) -> 1 + digits(n / 10) [n >= 10];
    odd(x, y) -> 100 * (x / y) + x mod y + abs(x) ^ y;
    cell(a, i) -> select(store(push(a, 7), i, 5), i) + select(a, i + 1) + size(allocate(i, true));
    minus(x) -> ite(0 - 1 < 0, x, 0);";

fn has_lean() -> bool {
    let is_installed = Command::new("lean").arg("--version").output().is_ok();
    if !is_installed {
        assert!(std::env::var_os("CI").is_none(), "CI must install Lean");
        eprintln!("skipped, because Lean is not installed");
    }
    is_installed
}

fn lean(text: &str) -> Run {
    run(Command::new("lean").arg(Folder::new().file("Proof.lean", text)), "")
}

fn saved(folder: &Folder, name: &str, text: &str) -> String {
    let session = folder.path("proof.json");
    let _ = std::fs::remove_file(&session);
    rewind(&["prove", &folder.file(name, text), "--timeout", "120", "--save", &session]);
    session
}

fn export(session: &str) -> Run {
    rewind(&["export", session, "--format", "lean"])
}

fn assert_checked(session: &str, verdict: &str) {
    let run = rewind(&["check", session, "--lean", "--timeout", "600"]);
    assert!(run.first_line() == verdict && run.stdout.contains("checked by Lean 4."), "{run:?}");
}

#[test]
fn shipped_sessions_are_checked() {
    if has_lean() {
        for entry in std::fs::read_dir(format!("{ROOT}/sessions")).unwrap() {
            let session = entry.unwrap().path().display().to_string();
            assert_checked(&session, if session.ends_with("-wrong.json") { "NO" } else { "YES" });
        }
    }
}

#[test]
fn automatic_verdicts_are_checked() {
    let (folder, lists) = (
        Folder::new(),
        "DATA L(a) = nil | cons(a, L(a)); RULES
        map(f, nil) -> nil; map(f, cons(x, xs)) -> cons(f(x), map(f, xs));",
    );
    for (text, verdict) in [
        (include_str!("../../problems/reverse-twice.ctrs"), "YES"),
        (include_str!("../problems/data/unary-triangle.ctrs"), "YES"),
        (include_str!("../problems/lemmas/nest-03-all-pairs.ctrs"), "YES"),
        (include_str!("../problems/lemmas/array-05-compare.ctrs"), "YES"),
        (include_str!("../problems/lemmas/closed-09-compound-beats-simple.ctrs"), "YES"),
        (&format!("{lists} QUERY equivalence map(f, xs) = xs"), "NO"),
        (
            "DATA L = nil | cons(E, L); UNKNOWN w : E => Int; op : E * E => E;
             RULES s(nil) -> 0; s(cons(x, xs)) -> w(op(x, x)) + s(xs); QUERY equivalence s(xs) >= 0",
            "NO",
        ),
    ] {
        if has_lean() {
            assert_checked(&saved(&folder, "p.ctrs", text), verdict);
        }
    }
}

#[test]
fn automatic_proofs_with_new_functions_are_checked() {
    let folder = Folder::new();
    let session = saved(&folder, "p.ctrs", include_str!("../problems/data/unary-square.ctrs"));
    assert!(std::fs::read_to_string(&session).unwrap().contains("define "));
    if has_lean() {
        assert_checked(&session, "YES");
    }
}

#[test]
fn translated_c_is_checked() {
    let folder = Folder::new();
    let code = "int up(int n) { int s = 0; for (int i = 1; i <= n; i++) s += i; return s; }
        int down(int n) { return n <= 0 ? 0 : n + down(n - 1); }";
    let (file, session) = (folder.file("sum.c", code), folder.path("proof.json"));
    let [up, down] = ["up", "down"].map(|function| format!("{file}:{function}"));
    rewind(&["equiv", &up, &down, "--timeout", "120", "--save", &session]);
    if has_lean() {
        assert_checked(&session, "YES");
    }
}

#[test]
fn recursion_on_results_is_checked() {
    let text = "DATA L(a) = nil | cons(a, L(a)); RULES
        app(nil, ys) -> ys; app(cons(x, xs), ys) -> cons(x, app(xs, ys));
        below(p, nil) -> nil; below(p, cons(x, xs)) -> ite(x < p, cons(x, below(p, xs)), below(p, xs));
        pivots(nil) -> nil; pivots(cons(x, xs)) -> cons(x, pivots(below(x, xs)));
        evens(nil) -> nil; evens(cons(x, xs)) -> cons(x, odds(xs));
        odds(nil) -> nil; odds(cons(x, xs)) -> evens(xs);
        deal(nil) -> nil; deal(cons(x, nil)) -> cons(x, nil);
        deal(cons(x, cons(y, zs))) -> both(cons(x, cons(y, zs)));
        both(xs) -> app(deal(evens(xs)), deal(odds(xs)));
        QUERY equivalence app(pivots(nil), xs) = app(deal(nil), xs)";
    if has_lean() {
        assert_checked(&saved(&Folder::new(), "p.ctrs", text), "YES");
    }
}

#[test]
fn names_stay_names() {
    let text = "UNKNOWN op : Elem => Elem; DATA Eq = mk(Int, Eq) | `»`; RULES
        `end`(n, x) -> x [n <= 0]; `end`(n, x) -> op(`end`(n - 1, x)) [n > 0];
        `Int -/ sorry`(n, x) -> x [n <= 0]; `Int -/ sorry`(n, x) -> op(`Int -/ sorry`(n - 1, x)) [n > 0];
        size(mk(none, some)) -> none + size(some); size(`»`) -> 0;
        cell(a, abs) -> select(a, abs);
        QUERY equivalence `end`(n, x) = `Int -/ sorry`(n, x);
        select: cell(a, i) + size(mk(abs(i), t)) = size(t) + abs(i) + select(a, i)";
    if has_lean() {
        assert_checked(&saved(&Folder::new(), "p.ctrs", text), "YES");
    }
}

/// The definitions take the first rule whose guard holds, and the last without a test.
#[test]
fn guards_that_overlap_or_leave_a_gap_are_refused() {
    let folder = Folder::new();
    let text = "RULES f(x) -> 1 [x > 7]; f(x) -> 2 [x <= 7]; QUERY equivalence f(x) = f(x)";
    let text = export(&saved(&folder, "p.ctrs", text)).stdout;
    if has_lean() {
        assert_eq!(lean(&text).status, 0);
        for guard in ["x ≤ 8", "x ≤ 6"] {
            assert!(lean(&text.replace("x ≤ 7", guard)).stdout.contains("error"), "{guard}");
        }
    }
}

#[test]
fn nothing_is_known_of_a_field_that_is_not_there() {
    let folder = Folder::new();
    let text = "DATA T = a(Int) | b | c; RULES f(x) -> x; QUERY equivalence a.1(f(t)) = a.1(t)";
    let text = export(&saved(&folder, "p.ctrs", text)).stdout;
    if has_lean() {
        let with = |claim: &str| lean(&format!("{text}example : {claim} := rfl\n")).status;
        assert!(with("a.field1 (a 3) = 3") == 0 && with("a.field1 b = a.field1 c") != 0);
    }
}

#[test]
fn new_functions_and_inductions_on_data_are_checked() {
    let folder = Folder::new();
    let (session, script) = (folder.path("proof.json"), include_str!("repl/leaves.txt"));
    let problem = folder.file("p.ctrs", include_str!("repl/leaves.ctrs"));
    rewind_with_input(&["repl", &problem], &format!("{script}save {session}\n"));
    let text = export(&session).stdout;
    assert!(text.find("## The proofs").unwrap() < text.find("def nodes").unwrap(), "{text}");
    if has_lean() {
        assert_checked(&session, "YES");
    }
}

#[test]
fn the_definitions_compute_what_the_rules_do() {
    let folder = Folder::new();
    let goal = "total(t) + digits(x) + odd(x, x) + cell(a, x) + minus(x)";
    let session = saved(&folder, "p.ctrs", &format!("{THEORY} QUERY equivalence {goal} = {goal}"));
    let calls = [
        ("total(fork(fork(tip, 2, tip), -7, tip))", "total (fork (fork tip 2 tip) (-7) tip)"),
        ("digits(12345)", "digits 12345"),
        ("odd(-7, 2)", "odd (-7) 2"),
        ("odd(-7, -2)", "odd (-7) (-2)"),
        ("odd(7, 0)", "odd 7 0"),
        ("cell(push(allocate(1, 3), 4), -1)", "cell #[3, 4] (-1)"),
        ("cell(push(allocate(1, 3), 4), 2)", "cell #[3, 4] 2"),
        ("cell(push(allocate(1, 3), 4), 3)", "cell #[3, 4] 3"),
        ("minus(4)", "minus 4"),
    ];
    let ours =
        calls.map(|(call, _)| rewind(&["eval", &folder.path("p.ctrs"), call]).stdout).concat();
    if has_lean() {
        let run = lean(
            &(export(&session).stdout + &calls.map(|(_, call)| format!("#eval {call}\n")).concat()),
        );
        assert!(
            run.status == 0 && run.stdout.ends_with(&ours) && ours.lines().count() == 9,
            "{ours}{run:?}"
        );
    }
}

#[test]
fn a_false_goal_is_refused() {
    let text = export("sessions/fold-up-down.json").stdout;
    let changed = text.replace("f m n z = downwards f m n z", "f m n z = downwards f m (n + 1) z");
    assert!(changed != text && !text.contains("sorry") && !text.contains("native_decide"));
    if has_lean() {
        let run = lean(&changed);
        assert!(run.status != 0 && run.stdout.contains("sorryAx"), "{run:?}");
    }
}

#[test]
fn what_is_not_covered_is_named() {
    let folder = Folder::new();
    for (text, reason) in [
        ("RULES f(x) -> x * 2.0; QUERY equivalence f(x) = x + x", "Real"),
        ("RULES g(x) -> h(y) [y > x]; h(y) -> 0; QUERY equivalence g(x) = 0", "choose"),
        ("RULES f(x) -> f(x + 1); QUERY equivalence f(x) = 0", "without a YES or a NO"),
        (include_str!("../problems/lemmas/rec-07-nested-threshold.ctrs"), "termination of"),
        (
            "RULES f(n) -> 0 [n = 0]; f(n) -> f(n - 1) [n != 0]; QUERY equivalence f(n) = 0 [n >= 0]",
            "restricted",
        ),
    ] {
        let run = export(&saved(&folder, "p.ctrs", text));
        let is_named = run.stderr.to_lowercase().contains(&reason.to_lowercase());
        assert!(run.status == 2 && run.stdout.is_empty() && is_named, "{run:?}");
    }
}

#[test]
fn a_missing_or_refusing_lean_gives_no_yes() {
    use std::os::unix::fs::PermissionsExt;
    let folder = Folder::new();
    let check = || {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rewind"));
        let session = format!("{ROOT}/sessions/map-fusion.json");
        run(command.args(["check", &session, "--lean"]).env("PATH", folder.root()), "")
    };
    let missing = check();
    assert!(missing.first_line() == "MAYBE" && missing.stdout.contains("no `lean`"), "{missing:?}");
    let text = export("sessions/map-fusion.json").stdout;
    let line = text.lines().position(|line| line.starts_with("theorem goal.below")).unwrap() + 6;
    let with_mock = |script: &str| {
        let mock = folder.file("lean", format!("#!/bin/sh\n{script}\n"));
        std::fs::set_permissions(mock, std::fs::Permissions::from_mode(0o755)).unwrap();
        check()
    };
    let refused = with_mock(&format!("echo \"$1:{line}:0: error: no\"; exit 1"));
    assert!(
        refused.first_line() == "MAYBE" && refused.stdout.contains("theorem goal.below"),
        "{refused:?}"
    );
    for (axioms, verdict) in [("propext,\n Quot.sound", "YES"), ("propext,\n sorryAx", "MAYBE")] {
        let run = with_mock(&format!("echo \"'Problem.goal' depends on axioms: [{axioms}]\""));
        assert_eq!(run.first_line(), verdict, "{run:?}");
    }
    assert_eq!(with_mock("true").first_line(), "MAYBE");
}

#[test]
fn verdicts_that_lean_cannot_be_given_are_not_confirmed() {
    let folder = Folder::new();
    let endless =
        "RULES f(x) -> f(x * x - 3) [x != 1]; f(x) -> 0 [x = 1]; QUERY equivalence f(x) = 0";
    for (text, flags) in
        [("RULES f(x) -> f(x - 1) [x > 0]; QUERY termination", &[][..]), (endless, &["--partial"])]
    {
        let (problem, session) = (folder.file("p.ctrs", text), folder.path("proof.json"));
        let proved = rewind(&[&["prove", &problem, "--save", &session], flags].concat());
        let run = rewind(&["check", &session, "--lean"]);
        assert_eq!((proved.first_line(), run.first_line()), ("YES", "MAYBE"), "{run:?}");
        assert!(run.stdout.contains("does not cover"), "{run:?}");
    }
}
