//! Deduce: closing a goal from facts about evaluation.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::data_laws::{self, Inspected};
use super::goal::{is_plain_term, require_valid};
use super::hypothesis::Use;
use super::{Condition, Goal, Instance, ProofState, Refusal};
use crate::smt::{Claim, Deadline, Smt};
use crate::system::eval::Evaluator;
use crate::system::{Equation, System};
use crate::term::{FreshNames, Side, Substitution, Term, Var, equalities_where};

const STEPS_FOR_A_GROUND_CALL: u64 = 200_000;

impl ProofState {
    /// The solver must find the sides equal, given the constraint and the facts, and knowing nothing
    /// else about defined symbols.
    pub(super) fn deduce(
        &mut self,
        index: usize,
        unfold: &[Term],
        using: &[Instance],
        smt: &Smt,
    ) -> Result<(), Refusal> {
        let goal = self.goal(index)?.clone();
        self.require_functional()?;
        for call in unfold {
            self.require_well_formed(call)?;
            self.require_call(call)?;
        }
        let earlier = self.derivation.unchecked.len();
        let instances = using.iter().map(|instance| self.instantiate(&goal, instance, unfold));
        let instances = instances.collect::<Result<Vec<Equation>, Refusal>>()?;
        self.check_uses(earlier, smt)?;
        let Equation { left, right, constraint } = &goal.equation;
        let (premises, shown) = (self.premises(&goal.equation), left.equals(right));
        let follows = |facts: &[Term], shown: &Term| {
            let given = Term::and([&premises].into_iter().chain(facts).cloned());
            require_valid(Condition::Consequence, &self.deduction(&given, unfold, shown), smt)
        };
        let facts: Vec<Term> = instances.iter().map(|fact| self.statement(fact)).collect();
        // The last instance often is the goal, and the solver does far better on that claim alone.
        let is_last_instance = instances.last().is_some_and(|last| {
            let Some(conditions) = conditions_of_use(last, &goal.equation) else {
                return false;
            };
            let conditions = Term::and([conditions, self.ends(last.parts())]);
            follows(&facts[..facts.len() - 1], &conditions).is_ok()
        });
        if !is_last_instance && let Err(refusal) = follows(&facts, &shown) {
            let given = Term::and([constraint.clone()].into_iter().chain(facts.clone()));
            let laws = self.laws_of_data(&given, unfold, &shown);
            if laws.is_empty() || follows(&[facts, laws].concat(), &shown).is_err() {
                return Err(refusal);
            }
        }
        self.replace_goal(index, []);
        Ok(())
    }

    /// The claim that `shown` follows from `given`, the rules for the calls in `unfold`, and the
    /// summaries. For a goal, `given` has its [premises](Self::premises) and the
    /// [statements](Self::statement) of the instances.
    pub fn deduction(&self, given: &Term, unfold: &[Term], shown: &Term) -> Claim {
        let mut facts = vec![given.clone()];
        if !unfold.is_empty() {
            let vars: BTreeSet<Var> =
                unfold.iter().chain([given, shown]).flat_map(Term::vars).collect();
            let mut names = FreshNames::avoiding(&vars);
            let fact = |call| self.root_ends(call).implies(&self.unfolding(call, &mut names));
            facts.extend(unfold.iter().map(fact));
        }
        let summarised = summary_facts(self, facts.iter().chain([shown]));
        self.system().claim(&Term::and(facts.into_iter().chain(summarised)), shown)
    }

    /// That a constructor builds each term that this [deduction](Self::deduction) looks into. They
    /// multiply the cases, so Deduce adds them to `given` only if the claim does not follow without.
    fn laws_of_data(&self, given: &Term, unfold: &[Term], shown: &Term) -> Vec<Term> {
        let mut inspected = Inspected::new(self.system());
        inspected.add_within(given);
        inspected.add_within(shown);
        let mut names =
            FreshNames::avoiding(&unfold.iter().flat_map(Term::vars).collect::<Vec<_>>());
        for call in unfold {
            inspected.add_unfolded(call, &cases_of(self, call, &mut names));
        }
        inspected.laws()
    }

    /// What the rules say about `call` if it ends: its result if it is ground and evaluation has no choices.
    pub fn unfolding(&self, call: &Term, names: &mut FreshNames) -> Term {
        let evaluate = || {
            Evaluator::new(self.system(), Deadline::never())
                .without_guesses()
                .evaluate(call, STEPS_FOR_A_GROUND_CALL)
                .ok()
        };
        let has_one_result =
            call.is_ground() && self.properties().is_deterministic() && is_plain_term(call);
        match has_one_result.then(evaluate).flatten() {
            Some(result) => call.equals(&result),
            None if self.system().is_open_call(call) => call.equals(&call.with_names_applied()),
            None => cases_of(self, call, names),
        }
    }

    fn instantiate(
        &mut self,
        goal: &Goal,
        instance: &Instance,
        unfold: &[Term],
    ) -> Result<Equation, Refusal> {
        let Instance { equation, with } = instance;
        self.require_well_formed_images(with)?;
        let theorem = self.theorem_for(&equation.oriented(Side::Left));
        if !theorem.is_ok_and(|theorem| theorem.holds_of_evaluation) {
            let assumed = self.hypotheses().iter().enumerate().filter(|(_, h)| !h.is_adopted());
            let candidates: Vec<(usize, Vec<Term>)> = assumed
                .filter_map(|(index, h)| Some((index, h.measure_in(&h.equation, equation)?)))
                .collect();
            if candidates.is_empty() {
                return Err(Refusal::UnknownFact(equation.clone()));
            }
            self.rest_on_evaluation()?;
            let (goal, with, unfold) = (goal.clone(), with.clone(), unfold.to_vec());
            self.derivation.unchecked.push(Arc::new(Use { candidates, with, goal, unfold }));
        }
        Ok(equation.substitute(with))
    }
}

/// A condition under which `fact` is `goal` but for its constraint, if their sides differ only in what
/// the solver can compare.
fn conditions_of_use(fact: &Equation, goal: &Equation) -> Option<Term> {
    let compare = |a: &Term, b: &Term| {
        let is_value = |a: &Term, b: &Term| a.is_theory() || b.is_theory();
        equalities_where(a, b, is_value).ok()
    };
    let (left, right) = (compare(&fact.left, &goal.left)?, compare(&fact.right, &goal.right)?);
    Some(Term::and([fact.constraint.clone()].into_iter().chain(left).chain(right)))
}

/// Some rule applies to `call`, and gives its result. Fresh variables get new names from `names`.
fn cases_of(state: &ProofState, call: &Term, names: &mut FreshNames) -> Term {
    let system = &**state.system();
    let rules = call.symbol().into_iter().flat_map(|symbol| system.rules_for(symbol));
    Term::or(rules.map(|rule| {
        let mut matcher = names.renaming(&rule.fresh_vars());
        let patterns = rule.left.args().iter().zip(call.args());
        let mut clauses: Vec<Term> =
            patterns.map(|(pattern, arg)| has_shape(system, arg, pattern, &mut matcher)).collect();
        clauses.push(rule.guard.substitute(&matcher));
        clauses.push(call.equals(&rule.right.substitute(&matcher)));
        // Only the rule's own calls: those in the arguments need not end for this one to.
        clauses.push(state.ends([&rule.right]).substitute(&matcher));
        if clauses.contains(&Term::bool(false)) { Term::bool(false) } else { Term::and(clauses) }
    }))
}

/// What the summaries say about the calls in `terms`.
fn summary_facts<'a>(state: &ProofState, terms: impl IntoIterator<Item = &'a Term>) -> Vec<Term> {
    let (system, summaries) = (&**state.system(), state.summaries());
    if summaries.all().is_empty() {
        return Vec::new();
    }
    let calls = terms.into_iter().flat_map(Term::subterms).filter(|term| system.is_call(term));
    let calls: BTreeSet<&Term> = calls.filter(|call| call.is_closed()).collect();
    let fact = |call: &Term| {
        let summary = summaries.of(call.symbol()?)?;
        let arguments = summary.arguments(call);
        let results = summary.results.iter().map(|case| {
            let mut matcher = arguments.clone();
            let shape = has_shape(system, call, &case.pattern, &mut matcher);
            Term::and([shape, case.holds.substitute(&matcher)])
        });
        let fact = summary.requires.substitute(&arguments).implies(&Term::or(results));
        Some(state.root_ends(call).implies(&fact))
    };
    calls.into_iter().filter_map(fact).collect()
}

/// The condition that `term` evaluates to an instance of `pattern`, whose variables `matcher` then
/// sends to fields of `term`.
fn has_shape(system: &System, term: &Term, pattern: &Term, matcher: &mut Substitution) -> Term {
    if let Some(var) = pattern.as_var() {
        let earlier = matcher.try_bind(var, term).expect("a call is closed and fits its rules");
        return if earlier == term { Term::bool(true) } else { term.equals(earlier) };
    }
    let Some(constructor) = pattern.symbol() else {
        return term.equals(pattern);
    };
    let (fields, is_built) = match term.symbol() {
        Some(root) if root == constructor => (term.args().to_vec(), Term::bool(true)),
        Some(root) if system.is_constructor(root) => return Term::bool(false),
        _ => {
            let fields = data_laws::fields(constructor, term);
            (fields.clone(), term.equals(&Term::app(constructor, fields)))
        }
    };
    let inner = fields
        .iter()
        .zip(pattern.args())
        .map(|(field, part)| has_shape(system, field, part, matcher));
    Term::and([is_built].into_iter().chain(inner))
}
