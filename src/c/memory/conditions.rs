//! What makes the inputs values of their types.

use super::Layout;
use super::storage::Holding;
use crate::c::lower::{Input, InputRole, Whereabouts};
use crate::c::program::{ObjectId, Plane};
use crate::c::streams::Stdin;
use crate::c::terms::{self, select, size};
use crate::c::types::{Integer, Type};
use crate::c::{Integers, Reading};
use crate::term::{Op, Sort, Term, Var};

impl Layout {
    pub fn conditions(&self, input: &Input, reading: Reading) -> Vec<Term> {
        let storage = self.of(self.objects_of(input)[0]);
        let layout = storage.ty.layout();
        let holds = |ty: &Type, value: &Term| match (ty, self.integers) {
            (Type::Integer(Integer::BOOL), _) => Integer::BOOL.holds(value),
            (_, Integers::Unbounded) => Term::bool(true),
            // The sign is often why a loop ends; other bounds seldom matter, and make proofs harder.
            (Type::Integer(ty), Integers::Exact) if reading == Reading::General => terms::or([
                Term::bool(ty.signed || storage.shape != Holding::Scalars),
                terms::is_natural(value),
            ]),
            (Type::Integer(ty), _) => ty.holds(value),
            _ => Term::bool(true),
        };
        if storage.shape == Holding::Scalars {
            return storage
                .inputs()
                .map(|((_, cell), var)| holds(&layout[*cell], &var.into()))
                .collect();
        }
        let of_block = |member: &Term| {
            let length = storage.length(member);
            let planes = [Plane::Number, Plane::Real]
                .into_iter()
                .filter_map(|plane| storage.block(plane, member));
            let mut all: Vec<Term> =
                planes.map(|block| terms::equal(&size(&block), &length)).collect();
            all.push(is_aligned(&length, input));
            if let Some(block) = storage.block(Plane::Number, member) {
                let kinds =
                    if storage.ty.uniform_integer().is_some() { &layout[..1] } else { &layout[..] };
                all.push(for_all(
                    "k",
                    &terms::divide(&size(&block), &Term::int(kinds.len())),
                    |index| {
                        let start = terms::multiply(index, &Term::int(kinds.len()));
                        terms::and(kinds.iter().zip(0..).map(|(ty, cell)| {
                            holds(ty, &select(&block, &terms::add(&start, &Term::int(cell))))
                        }))
                    },
                ));
            }
            terms::and(all)
        };
        let mut all = if storage.shape == Holding::Blocks {
            let counts = storage
                .inputs()
                .map(|(_, var)| terms::equal(&size(&var.into()), &storage.next_member()));
            [for_all("b", &storage.next_member(), of_block)].into_iter().chain(counts).collect()
        } else {
            vec![of_block(&Term::int(0))]
        };
        if let InputRole::Overlapping(position) = &input.role {
            all.push(self.is_position(position, input));
        }
        all
    }

    /// That the inputs of `main` are a count and that many strings, each with one zero.
    pub fn command_line(&self, inputs: &[Input]) -> Term {
        let counts = inputs
            .iter()
            .filter(|input| input.role == InputRole::Value && matches!(input.ty, Type::Integer(_)));
        let counts = counts.take(1).flat_map(|input| self.of(input.object).inputs());
        let Some(count) = counts.map(|(_, var)| Term::from(var)).next() else {
            return Term::bool(true);
        };
        let tables = inputs.iter().filter_map(|input| match self.of(input.object).shape {
            Holding::Table(rows, _) => Some(self.of(rows)),
            _ => None,
        });
        let is_counted =
            tables.clone().take(1).map(|rows| terms::equal(&rows.next_member(), &count));
        let are_strings = tables.map(|rows| {
            for_all("b", &rows.next_member(), |member| {
                let last = terms::subtract(&rows.length(member), &Term::int(1));
                let ends = rows.block(Plane::Number, member).map(|row| {
                    let text =
                        vec![row.clone(), Term::int(0), terms::subtract(&last, &Term::int(1))];
                    terms::and([
                        terms::is_zero(&select(&row, &last)),
                        terms::apply(Op::Nonzero, text),
                    ])
                });
                terms::and([terms::is_natural(&last)].into_iter().chain(ends))
            })
        });
        terms::and(
            [terms::at_most(&Term::int(1), &count)]
                .into_iter()
                .chain(is_counted)
                .chain(are_strings),
        )
    }

    fn is_position(&self, position: &Whereabouts, input: &Input) -> Term {
        let offset = Term::from(&position.offset);
        let is_within = |object: ObjectId, end: &Term| {
            let (storage, block) = (self.of(object), position.block.as_ref().map(Term::from));
            let length = storage.length(block.as_ref().unwrap_or(&Term::int(0)));
            let is_block = block.map(|block| terms::is_index(&block, &storage.next_member()));
            terms::and(
                is_block
                    .into_iter()
                    .chain([terms::is_natural(&offset), terms::at_most(end, &length)]),
            )
        };
        let is_own = position.choice.iter().map(|choice| terms::is_zero(&choice.into()));
        let own = terms::and(
            is_own.chain([is_within(input.object, &offset), is_aligned(&offset, input)]),
        );
        let fields = position.cases().map(|(applies, object, field)| {
            let index = position.index_in(field, &self.of(object).ty);
            let is_in_field = terms::at_most(&index, &Term::int(field.cells.saturating_sub(1)));
            let end = terms::add(&offset, &Term::int(1));
            terms::and([applies, is_within(object, &end), is_in_field, is_aligned(&index, input)])
        });
        terms::or([own].into_iter().chain(fields))
    }
}

/// That the input is made of bytes, unless it is made of numbers.
pub fn of_input(stdin: &Stdin) -> Term {
    let cells = Term::from(&stdin.cells);
    let are_bytes = for_all("k", &size(&cells), |k| Integer::BYTE.holds(&select(&cells, k)));
    terms::or([Term::bool(stdin.holds_numbers), are_bytes])
}

/// That `cells` are a whole number of the elements that `input` points to.
fn is_aligned(cells: &Term, input: &Input) -> Term {
    let stride = if let Type::Pointer(pointee) = &input.ty { pointee.cells() } else { None };
    match stride.filter(|stride| terms::count(stride) > Some(1)) {
        Some(stride) => terms::is_zero(&terms::modulo(cells, &stride)),
        None => Term::bool(true),
    }
}

fn for_all(name: &str, count: &Term, body: impl FnOnce(&Term) -> Term) -> Term {
    let index = Var::new(name, Sort::Int);
    let body = body(&Term::from(&index));
    if body.is_ground() {
        body
    } else {
        Term::forall(&index, Term::int(0), terms::subtract(count, &Term::int(1)), &body)
    }
}
