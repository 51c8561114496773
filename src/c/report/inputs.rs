//! The C code that sets up an input.

use itertools::Itertools;

use super::values::{self, Cells, Length, Planes};
use crate::c::lower::{InputRole, Whereabouts};
use crate::c::memory::{Given, Interface, Visible};
use crate::c::program::Variables;
use crate::c::types::Type;
use crate::term::{Int, Substitution, Value, Var};

struct Setup<'a> {
    interface: &'a Interface,
    inputs: &'a Substitution,
    length: Length,
    lines: Vec<String>,
}

/// A pointer to this cell of an array.
pub fn moved(array: &str, cells: &Int, element: &Type) -> String {
    let elements = cells / Int::from(element.layout().len().max(1));
    if elements.is_zero() { array.into() } else { format!("{array} + {elements}") }
}

impl Interface {
    /// The lines of the setup, and the arguments.
    pub(super) fn describe_inputs(
        &self,
        inputs: &Substitution,
        length: Length,
    ) -> Option<(Vec<String>, String)> {
        let mut setup = Setup { interface: self, inputs, length, lines: Vec::new() };
        let mut arguments = Vec::new();
        for given in &self.inputs {
            arguments.extend(setup.describe(given)?);
        }
        let addresses = self.addresses.iter().sorted_by_key(|var| setup.value(var));
        let order =
            addresses.map(|var| Variables::label(var).trim_end_matches("_address")).join(", then ");
        setup.lines.extend((!order.is_empty()).then(|| format!("/* in memory: {order} */")));
        Some((setup.lines.into_iter().unique().collect(), arguments.join(", ")))
    }
}

impl Setup<'_> {
    fn value(&self, var: &Var) -> Option<Value> {
        let given = self.inputs.get(self.interface.names[var].as_var()?);
        given.map_or_else(|| Value::default_of(&var.sort), |input| input.as_value().cloned())
    }

    fn count(&self, var: &Var) -> Option<usize> {
        usize::try_from(self.value(var)?.as_int()?).ok()
    }

    fn planes(&self, given: &Given) -> Option<Planes> {
        given.cells.iter().map(|(at, var)| Some((*at, self.value(var)?))).collect()
    }

    /// Adds the code that the input needs, and gives its argument unless it is a global.
    fn describe(&mut self, given: &Given) -> Option<Option<String>> {
        let (name, ty, planes) = (&given.input.name, &given.input.ty, self.planes(given)?);
        let value = || {
            let initialiser = Cells::new(ty, &planes).shown_from_first_value(ty, self.length);
            if matches!(ty, Type::Struct(_)) { format!("({ty}){initialiser}") } else { initialiser }
        };
        Some(Some(match (&given.input.role, ty) {
            (InputRole::Value, _) => value(),
            (InputRole::Array, Type::Pointer(element)) => self.array(name, element, &planes)?,
            (InputRole::Overlapping(position), _) => self.pointer(given, position)?,
            _ => {
                self.lines.push(format!("{name} = {};", value()));
                return Some(None);
            }
        }))
    }

    /// Declares an array, and gives its name.
    fn array(&mut self, name: &str, element: &Type, planes: &Planes) -> Option<String> {
        if let Type::Pointer(inner) = element {
            let rows = (0..values::length(planes)?).map(|row| {
                self.array(&format!("{name}{row}"), inner, &values::block(planes, row)?)
            });
            let rows = rows.collect::<Option<Vec<String>>>()?.join(", ");
            self.lines.push(format!("{} = {{{rows}}};", element.declaring(&format!("{name}[]"))));
            return Some(name.into());
        }
        let cells = Cells::new(element, planes);
        let ty = cells.array_of(element);
        self.lines.push(format!(
            "{} = {};",
            ty.declaring(name),
            cells.shown_from_first_value(&ty, self.length)
        ));
        Some(name.into())
    }

    fn pointer(&mut self, given: &Given, position: &Whereabouts) -> Option<String> {
        let choice = position.choice.as_ref().and_then(|choice| self.count(choice)?.checked_sub(1));
        let field = choice.and_then(|choice| position.fields.get(choice));
        let object = field.map_or(given.input.object, |(object, _)| *object);
        let interface = self.interface;
        let Visible { name, ty, .. } = interface.arrays.get(&object)?;
        let mut planes =
            self.planes(interface.inputs.iter().find(|other| other.input.object == object)?)?;
        let mut name = name.to_string();
        if let Some(block) = &position.block {
            let block = self.count(block)?;
            (name, planes) = (format!("{name}{block}"), values::block(&planes, block)?);
        }
        let (array, offset) =
            (self.array(&name, ty.base(), &planes)?, self.count(&position.offset)?);
        let Some((_, member)) = field else { return Some(moved(&array, &offset.into(), ty)) };
        let (stride, element) = (ty.layout().len(), values::innermost(&given.input.ty));
        let path = format!("{array}[{}]{}", offset / stride, member.path);
        Some(match member.cells == element.layout().len() {
            true => format!("&{path}"),
            false => moved(&path, &(offset % stride).saturating_sub(member.offset).into(), element),
        })
    }
}
