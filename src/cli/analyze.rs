//! `rewind analyze`.

use std::path::PathBuf;
use std::time::Duration;

use super::prove::query::{self, Finding};
use super::{Exit, Failure, Input, print, warn};
use crate::command::{DEFAULT_TIME_LIMIT, parse_seconds};
use crate::kernel::Step;
use crate::kernel::checks::{self, Incomplete, Property};
use crate::search::summaries;
use crate::session::{Verdict, notation};
use crate::smt::{Deadline, Smt};
use crate::system::{Problem, System};

type Analysis<'a> = &'a dyn Fn(&System, &Smt) -> Finding;

#[derive(clap::Args)]
pub struct Args {
    /// A problem, in any format that rewind reads
    file: PathBuf,
    /// Wall-clock seconds [default: 30]
    #[arg(long, value_name = "S", value_parser = parse_seconds)]
    timeout: Option<Duration>,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let smt = Smt::new(Deadline::after(args.timeout.unwrap_or(DEFAULT_TIME_LIMIT)));
    let problem = Input { file: args.file, goal: None }.read(&smt)?;
    if let Some(feature) = &problem.unsupported {
        warn(&format!("warning: the analyses do not take {feature} into account\n"));
    }
    let system = &problem.system;
    print(&overview(&problem))?;
    let analyses: [(Property, Analysis); 4] = [
        (Property::InhabitedSorts, &inhabited_sorts),
        (Property::QuasiReductivity, &quasi_reductivity),
        (Property::Termination, &|system, smt| query::termination(system, &problem.runs, smt)),
        (Property::Confluence, &query::confluence),
    ];
    let mut is_ready_for_proofs = true;
    for (index, (property, analysis)) in analyses.into_iter().enumerate() {
        // One hard analysis must leave time for the later ones.
        let share = if index + 1 == analyses.len() { 4 } else { 3 };
        let deadline = smt.deadline().within(smt.deadline().remaining() / 4 * share);
        let mut finding = smt.until(deadline, || analysis(system, &smt));
        if problem.unsupported.is_some() {
            finding.verdict = Verdict::Maybe;
        }
        is_ready_for_proofs &= finding.verdict == Verdict::Yes || property == Property::Confluence;
        let evidence = finding.evidence.iter().map(|line| format!("  {line}\n"));
        print(&format!("{property}: {}\n{}", finding.verdict, evidence.collect::<String>()))?;
    }
    if !is_ready_for_proofs && let Some(text) = from_the_goal(problem, &smt) {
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

fn inhabited_sorts(system: &System, _: &Smt) -> Finding {
    match checks::empty_sort(system) {
        None => Finding::new(Verdict::Yes, "every sort has a ground constructor term"),
        Some(sort) => Finding::new(Verdict::No, sort),
    }
}

fn quasi_reductivity(system: &System, smt: &Smt) -> Finding {
    match checks::quasi_reductivity(system, smt) {
        Ok(()) => Finding::new(Verdict::Yes, "a rule applies to every call on constructor terms"),
        Err(gap @ Incomplete::MissingCase(_)) => Finding::new(Verdict::No, gap),
        Err(doubt) => Finding::new(Verdict::Maybe, doubt),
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
