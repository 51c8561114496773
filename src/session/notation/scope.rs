//! The sorts of the variables in a phrase: those of the goal, those that are inferred, and those
//! that a closing `where (x: Sort)` declares.

use std::collections::BTreeSet;
use std::fmt::Display;

use itertools::Itertools;

use super::phrase::{clause, items, split_once};
use crate::kernel::ProofState;
use crate::session::StepError;
use crate::syntax;
use crate::system::{Equation, System};
use crate::term::{Sort, Term, Var};

/// The system whose symbols commands may use. Pruned ones are read, so that the kernel can name them.
pub fn system_of(state: &ProofState) -> &System {
    if state.is_restricted() { state.system() } else { &state.problem().system }
}

/// What a phrase is read in.
#[derive(Clone)]
pub(super) struct Scope<'a> {
    pub system: &'a System,
    pub vars: BTreeSet<Var>,
}

impl<'a> Scope<'a> {
    pub fn empty(system: &'a System) -> Self {
        Self { system, vars: BTreeSet::new() }
    }

    pub fn term(&self, phrase: &str, expected: Option<&Sort>) -> Result<Term, StepError> {
        let (text, vars) = self.declared(phrase)?;
        Ok(syntax::read_term(text, self.system, &vars, expected)?)
    }

    pub fn equation(&self, phrase: &str) -> Result<Equation, StepError> {
        let (text, vars) = self.declared(phrase)?;
        Ok(syntax::read_equation(text, self.system, &vars)?)
    }

    fn declared<'t>(&self, phrase: &'t str) -> Result<(&'t str, BTreeSet<Var>), StepError> {
        let (text, declarations) = clause(phrase, "where");
        let mut vars = self.vars.clone();
        let Some(declarations) = declarations else {
            return Ok((text, vars));
        };
        let malformed = || StepError::Unreadable("write sorts as `where (x: Int, a: IntArray)`".into());
        let list = declarations.strip_prefix('(').and_then(|list| list.strip_suffix(')'));
        for item in items(list.ok_or_else(malformed)?, ",") {
            let (name, sort) = split_once(item, ":").ok_or_else(malformed)?;
            let var = Self::empty(self.system).variable(name, &self.sort(sort)?)?;
            vars.retain(|known| known.name != var.name);
            vars.insert(var);
        }
        Ok((text, vars))
    }

    pub fn variable(&self, name: &str, sort: &Sort) -> Result<Var, StepError> {
        let term = self.term(name, Some(sort))?;
        let var = term.as_var().cloned();
        var.ok_or_else(|| StepError::Unreadable(format!("{term} is not a variable")))
    }

    fn sort(&self, name: &str) -> Result<Sort, StepError> {
        let mut used = self.system.symbols().flat_map(|s| s.params().iter().chain([s.result()]));
        let known = used.find(|sort| sort.to_string() == name).cloned();
        known
            .or_else(|| built_in_sort(name))
            .ok_or_else(|| StepError::Unreadable(format!("there is no sort {name}")))
    }
}

fn built_in_sort(name: &str) -> Option<Sort> {
    let base = name.trim_end_matches("Array");
    let element = [Sort::Bool, Sort::Int, Sort::Real, Sort::String]
        .into_iter()
        .chain((1..=crate::term::Bits::MAX_WIDTH).map(Sort::Bits))
        .find(|sort| sort.to_string() == base)?;
    let depth = name[base.len()..].matches("Array").count();
    (depth <= DEEPEST_ARRAY).then(|| (0..depth).fold(element, |sort, _| Sort::array(sort)))
}

const DEEPEST_ARRAY: usize = 16;

/// `text`, which shows `parts`, with the declarations that it needs to be read back among `known`
/// variables. If those are not at hand, all its variables are declared.
pub(super) fn declaring(
    text: &impl Display,
    parts: &[&Term],
    known: Option<&BTreeSet<Var>>,
) -> String {
    let subterms = || parts.iter().flat_map(|part| part.subterms());
    let arguments = subterms().filter(|term| term.symbol().is_some()).flat_map(Term::args);
    let evident: BTreeSet<&Var> = arguments.filter_map(Term::as_var).collect();
    let needs_sort = |var: &&Var| match known {
        Some(known) if known.contains(var) => false,
        Some(known) if known.iter().all(|other| other.name != var.name) => {
            var.sort != Sort::Int && !evident.contains(var)
        }
        _ => true,
    };
    let unclear: BTreeSet<&Var> = subterms().filter_map(Term::as_var).filter(needs_sort).collect();
    if unclear.is_empty() {
        return text.to_string();
    }
    let declare = |var: &&Var| format!("{}: {}", Term::from(*var), var.sort);
    format!("{text} where ({})", unclear.iter().map(declare).join(", "))
}
