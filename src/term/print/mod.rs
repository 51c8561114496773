//! Terms as text, with as few brackets as the priorities allow.

mod annotate;
mod brief;
mod functions;
mod names;
mod values;

use std::collections::BTreeSet;
use std::fmt;
use std::ops::Range;

use super::{Head, Notation, Op, Path, Sort, Symbol, Term, Value, Var};
use brief::Room;

pub struct Printed {
    pub text: String,
    /// The bytes of `text` that each subterm occupies, innermost first.
    pub spans: Vec<(Path, Range<usize>)>,
}

/// `term` for the screen, where very large terms and values are cut.
pub fn print(term: &Term, notation: Notation) -> Printed {
    let mut printer = Printer::for_term(term, notation, Some(brief::IN_A_PANEL));
    printer.spans = Some(Vec::new());
    printer.term(term, 0);
    Printed { text: printer.text, spans: printer.spans.unwrap_or_default() }
}

const NEGATION: u32 = 170;
const ATOM: u32 = 200;

impl Notation {
    /// The priority of `¬` when no bracket follows it.
    pub const NOT_PRIORITY: u32 = 55;
    pub const MINUS_PRIORITY: u32 = NEGATION;

    pub fn term(self, term: &Term) -> String {
        self.term_within(term, None)
    }

    fn term_within(self, term: &Term, room: Option<Room>) -> String {
        let mut printer = Printer::for_term(term, self, room);
        printer.term(term, 0);
        printer.text
    }

    /// A rule or an equation: `left arrow right [constraint]`.
    pub fn statement(self, parts: [&Term; 3], arrow: &str) -> String {
        self.statement_within(parts, arrow, None)
    }

    fn statement_within(self, parts: [&Term; 3], arrow: &str, room: Option<Room>) -> String {
        let [left, right, constraint] = parts;
        let mut printer = Printer::new(self, parts.map(Term::clone).into(), room);
        if printer.annotates() {
            printer.unannotated = annotate::in_statement(left, right, constraint);
        }
        printer.term(left, 1);
        printer.text.extend([" ", arrow, " "]);
        printer.start = printer.text.len();
        printer.term(right, 1);
        if constraint.as_bool() != Some(true) {
            printer.start = printer.text.len();
            printer.enclosed(" [", "]", |printer| printer.term(constraint, 0));
        }
        printer.text
    }

    fn pick(self, ascii: &'static str, unicode: &'static str) -> &'static str {
        if self == Self::Ascii { ascii } else { unicode }
    }
}

struct Printer {
    notation: Notation,
    text: String,
    path: Path,
    spans: Option<Vec<(Path, Range<usize>)>>,
    /// Variables whose sort a reader could not infer, until it has been written once.
    unannotated: BTreeSet<Var>,
    bound: Vec<String>,
    /// All that is being printed. Bound variables avoid its names.
    whole: Vec<Term>,
    /// How many bytes may follow byte `start` before the rest is left out.
    room: Option<Room>,
    start: usize,
}

impl Printer {
    fn new(notation: Notation, whole: Vec<Term>, room: Option<Room>) -> Self {
        let (text, path, unannotated, bound) = Default::default();
        Self { notation, text, path, spans: None, unannotated, bound, whole, room, start: 0 }
    }

    fn for_term(term: &Term, notation: Notation, room: Option<Room>) -> Self {
        let mut printer = Self::new(notation, vec![term.clone()], room);
        if printer.annotates() && term.as_var().is_none() {
            printer.unannotated = annotate::in_term(term);
        }
        printer
    }

    /// A term that will be cut cannot be read back, and is too large to survey.
    fn annotates(&self) -> bool {
        let fits = |room: Room| self.whole.iter().all(|term| term.size() <= room.term);
        self.notation == Notation::Ascii && self.room.is_none_or(fits)
    }

    /// Each level of nesting counts too, since it takes bytes to close.
    fn is_full(&self) -> bool {
        self.room.is_some_and(|room| self.text.len() + 2 * self.path.len() > self.start + room.term)
    }

    /// Writes `term`, in brackets if its priority is below `floor`.
    fn term(&mut self, term: &Term, floor: u32) {
        let start = self.text.len();
        if self.is_full() {
            self.text.push_str(self.notation.ellipsis());
        } else if self.priority(term) < floor {
            self.enclosed("(", ")", |printer| printer.bare(term));
        } else {
            self.bare(term);
        }
        if let Some(spans) = &mut self.spans {
            spans.push((self.path.clone(), start..self.text.len()));
        }
    }

    fn priority(&self, term: &Term) -> u32 {
        match term.head() {
            Head::Value(value @ Value::Real(_)) if self.value(value).contains('/') => 150,
            Head::Value(value) if brief::is_negative(value) => NEGATION,
            Head::Op(Op::Neg) => NEGATION,
            Head::Op(Op::Not) if self.notation == Notation::Unicode => Notation::NOT_PRIORITY,
            Head::Op(op) if op.is_quantifier() => 0,
            Head::Op(op) => op.priority().unwrap_or(ATOM),
            _ => ATOM,
        }
    }

    fn value(&self, value: &Value) -> String {
        match self.room {
            Some(room) => self.notation.value_within(value, room.value),
            None => self.notation.value(value),
        }
    }

    fn bare(&mut self, term: &Term) {
        match term.head() {
            Head::Value(value) => self.text.push_str(&self.value(value)),
            Head::Var(var) => {
                let name = self.notation.variable(&var.name);
                if self.unannotated.remove(var) {
                    self.text.extend(["(", &name, ":", &self.notation.annotation(&var.sort), ")"]);
                } else {
                    self.text.push_str(&name);
                }
            }
            Head::Bound(depth) => {
                let name = self.bound.iter().rev().nth(*depth as usize);
                self.text.push_str(&self.notation.variable(name.map_or("_", String::as_str)));
            }
            Head::Symbol(symbol) => self.symbol(symbol, term),
            Head::Op(op) => self.operation(op, term),
        }
    }

    fn operation(&mut self, op: &Op, term: &Term) {
        match (op, op.priority()) {
            (_, Some(level)) => self.infix(op, level, term),
            (Op::Forall | Op::Exists, _) => self.quantifier(op, term),
            (Op::Neg, _) => {
                self.text.push('-');
                // A minus sign next to a numeral would become part of it.
                let floor = if term.args()[0].as_value().is_some() { ATOM + 1 } else { ATOM };
                self.argument(term, 0, floor);
            }
            (Op::Not, _) if self.notation == Notation::Unicode => {
                self.text.push('¬');
                self.argument(term, 0, ATOM);
            }
            (Op::Abs, _) => {
                // Two bars side by side would be read as a disjunction.
                self.text.push_str(if self.text.ends_with('|') { " |" } else { "|" });
                self.argument(term, 0, 1);
                self.text.push_str(if self.text.ends_with('|') { " |" } else { "|" });
            }
            (Op::Select, _) => {
                self.argument(term, 0, ATOM);
                self.enclosed("[", "]", |printer| printer.argument(term, 1, 0));
            }
            (Op::Field(constructor, index), _) => {
                let constructor = self.notation.symbol(constructor.written());
                self.call(&format!("{constructor}.{}", index + 1), term);
            }
            _ => self.call(&op.call_name().unwrap_or_default(), term),
        }
    }

    fn infix(&mut self, op: &Op, level: u32, term: &Term) {
        let sign = match op {
            Op::Div if *term.sort() == Sort::Real => "/",
            _ => op.sign(self.notation).unwrap_or_default(),
        };
        let (left, right) = match op {
            Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Mod => (level, level + 1),
            Op::Implies | Op::Exp => (level + 1, level),
            // Bracketing is kinder than the priorities where few readers know them.
            Op::Eq | Op::Ne => (71, 71),
            Op::Or | Op::Xor => (51, 51),
            _ => (level + 1, level + 1),
        };
        self.argument(term, 0, left);
        for index in 1..term.args().len() {
            self.text.extend([" ", sign, " "]);
            if self.is_full() {
                return self.text.push_str(self.notation.ellipsis());
            }
            self.argument(term, index, right);
        }
    }

    fn quantifier(&mut self, op: &Op, term: &Term) {
        let body = &term.args()[2];
        // No more subterms are shown than there are bytes of room.
        let shown = self.room.map_or(usize::MAX, |room| room.term);
        let vars_of = |term: &Term| match term.size() > shown {
            true => term.subterms().take(shown).filter_map(Term::as_var).cloned().collect(),
            false => term.vars(),
        };
        let vars: BTreeSet<Var> = self.whole.iter().flat_map(vars_of).collect();
        let symbols = body.subterms().take(shown).filter_map(Term::symbol).map(Symbol::written);
        let taken: BTreeSet<&str> = vars.iter().map(|var| &*var.name).chain(symbols).collect();
        let name = (["k", "j", "i"].map(String::from).into_iter())
            .chain((2..).map(|number: usize| format!("k{number}")))
            .find(|name| !taken.contains(name.as_str()) && !self.bound.contains(name))
            .unwrap_or_default();
        let (ascii, unicode) =
            if *op == Op::Forall { ("forall ", "∀") } else { ("exists ", "∃") };
        self.text.push_str(self.notation.pick(ascii, unicode));
        self.text.push_str(&self.notation.variable(&name));
        // Positions do not enter quantifiers, so their parts get no spans.
        let spans = self.spans.take();
        self.enclosed(self.notation.pick(" in [", "∈["), "]. ", |printer| {
            printer.term(&term.args()[0], 0);
            printer.text.push_str(printer.notation.pick(", ", ","));
            printer.term(&term.args()[1], 0);
        });
        self.bound.push(name);
        self.term(body, 0);
        self.bound.pop();
        self.spans = spans;
    }

    fn call(&mut self, name: &str, term: &Term) {
        self.text.push_str(name);
        for index in 0..term.args().len() {
            self.text.push_str(if index == 0 { "(" } else { ", " });
            if self.is_full() {
                self.text.push_str(self.notation.ellipsis());
                break;
            }
            self.argument(term, index, 0);
        }
        if !term.args().is_empty() {
            self.text.push(')');
        }
    }

    fn argument(&mut self, term: &Term, index: usize, floor: u32) {
        self.path.push(index);
        self.term(&term.args()[index], floor);
        self.path.pop();
    }

    fn enclosed(&mut self, open: &str, close: &str, inside: impl FnOnce(&mut Self)) {
        self.text.push_str(open);
        inside(self);
        self.text.push_str(close);
    }
}

impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&Notation::Ascii.term(self))
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
