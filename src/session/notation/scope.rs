//! The symbols and variables that a phrase may mention.

use std::collections::BTreeSet;

use super::SharedTerms;
use super::phrase::split_once;
use crate::kernel::ProofState;
use crate::session::StepError;
use crate::syntax;
use crate::system::{Equation, Rule, System};
use crate::term::{Notation, Side, Sort, SortMap, Specialiser, Substitution, Symbol, Term, Var};

/// The system whose symbols commands may use. Pruned ones are read, so that the kernel can name them.
pub fn system_of(state: &ProofState) -> &System {
    let has_own_symbols =
        state.system().symbols().any(|symbol| !state.problem().system.declares(symbol));
    if state.is_restricted() || has_own_symbols { state.system() } else { &state.problem().system }
}

pub(super) struct KnownNames<'a> {
    pub system: &'a System,
    /// Variables whose sorts are known. Those of any others are inferred.
    pub vars: BTreeSet<Var>,
    pub shared: &'a SharedTerms,
}

impl KnownNames<'_> {
    pub fn term(&self, text: &str, expected: Option<&Sort>) -> Result<Term, StepError> {
        let (vars, shared) = self.with_shared(text)?;
        Ok(self
            .as_shown(&syntax::read_term(text, self.system, &vars, expected)?)
            .substitute(&shared))
    }

    pub fn equation(&self, text: &str) -> Result<Equation, StepError> {
        let (vars, shared) = self.with_shared(text)?;
        let mut equation = syntax::read_equation(text, self.system, &vars)?;
        if self.shared.is_of_a_file() {
            equation = with_integers(&equation, text, &vars);
        }
        Ok(equation.map(|part| self.as_shown(part)).substitute(&shared))
    }

    /// None if `text` has no arrow. Theorems are rules too, and may have shapes that the rules of a file may not.
    pub fn rule(&self, text: &str) -> Result<Option<Rule>, StepError> {
        let Some((left, right)) = split_once(text, "->").or_else(|| split_once(text, "→")) else {
            return Ok(None);
        };
        let right = right.strip_prefix("<-").unwrap_or(right);
        Ok(Some(self.equation(&format!("{left} -><- {right}"))?.oriented(Side::Left)))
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

/// The writer leaves out only the sort `Int` where nothing shows it, as in `x = x`. Among polymorphic
/// symbols the reader takes that for a sort variable.
fn with_integers(equation: &Equation, text: &str, known: &BTreeSet<Var>) -> Equation {
    let vars = equation.vars();
    let open = vars.iter().map(|var| &var.sort).filter(|sort| sort.is_variable());
    let is_shown = |open: &Sort| {
        let symbols = equation.parts().into_iter().flat_map(Term::symbols);
        let given =
            symbols.flat_map(Symbol::sorts).chain(known.intersection(&vars).map(|var| &var.sort));
        let compound = vars.iter().map(|var| &var.sort).filter(|sort| !sort.is_variable());
        given.chain(compound).flat_map(Sort::variables).any(|own| own == open)
            || text.contains(&format!(":{})", Notation::Ascii.annotation(open)))
    };
    let unshown: SortMap =
        open.filter(|sort| !is_shown(sort)).map(|sort| (sort.clone(), Sort::Int)).collect();
    if unshown.is_empty() {
        return equation.clone();
    }
    let mut specialiser = Specialiser::new(unshown);
    equation.map(|part| specialiser.term(part))
}
