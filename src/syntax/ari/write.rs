//! Writing a system as ARI.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::syntax::ctrs::without_clashes;
use crate::syntax::smtlib::write::{Format, Inexpressible, Writer, Written};
use crate::system::{Rule, Runs, System};
use crate::term::{FreshNames, Shape, Sort, Symbol, Term, Var};

const ARI: Format = Format::Ari;

/// The signature and the rules. ARI has no place for goals or for the names of rules.
pub fn write_ari(system: &System, runs: &Runs) -> Written {
    let is_modern = |symbol: &&Symbol| {
        system.is_open(symbol)
            || !symbol.sort_args().is_empty()
            || !matches!(symbol.shape(), Shape::Plain)
    };
    if let Some(symbol) = system.symbols().find(is_modern) {
        return Err(Inexpressible(format!(
            "`{symbol}`: it has no unknown, polymorphic or higher-order symbols"
        )));
    }
    if let Some(rule) =
        system.rules().iter().find(|rule| rule.right.subterms().any(Term::compares_data))
    {
        return Err(Inexpressible(format!("the comparison of data in {rule}")));
    }
    let in_signature =
        system.symbols().flat_map(|symbol| symbol.params().iter().chain([symbol.result()]));
    let parts = system.rules().iter().flat_map(|rule| [&rule.left, &rule.right, &rule.guard]);
    let sorts: BTreeSet<&Sort> =
        in_signature.chain(parts.flat_map(Term::subterms).map(Term::sort)).collect();
    let mut lines =
        vec!["(format LCTRS :smtlib 2.6)".into(), format!("(theory {})", theory(&sorts)?)];
    for user in sorts.iter().filter(|sort| !sort.is_theory()) {
        lines.push(format!("(sort {})", ARI.sort(user)?));
    }
    for symbol in system.symbols() {
        lines.push(declaration(symbol)?);
    }
    if let Some(start) = &runs.entrypoint {
        lines.push(format!("(entrypoint {})", ARI.name(start.name())?));
    }
    for (index, written) in system.rules().iter().enumerate() {
        let text = rule(written, system)
            .map_err(|what| Inexpressible(format!("{}, in {written}", what.0)))?;
        let cost = if runs.relative.contains(&index) { " :cost 0" } else { "" };
        lines.push(format!("(rule {text}{cost})"));
    }
    Ok(lines.join("\n") + "\n")
}

fn theory(sorts: &BTreeSet<&Sort>) -> Result<&'static str, Inexpressible> {
    let has_bits = sorts.iter().any(|sort| matches!(sort, Sort::Bits(_)));
    match (sorts.contains(&Sort::Int), sorts.contains(&Sort::Real), has_bits) {
        (_, false, false) => Ok("Ints"),
        (false, true, false) => Ok("Reals"),
        (true, true, false) => Ok("Reals_Ints"),
        (false, false, true) => Ok("FixedSizeBitVectors"),
        _ => Err(Inexpressible("bit-vectors together with other numbers".into())),
    }
}

fn declaration(symbol: &Symbol) -> Written {
    let sorts: Vec<String> =
        symbol.params().iter().chain([symbol.result()]).map(|own| ARI.sort(own)).try_collect()?;
    let sorts = if sorts.len() == 1 { sorts.concat() } else { format!("(-> {})", sorts.join(" ")) };
    Ok(format!("(fun {} {sorts})", ARI.name(symbol.name())?))
}

fn rule(rule: &Rule, system: &System) -> Written {
    let rule = without_clashes(&rule.to_equation(), system);
    let vars = rule.vars();
    let mut writer = Writer { system, format: Format::Ari, names: FreshNames::avoiding(&vars) };
    let mut text = format!("{} {}", writer.term(&rule.left)?, writer.term(&rule.right)?);
    if rule.constraint.as_bool() != Some(true) {
        text += &format!(" :guard {}", writer.term(&rule.constraint)?);
    }
    let calls =
        rule.left.subterms().chain(rule.right.subterms()).filter(|term| term.symbol().is_some());
    let evident: BTreeSet<&Var> = calls.flat_map(Term::args).filter_map(Term::as_var).collect();
    if evident.len() < vars.len() {
        text += &format!(" :var {}", ARI.variables(&vars)?);
    }
    Ok(text)
}
