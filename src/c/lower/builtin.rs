//! The library functions that cannot be written in C.

use super::expression::Use;
use super::{Binding, Constness, EffectKind, Lowering, Value};
use crate::c::error::Result;
use crate::c::program::{Access, Extent, Fault, Memory, Object, Origin, Plane, Pointer};
use crate::c::terms;
use crate::c::types::{Integer, Type};
use crate::term::{Op, Term};

const OUTPUT: [&str; 9] =
    ["printf", "fprintf", "puts", "fputs", "putchar", "putc", "fputc", "fflush", "perror"];
const COMPARISONS: [&str; 4] = ["strcmp", "strncmp", "strcasecmp", "memcmp"];

impl Lowering<'_> {
    pub(super) fn builtin(
        &mut self,
        name: &str,
        arguments: Vec<Value>,
        usage: Use,
    ) -> Result<Value> {
        let pointer = arguments.first().and_then(Value::as_pointer);
        match (name, &arguments[..], pointer) {
            _ if OUTPUT.contains(&name) && usage == Use::Value => {
                return Err(self.unsupported(format!("using the result of `{name}`")));
            }
            _ if OUTPUT.contains(&name) => self.assume("output is ignored".into()),
            ("assert", [test], _) => self.check(self.truth(test)?, Fault::Assertion),
            ("abort", [], _) => self.check(Term::bool(false), Fault::Abort),
            ("free", [_], Some((at, _))) => {
                self.effect(EffectKind::Access(at.clone(), Access::Write));
                self.memory(Memory::Free(at));
            }
            ("malloc", [_], _) | ("calloc", [_, _], _) => return self.allocate(arguments),
            ("abs" | "labs" | "llabs" | "imaxabs", [value], _) => {
                let ty = if name == "abs" { Integer::INT } else { Integer::LONG };
                let value = self.scalar(value, &Type::Integer(ty))?;
                return Ok(self.fitted(terms::unary(Op::Abs, &value), ty));
            }
            ("fabs" | "fabsf" | "floor", [value], _) => {
                let (ty, value) = (Type::Real(8), self.scalar(value, &Type::Real(8))?);
                let result = match name {
                    "floor" => terms::unary(Op::ToReal, &terms::unary(Op::Floor, &value)),
                    _ => terms::unary(Op::Abs, &value),
                };
                return Ok(Value { ty, parts: vec![result] });
            }
            ("pow", [_, Value { ty: Type::Integer(_), .. }], _) => {
                return self.call_library("__power", arguments);
            }
            ("size", [_], Some((of, pointee))) if self.out.precondition == Some(self.file.root) => {
                let (into, stride) = (
                    self.temporary("size", Plane::Number, &Type::Void),
                    self.stride(&of, &pointee)?,
                );
                self.memory(Memory::Length { into: into.clone(), of });
                return Ok(Value::integer(terms::divide(&Term::var(into), &stride), Integer::LONG));
            }
            ("__same_array", [_, other], Some((at, _))) if self.frame.is_library => {
                let other = other.as_pointer().map_or(at.clone(), |(other, _)| other);
                return Ok(Value::truth(&at.shares_block_with(&other)));
            }
            ("memcpy" | "memmove" | "memset", [_, source, bytes], Some((_, pointee))) => {
                self.choose_cell(name, &pointee, source, bytes)?;
                return self.call_library(name, arguments);
            }
            _ => {
                if COMPARISONS.contains(&name) {
                    self.assume(format!(
                        "`{name}` returns the difference of the first unequal characters"
                    ));
                } else if name.starts_with("is") && !self.frame.is_library {
                    self.assume("the tests of <ctype.h> return 0 or 1".into());
                }
                return self.call_library(name, arguments);
            }
        }
        Ok(Value::VOID)
    }

    fn scalar(&mut self, value: &Value, ty: &Type) -> Result<Term> {
        Ok(self.convert(value.clone(), ty)?.parts.remove(0))
    }

    fn allocate(&mut self, factors: Vec<Value>) -> Result<Value> {
        let mut bytes = Term::int(1);
        for factor in &factors {
            bytes = terms::multiply(&bytes, &self.scalar(factor, &Type::Integer(Integer::SIZE))?);
        }
        // A negative size gives no cells, as the failed allocation would.
        let bytes =
            self.scalar(&Value::integer(bytes, Integer::SIZE), &Type::Integer(Integer::LONG))?;
        self.assume("allocation succeeds".into());
        let object = self.add_object(Object {
            name: "heap".into(),
            ty: Type::Void,
            origin: Origin::Allocated,
            procedure: self.procedure(),
            is_zeroed: factors.len() == 2,
            on_write: None,
        });
        let member = self.temporary("heap", Plane::Member, &Type::Void);
        let at = Pointer { member: Term::from(&member), ..Pointer::to(object) };
        self.memory(Memory::Create { object, extent: Extent::Bytes(bytes), member: Some(member) });
        Ok(Value::pointer(at, Type::Void))
    }

    /// Makes the functions on raw memory work on whole elements of the destination's type.
    fn choose_cell(
        &mut self,
        name: &str,
        pointee: &Type,
        source: &Value,
        bytes: &Value,
    ) -> Result<()> {
        let cell = if matches!(pointee, Type::Void) { Type::CHAR } else { pointee.base().clone() };
        let width = cell.bytes().ok_or_else(|| self.error("this type has no known size"))?;
        if terms::count(&width) != Some(1) {
            let bytes = self.scalar(bytes, &Type::Integer(Integer::SIZE))?;
            let partial = Fault::Unsupported(format!("`{name}` on part of an element"));
            self.check(terms::is_zero(&terms::modulo(&bytes, &width)), partial);
            let byte =
                source.parts.first().and_then(Term::as_int).and_then(|n| i8::try_from(n).ok());
            let is_signed = matches!(cell, Type::Integer(Integer { signed: true, .. }));
            if name == "memset" && byte != Some(0) && !(byte == Some(-1) && is_signed) {
                return Err(self.unsupported("`memset` of wide elements to anything but 0 or -1"));
            }
        }
        self.library_scope.names.insert("cell".into(), Binding::Type(cell, Constness::Mutable));
        Ok(())
    }
}
