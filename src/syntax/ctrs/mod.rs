//! The `.ctrs` format: a superset of the one that Ctrl reads.

mod declare;
mod signature;
mod write;

pub(super) use write::without_clashes;
pub use write::write_problem;

use super::error::{Fault, Parsed, Span, closest};
use super::infix::{Dialect, Lexer, Parser, Token, TokenKind};
use super::texts::Texts;
use super::tree::{Draft, Form, Language, Laziness, Question, Statement};
use super::{Brief, Exercise};
use crate::system::SourceLine;
use crate::term::{Name, Notation};

pub(super) fn is_start(text: &str) -> bool {
    Parser::new(Lexer::new(text, Dialect::Ctrs)).is_ok_and(|parser| section(&parser).is_some())
}

/// The name of a theory that keeps `ite` an operator, which evaluates both of its branches.
pub(super) const STRICT_ITE: &str = "strict_ite";

pub(super) fn parse(texts: &Texts) -> Parsed<Draft> {
    let mut parser = Parser::new(Lexer::new("", Dialect::Ctrs))?;
    let (language, laziness) = (Language::Either, Laziness::Recursion);
    let mut draft = Draft { language, laziness, ..Draft::default() };
    for span in texts.spans() {
        if let Question::Equivalence(goals) = std::mem::take(&mut draft.question) {
            draft.included.extend(goals);
        }
        (draft.exercise, draft.keep) = (None, None);
        draft.file_starts.push(span.start);
        parser.lexer.text = &texts.all[..span.end];
        parser.resume(span.start)?;
        sections(&mut parser, &mut draft, texts)?;
    }
    signature::claim_sorts(&mut draft);
    declare::settle_variables(&mut draft)?;
    Ok(draft)
}

fn sections(parser: &mut Parser<'_>, draft: &mut Draft, texts: &Texts) -> Parsed<()> {
    if parser.at_end() {
        return Err(parser.expected("`RULES`"));
    }
    let mut mentioned = Vec::new();
    while !parser.at_end() {
        let heading = parser.token.span.clone();
        let Some(section) = section(parser) else {
            return Err(parser
                .expected("a section such as `SIGNATURE`, `RULES` or `QUERY`")
                .suggest(parser.spelling(), headings()));
        };
        parser.take_keyword(section)?;
        parser.take(":")?;
        match section {
            "SIGNATURE" => signature::parse(parser, draft)?,
            "DATA" => declare::data(parser, draft)?,
            "UNKNOWN" => declare::unknown(parser, draft)?,
            "INCLUDE" => {
                while !ends_section(parser) {
                    let span = parser.token.span.clone();
                    parser.text("a file's name in quotes")?;
                    texts.require_included(&span)?;
                    let _ = parser.take(",")? || parser.take(";")?;
                }
            }
            "RULES" => rules(parser, &mut draft.rules)?,
            "QUERY" if !matches!(draft.question, Question::Missing) => {
                return Err(Fault::new(&heading, "a file has only one query")
                    .help("separate several goals with `;`"));
            }
            "QUERY" => query(parser, draft)?,
            "EXERCISE" => draft.exercise = Some(exercise(parser, &mut mentioned)?),
            "CONTEXT-SENSITIVE" | "CHAIN" => {
                if section != "CHAIN" {
                    draft.unsupported = Some("context-sensitive rules".into());
                }
                while !ends_section(parser) {
                    skip(parser, section)?;
                }
            }
            "NON-STANDARD" | "IRREGULAR" => drop(parser.take(";")?),
            _ => header(parser, section, draft)?,
        }
    }
    let goals = match &draft.question {
        Question::Equivalence(goals) => &goals[..],
        _ => &[],
    };
    let names = || goals.iter().filter_map(|goal| goal.name.as_deref());
    match mentioned.iter().find(|(name, _)| names().all(|own| own != &**name)) {
        Some((name, span)) => {
            Err(Fault::new(span, format!("no goal is named `{name}`")).suggest(name, names()))
        }
        None => Ok(()),
    }
}

/// The section that starts at the next token. A heading in lower case could also be a name, so it
/// counts only where no rule or declaration could go on as it does.
fn section(parser: &Parser<'_>) -> Option<&'static str> {
    let Some(section) = Notation::SECTIONS.into_iter().find(|word| parser.at_keyword(word)) else {
        return declaring_section(parser);
    };
    let rest = &parser.lexer.text[parser.token.span.start..];
    let after = rest[section.len()..].trim_start_matches([' ', '\t']);
    let ends_line = after.trim_start_matches([':', ' ', '\t', '\r']).starts_with('\n');
    let is_name = !ends_line && after.starts_with(['(', ':', ',', ';', '-', '→', '≈']);
    (rest.starts_with(section) || !is_name).then_some(section)
}

/// These words are also good names, so they are headings only before what no name can stand before.
const DECLARING_SECTIONS: [&str; 3] = ["DATA", "UNKNOWN", "INCLUDE"];

fn declaring_section(parser: &Parser<'_>) -> Option<&'static str> {
    let section = DECLARING_SECTIONS.into_iter().find(|word| parser.at_keyword(word))?;
    let mut next = tokens(parser).skip(1).map(|token| token.kind);
    let starts = match (section, next.next()?, next.next()) {
        ("INCLUDE", second, _) => matches!(second, TokenKind::Text(_)),
        (_, TokenKind::Name(name), _) if parser.infixes.contains_key(&name) => false,
        (_, TokenKind::Name(_) | TokenKind::Quoted(_), third) => {
            parser.spelling() == section
                || matches!(third, Some(TokenKind::Sign("(" | "=" | ":" | "::")))
        }
        _ => false,
    };
    starts.then_some(section)
}

fn headings() -> impl Iterator<Item = &'static str> {
    Notation::SECTIONS.into_iter().chain(DECLARING_SECTIONS)
}

/// The names in the `INCLUDE` sections of `text`, each with its place.
pub(super) fn includes(text: &str) -> Vec<(Name, Span)> {
    let mentions = |word: &[u8]| word.eq_ignore_ascii_case(b"include");
    let parser = Parser::new(Lexer::new(text, Dialect::Ctrs)).ok();
    let parser = parser
        .filter(|parser| section(parser).is_some() && text.as_bytes().windows(7).any(mentions));
    let (mut found, mut is_listing) = (Vec::new(), false);
    for token in parser.iter().flat_map(tokens) {
        match token.kind {
            TokenKind::Text(name) if is_listing => found.push((name, token.span)),
            TokenKind::Sign("," | ";") => {}
            other => {
                is_listing = matches!(other, TokenKind::Name(word) if mentions(word.as_bytes()))
            }
        }
    }
    found
}

fn ends_section(parser: &Parser<'_>) -> bool {
    parser.at_end() || section(parser).is_some()
}

/// The names of a theory, a logic and a solver change nothing: all theories are always there.
fn header(parser: &mut Parser<'_>, section: &str, draft: &mut Draft) -> Parsed<()> {
    if parser.take_keyword(STRICT_ITE)? {
        draft.laziness = Laziness::Data;
        return parser.take(";").map(drop);
    }
    let mut is_first = true;
    while !ends_section(parser) && (is_first || !parser.token.starts_line) {
        skip(parser, section)?;
        is_first = false;
    }
    parser.take(";").map(drop)
}

/// Passes over a token of a section that has no effect. A rule or a goal must never be lost in one.
fn skip(parser: &mut Parser<'_>, section: &str) -> Parsed<()> {
    if matches!(parser.token.kind, TokenKind::Sign("->" | "-><-")) {
        return Err(Fault::new(
            &parser.token.span,
            format!("this arrow is in a `{section}` section, which has no rules or goals"),
        )
        .help(
            "start the rules with `RULES`, and put a name that looks like a heading in backquotes",
        ));
    }
    parser.advance().map(drop)
}

fn rules(parser: &mut Parser<'_>, rules: &mut Vec<Statement>) -> Parsed<()> {
    while !ends_section(parser) {
        if parser.take(";")? {
            continue;
        }
        let (first, span) = (parser.spelling(), parser.token.span.clone());
        // A misspelt heading looks like the start of a rule.
        let as_heading = |fault: Fault| match first.chars().all(|c| c.is_ascii_uppercase()) {
            true if closest(first, headings()).is_some() => {
                Fault::new(&span, format!("unknown section `{first}`")).suggest(first, headings())
            }
            _ => fault,
        };
        rules.push(rule(parser).map_err(as_heading)?);
        if !parser.at(";") && !ends_section(parser) {
            return Err(missing_separator(parser, "rule"));
        }
    }
    Ok(())
}

fn missing_separator(parser: &Parser<'_>, after: &str) -> Fault {
    if parser.token.starts_line {
        Fault::new(&(parser.end..parser.end), format!("expected `;` after this {after}"))
    } else {
        parser.expected("`;`")
    }
}

/// `name: left -> right [guard] @ "file":line`, of which the middle is enough.
fn rule(parser: &mut Parser<'_>) -> Parsed<Statement> {
    let name = match (&parser.token.kind, parser.second()) {
        (TokenKind::Name(name) | TokenKind::Quoted(name), TokenKind::Sign(":")) => {
            Some(name.clone())
        }
        (TokenKind::Number, TokenKind::Sign(":")) => Some(parser.spelling().into()),
        _ => None,
    };
    if name.is_some() {
        parser.advance()?;
        parser.advance()?;
    }
    let mut rule = Statement { name, ..parser.rule()? };
    if parser.take("@")? {
        let file = parser.text("a file's name in quotes")?;
        parser.expect(":")?;
        let line = parser.spelling().parse().map_err(|_| parser.expected("a line number"))?;
        parser.advance()?;
        rule.source = Some(SourceLine { file, line });
    }
    Ok(rule)
}

fn query(parser: &mut Parser<'_>, draft: &mut Draft) -> Parsed<()> {
    const KINDS: [&str; 4] = ["equivalence", "termination", "confluence", "do-simplify"];
    const CTRLS_KINDS: [&str; 8] = [
        "normal",
        "reduce",
        "simplification",
        "print-simplification",
        "innermost-termination",
        "nontermination",
        "loops",
        "abort",
    ];
    if parser.take_keyword("do-simplify")? {
        let keep = draft.keep.insert(Vec::new());
        if parser.take("[")? {
            while !parser.take("]")? {
                let span = parser.token.span.clone();
                keep.push((parser.word("a symbol or `]`")?.text, span));
                parser.take(",")?;
            }
        }
        parser.take_keyword("and")?;
    }
    if CTRLS_KINDS.iter().any(|kind| parser.at_keyword(kind)) && !has_goal(parser) {
        return skip_query(parser, draft);
    } else if parser.take_keyword("termination")? {
        draft.question = Question::Termination;
    } else if parser.take_keyword("confluence")? {
        draft.question = Question::Confluence;
    } else if parser.take_keyword("equivalence")?
        || parser.take_keyword("user-equivalence")?
        || parser.second() == TokenKind::Sign("(")
    {
        draft.question = Question::Equivalence(goals(parser)?);
    } else if !ends_section(parser) {
        let word = parser.lexer.word_at(parser.token.span.start);
        if closest(word, KINDS).is_none() && !has_goal(parser) {
            return skip_query(parser, draft);
        }
        return Err(parser
            .expected("`equivalence`, `termination` or `confluence`")
            .suggest(word, KINDS));
    }
    parser.take(";")?;
    if !ends_section(parser) && is_prose(parser) {
        draft.warnings.push(Fault::new(&parser.token.span, "the text after the query is ignored"));
        parser.resume(parser.lexer.text.len())?;
    }
    Ok(())
}

/// The rules are still of use to `eval`, and with another query.
fn skip_query(parser: &mut Parser<'_>, draft: &mut Draft) -> Parsed<()> {
    let help = match parser.at_keyword("normal") || parser.at_keyword("reduce") {
        true => "`rewind eval` gives the normal form of a term",
        false => "it answers `equivalence`, `termination` and `confluence`",
    };
    let warning = Fault::new(&parser.token.span, "rewind does not answer this query");
    draft.question = Question::Unanswered(warning.help(help));
    parser.advance()?;
    // The query may name a symbol `rules`, so only a heading that starts a line ends it.
    while !(parser.at_end() || parser.token.starts_line && ends_section(parser)) {
        if Notation::SECTIONS.contains(&parser.spelling()) {
            break;
        }
        parser.advance()?;
    }
    Ok(())
}

/// The tokens from the next one on, as far as they can be read.
fn tokens<'a>(parser: &'a Parser<'_>) -> impl Iterator<Item = Token> + 'a {
    std::iter::successors(Some(parser.token.clone()), |token| {
        parser.lexer.token(token.span.end).ok().filter(|next| next.kind != TokenKind::End)
    })
}

fn has_goal(parser: &Parser<'_>) -> bool {
    tokens(parser).any(|token| token.kind == TokenKind::Sign("-><-"))
}

pub(super) fn goals(parser: &mut Parser<'_>) -> Parsed<Vec<Statement>> {
    let mut goals = Vec::new();
    loop {
        goals.push(parser.goal()?);
        let is_closed = parser.lexer.text[..parser.end].ends_with(']') || parser.token.starts_line;
        let is_separated = parser.take(";")? || parser.take(",")?;
        if ends_section(parser) {
            return Ok(goals);
        }
        // After a formula or a named goal there is no telling prose from a goal with a slip.
        let allows_prose = !goals.iter().any(Statement::is_modern);
        if (is_separated || is_closed) && allows_prose && is_prose(parser) {
            return Ok(goals);
        }
        if !is_separated {
            return Err(missing_separator(parser, "goal"));
        }
    }
}

/// Prose may follow a query, but a goal, a constraint or a rule must never be dropped as prose.
fn is_prose(parser: &Parser<'_>) -> bool {
    let text = parser.lexer.text;
    let is_call = text[parser.token.span.end..].starts_with('(');
    let is_formal = |token: Token| match token.kind {
        TokenKind::Sign("-><-") => true,
        TokenKind::Sign("->") => {
            text[token.span.end..].lines().next().is_some_and(|line| line.trim_end().ends_with(';'))
        }
        _ => matches!(&text[token.span], "RULES" | "SIGNATURE" | "EXERCISE" | "CONTEXT"),
    };
    let is_formula = || {
        let mut ahead =
            Parser::new(Lexer::new(&text[parser.token.span.start..], Dialect::Ctrs)).ok()?;
        let goal = ahead.goal().ok().filter(|_| ahead.at(";") || ends_section(&ahead))?;
        Some(goal.nodes().any(|node| matches!(node.form, Form::Call(_) | Form::Op(_))))
    };
    !is_call
        && is_formula() != Some(true)
        && !matches!(parser.token.kind, TokenKind::Sign("[" | "/\\" | "\\/" | ")" | "]" | "|"))
        && !tokens(parser).any(is_formal)
}

/// The names of goals that it speaks of are added to `mentioned`.
fn exercise(parser: &mut Parser<'_>, mentioned: &mut Vec<(Name, Span)>) -> Parsed<Exercise> {
    let paragraph = |parser: &mut Parser<'_>| {
        let text = parser.text("a text in quotes")?;
        let shown = |c: char| if c.is_control() && c != '\n' { ' ' } else { c };
        let lines: Vec<&str> = text.lines().map(str::trim).collect();
        Ok(lines.join("\n").trim().chars().map(shown).collect::<String>())
    };
    let mut exercise = Exercise::default();
    while !ends_section(parser) {
        let brief = exercise.parts.last_mut().map_or(&mut exercise.brief, |(_, own)| own);
        if parser.take_keyword("text")? {
            brief.text = paragraph(parser)?;
        } else if parser.take_keyword("hint")? {
            brief.hints.push(paragraph(parser)?);
        } else if parser.take_keyword("for")? {
            let TokenKind::Name(goal) = parser.token.kind.clone() else {
                return Err(parser.expected("the name of a goal"));
            };
            mentioned.push((goal.clone(), parser.token.span.clone()));
            parser.advance()?;
            exercise.parts.push((goal, Brief::default()));
        } else if parser.take_keyword("allow")? {
            let allowed = exercise.allowed.get_or_insert_default();
            while matches!(parser.token.kind, TokenKind::Name(_)) && !ends_section(parser) {
                let command = parser.lexer.word_at(parser.token.span.start);
                allowed.push(command.into());
                parser.resume(parser.token.span.start + command.len())?;
                parser.take(",")?;
            }
        } else if !parser.take(";")? {
            let fault = parser.expected("`text`, `hint`, `allow` or `for`");
            return Err(fault.suggest(parser.spelling(), ["text", "hint", "allow", "for"]));
        }
    }
    Ok(exercise)
}
