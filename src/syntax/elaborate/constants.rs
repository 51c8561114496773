//! Which bare names are constants in a file that declares nothing.

use std::collections::{BTreeMap, BTreeSet};

use crate::syntax::error::Span;
use crate::syntax::tree::{Form, Phrase, Statement};
use crate::term::Name;

pub type Constants = BTreeMap<Name, Span>;

/// The names that would make a rule swallow another if they were variables: `nil` in
/// `len(nil) -> 0` beside `len(cons(x, xs)) -> …`.
pub fn in_patterns(rules: &[Statement]) -> Constants {
    /// Each rule is compared with this many others, so that reading stays linear.
    const RIVALS: usize = 16;
    let mut rivals: BTreeMap<&Name, Vec<&Phrase>> = BTreeMap::new();
    for rule in rules.iter().filter(|rule| rule.left.args.iter().any(|arg| is_call(arg))) {
        rule.left
            .word()
            .into_iter()
            .for_each(|f| rivals.entry(&f.text).or_default().push(&rule.left));
    }
    let logical = logical_names(rules);
    let mut found = Constants::new();
    for rule in rules.iter().filter(|rule| rule.constraint.nodes().all(is_literal)) {
        let left = &rule.left;
        let Some(rivals) = left.word().and_then(|f| rivals.get(&f.text)) else { continue };
        for rival in
            rivals.iter().take(RIVALS).filter(|_| left.args.iter().all(|a| a.bare_name().is_some()))
        {
            let its_names: BTreeSet<&Name> = names(rival).collect();
            let facing = left.args.iter().zip(&rival.args).filter(|(_, theirs)| is_call(theirs));
            let mut candidates = facing
                .filter_map(|(mine, _)| Some((mine.bare_name()?, &mine.span)))
                .filter(|(name, _)| !its_names.contains(name) && !logical.contains(name));
            if let (Some((name, span)), None) = (candidates.next(), candidates.next()) {
                found.entry(name.clone()).or_insert(span.clone());
            }
        }
    }
    found
}

/// The bare names on the right of `rule` that neither its left side nor its guard has.
pub fn unbound(rule: &Statement) -> impl Iterator<Item = (&Name, &Span)> {
    let bound: BTreeSet<&Name> = names(&rule.left).chain(names(&rule.constraint)).collect();
    let bare = rule.right.nodes().filter_map(|node| Some((node.bare_name()?, &node.span)));
    bare.filter(move |(name, _)| !bound.contains(name))
}

/// Names that are variables for certain: those in a guard or under an operator.
pub fn logical_names(rules: &[Statement]) -> BTreeSet<&Name> {
    let operations =
        rules.iter().flat_map(Statement::nodes).filter(|n| matches!(n.form, Form::Op(_)));
    let operands = operations.flat_map(|node| &node.args).filter_map(|arg| arg.bare_name());
    operands.chain(rules.iter().flat_map(|rule| names(&rule.constraint))).collect()
}

fn names(node: &Phrase) -> impl Iterator<Item = &Name> {
    node.nodes().filter_map(Phrase::bare_name)
}

fn is_call(node: &Phrase) -> bool {
    matches!(node.form, Form::Call(_))
}

fn is_literal(node: &Phrase) -> bool {
    matches!(node.form, Form::Value(_)) || node.bare_name().is_some_and(|name| &**name == "true")
}
