//! Blocks with their variables numbered, and without the assignments that nothing looks at.

use rustc_hash::FxHashMap;

use crate::c::error::{Line, Result};
use crate::c::floating::{Precision, rounding};
use crate::c::flow::Liveness;
use crate::c::program::{BlockId, Fault, Instruction, Program, Terminator};
use crate::term::{Head, Op, Symbol, Term, Value, Var};

pub type Register = usize;

pub enum Calculation {
    Slot(Register),
    Constant(Value),
    Apply(Op, Vec<Calculation>),
    Round(Precision, Box<Calculation>),
    Call(Symbol, Vec<Calculation>),
}

pub enum Operation {
    Assign(Register, Calculation),
    Check(Calculation, Fault),
}

#[derive(Default)]
pub enum Successor {
    Goto(BlockId),
    Branch(Calculation, BlockId, BlockId),
    /// `kept` are the caller's own variables, which a recursion would overwrite.
    Call {
        entry: BlockId,
        next: BlockId,
        kept: Vec<Register>,
    },
    #[default]
    Return,
}

#[derive(Default)]
pub struct Segment {
    pub actions: Vec<(Line, Operation)>,
    pub next: Successor,
    /// For a branch, the variables that can still matter.
    pub live: Vec<Register>,
}

#[derive(Default)]
pub struct Code {
    pub blocks: Vec<Segment>,
    pub registers: FxHashMap<Var, Register>,
    /// What each register holds before it is assigned.
    pub zeros: Vec<Value>,
}

impl Code {
    pub fn of(program: &Program) -> Result<Self> {
        let (order, mut code) = (program.reachable_blocks(), Self::default());
        let liveness = Liveness::of(program, &order)?;
        code.blocks.resize_with(program.blocks.len(), Segment::default);
        for id in order {
            let mut needed = Vec::new();
            let live = liveness.before(&program.blocks[id], program, |next| needed.push(next));
            let actions =
                needed.into_iter().rev().map(|(line, next)| (*line, code.action(next))).collect();
            let next = match &program.blocks[id].exit {
                Terminator::Goto(next) => Successor::Goto(*next),
                Terminator::Branch(test, yes, no) => {
                    Successor::Branch(code.expression(test), *yes, *no)
                }
                Terminator::Call(callee, next) => {
                    let own = liveness.live[*next]
                        .iter()
                        .filter(|var| !liveness.outputs[*callee].contains(var));
                    let kept = own.map(|var| code.register(var)).collect();
                    Successor::Call { entry: program.procedures[*callee].entry, next: *next, kept }
                }
                Terminator::Return | Terminator::Missing => Successor::Return,
            };
            let live = live.iter().filter(|_| matches!(next, Successor::Branch(..)));
            code.blocks[id] =
                Segment { actions, live: live.map(|var| code.register(var)).collect(), next };
        }
        Ok(code)
    }

    fn register(&mut self, var: &Var) -> Register {
        *self.registers.entry(var.clone()).or_insert_with(|| {
            self.zeros.push(Value::default_of(&var.sort).expect("C values have theory sorts"));
            self.zeros.len() - 1
        })
    }

    fn action(&mut self, instruction: &Instruction) -> Operation {
        match instruction {
            Instruction::Assign(var, value) => {
                Operation::Assign(self.register(var), self.expression(value))
            }
            Instruction::Check(test, fault) => {
                Operation::Check(self.expression(test), fault.clone())
            }
            Instruction::Memory(_) => unreachable!("memory is eliminated first"),
        }
    }

    fn expression(&mut self, term: &Term) -> Calculation {
        let mut args: Vec<Calculation> =
            term.args().iter().map(|arg| self.expression(arg)).collect();
        match term.head() {
            Head::Var(var) => Calculation::Slot(self.register(var)),
            Head::Value(value) => Calculation::Constant(value.clone()),
            Head::Op(op) => Calculation::Apply(op.clone(), args),
            Head::Symbol(symbol) => {
                match Precision::ALL.into_iter().find(|f| rounding(*f) == *symbol) {
                    Some(format) => Calculation::Round(format, args.remove(0).into()),
                    None => Calculation::Call(symbol.clone(), args),
                }
            }
            Head::Bound(_) => unreachable!("code has no quantifiers"),
        }
    }
}
