//! Handing the integers of a graph to the built-in solver, and taking back what it concludes.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::classes::{Graph, Ground, Id, Needs};
use super::language::{INT, Kind, Language};
use super::operators::constant;
use crate::search::budget::data::{ARITHMETIC_SEARCH, LARGEST_INLINED_NUMBER};
use crate::smt::{Assumptions, Core, Smt};
use crate::term::{Head, Op, Sort, Term, Var};

/// A theory term, and the equalities under which a node has its value.
type Reading = (Term, Needs);

struct Reader<'a> {
    graph: &'a Graph,
    language: &'a Language<'a>,
    /// For each class the node that stands for it, and how that reads; `None` while that is worked out.
    classes: FxHashMap<Id, Option<(Id, Reading)>>,
}

/// What the solver was last told on a branch, and whether it has searched for a contradiction in that.
#[derive(Clone, Default)]
pub struct Told {
    terms: Vec<Term>,
    is_searched: bool,
}

impl<'a> Reader<'a> {
    fn operator(&self, id: Id) -> Option<&'a Op> {
        match &self.language.letter(self.graph.node(id).head).head {
            Head::Op(op) if !self.graph.node(id).is_duplicate => Some(op),
            _ => None,
        }
    }

    fn is_number(&self, id: Id) -> bool {
        self.language.letter(self.graph.node(id).head).sort == INT
    }

    fn is_calculation(&self, id: Id) -> bool {
        let is_known = |op| !matches!(op, &Op::Ite | Op::Field(..) | Op::Size | Op::Select);
        self.operator(id).is_some_and(is_known)
            && self.graph.args(id).iter().all(|arg| self.is_number(*arg))
    }

    /// The operator at `id` on its operands. `None` if one of those is being read.
    fn calculation(&mut self, id: Id) -> Option<Reading> {
        let args = self.graph.args(id).iter().map(|arg| self.number(*arg));
        let (args, needs): (Vec<Term>, Vec<Needs>) = args.collect::<Option<_>>()?;
        Some((self.language.term(self.graph.node(id).head, args), needs.concat()))
    }

    fn number(&mut self, id: Id) -> Option<Reading> {
        let (graph, root) = (self.graph, self.graph.root(id));
        if !self.classes.contains_key(&root) {
            self.classes.insert(root, None);
            let value = graph.built(id).map(|v| (v, (graph.term(self.language, v), Needs::new())));
            let members = graph.class(root).sorted().collect_vec();
            let defined = value.or_else(|| {
                members.iter().find_map(|member| {
                    let reading =
                        self.is_calculation(*member).then(|| self.calculation(*member))??;
                    (reading.0.size() <= LARGEST_INLINED_NUMBER).then_some((*member, reading))
                })
            });
            let first = members.first().copied().unwrap_or(root);
            let name = Term::var(Var::internal("class", first as usize, &Sort::Int));
            self.classes.insert(root, Some(defined.unwrap_or((first, (name, Needs::new())))));
        }
        let (member, (term, needs)) = self.classes[&root].as_ref()?;
        Some((term.clone(), [needs.as_slice(), &[(id, *member)]].concat()))
    }
}

impl Graph {
    /// Adds what follows at a glance, or else looks for a contradiction if `is_thorough`.
    pub fn consult_solver(
        &mut self,
        language: &Language,
        told: &mut Told,
        is_thorough: bool,
        smt: &Smt,
    ) {
        let mut reader = Reader { graph: self, language, classes: FxHashMap::default() };
        let (mut facts, mut questions) = (Vec::<Reading>::new(), Vec::<(Id, Reading)>::new());
        let calculations = self.ids().filter(|id| reader.is_calculation(*id)).collect_vec();
        if calculations.iter().all(|id| reader.operator(*id) == Some(&Op::Eq)) {
            return;
        }
        for id in calculations {
            let is_mirrored = reader.operator(id) == Some(&Op::Eq)
                && self.root(self.args(id)[0]) >= self.root(self.args(id)[1]);
            let own = reader.is_number(id).then(|| reader.number(id)).flatten();
            let Some((term, needs)) = reader.calculation(id).filter(|_| !is_mirrored) else {
                continue;
            };
            match (own, self.truth(id)) {
                _ if term.is_ground() && self.built(id).is_some() => {}
                (Some((own, _)), _) if own == term => {}
                (Some((own, more)), _) => facts.push((own.equals(&term), [needs, more].concat())),
                (None, Some(truth)) => {
                    let fact = if truth { term } else { term.negated() };
                    facts.push((fact, [needs, vec![(id, constant(truth))]].concat()));
                }
                (None, None) => questions.push((id, (term, needs))),
            }
        }
        let is_symbol = |id: &Id| self.node(*id).kind != Kind::Operator;
        let shared = self.ids().filter(is_symbol).flat_map(|id| self.args(id)).copied();
        let shared = shared.filter(|id| reader.is_number(*id)).unique_by(|id| self.root(*id));
        for id in shared.collect_vec() {
            questions.extend(reader.number(id).map(|reading| (id, reading)));
        }
        let terms = facts.iter().chain(questions.iter().map(|(_, reading)| reading));
        let terms = terms.map(|(term, _)| term.clone()).collect_vec();
        if told.terms == terms && (told.is_searched || !is_thorough) {
            return;
        }
        let assumed = Assumptions::new(&terms[..facts.len()], smt);
        *told = Told { terms, is_searched: false };
        let needs_of = |core: Core| -> Needs {
            let used = facts.iter().enumerate().filter(|(index, _)| core.has(*index));
            used.flat_map(|(_, (_, needs))| needs).copied().collect()
        };
        let assumed = match assumed {
            Ok(assumed) => assumed,
            Err(core) => return self.conflict = core.map(needs_of),
        };
        let (changes, mut normal_forms) = (self.changes, FxHashMap::default());
        for (id, (term, needs)) in questions {
            let (normal, core) = assumed.normal_form(&term);
            let needs = || [needs_of(core), needs.clone()].concat();
            match (normal.as_bool(), normal_forms.get(&normal).cloned()) {
                (Some(truth), _) => self.merge(id, constant(truth), Ground::Evident, &needs()),
                (None, Some((other, more))) => {
                    self.merge(id, other, Ground::Evident, &[needs(), more].concat());
                }
                (None, None) => drop(normal_forms.insert(normal, (id, needs()))),
            }
        }
        if is_thorough && self.changes == changes {
            told.is_searched = true;
            self.conflict = assumed.contradiction(ARITHMETIC_SEARCH, smt).map(needs_of);
        }
    }
}
