//! Text to preprocessing tokens. Nothing fails here: junk matters only in code that is used.

use crate::c::error::Line;
use crate::term::Name;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    Word,
    Number,
    Character,
    String,
    Punctuation,
    Junk,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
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

const LONG_PUNCTUATION: [&str; 23] = [
    "<<=", ">>=", "...", "->", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "+=",
    "-=", "*=", "/=", "%=", "&=", "|=", "^=", "##",
];

impl Token {
    pub fn new(kind: Kind, text: &str, line: Line) -> Self {
        Self { kind, text: text.into(), line, starts_line: false, follows_space: true }
    }

    pub fn is(&self, text: &str) -> bool {
        &*self.text == text
    }

    pub fn is_identifier(&self) -> bool {
        self.kind == Kind::Word && !KEYWORDS.contains(&&*self.text)
    }
}

pub fn tokens(text: &str) -> Vec<Token> {
    let (chars, lines) = spliced(text);
    let mut found = Vec::new();
    let (mut at, mut starts_line, mut follows_space) = (0, true, false);
    while at < chars.len() {
        let rest = &chars[at..];
        let blank = blank_length(rest);
        if blank > 0 {
            starts_line |= rest[0] == '\n';
            follows_space = true;
            at += blank;
            continue;
        }
        let (kind, length) = token_at(rest);
        let text = rest[..length].iter().collect::<String>().into();
        found.push(Token { kind, text, line: lines[at], starts_line, follows_space });
        (starts_line, follows_space) = (false, false);
        at += length;
    }
    found
}

/// The characters with continued lines joined, and the line of each.
fn spliced(text: &str) -> (Vec<char>, Vec<Line>) {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let numbered = text.split('\n').zip(1..).flat_map(|(line, number)| {
        let (kept, end) = match line.trim_end_matches([' ', '\t']).strip_suffix('\\') {
            Some(continued) => (continued, None),
            None => (line, Some('\n')),
        };
        kept.chars().chain(end).map(move |c| (c, number))
    });
    numbered.unzip()
}

fn blank_length(rest: &[char]) -> usize {
    match rest {
        ['/', '/', ..] => rest.iter().position(|c| *c == '\n').unwrap_or(rest.len()),
        ['/', '*', inside @ ..] => {
            inside.windows(2).position(|pair| pair == ['*', '/']).map_or(rest.len(), |end| end + 4)
        }
        [c, ..] => usize::from(c.is_whitespace() || matches!(c, '\u{feff}' | '\u{1a}')),
        [] => 0,
    }
}

fn token_at(rest: &[char]) -> (Kind, usize) {
    let in_word = |c: &char| c.is_alphanumeric() || matches!(c, '_' | '$');
    match rest {
        ['0'..='9', ..] | ['.', '0'..='9', ..] => {
            let continues = |pair: &&[char]| {
                in_word(&pair[1]) || matches!(pair, [_, '.'] | ['e' | 'E' | 'p' | 'P', '+' | '-'])
            };
            (Kind::Number, 1 + rest.windows(2).take_while(continues).count())
        }
        [c, ..] if in_word(c) => (Kind::Word, rest.iter().take_while(|c| in_word(c)).count()),
        ['"', ..] => quoted_length(rest).map_or((Kind::Junk, 1), |end| (Kind::String, end)),
        ['\'', ..] => quoted_length(rest).map_or((Kind::Junk, 1), |end| (Kind::Character, end)),
        [c, ..] if "!#%&()*+,-./:;<=>?[]^{|}~".contains(*c) => {
            let starts = |long: &&&str| long.chars().eq(rest.iter().take(long.len()).copied());
            (Kind::Punctuation, LONG_PUNCTUATION.iter().find(starts).map_or(1, |long| long.len()))
        }
        _ => (Kind::Junk, 1),
    }
}

fn quoted_length(rest: &[char]) -> Option<usize> {
    let mut at = 1;
    loop {
        match *rest.get(at)? {
            '\n' => return None,
            '\\' => at += 2,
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
