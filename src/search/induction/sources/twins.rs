//! Two versions of one long program: each function of one equals its twin in the other.
//!
//! Twins take one step together, and must then call twins on equal arguments. So no path is followed
//! beyond the next function, and the work grows with the length of the program.

use super::unfolding::{is_contradictory, unfolded};
use crate::kernel::{Instance, ProofState, Step};
use crate::search::budget;
use crate::search::induction::facts::Facts;
use crate::search::induction::script::Script;
use crate::smt::{Smt, Validity};
use crate::system::{Equation, Role};
use crate::term::{FreshNames, Position, Side, Sort, Symbol, Term, Var};

/// Shorter programs are left to the methods that find invariants.
const FEWEST_FUNCTIONS: usize = 4;
/// The steps that one side may take alone on a path, where its code has been changed.
const MOST_LONE_STEPS: usize = 3;

struct Matcher<'a> {
    state: &'a ProofState,
    smt: &'a Smt,
    /// That twins agree, in the order in which they were met.
    claims: Vec<Equation>,
}

pub fn prove(state: &ProofState, goal: &Equation, smt: &Smt) -> Option<Script> {
    let mut matcher = Matcher { state, smt, claims: Vec::new() };
    let is_long = |side: Side| {
        let reached = state.system().call_graph().reachable(goal.side(side).symbols());
        matcher.function(goal.side(side)).is_some()
            && reached.iter().filter(|symbol| matcher.has_rules(symbol)).count() >= FEWEST_FUNCTIONS
    };
    Side::BOTH.into_iter().all(is_long).then_some(())?;
    let (mut last, mut steps, mut inductions) = (Vec::new(), Vec::new(), Vec::new());
    matcher.step_both(goal.clone(), &mut last)?;
    while let Some(claim) = matcher.claims.get(inductions.len()) {
        matcher.step_both(claim.clone(), &mut steps)?;
        inductions.push(Step::Induct { goal: inductions.len(), on: Side::BOTH.map(root).into() });
    }
    let postulate =
        (!inductions.is_empty()).then_some(Step::Postulate { equations: matcher.claims });
    let steps = postulate.into_iter().chain(inductions).chain(steps).chain(last).collect();
    Some(Script { definitions: Vec::new(), lemmas: Vec::new(), steps, is_sequel: false })
}

fn root(side: Side) -> Position {
    Position { side, path: Default::default() }
}

impl Matcher<'_> {
    fn has_rules(&self, symbol: &Symbol) -> bool {
        self.state.system().role(symbol) == Role::Defined
    }

    fn function<'t>(&self, term: &'t Term) -> Option<&'t Symbol> {
        term.symbol().filter(|symbol| self.has_rules(symbol))
    }

    fn step_both(&mut self, mut equation: Equation, steps: &mut Vec<Step>) -> Option<()> {
        let cases = unfolded(self.state, &mut equation, root(Side::Left), steps);
        cases
            .into_iter()
            .try_for_each(|case| self.step(case.goal.equation, Side::Right, MOST_LONE_STEPS, steps))
    }

    fn step(
        &mut self,
        mut equation: Equation,
        side: Side,
        spare: usize,
        steps: &mut Vec<Step>,
    ) -> Option<()> {
        self.function(equation.side(side)).filter(|_| !self.smt.must_stop())?;
        let cases = unfolded(self.state, &mut equation, root(side), steps);
        let known = equation.constraint.conjuncts();
        for case in cases.into_iter().map(|case| case.goal.equation) {
            let is_narrower = case.constraint.conjuncts().iter().any(|new| !known.contains(new));
            let is_impossible = || {
                is_contradictory(&case, known.len())
                    || self.implies(&case.constraint, &Term::bool(false))
            };
            if case.left == case.right || is_narrower && is_impossible() {
                steps.push(Step::Deduce { goal: 0, unfold: Vec::new(), using: Vec::new() });
            } else {
                self.meet(case, spare, steps)?;
            }
        }
        Some(())
    }

    fn implies(&self, given: &Term, shown: &Term) -> bool {
        let claim = &self.state.deduction(given, &[], shown);
        self.smt.with_patience(budget::INVARIANT_PATIENCE, || self.smt.decide(claim))
            == Validity::Valid
    }

    /// Closes a case by the claims of twins, after letting one side catch up if it must.
    fn meet(&mut self, case: Equation, spare: usize, steps: &mut Vec<Step>) -> Option<()> {
        let (claims, taken) = (self.claims.len(), steps.len());
        let mut facts = Facts { unfold: Vec::new(), using: Vec::new() };
        let is_paired = self.pair(&case.left, &case.right, &mut facts.using).is_some();
        let known = facts.instances().map(|instance| instance.to_formula());
        let given = Term::and([case.constraint.clone()].into_iter().chain(known));
        if is_paired && self.implies(&given, &case.left.equals(&case.right)) {
            steps.push(facts.into_step(0));
            return Some(());
        }
        Side::BOTH.into_iter().find_map(|side| {
            self.claims.truncate(claims);
            steps.truncate(taken);
            self.step(case.clone(), side, spare.checked_sub(1)?, steps)
        })
    }

    /// Adds an instance for each two calls at the same place.
    fn pair(&mut self, left: &Term, right: &Term, using: &mut Vec<Instance>) -> Option<()> {
        let (first, second) = match (self.function(left), self.function(right)) {
            (None, None) => return Some(()),
            (first, second) => first.zip(second)?,
        };
        let (own, theirs) = (self.parameters(first), self.parameters(second));
        let by_name = theirs.iter().map(|var| own.iter().position(|other| other == var));
        let by_name = by_name.collect::<Option<Vec<usize>>>();
        let order = (by_name.filter(|order| order.len() == own.len()))
            .or_else(|| (first.params() == second.params()).then(|| (0..own.len()).collect()))?;
        if first != second {
            let holes: Vec<Term> = own.into_iter().map(Term::var).collect();
            let reordered = order.iter().map(|index| holes[*index].clone()).collect();
            let sides = (Term::app(first, holes), Term::app(second, reordered));
            let equation = Equation::new(sides.0, sides.1, Term::bool(true));
            if !self.claims.contains(&equation) {
                self.claims.push(equation.clone());
            }
            let holes = equation.left.args().iter().filter_map(Term::as_var).cloned();
            let with = holes.zip(left.args().iter().cloned());
            let with = with.filter(|(hole, image)| image.as_var() != Some(hole)).collect();
            using.push(Instance { equation, with });
        }
        order
            .iter()
            .zip(right.args())
            .try_for_each(|(at, b)| self.pair(&left.args()[*at], b, using))
    }

    /// Distinct variables, named as in the rules.
    fn parameters(&self, function: &Symbol) -> Vec<Var> {
        let mut names = FreshNames::default();
        let variable = |(index, sort): (usize, &Sort)| {
            let mut rules = self.state.system().rules_for(function);
            let parameter = rules.find_map(|rule| rule.left.args()[index].as_var());
            let like = Var::new(parameter.map_or("result", |var| &var.name), sort.clone());
            self.state.fresh(&mut names, &like)
        };
        function.params().iter().enumerate().map(variable).collect()
    }
}
