//! The bus of a 6502 system. A cycle runs φ2↓, φ2↑, φ2↓, and φ1 is the inverse of φ2.

use super::{Cycle, Host, HostClock, HostModel, HostPart, InstructionSet, Plug, Sample, Wiring};
use crate::bench::devices::port::Port;
use crate::error::Result;
use crate::netlist::cell::Stage;
use crate::netlist::{Delay, Grade, Level, Model, Shared, Sig, Source, Standing};
use crate::parts::sources::NMOS;
use crate::sim::{ArcId, Edge, OutputId, WireId};
use crate::units::Time;
use crate::{part, pins};

pins! {
    /// The system bus.
    Bus6502 { d: Shared<8>, irq_n: Sig } -> Bus6502Out { a: Sig<16>, rw: Sig, phi1: Sig, phi2: Sig }
}

const MOS: Source = Source::new("MOS MCS6500 hardware manual", Standing::DataSheet);
const SYNERTEK: Source = Source::new("Synertek SY6500", Standing::DataSheet);
/// MOS gives no figure; this is Synertek's.
const ADDRESS_HOLD: Time = Time::ns(30.0);
/// How long junk follows write data before the bus floats. The sheets give no figure.
const WRITE_JUNK: Time = Time::ns(10.0);
/// A 6502 has no idle cycle. While a scenario waits, it reads its ROM here.
const IDLE_ADDRESS: u16 = 0xFFFF;
const WAKE_UP_CYCLES: usize = 10;

#[derive(Clone, Copy)]
struct Figures {
    /// TADS, TRWS, TMDS and the hold of write data.
    delays: [Delay; 4],
    /// TDSU in nanoseconds.
    read_setup: f64,
}

const DELAYS: [&str; 4] = ["tADS", "tRWS", "tMDS", "tHW"];

const GRADES: [Grade<Figures>; 4] = [
    Grade(
        "6502",
        NMOS,
        Figures {
            delays: [
                MOS.typ_max(200.0, 300.0),
                MOS.typ_max(100.0, 300.0),
                MOS.typ_max(150.0, 200.0),
                MOS.min_typ(10.0, 30.0),
            ],
            read_setup: 100.0,
        },
    ),
    // Every delay at its limit, as designers read the sheet.
    Grade(
        "6502-slowest",
        NMOS,
        Figures {
            delays: [MOS.always(300.0), MOS.always(300.0), MOS.always(200.0), MOS.always(10.0)],
            read_setup: 100.0,
        },
    ),
    Grade(
        "SY6502",
        NMOS,
        Figures {
            delays: [
                SYNERTEK.always(225.0),
                SYNERTEK.always(225.0),
                SYNERTEK.always(175.0),
                SYNERTEK.always(60.0),
            ],
            read_setup: 100.0,
        },
    ),
    Grade(
        "SY6502A",
        NMOS,
        Figures {
            delays: [
                SYNERTEK.always(140.0),
                SYNERTEK.always(140.0),
                SYNERTEK.always(100.0),
                SYNERTEK.always(60.0),
            ],
            read_setup: 50.0,
        },
    ),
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
    for ((symbol, delay), to) in DELAYS.into_iter().zip(figures.delays).zip(moved) {
        model.bench_delay(symbol, out.phi2, to, delay);
    }
    let (taken, source) = (out.phi2.falls().when(reading), figures.delays[0].source);
    model.rule("tDSU", source.at_least(figures.read_setup), bus.d.changes(), taken.clone());
    model.rule("tHR", source.at_least(10.0), taken, bus.d.changes());
    model.not_modelled("NMI, RDY, and any gap between the two phases");
}

impl HostPart for Mos6502 {
    type Bus = Bus6502;
    const MODEL: HostModel = HostModel { connect, instructions: Some(InstructionSet::Mos6502) };
}

struct Bus {
    clock: HostClock,
    address: [OutputId; 16],
    data: ([OutputId; 8], [WireId; 8]),
    /// R/W, φ1, φ2 and the node that marks a read.
    controls: [OutputId; 4],
    delays: [ArcId; 4],
    irq_n: WireId,
    cycles: u64,
}

fn connect(wiring: &Wiring, plug: &Plug) -> Result<Box<dyn Host>> {
    wiring.figures(&GRADES)?;
    Ok(Box::new(Bus {
        clock: plug.clock,
        address: wiring.bus("A")?.0,
        data: wiring.bus("D")?,
        controls: wiring.outputs(["RW", "PHI1", "PHI2", "READING"])?,
        delays: wiring.arcs(DELAYS)?,
        irq_n: wiring.input("/IRQ")?,
        cycles: 0,
    }))
}

impl Host for Bus {
    fn start(&mut self, port: &mut Port) {
        port.drive_number(&self.controls, 0b0011, Edge::POWER_UP);
        port.drive_number(&self.address, IDLE_ADDRESS.into(), Edge::POWER_UP);
        for _ in 0..WAKE_UP_CYCLES {
            self.cycle(port, Cycle::Idle);
        }
    }

    fn request_n(&self) -> WireId {
        self.irq_n
    }

    fn supports(&self, cycle: Cycle) -> bool {
        cycle == Cycle::Idle || cycle.memory().is_some()
    }

    fn cycle(&mut self, port: &mut Port, cycle: Cycle) -> Option<Sample> {
        let ([rw, phi1, phi2, reading], [to_address, to_rw, to_data, data_hold]) =
            (self.controls, self.delays);
        let (start, rises) = (self.clock.edge(self.cycles, 0.0), self.clock.rise(self.cycles));
        let end = self.clock.edge(self.cycles + 1, 0.0);
        port.drive_number(&[phi1, phi2], 0b10, rises);
        port.drive_number(&[phi1, phi2], 0b01, end);

        let (address, data) = cycle.memory().unwrap_or((IDLE_ADDRESS, None));
        let (stale, junk) = (start.shifted(ADDRESS_HOLD), port.random.next());
        let valid = stale.later(port.simulation.after(start, to_address));
        port.drive_number(&self.address, junk, stale);
        port.drive_number(&self.address, address.into(), valid);
        // R/W moves once, as early or as late as it may.
        let turned = if port.random.flip() {
            stale
        } else {
            stale.later(port.simulation.after(start, to_rw))
        };
        port.drive(rw, Level::from(data.is_none()), turned);
        if let Some(data) = data {
            let valid = port.simulation.after(rises.arriving(), to_data);
            let held = port.simulation.after(end, data_hold);
            port.drive_window(
                &self.data.0,
                data.into(),
                [rises, valid, held, held.shifted(WRITE_JUNK)],
            );
        }
        let reads = matches!(cycle, Cycle::Fetch(_) | Cycle::Read(_));
        port.drive(reading, reads.into(), rises);

        port.run_until(end.at);
        self.cycles += 1;
        reads.then(|| Sample::take(port, self.data.1, rises.at))
    }
}
