//! More general forms of an equation.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::Guesser;
use super::family::{Family, integers};
use crate::search::budget::lemmas::QUOTIENT_SAMPLES;
use crate::search::guess;
use crate::system::Equation;
use crate::term::{FreshNames, Op, Sort, Substitution, Term, Var};
use crate::theory::{Monomial, Polynomial, simplify};

const SCALE: usize = 14;

impl Guesser<'_> {
    pub(super) fn generalizations(
        &mut self,
        goal: &Equation,
        families: &[Family],
    ) -> Vec<Equation> {
        let mut found = Vec::new();
        for family in families {
            let side =
                |side: &Term| family.aligned(&side.replace_all(&family.call, &family.general));
            let general =
                Equation::new(side(&goal.left), side(&goal.right), family.constraint.clone());
            found.extend(self.weakened(&general));
        }
        let starts = families.iter().flat_map(|family| {
            family.changing.iter().map(move |index| (&family.call.args()[*index], family, *index))
        });
        let starts = starts.filter(|(start, ..)| start.is_ground()).collect_vec();
        // Arguments that steer are paired with each other, and so are those that are carried along.
        let roles = starts.iter().map(|(start, f, index)| (*start, self.steers(&f.call, *index)));
        let mut general = goal.clone();
        for (start, steers) in roles.unique().sorted_by_key(|(_, steers)| *steers).collect_vec() {
            let places = starts.iter().filter(|(other, family, index)| {
                *other == start && self.steers(&family.call, *index) == steers
            });
            let places = places.map(|(_, family, index)| (&family.call, *index)).collect_vec();
            if let Some(wider) = self.without_start(&general, start, &places) {
                found.splice(..0, self.weakened(&wider));
                general = wider;
            }
        }
        found.extend(self.restatement(goal));
        found.extend(self.apart(goal));
        found.extend(families.iter().flat_map(|family| self.symmetries(goal, &family.call)));
        // The goal under more conditions is no help with the goal.
        let clauses = goal.constraint.conjuncts();
        found.retain(|general| {
            general.parts()[..2] != goal.parts()[..2]
                || clauses.iter().any(|clause| !general.constraint.conjuncts().contains(clause))
        });
        found
    }

    /// `goal` with a new variable for one occurrence of a number that a call has twice, if that holds freely
    /// or on one side of the number.
    fn apart(&mut self, goal: &Equation) -> Vec<Equation> {
        let mut found = Vec::new();
        for (_, call) in goal.places().filter(|(_, call)| self.recursion.is_head_call(call)) {
            let repeated = call.args().iter().duplicates().filter(|arg| *arg.sort() == Sort::Int);
            for (arg, like) in repeated.filter_map(|arg| Some((arg, arg.as_var()?))) {
                let var =
                    Term::var(self.system.fresh_var(&mut FreshNames::avoiding(&goal.vars()), like));
                for index in call.args().iter().positions(|own| own == arg) {
                    let wider =
                        goal.map(|part| part.replace_all(call, &call.with_arg(index, var.clone())));
                    let bounds = [Op::Ge, Op::Le].map(|op| Term::binary(op, &var, arg));
                    let mut bounded = [Term::bool(true)]
                        .into_iter()
                        .chain(bounds)
                        .map(|bound| wider.constrained(bound));
                    found.extend(
                        bounded.find(|wider| self.is_plausible(wider) && self.survives(wider)),
                    );
                }
            }
        }
        found
    }

    /// That two variables of `call` may change places, where the goal's constraint holds both ways.
    fn symmetries(&mut self, goal: &Equation, call: &Term) -> Vec<Equation> {
        let vars = call.args().iter().filter_map(Term::as_var).unique();
        let pairs =
            vars.array_combinations().filter(|[a, b]| a.sort == b.sort && call.args().len() <= 3);
        let laws = pairs.map(|[a, b]| {
            let swap: Substitution = [(a.clone(), b.into()), (b.clone(), a.into())].into();
            let clauses = goal
                .constraint
                .conjuncts()
                .iter()
                .filter(|clause| clause.vars().is_subset(&call.vars()));
            let constraint =
                Term::and(clauses.flat_map(|clause| [clause.clone(), clause.substitute(&swap)]));
            Equation::new(call.clone(), call.substitute(&swap), constraint)
        });
        laws.filter_map(|law| self.weakened(&law)).collect()
    }

    /// `goal` with one variable for `start` at these arguments of these functions, if that holds
    /// freely or from `start` up to one of the goal's numbers.
    fn without_start(
        &mut self,
        goal: &Equation,
        start: &Term,
        places: &[(&Term, usize)],
    ) -> Option<Equation> {
        let like = self.parameter(places.first()?.0, places[0].1)?;
        let var = Term::var(self.system.fresh_var(&mut FreshNames::avoiding(&goal.vars()), &like));
        fn widen(term: &Term, start: &Term, var: &Term, places: &[(&Term, usize)]) -> Term {
            let term = term.map_args(|arg| widen(arg, start, var, places));
            places.iter().fold(term, |term, (call, index)| {
                let is_place = term.head() == call.head() && term.args()[*index] == *start;
                if is_place { term.with_arg(*index, var.clone()) } else { term }
            })
        }
        let general = goal.map(|part| widen(part, start, &var, places));
        let mut conditions = vec![Term::bool(true)];
        if like.sort == Sort::Int {
            let from_start = Term::binary(Op::Ge, &var, start);
            conditions.push(from_start.clone());
            let ends = goal.vars().iter().map(Term::from).collect_vec();
            let ends =
                ends.into_iter().map(|v| Term::try_op(Op::Size, vec![v.clone()]).unwrap_or(v));
            for end in ends.filter(|end| *end.sort() == Sort::Int) {
                let bounds = [Op::Le, Op::Lt].map(|op| Term::binary(op, &var, &end));
                conditions.extend(bounds.map(|bound| Term::and([from_start.clone(), bound])));
            }
        }
        conditions
            .into_iter()
            .map(|c| general.constrained(c))
            .find(|wider| self.is_plausible(wider))
    }

    /// `goal` without what its sides have in common, and with variables for repeated calls.
    pub(super) fn restatement(&mut self, goal: &Equation) -> Option<Equation> {
        let mut current = goal.clone();
        while let Some(inner) = cancelled(&current).filter(|inner| self.is_plausible(inner)) {
            current = inner;
        }
        let calls = current.places().map(|(_, term)| term).filter(|t| self.system.is_call(t));
        let repeated = calls.duplicates().cloned().sorted_by_key(Term::size).rev().collect_vec();
        let mut general = current.clone();
        for call in repeated {
            let like =
                Var::new(if call.sort().is_theory() { "r" } else { "zs" }, call.sort().clone());
            let var = self.system.fresh_var(&mut FreshNames::avoiding(&general.vars()), &like);
            let wider = general.map(|part| part.replace_all(&call, &Term::from(&var)));
            if wider != general && self.is_plausible(&wider) {
                general = wider;
            }
        }
        let general = self.without_division(&general).unwrap_or(general);
        let has_call = self.system.has_call(&general.left) || self.system.has_call(&general.right);
        self.weakened(&general).filter(|_| has_call)
    }

    /// `goal` with a variable for a quotient in its sides, which solvers and induction both prefer.
    fn without_division(&mut self, goal: &Equation) -> Option<Equation> {
        let is_quotient = |term: &&Term| {
            term.is_theory()
                && term.operands(&Op::Div).is_some_and(|args| args[1].as_int().is_some())
        };
        let quotient = goal.places().map(|(_, term)| term).find(is_quotient)?;
        let like = Var::new("k", Sort::Int);
        let var = Term::var(self.system.fresh_var(&mut FreshNames::avoiding(&goal.vars()), &like));
        let general = goal.map(|part| part.replace_all(quotient, &var));
        let inputs =
            self.inputs(&[&goal.left, &goal.right], &goal.constraint, QUOTIENT_SAMPLES, SCALE);
        let mut column = |term: &Term, name: &Term| {
            let values: Vec<Term> = inputs.iter().filter_map(|row| self.value(term, row)).collect();
            integers(name, values.iter())
        };
        let vars = goal.vars().iter().map(Term::from).collect_vec();
        let mut columns = vars.iter().filter_map(|var| column(var, var)).collect_vec();
        columns.insert(0, column(quotient, &var)?);
        // If the remainder is fixed, the dividend is a function of the quotient.
        let (equalities, free) = guess::linear(&columns);
        let solved = equalities.iter().filter(|equality| equality.contains(&var));
        let solved: Substitution = solved
            .filter_map(|e| Some((e.args()[0].as_var()?.clone(), e.args()[1].clone())))
            .collect();
        let general = general.substitute(&solved).map(simplify);
        let clauses = general.constraint.conjuncts().iter().filter(|clause| {
            !clause.subterms().any(|part| matches!(part.operator(), Some(Op::Div | Op::Mod)))
        });
        let bounds =
            guess::octagon(&free, &BTreeSet::new()).into_iter().filter(|b| b.contains(&var));
        let constraint = Term::and(bounds.chain(clauses.cloned()));
        Some(Equation { constraint, ..general }).filter(|general| self.is_plausible(general))
    }
}

/// The sides without a context, summands or a factor that they share.
fn cancelled(goal: &Equation) -> Option<Equation> {
    let with_sides = |left, right| Equation::new(left, right, goal.constraint.clone());
    let (left, right) = (&goal.left, &goal.right);
    if *left.sort() == Sort::Int && (left.operator().is_some() || right.operator().is_some()) {
        let mut difference = Polynomial::difference(left, right);
        let factors =
            difference.atoms().map(|atom| Monomial::new(vec![atom.clone()])).collect_vec();
        for factor in factors {
            let quotient =
                difference.monomials().map(|(m, c)| Some((m.divided_by(&factor)?, c.clone())));
            difference =
                quotient.collect::<Option<Polynomial>>().unwrap_or_else(|| difference.clone());
        }
        let (plus, minus) = difference.sides();
        let (plus, minus) = (plus.to_term(), minus.to_term());
        if plus.size() + minus.size() < left.size() + right.size() {
            return Some(with_sides(plus, minus));
        }
    }
    let pairs = left.children().iter().zip(right.children()).filter(|(a, b)| a != b);
    let (a, b) = pairs.exactly_one().ok()?;
    (left.head() == right.head() && a.sort() == b.sort()).then(|| with_sides(a.clone(), b.clone()))
}
