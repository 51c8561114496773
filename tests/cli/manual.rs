//! The examples in README.md and docs/ do what they show, and their links lead somewhere.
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

fn pages_at(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| pages_at(entry.unwrap().path())).collect(),
        Err(_) if path.extension().is_some_and(|ending| ending == "md") => vec![path],
        Err(_) => Vec::new(),
    }
}

fn pages() -> Vec<PathBuf> {
    ["README.md", "docs"].iter().flat_map(|name| pages_at(Path::new(ROOT).join(name))).collect()
}

/// The text outside code blocks.
fn prose(page: &Path) -> String {
    fs::read_to_string(page).unwrap().split("```").step_by(2).collect()
}

/// The anchor that GitHub gives a heading.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.replace(|letter: char| !letter.is_alphanumeric() && !"-_".contains(letter), "")
}

fn resolves(link: &str, page: &Path) -> bool {
    let (file, wanted) = link.split_once('#').unwrap_or((link, ""));
    let target = if file.is_empty() { page.into() } else { page.with_file_name(file) };
    let is_wanted = |line: &str| line.starts_with('#') && anchor(line) == wanted;
    target.exists() && (wanted.is_empty() || prose(&target).lines().any(is_wanted))
}

#[test]
fn every_example_prints_what_it_shows() {
    let faults: Vec<String> = pages().iter().flat_map(|page| faults(page)).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn every_relative_link_leads_to_a_file_and_its_heading() {
    let mut broken = Vec::new();
    for page in pages() {
        let text = prose(&page);
        let links = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        let dead = links.filter(|link| !link.contains("://") && !resolves(link, &page));
        broken.extend(dead.map(|link| format!("{}: {link}", page.display())));
    }
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

#[test]
fn a_link_needs_both_its_file_and_its_heading() {
    let page = Path::new(ROOT).join("README.md");
    assert!(resolves("docs/reference/formats.md#the-ctrs-format", &page));
    assert!(!resolves("docs/reference/formats.md#the-ctrs", &page));
    assert!(!resolves("docs/formats.md", &page));
}

#[test]
fn dots_stand_for_any_text_and_nothing_else_does() {
    assert!(lines_match(&["YES", "...", "in ... s"], &["YES", "a", "b", "in 0.1 s"]));
    assert!(!lines_match(&["YES", "in ... s"], &["YES", "a", "in 0.1 s"]));
    assert!(!lines_match(&["YES"], &["YES", "more"]));
}
