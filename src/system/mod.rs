//! Signatures, rules, goals, evaluation, the call graph and the optimiser.

mod call_graph;
mod cycles;
pub mod eval;
pub mod optimise;
mod problem;
mod rule;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

pub use call_graph::CallGraph;
pub use cycles::{Traversal, cut_points};
pub use problem::{Counterexample, Difference, Problem, Query, Runs, Tested};
pub use rule::{Equation, Rule, Site, SourceLine};

use crate::smt::Claim;
use crate::term::{FreshNames, Name, Sort, Symbol, Term, Var};

/// What a symbol stands for.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Role {
    /// It builds data: its results are all different, and no rule rewrites them.
    Constructor,
    /// A function whose rules say what it does. It need not have any.
    Defined,
}

/// A logically constrained term rewriting system: its symbols and rules.
#[derive(Default, Debug)]
pub struct System {
    symbols: BTreeMap<Name, Symbol>,
    rules: Vec<Rule>,
    /// The symbols that are no constructors.
    functions: FxHashMap<Symbol, Role>,
    rules_by_root: FxHashMap<Symbol, Vec<usize>>,
    constructors: BTreeMap<Sort, Vec<Symbol>>,
    call_graph: OnceLock<CallGraph>,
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
        for (role, symbol) in declared {
            system.symbols.insert(symbol.name().into(), symbol.clone());
            system.functions.extend((role != Role::Constructor).then_some((symbol, role)));
        }
        for symbol in system.symbols.values().filter(|s| !system.functions.contains_key(s)) {
            system.constructors.entry(symbol.result().clone()).or_default().push(symbol.clone());
        }
        for (index, rule) in system.rules.iter().enumerate() {
            if let Some(root) = rule.left.symbol() {
                assert!(system.is_defined(root), "{root} has a rule but is not defined");
                system.rules_by_root.entry(root.clone()).or_default().push(index);
            }
        }
        system
    }

    /// A system of other `rules` over some of this one's `symbols`, which keep their roles.
    pub fn over<'a>(
        &self,
        symbols: impl IntoIterator<Item = &'a Symbol>,
        rules: Vec<Rule>,
    ) -> Self {
        Self::with_roles(
            symbols.into_iter().map(|symbol| (self.role(symbol), symbol.clone())),
            rules,
        )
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

    pub fn rules_for(&self, root: &Symbol) -> impl Iterator<Item = &Rule> + use<'_> {
        self.rules_by_root.get(root).into_iter().flatten().map(|index| &self.rules[*index])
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

    pub fn declares(&self, symbol: &Symbol) -> bool {
        self.symbol(symbol.name()) == Some(symbol)
    }

    /// Whether the root of `term` is a symbol other than a constructor.
    pub fn is_call(&self, term: &Term) -> bool {
        term.symbol().is_some_and(|symbol| !self.is_constructor(symbol))
    }

    pub fn has_call(&self, term: &Term) -> bool {
        !term.is_theory() && (self.is_call(term) || term.args().iter().any(|a| self.has_call(a)))
    }

    /// The constructors of `sort` other than its values, by name.
    pub fn constructors_of(&self, sort: &Sort) -> &[Symbol] {
        self.constructors.get(sort).map_or(&[], Vec::as_slice)
    }

    /// Whether `sort` has neither values nor constructors, and so stands for any set that is not empty.
    pub fn is_abstract(&self, sort: &Sort) -> bool {
        !sort.is_theory() && !self.constructors.contains_key(sort)
    }

    /// Whether every ground constructor term of `sort` is a value.
    pub fn has_only_values(&self, sort: &Sort) -> bool {
        sort.is_theory() && !self.constructors.contains_key(sort)
    }

    /// Whether every rule is a defined symbol applied to constructors, values and variables.
    pub fn is_constructor_system(&self) -> bool {
        let is_pattern = |term: &Term| term.operator().is_none() && !self.is_call(term);
        self.rules.iter().all(|rule| {
            rule.left.symbol().is_some() && rule.left.subterms().skip(1).all(is_pattern)
        })
    }

    /// Whether no theory sort has constructors other than its values.
    pub fn has_pure_theories(&self) -> bool {
        !self.constructors.keys().any(Sort::is_theory)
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
        names.fresh_unless(like, |name| self.symbols.contains_key(name))
    }

    /// The claim that `given` implies `shown`, where either may contain this system's symbols.
    pub fn claim(&self, given: &Term, shown: &Term) -> Claim {
        let symbols = [given, shown].into_iter().filter(|t| !t.is_theory()).flat_map(Term::symbols);
        let constructors = symbols.filter(|symbol| self.is_constructor(symbol)).cloned().collect();
        Claim { constructors, ..Claim::new(given, shown) }
    }
}
