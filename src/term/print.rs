//! Terms as text, with as few brackets as the priorities allow.

use std::fmt;
use std::ops::Range;

use super::{FreshNames, Head, Op, Path, Sort, Term, Value, Var};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Notation {
    /// As in `.ctrs` files. Reading the text gives the term back.
    Ascii,
    /// With `∧`, `≤` and `a[i]`, for the screen.
    Unicode,
}

pub struct Printed {
    pub text: String,
    /// The bytes of `text` that each subterm occupies, innermost first.
    pub spans: Vec<(Path, Range<usize>)>,
}

pub fn print(term: &Term, notation: Notation) -> Printed {
    let mut printed = Printed { text: String::new(), spans: Vec::new() };
    write(term, notation, 0, &mut Path::new(), &mut printed);
    printed
}

fn infix(op: &Op) -> Option<(&'static str, &'static str, u32)> {
    Some(match op {
        Op::Implies => ("=>", "⇒", 40),
        Op::Or => ("\\/", "∨", 45),
        Op::Xor => ("xor", "xor", 47),
        Op::And => ("/\\", "∧", 50),
        Op::Eq => ("=", "=", 60),
        Op::Ne => ("#", "≠", 60),
        Op::Lt => ("<", "<", 70),
        Op::Le => ("<=", "≤", 70),
        Op::Gt => (">", ">", 70),
        Op::Ge => (">=", "≥", 70),
        Op::Add => ("+", "+", 100),
        Op::Sub => ("-", "-", 100),
        Op::Mul => ("*", "*", 150),
        Op::Div => ("div", "div", 150),
        Op::Mod => ("mod", "mod", 150),
        _ => return None,
    })
}

fn write(term: &Term, notation: Notation, floor: u32, path: &mut Path, out: &mut Printed) {
    let start = out.text.len();
    let mut operands = |separator: &str, floor: &dyn Fn(usize) -> u32, out: &mut Printed| {
        for (index, arg) in term.args().iter().enumerate() {
            out.text.push_str(if index == 0 { "" } else { separator });
            path.push(index);
            write(arg, notation, floor(index), path, out);
            path.pop();
        }
    };
    match (term.head(), term.operator().and_then(infix)) {
        (_, Some((ascii, unicode, level))) => {
            let sign = if notation == Notation::Ascii { ascii } else { unicode };
            out.text.push_str(if level < floor { "(" } else { "" });
            operands(&format!(" {sign} "), &|i| level + u32::from(i > 0 || level < 100), out);
            out.text.push_str(if level < floor { ")" } else { "" });
        }
        (Head::Op(op), _) if op.is_quantifier() => {
            let var = FreshNames::avoiding(&term.vars()).fresh(&Var::new("k", Sort::Int));
            let (low, high, body) =
                (&term.args()[0], &term.args()[1], term.body_at(&(&var).into()));
            let word = format!("{op:?}").to_lowercase();
            out.text.push_str(&format!("{word}({var}, {low}, {high}, {body})"));
        }
        (Head::Value(value), _) => out.text.push_str(&value.to_string()),
        (Head::Var(var), _) => out.text.push_str(&var.name),
        (Head::Bound(index), _) => out.text.push_str(&format!("?{index}")),
        (Head::Symbol(symbol), _) if term.args().is_empty() => out.text.push_str(symbol.name()),
        (head, _) => {
            out.text.push_str(&match head {
                Head::Symbol(symbol) => symbol.to_string(),
                Head::Op(Op::Field(constructor, index)) => format!("{constructor}.{}", index + 1),
                Head::Op(op) => format!("{op:?}").to_lowercase(),
                _ => String::new(),
            });
            out.text.push('(');
            operands(", ", &|_| 0, out);
            out.text.push(')');
        }
    }
    out.spans.push((path.clone(), start..out.text.len()));
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(truth) => write!(out, "{truth}"),
            Self::Int(number) => write!(out, "{number}"),
            Self::Real(number) => write!(out, "{number}"),
            Self::String(text) => write!(out, "{text:?}"),
            Self::Bits(bits) => write!(out, "{}u{}", bits.unsigned(), bits.width()),
            Self::Array(array) => write!(out, "{{{}}}", itertools::join(&array.cells, ":")),
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&print(self, Notation::Ascii).text)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
