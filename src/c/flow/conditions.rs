//! Code as a formula: when it returns. A loop that only counts becomes a quantifier.

use std::collections::BTreeMap;

use super::{CutGraph, Destination, Transition};
use crate::c::program::{BlockId, ProcedureId};
use crate::c::terms::{self, and, not, or, slack};
use crate::term::{Int, Sort, Substitution, Term, Var};
use crate::theory::{Monomial, Polynomial, simplify};

/// A larger formula helps a proof less than the code itself.
const LARGEST_FORMULA: usize = 20_000;
/// A precondition may be this much larger than other code before it is cut.
const LENIENCY: usize = 50;

/// What must hold, over the variables of a cut, for a way out of it to count.
type WayOut<'e> = &'e dyn Fn(&Destination) -> Option<Term>;

/// The part of the code that is being described.
#[derive(Clone, Copy)]
struct Region<'e> {
    /// The head of its loop, unless it is all the code.
    head: Option<BlockId>,
    ending: WayOut<'e>,
}

impl CutGraph<'_> {
    /// The condition under which `root` returns, if a formula can say that.
    pub fn condition(&mut self, root: ProcedureId, inputs: &[Var]) -> Option<Term> {
        self.leniency = LENIENCY;
        self.explore(root, inputs, &Term::bool(true));
        self.leniency = 1;
        let ending = |to: &Destination| Some(Term::bool(matches!(to, Destination::Return(_))));
        self.formula(self.program.procedures[root].entry, Region { head: None, ending: &ending })
    }

    /// Explores a root whose only result is worked out from `start` on, in one step if it can be.
    pub fn explore_with_ending(
        &mut self,
        root: ProcedureId,
        inputs: &[Var],
        given: &Term,
        start: BlockId,
    ) {
        self.cuts.insert(start);
        self.explore(root, inputs, given);
        let result = self.outputs(root)[0].clone();
        let ending = |to: &Destination| match to {
            Destination::Return(values) => Some(values[&result].clone()),
            _ => Some(Term::bool(false)),
        };
        if let Some(holds) = self.formula(start, Region { head: None, ending: &ending }) {
            let to = Destination::Return([(result, holds)].into());
            let (guard, line) = (Term::bool(true), self.program.blocks[start].line);
            self.transitions.insert(start, vec![Transition { guard, line, to }]);
        }
    }

    /// That `root` has no error before its first loop or call, and whether it can have none later.
    pub fn early_success(&self, root: ProcedureId) -> (Term, bool) {
        let all = self.transitions(self.program.procedures[root].entry);
        let (errors, others): (Vec<_>, Vec<_>) = all.iter().partition(|t| t.is_error());
        let common = common_clauses(&others.iter().map(|t| t.guard.clone()).collect::<Vec<_>>());
        let given = |term: &Term| {
            let known = |part: &Term| match common.contains(part) {
                true => Some(Term::bool(true)),
                false => common.contains(&not(part)).then(|| Term::bool(false)),
            };
            simplify(&term.rewrite(&mut |part| (*part.sort() == Sort::Bool).then(|| known(part))?))
        };
        let avoided = errors.iter().map(|error| given(&not(&error.condition())));
        let checks = |error: &&Transition| error.checks().len();
        let cuts = self.cuts_from(root);
        let is_all = errors.iter().map(checks).sum::<usize>() == self.checks(&cuts).count();
        (and(common.iter().cloned().chain(avoided)), is_all)
    }

    fn formula(&self, cut: BlockId, region: Region) -> Option<Term> {
        let case = |transition: &Transition| {
            transition.checks().iter().all(|check| !check.fault.is_unmodelled()).then_some(())?;
            Some(and([transition.condition(), self.after(&transition.to, region)?]))
        };
        let cases: Vec<Term> = self.transitions(cut).iter().map(case).collect::<Option<_>>()?;
        Some(any(cases)).filter(|formula| formula.size() <= LARGEST_FORMULA)
    }

    fn after(&self, to: &Destination, region: Region) -> Option<Term> {
        let is_inside = |next: &BlockId| {
            region.head.is_none_or(|head| head != *next && self.loops[&head].contains(next))
        };
        match to {
            Destination::Call { .. } => None,
            Destination::Jump(next, values) if is_inside(next) => {
                let is_loop = self.loops.contains_key(next);
                let formula =
                    if is_loop { self.search(*next, region) } else { self.formula(*next, region) };
                Some(simplify(&formula?.substitute(values)))
            }
            _ => (region.ending)(to),
        }
    }

    /// By how much each round of the loop moves its variables, if it does nothing else to them.
    fn steps(&self, head: BlockId) -> Option<BTreeMap<&Var, Int>> {
        let (body, mut steps) = (&self.loops[&head], BTreeMap::new());
        for transition in body.iter().flat_map(|block| self.transitions(*block)) {
            let Destination::Jump(next, values) = &transition.to else { continue };
            for var in self.summaries[&head].independent().filter(|_| body.contains(next)) {
                let step = match values.get(var) {
                    Some(new) if new.as_var() != Some(var) => {
                        let is_round = *next == head && var.sort == Sort::Int;
                        is_round
                            .then(|| Polynomial::difference(new, &var.into()).as_constant())??
                    }
                    _ => Int::ZERO,
                };
                (*next != head || *steps.entry(var).or_insert(step.clone()) == step)
                    .then_some(())?;
            }
        }
        steps.retain(|_, step| !step.is_zero());
        Some(steps)
    }

    /// The formula from the head of a loop: some round leaves it in a way that counts.
    fn search(&self, head: BlockId, outer: Region) -> Option<Term> {
        let (steps, index) = (self.steps(head)?, Var::internal("round", head, &Sort::Int));
        let counter = steps.iter().find(|(_, step)| step.is_one());
        let first = counter.map_or(Term::int(0), |(var, _)| Term::from(*var));
        let rounds = Polynomial::difference(&Term::from(&index), &first);
        let moved = |(var, step): (&&Var, &Int)| {
            (Var::clone(var), (Polynomial::atom(Term::from(*var)) + rounds.scaled(step)).to_term())
        };
        let in_round: Substitution = steps.iter().map(moved).collect();
        let is_round = |to: &Destination| matches!(to, Destination::Jump(next, _) if *next == head);
        let round = |ending: WayOut| {
            Some(simplify(
                &self.formula(head, Region { head: Some(head), ending })?.substitute(&in_round),
            ))
        };
        let exit = |to: &Destination, truth: fn(&Term) -> Term| match is_round(to) {
            true => Some(Term::bool(false)),
            false => self.after(to, outer).as_ref().map(truth),
        };
        let goes_on = round(&|to| Some(Term::bool(is_round(to))))?;
        let (succeeds, fails) = (round(&|to| exit(to, Term::clone))?, round(&|to| exit(to, not))?);
        // No step reaches an unknown function under a quantifier.
        [&goes_on, &succeeds, &fails].iter().all(|formula| formula.is_theory()).then_some(())?;
        let (limit, last) = goes_on.conjuncts().iter().find_map(|clause| {
            let (limit, rate) = bound_on(&index, clause).filter(|(_, rate)| *rate < Int::ZERO)?;
            let room = limit.clone() - Polynomial::atom(Term::from(&index)).scaled(&rate);
            Some((limit, terms::divide(&room.to_term(), &Term::int(-rate))))
        })?;
        let within = |formula: &Term| with_bound(formula, &limit, true);

        let next = terms::add(&last, &Term::int(1));
        let beyond = terms::ite(&terms::at_most(&first, &last), &next, &first);
        let at_the_end =
            with_bound(&succeeds, &limit, false).substitute(&[(index.clone(), beyond)].into());
        let exhausts =
            and([for_all(&index, &first, &last, &within(&goes_on)), simplify(&at_the_end)]);

        // The first round that does not go on succeeds if no round before a successful one fails.
        let earlier = std::cmp::min_by_key(within(&goes_on), not(&within(&fails)), Term::size);
        let found = Var::internal("found", head, &Sort::Int);
        let before = terms::subtract(&Term::from(&found), &Term::int(1));
        let succeeds = within(&succeeds).substitute(&[(index.clone(), Term::from(&found))].into());
        let stops = and([for_all(&index, &first, &before, &earlier), succeeds]);
        let (own, fixed): (Vec<Term>, Vec<Term>) =
            stops.conjuncts().iter().cloned().partition(|clause| clause.mentions(&found));
        let stops = and(fixed.into_iter().chain([Term::exists(&found, first, last, &and(own))]));
        Some(any(vec![exhausts, stops]))
    }
}

impl Transition {
    /// When it is taken.
    fn condition(&self) -> Term {
        let holds = and(self.checks().iter().map(|check| check.condition.clone()));
        let is_failure = matches!(self.to, Destination::Failure(_));
        and([self.guard.clone(), or([Term::bool(!is_failure), not(&holds)])])
    }

    fn is_error(&self) -> bool {
        !self.checks().is_empty() && self.checks().iter().all(|check| !check.fault.is_unmodelled())
    }
}

fn common_clauses(cases: &[Term]) -> Vec<Term> {
    let Some(first) = cases.first() else { return vec![Term::bool(false)] };
    let is_common = |clause: &&Term| cases.iter().all(|case| case.conjuncts().contains(clause));
    first.conjuncts().iter().filter(is_common).cloned().collect()
}

/// A disjunction, with the clauses that all cases have in front of it.
fn any(mut cases: Vec<Term>) -> Term {
    cases.retain(|case| case.as_bool() != Some(false));
    let common = common_clauses(&cases);
    let rest = |case: &Term| and(case.conjuncts().iter().filter(|c| !common.contains(c)).cloned());
    and(common.iter().cloned().chain([or(cases.iter().map(rest))]))
}

/// For an inequality that is linear in `index`: its slack, and how that grows with the index.
fn bound_on(index: &Var, clause: &Term) -> Option<(Polynomial, Int)> {
    let (slack, alone) = (slack(clause)?, Term::from(index));
    let rate = slack.coefficient(&Monomial::new(vec![alone.clone()]));
    let rest = slack.clone() - Polynomial::atom(alone).scaled(&rate);
    (!rate.is_zero() && !rest.to_term().mentions(index)).then_some((slack, rate))
}

/// `formula`, given whether `limit` is at least 0.
fn with_bound(formula: &Term, limit: &Polynomial, holds: bool) -> Term {
    let opposite = -limit.clone() - Polynomial::constant(1);
    simplify(&formula.rewrite(&mut |part| {
        let own = slack(part)?;
        (own == *limit || own == opposite).then(|| Term::bool((own == *limit) == holds))
    }))
}

/// A bound on the index is tested only at the end of the range where it is tightest.
fn for_all(index: &Var, first: &Term, last: &Term, body: &Term) -> Term {
    let (mut at_ends, mut inside) = (Vec::new(), Vec::new());
    for clause in body.conjuncts() {
        match bound_on(index, clause) {
            Some((_, rate)) => {
                let end = if rate < Int::ZERO { last } else { first };
                at_ends.push(clause.substitute(&[(index.clone(), end.clone())].into()));
            }
            None => inside.push(clause.clone()),
        }
    }
    let bounds = or([not(&terms::at_most(first, last)), and(at_ends)]);
    simplify(&and([bounds, Term::forall(index, first.clone(), last.clone(), &and(inside))]))
}
