//! Inputs, results and assumptions in the words of C.

use itertools::Itertools;

use super::lower::{Input, Lowered, Role};
use super::memory::{Interface, Slot, SlotKind};
use super::program::{Plane, Variables};
use super::rules::{Errors, Site};
use super::types::{Integer, Type};
use super::{Integers, Question, Settings, Translation, build, terms};
use crate::smt::Deadline;
use crate::system::eval::Evaluator;
use crate::term::{Int, Substitution, Term, Value, Var};

const MOST_STEPS: u64 = 50_000_000;

/// What the functions do on one input.
pub struct Explanation {
    /// C declarations and statements that set up arrays and globals.
    pub setup: Vec<String>,
    /// The arguments, separated by commas.
    pub arguments: String,
    /// For each function, as in "returns 3".
    pub outcomes: Vec<String>,
}

/// A translation whose errors say where they happen.
pub struct Explainer(Translation);

impl Explainer {
    pub fn new(question: &Question, settings: &Settings) -> Result<Self, super::Error> {
        build(question, settings, Errors::Located).map(Self)
    }

    /// `inputs` gives values to the variables of the goal that [`translate`](super::translate) makes.
    pub fn explain(&self, inputs: &Substitution, deadline: Deadline) -> Option<Explanation> {
        let translation = &self.0;
        let mut inputs = inputs.clone();
        for var in translation.renaming.values().filter_map(Term::as_var) {
            inputs.try_bind(var, &terms::zero(&var.sort));
        }
        let mut evaluator = Evaluator::new(&translation.problem.system, deadline);
        let results = translation
            .starts
            .iter()
            .map(|start| evaluator.evaluate(&start.substitute(&inputs), MOST_STEPS));
        let outcomes =
            results.map(|result| translation.outcome(&result.ok()?)).collect::<Option<_>>()?;
        let value = |var: &Var| translation.renaming[var].substitute(&inputs).as_value().cloned();
        let (mut setup, mut arguments) = (Vec::new(), Vec::new());
        for (input, vars) in &translation.interface.inputs {
            let values: Vec<Value> = vars.iter().map(value).collect::<Option<_>>()?;
            arguments.extend(describe(input, &values, &translation.interface, &mut setup)?);
        }
        let addresses = translation.interface.addresses.iter().sorted_by_key(|var| value(var));
        let order =
            addresses.map(|var| Variables::label(var).trim_end_matches("_address")).join(", then ");
        setup.extend((!order.is_empty()).then(|| format!("/* in memory: {order} */")));
        Some(Explanation {
            setup: setup.into_iter().unique().collect(),
            arguments: arguments.join(", "),
            outcomes,
        })
    }
}

/// Adds the code that `input` needs to `setup`, and gives its argument unless it is a global.
fn describe(
    input: &Input,
    values: &[Value],
    interface: &Interface,
    setup: &mut Vec<String>,
) -> Option<Option<String>> {
    let name = &input.name;
    let pointee = if let Type::Pointer(pointee) = &input.ty { pointee } else { &input.ty };
    let mut declare = |name: &str, element: &Type, planes: &[Value]| {
        let length = planes.first().and_then(Value::as_array).map_or(0, |array| array.cells.len());
        let length = length / element.layout().len().max(1);
        let exact = if length == 0 { "0" } else { "" };
        setup.push(format!("{} {name}[{exact}] = {};", spelling(element), array(element, planes)));
    };
    let block = |planes: &[Value], index: usize| -> Option<Vec<Value>> {
        planes.iter().map(|plane| plane.as_array()?.cells.get(index).cloned()).collect()
    };
    Some(Some(match (&input.role, pointee, values) {
        (Role::Value, ty, _) => scalars(ty, values),
        (Role::Array, Type::Pointer(element), [rows, ..]) => {
            let rows =
                (0..rows.as_array()?.cells.len()).map(|row| format!("{name}{row}")).collect_vec();
            for (index, row) in rows.iter().enumerate() {
                declare(row, element, &block(values, index)?);
            }
            setup.push(format!("{} *{name}[] = {{{}}};", spelling(element), rows.join(", ")));
            name.to_string()
        }
        (Role::Array, element, _) => {
            declare(name, element.base(), values);
            name.to_string()
        }
        (
            Role::Overlapping { .. },
            element,
            [planes @ .., Value::Int(index), Value::Int(offset)],
        ) => {
            let array = format!("{}{index}", interface.arrays.get(&input.object)?);
            declare(&array, element.base(), &block(planes, usize::try_from(index).ok()?)?);
            moved(&array, offset, element)
        }
        (_, ty, _) => {
            let value = if ty.has_array() { array(ty.base(), values) } else { scalars(ty, values) };
            setup.push(format!("{name} = {value};"));
            return Some(None);
        }
    }))
}

fn moved(array: &str, cells: &Int, element: &Type) -> String {
    let elements = cells / Int::from(element.layout().len().max(1));
    if elements.is_zero() { array.into() } else { format!("{array} + {elements}") }
}

fn spelling(ty: &Type) -> String {
    match ty.base() {
        Type::Integer(Integer::BOOL) => "_Bool".into(),
        Type::Integer(Integer { bits, signed }) => {
            let name = [(8, "char"), (16, "short"), (32, "int")]
                .into_iter()
                .find(|(width, _)| width == bits);
            format!(
                "{}{}",
                if *signed { "" } else { "unsigned " },
                name.map_or("long", |(_, name)| name)
            )
        }
        Type::Real(4) => "float".into(),
        Type::Real(_) => "double".into(),
        Type::Struct(record) => record.name.to_string(),
        _ => "char".into(),
    }
}

fn is_character(ty: &Type) -> bool {
    matches!(ty, Type::Integer(Integer { bits: 8, .. }))
}

fn scalar(ty: &Type, value: &Value) -> String {
    let printable = value.as_int().and_then(|code| u8::try_from(code).ok());
    match (value, printable.filter(|c| is_character(ty) && (b' '..=b'~').contains(c))) {
        (_, Some(character)) => format!("'{}'", character.escape_ascii()),
        (Value::Real(real), _) if real.denominator().is_one() => format!("{}.0", real.numerator()),
        (Value::Real(real), _) => format!("{}.0 / {}", real.numerator(), real.denominator()),
        (Value::Array(cells), _) => {
            format!("{{{}}}", cells.cells.iter().map(|cell| scalar(ty, cell)).join(", "))
        }
        _ => Term::value(value.clone()).value_text(),
    }
}

/// A number, or a struct whose integer fields come before its real ones in `values`.
fn scalars(ty: &Type, values: &[Value]) -> String {
    let (mut integers, mut reals) =
        (values.iter(), values.iter().filter(|value| matches!(value, Value::Real(_))));
    let fields = ty.layout().into_iter().filter_map(|cell| {
        Some(scalar(
            &cell,
            if matches!(cell, Type::Real(_)) { reals.next()? } else { integers.next()? },
        ))
    });
    let fields = fields.collect_vec().join(", ");
    if matches!(ty, Type::Struct(_)) { format!("({}){{{fields}}}", spelling(ty)) } else { fields }
}

/// The cells of an array, each taken from the plane for its type.
fn array(element: &Type, planes: &[Value]) -> String {
    let layout =
        Some(element.layout()).filter(|layout| !layout.is_empty()).unwrap_or(vec![Type::CHAR]);
    let cells = layout.iter().cycle().zip(0..).map_while(|(ty, index)| {
        let plane = if matches!(ty, Type::Real(_)) { planes.last() } else { planes.first() };
        Some(scalar(ty, plane?.as_array()?.cells.get(index)?))
    });
    format!("{{{}}}", cells.collect_vec().join(", "))
}

/// `name = value`, with each block of an array of blocks under its own name.
fn contents(name: &str, ty: &Type, value: &Value) -> String {
    match value.as_array().filter(|array| array.element.element().is_some()) {
        Some(blocks) => blocks
            .cells
            .iter()
            .zip(0..)
            .map(|(block, n)| contents(&format!("{name}{n}"), ty, block))
            .join(", "),
        None => format!("{name} = {}", scalar(ty, value)),
    }
}

impl Translation {
    fn outcome(&self, result: &Term) -> Option<String> {
        let mut values = result.args().iter();
        if result.symbol()?.name().starts_with("error") {
            let Site { at, fault } = self.sites.get(terms::count(values.next()?)?)?;
            return Some(format!("fails at {}:{}: {fault}", at.file, at.line));
        }
        let slots = self.interface.slots.iter().zip(&self.omitted).map(|(slot, fixed)| {
            Some((slot, fixed.as_ref().or_else(|| values.next())?.as_value()?, fixed.is_some()))
        });
        let slots: Vec<(&Slot, &Value, bool)> = slots.collect::<Option<_>>()?;
        let of_kind = |kind| slots.iter().filter(move |(slot, ..)| slot.kind == kind);
        let returned = of_kind(SlotKind::Returned)
            .map(|(slot, value, _)| scalar(&slot.ty, value))
            .collect_vec();
        let part = |plane| {
            of_kind(SlotKind::Pointer(plane))
                .find_map(|(slot, value, _)| Some((slot, value.as_int()?)))
        };
        let mut text = match (part(Plane::Target), part(Plane::Number), &returned[..]) {
            (Some((_, target)), ..) if target.is_zero() => "returns NULL".into(),
            (Some((slot, target)), Some((_, offset)), _) => {
                let id = usize::try_from(target).unwrap_or(0);
                let (known, has_blocks) =
                    (self.interface.arrays.get(&id), self.interface.block_arrays.contains(&id));
                let mut cells =
                    of_kind(SlotKind::Contents).map(|(slot, value, _)| scalar(&slot.ty, value));
                let array = match (known, part(Plane::Member)?.1) {
                    (Some(name), member) if has_blocks => format!("{name}{member}"),
                    (Some(name), _) => name.to_string(),
                    (None, _) => format!("({}[]){}", spelling(&slot.ty), cells.join("")),
                };
                format!("returns {}", moved(&array, offset, &slot.ty))
            }
            (.., []) => "returns".into(),
            (.., [only]) => format!("returns {only}"),
            (.., fields) => format!("returns {{{}}}", fields.join(", ")),
        };
        let state = slots.iter().filter(|(slot, _, is_fixed)| {
            matches!(slot.kind, SlotKind::Memory | SlotKind::Flag) && !is_fixed
        });
        let state = state.map(|(slot, value, _)| contents(&slot.label, &slot.ty, value)).join(", ");
        if !state.is_empty() {
            text += &format!(" with {state}");
        }
        Some(text)
    }
}

pub fn assumptions(lowered: &Lowered, interface: &Interface, settings: &Settings) -> Vec<String> {
    let is_unsigned = |ty: &Type| matches!(ty, Type::Integer(Integer { signed: false, bits: 8.. }));
    let integers = match settings.integers {
        Integers::Unbounded if interface.inputs.iter().any(|(input, _)| is_unsigned(&input.ty)) => {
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
    let mut all = vec![integers.to_owned()];
    let has = |wanted: &dyn Fn(&Role) -> bool| {
        interface.inputs.iter().any(|(input, _)| wanted(&input.role))
    };
    if has(&|role| matches!(role, Role::Overlapping { .. })) {
        all.push("pointer parameters of one element type may overlap, but are not null".into());
    } else if has(&|role| *role == Role::Array) {
        all.push("pointer parameters are distinct arrays".into());
    }
    if has(&|role| matches!(role, Role::CommonGlobal | Role::OwnGlobal)) {
        all.push("globals that are not const start with any values".into());
    }
    if lowered.has_reals {
        all.push("floating-point numbers are exact reals, so rounding is ignored".into());
    }
    all.extend(lowered.assumptions.iter().cloned());
    all.extend(
        settings.precondition.iter().map(|text| format!("the inputs satisfy `{}`", text.trim())),
    );
    all
}
