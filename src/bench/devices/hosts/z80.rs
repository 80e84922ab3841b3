//! The bus of a Z80 system. A cycle is three or more states, each of which begins as φ rises.

use super::bus::{Bus, Wait};
use super::cpu::{Cpu, Family, HostPart};
use super::marks::{self, Mark};
use super::wiring::Wiring;
use crate::bench::devices::{Cycle, Harness, Junk};
use crate::design::{ArcId, OutputId, WireId};
use crate::error::Result;
use crate::netlist::{
    Delay, FindingKind, Grade, Level, Model, Part, Shared, Sig, Source, Stage, Standing, Subject,
};
use crate::parts::sources::NMOS;
use crate::sim::Edge;
use crate::units::Time;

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
const RESET_STATES: u64 = 3;
const WAKE_UP_CYCLES: u64 = 10;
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
    model.wait_line(bus.wait_n);
    model.rule("tS(WT)", SHEET.at_least(70.0), bus.wait_n.changes(), fall.when(pausing));
    model.not_modelled("/HALT, /NMI, /BUSRQ and /BUSAK, and a reset after power-up");
    model.not_modelled("the setup time of /INT, which comes when it likes");
}

impl HostPart for Z80 {
    type Bus = BusZ80;
    const CPU: &'static Cpu = &Cpu {
        family: Family::Z80,
        grades: Self::grades,
        pinout: &[
            ("A", &[30, 31, 32, 33, 34, 35, 36, 37, 38, 39, 40, 1, 2, 3, 4, 5]),
            ("D", &[14, 15, 12, 8, 7, 9, 10, 13]),
            ("PHI", &[6]),
            ("/INT", &[16]),
            ("/MREQ", &[19]),
            ("/IORQ", &[20]),
            ("/RD", &[21]),
            ("/WR", &[22]),
            ("/WAIT", &[24]),
            ("/M1", &[27]),
            ("/RFSH", &[28]),
        ],
        takes_clock: Some("PHI"),
        address_bus: "A",
        data_bus: "D",
        interrupt_n: "/INT",
        marks: &[
            Mark { node: "FETCHING", pins: &["PHI", "/M1"], find: marks::z80_fetches },
            Mark { node: "READING", pins: &["PHI", "/M1", "/RD"], find: marks::z80_reads },
            Mark {
                node: "PAUSING",
                pins: &["PHI", "/M1", "/RD", "/WR", "/IORQ"],
                find: marks::z80_waits,
            },
        ],
        preamble: Some(Cycle::Idle),
        wake_up: (WAKE_UP_CYCLES, Time::ZERO),
    };
}

/// What the bus unit does when it is next called, which is as φ rises unless it says otherwise.
#[derive(Clone, Copy, Default)]
enum Next {
    #[default]
    Reset,
    T1,
    T2,
    /// The first of the two wait states that every acknowledge has.
    AcknowledgeWait,
    /// A state that samples /WAIT, after so many that found it low.
    Pause(usize),
    /// φ falls in that state.
    LookAtWait(usize),
    T3,
    /// φ falls in the T3 of a read.
    DataTaken,
    T4,
}

#[derive(Clone, Default)]
pub(super) struct Control {
    /// In the order of [`Line`].
    strobes: [OutputId; 6],
    phi: OutputId,
    reset_n: OutputId,
    /// The nodes that mark the edges at which an opcode, other data and /WAIT are taken.
    fetching: OutputId,
    reading: OutputId,
    pausing: OutputId,
    wait_n: WireId,
    moves: [ArcId; MOVES.len()],
    to_address: ArcId,
    to_data: ArcId,
    to_float: ArcId,
    next: Next,
    /// When φ fell in this cycle's T1.
    data_phase: Time,
    /// What is on the data bus before and after a write's byte.
    data_junk: Option<u64>,
    /// The address stays at least until then.
    address_held: Edge,
    refresh_row: u16,
}

/// The rise and the fall of φ in the state that is being run, and its end.
fn edges(bus: &Bus) -> [Edge; 3] {
    let Bus { clock, periods, .. } = *bus;
    [clock.edge(periods, 0.0), clock.edge(periods, clock.duty), clock.edge(periods + 1, 0.0)]
}

/// Marks `edge` of the clock as one that takes an input.
fn mark(harness: &mut Harness, node: OutputId, from: Edge, edge: Edge) {
    harness.drive(node, Level::High, from);
    harness.drive(node, Level::Low, edge.shifted(Time::STEP));
}

impl Control {
    pub fn new(wiring: &Wiring, bus: &Bus, harness: &mut Harness) -> Result<Self> {
        wiring.figures(&GRADES)?;
        let [phi, reset_n] = wiring.outputs(["PHI", "/RESET"])?;
        let strobes = wiring.outputs(["/MREQ", "/IORQ", "/RD", "/WR", "/M1", "/RFSH"])?;
        let [fetching, reading, pausing] = wiring.outputs(["FETCHING", "READING", "PAUSING"])?;
        let [to_address, to_data, to_float] = wiring.arcs(BUS_DELAYS.map(|delay| delay.0))?;
        harness.drive_number(&strobes, u64::MAX, Edge::POWER_UP);
        harness.drive_number(&[phi, reset_n], 0b01, Edge::POWER_UP);
        harness.drive_number(&[fetching, reading, pausing], 0, Edge::POWER_UP);
        harness.drive_number(&bus.address, 0, Edge::POWER_UP);
        Ok(Self {
            strobes,
            phi,
            reset_n,
            fetching,
            reading,
            pausing,
            wait_n: wiring.input("/WAIT")?,
            moves: wiring.arcs(MOVES.map(|edge| edge.2))?,
            to_address,
            to_data,
            to_float,
            ..Self::default()
        })
    }

    /// An idle cycle is a fetch that takes nothing from the board.
    pub fn step(&mut self, bus: &mut Bus, harness: &mut Harness, cycle: Cycle) -> Wait {
        use Cycle::{Acknowledge, Fetch, Idle, Input, Output, Read, Write};
        let [rise, fall, end] = edges(bus);
        // An arm that does not return has finished this state, and says what the next one does.
        self.next = match (self.next, cycle) {
            (Next::Reset, _) if bus.periods < RESET_STATES => Next::Reset,
            (Next::Reset, _) => {
                harness.drive(self.reset_n, Level::Z, rise);
                return self.wait(rise, Next::T1);
            }
            (Next::T1, _) => {
                self.t1(bus, harness, cycle);
                Next::T2
            }
            (Next::T2, Acknowledge) => Next::AcknowledgeWait,
            // Every I/O cycle has a wait state.
            (Next::T2, Input(_) | Output(..)) => Next::Pause(0),
            (Next::T2, Write(..)) => {
                self.strobe(harness, fall, [WR_ON]);
                return self.pause(bus, harness, 0);
            }
            (Next::T2, _) => return self.pause(bus, harness, 0),
            (Next::AcknowledgeWait, _) => {
                self.strobe(harness, fall, [IORQ_ON]);
                Next::Pause(0)
            }
            (Next::Pause(waited), _) => return self.pause(bus, harness, waited),
            (Next::LookAtWait(waited), _) if self.must_wait(harness, waited) => {
                Next::Pause(waited + 1)
            }
            (Next::LookAtWait(_), Fetch(_) | Acknowledge) => {
                mark(harness, self.fetching, fall, end);
                bus.reading_since = Some(self.data_phase);
                Next::T3
            }
            (Next::LookAtWait(_), _) => Next::T3,
            (Next::T3, Idle | Fetch(_) | Acknowledge) => {
                self.begin_refresh(bus, harness, cycle);
                Next::T4
            }
            (Next::T3, Read(_) | Input(_)) => {
                mark(harness, self.reading, rise, fall);
                bus.reading_since = Some(self.data_phase);
                return self.wait(fall, Next::DataTaken);
            }
            (Next::T3 | Next::DataTaken, _) => {
                self.end_transfer(bus, harness, cycle);
                Next::T1
            }
            (Next::T4, _) => {
                let ended = self.strobe(harness, fall, [MREQ_OFF]);
                self.address_held = ended.shifted(end.at - fall.at - ADDRESS_HOLD_SHORTFALL);
                self.strobe(harness, end, [RFSH_OFF]);
                Next::T1
            }
        };
        harness.drive(self.phi, Level::Low, fall);
        harness.drive(self.phi, Level::High, end);
        bus.periods += 1;
        if matches!(self.next, Next::T1) { Wait::Done(end.at) } else { Wait::Until(end.at) }
    }

    fn wait(&mut self, edge: Edge, next: Next) -> Wait {
        self.next = next;
        Wait::Until(edge.at)
    }

    /// Moves control lines after an edge of the clock, and returns the first one's edge.
    fn strobe<const N: usize>(&self, harness: &mut Harness, clock: Edge, moves: [Move; N]) -> Edge {
        moves.map(|Move(line, level, symbol, _)| {
            let arc =
                MOVES.iter().position(|listed| listed.2 == symbol).expect("every move is listed");
            let due = harness.simulation.after(clock, self.moves[arc]);
            harness.drive(self.strobes[line as usize], level, due);
            due
        })[0]
    }

    fn put_address(&self, bus: &Bus, harness: &mut Harness, address: u16) {
        let rise = bus.clock.edge(bus.periods, 0.0);
        let (stale, junk) = (rise.later(self.address_held), harness.brief_junk());
        let valid = stale.later(harness.simulation.after(rise, self.to_address));
        harness.drive_junk(&bus.address, junk, stale.launched_at(rise.at));
        harness.drive_number(&bus.address, address.into(), valid.addressing(rise));
    }

    fn t1(&mut self, bus: &mut Bus, harness: &mut Harness, cycle: Cycle) {
        use Cycle::{Acknowledge, Fetch, Idle, Input, Output, Read, Write};
        let [rise, fall, end] = edges(bus);
        self.data_phase = fall.at;
        let address = match cycle {
            Idle => bus.firmware.low_fetch(harness.junk),
            Acknowledge => bus.firmware.acknowledged_at(harness),
            Input(port) | Output(port, _) => bus.firmware.port(harness, port),
            Fetch(at) | Read(at) | Write(at, _) => at,
        };
        self.put_address(bus, harness, address);
        match cycle {
            Idle | Fetch(_) | Acknowledge => _ = self.strobe(harness, rise, [M1_ON]),
            _ => self.data_junk = harness.brief_junk(),
        }
        if let Write(_, data) | Output(_, data) = cycle {
            let valid = harness.simulation.after(fall.arriving(), self.to_data);
            harness.drive_junk(&bus.data, self.data_junk, fall);
            harness.drive_number(&bus.data, data.into(), valid);
        }
        match cycle {
            Idle | Fetch(_) | Read(_) => self.strobe(harness, fall, [MREQ_ON, RD_ON]),
            Write(..) => self.strobe(harness, fall, [MREQ_ON]),
            Input(_) => self.strobe(harness, end, [IORQ_ON_EARLY, RD_ON_EARLY]),
            Output(..) => self.strobe(harness, end, [IORQ_ON_EARLY, WR_ON_EARLY]),
            Acknowledge => return,
        };
    }

    fn pause(&mut self, bus: &Bus, harness: &mut Harness, waited: usize) -> Wait {
        let [rise, fall, _] = edges(bus);
        mark(harness, self.pausing, rise.shifted(Time::STEP), fall);
        self.wait(fall, Next::LookAtWait(waited))
    }

    /// Samples /WAIT. One that is stuck or unknown is a finding, and holds the CPU no longer.
    fn must_wait(&self, harness: &mut Harness, waited: usize) -> bool {
        let complaint = match harness.simulation.level(self.wait_n) {
            _ if harness.stop.is_some() => return false,
            Level::High => return false,
            Level::Low if waited < MOST_WAIT_STATES => return true,
            Level::Low => format!(" held the Z80 for {MOST_WAIT_STATES} states"),
            level => format!(" was {level} when the Z80 sampled it"),
        };
        let kind = FindingKind::Forbidden("stuck-wait");
        let net = Subject::Net("/WAIT".to_owned());
        harness.simulation.fault(harness.now, kind, net.clone(), message![net, complaint]);
        false
    }

    /// T3 of an M1 cycle. The address turns to junk as φ rises, while the fetch's /MREQ is still low.
    fn begin_refresh(&mut self, bus: &mut Bus, harness: &mut Harness, cycle: Cycle) {
        let [rise, fall, _] = edges(bus);
        match cycle {
            Cycle::Acknowledge => self.strobe(harness, rise, [IORQ_OFF_EARLY, M1_OFF]),
            _ => self.strobe(harness, rise, [MREQ_OFF_EARLY, RD_OFF_EARLY, M1_OFF]),
        };
        // A8 to A15 are the I register. A7 is the bit of R that never counts.
        let a7 = u16::from(harness.junk == Junk::High) << 7;
        let page = bus.firmware.empty_at.take().unwrap_or(harness.held_junk() as u16);
        let address = page & 0xFF00 | a7 | self.refresh_row;
        self.refresh_row = (self.refresh_row + 1) & 0x7F;
        self.put_address(bus, harness, address);
        self.strobe(harness, rise, [RFSH_ON]);
        self.strobe(harness, fall, [MREQ_ON]);
    }

    /// The second half of T3 in a read or a write, of memory or of a port.
    fn end_transfer(&mut self, bus: &Bus, harness: &mut Harness, cycle: Cycle) {
        let [_, fall, end] = edges(bus);
        let (is_io, is_write) =
            (cycle.memory().is_none(), matches!(cycle, Cycle::Write(..) | Cycle::Output(..)));
        let request = self.strobe(harness, fall, [if is_io { IORQ_OFF } else { MREQ_OFF }]);
        let ended = self.strobe(harness, fall, [if is_write { WR_OFF } else { RD_OFF }]);
        let low_time = end.at - fall.at;
        self.address_held = request.later(ended).shifted(low_time - ADDRESS_HOLD_SHORTFALL);
        if is_write {
            let stale = ended.shifted(low_time - DATA_HOLD_SHORTFALL);
            let off = stale.later(harness.simulation.after(end, self.to_float));
            harness.drive_junk(&bus.data, self.data_junk.map(|junk| junk >> 8), stale);
            harness.release(&bus.data, off);
        }
    }
}
