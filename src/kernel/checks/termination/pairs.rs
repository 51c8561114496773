//! Dependency pairs, each with what it does to the data in its arguments.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::Failure;
use crate::kernel::checks::confluence::{Overlaps, has_stable_shape};
use crate::kernel::checks::coverage::can_be_evaluated;
use crate::kernel::checks::is_total;
use crate::kernel::checks::narrow::{TheoryVariables, compact, narrow, renamed_apart};
use crate::kernel::checks::summaries::Summaries;
use crate::smt::Smt;
use crate::system::{Rule, System};
use crate::term::{Head, Op, Substitution, Symbol, Term, Var};

/// The combinations of result cases that one pair is split into.
const MOST_RESULT_CASES: usize = 64;

/// R ∪ H, and the strategy whose termination is in question.
pub struct Setting<'a> {
    pub system: &'a System,
    pub rules: Vec<&'a Rule>,
    pub by_root: BTreeMap<&'a Head, Vec<&'a Rule>>,
    /// Whether there are no hypotheses, and no rule is rooted in an operator.
    follows_call_graph: bool,
    /// Whether a rule may rewrite an argument of a theory sort. If none does, each has at most one value.
    rewrites_values: bool,
    /// Present if evaluation is innermost.
    summaries: Option<&'a Summaries>,
    pub smt: &'a Smt,
}

/// One call leads to another. Every endless chain of calls gives an endless run of pairs in which the
/// data of each `to` is that of the next `from`.
#[derive(Clone, Debug)]
pub struct Pair {
    /// A symbol applied to data.
    pub from: Term,
    pub to: Term,
    pub guard: Term,
    /// The two calls as the rule has them. Missing once pairs are joined.
    pub written: Option<[Term; 2]>,
    /// The rules that make this step, as indices into the setting.
    pub rules: Vec<usize>,
}

/// What a pair does to a quantity that none may increase.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Change {
    Falls,
    MayStay,
}

impl<'a> Setting<'a> {
    pub fn new(
        system: &'a System,
        hypotheses: &'a [Rule],
        summaries: Option<&'a Summaries>,
        smt: &'a Smt,
    ) -> Result<Self, Failure> {
        let rules: Vec<&Rule> = system.rules().iter().chain(hypotheses).collect();
        let is_supported = |rule: &Rule| {
            has_stable_shape(&rule.left) && system.has_call(&rule.left) && can_be_evaluated(rule)
        };
        if let Some(rule) = rules.iter().find(|rule| !is_supported(rule)) {
            return Err(Failure::Unsupported(Box::new(Rule::clone(rule))));
        }
        let innermost_suffices = |summaries: &Summaries| {
            hypotheses.is_empty()
                && Overlaps::of(system, smt).is_deterministic(system)
                // Summaries say nothing about calls on terms that are stuck.
&& (summaries.all().is_empty() || is_total(system, smt))
        };
        if !summaries.is_none_or(innermost_suffices) {
            return Err(Failure::NotInnermost);
        }
        let mut by_root: BTreeMap<&Head, Vec<&Rule>> = BTreeMap::new();
        for rule in &rules {
            by_root.entry(rule.left.head()).or_default().push(rule);
        }
        let follows_call_graph =
            hypotheses.is_empty() && rules.iter().all(|rule| rule.left.symbol().is_some());
        let rewrites_values = rules.iter().any(|rule| {
            rule.left.sort().is_theory() || rule.right.subterms().any(Term::compares_data)
        }) || system.symbols().any(|symbol| system.is_open(symbol));
        Ok(Self { system, rules, by_root, follows_call_graph, rewrites_values, summaries, smt })
    }

    /// For the runs from a call on constructor terms. If no right side has a call below a place where a
    /// rule may apply, no term of such a run has, so no variable stands for a term with a call.
    pub fn from_entry(system: &'a System, smt: &'a Smt) -> Result<Self, Failure> {
        let mut setting = Self::new(system, &[], None, smt)?;
        let nests = |part: &Term| {
            setting.by_root.contains_key(part.head())
                && part.args().iter().any(|arg| system.has_call(arg))
        };
        let has_nested = system.rules().iter().any(|rule| rule.right.subterms().any(nests));
        setting.rewrites_values &= has_nested;
        Ok(setting)
    }

    /// The pairs that may lie on a cycle.
    pub fn pairs(&self) -> Result<Vec<Pair>, Failure> {
        self.pairs_where(|rule, call| self.may_return(rule, call))
    }

    pub fn pairs_where(
        &self,
        is_wanted: impl Fn(&Rule, &Term) -> bool,
    ) -> Result<Vec<Pair>, Failure> {
        let mut pairs = Vec::new();
        for (index, rule) in self.rules.iter().enumerate() {
            if self.smt.must_stop() {
                return Err(Failure::OutOfTime);
            }
            let logical = rule.logical_vars();
            let is_new = |call: &&Term| !rule.left.args().iter().any(|arg| arg.contains(call));
            // No step is taken at a term that mentions a bound index.
            let parts = rule.right.subterms().filter(|part| part.is_closed());
            let calls = parts.filter(|part| self.may_rewrite(part, &logical));
            for call in calls.unique().filter(is_new).filter(|call| is_wanted(rule, call)) {
                pairs.extend(Abstraction::new(self, &logical).pairs(index, call));
            }
        }
        Ok(pairs)
    }

    /// Whether a rule may apply at the root of a reduct of an instance of `term`. Every left side has
    /// a call, so none matches a term of values and constructors.
    fn may_rewrite(&self, term: &Term, logical: &BTreeSet<Var>) -> bool {
        self.by_root.contains_key(term.head())
            && (self.system.has_call(term) || !term.vars().is_subset(logical))
    }

    /// Whether `call` may lead back to `rule`.
    fn may_return(&self, rule: &Rule, call: &Term) -> bool {
        let graph = self.system.call_graph();
        let group = |term: &Term| graph.group_of(term.symbol()?);
        !self.follows_call_graph || group(&rule.left) == group(call)
    }

    /// False if `next` needs a named function where `pair` has an application that cannot give it. Only
    /// rules give named functions: an unknown function gives unknown ones.
    pub fn may_supply(&self, pair: &Pair, next: &Pair) -> bool {
        let is_named = |term: &Term| {
            term.symbol().and_then(Symbol::as_partial).is_some()
                && !self.by_root.contains_key(term.head())
        };
        let cannot_give = |(given, needed): (&Term, &Term)| {
            let mut rules = self.by_root.get(given.head()).into_iter().flatten();
            given.symbol().is_some_and(Symbol::is_application)
                && is_named(needed)
                && rules.all(|rule| is_named(&rule.right) && rule.right.head() != needed.head())
        };
        !pair.written.iter().flat_map(|[_, to]| to.args()).zip(next.from.args()).any(cannot_give)
    }

    pub fn is_innermost(&self) -> bool {
        self.summaries.is_some()
    }

    pub fn has_hypotheses(&self) -> bool {
        self.rules.len() > self.system.rules().len()
    }
}

/// Turns the two calls of a pair into data, with a new variable for whatever is not known.
struct Abstraction<'a> {
    setting: &'a Setting<'a>,
    logical: &'a BTreeSet<Var>,
    /// The variables so far, under names that do not depend on the user's.
    renaming: Substitution,
    count: usize,
    /// The variables that have occurred in the side in hand.
    used: BTreeSet<Var>,
    /// Summarised calls in the arguments, with the variables for their results.
    results: Vec<(Term, Term)>,
}

impl<'a> Abstraction<'a> {
    fn new(setting: &'a Setting<'a>, logical: &'a BTreeSet<Var>) -> Self {
        let (renaming, used, results) = Default::default();
        Self { setting, logical, renaming, count: 0, used, results }
    }

    fn pairs(mut self, index: usize, call: &Term) -> Vec<Pair> {
        let rule = self.setting.rules[index];
        let from = rule.left.args().iter().map(|arg| self.pattern(arg)).collect();
        self.used.clear();
        // A variable that can be kept only once is kept where it stays in its place, if it does.
        let stays = |(place, arg): &(usize, &Term)| {
            rule.left.args().get(*place).is_some_and(|old| !old.vars().is_disjoint(&arg.vars()))
        };
        let args = call.args().iter().enumerate().sorted_by_cached_key(|arg| !stays(arg));
        let to: BTreeMap<usize, Term> = args.map(|(place, arg)| (place, self.data(arg))).collect();
        let guard = rule.guard.rewrite(&mut |part| part.as_var().map(|var| self.renamed(var)));
        let mut pairs = vec![Pair {
            from: Term::app(&marked(&rule.left), from),
            to: Term::app(&marked(call), to.into_values().collect()),
            guard,
            written: Some([rule.left.clone(), call.clone()]),
            rules: vec![index],
        }];
        for (call, result) in std::mem::take(&mut self.results).into_iter().rev() {
            let cases = self.result_cases(&call, &result);
            if pairs.len() * cases.len() <= MOST_RESULT_CASES {
                let split = pairs.iter().cartesian_product(&cases);
                pairs = split.map(|(pair, case)| pair.with_result(&result, case)).collect();
            }
        }
        pairs
    }

    fn pattern(&mut self, term: &Term) -> Term {
        match term.head() {
            Head::Var(var) => self.occurrence(var),
            Head::Value(_) => term.clone(),
            _ if term.sort().is_theory() || self.setting.system.is_call(term) => self.unknown(term),
            _ => term.map_args(|arg| self.pattern(arg)),
        }
    }

    fn data(&mut self, term: &Term) -> Term {
        if self.setting.may_rewrite(term, self.logical) {
            let result = self.unknown(term);
            if self.setting.summaries.is_some() {
                let call = term.map_args(|arg| self.data(arg));
                self.results.push((call, result.clone()));
            }
            return result;
        }
        match term.head() {
            Head::Var(var) => self.occurrence(var),
            Head::Symbol(_) if term.sort().is_theory() => self.unknown(term),
            _ if self.setting.system.awaits_evaluation(term) => self.unknown(term),
            _ if term.children().len() < term.args().len() => self.unknown(term),
            _ => term.map_args(|arg| self.data(arg)),
        }
    }

    /// Two copies of a term that is not yet evaluated may go on to give different results.
    fn occurrence(&mut self, var: &Var) -> Term {
        let is_evaluated = self.setting.summaries.is_some()
            || self.logical.contains(var)
            || var.sort.is_theory() && !self.setting.rewrites_values;
        if is_evaluated || self.used.insert(var.clone()) {
            return self.renamed(var);
        }
        self.unknown(&var.into())
    }

    fn renamed(&mut self, var: &Var) -> Term {
        let known = self.renaming.get(var).cloned();
        let term = known.unwrap_or_else(|| self.unknown(&var.into()));
        self.renaming.insert(var.clone(), term.clone());
        term
    }

    fn unknown(&mut self, like: &Term) -> Term {
        self.count += 1;
        Term::var(Var::internal("v", self.count, like.sort()))
    }

    /// What `call` may give, each with its condition.
    fn result_cases(&mut self, call: &Term, result: &Term) -> Vec<(Term, Term)> {
        let Some(summary) =
            self.setting.summaries.zip(call.symbol()).and_then(|(all, f)| all.of(f))
        else {
            return vec![(result.clone(), Term::bool(true))];
        };
        let mut cases = summary.results_of(call, |var| self.unknown(&var.into()));
        let requires = summary.requires_of(call);
        if !requires.conjuncts().is_empty() {
            cases.push((result.clone(), requires.negated()));
        }
        cases
    }
}

/// The root of `call` as a symbol, even if it is an operator.
fn marked(call: &Term) -> Symbol {
    call.symbol().cloned().unwrap_or_else(|| {
        let name = call.operator().map(|op| format!("({op:?})").to_lowercase()).unwrap_or_default();
        let params = call.args().iter().map(|arg| arg.sort().clone()).collect();
        Symbol::new(&name, params, call.sort().clone())
    })
}

impl Pair {
    pub fn source(&self) -> &Symbol {
        self.from.symbol().expect("a pair starts at a symbol")
    }

    pub fn target(&self) -> &Symbol {
        self.to.symbol().expect("a pair ends at a symbol")
    }

    pub fn constrained(&self, clause: Term) -> Self {
        Self { guard: Term::and([self.guard.clone(), clause]), ..self.clone() }
    }

    /// The test of an innermost `ite` outside quantifiers.
    pub fn first_test(&self) -> Option<&Term> {
        let mut parts = [&self.to, &self.guard].into_iter().flat_map(Term::places);
        parts.find_map(|(_, part)| part.operands(&Op::Ite)?.first())
    }

    /// The steps of this pair in which `test` has this outcome.
    pub fn branch(&self, test: &Term, outcome: bool) -> Self {
        fn resolved(term: &Term, test: &Term, outcome: bool) -> Term {
            term.rewrite(&mut |part| {
                let args = part.operands(&Op::Ite).filter(|args| args[0] == *test)?;
                Some(resolved(&args[if outcome { 1 } else { 2 }], test, outcome))
            })
        }
        let [to, guard] = [&self.to, &self.guard].map(|term| resolved(term, test, outcome));
        let known = if outcome { test.clone() } else { test.negated() };
        Self { to, guard: Term::and([guard, known]), ..self.clone() }
    }

    fn with_result(&self, result: &Term, (data, holds): &(Term, Term)) -> Self {
        let guard = Term::and([self.guard.replace_all(result, data), holds.clone()]);
        Self { to: self.to.replace_all(result, data), guard, ..self.clone() }
    }

    /// This pair and then `next`, unless their constructors clash.
    pub fn then(&self, next: &Self) -> Option<Self> {
        let mut vars = next.from.vars();
        next.to.collect_vars(&mut vars);
        next.guard.collect_vars(&mut vars);
        let tag = self.rules.len();
        let renaming = renamed_apart(vars, tag);
        let (unifier, mut clauses) =
            narrow(&next.from.substitute(&renaming), &self.to, TheoryVariables::Compared)?;
        let instance = |term: &Term| term.substitute(&renaming).substitute(&unifier);
        clauses.push(instance(&next.guard));
        Some(Self {
            from: self.from.substitute(&unifier),
            to: compact(&instance(&next.to), tag, &mut clauses),
            guard: Term::and([self.guard.clone()].into_iter().chain(clauses)),
            written: None,
            rules: [self.rules.as_slice(), &next.rules].concat(),
        })
    }
}
