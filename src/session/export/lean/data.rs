//! The declarations of sorts, of fields and of unknown symbols.

use std::collections::BTreeSet;

use itertools::Itertools;
use petgraph::graphmap::DiGraphMap;

use super::names::Kind;
use super::printer::Printer;
use super::together;
use crate::system::Role;
use crate::term::{Name, Sort, Specialiser, Symbol, Term};

/// Fields of a class are parameters that need not be passed by hand.
pub fn unknowns(printer: &Printer) -> Option<String> {
    let mentioned = printer.mentioned.borrow().functions.clone();
    let all = printer.signature.symbols().iter();
    let unknown = all.filter(|(role, f)| *role == Role::Unknown && mentioned.contains(f.stem()));
    let field = |(_, symbol): &(Role, Symbol)| {
        let (name, sorts) =
            (printer.symbol(symbol.stem()), printer.sort_binders(symbol.sort_args(), true));
        (format!("  {name}{sorts} : {}\n", printer.sort(&symbol.curried_sort())), name)
    };
    let (fields, names): (String, Vec<String>) = unknown.map(field).unzip();
    (!names.is_empty()).then(|| {
        format!(
            "/-- Any total functions. -/\nclass Unknowns where\n{fields}export Unknowns ({})\nvariable [Unknowns]",
            names.join(" ")
        )
    })
}

pub fn fields(printer: &Printer) -> Vec<String> {
    let mentioned = printer.mentioned.borrow().fields.clone();
    let field = |(stem, index): &(Name, usize)| {
        let (_, constructor) = printer.signature.get(stem)?;
        let holes =
            (0..constructor.params().len()).map(|i| if i == *index { "steps" } else { "_" });
        let has_others = constructors(printer, &constructor.result().as_user()?.name).len() > 1;
        Some(format!(
            "@[grind] def {}{} : {} → {}\n  | {} {} => steps{}",
            printer.field(stem, *index),
            printer.sort_binders(constructor.sort_args(), true),
            printer.sort(constructor.result()),
            printer.sort(&constructor.params()[*index]),
            printer.symbol(stem),
            holes.format(" "),
            if has_others { "\n  | _ => Classical.ofNonempty" } else { "" },
        ))
    };
    mentioned.iter().filter_map(field).collect()
}

/// All over the sort variables of the first.
fn constructors(printer: &Printer, sort: &str) -> Vec<Symbol> {
    let all = printer.signature.constructors_of(sort);
    let alike = |own: &Symbol| Specialiser::towards(own, all[0].sort_args()).symbol(own);
    all.iter().map(alike).collect()
}

/// The sorts that were mentioned and those that they hold, each after its parts.
pub fn sorts(printer: &Printer) -> Vec<String> {
    let parts = |name: &Name| -> BTreeSet<Name> {
        let own = printer.signature.constructors_of(name).iter();
        let sorts = own.flat_map(Symbol::params).flat_map(Sort::parts);
        let named = sorts.filter(|sort| !sort.is_variable() && sort.as_function().is_none());
        named.filter_map(|sort| Some(sort.as_user()?.name.clone())).collect()
    };
    let mut all = printer.mentioned.borrow().sorts.iter().cloned().collect_vec();
    let mut edges = Vec::new();
    for next in 0.. {
        let Some(name) = all.get(next).cloned() else { break };
        for part in parts(&name) {
            all.extend((!all.contains(&part)).then(|| part.clone()));
            edges.extend(all.iter().position(|own| *own == part).map(|part| (next, part)));
        }
        edges.push((next, next));
    }
    let is_open = |name: &Name| printer.signature.constructors_of(name).is_empty();
    let groups = petgraph::algo::tarjan_scc(&DiGraphMap::<usize, ()>::from_edges(edges));
    let groups = groups.iter().map(|group| group.iter().map(|index| &all[*index]).collect_vec());
    let data = groups.filter(|group| !is_open(group[0])).map(|group| data(printer, &group));
    let open = all.iter().filter(|name| is_open(name)).map(|name| printer.name(Kind::Sort, name));
    open_sorts(&open.collect_vec()).into_iter().chain(data).collect()
}

fn open_sorts(names: &[String]) -> Option<String> {
    let fields: String = names.iter().map(|name| format!("  {name} : Type\n")).collect();
    let elements: String = names.iter().map(|name| format!(" [Nonempty {name}]")).collect();
    (!names.is_empty()).then(|| {
        format!(
            "/-- Any sets that are not empty. -/\nclass Sorts where\n{fields}export Sorts ({})\nvariable [Sorts]{elements}",
            names.join(" ")
        )
    })
}

fn data(printer: &Printer, group: &[&Name]) -> String {
    let declare = |name: &&Name| {
        let own = constructors(printer, name);
        let params =
            own[0].sort_args().iter().map(|sort| format!(" ({} : Type)", printer.sort(sort)));
        let lines = own.iter().map(|constructor| {
            let sort = printer.sort(&constructor.curried_sort());
            format!("\n  | {} : {sort}", printer.symbol(constructor.stem()))
        });
        let name = printer.name(Kind::Sort, name);
        format!(
            "inductive {name}{} where{}\nderiving Nonempty",
            params.format(""),
            lines.format("")
        )
    };
    let export = |name: &&Name| {
        let own = constructors(printer, name);
        let names = own.iter().map(|constructor| printer.symbol(constructor.stem())).join(" ");
        format!("\nexport Problem.{} ({names})", printer.name(Kind::Sort, name))
    };
    together(group.iter().map(declare).collect()) + &group.iter().map(export).join("")
}

/// The sort variables in `terms`, in order.
pub fn sort_variables<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Vec<Sort> {
    let parts = terms.into_iter().flat_map(Term::subterms);
    let sorts = parts.flat_map(|part| {
        part.symbol().into_iter().flat_map(Symbol::sort_args).chain([part.sort()])
    });
    sorts.flat_map(Sort::variables).unique().cloned().collect()
}
