//! Text to preprocessing tokens. Nothing fails here: junk matters only in code that is used.

use std::ops::RangeInclusive;

use crate::c::error::{Error, Line};
use crate::syntax::invisible;
use crate::term::Name;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum TokenKind {
    Word,
    Number,
    Character,
    String,
    Punctuation,
    Junk,
    /// Its text is what follows `#pragma`.
    Pragma,
    /// Its text says what went wrong in the expansion of a macro, or names what cannot be split
    /// into tokens as gcc would.
    Fault,
}

/// What the scopes say about a name, where the grammar alone could not tell.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum NameRole {
    Plain,
    Type,
    /// It starts an expression, in a place where a type could stand too.
    Leading,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub role: NameRole,
    pub text: Name,
    pub line: Line,
    pub starts_line: bool,
    pub follows_space: bool,
}

const KEYWORDS: [&str; 32] = [
    "_Bool", "asm", "break", "case", "char", "const", "continue", "default", "do", "double",
    "else", "enum", "extern", "float", "for", "goto", "if", "int", "long", "restrict", "return",
    "short", "signed", "sizeof", "static", "struct", "switch", "typedef", "union", "unsigned",
    "void", "while",
];

pub const CONDITIONALS: &str = "if ifdef ifndef elif elifdef elifndef else endif";

const LONG_PUNCTUATION: [&str; 23] = [
    "<<=", ">>=", "...", "->", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "+=",
    "-=", "*=", "/=", "%=", "&=", "|=", "^=", "##",
];

const DIGRAPHS: [(&str, &str); 6] =
    [("%:%:", "##"), ("%:", "#"), ("<:", "["), (":>", "]"), ("<%", "{"), ("%>", "}")];

impl Token {
    pub fn new(kind: TokenKind, text: &str, line: Line) -> Self {
        Self {
            kind,
            role: NameRole::Plain,
            text: text.into(),
            line,
            starts_line: false,
            follows_space: true,
        }
    }

    pub fn is(&self, text: &str) -> bool {
        &*self.text == text
    }

    /// `words` are separated by spaces.
    pub fn is_one_of(&self, words: &str) -> bool {
        is_among(&self.text, words)
    }

    pub fn is_identifier(&self) -> bool {
        self.kind == TokenKind::Word && !KEYWORDS.contains(&&*self.text)
    }

    /// How it changes the number of open round brackets.
    pub fn bracket_step(&self) -> i32 {
        i32::from(self.is("(")) - i32::from(self.is(")"))
    }

    pub fn unexpected(&self) -> Error {
        let first = self.text.chars().next().filter(|_| self.kind == TokenKind::Junk);
        let code = first.map_or(0, u32::from);
        let described = match first.map(invisible::describe) {
            Some(Some(name)) => format!("an invisible character, {name}"),
            Some(None) if code > 127 => format!("`{}` (U+{code:04X})", self.text),
            _ => format!("`{}`", self.text),
        };
        Error::at(self.line, format!("syntax error at {described}"))
    }

    pub fn is_lone_quote(&self) -> bool {
        self.kind == TokenKind::Junk && self.text.starts_with(['"', '\''])
    }

    pub fn is_invisible(&self) -> bool {
        self.kind == TokenKind::Junk && self.text.chars().any(|c| invisible::describe(c).is_some())
    }
}

pub fn is_among(word: &str, words: &str) -> bool {
    words
        .as_bytes()
        .split(|byte| *byte == b' ')
        .any(|known| known == word.as_bytes() && !known.is_empty())
}

pub fn tokens(text: &str) -> Vec<Token> {
    scan(text).into_iter().map(|(token, _)| token).collect()
}

/// Each token, with the offsets of its first and last character.
pub fn scan(text: &str) -> Vec<(Token, RangeInclusive<usize>)> {
    let (chars, places) = spliced(text);
    let (mut found, mut line_start) = (Vec::new(), 0);
    let (mut at, mut starts_line, mut follows_space) = (0, true, false);
    let mut has_odd_blank = false;
    while at < chars.len() {
        let rest = &chars[at..];
        let blank = blank_length(rest);
        if blank > 0 {
            let is_mark = at == 0 && rest[0] == '\u{feff}';
            has_odd_blank = rest[0] != '\n' && (has_odd_blank || is_odd_blank(rest[0]) && !is_mark);
            starts_line |= rest[0] == '\n';
            follows_space = true;
            at += blank;
            continue;
        }
        let (kind, length) = token_at(rest);
        let spelt: String = rest[..length].iter().collect();
        let digraph = DIGRAPHS.iter().find(|(digraph, _)| *digraph == spelt);
        let ((line, first), (last_line, last)) = (places[at], places[at + length - 1]);
        if starts_line {
            line_start = found.len();
        }
        let is_continued = || last_line - line > spelt.matches('\n').count();
        let names_directive = matches!(&found[line_start..], [(hash, _)] if Token::is(hash, "#"));
        let (kind, text) = if raw_string_length(rest).is_some() && is_continued() {
            (TokenKind::Fault, "a backslash at the end of a line in a raw string")
        } else if may_hide_raw_string(rest, length) {
            (TokenKind::Fault, "a character outside ASCII just before a raw string")
        } else if names_directive && is_doubtful_conditional(rest, has_odd_blank) {
            (TokenKind::Fault, "an invisible or unusual character at a conditional directive")
        } else if takes_header_name(&found[line_start..]) && is_odd_header_name(rest) {
            (TokenKind::Fault, "a header name with a quote, a comment sign or a final backslash")
        } else {
            (kind, digraph.map_or(&*spelt, |(_, meaning)| meaning))
        };
        found.push((
            Token { starts_line, follows_space, ..Token::new(kind, text, line) },
            first..=last,
        ));
        (starts_line, follows_space) = (false, false);
        at += length;
    }
    found
}

/// Whether gcc may not agree that `rest` starts with the name of a conditional. It has fewer blanks,
/// and more characters that continue a name.
fn is_doubtful_conditional(rest: &[char], follows_odd_blank: bool) -> bool {
    let name: String = rest.iter().take_while(|c| c.is_ascii_alphanumeric()).collect();
    let may_continue = match rest[name.len()..] {
        ['\\', 'u' | 'U', ..] => true,
        [next, ..] => !next.is_ascii() && !next.is_whitespace(),
        [] => false,
    };
    is_among(&name, CONDITIONALS) && (follows_odd_blank || may_continue)
}

/// Whether gcc sees the raw string depends on whether it takes the character before for a letter.
fn may_hide_raw_string(rest: &[char], token_length: usize) -> bool {
    let is_before_one =
        |at: usize| !rest[at].is_ascii() && raw_string_length(&rest[at + 1..]).is_some();
    !rest[..token_length].contains(&'"') && (0..token_length).any(is_before_one)
}

/// Pasted text has these. They pass as blanks, although gcc does not skip them.
fn is_odd_blank(c: char) -> bool {
    c.is_whitespace() && !c.is_ascii() || matches!(c, '\u{feff}' | '\u{1a}')
}

/// Whether gcc may read a header name after these tokens of a line, even in a skipped group.
fn takes_header_name(line: &[(Token, RangeInclusive<usize>)]) -> bool {
    let [(hash, _), (directive, _), ..] = line else { return false };
    let is_tested = matches!(line, [.., (test, _), _] if test.text.starts_with("__has_include"));
    hash.is("#") && (directive.is_one_of("include include_next import") || is_tested)
}

/// A header name has no comments, literals or escapes, so these would be read wrongly as tokens.
fn is_odd_header_name(rest: &[char]) -> bool {
    let rest = match rest {
        ['u', '8', literal @ ..] | ['L' | 'u' | 'U', literal @ ..] if !literal.is_empty() => {
            literal
        }
        _ => rest,
    };
    let closer = match rest[0] {
        '<' => '>',
        quote @ ('"' | '\'') => quote,
        _ => return false,
    };
    let Some(length) = rest_of_line(&rest[1..]).iter().position(|c| *c == closer) else {
        return false;
    };
    let mut pairs = rest[..=length].windows(2);
    match closer {
        '>' => pairs.any(|pair| matches!(pair, ['/', '*' | '/'] | [_, '"' | '\''])),
        _ => rest[length] == '\\',
    }
}

fn rest_of_line(rest: &[char]) -> &[char] {
    rest.split(|c| *c == '\n').next().unwrap_or_default()
}

/// The characters with continued lines joined, and the line and the offset of each.
fn spliced(text: &str) -> (Vec<char>, Vec<(Line, usize)>) {
    let (mut found, mut start, mut number) = ((Vec::new(), Vec::new()), 0, 1);
    while start < text.len() {
        let end = text[start..].find(['\n', '\r']).map_or(text.len(), |length| start + length);
        let line = &text[start..end];
        let (kept, line_end) =
            match line.trim_end_matches([' ', '\t', '\x0b', '\x0c', '\0']).strip_suffix('\\') {
                Some(continued) => (continued, None),
                None => (line, Some((line.len(), '\n'))),
            };
        found.extend(kept.char_indices().chain(line_end).map(|(at, c)| (c, (number, start + at))));
        start = end + if text[end..].starts_with("\r\n") { 2 } else { 1 };
        number += 1;
    }
    found
}

fn blank_length(rest: &[char]) -> usize {
    match rest {
        ['/', '/', ..] => rest.iter().position(|c| *c == '\n').unwrap_or(rest.len()),
        ['/', '*', inside @ ..] => {
            inside.windows(2).position(|pair| pair == ['*', '/']).map_or(rest.len(), |end| end + 4)
        }
        [c, ..] => usize::from(c.is_whitespace() || is_odd_blank(*c)),
        [] => 0,
    }
}

fn token_at(rest: &[char]) -> (TokenKind, usize) {
    let in_word = |c: &char| {
        c.is_ascii_alphanumeric()
            || matches!(c, '_' | '$')
            || c.is_alphanumeric() && invisible::describe(*c).is_none()
    };
    match rest {
        ['0'..='9', ..] | ['.', '0'..='9', ..] => {
            let continues = |pair: &&[char]| {
                in_word(&pair[1]) || matches!(pair, [_, '.'] | ['e' | 'E' | 'p' | 'P', '+' | '-'])
            };
            (TokenKind::Number, 1 + rest.windows(2).take_while(continues).count())
        }
        _ if let Some(length) = raw_string_length(rest) => (TokenKind::String, length),
        ['L' | 'u' | 'U', '"' | '\'', ..] | ['u', '8', '"', ..] => {
            let prefix = if rest[1] == '8' { 2 } else { 1 };
            match token_at(&rest[prefix..]) {
                (TokenKind::Junk, _) => (TokenKind::Word, prefix),
                (kind, length) => (kind, prefix + length),
            }
        }
        [c, ..] if in_word(c) => (TokenKind::Word, rest.iter().take_while(|c| in_word(c)).count()),
        ['"', ..] => {
            quoted_length(rest).map_or_else(|| lone_quote(rest), |end| (TokenKind::String, end))
        }
        ['\'', ..] => {
            quoted_length(rest).map_or_else(|| lone_quote(rest), |end| (TokenKind::Character, end))
        }
        [c, ..] if "!#%&()*+,-./:;<=>?[]^{|}~".contains(*c) => {
            let mut long = LONG_PUNCTUATION.into_iter().chain(DIGRAPHS.map(|(digraph, _)| digraph));
            let starts = |long: &&str| long.chars().eq(rest.iter().take(long.len()).copied());
            (TokenKind::Punctuation, long.find(starts).map_or(1, str::len))
        }
        _ => (TokenKind::Junk, 1),
    }
}

/// For gcc, a quote that is never closed takes the rest of its line, so no comment or raw string
/// starts there. Other lines keep their brackets, which tell where a faulty function ends.
fn lone_quote(rest: &[char]) -> (TokenKind, usize) {
    let line = rest_of_line(rest);
    let could_run_on = line.windows(2).any(|pair| matches!(pair, ['/', '*'] | ['R', '"']));
    (TokenKind::Junk, if could_run_on { line.len() } else { 1 })
}

/// GNU C has `R"end(...)end"`, which may hold what looks like directives or comments.
fn raw_string_length(rest: &[char]) -> Option<usize> {
    const LONGEST_DELIMITER: usize = 16;
    let (['R', '"', inside @ ..]
    | ['L' | 'u' | 'U', 'R', '"', inside @ ..]
    | ['u', '8', 'R', '"', inside @ ..]) = rest
    else {
        return None;
    };
    let open = inside.iter().take(LONGEST_DELIMITER + 1).position(|c| *c == '(')?;
    let end = [&[')'], &inside[..open], &['"']].concat();
    let before = inside[open..].windows(end.len()).position(|part| part == end);
    Some(before.map_or(rest.len(), |before| rest.len() - inside.len() + open + before + end.len()))
}

fn quoted_length(rest: &[char]) -> Option<usize> {
    let mut at = 1;
    loop {
        match *rest.get(at)? {
            '\n' => return None,
            '\\' if rest.get(at + 1) != Some(&'\n') => at += 2,
            c if c == rest[0] => return Some(at + 1),
            _ => at += 1,
        }
    }
}

/// The index of the bracket that closes the one at `open`.
pub fn closing(tokens: &[Token], open: usize) -> Option<usize> {
    let opener = &*tokens.get(open)?.text;
    let closer = match opener {
        "(" => ")",
        "[" => "]",
        "{" => "}",
        _ => return None,
    };
    let mut depth = 0;
    let length = tokens[open..].iter().position(|token| {
        depth += i32::from(token.is(opener)) - i32::from(token.is(closer));
        depth == 0
    })?;
    Some(open + length)
}
