//! A session as Markdown, LaTeX, a script, SMT-LIB or Lean. Each covers the steps that lead to the
//! current state.

mod blocks;
mod derivation;
mod document;
mod latex;
mod lean;
mod markdown;
mod outline;
mod smtlib;

use super::{Error, Session};
use crate::smt::Smt;
use crate::term::Notation;

#[derive(Clone, Copy, PartialEq, Eq, Debug, clap::ValueEnum)]
pub enum Format {
    /// The derivation, for reading
    Markdown,
    /// The derivation as a document for pdflatex
    Latex,
    /// The rules, lemmas and proof, to paste into a paper
    LatexFragment,
    /// Explicit commands for `check --script`
    Script,
    /// The claims that the proof rests on, for another SMT solver
    Smtlib,
    /// The definitions, the goals and their proofs, for Lean 4
    Lean,
}

pub fn export(session: &Session, format: Format, smt: &Smt) -> Result<String, Error> {
    Ok(match format {
        Format::Markdown => markdown::write(&document::of(session)),
        Format::Latex => latex::document(&document::of(session), &session.problem().written),
        Format::LatexFragment => {
            latex::fragment(&derivation::Narrative::of(session).blocks, &session.problem().written)
        }
        Format::Lean => lean::write(session, smt)?,
        Format::Script => script(session),
        Format::Smtlib => smtlib::write(session, smt)?,
    })
}

fn script(session: &Session) -> String {
    let statement = session.statement();
    let mut lines = vec![format!("# Problem: {}", Notation::quoted(&statement.source.name, '"'))];
    lines.extend(
        statement.goal.iter().map(|goal| format!("# Goal: {}", Notation::quoted(goal, '"'))),
    );
    let is_included = |id: &usize| &*session.node(*id).via == Session::VIA_INCLUDE;
    lines.extend(
        session
            .path()
            .into_iter()
            .skip(1)
            .skip_while(is_included)
            .map(|id| session.command_for_replay(id)),
    );
    lines.join("\n") + "\n"
}
