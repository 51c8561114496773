//! What a rule must be like.

use super::place_of;
use crate::syntax::error::{Fault, Parsed};
use crate::syntax::tree::{Form, Laziness, Statement};
use crate::system::{Equation, Generics, Role, Rule};
use crate::term::{Op, Side, Sort, SortMap, Specialiser, Symbol, Term};

/// The guard may still have calls.
pub fn rule(
    equation: Equation,
    written: &Statement,
    signature: &Generics,
    laziness: Laziness,
) -> Parsed<Rule> {
    let equation = without_stray_sorts(equation, written)?;
    let (name, source) = (written.name.clone(), written.source.clone());
    let rule = Rule { name, source, ..equation.oriented(Side::Left) };
    if laziness == Laziness::Never {
        check_classical(&rule, written)?;
    }
    check_left(&rule, written, signature)?;
    if rule
        .right
        .subterms()
        .chain(rule.guard.subterms())
        .any(|part| matches!(part.operator(), Some(Op::Field(..))))
    {
        return Err(Fault::new(
            &written.right.span,
            "a rule cannot take apart terms of a declared sort",
        )
        .help("match on the constructors on the left side"));
    }
    check_fresh_variables(&rule, written, signature).map(|()| rule)
}

/// A sort variable that the root does not have can be any sort, unless the text names it.
fn without_stray_sorts(rule: Equation, written: &Statement) -> Parsed<Equation> {
    let own = rule.left.symbol().map_or(&[][..], Symbol::sort_args);
    let parts = rule.parts().into_iter().flat_map(Term::subterms).filter(|part| !part.is_theory());
    let stray = parts.flat_map(|part| part.sort().variables()).filter(|sort| !own.contains(sort));
    let stray: SortMap = stray.map(|sort| (sort.clone(), Sort::Int)).collect();
    for node in written.nodes().filter(|_| !stray.is_empty()) {
        if let Form::Sorted(sort) = &node.form
            && let Some(named) = sort.variables().find(|variable| stray.contains_key(variable))
        {
            let message =
                format!("neither the arguments nor the result settle the sort variable `{named}`");
            return Err(Fault::new(&node.span, message));
        }
    }
    let mut specialiser = Specialiser::new(stray);
    Ok(rule.map(|part| specialiser.term(part)))
}

/// What the formats of the competitions ask of a rule.
fn check_classical(rule: &Rule, written: &Statement) -> Parsed<()> {
    let is_foreign = |term: &&Term| term.symbol().is_some() || !term.sort().is_theory();
    if let Some(part) = rule.guard.subterms().find(is_foreign) {
        let name = part.symbol().map_or_else(|| part.to_string(), Symbol::to_string);
        let message =
            format!("`{name}` cannot be in a guard, which has only built-in operators and sorts");
        return Err(Fault::new(&place_of(&name, &written.constraint), message)
            .help("pass it to another symbol, and let that symbol's rules match on the result"));
    }
    match rule.right.subterms().any(inspects_data) {
        true => Err(Fault::new(
            &written.right.span,
            "in this format, operators take only built-in sorts",
        )
        .help("match on the constructors on the left side")),
        false => Ok(()),
    }
}

fn inspects_data(term: &Term) -> bool {
    term.operator().is_some() && term.args().iter().any(|arg| !arg.sort().is_theory())
}

fn check_left(rule: &Rule, written: &Statement, signature: &Generics) -> Parsed<()> {
    let refuse = |message: &str| Fault::new(&written.left.span, message);
    if let Some(var) = rule.left.as_var() {
        let names = signature.symbols().iter().map(|(_, symbol)| symbol.stem());
        return Err(refuse("the left side of a rule cannot be a variable")
            .help(format!("if `{var}` is a constant, declare it"))
            .suggest(&var.name, names));
    }
    let is_unknown = |s: &&Symbol| matches!(signature.get(s.stem()), Some((Role::Unknown, _)));
    if rule.left.as_value().is_some() {
        Err(refuse("the left side of a rule cannot be a value"))
    } else if rule.left.subterms().any(inspects_data) {
        Err(refuse("a left side cannot compare or take apart terms of a declared sort")
            .help("match on the constructors"))
    } else if rule.left.symbols().any(|s| s.is_application() || s.as_partial().is_some()) {
        Err(refuse("a left side cannot match on a function or apply a variable"))
    } else if let Some(unknown) = rule.left.symbols().find(is_unknown) {
        Err(refuse(&format!("a left side cannot match on the unknown symbol `{unknown}`"))
            .help("compare with it in a guard"))
    } else if rule.left.symbol().is_none()
        && signature.symbols().iter().any(|(_, s)| !s.sort_args().is_empty())
    {
        Err(refuse("in a polymorphic file, a rule must define a function"))
    } else {
        Ok(())
    }
}

fn check_fresh_variables(rule: &Rule, written: &Statement, signature: &Generics) -> Parsed<()> {
    let bound = rule.left.vars();
    let tested =
        rule.guard.conjuncts().iter().filter(|clause| !clause.is_theory()).flat_map(Term::vars);
    if let Some(var) = tested.into_iter().find(|var| !bound.contains(var)) {
        let message =
            format!("`{var}` is not on the left side, so the guard's calls cannot be evaluated");
        return Err(Fault::new(&place_of(&var.name, &written.constraint), message));
    }
    for var in rule.right.vars().difference(&bound) {
        let span = || place_of(&var.name, &written.right);
        if signature.get(&var.name).is_some() && !rule.guard.mentions(var) {
            return Err(Fault::new(&span(), format!("`{var}` needs its arguments")));
        }
        if !var.sort.is_theory() {
            let message =
                format!("`{var}` is not on the left side, and sort {} has no values", var.sort);
            let symbols = signature.symbols().iter().map(|(_, symbol)| symbol);
            let constants = symbols.filter(|symbol| symbol.params().is_empty()).map(Symbol::stem);
            return Err(Fault::new(&span(), message)
                .help("if it is a constant, declare it")
                .suggest(&var.name, constants.chain(bound.iter().map(|var| &*var.name))));
        }
    }
    Ok(())
}
