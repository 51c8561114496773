//! The search's generalizations: tested first, and given up when they lead to a false goal.

use super::dead_end::DeadEnd;
use super::record::{Point, Setback};
use super::solve::{Closed, PaperSearch, Route};
use crate::kernel::{Line, ProofState, Step};
use crate::search::refute::{self, Effort};
use crate::search::tactics::{self, Generalization};
use crate::system::Equation;
use crate::term::Substitution;

impl PaperSearch<'_> {
    pub fn generalize_initial_values(
        &mut self,
        point: &Point,
        goal: usize,
        route: &Route,
    ) -> Closed {
        let own = &point.state.goals()[goal];
        let mut found = tactics::without_named_values(&point.state, own, &route.guards);
        if found.iter().all(|general| self.refutation(&point.state, &general.to).is_some()) {
            // The names may have lost how the values are related.
            found.extend(tactics::without_inline_values(&point.state, own, self.smt));
        }
        self.generalize(point, goal, found, route)
    }

    /// Inputs on which a quick test finds the sides different.
    pub fn refutation(&mut self, state: &ProofState, equation: &Equation) -> Option<Substitution> {
        let test = || {
            let difference =
                refute::test(state.system(), equation, Effort::Quick, self.smt).difference?;
            Some(difference.inputs)
        };
        self.refutations.entry(equation.clone()).or_insert_with(test).clone()
    }

    pub fn generalize(
        &mut self,
        point: &Point,
        goal: usize,
        candidates: impl IntoIterator<Item = Generalization>,
        route: &Route,
    ) -> Closed {
        let route = Route { guards: Vec::new(), is_generalized: true, ..route.clone() };
        self.first_success(candidates, |search, general| {
            search.spend(point, goal)?;
            let refutation = search.refutation(&point.state, &general.to);
            let mut line = Line::new(&point.state);
            if refutation.is_none() {
                line.apply(general.step(goal), search.smt).map_err(|_| Setback::Stuck)?;
            }
            let generalized = search.record.branch(point, "generalize".into(), line);
            if let Some(values) = refutation {
                let dead_end = DeadEnd::Refuted { equation: general.to, values };
                return Err(search.record.give_up(&generalized, dead_end));
            }
            match search.solve(&generalized, goal, route.clone()) {
                Ok(closed) => Ok(search.restore_flag(closed)),
                Err(Setback::False) => Err(Setback::Stuck),
                Err(failure) => Err(failure),
            }
        })
    }

    fn restore_flag(&mut self, point: Point) -> Point {
        let mut line = Line::new(&point.state);
        match line.apply(Step::Completeness, self.smt) {
            Ok(()) => self.record.extend(&point, "restore the flag", line),
            Err(_) => point,
        }
    }
}
