//! `rewind export`.

use std::path::PathBuf;

use super::{Exit, Failure, print};
use crate::prover;
use crate::session;
use crate::session::export::{Format, export};
use crate::smt::{Deadline, Smt};
use crate::syntax::Source;

#[derive(clap::Args)]
pub struct Args {
    /// A saved session, finished or not
    session: PathBuf,
    /// The format to write to standard output
    #[arg(long)]
    format: Format,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let (source, smt) = (Source::read(&args.session)?, Smt::new(Deadline::never()));
    if !session::is_saved_session(&source) {
        let name = source.name;
        return Err(Failure::new(format!(
            "{name} is not a saved session; `rewind prove --save` makes one"
        )));
    }
    print(&export(&prover::load(&source, &smt)?, args.format, &smt)?)?;
    Ok(Exit::Yes)
}
