//! The examples in README.md and docs/ do what they show.
//!
//! In a `console` block, a line that starts with `$ ` is a shell command, and the lines up to the
//! next one are its output. There `...` stands for any text, or on a line of its own for any lines.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{BIN, Folder, ROOT, run};

struct Example {
    line: usize,
    command: String,
    output: Vec<String>,
}

fn examples(page: &str) -> Vec<Example> {
    let (mut found, mut is_in_block) = (Vec::<Example>::new(), false);
    let mut lines = (1..).zip(page.lines());
    while let Some((line, text)) = lines.next() {
        if text.starts_with("```") {
            is_in_block = text == "```console";
        } else if let Some(first) = text.strip_prefix("$ ").filter(|_| is_in_block) {
            let mut command = first.to_owned();
            let has_document = first.contains("<<'EOF'") || first.contains("<<EOF");
            while (command.ends_with('\\') || has_document && !command.ends_with("\nEOF"))
                && let Some((_, more)) = lines.next()
            {
                command += &format!("\n{more}");
            }
            found.push(Example { line, command, output: Vec::new() });
        } else if let Some(example) = found.last_mut().filter(|_| is_in_block) {
            example.output.push(text.trim_end().into());
        }
    }
    found
}

fn line_matches(pattern: &str, line: &str) -> bool {
    let Some((start, rest)) = pattern.split_once("...") else {
        return pattern == line;
    };
    line.strip_prefix(start).is_some_and(|line| {
        (0..=line.len())
            .filter_map(|skipped| line.get(skipped..))
            .any(|end| line_matches(rest, end))
    })
}

fn lines_match(patterns: &[&str], lines: &[&str]) -> bool {
    match (patterns, lines) {
        ([gap, rest @ ..], _) if gap.trim() == "..." => {
            (0..=lines.len()).any(|skipped| lines_match(rest, &lines[skipped..]))
        }
        ([pattern, patterns @ ..], [line, lines @ ..]) => {
            line_matches(pattern, line) && lines_match(patterns, lines)
        }
        _ => patterns.is_empty() && lines.is_empty(),
    }
}

/// What went wrong with the examples of one page, which share a folder.
fn faults(page: &Path) -> Vec<String> {
    let folder = Folder::new();
    let copy = ["-R", "problems", "proofs", "sessions", &folder.path("")];
    assert_eq!(run(Command::new("cp").args(copy).current_dir(ROOT), "").status, 0);
    let programs = Path::new(BIN).parent().unwrap().display();
    let path = format!("{programs}:{}", std::env::var("PATH").unwrap_or_default());
    let fault = |example: Example| {
        let mut shell = Command::new("sh");
        shell.arg("-c").arg(format!("exec 2>&1\n{}", example.command)).env("PATH", &path);
        let output =
            run(shell.env("XDG_STATE_HOME", folder.root()).current_dir(folder.root()), "").stdout;
        let lines: Vec<&str> = output.trim_end().lines().map(str::trim_end).collect();
        let expected = example.output.join("\n");
        (!lines_match(&expected.trim_end().lines().collect::<Vec<&str>>(), &lines)).then(|| {
            format!("{}:{}: {}\nprints\n{output}", page.display(), example.line, example.command)
        })
    };
    examples(&fs::read_to_string(page).unwrap()).into_iter().filter_map(fault).collect()
}

#[test]
fn every_example_prints_what_it_shows() {
    let docs =
        fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages: Vec<PathBuf> = docs
        .chain([Path::new(ROOT).join("README.md")])
        .filter(|page| page.is_file() && page.extension().is_some_and(|ending| ending == "md"))
        .collect();
    let faults: Vec<String> = pages.iter().flat_map(|page| faults(page)).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn dots_stand_for_any_text_and_nothing_else_does() {
    assert!(lines_match(&["YES", "...", "in ... s"], &["YES", "a", "b", "in 0.1 s"]));
    assert!(!lines_match(&["YES", "in ... s"], &["YES", "a", "in 0.1 s"]));
    assert!(!lines_match(&["YES"], &["YES", "more"]));
}
