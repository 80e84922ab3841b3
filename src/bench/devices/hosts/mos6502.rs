//! The bus of a 6502 system. A cycle runs φ2↓, φ2↑, φ2↓, and φ1 is the inverse of φ2.

use super::bus::Bus;
use super::cpu::{Cpu, Family, HostPart};
use super::marks::{self, Mark};
use super::wiring::Wiring;
use crate::bench::devices::{Cycle, Harness};
use crate::design::{ArcId, OutputId};
use crate::error::Result;
use crate::netlist::{Delay, Grade, Level, Model, Part, Shared, Sig, Source, Stage, Standing};
use crate::parts::sources::NMOS;
use crate::sim::Edge;
use crate::units::Time;

pins! {
    /// The system bus.
    Bus6502 { d: Shared<8>, irq_n: Sig } -> Bus6502Out { a: Sig<16>, rw: Sig, phi1: Sig, phi2: Sig }
}

const MOS: Source = Source::new("MOS MCS6500 hardware manual", Standing::DataSheet);
const SYNERTEK: Source = Source::new("Synertek SY6500", Standing::DataSheet);
/// MOS gives no figure; this is Synertek's.
const ADDRESS_HOLD: Time = Time::ns(30.0);
/// A 6502 has no idle cycle. While a scenario waits, it reads its ROM here.
const IDLE_ADDRESS: u16 = 0xFFFF;
const WAKE_UP_CYCLES: u64 = 10;

#[derive(Clone, Copy)]
struct Figures {
    /// From φ2 falling to the address, and to R/W.
    t_ads: Delay,
    t_rws: Delay,
    /// From φ2 rising to write data.
    t_mds: Delay,
    /// The hold of write data.
    t_hw: Delay,
    /// The setup of read data, in nanoseconds.
    t_dsu: f64,
}

const DELAYS: [&str; 4] = ["tADS", "tRWS", "tMDS", "tHW"];

#[rustfmt::skip]
const GRADES: [Grade<Figures>; 4] = [
    Grade("6502", NMOS, Figures {
        t_ads: MOS.typ_max(200.0, 300.0), t_rws: MOS.typ_max(100.0, 300.0),
        t_mds: MOS.typ_max(150.0, 200.0), t_hw: MOS.min_typ(10.0, 30.0), t_dsu: 100.0,
    }),
    // Every delay at its limit, as designers read the sheet.
    Grade("6502-slowest", NMOS, Figures {
        t_ads: MOS.always(300.0), t_rws: MOS.always(300.0),
        t_mds: MOS.always(200.0), t_hw: MOS.always(10.0), t_dsu: 100.0,
    }),
    Grade("SY6502", NMOS, Figures {
        t_ads: SYNERTEK.always(225.0), t_rws: SYNERTEK.always(225.0),
        t_mds: SYNERTEK.always(175.0), t_hw: SYNERTEK.always(60.0), t_dsu: 100.0,
    }),
    Grade("SY6502A", NMOS, Figures {
        t_ads: SYNERTEK.always(140.0), t_rws: SYNERTEK.always(140.0),
        t_mds: SYNERTEK.always(100.0), t_hw: SYNERTEK.always(60.0), t_dsu: 50.0,
    }),
];

part! {
    /// The pin numbers are those of its connector here, not of the CPU.
    Mos6502: "6502 system bus",
    power [],
    sections (Bus6502 = std::array::from_fn::<u8, 28, _>(|pin| pin as u8 + 1)),
    grades GRADES,
    model model,
}

fn model(model: &mut Model, figures: &Figures, bus: Bus6502, out: Bus6502Out) {
    model.stimulus(*bus.d, Stage::TriState);
    model.stimulus(out.a, Stage::TotemPole);
    let reading = model.node("READING");
    model.stimulus(Sig::from([out.rw, out.phi1, out.phi2, reading]), Stage::TotemPole);
    let moved = [out.a.bit(0), out.rw, *bus.d.bit(0), *bus.d.bit(0)];
    let delays = [figures.t_ads, figures.t_rws, figures.t_mds, figures.t_hw];
    for ((symbol, delay), to) in DELAYS.into_iter().zip(delays).zip(moved) {
        model.bench_delay(symbol, out.phi2, to, delay);
    }
    let (taken, source) = (out.phi2.falls().when(reading), figures.t_ads.source);
    model.rule("tDSU", source.at_least(figures.t_dsu), bus.d.changes(), taken.clone());
    model.rule("tHR", source.at_least(10.0), taken, bus.d.changes());
    model.not_modelled("NMI, RDY, and any gap between the two phases");
}

impl HostPart for Mos6502 {
    type Bus = Bus6502;
    const CPU: &'static Cpu = &Cpu {
        family: Family::Mos6502,
        grades: Self::grades,
        pinout: &[
            ("A", &[9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 22, 23, 24, 25]),
            ("D", &[33, 32, 31, 30, 29, 28, 27, 26]),
            ("RW", &[34]),
            ("PHI1", &[3]),
            ("PHI2", &[39]),
            ("/IRQ", &[4]),
        ],
        takes_clock: None,
        address_bus: "A",
        data_bus: "D",
        interrupt_n: "/IRQ",
        marks: &[Mark { node: "READING", pins: &["PHI2", "RW"], find: marks::falls_while_high }],
        preamble: None,
        wake_up: (WAKE_UP_CYCLES, Time::ZERO),
    };
}

#[derive(Clone)]
pub(super) struct Control {
    rw: OutputId,
    /// φ1 and φ2.
    phases: [OutputId; 2],
    reading: OutputId,
    /// In the order of [`DELAYS`].
    delays: [ArcId; 4],
}

impl Control {
    pub fn new(wiring: &Wiring, bus: &Bus, harness: &mut Harness) -> Result<Self> {
        wiring.figures(&GRADES)?;
        let [rw, phi1, phi2, reading] = wiring.outputs(["RW", "PHI1", "PHI2", "READING"])?;
        harness.drive_number(&[rw, phi1, phi2, reading], 0b0011, Edge::POWER_UP);
        harness.drive_number(&bus.address, IDLE_ADDRESS.into(), Edge::POWER_UP);
        Ok(Self { rw, phases: [phi1, phi2], reading, delays: wiring.arcs(DELAYS)? })
    }

    /// Schedules a whole cycle, and returns the time of its end.
    pub fn cycle(&self, bus: &mut Bus, harness: &mut Harness, cycle: Cycle) -> Time {
        let [to_address, to_rw, to_data, data_hold] = self.delays;
        let [start, rises, end] = bus.period();
        harness.drive_number(&self.phases, 0b10, rises);
        harness.drive_number(&self.phases, 0b01, end);

        let idle = || (bus.firmware.high_read(harness.junk).0, None);
        let (address, data) = cycle.memory().unwrap_or_else(idle);
        let (stale, junk) = (start.shifted(ADDRESS_HOLD), harness.brief_junk());
        let valid = stale.later(harness.simulation.after(start, to_address));
        harness.drive_junk(&bus.address, junk, stale);
        harness.drive_number(&bus.address, address.into(), valid.addressing(start));
        // R/W moves once, as early or as late as it may.
        let turned = match harness.moves_early(data.is_none().into()) {
            true => stale,
            false => stale.later(harness.simulation.after(start, to_rw)),
        };
        harness.drive(self.rw, Level::from(data.is_none()), turned);
        if let Some(data) = data {
            let valid = harness.simulation.after(rises.arriving(), to_data);
            let held = harness.simulation.after(end, data_hold);
            bus.write(harness, data, [rises, valid, held]);
        }
        bus.end_period(harness, cycle, self.reading)
    }
}
