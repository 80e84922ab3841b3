//! The active-low bus of an 8085A system. A state begins as CLK falls, and READY is taken as it rises.
//!
//! The data sheet times most edges from one another, so they are laid out from the address, each
//! at its limit.

use super::{Cycle, Host, HostClock, HostModel, HostPart, InstructionSet, Plug, Sample, Wiring};
use crate::bench::devices::port::Port;
use crate::error::Result;
use crate::netlist::cell::Stage;
use crate::netlist::{
    FindingKind, Grade, Level, Model, Shared, Sig, Source, Standing, Subject, message,
};
use crate::parts::sources::LS_BUS;
use crate::sim::{Edge, OutputId, WireId};
use crate::units::Time;
use crate::{part, pins};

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
    model.rule("tARY", from_address, bus.ready.changes(), clk.rises().when(t2));
    model.rule("tRYS", SHEET.at_least(110.0), bus.ready.changes(), clk.rises().when(t2 | waiting));
    model.not_modelled("the delays of the CPU card's address latch, decoder and bus drivers");
    model.not_modelled("TRAP, the RST inputs, HOLD, S0 and S1, and the six-state fetches");
}

impl HostPart for I8085 {
    type Bus = Bus8085;
    const MODEL: HostModel = HostModel { connect, instructions: Some(InstructionSet::I8080) };
}

/// What a cycle addresses, in the order of the strobes.
#[derive(Clone, Copy, PartialEq)]
enum Space {
    Memory,
    Io,
    Interrupt,
}

struct Bus {
    clock: HostClock,
    address: [OutputId; 16],
    data: ([OutputId; 8], [WireId; 8]),
    /// /MEMR, /MEMW, /IOR, /IOW and /INTA.
    strobes: [OutputId; 5],
    /// /STSTB, IO/M, /RST and CLK.
    controls: [OutputId; 4],
    /// The nodes that mark T2 and the wait states.
    marks: [OutputId; 2],
    ready: WireId,
    intr_n: WireId,
    states: u64,
    /// READY has been reported as stuck, and is no longer waited for.
    hung: bool,
}

fn connect(wiring: &Wiring, plug: &Plug) -> Result<Box<dyn Host>> {
    wiring.figures(&GRADES)?;
    Ok(Box::new(Bus {
        clock: plug.clock,
        address: wiring.bus("/ADR")?.0,
        data: wiring.bus("/DAT")?,
        strobes: wiring.outputs(["/MEMR", "/MEMW", "/IOR", "/IOW", "/INTA"])?,
        controls: wiring.outputs(["/STSTB", "IO", "/RST", "CLK"])?,
        marks: wiring.outputs(["T2", "WAITING"])?,
        ready: wiring.input("READY")?,
        intr_n: wiring.input("/INTR")?,
        states: 0,
        hung: false,
    }))
}

impl Bus {
    fn time(&self, Formula(periods, ns): Formula) -> Time {
        self.clock.rate.period().scaled(periods) + Time::ns(ns)
    }

    fn after(&self, edge: Edge, formula: Formula) -> Edge {
        edge.shifted(self.time(formula))
    }

    /// Schedules the clock for one more state, and gives the instant at which it rises.
    fn tick(&mut self, port: &mut Port) -> Time {
        let [.., clk] = self.controls;
        let rise = self.clock.rise(self.states);
        self.states += 1;
        port.drive(clk, Level::High, rise);
        port.drive(clk, Level::Low, self.boundary());
        rise.at
    }

    /// The end of the last state that has been scheduled.
    fn boundary(&self) -> Edge {
        self.clock.edge(self.states, 0.0)
    }

    /// The CPU drives its multiplexed bus at all times but in a read.
    fn junk_data(&self, port: &mut Port, at: Edge) {
        let junk = port.random.next();
        port.drive_number(&self.data.0, junk, at);
    }

    fn junk_address(&self, port: &mut Port, at: Edge) {
        let [_, io, ..] = self.controls;
        let junk = port.random.next();
        port.drive_number(&self.address, junk, at);
        port.drive_number(&[io], junk >> 16, at);
    }

    /// Schedules T1, and gives the instant at which the strobe is to fall.
    fn address(&mut self, port: &mut Port, address: u16, is_io: bool) -> Edge {
        let [ststb_n, io, ..] = self.controls;
        let valid = self.after(self.boundary(), ADDRESS_VALID);
        let [low, high] = (!address).to_le_bytes();
        port.drive_number(&self.address[..8], low.into(), self.after(valid, LOW_ADDRESS_LAG));
        port.drive_number(&self.address[8..], high.into(), valid);
        port.drive(io, is_io.into(), valid);
        let latched = self.after(valid, T_AL);
        port.drive(ststb_n, Level::Low, latched.shifted(Time::ZERO - self.time(T_LL)));
        port.drive(ststb_n, Level::High, latched);
        self.tick(port);
        self.after(valid, T_AC)
    }

    /// Runs T2 and the wait states as far as the last look at READY, and gives the time waited.
    fn wait_for_ready(&mut self, port: &mut Port) -> Time {
        let first = self.clock.rise(self.states).at;
        let mut mark = 0b01;
        loop {
            port.drive_number(&self.marks, mark, self.boundary());
            let look = self.tick(port);
            port.run_until(look);
            let ready = port.simulation.level(self.ready);
            let stuck =
                ready != Level::High && (ready != Level::Low || look - first > LONGEST_WAIT);
            if stuck && port.stop.is_none() && !std::mem::replace(&mut self.hung, true) {
                let what = format!(" is {ready} after the host has waited {}", look - first);
                let net = Subject::Net("READY".to_owned());
                port.simulation.fault(
                    look,
                    FindingKind::StuckStrobe,
                    net.clone(),
                    message![net, what],
                );
            }
            if ready == Level::High || self.hung || port.stop.is_some() {
                port.drive_number(&self.marks, 0, self.boundary());
                return look - first;
            }
            mark = 0b10;
        }
    }

    /// T1 to T3. Without `data` to write, it reads.
    fn transfer(
        &mut self,
        port: &mut Port,
        address: u16,
        space: Space,
        data: Option<u8>,
    ) -> Option<Sample> {
        let strobe = self.strobes[2 * space as usize + usize::from(data.is_some())];
        let falls = self.address(port, address, space != Space::Memory);
        port.drive(strobe, Level::Low, falls);
        let soonest_rise = match data {
            Some(data) => {
                let valid = self.after(falls, T_WDL);
                port.drive_number(&self.data.0, (!data).into(), valid.arriving());
                self.after(valid, T_DW)
            }
            None => {
                port.release(&self.data.0, falls);
                self.after(falls, T_CC)
            }
        };
        let rises = soonest_rise.shifted(self.wait_for_ready(port));
        self.tick(port);
        port.drive(strobe, Level::High, rises);
        self.junk_address(port, self.after(rises, T_CA));
        self.junk_data(port, self.after(rises, if data.is_some() { T_WD } else { T_RAE }));
        port.run_until(rises.at);
        data.is_none().then(|| Sample::take(port, self.data.1, falls.at + Time::STEP).inverted())
    }
}

impl Host for Bus {
    fn start(&mut self, port: &mut Port) {
        let [ststb_n, _, rst_n, clk] = self.controls;
        port.drive_number(&self.strobes, 0b1_1111, Edge::POWER_UP);
        port.drive_number(&[ststb_n, rst_n, clk], 1, Edge::POWER_UP);
        port.drive_number(&self.marks, 0, Edge::POWER_UP);
        self.junk_address(port, Edge::POWER_UP);
        self.junk_data(port, Edge::POWER_UP);
        port.drive(rst_n, Level::Z, self.clock.edge(RESET_STATES, 0.0));
        while (self.states <= RESET_STATES || port.now < WAKE_UP) && port.stop.is_none() {
            self.cycle(port, Cycle::Idle);
        }
    }

    fn request_n(&self) -> WireId {
        self.intr_n
    }

    fn supports(&self, _: Cycle) -> bool {
        true
    }

    fn cycle(&mut self, port: &mut Port, cycle: Cycle) -> Option<Sample> {
        let on_both_halves = |number: u16| u16::from_le_bytes([number as u8; 2]);
        let sample = match cycle {
            Cycle::Fetch(address) | Cycle::Read(address) => {
                self.transfer(port, address, Space::Memory, None)
            }
            Cycle::Write(address, data) => self.transfer(port, address, Space::Memory, Some(data)),
            Cycle::Input(number) => self.transfer(port, on_both_halves(number), Space::Io, None),
            Cycle::Output(number, data) => {
                self.transfer(port, on_both_halves(number), Space::Io, Some(data))
            }
            Cycle::Acknowledge => self.transfer(port, 0, Space::Interrupt, None),
            Cycle::Idle => None,
        };
        // An idle is one state with nothing on the bus, and so is the T4 of a fetch or acknowledge.
        if matches!(cycle, Cycle::Idle | Cycle::Fetch(_) | Cycle::Acknowledge) {
            self.tick(port);
        }
        port.run_until(self.boundary().at);
        sample
    }
}
