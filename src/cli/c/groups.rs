//! The submissions that fail in the same way.

use itertools::Itertools;

use super::verdict::CodeVerdict;
use crate::c;
use crate::session::Verdict;

/// In the order in which their first members were graded.
#[derive(Default)]
pub struct Groups(Vec<FailureGroup>);

struct FailureGroup {
    /// The shortest failing input with what happens on it, or why the code is refused.
    failure: String,
    members: Vec<String>,
}

impl Groups {
    /// The number of the submission's group, from 1, if it fails.
    pub fn add(
        &mut self,
        name: &str,
        verdict: Option<&CodeVerdict>,
        refusal: Option<&c::Error>,
    ) -> Option<usize> {
        let wrong = verdict.filter(|verdict| verdict.answer.verdict == Verdict::No);
        let failure = match wrong.and_then(|verdict| verdict.call.as_ref()) {
            Some(call) => format!("{}: {}", call.occasion(), call.symptom),
            None => refusal?.message.clone(),
        };
        let index = self.0.iter().position(|group| group.failure == failure).unwrap_or_else(|| {
            self.0.push(FailureGroup { failure, members: Vec::new() });
            self.0.len() - 1
        });
        self.0[index].members.push(name.into());
        Some(index + 1)
    }

    /// Those with several members, the largest first.
    pub fn text(&self) -> String {
        let shared = self.0.iter().filter(|group| group.members.len() > 1);
        let entry = |FailureGroup { failure, members }: &FailureGroup| {
            format!(
                "{} submissions fail alike: {failure}\n  {}\n",
                members.len(),
                members.join(" ")
            )
        };
        shared.sorted_by_key(|group| std::cmp::Reverse(group.members.len())).map(entry).collect()
    }
}
