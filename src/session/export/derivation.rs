//! A proof in words, as a lecture would give it: each lemma stated and proved, and then the goals.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;

use super::blocks::{self, Block, Piece, formula, listing, math, text, values};
use super::outline::{Event, Part, Transition, parts};
use crate::kernel::checks::Property;
use crate::kernel::checks::summaries::Summary;
use crate::kernel::{Goal, GoalId, ProofState, Step};
use crate::session::notation::{label, theorem_label};
use crate::session::{Session, deduction};
use crate::system::Rule;
use crate::term::{Position, Side, Term};

/// A longer run of simplifications only names its rules.
const LONGEST_CHAIN: usize = 12;

#[derive(Default)]
pub struct Narrative {
    pub blocks: Vec<Block>,
    /// An argument for the rules together with each set of hypotheses.
    pub termination: Vec<Block>,
    numbers: BTreeMap<GoalId, usize>,
    equations: usize,
}

impl Narrative {
    pub fn of(session: &Session) -> Self {
        let ((lemmas, main), mut story) = (parts(session), Self::default());
        story.blocks.push(Block::Heading("Rules".into()));
        let start = &session.node(0).state;
        if start.system().rules() != session.problem().written.rules() {
            story.say([text("These are the problem's rules after optimising and pruning.")]);
        }
        story.add_rules(start);
        story.blocks.push(Block::Heading("Claim".into()));
        story.add_goals(start.goals());
        // The lemmas are about the restricted rules.
        let restricts = |event: &Event| matches!(event, Event::Move(run) if matches!(run[0].step, Step::Restrict { .. }));
        let (first, rest) = main
            .events
            .split_at(main.events.iter().position(restricts).map_or(0, |index| index + 1));
        first.iter().for_each(|event| story.add_event(event));
        for lemma in &lemmas {
            if !lemma.concluded.is_empty() {
                story.restate(&lemma.concluded, session.state());
                story.add_proof(lemma, &lemma.events);
                continue;
            }
            let label = |index| theorem_label(session.state(), index);
            let count = lemma.start.claims().len();
            let labels = lemma.theorem.map(|first| (first..first + count).map(label).join(", "));
            let standing = if lemma.is_open { "(unfinished)" } else { "(given up)" };
            story
                .blocks
                .push(Block::Heading(format!("Lemma {}", labels.as_deref().unwrap_or(standing))));
            story.add_goals(lemma.start.goals());
            story.say([Piece::Strong("Proof.".into())]);
            story.add_proof(lemma, &lemma.events);
        }
        if main.start.claims().len() < start.claims().len() {
            story.restate(
                &main.start.goals().iter().map(AsRef::as_ref).collect_vec(),
                session.state(),
            );
        } else {
            story.blocks.push(Block::Heading("Proof of the claim".into()));
        }
        story.add_proof(&main, rest);
        story
    }

    /// Opens the proof of some of the problem's goals, by the labels that later steps cite.
    fn restate(&mut self, goals: &[&Goal], end: &ProofState) {
        let name = |goal: &&Goal| {
            let index = end.theorems().iter().position(|known| known.equation == goal.equation);
            let given = || end.problem().name_of(&goal.equation).map(ToString::to_string);
            let label = index.map(|index| theorem_label(end, index));
            label.or_else(given).unwrap_or_else(|| self.number(goal))
        };
        self.blocks.push(Block::Heading(format!("Proof of {}", goals.iter().map(name).join(", "))));
        for goal in goals {
            self.blocks.push(Block::Formula(self.number(goal), blocks::equation(&goal.equation)));
        }
    }

    fn add_proof(&mut self, part: &Part, events: &[Event]) {
        let mut events = events.iter().peekable();
        while let Some(event) = events.next() {
            match (event, events.peek()) {
                (Event::Move(run), Some(Event::Move(next))) if ends_chain(run, &next[0]) => {
                    let mut sentence = self.describe(run, false);
                    sentence.push(text(" makes the sides equal, and Deletion closes it:"));
                    self.say(sentence);
                    self.blocks.extend(chains(run));
                    events.next();
                }
                _ => self.add_event(event),
            }
        }
        self.add_termination(part.end);
        if part.is_open {
            let open = listing(part.end.goals().iter().map(|goal| text(self.number(goal))));
            self.say(
                [Piece::Strong("Still open:".into()), text(" ")]
                    .into_iter()
                    .chain(open)
                    .chain([text(".")]),
            );
        }
    }

    fn say(&mut self, pieces: impl IntoIterator<Item = Piece>) {
        self.blocks.push(Block::Paragraph(pieces.into_iter().collect()));
    }

    fn number(&self, goal: &Goal) -> String {
        self.numbers.get(&goal.id).map_or_else(String::new, |number| format!("({number})"))
    }

    fn add_goals(&mut self, goals: &[Arc<Goal>]) {
        for goal in goals {
            self.equations += 1;
            self.numbers.insert(goal.id, self.equations);
            self.blocks.push(Block::Formula(self.number(goal), blocks::equation(&goal.equation)));
        }
    }

    fn add_rules(&mut self, state: &ProofState) {
        for (number, rule) in (1..).zip(state.system().listed_rules()) {
            let name = rule.name.as_ref().map(|name| format!(" ({name})")).unwrap_or_default();
            self.blocks.push(Block::Formula(format!("R{number}{name}"), blocks::rule(rule)));
        }
    }

    fn add_event(&mut self, event: &Event) {
        match event {
            Event::Move(run) => self.add_run(run),
            Event::Settled(goal, theorem) => {
                self.say([text(format!("{} is {theorem}.", self.number(goal)))])
            }
        }
    }

    fn add_run(&mut self, run: &[Transition<'_>]) {
        let (first, last) = (&run[0], &run[run.len() - 1]);
        let (before, after) = (first.before, last.after);
        if let Step::Induct { goal, .. } | Step::InductOnData { goal, .. } = first.step {
            // The equation stays as it is, and so keeps its number.
            self.numbers.insert(after.goals()[*goal].id, self.numbers[&before.goals()[*goal].id]);
        }
        let is_new = |goal: &&Arc<Goal>| last.stays() && !self.numbers.contains_key(&goal.id);
        let made = after.goals().iter().filter(is_new).cloned().collect_vec();
        let (links, facts) = (chains(run), deduction::facts(before, first.step));
        let ending = match first.step {
            _ if !links.is_empty() => ":",
            _ if !facts.is_empty() => " closes it, from its constraint and these equalities:",
            _ if !made.is_empty() => " gives",
            Step::Disprove { .. } | Step::Induct { .. } | Step::InductOnData { .. } => ".",
            Step::Define { .. } => ":",
            step if step.goal().is_some() => " closes it.",
            _ => ".",
        };
        let mut sentence = self.describe(run, links.is_empty());
        sentence.push(text(ending));
        self.say(sentence);
        if !links.is_empty() {
            self.blocks.extend(links);
            self.say([text("That leaves")]);
        }
        self.blocks.extend(facts.iter().map(|fact| {
            Block::Item(
                0,
                vec![
                    Piece::Math(blocks::equation(&fact.equality)),
                    text(format!(" by {}", fact.reason)),
                ],
            )
        }));
        self.add_goals(&made);
        match first.step {
            Step::Summarize { summaries } => self.blocks.extend(summaries.iter().map(summary)),
            Step::Restrict { .. } => self.add_rules(after),
            Step::Define { rules, .. } => self.blocks.extend(
                rules.iter().map(|rule| Block::Formula(reason(after, rule), blocks::rule(rule))),
            ),
            _ => {}
        }
        for new in
            after.hypotheses().iter().skip(before.hypotheses().len()).filter(|_| last.stays())
        {
            let (lead, formula) = match &new.oriented {
                Some(rule) => (vec![text("The new induction hypothesis is")], blocks::rule(rule)),
                None => {
                    let lead = [text("Wherever ")]
                        .into_iter()
                        .chain(listing(new.measure.iter().map(math)));
                    let less = if new.is_by_data() {
                        "has fewer constructors"
                    } else {
                        "takes fewer steps"
                    };
                    (
                        lead.chain([text(format!(" {less}, we may assume"))]).collect(),
                        blocks::equation(&new.equation),
                    )
                }
            };
            self.say(lead);
            self.blocks.push(Block::Formula(new.label.clone(), formula));
        }
    }

    fn add_termination(&mut self, state: &ProofState) {
        let is_needed = !state.oriented_hypotheses().is_empty() || state.lemma_depth() == 0;
        let Some(certificate) = state.certificate().filter(|_| is_needed) else { return };
        if state.assumptions().contains(&Property::Termination) {
            return;
        }
        let hypotheses = state.oriented_hypotheses().iter().map(|rule| text(reason(state, rule)));
        let mut subject = listing([text("The rules")].into_iter().chain(hypotheses));
        subject.push(text(" terminate:"));
        self.termination.push(Block::Paragraph(subject));
        self.termination.extend(certificate.describe(state.system()).into_iter().map(|line| {
            Block::Item((line.len() - line.trim_start().len()) / 2, vec![text(line.trim_start())])
        }));
    }

    /// The rule's name, and what it is applied to.
    fn describe(&self, run: &[Transition<'_>], names_rules: bool) -> Vec<Piece> {
        let first = &run[0];
        let places = |positions: &[Position]| {
            listing(positions.iter().filter_map(|at| first.at(at)).map(math))
        };
        let place = |position| places(std::slice::from_ref(position));
        let (name, link, details) = match first.step {
            Step::Simplify { .. } | Step::Calculate { .. } => (
                "Simplification",
                " with ",
                listing(run.iter().map(reason_of).unique().filter(|_| names_rules).map(text)),
            ),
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
            Step::Measure { .. } => {
                ("A measure", " ", vec![text("shows that the rules terminate")])
            }
            Step::Partial { .. } => (
                "From here on",
                " ",
                vec![text("every equation speaks only of the instances on which its calls end")],
            ),
            Step::Totalize { .. } => (
                "Totalization",
                " ",
                vec![text(
                    "gives the missing cases unknown results, and adds goals that none is reached",
                )],
            ),
            Step::Extend { .. } => ("Extension", " ", vec![text("brings in further functions")]),
            Step::Define { .. } => ("Definition", " ", vec![text("adds these rules")]),
            Step::InductOnData { on, .. } => {
                ("Induction", " over ", listing(on.iter().map(|var| math(&Term::from(var)))))
            }
            Step::Abstract { at, .. } => ("Abstraction", " at ", place(at)),
            Step::Lemma { .. } => ("Lemma", "", Vec::new()),
            Step::Adopt { rule, .. } => {
                ("Adopt", " takes ", vec![text(reason(first.before, rule) + " as a rule")])
            }
            Step::Induct { on, .. } => ("Induction", " over the evaluation of ", places(on)),
            Step::Name { at, .. } => ("Naming", " at ", place(at)),
            Step::Deduce { .. } => ("Deduction", "", Vec::new()),
        };
        let mut pieces = vec![Piece::Strong(name.into())];
        pieces.extend(first.goal().map(|goal| text(format!(" on {}", self.number(goal)))));
        pieces.extend((!details.is_empty()).then(|| text(link)));
        pieces.extend(details);
        pieces
    }
}

fn reason(state: &ProofState, rule: &Rule) -> String {
    label(state, rule).unwrap_or_else(|| blocks::rule(rule))
}

fn reason_of(transition: &Transition) -> String {
    match transition.step {
        Step::Simplify { rule, .. } => reason(transition.before, rule),
        _ => "calculation".into(),
    }
}

/// Whether `next` deletes the goal whose sides a chain has made the same.
fn ends_chain(run: &[Transition], next: &Transition) -> bool {
    matches!(next.step, Step::Delete { .. })
        && next.step.goal() == run[0].step.goal()
        && next.before.goals().len() == run[0].before.goals().len()
        && next.goal().is_some_and(|goal| goal.equation.left == goal.equation.right)
        && !chains(run).is_empty()
}

/// A short run of simplifications, as a chain of equalities for each side that it changes.
fn chains(run: &[Transition]) -> Vec<Block> {
    let mut links = Vec::new();
    for side in Side::BOTH.into_iter().filter(|_| run.len() <= LONGEST_CHAIN) {
        let mut is_first = true;
        for taken in run {
            let (Step::Simplify { goal, at, .. } | Step::Calculate { goal, at, .. }) = taken.step
            else {
                continue;
            };
            // The conditions that became goals stand before the rewritten one.
            let rewritten = goal + taken.after.goals().len() - taken.before.goals().len();
            if at.side == side {
                let [old, new] = [&taken.before.goals()[*goal], &taken.after.goals()[rewritten]]
                    .map(|goal| formula(goal.equation.side(side)));
                links.extend(std::mem::take(&mut is_first).then_some(Block::Link(old, None)));
                links.push(Block::Link(new, Some(reason_of(taken))));
            }
        }
    }
    links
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
