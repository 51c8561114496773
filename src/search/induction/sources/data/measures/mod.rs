//! New functions from data to integers, and what the problem's functions do to them.
//!
//! A measure turns laws about data into arithmetic: numerals become numbers, and a function that only
//! rearranges a container keeps the count of each element.

mod fit;
mod numerals;

use itertools::Itertools;

use crate::search::induction::recursion::Recursion;
use crate::smt::Smt;
use crate::system::{Equation, Rule, System};
use crate::term::{FreshNames, Op, Sort, Symbol, Term, Var};
use numerals::Weights;

#[derive(Default)]
pub struct Measures {
    /// The size of a datum, or the number that it stands for.
    pub numbers: Vec<Symbol>,
    /// Those of them that seem to tell all data apart.
    injective: Vec<Symbol>,
    /// How often the first argument occurs in the second.
    counts: Vec<Symbol>,
    pub rules: Vec<Rule>,
}

impl Measures {
    /// For the data that `goal` leads to.
    pub fn of(recursion: &Recursion, goal: &Equation, smt: &Smt) -> Self {
        let system = recursion.system;
        let functions = recursion.reached(goal).collect_vec();
        let sorts = functions.iter().flat_map(|symbol| symbol.sorts()).unique();
        let sorts = sorts.filter(|sort| !system.constructors_of(sort).is_empty());
        let sorts = sorts.sorted_by_key(|sort| system.sorts_within(sort).len()).collect_vec();
        let mut names = FreshNames::avoiding(&goal.vars());
        let mut symbol = |stem: &str, params: Vec<Sort>| {
            let sort = params[params.len() - 1].to_string().to_lowercase();
            let words = sort.split(|letter: char| !letter.is_ascii_alphanumeric());
            let name = [stem].into_iter().chain(words.filter(|word| !word.is_empty())).join("_");
            Symbol::new(
                &system.fresh_var(&mut names, &Var::new(&name, Sort::Int)).name,
                params,
                Sort::Int,
            )
        };
        let (mut measures, mut encodings) = (Self::default(), Vec::new());
        for sort in &sorts {
            let encoding = numerals::encoding(system, sort, &functions, &encodings, smt);
            let stem = if encoding.is_some() { "value" } else { "size" };
            let size = || recursion.is_inductive(sort).then(|| Weights::size(system, sort));
            let Some(weights) = encoding.clone().or_else(size) else { continue };
            let number = symbol(stem, vec![Sort::clone(sort)]);
            measures.injective.extend(encoding.is_some().then(|| number.clone()));
            measures.numbers.push(number.clone());
            measures.define(system, &number, |all, _, built| {
                weights.sum(built, |field| all.number(field))
            });
            encodings.extend(encoding);
        }
        let inductive = sorts.iter().filter(|sort| recursion.is_inductive(sort));
        let is_element = |sort: &&Sort| {
            **sort == Sort::Int
                || system.is_abstract(sort) && sort.as_function().is_none()
                || encodings.iter().any(|encoding| encoding.sort == **sort)
        };
        let held = inductive.flat_map(|sort| {
            system.sorts_within(sort).into_iter().filter(move |inner| inner != sort)
        });
        for element in held.filter(is_element).unique() {
            let containers = sorts
                .iter()
                .filter(|sort| **sort != element && system.sorts_within(sort).contains(element));
            let counts = containers
                .map(|sort| symbol("count", vec![element.clone(), Sort::clone(sort)]))
                .collect_vec();
            measures.counts.extend(counts.iter().cloned());
            for count in &counts {
                measures.define(system, count, |all, wanted, built| {
                    sum(built.args().iter().filter_map(|field| all.count(&wanted[0], field)))
                });
            }
        }
        measures
    }

    /// Adds a rule for each constructor of the last argument, with `right` of the others and that.
    fn define(
        &mut self,
        system: &System,
        symbol: &Symbol,
        right: impl Fn(&Self, &[Term], &Term) -> Term,
    ) {
        let Some((whole, others)) = symbol.params().split_last() else { return };
        for constructor in system.constructors_of(whole) {
            let mut names = FreshNames::default();
            let mut var = |name: &str, sort: &Sort| {
                Term::var(system.fresh_var(&mut names, &Var::new(name, sort.clone())))
            };
            let others = others.iter().map(|sort| var("z", sort)).collect_vec();
            let fields = constructor
                .params()
                .iter()
                .map(|sort| var(if sort == whole { "t" } else { "x" }, sort));
            let built = Term::app(constructor, fields.collect());
            let right = right(self, &others, &built);
            let left = Term::app(symbol, [others, vec![built]].concat());
            self.rules.push(Rule::new(left, right, Term::bool(true)));
        }
    }

    pub fn has(&self, symbol: &Symbol) -> bool {
        self.rules.iter().any(|rule| rule.left.symbol() == Some(symbol))
    }

    /// `term` as an integer.
    fn number(&self, term: &Term) -> Option<Term> {
        let measured =
            || self.numbers.iter().find_map(|number| Term::try_app(number, vec![term.clone()]));
        (*term.sort() == Sort::Int).then(|| term.clone()).or_else(measured)
    }

    /// How often `element` occurs in `term`, which may be an element itself.
    fn count(&self, element: &Term, term: &Term) -> Option<Term> {
        if element.sort() == term.sort() {
            return Some(provided(element.equals(term), &Term::int(1)));
        }
        self.counts
            .iter()
            .find_map(|count| Term::try_app(count, vec![element.clone(), term.clone()]))
    }
}

/// `number` if `test` holds, and otherwise 0.
fn provided(test: Term, number: &Term) -> Term {
    Term::op(Op::Ite, vec![test, number.clone(), Term::int(0)])
}

fn sum(parts: impl Iterator<Item = Term>) -> Term {
    parts.reduce(|sum, part| Term::binary(Op::Add, &sum, &part)).unwrap_or_else(|| Term::int(0))
}
