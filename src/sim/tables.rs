//! Gates as rows of truth tables. One wakes only when its row gives a new result.

use std::hint::select_unpredictable;

use super::cause::{Cause, Edge};
use super::ids::GateId;
use super::lanes::{Lanes, Levels};
use super::readers::{Fanout, Flips, Slot};
use super::wires::Wires;
use crate::design::{ArcId, OutputId};
use crate::netlist::{self, Level};
use crate::units::Time;

#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
struct Gate {
    /// Its place in the tables. The lowest bits are its inputs.
    row: u32,
    /// The input bits that flipped at the instant `moved`.
    flipped: u32,
    moved: Time,
    /// The last computed level of its output.
    next: Level,
    inputs: u8,
    /// All its inputs have the same delays, so its first two arcs serve for all.
    is_even: bool,
    output: OutputId,
    first_input: u32,
    first_arc: u32,
}

#[derive(Debug, Default)]
pub(super) struct Tables {
    levels: Vec<Level>,
    gates: Vec<Gate>,
    /// The first `awake_count` are to be evaluated. A gate is here once for each input at most.
    awake: Vec<GateId>,
    awake_count: usize,
}

impl Tables {
    /// Adds a table with a level for each value of some inputs, and gives its first row.
    pub fn add_table(&mut self, levels: impl ExactSizeIterator<Item = Level>) -> u32 {
        let first = self.levels.len().next_multiple_of(levels.len());
        self.levels.resize(first, Level::X);
        self.levels.extend(levels);
        first as u32
    }

    pub fn add_gate(&mut self, table: u32, inputs: usize, slot: Slot, is_even: bool) -> GateId {
        self.gates.push(Gate {
            row: table | slot.inputs as u32,
            flipped: 0,
            moved: Time::ZERO,
            next: Level::X,
            inputs: inputs as u8,
            is_even,
            output: OutputId(slot.first_output),
            first_input: slot.first_input,
            first_arc: slot.first_arc,
        });
        self.awake.resize(self.awake.len() + inputs + 2, GateId::default());
        GateId(self.gates.len() as u32 - 1)
    }

    /// Passes a wire's change to the gates on it.
    #[inline(always)]
    pub fn change(&mut self, fanouts: &[Fanout], flips: &Flips, now: Time) {
        let (gates, levels, awake) = (&mut self.gates[..], &self.levels[..], &mut self.awake[..]);
        let mut count = self.awake_count;
        for fanout in fanouts {
            let (gate, change) = (&mut gates[fanout.reader as usize], fanout.change(flips) as u32);
            gate.flipped = select_unpredictable(gate.moved == now, gate.flipped, 0) | change;
            (gate.row, gate.moved) = (gate.row ^ change, now);
            awake[count] = GateId(fanout.reader);
            count += usize::from(levels[gate.row as usize] != gate.next);
        }
        self.awake_count = count;
    }

    pub fn is_quiet(&self) -> bool {
        self.awake_count == 0
    }

    /// Has a gate evaluated as if all its inputs had changed at time zero.
    pub fn wake(&mut self, id: GateId) {
        let gate = &mut self.gates[id.index()];
        gate.flipped = Lanes::range(0..gate.inputs.into()).mask() as u32;
        self.awake[self.awake_count] = id;
        self.awake_count += 1;
    }

    pub fn wake_all(&mut self) {
        self.awake_count = 0;
        (0..self.gates.len() as u32).for_each(|id| self.wake(GateId(id)));
    }

    /// Tells a gate that its output was given a level from outside.
    pub fn force(&mut self, id: GateId, level: Level) {
        self.gates[id.index()].next = level;
    }
}

/// Of the inputs that changed, the first that is quickest to give the output a level, with its arc.
#[inline(always)]
pub(super) fn soonest(
    mut changed: Lanes,
    inputs: Levels,
    level: Level,
    delay: impl Fn(usize) -> Time,
) -> (usize, usize) {
    let choice = |input: usize| {
        let falling = netlist::cell::Gate::arc(input, inputs.lane(input) == Level::High, false);
        let rises = match level {
            Level::X => delay(falling + 1) < delay(falling),
            level => level != Level::Low,
        };
        (input, falling + usize::from(rises))
    };
    let mut best = choice(changed.next().unwrap_or(0));
    for input in changed {
        let other = choice(input);
        if delay(other.1) < delay(best.1) {
            best = other;
        }
    }
    best
}

impl Wires {
    #[inline(always)]
    pub fn evaluate_tables(&mut self) {
        for place in 0..std::mem::take(&mut self.tables.awake_count) {
            let gate = &mut self.tables.gates[self.tables.awake[place].index()];
            let level = self.tables.levels[gate.row as usize];
            if level == std::mem::replace(&mut gate.next, level) {
                continue;
            }
            let gate = *gate;
            let (input, arc) = self.soonest(&gate, gate.flipped.into());
            let wire = self.inputs[gate.first_input as usize + input];
            self.send(&gate, arc, self.wires[wire.index()].edge.cause);
        }
    }

    /// Passes a change to a gate whose other inputs stay as they are at this instant.
    #[inline(always)]
    pub fn evaluate_at_once(&mut self, fanout: Fanout, flips: &Flips, cause: Cause) {
        let (gate, change) = (&mut self.tables.gates[fanout.reader as usize], fanout.change(flips));
        gate.row ^= change as u32;
        let level = self.tables.levels[gate.row as usize];
        if level != gate.next {
            gate.next = level;
            let gate = *gate;
            self.send(&gate, self.soonest(&gate, change).1, cause);
        }
    }

    #[inline(always)]
    fn soonest(&self, gate: &Gate, flipped: u64) -> (usize, usize) {
        if gate.is_even && gate.next != Level::X {
            return (flipped.trailing_zeros() as usize / 2, gate.next as usize & 1);
        }
        let delay = |arc: usize| self.delays[gate.first_arc as usize + arc];
        soonest(Lanes::of_bits(flipped), Levels(gate.row.into()), gate.next, delay)
    }

    #[inline(always)]
    fn send(&mut self, gate: &Gate, arc: usize, cause: Cause) {
        let due = self.after(Edge { at: self.now, cause }, ArcId(gate.first_arc + arc as u32));
        self.schedule(gate.output, gate.next, due);
    }

    /// The same before time zero, when outputs change at once.
    pub fn settle_tables(&mut self) {
        for place in 0..std::mem::take(&mut self.tables.awake_count) {
            let gate = &mut self.tables.gates[self.tables.awake[place].index()];
            gate.next = self.tables.levels[gate.row as usize];
            let Gate { output, next, .. } = *gate;
            self.set_output(output, next, Edge::POWER_UP.cause);
        }
    }
}
