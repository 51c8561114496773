//! The parts of a written proof, apart from how they are marked up.

use itertools::Itertools;

use crate::system::{Equation, Rule};
use crate::term::{Notation, Substitution, Term};

pub enum Block {
    Title(String),
    Heading(String),
    Paragraph(Vec<Piece>),
    /// A label and what it names.
    Formula(String, String),
    /// A line of a chain of equalities: a term, and why it equals the one before if it is not the first.
    Link(String, Option<String>),
    /// An item of a list, at this depth.
    Item(usize, Vec<Piece>),
}

pub enum Piece {
    Text(String),
    Strong(String),
    /// In the screen's notation.
    Math(String),
}

/// Terms share their parts, so a term that fits in memory may not fit on any page.
const LARGEST_SHOWN: usize = 2000;

pub fn text(words: impl Into<String>) -> Piece {
    Piece::Text(words.into())
}

pub fn math(term: &Term) -> Piece {
    Piece::Math(formula(term))
}

pub fn formula(term: &Term) -> String {
    if term.size() > LARGEST_SHOWN { "…".into() } else { Notation::Unicode.term(term) }
}

pub fn equation(equation: &Equation) -> String {
    statement(equation.parts(), "≈")
}

pub fn rule(rule: &Rule) -> String {
    statement([&rule.left, &rule.right, &rule.guard], "→")
}

fn statement(parts: [&Term; 3], arrow: &str) -> String {
    match parts.iter().all(|part| part.size() <= LARGEST_SHOWN) {
        true => Notation::Unicode.statement(parts, arrow),
        false => format!("… {arrow} …"),
    }
}

/// `a, b and c`.
pub fn listing(items: impl IntoIterator<Item = Piece>) -> Vec<Piece> {
    let items = items.into_iter().collect_vec();
    let last = items.len().saturating_sub(1);
    let separator = |index| (index > 0).then(|| text(if index == last { " and " } else { ", " }));
    items
        .into_iter()
        .enumerate()
        .flat_map(|(index, item)| separator(index).into_iter().chain([item]))
        .collect()
}

pub fn values(substitution: &Substitution) -> Vec<Piece> {
    listing(substitution.iter().map(|(var, value)| math(&Term::from(var).equals(value))))
}
