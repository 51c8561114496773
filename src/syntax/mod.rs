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
mod infix;
pub mod invisible;
mod source;
#[cfg(test)]
mod tests;
mod tree;
mod trs;

use std::collections::BTreeSet;
use std::sync::Arc;

pub use ari::write_ari;
pub use ctrs::write_problem;
pub use error::SyntaxError;
pub use source::Source;

use crate::smt::Smt;
use crate::system::{Equation, Problem, Query, System};
use crate::term::{Sort, Symbol, Term, Var};
use error::{Fault, Parsed};
use infix::{Dialect, Lexer, Parser};
use tree::{Draft, Question};

/// What a teacher adds to a problem in its `EXERCISE` section.
#[derive(Clone, PartialEq, Eq, Default, Debug)]
pub struct Exercise {
    pub text: String,
    pub hints: Vec<String>,
    /// The only proof commands that may be used, if the file limits them.
    pub allowed: Option<Vec<String>>,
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
    let locate = |fault: Fault| fault.locate(Some(&source.name), &source.text);
    let refuse = |fault: Fault| locate(fault.with_likely_cause(&source.text));
    let mut draft = parse(source).map_err(refuse)?;
    let mut problem = elaborate::problem(&mut draft).map_err(refuse)?;
    match (goal, std::mem::take(&mut draft.question)) {
        (Some(TERMINATION), _) => problem.query = Query::Termination,
        (Some(CONFLUENCE), _) => problem.query = Query::Confluence,
        (Some(text), _) => problem.query = Query::Equivalence(read_goals(text, &problem.written)?),
        (None, Question::Unanswered(warning)) => draft.warnings.insert(0, warning),
        (None, _) => {}
    }
    optimise_on_request(&mut problem, &draft, smt).map_err(refuse)?;
    let warnings = draft.warnings.into_iter().take(MOST_WARNINGS);
    let warnings = warnings.map(|warning| locate(warning).summary()).collect();
    Ok(Reading { problem, exercise: draft.exercise, warnings })
}

pub fn read_problem(
    source: &Source,
    goal: Option<&str>,
    smt: &Smt,
) -> Result<Problem, SyntaxError> {
    read(source, goal, smt).map(|reading| reading.problem)
}

pub fn read_exercise(source: &Source) -> Result<Option<Exercise>, SyntaxError> {
    let draft = parse(source).map_err(|fault| fault.locate(Some(&source.name), &source.text))?;
    Ok(draft.exercise)
}

/// The content decides the format, and the extension only where the content says nothing.
fn parse(source: &Source) -> Parsed<Draft> {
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
        ari::parse(text)
    } else if ctrs::is_start(text) {
        ctrs::parse(text)
    } else if has_extension(&["mstrs", "strs"]) {
        cora::parse(text, [Dialect::Plain, Dialect::Cora])
    } else if has_extension(&["lctrs", "lcstrs"]) || text.contains("::") {
        cora::parse(text, [Dialect::Cora, Dialect::Plain])
    } else {
        ctrs::parse(text)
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
        if system.symbol(name).is_none() && !is_declared {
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
        let statement = parser.statement("-><-")?;
        finish(parser)?;
        elaborate::equation(&statement, system, scope)
    })
}

fn read_goals(text: &str, system: &System) -> Result<Vec<Equation>, SyntaxError> {
    let scope = BTreeSet::new();
    read_whole(text, system, &scope, |parser| {
        let goals = ctrs::goals(parser)?;
        finish(parser)?;
        goals.iter().map(|goal| elaborate::goal(goal, system)).collect()
    })
}

fn read_whole<T>(
    text: &str,
    system: &System,
    scope: &BTreeSet<Var>,
    read: impl FnOnce(&mut Parser<'_>) -> Parsed<T>,
) -> Result<T, SyntaxError> {
    let mut lexer = Lexer::new(text, Dialect::Ctrs);
    let names = system.symbols().map(Symbol::name).chain(scope.iter().map(|var| &*var.name));
    let is_field =
        |name: &str| name.rsplit_once('.').is_some_and(|(f, _)| system.symbol(f).is_some());
    let is_unmistakable = |name: &&str| name.starts_with(char::is_alphabetic) && !is_field(name);
    names.filter(is_unmistakable).for_each(|name| lexer.learn(name));
    let read = Parser::new(lexer).and_then(|mut parser| read(&mut parser));
    read.map_err(|fault| fault.with_likely_cause(text).locate(None, text))
}

fn finish(parser: &mut Parser<'_>) -> Parsed<()> {
    parser.take(";")?;
    if parser.at_end() { Ok(()) } else { Err(parser.expected("an operator or the end")) }
}
