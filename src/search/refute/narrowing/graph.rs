//! Lazy evaluation of a term with holes. Work is kept when a hole is filled, and undone with it.

use std::ops::{BitOr, BitOrAssign, Range};

use super::program::{AND, Case, EQUALS, Label, Program, Template};
use crate::term::{Op, Value};
use crate::theory::apply;

/// Calls that wait for each other. Each takes a few frames of the stack.
const DEEPEST_NESTING: usize = 2_000;

pub(super) type NodeId = u32;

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
struct Node {
    label: Label,
    /// Where its arguments start in [`Graph::edges`], and how many there are.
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

pub(super) enum Halt {
    Waits(Wait),
    /// No rule applies, or the steps have run out.
    Fails,
}

/// A state to come back to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    nodes: usize,
    edges: usize,
    trail: usize,
    filled: Holes,
}

pub(super) struct Graph<'a> {
    program: &'a Program,
    nodes: Vec<Node>,
    edges: Vec<NodeId>,
    /// The earlier contents of nodes that are older than the last mark.
    trail: Vec<(NodeId, Node)>,
    marked: usize,
    /// What the variables of the rules in hand stand for.
    bindings: Vec<NodeId>,
    pub filled: Holes,
    /// Visits of unevaluated nodes.
    pub steps: u64,
    step_limit: u64,
    nesting: usize,
}

impl<'a> Graph<'a> {
    pub fn new(program: &'a Program) -> Self {
        let (nodes, edges, trail, bindings, filled) = Default::default();
        Self {
            program,
            nodes,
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

    pub fn hole(&mut self, hole: usize) -> NodeId {
        self.add(Label::Variable(hole as u32), [0, 0])
    }

    pub fn instance(&mut self, template: &Template, inputs: &[NodeId]) -> NodeId {
        self.bindings = inputs.to_vec();
        self.build(template, 0)
    }

    pub fn fill(&mut self, node: NodeId, hole: usize, label: Label, args: &[NodeId]) {
        let (args, reasons) = (self.connect(args), Holes::only(hole));
        self.filled |= reasons;
        self.set(node, Node { label, args, reasons, wait: None });
    }

    pub fn mark(&mut self) -> Mark {
        self.marked = self.nodes.len();
        Mark {
            nodes: self.marked,
            edges: self.edges.len(),
            trail: self.trail.len(),
            filled: self.filled,
        }
    }

    pub fn undo(&mut self, mark: Mark) {
        for (id, node) in self.trail.drain(mark.trail..).rev() {
            self.nodes[id as usize] = node;
        }
        self.nodes.truncate(mark.nodes);
        self.edges.truncate(mark.edges);
        (self.marked, self.filled) = (mark.nodes, mark.filled);
    }

    pub fn label(&self, node: NodeId) -> Label {
        self.nodes[node as usize].label
    }

    pub fn args(&self, node: NodeId) -> &[NodeId] {
        &self.edges[self.arg_places(node)]
    }

    /// The value or constructor at the root of `node`, and the holes that it rests on.
    pub fn evaluate(&mut self, node: NodeId, steps: u64) -> Result<(Label, Holes), Halt> {
        self.step_limit = self.steps + steps;
        self.bindings.clear();
        Ok((self.force(node)?, self.reasons(node)))
    }

    fn reasons(&self, node: NodeId) -> Holes {
        self.nodes[node as usize].reasons
    }

    fn arg_places(&self, node: NodeId) -> Range<usize> {
        let [start, count] = self.nodes[node as usize].args;
        start as usize..(start + count) as usize
    }

    fn add(&mut self, label: Label, args: [u32; 2]) -> NodeId {
        self.nodes.push(Node { label, args, reasons: Holes::default(), wait: None });
        self.nodes.len() as NodeId - 1
    }

    fn connect(&mut self, args: &[NodeId]) -> [u32; 2] {
        self.edges.extend(args);
        [self.edges.len() - args.len(), args.len()].map(|number| number as u32)
    }

    fn set(&mut self, id: NodeId, node: Node) {
        let old = std::mem::replace(&mut self.nodes[id as usize], node);
        if (id as usize) < self.marked {
            self.trail.push((id, old));
        }
    }

    /// The variables of `template` are the bindings from `base` on.
    fn build(&mut self, template: &Template, base: usize) -> NodeId {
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
    fn force(&mut self, id: NodeId) -> Result<Label, Halt> {
        let node = &self.nodes[id as usize];
        match (node.label, &node.wait) {
            (Label::Int(_) | Label::Bool(_) | Label::Constructor(_), _) => Ok(node.label),
            (_, Some(wait)) if !wait.any.meets(self.filled) => Err(Halt::Waits(*wait)),
            (Label::Variable(hole), _) => {
                Err(Halt::Waits(Wait { first: hole as u8, any: Holes::only(hole as usize) }))
            }
            _ => self.normalise(id),
        }
    }

    fn normalise(&mut self, id: NodeId) -> Result<Label, Halt> {
        self.nesting += 1;
        let outcome = loop {
            self.steps += 1;
            let next = match self.label(id) {
                label @ (Label::Int(_) | Label::Bool(_) | Label::Constructor(_)) => {
                    break Ok(label);
                }
                _ if self.steps > self.step_limit || self.nesting > DEEPEST_NESTING => {
                    Err(Halt::Fails)
                }
                Label::Call(symbol) => self.rewrite(id, &self.program.cases[symbol as usize]),
                Label::Operator(op) => self.calculate(id, &self.program.operators[op as usize]),
                Label::Link => {
                    let target = self.args(id)[0];
                    self.force(target).map(|_| self.nodes[target as usize])
                }
                Label::Variable(_) | Label::Unsupported => Err(Halt::Fails),
            };
            match next {
                Ok(next) => self.set(id, Node { reasons: next.reasons | self.reasons(id), ..next }),
                Err(Halt::Fails) => break Err(Halt::Fails),
                Err(Halt::Waits(wait)) => {
                    self.set(id, Node { wait: Some(wait), ..self.nodes[id as usize] });
                    break Err(Halt::Waits(wait));
                }
            }
        };
        self.nesting -= 1;
        outcome
    }

    fn rewrite(&mut self, id: NodeId, cases: &[Case]) -> Result<Node, Halt> {
        let base = self.bindings.len();
        for case in cases {
            let outcome = self.apply(id, case, base);
            self.bindings.truncate(base);
            if let Some(next) = outcome? {
                return Ok(next);
            }
        }
        Err(Halt::Fails)
    }

    fn apply(&mut self, id: NodeId, case: &Case, base: usize) -> Result<Option<Node>, Halt> {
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
        Ok(Some(Node { label, args, reasons, wait: None }))
    }

    /// Whether the arguments of `parent` fit `patterns`. Binds their variables.
    fn matches(
        &mut self,
        patterns: &[Template],
        parent: NodeId,
        reasons: &mut Holes,
    ) -> Result<bool, Halt> {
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

    fn calculate(&mut self, id: NodeId, op: &Op) -> Result<Node, Halt> {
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
                let fields: Vec<NodeId> = fields.collect();
                (AND, self.connect(&fields))
            }
            (_, operands) => {
                let values: Option<Vec<Value>> =
                    operands.iter().map(|arg| self.label(*arg).value()).collect();
                (
                    Label::of(
                        &values.and_then(|values| apply(op, &values).ok()).ok_or(Halt::Fails)?,
                    ),
                    [0, 0],
                )
            }
        };
        Ok(Node { label, args, reasons, wait: None })
    }

    /// Any operand that is `decisive` settles it, even if earlier ones wait.
    fn connective(&mut self, id: NodeId, decisive: bool) -> Result<Node, Halt> {
        let (mut reasons, mut waiting) = (Holes::default(), None::<Wait>);
        for place in self.arg_places(id) {
            let operand = self.edges[place];
            match self.force(operand) {
                Ok(label) if label == Label::Bool(decisive) => {
                    return Ok(self.nodes[operand as usize]);
                }
                Ok(_) => reasons |= self.reasons(operand),
                Err(Halt::Waits(wait)) => waiting.get_or_insert(wait).any |= wait.any,
                Err(Halt::Fails) => return Err(Halt::Fails),
            }
        }
        let settled = Node { label: Label::Bool(!decisive), args: [0, 0], reasons, wait: None };
        waiting.map_or(Ok(settled), |wait| Err(Halt::Waits(wait)))
    }
}
