//! Sampled states, and what terms give in them.

use super::Column;
use crate::term::{Op, Sort, Substitution, Term, Valuation, Value};
use crate::theory;

/// Ground constructor terms for some variables.
#[derive(Clone)]
pub struct Sample {
    terms: Substitution,
    values: Valuation,
    /// Terms with calls, each with its result here.
    results: Vec<(Term, Term)>,
}

impl Sample {
    pub fn new(terms: Substitution) -> Self {
        let values =
            terms.iter().filter_map(|(var, term)| Some((var.clone(), term.as_value()?.clone())));
        Self { values: values.collect(), terms, results: Vec::new() }
    }

    pub fn with_results(self, results: Vec<(Term, Term)>) -> Self {
        Self { results, ..self }
    }

    pub fn terms(&self) -> &Substitution {
        &self.terms
    }

    pub fn into_values(self) -> Valuation {
        self.values
    }

    /// The value of a theory term.
    pub fn value(&self, term: &Term) -> Option<Value> {
        theory::evaluate(term, &self.values).ok()
    }

    /// The result of `term`, if that takes no rule.
    pub fn recall(&self, term: &Term) -> Option<Term> {
        match (term.as_var(), term.operator()) {
            _ if term.is_theory() => self.value(term).map(Term::value),
            (Some(var), _) => self.terms.get(var).cloned(),
            _ if let Some((_, result)) = self.results.iter().find(|(known, _)| known == term) => {
                Some(result.clone())
            }
            (_, Some(Op::Field(constructor, index))) => {
                let whole = self.recall(&term.args()[0])?;
                (whole.symbol() == Some(constructor)).then(|| whole.args()[*index].clone())
            }
            _ => None,
        }
    }
}

/// Works out what samples do not hold themselves.
pub trait Gauge {
    fn evaluate(&self, ground: &Term) -> Option<Term>;

    fn result(&self, term: &Term, sample: &Sample) -> Option<Term> {
        sample.recall(term).or_else(|| {
            let ground = (!term.is_theory()).then(|| term.substitute(&sample.terms));
            self.evaluate(&ground.filter(Term::is_ground)?)
        })
    }

    /// Connectives stop early, as a field of the wrong constructor has no value.
    fn truth(&self, clause: &Term, sample: &Sample) -> Option<bool> {
        match (clause.operator(), clause.args()) {
            _ if clause.is_theory() => sample.value(clause)?.as_bool(),
            (Some(Op::Implies), [premise, conclusion]) => {
                Some(!self.truth(premise, sample)? || self.truth(conclusion, sample)?)
            }
            (Some(Op::And), parts) => {
                parts.iter().try_fold(true, |all, part| Some(all && self.truth(part, sample)?))
            }
            _ => self.result(clause, sample)?.as_bool(),
        }
    }
}

/// For samples that hold all that is asked of them.
pub struct NoRules;

impl Gauge for NoRules {
    fn evaluate(&self, _: &Term) -> Option<Term> {
        None
    }
}

#[derive(Clone)]
pub struct Table<'a> {
    pub samples: Vec<&'a Sample>,
    gauge: &'a dyn Gauge,
}

impl<'a> Table<'a> {
    pub fn new(samples: impl IntoIterator<Item = &'a Sample>, gauge: &'a dyn Gauge) -> Self {
        Self { samples: samples.into_iter().collect(), gauge }
    }

    /// The samples in which `condition` is true.
    pub fn restricted(&self, condition: &Term) -> Self {
        let meets = |sample: &&Sample| self.gauge.truth(condition, sample) == Some(true);
        Self::new(self.samples.iter().copied().filter(meets), self.gauge)
    }

    /// Whether `clause` is false in no sample.
    pub fn allows(&self, clause: &Term) -> bool {
        self.samples.iter().all(|sample| self.gauge.truth(clause, sample) != Some(false))
    }

    /// Whether `clause` is true in most samples and false in none; calls may be too costly for some.
    pub fn holds(&self, clause: &Term) -> bool {
        let mut undecided = 0;
        self.samples.iter().all(|sample| {
            self.gauge.truth(clause, sample).unwrap_or_else(|| {
                undecided += 1;
                undecided * 3 <= self.samples.len()
            })
        })
    }

    pub fn results(&self, term: &Term) -> Option<Vec<Term>> {
        self.samples.iter().map(|sample| self.gauge.result(term, sample)).collect()
    }

    pub fn column(&self, term: &Term) -> Option<Column> {
        let number = |sample: &&Sample| match term.is_theory() {
            true => sample.value(term)?.as_int().cloned(),
            false => self.gauge.result(term, sample)?.as_int().cloned(),
        };
        let values = self.samples.iter().map(number).collect::<Option<_>>()?;
        (*term.sort() == Sort::Int).then(|| Column { term: term.clone(), values })
    }

    pub fn columns(&self, terms: &[Term]) -> Vec<Column> {
        terms.iter().filter_map(|term| self.column(term)).collect()
    }
}

/// The integers among `terms`, and the sizes of the arrays.
pub fn numbers(terms: impl IntoIterator<Item = Term>) -> Vec<Term> {
    let number = |term: Term| match term.sort() {
        Sort::Int => Some(term),
        _ => Term::try_op(Op::Size, vec![term]),
    };
    terms.into_iter().filter_map(number).collect()
}
