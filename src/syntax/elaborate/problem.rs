//! From the inferred sorts of a file to its problem.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use super::build::Builder;
use super::file::{Inferred, infer};
use super::lower::Lowering;
use super::rule::rule;
use super::{check_sides, place_of, slips};
use crate::syntax::error::{Fault, Parsed, Span};
use crate::syntax::tree::{Draft, Language, Laziness, Question, Statement};
use crate::system::{
    Equation, Generics, Listing, Problem, Query, Role, Rule, Runs, System, Unspecialisable,
};
use crate::term::{FreshNames, Name, Op, Sort, Symbol, Term, Var};

/// The most nodes in all terms of a file, once its abbreviations are written out.
const MAX_NODES: usize = 16_000_000;

/// What a file is read for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Results,
    Termination,
    Confluence,
}

pub struct Elaborated {
    pub problem: Problem,
    pub warnings: Vec<Fault>,
    /// Whether an `ite` on values became rules, although it could be read as an operator.
    pub has_lazy_ite: bool,
}

pub fn problem(draft: &Draft, purpose: Purpose) -> Parsed<Elaborated> {
    check_size(draft)?;
    let read = |is_generic| assemble(draft, infer(draft, is_generic)?, is_generic, purpose);
    match draft.language {
        Language::FirstOrder => read(false),
        Language::Generic => read(true),
        Language::Either => read(false).or_else(|first| match read(true) {
            // The generic reading must not hide a slip that it has no better meaning for.
            Ok(read) if !needs_generality(&read.problem.written) => Err(first),
            Err(_) if !first.needs_functions => Err(first),
            second => second,
        }),
    }
}

/// Whether a function is passed as an argument or used at two sorts.
fn needs_generality(system: &System) -> bool {
    let general = system.generics().into_iter().flat_map(|generics| generics.symbols());
    let all = system.symbols().chain(general.map(|(_, symbol)| symbol));
    all.flat_map(Symbol::sorts).flat_map(Sort::parts).any(|sort| sort.as_function().is_some())
        || !system.symbols().map(Symbol::stem).all_unique()
}

fn assemble(
    draft: &Draft,
    mut file: Inferred,
    is_generic: bool,
    purpose: Purpose,
) -> Parsed<Elaborated> {
    let signature = Generics::new(file.symbols.clone(), Vec::new());
    check_data(draft, &signature)?;
    let plain =
        System::with_roles(file.symbols.iter().filter(|_| !is_generic).cloned(), Vec::new());
    let generics = is_generic.then_some(&signature);
    let mut builder = Builder { sorts: &mut file.sorts, signature: &plain, generics };
    let mut build = |(typed, written): (_, &Statement)| {
        let equation = builder.equation(typed)?;
        slips::check_comments(written, &equation)?;
        let is_taken = |name: &str| signature.get(name).is_some();
        Ok(if is_generic { on_arguments(equation, &is_taken) } else { equation })
    };
    let rules: Vec<Rule> = (file.rules.iter().zip(&draft.rules))
        .map(|pair| rule(build(pair)?, pair.1, &signature, draft.laziness))
        .try_collect()?;
    let mut goals: Vec<Equation> =
        (file.claims.iter().zip(draft.goals().chain(&draft.assumptions)))
            .map(|pair| {
                build(pair).and_then(|goal| {
                    check_sides(&goal, pair.1, &plain, &BTreeSet::new()).map(|()| goal)
                })
            })
            .try_collect()?;
    let assumptions = goals.split_off(draft.goals().count());

    let mut listing = listing(draft, is_generic)?;
    let laziness = match draft.laziness {
        Laziness::Recursion if is_generic => Laziness::Calls,
        Laziness::Recursion if purpose != Purpose::Results => Laziness::Data,
        other => other,
    };
    let spans = draft.rules.iter().map(|rule| &rule.left.span);
    let lowered = Lowering::run(rules.into_iter().zip(spans).collect(), &signature, laziness)?;
    (listing.blurs_overlaps, listing.in_guards) = (lowered.blurs_overlaps, lowered.in_guards);
    file.symbols.extend(lowered.helpers.into_iter().map(|helper| (Role::Defined, helper)));
    let system = match is_generic {
        true => {
            let claims = goals.iter().chain(&assumptions).flat_map(Equation::parts);
            let is_open = purpose != Purpose::Results || draft.question.goals().is_empty();
            specialised(Generics::new(file.symbols, lowered.rules), claims, is_open, draft)?
        }
        false => System::with_roles(file.symbols, lowered.rules),
    };
    check_no_self_application(draft, &system)?;
    let claims = goals.iter().chain(&assumptions);
    for (goal, written) in claims.zip(draft.goals().chain(&draft.assumptions)) {
        check_comparable(goal, written, &system)?;
    }
    let unsupported = match purpose {
        Purpose::Results => None,
        _ if draft.reserves_names => Some("the rewriting of partial applications"),
        _ if !assumptions.is_empty() || draft.has_unheeded_assertions => {
            Some("assertions about unknown functions")
        }
        Purpose::Confluence if lowered.blurs_overlaps => Some(Listing::BLURRED_OVERLAPS),
        _ => None,
    };
    let query = match &draft.question {
        Question::Termination => Query::Termination,
        Question::Confluence => Query::Confluence,
        // A verdict on included lemmas alone would pass for one on the file.
        own if own.goals().is_empty() => Query::Missing,
        _ => Query::Equivalence(goals),
    };
    let runs = Runs { entrypoint: entrypoint(draft, &system)?, relative: draft.relative.clone() };
    let unsupported = draft.unsupported.clone().or(unsupported.map(String::from));
    let problem =
        Problem { unsupported, runs, listing, ..Problem::new(system.assuming(assumptions), query) };
    let warnings =
        file.warning.into_iter().chain(slips::misspelt_sorts(&draft.declarations, &signature));
    Ok(Elaborated { problem, warnings: warnings.collect(), has_lazy_ite: lowered.has_lazy_ite })
}

/// The instances that `claims` need, and one of each other function that the user may want to see.
fn specialised<'a>(
    generics: Generics,
    claims: impl Iterator<Item = &'a Term>,
    takes_all: bool,
    draft: &Draft,
) -> Parsed<System> {
    let place = |symbol: &Symbol| {
        let is_it = |rule: &&Statement| {
            rule.left.word().is_some_and(|root| *root.text == *symbol.written())
        };
        let declared = draft.declarations.iter().find(|d| *d.word.text == *symbol.written());
        draft.rules.iter().find(is_it).map(|rule| &rule.left.span).or(declared.map(|d| &d.span))
    };
    let refuse =
        |why: Unspecialisable| Fault::new(place(why.symbol()).unwrap_or(&(0..0)), why.to_string());
    let (generics, parts) = (Arc::new(generics), claims.flat_map(Term::subterms).collect_vec());
    let (symbols, sorts) =
        (parts.iter().filter_map(|part| part.symbol()), parts.iter().map(|part| part.sort()));
    let needed = generics.specialised(symbols, sorts.clone()).map_err(refuse)?;
    let main = draft.file_start(usize::MAX);
    let own =
        draft.rules.iter().filter(|rule| rule.left.span.start >= main && !draft.needs_only_goals);
    let mut wanted: BTreeSet<&str> =
        own.filter_map(|rule| Some(&*rule.left.word()?.text)).collect();
    wanted.extend(generics.symbols().iter().filter(|_| takes_all).map(|(_, symbol)| symbol.stem()));
    wanted.extend(draft.asserted.iter().map(|name| &**name));
    if !takes_all {
        wanted = &wanted - &needed.symbols().map(Symbol::stem).collect();
    }
    if wanted.is_empty() {
        return Ok(needed);
    }
    let others = wanted.into_iter().filter_map(|stem| Some(&generics.get(stem)?.1));
    generics.specialised(needed.symbols().chain(others), sorts).map_err(refuse)
}

fn listing(draft: &Draft, is_generic: bool) -> Parsed<Listing> {
    let mut seen = BTreeSet::new();
    if let Some(goal) =
        draft.goals().find(|goal| goal.name.as_ref().is_some_and(|name| !seen.insert(name)))
    {
        let name = goal.name.as_deref().unwrap_or_default();
        return Err(Fault::new(
            &goal.left.span,
            format!("another goal is already called `{name}`"),
        ));
    }
    Ok(Listing {
        names: draft.goals().map(|goal| goal.name.clone()).collect(),
        included: draft.included.len(),
        are_lemmas: is_generic
            || !draft.included.is_empty()
            || draft.goals().any(Statement::is_modern),
        granted: draft.granted.clone(),
        has_unheeded_assertions: draft.has_unheeded_assertions,
        ..Listing::default()
    })
}

/// An equation between functions becomes one between their results, and no variable keeps a name that
/// `is_taken`.
pub fn on_arguments(mut equation: Equation, is_taken: &dyn Fn(&str) -> bool) -> Equation {
    let vars = equation.vars();
    let mut names = FreshNames::avoiding(&vars);
    let mut fresh = |like: &Var| Term::var(names.fresh_unless(like, is_taken));
    let clashing = vars.iter().filter(|var| is_taken(&var.name));
    equation = equation.substitute(&clashing.map(|var| (var.clone(), fresh(var))).collect());
    while let Some((from, _)) = equation.left.sort().as_function() {
        let argument =
            fresh(&Var::new(if from.as_function().is_some() { "f" } else { "x" }, from.clone()));
        let [left, right] = [&equation.left, &equation.right].map(|side| supplied(side, &argument));
        equation = Equation { left, right, ..equation };
    }
    equation
}

fn supplied(function: &Term, argument: &Term) -> Term {
    match function.operands(&Op::Ite) {
        Some([test, a, b]) => {
            Term::op(Op::Ite, vec![test.clone(), supplied(a, argument), supplied(b, argument)])
        }
        _ => function.try_supply(argument).expect("the argument was made for this function"),
    }
}

fn entrypoint(draft: &Draft, system: &System) -> Parsed<Option<Symbol>> {
    let symbol = |(name, span): &(Name, Span)| {
        system.symbol(name).cloned().ok_or_else(|| {
            let fault = Fault::new(span, format!("unknown symbol `{name}`"));
            fault.suggest(name, system.symbols().map(Symbol::name))
        })
    };
    draft.entrypoint.as_ref().map(symbol).transpose()
}

fn check_size(draft: &Draft) -> Parsed<()> {
    let mut total = 0;
    for statement in draft.statements() {
        total += statement.left.size() + statement.right.size() + statement.constraint.size();
        if total > MAX_NODES {
            let message = format!("the terms up to here have more than {MAX_NODES} parts");
            return Err(Fault::new(&statement.left.span, message));
        }
    }
    Ok(())
}

/// A `DATA` section lists all constructors of its sorts, and no constructor builds a function or any sort.
fn check_data(draft: &Draft, signature: &Generics) -> Parsed<()> {
    let data = draft.declarations.iter().filter(|d| d.role == Some(Role::Constructor));
    let (names, closed): (BTreeSet<&str>, BTreeSet<&Name>) =
        data.filter_map(|d| Some((&*d.word.text, &d.all_sorts().last()?.as_user()?.name))).unzip();
    let is_stray = |(role, symbol): &&(Role, Symbol)| {
        let is_closed = symbol.result().as_user().is_some_and(|sort| closed.contains(&sort.name));
        *role == Role::Constructor
            && !names.contains(symbol.stem())
            && (is_closed || !symbol.sort_args().is_empty())
    };
    let Some((_, stray)) = signature.symbols().iter().find(is_stray) else { return Ok(()) };
    let declared =
        draft.declarations.iter().find(|d| *d.word.text == *stray.stem()).map(|d| d.span.clone());
    let used = || draft.rules.first().map_or(0..0, |rule| place_of(stray.stem(), &rule.right));
    let message = format!("`{stray}` has no rules, and is no constructor of {}", stray.result());
    Err(Fault::new(&declared.unwrap_or_else(used), message)
        .help("give it rules, or declare it under DATA or UNKNOWN"))
}

/// A function that can be given itself may run for ever, although no call leads back to itself.
fn check_no_self_application(draft: &Draft, system: &System) -> Parsed<()> {
    fn within<'a>(system: &'a System, sort: &'a Sort) -> BTreeSet<&'a Sort> {
        let (mut found, mut pending) = (BTreeSet::new(), vec![sort]);
        while let Some(sort) = pending.pop() {
            match sort.as_function() {
                _ if !found.insert(sort) => {}
                Some((argument, result)) => pending.extend([argument, result]),
                None => {
                    pending.extend(system.constructors_of(sort).iter().flat_map(Symbol::params))
                }
            }
        }
        found
    }
    let takes_itself = |part: &Sort| {
        part.as_function().is_some_and(|(argument, _)| within(system, argument).contains(part))
    };
    let is_at_fault = |symbol: &&Symbol| {
        system.constructors_of(symbol.result()).contains(symbol)
            && symbol.as_partial().is_none()
            && symbol.params().iter().flat_map(Sort::parts).any(takes_itself)
    };
    let Some(constructor) = system.symbols().find(is_at_fault) else { return Ok(()) };
    let declared = draft.declarations.iter().find(|d| *d.word.text == *constructor.written());
    let message =
        format!("`{}` holds a function that could be applied to itself", constructor.written());
    Err(Fault::new(declared.map_or(&(0..0), |d| &d.span), message)
        .help("a data type may not occur left of `=>` in its own fields"))
}

pub fn check_comparable(goal: &Equation, written: &Statement, system: &System) -> Parsed<()> {
    let comparisons =
        goal.parts().into_iter().flat_map(Term::subterms).filter(|part| part.compares_data());
    let mut sorts = comparisons.map(|test| test.args()[0].sort()).chain([goal.left.sort()]);
    match sorts.find(|sort| system.holds_functions(sort)) {
        Some(sort) => {
            let message = format!(
                "this goal compares terms of sort {sort}, but functions cannot be compared"
            );
            Err(Fault::new(&written.left.span, message).help("compare their results"))
        }
        None => Ok(()),
    }
}
