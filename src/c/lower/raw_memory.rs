//! What the library's functions on raw memory need. They work on whole elements where they can.

use super::place::MOST_CELLS_COPIED;
use super::{Binding, Constness, Lowering, Rvalue};
use crate::c::error::Result;
use crate::c::program::{Access, Fault, Memory, Object, Plane, Pointer};
use crate::c::terms::{self, add, divide, modulo, multiply, subtract};
use crate::c::types::{Integer, Type};
use crate::term::{Int, Op, Term};

/// The value of the byte at `index`, counted from the lowest.
fn weight(index: usize) -> Term {
    Term::int(Int::ONE << (8 * index))
}

fn bytes_of(ty: Integer) -> usize {
    ty.bits.div_ceil(8) as usize
}

impl Lowering<'_> {
    /// Calls `name` with the library's type `cell` set to the elements of its arguments.
    pub(super) fn on_raw_memory(
        &mut self,
        name: &str,
        mut arguments: Vec<Rvalue>,
    ) -> Result<Rvalue> {
        let mut cell = None;
        for argument in arguments.iter_mut().filter(|a| matches!(a.ty, Type::Pointer(_))) {
            let Some((at, pointee)) = argument.as_pointer() else { continue };
            cell = cell.or(pointee.base().cells().map(|_| pointee.base().clone()));
            // `memset(&m[0][0], 0, sizeof m)` may cover all rows, but nothing may leave its field.
            let has_fields =
                self.ask(at.clone(), |object| matches!(object.ty.base(), Type::Struct(_)));
            let [start, span] =
                [&at.start, &at.span].map(|kept| terms::ite(&has_fields, kept, &Term::int(0)));
            *argument = Rvalue::pointer(Pointer { start, span, ..at }, pointee);
        }
        let mut cell = cell.unwrap_or(Type::CHAR);
        if name == "memcmp" || cell.layout().len() > MOST_CELLS_COPIED {
            cell = cell.uniform_integer().map_or(cell, Type::Integer);
        }
        if name == "memcmp" && !matches!(cell, Type::Integer(_)) {
            return Err(self.unsupported(format!("`memcmp` on `{cell}`")));
        }
        self.library_scope.names.insert("cell".into(), Binding::Type(cell, Constness::Mutable));
        self.call_library(name, arguments)
    }

    /// The functions that only the library may call.
    pub(super) fn primitive(&mut self, name: &str, arguments: &[Rvalue]) -> Result<Option<Rvalue>> {
        let pointers: Vec<Pointer> =
            arguments.iter().map_while(Rvalue::as_pointer).map(|(at, _)| at).collect();
        let number = |value: &Rvalue| value.parts[0].clone();
        Ok(Some(match (name, arguments, &pointers[..]) {
            ("__same_array", _, [a, b]) => Rvalue::truth(&a.shares_block_with(b)),
            ("__is_literal", _, [text]) => {
                Rvalue::truth(&self.ask(text.clone(), Object::is_literal))
            }
            ("__put", [code], _) => {
                self.put_code(code)?;
                Rvalue::VOID
            }
            ("__require_percent", [code], _) => {
                self.check(terms::equal(&number(code), &Term::int(b'%')), Fault::MissingArgument);
                Rvalue::VOID
            }
            ("__keep_apart", [to, _, written, read], [a, b, ..]) => {
                let pointee = self.dereference(to)?.ty;
                let stride = self.cells(&pointee)?;
                let precedes = |at: &Pointer, count: &Rvalue, other: &Pointer| {
                    let end = add(&at.offset, &multiply(&number(count), &stride));
                    terms::or([terms::is_zero(&number(count)), terms::at_most(&end, &other.offset)])
                };
                let elsewhere = terms::not(&a.shares_block_with(b));
                let apart = terms::or([elsewhere, precedes(a, written, b), precedes(b, read, a)]);
                self.check(apart, Fault::Overlap(self.frame.function.clone()));
                Rvalue::VOID
            }
            ("__touch", [at], _) => {
                self.touch(&self.dereference(at)?, Access::Read)?;
                Rvalue::VOID
            }
            ("__copy", [to, from], _) => self.copy(to, from)?,
            ("__repeated", [to, byte], _) => self.repeated(self.dereference(to)?.ty, byte)?,
            ("__blend", [to, value, count], _) => self.blend(to, value, &number(count))?,
            ("__difference", [a, b, count, otherwise], _) => {
                let width = a.ty.uniform_integer().map_or(1, bytes_of);
                let is_plain = self.is_unbounded() && width == 1;
                let byte = |value: &Rvalue, index| match is_plain {
                    true => number(value),
                    false => modulo(&divide(&number(value), &weight(index)), &weight(1)),
                };
                let gap = |index| subtract(&byte(a, index), &byte(b, index));
                let first = (0..width).rfold(number(otherwise), |later, index| {
                    let counts = terms::binary(Op::Lt, &Term::int(index), &number(count));
                    terms::ite(
                        &terms::and([counts, terms::is_nonzero(&gap(index))]),
                        &gap(index),
                        &later,
                    )
                });
                Rvalue::integer(if width == 1 { gap(0) } else { first }, Integer::INT)
            }
            _ => return Ok(self.input_primitive(name, arguments)),
        }))
    }

    /// Copies an element, whether it is initialised or not.
    fn copy(&mut self, to: &Rvalue, from: &Rvalue) -> Result<Rvalue> {
        let (to, from) = (self.dereference(to)?, self.dereference(from)?);
        self.touch(&from, Access::Read)?;
        self.touch(&to, Access::Write)?;
        let mut parts: Vec<_> =
            self.parts(&to.ty)?.into_iter().map(|p| (p.cell, p.plane, p.ty)).collect();
        parts.extend((!matches!(to.ty, Type::Struct(_))).then(|| (0, Plane::Set, to.ty.clone())));
        for (cell, plane, ty) in parts {
            let value = self.load(from.at.moved(&Term::int(cell)), plane, ty.clone(), "");
            self.memory(Memory::Store { value, to: to.at.moved(&Term::int(cell)), plane, ty });
        }
        Ok(Rvalue::VOID)
    }

    /// The value of type `ty` that has `byte` in all its bytes.
    fn repeated(&mut self, ty: Type, byte: &Rvalue) -> Result<Rvalue> {
        let (low, mut parts) = (modulo(&byte.parts[0], &weight(1)), Vec::new());
        for part in self.parts(&ty)? {
            let (value, highest) = match (part.plane, &part.ty) {
                (Plane::Set, _) => (Term::int(1), None),
                (_, Type::Integer(Integer::BOOL)) => (low.clone(), Some(1)),
                (_, Type::Integer(Integer { bits: 8, .. })) => (self.scalar(byte, &part.ty)?, None),
                (_, Type::Integer(ty)) => {
                    let ones = Term::int((ty.modulus() - 1) / 255);
                    (ty.wrapped(&multiply(&low, &ones)), None)
                }
                (plane, _) => (terms::zero(&plane.sort()), Some(0)),
            };
            if let Some(highest) = highest {
                let refusal = Fault::Unsupported(format!("`memset` of `{}` to this byte", part.ty));
                self.check(terms::at_most(&low, &Term::int(highest)), refusal);
            }
            parts.push(value);
        }
        Ok(Rvalue { ty, parts })
    }

    /// Gives the element at `to` the lowest `count` bytes of `value`. If it was unset, it stays so.
    fn blend(&mut self, to: &Rvalue, value: &Rvalue, count: &Term) -> Result<Rvalue> {
        let place = self.dereference(to)?;
        let Type::Integer(ty) = place.ty else {
            let construct = format!("`{}` on part of a `{}`", self.frame.function, place.ty);
            self.check(Term::bool(false), Fault::Unsupported(construct));
            return Ok(Rvalue::VOID);
        };
        self.touch(&place, Access::Write)?;
        let old = self.load(place.at.clone(), Plane::Number, place.ty.clone(), "");
        let blended = (1..bytes_of(ty)).fold(old.clone(), |other, bytes| {
            let [lost, gained] = [&old, &value.parts[0]].map(|whole| modulo(whole, &weight(bytes)));
            terms::ite(
                &terms::equal(count, &Term::int(bytes)),
                &add(&subtract(&old, &lost), &gained),
                &other,
            )
        });
        self.memory(Memory::Store {
            value: blended,
            to: place.at,
            plane: Plane::Number,
            ty: place.ty,
        });
        Ok(Rvalue::VOID)
    }
}
