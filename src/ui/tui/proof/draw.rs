//! The layout of the proof screen.

use itertools::Itertools;
use ratatui::layout::Rect;

use super::ProofScreen;
use crate::command;
use crate::kernel::{Flag, Status};
use crate::session::notation::{first_word, property_name};
use crate::system::Rule;
use crate::ui::tui::advice::objection;
use crate::ui::tui::cursor::is_basic;
use crate::ui::tui::input::{ENTER, ESC, letter};
use crate::ui::tui::keys::{Action, action_of};
use crate::ui::tui::paint::theme::{CAUTION, CURSOR, FAINT, KEY, PLAIN, STRONG};
use crate::ui::tui::paint::{
    Canvas, Clickable, Density, KeyHint, Marks, Page, Part, Rich, take_bottom, take_right, take_top,
};
use crate::ui::tui::{notice, panels};

/// From this width on, the rules and the history stand beside the goals.
const WIDE: u16 = 132;
/// Goals further than this from the selected one are not laid out.
const GOALS_IN_REACH: usize = 60;

const HELP: KeyHint = (letter('?'), "help");
const QUIT: KeyHint = (letter('q'), "quit");
const UNDO: KeyHint = (letter('u'), "undo");

impl ProofScreen {
    pub fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        canvas.title_bar(take_top(&mut area, 1), &self.origin.title, self.status());
        let mut message = canvas.page(area);
        if let Some(running) = &self.running {
            running.write(&mut message);
        }
        match &self.prompt {
            Some(prompt) => {
                prompt.draw(canvas, &mut area);
                prompt.assist(&mut message);
                if self.running.is_some() {
                    message.text("The command runs once auto has finished.", FAINT);
                }
            }
            None => {
                canvas.key_bar(take_bottom(&mut area, 1), &self.keys());
                self.notice.write(&mut message);
            }
        }
        if self.view.is_none() || message.height() > 0 {
            notice::draw_below(canvas, &mut area, message);
        }
        match &mut self.view {
            Some(view) => view.draw(canvas, area),
            None => self.draw_panels(canvas, area),
        }
    }

    fn status(&self) -> Rich {
        let state = self.session.state();
        let mut status = Rich::default();
        if self.is_unsaved && self.autosave.failure().is_some() {
            status = Rich::new("no autosave  ", CAUTION);
        }
        if self.edits.is_behind {
            status =
                status.with("file changed: ", CAUTION).then(Rich::hint((letter('R'), "reloads  ")));
            if !self.is_open() {
                return status;
            }
        }
        let status = status.then(panels::standing(&self.session, state));
        if self.is_open() { status.with("  ", PLAIN).then(panels::flag(state)) } else { status }
    }

    fn keys(&self) -> Vec<KeyHint> {
        if let Some(view) = &self.view {
            return [view.keys(), vec![(ESC, "back")]].concat();
        }
        let is_offered = |(key, _): &KeyHint| match action_of(*key).and_then(Action::command) {
            Some("auto") => self.gives_advice(),
            Some(line) => command::is_allowed(&self.session, first_word(line).0),
            None => true,
        };
        let hint = self.has_lesson().then_some((letter('H'), "hint"));
        let own: &[KeyHint] = match (self.session.state().status(), &self.course) {
            (Status::Open, _) => &[
                (letter('s'), "simplify"),
                (letter('e'), "expand"),
                (letter('c'), "close"),
                (letter('a'), "auto"),
                UNDO,
                (letter(':'), "command"),
                QUIT,
                (letter('g'), "generalize"),
                (letter('p'), "postulate"),
                (letter('t'), "history"),
                (letter('w'), "save"),
            ],
            (_, Some(_)) => &[
                (ENTER, "go on"),
                UNDO,
                (letter('v'), "proof by goals"),
                (letter('o'), "start screen"),
                QUIT,
            ],
            _ => &[
                (letter('w'), "save"),
                (letter('v'), "proof by goals"),
                (letter('t'), "history"),
                UNDO,
                (letter('o'), "open"),
                QUIT,
            ],
        };
        hint.into_iter()
            .filter(|_| self.is_open())
            .chain(own.iter().copied().filter(is_offered))
            .chain([HELP])
            .collect()
    }

    pub(super) fn has_lesson(&self) -> bool {
        self.course.is_some() || self.session.exercise().is_some()
    }

    fn draw_panels(&self, canvas: &mut Canvas, mut area: Rect) {
        self.draw_lesson(canvas, &mut area);
        let side = (area.width >= WIDE).then(|| {
            let side = area.width * 3 / 8;
            take_right(&mut area, side)
        });
        let state = self.session.state();
        let hypotheses = panels::hypotheses(state, canvas.look);
        let shows_moves = self.is_open() && self.gives_advice();
        let height = usize::from(area.height);
        let roomy = self.goals_page(canvas.page(area), Density::Roomy, Density::Roomy);
        let if_shown = |is_shown: bool, sizes: [usize; 3]| if is_shown { sizes } else { [0; 3] };
        let all_hypotheses = hypotheses.len().max(1) + 1;
        let narrow = side.map_or(area.width - area.width * 3 / 8, |side| side.width);
        let focus = self.rules_in_focus(canvas, side.unwrap_or(area), narrow);
        let first_rule = focus.first().map_or(0, |page| page.height() + 1);
        let all_rules = focus.iter().map(Page::height).sum::<usize>() + 1;
        let [goals, known, moves, below] = share(
            height,
            [
                [(roomy.height() + 1).min(4), (roomy.height() + 1).max(height / 4), height / 3],
                [2, all_hypotheses.min(height / 5), all_hypotheses],
                if_shown(shows_moves, [3, 6, height / 3]),
                if_shown(
                    side.is_none(),
                    [
                        first_rule.max(3),
                        all_rules.clamp(5, height.max(15) / 3),
                        all_rules.max(state.system().listed_rules().len().max(6) + 1),
                    ],
                ),
            ],
        );
        self.draw_goals(canvas, take_top(&mut area, goals), roomy);
        let title =
            if state.theorems().is_empty() { "Hypotheses H" } else { "Hypotheses H and theorems" };
        let newest = (hypotheses.len(), hypotheses.len().max(1));
        canvas.list_panel(
            take_top(&mut area, known),
            (title, self.assumptions()),
            newest,
            |page, index| {
                page.line(
                    hypotheses.get(index).cloned().unwrap_or_else(|| Rich::new("none", FAINT)),
                );
            },
        );
        self.draw_moves(canvas, take_top(&mut area, moves));
        let mut rules = side.unwrap_or(take_top(&mut area, below));
        let history = match side {
            Some(side) => take_bottom(&mut rules, usize::from(side.height) / 2),
            None => take_right(&mut rules, if focus.is_empty() { area.width * 3 / 8 } else { 0 }),
        };
        if focus.is_empty() {
            self.draw_rules(canvas, rules);
        } else {
            draw_whole_rules(canvas, rules, focus);
        }
        self.draw_history(canvas, history);
    }

    /// Each rule for the symbol under the cursor in full, unless they all fit on rows of `narrow` columns.
    fn rules_in_focus(&self, canvas: &Canvas, area: Rect, narrow: u16) -> Vec<Page> {
        let rules = self.session.state().system().listed_rules();
        let root = self.first_rule_at_cursor().map(|index| rules[index].left.head());
        let own = rules.iter().enumerate().filter(|(_, rule)| Some(rule.left.head()) == root);
        let row = |(index, rule)| {
            (Rich::new(panels::rule_label(index, rule), KEY).then(canvas.look.rule(rule)), rule)
        };
        let rows = own.take(usize::from(area.height)).map(row).collect_vec();
        let room = canvas.page(Rect { width: narrow, ..area }).width;
        let whole = |(row, rule): (Rich, &Rule)| {
            let mut page = canvas.page(area);
            page.wrapped(row, 4);
            rule.source.iter().for_each(|source| {
                page.line(Rich::spaces(3).then(panels::source_line(&self.session, source)))
            });
            page
        };
        if rows.iter().all(|(row, _)| row.width() <= room) {
            Vec::new()
        } else {
            rows.into_iter().map(whole).collect()
        }
    }

    fn draw_lesson(&self, canvas: &mut Canvas, area: &mut Rect) {
        let mut page = canvas.page(*area);
        let title = match (&self.course, self.session.exercise()) {
            (Some(course), _) => course.write(&self.session, &mut page),
            (None, Some(exercise)) => {
                let (part, brief) = self.session.brief().unwrap_or((None, &exercise.brief));
                if part.is_some() && self.session.current() == 0 {
                    page.prose(&exercise.brief.text);
                }
                page.prose(&brief.text);
                if let Some(allowed) = &exercise.allowed {
                    page.text(&format!("Allowed: {}", allowed.iter().join(", ")), FAINT);
                }
                part.map_or("Exercise".to_owned(), |name| format!("Exercise {name}"))
            }
            (None, None) => return,
        };
        let rows = (page.height() + 1).min(usize::from(area.height) * 2 / 5);
        let is_cut = rows <= page.height() && self.course.is_none();
        let note = if is_cut { Rich::prose("`:show problem` has it all") } else { Rich::default() };
        canvas.panel(take_top(area, rows), &title, note, page);
    }

    fn assumptions(&self) -> Rich {
        let state = self.session.state();
        let names = state.assumptions().iter().map(|property| property_name(*property)).join(", ");
        let restricted =
            Rich::new(if state.is_restricted() { "R is restricted " } else { "" }, FAINT);
        restricted.with(if names.is_empty() { names } else { format!("assumes {names}") }, CAUTION)
    }

    /// Gives up room for the other goals first, and then for the selected one.
    fn draw_goals(&self, canvas: &mut Canvas, area: Rect, mut page: Page) {
        use Density::{OneLine, Packed, Roomy};
        for (selected, others) in [(Roomy, Packed), (Roomy, OneLine), (Packed, OneLine)] {
            if page.height() >= area.height.into() {
                page = self.goals_page(canvas.page(area), selected, others);
            }
        }
        let title = match self.session.state().lemma_depth() {
            0 => "Goals E".to_owned(),
            depth => format!("Goals E of a lemma, depth {depth}"),
        };
        canvas.panel(area, &title, self.cursor_note(), page);
    }

    fn cursor_note(&self) -> Rich {
        let Some(term) =
            self.goal().and_then(|goal| goal.equation.at(&self.cursor)).filter(|_| self.is_open())
        else {
            return Rich::default();
        };
        let kind = if is_basic(self.session.state(), term) { ", basic" } else { "" };
        let rule = if self.moves.rewrites_at(&self.cursor) { ", reducible" } else { "" };
        Rich::new(format!("cursor {}: {}{kind}{rule}", self.cursor, term.sort()), FAINT)
    }

    fn goals_page(
        &self,
        mut page: Page,
        selected_density: Density,
        other_density: Density,
    ) -> Page {
        if !self.is_open() {
            self.write_result(&mut page);
            return page;
        }
        let (state, selected) = (self.session.state(), self.session.selected());
        let goals = state.goals().iter().enumerate().skip(selected.saturating_sub(GOALS_IN_REACH));
        for (index, goal) in goals.take(2 * GOALS_IN_REACH) {
            let start = page.height();
            let mut marks = Marks {
                goal: Some(index),
                ..panels::changes(&self.session, self.session.current(), goal)
            };
            let mut label = Rich::new(format!("  {} ", index + 1), FAINT);
            let mut density = other_density;
            if index == selected {
                marks.styles.push((Part::Subterm(self.cursor.clone()), CURSOR));
                (label, density) = (Rich::new(format!("▸ {} ", index + 1), KEY), selected_density);
            }
            let label = label.with(command::show::goal_name(state, &goal.equation), FAINT);
            page.equation(label, &goal.equation, &marks, density);
            if index == selected
                && other_density == Density::Roomy
                && !goal.equation.vars().is_empty()
            {
                let sorts = command::show::sorts(&goal.equation, page.look.notation);
                page.line(Rich::spaces(4).with(sorts, FAINT));
            }
            if let Some(mut found) =
                self.tests.of(&goal.equation).and_then(|tested| objection(tested, page.look))
            {
                if index == selected
                    && self.tests.of(&goal.equation).is_some_and(|t| t.difference.is_some())
                {
                    let next = if state.flag() == Flag::Complete {
                        (letter('x'), "disproves")
                    } else {
                        UNDO
                    };
                    found = found.with("  ", PLAIN).then(Rich::hint(next));
                }
                page.wrapped(Rich::spaces(4).then(found), 6);
            }
            page.restyle_from(start, |row| row.aimed(Clickable::Goal(index)));
            if index == selected {
                page.focus_from(start);
                page.follow_cursor();
            }
        }
        page
    }

    fn write_result(&self, page: &mut Page) {
        let (session, look) = (&self.session, page.look);
        let verdict = match self.edits.is_behind {
            true => Rich::new("This finished proof is about the file as it was before.", CAUTION),
            false => panels::standing(session, session.state())
                .with(format!(": {}.", session.reason()), PLAIN),
        };
        page.wrapped(verdict, 2);
        let found = session.counterexample();
        for (index, goal) in session.problem().goals().iter().enumerate() {
            if found.as_ref().is_none_or(|found| found.goal == index) {
                page.equation(Rich::spaces(2), goal, &Marks::default(), Density::Packed);
            }
        }
        if let Some(found) = found {
            if !found.inputs.is_empty() {
                page.wrapped(
                    Rich::new("  for    ", FAINT)
                        .with(command::show::inputs(&found.inputs), STRONG),
                    9,
                );
            }
            page.wrapped(Rich::new("  left   ", FAINT).then(look.term(&found.left)), 9);
            page.wrapped(Rich::new("  right  ", FAINT).then(look.term(&found.right)), 9);
            page.line(Rich::spaces(2).then(Rich::hint((letter('X'), "shows both evaluations"))));
        }
        session.statement().notes.iter().for_each(|note| page.text(note, FAINT));
    }

    fn draw_moves(&self, canvas: &mut Canvas, area: Rect) {
        let mut page = canvas.page(area);
        self.moves.write(&self.session, &mut page, usize::from(area.height).saturating_sub(1));
        let note = Rich::hint((ENTER, "takes the first  ")).then(Rich::hint((letter('m'), "all")));
        canvas.panel(area, "Moves", note, page);
    }

    /// Starts at the rules for the symbol under the cursor, which stand out.
    fn draw_rules(&self, canvas: &mut Canvas, area: Rect) {
        let rules = self.session.state().system().listed_rules();
        let first = self.first_rule_at_cursor();
        let root = first.and_then(|index| rules[index].left.symbol());
        let sources = if rules.iter().any(|rule| rule.source.is_some()) { 2 } else { 1 };
        let middle = first
            .map_or(0, |index| index * sources + usize::from(area.height).saturating_sub(2) / 2);
        let title = ("Rules R", Rich::hint((letter('r'), "all")));
        canvas.list_panel(area, title, (middle, rules.len() * sources), |page, row| {
            let (index, rule) = (row / sources, &rules[row / sources]);
            let style = if rule.left.symbol() == root { KEY } else { FAINT };
            page.line(match &rule.source {
                _ if row % sources == 0 => {
                    Rich::new(panels::rule_label(index, rule), style).then(page.look.rule(rule))
                }
                Some(source) => Rich::spaces(3).then(panels::source_line(&self.session, source)),
                None => Rich::default(),
            });
        });
    }

    fn draw_history(&self, canvas: &mut Canvas, area: Rect) {
        let path = self.session.path();
        let title = ("History", Rich::hint((letter('t'), "tree")));
        canvas.list_panel(area, title, (path.len(), path.len()), |page, index| {
            let row = panels::step(&self.session, path[index], page.look)
                .styled_if(index + 1 == path.len(), STRONG);
            page.line(row.aimed(Clickable::Node(path[index])));
        });
    }
}

/// The first rule, and as many more as fit without being cut.
fn draw_whole_rules(canvas: &mut Canvas, area: Rect, rules: Vec<Page>) {
    let (mut page, count, mut shown) = (canvas.page(area), rules.len(), 0);
    for rule in rules {
        if shown > 0 && page.height() + rule.height() >= area.height.into() {
            break;
        }
        page.append(rule);
        shown += 1;
    }
    let note = Rich::new(
        if shown < count { format!("{shown} of {count} for this call  ") } else { String::new() },
        FAINT,
    );
    canvas.panel(area, "Rules R", note.then(Rich::hint((letter('r'), "all"))), page);
}

/// Shares `total` rows among panels. Each asks for three growing sizes, and each round serves the
/// panels in order. The first panel gets what is left.
fn share<const PANELS: usize>(mut total: usize, wishes: [[usize; 3]; PANELS]) -> [usize; PANELS] {
    let mut sizes = [0; PANELS];
    for (round, panel) in (0..3).cartesian_product(0..PANELS) {
        let more = wishes[panel][round].saturating_sub(sizes[panel]).min(total);
        sizes[panel] += more;
        total -= more;
    }
    sizes[0] += total;
    sizes
}
