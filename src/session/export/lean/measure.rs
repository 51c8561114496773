//! A termination certificate as the lexicographic measures that Lean asks for.

use std::collections::BTreeMap;

use itertools::Itertools;
use petgraph::graphmap::DiGraphMap;

use super::definition::{Definition, reached};
use super::printer::Printer;
use super::sizes::{BySize, measured, stem_of};
use super::{Covered, Uncovered};
use crate::kernel::checks::termination::measure::Measure;
use crate::kernel::checks::termination::method::Method;
use crate::kernel::checks::termination::{Certificate, CycleProof};
use crate::smt::Smt;
use crate::system::{Rule, System};
use crate::term::{Name, Op, Symbol, Term};

const MOST_COLUMNS: usize = 64;

#[derive(Clone)]
enum Rank {
    Argument(usize),
    Number(Measure),
}

/// The ranks of a certificate, outermost first, each for the functions of one cycle.
pub struct Termination<'a> {
    all: Vec<BTreeMap<Name, Rank>>,
    pub sized: Vec<BySize<'a>>,
    /// The functions whose ranks fall only over a whole run of an inner loop.
    beyond: Vec<Name>,
    system: &'a System,
    smt: &'a Smt,
}

/// A call from one function of a group to another, which are known by their places in it.
#[derive(Clone, PartialEq)]
struct Edge {
    caller: usize,
    callee: usize,
    from: Term,
    to: Term,
    guard: Term,
}

/// One place of the measure, for each function of the group.
type Column = BTreeMap<usize, String>;

impl<'a> Termination<'a> {
    pub fn of(certificate: Option<&Certificate>, system: &'a System, smt: &'a Smt) -> Self {
        let stem = |name: &Name| stem_of(name, system);
        let mut pending: Vec<&CycleProof> =
            certificate.iter().flat_map(|own| &own.cycles).rev().collect();
        let (mut all, mut beyond) = (Vec::new(), Vec::new());
        while let Some(proof) = pending.pop() {
            pending.extend(proof.then.iter().rev());
            match &proof.method {
                Method::Subterm(places) => all.push(
                    places.iter().map(|(f, place)| (stem(f), Rank::Argument(*place))).collect(),
                ),
                Method::Ranking(ranks) | Method::Phases(ranks) => all.push(
                    ranks.iter().map(|(f, rank)| (stem(f), Rank::Number(rank.clone()))).collect(),
                ),
                Method::Peel => beyond.extend(proof.symbols.iter().map(stem)),
                _ => {}
            }
        }
        let cycles = certificate.iter().flat_map(|own| &own.cycles);
        let sized = cycles.filter_map(|proof| BySize::of(proof, system));
        let sized = sized.unique_by(|by_size| by_size.group.clone()).collect();
        Self { all, sized, beyond, system, smt }
    }

    pub fn by_size(&self, function: &str) -> Option<&BySize<'a>> {
        self.sized.iter().find(|by_size| by_size.group.contains(function))
    }

    /// What ends each definition of a mutually recursive `group`.
    pub fn clauses(&self, group: &[Definition], printer: &Printer) -> Covered<Vec<String>> {
        let calls = &group.iter().map(|own| &own.call).collect_vec();
        if let Some(call) = calls.iter().find(|call| self.beyond.iter().any(|f| **f == *stem(call)))
        {
            return Err(Uncovered(format!(
                "the termination of `{}`, which rests on the result of an inner loop",
                stem(call)
            )));
        }
        let mut edges = Vec::new();
        for rule in group.iter().flat_map(Definition::rules) {
            add_edges(calls, rule, &mut edges)?;
        }
        // Lean finds these by itself, and structural recursion is the quickest to check.
        let is_structural = |place: usize| {
            let falls =
                |edge: &Edge| edge.from.args()[place].args().contains(&edge.to.args()[place]);
            calls.len() == 1 && edges.iter().all(falls)
        };
        if edges.is_empty() || (0..calls[0].args().len()).any(is_structural) {
            return Ok(vec![String::new(); calls.len()]);
        }
        let ending =
            |measure: &String| format!("\ntermination_by {measure}\ndecreasing_by measure_falls");
        if let Some(by_size) = calls.iter().find_map(|call| self.by_size(stem(call))) {
            return Ok(by_size.measures(group, printer)?.iter().map(ending).collect());
        }
        let has_data =
            edges.iter().all(|edge| edge.from.args().iter().any(|arg| !arg.sort().is_theory()));
        let Some(columns) = self.columns(calls, edges, printer) else {
            let uses_order =
                has_data && self.all.iter().all(|ranks| !ranks.contains_key(stem(calls[0])));
            return match uses_order {
                true => Ok(vec![String::new(); calls.len()]),
                false => Err(Uncovered(format!(
                    "the termination of `{}`, for which the session has no lexicographic measure",
                    stem(calls[0])
                ))),
            };
        };
        let clause = |function: usize| {
            let mut places =
                columns.iter().map(|column| column.get(&function).map_or("0", String::as_str));
            let measure = places.join(", ");
            ending(&if columns.len() > 1 { format!("({measure})") } else { measure })
        };
        Ok((0..calls.len()).map(clause).collect())
    }

    /// Each column falls along some edges and grows along none, until no edge is left.
    fn columns(
        &self,
        calls: &[&Term],
        mut edges: Vec<Edge>,
        printer: &Printer,
    ) -> Option<Vec<Column>> {
        let mut columns = Vec::new();
        while let Some(first) = edges.first() {
            // A solver that gives up cannot tell that a phase is over.
            if columns.len() > MOST_COLUMNS {
                return None;
            }
            let levels = levels(&edges);
            let is_within = |edge: &Edge| levels[&edge.caller] == levels[&edge.callee];
            if !edges.iter().all(is_within) {
                columns.push(levels.iter().map(|(f, level)| (*f, level.to_string())).collect());
                edges.retain(is_within);
                continue;
            }
            let level = levels[&first.caller];
            let (cycle, others): (Vec<Edge>, Vec<Edge>) =
                edges.into_iter().partition(|edge| levels[&edge.caller] == level);
            let (column, left) =
                self.all.iter().find_map(|ranks| self.column(ranks, calls, &cycle, printer))?;
            columns.push(column);
            edges = [left, others].concat();
        }
        Some(columns)
    }

    /// The column for `ranks`, and the edges along which it may stay the same.
    fn column(
        &self,
        ranks: &BTreeMap<Name, Rank>,
        calls: &[&Term],
        cycle: &[Edge],
        printer: &Printer,
    ) -> Option<(Column, Vec<Edge>)> {
        // The certificate ranks only enough functions to cut every cycle. Their rank may fit the others.
        let rank_of = |call: &Term| ranks.get(stem(call)).or(ranks.values().next());
        if cycle.iter().all(|edge| !ranks.contains_key(stem(&edge.from))) {
            return None;
        }
        // For each edge, whether the rank falls, and when it is negative, unless it never is.
        let compare = |edge: &Edge| match (rank_of(&edge.from)?, rank_of(&edge.to)?) {
            (Rank::Argument(i), Rank::Argument(j)) => {
                let (before, after) = (edge.from.args().get(*i)?, edge.to.args().get(*j)?);
                before.contains(after).then_some((before != after, None))
            }
            (Rank::Number(a), Rank::Number(b)) => {
                let (before, after) =
                    (a.of(&edge.from, self.system)?, b.of(&edge.to, self.system)?);
                let claim = |op: Op, bound: &Term| {
                    Term::try_op(op, vec![before.clone(), bound.clone()]).filter(Term::is_theory)
                };
                let holds = |claim: &Term| self.smt.implies(&edge.guard, claim);
                claim(Op::Ge, &after).filter(holds)?;
                let is_bounded = claim(Op::Ge, &Term::int(0))?;
                Some((
                    holds(&claim(Op::Gt, &after)?),
                    (!holds(&is_bounded)).then(|| is_bounded.negated()),
                ))
            }
            _ => None,
        };
        let changes: Vec<(bool, Option<Term>)> =
            cycle.iter().map(compare).collect::<Option<_>>()?;
        // A rank may be tested at one call and fall at another. Scaled, it falls at each call between.
        let staying = cycle.iter().zip(&changes).filter(|(_, (falls, _))| !falls);
        let mut levels = levels(&staying.map(|(edge, _)| edge.clone()).collect_vec());
        if changes.iter().all(|(falls, negative)| negative.is_none() || !falls) {
            levels.clear();
        }
        let level = |function: usize| levels.get(&function).copied().unwrap_or(0);
        let remainder = |(edge, (falls, negative)): (&Edge, &(bool, Option<Term>))| {
            match negative {
                _ if !falls && level(edge.caller) <= level(edge.callee) => Some(edge.clone()),
                // In a later phase, once the rank is used up.
                Some(negative) if levels.is_empty() && !self.smt.implies(&edge.guard, negative) => {
                    Some(Edge {
                        guard: Term::and([edge.guard.clone(), negative.clone()]),
                        ..edge.clone()
                    })
                }
                other => other.as_ref().map(|_| edge.clone()),
            }
        };
        let left = cycle.iter().zip(&changes).filter_map(remainder).collect_vec();
        if left == cycle {
            return None;
        }
        let scale = levels.values().max().map_or(1, |highest| highest + 1);
        let entry = |function: usize| {
            let call = calls[function];
            let text = match rank_of(call)? {
                Rank::Argument(place) => {
                    format!("sizeOf {}", printer.atom(call.args().get(*place)?))
                }
                Rank::Number(rank) => {
                    let mut rank = measured(rank, call, self.system, printer)?;
                    if scale > 1 {
                        rank = Term::binary(Op::Mul, &Term::int(scale), &rank);
                    }
                    let shifted = Term::binary(Op::Add, &rank, &Term::int(level(function) + 1));
                    format!("({} : Int).toNat", printer.value(&shifted))
                }
            };
            Some((function, text))
        };
        Some((
            cycle.iter().map(|edge| edge.caller).unique().map(entry).collect::<Option<_>>()?,
            left,
        ))
    }
}

fn stem(call: &Term) -> &str {
    call.symbol().map_or("", Symbol::written)
}

fn add_edges(calls: &[&Term], rule: &Rule, edges: &mut Vec<Edge>) -> Covered<()> {
    let place = |own: &Term| calls.iter().position(|call| stem(call) == stem(own));
    for (to, tests) in reached(&rule.right) {
        let Some((caller, callee)) = place(&rule.left).zip(place(&to)) else { continue };
        if to.symbol().is_some_and(|root| root.as_partial().is_some()) {
            return Err(Uncovered(format!(
                "recursion through a function argument, as in `{}`",
                stem(&rule.left)
            )));
        }
        let tests = tests.into_iter().filter(|test| test.is_theory());
        let guard = Term::and([rule.guard.clone()].into_iter().chain(tests));
        edges.push(Edge { caller, callee, from: rule.left.clone(), to, guard });
    }
    Ok(())
}

/// A number for each function, which only falls along `edges`, and stays the same only on their cycles.
fn levels(edges: &[Edge]) -> BTreeMap<usize, usize> {
    let graph =
        DiGraphMap::<usize, ()>::from_edges(edges.iter().map(|edge| (edge.caller, edge.callee)));
    let groups = petgraph::algo::tarjan_scc(&graph).into_iter().enumerate();
    groups
        .flat_map(|(level, group)| group.into_iter().map(move |function| (function, level)))
        .collect()
}
