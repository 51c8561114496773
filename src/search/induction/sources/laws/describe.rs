//! A function's result in terms of its arguments and of another result, fitted to samples.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::Guesser;
use super::family::Family;
use crate::kernel::checks::general_call;
use crate::search::budget::lemmas::FITTED_SAMPLES;
use crate::search::guess::{self, Column, NoRules, Sample, Span, Table, numbers};
use crate::system::Equation;
use crate::term::{Int, Op, Side, Sort, Symbol, Term};

const SCALE: usize = 9;
const HIGHEST_DEGREE: usize = 4;

/// The constructor that all results of `term` share.
fn constructor(table: &Table, term: &Term) -> Option<Symbol> {
    table.results(term)?.iter().map(Term::symbol).all_equal_value().ok()?.cloned()
}

/// `term` itself if it gives values, and otherwise its fields under a shared constructor.
fn parts(table: &Table, term: &Term) -> Option<Vec<Term>> {
    if term.sort().is_theory() {
        return Some(vec![term.clone()]);
    }
    let constructor = constructor(table, term)?;
    let field = |index| Term::op(Op::Field(constructor.clone(), index), vec![term.clone()]);
    Some((0..constructor.params().len()).map(field).collect())
}

/// The result of `term` with `parts` in the place of its own.
fn rebuilt(table: &Table, term: &Term, mut parts: Vec<Term>) -> Term {
    match constructor(table, term) {
        Some(constructor) => Term::app(&constructor, parts),
        None => parts.swap_remove(0),
    }
}

/// The condition that `term` has the constructor that the samples show.
fn shape(table: &Table, term: &Term) -> Option<Term> {
    let whole = rebuilt(table, term, parts(table, term)?);
    Some(if whole == *term { Term::bool(true) } else { term.equals(&whole) })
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

    /// Closed forms for `call` with the numbers that steer it kept, such as one row of a table.
    pub(super) fn at_constants(&mut self, call: &Term) -> Vec<Equation> {
        let is_kept =
            |index: usize| call.args()[index].as_int().is_some() && self.steers(call, index);
        let general = call.symbol().map(|root| general_call(self.system, root));
        let places = 0..call.args().len();
        let Some(general) = general.filter(|_| places.clone().any(is_kept)) else {
            return Vec::new();
        };
        let arg = |index: usize| if is_kept(index) { call } else { &general }.args()[index].clone();
        let row = general.with_args(places.map(arg).collect());
        if let Some(known) = self.rows.get(&row) {
            return known.clone();
        }
        let naturals = row.vars().into_iter().filter(|var| var.sort == Sort::Int);
        let naturals = naturals.map(|var| Term::binary(Op::Ge, &Term::var(var), &Term::int(0)));
        let mut laws = self.fitted(&row, None, &Term::and(naturals));
        laws.retain(|law| !self.system.has_call(&law.right) && *law.left.sort() != Sort::Bool);
        self.rows.insert(row, laws.clone());
        laws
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
        let mut rows: Vec<Sample> = Vec::new();
        for inputs in self.inputs(&terms, constraint, FITTED_SAMPLES, SCALE) {
            let result = |term: &&Term| Some(((*term).clone(), self.value(term, &inputs)?));
            let results = terms.iter().map(result).collect::<Option<_>>();
            rows.extend(results.map(|results| Sample::new(inputs).with_results(results)));
        }
        let same = given.filter(|g| rows.iter().all(|row| row.recall(call) == row.recall(g)));
        if let Some(same) = same.filter(|same| same.sort() == call.sort()) {
            let law = Equation::new(call.clone(), same.clone(), constraint.clone());
            return Some(law).into_iter().filter(|law| self.is_plausible(law)).collect();
        }
        // A given that can fail or succeed gets a law for each outcome.
        let outcome = |row: &Sample| row.recall(given?)?.symbol().cloned();
        rows.sort_by_cached_key(outcome);
        let groups: Vec<_> = rows.chunk_by(|a, b| outcome(a) == outcome(b)).collect();
        let mut laws = Vec::new();
        for group in &groups {
            let table = Table::new(*group, &NoRules);
            let vars = group[0].terms().keys().map(Term::from).collect_vec();
            let vars = vars.iter().cloned().chain(numbers(vars.clone())).unique().collect_vec();
            let Some(given) = given else {
                let law = law(&table, call, &[], &vars);
                laws.extend(law.map(|law| law.constrained(constraint.clone())));
                laws.extend(self.bounded(&table, call, &vars, constraint));
                continue;
            };
            let case =
                shape(&table, given).filter(|_| groups.len() > 1).unwrap_or(Term::bool(true));
            let law = parts(&table, given).and_then(|parts| law(&table, call, &parts, &vars));
            let law = law.map(|law| law.constrained(Term::and([case, constraint.clone()])));
            let tells = |law: &Equation| {
                let is_failure =
                    law.right.is_ground() && law.right.symbol().is_some() && groups.len() > 1;
                is_failure || law.left.contains(given) || law.right.contains(given)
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
    fn bounded(
        &mut self,
        table: &Table,
        result: &Term,
        vars: &[Term],
        constraint: &Term,
    ) -> Option<Equation> {
        let (parts, shape) = (parts(table, result)?, shape(table, result)?);
        let columns = table.columns(&[vars, &parts].concat());
        let claim = |formula| Equation::new(formula, Term::bool(true), constraint.clone());
        let mut bounds = guess::octagon(&columns, &BTreeSet::new());
        // On small inputs most results are small, which says nothing.
        let is_accident = |bound: &Term| {
            let mut numbers = bound.args()[1].subterms().filter_map(Term::as_int);
            bound.operator() == Some(&Op::Le) && numbers.any(|number| *number > Int::ONE)
        };
        bounds.retain(|bound| bound.contains(result) && !is_accident(bound));
        bounds.retain(|bound| {
            self.is_plausible(&claim(bound.clone())) && self.survives(&claim(bound.clone()))
        });
        (!bounds.is_empty()).then(|| claim(Term::and([shape].into_iter().chain(bounds))))
    }
}

/// What can be said of each part of `result`. A part that fits nothing stands for itself.
fn law(table: &Table, result: &Term, given: &[Term], vars: &[Term]) -> Option<Equation> {
    let (mut fitted, mut multiples) = (Vec::new(), Vec::new());
    let truths = given.iter().filter(|known| *known.sort() == Sort::Bool);
    for part in parts(table, result)? {
        let values = table.results(&part)?;
        let twin =
            given.iter().chain(vars).find(|known| table.results(known).as_ref() == Some(&values));
        let opposite = truths.clone().find(|known| {
            table.results(known).is_some_and(|own| own.iter().map(Term::negated).eq(values.clone()))
        });
        let constant = values.iter().all_equal_value().ok().filter(|_| values.len() > 3);
        let plain = twin.cloned().or(opposite.map(Term::negated));
        let equality = plain.or(constant.cloned()).map(|term| part.equals(&term));
        match equality.or_else(|| polynomial(table, &part, given, vars)) {
            Some(equality) if equality.args()[0] == part => fitted.push(equality.args()[1].clone()),
            equality => {
                multiples.extend(equality);
                fitted.push(part);
            }
        }
    }
    let (left, right, truth) = (result.clone(), rebuilt(table, result, fitted), Term::bool(true));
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
fn polynomial(table: &Table, result: &Term, given: &[Term], vars: &[Term]) -> Option<Term> {
    let target = table.column(result)?.values;
    let [given, vars] = [given, vars].map(|all| table.columns(all));
    let extremes = given.iter().cartesian_product(&vars).flat_map(|(a, b)| extremes(a, b));
    if let Some(extreme) = extremes.into_iter().find(|extreme| extreme.values == target) {
        return Some(result.equals(&extreme.term));
    }
    let degree = if given.is_empty() { HIGHEST_DEGREE } else { 2 };
    Span::polynomial(&target, &given, &vars, degree).map(|fit| fit.equation(result))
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
