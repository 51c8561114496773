//! Reading a command that stands for steps.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::labels::{self, hypothesis, theorem};
use super::phrase::{bracketed, clause, first_word, items, opening_clause, ordinal, split_once};
use super::scope::{KnownNames, system_of};
use super::{PROPERTIES, Request, SharedTerms, Want, definition, property_name, split_goal};
use crate::kernel::checks::summaries::{ResultCase, Summary};
use crate::kernel::{Goal, Instance, ProofState, Refusal, Step, Theorem};
use crate::session::StepError;
use crate::system::{Equation, Rule};
use crate::term::{Position, Side, Sort, Substitution, Symbol, Term, Var, match_modulo};

type Read<T> = Result<T, StepError>;

fn unreadable<T>(message: impl Into<String>) -> Read<T> {
    Err(StepError::Unreadable(message.into()))
}

/// Reads a command for `state`. It works on the `selected` goal, unless it starts with `N:`.
pub fn read(text: &str, state: &ProofState, selected: usize) -> Read<Request> {
    read_with(text, state, selected, &SharedTerms::default())
}

/// Reads a command of a saved session, which may mention its `shared` terms.
pub fn read_saved(text: &str, state: &ProofState, shared: &SharedTerms) -> Read<Request> {
    read_with(text, state, 0, shared)
}

fn read_with(
    text: &str,
    state: &ProofState,
    selected: usize,
    shared: &SharedTerms,
) -> Read<Request> {
    let (goal, text) = split_goal(text)?;
    let (word, rest) = first_word(text);
    let goal = goal.unwrap_or(selected);
    let reader = CommandReader { state, goal, shared };
    let bare = |request: Request| match rest {
        "" => Ok(request),
        _ => unreadable(format!("`{word}` takes no arguments")),
    };
    Ok(match (word, rest) {
        ("delete", _) => bare(Request::Exact(Step::Delete { goal }))?,
        ("eq-delete", _) => bare(Request::Exact(Step::EqDelete { goal }))?,
        ("constructor", _) => bare(Request::Exact(Step::Constructor { goal }))?,
        ("completeness", _) => bare(Request::Exact(Step::Completeness))?,
        ("restrict", _) => bare(Request::Restrict)?,
        ("partial", _) => bare(Request::Partial)?,
        ("totalize", _) => bare(Request::Totalize)?,
        ("extend", _) => {
            Request::Extend(reader.symbols(required(rest, "calls of the functions to add")?)?)
        }
        ("define", _) => {
            let text = required(rest, "rules, as in `f(nil) -> 0 ; f(cons(x, xs)) -> 1 + f(xs)`")?;
            Request::Define(definition::read(text, &reader.closed())?)
        }
        ("simplify", _) => reader.simplify(rest)?,
        ("calculate", _) => reader.calculate(rest)?,
        ("expand", _) => reader.expand(rest)?,
        ("generalize", "") => Request::Generalize { goal },
        ("generalize", _) => reader.generalize(rest)?,
        ("disprove", _) => reader.disprove(rest)?,
        ("summarize", "") => Request::Summarize,
        ("deduce", "") => Request::Deduce { goal },
        ("name", _) => reader.name(rest)?,
        ("measure", _) => {
            let list =
                items(required(rest, "a call and its measure, as in `f(x, y) = y - x`")?, ";");
            Request::Measure(list.into_iter().map(|item| reader.rank(item)).try_collect()?)
        }
        ("adopt", _) => Request::Adopt(reader.rule(required(rest, "a theorem")?, None)?),
        _ => Request::Exact(reader.exact(word, rest)?),
    })
}

fn required<'a>(text: &'a str, thing: &str) -> Read<&'a str> {
    if text.is_empty() { unreadable(format!("expected {thing}")) } else { Ok(text) }
}

fn read_position(text: &str) -> Read<Position> {
    let mut parts = required(text, "a position, such as l, r or l.2.1")?.split('.');
    let side = match parts.next() {
        Some("l") => Side::Left,
        Some("r") => Side::Right,
        _ => return unreadable(format!("`{text}` is no position; write l, r or l.2.1")),
    };
    Ok(Position { side, path: parts.map(|part| ordinal(part, "argument")).try_collect()? })
}

struct CommandReader<'a> {
    state: &'a ProofState,
    goal: usize,
    shared: &'a SharedTerms,
}

impl CommandReader<'_> {
    fn goal(&self) -> Read<&Goal> {
        Ok(self.state.goal(self.goal)?)
    }

    fn closed(&self) -> KnownNames<'_> {
        KnownNames { system: system_of(self.state), vars: BTreeSet::new(), shared: self.shared }
    }

    fn scope(&self) -> Read<KnownNames<'_>> {
        Ok(KnownNames { vars: self.goal()?.vars(), ..self.closed() })
    }

    fn sort_at<'s>(&'s self, at: &'s Position) -> Read<&'s Sort> {
        Ok(self.goal()?.site(at)?.term().sort())
    }

    /// The commands that have no short form.
    fn exact(&self, word: &str, rest: &str) -> Read<Step> {
        let goal = self.goal;
        Ok(match (word, rest) {
            ("lemma", "") => Step::Lemma { equations: vec![self.goal()?.equation.clone()] },
            ("lemma", _) => Step::Lemma { equations: self.equations(rest)? },
            ("postulate", _) => Step::Postulate { equations: self.equations(rest)? },
            ("case", _) => self.case(required(rest, "a constraint or a variable")?)?,
            ("alter", _) => self.alter(required(rest, "a constraint or an equation")?)?,
            ("assume", _) => assume(rest)?,
            ("summarize", "nothing") => Step::Summarize { summaries: Vec::new() },
            ("summarize", _) => {
                let summaries = items(rest, ";").into_iter().map(|item| self.summary(item));
                Step::Summarize { summaries: summaries.try_collect()? }
            }
            ("abstract", _) => Step::Abstract { goal, at: read_position(rest)? },
            ("induct", _) => {
                self.induct(required(rest, "variables, or the positions of calls")?)?
            }
            ("deduce", _) => self.deduce(rest)?,
            _ => return unreadable(format!("`{word}` is not a step")),
        })
    }

    /// `l` and `r` are positions, unless they follow `on`.
    fn induct(&self, text: &str) -> Read<Step> {
        let (goal, words) = (self.goal, text.replace(',', " "));
        let is_position = |word: &str| matches!(word.split('.').next(), Some("l" | "r"));
        let names = match first_word(text) {
            ("on", names) if !names.is_empty() => names,
            _ if !words.split_whitespace().any(is_position) => text,
            _ => {
                let on = words.split_whitespace().map(read_position).try_collect()?;
                return Ok(Step::Induct { goal, on });
            }
        };
        let scope = self.scope()?;
        let variable = |name: &str| match scope.term(name, None)?.as_var() {
            Some(var) => Ok(var.clone()),
            None => unreadable(format!("`{name}` is neither a variable nor a position like l.1")),
        };
        let names = items(names, ",").into_iter().flat_map(|item| items(item, " "));
        Ok(Step::InductOnData { goal, on: names.map(variable).try_collect()? })
    }

    fn simplify(&self, text: &str) -> Read<Request> {
        let (text, with) = opening_clause(text, "with");
        let (at, rule) = opening_clause(text, "by");
        let at = Some(at).filter(|at| !at.is_empty()).map(read_position).transpose()?;
        let rule = rule.map(|rule| self.rule(rule, at.as_ref())).transpose()?;
        let with = bindings(with, rule.as_ref().map(Rule::vars).as_ref(), &self.scope()?)?;
        Ok(Request::Simplify { goal: self.goal, at, rule, with })
    }

    fn symbols(&self, calls: &str) -> Read<Vec<Symbol>> {
        let calls: Vec<Term> = items(calls, ",")
            .into_iter()
            .map(|call| self.closed().term(call, None))
            .try_collect()?;
        Ok(calls.iter().flat_map(Term::symbols).unique().cloned().collect())
    }

    /// Of `rules`, which have one label, the one that is most likely meant for the goal.
    fn fitting(&self, rules: Vec<Rule>, at: Option<&Position>) -> Option<Rule> {
        let goal = self.goal().ok().filter(|_| rules.len() > 1);
        let misfit = |rule: &Rule| {
            let equation = &goal?.equation;
            let is_meant = |place: &Position| {
                at.is_none_or(|at| place.side == at.side && place.path.starts_with(&at.path))
            };
            let matches = |term: &Term| {
                match_modulo(&rule.left, term, &mut Substitution::new(), &mut Vec::new())
            };
            let is_matched =
                equation.places().any(|(place, term)| is_meant(&place) && matches(term));
            let own: BTreeSet<&Symbol> =
                equation.parts().into_iter().flat_map(Term::symbols).collect();
            let is_denied = rule
                .instance_at(at.and_then(|at| equation.at(at)).unwrap_or(&equation.left))
                .is_some_and(|instance| {
                    equation.constraint.conjuncts().contains(&instance.guard.negated())
                });
            Some((
                !is_matched,
                is_denied,
                rule.left
                    .symbols()
                    .chain(rule.right.symbols())
                    .filter(|s| !own.contains(s))
                    .count(),
            ))
        };
        rules.iter().min_by_key(|rule| misfit(rule)).cloned()
    }

    /// The known rule or fact that is shown as `read` and fits the goal best, unless `text` gives its sorts.
    fn meant(&self, read: Equation, text: &str, at: Option<&Position>) -> Equation {
        let state = self.state;
        if state.system().generics().is_none() || self.shared.is_of_a_file() || text.contains(">`")
        {
            return read;
        }
        let assumed = state.hypotheses().iter().map(|known| &known.equation);
        let facts = assumed.chain(state.theorems().iter().flat_map(|theorem| theorem.forms()));
        let facts = facts.flat_map(|fact| Side::BOTH.map(|side| fact.oriented(side)));
        let rules = read
            .left
            .symbol()
            .into_iter()
            .flat_map(|root| state.system().instances_named(root.stem()));
        let rules = rules.flat_map(|root| state.system().rules_for(root)).cloned();
        let shown = read.to_string();
        let alike = rules.chain(facts).filter(|known| known.to_equation().to_string() == shown);
        self.fitting(alike.collect(), at).map_or(read, |rule| rule.to_equation())
    }

    /// A rule written out, its name, or its number in R, H or the theorems.
    fn rule(&self, text: &str, at: Option<&Position>) -> Read<Rule> {
        if let Some(written) = self.closed().rule(text)? {
            return Ok(self.meant(written.to_equation(), text, at).oriented(Side::Left));
        }
        let (name, side) = match first_word(text) {
            (name, "") => (name, Side::Left),
            (name, "reversed") => (name, Side::Right),
            _ => return unreadable("expected a rule, its name, or a number such as R3, H1 or T1"),
        };
        let rules = labels::rules(self.state.system(), name).into_iter();
        let rules = rules.map(|rule| {
            if side == Side::Left { rule.clone() } else { rule.to_equation().oriented(side) }
        });
        let theorem = theorem(self.state, name).into_iter().flat_map(Theorem::forms);
        let found = self.fitting(rules.collect(), at);
        let found =
            found.or_else(|| self.fitting(theorem.map(|form| form.oriented(side)).collect(), at));
        let assumed = || {
            let known = hypothesis(self.state, name)?;
            Some(if side == Side::Left {
                known.rule()
            } else {
                known.equation.oriented(known.side.other())
            })
        };
        let missing = || unreadable(format!("there is no rule `{name}`; `show rules` lists them"));
        found.or_else(assumed).map_or_else(missing, Ok)
    }

    fn calculate(&self, text: &str) -> Read<Request> {
        let (goal, (at, result)) = (self.goal, clause(text, "to"));
        let at = read_position(at)?;
        let Some(result) = result else {
            return Ok(Request::Calculate { goal, at });
        };
        let result = self.scope()?.term(result, Some(self.sort_at(&at)?))?;
        Ok(Request::Exact(Step::Calculate { goal, at, result }))
    }

    fn expand(&self, text: &str) -> Read<Request> {
        let (at, rest) = first_word(text);
        let want = match first_word(rest) {
            ("", _) => Want::IfPossible,
            ("with", "hypothesis") => Want::Hypothesis,
            ("without", "hypothesis") => Want::NoHypothesis,
            _ => return unreadable("expected `with hypothesis` or `without hypothesis`"),
        };
        Ok(Request::Expand { goal: self.goal, at: read_position(at)?, want })
    }

    fn equations(&self, text: &str) -> Read<Vec<Equation>> {
        let list = items(required(text, "an equation")?, ";");
        list.into_iter().map(|item| self.closed().equation(item)).collect()
    }

    fn generalize(&self, text: &str) -> Read<Request> {
        let (scope, (to, with)) = (self.scope()?, clause(text, "with"));
        let to = scope.equation(to)?;
        let with = bindings(with, Some(&to.vars()), &scope)?;
        Ok(Request::Exact(Step::Generalize { goal: self.goal, to, with }))
    }

    fn disprove(&self, text: &str) -> Read<Request> {
        let (goal, (text, refuted)) = (self.goal, opening_clause(text, "refuting"));
        let with_unknowns = |vars: BTreeSet<Var>| {
            let unknowns =
                self.state.problem().written.unknowns().chain(self.state.system().unknowns());
            vars.into_iter().chain(unknowns).collect::<BTreeSet<Var>>()
        };
        let values = match opening_clause(text, "with") {
            ("", None) if refuted.is_none() => return Ok(Request::Disprove { goal, values: None }),
            ("", values) => {
                bindings(values, Some(&with_unknowns(self.goal()?.vars())), &self.closed())?
            }
            _ => return unreadable("expected values, as in `disprove with x := 1`"),
        };
        let original = match refuted.map(|refuted| clause(refuted, "with")) {
            None => return Ok(Request::Disprove { goal, values: Some(values) }),
            Some(("nothing", None)) => None,
            Some((number, inputs)) => {
                let (problem, goal) = (self.state.problem(), ordinal(number, "goal")?);
                let count = problem.goals().len();
                let refuted =
                    problem.goals().get(goal).ok_or(Refusal::NoSuchGoal { goal, count })?;
                let written = KnownNames { system: &problem.written, ..self.closed() };
                Some((goal, bindings(inputs, Some(&with_unknowns(refuted.vars())), &written)?))
            }
        };
        Ok(Request::Exact(Step::Disprove { goal, values, original }))
    }

    fn case(&self, text: &str) -> Read<Step> {
        let (goal, constraint) = (self.goal, bracketed(text));
        let on = self.scope()?.term(constraint.unwrap_or(text), None)?;
        Ok(match on.as_var().filter(|_| constraint.is_none()) {
            Some(var) => Step::CaseVariable { goal, on: var.clone() },
            None => Step::CaseConstraint { goal, on },
        })
    }

    fn alter(&self, text: &str) -> Read<Step> {
        let to = if ["-><-", "≈"].iter().any(|sign| split_once(text, sign).is_some()) {
            self.scope()?.equation(text)?
        } else {
            let constraint =
                self.scope()?.term(bracketed(text).unwrap_or(text), Some(&Sort::Bool))?;
            Equation { constraint, ..self.goal()?.equation.clone() }
        };
        Ok(Step::Alter { goal: self.goal, to })
    }

    fn summary(&self, text: &str) -> Read<Summary> {
        let (head, mut gives) = clause(text, "gives");
        let (call, requires) = clause(head, "requires");
        let call = self.closed().term(call, None)?;
        let scope = KnownNames { vars: call.vars(), ..self.closed() };
        let requires = scope.term(requires.unwrap_or("true"), Some(&Sort::Bool))?;
        let mut results = Vec::new();
        while let Some((case, rest)) = gives.map(|text| clause(text, "gives")) {
            let pattern = split_once(case, "[").map_or(case, |(pattern, _)| pattern);
            let condition = case[pattern.len()..].trim();
            let pattern = scope.term(pattern, Some(call.sort()))?;
            let inner = KnownNames { vars: &scope.vars | &pattern.vars(), ..self.closed() };
            let holds = match bracketed(condition) {
                Some(holds) => inner.term(holds, Some(&Sort::Bool))?,
                None if condition.is_empty() => Term::bool(true),
                None => return unreadable("expected a result, as in `gives return(r) [r >= 0]`"),
            };
            results.push(ResultCase { pattern, holds });
            gives = rest;
        }
        Ok(Summary { call, requires, results })
    }

    fn rank(&self, text: &str) -> Read<(Term, Term)> {
        let Some((call, rank)) = split_once(text, "=") else {
            return unreadable("expected a call and its measure, as in `f(x, y) = y - x`");
        };
        let call = self.closed().term(call, None)?;
        let rank = KnownNames { vars: call.vars(), ..self.closed() }.term(rank, None)?;
        Ok((call, rank))
    }

    fn name(&self, text: &str) -> Read<Request> {
        let (goal, (at, name)) = (self.goal, clause(text, "as"));
        let at = read_position(at)?;
        let Some(name) = name else {
            return Ok(Request::Name { goal, at });
        };
        let name = self.closed().variable(name, self.sort_at(&at)?)?;
        Ok(Request::Exact(Step::Name { goal, at, name }))
    }

    fn deduce(&self, text: &str) -> Read<Step> {
        let (scope, (text, using)) = (self.scope()?, opening_clause(text, "using"));
        let calls = match first_word(text) {
            ("" | "directly", "") => "",
            ("unfolding", calls) => calls,
            _ => return unreadable("expected `unfolding CALLS`, `using INSTANCES` or `directly`"),
        };
        let unfold =
            items(calls, ",").into_iter().map(|call| scope.term(call, None)).try_collect()?;
        let instances = items(using.unwrap_or(""), ";");
        let using = instances.into_iter().map(|item| self.instance(item, &scope)).try_collect()?;
        Ok(Step::Deduce { goal: self.goal, unfold, using })
    }

    fn instance(&self, text: &str, scope: &KnownNames<'_>) -> Read<Instance> {
        let (fact, with) = clause(text, "with");
        let instance = |equation: Equation| {
            Ok(Instance { with: bindings(with, Some(&equation.vars()), scope)?, equation })
        };
        let Some(theorem) = theorem(self.state, fact) else {
            let known = hypothesis(self.state, fact).map(|known| known.equation.clone());
            return instance(known.map_or_else(
                || self.closed().equation(fact).map(|read| self.meant(read, fact, None)),
                Ok,
            )?);
        };
        let readable = theorem.forms().filter(|form| instance(Equation::clone(form)).is_ok());
        let likeliest =
            self.fitting(readable.map(|form| form.oriented(Side::Left)).collect(), None);
        instance(likeliest.map_or_else(|| theorem.equation.clone(), |rule| rule.to_equation()))
    }
}

fn assume(name: &str) -> Read<Step> {
    match PROPERTIES.into_iter().find(|property| property_name(*property) == name.replace(' ', "-"))
    {
        Some(property) => Ok(Step::Assume { property }),
        None => unreadable(format!("expected one of {}", PROPERTIES.map(property_name).join(", "))),
    }
}

/// `x := t, y := u`. A binding of something other than the `keys` is an error.
fn bindings(
    text: Option<&str>,
    keys: Option<&BTreeSet<Var>>,
    scope: &KnownNames<'_>,
) -> Read<Substitution> {
    let binding = |item: &str| {
        let Some((name, image)) = split_once(item, ":=").or_else(|| split_once(item, "=")) else {
            return unreadable(format!("expected `VARIABLE := TERM`, not `{item}`"));
        };
        let Some(keys) = keys else {
            let image = scope.term(image, None)?;
            return Ok((
                KnownNames { vars: BTreeSet::new(), ..*scope }.variable(name, image.sort())?,
                image,
            ));
        };
        let key = KnownNames { vars: keys.clone(), ..*scope }.term(name, None)?;
        match key.as_var().filter(|key| keys.contains(key)) {
            Some(key) => Ok((key.clone(), scope.term(image, Some(&key.sort))?)),
            None => unreadable(format!("`{name}` is not one of {}", keys.iter().join(", "))),
        }
    };
    items(text.unwrap_or(""), ",").into_iter().map(binding).collect()
}
