//! Resolving names and inferring sorts.

use rustc_hash::{FxHashMap, FxHashSet};

use super::sorts::{Slot, Sorts};
use crate::syntax::error::{Fault, Parsed, Span};
use crate::syntax::tree::{Form, Phrase, Statement, Word, applied_variable};
use crate::system::System;
use crate::term::{Name, Op, Sort, Symbol, Value};

/// A term whose names are resolved, with a slot for the sort of each part.
pub struct Typed {
    pub meaning: Meaning,
    pub args: Vec<Typed>,
    pub slot: Slot,
    pub span: Span,
}

pub enum Meaning {
    Variable(Name),
    Symbol(Name),
    Op(Op),
    Numeral(Name),
    Value(Value),
    Array,
    Quantifier(Op, Name),
    Field(Name, usize),
}

#[derive(Clone)]
pub struct Entry {
    /// Unknown until the symbol is given sorts or is used.
    pub params: Option<Vec<Slot>>,
    pub result: Slot,
}

#[derive(Default)]
pub struct Inference<'a> {
    pub sorts: Sorts,
    /// Where symbols that have no entry yet are looked up.
    pub system: Option<&'a System>,
    pub entries: FxHashMap<Name, Entry>,
    /// Symbols that are meant only in backquotes, since something built in has the same name.
    pub hidden: FxHashSet<Name>,
    /// The variables of the statement at hand.
    pub variables: FxHashMap<Name, Slot>,
    bound: Vec<Name>,
}

pub fn is_built_in(name: &str) -> bool {
    matches!(name, "true" | "false")
        || Op::called(name).is_some()
        || name.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit())
}

impl<'a> Inference<'a> {
    pub fn over(system: &'a System) -> Self {
        Self { system: Some(system), ..Self::default() }
    }

    pub fn statement(&mut self, statement: &Statement) -> Parsed<[Typed; 3]> {
        for (name, sort) in &statement.variables {
            self.variables.insert(name.clone(), self.sorts.known(sort));
        }
        let left = self.infer(&statement.left)?;
        let right = self.check(&statement.right, left.slot)?;
        let truth = self.sorts.known(&Sort::Bool);
        Ok([left, right, self.check(&statement.constraint, truth)?])
    }

    pub fn check(&mut self, node: &Phrase, wanted: Slot) -> Parsed<Typed> {
        let typed = self.infer(node)?;
        if self.sorts.unify(typed.slot, wanted) {
            return Ok(typed);
        }
        let sorts = [wanted, typed.slot].map(|slot| self.sorts.resolve(slot));
        let (wanted, found) = (self.sorts.describe(wanted), self.sorts.describe(typed.slot));
        let fault = Fault::new(&node.span, format!("expected {wanted}, found {found}"));
        let fault = match typed.meaning {
            Meaning::Variable(name) => {
                fault.help(format!("`{name}` gets that sort from another place"))
            }
            _ => fault,
        };
        let own = sorts.iter().filter(|sort| !sort.is_theory()).map(Sort::to_string);
        Err(own
            .fold(fault, |fault, name| fault.suggest(&name, ["Int", "Bool", "Real", "IntArray"])))
    }

    pub fn infer(&mut self, node: &Phrase) -> Parsed<Typed> {
        let (meaning, params, slot) = match &node.form {
            Form::Sorted(sort) => {
                let wanted = self.sorts.known(sort);
                return self.check(&node.args[0], wanted);
            }
            Form::Quantifier(op, name) => return self.quantifier(op, name, node),
            _ => self.head(node)?,
        };
        if params.len() != node.args.len() {
            let name =
                node.word().map_or("this operator".into(), |word| format!("`{}`", word.text));
            let plural = if params.len() == 1 { "" } else { "s" };
            let (wanted, given) = (params.len(), node.args.len());
            return Err(Fault::new(
                &node.span,
                format!("{name} takes {wanted} argument{plural}, not {given}"),
            ));
        }
        let mut args = Vec::with_capacity(params.len());
        for (arg, param) in node.args.iter().zip(params) {
            args.push(self.check(arg, param)?);
        }
        Ok(Typed { meaning, args, slot, span: node.span.clone() })
    }

    fn quantifier(&mut self, op: &Op, name: &Name, node: &Phrase) -> Parsed<Typed> {
        let (int, slot) = (self.sorts.known(&Sort::Int), self.sorts.known(&Sort::Bool));
        let mut args = vec![self.check(&node.args[0], int)?, self.check(&node.args[1], int)?];
        self.bound.push(name.clone());
        args.push(self.check(&node.args[2], slot)?);
        self.bound.pop();
        let meaning = Meaning::Quantifier(op.clone(), name.clone());
        Ok(Typed { meaning, args, slot, span: node.span.clone() })
    }

    /// What the root of `node` is, with the sorts of its arguments and its result.
    fn head(&mut self, node: &Phrase) -> Parsed<(Meaning, Vec<Slot>, Slot)> {
        let arity = node.args.len();
        Ok(match &node.form {
            Form::Name(word) => self.bare(word),
            Form::Call(word) => match (self.symbol(word, arity), Op::called(&word.text)) {
                (Some(symbol), _) => symbol,
                (None, Some(op)) if !word.quoted => self.operator(op, arity),
                _ if self.variables.contains_key(&word.text) => {
                    return Err(applied_variable(&word.text, &node.span));
                }
                _ => return Err(self.unknown_symbol(&word.text, &node.span)),
            },
            Form::Op(op) => self.operator(op.clone(), arity),
            Form::Numeral(text) => (self.symbol(&Word { text: text.clone(), quoted: false }, 0))
                .filter(|(_, _, result)| !self.sorts.resolve(*result).is_theory())
                .unwrap_or_else(|| {
                    (Meaning::Numeral(text.clone()), Vec::new(), self.sorts.number())
                }),
            Form::Value(value) => self.value(value.clone()),
            Form::Field(name, index) => {
                let entry =
                    self.entry(name).ok_or_else(|| self.unknown_symbol(name, &node.span))?;
                let field = entry.params.as_ref().and_then(|params| params.get(*index));
                let missing =
                    || Fault::new(&node.span, format!("`{name}` has no argument {}", index + 1));
                (
                    Meaning::Field(name.clone(), *index),
                    vec![entry.result],
                    *field.ok_or_else(missing)?,
                )
            }
            Form::Array | Form::Sorted(_) | Form::Quantifier(..) => {
                let element = self.sorts.unknown();
                (Meaning::Array, vec![element; arity], self.sorts.array(element))
            }
        })
    }

    fn value(&mut self, value: Value) -> (Meaning, Vec<Slot>, Slot) {
        let slot = self.sorts.known(&value.sort());
        (Meaning::Value(value), Vec::new(), slot)
    }

    fn bare(&mut self, word: &Word) -> (Meaning, Vec<Slot>, Slot) {
        let name = &word.text;
        let literal = name.parse::<bool>().ok().filter(|_| !word.quoted);
        if literal.is_none() && self.bound.contains(name) {
            return (Meaning::Variable(name.clone()), Vec::new(), self.sorts.known(&Sort::Int));
        }
        if (literal.is_some() || !self.variables.contains_key(name))
            && let Some(constant) = self.symbol(word, 0).filter(|(_, params, _)| params.is_empty())
        {
            return constant;
        }
        if let Some(truth) = literal {
            return self.value(Value::Bool(truth));
        }
        let slot = *self.variables.entry(name.clone()).or_insert_with(|| self.sorts.unknown());
        (Meaning::Variable(name.clone()), Vec::new(), slot)
    }

    fn symbol(&mut self, word: &Word, arity: usize) -> Option<(Meaning, Vec<Slot>, Slot)> {
        if !word.quoted && self.hidden.contains(&word.text) {
            return None;
        }
        let entry = self.entry(&word.text)?;
        let params = entry.params.unwrap_or_else(|| {
            let params: Vec<Slot> = (0..arity).map(|_| self.sorts.unknown()).collect();
            self.entries.insert(word.text.clone(), Entry { params: Some(params.clone()), ..entry });
            params
        });
        Some((Meaning::Symbol(word.text.clone()), params, entry.result))
    }

    fn entry(&mut self, name: &Name) -> Option<Entry> {
        match self.entries.get(name) {
            Some(entry) => Some(entry.clone()),
            None => self.system?.symbol(name).map(|symbol| self.entry_for(symbol)),
        }
    }

    pub fn entry_for(&mut self, symbol: &Symbol) -> Entry {
        let params = symbol.params().iter().map(|sort| self.sorts.known(sort)).collect();
        Entry { params: Some(params), result: self.sorts.known(symbol.result()) }
    }

    fn unknown_symbol(&self, name: &str, span: &Span) -> Fault {
        let in_system = self.system.into_iter().flat_map(System::symbols).map(Symbol::name);
        let known = in_system.chain(self.entries.keys().map(|name| &**name));
        let mut known: Vec<&str> = known.collect();
        known.extend(Op::call_names().map(|name| -> &str { name }));
        let span = span.start..span.end.min(span.start + name.len());
        let fault = Fault::new(&span, format!("unknown symbol `{name}`"));
        let fault =
            if self.system.is_none() { fault.help("declare it in the signature") } else { fault };
        fault.suggest(name, known)
    }

    /// Which kinds of number an operator accepts is checked when the term is built.
    fn operator(&mut self, op: Op, arity: usize) -> (Meaning, Vec<Slot>, Slot) {
        // The arguments and then the result: Bool, Int, Real, a number, any sort, an array of it.
        let shape = match &op {
            Op::And | Op::Or => {
                let truth = self.sorts.known(&Sort::Bool);
                return (Meaning::Op(op), vec![truth; arity], truth);
            }
            Op::Not => "BB",
            Op::Xor | Op::Implies => "BBB",
            Op::Eq | Op::Ne => "xxB",
            Op::Ite => "Bxxx",
            Op::Lt | Op::Le | Op::Gt | Op::Ge => "nnB",
            Op::UnsignedLt | Op::UnsignedLe | Op::SignedLt | Op::SignedLe => "nnB",
            Op::Neg | Op::Abs | Op::BitNot => "nn",
            Op::Mod | Op::Exp => "III",
            Op::ToReal => "IR",
            Op::Floor => "RI",
            Op::Size => "aI",
            Op::Select => "aIx",
            Op::Store => "aIxa",
            Op::Allocate => "Ixa",
            Op::Push => "axa",
            Op::Nonzero => "aIIB",
            Op::Correspond => "aaIIB",
            Op::Unsigned | Op::Signed => "nI",
            Op::ToBits(width) => {
                let (int, bits) =
                    (self.sorts.known(&Sort::Int), self.sorts.known(&Sort::Bits(*width)));
                return (Meaning::Op(op), vec![int], bits);
            }
            _ => "nnn",
        };
        let any = match op {
            Op::Nonzero => self.sorts.known(&Sort::Int),
            _ if shape.starts_with('n') => self.sorts.number(),
            _ => self.sorts.unknown(),
        };
        let mut slot = |letter| match letter {
            'B' => self.sorts.known(&Sort::Bool),
            'I' => self.sorts.known(&Sort::Int),
            'R' => self.sorts.known(&Sort::Real),
            'a' => self.sorts.array(any),
            _ => any,
        };
        let mut params: Vec<Slot> = shape.chars().map(&mut slot).collect();
        let result = params.pop().unwrap_or(any);
        (Meaning::Op(op), params, result)
    }
}
