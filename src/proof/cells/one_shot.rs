//! A retriggerable one-shot. The end of a pulse is planned with its start, and withdrawn if a sure
//! trigger or clear surely comes first.

use super::{Behaviour, Pins};
use crate::netlist::OneShot as Model;
use crate::proof::levels::{LevelSet, Way};
use crate::proof::moment::{Moment, Span};
use crate::proof::window::{Change, Moves, Outlook};
use crate::units::Time;

const TRIGGER: usize = 0;
const CLEAR: usize = 1;

/// Every edge comes out, each a step after the one before. So many may queue up.
const QUEUE: Time = Time::ps(16);

pub(super) struct OneShot {
    inverted: [bool; 2],
    /// When the latest trigger or clear is surely over.
    busy_until: Moment,
    /// When every pulse that may have begun has surely ended, if nothing cut it short.
    timer_ends: Moment,
}

impl OneShot {
    pub fn new(model: &Model) -> Self {
        let inverted = [model.trigger, model.clear].map(|control| control.pin.inverted);
        Self { inverted, busy_until: Moment::default(), timer_ends: Moment::default() }
    }

    fn surely_acts(&self, pins: &Pins, input: usize) -> bool {
        pins.surely_goes(input, if self.inverted[input] { Way::Down } else { Way::Up })
    }

    /// The most delay from the trigger or the clear to an output.
    fn answer(pins: &Pins) -> Time {
        let delays = (0..Model::WIDTH_ARC).map(|arc| pins.time.delay(pins.arc(arc))[1]);
        delays.fold(Time::ZERO, Time::max) + QUEUE
    }

    /// Plans a change of Q, and the opposite one of /Q.
    fn show(pins: &mut Pins, output: usize, now: Moment, mut change: Change, cancels: Moment) {
        if output == 1 {
            (change.during, change.after) = (!change.during, !change.after);
            change.moves.spans.reverse();
            change.moves.counts.reverse();
        }
        pins.plan_from(output, now, change, cancels);
    }

    /// One edge of the pulse. It may have to wait for an edge from the other input's arcs.
    fn edge(&self, pins: &mut Pins, way: Way, cause: Span, arc: usize, count: u8) -> Moves {
        let (mut moves, mut span, answer) =
            (Moves::default(), pins.after(cause, arc), Self::answer(pins));
        if !pins.time.precedes(self.busy_until.shifted(answer), span.early) {
            span.late = pins.time.latest(span.late, self.busy_until.shifted(answer));
        }
        moves.add(pins.time, way, span, count);
        moves
    }

    fn fire(&mut self, pins: &mut Pins, edges: Span, trigger: &Outlook, is_sure: bool) {
        let (ends, count) = (pins.after(edges, Model::WIDTH_ARC), trigger.moves.count(Way::Up));
        let started = if is_sure { LevelSet::HIGH } else { LevelSet::KNOWN };
        let timed = trigger.marks.timed([ends.early.least, pins.time.most(ends.late)]);
        for output in 0..2 {
            let arc = Model::TRIGGER_ARCS + output;
            let moves = self.edge(pins, Way::Up, edges, arc, count);
            let cancels =
                moves.span(Way::Up).filter(|_| is_sure).map_or(Moment::NEVER, |it| it.late);
            let start = Change {
                moves,
                marks: trigger.marks.plain(),
                ..Change::to(started, LevelSet::KNOWN)
            };
            Self::show(pins, output, pins.now, start, cancels);
            let mut moves = self.edge(pins, Way::Down, ends, arc, count);
            // Until its ends were known, the window had room for only one start.
            if count > 1 {
                moves.count_in([0, count], count);
            }
            let falls = moves.span(Way::Down).unwrap_or(ends).early;
            let end = Change { moves, marks: timed, ..Change::to(LevelSet::LOW, LevelSet::KNOWN) };
            Self::show(pins, output, falls, end, Moment::NEVER);
        }
        (self.busy_until, self.timer_ends) = (edges.late, ends.late);
    }

    fn clear(&mut self, pins: &mut Pins, edges: Span, clear: &Outlook) {
        let is_sure = clear.after == LevelSet::HIGH;
        let cancels = if is_sure { edges.late.shifted(Self::answer(pins)) } else { Moment::NEVER };
        for output in 0..2 {
            let moves = self.edge(pins, Way::Down, edges, Model::CLEAR_ARCS + output, 1);
            let change = Change {
                moves,
                marks: clear.marks.plain(),
                ..Change::to(LevelSet::LOW, LevelSet::LOW)
            };
            Self::show(pins, output, pins.now, change, cancels);
        }
        self.busy_until = edges.late;
    }

    /// Its inputs race or may be unknown: it may do anything until the last pulse must have ended.
    fn muddle(&mut self, pins: &mut Pins, edges: Option<Span>, [trigger, clear]: [&Outlook; 2]) {
        let now = pins.now;
        let longest = pins.moment_after(now, Model::WIDTH_ARC);
        self.timer_ends = pins.time.not_after(self.timer_ends, longest);
        if let Some(edges) = edges {
            let ends = pins.moment_after(edges.late, Model::WIDTH_ARC);
            self.timer_ends = pins.time.latest(self.timer_ends, ends);
        }
        let busy = [edges, clear.moves.span(Way::Up)].into_iter().flatten();
        self.busy_until = busy.fold(now, |until, span| pins.time.latest(until, span.late));
        let mut ends = self.timer_ends;
        if clear.after == LevelSet::HIGH {
            ends = pins.time.not_after(ends, clear.until);
        }
        let is_idle = pins.time.precedes(self.timer_ends, now);
        let span = pins.time.between(now, ends);
        let span = Span { late: span.late.shifted(Self::answer(pins)), ..span };
        let causes = trigger.marks | clear.marks;
        let mut change = Change::to(LevelSet::LOW, LevelSet::LOW);
        if !is_idle {
            let marks = causes.plain() | causes.timed([now.least, pins.time.most(ends)]);
            change = Change {
                moves: Moves::anywhere_in(span),
                marks,
                during: LevelSet::DRIVEN,
                ..change
            };
        }
        (0..2).for_each(|output| Self::show(pins, output, now, change, span.late));
    }
}

impl Behaviour for OneShot {
    fn evaluate(&mut self, pins: &mut Pins) {
        let [trigger, clear] =
            [TRIGGER, CLEAR].map(|input| pins.outlook(input).inverted(self.inverted[input]));
        let edges = trigger.moves.span(Way::Up).filter(|_| clear.during != LevelSet::HIGH);
        let stops = clear.moves.span(Way::Up);
        if edges.is_none() && stops.is_none() && pins.is_fresh() {
            return;
        }
        let is_clean = pins.is_fresh()
            && !(trigger.during | clear.during).has(LevelSet::X)
            && pins.time.precedes(self.busy_until, pins.now);
        match (edges, stops) {
            (Some(edges), None) if is_clean => {
                let is_sure = self.surely_acts(pins, TRIGGER) && clear.during == LevelSet::LOW;
                self.fire(pins, edges, &trigger, is_sure);
            }
            (None, Some(stops)) if is_clean => self.clear(pins, stops, &clear),
            _ => self.muddle(pins, edges, [&trigger, &clear]),
        }
    }
}
