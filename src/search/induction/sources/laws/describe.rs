//! A function's result in terms of its arguments and of another result, fitted to samples.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::Guesser;
use super::family::{Family, integers};
use crate::search::guess::{self, Column, Span};
use crate::system::Equation;
use crate::term::{Int, Op, Side, Sort, Substitution, Symbol, Term};

const SAMPLES: usize = 90;
const SCALE: usize = 9;
const SPARE_SAMPLES: usize = 6;
const HIGHEST_DEGREE: usize = 4;
/// Longer sums are more likely a coincidence than a law.
const MOST_SUMMANDS: usize = 9;

/// A term with its value in each sample.
#[derive(Clone)]
struct Series {
    term: Term,
    values: Vec<Term>,
}

impl Series {
    /// The constructor that all values share.
    fn constructor(&self) -> Option<&Symbol> {
        self.values.iter().map(Term::symbol).all_equal_value().ok()?
    }

    /// The series itself if it holds values, and otherwise the fields under a shared constructor.
    fn parts(&self) -> Option<Vec<Series>> {
        if self.term.sort().is_theory() {
            return Some(vec![self.clone()]);
        }
        let constructor = self.constructor()?;
        let field = |index| Series {
            term: Term::op(Op::Field(constructor.clone(), index), vec![self.term.clone()]),
            values: self.values.iter().map(|value| value.args()[index].clone()).collect(),
        };
        Some((0..constructor.params().len()).map(field).collect())
    }

    /// The result with `parts` in the place of its own.
    fn rebuilt(&self, mut parts: Vec<Term>) -> Term {
        match self.constructor() {
            Some(constructor) => Term::app(constructor, parts),
            None => parts.swap_remove(0),
        }
    }

    /// The condition that the term has the constructor that the samples show.
    fn shape(&self) -> Option<Term> {
        let parts = self.parts()?.into_iter().map(|part| part.term).collect();
        Some(
            self.constructor().map_or(Term::bool(true), |_| self.term.equals(&self.rebuilt(parts))),
        )
    }

    fn column(&self) -> Option<Column> {
        integers(&self.term, self.values.iter())
    }
}

impl Guesser<'_> {
    /// Laws for the general call of `family`: alone, and beside the goal's other terms.
    pub(super) fn descriptions(
        &mut self,
        goal: &Equation,
        family: &Family,
        families: &[Family],
    ) -> Vec<Equation> {
        // A list or tree is described through the call that measures it.
        let is_subject = |term: &&Term| {
            term.contains(&family.call)
                && self.system.is_call(term)
                && !self.recursion.is_inductive(term.sort())
        };
        let Some(subject) = goal.places().map(|(_, term)| term).find(is_subject) else {
            return Vec::new();
        };
        let call = &subject.replace_all(&family.call, &family.general);
        let others = families.iter().filter(|other| other.call != family.call);
        let others = others.filter(|other| !other.call.contains(&family.call));
        let mut givens: Vec<Term> = Vec::new();
        for other in others.filter(|other| !family.call.contains(&other.call)) {
            givens.push(family.aligned(&other.call));
            // The other call is worth a look one step ahead only if it has started behind.
            let is_behind = family.changing.iter().any(|index| {
                let start = &family.call.args()[*index];
                !start.is_ground() && start.as_var().is_none()
            });
            givens.extend(
                (0..=usize::from(is_behind)).filter_map(|lead| family.in_step(other, lead)),
            );
        }
        let far_sides =
            Side::BOTH.into_iter().filter(|side| goal.side(side.other()).contains(&family.call));
        let far_sides =
            far_sides.map(|side| goal.side(side)).filter(|side| side.operator().is_some());
        givens.extend(
            far_sides.filter(|side| !side.contains(&family.call)).map(|s| family.aligned(s)),
        );
        givens.extend(self.without_accumulators(family));
        // Of two calls, the one with more variables is described in terms of the other.
        let is_wider =
            |given: &Term| given.vars().is_superset(&call.vars()) && given.vars() != call.vars();
        givens.retain(|g| g != call && !self.recursion.is_inductive(g.sort()) && !is_wider(g));
        let (mut found, mut narrow) = (Vec::new(), Vec::new());
        let mut is_linear = false;
        for given in givens.iter().unique().map(Some).chain([None]) {
            // One law against the function itself is enough.
            let is_own = given.is_some_and(|given| {
                given.head() == call.head() && !goal.parts().iter().any(|p| p.contains(given))
            });
            if is_own && is_linear {
                continue;
            }
            let mut laws = self.fitted(call, given, &Term::bool(true));
            if family.constraint.as_bool().is_none()
                && (given.is_none() || !laws.iter().any(|law| law.constraint.is_ground()))
            {
                let is_new =
                    |new: &Equation| laws.iter().all(|old| old.parts()[..2] != new.parts()[..2]);
                let narrower = self.fitted(call, given, &family.constraint);
                laws.extend(narrower.into_iter().filter(is_new).collect::<Vec<Equation>>());
            }
            is_linear |= is_own && !laws.is_empty();
            found.extend(laws.iter().filter_map(|law| self.weakened(law)));
            // Outside the calls that really occur, a condition on an outcome can be true but hard to use.
            let on_outcomes = laws.iter().filter(|law| !law.constraint.is_theory());
            narrow.extend(on_outcomes.map(|law| law.constrained(family.constraint.clone())));
        }
        [found, narrow].concat()
    }

    /// The general call with constants for the numbers that it only carries along.
    fn without_accumulators(&self, family: &Family) -> Vec<Term> {
        let is_carried = |index: &&usize| {
            *family.call.args()[**index].sort() == Sort::Int && !self.steers(&family.call, **index)
        };
        let carried: Vec<&usize> = family.changing.iter().filter(is_carried).collect();
        let reset = |default: i32| {
            carried.iter().fold(family.general.clone(), |call, index| {
                let own = Some(&family.call.args()[**index]).filter(|arg| arg.is_ground());
                call.with_arg(**index, own.cloned().unwrap_or_else(|| Term::int(default)))
            })
        };
        [reset(0), reset(1)].into_iter().filter(|reset| *reset != family.general).collect()
    }

    /// Laws for `call` under `constraint` that pass testing.
    fn fitted(&mut self, call: &Term, given: Option<&Term>, constraint: &Term) -> Vec<Equation> {
        let terms: Vec<&Term> = [call].into_iter().chain(given).collect();
        let mut rows: Vec<(Substitution, Vec<Term>)> = Vec::new();
        for inputs in self.inputs(&terms, constraint, SAMPLES, SCALE) {
            let results = terms.iter().map(|term| self.value(term, &inputs)).collect::<Option<_>>();
            rows.extend(results.map(|results| (inputs, results)));
        }
        let same = given.filter(|_| rows.iter().all(|(_, results)| results[0] == results[1]));
        if let Some(same) = same.filter(|same| same.sort() == call.sort()) {
            let law = Equation::new(call.clone(), same.clone(), constraint.clone());
            return Some(law).into_iter().filter(|law| self.is_plausible(law)).collect();
        }
        // A given that can fail or succeed gets a law for each outcome.
        let outcome = |results: &[Term]| results.get(1).and_then(Term::symbol).cloned();
        rows.sort_by_key(|(_, results)| outcome(results));
        let groups: Vec<_> = rows.chunk_by(|a, b| outcome(&a.1) == outcome(&b.1)).collect();
        let mut laws = Vec::new();
        for group in &groups {
            let series = |index: usize| Series {
                term: terms[index].clone(),
                values: group.iter().map(|(_, results)| results[index].clone()).collect(),
            };
            let vars = group[0].0.keys().map(|var| Series {
                term: var.into(),
                values: group.iter().map(|(inputs, _)| inputs[var].clone()).collect(),
            });
            let (result, vars) = (series(0), with_sizes(vars.collect()));
            let Some(given) = given.map(|_| series(1)) else {
                laws.extend(
                    law(&result, &[], &vars).map(|law| law.constrained(constraint.clone())),
                );
                laws.extend(self.bounded(&result, &vars, constraint));
                continue;
            };
            let case = given.shape().filter(|_| groups.len() > 1).unwrap_or(Term::bool(true));
            let law = given.parts().and_then(|parts| law(&result, &parts, &vars));
            let law = law.map(|law| law.constrained(Term::and([case, constraint.clone()])));
            let tells = |law: &Equation| {
                let is_failure =
                    law.right.is_ground() && law.right.symbol().is_some() && groups.len() > 1;
                is_failure || law.left.contains(&given.term) || law.right.contains(&given.term)
            };
            laws.extend(law.filter(tells));
        }
        let has_one_shape = self.system.constructors_of(call.sort()).len() == 1;
        let bare = |law: &Equation| {
            law.right.symbol().is_some()
                && law.right.args().iter().all(|field| field.args() == [call.clone()])
        };
        laws.retain(|law| !(has_one_shape && bare(law)) && self.is_plausible(law));
        laws
    }

    /// The claim that the result's integers stay within the bounds seen.
    fn bounded(&mut self, result: &Series, vars: &[Series], constraint: &Term) -> Option<Equation> {
        let (parts, shape) = (result.parts()?, result.shape()?);
        let columns: Vec<Column> = vars.iter().chain(&parts).filter_map(Series::column).collect();
        let claim = |formula| Equation::new(formula, Term::bool(true), constraint.clone());
        let mut bounds = guess::octagon(&columns, &BTreeSet::new());
        // On small inputs most results are small, which says nothing.
        let is_accident = |bound: &Term| {
            let mut numbers = bound.args()[1].subterms().filter_map(Term::as_int);
            bound.operator() == Some(&Op::Le) && numbers.any(|number| *number > Int::ONE)
        };
        bounds.retain(|bound| bound.contains(&result.term) && !is_accident(bound));
        bounds.retain(|bound| {
            self.is_plausible(&claim(bound.clone())) && self.survives(&claim(bound.clone()))
        });
        (!bounds.is_empty()).then(|| claim(Term::and([shape].into_iter().chain(bounds))))
    }
}

fn with_sizes(mut vars: Vec<Series>) -> Vec<Series> {
    let size = |array: &Series| {
        let size = |value: &Term| Some(Term::int(value.as_value()?.as_array()?.cells.len()));
        let values = array.values.iter().map(size).collect::<Option<_>>()?;
        Some(Series { term: Term::try_op(Op::Size, vec![array.term.clone()])?, values })
    };
    vars.extend(vars.iter().filter_map(size).collect::<Vec<Series>>());
    vars
}

/// What can be said of each part of `result`. A part that fits nothing stands for itself.
fn law(result: &Series, given: &[Series], vars: &[Series]) -> Option<Equation> {
    let (mut parts, mut multiples) = (Vec::new(), Vec::new());
    for part in result.parts()? {
        let twin = given.iter().chain(vars).find(|known| known.values == part.values);
        let opposite = given
            .iter()
            .filter(|known| *known.term.sort() == Sort::Bool)
            .find(|known| known.values.iter().map(Term::negated).eq(part.values.iter().cloned()));
        let constant = part.values.iter().all_equal_value().ok().filter(|_| part.values.len() > 3);
        let plain =
            twin.map(|twin| twin.term.clone()).or(opposite.map(|known| known.term.negated()));
        let equality = plain.or(constant.cloned()).map(|term| part.term.equals(&term));
        match equality.or_else(|| polynomial(&part, given, vars)) {
            Some(equality) if equality.args()[0] == part.term => {
                parts.push(equality.args()[1].clone())
            }
            equality => {
                multiples.extend(equality);
                parts.push(part.term);
            }
        }
    }
    let (left, right, truth) = (result.term.clone(), result.rebuilt(parts), Term::bool(true));
    Some(match multiples.as_slice() {
        [] => Equation::new(left, right, truth),
        [only] if left == right => {
            Equation::new(only.args()[0].clone(), only.args()[1].clone(), truth)
        }
        _ => Equation::new(
            Term::and([left.equals(&right)].into_iter().chain(multiples)),
            truth.clone(),
            truth,
        ),
    })
}

/// An equality that gives `result`, or a multiple of it, as a polynomial of the lowest degree in the variables that is linear in what is given,
/// or as the larger or smaller of a variable and a given.
fn polynomial(result: &Series, given: &[Series], vars: &[Series]) -> Option<Term> {
    let target = result.column()?.values;
    let [given, vars] =
        [given, vars].map(|all| all.iter().filter_map(Series::column).collect_vec());
    let mut span = Span::new(target.len());
    let mut layer: Vec<(usize, Column)> = given.iter().map(|column| (0, column.clone())).collect();
    layer.extend(vars.iter().cloned().enumerate());
    let extremes = given.iter().cartesian_product(&vars).flat_map(|(a, b)| extremes(a, b));
    if let Some(extreme) = extremes.into_iter().find(|extreme| extreme.values == target) {
        return Some(result.term.equals(&extreme.term));
    }
    for _ in 0..if given.is_empty() { HIGHEST_DEGREE } else { 2 } {
        layer.retain(|(_, monomial)| span.insert(monomial));
        if span.rank() + SPARE_SAMPLES > target.len() {
            return None;
        }
        if let Some(fit) = span.express(&target) {
            return (fit.parts.len() <= MOST_SUMMANDS).then(|| fit.equation(&result.term));
        }
        let raise = |(first, monomial): &(usize, Column)| {
            (*first..vars.len()).map(|next| (next, vars[next].times(monomial))).collect_vec()
        };
        layer = layer.iter().flat_map(raise).collect();
    }
    None
}

fn extremes(a: &Column, b: &Column) -> [Column; 2] {
    [Op::Gt, Op::Lt].map(|op| {
        let pairs = a.values.iter().zip(&b.values);
        let values = pairs.map(|(a, b)| if op == Op::Gt { a.max(b) } else { a.min(b) }).cloned();
        let test = Term::binary(op.clone(), &a.term, &b.term);
        Column {
            values: values.collect(),
            term: Term::op(Op::Ite, vec![test, a.term.clone(), b.term.clone()]),
        }
    })
}
