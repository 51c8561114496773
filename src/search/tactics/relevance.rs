//! The theorems that can bear on a goal. With the others, a long theory would slow every proof down.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::kernel::{ProofState, Theorem};
use crate::system::Equation;
use crate::term::{Symbol, Term};

/// Those with a side or a condition whose functions can all come up in a proof of `goal`, in their
/// order. A side does not count if the other has its functions and more: it would only bring those in.
pub fn relevant_theorems<'a>(state: &'a ProofState, goal: &Equation) -> Vec<&'a Theorem> {
    let (system, theorems) = (state.system(), state.theorems());
    let functions = |part: &'a Term| part.symbols().filter(|symbol| system.is_defined(symbol));
    let within_reach = |equation: &Equation| {
        system.call_graph().reachable(equation.parts().into_iter().flat_map(Term::symbols))
    };
    let can_start = |form: &'a Equation, near: &BTreeSet<Symbol>| {
        let is_near = |part: &'a Term| functions(part).all(|function| near.contains(function));
        let has_own = |part: &'a Term, other: &'a Term| {
            functions(part).any(|function| !functions(other).contains(function))
        };
        let Equation { left, right, constraint } = form;
        let starts = [(left, right), (right, left), (constraint, left)];
        is_near(left) && is_near(right)
            || starts.into_iter().any(|(part, other)| is_near(part) && has_own(part, other))
    };
    let (mut near, mut is_relevant) = (within_reach(goal), vec![false; theorems.len()]);
    near.extend(state.hypotheses().iter().flat_map(|known| within_reach(&known.equation)));
    loop {
        let before = near.len();
        for (theorem, is_relevant) in theorems.iter().zip(&mut is_relevant) {
            if !*is_relevant && theorem.forms().any(|form| can_start(form, &near)) {
                *is_relevant = true;
                near.extend(theorem.forms().flat_map(within_reach));
            }
        }
        if near.len() == before {
            let chosen = theorems.iter().zip(is_relevant).filter(|(_, is_relevant)| *is_relevant);
            return chosen.map(|(theorem, _)| &**theorem).collect();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::{Line, Step};
    use crate::search::groundwork;
    use crate::smt::{Deadline, Smt};
    use crate::syntax::fixtures::{equation, problem};

    #[test]
    fn a_theorem_counts_if_the_goal_can_lead_to_it() {
        let rules = "RULES f(x) -> 0 ; g(x) -> 0 ; h(x) -> 0 ; k(x) -> 0 ;";
        let smt = Smt::new(Deadline::never());
        let problem = problem(&format!("{rules} QUERY equivalence f(x) -><- 1 - 1"));
        let mut line = Line::new(&groundwork::start(problem, &smt).unwrap());
        let claims = ["g(g(x)) -><- 0", "f(h(x)) -><- f(x)", "g(x) -><- f(x)", "k(x) -><- 0"];
        for claim in claims {
            let claim = equation(line.state().system(), claim);
            let calls = claim.places().filter(|(_, term)| line.state().system().is_call(term));
            let unfold = calls.map(|(_, call)| call.clone()).collect();
            let deduce = Step::Deduce { goal: 0, unfold, using: Vec::new() };
            line.apply_all([Step::Lemma { equations: vec![claim] }, deduce], &smt).unwrap();
        }
        let state = line.state();
        let found = relevant_theorems(state, &state.goals()[0].equation);
        let found = found.iter().map(|theorem| theorem.equation.to_string()).collect_vec();
        assert_eq!(found, [claims[0], claims[2]]);
    }
}
