//! Goals of one shape set under each other, so that what grows stands out.

use itertools::Itertools;

use super::theme::{CHANGED, FAINT, PLAIN};
use super::{Page, Rich};

/// Alignment takes time and memory in the square of this.
const MOST_TOKENS: usize = 600;

/// Adds `lines`, oldest first, with what they share in the same columns and with what each adds to
/// the one before it marked. Lines wider than the page continue in further blocks.
pub fn aligned(page: &mut Page, lines: &[String]) {
    let lines: Vec<Vec<&str>> = lines.iter().map(|line| tokens(line)).collect();
    let label = |row: usize| Rich::new(format!("{:>2}  ", row + 1), FAINT);
    let start = || (0..lines.len()).map(label).collect::<Vec<Rich>>();
    let mut block = start();
    for column in columns(&lines) {
        let cell = |(row, token): (usize, &Option<&str>)| {
            let is_new = row > 0 && column[row - 1].is_none();
            Rich::new(token.unwrap_or(""), if is_new { CHANGED } else { PLAIN }).shown(page.look)
        };
        let cells: Vec<Rich> = column.iter().enumerate().map(cell).collect();
        let width = cells.iter().map(Rich::width).max().unwrap_or(0);
        if block[0].width() + width > page.width {
            std::mem::replace(&mut block, start()).into_iter().for_each(|row| page.line(row));
            page.blank();
        }
        block =
            block.into_iter().zip(cells).map(|(row, cell)| row.then(cell.padded(width))).collect();
    }
    block.into_iter().for_each(|row| page.line(row));
}

/// Words, brackets and signs, each with the spaces after it.
fn tokens(line: &str) -> Vec<&str> {
    let is_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '\'' | '′');
    let is_sign = |c: char| !is_word(c) && !"()[], ".contains(c);
    let joins = |a: char, b: char| b == ' ' || is_word(a) && is_word(b) || is_sign(a) && is_sign(b);
    let pairs = line.char_indices().tuple_windows();
    let cuts = pairs.filter(|((_, a), (_, b))| !joins(*a, *b)).map(|(_, (offset, _))| offset);
    let bounds = [0].into_iter().chain(cuts).chain([line.len()]);
    bounds.tuple_windows().map(|(start, end)| &line[start..end]).take(MOST_TOKENS).collect()
}

/// Names that differ only in primes and numbers, such as `i′` and `i₂`, play the same part.
fn stem(token: &str) -> &str {
    token.trim_end_matches(|c: char| c.is_numeric() || matches!(c, ' ' | '\'' | '′'))
}

/// Each column has at most one token of each line. Lines join one by one, along a longest common
/// subsequence with the line before.
fn columns<'a>(lines: &[Vec<&'a str>]) -> Vec<Vec<Option<&'a str>>> {
    let mut columns: Vec<Vec<Option<&str>>> = Vec::new();
    for (row, line) in lines.iter().enumerate() {
        let agrees = |i: usize, j: usize| columns[i][row - 1].map(stem) == Some(stem(line[j]));
        let mut common = vec![vec![0_u16; line.len() + 1]; columns.len() + 1];
        for (i, j) in (0..columns.len()).rev().cartesian_product((0..line.len()).rev()) {
            let paired = if agrees(i, j) { common[i + 1][j + 1] + 1 } else { 0 };
            common[i][j] = paired.max(common[i + 1][j]).max(common[i][j + 1]);
        }
        let (mut merged, mut i, mut j) = (Vec::new(), 0, 0);
        while i < columns.len() || j < line.len() {
            let (has_old, has_new) = (i < columns.len(), j < line.len());
            let is_pair = has_old && has_new && agrees(i, j);
            let takes_old =
                is_pair || has_old && (!has_new || common[i + 1][j] >= common[i][j + 1]);
            let takes_new = is_pair || !takes_old;
            let mut column = if takes_old { columns[i].clone() } else { vec![None; row] };
            column.push(takes_new.then(|| line[j]));
            merged.push(column);
            (i, j) = (i + usize::from(takes_old), j + usize::from(takes_new));
        }
        columns = merged;
    }
    columns
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::Notation;
    use crate::ui::tui::paint::Look;

    #[test]
    fn shared_parts_line_up_and_growth_is_marked() {
        let mut page = Page::new(Look { notation: Notation::Unicode, has_colour: true }, 60);
        aligned(&mut page, &["f(n, z) = g(n)", "f(n, z * i) = g(n')"].map(String::from));
        let rows: Vec<String> = page.rows.iter().map(Rich::text).collect();
        assert_eq!(rows, [" 1  f(n, z    ) = g(n )", " 2  f(n, z * i) = g(n')"]);
        let marked = page.rows[1].0.iter().filter(|glyph| glyph.style == CHANGED);
        assert_eq!(marked.map(|glyph| glyph.symbol).collect::<String>(), "* i");
    }
}
