//! Goals of one shape set under each other, so that what grows stands out.

use similar::{Algorithm, DiffTag, capture_diff_slices};

use super::theme::{CHANGED, FAINT};
use super::{Marks, Page, Rich};
use crate::system::Equation;

/// Alignment takes time in the square of this.
const MOST_PIECES: usize = 600;

/// Adds `goals`, oldest first, with what they share in the same columns and with what each adds to
/// the one before it marked. Goals wider than the page continue in further blocks.
pub fn aligned(page: &mut Page, goals: &[Equation]) {
    let lines = goals.iter().map(|goal| pieces(&page.look.equation(goal, &Marks::default())));
    let label = |row: usize| Rich::new(format!("{:>2}  ", row + 1), FAINT);
    let start = || (0..goals.len()).map(label).collect::<Vec<Rich>>();
    let mut block = start();
    for column in columns(lines) {
        let cell = |(row, piece): (usize, &Option<Rich>)| {
            let is_new = row > 0 && column[row - 1].is_none();
            piece.clone().unwrap_or_default().styled_if(is_new, CHANGED)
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

/// What each subterm writes before, between and after its arguments.
fn pieces(line: &Rich) -> Vec<Rich> {
    let pieces = line.0.chunk_by(|a, b| a.depth == b.depth);
    pieces.map(|glyphs| Rich(glyphs.to_vec())).take(MOST_PIECES).collect()
}

/// Names that differ only in primes and numbers, such as `i′` and `i₂`, play the same part.
fn stem(piece: &Rich) -> String {
    piece.text().trim_end_matches(|c: char| c.is_numeric() || matches!(c, '\'' | '′')).to_owned()
}

/// Each column has at most one piece of each line. Lines join one by one, matched with the last.
fn columns(lines: impl Iterator<Item = Vec<Rich>>) -> Vec<Vec<Option<Rich>>> {
    let mut columns: Vec<Vec<Option<Rich>>> = Vec::new();
    for (row, line) in lines.enumerate() {
        let old: Vec<_> = columns.iter().map(|column| column[row - 1].as_ref().map(stem)).collect();
        let new: Vec<_> = line.iter().map(|piece| Some(stem(piece))).collect();
        let (mut earlier, mut line) = (std::mem::take(&mut columns).into_iter(), line.into_iter());
        for change in capture_diff_slices(Algorithm::Myers, &old, &new) {
            let is_shared = change.tag() == DiffTag::Equal;
            for mut column in earlier.by_ref().take(change.old_range().len()) {
                column.push(if is_shared { line.next() } else { None });
                columns.push(column);
            }
            let added = line.by_ref().take(if is_shared { 0 } else { change.new_range().len() });
            columns.extend(added.map(|piece| [vec![None; row], vec![Some(piece)]].concat()));
        }
    }
    columns
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ui::tui::tests::driver::{LOOK, session};

    #[test]
    fn shared_parts_line_up_and_growth_is_marked() {
        let problem = "RULES f(x, y) -> x ; g(x) -> x ;
                       QUERY equivalence f(n, z) -><- g(n) ; f(n, z * i) -><- g(n')";
        let mut page = Page::new(LOOK, 60);
        aligned(&mut page, session(problem, &[]).problem().goals());
        let rows: Vec<String> = page.rows.iter().map(Rich::text).collect();
        assert_eq!(rows, [" 1  f(n, z    ) ≈ g(n )", " 2  f(n, z * i) ≈ g(n′)"]);
        let marked = page.rows[1].0.iter().filter(|glyph| glyph.style == CHANGED);
        assert_eq!(marked.map(|glyph| glyph.symbol).collect::<String>(), " * i");
    }
}
