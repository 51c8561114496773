//! cvc5 accepts the claims that `export --format smtlib` prints.

use std::process::Command;

use crate::support::{Folder, rewind, run};

fn has_cvc5() -> bool {
    let is_installed = Command::new("cvc5").arg("--version").output().is_ok();
    if !is_installed {
        assert!(std::env::var_os("CI").is_none(), "CI must install cvc5");
        eprintln!("skipped, because cvc5 is not installed");
    }
    is_installed
}

/// How many claims there were. A proof by rules without guards has none.
fn recheck(session: &str) -> usize {
    let export = rewind(&["export", session, "--format", "smtlib"]);
    assert_eq!(export.status, 0, "{export:?}");
    let claims = export.stdout.lines().filter(|line| *line == "(check-sat)").count();
    let options = ["--incremental", "--lang=smt2", "--tlimit-per=60000"];
    let answers = run(Command::new("cvc5").args(options), &export.stdout);
    assert_eq!(answers.stdout, "unsat\n".repeat(claims), "{session}: {}", answers.stderr);
    claims
}

fn prove_and_recheck(problem: &str) {
    let folder = Folder::new();
    let saved = folder.path("proof.json");
    let proof = rewind(&["prove", problem, "--timeout", "120", "--save", &saved]);
    assert_eq!(proof.first_line(), "YES", "{proof:?}");
    assert!(recheck(&saved) > 0, "{problem}");
}

#[test]
fn cvc5_accepts_the_shipped_proofs() {
    if has_cvc5() {
        let sessions = std::fs::read_dir(format!("{}/sessions", crate::support::ROOT)).unwrap();
        let claims = sessions.map(|entry| recheck(entry.unwrap().path().to_str().unwrap()));
        assert!(claims.filter(|count| *count == 0).count() <= 1);
    }
}

#[test]
fn cvc5_accepts_automatic_proofs() {
    if has_cvc5() {
        for name in ["factorial", "sum-downwards", "fibonacci"] {
            prove_and_recheck(&format!("problems/{name}.ctrs"));
        }
    }
}

#[test]
fn names_are_never_read_as_commands() {
    let text = "RULES
          f(`|) (exit) ;`, `and`) -> `and` [`|) (exit) ;` > `and`] ;
          f(`é`, `1`) -> `1` [`é` <= `1`] ;
        QUERY equivalence f(`assert`, `_`) -><- `_` [`assert` > `_` + 1] ;";
    if has_cvc5() {
        prove_and_recheck(&Folder::new().file("names\n(exit).ctrs", text));
    }
}

#[test]
fn cvc5_accepts_claims_about_reals_and_bit_vectors() {
    let text = "RULES
          f(x, b) -> x * 0.5 [bvand(b, b) = b] ;
          f(x, b) -> 0.0 [unsigned(b) > 255 \\/ b # bits8(signed(b))] ;
        QUERY equivalence f(x, b) -><- x / 2.0 [bvule(b, 9u8)] ;";
    if has_cvc5() {
        prove_and_recheck(&Folder::new().file("theories.ctrs", text));
    }
}
