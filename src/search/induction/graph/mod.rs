//! Closing a case about data by congruence closure, instances of laws and case splits.
//!
//! The graph records why terms are equal, also through conditions and splits, so a contradiction names
//! the few facts that Deduce needs. Where there is none, the graph shows what is left of the case.

mod arithmetic;
mod classes;
mod language;
mod laws;
mod operators;
mod residue;
mod saturate;
#[cfg(test)]
mod tests;

use itertools::Itertools;

pub use classes::mixed;
pub use language::{HeadId, Language, MOST_SLOTS, Pattern};
pub use laws::{Law, Laws, Nesting};
pub use residue::Residue;

use super::facts::Facts;
use crate::search::budget::data::{GRAPHS_IN_A_TRY, Reach};
use crate::smt::{Smt, Work};
use crate::system::Equation;
use crate::term::{Head, Op, Term, Var};
use classes::{FALSE, Graph, Ground, Id, Needs, TRUE};
use language::{BOOL, INT, Kind};
use operators::constant;
use saturate::{Blocker, GraphBranch, Saturation, UNBOUND};

/// The facts from which `goal` follows, or else what is left of it: before data is split, and at the end.
pub fn close(
    language: &mut Language,
    goal: &Equation,
    [lemmas, hypotheses]: [&Laws; 2],
    reach: Reach,
    smt: &Smt,
) -> Result<Facts, Vec<Residue>> {
    let denial = Term::and([goal.constraint.clone(), goal.left.equals(&goal.right).negated()]);
    let denial = language.pattern(&denial, &[]).ok_or_else(Vec::new)?;
    let (mut graph, mut needs) = (Graph::new(language), Needs::new());
    let denied = graph.build(language, &denial, &UNBOUND, 0, &mut needs);
    graph.merge(denied, TRUE, Ground::Evident, &needs);
    let mut branch = GraphBranch::new(graph);
    let mut saturation = Saturation { language, laws: [lemmas, hypotheses], reach, smt };
    saturation.simplify(&mut branch);
    for (set, laws) in saturation.laws.into_iter().enumerate() {
        for (index, law) in laws.all.iter().enumerate() {
            let ground = law.vars.is_empty().then_some(&[][..]);
            let Some(images) = law.own_instance.as_deref().or(ground) else { continue };
            let mut binding = UNBOUND;
            for (slot, image) in binding.iter_mut().zip(images) {
                *slot =
                    branch.graph.build(saturation.language, image, &UNBOUND, 0, &mut Vec::new());
            }
            let is_a_guess =
                !law.vars.is_empty() && !law.premises.is_empty() && !law.triggers.is_empty();
            saturation.instantiate(&mut branch, (set, index), &binding, u8::from(is_a_guess));
        }
    }
    let mut search = Search { saturation, branches: reach.branches, residues: Vec::new() };
    let mut facts = Facts::default();
    let is_closed = smt
        .within(reach.work / GRAPHS_IN_A_TRY, || {
            search.refute(branch, Splits::default(), &mut facts)
        })
        .is_some();
    if is_closed { Ok(facts) } else { Err(search.residues) }
}

struct Search<'s, 'a> {
    saturation: Saturation<'s, 'a>,
    /// How many more may be opened.
    branches: usize,
    residues: Vec<Residue>,
}

/// Those that lead to a branch.
#[derive(Clone, Copy, Default)]
struct Splits {
    all: u32,
    on_data: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Urgency {
    Soon,
    /// The solver has looked at both cases. An equality may still make calls equal.
    Last,
}

enum GraphSplit {
    Truth(Id),
    /// On the constructor of `on`, which `call` waits for.
    Shape {
        on: Id,
        call: Id,
    },
}

impl Search<'_, '_> {
    /// Adds the facts that refute `branch`, and gives the decisions that take part as bits.
    fn refute(
        &mut self,
        mut branch: GraphBranch,
        splits: Splits,
        facts: &mut Facts,
    ) -> Option<u64> {
        let (reach, smt) = (self.saturation.reach, self.saturation.smt);
        loop {
            self.saturation.saturate(&mut branch);
            if let Some(conflict) = branch.graph.conflict.take() {
                return Some(self.saturation.explain(&branch, conflict, facts));
            }
            let before = branch.graph.changes;
            let blockers = self.blockers(&mut branch);
            // A conflict leaves the classes half merged, so nothing may read or clear it.
            if branch.graph.conflict.is_some() {
                continue;
            }
            if smt.must_stop() {
                self.residues.push(Residue::new(branch.graph, blockers));
                return None;
            }
            let GraphBranch { graph, told, .. } = &mut branch;
            let has_solver = graph.consult_solver(self.saturation.language, told, smt);
            if graph.conflict.is_some() || graph.changes > before {
                continue;
            }
            let may_split = splits.all < reach.depth && self.branches > 0;
            let test = self.open_test(graph, &blockers, has_solver).filter(|_| may_split);
            let may_grow = branch.level < reach.age && branch.graph.len() < reach.nodes;
            // A test that a late step has brought in waits for what the next level brings.
            if let Some((Urgency::Soon, age, test)) = test
                && (age < branch.level || !may_grow)
            {
                return self.split(branch, GraphSplit::Truth(test), splits, facts);
            }
            if may_grow {
                branch.level += 1;
                continue;
            }
            if !std::mem::replace(&mut branch.has_compared, true) {
                self.saturation.compare_arguments(&mut branch);
                self.saturation.measure_equals(&mut branch);
                continue;
            }
            let shape = self.open_shape(&branch.graph, &blockers);
            let shape = shape.filter(|_| may_split && splits.on_data < reach.data_splits);
            let shape = shape.or(test.map(|(.., test)| GraphSplit::Truth(test)));
            if shape.is_none() || self.residues.is_empty() {
                self.residues.push(Residue::new(branch.graph.clone(), blockers));
            }
            return self.split(branch, shape?, splits, facts);
        }
    }

    /// The calls to which no rule is known to apply, with the causes.
    fn blockers(&mut self, branch: &mut GraphBranch) -> Vec<(Id, Blocker)> {
        let mut found = Vec::new();
        for id in branch.graph.ids() {
            let node = branch.graph.node(id);
            let has_room = branch.graph.len() < 2 * self.saturation.reach.nodes;
            if node.kind == Kind::Function && !node.is_duplicate && !node.is_unfolded && has_room {
                self.saturation.unfold(branch, id, &mut |blocker| found.push((id, blocker)));
            }
        }
        found.sort_by_key(|(call, _)| branch.graph.node(*call).age);
        found
    }

    fn operator(&self, graph: &Graph, id: Id) -> Option<&Op> {
        match &self.saturation.language.letter(graph.node(id).head).head {
            Head::Op(op) if !graph.node(id).is_duplicate => Some(op),
            _ => None,
        }
    }

    /// How urgent a split on `test` is for a clause, if the solver sees what is arithmetic.
    fn urgency(&self, graph: &Graph, test: Id, depth: usize) -> Option<Urgency> {
        let language = &self.saturation.language;
        let is_number = |id: Id| language.letter(graph.node(id).head).sort == INT;
        let of = |id: Id| match (self.operator(graph, id)?, graph.args(id)) {
            (Op::Le, [a, _]) if is_number(*a) => Some(None),
            (Op::Eq, [a, _]) if is_number(*a) => Some(Some(Urgency::Last)),
            (Op::Not, [a]) => Some(self.urgency(graph, *a, depth.checked_sub(1)?)),
            _ => None,
        };
        graph.class(test).filter_map(of).min().unwrap_or(Some(Urgency::Soon))
    }

    /// The youngest test whose outcome would let something happen, with its age.
    fn open_test(
        &self,
        graph: &Graph,
        blockers: &[(Id, Blocker)],
        has_solver: bool,
    ) -> Option<(Urgency, u8, Id)> {
        let language = &self.saturation.language;
        let sort = |id: Id| language.letter(graph.node(id).head).sort;
        let is_open = |id: &Id| graph.truth(*id).is_none() && sort(*id) == BOOL;
        let of_operator = |id: Id| {
            let operands = match (self.operator(graph, id)?, graph.truth(id)) {
                (Op::Ite, _) => &graph.args(id)[..1],
                (Op::Eq, Some(false)) => graph.args(id),
                (op @ (Op::And | Op::Or), Some(truth)) => {
                    let is_met = graph.args(id).iter().any(|arg| graph.truth(*arg) == Some(truth));
                    (!is_met && truth == (*op == Op::Or)).then(|| graph.args(id))?
                }
                _ => return None,
            };
            let urgency = |test: Id| match sort(id) {
                INT if has_solver => self.urgency(graph, test, 1).map(|_| Urgency::Last),
                BOOL if has_solver => self.urgency(graph, test, 1),
                _ => Some(Urgency::Soon),
            };
            let tests = operands.iter().copied().filter(is_open);
            tests
                .filter_map(|test| Some((urgency(test)?, graph.node(id).age, test)))
                .min_by_key(|own| own.0)
        };
        let guards = blockers.iter().filter_map(|(call, blocker)| match blocker {
            Blocker::Guard(test) if is_open(test) && !graph.node(*call).is_reduced => {
                Some((Urgency::Soon, graph.node(*call).age, *test))
            }
            _ => None,
        });
        let all = graph.ids().filter_map(of_operator).chain(guards);
        all.min_by_key(|(urgency, age, _)| (*urgency, *age))
    }

    /// The result of a call that a helper takes apart. Variables are left to the kernel's Case.
    fn open_shape(&self, graph: &Graph, blockers: &[(Id, Blocker)]) -> Option<GraphSplit> {
        let language = &self.saturation.language;
        blockers.iter().find_map(|(call, blocker)| {
            let Blocker::Shape(on, has_matched) = *blocker else { return None };
            let Head::Symbol(function) = &language.letter(graph.node(*call).head).head else {
                return None;
            };
            let is_worth_it = !language.recursion.is_head(function)
                || has_matched && self.saturation.reach.splits_for_recursion;
            let is_variable = graph.class(on).any(|id| graph.node(id).kind == Kind::Variable);
            let is_wanted = !graph.node(*call).is_reduced && graph.node(*call).age <= 1;
            (is_worth_it && is_wanted && !is_variable)
                .then_some(GraphSplit::Shape { on, call: *call })
        })
    }

    /// The patterns of the cases, over the slot 0.
    fn shapes(&mut self, graph: &Graph, on: Id) -> Option<Vec<Pattern>> {
        let language = &mut *self.saturation.language;
        let sort = language.sort(language.letter(graph.node(on).head).sort).clone();
        let whole = Var::internal("whole", 0, &sort);
        let shapes = language.recursion.system.constructors_of(&sort).iter().map(|constructor| {
            let field = |i| Term::op(Op::Field(constructor.clone(), i), vec![Term::from(&whole)]);
            Term::app(constructor, (0..constructor.params().len()).map(field).collect())
        });
        shapes.map(|shape| language.pattern(&shape, &[(whole.clone(), Pattern::Slot(0))])).collect()
    }

    fn split(
        &mut self,
        branch: GraphBranch,
        split: GraphSplit,
        splits: Splits,
        facts: &mut Facts,
    ) -> Option<u64> {
        let (own, mut used, mut all) = (1 << splits.all, 0, Facts::default());
        let (on, shapes, on_data) = match split {
            GraphSplit::Truth(on) => (on, Vec::new(), splits.on_data),
            GraphSplit::Shape { on, call } => {
                all.add_unfolding(branch.graph.term(self.saturation.language, call));
                (on, self.shapes(&branch.graph, on)?, splits.on_data + 1)
            }
        };
        let cases = shapes.iter().map(Ok).collect_vec();
        let cases = if cases.is_empty() { vec![Err(FALSE), Err(constant(true))] } else { cases };
        for case in cases {
            self.branches = self.branches.saturating_sub(1);
            self.saturation.smt.spend(1 + branch.graph.len() as Work / 32);
            let (mut branch, mut needs, mut binding) = (branch.clone(), Needs::new(), UNBOUND);
            let (language, age) = (&*self.saturation.language, branch.graph.node(on).age);
            binding[0] = on;
            let case =
                case.map(|shape| branch.graph.build(language, shape, &binding, age, &mut needs));
            branch.graph.merge(
                on,
                case.unwrap_or_else(|id| id),
                Ground::Decision(splits.all),
                &needs,
            );
            let mut needed = Facts::default();
            let decisions =
                self.refute(branch, Splits { all: splits.all + 1, on_data }, &mut needed)?;
            // A contradiction that does not rest on this case holds in the others too.
            if decisions & own == 0 {
                facts.extend(needed);
                return Some(decisions);
            }
            all.extend(needed);
            used |= decisions & !own;
        }
        facts.extend(all);
        Some(used)
    }
}
