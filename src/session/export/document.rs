//! What the written forms of a proof say, apart from how they mark it up.

use itertools::Itertools;

use super::derivation::Narrative;
use crate::kernel::ProofState;
use crate::kernel::checks::Property;
use crate::session::Session;
use crate::system::{Counterexample, Equation, Rule};
use crate::term::{Notation, Substitution, Term};

pub enum Block {
    Title(String),
    Heading(String),
    Paragraph(Vec<Piece>),
    /// A label and what it names.
    Formula(String, String),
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
    Piece::Math(if term.size() > LARGEST_SHOWN {
        "…".into()
    } else {
        Notation::Unicode.term(term)
    })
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

pub fn of(session: &Session) -> Vec<Block> {
    let statement = session.statement();
    let verdict = Piece::Strong(format!("{}:", session.verdict()));
    let mut blocks = vec![
        Block::Title(format!("Rewriting induction on {}", statement.source.name)),
        Block::Paragraph(vec![verdict, text(format!(" {}.", session.reason()))]),
    ];
    blocks.extend(session.counterexample().iter().map(|found| counterexample(found, session)));
    let assumed = session
        .state()
        .assumptions()
        .iter()
        .map(|property| format!("{property} is assumed, not proved"));
    let assumptions = assumed.chain(statement.notes.iter().cloned()).collect_vec();
    if !assumptions.is_empty() {
        blocks.push(Block::Heading("Assumptions".into()));
        blocks.extend(assumptions.into_iter().map(|note| Block::Item(0, vec![text(note)])));
    }
    let derivation = Narrative::of(session);
    blocks.extend(derivation.blocks);
    blocks.push(Block::Heading("Properties of the rules".into()));
    blocks.extend(properties(session.state()));
    if !derivation.termination.is_empty() {
        blocks.push(Block::Heading("Termination".into()));
        blocks.extend(derivation.termination);
    }
    blocks
}

fn counterexample(found: &Counterexample, session: &Session) -> Block {
    let goal = session.problem().goals()[found.goal].substitute(&found.inputs);
    let mut pieces = Vec::new();
    if !found.inputs.is_empty() {
        pieces.extend([text("For ")].into_iter().chain(values(&found.inputs)).chain([text(", ")]));
    }
    pieces.extend([math(&goal.left), text(" gives "), math(&found.left), text(", but ")]);
    pieces.extend([math(&goal.right), text(" gives "), math(&found.right), text(".")]);
    Block::Paragraph(pieces)
}

fn properties(state: &ProofState) -> impl Iterator<Item = Block> {
    Property::RESTRICTIONS.into_iter().chain([Property::Confluence]).map(|property| {
        let status = match state.properties().obstacle(property) {
            None => "proved".into(),
            Some(_) if state.assumptions().contains(&property) => "assumed".into(),
            Some(obstacle) => format!("not proved ({obstacle})"),
        };
        Block::Item(0, vec![text(format!("{property}: {status}"))])
    })
}
