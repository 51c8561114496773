//! Each operation on memory as assignments and checks, with a case for each possible target.

use super::Layout;
use super::storage::{Holding, Storage, Updates, choice};
use crate::c::Integers;
use crate::c::program::{
    Access, BlockId, Fault, Instruction, Memory, NULL, ObjectId, Origin, Plane, Pointer, Program,
    UNKNOWN,
};
use crate::c::terms;
use crate::c::types::{Integer, Type};
use crate::term::{Op, Sort, Term, Var};

pub struct TargetCase<'a> {
    pub object: ObjectId,
    /// That the pointer points to this object, given that it is not null.
    pub applies: Term,
    pub storage: &'a Storage,
}

impl TargetCase<'_> {
    fn check(&self, condition: Term, fault: Fault) -> Instruction {
        Instruction::Check(terms::or([terms::not(&self.applies), condition]), fault)
    }

    fn update(&self, updates: Updates) -> Vec<Instruction> {
        let guarded = updates.into_iter().map(|(var, new)| {
            let new = terms::ite(&self.applies, &new, &Term::from(&var));
            Instruction::Assign(var, new)
        });
        guarded.collect()
    }

    pub fn check_alive(&self, at: &Pointer, program: &Program) -> Instruction {
        let is_local = program.object(self.object).origin == Origin::Declared;
        self.check(
            self.storage.is_alive(&at.member),
            if is_local { Fault::Dangling } else { Fault::Freed },
        )
    }
}

fn is_trivial(instruction: &Instruction) -> bool {
    match instruction {
        Instruction::Assign(var, value) => value.as_var() == Some(var),
        Instruction::Check(condition, _) => condition.as_bool() == Some(true),
        Instruction::Memory(_) => false,
    }
}

impl Layout {
    pub fn resolve(&mut self, program: &mut Program, block: BlockId) {
        let mut resolved = Vec::new();
        for (line, instruction) in std::mem::take(&mut program.blocks[block].instructions) {
            let plain = match instruction {
                Instruction::Memory(operation) => self.operation(operation, program),
                plain => vec![plain],
            };
            resolved
                .extend(plain.into_iter().filter(|new| !is_trivial(new)).map(|new| (line, new)));
        }
        program.blocks[block].instructions = resolved;
    }

    pub fn cases(&self, at: &Pointer) -> Vec<TargetCase<'_>> {
        let objects = self.targets.of(at);
        let case = |object: &ObjectId| TargetCase {
            object: *object,
            applies: if objects.len() == 1 {
                Term::bool(true)
            } else {
                terms::equal(&at.target, &Term::int(*object))
            },
            storage: self.of(*object),
        };
        objects.iter().map(case).collect()
    }

    /// For a pointer that may be null, in which case none applies.
    pub fn nullable_cases(&self, at: &Pointer) -> impl Iterator<Item = TargetCase<'_>> {
        let applies = |object: ObjectId| terms::equal(&at.target, &Term::int(object));
        self.cases(at)
            .into_iter()
            .map(move |case| TargetCase { applies: applies(case.object), ..case })
    }

    fn operation(&mut self, operation: Memory, program: &mut Program) -> Vec<Instruction> {
        let assign = |(var, value)| Instruction::Assign(var, value);
        let copy = |to: &Var, from: &Var| Instruction::Assign(to.clone(), from.into());
        match operation {
            Memory::Create { object, extent, member } => {
                let member = member.map(|var| (var, self.of(object).next_member()));
                member.into_iter().chain(self.of(object).create(&extent)).map(assign).collect()
            }
            Memory::Destroy(at) => self
                .cases(&at)
                .iter()
                .flat_map(|case| case.update(case.storage.end(&at.member)))
                .collect(),
            Memory::Free(at) => self.free(&at, program),
            Memory::Touch(at, access) => self.touch(&at, access, program),
            Memory::Load { into, from, plane, ty } => {
                let values = self.cases(&from).into_iter().map(|case| {
                    let value = case.storage.load(plane, &from);
                    let seen =
                        self.reinterpreted(value, plane, &ty, case.storage, &from, |_, used| used);
                    (case.applies, seen)
                });
                let value = choice(values).unwrap_or(terms::zero(&into.sort));
                vec![Instruction::Assign(into, value)]
            }
            Memory::Store { value, to, plane, ty } => {
                let store = |case: &TargetCase| {
                    if case.storage.hides_pointers && matches!(ty, Type::Pointer(_)) {
                        let refusal =
                            Fault::Unsupported("changing a pointer inside an input".into());
                        return vec![case.check(Term::bool(false), refusal)];
                    }
                    let stored = self.reinterpreted(
                        value.clone(),
                        plane,
                        &ty,
                        case.storage,
                        &to,
                        |own, _| own,
                    );
                    let is_lost = plane == Plane::Set && !case.storage.can_unset();
                    let event =
                        "uninitialised memory is copied to a parameter that may overlap others";
                    let check = is_lost
                        .then(|| case.check(terms::is_nonzero(&value), Fault::Unmodelled(event)));
                    check
                        .into_iter()
                        .chain(case.update(case.storage.store(plane, &to, &stored)))
                        .collect()
                };
                self.cases(&to).iter().flat_map(store).collect()
            }
            Memory::Use(at) if self.targets.may_be_unknown(&at) => {
                let refusal =
                    "using a pointer inside a parameter, or inside a global that may change,";
                let is_known = terms::binary(Op::Ne, &at.target, &Term::int(UNKNOWN));
                vec![Instruction::Check(is_known, Fault::Unsupported(refusal.into()))]
            }
            Memory::Remember => self.originals.iter().map(|o| copy(&o.first, &o.own)).collect(),
            Memory::Rewind => self
                .originals
                .iter()
                .flat_map(|o| [copy(&o.present, &o.own), copy(&o.own, &o.first)])
                .collect(),
            Memory::Resume => self.originals.iter().map(|o| copy(&o.own, &o.present)).collect(),
            Memory::View(..) | Memory::Use(_) => Vec::new(),
            Memory::Ask { into, of, property } => {
                let answers = self
                    .cases(&of)
                    .into_iter()
                    .map(|case| (case.applies, Term::bool(property(program.object(case.object)))));
                vec![assign((into, choice(answers).unwrap_or(Term::bool(false))))]
            }
            Memory::Length { into, of } => {
                let lengths = self
                    .cases(&of)
                    .into_iter()
                    .map(|case| (case.applies, case.storage.length(&of.member)));
                vec![assign((
                    into,
                    terms::subtract(&choice(lengths).unwrap_or(Term::int(0)), &of.offset),
                ))]
            }
            Memory::Below { into, first, second } => {
                vec![assign((into, self.is_below(&first, &second, program)))]
            }
            Memory::Subtract(first, second) => {
                let (mine, theirs) = (self.targets.of(&first), self.targets.of(&second));
                let fault = match mine.iter().any(|object| theirs.contains(object)) {
                    true => Fault::UnrelatedPointers,
                    false => Fault::Unsupported(format!("the {}", Fault::UnrelatedPointers)),
                };
                vec![Instruction::Check(first.shares_block_with(&second), fault)]
            }
        }
    }

    /// The same bits, if the cell `at` is `used` with another sign than its own. `wanted` picks
    /// one of those two types.
    fn reinterpreted(
        &self,
        value: Term,
        plane: Plane,
        used: &Type,
        storage: &Storage,
        at: &Pointer,
        wanted: fn(Integer, Integer) -> Integer,
    ) -> Term {
        let Type::Integer(used) = *used else { return value };
        if plane != Plane::Number || self.integers == Integers::Unbounded {
            return value;
        }
        let (own, layout) = (Integer { signed: !used.signed, ..used }, storage.ty.layout());
        let field = terms::modulo(&at.offset, &Term::int(layout.len()));
        let others = layout
            .iter()
            .enumerate()
            .filter(|(_, ty)| matches!(ty, Type::Integer(ty) if *ty == own));
        let differs = terms::or(others.map(|(cell, _)| terms::equal(&field, &Term::int(cell))));
        let differs =
            if storage.ty.uniform_integer() == Some(own) { Term::bool(true) } else { differs };
        terms::ite(&differs, &wanted(own, used).wrapped(&value), &value)
    }

    fn touch(&self, at: &Pointer, access: Access, program: &Program) -> Vec<Instruction> {
        let mut checks = Vec::new();
        if self.targets.may_be_null(at) {
            checks.push(Instruction::Check(terms::is_nonzero(&at.target), Fault::Null));
        }
        for case in self.cases(at) {
            if !at.target.is_ground() {
                checks.push(case.check_alive(at, program));
            }
            let length = case.storage.length(&at.member);
            if self.is_program && matches!(case.storage.shape, Holding::Table(..)) {
                let fault = Fault::Unmodelled("the `NULL` after the last argument is used");
                checks.push(case.check(terms::binary(Op::Ne, &at.offset, &length), fault));
            }
            checks.push(case.check(terms::is_index(&at.offset, &length), Fault::OutOfBounds));
            let forbidden =
                program.object(case.object).on_write.clone().filter(|_| access == Access::Write);
            checks.extend(forbidden.map(|fault| case.check(Term::bool(false), fault)));
        }
        checks
    }

    fn free(&self, at: &Pointer, program: &Program) -> Vec<Instruction> {
        let mut done = Vec::new();
        for case in self.nullable_cases(at) {
            let origin = program.object(case.object).origin;
            let is_dynamic = origin != Origin::Declared && case.storage.ty.cells().is_none();
            let is_valid = [
                Term::bool(is_dynamic),
                terms::is_zero(&at.offset),
                case.storage.is_alive(&at.member),
            ];
            done.push(case.check(terms::and(is_valid), Fault::BadFree));
            done.extend(case.update(case.storage.end(&at.member)));
            if origin.is_input() {
                done.extend(case.update(case.storage.clear(&at.member)));
            }
        }
        done
    }

    /// Objects lie in any order, which further inputs decide; blocks of one lie in their own order.
    fn is_below(&mut self, first: &Pointer, second: &Pointer, program: &mut Program) -> Term {
        let less = |a: &Term, b: &Term| terms::binary(Op::Lt, a, b);
        let (mine, theirs) = (self.targets.of(first), self.targets.of(second));
        let by_number = less(&first.target, &second.target);
        let apart = if mine.len() == 1 && mine == theirs || mine.is_empty() || theirs.is_empty() {
            by_number
        } else {
            let (a, b) = (self.address(first, program), self.address(second, program));
            terms::or([less(&a, &b), terms::and([terms::equal(&a, &b), by_number])])
        };
        let has_blocks =
            mine.iter().any(|object| *object != NULL && self.of(*object).shape == Holding::Blocks);
        let within = terms::and([Term::bool(has_blocks), less(&first.member, &second.member)]);
        terms::ite(&terms::equal(&first.target, &second.target), &within, &apart)
    }

    fn address(&mut self, at: &Pointer, program: &mut Program) -> Term {
        let cases = self.targets.of(at).into_iter().map(|object| {
            let label = format!("{}_address", program.object(object).name);
            let address = self
                .addresses
                .entry(object)
                .or_insert_with(|| program.variables.declared(&label, Sort::Int));
            (terms::equal(&at.target, &Term::int(object)), Term::from(&*address))
        });
        choice(cases).unwrap_or(Term::int(0))
    }
}
