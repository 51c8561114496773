//! The rules of new functions, perhaps after their sorts.

use itertools::Itertools;

use super::phrase::{items, split_once};
use super::scope::KnownNames;
use crate::kernel::Refusal;
use crate::session::StepError;
use crate::syntax;
use crate::system::{Role, Rule, System};
use crate::term::{Notation, Symbol};

/// `f : List => Int ; f(nil) -> 0 ; …`. The sorts of a function that is not declared are inferred.
pub(super) fn read(text: &str, names: &KnownNames<'_>) -> Result<Vec<Rule>, StepError> {
    let is_declaration = |item: &&str| {
        split_once(item, ":").is_some_and(|(name, _)| !name.contains(['(', '>', '→']))
    };
    let (declarations, rules): (Vec<&str>, Vec<&str>) =
        items(text, ";").into_iter().partition(is_declaration);
    let declared = declarations.iter().map(|item| syntax::read_declaration(item, names.system));
    let declared: Vec<Symbol> = declared.try_collect()?;
    let mut system = knowing(names.system, &declared)?;
    if !names.shared.is_of_a_file() {
        system = knowing(&system, &syntax::read_new_functions(&rules.join(" ; "), &system)?)?;
    }
    let names = KnownNames { system: &system, vars: names.vars.clone(), shared: names.shared };
    let rule = |item: &str| {
        names
            .rule(item)?
            .ok_or_else(|| StepError::Unreadable(format!("expected a rule, not `{item}`")))
    };
    rules.into_iter().map(rule).collect()
}

/// `system` with `symbols`, which have no rules yet.
fn knowing(system: &System, symbols: &[Symbol]) -> Result<System, StepError> {
    let repeated = symbols.iter().duplicates_by(|symbol| symbol.name()).next();
    match repeated.or(symbols.iter().find(|symbol| system.has_name(symbol.name()))) {
        Some(taken) => Err(Refusal::BadName(taken.clone()).into()),
        None => Ok(system.declaring(symbols.iter().map(|new| (Role::Defined, new.clone())), &[])),
    }
}

/// The sorts of the roots of `rules`, as they are read back.
pub(super) fn declarations(rules: &[Rule]) -> impl Iterator<Item = String> {
    rules.iter().filter_map(|rule| rule.left.symbol()).unique().map(|root| {
        let params = root.params().iter().map(|sort| Notation::Ascii.annotation(sort)).join(" * ");
        let arrow = if params.is_empty() { "" } else { " => " };
        let result = Notation::Ascii.annotation(root.result());
        format!("{} : {params}{arrow}{result}", Notation::Ascii.symbol(root.name()))
    })
}
