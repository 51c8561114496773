//! The search: depth first, with a growing limit on the expansions along one line (§6.1.2).

use rustc_hash::FxHashMap;

use super::choices::{NextTry, choices};
use super::dead_end::DeadEnd;
use super::record::{Logbook, Point, Setback};
use super::rewrite::{self, Rewritten};
use crate::kernel::{Flag, Goal, Hypothesis, Line, ProofState, Refusal, Step};
use crate::search::budget::rewriting::{
    FIRST_LIMIT, LARGEST_GOAL, MOST_STEPS_IN_A_ROW, STEPS_PER_NODE,
};
use crate::search::{Progress, refute, tactics};
use crate::smt::Smt;
use crate::system::{Equation, Rule};
use crate::term::{Position, Side, Substitution, Term};

/// How the search came to a goal.
#[derive(Clone, Default)]
pub struct Route {
    /// The goals whose recursive calls were expanded.
    pub expanded: Vec<Equation>,
    /// The guards of the rules used since the last generalization.
    pub guards: Vec<Term>,
    pub is_generalized: bool,
}

pub type Closed = Result<Point, Setback>;

pub struct PaperSearch<'a> {
    pub record: Logbook,
    budget: usize,
    limit: usize,
    pub smt: &'a Smt,
    progress: &'a (dyn Fn(Progress) + Sync),
    /// Each round meets the goals of the one before, so the dear answers are kept.
    orientations: FxHashMap<(Vec<Equation>, Equation, Side), Result<Hypothesis, Refusal>>,
    pub refutations: FxHashMap<Equation, Option<Substitution>>,
}

impl<'a> PaperSearch<'a> {
    pub fn new(budget: usize, smt: &'a Smt, progress: &'a (dyn Fn(Progress) + Sync)) -> Self {
        let (orientations, refutations) = Default::default();
        Self {
            record: Logbook::default(),
            budget,
            limit: 0,
            smt,
            progress,
            orientations,
            refutations,
        }
    }

    /// Closes one goal, with as few expansions on each line as will do.
    pub fn deepen(&mut self, start: &Point, goal: usize) -> Closed {
        self.limit = FIRST_LIMIT;
        self.record.forget_promise();
        loop {
            let label = format!("at most {} expansions in a row", self.limit);
            let round = self.record.branch(start, label, Line::new(&start.state));
            let outcome = self.solve_case(&round, goal, &Route::default());
            if self.limit == FIRST_LIMIT
                && matches!(outcome, Err(Setback::TooDeep | Setback::Stuck))
            {
                // A goal that fails only after many iterations looks like a divergence.
                self.disprove(start, goal)?;
            }
            match outcome {
                Err(Setback::TooDeep) => self.limit += 1,
                outcome => return outcome,
            }
        }
    }

    pub fn spend(&mut self, point: &Point, goal: usize) -> Result<(), Setback> {
        self.record.in_hand = Some(point.state.goals()[goal].clone());
        self.budget = self.budget.checked_sub(1).ok_or(Setback::Exhausted)?;
        if self.smt.must_stop() { Err(Setback::Exhausted) } else { Ok(()) }
    }

    /// Closes the goals that the step from `before` to `after` put in the place of `goal`.
    fn solve_cases(
        &mut self,
        before: &ProofState,
        after: Point,
        goal: usize,
        route: &Route,
    ) -> Closed {
        let is_finished = after.state.lemma_depth() < before.lemma_depth();
        let count =
            if is_finished { 0 } else { after.state.goals().len() + 1 - before.goals().len() };
        (0..count).try_fold(after, |point, _| self.solve_case(&point, goal, route))
    }

    /// As [`solve`](Self::solve), for a goal whose constraint may be unsatisfiable.
    fn solve_case(&mut self, point: &Point, goal: usize, route: &Route) -> Closed {
        let mut line = Line::new(&point.state);
        // Without calls, the query that closes the goal covers this case too.
        let is_alike =
            |e: &Equation| e.left.head() == e.right.head() && !self.has_call(&point.state, goal);
        if !is_alike(&point.state.goals()[goal].equation)
            && line.apply(Step::Delete { goal }, self.smt).is_ok()
        {
            return Ok(self.record.extend(point, "delete a case", line));
        }
        self.solve(point, goal, route.clone())
    }

    fn has_call(&self, state: &ProofState, goal: usize) -> bool {
        let equation = &state.goals()[goal].equation;
        Side::BOTH.into_iter().any(|side| state.system().has_call(equation.side(side)))
    }

    /// Steps 1 to 4 of the priority list.
    pub fn solve(&mut self, start: &Point, goal: usize, mut route: Route) -> Closed {
        self.spend(start, goal)?;
        let mut line = Line::new(&start.state);
        loop {
            let Err(refusal) = tactics::equate(&mut line, goal, self.smt) else {
                return Ok(self.record.extend(start, "close a goal", line));
            };
            let state = line.state().clone();
            let Equation { left, right, .. } = &state.goals()[goal].equation;
            let is_data = |side: &Term| side.symbol().is_some() && !state.system().is_call(side);
            if !self.has_call(&state, goal)
                || is_data(left) && is_data(right) && left.head() != right.head()
            {
                return self.conclude(start, line, goal, refusal, &route);
            }
            if line.apply(Step::Constructor { goal }, self.smt).is_ok() {
                let point = self.record.extend(start, "compare the arguments", line);
                return self.solve_cases(&state, point, goal, &route);
            }
            if line.steps().len() > MOST_STEPS_IN_A_ROW
                || left.size().max(right.size()) > LARGEST_GOAL
            {
                let point = self.record.extend(start, "simplify", line);
                return Err(self.record.give_up(&point, DeadEnd::Endless));
            }
            if line.steps().len() % STEPS_PER_NODE == STEPS_PER_NODE - 1 {
                self.spend(start, goal)?;
            }
            if rewrite::prepare(&mut line, goal, self.smt) {
                continue;
            }
            let mut options = rewrite::next(&state, goal, self.smt);
            if options.len() != 1 {
                let point = self.record.extend(start, "simplify", line);
                return match options.is_empty() {
                    true => self.choose(&point, goal, &route),
                    false => self.try_rewrites(&point, goal, options, &route),
                };
            }
            let only = options.remove(0);
            route.guards.push(only.guard);
            line.append(only.line);
        }
    }

    fn try_rewrites(
        &mut self,
        point: &Point,
        goal: usize,
        options: Vec<Rewritten>,
        route: &Route,
    ) -> Closed {
        self.first_success(options, |search, option| {
            let mut route = route.clone();
            route.guards.push(option.guard);
            let label =
                if option.is_hypothesis { "use a hypothesis" } else { "use a rule instead" };
            let next = search.record.branch(point, label.into(), option.line);
            search.solve(&next, goal, route)
        })
    }

    /// Tries the options until one settles the goal either way.
    pub fn first_success<T>(
        &mut self,
        options: impl IntoIterator<Item = T>,
        mut pursue: impl FnMut(&mut Self, T) -> Closed,
    ) -> Closed {
        let mut failure = Setback::Stuck;
        for option in options {
            let first_node = self.record.len();
            match pursue(self, option) {
                Err(Setback::Stuck) => {}
                Err(Setback::TooDeep) => failure = Setback::TooDeep,
                settled => return settled,
            }
            self.record.make_room(first_node);
        }
        Err(failure)
    }

    /// Ends a goal whose sides rewriting cannot bring together.
    fn conclude(
        &mut self,
        start: &Point,
        mut line: Line,
        goal: usize,
        refusal: Refusal,
        route: &Route,
    ) -> Closed {
        let refusal = match refusal {
            Refusal::Refuted { .. } | Refusal::Undecided { .. } => refusal,
            _ => match line.apply(Step::Delete { goal }, self.smt) {
                Ok(()) => return Ok(self.record.extend(start, "delete a case", line)),
                Err(refusal) => refusal,
            },
        };
        let point = self.record.extend(start, "simplify", line);
        let equation = tactics::with_values_inline(&point.state.goals()[goal]);
        let values = match refusal {
            Refusal::Refuted { witness, .. } => {
                Some(witness.into_iter().map(|(var, value)| (var, Term::value(value))).collect())
            }
            _ => self.refutation(&point.state, &equation),
        };
        let Some(values) = values else {
            self.spend(&point, goal)?;
            return Err(self.record.give_up(&point, DeadEnd::Undecided(equation)));
        };
        if !route.is_generalized {
            self.disprove(&point, goal)?;
        }
        self.record.give_up(
            &point,
            DeadEnd::False { equation, values, is_generalized: route.is_generalized },
        );
        Err(Setback::False)
    }

    /// Ends the search if the goal can be disproved.
    fn disprove(&mut self, point: &Point, goal: usize) -> Result<(), Setback> {
        let mut line = Line::new(&point.state);
        if point.state.flag() == Flag::Complete
            && let Some(step) = refute::disproof(&point.state, goal, self.smt)
            && line.apply(step, self.smt).is_ok()
        {
            return Err(Setback::Disproved(Box::new(self.record.extend(point, "disprove", line))));
        }
        Ok(())
    }

    /// Steps 5 to 8 of the priority list.
    fn choose(&mut self, point: &Point, goal: usize, route: &Route) -> Closed {
        let found = &point.state.goals()[goal];
        let equation = &found.equation;
        (self.progress)(Progress {
            activity: "rewriting induction".into(),
            goal: Some(equation.clone()),
        });
        self.record.consider(point, route.is_generalized);
        let mut options = choices(&point.state, goal, tactics::has_initial_values(found), self.smt);
        let is_at_limit = route.expanded.len() >= self.limit;
        let count = options.len();
        options.retain(|choice| {
            !is_at_limit || matches!(choice, NextTry::Split(_) | NextTry::Abstract)
        });
        let is_cut = options.len() < count;
        let outcome = self.first_success(options, |search, choice| match choice {
            NextTry::Induct(at) => {
                let hypothesis = search.orient(point, goal, &at)?;
                search.expand(point, goal, at, hypothesis, route.after_expanding(found))
            }
            NextTry::Split(at) => search.expand(point, goal, at, Hypothesis::Omit, route.clone()),
            NextTry::Unroll(at) => {
                search.expand(point, goal, at, Hypothesis::Omit, route.after_expanding(found))
            }
            NextTry::Abstract => {
                let found = tactics::abstraction(&point.state, equation, search.smt);
                search.generalize(point, goal, found, route)
            }
            NextTry::Generalize => search.generalize_initial_values(point, goal, route),
        });
        match outcome {
            Err(Setback::Stuck) if is_cut => {
                self.record
                    .give_up(point, DeadEnd::too_deep(&route.after_expanding(found).expanded));
                Err(Setback::TooDeep)
            }
            Err(Setback::Stuck) if count <= 1 => {
                Err(self.record.give_up(point, DeadEnd::NoMove(tactics::with_values_inline(found))))
            }
            outcome => outcome,
        }
    }

    fn orient(&mut self, point: &Point, goal: usize, at: &Position) -> Result<Hypothesis, Setback> {
        let equation = &point.state.goals()[goal].equation;
        let known = point.state.oriented_hypotheses().iter().map(Rule::to_equation).collect();
        let found = self.orientations.entry((known, equation.clone(), at.side));
        match found.or_insert_with(|| tactics::hypothesis(&point.state, goal, at, self.smt)) {
            Ok(hypothesis) => Ok(hypothesis.clone()),
            Err(_) => {
                let label = format!("expand {at} with a hypothesis");
                let tried = self.record.branch(point, label, Line::new(&point.state));
                let shown = tactics::with_values_inline(&point.state.goals()[goal]);
                Err(self.record.give_up(&tried, DeadEnd::Unorientable(shown.oriented(at.side))))
            }
        }
    }

    fn expand(
        &mut self,
        point: &Point,
        goal: usize,
        at: Position,
        hypothesis: Hypothesis,
        route: Route,
    ) -> Closed {
        self.spend(point, goal)?;
        let label = match hypothesis {
            Hypothesis::Add(_) => format!("expand {at} with a hypothesis"),
            Hypothesis::Omit => format!("expand {at}"),
        };
        let mut line = Line::new(&point.state);
        line.apply(Step::Expand { goal, at, hypothesis }, self.smt).map_err(|_| Setback::Stuck)?;
        let expanded = self.record.branch(point, label, line);
        self.solve_cases(&point.state, expanded, goal, &route)
    }
}

impl Route {
    fn after_expanding(&self, goal: &Goal) -> Self {
        let mut route = self.clone();
        route.expanded.push(tactics::with_values_inline(goal));
        route
    }
}
