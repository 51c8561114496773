//! The library functions that cannot be written in C.

use super::{EffectKind, Lowering, Rvalue};
use crate::c::error::Result;
use crate::c::program::{Access, Allotment, Fault, Memory, Object, Origin, Plane, Pointer};
use crate::c::terms;
use crate::c::types::{Integer, Type};
use crate::term::{Op, Term};

const COMPARISONS: [&str; 4] = ["strcmp", "strncmp", "strcasecmp", "memcmp"];

impl Lowering<'_> {
    pub(super) fn builtin(&mut self, name: &str, arguments: Vec<Rvalue>) -> Result<Rvalue> {
        if self.frame.is_library
            && let Some(value) = self.primitive(name, &arguments)?
        {
            return Ok(value);
        }
        if let Some(value) = self.math(name, &arguments)? {
            return Ok(value);
        }
        if COMPARISONS.contains(&name) {
            self.assume(format!("`{name}` returns the difference of the first unequal bytes"));
        } else if name.starts_with("is")
            && !self.frame.is_library
            && self.library.function(name).is_some()
        {
            self.assume("the tests of <ctype.h> return 0 or 1, as in the \"C\" locale".into());
            self.check_character(name, &arguments)?;
        } else if matches!(name, "tolower" | "toupper") && !self.frame.is_library {
            self.assume(format!("`{name}` changes only letters, not a negative `char`"));
        }
        let pointer = arguments.first().and_then(Rvalue::as_pointer);
        match (name, &arguments[..], pointer) {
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
            ("exit", [status], _) => self.exit(status)?,
            ("size" | "__length", [_], Some((of, pointee)))
                if self.clause.is_some() || self.frame.is_library =>
            {
                let (into, stride) = (
                    self.temporary("size", Plane::Number, &Type::Void),
                    self.stride(&of, &pointee)?,
                );
                self.memory(Memory::Length { into: into.clone(), of });
                return Ok(Rvalue::integer(
                    terms::divide(&Term::var(into), &stride),
                    Integer::LONG,
                ));
            }
            ("realloc", [_, bytes], Some((at, _))) if terms::count(&at.target) == Some(0) => {
                return self.allocate(vec![bytes.clone()]);
            }
            ("memcpy" | "memmove" | "memset" | "memcmp" | "realloc", ..) => {
                return self.on_raw_memory(name, arguments);
            }
            _ => return self.call_library(name, arguments),
        }
        Ok(Rvalue::VOID)
    }

    /// glibc looks the argument up in a table, which covers `EOF` and both kinds of `char`.
    fn check_character(&mut self, test: &str, arguments: &[Rvalue]) -> Result<()> {
        if let ([code], false) = (arguments, self.is_unbounded() || test == "isascii") {
            let index = terms::add(&self.scalar(code, &Type::INT)?, &Term::int(128));
            self.check(terms::is_index(&index, &Term::int(128 + 256)), Fault::NoCharacter);
        }
        Ok(())
    }

    pub(super) fn scalar(&mut self, value: &Rvalue, ty: &Type) -> Result<Term> {
        Ok(self.convert(value.clone(), ty)?.parts.remove(0))
    }

    fn allocate(&mut self, factors: Vec<Rvalue>) -> Result<Rvalue> {
        let mut bytes = Term::int(1);
        for factor in &factors {
            bytes = terms::multiply(&bytes, &self.scalar(factor, &Type::Integer(Integer::SIZE))?);
        }
        let fits = terms::is_index(&bytes, &Term::int(Integer::LONG.highest()));
        self.out.traits.may_not_allocate |= fits.as_bool() != Some(true);
        // A run gets NULL for a negative size, as it does from glibc. A proof assumes success, and
        // gets no cells, so that a use of them is an error there too.
        let fits = if self.purpose.is_proof() { Term::bool(true) } else { fits };
        let bytes =
            self.scalar(&Rvalue::integer(bytes, Integer::SIZE), &Type::Integer(Integer::LONG))?;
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
        let or_null = |part: Term| terms::ite(&fits, &part, &Term::int(0));
        let target = or_null(Term::int(object));
        let at = Pointer { target, member: or_null(Term::from(&member)), ..Pointer::to(object) };
        self.memory(Memory::Create {
            object,
            extent: Allotment::Bytes(or_null(bytes)),
            member: Some(member),
        });
        Ok(Rvalue::pointer(at, Type::Void))
    }
}
