//! A counterexample as the evaluations of both sides, side by side.

use std::sync::Arc;

use ratatui::layout::Rect;

use super::{Reaction, View};
use crate::command::show;
use crate::search::budget;
use crate::session::Session;
use crate::system::eval::{Evaluator, Trace};
use crate::system::{Difference, Equation, System, Tested};
use crate::term::{Side, Term};
use crate::ui::counted;
use crate::ui::tui::input::{DOWN, Input};
use crate::ui::tui::keys::Topic;
use crate::ui::tui::paint::theme::{BAD, FAINT, PLAIN, SIGN, STRONG};
use crate::ui::tui::paint::{
    Canvas, Density, KeyHint, Marks, Page, Rich, take_bottom, take_right, take_top,
};
use crate::ui::tui::workers::{Awaited, Workers};
use crate::ui::tui::{list, panels};

const MOST_STEPS: usize = 2000;

struct SideBySide {
    session: Session,
    equation: Equation,
    found: Difference,
    /// Those of the left and the right side.
    traces: Awaited<Vec<Trace>>,
    /// The first step in view.
    top: usize,
}

/// Shows what refutes the problem, or else what testing found against the selected goal.
pub fn counterexample(
    session: &Session,
    tested: Option<&Tested>,
    workers: &Workers,
) -> Option<Box<dyn View>> {
    let (system, equation, found): (&Arc<System>, _, _) = match session.counterexample() {
        Some(found) => {
            let difference =
                Difference { inputs: found.inputs, left: found.left, right: found.right };
            (&session.problem().written, &session.problem().goals()[found.goal], difference)
        }
        None => {
            let (state, tested) = (session.state(), tested?);
            let found = tested.difference.clone().or_else(|| tested.stuck.clone())?;
            (state.system(), &state.goals().get(session.selected())?.equation, found)
        }
    };
    let (system, ground) = (system.clone(), equation.substitute(&found.inputs));
    let inputs = found.inputs.clone();
    let traces = Awaited::Pending(workers.advice.run_within(budget::TRACES, move |smt| {
        let mut evaluator = Evaluator::new(&system, smt.deadline()).given(&inputs);
        Side::BOTH.map(|side| evaluator.trace(ground.side(side), MOST_STEPS)).into()
    }));
    Some(Box::new(SideBySide {
        session: session.clone(),
        equation: equation.clone(),
        found,
        traces,
        top: 0,
    }))
}

impl SideBySide {
    fn draw_side(&self, canvas: &mut Canvas, mut area: Rect, side: Side) {
        let (title, result, index) = match side {
            Side::Left => ("Left", &self.found.left, 0),
            Side::Right => ("Right", &self.found.right, 1),
        };
        let trace = self.traces.ready().and_then(|traces| traces.get(index));
        let mut ending = canvas.page(area);
        if trace.is_some_and(|trace| trace.result.as_ref().is_ok_and(|own| own != result)) {
            ending.text("other choices of rules give", FAINT);
        }
        ending.wrapped(Rich::new("= ", SIGN).then(canvas.look.term(result).styled(BAD)), 2);
        let bottom = take_bottom(&mut area, ending.height().min(4));
        canvas.rows(bottom, ending, 0);

        let steps = trace.map_or(&[][..], |trace| &trace.steps);
        let start = self.equation.side(side).substitute(&self.found.inputs);
        let mut page = canvas.page(area);
        for number in (self.top.min(steps.len())..=steps.len()).take(area.height.into()) {
            let step = number.checked_sub(1).map(|index| &steps[index]);
            let source = step.and_then(|step| step.rule.as_ref()?.source.as_ref());
            source
                .into_iter()
                .for_each(|source| page.line(panels::source_line(&self.session, source)));
            write_step(&mut page, number, step.map_or(&start, |step| &step.term));
        }
        let more = if steps.len() == MOST_STEPS { "the first " } else { "" };
        let note = Rich::new(format!("{more}{}", counted(steps.len(), "step")), FAINT);
        canvas.panel(area, title, note, page);
    }
}

fn write_step(page: &mut Page, number: usize, term: &Term) {
    let arrow = if number == 0 { "  " } else { "→ " };
    page.wrapped(
        Rich::new(format!("{number:>2} "), FAINT).with(arrow, SIGN).then(page.look.term(term)),
        7,
    );
}

impl View for SideBySide {
    fn topic(&self) -> Option<Topic> {
        Some(Topic::Counterexample)
    }

    fn keys(&self) -> Vec<KeyHint> {
        vec![(DOWN, "scroll")]
    }

    fn input(&mut self, input: &Input) -> Reaction {
        let longest =
            self.traces.ready().into_iter().flatten().map(|trace| trace.steps.len()).max();
        match input {
            Input::Key(key)
                if let Some(top) = list::moved(*key, self.top, longest.unwrap_or(0) + 1) =>
            {
                self.top = top;
                Reaction::Stay
            }
            _ => Reaction::Ignored,
        }
    }

    fn poll(&mut self) {
        self.traces.poll();
    }

    fn draw(&mut self, canvas: &mut Canvas, mut area: Rect) {
        let mut page = canvas.page(area);
        page.equation(Rich::default(), &self.equation, &Marks::default(), Density::Packed);
        if !self.found.inputs.is_empty() {
            page.wrapped(
                Rich::new("for ", PLAIN).with(show::inputs(&self.found.inputs), STRONG),
                4,
            );
        }
        let rows = (page.height() + 1).min(usize::from(area.height) / 3);
        canvas.panel(take_top(&mut area, rows), "Counterexample", Rich::default(), page);
        let half = area.width / 2;
        let right = take_right(&mut area, half);
        self.draw_side(canvas, area, Side::Left);
        self.draw_side(canvas, right, Side::Right);
    }
}
