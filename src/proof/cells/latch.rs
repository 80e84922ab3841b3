//! A transparent latch, and the timing that it shares with a tri-state driver.

use super::{Behaviour, Pins};
use crate::netlist::cell::Gated as Model;
use crate::proof::levels::{LevelSet, Way};
use crate::proof::marks::Marks;
use crate::proof::moment::Span;
use crate::proof::window::Change;

/// Its inputs.
pub(super) const DATA: usize = 0;
pub(super) const ENABLE: usize = 1;

/// When one of some levels comes out after a move of one input. It takes the other's path too, and
/// has that input's marks if that path may be the later.
pub(super) fn passes(
    pins: &mut Pins,
    input: usize,
    span: Span,
    levels: LevelSet,
    marks: &mut Marks,
) -> Span {
    let arcs = [Model::DATA_ARCS, Model::ENABLE_ARCS];
    let (own, other) = (pins.towards(span, levels, arcs[input]), pins.outlook(1 - input));
    if pins.time.most(other.until) + pins.longest < own.early.least {
        return own;
    }
    // Only a change that has come by then counts.
    let changed = pins.time.not_after(other.until, span.late);
    let by_other = pins.towards(Span::point(changed), levels, arcs[1 - input]).late;
    if !pins.time.precedes(by_other, own.early) {
        *marks = *marks | other.marks;
    }
    Span { early: own.early, late: pins.time.latest(own.late, by_other) }
}

pub(super) struct Latch {
    inverted: [bool; 2],
}

impl Latch {
    pub fn new(model: &Model) -> Self {
        Self { inverted: [model.data.inverted, model.enable.inverted] }
    }
}

impl Behaviour for Latch {
    fn start(&mut self, pins: &mut Pins) {
        if pins.levels(ENABLE) == LevelSet::X {
            let held = pins.own_outlook(0).after;
            pins.leave_power_up(0, held | LevelSet::X);
        } else if pins.levels(ENABLE).known() == Some(!self.inverted[ENABLE]) {
            // An open latch in a ring has not settled, and sets off at time zero.
            let data = pins.levels(DATA);
            pins.leave_power_up(0, if self.inverted[DATA] { !data } else { data });
        }
    }

    fn evaluate(&mut self, pins: &mut Pins) {
        let enable = pins.outlook(ENABLE).inverted(self.inverted[ENABLE]);
        if enable.during == LevelSet::LOW && pins.is_fresh() {
            return;
        }
        let data = pins.outlook(DATA).inverted(self.inverted[DATA]);
        let is_doubtful = enable.during.has(LevelSet::X);
        let only_closes = enable.moves.span(Way::Up).is_none() && !is_doubtful;
        if only_closes && data.moves.is_empty() && pins.is_fresh() {
            return;
        }
        let held = pins.own_outlook(0).during;
        let during = held | data.during | LevelSet::X.when(is_doubtful);
        let mut change =
            Change::to(if enable.after == LevelSet::HIGH { data.after } else { during }, during);
        let passing = if data.moves.is_empty() && !is_doubtful { held } else { during };
        for (input, outlook) in [(DATA, &data), (ENABLE, &enable)] {
            for (way, span) in outlook.moves.iter() {
                let mut span = Some(pins.rest_of(span));
                if input == DATA && enable.after == LevelSet::LOW {
                    span = span.and_then(|span| pins.time.cut(span, enable.until));
                }
                let Some(span) = span else { continue };
                for out in Way::BOTH {
                    let targets = match input {
                        _ if is_doubtful => during,
                        DATA => data.during.reaching(out, data.during).when(out == way),
                        _ => passing.reaching(out, data.during).when(way == Way::Up),
                    };
                    if targets != LevelSet::NONE {
                        change.marks = change.marks | outlook.marks;
                        let passed = passes(pins, input, span, targets, &mut change.marks);
                        change.moves.add(pins.time, out, passed, outlook.moves.count(way));
                    }
                }
            }
        }
        let causes = data.moves.total.saturating_add(if is_doubtful {
            enable.moves.total
        } else {
            enable.moves.count(Way::Up)
        });
        change.moves.total = change.moves.total.min(causes);
        pins.plan(0, change);
    }
}
