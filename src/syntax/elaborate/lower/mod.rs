//! Making ordinary rules of `ite` and of guards with calls, so that only the branch taken is evaluated.
//!
//! A test on values becomes a guard. Any other test is the first argument of a helper, which is shown as
//! the `ite` that it stands for. No solver is asked: a saved proof needs the same rules each time.

mod guards;

use std::collections::BTreeSet;

use itertools::Itertools;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::error::{Parsed, Span};
use crate::syntax::tree::Laziness;
use crate::system::{Generics, Role, Rule};
use crate::term::{FreshNames, Name, Op, Shape, Sort, Substitution, Symbol, Term, Var};

#[derive(Default)]
pub struct Lowered {
    pub rules: Vec<Rule>,
    pub helpers: Vec<Symbol>,
    pub has_lazy_ite: bool,
    /// Whether patterns were split, or a call may enter a helper that has no rule for it although another applies.
    pub blurs_overlaps: bool,
    /// The functions that guards called.
    pub in_guards: BTreeSet<Name>,
}

pub struct Lowering<'a> {
    signature: &'a Generics,
    laziness: Laziness,
    /// The functions that lead to one another have one number.
    groups: FxHashMap<Name, usize>,
    by_meaning: FxHashMap<Term, Symbol>,
    helper_names: FxHashSet<String>,
    /// They follow the function's own rules.
    helper_rules: Vec<Rule>,
    lowered: Lowered,
}

impl<'a> Lowering<'a> {
    pub fn run(
        rules: Vec<(Rule, &Span)>,
        signature: &'a Generics,
        laziness: Laziness,
    ) -> Parsed<Lowered> {
        let may_change = |rule: &Rule| {
            let is_lazy =
                |op: &Op| *op == Op::Ite || laziness == Laziness::Calls && is_connective(op);
            let mut parts = rule.right.subterms().filter(|part| !part.is_theory());
            !rule.guard.is_theory() || parts.any(|part| part.operator().is_some_and(is_lazy))
        };
        if laziness == Laziness::Never || !rules.iter().any(|(rule, _)| may_change(rule)) {
            return Ok(Lowered {
                rules: rules.into_iter().map(|(rule, _)| rule).collect(),
                ..Lowered::default()
            });
        }
        let (by_meaning, helper_names, helper_rules, lowered) = Default::default();
        let groups = groups(rules.iter().map(|(rule, _)| rule));
        let mut lowering =
            Self { signature, laziness, groups, by_meaning, helper_names, helper_rules, lowered };
        for (rule, is_lazy) in lowering.without_calls_in_guards(rules)? {
            lowering.laziness = if is_lazy { Laziness::Calls } else { laziness };
            let own = lowering.rules(&rule, &rule.left);
            lowering.lowered.rules.extend(own);
        }
        lowering.lowered.rules.append(&mut lowering.helper_rules);
        Ok(lowering.lowered)
    }

    /// `origin` is the left side that the user wrote, with the same variables.
    fn rules(&mut self, rule: &Rule, origin: &Term) -> Vec<Rule> {
        match self.choice(&rule.right, origin) {
            Some([test, then, otherwise]) if test.is_theory() => {
                let cases = [(test.clone(), then), (test.negated(), otherwise)];
                let cases = cases.into_iter().filter(|(test, _)| test.as_bool() != Some(false));
                let rules = cases.flat_map(|(test, right)| {
                    let guard = Term::and([rule.guard.clone(), test]);
                    self.rules(&Rule { right, guard, ..rule.clone() }, origin)
                });
                rules.collect()
            }
            _ => vec![Rule { right: self.term(&rule.right, origin), ..rule.clone() }],
        }
    }

    fn term(&mut self, term: &Term, origin: &Term) -> Term {
        if term.is_theory() || term.operator().is_some_and(Op::is_quantifier) {
            return term.clone();
        }
        let Some([test, then, otherwise]) = self.choice(term, origin) else {
            return term.map_args(|arg| self.term(arg, origin));
        };
        let variables = variables_of([&then, &otherwise]);
        let args = |test: Term| [vec![test], variables.clone()].concat();
        let holes = args(Term::bool(true)).into_iter().enumerate();
        let holes = holes
            .map(|(index, arg)| Term::var(Symbol::placeholder(index, arg.sort())))
            .collect_vec();
        let renaming: Substitution =
            variables.iter().filter_map(Term::as_var).cloned().zip(holes[1..].to_vec()).collect();
        let branches = [&then, &otherwise].map(|branch| branch.substitute(&renaming));
        let meaning = Term::op(Op::Ite, [&holes[..1], &branches].concat());
        let helper = self.by_meaning.get(&meaning).cloned().unwrap_or_else(|| {
            let sorts = meaning
                .subterms()
                .map(Term::sort)
                .chain(meaning.symbols().flat_map(Symbol::sort_args));
            let sort_args = sorts.flat_map(Sort::variables).unique().cloned().collect();
            let shape = Shape::Abbreviation(meaning.clone());
            let helper = self.helper(origin, &holes, sort_args, term.sort(), shape);
            self.by_meaning.insert(meaning, helper.clone());
            let mut names = FreshNames::avoiding(variables.iter().filter_map(Term::as_var));
            let outcome = self.signature.fresh_var(&mut names, &Var::new("c", Sort::Bool));
            let left = Term::app(&helper, args(Term::from(&outcome)));
            for (guard, branch) in
                [(Term::from(&outcome), then), (Term::from(&outcome).negated(), otherwise)]
            {
                let rules = self.rules(&Rule::new(left.clone(), branch, guard), origin);
                self.helper_rules.extend(rules);
            }
            helper
        });
        Term::app(&helper, args(self.term(&test, origin)))
    }

    /// A new function that takes `args`, named after the root of `origin`.
    fn helper(
        &mut self,
        origin: &Term,
        args: &[Term],
        sort_args: Vec<Sort>,
        result: &Sort,
        shape: Shape,
    ) -> Symbol {
        let root = origin.symbol().map_or("", Symbol::stem);
        let names = (1..)
            .map(|n: usize| if n == 1 { format!("{root}_if") } else { format!("{root}_if{n}") });
        let mut free = names
            .filter(|name| self.signature.get(name).is_none() && !self.helper_names.contains(name));
        let name = free.next().unwrap_or_default();
        let params = args.iter().map(|arg| arg.sort().clone()).collect();
        let helper = Symbol::instance(&name, sort_args, params, result.clone(), shape);
        self.groups
            .extend(self.groups.get(root).copied().map(|group| (name.as_str().into(), group)));
        self.helper_names.insert(name);
        self.lowered.helpers.push(helper.clone());
        helper
    }

    /// The test and the two branches, if `term` must not evaluate both.
    fn choice(&mut self, term: &Term, origin: &Term) -> Option<[Term; 3]> {
        let op = term.operator().filter(|_| !term.is_theory())?;
        if let (Op::Ite, [test, then, otherwise]) = (op, term.args()) {
            let is_lazy = |branch: &Term| match self.laziness {
                Laziness::Never | Laziness::Data => false,
                Laziness::Recursion => self.may_recur_for_ever(branch, origin),
                Laziness::Calls => branch.symbols().any(|symbol| !self.is_constructor(symbol)),
            };
            let is_chosen = is_lazy(then) || is_lazy(otherwise);
            self.lowered.has_lazy_ite |= is_chosen && term.sort().is_theory();
            return (is_chosen || !term.sort().is_theory())
                .then(|| [test, then, otherwise].map(Term::clone));
        }
        if !is_connective(op) || self.laziness != Laziness::Calls {
            return None;
        }
        let late =
            1 + term.args()[1..].iter().position(|arg| self.may_recur_for_ever(arg, origin))?;
        let (before, after) = (term.args()[..late].to_vec(), term.args()[late..].to_vec());
        Some(match op {
            Op::Or => [Term::or(before), Term::bool(true), Term::or(after)],
            _ => [Term::and(before), Term::and(after), Term::bool(*op == Op::Implies)],
        })
    }

    fn is_constructor(&self, symbol: &Symbol) -> bool {
        symbol.as_partial().is_some()
            || matches!(self.signature.get(symbol.stem()), Some((Role::Constructor, _)))
    }

    /// Whether `term` has a recursive call of which no argument is a part of a pattern of `origin`.
    fn may_recur_for_ever(&self, term: &Term, origin: &Term) -> bool {
        let group = |call: &Term| self.groups.get(call.symbol()?.written());
        let is_smaller = |arg: &Term| {
            origin
                .args()
                .iter()
                .flat_map(Term::args)
                .any(|part| part.contains(arg) && !arg.is_theory())
        };
        let mut calls =
            term.subterms().filter(|part| group(part).is_some() && group(part) == group(origin));
        calls.any(|call| !call.args().iter().any(is_smaller))
    }
}

fn is_connective(op: &Op) -> bool {
    matches!(op, Op::And | Op::Or | Op::Implies)
}

/// In the order in which they occur.
fn variables_of<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Vec<Term> {
    let parts = terms.into_iter().flat_map(Term::subterms);
    parts.filter(|part| part.as_var().is_some()).unique().cloned().collect()
}

fn groups<'a>(rules: impl Iterator<Item = &'a Rule>) -> FxHashMap<Name, usize> {
    let mut graph = DiGraphMap::<&str, ()>::new();
    for rule in rules {
        let Some(root) = rule.left.symbol() else { continue };
        let used = rule.right.symbols().chain(rule.guard.symbols());
        graph.extend(used.map(|callee| (root.written(), callee.written())));
    }
    let groups = petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate();
    groups
        .flat_map(|(number, group)| group.into_iter().map(move |name| (name.into(), number)))
        .collect()
}
