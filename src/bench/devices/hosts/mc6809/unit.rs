//! When a 6809 moves its lines.

use super::{Figures, GRADES, IO_ADDRESSES};
use crate::bench::devices::cores::Request;
use crate::bench::devices::hosts::bus::{Bus, Pause};
use crate::bench::devices::hosts::clock::NO_CLOCK;
use crate::bench::devices::hosts::one_period::{self, Stall};
use crate::bench::devices::hosts::pins::Effect;
use crate::bench::devices::hosts::wiring::{Wiring, row};
use crate::bench::devices::{Cycle, Harness};
use crate::design::{ArcId, OutputId, WireId};
use crate::error::Result;
use crate::netlist::{Level, Subject};
use crate::sim::{self, Edge};
use crate::units::Time;

/// What the address bus carries in a cycle that does not use it.
const IDLE_ADDRESS: u16 = 0xFFFF;
const RESET_VECTOR: u16 = 0xFFFE;
pub(super) const ADDRESS_HOLD: Time = Time::ns(20.0);
pub(super) const WRITE_HOLD: Time = Time::ns(30.0);
/// The most of tcyc.
const LONGEST_CYCLE: Time = Time::us(10.0);

#[derive(Clone, Copy)]
enum Quadrature {
    /// The host drives Q, with these delays of its rise and its fall.
    Own(OutputId, [ArcId; 2]),
    /// The board does. Its rise is expected as in the last cycle, so long after E falls.
    Board(WireId, Edge),
}

#[derive(Clone)]
pub(in crate::bench::devices::hosts) struct Timing {
    figures: Figures,
    q: Quadrature,
    io: OutputId,
    /// BA and BS, and a 6809E's AVMA, LIC and BUSY.
    status: [Option<OutputId>; 5],
    /// When this cycle began.
    start: Time,
    last: Cycle,
    /// A rest leaves out the junk before each address, to be quick.
    is_resting: bool,
    /// The last cycle was in a SYNC.
    was_syncing: bool,
}

impl Timing {
    fn put_address(&self, bus: &mut Bus, harness: &mut Harness, address: u16, at: Edge) {
        bus.address.put(harness, address, at);
        harness.drive(self.io, IO_ADDRESSES.contains(&address).into(), at);
    }

    /// Schedules a cycle's Q. Returns its rise, and the end of the last address and the start of the next.
    fn quadrature(&mut self, bus: &Bus, harness: &mut Harness) -> [Edge; 3] {
        let (Figures { q_lead, t_aq, t_ad, .. }, start) = (self.figures, bus.clock.edge);
        self.start = start.at;
        let q_rises = match self.q {
            Quadrature::Own(q, [to_rise, to_fall]) => {
                let early = |share| bus.clock.at_share(share).shifted(Time::ns(-q_lead));
                let rises = harness.simulation.after(early(0.25), to_rise);
                let falls = harness.simulation.after(early(0.75), to_fall);
                harness.drive(q, Level::High, rises);
                harness.drive(q, Level::Low, falls);
                rises
            }
            Quadrature::Board(_, rises) => rises.shifted(start.at).launched_at(rises.at + start.at),
        };
        let valid = match t_ad > 0.0 {
            true => start.shifted(Time::ns(t_ad)),
            false => q_rises.shifted(Time::ns(-t_aq)),
        };
        let stale = start.shifted(ADDRESS_HOLD);
        [q_rises, stale, harness.simulation.later(stale, valid).addressing(start)]
    }

    fn put_status(&self, harness: &mut Harness, q_rises: Edge, avma_lic_busy: [bool; 3]) {
        let due = q_rises.shifted(Time::ns(self.figures.t_cd));
        for (&output, is_high) in self.status[2..].iter().zip(avma_lic_busy) {
            harness.drive_any(output, is_high, due);
        }
    }

    /// Shows what a program is doing. False if the bus floats: in a SYNC, and in the dead cycle after it.
    fn show(
        &mut self,
        harness: &mut Harness,
        request: Request,
        [q_rises, valid]: [Edge; 2],
    ) -> bool {
        let Request { is_halted, is_vector, is_last, is_before_idle, is_locked, .. } = request;
        harness.drive_any(self.status[0], is_halted, valid);
        harness.drive_any(self.status[1], is_vector, valid);
        self.put_status(harness, q_rises, [!is_before_idle && !is_halted, is_last, is_locked]);
        !std::mem::replace(&mut self.was_syncing, is_halted) && !is_halted
    }
}

impl one_period::Timing for Timing {
    fn new(wiring: &Wiring, bus: &mut Bus, harness: &mut Harness) -> Result<Self> {
        let (figures, [io]) = (row(&GRADES, wiring.part.name), wiring.outputs(["IO"])?);
        let q = match (
            wiring.output("Q").or_else(|| wiring.stand_in(harness, "Q")),
            wiring.wire("Q"),
        ) {
            (Some(q), _) => {
                harness.drive(q, Level::Low, Edge::POWER_UP);
                Quadrature::Own(q, wiring.arcs(["tAVS", "tQF"])?)
            }
            (None, wire) => Quadrature::Board(wire.unwrap_or_default(), bus.clock.at_share(0.25)),
        };
        let status = ["BA", "BS", "AVMA", "LIC", "BUSY"].map(|name| wiring.output(name));
        for output in status {
            harness.drive_any(output, false, Edge::POWER_UP);
        }
        let (start, last) = (Time::ZERO, Cycle::Idle);
        let timing =
            Self { figures, q, io, status, start, last, is_resting: false, was_syncing: false };
        timing.put_address(bus, harness, IDLE_ADDRESS, Edge::POWER_UP);
        for lines in [&mut bus.address, &mut bus.data, &mut bus.direction] {
            lines.float_with(wiring.enable("TSC", "tTSV"));
        }
        Ok(timing)
    }

    fn begin(&mut self, bus: &mut Bus, harness: &mut Harness, cycle: Cycle) {
        let [q_rises, stale, valid] = self.quadrature(bus, harness);
        if one_period::is_powering_up(bus, cycle) {
            return;
        }
        let request = bus.firmware.request;
        match request {
            // An idle cycle ends an instruction, so that a fetch may follow it.
            None => self.put_status(harness, q_rises, [true, cycle == Cycle::Idle, false]),
            Some(request) if self.show(harness, request, [q_rises, valid]) => {}
            Some(_) => {
                bus.address.float(harness, valid);
                return bus.direction.float(harness, valid);
            }
        }
        let (address, data) = cycle.memory().unwrap_or_else(|| {
            (request.map_or_else(|| bus.firmware.high_read(harness.junk).0, |it| it.address), None)
        });
        if !self.is_resting
            && let Some(junk) = harness.brief_junk()
        {
            self.put_address(bus, harness, junk as u16, stale.playing(sim::Role::Junk));
        }
        self.put_address(bus, harness, address, valid);
        // R/W moves once, as early or as late as it may. It never falls early straight after a read,
        // since a 6809 puts an idle cycle or a dummy read before a write to another address.
        let turns = harness.moves_once(data.is_none().into(), [stale, valid]);
        let is_late = data.is_some() && self.last.reads_memory();
        bus.direction.put(harness, data.is_none(), if is_late { valid } else { turns });
        if let Some(data) = data {
            let valid = q_rises.arriving().shifted(Time::ns(self.figures.t_ddq));
            one_period::write(bus, harness, data, [q_rises, valid]);
        }
        self.last = cycle;
    }

    fn rise(&mut self, bus: &mut Bus, harness: &mut Harness, _: Cycle) {
        let Quadrature::Board(q, rises) = &mut self.q else { return };
        // The first cycle began at power-up, and not at an edge.
        if bus.clock.cycles() == 0 || bus.clock.input.is_none() {
            return;
        }
        let edge = harness.follow(*q);
        if harness.simulation.level(*q) == Level::High && edge.at >= self.start {
            *rises = edge.shifted(Time::ZERO - self.start);
        } else {
            let q = Subject::Net("Q".to_owned());
            let message = message![q.clone(), " must rise while E is low, and had not when E rose"];
            harness.simulation.fault(harness.now, NO_CLOCK, q, message);
        }
    }

    fn data_held(&self, _: &mut Harness, end: Edge) -> Edge {
        end.shifted(WRITE_HOLD)
    }

    fn stall(&self, cycle: Cycle) -> Stall {
        match cycle {
            Cycle::Idle => Stall::Nothing,
            _ => Stall::Stretches(1, Time::ns(self.figures.t_pcs)),
        }
    }

    /// The last period of a hold is the dead cycle, in which BA is low but the bus still floats.
    fn pause(&mut self, bus: &mut Bus, harness: &mut Harness, cause: Effect, pause: Pause) {
        let [q_rises, _, valid] = self.quadrature(bus, harness);
        let is_granted = cause == Effect::Hold && pause != Pause::Last;
        self.status[..2].iter().for_each(|&pin| harness.drive_any(pin, is_granted, valid));
        self.put_status(harness, q_rises, [!is_granted, true, false]);
        self.last = Cycle::Idle;
        self.was_syncing &= cause == Effect::Hold;
        if pause == Pause::First {
            self.put_address(bus, harness, RESET_VECTOR, valid);
            bus.direction.put(harness, true, valid);
        }
        if (pause, cause) == (Pause::First, Effect::Hold) {
            bus.address.float(harness, valid);
            bus.direction.float(harness, valid);
        }
    }

    /// A 6809 cannot stop, so it idles with E low for as long as its sheet allows.
    fn rest(&mut self, bus: &mut Bus, _: &mut Harness, time: Time, cycles: u64) -> bool {
        let period = bus.clock.period().as_ps();
        let stretch = (LONGEST_CYCLE.as_ps() / period).max(1);
        self.is_resting = (cycles as i64) < time.as_ps() / (period * stretch);
        if self.is_resting {
            bus.clock.skip(stretch as u64 - 1);
        }
        self.is_resting
    }
}
