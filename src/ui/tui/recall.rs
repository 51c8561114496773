//! The lines typed on the command line, kept from one run to the next.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use itertools::Itertools;

const MOST_KEPT: usize = 1000;

/// Instances share the file, and each appends whole lines to it.
pub struct Recall {
    file: PathBuf,
    /// The oldest first, and none twice.
    lines: Vec<String>,
}

impl Recall {
    pub fn in_folder(folder: &Path) -> Self {
        let file = folder.join("tui-history");
        let bytes = fs::read(&file).unwrap_or_default();
        let text = String::from_utf8_lossy(&bytes);
        let mut lines = text.lines().rev().unique().take(MOST_KEPT).map(String::from).collect_vec();
        lines.reverse();
        if text.lines().count() > 2 * MOST_KEPT {
            let _ = fs::write(&file, lines.join("\n") + "\n");
        }
        Self { file, lines }
    }

    pub fn lines(&self) -> &[String] {
        &self.lines
    }

    pub fn add(&mut self, line: String) {
        // Autosave reports a state folder that cannot be written.
        let _ = self.append(&line);
        self.lines.retain(|old| *old != line);
        self.lines.push(line);
    }

    fn append(&self, line: &str) -> io::Result<()> {
        self.file.parent().map_or(Ok(()), crate::ui::create_state_folder)?;
        let mut file = File::options().create(true).append(true).mode(0o600).open(&self.file)?;
        file.write_all(format!("{line}\n").as_bytes())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_file_is_cut_to_the_newest_lines() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("tui-history");
        fs::write(&file, (0..3000).chain([2500]).map(|n| format!("goal {n}\n")).join("")).unwrap();
        let recall = Recall::in_folder(folder.path());
        assert_eq!(recall.lines()[0], "goal 2000");
        assert_eq!(recall.lines()[MOST_KEPT - 2..], ["goal 2999", "goal 2500"]);
        assert_eq!(fs::read_to_string(file).unwrap().lines().collect_vec(), recall.lines());
    }
}
