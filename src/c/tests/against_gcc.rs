//! Generated programs give the same results as rules and as code compiled by gcc.

use itertools::Itertools;

use super::compiled::{CHECKING, WRAPPING, call, outcomes};
use super::generator::{Arithmetic, Generator, Inputs};
use super::{Program, function, on_large_stack, rounds, with};
use crate::c::{Integers, Question, Trial};
use crate::term::{Sort, Substitution, Term, Value, Var};

const INPUTS_EACH: usize = 8;
const STATEMENTS: usize = 5;
const NESTING: u32 = 2;

fn substitution([a, b, v @ ..]: Inputs) -> Substitution {
    let cells = Term::value(Value::array(Sort::Int, v.map(Value::int).to_vec()));
    let inputs = [("a", Term::int(a)), ("b", Term::int(b)), ("v", cells)];
    inputs.map(|(name, value)| (Var::new(name, value.sort().clone()), value)).into()
}

fn compare(integers: Integers, arithmetic: Arithmetic, flags: &[&str]) {
    let program = |seed: usize| {
        let mut generator = Generator::new(seed as u64, arithmetic);
        let code = generator.function(&format!("f{seed}"), STATEMENTS, NESTING);
        (code, (0..INPUTS_EACH).map(|_| generator.inputs()).collect())
    };
    let programs: Vec<(String, Vec<Inputs>)> = (0..rounds(10)).map(program).collect();
    let calls = programs.iter().enumerate().flat_map(|(index, (_, inputs))| {
        inputs.iter().map(move |inputs| call(&format!("f{index}"), inputs))
    });
    let (prelude, functions) = (arithmetic.prelude(), programs.iter().map(|p| &p.0).join(""));
    let expected = outcomes(&prelude, &functions, &calls.collect_vec(), flags);
    assert!(expected.iter().filter(|line| *line != "fails").count() > expected.len() / 4);
    for (index, ((code, inputs), expected)) in
        programs.iter().zip(expected.chunks(INPUTS_EACH)).enumerate()
    {
        let text = format!("{prelude}{code}");
        let (question, settings) =
            (Question::Rules(function(&text, &format!("f{index}"))), with(integers));
        let program =
            Program::new(&question, &settings).unwrap_or_else(|error| panic!("{error}\n{text}"));
        for (inputs, expected) in inputs.iter().zip(expected) {
            // The sanitizer may have stopped at an overflow, after which nothing is promised.
            if integers == Integers::Exact && expected == "fails" {
                continue;
            }
            let trial = Trial { inputs: substitution(*inputs), ..Trial::default() };
            let mut found = program.call(&trial).outcomes.remove(0);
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
    on_large_stack(|| compare(Integers::Unbounded, Arithmetic::Small, WRAPPING));
}

#[test]
fn the_default_integers_agree_wherever_nothing_overflows() {
    on_large_stack(|| compare(Integers::default(), Arithmetic::Watched, CHECKING));
}

#[test]
fn checked_integers_agree_with_the_sanitizer() {
    on_large_stack(|| compare(Integers::Checked, Arithmetic::Watched, CHECKING));
}

#[test]
fn wrapping_integers_agree_with_fwrapv() {
    on_large_stack(|| compare(Integers::Wrap, Arithmetic::Mixed, WRAPPING));
}
