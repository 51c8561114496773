//! Keeps what a loop has found out about arrays when its initial values are given up.

use super::initial::History;
use crate::kernel::ProofState;
use crate::search::tactics::algebra::{distance, without_stores};
use crate::search::tactics::ranges::ranges;
use crate::system::Equation;
use crate::term::{FreshNames, Op, Term, Var};
use crate::theory;

/// `history` with a range for each run of clauses about the cells that a counter has passed. A
/// range starts at a value, so that it still starts there afterwards. `None` if there is no run.
pub fn with_ranges(state: &ProofState, history: &History) -> Option<History> {
    let values = &history.values;
    let moves = |index: &Term| values.keys().any(|var| index.mentions(var));
    let at_start = |term: &Term| theory::simplify(&term.substitute(values));
    let mut equation = with_arrays_named(state, &history.equation);
    let clauses = equation.constraint.conjuncts().to_vec();
    let mut result = clauses.clone();
    for mut range in ranges(&clauses, &moves) {
        let applications = equation.places().filter(|(_, term)| term.symbol().is_some());
        let arguments = applications.flat_map(|(_, term)| term.args());
        let counts_down =
            arguments.filter_map(|arg| distance(arg, &range.low)).max().is_some_and(|gap| gap < 0);
        let (first, start) = match counts_down {
            true => (range.high.clone(), &mut range.high),
            false => (range.low.clone(), &mut range.low),
        };
        *start = at_start(&first);
        let bound = if counts_down { Op::Ge } else { Op::Le };
        result.extend(moves(&first).then(|| Term::binary(bound, start, &first)));
        range.members.iter().for_each(|member| result[*member] = range.to_clause());
    }
    equation.constraint = Term::and(result);
    (equation != history.equation).then(|| History { equation, values: values.clone() })
}

/// Replaces each array that a loop has written to by a variable, with clauses about its size and
/// the cells written.
fn with_arrays_named(state: &ProofState, history: &Equation) -> Equation {
    let mut equation = history.clone();
    let mut names = FreshNames::avoiding(&history.vars());
    let written = |equation: &Equation| {
        let calls = equation.places().filter(|(_, term)| term.symbol().is_some());
        let mut arguments = calls.flat_map(|(_, call)| call.args());
        arguments
            .find(|arg| {
                arg.is_theory()
                    && without_stores(arg).as_var().is_some()
                    && without_stores(arg) != *arg
            })
            .cloned()
    };
    while let Some(array) = written(&equation) {
        let base = without_stores(&array).clone();
        let Some(var) = base.as_var() else { break };
        let is_held = |var: &Var| {
            [&equation.left, &equation.right].iter().any(|side| mentions_outside(side, var, &array))
        };
        let is_needed = is_held(var);
        let name = if is_needed { Term::var(state.fresh(&mut names, var)) } else { base.clone() };
        let size = |array: &Term| Term::op(Op::Size, vec![array.clone()]);
        let mut facts = vec![size(&name).equals(&size(&base))];
        let mut layer = &array;
        while let Some([below, index, value]) = layer.operands(&Op::Store) {
            // A value that the loop no longer holds tells nothing about the next one.
            if value.vars().iter().all(is_held) {
                facts.insert(1, Term::binary(Op::Select, &name, index).equals(value));
            }
            layer = below;
        }
        let clauses = equation.constraint.conjuncts().iter().map(|clause| {
            clause.rewrite(&mut |term| Some(size(without_stores(&term.operands(&Op::Size)?[0]))))
        });
        // Where the variable is reused, only what was known about its size stays true.
        let stays = |clause: &Term| is_needed || !mentions_outside(clause, var, &size(&base));
        let facts = facts.into_iter().skip(usize::from(!is_needed));
        equation = Equation::new(
            equation.left.replace_all(&array, &name),
            equation.right.replace_all(&array, &name),
            Term::and(clauses.filter(stays).chain(facts)),
        );
    }
    equation
}

fn mentions_outside(term: &Term, var: &Var, part: &Term) -> bool {
    term != part
        && (term.as_var() == Some(var)
            || term.args().iter().any(|arg| mentions_outside(arg, var, part)))
}
