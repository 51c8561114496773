//! The `DATA` and `UNKNOWN` sections, and which sorts are variables.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::{ends_section, missing_separator};
use crate::syntax::error::{Fault, Parsed};
use crate::syntax::infix::Parser;
use crate::syntax::tree::{Declaration, Draft, Language};
use crate::system::Role;
use crate::term::{Name, Notation, Sort, SortMap};

/// `Tree(a) = tip | fork(Tree(a), a, Tree(a)) ; …`
pub(super) fn data(parser: &mut Parser<'_>, draft: &mut Draft) -> Parsed<()> {
    draft.language = Language::Generic;
    while !ends_section(parser) {
        if parser.take(";")? {
            continue;
        }
        let (result, variables) = head(parser, draft)?;
        parser.expect("=")?;
        parser.take("|")?;
        loop {
            let span = parser.token.span.clone();
            let word = parser.word("a constructor")?;
            let mut params = Vec::new();
            while parser.take(if params.is_empty() { "(" } else { "," })? {
                params.push(parser.field_sort()?.substitute(&variables));
            }
            if !params.is_empty() {
                parser.expect(")")?;
            }
            let (sorts, role) = (Some((params, result.clone())), Some(Role::Constructor));
            draft.declarations.push(Declaration { word, sorts, role, span });
            if !parser.take("|")? {
                break;
            }
        }
        if !parser.at(";") && !ends_section(parser) {
            return Err(missing_separator(parser, "data type"));
        }
    }
    Ok(())
}

/// The sort that is being declared, and the variables that its parameters stand for.
fn head(parser: &mut Parser<'_>, draft: &Draft) -> Parsed<(Sort, SortMap)> {
    let start = parser.token.span.start;
    let written = parser.sort()?;
    let fault = |message: String| Err(Fault::new(&(start..parser.end), message));
    let Some(own) = written.as_user().filter(|_| written.as_function().is_none()) else {
        return fault(format!("the sort {written} is built in"));
    };
    let names = own.args.iter().filter_map(Sort::as_user).filter(|param| param.args.is_empty());
    let variables: SortMap =
        names.map(|p| (Sort::user(&p.name), Sort::variable(&p.name))).collect();
    if variables.len() < own.args.len() {
        return fault(
            "the parameters of a data type must be distinct names, as in `Pair(a, b)`".into(),
        );
    }
    let mut earlier = draft.declarations.iter().filter(|d| d.role == Some(Role::Constructor));
    if earlier
        .any(|d| d.all_sorts().last().and_then(Sort::as_user).is_some_and(|s| s.name == own.name))
    {
        return fault(format!("the sort `{}` is declared again", own.name));
    }
    Ok((written.substitute(&variables), variables))
}

/// `f, g : Int * Int => Int ; …`
pub(super) fn unknown(parser: &mut Parser<'_>, draft: &mut Draft) -> Parsed<()> {
    while !ends_section(parser) {
        if parser.take(";")? {
            continue;
        }
        let mut names = Vec::new();
        while names.is_empty() || parser.take(",")? {
            names.push((parser.token.span.clone(), parser.word("a symbol")?));
        }
        if !parser.take(":")? && !parser.take("::")? {
            return Err(parser.expected("`:` and the sorts of this symbol"));
        }
        let (sorts, role) = (Some(parser.signature()?), Some(Role::Unknown));
        let declaration = |(span, word)| Declaration { word, sorts: sorts.clone(), role, span };
        draft.declarations.extend(names.into_iter().map(declaration));
        if !parser.at(";") && !ends_section(parser) {
            return Err(missing_separator(parser, "declaration"));
        }
    }
    Ok(())
}

/// In a generic file, a letter that no constructor builds is a sort variable.
pub(super) fn settle_variables(draft: &mut Draft) -> Parsed<()> {
    if draft
        .declarations
        .iter()
        .flat_map(Declaration::all_sorts)
        .any(|sort| !sort.args().is_empty())
    {
        draft.language = Language::Generic;
    }
    if draft.language != Language::Generic {
        return Ok(());
    }
    let defined: BTreeSet<&Name> =
        draft.rules.iter().filter_map(|rule| Some(&rule.left.word()?.text)).collect();
    let builds = |d: &&Declaration| {
        d.role.map_or(!defined.contains(&d.word.text), |role| role == Role::Constructor)
    };
    let built: BTreeSet<Sort> = (draft.declarations.iter().filter(builds))
        .filter_map(|declaration| declaration.all_sorts().last().cloned())
        .collect();
    let is_free = |sort: &&Sort| {
        let is_letter =
            sort.as_user().is_some_and(|own| own.args.is_empty() && Notation::is_letter(&own.name));
        is_letter && !sort.is_variable() && !built.contains(sort)
    };
    let are_constructors = draft.declarations.iter().map(|d| builds(&d)).collect_vec();
    for (declaration, is_constructor) in draft.declarations.iter_mut().zip(are_constructors) {
        let free = declaration.all_sorts().flat_map(Sort::parts).filter(is_free);
        let variables: SortMap =
            free.map(|sort| (sort.clone(), Sort::variable(&sort.to_string()))).collect();
        if let Some(stray) = variables.keys().next().filter(|_| is_constructor) {
            let message =
                format!("the sort variable `{stray}` is no parameter of this constructor's sort");
            return Err(Fault::new(&declaration.span, message)
                .help(format!("declare the sort as in `DATA Box({stray}) = box({stray})`")));
        }
        if let Some((params, result)) = &mut declaration.sorts {
            params.iter_mut().chain([result]).for_each(|sort| *sort = sort.substitute(&variables));
        }
    }
    Ok(())
}
