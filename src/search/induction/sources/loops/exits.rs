//! What is known where a loop ends, said of the goal's inputs.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::search::tactics::slack;
use crate::system::Equation;
use crate::term::{Substitution, Term, Var};
use crate::theory::{Polynomial, simplify};

/// Terms for the variables other than `inputs` that two bounds among `clauses` leave one value.
pub fn final_counters(clauses: &[Term], inputs: &BTreeSet<Var>) -> Substitution {
    let slacks = clauses.iter().filter_map(slack).map(|own| Polynomial::of(&own)).collect_vec();
    let zeros = slacks.iter().filter(|own| slacks.contains(&-Polynomial::clone(own)));
    let solutions = zeros.flat_map(Polynomial::solutions);
    let finals =
        solutions.filter(|(var, value)| !inputs.contains(var) && value.vars().is_subset(inputs));
    finals.map(|(var, value)| (var.clone(), value)).collect()
}

/// The case `end`, in which both sides have their results, as an equation about `inputs` alone.
pub fn about_inputs(end: &Equation, inputs: &BTreeSet<Var>) -> Option<Equation> {
    let mut end = end.substitute(&final_counters(end.constraint.conjuncts(), inputs));
    let definition = |end: &Equation| {
        let mut all = end.constraint.conjuncts().iter().flat_map(Term::definitions);
        let found =
            all.find(|(var, value)| !inputs.contains(var) && value.vars().is_subset(inputs));
        found.map(|(var, value)| Substitution::from([(var.clone(), value.clone())]))
    };
    while let Some(found) = definition(&end) {
        end = end.substitute(&found);
    }
    let clauses = end.constraint.conjuncts().iter();
    let kept = clauses.filter(|clause| clause.is_theory() && clause.vars().is_subset(inputs));
    let rest = Equation::new(end.left.clone(), end.right.clone(), Term::and(kept.cloned()));
    rest.vars().is_subset(inputs).then(|| rest.map(simplify))
}
