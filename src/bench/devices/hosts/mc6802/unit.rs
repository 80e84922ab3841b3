//! When a 6800 or a 6802 moves its lines, and the 6802's own RAM.

use super::{FIRMWARE, Figures, GRADES, IO1_ADDRESSES};
use crate::bench::devices::hosts::bus::{Bus, Pause};
use crate::bench::devices::hosts::one_period::{self, Stall};
use crate::bench::devices::hosts::pins::Effect;
use crate::bench::devices::hosts::wiring::{Wiring, row};
use crate::bench::devices::{Cycle, Harness, Junk};
use crate::design::{ArcId, OutputId, WireId};
use crate::error::Result;
use crate::netlist::Level;
use crate::sim::{self, Edge};
use crate::units::Time;

/// A 6802 has so many bytes of its own, from address 0.
const RAM_BYTES: usize = 128;
const RESET_VECTOR: u16 = 0xFFFE;
/// The rule by which Motorola's peripherals need E to keep running.
const LONGEST_CYCLE: &str = "tcyc(max)";
/// The least tDBE of any grade. Write data waits so long for a DBE that falls after E.
const DBE_LOW: Time = Time::ns(75.0);

#[derive(Clone)]
pub(in crate::bench::devices::hosts) struct Timing {
    figures: Figures,
    vma: OutputId,
    io1: OutputId,
    ba: Option<OutputId>,
    /// None if the board holds the data on with DBE.
    data_hold: Option<ArcId>,
    was_idle: bool,
    /// A 6802's RE, and its RAM. A byte takes a seeded value if it is read before it is written.
    ram: Option<(WireId, Box<[Option<u8>; RAM_BYTES]>)>,
    /// That RAM is driving the data bus.
    is_showing_ram: bool,
}

/// Half of all changing junk lies where I/O1 is decoded, so that it and the selects behind it glitch.
fn junk_address(harness: &mut Harness) -> u16 {
    let junk = harness.held_junk() as u16;
    let is_held = matches!(harness.junk, Junk::Low | Junk::High);
    if !is_held && harness.random.flip() { IO1_ADDRESSES.start() | junk & 0x7F } else { junk }
}

impl Timing {
    fn put_address(&self, bus: &mut Bus, harness: &mut Harness, address: u16, vma: bool, at: Edge) {
        bus.address.put(harness, address, at);
        harness.drive(self.vma, vma.into(), at);
        harness.drive(self.io1, (vma && IO1_ADDRESSES.contains(&address)).into(), at);
    }

    /// In a halt or a WAI. Only a 6800 floats its address.
    fn leave_bus(&self, bus: &mut Bus, harness: &mut Harness, address: u16, at: Edge) {
        if self.figures.is_6800() {
            harness.drive_number(&[self.vma, self.io1], 0, at);
            bus.address.float(harness, at);
            bus.direction.float(harness, at);
        } else {
            self.put_address(bus, harness, address, false, at);
            bus.direction.put(harness, true, at);
        }
    }

    /// The byte of its own RAM at an address, while RE is high.
    fn own_byte(&mut self, harness: &Harness, address: u16) -> Option<&mut Option<u8>> {
        let (enable, bytes) = self.ram.as_mut()?;
        let is_enabled = harness.simulation.level(*enable) == Level::High;
        bytes.get_mut(usize::from(address)).filter(|_| is_enabled)
    }

    fn end_own_read(&mut self, bus: &mut Bus, harness: &mut Harness) {
        if std::mem::take(&mut self.is_showing_ram) {
            let held = one_period::Timing::data_held(self, harness, bus.clock.edge);
            bus.data.float(harness, held);
        }
    }

    /// When the last cycle's address ends, and when this one's is valid.
    fn address_window(&self, bus: &Bus) -> [Edge; 2] {
        let (Figures { t_av1, t_ad, t_ah, .. }, start) = (self.figures, bus.clock.edge);
        let valid = match self.figures.is_6800() {
            true => start.shifted(Time::ns(t_ad)),
            false => bus.clock.ahead(1).shifted(Time::ns(-t_av1)),
        };
        let stale = start.shifted(Time::ns(t_ah));
        [stale, stale.later(valid).addressing(start)]
    }
}

impl one_period::Timing for Timing {
    fn new(wiring: &Wiring, bus: &mut Bus, harness: &mut Harness) -> Result<Self> {
        let figures = row(&GRADES, wiring.part.name);
        let ([vma, io1], ba) = (wiring.outputs(["VMA", "IO1"])?, wiring.output("BA"));
        let dbe = wiring.enable("DBE", "tH").filter(|dbe| Some(dbe.wire) != wiring.wire("E"));
        let data_hold = wiring.arc("tDHW").filter(|_| dbe.is_none());
        let ram = wiring.wire("RE").map(|enable| (enable, Box::new([None; RAM_BYTES])));
        let timing =
            Self { figures, vma, io1, ba, data_hold, was_idle: true, ram, is_showing_ram: false };
        timing.put_address(bus, harness, RESET_VECTOR, false, Edge::POWER_UP);
        harness.drive_any(ba, false, Edge::POWER_UP);
        bus.data.float_with(dbe);
        bus.address.float_with(wiring.enable("TSC", "tTSD"));
        bus.direction.float_with(wiring.enable("TSC", "tTSD"));
        Ok(timing)
    }

    fn begin(&mut self, bus: &mut Bus, harness: &mut Harness, cycle: Cycle) {
        self.end_own_read(bus, harness);
        // The bus stands still through a wait, which makes long ones cheap.
        let request = bus.firmware.request;
        let is_idle = request.map_or(cycle == Cycle::Idle, |request| request.is_halted);
        if std::mem::replace(&mut self.was_idle, is_idle) && is_idle {
            return;
        }
        let [stale, valid] = self.address_window(bus);
        if let Some(request) = request {
            harness.drive_any(self.ba, request.is_halted, valid);
            if request.is_halted {
                return self.leave_bus(bus, harness, request.address, valid);
            }
        }
        if harness.junk != Junk::None {
            let (junk, junk_vma) = (junk_address(harness), harness.moves_early(Level::High));
            self.put_address(bus, harness, junk, junk_vma, stale.playing(sim::Role::Junk));
        }
        // With no program an idle cycle's address is junk too, with VMA low.
        let mut chosen = || request.map(|request| request.address).or(bus.firmware.empty_at.take());
        let mut empty = || chosen().unwrap_or_else(|| junk_address(harness));
        let (address, data) = cycle.memory().unwrap_or_else(|| (empty(), None));
        let is_test = data.is_some()
            && (std::mem::take(&mut bus.firmware.writes_without_vma)
                || request.is_some_and(|request| request.is_dummy));
        self.put_address(bus, harness, address, cycle != Cycle::Idle && !is_test, valid);
        let turns = harness.moves_once(data.is_none().into(), [stale, valid]);
        bus.direction.put(harness, data.is_none(), turns);
    }

    fn rise(&mut self, bus: &mut Bus, harness: &mut Harness, cycle: Cycle) {
        let Some((address, written)) = cycle.memory() else { return };
        let valid = bus.clock.edge.arriving().shifted(Time::ns(self.figures.t_ddw));
        match (written, self.own_byte(harness, address)) {
            (Some(data), own) => {
                own.into_iter().for_each(|byte| *byte = written);
                one_period::write(bus, harness, data, [bus.clock.edge, valid]);
            }
            // Its data buffers face outward, so any other memory there contends with them.
            (None, Some(byte)) if bus.firmware.request.is_some() => {
                let data = *byte.get_or_insert_with(|| harness.random.next() as u8);
                bus.data.put(harness, data, bus.clock.edge);
                self.is_showing_ram = true;
            }
            (None, _) => {}
        }
    }

    fn data_held(&self, harness: &mut Harness, end: Edge) -> Edge {
        self.data_hold.map_or(end.shifted(DBE_LOW), |hold| harness.simulation.after(end, hold))
    }

    fn stall(&self, cycle: Cycle) -> Stall {
        match cycle {
            Cycle::Idle => Stall::Nothing,
            _ => Stall::Stretches(2, Time::ns(self.figures.t_pcs)),
        }
    }

    fn pause(&mut self, bus: &mut Bus, harness: &mut Harness, cause: Effect, pause: Pause) {
        let [_, valid] = self.address_window(bus);
        self.was_idle = false;
        harness.drive_any(self.ba, cause == Effect::Hold && pause != Pause::Last, valid);
        self.end_own_read(bus, harness);
        match (pause, cause) {
            (Pause::First, Effect::Hold) => {
                let next = bus.firmware.request.and_then(|request| request.cycle.memory());
                self.leave_bus(bus, harness, next.map_or(FIRMWARE, |(address, _)| address), valid);
            }
            (Pause::First, _) => {
                self.put_address(bus, harness, RESET_VECTOR, false, valid);
                bus.direction.put(harness, true, valid);
            }
            _ => {}
        }
    }

    /// A rest is three idle cycles: one for the last access's hold times, a long one, and one to
    /// end that. A real E never stops, so the chips' longest cycle is waived.
    fn rest(&mut self, bus: &mut Bus, harness: &mut Harness, time: Time, cycles: u64) -> bool {
        const CYCLES: u64 = 3;
        if cycles == CYCLES {
            // A run that has ended meanwhile leaves the long cycle open.
            harness.waive(LONGEST_CYCLE, harness.stop.is_some());
        } else if cycles == 1 {
            harness.waive(LONGEST_CYCLE, true);
            let periods = (time.as_ps() / bus.clock.period().as_ps()) as u64;
            bus.clock.skip(periods.saturating_sub(CYCLES));
        }
        cycles < CYCLES
    }
}
