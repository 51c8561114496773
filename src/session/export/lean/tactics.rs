//! The tactics for one theorem. Lean's goal stays the theorem itself: a step that distinguishes cases
//! does so in Lean too, and any other adds the equality that it used, so that each leaf is a small step.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::super::outline::Transition;
use super::data::{constructors_at, sort_variables};
use super::functions::Functions;
use super::instance::{
    Bindings, defined_by, equal_factors, is_product, variables, without_identities,
};
use super::printer::Printer;
use super::summaries::result_case;
use super::tree::{Citable, GoalTree};
use super::{Covered, Uncovered, induction};
use crate::kernel::{Goal, GoalId, Matching, ProofState, Step};
use crate::session::notation::command_word;
use crate::smt::{Smt, Validity};
use crate::system::{Equation, Role, Rule};
use crate::term::{
    FreshNames, Op, Position, Side, Sort, Substitution, Term, Var, equalities_where, match_into,
    match_modulo,
};

const BY: &str = "(by small_step)";
/// Each one multiplies the cases of a step.
const MOST_WHOLES: usize = 3;

/// What the proof of a theorem may draw on.
pub struct Context<'a> {
    pub printer: &'a Printer<'a>,
    pub functions: &'a Functions<'a>,
    pub tree: &'a GoalTree<'a>,
    pub smt: &'a Smt,
    /// The names of the theorems that are written.
    pub proved: BTreeMap<GoalId, String>,
    /// Those that are being proved by one induction.
    pub circle: Vec<GoalId>,
}

impl Context<'_> {
    /// What picks this fact from the conjunction that is being proved, if it is in it.
    fn projection(&self, id: GoalId) -> Option<String> {
        let place = self.circle.iter().position(|own| *own == id)?;
        Some(induction::projection(place, self.circle.len()))
    }
}

pub struct Tactics<'a> {
    context: &'a Context<'a>,
    root: GoalId,
    lines: Vec<String>,
    depth: usize,
}

/// What the variables of a goal stand for among Lean's.
#[derive(Clone)]
struct Scope {
    terms: Substitution,
    names: FreshNames,
}

/// One of the goals that a distinction of cases made.
#[derive(Clone)]
struct CaseGoal<'a> {
    goal: &'a Goal,
    /// What became of the variables of its parent.
    unifier: Substitution,
    /// The rule that was applied, to this call of the parent.
    step: Option<(&'a Rule, &'a Term)>,
}

impl<'a> Tactics<'a> {
    pub fn of(context: &'a Context<'a>, fact: &Citable<'a>, depth: usize) -> Covered<String> {
        let vars = fact.goal.equation.vars();
        let terms = vars.iter().map(|var| (var.clone(), var.into())).collect();
        let mut tactics = Self { context, root: fact.goal.id, lines: Vec::new(), depth };
        tactics.prove(fact.goal, Scope { terms, names: FreshNames::avoiding(&vars) })?;
        Ok(tactics.lines.join("\n"))
    }

    fn line(&mut self, text: &str) {
        match self.lines.last_mut().filter(|last| last.ends_with('·')) {
            Some(bullet) => *bullet += &format!(" {text}"),
            None => self.lines.push("  ".repeat(self.depth) + text),
        }
    }

    fn block(&mut self, opening: &str, body: impl FnOnce(&mut Self) -> Covered<()>) -> Covered<()> {
        self.line(opening);
        self.depth += 1;
        body(self)?;
        self.depth -= 1;
        Ok(())
    }

    fn note(&mut self, claim: &Term) {
        let claim = without_identities(claim);
        if claim.as_bool() != Some(true) {
            self.line(&format!("have : {} := by small_step", self.context.printer.claim(&claim)));
        }
    }

    fn close(&mut self, goal: &Goal, scope: &Scope) -> Covered<()> {
        self.close_with(&goal.equation.substitute(&scope.terms), &[])
    }

    /// Does for `grind` what it leaves undone: taking apart data whose fields the `facts` mention, and
    /// putting equal numbers for the factors of products.
    fn close_with(&mut self, equation: &Equation, facts: &[Term]) -> Covered<()> {
        let has_equalities = self
            .note_equal_factors(equation.parts().into_iter().chain(facts), &equation.constraint);
        let fields = facts.iter().flat_map(Term::subterms);
        let fields = fields
            .filter(|part| matches!(part.operator(), Some(Op::Field(..))) && part.is_closed());
        let wholes =
            fields.map(|field| &field.args()[0]).unique().sorted_by_key(|whole| whole.size());
        let cases = wholes
            .take(MOST_WHOLES)
            .map(|whole| format!("cases _ : {} <;> ", self.context.printer.atom(whole)));
        let substitution = if has_equalities { "subst_vars <;> " } else { "" };
        self.line(&format!("{substitution}{}small_step", cases.format("")));
        Ok(())
    }

    /// States which factors of the products in `terms` are equal under `known`, and tells whether any are.
    fn note_equal_factors<'t>(
        &mut self,
        terms: impl IntoIterator<Item = &'t Term>,
        known: &Term,
    ) -> bool {
        let equalities =
            equal_factors(terms.into_iter().flat_map(Term::subterms), known, self.context.smt);
        equalities.iter().for_each(|equality| self.note(equality));
        !equalities.is_empty()
    }

    fn prove(&mut self, mut goal: &'a Goal, mut scope: Scope) -> Covered<()> {
        let tree = self.context.tree;
        loop {
            let own = goal.vars();
            scope.terms.retain(|var, _| own.contains(var));
            let is_proved = goal.id != self.root && self.context.proved.contains_key(&goal.id);
            let Some((transition, made)) = tree.step(goal).filter(|_| !is_proved) else {
                let itself =
                    Bindings::between(&goal.equation, &goal.equation).map(|same| (goal.id, same));
                let (id, instance) = if is_proved { itself } else { tree.theorem(&goal.equation) }
                    .ok_or_else(lost)?;
                self.cite(id, &instance.then(&scope.terms), true)?;
                return self.close(goal, &scope);
            };
            let Transition { before, step, .. } = transition;
            let case =
                |goal: &&'a Goal| CaseGoal { goal, unifier: Substitution::new(), step: None };
            match step {
                Step::Simplify { at, rule, with, .. } => {
                    let (next, premises) = made.split_last().ok_or_else(lost)?;
                    self.parts(premises, &scope)?;
                    let redex = transition.at(at).ok_or_else(lost)?;
                    self.simplify(before, [goal, next], redex, (rule, with), &mut scope)?;
                }
                Step::Calculate { at, result, .. } => {
                    let old = transition.at(at).ok_or_else(lost)?.substitute(&scope.terms);
                    match result.as_var().filter(|var| !own.contains(var)) {
                        Some(var) => scope.terms.insert(var.clone(), old),
                        None => self.note(&old.equals(&result.substitute(&scope.terms))),
                    }
                }
                Step::Name { at, name, .. } => {
                    let call = transition.at(at).ok_or_else(lost)?.substitute(&scope.terms);
                    scope.terms.insert(name.clone(), call);
                }
                Step::Induct { .. } | Step::InductOnData { .. } => {}
                Step::Generalize { to, with, .. } => {
                    self.restate(before, &goal.equation, to, with, &mut scope)?
                }
                Step::Alter { to, .. } => {
                    self.restate(before, &goal.equation, to, &Substitution::new(), &mut scope)?
                }
                Step::Abstract { .. } if before.summaries().all().is_empty() => {
                    let to = &made.first().ok_or_else(lost)?.equation;
                    self.restate(before, &goal.equation, to, &Substitution::new(), &mut scope)?
                }
                Step::Abstract { at, .. } => {
                    let call = transition.at(at).ok_or_else(lost)?.substitute(&scope.terms);
                    return self.results(goal, (&call, at), &made, &scope);
                }
                Step::Expand { at, .. } => {
                    let call = transition.at(at).ok_or_else(lost)?;
                    let narrowings = before.narrowings(goal, at).into_iter().zip(&made);
                    let cases = narrowings.map(|(own, goal)| CaseGoal {
                        unifier: own.unifier,
                        step: Some((own.rule, call)),
                        ..case(goal)
                    });
                    return self.split(goal, cases.collect(), scope);
                }
                Step::CaseVariable { .. } | Step::CaseConstraint { .. } => {
                    let with_shape = |made: &&'a Goal| {
                        let mut unifier = Substitution::new();
                        if let Step::CaseVariable { .. } = step {
                            let parts =
                                goal.equation.parts().into_iter().zip(made.equation.parts());
                            parts.for_each(|(old, new)| _ = match_into(old, new, &mut unifier));
                        }
                        CaseGoal { unifier, ..case(made) }
                    };
                    return self.split(goal, made.iter().map(with_shape).collect(), scope);
                }
                Step::EqDelete { .. } if !made.iter().all(|rest| self.is_deleted(rest)) => {
                    let differ = made[0].equation.constraint.substitute(&scope.terms);
                    self.line(&format!("by_cases {}", self.context.printer.claim(&differ)));
                    self.block("·", |tactics| tactics.prove(made[0], scope.clone()))?;
                    return self.block("·", |tactics| tactics.close(goal, &scope));
                }
                Step::Delete { .. } => return self.close(goal, &scope),
                Step::EqDelete { .. } => {
                    // `grind` does not multiply out arguments to see that two calls are the same.
                    let Equation { left, right, constraint } =
                        goal.equation.substitute(&scope.terms);
                    let are_values = |a: &Term, b: &Term| a.is_theory() && b.is_theory();
                    let equalities =
                        equalities_where(&left, &right, are_values).unwrap_or_default();
                    if !left.is_theory()
                        && equalities.iter().flat_map(Term::subterms).any(is_product)
                    {
                        self.note_equal_factors(&equalities, &constraint);
                        equalities.iter().for_each(|equality| self.note(equality));
                    }
                    return self.close(goal, &scope);
                }
                Step::Constructor { .. } => {
                    self.parts(&made, &scope)?;
                    return self.close(goal, &scope);
                }
                Step::Deduce { unfold, using, .. } => {
                    let terms = using.iter().flat_map(|own| {
                        own.equation.substitute(&own.with).parts().map(Term::clone)
                    });
                    let terms = terms.chain(unfold.iter().cloned()).collect_vec();
                    self.choose(&variables(&terms), &Term::bool(true), &mut scope);
                    unfold
                        .iter()
                        .for_each(|call| self.unfold(before, &call.substitute(&scope.terms)));
                    for used in using {
                        let (id, instance) =
                            tree.cited(before, goal, &used.equation).ok_or_else(lost)?;
                        self.cite(id, &instance.then(&used.with).then(&scope.terms), false)?;
                    }
                    let facts =
                        terms.iter().map(|term| term.substitute(&scope.terms)).collect_vec();
                    return self.close_with(&goal.equation.substitute(&scope.terms), &facts);
                }
                _ => return Err(Uncovered(format!("this use of `{}`", command_word(step)))),
            }
            goal = made.last().ok_or_else(lost)?;
        }
    }

    /// Distinguishes the results that a summary allows for `call`. Each goal that was `made` has one `at` its place.
    fn results(
        &mut self,
        goal: &Goal,
        (call, at): (&Term, &Position),
        made: &[&'a Goal],
        scope: &Scope,
    ) -> Covered<()> {
        let printer = self.context.printer;
        let (mut shapes, mut claims, mut scopes) = (Vec::new(), Vec::new(), Vec::new());
        for case in made {
            let (pattern, mut inner) = (case.equation.at(at).ok_or_else(lost)?, scope.clone());
            inner.terms.extend(inner.names.renaming(&pattern.vars()));
            let holds = added(&goal.equation.constraint, &case.equation.constraint);
            let pattern = pattern.substitute(&inner.terms);
            let names = variables([&pattern]).iter().map(|var| printer.var(var) + ", ").join("");
            shapes.push(if names.is_empty() { "_".into() } else { format!("⟨{names}_⟩") });
            claims.push(result_case(call, &pattern, holds.substitute(&inner.terms), printer));
            scopes.push(inner);
        }
        if made.is_empty() {
            return self.close(goal, scope);
        }
        self.line(&format!(
            "obtain {} : {} := by small_step",
            shapes.join(" | "),
            claims.join(" ∨ ")
        ));
        made.iter()
            .zip(scopes)
            .try_for_each(|(case, inner)| self.block("·", |tactics| tactics.prove(case, inner)))
    }

    fn is_deleted(&self, goal: &Goal) -> bool {
        self.context.tree.step(goal).is_some_and(|(own, _)| matches!(own.step, Step::Delete { .. }))
    }

    /// Proves each of `goals` on the side.
    fn parts(&mut self, goals: &[&'a Goal], scope: &Scope) -> Covered<()> {
        for goal in goals.iter().filter(|goal| goal.equation.left != goal.equation.right) {
            let claim = self.context.printer.sides(&goal.equation.substitute(&scope.terms));
            self.block(&format!("have : {claim} := by"), |tactics| {
                tactics.prove(goal, scope.clone())
            })?;
        }
        Ok(())
    }

    fn simplify(
        &mut self,
        state: &ProofState,
        [goal, next]: [&Goal; 2],
        redex: &Term,
        (rule, with): (&Rule, &Substitution),
        scope: &mut Scope,
    ) -> Covered<()> {
        let (mut matcher, mut deferred) = (Substitution::new(), Vec::new());
        match_modulo(&rule.left, redex, &mut matcher, &mut deferred);
        with.iter().for_each(|(var, image)| _ = matcher.try_bind(var, image));
        self.choose(&variables(matcher.values()), &next.equation.constraint, scope);
        let matcher = matcher.map_images(|_, image| image.substitute(&scope.terms));
        let equalities = deferred
            .iter()
            .map(|(part, own)| part.substitute(&matcher).equals(&own.substitute(&scope.terms)));
        self.note(&Term::and(equalities));
        if state.system().has_rule(rule) {
            return self.apply(rule, &redex.substitute(&scope.terms));
        }
        let (id, instance) =
            self.context.tree.cited(state, goal, &rule.to_equation()).ok_or_else(lost)?;
        let known = goal.equation.constraint.substitute(&scope.terms);
        self.note_equal_factors([&known, &rule.guard.substitute(&matcher)], &known);
        self.cite(id, &instance.then(&matcher), true)
    }

    /// States the instance of a rule of R whose left side is `call`.
    fn apply(&mut self, rule: &Rule, call: &Term) -> Covered<()> {
        let (functions, Some(root)) = (self.context.functions, rule.left.symbol()) else {
            return Err(lost());
        };
        let Some(index) = functions.place_of(rule) else { return Ok(()) };
        let (general, mut instance) = (&functions.rules_of(root)[index], Bindings::default());
        instance.align(&general.left, call);
        let name = functions.lemma(root, index, !self.context.circle.is_empty());
        let arguments = self.arguments(&[&general.left], &instance, true)?;
        let guard =
            if general.guard.as_bool() == Some(true) { String::new() } else { format!(" {BY}") };
        self.line(&format!("have := {name}{arguments}{guard}"));
        Ok(())
    }

    fn unfold(&mut self, state: &ProofState, call: &Term) {
        let (printer, functions) = (self.context.printer, self.context.functions);
        if call.symbol().is_none_or(|root| functions.rules_of(root).is_empty()) {
            return;
        }
        if call.is_ground() {
            let fact = state.unfolding(call, &mut FreshNames::default());
            if fact.operands(&Op::Eq).is_some_and(|sides| !state.system().has_call(&sides[1])) {
                return self.line(&format!("have : {} := by by_evaluation", printer.claim(&fact)));
            }
        }
        let certain =
            state.system().instances_at(call).find(|(_, own)| own.guard.as_bool() == Some(true));
        if certain.is_none_or(|(rule, _)| self.apply(rule, call).is_err()) {
            self.line(&format!("have := {}", printer.call_with_suffix(call, ".eq_def")));
        }
    }

    /// States an instance of a theorem, or of a hypothesis of this induction. Its condition is shown at
    /// once if it `is_met`.
    fn cite(&mut self, id: GoalId, instance: &Bindings, is_met: bool) -> Covered<()> {
        let equation = &self.context.tree.facts[&id].goal.equation;
        let place = self.context.projection(id);
        let has_condition = is_met && equation.constraint.as_bool() != Some(true);
        let condition = if has_condition { format!(" {BY}") } else { String::new() };
        let Some(place) = place else {
            let name = self.context.proved.get(&id).ok_or_else(lost)?;
            let arguments = self.arguments(&equation.parts(), instance, true)?;
            self.line(&format!("have := {name}{arguments}{condition}"));
            return Ok(());
        };
        // A hypothesis like commutativity has two instances that say the same, and one may not be smaller.
        let mirror = Bindings::between(equation, &equation.oriented(Side::Right).to_equation());
        let mirrored = mirror.map(|own| own.then(&instance.terms.clone().into_iter().collect()));
        let mut uses = Vec::new();
        for instance in [instance].into_iter().chain(&mirrored) {
            let arguments = self.arguments(&equation.parts(), instance, false)?;
            uses.push(format!("have := (Assumed.use ih){place}{arguments} {BY}{condition}"));
        }
        let choice = if uses.len() > 1 { "first | " } else { "" };
        self.line(&format!("{choice}{}", uses.join(" | ")));
        Ok(())
    }

    /// For the variables of `parts`, and if they `are_general`, for the sorts that those do not settle.
    fn arguments(
        &self,
        parts: &[&Term],
        instance: &Bindings,
        are_general: bool,
    ) -> Covered<String> {
        let (printer, vars) = (self.context.printer, variables(parts.iter().copied()));
        let settled: BTreeSet<&Sort> = vars.iter().flat_map(|var| var.sort.variables()).collect();
        let open = sort_variables(parts.iter().copied())
            .into_iter()
            .filter(|sort| are_general && !settled.contains(sort));
        let sorts = open.map(|sort| Some(printer.sort_argument(&sort, instance.sorts.get(&sort)?)));
        let terms = vars.iter().map(|var| Some(printer.atom(instance.terms.get(var)?)));
        sorts
            .chain(terms)
            .map(|text| Some(format!(" {}", text?)))
            .collect::<Option<String>>()
            .ok_or_else(lost)
    }

    /// Gives terms to those of `vars` that have none, such that `condition` holds.
    fn choose(&mut self, vars: &[Var], condition: &Term, scope: &mut Scope) {
        if vars.iter().all(|var| scope.terms.contains_key(var)) {
            return;
        }
        defined_by(condition, &mut scope.terms);
        let (printer, open) = (
            self.context.printer,
            vars.iter().filter(|var| !scope.terms.contains_key(var)).collect_vec(),
        );
        let clauses = condition
            .conjuncts()
            .iter()
            .filter(|clause| open.iter().any(|var| clause.mentions(var)));
        let (condition, chosen) = (
            Term::and(clauses.cloned()),
            open.iter().map(|var| scope.names.fresh(var)).collect_vec(),
        );
        scope.terms.extend(open.into_iter().cloned().zip(chosen.iter().map(Term::from)));
        if condition.as_bool() == Some(true) {
            for var in &chosen {
                self.line(&format!(
                    "have {} : {} := Classical.ofNonempty",
                    printer.var(var),
                    printer.sort(&var.sort)
                ));
            }
            return;
        }
        let (names, claim) = (
            chosen.iter().map(|var| printer.var(var)).join(", "),
            printer.claim(&condition.substitute(&scope.terms)),
        );
        self.line(&format!(
            "obtain ⟨{names}, _⟩ : ∃{}, {claim} := by small_step",
            printer.binders(&chosen)
        ));
    }

    /// Goes on with the instance of `general` that is `special`.
    fn restate(
        &mut self,
        state: &ProofState,
        special: &Equation,
        general: &Equation,
        hints: &Substitution,
        scope: &mut Scope,
    ) -> Covered<()> {
        let Matching { mut matcher, mut likely, deferred } =
            Matching::of(special, general, hints).map_err(|_| lost())?;
        let shown = |matcher: &Substitution| {
            let equalities =
                deferred.iter().map(|(part, own)| part.substitute(matcher).equals(own));
            Term::and(equalities.chain([general.constraint.substitute(matcher)]))
        };
        defined_by(&general.constraint, &mut likely);
        let is_whole = general.vars().iter().all(|var| likely.contains_key(var));
        let claim = state.system().claim(&special.constraint, &shown(&likely));
        if is_whole && self.context.smt.decide(&claim) == Validity::Valid {
            matcher = likely;
        }
        let old = std::mem::take(&mut scope.terms);
        scope.terms = matcher.map_images(|_, image| image.substitute(&old));
        self.choose(&variables(general.parts()), &general.constraint, scope);
        let equalities = deferred
            .iter()
            .map(|(part, own)| part.substitute(&scope.terms).equals(&own.substitute(&old)));
        self.note(&Term::and(equalities));
        let known = special.constraint.substitute(&old);
        self.note(&added(&known, &general.constraint.substitute(&scope.terms)));
        Ok(())
    }

    /// Takes data apart until each case either fits or cannot, and then asks which condition holds.
    fn split(&mut self, parent: &Goal, mut cases: Vec<CaseGoal<'a>>, scope: Scope) -> Covered<()> {
        let printer = self.context.printer;
        let pairs = |case: &CaseGoal| {
            let own = scope
                .terms
                .iter()
                .map(|(var, term)| (Term::from(var).substitute(&case.unifier), term.clone()));
            own.collect_vec()
        };
        let meetings = |case: &CaseGoal| {
            pairs(case)
                .iter()
                .flat_map(|(pattern, term)| self.differences(pattern, term))
                .collect_vec()
        };
        cases.retain(|case| !meetings(case).iter().any(|(_, term)| self.is_built(term)));
        let demands = cases.iter().flat_map(meetings).collect_vec();
        if let Some((_, subject)) = demands.first() {
            let label = if subject.as_var().is_some() { "" } else { "_ : " };
            self.line(&format!("cases {label}{} with", printer.atom(subject)));
            for constructor in constructors_at(printer, subject.sort()) {
                let model = demands
                    .iter()
                    .find(|(own, term)| term == subject && own.symbol() == Some(&constructor));
                let mut names = scope.names.clone();
                let field = |(index, sort): (usize, &Sort)| {
                    let like = model.and_then(|(own, _)| own.args()[index].as_var());
                    names.fresh(&like.cloned().unwrap_or_else(|| Var::new("v", sort.clone())))
                };
                let fields = constructor.params().iter().enumerate().map(field).collect_vec();
                let shape = Term::app(&constructor, fields.iter().map(Term::from).collect());
                let terms = scope.terms.map_images(|_, term| term.replace_all(subject, &shape));
                let words = [printer.symbol(constructor.stem())]
                    .into_iter()
                    .chain(fields.iter().map(|var| printer.var(var)))
                    .join(" ");
                self.block(&format!("| {words} =>"), |tactics| {
                    tactics.split(parent, cases.clone(), Scope { terms, names })
                })?;
            }
            return Ok(());
        }
        let mut branches = Vec::new();
        for case in &cases {
            let (mut terms, mut deferred) = (Substitution::new(), Vec::new());
            pairs(case).iter().for_each(|(pattern, term)| {
                _ = match_modulo(pattern, term, &mut terms, &mut deferred)
            });
            let old = parent.equation.constraint.substitute(&case.unifier);
            let added = added(&old, &case.goal.equation.constraint);
            defined_by(&added, &mut terms);
            let equalities =
                deferred.iter().map(|(part, own)| own.equals(&part.substitute(&terms)));
            let equalities = equalities.filter(|own| own.args()[0] != own.args()[1]).collect_vec();
            let condition = Term::and(equalities.into_iter().chain([added.substitute(&terms)]));
            branches.push((case, condition, Scope { terms, names: scope.names.clone() }));
        }
        // The cases that cannot occur are left to the one step that shows that the others suffice.
        branches.retain(|(case, ..)| {
            case.goal.equation.left == case.goal.equation.right || !self.is_deleted(case.goal)
        });
        let go_on = |tactics: &mut Self, case: &CaseGoal<'a>, inner: &Scope| {
            case.step
                .iter()
                .try_for_each(|(rule, call)| tactics.apply(rule, &call.substitute(&scope.terms)))?;
            tactics.prove(case.goal, inner.clone())
        };
        match branches
            .iter()
            .find(|(_, condition, _)| branches.len() == 1 || condition.as_bool() == Some(true))
        {
            Some((case, condition, inner)) => {
                self.note(condition);
                go_on(self, case, inner)
            }
            None if branches.is_empty() => self.close(parent, &scope),
            None => {
                let conditions = branches
                    .iter()
                    .map(|(_, condition, _)| format!("({})", printer.claim(condition)))
                    .join(" ∨ ");
                self.line(&format!(
                    "obtain {} : {conditions} := by small_step",
                    vec!["_"; branches.len()].join(" | ")
                ));
                branches.iter().try_for_each(|(case, _, inner)| {
                    self.block("·", |tactics| go_on(tactics, case, inner))
                })
            }
        }
    }

    fn is_built(&self, term: &Term) -> bool {
        let role = term.symbol().and_then(|root| self.context.printer.signature.get(root.stem()));
        role.is_some_and(|(role, _)| *role == Role::Constructor)
    }

    /// The outermost places where `pattern` has a constructor that `term` lacks.
    fn differences(&self, pattern: &Term, term: &Term) -> Vec<(Term, Term)> {
        match self.is_built(pattern) {
            true if pattern.symbol() != term.symbol() => vec![(pattern.clone(), term.clone())],
            true => pattern
                .args()
                .iter()
                .zip(term.args())
                .flat_map(|(a, b)| self.differences(a, b))
                .collect(),
            false => Vec::new(),
        }
    }
}

/// The clauses of `new` that `old` lacks.
fn added(old: &Term, new: &Term) -> Term {
    Term::and(new.conjuncts().iter().filter(|own| !old.conjuncts().contains(own)).cloned())
}

fn lost() -> Uncovered {
    Uncovered("a step of this proof, whose instance cannot be worked out".into())
}
