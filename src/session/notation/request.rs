//! Commands that leave parts of their steps to be found.

use crate::kernel::checks::Evidence;
use crate::kernel::checks::termination::Certificate;
use crate::kernel::{Hypothesis, Step};
use crate::system::Rule;
use crate::term::{Position, Substitution, Symbol, Term};

/// Whether an expansion should add its goal to H.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Want {
    IfPossible,
    Hypothesis,
    NoHypothesis,
}

#[derive(Clone)]
pub enum Request {
    Exact(Step),
    Simplify {
        goal: usize,
        at: Option<Position>,
        rule: Option<Rule>,
        with: Substitution,
    },
    Calculate {
        goal: usize,
        at: Position,
    },
    Expand {
        goal: usize,
        at: Position,
        want: Want,
    },
    Generalize {
        goal: usize,
    },
    Disprove {
        goal: usize,
        values: Option<Substitution>,
    },
    Summarize,
    Restrict,
    /// Calls, each with its rank.
    Measure(Vec<(Term, Term)>),
    Partial,
    Totalize,
    Extend(Vec<Symbol>),
    Define(Vec<Rule>),
    Adopt(Rule),
    Name {
        goal: usize,
        at: Position,
    },
    Deduce {
        goal: usize,
    },
}

impl Request {
    /// The step, if the command gives all of it but the arguments that are stored beside it.
    pub fn explicit(
        self,
        certificate: Option<Certificate>,
        evidence: Option<Evidence>,
    ) -> Option<Step> {
        Some(match self {
            Self::Exact(step) => step,
            Self::Simplify { goal, at, rule, with } => {
                Step::Simplify { goal, at: at?, rule: rule?, with }
            }
            Self::Expand { goal, at, want: Want::Hypothesis } => {
                Step::Expand { goal, at, hypothesis: Hypothesis::Add(certificate) }
            }
            Self::Expand { goal, at, want: Want::NoHypothesis } => {
                Step::Expand { goal, at, hypothesis: Hypothesis::Omit }
            }
            Self::Restrict => Step::Restrict { evidence: evidence? },
            Self::Measure(ranks) => Step::Measure { ranks, certificate: certificate? },
            Self::Partial => Step::Partial { certificate: certificate? },
            Self::Totalize => Step::Totalize { evidence: evidence? },
            Self::Extend(symbols) => Step::Extend { symbols, evidence: evidence? },
            Self::Define(rules) => Step::Define { rules, evidence: evidence? },
            Self::Adopt(rule) => Step::Adopt { rule, certificate },
            _ => return None,
        })
    }
}
