//! Texts that are well sorted, but cannot mean what they say.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::syntax::error::{COMMENTS, Fault, Parsed, Span, closest};
use crate::syntax::tree::{Declaration, Form, Hash, Phrase, Statement};
use crate::system::{Equation, Generics};
use crate::term::{Name, Sort};

/// Refuses a comment that was read as an inequation, as in `true # done`.
pub fn check_comments(written: &Statement, read: &Equation) -> Parsed<()> {
    /// Each is compared with the whole statement, and reading must stay linear.
    const MOST_HASHES: usize = 32;
    for Hash { sign, operand, stands_apart } in written.hashes.iter().rev().take(MOST_HASHES) {
        if *stands_apart {
            return Err(Fault::new(sign, "this looks like a comment").help(COMMENTS));
        }
        let variables: BTreeSet<Name> = read.vars().into_iter().map(|var| var.name).collect();
        let elsewhere = written.nodes().filter(|node| !operand.span.contains(&node.span.start));
        let elsewhere: BTreeSet<&Name> = elsewhere.filter_map(Phrase::bare_name).collect();
        let mut names = operand.nodes().filter_map(Phrase::bare_name);
        if let Some(name) =
            names.find(|name| variables.contains(*name) && !elsewhere.contains(name))
        {
            let message = format!("this compares with `{name}`, which occurs nowhere else");
            return Err(Fault::new(sign, message).help(COMMENTS));
        }
    }
    Ok(())
}

/// The calls in `rule` whose name is also an argument on its left side, as in
/// `map(f, cons(x, xs)) -> cons(f(x), …)`.
pub fn applied_namesakes(rule: &Statement) -> impl Iterator<Item = (&Name, &Phrase)> {
    let arguments: BTreeSet<&Name> = rule.left.nodes().filter_map(Phrase::bare_name).collect();
    let root = rule.left.word().map(|word| &word.text);
    let calls = rule.right.nodes().chain(rule.constraint.nodes());
    calls.filter_map(move |node| match &node.form {
        Form::Call(word) if !node.args.is_empty() && Some(&word.text) != root => {
            arguments.contains(&word.text).then_some((&word.text, node))
        }
        _ => None,
    })
}

/// A warning for each sort without constructors whose name is close to that of a sort with some.
pub fn misspelt_sorts(declarations: &[Declaration], symbols: &Generics) -> Vec<Fault> {
    const BUILT_IN: [&str; 6] = ["Int", "Bool", "Real", "String", "IntArray", "BoolArray"];
    const MOST_COMPARED: usize = 100;
    let uses = declarations.iter().flat_map(|declaration| {
        let sorts = declaration.all_sorts().flat_map(Sort::parts);
        sorts.filter_map(|sort| match sort {
            Sort::User(own) if own.args.is_empty() && !sort.is_variable() => {
                Some((&*own.name, sort, &declaration.span))
            }
            _ => None,
        })
    });
    let (empty, built): (Vec<_>, Vec<_>) = (uses.unique_by(|(name, ..)| *name))
        .partition(|(name, ..)| symbols.constructors_of(name).is_empty());
    let known = || BUILT_IN.into_iter().chain(built.iter().map(|(name, ..)| *name));
    let warning = |(name, _, span): &(&str, _, &Span)| {
        let spelt_out = ["integer", "boolean", "float", "str", "array"];
        let synonym = spelt_out.iter().position(|word| name.eq_ignore_ascii_case(word));
        let meant = closest(name, known()).or(synonym.map(|index| BUILT_IN[index]))?;
        let fault = Fault::new(span, format!("the sort `{name}` has no constructor"));
        Some(fault.help(format!("did you mean `{meant}`?")))
    };
    empty.iter().take(MOST_COMPARED).filter_map(warning).collect()
}
