//! `rewind analyze`.

use std::panic::resume_unwind;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::{Exit, Failure, ProblemFile, print, warn};
use crate::command::{DEFAULT_TIME_LIMIT, parse_seconds};
use crate::kernel::Step;
use crate::kernel::checks::{self, Incomplete, Property};
use crate::prover::Runner;
use crate::prover::query::{self, Established};
use crate::search::summaries;
use crate::session::{Verdict, notation};
use crate::smt::Smt;
use crate::system::{Listing, Problem, System};
use crate::term::Notation;

type Analysis = fn(&Problem, &Smt) -> Established;

#[derive(clap::Args)]
pub struct Args {
    /// A problem, in any format that rewind reads
    file: PathBuf,
    /// Wall-clock seconds [default: 30]
    #[arg(long, value_name = "S", value_parser = parse_seconds)]
    timeout: Option<Duration>,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let (start, mut runner) = (Instant::now(), Runner::default());
    let limit = args.timeout.unwrap_or(DEFAULT_TIME_LIMIT);
    let left = || limit.saturating_sub(start.elapsed());
    let input = ProblemFile { file: args.file, goal: None };
    let problem = runner.run(limit, move |smt| input.read(smt));
    let problem = problem.map_err(|halt| format!("{halt} while the file was read"))??;
    if let Some(feature) = &problem.unsupported {
        warn(&format!("warning: the analyses do not take {feature} into account\n"));
    }
    print(&overview(&problem))?;
    let find = |runner: &mut Runner, analysis: Analysis| {
        let problem = problem.clone();
        let found = runner.run(left(), move |smt| analysis(&problem, smt));
        found.unwrap_or_else(|halt| Established::new(Verdict::Maybe, halt))
    };
    let findings = std::thread::scope(|scope| {
        // Beside the others, since it may use up all the time.
        let termination = scope.spawn(|| {
            find(&mut Runner::default(), |problem, smt| {
                query::termination(&problem.system, &problem.runs, smt)
            })
        });
        let sorts = find(&mut runner, |problem, _| inhabited_sorts(&problem.system));
        let coverage = find(&mut runner, |problem, smt| quasi_reductivity(&problem.system, smt));
        let confluence = match problem.listing.blurs_overlaps {
            true => {
                Established::new(Verdict::Maybe, format!("there are {}", Listing::BLURRED_OVERLAPS))
            }
            false => find(&mut runner, |problem, smt| query::confluence(&problem.system, smt)),
        };
        [
            (Property::InhabitedSorts, sorts),
            (Property::QuasiReductivity, coverage),
            (
                Property::Termination,
                termination.join().unwrap_or_else(|panic| resume_unwind(panic)),
            ),
            (Property::Confluence, confluence),
        ]
    });
    let mut is_ready_for_proofs = true;
    for (property, Established { verdict, evidence }) in findings {
        let verdict = if problem.unsupported.is_some() { Verdict::Maybe } else { verdict };
        is_ready_for_proofs &= verdict == Verdict::Yes || property == Property::Confluence;
        let evidence = evidence.iter().map(|line| format!("  {}\n", Notation::shortened(line)));
        print(&format!("{property}: {verdict}\n{}", evidence.collect::<String>()))?;
    }
    if !is_ready_for_proofs
        && !left().is_zero()
        && let Ok(Some(text)) = runner.run(left(), |smt| from_the_goal(problem, smt))
    {
        print(&text)?;
    }
    Ok(Exit::Yes)
}

fn overview(problem: &Problem) -> String {
    let count = |system: &System| match system.rules().len() {
        1 => "1 rule".to_string(),
        count => format!("{count} rules"),
    };
    match problem.written.rules() == problem.system.rules() {
        true => format!("{}\n", count(&problem.system)),
        false => {
            format!("{}, optimised from {}\n", count(&problem.system), count(&problem.written))
        }
    }
}

fn inhabited_sorts(system: &System) -> Established {
    match checks::empty_sort(system) {
        None => Established::new(
            Verdict::Yes,
            "every sort that has constructors has a term built from them",
        ),
        Some(sort) => Established::new(Verdict::No, sort),
    }
}

fn quasi_reductivity(system: &System, smt: &Smt) -> Established {
    match checks::quasi_reductivity(system, smt) {
        Ok(()) => {
            Established::new(Verdict::Yes, "a rule applies to every call on constructor terms")
        }
        Err(gap @ Incomplete::MissingCase(_)) => Established::new(Verdict::No, gap),
        Err(doubt) => Established::new(Verdict::Maybe, doubt),
    }
}

/// How a proof of the problem's goals gets round what the whole system lacks, if it can.
fn from_the_goal(problem: Problem, smt: &Smt) -> Option<String> {
    let state = crate::search::groundwork::start(problem.into(), smt).ok()?;
    let heading = "from the goal: the restrictions of rewriting induction hold";
    if Property::RESTRICTIONS.iter().all(|property| state.properties().holds(*property)) {
        return Some(format!("{heading} for the rules and constructors that it depends on\n"));
    }
    let steps = summaries::restriction(&state, smt)?;
    let conditions = steps.iter().filter(|step| matches!(step, Step::Summarize { .. }));
    let conditions = conditions.map(|step| format!("  {}\n", notation::write(step, Some(&state))));
    Some(format!("{heading} for the calls that it leads to\n{}", conditions.collect::<String>()))
}
