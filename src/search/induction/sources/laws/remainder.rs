//! Bolder guesses, for a person to choose from: what is left of a case, with variables for its parts.

use itertools::Itertools;

use super::Guesser;
use crate::search::budget::rewriting::USES_IN_A_ROW;
use crate::search::induction::cases::Case;
use crate::search::induction::facts::{Depth, Gathering};
use crate::search::induction::pool::{Conjecture, Inspiration};
use crate::system::{Equation, Rule};
use crate::term::{FreshNames, Side, Term, Var};

impl Guesser<'_> {
    /// `equation` with a variable for a call or a piece of data, wherever that stands.
    pub fn loosenings(&mut self, equation: &Equation) -> Vec<Conjecture> {
        let all = equation.parts().into_iter().flat_map(Term::places).map(|(_, term)| term);
        let is_part = |term: &&Term| term.symbol().is_some() && !equation.parts().contains(term);
        let parts = all.filter(is_part).unique().sorted_by_key(|term| term.size()).rev();
        let mut found = Vec::new();
        for part in parts.cloned().collect_vec() {
            let like = self.name_for(equation, &part);
            let var = self.system.fresh_var(&mut FreshNames::avoiding(&equation.vars()), &like);
            found.extend(
                self.weakened(&equation.map(|side| side.replace_all(&part, &Term::from(&var)))),
            );
        }
        Inspiration::Generalization.of(found).collect()
    }

    /// The rules of each binary function in `equation`, as they would be if it recursed on its other argument.
    pub fn mirrored_rules(&mut self, equation: &Equation) -> Vec<Conjecture> {
        fn mirrored(term: &Term, call: &Term) -> Term {
            let args = term.args().iter().map(|arg| mirrored(arg, call));
            term.with_args(if term.head() == call.head() {
                args.rev().collect()
            } else {
                args.collect()
            })
        }
        let system = self.system;
        let is_binary = |term: &&Term| matches!(term.args(), [a, b] if a.sort() == b.sort());
        let calls = equation.places().map(|(_, term)| term).filter(is_binary);
        let mut found = Vec::new();
        for (symbol, call) in
            calls.filter_map(|call| Some((call.symbol()?, call))).unique_by(|own| own.0)
        {
            let rules = system.rules_for(symbol).map(Rule::to_equation);
            let laws = rules.map(|rule| rule.map(|part| mirrored(part, call)));
            found.extend(laws.filter_map(|law| self.weakened(&law)));
        }
        Inspiration::Generalization.of(found).collect()
    }

    /// The name that the rules give to the argument that `part` is.
    fn name_for(&self, equation: &Equation, part: &Term) -> Var {
        let calls =
            equation.places().map(|(_, term)| term).filter(|term| self.system.is_call(term));
        let mut names = calls.filter_map(|call| {
            self.parameter(call, call.args().iter().position(|arg| arg == part)?)
        });
        names.next().unwrap_or_else(|| Var::new("r", part.sort().clone()))
    }

    /// What `laws` and the hypothesis leave of `case`, and the case with the hypothesis as a condition.
    pub fn remainders(&mut self, case: &Case, laws: &[Rule]) -> Vec<Conjecture> {
        let plain = |equation: &Equation| equation.map(|part| self.recursion.plain_form(part));
        let facts = Gathering::new(self.recursion, case, &[], Depth::STAGES[0], self.smt).facts;
        let (goal, known) = (
            plain(&case.goal().equation),
            facts.instances().map(|fact| plain(&fact)).collect_vec(),
        );
        let laws = laws
            .iter()
            .filter(|law| law.guard.as_bool() == Some(true) && law.fresh_vars().is_empty())
            .collect_vec();
        let conditions = known
            .iter()
            .filter(|fact| fact.right.as_bool() == Some(true) && fact.constraint.is_ground());
        let mut rests = vec![goal.constrained(Term::and(conditions.map(|fact| fact.left.clone())))];
        for (from, laws) in Side::BOTH.into_iter().cartesian_product([&[][..], &laws]) {
            let by_hypothesis = |part: &Term| {
                let fact = known
                    .iter()
                    .find(|fact| fact.side(from) == part && self.system.has_call(part))?;
                Some(fact.side(from.other()).clone())
            };
            let by_law =
                |part: &Term| Some(laws.iter().find_map(|law| law.instance_at(part))?.right);
            let step = |rest: &Equation| {
                let rewritten = |side: &Term| {
                    side.rewrite(&mut |part| by_hypothesis(part).or_else(|| by_law(part)))
                };
                let next = plain(&Equation::new(
                    rewritten(&rest.left),
                    rewritten(&rest.right),
                    rest.constraint.clone(),
                ));
                (next != *rest).then_some(next)
            };
            // Laws that feed each other leave nothing worth reading.
            let is_small = |rest: &Equation| {
                rest.left.size() + rest.right.size() < 3 * (goal.left.size() + goal.right.size())
            };
            let way = std::iter::successors(step(&goal), step).take(USES_IN_A_ROW);
            rests.extend(way.take_while(is_small).last().filter(|rest| step(rest).is_none()));
        }
        let mut found = Vec::new();
        for rest in rests.iter().unique() {
            let general = self.restatement(rest);
            let is_conditional = !rest.constraint.is_theory();
            found.extend(
                self.loosenings(general.as_ref().filter(|_| !is_conditional).unwrap_or(rest)),
            );
            found
                .extend(Inspiration::Generalization.of(general.filter(|general| *general != goal)));
        }
        found
    }
}
