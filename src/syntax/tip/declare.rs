//! Sorts, and the commands that declare sorts and symbols.

use itertools::Itertools;

use super::{TipReader, unmodelled, without_attributes};
use crate::syntax::error::{Fault, Parsed, Span};
use crate::syntax::sexp::{Sexp, SexpForm};
use crate::syntax::smtlib::width;
use crate::syntax::tree::{Declaration, Word};
use crate::system::Role;
use crate::term::{Sort, SortMap};

/// Aliases can make a sort of exponential size.
const MOST_SORT_PARTS: usize = 200;

/// A sort's name stands for `meaning`, with its arguments for `variables`.
pub struct SortName {
    variables: Vec<Sort>,
    meaning: Sort,
}

/// The sort variables in scope, under their names in the file.
pub type SortScope<'a> = Vec<(&'a str, Sort)>;

#[derive(Clone)]
pub struct FileSymbol<'a> {
    pub kind: EntityKind<'a>,
    pub variables: SortScope<'a>,
    pub params: Vec<Sort>,
    pub result: Sort,
    pub span: Span,
}

#[derive(Clone)]
pub enum EntityKind<'a> {
    /// With the names of its selectors, and of all constructors of its sort.
    Constructor {
        fields: Vec<&'a str>,
        siblings: Vec<&'a str>,
    },
    Selector {
        constructor: &'a str,
        index: usize,
    },
    Defined {
        params: Vec<&'a str>,
        body: &'a Sexp<'a>,
        is_recursive: bool,
    },
    Uninterpreted,
}

impl FileSymbol<'_> {
    pub fn declaration(&self, name: &str, role: Role) -> Declaration {
        let (word, sorts) = (
            Word { text: name.into(), quoted: true },
            Some((self.params.clone(), self.result.clone())),
        );
        Declaration { word, sorts, role: Some(role), span: self.span.clone() }
    }
}

impl<'a> TipReader<'a> {
    pub(super) fn declare(
        &mut self,
        head: &str,
        parts: &'a [Sexp<'a>],
        whole: &Sexp<'_>,
    ) -> Parsed<()> {
        let own = parts.split_first().map(|(name, rest)| (name, without_attributes(rest)));
        match (head, own) {
            ("declare-sort", Some((name, []))) => self.name_sort(name, 0).map(drop),
            ("declare-sort", Some((name, [arity]))) if arity.atom() == Some("0") => {
                self.name_sort(name, 0).map(drop)
            }
            ("declare-sort", Some((_, [arity]))) => {
                Err(unmodelled(&arity.span, "uninterpreted sorts with parameters"))
            }
            ("define-sort", Some((name, [params, meaning]))) => {
                let variables = self.variables(params)?;
                let meaning = self.sort(meaning, &variables)?;
                self.add_sort(
                    name,
                    SortName {
                        variables: variables.into_iter().map(|(_, v)| v).collect(),
                        meaning,
                    },
                )
            }
            ("declare-datatype", Some((name, [body]))) => {
                self.datatypes(&[(name, None, body.items())])
            }
            ("declare-datatypes", Some((heads, [bodies]))) => {
                // Before version 2.6, the first list had the parameters, and each body began with its name.
                let is_old = heads.items().iter().all(|head| head.items().is_empty());
                let each = bodies.items().iter().enumerate().map(|(index, body)| {
                    match (is_old, body.items()) {
                        (true, [name, rest @ ..]) => Ok((name, Some(heads), rest)),
                        (_, rest) => {
                            let name =
                                heads.items().get(index).and_then(|head| head.items().first());
                            Ok((
                                name.ok_or_else(|| {
                                    heads.expected("a name and an arity for each data type")
                                })?,
                                None,
                                rest,
                            ))
                        }
                    }
                });
                self.datatypes(&each.collect::<Parsed<Vec<_>>>()?)
            }
            ("declare-const" | "declare-fun", Some((name, rest @ [_, ..]))) => {
                let (variables, rest) = self.parametric(rest, head == "declare-fun")?;
                let (params, result) = match (head, rest) {
                    ("declare-const", [result]) => (&[][..], result),
                    ("declare-fun", [params, result]) => (params.items(), result),
                    _ => {
                        return Err(
                            whole.expected("a name, and the sorts of the arguments and the result")
                        );
                    }
                };
                let params = params.iter().map(|sort| self.sort(sort, &variables)).try_collect()?;
                let result = self.sort(result, &variables)?;
                self.add(
                    name,
                    FileSymbol {
                        kind: EntityKind::Uninterpreted,
                        variables,
                        params,
                        result,
                        span: name.span.clone(),
                    },
                )
            }
            ("define-const", Some((name, [result, body]))) => {
                let kind = EntityKind::Defined { params: Vec::new(), body, is_recursive: false };
                let (result, span) = (self.sort(result, &Vec::new())?, name.span.clone());
                self.add(
                    name,
                    FileSymbol { kind, variables: Vec::new(), params: Vec::new(), result, span },
                )
            }
            ("define-fun" | "define-fun-rec", Some((name, [signature @ .., body]))) => {
                let (variables, signature) = self.parametric(signature, true)?;
                self.function(name, variables, signature, body, head == "define-fun-rec")
            }
            ("define-funs-rec", Some((heads, [bodies])))
                if heads.items().len() == bodies.items().len() =>
            {
                for (head, body) in heads.items().iter().zip(bodies.items()) {
                    let (variables, head) = match head.after("par") {
                        Some([names, inner]) => (self.variables(names)?, inner),
                        _ => (Vec::new(), head),
                    };
                    let (name, rest) = head
                        .items()
                        .split_first()
                        .ok_or_else(|| head.expected("a function's name"))?;
                    let (own, signature) = self.parametric(without_attributes(rest), true)?;
                    self.function(name, [variables, own].concat(), signature, body, true)?;
                }
                Ok(())
            }
            _ => {
                Err(Fault::new(&whole.span, format!("this `{head}` has too few or too many parts")))
            }
        }
    }

    /// Takes off `(par (a) …)`, inside which several parts are a list.
    fn parametric(
        &self,
        parts: &'a [Sexp<'a>],
        is_list: bool,
    ) -> Parsed<(SortScope<'a>, &'a [Sexp<'a>])> {
        match parts.iter().exactly_one().ok().and_then(|only| only.after("par")) {
            Some([names, inner]) => Ok((
                self.variables(names)?,
                if is_list { inner.items() } else { std::slice::from_ref(inner) },
            )),
            _ => Ok((Vec::new(), parts)),
        }
    }

    fn function(
        &mut self,
        name: &'a Sexp<'a>,
        mut variables: SortScope<'a>,
        signature: &'a [Sexp<'a>],
        body: &'a Sexp<'a>,
        is_recursive: bool,
    ) -> Parsed<()> {
        let [params, result] = signature else {
            return Err(name.expected("parameters, a sort and a body after this name"));
        };
        let (names, sorts): (Vec<&str>, Vec<&Sexp>) = params.pairs()?.into_iter().unzip();
        // TIP orders the values of a sort variable when it means the integers.
        for (variable, meaning) in &mut variables {
            let own = names.iter().zip(&sorts).filter(|(_, sort)| sort.atom() == Some(variable));
            if own.into_iter().any(|(name, _)| is_ordered(name, body)) {
                *meaning = Sort::Int;
            }
        }
        let params = sorts.into_iter().map(|sort| self.sort(sort, &variables)).try_collect()?;
        let (kind, result) = (
            EntityKind::Defined { params: names, body, is_recursive },
            self.sort(result, &variables)?,
        );
        self.add(name, FileSymbol { kind, variables, params, result, span: name.span.clone() })
    }

    /// Each has its name, the parameters that it shares with the others if any, and its constructors.
    fn datatypes(
        &mut self,
        all: &[(&'a Sexp<'a>, Option<&'a Sexp<'a>>, &'a [Sexp<'a>])],
    ) -> Parsed<()> {
        let mut parts = Vec::new();
        for (name, shared, body) in all {
            let (params, constructors) = match body {
                [par, params, constructors] if par.atom() == Some("par") => {
                    (Some(params), constructors.items())
                }
                _ => (*shared, *body),
            };
            if constructors.is_empty() {
                return Err(name.expected("constructors for this data type"));
            }
            self.name_sort(name, params.map_or(0, |params| params.items().len()))?;
            parts.push((name.name()?, params, constructors));
        }
        for (name, params, constructors) in parts {
            let variables = params.map_or(Ok(Vec::new()), |params| self.variables(params))?;
            let result =
                Sort::applied(name, variables.iter().map(|(_, sort)| sort.clone()).collect());
            let head =
                |constructor: &'a Sexp<'a>| constructor.items().first().unwrap_or(constructor);
            let siblings: Vec<&str> = constructors.iter().map(|c| head(c).name()).try_collect()?;
            for (constructor, own) in constructors.iter().zip(&siblings) {
                let (mut fields, mut params) = (Vec::new(), Vec::new());
                for (index, field) in
                    without_attributes(constructor.items().get(1..).unwrap_or(&[]))
                        .iter()
                        .enumerate()
                {
                    let [selector, sort] = field.items() else {
                        return Err(field.expected("a selector and its sort, such as `(head Int)`"));
                    };
                    params.push(self.sort(sort, &variables)?);
                    fields.push(selector.name()?);
                    let (kind, span) =
                        (EntityKind::Selector { constructor: own, index }, selector.span.clone());
                    let (variables, whole) = (variables.clone(), vec![result.clone()]);
                    self.add(
                        selector,
                        FileSymbol {
                            kind,
                            variables,
                            params: whole,
                            result: params[index].clone(),
                            span,
                        },
                    )?;
                }
                let (kind, span) = (
                    EntityKind::Constructor { fields, siblings: siblings.clone() },
                    head(constructor).span.clone(),
                );
                let entity = FileSymbol {
                    kind,
                    variables: variables.clone(),
                    params,
                    result: result.clone(),
                    span,
                };
                self.draft.declarations.push(entity.declaration(own, Role::Constructor));
                self.add(head(constructor), entity)?;
            }
        }
        Ok(())
    }

    fn add(&mut self, name: &'a Sexp<'a>, entity: FileSymbol<'a>) -> Parsed<()> {
        let text = name.name()?;
        if self.entities.insert(text, entity).is_some() {
            return Err(Fault::new(
                &name.span,
                format!("`{text}` is declared again, and rewind has no overloading"),
            ));
        }
        self.order.push(text);
        Ok(())
    }

    fn name_sort(&mut self, name: &'a Sexp<'a>, arity: usize) -> Parsed<()> {
        let variables = (0..arity).map(|index| Sort::variable(&index.to_string())).collect_vec();
        self.add_sort(
            name,
            SortName { meaning: Sort::applied(name.name()?, variables.clone()), variables },
        )
    }

    fn add_sort(&mut self, name: &'a Sexp<'a>, meaning: SortName) -> Parsed<()> {
        let text = name.name()?;
        match self.sorts.insert(text, meaning).is_some() || matches!(text, "Int" | "Bool") {
            true => Err(Fault::new(&name.span, format!("the sort `{text}` is declared again"))),
            false => Ok(()),
        }
    }

    /// Variables are called `a`, `b` and so on, as the commands of a proof expect.
    pub(super) fn variables(&self, names: &'a Sexp<'a>) -> Parsed<SortScope<'a>> {
        let letters = (0..)
            .flat_map(|round: usize| ('a'..='z').map(move |c| format!("{c}{}", "'".repeat(round))));
        let free = letters.filter(|letter| !self.sorts.contains_key(letter.as_str()));
        names
            .items()
            .iter()
            .zip(free)
            .map(|(name, letter)| Ok((name.name()?, Sort::variable(&letter))))
            .collect()
    }

    pub(super) fn sort(&self, sexp: &Sexp<'_>, variables: &SortScope<'_>) -> Parsed<Sort> {
        let (head, args) = match &sexp.shape {
            SexpForm::List(items) => items.split_first().ok_or_else(|| sexp.expected("a sort"))?,
            _ => (sexp, &[][..]),
        };
        let name = head.name()?;
        if let ("_", [kind, bits]) = (name, args)
            && kind.atom() == Some("BitVec")
        {
            return width(bits).map(Sort::Bits);
        }
        let variable = variables.iter().rfind(|(own, _)| *own == name && args.is_empty());
        let is_known = variable.is_some()
            || self.sorts.contains_key(name)
            || ["Int", "Bool", "Real", "=>", "->"].contains(&name);
        if !is_known {
            let name =
                if name == "_" { args.first().and_then(Sexp::atom).unwrap_or(name) } else { name };
            return Err(unmodelled(&head.span, &format!("the sort `{name}`"))
                .suggest(name, self.sorts.keys().copied()));
        }
        let args: Vec<Sort> = args.iter().map(|arg| self.sort(arg, variables)).try_collect()?;
        let sort = match (variable, self.sorts.get(name), args.as_slice()) {
            (Some((_, variable)), ..) => variable.clone(),
            (_, Some(SortName { variables: own, meaning }), _) if own.len() == args.len() => {
                meaning.substitute(&own.iter().cloned().zip(args).collect::<SortMap>())
            }
            // Before version 2.6, a data type's own name stood for it with its parameters.
            (_, Some(SortName { variables: own, .. }), []) if own.len() == variables.len() => {
                Sort::applied(name, variables.iter().map(|(_, sort)| sort.clone()).collect())
            }
            (_, None, [params @ .., result]) if ["=>", "->"].contains(&name) => {
                Sort::function(params, result)
            }
            (_, None, []) if let Some(sort) = Sort::built_in(name) => sort,
            _ => {
                return Err(Fault::new(
                    &sexp.span,
                    format!("the sort `{name}` has too few or too many parameters"),
                ));
            }
        };
        match sort.parts().nth(MOST_SORT_PARTS) {
            Some(_) => Err(Fault::new(
                &sexp.span,
                format!("this sort has more than {MOST_SORT_PARTS} parts"),
            )),
            None => Ok(sort.clone()),
        }
    }
}

fn is_ordered(name: &str, term: &Sexp<'_>) -> bool {
    let compares = ["<", "<=", ">", ">="].iter().filter_map(|sign| term.after(sign));
    compares.flatten().any(|operand| operand.atom() == Some(name))
        || term.items().iter().any(|part| is_ordered(name, part))
}
