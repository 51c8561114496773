//! What is worked out in the background about the state on the screen.

use std::collections::HashMap;
use std::sync::Arc;

use super::paint::theme::{BAD, CAUTION, FAINT, GOOD, PLAIN};
use super::paint::{Look, Rich};
use super::workers::Awaited;
use crate::command::show;
use crate::kernel::ProofState;
use crate::prover::Worker;
use crate::search::budget;
use crate::search::induction::Advice;
use crate::search::refute::{self, Effort};
use crate::search::{self, tactics};
use crate::session::Session;
use crate::system::{Equation, System, Tested};
use crate::ui::counted;

/// How many goals are tested, from just before the selected one.
const MOST_TESTED: usize = 24;

/// What testing found for each open goal.
#[derive(Default)]
pub struct Tests {
    system: Option<Arc<System>>,
    results: HashMap<Equation, Awaited<Tested>>,
}

impl Tests {
    pub fn refresh(&mut self, worker: &Worker, session: &Session) {
        let state = session.state();
        let mut known = std::mem::take(&mut self.results);
        if !self
            .system
            .replace(state.system().clone())
            .is_some_and(|old| Arc::ptr_eq(&old, state.system()))
        {
            known.clear();
        }
        let first = session.selected().saturating_sub(MOST_TESTED / 3);
        for goal in state.goals().iter().skip(first).take(MOST_TESTED) {
            let start = || {
                known.remove(&goal.equation).unwrap_or_else(|| test(worker, state, &goal.equation))
            };
            self.results.entry(goal.equation.clone()).or_insert_with(start);
        }
    }

    pub fn poll(&mut self) {
        self.results.values_mut().for_each(Awaited::poll);
    }

    pub fn of(&self, equation: &Equation) -> Option<&Tested> {
        self.results.get(equation)?.ready()
    }
}

pub fn test(worker: &Worker, state: &ProofState, equation: &Equation) -> Awaited<Tested> {
    let (system, equation) = (state.system().clone(), equation.clone());
    Awaited::Pending(worker.run_within(budget::BACKGROUND_TEST, move |smt| {
        refute::test(&system, &equation, Effort::Quick, smt)
    }))
}

/// The generalizations of §5 for the selected goal.
pub fn generalizations(worker: &Worker, session: &Session) -> Awaited<Vec<Equation>> {
    let (state, goal) = (session.state().clone(), session.selected());
    Awaited::Pending(
        worker.run_within(budget::ADVICE, move |smt| tactics::generalizations(&state, goal, smt)),
    )
}

/// The stuck cases of the selected goal, and lemmas for them.
pub fn diagnosis(worker: &Worker, session: &Session) -> Awaited<Advice> {
    let (state, goal) = (session.state().clone(), session.selected());
    Awaited::Pending(
        worker.run_within(budget::ADVICE, move |smt| search::advice(&state, goal, smt)),
    )
}

/// The inputs that refute an equation or get it stuck, if testing found any.
pub fn objection(tested: &Tested, look: Look) -> Option<Rich> {
    let (found, lead) = match (&tested.difference, &tested.stuck) {
        (Some(found), _) if tested.needs_choice => (found, Rich::new("! may differ", CAUTION)),
        (Some(found), _) => (found, Rich::new("✗ false", BAD)),
        (None, Some(found)) if found.left != found.right => (found, Rich::new("! stuck", CAUTION)),
        _ => return None,
    };
    let inputs = if found.inputs.is_empty() {
        String::new()
    } else {
        format!(" for {}", show::inputs(&found.inputs))
    };
    let left = lead.with(inputs, PLAIN).with(": ", PLAIN).then(look.term(&found.left));
    Some(left.with(" against ", FAINT).then(look.term(&found.right)))
}

/// What testing says about an equation that the person is making.
pub fn judgement(tested: Option<&Tested>, look: Look) -> Rich {
    let Some(tested) = tested else {
        return Rich::new("testing…", FAINT);
    };
    objection(tested, look).unwrap_or_else(|| match tested.agreeing {
        0 => Rich::new("! ", CAUTION).with("no input could be tested", PLAIN),
        count => Rich::new("✓ ", GOOD)
            .with(format!("the sides agree on {}", counted(count, "tested input")), PLAIN),
    })
}
