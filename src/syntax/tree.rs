//! What every format is parsed into: terms whose names are not yet resolved and that have no sorts.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::Exercise;
use super::error::{Fault, Parsed, Span};
use crate::system::{Role, SourceLine};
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
    /// The first argument is a function, and the others are given to it.
    Apply,
    /// The arguments are keys and results in turn, and then the result for all other keys.
    Table,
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
    Fault::new(
        span,
        "this system is higher-order, which rewind reads only in .ctrs, Cora's formats and TIP",
    )
}

pub fn applied_variable(name: &str, span: &Span) -> Fault {
    let message = format!("the variable `{name}` is applied to arguments, but is no function");
    Fault::new(span, message)
        .help("if a symbol is meant, give the variable another name")
        .of_functions()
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
    /// Whether this is a goal that is written as a formula, without `≈`.
    pub is_formula: bool,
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
        let (variables, name, source, hashes, is_formula) = Default::default();
        Ok(Self { left, right, constraint, variables, name, source, hashes, is_formula })
    }

    /// The goal that `formula` is true.
    pub fn claiming(formula: Expr, guards: Vec<Expr>) -> Parsed<Self> {
        let truth = |truth| Phrase::leaf(Form::Value(Value::Bool(truth)), formula.span.clone());
        let (left, right) = match (&formula.form, formula.args.as_slice()) {
            (Form::Op(Op::Eq), [left, right]) => (left.clone(), right.clone()),
            (Form::Op(Op::Not), [denied]) if denied.word().is_some() => {
                (denied.clone(), truth(false))
            }
            _ => {
                let form = Form::Sorted(Sort::Bool);
                (Phrase::branch(form, vec![formula.clone()], formula.span.clone())?, truth(true))
            }
        };
        Ok(Self { is_formula: true, ..Self::new(left, right, guards)? })
    }

    /// Whether this goal is written in a way that Ctrl does not read.
    pub fn is_modern(&self) -> bool {
        self.is_formula || self.name.is_some()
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
    /// Without one, the symbol is defined if it has rules and a constructor otherwise.
    pub role: Option<Role>,
    pub span: Span,
}

impl Declaration {
    pub fn all_sorts(&self) -> impl Iterator<Item = &Sort> {
        self.sorts.iter().flat_map(|(params, result)| params.iter().chain([result]))
    }
}

/// How a text's sorts are inferred, and what its names can stand for.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub enum Language {
    /// Each symbol has one sort, and no function is an argument.
    #[default]
    FirstOrder,
    /// First-order if the text can be read so.
    Either,
    /// With polymorphism and function arguments.
    Generic,
}

/// Which `ite` evaluates only the branch that it takes.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub enum Laziness {
    /// None. The format has no `ite` or `=` on sorts without values, and no calls in guards.
    #[default]
    Never,
    /// Only one on a sort without values.
    Data,
    /// Also one with a recursive call whose arguments are not evidently smaller.
    Recursion,
    /// Each that has a call in a branch. Connectives also stop before such a recursive call.
    Calls,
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
    pub language: Language,
    pub laziness: Laziness,
    /// Whether no variable can have the name of a function.
    pub reserves_names: bool,
    /// Where each file starts in the text of all. The main file is the last.
    pub file_starts: Vec<usize>,
    /// The goals of the included files.
    pub included: Vec<Statement>,
    /// What the unknown symbols are taken to satisfy.
    pub assumptions: Vec<Statement>,
    /// See [`Listing::granted`](crate::system::Listing::granted).
    pub granted: Vec<String>,
    pub has_unheeded_assertions: bool,
    /// Whether functions that the goals do not reach are left out.
    pub needs_only_goals: bool,
    /// Those that are kept even so, since a conflict between their rules would forbid a NO.
    pub asserted: Vec<Name>,
    /// Whether the format leaves no sort to be defaulted or generalised.
    pub states_sorts: bool,
}

impl Draft {
    /// Those of the included files come first.
    pub fn goals(&self) -> impl Iterator<Item = &Statement> {
        self.included.iter().chain(self.question.goals())
    }

    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.rules.iter().chain(self.goals()).chain(&self.assumptions)
    }

    /// The start of the file that has this byte.
    pub fn file_start(&self, byte: usize) -> usize {
        self.file_starts.iter().copied().rfind(|start| *start <= byte).unwrap_or(0)
    }
}
