//! From parsed text to well-sorted terms, rules and systems.

mod build;
mod constants;
mod definitions;
mod file;
mod generalise;
mod infer;
mod lower;
mod problem;
mod rule;
mod slips;
mod sort_names;
mod sorts;

use std::collections::BTreeSet;

pub use definitions::{declaration, new_functions};
pub use problem::{Elaborated, Purpose, check_comparable, problem};

use super::error::{Fault, Parsed, Span};
use super::tree::{Form, Phrase, Statement};
use crate::system::{Equation, System};
use crate::term::{Name, Sort, Term, Var};
use build::Builder;
use infer::{Inference, is_built_in};

/// The variables of `scope` keep their sorts.
pub fn term(
    node: &Phrase,
    system: &System,
    scope: &BTreeSet<Var>,
    sort: Option<&Sort>,
) -> Parsed<Term> {
    with_either_meaning(node.nodes(), system, |mut inference| {
        for var in scope {
            inference.variables.insert(var.name.clone(), inference.sorts.known(&var.sort));
        }
        let wanted = match sort {
            Some(sort) => inference.sorts.known(sort),
            None => inference.sorts.unknown(),
        };
        inference.note_bare_names(node.nodes());
        let typed = [inference.check(node, wanted)?];
        inference.prefer_instances(&typed, system);
        let term = Builder::over(system, &mut inference.sorts).term(&typed[0])?;
        match term.as_var().filter(|var| !scope.contains(var)) {
            Some(var) => has_no_namesake(var, &node.span, system).map(|()| term.clone()),
            None => Ok(term),
        }
    })
}

/// An equation binds its own variables, so `scope` only settles the sorts that it leaves open.
pub fn equation(statement: &Statement, system: &System, scope: &BTreeSet<Var>) -> Parsed<Equation> {
    with_either_meaning(statement.nodes(), system, |mut inference| {
        for var in scope {
            inference.variables.insert(var.name.clone(), inference.sorts.unknown());
        }
        let typed = inference.statement(statement)?;
        for var in scope {
            let sort = inference.sorts.known(&var.sort);
            inference.sorts.unify(inference.variables[&var.name], sort);
        }
        inference.prefer_instances(&typed, system);
        let equation = Builder::over(system, &mut inference.sorts).equation(&typed)?;
        check_sides(&equation, statement, system, scope).map(|()| equation)
    })
}

/// An equation that a person gives as a problem's goal.
pub fn goal(statement: &Statement, system: &System) -> Parsed<Equation> {
    with_either_meaning(statement.nodes(), system, |mut inference| {
        let typed = inference.statement(statement)?;
        inference.leave_general(&typed);
        let goal = Builder::over(system, &mut inference.sorts).equation(&typed)?;
        check_sides(&goal, statement, system, &BTreeSet::new())?;
        slips::check_comments(statement, &goal)?;
        Ok(problem::on_arguments(goal, &|name| {
            system.generics().is_some() && system.has_name(name)
        }))
    })
}

/// A symbol may have the name of something built in. People mean the symbol, but printed text
/// puts the symbol in backquotes and means the other.
fn with_either_meaning<'a, T>(
    nodes: impl Iterator<Item = &'a Phrase>,
    system: &System,
    read: impl Fn(Inference<'_>) -> Parsed<T>,
) -> Parsed<T> {
    let (mut quoted, mut unquoted) = (Vec::<&Name>::new(), Vec::new());
    for node in nodes {
        match &node.form {
            Form::Name(word) | Form::Call(word) if word.quoted => quoted.push(&word.text),
            Form::Name(word) | Form::Call(word) => unquoted.push(&word.text),
            Form::Numeral(digits) => unquoted.push(digits),
            _ => {}
        }
    }
    let is_ambiguous = |name: &&Name| system.has_name(name) && is_built_in(name);
    let hiding = |names: &[&Name]| {
        let mut inference = Inference::over(system);
        inference.hidden = names.iter().copied().filter(is_ambiguous).cloned().collect();
        read(inference)
    };
    hiding(&quoted).or_else(|fault| match unquoted.iter().any(is_ambiguous) {
        true => hiding(&unquoted).map_err(|_| fault),
        false => Err(fault),
    })
}

/// A function's name alone on one side is a call that lacks its arguments.
fn check_sides(
    goal: &Equation,
    written: &Statement,
    system: &System,
    scope: &BTreeSet<Var>,
) -> Parsed<()> {
    for (side, other, node) in
        [(&goal.left, &goal.right, &written.left), (&goal.right, &goal.left, &written.right)]
    {
        let is_bound =
            |var: &Var| scope.contains(var) || other.mentions(var) || goal.constraint.mentions(var);
        // A formula gets its sort from the reader, not from an annotation that the user wrote.
        let name = if written.is_formula { node.variable() } else { node.bare_name() };
        if let Some(var) = side.as_var().filter(|var| name.is_some() && !is_bound(var)) {
            has_no_namesake(var, &node.span, system)?;
        }
    }
    Ok(())
}

fn has_no_namesake(var: &Var, span: &Span, system: &System) -> Parsed<()> {
    match system.symbol(&var.name) {
        Some(symbol) => Err(Fault::new(span, format!("`{symbol}` needs its arguments"))),
        None => Ok(()),
    }
}

/// Where `name` first occurs in `node`.
fn place_of(name: &str, node: &Phrase) -> Span {
    let is_it = |part: &&Phrase| part.word().is_some_and(|word| &*word.text == name);
    node.nodes().find(is_it).unwrap_or(node).span.clone()
}
