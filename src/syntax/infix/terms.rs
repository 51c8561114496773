//! Terms, by precedence climbing.

use super::{Dialect, Parser, Token, TokenKind};
use crate::syntax::error::{Fault, Parsed, Span};
use crate::syntax::tree::{Expr, Form, Hash, MAX_DEPTH, Phrase, Word, too_deep};
use crate::term::{Bits, Int, Name, Notation, Op, Real, Sort, Value};

#[derive(Clone, Copy, Debug)]
pub struct Fixity {
    pub priority: u32,
    pub to_the_right: bool,
}

enum Infix {
    Op(Op),
    /// `=` or `#`, between truth values.
    OnTruths(Op),
    /// `x >! y` is `x > y /\ x >= 0`.
    Descends,
    Symbol(Name),
}

impl Infix {
    fn chains(&self, dialect: Dialect) -> bool {
        use Op::{Eq, Ge, Gt, Le, Lt, Ne};
        match self {
            Self::OnTruths(_) => dialect == Dialect::Ctrs,
            _ => matches!(self, Self::Descends | Self::Op(Eq | Ne | Lt | Le | Gt | Ge)),
        }
    }

    fn join(&self, left: &Expr, right: &Expr) -> Parsed<Expr> {
        let (span, args) = (left.span.start..right.span.end, vec![left.clone(), right.clone()]);
        match self {
            Self::Op(op) => Phrase::op(op.clone(), args, &span),
            Self::OnTruths(op) => {
                let truth = |arg: Expr| {
                    Phrase::branch(Form::Sorted(Sort::Bool), vec![arg.clone()], arg.span.clone())
                };
                Phrase::op(op.clone(), args.into_iter().map(truth).collect::<Parsed<_>>()?, &span)
            }
            Self::Descends => {
                let zero = Phrase::leaf(Form::Numeral("0".into()), span.clone());
                let bounded = Phrase::op(Op::Ge, vec![left.clone(), zero], &span)?;
                Phrase::op(Op::And, vec![Phrase::op(Op::Gt, args, &span)?, bounded], &span)
            }
            Self::Symbol(text) => {
                Phrase::branch(Form::Call(Word { text: text.clone(), quoted: true }), args, span)
            }
        }
    }
}

impl Parser<'_> {
    pub fn term(&mut self) -> Parsed<Expr> {
        let outer = self.connective.take();
        let term = self.above(0);
        self.connective = outer;
        term
    }

    /// A term and then `close`.
    pub(super) fn enclosed(&mut self, close: &str) -> Parsed<Expr> {
        let inner = self.nested()?;
        self.expect(close)?;
        Ok(inner)
    }

    fn nested(&mut self) -> Parsed<Expr> {
        self.nesting += 1;
        let inner = self.term();
        self.nesting -= 1;
        inner
    }

    /// A term whose operators have at least priority `floor`.
    fn above(&mut self, floor: u32) -> Parsed<Expr> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(too_deep(&self.token.span));
        }
        let mut left = self.operand()?;
        while let Some((infix, fixity)) = self.infix().filter(|(_, f)| f.priority >= floor) {
            self.check_connective()?;
            left = match infix {
                Infix::Op(op @ (Op::And | Op::Or)) => self.junction(op, left, fixity.priority)?,
                _ if infix.chains(self.lexer.dialect) => self.chain(left, fixity.priority)?,
                _ => {
                    self.advance()?;
                    let floor = fixity.priority + u32::from(!fixity.to_the_right);
                    infix.join(&left, &self.above(floor)?)?
                }
            };
        }
        self.depth -= 1;
        Ok(left)
    }

    /// Cora gives its connectives one priority, and refuses to mix them. Only for `∧`, `∨` and `⇔`
    /// is there a custom to go by.
    fn check_connective(&mut self) -> Parsed<()> {
        let is_connective = matches!(self.token.kind, TokenKind::Sign("/\\" | "\\/" | "<=>" | "⊻"));
        if self.lexer.dialect != Dialect::Cora || !is_connective {
            return Ok(());
        }
        let Some(last) = self.connective.replace(self.token.clone()) else {
            return Ok(());
        };
        let [first, second] = [&self.lexer.text[last.span], self.spelling()];
        let has_no_custom = |sign: &str| sign == "⊻" || sign.ends_with("_Bool");
        if last.kind != self.token.kind && (has_no_custom(first) || has_no_custom(second)) {
            let message = format!("`{first}` and `{second}` have the same priority");
            return Err(Fault::new(&self.token.span, message).help("add brackets"));
        }
        Ok(())
    }

    fn infix(&self) -> Option<(Infix, Fixity)> {
        if let Some((name, fixity)) = self.infixes.get_key_value(self.spelling()) {
            return Some((Infix::Symbol(name.clone()), *fixity));
        }
        let TokenKind::Sign(sign) = self.token.kind else {
            return None;
        };
        let (priority, infix) = match sign {
            "<=>" => (42, Infix::OnTruths(Op::Eq)),
            "⊻" => (42, Infix::OnTruths(Op::Ne)),
            ">!" => (Op::Gt.priority()?, Infix::Descends),
            _ => Op::with_sign(sign).and_then(|op| Some((op.priority()?, Infix::Op(op))))?,
        };
        let to_the_right = matches!(infix, Infix::Op(Op::Implies | Op::Exp) | Infix::OnTruths(_));
        Some((infix, Fixity { priority, to_the_right }))
    }

    fn junction(&mut self, op: Op, first: Expr, priority: u32) -> Parsed<Expr> {
        let (start, mut clauses) = (first.span.start, vec![first]);
        while matches!(self.infix(), Some((Infix::Op(next), _)) if next == op) {
            self.advance()?;
            clauses.push(self.above(priority + 1)?);
        }
        Phrase::op(op, clauses, &(start..self.end))
    }

    /// `a < b <= c` compares neighbours, and an unbroken run such as `a # b # c` all pairs.
    fn chain(&mut self, first: Expr, priority: u32) -> Parsed<Expr> {
        const LONGEST: usize = 1000;
        let (start, mut operands, mut clauses) = (first.span.start, vec![first], Vec::new());
        let mut run_start = 0;
        while let Some((infix, _)) =
            self.infix().filter(|(i, f)| i.chains(self.lexer.dialect) && f.priority == priority)
        {
            if operands.len() > LONGEST {
                return Err(Fault::new(
                    &self.token.span,
                    format!("a chain may have {LONGEST} links"),
                ));
            }
            let (sign, is_hash) = (self.token.clone(), self.spelling() == "#");
            self.advance()?;
            let right = self.above(priority + 1)?;
            if is_hash {
                self.note_hash(sign, [&operands[operands.len() - 1], &right]);
            }
            let is_distinct = matches!(infix, Infix::Op(Op::Ne));
            let from = if is_distinct { run_start } else { operands.len() - 1 };
            if !is_distinct {
                run_start = operands.len();
            }
            for earlier in &operands[from..] {
                clauses.push(infix.join(earlier, &right)?);
            }
            operands.push(right);
        }
        Phrase::junction(Op::And, clauses, &(start..self.end))
    }

    /// A comment in the style of other languages may happen to read as an inequation.
    fn note_hash(&mut self, sign: Token, [left, right]: [&Expr; 2]) {
        let is_truth = |operand: &Expr| {
            operand.bare_name().is_some_and(|name| matches!(&**name, "true" | "false"))
        };
        let is_last = self.nesting == 0 && (self.token.starts_line || self.at_end());
        let stands_apart = is_last && (sign.starts_line || is_truth(left) || is_truth(right));
        if self.nesting == 0 || self.token.starts_line {
            self.hashes.push(Hash { sign: sign.span, operand: right.clone(), stands_apart });
        }
    }

    fn operand(&mut self) -> Parsed<Expr> {
        let start = self.token.span.start;
        let mut operand = self.atom()?;
        while self.lexer.dialect != Dialect::Itrs {
            if self.is_adjoined() && self.lexer.text[..self.end].ends_with(')') {
                let args = [vec![operand], self.list(")")?].concat();
                operand = Phrase::branch(Form::Apply, args, start..self.end)?;
            } else if self.lexer.dialect != Dialect::Ctrs {
                return self.refuse_meta_variable().map(|()| operand);
            } else if self.at("[") && (self.token.span.start == self.end || self.nesting > 0) {
                let before = self.end;
                self.advance()?;
                let index = self.enclosed("]")?;
                if self.nesting == 0 && is_formula(&index) {
                    // Not an index, but a guard written without a space before it.
                    self.resume(before)?;
                    break;
                }
                operand = Phrase::op(Op::Select, vec![operand, index], &(start..self.end))?;
            } else if self.at(":") && self.at_sort_annotation() {
                self.advance()?;
                operand =
                    Phrase::branch(Form::Sorted(self.sort()?), vec![operand], start..self.end)?;
            } else {
                break;
            }
        }
        Ok(operand)
    }

    /// Tells `x:Int` from the cells of `{1:2}` and `{true:false}`.
    fn at_sort_annotation(&self) -> bool {
        match self.second() {
            TokenKind::Name(name) => !matches!(&*name, "true" | "false"),
            TokenKind::Sign("(") => {
                let inside = self.lexer.text[self.end..].split(['}', ';', '\n']).next();
                inside
                    .is_some_and(|text| ["->", "=>", "→"].iter().any(|arrow| text.contains(arrow)))
                    && self.lexer.text[self.token.span.end..].starts_with('(')
            }
            other => matches!(other, TokenKind::Quoted(_)),
        }
    }

    fn refuse_meta_variable(&self) -> Parsed<()> {
        let is_adjoined = self.token.span.start == self.end && self.lexer.dialect == Dialect::Cora;
        match is_adjoined && matches!(self.spelling(), "[" | "⟨") {
            true => Err(Fault::new(&self.token.span, "rewind does not read meta-variables")),
            false => Ok(()),
        }
    }

    /// An array, or a table such as `{0 -> 1, _ -> 0}`.
    fn braces(&mut self) -> Parsed<(Form, Vec<Expr>)> {
        self.advance()?;
        let mut items = Vec::new();
        while !self.take("}")? {
            if items.len() == 1 && self.at("->") {
                return self.table(items);
            }
            if !(items.is_empty() || self.take(",")? || self.take(":")?) {
                return Err(self.expected("`,` or `}`"));
            }
            items.push(self.nested()?);
        }
        Ok((Form::Array, items))
    }

    fn table(&mut self, mut items: Vec<Expr>) -> Parsed<(Form, Vec<Expr>)> {
        loop {
            let is_last = items.pop_if(|key| key.bare_name().is_some_and(|name| &**name == "_"));
            self.expect("->")?;
            items.push(self.nested()?);
            if is_last.is_some() {
                return self.expect("}").map(|()| (Form::Table, items));
            }
            self.expect(",").map_err(|fault| fault.help("a table ends with `_ -> RESULT`"))?;
            items.push(self.nested()?);
        }
    }

    fn atom(&mut self) -> Parsed<Expr> {
        let start = self.token.span.start;
        let is_ctrs = self.lexer.dialect == Dialect::Ctrs;
        let (form, args) = match self.token.kind.clone() {
            TokenKind::Name(_) | TokenKind::Quoted(_) => return self.named(),
            TokenKind::Number => (self.number("")?, Vec::new()),
            TokenKind::Text(_) => (Form::Value(Value::String(self.text("a string")?)), Vec::new()),
            TokenKind::Sign("(") => return self.advance().and_then(|_| self.enclosed(")")),
            TokenKind::Sign("[") if is_ctrs => (Form::Array, self.list("]")?),
            TokenKind::Sign("{") if is_ctrs => self.braces()?,
            TokenKind::Sign("[") if self.lexer.dialect == Dialect::Cora => {
                self.bracketed_operator()?
            }
            TokenKind::Sign("|") if is_ctrs => {
                self.advance()?;
                (Form::Op(Op::Abs), vec![self.enclosed("|")?])
            }
            TokenKind::Sign("∀") => {
                return self.advance().and_then(|_| self.quantifier(Op::Forall, start));
            }
            TokenKind::Sign("∃") => {
                return self.advance().and_then(|_| self.quantifier(Op::Exists, start));
            }
            TokenKind::Sign("!") => return self.advance().and_then(|_| self.negation(start)),
            TokenKind::Sign("-") => return self.minus(),
            TokenKind::Sign(sign)
                if Op::with_sign(sign).is_some() && self.second() == TokenKind::Sign("(") =>
            {
                let word = Word { text: self.spelling().into(), quoted: false };
                self.advance()?;
                (Form::Call(word), self.list(")")?)
            }
            _ if !is_ctrs && matches!(self.spelling(), "λ" | "\\") => {
                let fault = Fault::new(&self.token.span, "rewind does not read λ-abstractions");
                return Err(fault.help("give the function a name and a rule"));
            }
            _ if !is_ctrs && matches!(self.spelling(), "⦇" | "⟨" | "|") => {
                return Err(Fault::new(&self.token.span, "rewind does not read tuples"));
            }
            _ => return Err(self.expected("a term")),
        };
        Phrase::branch(form, args, start..self.end)
    }

    /// Cora's `[+](x, y)`.
    fn bracketed_operator(&mut self) -> Parsed<(Form, Vec<Expr>)> {
        self.advance()?;
        let op = match self.token.kind {
            TokenKind::Sign("!") => Some(Op::Not),
            TokenKind::Sign("<=>") => Some(Op::Eq),
            TokenKind::Sign("⊻") => Some(Op::Ne),
            TokenKind::Sign(sign) => Op::with_sign(sign),
            _ => None,
        };
        let op = op.ok_or_else(|| self.expected("an operator"))?;
        let (name, span) = (Name::from(format!("[{}]", self.spelling())), self.advance()?);
        self.expect("]")?;
        let args = if self.at("(") { self.list(")")? } else { Vec::new() };
        // Cora's minus takes one argument.
        let op = if op == Op::Sub && args.len() < 2 { Op::Neg } else { op };
        if args.len() >= if matches!(op, Op::Neg | Op::Not) { 1 } else { 2 } {
            return Ok((Form::Op(op), args));
        }
        self.passed_operators.insert(name.clone(), (op, span));
        Ok((Form::Call(Word { text: name, quoted: true }), args))
    }

    fn minus(&mut self) -> Parsed<Expr> {
        let start = self.advance()?.start;
        if self.token.kind == TokenKind::Number && self.second() != TokenKind::Sign("^") {
            return Ok(Phrase::leaf(self.number("-")?, start..self.end));
        }
        let operand = self.above(Notation::MINUS_PRIORITY)?;
        Phrase::op(Op::Neg, vec![operand], &(start..self.end))
    }

    fn negation(&mut self, start: usize) -> Parsed<Expr> {
        let is_tight = self.at("(") || self.lexer.dialect != Dialect::Ctrs;
        let floor = if is_tight { u32::MAX } else { Notation::NOT_PRIORITY };
        Phrase::op(Op::Not, vec![self.above(floor)?], &(start..self.end))
    }

    fn named(&mut self) -> Parsed<Expr> {
        let start = self.token.span.start;
        if self.lexer.dialect == Dialect::Ctrs && Notation::SECTIONS.contains(&self.spelling()) {
            return Err(self.expected("a term"));
        }
        let word = self.word("a name")?;
        let opens = self.at("(");
        match (&*word.text, word.quoted || opens) {
            ("not", false) if !self.at(",") && !self.at(")") => return self.negation(start),
            ("forall", false) => return self.quantifier(Op::Forall, start),
            ("exists", false) => return self.quantifier(Op::Exists, start),
            _ => {}
        }
        let (form, args) = if opens {
            (Form::Call(word), self.list(")")?)
        } else if self.at(".")
            && self.token.span.start == self.end
            && self.second() == TokenKind::Number
        {
            self.advance()?;
            let number = self.spelling().parse::<usize>().ok().and_then(|n| n.checked_sub(1));
            let index = number.ok_or_else(|| self.expected("an argument's number, from 1"))?;
            self.advance()?;
            self.expect("(")?;
            (Form::Field(word.text, index), vec![self.enclosed(")")?])
        } else {
            (Form::Name(word), Vec::new())
        };
        Phrase::branch(form, args, start..self.end)
    }

    /// Takes an opening bracket, then terms up to `close`.
    fn list(&mut self, close: &str) -> Parsed<Vec<Expr>> {
        self.advance()?;
        let mut items = Vec::new();
        while !self.take(close)? {
            if !(items.is_empty() || self.take(",")?) {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
            items.push(self.nested()?);
        }
        Ok(items)
    }

    /// The rest of `∀k∈[low, high]. body`. The range may also be `{low, ..., high}`.
    fn quantifier(&mut self, op: Op, start: usize) -> Parsed<Expr> {
        let help =
            |fault: Fault| fault.help("write `forall k in [0, n]. …`; both bounds are included");
        let variable = self.word("a variable").map_err(help)?;
        if !self.take("∈")? && !self.take_keyword("in")? {
            return Err(help(self.expected("`in` and a range")));
        }
        let close =
            if self.take("{")? { "}" } else { self.expect("[").map_err(help).map(|()| "]")? };
        let low = self.nested()?;
        if !(self.take(",")? | self.take("..")?) {
            return Err(help(self.expected("`,`")));
        }
        self.take(",")?;
        let high = self.enclosed(close)?;
        let body = if self.take(".")? || self.take(":")? {
            self.term()?
        } else if self.take("(")? {
            self.enclosed(")")?
        } else {
            return Err(help(self.expected("`.`")));
        };
        Phrase::branch(Form::Quantifier(op, variable.text), vec![low, high, body], start..self.end)
    }

    fn number(&mut self, sign: &str) -> Parsed<Form> {
        let form = number(&format!("{sign}{}", self.spelling()), &self.token.span)?;
        self.advance()?;
        Ok(form)
    }
}

/// `12`, `-0x1f`, `1.5` or `255u8`.
pub fn number(text: &str, span: &Span) -> Parsed<Form> {
    const MOST_DIGITS: usize = 100_000;
    if text.len() > MOST_DIGITS {
        return Err(Fault::new(span, format!("a number may have {MOST_DIGITS} digits")));
    }
    let integer = |digits: &str| match digits.contains("0x") {
        true => Int::from_str_with_radix_prefix(digits).ok().map(|(number, _)| number),
        false => digits.parse::<Int>().ok(),
    };
    let form = if let Some((whole, fraction)) = text.split_once('.') {
        let scale = dashu_int::UBig::from(10u8).pow(fraction.len());
        let digits = format!("{whole}{fraction}").parse().ok();
        digits.map(|digits| Form::Value(Value::real(Real::from_parts(digits, scale))))
    } else if let Some((digits, width)) = text.split_once('u') {
        let width = width.parse().ok().filter(|width| (1..=Bits::MAX_WIDTH).contains(width));
        integer(digits).zip(width).and_then(|(n, width)| bits(&n, width)).map(Form::Value)
    } else {
        integer(text).map(|number| Form::Numeral(number.to_string().into()))
    };
    form.ok_or_else(|| {
        Fault::new(span, "this is not a number")
            .help("numbers look like 12, 0x1f, 1.5 or 255u8, and a product needs its `*`")
    })
}

/// The bit-vector for a signed or unsigned number that fits the width.
pub fn bits(number: &Int, width: u32) -> Option<Value> {
    let fits = |n: &i128| (-(1 << (width - 1))..1 << width).contains(n);
    let number = i128::try_from(number).ok().filter(fits)?;
    Some(Value::Bits(Bits::new(width, number as u64)))
}

fn is_formula(expr: &Expr) -> bool {
    use Op::{And, Eq, Ge, Gt, Implies, Le, Lt, Ne, Not, Or, Xor};
    match &expr.form {
        Form::Op(op) => matches!(op, And | Or | Not | Xor | Implies | Eq | Ne | Lt | Le | Gt | Ge),
        Form::Name(word) => !word.quoted && matches!(&*word.text, "true" | "false"),
        Form::Call(word) => !word.quoted && matches!(&*word.text, "not" | "nonzero" | "correspond"),
        Form::Quantifier(..) => true,
        _ => false,
    }
}
