//! For each rule, a use that is accepted and a refusal for each side condition.

/// Asserts that `step` is refused for the reason `pattern`.
macro_rules! refused {
    ($proof:expr, $step:expr, $pattern:pat) => {{
        let step = $step.clone();
        match $proof.outcome(&step) {
            Err($pattern) => {}
            Err(other) => panic!("refused for another reason: {other:?}"),
            Ok(state) => panic!("accepted, giving {:?}", state.goals()),
        }
    }};
}

mod closing;
mod data;
mod deduction;
mod definitions;
mod evaluation;
mod expansion;
mod flag;
mod generalization;
mod groundwork;
mod hypotheses;
mod lemmas;
mod partial;
mod simplification;
mod theories;

use super::{Condition, Flag, Hypothesis, Instance, ProofState, Refusal, Status, Step};
use crate::kernel::checks::{Property, termination};
use crate::session::notation::{self, Request};
use crate::smt::{Deadline, Smt};
use crate::syntax::{fixtures, read_term};
use crate::system::{Equation, Problem, Rule, System};
use crate::term::{Op, Position, Side, Sort, Substitution, Symbol, Term, Var};

const SUM: &str =
    "SIGNATURE sum : Int => Int ; loop : Int * Int => Int ; box : Int => Box ; empty : Box ;
    RULES sum(x) -> 0 [x <= 0] ; sum(x) -> x + sum(x - 1) [x > 0] ;
    loop(i, s) -> s [i <= 0] ; loop(i, s) -> loop(i - 1, s + i) [i > 0] ;";
const LISTS: &str = "SIGNATURE nil : List ; cons : Int * List => List ; len : List => Int ;
    RULES len(nil) -> 0 ; len(cons(x, xs)) -> 1 + len(xs) ;";
/// Int has a constructor that is no value.
const UNDEFINED: &str = "SIGNATURE undefined : Int ; sign : Int => Int ;
    RULES sign(x) -> 1 [x > 0] ; sign(x) -> 0 [x <= 0] ; sign(undefined) -> 2 ;";
const COIN: &str =
    "SIGNATURE toss : Int => Int ; RULES toss(x) -> 0 [x >= 0] ; toss(x) -> 1 [x <= 0] ;";
const ENDLESS: &str =
    "SIGNATURE down : Int => Int ; RULES down(x) -> 0 [x = 0] ; down(x) -> down(x - 1) [x # 0] ;";
const PARTIAL: &str = "SIGNATURE half : Int => Int ; RULES half(x) -> x div 2 [x mod 2 = 0] ;";

/// Goals about `double` do not reach `half`, which pruning therefore drops.
const PRUNED: &str = "SIGNATURE half : Int => Int ; double : Int => Int ;
    RULES half(x) -> x div 2 [x mod 2 = 0] ; double(x) -> x + x ;";

struct Proof {
    state: ProofState,
    smt: Smt,
}

fn start(rules: &str, goals: &str) -> Proof {
    let smt = Smt::new(Deadline::never());
    let problem = fixtures::problem(&format!("{rules} QUERY equivalence {goals}"));
    Proof { state: crate::search::groundwork::start(problem, &smt).unwrap(), smt }
}

fn at(text: &str) -> Position {
    let side = if text.starts_with('l') { Side::Left } else { Side::Right };
    Position {
        side,
        path: text.split('.').skip(1).map(|index| index.parse::<usize>().unwrap() - 1).collect(),
    }
}

fn expand(position: &str) -> Step {
    Step::Expand { goal: 0, at: at(position), hypothesis: Hypothesis::Omit }
}

fn induct(on: &[&str]) -> Step {
    Step::Induct { goal: 0, on: on.iter().map(|position| at(position)).collect() }
}

fn assume(property: Property) -> Step {
    Step::Assume { property }
}

fn int(name: &str) -> Var {
    Var::new(name, Sort::Int)
}

fn internal() -> Term {
    Term::var(Var::internal("step", 0, &Sort::Int))
}

const DELETE: Step = Step::Delete { goal: 0 };
const EQ_DELETE: Step = Step::EqDelete { goal: 0 };

impl Proof {
    #[track_caller]
    fn take(&mut self, step: Step) -> &mut Self {
        self.state = self.state.apply(&step, &self.smt).unwrap();
        self
    }

    /// Takes the step that `make` builds from the current state.
    #[track_caller]
    fn then(&mut self, make: impl FnOnce(&Self) -> Step) -> &mut Self {
        self.take(make(self))
    }

    /// Rules out the paper's induction, by a goal that only evaluation gives a meaning.
    fn evaluating(&mut self) -> &mut Self {
        let mut calls = self.state.goals()[0].equation.places().map(|(_, term)| term);
        let call = calls.find(|term| self.state.system().is_call(term)).unwrap().clone();
        let equations = vec![Equation::new(call.clone(), call.clone(), call.equals(&call))];
        drop(calls);
        self.take(Step::Postulate { equations }).take(DELETE)
    }

    /// The step that a command gives in full, with what evidence there is to find.
    #[track_caller]
    fn step(&self, command: &str) -> Step {
        match notation::read(command, &self.state, 0).unwrap() {
            Request::Define(rules) => {
                let found =
                    crate::search::groundwork::definition(&self.state, rules.clone(), &self.smt);
                found.unwrap_or(Step::Define { rules, evidence: Default::default() })
            }
            Request::Partial => crate::search::groundwork::partial(&self.state, &self.smt)
                .unwrap_or(Step::Partial { certificate: Default::default() }),
            request => request.explicit(None, None).unwrap(),
        }
    }

    #[track_caller]
    fn run(&mut self, script: &str) -> &mut Self {
        for command in script.lines() {
            let outcome = self.outcome(&self.step(command));
            self.state = outcome.unwrap_or_else(|refusal| panic!("{command}: {refusal:?}"));
        }
        self
    }

    fn outcome(&self, step: &Step) -> Result<ProofState, Refusal> {
        self.state.apply(step, &self.smt)
    }

    fn goals(&self) -> Vec<String> {
        self.state.goals().iter().map(|goal| goal.equation.to_string()).collect()
    }

    fn term(&self, text: &str) -> Term {
        let scope = self.state.goals().first().map(|goal| goal.vars()).unwrap_or_default();
        read_term(text, &self.state.problem().system, &scope, None).unwrap()
    }

    fn equation(&self, text: &str) -> Equation {
        fixtures::equation(&self.state.problem().system, text)
    }

    fn rule(&self, text: &str) -> Rule {
        self.equation(&text.replace("->", "-><-")).oriented(Side::Left)
    }

    fn values(&self, pairs: &[(&str, &str)]) -> Substitution {
        let terms = pairs.iter().map(|(name, text)| (*name, self.term(text)));
        terms.map(|(name, term)| (Var::new(name, term.sort().clone()), term)).collect()
    }

    fn simplify(&self, position: &str, rule: &str, with: &[(&str, &str)]) -> Step {
        Step::Simplify { goal: 0, at: at(position), rule: self.rule(rule), with: self.values(with) }
    }

    /// The certificate for `rule` in H, or else the old one, which cannot cover it.
    fn certificate(&self, rule: &Rule) -> Option<termination::Certificate> {
        let hypotheses =
            [self.state.oriented_hypotheses(), self.state.as_hypothesis(rule).ok().as_slice()]
                .concat();
        let found = crate::search::termination::find(
            self.state.system(),
            &hypotheses,
            self.state.summaries(),
            None,
            &self.smt,
        );
        found.ok().or_else(|| self.state.certificate())
    }

    /// With what evidence there is to find.
    fn restrict(&self) -> Step {
        let found = crate::search::groundwork::restriction(&self.state, None, &self.smt);
        found.unwrap_or(Step::Restrict { evidence: Default::default() })
    }

    fn induce(&self, position: &str) -> Step {
        let rule = self.state.goals()[0].equation.oriented(at(position).side);
        Step::Expand {
            goal: 0,
            at: at(position),
            hypothesis: Hypothesis::Add(self.certificate(&rule)),
        }
    }

    fn postulate(&self, text: &str) -> Step {
        Step::Postulate { equations: vec![self.equation(text)] }
    }

    fn lemma(&self, text: &str) -> Step {
        Step::Lemma { equations: vec![self.equation(text)] }
    }

    fn deduce(&self, unfold: &[&str], using: &[(&str, &[(&str, &str)])]) -> Step {
        let instance = |(equation, with): &(&str, &[(&str, &str)])| Instance {
            equation: self.equation(equation),
            with: self.values(with),
        };
        Step::Deduce {
            goal: 0,
            unfold: unfold.iter().map(|call| self.term(call)).collect(),
            using: using.iter().map(instance).collect(),
        }
    }
}

#[test]
fn a_step_needs_an_open_proof_a_goal_and_a_position() {
    let mut proof = start(SUM, "sum(n) -><- sum(n)");
    refused!(proof, Step::Delete { goal: 1 }, Refusal::NoSuchGoal { goal: 1, count: 1 });
    refused!(proof, expand("l.2"), Refusal::NoSuchPosition(_));
    assert_eq!(proof.take(DELETE).state.status(), Status::Proved);
    refused!(proof, proof.postulate("0 -><- 0"), Refusal::Finished);
}

#[test]
fn a_proof_starts_only_from_ordinary_goals() {
    let start = |text: &str| {
        crate::search::groundwork::start(fixtures::problem(text), &Smt::new(Deadline::never()))
            .err()
    };
    assert_eq!(start(&format!("{SUM} QUERY termination")), Some(Refusal::NothingToProve));
    let mut problem = std::sync::Arc::unwrap_or_clone(fixtures::problem(&format!(
        "{SUM} QUERY equivalence 0 -><- 0"
    )));
    let start = |problem: &Problem| {
        crate::search::groundwork::start(problem.clone().into(), &Smt::new(Deadline::never())).err()
    };
    problem.query = crate::system::Query::Equivalence(vec![fixtures::equation(
        &problem.system,
        "n -><- 0 [sum(n) = 0]",
    )]);
    assert_eq!(start(&problem), None);
    let calculating = fixtures::problem("RULES f(x + 1) -> x; QUERY equivalence n ≈ 0 [f(n) = 0]");
    assert!(matches!(start(&calculating), Some(Refusal::NotPlain(_))));
    problem.unsupported = Some("context-sensitive rules".into());
    assert!(matches!(start(&problem), Some(Refusal::Unsupported(_))));
}

#[test]
fn a_proof_without_the_restrictions_or_on_an_assumption_is_no_yes() {
    let status = |mut proof: Proof| proof.take(DELETE).state.status();
    assert_eq!(
        status(start(ENDLESS, "down(n) -><- down(n)")),
        Status::ProvedIf(vec![Property::Termination])
    );
    assert_eq!(
        status(start(PARTIAL, "half(n) -><- half(n)")),
        Status::ProvedIf(vec![Property::QuasiReductivity])
    );
    let mut proof = start(SUM, "sum(n) -><- sum(n)");
    refused!(proof, assume(Property::Confluence), Refusal::AlreadyHolds(_));
    refused!(proof, assume(Property::QuasiReductivity), Refusal::AlreadyHolds(_));
    proof.take(assume(Property::Termination));
    refused!(proof, assume(Property::Termination), Refusal::AlreadyHolds(_));
    assert_eq!(status(proof), Status::ProvedIf(vec![Property::Termination]));
}

#[test]
fn fields_quantified_calls_and_ite_on_data_speak_about_evaluation() {
    let proof = start(SUM, "sum(n) -><- n");
    for equation in [
        "box.1(b) -><- 0",
        "0 -><- box.1(b)",
        "(forall k in [0, n]. sum(k) >= 0) -><- true",
        "ite(n > 0, b, empty) -><- b",
    ] {
        assert!(!proof.outcome(&proof.postulate(equation)).unwrap().fits_termination());
    }
}

#[test]
fn only_a_constructor_has_fields() {
    let proof = start(SUM, "sum(n) -><- n");
    let call = proof.term("sum(n)");
    let field = Term::op(Op::Field(call.symbol().unwrap().clone(), 0), vec![call]);
    let equations = vec![Equation::new(field, Term::int(0), Term::bool(true))];
    refused!(proof, Step::Postulate { equations }, Refusal::UnknownSymbol(_));
}
