//! Constraint modification (§6.1.5).

use super::algebra::{distance, slack};
use super::ranges::ranges;
use crate::kernel::{Goal, ProofState, Refusal, Step};
use crate::smt::Smt;
use crate::system::Equation;
use crate::term::{Op, Term, Var};
use crate::theory;

/// Fewer clauses of one shape may be a coincidence.
const SHORTEST_RANGE: usize = 3;

/// An Alter step to a shorter constraint: without dead or redundant clauses, and with ranges for
/// clauses about neighbouring cells. `None` if there is nothing to tidy.
pub fn tidying(state: &ProofState, goal: usize, smt: &Smt) -> Result<Option<Step>, Refusal> {
    let found = state.goal(goal)?;
    let equation = &found.equation;
    let simplified = Term::and(equation.constraint.conjuncts().iter().map(theory::simplify));
    let quantified =
        Equation { constraint: with_ranges(simplified.conjuncts()), ..equation.clone() };
    let lean = without_redundant_clauses(&without_dead_clauses(&quantified), found, smt);
    let candidates = [without_remote_clauses(&lean), lean];
    let steps =
        candidates.into_iter().filter(|to| to != equation).map(|to| Step::Alter { goal, to });
    Ok(steps.into_iter().find(|step| state.apply(step, smt).is_ok()))
}

fn with_ranges(clauses: &[Term]) -> Term {
    let mut result = clauses.to_vec();
    for range in ranges(clauses, &|_| true) {
        let extends_range =
            range.members.iter().any(|i| clauses[*i].operator() == Some(&Op::Forall));
        if range.members.len() >= if extends_range { 2 } else { SHORTEST_RANGE } {
            range.members.iter().for_each(|member| result[*member] = range.to_clause());
        }
    }
    Term::and(result)
}

/// Drops the definitions of variables that nothing else mentions.
pub fn without_dead_clauses(equation: &Equation) -> Equation {
    let mut clauses = equation.constraint.conjuncts().to_vec();
    let is_dead = |clause: &Term, clauses: &[Term]| {
        let others = clauses.iter().filter(|other| *other != clause);
        let others = others.chain([&equation.left, &equation.right]);
        clause.definitions().any(|(var, _)| !others.clone().any(|other| other.mentions(var)))
    };
    while let Some(dead) = clauses.iter().position(|clause| is_dead(clause, &clauses)) {
        clauses.remove(dead);
    }
    Equation { constraint: Term::and(clauses), ..equation.clone() }
}

/// Drops the clauses that no chain of shared variables ties to the sides.
fn without_remote_clauses(equation: &Equation) -> Equation {
    let mut live = &equation.left.vars() | &equation.right.vars();
    let clauses = equation.constraint.conjuncts();
    for _ in clauses {
        for clause in clauses {
            if live.iter().any(|var| clause.mentions(var)) {
                clause.collect_vars(&mut live);
            }
        }
    }
    let is_tied = |clause: &&Term| clause.is_ground() || live.iter().any(|v| clause.mentions(v));
    Equation { constraint: Term::and(clauses.iter().filter(is_tied).cloned()), ..equation.clone() }
}

/// The variable of a loop that `clause` gives its first value, and that value.
pub(super) fn initialization<'a>(goal: &Goal, clause: &'a Term) -> Option<(&'a Var, &'a Term)> {
    let [name, value] = clause.operands(&Op::Eq)? else { return None };
    let var = name.as_var().filter(|var| goal.named_values.contains(var))?;
    value.is_ground().then_some((var, value))
}

/// Drops the clauses that the others imply. An initialization is no evidence, since generalizing
/// will take it away.
fn without_redundant_clauses(equation: &Equation, goal: &Goal, smt: &Smt) -> Equation {
    let is_initialization = |clause: &Term| initialization(goal, clause).is_some();
    let mut clauses = equation.constraint.conjuncts().to_vec();
    for clause in equation.constraint.conjuncts().iter().filter(|c| !is_initialization(c)) {
        let others = clauses.iter().filter(|other| *other != clause && !is_initialization(other));
        if smt.implies(&Term::and(others.cloned()), clause) {
            clauses.retain(|other| other != clause);
        }
    }
    Equation { constraint: Term::and(clauses), ..equation.clone() }
}

/// Drops each comparison that another makes by a constant more strictly, without the solver.
pub(super) fn without_weaker_bounds(constraint: &Term) -> Term {
    let clauses = constraint.conjuncts();
    let slacks: Vec<Option<Term>> = clauses.iter().map(slack).collect();
    let is_weaker = |mine: usize, other: usize| {
        let (Some(a), Some(b)) = (&slacks[mine], &slacks[other]) else { return false };
        distance(a, b).is_some_and(|gap| gap > 0 || gap == 0 && other < mine)
    };
    let kept = (0..clauses.len()).filter(|i| !(0..clauses.len()).any(|other| is_weaker(*i, other)));
    Term::and(kept.map(|index| clauses[index].clone()))
}
