//! Finding bounds on the results that a cycle of calls passes on, and ranks that fall by them.

mod fit;
mod norms;

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::{ArgumentSearch, ranks, synthesis};
use crate::kernel::checks::summaries::{Demand, Obligation};
use crate::kernel::checks::termination::CycleProof;
use crate::kernel::checks::termination::graph::{Component, components};
use crate::kernel::checks::termination::measure::Measure;
use crate::kernel::checks::termination::method::{Method, Ranks};
use crate::kernel::checks::termination::pairs::Setting;
use crate::kernel::checks::termination::sizes::{Sizes, instance, with_result};
use crate::search::budget::summaries::MOST_PATHS;
use crate::search::budget::termination::{DEEPEST_PROOF, MOST_PAIRS_SPLIT};
use crate::search::guess::{Dropped, weaken};
use crate::smt::{Claim, Validity};
use crate::system::cut_points;
use crate::term::{Symbol, Term, Value};
use crate::theory::evaluate;
use norms::Counting;

struct SizeSearch<'a> {
    setting: &'a Setting<'a>,
    group: &'a [Symbol],
    /// For the symbols on the cycle, and those whose results matter.
    paths: BTreeMap<Symbol, Vec<Obligation<'a>>>,
    /// The symbols whose results matter, callees first.
    bounded: Vec<Symbol>,
}

/// A proof for `component` in an innermost setting.
pub(super) fn prove<'a>(setting: &'a Setting<'a>, component: &Component) -> Option<CycleProof> {
    let unbounded = cut(setting, component);
    let search = SizeSearch::new(setting, component, &unbounded)?;
    let attempt = |reach| {
        let sizes = search.inductive(search.guessed(unbounded.clone(), reach))?;
        let then = search.rank_all(&search.components(&sizes)?, 0)?;
        let method = Method::Sizes(search.trimmed(sizes, &then));
        Some(CycleProof { symbols: component.symbols(), method, then })
    };
    let has_elements = |symbol: &Symbol| {
        let [own, all] = [Counting::Spine, Counting::Elements]
            .map(|reach| norms::of_arguments(symbol, reach, setting.system));
        own != all
    };
    attempt(Counting::Spine)
        .or_else(|| search.bounded.iter().any(has_elements).then(|| attempt(Counting::Elements))?)
}

/// The heads of the recursions that `component` leads to, with no bounds yet.
fn cut(setting: &Setting, component: &Component) -> Sizes {
    let system = setting.system;
    let is_followed = |symbol: &&Symbol| system.is_defined(symbol) && !system.is_open(symbol);
    let calls = |caller: &Symbol| {
        let called = system.rules_for(caller).flat_map(|rule| rule.right.symbols());
        called.filter(is_followed).collect_vec()
    };
    // The most is known of the arguments where the patterns are deepest.
    let depth =
        |symbol: &&Symbol| system.rules_for(symbol).map(|rule| rule.left.symbols().count()).max();
    let sources = component.pairs.iter().map(|pair| pair.source()).filter(is_followed);
    let mut pending = sources.sorted_by_key(depth).collect_vec();
    let (mut seen, mut edges) = (BTreeSet::new(), Vec::new());
    while let Some(caller) = pending.pop() {
        if seen.insert(caller) {
            edges.extend(calls(caller).into_iter().map(|callee| (caller, callee)));
            pending.extend(calls(caller));
        }
    }
    let heads = cut_points(&edges, 4 * MOST_PATHS);
    Sizes(heads.iter().map(|head| (head.name().into(), Vec::new())).collect())
}

/// The calls on `path` whose results are tested, or go into the call or result at its end.
fn telling<'a>(path: &'a Obligation) -> Vec<&'a Term> {
    let mut used = &path.given.vars() | &path.call.vars();
    if let Demand::Gives(result) = &path.demand {
        result.collect_vars(&mut used);
    }
    let mut found = Vec::new();
    for [call, result] in path.ended.iter().rev() {
        if result.as_var().is_none_or(|var| used.contains(var)) {
            call.collect_vars(&mut used);
            found.push(call);
        }
    }
    found
}

impl<'a> SizeSearch<'a> {
    fn new(setting: &'a Setting<'a>, component: &Component, sizes: &Sizes) -> Option<Self> {
        let group = sizes.group(setting, component)?;
        let (mut paths, mut pending) = (BTreeMap::new(), Vec::new());
        let is_among = |call: &Term| call.symbol().is_some_and(|symbol| group.contains(symbol));
        let sources = |path: &Obligation| {
            telling(path).into_iter().filter_map(Term::symbol).cloned().collect_vec()
        };
        for head in group.iter().filter(|symbol| sizes.0.contains_key(symbol.name())) {
            let own = sizes.paths(setting, head)?;
            let steps =
                own.iter().filter(|path| path.demand == Demand::Requires && is_among(&path.call));
            pending.extend(steps.flat_map(sources));
            paths.insert(head.clone(), own);
        }
        let mut bounded = Vec::new();
        while let Some(symbol) = pending.pop() {
            if !bounded.contains(&symbol) {
                let own = paths.remove(&symbol).or_else(|| sizes.paths(setting, &symbol))?;
                pending.extend(
                    own.iter()
                        .filter(|path| matches!(path.demand, Demand::Gives(_)))
                        .flat_map(sources),
                );
                paths.insert(symbol.clone(), own);
                bounded.push(symbol);
            }
        }
        bounded.sort_by_key(|symbol| setting.system.call_graph().group_of(symbol));
        Some(Self { setting, group, paths, bounded })
    }

    fn guessed(&self, mut sizes: Sizes, reach: Counting) -> Sizes {
        let calls =
            self.paths.values().flatten().flat_map(telling).into_group_map_by(|call| call.symbol());
        for symbol in &self.bounded {
            let calls = calls.get(&Some(symbol)).map_or(&[][..], Vec::as_slice);
            let bounds = fit::bounds(self.setting.system, symbol, calls, reach, self.setting.smt);
            sizes.0.insert(symbol.name().into(), bounds);
        }
        sizes
    }

    /// Drops bounds until the rest keep each other true.
    fn inductive(&self, mut sizes: Sizes) -> Option<Sizes> {
        let graph = self.setting.system.call_graph();
        for group in self.bounded.chunk_by(|a, b| graph.group_of(a) == graph.group_of(b)) {
            let paths = group.iter().flat_map(|symbol| &self.paths[symbol]).collect_vec();
            let mut has_changed = true;
            while std::mem::take(&mut has_changed) {
                for path in &paths {
                    has_changed |= self.weaken_on(path, &mut sizes)?;
                }
            }
        }
        Some(sizes)
    }

    /// Drops some bounds that the result of `path` may break, and says whether there were any.
    fn weaken_on(&self, path: &Obligation, sizes: &mut Sizes) -> Option<bool> {
        let (system, smt) = (self.setting.system, self.setting.smt);
        let Demand::Gives(result) = &path.demand else {
            return Some(false);
        };
        let (known, ended) = (sizes.known(path, system)?, with_result(&path.call, result));
        let bounds = sizes.0.get_mut(path.call.symbol()?.name())?;
        let claims = bounds.iter().map(|bound| instance(bound, &ended, system));
        let mut claims: Vec<Term> = claims.collect::<Option<_>>()?;
        let model = match smt.decide(&Claim::new(&known, &Term::and(claims.clone()))) {
            Validity::Valid => return Some(false),
            _ if smt.must_stop() => return None,
            Validity::Refuted(model) => Some(model),
            Validity::Unknown(model) => model,
        };
        let is_refuted = |claim: &Term| {
            model.as_ref().is_some_and(|model| evaluate(claim, model) == Ok(Value::Bool(false)))
        };
        let (Dropped::Refuted(dropped) | Dropped::Unproved(dropped)) =
            weaken(&mut claims, is_refuted, |claim| smt.implies(&known, claim));
        bounds.retain(|bound| {
            instance(bound, &ended, system).is_some_and(|claim| !dropped.contains(&claim))
        });
        (!dropped.is_empty()).then_some(true)
    }

    fn components(&self, sizes: &Sizes) -> Option<Vec<Component>> {
        let pairs =
            self.paths.values().map(|paths| sizes.pairs_among(paths, self.group, self.setting));
        Some(components(pairs.collect::<Option<Vec<_>>>()?.concat()))
    }

    fn rank_all(&self, components: &[Component], depth: usize) -> Option<Vec<CycleProof>> {
        components.iter().map(|component| self.rank(component, depth)).collect()
    }

    fn rank(&self, component: &Component, depth: usize) -> Option<CycleProof> {
        let (setting, search) = (self.setting, ArgumentSearch::after(self.setting, &[]));
        let first =
            |methods: &mut dyn Iterator<Item = Method>| search.first_to_shrink(component, methods);
        let counts =
            |symbol: &Symbol| norms::of_arguments(symbol, Counting::Elements, setting.system);
        let split = (component.pairs.len() <= MOST_PAIRS_SPLIT).then_some(Method::Split);
        let fitted = || synthesis::ranks(setting, component, &counts).map(Method::Ranking);
        let (method, left) = first(&mut self.counts(component).into_iter().map(Method::Ranking))
            .or_else(|| first(&mut ranks::candidates(setting, component).map(Method::Ranking)))
            .or_else(|| first(&mut split.into_iter()))
            .or_else(|| first(&mut fitted().into_iter()))
            .filter(|_| depth < DEEPEST_PROOF)?;
        Some(CycleProof {
            symbols: component.symbols(),
            method,
            then: self.rank_all(&left, depth + 1)?,
        })
    }

    /// Ranks that count one constructor in an argument, in all arguments, or in a field.
    fn counts(&self, component: &Component) -> Vec<Ranks> {
        let system = self.setting.system;
        let mut choices = Vec::new();
        for call in component.pairs.iter().map(|pair| &pair.from).unique_by(|call| call.symbol()) {
            let places = ranks::places(call).into_iter();
            let all = places.flat_map(|(place, part)| {
                norms::of(place, part.sort(), Counting::Elements, system)
            });
            let (whole, fields): (Vec<Measure>, Vec<Measure>) = all
                .filter(|norm| matches!(norm, Measure::Count(..)))
                .partition(|norm| matches!(norm, Measure::Count(_, data) if matches!(**data, Measure::Argument(_))));
            let total = norms::sum(whole.iter().map(|norm| (1, norm)), 0);
            let own = whole.into_iter().chain([total]).chain(fields);
            choices.push(
                own.filter_map(|rank| Some((call.symbol()?.name().into(), rank))).collect_vec(),
            );
        }
        let all = choices.into_iter().multi_cartesian_product().take(MOST_PAIRS_SPLIT);
        all.map(Ranks::from_iter).dedup().collect()
    }

    /// Without the bounds that the `proofs` can do without, as far as there is time to find out.
    fn trimmed(&self, mut sizes: Sizes, proofs: &[CycleProof]) -> Sizes {
        let is_covered = |part: &Component| {
            proofs
                .iter()
                .any(|proof| proof.symbols == part.symbols() && proof.covers(self.setting, part))
        };
        let suffices = |sizes: &Sizes| {
            self.components(sizes).is_some_and(|parts| parts.iter().all(is_covered))
                && self.paths.values().flatten().all(|path| sizes.is_kept_on(path, self.setting))
        };
        self.setting.smt.within(crate::search::budget::SIZE_TRIMMING, || {
            for symbol in self.bounded.iter().rev() {
                for index in (0..sizes.0[symbol.name()].len()).rev() {
                    let mut fewer = sizes.clone();
                    fewer.0.entry(symbol.name().into()).or_default().remove(index);
                    if !self.setting.smt.must_stop() && suffices(&fewer) {
                        sizes = fewer;
                    }
                }
            }
        });
        sizes
    }
}
