//! The start screen.

use std::time::{Duration, SystemTime};

use ratatui::layout::Rect;

use super::flow::Flow;
use super::input::{DOWN, ENTER, Input, Key, TAB, letter};
use super::list;
use super::open::{OpenRequest, Provenance};
use super::paint::theme::{CAUTION, FAINT, PLAIN};
use super::paint::{Canvas, Clickable, KeyHint, Rich};
use super::tutorial::LESSONS;
use crate::session::Statement;
use crate::session::library::PROBLEMS;
use crate::ui::autosave::{Recent, Store};
use crate::ui::counted;

const RECENT_AT_FIRST: usize = 4;
const NAME_WIDTH: usize = 26;

pub struct Home {
    recent: Vec<Recent>,
    shows_all_recent: bool,
    selected: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum HomeItem {
    Tutorial,
    File,
    Recent(usize),
    MoreRecent,
    BuiltIn(usize),
    Lesson(usize),
}

impl HomeItem {
    fn section(self) -> &'static str {
        match self {
            Self::Tutorial | Self::File => "",
            Self::Recent(_) | Self::MoreRecent => "Recent sessions",
            Self::BuiltIn(_) => "Built-in problems",
            Self::Lesson(_) => "Lessons of the tutorial",
        }
    }
}

impl Home {
    pub const KEYS: &[KeyHint] = &[
        (DOWN, "choose"),
        (TAB, "next section"),
        (ENTER, "open"),
        (letter('t'), "tutorial"),
        (letter('o'), "open a file"),
        (letter('q'), "quit"),
    ];

    pub fn new(store: &Store) -> Self {
        let mut home = Self { recent: store.recent(), shows_all_recent: false, selected: 0 };
        if let Some(index) = home.recent.iter().position(|recent| !recent.about.was_closed) {
            home.selected =
                home.choices().iter().position(|c| *c == HomeItem::Recent(index)).unwrap_or(0);
        }
        home
    }

    fn choices(&self) -> Vec<HomeItem> {
        let all = self.recent.len();
        let shown = if self.shows_all_recent { all } else { all.min(RECENT_AT_FIRST) };
        [HomeItem::Tutorial, HomeItem::File]
            .into_iter()
            .chain((0..shown).map(HomeItem::Recent))
            .chain((shown < all).then_some(HomeItem::MoreRecent))
            .chain((0..PROBLEMS.len()).map(HomeItem::BuiltIn))
            .chain((0..LESSONS.len()).map(HomeItem::Lesson))
            .collect()
    }

    pub fn input(&mut self, input: &Input) -> Flow {
        match input {
            Input::Key(key) => return self.key(*key),
            Input::Click(Clickable::Item(index)) if *index == self.selected => {
                return self.key(ENTER);
            }
            Input::Click(Clickable::Item(index)) => self.selected = *index,
            _ => {}
        }
        Flow::Done
    }

    fn key(&mut self, key: Key) -> Flow {
        let choices = self.choices();
        let choice = choices[self.selected.min(choices.len() - 1)];
        match key {
            ENTER => return self.choose(choice),
            TAB => {
                let mut later = choices.iter().enumerate().skip(self.selected);
                let next = later.find(|(_, other)| other.section() != choice.section());
                self.selected = next.map_or(0, |(index, _)| index);
            }
            _ if key == letter('t') || key == letter('?') => {
                return self.choose(HomeItem::Tutorial);
            }
            _ if key == letter('o') => return self.choose(HomeItem::File),
            _ if key == letter('q') => return Flow::Quit,
            _ => {
                self.selected =
                    list::moved(key, self.selected, choices.len()).unwrap_or(self.selected)
            }
        }
        Flow::Done
    }

    fn choose(&mut self, choice: HomeItem) -> Flow {
        match choice {
            HomeItem::Tutorial => Flow::Open(OpenRequest::Lesson(0)),
            HomeItem::Lesson(index) => Flow::Open(OpenRequest::Lesson(index)),
            HomeItem::File => Flow::Pick,
            HomeItem::Recent(index) => Flow::Open(OpenRequest::Recent(self.recent[index].clone())),
            HomeItem::BuiltIn(index) => {
                let source = PROBLEMS[index].source();
                let origin = Box::new(Provenance::titled(&source.name));
                Flow::Open(OpenRequest::Statement(Box::new(Statement::new(source, None)), origin))
            }
            HomeItem::MoreRecent => {
                self.shows_all_recent = true;
                Flow::Done
            }
        }
    }

    fn describe(&self, choice: HomeItem) -> (String, Rich) {
        let faint = |text: &str| Rich::new(text, FAINT);
        match choice {
            HomeItem::Tutorial => {
                ("Tutorial".into(), faint("learn the rules and lemmas in short lessons"))
            }
            HomeItem::File => ("Open a file".into(), faint("a problem or a saved session")),
            HomeItem::MoreRecent => {
                (format!("{} more…", self.recent.len() - RECENT_AT_FIRST), faint(""))
            }
            HomeItem::BuiltIn(index) => {
                (PROBLEMS[index].name.into(), faint(PROBLEMS[index].title()))
            }
            HomeItem::Lesson(index) => {
                (format!("Lesson {}", index + 1), faint(LESSONS[index].title))
            }
            HomeItem::Recent(index) => {
                let Recent { about, changed, .. } = &self.recent[index];
                let warning =
                    Rich::new(if about.was_closed { "" } else { "interrupted  " }, CAUTION);
                let age = SystemTime::now().duration_since(*changed).unwrap_or_default();
                (
                    about.title.clone(),
                    warning.with(format!("{}, {}", about.progress, ago(age)), FAINT),
                )
            }
        }
    }

    pub fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let mut page = canvas.page(area);
        let mut section = "";
        for (index, choice) in self.choices().into_iter().enumerate() {
            if std::mem::replace(&mut section, choice.section()) != section {
                page.heading(section);
            }
            let (name, remark) = self.describe(choice);
            let name = Rich::plain(format!("  {name}")).clipped(NAME_WIDTH, page.look);
            page.item(
                index,
                index == self.selected,
                name.padded(NAME_WIDTH).with(" ", PLAIN).then(remark),
            );
        }
        canvas.panel(area, "Start", Rich::default(), page);
    }
}

fn ago(age: Duration) -> String {
    match age.as_secs() as usize / 60 {
        0 => "just now".to_owned(),
        minutes @ ..60 => format!("{} ago", counted(minutes, "minute")),
        minutes @ ..1440 => format!("{} ago", counted(minutes / 60, "hour")),
        minutes => format!("{} ago", counted(minutes / 1440, "day")),
    }
}
