//! Laying one run's cells out in flat arrays, with the fan-outs by which wires reach them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::bus::{Bus, BusDriver};
use super::cells::{Cell, Idle};
use super::draft::{Draft, Instance};
use super::ids::{BusDriverId, BusId, CellId, GateId};
use super::lanes::{Lanes, Levels, MOST_LANES};
use super::log::Log;
use super::queue::Queue;
use super::readers::{Fanout, Readers, Slot};
use super::resolver::Resolver;
use super::rule_check::RuleCheck;
use super::tables::Tables;
use super::wires::{Wire, Wires};
use crate::design::{Design, OutputId, WireId};
use crate::netlist::Level;
use crate::units::Time;

/// What works out a gate's output.
#[derive(Clone, Copy, Debug)]
pub(super) enum Evaluator {
    Cell(CellId),
    Table(GateId),
}

/// Every gate by its output, in order.
pub(super) type Gates = Vec<(OutputId, Evaluator)>;

/// The state of a run before power-up.
pub(super) fn lay_out(design: &Arc<Design>, mut draft: Draft) -> (Wires, Vec<Cell>, Gates) {
    let nets = design.netlist.nets.len();
    let mut wires =
        Vec::from_iter((0..).zip(&design.wires).map(|(id, wire)| Wire::new(wire.rest, id < nets)));
    let mut resolvers = Vec::from_iter(design.wires.iter().map(|wire| Resolver::new(wire.is_rail)));
    for (wire, resolver) in (0..).map(WireId).zip(&mut resolvers) {
        resolver.is_special = design.is_split_or_shorted(wire);
    }
    for (id, bus) in (0..).map(BusId).zip(&mut draft.buses) {
        for lane in bus.lanes {
            let wire = bus.wires[lane].index();
            (resolvers[wire].lane, bus.is_nets) = (Some((id, lane as u8)), wires[wire].is_net);
            bus.rest = bus.rest.with(Lanes::one(lane), Levels::all(wires[wire].rest));
        }
    }
    let mut layout = Layout {
        resolvers: &resolvers,
        bus_drivers: &draft.bus_drivers,
        delays: Some(&draft.delays[..]).filter(|_| !draft.records_chains),
        uses_tables: draft.tables,
        buses: draft.buses,
        ..Layout::default()
    };
    let (slots, cells): (Vec<Slot>, Vec<Cell>) =
        (0..).map(CellId).zip(draft.cells).map(|(id, instance)| layout.add(id, instance)).unzip();
    let fanouts = layout.fanouts(&mut wires);
    let Layout { inputs, tables, mut gates, buses, .. } = layout;
    gates.sort_by_key(|(output, _)| *output);
    let mut wires = Wires {
        design: design.clone(),
        now: Time::ZERO,
        settling: true,
        is_boot: design.netlist.boot.is_some(),
        queue: Queue::new(),
        delays: draft.delays,
        drivers_of: vec![Vec::new(); wires.len()],
        wires,
        fanouts,
        tables,
        readers: Readers::new(slots.into_iter()),
        inputs,
        outputs: Vec::new(),
        turned_on: Vec::new(),
        resolvers,
        touched: Vec::new(),
        fights: Vec::new(),
        buses,
        bus_drivers: draft.bus_drivers,
        places: Vec::new(),
        touched_buses: Vec::new(),
        words_due: vec![None; design.outputs.len()],
        captures: vec![Default::default(); design.captures],
        write_end: None,
        rule_checks: draft.spoils.into_iter().map(RuleCheck::new).collect(),
        upset: Vec::new(),
        causes: draft.records_chains.then(Default::default),
        log: Log { tallies: vec![Default::default(); design.rules.len()], ..Log::default() },
    };
    design.outputs.iter().for_each(|output| _ = wires.add_output(output.wire));
    for (id, driver) in (0..).map(BusDriverId).zip(&wires.bus_drivers) {
        for (lane, output) in (0..).zip(&driver.outputs) {
            wires.places[output.index()] = Some((id, lane));
        }
    }
    (wires, cells, gates)
}

/// The fan-out of each wire, as cells are added.
#[derive(Default)]
struct Layout<'a> {
    resolvers: &'a [Resolver],
    bus_drivers: &'a [BusDriver],
    /// None if the run records chains, in which arcs count even when their delays are the same.
    delays: Option<&'a [Time]>,
    uses_tables: bool,
    buses: Vec<Bus>,
    inputs: Vec<WireId>,
    /// Each with the list that it belongs in. Wire `n` has list `2n` for table gates, and `2n + 1`
    /// for cells.
    fanouts: Vec<(u32, Fanout)>,
    tables: Tables,
    /// The first row of each table, by its function and whether it only pulls low.
    first_rows: FxHashMap<(*const Level, bool), u32>,
    gates: Gates,
}

impl Layout<'_> {
    fn add(&mut self, id: CellId, instance: Instance) -> (Slot, Cell) {
        let delays = self.delays.map(|all| instance.delays(all));
        let Instance { cell, inputs, open, slot, .. } = instance;
        let undriven = Lanes::range(0..inputs.len().min(MOST_LANES)).filled(open);
        let first_input = self.inputs.len() as u32;
        let slot = Slot { inputs: undriven, seen: undriven, first_input, ..slot };
        self.inputs.extend(&inputs);
        if let Cell::Gate(gate) = &cell {
            let output = OutputId(slot.first_output);
            if let Some(table) = gate.function.table().filter(|_| self.uses_tables) {
                let row = self.first_rows.entry((table.as_ptr(), gate.open_collector));
                let levels = table.iter().map(|&value| gate.output(value));
                let row = *row.or_insert_with(|| self.tables.add_table(levels));
                let is_even =
                    delays.is_some_and(|arcs| arcs.chunks(2).all(|two| two == &arcs[..2]));
                let id = self.tables.add_gate(row, inputs.len(), slot, is_even);
                let fanout = |input| Fanout {
                    mask: Lanes::one(input).mask(),
                    reader: id.0,
                    open,
                    rotation: 0,
                };
                (0..)
                    .zip(&inputs)
                    .for_each(|(input, wire)| self.add_fanout(2 * wire.0, fanout(input)));
                self.gates.push((output, Evaluator::Table(id)));
                return (slot, Cell::Idle(Idle));
            }
            self.gates.push((output, Evaluator::Cell(id)));
        }
        if let Cell::WideGate(_) = cell {
            self.gates.push((OutputId(slot.first_output), Evaluator::Cell(id)));
        }
        if let Cell::Multiplexer(word) = &cell {
            let outputs = &self.bus_drivers[word.driver.index()].outputs;
            self.gates.extend(outputs.iter().map(|&output| (output, Evaluator::Cell(id))));
        }
        for (input, wire) in inputs.iter().enumerate() {
            let input = input.min(MOST_LANES - 1);
            let fanout = Fanout { mask: Lanes::one(input).mask(), reader: id.0, open, rotation: 0 };
            match self.resolvers[wire.index()].lane {
                Some((bus, lane)) => {
                    let rotation = (2 * input as u8).wrapping_sub(2 * lane) % 64;
                    self.add_bus_fanout(bus, Fanout { rotation, ..fanout });
                }
                None => self.add_fanout(2 * wire.0 + 1, fanout),
            }
        }
        (slot, cell)
    }

    /// A reader that has a wire on several inputs gets one fan-out for them all.
    fn add_fanout(&mut self, range: u32, fanout: Fanout) {
        let mut same_reader =
            self.fanouts.iter_mut().rev().take_while(|(_, other)| other.reader == fanout.reader);
        match same_reader.find(|(list, _)| *list == range) {
            Some((_, earlier)) => earlier.mask |= fanout.mask,
            None => self.fanouts.push((range, fanout)),
        }
    }

    /// A reader whose inputs take a bus's lanes in order gets one fan-out for them all.
    fn add_bus_fanout(&mut self, bus: BusId, fanout: Fanout) {
        let fanouts = &mut self.buses[bus.index()].fanouts;
        let mut same_reader =
            fanouts.iter_mut().rev().take_while(|other| other.reader == fanout.reader);
        match same_reader.find(|other| other.rotation == fanout.rotation) {
            Some(earlier) => earlier.mask |= fanout.mask,
            None => fanouts.push(fanout),
        }
    }

    /// Sorts the fan-outs by wire, and tells each wire where its two lists lie.
    fn fanouts(&mut self, wires: &mut [Wire]) -> Vec<Fanout> {
        for bus in &mut self.buses {
            // A reader of one lane moves to that wire's list, so that other lanes cost it nothing.
            for fanout in bus.fanouts.extract_if(.., |fanout| fanout.mask.count_ones() == 2) {
                let lane =
                    fanout.mask.rotate_right(fanout.rotation.into()).trailing_zeros() as usize / 2;
                self.fanouts.push((2 * bus.wires[lane].0 + 1, fanout));
            }
        }
        let mut starts = vec![0; 2 * wires.len() + 1];
        self.fanouts.iter().for_each(|(range, _)| starts[*range as usize + 1] += 1);
        (1..starts.len()).for_each(|range| starts[range] += starts[range - 1]);
        for (wire, ranges) in wires.iter_mut().zip(starts.windows(3).step_by(2)) {
            wire.fanouts.copy_from_slice(ranges);
        }
        for bus in &mut self.buses {
            let fanouts = |lane: usize| wires[bus.wires[lane].index()].fanouts;
            bus.read_singly =
                bus.lanes.filter(|&lane| fanouts(lane)[0] < fanouts(lane)[2]).collect();
        }
        let mut fanouts = Vec::from_iter(self.fanouts.iter().map(|(_, fanout)| *fanout));
        for &(range, fanout) in &self.fanouts {
            fanouts[starts[range as usize] as usize] = fanout;
            starts[range as usize] += 1;
        }
        fanouts
    }
}
