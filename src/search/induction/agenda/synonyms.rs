//! Retelling a proof with the problem's own function in the place of a new one that it shows to be the same.

use itertools::Itertools;

use crate::kernel::{Instance, Line, ProofState, Step};
use crate::search::induction::cases::Case;
use crate::search::induction::script::Script;
use crate::smt::Smt;
use crate::system::{Equation, Rule};
use crate::term::{Side, Substitution, Term, match_into};

/// `script` without each new function that the kernel lets it do without in this way.
pub fn in_own_words(script: Script, state: &ProofState, goal: &Equation, smt: &Smt) -> Script {
    let is_call_on_variables = |side: &Term| {
        let vars = side.args().iter().filter_map(Term::as_var).unique();
        side.symbol().is_some() && vars.count() == side.args().len()
    };
    let is_new = |side: &Term| side.symbol().is_some_and(|root| !state.system().declares(root));
    let is_synonym = |law: &Rule| {
        law.guard.conjuncts().is_empty()
            && [&law.left, &law.right].into_iter().all(is_call_on_variables)
            && law.left.vars() == law.right.vars()
            && is_new(&law.left)
            && !is_new(&law.right)
    };
    let laws = script.lemmas.iter().flat_map(|(lemma, _)| Side::BOTH.map(|s| lemma.oriented(s)));
    let synonyms = laws.filter(is_synonym).collect_vec();
    synonyms.iter().fold(script, |script, synonym| {
        let is_accepted = |other: &Script| {
            let alone = Case::opening(state, goal, smt);
            alone.is_some_and(|alone| other.replay(&Line::new(&alone.state), 0, smt).is_ok())
        };
        Some(translated(&script, synonym, goal)).filter(is_accepted).unwrap_or(script)
    })
}

fn translated(script: &Script, synonym: &Rule, goal: &Equation) -> Script {
    let term = |term: &Term| rewritten(term, synonym);
    let says_something = |claim: &Equation| claim.left != claim.right;
    let instance = |used: &Instance| Instance {
        equation: used.equation.map(term),
        with: used.with.map_images(|_, image| term(image)),
    };
    let step = |step: &Step| match step {
        Step::Deduce { goal, unfold, using } => Step::Deduce {
            goal: *goal,
            unfold: unfold.iter().map(term).unique().collect(),
            using: using.iter().map(instance).filter(|own| says_something(&own.equation)).collect(),
        },
        other => other.clone(),
    };
    let steps = |steps: &[Step]| steps.iter().map(step).collect_vec();
    let lemmas = script.lemmas.iter().map(|(lemma, own)| (lemma.map(term), steps(own)));
    let mut lemmas = lemmas.filter(|(lemma, _)| says_something(lemma)).collect_vec();
    let restated = lemmas.iter().position(|(lemma, _)| lemma == goal);
    let last = restated.map_or_else(|| steps(&script.steps), |index| lemmas.remove(index).1);
    let others = script.definitions.iter().filter(|rule| rule.left.head() != synonym.left.head());
    let rule = |rule: &Rule| Rule { right: term(&rule.right), ..rule.clone() };
    Script::of(&lemmas, last, false).defining(&others.map(rule).collect_vec())
}

fn rewritten(term: &Term, synonym: &Rule) -> Term {
    let (term, mut with) = (term.map_args(|arg| rewritten(arg, synonym)), Substitution::new());
    if match_into(&synonym.left, &term, &mut with) { synonym.right.substitute(&with) } else { term }
}
