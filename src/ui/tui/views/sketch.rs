//! A generalization in the making.

use std::collections::BTreeSet;

use crate::kernel::ProofState;
use crate::system::Equation;
use crate::term::{FreshNames, Position, Sort, Term, Var};
use crate::ui::tui::cursor::positions;
use crate::ui::tui::paint::Part;

#[derive(Clone, Debug)]
pub struct Sketch {
    /// With the dropped clauses still in it, so that they can be brought back.
    pub shown: Equation,
    pub dropped: BTreeSet<Term>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Occurrences {
    One,
    All,
}

impl Sketch {
    pub fn of(equation: &Equation) -> Self {
        Self { shown: equation.clone(), dropped: BTreeSet::new() }
    }

    pub fn equation(&self) -> Equation {
        let kept = self
            .shown
            .constraint
            .conjuncts()
            .iter()
            .filter(|clause| !self.dropped.contains(clause));
        Equation { constraint: Term::and(kept.cloned()), ..self.shown.clone() }
    }

    /// The subterms and then the clauses, in reading order.
    pub fn parts(&self) -> Vec<Part> {
        let clauses = (0..self.shown.constraint.conjuncts().len()).map(Part::Clause);
        positions(&self.shown).into_iter().map(Part::Subterm).chain(clauses).collect()
    }

    /// Drops a clause or brings it back, or turns a subterm into a variable.
    pub fn change(&mut self, part: &Part, occurrences: Occurrences, state: &ProofState) {
        match part {
            Part::Subterm(at) => self.abstract_subterm(at, occurrences, state),
            Part::Clause(index) => {
                let clause = &self.shown.constraint.conjuncts()[*index];
                if !self.dropped.remove(clause) {
                    self.dropped.insert(clause.clone());
                }
            }
        }
    }

    /// A calculation's new variable comes with its definition, as a dropped clause.
    fn abstract_subterm(&mut self, at: &Position, occurrences: Occurrences, state: &ProofState) {
        let Some(site) = self.shown.site(at) else {
            return;
        };
        let term = site.term().clone();
        let like = self.name_for(at, &term, state);
        let var = Term::var(state.fresh(&mut FreshNames::avoiding(&self.shown.vars()), &like));
        let everywhere = |side: &Term| side.replace_all(&term, &var);
        self.shown = match occurrences {
            Occurrences::One => site.filled(var.clone()),
            // A value in the constraint is more often a bound than the same thing.
            Occurrences::All if term.is_ground() => Equation::new(
                everywhere(&self.shown.left),
                everywhere(&self.shown.right),
                self.shown.constraint.clone(),
            ),
            Occurrences::All => {
                self.dropped = self.dropped.iter().map(everywhere).collect();
                self.shown.map(everywhere)
            }
        };
        if term.is_theory() {
            self.shown = self.shown.constrained(var.equals(&term));
            self.dropped.insert(var.equals(&term));
        }
    }

    /// What the rules call the argument at `at`, or else a variable of the term itself.
    fn name_for(&self, at: &Position, term: &Term, state: &ProofState) -> Var {
        let parameter = at.path.split_last().and_then(|(index, above)| {
            let root = self.shown.side(at.side).at(above)?.symbol()?;
            state
                .system()
                .rules_for(root)
                .find_map(|rule| rule.left.args()[*index].as_var().cloned())
        });
        let own = || term.vars().into_iter().find(|var| var.sort == *term.sort());
        let default = || {
            Var::new(
                if matches!(term.sort(), Sort::User(_)) { "r" } else { "v" },
                term.sort().clone(),
            )
        };
        parameter.or_else(own).unwrap_or_else(default)
    }
}
