//! The symbols and variables that a phrase may mention.

use std::collections::BTreeSet;

use super::SharedTerms;
use crate::kernel::ProofState;
use crate::session::StepError;
use crate::syntax;
use crate::system::{Equation, System};
use crate::term::{Sort, Substitution, Term, Var};

/// The system whose symbols commands may use. Pruned ones are read, so that the kernel can name them.
pub fn system_of(state: &ProofState) -> &System {
    let has_own_symbols =
        state.system().symbols().any(|symbol| !state.problem().system.declares(symbol));
    if state.is_restricted() || has_own_symbols { state.system() } else { &state.problem().system }
}

pub(super) struct Names<'a> {
    pub system: &'a System,
    /// Variables whose sorts are known. Those of any others are inferred.
    pub vars: BTreeSet<Var>,
    pub shared: &'a SharedTerms,
}

impl Names<'_> {
    pub fn term(&self, text: &str, expected: Option<&Sort>) -> Result<Term, StepError> {
        let (vars, shared) = self.with_shared(text)?;
        Ok(self
            .as_shown(&syntax::read_term(text, self.system, &vars, expected)?)
            .substitute(&shared))
    }

    pub fn equation(&self, text: &str) -> Result<Equation, StepError> {
        let (vars, shared) = self.with_shared(text)?;
        let equation = syntax::read_equation(text, self.system, &vars)?;
        Ok(equation.map(|part| self.as_shown(part)).substitute(&shared))
    }

    /// A person types an `ite` for the helper that is shown so.
    fn as_shown(&self, term: &Term) -> Term {
        if self.shared.is_of_a_file() { term.clone() } else { self.system.abbreviated(term) }
    }

    fn with_shared(&self, text: &str) -> Result<(BTreeSet<Var>, Substitution), StepError> {
        let shared = self.shared.mentioned_in(text, self.system)?;
        Ok((self.vars.iter().chain(shared.keys()).cloned().collect(), shared))
    }

    pub fn variable(&self, name: &str, sort: &Sort) -> Result<Var, StepError> {
        let term = self.term(name, Some(sort))?;
        let var = term.as_var().cloned();
        var.ok_or_else(|| StepError::Unreadable(format!("{term} is not a variable")))
    }
}
