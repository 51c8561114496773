//! Tokens of the infix formats, cut one at a time so that prose after a query is never read.

use rustc_hash::FxHashSet;

use crate::syntax::error::{Fault, Parsed, Span, require_visible};
use crate::term::{Name, Notation};

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum TokenKind {
    Name(Name),
    Quoted(Name),
    /// Starts with a digit; the parser reads the text.
    Number,
    Text(Name),
    /// Punctuation or an operator, in its ASCII spelling.
    Sign(&'static str),
    Other,
    End,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Span,
    pub starts_line: bool,
}

/// Each spelling with its ASCII form. A spelling comes before those that are its prefixes.
#[rustfmt::skip]
const SIGNS: &[(&str, &str)] = &[
    ("(", "("), (")", ")"), (",", ","), (";", ";"), ("[", "["), ("]", "]"), ("{", "{"), ("}", "}"),
    ("-><-", "-><-"), ("→←", "-><-"), ("≈", "-><-"), ("->", "->"), ("→", "->"), ("⟶", "->"), ("↦", "->"),
    ("−><−", "-><-"), ("–><–", "-><-"), ("–>", "->"), ("−>", "->"), ("<--", "<--"), ("<=>", "<=>"), ("⇔", "<=>"), ("↔", "<=>"),
    ("=>", "=>"), ("⇒", "=>"), ("==", "="), ("=", "="), ("!=", "#"), ("≠", "#"), ("#", "#"),
    ("<=", "<="), ("≤", "<="), ("<", "<"), (">=", ">="), ("≥", ">="), (">!", ">!"), (">", ">"),
    ("/\\", "/\\"), ("∧", "/\\"), ("&&", "/\\"), ("\\/", "\\/"), ("∨", "\\/"), ("||", "\\/"),
    ("¬", "!"), ("!", "!"), ("+", "+"), ("-", "-"), ("−", "-"), ("–", "-"), ("‐", "-"), ("‑", "-"),
    ("*", "*"), ("×", "*"), ("·", "*"), ("∗", "*"), ("/", "div"), ("%", "mod"), ("^", "^"),
    ("::", "::"), (":", ":"), ("...", ".."), ("..", ".."), ("…", ".."), (".", "."), ("|", "|"),
    ("∀", "∀"), ("∃", "∃"), ("∈", "∈"), ("@", "@"), ("⊻", "xor"),
];

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Dialect {
    Ctrs,
    /// Cora's constrained systems: `|` starts a guard, and names may hold more punctuation.
    Cora,
    /// Integer rewriting: `:|:` starts a guard, and `#` a comment.
    Itrs,
    /// Systems without theories, where `+` and `0` are names like any other.
    Plain,
}

pub struct Lexer<'a> {
    pub text: &'a str,
    pub dialect: Dialect,
    /// Known names that would otherwise be cut at their punctuation, such as `is-empty`.
    odd_names: FxHashSet<Name>,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, dialect: Dialect) -> Self {
        Self { text, dialect, odd_names: FxHashSet::default() }
    }

    pub fn learn(&mut self, name: &str) {
        let is_sign = || SIGNS.iter().any(|(spelling, _)| *spelling == name);
        if !Notation::is_plain(name) && !name.bytes().all(|b| b.is_ascii_digit()) && !is_sign() {
            self.odd_names.insert(name.into());
        }
    }

    /// The first token at or after byte `from`.
    pub fn token(&self, from: usize) -> Parsed<Token> {
        let start = self.skip_blanks(from)?;
        let starts_line = from == 0 || self.text[from..start].contains('\n');
        let (kind, length) = self.cut(start)?;
        let spelling = &self.text[start..start + length];
        if matches!(kind, TokenKind::Name(_) | TokenKind::Quoted(_)) && !spelling.starts_with('`') {
            require_visible(spelling, start)?;
        }
        Ok(Token { kind, span: start..start + length, starts_line })
    }

    /// The run of characters at `start` that Ctrl would read as one name.
    pub fn word_at(&self, start: usize) -> &'a str {
        const LONGEST: usize = 400;
        let rest = &self.text[start..self.text.floor_char_boundary(start + LONGEST)];
        let word = rest.split(|c: char| is_blank(c) || "(),;[]".contains(c)).next();
        word.and_then(|word| word.split("/*").next()).unwrap_or_default()
    }

    fn cut(&self, start: usize) -> Parsed<(TokenKind, usize)> {
        let rest = &self.text[start..];
        let Some(first) = rest.chars().next() else {
            return Ok((TokenKind::End, 0));
        };
        if let Some(token) = foreign(rest, self.dialect) {
            return Ok(token);
        }
        if !self.odd_names.is_empty()
            && let Some(name) = self.odd_names.get(self.word_at(start))
        {
            return Ok((TokenKind::Name(name.clone()), name.len()));
        }
        Ok(match first {
            'E' | 'e' if is_end_of_file(rest) => (TokenKind::End, 0),
            _ if first.is_alphabetic() || first == '_' => name(rest),
            '0'..='9' => (TokenKind::Number, number_length(rest)),
            '`' => {
                self.quoted(start, '`').map(|(text, length)| (TokenKind::Quoted(text), length))?
            }
            '"' => self.quoted(start, '"').map(|(text, length)| (TokenKind::Text(text), length))?,
            '“' => {
                self.quoted(start, '”').map(|(text, length)| (TokenKind::Text(text), length))?
            }
            _ => match SIGNS.iter().find(|(spelling, _)| rest.starts_with(spelling)) {
                Some((spelling, sign)) => (TokenKind::Sign(sign), spelling.len()),
                None => (TokenKind::Other, first.len_utf8()),
            },
        })
    }

    pub fn skip_blanks(&self, from: usize) -> Parsed<usize> {
        let mut rest = &self.text[from..];
        loop {
            rest = rest.trim_start_matches(is_blank);
            let start = self.text.len() - rest.len();
            if rest.starts_with("/*") {
                let unclosed = || Fault::new(&(start..start + 2), "this comment is never closed");
                rest = &rest[comment_length(rest).ok_or_else(unclosed)?..];
            } else if rest.starts_with("//") && self.dialect != Dialect::Plain
                || rest.starts_with('#') && self.dialect == Dialect::Itrs
            {
                rest = rest.trim_start_matches(|c| c != '\n');
            } else if rest.starts_with("@z") && self.dialect == Dialect::Itrs {
                // This marks a number or an operator as one of the integers, which all are.
                rest = &rest[2..];
            } else {
                return Ok(start);
            }
        }
    }

    fn quoted(&self, start: usize, close: char) -> Parsed<(Name, usize)> {
        let mut text = String::new();
        let mut chars = self.text[start..].chars();
        chars.next();
        while let Some(c) = chars.next() {
            let here = self.text.len() - chars.as_str().len();
            text.push(match c {
                _ if c == close => return Ok((text.into(), here - start)),
                '\\' => escaped(&mut chars).ok_or_else(|| {
                    Fault::new(&(here - 1..here + 1), "unknown escape")
                        .help("write \\\\, \\\", \\`, \\n, \\t or \\u{…}")
                })?,
                _ => c,
            });
        }
        Err(Fault::new(&(start..start + 1), "this quotation is never closed"))
    }
}

/// The tokens that the other dialects cut differently. None of their names is built in, but for
/// the truth values and Cora's `not`.
fn foreign(rest: &str, dialect: Dialect) -> Option<(TokenKind, usize)> {
    let stops = match dialect {
        Dialect::Ctrs => return None,
        Dialect::Cora => "()[]{}⟨⟩⦇⦈\"“,:λ%.|*+\\><=!≠≥≤→⇒⇔∧∨¬⊻/-−–",
        Dialect::Itrs => "()\",|+*/%><=!&#:@\\≠≥≤→-−–",
        Dialect::Plain => "(){}\",λ→",
    };
    let ends = |(at, c): &(usize, char)| {
        is_blank(*c)
            || stops.contains(*c)
            || ["->", "::", "/*"].iter().any(|s| rest[*at..].starts_with(s))
    };
    let name = &rest[..rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at)];
    let kind = match (dialect, name) {
        _ if rest.starts_with('λ') => return Some((TokenKind::Other, 'λ'.len_utf8())),
        (Dialect::Cora, "") => {
            let (spelling, sign) = SIGNS.iter().find(|(spelling, _)| rest.starts_with(spelling))?;
            let after = &rest[spelling.len()..];
            let sort = ["_Int", "_Bool", "_String"].into_iter().find(|s| after.starts_with(s));
            let (sign, sort) = match (*sign, sort) {
                ("xor", _) => ("⊻", ""),
                ("=", Some(sort @ "_Bool")) => ("<=>", sort),
                ("#", Some(sort @ "_Bool")) => ("⊻", sort),
                (sign @ ("=" | "#"), Some(sort)) => (sign, sort),
                _ => return None,
            };
            return Some((TokenKind::Sign(sign), spelling.len() + sort.len()));
        }
        (Dialect::Itrs, "") if rest.starts_with(":|:") => return Some((TokenKind::Sign(":|:"), 3)),
        (_, "") => return None,
        (Dialect::Cora, "not") => TokenKind::Sign("!"),
        (Dialect::Cora, "true" | "false") => TokenKind::Name(name.into()),
        (Dialect::Itrs, "TRUE" | "FALSE") => TokenKind::Name(name.to_lowercase().into()),
        (Dialect::Cora | Dialect::Itrs, _) if name.bytes().all(|byte| byte.is_ascii_digit()) => {
            TokenKind::Number
        }
        _ => TokenKind::Quoted(name.into()),
    };
    Some((kind, name.len()))
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')
}

fn is_end_of_file(rest: &str) -> bool {
    let mut words = rest.split(is_blank).filter(|word| !word.is_empty());
    rest.get(..3).is_some_and(|start| start.eq_ignore_ascii_case("END"))
        && rest[3..].starts_with(is_blank)
        && ["END", "OF", "FILE"]
            .iter()
            .all(|wanted| words.next().is_some_and(|word| word.eq_ignore_ascii_case(wanted)))
}

/// Comments nest.
fn comment_length(text: &str) -> Option<usize> {
    let (bytes, mut depth, mut at) = (text.as_bytes(), 0, 0);
    while let Some(pair) = bytes.get(at..at + 2) {
        match pair {
            b"/*" => (depth, at) = (depth + 1, at + 2),
            b"*/" if depth == 1 => return Some(at + 2),
            b"*/" => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
    None
}

fn escaped(chars: &mut std::str::Chars<'_>) -> Option<char> {
    match chars.next()? {
        'n' => Some('\n'),
        't' => Some('\t'),
        'u' => {
            let (code, rest) = chars.as_str().strip_prefix('{')?.split_once('}')?;
            *chars = rest.chars();
            char::from_u32(u32::from_str_radix(code, 16).ok()?).filter(|c| *c != '\0')
        }
        c => c.is_ascii_punctuation().then_some(c),
    }
}

/// Primes and subscripts, as the screen shows them, stand for their ASCII forms.
fn name(rest: &str) -> (TokenKind, usize) {
    let is_inner = |c: char| {
        c.is_alphabetic() || matches!(c, '0'..='9' | '_' | '\'' | '′' | '″' | '’' | '₀'..='₉')
    };
    let written = &rest[..rest.find(|c| !is_inner(c)).unwrap_or(rest.len())];
    // An element of a sort without constructors, such as `a@1`.
    let number = rest[written.len()..].strip_prefix('@').unwrap_or_default();
    let digits = number.bytes().take_while(u8::is_ascii_digit).count();
    let written = if digits > 0 { &rest[..written.len() + 1 + digits] } else { written };
    if written.is_ascii() {
        let kind = match written {
            "div" => TokenKind::Sign("div"),
            "mod" => TokenKind::Sign("mod"),
            "xor" => TokenKind::Sign("xor"),
            _ => TokenKind::Name(written.into()),
        };
        return (kind, written.len());
    }
    let plain = |c: char| match c {
        '′' | '’' => '\'',
        '₀'..='₉' => char::from_digit(c as u32 - '₀' as u32, 10).unwrap_or(c),
        _ => c,
    };
    let text: String = written.replace('″', "''").chars().map(plain).collect();
    (TokenKind::Name(text.into()), written.len())
}

fn number_length(rest: &str) -> usize {
    let run = |text: &str| text.bytes().take_while(u8::is_ascii_alphanumeric).count();
    let whole = run(rest);
    match rest[whole..].strip_prefix('.') {
        Some(fraction) if fraction.starts_with(|c: char| c.is_ascii_digit()) => {
            whole + 1 + run(fraction)
        }
        _ => whole,
    }
}
