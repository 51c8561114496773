//! The parts of a session as plain text.

use std::fmt::Display;

use itertools::Itertools;

use crate::kernel::checks::Property;
use crate::kernel::{Flag, ProofState, Status, Step};
use crate::search::induction::{Advice, Obstacle, Suggestion};
use crate::session::notation::{self, property_name, theorem_label};
use crate::session::{NodeId, Session, Verdict, assignments};
use crate::system::{Counterexample, Equation, Problem, Rule};
use crate::term::{Notation, Sort, Substitution, Term};

/// Shared parts can make a term too large to walk through between two keys.
const LARGEST_SEARCHED: usize = 3_000;
/// The larger ones mostly lack the same lemma.
pub const STUCK_CASES_SHOWN: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Section {
    Goals,
    Rules,
    History,
    Search,
    Problem,
}

impl Section {
    pub const ALL: [(&str, Section); 5] = [
        ("goals", Self::Goals),
        ("rules", Self::Rules),
        ("history", Self::History),
        ("search", Self::Search),
        ("problem", Self::Problem),
    ];
}

pub fn topic(session: &Session, topic: Section) -> String {
    match topic {
        Section::Goals => match session
            .state()
            .goals()
            .get(session.selected())
            .filter(|_| session.state().is_open())
        {
            Some(goal) if !goal.equation.vars().is_empty() => {
                format!(
                    "{}\nVariables of goal {}: {}",
                    goals(session),
                    session.selected() + 1,
                    sorts(&goal.equation, Notation::Ascii)
                )
            }
            _ => goals(session),
        },
        Section::Rules => {
            let rules =
                session.state().system().listed_rules().iter().map(|rule| match &rule.name {
                    Some(name) => format!("{name}: {}", self::rule(rule)),
                    None => self::rule(rule),
                });
            numbered("Rules", 'R', rules).into_iter().chain(facts(session.state())).join("\n")
        }
        Section::History => history(session),
        Section::Search => search(session),
        Section::Problem => session.statement().source.text.trim_end().into(),
    }
}

/// E, the flag and H, or how the proof ended. Very large terms are cut.
pub fn goals(session: &Session) -> String {
    let state = session.state();
    match state.status() {
        Status::Open => {}
        Status::Proved if session.verdict() == Verdict::Yes => {
            return format!("PROVED: {}", session.reason());
        }
        Status::Disproved(found) => {
            return format!("DISPROVED\n{}", counterexample(&found, session.problem()));
        }
        Status::Proved | Status::ProvedIf(_) | Status::DisprovedIf(_) => {
            return format!("Finished without a verdict: {}", session.reason());
        }
    }
    let flag = if state.flag() == Flag::Complete { "COMPLETE" } else { "INCOMPLETE" };
    let flag =
        format!("{flag}{}", if state.is_partial() { ", wherever both sides end" } else { "" });
    let mut lines = vec![match state.lemma_depth() {
        0 => format!("Goals ({flag})"),
        depth => format!("Goals ({flag}, in a lemma at depth {depth})"),
    }];
    for (index, goal) in state.goals().iter().enumerate() {
        let mark = if index == session.selected() { '>' } else { ' ' };
        let name = goal_name(state, &goal.equation);
        lines.push(format!("{mark} {}. {name}{}", index + 1, equation(&goal.equation)));
    }
    lines.extend(facts(state));
    lines.join("\n")
}

pub fn flag_meaning(flag: Flag) -> &'static str {
    match flag {
        Flag::Complete => {
            "The flag COMPLETE says that a false goal would refute the problem's claim."
        }
        Flag::Incomplete => {
            "INCOMPLETE: a false goal would not refute the claim. A proof still counts."
        }
    }
}

/// What has changed since the node `before` that the person may not have asked for.
pub fn side_effect(session: &Session, before: NodeId) -> Option<&'static str> {
    let (old, new) = (&session.node(before).state, session.state());
    if new.is_open() && (old.flag(), new.flag()) == (Flag::Complete, Flag::Incomplete) {
        return Some(flag_meaning(Flag::Incomplete));
    }
    session.steps_since(before)?.into_iter().map(|id| session.node(id)).find_map(|node| match node
        .step
        .as_ref()?
    {
        Step::Totalize { .. } if new.is_open() => {
            Some("Missing cases now give unknown results; the goal must not reach them.")
        }
        Step::Define { .. } if &*node.via != "define" => {
            Some("The proof defines new functions, which are now the last of the rules.")
        }
        _ => None,
    })
}

/// The first property of the rules that a YES needs, and that is neither proved nor assumed.
pub fn unproved(state: &ProofState) -> Option<Property> {
    state.needed_properties().find(|property| state.require(*property).is_err())
}

/// The commands that help where no lemma can.
pub fn way_round(state: &ProofState) -> Option<&'static str> {
    (unproved(state)? == Property::Termination).then_some(
        "Termination is not proved, and no lemma changes that. `measure` gives a number that falls, \
         `restrict` keeps to the calls that the goals lead to, and `partial`, as the first step, asks \
         only for equal results wherever both sides end.",
    )
}

/// `name: `, while the goal is as the problem has it.
pub fn goal_name(state: &ProofState, goal: &Equation) -> String {
    let name = state.problem().name_of(goal);
    name.map(|name| format!("{}: ", Notation::Ascii.symbol(name))).unwrap_or_default()
}

fn equation(equation: &Equation) -> String {
    statement(equation, "-><-")
}

fn rule(rule: &Rule) -> String {
    statement(&rule.to_equation(), "->")
}

/// In full if that fits on a screen, since people copy from it.
fn statement(Equation { left, right, constraint }: &Equation, arrow: &str) -> String {
    let text = Notation::Ascii.listed_statement([left, right, constraint], arrow);
    Notation::shortened(&text).into_owned()
}

/// `x, y : Int; xs : List`, in the order of their first occurrence.
pub fn sorts(equation: &Equation, notation: Notation) -> String {
    let all = equation.vars();
    let is_small = equation.parts().iter().all(|part| part.size() <= LARGEST_SEARCHED);
    let met = equation
        .parts()
        .into_iter()
        .filter(|_| is_small)
        .flat_map(Term::subterms)
        .filter_map(Term::as_var);
    let vars = met.chain(&all).unique().collect_vec();
    let of_sort = |sort: &Sort| {
        let names =
            vars.iter().filter(|var| var.sort == *sort).map(|var| notation.term(&Term::from(*var)));
        format!("{} : {sort}", { names }.join(", "))
    };
    vars.iter().map(|var| &var.sort).unique().map(of_sort).join("; ")
}

/// `x = 1, a = [0,0]`, with large values cut.
pub fn inputs(inputs: &Substitution) -> String {
    let values = inputs.values().map(Term::listed).collect_vec();
    Notation::shortened(&assignments(inputs.keys().zip(&values))).into_owned()
}

/// What steps may use besides the rules.
fn facts(state: &ProofState) -> Vec<String> {
    let hypotheses = state.hypotheses().iter().map(|known| match &known.oriented {
        Some(oriented) => format!("  {}. {}", known.label, rule(oriented)),
        None => {
            let measure = known.measure.iter().map(Term::brief).join(" and ");
            format!("  {}. {}, below {measure}", known.label, equation(&known.equation))
        }
    });
    let title = (!state.hypotheses().is_empty()).then(|| "Hypotheses".to_owned());
    let mut lines = title.into_iter().chain(hypotheses).collect_vec();
    lines.extend((!state.theorems().is_empty()).then(|| "Theorems".to_owned()));
    for (index, theorem) in state.theorems().iter().enumerate() {
        let (label, claim) = (theorem_label(state, index), equation(&theorem.equation));
        let meaning = if theorem.is_partial { ", where it ends" } else { "" };
        lines.push(format!("  {label}. {claim}{meaning}"));
    }
    if !state.assumptions().is_empty() {
        let assumed =
            state.assumptions().iter().map(|property| property_name(*property)).join(", ");
        lines.push(format!("Assumed: {assumed}"));
    }
    lines
}

fn numbered(
    title: &str,
    letter: char,
    items: impl IntoIterator<Item = impl Display>,
) -> Vec<String> {
    let lines = (1..).zip(items).map(|(number, item)| format!("  {letter}{number}. {item}"));
    let lines: Vec<String> = std::iter::once(title.to_owned()).chain(lines).collect();
    if lines.len() == 1 { Vec::new() } else { lines }
}

/// The stuck cases, and the lemmas with their ranks.
pub fn advice(advice: &Advice) -> String {
    let mut lines = Vec::new();
    for Obstacle { measure, case, known, blocker } in
        advice.obstacles.iter().take(STUCK_CASES_SHOWN)
    {
        let place = measure.as_ref().map(|call| format!(" in the induction on {}", call.brief()));
        lines.push(format!("Stuck{}: {}", place.unwrap_or_default(), equation(case)));
        lines.extend(known.iter().map(|fact| format!("  known: {}", equation(fact))));
        lines.extend(blocker.iter().map(|call| format!("  in the way: {}", call.brief())));
    }
    for (number, lemma) in (1..).zip(&advice.lemmas) {
        let refuted =
            lemma.tested.difference.as_ref().map(|found| format!(" for {}", inputs(&found.inputs)));
        lines.push(format!(
            "{number}. {}  ({}; {}{})",
            equation(&lemma.equation),
            lemma.effect,
            lemma.standing(),
            refuted.unwrap_or_default()
        ));
    }
    let preparation = advice.lemmas.iter().find_map(Suggestion::preparation);
    lines.extend(
        preparation.map(|step| {
            format!("Their new functions come first: {}", notation::write(&step, None))
        }),
    );
    lines.push(match (advice.obstacles.is_empty(), advice.lemmas.is_empty()) {
        (true, true) => "No lemma seems to be needed.".into(),
        (false, true) => "No lemma was found.".into(),
        _ => "`lemma EQUATION` states one, and `auto` goes on.".to_owned(),
    });
    lines.join("\n")
}

/// The inputs, and what each side gives.
pub fn counterexample(found: &Counterexample, problem: &Problem) -> String {
    let mut data = found.inputs.clone();
    data.retain(|_, input| !input.is_table());
    let goal = problem.goals()[found.goal].substitute(&data);
    let inputs = if found.inputs.is_empty() { "none".into() } else { inputs(&found.inputs) };
    format!(
        "Inputs: {inputs}\n  {} gives {}\n  {} gives {}",
        goal.left.brief(),
        found.left.listed(),
        goal.right.brief(),
        found.right.listed()
    )
}

fn history(session: &Session) -> String {
    let line = |id: NodeId| {
        let node = session.node(id);
        let mark = if id == session.current() { '>' } else { ' ' };
        let branch = match node.parent {
            None => "start".into(),
            Some(parent) if parent + 1 == id => String::new(),
            Some(parent) => format!("(after {parent}) "),
        };
        let author = if &*node.via == "auto" { "  (auto)" } else { "" };
        format!("{mark} {id}. {branch}{}{author}", Notation::shortened(session.command(id)))
    };
    (0..session.nodes().len()).map(line).join("\n")
}

fn search(session: &Session) -> String {
    let Some(search) = session.search() else {
        return "No search has failed in this session.".into();
    };
    let mut lines = vec![format!(
        "From step {}, auto gave up: {}",
        search.origin,
        Notation::shortened(&search.reason)
    )];
    lines
        .extend(search.counterexample.iter().map(|found| counterexample(found, session.problem())));
    let nodes = &search.tree.nodes;
    let children = (0..nodes.len()).rev().into_group_map_by(|index| nodes[*index].parent);
    let below =
        |parent, depth| children.get(&parent).into_iter().flatten().map(move |i| (*i, depth));
    let mut pending: Vec<(usize, usize)> = below(None, 1).collect();
    while let Some((index, depth)) = pending.pop() {
        let (node, indent) = (&nodes[index], "  ".repeat(depth));
        let note =
            if search.tree.most_promising == Some(index) { "  (most promising)" } else { "" };
        lines.push(format!("{indent}{}{note}", node.label));
        if let Some(ending) = &node.ending {
            let details = std::iter::once(&ending.reason).chain(&ending.divergence);
            lines.extend(
                details.map(|detail| format!("{indent}  | {}", Notation::shortened(detail))),
            );
        }
        pending.extend(below(Some(index), depth + 1));
    }
    lines.join("\n")
}
