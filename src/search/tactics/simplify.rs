//! Completes Simplification steps: the position, the rule and its fresh variables (§6.1.3).

use super::instantiate::instances;
use crate::kernel::{Goal, Line, ProofState, Refusal, Step};
use crate::search::budget::rewriting::{LARGEST_SIMPLIFIED_GOAL, MOST_SIMPLIFICATIONS};
use crate::smt::Smt;
use crate::system::{Equation, Rule};
use crate::term::{Op, Position, Sort, Substitution, Term, Var};
use crate::theory;

/// A step with a rule that matches; its guard is yet to be checked.
pub struct Redex<'a> {
    pub at: Position,
    pub rule: &'a Rule,
    pub with: Substitution,
    pub is_hypothesis: bool,
}

impl Redex<'_> {
    pub fn step(&self, goal: usize) -> Step {
        Step::Simplify {
            goal,
            at: self.at.clone(),
            rule: self.rule.clone(),
            with: self.with.clone(),
        }
    }
}

/// The ways to rewrite `goal` at `at`: with H, newest first, and then with R.
pub fn rewrites<'a>(
    state: &'a ProofState,
    goal: &'a Goal,
    at: &'a Position,
    given: &'a Substitution,
) -> impl Iterator<Item = Redex<'a>> {
    let root = goal.equation.at(at).and_then(Term::symbol);
    let hypotheses = state.oriented_hypotheses().iter().rev().map(|rule| (rule, true));
    let rules = root.into_iter().flat_map(|root| state.system().rules_for(root));
    hypotheses.chain(rules.map(|rule| (rule, false))).flat_map(move |(rule, is_hypothesis)| {
        let instances = instances(state, goal, at, rule, given).into_iter();
        instances.map(move |with| Redex { at: at.clone(), rule, with, is_hypothesis })
    })
}

/// Completes `simplify [at] [by rule] [with ..]` to a step that the kernel accepts, or gives the
/// refusal that came closest.
pub fn simplification(
    state: &ProofState,
    goal: usize,
    at: Option<&Position>,
    rule: Option<&Rule>,
    with: &Substitution,
    smt: &Smt,
) -> Result<Step, Refusal> {
    let found = state.goal(goal)?;
    let equation = &found.equation;
    let places: Vec<Position> = match at {
        Some(at) if equation.at(at).is_none() => return Err(Refusal::NoSuchPosition(at.clone())),
        Some(at) => vec![at.clone()],
        None => outside_calculations(equation).collect(),
    };
    let may_calculate = rule.is_none() && with.is_empty();
    let mut refusals = Vec::new();
    let mut accepts = |step: &Step| state.apply(step, smt).map_err(|r| refusals.push(r)).is_ok();
    for at in &places {
        let steps: Vec<Step> = match rule {
            Some(rule) => instances(state, found, at, rule, with)
                .into_iter()
                .map(|with| Step::Simplify { goal, at: at.clone(), rule: rule.clone(), with })
                .collect(),
            None => rewrites(state, found, at, with)
                .filter(|rewrite| with.keys().all(|var| rewrite.with.contains_key(var)))
                .map(|rewrite| rewrite.step(goal))
                .chain(calculation(equation, goal, at).filter(|_| may_calculate))
                .chain(decisions(equation, goal, at).filter(|_| may_calculate))
                .collect(),
        };
        if let Some(step) = steps.into_iter().find(&mut accepts) {
            return Ok(step);
        }
    }
    let mut namings = places.iter().filter(|_| may_calculate).filter_map(|at| {
        Some(Step::Calculate { goal, at: at.clone(), result: name(state, found, at)? })
    });
    if let Some(step) = namings.find(&mut accepts) {
        return Ok(step);
    }
    let closest = refusals.into_iter().min_by_key(|refusal| match refusal {
        Refusal::Undecided { .. } => 0,
        Refusal::Refuted { .. } => 1,
        Refusal::NoMatch { .. } => 3,
        _ => 2,
    });
    Err(closest.unwrap_or_else(|| mismatch(state, equation, &places, rule)))
}

fn mismatch(
    state: &ProofState,
    equation: &Equation,
    places: &[Position],
    rule: Option<&Rule>,
) -> Refusal {
    let terms: Vec<&Term> = places.iter().filter_map(|at| equation.at(at)).collect();
    let is_likely = |term: &&&Term| match rule {
        Some(rule) => term.head() == rule.left.head(),
        None => state.system().is_call(term),
    };
    let subject = terms.iter().find(is_likely).or(terms.last()).copied().unwrap_or(&equation.left);
    match rule.or_else(|| state.system().rules_for(subject.symbol()?).next()) {
        Some(rule) => Refusal::NoMatch { pattern: rule.left.clone(), subject: subject.clone() },
        None => Refusal::NotACall(subject.clone()),
    }
}

/// All positions but those inside a calculation, leftmost innermost first.
fn outside_calculations(equation: &Equation) -> impl Iterator<Item = Position> {
    equation.places().map(|(at, _)| at).filter(|at| {
        let parent = at.path.split_last().and_then(|(_, path)| equation.side(at.side).at(path));
        parent.is_none_or(|parent| !parent.is_theory())
    })
}

/// The step that gives the calculation at `at` a simpler form, if it has one.
pub fn calculation(equation: &Equation, goal: usize, at: &Position) -> Option<Step> {
    Some(Step::Calculate { goal, at: at.clone(), result: simpler(equation.at(at)?)? })
}

/// The steps that would let the constraint settle an `ite`, a comparison of data, or a test that it mentions.
pub fn decisions(
    equation: &Equation,
    goal: usize,
    at: &Position,
) -> impl Iterator<Item = Step> + use<> {
    let truths = || [true, false].map(Term::bool).to_vec();
    let results = match equation.at(at).filter(|term| !term.is_theory()) {
        Some(term) if let Some([_, branches @ ..]) = term.operands(&Op::Ite) => branches.to_vec(),
        Some(term) if term.compares_data() => truths(),
        Some(term) if *term.sort() == Sort::Bool && equation.constraint.contains(term) => truths(),
        _ => Vec::new(),
    };
    let at = at.clone();
    results.into_iter().map(move |result| Step::Calculate { goal, at: at.clone(), result })
}

pub(super) fn simpler(term: &Term) -> Option<Term> {
    let is_calculation = term.is_theory() && term.operator().is_some();
    is_calculation.then(|| theory::simplify(term)).filter(|result| result.size() < term.size())
}

/// A variable for the calculation at `at`: one that the constraint defines so, or a new one.
fn name(state: &ProofState, goal: &Goal, at: &Position) -> Option<Term> {
    let term = goal.equation.at(at).filter(|term| term.is_theory() && term.operator().is_some())?;
    let mut defined = goal.equation.constraint.conjuncts().iter().flat_map(Term::definitions);
    if let Some((var, _)) = defined.find(|(_, known)| *known == term) {
        return Some(var.into());
    }
    Some(Term::var(new_name(state, goal, term)))
}

/// A new variable for `term`, named after its first variable of the same sort.
pub fn new_name(state: &ProofState, goal: &Goal, term: &Term) -> Var {
    let relative = term.subterms().filter_map(Term::as_var).find(|var| var.sort == *term.sort());
    let like = relative.cloned().unwrap_or_else(|| Var::new("v", term.sort().clone()));
    state.fresh(&mut goal.names(), &like)
}

/// Rewrites and calculates until nothing applies or the sides are equal. Calculations get no names.
pub fn simplify_fully(line: &mut Line, goal: usize, smt: &Smt) {
    rewrite_fully(line, goal, |_| true, smt);
}

/// As [`simplify_fully`], without H.
pub(super) fn evaluate_fully(line: &mut Line, goal: usize, smt: &Smt) {
    rewrite_fully(line, goal, |rewrite| !rewrite.is_hypothesis, smt);
}

fn rewrite_fully(line: &mut Line, goal: usize, is_wanted: fn(&Redex) -> bool, smt: &Smt) {
    let none = Substitution::new();
    let most_steps = line.steps().len() + MOST_SIMPLIFICATIONS;
    // An unsatisfiable constraint implies every guard, so a loop would never end.
    let is_void = line
        .state()
        .goal(goal)
        .is_ok_and(|found| smt.implies(&found.equation.constraint, &Term::bool(false)));
    while !is_void && line.steps().len() < most_steps && !smt.must_stop() {
        let state = line.state().clone();
        let Ok(found) = state.goal(goal) else { return };
        let equation = &found.equation;
        if equation.left == equation.right
            || equation.left.size().saturating_add(equation.right.size()) > LARGEST_SIMPLIFIED_GOAL
        {
            return;
        }
        let moved = outside_calculations(equation).any(|at| {
            let rewrites = rewrites(&state, found, &at, &none)
                .filter(is_wanted)
                .map(|rewrite| rewrite.step(goal));
            let mut steps = rewrites
                .chain(calculation(equation, goal, &at))
                .chain(decisions(equation, goal, &at));
            steps.any(|step| {
                // A condition that becomes a goal is no simplification.
                let next = Line::replay(&state, [step], smt).ok();
                let next = next.filter(|next| next.state().goals().len() == state.goals().len());
                next.map(|next| line.append(next)).is_some()
            })
        });
        if !moved {
            return;
        }
    }
}
