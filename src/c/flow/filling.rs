//! Running a loop that fills a long array, if its course does not depend on the inputs.
//!
//! As rules, such a loop would copy the array in each of its rounds, in every test.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::path::Way;
use crate::c::program::{BlockId, Instruction, Program, Terminator};
use crate::c::terms;
use crate::term::{Head, Op, Term, Value, Var};
use crate::theory;

/// Loops over shorter arrays stay loops, so that the rules keep the shape of the program.
const SHORTEST: usize = 256;
/// The evaluator holds no longer array either.
const LONGEST: usize = 1 << 20;
/// Operators worked out and cells copied: enough to fill some 100,000 cells.
const MOST_WORK: usize = 16_000_000;

#[derive(Clone, PartialEq)]
enum Content {
    Known(Value),
    /// A term over the inputs.
    Open(Term),
    Cells(Rc<Vec<Content>>),
    /// A cell of an array that was not known before the loop. The loop must overwrite it.
    Unread,
}

struct Filler<'a> {
    program: &'a Program,
    start: &'a Way,
    values: FxHashMap<&'a Var, Content>,
    work_left: usize,
}

fn length(array: &Term) -> Option<usize> {
    array.sort().element().filter(|cell| cell.element().is_none())?;
    match array.operands(&Op::Allocate) {
        Some([length, _]) => terms::count(length).filter(|length| *length <= LONGEST),
        _ => Some(array.as_value()?.as_array()?.cells.len()),
    }
}

fn fixed_length(program: &Program, var: &Var) -> Option<usize> {
    program.variables.lengths.get(var).copied().filter(|length| *length <= LONGEST)
}

/// The block after the loop at `head`, and the path that `start` becomes on the way there.
pub fn run(
    program: &Program,
    head: BlockId,
    body: &BTreeSet<BlockId>,
    start: &Way,
) -> Option<(BlockId, Way)> {
    let long: Vec<&Var> = start
        .values
        .iter()
        .filter(|(var, value)| length(value).or(fixed_length(program, var)) >= Some(SHORTEST))
        .map(|(var, _)| var)
        .collect();
    long.first()?;
    let instructions = body.iter().flat_map(|block| &program.blocks[*block].instructions);
    let changed: BTreeSet<&Var> = instructions
        .filter_map(
            |(_, next)| if let Instruction::Assign(var, _) = next { Some(var) } else { None },
        )
        .collect();
    long.iter().find(|var| changed.contains(*var))?;
    let (mut machine, mut at) =
        (Filler { program, start, values: FxHashMap::default(), work_left: MOST_WORK }, head);
    while body.contains(&at) {
        machine.spend(1)?;
        for (_, instruction) in &program.blocks[at].instructions {
            match instruction {
                Instruction::Assign(var, value) => machine.assign(var, value)?,
                Instruction::Check(condition, _) => machine.test(condition)?.then_some(())?,
                Instruction::Memory(_) => return None,
            }
        }
        at = match &program.blocks[at].exit {
            Terminator::Goto(next) => *next,
            Terminator::Branch(test, yes, no) => *if machine.test(test)? { yes } else { no },
            _ => return None,
        };
    }
    let mut path = start.clone();
    for (var, datum) in machine.values.into_iter().filter(|(var, _)| changed.contains(var)) {
        let value = match datum {
            Content::Cells(cells) => array(&cells, var)?,
            scalar => scalar.term()?,
        };
        path.values.insert(var.clone(), value);
    }
    Some((at, path))
}

fn array(cells: &[Content], var: &Var) -> Option<Term> {
    if let Some(first) = cells.first().filter(|first| cells.iter().all(|cell| cell == *first)) {
        return Some(terms::binary(Op::Allocate, &Term::int(cells.len()), &first.term()?));
    }
    let values = cells.iter().map(|cell| cell.value().cloned()).collect::<Option<_>>()?;
    Some(Term::value(Value::array(var.sort.element()?.clone(), values)))
}

impl Content {
    fn value(&self) -> Option<&Value> {
        if let Self::Known(value) = self { Some(value) } else { None }
    }

    fn term(&self) -> Option<Term> {
        match self {
            Self::Known(value) => Some(Term::value(value.clone())),
            Self::Open(term) => Some(term.clone()),
            Self::Cells(_) | Self::Unread => None,
        }
    }

    fn index(&self) -> Option<usize> {
        usize::try_from(self.value()?.as_int()?).ok()
    }
}

impl<'a> Filler<'a> {
    fn spend(&mut self, work: usize) -> Option<()> {
        self.work_left = self.work_left.checked_sub(work)?;
        Some(())
    }

    fn datum(&mut self, term: Term) -> Option<Content> {
        self.spend(length(&term).unwrap_or(0))?;
        Some(match (length(&term), term.as_value()) {
            (Some(_), Some(Value::Array(array))) => {
                Content::Cells(Rc::new(array.cells.iter().cloned().map(Content::Known).collect()))
            }
            (Some(length), _) => {
                Content::Cells(Rc::new(vec![self.datum(term.args()[1].clone())?; length]))
            }
            (None, Some(value)) => Content::Known(value.clone()),
            (None, None) => {
                Content::Open(Some(term).filter(|term| term.size() <= super::LARGEST_VALUE)?)
            }
        })
    }

    fn variable(&mut self, var: &'a Var) -> Option<&mut Content> {
        if !self.values.contains_key(var) {
            let datum = match (self.datum(self.start.value(var))?, fixed_length(self.program, var))
            {
                (Content::Open(_), Some(length)) => {
                    Content::Cells(Rc::new(vec![Content::Unread; length]))
                }
                (datum, _) => datum,
            };
            self.values.insert(var, datum);
        }
        self.values.get_mut(var)
    }

    fn test(&mut self, condition: &'a Term) -> Option<bool> {
        self.evaluate(condition)?.value()?.as_bool()
    }

    /// Changes an array in place.
    fn assign(&mut self, var: &'a Var, value: &'a Term) -> Option<()> {
        match (value.operator(), value.args()) {
            (Some(Op::Ite), [test, yes, no]) if var.sort.element().is_some() => {
                let chosen = if self.test(test)? { yes } else { no };
                return self.assign(var, chosen);
            }
            (Some(Op::Store), [array, index, cell]) if array.as_var() == Some(var) => {
                let (index, cell) = (self.evaluate(index)?.index()?, self.evaluate(cell)?);
                let Content::Cells(cells) = self.variable(var)? else { return None };
                *Rc::get_mut(cells)?.get_mut(index)? = cell;
            }
            _ => {
                let datum = self.evaluate(value)?;
                self.values.insert(var, datum);
            }
        }
        Some(())
    }

    fn evaluate(&mut self, term: &'a Term) -> Option<Content> {
        self.spend(1)?;
        let op = match term.head() {
            Head::Var(var) => return self.variable(var).cloned(),
            Head::Op(op) => op,
            _ => return self.datum(term.clone()),
        };
        let args: Vec<Content> =
            term.args().iter().map(|arg| self.evaluate(arg)).collect::<Option<_>>()?;
        let values: Option<Vec<Value>> = args.iter().map(|arg| arg.value().cloned()).collect();
        match (op, &args[..], values) {
            (Op::Select, [Content::Cells(cells), index], _) => {
                cells.get(index.index()?).filter(|cell| **cell != Content::Unread).cloned()
            }
            (Op::Size, [Content::Cells(cells)], _) => Some(Content::Known(Value::int(cells.len()))),
            (_, _, Some(values)) if term.sort().element().is_none() => {
                theory::apply(op, &values).ok().map(Content::Known)
            }
            _ => {
                // A term costs far more to build than a value.
                self.spend(20)?;
                let args = args.iter().map(Content::term).collect::<Option<_>>()?;
                self.datum(self.start.facts.apply(op, args))
            }
        }
    }
}
