//! `rewind export`, `completions` and `man`.

use std::process::Command;

use crate::support::{Folder, ROOT, rewind, rewind_with_input, run};

const HOSTILE: &str = r#"RULES
  `\\input{x}$%#&_^~`: `f}$`(`a\`b`, größe, s) -> `<b>*日本`(`a\`b` ^ 2) [s = "\u{1b}%\\" \/ s # "x"] ;
  `f}$`(x, α', "x") -> `<b>*日本`(x ^ 2) ;
QUERY equivalence `f}$`(n, y12, "$") ≈ `<b>*日本`(n ^ 2)"#;

fn export(session: &str, format: &str) -> String {
    let exported = rewind(&["export", session, "--format", format]);
    assert_eq!(exported.status, 0, "{exported:?}");
    exported.stdout
}

fn session(folder: &Folder, problem: &str, commands: &str) -> String {
    let saved = folder.path("saved.json");
    rewind_with_input(&["repl", problem], &format!("{commands}\nsave {saved}\n"));
    saved
}

#[test]
fn an_exported_script_proves_each_shipped_session_again() {
    let folder = Folder::new();
    for entry in std::fs::read_dir(format!("{ROOT}/sessions")).unwrap() {
        let saved = entry.unwrap().path().display().to_string();
        let problem =
            folder.file("problem.ctrs", rewind(&["convert", &saved, "--to", "ctrs"]).stdout);
        let script = folder.file("script", export(&saved, "script"));
        let again = rewind(&["check", &problem, "--script", &script]);
        assert!(matches!(again.first_line(), "YES" | "NO"), "{saved}: {again:?}");
        assert_eq!(again.status, rewind(&["check", &saved]).status);
    }
}

#[test]
fn an_automatic_proof_is_exported_as_explicit_commands() {
    let folder = Folder::new();
    let script = export(&session(&folder, "problems/factorial.ctrs", "auto"), "script");
    assert!(!script.lines().any(|line| line.starts_with("auto")));
    let again =
        rewind(&["check", "problems/factorial.ctrs", "--script", &folder.file("s", script)]);
    assert_eq!(again.first_line(), "YES");
}

#[test]
fn markdown_has_numbered_equations_hypotheses_and_the_termination_argument() {
    let text = export("sessions/factorial-postulate.json", "markdown");
    for part in [
        "**YES:**",
        "- R1 ",
        "- (1) `",
        "**Expansion** on (",
        "- H1 `",
        "**Postulate**",
        "H1 and H2 terminate:",
    ] {
        assert!(text.contains(part), "{part}\n{text}");
    }
    let steps = export("sessions/factorial-postulate.json", "script").matches("simplify").count();
    assert!(text.matches("**Simplification**").count() < steps);
    assert!(export("sessions/factorial-wrong.json", "markdown").contains("**Disprove**"));
}

#[test]
fn an_unfinished_session_shows_its_open_goals_and_assumptions() {
    let folder = Folder::new();
    let problem = folder.file("p.ctrs", "RULES f(x) -> f(x + 1); QUERY equivalence f(x) ≈ 0");
    let text = export(&session(&folder, &problem, "assume termination\nsimplify l"), "markdown");
    for part in ["**MAYBE:**", "termination is assumed, not proved", "**Still open:** (2)."] {
        assert!(text.contains(part), "{part}\n{text}");
    }
    assert_eq!(rewind(&["export", &problem, "--format", "latex"]).status, 2);
}

#[test]
fn names_stay_text_whatever_they_contain() {
    let folder = Folder::new();
    let saved = session(&folder, &folder.file("$_%.ctrs", HOSTILE), "simplify l");
    let markdown = export(&saved, "markdown");
    assert!(markdown.contains(r"R1 (\\input{x}\$%\#\&\_^\~) `` f}$(`a\`b`"), "{markdown}");
    let latex = export(&saved, "latex");
    assert!(latex.is_ascii() && !latex.contains(r"\input") && !latex.contains('\u{1b}'), "{latex}");
    if Command::new("pdflatex").arg("--version").output().is_ok() {
        let options = ["-halt-on-error", "-no-shell-escape", &folder.file("proof.tex", latex)];
        let compiled = run(Command::new("pdflatex").args(options).current_dir(folder.root()), "");
        assert_eq!(compiled.status, 0, "{compiled:?}");
    }
}

#[test]
fn completions_and_the_man_page_know_the_subcommands() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(rewind(&["completions", shell]).stdout.contains("convert"));
    }
    let page = rewind(&["man"]).stdout;
    assert!(page.contains(".SH \"REWIND PROVE\"") && page.contains(r"\-\-timeout"), "{page}");
}
