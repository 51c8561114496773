//! Writing a problem in TIP's dialect of SMT-LIB, for other provers.

use std::collections::BTreeSet;

use itertools::Itertools;
use petgraph::graphmap::DiGraphMap;

use crate::smt::Smt;
use crate::syntax::smtlib::write::{Format, Inexpressible, Writer, Written, applied};
use crate::system::{CaseTree, Definitions, Equation, Generics, Problem, Role, Rule, System};
use crate::term::{FreshNames, Op, Sort, Symbol, Term, Var};

const TIP: Format = Format::Tip;

/// A case that the rules leave out gives an uninterpreted result.
pub fn write_tip(problem: &Problem, smt: &Smt) -> Written {
    let system = &*problem.written;
    let Definitions { symbols, rules } = Definitions::of(system);
    if let Some(rule) =
        rules.iter().find(|rule| rule.left.symbol().is_none() || !rule.fresh_vars().is_empty())
    {
        return Err(Inexpressible(format!(
            "the rule {rule}, which defines no function by its arguments"
        )));
    }
    let signature = Generics::new(symbols, rules);
    let mut file = TipFile {
        system,
        signature: &signature,
        smt,
        made_up: FreshNames::default(),
        lines: Vec::new(),
    };
    file.sorts(problem)?;
    for (_, unknown) in signature.symbols().iter().filter(|(role, _)| *role == Role::Unknown) {
        file.uninterpreted(unknown)?;
    }
    file.functions()?;
    let claims = system.assumptions().iter().map(|assumed| ("assert", assumed));
    for (command, claim) in claims.chain(problem.goals().iter().map(|goal| ("prove", goal))) {
        let formula = file.formula(claim, problem.name_of(claim).map(|name| &**name))?;
        file.lines.push(format!("({command} {formula})"));
    }
    if file.lines.is_empty() {
        return Err(Inexpressible("a problem without sorts, functions or goals".into()));
    }
    Ok(file.lines.join("\n") + "\n")
}

struct TipFile<'a> {
    system: &'a System,
    signature: &'a Generics,
    smt: &'a Smt,
    made_up: FreshNames,
    lines: Vec<String>,
}

fn parametric(variables: &[Sort], text: String) -> Written {
    let names: Vec<String> = variables.iter().map(|variable| TIP.sort(variable)).try_collect()?;
    Ok(if names.is_empty() { text } else { format!("(par ({}) {text})", names.join(" ")) })
}

impl TipFile<'_> {
    fn new_name(&mut self, like: &str) -> String {
        self.system.fresh_var(&mut self.made_up, &Var::new(like, Sort::Int)).to_string()
    }

    fn sorts(&mut self, problem: &Problem) -> Result<(), Inexpressible> {
        let signature = self.signature;
        let symbols = || signature.symbols().iter();
        if let Some((_, odd)) = symbols()
            .find(|(role, symbol)| *role == Role::Constructor && symbol.result().is_theory())
        {
            return Err(Inexpressible(format!(
                "`{odd}`, a constructor of the sort {}",
                odd.result()
            )));
        }
        fn names(sort: &Sort) -> impl Iterator<Item = &str> {
            let named =
                sort.parts().filter(|part| !part.is_variable() && part.as_function().is_none());
            named.filter_map(|part| Some(&*part.as_user()?.name))
        }
        let in_claims = problem
            .goals()
            .iter()
            .chain(self.system.assumptions())
            .flat_map(Equation::parts)
            .flat_map(Term::subterms)
            .map(Term::sort);
        let mut graph = DiGraphMap::<&str, ()>::new();
        for name in
            symbols().flat_map(|(_, symbol)| symbol.sorts()).chain(in_claims).flat_map(names)
        {
            graph.add_node(name);
            graph.extend(
                signature
                    .constructors_of(name)
                    .iter()
                    .flat_map(Symbol::params)
                    .flat_map(names)
                    .map(|part| (name, part)),
            );
        }
        for group in petgraph::algo::tarjan_scc(&graph) {
            let bodies: Vec<String> =
                group.iter().map(|name| self.constructors(name)).try_collect()?;
            let arity = |name: &str| {
                signature.constructors_of(name).first().map_or(0, |c| c.sort_args().len())
            };
            let heads: Vec<String> = group
                .iter()
                .map(|name| Ok(format!("({} {})", TIP.name(name)?, arity(name))))
                .try_collect()?;
            self.lines.push(match group.as_slice() {
                [name] if signature.constructors_of(name).is_empty() => {
                    format!("(declare-sort {} 0)", TIP.name(name)?)
                }
                [name] => format!("(declare-datatype {} {})", TIP.name(name)?, bodies[0]),
                _ => format!(
                    "(declare-datatypes ({})\n  ({}))",
                    heads.join(" "),
                    bodies.join("\n   ")
                ),
            });
        }
        Ok(())
    }

    fn constructors(&mut self, sort: &str) -> Written {
        let (all, mut texts) = (self.signature.constructors_of(sort), Vec::new());
        for constructor in all {
            let mut text = format!("({}", TIP.name(constructor.stem())?);
            for (index, field) in constructor.params().iter().enumerate() {
                let selector =
                    self.new_name(&format!("{}_field_{}", constructor.stem(), index + 1));
                text += &format!(" ({} {})", TIP.name(&selector)?, TIP.sort(field)?);
            }
            texts.push(text + ")");
        }
        parametric(all.first().map_or(&[], Symbol::sort_args), format!("({})", texts.join(" ")))
    }

    fn uninterpreted(&mut self, symbol: &Symbol) -> Result<(), Inexpressible> {
        let params: Vec<String> =
            symbol.params().iter().map(|sort| TIP.sort(sort)).try_collect()?;
        let sorts = signature(symbol, format!("({})", params.join(" ")))?;
        self.lines.push(format!("(declare-fun {} {sorts})", TIP.name(symbol.stem())?));
        Ok(())
    }

    fn functions(&mut self) -> Result<(), Inexpressible> {
        let all = self.signature;
        let by_root = all
            .rules()
            .iter()
            .into_group_map_by(|rule| rule.left.symbol().map_or("", Symbol::stem));
        let mut graph = DiGraphMap::<&str, ()>::new();
        for (_, function) in all.symbols().iter().filter(|(role, _)| *role == Role::Defined) {
            let used = by_root
                .get(function.stem())
                .into_iter()
                .flatten()
                .flat_map(|rule| rule.right.symbols());
            graph.add_node(function.stem());
            graph.extend(
                used.map(Symbol::written)
                    .filter(|name| by_root.contains_key(name))
                    .map(|name| (function.stem(), name)),
            );
        }
        for group in petgraph::algo::tarjan_scc(&graph) {
            let mut parts = Vec::new();
            for (_, function) in group.iter().filter_map(|name| all.get(name)) {
                let rules = by_root.get(function.stem()).map_or(&[][..], Vec::as_slice);
                parts.push((TIP.name(function.stem())?, function, self.function(function, rules)?));
            }
            let line = match parts.as_slice() {
                [(name, function, (params, body))] => {
                    let rec = if graph.contains_edge(group[0], group[0]) { "-rec" } else { "" };
                    format!(
                        "(define-fun{rec} {name} {}\n  {body})",
                        signature(function, params.clone())?
                    )
                }
                _ => {
                    let heads = parts.iter().map(|(name, function, (params, _))| {
                        parametric(
                            function.sort_args(),
                            format!("({name} {params} {})", TIP.sort(function.result())?),
                        )
                    });
                    let (heads, mut bodies): (Vec<String>, _) =
                        (heads.try_collect()?, parts.iter().map(|(.., (_, body))| body));
                    format!(
                        "(define-funs-rec\n  ({})\n  ({}))",
                        heads.join("\n   "),
                        bodies.join("\n   ")
                    )
                }
            };
            self.lines.push(line);
        }
        Ok(())
    }

    /// The parameters and the body.
    fn function(
        &mut self,
        function: &Symbol,
        rules: &[&Rule],
    ) -> Result<(String, String), Inexpressible> {
        let (call, tree) = CaseTree::of(function, rules, self.signature)
            .map_err(|why| Inexpressible(format!("`{function}`: {why}")))?;
        let params = TIP.variables(call.args().iter().filter_map(Term::as_var))?;
        Ok((params, self.body(&tree, &call.vars(), &mut None)?))
    }

    /// `open` gives the results that the rules do not, once there are any.
    fn body(
        &mut self,
        tree: &CaseTree,
        scope: &BTreeSet<Var>,
        open: &mut Option<Symbol>,
    ) -> Written {
        let mut writer =
            Writer { system: self.system, format: TIP, names: FreshNames::avoiding(scope) };
        match tree {
            CaseTree::Leaf(call, rules) => writer.term(&self.result(call, rules, open)?),
            CaseTree::Split(var, cases) => {
                let mut texts = Vec::new();
                for (shape, tree) in cases {
                    let fields =
                        shape.args().iter().map(|field| writer.term(field)).try_collect()?;
                    let pattern =
                        applied(&TIP.name(shape.symbol().map_or("", Symbol::stem))?, fields);
                    texts.push(format!(
                        "({pattern} {})",
                        self.body(tree, &(scope | &shape.vars()), open)?
                    ));
                }
                Ok(format!("(match {} ({}))", TIP.name(&var.name)?, texts.join(" ")))
            }
        }
    }

    fn result(
        &mut self,
        call: &Term,
        rules: &[Rule],
        open: &mut Option<Symbol>,
    ) -> Result<Term, Inexpressible> {
        let conflict = |[a, b]: &[&Rule; 2]| {
            !self
                .smt
                .implies(&Term::and([a.guard.clone(), b.guard.clone()]), &a.right.equals(&b.right))
        };
        if let Some([a, b]) = rules.iter().array_combinations().find(conflict) {
            return Err(Inexpressible(format!("the choice between the rules {a} and {b}")));
        }
        let is_covered = self
            .smt
            .implies(&Term::bool(true), &Term::or(rules.iter().map(|rule| rule.guard.clone())));
        let (last, tested) = match (rules.split_last(), call.symbol()) {
            (Some((last, earlier)), _) if is_covered => (last.right.clone(), earlier),
            (_, Some(function)) => {
                (Term::app(self.open(function, open)?, call.args().into()), rules)
            }
            (_, None) => (call.clone(), rules),
        };
        Ok(tested.iter().rfold(last, |rest, rule| {
            Term::op(Op::Ite, vec![rule.guard.clone(), rule.right.clone(), rest])
        }))
    }

    fn open<'o>(
        &mut self,
        function: &Symbol,
        open: &'o mut Option<Symbol>,
    ) -> Result<&'o Symbol, Inexpressible> {
        if open.is_none() {
            let (name, result) =
                (self.new_name(&format!("unspecified_{function}")), function.result().clone());
            let symbol = Symbol::instance(
                &name,
                function.sort_args().into(),
                function.params().into(),
                result,
                function.shape().clone(),
            );
            self.uninterpreted(open.insert(symbol))?;
        }
        Ok(open.get_or_insert_with(|| function.clone()))
    }

    fn formula(&self, claim: &Equation, name: Option<&str>) -> Written {
        let mut names = FreshNames::avoiding(&claim.vars());
        let clashing = claim.vars().into_iter().filter(|var| self.system.has_name(&var.name));
        let claim = claim.substitute(
            &clashing
                .map(|var| (var.clone(), Term::var(self.system.fresh_var(&mut names, &var))))
                .collect(),
        );
        let conclusion = if claim.right.as_bool() == Some(true) {
            claim.left.clone()
        } else {
            claim.left.equals(&claim.right)
        };
        let formula = claim.constraint.implies(&conclusion);
        let mut text = Writer { system: self.system, format: TIP, names }.term(&formula)?;
        if !formula.is_ground() {
            text = format!("(forall {} {text})", TIP.variables(&formula.vars())?);
        }
        if let Some(name) = name {
            text = format!("(! {text} :named {})", TIP.name(name)?);
        }
        // By name, so that reading gives each its name back.
        let variables: BTreeSet<&Sort> =
            formula.subterms().flat_map(|part| part.sort().variables()).collect();
        parametric(&variables.into_iter().cloned().collect_vec(), text)
    }
}

fn signature(symbol: &Symbol, params: String) -> Written {
    let plain = format!("{params} {}", TIP.sort(symbol.result())?);
    if symbol.sort_args().is_empty() {
        Ok(plain)
    } else {
        parametric(symbol.sort_args(), format!("({plain})"))
    }
}
