//! Expressions of SMT-LIB 2, which can be printed or handed to Z3.

use std::fmt::{self, Write};

use rustc_hash::FxHashMap;

use crate::term::{Bits, Int};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum ScriptSort {
    Bool,
    Int,
    Real,
    Bits(u32),
}

impl fmt::Display for ScriptSort {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bits(width) => write!(out, "(_ BitVec {width})"),
            _ => write!(out, "{self:?}"),
        }
    }
}

/// An index into [`Script::nodes`].
pub type NodeId = usize;

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum NodeRoot {
    Bool(bool),
    Int(Int),
    Bits(Bits),
    /// An index into [`Script::functions`].
    Function(usize),
    /// A function of SMT-LIB, under its name there.
    Builtin(&'static str),
    /// The lowest bits of a bit-vector.
    Truncate(u32),
    ZeroExtend(u32),
    SignExtend(u32),
    IntToBits(u32),
    /// The arguments are bound constants and then the body.
    Forall,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct ScriptNode {
    pub root: NodeRoot,
    pub args: Vec<NodeId>,
}

pub struct DeclaredFunction {
    /// A simple symbol, unlike any other in the script or in SMT-LIB.
    pub name: String,
    pub params: Vec<ScriptSort>,
    pub result: ScriptSort,
    /// Whether this is a constant for quantifiers to bind.
    pub is_bound: bool,
}

/// Declarations and assertions. Equal nodes are shared, and each comes after its arguments.
#[derive(Default)]
pub struct Script {
    pub functions: Vec<DeclaredFunction>,
    pub nodes: Vec<ScriptNode>,
    pub assertions: Vec<NodeId>,
    known: FxHashMap<ScriptNode, NodeId>,
}

impl Script {
    pub fn node(&mut self, root: NodeRoot, args: &[NodeId]) -> NodeId {
        *self.known.entry(ScriptNode { root, args: args.to_vec() }).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.nodes.len() - 1
        })
    }

    pub fn call(&mut self, name: &'static str, args: &[NodeId]) -> NodeId {
        self.node(NodeRoot::Builtin(name), args)
    }

    pub fn int(&mut self, number: impl Into<Int>) -> NodeId {
        self.node(NodeRoot::Int(number.into()), &[])
    }

    /// Only the letters and digits of `hint` are kept, so no name can be read as syntax.
    pub fn declare(
        &mut self,
        hint: &str,
        params: Vec<ScriptSort>,
        result: ScriptSort,
        is_bound: bool,
    ) -> NodeRoot {
        let letters: String = hint.chars().filter(char::is_ascii_alphanumeric).collect();
        let stem = if letters.starts_with(|c: char| c.is_ascii_alphabetic()) { "" } else { "v" };
        let name = format!("{stem}{letters}!{}", self.functions.len());
        self.functions.push(DeclaredFunction { name, params, result, is_bound });
        NodeRoot::Function(self.functions.len() - 1)
    }

    /// The text of every node. A long one that is closed is bound by a `let` in `bindings`.
    fn texts(&self, bindings: &mut Vec<String>) -> Vec<String> {
        const LONG: usize = 200;
        let (mut texts, mut is_open) = (Vec::<String>::new(), Vec::<bool>::new());
        for (number, ScriptNode { root, args }) in self.nodes.iter().enumerate() {
            let mut args = args.as_slice();
            let mut open = args.iter().any(|arg| is_open[*arg]);
            let mut text = match root {
                NodeRoot::Bool(truth) => truth.to_string(),
                NodeRoot::Int(number) if *number < Int::ZERO => format!("(- {})", -number),
                NodeRoot::Int(number) => number.to_string(),
                NodeRoot::Bits(bits) => format!("(_ bv{} {})", bits.unsigned(), bits.width()),
                NodeRoot::Function(function) => {
                    open |= self.functions[*function].is_bound;
                    self.functions[*function].name.clone()
                }
                NodeRoot::Builtin(name) => (*name).to_string(),
                NodeRoot::Truncate(width) => format!("(_ extract {} 0)", width - 1),
                NodeRoot::ZeroExtend(extra) => format!("(_ zero_extend {extra})"),
                NodeRoot::SignExtend(extra) => format!("(_ sign_extend {extra})"),
                NodeRoot::IntToBits(width) => format!("(_ int2bv {width})"),
                NodeRoot::Forall => {
                    let bound;
                    (bound, args) = args.split_at(args.len() - 1);
                    let sorted = bound.iter().filter_map(|var| match self.nodes[*var].root {
                        NodeRoot::Function(f) => {
                            Some(format!("({} {})", texts[*var], self.functions[f].result))
                        }
                        _ => None,
                    });
                    format!("forall ({})", itertools::join(sorted, " "))
                }
            };
            if !args.is_empty() {
                text =
                    format!("({text} {})", itertools::join(args.iter().map(|a| &texts[*a]), " "));
            }
            if text.len() > LONG && !open {
                bindings.push(format!("(let ((?{number} {text}))"));
                text = format!("?{number}");
            }
            texts.push(text);
            is_open.push(open);
        }
        texts
    }
}

impl fmt::Display for Script {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for DeclaredFunction { name, params, result, .. } in
            self.functions.iter().filter(|f| !f.is_bound)
        {
            writeln!(out, "(declare-fun {name} ({}) {result})", itertools::join(params, " "))?;
        }
        let mut lines = Vec::new();
        let texts = self.texts(&mut lines);
        let depth = lines.len();
        lines.push("(and true".into());
        lines.extend(self.assertions.iter().map(|assertion| format!("  {}", texts[*assertion])));
        write!(out, "(assert {})){}", lines.join("\n  "), ")".repeat(depth))?;
        out.write_char('\n')
    }
}
