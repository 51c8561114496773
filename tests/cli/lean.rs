//! Lean accepts what `export --format lean` writes, and only if it is true.

use std::process::Command;

use crate::support::{Folder, Run, rewind, rewind_with_input, run};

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
        for name in ["factorial-generalize", "base-cases", "strlen", "map-fusion", "fold-up-down"] {
            assert_checked(&format!("sessions/{name}.json"), "YES");
        }
        assert_checked("sessions/factorial-wrong.json", "NO");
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
        (&format!("{lists} QUERY equivalence map(f, xs) = xs"), "NO"),
        (
            "UNKNOWN op : Elem => Elem; RULES `end`(n, x) -> x [n <= 0]; `end`(n, x) -> op(`end`(n - 1, x)) [n > 0];
             `Int -/ sorry`(n, x) -> x [n <= 0]; `Int -/ sorry`(n, x) -> op(`Int -/ sorry`(n - 1, x)) [n > 0];
             QUERY equivalence `end`(n, x) = `Int -/ sorry`(n, x)",
            "YES",
        ),
    ] {
        if has_lean() {
            assert_checked(&saved(&folder, "p.ctrs", text), verdict);
        }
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
        assert!(lean(&changed).stdout.contains("error"));
    }
}

#[test]
fn what_is_not_covered_is_named() {
    let folder = Folder::new();
    for (text, reason) in [
        ("RULES f(x) -> x * 2.0; QUERY equivalence f(x) = x + x", "Real"),
        ("RULES g(x) -> h(y) [y > x]; h(y) -> 0; QUERY equivalence g(x) = 0", "choose"),
        ("RULES f(x) -> f(x + 1); QUERY equivalence f(x) = 0", "without a YES or a NO"),
        (
            "DATA Nat = zero | s(Nat); RULES half(zero) -> zero; half(s(zero)) -> zero;
            half(s(s(n))) -> s(half(n)); f(zero) -> 0; f(s(n)) -> f(half(s(n)));
            QUERY equivalence f(n) = 0",
            "sizes of data",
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
        let session = format!("{}/sessions/map-fusion.json", crate::support::ROOT);
        run(command.args(["check", &session, "--lean"]).env("PATH", folder.root()), "")
    };
    let missing = check();
    assert!(missing.first_line() == "MAYBE" && missing.stdout.contains("no `lean`"), "{missing:?}");
    let text = export("sessions/map-fusion.json").stdout;
    let line = text.lines().position(|line| line.starts_with("theorem goal.below")).unwrap() + 6;
    let mock = folder.file("lean", format!("#!/bin/sh\necho \"$1:{line}:0: error: no\"\nexit 1\n"));
    std::fs::set_permissions(mock, std::fs::Permissions::from_mode(0o755)).unwrap();
    let refused = check();
    assert!(
        refused.first_line() == "MAYBE" && refused.stdout.contains("theorem goal.below"),
        "{refused:?}"
    );
}
