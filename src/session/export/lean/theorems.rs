//! The goals, lemmas and hypotheses as theorems. Those that rely on one another are proved together,
//! by induction on their measures.

use std::collections::BTreeMap;

use itertools::Itertools;
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{Dfs, Walker};

use super::data::sort_variables;
use super::functions::Functions;
use super::instance::variables;
use super::printer::Printer;
use super::script::Script;
use super::tree::{Fact, Tree};
use super::{Covered, Uncovered};
use crate::kernel::GoalId;
use crate::smt::Smt;
use crate::term::Sort;

pub struct Theorems<'a> {
    pub printer: &'a Printer<'a>,
    pub functions: &'a Functions<'a>,
    pub tree: &'a Tree<'a>,
    pub smt: &'a Smt,
    /// The names of those that are written.
    pub proved: BTreeMap<GoalId, String>,
    /// Those that are being proved by one induction.
    pub circle: Vec<GoalId>,
}

impl Theorems<'_> {
    /// The theorems, and the names of the problem's goals.
    pub fn write(mut self) -> Covered<(Vec<String>, Vec<String>)> {
        let (tree, printer) = (self.tree, self.printer);
        let mut uses = DiGraphMap::<GoalId, ()>::new();
        for (id, fact) in &tree.facts {
            uses.add_node(*id);
            uses.extend(tree.used_by(fact.goal).into_iter().map(|used| (*id, used)));
        }
        let roots = tree.goals.iter().chain(&tree.theorems);
        let needed =
            roots.clone().copied().chain(roots.flat_map(|id| Dfs::new(&uses, *id).iter(&uses)));
        let name = |id: GoalId| (id, printer.names.borrow_mut().fresh(&tree.facts[&id].label));
        let names: BTreeMap<GoalId, String> = needed.unique().map(name).collect();
        let mut texts = Vec::new();
        for mut group in petgraph::algo::tarjan_scc(&uses) {
            if !names.contains_key(&group[0]) {
                continue;
            }
            group.sort();
            let is_circle = group.len() > 1 || uses.contains_edge(group[0], group[0]);
            self.circle = if is_circle { group.clone() } else { Vec::new() };
            if is_circle {
                texts.extend(self.induction(&names)?);
            } else {
                let fact = &tree.facts[&group[0]];
                texts.push(format!(
                    "{} by\n{}",
                    self.heading(fact, &names[&group[0]]),
                    Script::of(&self, fact, 1)?
                ));
            }
            self.proved.extend(group.iter().map(|id| (*id, names[id].clone())));
        }
        Ok((texts, tree.goals.iter().map(|id| names[id].clone()).collect()))
    }

    fn heading(&self, fact: &Fact, name: &str) -> String {
        let (printer, equation) = (self.printer, &fact.goal.equation);
        let condition = match equation.constraint.as_bool() {
            Some(true) => String::new(),
            _ => format!("\n    (_ : {})", printer.claim(&equation.constraint)),
        };
        let sorts = printer.sort_binders(&sort_variables(equation.parts()), true);
        let vars = printer.binders(&variables(equation.parts()));
        format!("theorem {name}{sorts}{vars}{condition} :\n    {} :=", printer.sides(equation))
    }

    fn induction(&self, names: &BTreeMap<GoalId, String>) -> Covered<Vec<String>> {
        let (printer, facts) =
            (self.printer, self.circle.iter().map(|id| &self.tree.facts[id]).collect_vec());
        if facts.iter().any(|fact| fact.measure.is_empty()) {
            return Err(Uncovered(
                "this way in which lemmas and hypotheses rely on one another".into(),
            ));
        }
        let bounded = |fact: &&Fact| {
            let (equation, cost) = (&fact.goal.equation, self.functions.measure(fact.measure));
            let condition = match equation.constraint.as_bool() {
                Some(true) => String::new(),
                _ => format!("{} →\n      ", printer.premise(&equation.constraint)),
            };
            let vars = printer.binders(&variables(equation.parts()));
            format!("(∀{vars} (_ : {cost} < steps),\n      {condition}{})", printer.sides(equation))
        };
        let name = format!("{}.below", names[&self.circle[0]]);
        let sorts = sort_variables(facts.iter().flat_map(|fact| fact.goal.equation.parts()));
        let mut text = format!(
            "theorem {name}{} (steps : _root_.Nat) :\n    {} := by\n  induction steps with\n  \
             | zero => and_intros <;> intros <;> omega\n  | succ steps ih =>\n    replace ih := Assumed.of ih",
            printer.sort_binders(&sorts, true),
            facts.iter().map(bounded).join(" ∧\n    "),
        );
        if facts.len() > 1 {
            text += &format!("\n    refine ⟨{}⟩", vec!["?_"; facts.len()].join(", "));
        }
        let mut corollaries = Vec::new();
        for (id, fact) in self.circle.iter().zip(&facts) {
            let equation = &fact.goal.equation;
            let vars: String =
                variables(equation.parts()).iter().map(|var| printer.var(var) + " ").collect();
            let has_condition = equation.constraint.as_bool() != Some(true);
            let (hole, given) = if has_condition { (" _", " (by assumption)") } else { ("", "") };
            text += &format!("\n    · intro {vars}_{hole}\n{}", Script::of(self, fact, 3)?);
            let own = sort_variables(equation.parts());
            let image = |sort: &Sort| {
                printer.sort_argument(sort, if own.contains(sort) { sort } else { &Sort::Int })
            };
            corollaries.push(format!(
                "{}\n  ({} _){} {vars}(_root_.Nat.lt_succ_self _){given}",
                self.heading(fact, &names[id]),
                [name.clone()].into_iter().chain(sorts.iter().map(image)).join(" "),
                self.projection(*id).unwrap_or_default(),
            ));
        }
        Ok([vec![text], corollaries].concat())
    }

    /// What picks this fact from the conjunction that is being proved, if it is in it.
    pub fn projection(&self, id: GoalId) -> Option<String> {
        let place = self.circle.iter().position(|own| *own == id)?;
        Some(".2".repeat(place) + if place + 1 < self.circle.len() { ".1" } else { "" })
    }
}
