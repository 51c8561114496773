//! What is left of a case that a graph did not close, as terms.

use std::cell::OnceCell;

use itertools::Itertools;

use super::classes::{Graph, Id, NONE};
use super::language::{BOOL, Kind, Language};
use super::laws::Nesting;
use super::saturate::Blocker;
use crate::search::budget::data::{LARGEST_LITERAL, MOST_FORMS, MOST_LITERALS, PAIRS_OF_FORMS};
use crate::term::{Head, Op, Term, Var};

/// Added to the size of a term that has a simpler form.
const PENALTY: u32 = 40;

pub struct Residue {
    graph: Graph,
    blockers: Vec<(Id, Blocker)>,
}

/// A variable whose constructor calls are waiting for.
pub struct Blocking {
    pub var: Var,
    /// Whether a rule has matched in part, so that it would then apply.
    pub is_urgent: bool,
    calls: usize,
}

impl Residue {
    pub(super) fn new(graph: Graph, blockers: Vec<(Id, Blocker)>) -> Self {
        Self { graph, blockers }
    }

    pub fn size(&self) -> usize {
        self.graph.len()
    }

    /// The most promising first.
    pub fn blocking(&self, language: &Language) -> Vec<Blocking> {
        let shapes = self.blockers.iter().filter_map(|(call, blocker)| match blocker {
            Blocker::Shape(on, has_matched) => Some((*call, *on, *has_matched)),
            Blocker::Guard(_) => None,
        });
        let shapes = shapes.unique().collect_vec();
        let mut urgent =
            shapes.iter().filter(|own| own.2).map(|own| self.graph.root(own.1)).collect_vec();
        for (call, on, _) in shapes.iter().rev().chain(&shapes) {
            urgent.extend(urgent.contains(&self.graph.root(*call)).then(|| self.graph.root(*on)));
        }
        let mut found = Vec::<Blocking>::new();
        for (call, on, _) in shapes {
            let head = |id| &language.letter(self.graph.node(id).head).head;
            let var = self.graph.class(on).find_map(|id| match head(id) {
                Head::Var(var) => Some(var.clone()),
                _ => None,
            });
            let (Some(var), calls) = (var, usize::from(self.graph.node(call).age == 0)) else {
                continue;
            };
            match found.iter_mut().find(|known| known.var == var) {
                Some(known) => known.calls += calls,
                None => found.push(Blocking {
                    var,
                    is_urgent: urgent.contains(&self.graph.root(on)),
                    calls,
                }),
            }
        }
        found.sort_by_key(|own| std::cmp::Reverse((own.is_urgent, own.calls)));
        found
    }

    /// All that a trigger could match here.
    pub fn nestings(&self) -> impl Iterator<Item = Nesting> {
        let graph = &self.graph;
        graph.ids().filter(|id| !graph.node(*id).is_duplicate).flat_map(move |id| {
            let head = graph.node(id).head;
            let args = graph.args(id).iter().enumerate();
            let args = args.filter(move |_| graph.node(id).kind != Kind::Operator);
            let inner = args.flat_map(move |(index, arg)| {
                graph.class(*arg).map(move |member| Some((index, graph.node(member).head)))
            });
            inner.chain([None]).map(move |inner| (head, inner))
        })
    }

    /// Statements that hold here, and so cannot all hold of the real functions if the goal is true.
    pub fn literals(&self, language: &Language) -> Vec<Term> {
        let (graph, reader) = (&self.graph, Extraction::new(&self.graph, language));
        let mut found = Vec::new();
        for id in graph
            .ids()
            .filter(|id| !graph.node(*id).is_duplicate)
            .sorted_by_key(|id| graph.node(*id).age)
        {
            let letter = language.letter(graph.node(id).head);
            let signed = |term: Term| Some(if graph.truth(id)? { term } else { term.negated() });
            match (&letter.head, graph.args(id)) {
                (Head::Op(Op::Eq), &[a, b]) => {
                    let is_open = graph.built(a).is_none() || graph.built(b).is_none();
                    if graph.truth(id) == Some(false) && is_open && graph.root(a) > graph.root(b) {
                        found.extend(reader.differences(a, b));
                    }
                }
                (Head::Op(Op::Le), &[a, b]) if !graph.are_equal(a, b) => {
                    found.extend(signed(reader.term(id)).filter(|t| !t.is_ground()))
                }
                (Head::Symbol(_), _) if !reader.is_normal(id) => {}
                (Head::Symbol(_), _) if letter.sort == BOOL && graph.truth(id).is_some() => {
                    found.extend(reader.variants(id, 1).into_iter().take(3).filter_map(signed));
                }
                (Head::Symbol(_), _) if reader.best(id) != id => {
                    found.push(reader.term(id).equals(&reader.term(reader.best(id))));
                }
                _ => {}
            }
        }
        let fit = found.into_iter().filter(|literal| literal.size() <= LARGEST_LITERAL);
        fit.unique().take(3 * MOST_LITERALS).collect()
    }
}

struct Extraction<'a> {
    graph: &'a Graph,
    language: &'a Language<'a>,
    /// For each root, the size and the node of its class's simplest term.
    simplest: Vec<(u32, Id)>,
    /// For each node. The agenda keeps thousands of literals, so these must share their parts.
    terms: Vec<OnceCell<Term>>,
}

impl<'a> Extraction<'a> {
    fn new(graph: &'a Graph, language: &'a Language<'a>) -> Self {
        let simplest = vec![(u32::MAX, NONE); graph.len()];
        let mut this =
            Self { graph, language, simplest, terms: vec![OnceCell::new(); graph.len()] };
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for id in graph.ids().filter(|id| !graph.node(*id).is_duplicate) {
                let (cost, root) = (this.cost(id), graph.root(id) as usize);
                if cost < this.simplest[root].0 {
                    (this.simplest[root], has_changed) = ((cost, id), true);
                }
            }
        }
        this
    }

    fn is_field(&self, id: Id) -> bool {
        matches!(self.language.letter(self.graph.node(id).head).head, Head::Op(Op::Field(..)))
    }

    fn is_normal(&self, id: Id) -> bool {
        let node = self.graph.node(id);
        node.kind == Kind::Operator || !node.is_unfolded && !node.is_reduced
    }

    fn cost(&self, id: Id) -> u32 {
        let (graph, is_free) = (self.graph, self.graph.node(id).kind == Kind::Free);
        let is_plain = self.is_normal(id) && (is_free || graph.built(id).is_none());
        let own = if is_plain { 1 } else { PENALTY };
        let args = graph.args(id).iter().filter(|_| !self.is_field(id));
        let own = own + u32::from(self.is_field(id));
        args.fold(own, |sum, arg| sum.saturating_add(self.simplest[graph.root(*arg) as usize].0))
    }

    fn best(&self, id: Id) -> Id {
        Some(self.simplest[self.graph.root(id) as usize].1)
            .filter(|best| *best != NONE)
            .unwrap_or(id)
    }

    /// The node `id` on the simplest arguments. A field is a variable of its own.
    fn term(&self, id: Id) -> Term {
        self.terms[id as usize].get_or_init(|| self.build(id)).clone()
    }

    fn build(&self, id: Id) -> Term {
        let letter = self.language.letter(self.graph.node(id).head);
        if self.is_field(id) {
            return Term::var(Var::internal("field", id as usize, self.language.sort(letter.sort)));
        }
        let args = self.graph.args(id).iter().map(|arg| self.term(self.best(*arg)));
        self.language.term(self.graph.node(id).head, args.collect())
    }

    /// The node `id` with up to `changes` parts of its arguments in other forms.
    fn variants(&self, id: Id, changes: usize) -> Vec<Term> {
        let plain = self.term(id);
        let mut found = vec![plain.clone()];
        let args = self.graph.args(id);
        if plain.operator().is_none()
            || matches!(plain.operator(), Some(Op::Add | Op::Mul | Op::Sub))
        {
            for (index, arg) in args.iter().enumerate().filter(|_| plain.args().len() == args.len())
            {
                let forms = self.forms(*arg, changes);
                let earlier = found.clone();
                let bases = earlier.iter().take(if changes > 1 { MOST_FORMS } else { 1 });
                let pairs = bases.cartesian_product(&forms[1..]);
                found.extend(pairs.map(|(base, form)| base.with_arg(index, form.clone())));
            }
        }
        found.truncate(MOST_FORMS);
        found
    }

    /// Terms of the class of `id`, the simplest first.
    fn forms(&self, id: Id, changes: usize) -> Vec<Term> {
        let best = self.best(id);
        if changes == 0 || self.cost(best) > 2 * PENALTY {
            return vec![self.term(best)];
        }
        let mut found = self.variants(best, changes);
        let others = self.graph.class(id).filter(|other| *other != best && self.is_normal(*other));
        let is_news =
            |other: &Id| self.graph.args(*other).iter().all(|arg| !self.graph.are_equal(*arg, id));
        let others = others.filter(|other| self.graph.built(id).is_none() && is_news(other));
        for other in
            others.sorted_by_key(|other| (self.graph.node(*other).age, self.cost(*other))).take(3)
        {
            found.extend(self.variants(other, changes - 1));
        }
        found[1..].sort_by_key(Term::size);
        found.truncate(MOST_FORMS);
        found
    }

    /// That `a` and `b` differ, in the forms that have the most in common.
    fn differences(&self, a: Id, b: Id) -> Vec<Term> {
        fn apart(term: &Term, other: &Term) -> usize {
            let args = term.args().iter().map(|arg| apart(arg, other));
            if other.contains(term) { 1 } else { 1 + args.sum::<usize>() }
        }
        let (left, right) = (self.forms(a, 2), self.forms(b, 2));
        let pairs = left.iter().cartesian_product(&right);
        let pairs = pairs.sorted_by_cached_key(|(a, b)| apart(a, b) + apart(b, a));
        pairs.take(PAIRS_OF_FORMS).map(|(a, b)| a.equals(b).negated()).collect()
    }
}
