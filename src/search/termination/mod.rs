//! Finding termination arguments and loops. Each one found goes through the kernel's checkers.

pub mod entry;
mod farkas;
mod invariants;
mod lassos;
mod loops;
mod ranks;
mod sizes;
mod structural;
mod synthesis;
#[cfg(test)]
mod tests;

use std::cell::LazyCell;
use std::collections::BTreeMap;

use crate::kernel::checks::summaries::Summaries;
use crate::kernel::checks::termination::graph::{Component, components};
use crate::kernel::checks::termination::loops::Loop;
use crate::kernel::checks::termination::measure::Measure;
use crate::kernel::checks::termination::method::{Method, Ranks};
use crate::kernel::checks::termination::pairs::{Pair, Setting};
use crate::kernel::checks::termination::{Certificate, CycleProof, Failure};
use crate::search::budget;
use crate::search::budget::termination::{
    DEEPEST_PROOF, MOST_JOINED_PATHS, MOST_PAIRS_BRANCHED, MOST_PAIRS_SPLIT, MOST_PHASES,
};
use crate::smt::Smt;
use crate::system::{Rule, Runs, System, cut_points};
use crate::term::{Name, Sort, Term};

/// Searches for a proof that `system` and `hypotheses` together terminate, trying the arguments of
/// `earlier` first.
pub fn find(
    system: &System,
    hypotheses: &[Rule],
    summaries: &Summaries,
    earlier: Option<&Certificate>,
    smt: &Smt,
) -> Result<Certificate, Failure> {
    // What the rules alone needed innermost evaluation for is no easier with hypotheses.
    if !hypotheses.is_empty() && earlier.is_some_and(|earlier| earlier.innermost) {
        return Err(Failure::NotInnermost);
    }
    let earlier = earlier.map_or(&[][..], |earlier| &earlier.cycles);
    let plain = Setting::new(system, hypotheses, None, smt)?;
    let innermost = LazyCell::new(|| Setting::new(system, hypotheses, Some(summaries), smt).ok());
    let (mut cycles, mut open) = (Vec::new(), None);
    smt.with_patience(budget::RANK_PATIENCE, || {
        // Where innermost evaluation is enough, its argument is the easier one, but it is dearer to
        // check and of no use once a hypothesis is added.
        let search = ArgumentSearch::after(&plain, earlier);
        for component in components(plain.pairs()?) {
            match search.or_by_sizes(&component, || innermost.as_ref()) {
                Ok(proof) => cycles.push(proof),
                Err(failure @ Failure::Cycle(_)) if innermost.is_some() => {
                    open = Some(failure);
                    break;
                }
                Err(failure) => return Err(failure),
            }
        }
        let by_sizes = cycles.iter().any(|proof| matches!(proof.method, Method::Sizes(_)));
        if open.is_none() && !by_sizes {
            return Ok(Certificate { innermost: false, cycles });
        }
        let setting = innermost.as_ref().ok_or(Failure::NotInnermost)?;
        let mut search = ArgumentSearch::after(setting, earlier);
        search.remember(&cycles);
        let components = components(setting.pairs()?);
        let proofs = components.iter().map(|part| search.or_by_sizes(part, || Some(setting)));
        let cycles = proofs.collect::<Result<_, _>>().map_err(|failure| open.unwrap_or(failure))?;
        Ok(Certificate { innermost: true, cycles })
    })
}

/// As [`find`] for the rules alone, with the `given` calls and their ranks tried first on every cycle.
pub fn with_ranks(
    system: &System,
    given: &[(Term, Term)],
    smt: &Smt,
) -> Result<Certificate, Failure> {
    let rank =
        |(call, rank): &(Term, Term)| Some((call.symbol()?.name().into(), self::rank(call, rank)?));
    let setting = Setting::new(system, &[], None, smt)?;
    let given = given.iter().filter_map(rank).collect();
    let search = ArgumentSearch { given, ..ArgumentSearch::after(&setting, &[]) };
    Ok(Certificate {
        innermost: false,
        cycles: search.all(components(setting.pairs()?), Nesting::default())?,
    })
}

/// `rank` as a measure of `call`, if it is one. Data counts its constructors.
pub fn rank(call: &Term, rank: &Term) -> Option<Measure> {
    let measure = ranks::measure(rank, call)?;
    match rank.sort() {
        Sort::Int => Some(measure),
        sort => (!sort.is_theory()).then(|| Measure::Constructors(Box::new(measure))),
    }
}

/// Searches all cycles for a loop that has a rule which is not relative.
pub fn strict_loop(system: &System, runs: &Runs, smt: &Smt) -> Option<Loop> {
    let setting = Setting::new(system, &[], None, smt).ok()?;
    let components = components(setting.pairs().ok()?);
    let find = |component| loops::find(&setting, runs, component);
    smt.with_patience(budget::RANK_PATIENCE, || components.iter().find_map(find))
}

struct ArgumentSearch<'a> {
    setting: &'a Setting<'a>,
    /// The earlier proofs that mention each symbol.
    earlier: BTreeMap<&'a Name, Vec<&'a CycleProof>>,
    /// What the user has proposed.
    given: Ranks,
    /// Whether the pairs are limited to the calls that an entry point leads to.
    is_from_entry: bool,
}

#[derive(Clone, Copy, Default)]
struct Nesting {
    methods: usize,
    phases: usize,
    is_peeled: bool,
    /// Whether only the quick methods are tried.
    is_hasty: bool,
}

type Reduction = (Method, Vec<Component>);

impl<'a> ArgumentSearch<'a> {
    fn after(setting: &'a Setting<'a>, earlier: &'a [CycleProof]) -> Self {
        let mut search =
            Self { setting, earlier: BTreeMap::new(), given: Ranks::new(), is_from_entry: false };
        search.remember(earlier);
        search
    }

    fn among_reached(setting: &'a Setting<'a>) -> Self {
        Self { is_from_entry: true, ..Self::after(setting, &[]) }
    }

    /// As [`one`](Self::one), or with bounds on results if there is an `innermost` setting.
    fn or_by_sizes<'b>(
        &self,
        component: &Component,
        innermost: impl Fn() -> Option<&'b Setting<'b>>,
    ) -> Result<CycleProof, Failure> {
        let by_sizes = || {
            let setting = innermost()?;
            setting.smt.within(budget::SIZE_BOUNDS, || sizes::prove(setting, component))
        };
        let has_numbers = |pair: &Pair| pair.source().params().iter().any(Sort::is_theory);
        let is_structural =
            !self.setting.has_hypotheses() && !component.pairs.iter().any(has_numbers);
        // The slow methods are about numbers.
        if is_structural {
            let quick = self.one(component, Nesting { is_hasty: true, ..Nesting::default() });
            return quick.or_else(|_| {
                by_sizes().map_or_else(|| self.one(component, Nesting::default()), Ok)
            });
        }
        self.one(component, Nesting::default()).or_else(|failure| match failure {
            Failure::Cycle(_) => by_sizes().ok_or(failure),
            _ => Err(failure),
        })
    }

    fn remember(&mut self, proofs: &'a [CycleProof]) {
        for proof in proofs {
            proof.symbols.iter().for_each(|name| self.earlier.entry(name).or_default().push(proof));
            self.remember(&proof.then);
        }
    }

    fn all(&self, components: Vec<Component>, depth: Nesting) -> Result<Vec<CycleProof>, Failure> {
        components.iter().map(|component| self.one(component, depth)).collect()
    }

    fn one(&self, component: &Component, depth: Nesting) -> Result<CycleProof, Failure> {
        let setting = self.setting;
        if depth.methods > DEEPEST_PROOF || setting.smt.must_stop() {
            return Err(setting.failure(component));
        }
        let symbols = component.symbols();
        let earlier = symbols.first().and_then(|name| self.earlier.get(name));
        let earlier = earlier.map_or(&[][..], Vec::as_slice);
        let fits =
            |proof: &&&CycleProof| proof.symbols == symbols && proof.covers(setting, component);
        if let Some(proof) = earlier.iter().find(fits) {
            return Ok(CycleProof::clone(proof));
        }
        let proof = |(method, left): Reduction| {
            let phases = depth.phases + usize::from(matches!(method, Method::Phases(_)));
            let is_peeled = depth.is_peeled || method == Method::Peel;
            let then =
                self.all(left, Nesting { methods: depth.methods + 1, phases, is_peeled, ..depth })?;
            Ok(CycleProof { symbols: symbols.clone(), method, then })
        };
        if let Some(progress) = self.quick_progress(component) {
            return proof(progress);
        }
        if depth.is_hasty {
            return Err(setting.failure(component));
        }
        if depth.is_peeled {
            let ranks = synthesis::ranks(setting, component, &ranks::magnitudes);
            let progress = self.first_to_shrink(component, ranks.map(Method::Ranking));
            return progress.map_or_else(|| Err(setting.failure(component)), proof);
        }
        // Phases are a guess, and nothing slow is tried on the strength of one.
        let is_guess = depth.phases > 0;
        if self.is_from_entry {
            let linear = farkas::ranks(component, setting.smt).map(Method::Ranking);
            if let Some(progress) = self.first_to_shrink(component, linear) {
                return proof(progress);
            }
            let nested = (2..=MOST_PHASES + 1 - depth.phases.min(MOST_PHASES))
                .find_map(|count| farkas::first_phase(component, count, setting.smt));
            if let Some(method) = nested.map(Method::Phases)
                && let Some(left) = method.apply(setting, component)
            {
                return proof((method, left));
            }
        } else if !is_guess && let Some(found) = loops::find(setting, &Runs::default(), component) {
            return Err(Failure::Loop(Box::new(found)));
        }
        let had_phases = earlier.iter().any(|proof| matches!(proof.method, Method::Phases(_)));
        if depth.phases < MOST_PHASES && (had_phases || !setting.has_hypotheses()) {
            let phases = ranks::phases(setting, component).map(Method::Phases);
            let phases = phases.filter_map(|m| Some((m.clone(), m.apply(setting, component)?)));
            if let Some(found) = phases.take(3).find_map(|progress| proof(progress).ok()) {
                return Ok(found);
            }
        }
        let synthesised = (!is_guess).then(|| synthesis::ranks(setting, component, &ranks::sizes));
        if let Some(progress) =
            self.first_to_shrink(component, synthesised.flatten().map(Method::Ranking))
        {
            return proof(progress);
        }
        let peeled = self.peel(component).filter(|_| !is_guess);
        peeled.and_then(|progress| proof(progress).ok()).ok_or_else(|| setting.failure(component))
    }

    /// An inner loop may make its progress in the first step only.
    fn peel(&self, component: &Component) -> Option<Reduction> {
        let pairs = &component.pairs;
        let is_nested = pairs.iter().any(|pair| pair.source() == pair.target())
            && pairs.iter().any(|pair| pair.source() != pair.target());
        if !is_nested || pairs.len() > MOST_PAIRS_BRANCHED || self.setting.has_hypotheses() {
            return None;
        }
        Some((Method::Peel, Method::Peel.apply(self.setting, component)?))
    }

    /// The methods that need little search. None of them can make a proof harder to find.
    fn quick_progress(&self, component: &Component) -> Option<Reduction> {
        let setting = self.setting;
        let from_guards = || ranks::candidates(setting, component).map(Method::Ranking);
        let split = (component.pairs.len() <= MOST_PAIRS_SPLIT).then_some(Method::Split);
        let applies = component.pairs.iter().any(|pair| pair.source().is_application());
        let given = (!self.given.is_empty()).then(|| Method::Ranking(self.given.clone()));
        self.first_to_shrink(component, given)
            .or_else(|| self.first_to_shrink(component, structural::subterms(component)))
            .or_else(|| {
                self.first_to_shrink(component, structural::path_orders(setting, component))
            })
            // Which function is applied can only be seen before the pairs are joined.
            .or_else(|| self.first_to_shrink(component, split.clone().filter(|_| applies)))
            .or_else(|| self.join(component))
            .or_else(|| self.first_to_shrink(component, from_guards()))
            .or_else(|| self.branch(component))
            .or_else(|| self.first_to_shrink(component, split))
    }

    fn first_to_shrink(
        &self,
        component: &Component,
        methods: impl IntoIterator<Item = Method>,
    ) -> Option<Reduction> {
        let in_time = methods.into_iter().take_while(|_| !self.setting.smt.must_stop());
        in_time.into_iter().find_map(|method| {
            let left = method.apply(self.setting, component)?;
            left.iter()
                .all(|part| part.pairs.len() < component.pairs.len())
                .then_some((method, left))
        })
    }

    fn branch(&self, component: &Component) -> Option<Reduction> {
        let pairs = &component.pairs;
        if pairs.len() > MOST_PAIRS_BRANCHED || pairs.iter().all(|pair| pair.first_test().is_none())
        {
            return None;
        }
        Some((Method::Branches, Method::Branches.apply(self.setting, component)?))
    }

    fn join(&self, component: &Component) -> Option<Reduction> {
        let edges: Vec<_> = component.pairs.iter().map(|p| (p.source(), p.target())).collect();
        let heads = cut_points(&edges, MOST_JOINED_PATHS);
        if heads.len() >= component.symbols().len() {
            return None;
        }
        let method = Method::Join(heads.iter().map(|symbol| symbol.name().into()).collect());
        let left = method.apply(self.setting, component)?;
        Some((method, left))
    }
}
