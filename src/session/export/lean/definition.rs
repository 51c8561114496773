//! A function as Lean wants it: one body for each case of its arguments.

use itertools::Itertools;

use super::printer::Printer;
use super::{Covered, Uncovered};
use crate::system::{CaseTree, Generics, Rule};
use crate::term::{Sort, Symbol, Term};

pub struct Definition<'a> {
    pub symbol: &'a Symbol,
    /// On variables.
    pub call: Term,
    /// Left sides of which each call matches just one, each with its rules.
    pub cases: Vec<(Term, Vec<Rule>)>,
}

impl<'a> Definition<'a> {
    pub fn of(stem: &str, rules: &[Rule], signature: &'a Generics) -> Covered<Self> {
        if let Some(rule) = rules.iter().find(|rule| !rule.fresh_vars().is_empty()) {
            return Err(Uncovered(format!("rules that choose a value, as {rule} does")));
        }
        let symbol = signature.get(stem).map(|(_, symbol)| symbol).expect("it has rules");
        let (call, tree) = CaseTree::of(symbol, &rules.iter().collect_vec(), signature)
            .map_err(|why| Uncovered(format!("`{stem}`, since {why}")))?;
        let (mut cases, mut pending) = (Vec::new(), vec![tree]);
        while let Some(tree) = pending.pop() {
            match tree {
                CaseTree::Split(_, own) => {
                    pending.extend(own.into_iter().rev().map(|(_, tree)| tree))
                }
                CaseTree::Leaf(left, rules) if rules.is_empty() => {
                    return Err(Uncovered(format!("partial functions, and {left} has no rule")));
                }
                CaseTree::Leaf(left, rules) => cases.push((left, rules)),
            }
        }
        Ok(Self { symbol, call, cases })
    }

    pub fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.cases.iter().flat_map(|(_, rules)| rules)
    }

    /// A `match` with an arm for each case, or the only body. `body` is also told its margin.
    pub fn by_cases(&self, printer: &Printer, body: impl Fn(&[Rule], &str) -> String) -> String {
        let Self { call, cases, .. } = self;
        let is_split = |place: &usize| {
            cases.iter().any(|(left, _)| left.args()[*place] != call.args()[*place])
        };
        let places = (0..call.args().len()).filter(is_split).collect_vec();
        let row =
            |left: &Term| places.iter().map(|place| printer.value(&left.args()[*place])).join(", ");
        let arm = |(left, rules): &(Term, Vec<Rule>)| {
            let gap = if rules.len() > 1 { "\n    " } else { " " };
            format!("\n  | {} =>{gap}{}", row(left), body(rules, "    "))
        };
        match cases.as_slice() {
            [(_, rules)] if places.is_empty() => body(rules, "  "),
            _ => format!("match {} with{}", row(call), cases.iter().map(arm).join("")),
        }
    }
}

/// An auxiliary function has no sort arguments, although its sorts may have variables.
pub fn sort_parameters(symbol: &Symbol) -> Vec<Sort> {
    let in_sorts = symbol.sorts().flat_map(Sort::variables);
    symbol.sort_args().iter().chain(in_sorts).unique().cloned().collect()
}

/// Each subterm that evaluation of `term` may reach, with the tests of `ite` that lead there.
pub fn reached(term: &Term) -> Vec<(Term, Vec<Term>)> {
    let (mut found, mut pending) = (Vec::new(), vec![(term.clone(), Vec::new())]);
    while let Some((part, tests)) = pending.pop() {
        let with = |test: Term| [tests.clone(), vec![test]].concat();
        if let Some([test, then, otherwise]) = part.unabbreviated().as_ref().map(Term::args) {
            pending.push((otherwise.clone(), with(test.negated())));
            pending.push((then.clone(), with(test.clone())));
            pending.push((test.clone(), tests));
        } else {
            pending.extend(part.args().iter().rev().map(|arg| (arg.clone(), tests.clone())));
            found.push((part, tests));
        }
    }
    found
}
