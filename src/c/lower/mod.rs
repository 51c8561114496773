//! Syntax trees to control-flow graphs. Every variable is an object in memory at this stage, and
//! calls are inlined unless they are recursive.

mod arithmetic;
mod builtin;
mod call;
mod declaration;
mod expression;
mod globals;
mod initialiser;
mod inputs;
mod math;
mod outline;
mod output;
mod overlap;
mod place;
mod raw_memory;
mod rounding;
mod sides;
mod specification;
mod statement;
mod statics;
mod stdin;
mod stdio;
mod stdout;

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::error::{Error, Line, Result};
use super::program::{
    Access, Block, BlockId, Fault, Instruction, Memory, Object, ObjectId, Plane, Pointer,
    ProcedureId, Program, Terminator,
};
use super::reader::{Syntax, Unit};
use super::streams::Streams;
use super::types::{Integer, Type};
use super::{Integers, Output, Reading, Settings};
use crate::syntax::Source;
use crate::term::{Name, Sort, Symbol, Term, Var};
pub use inputs::{Input, InputRole, Whereabouts};
pub use outline::{Literals, Outline};
pub use place::{Rvalue, parts_of};
pub use sides::{Entrant, Units};

const MOST_BLOCKS: usize = 200_000;

/// What the code is lowered for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Proof(Reading),
    /// Runs on given inputs, with exact reals.
    Run,
    /// Runs in which floating-point results are rounded.
    RoundedRun,
}

impl Purpose {
    pub fn is_proof(self) -> bool {
        matches!(self, Self::Proof(_))
    }
}

/// What the code has that a verdict must take account of.
#[derive(Clone, Default)]
pub struct Traits {
    /// Whether the sides are whole programs, whose globals start with their initial values.
    pub is_program: bool,
    pub has_reals: bool,
    pub has_floats: bool,
    /// Whether it calls a function of `<math.h>` that the rules know only by name.
    pub has_math: bool,
    pub has_pure: bool,
    pub has_output: bool,
    /// Whether a static local links one call to the next.
    pub has_statics: bool,
    /// Whether an allocation may ask for a size that no machine grants.
    pub may_not_allocate: bool,
    /// A function that would read input, but has a stub.
    pub skipped_input: Option<Name>,
}

#[derive(Default)]
pub struct Lowered {
    pub program: Program,
    pub sides: Vec<Entrant>,
    /// The procedure that returns on exactly the inputs that satisfy the precondition.
    pub precondition: Option<ProcedureId>,
    pub inputs: Vec<Input>,
    pub effects: Vec<SideEffect>,
    pub unsequenced: Vec<Unsequenced>,
    /// What the code relies on, beyond the meaning of C that is always assumed.
    pub assumptions: Vec<String>,
    /// Legal code that is unlikely to mean what its author wanted.
    pub warnings: Vec<String>,
    pub traits: Traits,
    /// The functions that have no rules.
    pub unknowns: BTreeMap<Name, Symbol>,
    pub streams: Streams,
    /// One more than the status that `exit` was given, or 0.
    pub exit: Option<Var>,
    /// The inputs for the globals that all files declare, once they are used.
    pub common_globals: FxHashMap<Name, Option<ObjectId>>,
    /// In a run, the static locals that change, and 1 once they have their initial values.
    pub outlasting: Vec<ObjectId>,
    pub is_later_call: Option<Var>,
    pub sightings: outline::Sightings,
    pub headers: Vec<Source>,
}

/// An access to memory, or a call of a procedure that may make some.
pub struct SideEffect {
    pub block: BlockId,
    /// How many calls deep it happens.
    pub depth: usize,
    pub kind: EffectKind,
}

pub enum EffectKind {
    Access(Pointer, Access),
    Call(ProcedureId),
}

/// Effects whose order C leaves open.
pub struct Unsequenced {
    pub block: BlockId,
    pub line: Line,
    pub first: Range<usize>,
    pub second: Range<usize>,
    /// If the second is the write of an assignment, it follows all reads and calls of the first.
    pub assignment_depth: Option<usize>,
}

#[derive(Clone)]
enum Binding {
    /// With its value if that is a known constant.
    Variable(Pointer, Type, Option<Term>),
    /// Made when first used; the index is that of the declaration.
    Global(usize, Type, Constness),
    Enumerator(Term, Integer),
    Type(Type, Constness),
    /// The parameters of a function, if they are known, and its result.
    Prototype(Option<Vec<Type>>, Type),
    Broken(Error),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Constness {
    Constant,
    Mutable,
}

#[derive(Default)]
struct Bindings {
    names: FxHashMap<Name, Binding>,
    /// The block before it, which no other scope of the function has.
    entry: BlockId,
    /// The objects that end with the scope.
    locals: Vec<Local>,
}

#[derive(Clone)]
struct Local {
    at: Pointer,
    object: ObjectId,
    cells: Term,
}

/// Where a jump goes, and how many scopes are open there.
#[derive(Clone, Copy)]
struct Jump {
    block: BlockId,
    scopes: usize,
}

/// One call of a function.
#[derive(Default)]
struct Activation {
    function: Name,
    is_library: bool,
    depth: usize,
    scopes: Vec<Bindings>,
    result: Option<call::Returning>,
    breaks: Vec<Jump>,
    continues: Vec<Jump>,
    switches: Vec<statement::Switch>,
    labels: FxHashMap<Name, statement::GotoLabel>,
    gotos: Vec<statement::Goto>,
    /// The objects of the scopes that have ended, by their entries.
    closed: FxHashMap<BlockId, Vec<Local>>,
    /// In a function with labels, the blocks before the open scopes. They also make the objects
    /// declared there, since a jump may pass over a declaration.
    prologues: Vec<BlockId>,
}

/// The state of the side being lowered.
#[derive(Default)]
struct SideState<'a> {
    scope: Bindings,
    procedures: FxHashMap<Name, ProcedureId>,
    /// The indices of the effects inside `old(...)`.
    old_effects: Vec<usize>,
    unfinished: Vec<(ProcedureId, &'a Syntax)>,
    inlined: FxHashMap<Name, usize>,
    /// The object of each distinct string literal, since gcc merges equal ones.
    texts: FxHashMap<Vec<u8>, Pointer>,
    /// The static locals by their declarators, which all inlined copies of a function share.
    statics: FxHashMap<*const Syntax, Binding>,
    root: ProcedureId,
    /// The last block of the code that makes the objects with static storage.
    startup: BlockId,
    /// Where the root goes on after `exit`, if the file mentions that.
    exit: Option<BlockId>,
}

struct Lowering<'a> {
    out: Lowered,
    settings: &'a Settings,
    purpose: Purpose,
    outline: &'a Outline,
    output: Output,
    library: &'a Unit,
    library_scope: Bindings,
    unit: &'a Unit,
    file: SideState<'a>,
    frame: Activation,
    block: BlockId,
    line: Line,
    clause: Option<specification::Contract>,
    /// Whether `main` is run without arguments.
    has_no_arguments: bool,
    /// How many calls of `printf`, `scanf` and their kin have been met.
    text_calls: usize,
    sink: output::Sink,
    /// The bytes that the conversion at hand takes.
    scanset: Vec<u8>,
    stream_objects: [Option<ObjectId>; 2],
    /// The changed static locals of the first side that the second has no partner for yet.
    single_statics: Vec<statics::Single>,
    /// The declarators of the static locals that a side changes.
    changed_declarators: Vec<*const Syntax>,
    /// The names that one of the files may declare in a way that cannot be translated.
    broken_globals: FxHashMap<Name, Error>,
    /// The cells of each global input that do not start as zero in the first file that uses it.
    initial_values: FxHashMap<Name, Vec<(usize, Vec<Term>)>>,
    /// The index of the last effect that is no read.
    last_change: Option<usize>,
    /// The index of the first write of the latest chain of assignments.
    chain_start: usize,
    /// The elements that this chain writes.
    chain: Vec<Pointer>,
}

impl Lowering<'_> {
    fn error(&self, message: impl Into<String>) -> Error {
        Error::at(self.line, message)
    }

    fn unsupported(&self, construct: impl std::fmt::Display) -> Error {
        Error::unsupported(self.line, construct)
    }

    fn assume(&mut self, assumption: String) {
        if !self.out.assumptions.contains(&assumption) {
            self.out.assumptions.push(assumption);
        }
    }

    fn warn(&mut self, warning: String) {
        if !self.out.warnings.contains(&warning) {
            self.out.warnings.push(warning);
        }
    }

    /// Whether the object that `of` points into has the property.
    fn ask(&mut self, of: Pointer, property: fn(&Object) -> bool) -> Term {
        let into = self.out.program.variables.temporary("kind", Sort::Bool);
        self.memory(Memory::Ask { into: into.clone(), of, property });
        Term::var(into)
    }

    /// Library code takes the line of its call, and a clause has no lines of its own.
    fn visit(&mut self, node: &Syntax) -> Result<()> {
        if !self.frame.is_library && !self.is_in_clause() {
            self.line = node.line;
        }
        if self.out.program.blocks.len() > MOST_BLOCKS {
            return Err(self.error("the program is too large").into_limit());
        }
        Ok(())
    }

    fn lookup(&self, name: &str) -> Option<&Binding> {
        let file = (!self.frame.is_library).then_some(&self.file.scope);
        let mut scopes = self.frame.scopes.iter().rev().chain(file).chain([&self.library_scope]);
        scopes.find_map(|scope| scope.names.get(name))
    }

    fn scope(&mut self) -> &mut Bindings {
        self.frame.scopes.last_mut().unwrap_or(&mut self.file.scope)
    }

    fn bind(&mut self, name: &str, binding: Binding) {
        self.scope().names.insert(name.into(), binding);
    }

    fn procedure(&self) -> ProcedureId {
        self.out.program.blocks[self.block].procedure
    }

    fn new_block_in(&mut self, procedure: ProcedureId) -> BlockId {
        let (function, line) = (self.frame.function.clone(), self.line);
        let blocks = &mut self.out.program.blocks;
        blocks.push(Block {
            procedure,
            function,
            line,
            is_specification: self.clause.is_some(),
            instructions: Vec::new(),
            exit: Terminator::Missing,
        });
        blocks.len() - 1
    }

    fn new_block(&mut self) -> BlockId {
        self.new_block_in(self.procedure())
    }

    /// Ends the current block, and goes on in `next`.
    fn finish(&mut self, exit: Terminator, next: BlockId) {
        self.out.program.blocks[self.block].exit = exit;
        self.block = next;
    }

    /// Ends the current block with a branch, and goes on in `yes`.
    fn fork(&mut self, test: Term, yes: BlockId, no: BlockId) {
        let exit = match test.as_bool() {
            Some(truth) => Terminator::Goto(if truth { yes } else { no }),
            None => Terminator::Branch(test, yes, no),
        };
        self.finish(exit, yes);
    }

    fn continue_at(&mut self, next: BlockId) {
        self.finish(Terminator::Goto(next), next);
    }

    /// Starts a block, at which the rules can be cut if their terms grow too large.
    fn pause(&mut self) {
        let next = self.new_block();
        self.continue_at(next);
    }

    /// Runs `work` for its types and constants only: the code it makes is never reached.
    fn unevaluated<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.block;
        self.block = self.new_block();
        let result = work(self);
        self.block = outer;
        result
    }

    fn emit(&mut self, instruction: Instruction) {
        self.out.program.blocks[self.block].instructions.push((self.line, instruction));
    }

    fn memory(&mut self, operation: Memory) {
        self.emit(Instruction::Memory(operation));
    }

    fn check(&mut self, condition: Term, fault: Fault) {
        if condition.as_bool() != Some(true) {
            self.emit(Instruction::Check(condition, fault));
        }
    }

    fn set(&mut self, var: &Var, value: Term) {
        self.emit(Instruction::Assign(var.clone(), value));
    }

    fn assign_all(&mut self, vars: &[Var], values: &[Term]) {
        for (var, value) in vars.iter().zip(values) {
            self.set(var, value.clone());
        }
    }

    fn temporary(&mut self, label: &str, plane: Plane, ty: &Type) -> Var {
        let variables = &mut self.out.program.variables;
        let var = variables.temporary(&format!("{label}{}", plane.suffix()), plane.sort());
        match (plane, ty) {
            (Plane::Target, _) => drop(variables.targets.insert(var.clone())),
            (Plane::Number, Type::Integer(ty)) if self.settings.integers != Integers::Unbounded => {
                variables.ranges.insert(var.clone(), *ty);
            }
            _ => {}
        }
        var
    }

    /// Variables for the parts of a value.
    fn temporaries(&mut self, label: &str, ty: &Type) -> Result<Vec<Var>> {
        let parts = self.parts(ty)?.into_iter();
        Ok(parts.map(|p| self.temporary(&format!("{label}{}", p.path), p.plane, &p.ty)).collect())
    }

    fn add_object(&mut self, object: Object) -> ObjectId {
        self.out.program.objects.push(object);
        self.out.program.objects.len()
    }

    fn cells(&self, ty: &Type) -> Result<Term> {
        ty.cells().ok_or_else(|| self.error("this needs a type whose size is known"))
    }

    fn effect(&mut self, kind: EffectKind) {
        if !matches!(kind, EffectKind::Access(_, Access::Read)) {
            self.last_change = Some(self.out.effects.len());
        }
        self.out.effects.push(SideEffect { block: self.block, depth: self.frame.depth, kind });
    }

    /// Runs `work`, whose effects may come before or after those made since `start`.
    fn unsequenced<T>(
        &mut self,
        start: usize,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let (middle, block, line) = (self.out.effects.len(), self.block, self.line);
        let result = work(self)?;
        if start < middle && self.last_change >= Some(start) {
            let (first, second) = (start..middle, middle..self.out.effects.len());
            self.out.unsequenced.push(Unsequenced {
                block,
                line,
                first,
                second,
                assignment_depth: None,
            });
        }
        Ok(result)
    }

    fn constant(&mut self, node: &Syntax) -> Result<Term> {
        let value = self.unevaluated(|this| this.integer(node))?;
        Some(value)
            .filter(|value| value.as_int().is_some())
            .ok_or_else(|| self.error("expected a constant"))
    }
}
