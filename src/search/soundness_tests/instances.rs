//! Finds ground instances that meet given conditions, by evaluation alone.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;

use crate::smt::Deadline;
use crate::system::eval::Evaluator;
use crate::system::{Equation, System};
use crate::term::{Op, Sort, Substitution, Term, Value, Var};

const STEPS: u64 = 3_000;

/// The small ground constructor terms of `sort`; for a logical variable, only values.
pub fn small_terms(system: &System, sort: &Sort, is_logical: bool, depth: usize) -> Vec<Term> {
    if system.is_abstract(sort) {
        return vec![Term::element(sort, 0), Term::element(sort, 1)];
    }
    let numbers = |count| [0, 1, -1, 2, 3, -2, 4, 5].into_iter().take(count).map(Value::int);
    let values: Vec<Value> = match sort {
        Sort::Bool => vec![Value::Bool(false), Value::Bool(true)],
        Sort::Int => numbers(if depth < 3 { 3 } else { 8 }).collect(),
        Sort::Array(element) if **element == Sort::Int => (0..4)
            .flat_map(|size| {
                (0..size).map(|_| numbers(2 + usize::from(size < 3))).multi_cartesian_product()
            })
            .map(|cells| Value::array(Sort::Int, cells))
            .collect(),
        _ => Value::default_of(sort).into_iter().collect(),
    };
    let constructors = system.constructors_of(sort).iter();
    let constructors = constructors.filter(|_| depth > 0 && !(is_logical && sort.is_theory()));
    let built = constructors.flat_map(|constructor| {
        let fields =
            constructor.params().iter().map(|sort| small_terms(system, sort, false, depth - 1));
        fields.multi_cartesian_product().take(20).map(|args| Term::app(constructor, args))
    });
    values.into_iter().map(Term::value).chain(built).collect()
}

/// The conditions under which an instance of `equation` is false.
pub fn falsity(equation: &Equation) -> Vec<Term> {
    let differ = Term::binary(Op::Ne, &equation.left, &equation.right);
    equation.constraint.conjuncts().iter().cloned().chain([differ]).collect()
}

pub enum Found {
    Instance(Substitution),
    /// Every candidate was tried.
    Nothing,
    /// The tries ran out, or an evaluation did not end.
    Unsure,
}

/// For a system that is confluent and total, so that one evaluation settles a condition.
pub struct Finder<'s> {
    pub system: &'s System,
    evaluator: Evaluator<'s>,
}

struct Hunt<'a> {
    conditions: &'a [Term],
    candidates: Vec<(Var, Vec<Term>)>,
    tries: usize,
    is_unsure: bool,
}

impl<'s> Finder<'s> {
    pub fn new(system: &'s System) -> Self {
        Self { system, evaluator: Evaluator::new(system, Deadline::never()) }
    }

    pub fn result(&mut self, term: &Term, inputs: &Substitution) -> Option<Term> {
        // The evaluator does not compare functions, but one input is the same as itself.
        if let Some([a, b]) = term.operands(&Op::Eq).filter(|_| term.compares_data()) {
            return Some(Term::bool(self.result(a, inputs)? == self.result(b, inputs)?));
        }
        self.evaluator.evaluate_with(term, inputs, STEPS).ok()
    }

    /// Up to `count` small instances, spread over the candidates.
    pub fn sample(
        &mut self,
        conditions: &[Term],
        count: usize,
        rng: &mut Rng,
    ) -> Vec<Substitution> {
        const TRIES: usize = 80;
        let system = self.system;
        let mut found = BTreeSet::new();
        for _ in 0..count {
            let shuffled = |var: &Var| {
                let mut terms = small_terms(system, &var.sort, true, 3);
                rng.shuffle(&mut terms);
                terms
            };
            match self.find(conditions, shuffled, TRIES) {
                Found::Instance(inputs) => drop(found.insert(inputs)),
                _ => break,
            }
        }
        found.into_iter().collect()
    }

    /// A variable that a condition defines gets that value; the others get their `candidates` in turn.
    pub fn find(
        &mut self,
        conditions: &[Term],
        mut candidates: impl FnMut(&Var) -> Vec<Term>,
        tries: usize,
    ) -> Found {
        let vars: BTreeSet<Var> = conditions.iter().flat_map(Term::vars).collect();
        let candidates = vars.into_iter().map(|var| (var.clone(), candidates(&var))).collect();
        let mut hunt = Hunt { conditions, candidates, tries, is_unsure: false };
        match self.extend(&mut hunt, Substitution::new(), None) {
            Some(inputs) => Found::Instance(inputs),
            None if hunt.is_unsure => Found::Unsure,
            None => Found::Nothing,
        }
    }

    fn extend(
        &mut self,
        hunt: &mut Hunt,
        inputs: Substitution,
        latest: Option<&Var>,
    ) -> Option<Substitution> {
        for condition in hunt.conditions {
            if latest.is_none_or(|var| condition.mentions(var)) && is_settled(condition, &inputs) {
                let truth = self.result(condition, &inputs);
                hunt.is_unsure |= truth.is_none();
                truth.filter(|truth| truth.as_bool() == Some(true))?;
            }
        }
        let (var, terms) = match definition(hunt.conditions, &inputs) {
            Some((var, term)) => {
                let value = self.result(term, &inputs);
                hunt.is_unsure |= value.is_none();
                (var.clone(), vec![value?])
            }
            None => match hunt.candidates.iter().find(|(var, _)| !inputs.contains_key(var)) {
                Some(next) => next.clone(),
                None => return Some(inputs),
            },
        };
        for term in terms {
            if hunt.tries == 0 {
                hunt.is_unsure = true;
                return None;
            }
            hunt.tries -= 1;
            let mut longer = inputs.clone();
            longer.insert(var.clone(), term);
            if let Some(complete) = self.extend(hunt, longer, Some(&var)) {
                return Some(complete);
            }
        }
        None
    }
}

fn is_settled(term: &Term, inputs: &Substitution) -> bool {
    term.subterms().filter_map(Term::as_var).all(|var| inputs.contains_key(var))
}

/// A variable without a value, which a condition equates with a term that has one.
fn definition<'a>(conditions: &'a [Term], inputs: &Substitution) -> Option<(&'a Var, &'a Term)> {
    let mut definitions = conditions.iter().flat_map(Term::definitions);
    definitions.find(|(var, term)| !inputs.contains_key(var) && is_settled(term, inputs))
}
