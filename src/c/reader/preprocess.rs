//! Directives: conditionals, definitions and headers.

use super::headers::Headers;
use super::lexer::{Kind, Token, tokens};
use super::literal::{self, Number};
use super::macros::Macros;
use super::tree::{self, Node};
use crate::c::error::{Error, Line, Result};
use crate::syntax::Source;

const MOST_HEADERS: usize = 200;

#[derive(Clone, Copy, PartialEq)]
enum Branch {
    Taken,
    NotYet,
    Finished,
}

pub struct Preprocessor {
    pub macros: Macros,
    headers_read: usize,
    read_once: Vec<String>,
}

impl Preprocessor {
    pub fn new() -> Self {
        let mut macros = Macros::default();
        let predefined = tokens(include_str!("predefined.h"));
        lines(&predefined).for_each(|line| macros.define(&line[2..]));
        Self { macros, headers_read: 0, read_once: Vec::new() }
    }

    pub fn run(&mut self, source: &Source, headers: &mut Headers) -> Result<Vec<Token>> {
        let all = tokens(&source.text);
        let mut open: Vec<(Branch, Line)> = Vec::new();
        let (mut done, mut pending) = (Vec::new(), Vec::new());
        for line in lines(&all) {
            let is_active = open.last().is_none_or(|(branch, _)| *branch == Branch::Taken);
            if !line[0].is("#") {
                pending.extend(line.iter().filter(|_| is_active).cloned());
                continue;
            }
            let [_, directive, rest @ ..] = line else { continue };
            let (word, at) = (&*directive.text, directive.line);
            let stray = || Error::at(at, format!("`#{word}` has no `#if`"));
            if is_active && matches!(word, "define" | "undef" | "include") {
                done.extend(self.macros.expand(std::mem::take(&mut pending))?);
            }
            match word {
                "if" | "ifdef" | "ifndef" if is_active => open.push((self.test(line)?, at)),
                "if" | "ifdef" | "ifndef" => open.push((Branch::Finished, at)),
                "elif" | "else" => {
                    let (branch, _) = open.last_mut().ok_or_else(stray)?;
                    let is_open = *branch == Branch::NotYet;
                    *branch = if is_open { self.test(line)? } else { Branch::Finished };
                }
                "endif" => drop(open.pop().ok_or_else(stray)?),
                _ if !is_active => {}
                "define" => self.macros.define(rest),
                "undef" => rest.iter().take(1).for_each(|name| self.macros.undefine(&name.text)),
                "include" => done.extend(self.include(source, rest, at, headers)?),
                "pragma" if rest.first().is_some_and(|word| word.is("once")) => {
                    self.read_once.push(source.name.clone());
                }
                "error" => return Err(Error::at(at, "an `#error` directive is reached")),
                "pragma" | "line" | "warning" | "ident" => {}
                _ if directive.kind == Kind::Number => {}
                _ => pending.push(Token::new(Kind::Junk, &format!("#{word}"), at)),
            }
        }
        if let Some((_, line)) = open.pop() {
            return Err(Error::at(line, "this conditional has no `#endif`"));
        }
        done.extend(self.macros.expand(pending)?);
        Ok(done)
    }

    /// A quoted header that lies beside the file is read; its tokens take the including line.
    fn include(
        &mut self,
        from: &Source,
        header: &[Token],
        line: Line,
        headers: &mut Headers,
    ) -> Result<Vec<Token>> {
        if header.iter().any(|word| word.is("assert")) && self.macros.is_defined("NDEBUG") {
            self.macros.define(&tokens("assert(ignored) ((void)0)"));
        }
        let quoted = header.first().filter(|name| name.kind == Kind::String);
        let source =
            quoted.map(|name| headers.find(name.text.trim_matches('"'), Some(&from.name), line));
        let source = source.transpose()?.flatten();
        let Some(source) = source.filter(|source| !self.read_once.contains(&source.name)) else {
            return Ok(Vec::new());
        };
        self.headers_read += 1;
        if self.headers_read > MOST_HEADERS {
            return Err(Error::at(line, "headers are included too often"));
        }
        let included = self.run(&source, headers).map_err(|error| error.in_file(&source.name))?;
        Ok(included.into_iter().map(|token| Token { line, ..token }).collect())
    }

    fn test(&mut self, line: &[Token]) -> Result<Branch> {
        let at = line[0].line;
        let holds = match (&*line[1].text, &line[2..]) {
            ("else", _) => true,
            ("ifdef", [name, ..]) => self.macros.is_defined(&name.text),
            ("ifndef", [name, ..]) => !self.macros.is_defined(&name.text),
            (_, condition) => {
                let known = self.with_defined_replaced(condition);
                let mut expanded = self.macros.expand(known)?;
                for word in expanded.iter_mut().filter(|token| token.kind == Kind::Word) {
                    *word = Token::new(Kind::Number, if word.is("true") { "1" } else { "0" }, at);
                }
                let value = tree::expression(&expanded, &Default::default()).ok();
                let value = value.and_then(|condition| evaluate(&condition));
                value.ok_or_else(|| Error::at(at, "this condition cannot be evaluated"))?.0 != 0
            }
        };
        Ok(if holds { Branch::Taken } else { Branch::NotYet })
    }

    fn with_defined_replaced(&self, mut rest: &[Token]) -> Vec<Token> {
        let mut done = Vec::new();
        while let Some(first) = rest.first() {
            let (name, length) = match rest {
                [_, open, name, _, ..] if first.is("defined") && open.is("(") => (name, 4),
                [_, name, ..] if first.is("defined") => (name, 2),
                _ => (first, 1),
            };
            let answer = if self.macros.is_defined(&name.text) { "1" } else { "0" };
            let answer = Token::new(Kind::Number, answer, first.line);
            done.push(if length == 1 { first.clone() } else { answer });
            rest = &rest[length..];
        }
        done
    }
}

fn lines(tokens: &[Token]) -> impl Iterator<Item = &[Token]> {
    tokens.chunk_by(|_, next| !next.starts_line)
}

/// The value of a condition, and whether its type is unsigned.
fn evaluate(node: &Node) -> Option<(i128, bool)> {
    let part = |field| evaluate(node.field(field)?);
    let truth = |holds: bool| Some((i128::from(holds), false));
    let typed = |value: i128, unsigned| if unsigned { value.rem_euclid(1 << 64) } else { value };
    let (value, unsigned) = match (node.kind(), node.operator()) {
        ("number_literal", _) => match literal::number(&node.text)? {
            Number::Integer(value, _) => {
                (i128::try_from(value).ok()?, node.text.contains(['u', 'U']))
            }
            Number::Real(..) => return None,
        },
        ("char_literal", _) => (literal::character(&node.text)?.into(), false),
        ("parenthesized_expression", _) => evaluate(node.parts().next()?)?,
        ("conditional_expression", _) => {
            part(if part("condition")?.0 != 0 { "consequence" } else { "alternative" })?
        }
        ("unary_expression", "!") => truth(part("argument")?.0 == 0)?,
        ("unary_expression", "+") => part("argument")?,
        ("unary_expression", "-") => part("argument").map(|(a, unsigned)| (-a, unsigned))?,
        ("unary_expression", "~") => part("argument").map(|(a, unsigned)| (!a, unsigned))?,
        ("binary_expression", "&&") => truth(part("left")?.0 != 0 && part("right")?.0 != 0)?,
        ("binary_expression", "||") => truth(part("left")?.0 != 0 || part("right")?.0 != 0)?,
        ("binary_expression", operator) => {
            let (left, right) = (part("left")?, part("right")?);
            let unsigned = left.1 || right.1 && !matches!(operator, "<<" | ">>");
            let (a, b) = (typed(left.0, unsigned), typed(right.0, unsigned));
            let value = match operator {
                "<" => return truth(a < b),
                "<=" => return truth(a <= b),
                ">" => return truth(a > b),
                ">=" => return truth(a >= b),
                "==" => return truth(a == b),
                "!=" => return truth(a != b),
                "+" => a + b,
                "-" => a - b,
                "*" => a.checked_mul(b)?,
                "/" => a.checked_div(b)?,
                "%" => a.checked_rem(b)?,
                "&" => a & b,
                "|" => a | b,
                "^" => a ^ b,
                "<<" if (0..63).contains(&b) => a << b,
                ">>" if (0..64).contains(&b) => a >> b,
                _ => return None,
            };
            (value, unsigned)
        }
        _ => return None,
    };
    let value = typed(value, unsigned);
    (value.unsigned_abs() <= 1 << 64).then_some((value, unsigned))
}
