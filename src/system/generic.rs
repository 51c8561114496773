//! Polymorphic definitions, and the many-sorted systems of their instances.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Role, Rule, System};
use crate::term::{FreshNames, Name, Op, Shape, Sort, Specialiser, Symbol, Term, Var};

/// Every system is finite, and each instance is checked and searched on its own.
const MOST_INSTANCES: usize = 20_000;
/// In the sort arguments of one instance. Only polymorphic recursion comes near it.
const MOST_SORT_PARTS: usize = 200;

/// Symbols whose sort arguments are distinct variables, and rules over those variables.
#[derive(Default, Debug)]
pub struct Generics {
    /// In the order of their declarations.
    symbols: Vec<(Role, Symbol)>,
    by_stem: FxHashMap<Name, usize>,
    rules: Vec<Rule>,
    rules_by_stem: FxHashMap<Name, Vec<usize>>,
    /// The constructors for each name of a sort.
    constructors: BTreeMap<Name, Vec<Symbol>>,
}

#[derive(Clone, PartialEq, Eq, Debug, thiserror::Error)]
pub enum Unspecialisable {
    #[error("`{0}` is needed at ever larger sorts, and rewind has no polymorphic recursion")]
    Recursion(Symbol),
    #[error("specialisation passes the limit of {MOST_INSTANCES} instances at `{0}`")]
    TooMany(Symbol),
    #[error("`{0}` compares terms of sort {1}, but functions cannot be compared")]
    ComparesFunctions(Symbol, Sort),
    #[error("`{0}` has the name that rewind gives to an instance of another symbol")]
    Clash(Symbol),
}

impl Unspecialisable {
    pub fn symbol(&self) -> &Symbol {
        let (Self::Recursion(symbol)
        | Self::TooMany(symbol)
        | Self::ComparesFunctions(symbol, _)
        | Self::Clash(symbol)) = self;
        symbol
    }
}

impl Generics {
    pub fn new(symbols: Vec<(Role, Symbol)>, rules: Vec<Rule>) -> Self {
        let mut generics = Self::default();
        for (index, (role, symbol)) in symbols.iter().enumerate() {
            generics.by_stem.insert(symbol.stem().into(), index);
            if let (Role::Constructor, Some(sort)) = (role, symbol.result().as_user()) {
                generics.constructors.entry(sort.name.clone()).or_default().push(symbol.clone());
            }
        }
        for (index, rule) in rules.iter().enumerate() {
            let stem = rule.left.symbol().map_or("", Symbol::stem);
            generics.rules_by_stem.entry(stem.into()).or_default().push(index);
        }
        Self { symbols, rules, ..generics }
    }

    pub fn symbols(&self) -> &[(Role, Symbol)] {
        &self.symbols
    }

    pub fn get(&self, stem: &str) -> Option<&(Role, Symbol)> {
        self.by_stem.get(stem).map(|index| &self.symbols[*index])
    }

    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// A variable like `like` whose name neither `names` nor a symbol has.
    pub fn fresh_var(&self, names: &mut FreshNames, like: &Var) -> Var {
        names.fresh_unless(like, |name| self.get(name).is_some())
    }

    /// The constructors of the sorts that have this name.
    pub fn constructors_of(&self, sort: &str) -> &[Symbol] {
        self.constructors.get(sort).map_or(&[], Vec::as_slice)
    }

    /// The system of `symbols`, the sorts in `sorts`, and all that these lead to.
    pub fn specialised<'a>(
        self: &Arc<Self>,
        symbols: impl IntoIterator<Item = &'a Symbol>,
        sorts: impl IntoIterator<Item = &'a Sort>,
    ) -> Result<System, Unspecialisable> {
        let mut closure = Closure::default();
        symbols.into_iter().for_each(|symbol| closure.need(symbol));
        sorts.into_iter().for_each(|sort| closure.need_sort(sort, self));
        while let Some(symbol) = closure.pending.pop_front() {
            closure.add(symbol, self)?;
        }
        // One instance of each written rule comes first: see `System::listed_rules`.
        let mut first = FxHashMap::default();
        closure.rules.sort_by_key(|(place, _)| *place);
        for root in closure.rules.iter().filter_map(|(_, rule)| rule.left.symbol()) {
            first.entry(root.stem().to_owned()).or_insert_with(|| root.clone());
        }
        let is_listed =
            |root: &Symbol| matches!(root.shape(), Shape::Plain) && first[root.stem()] == *root;
        closure.rules.sort_by_key(|(_, rule)| !rule.left.symbol().is_some_and(is_listed));
        let rules = closure.rules.into_iter().map(|(_, rule)| rule).collect();
        let system = System::with_roles(closure.declared.into_values(), rules);
        system.rules().iter().try_for_each(|rule| require_comparable(rule, &system))?;
        Ok(System { generics: Some(self.clone()), ..system })
    }
}

/// A system's symbols and rules as the user wrote them: each once, and with `ite` for its helpers.
pub struct Definitions {
    pub symbols: Vec<(Role, Symbol)>,
    pub rules: Vec<Rule>,
}

impl Definitions {
    pub fn of(system: &System) -> Self {
        let own = || system.symbols().map(|symbol| (system.role(symbol), symbol.clone())).collect();
        let mut symbols = system.generics().map_or_else(own, |generics| generics.symbols.clone());
        let rules = system.generics().map_or(system.rules(), |generics| generics.rules());
        let is_written = |symbol: &Symbol| !matches!(symbol.shape(), Shape::Abbreviation(_));
        symbols.retain(|(_, symbol)| is_written(symbol));
        let rules = rules.iter().filter(|rule| rule.left.symbol().is_none_or(is_written));
        let plain =
            |rule: &Rule| Rule { right: rule.right.without_abbreviations(), ..rule.clone() };
        Self { symbols, rules: rules.map(plain).collect() }
    }
}

#[derive(Default)]
struct Closure {
    seen: FxHashSet<Symbol>,
    seen_sorts: BTreeSet<Sort>,
    pending: VecDeque<Symbol>,
    declared: BTreeMap<Name, (Role, Symbol)>,
    /// Each with the place of the rule that it is an instance of.
    rules: Vec<(usize, Rule)>,
}

impl Closure {
    fn need(&mut self, symbol: &Symbol) {
        // A symbol that is spelt like an instance equals it, and `add` must see both to refuse them.
        let is_namesake = self.seen.get(symbol).is_some_and(|known| known.stem() != symbol.stem());
        if self.seen.insert(symbol.clone()) || is_namesake {
            self.pending.push_back(symbol.clone());
        }
    }

    fn need_sort(&mut self, sort: &Sort, generics: &Generics) {
        let Some(own) = sort.as_user().filter(|_| self.seen_sorts.insert(sort.clone())) else {
            return;
        };
        if let Some((from, to)) = sort.as_function() {
            self.need(&Symbol::application(from, to));
        } else if !sort.is_variable() {
            for constructor in generics.constructors_of(&own.name) {
                self.need(&Specialiser::towards(constructor, &own.args).symbol(constructor));
            }
        }
    }

    fn add(&mut self, symbol: Symbol, generics: &Generics) -> Result<(), Unspecialisable> {
        if symbol.sort_args().iter().flat_map(Sort::parts).nth(MOST_SORT_PARTS).is_some() {
            return Err(Unspecialisable::Recursion(symbol));
        }
        if self.declared.len() >= MOST_INSTANCES.max(generics.symbols.len()) {
            return Err(Unspecialisable::TooMany(symbol));
        }
        symbol.sorts().for_each(|sort| self.need_sort(sort, generics));
        let first = self.rules.len();
        let role = if symbol.is_application() {
            Role::Defined
        } else if symbol.as_partial().is_some() {
            self.rules.extend(supplying(&symbol, generics).map(|rule| (usize::MAX, rule)));
            Role::Constructor
        } else {
            let Some((role, general)) = generics.get(symbol.stem()) else { return Ok(()) };
            let mut instance = Specialiser::towards(general, symbol.sort_args());
            for place in generics.rules_by_stem.get(symbol.stem()).into_iter().flatten() {
                let rule = &generics.rules[*place];
                let [left, right] = [&rule.left, &rule.right].map(|side| instance.term(side));
                self.rules.push((*place, Rule { left, right, ..rule.clone() }));
            }
            *role
        };
        let sides = self.rules[first..].iter().flat_map(|(_, rule)| [&rule.left, &rule.right]);
        sides
            .flat_map(Term::symbols)
            .cloned()
            .collect_vec()
            .iter()
            .for_each(|used| self.need(used));
        match self.declared.insert(symbol.name().into(), (role, symbol.clone())) {
            Some(_) => Err(Unspecialisable::Clash(symbol)),
            None => Ok(()),
        }
    }
}

/// The rule that gives a partial application its next argument.
fn supplying(partial: &Symbol, generics: &Generics) -> Option<Rule> {
    let (next, _) = partial.result().as_function()?;
    let mut names = FreshNames::default();
    let mut var = |sort: &Sort| {
        let like = Var::new(if sort.as_function().is_some() { "f" } else { "x" }, sort.clone());
        Term::var(generics.fresh_var(&mut names, &like))
    };
    let function = Term::app(partial, partial.params().iter().map(&mut var).collect());
    let argument = var(next);
    let (left, right) = (function.try_apply(&argument)?, function.try_supply(&argument)?);
    Some(Rule::new(left, right, Term::bool(true)))
}

pub(super) fn require_comparable(rule: &Rule, system: &System) -> Result<(), Unspecialisable> {
    let comparisons =
        rule.right.subterms().filter(|t| matches!(t.operator(), Some(Op::Eq | Op::Ne)));
    let repeated = rule.left.subterms().filter(|part| part.as_var().is_some()).duplicates();
    let mut compared = comparisons.map(|test| &test.args()[0]).chain(repeated).map(Term::sort);
    match (compared.find(|sort| system.holds_functions(sort)), rule.left.symbol()) {
        (Some(sort), Some(root)) => {
            Err(Unspecialisable::ComparesFunctions(root.clone(), sort.clone()))
        }
        _ => Ok(()),
    }
}
