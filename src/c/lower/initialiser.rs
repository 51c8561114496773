//! Making objects: locals, globals and literals, with their initial values.

use std::collections::BTreeMap;
use std::iter::Peekable;
use std::rc::Rc;

use super::declaration::Declared;
use super::place::Lvalue;
use super::{Binding, Constness, Local, Lowering, Rvalue};
use crate::c::error::Result;
use crate::c::program::{
    Allotment, Fault, Memory, Object, ObjectId, Origin, Plane, Pointer, Terminator,
};
use crate::c::reader::{Syntax, literal};
use crate::c::terms;
use crate::c::types::{Integer, Type};
use crate::term::{Name, Sort, Term, Value};

/// Values, each with the cell at which it starts.
type Contents = Vec<(usize, Rvalue)>;
type Items<'n> = Peekable<std::vec::IntoIter<&'n Syntax>>;

#[derive(Clone, Copy, PartialEq)]
pub enum Lifetime {
    Automatic,
    Static,
}

/// The values of an initialiser so far. A later one takes the place of those it covers.
#[derive(Default)]
struct Filling {
    values: BTreeMap<usize, Rvalue>,
    overrides: bool,
    splits_a_struct: bool,
}

impl Filling {
    fn reset(&mut self, cell: usize, ty: &Type) {
        let cells = |ty: &Type| ty.fixed_cells().unwrap_or(0);
        let end = cell.saturating_add(cells(ty));
        let last = self.values.range(..end).next_back();
        self.splits_a_struct |= last.is_some_and(|(start, value)| {
            let reach = start + cells(&value.ty);
            reach > end || *start < cell && reach > cell
        });
        self.overrides |= self.values.extract_if(cell..end, |_, _| true).count() > 0;
    }

    fn put(&mut self, cell: usize, value: Rvalue) {
        self.reset(cell, &value.ty);
        self.values.insert(cell, value);
    }
}

fn is_string(node: &Syntax) -> bool {
    matches!(node.unbracketed().kind(), "string_literal" | "concatenated_string")
}

/// The cells of an integer array as one value, if they are constants and few are left out.
fn as_array(contents: &Contents, cells: &Term) -> Option<Term> {
    let length =
        terms::count(cells).filter(|n| !contents.is_empty() && *n <= 4 * contents.len())?;
    let mut array = vec![Value::int(0); length];
    for (cell, value) in contents {
        matches!(value.ty, Type::Integer(_)).then_some(())?;
        array[*cell] = value.parts[0].as_value()?.clone();
    }
    Some(Term::value(Value::array(Sort::Int, array)))
}

impl Lowering<'_> {
    pub(super) fn local(&mut self, name: &Name, declared: Declared) -> Result<()> {
        self.define(name, declared, Lifetime::Automatic).map(drop)
    }

    pub(super) fn at_startup<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = (self.block, std::mem::take(&mut self.frame.prologues));
        // Whatever `work` itself needs made goes into the block before its own.
        let before = self.file.startup;
        let (first, own) = (self.new_block_in(self.file.root), self.new_block_in(self.file.root));
        self.block = before;
        self.finish(Terminator::Goto(first), own);
        self.file.startup = first;
        let result = work(self);
        let last = std::mem::replace(&mut self.block, self.file.startup);
        self.continue_at(own);
        self.file.startup = last;
        (self.block, self.frame.prologues) = outer;
        result
    }

    pub(super) fn string_literal(&mut self, node: &Syntax) -> Result<Lvalue> {
        let (ty, contents) = self.contents(&Type::Array(Rc::new(Type::CHAR), None), node)?;
        let codes =
            contents.iter().filter_map(|(_, cell)| i8::try_from(cell.parts[0].as_int()?).ok());
        let bytes: Vec<u8> = codes.map(i8::cast_unsigned).take(contents.len() - 1).collect();
        Ok(Lvalue::new(self.text_object(&bytes)?, ty))
    }

    /// The literal that has these bytes before its last zero.
    pub(super) fn text_object(&mut self, bytes: &[u8]) -> Result<Pointer> {
        if let Some(known) = self.file.texts.get(bytes) {
            return Ok(known.clone());
        }
        let cell = |byte: &u8| Rvalue::integer(Term::int(byte.cast_signed()), Integer::CHAR);
        let contents = bytes.iter().chain([&0]).map(cell).enumerate().collect();
        let ty = Type::CHAR.array(bytes.len() + 1);
        let at =
            self.at_startup(|this| this.create("text", &ty, Some(contents), Lifetime::Static))?;
        self.out.sightings.literals.insert(self.out.program.objects.len(), bytes.to_vec());
        self.object_at(&at).on_write = Some(Fault::WriteToLiteral);
        self.file.texts.insert(bytes.to_vec(), at.clone());
        Ok(at)
    }

    pub(super) fn compound_literal(&mut self, node: &Syntax) -> Result<Lvalue> {
        let ty = self.type_name(node.required("type")?)?;
        let (ty, contents) = self.contents(&ty, node.required("value")?)?;
        Ok(Lvalue::new(
            self.create("compound_literal", &ty, Some(contents), Lifetime::Automatic)?,
            ty,
        ))
    }

    /// A parameter, in the current scope.
    pub(super) fn parameter(&mut self, name: &str, value: Rvalue) -> Result<()> {
        let label =
            if matches!(value.ty, Type::Pointer(_)) { format!("{name}_at") } else { name.into() };
        let at = self.create(&label, &value.ty, None, Lifetime::Automatic)?;
        self.store(&at, &value);
        self.bind(name, Binding::Variable(at, value.ty, None));
        Ok(())
    }

    fn object_at(&mut self, at: &Pointer) -> &mut Object {
        self.out.program.object_mut(terms::count(&at.target).expect("it was just created"))
    }

    pub(super) fn define(
        &mut self,
        name: &Name,
        declared: Declared,
        storage: Lifetime,
    ) -> Result<ObjectId> {
        let Declared { mut ty, constness, initialiser, .. } = declared;
        let is_copy =
            |node: &&Syntax| node.kind() != "initializer_list" && !matches!(ty, Type::Array(..));
        let copied = initialiser.filter(is_copy);
        let mut contents = (storage == Lifetime::Static).then(Vec::new);
        if let Some(list) = initialiser.filter(|_| copied.is_none()) {
            let early = self.unsupported(format!("using `{name}` in its own initialiser"));
            self.bind(name, Binding::Broken(early));
            let (complete, values) = self.contents(&ty, list)?;
            (ty, contents) = (complete, Some(values));
        }
        let at = self.create(name, &ty, contents, storage)?;
        self.bind(name, Binding::Variable(at.clone(), ty.clone(), None));
        if let Some(source) = copied {
            let value = self.value(source)?;
            let value = self.convert(value, &ty)?;
            self.store(&at, &value);
            if let ([known], Constness::Constant) = (&value.parts[..], constness)
                && known.as_value().is_some()
            {
                self.bind(name, Binding::Variable(at.clone(), ty, Some(known.clone())));
            }
        }
        if constness == Constness::Constant {
            let refusal = format!("changing the constant `{name}`");
            self.object_at(&at).on_write = Some(Fault::Unsupported(refusal));
        }
        Ok(terms::count(&at.target).expect("it was just created"))
    }

    /// Cells that `contents` leaves out are zero; without it, all are uninitialised.
    pub(super) fn create(
        &mut self,
        name: &str,
        ty: &Type,
        contents: Option<Contents>,
        storage: Lifetime,
    ) -> Result<Pointer> {
        let (cells, procedure) = (self.cells(ty)?, self.procedure());
        let object = self.add_object(Object {
            name: name.into(),
            ty: ty.clone(),
            origin: Origin::Declared,
            procedure,
            is_zeroed: contents.is_some(),
            on_write: None,
        });
        let member = (storage == Lifetime::Automatic)
            .then(|| self.temporary(name, Plane::Member, &Type::Void));
        let at = Pointer {
            member: member.as_ref().map_or(Term::int(0), Term::from),
            ..Pointer::to(object)
        };
        let local = Local { at: at.clone(), object, cells: cells.clone() };
        for prologue in self.frame.prologues.clone() {
            let here = std::mem::replace(&mut self.block, prologue);
            self.create_early(&local);
            self.block = here;
        }
        let mut contents = contents.unwrap_or_default();
        let whole = as_array(&contents, &cells)
            .filter(|_| ty.has_array() && ty.uniform_integer().is_some());
        contents.retain(|(_, value)| {
            whole.is_none() && !value.parts.iter().all(|p| terms::count(p) == Some(0))
        });
        let extent = whole.map_or(Allotment::Cells(cells), Allotment::Contents);
        self.memory(Memory::Create { object, extent, member });
        for (cell, value) in contents {
            self.store(&at.moved(&Term::int(cell)), &value);
            self.pause();
        }
        if storage == Lifetime::Automatic {
            self.scope().locals.push(local);
        }
        Ok(at)
    }

    /// Makes an object for a jump that passes over its declaration.
    pub(super) fn create_early(&mut self, Local { at, object, cells }: &Local) {
        if cells.is_ground() {
            let (extent, member) = (Allotment::Cells(cells.clone()), at.member.as_var().cloned());
            self.memory(Memory::Create { object: *object, extent, member });
        }
    }

    /// The type, completed by the length of the initialiser, and the values that this gives.
    pub(super) fn contents(&mut self, ty: &Type, initialiser: &Syntax) -> Result<(Type, Contents)> {
        if initialiser.kind() != "initializer_list" && !is_string(initialiser) {
            return Err(self.error("an array needs a list or a string as its initial value"));
        }
        let (mut filling, start) = (Filling::default(), self.out.effects.len());
        let mut items = vec![initialiser].into_iter().peekable();
        let length = self.fill(ty, 0, &mut items, &mut filling)?;
        if filling.splits_a_struct {
            return Err(self.unsupported("initialising a struct and then one of its fields"));
        }
        if filling.overrides && self.last_change >= Some(start) {
            return Err(self.unsupported("initialising an element twice, with side effects,"));
        }
        let contents = filling.values.into_iter().collect();
        Ok(match ty {
            Type::Array(element, None) => (Type::clone(element).array(length), contents),
            _ => (ty.clone(), contents),
        })
    }

    /// Takes the items for one object of type `ty`, and says how many elements they give it.
    fn fill(
        &mut self,
        ty: &Type,
        cell: usize,
        items: &mut Items,
        contents: &mut Filling,
    ) -> Result<usize> {
        let Some(&item) = items.peek() else { return Ok(0) };
        let item = if item.kind() == "initializer_pair" { item.required("value")? } else { item };
        let is_text = matches!(ty, Type::Array(element, _) if element.is_character());
        let is_aggregate = matches!(ty, Type::Array(..) | Type::Struct(_));
        if item.kind() == "initializer_list" {
            items.next();
            contents.reset(cell, ty);
            let mut inner = item.parts().collect::<Vec<_>>().into_iter().peekable();
            let is_whole =
                !is_aggregate || is_text && inner.peek().is_some_and(|first| is_string(first));
            let length = match is_whole {
                true => self.fill(ty, cell, &mut inner, contents)?,
                false => self.fill_members(ty, cell, &mut inner, contents, true)?,
            };
            return inner
                .next()
                .map_or(Ok(length), |_| Err(self.error("there are too many initial values")));
        }
        if is_text && is_string(item) {
            items.next();
            contents.reset(cell, ty);
            return self.fill_text(ty, cell, item.unbracketed(), contents);
        }
        let is_struct = matches!(ty, Type::Struct(_))
            && matches!(self.unevaluated(|this| this.value(item))?.ty, Type::Struct(_));
        if is_aggregate && !is_struct {
            if items.peek().is_some_and(|item| item.kind() == "initializer_pair") {
                return Err(self.unsupported("a designated value without its braces"));
            }
            return self.fill_members(ty, cell, items, contents, false);
        }
        items.next();
        let value = self.value(item)?;
        contents.put(cell, self.convert(value, ty)?);
        Ok(1)
    }

    fn fill_members(
        &mut self,
        ty: &Type,
        cell: usize,
        items: &mut Items,
        contents: &mut Filling,
        is_braced: bool,
    ) -> Result<usize> {
        let (mut index, mut length, start) = (0, 0, self.out.effects.len());
        while let Some(&item) = items.peek() {
            if item.kind() == "initializer_pair" {
                if !is_braced {
                    break;
                }
                index = self.designated(ty, item)?;
            }
            let Some((offset, member)) = self.member_at(ty, index)? else { break };
            self.unsequenced(start, |this| this.fill(&member, cell + offset, items, contents))?;
            index += 1;
            length = length.max(index);
        }
        if length == 0 && !is_braced {
            return Err(self.unsupported("an empty array"));
        }
        Ok(length)
    }

    fn member_at(&self, ty: &Type, index: usize) -> Result<Option<(usize, Type)>> {
        let fixed = |term: &Term| {
            let count = terms::count(term).filter(|count| u32::try_from(*count).is_ok());
            count.ok_or_else(|| {
                self.error("an array with initial values needs a small constant length")
            })
        };
        Ok(match ty {
            Type::Struct(record) => record.fields().get(index).map(|f| (f.offset, f.ty.clone())),
            Type::Array(_, Some(length)) if index >= fixed(length)? => None,
            Type::Array(element, _) => {
                let offset = fixed(&terms::multiply(&Term::int(index), &self.cells(element)?))?;
                Some((offset, Type::clone(element)))
            }
            _ => None,
        })
    }

    fn designated(&mut self, ty: &Type, pair: &Syntax) -> Result<usize> {
        let index = match (&pair.fields("designator").collect::<Vec<_>>()[..], ty) {
            ([only], Type::Array(..)) if only.kind() == "subscript_designator" => {
                terms::count(&self.constant(only.only_part()?)?)
            }
            ([only], Type::Struct(record)) if only.kind() == "field_designator" => {
                let name = &only.only_part()?.text;
                record.fields().iter().position(|field| field.name == *name)
            }
            _ => None,
        };
        index.ok_or_else(|| self.unsupported("this designator"))
    }

    fn fill_text(
        &mut self,
        ty: &Type,
        cell: usize,
        node: &Syntax,
        contents: &mut Filling,
    ) -> Result<usize> {
        let pieces =
            if node.kind() == "string_literal" { vec![node] } else { node.parts().collect() };
        let mut text = Vec::new();
        for piece in pieces {
            let characters = literal::characters(&piece.text).filter(|_| is_string(piece));
            text.extend(
                characters
                    .ok_or_else(|| self.unsupported(format!("the literal {}", piece.text)))?,
            );
        }
        for (index, character) in text.iter().chain([&0]).enumerate() {
            match self.member_at(ty, index)? {
                Some((offset, element)) => {
                    let value = self
                        .convert(Rvalue::integer(Term::int(*character), Integer::CHAR), &element)?;
                    contents.put(cell + offset, value);
                }
                None if index == text.len() => {}
                None => return Err(self.error("the string is too long for its array")),
            }
        }
        Ok(text.len() + 1)
    }
}
