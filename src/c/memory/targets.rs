//! Which objects each pointer can point to, whatever the order in which the code runs.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::c::program::{
    BlockId, Instruction, Memory, NULL, ObjectId, Origin, Plane, Pointer, Program, UNKNOWN,
};
use crate::c::terms;
use crate::term::{Op, Term, Var};

pub type Objects = BTreeSet<ObjectId>;

#[derive(Default)]
pub struct Targets {
    of_variable: FxHashMap<Var, Objects>,
    stored_in: FxHashMap<ObjectId, Objects>,
}

fn is_object(target: &ObjectId) -> bool {
    !matches!(*target, NULL | UNKNOWN)
}

impl Targets {
    pub fn find(program: &Program, blocks: &[BlockId]) -> Self {
        let mut found = Self::default();
        for (object, id) in program.objects.iter().zip(1..) {
            match object.origin {
                Origin::InputTable(rows) => drop(found.stored_in.insert(id, [rows].into())),
                origin if origin.is_input() => drop(found.stored_in.insert(id, [UNKNOWN].into())),
                _ if object.is_zeroed => drop(found.stored_in.insert(id, [NULL].into())),
                _ => {}
            }
        }
        let instructions = blocks.iter().flat_map(|block| &program.blocks[*block].instructions);
        while instructions.clone().filter(|(_, next)| found.follow(next, program)).count() > 0 {}
        found
    }

    /// Whether anything was learnt.
    fn follow(&mut self, instruction: &Instruction, program: &Program) -> bool {
        let grow = |known: &mut Objects, new: &Objects| {
            new.iter().filter(|o| known.insert(**o)).count() > 0
        };
        let (var, new) = match instruction {
            Instruction::Assign(var, value) if program.variables.targets.contains(var) => {
                (var, self.of_term(value))
            }
            Instruction::Memory(Memory::Load { into, from, plane: Plane::Target, .. }) => (
                into,
                self.of(from)
                    .iter()
                    .filter_map(|o| self.stored_in.get(o))
                    .flatten()
                    .copied()
                    .collect(),
            ),
            Instruction::Memory(Memory::Store { value, to, plane: Plane::Target, .. }) => {
                let new = self.of_term(value);
                let holders = self.of(to).into_iter();
                return holders
                    .filter(|o| grow(self.stored_in.entry(*o).or_default(), &new))
                    .count()
                    > 0;
            }
            _ => return false,
        };
        grow(self.of_variable.entry(var.clone()).or_default(), &new)
    }

    fn of_term(&self, target: &Term) -> Objects {
        match (target.as_var(), target.operands(&Op::Ite)) {
            (Some(var), _) => self.of_variable.get(var).cloned().unwrap_or_default(),
            (_, Some([_, yes, no])) => &self.of_term(yes) | &self.of_term(no),
            _ => terms::count(target).into_iter().collect(),
        }
    }

    pub fn of(&self, pointer: &Pointer) -> Vec<ObjectId> {
        self.of_term(&pointer.target).into_iter().filter(is_object).collect()
    }

    pub fn may_be_unknown(&self, pointer: &Pointer) -> bool {
        self.of_term(&pointer.target).contains(&UNKNOWN)
    }

    pub fn may_be_null(&self, pointer: &Pointer) -> bool {
        let objects = self.of_term(&pointer.target);
        objects.is_empty() || objects.contains(&NULL)
    }

    /// The objects that pointers in `object` can point to.
    pub fn stored_in(&self, object: ObjectId) -> impl Iterator<Item = ObjectId> {
        self.stored_in.get(&object).into_iter().flatten().copied().filter(is_object)
    }

    /// The objects whose address is ever held in a variable.
    pub fn pointed_to(&self) -> Objects {
        self.of_variable.values().flatten().copied().collect()
    }

    /// The objects that may be given something else than `usual` in `plane`. Only they, and those
    /// that `start_unusual`, need that plane.
    pub fn receivers(
        &self,
        program: &Program,
        blocks: &[BlockId],
        (plane, usual): (Plane, usize),
        starts_unusual: impl Fn(ObjectId) -> bool,
    ) -> Objects {
        let (mut objects, mut variables) = (Objects::new(), FxHashSet::<&Var>::default());
        loop {
            let before = objects.len() + variables.len();
            for (_, instruction) in
                blocks.iter().flat_map(|block| &program.blocks[*block].instructions)
            {
                let is_unusual = |value: &Term| {
                    value
                        .as_var()
                        .map_or(terms::count(value) != Some(usual), |var| variables.contains(var))
                };
                match instruction {
                    Instruction::Assign(var, value) if is_unusual(value) => {
                        variables.insert(var);
                    }
                    Instruction::Memory(Memory::Load { into, from, plane: read, .. })
                        if *read == plane
                            && self
                                .of(from)
                                .iter()
                                .any(|o| objects.contains(o) || starts_unusual(*o)) =>
                    {
                        variables.insert(into);
                    }
                    Instruction::Memory(Memory::Store { value, to, plane: written, .. })
                        if *written == plane && is_unusual(value) =>
                    {
                        objects.extend(self.of(to));
                    }
                    _ => {}
                }
            }
            if objects.len() + variables.len() == before {
                return objects;
            }
        }
    }

    /// The objects that more than one call of a procedure may see.
    pub fn shared(&self, program: &Program) -> Objects {
        let passed = program.procedures.iter().flat_map(|p| p.parameters.iter().chain(&p.results));
        let passed = passed.filter_map(|var| self.of_variable.get(var)).flatten().copied();
        let lasting =
            (1..=program.objects.len()).filter(|id| program.is_root(program.object(*id).procedure));
        let mut pending: Vec<ObjectId> = passed.chain(lasting).filter(is_object).collect();
        let mut found = Objects::new();
        while let Some(object) = pending.pop() {
            if found.insert(object) {
                pending.extend(self.stored_in(object));
            }
        }
        found
    }
}
