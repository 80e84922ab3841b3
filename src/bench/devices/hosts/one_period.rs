//! The bus unit of the 6502, 6800 and 6809, whose cycle runs from one fall of the clock to the next.

use super::bus::{Bus, Control, Pause, Wait};
use super::pins::Effect;
use super::wiring::Wiring;
use crate::bench::devices::{Cycle, Harness};
use crate::design::OutputId;
use crate::error::Result;
use crate::netlist::Level;
use crate::sim::Edge;
use crate::units::Time;

/// How long junk follows write data before the bus floats. The data sheets give no figure.
const WRITE_JUNK: Time = Time::ns(10.0);

/// What a wait input does to a cycle.
#[derive(Clone, Copy)]
pub(super) enum Stall {
    Nothing,
    Repeats,
    /// It keeps the clock high, so many quarter cycles at a time, until it has been inactive so long.
    Stretches(usize, Time),
}

/// When one family moves its lines.
pub(super) trait Timing: Sized {
    fn new(wiring: &Wiring, bus: &mut Bus, harness: &mut Harness) -> Result<Self>;

    /// As the cycle begins: schedules the address and what goes with it.
    fn begin(&mut self, bus: &mut Bus, harness: &mut Harness, cycle: Cycle);

    /// As the clock rises.
    fn rise(&mut self, bus: &mut Bus, harness: &mut Harness, cycle: Cycle);

    /// When write data turns to junk, after a cycle that ends at this edge.
    fn data_held(&self, harness: &mut Harness, end: Edge) -> Edge;

    fn stall(&self, cycle: Cycle) -> Stall;

    fn pause(&mut self, bus: &mut Bus, harness: &mut Harness, cause: Effect, pause: Pause);

    fn rest(&mut self, _bus: &mut Bus, _harness: &mut Harness, _time: Time, _cycles: u64) -> bool {
        false
    }
}

/// Whether this is the idle cycle that begins at power-up. A board's clock may be high then, with a
/// memory enabled, so the address must not move until it has fallen.
pub(super) fn is_powering_up(bus: &Bus, cycle: Cycle) -> bool {
    cycle == Cycle::Idle && bus.clock.input.is_some() && bus.clock.edge.at == Time::ZERO
}

/// Turns the data bus on with junk, and then makes it valid.
pub(super) fn write(bus: &mut Bus, harness: &mut Harness, byte: u8, [on, valid]: [Edge; 2]) {
    let junk = harness.brief_junk();
    bus.data.put_junk(harness, junk, on);
    bus.data.put(harness, byte, valid);
    bus.data_valid = valid;
}

#[derive(Clone, Copy)]
enum Next {
    Begin,
    Rise,
    /// The clock is due to fall, unless it is stretched.
    Brink,
    End,
}

#[derive(Clone)]
pub(super) struct OnePeriod<T> {
    timing: T,
    /// The marks of a cycle that reads, and of any but an idle one until its clock is due to fall.
    reading: OutputId,
    working: Option<OutputId>,
    next: Next,
    /// How often this cycle has been repeated or stretched.
    stalls: u64,
    data_phase: Time,
}

impl<T: Timing> OnePeriod<T> {
    pub fn new(wiring: &Wiring, bus: &mut Bus, harness: &mut Harness) -> Result<Self> {
        let ([reading], working) = (wiring.outputs(["READING"])?, wiring.output("WORKING"));
        harness.drive(reading, Level::Low, Edge::POWER_UP);
        harness.drive_any(working, false, Edge::POWER_UP);
        bus.direction.put(harness, true, Edge::POWER_UP);
        // Only the rules of those inputs use the mark.
        let working = working.filter(|_| bus.wait.is_some() || !bus.holds.is_empty());
        let timing = T::new(wiring, bus, harness)?;
        Ok(Self { timing, reading, working, next: Next::Begin, stalls: 0, data_phase: Time::ZERO })
    }

    fn brink(&mut self, bus: &mut Bus, harness: &mut Harness, cycle: Cycle) -> Wait {
        if let Stall::Stretches(quarters, setup) = self.timing.stall(cycle) {
            if self.stalls == 0 {
                let due = bus.clock.peek(harness).unwrap_or_default();
                harness.drive_any(self.working, false, due);
            }
            let changed = bus.wait.as_ref().map(|wait| harness.simulation.last_change(wait.wire));
            if let Some(wait) = bus.wait.as_ref().filter(|_| self.stalls > 0) {
                harness.look(wait.wire, wait.active, harness.now - setup + Time::STEP);
            }
            let is_fresh = self.stalls > 0 && changed.is_some_and(|at| harness.now - at < setup);
            let is_heeded = harness.stop.is_none() && bus.wait.iter().all(|wait| !wait.is_stuck);
            if bus.must_wait(harness, self.stalls)
                || is_fresh && is_heeded && self.stalls < MOST_STALLS
            {
                self.stalls += 1;
                bus.clock.put_off(quarters);
                return Wait::Brink;
            }
        }
        bus.clock.advance(harness);
        self.end(bus, harness, cycle)
    }

    fn end(&mut self, bus: &mut Bus, harness: &mut Harness, cycle: Cycle) -> Wait {
        let repeats = matches!(self.timing.stall(cycle), Stall::Repeats) && !bus.is_passing_time;
        if repeats && bus.must_wait(harness, self.stalls) {
            (self.next, self.stalls) = (Next::End, self.stalls + 1);
            return Wait::Look(2);
        }
        let end = bus.clock.edge;
        harness.drive_any(self.working, false, end.shifted(Time::STEP));
        if cycle.reads_memory() {
            bus.take_data(harness, self.data_phase);
        } else if let Cycle::Write(..) = cycle {
            let held = self.timing.data_held(harness, end);
            // On too fast a clock the data comes after it should have gone, and must not stay.
            let stale = harness.simulation.no_sooner(held, bus.data_valid);
            let junk = harness.brief_junk();
            bus.data.put_junk(harness, junk, stale);
            let floats = stale.shifted(WRITE_JUNK);
            bus.data.float(harness, floats);
            harness
                .simulation
                .end_write(if junk.is_some() { stale } else { floats }, bus.data_wires);
        }
        bus.sample_holds(harness);
        (self.next, self.stalls) = (Next::Begin, 0);
        Wait::Done
    }
}

/// A wait input that never stands still for its setup time is waited for no longer than this.
const MOST_STALLS: u64 = 8192;

impl<T: Timing> Control for OnePeriod<T> {
    fn step(&mut self, bus: &mut Bus, harness: &mut Harness, cycle: Cycle) -> Wait {
        match self.next {
            Next::Begin => {
                if cycle != Cycle::Idle {
                    harness.drive_any(self.working, true, bus.clock.edge.shifted(Time::STEP * 2));
                }
                self.timing.begin(bus, harness, cycle);
                self.next = Next::Rise;
                Wait::Edges(1)
            }
            Next::Rise => {
                self.data_phase = bus.clock.edge.at;
                let is_dummy = bus.firmware.request.is_some_and(|request| request.is_dummy);
                let reads = cycle.reads_memory() && !is_dummy;
                harness.drive(self.reading, reads.into(), bus.clock.edge);
                self.timing.rise(bus, harness, cycle);
                let may_stretch =
                    bus.wait.is_some() && matches!(self.timing.stall(cycle), Stall::Stretches(..));
                self.next = if may_stretch { Next::Brink } else { Next::End };
                if may_stretch { Wait::Brink } else { Wait::Look(1) }
            }
            Next::Brink => self.brink(bus, harness, cycle),
            Next::End => self.end(bus, harness, cycle),
        }
    }

    fn pause(&mut self, bus: &mut Bus, harness: &mut Harness, cause: Effect, pause: Pause) {
        harness.drive(self.reading, Level::Low, bus.clock.edge.shifted(Time::STEP));
        self.timing.pause(bus, harness, cause, pause);
    }

    fn rest(&mut self, bus: &mut Bus, harness: &mut Harness, time: Time, cycles: u64) -> bool {
        self.timing.rest(bus, harness, time, cycles)
    }
}
