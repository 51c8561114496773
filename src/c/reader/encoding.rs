//! C files that are not in UTF-8.

use std::path::Path;

use super::lexer::{TokenKind, scan};
use crate::syntax::{Source, SyntaxError};

/// Reads a C file. gcc copies the bytes of a literal as they stand, while a [`Source`] is in UTF-8,
/// so characters that were saved otherwise become octal escapes of their bytes.
pub fn read_program(path: &Path) -> Result<Source, SyntaxError> {
    let mut recoded: Vec<(usize, String)> = Vec::new();
    let source = Source::read_noting(path, &mut |offset, bytes| {
        recoded.push((offset, bytes.iter().map(|byte| format!("\\{byte:03o}")).collect()));
    })?;
    if recoded.is_empty() {
        return Ok(source);
    }
    let (mut text, mut copied, mut follows_include) = (String::new(), 0, false);
    for (token, span) in scan(&source.text) {
        if matches!(token.kind, TokenKind::String | TokenKind::Character) && !follows_include {
            let inside = &recoded[recoded.partition_point(|(offset, _)| offset < span.start())..];
            for (offset, escapes) in inside.iter().take_while(|(offset, _)| span.contains(offset)) {
                text += &source.text[copied..*offset];
                text += escapes;
                copied = offset + source.text[*offset..].chars().next().map_or(0, char::len_utf8);
            }
        }
        follows_include = token.is("include");
    }
    text += &source.text[copied..];
    Ok(Source { text, ..source })
}
