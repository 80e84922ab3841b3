//! The cell that measures a rule between two events.

use std::cmp::Ordering;

use super::{Behaviour, Function};
use crate::design::{Monitor, Sampling, Side, Watch};
use crate::netlist::{Bound, Input, Level, Slope};
use crate::sim::cause::{Edge, Role};
use crate::sim::ids::CellId;
use crate::sim::lanes::Levels;
use crate::sim::pins::{Inputs, Pins};
use crate::units::Time;

/// The edge that starts or ends a measurement, on a cell's inputs.
#[derive(Debug)]
struct Trigger {
    inputs: Inputs,
    slope: Slope,
    when: Option<Function>,
    /// Its inputs if it waits for a rise, and if it waits for a fall.
    edges: [Inputs; 2],
    /// What an undriven input reads as. Data that goes undriven still counts as a change.
    open: Level,
}

impl Trigger {
    fn new(event: &Watch, open: Level) -> Self {
        let watched = event.lines.iter().map(|&Input(input)| input).collect();
        let when = event.when.as_ref().map(Function::new);
        let edges = [Slope::Fall, Slope::Rise]
            .map(|opposite| if event.slope == opposite { Inputs::NONE } else { watched });
        Self { inputs: watched, slope: event.slope, when, edges, open }
    }

    #[inline(always)]
    fn fired(&self, pins: &Pins) -> Inputs {
        let mut fired = pins.changed().and(self.inputs);
        if fired.is_empty() {
            return fired;
        }
        if self.slope != Slope::Any {
            let level = Level::from(self.slope == Slope::Rise);
            let at = |packed| Levels(packed).sensed(self.open).at(level);
            fired = fired.and(at(pins.slot.inputs)).without(at(pins.slot.seen));
        }
        let barred =
            |when: &Function| when.of(Levels(pins.slot.seen).sensed(self.open).0) == Level::Low;
        if fired.is_empty() || self.when.as_ref().is_some_and(barred) {
            Inputs::NONE
        } else {
            fired
        }
    }

    /// Those of `lines` on which it waits for a rise, and for a fall.
    #[inline(always)]
    fn edges(&self, lines: Inputs) -> [Inputs; 2] {
        [self.edges[0].and(lines), self.edges[1].and(lines)]
    }
}

/// Measures from each line of `from` that has fired to the first edge of each line of `to`.
#[derive(Debug)]
pub(in crate::sim) struct Span {
    from: Trigger,
    to: Trigger,
    /// Both are the same edge, so it ends one measurement before it starts the next.
    periodic: bool,
    /// A longest time, which an edge that never comes breaks too.
    must_end: bool,
    window: Option<Function>,
    /// The `to` edge, if it has come first in this window.
    early: Option<Edge>,
    sampling: Option<Sampling>,
    /// When data came that was launched after the latest clock edge. None is late from then until
    /// the next.
    moved_on: Time,
    started: Inputs,
    starts: Vec<Edge>,
    awaited: Inputs,
    pub upsets: Vec<CellId>,
    /// When the first and the latest of the `started` lines fired.
    fired: [Time; 2],
    /// It wakes only for the edges that it is waiting for.
    quiet: bool,
    /// It is a least time, of which only the tightest pair of lines is wanted.
    tightest_only: bool,
    /// It is a setup time. Once one data line has changed it ignores the others, and looks up
    /// their last changes at the clock edge.
    looks_back: bool,
}

impl Span {
    pub fn new(monitor: &Monitor, bound: Bound, upsets: Vec<CellId>) -> Self {
        let Monitor { from, to, window, open, .. } = monitor;
        let mut span = Self {
            from: Trigger::new(from, *open),
            to: Trigger::new(to, *open),
            starts: vec![Edge::POWER_UP; monitor.inputs.len()],
            periodic: monitor.is_period,
            // With a condition on its end, or from power-up, it may be meant to go unanswered.
            must_end: bound == Bound::Max && to.when.is_none() && from.slope != Slope::PowerUp,
            window: window.as_ref().map(Function::new),
            early: None,
            sampling: monitor.sampling,
            moved_on: Time::ZERO,
            started: Inputs::NONE,
            awaited: Inputs::NONE,
            upsets,
            fired: [Time::ZERO; 2],
            quiet: false,
            tightest_only: false,
            looks_back: false,
        };
        if from.slope == Slope::PowerUp {
            (span.started, span.awaited) = (span.from.inputs, span.to.inputs);
        }
        span
    }

    /// Makes it wake no more often than it must. Path arithmetic wants `every_line` measured.
    pub fn quieten(&mut self, bound: Bound, every_line: bool) {
        self.quiet = true;
        self.tightest_only = self.window.is_none() && bound == Bound::Min && !every_line;
        self.looks_back = self.tightest_only
            && (self.from.slope == Slope::Any && self.from.when.is_none())
            && (self.to.inputs.count() == 1 && self.from.inputs.and(self.to.inputs).is_empty());
    }

    /// If it is between two edges of one line and has no conditions, whether each is a rise.
    pub fn as_pulse(&self) -> Option<[bool; 2]> {
        let rises = |trigger: &Trigger| {
            let plain = trigger.inputs == Inputs::one(0) && trigger.when.is_none();
            let is_edge = matches!(trigger.slope, Slope::Rise | Slope::Fall);
            (plain && is_edge && self.window.is_none()).then_some(trigger.slope == Slope::Rise)
        };
        Some([rises(&self.from)?, rises(&self.to)?])
    }

    #[inline(always)]
    fn start(&mut self, pins: &mut Pins) {
        let fired = self.from.fired(pins);
        if fired.is_empty() {
            return;
        }
        if self.must_end {
            self.give_up(pins);
        }
        match self.sampling {
            Some(Sampling { side: Side::Hold, captures, .. }) => {
                note(pins, captures, fired);
                self.miss_write_data(pins, captures, fired);
            }
            Some(sampling) => self.look_for_late(pins, sampling, fired),
            None => {}
        }
        if self.awaited != self.to.inputs {
            (self.started, self.awaited, self.fired[0]) =
                (Inputs::NONE, self.to.inputs, pins.now());
        }
        self.fired[1] = pins.now();
        self.started = self.started.or(fired);
        fired.for_each(|input| self.starts[input] = pins.edge(input));
    }

    /// A strobe that comes after the host's write data has gone misses its hold time, however long
    /// the bus has been steady since.
    #[inline(always)]
    fn miss_write_data(&self, pins: &mut Pins, captures: usize, clocks: Inputs) {
        if let Some(clock) = clocks.first().map(|line| pins.edge(line))
            && let Some(end) = pins.wires.data_gone(captures, clock)
            && { self.to.inputs }.any(|line| end.wires.contains(&pins.wire(line)))
            && pins.measure(0, clock, end.edge)
        {
            pins.wires.upset.extend(&self.upsets);
        }
    }

    /// The latest clock edge, while data may yet be late for it.
    #[inline(always)]
    fn open_capture(&self, pins: &Pins) -> Option<Edge> {
        let latest = pins.wires.captures[self.sampling?.captures].before(pins.now()).next();
        latest.filter(|clock| clock.at >= self.moved_on)
    }

    /// Measures each line that has changed against the first clock edge that it missed, if any.
    fn look_for_late(&mut self, pins: &mut Pins, sampling: Sampling, lines: Inputs) {
        let Some(latest) = self.open_capture(pins) else { return };
        // Lines mostly move together, and one of them then speaks for all.
        let mut judged = None;
        for line in lines {
            let (change, level) = (pins.edge(line), pins.level(line));
            if judged == Some(change) {
                continue;
            }
            let is_first = judged.replace(change).is_none();
            if matches!(change.launch_order(latest), None | Some(Ordering::Greater)) {
                self.moved_on = pins.now();
                continue;
            }
            let captures = &pins.wires.captures[sampling.captures];
            let missed = |clock: &Edge| captures.missed(*clock, sampling.sampled, change, level);
            let Some(clock) = captures.before(pins.now()).take_while(missed).last() else {
                continue;
            };
            let measure = if is_first { Pins::measure } else { Pins::measure_again };
            if measure(pins, 0, change, clock) {
                pins.wires.upset.extend(&self.upsets);
            }
        }
    }

    /// Measures up to now from each start that has had no answer within the limit.
    fn give_up(&mut self, pins: &mut Pins) {
        for line in if self.awaited == self.to.inputs { self.started } else { Inputs::NONE } {
            if pins.now() - self.starts[line].at > pins.limit(0) {
                pins.measure(0, self.starts[line], Edge::root(pins.now()));
                self.started = self.started.without(Inputs::one(line));
            }
        }
    }

    #[inline(always)]
    fn end(&mut self, pins: &mut Pins) {
        let fired = self.to.fired(pins);
        let mut ended = fired.and(self.awaited);
        match self.sampling {
            Some(Sampling { side: Side::Lone, captures, .. }) => note(pins, captures, fired),
            Some(sampling) if sampling.side == Side::Hold && !ended.is_empty() => {
                ended = without_late(pins, sampling, ended);
            }
            _ => {}
        }
        if !ended.is_empty() {
            self.measure(pins, ended);
        }
    }

    /// Looks up the data changes that it slept through.
    fn look_back(&mut self, pins: &Pins) {
        for line in self.from.inputs {
            let edge = pins.edge(line);
            if edge.at >= self.fired[0] {
                (self.starts[line], self.started) = (edge, self.started.or(Inputs::one(line)));
                self.fired[1] = self.fired[1].max(edge.at);
            }
        }
    }

    /// Deals with the lines that a clock edge finds unknown, or carrying junk.
    #[inline(always)]
    fn take_data(&mut self, pins: &mut Pins, clock: Edge) {
        if let Some(Sampling { captures, side: Side::Setup, .. }) = self.sampling
            && let Some(end) = pins.wires.data_gone(captures, clock)
        {
            // That is the hold rule's to report.
            self.started =
                self.started.filter(|&line| !end.wires.contains(&pins.wire(line))).collect();
        }
        // Junk that this very edge sets off comes after it.
        let is_set_off = |&line: &usize| {
            let start = self.starts[line];
            start.at == clock.at && start.role() == Role::Junk && start.shares_launch(clock)
        };
        if self.fired[1] == clock.at && self.sampling.is_some() {
            self.started = self.started.without(self.started.filter(is_set_off).collect());
        }
        let unknown = self.started.and(pins.levels(0).at(Level::X));
        self.started = self.started.without(unknown);
        let mut is_counted = !self.started.is_empty();
        for line in unknown {
            if let Some(due) = pins.wires.word_due(pins.wire(line)) {
                let measure = if is_counted { Pins::measure_again } else { Pins::measure };
                measure(pins, 0, due, clock);
                is_counted = true;
            }
        }
        let is_junk = |line: usize| {
            let start = self.starts[line];
            start.role() == Role::Junk
                && start.shares_launch(clock)
                && clock.at - start.at >= pins.limit(0)
        };
        if let Some(Sampling { captures, .. }) = self.sampling
            && { self.started }.any(is_junk)
        {
            pins.wires.captures[captures].took_junk = Some(clock.at);
        }
    }

    fn measure(&mut self, pins: &mut Pins, ended: Inputs) {
        if self.looks_back {
            self.look_back(pins);
        }
        if let Some(clock) = ended.first().filter(|_| self.from.slope == Slope::Any) {
            self.take_data(pins, pins.edge(clock));
        }
        let is_first = self.awaited == self.to.inputs && !self.started.is_empty();
        if self.tightest_only && is_first && pins.count_if_harmless(0, self.fired[1]) {
            // The other `to` lines come later still, so they have more slack.
            self.awaited = Inputs::NONE;
        } else {
            self.measure_each(pins, ended);
        }
    }

    #[inline(never)]
    fn measure_each(&mut self, pins: &mut Pins, ended: Inputs) {
        let mut counted = self.awaited != self.to.inputs;
        let mut spoiled = false;
        for to in ended {
            for from in self.started {
                let (start, end) = (self.starts[from], pins.edge(to));
                spoiled |= if counted {
                    pins.measure_again(0, start, end)
                } else {
                    pins.measure(0, start, end)
                };
                counted = true;
            }
        }
        self.awaited = self.awaited.without(ended);
        if spoiled {
            pins.wires.upset.extend(&self.upsets);
        }
    }

    fn pair_within(&mut self, pins: &mut Pins, open: bool) {
        self.start(pins);
        if self.awaited.is_empty() {
            self.early = self.early.or(self.to.fired(pins).map(|input| pins.edge(input)).next());
        } else if let Some(early) = self.early.take() {
            self.started.for_each(|input| _ = pins.measure(0, self.starts[input], early));
            self.awaited = Inputs::NONE;
        }
        self.end(pins);
        if !open {
            (self.awaited, self.early) = (Inputs::NONE, None);
        }
    }
}

/// Notes a clock edge, if one of these lines has had it.
#[inline(always)]
fn note(pins: &mut Pins, captures: usize, clocks: Inputs) {
    if let Some(clock) = clocks.first().map(|line| pins.edge(line)) {
        pins.wires.captures[captures].add(clock);
    }
}

/// A late change is the setup rule's to report, and ends no hold.
#[inline(always)]
fn without_late(pins: &Pins, sampling: Sampling, lines: Inputs) -> Inputs {
    let captures = &pins.wires.captures[sampling.captures];
    let Some(clock) = captures.before(pins.now()).next() else { return lines };
    let is_late =
        |line| captures.missed(clock, sampling.sampled, pins.edge(line), pins.level(line));
    lines.filter(|&line| !is_late(line)).collect()
}

impl Behaviour for Span {
    fn evaluate(&mut self, pins: &mut Pins) {
        if let Some(window) = &self.window {
            let open = window.of(pins.levels(0).sensed(Level::X).0) != Level::Low;
            return self.pair_within(pins, open);
        }
        if self.periodic {
            self.end(pins);
            self.start(pins);
        } else {
            self.start(pins);
            self.end(pins);
        }
        if self.quiet {
            let rests =
                self.looks_back && !self.awaited.is_empty() && self.open_capture(pins).is_none();
            let from = self.from.edges(if rests { Inputs::NONE } else { self.from.inputs });
            let is_lone = self.sampling.is_some_and(|sampling| sampling.side == Side::Lone);
            let to = self.to.edges(if is_lone { self.to.inputs } else { self.awaited });
            pins.listen_for(from[0].or(to[0]), from[1].or(to[1]));
        }
    }

    fn finish(&mut self, pins: &mut Pins) {
        if self.must_end {
            self.give_up(pins);
        }
    }
}
