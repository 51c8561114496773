//! Large terms, which a saved session writes once and then mentions by a name.

use std::cell::RefCell;
use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::session::StepError;
use crate::syntax;
use crate::system::System;
use crate::term::{Substitution, Symbol, Term, Value, Var};

/// A term of this many symbols or cells gets a name. Its own named parts count as one each.
const LARGE: usize = 100;
/// Names can stand for a term that is exponentially larger than its file.
const LARGEST: usize = 1 << 24;
/// Every name in a chain deepens the term, and code recurses over terms.
const LONGEST_CHAIN: usize = 5_000;

/// Gives names to terms while a session is written.
pub struct Abbreviations {
    prefix: String,
    /// Each term met so far, with names for its large parts and the size that is left.
    short: FxHashMap<Term, (Term, usize)>,
    /// The names with their terms as text. Each may mention those before it.
    pub table: Vec<(String, String)>,
}

impl Abbreviations {
    /// The names will start with something that `is_free` says nothing else in the file contains.
    pub fn new(is_free: impl Fn(&str) -> bool) -> Self {
        let prefixes = (1..).map(|length| format!("shared{}", "_".repeat(length)));
        let prefix = prefixes.into_iter().find(|prefix| is_free(prefix)).unwrap_or_default();
        Self { prefix, short: FxHashMap::default(), table: Vec::new() }
    }

    pub fn shortened(&mut self, term: &Term) -> Term {
        self.measured(term).0
    }

    fn measured(&mut self, term: &Term) -> (Term, usize) {
        if let Some(known) = self.short.get(term) {
            return known.clone();
        }
        let (args, sizes): (Vec<Term>, Vec<usize>) =
            term.args().iter().map(|arg| self.measured(arg)).unzip();
        let size = term.as_value().map_or(1, cells) + sizes.iter().sum::<usize>();
        let mut short = (term.with_args(args), size);
        if size >= LARGE && term.is_closed() {
            let name = format!("{}{}", self.prefix, self.table.len() + 1);
            self.table.push((name.clone(), short.0.to_string()));
            short = (Term::var(Var::new(&name, term.sort().clone())), 1);
        }
        self.short.insert(term.clone(), short.clone());
        short
    }
}

fn cells(value: &Value) -> usize {
    match value {
        Value::Array(array) => 1 + array.cells.iter().map(cells).sum::<usize>(),
        Value::String(text) => 1 + text.len(),
        Value::Int(number) => 1 + dashu_base::BitTest::bit_len(number) / 16,
        _ => 1,
    }
}

/// The named terms of a file. Each is read when a command first mentions it, as only then is it known
/// which system it is about.
#[derive(Default)]
pub struct SharedTerms {
    /// The place in the file and the text, by name.
    texts: FxHashMap<String, (usize, String)>,
    /// With the length of the chain of names behind each term.
    read: RefCell<FxHashMap<usize, (Term, usize)>>,
    is_of_a_file: bool,
    /// The signature that `read` is about.
    signature: RefCell<Vec<Symbol>>,
}

impl SharedTerms {
    pub fn new(table: Vec<(String, String)>) -> Self {
        let texts =
            table.into_iter().enumerate().map(|(place, (name, text))| (name, (place, text)));
        Self { texts: texts.collect(), is_of_a_file: true, ..Self::default() }
    }

    pub(super) fn is_of_a_file(&self) -> bool {
        self.is_of_a_file
    }

    /// A variable for each name in `text`, with the term that it stands for.
    pub(super) fn mentioned_in(
        &self,
        text: &str,
        system: &System,
    ) -> Result<Substitution, StepError> {
        if self.names_in(text).next().is_none() {
            return Ok(Substitution::new());
        }
        if !self.signature.borrow().iter().eq(system.symbols()) {
            self.signature.replace(system.symbols().cloned().collect());
            self.read.take();
        }
        Ok(self.resolved(text, usize::MAX, 0, system)?.0)
    }

    fn names_in<'a>(
        &'a self,
        text: &'a str,
    ) -> impl Iterator<Item = (&'a String, &'a (usize, String))> {
        let words = text
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .filter(|_| !self.texts.is_empty());
        let mut seen = FxHashSet::default();
        words
            .filter_map(|word| self.texts.get_key_value(word))
            .filter(move |(_, (place, _))| seen.insert(*place))
    }

    /// `text` stands at `own_place` in the file, and `depth` names led to it.
    fn resolved(
        &self,
        text: &str,
        own_place: usize,
        depth: usize,
        system: &System,
    ) -> Result<(Substitution, usize), StepError> {
        let (mut found, mut longest) = (Substitution::new(), 0);
        for (name, (place, text)) in self.names_in(text) {
            let fault =
                |fault: &str| Err(StepError::Unreadable(format!("the shared term {name} {fault}")));
            if *place >= own_place {
                return fault("is used before it is defined");
            }
            let known = self.read.borrow().get(place).cloned();
            let (term, chain) = match known {
                Some(known) => known,
                None if depth > LONGEST_CHAIN => return fault("is nested too deeply"),
                None => {
                    let (inner, chain) = self.resolved(text, *place, depth + 1, system)?;
                    let scope: BTreeSet<Var> = inner.keys().cloned().collect();
                    (syntax::read_term(text, system, &scope, None)?.substitute(&inner), chain + 1)
                }
            };
            if term.size() > LARGEST || chain > LONGEST_CHAIN {
                return fault("is too large");
            }
            self.read.borrow_mut().insert(*place, (term.clone(), chain));
            found.insert(Var::new(name, term.sort().clone()), term);
            longest = longest.max(chain);
        }
        Ok((found, longest))
    }
}
