//! `QUERY termination` and `QUERY confluence`.

use super::Answer;
use crate::analysis::summaries::Summaries;
use crate::analysis::{Properties, Property};
use crate::session::Verdict;
use crate::smt::Smt;
use crate::system::{Problem, Query};

pub fn answer(problem: &Problem, smt: &Smt) -> Answer {
    if let Some(feature) = &problem.unsupported {
        return Answer::new(
            Verdict::Maybe,
            format!("the analyses cannot take {feature} into account"),
        );
    }
    let (property, claim) = match problem.query {
        Query::Termination => (Property::Termination, "the rules terminate"),
        _ => (Property::Confluence, "the rules are confluent"),
    };
    let properties = Properties::establish(&problem.written, &Summaries::default(), None, smt);
    match properties.obstacle(property) {
        None => Answer::new(Verdict::Yes, claim.into()),
        Some(obstacle) => Answer::new(Verdict::Maybe, obstacle),
    }
}
