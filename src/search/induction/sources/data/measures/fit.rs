//! What each function does to the measures, fitted to samples.

use itertools::Itertools;

use super::{Count, Measures, at_least, fact, is_none, law, provided};
use crate::search::budget::data::{FITTED_DEGREE, FITTED_ROWS};
use crate::search::guess::{Column, Span};
use crate::search::induction::recursion::Recursion;
use crate::search::induction::sources::data::Lab;
use crate::system::{Equation, Rule};
use crate::term::{Op, Shape, Sort, Symbol, Term};

/// A measure of a call, and those of its arguments.
struct MeasuredCall {
    target: Term,
    columns: Vec<Term>,
    degree: usize,
}

impl Measures<'_> {
    /// Tested laws, those about a function after those about the functions that it calls.
    pub fn laws(&self, recursion: &Recursion, goal: &Equation, lab: &mut Lab) -> Vec<Equation> {
        let functions = recursion.reached(goal).collect_vec();
        let (mut found, synonyms) = (self.own_laws(lab), self.synonyms(lab));
        found.extend(self.laws_of_counts());
        let mut unexplained = Vec::<MeasuredCall>::new();
        let calls = self.calls(recursion, &functions, goal);
        let outlines =
            |depth| calls.iter().map(move |call| outline(call, depth, recursion, &mut Vec::new()));
        for call in outlines(Outline::Root).interleave(outlines(Outline::Names)).unique() {
            for subject in
                self.subjects(&call).into_iter().take_while(|_| !lab.smt.must_stop()).collect_vec()
            {
                let fitted = lab.polynomial(&subject).or_else(|| lab.by_cases(&subject));
                // Two functions may share out what they are given.
                let rivals = unexplained.iter().filter(|other| {
                    fitted.is_none()
                        && other.columns == subject.columns
                        && other.target.head() == subject.target.head()
                });
                found.extend(rivals.filter_map(|other| lab.polynomial(&other.plus(&subject)?)));
                match fitted {
                    Some(fitted) => found.push(fitted),
                    None => {
                        found.extend(lab.presence(&subject));
                        unexplained.push(subject);
                    }
                }
            }
        }
        let contexts =
            [Outline::Root, Outline::Names, Outline::Constructors].into_iter().flat_map(outlines);
        let contexts = contexts.unique().collect_vec();
        let tests = self.established(&contexts, &synonyms, lab);
        found.extend(synonyms);
        for call in contexts.iter().filter(|_| !tests.is_empty()) {
            found.extend(self.preserving(call, &tests, lab));
        }
        for comparer in &self.comparers {
            found.extend(self.laws_of_witness(comparer).into_iter().flatten());
            let laws = self.laws_of_contents(comparer, &functions, &tests).into_iter().flatten();
            found.extend(laws.filter(|law| lab.confirms(law)));
        }
        found.iter().map(|law| lab.legible(law)).collect()
    }

    /// Lower bounds, and that numerals are equal if their values are.
    fn own_laws(&self, lab: &mut Lab) -> Vec<Equation> {
        let mut found = Vec::new();
        for measure in self.numbers.iter().chain(self.counts.iter().map(|count| &count.symbol)) {
            let vars = measure.params().iter().map(|sort| Lab::variable(sort, 0));
            let call = Term::app(measure, vars.collect());
            let mut bounds = [1, 0].into_iter().map(|bound| fact(&at_least(&call, bound), []));
            found.extend(bounds.find(|bound| lab.confirms(bound)));
            if self.injective.contains(measure) {
                let [x, y] = [0, 1].map(|index| Lab::variable(&measure.params()[0], index));
                found.push(law(&x.equals(&y), &call.equals(&call.with_arg(0, y.clone()))));
            }
        }
        found
    }

    /// The calls of the problem's own functions in the goal and the rules, callees first.
    fn calls(&self, recursion: &Recursion, functions: &[&Symbol], goal: &Equation) -> Vec<Term> {
        let system = recursion.system;
        let rights =
            functions.iter().flat_map(|symbol| system.rules_for(symbol)).map(|rule| &rule.right);
        // A helper that recursion passes through is unfolded in the proof about its cycle.
        let is_own = |symbol: &Symbol| {
            let takes_apart = |rule: &Rule| {
                rule.left
                    .args()
                    .iter()
                    .any(|arg| recursion.is_inductive(arg.sort()) && arg.symbol().is_some())
            };
            let is_passage = !recursion.is_head(symbol)
                && system.call_graph().is_recursive(symbol)
                && !system.rules_for(symbol).any(takes_apart);
            system.is_defined(symbol) && matches!(symbol.shape(), Shape::Plain) && !is_passage
        };
        let parts = goal.parts().into_iter().chain(rights).flat_map(Term::subterms);
        let calls =
            parts.filter(|call| call.symbol().is_some_and(is_own) && !call.args().is_empty());
        let group =
            |call: &Term| call.symbol().and_then(|symbol| system.call_graph().group_of(symbol));
        calls.unique().cloned().sorted_by_key(group).collect()
    }

    fn subjects(&self, call: &Term) -> Vec<MeasuredCall> {
        let vars = call.subterms().filter(|part| part.as_var().is_some()).collect_vec();
        let pairs = vars.iter().cartesian_product(&vars).filter(|(a, b)| a.sort() != b.sort());
        let counts =
            pairs.filter_map(|(element, container)| self.count(&Op::Eq, element, container));
        let columns = counts.chain(vars.iter().filter_map(|var| self.number(var))).collect_vec();
        let target = self.number(call).or((*call.sort() == Sort::Bool).then(|| call.clone()));
        let target = target.filter(|_| call.subterms().any(|part| !part.sort().is_theory()));
        let mut found = Vec::from_iter(target.map(|target| MeasuredCall {
            target,
            columns,
            degree: FITTED_DEGREE,
        }));
        for Count { relation, symbol } in
            self.counts.iter().filter(|count| count.symbol.params()[1] == *call.sort())
        {
            let any = Lab::variable(&symbol.params()[0], vars.len());
            let given =
                vars.iter().copied().filter(|var| var.sort() == any.sort() && *relation != Op::Eq);
            for wanted in [&any].into_iter().chain(given) {
                let target = Term::app(symbol, vec![wanted.clone(), call.clone()]);
                found.push(MeasuredCall {
                    target,
                    columns: self.counts_in(&vars, relation, wanted),
                    degree: 1,
                });
            }
        }
        found
    }

    /// The counts for `wanted` in `vars`, and what may be left of them once some elements are taken out.
    fn counts_in(&self, vars: &[&Term], relation: &Op, wanted: &Term) -> Vec<Term> {
        let others = vars.iter().filter(|var| **var != wanted);
        let mut columns = others.filter_map(|var| self.count(relation, wanted, var)).collect_vec();
        let test = |var: &&Term| {
            let passes = || var.try_apply(wanted).filter(|test| *test.sort() == Sort::Bool);
            self.related(relation, var, wanted).or_else(passes)
        };
        for held in
            columns.clone().iter().filter(|column| column.symbol().is_some() && *relation == Op::Eq)
        {
            let is_there = provided(at_least(held, 1), &Term::int(1));
            let tests = vars.iter().filter_map(test).cartesian_product([held, &is_there]);
            columns.extend(tests.map(|(test, number)| provided(test, number)).collect_vec());
            columns.push(is_there);
        }
        columns
    }
}

impl MeasuredCall {
    fn plus(&self, other: &Self) -> Option<Self> {
        let target = Term::try_op(Op::Add, vec![self.target.clone(), other.target.clone()])?;
        Some(Self { target, columns: self.columns.clone(), degree: 1 })
    }
}

/// How much of a call a law is about. Each has what those before it have.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Outline {
    Root,
    /// The functions that it is given by name.
    Names,
    Constructors,
}

/// `term` with the lab's variables for what lies beyond `depth`.
fn outline(term: &Term, depth: Outline, recursion: &Recursion, used: &mut Vec<Sort>) -> Term {
    term.map_args(|arg| {
        let arg =
            if depth == Outline::Constructors { recursion.plain_form(arg) } else { arg.clone() };
        let is_kept = arg.symbol().is_some_and(|root| match root.as_partial() {
            Some(_) => depth >= Outline::Names,
            None => {
                depth == Outline::Constructors
                    && recursion.system.is_constructor(root)
                    && used.len() < 3
            }
        });
        if is_kept {
            return outline(&arg, depth, recursion, used);
        }
        used.push(arg.sort().clone());
        Lab::variable(arg.sort(), used.iter().filter(|sort| *sort == arg.sort()).count() - 1)
    })
}

impl Lab<'_> {
    fn polynomial(
        &mut self,
        MeasuredCall { target, columns, degree }: &MeasuredCall,
    ) -> Option<Equation> {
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
        self.smt.spend((rows.len() * all.len().pow(*degree as u32)) as u64 / 16);
        let fit = Span::polynomial(&all[0].values, &[], &all[1..], *degree)?;
        let sides = fit.equation(target);
        Some(law(&sides.args()[0], &sides.args()[1])).filter(|law| self.confirms(law))
    }

    /// That the result has such elements just if an argument does, as when repetitions are dropped.
    fn presence(
        &mut self,
        MeasuredCall { target, columns, degree }: &MeasuredCall,
    ) -> Option<Equation> {
        let is_plain =
            |own: &&Term| columns.iter().all(|other| other == *own || !own.contains(other));
        let are_absent = Term::and(columns.iter().filter(is_plain).map(is_none));
        let is_count = *degree == 1 && !columns.is_empty();
        is_count.then(|| law(&is_none(target), &are_absent)).filter(|law| self.confirms(law))
    }

    /// Comparisons, parities, halves, and the numbers that depend on a comparison.
    fn by_cases(
        &mut self,
        MeasuredCall { target, columns, degree }: &MeasuredCall,
    ) -> Option<Equation> {
        let columns = if *degree > 1 { &columns[..] } else { &[] };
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
