//! A call together with the recursive calls that it makes, seen as instances of one general call.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::Guesser;
use crate::search::budget::lemmas::{CALLS_PER_RUN, FAMILY_RUNS, STEPS_OF_A_TERM};
use crate::search::guess::{self, Column, Span};
use crate::system::Equation;
use crate::term::{FreshNames, Op, Sort, Substitution, Term, Var};

const SCALE: usize = 12;

pub(super) struct Family {
    pub call: Term,
    /// `call` with a variable for each argument that recursion changes.
    pub general: Term,
    /// The positions of those arguments.
    pub changing: Vec<usize>,
    /// What held of all calls seen.
    pub constraint: Term,
    /// For each run, the goal's inputs and the changing arguments of each call in turn.
    runs: Vec<Vec<Substitution>>,
}

impl Family {
    fn changing_vars(&self) -> impl Iterator<Item = &Var> {
        self.changing.iter().filter_map(|index| self.general.args()[*index].as_var())
    }

    /// `term` with the general call's variables for the compound arguments that they replace.
    pub fn aligned(&self, term: &Term) -> Term {
        let pairs = self.call.args().iter().zip(self.general.args());
        let replaced = pairs.filter(|(old, _)| !old.is_ground() && old.as_var().is_none());
        replaced.fold(term.clone(), |term, (old, new)| term.replace_all(old, new))
    }

    /// The general call of `other` in this family's variables, as far as the two keep step
    /// when `other` is `lead` calls ahead.
    pub fn in_step(&self, other: &Family, lead: usize) -> Option<Term> {
        let pairs = self
            .runs
            .iter()
            .zip(&other.runs)
            .flat_map(|(own, its)| own.iter().zip(its.iter().skip(lead)));
        let (own, its): (Vec<&Substitution>, Vec<&Substitution>) = pairs.unzip();
        let vars: Vec<&Var> = self.changing_vars().chain(own.first()?.keys()).unique().collect();
        let mut span = Span::new(own.len());
        for var in &vars {
            integers(&Term::from(*var), own.iter().map(|row| &row[*var])).map(|c| span.insert(&c));
        }
        let mut args = other.general.args().to_vec();
        for (index, var) in other.changing.iter().zip(other.changing_vars()) {
            let values = || its.iter().map(|row| &row[var]);
            let twin = vars.iter().find(|twin| own.iter().map(|row| &row[**twin]).eq(values()));
            let linear = || {
                let dependence = span.express(&integers(&var.into(), values())?.values)?;
                dependence.scale.is_one().then(|| dependence.sum())
            };
            match twin.map(|twin| Term::from(*twin)).or_else(linear) {
                Some(term) => args[*index] = term,
                None if own[0].contains_key(var) => return None,
                None => {}
            }
        }
        Some(other.general.with_args(args))
    }
}

impl Guesser<'_> {
    pub(super) fn families(&mut self, equation: &Equation, calls: &[&Term]) -> Vec<Family> {
        let inputs = self.inputs(
            &[&equation.left, &equation.right],
            &equation.constraint,
            FAMILY_RUNS,
            SCALE,
        );
        let mut names = FreshNames::avoiding(&equation.vars());
        calls.iter().filter_map(|call| self.family(equation, call, &inputs, &mut names)).collect()
    }

    fn family(
        &mut self,
        equation: &Equation,
        call: &Term,
        inputs: &[Substitution],
        names: &mut FreshNames,
    ) -> Option<Family> {
        let runs: Vec<Vec<Term>> =
            inputs.iter().map(|inputs| self.calls_made(call, inputs)).collect();
        let changes = |index: &usize| {
            runs.iter().any(|run| !run.iter().map(|made| &made.args()[*index]).all_equal())
        };
        let changing: Vec<usize> = (0..call.args().len()).filter(changes).collect();
        let mut args = call.args().to_vec();
        for index in &changing {
            let arg = &call.args()[*index];
            if arg.as_var().is_none() || call.subterms().filter(|part| *part == arg).count() > 1 {
                args[*index] =
                    Term::var(self.system.fresh_var(names, &self.parameter(call, *index)?));
            }
        }
        let row = |inputs: &Substitution, made: &Term| {
            let changed = changing.iter().filter_map(|index| {
                Some((args[*index].as_var()?.clone(), made.args()[*index].clone()))
            });
            inputs.clone().into_iter().chain(changed).collect::<Substitution>()
        };
        let runs = inputs.iter().zip(&runs);
        let runs =
            runs.map(|(inputs, run)| run.iter().map(|made| row(inputs, made)).collect()).collect();
        let (general, constraint) = (call.with_args(args), Term::bool(true));
        let mut family = Family { call: call.clone(), general, changing, constraint, runs };
        family.constraint = self.invariant(equation, &family);
        Some(family)
    }

    /// The ground `call` and the first calls to its root that it leads to.
    fn calls_made(&mut self, call: &Term, inputs: &Substitution) -> Vec<Term> {
        let args = call.args().iter().map(|arg| self.value(arg, inputs));
        let Some(args) = args.collect::<Option<Vec<Term>>>() else {
            return Vec::new();
        };
        let mut made = Vec::new();
        let _ = self.evaluator.observe(
            &call.with_args(args),
            STEPS_OF_A_TERM / 10,
            &mut |rule, redex| {
                if rule.left.head() == call.head() && made.len() < CALLS_PER_RUN {
                    made.push(redex());
                }
            },
        );
        made
    }

    /// What the rules call an argument.
    pub(super) fn parameter(&self, call: &Term, index: usize) -> Option<Var> {
        let patterns = self.system.rules_for(call.symbol()?).map(|rule| &rule.left.args()[index]);
        let mut patterns = patterns.collect_vec().into_iter();
        let sort = call.args()[index].sort();
        let like = patterns.clone().find_map(Term::as_var).or_else(|| {
            patterns
                .find_map(|p| p.args().iter().filter_map(Term::as_var).find(|v| v.sort == *sort))
        });
        Some(like.cloned().unwrap_or_else(|| Var::new("v", sort.clone())))
    }

    /// Whether the argument takes part in choosing a rule.
    pub(super) fn steers(&self, call: &Term, index: usize) -> bool {
        let mut rules = call.symbol().into_iter().flat_map(|symbol| self.system.rules_for(symbol));
        rules.any(|rule| rule.left.args()[index].as_var().is_none_or(|v| rule.guard.mentions(v)))
    }

    /// The goal's clauses that last, and bounds on the changing arguments that steer the recursion.
    fn invariant(&mut self, equation: &Equation, family: &Family) -> Term {
        let rows: Vec<&Substitution> = family.runs.iter().flatten().collect();
        let truth = Some(Term::bool(true));
        let clauses = equation.constraint.conjuncts().iter().cloned();
        let mut clauses: Vec<Term> = clauses
            .filter(|clause| rows.iter().all(|row| self.value(clause, row) == truth))
            .collect();
        let steering = family.changing.iter().filter(|index| self.steers(&family.call, **index));
        let steering: BTreeSet<Var> =
            steering.filter_map(|index| family.general.args()[*index].as_var().cloned()).collect();
        let changing: BTreeSet<Var> = family.changing_vars().cloned().collect();
        let fixed = &(&family.general.vars() | &Term::and(clauses.clone()).vars()) - &changing;
        let mut columns = Vec::new();
        for var in fixed.iter().chain(&steering) {
            let atom = Term::try_op(Op::Size, vec![var.into()]).unwrap_or_else(|| var.into());
            let values: Option<Vec<Term>> = rows.iter().map(|row| self.value(&atom, row)).collect();
            columns.extend(values.and_then(|values| integers(&atom, values.iter())));
        }
        let mut laws =
            [guess::linear(&columns).0, guess::octagon(&columns, &BTreeSet::new())].concat();
        // One argument may count up while another counts down.
        let (moving, still): (Vec<Column>, Vec<Column>) = columns
            .into_iter()
            .partition(|c| c.term.as_var().is_some_and(|v| steering.contains(v)));
        for [a, b] in moving.iter().array_combinations() {
            let sum = a.combined(Op::Add, b);
            let bounds = guess::octagon(
                &[still.as_slice(), std::slice::from_ref(&sum)].concat(),
                &BTreeSet::new(),
            );
            laws.extend(bounds.into_iter().filter(|b| b.contains(&sum.term) && b.vars().len() > 2));
        }
        let is_about_steering =
            |law: &Term| steering.iter().any(|var| var.sort == Sort::Int && law.mentions(var));
        clauses.extend(laws.into_iter().filter(is_about_steering));
        Term::and(clauses)
    }
}

/// `None` unless all values are integers.
pub(super) fn integers<'v>(term: &Term, values: impl Iterator<Item = &'v Term>) -> Option<Column> {
    let values = values.map(|value| value.as_int().cloned()).collect::<Option<_>>()?;
    (*term.sort() == Sort::Int).then(|| Column { term: term.clone(), values })
}
