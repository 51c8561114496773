//! Settling the sorts that inference leaves open in a generic text.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::infer::{Inference, Meaning, Typed};
use super::sorts::{Slot, Sorts};
use crate::system::System;
use crate::term::{Name, Shape, Sort, Symbol};

/// The choices of instances that are tried for one command.
const MOST_TRIES: usize = 300;

/// A function that gives a function takes that one's arguments too, so each call is first-order.
pub fn general_symbol(name: &str, params: &[Sort], result: &Sort) -> Symbol {
    let (mut params, mut result) = (params.to_vec(), result);
    while let Some((from, to)) = result.as_function() {
        params.push(from.clone());
        result = to;
    }
    let variables = params.iter().chain([result]).flat_map(Sort::variables).unique().cloned();
    Symbol::instance(name, variables.collect(), params, result.clone(), Shape::Plain)
}

impl Inference<'_> {
    /// Makes a sort variable of each sort that is still open in `slots`.
    fn close(&mut self, slots: Vec<Slot>, context: &[Slot]) {
        let Some(generality) = &self.generality else { return };
        let sorts = slots
            .iter()
            .chain(context)
            .unique()
            .map(|slot| self.sorts.resolve(*slot))
            .collect_vec();
        let taken: BTreeSet<Sort> = sorts.iter().flat_map(Sort::variables).cloned().collect();
        self.sorts.close(slots, generality.sorts.fresh_variables(taken));
    }

    /// Gives the mutually recursive symbols `names` their most general sorts, once their `rules` are inferred.
    pub fn generalise<'t>(&mut self, names: &[&Name], rules: impl Iterator<Item = &'t Typed>) {
        let entries = names.iter().map(|name| &self.entries[*name]);
        let slots = entries.flat_map(|entry| entry.params.iter().flatten().chain([&entry.result]));
        let context = rules.flat_map(Typed::parts).map(|part| part.slot).collect_vec();
        self.close(slots.copied().collect(), &context);
        for name in names {
            let Some(entry) = self.entries.get_mut(*name) else { continue };
            let params =
                entry.params.iter().flatten().map(|slot| self.sorts.resolve(*slot)).collect_vec();
            entry.general = Some(general_symbol(name, &params, &self.sorts.resolve(entry.result)));
        }
    }

    /// A goal is about every sort that it leaves open.
    pub fn leave_general(&mut self, parts: &[Typed]) {
        if self.generality.is_some() {
            self.close(parts.iter().flat_map(Typed::parts).map(|part| part.slot).collect(), &[]);
        }
    }

    /// A command is about instances that `system` already has, if that is possible.
    pub fn prefer_instances(&mut self, parts: &[Typed], system: &System) {
        if self.generality.is_none() {
            return;
        }
        let mut uses = Vec::new();
        for part in parts.iter().flat_map(Typed::parts) {
            let Meaning::Symbol(name) = &part.meaning else { continue };
            let params = part.args.iter().map(|arg| arg.slot).collect_vec();
            let slot = self.sorts.function(&params, part.slot);
            if self.sorts.has_open_part(slot) {
                let instances = system.instances_named(name);
                uses.push((
                    slot,
                    instances.sorted_by_key(|s| specificity(s)).map(Symbol::curried_sort).collect(),
                ));
            }
        }
        if let Some(settled) = fitted(&self.sorts, &uses, &mut { MOST_TRIES }) {
            self.sorts = settled;
        }
        self.leave_general(parts);
    }
}

/// What is proved of the least specific instance holds of the others too.
fn specificity(instance: &Symbol) -> usize {
    let parts = || instance.sort_args().iter().flat_map(Sort::parts);
    2 * parts().count() - parts().filter(|part| part.is_variable()).unique().count()
}

fn fitted(sorts: &Sorts, uses: &[(Slot, Vec<Sort>)], tries_left: &mut usize) -> Option<Sorts> {
    let mut sorts = sorts.clone();
    let Some(first) = uses.iter().position(|(slot, _)| sorts.has_open_part(*slot)) else {
        return Some(sorts);
    };
    let (slot, instances) = &uses[first];
    instances.iter().find_map(|instance| {
        *tries_left = tries_left.checked_sub(1)?;
        let mut trial = sorts.clone();
        let wanted = trial.known(instance);
        trial.unify(*slot, wanted).then(|| fitted(&trial, &uses[first + 1..], tries_left))?
    })
}
