//! The built-in search for a contradiction or a model, which settles most claims without Z3.
//!
//! A [`Branch`] keeps its facts in normal form. The simplex method either refutes their linear part
//! or suggests values for it. Where those values break a fact or an operator's meaning, the search
//! adds a law or splits into cases that leave nothing out. Only `branch`, `range`, `normal`, `simplex`
//! and the laws and cases of `repair` can make an answer of "unsatisfiable" wrong.

mod assumptions;
mod branch;
mod model;
mod normal;
mod range;
mod repair;
mod simplex;

pub use self::assumptions::{Assumptions, Core};
pub use self::branch::Branch;
use self::model::Model;
use self::repair::Repair;
use super::{Deadline, Solution, Work};
use crate::term::{Op, Term, Valuation};

/// The case splits that a fact rests on, one bit for each depth.
type Reasons = u64;
type Fact = (Term, Reasons);

/// Why a branch needs no more work.
pub enum Halt {
    Contradiction(Reasons),
    GaveUp,
}

/// Counts work instead of time, so that answers do not depend on the machine.
pub struct Allowance {
    work: usize,
    /// Splits on the factors of products, which need never end.
    product_splits: usize,
    /// The same for quotients by unknown divisors.
    quotient_splits: usize,
    deadline: Deadline,
}

impl Allowance {
    pub fn new(deadline: Deadline) -> Self {
        Self { work: 100_000, product_splits: 16, quotient_splits: 48, deadline }
    }

    /// Also enough to take in a formula as large as `formula`.
    pub fn with_room_for(mut self, formula: &Term) -> Self {
        self.work += 8 * formula.size();
        self
    }

    fn spend(&mut self, work: usize) -> Result<(), Halt> {
        self.work = self.work.saturating_sub(work);
        self.deadline.spend(work as Work);
        if self.work == 0 || self.deadline.has_passed() { Err(Halt::GaveUp) } else { Ok(()) }
    }
}

/// Whether `formula` can hold on `branch`.
pub fn satisfy(branch: &Branch, formula: &Term, budget: &mut Allowance) -> Solution {
    match explore(branch, formula, 0, budget) {
        Ok(valuation) => Solution::Model(valuation),
        Err(Halt::Contradiction(_)) => Solution::Unsat,
        Err(Halt::GaveUp) => Solution::Unknown,
    }
}

fn explore(
    parent: &Branch,
    case: &Term,
    depth: u32,
    budget: &mut Allowance,
) -> Result<Valuation, Halt> {
    let (case, used) = parent.normalise(case);
    let because = used | Reasons::checked_shl(1, depth).ok_or(Halt::GaveUp)?;
    if case.as_bool() == Some(false) {
        return Err(Halt::Contradiction(because));
    }
    let mut branch = parent.clone();
    branch.assume(vec![(case, because)], budget)?;
    loop {
        branch.solve_bounds(budget)?;
        let mut model = Model::new(&branch);
        let repair = repair::find(&branch, &mut model, budget);
        budget.spend(model.work())?;
        match repair? {
            Repair::Nothing => return Ok(model.valuation()),
            Repair::Facts(facts) => {
                branch.tried.extend(facts.iter().map(|(fact, _)| fact.clone()));
                branch.assume(facts, budget)?;
            }
            Repair::Clause(index) => {
                let (clause, because) = branch.clauses.remove(index);
                let (clause, used) = branch.normalise(&clause);
                match clause.operands(&Op::Or) {
                    Some(cases) => return split(&branch, cases, because | used, depth + 1, budget),
                    None => branch.assume(vec![(clause, because | used)], budget)?,
                }
            }
            Repair::Cases(cases, because) => {
                branch.tried.insert(cases[0].clone());
                return split(&branch, &cases, because, depth + 1, budget);
            }
        }
    }
}

/// One of `cases` holds, for the reasons `because`.
fn split(
    branch: &Branch,
    cases: &[Term],
    because: Reasons,
    depth: u32,
    budget: &mut Allowance,
) -> Result<Valuation, Halt> {
    let own = Reasons::checked_shl(1, depth).ok_or(Halt::GaveUp)?;
    let mut reasons = Some(because);
    for case in cases {
        budget.spend(case.size())?;
        match explore(branch, case, depth, budget) {
            Err(Halt::Contradiction(used)) if used & own != 0 => {
                reasons = reasons.map(|reasons| reasons | used & !own);
            }
            Err(Halt::GaveUp) => reasons = None,
            // A model, or a contradiction that the other cases share.
            outcome => return outcome,
        }
    }
    Err(reasons.map_or(Halt::GaveUp, Halt::Contradiction))
}
