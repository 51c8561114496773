//! The variables that each symbol needs as arguments, and each procedure as results.

use std::collections::{BTreeMap, BTreeSet};

use crate::c::flow::{CutGraph, Destination, Transition};
use crate::c::program::{BlockId, ProcedureId, Program};
use crate::term::{Substitution, Var};

#[derive(Default)]
pub struct Needs {
    at_cut: BTreeMap<BlockId, BTreeSet<Var>>,
    returned: BTreeMap<ProcedureId, BTreeSet<Var>>,
}

impl Needs {
    /// `results` says what is needed of each root.
    pub fn find(
        program: &Program,
        flow: &CutGraph,
        cuts: &[BlockId],
        results: BTreeMap<ProcedureId, BTreeSet<Var>>,
    ) -> Self {
        let mut needs = Self { at_cut: BTreeMap::new(), returned: results };
        let total = |needs: &Self| {
            needs.at_cut.values().chain(needs.returned.values()).map(BTreeSet::len).sum::<usize>()
        };
        loop {
            let before = total(&needs);
            for &cut in cuts.iter().rev() {
                for transition in flow.transitions(cut) {
                    needs.add(program, flow, cut, transition);
                }
            }
            if total(&needs) == before {
                return needs;
            }
        }
    }

    fn add(&mut self, program: &Program, flow: &CutGraph, cut: BlockId, transition: &Transition) {
        let mut used = transition.guard.vars();
        let mut pass = |values: &Substitution, needed: Option<&BTreeSet<Var>>| {
            needed
                .into_iter()
                .flatten()
                .filter_map(|var| values.get(var))
                .for_each(|v| v.collect_vars(&mut used));
        };
        match &transition.to {
            Destination::Jump(next, values) => pass(values, self.at_cut.get(next)),
            Destination::Return(values) => {
                pass(values, self.returned.get(&program.blocks[cut].procedure))
            }
            Destination::Failure(checks) => {
                checks.iter().for_each(|check| check.condition.collect_vars(&mut used))
            }
            Destination::Call { callee, arguments, next, kept } => {
                pass(arguments, self.at_cut.get(&program.procedures[*callee].entry));
                pass(kept, self.at_cut.get(next));
                let wanted: Vec<Var> = self
                    .at(*next)
                    .filter(|var| flow.outputs(*callee).contains(var))
                    .cloned()
                    .collect();
                self.returned.entry(*callee).or_default().extend(wanted);
            }
        }
        self.at_cut.entry(cut).or_default().extend(used);
    }

    pub fn at(&self, cut: BlockId) -> impl Iterator<Item = &Var> {
        self.at_cut.get(&cut).into_iter().flatten()
    }

    pub fn returned(&self, flow: &CutGraph, procedure: ProcedureId) -> Vec<Var> {
        let is_needed =
            |var: &&Var| self.returned.get(&procedure).is_some_and(|all| all.contains(var));
        flow.outputs(procedure).iter().filter(is_needed).cloned().collect()
    }
}
