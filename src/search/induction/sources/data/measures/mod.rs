//! New functions on data, and what the problem's functions do to them.
//!
//! A measure turns laws about data into arithmetic: numerals become numbers, and a function that only
//! rearranges a container keeps the count of each element.

mod fit;
mod numerals;
mod order;
mod preserve;

use itertools::Itertools;

use crate::search::induction::recursion::Recursion;
use crate::smt::Smt;
use crate::system::{Equation, Rule, System};
use crate::term::{FreshNames, Op, Sort, Symbol, Term, Var};
use numerals::Weights;
use order::Comparer;

/// Which functions are new. Each has those before it too.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Vocabulary {
    Own,
    /// Sizes, the values of numerals, and how often an element occurs.
    Sizes,
    /// How many elements are smaller or larger, whether data is in order, and where contents differ.
    Order,
}

/// How many elements of the second argument stand in `relation` to the first.
struct Count {
    relation: Op,
    symbol: Symbol,
}

pub struct Measures<'a> {
    system: &'a System,
    names: FreshNames,
    /// The size of a datum, or the number that it stands for.
    pub numbers: Vec<Symbol>,
    /// Those of them that seem to tell all data apart.
    injective: Vec<Symbol>,
    counts: Vec<Count>,
    /// Tests on one container, the problem's own among them.
    predicates: Vec<Symbol>,
    comparers: Vec<Comparer>,
    pub rules: Vec<Rule>,
}

impl<'a> Measures<'a> {
    /// For the data that `goal` leads to. `None` if `vocabulary` adds nothing for that.
    pub fn of(
        recursion: &Recursion<'a>,
        goal: &Equation,
        vocabulary: Vocabulary,
        smt: &Smt,
    ) -> Option<Self> {
        let rules = recursion.system.rules().iter().take_while(|_| vocabulary != Vocabulary::Own);
        let taken = rules.flat_map(Rule::vars).chain(goal.vars()).collect_vec();
        let (system, names) = (recursion.system, FreshNames::avoiding(&taken));
        let (numbers, injective, counts, predicates, comparers, rules) = Default::default();
        let mut measures =
            Self { system, names, numbers, injective, counts, predicates, comparers, rules };
        if vocabulary == Vocabulary::Own {
            return Some(measures);
        }
        let functions = recursion.reached(goal).collect_vec();
        let sorts = functions.iter().flat_map(|symbol| symbol.sorts()).unique();
        let sorts = sorts.filter(|sort| system.is_data(sort));
        let sorts = sorts.sorted_by_key(|sort| system.sorts_within(sort).len()).collect_vec();
        measures.define_numbers(recursion, &sorts, &functions, smt);
        let held = sorts.iter().filter(|sort| recursion.is_inductive(sort));
        let held = held.flat_map(|sort| {
            system.sorts_within(sort).into_iter().filter(move |inner| inner != sort)
        });
        let is_element = |sort: &&Sort| {
            measures.is_ordered(sort) || system.is_abstract(sort) && sort.as_function().is_none()
        };
        for element in held.filter(is_element).unique().collect_vec() {
            let holds_it =
                |sort: &&Sort| *sort != element && system.sorts_within(sort).contains(element);
            let containers = sorts.iter().copied().filter(holds_it).collect_vec();
            measures.define_counts("count", Op::Eq, element, &containers);
            if vocabulary == Vocabulary::Order && measures.is_ordered(element) {
                measures.define_order(element, &containers, &functions, goal);
            }
        }
        let has_order = !measures.predicates.is_empty() || !measures.comparers.is_empty();
        (!measures.rules.is_empty() && (vocabulary == Vocabulary::Sizes || has_order))
            .then_some(measures)
    }

    fn define_numbers(
        &mut self,
        recursion: &Recursion,
        sorts: &[&Sort],
        functions: &[&Symbol],
        smt: &Smt,
    ) {
        let mut encodings = Vec::new();
        for sort in sorts {
            let encoding = numerals::encoding(self.system, sort, functions, &encodings, smt);
            let size = || recursion.is_inductive(sort).then(|| Weights::size(self.system, sort));
            let Some(weights) = encoding.clone().or_else(size) else { continue };
            let number =
                self.symbol(if encoding.is_some() { "value" } else { "size" }, &[sort], Sort::Int);
            self.injective.extend(encoding.is_some().then(|| number.clone()));
            self.numbers.push(number.clone());
            self.define(&number, |all, _, built| weights.sum(built, |field| all.number(field)));
            encodings.extend(encoding);
        }
    }

    fn define_counts(&mut self, stem: &str, relation: Op, element: &Sort, containers: &[&Sort]) {
        let symbols = containers
            .iter()
            .map(|sort| self.symbol(stem, &[element, sort], Sort::Int))
            .collect_vec();
        self.counts.extend(
            symbols
                .iter()
                .map(|symbol| Count { relation: relation.clone(), symbol: symbol.clone() }),
        );
        for symbol in &symbols {
            self.define(symbol, |all, wanted, built| {
                sum(built.args().iter().filter_map(|field| all.count(&relation, &wanted[0], field)))
            });
        }
    }

    /// A new function, named after its last argument.
    fn symbol(&mut self, stem: &str, params: &[&Sort], result: Sort) -> Symbol {
        let sort = params.last().map(ToString::to_string).unwrap_or_default().to_lowercase();
        let words = sort.split(|letter: char| !letter.is_ascii_alphanumeric());
        let name = [stem].into_iter().chain(words.filter(|word| !word.is_empty())).join("_");
        let symbol = |name: &str| {
            Symbol::new(name, params.iter().copied().cloned().collect(), result.clone())
        };
        // An earlier proof may have defined it, and left theorems about it.
        let is_taken =
            |name: &str| self.system.has_name(name) && !self.system.is_auxiliary(&symbol(name));
        symbol(&self.names.fresh_unless(&Var::new(&name, Sort::Int), is_taken).name)
    }

    /// Distinct variables of `sorts`.
    fn variables<'s>(&self, sorts: impl IntoIterator<Item = &'s Sort>) -> Vec<Term> {
        let mut names = FreshNames::default();
        let name = |sort: &Sort| {
            if self.system.is_data(sort) && !self.is_ordered(sort) { "t" } else { "x" }
        };
        let var =
            |sort: &Sort| self.system.fresh_var(&mut names, &Var::new(name(sort), sort.clone()));
        sorts.into_iter().map(var).map(Term::var).collect()
    }

    /// Adds a rule for each constructor of the last argument, with `right` of the others and that.
    fn define(&mut self, symbol: &Symbol, right: impl Fn(&Self, &[Term], &Term) -> Term) {
        let Some((whole, others)) = symbol.params().split_last() else { return };
        for constructor in self.system.constructors_of(whole) {
            let mut args = self.variables(others.iter().chain(constructor.params()));
            let built = Term::app(constructor, args.split_off(others.len()));
            let right = right(self, &args, &built);
            args.push(built);
            self.rules.push(Rule::new(Term::app(symbol, args), right, Term::bool(true)));
        }
    }

    pub fn has(&self, symbol: &Symbol) -> bool {
        self.rules.iter().any(|rule| rule.left.symbol() == Some(symbol))
    }

    fn is_ordered(&self, sort: &Sort) -> bool {
        *sort == Sort::Int || self.injective.iter().any(|value| value.params()[0] == *sort)
    }

    /// `term` as an integer.
    fn number(&self, term: &Term) -> Option<Term> {
        let measured =
            || self.numbers.iter().find_map(|number| Term::try_app(number, vec![term.clone()]));
        (*term.sort() == Sort::Int).then(|| term.clone()).or_else(measured)
    }

    /// That the element `a` stands in `relation` to `b`.
    fn related(&self, relation: &Op, a: &Term, b: &Term) -> Option<Term> {
        match relation {
            _ if a.sort() != b.sort() => None,
            Op::Eq => Some(b.equals(a)),
            _ => Some(Term::binary(relation.clone(), &self.number(a)?, &self.number(b)?)),
        }
    }

    /// How many elements of `term`, which may be one itself, stand in `relation` to `element`.
    fn count(&self, relation: &Op, element: &Term, term: &Term) -> Option<Term> {
        let mut counts = self.counts.iter().filter(|count| count.relation == *relation);
        let single =
            self.related(relation, term, element).map(|test| provided(test, &Term::int(1)));
        single.or_else(|| {
            counts
                .find_map(|count| Term::try_app(&count.symbol, vec![element.clone(), term.clone()]))
        })
    }
}

/// `number` if `test` holds, and otherwise 0.
fn provided(test: Term, number: &Term) -> Term {
    Term::op(Op::Ite, vec![test, number.clone(), Term::int(0)])
}

fn sum(parts: impl Iterator<Item = Term>) -> Term {
    parts.reduce(|sum, part| Term::binary(Op::Add, &sum, &part)).unwrap_or_else(|| Term::int(0))
}

fn law(left: &Term, right: &Term) -> Equation {
    Equation::new(left.clone(), right.clone(), Term::bool(true))
}

fn fact(formula: &Term, premises: impl IntoIterator<Item = Term>) -> Equation {
    Equation::new(formula.clone(), Term::bool(true), Term::and(premises))
}

fn at_least(term: &Term, bound: i32) -> Term {
    Term::binary(Op::Ge, term, &Term::int(bound))
}

fn is_none(count: &Term) -> Term {
    Term::binary(Op::Le, count, &Term::int(0))
}
