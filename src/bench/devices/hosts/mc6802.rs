//! The bus of Motorola's MOKEP system, round a 6802. A cycle runs E↓, E↑, E↓.

use std::ops::RangeInclusive;

use super::{Cycle, Host, HostClock, HostModel, HostPart, Plug, Sample, Wiring};
use crate::bench::devices::port::Port;
use crate::error::Result;
use crate::netlist::cell::Stage;
use crate::netlist::{Grade, Level, Model, Shared, Sig, Source, Standing};
use crate::parts::sources::NMOS;
use crate::sim::{Edge, OutputId, WireId};
use crate::units::Time;
use crate::{part, pins};

pins! {
    /// The system bus. `io1` is high for addresses 8000 to 807F while `vma` is; `reset_n` needs a
    /// pull-up.
    Bus6802 { d: Shared<8>, reset_n: Shared, irq_n: Sig }
    -> Bus6802Out { a: Sig<16>, rw: Sig, e: Sig, vma: Sig, io1: Sig }
}

const SHEET: Source = Source::new("Motorola MC6802", Standing::DataSheet);
const IO1_ADDRESSES: RangeInclusive<u16> = 0x8000..=0x807F;
/// Where the instruction behind a scenario's cycle is fetched from: the host's own ROM.
const FIRMWARE: u16 = 0xF800;
const ADDRESS_HOLD: Time = Time::ns(20.0);
/// How long junk follows write data before the bus floats. The sheet gives no figure.
const WRITE_JUNK: Time = Time::ns(10.0);
/// The rule by which Motorola's peripherals need E to keep running.
const LONGEST_CYCLE: &str = "tcyc(max)";
const RESET_CYCLES: usize = 3;
const WAKE_UP_CYCLES: usize = 9;

/// In nanoseconds.
#[derive(Clone, Copy)]
struct Figures {
    /// tAV1.
    address_to_e: f64,
    /// tDDW.
    e_to_write_data: f64,
    /// tDHW.
    write_hold: f64,
    /// tDSR.
    read_setup: f64,
}

const fn grade(name: &'static str, figures: [f64; 4]) -> Grade<Figures> {
    let [address_to_e, e_to_write_data, write_hold, read_setup] = figures;
    Grade(name, NMOS, Figures { address_to_e, e_to_write_data, write_hold, read_setup })
}

const GRADES: [Grade<Figures>; 3] = [
    grade("6802", [160.0, 225.0, 30.0, 100.0]),
    grade("68A02", [100.0, 170.0, 20.0, 70.0]),
    grade("68B02", [50.0, 160.0, 20.0, 60.0]),
];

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
    model.rule("tDSR", SHEET.at_least(figures.read_setup), bus.d.changes(), taken.clone());
    model.rule("tDHR", SHEET.at_least(10.0), taken, bus.d.changes());
    model.not_modelled("programs, NMI, MR, HALT, and the delay of the logic that decodes I/O1");
}

impl HostPart for Mc6802 {
    type Bus = Bus6802;
    const MODEL: HostModel = HostModel { connect, instructions: None };
}

struct Bus {
    figures: Figures,
    clock: HostClock,
    address: [OutputId; 16],
    data: ([OutputId; 8], [WireId; 8]),
    /// R/W, E, VMA, I/O1, /RESET and the node that marks a read.
    controls: [OutputId; 6],
    irq_n: WireId,
    cycles: u64,
    last: Cycle,
}

fn connect(wiring: &Wiring, plug: &Plug) -> Result<Box<dyn Host>> {
    Ok(Box::new(Bus {
        figures: wiring.figures(&GRADES)?,
        clock: plug.clock,
        address: wiring.bus("A")?.0,
        data: wiring.bus("D")?,
        controls: wiring.outputs(["RW", "E", "VMA", "IO1", "/RESET", "READING"])?,
        irq_n: wiring.input("/IRQ")?,
        cycles: 0,
        last: Cycle::Idle,
    }))
}

impl Bus {
    fn put_address(&self, port: &mut Port, address: u16, is_valid: bool, at: Edge) {
        let [_, _, vma, io1, ..] = self.controls;
        port.drive_number(&self.address, address.into(), at);
        port.drive(vma, is_valid.into(), at);
        port.drive(io1, (is_valid && IO1_ADDRESSES.contains(&address)).into(), at);
    }

    /// Half of all junk lies where I/O1 is decoded, so that it and the selects behind it glitch.
    fn junk(port: &mut Port) -> u16 {
        let junk = port.random.next() as u16;
        if port.random.flip() { IO1_ADDRESSES.start() | junk & 0x7F } else { junk }
    }

    /// Junk from `stale` until `valid`. An idle cycle's address is junk too, with VMA low.
    fn address_phase(&self, port: &mut Port, cycle: Cycle, [stale, valid]: [Edge; 2]) {
        let (junk, junk_vma) = (Self::junk(port), port.random.flip());
        self.put_address(port, junk, junk_vma, stale);
        let (address, data) = cycle.memory().unwrap_or_else(|| (Self::junk(port), None));
        self.put_address(port, address, cycle != Cycle::Idle, valid);
        let turns = if port.random.flip() { stale } else { valid };
        port.drive(self.controls[0], data.is_none().into(), turns);
    }
}

impl Host for Bus {
    fn start(&mut self, port: &mut Port) {
        let [rw, e, _, _, reset_n, reading] = self.controls;
        port.drive_number(&[rw, e, reset_n, reading], 1, Edge::POWER_UP);
        self.put_address(port, 0xFFFE, false, Edge::POWER_UP);
        port.drive(reset_n, Level::Z, self.clock.edge(RESET_CYCLES as u64, 0.0));
        for _ in 0..RESET_CYCLES + WAKE_UP_CYCLES {
            self.cycle(port, Cycle::Idle);
        }
    }

    fn request_n(&self) -> WireId {
        self.irq_n
    }

    fn supports(&self, cycle: Cycle) -> bool {
        cycle == Cycle::Idle || cycle.memory().is_some()
    }

    /// Motorola's peripherals count on a cycle in which they are not selected between two accesses.
    fn preamble(&self) -> Option<Cycle> {
        Some(Cycle::Fetch(FIRMWARE))
    }

    /// A real E never stops, so the chips' longest cycle is not held against the board meanwhile.
    fn rest(&mut self, port: &mut Port, time: Time) {
        // The cycles on both sides give the last access its hold times, and end the long cycle.
        self.cycle(port, Cycle::Idle);
        port.simulation.waive(LONGEST_CYCLE, true);
        let cycles = (time.as_ns() / 1e9 * self.clock.rate.as_hz()) as u64;
        self.cycles += cycles.saturating_sub(3);
        for _ in 0..2 {
            self.cycle(port, Cycle::Idle);
        }
        // A run that has ended meanwhile leaves the long cycle open.
        port.simulation.waive(LONGEST_CYCLE, port.stop.is_some());
    }

    fn cycle(&mut self, port: &mut Port, cycle: Cycle) -> Option<Sample> {
        let [_, e, .., reading] = self.controls;
        let [start, end] = [0, 1].map(|next| self.clock.edge(self.cycles + next, 0.0));
        let e_rises = self.clock.rise(self.cycles);
        port.drive(e, Level::High, e_rises);
        port.drive(e, Level::Low, end);

        // The bus stands still through a wait, which makes long ones cheap.
        if (cycle, self.last) != (Cycle::Idle, Cycle::Idle) {
            let stale = start.shifted(ADDRESS_HOLD);
            let valid = stale.later(e_rises.shifted(Time::ns(-self.figures.address_to_e)));
            self.address_phase(port, cycle, [stale, valid]);
        }
        if let Cycle::Write(_, data) = cycle {
            let valid = e_rises.arriving().shifted(Time::ns(self.figures.e_to_write_data));
            let held = end.shifted(Time::ns(self.figures.write_hold));
            let window = [e_rises, valid, held, held.shifted(WRITE_JUNK)];
            port.drive_window(&self.data.0, data.into(), window);
        }
        let reads = matches!(cycle, Cycle::Fetch(_) | Cycle::Read(_));
        port.drive(reading, reads.into(), e_rises);

        port.run_until(end.at);
        (self.cycles, self.last) = (self.cycles + 1, cycle);
        reads.then(|| Sample::take(port, self.data.1, e_rises.at))
    }
}
