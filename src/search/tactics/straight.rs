//! Long runs of rules without guards, which need no search and no solver.

use super::simplify::simpler;
use crate::kernel::{Line, Step};
use crate::search::budget;
use crate::search::budget::rewriting::LARGEST_STRAIGHT_CALCULATION;
use crate::smt::Smt;
use crate::system::{Rule, System};
use crate::term::{Position, Side, Term};

struct Straight<'a> {
    system: &'a System,
    goal: usize,
    smt: &'a Smt,
    steps: Vec<Step>,
}

/// Applies rules without guards for as long as they match, if the goal is too large or the run too long
/// for the methods that unfold calls themselves. Otherwise, it changes nothing.
pub fn run_straight(line: &mut Line, goal: usize, smt: &Smt) {
    let state = line.state().clone();
    let Ok(found) = state.goal(goal) else { return };
    let mut run = Straight { system: state.system(), goal, smt, steps: Vec::new() };
    let sides =
        Side::BOTH.map(|side| (found.equation.side(side), Position { side, path: Vec::new() }));
    let size: usize = sides.iter().map(|(term, _)| term.size()).sum();
    let ends = sides
        .into_iter()
        .all(|(term, mut at)| term.is_ground() || run.normal_form(term, &mut at).is_some());
    if ends
        && size.max(run.steps.len()) > budget::SHORT_RUN
        && let Ok(sequel) = Line::replay(&state, run.steps, smt)
    {
        line.append(sequel);
    }
}

impl Straight<'_> {
    /// `None` if the run is too long after all.
    fn normal_form(&mut self, term: &Term, at: &mut Position) -> Option<Term> {
        let mut term = term.clone();
        while self.system.has_call(&term) && term.children().len() == term.args().len() {
            self.smt.spend(1 + term.size() as u64 / 16);
            if self.steps.len().max(term.size()) > budget::LONGEST_STRAIGHT_RUN
                || self.smt.must_stop()
            {
                return None;
            }
            let mut args = Vec::new();
            for (index, arg) in term.args().iter().enumerate() {
                at.path.push(index);
                args.push(self.normal_form(arg, at)?);
                at.path.pop();
            }
            term = term.with_args(args);
            let is_plain = |(rule, _): &(&Rule, Rule)| rule.guard.as_bool() == Some(true);
            let Some((rule, instance)) = self.system.instances_at(&term).find(is_plain) else {
                return Some(term);
            };
            let (goal, at, rule) = (self.goal, at.clone(), rule.clone());
            self.steps.push(Step::Simplify { goal, at, rule, with: Default::default() });
            term = instance.right;
        }
        let result = (term.size() > LARGEST_STRAIGHT_CALCULATION).then(|| simpler(&term)).flatten();
        self.steps.extend(result.clone().map(|result| Step::Calculate {
            goal: self.goal,
            at: at.clone(),
            result,
        }));
        Some(result.unwrap_or(term))
    }
}
