//! Lazy evaluation of a term with holes. Work is kept when a hole is filled, and undone with it.

use std::ops::{BitOr, BitOrAssign, Range};

use super::program::{AND, CompiledRule, CompiledRules, EQUALS, Label, Template};
use crate::term::{Op, Value};
use crate::theory::apply;

/// Calls that wait for each other. Each takes a few frames of the stack.
const DEEPEST_NESTING: usize = 2_000;

pub(super) type ThunkId = u32;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Holes([u64; 4]);

impl Holes {
    pub const CAPACITY: usize = 256;

    pub fn only(hole: usize) -> Self {
        let mut holes = Self::default();
        holes.0[hole / 64] = 1 << (hole % 64);
        holes
    }

    pub fn meets(self, other: Self) -> bool {
        self.0.iter().zip(other.0).fold(0, |common, (a, b)| common | a & b) != 0
    }

    pub fn without(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & !other.0[word]))
    }
}

impl BitOr for Holes {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl BitOrAssign for Holes {
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

#[derive(Clone, Copy)]
struct Thunk {
    label: Label,
    /// Where its arguments start in [`Heap::edges`], and how many there are.
    args: [u32; 2],
    /// The filled holes that made it what it is.
    reasons: Holes,
    /// Why it was last left unevaluated.
    wait: Option<Wait>,
}

#[derive(Clone, Copy)]
pub(super) struct Wait {
    /// The hole that is best filled next.
    pub first: u8,
    /// Nothing changes until one of these is filled.
    any: Holes,
}

pub(super) enum Unevaluated {
    Waits(Wait),
    /// No rule applies, or the steps have run out.
    Fails,
}

/// A state to come back to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    thunks: usize,
    edges: usize,
    trail: usize,
    filled: Holes,
}

pub(super) struct Heap<'a> {
    program: &'a CompiledRules,
    thunks: Vec<Thunk>,
    edges: Vec<ThunkId>,
    /// The earlier contents of thunks that are older than the last mark.
    trail: Vec<(ThunkId, Thunk)>,
    marked: usize,
    /// What the variables of the rules in hand stand for.
    bindings: Vec<ThunkId>,
    pub filled: Holes,
    /// Visits of unevaluated thunks.
    pub steps: u64,
    step_limit: u64,
    nesting: usize,
}

impl<'a> Heap<'a> {
    pub fn new(program: &'a CompiledRules) -> Self {
        let (thunks, edges, trail, bindings, filled) = Default::default();
        Self {
            program,
            thunks,
            edges,
            trail,
            marked: 0,
            bindings,
            filled,
            steps: 0,
            step_limit: 0,
            nesting: 0,
        }
    }

    pub fn hole(&mut self, hole: usize) -> ThunkId {
        self.add(Label::Variable(hole as u32), [0, 0])
    }

    pub fn instance(&mut self, template: &Template, inputs: &[ThunkId]) -> ThunkId {
        self.bindings = inputs.to_vec();
        self.build(template, 0)
    }

    pub fn fill(&mut self, thunk: ThunkId, hole: usize, label: Label, args: &[ThunkId]) {
        let (args, reasons) = (self.connect(args), Holes::only(hole));
        self.filled |= reasons;
        self.set(thunk, Thunk { label, args, reasons, wait: None });
    }

    pub fn mark(&mut self) -> Mark {
        self.marked = self.thunks.len();
        Mark {
            thunks: self.marked,
            edges: self.edges.len(),
            trail: self.trail.len(),
            filled: self.filled,
        }
    }

    pub fn undo(&mut self, mark: Mark) {
        for (id, thunk) in self.trail.drain(mark.trail..).rev() {
            self.thunks[id as usize] = thunk;
        }
        self.thunks.truncate(mark.thunks);
        self.edges.truncate(mark.edges);
        (self.marked, self.filled) = (mark.thunks, mark.filled);
    }

    pub fn label(&self, thunk: ThunkId) -> Label {
        self.thunks[thunk as usize].label
    }

    pub fn args(&self, thunk: ThunkId) -> &[ThunkId] {
        &self.edges[self.arg_places(thunk)]
    }

    /// The value or constructor at the root of `thunk`, and the holes that it rests on.
    pub fn evaluate(&mut self, thunk: ThunkId, steps: u64) -> Result<(Label, Holes), Unevaluated> {
        self.step_limit = self.steps + steps;
        self.bindings.clear();
        Ok((self.force(thunk)?, self.reasons(thunk)))
    }

    fn reasons(&self, thunk: ThunkId) -> Holes {
        self.thunks[thunk as usize].reasons
    }

    fn arg_places(&self, thunk: ThunkId) -> Range<usize> {
        let [start, count] = self.thunks[thunk as usize].args;
        start as usize..(start + count) as usize
    }

    fn add(&mut self, label: Label, args: [u32; 2]) -> ThunkId {
        self.thunks.push(Thunk { label, args, reasons: Holes::default(), wait: None });
        self.thunks.len() as ThunkId - 1
    }

    fn connect(&mut self, args: &[ThunkId]) -> [u32; 2] {
        self.edges.extend(args);
        [self.edges.len() - args.len(), args.len()].map(|number| number as u32)
    }

    fn set(&mut self, id: ThunkId, thunk: Thunk) {
        let old = std::mem::replace(&mut self.thunks[id as usize], thunk);
        if (id as usize) < self.marked {
            self.trail.push((id, old));
        }
    }

    /// The variables of `template` are the bindings from `base` on.
    fn build(&mut self, template: &Template, base: usize) -> ThunkId {
        if let Label::Variable(index) = template.label {
            return self.bindings[base + index as usize];
        }
        let args = self.build_args(template, base);
        self.add(template.label, args)
    }

    fn build_args(&mut self, template: &Template, base: usize) -> [u32; 2] {
        let start = self.edges.len();
        self.edges.resize(start + template.args.len(), 0);
        for (index, arg) in template.args.iter().enumerate() {
            self.edges[start + index] = self.build(arg, base);
        }
        [start, template.args.len()].map(|number| number as u32)
    }

    #[inline]
    fn force(&mut self, id: ThunkId) -> Result<Label, Unevaluated> {
        let thunk = &self.thunks[id as usize];
        match (thunk.label, &thunk.wait) {
            (Label::Int(_) | Label::Bool(_) | Label::Constructor(_), _) => Ok(thunk.label),
            (_, Some(wait)) if !wait.any.meets(self.filled) => Err(Unevaluated::Waits(*wait)),
            (Label::Variable(hole), _) => {
                Err(Unevaluated::Waits(Wait { first: hole as u8, any: Holes::only(hole as usize) }))
            }
            _ => self.normalise(id),
        }
    }

    fn normalise(&mut self, id: ThunkId) -> Result<Label, Unevaluated> {
        self.nesting += 1;
        let outcome = loop {
            self.steps += 1;
            let next = match self.label(id) {
                label @ (Label::Int(_) | Label::Bool(_) | Label::Constructor(_)) => {
                    break Ok(label);
                }
                _ if self.steps > self.step_limit || self.nesting > DEEPEST_NESTING => {
                    Err(Unevaluated::Fails)
                }
                Label::Call(symbol) => self.rewrite(id, &self.program.cases[symbol as usize]),
                Label::Operator(op) => self.calculate(id, &self.program.operators[op as usize]),
                Label::Link => {
                    let target = self.args(id)[0];
                    self.force(target).map(|_| self.thunks[target as usize])
                }
                Label::Variable(_) | Label::Unsupported => Err(Unevaluated::Fails),
            };
            match next {
                Ok(next) => {
                    self.set(id, Thunk { reasons: next.reasons | self.reasons(id), ..next })
                }
                Err(Unevaluated::Fails) => break Err(Unevaluated::Fails),
                Err(Unevaluated::Waits(wait)) => {
                    self.set(id, Thunk { wait: Some(wait), ..self.thunks[id as usize] });
                    break Err(Unevaluated::Waits(wait));
                }
            }
        };
        self.nesting -= 1;
        outcome
    }

    fn rewrite(&mut self, id: ThunkId, cases: &[CompiledRule]) -> Result<Thunk, Unevaluated> {
        let base = self.bindings.len();
        for case in cases {
            let outcome = self.apply(id, case, base);
            self.bindings.truncate(base);
            if let Some(next) = outcome? {
                return Ok(next);
            }
        }
        Err(Unevaluated::Fails)
    }

    fn apply(
        &mut self,
        id: ThunkId,
        case: &CompiledRule,
        base: usize,
    ) -> Result<Option<Thunk>, Unevaluated> {
        let mut reasons = Holes::default();
        if !self.matches(&case.patterns, id, &mut reasons)? {
            return Ok(None);
        }
        if let Some(guard) = &case.guard {
            let guard = self.build(guard, base);
            if self.force(guard)? != Label::Bool(true) {
                return Ok(None);
            }
            reasons |= self.reasons(guard);
        }
        let (label, args) = match case.right.label {
            Label::Variable(index) => {
                (Label::Link, self.connect(&[self.bindings[base + index as usize]]))
            }
            label => (label, self.build_args(&case.right, base)),
        };
        Ok(Some(Thunk { label, args, reasons, wait: None }))
    }

    /// Whether the arguments of `parent` fit `patterns`. Binds their variables.
    fn matches(
        &mut self,
        patterns: &[Template],
        parent: ThunkId,
        reasons: &mut Holes,
    ) -> Result<bool, Unevaluated> {
        for (pattern, place) in patterns.iter().zip(self.arg_places(parent)) {
            let arg = self.edges[place];
            if let Label::Variable(_) = pattern.label {
                self.bindings.push(arg);
            } else if self.force(arg)? == pattern.label
                && self.matches(&pattern.args, arg, reasons)?
            {
                *reasons |= self.reasons(arg);
            } else {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn calculate(&mut self, id: ThunkId, op: &Op) -> Result<Thunk, Unevaluated> {
        if let Op::And | Op::Or = op {
            return self.connective(id, *op == Op::Or);
        }
        let (places, mut reasons) = (self.arg_places(id), Holes::default());
        let needed = if *op == Op::Ite { 1 } else { places.len() };
        for place in places.take(needed) {
            self.force(self.edges[place])?;
            reasons |= self.reasons(self.edges[place]);
        }
        let (label, args) = match (op, self.args(id)) {
            (Op::Ite, &[test, a, b]) => (
                Label::Link,
                self.connect(&[if self.label(test) == Label::Bool(true) { a } else { b }]),
            ),
            (Op::Not, &[a]) => (Label::Bool(self.label(a) == Label::Bool(false)), [0, 0]),
            (Op::Eq, &[a, b]) if self.label(a) != self.label(b) || self.args(a).is_empty() => {
                (Label::Bool(self.label(a) == self.label(b)), [0, 0])
            }
            (Op::Eq, &[a, b]) => {
                let fields = self.arg_places(a).zip(self.arg_places(b)).map(|(i, j)| {
                    let sides = self.connect(&[self.edges[i], self.edges[j]]);
                    self.add(EQUALS, sides)
                });
                let fields: Vec<ThunkId> = fields.collect();
                (AND, self.connect(&fields))
            }
            (_, operands) => {
                let values: Option<Vec<Value>> =
                    operands.iter().map(|arg| self.label(*arg).value()).collect();
                (
                    Label::of(
                        &values
                            .and_then(|values| apply(op, &values).ok())
                            .ok_or(Unevaluated::Fails)?,
                    ),
                    [0, 0],
                )
            }
        };
        Ok(Thunk { label, args, reasons, wait: None })
    }

    /// Any operand that is `decisive` settles it, even if earlier ones wait.
    fn connective(&mut self, id: ThunkId, decisive: bool) -> Result<Thunk, Unevaluated> {
        let (mut reasons, mut waiting) = (Holes::default(), None::<Wait>);
        for place in self.arg_places(id) {
            let operand = self.edges[place];
            match self.force(operand) {
                Ok(label) if label == Label::Bool(decisive) => {
                    return Ok(self.thunks[operand as usize]);
                }
                Ok(_) => reasons |= self.reasons(operand),
                Err(Unevaluated::Waits(wait)) => waiting.get_or_insert(wait).any |= wait.any,
                Err(Unevaluated::Fails) => return Err(Unevaluated::Fails),
            }
        }
        let settled = Thunk { label: Label::Bool(!decisive), args: [0, 0], reasons, wait: None };
        waiting.map_or(Ok(settled), |wait| Err(Unevaluated::Waits(wait)))
    }
}
