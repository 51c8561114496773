//! C's types, with their sizes on 64-bit Linux.
//!
//! Memory is counted in cells, one for each scalar. Bytes matter only to `sizeof` and to the
//! library functions that take a size.

use std::cell::OnceCell;
use std::rc::Rc;

use super::floating::Precision;
use super::terms;
use crate::term::{Int, Name, Term};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Integer {
    pub bits: u32,
    pub signed: bool,
}

impl Integer {
    pub const BOOL: Self = Self { bits: 1, signed: false };
    pub const CHAR: Self = Self { bits: 8, signed: true };
    pub const BYTE: Self = Self { bits: 8, signed: false };
    pub const INT: Self = Self { bits: 32, signed: true };
    pub const UNSIGNED: Self = Self { bits: 32, signed: false };
    pub const LONG: Self = Self { bits: 64, signed: true };
    pub const SIZE: Self = Self { bits: 64, signed: false };

    pub fn modulus(self) -> Int {
        Int::ONE << self.bits as usize
    }

    pub fn lowest(self) -> Int {
        if self.signed { -self.modulus() / 2 } else { Int::ZERO }
    }

    pub fn highest(self) -> Int {
        self.lowest() + self.modulus() - 1
    }

    pub fn includes(self, other: Self) -> bool {
        self.lowest() <= other.lowest() && other.highest() <= self.highest()
    }

    pub fn promoted(self) -> Self {
        if self.bits < Self::INT.bits { Self::INT } else { self }
    }

    /// The usual arithmetic conversions.
    pub fn common(self, other: Self) -> Self {
        std::cmp::max_by_key(self.promoted(), other.promoted(), |ty| (ty.bits, !ty.signed))
    }

    pub fn holds(self, value: &Term) -> Term {
        let (lowest, highest) = (Term::int(self.lowest()), Term::int(self.highest()));
        terms::and([terms::at_most(&lowest, value), terms::at_most(value, &highest)])
    }

    /// The value of this type that is congruent to `value`.
    pub fn wrapped(self, value: &Term) -> Term {
        let shift = Term::int(-self.lowest());
        let reduced = terms::modulo(&terms::add(value, &shift), &Term::int(self.modulus()));
        terms::subtract(&reduced, &shift)
    }
}

#[derive(Clone, Debug)]
pub enum Type {
    Void,
    Integer(Integer),
    /// A floating type of this many bytes.
    Real(usize),
    Pointer(Rc<Type>),
    /// The length is missing in `a[]`.
    Array(Rc<Type>, Option<Term>),
    Struct(Rc<StructType>),
    Function,
}

/// A struct. Its fields are missing until it is defined.
pub struct StructType {
    /// As in `struct point`, or else its first type name.
    name: OnceCell<Name>,
    layout: OnceCell<StructLayout>,
}

struct StructLayout {
    fields: Vec<Field>,
    scalars: Vec<(String, Type)>,
    bytes: usize,
    alignment: usize,
}

pub struct Field {
    pub name: Name,
    pub ty: Type,
    pub offset: usize,
}

/// A field, or a field of a field, with the array dimensions that it has.
#[derive(Clone, PartialEq, Eq)]
pub struct Member {
    /// As in `.corner[1].x`.
    pub path: String,
    pub offset: usize,
    pub cells: usize,
}

impl std::fmt::Display for Type {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(self.declaring("").trim_end())
    }
}

impl std::fmt::Debug for StructType {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(self.name())
    }
}

impl StructType {
    const MOST_CELLS: usize = 1 << 16;

    pub fn new(name: Option<&str>) -> Self {
        let name = name.map(|name| Name::from(name).into()).unwrap_or_default();
        Self { name, layout: OnceCell::new() }
    }

    pub fn name(&self) -> &str {
        self.name.get().map_or("struct", |name| name)
    }

    pub fn name_if_anonymous(&self, name: &Name) {
        self.name.get_or_init(|| name.clone());
    }

    /// Fails if a member has no fixed size, the whole is too large, or it is defined already.
    pub fn define(&self, members: Vec<(Name, Type)>) -> Option<()> {
        let mut layout =
            StructLayout { fields: Vec::new(), scalars: Vec::new(), bytes: 0, alignment: 1 };
        for (name, ty) in members {
            let offset = layout.scalars.len();
            terms::count(&ty.cells()?).filter(|n| offset.saturating_add(*n) <= Self::MOST_CELLS)?;
            let scalars = ty.scalars().into_iter();
            layout.scalars.extend(scalars.map(|(path, ty)| (format!("_{name}{path}"), ty)));
            layout.alignment = layout.alignment.max(ty.alignment());
            layout.bytes = layout.bytes.next_multiple_of(ty.alignment());
            layout.bytes += terms::count(&ty.bytes()?)?;
            layout.fields.push(Field { name, ty, offset });
        }
        layout.bytes = layout.bytes.next_multiple_of(layout.alignment);
        (layout.bytes > 0).then_some(())?;
        self.layout.set(layout).ok()
    }

    pub fn fields(&self) -> &[Field] {
        self.layout.get().map_or(&[], |layout| &layout.fields)
    }
}

impl Type {
    pub const INT: Self = Self::Integer(Integer::INT);
    pub const CHAR: Self = Self::Integer(Integer::CHAR);

    pub fn pointer(self) -> Self {
        Self::Pointer(Rc::new(self))
    }

    pub fn array(self, length: usize) -> Self {
        Self::Array(Rc::new(self), Some(Term::int(length)))
    }

    /// The type without its array dimensions.
    pub fn base(&self) -> &Type {
        match self {
            Self::Array(element, _) => element.base(),
            _ => self,
        }
    }

    pub fn cells(&self) -> Option<Term> {
        match self {
            Self::Void | Self::Function => None,
            Self::Array(element, length) => {
                Some(terms::multiply(length.as_ref()?, &element.cells()?))
            }
            Self::Struct(record) => Some(Term::int(record.layout.get()?.scalars.len())),
            _ => Some(Term::int(1)),
        }
    }

    /// The number of cells, if that is a constant.
    pub fn fixed_cells(&self) -> Option<usize> {
        terms::count(&self.cells()?)
    }

    pub fn bytes(&self) -> Option<Term> {
        Some(Term::int(match self {
            Self::Void | Self::Function => return None,
            Self::Array(element, length) => {
                return Some(terms::multiply(length.as_ref()?, &element.bytes()?));
            }
            Self::Struct(record) => record.layout.get()?.bytes,
            Self::Integer(integer) => integer.bits.div_ceil(8) as usize,
            Self::Real(bytes) => *bytes,
            Self::Pointer(_) => 8,
        }))
    }

    fn alignment(&self) -> usize {
        match self.base() {
            Self::Struct(record) => record.layout.get().map_or(1, |layout| layout.alignment),
            scalar => scalar.bytes().as_ref().and_then(terms::count).unwrap_or(1),
        }
    }

    /// The type of each cell, with a suffix for its name. Only for types of a small, fixed size.
    pub fn scalars(&self) -> Vec<(String, Type)> {
        match self {
            Self::Void | Self::Function => Vec::new(),
            Self::Struct(record) => {
                record.layout.get().map(|l| l.scalars.clone()).unwrap_or_default()
            }
            Self::Array(element, length) => {
                let length = length.as_ref().and_then(terms::count).unwrap_or(0);
                std::iter::repeat_n(element.scalars(), length).flatten().collect()
            }
            _ => vec![(String::new(), self.clone())],
        }
    }

    /// The types of the cells of one element.
    pub fn layout(&self) -> Vec<Type> {
        self.base().scalars().into_iter().map(|(_, ty)| ty).collect()
    }

    /// The C declaration of `name` with this type.
    pub fn declaring(&self, name: &str) -> String {
        let word = match self {
            Self::Pointer(pointee) if matches!(**pointee, Self::Array(..) | Self::Function) => {
                return pointee.declaring(&format!("(*{name})"));
            }
            Self::Pointer(pointee) => return pointee.declaring(&format!("*{name}")),
            Self::Array(element, length) => {
                let length = length.as_ref().and_then(Term::as_int).map(ToString::to_string);
                return element.declaring(&format!("{name}[{}]", length.unwrap_or_default()));
            }
            Self::Function => return format!("function {name}()"),
            Self::Void => "void",
            Self::Struct(record) => record.name(),
            Self::Real(4) => "float",
            Self::Real(8) => "double",
            Self::Real(_) => "long double",
            Self::Integer(Integer { bits, .. }) => match bits {
                1 => "_Bool",
                8 => "char",
                16 => "short",
                32 => "int",
                64 => "long",
                _ => "__int128",
            },
        };
        let is_unsigned = matches!(self, Self::Integer(Integer { bits: 2.., signed: false }));
        format!("{}{word} {name}", if is_unsigned { "unsigned " } else { "" })
    }

    /// The members, at any depth, whose elements are `wanted`.
    pub fn members(&self, wanted: &impl Fn(&Type) -> bool) -> Vec<Member> {
        let count = |ty: &Type| ty.fixed_cells().unwrap_or(0);
        let parts: Vec<(String, usize, &Type)> = match self {
            Self::Struct(record) => {
                record.fields().iter().map(|f| (format!(".{}", f.name), f.offset, &f.ty)).collect()
            }
            Self::Array(element, _) => {
                let offsets = (0..count(self)).step_by(count(element).max(1)).enumerate();
                offsets.map(|(index, offset)| (format!("[{index}]"), offset, &**element)).collect()
            }
            _ => Vec::new(),
        };
        let within = |(path, offset, ty): (String, usize, &Type)| {
            let inner = match wanted(ty.base()) {
                true => vec![Member { path: String::new(), offset: 0, cells: count(ty) }],
                false => ty.members(wanted),
            };
            inner.into_iter().map(move |member| Member {
                path: format!("{path}{}", member.path),
                offset: offset + member.offset,
                ..member
            })
        };
        parts.into_iter().flat_map(within).collect()
    }

    /// For a floating type.
    pub fn format(&self) -> Precision {
        match self {
            Self::Real(4) => Precision::Float,
            Self::Real(16) => Precision::LongDouble,
            _ => Precision::Double,
        }
    }

    pub fn is_character(&self) -> bool {
        matches!(self, Self::Integer(Integer { bits: 8, .. }))
    }

    pub fn has_array(&self) -> bool {
        match self {
            Self::Struct(record) => record.fields().iter().any(|field| field.ty.has_array()),
            _ => matches!(self, Self::Array(..)),
        }
    }

    pub fn has_pointer(&self) -> bool {
        self.layout().iter().any(|cell| matches!(cell, Self::Pointer(_)))
    }

    /// The integer type of every cell, if they all have the same.
    pub fn uniform_integer(&self) -> Option<Integer> {
        let layout = self.layout();
        let Some(Self::Integer(first)) = layout.first() else { return None };
        layout.iter().all(|cell| matches!(cell, Self::Integer(i) if i == first)).then_some(*first)
    }

    /// Whether the cells of both types' elements correspond one to one under `alike`.
    pub fn has_cells_like(&self, other: &Type, alike: impl Fn(&Type, &Type) -> bool) -> bool {
        let (mine, theirs) = (self.layout(), other.layout());
        mine.len() == theirs.len() && mine.iter().zip(&theirs).all(|(a, b)| alike(a, b))
    }

    /// Whether two scalars are both integers, both reals or both pointers.
    pub fn is_same_kind(&self, other: &Type) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other)
    }

    /// Whether two scalars differ at most in their sign.
    pub fn is_same_width(&self, other: &Type) -> bool {
        match (self, other) {
            (Self::Pointer(a), Self::Pointer(b)) => a.base().is_same_width(b.base()),
            _ => self.is_same_kind(other) && self.bytes() == other.bytes(),
        }
    }
}
