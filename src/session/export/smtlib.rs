//! The claims that a proof rests on, as a script for another SMT solver to check.

use rustc_hash::FxHashSet;

use crate::kernel::ProofState;
use crate::session::{Error, Rejected, Session, StepError};
use crate::smt::{Claim, Smt};

/// Larger claims are not repeated in a comment.
const LARGEST_SHOWN: usize = 500;

const PREAMBLE: &str = "\
; Each check-sat denies one claim, and should answer unsat. Run with: cvc5 --incremental FILE
; Arrays, strings and terms of user sorts are integer codes, with the laws that the claim needs.
(set-info :smt-lib-version 2.6)
(set-logic ALL)
";

/// Replays the steps that lead to the current state, and writes out each claim found valid, once.
pub fn write(session: &Session, smt: &Smt) -> Result<String, Error> {
    let statement = session.statement();
    let mut script = ClaimFile { text: PREAMBLE.into(), written: FxHashSet::default() };
    let (problem, claims) = smt.recording(|| statement.read(smt));
    script.section(&format!("Reading {}", statement.source.name), claims);

    let (problem, groundwork) = (problem?, session.node(0).state.groundwork().clone());
    let (start, claims) = smt.recording(|| ProofState::start(problem, groundwork, smt));
    let mut state = start.map_err(|refusal| Error::of_start(&statement.source.name, &refusal))?;
    script.section("The properties of the rules", claims);

    let steps =
        session.path().into_iter().filter_map(|id| Some((id, session.node(id).step.as_ref()?)));
    for (number, (node, step)) in (1..).zip(steps) {
        let command = session.command(node);
        let (next, claims) = smt.recording(|| state.apply(step, smt));
        state = next.map_err(|refusal| {
            let cause = StepError::Refused(Box::new(refusal));
            let step = Box::new(Rejected { node, command: command.into(), cause });
            Error::Replay { name: statement.source.name.clone(), step }
        })?;
        script.section(&format!("Step {number}: {command}"), claims);
    }
    Ok(script.text + "\n(exit)\n")
}

struct ClaimFile {
    text: String,
    written: FxHashSet<Claim>,
}

impl ClaimFile {
    fn section(&mut self, title: &str, mut claims: Vec<Claim>) {
        claims.retain(|claim| {
            claim.shown.as_bool() != Some(true) && self.written.insert(claim.clone())
        });
        if !claims.is_empty() {
            self.comment(title);
        }
        for claim in claims {
            if claim.given.size() + claim.shown.size() <= LARGEST_SHOWN {
                self.comment(&format!("  {} implies {}", claim.given, claim.shown));
            }
            self.text += &format!("(push 1)\n{}(check-sat)\n(pop 1)\n", claim.to_smtlib());
        }
    }

    /// A line break in a user's name would end the comment.
    fn comment(&mut self, text: &str) {
        self.text += &format!("\n; {}\n", text.replace(char::is_control, " "));
    }
}
