//! Blocks with their variables numbered, and without the assignments that nothing looks at.

use rustc_hash::FxHashMap;

use crate::c::error::{Line, Result};
use crate::c::floating::{Format, rounding};
use crate::c::flow::Liveness;
use crate::c::program::{BlockId, Exit, Fault, Instruction, Program};
use crate::term::{Head, Op, Symbol, Term, Value, Var};

pub type Slot = usize;

pub enum Expression {
    Slot(Slot),
    Constant(Value),
    Apply(Op, Vec<Expression>),
    Round(Format, Box<Expression>),
    Call(Symbol, Vec<Expression>),
}

pub enum Action {
    Assign(Slot, Expression),
    Check(Expression, Fault),
}

#[derive(Default)]
pub enum Next {
    Goto(BlockId),
    Branch(Expression, BlockId, BlockId),
    /// `kept` are the caller's own variables, which a recursion would overwrite.
    Call {
        entry: BlockId,
        next: BlockId,
        kept: Vec<Slot>,
    },
    #[default]
    Return,
}

#[derive(Default)]
pub struct Block {
    pub actions: Vec<(Line, Action)>,
    pub next: Next,
    /// For a branch, the variables that can still matter.
    pub live: Vec<Slot>,
}

#[derive(Default)]
pub struct Code {
    pub blocks: Vec<Block>,
    pub slots: FxHashMap<Var, Slot>,
    /// What each slot holds before it is assigned.
    pub zeros: Vec<Value>,
}

impl Code {
    pub fn of(program: &Program) -> Result<Self> {
        let (order, mut code) = (program.reachable_blocks(), Self::default());
        let liveness = Liveness::of(program, &order)?;
        code.blocks.resize_with(program.blocks.len(), Block::default);
        for id in order {
            let mut needed = Vec::new();
            let live = liveness.before(&program.blocks[id], program, |next| needed.push(next));
            let actions =
                needed.into_iter().rev().map(|(line, next)| (*line, code.action(next))).collect();
            let next = match &program.blocks[id].exit {
                Exit::Goto(next) => Next::Goto(*next),
                Exit::Branch(test, yes, no) => Next::Branch(code.expression(test), *yes, *no),
                Exit::Call(callee, next) => {
                    let own = liveness.live[*next]
                        .iter()
                        .filter(|var| !liveness.outputs[*callee].contains(var));
                    let kept = own.map(|var| code.slot(var)).collect();
                    Next::Call { entry: program.procedures[*callee].entry, next: *next, kept }
                }
                Exit::Return | Exit::Missing => Next::Return,
            };
            let live = live.iter().filter(|_| matches!(next, Next::Branch(..)));
            code.blocks[id] =
                Block { actions, live: live.map(|var| code.slot(var)).collect(), next };
        }
        Ok(code)
    }

    fn slot(&mut self, var: &Var) -> Slot {
        *self.slots.entry(var.clone()).or_insert_with(|| {
            self.zeros.push(Value::default_of(&var.sort).expect("C values have theory sorts"));
            self.zeros.len() - 1
        })
    }

    fn action(&mut self, instruction: &Instruction) -> Action {
        match instruction {
            Instruction::Assign(var, value) => {
                Action::Assign(self.slot(var), self.expression(value))
            }
            Instruction::Check(test, fault) => Action::Check(self.expression(test), fault.clone()),
            Instruction::Memory(_) => unreachable!("memory is eliminated first"),
        }
    }

    fn expression(&mut self, term: &Term) -> Expression {
        let mut args: Vec<Expression> =
            term.args().iter().map(|arg| self.expression(arg)).collect();
        match term.head() {
            Head::Var(var) => Expression::Slot(self.slot(var)),
            Head::Value(value) => Expression::Constant(value.clone()),
            Head::Op(op) => Expression::Apply(op.clone(), args),
            Head::Symbol(symbol) => match Format::ALL.into_iter().find(|f| rounding(*f) == *symbol)
            {
                Some(format) => Expression::Round(format, args.remove(0).into()),
                None => Expression::Call(symbol.clone(), args),
            },
            Head::Bound(_) => unreachable!("code has no quantifiers"),
        }
    }
}
