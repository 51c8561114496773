//! The variables that hold one object, and the terms that read and change them.

use std::collections::BTreeMap;

use crate::c::Integers;
use crate::c::program::{Allotment, Object, ObjectId, Origin, Plane, Pointer, UNKNOWN, Variables};
use crate::c::terms::{self, select, size, store};
use crate::c::types::Type;
use crate::term::{Op, Sort, Term, Var};

pub type Updates = Vec<(Var, Term)>;

#[derive(Clone, PartialEq, Eq)]
pub enum Holding {
    /// A variable for each cell.
    Scalars,
    Array,
    /// An array of arrays: the block memory of the paper's Appendix A.2.
    Blocks,
    /// An array of pointers that starts out pointing to each of these blocks of this object. Its
    /// planes hold the differences from that.
    Table(ObjectId, Var),
}

/// What the program does with an object.
#[derive(Clone, Copy, Default)]
pub struct ObjectUsage {
    pub is_written: bool,
    /// Whether it is made once, before the function is called.
    pub is_static: bool,
    /// Whether it can be freed, or go out of scope while a pointer to it remains.
    pub can_end: bool,
    pub has_many_blocks: bool,
    /// Whether a function may return it, so that its cells are compared.
    pub is_returned: bool,
    /// Whether a pointer to it may remain when its scope is entered again.
    pub is_renewed: bool,
    /// Whether it may hold a pointer that is confined to a row or field.
    pub holds_bounds: bool,
    /// Whether uninitialised cells may be copied to it.
    pub receives_unset: bool,
}

pub struct Storage {
    pub shape: Holding,
    pub ty: Type,
    pub usage: ObjectUsage,
    /// By plane, and for scalars by cell.
    pub variables: BTreeMap<(Plane, usize), Var>,
    /// 1 for a block that has ended. For a renewed object, how many of its lives have ended; the
    /// pointers to it say which life they belong to.
    pub ended: Option<Var>,
    /// Whether it is an input whose pointers are [`UNKNOWN`].
    pub hides_pointers: bool,
    starts_set: bool,
    garbage: Option<Var>,
    /// How many cells at the start of an array are initialised; the plane `Set` covers the others.
    /// For an array that is filled in order, proofs then need no quantifier.
    filled: Option<Var>,
}

fn allocate(length: &Term, cell: &Term) -> Term {
    terms::binary(Op::Allocate, length, cell)
}

impl Storage {
    pub fn new(
        object: &Object,
        shape: Holding,
        usage: ObjectUsage,
        integers: Integers,
        all: &mut Variables,
    ) -> Self {
        let sort = |cell: Sort| match shape {
            Holding::Scalars => cell,
            Holding::Array | Holding::Table(..) => Sort::array(cell),
            Holding::Blocks => Sort::array(Sort::array(cell)),
        };
        let mut variables = BTreeMap::new();
        let hides_pointers = matches!(object.origin, Origin::Input | Origin::InputBlocks);
        let is_needed = |plane: &Plane| match plane {
            Plane::Number | Plane::Real => true,
            Plane::Target | Plane::Member => !hides_pointers,
            Plane::Start | Plane::Span => !hides_pointers && usage.holds_bounds,
            Plane::Set => !object.is_zeroed || usage.receives_unset,
        };
        let is_implicit = matches!(shape, Holding::Table(..)) && !usage.is_written;
        let cells = if is_implicit { Vec::new() } else { object.ty.base().scalars() };
        for (cell, (path, ty)) in cells.into_iter().enumerate() {
            let (cell, path, range) = match shape {
                Holding::Scalars => (cell, path, ty.uniform_integer()),
                _ => (0, String::new(), object.ty.uniform_integer()),
            };
            for plane in Plane::of(&ty).iter().copied().chain([Plane::Set]).filter(is_needed) {
                variables.entry((plane, cell)).or_insert_with(|| {
                    let var = all.declared(
                        &format!("{}{path}{}", object.name, plane.suffix()),
                        sort(plane.sort()),
                    );
                    if let Some(range) =
                        range.filter(|_| plane == Plane::Number && integers != Integers::Unbounded)
                    {
                        all.ranges.insert(var.clone(), range);
                    }
                    var
                });
            }
        }
        let flag = if shape == Holding::Blocks { Sort::array(Sort::Int) } else { Sort::Int };
        let word = if object.origin == Origin::Declared { "ended" } else { "freed" };
        let ended = usage.can_end.then(|| all.declared(&format!("{}_{word}", object.name), flag));
        let is_counted = shape == Holding::Array
            && !object.is_zeroed
            && !usage.is_returned
            && !usage.receives_unset
            && !matches!(object.ty.base(), Type::Struct(_));
        let filled =
            is_counted.then(|| all.temporary(&format!("{}_filled", object.name), Sort::Int));
        let is_renewed =
            usage.is_renewed && object.origin == Origin::Declared && shape != Holding::Blocks;
        let (ty, usage, starts_set) =
            (object.ty.clone(), ObjectUsage { is_renewed, ..usage }, object.is_zeroed);
        let garbage = all.garbage.clone().filter(|_| !starts_set);
        Self { shape, ty, usage, variables, ended, hides_pointers, starts_set, garbage, filled }
    }

    pub fn all_variables(&self) -> impl Iterator<Item = &Var> {
        self.variables.values().chain(&self.ended).chain(&self.filled)
    }

    /// The cells of a block as an array, unless they are scalars.
    pub fn block(&self, plane: Plane, member: &Term) -> Option<Term> {
        let var = Term::from(self.variables.get(&(plane, 0))?);
        match self.shape {
            Holding::Scalars => None,
            Holding::Blocks => Some(select(&var, member)),
            _ => Some(var),
        }
    }

    pub fn length(&self, member: &Term) -> Term {
        if let Holding::Table(_, rows) = &self.shape {
            return size(&rows.into());
        }
        let any_plane = || self.variables.keys().find_map(|(plane, _)| self.block(*plane, member));
        let fixed = self.ty.cells().filter(Term::is_ground);
        fixed.or_else(|| any_plane().as_ref().map(size)).unwrap_or(Term::int(0))
    }

    pub fn is_alive(&self, member: &Term) -> Term {
        match &self.ended {
            Some(ended) if self.shape == Holding::Blocks => {
                terms::is_zero(&select(&ended.into(), member))
            }
            Some(ended) if self.usage.is_renewed => terms::equal(member, &ended.into()),
            Some(ended) => terms::is_zero(&ended.into()),
            None => Term::bool(true),
        }
    }

    /// What a stored zero stands for.
    fn bias(&self, plane: Plane, at: &Pointer) -> Option<Term> {
        match (&self.shape, plane) {
            (Holding::Table(rows, _), Plane::Target) => Some(Term::int(*rows)),
            (Holding::Table(..), Plane::Member) => Some(at.offset.clone()),
            (_, Plane::Target) if self.hides_pointers => Some(Term::int(UNKNOWN)),
            _ => None,
        }
    }

    fn cells_in(&self, plane: Plane) -> impl Iterator<Item = (Term, &Var)> {
        let cells = self.variables.range((plane, 0)..=(plane, usize::MAX));
        cells.map(|((_, cell), var)| (Term::int(*cell), var))
    }

    pub fn tracks(&self, plane: Plane) -> bool {
        self.cells_in(plane).next().is_some()
    }

    pub fn load(&self, plane: Plane, at: &Pointer) -> Term {
        let stored = match self.block(plane, &at.member) {
            Some(block) => Some(select(&block, &at.offset)),
            None => choice(
                self.cells_in(plane)
                    .map(|(cell, var)| (terms::equal(&at.offset, &cell), var.into())),
            ),
        };
        let implicit = if plane == Plane::Set { Term::int(1) } else { terms::zero(&plane.sort()) };
        let stored = stored.unwrap_or(implicit);
        if let (Plane::Set, Some(filled)) = (plane, &self.filled) {
            return terms::ite(
                &terms::binary(Op::Lt, &at.offset, &filled.into()),
                &Term::int(1),
                &stored,
            );
        }
        self.bias(plane, at).map_or(stored.clone(), |bias| terms::add(&stored, &bias))
    }

    /// Whether a cell can be made uninitialised again, as copying a struct may do.
    pub fn can_unset(&self) -> bool {
        self.tracks(Plane::Set) && self.filled.is_none()
    }

    /// The updates may be made one after the other.
    pub fn store(&self, plane: Plane, at: &Pointer, value: &Term) -> Updates {
        if let (Plane::Set, Some(filled)) = (plane, &self.filled) {
            let (set, count) = (&self.variables[&(plane, 0)], Term::from(filled));
            let (marks, is_next) = (Term::from(set), terms::equal(&at.offset, &count));
            let marks = terms::ite(
                &terms::at_most(&at.offset, &count),
                &marks,
                &store(&marks, &at.offset, value),
            );
            return vec![
                (set.clone(), marks),
                (filled.clone(), terms::ite(&is_next, &terms::add(&count, &Term::int(1)), &count)),
            ];
        }
        let value =
            self.bias(plane, at).map_or(value.clone(), |bias| terms::subtract(value, &bias));
        let updates = self.cells_in(plane).map(|(cell, var)| {
            let old = Term::from(var);
            let new = match self.shape {
                Holding::Scalars => terms::ite(&terms::equal(&at.offset, &cell), &value, &old),
                Holding::Blocks => {
                    store(&old, &at.member, &store(&select(&old, &at.member), &at.offset, &value))
                }
                _ => store(&old, &at.offset, &value),
            };
            (var.clone(), new)
        });
        updates.collect()
    }

    /// The number of the block that is made next.
    pub fn next_member(&self) -> Term {
        if let Some(lives) = self.ended.as_ref().filter(|_| self.usage.is_renewed) {
            return lives.into();
        }
        let blocks = self.variables.values().next().filter(|_| self.shape == Holding::Blocks);
        blocks.map_or(Term::int(0), |blocks| size(&blocks.into()))
    }

    fn initial(&self, plane: Plane) -> Term {
        match (plane, &self.garbage) {
            (Plane::Set, _) if self.starts_set => Term::int(1),
            (Plane::Number, Some(garbage)) => garbage.into(),
            (Plane::Real, Some(garbage)) => terms::unary(Op::ToReal, &garbage.into()),
            _ => terms::zero(&plane.sort()),
        }
    }

    pub fn create(&self, extent: &Allotment) -> Updates {
        let length = match extent {
            Allotment::Contents(array) => size(array),
            Allotment::Cells(length) => length.clone(),
            Allotment::Bytes(bytes) => {
                let one = |measure: Option<Term>| measure.unwrap_or(Term::int(1));
                let elements = terms::divide(bytes, &one(self.ty.base().bytes()));
                terms::multiply(&elements, &one(self.ty.base().cells()))
            }
        };
        let new = self.variables.iter().map(|((plane, _), var)| match (&self.shape, extent) {
            (Holding::Scalars, _) => (var, self.initial(*plane)),
            (_, Allotment::Contents(array)) if *plane == Plane::Number => (var, array.clone()),
            _ => (var, allocate(&length, &self.initial(*plane))),
        });
        let ended = self.ended.iter().filter(|_| !self.usage.is_renewed);
        let new = new.chain(ended.chain(&self.filled).map(|var| (var, Term::int(0))));
        new.map(|(var, new)| match self.shape {
            Holding::Blocks => (var.clone(), terms::binary(Op::Push, &var.into(), &new)),
            _ => (var.clone(), new),
        })
        .collect()
    }

    pub fn end(&self, member: &Term) -> Updates {
        let ended = self.ended.iter().map(|ended| match self.shape {
            Holding::Blocks => (ended.clone(), store(&ended.into(), member, &Term::int(1))),
            _ if self.usage.is_renewed => (ended.clone(), terms::add(&ended.into(), &Term::int(1))),
            _ => (ended.clone(), Term::int(1)),
        });
        ended.collect()
    }

    /// Forgets the contents of a block, so that they take no part in a comparison.
    pub fn clear(&self, member: &Term) -> Updates {
        let cleared = self.variables.values().map(|var| match (&self.shape, var.sort.element()) {
            (Holding::Blocks, Some(block)) => {
                (var.clone(), store(&var.into(), member, &terms::zero(block)))
            }
            _ => (var.clone(), terms::zero(&var.sort)),
        });
        cleared.collect()
    }

    /// The variables that an input object is given in.
    pub fn inputs(&self) -> impl Iterator<Item = (&(Plane, usize), &Var)> {
        let is_table = matches!(self.shape, Holding::Table(..));
        self.variables.iter().filter(move |((plane, _), _)| !is_table && *plane != Plane::Set)
    }

    /// Sets up those variables of an input object that are no inputs.
    pub fn prepare(&self) -> Updates {
        match &self.shape {
            Holding::Table(_, rows) => self.create(&Allotment::Cells(size(&rows.into()))),
            Holding::Blocks => self
                .ended
                .iter()
                .map(|var| (var.clone(), allocate(&self.next_member(), &Term::int(0))))
                .collect(),
            Holding::Scalars => {
                self.cells_in(Plane::Set).map(|(_, var)| (var.clone(), Term::int(1))).collect()
            }
            Holding::Array => {
                let all_set = allocate(&self.length(&Term::int(0)), &Term::int(1));
                self.cells_in(Plane::Set).map(|(_, var)| (var.clone(), all_set.clone())).collect()
            }
        }
    }
}

/// The value of the first case whose condition holds, where one is known to.
pub fn choice(cases: impl Iterator<Item = (Term, Term)>) -> Option<Term> {
    let mut cases: Vec<(Term, Term)> =
        cases.filter(|(test, _)| test.as_bool() != Some(false)).collect();
    let (_, last) = cases.pop()?;
    Some(cases.iter().rfold(last, |rest, (test, value)| terms::ite(test, value, &rest)))
}
