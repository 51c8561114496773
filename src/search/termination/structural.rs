//! Candidates for the subterm criterion and the path order.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use crate::kernel::checks::termination::graph::Component;
use crate::kernel::checks::termination::method::Method;
use crate::kernel::checks::termination::pairs::{Pair, Setting};
use crate::kernel::checks::termination::path_order::{PathOrder, usable_rules};
use crate::term::{Name, Symbol};

/// For each argument that a pair makes smaller, the projection that follows it round the cycles.
pub(super) fn subterms(component: &Component) -> impl Iterator<Item = Method> {
    let shrinking = component.pairs.iter().flat_map(|pair| {
        passages(pair)
            .filter(|passage| passage.shrinks)
            .map(move |passage| (pair.source(), passage.from))
    });
    let starts: BTreeSet<(&Symbol, usize)> = shrinking.collect();
    starts.into_iter().take(16).map(|(symbol, place)| {
        let mut places = BTreeMap::from([(Name::from(symbol.name()), place)]);
        let mut pending = vec![(symbol, place)];
        let by_source = component.pairs.iter().into_group_map_by(|pair| pair.source());
        while let Some((symbol, place)) = pending.pop() {
            for pair in by_source.get(symbol).into_iter().flatten() {
                let passage =
                    passages(pair).filter(|f| f.from == place).min_by_key(|f| f.to != place);
                if let Some(passage) =
                    passage.filter(|_| !places.contains_key(pair.target().name()))
                {
                    places.insert(pair.target().name().into(), passage.to);
                    pending.push((pair.target(), passage.to));
                }
            }
        }
        Method::Subterm(places)
    })
}

/// An argument of a pair's right side that is part of an argument of its left side.
struct Passage {
    from: usize,
    to: usize,
    shrinks: bool,
}

fn passages(pair: &Pair) -> impl Iterator<Item = Passage> {
    pair.written.iter().flat_map(|[left, right]| {
        left.args().iter().enumerate().flat_map(|(from, whole)| {
            let parts = right.args().iter().enumerate().filter(|(_, part)| whole.contains(part));
            parts.map(move |(to, part)| Passage { from, to, shrinks: whole != part })
        })
    })
}

/// Orders with callers above callees, and orders that read a function as its structured argument.
pub(super) fn path_orders(setting: &Setting, component: &Component) -> Vec<Method> {
    let has_structure = |pair: &Pair| {
        let mut args = pair.written.iter().flat_map(|[left, _]| left.args());
        args.any(|arg| !arg.sort().is_theory() && arg.as_var().is_none())
    };
    if !component.pairs.iter().any(has_structure) {
        return Vec::new();
    }
    let usable = usable_rules(setting, &component.pairs);
    let written = component.pairs.iter().flat_map(|pair| pair.written.iter().flatten());
    let terms = written.flat_map(|call| call.args());
    let terms = terms.chain(usable.iter().flat_map(|rule| [&rule.left, &rule.right]));
    let symbols: BTreeSet<&Symbol> = terms.flat_map(|term| term.symbols()).collect();
    let graph = setting.system.call_graph();
    let level = |symbol: &&Symbol| Some((symbol.name().into(), graph.group_of(symbol)? + 1));
    let levels: BTreeMap<Name, usize> = symbols.iter().filter_map(level).collect();
    let collapsing = |choose: fn(&Symbol) -> Option<usize>| {
        let roots = usable.iter().filter_map(|rule| rule.left.symbol());
        roots.filter_map(|symbol| Some((symbol.name().into(), choose(symbol)?))).collect()
    };
    let mut choices = vec![
        BTreeMap::new(),
        collapsing(|symbol| symbol.params().iter().position(|sort| sort == symbol.result())),
        collapsing(|symbol| symbol.params().iter().rposition(|sort| sort == symbol.result())),
    ];
    choices.dedup();
    let orders = itertools::iproduct!(choices, [false, true]).map(|(collapsed, right_to_left)| {
        let mut levels = levels.clone();
        levels.retain(|name, _| !collapsed.contains_key(name));
        Method::PathOrder(PathOrder { levels, collapsed, right_to_left })
    });
    orders.collect()
}
