//! What the written forms of a proof say.

use itertools::Itertools;

use super::blocks::{Block, Piece, math, text, values};
use super::derivation::Narrative;
use crate::kernel::ProofState;
use crate::kernel::checks::Property;
use crate::session::Session;
use crate::system::Counterexample;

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
