//! `--feedback`: a short text for each student. It never quotes the reference's code.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};

use itertools::Itertools;

use super::verdict::CodeVerdict;
use crate::c::{self, Call, read_program};
use crate::cli::Failure;
use crate::prover::programs::Remark;
use crate::session::Verdict;
use crate::ui::printable;

/// How each file starts, which is how a later run knows that it may replace it.
const TITLE: &str = "Feedback on ";
/// Of a longer output, the lines around the first difference are shown.
const MOST_LINES: usize = 12;
const WIDEST_LINE: usize = 200;

pub struct Feedback {
    /// Each submission, and the file for its text.
    files: Vec<(PathBuf, PathBuf)>,
    reference: String,
}

/// The parts of each path that tell the submissions apart, as in `ada-main` for `class/ada/main.c`.
fn stems(submissions: &[&Path]) -> Vec<String> {
    let parts = |path: &&Path| {
        let bare = path.with_extension("");
        let names = bare.components().filter(|part| matches!(part, Component::Normal(_)));
        names.map(|part| part.as_os_str().to_string_lossy().into_owned()).collect_vec()
    };
    let all = submissions.iter().map(parts).collect_vec();
    let is_shared = |level: &usize| {
        all.iter().all(|own| level + 1 < own.len() && own[*level] == all[0][*level])
    };
    let (shared, mut taken) = ((0..).take_while(is_shared).count(), BTreeSet::new());
    let unique = |parts: &Vec<String>| {
        let stem = parts[shared..].join("-");
        let mut variants =
            (1..).map(|copy| if copy == 1 { stem.clone() } else { format!("{stem}-{copy}") });
        variants.find(|variant| taken.insert(variant.to_lowercase())).unwrap_or_default()
    };
    all.iter().map(unique).collect()
}

impl Feedback {
    /// Fails if a file is in the way that is no earlier feedback.
    pub fn new(folder: &Path, submissions: &[&Path], reference: &Path) -> Result<Self, Failure> {
        std::fs::create_dir_all(folder).map_err(|error| {
            format!("--feedback takes a folder, but {}: {error}", folder.display())
        })?;
        let targets = stems(submissions).into_iter().map(|stem| folder.join(stem + ".txt"));
        let files = submissions.iter().map(|path| path.to_path_buf()).zip(targets).collect_vec();
        let is_foreign = |path: &&PathBuf| {
            std::fs::read(path).is_ok_and(|old| !old.starts_with(TITLE.as_bytes()))
        };
        match files.iter().map(|(_, target)| target).find(is_foreign) {
            Some(path) => {
                Err(Failure::new(format!("--feedback would overwrite {}", path.display())))
            }
            None => Ok(Self { files, reference: reference.display().to_string() }),
        }
    }

    pub fn write(
        &self,
        index: usize,
        verdict: &Result<CodeVerdict, Failure>,
        refusal: Option<&c::Error>,
    ) -> Result<(), Failure> {
        let (submission, target) = &self.files[index];
        let quote = |line: usize| {
            let source = read_program(submission).ok()?;
            let text = source.text.lines().nth(line.checked_sub(1)?)?.trim();
            Some(format!("Look at line {line}:\n    {}", clipped(text)))
        };
        let paragraphs = match (verdict, refusal) {
            (Ok(verdict), _) => self.of_verdict(verdict, &quote),
            (_, Some(error)) => {
                let opening = match error.is_limit {
                    true => "Your code could not be checked, which does not mean that it is wrong",
                    false => "Your code has a mistake",
                };
                let is_own = *error.file != self.reference;
                let line = is_own.then(|| quote(error.line)).flatten();
                [format!("{opening}: {}.", error.message)].into_iter().chain(line).collect()
            }
            (Err(failure), None) => {
                vec![format!("Your code could not be checked: {}.", failure.message)]
            }
        };
        let name = submission.file_name().unwrap_or_default().to_string_lossy();
        let text = format!("{TITLE}{name}\n\n{}\n", paragraphs.join("\n\n"));
        let text = text.replace(&format!("at {}:", submission.display()), "at line ");
        std::fs::write(target, printable(&text).as_bytes())
            .map_err(|error| Failure::new(format!("cannot write {}: {error}", target.display())))
    }

    fn of_verdict(
        &self,
        verdict: &CodeVerdict,
        quote: &dyn Fn(usize) -> Option<String>,
    ) -> Vec<String> {
        let example = |call: &Call| {
            let line = call.place.as_ref().and_then(|place| quote(place.line));
            example(call).into_iter().chain(line).collect_vec()
        };
        match (verdict.answer.verdict, &verdict.call) {
            (Verdict::Yes, _) => {
                let remark = |Remark { text, call, .. }: &Remark| {
                    [vec![format!("But note: {text}.")], example(call)].concat()
                };
                let proved = match verdict.answer.is_partial() {
                    true => {
                        "Your code is proved to do what the reference does whenever both end. \
                        That it ends is not proved."
                    }
                    false => "Your code is proved to do what the reference does.",
                };
                [proved.into()].into_iter().chain(verdict.remarks.iter().flat_map(remark)).collect()
            }
            (Verdict::No, call) => {
                let wrong = "Your code does not always do what the reference does.";
                [wrong.into()].into_iter().chain(call.iter().flat_map(example)).collect()
            }
            (_, Some(call)) if !call.first_fails && call.outcomes.len() > 1 => {
                let doubt =
                    "Your code could not be proved right or wrong, but this input deserves a look.";
                [vec![doubt.into()], example(call)].concat()
            }
            _ => vec![match verdict.answer.agreeing_tests {
                0 => "Your code could not be proved right or wrong.".into(),
                count => format!("Your code passed {count} tests, but could not be proved right."),
            }],
        }
    }
}

/// The input, what was expected and what happened.
fn example(call: &Call) -> Vec<String> {
    let mut all = Vec::new();
    if !call.is_bare() {
        all.push(format!("Call:\n    {}", call.code()));
    }
    all.extend(call.input.iter().map(|text| format!("Input:\n{}", block(text, 1, usize::MAX))));
    let expected = if call.first_fails { "stops with an error" } else { &call.outcomes[0] };
    match (call.difference, &call.printed[..]) {
        (Some((line, column)), [Some(wanted), Some(found)]) => {
            all.push(format!("Expected output:\n{}", block(wanted, line, MOST_LINES)));
            all.push(format!("Your output:\n{}", block(found, line, MOST_LINES)));
            all.push(format!(
                "The first difference is in line {line}, column {column} of your output."
            ));
        }
        _ => all.push(format!(
            "Expected: it {expected}.\nYours:    it {}.",
            call.outcomes.last().map_or("", |own| own)
        )),
    }
    all
}

fn clipped(line: &str) -> String {
    let rest = if line.chars().count() > WIDEST_LINE { "..." } else { "" };
    line.chars().take(WIDEST_LINE).chain(rest.chars()).collect()
}

/// At most `most` lines of `text`, with line `focus` among them. Each line end shows as `\n`.
fn block(text: &[u8], focus: usize, most: usize) -> String {
    let lines = text.split_inclusive(|byte| *byte == b'\n').collect_vec();
    let skipped = if focus > most { focus - most / 2 } else { 0 };
    let shown = lines.iter().skip(skipped).take(most).map(|line| {
        let escaped = line.utf8_chunks().map(|chunk| {
            let plain = |c: char| {
                if c.is_control() || c == '\\' { c.escape_default().to_string() } else { c.into() }
            };
            chunk.valid().chars().map(plain).join("") + &chunk.invalid().escape_ascii().to_string()
        });
        if most == usize::MAX { escaped.collect() } else { clipped(&escaped.collect::<String>()) }
    });
    let gap = |is_cut: bool| is_cut.then(|| "...".to_owned());
    let all = gap(skipped > 0)
        .into_iter()
        .chain(shown)
        .chain(gap(lines.len() - skipped.min(lines.len()) > most));
    all.chain(text.is_empty().then(|| "(nothing)".into()))
        .map(|line| format!("    {line}"))
        .join("\n")
}
