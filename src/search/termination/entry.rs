//! Searching for the answer to whether all runs from an entry point end.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::lassos::LassoFinder;
use super::{ArgumentSearch, invariants};
use crate::kernel::checks::termination::Failure;
use crate::kernel::checks::termination::pairs::{Pair, Setting};
use crate::kernel::checks::termination::reach::{self, EntryCertificate};
use crate::search::budget;
use crate::search::budget::termination::{FIRST_LOOK, LAST_LOOK, MOST_JOINED_PATHS};
use crate::smt::Smt;
use crate::system::{Runs, System, cut_points};
use crate::term::{Name, Symbol};

pub fn find(
    system: &System,
    runs: &Runs,
    entry: &Symbol,
    smt: &Smt,
) -> Result<EntryCertificate, Failure> {
    let setting = Setting::from_entry(system, smt)?;
    let steps = reach::steps(&setting)?;
    let heads = heads(&steps, entry);
    let paths = reach::paths(steps, entry, &heads, smt)?;
    smt.with_patience(budget::RANK_PATIENCE, || {
        let mut explorer = LassoFinder::new(&setting, runs, entry, &paths);
        let mut look =
            |budget| explorer.explore(budget).map(|found| Failure::Loop(Box::new(found)));
        if let Some(found) = look(FIRST_LOOK * paths.len()) {
            return Err(found);
        }
        let prove = || {
            let invariants = invariants::find(&paths, entry, smt).ok_or(Failure::OutOfTime)?;
            let components = reach::cycles(&setting, &paths, entry, &invariants)?;
            let cycles =
                ArgumentSearch::among_reached(&setting).all(components, Default::default())?;
            Ok(EntryCertificate { heads, invariants, cycles })
        };
        prove().map_err(|failure| look(LAST_LOOK).unwrap_or(failure))
    })
}

fn heads(steps: &[Pair], entry: &Symbol) -> BTreeSet<Name> {
    let edges = steps.iter().map(|pair| (pair.source(), pair.target()));
    let edges = edges.sorted_by_key(|(source, _)| *source != entry).collect_vec();
    cut_points(&edges, MOST_JOINED_PATHS).iter().map(|symbol| symbol.name().into()).collect()
}
