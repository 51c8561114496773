//! Guessing bounds on the arguments of the calls that an entry point leads to, by following the paths
//! until nothing changes.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use crate::kernel::checks::termination::bounds::{Bounds, solved};
use crate::kernel::checks::termination::pairs::Pair;
use crate::kernel::checks::termination::reach::{Invariants, general, instance};
use crate::search::budget::termination::{EXACT_CHANGES, MOST_COMBINATIONS, MOST_SUMMANDS};
use crate::smt::Smt;
use crate::term::{Int, Op, Sort, Symbol, Term, Var};
use crate::theory::Polynomial;

/// The integer arguments of each symbol that a guard may come to depend on.
pub(super) type Places<'a> = BTreeMap<&'a Symbol, BTreeSet<usize>>;

pub(super) fn tested_places(pairs: &[Pair]) -> Places<'_> {
    let mut places: Places = pairs.iter().map(|pair| (pair.target(), BTreeSet::new())).collect();
    loop {
        let mut has_grown = false;
        for pair in pairs.iter().rev() {
            let mut tested = pair.guard.vars();
            places[pair.target()]
                .iter()
                .for_each(|at| pair.to.args()[*at].collect_vars(&mut tested));
            let is_tested = |arg: &Term| {
                *arg.sort() == Sort::Int && arg.as_var().is_none_or(|var| tested.contains(var))
            };
            let known = places.entry(pair.source()).or_default();
            pair.from
                .args()
                .iter()
                .positions(is_tested)
                .for_each(|at| has_grown |= known.insert(at));
        }
        if !has_grown {
            return places;
        }
    }
}

/// `None` if the time runs out.
pub(super) fn find(paths: &[Pair], entry: &Symbol, smt: &Smt) -> Option<Invariants> {
    let places = tested_places(paths);
    let mut known: BTreeMap<&Symbol, (Bounds, usize)> = [(entry, Default::default())].into();
    let leaving = (0..paths.len()).into_group_map_by(|index| paths[*index].source());
    let after = |symbol| leaving.get(symbol).into_iter().flatten().copied();
    let mut pending: BTreeSet<usize> = after(entry).collect();
    let mut outcomes: Vec<Option<Bounds>> = vec![None; paths.len()];
    while let Some(index) = pending.pop_first() {
        let path = Some(&paths[index]).filter(|_| !smt.must_stop())?;
        outcomes[index] = outcome(path, &known[path.source()].0, &places, smt);
        let Some(new) = &outcomes[index] else { continue };
        let wider = match known.get(path.target()) {
            None => (new.clone(), 0),
            Some((old, changes)) => match widened(old, new, *changes, smt) {
                Some(wider) => (wider, changes + 1),
                None => continue,
            },
        };
        known.insert(path.target(), wider);
        pending.extend(after(path.target()));
    }
    // What was dropped on the way may hold of every path that arrives.
    let arriving =
        paths.iter().zip(&outcomes).filter_map(|(path, new)| Some((path.target(), new.as_ref()?)));
    for (symbol, all) in
        arriving.into_group_map().into_iter().filter(|(symbol, _)| *symbol != entry)
    {
        let (bounds, _) = known.get_mut(symbol)?;
        for form in all.iter().flat_map(|new| new.lows.keys()).unique() {
            let lows: Option<Vec<Int>> = all.iter().map(|new| lowest(new, form)).collect();
            let low = lows.and_then(|lows| lows.into_iter().min());
            if let Some(low) = low.filter(|low| lowest(bounds, form).as_ref() < Some(low)) {
                bounds.lows.insert(form.clone(), low);
            }
        }
    }
    Some(
        known.into_iter().map(|(symbol, (bounds, _))| (symbol.clone(), bounds.to_term())).collect(),
    )
}

/// Bounds on the call that `path` makes, unless it cannot be taken.
fn outcome(path: &Pair, before: &Bounds, places: &Places, smt: &Smt) -> Option<Bounds> {
    let guard = Term::and([path.guard.clone(), instance(&before.to_term(), &path.from)]);
    if smt.implies(&guard, &Term::bool(false)) {
        return None;
    }
    let call = general(path.target());
    let passed =
        places[path.target()].iter().map(|at| call.args()[*at].equals(&path.to.args()[*at]));
    let (_, bounds) = solved(&call, &call, &Term::and(passed.chain([guard])))?;
    let parameters = call.vars();
    let mut bounds = shadow(bounds, |var| parameters.contains(var))?;
    let implied = bounds.lows.keys().filter(|form| form.monomials().count() > 1).filter(|form| {
        form.degree() > 1
            || form.monomials().count() > MOST_SUMMANDS
            || by_summands(&bounds, form).as_ref() >= bounds.lows.get(form)
    });
    for form in implied.cloned().collect_vec() {
        bounds.lows.remove(&form);
    }
    Some(bounds)
}

/// Bounds on the variables that are kept, which follow from `bounds`.
pub(super) fn shadow(mut bounds: Bounds, is_kept: impl Fn(&Var) -> bool) -> Option<Bounds> {
    for clause in std::mem::take(&mut bounds.others) {
        if let Some([a, b]) = clause.operands(&Op::Ne).filter(|sides| *sides[0].sort() == Sort::Int)
        {
            // An amount that is at least 0, and not 0, is at least 1.
            let gaps = [Polynomial::difference(a, b), Polynomial::difference(b, a)];
            if let Some(gap) = gaps.into_iter().find(|gap| bounds.amounts().contains(gap)) {
                bounds.add(gap - Polynomial::constant(1))?;
            }
        }
    }
    for var in bounds.linear_vars().iter().filter(|var| !is_kept(var)) {
        if bounds.limits(var).iter().map(Vec::len).product::<usize>() <= MOST_COMBINATIONS {
            bounds.project(var)?;
        }
    }
    bounds.lows.retain(|form, _| form.atoms().all(|atom| atom.vars().iter().all(&is_kept)));
    Some(bounds)
}

/// Bounds that hold wherever `old` or `new` does, or `None` if `old` will do.
fn widened(old: &Bounds, new: &Bounds, changes: usize, smt: &Smt) -> Option<Bounds> {
    let is_exact = changes < EXACT_CHANGES;
    let (formula, mut wider) = (new.to_term(), Bounds::default());
    let is_related = |atom: &Term| {
        new.lows.keys().any(|form| form.monomials().count() > 1 && form.atoms().contains(atom))
    };
    for (form, low) in &old.lows {
        let seen = lowest(new, form);
        let is_implied = || {
            let bound = Term::binary(Op::Ge, &form.to_term(), &Term::int(low.clone()));
            form.atoms().any(is_related) && smt.implies(&formula, &bound)
        };
        let low = match seen {
            _ if seen.as_ref() >= Some(low) || is_implied() => Some(low.clone()),
            Some(seen) if !is_exact => (seen >= Int::NEG_ONE).then(|| seen.min(Int::ONE)),
            seen => seen,
        };
        wider.lows.extend(low.map(|low| (form.clone(), low)));
    }
    if wider == *old {
        return None;
    }
    for form in new.lows.keys().cloned().chain(lines(old, new)).filter(|_| is_exact) {
        if let (Some(a), Some(b)) = (lowest(old, &form), lowest(new, &form)) {
            wider.lows.entry(form).or_insert(a.min(b));
        }
    }
    Some(wider)
}

/// Forms that stay the same as counters go from their `old` values to their `new` ones.
fn lines(old: &Bounds, new: &Bounds) -> Vec<Polynomial> {
    const MOST_COUNTERS: usize = 4;
    let counters = old.lows.iter().filter_map(|(form, before)| {
        let is_counter = form.monomials().map(|(_, factor)| factor).eq([&Int::ONE]);
        let after = new.lows.get(form).filter(|after| is_counter && *after != before)?;
        (old.is_fixed(form) && new.is_fixed(form)).then(|| (form, after - before))
    });
    let counters = counters.take(MOST_COUNTERS).collect_vec();
    let lines = counters.iter().array_combinations().filter_map(|[(x, dx), (y, dy)]| {
        (x.scaled(dy) - y.scaled(dx)).primitive().map(|(_, form, _)| form)
    });
    lines.flat_map(|form| [-form.clone(), form]).collect()
}

fn lowest(bounds: &Bounds, form: &Polynomial) -> Option<Int> {
    by_summands(bounds, form).max(bounds.lows.get(form).cloned())
}

fn by_summands(bounds: &Bounds, form: &Polynomial) -> Option<Int> {
    let least = form.monomials().map(|(monomial, factor)| {
        let unit = Polynomial::from_iter([(monomial.clone(), factor.signum())]);
        Some(bounds.lows.get(&unit)? * factor * factor.signum())
    });
    least.sum()
}
