//! Whether patterns with guards cover all instances of a term, and so quasi-reductivity.

use std::collections::BTreeSet;
use std::fmt;

use super::narrow::{general_call, repeated_vars};
use crate::smt::{Claim, Smt, Validity};
use crate::system::{Inhabitants, Rule, System};
use crate::term::{FreshNames, Substitution, Symbol, Term, Valuation, Var};

/// The instances of `pattern` for which some values of the guard's other variables satisfy it.
pub(super) struct GuardedPattern<'a> {
    pub pattern: &'a Term,
    pub guard: &'a Term,
}

/// Instances of a term that no case is proved to cover.
pub(super) struct Gap {
    pub term: Term,
    /// None of the cases applies. Missing if saying so takes a quantifier.
    pub condition: Option<Term>,
    /// Values in the gap, unless the solver gave up.
    pub values: Option<Valuation>,
}

/// Why a system is not proved quasi-reductive.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Incomplete {
    /// No rule applies to this ground call.
    MissingCase(Term),
    /// The rules are not proved to cover this call.
    Undecided(Term),
    /// Calculations get stuck on this constructor of a theory sort.
    NotAValue(Symbol),
    /// The right side has a part that no step can evaluate.
    BeyondRewriting(Box<Rule>),
}

pub fn quasi_reductivity(system: &System, smt: &Smt) -> Result<(), Incomplete> {
    let inhabitants = &Inhabitants::of(system);
    let (constructors, defined): (Vec<&Symbol>, Vec<&Symbol>) = (system.symbols())
        .filter(|symbol| !system.is_open(symbol))
        .partition(|symbol| system.is_constructor(symbol));
    if let Some(constructor) = constructors.into_iter().find(|c| c.result().is_theory()) {
        return Err(Incomplete::NotAValue(constructor.clone()));
    }
    if let Some(rule) = system.rules().iter().find(|rule| is_beyond_rewriting(&rule.right)) {
        return Err(Incomplete::BeyondRewriting(Box::new(rule.clone())));
    }
    let coverage = Coverage { system, inhabitants, smt };
    for symbol in defined.into_iter().filter(|symbol| inhabitants.can_build(symbol)) {
        let cases = cases(system, system.rules_for(symbol));
        let call = general_call(system, symbol);
        if let Some(gap) = coverage.first_gap(&call, &Term::bool(true), &cases) {
            let is_exact = cases.len() == system.rules_for(symbol).count();
            return Err(match gap.values.filter(|_| is_exact) {
                Some(values) => Incomplete::MissingCase(inhabitants.instance(&gap.term, &values)),
                None => Incomplete::Undecided(gap.term),
            });
        }
    }
    Ok(())
}

/// Whether `term` has a symbol under a quantifier, or an operator on a user sort that is no comparison.
/// No step removes those.
pub(super) fn is_beyond_rewriting(term: &Term) -> bool {
    term.subterms().any(|part| match part.operator() {
        Some(op) if op.is_quantifier() => !part.is_theory(),
        Some(_) => !part.compares_data() && part.args().iter().any(|arg| !arg.sort().is_theory()),
        None => false,
    })
}

/// Whether the right side can be evaluated, and the fresh variables can be given values.
pub(super) fn can_be_evaluated(rule: &Rule) -> bool {
    !is_beyond_rewriting(&rule.right) && rule.fresh_vars().iter().all(|var| var.sort.is_theory())
}

/// The rules that are sure to apply wherever their pattern matches and their guard can be met.
pub(super) fn cases<'a>(
    system: &System,
    rules: impl Iterator<Item = &'a Rule>,
) -> Vec<GuardedPattern<'a>> {
    let counts = |rule: &&Rule| {
        system.has_patterns(&rule.left)
            && rule.left.symbols().all(|symbol| symbol.as_partial().is_none())
            && repeated_vars(&rule.left).chain(&rule.fresh_vars()).all(|var| var.sort.is_theory())
    };
    rules
        .filter(counts)
        .map(|rule| GuardedPattern { pattern: &rule.left, guard: &rule.guard })
        .collect()
}

/// For systems whose theory sorts have only values.
pub(super) struct Coverage<'a> {
    pub system: &'a System,
    pub inhabitants: &'a Inhabitants<'a>,
    pub smt: &'a Smt,
}

/// What it takes for a term to match a pattern.
#[derive(Default)]
struct Fit {
    matcher: Substitution,
    equalities: Vec<Term>,
    /// A variable of the term where the pattern has a constructor.
    split: Option<Var>,
}

impl Coverage<'_> {
    pub fn first_gap(&self, term: &Term, given: &Term, cases: &[GuardedPattern]) -> Option<Gap> {
        self.gaps(term, given, cases, 1).pop()
    }

    /// Up to `limit` disjoint gaps among the instances of the data or basic call `term` that satisfy
    /// `given`.
    pub fn gaps(
        &self,
        term: &Term,
        given: &Term,
        cases: &[GuardedPattern],
        limit: usize,
    ) -> Vec<Gap> {
        let mut gaps = Vec::new();
        let mut pending = vec![(term.clone(), cases.iter().collect::<Vec<&GuardedPattern>>())];
        while gaps.len() < limit
            && let Some((term, cases)) = pending.pop()
        {
            if self.smt.must_stop() {
                gaps.push(Gap { term, condition: None, values: None });
                break;
            }
            let fitting = |case| Some((case, Fit::of(case, &term)?));
            let (cases, fits): (Vec<&GuardedPattern>, Vec<Fit>) =
                cases.into_iter().filter_map(fitting).unzip();
            let covers_all = |(case, fit): (&&GuardedPattern, &Fit)| {
                fit.split.is_none()
                    && fit.equalities.is_empty()
                    && case.guard.conjuncts().is_empty()
            };
            if cases.iter().zip(&fits).any(covers_all) {
                continue;
            }
            match fits.iter().find_map(|fit| fit.split.as_ref()) {
                // Named functions are only some of their sort, so there are no cases to list.
                Some(var) if !self.system.is_data(&var.sort) => {
                    gaps.push(Gap { term, condition: None, values: None })
                }
                Some(var) => {
                    pending.extend(self.split(&term, given, var).map(|t| (t, cases.clone())))
                }
                None => gaps.extend(self.gap_in_guards(term, given, &cases, fits)),
            }
        }
        gaps
    }

    /// `term` with each constructor in the place of `var`, the first one last.
    fn split(&self, term: &Term, given: &Term, var: &Var) -> impl Iterator<Item = Term> {
        let names = FreshNames::avoiding(term.vars().union(&given.vars()));
        let constructors = self.system.constructors_of(&var.sort).iter().rev();
        constructors.filter(|c| self.inhabitants.can_build(c)).map(move |constructor| {
            let mut names = names.clone();
            let field = |sort: &_| Term::var(names.fresh(&Var::new("x", Clone::clone(sort))));
            let shape = Term::app(constructor, constructor.params().iter().map(field).collect());
            term.replace_all(&var.into(), &shape)
        })
    }

    fn gap_in_guards(
        &self,
        term: Term,
        given: &Term,
        cases: &[&GuardedPattern],
        fits: Vec<Fit>,
    ) -> Option<Gap> {
        let mut names = FreshNames::avoiding(term.vars().union(&given.vars()));
        let (mut chosen, mut guards) = (Vec::new(), Vec::new());
        for (case, mut fit) in cases.iter().zip(fits) {
            for var in &case.guard.vars() - &case.pattern.vars() {
                let hidden = names.fresh(&var);
                fit.matcher.insert(var, Term::from(&hidden));
                chosen.push(hidden);
            }
            fit.equalities.push(case.guard.substitute(&fit.matcher));
            guards.push(Term::and(fit.equalities));
        }
        let distinct: BTreeSet<&Term> = guards.iter().collect();
        if guards.iter().any(|guard| distinct.contains(&guard.negated())) {
            return None;
        }
        let condition = chosen.is_empty().then(|| Term::and(guards.iter().map(Term::negated)));
        match self.smt.decide(&Claim { chosen, ..Claim::new(given, &Term::or(guards)) }) {
            Validity::Valid => None,
            Validity::Refuted(values) => Some(Gap { term, condition, values: Some(values) }),
            Validity::Unknown(_) => Some(Gap { term, condition, values: None }),
        }
    }
}

impl Fit {
    fn of(case: &GuardedPattern, term: &Term) -> Option<Self> {
        let mut fit = Self::default();
        fit.extend(case.pattern, term).then_some(fit)
    }

    fn extend(&mut self, pattern: &Term, term: &Term) -> bool {
        if let Some(var) = pattern.as_var() {
            let Some(earlier) = self.matcher.try_bind(var, term) else {
                return false;
            };
            self.equalities.extend((earlier != term).then(|| earlier.equals(term)));
        } else if pattern.is_theory() {
            self.equalities.extend((pattern != term).then(|| term.equals(pattern)));
        } else if let Some(var) = term.as_var() {
            self.split.get_or_insert_with(|| var.clone());
        } else {
            return pattern.head() == term.head()
                && pattern.args().iter().zip(term.args()).all(|(p, t)| self.extend(p, t));
        }
        true
    }
}

impl fmt::Display for Incomplete {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::MissingCase(call) => write!(out, "no rule applies to {call}"),
            Self::Undecided(call) => write!(out, "the rules are not proved to cover {call}"),
            Self::NotAValue(symbol) => write!(
                out,
                "{symbol} has the sort {} but is not a value, so calculations get stuck on it",
                symbol.result()
            ),
            Self::BeyondRewriting(rule) => {
                write!(out, "the rule {rule} quantifies over a call or takes data apart")
            }
        }
    }
}
