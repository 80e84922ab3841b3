//! The outputs of a DRAM, whose word is taken to be any at all.

use super::{Behaviour, Pins};
use crate::netlist::Dram as Model;
use crate::proof::levels::{LevelSet, Way};
use crate::proof::marks::Marks;
use crate::proof::moment::{Moment, Span};
use crate::proof::window::{Change, Moves};
use crate::units::Time;

const RAS: usize = 0;
const CAS: usize = 1;
const WE: usize = 2;
const G: usize = 3;
pub(super) const STROBES: usize = 4;

/// An access is decided so soon after /CAS falls, on any part.
const DECIDED: Time = Time::ns(30.0);

#[derive(Default)]
pub(super) struct Dram {
    /// The latest that /RAS may have fallen, with the marks of that edge.
    ras_fell: Option<(Moment, Marks)>,
    /// If a read may be under way: when its word is valid at the latest, and the marks of that.
    read: Option<(Moment, Marks)>,
    /// The last of those, in case the rise of /CAS that ended it is overruled.
    last_read: Option<(Moment, Marks)>,
}

impl Behaviour for Dram {
    fn evaluate(&mut self, pins: &mut Pins) {
        if pins.inputs[RAS].is_new {
            let ras = pins.outlook(RAS);
            self.ras_fell =
                ras.moves.span(Way::Down).map(|span| (span.late, ras.marks)).or(self.ras_fell);
        }
        if pins.has_settled(CAS) && pins.levels(CAS) == LevelSet::HIGH && pins.is_fresh() {
            return;
        }
        let [ras, cas, we, g] = [RAS, CAS, WE, G].map(|input| pins.outlook(input));
        // A window that is read after the rise of /CAS may yet come before it.
        let may_go_on = !pins.is_fresh()
            || !pins.own_outlook(0).is_settled
            || pins.inputs[G].is_new && cas.moves.span(Way::Up).is_some();
        let mut read = self.read.or(self.last_read.filter(|_| !cas.is_settled && may_go_on));
        let (mut span, mut marks) = (None, Marks::NONE);
        // A write that is surely early never turns the outputs on.
        let may_read = ras.during != LevelSet::HIGH && we.during != LevelSet::LOW;
        if let (Some(falls), Some((ras_fell, ras_marks)), true) =
            (cas.moves.span(Way::Down), self.ras_fell, may_read)
        {
            let by_row =
                pins.moment_after(pins.time.not_after(ras_fell, falls.late), Model::ROW_ACCESS_ARC);
            let by_column = pins.moment_after(falls.late, Model::COLUMN_ACCESS_ARC);
            let valid = pins.time.latest(by_row, by_column);
            read =
                Some((pins.time.latest(valid, falls.late.shifted(DECIDED)), cas.marks | ras_marks));
            span = Some(pins.rest_of(falls));
        }
        let Some((valid, read_marks)) = read else { return };
        self.last_read = read;
        self.read = read.filter(|_| cas.after != LevelSet::HIGH);
        if g.during == LevelSet::HIGH && pins.is_fresh() {
            return;
        }
        let falls = we.moves.span(Way::Down).map(|span| (span, we.marks));
        let enables = g.moves.span(Way::Down).map(|span| (span, g.marks));
        for (own, own_marks) in falls.into_iter().chain(enables) {
            let own = pins.rest_of(own);
            pins.time.widen(&mut span, own);
            marks = marks | own_marks;
        }
        if let Some(span) = &mut span {
            let enabled = pins.moment_after(g.until, Model::ENABLE_ARC);
            let valid = pins.time.latest(valid, enabled);
            if !pins.time.precedes(valid, span.early) {
                (span.late, marks) = (pins.time.latest(span.late, valid), marks | read_marks);
            }
        }
        let mut off = Moment::NEVER;
        for strobe in [&cas, &g] {
            if let Some(rises) = strobe.moves.span(Way::Up) {
                let rises = pins.rest_of(rises);
                let late = pins.moment_after(rises.late, Model::DISABLE_ARC);
                pins.time.widen(&mut span, Span { late, ..rises });
                marks = marks | strobe.marks;
                if strobe.after == LevelSet::HIGH {
                    off = pins.time.not_after(off, late);
                }
            }
        }
        let is_off = cas.after == LevelSet::HIGH || g.after == LevelSet::HIGH;
        let span = span.and_then(|span| pins.time.cut(span, off));
        let Some(span) = span.or((!pins.is_fresh()).then_some(Span::point(pins.now))) else {
            return;
        };
        let moves = Moves::anywhere_in(Span { late: span.late.shifted(Time::STEP), ..span });
        let change = Change {
            moves,
            marks,
            ..Change::to(if is_off { LevelSet::Z } else { LevelSet::ALL }, LevelSet::ALL)
        };
        let cancels =
            pins.time.not_after(off, pins.now.shifted(pins.longest + DECIDED)).shifted(Time::STEP);
        (0..pins.outputs.len()).for_each(|bit| pins.plan_from(bit, pins.now, change, cancels));
    }
}
