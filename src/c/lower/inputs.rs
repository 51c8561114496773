//! The inputs that the functions share: parameters, the memory behind them, and globals.

use super::call::{Callee, Signature};
use super::initialiser::Lifetime;
use super::place::Lvalue;
use super::{Binding, Constness, Lowering, Rvalue};
use crate::c::Integers;
use crate::c::error::{Error, Result};
use crate::c::program::{Object, ObjectId, Origin, Pointer};
use crate::c::reader::{Syntax, Unit};
use crate::c::terms;
use crate::c::types::{Integer, Member, Type};
use crate::term::{Name, Sort, Term, Var};

#[derive(Clone)]
pub struct Input {
    pub name: Name,
    /// The type of the parameter or the global.
    pub ty: Type,
    pub object: ObjectId,
    pub role: InputRole,
}

#[derive(Clone, PartialEq, Eq)]
pub enum InputRole {
    /// The object is the parameter's value.
    Value,
    /// The parameter points to the start of the object.
    Array,
    /// The parameter points anywhere into the object.
    Overlapping(Whereabouts),
    /// A global whose final value is compared.
    CommonGlobal,
    OwnGlobal,
    /// A static local that changes, and has a partner on the other side.
    CommonStatic,
    OwnStatic,
}

impl InputRole {
    pub fn is_parameter(&self) -> bool {
        matches!(self, Self::Value | Self::Array | Self::Overlapping(_))
    }
}

/// The inputs that say where a parameter points.
#[derive(Clone, PartialEq, Eq)]
pub struct Whereabouts {
    /// Unless the object is a single array.
    pub block: Option<Var>,
    pub offset: Var,
    /// 0 for the parameter's own object, or else the number of one of the `fields`, from 1.
    pub choice: Option<Var>,
    /// Members of the structs in other objects.
    pub fields: Vec<(ObjectId, Member)>,
}

impl Whereabouts {
    pub fn variables(&self) -> impl Iterator<Item = &Var> {
        self.block.iter().chain([&self.offset]).chain(&self.choice)
    }

    /// Each of the `fields`, with the condition that it is the one.
    pub fn cases(&self) -> impl Iterator<Item = (Term, ObjectId, &Member)> {
        self.choice.iter().flat_map(|choice| {
            self.fields.iter().zip(1..).map(|((object, member), number)| {
                (terms::equal(&Term::var(choice.clone()), &Term::int(number)), *object, member)
            })
        })
    }

    /// How far the pointer is into `member`, in an array of `structs`.
    pub fn index_in(&self, member: &Member, structs: &Type) -> Term {
        let cells = terms::subtract(&Term::from(&self.offset), &Term::int(member.offset));
        terms::modulo(&cells, &Term::int(structs.layout().len()))
    }
}

fn unsized_array(element: &Type) -> Type {
    Type::Array(element.base().clone().into(), None)
}

impl<'a> Lowering<'a> {
    /// Gives the type in which results are compared.
    pub(super) fn declare_inputs(&mut self, entries: &[(&'a Unit, Callee)]) -> Result<Type> {
        let mut signatures: Vec<Signature> = Vec::new();
        for (unit, function) in entries {
            self.open(unit, function.name());
            let mut trees =
                unit.declarations.iter().filter_map(|declaration| declaration.tree.as_ref().ok());
            trees
                .try_for_each(|tree| self.static_assertion(tree))
                .map_err(|error| error.in_file(&unit.file))?;
            let mut common = rustc_hash::FxHashMap::default();
            for (name, binding) in &self.file.scope.names {
                let is_common = signatures.is_empty() || self.out.common_globals.contains_key(name);
                match binding {
                    Binding::Global(_, _, Constness::Mutable) if is_common => {
                        common.insert(name.clone(), None);
                    }
                    Binding::Broken(error) => {
                        self.broken_globals.insert(name.clone(), error.clone().in_file(&unit.file));
                    }
                    _ => {}
                }
            }
            self.out.common_globals = common;
            signatures.push(self.signature(*function).map_err(|error| error.in_file(&unit.file))?);
        }
        let ((first_unit, first), (last_unit, last)) = (entries[0], entries[entries.len() - 1]);
        if self.out.traits.is_program {
            self.settle_arguments(first, &mut signatures);
        }
        let (left, right) = (&signatures[0], &signatures[signatures.len() - 1]);
        let mismatch = |what: String| {
            let message = format!("`{}` does not match `{}`: {what}", last.name(), first.name());
            Error::at(last.node.line, message).in_file(&last_unit.file)
        };
        let (expected, found) = (left.parameters.len(), right.parameters.len());
        if expected != found {
            let [theirs, mine] = [right, left]
                .map(|side| itertools::join(side.parameters.iter().map(|(_, ty)| ty), ", "));
            return Err(mismatch(format!(
                "it has {found} parameters instead of {expected}: `({theirs})`, not `({mine})`"
            )));
        }
        self.line = first.node.line;
        for (index, ((name, mine), (other, theirs))) in
            left.parameters.iter().zip(&right.parameters).enumerate()
        {
            let ty = self.parameter_fit(mine, theirs).ok_or_else(|| {
                mismatch(format!(
                    "it takes `{}` instead of `{}`",
                    theirs.declaring(other),
                    mine.declaring(name)
                ))
            })?;
            if self.may_overlap() && right.restricted[index] && !left.restricted[index] {
                return Err(mismatch(format!(
                    "only its `{other}` is `restrict`, so it forbids inputs that --aliasing allows"
                )));
            }
            if !matches!(mine, Type::Pointer(_) | Type::Struct(_))
                && mine.to_string() != theirs.to_string()
            {
                self.assume(format!(
                    "the argument for `{}` is a value of `{mine}`",
                    theirs.declaring(other)
                ));
            }
            let may_overlap = self.may_overlap() && !left.restricted[index];
            self.parameter_input(name, ty, may_overlap)
                .map_err(|error| error.in_file(&first_unit.file))?;
        }
        if self.may_overlap() {
            self.add_overlaps(&left.restricted).map_err(|error| error.in_file(&first_unit.file))?;
        }
        match (&left.result, &right.result) {
            (Type::Integer(_), real @ Type::Real(_)) | (real @ Type::Real(_), Type::Integer(_)) => {
                Ok(real.clone())
            }
            (a, b) if a.is_same_kind(b) && a.has_cells_like(b, Type::is_same_kind) => Ok(a.clone()),
            (a, b) => Err(mismatch(format!("it returns `{b}` instead of `{a}`"))),
        }
    }

    /// `main` gets no arguments, unless the first program looks at them.
    fn settle_arguments(&mut self, first: Callee, signatures: &mut [Signature]) {
        fn mentions(node: &Syntax, name: &Name) -> bool {
            let is_silenced = node.kind() == "cast_expression"
                && node.field("value").is_some_and(|value| value.kind() == "identifier")
                && node.field("type").is_some_and(|ty| &*ty.text == "void");
            node.text == *name || !is_silenced && node.parts().any(|part| mentions(part, name))
        }
        let (body, wanted) = (first.node.field("body"), signatures[0].clone());
        let is_used = |(name, _): &(Name, Type)| body.is_some_and(|body| mentions(body, name));
        self.has_no_arguments = !wanted.parameters.iter().any(is_used);
        for signature in signatures {
            if self.has_no_arguments {
                signature.parameters.clear();
            } else if signature.parameters.is_empty() {
                *signature = Signature { result: signature.result.clone(), ..wanted.clone() };
            }
        }
    }

    /// What `main` is given when only its name is typed.
    fn no_arguments(&mut self, count: usize) -> Result<Vec<Rvalue>> {
        if count == 0 {
            return Ok(Vec::new());
        }
        self.assume("the programs are run without arguments".into());
        let name = Rvalue::pointer(self.text_object(b"./a.out")?, Type::CHAR);
        let ty = Type::CHAR.pointer().array(2);
        let contents = Some(vec![(0, name)]);
        let words = self.at_startup(|this| this.create("argv", &ty, contents, Lifetime::Static))?;
        let count = Rvalue::integer(Term::int(1), Integer::INT);
        Ok(vec![count, Rvalue::pointer(words, Type::CHAR.pointer())])
    }

    /// The first lowering keeps all parameters apart, to see which of them are compared.
    fn may_overlap(&self) -> bool {
        self.settings.aliasing && !self.outline.leaders.is_empty()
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

    pub(super) fn input_object(
        &mut self,
        name: &str,
        ty: Type,
        origin: Origin,
    ) -> Result<ObjectId> {
        if ty.base().cells().is_none() && !matches!(ty.base(), Type::Void) {
            return Err(self.unsupported(format!(
                "`{name}`, a function pointer or an input of unknown type,"
            )));
        }
        let (name, procedure) = (name.into(), self.file.root);
        Ok(self.add_object(Object { name, ty, origin, procedure, is_zeroed: true, on_write: None }))
    }

    fn parameter_input(&mut self, name: &Name, ty: Type, may_overlap: bool) -> Result<()> {
        let index = self.out.inputs.len();
        let leader = self
            .outline
            .leaders
            .get(index)
            .and_then(|leader| self.out.inputs.get(*leader))
            .cloned();
        let is_compared = self.is_compared(index);
        let mut variable = |suffix: &str| {
            self.out.program.variables.declared(&format!("{name}_{suffix}"), Sort::Int)
        };
        let position = |block, offset| {
            InputRole::Overlapping(Whereabouts { block, offset, choice: None, fields: Vec::new() })
        };
        let (object, role) = match (&ty, leader) {
            (_, Some(Input { object, role: InputRole::Overlapping(first), name: other, .. })) => {
                let role = position(first.block, variable("at"));
                self.assume(format!("`{other}` and `{name}` point into one array"));
                (object, role)
            }
            (Type::Pointer(pointee), _)
                if may_overlap && !matches!(**pointee, Type::Pointer(_)) =>
            {
                let role = position(Some(variable("block")), variable("at"));
                (self.shared_memory(name, unsized_array(pointee))?, role)
            }
            (Type::Pointer(pointee), _) if is_compared => {
                let role = position(None, variable("at"));
                (self.own_array(&self.memory_name(name), pointee)?, role)
            }
            (Type::Pointer(pointee), _) => (self.own_array(name, pointee)?, InputRole::Array),
            _ => (self.input_object(name, ty.clone(), Origin::Input)?, InputRole::Value),
        };
        self.out.inputs.push(Input { name: name.clone(), ty, object, role });
        Ok(())
    }

    pub(super) fn is_compared(&self, parameter: usize) -> bool {
        let group = self.outline.leaders.get(parameter);
        self.outline.leaders.iter().filter(|leader| Some(*leader) == group).count() > 1
    }

    fn own_array(&mut self, name: &str, pointee: &Type) -> Result<ObjectId> {
        let Type::Pointer(element) = pointee else {
            return self.input_object(name, unsized_array(pointee), Origin::Input);
        };
        self.assume(format!("the elements of `{name}` point to distinct arrays, and none is NULL"));
        let rows = self.input_object(name, unsized_array(element), Origin::InputBlocks)?;
        self.input_object(name, unsized_array(pointee), Origin::InputTable(rows))
    }

    fn memory_name(&self, parameter: &str) -> String {
        let is_first = self.out.program.objects.iter().all(|object| object.name != "memory");
        if is_first { "memory".into() } else { format!("{parameter}_memory") }
    }

    /// The blocks that all pointer parameters with elements like those of `ty` point into.
    fn shared_memory(&mut self, parameter: &str, ty: Type) -> Result<ObjectId> {
        let ty = if matches!(ty.base(), Type::Void) { unsized_array(&Type::CHAR) } else { ty };
        let known = self.out.inputs.iter().map(|input| input.object).find(|id| {
            let object = self.out.program.object(*id);
            object.origin == Origin::InputBlocks
                && object.ty.has_cells_like(&ty, Type::is_same_width)
        });
        known.map_or_else(
            || self.input_object(&self.memory_name(parameter), ty, Origin::InputBlocks),
            Ok,
        )
    }

    pub(super) fn global_input(&mut self, name: &Name, ty: Type) -> Result<()> {
        if let Some(error) = self.broken_globals.get(name) {
            return Err(error.clone());
        }
        self.cells(&ty)
            .map_err(|_| self.unsupported(format!("`{name}`, a global of unknown size,")))?;
        let common = self.out.common_globals.get(name).copied();
        let is_own = |input: &&Input| input.role == InputRole::OwnGlobal && input.name == *name;
        let own = self.out.inputs.iter().find(is_own).map(|input| input.object);
        let object = match common.flatten().or(own) {
            Some(object) => object,
            None => {
                let object = self.input_object(name, ty.clone(), Origin::Input)?;
                let role =
                    if common.is_some() { InputRole::CommonGlobal } else { InputRole::OwnGlobal };
                self.out.inputs.push(Input { name: name.clone(), ty: ty.clone(), object, role });
                self.out
                    .common_globals
                    .entry(name.clone())
                    .and_modify(|known| *known = Some(object));
                object
            }
        };
        let earlier = &self.out.program.object(object).ty;
        if earlier.cells() != ty.cells() || !earlier.has_cells_like(&ty, self.alike()) {
            return Err(self.error(format!(
                "the global `{name}` is `{ty}`, but `{earlier}` in the other file"
            )));
        }
        self.bind(name, Binding::Variable(Pointer::to(object), ty, None));
        Ok(())
    }

    pub(super) fn arguments(&mut self, function: Callee) -> Result<Vec<Rvalue>> {
        let (mut arguments, parameters) = (Vec::new(), self.signature(function)?.parameters);
        if self.has_no_arguments {
            return self.no_arguments(parameters.len());
        }
        for (input, (_, own)) in self.out.inputs.clone().into_iter().zip(parameters) {
            let at = match &input.role {
                InputRole::Overlapping(position) => self.pointer_at(input.object, position),
                _ => Pointer::to(input.object),
            };
            arguments.push(match own {
                Type::Pointer(pointee) => Rvalue::pointer(at, Type::clone(&pointee)),
                _ => self.read(&Lvalue::new(at, input.ty))?,
            });
        }
        Ok(arguments)
    }
}
