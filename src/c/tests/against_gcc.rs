//! Generated programs give the same results as rules and as code compiled by gcc.

use std::process::Command;

use itertools::Itertools;

use super::generator::{Generator, HELPERS};
use super::{ample_time, function, on_large_stack, rounds, with};
use crate::c::{Explainer, Integers, Question};
use crate::term::{Sort, Substitution, Term, Value, Var};

const INPUTS_EACH: usize = 8;

const HARNESS: &str = r#"
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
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

type Inputs = [i32; 6];

fn compiled(cell: &str, programs: &[(String, Vec<Inputs>)], flags: &[&str]) -> Vec<String> {
    let calls = programs.iter().enumerate().flat_map(|(index, (_, inputs))| {
        inputs.iter().map(move |[a, b, v @ ..]| {
            format!("run(f{index}, {a}, {b}, (T[]){{{}}});\n", v.iter().join(", "))
        })
    });
    let functions = programs.iter().map(|(code, _)| code).join("");
    let text = format!(
        "{cell}{HARNESS}{HELPERS}{functions}int main(void) {{\n{}}}\n",
        calls.collect::<String>()
    );
    let folder = tempfile::tempdir().unwrap();
    let (source, binary) = (folder.path().join("all.c"), folder.path().join("all"));
    std::fs::write(&source, text).unwrap();
    let mut gcc = Command::new("gcc");
    gcc.args(["-w", "-fsigned-char", "-fsanitize-undefined-trap-on-error"]).args(flags);
    let built = gcc.arg(&source).arg("-o").arg(&binary).output().expect("this test needs gcc");
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    let output = Command::new(binary).output().unwrap().stdout;
    String::from_utf8(output).unwrap().lines().map(str::to_owned).collect()
}

fn substitution([a, b, v @ ..]: Inputs) -> Substitution {
    let cells = Term::value(Value::array(Sort::Int, v.map(Value::int).to_vec()));
    let inputs = [("a", Term::int(a)), ("b", Term::int(b)), ("v", cells)];
    inputs.map(|(name, value)| (Var::new(name, value.sort().clone()), value)).into()
}

fn compare(integers: Integers, flags: &[&str]) {
    let cell =
        if integers == Integers::Unbounded { "typedef long T;\n" } else { "typedef int T;\n" };
    let program = |seed: usize| {
        let mut generator = Generator::new(seed as u64, integers);
        let code = generator.function(&format!("f{seed}"));
        let mut number = || match generator.random.u8(..12) {
            0 if integers != Integers::Unbounded => generator.random.i32(..),
            1 if integers != Integers::Unbounded => {
                [i32::MAX, i32::MIN][generator.random.usize(..2)]
            }
            _ => generator.random.i32(-9..10),
        };
        (code, (0..INPUTS_EACH).map(|_| std::array::from_fn(|_| number())).collect())
    };
    let programs: Vec<(String, Vec<Inputs>)> = (0..rounds(12)).map(program).collect();
    let expected = compiled(cell, &programs, flags);
    assert_eq!(expected.len(), programs.len() * INPUTS_EACH);
    assert!(expected.iter().filter(|line| *line != "fails").count() > expected.len() / 4);
    for (index, ((code, inputs), expected)) in
        programs.iter().zip(expected.chunks(INPUTS_EACH)).enumerate()
    {
        let text = format!("{cell}#define V(e) (e)\n{HELPERS}{code}");
        let (question, settings) =
            (Question::Rules(function(&text, &format!("f{index}"))), with(integers));
        let explainer =
            Explainer::new(&question, &settings).unwrap_or_else(|error| panic!("{error}\n{text}"));
        for (inputs, expected) in inputs.iter().zip(expected) {
            let mut found =
                explainer.explain(&substitution(*inputs), ample_time()).unwrap().outcomes.remove(0);
            // An array that is never written is no part of our result.
            if !found.contains(" with v") {
                found += &format!(" with v = {{{}}}", inputs[2..].iter().join(", "));
            }
            assert!(
                found.starts_with(expected),
                "{text}\non {inputs:?} gcc {expected}, but ours {found}"
            );
        }
    }
}

#[test]
fn unbounded_integers_agree_with_wide_ones() {
    on_large_stack(|| compare(Integers::Unbounded, &[]));
}

#[test]
fn checked_integers_agree_with_the_sanitizer() {
    on_large_stack(|| {
        compare(
            Integers::Checked,
            &["-fsanitize=signed-integer-overflow,shift,integer-divide-by-zero"],
        )
    });
}

#[test]
fn wrapping_integers_agree_with_fwrapv() {
    on_large_stack(|| compare(Integers::Wrap, &["-fwrapv"]));
}
