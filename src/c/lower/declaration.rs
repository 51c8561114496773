//! Declarations, and the types that they spell.

use std::rc::Rc;

use super::{Binding, Constness, Lowering};
use crate::c::error::{Error, Result};
use crate::c::program::{Fault, Plane};
use crate::c::reader::{Syntax, Unit};
use crate::c::terms;
use crate::c::types::{Integer, StructType, Type};
use crate::term::{Name, Term};

const DEEPEST_TYPE: usize = 32;

#[derive(Clone)]
pub struct Declared<'n> {
    pub name: Option<Name>,
    pub ty: Type,
    pub(super) constness: Constness,
    pub initialiser: Option<&'n Syntax>,
    /// For a function, its parameter list and the type of its result.
    pub function: Option<(&'n Syntax, Type)>,
}

impl Declared<'_> {
    pub fn plain(name: Option<Name>, ty: Type) -> Self {
        Self { name, ty, constness: Constness::Mutable, initialiser: None, function: None }
    }
}

/// What an array length that is no constant stands for.
#[derive(Clone, Copy)]
pub enum Lengths {
    Evaluated,
    /// Evaluated, but no array is made, so it may be 0.
    OfParameter,
    Unknown,
}

pub fn inner_declarator(node: &Syntax) -> Option<&Syntax> {
    match node.kind() {
        "parenthesized_declarator" | "abstract_parenthesized_declarator" => node.parts().next(),
        _ => node.field("declarator"),
    }
}

pub fn declared_name(node: &Syntax) -> &Name {
    inner_declarator(node).map_or(&node.text, declared_name)
}

/// The name under which a scope holds the types of a function that it declares.
pub fn result_key(function: &str) -> String {
    format!("{function}()")
}

fn constness(node: &Syntax) -> Constness {
    if node.has_word("const") { Constness::Constant } else { Constness::Mutable }
}

fn depth(ty: &Type) -> usize {
    match ty {
        Type::Pointer(inner) | Type::Array(inner, _) => depth(inner) + 1,
        _ => 0,
    }
}

impl Lowering<'_> {
    /// A declaration that fails is reported if one of its names is used.
    pub(super) fn declare_file(&mut self, unit: &Unit) {
        for (index, declaration) in unit.declarations.iter().enumerate() {
            let tree = declaration.tree.as_ref().map_err(Clone::clone);
            if let Err(error) = tree.and_then(|tree| self.declare_globally(tree, index)) {
                for name in &declaration.names {
                    let hides_library = declaration.declared.contains(name)
                        && !self.file.scope.names.contains_key(name);
                    if hides_library || self.lookup(name).is_none() {
                        self.bind(name, Binding::Broken(error.clone()));
                    }
                }
            }
        }
    }

    /// Fails for a `_Static_assert` that is false, as the compiler would. Other code is left alone.
    pub(super) fn static_assertion(&mut self, code: &Syntax) -> Result<()> {
        let call =
            if code.kind() == "expression_statement" { code.parts().next() } else { Some(code) };
        let arguments = call
            .filter(|call| &*call.text == "_Static_assert")
            .and_then(|call| call.field("arguments"));
        match arguments.and_then(|all| self.constant(all.parts().next()?).ok()) {
            Some(truth) if truth == Term::int(0) => {
                Err(Error::at(code.line, "this static assertion fails"))
            }
            _ => Ok(()),
        }
    }

    fn declare_globally(&mut self, node: &Syntax, index: usize) -> Result<()> {
        self.line = node.line;
        if node.kind() != "declaration" {
            return if node.kind() == "expression_statement" {
                Ok(())
            } else {
                self.declaration(node)
            };
        }
        let base = self.base(node)?;
        for declarator in node.fields("declarator") {
            let declared = self.declarator(base.clone(), Some(declarator), Lengths::Unknown)?;
            self.note_prototype(&declared);
            let Declared { name, ty, constness, initialiser, .. } = declared;
            let Some(name) = name.filter(|_| !matches!(ty, Type::Function)) else { continue };
            let earlier = match self.file.scope.names.get(&name) {
                Some(Binding::Global(_, earlier, _)) => Some(earlier.cells()),
                _ => None,
            };
            if earlier.clone().flatten().zip(ty.cells()).is_some_and(|(old, new)| old != new) {
                let error =
                    self.error(format!("`{name}` is declared twice, with different lengths"));
                self.bind(&name, Binding::Broken(error));
            } else if earlier.is_none()
                || initialiser.is_some()
                || !node.has_word("extern") && !self.has_initialiser(&name)
            {
                self.bind(&name, Binding::Global(index, ty, constness));
            }
        }
        Ok(())
    }

    fn note_prototype(&mut self, declared: &Declared) {
        if let Declared {
            name: Some(name),
            ty: Type::Function,
            function: Some((list, result)),
            ..
        } = declared
        {
            let parameters = self.parameter_types(list);
            self.bind(&result_key(name), Binding::Prototype(parameters, result.clone()));
        }
    }

    /// `None` for a list that is empty, or has a type that is not understood.
    fn parameter_types(&mut self, list: &Syntax) -> Option<Vec<Type>> {
        list.parts().next()?;
        let type_of = |parameter: &Syntax| {
            let base = self.base(parameter).ok()?;
            Some(self.declarator(base, parameter.field("declarator"), Lengths::Unknown).ok()?.ty)
        };
        let all: Vec<Type> = list.parts().map(type_of).collect::<Option<_>>()?;
        Some(all.into_iter().filter(|ty| !matches!(ty, Type::Void)).collect())
    }

    fn has_initialiser(&self, name: &str) -> bool {
        matches!(self.lookup(name), Some(Binding::Global(index, ..)) if self.global_initialiser(name, *index).is_some())
    }

    pub(super) fn declaration(&mut self, node: &Syntax) -> Result<()> {
        if !matches!(node.kind(), "declaration" | "type_definition") {
            return self.specifier(node).map(drop);
        }
        let base = self.base(node)?;
        for declarator in node.fields("declarator") {
            let declared = self.declarator(base.clone(), Some(declarator), Lengths::Evaluated)?;
            let name = declared.name.clone().ok_or_else(|| node.unsupported())?;
            match declared.ty {
                _ if node.kind() == "type_definition" => {
                    if let Type::Struct(record) = &declared.ty {
                        record.name_if_anonymous(&name);
                    }
                    self.bind(&name, Binding::Type(declared.ty, declared.constness));
                }
                Type::Function => self.note_prototype(&declared),
                _ if node.has_word("extern") => self.redeclare_global(&name)?,
                _ if node.has_word("static") => self.static_local(declarator, &name, declared)?,
                _ => self.local(&name, declared)?,
            }
        }
        Ok(())
    }

    fn redeclare_global(&mut self, name: &str) -> Result<()> {
        let is_hidden = self.frame.scopes.iter().any(|scope| scope.names.contains_key(name));
        if is_hidden {
            return Err(
                self.unsupported(format!("declaring `{name}` extern where a local hides it"))
            );
        }
        Ok(())
    }

    pub(super) fn type_name(&mut self, node: &Syntax) -> Result<Type> {
        let base = self.base(node)?;
        Ok(self.declarator(base, node.field("declarator"), Lengths::Evaluated)?.ty)
    }

    /// The type that the declarators of `node` start from.
    pub(super) fn base<'n>(&mut self, node: &Syntax) -> Result<Declared<'n>> {
        let specifier = node.required("type")?;
        let (ty, inherited) = self.specifier(specifier)?;
        let all = [inherited, constness(node), constness(specifier)];
        let constness = all.into_iter().find(|c| *c == Constness::Constant).unwrap_or(inherited);
        Ok(Declared { constness, ..Declared::plain(None, ty) })
    }

    fn specifier(&mut self, node: &Syntax) -> Result<(Type, Constness)> {
        let ty = match (node.kind(), &*node.text) {
            ("struct_specifier", _) => self.record(node)?,
            ("enum_specifier", _) => self.enumeration(node)?,
            ("union_specifier", _) => return Err(self.unsupported("a union")),
            ("sized_type_specifier", _) => self.sized(node)?,
            (_, "void") => Type::Void,
            (_, "int") => Type::INT,
            (_, "char") => Type::CHAR,
            (_, "_Bool") => Type::Integer(Integer::BOOL),
            (_, "float") => Type::Real(4),
            (_, "double") => Type::Real(8),
            (kind, name) => {
                return match self.lookup(name) {
                    Some(Binding::Type(ty, constness)) if kind != "macro_type_specifier" => {
                        Ok((ty.clone(), *constness))
                    }
                    Some(Binding::Broken(error)) => Err(error.clone()),
                    _ if name == "FILE" => Err(self.unsupported("a variable of the type `FILE`")),
                    _ => Err(self.error(format!("`{name}` is not a known type"))),
                };
            }
        };
        Ok((ty, Constness::Mutable))
    }

    fn sized(&self, node: &Syntax) -> Result<Type> {
        let bits = match node.field("type").map_or("int", |ty| &ty.text) {
            "double" => return Ok(Type::Real(16)),
            "char" => 8,
            "int" if node.has_word("short") => 16,
            "int" if node.has_word("long") => 64,
            "int" => 32,
            other => return Err(self.error(format!("`{other}` does not belong in this type"))),
        };
        Ok(Type::Integer(Integer { bits, signed: !node.has_word("unsigned") }))
    }

    fn record(&mut self, node: &Syntax) -> Result<Type> {
        let (tag, body) =
            (node.field("name").map(|name| format!("struct {}", name.text)), node.field("body"));
        let known = tag.as_deref().and_then(|tag| match body {
            Some(_) => self.scope().names.get(tag).cloned(),
            None => self.lookup(tag).cloned(),
        });
        let record = match known {
            Some(Binding::Type(Type::Struct(record), _)) => record,
            Some(Binding::Broken(error)) => return Err(error),
            _ => Rc::new(StructType::new(tag.as_deref())),
        };
        let defined = |this: &mut Self, binding| {
            tag.iter().for_each(|tag| this.bind(tag, Binding::clone(&binding)))
        };
        defined(self, Binding::Type(Type::Struct(record.clone()), Constness::Mutable));
        if let Some(Err(error)) = body.map(|body| self.define_record(&record, body)) {
            defined(self, Binding::Broken(error.clone()));
            return Err(error);
        }
        Ok(Type::Struct(record))
    }

    fn define_record(&mut self, record: &StructType, body: &Syntax) -> Result<()> {
        let mut members = Vec::new();
        for field in body.parts() {
            self.visit(field)?;
            if field.parts().any(|part| part.kind() == "bitfield_clause") {
                return Err(self.unsupported("a bit-field"));
            }
            let base = self.base(field)?;
            field.field("declarator").ok_or_else(|| self.unsupported("a field without a name"))?;
            for declarator in field.fields("declarator") {
                let declared = self.declarator(base.clone(), Some(declarator), Lengths::Unknown)?;
                members.push((declared_name(declarator).clone(), declared.ty));
            }
        }
        record.define(members).ok_or_else(|| {
            self.unsupported("a struct that is defined twice, or has no small fixed size,")
        })
    }

    /// As in GCC, the type is unsigned unless an enumerator is negative, and as wide as they need.
    /// An enumerator has that type only if it is no `int`.
    fn enumeration(&mut self, node: &Syntax) -> Result<Type> {
        let tag = format!("enum {}", node.field("name").map_or("", |name| &name.text));
        let Some(body) = node.field("body") else {
            return match self.lookup(&tag) {
                Some(Binding::Type(ty, _)) => Ok(ty.clone()),
                _ => Err(self.error(format!("`{tag}` is not a known type"))),
            };
        };
        let fits = |ty: &Integer, value: &Term| ty.holds(value).as_bool() == Some(true);
        let own_type =
            |value: &Term, ty| if fits(&Integer::INT, value) { Integer::INT } else { ty };
        let (mut next, mut ty, mut all) = (Term::int(0), Integer::INT, Vec::new());
        for enumerator in body.parts() {
            if let Some(value) = enumerator.field("value") {
                next = self.constant(value)?;
                let given = self.unevaluated(|this| this.value(value))?.ty.uniform_integer();
                ty = own_type(&next, given.unwrap_or(Integer::LONG));
            } else if !fits(&ty, &next) {
                return Err(self.error(format!("the value of `{}` overflows", enumerator.text)));
            }
            self.bind(&enumerator.text, Binding::Enumerator(next.clone(), ty));
            all.push((&enumerator.text, next.clone()));
            next = terms::add(&next, &Term::int(1));
        }
        let ty = [Integer::UNSIGNED, Integer::INT, Integer::SIZE, Integer::LONG]
            .into_iter()
            .find(|ty| all.iter().all(|(_, value)| fits(ty, value)))
            .ok_or_else(|| self.unsupported("an enumeration that needs more than 64 bits"))?;
        for (name, value) in all {
            self.bind(name, Binding::Enumerator(value.clone(), own_type(&value, ty)));
        }
        self.bind(&tag, Binding::Type(Type::Integer(ty), Constness::Mutable));
        Ok(Type::Integer(ty))
    }

    pub(super) fn declarator<'n>(
        &mut self,
        mut declared: Declared<'n>,
        mut next: Option<&'n Syntax>,
        lengths: Lengths,
    ) -> Result<Declared<'n>> {
        while let Some(node) = next {
            match node.kind().trim_start_matches("abstract_") {
                "init_declarator" => declared.initialiser = node.field("value"),
                "pointer_declarator" => {
                    (declared.ty, declared.constness) = (declared.ty.pointer(), constness(node));
                }
                "array_declarator" => {
                    let length =
                        node.field("size").map(|size| self.length(size, lengths)).transpose()?;
                    declared.ty = Type::Array(Rc::new(declared.ty), length.flatten());
                }
                "function_declarator" => {
                    let result = std::mem::replace(&mut declared.ty, Type::Function);
                    declared.function = Some((node.required("parameters")?, result));
                }
                "parenthesized_declarator" => {}
                _ => declared.name = Some(node.text.clone()),
            }
            if depth(&declared.ty) > DEEPEST_TYPE {
                return Err(self.error("this type is nested too deeply"));
            }
            next = inner_declarator(node);
        }
        Ok(declared)
    }

    fn length(&mut self, size: &Syntax, lengths: Lengths) -> Result<Option<Term>> {
        if let Lengths::Unknown = lengths {
            return Ok(self.constant(size).ok());
        }
        let length = self.integer(size)?;
        if length.as_int().is_some() {
            terms::count(&length)
                .ok_or_else(|| self.error(format!("an array cannot have {length} elements")))?;
            return Ok(Some(length));
        }
        if let Lengths::Evaluated = lengths {
            self.check(terms::at_most(&Term::int(1), &length), Fault::Length);
        }
        let fixed = self.temporary("length", Plane::Number, &Type::Void);
        self.set(&fixed, length);
        Ok(Some(Term::var(fixed)))
    }
}
