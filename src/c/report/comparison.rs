//! Whether two runs do the same, in the respects that count.

use dashu_base::Abs;

use super::{Behaviour, Ending, Explainer, Run};
use crate::c::Output;
use crate::c::error::Line;
use crate::c::memory::{Aspect, SlotKind};
use crate::c::program::Plane;
use crate::c::streams::output::numbers;
use crate::term::{Int, Real, Sort, Value};

/// A difference counts if it is this many times what jitter does to the two results.
const CLEARANCE: usize = 4;
/// It must also show in these leading bits of a `double`, or of a `float`.
const TRUSTED_BITS: [usize; 2] = [40, 18];

/// The text of a run, with the line that printed each byte.
#[derive(Default)]
pub struct Printout {
    pub bytes: Vec<u8>,
    pub lines: Vec<Line>,
}

fn leaves(value: &Value, all: &mut Vec<Value>) {
    match value.as_array() {
        Some(array) => {
            all.push(Value::int(array.cells.len()));
            array.cells.iter().for_each(|cell| leaves(cell, all));
        }
        None => all.push(value.clone()),
    }
}

impl Explainer {
    /// Whether the run refutes the question: its only function goes wrong, or its two do different things.
    pub fn differs(&self, run: &Run) -> bool {
        use Ending::{Endless, Failed, Returned, Unfinished};
        if run.faults().any(|fault| fault.is_unmodelled()) {
            return false;
        }
        match &run.outcomes[..] {
            [left, right] => match (&left.ending, &right.ending) {
                (Returned(a), Returned(b)) => {
                    self.first_difference(left, right).is_some() || self.seen(a) != self.seen(b)
                }
                (Unfinished, _) | (_, Unfinished) => false,
                (Endless, _) | (_, Endless) if self.settings.is_partial => false,
                (Returned(_), _) | (_, Returned(_)) => true,
                _ => false,
            },
            [only] if self.lowered.sides.len() == 1 => match &only.ending {
                Returned(values) => values.last() == Some(&Value::Bool(false)),
                Failed(_) => true,
                Endless | Unfinished => false,
            },
            _ => false,
        }
    }

    /// Whether the difference in `run` is more than rounding. `jittered` are other runs of its trial.
    pub fn differs_clearly(&self, run: &Run, jittered: &[Run]) -> bool {
        if !jittered.iter().all(|other| self.differs(other)) {
            return false;
        }
        let [left, right] = &run.outcomes[..] else { return true };
        let text = |outcome: &Behaviour| self.printed(outcome).map(|printed| printed.bytes);
        if self.first_difference(left, right).is_some() {
            return jittered
                .iter()
                .all(|other| other.outcomes.iter().map(text).eq([left, right].map(text)));
        }
        let results = |run: &Run| match (&run.outcomes[0].ending, &run.outcomes[1].ending) {
            (Ending::Returned(a), Ending::Returned(b)) => Some([self.seen(a), self.seen(b)]),
            _ => None,
        };
        let Some([a, b]) = results(run) else {
            return jittered.iter().all(|r| results(r).is_none());
        };
        let Some(others) = jittered.iter().map(results).collect::<Option<Vec<_>>>() else {
            return false;
        };
        let least =
            Real::ONE / Real::from(Int::ONE << TRUSTED_BITS[usize::from(self.traits().has_floats)]);
        let is_clear = |index: usize| {
            let error = |own: &Value, other: Option<&Value>| match (own, other?) {
                (Value::Real(own), Value::Real(other)) => Some((&**own - &**other).abs()),
                (own, other) => (own == other).then_some(Real::ZERO),
            };
            let errors = others.iter().map(|[c, d]| {
                Some(error(&a[index], c.get(index))? + error(&b[index], d.get(index))?)
            });
            let spread = errors.collect::<Option<Vec<Real>>>()?.into_iter().max()?;
            Some(match (&a[index], &b[index]) {
                (Value::Real(x), Value::Real(y)) => {
                    (&**x - &**y).abs()
                        > (spread * Real::from(CLEARANCE)).max(Real::clone(x).abs() * &least)
                }
                (x, y) => x != y,
            })
        };
        (0..a.len().min(b.len())).any(|index| is_clear(index) == Some(true))
    }

    /// The numbers in the results that count, other than the output.
    pub(super) fn seen(&self, values: &[Value]) -> Vec<Value> {
        let slots = || self.interface.slots.iter().zip(values);
        let part = |kind, plane| slots().find(|(slot, _)| (slot.kind, slot.plane) == (kind, plane));
        if let Some((_, status)) =
            part(SlotKind::Exit, Plane::Number).filter(|(_, s)| **s != Value::int(0))
        {
            return vec![status.clone(), Value::Bool(false)];
        }
        let string = |kind, whole: &Value| {
            let offset =
                part(SlotKind::Pointer, Plane::Number).filter(|_| kind == SlotKind::Contents);
            let start =
                offset.map_or(Some(0), |(_, offset)| usize::try_from(offset.as_int()?).ok())?;
            let characters = part(kind, Plane::Number)?.1.as_array()?.cells.get(start..)?;
            let length = characters.iter().take_while(|cell| **cell != Value::int(0)).count();
            let cells = whole.as_array()?.cells.iter().skip(start).take(length + 1);
            Some(Value::array(Sort::Int, cells.cloned().collect()))
        };
        let starts_inside = || {
            let start =
                usize::try_from(part(SlotKind::Pointer, Plane::Number)?.1.as_int()?).ok()?;
            part(SlotKind::Contents, Plane::Number)?.1.as_array()?.cells.get(start)
        };
        let mut all = Vec::new();
        for (slot, value) in slots().filter(|(slot, _)| slot.kind != SlotKind::Output) {
            let viewed = match slot.view {
                Aspect::Whole => Some(value.clone()),
                Aspect::Sign => {
                    Value::default_of(&value.sort()).map(|zero| Value::int(value.cmp(&zero) as i8))
                }
                Aspect::String if slot.kind != SlotKind::Contents => string(slot.kind, value),
                Aspect::String | Aspect::Hidden if starts_inside().is_none() => Some(value.clone()),
                Aspect::String => string(slot.kind, value),
                Aspect::Hidden => Some(Value::int(0)),
            };
            viewed.iter().for_each(|value| leaves(value, &mut all));
        }
        all
    }

    /// The offset of a returned string in memory of the function's own, if that offset is compared.
    pub(super) fn string_start<'a>(&self, outcome: &'a Behaviour) -> Option<&'a Value> {
        let Ending::Returned(values) = &outcome.ending else { return None };
        let find = |kind, view| {
            let mut slots = self.interface.slots.iter();
            slots.position(|slot| (slot.kind, slot.plane, slot.view) == (kind, Plane::Number, view))
        };
        find(SlotKind::Contents, Aspect::String)?;
        values.get(find(SlotKind::Pointer, Aspect::Whole)?)
    }

    /// `None` if the output is not compared, or has a field too wide to write out.
    pub(super) fn printed(&self, outcome: &Behaviour) -> Option<Printout> {
        let ([log, reals], stdout) =
            (outcome.written.as_ref()?, self.interface.streams.output.as_ref()?);
        let texts = stdout.texts(&log.as_array()?.cells, &reals.as_array()?.cells)?;
        let lines = texts
            .iter()
            .zip(&outcome.log_lines)
            .flat_map(|(text, line)| text.iter().map(|_| *line));
        Some(Printout { lines: lines.collect(), bytes: texts.concat() })
    }

    /// For each side, the first byte of its output that is not matched in the other's.
    pub(super) fn first_difference(
        &self,
        left: &Behaviour,
        right: &Behaviour,
    ) -> Option<[usize; 2]> {
        (left.written != right.written).then_some(())?;
        let texts = [self.printed(left)?.bytes, self.printed(right)?.bytes];
        if self.settings.output != Some(Output::Numbers) {
            let common = texts[0].iter().zip(&texts[1]).take_while(|(a, b)| a == b).count();
            return (texts[0] != texts[1]).then_some([common; 2]);
        }
        let found = texts.each_ref().map(|text| numbers(text));
        let common = found[0].iter().zip(&found[1]).take_while(|(a, b)| a.1 == b.1).count();
        let start =
            |side: usize| found[side].get(common).map_or(texts[side].len(), |(start, _)| *start);
        found.iter().any(|all| all.len() > common).then(|| [0, 1].map(start))
    }
}
