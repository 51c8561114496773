//! The subcommands.

mod analyze;
mod c;
mod check;
mod convert;
mod eval;
mod export;
mod input;
mod manual;
mod output;
mod prove;
mod repl;

use std::path::{Path, PathBuf};

use clap::{CommandFactory, Parser};

pub use input::ProblemFile;
pub use output::{Exit, Failure, print, warn};

use crate::ui::tui::{Preferences, Start};
use crate::{command, ui};

/// A proof assistant for constrained rewriting induction.
///
/// Without a subcommand, rewind opens FILE in the terminal interface, or shows its start screen.
#[derive(Parser)]
#[command(name = "rewind", version, args_conflicts_with_subcommands = true)]
#[command(
    after_help = "Exit status: 0 YES or success, 1 NO, 2 bad input or a refused step, 3 MAYBE."
)]
struct Arguments {
    #[command(subcommand)]
    subcommand: Option<Subcommand>,
    /// A problem or a saved session
    file: Option<PathBuf>,
    /// The equation to prove, in place of the file's own
    #[arg(long, value_name = "EQUATION", requires = "file", allow_hyphen_values = true)]
    goal: Option<String>,
    /// Draw with ASCII characters only
    #[arg(long)]
    ascii: bool,
}

#[derive(clap::Subcommand)]
enum Subcommand {
    /// Search for a proof or a counterexample
    Prove(prove::Args),
    /// Replay a saved session or a script through the kernel
    Check(check::Args),
    /// Prove by typing commands, or by piping them in
    Repl(repl::Args),
    /// Check termination, confluence and the other properties of the rules
    Analyze(analyze::Args),
    /// Evaluate a ground term
    Eval(eval::Args),
    /// Prove two C functions equivalent, or find a call on which they differ
    Equiv(c::EquivArgs),
    /// Prove that a C function has no error, or find a call that has
    Safe(c::SafeArgs),
    /// Compare many C submissions with a reference
    Grade(c::grade::Args),
    /// Print a C function as rules
    Translate(c::TranslateArgs),
    /// Write a saved session as a document, a script or SMT-LIB
    Export(export::Args),
    /// Write a problem in another format
    Convert(convert::Args),
    /// Print a completion script for a shell
    Completions(manual::ShellScript),
    /// Print the man page
    Man,
}

/// The definitions that completions and the man page are made from.
pub fn definition() -> clap::Command {
    Arguments::command()
}

/// Runs the `rewind` command line, and ends the process.
///
/// No exit handler runs, since an abandoned search may still be inside the solver.
pub fn run() -> ! {
    let finish = || {
        let exit = arguments().and_then(dispatch).unwrap_or_else(|failure| failure.report());
        signal_hook::low_level::exit(exit.status().into())
    };
    // After a panic, its message is on the screen already.
    if let Err(error) = crate::prover::spawn(finish).map(|thread| thread.join()) {
        Failure::new(format!("cannot start a thread: {error}")).report();
    }
    signal_hook::low_level::exit(Exit::BadInput.status().into())
}

fn arguments() -> Result<Arguments, Failure> {
    Arguments::try_parse().map_err(|error| {
        // A misspelt subcommand is taken for FILE, and clap then blames what follows it.
        let first = std::env::args_os().nth(1).unwrap_or_default();
        let (word, definition) = (first.to_string_lossy(), definition());
        let names = || definition.get_subcommands().map(clap::Command::get_name);
        let is_known = word == "help" || names().any(|name| name == word);
        if !error.use_stderr() || word.starts_with('-') || is_known || Path::new(&first).exists() {
            error.exit();
        }
        let advice = match command::nearest(&word, names()) {
            Some(name) => format!("did you mean `{name}`?"),
            None => "see `rewind --help`".into(),
        };
        Failure::new(format!("`{word}` is neither a subcommand nor a file; {advice}"))
    })
}

fn dispatch(arguments: Arguments) -> Result<Exit, Failure> {
    match arguments.subcommand {
        None => {
            let Arguments { file, goal, ascii, .. } = arguments;
            let start = file.map_or(Start::Home, |path| Start::File { path, goal });
            ui::tui::run(start, Preferences { ascii })?;
            Ok(Exit::Yes)
        }
        Some(Subcommand::Prove(args)) => prove::run(args),
        Some(Subcommand::Check(args)) => check::run(args),
        Some(Subcommand::Repl(args)) => repl::run(args),
        Some(Subcommand::Analyze(args)) => analyze::run(args),
        Some(Subcommand::Eval(args)) => eval::run(args),
        Some(Subcommand::Equiv(args)) => c::equiv(args),
        Some(Subcommand::Safe(args)) => c::safe(args),
        Some(Subcommand::Grade(args)) => c::grade::run(args),
        Some(Subcommand::Translate(args)) => c::translate(args),
        Some(Subcommand::Export(args)) => export::run(args),
        Some(Subcommand::Convert(args)) => convert::run(args),
        Some(Subcommand::Completions(args)) => manual::completions(&args),
        Some(Subcommand::Man) => manual::page(),
    }
}
