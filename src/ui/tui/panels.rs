//! The parts of a proof state as rows, for the proof screen and the views.

use super::paint::theme::{BAD, CAUTION, FAINT, GOOD, PLAIN, STRONG};
use super::paint::{Density, Look, Marks, Page, Rich};
use crate::kernel::{Flag, Goal, InductionHypothesis, ProofState, Status, Step};
use crate::search::moves::Move;
use crate::session::notation::{label, theorem_label};
use crate::session::{NodeId, Session, Verdict};
use crate::system::{Equation, Rule, SourceLine};
use crate::term::{Notation, Sort, Term, Var};
use crate::ui::counted;

/// More goals than this are counted instead of listed.
const MOST_LISTED: usize = 40;
/// A command spells out its terms in full. A screen has no room for more bytes of it.
const LONGEST_COMMAND: usize = 2000;

pub fn flag(state: &ProofState) -> Rich {
    match state.flag() {
        Flag::Complete => Rich::new("COMPLETE", STRONG),
        Flag::Incomplete => Rich::new("INCOMPLETE", CAUTION),
    }
}

/// The word for a finished proof, or how many goals are open.
pub fn standing(session: &Session, state: &ProofState) -> Rich {
    match state.status() {
        Status::Open if state.is_partial() => {
            Rich::plain(counted(state.goals().len(), "goal")).with(", partial", CAUTION)
        }
        Status::Open => Rich::plain(counted(state.goals().len(), "goal")),
        Status::Proved if session.verdict_at(state) == Verdict::Yes && state.is_partial() => {
            Rich::new("PROVED", GOOD).with(" where both sides end", CAUTION)
        }
        Status::Proved if session.verdict_at(state) == Verdict::Yes => Rich::new("PROVED", GOOD),
        Status::Disproved(_) => Rich::new("DISPROVED", BAD),
        Status::Proved | Status::ProvedIf(_) | Status::DisprovedIf(_) => {
            Rich::new("MAYBE", CAUTION)
        }
    }
}

/// Lists the goals of `state`, marked by `marks`.
pub fn goals(
    page: &mut Page,
    session: &Session,
    state: &ProofState,
    marks: impl Fn(&Goal) -> Marks,
) {
    if state.status() != Status::Open {
        return page.line(standing(session, state));
    }
    for (index, goal) in state.goals().iter().enumerate().take(MOST_LISTED) {
        page.equation(
            Rich::new(format!("{} ", index + 1), FAINT),
            &goal.equation,
            &marks(goal),
            Density::Roomy,
        );
    }
    if state.goals().len() > MOST_LISTED {
        page.line(Rich::new(format!("and {} more", state.goals().len() - MOST_LISTED), FAINT));
    }
}

/// Marks what the command that led to `node` changed in `goal`.
pub fn changes(session: &Session, mut node: NodeId, goal: &Goal) -> Marks {
    let find = |node, id| session.node(node).state.goals().iter().find(|goal| Some(goal.id) == id);
    let mut ancestor = goal;
    while let Some(parent) = session.node(node).parent {
        match find(parent, Some(ancestor.id)).or_else(|| find(parent, ancestor.parent)) {
            Some(older) => ancestor = older,
            None => break,
        }
        if !session.node(node).continues {
            break;
        }
        node = parent;
    }
    Marks::changes(&ancestor.equation, &goal.equation)
}

/// H and the theorems, a row each.
pub fn hypotheses(state: &ProofState, look: Look) -> Vec<Rich> {
    let theorems = state.theorems().iter().enumerate().map(|(index, theorem)| {
        let equation = look.equation(&theorem.equation, &Marks::default());
        Rich::new(format!("{} ", theorem_label(state, index)), FAINT)
            .then(equation)
            .with(if theorem.is_partial { "  ✓ where it ends" } else { "  ✓" }, GOOD)
    });
    state.hypotheses().iter().map(|known| hypothesis(known, look)).chain(theorems).collect()
}

pub fn hypothesis(known: &InductionHypothesis, look: Look) -> Rich {
    let label = Rich::new(format!("{} ", known.label), FAINT);
    if let Some(rule) = &known.oriented {
        return label.then(look.rule(rule));
    }
    let row = label.then(look.equation(&known.equation, &Marks::default())).with("  below", FAINT);
    known.measure.iter().fold(row, |row, call| row.with(" ", PLAIN).then(look.term(call)))
}

pub fn rule_label(index: usize, rule: &Rule) -> String {
    match &rule.name {
        Some(name) => format!("R{} {name}: ", index + 1),
        None => format!("R{} ", index + 1),
    }
}

/// The lines of the program that `source` is in.
pub fn program<'a>(
    session: &'a Session,
    source: &SourceLine,
) -> impl Iterator<Item = &'a str> + use<'a> {
    let file = session.statement().attachments.iter().find(|file| *file.name == *source.file);
    file.into_iter().flat_map(|file| file.text.lines())
}

/// `sum.c:4  s += i;`
pub fn source_line(session: &Session, source: &SourceLine) -> Rich {
    let text = program(session, source).nth(source.line.saturating_sub(1)).unwrap_or("").trim();
    let name = source.file.rsplit('/').next().unwrap_or("");
    Rich::new(format!("{name}:{}  {text}", source.line), FAINT)
}

/// The goals that `found` puts in the place of those of `before`.
pub fn new_goals<'a>(before: &ProofState, found: &'a Move) -> Vec<&'a Equation> {
    let is_new = |goal: &&std::sync::Arc<Goal>| before.goals().iter().all(|old| old.id != goal.id);
    found
        .line
        .state()
        .goals()
        .iter()
        .filter(is_new)
        .map(|goal| &goal.equation)
        .take(MOST_LISTED)
        .collect()
}

/// What a move achieves if it leaves no new goal to preview.
pub fn effect(before: &ProofState, found: &Move) -> Rich {
    match found.line.state().status() {
        Status::Disproved(_) | Status::DisprovedIf(_) => Rich::new("refutes the goal", BAD),
        _ if found.line.state().flag() != before.flag() => Rich::new("restores the flag", GOOD),
        _ => Rich::new("✓ leaves no new goal", GOOD),
    }
}

/// The step of `node` as a command, with a rule's number in the place of the whole rule.
pub fn command(session: &Session, node: NodeId) -> String {
    let (Some(step), Some(parent)) = (&session.node(node).step, session.node(node).parent) else {
        return "start".to_owned();
    };
    let full = session.command(node);
    let full = full.strip_prefix("1: ").unwrap_or(full);
    if full.len() > LONGEST_COMMAND {
        return format!("{}…", &full[..full.floor_char_boundary(LONGEST_COMMAND)]);
    }
    let numbered = match step {
        Step::Simplify { rule, .. } => {
            label(&session.node(parent).state, rule).map(|number| (rule, number))
        }
        _ => None,
    };
    numbered.map_or(full.to_owned(), |(rule, number)| full.replacen(&rule.to_string(), &number, 1))
}

/// `message` with its signs and variables as the goals show them. What is in quotes stays as it is.
pub fn retold(session: &Session, message: &str, look: Look) -> String {
    const SIGNS: [(&str, &str); 8] = [
        ("-><-", "≈"),
        ("->", "→"),
        ("/\\", "∧"),
        ("\\/", "∨"),
        ("<=", "≤"),
        (">=", "≥"),
        ("=>", "⇒"),
        ("#", "≠"),
    ];
    if look.notation == Notation::Ascii {
        return message.into();
    }
    let is_in_name = |letter: char| letter.is_alphanumeric() || "_'".contains(letter);
    let (mut told, mut rest) = (String::new(), message);
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '`' | '"' => rest[1..].find(first).map_or(1, |end| end + 2),
            _ if is_in_name(first) => rest.find(|letter| !is_in_name(letter)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let is_spaced = |sign: &str| {
            told.ends_with(' ')
                && rest.strip_prefix(sign).is_some_and(|after| after.starts_with(' '))
        };
        if let Some((ascii, sign)) = SIGNS.iter().find(|(ascii, _)| is_spaced(ascii)) {
            (told, rest) = (told + sign, &rest[ascii.len()..]);
            continue;
        }
        let (word, after) = rest.split_at(length);
        let is_in_path = told.ends_with(['/', '.', '-'])
            || after.starts_with(['/', '('])
            || after.strip_prefix('.').is_some_and(|end| end.starts_with(is_in_name));
        let is_variable = first.is_lowercase()
            && word.ends_with(|last: char| last.is_ascii_digit() || last == '\'')
            && !is_in_path
            && session.problem().written.symbol(word).is_none();
        match is_variable {
            true => told += &look.notation.term(&Term::var(Var::new(word, Sort::Int))),
            false => told += word,
        }
        rest = after;
    }
    told
}

/// A step as a row of the history.
pub fn step(session: &Session, node: NodeId, look: Look) -> Rich {
    Rich::new(format!("{node:>2} "), FAINT)
        .with(retold(session, &command(session, node), look), PLAIN)
}

/// The label of a move, without the equation that its preview shows anyway.
pub fn move_label(found: &Move) -> &str {
    match found.line.steps().next() {
        Some(Step::Generalize { .. }) => "generalize",
        _ => &found.label,
    }
}
