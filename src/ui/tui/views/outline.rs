//! A tree as rows.

use crate::ui::tui::paint::Rich;
use crate::ui::tui::paint::theme::FAINT;

/// Deeper branches are indented no further.
const DEEPEST: usize = 10;

/// A node's place in the list. The last child continues its parent's line, and the others branch
/// off before it, so that a long history does not drift to the right.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Row {
    pub node: usize,
    depth: usize,
    starts_branch: bool,
}

pub fn outline<'a>(root: usize, children: impl Fn(usize) -> &'a [usize]) -> Vec<Row> {
    let (mut rows, mut pending) =
        (Vec::new(), vec![Row { node: root, depth: 0, starts_branch: false }]);
    while let Some(row) = pending.pop() {
        rows.push(row);
        for (index, node) in children(row.node).iter().rev().enumerate() {
            let starts_branch = index > 0;
            pending.push(Row {
                node: *node,
                depth: row.depth + usize::from(starts_branch),
                starts_branch,
            });
        }
    }
    rows
}

impl Row {
    pub fn margin(&self) -> Rich {
        let depth = self.depth.min(DEEPEST);
        let last = if self.starts_branch { "├─" } else { "│ " };
        Rich::new("│ ".repeat(depth.saturating_sub(1)) + if depth > 0 { last } else { "" }, FAINT)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn older_branches_hang_off_the_newest_line() {
        let children: [&[usize]; 5] = [&[1, 3], &[2], &[], &[4], &[]];
        let rows = outline(0, |node| children[node]);
        let shown: Vec<String> =
            rows.iter().map(|row| format!("{}{}", row.margin().text(), row.node)).collect();
        assert_eq!(shown, ["0", "├─1", "│ 2", "3", "4"]);
    }
}
