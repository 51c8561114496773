//! Generalization (§4.2.5), Alter and Abstract.

use super::goal::{is_value, logical, require_valid};
use super::{Condition, Goal, ProofState, Refusal};
use crate::smt::{Claim, Smt};
use crate::system::Equation;
use crate::term::{FreshNames, Position, Substitution, Term, Var, match_into, match_modulo};

/// How the sides of one equation are an instance of those of a more general one.
pub struct Matching {
    pub matcher: Substitution,
    /// `matcher` with the likeliest reading of the other variables.
    pub likely: Substitution,
    /// Parts of the general sides, each with the part that it must equal in value.
    pub deferred: Vec<(Term, Term)>,
}

impl Matching {
    pub fn of(
        special: &Equation,
        general: &Equation,
        hints: &Substitution,
    ) -> Result<Self, Refusal> {
        let (mut matcher, mut deferred) = (hints.clone(), Vec::new());
        for (pattern, subject) in [(&general.left, &special.left), (&general.right, &special.right)]
        {
            if !match_modulo(pattern, subject, &mut matcher, &mut deferred) {
                return Err(Refusal::NoMatch {
                    pattern: pattern.clone(),
                    subject: subject.clone(),
                });
            }
        }
        let mut likely = matcher.clone();
        for (pattern, subject) in &deferred {
            let mut extended = likely.clone();
            if match_into(pattern, subject, &mut extended) {
                likely = extended;
            }
        }
        for var in general.vars().intersection(&special.vars()) {
            likely.try_bind(var, &var.into());
        }
        Ok(Self { matcher, likely, deferred })
    }
}

impl ProofState {
    /// Generalization: every instance of the goal is an instance of `to`. Clears the flag.
    pub(super) fn generalize(
        &mut self,
        index: usize,
        to: &Equation,
        with: &Substitution,
        smt: &Smt,
    ) -> Result<(), Refusal> {
        let goal = self.goal(index)?.clone();
        self.admit(to)?;
        self.require_well_formed_images(with)?;
        self.require_instance(&goal.equation, to, with, Condition::CoversGoal, smt)?;
        self.derivation.clear_flag();
        self.replace_goal(index, [goal.restated(to)]);
        Ok(())
    }

    /// Alter, a ∼-step: the goal and `to` have the same instances.
    pub(super) fn alter(&mut self, index: usize, to: &Equation, smt: &Smt) -> Result<(), Refusal> {
        let goal = self.goal(index)?.clone();
        self.admit(to)?;
        self.require_instance(
            &goal.equation,
            to,
            &Substitution::new(),
            Condition::CoversGoal,
            smt,
        )?;
        self.require_instance(
            to,
            &goal.equation,
            &Substitution::new(),
            Condition::CoveredByGoal,
            smt,
        )?;
        self.replace_goal(index, [goal.restated(to)]);
        Ok(())
    }

    fn require_instance(
        &self,
        special: &Equation,
        general: &Equation,
        hints: &Substitution,
        condition: Condition,
        smt: &Smt,
    ) -> Result<(), Refusal> {
        let Matching { matcher, likely, deferred } = Matching::of(special, general, hints)?;
        let covers = |matcher: Substitution| {
            self.require_covering(special, general, matcher, &deferred, condition, smt)
        };
        // The likeliest reading is tried first; it spares the solver an ∃.
        if likely != matcher && covers(likely).is_ok() { Ok(()) } else { covers(matcher) }
    }

    fn require_covering(
        &self,
        special: &Equation,
        general: &Equation,
        mut matcher: Substitution,
        deferred: &[(Term, Term)],
        condition: Condition,
        smt: &Smt,
    ) -> Result<(), Refusal> {
        let system = self.system();
        let known = special.vars();
        if let Some(var) = matcher.values().flat_map(Term::vars).find(|var| !known.contains(var)) {
            return Err(Refusal::NotInGoal(var));
        }
        if matcher
            .values()
            .chain(deferred.iter().map(|(_, subject)| subject))
            .any(|t| system.has_call(t))
        {
            self.require_restrictions()?;
        }
        let unmatched: Vec<Var> =
            general.vars().into_iter().filter(|var| !matcher.contains_key(var)).collect();
        if let Some(var) = unmatched.iter().find(|var| !var.sort.is_theory()) {
            return Err(Refusal::Uninstantiated(var.clone()));
        }
        let renaming = FreshNames::avoiding(&known).renaming(&unmatched);
        let chosen: Vec<Var> = renaming.values().filter_map(Term::as_var).cloned().collect();
        matcher.extend(renaming);
        let equalities =
            deferred.iter().map(|(pattern, subject)| (pattern.substitute(&matcher), subject));
        let equalities = equalities.filter(|(a, b)| a != *b).map(|(a, b)| a.equals(b));
        let shown =
            Term::and([general.constraint.substitute(&matcher)].into_iter().chain(equalities));
        self.require_ending([&shown], special)?;
        let logical_in = Term::and([special.constraint.clone(), logical(system, &chosen)]);
        if !system.has_pure_theories() && !is_value(system, &shown, &logical_in) {
            return Err(Refusal::NotAValue(shown));
        }
        require_valid(
            condition,
            &Claim { chosen, ..system.claim(&special.constraint, &shown) },
            smt,
        )
    }

    /// Abstract: replace a basic call that meets its calling condition by each result that its summary
    /// allows, or by a new variable if it has no summary. Clears the flag.
    pub(super) fn abstract_call(
        &mut self,
        index: usize,
        at: &Position,
        smt: &Smt,
    ) -> Result<(), Refusal> {
        let goal = self.goal(index)?.clone();
        let call = goal.site(at)?.term();
        self.require_basic(call, &goal)?;
        self.require_restrictions()?;
        let mut results = vec![(Term::var(Var::new("r", call.sort().clone())), Term::bool(true))];
        let mut arguments = Substitution::new();
        if let Some(summary) = call.symbol().and_then(|symbol| self.summaries().of(symbol)) {
            arguments = summary.arguments(call);
            let claim = self
                .system()
                .claim(&goal.equation.constraint, &summary.requires.substitute(&arguments));
            require_valid(Condition::Precondition, &claim, smt)?;
            results = summary
                .results
                .iter()
                .map(|case| (case.pattern.clone(), case.holds.clone()))
                .collect();
        }
        let mut cases = Vec::new();
        for (pattern, holds) in results {
            let (mut names, mut substitution) = (goal.names(), arguments.clone());
            for var in pattern.vars() {
                substitution.insert(var.clone(), Term::var(self.fresh(&mut names, &var)));
            }
            let case = goal.with_result(call, &pattern.substitute(&substitution));
            cases.push(
                case.strengthened(case.equation.constrained(holds.substitute(&substitution))),
            );
        }
        self.derivation.clear_flag();
        self.replace_goal(index, cases);
        Ok(())
    }
}

impl Goal {
    /// A restated goal stays in its inductions, but nothing is known to be smaller than it.
    fn restated(&self, equation: &Equation) -> Self {
        let mut goal = self.strengthened(equation.clone());
        goal.descents.iter_mut().for_each(|descent| descent.terms.clear());
        goal
    }
}
