//! Goals, and the checks on terms that several rules share.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Condition, ProofState, Refusal};
use crate::smt::{Claim, Smt, Validity};
use crate::system::{Equation, Site, System};
use crate::term::{FreshNames, Op, Position, Sort, Substitution, Term, Var};

/// Tells a goal from all others in its line of states.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct GoalId(pub u32);

#[derive(Clone, Debug)]
pub struct Goal {
    pub id: GoalId,
    /// The goal that this one was made of.
    pub parent: Option<GoalId>,
    pub equation: Equation,
    /// The variables that a calculation step brought in for a ground term. No rule reads this.
    pub named_values: BTreeSet<Var>,
    /// Whether a false instance shows that evaluation reaches a missing case. No rule reads this.
    pub is_about_missing_cases: bool,
    /// One for each hypothesis that this goal is a case of, outermost first.
    pub(super) descents: Vec<Descent>,
}

/// Together `terms` take no more steps than the measure of the hypothesis with this index, or have as
/// many constructors if that is by data.
#[derive(Clone, Debug)]
pub(super) struct Descent {
    pub hypothesis: usize,
    pub terms: Vec<Term>,
    pub is_strict: bool,
    /// Whether its variables stay when the equation loses them. That affects the names of new
    /// variables, which saved proofs mention, so Expansion lacks it.
    pub holds_names: bool,
}

impl Descent {
    pub fn change(&mut self, change: impl Fn(&Term) -> Term) {
        self.terms.iter_mut().for_each(|term| *term = change(term));
    }

    pub fn has(&self, call: &Term) -> bool {
        self.terms.iter().any(|term| term.places().iter().any(|(_, part)| *part == call))
    }

    /// Keeps the outermost parts that have only these variables.
    fn confine(&mut self, vars: &BTreeSet<Var>) {
        let mut pending: Vec<Term> = self.terms.drain(..).rev().collect();
        while let Some(term) = pending.pop() {
            match term.vars().is_subset(vars) {
                _ if term.is_theory() => {}
                true => self.terms.push(term),
                false => pending.extend(term.children().iter().rev().cloned()),
            }
        }
    }
}

impl Goal {
    /// A goal of no state, for trying out what Expansion would do.
    pub fn detached(equation: Equation) -> Self {
        Self {
            id: GoalId(0),
            parent: None,
            equation,
            named_values: BTreeSet::new(),
            is_about_missing_cases: false,
            descents: Vec::new(),
        }
    }

    /// The goal's variables, with those that only its place in an induction mentions.
    pub fn vars(&self) -> BTreeSet<Var> {
        let mut vars = self.equation.vars();
        let holding = self.descents.iter().filter(|descent| descent.holds_names);
        holding.flat_map(|descent| &descent.terms).for_each(|term| term.collect_vars(&mut vars));
        vars
    }

    pub fn names(&self) -> FreshNames {
        FreshNames::avoiding(&self.vars())
    }

    /// The indices of the hypotheses that this goal is a case of, outermost first.
    pub fn inductions(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.descents.iter().map(|descent| descent.hypothesis)
    }

    pub fn is_in_induction(&self) -> bool {
        !self.descents.is_empty()
    }

    /// What the measures of those have been rewritten to. The calls in these take fewer steps, or for a
    /// measure by data, their proper parts have fewer constructors.
    pub fn smaller_terms(&self, hypothesis: usize) -> &[Term] {
        let own = self.descents.iter().find(|descent| descent.hypothesis == hypothesis);
        own.map_or(&[], |descent| &descent.terms)
    }

    pub fn site<'a>(&'a self, position: &'a Position) -> Result<Site<'a>, Refusal> {
        self.equation.site(position).ok_or_else(|| Refusal::NoSuchPosition(position.clone()))
    }

    pub(super) fn with(&self, equation: Equation) -> Self {
        Self { equation, ..self.clone() }
    }

    /// As [`with`](Self::with), for an equation that may be false although this goal is true.
    pub(super) fn strengthened(&self, equation: Equation) -> Self {
        Self { is_about_missing_cases: false, ..self.with(equation) }
    }

    pub(super) fn substitute(&self, substitution: &Substitution) -> Self {
        let mut goal = self.with(self.equation.substitute(substitution));
        goal.descents.iter_mut().for_each(|d| d.change(|term| term.substitute(substitution)));
        goal
    }
}

/// Whether the equation is one of the paper's: a theory constraint, and sides that rules can rewrite.
pub(super) fn is_plain(equation: &Equation) -> bool {
    equation.constraint.is_theory()
        && is_plain_term(&equation.left)
        && is_plain_term(&equation.right)
}

pub(super) fn is_plain_term(term: &Term) -> bool {
    let is_rewritable = |term: &Term| match term.operator() {
        Some(Op::Field(..)) => false,
        Some(_) if term.compares_data() => true,
        Some(op) if op.is_quantifier() => term.is_theory(),
        Some(_) => term.args().iter().all(|arg| arg.sort().is_theory()),
        None => true,
    };
    term.subterms().all(is_rewritable)
}

/// Whether every instance of `term` that respects `constraint` calculates to a value.
pub(super) fn is_value(system: &System, term: &Term, constraint: &Term) -> bool {
    let is_logical = |var: &Var| system.has_only_values(&var.sort) || constraint.mentions(var);
    term.is_theory() && (system.has_pure_theories() || term.vars().iter().all(is_logical))
}

/// Clauses that make `vars` logical, where their sorts do not.
pub(super) fn logical<'a>(system: &System, vars: impl IntoIterator<Item = &'a Var>) -> Term {
    let impure = vars.into_iter().filter(|var| !system.has_only_values(&var.sort));
    Term::and(impure.map(Term::from).map(|var| var.equals(&var)))
}

pub(super) fn require_same_sort(a: &Term, b: &Term) -> Result<(), Refusal> {
    if a.sort() == b.sort() { Ok(()) } else { Err(Refusal::SortsDiffer(a.clone(), b.clone())) }
}

pub(super) fn require_well_formed(system: &System, term: &Term) -> Result<(), Refusal> {
    if !term.is_closed() || term.vars().iter().any(Var::is_internal) {
        return Err(Refusal::CannotBeWritten(term.clone()));
    }
    let fields = term.subterms().filter_map(|part| match part.operator() {
        Some(Op::Field(constructor, _)) => Some((constructor, true)),
        _ => part.symbol().map(|symbol| (symbol, false)),
    });
    for (symbol, is_field) in fields {
        if !system.declares(symbol) || is_field && !system.is_constructor(symbol) {
            return Err(Refusal::UnknownSymbol(symbol.clone()));
        }
    }
    Ok(())
}

pub(super) fn require_valid(condition: Condition, claim: &Claim, smt: &Smt) -> Result<(), Refusal> {
    let formula = claim.shown.clone();
    match smt.decide(claim) {
        Validity::Valid => Ok(()),
        Validity::Refuted(witness) => Err(Refusal::Refuted { condition, formula, witness }),
        Validity::Unknown(_) => Err(Refusal::Undecided { condition, formula }),
    }
}

impl ProofState {
    pub fn goal(&self, index: usize) -> Result<&Arc<Goal>, Refusal> {
        let count = self.goals().len();
        self.goals().get(index).ok_or(Refusal::NoSuchGoal { goal: index, count })
    }

    pub(super) fn require_value(&self, term: &Term, goal: &Goal) -> Result<(), Refusal> {
        let holds = is_value(self.system(), term, &goal.equation.constraint);
        if holds { Ok(()) } else { Err(Refusal::NotAValue(term.clone())) }
    }

    pub(super) fn require_fresh(&self, var: &Var, goal: &Goal) -> Result<(), Refusal> {
        let taken = var.is_internal()
            || goal.vars().iter().any(|old| old.name == var.name)
            || self.is_symbol(&var.name);
        if taken { Err(Refusal::NotFresh(var.clone())) } else { Ok(()) }
    }

    /// Whether a reader would take `name` for a symbol of the problem, or for one that a step has added.
    pub(super) fn is_symbol(&self, name: &str) -> bool {
        self.problem.written.has_name(name) || self.system().has_name(name)
    }

    pub(super) fn require_call(&self, term: &Term) -> Result<(), Refusal> {
        if self.system().is_call(term) { Ok(()) } else { Err(Refusal::NotACall(term.clone())) }
    }

    /// A call whose arguments are constructor terms once they are calculated.
    pub(super) fn require_basic(&self, call: &Term, goal: &Goal) -> Result<(), Refusal> {
        self.require_call(call)?;
        let blocks = |term: &&Term| match term.operator() {
            Some(_) => self.require_value(term, goal).is_err(),
            None => self.system().is_call(term),
        };
        match call.subterms().skip(1).find(blocks) {
            Some(argument) => {
                Err(Refusal::NotBasic { call: call.clone(), argument: argument.clone() })
            }
            None => Ok(()),
        }
    }

    /// Checks a term that comes from outside the kernel.
    pub(super) fn require_well_formed(&self, term: &Term) -> Result<(), Refusal> {
        require_well_formed(self.system(), term)
    }

    pub(super) fn require_well_formed_images(&self, with: &Substitution) -> Result<(), Refusal> {
        with.values().try_for_each(|image| self.require_well_formed(image))
    }

    /// Checks an equation that comes from outside the kernel.
    pub(super) fn admit(&mut self, equation: &Equation) -> Result<(), Refusal> {
        require_same_sort(&equation.left, &equation.right)?;
        if *equation.constraint.sort() != Sort::Bool {
            return Err(Refusal::NotAConstraint(equation.constraint.clone()));
        }
        equation.parts().into_iter().try_for_each(|part| self.require_well_formed(part))?;
        if is_plain(equation) { Ok(()) } else { self.rest_on_evaluation() }
    }

    /// Puts `goals` in the place of the goal at `index`.
    pub(super) fn replace_goal(&mut self, index: usize, goals: impl IntoIterator<Item = Goal>) {
        let parent = Some(self.goals()[index].id);
        let made: Vec<Arc<Goal>> = goals
            .into_iter()
            .map(|mut goal| {
                goal.named_values.retain(|var| goal.equation.constraint.mentions(var));
                for descent in goal.descents.iter_mut().filter(|descent| !descent.holds_names) {
                    descent.confine(&goal.equation.vars());
                }
                Arc::new(Goal { id: self.new_id(), parent, ..goal })
            })
            .collect();
        self.derivation.goals.splice(index..=index, made);
    }

    pub(super) fn add_goals(&mut self, equations: &[Equation]) -> Result<(), Refusal> {
        if equations.is_empty() {
            return Err(Refusal::NothingToProve);
        }
        equations.iter().try_for_each(|equation| self.admit(equation))?;
        self.put_first(equations);
        Ok(())
    }

    /// The problem's own goals strike out no induction. A condition with calls only says which instances
    /// are meant, and a goal that has one is never oriented.
    pub(super) fn open_with(&mut self, goals: &[Equation]) -> Result<(), Refusal> {
        goals
            .iter()
            .flat_map(Equation::parts)
            .try_for_each(|part| self.require_well_formed(part))?;
        self.put_first(goals);
        Ok(())
    }

    fn put_first(&mut self, equations: &[Equation]) {
        for (index, equation) in equations.iter().enumerate() {
            let goal = Goal { id: self.new_id(), ..Goal::detached(equation.clone()) };
            self.derivation.goals.insert(index, Arc::new(goal));
        }
    }

    fn new_id(&mut self) -> GoalId {
        self.goals_made += 1;
        GoalId(self.goals_made)
    }
}
