//! Pointer parameters that may point to the fields of each other's structs.

use itertools::Itertools;

use super::Lowering;
use super::inputs::{Input, InputRole, Whereabouts};
use crate::c::error::Result;
use crate::c::program::{ObjectId, Origin, Pointer};
use crate::c::terms;
use crate::c::types::Type;
use crate::term::{Sort, Term};

/// Each field that a parameter may point to is a case in every access through it.
const MOST_FIELDS: usize = 32;

impl Lowering<'_> {
    /// Lets parameters point to fields of the structs that others point to.
    pub(super) fn add_overlaps(&mut self, restricted: &[bool]) -> Result<()> {
        let inputs = self.out.inputs.clone().into_iter().enumerate();
        let pointers: Vec<(usize, Input)> = inputs
            .filter(|(index, input)| input.role != InputRole::Value && !restricted[*index])
            .collect();
        for (index, input) in &pointers {
            let own = self.out.program.object(input.object);
            let others = pointers
                .iter()
                .map(|(_, other)| other)
                .filter(|other| other.object != input.object);
            if let Origin::InputTable(rows) = own.origin {
                let rows = &self.out.program.object(rows).ty;
                let holds_such = |ty: &Type| {
                    ty.layout().iter().any(|cell| {
                        let cell =
                            if let Type::Pointer(element) = cell { element.base() } else { cell };
                        cell.is_same_width(rows.base())
                            || rows.layout().iter().any(|own| own.is_same_width(cell))
                    })
                };
                if let Some(other) = others
                    .clone()
                    .find(|other| holds_such(&self.out.program.object(other.object).ty))
                {
                    return Err(self.unsupported(format!(
                        "--aliasing between `{}` and the rows of `{}`",
                        other.name, input.name
                    )));
                }
                continue;
            }
            let mut fields = Vec::new();
            for object in others.map(|other| other.object).unique() {
                let members = self
                    .out
                    .program
                    .object(object)
                    .ty
                    .base()
                    .members(&|field| field.has_cells_like(&own.ty, Type::is_same_width));
                fields.extend(members.into_iter().map(|member| (object, member)));
            }
            if fields.len() > MOST_FIELDS {
                return Err(self.unsupported(format!(
                    "--aliasing between `{}` and over {MOST_FIELDS} fields",
                    input.name
                )));
            }
            if !fields.is_empty() && self.is_compared(*index) {
                return Err(self.unsupported(format!(
                    "--aliasing between fields and `{}`, which is compared with another parameter,",
                    input.name
                )));
            }
            if !fields.is_empty() {
                let choice = self
                    .out
                    .program
                    .variables
                    .declared(&format!("{}_field", input.name), Sort::Int);
                if let InputRole::Overlapping(position) = &mut self.out.inputs[*index].role {
                    (position.choice, position.fields) = (Some(choice), fields);
                }
            }
        }
        Ok(())
    }

    pub(super) fn pointer_at(&self, own: ObjectId, position: &Whereabouts) -> Pointer {
        let (member, offset) = (
            position.block.as_ref().map_or(Term::int(0), Term::from),
            Term::from(&position.offset),
        );
        position.cases().fold(
            Pointer { member, offset, ..Pointer::to(own) },
            |other, (applies, object, field)| {
                let index = position.index_in(field, &self.out.program.object(object).ty);
                let start = if field.cells == 1 {
                    other.offset.clone()
                } else {
                    terms::subtract(&other.offset, &index)
                };
                Pointer {
                    target: terms::ite(&applies, &Term::int(object), &other.target),
                    start: terms::ite(&applies, &start, &other.start),
                    span: terms::ite(&applies, &Term::int(field.cells), &other.span),
                    ..other
                }
            },
        )
    }
}
