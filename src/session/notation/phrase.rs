//! Cutting a command into the phrases that the readers of terms take.

use crate::session::StepError;

/// Words that may stand between or before terms, so that no phrase ends with them.
const OPERATOR_WORDS: [&str; 6] = ["div", "mod", "xor", "not", "forall", "exists"];

pub fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim();
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    (word, rest.trim_start())
}

/// Takes the `2:` off `2: delete`, as an index from 0.
pub fn split_goal(text: &str) -> Result<(Option<usize>, &str), StepError> {
    let is_number = |word: &str| !word.is_empty() && word.bytes().all(|b| b.is_ascii_digit());
    match text.trim().split_once(':') {
        Some((number, rest)) if is_number(number.trim_end()) => {
            Ok((Some(ordinal(number.trim_end(), "goal")?), rest.trim()))
        }
        _ => Ok((None, text.trim())),
    }
}

/// The index of the thing that the user counts from 1.
pub(super) fn ordinal(text: &str, thing: &str) -> Result<usize, StepError> {
    let index = text.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
    index.ok_or_else(|| {
        StepError::Unreadable(format!("`{text}` is no {thing} number; count from 1"))
    })
}

/// The offsets in `text` that are outside all brackets and quotes.
fn outer_offsets(text: &str) -> impl Iterator<Item = usize> {
    let (mut depth, mut quote, mut is_escaped) = (0usize, None, false);
    text.char_indices().filter_map(move |(offset, letter)| {
        let is_outer = depth == 0 && quote.is_none();
        match (quote, letter) {
            _ if is_escaped => is_escaped = false,
            (Some(_), '\\') => is_escaped = true,
            (Some(open), _) => quote = quote.filter(|_| letter != open),
            (None, '"' | '`') => quote = Some(letter),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth = depth.saturating_sub(1),
            (None, _) => {}
        }
        is_outer.then_some(offset)
    })
}

/// The text before and after the first `sign` that is outside brackets.
pub(super) fn split_once<'a>(text: &'a str, sign: &str) -> Option<(&'a str, &'a str)> {
    let offset = outer_offsets(text).find(|offset| text[*offset..].starts_with(sign))?;
    Some((text[..offset].trim(), text[offset + sign.len()..].trim()))
}

/// The non-empty items of a list.
pub(super) fn items<'a>(mut text: &'a str, separator: &str) -> Vec<&'a str> {
    let mut items = Vec::new();
    while let Some((item, rest)) = split_once(text, separator) {
        items.push(item);
        text = rest;
    }
    items.push(text.trim());
    items.retain(|item| !item.is_empty());
    items
}

/// The text before and after `keyword`, which counts only where a term has just ended. So a variable
/// may have the name of a keyword.
pub(super) fn clause<'a>(text: &'a str, keyword: &str) -> (&'a str, Option<&'a str>) {
    let is_keyword = |offset: &usize| {
        let (before, rest) = text.split_at(*offset);
        rest.strip_prefix(keyword).is_some_and(|after| after.starts_with(char::is_whitespace))
            && before.ends_with(char::is_whitespace)
            && ends_a_term(before.trim_end())
    };
    match outer_offsets(text).find(is_keyword) {
        Some(offset) => (text[..offset].trim(), Some(text[offset + keyword.len()..].trim())),
        None => (text.trim(), None),
    }
}

/// As [`clause`], where the text before the keyword may be missing.
pub(super) fn opening_clause<'a>(text: &'a str, keyword: &str) -> (&'a str, Option<&'a str>) {
    match first_word(text) {
        (word, rest) if word == keyword => ("", Some(rest)),
        _ => clause(text, keyword),
    }
}

fn ends_a_term(text: &str) -> bool {
    let last_word = text.rsplit(char::is_whitespace).next().unwrap_or(text);
    text.ends_with(|last: char| last.is_alphanumeric() || ")]}|\"`'′″_".contains(last))
        && !OPERATOR_WORDS.contains(&last_word)
}

/// What is inside, if one pair of square brackets encloses all of `text`.
pub(super) fn bracketed(text: &str) -> Option<&str> {
    let inner = text.strip_prefix('[')?.strip_suffix(']')?;
    (outer_offsets(text).count() == 1).then(|| inner.trim())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_keyword_counts_only_after_a_term() {
        let text = "f(with) -> with + 1 div with [x with y] with with := 1";
        assert_eq!(
            clause(text, "with"),
            ("f(with) -> with + 1 div with [x with y]", Some("with := 1"))
        );
    }

    #[test]
    fn separators_in_brackets_and_strings_do_not_split() {
        assert_eq!(items(r#"f(a, b), "x\", y", {1:2},"#, ","), ["f(a, b)", r#""x\", y""#, "{1:2}"]);
    }

    #[test]
    fn brackets_must_enclose_everything() {
        assert_eq!(bracketed("[a[0] > 1]"), Some("a[0] > 1"));
        assert_eq!(bracketed("[1] = [2]"), None);
    }
}
