//! The Z80's bus unit. A cycle is three or more states, each of which begins as φ rises.

use super::{ADDRESS_HOLD_SHORTFALL, DATA_HOLD_SHORTFALL, GRADES, MOVES, Move};
use crate::bench::devices::Cycle::{self, Acknowledge, Fetch, Idle, Input, Output, Read, Write};
use crate::bench::devices::cores::Request;
use crate::bench::devices::hosts::bus::{Bus, Control, Pause, Wait};
use crate::bench::devices::hosts::pins::Effect;
use crate::bench::devices::hosts::wiring::{Wiring, row};
use crate::bench::devices::{Harness, Junk};
use crate::design::{ArcId, OutputId};
use crate::error::Result;
use crate::netlist::Level;
use crate::sim::Edge;
use crate::units::Time;

/// The edge of φ at which the bus unit is next called.
#[derive(Clone, Copy, Default)]
enum Next {
    #[default]
    T1Rise,
    T1Fall,
    /// Of an I/O cycle, which always has a wait state after it.
    T2Rise,
    /// In the first of the two wait states that every acknowledge has.
    AcknowledgeFall,
    /// In a state that samples /WAIT: T2 of a memory cycle, or a wait state.
    WaitRise,
    WaitFall,
    T3Rise,
    T3Fall,
    T4Rise,
    T4Fall,
    End,
    /// Of a program's states in which nothing moves: before the last, in it, and after it.
    InternalFall,
    InternalRise,
    InternalEnd,
}

#[derive(Clone, Default)]
pub(in crate::bench::devices::hosts) struct Unit {
    /// For each [`Move`] whose pin this host has.
    moves: [Option<(OutputId, ArcId)>; MOVES.len()],
    /// The strobes that float when the bus is given away.
    strobes: [OutputId; 4],
    /// The nodes that mark the edges at which an opcode, other data, /WAIT and /BUSRQ are taken.
    fetching: OutputId,
    reading: OutputId,
    pausing: OutputId,
    ending: Option<OutputId>,
    to_address: ArcId,
    /// How long a fetch's address outlasts the rise of φ in T3.
    address_hold: ArcId,
    to_data: ArcId,
    to_float: ArcId,
    /// For the address and for the strobes.
    to_bus_float: Option<[ArcId; 2]>,
    address_shortfall: Time,
    data_shortfall: Time,
    next: Next,
    wait_states: u64,
    /// When φ fell in this cycle's T1.
    data_phase: Time,
    /// What is on the data bus before and after a write's byte.
    data_junk: Option<u64>,
    /// The fall of φ that ended the last request and transfer, and the arc of each.
    ended: (Edge, [Option<ArcId>; 2]),
    /// The address stays at least until then.
    address_held: Edge,
    refresh_row: u16,
    /// The fall of φ in the last T4, from which /HALT moves.
    t4_fall: Edge,
    was_idle: bool,
    is_halted: bool,
    strobes_float: bool,
}

/// Whether it is an M1 cycle whose byte is used. That of an acknowledge in mode 1 is not.
fn takes_opcode(bus: &Bus, cycle: Cycle) -> bool {
    let is_vector = bus.firmware.request.is_none_or(|request| request.is_vector);
    matches!(cycle, Fetch(_)) || cycle == Acknowledge && is_vector
}

impl Unit {
    pub fn new(wiring: &Wiring, bus: &mut Bus, harness: &mut Harness) -> Result<Self> {
        let column = row(&GRADES, wiring.part.name);
        let [fetching, reading, pausing] = wiring.outputs(["FETCHING", "READING", "PAUSING"])?;
        let [to_address, address_hold, to_data, to_float] =
            wiring.arcs(["tD(AD)", "tH(AD)", "tD(D)", "tF(D)"])?;
        let moves = MOVES.map(|(pin, _, symbol, _)| wiring.output(pin).zip(wiring.arc(symbol)));
        for pin in ["/MREQ", "/IORQ", "/RD", "/WR", "/M1", "/RFSH", "/BUSAK", "/HALT"] {
            harness.drive_any(wiring.output(pin), true, Edge::POWER_UP);
        }
        harness.drive_number(&[fetching, reading, pausing], 0, Edge::POWER_UP);
        harness.drive_any(wiring.output("ENDING"), false, Edge::POWER_UP);
        bus.address.put(harness, 0u16, Edge::POWER_UP);
        Ok(Self {
            moves,
            strobes: wiring.outputs(["/MREQ", "/IORQ", "/RD", "/WR"])?,
            fetching,
            reading,
            pausing,
            ending: wiring.output("ENDING").filter(|_| !bus.holds.is_empty()),
            to_address,
            address_hold,
            to_data,
            to_float,
            to_bus_float: wiring.arcs(["tF(AD)", "tF(C)"]).ok(),
            address_shortfall: Time::ns(ADDRESS_HOLD_SHORTFALL[column].into()),
            data_shortfall: Time::ns(DATA_HOLD_SHORTFALL[column].into()),
            ..Self::default()
        })
    }

    /// Moves control lines after an edge of the clock.
    fn strobe<const N: usize>(&self, harness: &mut Harness, clock: Edge, moves: [Move; N]) {
        for edge in moves {
            let Some((output, arc)) = self.moves[edge as usize] else { continue };
            let due = harness.simulation.after(clock, arc);
            harness.drive(output, MOVES[edge as usize].1, due);
        }
    }

    fn arc_of(&self, edge: Move) -> Option<ArcId> {
        Some(self.moves[edge as usize]?.1)
    }

    fn put_address(&self, bus: &mut Bus, harness: &mut Harness, address: u16) {
        let rise = bus.clock.edge;
        let (stale, junk) =
            (harness.simulation.later(rise, self.address_held), harness.brief_junk());
        let valid = harness.after_both(stale, rise, self.to_address);
        bus.address.put_junk(harness, junk, stale.launched_at(rise.at));
        bus.address.put(harness, address, valid.addressing(rise));
    }

    /// A program's halt is known only once the cycle after it is asked for.
    fn show_halt(&mut self, bus: &Bus, harness: &mut Harness, cycle: Cycle) {
        let request = bus.firmware.request;
        let halts = request.map_or(self.is_halted && cycle == Idle, |request| request.is_halted);
        let edge = if halts { Move::HaltOn } else { Move::HaltOff };
        if std::mem::replace(&mut self.is_halted, halts) != halts
            && let Some((output, arc)) = self.moves[edge as usize]
        {
            let from = if request.is_some() { self.t4_fall } else { bus.clock.edge };
            let due = harness.simulation.after(from, arc);
            let due = harness.simulation.later(due, bus.clock.edge);
            harness.drive(output, Level::from(!halts), due);
        }
    }

    /// An idle cycle is a fetch that takes nothing from the board, unless it has states of its own.
    fn t1_rise(&mut self, bus: &mut Bus, harness: &mut Harness, cycle: Cycle) -> (Next, Wait) {
        let (rise, was_off_bus) = (bus.clock.edge, std::mem::take(&mut self.strobes_float));
        if was_off_bus {
            harness.drive_number(&self.strobes, u64::MAX, rise);
        }
        if let Some(Request { address, extra_states: states @ 1.., .. }) = bus.firmware.request {
            if was_off_bus {
                self.put_address(bus, harness, address);
            }
            let next = if states == 1 { Next::InternalRise } else { Next::InternalFall };
            return (next, Wait::Edges((2 * states).saturating_sub(3)));
        }
        self.show_halt(bus, harness, cycle);
        let address = match (cycle, bus.firmware.request) {
            (Idle | Acknowledge, Some(request)) => request.address,
            (Idle, None) => bus.firmware.low_fetch(harness.junk),
            (Acknowledge, None) => bus.firmware.acknowledged_at(harness),
            (Input(port) | Output(port, _), None) => bus.firmware.port(harness, port),
            (Input(at) | Output(at, _) | Fetch(at) | Read(at) | Write(at, _), _) => at,
        };
        self.put_address(bus, harness, address);
        match cycle {
            Idle | Fetch(_) | Acknowledge => self.strobe(harness, rise, [Move::M1On]),
            _ => self.data_junk = harness.brief_junk(),
        }
        (Next::T1Fall, Wait::Edges(1))
    }

    fn t1_fall(&mut self, bus: &mut Bus, harness: &mut Harness, cycle: Cycle) -> (Next, Wait) {
        let fall = bus.clock.edge;
        (self.data_phase, self.wait_states) = (fall.at, 0);
        if let Write(_, data) | Output(_, data) = cycle {
            let valid = harness.simulation.after(fall.arriving(), self.to_data);
            bus.data.put_junk(harness, self.data_junk, fall);
            bus.data.put(harness, data, valid);
        }
        match cycle {
            Idle | Fetch(_) | Read(_) => self.strobe(harness, fall, [Move::MreqOn, Move::RdOn]),
            Write(..) => self.strobe(harness, fall, [Move::MreqOn]),
            Input(_) | Output(..) => return (Next::T2Rise, Wait::Edges(1)),
            Acknowledge => return (Next::AcknowledgeFall, Wait::Edges(4)),
        };
        (Next::WaitRise, Wait::Edges(1))
    }

    fn wait_fall(&mut self, bus: &mut Bus, harness: &mut Harness, cycle: Cycle) -> (Next, Wait) {
        let fall = bus.clock.edge;
        harness.drive(self.pausing, Level::Low, fall.shifted(Time::STEP));
        if matches!(cycle, Write(..)) && self.wait_states == 0 {
            self.strobe(harness, fall, [Move::WrOn]);
        }
        if bus.must_wait(harness, self.wait_states) {
            self.wait_states += 1;
            return (Next::WaitRise, Wait::Edges(1));
        }
        match cycle {
            _ if takes_opcode(bus, cycle) => {
                harness.drive(self.fetching, Level::High, fall);
                return (Next::T3Rise, Wait::Look(1));
            }
            Idle | Acknowledge => {}
            _ => {
                harness.drive_any(self.ending, true, fall);
                return (Next::T3Rise, self.until_last_state(bus));
            }
        }
        (Next::T3Rise, Wait::Edges(1))
    }

    /// T3 of an M1 cycle. The address may turn to junk while the fetch's /MREQ is still low.
    fn begin_refresh(&mut self, bus: &mut Bus, harness: &mut Harness, cycle: Cycle) {
        let rise = bus.clock.edge;
        if takes_opcode(bus, cycle) {
            bus.take_data(harness, self.data_phase);
            harness.drive(self.fetching, Level::Low, rise.shifted(Time::STEP));
        }
        match cycle {
            Acknowledge => self.strobe(harness, rise, [Move::IorqOffEarly, Move::M1Off]),
            _ => self.strobe(harness, rise, [Move::MreqOffEarly, Move::RdOffEarly, Move::M1Off]),
        };
        let address = bus.firmware.request.map(|request| request.refresh).unwrap_or_else(|| {
            // A8 to A15 are the I register. A7 is the bit of R that never counts.
            let a7 = u16::from(harness.junk == Junk::High) << 7;
            let page = bus.firmware.empty_at.take().unwrap_or(harness.held_junk() as u16);
            page & 0xFF00 | a7 | self.refresh_row
        });
        self.refresh_row = address.wrapping_add(1) & 0x7F;
        self.address_held = harness.simulation.after(rise, self.address_hold);
        self.put_address(bus, harness, address);
        self.strobe(harness, rise, [Move::RfshOn]);
    }

    /// From the fall of φ before /BUSRQ and a program's interrupts are sampled.
    fn until_last_state(&self, bus: &Bus) -> Wait {
        if self.ending.is_some() || bus.firmware.request.is_some() {
            Wait::Look(1)
        } else {
            Wait::Edges(1)
        }
    }

    /// The rise of φ in a cycle's last state.
    fn sample_requests(&self, bus: &mut Bus, harness: &mut Harness) {
        harness.drive_any(self.ending, false, bus.clock.edge.shifted(Time::STEP));
        bus.sample_holds(harness);
        if bus.firmware.request.is_some() {
            bus.inputs.sample(&harness.simulation);
        }
    }

    /// The fall of φ in T3 of a read or a write, of memory or of a port.
    fn end_transfer(&mut self, bus: &mut Bus, harness: &mut Harness, cycle: Cycle) {
        let (fall, is_write) = (bus.clock.edge, matches!(cycle, Write(..) | Output(..)));
        if !is_write {
            bus.take_data(harness, self.data_phase);
            harness.drive(self.reading, Level::Low, fall.shifted(Time::STEP));
        }
        let request = if cycle.memory().is_none() { Move::IorqOff } else { Move::MreqOff };
        let moves = [request, if is_write { Move::WrOff } else { Move::RdOff }];
        self.strobe(harness, fall, moves);
        self.ended = (fall, moves.map(|edge| self.arc_of(edge)));
    }

    fn t4_fall(&mut self, bus: &Bus, harness: &mut Harness, cycle: Cycle) {
        let fall = bus.clock.edge;
        self.strobe(harness, fall, [Move::MreqOff]);
        self.ended = (fall, [self.arc_of(Move::MreqOff); 2]);
        self.t4_fall = fall;
        // One idle fetch alone is the instruction behind a scenario's next cycle.
        let halts = cycle == Idle && self.was_idle && bus.firmware.halts(harness.junk);
        if halts && !std::mem::replace(&mut self.is_halted, true) {
            self.strobe(harness, fall, [Move::HaltOn]);
        }
    }

    fn end(&mut self, bus: &mut Bus, harness: &mut Harness, cycle: Cycle) {
        let end = bus.clock.edge;
        // The sheet's holds are the clock's low time, less a constant, after the strobes have ended.
        let (fall, arcs) = self.ended;
        let from = end.launched_as(fall);
        let [request, transfer] =
            arcs.map(|arc| arc.map_or(from, |arc| harness.simulation.after(from, arc)));
        self.address_held =
            harness.simulation.later(request, transfer).shifted(-self.address_shortfall);
        self.was_idle = cycle == Idle;
        match cycle {
            Idle | Fetch(_) | Acknowledge => self.strobe(harness, end, [Move::RfshOff]),
            Write(..) | Output(..) => {
                let stale = transfer.shifted(-self.data_shortfall);
                let off = harness.after_both(stale, end, self.to_float);
                bus.data.put_junk(harness, self.data_junk.map(|junk| junk >> 8), stale);
                bus.data.float(harness, off);
            }
            Read(_) | Input(_) => {}
        }
    }
}

impl Control for Unit {
    fn step(&mut self, bus: &mut Bus, harness: &mut Harness, cycle: Cycle) -> Wait {
        let (edge, wait) = (bus.clock.edge, Wait::Edges(1));
        let watching_wait = if bus.wait.is_some() { Wait::Look(1) } else { wait };
        if let Next::T3Fall = self.next {
            bus.look_for_late_wait(harness);
        }
        let (next, wait) = match (self.next, cycle) {
            (Next::T1Rise, _) => self.t1_rise(bus, harness, cycle),
            (Next::T1Fall, _) => self.t1_fall(bus, harness, cycle),
            (Next::T2Rise, _) => {
                let transfer = if let Input(_) = cycle { Move::RdOnEarly } else { Move::WrOnEarly };
                self.strobe(harness, edge, [Move::IorqOnEarly, transfer]);
                (Next::WaitRise, Wait::Edges(2))
            }
            (Next::AcknowledgeFall, _) => {
                self.strobe(harness, edge, [Move::IorqOn]);
                (Next::WaitRise, wait)
            }
            (Next::WaitRise, _) => {
                harness.drive(self.pausing, Level::High, edge.shifted(Time::STEP));
                (Next::WaitFall, watching_wait)
            }
            (Next::WaitFall, _) => self.wait_fall(bus, harness, cycle),
            (Next::T3Rise, Idle | Fetch(_) | Acknowledge) => {
                self.begin_refresh(bus, harness, cycle);
                (Next::T3Fall, watching_wait)
            }
            (Next::T3Rise, Read(_) | Input(_)) => {
                self.sample_requests(bus, harness);
                harness.drive(self.reading, Level::High, edge);
                (Next::T3Fall, Wait::Look(1))
            }
            (Next::T3Rise, _) => {
                self.sample_requests(bus, harness);
                (Next::T3Fall, watching_wait)
            }
            (Next::T3Fall, Idle | Fetch(_) | Acknowledge) => {
                self.strobe(harness, edge, [Move::MreqOn]);
                harness.drive_any(self.ending, true, edge);
                (Next::T4Rise, self.until_last_state(bus))
            }
            (Next::T3Fall, _) => {
                self.end_transfer(bus, harness, cycle);
                (Next::End, Wait::Look(1))
            }
            (Next::T4Rise, _) => {
                self.sample_requests(bus, harness);
                (Next::T4Fall, wait)
            }
            (Next::T4Fall, _) => {
                self.t4_fall(bus, harness, cycle);
                (Next::End, Wait::Look(1))
            }
            (Next::End, _) => {
                self.end(bus, harness, cycle);
                (Next::T1Rise, Wait::Done)
            }
            (Next::InternalFall, _) => {
                harness.drive_any(self.ending, true, edge);
                (Next::InternalRise, Wait::Look(1))
            }
            (Next::InternalRise, _) => {
                self.sample_requests(bus, harness);
                (Next::InternalEnd, Wait::Look(2))
            }
            (Next::InternalEnd, _) => (Next::T1Rise, Wait::Done),
        };
        self.next = next;
        wait
    }

    /// A reset floats the address. A bus request floats the strobes too.
    fn pause(&mut self, bus: &mut Bus, harness: &mut Harness, cause: Effect, pause: Pause) {
        let (rise, Some([address, strobes])) = (bus.clock.edge, self.to_bus_float) else { return };
        if pause == Pause::First {
            let off = harness.simulation.after(rise, address);
            let off = harness.simulation.later(off, self.address_held);
            bus.address.float(harness, off);
            self.was_idle = false;
        }
        match (cause, pause) {
            (Effect::Hold, Pause::First) => {
                let off = harness.simulation.after(rise, strobes);
                harness.release(&self.strobes, off);
                self.strobes_float = true;
                self.strobe(harness, rise, [Move::BusakOn]);
            }
            (Effect::Hold, Pause::Last) => {
                self.strobe(harness, bus.clock.ahead(1), [Move::BusakOff])
            }
            (_, Pause::First) => {
                harness.drive_number(&self.strobes, u64::MAX, rise);
                self.strobe(harness, rise, [Move::HaltOff]);
                (self.is_halted, self.strobes_float) = (false, false);
            }
            _ => {}
        }
    }
}
