//! Unfolding the calls of a graph, and adding the instances of laws that speak of its terms.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::arithmetic::Told;
use super::classes::{Binding, Graph, Ground, Id, NONE, Needs, TRUE, mixed};
use super::language::{Clause, HeadId, Kind, Language, MOST_SLOTS, Pattern};
use super::laws::{Law, Laws};
use crate::kernel::Instance;
use crate::search::budget::data::{COMPARED_ARGUMENTS, MATCHES_AT_A_NODE, NODES_PER_WORK, Reach};
use crate::search::induction::facts::Facts;
use crate::smt::{Smt, Work};
use crate::term::{Op, Sort, Term};

pub const UNBOUND: Binding = [NONE; MOST_SLOTS];

/// Which set of laws, and which law of that.
type LawId = (usize, usize);

/// A graph under some decisions.
#[derive(Clone)]
pub struct GraphBranch {
    pub graph: Graph,
    /// The oldest nodes that may be made.
    pub level: u8,
    pub told: Told,
    pub has_compared: bool,
    unfoldings: Vec<(HeadId, usize, Binding)>,
    instances: Vec<(LawId, Binding)>,
    instantiated: FxHashSet<u64>,
}

/// Why no rule is known to apply to a call.
#[derive(Clone, Copy)]
pub enum Blocker {
    Guard(Id),
    /// The constructor of this is unknown. Another part of the rule has matched if it is `true`.
    Shape(Id, bool),
}

pub struct Saturation<'s, 'a> {
    pub language: &'s mut Language<'a>,
    pub laws: [&'s Laws; 2],
    pub reach: Reach,
    pub smt: &'s Smt,
}

impl GraphBranch {
    pub fn new(graph: Graph) -> Self {
        let (told, unfoldings, instances, instantiated) = Default::default();
        Self { graph, level: 1, has_compared: false, told, unfoldings, instances, instantiated }
    }
}

/// How far the patterns of a rule have got.
#[derive(Default)]
struct Progress {
    has_matched: bool,
    blocked: Option<Id>,
}

impl Graph {
    /// False if the class of `id` cannot have the shape of `pattern`.
    fn may_fit(
        &self,
        language: &Language,
        pattern: &Pattern,
        id: Id,
        binding: &mut Binding,
        progress: &mut Progress,
    ) -> bool {
        let (head, parts) = match pattern {
            Pattern::Slot(slot) => {
                let earlier = std::mem::replace(&mut binding[*slot], id);
                return earlier == NONE || self.are_equal(earlier, id);
            }
            Pattern::Node(head, parts) => (*head, parts),
        };
        let found = match self.built(id) {
            None if language.letter(head).kind == Kind::Free => {
                progress.blocked.get_or_insert(id);
                return true;
            }
            None => self.class(id).find(|member| self.node(*member).head == head),
            built => built,
        };
        found.filter(|found| self.node(*found).head == head).is_some_and(|found| {
            progress.has_matched = true;
            let mut pairs = parts.iter().zip(self.args(found));
            pairs.all(|(part, arg)| self.may_fit(language, part, *arg, binding, progress))
        })
    }
}

impl Saturation<'_, '_> {
    fn has_room(&self, branch: &GraphBranch) -> bool {
        branch.graph.conflict.is_none() && branch.graph.len() < self.reach.nodes
    }

    /// Goes on until nothing changes at the branch's level.
    pub fn saturate(&mut self, branch: &mut GraphBranch) {
        let mut before = 0;
        while branch.graph.changes > before
            && branch.graph.conflict.is_none()
            && !self.smt.must_stop()
        {
            self.simplify(branch);
            before = branch.graph.changes;
            self.instantiate_all(branch, true);
            if branch.graph.changes == before {
                self.instantiate_all(branch, false);
            }
        }
    }

    /// Applies the operators and the rules.
    pub fn simplify(&mut self, branch: &mut GraphBranch) {
        let mut before = 0;
        while branch.graph.changes > before && branch.graph.conflict.is_none() {
            before = branch.graph.changes;
            let mut id = 0;
            while (id as usize) < branch.graph.len() && branch.graph.conflict.is_none() {
                let node = branch.graph.node(id);
                match node.kind {
                    _ if node.is_duplicate => {}
                    Kind::Operator => branch.graph.propagate(self.language, id),
                    Kind::Function if !node.is_unfolded && self.has_room(branch) => {
                        self.unfold(branch, id, &mut |_| ());
                    }
                    _ => {}
                }
                id += 1;
            }
            branch.graph.reject_cycles();
            self.smt.spend(1 + Work::from(id) / NODES_PER_WORK);
        }
    }

    /// Applies a rule to the call at `id`, or tells `report` what keeps each from applying.
    pub fn unfold(&mut self, branch: &mut GraphBranch, id: Id, report: &mut dyn FnMut(Blocker)) {
        let (node, graph) = (*branch.graph.node(id), &mut branch.graph);
        let definition = self.language.definition(node.head);
        for (index, Clause { args, guard, right, is_costly }) in definition.iter().enumerate() {
            let (mut binding, mut progress) = (UNBOUND, Progress::default());
            let mut pairs = args.iter().zip(graph.args(id));
            let age = node.age + u8::from(*is_costly);
            if age > branch.level
                || !pairs.all(|(arg, own)| {
                    graph.may_fit(self.language, arg, *own, &mut binding, &mut progress)
                })
            {
                continue;
            }
            if let Some(blocked) = progress.blocked {
                report(Blocker::Shape(blocked, progress.has_matched));
                continue;
            }
            let mut needs = Needs::new();
            if let Some(guard) = guard {
                let test = graph.build(self.language, guard, &binding, node.age, &mut needs);
                match graph.truth(test) {
                    Some(true) => needs.push((test, TRUE)),
                    Some(false) => continue,
                    None => {
                        report(Blocker::Guard(test));
                        continue;
                    }
                }
            }
            for (place, arg) in args.iter().enumerate() {
                let built = graph.build(self.language, arg, &binding, node.age, &mut needs);
                needs.push((built, graph.args(id)[place]));
            }
            let reduct = graph.build(self.language, right, &binding, age, &mut needs);
            graph.node_mut(id).is_unfolded = true;
            graph.merge(id, reduct, Ground::Unfolding(branch.unfoldings.len() as u32), &needs);
            branch.unfoldings.push((node.head, index, binding));
            return self.smt.spend(1);
        }
    }

    fn instantiate_all(&mut self, branch: &mut GraphBranch, simplifying: bool) {
        let (graph, mut found) = (&branch.graph, Vec::new());
        let (mut todo, mut bindings, mut tries) = (Vec::new(), Vec::new(), 0);
        for id in graph.ids().filter(|id| !graph.node(*id).is_duplicate && self.has_room(branch)) {
            for (set, laws) in self.laws.iter().enumerate() {
                for (law, trigger) in laws.by_head.get(&graph.node(id).head).into_iter().flatten() {
                    let trigger = &laws.all[*law].triggers[*trigger];
                    let (Pattern::Node(_, parts), class) = &trigger.parts[0] else { continue };
                    let cost = u8::from(!trigger.simplifies);
                    if trigger.simplifies != simplifying
                        || graph.node(id).age + cost > branch.level
                        || *class != NONE && !graph.are_equal(id, *class)
                    {
                        continue;
                    }
                    todo.clear();
                    todo.extend(
                        trigger.parts[1..].iter().rev().map(|(part, class)| (part, *class)),
                    );
                    todo.extend(parts.iter().zip(graph.args(id).iter().copied()));
                    graph.matches(&mut todo, &mut { UNBOUND }, (&mut bindings, MATCHES_AT_A_NODE));
                    tries += 2 * trigger.parts.len().pow(3) + 4 * bindings.len();
                    found
                        .extend(bindings.drain(..).map(|binding| ((set, *law), binding, id, cost)));
                }
            }
        }
        self.smt.spend((graph.len() + tries) as Work / NODES_PER_WORK);
        for (law, binding, at, cost) in found {
            let bound = binding.iter().take_while(|id| **id != NONE).chain([&at]);
            let age = bound.map(|id| branch.graph.node(*id).age).max().unwrap_or(0) + cost;
            if age <= branch.level && self.has_room(branch) {
                self.instantiate(branch, law, &binding, age);
                let Law { premises, sides, .. } = &self.laws[law.0].all[law.1];
                let is_side = |side| matches!(side, &Pattern::Node(head, _) if head == branch.graph.node(at).head);
                if cost == 0
                    && premises.is_empty()
                    && sides.iter().any(is_side)
                    && branch.graph.node(at).kind == Kind::Function
                {
                    branch.graph.node_mut(at).is_reduced = true;
                }
            }
        }
    }

    pub fn instantiate(&mut self, branch: &mut GraphBranch, id: LawId, binding: &Binding, age: u8) {
        let (graph, law) = (&mut branch.graph, &self.laws[id.0].all[id.1]);
        let start = mixed(id.0 as u64, id.1 as u32);
        let roots = binding[..law.vars.len()].iter().map(|bound| graph.root(*bound));
        if !branch.instantiated.insert(roots.fold(start, mixed)) {
            return;
        }
        self.smt.spend(2);
        let (mut needs, mut open) = (Needs::new(), Vec::new());
        for premise in &law.premises {
            let test = graph.build(self.language, premise, binding, age, &mut needs);
            match graph.truth(test) {
                Some(true) => needs.push((test, TRUE)),
                Some(false) => return,
                None => open.push(graph.negation(self.language, test, &mut needs)),
            }
        }
        let mut sides =
            [0, 1].map(|i| graph.build(self.language, &law.sides[i], binding, age, &mut needs));
        if !open.is_empty() {
            open.push(graph.equality(self.language, sides, &mut needs));
            sides = [graph.junction(self.language, Op::Or, &open, age, &mut needs), TRUE];
        }
        graph.merge(sides[0], sides[1], Ground::Instance(branch.instances.len() as u32), &needs);
        branch.instances.push((id, *binding));
    }

    /// Measures the data that is known in more than one form, which may then turn out to differ.
    pub fn measure_equals(&mut self, branch: &mut GraphBranch) {
        let graph = &mut branch.graph;
        for id in graph.ids() {
            let sort = self.language.letter(graph.node(id).head).sort;
            let Some((_, size)) = self.language.sizes.iter().find(|own| own.0 == sort) else {
                continue;
            };
            let is_given = |member: &Id| {
                let node = graph.node(*member);
                node.age == 0 && !node.is_unfolded && !node.is_reduced
            };
            if graph.root(id) == id && graph.class(id).filter(is_given).count() > 1 {
                graph.add(self.language, *size, &[id], 1, &mut Needs::new());
            }
        }
    }

    /// Asks whether two calls of one function have equal arguments, where a law can tell.
    pub fn compare_arguments(&mut self, branch: &mut GraphBranch) {
        if self.language.sizes.is_empty() {
            return;
        }
        let graph = &branch.graph;
        let is_opaque = |id: &Id| {
            let node = graph.node(*id);
            node.kind == Kind::Function
                && !node.is_duplicate
                && !node.is_unfolded
                && !node.is_reduced
                && self.language.sort(self.language.letter(node.head).sort) != &Sort::Int
        };
        let calls = graph.ids().filter(is_opaque).collect_vec();
        let mut pairs = Vec::new();
        for [a, b] in calls.iter().array_combinations() {
            if graph.node(*a).head == graph.node(*b).head && !graph.are_equal(*a, *b) {
                let args = graph.args(*a).iter().zip(graph.args(*b));
                let differing = args
                    .filter(|(a, b)| !graph.are_equal(**a, **b))
                    .map(|(a, b)| [*a, *b])
                    .collect_vec();
                let can_tell = |sides: &[Id; 2]| {
                    let equality = self
                        .language
                        .test(Op::Eq, self.language.letter(graph.node(sides[0]).head).sort);
                    let is_compound = |id: &Id| graph.node(*id).kind != Kind::Variable;
                    self.laws[0].by_head.contains_key(&equality) && sides.iter().any(is_compound)
                };
                pairs.extend(
                    differing.iter().all(can_tell).then_some(differing).into_iter().flatten(),
                );
            }
        }
        for sides in pairs.into_iter().take(COMPARED_ARGUMENTS) {
            branch.graph.equality(self.language, sides, &mut Needs::new());
        }
    }

    /// Adds to `facts` what the branch's conflict rests on, and gives the depths of its decisions as bits.
    pub fn explain(&mut self, branch: &GraphBranch, conflict: Needs, facts: &mut Facts) -> u64 {
        let (graph, mut decisions) = (&branch.graph, 0);
        for ground in graph.grounds(conflict) {
            match ground {
                Ground::Evident => {}
                Ground::Decision(depth) => decisions |= 1 << depth,
                Ground::Unfolding(index) => {
                    let (head, clause, binding) = &branch.unfoldings[index as usize];
                    let definition = self.language.definition(*head);
                    let args = definition[*clause].args.iter();
                    let args = args.map(|arg| graph.instance(self.language, arg, binding));
                    let call = self.language.term(*head, args.collect());
                    // The kernel evaluates a ground call to its end, past the calls that the graph has.
                    let reduct = call.is_ground().then(|| {
                        graph.instance(self.language, &definition[*clause].right, binding)
                    });
                    let passed = reduct.iter().flat_map(Term::subterms);
                    let passed = passed.filter(|part| self.language.recursion.system.is_call(part));
                    [&call]
                        .into_iter()
                        .chain(passed)
                        .for_each(|call| facts.add_unfolding(call.clone()));
                }
                Ground::Instance(index) => {
                    let ((set, law), binding) = &branch.instances[index as usize];
                    let Law { equation, fixed, vars, .. } = &self.laws[*set].all[*law];
                    let images =
                        binding.iter().map(|id| -> Term { graph.term(self.language, *id) });
                    let mut with = fixed.clone();
                    with.extend(vars.iter().cloned().zip(images));
                    with.retain(|var, image| image.as_var() != Some(var));
                    facts.add_instance(Instance { equation: equation.clone(), with });
                }
            }
        }
        decisions
    }
}
