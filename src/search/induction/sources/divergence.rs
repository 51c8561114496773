//! A lemma from a diverging sequence of goals, by anti-unification.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::is_plausible;
use crate::kernel::ProofState;
use crate::search::budget::lemmas::INPUTS_FOR_A_GOAL;
use crate::search::guess::{self, Column};
use crate::search::refute;
use crate::smt::Smt;
use crate::system::Equation;
use crate::term::{FreshNames, Op, Sort, Term, Var};
use crate::theory;

const SCALE: usize = 12;

/// A variable for each way in which the goals differ, by what it stands for in each of them.
type Holes = BTreeMap<Vec<Term>, Var>;

/// The most specific equation of which all `goals` are instances, if it passes its tests. Where it
/// needs a constraint, that is what its integers have in common in the goals.
pub fn lemma(state: &ProofState, goals: &[Equation], smt: &Smt) -> Option<Equation> {
    let (mut holes, mut names) = (Holes::new(), FreshNames::default());
    let mut common = |side: fn(&Equation) -> &Term| {
        let terms = goals.iter().map(|goal| theory::simplify(side(goal))).collect();
        common_part(terms, &mut holes, &mut |like| state.fresh(&mut names, like))
    };
    goals.get(1)?;
    let general =
        Equation::new(common(|goal| &goal.left), common(|goal| &goal.right), Term::bool(true));
    let passes = |equation: &Equation| is_plausible(state.system(), equation, smt);
    let constrained = || general.constrained(relations(state, goals, &holes, smt));
    Some(general.clone()).filter(passes).or_else(|| Some(constrained()).filter(passes))
}

fn common_part(terms: Vec<Term>, holes: &mut Holes, fresh: &mut impl FnMut(&Var) -> Var) -> Term {
    let first = terms[0].clone();
    if first.is_ground() && terms.iter().all_equal() {
        return first;
    }
    let shapes = terms
        .iter()
        .map(|term| (term.head(), term.children().iter().map(Term::sort).collect_vec()));
    if !first.is_theory() && !first.children().is_empty() && shapes.into_iter().all_equal() {
        let arguments =
            |index: usize| terms.iter().map(|term| term.args()[index].clone()).collect();
        return first.with_args(
            (0..first.args().len()).map(|i| common_part(arguments(i), holes, fresh)).collect(),
        );
    }
    let like = first.vars().into_iter().find(|var| var.sort == *first.sort());
    let like = like.unwrap_or_else(|| Var::new("x", first.sort().clone()));
    Term::from(&*holes.entry(terms).or_insert_with(|| fresh(&like)))
}

fn relations(state: &ProofState, goals: &[Equation], holes: &Holes, smt: &Smt) -> Term {
    let inputs = goals
        .iter()
        .map(|goal| refute::inputs(state.system(), goal, INPUTS_FOR_A_GOAL, SCALE, smt))
        .collect_vec();
    let column = |(terms, var): (&Vec<Term>, &Var)| {
        let instances = terms
            .iter()
            .zip(&inputs)
            .flat_map(|(term, inputs)| inputs.iter().map(|input| term.substitute(input)));
        let values = instances
            .map(|term| theory::calculate(&term).as_int().cloned())
            .collect::<Option<_>>()?;
        Some(Column { term: var.into(), values })
    };
    let columns =
        holes.iter().filter(|(_, var)| var.sort == Sort::Int).filter_map(column).collect_vec();
    let (equalities, free) = guess::linear(&columns);
    // The goals are the first few of infinitely many, so a constant upper bound is an accident.
    let bounds = guess::octagon(&free, &BTreeSet::new()).into_iter();
    let is_lasting =
        |bound: &Term| bound.operator() != Some(&Op::Le) || !bound.args()[1].is_ground();
    Term::and(equalities.into_iter().chain(bounds.filter(is_lasting)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Status;
    use crate::search::finding::Finding;
    use crate::search::induction::{Record, Stage, attempt};
    use crate::smt::Deadline;
    use crate::syntax::fixtures;

    const SUMS: &str = "RULES sum(n) -> 0 [n <= 0] ; sum(n) -> n + sum(n - 1) [n > 0] ;
        loop(i, s) -> s [i <= 0] ; loop(i, s) -> loop(i - 1, s + i) [i > 0] ;
        QUERY equivalence loop(n, 0) -><- sum(n)";

    fn start(goals: &[&str]) -> (ProofState, Vec<Equation>, Smt) {
        let smt = Smt::new(Deadline::never());
        let state = crate::search::groundwork::start(fixtures::problem(SUMS), &smt).unwrap();
        let goals = goals.iter().map(|goal| fixtures::equation(state.system(), goal)).collect();
        (state, goals, smt)
    }

    #[test]
    fn the_growing_parts_become_variables_and_the_lemma_closes_the_goal() {
        let (state, goals, smt) = start(&[
            "loop(n - 1, n) -><- n + sum(n - 1) [n > 0]",
            "loop(n - 2, 2 * n - 1) -><- 2 * n - 1 + sum(n - 2) [n > 1]",
        ]);
        let expected = fixtures::equation(state.system(), "loop(i, s) -><- s + sum(i)");
        assert!(lemma(&state, &goals, &smt).unwrap().is_variant_of(&expected));
        let mut record = Record::default();
        record.learn_from_divergence(&state, &goals, &smt);
        let found = attempt(&state, 0, Stage::Offered, &smt.deadline(), &mut record, &smt);
        assert!(
            matches!(found, Some(Finding::Proof { line, .. }) if line.state().status() == Status::Proved)
        );
    }

    #[test]
    fn relations_between_the_variables_are_kept_where_they_are_needed() {
        let (state, goals, smt) = start(&[
            "loop(n, 1) -><- loop(n, 0) + 1",
            "loop(n, 3) -><- loop(n, 1) + 2",
            "loop(n, 9) -><- loop(n, 2) + 7",
        ]);
        let found = lemma(&state, &goals, &smt).unwrap();
        assert!(
            found.constraint.conjuncts().iter().any(|clause| clause.vars().len() == 3),
            "{found}"
        );
    }

    #[test]
    fn a_generalization_that_fails_its_tests_is_no_lemma() {
        let (state, goals, smt) = start(&["sum(n) -><- n", "sum(n + 1) -><- n + 1"]);
        assert_eq!(lemma(&state, &goals, &smt), None);
    }
}
