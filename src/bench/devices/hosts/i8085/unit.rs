//! The 8085's bus unit. A state begins as CLK falls, and READY is taken as it rises.
//!
//! The data sheet times most edges from one another, so they are laid out from the address, each
//! at its limit.

use super::{Figures, GRADES};
use crate::bench::devices::Cycle::{self, Acknowledge, Fetch, Idle, Input, Output, Read, Write};
use crate::bench::devices::Harness;
use crate::bench::devices::cores::Request;
use crate::bench::devices::hosts::bus::{Bus, Control, Pause, Wait};
use crate::bench::devices::hosts::pins::Effect;
use crate::bench::devices::hosts::wiring::{Wiring, row};
use crate::design::OutputId;
use crate::error::Result;
use crate::netlist::{FindingKind, Level, Subject};
use crate::sim::{Edge, Role};
use crate::units::Time;

/// A real 8085 would wait for ever.
const LONGEST_WAIT: Time = Time::ms(2.0);

/// What the bus unit does when it is next called.
#[derive(Clone, Copy)]
enum Next {
    T1,
    /// CLK rises in T2 or a wait state.
    LookAtReady,
    T3,
    StrobeRises,
    End,
}

/// The strobe of the cycle that is being run.
#[derive(Clone, Copy, Default)]
struct Strobe {
    output: OutputId,
    falls: Edge,
    /// With the wait states so far.
    rises: Edge,
    first_look: Option<Time>,
}

/// The pins that only the chip has.
#[derive(Clone)]
struct Chip {
    /// S0 and S1.
    status: [OutputId; 2],
    hlda: OutputId,
    reset_out: OutputId,
    sod: OutputId,
    /// The mark of a cycle whose data is taken.
    reading: OutputId,
}

#[derive(Clone)]
pub(in crate::bench::devices::hosts) struct Unit {
    figures: Figures,
    period: Time,
    /// For a read and a write of memory, the same of a port, and an acknowledge.
    strobes: [OutputId; 5],
    /// ALE, or on the buffered bus its inverse.
    latch: OutputId,
    io: OutputId,
    /// The nodes that mark T2 and the wait states.
    marks: [OutputId; 2],
    /// None on the buffered bus, whose address and data are apart and inverted.
    chip: Option<Chip>,
    next: Next,
    strobe: Strobe,
    /// The last period was in a reset, a hold or a halt.
    was_paused: bool,
}

impl Unit {
    pub fn new(wiring: &Wiring, bus: &mut Bus, harness: &mut Harness) -> Result<Self> {
        let chip = wiring.outputs(["S0", "S1", "HLDA", "RESETOUT", "READING", "SOD"]).ok();
        let chip = chip.map(|[s0, s1, hlda, reset_out, reading, sod]| {
            harness.drive_number(&[reset_out, s0, s1, hlda, reading, sod], 1, Edge::POWER_UP);
            Chip { status: [s0, s1], hlda, reset_out, sod, reading }
        });
        let [strobes @ .., latch, io] = wiring.outputs(match chip {
            Some(_) => ["/RD", "/WR", "/RD", "/WR", "/INTA", "ALE", "IO/M"],
            None => ["/MEMR", "/MEMW", "/IOR", "/IOW", "/INTA", "/STSTB", "IO"],
        })?;
        let marks = wiring.outputs(["T2", "WAITING"])?;
        harness.drive_number(&strobes, u64::MAX, Edge::POWER_UP);
        harness.drive(latch, chip.is_none().into(), Edge::POWER_UP);
        harness.drive_number(&marks, 0, Edge::POWER_UP);
        let (address, data) = (harness.held_junk(), harness.held_junk());
        bus.address.put(harness, address, Edge::POWER_UP);
        harness.drive_number(&[io], address >> 16, Edge::POWER_UP);
        bus.data.put(harness, data, Edge::POWER_UP);
        let (figures, period) = (row(&GRADES, wiring.part.name), bus.clock.period());
        let (next, strobe) = (Next::T1, Strobe::default());
        Ok(Self {
            figures,
            period,
            strobes,
            latch,
            io,
            marks,
            chip,
            next,
            strobe,
            was_paused: true,
        })
    }

    /// A time of the data sheet's form after an edge: so many clock periods, less so many nanoseconds.
    fn after(&self, edge: Edge, periods: f64, less: f64) -> Edge {
        edge.shifted(self.period.scaled(periods) + Time::ns(-less))
    }

    /// Schedules T1, the fall of the strobe, and any write data.
    fn t1(&mut self, bus: &mut Bus, harness: &mut Harness, cycle: Cycle) {
        let ([memr_n, memw_n, ior_n, iow_n, inta_n], figures) = (self.strobes, self.figures);
        let on_both_halves = |port: u16| u16::from_le_bytes([port as u8; 2]);
        let (output, address, data, status) = match cycle {
            Idle => (memr_n, bus.firmware.low_fetch(harness.junk), None, 0b11),
            Fetch(address) => (memr_n, address, None, 0b11),
            Read(address) => (memr_n, address, None, 0b10),
            Write(address, data) => (memw_n, address, Some(data), 0b01),
            Input(port) => (ior_n, on_both_halves(port), None, 0b10),
            Output(port, data) => (iow_n, on_both_halves(port), Some(data), 0b01),
            Acknowledge => {
                let pc = bus.firmware.request.map(|request| request.address);
                (inta_n, pc.unwrap_or_else(|| bus.firmware.acknowledged_at(harness)), None, 0b11)
            }
        };
        let (start, is_buffered) = (bus.clock.edge, self.chip.is_none());
        let valid = start.shifted(Time::ns(figures.address_valid())).addressing(start);
        let low_valid = valid.shifted(Time::ns(figures.low_lag));
        let latched = launched(self.after(valid, 0.5, figures.t_al));
        let falls = launched(self.after(valid, 1.0, figures.t_ac));
        let [low, high] = if is_buffered { !address } else { address }.to_le_bytes();
        if let Some(chip) = &self.chip {
            if std::mem::take(&mut self.was_paused) {
                harness.drive_number(&self.strobes, u64::MAX, start);
                harness.drive(chip.reset_out, Level::Low, start);
            }
            harness.drive_number(&chip.status, status, valid);
            let is_dummy = bus.firmware.request.map_or(cycle == Idle, |request| request.is_dummy);
            harness.drive(chip.reading, (!is_dummy).into(), valid);
            bus.address.put(harness, high, valid);
            bus.data.put(harness, low, low_valid);
            let (junk, stale) = (harness.brief_junk(), self.after(latched, 0.5, figures.t_la));
            bus.data.put_junk(harness, junk.filter(|_| stale.at < falls.at), stale);
        } else {
            harness.drive_number(&bus.address.outputs[..8], low.into(), low_valid);
            harness.drive_number(&bus.address.outputs[8..], high.into(), valid);
        }
        harness.drive(self.io, matches!(cycle, Input(_) | Output(..) | Acknowledge).into(), valid);
        self.pulse_latch(harness, latched);

        harness.drive(output, Level::Low, falls);
        let rises = if let Some(data) = data {
            let valid = falls.shifted(Time::ns(figures.t_wdl));
            bus.data.put(harness, if is_buffered { !data } else { data }, valid.arriving());
            self.after(valid, 1.5, figures.t_dw)
        } else {
            bus.data.float(harness, falls);
            self.after(falls, 1.5, figures.t_cc)
        };
        harness.drive_number(&self.marks, 0b01, bus.clock.ahead(2).shifted(self.mark_lag()));
        self.strobe = Strobe { output, falls, rises, first_look: None };
    }

    /// ALE, which ends at this edge.
    fn pulse_latch(&self, harness: &mut Harness, ends: Edge) {
        let (begins, is_inverted) =
            (self.after(ends, -0.5, -self.figures.t_ll), self.chip.is_none());
        harness.drive(self.latch, (!is_inverted).into(), launched(begins));
        harness.drive(self.latch, is_inverted.into(), ends);
    }

    /// Begins a program's states without a strobe: a halt, T5 and T6 of a fetch, a bus idle cycle, or
    /// the answer to TRAP or an RST input. Only the last has ALE.
    fn pass(&mut self, bus: &mut Bus, harness: &mut Harness, request: Request) {
        const LONG_FETCH: u8 = 2;
        let Some(Chip { status, .. }) = self.chip else { return };
        let start = bus.clock.edge;
        let valid = start.shifted(Time::ns(self.figures.address_valid())).addressing(start);
        if request.is_halted && !self.was_paused {
            self.leave_bus(bus, harness, self.after(start, 0.5, 0.0));
        } else if request.is_vector {
            let [low, high] = request.address.to_le_bytes();
            bus.address.put(harness, high, valid);
            bus.data.put(harness, low, valid);
            harness.drive_number(&[status[0], status[1], self.io], 0b111, valid);
            self.pulse_latch(harness, launched(self.after(valid, 0.5, self.figures.t_al)));
        } else if request.extra_states > LONG_FETCH {
            harness.drive_number(&[status[0], status[1], self.io], 0b010, valid);
        }
    }

    /// The chip's marks outlast the fall of CLK, at which it samples HOLD.
    fn mark_lag(&self) -> Time {
        Time::ns(if self.chip.is_some() { 1.0 } else { 0.0 })
    }

    /// Samples READY. One that is stuck or unknown is a finding, and holds the CPU no longer.
    fn must_wait(bus: &mut Bus, harness: &mut Harness, waited: Time) -> bool {
        let Some(input) = bus.wait.as_mut().filter(|_| harness.stop.is_none()) else {
            return false;
        };
        harness.look(input.wire, Level::Low, harness.now);
        let ready = harness.simulation.level(input.wire);
        if input.is_stuck || ready == Level::High || ready != Level::Low && input.may_be_unknown {
            return false;
        }
        input.is_stuck = ready != Level::Low || waited > LONGEST_WAIT;
        if input.is_stuck {
            let net = Subject::Net("READY".to_owned());
            let message =
                message![net.clone(), format!(" is {ready} after the host has waited {waited}")];
            harness.simulation.fault(harness.now, FindingKind::StuckStrobe, net, message);
        }
        !input.is_stuck
    }

    /// Schedules a wait state, or else the end of the strobe.
    fn look_at_ready(
        &mut self,
        bus: &mut Bus,
        harness: &mut Harness,
        cycle: Cycle,
    ) -> (Next, Wait) {
        let (look, state_ends) = (bus.clock.edge.at, bus.clock.ahead(1).shifted(self.mark_lag()));
        let waited = look - *self.strobe.first_look.get_or_insert(look);
        let waits = Self::must_wait(bus, harness, waited);
        bus.note_wait(harness, waits);
        if waits {
            harness.drive_number(&self.marks, 0b10, state_ends);
            return (Next::LookAtReady, Wait::Look(2));
        }
        harness.drive_number(&self.marks, 0, state_ends);
        let (rises, figures) = (launched(self.strobe.rises.shifted(waited)), self.figures);
        self.strobe.rises = rises;
        harness.drive(self.strobe.output, Level::High, rises);

        // The CPU drives its multiplexed bus at all times but in a read and a fetch's T4.
        let (address, data) = (harness.brief_junk(), harness.brief_junk());
        let stale = self.after(rises, 0.5, figures.t_ca).playing(Role::Junk);
        bus.address.put_junk(harness, address, stale);
        // A program's status lasts through T4.
        let has_t4 = has_t4(bus, cycle);
        if let Some(junk) = address.filter(|_| !has_t4 || bus.firmware.request.is_none()) {
            harness.drive_number(&[self.io], junk >> 16, stale);
            self.chip.iter().for_each(|chip| harness.drive_number(&chip.status, junk >> 17, stale));
        }
        let hold =
            if matches!(cycle, Write(..) | Output(..)) { figures.t_wd } else { figures.t_rae };
        let floats = self.chip.is_some() && has_t4;
        bus.data.put_junk(harness, data.filter(|_| !floats), self.after(rises, 0.5, hold));
        (Next::T3, Wait::Edges(1))
    }

    /// The chip's address and data float. Its strobes do too, but then keep their charge unless
    /// something else is given the bus.
    fn leave_bus(&mut self, bus: &mut Bus, harness: &mut Harness, off: Edge) {
        bus.address.float(harness, off);
        bus.data.float(harness, off);
        if let Some(chip) = &self.chip {
            harness.drive_number(&chip.status, 0, off);
            harness.drive(chip.reading, Level::Low, off);
        }
        self.was_paused = true;
    }
}

/// The sheet times a strobe from another pin. The clock edge that really launches it comes just before it.
fn launched(strobe: Edge) -> Edge {
    strobe.launched_at(strobe.at).playing(Role::Plain)
}

/// The acknowledges that read a CALL's address have none.
fn has_t4(bus: &Bus, cycle: Cycle) -> bool {
    matches!(cycle, Idle | Fetch(_) | Acknowledge)
        && !bus.firmware.request.is_some_and(|request| request.is_vector)
}

impl Control for Unit {
    fn step(&mut self, bus: &mut Bus, harness: &mut Harness, cycle: Cycle) -> Wait {
        let rest_of_cycle = (Next::End, Wait::Look(if has_t4(bus, cycle) { 4 } else { 2 }));
        let request = bus.firmware.request;
        if let (Next::T1, Some(request), Some(chip)) = (self.next, request, &self.chip) {
            harness.drive(chip.sod, request.serial_out.into(), bus.clock.ahead(2));
        }
        if let (Next::T1, Idle, Some(request)) = (self.next, cycle, request) {
            self.pass(bus, harness, request);
            bus.sample_holds(harness);
            self.next = Next::End;
            return Wait::Look(2 * request.extra_states);
        }
        let (next, wait) = match (self.next, cycle) {
            // On the buffered bus an idle is one state with nothing on it.
            (Next::T1, Idle) if self.chip.is_none() => (Next::End, Wait::Look(2)),
            // The chip fetches from its own program, unless that has halted.
            (Next::T1, Idle) if bus.is_passing_time && bus.firmware.halts(harness.junk) => {
                if !self.was_paused {
                    self.leave_bus(bus, harness, self.after(bus.clock.edge, 0.5, 0.0));
                }
                bus.sample_holds(harness);
                (Next::End, Wait::Look(2))
            }
            (Next::T1, _) => {
                self.t1(bus, harness, cycle);
                (Next::LookAtReady, Wait::Look(3))
            }
            (Next::LookAtReady, _) => self.look_at_ready(bus, harness, cycle),
            (Next::T3, _) => {
                bus.sample_holds(harness);
                match cycle {
                    Idle | Write(..) | Output(..) => rest_of_cycle,
                    _ => (Next::StrobeRises, Wait::Until(self.strobe.rises.at)),
                }
            }
            (Next::StrobeRises, _) => {
                bus.look_for_late_wait(harness);
                bus.take_data(harness, self.strobe.falls.at + Time::STEP);
                rest_of_cycle
            }
            (Next::End, _) => (Next::T1, Wait::Done),
        };
        self.next = next;
        wait
    }

    fn pause(&mut self, bus: &mut Bus, harness: &mut Harness, cause: Effect, pause: Pause) {
        let Some(Chip { hlda, reset_out, sod, .. }) = self.chip else { return };
        let (start, off) = (bus.clock.edge, self.after(bus.clock.edge, 0.5, -self.figures.t_habf));
        match (cause, pause) {
            (Effect::Hold, Pause::First) => {
                harness.drive(hlda, Level::High, start);
                harness.release(&[self.strobes[0], self.strobes[1], self.io], off);
                self.leave_bus(bus, harness, off);
            }
            (Effect::Hold, Pause::Last) => harness.drive(hlda, Level::Low, bus.clock.ahead(1)),
            (_, Pause::First) => {
                harness.drive(reset_out, Level::High, start);
                harness.drive(sod, Level::Low, start);
                self.leave_bus(bus, harness, off);
            }
            _ => {}
        }
    }
}
