//! Recursion on the results of other functions, as in quicksort. Lean is given the certificate's bounds
//! on the sizes of those results as theorems, and then sees that the ranks fall.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::data::constructors_at;
use super::definition::{Definition, reached};
use super::printer::Printer;
use super::{Covered, Uncovered};
use crate::kernel::checks::termination::CycleProof;
use crate::kernel::checks::termination::measure::{Measure, Operation};
use crate::kernel::checks::termination::method::Method;
use crate::kernel::checks::termination::path_order::PathOrder;
use crate::kernel::checks::termination::sizes::{Bound, with_result};
use crate::system::{Rule, System};
use crate::term::{Name, Op, Shape, Sort, Symbol, Term};

/// The argument for one group of mutually recursive functions. Functions are known by their stems.
pub struct BySize<'a> {
    pub group: BTreeSet<Name>,
    /// The functions that are not unfolded, each with what holds of its results.
    bounds: BTreeMap<Name, Vec<Bound>>,
    /// Whether the other functions are unfolded. A path order does not look at their rules.
    unfolds_others: bool,
    /// Each with its function, outermost first.
    ranks: Vec<(Name, Measure)>,
    system: &'a System,
}

impl<'a> BySize<'a> {
    /// None if `proof` needs no bounds.
    pub fn of(proof: &CycleProof, system: &'a System) -> Option<Self> {
        let group = proof.symbols.iter().map(|name| stem_of(name, system)).collect();
        let (bounds, ranks) = Default::default();
        let mut found = Self { group, bounds, unfolds_others: false, ranks, system };
        let mut pending = vec![proof];
        while let Some(CycleProof { symbols, method, then }) = pending.pop() {
            pending.extend(then.iter().rev());
            match method {
                Method::Subterm(places) => {
                    places.iter().for_each(|(f, place)| found.rank(f, size_of_argument(*place)))
                }
                Method::Ranking(ranks) | Method::Phases(ranks) => {
                    ranks.iter().for_each(|(f, rank)| found.rank(f, rank.clone()))
                }
                Method::Sizes(sizes) => {
                    sizes.0.iter().for_each(|(f, bounds)| found.bound(f, bounds));
                    found.unfolds_others = true;
                }
                Method::PathOrder(order) => found.add_order(order, symbols),
                _ => {}
            }
        }
        (!found.bounds.is_empty()).then_some(found)
    }

    fn rank(&mut self, function: &str, rank: Measure) {
        self.ranks.push((stem_of(function, self.system), rank));
    }

    fn bound(&mut self, function: &str, bounds: &[Bound]) {
        self.bounds.entry(stem_of(function, self.system)).or_default().extend_from_slice(bounds);
    }

    /// A function that the order takes for one of its arguments gives nothing larger than that.
    fn add_order(&mut self, order: &PathOrder, roots: &BTreeSet<Name>) {
        let system = self.system;
        let written = |name: &Name| {
            system
                .symbol(name)
                .filter(|f| system.is_defined(f) && matches!(f.shape(), Shape::Plain))
        };
        for (name, place) in &order.collapsed {
            let Some(function) = written(name) else { continue };
            let sizes = [*place, function.params().len()].map(size_of_argument);
            self.bound(name, &[vec![Measure::Apply(Operation::Sub, sizes.into())]]);
        }
        for root in roots.iter().filter_map(written) {
            let mut places =
                root.params().iter().positions(|sort| system.is_data(sort)).collect_vec();
            if order.right_to_left {
                places.reverse();
            }
            places.into_iter().for_each(|place| self.rank(root.name(), size_of_argument(place)));
        }
    }

    /// The functions of whose results something is known.
    pub fn bounded(&self) -> impl Iterator<Item = &str> {
        self.bounds.iter().filter(|(_, bounds)| !bounds.is_empty()).map(|(stem, _)| &**stem)
    }

    pub fn keeps_folded(&self, function: &str) -> bool {
        !self.unfolds_others || self.bounds.contains_key(function)
    }

    /// What the bounds say of the result of `call`, if anything.
    pub fn claim(&self, call: &Term, printer: &Printer) -> Option<Term> {
        let ended = with_result(call, call);
        let case = |measure: &Measure| {
            Term::try_op(
                Op::Ge,
                vec![measured(measure, &ended, self.system, printer)?, Term::int(0)],
            )
        };
        let bound = |cases: &Bound| cases.iter().map(case).collect::<Option<Vec<Term>>>();
        let bounds = self.bounds.get(call.symbol()?.stem())?.iter().filter_map(bound);
        Some(Term::and(bounds.map(Term::or))).filter(|claim| claim.as_bool().is_none())
    }

    /// The measure of each function of the group. One has the ranks, and the others are steps on the way
    /// from one of its calls to the next.
    pub fn measures(&self, group: &[Definition], printer: &Printer) -> Covered<Vec<String>> {
        let uncovered = |why: &str| {
            let function = group[0].symbol.stem();
            Uncovered(format!("the termination of `{function}`, which rests on {why}"))
        };
        if group.iter().any(|own| self.claim(&own.call, printer).is_some()) {
            return Err(uncovered("the sizes of its own results"));
        }
        let several = || uncovered("sizes of data in several functions that call one another");
        let ranked = self.ranks.iter().map(|(function, _)| function).unique();
        let ranked = ranked.exactly_one().map_err(|_| several())?;
        let is_ranked = |own: &&Definition| own.symbol.stem() == &**ranked;
        let head = group.iter().find(is_ranked).ok_or_else(several)?;
        let ranks = |call: &Term| {
            let rank = |(_, rank): &(Name, Measure)| {
                let rank = measured(rank, call, self.system, printer)?;
                let shifted = Term::try_op(Op::Add, vec![rank, Term::int(1)])?;
                Some(format!("({} : Int).toNat", printer.value(&shifted)))
            };
            self.ranks.iter().filter_map(rank).collect_vec()
        };
        if group.len() == 1 {
            return Ok(vec![format!("({})", ranks(&head.call).join(", "))]);
        }
        let in_group = |part: &Term| {
            group.iter().find(|own| part.symbol().is_some_and(|f| f.stem() == own.symbol.stem()))
        };
        let calls_a_step = |own: &Definition| {
            let mut parts = own.rules().flat_map(|rule| reached(&rule.right));
            parts.any(|(part, _)| in_group(&part).is_some_and(|callee| !is_ranked(&callee)))
        };
        if ranks(&head.call).len() != 1
            || group.iter().any(|own| !is_ranked(&own) && calls_a_step(own))
        {
            return Err(several());
        }
        // A step ranks just above the highest of the calls that it makes.
        let highest = |rules: &[Rule], _: &str| {
            let mut text = "0".to_owned();
            for rule in rules {
                for (call, tests) in reached(&rule.right) {
                    if in_group(&call).is_some() {
                        let test = printer
                            .claim(&Term::and(tests.into_iter().chain([rule.guard.clone()])));
                        text = format!(
                            "_root_.Max.max (if {test} then 2 * {} + 1 else 0) ({text})",
                            ranks(&call).join("")
                        );
                    }
                }
            }
            format!("({text} : _root_.Nat)")
        };
        let measure = |own: &Definition| match is_ranked(&own) {
            true => format!("2 * {}", ranks(&own.call).join("")),
            false => format!("({})", own.by_cases(printer, highest)),
        };
        Ok(group.iter().map(measure).collect())
    }
}

/// The name that all instances of a symbol of a certificate share.
pub fn stem_of(name: &str, system: &System) -> Name {
    system.symbol(name).map_or(name, Symbol::stem).into()
}

fn size_of_argument(place: usize) -> Measure {
    Measure::Constructors(Box::new(Measure::Argument(place)))
}

/// The `measure` of `call`, in terms of the fields and counts that the file defines.
pub fn measured(
    measure: &Measure,
    call: &Term,
    system: &System,
    printer: &Printer,
) -> Option<Term> {
    measure.term(call, &|part, data| match part {
        Measure::Field(name, index, _) => {
            let (stem, all) = (stem_of(name, system), constructors_at(printer, data.sort()));
            let constructor = all.into_iter().find(|own| *own.stem() == *stem)?;
            Term::try_op(Op::Field(constructor, *index), vec![data.clone()])
        }
        Measure::Count(name, _) => Some(count(Some(stem_of(name, system)), data, printer)),
        _ => Some(count(None, data, printer)),
    })
}

/// The file's counts do not look into what a sort's arguments stand for, so tuples are taken apart here.
fn count(only: Option<Name>, data: &Term, printer: &Printer) -> Term {
    let constructors = constructors_at(printer, data.sort());
    match (constructors.as_slice(), data.sort().as_user()) {
        ([], _) | (_, None) => Term::int(0),
        ([tuple], _) if !tuple.sort_args().is_empty() => {
            let own = usize::from(only.as_ref().is_none_or(|only| **only == *tuple.stem()));
            let fields = (0..tuple.params().len())
                .map(|index| Term::op(Op::Field(tuple.clone(), index), vec![data.clone()]));
            let counts = fields.map(|field| count(only.clone(), &field, printer));
            counts.fold(Term::int(own), |sum, part| Term::binary(Op::Add, &sum, &part))
        }
        (_, Some(sort)) => {
            let name = printer.count(&sort.name, only.as_deref());
            printer.mentioned.borrow_mut().counts.insert((sort.name.clone(), only));
            Term::app(&Symbol::new(&name, vec![data.sort().clone()], Sort::Int), vec![data.clone()])
        }
    }
}
