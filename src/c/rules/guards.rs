//! A guard is a formula on values, so an unknown function that it mentions is called a step earlier.

use itertools::Itertools;

use super::RuleWriter;
use crate::system::Rule;
use crate::term::{FreshNames, Term, Var};

/// The outermost calls in a guard.
fn calls(term: &Term) -> Vec<&Term> {
    match term.symbol() {
        Some(_) => vec![term],
        None if term.is_theory() => Vec::new(),
        None => term.args().iter().flat_map(calls).collect(),
    }
}

impl RuleWriter<'_> {
    /// The functions are total, so it does no harm to call them on ways that do not need them.
    pub fn take_calls_out_of_guards(&mut self) {
        let all = std::mem::take(&mut self.rules);
        for group in all.chunk_by(|a, b| a.left == b.left) {
            let found = group.iter().flat_map(|rule| calls(&rule.guard)).unique().collect_vec();
            let left = &group[0].left;
            let Some(root) = left.symbol().filter(|_| !found.is_empty()) else {
                self.rules.extend_from_slice(group);
                continue;
            };
            let mut names = FreshNames::avoiding(&left.vars());
            let mut name = |call: &&Term| {
                let stem = call.symbol().map_or("value", |function| function.name());
                let wanted = Var::new(&format!("{stem}_value"), call.sort().clone());
                Term::var(names.fresh_unless(&wanted, |name| self.names.has(name)))
            };
            let values = found.iter().map(&mut name).collect_vec();
            let kept = left.subterms().filter(|part| part.as_var().is_some()).cloned();
            let kept = kept.collect_vec();
            let sorts = kept.iter().chain(&values).map(|part| part.sort().clone()).collect();
            let test =
                self.names.symbol(&format!("{}_test", root.name()), sorts, left.sort().clone());
            let with = |more: Vec<Term>| Term::app(&test, [kept.clone(), more].concat());
            let first = with(found.iter().copied().cloned().collect());
            let source = group[0].source.clone();
            self.rules.push(Rule { source, ..Rule::new(left.clone(), first, Term::bool(true)) });
            let named = |term: &Term| {
                term.rewrite(&mut |part| {
                    Some(values[found.iter().position(|call| *call == part)?].clone())
                })
            };
            self.rules.extend(group.iter().map(|rule| Rule {
                source: rule.source.clone(),
                ..Rule::new(with(values.clone()), named(&rule.right), named(&rule.guard))
            }));
        }
    }
}
