//! A C expression as a claim about variables. Its integers are exact. No verdict rests on this.

use super::error::{Error, Result};
use super::reader::literal::{self, Number};
use super::reader::{Syntax, bare_expression};
use super::terms;
use crate::term::{Op, Sort, Term, Var};

/// How a variable is named: `x`, `owner.x` or `old(x)`.
#[derive(Clone, Copy)]
pub enum Mention<'a> {
    Plain(&'a str),
    Of(&'a str, &'a str),
    Old(&'a str),
}

pub type Lookup<'a> = dyn FnMut(Mention) -> std::result::Result<Term, String> + 'a;

/// The operands of the outermost `&&`, each with its text.
pub fn clauses(
    text: &str,
    lookup: &mut Lookup,
) -> std::result::Result<Vec<(String, Term)>, String> {
    let whole = bare_expression(text).map_err(|error| error.message)?;
    let (mut found, mut pending) = (Vec::new(), vec![&whole]);
    let mut claim = ClaimReader { lookup, indices: Vec::new() };
    while let Some(node) = pending.pop().map(Syntax::unbracketed) {
        match (node.operator(), node.field("left"), node.field("right")) {
            ("&&", Some(left), Some(right)) => pending.extend([right, left]),
            _ => found.push((spelling(node), claim.truth(node).map_err(|error| error.message)?)),
        }
    }
    Ok(found)
}

fn spelling(node: &Syntax) -> String {
    let parts = node.children().iter().map(spelling);
    match node.kind() {
        _ if node.children().is_empty() => node.text.to_string(),
        "binary_expression" | "conditional_expression" => parts.collect::<Vec<_>>().join(" "),
        _ => parts.map(|part| if part == "," { ", ".into() } else { part }).collect(),
    }
}

struct ClaimReader<'a, 'l> {
    lookup: &'a mut Lookup<'l>,
    /// Those of the quantifiers around, innermost last.
    indices: Vec<(String, Var)>,
}

fn fault<T>(message: String) -> Result<T> {
    Err(Error::at(0, message))
}

impl ClaimReader<'_, '_> {
    fn truth(&mut self, node: &Syntax) -> Result<Term> {
        let term = self.term(node)?;
        Ok(if *term.sort() == Sort::Bool {
            term
        } else {
            terms::is_nonzero(&self.number(node, term)?)
        })
    }

    fn integer(&mut self, node: &Syntax) -> Result<Term> {
        let term = self.term(node)?;
        self.number(node, term)
    }

    fn number(&self, node: &Syntax, term: Term) -> Result<Term> {
        match term.sort() {
            Sort::Int => Ok(term),
            Sort::Bool => Ok(terms::indicator(&term)),
            _ => fault(format!("`{}` is no integer", spelling(node))),
        }
    }

    fn array(&mut self, node: &Syntax) -> Result<Term> {
        let array = Some(self.term(node)?).filter(|term| term.sort().element().is_some());
        array.map_or_else(|| fault(format!("`{}` is no array", spelling(node))), Ok)
    }

    fn variable(&mut self, mention: Mention) -> Result<Term> {
        (self.lookup)(mention).or_else(fault)
    }

    fn term(&mut self, node: &Syntax) -> Result<Term> {
        let node = node.unbracketed();
        let unknown = || fault(format!("`{}` cannot stand in an invariant", spelling(node)));
        Ok(match (node.kind(), node.operator()) {
            ("identifier", _) => {
                match self.indices.iter().rfind(|(name, _)| **name == *node.text) {
                    Some((_, index)) => index.into(),
                    None => self.variable(Mention::Plain(&node.text))?,
                }
            }
            ("field_expression", ".") => self.variable(Mention::Of(
                &spelling(node.required("argument")?),
                &node.required("field")?.text,
            ))?,
            ("number_literal", _)
                if let Some(Number::Integer(value, _)) = literal::number(&node.text) =>
            {
                Term::int(value)
            }
            ("char_literal", _) if let Some(code) = literal::character(&node.text) => {
                Term::int(code)
            }
            ("subscript_expression", _) => terms::select(
                &self.array(node.required("argument")?)?,
                &self.integer(node.required("index")?)?,
            ),
            ("unary_expression", "!") => terms::not(&self.truth(node.required("argument")?)?),
            ("unary_expression", "-") => {
                terms::unary(Op::Neg, &self.integer(node.required("argument")?)?)
            }
            ("conditional_expression", _) => {
                let test = self.truth(node.required("condition")?)?;
                terms::ite(
                    &test,
                    &self.integer(node.required("consequence")?)?,
                    &self.integer(node.required("alternative")?)?,
                )
            }
            ("binary_expression", sign) => self
                .binary(sign, node.required("left")?, node.required("right")?)?
                .map_or_else(unknown, Ok)?,
            ("call_expression", _) => {
                let arguments: Vec<&Syntax> = node.required("arguments")?.parts().collect();
                self.call(&spelling(node.required("function")?), &arguments)?
                    .map_or_else(unknown, Ok)?
            }
            _ => return unknown(),
        })
    }

    fn binary(&mut self, sign: &str, left: &Syntax, right: &Syntax) -> Result<Option<Term>> {
        let op = match sign {
            "&&" => return Ok(Some(terms::and([self.truth(left)?, self.truth(right)?]))),
            "||" => return Ok(Some(terms::or([self.truth(left)?, self.truth(right)?]))),
            "==" => Op::Eq,
            "!=" => Op::Ne,
            "/" => Op::Div,
            "%" => Op::Mod,
            "+" | "-" | "*" | "<" | "<=" | ">" | ">=" if let Some(op) = Op::with_sign(sign) => op,
            _ => return Ok(None),
        };
        let (a, b) = (self.term(left)?, self.term(right)?);
        if matches!(op, Op::Eq | Op::Ne) && a.sort() == b.sort() {
            return Ok(Some(Term::binary(op, &a, &b)));
        }
        let (a, b) = (self.number(left, a)?, self.number(right, b)?);
        Ok(Some(match op {
            Op::Div | Op::Mod => terms::symmetric(&a, |a| terms::binary(op.clone(), a, &b)),
            _ => Term::binary(op, &a, &b),
        }))
    }

    fn call(&mut self, function: &str, arguments: &[&Syntax]) -> Result<Option<Term>> {
        Ok(Some(match (function, arguments) {
            ("old", [input]) if input.kind() == "identifier" => {
                self.variable(Mention::Old(&input.text))?
            }
            ("size", [array]) => terms::size(&self.array(array)?),
            ("forall" | "exists", [name, low, high, body]) if name.kind() == "identifier" => {
                let (low, high) = (self.integer(low)?, self.integer(high)?);
                let index = Var::internal("index", self.indices.len(), &Sort::Int);
                self.indices.push((name.text.to_string(), index.clone()));
                let body = self.truth(body)?;
                self.indices.pop();
                let quantify = if function == "forall" { Term::forall } else { Term::exists };
                quantify(&index, low, high, &body)
            }
            _ => return Ok(None),
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> std::result::Result<Vec<(String, Term)>, String> {
        clauses(text, &mut |mention| match mention {
            Mention::Plain(name @ ("i" | "n")) => Ok(Term::var(Var::new(name, Sort::Int))),
            Mention::Old("n") => Ok(Term::var(Var::new("first", Sort::Int))),
            _ => Err("unknown".into()),
        })
    }

    #[test]
    fn a_conjunction_falls_into_clauses_that_keep_their_text() {
        let found = read("(0<=i && i <= old(n)) && n").unwrap();
        let texts: Vec<&str> = found.iter().map(|(text, _)| text.as_str()).collect();
        assert_eq!(texts, ["0 <= i", "i <= old(n)", "n"]);
        assert!(found.iter().all(|(_, clause)| *clause.sort() == Sort::Bool));
    }

    #[test]
    fn effects_calls_and_unknown_names_are_refused() {
        for text in ["i = n", "i++ < n", "f(i) > 0", "k > 0", "i <", ""] {
            assert!(read(text).is_err(), "{text}");
        }
    }
}
