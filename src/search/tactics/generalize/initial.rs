//! Generalizing initializations (§5.1).
//!
//! R is fixed, so in place of initialization-free rules a calculation step names each initial value
//! when it appears. The goal knows those names, so a proof state holds all that is needed to go on.

use super::Generalization;
use crate::kernel::{Goal, ProofState, Step};
use crate::search::tactics::tidy::{initialization, without_dead_clauses, without_weaker_bounds};
use crate::system::{Equation, System};
use crate::term::{FreshNames, Position, Substitution, Symbol, Term, Var};
use crate::theory;

fn initial_values(goal: &Goal) -> Substitution {
    let found = goal.equation.constraint.conjuncts().iter().filter_map(|c| initialization(goal, c));
    found.map(|(var, value)| (var.clone(), value.clone())).collect()
}

fn stem(name: &str) -> &str {
    let letters = name.split(|c: char| c.is_ascii_digit() || c == '\'').next().unwrap_or_default();
    Some(letters.trim_end_matches('_')).filter(|stem| !stem.is_empty()).unwrap_or("v")
}

/// The names that an initial value of this parameter can have, in order of preference.
pub fn initial_names(
    state: &ProofState,
    symbol: &Symbol,
    index: usize,
) -> impl Iterator<Item = Var> {
    let mut named = state.system().rules_for(symbol).filter_map(|r| r.left.args()[index].as_var());
    let stem = named.next().map_or("v", |var| stem(&var.name)).to_owned();
    let numbers = ["0".to_owned()].into_iter().chain((1..).map(|number| format!("0{number}")));
    numbers
        .map(move |number| Var::new(&format!("{stem}{number}"), symbol.params()[index].clone()))
        .filter(|var| state.problem().written.symbol(&var.name).is_none())
}

/// Whether `symbol` is recursive and this argument may change on the way round.
pub fn is_loop_variable(system: &System, symbol: &Symbol, index: usize) -> bool {
    let graph = system.call_graph();
    let is_in_loop = |term: &&Term| {
        term.symbol().is_some_and(|callee| graph.group_of(callee) == graph.group_of(symbol))
    };
    // Follows the argument through the loop. It is fixed if it keeps one place in each symbol.
    let mut places = vec![(symbol, index)];
    let mut next = 0;
    while let Some(&(caller, index)) = places.get(next) {
        next += 1;
        for rule in system.rules_for(caller) {
            let value = &rule.left.args()[index];
            for call in rule.right.subterms().filter(is_in_loop) {
                let Some(callee) = call.symbol() else { continue };
                match places.iter().find(|(known, _)| *known == callee) {
                    Some((_, place)) if call.args()[*place] == *value => {}
                    Some(_) => return true,
                    None => match call.args().iter().position(|arg| arg == value) {
                        Some(place) => places.push((callee, place)),
                        None => return true,
                    },
                }
            }
        }
    }
    false
}

/// The step that names the first initial value among the arguments of the call at `at`. Loops that
/// start a variable of one name at one value share the name, which relates them.
pub fn mark_initial_value(state: &ProofState, goal: usize, at: &Position) -> Option<Step> {
    let found = state.goals().get(goal)?;
    let call = found.equation.at(at).filter(|call| !call.is_ground())?;
    let symbol = call.symbol().filter(|symbol| state.system().is_defined(symbol))?;
    let (index, value) = call.args().iter().enumerate().find(|(index, arg)| {
        arg.is_ground() && arg.is_theory() && is_loop_variable(state.system(), symbol, *index)
    })?;
    let (known, taken) = (initial_values(found), found.vars());
    let name = initial_names(state, symbol, index).find(|var| match known.get(var) {
        Some(start) => start == value && !call.mentions(var),
        None => taken.iter().all(|old| old.name != var.name),
    })?;
    let at = Position { side: at.side, path: [at.path.as_slice(), &[index]].concat() };
    Some(Step::Calculate { goal, at, result: Term::var(name) })
}

/// A goal whose loops start from variables, apart from what those stand for.
#[derive(Clone, PartialEq, Eq)]
pub struct History {
    pub equation: Equation,
    pub values: Substitution,
}

impl History {
    /// Takes the initializations out of the constraint. `None` if the sides depend on none.
    pub fn of(goal: &Goal, guards: &[Term]) -> Option<Self> {
        let is_initialization = |clause: &Term| initialization(goal, clause).is_some();
        let (all_values, goal) = (initial_values(goal), &goal.equation);
        let rest = goal.constraint.conjuncts().iter().filter(|clause| !is_initialization(clause));
        let rest = Equation { constraint: Term::and(rest.cloned()), ..goal.clone() };
        let mut live = &goal.left.vars() | &goal.right.vars();
        for clause in rest.constraint.conjuncts().iter().rev() {
            if clause.definitions().take(1).any(|(var, _)| live.contains(var)) {
                clause.collect_vars(&mut live);
            }
        }
        let (values, settled): (Substitution, Substitution) =
            all_values.into_iter().partition(|(var, _)| live.contains(var));
        // What a finished loop has shown is still true of its initial values.
        let known = goal.constrained(Term::and(guards.iter().cloned())).constraint;
        let known = known.conjuncts().iter().filter(|clause| !is_initialization(clause));
        let known = known.map(|clause| clause.substitute(&settled));
        let constraint = Term::and(known.filter(|clause| !theory::simplify(clause).is_ground()));
        (!values.is_empty()).then_some(Self { equation: Equation { constraint, ..rest }, values })
    }

    /// The equation for any initial values, their variables under ordinary names.
    pub fn released(&self, state: &ProofState) -> Generalization {
        let constraint = without_weaker_bounds(&theory::simplify(&self.equation.constraint));
        let general = without_dead_clauses(&Equation { constraint, ..self.equation.clone() });
        let vars = general.vars();
        let mut names = FreshNames::avoiding(&vars);
        let (mut renaming, mut with) = (Substitution::new(), Substitution::new());
        for (var, value) in self.values.iter().filter(|(var, _)| vars.contains(var)) {
            let name = state.fresh(&mut names, &Var::new(stem(&var.name), var.sort.clone()));
            renaming.insert(var.clone(), Term::from(&name));
            with.insert(name, value.clone());
        }
        let to = general.substitute(&renaming);
        let applications = to.places().filter(|(_, term)| term.symbol().is_some());
        for matched in applications.flat_map(|(_, term)| term.args()).filter_map(Term::as_var) {
            with.remove(matched);
        }
        Generalization { to, with }
    }
}

/// `goal` as a person would have it: initial values in place, and calculations done.
pub fn with_values_inline(goal: &Goal) -> Equation {
    let values = initial_values(goal);
    let inline = goal.equation.map(|part| theory::simplify(&part.substitute(&values)));
    Equation { constraint: without_weaker_bounds(&inline.constraint), ..inline }
}
