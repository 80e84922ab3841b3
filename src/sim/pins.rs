//! A cell's view of the simulation while it is evaluated.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::cause::Edge;
use super::ids::{BusDriverId, CellId};
use super::lanes::{Lanes, Levels};
use super::queue::Event;
use super::readers::{Listening, Slot};
use super::wires::Wires;
use crate::design::{ArcId, OutputId, RuleId, WireId};
use crate::netlist::{FindingKind, Level, Message, Subject};
use crate::units::Time;

/// A set of a cell's inputs.
pub(super) type Inputs = Lanes;

/// Inputs, outputs, arcs and rules are numbered from 0 within the cell.
pub(super) struct Pins<'a> {
    pub wires: &'a mut Wires,
    pub cell: CellId,
    pub slot: Slot,
}

impl<'a> Pins<'a> {
    /// Takes the cell's changes, so that it sees each once.
    #[inline(always)]
    pub fn of(wires: &'a mut Wires, cell: CellId) -> Self {
        let slot = wires.readers.take(cell, wires.now);
        Self { wires, cell, slot }
    }

    #[inline(always)]
    pub fn now(&self) -> Time {
        self.wires.now
    }

    #[inline(always)]
    pub fn level(&self, input: usize) -> Level {
        Level::from_bits(self.slot.inputs >> (2 * input))
    }

    /// The level before this instant.
    #[inline(always)]
    pub fn before(&self, input: usize) -> Level {
        Level::from_bits(self.slot.seen >> (2 * input))
    }

    /// The inputs that have changed at this instant.
    #[inline(always)]
    pub fn changed(&self) -> Inputs {
        Inputs::of_bits(self.slot.inputs ^ self.slot.seen)
    }

    /// The inputs from `first` on, as the lanes of a word.
    #[inline(always)]
    pub fn levels(&self, first: usize) -> Levels {
        Levels(self.slot.inputs >> (2 * first))
    }

    /// These inputs as a number, if all are known.
    #[inline]
    pub fn number(&self, inputs: Range<usize>) -> Option<usize> {
        let (lines, levels) = (Inputs::range(0..inputs.len()), self.levels(inputs.start));
        let known = levels.unknown().and(lines).is_empty();
        known.then(|| Inputs::of_bits(levels.0).and(lines).number() as usize)
    }

    /// The level on an input's wire, which may be Z. Any input may be asked for, however many there are.
    pub fn wire_level(&self, input: usize) -> Level {
        self.wires.wires[self.wires.inputs[self.slot.first_input as usize + input].index()].level
    }

    pub fn wire(&self, input: usize) -> WireId {
        self.wires.inputs[self.slot.first_input as usize + input]
    }

    /// The last change of an input's wire.
    #[inline(always)]
    pub fn edge(&self, input: usize) -> Edge {
        let wire = self.wires.inputs[self.slot.first_input as usize + input];
        self.wires.wires[wire.index()].edge
    }

    /// The last change of any of these inputs' wires: that of the first, if several changed then.
    #[inline(always)]
    pub fn latest_edge(&self, mut inputs: Inputs) -> Edge {
        let (sources, wires) =
            (&self.wires.inputs[self.slot.first_input as usize..], &self.wires.wires[..]);
        let Some(first) = inputs.next() else { return Edge::POWER_UP };
        let mut latest = &wires[sources[first].index()];
        for input in inputs {
            let wire = &wires[sources[input].index()];
            latest = select_unpredictable(wire.edge.at > latest.edge.at, wire, latest);
        }
        latest.edge
    }

    /// Those of `inputs` whose last change was `edge`. The first one's is known to be.
    #[inline(always)]
    pub fn changed_with(&self, inputs: Inputs, edge: Edge) -> Inputs {
        let (sources, wires) =
            (&self.wires.inputs[self.slot.first_input as usize..], &self.wires.wires[..]);
        let (mut alike, mut others) = (inputs, inputs);
        others.next();
        for input in others {
            if wires[sources[input].index()].edge != edge {
                alike = alike.without(Inputs::one(input));
            }
        }
        alike
    }

    #[inline(always)]
    pub fn delay(&self, arc: usize) -> Time {
        self.wires.delays[self.slot.first_arc as usize + arc]
    }

    #[inline(always)]
    pub fn after(&mut self, earlier: Edge, arc: usize) -> Edge {
        self.wires.after(earlier, ArcId(self.slot.first_arc + arc as u32))
    }

    /// Of a falling arc and the rising one after it, the one for `level`: the quicker for X.
    #[inline(always)]
    pub fn arc_towards(&self, level: Level, falling: usize) -> usize {
        match level {
            Level::Low | Level::High => falling + level as usize,
            _ => falling + usize::from(self.delay(falling + 1) < self.delay(falling)),
        }
    }

    /// The root of a chain in this cell's own clock domain.
    pub fn clock_edge(&self, at: Time) -> Edge {
        Edge::of_clock(at, OutputId(self.slot.first_output))
    }

    /// The last result computed for an output.
    #[inline(always)]
    pub fn computed(&self, output: usize) -> Level {
        self.wires.outputs[self.slot.first_output as usize + output].next
    }

    /// Gives an output a result. One that equals the last leaves a pending event alone.
    #[inline(always)]
    pub fn drive(&mut self, output: usize, level: Level, due: Edge) {
        let id = OutputId(self.slot.first_output + output as u32);
        if level == self.computed(output) {
            return;
        }
        match self.wires.settling {
            true => self.wires.set_output(id, level, Edge::POWER_UP.cause),
            false => self.wires.schedule(id, level, due),
        }
    }

    /// The bus driver that an output is in. Its lanes are then driven together, and never one by one.
    #[inline(always)]
    pub fn bus_driver(&self, output: usize) -> Option<BusDriverId> {
        self.wires.places[self.slot.first_output as usize + output].map(|(driver, _)| driver)
    }

    /// Gives an output a level that nothing cancels.
    pub fn send(&mut self, output: usize, level: Level, due: Edge) {
        let output = OutputId(self.slot.first_output + output as u32);
        self.wires.queue.push_drive(due, Event::Drive(output), Levels(level as u64));
    }

    /// Wakes the cell at a later time, whatever its inputs do.
    pub fn wake_at(&mut self, at: Time) {
        if at > self.now() {
            self.wires.queue.push(at, Event::Wake(self.cell));
        }
    }

    /// From now on, only a change of these inputs wakes the cell.
    #[inline(always)]
    pub fn listen(&mut self, inputs: Inputs) {
        self.wires.readers.listen(self.cell, Listening::to(inputs));
    }

    /// The same, for inputs that become unknown or undriven, or stop being so.
    pub fn listen_for_unknowns(&mut self, inputs: Inputs) {
        self.wires.readers.listen(self.cell, Listening::to_unknowns(inputs));
    }

    /// The same, for inputs that may have risen and inputs that may have fallen.
    #[inline(always)]
    pub fn listen_for(&mut self, rising: Inputs, falling: Inputs) {
        self.wires.readers.listen(self.cell, Listening::to_edges(rising, falling));
    }

    /// Whether path arithmetic wants every line of a bus measured, not just the tightest.
    pub fn records_chains(&self) -> bool {
        self.wires.causes.is_some()
    }

    #[inline(always)]
    fn rule(&self, rule: usize) -> RuleId {
        RuleId(self.slot.first_rule + rule as u32)
    }

    pub fn limit(&self, rule: usize) -> Time {
        self.wires.design.rules[self.rule(rule).index()].limit.time
    }

    /// Measures and counts a rule. True if its violation is to spoil state.
    #[inline(always)]
    pub fn measure(&mut self, rule: usize, from: Edge, to: Edge) -> bool {
        self.wires.measure(self.rule(rule), from, to, 1)
    }

    /// Measures a further line of a bus, for an event that has been counted.
    #[inline(always)]
    pub fn measure_again(&mut self, rule: usize, from: Edge, to: Edge) -> bool {
        self.wires.measure(self.rule(rule), from, to, 0)
    }

    /// Counts a measurement from `since` until now, if there is no more to be done about it.
    #[inline(always)]
    pub fn count_if_harmless(&mut self, rule: usize, since: Time) -> bool {
        let (rule, now) = (self.rule(rule), self.now());
        let check = &mut self.wires.rule_checks[rule.index()];
        let harmless = check.harmless.contains(now - since);
        check.count += u64::from(harmless);
        harmless
    }

    pub fn copy_tally(&mut self, from: usize, to: usize) {
        let [from, to] = [from, to].map(|rule| self.rule(rule).index());
        self.wires.log.tallies[to] = self.wires.log.tallies[from];
        self.wires.rule_checks[to] = self.wires.rule_checks[from];
    }

    /// Reports a fault of the package that has one of this cell's outputs. Like packages share one
    /// finding, which names the first of those that had it soonest.
    #[cold]
    pub fn fault<M: Into<Message>>(
        &mut self,
        output: usize,
        kind: FindingKind,
        what: &dyn Fn() -> M,
    ) {
        let Wires { design, log, now, .. } = &mut *self.wires;
        let package = design.outputs[self.slot.first_output as usize + output].package;
        let part = design.netlist.package(package).part.name;
        let chip = || Subject::Package(design.netlist.package_name(package)).noting(part);
        let message = || message![chip(), " ", what()];
        log.fault_of(package, *now, kind, part, message);
    }
}
