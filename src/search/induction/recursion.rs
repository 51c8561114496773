//! The functions at which recursion turns round, and those that only lead to them.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::search::budget::lemmas::MOST_PLAIN_STEPS;
use crate::system::{Equation, Rule, System};
use crate::term::{Shape, Sort, Symbol, Term};
use crate::theory::simplify;

/// Every cycle of calls passes through a *head*. The other defined symbols are *helpers*: wrappers,
/// continuations and the like, which can be unfolded to the end.
pub struct Recursion<'a> {
    pub system: &'a System,
    heads: BTreeSet<Symbol>,
    /// The symbols from which a head can be reached.
    above_heads: BTreeSet<Symbol>,
    /// The symbols of the goal, then those of their rules, and so on; then the rest.
    pub vocabulary: Vec<Symbol>,
}

impl<'a> Recursion<'a> {
    pub fn of(system: &'a System, goal: &Equation) -> Self {
        // A cycle's head is the symbol by which the goal enters it.
        let entries = goal.places().filter_map(|(_, term)| term.symbol());
        let entries = entries.chain(goal.constraint.symbols()).collect_vec();
        let vocabulary = nearest_first(system, &entries);
        let mut recursion = Self {
            system,
            heads: system.traversal(entries).heads,
            above_heads: BTreeSet::new(),
            vocabulary,
        };
        for group in system.call_graph().groups() {
            let mut callees = group.iter().flat_map(|symbol| system.call_graph().callees(symbol));
            if callees.any(|c| recursion.heads.contains(c) || recursion.above_heads.contains(c)) {
                recursion.above_heads.extend(group.iter().cloned());
            }
        }
        recursion
    }

    pub fn is_head(&self, symbol: &Symbol) -> bool {
        self.heads.contains(symbol)
    }

    pub fn is_head_call(&self, term: &Term) -> bool {
        term.symbol().is_some_and(|symbol| self.is_head(symbol))
    }

    pub fn is_helper_call(&self, term: &Term) -> bool {
        self.system.is_call(term) && !self.is_head_call(term)
    }

    /// Whether `term` calls a helper that may go on to call a head.
    pub fn hides_a_head(&self, term: &Term) -> bool {
        !self.is_head_call(term) && term.symbol().is_some_and(|s| self.above_heads.contains(s))
    }

    /// Whether the roots of two calls can each lead to the other.
    pub fn in_one_cycle(&self, a: &Term, b: &Term) -> bool {
        let group = |term: &Term| self.system.call_graph().group_of(term.symbol()?);
        group(a).is_some() && group(a) == group(b)
    }

    /// Whether `rule` recurses only on parts of its data, so that unfolding it again and again ends.
    pub fn descends(&self, rule: &Rule) -> bool {
        let is_part = |(new, old): (&Term, &Term)| new != old && old.contains(new);
        let mut recursive = rule
            .right
            .subterms()
            .filter(|call| self.is_head_call(call) && self.in_one_cycle(call, &rule.left));
        recursive.all(|call| match self.is_head_call(&rule.left) {
            true => call.args().iter().zip(rule.left.args()).any(is_part),
            false => call.args().iter().all(|arg| !self.system.has_call(arg)),
        })
    }

    /// Whether the function of `call` takes one argument apart, a constructor at a time, and keeps the
    /// others as they are.
    pub fn is_structural(&self, call: &Term) -> bool {
        let rules =
            call.symbol().into_iter().flat_map(|root| self.system.rules_for(root)).collect_vec();
        let takes_apart = |index: usize| {
            rules.iter().all(|rule| {
                let mut recursive = rule.right.subterms().filter(|part| part.head() == call.head());
                let fields = rule.left.args()[index].args();
                fields.iter().all(|field| field.as_var().is_some())
                    && recursive.all(|inner| fields.contains(&inner.args()[index]))
            })
        };
        let group = call.symbol().and_then(|root| self.system.call_graph().group_of(root));
        let members = group.map_or(&[][..], |group| &self.system.call_graph().groups()[group]);
        let mut helpers = members.iter().filter(|member| call.symbol() != Some(member));
        let mut inner = helpers.clone().flat_map(|helper| self.system.rules_for(helper));
        (0..call.args().len()).any(takes_apart)
            && helpers.all(|helper| matches!(helper.shape(), Shape::Abbreviation(_)))
            && inner.all(|rule| {
                let mut recursive = rule.right.subterms().filter(|part| part.head() == call.head());
                recursive.all(|inner| inner.args().iter().all(|arg| arg.as_var().is_some()))
            })
    }

    /// The symbols that `goal` leads to, the nearest first.
    pub fn reached(&self, goal: &Equation) -> impl Iterator<Item = &Symbol> {
        let own = goal.parts().into_iter().flat_map(Term::symbols).collect_vec();
        let functions = self.system.call_graph().reachable(own.iter().copied());
        let rules = functions.iter().flat_map(|function| self.system.rules_for(function));
        let used = rules.flat_map(|rule| rule.left.symbols().chain(rule.right.symbols()));
        let used: FxHashSet<Symbol> = used.chain(own).cloned().collect();
        self.vocabulary.iter().filter(move |symbol| used.contains(symbol))
    }

    pub fn is_inductive(&self, sort: &Sort) -> bool {
        is_inductive(self.system, sort)
    }

    /// `term` rewritten by the rules without guards, as far as its form allows.
    pub fn plain_form(&self, term: &Term) -> Term {
        simplify(&self.rewrite(term, &mut { MOST_PLAIN_STEPS }))
    }

    fn rewrite(&self, term: &Term, steps_left: &mut usize) -> Term {
        if term.is_theory() || term.size() > MOST_PLAIN_STEPS {
            return term.clone();
        }
        let term = term.map_args(|arg| self.rewrite(arg, steps_left));
        let is_plain = |(rule, _): &(&Rule, Rule)| rule.guard.as_bool() == Some(true);
        let step = self.system.instances_at(&term).find(is_plain).filter(|_| *steps_left > 0);
        let Some((_, instance)) = step else { return term };
        *steps_left -= 1;
        self.rewrite(&instance.right, steps_left)
    }
}

/// Whether `sort` is like lists and trees, and unlike results and pairs.
pub fn is_inductive(system: &System, sort: &Sort) -> bool {
    let fields = |sort| system.constructors_of(sort).iter().flat_map(Symbol::params);
    fields(sort).any(|field| field == sort || fields(field).any(|inner| inner == sort))
}

fn nearest_first(system: &System, entries: &[&Symbol]) -> Vec<Symbol> {
    let (mut found, mut seen) = (Vec::<Symbol>::new(), FxHashSet::default());
    let mut add = |found: &mut Vec<Symbol>, symbol: &Symbol| {
        found.extend(seen.insert(symbol.clone()).then(|| symbol.clone()))
    };
    entries.iter().for_each(|symbol| add(&mut found, symbol));
    let mut next = 0;
    while let Some(caller) = found.get(next).cloned() {
        let sides = system.rules_for(&caller).flat_map(|rule| [&rule.left, &rule.right]);
        sides.flat_map(Term::symbols).for_each(|symbol| add(&mut found, symbol));
        next += 1;
    }
    let sides = system.rules().iter().flat_map(|rule| [&rule.left, &rule.right]);
    sides
        .flat_map(Term::symbols)
        .chain(system.symbols())
        .for_each(|symbol| add(&mut found, symbol));
    found
}

/// The outermost subterms of `term` that are `wanted`, outside quantifiers.
pub(super) fn outermost<'t>(term: &'t Term, wanted: &impl Fn(&Term) -> bool) -> Vec<&'t Term> {
    if wanted(term) {
        return vec![term];
    }
    term.children().iter().flat_map(|child| outermost(child, wanted)).collect()
}
