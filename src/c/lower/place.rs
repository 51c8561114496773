//! Values, the places that hold them, and reading and writing.

use super::{Binding, EffectKind, Lowering};
use crate::c::error::Result;
use crate::c::program::{Access, Fault, Memory, NULL, Plane, Pointer};
use crate::c::reader::Syntax;
use crate::c::terms;
use crate::c::types::{Integer, Type};
use crate::term::{Name, Term, Var};

pub const MOST_CELLS_COPIED: usize = 256;

/// A term for each of the type's [`parts_of`].
#[derive(Clone)]
pub struct Rvalue {
    pub ty: Type,
    pub parts: Vec<Term>,
}

pub struct Component {
    pub cell: usize,
    pub plane: Plane,
    pub ty: Type,
    pub path: String,
}

/// A struct may be copied with some cells uninitialised, so its value says which those are.
pub fn parts_of(ty: &Type) -> Vec<Component> {
    let set = matches!(ty, Type::Struct(_)).then_some(Plane::Set);
    let cells = ty.scalars().into_iter().enumerate();
    let parts = cells.flat_map(|(cell, (path, ty))| {
        let planes = Plane::of(&ty).iter().copied().chain(set);
        planes.map(move |plane| Component { cell, plane, ty: ty.clone(), path: path.clone() })
    });
    parts.collect()
}

impl Rvalue {
    pub const VOID: Self = Self { ty: Type::Void, parts: Vec::new() };

    pub fn integer(value: Term, ty: Integer) -> Self {
        Self { ty: Type::Integer(ty), parts: vec![value] }
    }

    pub fn truth(test: &Term) -> Self {
        Self::integer(terms::indicator(test), Integer::INT)
    }

    pub fn pointer(to: Pointer, pointee: Type) -> Self {
        Self {
            ty: pointee.pointer(),
            parts: vec![to.target, to.member, to.offset, to.start, to.span],
        }
    }

    pub fn of_vars(ty: Type, vars: &[Var]) -> Self {
        Self { ty, parts: vars.iter().map(Term::from).collect() }
    }

    /// The pointer and what it points to. The constant 0 is also a pointer.
    pub fn as_pointer(&self) -> Option<(Pointer, Type)> {
        match (&self.ty, self.parts.as_slice()) {
            (Type::Pointer(pointee), parts) => {
                let [target, member, offset, start, span] = parts.to_vec().try_into().ok()?;
                Some((Pointer { target, member, offset, start, span }, Type::clone(pointee)))
            }
            (Type::Integer(_), [zero]) if terms::count(zero) == Some(0) => {
                Some((Pointer::to(NULL), Type::Void))
            }
            _ => None,
        }
    }
}

#[derive(Clone)]
pub struct Lvalue {
    pub at: Pointer,
    pub ty: Type,
    /// That it lies within its row or field, which matters only once it is accessed.
    inside: Term,
    /// That this row or field lies within its own.
    anchored: Term,
    is_whole_object: bool,
    /// The variable that it is, or is part of.
    name: Name,
    known: Option<Term>,
}

impl Lvalue {
    pub fn new(at: Pointer, ty: Type) -> Self {
        let (inside, anchored) = (Term::bool(true), Term::bool(true));
        Self { at, ty, inside, anchored, is_whole_object: true, name: "".into(), known: None }
    }

    /// A part of `self`.
    fn part(&self, at: Pointer, ty: Type) -> Self {
        Self { at, ty, anchored: self.inside.clone(), is_whole_object: false, ..self.clone() }
    }

    /// Where the elements of this array start, and the cells that they may be reached in.
    fn elements(&self) -> Pointer {
        let cells = self.ty.cells().filter(|_| !self.is_whole_object);
        cells.map_or(self.at.clone(), |cells| self.at.confined(cells))
    }

    pub fn address(&self) -> Rvalue {
        let span = terms::ite(&self.anchored, &self.at.span, &Term::int(-1));
        Rvalue::pointer(Pointer { span, ..self.at.clone() }, self.ty.clone())
    }
}

impl Lowering<'_> {
    pub(super) fn parts(&self, ty: &Type) -> Result<Vec<Component>> {
        if !matches!(ty, Type::Void) && self.cells(ty)?.as_int() > Some(&MOST_CELLS_COPIED.into()) {
            return Err(self.unsupported(format!("copying more than {MOST_CELLS_COPIED} fields")));
        }
        Ok(parts_of(ty))
    }

    pub(super) fn is_place(&self, node: &Syntax) -> bool {
        let node = node.unbracketed();
        match node.kind() {
            "identifier" => !matches!(self.lookup(&node.text), Some(Binding::Enumerator(..))),
            "pointer_expression" => node.operator() == "*",
            "field_expression" => {
                node.operator() == "->" || node.field("argument").is_some_and(|a| self.is_place(a))
            }
            "subscript_expression" | "string_literal" | "concatenated_string" => true,
            kind => kind == "compound_literal_expression",
        }
    }

    pub(super) fn place(&mut self, node: &Syntax) -> Result<Lvalue> {
        let node = node.unbracketed();
        self.visit(node)?;
        if !self.is_place(node) {
            return Err(self.error("this cannot be assigned to, and has no address"));
        }
        match node.kind() {
            "identifier" => self.variable(&node.text),
            "pointer_expression" => self.pointee(node.required("argument")?),
            "subscript_expression" => self.element(node),
            "field_expression" => {
                let whole = match node.operator() {
                    "->" => self.pointee(node.required("argument")?)?,
                    _ => self.place(node.required("argument")?)?,
                };
                let (offset, ty) = self.member(&whole.ty, &node.required("field")?.text)?;
                Ok(whole.part(whole.at.moved(&Term::int(offset)).confined(self.cells(&ty)?), ty))
            }
            "compound_literal_expression" => self.compound_literal(node),
            _ => self.string_literal(node),
        }
    }

    pub(super) fn member(&self, whole: &Type, name: &str) -> Result<(usize, Type)> {
        let fields = if let Type::Struct(record) = whole { record.fields() } else { &[] };
        let field = fields.iter().find(|field| &*field.name == name);
        let field = field.ok_or_else(|| self.error(format!("there is no field `{name}`")))?;
        Ok((field.offset, field.ty.clone()))
    }

    fn variable(&mut self, name: &Name) -> Result<Lvalue> {
        match self.lookup(name).cloned() {
            Some(Binding::Variable(at, ty, known)) => {
                Ok(Lvalue { name: name.clone(), known, ..Lvalue::new(at, ty) })
            }
            Some(Binding::Global(declaration, ty, constness)) => {
                self.global(name, declaration, ty, constness)?;
                self.variable(name)
            }
            Some(Binding::Broken(error)) => Err(error),
            Some(_) => Err(self.error(format!("`{name}` is not a variable"))),
            None if self.unit.function(name).is_some() => {
                Err(self.unsupported(format!("a pointer to the function `{name}`")))
            }
            None => Err(self.error(format!("`{name}` is not declared"))),
        }
    }

    fn pointee(&mut self, pointer: &Syntax) -> Result<Lvalue> {
        let pointer = self.value(pointer)?;
        self.dereference(&pointer)
    }

    pub(super) fn dereference(&self, pointer: &Rvalue) -> Result<Lvalue> {
        let (at, ty) = pointer.as_pointer().ok_or_else(|| self.error("expected a pointer"))?;
        Ok(Lvalue { inside: at.is_confined(), is_whole_object: false, ..Lvalue::new(at, ty) })
    }

    fn element(&mut self, node: &Syntax) -> Result<Lvalue> {
        let (start, array) = (self.out.effects.len(), node.required("argument")?);
        let whole = self.is_place(array).then(|| self.place(array)).transpose()?;
        let base = match &whole {
            Some(whole) => self.read(whole)?,
            None => self.value(array)?,
        };
        let index = self.unsequenced(start, |this| this.value(node.required("index")?))?;
        let sum = self.binary("+", base, index.clone())?;
        let element = self.dereference(&sum)?;
        let Some(whole @ Lvalue { ty: Type::Array(_, Some(length)), .. }) = &whole else {
            return Ok(element);
        };
        // The index says directly what the pointer's bounds would say.
        let is_index = terms::is_index(&index.parts[0], length);
        let inside = terms::and([
            whole.inside.clone(),
            terms::or([Term::bool(whole.is_whole_object), is_index]),
        ]);
        let at = Pointer { offset: element.at.offset, ..whole.elements() };
        Ok(Lvalue { inside, name: "".into(), ..whole.part(at, element.ty) })
    }

    pub(super) fn touch(&mut self, place: &Lvalue, access: Access) -> Result<()> {
        self.check(place.inside.clone(), Fault::OutOfBounds);
        let cells = terms::count(&self.cells(&place.ty)?).unwrap_or(1);
        for cell in 0..cells {
            let at = place.at.moved(&Term::int(cell));
            self.effect(EffectKind::Access(at.clone(), access));
            if cell == 0 || cell + 1 == cells {
                self.memory(Memory::Touch(at, access));
            }
        }
        Ok(())
    }

    pub(super) fn load(&mut self, from: Pointer, plane: Plane, ty: Type, label: &str) -> Term {
        let into = self.temporary(if label.is_empty() { "value" } else { label }, plane, &ty);
        self.memory(Memory::Load { into: into.clone(), from, plane, ty });
        Term::var(into)
    }

    pub(super) fn read(&mut self, place: &Lvalue) -> Result<Rvalue> {
        match (&place.ty, &place.known) {
            (Type::Array(element, _), _) => {
                return Ok(place.part(place.elements(), Type::clone(element)).address());
            }
            (ty, Some(known)) => return Ok(Rvalue { ty: ty.clone(), parts: vec![known.clone()] }),
            _ => {}
        }
        let parts = self.parts(&place.ty)?;
        self.touch(place, Access::Read)?;
        if !matches!(place.ty, Type::Struct(_)) {
            let set = self.load(place.at.clone(), Plane::Set, place.ty.clone(), &place.name);
            self.check(terms::is_nonzero(&set), Fault::Uninitialised(place.name.clone()));
        }
        let parts = parts.into_iter().map(|part| {
            self.load(place.at.moved(&Term::int(part.cell)), part.plane, part.ty, &place.name)
        });
        let value = Rvalue { parts: parts.collect(), ty: place.ty.clone() };
        Ok(self.used(value))
    }

    /// A value that is taken out of memory or out of a struct.
    pub(super) fn used(&mut self, value: Rvalue) -> Rvalue {
        if let (Type::Pointer(_), Some((at, _))) = (&value.ty, value.as_pointer()) {
            self.memory(Memory::Use(at));
        }
        value
    }

    /// `value` has the place's type.
    pub(super) fn write(&mut self, place: &Lvalue, value: &Rvalue) -> Result<()> {
        self.touch(place, Access::Write)?;
        self.store(&place.at, value);
        Ok(())
    }

    /// Writes without a check, as an initialiser does.
    pub(super) fn store(&mut self, at: &Pointer, value: &Rvalue) {
        for (Component { cell, plane, ty, .. }, value) in
            parts_of(&value.ty).into_iter().zip(&value.parts)
        {
            let to = at.moved(&Term::int(cell));
            self.memory(Memory::Store { value: value.clone(), to, plane, ty });
        }
        if !matches!(value.ty, Type::Struct(_)) {
            let (to, ty) = (at.clone(), value.ty.clone());
            self.memory(Memory::Store { value: Term::int(1), to, plane: Plane::Set, ty });
        }
    }
}
