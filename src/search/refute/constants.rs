//! The values that a problem's own text suggests as inputs.

use std::collections::BTreeSet;

use dashu_base::{Abs, DivEuclid};
use itertools::Itertools;

use crate::system::{Equation, Rule, System};
use crate::term::{Int, Op, Sort, Term, Valuation, Value};
use crate::theory::evaluate;

/// Numbers of at most this size are tried anyway.
const SMALL: i32 = 3;

#[derive(Default)]
pub(super) struct Constants {
    /// Integers at which behaviour may change, the likeliest first.
    pub marks: Vec<Int>,
    /// What array cells are compared with.
    pub cells: Vec<Int>,
    /// Literals of the sorts other than Int and Bool.
    pub others: Vec<Value>,
}

impl Constants {
    pub fn of(system: &System, equation: &Equation) -> Self {
        let roots = equation.parts().into_iter().flat_map(Term::symbols);
        let reachable = system.call_graph().reachable(roots);
        let rules = reachable.iter().flat_map(|symbol| system.rules_for(symbol));
        let parts = rules.flat_map(|rule: &Rule| [&rule.left, &rule.right, &rule.guard]);
        let (mut tested, mut literals) = (BTreeSet::new(), BTreeSet::new());
        let (mut cells, mut others) = (BTreeSet::new(), BTreeSet::new());
        for term in parts.chain(equation.parts()).flat_map(Term::subterms) {
            match (term.as_value(), term.args()) {
                (Some(Value::Int(number)), _) => drop(literals.insert(number.clone())),
                (Some(Value::Bool(_)), _) => {}
                (Some(value), _) => drop(others.insert(value.clone())),
                (None, [a, b]) if is_integer_comparison(term) => {
                    let crossing = crossing(a, b);
                    if [a, b].iter().any(|side| side.operator() == Some(&Op::Select)) {
                        cells.extend(a.as_int().or(b.as_int()).cloned());
                    }
                    tested.extend(crossing);
                }
                (None, _) => {}
            }
        }
        // A cell may be copied to a variable before it is compared.
        let is_character = |number: &&Int| (Int::from(9)..Int::from(127)).contains(number);
        cells.extend(tested.iter().filter(is_character).cloned());
        let by_size = |numbers: BTreeSet<Int>| numbers.into_iter().sorted_by_key(|n| n.abs());
        let marks = by_size(tested).chain(by_size(literals));
        Self {
            marks: marks.filter(|mark| mark.abs() > Int::from(SMALL)).unique().collect(),
            cells: cells.into_iter().collect(),
            others: others.into_iter().collect(),
        }
    }

    pub fn tests_cells_for_zero(&self) -> bool {
        self.cells.contains(&Int::ZERO)
    }
}

fn is_integer_comparison(term: &Term) -> bool {
    matches!(term.operator(), Some(Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge))
        && *term.args()[0].sort() == Sort::Int
}

/// Where the sides meet, if one is a literal and the other is taken to be linear in its variables.
fn crossing(a: &Term, b: &Term) -> Option<Int> {
    let (literal, other) = a.as_int().map(|n| (n, b)).or_else(|| b.as_int().map(|n| (n, a)))?;
    let at = |point: i32| {
        let vars = other.vars().into_iter().filter(|var| var.sort == Sort::Int);
        let valuation: Valuation = vars.map(|var| (var, Value::int(point))).collect();
        evaluate(other, &valuation).ok()?.as_int().cloned()
    };
    let line = other.operator().and_then(|_| at(0).zip(at(1)));
    Some(match line.filter(|(start, next)| start != next) {
        Some((start, next)) => (literal - &start).div_euclid(next - &start),
        None => literal.clone(),
    })
}
