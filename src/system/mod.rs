//! Signatures, rules, goals, evaluation, the call graph and the optimiser.

mod call_graph;
mod cases;
mod cycles;
pub mod eval;
mod generic;
mod growth;
mod inhabitants;
pub mod optimise;
mod problem;
mod rule;
mod sorts;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

pub use call_graph::CallGraph;
pub use cases::CaseTree;
pub use cycles::{Traversal, cut_points};
pub use generic::{Definitions, Generics, Unspecialisable};
pub use inhabitants::Inhabitants;
pub use problem::{Counterexample, Difference, Listing, Problem, Query, Runs, Tested};
pub use rule::{Equation, Rule, Site, SourceLine};

use crate::smt::Claim;
use crate::term::{FreshNames, Name, Op, Shape, Sort, Substitution, Symbol, Term, Var, match_into};

/// What a symbol stands for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Role {
    /// It builds data: its results are all different, and no rule rewrites them.
    Constructor,
    /// A function whose rules say what it does. It need not have any.
    Defined,
    /// Any total function. It has no rules.
    Unknown,
}

/// A logically constrained term rewriting system: its symbols and rules.
#[derive(Default, Debug)]
pub struct System {
    symbols: BTreeMap<Name, Symbol>,
    rules: Vec<Rule>,
    listed: usize,
    /// The symbols that are no constructors.
    functions: FxHashMap<Symbol, Role>,
    rules_by_root: FxHashMap<Symbol, Vec<usize>>,
    constructors: BTreeMap<Sort, Vec<Symbol>>,
    call_graph: OnceLock<CallGraph>,
    generics: Option<Arc<Generics>>,
    assumptions: Arc<[Equation]>,
    /// The rules that a proof has added, for functions that the problem does not have.
    auxiliary: Arc<[Rule]>,
}

impl System {
    /// For formats that declare no roles: a symbol is defined if a rule is rooted in it. The signature
    /// is `declared` and the symbols of the rules, which must have distinct names.
    pub fn new(declared: impl IntoIterator<Item = Symbol>, rules: Vec<Rule>) -> Self {
        let used = rules.iter().flat_map(|rule| rule.left.symbols().chain(rule.right.symbols()));
        let all: BTreeSet<Symbol> = declared.into_iter().chain(used.cloned()).collect();
        let roots: FxHashSet<Symbol> =
            rules.iter().filter_map(|rule| rule.left.symbol().cloned()).collect();
        let role = |symbol: &Symbol| {
            if roots.contains(symbol) { Role::Defined } else { Role::Constructor }
        };
        Self::with_roles(all.into_iter().map(|symbol| (role(&symbol), symbol)), rules)
    }

    /// `declared` has every symbol of the rules, and their roots are defined.
    pub fn with_roles(
        declared: impl IntoIterator<Item = (Role, Symbol)>,
        rules: Vec<Rule>,
    ) -> Self {
        let mut system = Self { rules, ..Self::default() };
        let applies_by_rule = |symbol: &Symbol| {
            system.rules.iter().rev().any(|rule| rule.left.symbol() == Some(symbol))
        };
        for (role, symbol) in declared {
            let role = match symbol.is_application() {
                true if applies_by_rule(&symbol) => Role::Defined,
                true => Role::Unknown,
                false => role,
            };
            system.symbols.insert(symbol.name().into(), symbol.clone());
            system.functions.extend((role != Role::Constructor).then_some((symbol, role)));
        }
        // Partial applications are only some of the functions of their sort.
        let builds_data =
            |s: &&Symbol| !system.functions.contains_key(s) && s.as_partial().is_none();
        for symbol in system.symbols.values().filter(builds_data) {
            system.constructors.entry(symbol.result().clone()).or_default().push(symbol.clone());
        }
        for (index, rule) in system.rules.iter().enumerate() {
            if let Some(root) = rule.left.symbol() {
                assert!(system.is_defined(root), "{root} has a rule but is not defined");
                system.rules_by_root.entry(root.clone()).or_default().push(index);
            }
        }
        let mut first = FxHashMap::default();
        let is_listed = |rule: &&Rule| {
            rule.left.symbol().is_none_or(|root| {
                let mut is_first = || {
                    *first.entry(root.stem().to_owned()).or_insert_with(|| root.clone()) == *root
                };
                matches!(root.shape(), Shape::Plain) && (root.sort_args().is_empty() || is_first())
            })
        };
        system.listed = system.rules.iter().take_while(is_listed).count();
        system
    }

    /// A system of other `rules` over some of this one's `symbols`, which keep their roles.
    pub fn over<'a>(
        &self,
        symbols: impl IntoIterator<Item = &'a Symbol>,
        rules: Vec<Rule>,
    ) -> Self {
        let declared = symbols.into_iter().map(|symbol| (self.role(symbol), symbol.clone()));
        let (generics, assumptions) = (self.generics.clone(), self.assumptions.clone());
        Self { generics, assumptions, ..Self::with_roles(declared, rules) }
    }

    /// The system with only the rules that calls of `roots` can use.
    pub fn reached_from<'a>(&self, roots: impl IntoIterator<Item = &'a Symbol>) -> Self {
        let reached = self.call_graph().reachable(roots);
        let is_used = |rule: &&Rule| rule.left.symbol().is_none_or(|root| reached.contains(root));
        let is_kept = |symbol: &&Symbol| !self.is_defined(symbol) || reached.contains(*symbol);
        let rules = self.rules.iter().filter(is_used).cloned().collect();
        self.over(self.symbols().filter(is_kept), rules)
    }

    /// The system in which the unknown symbols stand only for functions that satisfy `assumptions`.
    pub fn assuming(self, assumptions: Vec<Equation>) -> Self {
        Self { assumptions: assumptions.into(), ..self }
    }

    pub fn assumptions(&self) -> &[Equation] {
        &self.assumptions
    }

    /// The definitions that the symbols are instances of, if the problem is written with any.
    pub fn generics(&self) -> Option<&Arc<Generics>> {
        self.generics.as_ref()
    }

    /// All symbols, by name.
    pub fn symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.symbols.values()
    }

    pub fn symbol(&self, name: &str) -> Option<&Symbol> {
        self.symbols.get(name)
    }

    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// The rules that are shown and numbered. The others are further instances of these, or say what
    /// `ite` and application do.
    pub fn listed_rules(&self) -> &[Rule] {
        &self.rules[..self.listed]
    }

    /// The instances of the polymorphic symbol `stem`.
    pub fn instances_named<'a>(&'a self, stem: &'a str) -> impl Iterator<Item = &'a Symbol> {
        let from = (std::ops::Bound::Included(stem), std::ops::Bound::Unbounded);
        let named =
            self.symbols.range::<str, _>(from).take_while(move |(name, _)| name.starts_with(stem));
        named.map(|(_, symbol)| symbol).filter(move |symbol| symbol.stem() == stem)
    }

    /// The rules that are `rule` but for their sorts.
    pub fn instances_of<'a>(&'a self, rule: &'a Rule) -> impl Iterator<Item = &'a Rule> {
        let root = rule.left.symbol().filter(|root| !root.sort_args().is_empty());
        let place =
            root.and_then(|root| self.rules_for(root).position(|own| own.is_variant_of(rule)));
        let others = root
            .into_iter()
            .flat_map(|root| self.instances_named(root.stem()).filter(move |other| *other != root));
        [rule].into_iter().chain(others.filter_map(move |other| self.rules_for(other).nth(place?)))
    }

    /// `term` with a helper for each `ite` that one stands for.
    pub fn abbreviated(&self, term: &Term) -> Term {
        term.rewrite(&mut |part| {
            part.operands(&Op::Ite).filter(|_| !part.is_theory())?;
            self.symbols().find_map(|helper| {
                let (Shape::Abbreviation(meaning), mut holes) =
                    (helper.shape(), Substitution::new())
                else {
                    return None;
                };
                let params = helper.params().iter().enumerate();
                match_into(meaning, part, &mut holes).then(|| {
                    let args = params
                        .map(|(i, sort)| self.abbreviated(&holes[&Symbol::placeholder(i, sort)]));
                    Term::app(helper, args.collect())
                })
            })
        })
    }

    pub fn rules_for(&self, root: &Symbol) -> impl Iterator<Item = &Rule> + use<'_> {
        self.rules_by_root.get(root).into_iter().flatten().map(|index| &self.rules[*index])
    }

    /// Whether `rule` is one of the rules, but for the names of its variables.
    pub fn has_rule(&self, rule: &Rule) -> bool {
        let is_same = |known: &Rule| known.is_variant_of(rule);
        match rule.left.symbol() {
            Some(root) => self.rules_for(root).any(is_same),
            None => self.rules.iter().any(is_same),
        }
    }

    /// Each rule without fresh variables that matches `call`, with its instance there.
    pub fn instances_at<'a>(
        &'a self,
        call: &Term,
    ) -> impl Iterator<Item = (&'a Rule, Rule)> + use<'a> {
        let (call, rules) = (call.clone(), call.symbol().map(|root| self.rules_for(root)));
        rules.into_iter().flatten().filter_map(move |rule| {
            let instance = rule.instance_at(&call).filter(|_| rule.fresh_vars().is_empty())?;
            Some((rule, instance))
        })
    }

    pub fn role(&self, symbol: &Symbol) -> Role {
        self.functions.get(symbol).copied().unwrap_or(Role::Constructor)
    }

    pub fn is_defined(&self, symbol: &Symbol) -> bool {
        self.role(symbol) == Role::Defined
    }

    pub fn is_constructor(&self, symbol: &Symbol) -> bool {
        self.role(symbol) == Role::Constructor
    }

    /// Whether a call to which no rule applies may give any result. Application has rules only for the
    /// functions that have names.
    pub fn is_open(&self, symbol: &Symbol) -> bool {
        symbol.is_application() || self.role(symbol) == Role::Unknown
    }

    pub fn is_open_call(&self, term: &Term) -> bool {
        term.symbol().is_some_and(|symbol| self.is_open(symbol))
    }

    /// For each unknown symbol, the variable under which inputs give its table.
    pub fn unknowns(&self) -> impl Iterator<Item = Var> {
        let named = self
            .functions
            .iter()
            .filter(|(f, role)| **role == Role::Unknown && !f.is_application());
        named.map(|(symbol, _)| unknown_as_input(symbol)).collect::<BTreeSet<Var>>().into_iter()
    }

    /// Whether `term` is a ground constructor term, perhaps with elements and tables.
    pub fn is_input(&self, term: &Term) -> bool {
        term.subterms().all(|part| match part.symbol() {
            Some(_) if part.is_element() => self.is_abstract(part.sort()),
            Some(symbol) => part.is_table() || self.declares(symbol) && self.is_constructor(symbol),
            None => part.as_value().is_some(),
        })
    }

    pub fn declares(&self, symbol: &Symbol) -> bool {
        self.symbol(symbol.name()) == Some(symbol)
    }

    /// Whether the root of `term` is a symbol other than a constructor.
    pub fn is_call(&self, term: &Term) -> bool {
        term.symbol().is_some_and(|symbol| !self.is_constructor(symbol))
    }

    /// Whether the root is a call or a comparison of data: no calculation, and yet not a result.
    pub fn awaits_evaluation(&self, term: &Term) -> bool {
        self.is_call(term) || term.compares_data()
    }

    /// Whether some part of `term` [awaits evaluation](Self::awaits_evaluation).
    pub fn has_call(&self, term: &Term) -> bool {
        !term.is_theory()
            && (self.awaits_evaluation(term) || term.args().iter().any(|arg| self.has_call(arg)))
    }

    /// Whether the arguments of `call` are made of constructors, values and variables.
    pub fn has_patterns(&self, call: &Term) -> bool {
        call.subterms().skip(1).all(|part| part.operator().is_none() && !self.is_call(part))
    }

    /// Whether every rule is a defined symbol applied to such patterns.
    pub fn is_constructor_system(&self) -> bool {
        self.rules.iter().all(|rule| rule.left.symbol().is_some() && self.has_patterns(&rule.left))
    }

    /// A walk along the calls from `entries`, and then from the other defined symbols. It follows the
    /// order of the rules, so names have no say in it.
    pub fn traversal<'a>(&'a self, entries: impl IntoIterator<Item = &'a Symbol>) -> Traversal {
        let roots = self.rules.iter().filter_map(|rule| rule.left.symbol());
        let starts = entries.into_iter().filter(|symbol| self.is_defined(symbol)).chain(roots);
        Traversal::new(starts, |caller| self.call_graph().callees(caller).collect())
    }

    pub fn call_graph(&self) -> &CallGraph {
        self.call_graph.get_or_init(|| CallGraph::new(self))
    }

    /// A variable like `like` whose name neither `names` nor a symbol has.
    pub fn fresh_var(&self, names: &mut FreshNames, like: &Var) -> Var {
        names.fresh_unless(like, |name| self.has_name(name))
    }

    /// Whether a reader would take `name` for a symbol.
    pub fn has_name(&self, name: &str) -> bool {
        self.symbols.contains_key(name)
            || self.generics().is_some_and(|all| all.get(name).is_some())
    }

    /// The claim that `given` implies `shown`, where either may contain this system's symbols.
    pub fn claim(&self, given: &Term, shown: &Term) -> Claim {
        let symbols = [given, shown].into_iter().filter(|t| !t.is_theory()).flat_map(Term::symbols);
        // Functions with different names may well be equal.
        let is_free =
            |symbol: &&Symbol| self.is_constructor(symbol) && symbol.as_partial().is_none();
        Claim {
            constructors: symbols.filter(is_free).cloned().collect(),
            ..Claim::new(given, shown)
        }
    }
}

fn unknown_as_input(symbol: &Symbol) -> Var {
    Var::new(symbol.name(), symbol.curried_sort())
}
