//! Terms in classes of equal ones, closed under congruence, with a reason for every equality.

use rustc_hash::{FxHashMap, FxHashSet};

use super::language::{HeadId, Kind, Language, MOST_SLOTS, Pattern};
use crate::term::{Term, Value};

/// A node, and so a term: its arguments are nodes, not classes.
pub type Id = u32;
pub const NONE: Id = Id::MAX;
pub const TRUE: Id = 0;
pub const FALSE: Id = 1;

pub type Binding = [Id; MOST_SLOTS];
/// Nodes that must be equal for a step to be valid.
pub type Needs = Vec<(Id, Id)>;

#[derive(Clone, Copy)]
pub struct ENode {
    pub head: HeadId,
    pub kind: Kind,
    /// How many costly steps lie between the goal and this term.
    pub age: u8,
    /// Another node has the same head and equal arguments.
    pub is_duplicate: bool,
    pub is_unfolded: bool,
    /// A law has given it a simpler form.
    pub is_reduced: bool,
    args: (u32, u32),
    root: Id,
    /// The class is a ring.
    next: Id,
    /// An edge of the tree that explains the class, with its step; congruence has none.
    proof: (Id, Option<u32>),
    // The rest is kept at roots only.
    members: u32,
    built: Id,
    uses: (u32, u32),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ground {
    /// The goal, or what constructors and operators mean.
    Evident,
    /// The case split at this depth.
    Decision(u32),
    /// A rule, applied to this instance of its left side.
    Unfolding(u32),
    Instance(u32),
}

#[derive(Clone, Copy)]
struct Justification {
    ground: Ground,
    needs: (u32, u32),
}

#[derive(Clone)]
pub struct Graph {
    nodes: Vec<ENode>,
    args: Vec<Id>,
    /// Linked lists of the nodes that have an argument in a class.
    uses: Vec<(Id, u32)>,
    /// By the hash of a head and the roots of its arguments.
    table: FxHashMap<u64, Id>,
    steps: Vec<Justification>,
    needs: Needs,
    /// Equalities that cannot all hold.
    pub conflict: Option<Needs>,
    /// Grows with every new node and equality.
    pub changes: usize,
}

pub fn mixed(hash: u64, word: u32) -> u64 {
    (hash.rotate_left(23) ^ u64::from(word)).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl Graph {
    pub fn new(language: &mut Language) -> Self {
        let (nodes, args, uses, table, steps, needs) = Default::default();
        let mut graph = Self { nodes, args, uses, table, steps, needs, conflict: None, changes: 0 };
        for truth in [true, false] {
            let head = language.value(Value::Bool(truth));
            graph.add(language, head, &[], 0, &mut Vec::new());
        }
        graph
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = Id> + use<> {
        0..self.nodes.len() as Id
    }

    pub fn node(&self, id: Id) -> &ENode {
        &self.nodes[id as usize]
    }

    pub fn node_mut(&mut self, id: Id) -> &mut ENode {
        &mut self.nodes[id as usize]
    }

    pub fn args(&self, id: Id) -> &[Id] {
        let (start, end) = self.node(id).args;
        &self.args[start as usize..end as usize]
    }

    pub fn root(&self, id: Id) -> Id {
        self.node(id).root
    }

    pub fn are_equal(&self, a: Id, b: Id) -> bool {
        self.root(a) == self.root(b)
    }

    /// The constructor or value in the class of `id`.
    pub fn built(&self, id: Id) -> Option<Id> {
        Some(self.node(self.root(id)).built).filter(|built| *built != NONE)
    }

    pub fn truth(&self, id: Id) -> Option<bool> {
        self.built(id).filter(|built| *built <= FALSE).map(|built| built == TRUE)
    }

    /// The nodes equal to `id`, but for duplicates.
    pub fn class(&self, id: Id) -> impl Iterator<Item = Id> {
        let next = move |member: &Id| Some(self.node(*member).next).filter(|next| *next != id);
        std::iter::successors(Some(id), next).filter(|member| !self.node(*member).is_duplicate)
    }

    fn key(&self, head: HeadId, args: &[Id]) -> u64 {
        args.iter().fold(mixed(0, head), |hash, arg| mixed(hash, self.root(*arg)))
    }

    fn find(&self, key: u64, head: HeadId, args: &[Id]) -> Option<Id> {
        let is_congruent = |id: &Id| {
            self.node(*id).head == head
                && self.args(*id).len() == args.len()
                && self.args(*id).iter().zip(args).all(|(a, b)| self.are_equal(*a, *b))
        };
        self.table.get(&key).copied().filter(is_congruent)
    }

    /// A node that equals `head(args)` if the nodes added to `needs` are equal.
    pub fn add(
        &mut self,
        language: &Language,
        head: HeadId,
        args: &[Id],
        age: u8,
        needs: &mut Needs,
    ) -> Id {
        let key = self.key(head, args);
        if let Some(known) = self.find(key, head, args) {
            let pairs = self.args(known).iter().copied().zip(args.iter().copied());
            needs.extend(pairs.filter(|(a, b)| a != b));
            self.node_mut(known).age = self.node(known).age.min(age);
            return known;
        }
        let (id, start, kind) = (self.len() as Id, self.args.len(), language.letter(head).kind);
        self.args.extend(args);
        self.nodes.push(ENode {
            head,
            kind,
            age,
            is_duplicate: false,
            is_unfolded: false,
            is_reduced: false,
            args: (start as u32, self.args.len() as u32),
            root: id,
            next: id,
            proof: (NONE, None),
            members: 1,
            built: if kind == Kind::Free { id } else { NONE },
            uses: (NONE, NONE),
        });
        for arg in args {
            let link = self.uses.len() as u32;
            self.uses.push((id, NONE));
            self.append_uses(self.root(*arg), (link, link));
        }
        self.table.insert(key, id);
        self.changes += 1;
        id
    }

    fn append_uses(&mut self, root: Id, (first, last): (u32, u32)) {
        match self.node(root).uses {
            _ if first == NONE => {}
            (NONE, _) => self.node_mut(root).uses = (first, last),
            (_, end) => {
                self.uses[end as usize].1 = first;
                self.node_mut(root).uses.1 = last;
            }
        }
    }

    pub fn build(
        &mut self,
        language: &Language,
        pattern: &Pattern,
        binding: &Binding,
        age: u8,
        needs: &mut Needs,
    ) -> Id {
        match pattern {
            Pattern::Slot(slot) => binding[*slot],
            Pattern::Node(head, parts) => {
                let build = |part| self.build(language, part, binding, age, needs);
                let args: Vec<Id> = parts.iter().map(build).collect();
                self.add(language, *head, &args, age, needs)
            }
        }
    }

    fn justification(&mut self, ground: Ground, needs: &[(Id, Id)]) -> Option<u32> {
        let start = self.needs.len() as u32;
        self.needs.extend(needs);
        self.steps.push(Justification { ground, needs: (start, self.needs.len() as u32) });
        Some(self.steps.len() as u32 - 1)
    }

    /// Makes `a` and `b` equal, with all that congruence and the constructors make of that.
    pub fn merge(&mut self, a: Id, b: Id, ground: Ground, needs: &[(Id, Id)]) {
        if self.are_equal(a, b) {
            return;
        }
        let mut pending = vec![(a, b, self.justification(ground, needs))];
        while let Some((a, b, step)) = pending.pop().filter(|_| self.conflict.is_none()) {
            if !self.are_equal(a, b) {
                let members = |id| self.node(self.root(id)).members;
                let (a, b) = if members(a) <= members(b) { (a, b) } else { (b, a) };
                self.unite(a, b, step, &mut pending);
            }
        }
    }

    fn unite(&mut self, a: Id, b: Id, step: Option<u32>, pending: &mut Vec<(Id, Id, Option<u32>)>) {
        self.changes += 1;
        let (mut turning, mut edge) = (a, (b, step));
        while turning != NONE {
            let (next, step) = std::mem::replace(&mut self.node_mut(turning).proof, edge);
            (edge, turning) = ((turning, step), next);
        }
        let (old, new) = (*self.node(self.root(a)), *self.node(self.root(b)));
        let mut member = old.root;
        for _ in 0..old.members {
            self.node_mut(member).root = new.root;
            member = self.node(member).next;
        }
        self.node_mut(old.root).next = new.next;
        let root = self.node_mut(new.root);
        (root.next, root.members) = (old.next, old.members + new.members);
        root.built = old.built.min(new.built);
        if old.built != NONE && new.built != NONE {
            let both = [(old.built, new.built)];
            if self.node(old.built).head != self.node(new.built).head {
                self.conflict = Some(both.into());
                return;
            }
            let step = self.justification(Ground::Evident, &both);
            let pairs = self.args(old.built).iter().zip(self.args(new.built));
            pending.extend(pairs.map(|(a, b)| (*a, *b, step)));
        }
        let mut link = old.uses.0;
        while link != NONE {
            let user;
            (user, link) = self.uses[link as usize];
            self.rehash(user, pending);
        }
        self.append_uses(new.root, old.uses);
    }

    fn rehash(&mut self, id: Id, pending: &mut Vec<(Id, Id, Option<u32>)>) {
        let own = *self.node(id);
        if own.is_duplicate {
            return;
        }
        let key = self.key(own.head, self.args(id));
        match self.find(key, own.head, self.args(id)) {
            Some(twin) if twin == id => {}
            Some(twin) => {
                self.node_mut(id).is_duplicate = true;
                let kept = self.node_mut(twin);
                kept.age = kept.age.min(own.age);
                kept.is_unfolded |= own.is_unfolded;
                kept.is_reduced |= own.is_reduced;
                pending.push((id, twin, None));
            }
            None => drop(self.table.insert(key, id)),
        }
    }

    /// What the equalities in `needs` rest on.
    pub fn grounds(&self, mut needs: Needs) -> Vec<Ground> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let way_up = |id: Id| {
            let up = |id: &Id| Some(self.node(*id).proof.0).filter(|next| *next != NONE);
            std::iter::successors(Some(id), up).collect::<Vec<Id>>()
        };
        while let Some((a, b)) = needs.pop() {
            let (mut from_a, mut from_b) = (way_up(a), way_up(b));
            while from_a.last().is_some() && from_a.last() == from_b.last() {
                from_a.pop();
                from_b.pop();
            }
            for id in from_a.into_iter().chain(from_b).filter(|id| seen.insert(*id)) {
                match self.node(id).proof {
                    (_, Some(step)) => {
                        let Justification { ground, needs: (start, end) } =
                            self.steps[step as usize];
                        found.push(ground);
                        needs.extend(&self.needs[start as usize..end as usize]);
                    }
                    (twin, None) => {
                        let pairs = self.args(id).iter().zip(self.args(twin));
                        needs.extend(pairs.map(|(a, b)| (*a, *b)));
                    }
                }
            }
        }
        found
    }

    /// The ways to extend `binding` so that each pattern of `todo` is in the class beside it, or is
    /// anywhere if that is `NONE`. It stops once `found` has `most`.
    pub fn matches(
        &self,
        todo: &mut Vec<(&Pattern, Id)>,
        binding: &mut Binding,
        (found, most): (&mut Vec<Binding>, usize),
    ) {
        let Some((pattern, id)) = todo.pop() else { return found.push(*binding) };
        match pattern {
            Pattern::Slot(slot) if binding[*slot] == NONE => {
                binding[*slot] = id;
                self.matches(todo, binding, (found, most));
                binding[*slot] = NONE;
            }
            Pattern::Slot(slot) if self.are_equal(binding[*slot], id) => {
                self.matches(todo, binding, (found, most));
            }
            Pattern::Slot(_) => {}
            Pattern::Node(head, parts) => {
                let visit = |member: Id| {
                    let node = self.node(member);
                    let fits = node.head == *head && self.args(member).len() == parts.len();
                    if fits && !node.is_duplicate && found.len() < most {
                        todo.extend(parts.iter().zip(self.args(member).iter().copied()));
                        self.matches(todo, binding, (found, most));
                        todo.truncate(todo.len() - parts.len());
                    }
                };
                if id == NONE { self.ids().for_each(visit) } else { self.class(id).for_each(visit) }
            }
        }
        todo.push((pattern, id));
    }

    pub fn term(&self, language: &Language, id: Id) -> Term {
        let args = self.args(id).iter().map(|arg| self.term(language, *arg));
        language.term(self.node(id).head, args.collect())
    }

    pub fn instance(&self, language: &Language, pattern: &Pattern, binding: &Binding) -> Term {
        match pattern {
            Pattern::Slot(slot) => self.term(language, binding[*slot]),
            Pattern::Node(head, parts) => {
                let args = parts.iter().map(|part| self.instance(language, part, binding));
                language.term(*head, args.collect())
            }
        }
    }
}
