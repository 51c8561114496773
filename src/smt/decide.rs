//! The order in which the ways to decide a claim are tried, from the cheapest to Z3.

use std::collections::{BTreeSet, VecDeque};
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::backend::{Backend, Z3Query};
use super::encode::LawSet;
use super::search::{self, Allowance, Branch, Halt};
use super::{Claim, Deadline, Solution, Validity, Work, choice, instances};
use crate::term::{Op, Sort, Symbol, Term, Valuation, Value, Var};
use crate::theory::evaluate;

const RECENT_MODELS: usize = 3;
const RECENT_PREMISES: usize = 8;
/// After this many parts of a claim that it cannot settle, the search leaves the rest to Z3.
const MOST_FAILURES: usize = 4;
/// Larger claims, counted as trees, are not looked into.
const LARGEST_CLAIM: usize = 2_000_000;
/// Z3's own handling of quantifiers succeeds soon or not at all.
const PATIENCE_WITH_QUANTIFIERS: Work = 400_000;

const NODES_PER_WORK: Work = 4;

/// What a claim is given, as the search took it in.
struct Premises {
    given: Term,
    constructors: BTreeSet<Symbol>,
    branch: Result<Branch, Halt>,
}

/// What is kept from one claim to the next. The latest entries come first.
#[derive(Default)]
pub struct Recollection {
    models: VecDeque<Valuation>,
    premises: VecDeque<Rc<Premises>>,
    backend: Backend,
}

pub struct Deliberation<'a> {
    claim: Claim,
    /// The variables that a refutation gives values to.
    vars: BTreeSet<Var>,
    memory: &'a mut Recollection,
    deadline: &'a Deadline,
    patience: Work,
}

impl<'a> Deliberation<'a> {
    pub fn make(
        claim: &Claim,
        memory: &'a mut Recollection,
        deadline: &'a Deadline,
        patience: Work,
    ) -> Validity {
        let is_fit = |part: &Term| part.size() <= LARGEST_CLAIM && part.is_closed();
        if !is_fit(&claim.given) || !is_fit(&claim.shown) {
            return Validity::Unknown(None);
        }
        deadline.spend((claim.given.size() + claim.shown.size()) as Work / NODES_PER_WORK);
        let mut vars = claim.shown.vars();
        vars.retain(|var| !claim.chosen.contains(var));
        claim.given.collect_vars(&mut vars);
        Self { claim: choice::eliminate(claim), vars, memory, deadline, patience }.run()
    }

    fn run(mut self) -> Validity {
        let (given, shown) = (self.claim.given.clone(), self.claim.shown.clone());
        let known: FxHashSet<&Term> = given.conjuncts().iter().collect();
        let parts = shown.conjuncts().iter().filter(|part| !known.contains(part));
        let (with_choice, parts): (Vec<&Term>, Vec<&Term>) =
            parts.partition(|part| self.claim.chosen.iter().any(|var| part.mentions(var)));
        if parts.is_empty() && with_choice.is_empty() {
            return Validity::Valid;
        }
        let is_complete = |model: &&Valuation| self.vars.iter().all(|var| model.contains_key(var));
        if let Some(model) =
            self.memory.models.iter().filter(is_complete).find(|m| self.is_refuted_by(m))
        {
            return Validity::Refuted(self.completed(model));
        }
        let premises = self.premises();
        if let Err(Halt::Contradiction(_)) = premises.branch {
            return Validity::Valid;
        }
        let branch = premises.branch.as_ref().ok();
        let mut open = Vec::new();
        for part in parts {
            let searched = branch.filter(|_| open.len() < MOST_FAILURES);
            let answer = searched
                .map(|branch| search::satisfy(branch, &part.negated(), &mut self.budget(part)));
            match answer.map(|answer| self.judge(answer)) {
                Some(Validity::Valid) => {}
                Some(refuted @ Validity::Refuted(_)) => return refuted,
                // Z3 would only find another model that evaluation cannot confirm.
                Some(guess @ Validity::Unknown(Some(_))) if !self.can_be_confirmed() => {
                    return guess;
                }
                _ => open.push(part.clone()),
            }
        }
        let (mut queries, easy): (Vec<Term>, Vec<Term>) = open.into_iter().partition(is_hard);
        queries.splice(0..0, (!easy.is_empty()).then(|| Term::and(easy)));
        let mut answers = queries.iter().map(|part| self.ask_about(part, branch));
        let failure = answers.find(|validity| *validity != Validity::Valid);
        failure.unwrap_or_else(|| self.choose(Term::and(with_choice.into_iter().cloned()), branch))
    }

    fn budget(&self, formula: &Term) -> Allowance {
        Allowance::new(self.deadline.clone()).with_room_for(formula)
    }

    fn premises(&mut self) -> Rc<Premises> {
        let (given, constructors) = (self.claim.given.clone(), self.claim.free_constructors());
        let is_same =
            |known: &Rc<Premises>| known.given == given && known.constructors == constructors;
        let known = self.memory.premises.iter().position(is_same);
        let premises =
            known.and_then(|index| self.memory.premises.remove(index)).unwrap_or_else(|| {
                let branch = Branch::new(&constructors).and(&given, &mut self.budget(&given));
                Rc::new(Premises { given, constructors, branch })
            });
        if !self.deadline.has_passed() {
            self.memory.premises.push_front(premises.clone());
            self.memory.premises.truncate(RECENT_PREMISES);
        }
        premises
    }

    fn can_be_confirmed(&self) -> bool {
        self.claim.given.is_theory() && self.claim.shown.is_theory()
    }

    fn is_refuted_by(&self, model: &Valuation) -> bool {
        let is = |formula, truth| evaluate(formula, model) == Ok(Value::Bool(truth));
        let is_fixed = |part: &&Term| !self.claim.chosen.iter().any(|var| part.mentions(var));
        self.claim.shown.conjuncts().iter().filter(is_fixed).any(|part| is(part, false))
            && is(&self.claim.given, true)
    }

    /// Values for exactly those variables of the claim that have a theory sort.
    fn completed(&self, model: &Valuation) -> Valuation {
        let value = |var: &Var| model.get(var).cloned().or_else(|| Value::default_of(&var.sort));
        self.vars.iter().filter_map(|var| Some((var.clone(), value(var)?))).collect()
    }

    fn judge(&mut self, answer: Solution) -> Validity {
        let model = match answer {
            Solution::Unsat => return Validity::Valid,
            Solution::Unknown => return Validity::Unknown(None),
            Solution::Model(model) => self.completed(&model),
        };
        if model.len() < self.vars.len() || !self.is_refuted_by(&model) {
            return Validity::Unknown(Some(model));
        }
        self.memory.models.push_front(model.clone());
        self.memory.models.truncate(RECENT_MODELS);
        Validity::Refuted(model)
    }

    /// Whether the premises imply `part`, according to Z3.
    fn ask_about(&mut self, part: &Term, premises: Option<&Branch>) -> Validity {
        let stated = Term::and([self.claim.given.clone(), part.negated()]);
        let normal =
            premises.and_then(|branch| branch.and(&part.negated(), &mut self.budget(part)).ok());
        // Normal forms hide the ranges and remainders that let bit-vectors stand for integers.
        let has_bits =
            |formula: &Term| formula.subterms().any(|t| matches!(t.sort(), Sort::Bits(_)));
        let formula =
            normal.map(|branch| branch.formula()).filter(|f| !has_bits(f)).unwrap_or(stated);
        let no_choice = Term::bool(false);
        let first = self.ask(
            instances::weaken(&formula),
            &no_choice,
            LawSet::QuantifierFree,
            self.patience,
        );
        if !matches!(first, Validity::Unknown(Some(_))) || !formula.subterms().any(needs_quantifier)
        {
            return first;
        }
        match self.ask(
            formula,
            &no_choice,
            LawSet::All,
            self.patience.min(PATIENCE_WITH_QUANTIFIERS),
        ) {
            Validity::Unknown(None) => first,
            second => second,
        }
    }

    /// Whether the premises imply that values of the chosen variables satisfy `part`.
    fn choose(&mut self, part: Term, premises: Option<&Branch>) -> Validity {
        let is_easily_met = |branch| {
            let instance = part.substitute(&choice::likely(&self.claim));
            matches!(
                search::satisfy(branch, &instance.negated(), &mut self.budget(&part)),
                Solution::Unsat
            )
        };
        if part.as_bool() == Some(true) || premises.is_some_and(is_easily_met) {
            Validity::Valid
        } else if choice::may_be_irrational(&self.claim) {
            Validity::Unknown(None)
        } else {
            self.ask(self.claim.given.clone(), &part, LawSet::All, self.patience)
        }
    }

    fn ask(&mut self, formula: Term, unmet: &Term, laws: LawSet, patience: Work) -> Validity {
        let chosen = self.claim.chosen.iter().filter(|var| unmet.mentions(var)).cloned().collect();
        let constructors = self.claim.free_constructors();
        let query = Z3Query { formula, chosen, unmet: unmet.clone(), constructors, laws };
        let answer = self.memory.backend.check(query, self.deadline, patience);
        self.judge(answer)
    }
}

/// Whether the meaning of the root of `term` takes a quantifier to state.
fn needs_quantifier(term: &Term) -> bool {
    match term.operator() {
        Some(Op::Forall | Op::Exists | Op::Nonzero | Op::Correspond) => true,
        Some(Op::Eq | Op::Ne) | None => {
            term.args().iter().any(|arg| arg.sort().element().is_some())
        }
        _ => false,
    }
}

/// Whether Z3 had better see `part` alone.
fn is_hard(part: &Term) -> bool {
    let is_product =
        |term: &Term| term.operands(&Op::Mul).is_some_and(|args| !args.iter().any(Term::is_ground));
    part.subterms().any(|term| is_product(term) || needs_quantifier(term))
}
