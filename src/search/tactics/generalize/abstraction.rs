//! Recursion abstraction (§5.2): equal recursive calls on both sides become a variable.

use super::Generalization;
use crate::kernel::ProofState;
use crate::search::tactics::tidy::without_dead_clauses;
use crate::smt::Smt;
use crate::system::{Equation, System};
use crate::term::{FreshNames, Substitution, Term, Var, value_equalities};

/// `None` unless every outermost recursive call has an equal one on the other side.
pub fn abstraction(state: &ProofState, equation: &Equation, smt: &Smt) -> Option<Generalization> {
    let [left, right] = [&equation.left, &equation.right].map(|side| {
        let mut calls = Vec::new();
        recursive_calls(state.system(), side, &mut calls);
        calls
    });
    if left.is_empty() || right.is_empty() {
        return None;
    }
    let are_equal = |a: &Term, b: &Term| {
        value_equalities(a, b).is_ok_and(|all| smt.implies(&equation.constraint, &Term::and(all)))
    };
    let mut names = FreshNames::avoiding(&equation.vars());
    let mut named: Vec<(&Term, Term)> = Vec::new();
    let name_of = |named: &[(&Term, Term)], call: &Term| {
        named.iter().find(|(known, _)| are_equal(known, call)).map(|(_, name)| name.clone())
    };
    for call in left {
        let fresh = || Term::var(state.fresh(&mut names, &Var::new("r", call.sort().clone())));
        let name = name_of(&named, call).unwrap_or_else(fresh);
        named.push((call, name));
    }
    for call in right {
        named.push((call, name_of(&named, call)?));
    }
    let mut replace = |term: &Term| named.iter().find(|(c, _)| *c == term).map(|(_, n)| n.clone());
    let (left, right) = (equation.left.rewrite(&mut replace), equation.right.rewrite(&mut replace));
    let is_shared = named.iter().all(|(_, name)| right.contains(name));
    let to = without_dead_clauses(&Equation::new(left, right, equation.constraint.clone()));
    is_shared.then_some(Generalization { to, with: Substitution::new() })
}

fn recursive_calls<'a>(system: &System, term: &'a Term, found: &mut Vec<&'a Term>) {
    if term.symbol().is_some_and(|symbol| system.call_graph().is_recursive(symbol)) {
        found.push(term);
    } else if !term.is_theory() {
        term.args().iter().for_each(|arg| recursive_calls(system, arg, found));
    }
}
