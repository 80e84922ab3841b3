//! The active-low bus of an 8085A system. A state begins as CLK falls, and READY is taken as it rises.
//!
//! The data sheet times most edges from one another, so they are laid out from the address, each
//! at its limit.

use super::bus::{Bus, Wait};
use super::cpu::{Cpu, Family, HostPart};
use super::wiring::Wiring;
use crate::bench::devices::{Cycle, Harness};
use crate::design::{OutputId, WireId};
use crate::error::Result;
use crate::netlist::{
    FindingKind, Grade, Level, Model, Part, Shared, Sig, Source, Stage, Standing, Subject,
};
use crate::parts::sources::LS_BUS;
use crate::sim::Edge;
use crate::units::Time;

pins! {
    /// The system bus, with address, data and INTR inverted. `ststb_n` is ALE inverted, and `io` is IO/M.
    /// The host waits while `ready` is low, and `rst_n` needs a pull-up.
    Bus8085 { dat_n: Shared<8>, rst_n: Shared, ready: Sig, intr_n: Sig }
    -> Bus8085Out {
        adr_n: Sig<16>, memr_n: Sig, memw_n: Sig, ior_n: Sig, iow_n: Sig, inta_n: Sig,
        ststb_n: Sig, io: Sig, clk: Sig,
    }
}

const SHEET: Source = Source::new("Intel 8085A", Standing::DataSheet);
const COMBINED: Source = Source::new("Intel 8085A, limits combined", Standing::Derived);

/// A time of the data sheet's form: so many clock periods, and so many nanoseconds.
#[derive(Clone, Copy)]
struct Formula(f64, f64);

/// From the start of T1: as late as tAL and tLCK allow.
const ADDRESS_VALID: Formula = Formula(0.0, 105.0);
/// A0–A7 lead ALE by 90 ns where the other lines lead it by 115.
const LOW_ADDRESS_LAG: Formula = Formula(0.0, 25.0);
const T_AL: Formula = Formula(0.5, -45.0);
const T_LL: Formula = Formula(0.5, -20.0);
const T_AC: Formula = Formula(1.0, -50.0);
const T_CC: Formula = Formula(1.5, -80.0);
const T_RD: Formula = Formula(1.5, -180.0);
const T_RAE: Formula = Formula(0.5, -10.0);
const T_CA: Formula = Formula(0.5, -40.0);
/// From /WR falling to valid data.
const T_WDL: Formula = Formula(0.0, 40.0);
const T_DW: Formula = Formula(1.5, -60.0);
const T_WD: Formula = Formula(0.5, -60.0);
const T_ARY: Formula = Formula(1.5, -260.0);

const RESET_STATES: u64 = 3;
/// An 8085 refreshes nothing, so this is for a controller's eight refreshes, 15.6 µs apart.
const WAKE_UP: Time = Time::ns(130_000.0);
/// A real 8085 would wait for ever.
const LONGEST_WAIT: Time = Time::ms(2.0);

part! {
    /// The pin numbers are those of its connector here, not of the CPU.
    I8085: "8085A system bus, active low",
    power [],
    sections (Bus8085 = std::array::from_fn::<u8, 35, _>(|pin| pin as u8 + 1)),
    grades GRADES,
    model model,
}

const GRADES: [Grade<()>; 1] = [Grade("8085A", LS_BUS, ())];

fn model(model: &mut Model, (): &(), bus: Bus8085, out: Bus8085Out) {
    let Bus8085Out { adr_n, memr_n, memw_n, ior_n, iow_n, inta_n, ststb_n, io, clk } = out;
    let [t2, waiting] = ["T2", "WAITING"].map(|name| model.node(name));
    model.stimulus(*bus.dat_n, Stage::TriState);
    model.stimulus(*bus.rst_n, Stage::OpenCollector);
    model.stimulus(adr_n, Stage::TotemPole);
    let controls = [memr_n, memw_n, ior_n, iow_n, inta_n, ststb_n, io, clk, t2, waiting];
    model.stimulus(Sig::from(controls), Stage::TotemPole);

    // Data is due tRD after the strobe falls, and must stay until it rises.
    let taken = Sig::from([memr_n, ior_n, inta_n]).rises();
    model.rule("tRD", COMBINED.at_least(T_CC.1 - T_RD.1), bus.dat_n.changes(), taken);
    let from_address = COMBINED.at_least(-T_ARY.1 - ADDRESS_VALID.1);
    model.wait_line(bus.ready);
    model.rule("tARY", from_address, bus.ready.changes(), clk.rises().when(t2));
    model.rule("tRYS", SHEET.at_least(110.0), bus.ready.changes(), clk.rises().when(t2 | waiting));
    model.not_modelled("the delays of the CPU card's address latch, decoder and bus drivers");
    model.not_modelled("TRAP, the RST inputs, HOLD, S0 and S1, and the six-state fetches");
}

impl HostPart for I8085 {
    type Bus = Bus8085;
    const CPU: &'static Cpu = &Cpu {
        family: Family::I8085,
        grades: Self::grades,
        pinout: &[],
        takes_clock: None,
        address_bus: "/ADR",
        data_bus: "/DAT",
        interrupt_n: "/INTR",
        marks: &[],
        preamble: None,
        wake_up: (RESET_STATES + 1, WAKE_UP),
    };
}

/// What the bus unit does when it is next called.
#[derive(Clone, Copy)]
enum Next {
    T1,
    /// CLK rises in T2 or a wait state.
    LookAtReady(Strobe),
    StrobeRises,
}

/// The strobe of the cycle that is being run.
#[derive(Clone, Copy)]
struct Strobe {
    output: OutputId,
    is_write: bool,
    falls: Edge,
    /// When it would rise with no wait states.
    rises: Edge,
    first_look: Time,
}

#[derive(Clone)]
pub(super) struct Control {
    /// /MEMR, /MEMW, /IOR, /IOW and /INTA.
    strobes: [OutputId; 5],
    ststb_n: OutputId,
    io: OutputId,
    clk: OutputId,
    /// The nodes that mark T2 and the wait states.
    marks: [OutputId; 2],
    ready: WireId,
    next: Next,
    /// READY has been reported as stuck, and is no longer waited for.
    hung: bool,
}

impl Formula {
    fn time(self, bus: &Bus) -> Time {
        bus.clock.rate.period().scaled(self.0) + Time::ns(self.1)
    }

    fn after(self, bus: &Bus, edge: Edge) -> Edge {
        edge.shifted(self.time(bus))
    }

    /// The same for a strobe, which the sheet times from another pin. The clock edge that really
    /// launches it comes just before it.
    fn strobe(self, bus: &Bus, edge: Edge) -> Edge {
        Edge::root(edge.at + self.time(bus))
    }
}

/// The end of the last state that has been scheduled.
fn boundary(bus: &Bus) -> Edge {
    bus.clock.edge(bus.periods, 0.0)
}

impl Control {
    pub fn new(wiring: &Wiring, bus: &Bus, harness: &mut Harness) -> Result<Self> {
        wiring.figures(&GRADES)?;
        let strobes = wiring.outputs(["/MEMR", "/MEMW", "/IOR", "/IOW", "/INTA"])?;
        let [ststb_n, io, rst_n, clk] = wiring.outputs(["/STSTB", "IO", "/RST", "CLK"])?;
        let (marks, ready) = (wiring.outputs(["T2", "WAITING"])?, wiring.input("READY")?);
        let control = Self { strobes, ststb_n, io, clk, marks, ready, next: Next::T1, hung: false };
        harness.drive_number(&strobes, 0b1_1111, Edge::POWER_UP);
        harness.drive_number(&[ststb_n, rst_n, clk], 1, Edge::POWER_UP);
        harness.drive_number(&marks, 0, Edge::POWER_UP);
        let (address, data) = (harness.held_junk(), harness.held_junk());
        harness.drive_number(&bus.address, address, Edge::POWER_UP);
        harness.drive_number(&[io], address >> 16, Edge::POWER_UP);
        harness.drive_number(&bus.data, data, Edge::POWER_UP);
        harness.drive(rst_n, Level::Z, bus.clock.edge(RESET_STATES, 0.0));
        Ok(control)
    }

    pub fn step(&mut self, bus: &mut Bus, harness: &mut Harness, cycle: Cycle) -> Wait {
        match self.next {
            Next::T1 if cycle != Cycle::Idle => {
                self.next = Next::LookAtReady(self.t1(bus, harness, cycle));
                harness.drive_number(&self.marks, 0b01, boundary(bus));
                Wait::Until(self.tick(bus, harness))
            }
            Next::LookAtReady(strobe) => self.look_at_ready(bus, harness, strobe),
            Next::T1 | Next::StrobeRises => {
                // An idle is one state with nothing on the bus, and so is the T4 of a fetch or acknowledge.
                if matches!(cycle, Cycle::Idle | Cycle::Fetch(_) | Cycle::Acknowledge) {
                    self.tick(bus, harness);
                }
                self.next = Next::T1;
                Wait::Done(boundary(bus).at)
            }
        }
    }

    /// Schedules the clock for one more state, and returns the instant at which it rises.
    fn tick(&self, bus: &mut Bus, harness: &mut Harness) -> Time {
        let rise = bus.clock.rise(bus.periods);
        bus.periods += 1;
        harness.drive(self.clk, Level::High, rise);
        harness.drive(self.clk, Level::Low, boundary(bus));
        rise.at
    }

    /// The CPU drives its multiplexed bus at all times but in a read.
    fn put_junk(&self, bus: &Bus, harness: &mut Harness, on_address: Edge, on_data: Edge) {
        let (address, data) = (harness.brief_junk(), harness.brief_junk());
        harness.drive_junk(&bus.address, address, on_address);
        harness.drive_junk(&[self.io], address.map(|junk| junk >> 16), on_address);
        harness.drive_junk(&bus.data, data, on_data);
    }

    /// Schedules T1, the fall of the strobe, and any write data.
    fn t1(&self, bus: &mut Bus, harness: &mut Harness, cycle: Cycle) -> Strobe {
        let [memr_n, memw_n, ior_n, iow_n, inta_n] = self.strobes;
        let on_both_halves = |port: u16| u16::from_le_bytes([port as u8; 2]);
        let (output, address, data) = match cycle {
            Cycle::Fetch(address) | Cycle::Read(address) => (memr_n, address, None),
            Cycle::Write(address, data) => (memw_n, address, Some(data)),
            Cycle::Input(port) => (ior_n, on_both_halves(port), None),
            Cycle::Output(port, data) => (iow_n, on_both_halves(port), Some(data)),
            Cycle::Acknowledge | Cycle::Idle => {
                (inta_n, bus.firmware.acknowledged_at(harness), None)
            }
        };
        let valid = ADDRESS_VALID.after(bus, boundary(bus)).addressing(boundary(bus));
        let [low, high] = (!address).to_le_bytes();
        harness.drive_number(&bus.address[..8], low.into(), LOW_ADDRESS_LAG.after(bus, valid));
        harness.drive_number(&bus.address[8..], high.into(), valid);
        harness.drive(self.io, cycle.memory().is_none().into(), valid);
        let latched = T_AL.strobe(bus, valid);
        harness.drive(self.ststb_n, Level::Low, Edge::root(latched.at - T_LL.time(bus)));
        harness.drive(self.ststb_n, Level::High, latched);
        self.tick(bus, harness);

        let falls = T_AC.strobe(bus, valid);
        harness.drive(output, Level::Low, falls);
        let rises = if let Some(data) = data {
            let valid = T_WDL.after(bus, falls);
            harness.drive_number(&bus.data, (!data).into(), valid.arriving());
            T_DW.strobe(bus, valid)
        } else {
            harness.release(&bus.data, falls);
            T_CC.strobe(bus, falls)
        };
        let first_look = bus.clock.rise(bus.periods).at;
        Strobe { output, is_write: data.is_some(), falls, rises, first_look }
    }

    /// Schedules a wait state, or else T3 and the end of the strobe.
    fn look_at_ready(&mut self, bus: &mut Bus, harness: &mut Harness, strobe: Strobe) -> Wait {
        let look = bus.clock.rise(bus.periods - 1).at;
        let (ready, waited) = (harness.simulation.level(self.ready), look - strobe.first_look);
        let stuck = ready != Level::High && (ready != Level::Low || waited > LONGEST_WAIT);
        if stuck && harness.stop.is_none() && !std::mem::replace(&mut self.hung, true) {
            let net = Subject::Net("READY".to_owned());
            let message =
                message![net.clone(), format!(" is {ready} after the host has waited {waited}")];
            harness.simulation.fault(look, FindingKind::StuckStrobe, net, message);
        }
        if ready != Level::High && !self.hung && harness.stop.is_none() {
            harness.drive_number(&self.marks, 0b10, boundary(bus));
            return Wait::Until(self.tick(bus, harness));
        }
        harness.drive_number(&self.marks, 0, boundary(bus));
        self.tick(bus, harness);
        let rises = Edge::root(strobe.rises.at + waited);
        harness.drive(strobe.output, Level::High, rises);
        let data_hold = if strobe.is_write { T_WD } else { T_RAE };
        self.put_junk(bus, harness, T_CA.after(bus, rises), data_hold.after(bus, rises));
        bus.reading_since = (!strobe.is_write).then_some(strobe.falls.at + Time::STEP);
        self.next = Next::StrobeRises;
        Wait::Until(rises.at)
    }
}
