//! All that a verdict takes for granted.

use itertools::Itertools;

use super::lower::{Input, InputRole, Lowered};
use super::memory::{Interface, SlotKind};
use super::program::Origin;
use super::streams::Stdout;
use super::types::{Integer, Type};
use super::{Integers, Output, Settings};

pub fn assumptions(lowered: &Lowered, interface: &Interface, settings: &Settings) -> Vec<String> {
    let inputs = || interface.inputs.iter().map(|given| &given.input);
    let is_unsigned = |ty: &Type| matches!(ty, Type::Integer(Integer { signed: false, bits: 8.. }));
    let integers = match settings.integers {
        Integers::Unbounded if inputs().any(|input| is_unsigned(&input.ty)) => {
            "integers are unbounded, so even unsigned ones may be negative"
        }
        Integers::Unbounded => "integers are unbounded",
        Integers::Exact => {
            "integers have the widths of 64-bit Linux, and signed ones do not overflow"
        }
        Integers::Checked => {
            "integers have the widths of 64-bit Linux, and signed overflow is an error"
        }
        Integers::Wrap => "integers have the widths of 64-bit Linux, and wrap",
    };
    let pointers = inputs()
        .filter(|input| matches!(input.role, InputRole::Array | InputRole::Overlapping(_)))
        .collect_vec();
    let has_globals =
        inputs().any(|input| matches!(input.role, InputRole::CommonGlobal | InputRole::OwnGlobal));
    let (own, shared): (Vec<_>, Vec<_>) =
        pointers.iter().partition(|input| input.role == InputRole::Array);
    let names = |inputs: &mut dyn Iterator<Item = &Input>| {
        inputs.map(|input| format!("`{}`", input.name)).join(", ")
    };
    let overlap = match (settings.aliasing, own.is_empty(), shared.is_empty()) {
        (_, true, true) | (false, true, _) => None,
        (true, true, _) => Some("pointer parameters may overlap where their types match".into()),
        (false, false, true) => Some("pointer parameters are distinct arrays".into()),
        (true, false, false) => Some(format!(
            "pointer parameters may overlap where their types match, except {}",
            names(&mut own.into_iter().copied())
        )),
        _ => Some(format!("nothing else points into {}", names(&mut own.into_iter().copied()))),
    };
    let program = &lowered.program;
    let has_long_arrays = !pointers.is_empty()
        || program.objects.iter().any(|object| {
            object.origin == Origin::Allocated
                || object.ty.cells().is_some_and(|cells| !cells.is_ground())
        });
    let has_calls = (0..program.procedures.len()).any(|procedure| !program.is_root(procedure));
    let uncompared = names(&mut inputs().filter(|input| input.role == InputRole::OwnGlobal));
    let options = &settings.preprocessing;
    let flags = [("-D", &options.defined), ("-U", &options.undefined)];
    let flags = flags
        .iter()
        .flat_map(|(flag, names)| names.iter().map(move |name| format!("{flag}{name}")))
        .join(" ");
    let has_strings = interface.slots.iter().any(|slot| {
        slot.kind == SlotKind::Contents && matches!(slot.ty, Type::Integer(Integer::CHAR))
    });
    let is_comparison = lowered.sides.len() > 1;
    let first = &program.procedures[lowered.sides[0].procedure];
    let phrases = [
        (!flags.is_empty(), format!("the files are compiled with `{flags}`")),
        (!pointers.is_empty(), "no pointer parameter is NULL".into()),
        (!pointers.is_empty() && has_globals, "none points to a global".into()),
        (
            has_long_arrays && settings.integers == Integers::Exact,
            "arrays are smaller than 2 GB".into(),
        ),
        (has_globals, "globals that can change start with any values".into()),
        (
            !uncompared.is_empty(),
            format!("the final value of {uncompared}, which only one file has, does not count"),
        ),
        (
            is_comparison && interface.slots.iter().any(|slot| slot.kind == SlotKind::Contents),
            "returned memory counts by its contents, whether it is new, static or a literal".into(),
        ),
        (has_strings && is_comparison, "a string in new memory counts up to its terminator".into()),
        (
            settings.output == Some(Output::Numbers) && interface.streams.output.is_some(),
            "only the numbers in the output count".into(),
        ),
        (
            !settings.compared.is_empty(),
            format!("of the results, only `{}` is compared", settings.compared.join("`, `")),
        ),
        (
            settings.refines,
            match lowered.traits.is_program {
                true => format!("only inputs count on which {} has no error", first.file),
                false => format!("only inputs count on which `{}` has no error", first.name),
            },
        ),
        (
            lowered.traits.is_program && inputs().any(|input| input.role == InputRole::Value),
            "`main` gets a count of at least 1, and that many strings".into(),
        ),
        (
            settings.postcondition.is_some()
                && lowered.exit.is_some()
                && !lowered.traits.is_program,
            "the postcondition need not hold after `exit`".into(),
        ),
        (has_calls, "the stack is deep enough".into()),
        (
            lowered.traits.has_reals,
            "floating-point numbers are exact reals, so rounding is ignored".into(),
        ),
        (
            interface.streams.output.as_ref().is_some_and(Stdout::has_reals),
            "zero is printed without a sign".into(),
        ),
    ];
    let phrases = phrases.into_iter().filter_map(|(applies, phrase)| applies.then_some(phrase));
    let precondition =
        settings.precondition.iter().map(|text| format!("the inputs satisfy `{}`", text.trim()));
    [integers.into()]
        .into_iter()
        .chain(overlap)
        .chain(phrases)
        .chain(lowered.assumptions.iter().cloned())
        .chain(precondition)
        .collect()
}
