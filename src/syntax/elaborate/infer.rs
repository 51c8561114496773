//! Resolving names and inferring sorts.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::sort_names::SortNames;
use super::sorts::{Slot, Sorts};
use crate::syntax::error::{Fault, Parsed, Span};
use crate::syntax::tree::{Expr, Form, Phrase, Statement, Word, applied_variable};
use crate::system::System;
use crate::term::{Name, Notation, Op, Sort, Symbol, Value};

/// A term whose names are resolved, with a slot for the sort of each part.
pub struct Typed {
    pub meaning: Meaning,
    pub args: Vec<Typed>,
    pub slot: Slot,
    pub span: Span,
}

impl Typed {
    /// This term and all below it, in pre-order.
    pub fn parts(&self) -> impl Iterator<Item = &Typed> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            pending.pop().inspect(|part| pending.extend(part.args.iter().rev()))
        })
    }
}

pub enum Meaning {
    Variable(Name),
    Symbol(Name),
    Apply,
    Table,
    /// Counted from 0.
    Element(usize),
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
    /// Present once the sorts are settled in a generic text. Each use then gets an instance.
    pub general: Option<Symbol>,
    /// To the text before this byte, the name is free for variables.
    pub visible_from: usize,
}

impl Entry {
    pub fn new(params: Option<Vec<Slot>>, result: Slot) -> Self {
        Self { params, result, general: None, visible_from: 0 }
    }
}

/// What a text with polymorphism and function arguments allows.
#[derive(Clone, Default)]
pub struct Generality {
    pub sorts: SortNames,
    /// Whether a letter that is only applied, like `f` in `f(x) = f(y)`, is a function variable.
    pub applies_letters: bool,
    /// Whether a function's name is that function even on a left side.
    pub reserves_names: bool,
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
    pub generality: Option<Generality>,
    bound: Vec<Name>,
    /// The root of the rule at hand.
    root: Option<Name>,
    is_in_pattern: bool,
    /// The names that the statement at hand has without arguments.
    bare_names: FxHashSet<Name>,
}

type TypedRoot = (Meaning, Vec<Slot>, Slot);

pub fn is_built_in(name: &str) -> bool {
    matches!(name, "true" | "false")
        || Op::called(name).is_some()
        || name.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit())
}

impl<'a> Inference<'a> {
    pub fn over(system: &'a System) -> Self {
        let generality = system.generics().map(|generics| {
            let symbols = generics.symbols().iter().map(|(_, symbol)| symbol);
            let sorts = SortNames::of(symbols.flat_map(Symbol::sorts));
            Generality { sorts, applies_letters: true, reserves_names: false }
        });
        Self { system: Some(system), generality, ..Self::default() }
    }

    /// Lets the bare names among `nodes` be applied as variables.
    pub fn note_bare_names<'n>(&mut self, nodes: impl Iterator<Item = &'n Phrase>) {
        if self.generality.is_some() {
            self.bare_names = nodes.filter_map(Phrase::bare_name).cloned().collect();
        }
    }

    pub fn statement(&mut self, statement: &Statement) -> Parsed<[Typed; 3]> {
        self.root = None;
        self.declare_variables(statement);
        self.note_bare_names(statement.nodes());
        let left = self.infer(&statement.left)?;
        self.complete(left, statement)
    }

    /// In a generic text, the left side binds the variables, and its root has its own general sorts.
    pub fn rule(&mut self, rule: &Statement) -> Parsed<[Typed; 3]> {
        let root = rule.left.word().filter(|word| self.entries.contains_key(&word.text));
        let Some(word) = root.filter(|word| self.generality.is_some() && self.is_meant(word))
        else {
            return self.statement(rule);
        };
        self.declare_variables(rule);
        (self.root, self.is_in_pattern) = (Some(word.text.clone()), true);
        self.bare_names.clear();
        let own = self.entries[&word.text].general.clone().map(|general| self.entry_for(&general));
        let head = match own {
            Some(entry) => Some((
                Meaning::Symbol(word.text.clone()),
                entry.params.unwrap_or_default(),
                entry.result,
            )),
            None => self.symbol(word, &rule.left),
        };
        let left = self.arguments(
            head.ok_or_else(|| self.unknown_symbol(&word.text, &rule.left.span))?,
            &rule.left.args,
            &rule.left,
        );
        self.is_in_pattern = false;
        self.complete(left?, rule)
    }

    fn declare_variables(&mut self, statement: &Statement) {
        for (name, sort) in &statement.variables {
            self.variables.insert(name.clone(), self.sorts.known(sort));
        }
    }

    fn complete(&mut self, left: Typed, statement: &Statement) -> Parsed<[Typed; 3]> {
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
        if self.sorts.would_contain_itself(typed.slot, wanted) {
            return Err(Fault::new(&node.span, "the sort of this would have to contain itself")
                .help("a function calls itself only at its own sorts: there is no polymorphic recursion"));
        }
        if let Meaning::Symbol(name) = &typed.meaning
            && let Some(params) = self.entry(name, node).and_then(|entry| entry.params)
            && params.len() > typed.args.len()
            && !self.sorts.may_be_function(wanted)
        {
            return Err(wrong_count(node, params.len()));
        }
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
        match &node.form {
            Form::Sorted(sort) => {
                let sort = match &self.generality {
                    Some(generality) => generality.sorts.annotation(sort, &node.span)?,
                    None if sort.args().is_empty() => sort.clone(),
                    None => return Err(first_order(&node.span)),
                };
                let wanted = self.sorts.known(&sort);
                self.check(&node.args[0], wanted)
            }
            Form::Quantifier(op, name) => self.quantifier(op, name, node),
            Form::Apply if self.generality.is_none() => Err(first_order(&node.span)),
            Form::Apply => {
                let function = self.infer(&node.args[0])?;
                self.application(function, &node.args[1..], node)
            }
            Form::Call(word) if self.is_applied_variable(word, node) => {
                let span = node.span.start..node.span.end.min(node.span.start + word.text.len());
                let (meaning, _, slot) = self.variable(&word.text);
                self.application(Typed { meaning, args: Vec::new(), slot, span }, &node.args, node)
            }
            _ => {
                let head = self.head(node)?;
                self.arguments(head, &node.args, node)
            }
        }
    }

    /// In a generic text, a symbol may get fewer arguments than it takes, and its result more.
    fn arguments(&mut self, head: TypedRoot, given: &[Expr], node: &Phrase) -> Parsed<Typed> {
        let (meaning, mut params, mut slot) = head;
        let (wanted, is_symbol) =
            (params.len(), matches!(meaning, Meaning::Symbol(_) | Meaning::Apply));
        if wanted != given.len() && !(is_symbol && self.generality.is_some()) {
            return Err(wrong_count(node, wanted));
        }
        if let Some(missing) = params.get(given.len()..) {
            slot = self.sorts.function(missing, slot);
        }
        while params.len() < given.len() {
            let (from, to) = (self.sorts.unknown(), self.sorts.unknown());
            let function = self.sorts.function(&[from], to);
            if !self.sorts.unify(slot, function) {
                return Err(match is_symbol && wanted > 0 {
                    true => wrong_count(node, wanted),
                    false => Fault::new(
                        &node.span,
                        format!("{} takes no arguments", self.sorts.describe(slot)),
                    ),
                });
            }
            params.push(from);
            slot = to;
        }
        let mut args = Vec::with_capacity(given.len());
        for (arg, param) in given.iter().zip(params) {
            args.push(self.check(arg, param)?);
        }
        Ok(Typed { meaning, args, slot, span: node.span.clone() })
    }

    fn application(&mut self, function: Typed, given: &[Expr], node: &Phrase) -> Parsed<Typed> {
        let mut applied =
            self.arguments((Meaning::Apply, Vec::new(), function.slot), given, node)?;
        applied.args.insert(0, function);
        Ok(applied)
    }

    /// A rule's own root is never its variable, nor is a symbol whose namesake is no function.
    fn is_applied_variable(&mut self, word: &Word, node: &Phrase) -> bool {
        let Some(Generality { applies_letters, .. }) = self.generality else { return false };
        let name = &word.text;
        let is_symbol =
            self.entry(name, node).is_some() || !word.quoted && Op::called(name).is_some();
        match self.variables.get(name).copied() {
            _ if node.args.is_empty() || self.root.as_ref() == Some(name) => false,
            Some(slot) => !is_symbol || self.sorts.may_be_function(slot),
            None if is_symbol || self.root.is_some() => false,
            None => self.bare_names.contains(name) || applies_letters && Notation::is_letter(name),
        }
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
    fn head(&mut self, node: &Phrase) -> Parsed<TypedRoot> {
        let arity = node.args.len();
        Ok(match &node.form {
            Form::Name(word) => self.bare(word, node),
            Form::Call(word) => match (self.symbol(word, node), Op::called(&word.text)) {
                (Some(symbol), _) => symbol,
                (None, Some(op)) if !word.quoted => self.operator(op, arity),
                _ if self.variables.contains_key(&word.text) => {
                    return Err(applied_variable(&word.text, &node.span));
                }
                _ => return Err(self.unknown_symbol(&word.text, &node.span)),
            },
            Form::Op(op) => self.operator(op.clone(), arity),
            Form::Numeral(text) => (self.symbol(&Word { text: text.clone(), quoted: false }, node))
                .filter(|(_, _, result)| !self.sorts.resolve(*result).is_theory())
                .unwrap_or_else(|| {
                    (Meaning::Numeral(text.clone()), Vec::new(), self.sorts.number())
                }),
            Form::Value(value) => self.value(value.clone()),
            Form::Field(name, index) => {
                let entry =
                    self.entry(name, node).ok_or_else(|| self.unknown_symbol(name, &node.span))?;
                let field = entry.params.as_ref().and_then(|params| params.get(*index));
                let missing =
                    || Fault::new(&node.span, format!("`{name}` has no argument {}", index + 1));
                (
                    Meaning::Field(name.clone(), *index),
                    vec![entry.result],
                    *field.ok_or_else(missing)?,
                )
            }
            Form::Table if self.system.is_none() => {
                return Err(Fault::new(
                    &node.span,
                    "a table can only be an input, not part of a file",
                ));
            }
            Form::Table => {
                let (from, to) = (self.sorts.unknown(), self.sorts.unknown());
                let params = [from, to].into_iter().cycle().take(arity - 1).chain([to]).collect();
                (Meaning::Table, params, self.sorts.function(&[from], to))
            }
            Form::Array | Form::Apply | Form::Sorted(_) | Form::Quantifier(..) => {
                let element = self.sorts.unknown();
                (Meaning::Array, vec![element; arity], self.sorts.array(element))
            }
        })
    }

    fn value(&mut self, value: Value) -> TypedRoot {
        let slot = self.sorts.known(&value.sort());
        (Meaning::Value(value), Vec::new(), slot)
    }

    fn bare(&mut self, word: &Word, node: &Phrase) -> TypedRoot {
        let name = &word.text;
        let literal = name.parse::<bool>().ok().filter(|_| !word.quoted);
        if literal.is_none() && self.bound.contains(name) {
            return (Meaning::Variable(name.clone()), Vec::new(), self.sorts.known(&Sort::Int));
        }
        let passes_functions = (self.generality.as_ref())
            .is_some_and(|generality| generality.reserves_names || !self.is_in_pattern);
        if literal.is_some() || !self.variables.contains_key(name) {
            let symbol = self.symbol(word, node);
            let symbol = symbol.filter(|(_, params, _)| params.is_empty() || passes_functions);
            if let Some(found) = symbol.or_else(|| self.element(name)) {
                return found;
            }
        }
        match literal {
            Some(truth) => self.value(Value::Bool(truth)),
            None => self.variable(name),
        }
    }

    fn variable(&mut self, name: &Name) -> TypedRoot {
        let slot = *self.variables.entry(name.clone()).or_insert_with(|| self.sorts.unknown());
        (Meaning::Variable(name.clone()), Vec::new(), slot)
    }

    /// `a@1`, if `a` is an abstract sort.
    fn element(&mut self, name: &str) -> Option<TypedRoot> {
        let (system, (sort, number)) = (self.system?, name.rsplit_once('@')?);
        let index = number.parse::<usize>().ok()?.checked_sub(1)?;
        let sort = match &self.generality {
            Some(generality) => generality.sorts.annotation(&Sort::user(sort), &(0..0)).ok()?,
            None => system
                .symbols()
                .flat_map(Symbol::sorts)
                .find(|own| own.to_string() == sort)?
                .clone(),
        };
        system
            .is_abstract(&sort)
            .then(|| (Meaning::Element(index), Vec::new(), self.sorts.known(&sort)))
    }

    fn is_meant(&self, word: &Word) -> bool {
        word.quoted || !self.hidden.contains(&word.text)
    }

    fn symbol(&mut self, word: &Word, node: &Phrase) -> Option<TypedRoot> {
        let entry = self.entry(&word.text, node).filter(|_| self.is_meant(word))?;
        let params = entry.params.clone().unwrap_or_else(|| {
            let params: Vec<Slot> = node.args.iter().map(|_| self.sorts.unknown()).collect();
            self.entries
                .insert(word.text.clone(), Entry { params: Some(params.clone()), ..entry.clone() });
            params
        });
        Some((Meaning::Symbol(word.text.clone()), params, entry.result))
    }

    /// The sorts for the use of a symbol at `node`.
    fn entry(&mut self, name: &Name, node: &Phrase) -> Option<Entry> {
        let general = match self.entries.get(name) {
            Some(entry) if entry.visible_from > node.span.start => return None,
            Some(Entry { general: Some(general), .. }) => general.clone(),
            Some(entry) => return Some(entry.clone()),
            None => match self.system?.generics().and_then(|generics| generics.get(name)) {
                Some((_, general)) => general.clone(),
                None => return self.system?.symbol(name).map(|symbol| self.entry_for(symbol)),
            },
        };
        let mut open = BTreeMap::new();
        let params =
            general.params().iter().map(|sort| self.sorts.instance(sort, &mut open)).collect();
        Some(Entry::new(Some(params), self.sorts.instance(general.result(), &mut open)))
    }

    pub fn entry_for(&mut self, symbol: &Symbol) -> Entry {
        let params = symbol.params().iter().map(|sort| self.sorts.known(sort)).collect();
        Entry::new(Some(params), self.sorts.known(symbol.result()))
    }

    fn unknown_symbol(&self, name: &str, span: &Span) -> Fault {
        let in_system = self.system.into_iter().flat_map(System::symbols).map(Symbol::written);
        let generics = self.system.and_then(System::generics).into_iter();
        let in_system =
            in_system.chain(generics.flat_map(|all| all.symbols()).map(|(_, s)| s.stem()));
        let known = in_system.chain(self.entries.keys().map(|name| &**name));
        let mut known: Vec<&str> = known.collect();
        known.extend(Op::call_names().map(|name| -> &str { name }));
        let span = span.start..span.end.min(span.start + name.len());
        let fault = Fault::new(&span, format!("unknown symbol `{name}`"));
        let fault = match (self.system, &self.generality) {
            (None, None) => fault.help("declare it in the signature"),
            (None, Some(_)) => fault.help("give it rules, or declare it under DATA or UNKNOWN"),
            (Some(_), _) => fault,
        };
        fault.suggest(name, known)
    }

    /// Which kinds of number an operator accepts is checked when the term is built.
    fn operator(&mut self, op: Op, arity: usize) -> TypedRoot {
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

fn wrong_count(node: &Phrase, wanted: usize) -> Fault {
    let name = node.word().map_or("this operator".into(), |word| format!("`{}`", word.text));
    let (plural, given) = (if wanted == 1 { "" } else { "s" }, node.args.len());
    Fault::new(&node.span, format!("{name} takes {wanted} argument{plural}, not {given}"))
}

fn first_order(span: &Span) -> Fault {
    Fault::new(span, "this problem has no functions as arguments and no sorts with parameters")
        .of_functions()
}
