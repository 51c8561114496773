//! Generated functions, compiled by gcc and run. The test of verdicts uses this file too.

use std::path::Path;
use std::process::Command;

use itertools::Itertools;

use super::generator::Inputs;

/// Stops at a signed overflow, as `--ints checked` does.
pub const CHECKING: &[&str] = &["-fsanitize=undefined"];
pub const WRAPPING: &[&str] = &["-fwrapv", "-fsanitize=bounds,integer-divide-by-zero"];

/// `V` keeps the compiler from folding an overflow away.
const HARNESS: &str = r#"
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#undef V
#define V(e) ({ volatile __auto_type t = (e); t; })
static sigjmp_buf trapped;
static void trap(int number) { siglongjmp(trapped, 1); }
static void run(long (*f)(T, T, T *), T a, T b, T *v) {
    signal(SIGILL, trap); signal(SIGFPE, trap); signal(SIGTRAP, trap);
    if (sigsetjmp(trapped, 1)) { puts("fails"); return; }
    long result = f(a, b, v);
    printf("returns %ld with v = {%ld, %ld, %ld, %ld}\n", result, (long)v[0], (long)v[1], (long)v[2], (long)v[3]);
}
"#;

/// What gcc prints when it is given `text` as the file `a.c` in `folder`, or else its complaint.
pub fn gcc(folder: &Path, text: &str, flags: &[&str]) -> Result<String, String> {
    std::fs::write(folder.join("a.c"), text).unwrap();
    let output = Command::new("gcc").current_dir(folder).args(["-w", "a.c"]).args(flags).output();
    let output = output.expect("this test needs gcc");
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) }
}

/// A statement for [`outcomes`].
pub fn call(function: &str, [a, b, v @ ..]: &Inputs) -> String {
    format!("run({function}, {a}, {b}, (T[]){{{}}})", v.iter().join(", "))
}

/// For each of `calls`, "fails", or "returns" with the result and the array.
pub fn outcomes(prelude: &str, functions: &str, calls: &[String], flags: &[&str]) -> Vec<String> {
    let main = calls.iter().map(|call| format!("{{ {call}; }}\n")).join("");
    let text = format!("{prelude}{HARNESS}{functions}int main(void) {{\n{main}}}\n");
    let folder = tempfile::tempdir().unwrap();
    let flags = [&["-fsigned-char", "-fsanitize-undefined-trap-on-error"], flags].concat();
    gcc(folder.path(), &text, &flags).unwrap_or_else(|complaint| panic!("{complaint}"));
    let output = Command::new(folder.path().join("a.out")).output().unwrap().stdout;
    let lines = String::from_utf8(output).unwrap().lines().map(str::to_owned).collect_vec();
    assert_eq!(lines.len(), calls.len());
    lines
}

/// `usual`, times `REWIND_C_ROUNDS` for a longer run of the seeded tests.
pub fn rounds(usual: usize) -> usize {
    usual * std::env::var("REWIND_C_ROUNDS").map_or(1, |times| times.parse().unwrap())
}
