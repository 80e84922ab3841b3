//! The clock that wakes a bus unit: the host's own, or the board's on a pin.

use std::collections::VecDeque;

use crate::bench::devices::Harness;
use crate::design::{ArcId, OutputId, WireId};
use crate::netlist::{FindingKind, Level, Subject};
use crate::sim::Edge;
use crate::units::{Frequency, Time};

pub(crate) const NO_CLOCK: FindingKind = FindingKind::Forbidden("no-clock");
/// A board's clock has stopped once it has stood still for so long, and for so many of its periods.
const LONGEST_PAUSE: (Time, i64) = (Time::ms(20.0), 100);

/// The rate of a host's bus. Where the board makes the clock, it is what a trial run measured.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HostClock {
    pub rate: Frequency,
    /// The share of a cycle for which it is high.
    pub duty: f64,
}

impl HostClock {
    /// The time `share` of the way through a cycle.
    fn time(self, cycle: u64, share: f64) -> Time {
        const STEPS: u64 = 1_000_000;
        self.rate.after(cycle * STEPS + (share * STEPS as f64).round() as u64, STEPS)
    }
}

/// The pin on which a chip takes the board's clock.
#[derive(Clone)]
pub(super) struct ClockInput {
    pub name: String,
    pub wire: WireId,
    /// How many of its periods make one of the bus's.
    pub divisor: u8,
    /// When it is known to have started by.
    pub starts: Time,
    pub seen: Level,
    /// The edges that count, until the bus unit takes them.
    pub edges: VecDeque<Edge>,
}

/// A cycle is two halves. The bus unit stands at one edge, and asks for the next.
#[derive(Clone)]
pub(super) struct Clock {
    nominal: HostClock,
    /// Its level in the first half of a cycle.
    first_half: Level,
    pub input: Option<ClockInput>,
    /// The bench's drivers on a chip's clock pins, and the CPU's outputs; each with whether it is inverted.
    pub stand_ins: Vec<(OutputId, bool)>,
    pub outputs: Vec<(OutputId, bool)>,
    /// From the clock's input to its outputs.
    pub lag: Option<ArcId>,
    /// The CPU's figures count from its input, and not from its outputs.
    pub counts_from_input: bool,
    /// The edge at which the bus unit stands, and how many came before it.
    pub edge: Edge,
    halves: u64,
    /// When that edge would be if no cycle had been stretched, and how much they have been.
    scheduled: Time,
    slip: Time,
    /// The next edge, once it is known, and its time in the schedule.
    coming: Option<(Edge, Time)>,
    /// The quarter cycles for which the present half is being stretched.
    stretch: Option<usize>,
}

impl Clock {
    pub fn new(nominal: HostClock, first_half: Level) -> Self {
        let (stand_ins, outputs) = Default::default();
        Self {
            nominal,
            first_half,
            input: None,
            stand_ins,
            outputs,
            lag: None,
            counts_from_input: false,
            edge: Edge::POWER_UP,
            halves: 0,
            scheduled: Time::ZERO,
            slip: Time::ZERO,
            coming: None,
            stretch: None,
        }
    }

    pub fn power_up(&self, harness: &mut Harness) {
        show(harness, &self.stand_ins, self.first_half, Edge::POWER_UP);
        show(harness, &self.outputs, self.first_half, Edge::POWER_UP);
    }

    pub fn period(&self) -> Time {
        self.nominal.rate.period()
    }

    /// The whole cycles since power-up.
    pub fn cycles(&self) -> u64 {
        self.halves / 2
    }

    fn level_after(&self, halves: u64) -> Level {
        if halves.is_multiple_of(2) { self.first_half } else { !self.first_half }
    }

    fn schedule(&self, halves: u64) -> Time {
        let duty = self.nominal.duty;
        let middle = if self.first_half == Level::High { duty } else { 1.0 - duty };
        self.nominal.time(halves / 2, if halves.is_multiple_of(2) { 0.0 } else { middle })
    }

    /// When an edge will come, so many after the present one, if the clock keeps its rate.
    pub fn ahead(&self, edges: u64) -> Edge {
        self.foreseen(self.schedule(self.halves + edges))
    }

    /// The same for the instant `share` of the way through the present cycle.
    pub fn at_share(&self, share: f64) -> Edge {
        self.foreseen(self.nominal.time(self.cycles(), share))
    }

    fn foreseen(&self, scheduled: Time) -> Edge {
        let edge = self.edge.shifted(scheduled - self.scheduled);
        edge.launched_at(edge.at)
    }

    /// Notes a change of the board's clock. A divided one counts only its rises.
    pub fn listen(&mut self, harness: &mut Harness) {
        let Some(input) = &self.input else { return };
        let (level, edge) = (harness.simulation.level(input.wire), harness.follow(input.wire));
        if level == input.seen {
            return;
        }
        let known = self.halves + u64::from(self.coming.is_some()) + input.edges.len() as u64;
        let awaited = if input.divisor > 1 { Level::High } else { self.level_after(known + 1) };
        let Some(input) = &mut self.input else { return };
        input.seen = level;
        input.edges.extend((level == awaited && edge.at > Time::ZERO).then_some(edge));
    }

    /// The time by which the bus unit must be called, if it waits for the next edge.
    pub fn due(&self) -> Time {
        match (self.coming, &self.input) {
            (Some((edge, _)), _) => edge.at,
            (None, Some(input)) => self.edge.at.max(input.starts) + self.longest_pause(),
            (None, None) => self.edge.at,
        }
    }

    fn longest_pause(&self) -> Time {
        LONGEST_PAUSE.0.max(self.period() * LONGEST_PAUSE.1)
    }

    /// The next edge, if that is known yet. One of the host's own clock always is.
    pub fn peek(&mut self, harness: &mut Harness) -> Option<Edge> {
        if self.coming.is_none() {
            let scheduled = self.schedule(self.halves + 1);
            let edge = match &mut self.input {
                Some(input) => {
                    let count = self.stretch.unwrap_or(usize::from(input.divisor / 2).max(1));
                    if input.edges.len() < count {
                        return self.go_on_if_stopped(harness);
                    }
                    input.edges.drain(..count).next_back()?
                }
                None => {
                    let edge = Edge::root(scheduled + self.slip);
                    show(harness, &self.stand_ins, self.level_after(self.halves + 1), edge);
                    edge
                }
            };
            let lag = self.lag.filter(|_| !self.counts_from_input);
            let lagged = lag.map_or(edge, |arc| harness.simulation.after(edge, arc));
            if let Some(tape) = harness.simulation.tape() {
                tape.clock_edges.extend([edge].into_iter().chain(lag.map(|_| lagged)));
            }
            self.coming = Some((lagged, scheduled));
        }
        self.coming.map(|(edge, _)| edge)
    }

    /// A clock that has stopped is a finding. The host then keeps time itself, so that the run ends.
    fn go_on_if_stopped(&mut self, harness: &mut Harness) -> Option<Edge> {
        if harness.stop.is_none() && harness.now < self.due() {
            return None;
        }
        let input = self.input.take()?;
        if harness.stop.is_none() {
            let pin = Subject::Net(input.name);
            let what = format!(" has been {} for {}", input.seen, self.longest_pause());
            let message = message!["the CPU's clock has stopped: ", pin.clone(), what];
            harness.simulation.fault(harness.now, NO_CLOCK, pin, message);
        }
        self.slip = harness.now - self.scheduled;
        self.peek(harness)
    }

    /// Moves on to the edge that [`peek`](Self::peek) gave.
    pub fn advance(&mut self, harness: &mut Harness) {
        let Some((edge, scheduled)) = self.coming.take() else { return };
        (self.edge, self.scheduled, self.stretch) = (edge, scheduled, None);
        self.halves += 1;
        let lag = self.lag.filter(|_| self.counts_from_input);
        let shown = lag.map_or(edge, |arc| harness.simulation.after(edge, arc));
        show(harness, &self.outputs, self.level_after(self.halves), shown);
    }

    /// Puts that edge off by some quarters of a cycle instead.
    pub fn put_off(&mut self, quarters: usize) {
        (self.coming, self.stretch) = (None, Some(quarters));
        self.slip = self.slip + self.nominal.rate.after(quarters as u64, 4);
    }

    /// Leaves out whole cycles of the host's own clock.
    pub fn skip(&mut self, cycles: u64) {
        if self.input.is_none() {
            self.edge = self.ahead(2 * cycles);
            self.halves += 2 * cycles;
            self.scheduled = self.schedule(self.halves);
        }
    }
}

fn show(harness: &mut Harness, outputs: &[(OutputId, bool)], level: Level, edge: Edge) {
    for &(output, is_inverted) in outputs {
        harness.drive(output, if is_inverted { !level } else { level }, edge);
    }
}
