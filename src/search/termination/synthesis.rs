//! Linear ranks with unknown coefficients, fitted to more and more sample steps.

use std::collections::{BTreeMap, BTreeSet};

use super::ranks::{margin, measure, places};
use crate::kernel::checks::termination::graph::Component;
use crate::kernel::checks::termination::measure::{Measure, Operation};
use crate::kernel::checks::termination::method::Ranks;
use crate::kernel::checks::termination::pairs::{Pair, Setting};
use crate::search::budget::termination::{MOST_PAIRS, MOST_UNKNOWNS, SYNTHESIS_ROUNDS};
use crate::smt::{Claim, Satisfiability, Validity};
use crate::term::{Int, Op, Sort, Symbol, Term, Valuation, Value, Var};
use crate::theory::{Polynomial, evaluate};

/// A rank that no pair increases, that one pair decreases and that one pair bounds. It is a sum of
/// the numbers in a call and of its `further` quantities.
pub(super) fn ranks(
    setting: &Setting,
    component: &Component,
    further: &dyn Fn(&Symbol) -> Vec<Measure>,
) -> Option<Ranks> {
    let template = Template::of(setting, component, further)?;
    let pairs = &component.pairs;
    let flags = |name: &str| {
        let flag = |index| Var::new(&format!("{name}{index}"), Sort::Bool);
        (0..pairs.len()).map(flag).collect::<Vec<Var>>()
    };
    let (falls, is_bounded) = (flags("falls"), flags("bounded"));
    let mut demands: Vec<Term> =
        [&falls, &is_bounded].map(|flags| Term::or(flags.iter().map(Term::from))).into();
    let mut limits = [1, 4].into_iter().peekable();
    for _ in 0..SYNTHESIS_ROUNDS[usize::from(setting.has_hypotheses())] {
        let wanted = Term::and(demands.iter().cloned().chain(template.limits(*limits.peek()?)));
        let Satisfiability::Sat(guess) = setting.smt.satisfy(&wanted) else {
            limits.next();
            continue;
        };
        let (ranks, known) = (template.ranks(&guess), demands.len());
        for (index, pair) in pairs.iter().enumerate() {
            let flags = [&falls[index], &is_bounded[index]];
            let rank = |call: &Term| ranks.get(call.symbol()?.name())?.of(call, setting.system);
            let chosen = flags.map(|flag| Term::bool(guess.get(flag) == Some(&Value::Bool(true))));
            let shown = demand(&rank(&pair.from)?, &rank(&pair.to)?, chosen);
            match setting.smt.decide(&Claim::new(&pair.guard, &shown)) {
                Validity::Valid => {}
                Validity::Unknown(_) => return None,
                Validity::Refuted(step) => {
                    let [before, after] = template.sampled(pair, step)?;
                    demands.push(demand(&before, &after, flags.map(Term::from)));
                }
            }
        }
        if demands.len() == known {
            return Some(ranks);
        }
    }
    None
}

fn demand(before: &Term, after: &Term, [falls, is_bounded]: [Term; 2]) -> Term {
    Term::and([
        Term::binary(Op::Ge, before, after),
        falls.implies(&Term::binary(Op::Gt, before, after)),
        is_bounded.implies(&Term::binary(Op::Ge, before, &Term::int(0))),
    ])
}

/// For each symbol, its quantities with their unknown coefficients. The last quantity is 1.
struct Template<'a> {
    setting: &'a Setting<'a>,
    summands: BTreeMap<&'a Symbol, Vec<(Measure, Var)>>,
    /// Added to every rank, so that fitting need not creep up on a bound.
    margin: Int,
}

impl<'a> Template<'a> {
    fn of(
        setting: &'a Setting,
        component: &'a Component,
        further: &dyn Fn(&Symbol) -> Vec<Measure>,
    ) -> Option<Self> {
        let mut quantities: BTreeMap<&Symbol, BTreeSet<Measure>> = BTreeMap::new();
        for pair in &component.pairs {
            let numbers =
                places(&pair.from).into_iter().filter_map(|(place, part)| match part.sort() {
                    Sort::Int => Some(place),
                    Sort::Array(_) => Some(Measure::Apply(Operation::Size, vec![place])),
                    Sort::Bool => Some(Measure::Truth(Box::new(place))),
                    _ => None,
                });
            let cells = pair.guard.subterms().filter(|part| part.operands(&Op::Select).is_some());
            let cells = cells.filter(|cell| *cell.sort() == Sort::Int);
            let cells = cells.filter_map(|cell| measure(cell, &pair.from));
            let known = quantities.entry(pair.source()).or_default();
            known.extend(numbers.chain(cells).chain(further(pair.source())));
        }
        let mut count = 0;
        let mut summand = |quantity| {
            count += 1;
            (quantity, Var::new(&format!("c{count}"), Sort::Int))
        };
        let summands = quantities.into_iter().map(|(symbol, quantities)| {
            let all = quantities.into_iter().chain([Measure::Number("1".into())]);
            (symbol, all.map(&mut summand).collect())
        });
        let (summands, margin) = (summands.collect(), margin(component).constant_part());
        (count <= MOST_UNKNOWNS && component.pairs.len() <= MOST_PAIRS).then_some(Self {
            setting,
            summands,
            margin,
        })
    }

    fn limits(&self, limit: i32) -> impl Iterator<Item = Term> {
        self.summands.values().flatten().flat_map(move |(quantity, unknown)| {
            let is_constant = matches!(quantity, Measure::Number(_));
            let limit = if is_constant { &self.margin / 2 } else { Int::from(limit) };
            let (low, high, unknown) = (Term::int(-&limit), Term::int(limit), Term::from(unknown));
            [Term::binary(Op::Le, &low, &unknown), Term::binary(Op::Le, &unknown, &high)]
        })
    }

    fn ranks(&self, guess: &Valuation) -> Ranks {
        let number = |number: Int| Measure::Number(number.to_string());
        let rank = |summands: &[(Measure, Var)]| {
            let factor = |var| guess.get(var).and_then(Value::as_int).cloned().unwrap_or_default();
            let Some(((_, constant), summands)) = summands.split_last() else {
                return number(Int::ZERO);
            };
            let terms = summands.iter().map(|(quantity, unknown)| (quantity, factor(unknown)));
            let start = number(&self.margin + factor(constant));
            terms.filter(|(_, factor)| !factor.is_zero()).fold(start, |sum, (quantity, factor)| {
                let sign = if factor > Int::ZERO { Operation::Add } else { Operation::Sub };
                let multiple = match dashu_base::Abs::abs(factor) {
                    size if size.is_one() => quantity.clone(),
                    size => Measure::Apply(Operation::Mul, vec![number(size), quantity.clone()]),
                };
                Measure::Apply(sign, vec![sum, multiple])
            })
        };
        self.summands.iter().map(|(symbol, parts)| (symbol.name().into(), rank(parts))).collect()
    }

    /// The ranks before and after one step of `pair`, over the unknowns.
    fn sampled(&self, pair: &Pair, mut step: Valuation) -> Option<[Term; 2]> {
        let mut rank = |call: &Term| {
            let mut sum = Polynomial::constant(self.margin.clone());
            for (quantity, unknown) in self.summands.get(call.symbol()?)? {
                let term = quantity.of(call, self.setting.system)?;
                for var in term.vars() {
                    let default = Value::default_of(&var.sort)?;
                    step.entry(var).or_insert(default);
                }
                let amount = evaluate(&term, &step).ok()?;
                sum = sum + Polynomial::atom(unknown.into()).scaled(amount.as_int()?);
            }
            Some(sum.to_term())
        };
        Some([rank(&pair.from)?, rank(&pair.to)?])
    }
}
