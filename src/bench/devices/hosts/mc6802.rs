//! The bus of Motorola's MOKEP system, round a 6802. A cycle runs E↓, E↑, E↓.

use std::ops::RangeInclusive;

use super::bus::{Bus, Wait};
use super::cpu::{Cpu, Family, HostPart};
use super::marks::{Mark, falls_while_high};
use super::wiring::Wiring;
use crate::bench::devices::{Cycle, Harness, Junk};
use crate::design::OutputId;
use crate::error::Result;
use crate::netlist::{Grade, Level, Model, Part, Shared, Sig, Source, Stage, Standing};
use crate::parts::sources::NMOS;
use crate::sim::{Edge, Role};
use crate::units::Time;

pins! {
    /// The system bus. `io1` is high for addresses 8000 to 807F while `vma` is; `reset_n` needs a
    /// pull-up.
    Bus6802 { d: Shared<8>, reset_n: Shared, irq_n: Sig }
    -> Bus6802Out { a: Sig<16>, rw: Sig, e: Sig, vma: Sig, io1: Sig }
}

const SHEET: Source = Source::new("Motorola MC6802", Standing::DataSheet);
pub(super) const IO1_ADDRESSES: RangeInclusive<u16> = 0x8000..=0x807F;
/// Where the instruction behind a scenario's cycle is fetched from: the host's own ROM.
const FIRMWARE: u16 = 0xF800;
const ADDRESS_HOLD: Time = Time::ns(20.0);
/// The rule by which Motorola's peripherals need E to keep running.
const LONGEST_CYCLE: &str = "tcyc(max)";
const RESET_CYCLES: u64 = 3;
const WAKE_UP_CYCLES: u64 = 9;

/// In nanoseconds.
#[derive(Clone, Copy)]
struct Figures {
    /// From the address to E rising.
    t_av1: f64,
    /// From E rising to write data.
    t_ddw: f64,
    /// The hold of write data.
    t_dhw: f64,
    /// The setup of read data.
    t_dsr: f64,
}

const GRADES: [Grade<Figures>; 3] = grades! { Figures:
    [name    family t_av1 t_ddw t_dhw t_dsr]
    ["6802"  NMOS   160.0 225.0  30.0 100.0]
    ["68A02" NMOS   100.0 170.0  20.0  70.0]
    ["68B02" NMOS    50.0 160.0  20.0  60.0]
};

part! {
    /// The pin numbers are those of its connector here, not of the CPU. It runs no programs.
    Mc6802: "6802 system bus",
    power [],
    sections (Bus6802 = std::array::from_fn::<u8, 30, _>(|pin| pin as u8 + 1)),
    grades GRADES,
    model model,
}

fn model(model: &mut Model, figures: &Figures, bus: Bus6802, out: Bus6802Out) {
    model.stimulus(*bus.d, Stage::TriState);
    model.stimulus(*bus.reset_n, Stage::OpenCollector);
    model.stimulus(out.a, Stage::TotemPole);
    let reading = model.node("READING");
    model.stimulus(Sig::from([out.rw, out.e, out.vma, out.io1, reading]), Stage::TotemPole);
    let taken = out.e.falls().when(reading);
    model.rule("tDSR", SHEET.at_least(figures.t_dsr), bus.d.changes(), taken.clone());
    model.rule("tDHR", SHEET.at_least(10.0), taken, bus.d.changes());
    model.not_modelled("programs, NMI, MR, HALT, and the delay of the logic that decodes I/O1");
}

impl HostPart for Mc6802 {
    type Bus = Bus6802;
    const CPU: &'static Cpu = &Cpu {
        family: Family::Mc6802,
        grades: Self::grades,
        pinout: &[
            ("A", &[9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 22, 23, 24, 25]),
            ("D", &[33, 32, 31, 30, 29, 28, 27, 26]),
            ("RW", &[34]),
            ("VMA", &[5]),
            ("E", &[37]),
            ("/IRQ", &[4]),
        ],
        takes_clock: None,
        address_bus: "A",
        data_bus: "D",
        interrupt_n: "/IRQ",
        marks: &[Mark { node: "READING", pins: &["E", "RW", "VMA"], find: falls_while_high }],
        // Motorola's peripherals need a cycle in which they are not selected between two accesses.
        preamble: Some(Cycle::Fetch(FIRMWARE)),
        wake_up: (RESET_CYCLES + WAKE_UP_CYCLES, Time::ZERO),
    };
}

#[derive(Clone)]
pub(super) struct Control {
    figures: Figures,
    rw: OutputId,
    e: OutputId,
    vma: OutputId,
    io1: OutputId,
    reading: OutputId,
    last: Cycle,
}

/// Half of all changing junk lies where I/O1 is decoded, so that it and the selects behind it glitch.
fn junk_address(harness: &mut Harness) -> u16 {
    let junk = harness.held_junk() as u16;
    let is_held = matches!(harness.junk, Junk::Low | Junk::High);
    if !is_held && harness.random.flip() { IO1_ADDRESSES.start() | junk & 0x7F } else { junk }
}

impl Control {
    pub fn new(wiring: &Wiring, bus: &Bus, harness: &mut Harness) -> Result<Self> {
        let figures = wiring.figures(&GRADES)?;
        let [rw, e, vma, io1, reset_n, reading] =
            wiring.outputs(["RW", "E", "VMA", "IO1", "/RESET", "READING"])?;
        let control = Self { figures, rw, e, vma, io1, reading, last: Cycle::Idle };
        harness.drive_number(&[rw, e, reset_n, reading], 1, Edge::POWER_UP);
        control.put_address(bus, harness, 0xFFFE, false, Edge::POWER_UP);
        harness.drive(reset_n, Level::Z, bus.clock.edge(RESET_CYCLES, 0.0));
        Ok(control)
    }

    fn put_address(&self, bus: &Bus, harness: &mut Harness, address: u16, vma: bool, at: Edge) {
        harness.drive_number(&bus.address, address.into(), at);
        harness.drive(self.vma, vma.into(), at);
        harness.drive(self.io1, (vma && IO1_ADDRESSES.contains(&address)).into(), at);
    }

    /// Schedules a whole cycle, and returns the time of its end.
    pub fn cycle(&mut self, bus: &mut Bus, harness: &mut Harness, cycle: Cycle) -> Time {
        let [start, e_rises, end] = bus.period();
        harness.drive(self.e, Level::High, e_rises);
        harness.drive(self.e, Level::Low, end);

        // The bus stands still through a wait, which makes long ones cheap.
        if (cycle, self.last) != (Cycle::Idle, Cycle::Idle) {
            let stale = start.shifted(ADDRESS_HOLD);
            let valid =
                stale.later(e_rises.shifted(Time::ns(-self.figures.t_av1))).addressing(start);
            if harness.junk != Junk::None {
                let (junk, junk_vma) = (junk_address(harness), harness.moves_early(Level::High));
                self.put_address(bus, harness, junk, junk_vma, stale.playing(Role::Junk));
            }
            // An idle cycle's address is junk too, with VMA low.
            let mut empty =
                || bus.firmware.empty_at.take().unwrap_or_else(|| junk_address(harness));
            let (address, data) = cycle.memory().unwrap_or_else(|| (empty(), None));
            self.put_address(bus, harness, address, cycle != Cycle::Idle, valid);
            let turns = if harness.moves_early(data.is_none().into()) { stale } else { valid };
            harness.drive(self.rw, data.is_none().into(), turns);
        }
        if let Cycle::Write(_, data) = cycle {
            let valid = e_rises.arriving().shifted(Time::ns(self.figures.t_ddw));
            bus.write(harness, data, [e_rises, valid, end.shifted(Time::ns(self.figures.t_dhw))]);
        }
        self.last = cycle;
        bus.end_period(harness, cycle, self.reading)
    }

    /// One step of a rest, which is three idle cycles: one for the last access's hold times, a long
    /// one, and one to end that. A real E never stops, so the chips' longest cycle is waived.
    pub fn rest(&mut self, bus: &mut Bus, harness: &mut Harness, time: Time, step: u64) -> Wait {
        const CYCLES: u64 = 3;
        if step == CYCLES {
            // A run that has ended meanwhile leaves the long cycle open.
            harness.simulation.waive(LONGEST_CYCLE, harness.stop.is_some());
            return Wait::Done(harness.now);
        }
        if step == 1 {
            harness.simulation.waive(LONGEST_CYCLE, true);
            let periods = (time.as_ns() / 1e9 * bus.clock.rate.as_hz()) as u64;
            bus.periods += periods.saturating_sub(CYCLES);
        }
        Wait::Until(self.cycle(bus, harness, Cycle::Idle))
    }
}
