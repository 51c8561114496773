//! Verdicts on generated C functions and their mutants: gcc confirms every NO and refutes no YES.

#[path = "../src/c/tests/compiled.rs"]
mod compiled;
#[path = "../src/c/tests/generator.rs"]
mod generator;

use std::os::unix::process::ExitStatusExt;
use std::process::Command;

use itertools::Itertools;
use serde_json::{Value as Json, json};

use compiled::{CHECKING, WRAPPING, call, outcomes, rounds};
use generator::{Arithmetic, Generator};

const PAIRS: usize = 12;
const INPUTS_EACH: usize = 40;
const STATEMENTS: usize = 2;
const NESTING: u32 = 1;
const PROCESSOR_SECONDS: u32 = 2;

/// The functions `f{seed}` and `g{seed}`, and what `equiv` says about them.
struct Pair {
    seed: usize,
    code: String,
    answer: Json,
    /// Each input, given first to the one function and then to the other.
    calls: Vec<String>,
}

fn judge(seed: usize, arithmetic: Arithmetic, flags: &[&str]) -> Pair {
    let (left, right) = (format!("f{seed}"), format!("g{seed}"));
    let mut generator = Generator::new(seed as u64, arithmetic);
    let mut code = generator.function(&left, STATEMENTS, NESTING);
    code += &generator.mutant().function(&right, STATEMENTS, NESTING);

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.c"), arithmetic.prelude() + &code).unwrap();
    // Some pairs are too hard. Unlike `--timeout`, a limit on processor time ignores the load.
    let limited = format!("ulimit -t {PROCESSOR_SECONDS}; exec \"$@\"");
    let mut rewind = Command::new("sh");
    rewind.current_dir(&folder).args(["-c", &limited, "sh", env!("CARGO_BIN_EXE_rewind"), "equiv"]);
    rewind.args([&left, &right].map(|name| format!("a.c:{name}"))).args(flags);
    let output =
        rewind.args(["--json", "--pre", "size(v) == 4", "--timeout", "600"]).output().unwrap();
    let answer: Json = match output.status.signal() {
        Some(libc::SIGKILL | libc::SIGXCPU) => json!({"verdict": "MAYBE"}),
        _ => serde_json::from_slice(&output.stdout).expect(&code),
    };

    let calls = match answer["verdict"].as_str() {
        Some("YES") => {
            let inputs = (0..INPUTS_EACH).map(|_| generator.inputs());
            inputs.flat_map(|inputs| [call(&left, &inputs), call(&right, &inputs)]).collect()
        }
        Some("NO") => {
            let shown = answer["failing"]["call"].as_str().expect(&code);
            let run = |name| shown.replace(&format!("{left}("), &format!("run({name}, "));
            vec![run(&left), run(&right)]
        }
        Some("MAYBE") => Vec::new(),
        _ => panic!("{answer}\n{code}"),
    };
    Pair { seed, code, answer, calls }
}

/// `differ` says whether two outcomes of the compiled functions refute a YES.
fn check(arithmetic: Arithmetic, flags: &[&str], gcc: &[&str], differ: fn(&str, &str) -> bool) {
    let pairs = (0..rounds(PAIRS)).map(|seed| judge(seed, arithmetic, flags)).collect_vec();
    let functions = pairs.iter().map(|pair| &pair.code).join("");
    let calls = pairs.iter().flat_map(|pair| pair.calls.clone()).collect_vec();
    let mut found = outcomes(&arithmetic.prelude(), &functions, &calls, gcc).into_iter();
    for Pair { seed, code, answer, calls } in &pairs {
        for (call, _) in calls.iter().tuples() {
            let (left, right) = found.next_tuple().unwrap();
            let is_wrong =
                if answer["verdict"] == "NO" { left == right } else { differ(&left, &right) };
            assert!(!is_wrong, "seed {seed}: {answer}\n{code}\n{call}: {left}, and {right}");
        }
    }
    let counts = pairs.iter().counts_by(|pair| pair.answer["verdict"].as_str().unwrap());
    println!("{flags:?}: {counts:?}");
    for verdict in ["YES", "NO"] {
        assert!(counts.get(verdict) >= Some(&(pairs.len() / 6)), "too few verdicts: {counts:?}");
    }
}

#[test]
fn default_verdicts_hold_wherever_nothing_overflows() {
    check(Arithmetic::Watched, &[], CHECKING, |a, b| a != b && a != "fails" && b != "fails");
}

#[test]
fn checked_verdicts_hold_under_the_sanitizer() {
    check(Arithmetic::Watched, &["--ints", "checked"], CHECKING, |a, b| a != b);
}

#[test]
fn wrapping_verdicts_hold_under_fwrapv() {
    check(Arithmetic::Mixed, &["--ints", "wrap"], WRAPPING, |a, b| a != b);
}
