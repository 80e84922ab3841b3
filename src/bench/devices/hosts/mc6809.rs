//! The bus of a 6809 system. A cycle runs E↓, Q↑, E↑, Q↓, E↓.

use std::ops::RangeInclusive;

use super::{Cycle, Host, HostClock, HostModel, HostPart, InstructionSet, Plug, Sample, Wiring};
use crate::bench::devices::port::Port;
use crate::error::Result;
use crate::netlist::cell::Stage;
use crate::netlist::{Grade, Level, Model, Shared, Sig, Source, Standing};
use crate::parts::sources::NMOS;
use crate::sim::{ArcId, Edge, OutputId, WireId};
use crate::units::Time;
use crate::{part, pins};

pins! {
    /// The system bus. `io` is high for addresses E800 to EFFF; `reset_n` needs a pull-up.
    Bus6809 { d: Shared<8>, reset_n: Shared, irq_n: Sig }
    -> Bus6809Out { a: Sig<16>, rw: Sig, e: Sig, q: Sig, io: Sig }
}

const SHEET: Source = Source::new("Motorola MC6809", Standing::DataSheet);
const IO_ADDRESSES: RangeInclusive<u16> = 0xE800..=0xEFFF;
/// What the address bus carries in a cycle that does not use it (recalled).
const IDLE_ADDRESS: u16 = 0xFFFF;
const ADDRESS_HOLD: Time = Time::ns(20.0);
const WRITE_HOLD: Time = Time::ns(30.0);
/// How long junk follows write data before the bus floats. The sheet gives no figure.
const WRITE_JUNK: Time = Time::ns(10.0);
/// The most of tcyc.
const LONGEST_CYCLE: Time = Time::us(10.0);
const RESET_CYCLES: usize = 2;
const WAKE_UP_CYCLES: usize = 10;

/// In nanoseconds.
#[derive(Clone, Copy)]
struct Figures {
    /// How much sooner than a quarter cycle after E the edges of Q may come: the range of tAVS.
    q_lead: f64,
    /// How much later Q may fall, before it is low for less than PWQL.
    q_late: f64,
    /// tAQ.
    address_to_q: f64,
    /// tDDQ.
    q_to_write_data: f64,
    /// tDSR.
    read_setup: f64,
}

const GRADES: [Grade<Figures>; 3] = [
    Grade(
        "6809",
        NMOS,
        Figures {
            q_lead: 50.0,
            q_late: 50.0,
            address_to_q: 50.0,
            q_to_write_data: 200.0,
            read_setup: 80.0,
        },
    ),
    Grade(
        "68A09",
        NMOS,
        Figures {
            q_lead: 35.0,
            q_late: 52.0,
            address_to_q: 25.0,
            q_to_write_data: 140.0,
            read_setup: 60.0,
        },
    ),
    Grade(
        "68B09",
        NMOS,
        Figures {
            q_lead: 45.0,
            q_late: 30.0,
            address_to_q: 15.0,
            q_to_write_data: 110.0,
            read_setup: 40.0,
        },
    ),
];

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
    let lag = SHEET.min_typ_max(0.0, figures.q_lead, figures.q_lead);
    model.bench_delay("tAVS", out.e, out.q, lag);
    model.bench_delay(
        "tQF",
        out.e,
        out.q,
        SHEET.min_typ_max(0.0, figures.q_lead, figures.q_lead + figures.q_late),
    );
    let taken = out.e.falls().when(reading);
    model.rule("tDSR", SHEET.at_least(figures.read_setup), bus.d.changes(), taken.clone());
    model.rule("tDHR", SHEET.at_least(10.0), taken, bus.d.changes());
    model.not_modelled("the spread of E's duty cycle, 45 to 57%: try it with `--set duty`");
    model.not_modelled("FIRQ, NMI, MRDY, DMA, HALT, and the delay of the logic that decodes I/O");
}

impl HostPart for Mc6809 {
    type Bus = Bus6809;
    const MODEL: HostModel = HostModel { connect, instructions: Some(InstructionSet::Mc6809) };
}

struct Bus {
    figures: Figures,
    clock: HostClock,
    address: [OutputId; 16],
    data: ([OutputId; 8], [WireId; 8]),
    /// R/W, E, Q, I/O, /RESET and the node that marks a read.
    controls: [OutputId; 6],
    /// Of Q rising and falling.
    q_lag: [ArcId; 2],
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
        controls: wiring.outputs(["RW", "E", "Q", "IO", "/RESET", "READING"])?,
        q_lag: wiring.arcs(["tAVS", "tQF"])?,
        irq_n: wiring.input("/IRQ")?,
        cycles: 0,
        last: Cycle::Idle,
    }))
}

impl Bus {
    fn put_address(&self, port: &mut Port, address: u16, at: Edge) {
        let [_, _, _, io, ..] = self.controls;
        port.drive_number(&self.address, address.into(), at);
        port.drive(io, IO_ADDRESSES.contains(&address).into(), at);
    }

    /// R/W moves once, as early or as late as it may. It never falls early straight after a read,
    /// since a 6809 puts an idle cycle before a write to another address (recalled).
    fn put_direction(&self, port: &mut Port, write: bool, [early, late]: [Edge; 2]) {
        let is_early =
            port.random.flip() && !(write && matches!(self.last, Cycle::Fetch(_) | Cycle::Read(_)));
        port.drive(self.controls[0], Level::from(!write), if is_early { early } else { late });
    }

    /// Only a cycle that is `harsh` has junk before its address.
    fn run(&mut self, port: &mut Port, cycle: Cycle, harsh: bool) -> Option<Sample> {
        let [_, e, q, _, _, reading] = self.controls;
        let quarter = |n: u8| self.clock.edge(self.cycles, f64::from(n) / 4.0);
        let (start, e_rises, end) =
            (quarter(0), self.clock.rise(self.cycles), self.clock.edge(self.cycles + 1, 0.0));
        let lead = Time::ns(-self.figures.q_lead);
        let q_rises = port.simulation.after(quarter(1).shifted(lead), self.q_lag[0]);
        let q_falls = port.simulation.after(quarter(3).shifted(lead), self.q_lag[1]);
        port.drive(q, Level::High, q_rises);
        port.drive(e, Level::High, e_rises);
        port.drive(q, Level::Low, q_falls);
        port.drive(e, Level::Low, end);

        let stale = start.shifted(ADDRESS_HOLD);
        let valid = stale.later(q_rises.shifted(Time::ns(-self.figures.address_to_q)));
        let (address, data) = cycle.memory().unwrap_or((IDLE_ADDRESS, None));
        if harsh {
            let junk = port.random.next() as u16;
            self.put_address(port, junk, stale);
        }
        self.put_address(port, address, valid);
        self.put_direction(port, data.is_some(), [stale, valid]);
        if let Some(data) = data {
            let valid = q_rises.arriving().shifted(Time::ns(self.figures.q_to_write_data));
            let held = end.shifted(WRITE_HOLD);
            port.drive_window(
                &self.data.0,
                data.into(),
                [q_rises, valid, held, held.shifted(WRITE_JUNK)],
            );
        }
        let reads = matches!(cycle, Cycle::Fetch(_) | Cycle::Read(_));
        port.drive(reading, reads.into(), e_rises);

        port.run_until(end.at);
        (self.cycles, self.last) = (self.cycles + 1, cycle);
        reads.then(|| Sample::take(port, self.data.1, e_rises.at))
    }
}

impl Host for Bus {
    fn start(&mut self, port: &mut Port) {
        let [rw, e, q, _, reset_n, reading] = self.controls;
        port.drive_number(&[rw, e, q, reset_n, reading], 1, Edge::POWER_UP);
        self.put_address(port, IDLE_ADDRESS, Edge::POWER_UP);
        port.drive(reset_n, Level::Z, self.clock.edge(RESET_CYCLES as u64, 0.0));
        for _ in 0..RESET_CYCLES + WAKE_UP_CYCLES {
            self.cycle(port, Cycle::Idle);
        }
    }

    fn request_n(&self) -> WireId {
        self.irq_n
    }

    /// A 6809 cannot stop, so it idles with E low for as long as its sheet allows.
    fn rest(&mut self, port: &mut Port, time: Time) {
        let period = self.clock.edge(1, 0.0).at.as_ps() - self.clock.edge(0, 0.0).at.as_ps();
        let stretch = (LONGEST_CYCLE.as_ps() / period).max(1);
        for _ in 0..time.as_ps() / (period * stretch) {
            self.cycles += stretch as u64 - 1;
            self.run(port, Cycle::Idle, false);
        }
    }

    fn supports(&self, cycle: Cycle) -> bool {
        cycle == Cycle::Idle || cycle.memory().is_some()
    }

    fn cycle(&mut self, port: &mut Port, cycle: Cycle) -> Option<Sample> {
        self.run(port, cycle, true)
    }
}
