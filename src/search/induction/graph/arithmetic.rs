//! Handing the integers and truth values of a graph to the built-in solver, and taking back what it concludes.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::classes::{Graph, Ground, Id, Needs};
use super::language::{INT, Kind, Language};
use super::operators::constant;
use crate::search::budget::data::{ARITHMETIC_SEARCH, LARGEST_INLINED_NUMBER};
use crate::smt::{Assumptions, Core, Smt, Work};
use crate::term::{Head, Op, Sort, Term, Var};

/// A theory term, and the equalities under which a node has its value.
type TheoryValue = (Term, Needs);

struct Reader<'a> {
    graph: &'a Graph,
    language: &'a Language<'a>,
    /// For each class the node that stands for it, and how that reads; `None` while that is worked out.
    classes: FxHashMap<Id, Option<(Id, TheoryValue)>>,
}

/// What the solver was last told on a branch.
pub type Told = Vec<Term>;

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
        let is_plain = |id: &Id| self.language.letter(self.graph.node(*id).head).sort <= INT;
        self.operator(id).is_some() && is_plain(&id) && self.graph.args(id).iter().all(is_plain)
    }

    /// Whether the graph has drawn all conclusions from this calculation, or has its mirror image.
    fn is_spent(&self, id: Id) -> bool {
        let (graph, args) = (self.graph, self.graph.args(id));
        let decides = |truth| args.iter().any(|arg| graph.truth(*arg) == Some(truth));
        match self.operator(id) {
            Some(Op::Eq) if graph.root(args[0]) >= graph.root(args[1]) => true,
            Some(Op::Eq) if !self.is_number(args[0]) => decides(true) || decides(false),
            Some(Op::And) if decides(false) => true,
            Some(Op::Or) if decides(true) => true,
            Some(Op::Ite) => graph.truth(args[0]).is_some(),
            _ => graph.built(id).is_some() && args.iter().all(|arg| graph.built(*arg).is_some()),
        }
    }

    /// The operator at `id` on its operands. `None` if one of those is being read.
    fn calculation(&mut self, id: Id) -> Option<TheoryValue> {
        let args = self.graph.args(id).iter().map(|arg| self.read(*arg));
        let (args, needs): (Vec<Term>, Vec<Needs>) = args.collect::<Option<_>>()?;
        Some((self.language.term(self.graph.node(id).head, args), needs.concat()))
    }

    fn read(&mut self, id: Id) -> Option<TheoryValue> {
        let (graph, root) = (self.graph, self.graph.root(id));
        if !self.classes.contains_key(&root) {
            self.classes.insert(root, None);
            let value = graph.built(id).map(|v| (v, (graph.term(self.language, v), Needs::new())));
            let members = graph.class(root).sorted().collect_vec();
            let defined = value.or_else(|| {
                members.iter().find_map(|member| {
                    let reading = (self.is_calculation(*member) && !self.is_spent(*member))
                        .then(|| self.calculation(*member))??;
                    (reading.0.size() <= LARGEST_INLINED_NUMBER).then_some((*member, reading))
                })
            });
            let first = members.first().copied().unwrap_or(root);
            let sort = if self.is_number(id) { Sort::Int } else { Sort::Bool };
            let name = Term::var(Var::internal("class", first as usize, &sort));
            self.classes.insert(root, Some(defined.unwrap_or((first, (name, Needs::new())))));
        }
        let (member, (term, needs)) = self.classes[&root].as_ref()?;
        Some((term.clone(), [needs.as_slice(), &[(id, *member)]].concat()))
    }
}

impl Graph {
    /// Adds what follows at a glance, or else looks for a contradiction. False if there is no arithmetic.
    pub fn consult_solver(&mut self, language: &Language, told: &mut Told, smt: &Smt) -> bool {
        debug_assert!(self.conflict.is_none());
        let mut reader = Reader { graph: self, language, classes: FxHashMap::default() };
        let (mut facts, mut questions) =
            (Vec::<TheoryValue>::new(), Vec::<(Id, TheoryValue)>::new());
        let calculations = self
            .ids()
            .filter(|id| reader.is_calculation(*id) && !reader.is_spent(*id))
            .collect_vec();
        let is_arithmetic = |id: &Id| {
            reader.operator(*id) != Some(&Op::Eq)
                && self.args(*id).iter().any(|arg| reader.is_number(*arg))
        };
        if !calculations.iter().any(is_arithmetic) {
            return false;
        }
        smt.spend(2 * calculations.len() as Work);
        for id in calculations {
            let Some(((own, more), (term, needs))) = reader.read(id).zip(reader.calculation(id))
            else {
                continue;
            };
            if own != term {
                let fact =
                    own.as_bool().map(|truth| if truth { term.clone() } else { term.negated() });
                facts.push((
                    fact.unwrap_or_else(|| own.equals(&term)),
                    [needs.clone(), more].concat(),
                ));
            }
            if !reader.is_number(id)
                && reader.is_number(self.args(id)[0])
                && own.as_bool().is_none()
            {
                questions.push((id, (term, needs)));
            }
        }
        let is_symbol = |id: &Id| self.node(*id).kind != Kind::Operator;
        let shared = self.ids().filter(is_symbol).flat_map(|id| self.args(id)).copied();
        let shared = shared.filter(|id| reader.is_number(*id)).unique_by(|id| self.root(*id));
        for id in shared.collect_vec() {
            questions.extend(reader.read(id).map(|reading| (id, reading)));
        }
        let terms = facts.iter().chain(questions.iter().map(|(_, reading)| reading));
        let terms = terms.map(|(term, _)| term.clone()).collect_vec();
        if *told != terms {
            let before = self.changes;
            self.conclude_from(&facts, questions, smt);
            *told = if self.changes == before { terms } else { Told::new() };
        }
        true
    }

    fn conclude_from(
        &mut self,
        facts: &[TheoryValue],
        questions: Vec<(Id, TheoryValue)>,
        smt: &Smt,
    ) {
        let assumed = Assumptions::new(facts.iter().map(|(fact, _)| fact), smt);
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
        if self.changes == changes {
            self.conflict = assumed.contradiction(ARITHMETIC_SEARCH, smt).map(needs_of);
        }
    }
}
