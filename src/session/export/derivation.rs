//! The steps of a proof in words, with numbered equations.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;

use super::document::{self, Block, Piece, listing, math, text, values};
use crate::kernel::checks::Property;
use crate::kernel::checks::summaries::Summary;
use crate::kernel::{Goal, GoalId, Instance, ProofState, Status, Step};
use crate::session::Session;
use crate::system::{Equation, Rule};
use crate::term::{Position, Side, Term};

#[derive(Default)]
pub struct Narrative {
    pub blocks: Vec<Block>,
    /// An argument for the rules together with each set of hypotheses.
    pub termination: Vec<Block>,
    numbers: BTreeMap<GoalId, usize>,
    /// Rules, hypotheses and theorems, the latest last.
    labels: Vec<(Equation, String)>,
    counts: BTreeMap<&'static str, usize>,
}

struct Transition<'a> {
    before: &'a ProofState,
    step: &'a Step,
    after: &'a ProofState,
}

impl Transition<'_> {
    fn goal(&self) -> Option<&Goal> {
        self.step.goal().map(|index| &*self.before.goals()[index])
    }

    fn is_simplification(&self) -> bool {
        matches!(self.step, Step::Simplify { .. } | Step::Calculate { .. })
    }

    /// Whether a paper would give this step and the next as one.
    fn runs_into(&self, next: &Self) -> bool {
        let is_pair =
            matches!((self.step, next.step), (Step::EqDelete { .. }, Step::Delete { .. }));
        self.step.goal() == next.step.goal()
            && (is_pair || self.is_simplification() && next.is_simplification())
    }

    fn at(&self, position: &Position) -> Option<Piece> {
        self.goal()?.equation.at(position).map(math)
    }
}

impl Narrative {
    pub fn of(session: &Session) -> Self {
        let (start, end) = (&session.node(0).state, session.state());
        let mut derivation = Self::default();
        derivation.blocks.push(Block::Heading("Rules".into()));
        if start.system().rules() != session.problem().written.rules() {
            derivation.say([text("These are the problem's rules after optimising and pruning.")]);
        }
        start.system().rules().iter().for_each(|rule| derivation.add_rule(rule));
        derivation.blocks.push(Block::Heading("Derivation".into()));
        derivation.say([text("To be proved:")]);
        derivation.add_goals(start);

        let nodes = session.path().into_iter().map(|id| session.node(id)).tuple_windows();
        let transitions = nodes.filter_map(|(parent, node)| {
            Some(Transition {
                before: &parent.state,
                step: node.step.as_ref()?,
                after: &node.state,
            })
        });
        for run in transitions.collect_vec().chunk_by(Transition::runs_into) {
            derivation.add_run(run);
        }
        derivation.add_termination(end);
        if end.status() == Status::Open {
            let open = listing(end.goals().iter().map(|goal| text(derivation.number(goal))));
            let lemma = if end.lemma_depth() > 0 { " in the lemma" } else { "" };
            derivation.say(
                [Piece::Strong(format!("Still open{lemma}:")), text(" ")]
                    .into_iter()
                    .chain(open)
                    .chain([text(".")]),
            );
        }
        derivation
    }

    fn say(&mut self, pieces: impl IntoIterator<Item = Piece>) {
        self.blocks.push(Block::Paragraph(pieces.into_iter().collect()));
    }

    fn number(&self, goal: &Goal) -> String {
        self.numbers.get(&goal.id).map_or_else(String::new, |number| format!("({number})"))
    }

    /// The next number for labels with this letter. Equations have none.
    fn count(&mut self, letter: &'static str) -> usize {
        *self.counts.entry(letter).and_modify(|count| *count += 1).or_insert(1)
    }

    fn add_goals(&mut self, state: &ProofState) {
        for goal in state.goals() {
            if !self.numbers.contains_key(&goal.id) {
                let number = self.count("");
                self.numbers.insert(goal.id, number);
                self.blocks
                    .push(Block::Formula(self.number(goal), document::equation(&goal.equation)));
            }
        }
    }

    fn add_fact(
        &mut self,
        letter: &'static str,
        name: Option<&str>,
        fact: Equation,
        formula: String,
    ) {
        let count = self.count(letter);
        let label = name
            .map_or_else(|| format!("{letter}{count}"), |name| format!("{letter}{count} ({name})"));
        self.blocks.push(Block::Formula(label.clone(), formula));
        self.labels.push((fact, label));
    }

    fn add_rule(&mut self, rule: &Rule) {
        self.add_fact("R", rule.name.as_deref(), rule.to_equation(), document::rule(rule));
    }

    /// A theorem may be used in either direction.
    fn label(&self, fact: &Equation) -> String {
        let find =
            |fact: &Equation| self.labels.iter().rev().find(|(known, _)| known.is_variant_of(fact));
        let found = find(fact).or_else(|| find(&fact.oriented(Side::Right).to_equation()));
        found.map_or_else(|| document::equation(fact), |(_, label)| label.clone())
    }

    fn add_run(&mut self, run: &[Transition<'_>]) {
        let (first, last) = (&run[0], &run[run.len() - 1]);
        let (before, after) = (first.before, last.after);
        let ends_lemma = after.lemma_depth() < before.lemma_depth();
        if let Step::Induct { goal, .. } = first.step {
            // The equation stays as it is, and so keeps its number.
            self.numbers.insert(after.goals()[*goal].id, self.numbers[&before.goals()[*goal].id]);
        }
        let is_new = |goal: &Arc<Goal>| !self.numbers.contains_key(&goal.id);
        let ending = match first.step {
            _ if after.goals().iter().any(is_new) => " gives",
            Step::Disprove { .. } | Step::Induct { .. } => ".",
            step if step.goal().is_some() => " closes it.",
            _ => ".",
        };
        let mut sentence = self.describe(run);
        sentence.push(text(ending));
        self.say(sentence);
        self.add_goals(after);
        match first.step {
            Step::Summarize { summaries } => self.blocks.extend(summaries.iter().map(summary)),
            Step::Restrict { .. } => {
                after.system().rules().iter().for_each(|rule| self.add_rule(rule))
            }
            _ => {}
        }
        if ends_lemma {
            self.add_termination(before);
            self.add_theorems(before, after);
        } else if after.lemma_depth() == before.lemma_depth() {
            self.add_hypotheses(before, after);
        }
    }

    fn add_theorems(&mut self, before: &ProofState, after: &ProofState) {
        self.say([text("This proves the lemma, and closes any goal that is the same equation:")]);
        for theorem in after.theorems().iter().skip(before.theorems().len()) {
            self.add_fact(
                "T",
                None,
                theorem.equation.clone(),
                document::equation(&theorem.equation),
            );
        }
    }

    fn add_hypotheses(&mut self, before: &ProofState, after: &ProofState) {
        for hypothesis in after.hypotheses().iter().skip(before.hypotheses().len()) {
            let (lead, formula) = match &hypothesis.oriented {
                Some(rule) => ("The new induction hypothesis is", document::rule(rule)),
                None => (
                    "Wherever that takes fewer steps, we may assume",
                    document::equation(&hypothesis.equation),
                ),
            };
            self.say([text(lead)]);
            self.blocks.push(Block::Formula(hypothesis.label.clone(), formula));
            self.labels.push((hypothesis.rule().to_equation(), hypothesis.label.clone()));
        }
    }

    fn add_termination(&mut self, state: &ProofState) {
        let is_needed = !state.oriented_hypotheses().is_empty() || state.lemma_depth() == 0;
        let Some(certificate) = state.certificate().filter(|_| is_needed) else { return };
        if state.assumptions().contains(&Property::Termination) {
            return;
        }
        let hypotheses =
            state.oriented_hypotheses().iter().map(|rule| text(self.label(&rule.to_equation())));
        let mut subject = listing([text("The rules")].into_iter().chain(hypotheses));
        subject.push(text(" terminate:"));
        self.termination.push(Block::Paragraph(subject));
        self.termination.extend(certificate.describe(state.system()).into_iter().map(|line| {
            Block::Item((line.len() - line.trim_start().len()) / 2, vec![text(line.trim_start())])
        }));
    }

    /// The rule's name, and what it is applied to.
    fn describe(&self, run: &[Transition<'_>]) -> Vec<Piece> {
        let first = &run[0];
        let places =
            |positions: &[Position]| listing(positions.iter().filter_map(|at| first.at(at)));
        let place = |position| places(std::slice::from_ref(position));
        let (name, link, details) = match first.step {
            Step::Simplify { .. } | Step::Calculate { .. } => {
                ("Simplification", " with ", self.rules_used(run))
            }
            Step::Expand { at, .. } => ("Expansion", " at ", place(at)),
            Step::Delete { .. } => ("Deletion", "", Vec::new()),
            Step::EqDelete { .. } if run.len() > 1 => ("EQ-deletion and Deletion", "", Vec::new()),
            Step::EqDelete { .. } => ("EQ-deletion", "", Vec::new()),
            Step::Constructor { .. } => ("Constructor", "", Vec::new()),
            Step::Postulate { .. } => ("Postulate", "", Vec::new()),
            Step::Generalize { .. } => ("Generalization", "", Vec::new()),
            Step::Disprove { values: found, .. } => {
                ("Disprove", ": it is false for ", values(found))
            }
            Step::Completeness => ("Completeness", " ", vec![text("restores the flag COMPLETE")]),
            Step::CaseConstraint { on, .. } => ("Case", " for ", vec![math(on)]),
            Step::CaseVariable { on, .. } => ("Case", " for ", vec![math(&Term::from(on))]),
            Step::Alter { .. } => ("Alter", "", Vec::new()),
            Step::Assume { property } => ("Assume", " ", vec![text(property.to_string())]),
            Step::Summarize { .. } => ("Summaries", " ", vec![text("are checked rule by rule")]),
            Step::Restrict { .. } => {
                ("Restriction", " ", vec![text("to the calls that can occur replaces the rules")])
            }
            Step::Abstract { at, .. } => ("Abstraction", " at ", place(at)),
            Step::Lemma { .. } => ("Lemma", ", ", vec![text("with a derivation of its own,")]),
            Step::Adopt { rule, .. } => {
                ("Adopt", " takes ", vec![text(self.label(&rule.to_equation()) + " as a rule")])
            }
            Step::Induct { on, .. } => ("Induction", " over the evaluation of ", places(on)),
            Step::Name { at, .. } => ("Naming", " at ", place(at)),
            Step::Deduce { unfold, using, .. } => {
                ("Deduction", " from ", self.premises(unfold, using))
            }
        };
        let mut pieces = vec![Piece::Strong(name.into())];
        pieces.extend(first.goal().map(|goal| text(format!(" on {}", self.number(goal)))));
        pieces.extend((!details.is_empty()).then(|| text(link)));
        pieces.extend(details);
        pieces
    }

    fn rules_used(&self, run: &[Transition<'_>]) -> Vec<Piece> {
        let used = run.iter().map(|transition| match transition.step {
            Step::Simplify { rule, .. } => self.label(&rule.to_equation()),
            _ => "calculation".into(),
        });
        listing(used.unique().map(text))
    }

    fn premises(&self, unfold: &[Term], using: &[Instance]) -> Vec<Piece> {
        let facts = using.iter().map(|instance| self.label(&instance.equation)).unique();
        let mut pieces = listing(facts.map(text));
        if !unfold.is_empty() {
            pieces.push(text(if pieces.is_empty() {
                "the rules for "
            } else {
                " and the rules for "
            }));
            pieces.extend(listing(unfold.iter().map(math)));
        }
        pieces
    }
}

fn summary(summary: &Summary) -> Block {
    let condition =
        |words, term: &Term| (term.as_bool() != Some(true)).then(|| [text(words), math(term)]);
    let mut pieces = vec![math(&summary.call)];
    pieces.extend(condition(" is only called with ", &summary.requires).into_iter().flatten());
    for (index, case) in summary.results.iter().enumerate() {
        let link = match (index, pieces.len()) {
            (0, 1) => " gives ",
            (0, _) => ", and gives ",
            _ => ", or ",
        };
        pieces.extend([text(link), math(&case.pattern)]);
        pieces.extend(condition(" with ", &case.holds).into_iter().flatten());
    }
    Block::Item(0, pieces)
}
