//! The progress bar.

use indicatif::{ProgressBar, ProgressStyle};

use crate::search::Progress;
use crate::ui::printable;

/// Drawn on standard error, if that is a terminal.
#[derive(Default)]
pub struct Bar(Option<ProgressBar>);

impl Bar {
    pub fn show(&mut self, done: usize, total: usize, name: &str, progress: Option<&Progress>) {
        let bar = self.0.get_or_insert_with(|| {
            let count = if total == 1 { "{spinner}" } else { "{bar:20} {pos}/{len}" };
            // On a full line, the echo of Ctrl-C would wrap, and the bar could not be erased.
            let style = ProgressStyle::with_template(&format!("{count} {{msg:45!}}"));
            ProgressBar::new(total as u64).with_style(style.expect("the template is well formed"))
        });
        let activity = progress.map_or("analysing", |progress| &progress.activity);
        let name = name.rsplit('/').next().unwrap_or(name);
        bar.set_position(done as u64);
        bar.set_message(printable(&format!("{name}: {activity}")).replace('\n', " "));
    }

    pub fn clear(&mut self) {
        self.0.take().iter().for_each(ProgressBar::finish_and_clear);
    }
}
