//! A proof as CommonMark. Formulas are code spans, so they read well unrendered too.

use super::blocks::{Block, Piece};

pub fn write(blocks: &[Block]) -> String {
    let mut out = String::new();
    let mut was_item = false;
    for block in blocks {
        let is_item = matches!(block, Block::Formula(..) | Block::Link(..) | Block::Item(..));
        if !(out.is_empty() || is_item && was_item) {
            out.push('\n');
        }
        out += &match block {
            Block::Title(title) => format!("# {}\n", escaped(title)),
            Block::Heading(heading) => format!("## {}\n", escaped(heading)),
            Block::Paragraph(pieces) => line(pieces) + "\n",
            Block::Formula(label, formula) => format!("- {} {}\n", escaped(label), code(formula)),
            Block::Link(term, None) => format!("- {}\n", code(term)),
            Block::Link(term, Some(reason)) => {
                format!("  - = {} by {}\n", code(term), escaped(reason))
            }
            Block::Item(depth, pieces) => format!("{}- {}\n", "  ".repeat(*depth), line(pieces)),
        };
        was_item = is_item;
    }
    out
}

fn line(pieces: &[Piece]) -> String {
    let marked_up = |piece: &Piece| match piece {
        Piece::Text(text) => escaped(text),
        Piece::Strong(text) => format!("**{}**", escaped(text)),
        Piece::Math(formula) => code(formula),
    };
    pieces.iter().map(marked_up).collect()
}

fn escaped(text: &str) -> String {
    let mut out = String::new();
    for c in text.chars() {
        out.extend("\\`*_[]<>&#|~$".contains(c).then_some('\\'));
        out.push(if c.is_control() { ' ' } else { c });
    }
    out
}

/// A code span ends only at a run of backquotes as long as the one that opened it.
fn code(formula: &str) -> String {
    let longest = formula.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let (fence, space) = ("`".repeat(longest + 1), if longest > 0 { " " } else { "" });
    format!("{fence}{space}{formula}{space}{fence}")
}
