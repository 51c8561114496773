//! Choosing the unfoldings and instances for a Deduce step.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cases::Case;
use super::matching::{Match, Views};
use super::recursion::{Recursion, outermost};
use crate::kernel::{BoundedHypothesis, Instance, Step};
use crate::smt::Smt;
use crate::system::{Equation, Rule};
use crate::term::{Op, Sort, Substitution, Term, match_modulo};
use crate::theory::{Polynomial, simplify};

const MOST_ROUNDS: usize = 10;
const FACTS_PER_UNFOLDING: usize = 50;
const LARGEST_CALL: usize = 80;
const MOST_COMPLETIONS: usize = 3;
const MOST_SHAPES: usize = 5;
/// What it costs to unfold a head on data of unknown shape.
const BLIND_UNFOLDING: usize = 3;

#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Facts {
    pub unfold: Vec<Term>,
    pub using: Vec<Instance>,
}

impl Facts {
    pub fn into_step(self, goal: usize) -> Step {
        Step::Deduce { goal, unfold: self.unfold, using: self.using }
    }

    pub fn len(&self) -> usize {
        self.unfold.len() + self.using.len()
    }
}

/// `term` with one spelling for each polynomial.
fn normal(term: &Term) -> Term {
    fn respelt(term: &Term) -> Term {
        let term = term.map_args(respelt);
        let is_polynomial = matches!(term.operator(), Some(Op::Add | Op::Sub | Op::Mul));
        if !is_polynomial || *term.sort() != Sort::Int {
            return term;
        }
        Some(Polynomial::of(&term).to_term())
            .filter(|new| new.size() <= term.size())
            .unwrap_or(term)
    }
    respelt(&simplify(term))
}

/// How far facts are sought. Helpers and recursion on known constructors are always followed.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    /// Of guarded recursion, one inside another.
    pub unfoldings: usize,
    /// Of lemmas, each for a call that the one before brings in.
    pub instances: usize,
}

impl Reach {
    /// From few facts to many. The solver is the surer the fewer it gets.
    pub const STAGES: [Self; 4] = [
        Self { unfoldings: 1, instances: 1 },
        Self { unfoldings: 1, instances: 2 },
        Self { unfoldings: 2, instances: 3 },
        Self { unfoldings: 3, instances: 3 },
    ];
}

/// How far a call is from the goal's own.
#[derive(Clone, Copy, Default)]
struct Age {
    unfoldings: usize,
    instances: usize,
    /// Whether the call comes from an instance of a hypothesis.
    is_assumed: bool,
}

/// The calls that a goal leads to, and the facts about them.
pub(super) struct Gathering<'a> {
    recursion: &'a Recursion<'a>,
    case: &'a Case,
    reach: Reach,
    pub calls: Vec<Term>,
    ages: FxHashMap<Term, Age>,
    pub views: Views,
    pub facts: Facts,
    instantiated: FxHashSet<Equation>,
    has_grown: bool,
    /// Whether a bounded hypothesis fits one of the smaller calls.
    pub has_descended: bool,
}

impl<'a> Gathering<'a> {
    pub fn new(
        recursion: &'a Recursion<'a>,
        case: &'a Case,
        lemmas: &[&Equation],
        reach: Reach,
        smt: &Smt,
    ) -> Self {
        let mut this = Self {
            calls: Vec::new(),
            ages: FxHashMap::default(),
            views: Views::default(),
            facts: Facts::default(),
            instantiated: FxHashSet::default(),
            has_grown: false,
            has_descended: false,
            recursion,
            case,
            reach,
        };
        let equation = case.goal().equation.map(normal);
        // The smaller calls come from one unfolding already.
        let once = Age { unfoldings: 1, ..Age::default() };
        let smaller = case.smaller_calls().into_iter().filter(|call| recursion.is_head_call(call));
        smaller.for_each(|call| this.add(&normal(call), once));
        equation.parts().into_iter().for_each(|part| this.add(part, Age::default()));
        for sides in equation.constraint.conjuncts().iter().filter_map(|c| c.operands(&Op::Eq)) {
            this.equate(&sides[0], &sides[1]);
        }
        let mut lemmas = lemmas.to_vec();
        let mut descents = Vec::new();
        for hypothesis in case.state.bounded_hypotheses() {
            if case.goal().is_in_induction() {
                descents.extend(this.descents(hypothesis, smt));
            } else {
                lemmas.push(&hypothesis.equation);
            }
        }
        this.has_descended = !descents.is_empty();
        for _ in 0..MOST_ROUNDS {
            this.has_grown = false;
            this.unfold_all();
            for (equation, start) in &descents {
                for found in this.closest(equation, start.clone()) {
                    this.instantiate(equation, found.with, Age { is_assumed: true, ..once });
                }
            }
            this.unfold_all();
            let known = this.calls.len();
            lemmas.iter().for_each(|lemma| this.apply_lemma(lemma, known));
            if !this.has_grown || this.is_full() {
                break;
            }
        }
        this
    }

    pub fn is_full(&self) -> bool {
        self.facts.len() >= FACTS_PER_UNFOLDING * self.reach.unfoldings
    }

    fn add(&mut self, term: &Term, age: Age) {
        if term.is_theory() || self.ages.contains_key(term) {
            return;
        }
        term.children().iter().for_each(|child| self.add(child, age));
        if self.recursion.system.is_call(term) && term.size() <= LARGEST_CALL {
            self.ages.insert(term.clone(), age);
            self.calls.push(term.clone());
            self.has_grown = true;
        }
    }

    fn equate(&mut self, a: &Term, b: &Term) {
        for (term, view) in [(a, b), (b, a)] {
            if term.as_var().is_some() || self.recursion.system.is_call(term) {
                self.has_grown |= self.views.add(term, view);
            }
        }
    }

    fn unfold_all(&mut self) {
        let mut index = 0;
        while let Some(call) = self.calls.get(index).filter(|_| !self.is_full()).cloned() {
            self.unfold(&call);
            index += 1;
        }
    }

    fn unfold(&mut self, call: &Term) {
        let rules = call.symbol().into_iter().flat_map(|s| self.recursion.system.rules_for(s));
        let age = self.ages[call];
        let mut reducts = Vec::new();
        for rule in rules {
            for (matcher, cost) in self.applications(rule, call) {
                let guard = simplify(&rule.guard.substitute(&matcher)).as_bool();
                let is_structural = rule.left.args().iter().any(|arg| arg.symbol().is_some());
                let is_free = self.recursion.is_helper_call(call)
                    || is_structural
                    || guard.is_some() && call.is_ground();
                let unfoldings = match cost {
                    0 => age.unfoldings + usize::from(!is_free),
                    _ => cost + age.unfoldings.saturating_sub(1),
                };
                if guard != Some(false) && unfoldings <= self.reach.unfoldings {
                    let is_closed = rule.right.vars().iter().all(|var| matcher.contains_key(var));
                    let reduct = is_closed.then(|| normal(&rule.right.substitute(&matcher)));
                    reducts.push((reduct, Age { unfoldings, ..age }));
                }
            }
        }
        if !reducts.is_empty() && !self.facts.unfold.contains(call) {
            self.facts.unfold.push(call.clone());
        }
        for (reduct, age) in reducts.into_iter().filter_map(|(reduct, age)| Some((reduct?, age))) {
            self.add(&reduct, age);
            self.has_grown |= self.views.add(call, &reduct);
        }
    }

    /// The ways in which `rule` may apply to `call`, each with what it costs to pursue.
    fn applications(&self, rule: &Rule, call: &Term) -> Vec<(Substitution, usize)> {
        let is_helper = self.recursion.is_helper_call(call);
        let mut found = self.shapes(rule.left.args(), call.args(), is_helper, Default::default());
        for (matcher, _) in &mut found {
            let mut defined = Match { with: std::mem::take(matcher), loose: Vec::new() };
            defined.define(&rule.to_equation());
            *matcher = defined.with;
        }
        found
    }

    fn shapes(
        &self,
        patterns: &[Term],
        terms: &[Term],
        is_helper: bool,
        start: (Substitution, usize),
    ) -> Vec<(Substitution, usize)> {
        let mut found = vec![start];
        for (pattern, term) in patterns.iter().zip(terms) {
            if let Some(var) = pattern.as_var() {
                found.iter_mut().for_each(|(with, _)| drop(with.insert(var.clone(), term.clone())));
            } else if let Some(constructor) = pattern.symbol() {
                let is_built = |term: &Term| term.symbol().is_some() && !self.is_call(term);
                let mut built: Vec<Term> =
                    self.views.of(term).into_iter().filter(is_built).collect();
                let wraps_values = constructor.params().iter().all(|sort| sort.is_theory());
                let mut cost = 0;
                if !is_built(term) && (built.is_empty() || is_helper && wraps_values) {
                    let field = |i| Term::op(Op::Field(constructor.clone(), i), vec![term.clone()]);
                    built = vec![pattern.with_args((0..pattern.args().len()).map(field).collect())];
                    cost = if is_helper { 0 } else { BLIND_UNFOLDING };
                }
                built.retain(|view| view.symbol() == Some(constructor));
                let pairs = found.iter().cartesian_product(&built);
                let deeper = pairs.flat_map(|((with, paid), view)| {
                    let start = (with.clone(), cost.max(*paid));
                    self.shapes(pattern.args(), view.args(), is_helper, start)
                });
                found = deeper.take(MOST_SHAPES).collect();
            } else if term.as_value().is_some() && term != pattern {
                return Vec::new();
            }
        }
        found
    }

    fn is_call(&self, term: &Term) -> bool {
        self.recursion.system.is_call(term)
    }

    /// The matches of a hypothesis that make its measure smaller than the goal's.
    fn descents(&self, hypothesis: &'a BoundedHypothesis, smt: &Smt) -> Vec<(&'a Equation, Match)> {
        let smaller = self.case.smaller_calls().into_iter().unique();
        let constraint = &self.case.goal().equation.constraint;
        let descent = |calls: Vec<&Term>| {
            if calls.iter().tuple_combinations().any(|(a, b)| a.contains(b) || b.contains(a)) {
                return None;
            }
            let mut found = Match::default();
            let mut pairs = hypothesis.measure.iter().zip(calls);
            pairs.try_for_each(|(measure, call)| {
                match_modulo(measure, call, &mut found.with, &mut found.loose).then_some(())
            })?;
            if found.loose.iter().any(|(_, term)| self.recursion.system.has_call(term)) {
                return None;
            }
            let mut found = found.settled()?;
            let loose =
                found.loose.drain(..).map(|(part, t)| part.substitute(&found.with).equals(&t));
            let equalities = Term::and(loose.collect::<Vec<Term>>());
            let claim = self.recursion.system.claim(constraint, &equalities);
            (equalities.is_ground() && equalities.as_bool() == Some(true)
                || smt.decide(&claim) == crate::smt::Validity::Valid)
                .then_some((&hypothesis.equation, found))
        };
        smaller.permutations(hypothesis.measure.len()).take(64).filter_map(descent).collect()
    }

    /// The extensions of `start` under which `equation` brings in the fewest new calls.
    fn closest(&self, equation: &Equation, start: Match) -> Vec<Match> {
        let completions = self.completions(equation, start);
        if completions.len() == 1 {
            return completions;
        }
        let strangers = |found: &Match| {
            let instance = equation.substitute(&found.with).map(normal);
            let is_stranger = |call: &&Term| {
                self.is_call(call) && self.ages.get(*call).is_none_or(|age| age.is_assumed)
            };
            instance.places().map(|(_, term)| term).filter(is_stranger).count()
        };
        let costs = completions.iter().map(strangers).collect_vec();
        let least = costs.iter().min().copied();
        let closest = completions.into_iter().zip(costs).filter(|(_, cost)| Some(*cost) == least);
        closest.map(|(found, _)| found).take(MOST_COMPLETIONS).collect()
    }

    /// Extensions of `start` that make other calls of `equation` known calls.
    fn completions(&self, equation: &Equation, mut start: Match) -> Vec<Match> {
        start.define(equation);
        let calls = equation.parts().into_iter().flat_map(Term::places).map(|(_, term)| term);
        let open = calls.filter(|term| self.is_call(term) && !start.binds(term)).unique();
        let mut found = Vec::new();
        for pattern in open.sorted_by_key(|term| std::cmp::Reverse(term.size())).take(3) {
            let calls = self.calls.iter().filter(|call| !self.ages[*call].is_assumed);
            let matches = calls.flat_map(|call| self.views.matches(pattern, call, &start));
            let matches =
                matches.filter_map(Match::settled).filter(|m| m.with.len() > start.with.len());
            for closest in matches.min_set_by_key(|m| m.loose.len()).into_iter().take(6) {
                found.extend(self.completions(equation, closest).into_iter().take(4));
            }
        }
        found.sort_by_key(|found| found.loose.len());
        found.insert(0, start);
        found.into_iter().unique_by(|found| found.with.clone()).collect()
    }

    /// Adds the instances of `lemma` that speak of the first `known` calls.
    fn apply_lemma(&mut self, lemma: &Equation, known: usize) {
        let goal_vars = self.case.goal().vars();
        let vars = lemma.vars();
        for trigger in self.triggers(lemma) {
            for index in 0..known {
                let call = self.calls[index].clone();
                if call.head() != trigger.head()
                    || self.ages[&call].instances >= self.reach.instances
                {
                    continue;
                }
                let age = Age { instances: self.ages[&call].instances + 1, ..self.ages[&call] };
                let matches = self.views.matches(trigger, &call, &Match::default());
                for start in matches.into_iter().filter_map(Match::settled) {
                    for Match { with, loose } in self.closest(lemma, start) {
                        let is_bound = |var| with.contains_key(var) || goal_vars.contains(var);
                        let is_close = loose.len() <= usize::from(self.reach.instances > 1);
                        if is_close && vars.iter().all(is_bound) && !self.is_full() {
                            let instance = normal(&trigger.substitute(&with));
                            if loose.is_empty() {
                                self.equate(&call, &instance);
                            }
                            self.instantiate(lemma, with, age);
                        }
                    }
                }
            }
        }
    }

    /// The calls by which instances of `lemma` are found: those with all its variables, if any has.
    fn triggers<'l>(&self, lemma: &'l Equation) -> Vec<&'l Term> {
        let sides = [&lemma.left, &lemma.right];
        let outer = |wanted: &dyn Fn(&Term) -> bool| -> Vec<&'l Term> {
            sides.iter().flat_map(|side| outermost(side, &wanted)).unique().collect()
        };
        let mut triggers = outer(&|term| self.recursion.is_head_call(term));
        if triggers.is_empty() {
            triggers = outer(&|term| self.is_call(term));
        }
        let count = (&lemma.left.vars() | &lemma.right.vars()).len();
        if triggers.iter().any(|trigger| trigger.vars().len() == count) {
            triggers.retain(|trigger| trigger.vars().len() == count);
        }
        triggers
    }

    fn instantiate(&mut self, equation: &Equation, mut with: Substitution, age: Age) {
        let instance = equation.substitute(&with).map(normal);
        let is_useless = instance.left == instance.right
            || instance.constraint.as_bool() == Some(false)
            || instance.parts().iter().any(|part| part.size() > 4 * LARGEST_CALL);
        if is_useless || self.is_full() || !self.instantiated.insert(instance.clone()) {
            return;
        }
        instance.parts().into_iter().for_each(|part| self.add(part, age));
        self.equate(&instance.left, &instance.right);
        with.retain(|var, term| term.as_var() != Some(var));
        self.facts.using.push(Instance { equation: equation.clone(), with });
        self.has_grown = true;
    }
}
