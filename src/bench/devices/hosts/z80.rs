//! The bus of a Z80 system. A cycle is three or more states, each of which begins as φ rises.

use super::{Cycle, Host, HostClock, HostModel, HostPart, InstructionSet, Plug, Sample, Wiring};
use crate::bench::devices::port::Port;
use crate::error::Result;
use crate::netlist::cell::Stage;
use crate::netlist::{
    Delay, FindingKind, Grade, Level, Model, Shared, Sig, Source, Standing, Subject, message,
};
use crate::parts::sources::NMOS;
use crate::sim::{ArcId, Edge, OutputId, WireId};
use crate::units::Time;
use crate::{part, pins};

pins! {
    /// The system bus. `reset_n`, `wait_n` and `int_n` need pull-ups.
    BusZ80 { d: Shared<8>, reset_n: Shared, wait_n: Sig, int_n: Sig }
    -> BusZ80Out { a: Sig<16>, phi: Sig, mreq_n: Sig, iorq_n: Sig, rd_n: Sig, wr_n: Sig, m1_n: Sig, rfsh_n: Sig }
}

const SHEET: Source = Source::new("Mostek MK3880", Standing::DataSheet);
const WORKED_OUT: Source = Source::new("Mostek MK3880", Standing::Derived);
/// The address and write data last for the clock's low time after a strobe, less these.
const ADDRESS_HOLD_SHORTFALL: Time = Time::ns(40.0);
const DATA_HOLD_SHORTFALL: Time = Time::ns(80.0);
/// A Z80 has no idle cycle. While a scenario waits, it runs through this much of its own ROM.
const ROM_BYTES: u16 = 0x1000;
const RESET_STATES: usize = 3;
const WAKE_UP_CYCLES: usize = 10;
/// A real Z80 would wait for ever.
const MOST_WAIT_STATES: usize = 4096;

#[derive(Clone, Copy)]
enum Line {
    Mreq,
    Iorq,
    Rd,
    Wr,
    M1,
    Rfsh,
}

/// An edge of a control line: the level that it takes, and its delay from an edge of φ.
#[derive(Clone, Copy)]
struct Move(Line, Level, &'static str, Delay);

const fn falls(line: Line, symbol: &'static str, most: f64) -> Move {
    Move(line, Level::Low, symbol, SHEET.max(most))
}

const fn rises(line: Line, symbol: &'static str, most: f64) -> Move {
    Move(line, Level::High, symbol, SHEET.max(most))
}

// EARLY, and PHI in a symbol, mean from the rise of φ where the line can also move from its fall.
const MREQ_ON: Move = falls(Line::Mreq, "tDL/PHI(MR)", 100.0);
const MREQ_OFF_EARLY: Move = rises(Line::Mreq, "tDHPHI(MR)", 100.0);
const MREQ_OFF: Move = rises(Line::Mreq, "tDH/PHI(MR)", 100.0);
const IORQ_ON_EARLY: Move = falls(Line::Iorq, "tDLPHI(IR)", 90.0);
const IORQ_ON: Move = falls(Line::Iorq, "tDL/PHI(IR)", 110.0);
const IORQ_OFF_EARLY: Move = rises(Line::Iorq, "tDHPHI(IR)", 100.0);
const IORQ_OFF: Move = rises(Line::Iorq, "tDH/PHI(IR)", 110.0);
const RD_ON_EARLY: Move = falls(Line::Rd, "tDLPHI(RD)", 100.0);
const RD_ON: Move = falls(Line::Rd, "tDL/PHI(RD)", 130.0);
const RD_OFF_EARLY: Move = rises(Line::Rd, "tDHPHI(RD)", 100.0);
const RD_OFF: Move = rises(Line::Rd, "tDH/PHI(RD)", 110.0);
const WR_ON_EARLY: Move = falls(Line::Wr, "tDLPHI(WR)", 80.0);
const WR_ON: Move = falls(Line::Wr, "tDL/PHI(WR)", 90.0);
const WR_OFF: Move = rises(Line::Wr, "tDH/PHI(WR)", 100.0);
const M1_ON: Move = falls(Line::M1, "tDL(M1)", 130.0);
const M1_OFF: Move = rises(Line::M1, "tDH(M1)", 130.0);
const RFSH_ON: Move = falls(Line::Rfsh, "tDL(RF)", 180.0);
const RFSH_OFF: Move = rises(Line::Rfsh, "tDH(RF)", 150.0);

#[rustfmt::skip]
const MOVES: [Move; 18] = [
    MREQ_ON, MREQ_OFF_EARLY, MREQ_OFF, IORQ_ON_EARLY, IORQ_ON, IORQ_OFF_EARLY, IORQ_OFF,
    RD_ON_EARLY, RD_ON, RD_OFF_EARLY, RD_OFF, WR_ON_EARLY, WR_ON, WR_OFF,
    M1_ON, M1_OFF, RFSH_ON, RFSH_OFF,
];

/// Each comes as late as the sheet allows beside that corner's strobes. The address may come 75 ns
/// later after φ rises than /MREQ does after it falls, up to 145 ns.
const BUS_DELAYS: [(&str, Delay); 3] = [
    ("tD(AD)", WORKED_OUT.min_typ_max(100.0, 137.5, 145.0)),
    ("tD(D)", SHEET.always(230.0)),
    ("tF(D)", SHEET.always(90.0)),
];

const GRADES: [Grade<()>; 1] = [Grade("Z80", NMOS, ())];

part! {
    /// The pin numbers are those of its connector here, not of the CPU.
    Z80: "Z80 system bus",
    power [],
    sections (BusZ80 = std::array::from_fn::<u8, 34, _>(|pin| pin as u8 + 1)),
    grades GRADES,
    model model,
}

fn model(model: &mut Model, (): &(), bus: BusZ80, out: BusZ80Out) {
    let controls = [out.mreq_n, out.iorq_n, out.rd_n, out.wr_n, out.m1_n, out.rfsh_n];
    let [fetching, reading, pausing] = ["FETCHING", "READING", "PAUSING"].map(|n| model.node(n));
    model.stimulus(*bus.d, Stage::TriState);
    model.stimulus(*bus.reset_n, Stage::OpenCollector);
    model.stimulus(out.a, Stage::TotemPole);
    model.stimulus(Sig::from(controls), Stage::TotemPole);
    model.stimulus(Sig::from([out.phi, fetching, reading, pausing]), Stage::TotemPole);
    for Move(line, _, symbol, delay) in MOVES {
        model.bench_delay(symbol, out.phi, controls[line as usize], delay);
    }
    let moved = [out.a.bit(0), *bus.d.bit(0), *bus.d.bit(0)];
    for ((symbol, delay), to) in BUS_DELAYS.into_iter().zip(moved) {
        model.bench_delay(symbol, out.phi, to, delay);
    }
    // Every hold time is zero, so whatever breaks one breaks the setup time.
    let (rise, fall) = (out.phi.rises(), out.phi.falls());
    model.rule("tS(M1)", SHEET.at_least(50.0), bus.d.changes(), rise.when(fetching));
    model.rule("tS(D)", SHEET.at_least(60.0), bus.d.changes(), fall.clone().when(reading));
    model.rule("tS(WT)", SHEET.at_least(70.0), bus.wait_n.changes(), fall.when(pausing));
    model.not_modelled("/HALT, /NMI, /BUSRQ and /BUSAK, and a reset after power-up");
    model.not_modelled("the setup time of /INT, which comes when it likes");
}

impl HostPart for Z80 {
    type Bus = BusZ80;
    const MODEL: HostModel = HostModel { connect, instructions: Some(InstructionSet::Z80) };
}

struct Bus {
    clock: HostClock,
    address: [OutputId; 16],
    data: ([OutputId; 8], [WireId; 8]),
    /// In the order of [`Line`].
    controls: [OutputId; 6],
    phi: OutputId,
    reset_n: OutputId,
    /// The nodes that mark the edges at which an opcode, other data and /WAIT are taken.
    marks: [OutputId; 3],
    wait_n: WireId,
    int_n: WireId,
    moves: [ArcId; MOVES.len()],
    bus_delays: [ArcId; 3],
    /// The state that is being run.
    state: u64,
    /// The address stays at least until then.
    address_held: Edge,
    idle_address: u16,
    refresh_row: u16,
}

fn connect(wiring: &Wiring, plug: &Plug) -> Result<Box<dyn Host>> {
    wiring.figures(&GRADES)?;
    let [phi, reset_n] = wiring.outputs(["PHI", "/RESET"])?;
    Ok(Box::new(Bus {
        clock: plug.clock,
        address: wiring.bus("A")?.0,
        data: wiring.bus("D")?,
        controls: wiring.outputs(["/MREQ", "/IORQ", "/RD", "/WR", "/M1", "/RFSH"])?,
        phi,
        reset_n,
        marks: wiring.outputs(["FETCHING", "READING", "PAUSING"])?,
        wait_n: wiring.input("/WAIT")?,
        int_n: wiring.input("/INT")?,
        moves: wiring.arcs(MOVES.map(|edge| edge.2))?,
        bus_delays: wiring.arcs(BUS_DELAYS.map(|delay| delay.0))?,
        state: 0,
        address_held: Edge::POWER_UP,
        idle_address: 0,
        refresh_row: 0,
    }))
}

impl Bus {
    fn rise(&self) -> Edge {
        self.clock.edge(self.state, 0.0)
    }

    fn fall(&self) -> Edge {
        self.clock.edge(self.state, self.clock.duty)
    }

    fn end(&self) -> Edge {
        self.clock.edge(self.state + 1, 0.0)
    }

    /// Puts out the rest of this state's clock, and runs to the start of the next state.
    fn next_state(&mut self, port: &mut Port) {
        port.drive(self.phi, Level::Low, self.fall());
        port.drive(self.phi, Level::High, self.end());
        port.run_until(self.end().at);
        self.state += 1;
    }

    /// Moves control lines after an edge of the clock, and gives the first one's edge.
    fn strobe<const N: usize>(&self, port: &mut Port, clock: Edge, moves: [Move; N]) -> Edge {
        moves.map(|Move(line, level, symbol, _)| {
            let arc = MOVES.iter().position(|own| own.2 == symbol).expect("every move is listed");
            let due = port.simulation.after(clock, self.moves[arc]);
            port.drive(self.controls[line as usize], level, due);
            due
        })[0]
    }

    /// The instant that is the clock's low time after a strobe's end, less a shortfall.
    fn held(&self, strobe: Edge, shortfall: Time) -> Edge {
        strobe.shifted(self.end().at - self.fall().at - shortfall)
    }

    fn put_address(&self, port: &mut Port, address: u16) {
        let (stale, junk) = (self.rise().later(self.address_held), port.random.next());
        let valid = stale.later(port.simulation.after(self.rise(), self.bus_delays[0]));
        port.drive_number(&self.address, junk, stale);
        port.drive_number(&self.address, address.into(), valid);
    }

    /// Marks the edge of the clock that comes next after `from` as one that takes an input.
    fn mark(&self, port: &mut Port, mark: OutputId, from: Edge, edge: Edge) {
        port.drive(mark, Level::High, from);
        port.drive(mark, Level::Low, edge.shifted(Time::STEP));
    }

    /// Runs the state that samples /WAIT and any wait states, up to the fall of φ in the last.
    fn pause(&mut self, port: &mut Port) {
        for waited in 0.. {
            self.mark(port, self.marks[2], self.rise().shifted(Time::STEP), self.fall());
            port.run_until(self.fall().at);
            let complaint = match port.simulation.level(self.wait_n) {
                _ if port.stop.is_some() => return,
                Level::High => return,
                Level::Low if waited < MOST_WAIT_STATES => {
                    self.next_state(port);
                    continue;
                }
                Level::Low => format!(" held the Z80 for {MOST_WAIT_STATES} states"),
                level => format!(" was {level} when the Z80 sampled it"),
            };
            let kind = FindingKind::Forbidden("stuck-wait");
            let wait = Subject::Net("/WAIT".to_owned());
            return port.simulation.fault(port.now, kind, wait.clone(), message![wait, complaint]);
        }
    }

    /// A fetch or an acknowledge, with its refresh. An idle cycle takes nothing from the board.
    fn m1_cycle(&mut self, port: &mut Port, cycle: Cycle, address: u16) -> Option<Sample> {
        self.put_address(port, address);
        self.strobe(port, self.rise(), [M1_ON]);
        let since = self.fall().at;
        if cycle == Cycle::Acknowledge {
            self.next_state(port);
            self.next_state(port);
            self.strobe(port, self.fall(), [IORQ_ON]);
        } else {
            self.strobe(port, self.fall(), [MREQ_ON, RD_ON]);
        }
        self.next_state(port);
        self.pause(port);
        let reads = cycle != Cycle::Idle;
        if reads {
            self.mark(port, self.marks[0], self.fall(), self.end());
        }
        self.next_state(port);
        let sample = reads.then(|| Sample::take(port, self.data.1, since));
        if cycle == Cycle::Acknowledge {
            self.strobe(port, self.rise(), [IORQ_OFF_EARLY, M1_OFF]);
        } else {
            self.strobe(port, self.rise(), [MREQ_OFF_EARLY, RD_OFF_EARLY, M1_OFF]);
        }
        self.refresh(port);
        sample
    }

    /// T3 and T4. The address turns to junk as φ rises, while the fetch's /MREQ is still low.
    fn refresh(&mut self, port: &mut Port) {
        // A7 to A15 come from the I and R registers, where a program may put anything.
        let address = port.random.next() as u16 & !0x7F | self.refresh_row;
        self.refresh_row = (self.refresh_row + 1) & 0x7F;
        self.put_address(port, address);
        self.strobe(port, self.rise(), [RFSH_ON]);
        self.strobe(port, self.fall(), [MREQ_ON]);
        self.next_state(port);
        let ended = self.strobe(port, self.fall(), [MREQ_OFF]);
        self.address_held = self.held(ended, ADDRESS_HOLD_SHORTFALL);
        self.strobe(port, self.end(), [RFSH_OFF]);
        self.next_state(port);
    }

    /// A read or a write, of memory or of a port.
    fn transfer(
        &mut self,
        port: &mut Port,
        io: bool,
        address: u16,
        data: Option<u8>,
    ) -> Option<Sample> {
        let ([_, to_data, to_float], lines) = (self.bus_delays, self.data.0);
        self.put_address(port, address);
        let (since, junk) = (self.fall().at, port.random.next());
        if let Some(data) = data {
            let valid = port.simulation.after(self.fall().arriving(), to_data);
            port.drive_number(&lines, junk, self.fall());
            port.drive_number(&lines, data.into(), valid);
        }
        match (io, data) {
            (false, None) => self.strobe(port, self.fall(), [MREQ_ON, RD_ON]),
            (false, Some(_)) => self.strobe(port, self.fall(), [MREQ_ON]),
            (true, None) => self.strobe(port, self.end(), [IORQ_ON_EARLY, RD_ON_EARLY]),
            (true, Some(_)) => self.strobe(port, self.end(), [IORQ_ON_EARLY, WR_ON_EARLY]),
        };
        self.next_state(port);
        if io {
            // The wait state that every I/O cycle has.
            self.next_state(port);
        } else if data.is_some() {
            self.strobe(port, self.fall(), [WR_ON]);
        }
        self.pause(port);
        self.next_state(port);

        let sample = data.is_none().then(|| {
            self.mark(port, self.marks[1], self.rise(), self.fall());
            port.run_until(self.fall().at);
            Sample::take(port, self.data.1, since)
        });
        let request = self.strobe(port, self.fall(), [if io { IORQ_OFF } else { MREQ_OFF }]);
        let ended = self.strobe(port, self.fall(), [if data.is_some() { WR_OFF } else { RD_OFF }]);
        self.address_held = self.held(request.later(ended), ADDRESS_HOLD_SHORTFALL);
        if data.is_some() {
            let stale = self.held(ended, DATA_HOLD_SHORTFALL);
            let off = stale.later(port.simulation.after(self.end(), to_float));
            port.drive_number(&lines, junk >> 8, stale);
            port.release(&lines, off);
        }
        self.next_state(port);
        sample
    }
}

impl Host for Bus {
    fn start(&mut self, port: &mut Port) {
        port.drive_number(&self.controls, u64::MAX, Edge::POWER_UP);
        port.drive_number(&[self.phi, self.reset_n], 0b01, Edge::POWER_UP);
        port.drive_number(&self.marks, 0, Edge::POWER_UP);
        port.drive_number(&self.address, 0, Edge::POWER_UP);
        for _ in 0..RESET_STATES {
            self.next_state(port);
        }
        port.drive(self.reset_n, Level::Z, self.rise());
        for _ in 0..WAKE_UP_CYCLES {
            self.cycle(port, Cycle::Idle);
        }
    }

    fn supports(&self, _cycle: Cycle) -> bool {
        true
    }

    fn preamble(&self) -> Option<Cycle> {
        Some(Cycle::Idle)
    }

    fn request_n(&self) -> WireId {
        self.int_n
    }

    fn cycle(&mut self, port: &mut Port, cycle: Cycle) -> Option<Sample> {
        match cycle {
            Cycle::Idle | Cycle::Acknowledge => {
                self.idle_address = (self.idle_address + 1) % ROM_BYTES;
                self.m1_cycle(port, cycle, self.idle_address)
            }
            Cycle::Fetch(address) => self.m1_cycle(port, cycle, address),
            Cycle::Read(address) => self.transfer(port, false, address, None),
            Cycle::Write(address, data) => self.transfer(port, false, address, Some(data)),
            Cycle::Input(address) => self.transfer(port, true, address, None),
            Cycle::Output(address, data) => self.transfer(port, true, address, Some(data)),
        }
    }
}
