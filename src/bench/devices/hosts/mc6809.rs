//! The bus of a 6809 system. A cycle runs E↓, Q↑, E↑, Q↓, E↓.

use std::ops::RangeInclusive;

use super::bus::{Bus, Wait};
use super::cpu::{Cpu, Family, HostPart};
use super::marks::{self, Mark};
use super::wiring::Wiring;
use crate::bench::devices::{Cycle, Harness};
use crate::design::{ArcId, OutputId};
use crate::error::Result;
use crate::netlist::{Grade, Level, Model, Part, Shared, Sig, Source, Stage, Standing};
use crate::parts::sources::NMOS;
use crate::sim::{Edge, Role};
use crate::units::Time;

pins! {
    /// The system bus. `io` is high for addresses E800 to EFFF; `reset_n` needs a pull-up.
    Bus6809 { d: Shared<8>, reset_n: Shared, irq_n: Sig }
    -> Bus6809Out { a: Sig<16>, rw: Sig, e: Sig, q: Sig, io: Sig }
}

const SHEET: Source = Source::new("Motorola MC6809", Standing::DataSheet);
pub(super) const IO_ADDRESSES: RangeInclusive<u16> = 0xE800..=0xEFFF;
/// What the address bus carries in a cycle that does not use it (recalled).
const IDLE_ADDRESS: u16 = 0xFFFF;
const ADDRESS_HOLD: Time = Time::ns(20.0);
const WRITE_HOLD: Time = Time::ns(30.0);
/// The most of tcyc.
const LONGEST_CYCLE: Time = Time::us(10.0);
const RESET_CYCLES: u64 = 2;
const WAKE_UP_CYCLES: u64 = 10;

/// In nanoseconds.
#[derive(Clone, Copy)]
struct Figures {
    /// How much sooner than a quarter cycle after E the edges of Q may come: the range of tAVS.
    q_lead: f64,
    /// How much later Q may fall, before it is low for less than PWQL.
    q_late: f64,
    /// From the address to Q rising.
    t_aq: f64,
    /// From Q rising to write data.
    t_ddq: f64,
    /// The setup of read data.
    t_dsr: f64,
}

const GRADES: [Grade<Figures>; 3] = grades! { Figures:
    [name    family q_lead q_late t_aq t_ddq t_dsr]
    ["6809"  NMOS     50.0   50.0 50.0 200.0  80.0]
    ["68A09" NMOS     35.0   52.0 25.0 140.0  60.0]
    ["68B09" NMOS     45.0   30.0 15.0 110.0  40.0]
};

part! {
    /// The pin numbers are those of its connector here, not of the CPU.
    Mc6809: "6809 system bus",
    power [],
    sections (Bus6809 = std::array::from_fn::<u8, 30, _>(|pin| pin as u8 + 1)),
    grades GRADES,
    model model,
}

fn model(model: &mut Model, figures: &Figures, bus: Bus6809, out: Bus6809Out) {
    model.stimulus(*bus.d, Stage::TriState);
    model.stimulus(*bus.reset_n, Stage::OpenCollector);
    model.stimulus(out.a, Stage::TotemPole);
    let reading = model.node("READING");
    model.stimulus(Sig::from([out.rw, out.e, out.q, out.io, reading]), Stage::TotemPole);
    let lag = |late| SHEET.min_typ_max(0.0, figures.q_lead, figures.q_lead + late);
    model.bench_delay("tAVS", out.e, out.q, lag(0.0));
    model.bench_delay("tQF", out.e, out.q, lag(figures.q_late));
    let taken = out.e.falls().when(reading);
    model.rule("tDSR", SHEET.at_least(figures.t_dsr), bus.d.changes(), taken.clone());
    model.rule("tDHR", SHEET.at_least(10.0), taken, bus.d.changes());
    model.not_modelled("the spread of E's duty cycle, 45 to 57%: try it with `--set duty`");
    model.not_modelled("FIRQ, NMI, MRDY, DMA, HALT, and the delay of the logic that decodes I/O");
}

impl HostPart for Mc6809 {
    type Bus = Bus6809;
    const CPU: &'static Cpu = &Cpu {
        family: Family::Mc6809,
        grades: Self::grades,
        pinout: &[
            ("A", &[8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23]),
            ("D", &[31, 30, 29, 28, 27, 26, 25, 24]),
            ("RW", &[32]),
            ("E", &[34]),
            ("Q", &[35]),
            ("/IRQ", &[3]),
        ],
        takes_clock: None,
        address_bus: "A",
        data_bus: "D",
        interrupt_n: "/IRQ",
        marks: &[Mark { node: "READING", pins: &["E", "RW"], find: marks::falls_while_high }],
        preamble: None,
        wake_up: (RESET_CYCLES + WAKE_UP_CYCLES, Time::ZERO),
    };
}

#[derive(Clone)]
pub(super) struct Control {
    figures: Figures,
    rw: OutputId,
    e: OutputId,
    q: OutputId,
    io: OutputId,
    reading: OutputId,
    /// The delays of Q's rise and fall.
    q_lag: [ArcId; 2],
    last: Cycle,
    /// A rest leaves out the junk before each address, to be quick.
    is_resting: bool,
}

impl Control {
    pub fn new(wiring: &Wiring, bus: &Bus, harness: &mut Harness) -> Result<Self> {
        let (figures, q_lag) = (wiring.figures(&GRADES)?, wiring.arcs(["tAVS", "tQF"])?);
        let [rw, e, q, io, reset_n, reading] =
            wiring.outputs(["RW", "E", "Q", "IO", "/RESET", "READING"])?;
        let control =
            Self { figures, rw, e, q, io, reading, q_lag, last: Cycle::Idle, is_resting: false };
        harness.drive_number(&[rw, e, q, reset_n, reading], 1, Edge::POWER_UP);
        control.put_address(bus, harness, IDLE_ADDRESS, Edge::POWER_UP);
        harness.drive(reset_n, Level::Z, bus.clock.edge(RESET_CYCLES, 0.0));
        Ok(control)
    }

    fn put_address(&self, bus: &Bus, harness: &mut Harness, address: u16, at: Edge) {
        harness.drive_number(&bus.address, address.into(), at);
        harness.drive(self.io, IO_ADDRESSES.contains(&address).into(), at);
    }

    /// Schedules a whole cycle, and returns the time of its end.
    pub fn cycle(&mut self, bus: &mut Bus, harness: &mut Harness, cycle: Cycle) -> Time {
        let [start, e_rises, end] = bus.period();
        let early =
            |share| bus.clock.edge(bus.periods, share).shifted(Time::ns(-self.figures.q_lead));
        let q_rises = harness.simulation.after(early(0.25), self.q_lag[0]);
        let q_falls = harness.simulation.after(early(0.75), self.q_lag[1]);
        harness.drive(self.q, Level::High, q_rises);
        harness.drive(self.e, Level::High, e_rises);
        harness.drive(self.q, Level::Low, q_falls);
        harness.drive(self.e, Level::Low, end);

        let stale = start.shifted(ADDRESS_HOLD);
        let valid = stale.later(q_rises.shifted(Time::ns(-self.figures.t_aq))).addressing(start);
        let idle = || (bus.firmware.high_read(harness.junk).0, None);
        let (address, data) = cycle.memory().unwrap_or_else(idle);
        if !self.is_resting
            && let Some(junk) = harness.brief_junk()
        {
            self.put_address(bus, harness, junk as u16, stale.playing(Role::Junk));
        }
        self.put_address(bus, harness, address, valid);
        // R/W moves once, as early or as late as it may. It never falls early straight after a read,
        // since a 6809 puts an idle cycle before a write to another address (recalled).
        let is_early = harness.moves_early(data.is_none().into())
            && !(data.is_some() && self.last.reads_memory());
        harness.drive(self.rw, data.is_none().into(), if is_early { stale } else { valid });
        if let Some(data) = data {
            let valid = q_rises.arriving().shifted(Time::ns(self.figures.t_ddq));
            bus.write(harness, data, [q_rises, valid, end.shifted(WRITE_HOLD)]);
        }
        self.last = cycle;
        bus.end_period(harness, cycle, self.reading)
    }

    /// One step of a rest. A 6809 cannot stop, so it idles with E low for as long as its sheet allows.
    pub fn rest(&mut self, bus: &mut Bus, harness: &mut Harness, time: Time, step: u64) -> Wait {
        let period = bus.clock.edge(1, 0.0).at.as_ps() - bus.clock.edge(0, 0.0).at.as_ps();
        let stretch = (LONGEST_CYCLE.as_ps() / period).max(1);
        self.is_resting = (step as i64) < time.as_ps() / (period * stretch);
        if !self.is_resting {
            return Wait::Done(harness.now);
        }
        bus.periods += stretch as u64 - 1;
        Wait::Until(self.cycle(bus, harness, Cycle::Idle))
    }
}
