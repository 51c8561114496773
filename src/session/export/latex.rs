//! A proof as a LaTeX document, or as a fragment for one. It is pure ASCII and loads no package, so any pdflatex compiles it.

use itertools::Itertools;

use super::blocks::{Block, Piece};
use crate::system::System;

const PREAMBLE: &str = r"\documentclass[a4paper]{article}
\setlength{\textwidth}{16cm}\setlength{\oddsidemargin}{0cm}
\setlength{\textheight}{24cm}\setlength{\topmargin}{-1.5cm}
\setlength{\parindent}{0pt}\setlength{\parskip}{4pt}\raggedright
\begin{document}
";

/// A paper that defines these itself keeps its own.
const MACROS: &str = r"% A symbol, and a variable with a long name.
\providecommand{\rwsym}[1]{\mbox{\textsf{#1}}}
\providecommand{\rwvar}[1]{\mbox{\itshape #1\/}}
% The heading of the rules, a lemma or a proof.
\providecommand{\rwheading}[1]{\par\medskip\noindent\textbf{#1.}\par\nopagebreak}
% An indented line, which breaks as text does, with a mark in its margin.
\providecommand{\rwline}[3]{{\par\raggedright\parskip=1pt\leftskip=#1em\noindent\llap{#2\enspace}#3\par}}
% An equation with its label; the start of a chain; a step of it with its reason; an item.
\providecommand{\rweq}[2]{\rwline{3.5}{#1}{$#2$}}
\providecommand{\rwstart}[1]{\rwline{3.5}{}{$#1$}}
\providecommand{\rwstep}[2]{\rwline{3.5}{$=$}{$#1$\quad\mbox{(#2)}}}
\providecommand{\rwitem}[2]{\rwline{#1}{$\bullet$}{#2}}
";

#[rustfmt::skip]
const SIGNS: [(char, &str); 22] = [
    ('→', r"\to"), ('≈', r"\approx"), ('∧', r"\land"), ('∨', r"\lor"), ('¬', r"\lnot"),
    ('⇒', r"\Rightarrow"), ('≤', r"\le"), ('≥', r"\ge"), ('≠', r"\ne"), ('∀', r"\forall"),
    ('∃', r"\exists"), ('∈', r"\in"), ('∪', r"\cup"), ('…', r"\ldots"), ('′', "{}'"), ('<', "<"),
    ('>', ">"), ('|', "|"), ('*', "*"), ('\\', r"\backslash"), ('{', r"\{"), ('}', r"\}"),
];

/// From `α` to `ω`, in the order of Unicode.
const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi circ pi \
    rho varsigma sigma tau upsilon phi chi psi omega";

/// Each accent with the letters that carry it, and the same letters without.
const ACCENTS: [(char, &str, &str); 5] = [
    ('`', "àèìòùÀÈÌÒÙ", "aeiouAEIOU"),
    ('\'', "áéíóúýÁÉÍÓÚÝ", "aeiouyAEIOUY"),
    ('^', "âêîôûÂÊÎÔÛ", "aeiouAEIOU"),
    ('"', "äëïöüÿÄËÏÖÜ", "aeiouyAEIOU"),
    ('~', "ãñõÃÑÕ", "anoANO"),
];

/// `system` tells symbols, which are set upright, from variables.
pub fn document(blocks: &[Block], system: &System) -> String {
    format!("{PREAMBLE}{}\n\\end{{document}}\n", fragment(blocks, system))
}

pub fn fragment(blocks: &[Block], system: &System) -> String {
    let line = |pieces: &[Piece]| -> String {
        let marked_up = |piece: &Piece| match piece {
            Piece::Text(text) => prose(text),
            Piece::Strong(text) => format!(r"\textbf{{{}}}", prose(text)),
            Piece::Math(formula) => format!("${}$", math(formula, system)),
        };
        pieces.iter().map(marked_up).collect()
    };
    let mut body = blocks.iter().map(|block| match block {
        Block::Title(title) => format!(r"{{\Large\bfseries {}\par}}", prose(title)),
        Block::Heading(heading) => format!(r"\rwheading{{{}}}", prose(heading)),
        Block::Paragraph(pieces) => line(pieces),
        // A rule's name is too wide for the margin.
        Block::Formula(label, formula) => match label.split_once(' ') {
            Some((label, name)) => format!(
                r"\rweq{{{}}}{{{}\quad\mbox{{{}}}}}",
                prose(label),
                math(formula, system),
                prose(name)
            ),
            None => format!(r"\rweq{{{}}}{{{}}}", prose(label), math(formula, system)),
        },
        Block::Link(term, None) => format!(r"\rwstart{{{}}}", math(term, system)),
        Block::Link(term, Some(reason)) => {
            format!(r"\rwstep{{{}}}{{{}}}", math(term, system), prose(reason))
        }
        Block::Item(depth, pieces) => {
            format!(r"\rwitem{{{}}}{{{}}}", 2 + depth.min(&10) * 2, line(pieces))
        }
    });
    format!("{MACROS}\n{}\n", body.join("\n\n"))
}

fn prose(text: &str) -> String {
    text.chars().map(character).collect()
}

/// One character in text mode. What the standard fonts lack is given by its code point.
fn character(c: char) -> String {
    let accented = |(accent, letters, plain): &(char, &str, &str)| {
        let (_, plain) = letters.chars().zip(plain.chars()).find(|(letter, _)| *letter == c)?;
        Some(format!("\\{accent}{{{plain}}}"))
    };
    let greek = || GREEK.split(' ').zip('α'..='ω').find(|(_, letter)| *letter == c);
    match c {
        '#' | '%' | '&' | '_' => format!("\\{c}"),
        '$' | '^' | '~' | '"' => format!(r"{{\normalfont\ttfamily\char{}}}", u32::from(c)),
        // The braces keep ligatures from turning two hyphens or quotes into something else.
        '-' | '`' | '\'' => format!("{c}{{}}"),
        'ß' => r"\ss{}".into(),
        '₀'..='₉' => format!(r"\ensuremath{{{{}}_{}}}", u32::from(c) - u32::from('₀')),
        _ if c.is_ascii_alphanumeric() || " !()+,./:;=?@[]".contains(c) => c.into(),
        _ => (sign(c).map(|sign| format!(r"\ensuremath{{{sign}}}")))
            .or_else(|| greek().map(|(name, _)| format!(r"\ensuremath{{\{name}}}")))
            .or_else(|| ACCENTS.iter().find_map(accented))
            .unwrap_or_else(|| format!(r"{{\scriptsize[U+{:04X}]}}", u32::from(c))),
    }
}

fn sign(c: char) -> Option<&'static str> {
    SIGNS.iter().find(|(sign, _)| *sign == c).map(|(_, command)| *command)
}

/// A formula in the screen's notation, in math mode.
fn math(formula: &str, system: &System) -> String {
    let (mut out, mut rest) = (String::new(), formula);
    while let Some(first) = rest.chars().next() {
        let is_name = |c: char| c.is_alphabetic() || c.is_ascii_digit() || c == '_';
        let length = match first {
            '`' | '"' => quotation_length(rest, first),
            ' ' if rest.starts_with(" [") || rest.starts_with(" ^") => 2,
            '₀'..='₉' => rest.find(|c| !matches!(c, '₀'..='₉')).unwrap_or(rest.len()),
            _ if is_name(first) => rest.find(|c| !is_name(c)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let (token, after) = rest.split_at(length);
        out += &match (token, first) {
            (" [", _) => "\\allowbreak\\quad\n  [".into(),
            (" ^", _) => r"\mathbin{\uparrow}".into(),
            ("*", _) => r"\cdot ".into(),
            // TeX reads a line at a time into a buffer of fixed size.
            (" ", _) if out.rsplit('\n').next().is_some_and(|line| line.len() > 100) => {
                "\n  ".into()
            }
            (",", _) if after.starts_with(' ') => r",\penalty800 ".into(),
            ("∧", _) => r"\land\allowbreak ".into(),
            (".", _) if after.starts_with(' ') => r".\;".into(),
            ("div" | "mod" | "xor", _) => format!(r"\mathbin{{\mathrm{{{token}}}}}"),
            (_, '`' | '"') => format!(r"\mbox{{\texttt{{{}}}}}", prose(token)),
            (_, '₀'..='₉') => {
                let digits = token.chars().map(|c| u32::from(c) - u32::from('₀')).join("");
                format!("{{}}_{{{digits}}}")
            }
            _ if token.bytes().all(|b| b.is_ascii_digit() || b" ()[]+-=/.,".contains(&b)) => {
                token.into()
            }
            _ if !is_name(first) => sign(first)
                .map_or_else(|| format!(r"\mbox{{{}}}", prose(token)), |sign| format!("{sign} ")),
            _ if after.starts_with('(')
                || system.symbol(token).is_some()
                || token.parse::<bool>().is_ok() =>
            {
                format!(r"\rwsym{{{}}}", prose(token))
            }
            _ if token.len() == 1 && first.is_ascii_alphabetic() => token.into(),
            _ => format!(r"\rwvar{{{}}}", prose(token)),
        };
        rest = after;
    }
    out
}

fn quotation_length(text: &str, quote: char) -> usize {
    let mut is_escaped = false;
    let closes = |c: char| {
        let was_escaped = is_escaped;
        is_escaped = c == '\\' && !was_escaped;
        c == quote && !was_escaped
    };
    text[1..].find(closes).map_or(1, |end| end + 2)
}
