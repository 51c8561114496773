//! Properties that determine a container: the order of its elements, and its contents.

use itertools::Itertools;

use super::{Measures, at_least, fact, is_none};
use crate::search::induction::sources::data::Lab;
use crate::system::{Equation, Inhabitants, Rule};
use crate::term::{Op, Sort, Symbol, Term};

/// The ways to order a constructor's fields double with each.
const MOST_BRANCHES: usize = 2;

/// Functions on lists that find an element of which two have different counts. If the counts of that
/// one agree, all do, so a condition can say "for all elements".
pub struct Comparer {
    /// Of the two lists, a default, and the candidates.
    find: Symbol,
    witness: Symbol,
}

impl Measures<'_> {
    pub(super) fn define_order(
        &mut self,
        element: &Sort,
        containers: &[&Sort],
        functions: &[&Symbol],
        goal: &Equation,
    ) {
        let system = self.system;
        let tests =
            functions.iter().copied().filter(|f| *f.result() == Sort::Bool && system.is_defined(f));
        let tests = tests.collect_vec();
        let is_on = |test: &Symbol, count: usize| {
            test.params().len() == count
                && test.params().iter().all_equal()
                && containers.contains(&&test.params()[0])
        };
        let own = tests.iter().copied().filter(|test| is_on(test, 1)).cloned().collect_vec();
        let is_compared = containers.contains(&goal.left.sort());
        let rules = functions.iter().flat_map(|function| system.rules_for(function));
        let mut operators =
            rules.flat_map(|rule| rule.guard.subterms().chain(rule.right.subterms()));
        let compares = match element {
            Sort::Int => operators.any(|part| {
                matches!(part.operator(), Some(Op::Le | Op::Lt | Op::Ge | Op::Gt))
                    && part.args().iter().all(|arg| arg.as_var().is_some())
            }),
            _ => tests.iter().any(|test| test.params() == [element.clone(), element.clone()]),
        };
        let is_sorted = compares && (is_compared || !own.is_empty());
        if is_sorted {
            self.define_counts("below", Op::Lt, element, containers);
            self.define_counts("above", Op::Gt, element, containers);
            self.predicates.extend(own);
            containers.iter().for_each(|container| self.define_predicates(element, container));
        }
        for list in containers {
            let is_related = tests.iter().any(|test| is_on(test, 2) && test.params()[0] == **list);
            if is_related || is_sorted && goal.left.sort() == *list {
                self.define_comparer(element, list);
            }
        }
    }

    /// For each way to bound the branches by the element beside them, the test that data keeps to it
    /// throughout. Where there is no such element, the tests on what it holds are lifted to all of that.
    fn define_predicates(&mut self, element: &Sort, container: &Sort) {
        let constructors = self.system.constructors_of(container);
        let has_one = |c: &&Symbol| c.params().iter().filter(|sort| *sort == element).count() == 1;
        let branches = constructors
            .iter()
            .filter(has_one)
            .map(|c| c.params().iter().filter(|sort| *sort == container).count());
        let branches = branches.max().filter(|count| (1..=MOST_BRANCHES).contains(count));
        let is_held =
            |test: &&Symbol| constructors.iter().any(|c| c.params().contains(&test.params()[0]));
        let inner =
            self.predicates.iter().filter(is_held).filter(|test| test.params()[0] != *container);
        let inner = inner.cloned().collect_vec();
        for relations in branches
            .into_iter()
            .flat_map(|count| (0..count).map(|_| [Op::Lt, Op::Gt]).multi_cartesian_product())
        {
            let words =
                relations.iter().map(|relation| if *relation == Op::Lt { "up" } else { "down" });
            let test = self.symbol(&{ words }.join("_"), &[container], Sort::Bool);
            self.define(&test, |all, _, built| {
                let label = built.args().iter().find(|field| field.sort() == element);
                let parts = built
                    .args()
                    .iter()
                    .filter(|field| field.sort() == container)
                    .zip(relations.iter().cycle());
                Term::and(parts.flat_map(|(part, relation)| {
                    let bound = label.and_then(|label| all.count(relation, label, part));
                    bound
                        .iter()
                        .map(is_none)
                        .chain([Term::app(&test, vec![part.clone()])])
                        .collect_vec()
                }))
            });
            self.predicates.push(test);
        }
        for held in inner {
            let test = self.symbol(
                &format!("all_{}", held.name().replace(|c: char| !c.is_ascii_alphanumeric(), "_")),
                &[container],
                Sort::Bool,
            );
            self.define(&test, |_, _, built| {
                let fields = built.args().iter().cartesian_product([&held, &test]);
                Term::and(
                    fields.filter_map(|(field, test)| Term::try_app(test, vec![field.clone()])),
                )
            });
            self.predicates.push(test);
        }
    }

    fn define_comparer(&mut self, element: &Sort, list: &Sort) -> Option<()> {
        let is_link = |c: &Symbol| {
            c.params().len() == 2 && c.params().contains(element) && c.params().contains(list)
        };
        let constructors = self.system.constructors_of(list);
        constructors.iter().all(|c| c.params().is_empty() || is_link(c)).then_some(())?;
        let default = Inhabitants::of(self.system).example(element)?;
        let choose = self.symbol("choose", &[&Sort::Bool, element, element], element.clone());
        let find = self.symbol("find_difference", &[list, list, element, list], element.clone());
        let witness = self.symbol("difference", &[list, list], element.clone());
        let args = self.variables(choose.params());
        for (result, guard) in [(&args[1], args[0].clone()), (&args[2], args[0].negated())] {
            self.rules.push(Rule::new(Term::app(&choose, args.clone()), result.clone(), guard));
        }
        self.define(&find, |all, given, built| {
            let field =
                |sort: &Sort| built.args().iter().find(|field| field.sort() == sort).cloned();
            let step = field(element).zip(field(list)).and_then(|(first, rest)| {
                let further = Term::app(&find, [given, &[rest]].concat());
                Some(Term::app(&choose, vec![all.agrees(&first, given)?, further, first]))
            });
            step.unwrap_or_else(|| given[2].clone())
        });
        let lists = self.variables(witness.params());
        let search = |default: Term, within: &Term| {
            Term::app(&find, [&lists[..], &[default, within.clone()]].concat())
        };
        let right = search(search(default, &lists[1]), &lists[0]);
        self.rules.push(Rule::new(Term::app(&witness, lists.clone()), right, Term::bool(true)));
        self.comparers.push(Comparer { find, witness });
        Some(())
    }

    /// That the first two of `lists` have `element` equally often.
    fn agrees(&self, element: &Term, lists: &[Term]) -> Option<Term> {
        Some(self.count(&Op::Eq, element, &lists[0])?.equals(&self.count(
            &Op::Eq,
            element,
            &lists[1],
        )?))
    }

    /// What the counts of one container have to do with each other.
    pub(super) fn laws_of_counts(&self) -> Vec<Equation> {
        let of = |super::Count { relation, symbol }: &super::Count| {
            let [x, y] = [0, 1].map(|index| Lab::variable(&symbol.params()[0], index));
            let whole = Lab::variable(&symbol.params()[1], 0);
            let at_most = |own: &Op, given: Term| {
                let (few, many) = (self.count(own, &x, &whole)?, self.count(relation, &y, &whole)?);
                Some(fact(&Term::binary(Op::Le, &few, &many), [given]))
            };
            let (strict, weak) =
                (self.related(relation, &x, &y)?, self.related(relation, &y, &x)?.negated());
            // As a comparison of its own kind, the condition is no trigger.
            let weak = Term::binary(
                Op::Ge,
                &weak.args()[usize::from(*relation == Op::Gt)],
                &weak.args()[usize::from(*relation == Op::Lt)],
            );
            Some([at_most(relation, weak)?, at_most(&Op::Eq, strict)?])
        };
        let ordering = self.counts.iter().filter(|count| count.relation != Op::Eq).filter_map(of);
        let wanted = |[monotone, bounding]: [Equation; 2]| {
            [Some(monotone), Some(bounding).filter(|_| !self.comparers.is_empty())]
        };
        ordering.flat_map(wanted).flatten().collect()
    }

    /// That `element` is equally often in two lists, provided that their witness is.
    fn universal(&self, witness: &Symbol, element: &Term, lists: &[Term]) -> Option<Equation> {
        let same = self.agrees(&Term::app(witness, lists.into()), lists)?;
        Some(equation(&self.agrees(element, lists)?, [same]))
    }

    /// The list `rest` after `first`.
    fn linked(&self, first: &Term, rest: &Term) -> Option<Term> {
        let link =
            self.system.constructors_of(rest.sort()).iter().find(|c| !c.params().is_empty())?;
        let field = |sort: &Sort| if sort == rest.sort() { rest.clone() } else { first.clone() };
        Term::try_app(link, link.params().iter().map(field).collect())
    }

    /// The witness of which `lemma` says all that matters. Its rules would only get in the way then.
    pub fn explained_by(&self, lemma: &Equation) -> Option<&Symbol> {
        self.comparers.iter().map(|own| &own.witness).find(|witness| {
            let lists = [0, 1].map(|index| Lab::variable(&witness.params()[0], index));
            let law = self.universal(witness, &Lab::variable(witness.result(), 0), &lists);
            law.is_some_and(|law| law.is_variant_of(lemma))
        })
    }

    /// That the witness stands for all elements, and in particular for the first ones and for the rests.
    pub(super) fn laws_of_witness(
        &self,
        Comparer { find, witness }: &Comparer,
    ) -> Option<Vec<Equation>> {
        let (list, element) = (&witness.params()[0], witness.result());
        let [a, b, candidates] = [0, 1, 2].map(|index| Lab::variable(list, index));
        let ([x, any], lists) =
            ([0, 1].map(|index| Lab::variable(element, index)), [a.clone(), b.clone()]);
        let passed = self.agrees(
            &Term::app(find, vec![a.clone(), b.clone(), x.clone(), candidates.clone()]),
            &lists,
        )?;
        let is_candidate = at_least(&self.count(&Op::Eq, &any, &candidates)?, 1);
        let linked = |rest: &Term| self.linked(&x, rest);
        let whole = self.universal(witness, &any, &[linked(&a)?, linked(&b)?])?;
        // The second condition always holds. It brings in the term at which the general law applies.
        let of_rests =
            equation(&self.agrees(&any, &lists)?, [whole.constraint, at_least(&whole.left, 0)]);
        Some(vec![
            equation(&self.agrees(&x, &lists)?, [passed.clone()]),
            equation(&self.agrees(&any, &lists)?, [passed, is_candidate]),
            self.universal(witness, &any, &lists)?,
            self.universal(witness, &x, &[linked(&a)?, b.clone()])?,
            self.universal(witness, &x, &[a.clone(), linked(&b)?])?,
            of_rests,
        ])
    }

    /// What may follow from equal contents: one of `functions`, or equality if the lists pass one of `tests`.
    pub(super) fn laws_of_contents(
        &self,
        Comparer { witness, .. }: &Comparer,
        functions: &[&Symbol],
        tests: &[Symbol],
    ) -> Option<Vec<Equation>> {
        let lists = [0, 1].map(|index| Lab::variable(&witness.params()[0], index));
        let law = self.universal(witness, &Lab::variable(witness.result(), 0), &lists)?;
        let relations =
            functions.iter().filter_map(|function| Term::try_app(function, lists.to_vec()));
        let relations = relations.filter(|call| *call.sort() == Sort::Bool).flat_map(|call| {
            [fact(&call, [law.constraint.clone()]), Equation { constraint: call, ..law.clone() }]
        });
        let firsts = [0, 1].map(|index| Lab::variable(witness.result(), index));
        let longer = [self.linked(&firsts[0], &lists[0])?, self.linked(&firsts[1], &lists[1])?];
        let premises = |test: &Symbol, lists: &[Term]| {
            let both = lists.iter().map(|list| Term::try_app(test, vec![list.clone()]));
            both.chain([self.agrees(&Term::app(witness, lists.into()), lists)])
                .collect::<Option<Vec<Term>>>()
        };
        let uniqueness = tests.iter().filter_map(|test| {
            let of_firsts = equation(&firsts[0].equals(&firsts[1]), premises(test, &longer)?);
            Some([of_firsts, fact(&lists[0].equals(&lists[1]), premises(test, &lists)?)])
        });
        Some(relations.chain(uniqueness.flatten()).collect())
    }
}

fn equation(equality: &Term, premises: impl IntoIterator<Item = Term>) -> Equation {
    Equation::new(equality.args()[0].clone(), equality.args()[1].clone(), Term::and(premises))
}
