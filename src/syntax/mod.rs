//! Readers and writers of problems, and readers of the terms that commands mention.
//!
//! Each format is parsed into the same `tree`, which `elaborate` turns into well-sorted terms.

mod ari;
mod cora;
mod ctrs;
mod elaborate;
mod error;
#[cfg(test)]
pub mod fixtures;
mod include;
mod infix;
pub mod invisible;
mod sexp;
mod smtlib;
mod source;
#[cfg(test)]
mod tests;
mod texts;
mod tip;
mod tree;
mod trs;

use std::collections::BTreeSet;
use std::sync::Arc;

pub use ari::write_ari;
pub use ctrs::write_problem;
pub use error::SyntaxError;
pub use source::Source;
pub use tip::write_tip;

use crate::smt::Smt;
use crate::system::{Equation, Problem, Query, System};
use crate::term::{Name, Sort, Symbol, Term, Var};
use elaborate::{Elaborated, Purpose};
use error::{Fault, Parsed};
use infix::{Dialect, Lexer, Parser};
use texts::Texts;
use tree::{Draft, Question, Statement};

/// What a teacher adds to a problem in its `EXERCISE` section.
#[derive(Clone, PartialEq, Eq, Default, Debug)]
pub struct Exercise {
    pub brief: Brief,
    /// On a sheet, what is said of the goals with these names.
    pub parts: Vec<(Name, Brief)>,
    /// The only proof commands that may be used, if the file limits them.
    pub allowed: Option<Vec<String>>,
}

#[derive(Clone, PartialEq, Eq, Default, Debug)]
pub struct Brief {
    pub text: String,
    pub hints: Vec<String>,
}

/// All that a file says.
pub struct Reading {
    pub problem: Problem,
    pub exercise: Option<Exercise>,
    /// One line each, about what was ignored or guessed.
    pub warnings: Vec<String>,
}

/// The texts that ask about the rules in place of a goal. No equation starts with `QUERY`.
pub const TERMINATION: &str = "QUERY termination";
pub const CONFLUENCE: &str = "QUERY confluence";

/// Reads a problem in any format. `goal` supplies or replaces the file's query: it holds equations,
/// [`TERMINATION`] or [`CONFLUENCE`].
pub fn read(source: &Source, goal: Option<&str>, smt: &Smt) -> Result<Reading, SyntaxError> {
    const MOST_WARNINGS: usize = 10;
    let texts = Texts::of(source)?;
    let refuse = |fault| texts.locate(fault, Fault::with_likely_cause);
    let mut draft = parse(source, &texts).map_err(refuse)?;
    let purpose = match (goal, &draft.question) {
        (Some(TERMINATION), _) | (None, Question::Termination) => Purpose::Termination,
        (Some(CONFLUENCE), _) | (None, Question::Confluence) => Purpose::Confluence,
        _ => Purpose::Results,
    };
    let Elaborated { mut problem, warnings, .. } =
        elaborate::problem(&draft, purpose).map_err(refuse)?;
    draft.warnings.extend(warnings);
    match (goal, std::mem::take(&mut draft.question)) {
        (Some(TERMINATION), _) => problem.query = Query::Termination,
        (Some(CONFLUENCE), _) => problem.query = Query::Confluence,
        (Some(text), _) => problem = with_goals(problem, text, &draft)?,
        (None, Question::Unanswered(warning)) => draft.warnings.insert(0, warning),
        (None, _) => {}
    }
    optimise_on_request(&mut problem, &draft, smt).map_err(refuse)?;
    let warnings = draft.warnings.into_iter().take(MOST_WARNINGS);
    let warnings =
        warnings.map(|warning| texts.locate(warning, |fault, _| fault).summary()).collect();
    Ok(Reading { problem, exercise: draft.exercise, warnings })
}

/// `problem` with the goals in `text` for those of its main file.
fn with_goals(problem: Problem, text: &str, draft: &Draft) -> Result<Problem, SyntaxError> {
    let included = draft.included.len();
    let mut goals = problem.goals()[..included.min(problem.goals().len())].to_vec();
    let mut listing = problem.listing.clone();
    listing.names.truncate(goals.len());
    listing.included = goals.len();
    let (system, own) = read_whole(text, &problem.written, &BTreeSet::new(), |parser| {
        let written = ctrs::goals(parser)?;
        finish(parser)?;
        let own: Vec<Equation> = written
            .iter()
            .map(|goal| elaborate::goal(goal, &problem.written))
            .collect::<Parsed<_>>()?;
        let larger = problem.written.extended_for(own.iter().flat_map(Equation::parts));
        let larger = larger.map_err(|why| Fault::new(&(0..text.len()), why.to_string()))?;
        let system = larger.map_or_else(|| problem.written.clone(), Arc::new);
        for (goal, written) in own.iter().zip(&written) {
            elaborate::check_comparable(goal, written, &system)?;
        }
        listing.names.extend(written.iter().map(|goal| goal.name.clone()));
        listing.are_lemmas |= written.iter().any(Statement::is_modern);
        Ok((system, own))
    })?;
    goals.extend(own);
    let query = Query::Equivalence(goals);
    Ok(Problem { written: system.clone(), system, query, listing, ..problem })
}

/// `source` as it must be written now to mean what it meant when `ite` always evaluated both branches.
pub fn with_strict_ite(source: Source) -> Source {
    let is_lazy = |texts: Texts| {
        let draft = parse(&source, &texts).ok()?;
        Some(elaborate::problem(&draft, Purpose::Results).ok()?.has_lazy_ite)
    };
    match source.text.contains("ite") && Texts::of(&source).ok().and_then(is_lazy) == Some(true) {
        true => Source { text: format!("THEORY {} ; {}", ctrs::STRICT_ITE, source.text), ..source },
        false => source,
    }
}

pub fn read_problem(
    source: &Source,
    goal: Option<&str>,
    smt: &Smt,
) -> Result<Problem, SyntaxError> {
    read(source, goal, smt).map(|reading| reading.problem)
}

pub fn read_exercise(source: &Source) -> Result<Option<Exercise>, SyntaxError> {
    let texts = Texts::of(source)?;
    let draft = parse(source, &texts).map_err(|fault| texts.locate(fault, |fault, _| fault))?;
    Ok(draft.exercise)
}

/// The content decides the format, and the extension only where the content says nothing.
fn parse(source: &Source, texts: &Texts) -> Parsed<Draft> {
    if texts.spans().count() > 1 {
        return ctrs::parse(texts);
    }
    let text = source.text.as_str();
    let has_extension = |wanted: &[&str]| {
        let extension = source.name.rsplit('.').next().unwrap_or_default();
        wanted.iter().any(|wanted| wanted.eq_ignore_ascii_case(extension))
    };
    let start = |dialect| Ok(&text[Lexer::new(text, dialect).skip_blanks(0)?..]);
    let (start, after_hashes) = (start(Dialect::Ctrs)?, start(Dialect::Itrs)?);
    if trs::is_start(after_hashes) && (has_extension(&["itrs"]) || text.contains(":|:")) {
        trs::parse(text, Dialect::Itrs)
    } else if trs::is_start(start) {
        trs::parse(text, Dialect::Plain)
    } else if start.starts_with(['(', ';']) {
        let directives = sexp::parse(text)?;
        if tip::is_start(&directives) {
            tip::parse(&directives, text)
        } else {
            ari::parse(&directives)
        }
    } else if ctrs::is_start(text) {
        ctrs::parse(texts)
    } else if has_extension(&["mstrs", "strs"]) {
        cora::parse(text, [Dialect::Plain, Dialect::Cora])
    } else if has_extension(&["lctrs", "lcstrs"]) || text.contains("::") {
        cora::parse(text, [Dialect::Cora, Dialect::Plain])
    } else {
        ctrs::parse(texts)
    }
}

fn optimise_on_request(problem: &mut Problem, draft: &Draft, smt: &Smt) -> Parsed<()> {
    // Termination and confluence are questions about the rules as they are written.
    let wants_results = matches!(problem.query, Query::Equivalence(_) | Query::Missing);
    let Some(listed) = draft.keep.as_ref().filter(|_| wants_results) else {
        return Ok(());
    };
    let system = &problem.written;
    let in_goals = problem.goals().iter().flat_map(Equation::parts).flat_map(Term::symbols);
    let mut keep: BTreeSet<Symbol> = in_goals.cloned().collect();
    for (name, span) in listed {
        let is_declared = draft.declarations.iter().any(|declared| declared.word.text == *name);
        if !system.has_name(name) && !is_declared {
            let fault = Fault::new(span, format!("unknown symbol `{name}`"));
            return Err(fault.suggest(name, system.symbols().map(Symbol::name)));
        }
        keep.extend(system.symbol(name).cloned());
    }
    problem.system = Arc::new(crate::system::optimise::optimise(system, &keep, smt));
    Ok(())
}

/// Variables that are not in `scope` are new, and their sorts are inferred.
pub fn read_term(
    text: &str,
    system: &System,
    scope: &BTreeSet<Var>,
    expected: Option<&Sort>,
) -> Result<Term, SyntaxError> {
    read_whole(text, system, scope, |parser| {
        let node = parser.term()?;
        finish(parser)?;
        elaborate::term(&node, system, scope, expected)
    })
}

/// A variable whose sort the equation leaves open takes it from `scope`.
pub fn read_equation(
    text: &str,
    system: &System,
    scope: &BTreeSet<Var>,
) -> Result<Equation, SyntaxError> {
    read_whole(text, system, scope, |parser| {
        let statement = parser.goal()?;
        finish(parser)?;
        elaborate::equation(&statement, system, scope)
    })
}

/// A new function with its sorts, as in `f : List(a) * Int => Int`.
pub fn read_declaration(text: &str, system: &System) -> Result<Symbol, SyntaxError> {
    read_whole(text, system, &BTreeSet::new(), |parser| {
        let name = parser.word("the name of a function")?;
        parser.expect(":")?;
        let (params, result) = parser.signature()?;
        finish(parser)?;
        elaborate::declaration(&name.text, (&params, &result), system, &(0..text.len()))
    })
}

/// The roots of the rules in `text` that `system` lacks, with the sorts that these rules give them.
pub fn read_new_functions(text: &str, system: &System) -> Result<Vec<Symbol>, SyntaxError> {
    read_whole(text, system, &BTreeSet::new(), |parser| {
        let mut rules = vec![parser.rule()?];
        while parser.take(";")? {
            rules.push(parser.rule()?);
        }
        finish(parser)?;
        elaborate::new_functions(&rules, system)
    })
}

fn read_whole<T>(
    text: &str,
    system: &System,
    scope: &BTreeSet<Var>,
    read: impl FnOnce(&mut Parser<'_>) -> Parsed<T>,
) -> Result<T, SyntaxError> {
    let mut lexer = Lexer::new(text, Dialect::Ctrs);
    let general = system.generics().into_iter().flat_map(|generics| generics.symbols());
    let symbols = || system.symbols().chain(general.clone().map(|(_, symbol)| symbol));
    let names = symbols().map(Symbol::written).chain(scope.iter().map(|var| &*var.name));
    let is_field = |name: &str| name.rsplit_once('.').is_some_and(|(f, _)| system.has_name(f));
    let is_unmistakable = |name: &&str| name.starts_with(char::is_alphabetic) && !is_field(name);
    names.filter(is_unmistakable).for_each(|name| lexer.learn(name));
    let read = Parser::new(lexer).and_then(|mut parser| {
        if text.contains(':') {
            let sorts = symbols().flat_map(Symbol::sorts).filter_map(Sort::as_user);
            parser.sort_names.extend(sorts.map(|sort| sort.name.clone()));
        }
        read(&mut parser)
    });
    read.map_err(|fault| fault.with_likely_cause(text).locate(None, text))
}

fn finish(parser: &mut Parser<'_>) -> Parsed<()> {
    parser.take(";")?;
    if parser.at_end() { Ok(()) } else { Err(parser.expected("an operator or the end")) }
}
