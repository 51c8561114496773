//! Which names a term uses.

use crate::syntax::sexp::Sexp;

/// The names that nothing inside `sexp` binds, in order and with repetitions. `are_cases` says that it
/// is the list of a `match`.
pub fn free_names<'a>(sexp: &'a Sexp<'a>, are_cases: bool) -> Vec<&'a str> {
    let mut free = Vec::new();
    collect(sexp, &mut Vec::new(), &mut free, are_cases);
    free
}

fn collect<'a>(
    sexp: &'a Sexp<'a>,
    bound: &mut Vec<&'a str>,
    free: &mut Vec<&'a str>,
    are_cases: bool,
) {
    let mut under = |names: Vec<&'a str>, body: &'a Sexp<'a>, free: &mut Vec<&'a str>| {
        let outer = bound.len();
        bound.extend(names);
        collect(body, bound, free, false);
        bound.truncate(outer);
    };
    match (sexp.items(), sexp.items().first().and_then(Sexp::atom)) {
        (cases, _) if are_cases => {
            for case in cases {
                if let [pattern, body] = case.items() {
                    // A bare name may be a constructor, so it counts as free below.
                    let names = pattern.items().iter().skip(1);
                    under(names.filter_map(|name| name.name().ok()).collect(), body, free);
                }
            }
        }
        ([_, bindings, body], Some(word @ ("let" | "lambda" | "forall" | "exists"))) => {
            let pairs = bindings.pairs().unwrap_or_default();
            pairs
                .iter()
                .filter(|_| word == "let")
                .for_each(|(_, value)| under(Vec::new(), value, free));
            under(pairs.into_iter().map(|(name, _)| name).collect(), body, free);
        }
        ([_, subject, cases], Some("match")) => {
            collect(subject, bound, free, false);
            collect(cases, bound, free, true);
        }
        ([_, inner, ..], Some("_" | "as" | "!")) | ([_, _, inner], Some("par")) => {
            collect(inner, bound, free, false)
        }
        ([], _) => free.extend(sexp.name().ok().filter(|name| !bound.contains(name))),
        (items, _) => items.iter().for_each(|item| collect(item, bound, free, false)),
    }
}
