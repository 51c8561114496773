//! The declarations of sorts, of fields and of unknown symbols.

use std::collections::BTreeSet;

use itertools::Itertools;
use petgraph::graphmap::DiGraphMap;

use super::names::Kind;
use super::printer::Printer;
use super::{Covered, Uncovered, together};
use crate::system::Role;
use crate::term::{FreshNames, Name, Sort, Specialiser, Substitution, Symbol, Term, Var};

/// The unknown symbols that were mentioned.
fn unknown_symbols<'a>(printer: &Printer<'a>) -> Vec<&'a Symbol> {
    let mentioned = &printer.mentioned.borrow().functions;
    let all = printer.signature.symbols().iter();
    let unknown = all.filter(|(role, f)| *role == Role::Unknown && mentioned.contains(f.stem()));
    unknown.map(|(_, symbol)| symbol).collect()
}

/// The unknown symbols as the `inputs` of a counterexample choose them.
pub fn chosen_unknowns(printer: &Printer, inputs: &Substitution) -> Covered<Vec<String>> {
    let define = |symbol: &Symbol| {
        if !symbol.sort_args().is_empty() {
            return Err(Uncovered(format!(
                "a counterexample with a polymorphic unknown symbol, such as `{symbol}`"
            )));
        }
        let table = inputs.iter().find(|(var, _)| *var.name == *symbol.name());
        Ok(format!(
            "/-- The counterexample's choice. -/\ndef {} : {} := {}",
            printer.symbol(symbol.stem()),
            printer.sort(&symbol.curried_sort()),
            table.map_or("Classical.ofNonempty".into(), |(_, table)| printer.value(table)),
        ))
    };
    unknown_symbols(printer).into_iter().map(define).collect()
}

/// Fields of a class are parameters that need not be passed by hand.
pub fn unknowns(printer: &Printer) -> Option<String> {
    let field = |symbol: &Symbol| {
        let (name, sorts) =
            (printer.symbol(symbol.stem()), printer.sort_binders(symbol.sort_args(), true));
        (format!("  {name}{sorts} : {}\n", printer.sort(&symbol.curried_sort())), name)
    };
    let (fields, names): (String, Vec<String>) =
        unknown_symbols(printer).into_iter().map(field).unzip();
    (!names.is_empty()).then(|| {
        format!(
            "/-- Any total functions. -/\nclass Unknowns where\n{fields}export Unknowns ({})\nvariable [Unknowns]",
            names.join(" ")
        )
    })
}

/// On other constructors a field is `opaque`, so that no proof can tell what it is there.
pub fn fields(printer: &Printer) -> Vec<String> {
    let mentioned = printer.mentioned.borrow().fields.clone();
    let field = |(stem, index): &(Name, usize)| {
        let (_, constructor) = printer.signature.get(stem)?;
        let holes =
            (0..constructor.params().len()).map(|i| if i == *index { "steps" } else { "_" });
        let (name, pattern) = (printer.field(stem, *index), printer.symbol(stem));
        let sort = format!(
            "{} : {} → {}",
            printer.sort_binders(constructor.sort_args(), true),
            printer.sort(constructor.result()),
            printer.sort(&constructor.params()[*index]),
        );
        let own =
            format!("@[grind] def {name}{sort}\n  | {pattern} {} => steps", holes.format(" "));
        Some(match constructors(printer, &constructor.result().as_user()?.name).len() {
            1 => own,
            _ => {
                format!("opaque {name}.elsewhere{sort}\n{own}\n  | steps => {name}.elsewhere steps")
            }
        })
    };
    mentioned.iter().filter_map(field).collect()
}

/// The functions that count constructors, for measures.
pub fn counts(printer: &Printer) -> Option<String> {
    let mut all = printer.mentioned.borrow().counts.iter().cloned().collect_vec();
    let mut texts = Vec::new();
    while let Some((sort, only)) = all.get(texts.len()).cloned() {
        let own = constructors(printer, &sort);
        let mut arm = |constructor: &Symbol| {
            let (mut names, stem) = (FreshNames::default(), constructor.stem());
            let field = |sort: &Sort| names.fresh(&Var::new("v", sort.clone()));
            let fields = constructor.params().iter().map(field).collect_vec();
            let mut sum = u8::from(only.as_ref().is_none_or(|only| **only == *stem)).to_string();
            for field in
                fields.iter().filter(|field| !constructors_at(printer, &field.sort).is_empty())
            {
                let inner =
                    field.sort.as_user().into_iter().map(|sort| (sort.name.clone(), only.clone()));
                for count in inner {
                    sum += &format!(
                        " + {} {}",
                        printer.count(&count.0, only.as_deref()),
                        printer.var(field)
                    );
                    all.extend((!all.contains(&count)).then_some(count));
                }
            }
            format!("\n  | .{}{} => {sum}", printer.symbol(stem), printer.words(&fields))
        };
        let arms = own.iter().map(&mut arm).join("");
        texts.push(format!(
            "@[simp, grind] def {}{} : {} → _root_.Nat{arms}",
            printer.count(&sort, only.as_deref()),
            printer.sort_binders(own[0].sort_args(), false),
            printer.sort(own[0].result()),
        ));
    }
    (!texts.is_empty())
        .then(|| format!("section Termination\n{}\nend Termination", together(texts)))
}

/// Those that build `sort`.
pub fn constructors_at(printer: &Printer, sort: &Sort) -> Vec<Symbol> {
    let own = sort.as_user().filter(|_| !sort.is_variable() && sort.as_function().is_none());
    let all = own.into_iter().flat_map(|own| printer.signature.constructors_of(&own.name));
    all.map(|general| Specialiser::towards(general, sort.args()).symbol(general)).collect()
}

/// All over the sort variables of the first.
fn constructors(printer: &Printer, sort: &str) -> Vec<Symbol> {
    let all = printer.signature.constructors_of(sort);
    let alike = |own: &Symbol| Specialiser::towards(own, all[0].sort_args()).symbol(own);
    all.iter().map(alike).collect()
}

/// The sorts that were mentioned and those that they hold, each after its parts. `declare_open` is given
/// the names of those without constructors.
pub fn sorts(printer: &Printer, declare_open: fn(&[String]) -> Option<String>) -> Vec<String> {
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
    declare_open(&open.collect_vec()).into_iter().chain(data).collect()
}

pub fn integer_sets(names: &[String]) -> Option<String> {
    let choice = |name| format!("/-- The counterexample's choice. -/\nabbrev {name} := Int");
    (!names.is_empty()).then(|| names.iter().map(choice).join("\n"))
}

pub fn any_sets(names: &[String]) -> Option<String> {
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
