//! Numbers, structs, strings and arrays as C.

use itertools::Itertools;

use crate::c::floating::Precision;
use crate::c::program::Plane;
use crate::c::types::{Integer, Type};
use crate::term::{Int, Real, Term, Value};

/// What fits on a line beside the rest of it.
const MOST_CELLS: usize = 16;
const MOST_CHARACTERS: usize = 60;
/// How much is shown before a difference.
const CONTEXT: usize = 3;
/// With a larger denominator, a fraction says less than the digits of a `double`.
const LARGEST_DENOMINATOR: u32 = 1 << 16;

/// The values of an object by plane and cell; each is a number, an array, or an array of blocks.
pub type Planes = Vec<((Plane, usize), Value)>;

#[derive(Clone, Copy)]
pub enum Length {
    Whole,
    /// If there is too much, only what lies around this cell.
    Around(usize),
}

/// The numbers of an object, in the order of its cells. One that is not initialised is missing.
pub struct Cells(pub Vec<Option<Value>>);

/// The type behind all pointers and array dimensions.
pub fn innermost(ty: &Type) -> &Type {
    if let Type::Pointer(pointee) = ty.base() { innermost(pointee) } else { ty.base() }
}

pub fn block(planes: &Planes, index: usize) -> Option<Planes> {
    planes
        .iter()
        .map(|(at, value)| Some((*at, value.as_array()?.cells.get(index)?.clone())))
        .collect()
}

/// The length of the arrays, or the number of the blocks.
pub fn length(planes: &Planes) -> Option<usize> {
    planes.iter().filter_map(|(_, value)| Some(value.as_array()?.cells.len())).max()
}

pub fn cell(planes: &Planes, wanted: Plane, index: usize) -> Option<&Value> {
    planes.iter().filter(|((plane, _), _)| *plane == wanted).find_map(|((_, cell), value)| {
        match value.as_array() {
            Some(array) => array.cells.get(index),
            None => (*cell == index).then_some(value),
        }
    })
}

fn real(number: &Real) -> String {
    let (numerator, denominator) = (number.numerator(), number.denominator());
    match denominator {
        _ if denominator.is_one() => format!("{numerator}.0"),
        _ if *denominator > LARGEST_DENOMINATOR.into()
            && Precision::Double.nearest(number).as_ref() == Some(number) =>
        {
            format!("{:?}", number.to_f64().value())
        }
        _ => format!("{numerator}.0 / {denominator}"),
    }
}

fn scalar(ty: &Type, value: Option<&Value>) -> String {
    let code = value.and_then(|value| u8::try_from(value.as_int()?).ok());
    match (value, code.filter(|c| ty.is_character() && (b' '..=b'~').contains(c))) {
        (None, _) => "unset".into(),
        _ if matches!(ty, Type::Pointer(_)) => "NULL".into(),
        (_, Some(character)) => format!("'{}'", character.escape_ascii()),
        (Some(Value::Real(number)), _) => real(number),
        (Some(value), _) => Term::value(value.clone()).value_text(),
    }
}

/// The part of `count` items to show, and the marks for what is left out before and after it.
fn window(count: usize, most: usize, length: Length) -> (std::ops::Range<usize>, bool, bool) {
    match length {
        Length::Around(focus) if count > most => {
            let start = if focus < most { 0 } else { focus.saturating_sub(CONTEXT).min(count - 1) };
            (start..count.min(start + most), start > 0, start + most < count)
        }
        _ => (0..count, false, false),
    }
}

pub fn string(text: &[u8], length: Length) -> String {
    let (range, before, after) = window(text.len(), MOST_CHARACTERS, length);
    let escaped = range.map(|index| match (text[index], text.get(index + 1)) {
        (0, next) if !next.is_some_and(u8::is_ascii_digit) => "\\0".into(),
        (b'\'', _) => "'".into(),
        (byte @ (b' '..=b'~' | b'\n' | b'\t' | b'\r'), _) => byte.escape_ascii().to_string(),
        // A hexadecimal escape would swallow the digits after it.
        (byte, _) => format!("\\{byte:03o}"),
    });
    let dots = |is_cut| if is_cut { "..." } else { "" };
    format!("{}\"{}\"{}", dots(before), escaped.collect::<String>(), dots(after))
}

type Numbers = [Option<Value>];

fn count(ty: &Type) -> usize {
    ty.fixed_cells().unwrap_or(1).max(1)
}

/// The cells up to the last that is not zero.
fn significant(numbers: &Numbers) -> usize {
    let is_zero = |number: &&Option<Value>| {
        number.as_ref().is_some_and(|n| Value::default_of(&n.sort()).as_ref() == Some(n))
    };
    numbers.len() - numbers.iter().rev().take_while(is_zero).count()
}

/// The characters, if the array holds a terminated string.
fn text(element: &Type, numbers: &Numbers) -> Option<Vec<u8>> {
    let Type::Integer(ty @ Integer { bits: 8, signed }) = *element else { return None };
    let byte = |number: &Option<Value>| {
        let code = number
            .as_ref()?
            .as_int()
            .filter(|code| (&ty.lowest()..=&ty.highest()).contains(code))?;
        u8::try_from(code & Int::from(255))
            .ok()
            .filter(|byte| signed || *byte == 0 || *byte >= b' ')
    };
    let bytes: Vec<u8> = numbers.iter().map(byte).collect::<Option<_>>()?;
    bytes.contains(&0).then(|| bytes[..significant(numbers)].to_vec())
}

/// The initialiser of a `ty` that has these cells.
fn shown(ty: &Type, numbers: &Numbers, length: Length) -> String {
    let part = |ty: &Type, start: usize| {
        let cells = start..start + count(ty);
        let length = match length {
            Length::Around(focus) if cells.contains(&focus) => Length::Around(focus - start),
            Length::Around(_) => Length::Around(0),
            Length::Whole => Length::Whole,
        };
        shown(ty, numbers.get(cells).unwrap_or_default(), length)
    };
    match ty {
        Type::Struct(record) => format!(
            "{{{}}}",
            record.fields().iter().map(|field| part(&field.ty, field.offset)).join(", ")
        ),
        Type::Array(element, _) => {
            text(element, numbers).map(|text| string(&text, length)).unwrap_or_else(|| {
                let stride = count(element);
                let cells = if numbers.len() > MOST_CELLS {
                    significant(numbers).max(1)
                } else {
                    numbers.len()
                };
                let by_element = if let Length::Around(focus) = length {
                    Length::Around(focus / stride)
                } else {
                    length
                };
                let (range, before, after) = window(
                    cells.div_ceil(stride),
                    (MOST_CELLS / stride).max(CONTEXT + 1),
                    by_element,
                );
                let start =
                    if before { format!("..., [{}] = ", range.start) } else { String::new() };
                let elements = range.map(|index| part(element, index * stride)).join(", ");
                format!("{{{start}{elements}{}}}", if after { ", ..." } else { "" })
            })
        }
        _ => scalar(ty, numbers.first().and_then(Option::as_ref)),
    }
}

impl Cells {
    /// Arrays in `planes` are the cells of a `ty`, or of an array of them.
    pub fn new(ty: &Type, planes: &Planes) -> Self {
        let layout = if matches!(ty, Type::Void) { vec![Type::CHAR] } else { ty.layout() };
        let number = |(ty, index): (&Type, usize)| {
            let is_unset = cell(planes, Plane::Set, index) == Some(&Value::int(0));
            let plane = if matches!(ty, Type::Real(_)) { Plane::Real } else { Plane::Number };
            cell(planes, plane, index).filter(|_| !is_unset).cloned()
        };
        Self(
            layout
                .iter()
                .cycle()
                .zip(0..length(planes).unwrap_or(layout.len()))
                .map(number)
                .collect(),
        )
    }

    pub fn shown_as(&self, ty: &Type, length: Length) -> String {
        shown(ty, &self.0, length)
    }

    /// Shows what makes these cells differ from zeros, if there is too much to show it all.
    pub fn shown_from_first_value(&self, ty: &Type, length: Length) -> String {
        let first = self.0.chunks(1).position(|cell| significant(cell) > 0).unwrap_or(0);
        self.shown_as(ty, if let Length::Whole = length { length } else { Length::Around(first) })
    }

    /// The type of an array with these cells. It has a length if the initialiser leaves out zeros.
    pub fn array_of(&self, element: &Type) -> Type {
        // Rows whose length is another parameter are declared as one long array.
        let element = match element.cells() {
            _ if matches!(element, Type::Void) => &Type::CHAR,
            Some(cells) if cells.is_ground() => element,
            _ => element.base(),
        };
        let needs_length = match text(element, &self.0) {
            Some(text) => text.len() + 1 != self.0.len(),
            None => self.0.is_empty() || self.0.len() > MOST_CELLS,
        };
        Type::Array(
            element.clone().into(),
            needs_length.then(|| Term::int(self.0.len() / count(element))),
        )
    }
}
