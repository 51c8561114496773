//! Having Lean check a session's verdict.

use std::io::{self, Read, Seek, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use itertools::Itertools;

use crate::session::Session;
use crate::session::export::{Format, export};
use crate::smt::Smt;

/// Those of Lean's own logic.
const AXIOMS: [&str; 3] = ["propext", "Classical.choice", "Quot.sound"];
const LINES_OF_A_MESSAGE: usize = 8;

#[derive(Debug, thiserror::Error)]
pub enum Unchecked {
    #[error("{0}")]
    Export(#[from] crate::session::Error),
    #[error("there is no `lean` on the path")]
    Missing,
    #[error("`lean` could not be run: {0}")]
    Run(#[from] io::Error),
    #[error("the time limit passed while Lean was at work")]
    OutOfTime,
    #[error("Lean does not accept the export")]
    Refused {
        /// The declaration that failed, and what Lean says of it.
        details: String,
    },
}

/// The version of the Lean that accepts the export.
pub fn check(session: &Session, smt: &Smt) -> Result<String, Unchecked> {
    let text = export(session, Format::Lean, smt)?;
    let (_, banner) = run(Path::new("--version"), smt)?;
    let mut file = tempfile::Builder::new().suffix(".lean").tempfile()?;
    file.write_all(text.as_bytes())?;
    let (has_succeeded, output) = run(file.path(), smt)?;
    let output = output.replace(&format!("{}:", file.path().display()), "");
    let reports = output.lines().filter(|line| line.contains(" axioms")).count();
    let goals = text.lines().filter(|line| line.starts_with("#print axioms ")).count();
    let lists =
        output.split("depends on axioms: [").skip(1).filter_map(|rest| rest.split(']').next());
    let is_standard =
        lists.flat_map(|list| list.split(',')).all(|axiom| AXIOMS.contains(&axiom.trim()));
    if !has_succeeded || reports != goals || !is_standard {
        return Err(Unchecked::Refused { details: first_failure(&text, &output) });
    }
    let is_number = |word: &&str| word.starts_with(|c: char| c.is_ascii_digit());
    Ok(banner.split([' ', ',']).find(is_number).unwrap_or("of unknown version").into())
}

/// Whether `lean` succeeds, and all that it prints.
fn run(argument: &Path, smt: &Smt) -> Result<(bool, String), Unchecked> {
    let mut log = tempfile::tempfile()?;
    let mut command = Command::new("lean");
    command.arg(argument).stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log.try_clone()?);
    let mut lean = command.spawn().map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => Unchecked::Missing,
        _ => error.into(),
    })?;
    let status = loop {
        if let Some(status) = lean.try_wait()? {
            break status;
        }
        if smt.deadline().has_passed() {
            lean.kill().and_then(|()| lean.wait())?;
            return Err(Unchecked::OutOfTime);
        }
        std::thread::sleep(Duration::from_millis(10));
    };
    let mut output = Vec::new();
    log.rewind().and_then(|()| log.read_to_end(&mut output))?;
    Ok((status.success(), String::from_utf8_lossy(&output).into()))
}

fn first_failure(text: &str, output: &str) -> String {
    let start = output.lines().position(|line| line.contains(": error")).unwrap_or(0);
    let message = output.lines().skip(start).take(LINES_OF_A_MESSAGE).join("\n");
    let number = message.split(':').next().and_then(|digits| digits.parse().ok()).unwrap_or(0);
    let earlier = text.lines().take(number).collect_vec();
    let opens =
        |line: &&str| ["theorem ", "def ", "inductive "].iter().any(|word| line.starts_with(word));
    let first = earlier.iter().rposition(opens).unwrap_or(earlier.len());
    let mut heading = text
        .lines()
        .take(number.max(first))
        .skip(first)
        .take_while_inclusive(|line| !line.contains(":= by") && !line.ends_with(":="));
    format!("{}\nLine {message}\n", heading.join("\n"))
}
