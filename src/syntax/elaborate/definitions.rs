//! The sorts of the functions that a command defines.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::infer::{Entry, Inference};
use crate::syntax::error::{Fault, Parsed, Span};
use crate::syntax::tree::Statement;
use crate::system::System;
use crate::term::{Sort, Symbol};

pub fn declaration(
    name: &str,
    (params, result): (&[Sort], &Sort),
    system: &System,
    span: &Span,
) -> Parsed<Symbol> {
    let generality = Inference::over(system).generality;
    let general = system.generics().into_iter().flat_map(|generics| generics.symbols());
    let sorts = system.symbols().chain(general.map(|(_, symbol)| symbol)).flat_map(Symbol::sorts);
    let known: BTreeSet<&str> =
        sorts.flat_map(Sort::parts).filter_map(|sort| Some(&*sort.as_user()?.name)).collect();
    let meant = |written: &Sort| {
        let sort = match &generality {
            Some(generality) => generality.sorts.annotation(written, span)?,
            None => written.clone(),
        };
        let named = sort.parts().filter(|part| !part.is_variable() && part.as_function().is_none());
        let names = named.filter_map(|part| Some(part.as_user()?.name.clone()));
        let stray = { names }.find(|name| !known.contains(&**name));
        stray.map_or(Ok(sort), |name| {
            let fault = Fault::new(span, format!("unknown sort `{name}`"));
            Err(fault.suggest(&name, known.iter().copied().chain(["Int", "Bool"])))
        })
    };
    Ok(Symbol::new(name, params.iter().map(meant).try_collect()?, meant(result)?))
}

/// What the rules leave open is settled so that they use instances that `system` has.
pub fn new_functions(rules: &[Statement], system: &System) -> Parsed<Vec<Symbol>> {
    let mut inference = Inference::over(system);
    let roots = rules.iter().filter_map(|rule| Some((&rule.left.word()?.text, &rule.left)));
    let roots = roots.filter(|(name, _)| !system.has_name(name)).unique_by(|(name, _)| *name);
    let mut new = Vec::new();
    for (name, left) in roots {
        let params = left.args.iter().map(|_| inference.sorts.unknown()).collect_vec();
        let result = inference.sorts.unknown();
        inference.entries.insert(name.clone(), Entry::new(Some(params.clone()), result));
        new.push((name, params, result));
    }
    let mut parts = Vec::new();
    for rule in rules {
        inference.variables.clear();
        parts.extend(inference.statement(rule)?);
    }
    inference.prefer_instances(&parts, system);
    let symbols = new.into_iter().map(|(name, params, result)| {
        let params = params.into_iter().map(|slot| inference.sorts.resolve(slot)).collect();
        Symbol::new(name, params, inference.sorts.resolve(result))
    });
    Ok(symbols.collect())
}
