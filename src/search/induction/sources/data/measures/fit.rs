//! What each function does to the measures, fitted to samples.

use itertools::Itertools;

use super::{Measures, provided};
use crate::search::budget::data::{FITTED_DEGREE, FITTED_ROWS};
use crate::search::guess::{Column, Span};
use crate::search::induction::recursion::Recursion;
use crate::search::induction::sources::data::Lab;
use crate::system::Equation;
use crate::term::{Op, Shape, Sort, Symbol, Term};

/// A measure of a call, and those of its arguments.
struct Subject {
    target: Term,
    columns: Vec<Term>,
    degree: usize,
}

fn law(left: &Term, right: &Term) -> Equation {
    Equation::new(left.clone(), right.clone(), Term::bool(true))
}

fn at_least(term: &Term, bound: i32) -> Term {
    Term::binary(Op::Ge, term, &Term::int(bound))
}

impl Measures {
    /// Tested laws, those about a function after those about the functions that it calls.
    pub fn laws(&self, recursion: &Recursion, goal: &Equation, lab: &mut Lab) -> Vec<Equation> {
        let mut found = self.own_laws(lab);
        let mut unexplained = Vec::<Subject>::new();
        for call in self
            .calls(recursion, goal)
            .into_iter()
            .take_while(|_| !lab.smt.must_stop())
            .collect_vec()
        {
            for subject in self.subjects(&call) {
                let fitted = lab.polynomial(&subject).or_else(|| lab.by_cases(&subject));
                // Two functions may share out what they are given.
                let rivals = unexplained.iter().filter(|other| {
                    fitted.is_none()
                        && other.columns == subject.columns
                        && other.target.head() == subject.target.head()
                });
                let sums = rivals.filter_map(|other| {
                    let target =
                        Term::try_op(Op::Add, vec![other.target.clone(), subject.target.clone()])?;
                    Some(Subject { target, columns: other.columns.clone(), degree: 1 })
                });
                found.extend(sums.filter_map(|both| lab.polynomial(&both)));
                match fitted {
                    Some(fitted) => found.push(fitted),
                    None => unexplained.push(subject),
                }
            }
        }
        found.iter().map(|law| lab.legible(law)).collect()
    }

    /// Lower bounds, and that numerals are equal if their values are.
    fn own_laws(&self, lab: &mut Lab) -> Vec<Equation> {
        let mut found = Vec::new();
        for measure in self.numbers.iter().chain(&self.counts) {
            let call = Term::app(
                measure,
                measure.params().iter().map(|sort| Lab::variable(sort, 0)).collect(),
            );
            let mut bounds =
                [1, 0].into_iter().map(|bound| law(&at_least(&call, bound), &Term::bool(true)));
            found.extend(bounds.find(|bound| lab.confirms(bound)));
            if self.injective.contains(measure) {
                let [x, y] = [0, 1].map(|index| Lab::variable(&measure.params()[0], index));
                found.push(law(&x.equals(&y), &call.equals(&call.with_arg(0, y.clone()))));
            }
        }
        found
    }

    /// Each function on variables, and with each function that it is given by name.
    fn calls(&self, recursion: &Recursion, goal: &Equation) -> Vec<Term> {
        let system = recursion.system;
        let symbols = recursion.reached(goal).filter(|symbol| !self.has(symbol)).collect_vec();
        let rights =
            symbols.iter().flat_map(|symbol| system.rules_for(symbol)).map(|rule| &rule.right);
        let is_worth_it = |call: &&Term| {
            let is_plain = |symbol: &Symbol| {
                system.is_defined(symbol) && matches!(symbol.shape(), Shape::Plain)
            };
            let is_inner = |symbol: &Symbol| {
                !recursion.is_head(symbol)
                    && system.call_graph().is_recursive(symbol)
                    && !system.rules_for(symbol).any(|rule| {
                        rule.left
                            .args()
                            .iter()
                            .any(|arg| recursion.is_inductive(arg.sort()) && arg.symbol().is_some())
                    })
            };
            call.symbol().is_some_and(|symbol| is_plain(symbol) && !is_inner(symbol))
                && !call.args().is_empty()
        };
        let calls =
            goal.parts().into_iter().chain(rights).flat_map(Term::subterms).filter(is_worth_it);
        let calls = calls.flat_map(|call| {
            [false, true].map(|keeps_names| outline(call, keeps_names, &mut Vec::new()))
        });
        let group =
            |call: &Term| call.symbol().and_then(|symbol| system.call_graph().group_of(symbol));
        calls.unique().sorted_by_key(group).collect()
    }

    fn subjects(&self, call: &Term) -> Vec<Subject> {
        let vars = call.subterms().filter(|part| part.as_var().is_some()).collect_vec();
        let pairs = vars.iter().cartesian_product(&vars).filter(|(a, b)| a.sort() != b.sort());
        let counts = pairs.filter_map(|(element, container)| self.count(element, container));
        let columns = counts.chain(vars.iter().filter_map(|var| self.number(var))).collect_vec();
        let target = self.number(call).or((*call.sort() == Sort::Bool).then(|| call.clone()));
        let is_about_data =
            vars.iter().any(|var| !var.sort().is_theory()) || !call.sort().is_theory();
        let own = target.filter(|_| is_about_data).map(|target| Subject {
            target,
            columns,
            degree: FITTED_DEGREE,
        });
        let counted =
            self.counts.iter().filter(|count| count.params()[1] == *call.sort()).map(|count| {
                let wanted = Lab::variable(&count.params()[0], vars.len());
                let mut columns =
                    vars.iter().filter_map(|var| self.count(&wanted, var)).collect_vec();
                let test = |var: &&Term| match var.sort() == wanted.sort() {
                    true => Some(wanted.equals(var)),
                    false => var.try_apply(&wanted).filter(|test| *test.sort() == Sort::Bool),
                };
                for held in columns.clone().iter().filter(|column| column.symbol().is_some()) {
                    let is_there = provided(at_least(held, 1), &Term::int(1));
                    let tests = vars.iter().filter_map(test).cartesian_product([held, &is_there]);
                    columns
                        .extend(tests.map(|(test, number)| provided(test, number)).collect_vec());
                    columns.push(is_there);
                }
                Subject { target: Term::app(count, vec![wanted, call.clone()]), columns, degree: 1 }
            });
        own.into_iter().chain(counted).collect()
    }
}

/// The root of `term` on the lab's variables, but for the functions that it is given by name.
fn outline(term: &Term, keeps_names: bool, used: &mut Vec<Sort>) -> Term {
    term.map_args(|arg| match arg.symbol().and_then(Symbol::as_partial).filter(|_| keeps_names) {
        Some(_) => outline(arg, keeps_names, used),
        None => {
            used.push(arg.sort().clone());
            Lab::variable(arg.sort(), used.iter().filter(|sort| *sort == arg.sort()).count() - 1)
        }
    })
}

impl Lab<'_> {
    fn polynomial(&mut self, Subject { target, columns, degree }: &Subject) -> Option<Equation> {
        let all = [target].into_iter().chain(columns);
        let all = all.map(|term| (term, self.column(term, FITTED_ROWS).to_vec())).collect_vec();
        let rows = (0..FITTED_ROWS)
            .filter(|row| all.iter().all(|(_, ids)| self.integer(ids[*row]).is_some()));
        let rows = Some(rows.collect_vec()).filter(|rows| 2 * rows.len() > FITTED_ROWS)?;
        let column = |(term, ids): &(&Term, Vec<u32>)| Column {
            term: Term::clone(term),
            values: rows.iter().filter_map(|row| self.integer(ids[*row]).cloned()).collect(),
        };
        let all = all.iter().map(column).collect_vec();
        let fit = Span::polynomial(&all[0].values, &[], &all[1..], *degree)?;
        self.smt.spend((rows.len() * all.len().pow(*degree as u32)) as u64 / 8);
        let sides = fit.equation(target);
        Some(law(&sides.args()[0], &sides.args()[1])).filter(|law| self.confirms(law))
    }

    /// Comparisons, parities, halves, and the numbers that depend on a comparison.
    fn by_cases(&mut self, Subject { target, columns, .. }: &Subject) -> Option<Equation> {
        let number = |n: i32| Term::int(n);
        let (binary, mut forms) = (Term::binary, Vec::new());
        let if_at_most = |a: &Term, b: &Term, then: &Term, otherwise: &Term| {
            Term::op(Op::Ite, vec![binary(Op::Le, a, b), then.clone(), otherwise.clone()])
        };
        for a in columns {
            let parity = binary(Op::Mod, a, &number(2));
            forms.extend([at_least(a, 1), at_least(a, 1).negated()]);
            forms.extend([0, 1].map(|rest| parity.equals(&number(rest))));
            let shifted = [a.clone(), binary(Op::Add, a, &number(1))];
            forms.extend(
                shifted
                    .iter()
                    .cartesian_product([2, 3])
                    .map(|(a, by)| binary(Op::Div, a, &number(by))),
            );
            forms.push(if_at_most(a, &number(0), &number(0), &binary(Op::Sub, a, &number(1))));
        }
        for (a, b) in columns.iter().cartesian_product(columns).filter(|(a, b)| a != b) {
            forms.extend([Op::Le, Op::Lt, Op::Eq, Op::Ne].map(|op| binary(op, a, b)));
            let (least, gap) =
                (if_at_most(a, b, a, b), if_at_most(a, b, &number(0), &binary(Op::Sub, a, b)));
            forms.extend([if_at_most(a, b, b, a), least.clone(), gap.clone()]);
            forms.extend([
                if_at_most(b, &number(0), &number(0), &least),
                if_at_most(b, &number(0), a, &gap),
            ]);
        }
        let forms = forms.iter().filter(|form| form.sort() == target.sort());
        forms.map(|form| law(target, form)).find(|law| self.confirms(law))
    }
}
