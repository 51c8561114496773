//! The goals, lemmas and hypotheses as theorems. Those that rely on one another are proved together,
//! by induction on their measures.

use std::collections::BTreeMap;

use itertools::Itertools;
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{Dfs, Walker};

use super::data::sort_variables;
use super::instance::variables;
use super::printer::Printer;
use super::tactics::{Context, Tactics};
use super::tree::Citable;
use super::{Covered, Uncovered, induction};
use crate::kernel::GoalId;

/// The theorems, and the names of the problem's goals.
pub fn write(mut context: Context) -> Covered<(Vec<String>, Vec<String>)> {
    let (tree, printer) = (context.tree, context.printer);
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
        context.circle = if is_circle { group.clone() } else { Vec::new() };
        if is_circle {
            texts.extend(by_induction(&context, &names)?);
        } else {
            let fact = &tree.facts[&group[0]];
            texts.push(format!(
                "{} by\n{}",
                heading(printer, fact, &names[&group[0]]),
                Tactics::of(&context, fact, 1)?
            ));
        }
        context.proved.extend(group.iter().map(|id| (*id, names[id].clone())));
    }
    Ok((texts, tree.goals.iter().map(|id| names[id].clone()).collect()))
}

fn heading(printer: &Printer, fact: &Citable, name: &str) -> String {
    let equation = &fact.goal.equation;
    let condition = match equation.constraint.as_bool() {
        Some(true) => String::new(),
        _ => format!("\n    (_ : {})", printer.claim(&equation.constraint)),
    };
    let sorts = printer.sort_binders(&sort_variables(equation.parts()), true);
    let vars = printer.binders(&variables(equation.parts()));
    format!("theorem {name}{sorts}{vars}{condition} :\n    {} :=", printer.sides(equation))
}

fn by_induction(context: &Context, names: &BTreeMap<GoalId, String>) -> Covered<Vec<String>> {
    let (printer, facts) =
        (context.printer, context.circle.iter().map(|id| &context.tree.facts[id]).collect_vec());
    if facts.iter().any(|fact| fact.measure.is_empty()) {
        return Err(Uncovered(
            "this way in which lemmas and hypotheses rely on one another".into(),
        ));
    }
    let bounded = |fact: &&Citable| {
        let (equation, cost) = (&fact.goal.equation, context.functions.measure(fact.measure));
        let condition = match equation.constraint.as_bool() {
            Some(true) => String::new(),
            _ => format!("{} →\n      ", printer.premise(&equation.constraint)),
        };
        let vars = printer.binders(&variables(equation.parts()));
        format!("(∀{vars} (_ : {cost} < steps),\n      {condition}{})", printer.sides(equation))
    };
    let name = format!("{}.below", names[&context.circle[0]]);
    let sorts = sort_variables(facts.iter().flat_map(|fact| fact.goal.equation.parts()));
    let claims = facts.iter().map(bounded).collect_vec();
    let mut text = induction::opening(&name, &printer.sort_binders(&sorts, true), &claims);
    let mut corollaries = Vec::new();
    for (place, (id, fact)) in context.circle.iter().zip(&facts).enumerate() {
        let equation = &fact.goal.equation;
        let (vars, own) = (variables(equation.parts()), sort_variables(equation.parts()));
        let has_condition = equation.constraint.as_bool() != Some(true);
        let (hole, given) = if has_condition { (" _", " (by assumption)") } else { ("", "") };
        text += &format!(
            "\n    · replace ih := Assumed.of ih\n      intro{} _{hole}\n{}",
            printer.words(&vars),
            Tactics::of(context, fact, 3)?
        );
        corollaries.push(format!(
            "{}\n  {}{given}",
            heading(printer, fact, &names[id]),
            induction::instance(printer, &name, [&sorts, &own], (place, facts.len()), &vars),
        ));
    }
    Ok([vec![text], corollaries].concat())
}
