//! Replacing quantifiers by the instances that are likely to matter.

use itertools::Itertools;

use super::laws;
use crate::term::{Head, Int, Op, Sort, Term, Var};
use crate::theory::{Monomial, Polynomial};

const MOST_INDICES: usize = 12;
const MOST_INSTANCES: usize = 400;

/// The indices at which the body of `quantified` reads a cell or makes a call that is among the
/// closed `terms`, and then the ends of its range.
pub fn indices(quantified: &Term, terms: &[&Term]) -> Vec<Term> {
    let var = Var::internal("trigger", 0, &Sort::Int);
    let index = Term::from(&var);
    let body = quantified.body_at(&index);
    let mut found = Vec::new();
    let is_trigger = |part: &&Term| part.symbol().is_some() || part.operator() == Some(&Op::Select);
    for trigger in body.subterms().filter(is_trigger).unique() {
        let places = trigger.args().iter().enumerate();
        for (place, arg) in places.filter(|(_, arg)| *arg.sort() == Sort::Int && arg.mentions(&var))
        {
            let pattern = Polynomial::of(arg);
            let sign = pattern.coefficient(&Monomial::new(vec![index.clone()]));
            let offset = pattern - Polynomial::atom(index.clone()).scaled(&sign);
            let is_fixed = |term: &Term| term.is_closed() && !term.mentions(&var);
            if &sign * &sign != Int::ONE || !offset.atoms().all(is_fixed) {
                continue;
            }
            let is_match = |term: &&&Term| {
                term.head() == trigger.head()
                    && (trigger.symbol().is_some()
                        || !is_fixed(&trigger.args()[0])
                        || term.args()[0] == trigger.args()[0])
            };
            let solved =
                |term: &&Term| (Polynomial::of(&term.args()[place]) - offset.clone()).scaled(&sign);
            found.extend(terms.iter().filter(is_match).map(|term| solved(term).to_term()));
        }
    }
    found.into_iter().chain(quantified.args()[..2].iter().cloned()).unique().collect()
}

/// A formula with few or no quantifiers that is satisfiable if `formula` is. It works on those that
/// only `∧` and `∨` stand above, as in a normal form.
pub fn weaken(formula: &Term) -> Term {
    let mut grounder = Grounder { names_used: 0, instances_left: MOST_INSTANCES };
    let named = grounder.walk(formula, None);
    // A second round uses the cells that the instances of the first one read.
    (0..2).fold(named.clone(), |earlier, _| {
        let mut terms = Vec::new();
        collect_triggers(&earlier, &mut terms);
        grounder.instances_left = MOST_INSTANCES;
        grounder.walk(&named, Some(&terms.into_iter().unique().collect_vec()))
    })
}

fn collect_triggers<'a>(term: &'a Term, found: &mut Vec<&'a Term>) {
    term.children().iter().for_each(|child| collect_triggers(child, found));
    if matches!(term.head(), Head::Symbol(_) | Head::Op(Op::Select)) {
        found.push(term);
    }
}

struct Grounder {
    names_used: usize,
    instances_left: usize,
}

impl Grounder {
    /// Names a witness for each `∃`. With `terms`, also replaces each `∀` by its instances for them.
    fn walk(&mut self, formula: &Term, terms: Option<&[&Term]>) -> Term {
        match (formula.operator(), formula.args(), terms) {
            (Some(Op::And | Op::Or), _, _) => formula.map_args(|part| self.walk(part, terms)),
            (Some(Op::Not), [inner], _) => match (inner.operator(), inner.args()) {
                (Some(Op::Not), [twice], ..) => self.walk(twice, terms),
                (Some(Op::And), parts) => {
                    self.walk(&Term::or(parts.iter().map(Term::negated)), terms)
                }
                (Some(Op::Or), parts) => {
                    self.walk(&Term::and(parts.iter().map(Term::negated)), terms)
                }
                (Some(Op::Forall), _) => {
                    self.names_used += 1;
                    let witness = Term::var(Var::internal("witness", self.names_used, &Sort::Int));
                    self.walk(&laws::instance(inner, &witness).negated(), terms)
                }
                (Some(Op::Eq), _) => self.walk(&inner.negated(), terms),
                _ => formula.clone(),
            },
            (Some(Op::Ne), [a, b], _) if a.sort().element().is_some() => {
                self.walk(&laws::same_cells(a, b).negated(), terms)
            }
            (Some(Op::Eq), [a, b], Some(_)) if a.sort().element().is_some() => {
                Term::and([formula.clone(), self.walk(&laws::same_cells(a, b), terms)])
            }
            (Some(Op::Forall), _, Some(known)) => {
                let mut indices = indices(formula, known);
                indices.truncate(MOST_INDICES.min(self.instances_left));
                self.instances_left -= indices.len();
                Term::and(
                    indices.iter().map(|index| self.walk(&laws::instance(formula, index), terms)),
                )
            }
            _ => formula.clone(),
        }
    }
}
