//! What every format is parsed into: terms whose names are not yet resolved and that have no sorts.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::Exercise;
use super::error::{Fault, Parsed, Span};
use crate::system::SourceLine;
use crate::term::{Name, Op, Sort, Value};

/// The deepest nesting of a term, and the most nodes in one.
pub const MAX_DEPTH: usize = 10_000;
const MAX_NODES: usize = 4_000_000;

#[derive(Clone, Debug)]
pub struct Word {
    pub text: Name,
    /// A quoted name never stands for something built in.
    pub quoted: bool,
}

#[derive(Clone, Debug)]
pub enum Form {
    /// A variable or a constant.
    Name(Word),
    /// A name with brackets after it.
    Call(Word),
    Op(Op),
    /// Digits, perhaps after a minus sign: an integer, unless its place asks for another number.
    Numeral(Name),
    Value(Value),
    /// The arguments are the cells.
    Array,
    /// The arguments are the bounds and the body.
    Quantifier(Op, Name),
    Field(Name, usize),
    /// The one argument has this sort.
    Sorted(Sort),
}

pub type Expr = Rc<Phrase>;

#[derive(Debug)]
pub struct Phrase {
    pub form: Form,
    pub args: Vec<Expr>,
    pub span: Span,
    depth: usize,
    size: usize,
}

impl Phrase {
    pub fn leaf(form: Form, span: Span) -> Expr {
        Rc::new(Self { form, args: Vec::new(), span, depth: 1, size: 1 })
    }

    pub fn branch(form: Form, args: Vec<Expr>, span: Span) -> Parsed<Expr> {
        let depth = 1 + args.iter().map(|arg| arg.depth).max().unwrap_or(0);
        let size = args.iter().fold(1, |sum: usize, arg| sum.saturating_add(arg.size));
        if depth > MAX_DEPTH {
            return Err(too_deep(&span));
        }
        if size > MAX_NODES {
            return Err(Fault::new(&span, format!("this term has more than {MAX_NODES} parts")));
        }
        Ok(Rc::new(Self { form, args, span, depth, size }))
    }

    pub fn op(op: Op, args: Vec<Expr>, span: &Span) -> Parsed<Expr> {
        Self::branch(Form::Op(op), args, span.clone())
    }

    /// A conjunction or a disjunction of any number of clauses.
    pub fn junction(op: Op, mut clauses: Vec<Expr>, span: &Span) -> Parsed<Expr> {
        match clauses.len() {
            0 => Ok(Self::leaf(Form::Value(Value::Bool(op == Op::And)), span.clone())),
            1 => Ok(clauses.remove(0)),
            _ => Self::op(op, clauses, span),
        }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn word(&self) -> Option<&Word> {
        match &self.form {
            Form::Name(word) | Form::Call(word) => Some(word),
            _ => None,
        }
    }

    pub fn bare_name(&self) -> Option<&Name> {
        match &self.form {
            Form::Name(word) => Some(&word.text),
            _ => None,
        }
    }

    /// A bare name, with or without a sort.
    pub fn variable(&self) -> Option<&Name> {
        match self.form {
            Form::Sorted(_) => self.args[0].variable(),
            _ => self.bare_name(),
        }
    }

    /// This node and all below it, in pre-order.
    pub fn nodes(&self) -> impl Iterator<Item = &Phrase> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(node.args.iter().rev().map(Rc::as_ref));
            Some(node)
        })
    }
}

pub fn too_deep(span: &Span) -> Fault {
    Fault::new(span, format!("this term is nested more than {MAX_DEPTH} deep"))
}

pub fn higher_order(span: &Span) -> Fault {
    Fault::new(span, "this system is higher-order, and rewind reads only first-order systems")
}

pub fn applied_variable(name: &str, span: &Span) -> Fault {
    let message = format!(
        "the variable `{name}` is applied to arguments, and rewind reads only first-order systems"
    );
    Fault::new(span, message).help("if a symbol is meant, give the variable another name")
}

/// A rule or an equation.
#[derive(Debug)]
pub struct Statement {
    pub left: Expr,
    pub right: Expr,
    pub constraint: Expr,
    /// Variables whose sorts the file gives beside the rule.
    pub variables: Vec<(Name, Sort)>,
    pub name: Option<Name>,
    pub source: Option<SourceLine>,
    pub hashes: Vec<Hash>,
}

/// A `#` that may have been meant to start a comment.
#[derive(Debug)]
pub struct Hash {
    pub sign: Span,
    pub operand: Expr,
    /// Whether it ends the statement, and is on a line of its own or beside `true` or `false`.
    pub stands_apart: bool,
}

impl Statement {
    pub fn new(left: Expr, right: Expr, guards: Vec<Expr>) -> Parsed<Self> {
        let ends = guards.first().zip(guards.last());
        let span = ends.map_or(right.span.clone(), |(first, last)| first.span.start..last.span.end);
        let constraint = Phrase::junction(Op::And, guards, &span)?;
        let (variables, name, source, hashes) = Default::default();
        Ok(Self { left, right, constraint, variables, name, source, hashes })
    }

    pub fn nodes(&self) -> impl Iterator<Item = &Phrase> {
        self.left.nodes().chain(self.right.nodes()).chain(self.constraint.nodes())
    }
}

#[derive(Debug)]
pub struct Declaration {
    pub word: Word,
    /// The sorts of the arguments and of the result, unless they are left to inference.
    pub sorts: Option<(Vec<Sort>, Sort)>,
    pub span: Span,
}

#[derive(Default, Debug)]
pub enum Question {
    #[default]
    Missing,
    /// One of Ctrl's other queries, with the warning to give unless it is replaced.
    Unanswered(Fault),
    Equivalence(Vec<Statement>),
    Termination,
    Confluence,
}

impl Question {
    pub fn goals(&self) -> &[Statement] {
        match self {
            Self::Equivalence(goals) => goals,
            _ => &[],
        }
    }
}

/// A whole file, parsed.
#[derive(Default, Debug)]
pub struct Draft {
    /// Without any, the symbols are inferred from the rules.
    pub declarations: Vec<Declaration>,
    pub rules: Vec<Statement>,
    pub question: Question,
    /// The symbols that `do-simplify` lists, if the file asks for it.
    pub keep: Option<Vec<(Name, Span)>>,
    pub exercise: Option<Exercise>,
    pub entrypoint: Option<(Name, Span)>,
    /// Indices into `rules`.
    pub relative: BTreeSet<usize>,
    /// Whether the format has one sort for all that is not built in.
    pub has_one_sort: bool,
    pub unsupported: Option<String>,
    pub warnings: Vec<Fault>,
}
