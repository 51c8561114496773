//! Equations and rules on the screen.

use std::rc::Rc;

use ratatui::style::Style;

use super::theme::{CHANGED, FAINT, PLAIN, SIGN};
use super::{Clickable, Look, Page, Part, Rich};
use crate::system::{Equation, Rule};
use crate::term::{Op, Position, Side, Term, print};

/// Shared subterms can make a term too large to print between two keys.
pub const LARGEST_SHOWN: usize = 3000;

/// No more clauses of a constraint are laid out.
const MOST_CLAUSES: usize = 200;

const OPENING: &str = "  [";

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Density {
    /// A clause a line, unless the constraint fits on one.
    Roomy,
    /// As many clauses a line as fit.
    Packed,
    OneLine,
}

#[derive(Clone, Default)]
pub struct Marks {
    pub styles: Vec<(Part, Style)>,
    /// The goal that clicks on the parts refer to.
    pub goal: Option<usize>,
}

impl Marks {
    /// Marks what `new` has that `old` has not.
    pub fn changes(old: &Equation, new: &Equation) -> Self {
        let mut parts = Vec::new();
        for side in Side::BOTH {
            differences(old.side(side), new.side(side), &mut Position::root(side), &mut parts);
        }
        let clauses = shown_clauses(new).iter().enumerate();
        let added = clauses.filter(|(_, clause)| !old.constraint.conjuncts().contains(clause));
        parts.extend(added.map(|(index, _)| Part::Clause(index)));
        Self { styles: parts.into_iter().map(|part| (part, CHANGED)).collect(), goal: None }
    }

    fn style(&self, part: &Part) -> Style {
        let own = self.styles.iter().filter(|(marked, _)| marked == part);
        own.fold(PLAIN, |sum, (_, style)| sum.patch(*style))
    }
}

fn shown_clauses(equation: &Equation) -> &[Term] {
    let clauses = equation.constraint.conjuncts();
    &clauses[..clauses.len().min(MOST_CLAUSES)]
}

fn differences(old: &Term, new: &Term, at: &mut Position, found: &mut Vec<Part>) {
    if old == new {
        return;
    }
    let (before, after) = (old.children(), new.children());
    let is_alike = old.head() == new.head() && before.len() == after.len() && !after.is_empty();
    if !is_alike || new.size() > LARGEST_SHOWN {
        return found.push(Part::Subterm(at.clone()));
    }
    for (index, (old, new)) in before.iter().zip(after).enumerate() {
        at.path.push(index);
        differences(old, new, at, found);
        at.path.pop();
    }
}

impl Look {
    pub fn term(self, term: &Term) -> Rich {
        self.side(term, Side::Left, &Marks::default())
    }

    /// The equation on one line.
    pub fn equation(self, equation: &Equation, marks: &Marks) -> Rich {
        let [left, right] = self.sides(equation, " ≈ ", marks);
        left.then(right).then(joined(self.clauses(equation, marks)))
    }

    /// `new` on one line, with what differs from `old` marked. If that is wider than `room`, the
    /// clauses that `old` has too are left out.
    pub fn change(self, old: &Equation, new: &Equation, room: usize) -> Rich {
        let whole = self.equation(new, &Marks::changes(old, new));
        let clauses = shown_clauses(new);
        let (kept, added): (Vec<&Term>, Vec<&Term>) =
            clauses.iter().partition(|clause| old.constraint.conjuncts().contains(clause));
        if whole.width() <= room || kept.is_empty() {
            return whole;
        }
        let short = Equation { constraint: Term::and(added.into_iter().cloned()), ..new.clone() };
        let marks = Marks::changes(old, &short);
        let [left, right] = self.sides(&short, " ≈ ", &marks);
        let added = joined(self.clauses(&short, &marks));
        let opening = Rich::new(OPENING, SIGN).with("…", FAINT);
        let rest = match added.0.get(OPENING.len()..) {
            Some(clauses) => Rich::new(" ∧ ", SIGN).then(Rich(clauses.to_vec())),
            None => Rich::new("]", SIGN),
        };
        left.then(right).then(opening).then(rest)
    }

    pub fn rule(self, rule: &Rule) -> Rich {
        let (equation, marks) = (rule.to_equation(), Marks::default());
        let [left, right] = self.sides(&equation, " → ", &marks);
        left.then(right).then(joined(self.clauses(&equation, &marks)))
    }

    fn sides(self, equation: &Equation, sign: &str, marks: &Marks) -> [Rich; 2] {
        let [left, right] = Side::BOTH.map(|side| self.side(equation.side(side), side, marks));
        [left, Rich::new(sign, SIGN).shown(self).then(right)]
    }

    fn side(self, term: &Term, side: Side, marks: &Marks) -> Rich {
        if term.size() > LARGEST_SHOWN {
            let style = marks.style(&Part::Subterm(Position::root(side)));
            return Rich::new(format!("(a term of {} symbols)", term.size()), FAINT.patch(style));
        }
        let printed = print(term, self.notation);
        let offsets: Vec<usize> = printed.text.char_indices().map(|(offset, _)| offset).collect();
        let mut rich = Rich::plain(&printed.text);
        let count = rich.0.len();
        let index = |byte| offsets.partition_point(|offset| *offset < byte).min(count);
        // Where the largest subterm so far that starts at each character ends. Inner ones come first.
        let mut ends = vec![0; count + 1];
        for (path, bytes) in printed.spans {
            let (start, end, depth) = (index(bytes.start), index(bytes.end), path.len() + 1);
            let part = Part::Subterm(Position { side, path });
            let style = marks.style(&part);
            if style != PLAIN {
                rich.0[start..end]
                    .iter_mut()
                    .for_each(|glyph| glyph.style = style.patch(glyph.style));
            }
            let target = marks.goal.map(|goal| Rc::new(Clickable::Part(goal, part)));
            let mut at = start;
            while at < end {
                if ends[at] == 0 {
                    (rich.0[at].depth, rich.0[at].target) = (depth, target.clone());
                }
                at = ends[at].max(at + 1);
            }
            ends[start] = end;
        }
        rich.shown(self)
    }

    /// The clauses, each with the sign before it and the last with the closing bracket.
    fn clauses(self, equation: &Equation, marks: &Marks) -> Vec<Rich> {
        let clauses = equation.constraint.conjuncts();
        let show = |(index, clause): (usize, &Term)| {
            let binds_loosely = clause.operator().is_some_and(|op| {
                op.is_quantifier()
                    || op.priority().is_some_and(|own| Some(own) < Op::And.priority())
            });
            let mut text = self.term(clause);
            if binds_loosely && clauses.len() > 1 {
                text = Rich::plain("(").then(text).with(")", PLAIN);
            }
            text = text.styled(marks.style(&Part::Clause(index)));
            if let Some(goal) = marks.goal {
                text = text.aimed(Clickable::Part(goal, Part::Clause(index)));
            }
            let before = Rich::new(if index == 0 { OPENING } else { " ∧ " }, SIGN).shown(self);
            if index + 1 == MOST_CLAUSES && clauses.len() > MOST_CLAUSES {
                let rest = format!("({} more clauses)", clauses.len() - index);
                return before.with(rest, FAINT).with("]", SIGN);
            }
            before.then(text).with(if index + 1 == clauses.len() { "]" } else { "" }, SIGN)
        };
        shown_clauses(equation).iter().enumerate().map(show).collect()
    }
}

fn joined(parts: Vec<Rich>) -> Rich {
    parts.into_iter().fold(Rich::default(), Rich::then)
}

impl Page {
    /// Adds `equation` after `label`, on as few rows as `density` allows.
    pub fn equation(&mut self, label: Rich, equation: &Equation, marks: &Marks, density: Density) {
        let label = label.shown(self.look);
        let margin = Rich::spaces(label.width().saturating_sub(1));
        let indent = label.width() + 4;
        let [left, right] = self.look.sides(equation, " ≈ ", marks);
        let clauses = self.look.clauses(equation, marks);
        let left = label.then(left);
        let constraint_width: usize = clauses.iter().map(Rich::width).sum();
        let sides_width = left.width() + right.width();
        if density == Density::OneLine || sides_width + constraint_width <= self.width {
            return self.line(left.then(right).then(joined(clauses)));
        }
        if sides_width <= self.width {
            self.line(left.then(right));
        } else {
            self.wrapped(left, indent);
            self.wrapped(margin.clone().then(right), indent);
        }
        let is_packed =
            density == Density::Packed || margin.width() + constraint_width <= self.width;
        let mut rows: Vec<Rich> = Vec::new();
        for clause in clauses {
            match rows.last_mut() {
                Some(row) if is_packed && row.width() + clause.width() <= self.width => {
                    row.0.extend(clause.0);
                }
                _ => rows.push(margin.clone().then(clause)),
            }
        }
        rows.into_iter().for_each(|row| self.wrapped(row, indent));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ui::tui::tests::driver::{LOOK, session};

    fn rows(left: &str, width: usize) -> Vec<String> {
        let problem = format!("RULES f(x, y) -> x ; QUERY equivalence {left} -><- 0");
        let session = session(&problem, &[]);
        let term = LOOK.term(&session.problem().goals()[0].left);
        term.wrapped(width, 2).iter().map(Rich::text).collect()
    }

    #[test]
    fn a_term_breaks_between_its_largest_parts() {
        let nested = rows("f(f(alpha, beta), f(gamma, delta))", 30);
        assert_eq!(nested, ["f(f(alpha, beta),", "  f(gamma, delta))"]);
        let sum = rows("alpha * beta + gamma * delta", 24);
        assert_eq!(sum, ["alpha * beta +", "  gamma * delta"]);
    }
}
