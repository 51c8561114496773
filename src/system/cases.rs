//! Splitting a function's rules until any two left sides are the same or have no instance in common.

use super::{Generics, Role, Rule};
use crate::term::{
    FreshNames, Sort, Specialiser, Substitution, Symbol, Term, Var, clash, match_into,
};

const MOST_CASES: usize = 5000;

/// How a function takes its arguments apart.
pub enum CaseTree {
    /// The rules for one left side, with that left side. There may be none.
    Leaf(Term, Vec<Rule>),
    /// A tree for each constructor term that the variable can be.
    Split(Var, Vec<(Term, CaseTree)>),
}

#[derive(Debug, thiserror::Error)]
pub enum Unsplittable {
    #[error("its left sides must be constructor patterns")]
    NoPatterns,
    #[error("its patterns make more than {MOST_CASES} cases")]
    TooMany,
}

impl CaseTree {
    /// `function` on variables, and the tree of its `rules` over those. Values and repeated variables in
    /// their patterns move to the guards.
    pub fn of(
        function: &Symbol,
        rules: &[&Rule],
        signature: &Generics,
    ) -> Result<(Term, Self), Unsplittable> {
        let is_pattern = |part: &Term| match part.symbol() {
            Some(symbol) => {
                matches!(signature.get(symbol.stem()), Some((Role::Constructor, _)))
                    && !part.sort().is_theory()
            }
            None => part.operator().is_none(),
        };
        if !rules.iter().all(|rule| rule.left.subterms().skip(1).all(is_pattern)) {
            return Err(Unsplittable::NoPatterns);
        }
        let rules: Vec<Rule> = rules.iter().map(|rule| linear(rule, signature)).collect();
        let mut splitter = Splitter { signature, cases: 0 };
        let patterns: Vec<&Term> = rules.iter().map(|rule| &rule.left).collect();
        let call = splitter.shape(function, &patterns, &mut FreshNames::default());
        Ok((call.clone(), splitter.tree(call, rules.iter().collect())?))
    }

    pub fn leaves(&self) -> Vec<&[Rule]> {
        match self {
            Self::Leaf(_, rules) => vec![rules],
            Self::Split(_, cases) => cases.iter().flat_map(|(_, tree)| tree.leaves()).collect(),
        }
    }
}

fn linear(rule: &Rule, signature: &Generics) -> Rule {
    let (mut names, mut seen, mut clauses) =
        (FreshNames::avoiding(&rule.vars()), Vec::new(), Vec::new());
    let left = rule.left.rewrite(&mut |part| {
        let is_new = part.as_var().is_some() && !seen.contains(part);
        seen.extend(is_new.then(|| part.clone()));
        (part.symbol().is_none() && !is_new).then(|| {
            let like = part.as_var().cloned().unwrap_or_else(|| Var::new("x", part.sort().clone()));
            let var = Term::var(signature.fresh_var(&mut names, &like));
            clauses.push(match part.as_bool() {
                Some(truth) => {
                    if truth {
                        var.clone()
                    } else {
                        var.negated()
                    }
                }
                None => var.equals(part),
            });
            var
        })
    });
    Rule { left, guard: Term::and(clauses.into_iter().chain([rule.guard.clone()])), ..rule.clone() }
}

struct Splitter<'a> {
    signature: &'a Generics,
    cases: usize,
}

impl Splitter<'_> {
    /// `symbol` on new variables, named as in the first of the `models` that has a variable there.
    fn shape(&self, symbol: &Symbol, models: &[&Term], names: &mut FreshNames) -> Term {
        let field = |(index, sort): (usize, &Sort)| {
            let fitting = models.iter().filter(|model| model.symbol() == Some(symbol));
            let like = fitting.filter_map(|model| model.args()[index].as_var()).next();
            let like = like.cloned().unwrap_or_else(|| Var::new("v", sort.clone()));
            Term::var(self.signature.fresh_var(names, &like))
        };
        Term::app(symbol, symbol.params().iter().enumerate().map(field).collect())
    }

    fn tree(&mut self, call: Term, mut rules: Vec<&Rule>) -> Result<CaseTree, Unsplittable> {
        self.cases += 1;
        if self.cases > MOST_CASES {
            return Err(Unsplittable::TooMany);
        }
        rules.retain(|rule| !clash(&rule.left, &call));
        let Some(var) = rules.iter().find_map(|rule| demanded(&rule.left, &call)) else {
            let rules = rules.iter().map(|rule| self.instance(rule, &call)).collect();
            return Ok(CaseTree::Leaf(call, rules));
        };
        let (var, hole) = (var.clone(), Term::from(var));
        let place =
            call.places().into_iter().find(|(_, part)| **part == hole).map(|(path, _)| path);
        let models: Vec<&Term> =
            rules.iter().filter_map(|rule| rule.left.at(place.as_ref()?)).collect();
        let mut cases = Vec::new();
        for general in var
            .sort
            .as_user()
            .into_iter()
            .flat_map(|sort| self.signature.constructors_of(&sort.name))
        {
            let constructor = Specialiser::towards(general, var.sort.args()).symbol(general);
            let shape = self.shape(&constructor, &models, &mut FreshNames::avoiding(&call.vars()));
            cases.push((shape.clone(), self.tree(call.replace_all(&hole, &shape), rules.clone())?));
        }
        Ok(CaseTree::Split(var, cases))
    }

    fn instance(&self, rule: &Rule, call: &Term) -> Rule {
        let mut names = FreshNames::avoiding(&call.vars());
        let fresh = |var: Var| (var.clone(), Term::var(self.signature.fresh_var(&mut names, &var)));
        let mut matcher: Substitution = rule.fresh_vars().into_iter().map(fresh).collect();
        match_into(&rule.left, call, &mut matcher);
        rule.substitute(&matcher)
    }
}

/// The first variable of `term` where `pattern` has a constructor.
fn demanded<'a>(pattern: &Term, term: &'a Term) -> Option<&'a Var> {
    pattern.symbol()?;
    term.as_var()
        .or_else(|| pattern.args().iter().zip(term.args()).find_map(|(p, t)| demanded(p, t)))
}
