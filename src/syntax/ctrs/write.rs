//! Writing a problem so that it reads back the same.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use crate::syntax::infix::{Dialect, Lexer, TokenKind};
use crate::syntax::{Source, with_strict_ite};
use crate::system::{Definitions, Equation, Problem, Query, Role, Rule, System};
use crate::term::{FreshNames, Notation, Op, Sort, Symbol, Term};

const ASCII: Notation = Notation::Ascii;

/// The rules as written, and a query that asks for the optimiser if the problem was optimised.
pub fn write_problem(problem: &Problem) -> String {
    let system = &problem.written;
    let Definitions { symbols, rules } = Definitions::of(system);
    let mut lines = Vec::new();
    let mut section = |heading: &str, items: Vec<String>| {
        lines.extend((!items.is_empty()).then(|| format!("{heading}\n{}\n", items.join("\n"))));
    };
    let is_data = |(role, symbol): &&(Role, Symbol)| {
        system.generics().is_some() && *role == Role::Constructor && !symbol.result().is_theory()
    };
    let (data, others): (Vec<_>, Vec<_>) = symbols.iter().partition(is_data);
    let (unknown, known): (Vec<_>, Vec<_>) =
        others.into_iter().partition(|(role, _)| *role == Role::Unknown);
    let constructors = || data.iter().map(|(_, constructor)| constructor);
    let data_type = |sort: &Sort| {
        let own =
            constructors().filter(|constructor| constructor.result() == sort).map(constructor);
        format!("  {} = {} ;", ASCII.sort(sort), { own }.join(" | "))
    };
    section("DATA", constructors().map(Symbol::result).unique().map(data_type).collect());
    section("UNKNOWN", unknown.iter().map(|(_, symbol)| declaration(symbol)).collect());
    section("SIGNATURE", known.iter().map(|(_, symbol)| declaration(symbol)).collect());
    lines.push("RULES".into());
    lines.extend(rules.iter().map(|written| rule(written, system)));
    let question = match &problem.query {
        Query::Missing => None,
        Query::Termination => Some("termination".into()),
        Query::Confluence => Some("confluence".into()),
        Query::Equivalence(goals) => {
            let text = |goal: &Equation| {
                let name = problem.name_of(goal).map(|name| format!("{}: ", ASCII.symbol(name)));
                name.unwrap_or_default() + &statement(goal, "-><-", system)
            };
            Some(format!("equivalence {} ;", goals.iter().map(text).join(" ;\n  ")))
        }
    };
    let request = (!Arc::ptr_eq(system, &problem.system)).then(|| optimiser_request(problem));
    if question.is_some() || request.is_some() {
        lines.push(format!("\nQUERY {}", request.into_iter().chain(question).join(" and ")));
    }
    let text = lines.join("\n") + "\n";
    let evaluates_both = |part: &Term| {
        part.operands(&Op::Ite).is_some_and(|args| args[1..].iter().any(|arg| system.has_call(arg)))
    };
    match system.rules().iter().flat_map(|rule| rule.right.subterms()).any(evaluates_both) {
        true if system.generics().is_none() => with_strict_ite(Source::new("", text)).text,
        _ => text,
    }
}

fn declaration(symbol: &Symbol) -> String {
    let params = symbol.params().iter().map(|sort| ASCII.annotation(sort)).join(" * ");
    let arrow = if params.is_empty() { "" } else { " => " };
    // Bare, a constructor of this name would make `String` a sort of the file's own.
    let name = match symbol.result() {
        Sort::String => Notation::quoted(symbol.stem(), '`').into(),
        _ => ASCII.symbol(symbol.stem()),
    };
    format!("  {name} : {params}{arrow}{} ;", ASCII.sort(symbol.result()))
}

fn constructor(symbol: &Symbol) -> String {
    let fields = symbol.params().iter().map(|sort| ASCII.sort(sort)).join(", ");
    let name = ASCII.symbol(symbol.stem());
    if fields.is_empty() { name.into() } else { format!("{name}({fields})") }
}

fn rule(rule: &Rule, system: &System) -> String {
    let name = rule.name.as_ref().map(|name| format!("{}: ", ASCII.symbol(name)));
    let source = (rule.source.as_ref())
        .map(|source| format!(" @ {}:{}", Notation::quoted(&source.file, '"'), source.line));
    let text = statement(&rule.to_equation(), "->", system);
    format!("  {}{text}{} ;", name.unwrap_or_default(), source.unwrap_or_default())
}

/// A `#` before a variable from nowhere would be refused as a comment, so `!=` stands for it.
fn statement(equation: &Equation, arrow: &str, system: &System) -> String {
    let mut text = ASCII.statement(without_clashes(equation, system).parts(), arrow);
    if equation.right.symbol().is_none() && !equation.right.vars().is_subset(&equation.left.vars())
    {
        let lexer = Lexer::new(&text, Dialect::Ctrs);
        let tokens = std::iter::successors(lexer.token(0).ok(), |last| {
            lexer.token(last.span.end).ok().filter(|next| next.kind != TokenKind::End)
        });
        let hashes = tokens.filter(|token| token.kind == TokenKind::Sign("#")).collect_vec();
        hashes.into_iter().rev().for_each(|hash| text.replace_range(hash.span, "!="));
    }
    text
}

/// Lists the defined symbols that came through the optimiser whole.
fn optimiser_request(problem: &Problem) -> String {
    let is_whole = |symbol: &&Symbol| {
        problem.written.is_defined(symbol) && problem.system.symbol(symbol.name()) == Some(symbol)
    };
    let whole = problem.written.symbols().filter(is_whole);
    format!("do-simplify [{}]", whole.map(|symbol| ASCII.symbol(symbol.name())).join(" "))
}

/// Renames the variables that a reader would take for symbols.
pub(in crate::syntax) fn without_clashes(statement: &Equation, system: &System) -> Equation {
    let vars = statement.vars();
    let (mut names, mut seen) = (FreshNames::avoiding(&vars), BTreeSet::new());
    let clashing = vars.iter().filter(|var| {
        let is_misread =
            |symbol: &Symbol| symbol.params().is_empty() || !statement.left.mentions(var);
        !seen.insert(&var.name) || system.symbol(&var.name).is_some_and(is_misread)
    });
    let renaming = clashing.map(|var| (var.clone(), Term::var(system.fresh_var(&mut names, var))));
    statement.substitute(&renaming.collect())
}
