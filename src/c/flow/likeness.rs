//! Code that two versions of a function share is cut at the same places, so that its rules match.

use super::CutGraph;
use crate::c::program::{BlockId, ProcedureId, Variables};
use crate::term::Term;

fn are_alike(first: &Term, second: &Term) -> bool {
    match (first.as_var(), second.as_var()) {
        (Some(a), Some(b)) => Variables::label(a) == Variables::label(b),
        _ => {
            first.head() == second.head()
                && first.args().len() == second.args().len()
                && first.args().iter().zip(second.args()).all(|(a, b)| are_alike(a, b))
        }
    }
}

impl CutGraph<'_> {
    /// Gives `second` the cuts that `first` has after their last difference. Before the first
    /// difference, it comes to the same cuts by itself.
    pub fn cut_like(&mut self, first: ProcedureId, second: ProcedureId) {
        let (blocks, procedures) = (&self.program.blocks, &self.program.procedures);
        let backwards = |root: ProcedureId| -> Vec<BlockId> {
            let is_own =
                |id: &BlockId| procedures[blocks[*id].procedure].root == procedures[root].root;
            self.order.iter().rev().copied().filter(is_own).collect()
        };
        let (model, own) = (backwards(first), backwards(second));
        let is_shared = |(a, b): &(&BlockId, &BlockId)| {
            let (a, b) = (blocks[**a].terms(), blocks[**b].terms());
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| are_alike(a, b))
        };
        let shared: Vec<_> = model.iter().zip(&own).take_while(is_shared).collect();
        if shared.len() < model.len() {
            let cuts = shared.into_iter().filter(|(block, _)| self.cuts.contains(block));
            let cuts: Vec<BlockId> = cuts.map(|(_, block)| *block).collect();
            self.cuts.extend(cuts);
        }
    }
}
