//! Programs as control-flow graphs whose expressions are terms.

use rustc_hash::{FxHashMap, FxHashSet};

use super::error::Line;
use super::terms;
use super::types::{Integer, Type};
use crate::term::{Int, Name, Sort, Term, Var};
use crate::theory::Polynomial;

pub type BlockId = usize;
pub type ProcedureId = usize;
/// Counted from 1, because a pointer's target is 0 for `NULL`.
pub type ObjectId = usize;

pub const NULL: ObjectId = 0;
/// The target of a pointer inside an input. It may be copied along with its struct, but not used.
pub const UNKNOWN: ObjectId = u32::MAX as ObjectId;

#[derive(Default)]
pub struct Program {
    pub blocks: Vec<Block>,
    pub procedures: Vec<Procedure>,
    pub objects: Vec<Object>,
    pub variables: Variables,
    /// The pairs of pointers that the user's code compares or subtracts.
    pub compared: Vec<(BlockId, Pointer, Pointer)>,
}

/// A function that is not inlined. It takes and gives values through variables of its own.
pub struct Procedure {
    pub name: Name,
    pub file: Name,
    /// The procedure that stands for the whole side; it is never called.
    pub root: ProcedureId,
    pub entry: BlockId,
    pub parameters: Vec<Var>,
    pub results: Vec<Var>,
}

pub struct Block {
    pub procedure: ProcedureId,
    /// The C function whose code this is.
    pub function: Name,
    pub line: Line,
    /// Whether it works out a precondition or a postcondition.
    pub is_specification: bool,
    pub instructions: Vec<(Line, Instruction)>,
    pub exit: Terminator,
}

#[derive(Clone)]
pub enum Terminator {
    Goto(BlockId),
    Branch(Term, BlockId, BlockId),
    Call(ProcedureId, BlockId),
    Return,
    /// The block is never reached.
    Missing,
}

pub enum Instruction {
    Assign(Var, Term),
    /// The fault occurs unless the condition holds.
    Check(Term, Fault),
    /// Replaced by the other two once it is known what each pointer can point to.
    Memory(Memory),
}

pub enum Memory {
    /// Makes a block, whose number among those of its object goes to `member`.
    Create {
        object: ObjectId,
        extent: Allotment,
        member: Option<Var>,
    },
    Destroy(Pointer),
    Free(Pointer),
    /// Checks that the cell may be read or written.
    Touch(Pointer, Access),
    Load {
        into: Var,
        from: Pointer,
        plane: Plane,
        ty: Type,
    },
    Store {
        value: Term,
        to: Pointer,
        plane: Plane,
        ty: Type,
    },
    /// Keeps a copy of the memory that the function is called with, for `old(...)`.
    Remember,
    /// Puts that copy in the place of the present memory.
    Rewind,
    /// Brings the present memory back.
    Resume,
    /// The memory is about to be used as this type.
    View(Pointer, Type),
    /// The cells from the pointer to the end of its block.
    Length {
        into: Var,
        of: Pointer,
    },
    /// Whether the block of the first pointer lies below that of the second.
    Below {
        into: Var,
        first: Pointer,
        second: Pointer,
    },
    /// The pointers are about to be subtracted.
    Subtract(Pointer, Pointer),
    /// The pointer has been read, and must not be [`UNKNOWN`].
    Use(Pointer),
    /// Whether the pointer's object has the property.
    Ask {
        into: Var,
        of: Pointer,
        property: fn(&Object) -> bool,
    },
}

pub enum Allotment {
    Cells(Term),
    Bytes(Term),
    /// The cells of an array of integers.
    Contents(Term),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
}

/// A place in memory: an object, one of its blocks, and a cell of that.
#[derive(Clone, PartialEq, Eq)]
pub struct Pointer {
    pub target: Term,
    pub member: Term,
    pub offset: Term,
    /// The first cell of the row or field that the pointer must stay in.
    pub start: Term,
    /// The cells of that row or field: 0 if there is none, and -1 if it lies out of bounds itself.
    pub span: Term,
}

/// What a cell holds is spread over planes, each of one sort.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Plane {
    /// An integer, or the offset of a pointer.
    Number,
    Real,
    Target,
    Member,
    Start,
    Span,
    /// 1 once the cell has been given a value.
    Set,
}

/// A declaration, a literal, a call of `malloc` or an input: the source of one or more blocks.
pub struct Object {
    pub name: String,
    /// `Void` for memory that takes the type it is used as.
    pub ty: Type,
    pub origin: Origin,
    pub procedure: ProcedureId,
    /// Whether the cells start as zeros, and so are never uninitialised.
    pub is_zeroed: bool,
    pub on_write: Option<Fault>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Declared,
    Allocated,
    /// The value of a parameter or a global, or the array that a parameter points to.
    Input,
    /// Any number of arrays that are input together.
    InputBlocks,
    /// An input array of pointers, to each block of this object in turn.
    InputTable(ObjectId),
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Fault {
    OutOfBounds,
    DivisionByZero,
    Uninitialised(Name),
    Assertion,
    Abort,
    MissingResult(Name),
    Overflow,
    Shift,
    Null,
    Freed,
    Dangling,
    BadFree,
    WriteToLiteral,
    UnrelatedPointers,
    /// In a call of this library function.
    Overlap(Name),
    Length,
    WrittenTwice,
    NoCharacter,
    /// A number in the input does not fit its type.
    Misfit,
    MissingArgument,
    /// No error of the program: the run leaves what is modelled, and supports no verdict.
    Unmodelled(&'static str),
    /// No error of the program: if this can occur, the translation is refused.
    Unsupported(String),
}

/// Variables have unique names that sort by age, declared ones first, and end in a label for people.
#[derive(Default)]
pub struct Variables {
    made: usize,
    /// The type whose range the variable, or each of its cells, keeps to until a signed overflow.
    pub ranges: FxHashMap<Var, Integer>,
    /// The cells of the arrays that have a fixed length.
    pub lengths: FxHashMap<Var, usize>,
    /// The most cells that any array is assumed to have.
    pub longest_array: Option<Int>,
    /// Those that hold the target of a pointer.
    pub targets: FxHashSet<Var>,
    /// Those that hold memory which outlives a call.
    pub shared: FxHashSet<Var>,
    /// In a run, those that keep their values from one call of a side to the next.
    pub outlasting: FxHashSet<Var>,
    /// In a run, what uninitialised cells hold.
    pub garbage: Option<Var>,
}

impl Variables {
    pub fn shared(&mut self, label: &str, sort: Sort) -> Var {
        let var = self.declared(label, sort);
        self.shared.insert(var.clone());
        var
    }

    /// A variable for an earlier value of `var`.
    pub fn original(&mut self, var: &Var) -> Var {
        let copy = self.declared(&format!("old_{}", Self::label(var)), var.sort.clone());
        self.ranges.extend(self.ranges.get(var).map(|range| (copy.clone(), *range)));
        copy
    }

    pub fn declared(&mut self, label: &str, sort: Sort) -> Var {
        self.fresh('d', label, sort)
    }

    pub fn temporary(&mut self, label: &str, sort: Sort) -> Var {
        self.fresh('t', label, sort)
    }

    fn fresh(&mut self, class: char, label: &str, sort: Sort) -> Var {
        self.made += 1;
        Var::new(&format!("{class}{:07} {label}", self.made), sort)
    }

    pub fn label(var: &Var) -> &str {
        var.name.split_once(' ').map_or(&var.name, |(_, label)| label)
    }
}

impl Program {
    pub fn object(&self, id: ObjectId) -> &Object {
        &self.objects[id - 1]
    }

    pub fn object_mut(&mut self, id: ObjectId) -> &mut Object {
        &mut self.objects[id - 1]
    }

    pub fn file_of(&self, block: BlockId) -> &Name {
        &self.procedures[self.blocks[block].procedure].file
    }

    pub fn is_root(&self, procedure: ProcedureId) -> bool {
        self.procedures[procedure].root == procedure
    }

    /// The blocks that the roots can reach, each before its successors except along loops.
    pub fn reachable_blocks(&self) -> Vec<BlockId> {
        let mut seen = vec![false; self.blocks.len()];
        let mut order = Vec::new();
        let roots = (0..self.procedures.len()).filter(|id| self.is_root(*id));
        let mut entries: Vec<BlockId> = roots.map(|id| self.procedures[id].entry).collect();
        while let Some(entry) = entries.pop() {
            let mut pending = vec![(entry, false)];
            while let Some((block, is_finished)) = pending.pop() {
                if is_finished {
                    order.push(block);
                } else if !std::mem::replace(&mut seen[block], true) {
                    let exit = &self.blocks[block].exit;
                    pending.push((block, true));
                    pending.extend(exit.successors().map(|next| (next, false)));
                    if let Terminator::Call(callee, _) = exit {
                        entries.push(self.procedures[*callee].entry);
                    }
                }
            }
        }
        order.reverse();
        order
    }
}

impl Block {
    /// What it assigns, checks and branches on.
    pub fn terms(&self) -> Vec<&Term> {
        let own = self.instructions.iter().filter_map(|(_, instruction)| match instruction {
            Instruction::Assign(_, term) | Instruction::Check(term, _) => Some(term),
            Instruction::Memory(_) => None,
        });
        own.chain(if let Terminator::Branch(test, ..) = &self.exit { Some(test) } else { None })
            .collect()
    }
}

impl Terminator {
    pub fn successors(&self) -> impl Iterator<Item = BlockId> + use<> {
        let (first, second) = match *self {
            Self::Goto(next) | Self::Call(_, next) => (Some(next), None),
            Self::Branch(_, yes, no) => (Some(yes), Some(no)),
            Self::Return | Self::Missing => (None, None),
        };
        first.into_iter().chain(second)
    }
}

impl Pointer {
    pub fn to(object: ObjectId) -> Self {
        let [member, offset, start, span] = [0; 4].map(Term::int);
        Self { target: Term::int(object), member, offset, start, span }
    }

    /// The pointer, confined to this many cells from where it points.
    pub fn confined(&self, span: Term) -> Self {
        Self { start: self.offset.clone(), span, ..self.clone() }
    }

    pub fn unconfined(&self) -> Self {
        Self { start: Term::int(0), span: Term::int(0), ..self.clone() }
    }

    /// That the pointer is still in its row or field.
    pub fn is_confined(&self) -> Term {
        let index = Polynomial::difference(&self.offset, &self.start).to_term();
        terms::or([terms::is_zero(&self.span), terms::is_index(&index, &self.span)])
    }

    pub fn moved(&self, cells: &Term) -> Self {
        Self { offset: terms::add(&self.offset, cells), ..self.clone() }
    }

    pub fn shares_block_with(&self, other: &Self) -> Term {
        use terms::{and, equal};
        and([equal(&self.target, &other.target), equal(&self.member, &other.member)])
    }
}

impl Plane {
    /// The planes that hold a scalar of this type.
    pub fn of(scalar: &Type) -> &'static [Self] {
        match scalar {
            Type::Real(_) => &[Self::Real],
            Type::Pointer(_) => {
                &[Self::Target, Self::Member, Self::Number, Self::Start, Self::Span]
            }
            _ => &[Self::Number],
        }
    }

    pub fn sort(self) -> Sort {
        if self == Self::Real { Sort::Real } else { Sort::Int }
    }

    pub fn suffix(self) -> &'static str {
        match self {
            Self::Number | Self::Real => "",
            Self::Target => "_target",
            Self::Member => "_block",
            Self::Start => "_start",
            Self::Span => "_span",
            Self::Set => "_set",
        }
    }
}

impl Object {
    /// For messages. Memory that the program gives no name has one only in the rules.
    pub fn described(&self) -> String {
        match self.origin {
            Origin::Allocated => "allocated memory".into(),
            _ if self.is_literal() => "a string literal".into(),
            _ => format!("`{}`", self.name),
        }
    }

    pub fn is_literal(&self) -> bool {
        self.on_write == Some(Fault::WriteToLiteral)
    }
}

impl Origin {
    pub fn is_input(self) -> bool {
        !matches!(self, Self::Declared | Self::Allocated)
    }
}

impl Fault {
    pub fn is_unmodelled(&self) -> bool {
        matches!(self, Self::Unmodelled(_) | Self::Unsupported(_))
    }

    /// Whether the compiled program goes on after it, and may well do the right thing.
    pub fn is_silent(&self) -> bool {
        matches!(
            self,
            Self::Uninitialised(_) | Self::MissingResult(_) | Self::WrittenTwice | Self::Misfit
        )
    }
}

impl std::fmt::Display for Fault {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::OutOfBounds => write!(out, "access out of bounds"),
            Self::DivisionByZero => write!(out, "division by zero"),
            Self::Uninitialised(name) if name.is_empty() => {
                write!(out, "read of uninitialised memory")
            }
            Self::Uninitialised(name) => write!(out, "read of the uninitialised variable `{name}`"),
            Self::Assertion => write!(out, "failed assertion"),
            Self::Abort => write!(out, "call of `abort`"),
            Self::MissingResult(name) => write!(out, "missing return value of `{name}`"),
            Self::Overflow => write!(out, "signed overflow"),
            Self::Shift => write!(out, "shift out of range"),
            Self::Null => write!(out, "access through a null pointer"),
            Self::Freed => write!(out, "use after free"),
            Self::Dangling => write!(out, "use of a variable whose scope has ended"),
            Self::BadFree => write!(out, "double or invalid free"),
            Self::WriteToLiteral => write!(out, "write to a string literal"),
            Self::UnrelatedPointers => write!(out, "subtraction of pointers into different arrays"),
            Self::Overlap(name) => write!(out, "the source and destination of `{name}` overlap"),
            Self::Length => write!(out, "array of variable length below 1"),
            Self::WrittenTwice => write!(out, "two writes to one element in an open order"),
            Self::NoCharacter => {
                write!(out, "test from <ctype.h> on a number that is no character")
            }
            Self::Misfit => write!(out, "a number in the input does not fit its type"),
            Self::MissingArgument => write!(out, "a `%` in a format has no argument"),
            Self::Unmodelled(event) => write!(out, "{event}"),
            Self::Unsupported(construct) => write!(out, "{construct}"),
        }
    }
}
