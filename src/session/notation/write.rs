//! A step as the explicit command that reads back as that step.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::{Abbreviations, definition, property_name};
use crate::kernel::checks::summaries::Summary;
use crate::kernel::{Hypothesis, Instance, ProofState, Step};
use crate::system::{Equation, Rule};
use crate::term::{Notation, Side, Substitution, Symbol, Term, Var};

pub fn command_word(step: &Step) -> &'static str {
    match step {
        Step::Simplify { .. } => "simplify",
        Step::Calculate { .. } => "calculate",
        Step::Expand { .. } => "expand",
        Step::Delete { .. } => "delete",
        Step::EqDelete { .. } => "eq-delete",
        Step::Constructor { .. } => "constructor",
        Step::Postulate { .. } => "postulate",
        Step::Generalize { .. } => "generalize",
        Step::Disprove { .. } => "disprove",
        Step::Completeness => "completeness",
        Step::CaseConstraint { .. } | Step::CaseVariable { .. } => "case",
        Step::Alter { .. } => "alter",
        Step::Assume { .. } => "assume",
        Step::Summarize { .. } => "summarize",
        Step::Restrict { .. } => "restrict",
        Step::Measure { .. } => "measure",
        Step::Partial { .. } => "partial",
        Step::Totalize { .. } => "totalize",
        Step::Extend { .. } => "extend",
        Step::Define { .. } => "define",
        Step::Abstract { .. } => "abstract",
        Step::Lemma { .. } => "lemma",
        Step::Adopt { .. } => "adopt",
        Step::Induct { .. } | Step::InductOnData { .. } => "induct",
        Step::Name { .. } => "name",
        Step::Deduce { .. } => "deduce",
    }
}

/// Given the state `before` the step, the number of a sole goal is left out.
pub fn write(step: &Step, before: Option<&ProofState>) -> String {
    CommandWriter(&mut Term::clone).command(step, before)
}

/// As [`write`], but with the sorts of polymorphic symbols if the command would be misread without.
pub fn write_for_replay(step: &Step, state: &ProofState) -> String {
    let (command, before) = (write(step, Some(state)), Some(state));
    if state.system().generics().is_none() && !command.contains("ite(") {
        return command;
    }
    let spelt_out = |step: &Step| CommandWriter(&mut Term::spelt_out).command(step, before);
    let read = super::read(&command, state, 0)
        .ok()
        .and_then(|read| read.explicit(None, Some(Default::default())));
    let exact = spelt_out(step);
    if read.is_some_and(|read| spelt_out(&read) == exact) { command } else { exact }
}

/// The symbols that the command for `step` mentions.
pub fn symbols(step: &Step) -> BTreeSet<Symbol> {
    let mut found = BTreeSet::new();
    let mut collect = |term: &Term| {
        found.extend(term.symbols().cloned());
        Term::bool(true)
    };
    CommandWriter(&mut collect).arguments(step);
    found
}

/// As [`write`], with names for large terms.
pub fn write_saved(step: &Step, before: Option<&ProofState>, names: &mut Abbreviations) -> String {
    CommandWriter(&mut |term| names.shortened(&term.spelt_out())).command(step, before)
}

/// The variables that the command for `step` mentions.
pub fn variables(step: &Step) -> BTreeSet<Var> {
    let mut found = BTreeSet::new();
    match step {
        Step::Name { name, .. } => drop(found.insert(name.clone())),
        Step::Summarize { summaries } => found.extend(summaries.iter().flat_map(|summary| {
            summary
                .results
                .iter()
                .map(|case| &case.pattern)
                .chain([&summary.call])
                .flat_map(Term::vars)
        })),
        _ => {}
    }
    let mut collect = |term: &Term| {
        term.collect_vars(&mut found);
        Term::bool(true)
    };
    CommandWriter(&mut collect).arguments(step);
    found
}

/// Holds what to write in the place of each term.
struct CommandWriter<'a>(&'a mut dyn FnMut(&Term) -> Term);

impl CommandWriter<'_> {
    fn command(&mut self, step: &Step, before: Option<&ProofState>) -> String {
        let is_sole_goal = before.is_some_and(|state| state.goals().len() == 1);
        let number = step.goal().filter(|index| *index > 0 || !is_sole_goal);
        let prefix = number.map(|index| format!("{}:", index + 1));
        let words = [prefix.unwrap_or_default(), command_word(step).into(), self.arguments(step)];
        words.iter().filter(|word| !word.is_empty()).join(" ")
    }

    fn term(&mut self, term: &Term) -> Term {
        self.0(term)
    }

    fn equation(&mut self, equation: &Equation) -> Equation {
        equation.map(&mut self.0)
    }

    fn rule(&mut self, rule: &Rule) -> Rule {
        self.equation(&rule.to_equation()).oriented(Side::Left)
    }

    fn arguments(&mut self, step: &Step) -> String {
        match step {
            Step::Simplify { at, rule, with, .. } => {
                format!("{at} by {}{}", self.rule(rule), self.bindings(with, Some(&rule.vars())))
            }
            Step::Calculate { at, result, .. } => format!("{at} to {}", self.term(result)),
            Step::Expand { at, hypothesis: Hypothesis::Add(_), .. } => {
                format!("{at} with hypothesis")
            }
            Step::Expand { at, .. } => format!("{at} without hypothesis"),
            Step::Postulate { equations } | Step::Lemma { equations } => {
                equations.iter().map(|equation| self.equation(equation)).join("; ")
            }
            Step::Generalize { to, with, .. } => self.instance(to, with),
            Step::Disprove { values, original, .. } => {
                let refuted = match original {
                    Some((index, inputs)) => {
                        format!("{}{}", index + 1, self.bindings(inputs, None))
                    }
                    None => "nothing".into(),
                };
                format!("{} refuting {refuted}", self.bindings(values, None)).trim_start().into()
            }
            Step::CaseConstraint { on, .. } => match self.term(on) {
                on if on.as_var().is_some() => format!("[{on}]"),
                on => on.to_string(),
            },
            Step::CaseVariable { on, .. } => Term::from(on).to_string(),
            Step::Alter { to, .. } => self.equation(to).to_string(),
            Step::Assume { property } => property_name(*property).into(),
            Step::Summarize { summaries } if summaries.is_empty() => "nothing".into(),
            Step::Summarize { summaries } => {
                summaries.iter().map(|one| self.summary(one)).join("; ")
            }
            Step::Measure { ranks, .. } => ranks
                .iter()
                .map(|(call, rank)| format!("{} = {}", self.term(call), self.term(rank)))
                .join("; "),
            Step::Abstract { at, .. } => at.to_string(),
            Step::Adopt { rule, .. } => self.rule(rule).to_string(),
            Step::Induct { on, .. } => on.iter().join(" "),
            Step::InductOnData { on, .. } => {
                let is_unclear =
                    |var: &Var| matches!(var.name.split('.').next(), Some("l" | "r" | "on"));
                let names = on.iter().map(Term::from).join(", ");
                if on.iter().any(is_unclear) { format!("on {names}") } else { names }
            }
            Step::Define { rules, .. } => {
                let written = rules.iter().map(|rule| self.rule(rule).to_string());
                definition::declarations(rules).chain(written).join("; ")
            }
            Step::Name { at, name, .. } => format!("{at} as {}", Term::from(name)),
            Step::Deduce { unfold, using, .. } => self.deduction(unfold, using),
            Step::Delete { .. }
            | Step::EqDelete { .. }
            | Step::Constructor { .. }
            | Step::Completeness
            | Step::Restrict { .. }
            | Step::Partial { .. }
            | Step::Totalize { .. } => String::new(),
            Step::Extend { symbols, .. } => symbols.iter().map(sorted_call).join(", "),
        }
    }

    /// Bindings of variables other than the `relevant` ones have no effect, and are left out.
    fn bindings(&mut self, with: &Substitution, relevant: Option<&BTreeSet<Var>>) -> String {
        let list = with
            .iter()
            .filter(|(var, _)| relevant.is_none_or(|relevant| relevant.contains(var)))
            .map(|(var, image)| format!("{} := {}", Term::from(var), self.term(image)))
            .join(", ");
        if list.is_empty() { list } else { format!(" with {list}") }
    }

    fn instance(&mut self, equation: &Equation, with: &Substitution) -> String {
        format!("{}{}", self.equation(equation), self.bindings(with, Some(&equation.vars())))
    }

    fn deduction(&mut self, unfold: &[Term], using: &[Instance]) -> String {
        let calls = unfold.iter().map(|call| self.term(call)).join(", ");
        let instances =
            using.iter().map(|used| self.instance(&used.equation, &used.with)).join("; ");
        match (unfold.is_empty(), using.is_empty()) {
            (true, true) => "directly".into(),
            (true, false) => format!("using {instances}"),
            (false, true) => format!("unfolding {calls}"),
            (false, false) => format!("unfolding {calls} using {instances}"),
        }
    }

    fn summary(&mut self, summary: &Summary) -> String {
        let mut text = summary.call.to_string();
        if summary.requires.as_bool() != Some(true) {
            text += &format!(" requires {}", self.term(&summary.requires));
        }
        for case in &summary.results {
            text += &format!(" gives {}", case.pattern);
            if case.holds.as_bool() != Some(true) {
                text += &format!(" [{}]", self.term(&case.holds));
            }
        }
        text
    }
}

/// A call of `symbol` that shows all its sorts.
fn sorted_call(symbol: &Symbol) -> String {
    let sorted = |text: String, sort| format!("({text}:{})", Notation::Ascii.annotation(sort));
    let mut args =
        symbol.params().iter().enumerate().map(|(index, sort)| sorted(format!("_{index}"), sort));
    let head = match symbol.is_application() {
        true => args.next().unwrap_or_default(),
        false => Notation::Ascii.symbol(symbol.written()).into(),
    };
    let args = args.join(", ");
    sorted(if args.is_empty() { head } else { format!("{head}({args})") }, symbol.result())
}
