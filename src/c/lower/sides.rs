//! The functions under comparison, the inputs that they share, and the precondition.

use super::call::{Function, Signature};
use super::expression::Use;
use super::place::Place;
use super::{Binding, Constness, File, Frame, Lowered, Lowering, Scope, Value};
use crate::c::error::{Error, Result};
use crate::c::program::{BlockId, Exit, Object, ObjectId, Origin, Pointer, ProcedureId, Program};
use crate::c::reader::{Preprocessing, Unit};
use crate::c::types::Type;
use crate::c::{Integers, Settings};
use crate::syntax::Source;
use crate::term::{Name, Sort, Term, Var};

pub struct Side {
    pub procedure: ProcedureId,
    /// The block that ends it, in which `value` is its result.
    pub end: BlockId,
    pub value: Value,
}

#[derive(Clone)]
pub struct Input {
    pub name: Name,
    /// The type of the parameter or the global.
    pub ty: Type,
    pub object: ObjectId,
    pub role: Role,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Role {
    /// The object is the parameter's value.
    Value,
    /// The parameter points to the start of the object.
    Array,
    /// The parameter points anywhere into any block of the object.
    Overlapping {
        block: Var,
        offset: Var,
    },
    /// A global whose final value is compared.
    CommonGlobal,
    OwnGlobal,
}

/// Lowers the named function of each file, over the same inputs.
pub fn lower(functions: &[(&Source, &str)], settings: &Settings) -> Result<Lowered> {
    let library = Unit::read(
        &Source::new("<library>", include_str!("library.c")),
        None,
        &Preprocessing::default(),
    )?;
    let units = functions
        .iter()
        .map(|(source, _)| Unit::read(source, Some(&library), &settings.preprocessing));
    let units: Vec<Unit> = units.collect::<Result<_>>()?;
    let mut lowering = Lowering::new(&library, settings);
    let mut entries = Vec::new();
    for (unit, (_, name)) in units.iter().zip(functions) {
        let node = unit.function(name).unwrap_or_else(|| Err(unit.missing_function(name)))?;
        entries.push((unit, Function { node, is_library: false }));
    }
    let result = lowering.declare_inputs(&entries)?;
    for (unit, function) in &entries {
        lowering.side(unit, *function, &result).map_err(|error| error.in_file(&unit.file))?;
    }
    if let Some(text) = &settings.precondition {
        let (unit, function) = entries[0];
        let unplaced = |error| Error { line: 0, ..error }.in_file("--pre");
        lowering.precondition(unit, function, text).map_err(unplaced)?;
    }
    Ok(lowering.out)
}

impl<'a> Lowering<'a> {
    fn new(library: &'a Unit, settings: &'a Settings) -> Self {
        let out = Lowered {
            program: Program::default(),
            sides: Vec::new(),
            precondition: None,
            inputs: Vec::new(),
            effects: Vec::new(),
            unsequenced: Vec::new(),
            assumptions: Vec::new(),
            has_reals: false,
        };
        let mut lowering = Self {
            out,
            settings,
            library,
            library_scope: Scope::default(),
            unit: library,
            file: File::default(),
            frame: Frame::default(),
            block: 0,
            line: 0,
            common_globals: Default::default(),
            last_change: None,
            chain_start: 0,
        };
        lowering.open(library, &"library".into());
        lowering.library_scope = std::mem::take(&mut lowering.file.scope);
        lowering
    }

    /// Starts a root procedure in a fresh scope of `unit`. Its body is not yet linked to its startup.
    fn open(&mut self, unit: &'a Unit, name: &Name) -> BlockId {
        self.unit = unit;
        self.file = File { root: self.out.program.procedures.len(), ..File::default() };
        let root = self.new_procedure(name, Vec::new(), Vec::new());
        self.file.startup = self.out.program.procedures[root].entry;
        self.block = self.new_block_in(root);
        self.declare_file(unit);
        self.block = self.new_block_in(root);
        self.block
    }

    fn close(&mut self, body: BlockId) -> Result<()> {
        self.finish(Exit::Return, self.block);
        self.finish_procedures()?;
        self.block = self.file.startup;
        self.continue_at(body);
        Ok(())
    }

    /// Gives the type in which results are compared.
    fn declare_inputs(&mut self, entries: &[(&'a Unit, Function)]) -> Result<Type> {
        let mut signatures: Vec<Signature> = Vec::new();
        for (unit, function) in entries {
            self.open(unit, function.name());
            let globals = self.file.scope.names.iter().filter_map(|(name, binding)| {
                matches!(binding, Binding::Global(_, _, Constness::Mutable)).then_some(name)
            });
            let common = globals
                .filter(|name| signatures.is_empty() || self.common_globals.contains_key(*name));
            self.common_globals = common.map(|name| (name.clone(), None)).collect();
            signatures.push(self.signature(*function).map_err(|error| error.in_file(&unit.file))?);
        }
        let ((first_unit, first), (last_unit, last)) = (entries[0], entries[entries.len() - 1]);
        let (left, right) = (&signatures[0], &signatures[signatures.len() - 1]);
        let mismatch = |what: String| {
            let message = format!("`{}` does not match `{}`: {what}", last.name(), first.name());
            Error::at(last.node.line, message).in_file(&last_unit.file)
        };
        let (expected, found) = (left.parameters.len(), right.parameters.len());
        if expected != found {
            return Err(mismatch(format!("it has {found} parameters instead of {expected}")));
        }
        self.line = first.node.line;
        for ((name, mine), (other, theirs)) in left.parameters.iter().zip(&right.parameters) {
            let ty = self.parameter_fit(mine, theirs);
            let ty =
                ty.ok_or_else(|| mismatch(format!("`{other}` has another type than `{name}`")))?;
            self.parameter_input(name, ty).map_err(|error| error.in_file(&first_unit.file))?;
        }
        match (&left.result, &right.result) {
            (Type::Integer(_), real @ Type::Real(_)) | (real @ Type::Real(_), Type::Integer(_)) => {
                Ok(real.clone())
            }
            (a, b) if a.is_same_kind(b) && a.has_cells_like(b, Type::is_same_kind) => Ok(a.clone()),
            _ => Err(mismatch("it returns another type".into())),
        }
    }

    fn alike(&self) -> fn(&Type, &Type) -> bool {
        if self.settings.integers == Integers::Unbounded {
            Type::is_same_kind
        } else {
            Type::is_same_width
        }
    }

    /// The type of an input that both parameters can take.
    fn parameter_fit(&self, mine: &Type, theirs: &Type) -> Option<Type> {
        let fits = match (mine, theirs) {
            (Type::Pointer(a), Type::Pointer(_)) if matches!(**a, Type::Void) => {
                return Some(theirs.clone());
            }
            (Type::Pointer(a), Type::Pointer(b)) => {
                matches!(**b, Type::Void) || a.has_cells_like(b, self.alike())
            }
            (Type::Integer(_) | Type::Real(_), Type::Integer(_) | Type::Real(_)) => true,
            _ => mine.is_same_kind(theirs) && mine.has_cells_like(theirs, Type::is_same_width),
        };
        fits.then(|| mine.clone())
    }

    fn input_object(&mut self, name: &str, ty: Type, origin: Origin) -> Result<ObjectId> {
        if ty.has_pointer() && !matches!(origin, Origin::InputTable(_)) {
            return Err(self.unsupported(format!("`{name}`, an input with pointers inside,")));
        }
        if ty.base().cells().is_none() && !matches!(ty.base(), Type::Void) {
            return Err(self.unsupported(format!(
                "`{name}`, a function pointer or an input of unknown type,"
            )));
        }
        let (name, procedure) = (name.into(), self.file.root);
        Ok(self.add_object(Object { name, ty, origin, procedure, is_zeroed: true, on_write: None }))
    }

    fn parameter_input(&mut self, name: &Name, ty: Type) -> Result<()> {
        let unsized_array = |element: &Type| Type::Array(element.base().clone().into(), None);
        let (object, role) = match &ty {
            Type::Pointer(pointee) => match &**pointee {
                Type::Pointer(element) => {
                    self.assume(format!("the elements of `{name}` point to distinct arrays"));
                    let rows =
                        self.input_object(name, unsized_array(element), Origin::InputBlocks)?;
                    (
                        self.input_object(name, unsized_array(pointee), Origin::InputTable(rows))?,
                        Role::Array,
                    )
                }
                _ if self.settings.aliasing => {
                    let variables = &mut self.out.program.variables;
                    let block = variables.declared(&format!("{name}_block"), Sort::Int);
                    let offset = variables.declared(&format!("{name}_at"), Sort::Int);
                    (
                        self.shared_memory(name, unsized_array(pointee))?,
                        Role::Overlapping { block, offset },
                    )
                }
                _ => (self.input_object(name, unsized_array(pointee), Origin::Input)?, Role::Array),
            },
            _ => (self.input_object(name, ty.clone(), Origin::Input)?, Role::Value),
        };
        self.out.inputs.push(Input { name: name.clone(), ty, object, role });
        Ok(())
    }

    /// The blocks that all pointer parameters with elements like those of `ty` point into.
    fn shared_memory(&mut self, parameter: &str, ty: Type) -> Result<ObjectId> {
        let ty =
            if matches!(ty.base(), Type::Void) { Type::Array(Type::CHAR.into(), None) } else { ty };
        let overlapping =
            self.out.inputs.iter().filter(|i| matches!(i.role, Role::Overlapping { .. }));
        let known = overlapping
            .map(|input| input.object)
            .find(|id| self.out.program.object(*id).ty.has_cells_like(&ty, Type::is_same_width));
        let is_first = self.out.program.objects.iter().all(|object| object.name != "memory");
        let name = if is_first { "memory".into() } else { format!("{parameter}_memory") };
        known.map_or_else(|| self.input_object(&name, ty, Origin::InputBlocks), Ok)
    }

    pub(super) fn global_input(&mut self, name: &Name, ty: Type) -> Result<()> {
        self.cells(&ty)
            .map_err(|_| self.unsupported(format!("`{name}`, a global of unknown size,")))?;
        let common = self.common_globals.get(name).copied();
        let is_own = |input: &&Input| input.role == Role::OwnGlobal && input.name == *name;
        let own = self.out.inputs.iter().find(is_own).map(|input| input.object);
        let object = match common.flatten().or(own) {
            Some(object) => object,
            None => {
                let object = self.input_object(name, ty.clone(), Origin::Input)?;
                let role = if common.is_some() { Role::CommonGlobal } else { Role::OwnGlobal };
                self.out.inputs.push(Input { name: name.clone(), ty: ty.clone(), object, role });
                self.common_globals.entry(name.clone()).and_modify(|known| *known = Some(object));
                object
            }
        };
        let earlier = &self.out.program.object(object).ty;
        if earlier.cells() != ty.cells() || !earlier.has_cells_like(&ty, self.alike()) {
            return Err(
                self.error(format!("the global `{name}` has another type in the other file"))
            );
        }
        self.bind(name, Binding::Variable(Pointer::to(object), ty, None));
        Ok(())
    }

    fn arguments(&mut self, function: Function) -> Result<Vec<Value>> {
        let (mut arguments, parameters) = (Vec::new(), self.signature(function)?.parameters);
        for (input, (_, own)) in self.out.inputs.clone().into_iter().zip(parameters) {
            let mut at = Pointer::to(input.object);
            if let Role::Overlapping { block, offset } = input.role {
                (at.member, at.offset) = (Term::var(block), Term::var(offset));
            }
            arguments.push(match own {
                Type::Pointer(pointee) => Value::pointer(at, Type::clone(&pointee)),
                _ => self.read(&Place::new(at, input.ty))?,
            });
        }
        Ok(arguments)
    }

    fn side(&mut self, unit: &'a Unit, function: Function<'a>, result: &Type) -> Result<()> {
        let body = self.open(unit, function.name());
        self.visit(function.node)?;
        let arguments = self.arguments(function)?;
        let (ty, vars) = self.invoke(function, arguments)?;
        let closing_brace = function.node.required("body")?.children().last();
        closing_brace.map(|brace| self.visit(brace)).transpose()?;
        let mut value = self.result(function.name(), ty, &vars, Use::Value);
        if matches!(result, Type::Real(_)) {
            value = self.convert(value, result)?;
        }
        self.out.sides.push(Side { procedure: self.file.root, end: self.block, value });
        self.close(body)
    }

    fn precondition(&mut self, unit: &'a Unit, function: Function, text: &str) -> Result<()> {
        let (condition, body) =
            (unit.expression(text, function.name())?, self.open(unit, function.name()));
        self.out.precondition = Some(self.file.root);
        let arguments = self.arguments(function)?;
        self.in_frame(function, |this| {
            this.receive(function, arguments)?;
            let (holds, fails) = (this.new_block(), this.new_block());
            this.branch(&condition, holds, fails)?;
            this.block = holds;
            Ok(())
        })?;
        self.close(body)
    }
}
